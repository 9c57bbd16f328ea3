"""Wells to surrogates. Expected values are hand arithmetic on the case in runs_kit, unless a test says otherwise."""

import csv
import importlib.util
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from runs_kit import (
    GAS,
    HEADER,
    OIL,
    PUMPS,
    RIGS,
    WELLS,
    boxes,
    cells,
    fractions,
    hand_options,
    inventory,
    ledger,
    write,
)

from gridsurr.resources import bundled


@pytest.fixture
def make(cli, tmp_path):
    def run(*flags, wells=WELLS, command="surrogates", status=0):
        file = write(tmp_path / "wells.csv", wells)
        return cli(
            command, file, *hand_options(tmp_path), "--year", 2002, "--out", tmp_path / "out", *flags, status=status
        )

    return run


@pytest.fixture
def agpro(tmp_path):
    return tmp_path / "out/HAND/AGPRO.txt"


def test_the_four_surrogates_of_a_county(make, agpro):
    make()
    assert fractions(agpro, 685, "08001") == {(1, 1): 0.75, (2, 2): 0.25}  # a cell owns its west and south edges
    assert fractions(agpro, 686, "08001") == {(2, 1): 1}
    assert fractions(agpro, 687, "08001") == {(2, 2): 1}  # the water of the CBM well alone
    assert fractions(agpro, 688, "08001") == {(1, 1): 0.5, (2, 2): 0.5}  # the well of 1999 is not drilling


def test_a_well_off_the_grid_stays_in_the_denominator(make, agpro):
    make()
    assert fractions(agpro, 685, "08003") == {(3, 1): 0.75}
    assert fractions(agpro, 340, "08003") == approx({(3, 1): 0.25, (4, 1): 0.25})


def test_the_east_and_north_edges_of_the_grid_are_off_it(make, agpro):
    rows = ["1,-104,40,08001,gas,0,1,0,2002-01-01", "2,-103.5,42,08001,gas,0,3,0,", "3,-100,40.5,08003,gas,0,5,0,"]
    make("--fill", "none", wells="\n".join([HEADER, *rows]))
    assert fractions(agpro, 685) == {("08001", 1, 1): 0.25}


def test_a_well_with_no_location_leaves_both_sides_and_is_listed(make, agpro, tmp_path):
    printed = make(wells=WELLS + "0500100009,,,08001,gas,0,100,0,\n")
    assert fractions(agpro, 685, "08001") == {(1, 1): 0.75, (2, 2): 0.25}
    assert "08001 20 % of gas" in printed
    assert pd.read_csv(tmp_path / "out/flagged-wells.csv", dtype=str)[["line", "id"]].to_numpy().tolist() == [
        ["7", "0500100009"]
    ]


@pytest.mark.parametrize("volume", ["-5", "lots"])
def test_a_bad_volume_is_flagged_and_not_counted(make, agpro, tmp_path, volume):
    make(wells=WELLS + f"0500100009,-102.5,41.5,08001,gas,0,{volume},0,\n")
    assert fractions(agpro, 685, "08001") == {(1, 1): 0.75, (2, 2): 0.25}
    assert "gas_mcf" in pd.read_csv(tmp_path / "out/flagged-wells.csv")["reason"].item()


def test_zero_production_falls_back_on_wells_and_no_wells_on_area(make, agpro, tmp_path):
    tons = inventory(tmp_path, ("08003", OIL, "NOX", 8), ("08005", GAS, "NOX", 3))
    printed = make("--inventory", tons, "--no-maps", command="run")
    assert fractions(agpro, 686, "08003") == {(3, 1): 0.5}  # one of its two wells
    assert fractions(agpro, 685, "08005") == {(3, 2): 1}
    assert "08003 (686 from All wells), 08005 (685 from County area)" in printed
    assert cells(tmp_path / "out/HAND/emissions.nc").tolist() == [[0, 0, 4, 0], [0, 0, 3, 0]]


