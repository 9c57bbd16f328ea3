"""Weights from layer files. Expected values: hand geometry, or overlays by shapely and geopandas."""

import random
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from shapes_kit import GRID, WEST_EAST, as_regions, assert_same_fractions, degrees, random_regions, shapely_overlay

from gridsurr.errors import GridsurrError
from gridsurr.formats.grid_sources import find_grid
from gridsurr.notes import Notes
from gridsurr.parallel import cluster
from gridsurr.spatial import rasters
from gridsurr.surrogates import layer_weights as layers
from gridsurr.surrogates.layer_weights import layer_weights
from gridsurr.surrogates.opened_layers import opened_layer
from gridsurr.wells.boundaries import read_regions

COUNTIES = as_regions(degrees(WEST_EAST))
PIPES = geopandas.GeoDataFrame(
    {"Kind": ["gas", "oil", "gas", "gas"], "Flow rate": [30.0, 5.0, None, 1.0], "county": [8001, 8001, 8003, 8003]},
    geometry=[
        shapely.LineString([(5000, 1000), (20_000, 1000)]),
        shapely.LineString([(1000, 9000), (2000, 9000)]),
        shapely.LineString([(21_000, 9000), (22_000, 9000)]),
        None,
    ],
    crs=GRID.crs,
)


def weights(path, regions=COUNTIES, notes=None, **options):
    notes, lenient = notes or Notes(), options.pop("lenient", False)
    [table] = layer_weights(opened_layer(path, notes, **options), regions, [GRID], notes, lenient=lenient)
    return {(int(fips), col, row): weight for fips, col, row, weight in table.itertuples(index=False)}


def saved(layer, path):
    layer.to_parquet(path) if path.suffix == ".parquet" else layer.to_file(path)
    return path


@pytest.mark.parametrize("name", ["p.gpkg", "p.parquet", "p.geojson"])
def test_attribute_is_shared_by_length_and_what_is_left_out_is_said(tmp_path, name, monkeypatch):
    monkeypatch.setattr(layers, "OTHERS_AT_ONCE", 2)
    layer = PIPES.set_geometry(degrees(PIPES.geometry.array), crs=4326) if "json" in name else PIPES
    notes = Notes()
    found = weights(saved(layer, tmp_path / name), notes=notes, weight="flow rate", where="kind = 'gas'")
    assert found == pytest.approx({(0, 1, 1): 10, (0, 2, 1): 10, (1, 2, 1): 10})
    assert notes.flagged()["line"].tolist() == [3, 4]
    assert len(notes.warnings) == 2


def test_zipped_shapefile_by_length(tmp_path):
    saved(PIPES[["geometry"]][:2], tmp_path / "p.shp")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part in tmp_path.glob("p.*"):
            archive.write(part, part.name)
    expected = {(0, 1, 1): 5000, (0, 2, 1): 5000, (1, 2, 1): 5000, (0, 1, 2): 1000}
    assert weights(tmp_path / "all.zip") == pytest.approx(expected)


def test_features_may_state_their_own_region(tmp_path):
    found = weights(saved(PIPES, tmp_path / "p.gpkg"), None, region_column="COUNTY", where="kind = 'gas'")
    assert found == pytest.approx({(8001, 1, 1): 5000, (8001, 2, 1): 10_000, (8003, 3, 2): 1000})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "flow"}, "Did you mean Flow rate"),
        ({"weight": "kind"}, "'gas' is not a number"),
        ({"weight": "8002 - county"}, "feature 3: the weight is -1"),
        ({"where": "kind = 'water'"}, "no weight in any region"),
        ({"crs": "EPSG:4269"}, "not on the Earth"),
        ({"sheet": "q"}, "no layer 'q'"),
    ],
)
def test_bad_request_is_explained(tmp_path, options, message):
    with pytest.raises(GridsurrError, match=message):
        weights(saved(PIPES, tmp_path / "p.gpkg"), **options)


def test_missing_coordinate_system_is_never_guessed(tmp_path):
    saved(PIPES[["geometry"]], tmp_path / "p.shp").with_suffix(".prj").unlink()
    with pytest.raises(GridsurrError, match="`crs=`"):
        weights(tmp_path / "p.shp")


def test_points_and_lines_are_not_added_together(tmp_path):
    mixed = geopandas.GeoDataFrame(geometry=[shapely.Point(1, 1), PIPES.geometry[0]], crs=GRID.crs)
    with pytest.raises(GridsurrError, match="number and length"):
        weights(saved(mixed, tmp_path / "m.gpkg"))


def raster(path, values, crs=GRID.crs, transform=(3000, 0, -4000, 0, -2500, 52_000), nodata=None):
    profile = {"driver": "GTiff", "height": values.shape[0], "width": values.shape[1], "count": 1, "nodata": nodata}
    with rasterio.open(
        path, "w", dtype=values.dtype, crs=crs, transform=rasterio.Affine(*transform), **profile
    ) as file:
        file.write(values, 1)
    return path


