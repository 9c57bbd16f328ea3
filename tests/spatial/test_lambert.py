"""Our Lambert formulas, against PROJ."""

import numpy as np
import pytest

from gridsurr.spatial.grid import LAMBERT, Grid, Projection
from gridsurr.spatial.lambert import is_usual_lambert, lambert
from gridsurr.spatial.points import point_cells


def grid_of(*terms):
    return Grid("test", Projection("test", LAMBERT, *terms), -2_556_000, -1_728_000, 12_000, 12_000, 459, 299)


@pytest.mark.parametrize(
    "terms", [(33, 45, -97, -97, 40), (60, 30, -120.5, -120.5, 37), (55, 65, 170, 170, 61, 6371e3)]
)
def test_points_lie_where_proj_puts_them(terms):
    grid, random = grid_of(*terms), np.random.default_rng(0)
    lon, lat = random.uniform(-180, 180, 5000), random.uniform(-20, 90, 5000)
    assert is_usual_lambert(grid.projection)
    assert np.abs(np.array(lambert(grid.projection, lon, lat)) - grid.project(lon, lat)).max() < 1e-6


@pytest.mark.parametrize("terms", [(33, 45, -97, -97, 40), (40, 40, -97, -97, 40), (-10, -40, 135, 135, -25)])
def test_a_corner_belongs_to_the_cell_north_east_of_it_on_any_cone(terms):
    grid = grid_of(*terms)
    [(col, row)] = point_cells(*grid.unproject(grid.x_edges[5:205], grid.y_edges[50:250]), [grid])
    assert (col.tolist(), row.tolist()) == (list(range(6, 206)), list(range(51, 251)))


def test_what_is_no_place_is_off_the_grid():
    lon, lat = np.array([-97, -97, -97, np.nan, -97]), np.array([-90, 400, np.nan, 40, 40])
    [(col, _)] = point_cells(lon, lat, [grid_of(33, 45, -97, -97, 40)])
    assert col.tolist() == [0, 0, 0, 0, 214]  # 2,556 km is 213 cells
