"""A small grid, regions on it, and their overlay by Shapely alone."""

from collections import Counter

import numpy as np
import pytest
import shapely

from gridsurr.spatial.grid import Grid, Projection
from gridsurr.spatial.regions import Regions

LAMBERT = Projection("LAM", 2, 33, 45, -97, -97, 40)
GRID = Grid("G", LAMBERT, 0, 0, 10_000, 8_000, 7, 6)


def degrees(shapes, grid=GRID):
    return shapely.transform(np.array(shapes), lambda xy: np.column_stack(grid.unproject(xy[:, 0], xy[:, 1])))


def as_regions(shapes):
    ids = np.array([f"{index:05}" for index in range(len(shapes))])
    return Regions(ids, np.array(shapes), ids)


def random_regions(rng, grid):
    """Voronoi cells that overhang the grid, less a lake."""
    origin = np.array([grid.xorig, grid.yorig])
    frame = shapely.box(*(origin - 9000), *(origin + 75_000))
    cells = shapely.voronoi_polygons(shapely.multipoints(origin + rng.uniform(0, 70_000, (8, 2))), extend_to=frame)
    return shapely.difference(shapely.get_parts(cells), shapely.Point(origin + 30_000).buffer(4000)) & frame


def shapely_overlay(features, weights, regions, grid, measure):
    expected = Counter()
    cells = {
        (col + 1, row + 1): shapely.box(grid.x_edges[col], grid.y_edges[row], *(grid.x_edges[col + 1], y))
        for col in range(grid.ncols)
        for row, y in enumerate(grid.y_edges[1:])
    }
    density = np.ones(len(features)) if weights is None else weights / measure(features)
    for index, region in enumerate(regions):
        inside = shapely.intersection(features, region)
        for cell, box in cells.items():
            expected[index, *cell] = measure(shapely.intersection(inside, box)) @ density
        expected[index, 0, 0] = measure(inside) @ density - sum(expected[index, *cell] for cell in cells)
    return expected


def assert_same_fractions(found, expected):
    totals = Counter()
    for key, amount in expected.items():
        totals[key[0]] += amount
    assert max(totals.values()) > 0
    for key in {*found, *expected}:
        assert found.get(key, 0) == pytest.approx(expected[key], abs=1e-9 * totals[key[0]]), key


WEST_EAST = [shapely.box(0, 0, 15_000, 16_000), shapely.box(15_000, 0, 30_000, 16_000)]
