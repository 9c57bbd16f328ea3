"""Workbooks: xlsx, xlsb, xls and ods."""

import datetime as dt
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.notes import Notes
from gridsurr.tabular.batches import (
    HEADER_SEARCH_ROWS,
    Batch,
    Recogniser,
    Table,
    check_width,
    choose_part,
    find_header,
    ready,
    title_of,
)
from gridsurr.tabular.values import decimal_mark, is_blank

MOST_CELLS = 100_000_000
_MOST_UNPACKED_BYTES = 3 * 1024**3


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e18:
            return str(int(cell))
        text = repr(cell)
        return text + "0" if text[-4:-3] == "." else text  # 1.2340 cannot be taken for a thousands separator
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ", "seconds")
    return str(cell)


def _check_size(path: Path, name: str) -> None:
    """A sheet is loaded as one rectangle, so a single far cell can ask for more memory than there is."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise GridsurrError(f"{name} unpacks past the limit of {_MOST_UNPACKED_BYTES:,} bytes. Save it as CSV.")
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                data = archive.read(member)
                far = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>', data))
                columns = max((sum((c - 64) * 26**i for i, c in enumerate(ref[::-1])) for ref in far), default=26)
                check_width(columns, name)
                last = re.match(rb'<row r="(\d+)', data[data.rfind(b'<row r="', 0, data.rfind(b"</c>")) :][:30])
                if last and int(last[1]) * columns > MOST_CELLS:
                    raise GridsurrError(f"{name} has a sheet of more than {MOST_CELLS:,} cells. Save it as CSV.")


def _read_sheets(path: Path, name: str, sheet: str | None) -> dict[str, list[list[Any]]]:
    try:
        _check_size(path, name)
        with path.open("rb") as file:  # by content, since agencies misname their files
            book = CalamineWorkbook.from_filelike(file)
        names = [n for n in book.sheet_names if sheet is None or n.strip().lower() == sheet.strip().lower()]
        if not names:
            raise GridsurrError(
                f"{name} has no sheet {quoted(sheet)}.{suggest(sheet or '', book.sheet_names)} "
                f"Its sheets: {listing(book.sheet_names)}."
            )
        return {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (GridsurrError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a damaged file can end in a Rust panic, which is no Exception
        raise GridsurrError(
            f"{name} cannot be read as a workbook ({error}). Remove its password, or download or save it again."
        ) from None


def open_workbook(path: Path, name: str, notes: Notes, recognise: Recogniser | None, sheet: str | None) -> Table:
    sheets = {n: rows for n, rows in _read_sheets(path, name, sheet).items() if rows and rows[0]}
    if not sheets:
        raise GridsurrError(f"{name} has no cells{f' in sheet {sheet}' if sheet else ''}. Check the download.")
    heads = {n: [list(map(_text, row)) for row in rows[:HEADER_SEARCH_ROWS]] for n, rows in sheets.items()}
    found = {n: find_header(head, recognise) for n, head in heads.items()}
    chosen = choose_part(
        name, "sheet", {n: (score, len(sheets[n]) - at - 1) for n, (at, score) in found.items()}, notes,
        filled={n: _filled(heads[n], at, recognise) for n, (at, _) in found.items()},
    )  # fmt: skip
    at, rows = found[chosen][0], sheets[chosen]
    header = heads[chosen][at]

    def pieces(wanted: list[int]) -> Iterator[Callable[[], Batch]]:
        body = rows[at + 1 :]
        columns = {i: pa.array([_text(row[i]) or None for row in body], pa.string()) for i in wanted}
        yield partial(ready, Batch(columns, np.arange(at + 2, len(rows) + 1)))

    below = list(map(_text, rows[at + 1])) if len(rows) > at + 1 else []
    decimal = decimal_mark(cell for row in rows[at + 1 : at + 1000] for cell in row if isinstance(cell, str)) or "."
    return Table(name, header, pieces, decimal, title=title_of(heads[chosen][:at], name, notes), below=below)


def _filled(head: list[list[str]], at: int, recognise: Recogniser | None) -> int:
    """The header's score over the columns that hold values: it tells wells from a like sheet with no coordinates."""
    used = [cell if any(not is_blank(row[i]) for row in head[at + 1 :]) else "" for i, cell in enumerate(head[at])]
    return int(recognise(used)) if recognise else 0
