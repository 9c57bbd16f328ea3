"""GRIDDESC files, and the ``#GRID`` line that heads SMOKE's surrogate files."""

from collections.abc import Iterator
from dataclasses import astuple, replace
from pathlib import Path
from typing import NamedTuple

from gridsurr.errors import GridsurrError, quoted, suggest
from gridsurr.formats.gridded.mcip import geometry_comment, with_stated_geometry
from gridsurr.spatial import grid as kinds
from gridsurr.spatial.grid import EARTH_RADIUS_M, Grid, Projection
from gridsurr.tabular.text import fortran_number, header_text, read_lines, split_fields, whole_number

_TYPES = {
    kinds.LATLON: ("LAT-LON", "GEOGRAPHIC", "LATGRD3"),
    kinds.LAMBERT: ("LAMBERT", "LAMGRD3"),
    kinds.EQUATORIAL_MERCATOR: ("MERCATOR",),
    kinds.MERCATOR: ("MERCATOR", "MERGRD3"),
    4: ("STEREOGRAPHIC", "STEGRD3"),
    kinds.POLAR: ("POLAR", "POLGRD3"),
    kinds.UTM: ("UTM", "UTMGRD3"),
}
_ANGLES = ("alpha", "beta", "gamma", "xcent", "ycent")


class Entry(NamedTuple):
    """A name and its fields. They are checked when used, so one odd entry does not spoil a shared file."""

    name: str
    fields: list[str]
    where: str
    last_line: str


class GridFile(NamedTuple):
    """The two sections of a GRIDDESC."""

    projections: list[Entry]
    grids: list[Entry]

    def grid(self, entry: Entry, earth_radius_m: float = EARTH_RADIUS_M) -> Grid:
        """The grid of one entry, on a sphere of the given radius."""
        wanted = entry.fields[0]
        found = next((p for p in self.projections if p.name.upper() == wanted.upper()), None)
        if found is None:
            raise GridsurrError(
                f"{entry.where}: grid {entry.name} names the projection {quoted(wanted)}, which the file does not "
                f"define.{suggest(wanted, [p.name for p in self.projections]) or ' Add it to the first section.'}"
            )
        kind = whole_number(found.fields[0], found.where, "the projection type")
        projection = _projection(found.name, kind, found.fields[1:], found.where, earth_radius_m)
        return _grid(entry.name, with_stated_geometry(projection, found.last_line), entry.fields[1:], entry.where)


def _projection(name: str, kind: int, fields: list[str], where: str, radius_m: float) -> Projection:
    alpha, beta, gamma, x, y = (fortran_number(text, where, what) for text, what in zip(fields, _ANGLES, strict=True))
    return Projection(header_text(name, 16), kind, alpha, beta, gamma, x, y, radius_m)


def _grid(name: str, projection: Projection, fields: list[str], where: str) -> Grid:
    x, y, dx, dy = (fortran_number(text, where, "the origin or cell size") for text in fields[:4])
    ncols, nrows, nthik = (whole_number(text, where, "a count of cells") for text in fields[4:])
    try:
        return Grid(name, projection, x, y, dx, dy, ncols, nrows, nthik)
    except GridsurrError as error:
        raise GridsurrError(f"{where}: {error}") from None


def read_griddesc(path: Path) -> GridFile:
    """Both sections of a GRIDDESC file. A blank name in quotes ends each."""
    lines = [(n, line.strip()) for n, line in enumerate(read_lines(path, 10_000_000), 1) if line.strip()]
    if lines and not _is_entry_start(lines):
        lines = lines[1:]  # the I/O API skips the first line, whatever it holds
    rest = iter([(n, line) for n, line in lines if line[0] not in "!#"])
    projections = list(_section(rest, 6, path, "type, alpha, beta, gamma, xcent, ycent"))
    grids = list(_section(rest, 8, path, "projection, xorig, yorig, xcell, ycell, ncols, nrows, nthik"))
    if not grids:
        raise GridsurrError(f"{path} defines no grid. A GRIDDESC lists projections, then ' ', then grids, then ' '.")
    return GridFile(projections, grids)


