"""An index of region borders in a plane: what is near one, where a line crosses one, which region holds a point."""

from __future__ import annotations

import threading
from collections.abc import Iterator

import numpy as np
import shapely

from gridsurr.spatial.edges import Edges, Lattice, cut, outlines, ranges
from gridsurr.spatial.plane import SNAP_M, Plane
from gridsurr.spatial.polygons import repaired

_MOST_BUCKETS = 1_500_000
_PAIRS_AT_ONCE = 200_000
_NUDGE_M = np.array([2 * SNAP_M, 1.37 * SNAP_M])  # in a direction that no surveyed border follows


class RegionShapes:
    """Regions in degrees, with the indexes that the pieces of a layer have needed so far. Threads may share it."""

    def __init__(self, shapes: np.ndarray) -> None:
        self.shapes = shapes
        self._lock = threading.Lock()
        self._placed: dict[object, np.ndarray] = {}
        self._indexed: dict[object, Borders] = {}

    def __reduce__(self) -> tuple[type, tuple[np.ndarray]]:
        return RegionShapes, (self.shapes,)

    def borders(self, plane: Plane, xy: np.ndarray) -> Borders:
        """An index that covers the vertices `xy`."""
        low, high = (
            np.array([pick(xy[:, 0]), pick(xy[:, 1])]) if len(xy) else np.zeros(2) for pick in (np.min, np.max)
        )
        with self._lock:
            known = self._indexed.get(plane.key)
            if known and (low >= known.box[:2]).all() and (high <= known.box[2:]).all():
                return known
            if plane.key not in self._placed:
                self._placed[plane.key] = plane.place(self.shapes)
            margin = (high - low) / 10 + 1
            self._indexed[plane.key] = Borders(self._placed[plane.key], np.r_[low - margin, high + margin])
            return self._indexed[plane.key]


