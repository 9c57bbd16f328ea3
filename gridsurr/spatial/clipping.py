"""Polygons split at region borders.

The outline of a polygon's part in a region is made of its own edges inside the region and the region's edges inside
it. The signed-area method takes those edges in any order, so where the two outlines cross cleanly, it is enough to
follow each from where it enters the other to where it leaves. A polygon that touches a border without crossing it, or
that may swallow a whole ring of one, is left to GEOS, which is several times slower.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from gridsurr.spatial.borders import Borders
from gridsurr.spatial.edges import Edges, Outlines, end_to_end, outlines, ranges
from gridsurr.spatial.plane import SNAP_M

_TOUCH_M = 10 * SNAP_M


class _Crossings(NamedTuple):
    """Where a polygon's edge crosses a border's: the two edges, how far along each, and the point."""

    edge: np.ndarray
    along: np.ndarray
    border: np.ndarray
    along_border: np.ndarray
    x: np.ndarray
    y: np.ndarray
    enters_region: np.ndarray


def split_polygons(shapes: np.ndarray, borders: Borders) -> tuple[Edges, np.ndarray, np.ndarray]:
    """The outlines of the fragments of valid polygons in regions, and the polygon and region of each fragment."""
    rings, regions = outlines(shapes), len(borders.shapes)
    bounds = shapely.bounds(shapes).reshape(-1, 4)
    near_border = borders.may_cross(bounds) & np.isfinite(bounds[:, 0])
    crossings, awkward = _crossings(rings, np.flatnonzero(near_border[rings.edges.owner]), borders)
    polygon, region = rings.edges.owner[crossings.edge], borders.edges.owner[crossings.border]
    pair = polygon * regions + region  # a fragment's key, which is the owner of its edges until the end
    point, enters = (crossings.x, crossings.y), crossings.enters_region
    inner, muddled = _stretches(rings, pair, crossings.edge, crossings.along, point, enters)
    along, muddled_too = _stretches(borders.outlines, pair, crossings.border, crossings.along_border, point, ~enters)

    ring, holder = borders.locate(rings.edges.x0[rings.starts], rings.edges.y0[rings.starts])
    uncrossed = ~np.isin(ring * regions + holder, rings.ring[crossings.edge] * regions + region)
    ring, holder = ring[uncrossed], holder[uncrossed]
    which, place = ranges(rings.sizes[ring])
    whole = rings.edges.take(rings.starts[ring][which] + place)
    edges = end_to_end(whole._replace(owner=whole.owner * regions + holder[which]), inner, along)

    swallowing = _may_swallow(shapes, bounds, np.flatnonzero(near_border), borders)
    awkward = np.unique(np.r_[awkward, muddled // regions, muddled_too // regions, swallowing])
    if len(awkward):
        is_awkward = np.bincount(awkward, minlength=len(shapes)) > 0
        edges = end_to_end(edges.take(~is_awkward[edges.owner // regions]), _clipped(shapes, awkward, borders))
    run_starts = np.flatnonzero(np.diff(edges.owner, prepend=-1))
    keys, fragment = np.unique(edges.owner[run_starts], return_inverse=True)
    owner = np.repeat(fragment, np.diff(run_starts, append=len(edges.owner)))
    return edges._replace(owner=owner), keys // regions, keys % regions


def _sides(a: Edges, b: Edges) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """How far each end of `b` is to the left of `a`, and the distance that counts as touching; times a's length."""
    dx, dy = a.x1 - a.x0, a.y1 - a.y0
    start, end = dx * (b.y0 - a.y0) - dy * (b.x0 - a.x0), dx * (b.y1 - a.y0) - dy * (b.x1 - a.x0)
    return start, end, _TOUCH_M * (np.abs(dx) + np.abs(dy))


def _reaches(start: np.ndarray, end: np.ndarray, touch: np.ndarray) -> np.ndarray:
    return (np.minimum(start, end) <= touch) & (np.maximum(start, end) >= -touch)


