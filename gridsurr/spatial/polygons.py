"""The exact area of polygons in each cell, with no polygon clipping.

By Green's theorem a polygon's area is the integral of x dy round its outline. Once the outline is cut at the cell
boundaries, each piece gives its own cell the strip between it and the cell's west edge, and gives its full height to
every cell further west in the row. A running sum along the row adds those up.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from gridsurr.parallel import map_pieces
from gridsurr.spatial.edges import Edges, Lattice, cut, enclosed_areas, outlines, ranges
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.plane import Plane
from gridsurr.spatial.regions import Regions

_POINTS_AT_ONCE = 100_000  # of outlines, so that the working arrays stay in the processor's cache
_ROUNDING = 1e-13  # a share of a cell below this is left over from sums that should cancel


class CellAmounts(NamedTuple):
    """An amount for each owner and cell; col = row = 0 is off the grid."""

    owner: np.ndarray
    col: np.ndarray
    row: np.ndarray
    amount: np.ndarray


class Coverage(NamedTuple):
    """The cells that an outline passes through, the area inside it there, and how many whole cells follow eastward."""

    owner: np.ndarray
    col: np.ndarray
    row: np.ndarray
    area: np.ndarray
    whole_cells: np.ndarray


def area_weights(regions: Regions, grid: Grid) -> pd.DataFrame:
    """The weights table of each region's area in each cell, in square metres of the grid's plane."""
    return area_weights_on(regions, [grid])[0]


def area_weights_on(regions: Regions, grids: Sequence[Grid]) -> list[pd.DataFrame]:
    """`area_weights` on each of some grids. Those that share a plane share the projecting."""
    batch = np.cumsum(shapely.get_num_coordinates(regions.shapes)) // _POINTS_AT_ONCE
    batches = np.split(np.arange(len(regions)), np.flatnonzero(np.diff(batch)) + 1)
    planes = [Plane(grid) for grid in grids]
    pieces = list(map_pieces(partial(_areas_of, regions.shapes, planes), batches, local=True))
    return [weights_table(regions.ids, joined(list(of_grid))) for of_grid in zip(*pieces, strict=True)]


def _areas_of(shapes: np.ndarray, planes: list[Plane], chosen: np.ndarray) -> list[CellAmounts]:
    projected, found = {}, []
    for plane in planes:
        if plane.key not in projected:
            reached, out_of_reach_m2 = plane.within_reach(shapes[chosen])
            projected[plane.key] = outlines(shapely.transform(reached, plane.forward)).edges, out_of_reach_m2
        edges, out_of_reach_m2 = projected[plane.key]
        amounts = cell_areas(edges, len(chosen), plane.lattice, out_of_reach_m2)
        found.append(amounts._replace(owner=chosen.astype(np.int32)[amounts.owner]))
    return found


def repaired(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Valid polygons, and which ones were not. Both lobes of a bow tie are kept; overlapping parts count once."""
    invalid = ~shapely.is_valid(shapes)
    shapes = shapes.copy()
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    return shapes, invalid


def weights_table(ids: np.ndarray, amounts: CellAmounts) -> pd.DataFrame:
    """Amounts whose owners index `ids`, as a weights table."""
    names, codes = np.unique(ids, return_inverse=True)
    fips = pd.Categorical.from_codes(codes.astype(np.int32)[amounts.owner], pd.Index(names, dtype="str"))
    col, row = amounts.col.astype(np.int32, copy=False), amounts.row.astype(np.int32, copy=False)
    return pd.DataFrame({"fips": fips, "col": col, "row": row, "weight": amounts.amount}, copy=False)


