"""Wells or county activity to an inventory by a published method, and the files that hold it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.inventory.compute import Given, compute_inventory
from gridsurr.inventory.engine import Result
from gridsurr.inventory.methods import NAMES, find_method
from gridsurr.inventory.model import Method
from gridsurr.inventory.summaries import activity_table, not_computed, summaries, with_places
from gridsurr.inventory.well_facts import ALL_MONTHS
from gridsurr.io import method_inputs, shapes
from gridsurr.io.csv_out import write_csv
from gridsurr.io.eis import staging_tables, with_nei_codes, with_plain_names
from gridsurr.io.ff10 import FF10_FILE, write_ff10
from gridsurr.io.inventories import read_inventory
from gridsurr.io.method_frames import checked_tons
from gridsurr.io.method_inputs import TableSource
from gridsurr.io.staging import Stage, staged
from gridsurr.io.template import write_template
from gridsurr.jobs.wells import WellOptions, WellSet, load_wells
from gridsurr.notes import Notes
from gridsurr.report.inventory import method_sections, summary_sections
from gridsurr.report.page import Section, write_report

TRIBAL_CHOICES = ("include", "exclude", "only")


@dataclass(frozen=True)
class MethodOptions:
    """Which method to use, and what the user gives it: the flags of the same names."""

    method: str | None = None
    factors: TableSource | None = None
    activity: TableSource | None = None
    survey: TableSource | None = None
    basins: TableSource | None = None
    point_sources: TableSource | None = None
    supplied: TableSource | None = None
    tribal_wells: str = "include"
    annualise: bool = False

    def chosen(self) -> Method:
        if not self.method:
            raise GridsurrError(f"Say which method to use with --method: {listing(NAMES)}.")
        return find_method(self.method.lower())


def compute(wells: WellSet | None, options: MethodOptions, notes: Notes, year: int | None = None) -> Result:
    """The inventory of the wells' year. ``year`` is for activity that comes without wells."""
    if wells is None:
        return compute_table(None, options, notes, year)
    return compute_table(wells.table, options, notes, wells.year or year, wells.months)


def compute_table(
    wells: pd.DataFrame | None, options: MethodOptions, notes: Notes, year: int | None, months: tuple[int, ...] = ()
) -> Result:
    """The same from a wells table, whose production covers ``months`` (all, if none are named)."""
    method = options.chosen()
    given = _read_given(method, options, months or ALL_MONTHS, notes)
    if wells is None and given.activity is None:
        raise GridsurrError("There is nothing to compute from. Name a well file, or a table of counties as --activity.")
    if year is None:
        dates = [] if wells is None else [name for name in ("spud_date", "completion_date") if name in wells]
        if wells is not None and wells[dates].notna().any(axis=None):
            raise GridsurrError(f"The wells have {listing(dates)}, but state no year of production. Give --year.")
        year = method.year
        notes.warn(f"The input states no year, so the inventory is labelled {year}, the method's own. Give --year.")
    if options.annualise and given.months == ALL_MONTHS:
        notes.warn("--annualise changes nothing: no column of the well files says that they cover only some months.")
    return compute_inventory(method, wells, year, given, notes)


def _read_given(method: Method, options: MethodOptions, months: tuple[int, ...], notes: Notes) -> Given:
    if options.tribal_wells not in TRIBAL_CHOICES:
        raise GridsurrError(f"tribal_wells is one of {listing(TRIBAL_CHOICES)}, not {quoted(options.tribal_wells)}.")
    rows, answers = (_or_sheet(getattr(options, name), options.factors, name) for name in ("activity", "survey"))
    activity = None if rows is None else method_inputs.read_activity(rows, method, notes)
    if activity is not None and activity.empty and options.activity is not None:
        raise GridsurrError(f"The activity table has no values. Fill in some of {listing(method.quantities, 6)}.")
    return Given(
        overrides=() if options.factors is None else method_inputs.read_factors(options.factors, notes),
        basins=None if options.basins is None else method_inputs.read_basins(options.basins, notes),
        activity=None if activity is None or activity.empty else activity,
        survey=() if answers is None else method_inputs.read_survey(answers, method, notes),
        point_sources=None if options.point_sources is None else _in_our_names(options.point_sources, notes),
        supplied=None if options.supplied is None else _in_our_names(options.supplied, notes),
        tribal_wells=options.tribal_wells,
        months=months,
        annualise=options.annualise,
    )


def _or_sheet(source: TableSource | None, form: TableSource | None, sheet: str) -> TableSource | None:
    """A filled form is one workbook, so --factors brings its other sheets along."""
    if source is None and form is not None and method_inputs.sheet_named(form, sheet):
        return form
    return source


def given_tons(source: TableSource, notes: Notes) -> pd.DataFrame:
    """An inventory from a table, from a file, or from the folder that holds one."""
    if isinstance(source, pd.DataFrame):
        return checked_tons(source)
    path = Path(source)
    return read_inventory(path / "inventory.csv" if path.is_dir() else path, notes)


def _in_our_names(source: TableSource, notes: Notes) -> pd.DataFrame:
    """Tons that must match a method's rows, though an agency's file calls benzene 71432."""
    return with_plain_names(given_tons(source, notes))


def county_names() -> dict[str, str]:
    counties = shapes.counties()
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
    options.chosen()  # before the wells are read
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
    method = options.chosen()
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