def _crossings(rings: Outlines, candidates: np.ndarray, borders: Borders) -> tuple[_Crossings, np.ndarray]:
    """The clean crossings of some edges with borders, and the polygons that meet a border in any other way."""
    lines, count, keys = rings.edges.take(candidates), len(borders.edges.owner), []
    for line, border in borders.neighbours(lines):
        close = np.flatnonzero(_reaches(*_sides(lines.take(line), borders.edges.take(border))))
        line, border = line[close], border[close]
        meet = _reaches(*_sides(borders.edges.take(border), lines.take(line)))
        keys.append(candidates[line[meet]] * count + border[meet])
    edge, border = np.divmod(np.unique(np.concatenate(keys)), max(count, 1))
    a, b = rings.edges.take(edge), borders.edges.take(border)
    (b0, b1, touch_a), (a0, a1, touch_b) = _sides(a, b), _sides(b, a)
    clean = (np.minimum(np.abs(b0), np.abs(b1)) > touch_a) & (np.minimum(np.abs(a0), np.abs(a1)) > touch_b)
    awkward, a = a.owner[~clean], a.take(clean)
    along, along_border = a0[clean] / (a0 - a1)[clean], b0[clean] / (b0 - b1)[clean]
    x, y = a.x0 + along * (a.x1 - a.x0), a.y0 + along * (a.y1 - a.y0)
    return _Crossings(edge[clean], along, border[clean], along_border, x, y, a1[clean] > 0), awkward


def _stretches(
    rings: Outlines,
    pair: np.ndarray,
    edge: np.ndarray,
    along: np.ndarray,
    point: tuple[np.ndarray, np.ndarray],
    enters: np.ndarray,
) -> tuple[Edges, np.ndarray]:
    """The edges from each entering crossing to the next one round the ring, and the pairs where that is no exit."""
    order = np.lexsort((along, edge, pair))
    pair, edge, enters, x, y = pair[order], edge[order], enters[order], point[0][order], point[1][order]
    ring = rings.ring[edge]
    is_first = (np.diff(pair, prepend=-1) != 0) | (np.diff(ring, prepend=-1) != 0)
    is_last = np.roll(is_first, -1)
    following = np.arange(1, len(pair) + 1)
    following[is_last] = np.flatnonzero(is_first)
    entry = np.flatnonzero(enters)
    leave, size, start = following[entry], rings.sizes[ring[entry]], rings.starts[ring[entry]]
    counts = edge[leave] - edge[entry] + 1 + size * is_last[entry]
    which, place = ranges(counts)
    edges = rings.edges.take(start[which] + ((edge[entry] - start)[which] + place) % size[which])
    last = np.cumsum(counts) - 1
    edges.x0[last - counts + 1], edges.y0[last - counts + 1] = x[entry], y[entry]
    edges.x1[last], edges.y1[last] = x[leave], y[leave]
    return edges._replace(owner=pair[entry][which]), pair[enters == enters[following]]


def _may_swallow(shapes: np.ndarray, bounds: np.ndarray, candidates: np.ndarray, borders: Borders) -> np.ndarray:
    """The polygons whose box holds a whole ring of a border: an island, a lake or a small region."""
    polygon, ring = borders.ring_tree.query(shapes[candidates])
    outer, inner = bounds[candidates[polygon]], borders.ring_bounds[ring]
    return candidates[polygon[(outer[:, :2] <= inner[:, :2]).all(1) & (outer[:, 2:] >= inner[:, 2:]).all(1)]]


def _clipped(shapes: np.ndarray, chosen: np.ndarray, borders: Borders) -> Edges:
    feature, region = borders.region_tree.query(shapes[chosen])
    feature = chosen[feature]
    with borders.lock:
        touching = shapely.intersects(borders.shapes[region], shapes[feature])
    feature, region = feature[touching], region[touching]
    fragments = shapely.intersection(shapes[feature], borders.shapes[region])
    real = shapely.area(fragments) > shapely.length(fragments) * SNAP_M  # not the rounding along a shared border
    edges = outlines(fragments[real]).edges
    return edges._replace(owner=(feature * len(borders.shapes) + region)[real][edges.owner])
