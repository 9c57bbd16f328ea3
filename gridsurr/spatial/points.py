"""Points to regions and to cells."""

from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from gridsurr.parallel import cores, map_pieces
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.lambert import is_usual_lambert, lambert
from gridsurr.spatial.regions import Regions
from gridsurr.tables import coded, joint_codes, sum_by, sums_at

_CHUNK = 100_000
_FEW = 30_000  # below this, testing each point is quicker than building pixels


def chunks(size: int) -> list[slice]:
    """Slices that cut so many points into pieces for the cores."""
    return [slice(start, start + _CHUNK) for start in range(0, max(size, 1), _CHUNK)]


def region_index(regions: Regions, lon: np.ndarray, lat: np.ndarray, likely: np.ndarray | None = None) -> np.ndarray:
    """The position of the region that holds each point, or -1. On a shared border the lowest id wins.

    A point that lies in or on its ``likely`` region (a position, or -1) is given that one.

    Args:
        regions: The polygons.
        lon: Longitudes, in NAD83 degrees.
        lat: Latitudes.
        likely: For each point, the region to try first.
    """
    lon, lat = np.asarray(lon, dtype=float), np.asarray(lat, dtype=float)
    found = np.full(len(lon), -1, np.int32)
    usable = np.isfinite(lon) & np.isfinite(lat)
    if not usable.any() or not len(regions):
        return found
    if usable.sum() > _FEW:
        pixels = _Pixels(regions, lon, lat, usable)
        for span in chunks(len(lon)):
            found[span] = pixels.look_up(span)
        usable &= found == _Pixels.BORDER
        found[found < 0] = -1
    todo = np.flatnonzero(usable)
    if likely is not None:
        tried = todo[likely[todo] >= 0]
        tried = tried[np.argsort(likely[tried], kind="stable")]
        shapely.prepare(regions.shapes)
        hit = tried[shapely.intersects_xy(regions.shapes[likely[tried]], lon[tried], lat[tried])]
        found[hit] = likely[hit]
        todo = todo[found[todo] < 0]
    found[todo] = _test_each(regions, lon[todo], lat[todo])
    return found


