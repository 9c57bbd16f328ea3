"""Grids from WRF's and MCIP's own files. The expected places are the files' own latitudes and longitudes."""

import shutil

import geopandas
import netCDF4
import numpy as np
import pandas as pd
import pytest
import shapely
from jobs_kit import ROOT
from pyproj import Geod

import gridsurr
from gridsurr.formats.grid_sources import find_grid
from gridsurr.formats.gridded.cf import grid_of_dataset
from gridsurr.formats.gridded.ioapi import create_ioapi
from gridsurr.formats.gridded.mcip import with_true_header
from gridsurr.formats.surrogate_sources import read_surrogate_source
from gridsurr.notes import Notes

GEO_EM = [
    *(f"wps/geo_em_{name}.nc" for name in ("d01_lambert", "d02_lambert", "d03_lambert", "d01_mercator")),
    "wps/geo_em_d01_polarstereo.nc",
    "wps/geo_em.d01_tutorial.nc",
    "au-test/geo_em.d01.nc",
]
NAMELISTS = [
    *(("wps/namelist_lambert.wps", f"d0{n}", f"wps/geo_em_d0{n}_lambert.nc") for n in (1, 2, 3)),
    ("wps/namelist_tutorial.wps", "d01", "wps/geo_em.d01_tutorial.nc"),
    ("au-test/namelist.wps", "d01", "au-test/geo_em.d01.nc"),
]


@pytest.fixture
def grids(shared):
    return shared / "data/grids"


def metres_off(grid, path, names=("XLONG_M", "XLAT_M")):
    with netCDF4.Dataset(path) as file:
        theirs = [np.asarray(file[name][:], float).reshape(grid.nrows, grid.ncols) for name in names]
    ours = grid.unproject(*grid.centres(*np.meshgrid(np.arange(grid.ncols) + 1, np.arange(grid.nrows) + 1)))
    return Geod(a=6_370_000, b=6_370_000).inv(*ours, *theirs)[2].max()


@pytest.mark.parametrize("name", GEO_EM)
def test_every_centre_of_a_geo_em_file_is_where_the_file_says(grids, name):
    with netCDF4.Dataset(grids / name) as file:
        domain = f"d{file.grid_id:02d}"
    most = 300 if "polar" in name else 30  # next to the pole, WRF's single precision is worth 200 m of a 30 km cell
    assert metres_off(gridsurr.get_grid(domain, griddesc=grids / name), grids / name) < most


@pytest.mark.parametrize(("namelist", "domain", "made"), NAMELISTS)
def test_a_namelist_gives_the_domains_that_geogrid_made_of_it(grids, namelist, domain, made):
    assert metres_off(gridsurr.get_grid(domain, griddesc=grids / namelist), grids / made) < 30


@pytest.mark.parametrize("source", ["namelist.wps", "geo_em.d01.nc"])
def test_btrim_cuts_a_domain_as_mcip_did(grids, source):
    grid = gridsurr.get_grid("d01", griddesc=grids / "au-test" / source, btrim=1)
    assert metres_off(grid, grids / "au-test/GRIDCRO2D_au-test_v1", ("LON", "LAT")) < 30


def test_grids_shows_a_file_and_writes_a_griddesc_of_the_same_cells(cli, grids, tmp_path):
    printed = cli("grids", "--griddesc", grids / "wps/namelist_lambert.wps", "--out", tmp_path)
    assert all(name in printed for name in ("d01", "d02", "d03"))
    grid = gridsurr.get_grid("d03", griddesc=tmp_path / "GRIDDESC")
    assert metres_off(grid, grids / "wps/geo_em_d03_lambert.nc") < 30


@pytest.mark.filterwarnings("ignore:The wells have no")
def test_a_well_in_the_southern_hemisphere_goes_to_the_cell_whose_centre_it_is(cli, grids, tmp_path):
    source = grids / "au-test/GRIDCRO2D_au-test_v1"
    with netCDF4.Dataset(source) as file:
        lon, lat = (float(file[name][0, 0, 2, 6]) for name in ("LON", "LAT"))
    region = shapely.box(lon - 1, lat - 1, lon + 1, lat + 1)
    geopandas.GeoDataFrame({"id": ["A"]}, geometry=[region], crs=4326).to_file(tmp_path / "regions.gpkg")
    wells = pd.DataFrame({"longitude": [lon], "latitude": [lat], "gas_mcf": [5.0]})
    result = gridsurr.run(wells, griddesc=source, counties=tmp_path / "regions.gpkg", county_column="id")
    [table] = result.surrogates.values()
    assert table.query("code == 685")[["col", "row"]].to_numpy().tolist() == [[7, 3]]


def test_a_header_that_disagrees_with_the_files_own_centres_is_refused(cli, grids, tmp_path):
    path = shutil.copyfile(grids / "wps/geo_em_d03_lambert.nc", tmp_path / "geo_em.nc")
    with netCDF4.Dataset(path, "a") as file:
        file.CEN_LAT += 0.5
    assert "cells from where its XLAT_M and XLONG_M do" in cli("grids", "--griddesc", path, status=1)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("'lambert'", "'lat-lon'", "not supported"), ("truelat1", "other", "truelat1 of domain 1 is missing")],
)
def test_a_faulty_namelist_is_named(cli, tmp_path, old, new, words):
    (tmp_path / "namelist.wps").write_text((ROOT / "examples/wrf/namelist.wps").read_text().replace(old, new))
    assert words in cli("grids", "--griddesc", tmp_path / "namelist.wps", status=1)


