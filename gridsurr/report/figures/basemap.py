"""What lies under every map: borders in a grid's coordinates, and the part of the grid to show."""

from functools import lru_cache

import numpy as np
import shapely

from gridsurr.spatial.grid import Grid, Projection
from gridsurr.spatial.regions import Regions

Extent = tuple[float, float, float, float]  # west, east, south, north, in the grid's coordinates
_FEWEST_CELLS = 8


def grid_extent(grid: Grid) -> Extent:
    """The extent of a whole grid."""
    return grid.x_edges[0], grid.x_edges[-1], grid.y_edges[0], grid.y_edges[-1]


def padded(extent: Extent, share: float) -> Extent:
    """The extent with a margin of a share of its longer side."""
    west, east, south, north = extent
    pad = share * max(east - west, north - south)
    return west - pad, east + pad, south - pad, north + pad


def widened(extent: Extent, least: float, most: float) -> Extent:
    """The extent, grown about its middle until its height over its width is from ``least`` to ``most``.

    Args:
        extent: The box to show, in the grid's coordinates.
        least: The lowest ratio of height to width.
        most: The highest.
    """
    west, east, south, north = extent
    width, height = max(east - west, (north - south) / most), max(north - south, (east - west) * least)
    return (
        (west + east - width) / 2,
        (west + east + width) / 2,
        (south + north - height) / 2,
        (south + north + height) / 2,
    )


def zoomed(grid: Grid, shown: np.ndarray) -> Extent:
    """A box round the cells that are ``shown``, with a margin, and neither very tall nor very wide."""
    if not shown.any():
        return padded(grid_extent(grid), 0.02)
    rows, cols = np.flatnonzero(shown.any(axis=1)), np.flatnonzero(shown.any(axis=0))
    x, y = grid.x_edges[[cols[0], cols[-1] + 1]], grid.y_edges[[rows[0], rows[-1] + 1]]
    width, height = max(np.ptp(x) * 1.12, _FEWEST_CELLS * grid.xcell), max(np.ptp(y) * 1.12, _FEWEST_CELLS * grid.ycell)
    return widened(
        (x.mean() - width / 2, x.mean() + width / 2, y.mean() - height / 2, y.mean() + height / 2), 0.55, 1.05
    )


def in_view(regions: Regions, grid: Grid, extent: Extent) -> np.ndarray:
    """Which regions may reach into the extent, judged by nine points of each one's box.

    Args:
        regions: The polygons.
        grid: The grid.
        extent: The box to show, in the grid's coordinates.
    """
    west, east, south, north = _boxes(regions, grid if grid.is_latlon else _plane_of(grid.projection))
    return (east >= extent[0]) & (west <= extent[1]) & (north >= extent[2]) & (south <= extent[3])


def _plane_of(projection: Projection) -> Grid:
    """One grid that stands for all those of a projection."""
    return Grid("plane", projection, 0, 0, 1, 1, 1, 1)


@lru_cache(maxsize=8)
def _boxes(regions: Regions, grid: Grid) -> np.ndarray:
    """The four sides of each region's box in a grid's coordinates; NaN where it cannot be projected."""
    west, south, east, north = shapely.bounds(regions.shapes).T
    steps = np.array([0, 0.5, 1])
    lon = west[:, None] + (east - west)[:, None] * np.repeat(steps, 3)
    lat = south[:, None] + (north - south)[:, None] * np.tile(steps, 3)
    x, y = (values.reshape(-1, 9) for values in grid.project(lon.ravel(), lat.ravel()))
    return np.where(np.isfinite(x + y).all(axis=1), [x.min(1), x.max(1), y.min(1), y.max(1)], np.nan)


@lru_cache(maxsize=8)
def rings_in_view(regions: Regions, grid: Grid, extent: Extent, detail: int = 2500) -> list[tuple[str, np.ndarray]]:
    """The id and points of each ring in view, without what is finer than the extent's width over ``detail``.

    Holes run the other way round, so that a region's rings can be filled together.

    Args:
        regions: The polygons.
        grid: The grid.
        extent: The box to show, in the grid's coordinates.
        detail: How many steps across the extent can be told apart.
    """
    near = regions.where(in_view(regions, grid, extent))
    tolerance = (extent[1] - extent[0]) / detail
    parts, owner = shapely.get_parts(shapely.orient_polygons(near.shapes), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    projected = shapely.transform(rings, grid.project, interleaved=False)
    lines = shapely.simplify(projected, tolerance, preserve_topology=False)
    keep = np.flatnonzero(shapely.length(lines) > 4 * tolerance)
    return [(str(near.ids[owner[part[i]]]), shapely.get_coordinates(lines[i])) for i in keep]
