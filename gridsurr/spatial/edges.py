"""Lines and polygon outlines as flat arrays of straight edges, and those edges cut at the lines of a lattice."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

POINT, LINE, POLYGON = 0, 1, 2


class Edges(NamedTuple):
    """Directed straight edges; `owner` is the index of what each came from."""

    x0: np.ndarray
    y0: np.ndarray
    x1: np.ndarray
    y1: np.ndarray
    owner: np.ndarray

    def take(self, which: np.ndarray) -> Edges:
        """The edges picked by a mask or by indices."""
        indices = np.flatnonzero(which) if which.dtype == bool else which
        return Edges(*(column.take(indices) for column in self))


class Lattice(NamedTuple):
    """Cell boundaries, ascending. A coordinate within `snap` of one is on it, whatever projecting did to it."""

    xlines: np.ndarray
    ylines: np.ndarray
    snap: float

    def holds(self, col: np.ndarray, row: np.ndarray) -> np.ndarray:
        """Whether each cell, counted from 1, is inside the lattice."""
        return (col > 0) & (col < len(self.xlines)) & (row > 0) & (row < len(self.ylines))

    def cells(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Column and row of each point. 0 and one past the last are outside; a cell owns its low edges."""
        col = np.searchsorted(self.xlines - self.snap, x, "right")
        return col, np.searchsorted(self.ylines - self.snap, y, "right")

    def clear_inside(self, col: np.ndarray, row: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Whether each point is in its given cell and not on an edge of it.

        Args:
            col: Each point's column.
            row: Each point's row.
            x: Each point's x.
            y: Each point's y.
        """
        inside = np.ones(len(x), bool)
        for lines, slot, values in ((self.xlines, col, x), (self.ylines, row, y)):
            inside &= values > np.r_[-np.inf, lines + self.snap][slot]
            inside &= values < np.r_[lines - self.snap, np.inf][slot]
        return inside


def simple_parts(shapes: np.ndarray, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    """The single points, lines or polygons in `shapes`, and the index of the shape that each belongs to."""
    owner = np.arange(len(shapes))
    while (multiple := shapely.get_type_id(shapes) > shapely.GeometryType.POLYGON).any():
        parts, index = shapely.get_parts(shapes[multiple], return_index=True)
        shapes = np.concatenate([shapes[~multiple], parts])
        owner = np.concatenate([owner[~multiple], owner[multiple][index]])
    keep = (shapely.get_dimensions(shapes) == dimension) & ~shapely.is_empty(shapes)
    return shapes[keep], owner[keep]


def path_edges(xy: np.ndarray, path: np.ndarray) -> Edges:
    """The edges between consecutive vertices of the same path."""
    start = np.flatnonzero(path[1:] == path[:-1])
    return Edges(xy[start, 0], xy[start, 1], xy[start + 1, 0], xy[start + 1, 1], path[start])


class Outlines(NamedTuple):
    """The rings of polygons, each edge following the last, inside on the left: shells anticlockwise, holes not."""

    edges: Edges
    ring: np.ndarray  # of each edge
    starts: np.ndarray  # each ring's first edge
    sizes: np.ndarray  # and its number of edges


def outlines(shapes: np.ndarray) -> Outlines:
    """The outlines of the polygons in `shapes`."""
    polygons, owner = simple_parts(shapes, POLYGON)
    holed = shapely.get_num_interior_rings(polygons) > 0
    rings, polygon = shapely.get_rings(polygons[holed], return_index=True)
    is_shell = np.r_[np.ones((~holed).sum(), bool), np.diff(polygon, prepend=-1) != 0]
    rings, owner = np.r_[polygons[~holed], rings], np.r_[owner[~holed], owner[holed][polygon]]
    real = ~shapely.is_empty(rings)
    rings, owner, is_shell = rings[real], owner[real], is_shell[real]
    x, y = np.ascontiguousarray(shapely.get_coordinates(rings).T)
    sizes = shapely.get_num_coordinates(rings).astype(np.int64) - 1
    starts = np.cumsum(sizes) - sizes
    first_vertex = starts + np.arange(len(rings))
    east = x - np.repeat(x[first_vertex], sizes + 1)  # zero at both ends, so nothing is added between rings
    anticlockwise = np.add.reduceat((east[:-1] + east[1:]) * np.diff(y), first_vertex) > 0
    forward = anticlockwise == is_shell
    ring = np.repeat(np.arange(len(rings)), sizes)
    step = np.repeat(np.where(forward, 1, -1), sizes)
    vertex = np.repeat(np.where(forward, first_vertex - starts, first_vertex + sizes + starts), sizes)
    vertex += step * np.arange(len(ring))
    after = vertex + step
    return Outlines(Edges(x[vertex], y[vertex], x[after], y[after], np.repeat(owner, sizes)), ring, starts, sizes)


def enclosed_areas(edges: Edges, owners: int) -> np.ndarray:
    """The area inside each owner's edges, which must close, in any order."""
    origin = np.zeros(owners)
    origin[edges.owner] = edges.x0  # measuring from nearby keeps the digits of a small polygon
    near = origin[edges.owner]
    return np.bincount(edges.owner, ((edges.x0 - near) + (edges.x1 - near)) * (edges.y1 - edges.y0), owners) / 2


def end_to_end(*parts: Edges) -> Edges:
    """Several sets of edges as one."""
    return Edges(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def ranges(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For counts (2, 3): which count each item belongs to (0, 0, 1, 1, 1) and its place in it (0, 1, 0, 1, 2)."""
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) - (np.cumsum(counts) - counts)[which]


def cut(edges: Edges, lattice: Lattice) -> tuple[Edges, np.ndarray, np.ndarray]:
    """Cut edges so that each piece lies in one cell. Returns the pieces, their columns and their rows."""
    col, row = lattice.cells(edges.x0, edges.y0)
    clear = lattice.clear_inside(col, row, edges.x0, edges.y0) & lattice.clear_inside(col, row, edges.x1, edges.y1)
    rest = np.flatnonzero(~clear)
    x0, y0, x1, y1, owner = edges.take(rest)
    y0, x0, y1, x1, source, rows = _cut_along(y0, x0, y1, x1, lattice.ylines, lattice.snap)
    x0, y0, x1, y1, piece, cols = _cut_along(x0, y0, x1, y1, lattice.xlines, lattice.snap)
    pieces = end_to_end(edges.take(clear), Edges(x0, y0, x1, y1, owner[source[piece]]))
    return pieces, np.r_[col[clear], cols], np.r_[row[clear], rows[piece]]


def _snapped(values: np.ndarray, lines: np.ndarray, snap: float) -> tuple[np.ndarray, np.ndarray]:
    slot = np.searchsorted(lines - snap, values, "right")
    below = np.r_[-np.inf, lines][slot]
    return np.where(values - below <= snap, below, values), slot


def _cut_along(
    a0: np.ndarray, b0: np.ndarray, a1: np.ndarray, b1: np.ndarray, lines: np.ndarray, snap: float
) -> tuple[np.ndarray, ...]:
    """Cut where the coordinate `a` crosses one of `lines`; also gives each piece's edge and slot between lines."""
    a0, first = _snapped(a0, lines, snap)
    a1, last = _snapped(a1, lines, snap)
    source, place = ranges(np.abs(last - first) + 1)
    new = np.flatnonzero(place)
    edge = source[new]
    rising = last[edge] > first[edge]
    slot = first[source]
    slot[new] += np.where(rising, place[new], -place[new])
    a = lines[slot[new] - rising]
    b = b0[edge] + (a - a0[edge]) / (a1[edge] - a0[edge]) * (b1[edge] - b0[edge])
    b = np.where(a == a1[edge], b1[edge], b)
    a0, b0, a1, b1 = a0[source], b0[source], a1[source], b1[source]
    a0[new] = a1[new - 1] = a
    b0[new] = b1[new - 1] = b
    return a0, b0, a1, b1, source, slot
