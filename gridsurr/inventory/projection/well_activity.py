"""The activity that each SCC's surrogate stands for, and each county's amount of it in a year."""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.crossref import UNMATCHED, crossref_of, look_up
from gridsurr.inventory.computing.by_period import factor_table
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.inventory.methods import find_method
from gridsurr.inventory.projection.controls import completion_dates
from gridsurr.notes import Notes
from gridsurr.periods import ALL_MONTHS, Period
from gridsurr.surrogates.definitions import shipped_set
from gridsurr.wells.classing import EPA_RATIO, classify
from gridsurr.wells.loading import WellSet

_FLARING_SCCS = ("2310011000", "2310011001")  # associated gas, for which EPA has no surrogate of flared gas
_PRODUCERS = ("oil", "gas", "cbm")
_EVENTS = ("spuds", "completions", "feet drilled")


class Activity(NamedTuple):
    """What is measured, at the wells of one class or, if ``kind`` is empty, at all."""

    measure: str
    kind: str = ""

    def __str__(self) -> str:
        return f"{self.measure} ({'CBM' if self.kind == 'cbm' else self.kind or 'all'} wells)"

    @property
    def is_event(self) -> bool:
        """Whether it counts drilling."""
        return self.measure in _EVENTS


def _feet_drilled(facts: WellFacts) -> np.ndarray:
    """Unknown throughout a state in which any new well has no depth, so that its spuds serve."""
    feet = np.where(facts.spuds == 0, 0.0, facts.spuds * facts.number("depth_ft"))
    is_known = facts.any_in_state(facts.number("depth_ft") > 0) & ~facts.any_in_state(np.isnan(feet))
    return np.where(is_known, feet, np.nan)


def _listed_wells(facts: WellFacts) -> np.ndarray:
    """The wells of a state whose files give no volumes, less the plugged and the permitted."""
    listed = facts.of_single_wells(np.where(facts.labelled("status", "plugged", "permit"), 0.0, 1.0))
    return np.where(facts.any_in_state(facts.producing), np.nan, listed)


_MEASURES: dict[str, Callable[[WellFacts], np.ndarray]] = {
    "gas_mcf": lambda facts: facts.gas_mcf,
    "oil_bbl": lambda facts: facts.oil_bbl,
    "water_bbl": lambda facts: facts.water_bbl,
    "flared_mcf": partial(WellFacts.reported, column="flared_mcf"),
    "producing wells": lambda facts: facts.of_single_wells(facts.active),
    "listed wells": _listed_wells,
    "spuds": lambda facts: facts.spuds,
    "completions": lambda facts: facts.completions,
    "feet drilled": _feet_drilled,
}
# For each weight of EPA's surrogates, the measures that serve: the first that both years have.
_OF_WEIGHT = {
    **{name: (name,) for name in ("gas_mcf", "oil_bbl", "water_bbl", "spuds")},
    **dict.fromkeys(("wells", "operating", "producing"), ("producing wells", "listed wells")),
    "completions": ("completions", "spuds"),
    "depth_or_mean_ft * spuds": ("feet drilled", "spuds"),
}


@cache
def activities_of(scc: str) -> tuple[Activity, ...]:
    """The activities by which an SCC may grow, the best first; none if EPA's codes give it no surrogate of wells.

    >>> [str(activity) for activity in activities_of("2310011001")]
    ['flared_mcf (oil wells)', 'gas_mcf (oil wells)']
    """
    codes = shipped_set("epa")
    (code,), _ = look_up(pd.DataFrame({"fips": ["00000"], "scc": [scc]}), crossref_of(codes))
    if code == UNMATCHED:
        return ()
    definition = codes.definitions[int(code)]
    kind = re.fullmatch(r"kind = '(\w+)'", definition.filter or "")
    measures = _OF_WEIGHT[definition.weight or "wells"]
    if scc in _FLARING_SCCS:
        measures = ("flared_mcf", *measures)
    return tuple(Activity(measure, kind[1] if kind else "") for measure in measures)


class YearOfWells:
    """One year's wells, scaled up where they cover a part of it.

    Args:
        wells: As they were read.
        year: Theirs, where they do not say.
        gas_well_ratio: The user's, for wells with no type; if there is none, EPA's.
        notes: Told of wells that are classed by a guess, or scaled.

    Attributes:
        table: The wells that have a county.
        states: The two digits of those that have wells.
    """

    def __init__(self, wells: WellSet, year: int, gas_well_ratio: float | None, notes: Notes) -> None:
        table = wells.table[wells.table["fips"].notna()]
        table = table.assign(well_class=classify(table, notes, gas_well_ratio or EPA_RATIO))
        self.table = table
        self.states = set(table["fips"].astype("str").str[:2])
        self._parts, self._sums = [], dict[tuple[Activity, str], pd.Series]()
        factors = factor_table(find_method("ghgi"))
        whole = str(Period(wells.year, wells.months or ALL_MONTHS))
        periods = table["period"] if "period" in table else np.full(len(table), whole)
        for text, rows in table.groupby(periods, observed=True):
            stated = Period.parse(str(text))
            covered = Period(stated.year or year, stated.months)
            self._parts.append(WellFacts(rows, covered, factors, notes, annualise=True))
            if covered.year != year:
                notes.warn(f"Wells of {covered.year} stand in for those of {year}.")
            if not covered.is_year:
                notes.warn(f"The volumes of {covered} were multiplied by {1 / covered.share:.4g} to stand for {year}.")

    def by_county(self, activity: Activity, after: str = "") -> pd.Series:
        """The amount in each county that has wells, or at those completed ``after`` a day; NaN if it is not given."""
        if (activity, after) not in self._sums:
            self._sums[activity, after] = self._summed(activity, after)
        return self._sums[activity, after]

    def _summed(self, activity: Activity, after: str) -> pd.Series:
        kinds = (activity.kind,) if activity.kind else (*_PRODUCERS, "other", "unknown")
        parts = []
        for facts in self._parts:
            values = _MEASURES[activity.measure](facts)
            if after:
                values = values * (completion_dates(facts.wells) > np.datetime64(after))
            is_kind = np.logical_or.reduce([facts.classes[kind] for kind in kinds])
            fips = facts.wells["fips"].astype("str").to_numpy()
            parts.append(pd.DataFrame({"fips": fips, "value": np.where(is_kind, values, np.nan), "is_kind": is_kind}))
        if not parts:
            return pd.Series(dtype=float, index=pd.Index([], dtype="str"))
        counties = pd.concat(parts).groupby("fips")
        sums = counties["value"].sum(min_count=1)
        if after:
            return sums
        # A state with none at all has files that do not reach this year. But one class of wells may go undrilled.
        whole = self.by_county(Activity(activity.measure)) if activity.is_event and activity.kind else sums
        is_given = whole.groupby(whole.index.str[:2]).transform("sum") > 0
        return sums.where(counties["is_kind"].any(), 0.0).where(is_given)