class Borders:
    """Square buckets over a box (west, south, east, north), each listing the border edges that pass through it."""

    def __init__(self, shapes: np.ndarray, box: np.ndarray) -> None:
        self.box = box
        bounds = shapely.bounds(shapes).reshape(-1, 4)
        near = (bounds[:, :2] <= box[2:]).all(1) & (bounds[:, 2:] >= box[:2]).all(1)
        self.shapes = np.full(len(shapes), shapely.Polygon())
        self.shapes[near] = shapely.force_2d(repaired(shapes[near])[0])  # copies: `prepare` changes a shape
        shapely.prepare(self.shapes[near])
        self.lock = threading.Lock()  # a prepared shape builds its own index on first use
        self.outlines = outlines(self.shapes)
        self.edges = self.outlines.edges
        self.region_tree = shapely.STRtree(self.shapes)
        ends = [pick.reduceat(xy, self.outlines.starts) for pick in (np.minimum, np.maximum) for xy in self.edges[:2]]
        self.ring_bounds = np.column_stack(ends)
        self.ring_tree = shapely.STRtree(shapely.points(self.ring_bounds[:, :2]))

        low = np.maximum(box[:2], bounds[near, :2].min(0) - 1) if near.any() else box[:2]
        high = np.minimum(box[2:], bounds[near, 2:].max(0) + 1) if near.any() else box[2:]
        buckets = min(_MOST_BUCKETS, 4 * len(self.edges.owner) + 10_000)
        self.size = size = max(np.sqrt(np.prod(high - low) / buckets), (high - low).max() / 10_000)
        xlines, ylines = (np.arange(start, stop + size, size) for start, stop in zip(low, high, strict=True))
        self.lattice = Lattice(xlines, ylines, 0.0)
        self.width = len(xlines) + 1

        edge, bucket = self._buckets(self.edges)
        self.edge_list = edge[np.argsort(bucket, kind="stable")]
        self.counts = np.bincount(bucket, minlength=self.width * (len(ylines) + 1))
        self.starts = np.cumsum(self.counts) - self.counts
        self.busy = (self.counts > 0).reshape(-1, self.width)
        self.busy[[0, -1], :] = self.busy[:, [0, -1]] = True  # nothing is known of the outside
        self.busy_before = np.pad(self.busy.cumsum(1, dtype=np.int32).cumsum(0, dtype=np.int32), ((1, 0), (1, 0)))
        self.run = np.cumsum(self.busy, dtype=np.int32)

    def _buckets(self, edges: Edges) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of an edge's index and a bucket: all those in a short edge's box, or that a long one passes through."""
        (col0, row0), (col1, row1) = self._bucket(edges.x0, edges.y0), self._bucket(edges.x1, edges.y1)
        short = (np.abs(col1 - col0) <= 1) & (np.abs(row1 - row0) <= 1)
        sideways, upward = short & (col0 != col1), short & (row0 != row1)
        corners = (short, col0, row0), (sideways, col1, row0), (upward, col0, row1), (sideways & upward, col1, row1)
        found = [(index := np.flatnonzero(which), col[index], row[index]) for which, col, row in corners]
        long = np.flatnonzero(~short)
        pieces, col, row = cut(edges.take(long)._replace(owner=long), self.lattice)
        edge, col, row = map(np.concatenate, zip(*found, (pieces.owner, col, row), strict=True))
        inside = self.lattice.holds(col, row)
        return edge[inside], (row * self.width + col)[inside]

    def _bucket(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Column and row of points; the outermost take all that lies beyond."""
        col, row = (
            np.clip((values - lines[0]) / self.size + 1, 0, len(lines)).astype(np.int32)
            for values, lines in ((x, self.lattice.xlines), (y, self.lattice.ylines))
        )
        return col, row

    def may_cross(self, bounds: np.ndarray) -> np.ndarray:
        """For boxes (west, south, east, north): False only where no border enters the box."""
        table, bounds = self.busy_before, np.nan_to_num(bounds)
        col0, row0 = self._bucket(bounds[:, 0], bounds[:, 1])
        col1, row1 = self._bucket(bounds[:, 2], bounds[:, 3])
        return table[row1 + 1, col1 + 1] - table[row0, col1 + 1] - table[row1 + 1, col0] + table[row0, col0] > 0

    def neighbours(self, lines: Edges) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Indices of a line and a border edge that share a bucket, a batch at a time. A pair may come twice."""
        lines_in, buckets = self._buckets(lines)
        busy = np.flatnonzero(self.counts[buckets])
        for batch in np.array_split(busy, self.counts[buckets].sum() // _PAIRS_AT_ONCE + 1):
            pair, place = ranges(self.counts[buckets[batch]])
            yield lines_in[batch][pair], self.edge_list[self.starts[buckets[batch]][pair] + place]

    def crossings(self, lines: Edges) -> tuple[np.ndarray, np.ndarray]:
        """Each place where a border meets one of `lines`: the line's index, and how far along it (0 to 1)."""
        found = [self._meetings(lines, *pairs) for pairs in self.neighbours(lines)]
        return np.concatenate([pair[0] for pair in found]), np.concatenate([pair[1] for pair in found])

    def _meetings(self, lines: Edges, line: np.ndarray, edge: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        a, b = lines.take(line), self.edges.take(edge)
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
        col, row = self._bucket(x[lost], y[lost])
        lost = lost[self.busy[row, col] & self.lattice.holds(col, row)]
        for east, north in ((-1, -1), (1, -1), (-1, 1)):
            more, more_regions = self._test(x[lost] + east * _NUDGE_M[0], y[lost] + north * _NUDGE_M[1])
            point, region = np.r_[point, lost[more]], np.r_[region, more_regions]
            lost = np.delete(lost, more)
        return point, region

    def _inside(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One test settles all the points in a run of buckets that no border touches."""
        col, row = self._bucket(x, y)
        busy = self.busy[row, col]
        run = self.run[row * self.width + col]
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
        order = np.argsort(x)  # neighbours are tested together, while their region is in the processor's cache
        point, region = self.region_tree.query(shapely.points(x[order], y[order]))
        point = order[point]
        with self.lock:
            inside = shapely.contains_xy(self.shapes[region], x[point], y[point])
        return point[inside], region[inside]
