"""Factors that a report implies and does not print: a printed total over its printed activity."""

from gridsurr.inventory.computing.method_definition import Method
from gridsurr.inventory.factor_tables.look_up import DERIVED, Factor, Field, Values
from gridsurr.resources import bundled_rows


def derived_factors(method: Method) -> tuple[dict[str, Field], Values]:
    """The fields and values of a method's derived factors, from its table METHOD-totals.csv.

    A row with a ``land`` is for a county's tribal or non-tribal part, and gives derived.NAME.LAND.POLLUTANT.
    """
    fields: dict[str, Field] = {}
    values: Values = {}
    all_rows = bundled_rows(f"inventory/data/{method.name}-totals.csv")
    for derived in method.derived:
        unit = method.quantities[derived.activities[0]].unit
        field = Field(f"ton/{unit}", f"Optional: {derived.category} as a whole, if the equations lack inputs")
        rows = [row for row in all_rows if row["name"] == derived.name]
        for pollutant in derived.pollutants:
            fields[f"derived.{derived.name}.{pollutant}"] = field
            for row in (row for row in rows if row[pollutant]):
                name = ".".join(filter(None, ("derived", derived.name, row.get("land"), pollutant)))
                fields[name] = field
                tons, amount = float(row[pollutant]), float(row["activity"])
                source = (
                    f"derived from {method.report}: {tons:,.10g} tons ({derived.totals_table}) over {amount:,.10g} "
                    f"{unit} ({derived.activity_table})"
                )
                for where in row["where"].split(";"):
                    values.setdefault(name, {})[where] = Factor(name, where, tons / amount, source, DERIVED)
    return fields, values
