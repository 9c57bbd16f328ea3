"""Points, lines and polygons laid over regions and grids: (region, cell, weight) for one piece of a layer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from gridsurr.spatial.borders import RegionShapes
from gridsurr.spatial.clipping import split_polygons
from gridsurr.spatial.edges import LINE, POINT, POLYGON, enclosed_areas, outlines, path_edges, simple_parts
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.lines import cell_shares, split_at_borders
from gridsurr.spatial.plane import Plane
from gridsurr.spatial.polygons import CellAmounts, cell_areas, joined, repaired, summed

ToDegrees = Callable[[np.ndarray], np.ndarray]  # (n, 2) coordinates of a layer -> NAD83 longitude and latitude


class Overlay(NamedTuple):
    """What a piece of a layer gave."""

    amounts: list[CellAmounts]  # one for each grid; owners are regions
    weight: np.ndarray  # each feature's weight, or its size if none was given
    placed: np.ndarray  # how much of that lies in a region
    repaired: np.ndarray  # which features were invalid polygons


class _Cut(NamedTuple):
    """Features of one dimension, cut at region borders. A size is a count, a length or an area."""

    feature_size: np.ndarray
    feature: np.ndarray  # for each fragment: its feature, region and size
    region: np.ndarray
    size: np.ndarray
    in_cells: Callable[[Plane], CellAmounts]  # the size of each fragment in each cell


def overlay(
    shapes: np.ndarray,
    weights: np.ndarray | None,
    regions: RegionShapes,
    grids: list[Grid],
    to_degrees: ToDegrees = np.asarray,
    stated_region: np.ndarray | None = None,
) -> Overlay:
    """Share each feature's weight among regions and cells, by count, length or area.

    With `stated_region`, each feature lies wholly in the region of that index, and `regions` is not looked at.

    Args:
        shapes: Points, lines or polygons.
        weights: Each one's weight; None for its count, length or area.
        regions: The regions to split them among.
        grids: The grids.
        to_degrees: Turns their vertices into NAD83 degrees.
        stated_region: Each one's own region, if they are not to be split.
    """
    dimensions = shapely.get_dimensions(shapes)
    amounts: list[list[CellAmounts]] = [[] for _ in grids]
    total = np.zeros(len(shapes)) if weights is None else weights
    placed, invalid = np.zeros(len(shapes)), np.zeros(len(shapes), bool)
    planes = [Plane(grid) for grid in grids]
    for dimension in np.unique(dimensions[dimensions >= 0]):
        chosen = np.flatnonzero(dimensions == dimension)
        stated = None if stated_region is None else stated_region[chosen]
        features = _Features(shapes[chosen], dimension, to_degrees, regions, stated)
        cuts: dict[object, _Cut] = {}
        for plane, collected in zip(planes, amounts, strict=True):
            if plane.key not in cuts:
                cuts[plane.key] = features.cut(plane)
            feature_size, feature, region, size, in_cells = cuts[plane.key]
            if weights is None:
                total[chosen] = feature_size
            density = np.divide(total[chosen], feature_size, out=np.zeros(len(chosen)), where=feature_size > 0)
            placed[chosen] = np.bincount(feature, size, len(chosen)) * density
            fragment, col, row, part = in_cells(plane)
            collected.append(CellAmounts(region[fragment], col, row, part * density[feature[fragment]]))
        invalid[chosen] = features.invalid
    return Overlay([summed(joined(pieces)) for pieces in amounts], total, np.minimum(placed, total), invalid)


@dataclass
class _Features:
    """Features of one dimension, in their layer's coordinates."""

    shapes: np.ndarray
    dimension: int
    to_degrees: ToDegrees
    regions: RegionShapes
    stated_region: np.ndarray | None

    def __post_init__(self) -> None:
        self.invalid = np.zeros(len(self.shapes), bool)
        self.parts, self.owner = self.shapes, np.arange(len(self.shapes))
        if self.dimension != POLYGON:
            self.parts, self.owner = simple_parts(self.shapes, self.dimension)
        xy, self.path = shapely.get_coordinates(self.parts, return_index=True)
        self.lonlat = self.to_degrees(xy)

    @cached_property
    def in_degrees(self) -> np.ndarray:
        return shapely.set_coordinates(shapely.force_2d(self.parts), self.lonlat)

    def cut(self, plane: Plane) -> _Cut:
        return {POINT: self._points, LINE: self._lines, POLYGON: self._polygons}[self.dimension](plane)

    def _projected(self, plane: Plane) -> np.ndarray | None:
        """All vertices in the plane, unless some feature must first be cut at the projection's seam or limits."""
        lonlat, reached = plane.wrapped(self.lonlat)
        leaps = np.abs(np.diff(lonlat[:, 0])) > 180
        leaps |= np.abs(np.diff(self.lonlat[:, 0])) >= 360
        return None if not reached.all() or (leaps & (np.diff(self.path) == 0)).any() else plane.forward(lonlat)

    def _points(self, plane: Plane) -> _Cut:
        lonlat, reached = plane.wrapped(self.lonlat)
        xy, feature = plane.forward(lonlat[reached]), self.owner[reached]
        if self.stated_region is None:
            point, region = self.regions.borders(plane, xy).locate(xy[:, 0], xy[:, 1])
            xy, feature = xy[point], feature[point]
        else:
            region = self.stated_region[feature]
        ones = np.ones(len(xy))

        def in_cells(plane: Plane) -> CellAmounts:
            col, row = plane.lattice.cells(xy[:, 0], xy[:, 1])
            on_grid = plane.lattice.holds(col, row)
            return CellAmounts(np.arange(len(xy)), col * on_grid, row * on_grid, ones)

        return _Cut(np.bincount(self.owner, minlength=len(self.shapes)), feature, region, ones, in_cells)

    def _lines(self, plane: Plane) -> _Cut:
        xy, path, owner = self._projected(plane), self.path, self.owner
        if xy is None:
            parts, part = simple_parts(plane.place(self.in_degrees), LINE)
            (xy, path), owner = shapely.get_coordinates(parts, return_index=True), owner[part]
        edges = path_edges(xy, path)
        edges = edges._replace(owner=owner[edges.owner])
        feature_size = np.bincount(edges.owner, plane.lengths_m(*edges[:4]), len(self.shapes))
        if self.stated_region is None:
            edges, region = split_at_borders(edges, self.regions.borders(plane, xy))
        else:
            region = self.stated_region[edges.owner]
        length_m = plane.lengths_m(*edges[:4])

        def in_cells(plane: Plane) -> CellAmounts:
            shares = cell_shares(edges, plane)
            return shares._replace(amount=shares.amount * length_m[shares.owner])

        return _Cut(feature_size, edges.owner, region, length_m, in_cells)

    def _polygons(self, plane: Plane) -> _Cut:
        xy = self._projected(plane)
        if xy is None:
            shapes = plane.place(self.in_degrees)
            xy = shapely.get_coordinates(shapes)
        else:
            shapes = shapely.set_coordinates(self.parts.copy(), xy)
        shapes, invalid = repaired(shapes)
        self.invalid |= invalid
        if self.stated_region is None:
            edges, feature, region = split_polygons(shapes, self.regions.borders(plane, xy))
        else:
            edges, feature, region = outlines(shapes).edges, np.arange(len(shapes)), self.stated_region
        areas = shapely.area(shapes), feature, region, enclosed_areas(edges, len(feature))
        return _Cut(*areas, lambda plane: cell_areas(edges, len(feature), plane.lattice))