def test_btrim_is_for_wrf_alone(cli):
    assert "trims a WRF domain" in cli("grids", "--grid", "WRAP12", "--btrim", 0, status=1)


def test_12us2_is_the_window_of_12us1_that_epa_states():
    us1, us2 = gridsurr.get_grid("12US1"), gridsurr.get_grid("12us2")
    assert (us2.xorig, us2.yorig, us2.ncols, us2.nrows) == (-2_412_000, -1_620_000, 396, 246)
    assert us1.crs == us2.crs


def namelist(folder, old="", new=""):
    (folder / "namelist.wps").write_text((ROOT / "examples/wrf/namelist.wps").read_text().replace(old, new))
    return folder / "namelist.wps"


def test_a_lambert_domain_has_mcips_reference_latitude_and_rounded_origin(tmp_path):
    path = namelist(tmp_path, "truelat1", "truelat1 = 30,\n unused")
    script, chosen, unset = (find_grid("d02", path, btrim=0, wrf_ref_lat=lat) for lat in (None, 43.0, -999.0))
    mean = (30 + unset.projection.beta) / 2
    assert [grid.projection.ycent for grid in (script, chosen, unset)] == [40, 43, mean]
    assert script.xorig % 5 == script.yorig % 5 == chosen.yorig % 5 == 0 and unset.xorig % 5
    corners = [np.array(grid.unproject(grid.xorig, grid.yorig)) for grid in (script, chosen, unset)]
    np.testing.assert_allclose(corners[:2], [corners[2]] * 2, atol=1e-4)
    assert round(find_grid("d02", namelist(tmp_path), btrim=0).xorig / 4000, 3) == -271.301  # as MCIP has it


def test_polar_and_mercator_domains_have_mcips_parameters(grids):
    polar = find_grid("d01", grids / "wps/geo_em_d01_polarstereo.nc")
    assert polar.projection.ycent == pytest.approx(76, abs=1e-4) and with_true_header(polar).projection.ycent == 90
    mercator = find_grid("d01", grids / "wps/geo_em_d01_mercator.nc", btrim=0)
    assert mercator.projection.alpha == 0 and mercator.yorig == pytest.approx(-2_812_325, abs=1)
    true = with_true_header(mercator)
    assert true.projection.alpha == -8 and true.yorig == pytest.approx(-2_803_641, abs=1)


def test_mcips_own_mercator_file_puts_the_cells_where_its_latitudes_do(grids, tmp_path):
    source = grids / "wps/geo_em_d01_mercator.nc"
    fields = [("LON", "degrees", ""), ("LAT", "degrees", "")]
    grid = find_grid("d01", source)
    with create_ioapi(tmp_path / "GRIDCRO2D", grid, fields, None, None, "") as file, netCDF4.Dataset(source) as wrf:
        file["LON"][0, 0], file["LAT"][0, 0] = wrf["XLONG_M"][0], wrf["XLAT_M"][0]
        file.HISTORY = " "
    assert metres_off(find_grid("d01", tmp_path / "GRIDCRO2D"), source) < 30


@pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
def test_every_file_of_a_mercator_run_keeps_wrfs_true_latitude(tmp_path):
    """True at 40 N, 480 km is 480 / (6370 cos 40) radians of longitude: 5.635974 degrees. At the equator it is 4.3."""
    (tmp_path / "namelist.wps").write_text(
        "&geogrid\n e_we=81, e_sn=21, dx=12000, map_proj='mercator', truelat1=40, ref_lat=40, ref_lon=-104\n/\n"
    )
    wells = pd.DataFrame({"longitude": [-104.8], "latitude": 40.6, "gas_mcf": 300})
    tons = pd.DataFrame({"fips": ["08123"], "scc": "2310020600", "pollutant": "CO", "tons": 730.0})
    out = tmp_path / "run"
    result = gridsurr.run(wells, inventory=tons, griddesc=tmp_path / "namelist.wps", no_maps=True, out=out)
    day = {"grid": "d01", "start": "2002-07-01", "end": "2002-07-01", "no_maps": True}
    for model in ("cmaq", "camx"):
        gridsurr.model_ready(out, **day, model=model, out=tmp_path / model)
    files = [out / "GRIDDESC", *tmp_path.glob("c*/emissions.*.nc")]
    found = [find_grid("d01", path) for path in files] + [grid_of_dataset(result.emissions["d01"])]
    (out / "GRIDDESC").unlink()
    result.surrogates["d01"].to_parquet(tmp_path / "saved.parquet")
    for source in (out / "d01", pd.read_parquet(tmp_path / "saved.parquet")):
        found.append(read_surrogate_source(source, Notes())[0].grid)
    assert [grid.projection.alpha for grid in found].count(40) == 1  # CAMx's; the others have MCIP's 0
    for grid in found:
        edge = grid.unproject(grid.xorig, grid.yorig + 120_000)
        assert np.ravel(edge) == pytest.approx([-104 - 5.635974, 40], abs=1e-4)


def test_a_namelist_is_read_with_geogrids_own_defaults(tmp_path):
    whole = find_grid("d02", namelist(tmp_path))
    assert find_grid("d02", namelist(tmp_path, "parent_id", "unused")) == whole
    assert find_grid("d02", namelist(tmp_path, "e_we", "s_we = 1, 4,\n e_we")).ncols == whole.ncols - 3
    with pytest.raises(gridsurr.GridsurrError, match="past the limit of 99"):
        find_grid("d01", namelist(tmp_path, "max_dom", "max_dom = 100,\n unused"))