def summed(amounts: CellAmounts) -> CellAmounts:
    """One row for each owner and cell, in order, without the zeros."""
    width, height = int(amounts.col.max(initial=0)) + 1, int(amounts.row.max(initial=0)) + 1
    keys, which = np.unique(
        (amounts.owner.astype(np.int64) * width + amounts.col) * height + amounts.row, return_inverse=True
    )
    totals = np.bincount(which, amounts.amount, len(keys)).astype(float)
    keys, totals = keys[totals != 0], totals[totals != 0]
    return CellAmounts(keys // (width * height), keys // height % width, keys % height, totals)


def joined(pieces: list[CellAmounts]) -> CellAmounts:
    """Several sets of amounts, end to end."""
    empty = CellAmounts(*(np.zeros(0, dtype) for dtype in (np.int32, np.int32, np.int32, float)))
    return CellAmounts(*(np.concatenate(columns) for columns in zip(empty, *pieces, strict=True)))


def cell_areas(edges: Edges, owners: int, lattice: Lattice, elsewhere: np.ndarray | float = 0.0) -> CellAmounts:
    """The area inside each owner's outline in each cell. The rest of it, and `elsewhere`, are off the grid.

    Args:
        edges: The polygons' outlines.
        owners: How many polygons there are.
        lattice: The cells' boundaries.
        elsewhere: Each owner's area that is known to lie off the grid, and has no edges here.
    """
    cover = coverage(edges, lattice)
    xlines, ylines, snap = lattice
    start, step = ranges(cover.whole_cells)
    col, row = (cover.col[start] + 1 + step).astype(np.int32), cover.row[start]
    whole = CellAmounts(cover.owner[start], col, row, np.diff(xlines)[col - 1] * np.diff(ylines)[row - 1])
    del start, step
    crossed = CellAmounts(*(column[cover.area > 0] for column in cover[:4]))
    on_grid = sum(np.bincount(part.owner, part.amount, owners) for part in (crossed, whole))
    outside = (edges.x0 < xlines[0] - snap) | (edges.x0 > xlines[-1] + snap)
    outside |= (edges.y0 < ylines[0] - snap) | (edges.y0 > ylines[-1] + snap)
    overhangs = np.bincount(edges.owner[outside], minlength=owners) > 0
    rest = np.maximum(enclosed_areas(edges.take(overhangs[edges.owner]), owners) - on_grid, 0) + elsewhere
    off = np.flatnonzero(rest > 0).astype(np.int32)
    return joined([crossed, whole, CellAmounts(off, np.zeros_like(off), np.zeros_like(off), rest[off])])


def coverage(edges: Edges, lattice: Lattice) -> Coverage:
    """How closed outlines, inside on the left, cover a lattice. Sorted by owner, row and column."""
    xlines, ylines, _ = lattice
    width, height = len(xlines) + 1, len(ylines) + 1
    pieces, col, row = cut(edges, lattice)
    west_edge = np.r_[xlines[0], xlines][col]
    rise = pieces.y1 - pieces.y0
    strip = rise * ((pieces.x0 - west_edge) + (pieces.x1 - west_edge)) / 2
    keys = (pieces.owner.astype(np.int64) * height + row) * width + col
    keys, rise, strip = _add_runs(keys, rise, strip)  # neighbours on an outline mostly share a cell: less to sort
    order = np.argsort(keys, kind="stable")
    order = order[(keys[order] // width % height - 1).astype(np.uint64) < height - 2]  # rows of the lattice only
    keys, rise, strip = _add_runs(keys[order], rise[order], strip[order])

    line, col = np.divmod(keys, width)
    owner, row = np.divmod(line, height)
    running = np.cumsum(rise)
    last_of_line = np.flatnonzero(np.diff(line, append=-1))
    east_rise = np.repeat(running[last_of_line], np.diff(last_of_line, prepend=-1)) - running
    cell_width, cell_height = np.r_[0, np.diff(xlines), 0][col], np.diff(ylines)[row - 1]
    area = strip + east_rise * cell_width
    area[(area <= _ROUNDING * cell_width * cell_height) | (cell_width == 0)] = 0
    whole_cells = np.where(east_rise > cell_height / 2, np.diff(col, append=0) - 1, 0).clip(0)
    return Coverage(owner.astype(np.int32), col.astype(np.int32), row.astype(np.int32), area, whole_cells)


def _add_runs(keys: np.ndarray, rise: np.ndarray, strip: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[starts], np.add.reduceat(rise, starts), np.add.reduceat(strip, starts)
