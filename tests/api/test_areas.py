"""Tons in the user's own areas. Expected values are hand arithmetic on the case in runs_kit, or pyproj's geodesics."""

import netCDF4
import numpy as np
import pandas as pd
import pyproj
import pytest
from runs_kit import GAS, HEADER, OIL, WELLS, boxes, hand_options, inventory, write

import gridsurr
from gridsurr.emissions.allocation.sparse_product import Allocation
from gridsurr.formats.area_layers import read_areas
from gridsurr.formats.run_folders import read_gridded
from gridsurr.formats.run_ground import ground_of
from gridsurr.inventory.projection.area_scaling import scaled_in_areas
from gridsurr.inventory.projection.rule_places import AREA_MARK
from gridsurr.inventory.projection.rules import Rule
from gridsurr.notes import Notes
from gridsurr.options.area_options import AreaOptions

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
# The west quarter of 08005, which has no wells, is in "Wide one". "East" holds a well that is off the grid.
AREAS = {
    "Park & Ring": (-103.6, 40.4, -103.4, 40.6),
    "Wide one": (-103.9, 40.1, -101.75, 42),
    "East": (-99.5, 40, -98, 41),
    "Nowhere": (-90, 30, -89, 31),
}


@pytest.fixture(scope="module")
def folder(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("areas")
    wells = write(folder / "wells.csv", WELLS + "0500100004,-103.95,40.5,08001,gas,0,400,0,1999-01-01\n")
    rows = ("08001", GAS, "NOX", 16), ("08005", GAS, "NOX", 3), ("08003", GAS, "NOX", 20), ("08001", OIL, "VOC", 7)
    options = "--year", 2002, "--inventory", inventory(folder, *rows), *hand_options(folder), "--no-maps"
    cli("run", wells, *options, "--out", folder / "run")
    boxes(folder / "areas.gpkg", "title", AREAS)
    return folder


def test_areas_overlap_keep_their_names_and_show_filled_tons_apart(cli, folder, tmp_path):
    cli(
        "summarise",
        folder / "run",
        "--areas",
        folder / "areas.gpkg",
        "--area-column",
        "title",
        "--mask",
        "--out",
        tmp_path,
    )
    table = pd.read_csv(tmp_path / "by-area.csv", index_col=["area", "pollutant"])
    assert table["tons"].to_dict() == pytest.approx(
        {("Park & Ring", "NOX"): 6, ("Wide one", "NOX"): 8.75, ("Wide one", "VOC"): 7, ("East", "NOX"): 5}
    )
    assert table.loc[("Wide one", "NOX"), ["tons_at_wells", "tons_by_county_area"]].tolist() == pytest.approx([8, 0.75])
    wells = pd.read_csv(tmp_path / "wells-by-area.csv", index_col="area")[["wells", "oil_bbl", "gas_mcf", "water_bbl"]]
    assert (wells.loc["Wide one"].tolist(), wells.loc["Nowhere"].tolist()) == ([3, 40, 400, 1020], [0, 0, 0, 0])
    with netCDF4.Dataset(tmp_path / "HAND/region-mask.nc") as mask:
        assert mask["WIDE_ONE"][0, 0, 1].tolist() == pytest.approx([0.9, 1, 0.25, 0], abs=1e-4)
        assert (mask.TSTEP, getattr(mask, "VAR-LIST").split()) == (0, ["PARK_RING", "WIDE_ONE"])


def test_a_ring_is_measured_on_the_ground(folder):
    lon, lat, _ = pyproj.Geod(ellps="GRS80").fwd([-103.5] * 2, [40.5] * 2, [20, 20], [9_990, 10_010])
    monitors = pd.DataFrame({"site": ["near", "far"], "longitude": lon, "latitude": lat})
    result = gridsurr.summarise(folder / "run", areas=monitors, area_column="site", radius=10)
    assert result.table[["area", "tons"]].to_numpy().tolist() == [["near", pytest.approx(6)]]
    assert result.areas["km2"].tolist() == pytest.approx([100 * np.pi] * 2, rel=1e-4)
    with pytest.raises(gridsurr.GridsurrError, match="radius"):
        gridsurr.summarise(folder / "run", areas=monitors)


def test_months_go_by_their_own_weights(tmp_path):
    rows = [(1, -104.8, 1, 30), (2, -104.3, 1, 10), (1, -104.8, 2, 10), (2, -104.3, 2, 90)]
    wells = pd.DataFrame(rows, columns=["well_id", "longitude", "month", "gas_mcf"]).assign(latitude=40.6, year=2020)
    tons = pd.DataFrame({"fips": "08123", "scc": GAS, "pollutant": "NOX", "month": [1, 2], "tons": [8, 50]})
    result = gridsurr.run(wells, inventory=tons, grids=["WRAP36"], no_maps=True, out=tmp_path / "run")
    west = boxes(tmp_path / "west.gpkg", "name", {"West": (-105, 40, -104.5, 41)})
    for run in (result, tmp_path / "run"):
        assert gridsurr.summarise(run, areas=west).table["tons"].tolist() == pytest.approx([8 * 0.75 + 50 * 0.1])


def test_a_tribes_stated_tons_stay_on_its_land(cli, tmp_path):
    wells = write(tmp_path / "wells.csv", f"{HEADER}\n1,-104.8,40.6,,gas,0,300,0,\n2,-104.3,40.6,,gas,0,100,0,\n")
    tons = f"fips,scc,pollutant,tons,tribe\n08123,{GAS},NOX,5,Land\n08123,{GAS},NOX,95,\n"
    land = boxes(tmp_path / "land.gpkg", "name", {"Land": (-104.9, 40.5, -104.7, 40.7)})
    options = "--inventory", write(tmp_path / "tons.csv", tons), "--grid", "WRAP36", "--tribal", land, "--no-maps"
    cli("run", wells, *options, "--out", tmp_path / "run")
    assert gridsurr.summarise(tmp_path / "run", areas=land).table["tons"].tolist() == pytest.approx([5])


def test_a_run_by_well_gives_an_area_its_wells_own_tons(tmp_path):
    """WRAP gives each gas well's heater 0.876 tons of NOx. Those of the well with no place go by the wells' gas.

    The first two wells share a cell. By surrogate the western one would have 0.6 x 4 heaters.
    """
    wells = pd.DataFrame(
        {"longitude": [-108.70, -108.69, -108.2, None], "latitude": [43.1, 43.1, 43.1, None], "gas_mcf": [6, 3, 1, 2]}
    ).assign(fips="56013", well_type="gas", oil_bbl=0, year=2002)
    west = boxes(tmp_path / "west.gpkg", "name", {"West": (-109, 43, -108.695, 43.2)})
    options = {"method": "wrap", "grids": ["WRAP36"], "by_well": True, "tribal": west, "no_maps": True}
    result = gridsurr.run(wells, **options, out=tmp_path / "run")
    tables = [gridsurr.summarise(run, areas=west).table for run in (result, tmp_path / "run", tmp_path / "run/WRAP36")]
    for table in (*tables, pd.read_csv(tmp_path / "run/tribal/by-area.csv", dtype={"scc": "str"})):
        row = table.query("scc == '2310021100' and pollutant == 'NOX'")
        assert row[["tons", "tons_at_wells"]].to_numpy().tolist() == [pytest.approx([0.876 * (1 + 0.6)] * 2)]
    scale = pd.DataFrame({"area": ["West"], "factor": 0.0})
    day = {"grid": "WRAP36", "start": "2002-07-01", "end": "2002-07-01", "model": "cmaq"}
    ledger = gridsurr.model_ready(tmp_path / "run", **day, scale=scale, areas=west).ledger
    assert ledger.query("scc == '2310021100' and pollutant == 'NOX'")["tons_scaled"].item() == pytest.approx(
        -0.876 * 1.6
    )


@pytest.fixture(scope="module")
def parts(folder):
    gridded = read_gridded(folder / "run", None, Notes())
    areas = read_areas(AreaOptions(areas=folder / "areas.gpkg", area_column="title"), Notes())
    return gridded, ground_of(folder / "run", gridded.surrogates), areas


def test_scaling_changes_the_wells_inside_and_the_smaller_area_wins(parts):
    gridded, ground, areas = parts
    factors = {f"park & ring{AREA_MARK}": 0.0, f"Wide one{AREA_MARK}": 3.0, "08001": 0.5}
    rules = [Rule(place, "", "NOX", factor, place) for place, factor in factors.items()]
    sources, surrogates = scaled_in_areas(gridded.sources, gridded.covering, rules, areas, ground, Notes())
    placed = Allocation(sources, surrogates)
    expected = [[6 * 0 + 8 * 0.5, 0, 15, 0], [0, 2 * 3, 0.75 * 3 + 2.25, 0]]
    assert placed.cells("NOX") == pytest.approx(np.array(expected), abs=1e-3)
    assert placed.cells("VOC").sum() == pytest.approx(7)


def test_an_areas_factor_on_pm25_takes_the_same_tons_from_pm10(parts):
    gridded, ground, areas = parts
    nox = gridded.sources.query("pollutant == 'NOX' and fips == '08001'")  # 6 of its 16 tons are in the park
    sources = pd.concat([nox.assign(pollutant="PM2_5"), nox.assign(pollutant="PM10", tons=20.0)], ignore_index=True)
    rules = [Rule(f"park & ring{AREA_MARK}", "", "PM2_5", 0.0, "park"), Rule("08001", "", "PM2_5", 0.5, "county")]
    scaled = scaled_in_areas(sources, gridded.covering, rules, areas, ground, Notes())[0]
    assert scaled["tons"].tolist() == pytest.approx([10 * 0.5, 4 + 10 * 0.5])


def test_a_run_with_no_wells_is_refused(cli, folder, tmp_path):
    cli(
        "allocate",
        "--inventory",
        folder / "tons.csv",
        "--surrogates",
        folder / "run/HAND",
        "--no-maps",
        "--out",
        tmp_path,
    )
    assert "has no wells" in cli(
        "summarise", tmp_path, "--areas", folder / "areas.gpkg", "--area-column", "title", status=1
    )


def test_fort_bertholds_tons_are_those_of_a_geopandas_sum_on_any_grid(shared):
    import geopandas

    data = shared / "data"
    file, tons = data / "wells/north-dakota-2025-01-plain.csv", data / "inventories/north-dakota-synthetic.csv"
    land = geopandas.read_file(data / "tribal/cb_2021_us_aiannh_500k.shp", where="NAME = 'Fort Berthold'")
    wells = pd.read_csv(file)
    inside = geopandas.points_from_xy(wells["longitude"], wells["latitude"], crs=4269).within(land.geometry[0])
    share = wells["gas_mcf"].where(inside).groupby(wells["fips"]).sum() / wells.groupby("fips")["gas_mcf"].sum()
    rows = pd.read_csv(tons).query(f"scc == {GAS} and pollutant == 'NOX'")
    for grid in ("WRAP36", "WRAP12"):
        table = gridsurr.summarise(gridsurr.run(file, inventory=tons, grids=[grid]), areas=land).table
        assert table.query("scc == @GAS")["tons"].item() == pytest.approx(
            (rows["tons"] * rows["fips"].map(share)).sum()
        )
