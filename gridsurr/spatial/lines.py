"""Lines cut at region borders and cell edges."""

from __future__ import annotations

import numpy as np

from gridsurr.spatial.borders import Borders
from gridsurr.spatial.edges import Edges, cut
from gridsurr.spatial.plane import SNAP_M, Plane
from gridsurr.spatial.polygons import CellAmounts


def split_at_borders(lines: Edges, borders: Borders) -> tuple[Edges, np.ndarray]:
    """The stretches of `lines` that lie in a region, and the region of each. One along a border is given once."""
    edge, along = borders.crossings(lines)
    order = np.lexsort((along, edge))
    edge, along = edge[order], along[order]
    crossed = lines.take(edge)
    dx, dy = crossed.x1 - crossed.x0, crossed.y1 - crossed.y0
    # Both neighbours report a shared border.
    distinct = (np.diff(edge, prepend=-1) != 0) | (np.diff(along, prepend=0) * np.hypot(dx, dy) > SNAP_M)
    edge, x, y = edge[distinct], (crossed.x0 + along * dx)[distinct], (crossed.y0 + along * dy)[distinct]
    stretches = Edges(
        np.insert(lines.x0, edge + 1, x),
        np.insert(lines.y0, edge + 1, y),
        np.insert(lines.x1, edge, x),
        np.insert(lines.y1, edge, y),
        np.insert(lines.owner, edge, lines.owner[edge]),
    )
    stretch, region = borders.locate((stretches.x0 + stretches.x1) / 2, (stretches.y0 + stretches.y1) / 2)
    return stretches.take(stretch), region


def cell_shares(lines: Edges, plane: Plane) -> CellAmounts:
    """The share of each edge, none of zero length, in each cell. The owner is the edge's index."""
    pieces, col, row = cut(lines._replace(owner=np.arange(len(lines.owner))), plane.lattice)
    length = np.hypot(pieces.x1 - pieces.x0, pieces.y1 - pieces.y0)
    whole = np.bincount(pieces.owner, length, len(lines.owner))[pieces.owner]
    share = np.divide(length, whole, out=np.zeros(len(length)), where=whole > 0)
    on_grid = plane.lattice.holds(col, row)
    return CellAmounts(pieces.owner, col * on_grid, row * on_grid, share)
