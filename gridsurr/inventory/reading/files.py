"""An inventory in any format, or a DataFrame, to rows with its own labels. A table's reading is settled first."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import pandas as pd
import pyarrow as pa

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.formats.smoke import ff10
from gridsurr.formats.smoke.file_kinds import inventory_format
from gridsurr.inputs import Input
from gridsurr.inventory.reading.amount_units import EMISSION_SUBJECTS
from gridsurr.inventory.reading.columns import FIELDS, header_score, is_inventory_header, named_headers
from gridsurr.inventory.reading.inference import chosen_columns, infer_reading
from gridsurr.inventory.reading.orl_and_ida import read_legacy
from gridsurr.inventory.reading.row_tons import Form, read_rows
from gridsurr.inventory.reading.smoke_inventories import county_format, heading_year, open_ff10, under_headings
from gridsurr.notes import Notes
from gridsurr.options.reading_options import DECIMAL_MARKS
from gridsurr.parallel import map_pieces
from gridsurr.period_words import NamedPeriod, parse_period
from gridsurr.readings import Reading
from gridsurr.tables import squeeze, stack
from gridsurr.tabular.batches import Batch, Place, Table, choose_part, tell_hidden
from gridsurr.tabular.clues.decisions import Decision
from gridsurr.tabular.clues.evidence import widened
from gridsurr.tabular.clues.saved_readings import check_title, with_options
from gridsurr.tabular.opened import Opened, open_input
from gridsurr.tabular.readers.archives import unpacked, unpacked_one
from gridsurr.tabular.readers.opening import open_file
from gridsurr.tabular.row_filters import filter_columns, passing
from gridsurr.tabular.text import start_of
from gridsurr.tabular.values import arrow_column
from gridsurr.wells.inference.fields import header_score as well_header_score

_INVENTORY_FIRST = 1000  # more than any row scores as a header of wells
FRAME_NAME = "the inventory table"
# What is wanted of a file: county sources, each with its SCC; county tons, with or without; or a point inventory.
Kind = Literal["sources", "totals", "points"]


class InventoryFile(NamedTuple):
    """An inventory's ``rows``, and the ``period`` of its heading or title. SMOKE's own files have no ``reading``."""

    name: str
    rows: pd.DataFrame
    period: NamedPeriod
    reading: Reading | None = None
    place: Place = Place()


def is_inventory(given: Input) -> bool:
    """Whether an input holds emissions, and not wells."""
    if given.readings:
        return given.readings[0].rows == "emissions"
    if any(choice.partition("=")[0].strip().lower() in ("scc", "pollutant") for choice in given.columns):
        return True
    if given.path is None:
        return hasattr(given.source, "inventory") or is_inventory_header(
            [str(n) for n in getattr(given.source, "columns", ())]
        )
    if given.path.is_dir():
        return given.path.suffix.lower() != ".gdb"
    with unpacked(given.path) as members:
        file, name = members[0]
        if file.is_file() and inventory_format(start_of(file)):
            return True
        try:
            return is_inventory_header(
                open_file(file, name, Notes(), _either_score, next(iter(given.sheet), None)).header
            )
        except GridsurrError:
            return False


def _either_score(header: list[str]) -> int:
    """A well file's header is recognised too, so that no later one is searched for."""
    return _INVENTORY_FIRST * header_score(header) or well_header_score(header)


def read_file(given: Input, notes: Notes, kind: Kind = "sources") -> InventoryFile:
    """An inventory's rows, by its own options. Its year and its period are not yet applied."""
    if given.crs or len(given.sheet) > 1:
        raise GridsurrError("An inventory has no coordinates, and is one sheet. Give each sheet an Input of its own.")
    with ExitStack() as files:
        if given.path is None:
            return _read_table(open_input(given, FRAME_NAME, header_score, files, notes), kind == "sources", notes)
        file, name = files.enter_context(unpacked_one(given.path))
        start = start_of(file) if file.is_file() else ""
        if form := county_format(start, name, or_points=kind == "points"):
            rows = _read_smoke_file(Input(file, **given.options), name, form, start, notes)
            return InventoryFile(name, under_headings(rows, file, start), NamedPeriod(heading_year(start) or 0))
        unpacked_input = Input(file, readings=given.readings, **given.options)
        tables = open_input(unpacked_input, name, partial(_score, given.columns), files, notes)
        for opened in tables:
            opened.table.name = name
        return _read_table(tables, kind == "sources", notes)


def _score(choices: tuple[str, ...], header: list[str]) -> int:
    named = {squeeze(choice.partition("=")[2]) for choice in choices} - {""}
    return header_score(header) + len(named.intersection(map(squeeze, header)))


