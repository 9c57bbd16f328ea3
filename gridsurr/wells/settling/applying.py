"""The well inputs of a run, settled and read. A table is read again only if its later rows change its reading."""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import NamedTuple

from gridsurr.errors import GridsurrError, listing
from gridsurr.inputs import INPUT_OPTIONS, Input
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.period_words import NamedPeriod, parse_period
from gridsurr.tables import WELL_EXTRAS, WELLS
from gridsurr.tabular.clues.decisions import Remarks
from gridsurr.wells import well_periods
from gridsurr.wells.codes import CodeBook, read_codebook
from gridsurr.wells.inference.reading import crs_text, stated_state
from gridsurr.wells.rows.files import ReadFile, read_files
from gridsurr.wells.rows.well_file import WellFile, field_positions, further_positions, id_width, volume_columns
from gridsurr.wells.settling.joins import Join, join_tables
from gridsurr.wells.settling.sheets_and_members import chosen_parts
from gridsurr.wells.settling.well_tables import WellTable, doubts_of, name_tables, open_well_tables

_MOST_PASSES = 4
_OF_WELLS = ("tribe", "spuds", "months")  # columns of our own wells table that a user's table may bring


@dataclass(frozen=True)
class Needs:
    """What a run needs of its well files, as `load_wells` describes it. ``keys`` keeps the wells' numbers."""

    unused: Collection[str] = ()
    extra: Collection[str] = ()
    lenient: bool = False
    monthly: bool = False
    keys: bool = False


class AppliedTables(NamedTuple):
    """The ``files`` as read, the run's ``year``, and why each file's recognised columns were ``passed`` over."""

    files: list[ReadFile]
    year: int | None
    passed: dict[str, dict[str, str]]


def apply_readings(
    inputs: Sequence[Input], options: WellOptions, needs: Needs, stack: ExitStack, notes: Notes
) -> AppliedTables:
    """Settle how each table is read, ask all that is in doubt, and read them.

    Args:
        inputs: The files and DataFrames.
        options: The call's options.
        needs: What the run needs.
        stack: Keeps archives and scratch files until the rows are joined.
        notes: Told each choice, and each input's readings.
    """
    plain = Input("", **{name: getattr(options, name) for name in INPUT_OPTIONS})
    for given in (plain, *inputs):
        stated_state(given.state)
        crs_text(given.crs)
    run = _Run(read_codebook(options.well_codes, notes), needs, not options.no_sold)
    groups = open_well_tables(inputs, plain, stack, notes)
    for table in (table for group in groups for table in group):
        run.settle(table)
        if table.widen():
            run.settle(table)
    groups = [chosen_parts(group, notes) for group in groups]
    name_tables(groups)
    files, remarks = run.read(groups, stack, notes)
    for table, said in remarks.items():
        said.tell(table.name, notes)
    for given, group in zip(inputs, groups, strict=True):
        notes.record_readings(given, [table.reading for table in group])
    asked = options.year or parse_period(options.period or "").year or None
    passed = {table.name: said.passed for table, said in remarks.items()}
    return AppliedTables(files, _run_year(files, asked, needs.lenient, notes), passed)


