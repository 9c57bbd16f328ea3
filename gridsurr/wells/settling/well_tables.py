"""The tables of a run's well inputs, each with its reading. All of their questions come in one message."""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial

from gridsurr.errors import GridsurrError, argument, listing, quoted
from gridsurr.inputs import Input
from gridsurr.notes import Notes
from gridsurr.period_words import NamedPeriod, parse_period
from gridsurr.readings import Reading
from gridsurr.tabular.clues.decisions import Remarks
from gridsurr.tabular.clues.evidence import Evidence, widened
from gridsurr.tabular.opened import Opened, open_input
from gridsurr.tabular.row_filters import filter_columns, filtered_evidence
from gridsurr.wells.codes import CodeBook
from gridsurr.wells.inference import periods
from gridsurr.wells.inference.choices import check_choices, parse_choices
from gridsurr.wells.inference.fields import header_score
from gridsurr.wells.inference.further_columns import further_columns
from gridsurr.wells.inference.reading import choices_for, infer_reading, open_columns, stated_state
from gridsurr.wells.inference.saved import saved_reading
from gridsurr.wells.inference.unread import unread_volumes
from gridsurr.wells.inference.volume_units import statements_of

_NAME_A_WELL = {"api", "id", "api_sequence"}
_PLACES = {"longitude", "longitude_dms", "x", "point"}


@dataclass(eq=False)
class WellTable:
    """An opened table with its reading, and the remarks on that. ``dates`` are those seen when it was read through."""

    opened: Opened
    reading: Reading = field(default_factory=Reading)
    remarks: Remarks = field(default_factory=Remarks)
    dates: frozenset[periods.Date] = frozenset()

    @property
    def name(self) -> str:
        """What messages call it."""
        return self.opened.table.name

    @property
    def evidence(self) -> Evidence:
        """The facts of its columns."""
        return self.opened.evidence

    @property
    def has_id(self) -> bool:
        """Whether its rows give their wells' numbers."""
        return bool(self.reading.fields.keys() & _NAME_A_WELL)

    @property
    def has_place(self) -> bool:
        """Whether it has columns of coordinates."""
        return bool(self.reading.fields.keys() & _PLACES)

    @property
    def is_located(self) -> bool:
        """Whether some of its rows have coordinates."""
        return any(self.evidence[self.reading.fields[name]].cells for name in self.reading.fields.keys() & _PLACES)

    @property
    def gives(self) -> set[str]:
        """The volumes that it gives, produced or sold."""
        return {amount.field.replace("_sold", "") for amount in self.reading.amounts}

    @property
    def wanted(self) -> NamedPeriod:
        """The year and the months that the user wants of it, or says that it covers."""
        given = self.opened.given
        stated = parse_period(given.period or "")
        if given.year and stated.year and given.year != stated.year:
            raise GridsurrError(f"`period=` is of {stated.year}, but `year=` is {given.year}. Correct one of them.")
        return NamedPeriod(given.year or stated.year, stated.months)

    def settle(self, codes: CodeBook, further: Collection[str]) -> None:
        """Decide how it is read: by its saved reading, or by the user's options, its layout and its evidence.

        Args:
            codes: The user's codes of type and status.
            further: Other columns that the run asks for.
        """
        opened, self.remarks = self.opened, Remarks()
        if opened.saved:
            reading = self.remarks.take(saved_reading(opened.saved, opened.evidence, opened.given))
        else:
            reading = self.remarks.take(infer_reading(opened.evidence, opened.given, codes, self.dates))
        stated_state(reading.state)
        stated_state(reading.id_state)
        reading = replace(reading, further=self.remarks.take(further_columns(opened.evidence, reading, further)))
        reading = replace(reading, unused=tuple(name for name in reading.unused if name not in reading.further))
        self.reading = opened.with_decimal(reading)
        if reading.layout:
            self.remarks.notes.append(f"read as {reading.layout}.")

    def widen(self) -> bool:
        """Add a large table's later rows to its evidence, where they could change its reading; tell if any may."""
        opened, fields = self.opened, self.reading.fields
        if not opened.table.is_large or opened.saved:
            return False
        columns = {name: self.evidence[header] for name, header in fields.items()}
        in_names = [parse_period(amount.period) for amount in self.reading.amounts]
        still_open = open_columns(self.evidence, self.reading, all(periods.dated_by(columns, in_names)))
        key = next((columns[name] for name in ("api", "id", "api_sequence", "lease") if name in columns), None)
        opened.evidence = widened(opened.table, self.evidence, still_open, key)
        return bool(still_open)

    def notice(self, remarks: Sequence[str], dates: Collection[periods.Date]) -> bool:
        """Take in the footnotes and the dates that reading a large table through has shown; tell if they matter."""
        if not self.opened.table.is_large or self.opened.saved:
            return False
        evidence = replace(self.evidence, footnotes=tuple(dict.fromkeys((*self.evidence.footnotes, *remarks))))
        says_more = statements_of(evidence) != statements_of(self.evidence)
        spacing = periods.months_per_date(dates), periods.are_daily(dates)
        self.opened.evidence, self.dates = evidence, frozenset(dates)
        return says_more or (bool(dates) and spacing != (self.reading.months_per_date, self.reading.daily))


