"""GEOS-Chem's and WRF-Chem's files, and tagged streams. Expected values are hand arithmetic, or geogrid's."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
from hours_kit import GRAMS, allocate
from pytest import approx
from runs_kit import boxes

import gridsurr
from gridsurr.emissions.streams import tags_of
from gridsurr.formats.grid_sources import find_grid
from gridsurr.formats.models.wrf_domains import wrf_domain
from gridsurr.resources import bundled

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
OIL, GAS, RIGS = "2310010300", "2310021300", "2310000220"
NAMELIST = bundled("examples/wrf/namelist.wps")
GRIDDESC = "' '\n'LL'\n1 0 0 0 0 0\n' '\n'DEG'\n'LL' -111 39 1 1 4 5 1\n' '\n"
DAY = {"start": "2024-07-01", "end": "2024-07-01", "no_maps": True}
# Tons an hour. The first two wells share a county and a cell of DEG, with a quarter and three quarters of its gas.
TONS = [("56035", GAS, "CO", 8), ("56035", GAS, "CH4", 12), ("49047", OIL, "CO", 3), ("49047", RIGS, "NOX", 46)]
TONS += [("49047", OIL, "VOC", 1), ("38053", OIL, "CO", 100)]  # the last is off both grids
WELLS = {"longitude": [-109.8, -109.7, -109.5, -103.4], "latitude": [42.6, 42.7, 40.2, 47.8]}
WELLS |= {
    "gas_mcf": [1e5, 3e5, 0, 0],
    "oil_bbl": [0, 0, 500, 700],
    "spud_date": ["2001-01-01"] * 2 + ["2024-02-01"] * 2,
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Two runs of a leap year, as results and as folders: on whole degrees, and on a WRF domain."""
    folder = tmp_path_factory.mktemp("models")
    (folder / "GRIDDESC").write_text(GRIDDESC)
    tons = pd.DataFrame(TONS, columns=["fips", "scc", "pollutant", "tons"]).eval("tons = tons * 8784")
    found = {"folder": folder}
    for grid, file in (("DEG", folder / "GRIDDESC"), ("d02", NAMELIST)):
        found[grid] = gridsurr.run(
            pd.DataFrame(WELLS), inventory=tons, year=2024, grids=grid, griddesc=file, no_maps=True
        )
    found["d02"].write(folder / "d02-run")
    return found


def fields(path):
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        return {name: variable[:] for name, variable in file.variables.items()}


def test_hemco_gets_whole_months_of_flux_by_sector(runs, tmp_path):
    period = {"start": "2024-02-10", "end": "2024-03-05"}
    gridsurr.model_ready(runs["DEG"], grid="DEG", model="geos-chem", **DAY | period).write(tmp_path)
    path = tmp_path / "emissions.geos-chem.DEG.202402-202403.nc"
    found = fields(path)
    with netCDF4.Dataset(path) as file:
        assert list(file.dimensions) == ["time", "lat", "lon"] and file["CH4_gas_production"].units == "kg/m2/s"
    assert (found["time"].tolist(), found["lat"][3], found["lon"][1]) == ([0, 29 * 24], 42.5, -109.5)

    def flux(tons, south):
        area = 6.37e6**2 * np.radians(1) * (np.sin(np.radians(south + 1)) - np.sin(np.radians(south)))
        return approx([tons * GRAMS / 1000 / 3600 / area] * 2, rel=1e-6, abs=0)

    assert found["CH4_gas_production"][:, 3, 1].tolist() == flux(12, 42)
    assert found["CO_oil_production"].sum(axis=(1, 2)).tolist() == flux(3, 40)
    assert found["NO_mixed_exploration"][:, 1, 1].tolist() == flux(0.9 * 30.01, 40)  # and not its weight as NO2
    line = f"0 GRIDSURR_CO_oil_production {path} CO_oil_production 2024/2-3/1/0 RF xy kg/m2/s CO - 103 1\n"
    assert line in (tmp_path / "HEMCO_Config-lines.rc").read_text()


def test_methane_alone_is_the_inventorys(runs):
    result = gridsurr.model_ready(runs["DEG"], grid="DEG", model="geos-chem", mechanism="CH4", **DAY)
    assert result.species_tons.to_dict() == approx({"CH4": 12 * 24 * 31})