def _is_entry_start(lines: list[tuple[int, str]]) -> bool:
    return len(lines) > 1 and len(split_fields(lines[0][1])) == 1 and len(split_fields(lines[1][1])) == 6


def _section(lines: Iterator[tuple[int, str]], size: int, path: Path, expected: str) -> Iterator[Entry]:
    started = False
    for number, line in lines:
        fields = split_fields(line)
        if not fields:
            if started:
                return
            continue
        started = True
        name, *fields = fields
        while len(fields) < size and (following := next(lines, None)):
            number, line = following
            more = split_fields(line)
            fields += more
            if len(more) <= 1 and len(fields) > 1:
                break
        if len(fields) != size:
            raise GridsurrError(f"{path}, line {number}: {quoted(name)} needs {size} values: {expected}.")
        yield Entry(name, fields, f"{path}, line {number}", line)


def _numbers(*values: float) -> str:
    return " ".join(f"{value:.3f}" if round(value, 3) == value else f"{value:.15g}" for value in values)


def write_griddesc(path: Path, grids: list[Grid]) -> None:
    """Write some grids as a GRIDDESC."""
    path.write_text(griddesc_text(grids), encoding="ascii", newline="\n")


def griddesc_text(grids: list[Grid]) -> str:
    """Some grids as a GRIDDESC. Projections that differ and share a name are numbered."""
    names: dict[Projection, str] = {}
    for projection in dict.fromkeys(grid.projection for grid in grids):
        clash = projection.name in names.values()
        names[projection] = f"{projection.name[:12]}_{len(names)}" if clash else projection.name
    lines = ["' '"]
    for projection, name in names.items():
        lines += [f"'{name}'", f"  {projection.kind} {_angles(projection)}"]
    lines.append("' '")
    for grid in grids:
        lines += [f"'{grid.name}'", f"'{names[grid.projection]}' {_extent(grid)}"]
    return "\n".join([*lines, "' '\n"])


def _angles(projection: Projection) -> str:
    return _numbers(*astuple(projection)[2:7]) + geometry_comment(projection)


def _extent(grid: Grid) -> str:
    return f"{_numbers(grid.xorig, grid.yorig, grid.xcell, grid.ycell)} {grid.ncols} {grid.nrows} {grid.nthik}"


def grid_header(grid: Grid) -> str:
    """The ``#GRID`` line, with no line end."""
    kind, units = _TYPES[grid.projection.kind][0], "degrees" if grid.is_latlon else "meters"
    return f"#GRID {grid.name} {_extent(grid)} {kind} {units} {_angles(grid.projection)}"


def parse_grid_header(line: str, where: str) -> Grid:
    """The grid of a ``#GRID`` line. ``where`` is its place, for a message."""
    fields = split_fields(line)
    if fields and fields[0].upper() == "#VARIABLE_GRID":
        raise GridsurrError(f"{where}: variable grids are not supported. Use a grid with cells of one size.")
    if len(fields) < 16 or fields[0].upper() != "#GRID":
        raise GridsurrError(
            f"{where}: {quoted(line)} is not a grid header. It needs 16 fields: #GRID name xorig yorig xcell ycell "
            "ncols nrows nthik type units alpha beta gamma xcent ycent."
        )
    kind = next((kind for kind, words in _TYPES.items() if fields[9].upper() in words), None)
    if kind is None:
        raise GridsurrError(
            f"{where}: SMOKE knows no projection {quoted(fields[9])}. Use LAMBERT, LAT-LON, MERCATOR, POLAR or UTM."
        )
    projection = _projection(_TYPES[kind][0], kind, fields[11:16], where, EARTH_RADIUS_M)
    if kind == kinds.EQUATORIAL_MERCATOR and projection.gamma == 0 != projection.xcent:
        projection = replace(projection, kind=kinds.MERCATOR)  # the header has one word for both
    return _grid(fields[1], with_stated_geometry(projection, line), fields[2:9], where)