@pytest.mark.parametrize(
    ("fill", "counties"), [("none", {"08001"}), ("needed", {"08001", "08003"}), ("all", {"08001", "08003", "08005"})]
)
def test_fill_chooses_the_counties(make, agpro, tmp_path, fill, counties):
    tons = inventory(tmp_path, ("08001", GAS, "NOX", 8))
    make("--fill", fill, "--inventory", tons, "--no-maps", command="run")
    assert {key[0] for key in fractions(agpro, 686)} == counties


def test_without_filling_the_tons_are_unplaced_and_named(make, tmp_path):
    printed = make(
        "--inventory", inventory(tmp_path, ("08003", OIL, "NOX", 8)), "--fill", "none", "--no-maps", command="run"
    )
    assert ledger(tmp_path / "out/HAND")["tons_unplaced"].tolist() == [8]
    assert "unplaced in 1 region: 08003" in printed


def test_filling_a_state_with_no_wells_is_warned_of_by_name(cli, tmp_path):
    wells = write(tmp_path / "w.csv", "longitude,latitude,gas_mcf\n-104.7,40.5,5\n")
    tons = inventory(tmp_path, ("56035", GAS, "NOX", 1))
    assert "No wells were given for Wyoming" in cli(
        "run", wells, "--inventory", tons, "--grid", "WRAP36", "--out", tmp_path / "o", "--no-maps"
    )


def test_a_fifth_surrogate_needs_no_code(make, agpro, tmp_path):
    text = 'format = 1\n[[surrogate]]\ncode = 689\nweight = "water_bbl"\n'
    text += 'filter = "kind != \'oil\'"\nsccs = ["2310000550"]\n'
    make("--definitions", write(tmp_path / "own.toml", text))
    assert fractions(agpro, 689) == approx({("08001", 1, 1): 50 / 120, ("08001", 2, 2): 70 / 120})
    assert "000000,2310000550,689" in (tmp_path / "out/AGREF.txt").read_text()


def test_epa_codes_mean_what_epa_means(make, agpro, tmp_path):
    wells = "\n".join(
        f"{row},{more}" for row, more in zip(WELLS.split(), ["depth_ft", 3000, 1000, 5000, 10, 10], strict=True)
    )
    printed = make("--codes", "epa", wells=wells)
    assert fractions(agpro, 687, "08001") == {(1, 1): 0.75, (2, 2): 0.25}  # feet drilled
    assert fractions(agpro, 696, "08001") == {(1, 1): 1}  # gas at gas wells
    assert fractions(agpro, 683, "08001") == approx({(1, 1): 50 / 1020, (2, 2): 70 / 1020, (2, 1): 900 / 1020})
    assert "no completion_date" in printed
    assert f"000000,{RIGS},687" in (tmp_path / "out/AGREF.txt").read_text()


def test_code_sets_are_never_mixed(make, cli, tmp_path):
    make("--codes", "epa")
    agref = (tmp_path / "out/AGREF.txt").rename(tmp_path / "epa.txt")
    make()
    tons = inventory(tmp_path, ("08001", RIGS, "NOX", 1))
    flags = "--surrogates", tmp_path / "out/HAND", "--agref", agref, "--out", tmp_path / "b"
    assert "numbers mean other things" in cli("allocate", "--inventory", tons, *flags, status=1)


def test_renumbering_moves_the_rows_and_the_cross_reference(make, agpro, tmp_path):
    make("--renumber", "685=885")
    assert (fractions(agpro, 885, "08003"), fractions(agpro, 685)) == ({(3, 1): 0.75}, {})
    assert f"000000,{GAS},885" in (tmp_path / "out/AGREF.txt").read_text()


def test_table_3_1_and_every_onshore_scc_have_a_row(make, tmp_path, shared):
    make()
    rows = dict(line.split(",")[1:] for line in (tmp_path / "out/AGREF.txt").read_text().splitlines() if line[0] != "#")
    table_3_1 = {
        "688": "000220",
        "686": "010100 010200 010300",
        "687": "023000",
        "685": "020600 021100 021300 021400 021500 030210 030220",
    }
    assert all(rows["2310" + end] == code for code, ends in table_3_1.items() for end in ends.split())
    for scc, *words in list(csv.reader((shared / "reference/epa/scc-2310.csv").read_text().splitlines()))[1:]:
        assert (scc in rows) != ("off-shore" in " ".join(words).lower().replace("offshore", "off-shore")), scc