def test_monthly_tons_give_each_month_its_own_flux(cli, tmp_path):
    grid = "#GRID DEG -104 47 1 1 2 2 1 LAT-LON degrees 0 0 0 0 0\n1 38053 2 1 1\n"
    months = "jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec"
    run = allocate(cli, tmp_path, f"fips,scc,pollutant,{months}\n38053,{GAS},CH4,62,28{',0' * 9},93\n", grid)
    gridsurr.model_ready(run, grid="DEG", model="geos-chem", start="2022-12-01", end="2023-03-31", no_maps=True).write(
        run
    )
    found = fields(next(run.glob("*202212-202303.nc")))
    tons_a_day = (found["CH4_gas_production"] * found["AREA"]).sum(axis=(1, 2)) * 86400 * 1000 / GRAMS
    assert tons_a_day.tolist() == approx([3, 2, 1, 0], rel=1e-6)


def test_wrf_chem_gets_moles_through_the_true_area(runs, tmp_path):
    result = gridsurr.model_ready(runs["folder"] / "d02-run", grid="d02", model="wrf-chem", **DAY)
    [path] = result.write(tmp_path).glob("wrfchemi_d02_2024-07-01_00?00?00")
    found = fields(path)
    assert found["Times"][23].tobytes() == b"2024-07-01_23:00:00" and found["E_CO"].shape == (24, 1, 60, 54)
    moles = (found["E_CO"][5, 0] * 16 / found["MAPFAC_M"] ** 2).sum()
    assert moles == approx(8 * GRAMS / 28, rel=1e-5)
    assert sum(name.startswith("E_") for name in found) == 52 and "E_CH4" not in found  # as in WRF's Registry
    assert result.ignored["CH4"] == approx(12 * 24) and any("land use" in note for note in result.notes)


@pytest.mark.parametrize("name", ["d02_lambert", "d01_mercator", "d01_polarstereo"])
def test_wrf_chems_header_and_map_factors_are_geogrids(shared, name):
    from gridsurr.emissions.speciation.mechanisms import find_mechanism
    from gridsurr.formats.models.model_files import MODELS
    from gridsurr.formats.models.wrf_chem import WrfChemFiles

    path = shared / f"data/grids/wps/geo_em_{name}.nc"
    domain = wrf_domain(path, grid := find_grid(None, path))
    files = WrfChemFiles(MODELS["wrf-chem"], find_mechanism("wrf-chem"), grid, ["PM10"], [False], "", domain=domain)
    with netCDF4.Dataset(path) as file:
        assert all(domain.attributes[key] == file.getncattr(key) for key in ("MMINLU", "ISWATER", "CEN_LAT", "DX"))
        lat, area = np.radians(file["XLAT_M"][0]), float(file.DX) * float(file.DY)
        true = np.radians([file.TRUELAT1, file.TRUELAT2], dtype=float)
    if "mercator" in name:
        factor = np.cos(true[0]) / np.cos(lat)
    elif "polar" in name:
        factor = (1 + np.sin(true[0])) / (1 + np.sin(lat))
    else:
        tangent = np.tan(np.pi / 4 - true / 2)
        cone = np.log(np.cos(true[0]) / np.cos(true[1])) / np.log(tangent[0] / tangent[1])
        factor = np.cos(true[0]) / np.cos(lat) * (np.tan(np.pi / 4 - lat / 2) / tangent[0]) ** cone
    np.testing.assert_allclose(files.in_units(0, np.ones(lat.shape)), 1e6 / 3600 / area * factor**2, rtol=1e-4)


def test_a_grid_that_is_not_the_domains_is_refused():
    assert wrf_domain(NAMELIST, find_grid("d01", NAMELIST, wrf_ref_lat=38)).attributes["GRID_ID"] == 1
    for grid in (find_grid("d01", NAMELIST, btrim=0), find_grid("WRAP12")):
        with pytest.raises(gridsurr.GridsurrError, match="is not WRF's domain"):
            wrf_domain(NAMELIST, grid)


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ("DEG", {"model": "wrf-chem"}, "is no WRF file"),
        ("d02", {"model": "geos-chem"}, "latitude and longitude"),
        ("d02", {"model": "wrf-chem", "tag": "state"}, "no effect for WRF-Chem"),
        ("d02", {"model": "cmaq", "tag": "area"}, "needs your areas"),
        ("d02", {"model": "cmaq", "tag": "state", "add_to": NAMELIST}, "Give one of them"),
    ],
)
def test_what_a_model_cannot_take_is_refused(runs, grid, options, message):
    with pytest.raises(gridsurr.GridsurrError, match=message):
        gridsurr.model_ready(runs[grid], grid=grid, **options, **DAY)


