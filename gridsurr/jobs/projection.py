"""An inventory and the user's growth and control tables to a future year, and the files that hold it."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inventory.compute import factor_table
from gridsurr.inventory.growth import SCENARIO_YEARS, SCENARIOS, Rule, forecast_rules, named_scenario
from gridsurr.inventory.methods import find_method
from gridsurr.inventory.places import county_basins
from gridsurr.inventory.plans import PlanGrowth, plan_growth
from gridsurr.inventory.projection import project_inventory
from gridsurr.inventory.reconcile import tons_by_pollutant
from gridsurr.inventory.summaries import with_places
from gridsurr.inventory.well_facts import ALL_MONTHS, WellFacts
from gridsurr.io import growth_inputs, shapes
from gridsurr.io.csv_out import write_csv
from gridsurr.io.eis import with_nei_codes
from gridsurr.io.method_inputs import TableSource
from gridsurr.io.staging import staged
from gridsurr.jobs.inventory import county_names, given_tons, write_summaries, write_tables
from gridsurr.jobs.wells import WellOptions, load_wells
from gridsurr.notes import Notes
from gridsurr.report.inventory import growth_sections
from gridsurr.report.page import write_report


@dataclass(frozen=True)
class ProjectionOptions:
    """The flags of the same names."""

    to: int | None = None
    scenario: TableSource | str | None = None
    forecast: TableSource | None = None
    plans: TableSource | None = None
    plan_areas: Path | None = None
    plan_column: str | None = None
    wells: tuple[Path, ...] = ()
    plugged: TableSource | None = None
    controls: TableSource | None = None
    supplied: TableSource | None = None

    @property
    def named(self) -> str:
        """The name of the shipped scenario, if one is chosen."""
        name = self.scenario.lower() if isinstance(self.scenario, str) else ""
        return name if name in SCENARIOS else ""


@dataclass(frozen=True)
class Projection:
    table: pd.DataFrame
    base_year: int
    year: int
    plans: PlanGrowth | None


def project(inventory: pd.DataFrame, options: ProjectionOptions, reading: WellOptions, notes: Notes) -> Projection:
    """``reading.year`` is the base year, where the inventory does not state it."""
    _check_choices(options)
    if inventory.empty:
        raise GridsurrError("The inventory has no rows to project.")
    base_year, year = _years(inventory, options, reading.year, notes)
    if options.plans is not None and options.scenario is None and (base_year, year) == SCENARIO_YEARS:
        notes.info("Outside the plans, growth is that of the EIA's regions (the scenario eia-2018).")
        options = replace(options, scenario="eia-2018")
    if options.plans is not None and options.named == "wrap-2018":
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
        supplied=None if options.supplied is None else given_tons(options.supplied, notes),
    )
    if options.named and options.controls is None:
        notes.warn(
            "No controls were applied. The report's 2018 totals also hold county controls on drill rigs and CBM pump "
            "engines, which it does not print: give yours with --controls."
        )
    return Projection(table, base_year, year, plans)


def _check_choices(options: ProjectionOptions) -> None:
    ways = ("scenario", "forecast", "plans", "controls", "supplied")
    if all(getattr(options, name) is None for name in ways):
        flags = listing(f"--{name}" for name in ways)
        raise GridsurrError(f"Say how emissions change with one of {flags}. The report's own is --scenario wrap-2018.")
    if isinstance(name := options.scenario, str) and not options.named and not Path(name).exists():
        raise GridsurrError(
            f"--scenario {quoted(name)} is no file, nor one of {listing(SCENARIOS)}.{suggest(name, SCENARIOS)}"
        )
    if options.plans is not None and not (options.plan_areas and options.wells):
        raise GridsurrError("--plans needs the plans' polygons as --plan-areas, and the base year's wells as --wells.")
    if options.plans is None and (options.plan_areas or options.wells or options.plugged is not None):
        raise GridsurrError("--plan-areas, --wells and --plugged serve only --plans. Add it, or leave them out.")


def _years(inventory: pd.DataFrame, options: ProjectionOptions, asked: int | None, notes: Notes) -> tuple[int, int]:
    stated = pd.to_numeric(inventory["year"], errors="coerce").dropna().unique() if "year" in inventory else []
    if len(stated) > 1:
        raise GridsurrError(f"The inventory holds several years: {listing(sorted(map(int, stated)))}. Keep one.")
    if asked and len(stated) and asked != stated[0]:
        raise GridsurrError(f"--year is the base year, which is {stated[0]:.0f}, not {asked}. The future year is --to.")
    first, last = SCENARIO_YEARS if options.named else (None, None)
    base_year, year = int(stated[0]) if len(stated) else asked or first, options.to or last
    if year is None:
        raise GridsurrError("Give the future year with --to.")
    if base_year is None:
        raise GridsurrError("The inventory has no year column. Give its year with --year.")
    if base_year == year:
        raise GridsurrError(f"The base year and the future year are both {year}. --year is the one, --to the other.")
    if options.named and (year != last or base_year > year):
        raise GridsurrError(
            f"{options.named} runs from {first} to {last}, not from {base_year} to {year}. Give --scenario a table of "
            "your own, with the columns fips, scc and factor."
        )
    if options.named and base_year != first:
        notes.warn(f"{options.named} is the growth since {first}, and was applied whole to emissions of {base_year}.")
    return base_year, year


def _scenario(options: ProjectionOptions, year: int, notes: Notes) -> list[Rule]:
    source = options.scenario
    if options.named:
        return named_scenario(options.named)
    source = Path(source) if isinstance(source, str) else source
    return [] if source is None else growth_inputs.read_scenario(source, year, notes)


def _plans(
    inventory: pd.DataFrame, options: ProjectionOptions, reading: WellOptions, year: int, notes: Notes
) -> PlanGrowth | None:
    if options.plans is None or options.plan_areas is None or reading.year is None:
        return None
    plans = growth_inputs.read_plans(options.plans, notes)
    areas = shapes.read_regions(options.plan_areas, options.plan_column, notes, by_name=True)
    plugged = None if options.plugged is None else growth_inputs.read_plugged(options.plugged, notes)
    wells = load_wells(options.wells, reading, notes)
    factors = factor_table(find_method("wrap"))
    facts = WellFacts(wells.table, reading.year, factors, notes, wells.months or ALL_MONTHS, annualise=True)
    return plan_growth(inventory, facts, plans, areas, wells.counties, plugged, year, notes)


def make_projection(
    base: Path, options: ProjectionOptions, reading: WellOptions, out: Path, notes: Notes, *, charts: bool = True
) -> pd.DataFrame:
    """All that `gridsurr project` does. Gives the future inventory, with its places and categories."""
    if (out / "inventory.csv").resolve() == (base / "inventory.csv").resolve():
        raise GridsurrError(f"--out {out} would replace the base year's inventory. Choose another folder.")
    with staged(out, "project", notes) as stage:
        future = project(given_tons(base, notes), options, reading, notes)
        write_tables(stage, future.table, future.year)
        # An inventory that a method computed reaches SMOKE as our FF10 file, with the NEI's pollutant codes.
        coded = with_nei_codes(future.table) if "category" in future.table else future.table
        growth_inputs.write_packet(stage.path("projection-packet.txt"), coded, future.base_year, future.year)
        _note_unwritten(future.table, notes)
        if future.plans is not None:
            write_csv(future.plans.pieces, stage.path("summaries/plans.csv"))
            write_csv(notes.flagged(), stage.path("summaries/flagged-wells.csv"))
        table = with_places(future.table, county_names(), county_basins())
        folder = stage.folder("summaries") if charts else None
        sections = growth_sections(table, future.base_year, future.year, future.plans, folder)
        sections += write_summaries(stage, table, charts)
        write_report(stage.path("report.html"), f"County emissions projected to {future.year}", sections, notes)
    return table


def _note_unwritten(table: pd.DataFrame, notes: Notes) -> None:
    new = table[table.groupby(["fips", "scc", "pollutant"])["base_tons"].transform("sum") == 0]
    if new["tons"].any():
        notes.warn(
            f"projection-packet.txt lacks {tons_by_pollutant(new, 'tons')} that have no base year's tons to multiply. "
            "inventory-ff10.csv holds the whole future year."
        )