def test_a_monthly_inventory_follows_the_rigs(make, tmp_path):
    months = "jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec"
    tons = write(tmp_path / "m.csv", f"fips,scc,pollutant,tons,{months}\n08001,{RIGS},NOX,12,2,0,9,0,0,0,1,0,0,0,0,0\n")
    make("--inventory", tons, "--no-maps", command="run")
    # March goes to the well spudded in March, July to July's; January has no spud and takes the year's halves.
    assert cells(tmp_path / "out/HAND/emissions.nc") == approx(np.array([[10, 0, 0, 0], [0, 2, 0, 0]]))
    assert fractions(tmp_path / "out/HAND/monthly/AGPRO_03.txt", 688, "08001") == {(1, 1): 1}


def test_monthly_production_makes_monthly_surrogates(make, tmp_path):
    rows = ["0500100001,-103.5,40.5,1,30", "0500100001,-103.5,40.5,2,10", "0500100002,-102.5,40.5,2,40"]
    make("--monthly", wells="\n".join(["api,longitude,latitude,month,gas_mcf", *rows]))
    files = ("AGPRO.txt", "monthly/AGPRO_01.txt", "monthly/AGPRO_02.txt")
    assert [fractions(tmp_path / "out/HAND" / name, 685, "08001")[1, 1] for name in files] == [0.5, 1, 0.2]


def test_tribal_and_other_parts_add_up_to_the_whole(make, cli, tmp_path):
    lands = boxes(tmp_path / "lands.gpkg", "name", {"Synthetic Reservation": (-103.2, 40.9, -101.75, 42)})
    tons = inventory(tmp_path, ("08001", GAS, "NOX", 8), ("08005", PUMPS, "NOX", 4), ("08003", GAS, "NOX", 4))
    make("--inventory", tons, "--tribal", lands, "--no-maps", command="run")
    tribal, other, whole = (
        cells(tmp_path / "out" / part / "HAND/emissions.nc") for part in ("tribal", "non-tribal", ".")
    )
    assert tribal == approx(np.array([[0, 0, 0, 0], [0, 2, 1, 0]]))  # 100 of 400 MCF; a quarter of 08005's area
    assert tribal + other == approx(whole)
    assert fractions(tmp_path / "out/tribal/HAND/AGPRO.txt", 685, "08001") == {(2, 2): 1}
    assert "No fault" in cli("check", tmp_path / "out/tribal")
    assert "did not renew: HAND/emissions.ioapi.nc" in make()


def test_monthly_tons_are_split_by_the_months_tribal_share(make, tmp_path):
    lands = boxes(tmp_path / "lands.gpkg", "name", {"Synthetic Reservation": (-103.2, 40.9, -101.75, 42)})
    months = "jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec"
    tons = write(tmp_path / "m.csv", f"fips,scc,pollutant,tons,{months}\n08001,{RIGS},NOX,12,2,0,9,0,0,0,1,0,0,0,0,0\n")
    make("--inventory", tons, "--tribal", lands, "--no-maps", command="run")
    assert [ledger(tmp_path / "out" / part / "HAND")["tons_in"].item() for part in ("tribal", "non-tribal")] == approx(
        [2, 10]
    )


def test_an_inventory_that_names_the_tribe_keeps_its_own_split(make, tmp_path):
    lands = boxes(tmp_path / "lands.gpkg", "name", {"Synthetic Reservation": (-103.2, 40.9, -101.75, 42)})
    tons = write(
        tmp_path / "t.csv", f"fips,scc,pollutant,tons,tribe\n08001,{GAS},NOX,7,Synthetic\n08001,{GAS},NOX,1,\n"
    )
    make("--inventory", tons, "--tribal", lands, "--no-maps", command="run")
    assert cells(tmp_path / "out/tribal/HAND/emissions.nc")[1, 1] == 7
    assert cells(tmp_path / "out/non-tribal/HAND/emissions.nc")[0, 0] == 1