def pixel_boxes(shape, transform):
    row, col = np.indices(shape).reshape(2, -1)
    a, b, c, d, e, f = transform
    matrix, shift = np.array([[a, d], [b, e]]), np.array([c, f])
    return shapely.transform(shapely.box(col, row, col + 1, row + 1), lambda xy: xy @ matrix + shift)


@pytest.mark.parametrize("transform", [(7000, 0, -4000, 0, -6500, 52_000), (7000, 900, -9000, -900, 6500, 100)])
def test_pixels_are_split_as_shapely_splits_them(tmp_path, transform, monkeypatch):
    monkeypatch.setattr(rasters, "PIXELS_AT_ONCE", 12)
    rng = np.random.default_rng(3)
    regions, values = random_regions(rng, GRID), rng.integers(-1, 9, (9, 11)).astype("float32")
    path = raster(tmp_path / "r.tif", values, transform=transform, nodata=-1)
    pixels = pixel_boxes(values.shape, transform)
    expected = shapely_overlay(pixels, values.clip(0).ravel().astype(float), regions, GRID, shapely.area)
    assert_same_fractions(weights(path, as_regions(degrees(regions))), expected)


def test_classes_count_by_area_and_no_data_does_not(tmp_path):
    classes = np.array([[21, 11, 22], [255, 21, 11]], "uint8")
    path = raster(tmp_path / "r.tif", classes, transform=(10_000, 0, 0, 0, -8000, 16_000), nodata=255)
    expected = {(0, 1, 2): 8e7, (0, 2, 1): 4e7, (1, 2, 1): 4e7, (1, 3, 2): 8e7}
    assert weights(path, where="gridcode != 11") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        (4269, (0.1, 0, -97.05, 0, -0.05, 40.2)),
        (4326, (0.1, 0, 262.95, 0, -0.05, 40.2)),
        (26914, (9e3, 0, 668e3, 0, -6e3, 4449e3)),
    ],
)
def test_raster_in_another_coordinate_system(tmp_path, crs, transform):
    values = np.random.default_rng(1).uniform(1, 9, (5, 5))
    to_degrees = pyproj.Transformer.from_crs(crs, 4269 if crs > 5000 else crs, always_xy=True).transform
    pixels = shapely.segmentize(pixel_boxes(values.shape, transform), abs(transform[0]) / 100)
    pixels = shapely.transform(pixels, lambda x, y: GRID.project(*to_degrees(x, y)), interleaved=False)
    expected = shapely_overlay(pixels, values.ravel(), WEST_EAST, GRID, shapely.area)
    found = weights(raster(tmp_path / "r.tif", values, crs, transform))
    # A pixel is even in its own plane, and in the grid's for shapely: that alone differs.
    assert found == pytest.approx({key: value for key, value in expected.items() if value > 1e-9}, rel=1e-3)


def test_unmarked_no_data_value_is_refused(tmp_path):
    with pytest.raises(GridsurrError, match="-9999"):
        weights(raster(tmp_path / "r.tif", np.full((30, 30), -9999.0)))


@pytest.mark.parametrize("name", ["p.shp", "p.parquet", "r.tif"])
def test_damaged_file_ends_in_a_result_or_our_error(tmp_path, name):
    path = tmp_path / name
    raster(path, np.ones((30, 9), "uint8")) if "tif" in name else saved(PIPES[["geometry"]], path)
    whole, rng, refused = path.read_bytes(), random.Random(1), 0
    for _ in range(25):
        at = rng.randrange(len(whole))
        path.write_bytes(whole[:at] + rng.choice([b"", rng.randbytes(2) + whole[at + 2 :]]))
        try:
            assert np.isfinite(list(weights(path).values())).all()
        except GridsurrError:
            refused += 1
    assert refused


def test_dask_gives_the_same_weights(tmp_path):
    pytest.importorskip("distributed")
    paths = saved(PIPES, tmp_path / "p.gpkg"), raster(tmp_path / "r.tif", np.ones((30, 9)))
    with cluster(None, 1):
        spread = [weights(path) for path in paths]
    assert spread == [weights(path) for path in paths]


def test_new_york_roads_match_a_geopandas_overlay(shared):
    grid, notes = find_grid("12US1"), Notes()
    counties = read_regions(shared / "data/layers/county_lu2k.shp", None, notes)
    path = shared / "data/layers/rd_ps_tiger2010.shp"
    [table] = layer_weights(opened_layer(path, notes), counties, [grid], notes)

    def projected(shapes):
        return geopandas.GeoSeries(shapely.transform(shapes, grid.project, interleaved=False)).make_valid()

    roads = geopandas.read_file(path)
    roads = projected(roads.to_crs(4269).geometry.to_numpy()).to_frame("geometry")
    pieces = roads.overlay(geopandas.GeoDataFrame({"fips": counties.ids}, geometry=projected(counties.shapes)))
    expected = pieces.length.groupby(pieces["fips"]).sum()
    found = table.astype({"fips": "str"}).groupby("fips")["weight"].sum()
    pd.testing.assert_series_equal(found, expected, rtol=1e-9, check_names=False)
