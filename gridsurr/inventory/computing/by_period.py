"""From wells or county activity to an inventory, by any of the methods. Each period is computed by itself."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.places import EVERYWHERE
from gridsurr.errors import GridsurrError, argument, listing, quoted, suggest
from gridsurr.inventory.computing import activity as activities
from gridsurr.inventory.computing import counted_elsewhere as reconcile
from gridsurr.inventory.computing.caveats import note_caveats
from gridsurr.inventory.computing.computed_inventory import Computed, put_together
from gridsurr.inventory.computing.evaluation import Result, run_sources
from gridsurr.inventory.computing.joined_methods import joined
from gridsurr.inventory.computing.method_definition import Context, Method
from gridsurr.inventory.computing.point_sources import subtract_points
from gridsurr.inventory.computing.ranges import with_range
from gridsurr.inventory.computing.well_controls import with_controls
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.inventory.computing.well_months import wells_in_month
from gridsurr.inventory.factor_tables.added_pollutants import with_added_fields
from gridsurr.inventory.factor_tables.derived import derived_factors
from gridsurr.inventory.factor_tables.look_up import (
    SWITCH,
    Factor,
    FactorTable,
    Field,
    Override,
    Values,
    checked_overrides,
    same_unit,
    shipped_factors,
)
from gridsurr.inventory.projection.rules import Rule
from gridsurr.inventory.user_tables.point_matches import PointMatches, read_point_matches
from gridsurr.inventory.user_tables.survey import SurveyRow
from gridsurr.notes import Notes
from gridsurr.periods import TONS, Period
from gridsurr.tables import coded


@dataclass(frozen=True)
class Given:
    """What the user gives beside the wells. Each is as the option of its name has it, once that is read.

    ``overrides`` are the rows of `factors=`, and ``derived`` allows derived factors. Activity, point sources and
    supplied tons are a year's, unless they have months.
    """

    overrides: Sequence[Override] = ()
    basins: Mapping[str, str] | None = None
    activity: pd.DataFrame | None = None
    survey: Sequence[SurveyRow] = ()
    point_sources: pd.DataFrame | None = None
    point_matches: PointMatches | None = None
    controls: Sequence[Sequence[Rule]] = ()
    supplied: pd.DataFrame | None = None
    tribal_wells: str = "include"
    annualise: bool = False
    derived: bool = True
    gas_well_ratio: float | None = None
    monthly: bool = False


class _Group(NamedTuple):
    """The wells whose production covers one period, and the rows of the user's activity that go with them."""

    covered: Period
    wells: pd.DataFrame | None
    activity: pd.DataFrame | None = None
    is_month: bool = False  # it is one of the months into which a longer period was cut
    whole: Mapping[str, activities.Activity] | None = None  # by method, its wells' activity over that period


def _shipped_table(method: Method, year: int, derived: bool) -> tuple[dict[str, Field], Values]:
    """A method's fields and published values. Each category gets the switch KEY.included."""
    tables = [shipped_factors(method.name, method.report), method.factors_of_year(method.year_of_factors(year))]
    if method.derived:
        names, values = derived_factors(method)
        tables.append((names, values if derived else {}))
    fields: dict[str, Field] = {}
    shipped: Values = {}
    for names, values in tables:
        fields |= names
        shipped |= {name: shipped.get(name, {}) | places for name, places in values.items()}
    for key in dict.fromkeys(source.key for source in method.all_sources):
        name = f"{key}.included"
        fields[name] = Field(SWITCH, "0 leaves the category out, as where a point source inventory has it")
        shipped[name] = {EVERYWHERE: Factor(name, EVERYWHERE, 1.0, method.report)} | shipped.get(name, {})
    return fields, shipped


def factor_table(method: Method, given: Given | None = None, year: int | None = None) -> FactorTable:
    """A method's factors, with the user's.

    Args:
        method: The method.
        given: The user's factors and basins.
        year: That of the inventory, if not the method's own.
    """
    given, year = given or Given(), year or method.year
    fields, shipped = _shipped_table(method, year, given.derived)
    overrides, added = with_added_fields(method, fields, given.overrides)
    fields, counties = fields | added, method.basins() | dict(given.basins or {})
    user = checked_overrides(overrides, fields, counties, year)
    added = {name: field for name, field in added.items() if name in user}
    return FactorTable(fields, shipped, user, counties, method.averages, added)


