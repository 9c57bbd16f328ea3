"""Factors that a report implies and does not print: a printed total over its printed activity."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from gridsurr.inventory.factors import DERIVED, Factor, Field, Values
from gridsurr.inventory.model import Quantity, Source, per_unit
from gridsurr.resources import bundled_rows


@dataclass(frozen=True)
class Derived:
    """A factor derived.NAME.POLLUTANT, which stands in where the equations of some SCCs lack their inputs."""

    name: str  # begins with the key of its category
    category: str
    scc: str
    activities: tuple[str, ...]  # they add up to what the report divides by
    covers: tuple[str, ...]  # SCCs
    pollutants: tuple[str, ...]
    totals_table: str
    activity_table: str

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        """A term for each activity."""
        return tuple(
            Source(
                self.name.partition(".")[0],
                self.category,
                self.scc,
                activity,
                self.pollutants,
                f"derived: tons = {activity} x factor ({self.totals_table} over {self.activity_table})",
                per_unit(f"derived.{self.name}"),
            )
            for activity in self.activities
        )


def derived_factors(
    method: str, report: str, stand_ins: Iterable[Derived], quantities: Mapping[str, Quantity]
) -> tuple[dict[str, Field], Values]:
    """The fields and values of a method's derived factors, from its table METHOD-totals.csv.

    Args:
        method: The method's name.
        report: As it is cited beside each factor.
        stand_ins: What the table's rows are for.
        quantities: The method's activities, for their units.
    """
    fields: dict[str, Field] = {}
    values: Values = {}
    rows = bundled_rows(f"inventory/data/{method}-totals.csv")
    for derived in stand_ins:
        unit, own = quantities[derived.activities[0]].unit, [row for row in rows if row["name"] == derived.name]
        for pollutant in derived.pollutants:
            name = f"derived.{derived.name}.{pollutant}"
            fields[name] = Field(
                f"ton/{unit}", f"Optional: {derived.category} as a whole, if the equations lack inputs"
            )
            for row in (row for row in own if row[pollutant]):
                tons, amount = float(row[pollutant]), float(row["activity"])
                source = (
                    f"derived from {report}: {tons:,.10g} tons ({derived.totals_table}) over {amount:,.10g} {unit} "
                    f"({derived.activity_table})"
                )
                for where in row["where"].split(";"):
                    values.setdefault(name, {})[where] = Factor(name, where, tons / amount, source, DERIVED)
    return fields, values
