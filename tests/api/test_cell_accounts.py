"""explain --cell. Expected values are hand arithmetic on the case in `runs_kit`, unless a test says otherwise."""

import shutil

import netCDF4
import pandas as pd
import pytest
from runs_kit import GAS, OIL, WELLS, hand_options, inventory, write

import gridsurr
from gridsurr.tables import MONTHS


@pytest.fixture(scope="module")
def out(cli, tmp_path_factory):
    """The folder is moved away from its inputs, which are then deleted."""
    inputs, folder = tmp_path_factory.mktemp("inputs"), tmp_path_factory.mktemp("cells") / "out"
    wells = write(inputs / "wells.csv", WELLS + "0500100004,-103.6,40.4,08001,gas,0,600,0,2002-03-01\n")
    tons = inventory(inputs, ("08001", GAS, "NOX", 50), ("08001", OIL, "71432", 7), ("08003", OIL, "71432", 12))
    cli("run", wells, "--year", 2002, "--inventory", tons, *hand_options(inputs), "--no-maps", "--out", inputs / "out")
    shutil.move(inputs / "out", folder)
    shutil.rmtree(inputs)
    return folder


def test_a_cell_is_county_tons_times_a_fraction_with_its_wells_heaviest_first(out):
    cell = gridsurr.explain(out, cell=(1, 1))
    [part] = cell.parts.to_dict("records")
    assert (part["county_tons"], part["fraction"], part["tons"]) == pytest.approx((50, 0.9, 45))
    assert cell.wells[["file", "line", "weight"]].to_numpy().tolist() == [["wells.csv", 7, 600], ["wells.csv", 2, 300]]
    assert cell.wells["share"].tolist() == pytest.approx([2 / 3, 1 / 3])


def test_a_place_finds_its_cell_and_a_filled_gap_is_named(cli, out):
    printed = cli("explain", "--from", out, "--cell", "-101.5,40.5", "--pollutant", "71-43-2")
    assert all(words in printed for words in ("cell 3,1", "Benzene (71432): 6.000 tons", "filled from 693 All wells"))


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("5,1", "columns run from 1 to 4"),
        ("40.5,-101.5", "longitude comes first: --cell -101.5,40.5"),
        ("north", "Give a column and a row"),
        ("1,2,3", "Give a column and a row"),
    ],
)
def test_a_cell_that_is_not_there_is_refused(cli, out, cell, words):
    assert words in cli("explain", "--from", out, "--cell", cell, status=1)


def test_an_empty_cell_and_a_folder_with_no_wells_say_so(cli, out, tmp_path):
    assert "No emissions fall in it" in cli("explain", "--from", out / "HAND", "--cell", "4,2")
    shutil.copytree(out, tmp_path / "old", ignore=shutil.ignore_patterns("*.parquet", "*manifest*"))
    printed = cli("explain", "--from", tmp_path / "old", "--cell", "1,1")
    assert "45.000 tons" in printed
    assert "No wells can be named" in printed


@pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
def test_months_take_their_own_fractions():
    """The west well has all of January's gas and a quarter of February's: 10 + 40 / 4 of 50 tons."""
    rows = [("w", -104.8, 1, 9), ("w", -104.8, 2, 1), ("e", -104.3, 2, 3)]
    wells = pd.DataFrame(rows, columns=["well_id", "longitude", "month", "gas_mcf"]).assign(latitude=40.6, year=2020)
    months = dict.fromkeys(MONTHS, 0.0) | {"jan": 10.0, "feb": 40.0}
    tons = pd.DataFrame([{"fips": "08123", "scc": GAS, "pollutant": "NOX", "tons": 50.0, **months}])
    cell = gridsurr.explain(gridsurr.run(wells, inventory=tons, grids=["WRAP36"]), cell=(-104.8, 40.6))
    assert cell.parts[["county_tons", "fraction", "tons"]].to_numpy().tolist() == [pytest.approx([50, 0.4, 20])]


def test_north_dakotas_highest_cell(bench, shared):
    """The figures are those of the first release's emissions.nc, and of a count of the file's rows in the cell."""
    cell = gridsurr.explain(bench["dakota-run"], grid="WRAP12", cell="161,152")
    assert "357 wells" in cell.lines[0]
    tons = cell.parts.groupby("pollutant")["tons"].sum()
    assert tons["NOX"] == pytest.approx(1083.417, abs=5e-4)
    with netCDF4.Dataset(bench["dakota-run"] / "WRAP12/emissions.nc") as file:
        assert tons["VOC"] == pytest.approx(file["VOC"][151, 160], rel=1e-6)