def test_a_layer_from_the_command_line(cli, tmp_path):
    layer = boxes(tmp_path / "people.gpkg", "people", {30: (-104, 40, -103, 41), 20: (-102.5, 41, -101.5, 42)})
    flags = "--layer", layer, "--weight", "people", "--code", 100, "--scc", "2104006000", "--out", tmp_path / "out"
    cli("surrogates", *flags, *hand_options(tmp_path))
    expected = {("08001", 1, 1): 0.75, ("08001", 2, 2): 0.25, ("08005", 3, 2): 1}
    assert fractions(tmp_path / "out/HAND/AGPRO.txt", 100) == approx(expected)
    assert "No fault" in cli("check", tmp_path / "out")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--weight", "oil_bbl"], "no effect without --layer"),
        (["--grid", "WARP36"], "Did you mean WRAP36"),
        (["--period", "1950-01"], "1950"),
        (["--renumber", "685=686"], "two surrogates the code 686"),
    ],
)
def test_bad_choices_are_refused(make, tmp_path, flags, words):
    assert words in make(*flags, status=1)
    assert not (tmp_path / "out").exists()


def test_fractions_agree_with_the_geopandas_script(cli, tmp_path):
    spec = importlib.util.spec_from_file_location(
        "peer", Path(__file__).parents[2] / "benchmarks/peers/geopandas_surrogates.py"
    )
    spec.loader.exec_module(peer := importlib.util.module_from_spec(spec))
    random, size = np.random.default_rng(1), 40_000  # enough for the pixel index, and astride WRAP12's east edge
    wells = pd.DataFrame({"longitude": random.uniform(-101, -93, size), "latitude": random.uniform(35, 41, size)})
    wells = wells.assign(**{name: random.integers(0, 1000, size) for name in ("oil_bbl", "gas_mcf", "water_bbl")})
    wells = wells.assign(
        well_type=random.choice(["oil", "gas", "cbm"], size),
        spud_date=random.choice(["2002-05-01", "1990-01-01"], size),
    )
    wells.to_csv(file := tmp_path / "wells.csv", index=False)
    cli("surrogates", file, "--year", 2002, "--grid", "WRAP36", "--grid", "WRAP12", "--fill", "none", "--out", tmp_path)
    theirs = peer.surrogates(file, bundled("shapes/counties.parquet"), 2002)
    assert theirs.groupby(["grid", "code"]).ngroups == 8
    for (grid, code), rows in theirs.groupby(["grid", "code"]):
        expected = rows.set_index(["fips", "col", "row"])["fraction"].to_dict()
        assert fractions(tmp_path / grid / "AGPRO.txt", code) == approx(expected, abs=1e-9)


def test_north_dakota_gives_the_figures_of_the_data_readme(cli, shared, tmp_path):
    wells, tons = (
        shared / "data/wells/north-dakota-2025-01-plain.csv",
        shared / "data/inventories/north-dakota-synthetic.csv",
    )
    cli("run", wells, "--inventory", tons, "--grid", "WRAP36", "--grid", "WRAP12", "--out", tmp_path, "--no-maps")
    for grid, size, cell, largest in (("WRAP36", 11, (64, 83), 0.378656), ("WRAP12", 64, (161, 152), 0.085183)):
        found = fractions(tmp_path / grid / "AGPRO.txt", 685, "38053")
        assert (len(found), max(found, key=found.get), found[cell]) == (size, cell, approx(largest, abs=1e-6))
        assert cells(tmp_path / grid / "emissions.nc").sum() == approx(28_058.233)
        assert cells(tmp_path / grid / "emissions.nc", "VOC").sum() == approx(88_959.942)
    assert "No fault" in cli("check", tmp_path)
