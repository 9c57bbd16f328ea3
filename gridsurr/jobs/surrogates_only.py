"""The job as far as the surrogates. It loads none of the libraries that allocation needs."""

from collections.abc import Sequence
from pathlib import Path

from gridsurr.formats.staging import staged
from gridsurr.jobs.choices import SurrogateOptions, make_plan
from gridsurr.jobs.outcome import Outcome
from gridsurr.jobs.reporting import write_run_report
from gridsurr.jobs.surrogates import make_sets, tribal_lands
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.surrogates.definitions import Definition
from gridsurr.surrogates.well_weights import unused_fields
from gridsurr.wells.loading import load_wells


def surrogates_job(
    paths: Sequence[Path],
    layer: Definition | None,
    options: SurrogateOptions,
    reading: WellOptions,
    out: Path,
    notes: Notes,
    *,
    maps: bool,
) -> Outcome:
    """All that `gridsurr surrogates` does with wells and layers."""
    plan = make_plan(options, notes, wells=bool(paths), more=[layer] if layer else [])
    with staged(out, "surrogates", notes) as stage:
        wells = (
            load_wells(paths, reading, notes, monthly=plan.monthly, unused=unused_fields(plan.codes)) if paths else None
        )
        builder, outcome = make_sets(stage, plan, wells, reading, None, notes)
        if (lands := tribal_lands(stage, wells, reading, notes)) is not None:
            from gridsurr.jobs.tribal import write_parts

            outcome.sections.append(write_parts(stage, plan, builder, outcome, lands, notes))
        write_run_report(stage, outcome, notes, maps=maps)
    return outcome
