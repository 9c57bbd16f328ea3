"""From wells or county activity to an inventory, by any of the methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridsurr.emissions.places import EVERYWHERE, keys_of, place_name
from gridsurr.errors import GridsurrError, argument, count, listing
from gridsurr.inventory import activity as activities
from gridsurr.inventory import reconcile
from gridsurr.inventory.added_pollutants import with_added_fields
from gridsurr.inventory.derived import derived_factors
from gridsurr.inventory.engine import Result, run_sources
from gridsurr.inventory.factors import (
    DERIVED,
    ORIGINS,
    SWITCH,
    Factor,
    FactorTable,
    Field,
    Override,
    Values,
    checked_overrides,
    shipped_factors,
)
from gridsurr.inventory.model import Context, Method
from gridsurr.inventory.survey import SurveyRow
from gridsurr.inventory.well_facts import ALL_MONTHS, WellFacts
from gridsurr.notes import Notes
from gridsurr.wells.classing import EQUAL_HEAT
from gridsurr.wells.fips import state_name

FAR_YEARS = 5
_YEARS_TO_RENEW = 25  # in which a field's equipment is taken to be replaced; it only ranks a warning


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
    derived: bool = True
    gas_well_ratio: float | None = None


def factor_table(method: Method, given: Given | None = None, year: int | None = None) -> FactorTable:
    """A method's factors with the user's, for a year or else its own. Each category gets the switch KEY.included."""
    given, year = given or Given(), year or method.year
    tables = [shipped_factors(method.name, method.report), method.factors_of_year(method.year_of_factors(year))]
    if method.derived:
        names, values = derived_factors(method.name, method.report, method.derived, method.quantities)
        tables.append((names, values if given.derived else {}))
    fields: dict[str, Field] = {}
    shipped: Values = {}
    for names, values in tables:
        fields |= names
        shipped |= {name: shipped.get(name, {}) | places for name, places in values.items()}
    for key in dict.fromkeys(source.key for source in method.all_sources):
        name = f"{key}.included"
        fields[name] = Field(SWITCH, "0 leaves the category out, as where a point source inventory has it")
        shipped[name] = {EVERYWHERE: Factor(name, EVERYWHERE, 1.0, method.report)} | shipped.get(name, {})
    overrides, added = with_added_fields(method, fields, given.overrides)
    fields, counties = fields | added, method.basins() | dict(given.basins or {})
    user = checked_overrides(overrides, fields, counties, year)
    added = {name: field for name, field in added.items() if name in user}
    return FactorTable(fields, shipped, user, counties, method.averages, added)


def compute_inventory(method: Method, wells: pd.DataFrame | None, year: int, given: Given, notes: Notes) -> Result:
    """A county inventory, and the list of what could not be computed."""
    factors = factor_table(method, given, year)
    facts = activity = None
    if wells is not None:
        facts = WellFacts(wells, year, factors, notes, given.months, given.annualise, given.gas_well_ratio)
        _note_period(facts, given, notes)
        activity = activities.from_wells(method, facts)
        _note_lost(facts, notes)
    if given.activity is not None:
        activity = activities.with_table(activity, method.from_table(given.activity), notes)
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
    _note_unused(result, given, notes)
    _note_derived(result, notes)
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
        heat = np.nan_to_num(facts.oil_bbl) * EQUAL_HEAT + np.nan_to_num(facts.gas_mcf)
        notes.warn(
            f"The inventory leaves out {count(int(lost.sum()), 'well')} with no county, and their "
            f"{np.nansum(facts.oil_bbl[lost]):,.0f} bbl of oil and {np.nansum(facts.gas_mcf[lost]):,.0f} MCF of gas.",
            share=heat[lost].sum() / heat.sum() if heat.any() else lost.mean(),
        )


def _note_tribal(context: Context, activity: activities.Activity, split: bool, notes: Notes) -> None:
    choice = context.tribal_wells
    if choice == "include":
        return
    if not split:
        raise GridsurrError(
            f"{argument('tribal_wells', choice)} needs to know what is tribal land. Add `tribal=` with a layer of "
            "reservations, or a tribe column to the activity table."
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
        notes.warn(
            f"{covered}. Its volumes were multiplied by {facts.stretch:.4g} to stand for the year.",
            share=1 - 1 / facts.stretch,
        )
    elif facts.period < 1:
        notes.info(f"{covered}, so the tons are those of that period, not of a year. `annualise=True` scales them up.")


def _note_reach(result: Result, notes: Notes) -> None:
    """Warn when the method is used far from its year or its region."""
    method, context = result.method, result.context
    described = method.year_of_factors(context.year)
    if abs(context.year - described) > (0 if method.years else FAR_YEARS):
        notes.warn(
            f"The published factors of {method.name} describe {described}, and this inventory is for {context.year}. "
            "Equipment and rules have changed, which may touch all its tons: give that year's values with `factors=`.",
            share=min(abs(context.year - described) / _YEARS_TO_RENEW, 1.0),
        )
    counties = set(context.activity["fips"])
    if outside := sorted(fips for fips in counties if not fips.startswith(method.area)):
        rule = "Its derived factors do not apply there." if method.derived else "Its general factors are used there."
        notes.warn(
            f"The method {method.name} was not made for {len(outside):,} of this run's "
            f"{count(len(counties), 'county', 'counties')}, in {listing(dict.fromkeys(map(state_name, outside)))}. "
            f"{rule}",
            share=len(outside) / len(counties),
        )


def _note_unused(result: Result, given: Given, notes: Notes) -> None:
    """Warn of the user's factors that touch nothing."""
    method, context, factors = result.method, result.context, result.context.factors
    reached = {key for fips in set(context.activity["fips"]) for key in keys_of(fips, factors.basins.get(fips, ""))}
    reached |= set(method.averages.fallback_donors)
    if idle := sorted({where for places in factors.user.values() for where in places} - reached):
        notes.warn(f"Your factors for {listing(map(place_name, idle))} were not used: the run has nothing there.")
    current = {(row.name.lower(), row.where) for row in given.overrides if row.year in (None, context.year)}
    if dated := [row for row in given.overrides if (row.name.lower(), row.where) not in current]:
        notes.warn(
            f"Your factors {listing(dict.fromkeys(f'{row.name} of {row.year}' for row in dated), 4)} were not used: "
            f"this inventory is for {context.year}. Add a row for that year, or one with no year."
        )
    if added := {name.rpartition(".")[2] for name in factors.added if name not in result.unread}:
        notes.info(f"Your factors add {listing(sorted(added))}, for the categories that they name and no others.")
    if result.unread:
        notes.warn(
            f"Your factors {listing(result.unread)} add nothing: no equation of this run reads them, or the method has "
            "its own way to that pollutant. `template=` lists what it reads."
        )


