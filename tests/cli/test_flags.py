"""The help, and flags that no other file tests. Expected values are hand arithmetic on the case in `runs_kit`."""

import re
import shlex

import geopandas
import pandas as pd
import pytest
import shapely
from click.testing import CliRunner
from runs_kit import COUNTIES, GAS, OIL, WELLS, cells, fractions, hand_options, inventory, ledger, write

from gridsurr.cli import gridsurr
from gridsurr.options.commands import COMMANDS


@pytest.mark.parametrize("name", COMMANDS)
def test_help_is_in_short_groups_and_ends_with_an_example_that_parses(cli, name):
    text, command = cli(name, "--help"), COMMANDS[name]
    assert max(len(re.findall(r"^  -", group, re.MULTILINE)) for group in text.split("\n\n")) <= 18
    assert text.split("Example:")[1].split() == command.example.split()
    assert " ".join(command.about.partition("\n")[0].split()) in " ".join(cli("--help").split())
    gridsurr.get_command(None, name).make_context(name, shlex.split(command.example)[2:])


@pytest.mark.parametrize(
    ("line", "offer"), [("grids --gird WRAP12", "--grid"), ("grids --grid 12SU1", "12US1"), ("grid", "grids")]
)
def test_a_slip_gets_a_suggestion(line, offer):
    assert re.search(rf"Did you mean (one of: )?\W*{offer}", CliRunner().invoke(gridsurr, line.split()).output)


@pytest.fixture
def run(cli, tmp_path):
    def go(command, *options, wells=WELLS):
        words = write(tmp_path / "wells.csv", wells), "--year", 2002, "--no-maps", "--out", tmp_path / "out"
        return cli(command, *words, *options)

    return go


def layer(path, names, *bounds):
    """Polygons with a misleading column ``name``, and the right one under an unusual header."""
    columns = {"name": [f"wrong {n}" for n in range(len(names))], "Zone Label": list(names)}
    geopandas.GeoDataFrame(columns, geometry=[shapely.box(*corners) for corners in bounds], crs=4269).to_file(path)
    return path


def test_earth_radius(run, tmp_path):
    """On this Mercator grid x is the radius times the angle from 104 W: 1 degree is 111,177 m, or 111,701 m."""
    grids = write(tmp_path / "G", "' '\n'M'\n7 0 0 -104 -104 0\n' '\n'M'\n'M' 111000 0 100 9000000 9 1 1\n' '\n")
    for options, col in (((), 2), (("--earth-radius", 6_400_000), 8)):
        run("surrogates", "--griddesc", grids, "--fill", "none", *options, wells="lon,lat,gas_mcf\n-103,40.5,7\n")
        assert list(fractions(tmp_path / "out/M/AGPRO.txt", 685).items()) == [(("08075", col, 1), 1)]


def test_county_tolerance(run, tmp_path):
    """The second well is 0.3 degrees east of its stated county: 25 km."""
    wells = "lon,lat,fips,gas_mcf\n-103.5,40.5,08001,30\n-101.7,40.5,08001,10\n"
    for km, expected in ((20, {(1, 1): 1}), (30, {(1, 1): 0.75, (3, 1): 0.25})):
        run("surrogates", *hand_options(tmp_path), "--county-tolerance", km, wells=wells)
        assert fractions(tmp_path / "out/HAND/AGPRO.txt", 685, "08001") == expected


def test_county_column(run, tmp_path):
    counties = layer(tmp_path / "own.gpkg", COUNTIES, *COUNTIES.values())
    run("surrogates", *hand_options(tmp_path)[:4], "--counties", counties, "--county-column", "zone label")
    assert fractions(tmp_path / "out/HAND/AGPRO.txt", 685, "08001") == {(1, 1): 0.75, (2, 2): 0.25}


def test_inventory_sheet(run, tmp_path):
    with pd.ExcelWriter(tmp_path / "tons.xlsx") as book:
        for name, tons in (("draft", 8), ("final", 20)):
            table = pd.DataFrame({"fips": ["08001"], "scc": GAS, "pollutant": "NOX", "tons": tons})
            table.to_excel(book, sheet_name=name, index=False)
    run("run", *hand_options(tmp_path), "--inventory", tmp_path / "tons.xlsx", "--inventory-sheet", "final")
    assert cells(tmp_path / "out/HAND/emissions.nc")[0, 0] == 15


def test_only_scc_and_only_state(run, tmp_path):
    tons = inventory(tmp_path, ("08001", GAS, "NOX", 8), ("08001", OIL, "NOX", 30), ("56005", GAS, "NOX", 500))
    run("run", *hand_options(tmp_path), "--inventory", tons, "--only-scc", "231002", "--only-state", "CO")
    assert ledger(tmp_path / "out/HAND")["tons_in"].tolist() == [8]


def test_tribal_column(run, tmp_path):
    lands = layer(tmp_path / "lands.gpkg", ["Synthetic Reservation"], (-104, 40, -103.2, 40.8))
    run(
        "inventory", "--method", "wrap", *hand_options(tmp_path)[4:], "--tribal", lands, "--tribal-column", "Zone Label"
    )
    assert set(pd.read_csv(tmp_path / "out/inventory.csv")["tribe"].dropna()) == {"Synthetic Reservation"}


