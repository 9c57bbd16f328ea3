"""Workbooks: xlsx, xlsb, xls and ods."""

import datetime as dt
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.notes import Notes
from gridsurr.tabular.batches import (
    HEADER_SEARCH_ROWS,
    SAMPLE_ROWS,
    Batch,
    Recogniser,
    Table,
    choose_part,
    find_header,
    ready,
    title_of,
)
from gridsurr.tabular.sheet_markup import Markup, read_markup
from gridsurr.tabular.units import measure_of, title_measures
from gridsurr.tabular.values import decimal_mark, is_blank


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e18:
            return str(int(cell))
        text = repr(cell)
        return text + "0" if text[-4:-3] == "." else text  # 1.2340 cannot be taken for a thousands separator
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ", "seconds")
    return str(cell)


def _read_sheets(path: Path, name: str, sheet: str | None) -> dict[str, tuple[list[list[Any]], Markup, bool]]:
    """Each sheet's rows and markup, and whether it is hidden."""
    try:
        markup = read_markup(path, name, sheet)
        with path.open("rb") as file:  # by content, since agencies misname their files
            book = CalamineWorkbook.from_filelike(file)
        names = [n for n in book.sheet_names if sheet is None or n.strip().lower() == sheet.strip().lower()]
        if not names:
            raise GridsurrError(
                f"{name} has no sheet {quoted(sheet)}.{suggest(sheet or '', book.sheet_names)} "
                f"Its sheets: {listing(book.sheet_names)}."
            )
        hidden = {about.name for about in book.sheets_metadata if about.visible != SheetVisibleEnum.Visible}
        return {
            n: (book.get_sheet_by_name(n).to_python(skip_empty_area=False), markup.get(n, Markup()), n in hidden)
            for n in names
        }
    except (GridsurrError, KeyboardInterrupt):
        raise
    except MemoryError:
        raise GridsurrError(f"{name} needs more memory than there is. Save its table as CSV.") from None
    except BaseException as error:  # a damaged file can end in a Rust panic, which is no Exception
        remedy = "Remove its password" if "password" in str(error).lower() else "Download or save it again"
        raise GridsurrError(f"{name} cannot be read as a workbook ({error}). {remedy}.") from None


def _show_formats(rows: list[list[Any]], markup: Markup) -> None:
    """Write, in place, each number whose format adds a percent sign or a unit as the sheet shows it."""
    for (row, column), unit in markup.formats.items():
        if row < len(rows) and column < len(rows[row]) and type(value := rows[row][column]) in (int, float):
            rows[row][column] = _text(float(f"{value * 100:.15g}") if unit == "%" else value) + unit


def open_workbook(path: Path, name: str, notes: Notes, recognise: Recogniser | None, sheet: str | None) -> Table:
    """The visible sheet with the best header, or the one named."""
    read = {n: parts for n, parts in _read_sheets(path, name, sheet).items() if parts[0] and parts[0][0]}
    if not read:
        raise GridsurrError(f"{name} has no cells{f' in sheet {sheet}' if sheet else ''}. Check the download.")
    heads = {n: [list(map(_text, row)) for row in rows[:HEADER_SEARCH_ROWS]] for n, (rows, *_) in read.items()}
    found = {n: find_header(head, recognise) for n, head in heads.items()}
    parts = {n: (score, len(read[n][0]) - at - 1) for n, (at, score) in found.items()}
    shown = {n: part for n, part in parts.items() if not read[n][2]} or parts
    filled = {n: _filled(heads[n], found[n][0], recognise) for n in shown}
    chosen = choose_part(name, "sheet", shown, notes, filled)
    passed = {n: rows for n, (score, rows) in parts.items() if n not in shown and score and rows}
    for other, size in passed.items():
        notes.warn(f"{name}: the hidden sheet {other!r} ({count(size, 'row')}) was not read (`sheet=` chooses).")
    at, (rows, markup, _) = found[chosen][0], read[chosen]
    header, body = heads[chosen][at], rows[at + 1 :]
    decimal = decimal_mark(cell for row in body[:1000] for cell in row if isinstance(cell, str)) or "."
    _show_formats(rows, markup)

    def load(wanted: list[int], size: int | None = None) -> Batch:
        columns = {i: pa.array([_text(row[i]) or None for row in body[:size]], pa.string()) for i in wanted}
        return Batch(columns, np.arange(at + 2, len(rows) + 1)[:size])

    title, above = title_of(heads[chosen][:at], name, notes)
    _refuse_shortened(name, header, markup, title)
    return Table(
        name, header, lambda wanted: iter([partial(ready, load(wanted))]), decimal,
        title=f"{title}\n{chosen}".strip(), above=above, head=partial(load, list(range(len(header))), SAMPLE_ROWS),
        hidden=[line for line in markup.hidden if at + 1 < line <= len(rows) and any(rows[line - 1])],
        hidden_parts=passed,
    )  # fmt: skip


def _refuse_shortened(name: str, header: list[str], markup: Markup, title: str) -> None:
    """A scale over a column whose format drops three digits may speak of the number shown or of the one stored."""
    titled = any(measure.scale != 1 for _, measure in title_measures(title, lambda _: None))
    for cell in (header[i] for i in sorted(markup.shortened) if i < len(header)):
        if titled or (said := measure_of(cell)).scale != 1 or said.unit.startswith(("MM", "Mb", "K", "B")):
            raise GridsurrError(
                f"{name}: the cells under {quoted(cell)} have a format that shows thousands or millions of the number "
                "stored, so its unit is in doubt. Give them the General format, and the header their true unit."
            )


def _filled(head: list[list[str]], at: int, recognise: Recogniser | None) -> int:
    """The header's score over the columns that hold values: it tells wells from a like sheet with no coordinates."""
    used = [cell if any(not is_blank(row[i]) for row in head[at + 1 :]) else "" for i, cell in enumerate(head[at])]
    return int(recognise(used)) if recognise else 0
