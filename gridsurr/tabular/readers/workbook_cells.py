"""A workbook's cells as Python's values.

Nothing here imports a numeric library, so that a command can parse its workbook on one core while the other loads them.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.parallel import in_background
from gridsurr.tabular.readers.sheet_markup import Markup, read_markup


class SheetCells(NamedTuple):
    """One sheet's ``rows`` of values, from its first row and column."""

    name: str
    rows: list[list[Any]]
    markup: Markup
    is_hidden: bool


_started: ContextVar[dict[Path, Callable[[], list[SheetCells]]] | None] = ContextVar("started", default=None)


@contextmanager
def reading_ahead(path: Path) -> Iterator[None]:
    """Start to read all of a workbook's sheets, for the first `read_cells` of them within this."""
    token = _started.set({path.resolve(): in_background(partial(_parse, path, path.name, ()))})
    try:
        yield
    finally:
        _started.reset(token)


def read_cells(path: Path, name: str, named: Sequence[str]) -> list[SheetCells]:
    """The sheets that have cells.

    Args:
        path: The workbook.
        name: What messages call it.
        named: The sheets wanted; empty for all.
    """
    wait = (_started.get() or {}).pop(path.resolve(), None)
    return wait() if wait and not named else _parse(path, name, named)


def _parse(path: Path, name: str, named: Sequence[str]) -> list[SheetCells]:
    try:
        markups = read_markup(path, name, {sheet.strip().lower() for sheet in named})
        with path.open("rb") as file:  # by content, since agencies misname their files
            book = CalamineWorkbook.from_filelike(file)
        hidden = {about.name for about in book.sheets_metadata if about.visible != SheetVisibleEnum.Visible}
        titles = [_sheet_named(sheet, book.sheet_names, name) for sheet in named] or book.sheet_names
        cells = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in titles}
    except (GridsurrError, KeyboardInterrupt):
        raise
    except MemoryError:
        raise GridsurrError(f"{name} needs more memory than there is. Save its table as CSV.") from None
    except BaseException as error:  # a damaged file can end in a Rust panic, which is no Exception
        remedy = "Remove its password" if "password" in str(error).lower() else "Download or save it again"
        raise GridsurrError(f"{name} cannot be read as a workbook ({error}). {remedy}.") from None
    sheets = [
        SheetCells(title, rows, markups.get(title, Markup()), title in hidden)
        for title, rows in cells.items()
        if rows and rows[0]
    ]
    if not sheets:
        raise GridsurrError(f"{name} has no cells{f' in sheet {listing(named)}' if named else ''}. Check the download.")
    return sheets


def _sheet_named(sheet: str, titles: list[str], name: str) -> str:
    for title in titles:
        if title.strip().lower() == sheet.strip().lower():
            return title
    raise GridsurrError(f"{name} has no sheet {quoted(sheet)}.{suggest(sheet, titles)} Its sheets: {listing(titles)}.")
