"""The whole job: wells to surrogates, and an inventory, given or computed, onto the grids."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from gridsurr.emissions.coverage import tell_counties_without_emissions, tons_by_pair
from gridsurr.emissions.crossref import match
from gridsurr.errors import GridsurrError
from gridsurr.io.ff10 import write_ff10
from gridsurr.io.gridded import fields_of
from gridsurr.io.inventories import read_inventory
from gridsurr.io.staging import Stage
from gridsurr.jobs import tribal
from gridsurr.jobs.allocation import OutputOptions, history_of, place, sources_of, write_allocation
from gridsurr.jobs.choices import SurrogateOptions, choose_codes, choose_crossref, choose_grids
from gridsurr.jobs.reporting import Outcome, write_run_report
from gridsurr.jobs.surrogates import make_sets
from gridsurr.jobs.wells import WellOptions, load_counties, load_wells
from gridsurr.notes import Notes
from gridsurr.tables import MONTHS

if TYPE_CHECKING:
    from gridsurr.jobs.inventory import MethodOptions

_FF10 = "inventory-ff10.csv"


@dataclass(frozen=True)
class Job:
    """What `gridsurr run` was asked. It has either an ``inventory`` or a ``method``."""

    wells: Sequence[Path]
    surrogates: SurrogateOptions
    inventory: Path | None = None
    inventory_sheet: str | None = None
    method: "MethodOptions | None" = None
    by_well: bool = False
    reading: WellOptions = field(default_factory=WellOptions)
    outputs: OutputOptions = field(default_factory=OutputOptions)
    title: str = "Gridded emissions"


def run_job(job: Job, stage: Stage, notes: Notes) -> Outcome:
    grids = choose_grids(job.surrogates)
    only_layers = not job.wells and (job.method is None or job.method.activity is None)
    codes = choose_codes(job.surrogates, wells=not only_layers)
    crossref = choose_crossref(codes, job.surrogates.agref, notes)
    available, result, sections = [d.code for d in codes.written], None, []
    if job.inventory:  # first, so that an unmatched SCC is refused before the wells are read
        named = job.reading.counties is not None and not _are_counties(job.reading, notes)
        inventory = read_inventory(job.inventory, notes, sheet=job.inventory_sheet, named_regions=named, compact=True)
        inventory = match(inventory, crossref, available, notes)
    monthly = job.surrogates.monthly or (job.inventory is not None and MONTHS[0] in inventory)
    wells = load_wells(job.wells, job.reading, notes, monthly=monthly) if job.wells else None
    if job.method:
        from gridsurr.jobs.inventory import compute, write_inventory

        result = compute(wells, job.method, notes, job.reading.year)
        if result.inventory.empty:
            raise GridsurrError("The method computed no emissions, so there is nothing to grid. See the warnings.")
        inventory = match(result.inventory, crossref, available, notes, lenient=True)
        sections = write_inventory(stage, result, notes, charts=not job.outputs.no_maps)
    year = int(inventory["year"].iloc[0]) if "year" in inventory else wells.year if wells else job.reading.year
    sources, fields = sources_of(inventory), fields_of(inventory)
    if job.inventory and job.inventory.resolve() != (stage.target / _FF10).resolve():
        write_ff10(stage.path(_FF10), sources, year)
    pairs = tons_by_pair(sources)
    builder, outcome = make_sets(
        stage, codes, grids, wells, job.reading, job.surrogates, crossref, pairs, monthly, notes
    )
    outcome.title, outcome.sections = job.title, sections
    if job.inventory:
        tell_counties_without_emissions(inventory, builder.well_counties, notes)
    for surrogates in outcome.sets:
        allocation, own = place(sources, surrogates, outcome.counties, notes), stage.folder(surrogates.grid.name)
        outcome.totals[surrogates.grid.name] = write_allocation(own, allocation, sources, fields, job.outputs, notes)
        outcome.allocations.append(allocation)
    if job.by_well and result:
        from gridsurr.jobs.by_well import write_by_well

        outcome.sections.append(write_by_well(stage, result, builder, sources, outcome, fields, history_of(notes)))
    if job.reading.tribal:
        parts = tribal.split(builder, wells, job.reading, notes)
        shared = tribal.split_inventory(inventory, outcome.sets[0], parts)
        totals = {}
        for name, part in parts.items():
            own, rows = stage.folder(name), sources_of(shared[name])
            write_ff10(own.path(_FF10), rows, year)
            for surrogates in tribal.write_part(own, part, job.surrogates.fill, monthly, crossref, rows, notes):
                if len(rows):
                    allocation = place(rows, surrogates, part.counties, quiet := Notes())
                    grid_stage = own.folder(surrogates.grid.name)
                    totals[name] = write_allocation(grid_stage, allocation, rows, fields_of(rows), job.outputs, notes)
                    for text in set(quiet.warnings) - set(notes.warnings):
                        notes.warn(f"In the {name} part: {text}")
        outcome.sections.append(tribal.section(parts, totals))
    write_run_report(stage, outcome, notes, maps=not job.outputs.no_maps)
    return outcome


def _are_counties(reading: WellOptions, notes: Notes) -> bool:
    ids = load_counties(reading.counties, reading.county_column, notes).ids
    return bool(pd.Index(ids).str.fullmatch(r"\d{5}").all())