def test_gas_well_ratio(run, tmp_path):
    """An untyped well with 10 MCF a barrel, and a gas well's heater of 0.876 tons (the WRAP report's Table 2-12)."""
    for ratio, tons in ((9, 0.876), (11, 0)):
        run("inventory", "--method", "wrap", "--gas-well-ratio", ratio, wells="fips,oil_bbl,gas_mcf\n56005,10,100\n")
        table = pd.read_csv(tmp_path / "out/inventory.csv").query("scc == 2310021100 and pollutant == 'NOX'")
        assert table["tons"].sum() == pytest.approx(tons)


def test_basins(run, cli, tmp_path):
    run("surrogates", *hand_options(tmp_path), "--fill", "none")
    basins = write(tmp_path / "basins.csv", "fips,basin\n08001,West\n08003,East\n")
    cli("summarise", tmp_path / "out/HAND", "--by", "basin", "--basins", basins, "--out", tmp_path)
    table = pd.read_csv(tmp_path / "summary-by-basin.csv").query("code == 685")
    assert dict(table[["basin", "weight"]].to_numpy()) == {"West": 400, "East": 40}


def test_plan_column(cli, tmp_path):
    plans = write(
        tmp_path / "plans.csv", "plan,start_year,end_year,oil_wells,gas_wells,cbm_wells\nPlan A,2003,2018,0,9,0\n"
    )
    wells = write(tmp_path / "wells.csv", "lon,lat,well_type,gas_mcf,year\n-105.5,44.3,gas,10,2002\n")
    areas = layer(tmp_path / "areas.gpkg", ["Plan A"], (-105.8, 44, -105.2, 44.6))
    plugged = "--plugged", write(tmp_path / "plugged.csv", "fips,gas_wells\n56005,0\n")
    options = "--plans", plans, "--plan-areas", areas, "--wells", wells, "--scenario", "wrap-2018", "--no-maps"
    words = (
        "project",
        inventory(tmp_path, ("56005", "2310021100", "NOX", 2)),
        "--year",
        2002,
        *options,
        *plugged,
        "--out",
        tmp_path / "out",
    )
    assert "Plan A" in cli(*words, status=1)
    cli(*words, "--plan-column", "Zone Label")
    assert set(pd.read_csv(tmp_path / "out/summaries/plans.csv")["plan"]) == {"Plan A"}


def test_basis(cli, tmp_path):
    """Half methane and half propane: TOG over VOC is 2 by weight, and (16.04 + 44.10) / 44.10 by moles."""
    gas = write(tmp_path / "gas.csv", "component,percent\nmethane,50\npropane,50\n")
    for basis, ratio in (("weight", 2), ("mole", 1.3638)):
        cli("gas-profile", gas, "--basis", basis, "--out", tmp_path / basis)
        factor = re.split(r"[,;\s]+", (tmp_path / basis / "GSCNV.txt").read_text().strip())[-1]
        assert float(factor) == pytest.approx(ratio, abs=1e-3)


def test_inventories_add_and_one_given_twice_is_refused(run, cli, tmp_path):
    first = inventory(tmp_path, ("08001", GAS, "NOX", 8), ("08001", OIL, "VOC", 30))
    second = write(tmp_path / "second.csv", f"fips,scc,pollutant,tons\n08001,{GAS},NOX,500\n")
    run("run", *hand_options(tmp_path), "--inventory", first, "--inventory", second)
    assert dict(ledger(tmp_path / "out/HAND")[["pollutant", "tons_in"]].to_numpy()) == {"NOX": 508, "VOC": 30}
    words = "allocate", "--surrogates", tmp_path / "out", "--out", tmp_path / "again"
    assert "would count twice" in cli(*words, "--inventory", first, "--inventory", first, status=1)


def test_only_scc_and_only_state_cut_what_a_method_computes(run, tmp_path):
    """One gas well's heater, at the 0.876 tons of the WRAP report's Table 2-12."""
    wells = "lon,lat,well_type,oil_bbl,gas_mcf\n-109.8,42.7,gas,5,300\n-104.8,40.6,gas,9,100\n"
    run("run", "--grid", "WRAP36", "--method", "wrap", "--only-state", "WY", "--only-scc", "2310021100", wells=wells)
    rows = ledger(tmp_path / "out/WRAP36")
    assert set(rows["fips"] + " " + rows["scc"]) == {"56035 2310021100"}
    assert rows.query("pollutant == 'NOX'")["tons_on_grid"].sum() == pytest.approx(0.876)
    assert set(pd.read_csv(tmp_path / "out/not-computed.csv")["scc"]) <= {2310021100}


def test_an_option_without_its_companion_is_refused(cli, tmp_path):
    words = "inventory", "--method", "wrap", "--activity", tmp_path / "any.csv", "--out", tmp_path
    assert "--crs would have no effect without WELLS" in cli(*words, "--crs", "EPSG:26913", status=1)
