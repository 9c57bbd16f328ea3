"""Pixels shared exactly among regions and cells.

Each zone (a region's part of a cell) is drawn on the raster's own pixels, so no pixel is ever reprojected. Pixels
on a zone's outline count by the share inside it, and runs of whole pixels come from a running sum along the row.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from gridsurr.spatial.datums import Transform
from gridsurr.spatial.edges import Edges, Lattice, outlines
from gridsurr.spatial.plane import Plane
from gridsurr.spatial.polygons import CellAmounts, cell_areas, coverage, joined, repaired

PIXELS_AT_ONCE = 2_000_000
_STRAIGHT_M = 500.0  # over this length, an edge bends by millimetres from one projection to another
_SNAP_PIXELS = 1e-7


@dataclass(frozen=True)
class Raster:
    """Pixels that carry weight. `read(first row, row after, first column, column after)` gives a window of them."""

    width: int
    height: int
    to_pixels: Transform  # NAD83 degrees to fractional column and row
    in_degrees: bool
    read: Callable[[int, int, int, int], np.ndarray]
    by_area: bool  # whether a pixel's weight is to be multiplied by its area


def region_amounts(region: shapely.Geometry, index: int, plane: Plane, raster: Raster) -> CellAmounts:
    """The raster's weight in each cell of one region (a shape in degrees). The owner is `index`.

    Args:
        region: The region's polygon, in degrees.
        index: Its position, which the result bears.
        plane: The grid's plane.
        raster: The pixels.
    """
    shape = repaired(plane.place(np.array([region])))[0]
    zones, cells = _zones(shape, plane.lattice) if _touches(region, raster) else (shape[:0], None)
    if cells is None or not len(zones):
        return joined([])
    lonlat = shapely.transform(shapely.segmentize(zones, _STRAIGHT_M), plane.backward, interleaved=False)
    middle = shapely.get_coordinates(lonlat[0])[0, 0]
    totals = np.zeros(len(zones))
    for turn in (-360, 0, 360) if raster.in_degrees else (0,):

        def to_pixels(lon: np.ndarray, lat: np.ndarray, turn: int = turn) -> tuple[np.ndarray, np.ndarray]:
            return raster.to_pixels(lon - 360 * np.round((lon - middle) / 360) + turn, lat)

        drawn = shapely.transform(lonlat, to_pixels, interleaved=False)
        totals += _zonal_sums(drawn, raster)
    if raster.by_area:
        totals *= np.divide(cells.amount, shapely.area(drawn), out=np.zeros(len(zones)), where=totals > 0)
    return CellAmounts(np.full(len(zones), index), cells.col, cells.row, totals)


def _touches(region: shapely.Geometry, raster: Raster) -> bool:
    """A quick test by bounding box, which also turns away what the raster's projection cannot show."""
    lon, lat = shapely.get_coordinates(region).T
    col, row = raster.to_pixels(lon, lat)
    if not len(lon) or not (np.isfinite(col) & np.isfinite(row)).all():
        return False
    columns_meet = raster.in_degrees or (col.max() > -1 and col.min() < raster.width + 1)
    return bool(columns_meet and row.max() > -1 and row.min() < raster.height + 1)


def _zones(shape: np.ndarray, lattice: Lattice) -> tuple[np.ndarray, CellAmounts]:
    """One region's part of each cell and its part off the grid: their shapes, cells and areas."""
    cells = cell_areas(outlines(shape).edges, 1, lattice)
    xlines, ylines, _ = lattice
    zones = shapely.box(xlines[cells.col - 1], ylines[cells.row - 1], xlines[cells.col], ylines[cells.row])
    clip = (cells.col > 0) & (cells.amount < shapely.area(zones) * (1 - 1e-12))
    zones[clip] = shapely.intersection(zones[clip], shape[0])
    if (cells.col == 0).any():
        zones[cells.col == 0] = shapely.difference(shape[0], shapely.box(xlines[0], ylines[0], xlines[-1], ylines[-1]))
    real = shapely.area(zones) > 0
    return zones[real], CellAmounts(*(column[real] for column in cells))


def _zonal_sums(zones: np.ndarray, raster: Raster) -> np.ndarray:
    """The weight inside each zone, given in pixel coordinates. Reads a few rows of the zones' box at a time."""
    totals = np.zeros(len(zones))
    limits = (raster.width, raster.height)
    bounds = shapely.total_bounds(zones)
    col0, row0 = np.clip(np.floor(bounds[:2]), 0, limits).astype(int).tolist()
    col1, row1 = np.clip(np.ceil(bounds[2:]), 0, limits).astype(int).tolist()
    if col0 >= col1 or row0 >= row1:
        return totals
    edges = outlines(zones).edges
    low, high = np.minimum(edges.y0, edges.y1), np.maximum(edges.y0, edges.y1)
    step = max(PIXELS_AT_ONCE // (col1 - col0), 1)
    for top in range(row0, row1, step):
        bottom = min(top + step, row1)
        strip = edges.take((high >= top - 1) & (low <= bottom + 1))
        totals += _window_sums(strip, len(zones), raster, (top, bottom, col0, col1))
    return totals


def _window_sums(edges: Edges, zones: int, raster: Raster, window: tuple[int, int, int, int]) -> np.ndarray:
    top, bottom, left, right = window
    cover = coverage(edges, Lattice(np.arange(left, right + 1.0), np.arange(top, bottom + 1.0), _SNAP_PIXELS))
    if not cover.area.any() and not cover.whole_cells.any():
        return np.zeros(zones)
    values = raster.read(*window)
    running = np.zeros((bottom - top, right - left + 2))
    np.cumsum(values, axis=1, out=running[:, 1:-1])
    row, col = cover.row - 1, cover.col
    on_outline = cover.area * values[row, np.clip(col - 1, 0, right - left - 1)]
    return np.bincount(cover.owner, on_outline + (running[row, col + cover.whole_cells] - running[row, col]), zones)
