"""Points, lines and polygons in regions and cells. Expected values: a shapely overlay, or geometry done by hand."""

import numpy as np
import pytest
import shapely
from shapes_kit import (
    GRID,
    WEST_EAST,
    as_regions,
    assert_same_fractions,
    degrees,
    random_regions,
    shapely_overlay,
)

from gridsurr.spatial.borders import RegionShapes
from gridsurr.spatial.grid import Grid, Projection
from gridsurr.spatial.overlay import overlay
from gridsurr.spatial.polygons import area_weights

R = 6_370_000.0
GRIDS = [
    GRID,
    Grid("POLAR", Projection("POL", 6, 1, 60, -150, -150, 90), -1_700_000, -3_900_000, 9000, 9000, 7, 6),
    Grid("MERCATOR", Projection("MER", 7, 20, 0, -157, -157, 0), 0, 2_000_000, 9000, 9000, 7, 6),
    Grid("UTM", Projection("UTM", 5, 13, 0, 0, 0, 0), 400_000, 4_400_000, 9000, 9000, 7, 6),
]


def random_features(rng, grid, dimension, count=60):
    centres = np.array([grid.xorig, grid.yorig]) + rng.uniform(-12_000, 80_000, (count, 1, 2))
    clouds = centres + rng.normal(0, 1, (count, 5, 2)) * rng.choice([30, 900, 9000], (count, 1, 1))
    if dimension < 2:
        return shapely.multipoints(clouds) if dimension == 0 else shapely.linestrings(clouds[:, :3])
    hulls = shapely.convex_hull(shapely.multipoints(clouds))
    holed = shapely.difference(
        hulls, shapely.buffer(shapely.centroid(hulls), np.sqrt(shapely.area(hulls)) / 5, quad_segs=2)
    )
    return shapely.union(holed, np.roll(shapely.reverse(hulls), 1)[np.arange(count) // 3])


def table(amounts):
    return {(owner, col, row): amount for owner, col, row, amount in zip(*amounts, strict=True)}


def areas(regions, grid):
    weights = area_weights(as_regions(regions), grid)
    return {(int(fips), col, row): weight for fips, col, row, weight in weights.itertuples(index=False)}


@pytest.mark.parametrize("grid", GRIDS, ids=lambda grid: grid.name)
def test_region_areas_match_shapely(grid):
    regions = random_regions(np.random.default_rng(1), grid)
    everything = np.array([shapely.box(-1e7, -1e7, 1e7, 1e7)])
    expected = shapely_overlay(everything, None, regions, grid, shapely.area)
    assert_same_fractions(areas(degrees(regions, grid), grid), expected)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("dimension", [0, 1, 2])
def test_random_features_match_shapely(dimension, seed):
    rng, grid = np.random.default_rng(seed), GRIDS[seed]
    regions, features = random_regions(rng, grid), random_features(rng, grid, dimension)
    weights = rng.uniform(0, 100, len(features)) if seed % 2 else None
    measure = [shapely.get_num_coordinates, shapely.length, shapely.area][dimension]
    result = overlay(degrees(features, grid), weights, RegionShapes(degrees(regions, grid)), [grid])
    expected = shapely_overlay(features, weights, regions, grid, measure)
    assert_same_fractions(table(result.amounts[0]), expected)
    assert result.placed.sum() == pytest.approx(sum(expected.values()), rel=1e-9)
    assert result.placed.sum() < result.weight.sum()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("step", [None, 2000])
def test_jagged_polygons_match_shapely_whether_or_not_they_touch_borders(seed, step):
    """With a step, vertices sit on a coarse mesh: corners meet, and edges run along borders and cell edges."""
    rng = np.random.default_rng(seed)

    def stars(count, radii):
        angles = np.linspace(0, 2 * np.pi, 14, endpoint=False)
        rays = rng.choice(radii, (count, 1)) * rng.uniform(0.2, 1, (count, 14))
        xy = rng.uniform(0, 60_000, (count, 1, 2)) + np.stack([rays * np.cos(angles), rays * np.sin(angles)], axis=2)
        shapes = shapely.polygons(np.round(xy / step) * step if step else xy)
        return shapes[shapely.is_valid(shapes)]

    regions, features = stars(14, [3000, 35_000, 35_000]), stars(70, [4000, 9000, 30_000])
    result = overlay(degrees(features), None, RegionShapes(degrees(regions)), [GRID])
    assert_same_fractions(table(result.amounts[0]), shapely_overlay(features, None, regions, GRID, shapely.area))


def laid(features, regions=WEST_EAST, weights=None):
    return overlay(degrees(features), weights, RegionShapes(degrees(regions)), [GRID])


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ([(10_000, 0), (10_000, 8000)], {(0, 2, 1): 8000}),  # a cell owns its west edge
        ([(20_000, 8000), (10_000, 8000)], {(0, 2, 2): 5000, (1, 2, 2): 5000}),  # and its south edge
        ([(15_000, 20_000), (15_000, 4000)], {(1, 2, 1): 4000, (1, 2, 2): 8000}),  # the county line, and beyond
        ([(0, 16_000), (10_000, 16_000)], {(0, 1, 3): 10_000}),  # the outer border
        ([(0, 0), (10_000, 8000), (10_000, 8000)], {(0, 1, 1): np.hypot(10_000, 8000)}),  # corner to corner
    ],
)
def test_line_along_an_edge_counts_once(line, expected):
    assert table(laid([shapely.LineString(line)]).amounts[0]) == pytest.approx(expected)


