"""From wells or county activity to an inventory, by any of the methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.inventory import activity as activities
from gridsurr.inventory import reconcile
from gridsurr.inventory.engine import Result, run_sources
from gridsurr.inventory.factors import (
    SWITCH,
    Factor,
    FactorTable,
    Field,
    Override,
    all_basins,
    checked_overrides,
    shipped_factors,
)
from gridsurr.inventory.model import Context, Method
from gridsurr.inventory.places import EVERYWHERE, keys_of, place_name
from gridsurr.inventory.survey import SurveyRow
from gridsurr.inventory.well_facts import ALL_MONTHS, WellFacts
from gridsurr.notes import Notes
from gridsurr.wells.fips import state_name

FAR_YEARS = 5


@dataclass(frozen=True)
class Given:
    """What the user gives beside the wells."""

    overrides: Sequence[Override] = ()
    basins: Mapping[str, str] | None = None
    activity: pd.DataFrame | None = None
    survey: Sequence[SurveyRow] = ()
    point_sources: pd.DataFrame | None = None
    supplied: pd.DataFrame | None = None
    tribal_wells: str = "include"  # or "exclude", or "only"
    months: tuple[int, ...] = ALL_MONTHS  # that the wells' production covers
    annualise: bool = False
    gas_well_ratio: float | None = None


def factor_table(
    method: Method, overrides: Sequence[Override] = (), basins: Mapping[str, str] | None = None
) -> FactorTable:
    """A method's published factors with the user's. Every category also gets the switch KEY.included."""
    fields, shipped = shipped_factors(method.name, method.report)
    fields, shipped = dict(fields), dict(shipped)  # the cached ones stay as they are
    for key in dict.fromkeys(source.key for source in method.sources):
        name = f"{key}.included"
        fields[name] = Field(SWITCH, "0 leaves the category out, as where a point source inventory has it")
        shipped[name] = {EVERYWHERE: Factor(name, EVERYWHERE, 1.0, method.report)} | shipped.get(name, {})
    counties = all_basins(basins)
    return FactorTable(fields, shipped, checked_overrides(overrides, fields, counties), counties, method.averages)


def compute_inventory(method: Method, wells: pd.DataFrame | None, year: int, given: Given, notes: Notes) -> Result:
    """A county inventory, and the list of what could not be computed."""
    factors = factor_table(method, given.overrides, given.basins)
    facts = activity = None
    if wells is not None:
        facts = WellFacts(wells, year, factors, notes, given.months, given.annualise, given.gas_well_ratio)
        _note_period(facts, given, notes)
        activity = activities.from_wells(method, facts)
        _note_lost(facts, notes)
    if given.activity is not None:
        activity = activities.with_table(activity, given.activity, notes)
    if activity is None or activity.table.empty:
        raise GridsurrError("No well or row of activity with a county is left to compute from.")
    period = facts.period if facts else 1.0
    table = activities.with_counties(activity.table, _named_counties(factors, activity.table), period)
    survey = reconcile.unpermitted(method, given.survey, given.supplied, notes)
    context = Context(factors, table, survey, year, period, given.tribal_wells)
    split = bool(table["tribe"].ne("").any()) or (wells is not None and "tribe" in wells)
    _note_tribal(context, activity, split, notes)
    result = run_sources(method, context, activity, facts)
    if given.point_sources is not None:
        reconcile.subtract_points(result, given.point_sources, notes)
    if given.supplied is not None:
        reconcile.add_supplied(result, given.supplied, notes)
    result.inventory = _in_order(result.inventory, split or bool(result.inventory["tribe"].ne("").any()))
    _note_reach(result, notes)
    activities.note_unreported(activity, {term.source.activity for term in result.terms if term.tons.any()}, notes)
    _note_omissions(result, notes)
    return result


def _in_order(inventory: pd.DataFrame, tribal: bool) -> pd.DataFrame:
    first = ["fips", "scc", "pollutant", "tons", "category", "year", "tribe"]
    inventory = inventory[first + [name for name in inventory if name not in first]]
    inventory = inventory.sort_values(["fips", "scc", "pollutant", "tribe"], ignore_index=True)
    return inventory if tribal else inventory.drop(columns="tribe")


def _note_lost(facts: WellFacts, notes: Notes) -> None:
    lost = facts.county < 0
    if lost.any():
        notes.warn(
            f"The inventory leaves out {count(int(lost.sum()), 'well')} with no county, and their "
            f"{np.nansum(facts.oil_bbl[lost]):,.0f} bbl of oil and {np.nansum(facts.gas_mcf[lost]):,.0f} MCF of gas."
        )


def _note_tribal(context: Context, activity: activities.Activity, split: bool, notes: Notes) -> None:
    choice = context.tribal_wells
    if choice == "include":
        return
    if not split:
        raise GridsurrError(
            f"--tribal-wells {choice} needs to know what is tribal land. Add --tribal with a layer of reservations, "
            "or a tribe column to the activity table."
        )
    wells = int((~np.append(context.counted, True)[activity.row_of_well]).sum())
    what = count(wells, "well") if len(activity.row_of_well) else "the activity"
    notes.info(f"Left out, as asked: {what} {'off' if choice == 'only' else 'on'} tribal land.")


def _named_counties(factors: FactorTable, table: pd.DataFrame) -> list[str]:
    """Counties of the run's states that have a factor KEY.county_total, though perhaps no wells."""
    states = {fips[:2] for fips in table["fips"]}
    return [
        where
        for values in (factors.shipped, factors.user)
        for name, places in values.items()
        if name.endswith(".county_total")
        for where in places
        if len(where) == 5 and where.isdigit() and where[:2] in states
    ]


