"""SMOKE's surrogate files (AGPRO): ``code fips column row fraction ! numerator denominator``."""

import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.errors import GridsurrError, quoted
from gridsurr.formats.smoke.griddesc import grid_header, parse_grid_header
from gridsurr.notes import Notes
from gridsurr.parallel import map_pieces
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.as_smoke_reads import settle
from gridsurr.tables import labelled, stack
from gridsurr.tabular.csv_writing import joined_lines
from gridsurr.tabular.text import header_text, read_text
from gridsurr.tabular.values import arrow_column, distinct, numbers
from gridsurr.wells.fips import region_id

_ROWS_AT_ONCE = 100_000
_CHARS_AT_ONCE = 1_000_000
_DIGITS = 10  # more than SMOKE's single precision keeps, and few enough that the order of a sum seldom shows
_OFF = "#OFFGRID"  # a comment to SMOKE; to us it tells a county that lies off the grid from one that is missing
_FORM = "A row is: code, county, column, row, fraction, then an optional ! comment. Use a decimal point."


class SurrogateFile(NamedTuple):
    """A file as written. ``rows`` is what `surrogates.as_smoke_reads.settle` takes."""

    grid: Grid
    rows: pd.DataFrame
    names: dict[int, str]


def _number_text(values: np.ndarray) -> pa.Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        places = np.nan_to_num(_DIGITS - 1 - np.floor(np.log10(np.abs(values)))).clip(-22, 22).astype(np.int64)
    scale = (10.0 ** np.arange(23))[np.abs(places)]
    rounded = np.where(places >= 0, np.rint(values * scale) / scale, np.rint(values / scale) * scale)
    return pa.array(rounded, from_pandas=True).cast(pa.string()).fill_null("-")


def _repeated_text(values: np.ndarray) -> pa.Array:
    """The text of a column that has long runs of one value, each formatted once."""
    new = np.append(True, values[1:] != values[:-1])
    once = _number_text(values[new]) if values.dtype.kind == "f" else pa.array(values[new]).cast(pa.string())
    return once.take(np.cumsum(new) - 1)


def _lines(table: pd.DataFrame, start: int) -> memoryview:
    part = table.iloc[start : start + _ROWS_AT_ONCE]
    code, col, row, source = (part[name].to_numpy() for name in ("code", "col", "row", "source"))
    first, last = _repeated_text(code), _repeated_text(part["denominator"].to_numpy())
    if (col == 0).any():
        first = pc.if_else(col == 0, pc.binary_join_element_wise(_OFF, first, " "), first)
    if (source != code).any():
        filled = pc.binary_join_element_wise(last, "filled from", _repeated_text(source), " ")
        last = pc.if_else(source != code, filled, last)
    fraction, numerator = (_number_text(part[name].to_numpy()) for name in ("fraction", "numerator"))
    fips, cells = arrow_column(part["fips"]).cast(pa.string()), (pa.array(v).cast(pa.string()) for v in (col, row))
    return joined_lines([first, fips, *cells, fraction, "!", numerator, last], " ")


def agpro_lines(table: pd.DataFrame) -> list[str]:
    """A surrogate table's rows as a file has them."""
    blocks = (bytes(_lines(table, start)).decode() for start in range(0, len(table), _ROWS_AT_ONCE))
    return "".join(blocks).splitlines()


def write_agpro(path: Path, grid: Grid, table: pd.DataFrame, comments: Iterable[str] = ()) -> None:
    """Write a surrogate table. Each of ``comments`` becomes a line under the grid's, after a ``#``.

    Args:
        path: The file.
        grid: The grid.
        table: A surrogate table.
        comments: Lines to put under the grid's.
    """
    head = [grid_header(grid), *(f"#{header_text(comment, 150)}" for comment in comments)]
    with Path(path).open("wb") as file:
        file.write("".join(f"{line}\n" for line in head).encode("ascii"))
        for lines in map_pieces(partial(_lines, table), range(0, len(table), _ROWS_AT_ONCE), local=True):
            file.write(lines)


def first_line(text: str, path: Path) -> tuple[str, str]:
    """The first line that is not empty, and its place for a message."""
    start = re.match(r"[\s,;]*", text).end()  # type: ignore[union-attr]
    return text[start : start + 1000].partition("\n")[0], f"{path}, line {text.count(chr(10), 0, start) + 1}"


