"""Each kind of grid, as other programs place our files. Projections are written here as PROJ strings, by hand."""

import warnings

import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr
from pytest import approx
from runs_kit import GAS, OIL, inventory, write

SPHERE = "+R=6370000"
WELD, SLOPE = (-104.7, 40.5, "08123"), (-149.0, 70.1, "02185")
# name: the GRIDDESC projection, the grid, the same as PROJ takes it, and a well
GRIDS = {
    "LAMBERT": (
        "2 33 45 -97 -97 40",
        (-900e3, -100e3, 12e3, 40, 30),
        f"+proj=lcc +lat_1=33 +lat_2=45 +lon_0=-97 +lat_0=40 {SPHERE}",
        WELD,
    ),
    "LATLON": ("1 0 0 0 0 0", (-106.05, 39.05, 0.1, 40, 30), f"+proj=longlat {SPHERE}", WELD),
    "POLAR": (
        "6 1 60 -150 -150 90",
        (-300e3, -2400e3, 27e3, 40, 30),
        f"+proj=stere +lat_0=90 +lat_ts=60 +lon_0=-150 {SPHERE}",
        SLOPE,
    ),
    "MERCATOR": (
        "7 0 0 -105 -105 0",
        (-200e3, 4700e3, 12e3, 40, 30),
        f"+proj=merc +lat_ts=0 +lon_0=-105 {SPHERE}",
        WELD,
    ),
    "UTM": ("5 13 0 0 0 0", (400e3, 4400e3, 5e3, 40, 30), "+proj=utm +zone=13 +ellps=GRS80", WELD),
}


@pytest.fixture(scope="module", params=GRIDS)
def case(request, cli, tmp_path_factory):
    """A grid's folder, its well, and the column and row (from 0) that hold it."""
    name, folder = request.param, tmp_path_factory.mktemp("grid")
    projection, (x0, y0, size, ncols, nrows), proj, (lon, lat, fips) = GRIDS[name]
    griddesc = write(
        folder / "g.txt", f"' '\n'P'\n{projection}\n' '\n'{name}'\n'P' {x0} {y0} {size} {size} {ncols} {nrows} 1\n' '\n"
    )
    wells = write(folder / "w.csv", f"longitude,latitude,gas_mcf,oil_bbl\n{lon},{lat},5,5\n")
    tons = inventory(folder, (fips, GAS, "NOX", 3), (fips, OIL, "NOX", 4), (fips, OIL, "PM25-PRI", 1))
    cli(
        "run",
        wells,
        "--inventory",
        tons,
        "--griddesc",
        griddesc,
        "--grid",
        name,
        "--out",
        folder / "out",
        "--no-maps",
        "--by-scc",
        "--geotiff",
    )
    x, y = (lon, lat) if name == "LATLON" else pyproj.Proj(proj)(lon, lat)
    return folder / "out" / name, lon, lat, int((x - x0) // size), int((y - y0) // size)


def test_xarray_finds_the_tons_in_the_wells_cell(case):
    folder, lon, lat, col, row = case
    with xr.open_dataset(folder / "emissions.nc") as data:
        assert data["NOX"].dims == ("y", "x")
        assert (data["NOX"][row, col], data["NOX"].sum(), data["PM25_PRI"].attrs["original_name"]) == (7, 7, "PM25-PRI")
        crs = pyproj.CRS.from_cf({key: value for key, value in data["crs"].attrs.items() if key != "crs_wkt"})
        x, y = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(lon, lat)
        assert data["x_bounds"][col, 0] <= x < data["x_bounds"][col, 1]
        assert data["y_bounds"][row, 0] <= y < data["y_bounds"][row, 1]
    with xr.open_dataset(folder / "emissions-by-scc.nc") as data:
        assert dict(zip(data["scc"].values, data["NOX"][:, row, col].values, strict=True)) == {GAS: 3, OIL: 4}


@pytest.mark.parametrize("source", ['netcdf:"{}/emissions.nc":NOX', "{}/geotiff/NOX.tif"])
def test_gdal_places_the_tons_at_the_well(case, source):
    folder, lon, lat, *_ = case
    with rasterio.open(source.format(folder)) as raster:
        crs = pyproj.CRS(raster.crs.to_wkt())
        point = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(lon, lat)
        assert next(raster.sample([point])).tolist() == [7]


def test_pseudonetcdf_places_the_tons_at_the_well(case, pncopen):
    folder, lon, lat, col, row = case
    with warnings.catch_warnings(action="ignore"):
        file = pncopen(folder / "emissions.ioapi.nc")
        assert np.asarray(file.variables["NOX"])[0, 0, row, col] == approx(7)
        if folder.name not in ("UTM", "LATLON"):  # it has no projection for those
            assert tuple(map(int, file.ll2ij(lon, lat))) == (col, row)


@pytest.mark.parametrize("name", ["emissions.nc", "emissions-by-scc.nc"])
def test_the_cf_checker_has_no_complaint(case, name):
    with warnings.catch_warnings(action="ignore"):
        from compliance_checker.suite import CheckSuite

        suite = CheckSuite()
        suite.load_all_available_checkers()
        with suite.load_dataset(str(case[0] / name)) as file:
            results, errors = suite.run_all(file, ["cf:1.8"], skip_checks=[])["cf:1.8"]
    assert len(results) > 5
    failed = [
        result
        for result in results
        if result.value is False or (result.value is not True and len(set(result.value)) > 1)
    ]
    # The checker spells out the name of one Mercator attribute, and asks for each letter of it.
    complaints = [
        message for result in failed for message in result.msgs if "is a required attribute" not in message[2:25]
    ]
    assert (complaints, errors) == ([], {})


def test_what_we_write_passes_our_check(case, cli):
    assert "No fault" in cli("check", case[0].parent)


def test_grids_lists_the_built_in_ones_and_epas(cli, shared):
    assert "CONUS4k" in cli("grids", "--griddesc", shared / "reference/epa/GRIDDESC.txt")
    printed = cli("grids")
    row = next(line for line in printed.splitlines() if line.startswith("WRAP12"))
    assert " ".join(row.split())[:48] == "WRAP12 12 km 207 x 186 -2376000, -936000 Lambert"  # the report's chapter 3