def open_well_tables(inputs: Sequence[Input], plain: Input, stack: ExitStack, notes: Notes) -> list[list[WellTable]]:
    """Each input's tables, not yet settled.

    Args:
        inputs: The files and DataFrames, with their own options.
        plain: The call's options, which serve each input that lacks its own.
        stack: Keeps unpacked archives until the tables are read.
        notes: Told what was passed over.
    """
    _refuse_twins(inputs)
    groups = []
    for number, given in enumerate(inputs, 1):
        whole = _with_plain_options(given, plain)
        recognise = partial(header_score, chosen=[header for _, header in parse_choices(whole.columns)])
        name = "the wells table" if len(inputs) == 1 else f"wells table {number}"
        groups.append([WellTable(opened) for opened in open_input(whole, name, recognise, stack, notes)])
        check_choices(given.columns, _headers(groups[-1]), f"{groups[-1][0].name} has not")
    tables = [table for group in groups for table in group]
    check_choices(plain.columns, _headers(tables))
    _place_filters(tables)
    return groups


def _with_plain_options(given: Input, plain: Input) -> Input:
    """A file's own year also overrules a year in the call's period, and its own period's year the call's year."""
    options = plain.options
    if given.period and parse_period(given.period).year:
        options.pop("year", None)
    if given.year and plain.period:
        options["period"] = NamedPeriod(0, parse_period(plain.period).months).text or None
    return given.with_defaults(**options)


def _headers(tables: Sequence[WellTable]) -> list[str]:
    return [name for table in tables for name in table.opened.table.names]


def _refuse_twins(inputs: Sequence[Input]) -> None:
    if not inputs:
        raise GridsurrError("No well file was given. Name one or more.")
    keys = [(given.path.resolve(), given.sheet, given.where) for given in inputs if given.path]
    if twins := [key[0].name for key in keys if keys.count(key) > 1]:
        raise GridsurrError(f"{twins[0]} is given twice, and would count twice. Name it once.")


def _place_filters(tables: Sequence[WellTable]) -> None:
    """A filter serves the tables that have its columns. One that serves none is refused."""
    for where in dict.fromkeys(filter(None, (table.opened.given.where for table in tables))):
        filtered, problems = [table for table in tables if table.opened.given.where == where], []
        for table in filtered:
            try:
                filter_columns(where, table.opened.table.names, table.name)
            except GridsurrError as problem:
                given = table.opened.given
                table.opened.given = Input(given.source, readings=given.readings, **given.options | {"where": None})
                problems.append(problem)
        if len(problems) == len(filtered):
            raise problems[0]


def name_tables(groups: Sequence[Sequence[WellTable]]) -> None:
    """Give every table a name of its own: with its sheet, if its workbook gives several, or else with its number."""
    for group in groups:
        names = [table.name for table in group]
        for table in group:
            if names.count(table.name) > 1:
                table.opened.table.name += f"/{table.opened.table.part.rpartition('/')[2]}"
    tables = [table for group in groups for table in group]
    names = [table.name for table in tables]
    for number, table in enumerate(tables, 1):
        if names.count(table.name) > 1:
            table.opened.table.name += f" (file {number})"


def doubts_of(table: WellTable, given: Collection[str], is_joined: bool, lenient: bool) -> Remarks:
    """A table's remarks, with those that depend on the other tables of the run.

    Args:
        table: The table.
        given: The volumes that any table gives.
        is_joined: Whether it joins the others by a lease or a shared key.
        lenient: Only warn of a volume that is not read.
    """
    remarks, opened = Remarks(), table.opened
    remarks.add(table.remarks)
    if not opened.saved:
        evidence = filtered_evidence(table.evidence, table.reading.where)
        unread = unread_volumes(evidence, table.reading, given, choices_for(evidence, opened.given)[1].off)
        if lenient:
            unread.warnings, unread.questions = unread.warnings + unread.questions, []
        remarks.take(unread)
    if not (table.has_id or table.has_place or is_joined or table.reading.fields.keys() & {"fips", "county"}):
        remarks.questions = [_no_known_column(table), *(remarks.questions if opened.table.has_header else [])]
    return remarks


def _no_known_column(table: WellTable) -> str:
    if not table.opened.table.has_header:
        first_row = [(column.cells or [""])[0] for column in table.evidence.columns]
        return (
            f"it has no header row: its first row is {listing(map(quoted, first_row), 10)}. Add a row of names above "
            "it, or name its columns by their numbers, as in "
            f"{argument('columns', ['api=column 1', 'oil_bbl=column 2'])}."
        )
    return (
        "it has no column known as longitude and latitude, API number, lease or county. Its columns are "
        f"{listing(map(quoted, table.opened.table.names), 20)}. "
        f"Name them, as in {argument('columns', ['longitude=X', 'latitude=Y'])}."
    )
