"""Named areas, which may overlap: the points and the ground that each holds."""

import numpy as np
import pandas as pd
import pyproj
import shapely

from gridsurr.spatial.grid import Grid
from gridsurr.spatial.polygons import area_weights
from gridsurr.spatial.regions import Regions

_STEP_DEGREES = 0.02


def points_in(areas: Regions, lon: np.ndarray, lat: np.ndarray) -> pd.DataFrame:
    """A row for each ``area`` and the position of each ``point`` in it or on its edge, in the order of the areas.

    Args:
        areas: The polygons.
        lon: The points' longitudes.
        lat: Their latitudes.
    """
    held = []
    for shape, (west, south, east, north) in zip(areas.shapes, shapely.bounds(areas.shapes), strict=True):
        near = np.flatnonzero((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north))
        held.append(near[shapely.intersects_xy(shape, lon[near], lat[near])])
    names = np.repeat(areas.ids, [len(points) for points in held])
    return pd.DataFrame({"area": pd.array(names, "str"), "point": np.concatenate([np.zeros(0, np.int64), *held])})


def polygons_of(shape: shapely.Geometry) -> shapely.Geometry:
    """A shape without the lines and points that are left where two borders touch."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]))


def cut_by(regions: Regions, areas: Regions) -> pd.DataFrame:
    """The ``shape`` that each ``region`` has in common with each ``area``, where they have any."""
    region, area = shapely.STRtree(areas.shapes).query(regions.shapes, "intersects")
    shapes = np.array([*map(polygons_of, shapely.intersection(regions.shapes[region], areas.shapes[area]))], object)
    names = {"region": pd.array(regions.ids[region], "str"), "area": pd.array(areas.ids[area], "str")}
    return pd.DataFrame(names | {"shape": shapes})[shapely.area(shapes) > 0]


def equal_area_km2(shapes: np.ndarray) -> np.ndarray:
    """The area on the ellipsoid of shapes in degrees."""
    plane = pyproj.Proj(proj="cea", ellps="GRS80")
    return shapely.area(shapely.transform(shapely.segmentize(shapes, _STEP_DEGREES), plane, interleaved=False)) / 1e6


def cell_cover(shape: shapely.Geometry, grid: Grid) -> np.ndarray:
    """The share of each cell that a shape covers, shaped (nrows, ncols)."""
    name = np.array(["area"])
    weights = area_weights(Regions(name, np.array([shape], object), name), grid).query("col > 0")
    cover = np.zeros((grid.nrows, grid.ncols))
    cover[weights["row"] - 1, weights["col"] - 1] = weights["weight"]
    return (cover / (1e6 * grid.cell_area_km2())).clip(0, 1)


def pieces_of(areas: Regions) -> tuple[Regions, dict[str, list[str]]]:
    """Areas cut into pieces that do not overlap; and for each piece the areas that hold it, the smallest first."""
    pieces: list[tuple[shapely.Geometry, list[str]]] = []
    for at in np.argsort(equal_area_km2(areas.shapes), kind="stable"):
        name, shape = str(areas.ids[at]), areas.shapes[at]
        rest, cut = shape, []
        for piece, holders in pieces:
            if piece.intersects(shape):
                cut += [(polygons_of(piece & shape), [*holders, name]), (polygons_of(piece - shape), holders)]
                rest = polygons_of(rest - piece)
            else:
                cut.append((piece, holders))
        pieces = [(piece, holders) for piece, holders in [*cut, (rest, [name])] if piece.area > 0]
    ids = np.array([f"{number:06d}" for number in range(len(pieces))], str)
    shapes = np.array([piece for piece, _ in pieces], object)
    return Regions(ids, shapes, ids), {str(name): holders for name, (_, holders) in zip(ids, pieces, strict=True)}