def origins(inventory: pd.DataFrame) -> pd.DataFrame:
    """The share of each pollutant's tons (rows) that rests on each origin of factors (columns)."""
    tons = inventory.groupby(["pollutant", "factor_origin"])["tons"].sum().unstack(fill_value=0.0)
    return tons.div(tons.sum(axis=1), axis=0).reindex(columns=list(ORIGINS), fill_value=0.0)


def _note_derived(result: Result, notes: Notes) -> None:
    shares = origins(result.inventory)[DERIVED]
    shares = shares[shares > 0].sort_values(ascending=False, key=lambda own: own + own.index.isin(["NOX", "VOC"]))
    if len(shares):
        notes.warn(
            f"Derived factors give {listing((f'{share:.0%} of the {name}' for name, share in shares.items()), 4)}. "
            f"Each is a total of {result.method.report} over its activity, and so has that year's equipment. "
            "Your own inputs to the equations replace them, and `no_derived_factors=True` turns them off.",
            share=float(shares.iloc[0]),
        )
    lacking: dict[str, tuple[str, ...]] = {}
    for own in (own for own in result.stand_ins if own.begun):
        lacking.setdefault(own.derived.category, own.needs)
    if lacking:
        lines = [f"  {category}: {listing(needs, 3)}" for category, needs in lacking.items()]
        rows = result.inventory[
            result.inventory["category"].isin(lacking) & result.inventory["factor_origin"].eq(DERIVED)
        ]
        head = (
            f"Your inputs to some equations are not enough, so derived factors give "
            f"{reconcile.tons_by_pollutant(rows, 'tons')} without them. Each category still needs:"
        )
        notes.warn("\n".join([head, *lines]), share=reconcile.share_of(rows, "tons", result.inventory))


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
        missing = sum(map(len, result.gaps["fips"]))
        figures = missing + len(result.inventory)
        head = f"Not computed, which does not mean zero: {missing:,} of {figures:,} figures. Each category needs:"
        notes.warn("\n".join([head, *lines]), share=missing / figures)