def parse_agpro(path: Path) -> SurrogateFile:
    """A surrogate file's grid, rows and names, as they are written."""
    text = read_text(path)
    grid = parse_grid_header(*first_line(text, path))
    for again in re.finditer(r"\n(#GRID[\s,].*)", text):
        where = f"{path}, line {text.count(chr(10), 0, again.start()) + 2}"
        if not grid.same_cells(parse_grid_header(again[1], where)):
            raise GridsurrError(f"{where}: a second #GRID line names another grid. Keep one grid to a file.")
    names = {int(code): name.strip('", ;') for code, name in re.findall(r'#SRGDESC *= *(\d{1,8})"?[,;] *(.*)', text)}
    blocks, start, line = [], 0, 1
    while start < len(text):
        end = text.find("\n", start + _CHARS_AT_ONCE) + 1 or len(text)
        blocks.append((start, end, line))
        start, line = end, line + text.count("\n", start, end)
    return SurrogateFile(grid, stack(list(map_pieces(partial(_parse_block, path, text), blocks, local=True))), names)


class _Fields:
    """Lines split at white space, read by position."""

    def __init__(self, text: str) -> None:
        for mark in ",;\"'\xa0":
            text = text.replace(mark, " ")
        lines = pc.split_pattern(pa.array([text.replace("!", " ! ")]), "\n").flatten()
        split = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
        offsets = split.offsets.to_numpy()
        self.words, self.starts, self.ends = split.values, offsets[:-1].copy(), offsets[1:]

    def keep(self, rows: np.ndarray) -> None:
        self.starts, self.ends = self.starts[rows], self.ends[rows]

    def __getitem__(self, position: int) -> pa.Array:
        return self.words.take(pa.array(self.starts + position, mask=self.starts + position >= self.ends))


def _true(mask: pa.Array) -> np.ndarray:
    return mask.fill_null(False).to_numpy(zero_copy_only=False)


def _parse_block(path: Path, text: str, block: tuple[int, int, int]) -> pd.DataFrame:
    start, end, line = block
    fields = _Fields(text[start:end])
    off = _true(pc.equal(fields[0], _OFF))
    rows = np.flatnonzero(off | ~_true(pc.is_in(pc.utf8_slice_codeunits(fields[0], 0, 1), pa.array(["#", "!", ""]))))
    fields.starts += off
    fields.keep(rows)

    def refuse(wrong: np.ndarray, problem: str) -> None:
        if wrong.any():
            at = int(rows[wrong.argmax()])
            raise GridsurrError(
                f"{path}, line {line + at}: {quoted(text[start:end].split(chr(10))[at])} {problem}. {_FORM}"
            )

    refuse(fields.ends - fields.starts < 5, "has too few fields")
    refuse(_true(pc.not_equal(fields[5], "!")), "has too many fields")
    columns = {}
    for name, position in (("code", 0), ("col", 2), ("row", 3), ("fraction", 4)):
        values = numbers(fields[position]).values
        if np.isnan(values).any():  # Fortran's 1.5D-3
            values = numbers(pc.replace_substring_regex(fields[position], "[dD]", "e")).values
        refuse(np.isnan(values), f"has no number for its {name.replace('col', 'column')}")
        if name != "fraction":
            refuse((values != np.floor(values)) | (np.abs(values) >= 2**31), f"has a {name} that is no whole number")
        columns[name] = values if name == "fraction" else values.astype(np.int64 if name == "code" else np.int32)
    codes, regions = distinct(fields[1])
    filled = _true(pc.equal(fields[8], "filled"))
    source = numbers(pc.if_else(filled, fields[10], None)).values
    frame = pd.DataFrame(columns | {"fips": labelled(codes, [region_id(region) for region in regions])})
    return frame.assign(
        numerator=numbers(fields[6]).values,
        denominator=numbers(fields[7]).values,
        source=np.where(np.abs(source) < 2**31, source, columns["code"]).astype(np.int64),
        line=rows + line,
        stated_off=off[rows],
    )


def settled(file: SurrogateFile, name: object, notes: Notes) -> pd.DataFrame:
    """A file's surrogate table, as SMOKE would use it. What SMOKE would stop at is an error.

    Args:
        file: From `parse_agpro`.
        name: The file, for a message.
        notes: Told what was adjusted or doubted.
    """
    table, faults = settle(file.rows, file.grid)
    for fault in faults:
        if fault.fatal:
            raise GridsurrError(f"{name} has {fault.text}")
        notes.warn(f"{name} has {fault.text}")
    return table
