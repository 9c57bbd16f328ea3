"""An inventory and the user's growth and control tables to a future year."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inventory.compute import factor_table
from gridsurr.inventory.methods import find_method
from gridsurr.inventory.methods.wrap_wells import in_coal_bed
from gridsurr.inventory.projection import growth_inputs
from gridsurr.inventory.projection.future_tons import project_inventory
from gridsurr.inventory.projection.growth import (
    SCENARIO_YEARS,
    SCENARIOS,
    Rule,
    forecast_rules,
    named_scenario,
    new_development,
)
from gridsurr.inventory.projection.plans import PlanGrowth, plan_growth
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.inventory.well_facts import WellFacts
from gridsurr.notes import Notes
from gridsurr.options.method_options import ProjectionOptions
from gridsurr.options.reading_options import WellOptions
from gridsurr.periods import ALL_MONTHS, Period
from gridsurr.tables import MONTHS
from gridsurr.wells import boundaries
from gridsurr.wells.well_sources import read_well_set


@dataclass(frozen=True)
class Projected:
    table: pd.DataFrame
    base_year: int
    year: int
    plans: PlanGrowth | None


def project(inventory: pd.DataFrame, options: ProjectionOptions, reading: WellOptions, notes: Notes) -> Projected:
    """``reading.year`` is the base year, where the inventory does not state it."""
    _check_choices(options)
    if inventory.empty:
        raise GridsurrError("The inventory has no rows to project.")
    base_year, year = _years(inventory, options, reading.year, notes)
    if options.plans is not None and options.scenario is None and (base_year, year) == SCENARIO_YEARS:
        notes.info("Outside the plans, growth is that of the EIA's regions (the scenario eia-2018).")
        options = replace(options, scenario="eia-2018")
    if options.plans is not None and _named(options) == "wrap-2018":
        notes.warn("wrap-2018 already holds the report's plans. For the land outside your plans, eia-2018 fits better.")
    forecast = None if options.forecast is None else growth_inputs.read_forecast(options.forecast, notes)
    name = Path(options.forecast).name if isinstance(options.forecast, str | Path) else "the forecast"
    plans = _plans(inventory, options, replace(reading, year=base_year), year, notes)
    table = project_inventory(
        inventory,
        year,
        notes,
        scenario=_scenario(options, year, notes),
        forecast=() if forecast is None else forecast_rules(forecast, base_year, year, name),
        plans=plans,
        controls=() if options.controls is None else growth_inputs.read_controls(options.controls, notes),
        supplied=None if options.supplied is None else read_inventory(options.supplied, notes),
        added=_new_counties(inventory, options, base_year, notes),
    )
    if _named(options) and options.controls is None:
        notes.warn(
            "No controls were applied. The report's 2018 totals also hold county controls on drill rigs and CBM pump "
            "engines, which it does not print: give yours with `controls=`."
        )
    return Projected(table, base_year, year, plans)


def _check_choices(options: ProjectionOptions) -> None:
    ways = ("scenario", "forecast", "plans", "controls", "supplied")
    if all(getattr(options, name) is None for name in ways):
        flags = listing(f"`{name}=`" for name in ways)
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
    if options.plans is None and (options.plan_areas or options.wells or options.plugged is not None):
        raise GridsurrError("`plan_areas=`, `wells=` and `plugged=` serve only `plans=`. Add it, or leave them out.")


def _years(inventory: pd.DataFrame, options: ProjectionOptions, asked: int | None, notes: Notes) -> tuple[int, int]:
    stated = pd.to_numeric(inventory["year"], errors="coerce").dropna().unique() if "year" in inventory else []
    if len(stated) > 1:
        raise GridsurrError(f"The inventory holds several years: {listing(sorted(map(int, stated)))}. Keep one.")
    if asked and len(stated) and asked != stated[0]:
        raise GridsurrError(
            f"`year=` is the base year, which is {stated[0]:.0f}, not {asked}. The future year is `to=`."
        )
    first, last = SCENARIO_YEARS if _named(options) else (None, None)
    base_year, year = int(stated[0]) if len(stated) else asked or first, options.to or last
    if year is None:
        raise GridsurrError("Give the future year with `to=`.")
    if base_year is None:
        raise GridsurrError("The inventory has no year column. Give its year with `year=`.")
    if base_year == year:
        raise GridsurrError(f"The base year and the future year are both {year}. `year=` is the one, `to=` the other.")
    if _named(options) and (year != last or base_year > year):
        raise GridsurrError(
            f"{_named(options)} runs from {first} to {last}, not from {base_year} to {year}. Give `scenario=` a table "
            "of your own, with the columns fips, scc and factor."
        )
    if _named(options) and base_year != first:
        notes.warn(f"{_named(options)} is the growth since {first}, and was applied whole to emissions of {base_year}.")
    return base_year, year


def _scenario(options: ProjectionOptions, year: int, notes: Notes) -> list[Rule]:
    source = options.scenario
    if _named(options):
        return named_scenario(_named(options))
    source = Path(source) if isinstance(source, str) else source
    return [] if source is None else growth_inputs.read_scenario(source, year, notes)


def _new_counties(
    inventory: pd.DataFrame, options: ProjectionOptions, base_year: int, notes: Notes
) -> pd.DataFrame | None:
    """The report's new development, in the states that have NOx. It is a year's, and on top of 2002's sources."""
    if _named(options) != "wrap-2018" or options.plans is not None:
        return None
    added = new_development(set(inventory["fips"][inventory["pollutant"] == "NOX"].astype("str").str[:2]))
    if len(added) and (base_year != SCENARIO_YEARS[0] or MONTHS[0] in inventory):
        notes.info(
            f"Table 4-9's new development ({added['tons'].sum():,.0f} tons of NOX) is left out: it adds only to "
            "annual tons of 2002."
        )
        return None
    return added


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
