"""An inventory and the user's growth and control tables to a future year."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from gridsurr.emissions.period_and_gaps import computed_rows
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inventory.computing.by_period import factor_table
from gridsurr.inventory.computing.counted_elsewhere import tons_by_pollutant
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.inventory.methods import find_method
from gridsurr.inventory.methods.wrap_wells import in_coal_bed
from gridsurr.inventory.projection import growth_inputs
from gridsurr.inventory.projection.controls import GROWTH
from gridsurr.inventory.projection.future_tons import HELD, project_inventory
from gridsurr.inventory.projection.growth import (
    SCENARIO_YEARS,
    SCENARIOS,
    STATE_NOX_2002,
    engine_standards,
    forecast_rules,
    named_scenario,
    new_development,
)
from gridsurr.inventory.projection.new_sources import Ages
from gridsurr.inventory.projection.plans import PlanGrowth, plan_growth
from gridsurr.inventory.projection.rules import Rule
from gridsurr.inventory.projection.well_activity import YearOfWells
from gridsurr.inventory.projection.well_growth import WellGrowth, growth_by_wells
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.notes import Notes
from gridsurr.options.calls import is_given
from gridsurr.options.method_options import ProjectionOptions
from gridsurr.options.reading_options import WellOptions
from gridsurr.periods import ALL_MONTHS, Period, period_of, periods_by_county, with_months, year_of
from gridsurr.tables import MONTHS
from gridsurr.wells import boundaries
from gridsurr.wells.fips import state_name
from gridsurr.wells.well_sources import read_well_set

_CALIFORNIA = "06"
_MOST_OF_A_STATE = 0.5  # of the NOx that the report gives it in 2002


@dataclass(frozen=True)
class Projected:
    """A future inventory's ``table``, with its two years and what any ``plans`` or ``wells`` did."""

    table: pd.DataFrame
    base_year: int
    year: int
    plans: PlanGrowth | None
    wells: WellGrowth | None = None


def project(inventory: pd.DataFrame, options: ProjectionOptions, reading: WellOptions, notes: Notes) -> Projected:
    """Carry an inventory to a future year.

    Args:
        inventory: The base year's.
        options: How it grows, and what controls it.
        reading: How to read wells. Its ``year`` is the base year, where the inventory does not state it.
        notes: Told of what is doubted.
    """
    _check_choices(options)
    stated, inventory = inventory, computed_rows(inventory)
    if inventory.empty:
        raise GridsurrError("The inventory has no rows to project.")
    base_year, year = _years(inventory, options, reading.year)
    if options.plans is not None and options.scenario is None and (base_year, year) == SCENARIO_YEARS:
        notes.info("Outside the plans, growth is that of the EIA's regions (the scenario eia-2018).")
        options = replace(options, scenario="eia-2018")
    if options.plans is not None and _named(options) == "wrap-2018":
        notes.warn("wrap-2018 already holds the report's plans. For the land outside your plans, eia-2018 fits better.")
    forecast = None if options.forecast is None else growth_inputs.read_forecast(options.forecast, notes)
    name = Path(options.forecast).name if isinstance(options.forecast, str | Path) else "the forecast"
    plans = _plans(inventory, options, replace(reading, year=base_year), year, notes)
    controls = [growth_inputs.read_controls(source, notes) for source in options.controls]
    ages = _ages(options, controls, reading, (base_year, year), notes)
    wells = growth_by_wells(stated, ages.old, ages.new, (base_year, year), notes) if ages.new else None
    table = project_inventory(
        inventory,
        ages,
        notes,
        scenario=_scenario(options, base_year, year, notes),
        forecast=() if forecast is None else forecast_rules(forecast, base_year, year, name),
        plans=plans,
        wells=wells,
        standards=engine_standards(base_year, year) if options.nonroad else (),
        controls=controls,
        supplied=_supplied(options, notes),
        added=_new_counties(inventory, options, notes),
    )
    if _named(options):
        _refuse_states_without_forecast(table, _named(options))
    if _named(options) and not options.controls and not options.nonroad:
        notes.warn(
            "No controls were applied. The report's 2018 totals also hold the federal standards for drill rigs and CBM "
            "pump engines (Table 4-10): add `nonroad=True`, or give yours with `controls=`."
        )
    return Projected(_with_base_months(table, inventory), base_year, year, plans, wells)


