"""Growth from one year's wells to another's: each county and SCC by the activity that its surrogate stands for."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.period_and_gaps import computed_rows, gaps_of
from gridsurr.errors import count, listing
from gridsurr.inventory.factor_tables.eia_state_totals import LAST_YEAR, state_totals
from gridsurr.inventory.projection.well_activity import Activity, YearOfWells, activities_of
from gridsurr.notes import Notes
from gridsurr.wells.fips import state_name

LARGE_RATIO = 3
SMALL_BASE = 0.05  # of its state's activity
_OF_EIA = {"oil_bbl": "oil", "gas_mcf": "gas", "spuds": "wells_drilled"}
# The ratios to EIA's figure within which a state's wells are taken for the same thing. Agencies report gross gas and
# EIA dry gas, so gas is held closely. Oil and drilling may have changed more since EIA's last year.
_LIKE_EIA = {"gas": (0.8, 1.25), "oil": (0.5, 2.0), "wells_drilled": (0.5, 2.0)}


@dataclass(frozen=True)
class WellGrowth:
    """What two years' wells say of an inventory.

    Attributes:
        table: For each county and SCC: the ``activity``, its two amounts, the ``growth`` (NaN where the wells give
            none), whether to ``review`` it, and its ``source`` in words.
        added: The tons of counties that are new to an activity, each with its ``source``.
    """

    table: pd.DataFrame
    added: pd.DataFrame


class _Growth(NamedTuple):
    """The columns of `WellGrowth.table` after the county and the SCC."""

    activity: str
    source: str
    base_activity: float = math.nan
    new_activity: float = math.nan
    growth: float = math.nan
    review: bool = False


class _Years(NamedTuple):
    old: YearOfWells | None
    new: YearOfWells
    base_year: int
    year: int

    def words(self, activity: object, base: float, new: float) -> str:
        return f"{activity}: {_amount(new)} in {self.year} over {_amount(base)} in {self.base_year}"


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def growth_by_wells(
    inventory: pd.DataFrame, old: YearOfWells | None, new: YearOfWells, years: tuple[int, int], notes: Notes
) -> WellGrowth:
    """The growth of each of an inventory's counties and SCCs, and the tons of counties that are new to an activity.

    Args:
        inventory: The base year's, with its rows of what was not computed.
        old: That year's wells. For a state without any, EIA's totals stand in.
        new: The wells of the year that it goes to.
        years: The two years.
        notes: Told of EIA's totals, and of the ratios to review.
    """
    both, gaps = _Years(old, new, *years), gaps_of(inventory)
    rows = computed_rows(inventory)[["fips", "scc", "pollutant", "tons"]].astype({"fips": "str", "scc": "str"})
    counties = pd.Index(rows["fips"].unique())
    found, added = [], []
    for (state, scc), of_scc in rows.groupby([rows["fips"].str[:2], "scc"]):
        choices, places = activities_of(str(scc)), of_scc["fips"].unique()
        if not choices:
            continue
        if state not in new.states:
            held = _Growth(str(choices[0]), f"the wells of {both.year} lack its state")
            found += [(fips, scc, *held) for fips in places]
        elif old is None or state not in old.states:
            of_state = _by_eia(str(state), choices, both, notes)
            found += [(fips, scc, *of_state) for fips in places]
        else:
            activity, before, after = _first_in_both(str(state), choices, old, new)
            found += [(fips, scc, *_by_county(fips, activity, before, after, both)) for fips in places]
            uncomputed = gaps[gaps["scc"] == scc]
            if not after.index[after > 0].isin(before.index[before > 0]).all():
                added.append(_newcomers(of_scc, activity, before, after, counties, uncomputed, both))
    table = pd.DataFrame(found, columns=["fips", "scc", *_Growth._fields]).astype({"growth": float, "review": bool})
    _note_large_ratios(table, notes)
    nothing = pd.DataFrame(columns=["fips", "scc", "pollutant", "tons", "source"])
    return WellGrowth(table, pd.concat([part for part in added if len(part)] or [nothing], ignore_index=True))


def _in_state(amounts: pd.Series, state: str) -> pd.Series:
    return amounts[amounts.index.str.startswith(state)]


def _first_in_both(
    state: str, choices: tuple[Activity, ...], old: YearOfWells, new: YearOfWells
) -> tuple[Activity, pd.Series, pd.Series]:
    """The best activity that both years give in a state, with its amounts by county; or else that one gives."""
    amounts = [(one, _in_state(old.by_county(one), state), _in_state(new.by_county(one), state)) for one in choices]
    return max(amounts, key=lambda found: int(found[1].notna().any()) + int(found[2].notna().any()))


def _by_county(fips: str, activity: Activity, before: pd.Series, after: pd.Series, both: _Years) -> _Growth:
    """A county that the earlier files do not list had nothing. One that the later do not list may just be missing."""
    base, new = before.get(fips, 0.0), after.get(fips, math.nan)
    if before.isna().all() or math.isnan(base):
        return _Growth(str(activity), f"the wells of {both.base_year} lack {activity}")
    if math.isnan(new):
        lack = activity if fips in after.index or after.isna().all() else "its county"
        return _Growth(str(activity), f"the wells of {both.year} lack {lack}")
    if base == 0:
        return _Growth(str(activity), f"its county had no {activity} in {both.base_year}", base, new)
    is_small = base < SMALL_BASE * before.sum() or (not activity.measure.endswith(("_mcf", "_bbl")) and base < 10)
    review = new / base >= LARGE_RATIO and is_small
    return _Growth(str(activity), both.words(activity, base, new), base, new, new / base, review)


def _newcomers(
    rows: pd.DataFrame,
    activity: Activity,
    before: pd.Series,
    after: pd.Series,
    counties: pd.Index,
    gaps: pd.DataFrame,
    both: _Years,
) -> pd.DataFrame:
    """One state's and SCC's tons in the counties that had none of its activity, at the state's tons for a unit.

    That rate is of the counties that are in the inventory and had the activity, less any where it was not computed.
    """
    new = after[(after > 0) & (before.reindex(after.index, fill_value=0.0) == 0)]
    known = before[(before > 0) & before.index.isin(counties)]
    added = []
    for pollutant, tons in rows.groupby("pollutant", observed=True):
        uncomputed = gaps["fips"][gaps["pollutant"] == pollutant]
        base = known[~known.index.isin(uncomputed)]
        if total := tons["tons"][tons["fips"].isin(base.index)].sum():
            rate = f"the state's {total:,.6g} tons for {_amount(base.sum())} in {both.base_year}"
            for fips, amount in new[~new.index.isin(uncomputed)].items():
                source = f"new to {activity}: {_amount(amount)} in {both.year}, at {rate}"
                added.append((fips, rows["scc"].iloc[0], pollutant, amount * total / base.sum(), source))
    return pd.DataFrame(added, columns=["fips", "scc", "pollutant", "tons", "source"])


def _by_eia(state: str, choices: tuple[Activity, ...], both: _Years, notes: Notes) -> _Growth:
    """One ratio for a whole state and all its wells. It is EIA's own where the new wells are not what EIA counts."""
    measure = next((one.measure for one in choices if one.measure in _OF_EIA), "")
    activity = Activity(measure) if measure else choices[0]
    totals = state_totals(_OF_EIA[measure]).get(state, {}) if measure else {}
    if not (base := totals.get(both.base_year)):
        return _Growth(str(activity), f"EIA has no {activity} of {both.base_year}")
    new = _in_state(both.new.by_county(activity), state).sum(min_count=1)
    if math.isnan(new):
        return _Growth(str(activity), f"the wells of {both.year} lack {activity}")
    notes.warn(
        f"There are no wells of {both.base_year} for {state_name(state)}, so EIA's totals stand in, and all its "
        "counties grow alike. Give that year's wells with `wells=`."
    )
    nearest = min(max(both.year, min(totals)), LAST_YEAR)
    low, high = _LIKE_EIA[_OF_EIA[measure]]
    source = f"the state's {both.words(activity, base, new)}, which is EIA's"
    if not low * totals[nearest] <= new <= high * totals[nearest]:
        notes.warn(
            f"The new wells of {state_name(state)} have {_amount(new)} {measure}, and EIA {_amount(totals[nearest])} "
            f"in {nearest}. They may be a part of the state, or count another thing, as gross gas is not dry gas. "
            f"So growth by {measure} is EIA's own, from {both.base_year} to {nearest}."
        )
        new = totals[nearest]
        source = f"EIA's {both._replace(year=nearest).words(activity, base, new)}, for the state"
    return _Growth(str(activity), source, base, new, new / base)


def _note_large_ratios(table: pd.DataFrame, notes: Notes) -> None:
    rows = table[table["review"]].drop_duplicates(["fips", "activity"])
    if len(rows):
        rows = rows.iloc[np.argsort(-rows["growth"].to_numpy(), kind="stable")]
        examples = listing((f"{row.fips} {row.activity} x {row.growth:.3g}" for row in rows.itertuples()), 3)
        notes.warn(
            f"{count(len(rows), 'ratio')} of {LARGE_RATIO} or more from a small base went into the tons: {examples}. "
            "Review them in summaries/growth-to-review.csv."
        )
