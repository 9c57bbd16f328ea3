"""The flat plane, in metres, in which shapes are laid over a grid's cells."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from gridsurr.spatial.edges import POLYGON, Lattice, simple_parts
from gridsurr.spatial.grid import LAMBERT, POLAR, UTM, Grid

SNAP_M = 1e-7  # going to degrees and back moves a point by about 1e-8 m


@dataclass(frozen=True)
class Plane:
    """A grid's own projection or, for a grid in degrees, the cylindrical equal-area one.

    Vertices are projected and joined by straight lines, as PostGIS does. Whatever lies beyond the projection's reach
    (the far pole, the other side of the world from a UTM zone) is cut away first.
    """

    grid: Grid

    @cached_property
    def lattice(self) -> Lattice:
        """The grid's cell boundaries."""
        x, y = self.grid.x_edges.astype(float), self.grid.y_edges.astype(float)
        return Lattice(*(self._cylinder(x, y) if self.grid.is_latlon else (x, y)), SNAP_M)

    @cached_property
    def reach(self) -> tuple[float, float, float, float]:
        """West, south, east and north limits, in degrees, within which the projection is finite and unbroken."""
        grid, projection = self.grid, self.grid.projection
        if grid.is_latlon:
            middle = grid.xorig + grid.xcell * grid.ncols / 2
            return middle - 180, -90, middle + 180, 90
        if projection.kind == UTM:
            meridian = 6.0 * round(projection.alpha) - 183
            return meridian - 60, -90, meridian + 60, 90
        operation = grid.crs.coordinate_operation
        meridian = next(float(p.value) for p in (operation.params if operation else []) if "Longitude" in p.name)
        west, east = meridian - 180 + 1e-9, meridian + 180 - 1e-9
        if projection.kind in (LAMBERT, POLAR):
            north = projection.alpha + (projection.beta if projection.kind == LAMBERT else 0) > 0
            return (west, -80, east, 90) if north else (west, -90, east, 80)
        return west, -88, east, 88

    @property
    def key(self) -> object:
        """Equal for grids whose planes are the same, which can share all but the cutting at cell edges."""
        return self.grid.projection, self.reach

    def _cylinder(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        radius_m = self.grid.projection.radius_m
        return radius_m * np.radians(lon), radius_m * np.sin(np.radians(np.clip(lat, -90, 90)))

    def forward(self, lonlat: np.ndarray) -> np.ndarray:
        """Project an (n, 2) array of degrees that are within reach."""
        project = self._cylinder if self.grid.is_latlon else self.grid.project
        return np.column_stack(project(lonlat[:, 0], lonlat[:, 1]))

    def backward(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Longitude and latitude of points in the plane."""
        if not self.grid.is_latlon:
            return self.grid.unproject(x, y)
        radius_m = self.grid.projection.radius_m
        return np.degrees(x / radius_m), np.degrees(np.arcsin(np.clip(y / radius_m, -1, 1)))

    def lengths_m(self, x0: np.ndarray, y0: np.ndarray, x1: np.ndarray, y1: np.ndarray) -> np.ndarray:
        """Lengths of edges: as drawn on a projected grid, on the sphere for a grid in degrees.

        Args:
            x0: Where each edge starts.
            y0: The same, in y.
            x1: Where it ends.
            y1: The same, in y.
        """
        if not self.grid.is_latlon:
            return np.hypot(x1 - x0, y1 - y0)
        lat0, lat1 = np.radians(self.backward(x0, y0)[1]), np.radians(self.backward(x1, y1)[1])
        return np.hypot((x1 - x0) * np.cos((lat0 + lat1) / 2), (lat1 - lat0) * self.grid.projection.radius_m)

    def wrapped(self, lonlat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points with longitudes brought round to the grid's side of the world, and which are within reach."""
        west, south, east, north = self.reach
        lon, lat = lonlat[:, 0] - 360 * np.floor((lonlat[:, 0] - west) / 360), lonlat[:, 1]
        return np.column_stack([lon, lat]), (lon <= east) & (lat >= south) & (lat <= north)

    def place(self, shapes: np.ndarray) -> np.ndarray:
        """Shapes in degrees, projected. What is out of reach is left out, so a shape may come back empty."""
        return shapely.transform(self.within_reach(shapes)[0], self.forward)

    def within_reach(self, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The part of each shape that can be projected, still in degrees, and the area left out, in square metres."""
        west, south, east, north = self.reach
        left, bottom, right, top = shapely.bounds(shapes).reshape(-1, 4).T
        turns = np.floor((left - west) / 360)
        awkward = (right - 360 * turns > east) | (bottom < south) | (top > north) | (right - left > 180)
        shapes, lost_m2 = shapes.copy(), np.zeros(len(shapes))
        for turn in np.unique(turns[np.isfinite(turns) & (turns != 0)]):
            moved = (turns == turn) & ~awkward
            shapes[moved] = _shifted(shapes[moved], -360 * turn)
        for index in np.flatnonzero(awkward):
            shapes[index], lost_m2[index] = self._trimmed(shapes[index])
        return shapes, lost_m2

    def _trimmed(self, shape: shapely.Geometry) -> tuple[shapely.Geometry, float]:
        """Cut one shape at the projection's seam and limits."""
        dimension = int(shapely.get_dimensions(shape))
        parts = np.array([_unwrapped(part) for part in simple_parts(np.array([shape]), dimension)[0]])
        window = shapely.box(*self.reach)
        copies = np.concatenate([_shifted(parts, turn) for turn in (-720, -360, 0, 360)])
        whole = shapely.covers(window, copies)
        kept = np.r_[copies[whole], shapely.intersection(shapely.make_valid(copies[~whole]), window)]
        kept = simple_parts(kept, dimension)[0]
        if dimension != POLYGON:
            return shapely.GeometryCollection(list(kept)), 0.0
        whole_m2, kept_m2 = self._true_area_m2(parts), self._true_area_m2(kept)
        lost = shapely.area(kept).sum() < shapely.area(parts).sum() * (1 - 1e-7)
        return shapely.MultiPolygon(list(kept)), max(whole_m2 - kept_m2, 0.0) if lost else 0.0

    def _true_area_m2(self, parts: np.ndarray) -> float:
        flat = shapely.transform(parts, lambda xy: np.column_stack(self._cylinder(xy[:, 0], xy[:, 1])))
        return float(shapely.area(flat).sum())


def _shifted(shapes: np.ndarray, degrees: float) -> np.ndarray:
    return shapely.transform(shapes, lambda lonlat: lonlat + np.array([degrees, 0.0]))


def _unwrapped(part: shapely.Geometry) -> shapely.Geometry:
    """A line or polygon that steps from 179 E to 179 W crosses the antimeridian; it does not go round the world."""
    steps = np.abs(np.diff(shapely.get_coordinates(part)[:, 0]))
    if not ((steps > 180) & (steps < 360)).any():
        return part
    return shapely.transform(part, lambda lonlat: np.column_stack([lonlat[:, 0] % 360, lonlat[:, 1]]))