def _ages(
    options: ProjectionOptions, controls: list[list[Rule]], reading: WellOptions, years: tuple[int, int], notes: Notes
) -> Ages:
    """The two years, with the wells of each where growth or a control goes by them."""
    by_date = any(rule.after not in ("", GROWTH) for rules in controls for rule in rules)
    if options.wells and not (by_date or options.new_wells or options.plans is not None):
        raise GridsurrError(
            "`wells=` are the base year's, and serve only `new_wells=`, `plans=` or a control with completed_after. "
            "Add one of those."
        )

    def read(sources: tuple, year: int) -> YearOfWells:
        wells = read_well_set(sources, replace(reading, year=year, period=None), notes, for_emissions=True)
        return YearOfWells(wells, year, reading.gas_well_ratio, notes)

    old = read(options.wells, years[0]) if options.wells and (by_date or options.new_wells) else None
    return Ages(*years, old, read(options.new_wells, years[1]) if options.new_wells else None)


def _with_base_months(table: pd.DataFrame, base: pd.DataFrame) -> pd.DataFrame:
    """A new row covers the months of its county or its state, where the base is a part of a year."""
    if MONTHS[0] not in table or not table["added_tons"].any() or period_of(base).is_year:
        return table
    periods = periods_by_county(base)
    of_state = {fips[:2]: period for fips, period in periods.items()}
    new = table[table[list(MONTHS)].isna().all(axis=1) & (table["base_tons"] == 0)]
    for fips, rows in new.groupby("fips"):
        if period := periods.get(str(fips)) or of_state.get(str(fips)[:2]):
            table.loc[rows.index, list(MONTHS)] = with_months(rows, period)[list(MONTHS)]
    return table


def _supplied(options: ProjectionOptions, notes: Notes) -> pd.DataFrame | None:
    tables = [computed_rows(read_inventory(source, notes)) for source in options.supplied]
    return pd.concat(tables, ignore_index=True) if tables else None


def _refuse_states_without_forecast(table: pd.DataFrame, scenario: str) -> None:
    """The report forecasts only the western states, and took California's figures of 2018 from the state."""
    states = set(find_method("wrap").area)
    if scenario == "wrap-2018":
        states.remove(_CALIFORNIA)
    source = table["growth_source"].astype("str")
    unforecast = source.str.endswith((HELD, ", 00000")) & ~table["fips"].str[:2].isin(states) & (table["base_tons"] > 0)
    if unforecast.any():
        rows = table[unforecast]
        raise GridsurrError(
            f"{scenario} has no forecast for {listing(dict.fromkeys(map(state_name, rows['fips'])))}, which has "
            f"{tons_by_pollutant(rows, 'base_tons')} here. Give that growth with `forecast=`, or those future tons "
            "with `supplied=`; or take the other states alone with `only_state=`."
        )


def _check_choices(options: ProjectionOptions) -> None:
    ways = ("scenario", "forecast", "plans", "new_wells", "controls", "nonroad", "supplied")
    if not any(is_given(getattr(options, name)) for name in ways):
        flags = listing((f"`{name}=`" for name in ways), len(ways))
        raise GridsurrError(
            f"Say how emissions change with one of {flags}. The report's own is `scenario='wrap-2018'`."
        )
    if isinstance(name := options.scenario, str) and not _named(options) and not Path(name).exists():
        raise GridsurrError(
            f"`scenario=` {quoted(name)} is no file, nor one of {listing(SCENARIOS)}.{suggest(name, SCENARIOS)}"
        )
    if options.plans is not None and not (options.plan_areas and options.wells):
        raise GridsurrError(
            "`plans=` needs the plans' polygons as `plan_areas=`, and the base year's wells as `wells=`."
        )
    if options.plans is not None and options.new_wells:
        raise GridsurrError("`plans=` and `new_wells=` both give the new wells, which would count twice. Keep one.")
    if options.plans is None and (options.plan_areas or options.plugged is not None):
        raise GridsurrError("`plan_areas=` and `plugged=` serve only `plans=`. Add it, or leave them out.")