def compute_inventory(
    methods: Sequence[Method], wells: pd.DataFrame | None, period: Period, given: Given, notes: Notes
) -> Computed:
    """A county inventory, and the list of what could not be computed.

    Args:
        methods: The method, or several to be joined. The first classes the wells, so that each counts once.
        wells: The wells table, if there is one. Its column ``period`` says what each well's production covers.
        period: The year and the months of wells that do not say. The year is also that of the user's activity.
        given: The user's other inputs.
        notes: Told of what is doubted.
    """
    plan = _for_each_method(methods, given)
    if wells is not None:
        wells = _with_classes(*plan[0], wells.reset_index(drop=True), period, notes)
    groups = _with_activity(_by_period(methods, wells, period, given), period, given)
    if given.survey and len(groups) > 1:
        raise GridsurrError(
            f"A survey is scaled up to one basin in one period, and the wells cover "
            f"{listing(group.covered for group in groups)}. Give it with that basin's wells alone."
        )
    knows_tribal_land = _knows_tribal_land(wells, given)
    parts: list[Result] = []
    for group in groups:
        done = {fips for part in parts for fips in part.context.activity["fips"]}
        for piece in _by_month(group, plan, notes):
            results = [_compute_group(*each, piece, knows_tribal_land, done, notes) for each in plan]
            parts += [replace(part, whole=group.covered) if piece.is_month else part for part in joined(results)]
    if not parts:
        raise GridsurrError("No well or row of activity with a county is left to compute from.")
    parts, removed = _described(parts, len(methods) > 1), pd.DataFrame()
    if given.controls:
        parts, removed = with_controls(parts, given.controls, notes)
    computed = put_together(parts, wells)
    computed.controlled = removed
    if given.point_sources is not None:
        subtract_points(computed, given.point_sources, given.point_matches or read_point_matches(None, notes), notes)
    if given.supplied is not None:
        reconcile.add_supplied(computed, given.supplied, notes)
    computed.inventory = _in_order(computed.inventory, knows_tribal_land)
    note_caveats(computed, given.overrides, notes)
    return computed


def _described(parts: list[Result], is_joined: bool) -> list[Result]:
    """The results with their range if any factor has one; and then, or in a join, with their method in each row."""
    has_range = any(part.context.factors.has_ranges for part in parts)
    if has_range:
        parts = [with_range(part) for part in parts]
    if has_range or is_joined:
        parts = [replace(part, inventory=part.inventory.assign(method=part.method.name)) for part in parts]
    return parts


def _for_each_method(methods: Sequence[Method], given: Given) -> list[tuple[Method, Given]]:
    """Each method with its rows of the user's factors, and with the survey if it is the first that takes one."""
    if len(methods) == 1:
        return [(methods[0], given)]
    fields = {method.name: _shipped_table(method, method.year, given.derived)[0] for method in methods}
    samples = {(row.name, row.unit): row for row in given.overrides}
    takers = {key: _takers(row, methods, fields) for key, row in samples.items()}
    surveyed = next((method for method in methods if method.survey), None)
    plan = []
    for method in methods:
        overrides = [row for row in given.overrides if method.name in takers[row.name, row.unit]]
        plan.append((method, replace(given, overrides=overrides, survey=given.survey if method is surveyed else ())))
    return plan


def _takers(row: Override, methods: Sequence[Method], fields: Mapping[str, Mapping[str, Field]]) -> list[str]:
    """The methods that have a factor in its unit; or those to which it adds a pollutant; or one that will refuse it."""
    named, fitting, adding = [], [], []
    for method in methods:
        try:
            (spelled,), added = with_added_fields(method, fields[method.name], [row])
        except GridsurrError:
            named.append(method.name)
            continue
        units = [field.unit for name, field in fields[method.name].items() if name.lower() == spelled.name.lower()]
        if added:
            adding.append(method.name)
        elif units:
            named.append(method.name)
            if same_unit(units[0], row.unit):
                fitting.append(method.name)
    if takers := fitting or adding or named[:1]:
        return takers
    every_name = [name for names in fields.values() for name in names]
    raise GridsurrError(
        f"{row.at}: these methods have no factor named {quoted(row.name)}.{suggest(row.name, every_name)} "
        "`template=` writes them all."
    )


def _by_month(group: _Group, plan: Sequence[tuple[Method, Given]], notes: Notes) -> Iterator[_Group]:
    """A group whole or, if that is asked for, each of its months, with the wells classed as in a run of that month."""
    method, given = plan[0]
    if not given.monthly:
        yield group
    elif given.annualise and not group.covered.is_year:
        notes.warn(f"`monthly=True` gives no months for the wells of {group.covered}, which are scaled up to a year.")
        yield group
    else:
        whole = {each.name: _whole_activity(each, inputs, group) for each, inputs in plan if group.wells is not None}
        for month in group.covered.months:
            covered, wells = Period(group.covered.year, (month,)), None
            if group.wells is not None:
                unclassed = wells_in_month(group.wells.drop(columns="well_class"), group.covered, month)
                wells = _with_classes(method, given, unclassed, covered, Notes())
            yield _Group(covered, wells, group.activity, is_month=True, whole=whole)


def _whole_activity(method: Method, given: Given, group: _Group) -> activities.Activity:
    assert group.wells is not None
    factors = factor_table(method, given, group.covered.year)
    return activities.from_wells(method, WellFacts(group.wells, group.covered, factors, Notes()))


def _with_classes(method: Method, given: Given, wells: pd.DataFrame, period: Period, notes: Notes) -> pd.DataFrame:
    """The wells with the class that the method gives each."""
    facts = WellFacts(wells, period, factor_table(method, given, period.year), notes)
    facts.set_classes(method.coal_beds(facts) if method.coal_beds else None, given.gas_well_ratio)
    return facts.wells


