"""The whole job: wells to surrogates, and an inventory, given or computed, onto the grids."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from gridsurr.emissions.coverage import tell_counties_without_emissions, tons_by_pair
from gridsurr.emissions.crossref import match
from gridsurr.errors import GridsurrError
from gridsurr.formats.gridded.totals import fields_of
from gridsurr.formats.smoke.ff10 import FF10_FILE, write_ff10
from gridsurr.formats.staging import Stage
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.jobs.allocation import OutputOptions, place, sources_of, write_allocation
from gridsurr.jobs.choices import SurrogateOptions, make_plan
from gridsurr.jobs.outcome import Outcome
from gridsurr.jobs.reporting import write_run_report
from gridsurr.jobs.surrogates import make_sets, tribal_lands
from gridsurr.jobs.tribal import write_parts
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.surrogates.well_weights import unused_fields
from gridsurr.tables import MONTHS
from gridsurr.wells.loading import load_counties, load_wells

if TYPE_CHECKING:
    from gridsurr.jobs.inventory import MethodOptions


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
    caption: str = ""


def run_job(job: Job, stage: Stage, notes: Notes) -> Outcome:
    by_activity = job.method is not None and (job.method.activity or job.method.factors) is not None
    plan = make_plan(job.surrogates, notes, wells=bool(job.wells) or by_activity)
    available, result, sections = [d.code for d in plan.codes.written], None, []
    if job.inventory:  # first, so that an unmatched SCC is refused before the wells are read
        inventory = match(_given_inventory(job, job.inventory, notes), plan.crossref, available, notes)
        plan = replace(plan, monthly=plan.monthly or MONTHS[0] in inventory)
    unused = () if job.method else unused_fields(plan.codes)
    wells = load_wells(job.wells, job.reading, notes, monthly=plan.monthly, unused=unused) if job.wells else None
    if job.method:
        from gridsurr.jobs.inventory import compute, write_inventory

        result = compute(wells, job.method, notes, job.reading.year)
        if result.inventory.empty:
            raise GridsurrError("The method computed no emissions, so there is nothing to grid. See the warnings.")
        inventory = match(result.inventory, plan.crossref, available, notes, lenient=True)
        sections = write_inventory(stage, result, notes, charts=not job.outputs.no_maps)
    year = int(inventory["year"].iloc[0]) if "year" in inventory else wells.year if wells else job.reading.year
    sources, fields = sources_of(inventory), fields_of(inventory)
    if job.inventory and job.inventory.resolve() != (stage.target / FF10_FILE).resolve():
        write_ff10(stage.path(FF10_FILE), sources, year)
    builder, outcome = make_sets(stage, plan, wells, job.reading, tons_by_pair(sources), notes)
    outcome.title, outcome.caption, outcome.sections = job.title, job.caption, sections
    if job.inventory and wells:
        tell_counties_without_emissions(inventory, builder.well_counties, notes)
    for surrogates in outcome.sets:
        allocation, own = place(sources, surrogates, outcome.counties, notes), stage.folder(surrogates.grid.name)
        outcome.add(allocation, write_allocation(own, allocation, sources, fields, job.outputs, notes))
    if job.by_well and result:
        from gridsurr.jobs.by_well import write_by_well

        outcome.sections.insert(0, write_by_well(stage, result, builder, sources, outcome, fields, notes))
    if (lands := tribal_lands(stage, wells, job.reading, notes)) is not None:
        outcome.sections.insert(
            0, write_parts(stage, plan, builder, outcome, lands, notes, inventory, job.outputs, year)
        )
    write_run_report(stage, outcome, notes, maps=not job.outputs.no_maps)
    return outcome


def _given_inventory(job: Job, path: Path, notes: Notes) -> pd.DataFrame:
    named = False
    if job.reading.counties:
        ids = load_counties(job.reading.counties, job.reading.county_column, notes).ids
        named = not pd.Index(ids).str.fullmatch(r"\d{5}").all()
    inventory = read_inventory(path, notes, sheet=job.inventory_sheet, named_regions=named, compact=True)
    if "tribe" in inventory and not inventory["tribe"].astype("str").fillna("").ne("").any():
        return inventory.drop(columns="tribe")
    return inventory