class _Run:
    """Settles and reads the tables of one run."""

    def __init__(self, codes: CodeBook, needs: Needs, use_sold: bool) -> None:
        self.codes, self.needs, self.use_sold = codes, needs, use_sold
        self.shown_year = 0  # of several, where an inspection shows the last

    def _further(self, table: WellTable) -> list[str]:
        names = [name for name in self.needs.extra if name not in (*WELLS, *WELL_EXTRAS)]
        headers = table.opened.table.header if table.opened.given.path is None else ()
        return names + [
            name for name in _OF_WELLS if name in headers and (name != "spuds" or "spud_date" not in headers)
        ]

    def settle(self, table: WellTable) -> None:
        table.settle(self.codes, self._further(table))

    def read(
        self, groups: list[list[WellTable]], stack: ExitStack, notes: Notes
    ) -> tuple[list[ReadFile], dict[WellTable, Remarks]]:
        """The tables as read, and the remarks on each."""
        done: dict[WellTable, ReadFile] = {}
        for _ in range(_MOST_PASSES):
            join = join_tables(groups)
            remarks = self._remarks(join)
            sources = {table: self._source(table, number, join, done.get(table)) for number, table in enumerate(join)}
            todo = [table for table in join if table not in done or done[table].source != sources[table]]
            if not todo:
                break
            plans = [(table.opened.table, table.evidence, sources[table]) for table in todo]
            read = read_files(plans, self.needs.monthly, stack)
            done |= dict(zip(todo, read, strict=True))
            for table in todo:
                if table.notice(done[table].summary.remarks, done[table].summary.dates):
                    self.settle(table)
            if years := well_periods.years_to_choose(list(done.values())):
                if not self.needs.lenient:
                    raise well_periods.several_years(list(done.values()))
                notes.warn(
                    f"The files hold production for {listing(years, 40)}. A run needs `year=`; {years[-1]} is shown."
                )
                self.shown_year = years[-1]
        return list(done.values()), remarks

    def _remarks(self, join: Join) -> dict[WellTable, Remarks]:
        given = {name for table in join for name in table.gives}
        remarks = {}
        for table, role in join.items():
            remarks[table] = doubts_of(table, given, role.value.by_lease, self.needs.lenient)
            remarks[table].add(role)
        if questions := [question for table, said in remarks.items() for question in said.asked(table.name)]:
            raise GridsurrError("\n".join(questions))
        return remarks

    def _source(self, table: WellTable, number: int, join: Join, earlier: ReadFile | None) -> WellFile:
        """How to read a table, with the facts of all its rows if it was read ``earlier``."""
        reading, opened, role = table.reading, table.opened, join[table].value
        names, wanted = opened.table.names, table.wanted
        needed = {"operator"} if "revised" in reading.fields else set()
        needed |= {"completion_date", "end_date"} if any(other.value.by_lease for other in join.values()) else set()
        fields = field_positions(reading, names, role, {*self.needs.unused, "end_date"} - needed)
        if self.shown_year and not wanted.year and earlier and earlier.summary.years:
            wanted = NamedPeriod(
                self.shown_year if len(earlier.summary.years) > 1 else max(earlier.summary.years), wanted.months
            )
        source = WellFile(
            table.name,
            number,
            reading,
            role,
            tuple(names),
            fields,
            volumes=volume_columns(reading, names, table.name),
            further=further_positions(reading, names, self._further(table)),
            decimal=opened.table.decimal,
            wanted=earlier.source.wanted if earlier and earlier.source.wanted.year else wanted,
            codes=self.codes.with_codes(reading.codes),
            use_sold=self.use_sold,
            id_width=id_width(opened.table, table.evidence, fields, role),
            place=opened.table.place,
        )
        if earlier is None:
            return source
        summary = earlier.summary
        totals = (*earlier.source.total_lines, *summary.sums.total_lines()) if reading.drop_totals else ()
        several_years = earlier.source.several_years or (summary.yearless > 0 and len(summary.years) > 1)
        return replace(source, total_lines=totals, several_years=several_years)


def _run_year(files: list[ReadFile], asked: int | None, lenient: bool, notes: Notes) -> int | None:
    """The year asked for; else the latest of the files' own; else that of all the spud dates."""
    produced = {
        year for file in files for year in {file.source.wanted.year} - {0} or file.summary.years if file.summary.years
    }
    stated = {file.source.wanted.year for file in files} - {0}
    spudded = {year for file in files for year in file.summary.spud_years}
    well_periods.check_years(files)
    try:
        return well_periods.choose_year(asked or max(produced | stated, default=None), produced, spudded, notes)
    except GridsurrError as error:
        if not lenient:
            raise
        notes.warn(str(error))
        return None