def _years(inventory: pd.DataFrame, options: ProjectionOptions, asked: int | None) -> tuple[int, int]:
    """The base year and the future one. A state with an earlier year stands in for the latest."""
    stated = year_of(inventory)
    if asked and stated and asked != stated:
        raise GridsurrError(f"`year=` is the base year, which is {stated}, not {asked}. The future year is `to=`.")
    first, last = SCENARIO_YEARS if _named(options) else (None, None)
    base_year, year = stated or asked or first, options.to or last
    if year is None:
        raise GridsurrError("Give the future year with `to=`.")
    if base_year is None:
        raise GridsurrError("The inventory has no year column. Give its year with `year=`.")
    if base_year == year:
        raise GridsurrError(f"The base year and the future year are both {year}. `year=` is the one, `to=` the other.")
    if _named(options) and (base_year, year) != SCENARIO_YEARS:
        raise GridsurrError(
            f"{_named(options)} runs from {first} to {last}, not from {base_year} to {year}. Give `scenario=` a table "
            "of your own, with the columns fips, scc and factor."
        )
    return base_year, year


def _scenario(options: ProjectionOptions, base_year: int, year: int, notes: Notes) -> list[Rule]:
    source = options.scenario
    if _named(options):
        return named_scenario(_named(options))
    source = Path(source) if isinstance(source, str) else source
    return [] if source is None else growth_inputs.read_scenario(source, base_year, year, notes)


def _new_counties(inventory: pd.DataFrame, options: ProjectionOptions, notes: Notes) -> pd.DataFrame | None:
    """The report's new development, which is a whole state's in a year, for the states that the inventory holds."""
    if _named(options) != "wrap-2018" or options.plans is not None or options.new_wells:
        return None
    nox = inventory[inventory["pollutant"] == "NOX"]
    held = nox["tons"].groupby(nox["fips"].astype("str").str[:2]).sum()
    added, whole_states = new_development(), []
    for state in held.index.intersection(list(STATE_NOX_2002)):
        if held[state] >= _MOST_OF_A_STATE * STATE_NOX_2002[state] and period_of(nox).is_year:
            whole_states.append(state)
        else:
            notes.warn(
                f"Table 4-9's new development in {state_name(state)} "
                f"({added['tons'][added['fips'].str[:2] == state].sum():,.0f} tons of NOX) is left out. It is a year's "
                f"in the whole state, which had {STATE_NOX_2002[state]:,} tons in 2002, and this inventory has "
                f"{held[state]:,.4g}. Give your area's with `plans=` or `supplied=`."
            )
    return added[added["fips"].str[:2].isin(whole_states)]


def _plans(
    inventory: pd.DataFrame, options: ProjectionOptions, reading: WellOptions, year: int, notes: Notes
) -> PlanGrowth | None:
    if options.plans is None or options.plan_areas is None or reading.year is None:
        return None
    plans = growth_inputs.read_plans(options.plans, notes)
    areas = boundaries.read_regions(options.plan_areas, options.plan_column, notes, by_name=True)
    plugged = None if options.plugged is None else growth_inputs.read_plugged(options.plugged, notes)
    wells = read_well_set(options.wells, reading, notes)
    factors = factor_table(find_method("wrap"))
    facts = WellFacts(wells.table, Period(reading.year, wells.months or ALL_MONTHS), factors, notes, annualise=True)
    facts.set_classes(in_coal_bed(facts), reading.gas_well_ratio)
    return plan_growth(inventory, facts, plans, areas, wells.counties, plugged, year, notes)


def _named(options: ProjectionOptions) -> str:
    """The name of the shipped scenario, if one is chosen."""
    name = options.scenario.lower() if isinstance(options.scenario, str) else ""
    return name if name in SCENARIOS else ""