def _read_smoke_file(given: Input, name: str, kind: str, start: str, notes: Notes) -> pd.DataFrame:
    assert given.path is not None
    if given.columns:
        raise GridsurrError(f"{name} is an {kind} file, whose fields are fixed. Leave out `columns=`.")
    if kind.startswith("FF10"):
        table, reading = open_ff10(given.path, name, start, is_point=kind.endswith("POINT") and "NON" not in kind)
        reading = replace(reading, where=given.where or "")
        decimal = DECIMAL_MARKS.get(given.decimal or "", table.decimal)
        return ff10.without_comments(_rows(table, Form(name, reading, tuple(table.names), decimal, table.place)))
    rows = read_legacy(given.path, name, kind, heading_year(start), notes)
    if given.where:
        positions = filter_columns(given.where, list(rows), name)
        rows["filtered"] = ~passing(given.where, {key: arrow_column(rows.iloc[:, at]) for key, at in positions.items()})
    return rows


def _read_table(tables: list[Opened], needs_scc: bool, notes: Notes) -> InventoryFile:
    parts = {o.table.part: (header_score(o.table.header), o.evidence.rows) for o in tables}
    chosen = choose_part(tables[0].table.name, "sheet", parts, notes)
    opened = next(opened for opened in tables if opened.table.part == chosen)
    table, given = opened.table, opened.given
    decision = _saved(opened.saved, opened, needs_scc) if opened.saved else _inferred(opened, needs_scc)
    if decision.questions:
        raise GridsurrError("\n".join(decision.asked(table.name)))
    decision.tell(table.name, notes)
    tell_hidden(table, notes)
    reading = opened.with_decimal(decision.value)
    period = parse_period(reading.period)
    length = 1 if "month" in reading.fields else (period.months or parse_period(given.period or "").months).bit_count()
    footnotes = opened.evidence.footnotes if table.is_large and not opened.saved else None
    basis = {1: "month", 3: "quarter"}.get(length, "year")
    form = Form(table.name, reading, tuple(table.names), table.decimal, table.place, basis, footnotes)
    return InventoryFile(table.name, _rows(table, form), period, reading, table.place)


def _inferred(opened: Opened, needs_scc: bool) -> Decision[Reading]:
    """A large table's later rows are looked at if an unused column is empty so far, or may be a pollutant."""
    if not opened.table.has_header and not opened.given.columns:
        return Decision(Reading(), questions=["it has no header row. Add one, as in: fips,scc,pollutant,tons"])
    decision = infer_reading(opened.evidence, opened.given, needs_scc)
    unused = [opened.evidence[name] for name in decision.value.unused]
    still_open = [c for c in unused if not c.cells or (c.is_numeric and "pollutant" not in decision.value.fields)]
    if not opened.table.is_large or not still_open:
        return decision
    opened.evidence = widened(opened.table, opened.evidence, still_open)
    return infer_reading(opened.evidence, opened.given, needs_scc)


def _saved(reading: Reading, opened: Opened, needs_scc: bool) -> Decision[Reading]:
    if reading.rows != "emissions":
        raise GridsurrError(
            f"{opened.table.name} is given as an inventory, but its saved reading is of {reading.rows}."
        )
    if unknown := [name for name in reading.fields if name not in FIELDS]:
        raise GridsurrError(
            f"A saved reading has the field {quoted(unknown[0])}.{suggest(unknown[0], FIELDS)} It may have "
            f"{listing(FIELDS, 30)}."
        )
    fields, amounts, off = chosen_columns(opened.evidence, opened.given.columns)
    headers = {name: header for name, header in reading.fields.items() if name not in off}
    headers |= {name: column.name for name, column in fields.items()}
    reading = with_options(replace(reading, fields=headers, amounts=tuple(amounts) or reading.amounts), opened.given)
    decision = check_title(reading, opened.evidence.title, EMISSION_SUBJECTS)
    names = opened.table.names
    is_new = [
        at for at in named_headers(opened.table.header).amounts if names[at] not in (*reading.columns, *reading.unused)
    ]
    if is_new and not amounts:
        decision.questions.append(
            f"the saved reading does not know the column {quoted(names[is_new[0]])}. Add it to its amounts or to its "
            "unused columns."
        )
    if not (("scc" in headers or not needs_scc) and headers.keys() & {"fips", "county", "tribal"} and reading.amounts):
        decision.questions.append("its saved reading needs an scc, a fips or a county, and amounts.")
    if "pollutant" not in headers and any(amount.field == "tons" for amount in reading.amounts):
        decision.questions.append("its saved reading has tons, and no field for their pollutant.")
    return decision


def _rows(table: Table, form: Form) -> pd.DataFrame:
    frames = list(map_pieces(partial(read_rows, form), _pieces(table, form), label=table.name, local=True))
    return stack(frames, consume=True) if frames else pd.DataFrame()


def _pieces(table: Table, form: Form) -> Iterator[Callable[[], Batch]]:
    if not table.typed_pieces:
        return table.pieces(form.wanted)
    amounts = {form.names.index(amount.column) for amount in form.reading.amounts}
    labels = pa.dictionary(pa.int32(), pa.string())
    return table.typed_pieces(form.wanted, {at: pa.float64() if at in amounts else labels for at in form.wanted})
