"""Workbooks: xlsx, xlsb, xls and ods."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.errors import GridsurrError, count, quoted
from gridsurr.notes import Notes
from gridsurr.tabular.batches import (
    HEADER_SEARCH_ROWS,
    Batch,
    Recogniser,
    Table,
    choose_part,
    find_header,
    ready,
    refuse_late_header,
    title_of,
)
from gridsurr.tabular.clues.statements import title_measures
from gridsurr.tabular.readers.sheet_markup import Markup
from gridsurr.tabular.readers.workbook_cells import read_cells
from gridsurr.tabular.units import measure_of
from gridsurr.tabular.values import decimal_mark, is_blank

_MOST_WHOLE = 1e18  # a whole number below this is written without an exponent


class _Sheet(NamedTuple):
    """A sheet's cells. ``head`` holds its first rows as text, with the header ``at`` a position and its ``score``."""

    name: str
    rows: list[list[Any]]
    markup: Markup
    is_hidden: bool
    head: list[list[str]]
    at: int
    score: int

    @property
    def size(self) -> int:
        return len(self.rows) - self.at - 1


def open_workbook(path: Path, name: str, notes: Notes, recognise: Recogniser | None, sheet: str | None) -> Table:
    """The visible sheet with the best header, or the one named."""
    sheets, passed = _visible(_read_sheets(path, name, recognise, [sheet] if sheet else []), name, notes)
    parts = {found.name: (found.score, found.size) for found in sheets}
    filled = {found.name: _filled_score(found, recognise) for found in sheets}
    chosen = choose_part(name, "sheet", parts, notes, filled)
    return _table(next(found for found in sheets if found.name == chosen), name, notes, recognise, passed)


def open_sheets(path: Path, name: str, notes: Notes, recognise: Recogniser, named: Sequence[str]) -> list[Table]:
    """The sheets that are ``named``, or else every visible one that has the columns sought and some rows."""
    sheets, passed = _visible(_read_sheets(path, name, recognise, named), name, notes)
    wanted = sheets if named else [sheet for sheet in sheets if sheet.score and sheet.size]
    wanted = wanted or [max(sheets, key=lambda sheet: (sheet.score, sheet.size > 0))]
    for sheet in sheets:
        if sheet.size and sheet.name not in (other.name for other in wanted):
            notes.info(f"{name}: sheet {sheet.name!r} has none of the columns sought, and was not read.")
    return [_table(sheet, name, notes, recognise, passed) for sheet in wanted]


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < _MOST_WHOLE:
            return str(int(cell))
        text = repr(cell)
        return text + "0" if text[-4:-3] == "." else text  # 1.2340 cannot be taken for a thousands separator
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ", "seconds")
    return str(cell)


def _texts(cells: list[Any]) -> pa.Array:
    """A column's cells as `_text` writes them, with an empty one missing."""
    kinds = set(map(type, cells))
    if kinds == {str}:
        text = pa.array(cells, pa.string())
        return pc.if_else(pc.equal(text, ""), None, text)
    if kinds == {float}:
        values = np.array(cells)
        if (np.abs(values) < _MOST_WHOLE).all() and (values == np.floor(values)).all():
            return pa.array(values.astype(np.int64)).cast(pa.string())
    if bool in kinds:  # as a key, True is 1
        return pa.array([_text(cell) or None for cell in cells], pa.string())
    texts = {cell: _text(cell) or None for cell in set(cells)}
    return pa.array(list(map(texts.get, cells)), pa.string())


def _read_sheets(path: Path, name: str, recognise: Recogniser | None, named: Sequence[str]) -> list[_Sheet]:
    """The sheets that have cells, each with its header."""
    sheets = []
    for cells in read_cells(path, name, named):
        head = [list(map(_text, row)) for row in cells.rows[:HEADER_SEARCH_ROWS]]
        sheets.append(_Sheet(*cells, head, *find_header(head, recognise)))
    return sheets


def _visible(sheets: list[_Sheet], name: str, notes: Notes) -> tuple[list[_Sheet], dict[str, int]]:
    """The sheets that are shown, if any is; and the rows of each hidden one that has the columns sought."""
    shown = [sheet for sheet in sheets if not sheet.is_hidden]
    if not shown:
        return sheets, {}
    passed = {sheet.name: sheet.size for sheet in sheets if sheet.is_hidden and sheet.score and sheet.size}
    for title, size in passed.items():
        notes.warn(f"{name}: the hidden sheet {title!r} ({count(size, 'row')}) was not read (`sheet=` chooses).")
    return shown, passed


def _apply_markup(rows: list[list[Any]], markup: Markup) -> None:
    """Write, in place, each number with the percent sign or unit it shows, and words in cells with no value."""
    for (row, column), unit in markup.formats.items():
        if row < len(rows) and column < len(rows[row]) and type(value := rows[row][column]) in (int, float):
            rows[row][column] = _text(float(f"{value * 100:.15g}") if unit == "%" else value) + unit
    for (row, column), words in markup.no_values.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = words


def _table(sheet: _Sheet, name: str, notes: Notes, recognise: Recogniser | None, passed: dict[str, int]) -> Table:
    at, rows = sheet.at, sheet.rows
    if recognise and not sheet.score:
        refuse_late_header([list(map(_text, row)) for row in rows[:5000]], recognise, name)
    header, body = sheet.head[at], rows[at + 1 :]
    decimal = decimal_mark(cell for row in body[:1000] for cell in row if isinstance(cell, str)) or "."
    _apply_markup(rows, sheet.markup)

    @cache
    def column(position: int) -> pa.Array:
        return _texts(list(map(itemgetter(position), body)))

    def pieces(wanted: list[int]) -> Iterator[Callable[[], Batch]]:
        yield partial(ready, Batch({i: column(i) for i in wanted}, np.arange(at + 2, len(rows) + 1)))

    title, above = title_of(sheet.head[:at], name, notes)
    _refuse_shortened(name, header, sheet.markup, title)
    hidden = [line for line in sheet.markup.hidden if at + 1 < line <= len(rows) and any(rows[line - 1])]
    title = f"{title}\n{sheet.name}".strip()
    return Table(
        name, header, pieces, decimal, title=title, above=above, part=sheet.name, hidden=hidden, hidden_parts=passed
    )


def _refuse_shortened(name: str, header: list[str], markup: Markup, title: str) -> None:
    """A scale over a column whose format drops three digits may speak of the number shown or of the one stored."""
    for cell in (header[i] for i in sorted(markup.shortened) if i < len(header)):
        measure = measure_of(cell)
        has_scale = any(said.scale != 1 for said in (measure, *title_measures(title)))
        if has_scale or measure.unit.startswith(("MM", "Mb", "K", "B")):
            raise GridsurrError(
                f"{name}: the cells under {quoted(cell)} have a format that shows thousands or millions of the number "
                "stored, so its unit is in doubt. Give them the General format, and the header their true unit."
            )


def _filled_score(sheet: _Sheet, recognise: Recogniser | None) -> int:
    """The header's score over the columns that hold values."""
    header, body = sheet.head[sheet.at], sheet.head[sheet.at + 1 :]
    used = [cell if any(not is_blank(row[i]) for row in body) else "" for i, cell in enumerate(header)]
    return int(recognise(used)) if recognise else 0