def _test_each(regions: Regions, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    order = np.argsort(lon)
    x, y = lon[order], lat[order]
    west, south, east, north = shapely.bounds(regions.shapes).T
    starts, stops = np.searchsorted(x, west), np.searchsorted(x, east, side="right")

    def test(indices: np.ndarray) -> np.ndarray:
        found = np.full(len(x), len(regions), np.int32)
        for index in indices[::-1]:
            span = slice(starts[index], stops[index])
            near = span.start + np.flatnonzero((y[span] >= south[index]) & (y[span] <= north[index]))
            if len(near):
                shapely.prepare(regions.shapes[index])
                found[near[shapely.intersects_xy(regions.shapes[index], x[near], y[near])]] = index
        return found

    # The cores share the regions, not the points: a prepared shape serves one thread at a time.
    shares = np.array_split(np.flatnonzero(stops > starts), cores() if len(x) > _FEW else 1)
    found = np.minimum.reduce(list(map_pieces(test, shares, local=True)))
    found[found == len(regions)] = -1
    result = np.empty_like(found)
    result[order] = found
    return result


class _Pixels:
    """Pixels over the points. A run of pixels that no border touches lies in one region, so one test settles it."""

    BORDER = -2

    def __init__(self, regions: Regions, lon: np.ndarray, lat: np.ndarray, usable: np.ndarray) -> None:
        self.lon, self.lat = lon, lat
        step = max(len(lon) // 5000, 1)  # the box of a sample: strays count as border and are tested one by one
        sample = np.flatnonzero(usable[::step]) * step
        sample = sample if len(sample) > 1000 else np.flatnonzero(usable)
        (self.west, east), (self.south, north) = (np.quantile(v[sample], [0.001, 0.999]) for v in (lon, lat))
        budget = min(max(2 * len(lon), 1e6), 6e6)
        self.size = max(np.sqrt((east - self.west) * (north - self.south) / budget), (east - self.west) / 2e4, 1e-5)
        self.size = max(self.size, (north - self.south) / 2e4)
        self.shape = int((north - self.south) / self.size) + 3, int((east - self.west) / self.size) + 3
        near = shapely.bounds(regions.shapes)
        pad = 2 * self.size
        touching = (near[:, :2] <= (east + pad, north + pad)).all(1) & (near[:, 2:] >= (self.west, self.south)).all(1)
        border = self._borders(regions.shapes[touching]).ravel()
        first = np.flatnonzero(~border[1:] & border[:-1]) + 1
        row, col = np.divmod(first, self.shape[1])
        owner = _test_each(regions, self.west + (col - 0.5) * self.size, self.south + (row - 0.5) * self.size)
        self.owner = np.repeat(np.append(-1, owner).astype(np.int32), np.diff(first, prepend=0, append=len(border)))
        self.owner[border] = self.BORDER

    def _pixel(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Row and column; the outer ring of pixels takes everything beyond the box, and NaN."""
        row = np.fmin(np.fmax((y - self.south) / self.size + 1, 0), self.shape[0] - 1)
        col = np.fmin(np.fmax((x - self.west) / self.size + 1, 0), self.shape[1] - 1)
        return row.astype(np.int32), col.astype(np.int32)

    def _borders(self, shapes: np.ndarray) -> np.ndarray:
        border = np.zeros(self.shape, bool)
        border[[0, -1], :] = border[:, [0, -1]] = True
        box = self.west, self.south, self.west + self.shape[1] * self.size, self.south + self.shape[0] * self.size
        lines = shapely.boundary(shapes)
        large = shapely.length(lines) > 2e4 * self.size
        lines[large] = shapely.clip_by_rect(lines[large], *(np.array(box) + self.size * np.array([-1, -1, 1, 1])))
        points = shapely.get_coordinates(shapely.segmentize(lines, 0.99 * self.size))
        row, col = self._pixel(points[:, 0], points[:, 1])
        # A segment shorter than a pixel stays in the pixels of its ends, or cuts a corner between them.
        border[row, col] = border[row[:-1], col[1:]] = border[row[1:], col[:-1]] = True
        return border

    def look_up(self, span: slice) -> np.ndarray:
        row, col = self._pixel(self.lon[span], self.lat[span])
        return self.owner[row * self.shape[1] + col]


def point_cells(lon: np.ndarray, lat: np.ndarray, grids: list[Grid]) -> list[tuple[np.ndarray, np.ndarray]]:
    """Column and row of each point on each grid. Grids that share a projection share the projecting.

    Args:
        lon: Longitudes, in NAD83 degrees.
        lat: Latitudes.
        grids: The grids.
    """
    found = [(np.empty(len(lon), np.int32), np.empty(len(lon), np.int32)) for _ in grids]
    spans = chunks(len(lon))
    for span, piece in zip(spans, map_pieces(partial(_cells, lon, lat, grids), spans, local=True), strict=True):
        for (cols, rows), cells in zip(found, piece, strict=True):
            cols[span], rows[span] = cells
    return found


def _cells(lon: np.ndarray, lat: np.ndarray, grids: list[Grid], span: slice) -> list[tuple[np.ndarray, np.ndarray]]:
    projected = {}
    cells = []
    for grid in grids:
        key = grid if grid.is_latlon else grid.projection
        if key not in projected and is_usual_lambert(grid.projection):
            projected[key] = lambert(grid.projection, lon[span], lat[span])
        elif key not in projected:
            projected[key] = grid.project(lon[span], lat[span])
        cells.append(grid.cells(*projected[key]))
    return cells


class Places:
    """The distinct (region, cell) pairs of some points, found once and used for any number of weights."""

    def __init__(self, fips: pd.Series, col: np.ndarray, row: np.ndarray, grid: Grid) -> None:
        region, ids = coded(fips)
        keys = joint_codes((region, len(ids)), (col, grid.ncols + 1), (row, grid.nrows + 1))
        encoded = pa.array(keys).dictionary_encode()
        self._of_point, distinct = encoded.indices.to_numpy(), encoded.dictionary.to_numpy()
        self._order = np.argsort(distinct)
        rest, rows = np.divmod(distinct[self._order], grid.nrows + 1)
        regions, cols = np.divmod(rest, grid.ncols + 1)
        self.table = pd.DataFrame(
            {"fips": pd.Categorical.from_codes(regions, ids), "col": cols.astype("int32"), "row": rows.astype("int32")}
        )

    def weights(self, values: np.ndarray) -> pd.DataFrame:
        """The weights table for one value per point. Points in no region have no ``fips``."""
        return self.table.assign(weight=sums_at(self._of_point, values, len(self.table))[self._order])


def cell_totals(grid: Grid, col: np.ndarray, row: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Values summed into an array of (nrows, ncols), south to north. Those off the grid are left out.

    Args:
        grid: The grid.
        col: Each value's column; 0 off the grid.
        row: Each value's row.
        values: What to add up.
    """
    on = np.asarray(col) > 0
    cell = (np.asarray(row)[on].astype(np.int64) - 1) * grid.ncols + np.asarray(col)[on] - 1
    totals = np.zeros(grid.nrows * grid.ncols)
    distinct, sums = sum_by(cell, np.asarray(values, dtype=float)[on])
    totals[distinct] = sums
    return totals.reshape(grid.nrows, grid.ncols)