def test_points_on_borders_and_corners_count_once():
    points = shapely.points([(15_000, 8000), (30_000, 16_000), (0, 0), (0, 16_000)])
    assert table(laid(points).amounts[0]) == {(1, 2, 2): 1, (1, 4, 3): 1, (0, 1, 1): 1, (0, 1, 3): 1}


def test_polygon_that_shares_the_county_line_leaves_no_sliver():
    result = laid([shapely.box(10_000, 1000, 15_000, 8000)], weights=np.array([7.0]))
    assert table(result.amounts[0]) == pytest.approx({(0, 2, 1): 7})


def test_invalid_polygons_are_repaired_and_counted():
    bow_tie = shapely.Polygon([(8000, 0), (12_000, 2000), (12_000, 0), (8000, 2000)])
    doubled = shapely.MultiPolygon([shapely.box(0, 9000, 2000, 10_000), shapely.box(1000, 9000, 3000, 10_000)])
    result = laid([bow_tie, doubled, shapely.box(21_000, 1000, 22_000, 2000)])
    assert result.repaired.tolist() == [True, True, False]
    assert table(result.amounts[0]) == pytest.approx({(0, 1, 1): 2e6, (0, 2, 1): 2e6, (0, 1, 2): 3e6, (1, 3, 1): 1e6})


def test_overlapping_regions_each_get_the_feature():
    result = laid([shapely.LineString([(1000, 1000), (2000, 1000)])], [WEST_EAST[0], shapely.box(0, 0, 5000, 5000)])
    assert table(result.amounts[0]) == pytest.approx({(0, 1, 1): 1000, (1, 1, 1): 1000})


def test_layer_far_from_every_region_places_nothing():
    for feature in (shapely.Point(10, 50), shapely.LineString([(82, 0), (84, 0)]), shapely.box(0, -90, 9, -85)):
        result = overlay(np.array([feature]), np.ones(1), RegionShapes(degrees(WEST_EAST)), [GRID])
        assert (table(result.amounts[0]), result.placed.sum()) == ({}, 0)


def band_m2(width, south, north):
    return R**2 * np.radians(width) * (np.sin(np.radians(north)) - np.sin(np.radians(south)))


DEGREES = Projection("LL", 1, 0, 0, 0, 0, 0)


@pytest.mark.parametrize("west", [170, -190])
@pytest.mark.parametrize(
    "islands",
    [
        shapely.MultiPolygon([shapely.box(178, 50, 180, 70), shapely.box(-180, 50, -179, 70)]),
        shapely.Polygon([(178, 50), (-179, 50), (-179, 70), (178, 70)]),
    ],
)
def test_lat_lon_grid_has_true_areas_across_the_antimeridian(islands, west):
    found = areas([islands], Grid("AK", DEGREES, west, 50, 10, 10, 3, 1))
    expected = {(0, 1, 1): band_m2(2, 50, 60), (0, 2, 1): band_m2(1, 50, 60), (0, 0, 0): band_m2(3, 60, 70)}
    assert found == pytest.approx(expected)


def test_global_grid_splits_shapes_at_its_own_seam():
    world = Grid("WORLD", DEGREES, 0, -90, 90, 90, 4, 2)
    assert areas([shapely.box(-1, 0, 2, 30)], world) == pytest.approx(
        {(0, 4, 2): band_m2(1, 0, 30), (0, 1, 2): band_m2(2, 0, 30)}
    )
    line = np.array([shapely.LineString([(-1, 60), (2, 60)])])
    result = overlay(line, None, RegionShapes(np.array([shapely.box(-180, -90, 180, 90)])), [world])
    degree_m = R * np.radians(1) / 2  # cos 60 = 1/2
    assert table(result.amounts[0]) == pytest.approx({(0, 4, 2): degree_m, (0, 1, 2): 2 * degree_m})


@pytest.mark.parametrize("grid", GRIDS, ids=lambda grid: grid.name)
def test_far_regions_are_wholly_off_the_grid(grid):
    belt = [shapely.box(lon, -20, lon + 15, 5) for lon in range(-180, 180, 15)]
    found = areas([*belt, shapely.box(-180, -90, 180, -85)], grid)
    assert sorted(found) == [(index, 0, 0) for index in range(25)]
    assert all(0 < area < np.inf for area in found.values())