@pytest.mark.parametrize(
    ("tag", "expected"),
    [
        ("state", {"UT": 3, "WY": 8}),
        ("basin", {"Green_River_Basin": 8, "Uinta_Basin": 3}),
        ("sector", {"gas_production": 8, "mixed_exploration": 0, "oil_production": 3}),
        ("area", {"Big": 6, "Park_Ring": 2, "other": 3}),
    ],
)
def test_streams_sum_to_the_whole(runs, tmp_path, tag, expected):
    options = {"grid": "DEG", "model": "cmaq", **DAY}
    whole = gridsurr.model_ready(runs["DEG"], **options).day("2024-07-01")
    if tag == "area":  # the two overlap, and cut one cell between its wells
        areas = {"Park & Ring": (-109.85, 42.55, -109.75, 42.65), "Big": (-110, 42, -109, 43), "Far": (0, 0, 1, 1)}
        boxes(tmp_path / "areas.gpkg", "title", areas)
        options |= {"areas": tmp_path / "areas.gpkg", "area_column": "title"}
    out = gridsurr.model_ready(runs["DEG"], tag=tag, **options).write(tmp_path / "out")
    streams = {path.name.split(".")[3]: fields(path) for path in out.glob("*.nc")}
    assert {name: found["CO"][0].sum() * 3600 * 28 / GRAMS for name, found in streams.items()} == approx(expected)
    for name in whole:
        np.testing.assert_allclose(sum(found[name][:, 0] for found in streams.values()), whole[name], rtol=1e-6)
    table = pd.read_csv(out / "streams.csv", index_col="label").query("pollutant == 'CO'")
    assert (table["tons_on_grid"] / 24).to_dict() == approx(expected)
    for label, code in table["tag"].items():
        assert (
            f"|{code}\nREGION(S)       |EVERYWHERE\nEMIS STREAM(S)  |OILGAS_{code}\n"
            in (out / "isam-control.txt").read_text()
        )
        assert (
            f".{label}.$YYYYMMDD.nc\nsetenv GR_EMIS_LAB_$stream OILGAS_{code}\n"
            in (out / "cmaq-streams.csh").read_text()
        )


def test_camx_gets_a_group_for_each_stream_and_a_lost_stream_is_written_again(runs, tmp_path):
    result = gridsurr.model_ready(runs["DEG"], grid="DEG", model="camx", tag="state", **DAY)
    result.write(tmp_path)
    line = f"SA_Emiss_Group_Grid(2,1,1) = '{tmp_path / 'emissions.camx.DEG.WY'}.${{YYYYMMDD}}.nc', ! WY"
    assert line in (tmp_path / "camx-namelist.txt").read_text()
    kept, lost = sorted(tmp_path.glob("*.nc"))
    written = kept.stat().st_mtime_ns
    lost.unlink()
    result.write(tmp_path)
    assert fields(lost)["CO"][0].sum() == approx(8 * GRAMS / 28) and kept.stat().st_mtime_ns == written
    assert (tmp_path / "hourly-ledger.csv").exists() and not list(tmp_path.glob("hourly-ledger-*"))


def test_any_names_get_distinct_labels_and_codes_that_isam_takes():
    tags = tags_of(["Other", "other", "../a b", "A_B", "Bidwell", "北", "南"])
    assert [tag.label for tag in tags] == ["Other", "other_2", "a_b", "A_B_2", "Bidwell", "area", "area_2"]
    assert [tag.code for tag in tags] == ["O01", "RST", "AB", "A01", "B01", "ARE", "A02"]


def test_a_scenario_scales_the_wells_of_an_area_and_no_others(cli, runs, tmp_path):
    boxes(tmp_path / "areas.gpkg", "title", {"Park": (-109.85, 42.55, -109.75, 42.65)})
    (tmp_path / "scale.csv").write_text("area,pollutant,factor\nPark,CO,0.5\n")
    days = "--grid", "d02", "--start", "2024-07-01", "--end", "2024-07-01", "--model", "cmaq", "--no-maps"
    files = "--scale", tmp_path / "scale.csv", "--areas", tmp_path / "areas.gpkg", "--area-column", "title"
    cli("model-ready", "--from", runs["folder"] / "d02-run", *days, *files, "--out", tmp_path / "out")
    tons = fields(next((tmp_path / "out").glob("*.nc")))["CO"][0] * 3600 * 28 / GRAMS
    assert sorted(tons[tons > 0]) == approx([1, 6])
