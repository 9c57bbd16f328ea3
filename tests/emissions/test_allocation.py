"""Inventories onto grids. Expected values are hand arithmetic; the order of matching is SMOKE's."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from runs_kit import GAS, OIL, WELLS, cells, contents, fractions, hand_options, inventory, ledger, write

HEAD = "#GRID HAND -104 40 1 1 9 2 1 LAT-LON degrees 0 0 0 0 0\n"


@pytest.fixture
def allocate(cli, tmp_path):
    def run(agpro, agref, *rows, status=0):
        files = (
            "--surrogates",
            write(tmp_path / "agpro.txt", HEAD + agpro),
            "--agref",
            write(tmp_path / "ref.txt", agref),
        )
        return cli(
            "allocate",
            "--inventory",
            inventory(tmp_path, *rows),
            *files,
            "--out",
            tmp_path / "out",
            "--no-maps",
            status=status,
        )

    return run


def test_the_ledger_accounts_for_every_ton(cli, tmp_path):
    tons = inventory(tmp_path, ("08001", GAS, "NOX", 8), ("08003", GAS, "NOX", 4), ("08999", GAS, "NOX", 2))
    wells = write(tmp_path / "wells.csv", WELLS)
    printed = cli(
        "run",
        wells,
        "--year",
        2002,
        "--inventory",
        tons,
        *hand_options(tmp_path),
        "--out",
        tmp_path / "out",
        "--no-maps",
    )
    assert (tmp_path / "out/HAND/ledger.csv").read_text().splitlines() == [
        "fips,scc,pollutant,surrogate,tons_in,tons_on_grid,tons_off_grid,tons_unplaced",
        f"08001,{GAS},NOX,685,8,8,0,0",
        f"08003,{GAS},NOX,685,4,3,1,0",
        f"08999,{GAS},NOX,685,2,0,0,2",
    ]
    assert ["HAND", "NOX", "14", "11", "1", "2"] in [line.split() for line in printed.splitlines()]
    assert "08999" in printed
    assert cells(tmp_path / "out/HAND/emissions.nc").tolist() == [[6, 0, 3, 0], [0, 2, 0, 0]]
    for source in (tons, tmp_path / "out/inventory-ff10.csv"):
        cli(
            "allocate",
            "--inventory",
            source,
            "--surrogates",
            tmp_path / "out/HAND",
            "--out",
            tmp_path / "again",
            "--no-maps",
        )
        assert contents(tmp_path / "again")["HAND/ledger.csv"] == contents(tmp_path / "out")["HAND/ledger.csv"]


@pytest.mark.parametrize("level", range(9))
def test_the_most_specific_row_wins(allocate, tmp_path, level):
    family, places = GAS[:7] + "000", ("008001", "008000", "000000")
    order = [(place, scc) for place in places for scc in (GAS, family)] + [(place, "0") for place in places]
    agref = "".join(f"{place},{scc},{code}\n" for code, (place, scc) in reversed(list(enumerate(order, 1))[level:]))
    allocate("".join(f"{code} 08001 {code} 1 1.0\n" for code in range(1, 10)), agref, ("08001", GAS, "NOX", 5))
    assert cells(tmp_path / "out/HAND/emissions.nc")[0].tolist() == [5 * (column == level) for column in range(9)]


def test_an_unmatched_scc_is_refused_with_the_line_to_add(allocate, tmp_path):
    printed = allocate(
        "1 08001 1 1 1\n", f"0,{GAS},1\n", ("08001", OIL, "NOX", 5), ("08001", "2310012000", "NOX", 1), status=1
    )
    assert f"000000,{OIL},CODE" in printed
    assert "2310012000" not in printed  # offshore sources stop no run
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("second", "on_grid", "words"), [(0.499995, 10, ""), (0.3, 8, ""), (0.7, 10, "SMOKE rescales")]
)
def test_sums_are_taken_as_smoke_takes_them(allocate, tmp_path, second, on_grid, words):
    assert words in allocate(f"1 08001 1 1 0.5\n1 08001 2 1 {second}\n", "0,0,1\n", ("08001", GAS, "NOX", 10))
    assert ledger(tmp_path / "out/HAND")[["tons_on_grid", "tons_off_grid"]].iloc[0].tolist() == approx(
        [on_grid, 10 - on_grid]
    )


@pytest.mark.parametrize("code", ["46113", "46102"])
def test_a_renamed_county_is_found_under_either_code(cli, tmp_path, code):
    wells = write(tmp_path / "w.csv", "longitude,latitude,gas_mcf\n-102.5,43.3,5\n")
    cli(
        "run",
        wells,
        "--inventory",
        inventory(tmp_path, (code, GAS, "NOX", 3)),
        "--grid",
        "WRAP36",
        "--out",
        tmp_path / "o",
        "--no-maps",
    )
    assert ledger(tmp_path / "o/WRAP36")[["fips", "tons_on_grid"]].to_numpy().tolist() == [[code, 3]]
    assert list(fractions(tmp_path / "o/WRAP36/AGPRO.txt", 685, code).values()) == [1]


def test_a_planning_region_is_named_and_its_tons_kept(cli, tmp_path):
    wells = write(tmp_path / "w.csv", "longitude,latitude,gas_mcf\n-102.5,43.3,5\n")
    tons = inventory(tmp_path, ("09110", GAS, "NOX", 3), ("02185", GAS, "NOX", 2))
    printed = cli("run", wells, "--inventory", tons, "--grid", "WRAP36", "--out", tmp_path / "o", "--no-maps")
    assert "Connecticut planning region" in printed
    assert ledger(tmp_path / "o/WRAP36")[["tons_off_grid", "tons_unplaced"]].to_numpy().tolist() == [[2, 0], [0, 3]]


def test_epas_own_surrogate_places_a_county(cli, shared, tmp_path):
    file = shared / "reference/epa/USA_131_NOFILL.12km.txt"
    rows = [line.split() for line in file.read_text().splitlines() if line.strip() and line[0] != "#"]
    shares = pd.DataFrame([row[1:5] for row in rows], columns=["fips", "col", "row", "share"]).astype(
        {"col": int, "row": int, "share": float}
    )
    fips = shares["fips"].value_counts().index[0]
    flags = (
        "--surrogates",
        file,
        "--agref",
        write(tmp_path / "ref.txt", "0,0,131\n"),
        "--out",
        tmp_path / "out",
        "--no-maps",
    )
    cli("allocate", "--inventory", inventory(tmp_path, (fips, GAS, "NOX", 100)), *flags)
    shares, found = shares[shares["fips"] == fips], cells(next((tmp_path / "out").glob("*/emissions.nc")))
    assert found[shares["row"] - 1, shares["col"] - 1] == approx(100 * shares["share"].to_numpy(), rel=2e-5)
    assert np.count_nonzero(found) == np.count_nonzero(shares["share"])


def test_each_wells_own_emissions_against_the_surrogates(cli, tmp_path):
    wells = (
        "longitude,latitude,well_type,oil_bbl,gas_mcf,year\n-104.0,32.5,oil,9000,0,2002\n-104.5,32.5,oil,1000,0,2002\n"
    )
    flags = "--method", "wrap", "--by-well", "--grid", "WRAP36", "--out", tmp_path, "--no-maps"
    cli("run", write(tmp_path / "w.csv", wells), *flags)
    tons = (
        pd.read_csv(tmp_path / "inventory.csv", dtype={"scc": str}).query("pollutant == 'VOC'").set_index("scc")["tons"]
    )
    by_well, by_surrogate = (
        cells(tmp_path / f"WRAP36/{name}.nc", "VOC") for name in ("emissions-by-well", "emissions")
    )
    # Pneumatic devices are per well: half at each, where the oil surrogate puts nine tenths at the first.
    moved = 0.4 * tons["2310010300"]
    assert moved > 0
    assert (by_well.sum(), by_surrogate.max() - by_well.max()) == approx((tons.sum(), moved))
    table = pd.read_csv(tmp_path / "by-well-against-surrogates.csv").query("pollutant == 'VOC' and surrogate == 'all'")
    assert table["moved_percent"].item() == approx(100 * moved / tons.sum())