def _note_period(facts: WellFacts, given: Given, notes: Notes) -> None:
    covered = f"The production covers {len(given.months)} of the 12 months of {facts.year}"
    if facts.stretch != 1:
        notes.warn(f"{covered}. Its volumes were multiplied by {facts.stretch:.4g} to stand for the year.")
    elif facts.period < 1:
        notes.warn(f"{covered}, so the tons are those of that period, not of a year. --annualise scales them up.")


def _note_reach(result: Result, notes: Notes) -> None:
    """Warn when the method is used far from its year or its region, or when an override touches nothing."""
    method, context = result.method, result.context
    if abs(context.year - method.year) > FAR_YEARS:
        notes.warn(
            f"The published factors of {method.name} describe {method.year}, and this inventory is for "
            f"{context.year}. Equipment and rules have changed: give newer values with --factors."
        )
    counties = set(context.activity["fips"])
    outside = sorted(fips for fips in counties if not fips.startswith(method.area))
    if outside:
        notes.warn(
            f"The method {method.name} was not made for {count(len(outside), 'county', 'counties')} of this run, in "
            f"{listing(dict.fromkeys(map(state_name, outside)))}. Its general factors are used there."
        )
    factors = context.factors
    reached = {key for fips in counties for key in keys_of(fips, factors.basins.get(fips, ""))}
    reached |= set(method.averages.fallback_donors)
    idle = sorted({where for places in factors.user.values() for where in places} - reached)
    if idle:
        notes.warn(f"Your factors for {listing(map(place_name, idle))} were not used: the run has nothing there.")


def gaps_by_category(result: Result) -> pd.DataFrame:
    """What was not computed, one row for each category and set of missing inputs."""
    everywhere = result.context.activity["fips"].nunique()
    rows = []
    for category, gaps in result.gaps.groupby("category", sort=False):
        counties = sorted({fips for listed in gaps["fips"] for fips in listed})
        needs = dict.fromkeys(need for listed in gaps["needs"] for need in listed)
        place = "every county" if len(counties) == everywhere else listing(counties, 4)
        rows.append((category, listing(gaps["pollutant"].unique(), 4), place, listing(needs, 3)))
    return pd.DataFrame(rows, columns=["category", "pollutants", "counties", "needs"])


def _note_omissions(result: Result, notes: Notes) -> None:
    for reason, rows in result.left_out.groupby("reason", sort=False):
        states = listing(dict.fromkeys(map(state_name, rows["fips"])))
        notes.info(f"Left out in {states}: {listing(rows['category'].unique(), 12)} ({reason}).")
    gaps = gaps_by_category(result)
    if len(gaps):
        lines = [f"  {row.category} ({row.pollutants}; {row.counties}): {row.needs}" for row in gaps.itertuples()]
        notes.warn("\n".join(["Not computed, which does not mean zero. Each category, with what it needs:", *lines]))
