"""A sheet's hidden rows, formats and formulas: found by our search of its markup, and by openpyxl.

Imports are not timed. openpyxl's quicker read-only mode does not give hidden rows, so the whole workbook is loaded.
"""

import time
from pathlib import Path

import openpyxl
from harness import Result

from gridsurr.tabular.readers.sheet_markup import read_markup

LEAST_GAIN = 10


def workbook_file(work: Path, rows: int) -> Path:
    """A synthetic sheet of twenty columns, with one hidden row and one cell shown as a percent."""
    path, book = work / f"workbook-{rows}.xlsx", openpyxl.Workbook()
    sheet = book.active
    for row in range(rows):
        sheet.append([row * 20 + column for column in range(20)])
    sheet.row_dimensions[7].hidden = True
    sheet["C5"].number_format = "0%"
    book.save(path)
    return path


def by_openpyxl(path: Path) -> tuple[list[int], list[tuple[int, int]]]:
    sheet = openpyxl.load_workbook(path).active
    hidden = [row for row, about in sheet.row_dimensions.items() if about.hidden]
    cells = (cell for row in sheet.iter_rows() for cell in row)
    return hidden, [(cell.row - 1, cell.column - 1) for cell in cells if "%" in cell.number_format]


def by_search(path: Path) -> tuple[list[int], list[tuple[int, int]]]:
    (markup,) = read_markup(path, path.name, set()).values()
    return list(markup.hidden), list(markup.formats)


def run(work: Path, quick: bool = False) -> list[Result]:
    rows = 100 if quick else 20_000
    path, found, seconds = workbook_file(work, rows), [], []
    for read in (by_search, by_openpyxl):
        start = time.perf_counter()
        found.append(read(path))
        seconds.append(time.perf_counter() - start)
    if found[0] != found[1]:
        raise RuntimeError(f"The two find different rows and formats: {found}.")
    ours, theirs = seconds
    measured = f"{theirs / ours:.0f} times ({ours:.2f} s against {theirs:.1f} s)"
    target = f"{LEAST_GAIN} times as fast as openpyxl, or use that"
    return [Result(f"The markup of a sheet of {rows:,} rows", target, measured, theirs >= LEAST_GAIN * ours)]
