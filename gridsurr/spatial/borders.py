"""An index of region borders in a plane: what is near one, where a line crosses one, which region holds a point."""

from __future__ import annotations

import numpy as np
import shapely

from gridsurr.spatial.edges import Edges, Lattice, cut, outline_edges, ranges
from gridsurr.spatial.plane import SNAP_M

_BUCKETS = 2_000_000
_NUDGE_M = np.array([2 * SNAP_M, 1.37 * SNAP_M])  # in a direction that no surveyed border follows


class Borders:
    """Square buckets over a box, each listing the border edges that pass through it. Not to be shared by threads."""

    def __init__(self, shapes: np.ndarray, box: np.ndarray, items: int) -> None:
        """Index the regions `shapes` for about `items` things that lie in `box` (west, south, east, north)."""
        self.shapes = shapes
        shapely.prepare(shapes)
        self.bounds = shapely.bounds(shapes).reshape(-1, 4)
        low = np.maximum(box[:2], np.nanmin(self.bounds[:, :2], axis=0, initial=np.inf)) - 1
        high = np.minimum(box[2:], np.nanmax(self.bounds[:, 2:], axis=0, initial=-np.inf)) + 1
        if not (high > low).all():
            low, high = box[:2] - 1, box[:2] + 1
        size = max(np.sqrt(np.prod(high - low) / min(_BUCKETS, 20 * items + 10_000)), (high - low).max() / 10_000)
        xlines, ylines = (np.arange(start, stop + size, size) for start, stop in zip(low, high, strict=True))
        self.lattice = Lattice(xlines, ylines, 0.0)
        self.width = len(xlines) + 1

        self.edges = outline_edges(shapes)
        edge, bucket = self._buckets(self.edges)
        self.edge_list = edge[np.argsort(bucket, kind="stable")]
        self.counts = np.bincount(bucket, minlength=self.width * (len(ylines) + 1))
        self.starts = np.cumsum(self.counts) - self.counts
        self.busy = (self.counts > 0).reshape(-1, self.width)
        self.busy[[0, -1], :] = self.busy[:, [0, -1]] = True  # nothing is known of the outside

    def _buckets(self, edges: Edges) -> tuple[np.ndarray, np.ndarray]:
        pieces, col, row = cut(edges._replace(owner=np.arange(len(edges.owner))), self.lattice)
        inside = self.lattice.holds(col, row)
        return pieces.owner[inside], (row * self.width + col)[inside]

    def may_cross(self, bounds: np.ndarray) -> np.ndarray:
        """For boxes (west, south, east, north): False only where no border enters the box."""
        table = np.pad(self.busy.cumsum(0, dtype=np.int32).cumsum(1, dtype=np.int32), ((1, 0), (1, 0)))
        col0, row0 = self.lattice.cells(bounds[:, 0], bounds[:, 1])
        col1, row1 = self.lattice.cells(bounds[:, 2], bounds[:, 3])
        return table[row1 + 1, col1 + 1] - table[row0, col1 + 1] - table[row1 + 1, col0] + table[row0, col0] > 0

    def crossings(self, lines: Edges) -> tuple[np.ndarray, np.ndarray]:
        """Each place where a border meets one of `lines`: the line's index, and how far along it (0 to 1)."""
        line, bucket = self._buckets(lines)
        line, bucket = line[self.counts[bucket] > 0], bucket[self.counts[bucket] > 0]
        batches = np.array_split(np.arange(len(line)), self.counts[bucket].sum() // 1_000_000 + 1)
        found = [self._meetings(lines, line[batch], bucket[batch]) for batch in batches]
        return np.concatenate([pair[0] for pair in found]), np.concatenate([pair[1] for pair in found])

    def _meetings(self, lines: Edges, line: np.ndarray, bucket: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        pair, place = ranges(self.counts[bucket])
        line = line[pair]
        a, b = lines.take(line), self.edges.take(self.edge_list[self.starts[bucket[pair]] + place])
        dx, dy = a.x1 - a.x0, a.y1 - a.y0
        length = np.hypot(dx, dy)
        # How far each end of the border edge lies to the left of the line, times the line's length.
        side0, side1 = dx * (b.y0 - a.y0) - dy * (b.x0 - a.x0), dx * (b.y1 - a.y0) - dy * (b.x1 - a.x0)
        side0, side1 = (np.where(np.abs(side) <= SNAP_M * length, 0, side) for side in (side0, side1))
        meet = (side0 * side1 <= 0) & (side0 != side1)  # an edge along the line is met at its neighbours' ends
        a, b, share = a.take(meet), b.take(meet), side0[meet] / (side0[meet] - side1[meet])
        x, y = b.x0 + share * (b.x1 - b.x0), b.y0 + share * (b.y1 - b.y0)
        length = length[meet]
        along_m = ((x - a.x0) * dx[meet] + (y - a.y0) * dy[meet]) / length
        within = (along_m > SNAP_M) & (along_m < length - SNAP_M)
        return line[meet][within], (along_m / length)[within]

    def locate(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a point's index and a region that holds it.

        A point on a shared border goes to the region on its north-east side alone, as a cell owns its west and south
        edges. A point on an outer border belongs to its region.
        """
        point, region = self._inside(x + _NUDGE_M[0], y + _NUDGE_M[1])
        lost = np.flatnonzero(np.bincount(point, minlength=len(x)) == 0)
        col, row = self.lattice.cells(x[lost], y[lost])
        lost = lost[self.busy[row, col] & self.lattice.holds(col, row)]
        for east, north in ((-1, -1), (1, -1), (-1, 1)):
            more, more_regions = self._test(x[lost] + east * _NUDGE_M[0], y[lost] + north * _NUDGE_M[1])
            point, region = np.r_[point, lost[more]], np.r_[region, more_regions]
            lost = np.delete(lost, more)
        return point, region

    def _inside(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One test settles all the points in a run of buckets that no border touches."""
        col, row = self.lattice.cells(x, y)
        busy = self.busy[row, col]
        run = np.cumsum(self.busy, dtype=np.int32)[row * self.width + col]
        sample = np.zeros(int(run.max(initial=0)) + 1, np.int64)
        sample[run[~busy]] = np.flatnonzero(~busy)
        proxy = np.where(busy, np.arange(len(x)), sample[run])
        tested = np.flatnonzero(proxy == np.arange(len(x)))
        hit, region = self._test(x[tested], y[tested])
        region = region[np.argsort(hit, kind="stable")]
        counts = np.bincount(tested[hit], minlength=len(x))
        point, place = ranges(counts[proxy])
        return point, region[(np.cumsum(counts) - counts)[proxy[point]] + place]

    def _test(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(x)
        x, y = x[order], y[order]
        west, south, east, north = self.bounds.T
        starts, stops = np.searchsorted(x, west), np.searchsorted(x, east, "right")
        points, regions = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for index in np.flatnonzero(stops > starts):
            band = y[starts[index] : stops[index]]
            near = starts[index] + np.flatnonzero((band >= south[index]) & (band <= north[index]))
            if len(near):
                points.append(near[shapely.contains_xy(self.shapes[index], x[near], y[near])])
                regions.append(np.full(len(points[-1]), index))
        return order[np.concatenate(points)], np.concatenate(regions)
