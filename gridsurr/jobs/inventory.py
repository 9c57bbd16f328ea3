"""Wells or county activity to an inventory by a published method, and the files that hold it."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from gridsurr.errors import GridsurrError
from gridsurr.formats.smoke.ff10 import FF10_FILE, write_ff10
from gridsurr.formats.staging import Stage, staged
from gridsurr.inventory.eis import staging_tables, with_nei_codes
from gridsurr.inventory.engine import Result
from gridsurr.inventory.forms import write_template
from gridsurr.inventory.given import chosen_method, compute, compute_table, given_tons  # noqa: F401
from gridsurr.inventory.summaries import activity_table, not_computed, summaries, with_places
from gridsurr.notes import Notes
from gridsurr.options.method_options import MethodOptions
from gridsurr.options.reading_options import WellOptions
from gridsurr.report.inventory_sections import method_sections, summary_sections
from gridsurr.report.page import Section, write_report
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells import boundaries
from gridsurr.wells.loading import load_wells


def county_names() -> dict[str, str]:
    counties = boundaries.counties()
    return dict(zip(counties.ids.tolist(), counties.names.tolist(), strict=True))


def write_tables(stage: Stage, inventory: pd.DataFrame, year: int) -> None:
    """An inventory as inventory.csv, as FF10 and as EIS staging tables."""
    write_csv(inventory, stage.path("inventory.csv"))
    write_ff10(stage.path(FF10_FILE), with_nei_codes(inventory), year)
    for name, table in staging_tables(inventory).items():
        write_csv(table, stage.path(f"eis/{name}.csv"))


def write_summaries(stage: Stage, table: pd.DataFrame, charts: bool) -> list[Section]:
    """The summaries of a table from `with_places`, as files and for the report."""
    tables = summaries(table)
    for name, summary in tables.items():
        write_csv(summary, stage.path(f"summaries/by-{name}.csv"))
    return summary_sections(table, tables, stage.folder("summaries") if charts else None)


def write_inventory(stage: Stage, result: Result, notes: Notes, *, charts: bool = True) -> list[Section]:
    """Write an inventory with its activity, its gaps and its summaries. Gives the report's sections on them."""
    write_tables(stage, result.inventory, result.context.year)
    write_csv(activity_table(result), stage.path("summaries/activity.csv"))
    write_csv(not_computed(result), stage.path("not-computed.csv"))
    if len(result.subtracted):
        write_csv(result.subtracted, stage.path("summaries/point-sources.csv"))
    table = with_places(result.inventory, county_names(), result.context.factors.basins)
    about, *details = method_sections(result)
    return [about, *write_summaries(stage, table, charts), *details]


def load_and_compute(paths: Sequence[Path], reading: WellOptions, options: MethodOptions, notes: Notes) -> Result:
    chosen_method(options)  # before the wells are read
    return compute(load_wells(paths, reading, notes) if paths else None, options, notes, reading.year)


def make_inventory(
    paths: Sequence[Path], reading: WellOptions, options: MethodOptions, out: Path, notes: Notes, *, charts: bool = True
) -> Result:
    """All that `gridsurr inventory` does."""
    with staged(out, "inventory", notes) as stage:
        result = load_and_compute(paths, reading, options, notes)
        sections = write_inventory(stage, result, notes, charts=charts)
        write_csv(notes.flagged(), stage.path("flagged-wells.csv"))
        title = f"County emissions of {result.context.year} by {result.method.title}"
        write_report(stage.path("report.html"), title, sections, notes)
    return result


def make_template(path: Path, options: MethodOptions) -> None:
    """Write a blank form. One that is there may be filled in, so it is never replaced."""
    method = chosen_method(options)
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise GridsurrError(f"--template {path} must end in .xlsx, or in .csv for the factors alone.")
    if path.exists():
        raise GridsurrError(f"{path} exists, and may hold your values. Remove it, or choose another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        write_template(path, method)
    except BaseException:
        path.unlink(missing_ok=True)
        raise
