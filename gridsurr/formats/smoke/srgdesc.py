"""SMOKE's list of surrogate files (SRGDESC): the ``#GRID`` line, then ``region, code, description, file name``."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from gridsurr.errors import GridsurrError, quoted
from gridsurr.formats.smoke.agpro import first_line
from gridsurr.formats.smoke.griddesc import grid_header, parse_grid_header
from gridsurr.spatial.grid import Grid
from gridsurr.tabular.text import data_lines, header_text, read_text, whole_number

_MOST_BYTES = 10_000_000


class Description(NamedTuple):
    """One row of a SRGDESC. ``line`` is its number, if it was read."""

    region: str
    code: int
    name: str
    file: str
    line: int = 0


def read_srgdesc(path: Path) -> tuple[Grid, list[Description]]:
    """A SRGDESC's grid and rows."""
    grid = parse_grid_header(*first_line(read_text(path, _MOST_BYTES), path))
    entries = []
    for number, fields in data_lines(path, _MOST_BYTES):
        where = f"{path}, line {number}"
        if len(fields) < 4:
            raise GridsurrError(f"{where}: {quoted(' '.join(fields))} needs region, code, description and file name.")
        code = whole_number(fields[1], where, "the code")
        entries.append(Description(fields[0], code, " ".join(fields[2:-1]), fields[-1], number))
    return grid, entries


def srgdesc_line(entry: Description) -> str:
    """One row as a SRGDESC has it."""
    return f'{entry.region},{entry.code},"{header_text(entry.name)}",{entry.file}'


def write_srgdesc(path: Path, grid: Grid, entries: Iterable[Description], comments: Iterable[str] = ()) -> None:
    """Write a list of surrogate files.

    Args:
        path: The file.
        grid: The grid.
        entries: The rows of the SRGDESC.
        comments: Lines to put under the grid's.
    """
    lines = [grid_header(grid), *(f"#{header_text(comment, 150)}" for comment in comments)]
    lines += map(srgdesc_line, entries)
    Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