def _by_period(methods: Sequence[Method], wells: pd.DataFrame | None, period: Period, given: Given) -> list[_Group]:
    """The wells that have a county, by their period; the longest and latest first."""
    if wells is None:
        return []
    codes, texts = coded(wells["period"]) if "period" in wells else (np.full(len(wells), -1), pd.Index([]))
    stated = [Period.parse(text) for text in texts]
    periods = [*(Period(found.year or period.year, found.months) for found in stated), period]
    distinct = sorted(set(periods), key=lambda found: (-len(found.months), -(found.year or 0), found.months))
    number = np.array([distinct.index(found) for found in periods])[codes]
    groups = []
    for position, covered in enumerate(distinct):
        chosen = (number == position) & wells["fips"].notna().to_numpy()
        if chosen.any():
            groups.append(_Group(covered, wells if chosen.all() else wells[chosen]))
    has_survey = any(method.published_survey() for method in methods)
    if has_survey and not given.survey:  # its engines are shared among a run's wells
        return [group._replace(wells=rows) for group in groups for rows in _by_state(group.wells)]
    return groups


def _by_state(wells: pd.DataFrame) -> list[pd.DataFrame]:
    return [rows for _, rows in wells.groupby(wells["fips"].astype("str").str[:2])]


def _with_activity(groups: list[_Group], period: Period, given: Given) -> list[_Group]:
    """Each row of the user's activity goes with its county's wells, or else with its state's, or else with the rest."""
    if given.activity is None:
        return groups
    table = given.activity
    if len(groups) < 2:
        return [(groups[0] if groups else _Group(period, None))._replace(activity=table)]
    homes: dict[str, int] = {}
    for position, group in enumerate(groups):
        assert group.wells is not None
        for fips in group.wells["fips"].unique():
            if homes.setdefault(fips, position) != position and table["fips"].eq(fips).any():
                raise GridsurrError(
                    f"`activity=` replaces the sums of county {fips}, whose wells cover {groups[homes[fips]].covered} "
                    f"and {group.covered}. Give that county's wells for one period."
                )
            homes.setdefault(fips[:2], position)
    home = np.array([homes.get(fips, homes.get(fips[:2], 0)) for fips in table["fips"]])
    return [group._replace(activity=table[home == position]) for position, group in enumerate(groups)]


def _knows_tribal_land(wells: pd.DataFrame | None, given: Given) -> bool:
    from_table = given.activity is not None and bool(given.activity["tribe"].ne("").any())
    known = from_table or (wells is not None and "tribe" in wells)
    if given.tribal_wells != "include" and not known:
        raise GridsurrError(
            f"{argument('tribal_wells', given.tribal_wells)} needs to know what is tribal land. Add `tribal=` with a "
            "layer of reservations, or a tribe column to the activity table."
        )
    return known


def _compute_group(
    method: Method, given: Given, group: _Group, knows_tribal_land: bool, done: set[str], notes: Notes
) -> Result:
    """One period's result. ``done`` are the counties whose own sources an earlier period has counted."""
    year = group.covered.year
    assert year is not None
    annualise = given.annualise and not group.is_month
    period = Period(year) if annualise else group.covered
    factors = factor_table(method, given, year)
    facts = activity = None
    if group.wells is not None:
        facts = WellFacts(group.wells, group.covered, factors, notes, annualise)
        activity = activities.from_wells(method, facts)
        if group.whole:
            activity = activities.with_known_zeros(activity, group.whole[method.name])
    if group.activity is not None and len(group.activity):
        rows = _share_of_year(_taken_by(method, group.activity), method, period, notes)
        activity = activities.with_table(activity, rows, notes)
    assert activity is not None
    table = activities.with_counties(activity.table, _named_counties(factors, activity.table), period.share, done)
    survey = reconcile.unpermitted(method, given.survey, given.supplied, notes)
    context = Context(factors, table, survey, year, period.share, given.tribal_wells, knows_tribal_land)
    return run_sources(method, period, context, activity, facts)


def _taken_by(method: Method, table: pd.DataFrame) -> pd.DataFrame:
    """The user's activity as one method takes it: its quantities and groups, and what those imply."""
    table = table.filter([*activities.KEYS, *method.quantities])
    return method.from_table(table if method.group_by else table.assign(group=""))


def _share_of_year(table: pd.DataFrame, method: Method, period: Period, notes: Notes) -> pd.DataFrame:
    """The user's activity, which is a year's, cut down to a period by its days."""
    if period.is_year:
        return table
    notes.info("The activity table holds a year's figures, so each period takes its days' share of them.")
    return table.assign(**{name: table[name] * period.share for name in method.quantities if name in table})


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


def _in_order(inventory: pd.DataFrame, knows_tribal_land: bool) -> pd.DataFrame:
    first = ["fips", "scc", "pollutant", *(name for name in TONS if name in inventory), "category", "year", "tribe"]
    inventory = inventory[first + [name for name in inventory if name not in first]]
    inventory = inventory.sort_values(["fips", "scc", "pollutant", "tribe"], ignore_index=True)
    return inventory if knows_tribal_land or inventory["tribe"].ne("").any() else inventory.drop(columns="tribe")
