"""A computed inventory: the results of its periods put together."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from gridsurr.inventory.computing.evaluation import GAPS, Result, tons_at_wells
from gridsurr.inventory.factor_tables.look_up import ORIGINS
from gridsurr.periods import TONS, Period, joint_period, with_months
from gridsurr.tables import MONTHS

KEY = ["fips", "scc", "pollutant"]
OZONE_DAY = "ozone_day_lb"
AMOUNTS = (*TONS, *MONTHS, OZONE_DAY)  # the columns of an inventory that go with its tons


@dataclass
class Computed:
    """An inventory with all that went into it.

    Attributes:
        parts: A result for each period. Its wells have their positions in the whole table as their index.
        wells: The wells table with each one's ``well_class``, if there is one.
        inventory: A row for each county, tribe, SCC and pollutant.
        subtracted: The account of the point sources, if any were given.
        supplied: The tons that the user added, if any.
        unmatched_points: The point sources that were not subtracted, each with the reason.
        controlled: The tons that controls removed from each source, if any were given.
    """

    parts: list[Result]
    wells: pd.DataFrame | None
    inventory: pd.DataFrame
    subtracted: pd.DataFrame = field(default_factory=pd.DataFrame)
    supplied: pd.DataFrame = field(default_factory=pd.DataFrame)
    unmatched_points: pd.DataFrame = field(default_factory=pd.DataFrame)
    controlled: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def title(self) -> str:
        """The method's title."""
        return " and ".join(dict.fromkeys(part.method.title for part in self.parts))

    @property
    def well_class(self) -> pd.Series | None:
        """Each well's class, which the run's surrogates take too."""
        return None if self.wells is None else self.wells["well_class"]

    @property
    def basins(self) -> Mapping[str, str]:
        """The basin of each county, as the method has it."""
        return self.parts[0].context.factors.basins

    @cached_property
    def periods(self) -> dict[str, Period]:
        """Each county's months, and its latest year."""
        periods: dict[str, Period] = {}
        for part in self.parts:
            for fips in part.context.activity["fips"].unique():
                earlier = periods.get(fips, part.period)
                months = tuple(sorted({*earlier.months, *part.period.months}))
                periods[fips] = Period(max(earlier.year or 0, part.context.year), months)
        return periods

    @property
    def period(self) -> Period:
        """The period of the whole inventory."""
        return joint_period(self.periods)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """`GAPS`: what was not computed. The last two columns are tuples."""
        found: dict[tuple[str, ...], tuple[set[str], dict[str, None]]] = {}
        for part in self.parts:
            for *key, counties, needs in part.gaps.to_numpy().tolist():
                all_counties, all_needs = found.setdefault(tuple(key), (set(), {}))
                all_counties.update(counties)
                all_needs.update(dict.fromkeys(needs))
        rows = [(*key, tuple(sorted(counties)), tuple(needs)) for key, (counties, needs) in found.items()]
        return pd.DataFrame(rows, columns=GAPS)

    @property
    def left_out(self) -> pd.DataFrame:
        """What a factor KEY.included turns off, by category and county."""
        return pd.concat([part.left_out for part in self.parts]).drop_duplicates(ignore_index=True)


def put_together(parts: list[Result], wells: pd.DataFrame | None) -> Computed:
    """One inventory from the results of several periods. A figure that any of them lacks is not computed.

    Args:
        parts: The results.
        wells: All their wells.
    """
    computed = Computed(parts, wells, parts[0].inventory)
    partial_counties = {fips for part in parts if not part.period.is_year for fips in part.context.activity["fips"]}
    tables = []
    for part in parts:
        by_month = part.inventory["fips"].isin(partial_counties)
        if by_month.any():
            tables.append(with_months(part.inventory[by_month], part.period))
        tables.append(part.inventory[~by_month])
    inventory = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
    if len(parts) > 1:
        gaps = pd.MultiIndex.from_frame(computed.gaps.explode("fips")[KEY])
        inventory = added_up(inventory[~pd.MultiIndex.from_frame(inventory[KEY]).isin(gaps)])
        inventory = _in_county_periods(inventory, computed.periods)
    computed.inventory = inventory
    return computed


def added_up(inventory: pd.DataFrame) -> pd.DataFrame:
    """One row for each county, SCC, pollutant and tribe. Of several origins of factors, the last is stated."""
    keys = [*KEY, "tribe"]
    if not inventory.duplicated(keys).any():
        return inventory.reset_index(drop=True)
    groups = inventory.assign(factor_origin=inventory["factor_origin"].map(ORIGINS.index)).groupby(keys)
    amounts = [name for name in AMOUNTS if name in inventory]
    table = groups[amounts].sum(min_count=1)
    if OZONE_DAY in amounts:
        table[OZONE_DAY] = groups[OZONE_DAY].sum(skipna=False)
    table["factor_origin"] = pd.array(ORIGINS, "str").take(groups["factor_origin"].max().to_numpy())
    others = [name for name in inventory if name not in (*keys, *table)]
    return table.join(groups[others].first()).reset_index()[list(inventory)]


def _in_county_periods(inventory: pd.DataFrame, periods: Mapping[str, Period]) -> pd.DataFrame:
    """Each row with its county's year, and with 0 in each month of its county in which it has no tons."""
    inventory = inventory.assign(year=inventory["fips"].map({fips: period.year for fips, period in periods.items()}))
    if MONTHS[0] not in inventory:
        return inventory
    by_month = inventory[list(MONTHS)].notna().any(axis=1)
    for number, name in enumerate(MONTHS, 1):
        covered = inventory["fips"].isin({fips for fips, period in periods.items() if number in period.months})
        inventory[name] = inventory[name].mask(by_month & covered & inventory[name].isna(), 0.0)
    return inventory


def well_emissions(computed: Computed) -> Iterator[tuple[Result, str, str, np.ndarray]]:
    """A part, an SCC, a pollutant and every well's tons of it, for what is computed from the wells' own activity."""
    for part in computed.parts:
        if part.facts is None or computed.wells is None:
            continue
        for scc, pollutant, tons in tons_at_wells(part):
            of_all_wells = np.zeros(len(computed.wells))
            kept = _share_kept(computed, part.facts.counties.tolist(), scc, pollutant)
            of_all_wells[part.facts.wells.index] = tons * kept[part.facts.county]
            yield part, scc, pollutant, of_all_wells


def _share_kept(computed: Computed, counties: Sequence[str], scc: str, pollutant: str) -> np.ndarray:
    """What is left of each county's figure once point sources are taken out; and a 0 for wells with no county."""
    shares, taken = {}, computed.subtracted
    if len(taken):
        taken = taken[(taken["scc"] == scc) & (taken["pollutant"] == pollutant) & (taken["computed_tons"] > 0)]
        shares = dict(zip(taken["fips"], 1 - taken["subtracted_tons"] / taken["computed_tons"], strict=True))
    return np.array([*(shares.get(fips, 1.0) for fips in counties), 0.0])
