"""The ground that a map shows, turned so that north is up at its middle."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.transforms import Affine2D

from gridsurr.report.figures.basemap import Extent, padded, widened
from gridsurr.spatial.grid import Grid

Points = np.ndarray  # shaped (n, 2), in a grid's coordinates
_FEWEST_CELLS = 8
_CORE = 0.99  # of the tons, along each axis
_MINOR = 0.1  # filled counties that hold more of the tons than this are always shown
_NEAR_FILLED, _NEAR = 0.25, 0.6  # of the main part's longer side


@dataclass(frozen=True)
class View:
    """``extent`` is in the grid's coordinates, once those are turned by ``angle`` radians about ``pivot``."""

    grid: Grid
    extent: Extent
    angle: float
    pivot: tuple[float, float]

    @classmethod
    def round(cls, grid: Grid, points: Points, margin: float) -> "View":
        """The view of some points, with a margin that is a share of its longer side.

        Args:
            grid: Gives the projection.
            points: What must be in view.
            margin: The share.
        """
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        for _ in range(2):  # turning moves the middle a little
            pivot, angle = (float(middle[0]), float(middle[1])), _lean_of_north(grid, middle)
            turn = Affine2D().rotate_around(*pivot, angle)
            turned = turn.transform(points)
            low, high = turned.min(axis=0), turned.max(axis=0)
            middle = turn.inverted().transform((low + high) / 2)
        return cls(grid, padded((low[0], high[0], low[1], high[1]), margin), angle, pivot)

    @property
    def turn(self) -> Affine2D:
        """From the grid's coordinates to those of the extent."""
        return Affine2D().rotate_around(*self.pivot, self.angle)

    @property
    def stretch(self) -> float:
        """How much longer a unit is northwards than eastwards, which is 1 but on a grid of degrees."""
        latitude = np.clip((self.extent[2] + self.extent[3]) / 2, -80, 80)
        return float(1 / np.cos(np.radians(latitude))) if self.grid.is_latlon else 1.0

    @property
    def shape(self) -> float:
        """Its height over its width, as drawn."""
        west, east, south, north = self.extent
        return (north - south) * self.stretch / (east - west)

    @property
    def corners(self) -> Points:
        """Its corners, in the grid's coordinates."""
        west, east, south, north = self.extent
        return self.turn.inverted().transform([(west, south), (east, south), (east, north), (west, north)])

    @property
    def reach(self) -> Extent:
        """A box that holds the view, in the grid's coordinates."""
        low, high = self.corners.min(axis=0), self.corners.max(axis=0)
        return low[0], high[0], low[1], high[1]

    def shaped(self, least: float, most: float) -> "View":
        """The view, grown until its `shape` is from ``least`` to ``most``."""
        return replace(self, extent=widened(self.extent, least / self.stretch, most / self.stretch))

    def shares(self, points: Points) -> Points:
        """How far across and up the view some points lie, from 0 to 1."""
        west, east, south, north = self.extent
        return (self.turn.transform(points) - (west, south)) / (east - west, north - south)

    def holds(self, points: Points) -> np.ndarray:
        """Which points are in view."""
        return (np.abs(self.shares(points) - 0.5) <= 0.5).all(axis=1)

    def cells(self, grid: Grid, among: np.ndarray) -> np.ndarray:
        """Of the cells that a mask picks, those that reach into the view."""
        rows, cols = np.nonzero(among)
        grown = replace(self, extent=padded(self.extent, grid.xcell / 2 / np.ptp(self.corners, axis=0).max()))
        seen = np.zeros_like(among)
        seen[rows, cols] = grown.holds(np.column_stack(grid.centres(cols + 1, rows + 1)))
        return seen


def _lean_of_north(grid: Grid, point: np.ndarray) -> float:
    lon, lat = grid.unproject(point[:1], point[1:])
    if grid.is_latlon or not abs(lat[0]) < 89:
        return 0.0
    x, y = grid.project(lon, lat + 0.01)
    return float(np.arctan2(x[0] - point[0], y[0] - point[1]))


def grid_corners(grid: Grid) -> Points:
    """The corners of a whole grid, in order."""
    (west, east), (south, north) = grid.x_edges[[0, -1]], grid.y_edges[[0, -1]]
    return np.array([(west, south), (east, south), (east, north), (west, north)])


def cell_corners(grid: Grid, shown: np.ndarray) -> Points:
    """Points that enclose the cells of a mask, and a few cells at least. None if it picks no cell."""
    rows = np.flatnonzero(shown.any(axis=1))
    if not len(rows):
        return np.zeros((0, 2))
    first, past = shown[rows].argmax(axis=1), grid.ncols - shown[rows, ::-1].argmax(axis=1)
    sides = [(grid.x_edges[cols], grid.y_edges[edge]) for cols in (first, past) for edge in (rows, rows + 1)]
    points = np.vstack([np.column_stack(side) for side in sides])
    middle, half = (
        (points.min(axis=0) + points.max(axis=0)) / 2,
        np.diag([grid.xcell, grid.ycell]) * _FEWEST_CELLS / 2.3,
    )
    return np.vstack([points, middle + half, middle - half])


def main_cells(values: np.ndarray, filled: np.ndarray | None) -> np.ndarray:
    """The cells with a value, but for those that are far from the rest and hold little.

    Args:
        values: The amount in each cell.
        filled: Which cells only gap-filled counties reach; those alone may be left out. None if that is not known.
    """
    amounts = np.abs(np.nan_to_num(values))
    shown, total = amounts > 0, amounts.sum()
    if not total or (filled is not None and amounts[filled].sum() > _MINOR * total):
        return shown
    share = _NEAR if filled is None else _NEAR_FILLED
    if filled is None:
        tail = (1 - _CORE) / 2 * total
        sums = (amounts.sum(axis=axis) for axis in (1, 0))
        up, across = ((line.cumsum() > tail) & (line[::-1].cumsum()[::-1] > tail) for line in sums)
        filled = ~np.outer(up, across)
    main = shown & ~filled
    if not main.any():
        return shown
    rows, cols = np.flatnonzero(main.any(axis=1)), np.flatnonzero(main.any(axis=0))
    reach = max(int(share * max(np.ptp(rows), np.ptp(cols))), 2)
    near = np.zeros_like(shown)
    near[max(rows[0] - reach, 0) : rows[-1] + reach + 1, max(cols[0] - reach, 0) : cols[-1] + reach + 1] = True
    return shown & near
