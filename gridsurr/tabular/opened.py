"""An input's tables, opened, each with its options and its evidence. Wells and inventories share this step."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

from gridsurr.inputs import Input
from gridsurr.notes import Notes
from gridsurr.options.reading_options import DECIMAL_MARKS
from gridsurr.readings import Reading
from gridsurr.tabular.batches import Recogniser, Table
from gridsurr.tabular.clues.evidence import Evidence, first_evidence
from gridsurr.tabular.clues.saved_readings import saved_recogniser, tables_of_readings
from gridsurr.tabular.readers.opening import open_tables


@dataclass(eq=False)
class Opened:
    """One table of an input.

    Attributes:
        given: The input, with the call's options for those that it lacks.
        table: The table.
        evidence: The facts of its columns.
        saved: Its saved reading, if the input has one.
        is_named: Whether the user or a saved reading named this part, so that it is not to be passed over.
    """

    given: Input
    table: Table
    evidence: Evidence
    saved: Reading | None
    is_named: bool

    def with_decimal(self, reading: Reading) -> Reading:
        """The reading with this table's part, and with the decimal mark that its numbers show if none was stated."""
        shown = {mark: word for word, mark in DECIMAL_MARKS.items()}.get(self.table.decimal, "")
        return replace(reading, part=self.table.part, decimal=reading.decimal or shown)


def open_input(given: Input, name: str, recognise: Recogniser, stack: ExitStack, notes: Notes) -> list[Opened]:
    """The tables of one input that have the columns sought, or that its saved readings name.

    Args:
        given: The input.
        name: What messages call it, if it is a DataFrame.
        recognise: Scores a row as a header.
        stack: Keeps an unpacked archive until the tables are read.
        notes: Told what was passed over.
    """
    if given.readings:
        recognise = saved_recogniser(given.readings, recognise)
    tables = stack.enter_context(open_tables(given.source, name, notes, recognise, _parts(given)))
    pairs: Sequence[tuple[Table, Reading | None]] = [(table, None) for table in tables]
    if given.readings:
        pairs = tables_of_readings(given.readings, tables)
        for table in tables:
            if all(table is not read for read, _ in pairs):
                notes.info(f"{table.name}: {table.part!r} has no saved reading, and was not read.")
    is_named = bool(given.readings or given.sheet) and all(table.part for table in tables)
    for table, saved in pairs:
        table.decimal = DECIMAL_MARKS.get(given.decimal or (saved.decimal if saved else ""), table.decimal)
    return [Opened(given, table, first_evidence(table), saved, is_named) for table, saved in pairs]


def _parts(given: Input) -> Sequence[str]:
    """The sheets or layers to open. A workbook's sheets may be renamed from month to month, so all of them are."""
    is_database = given.path is not None and given.path.suffix.lower() in (".gpkg", ".gdb", ".sqlite")
    return given.sheet or [reading.part for reading in given.readings if reading.part and is_database]
