"""The small inputs that the first release got wrong. Expected values are those of the cases' own README."""

import pandas as pd
import pytest
from pytest import approx
from wells_kit import Read

import gridsurr
from gridsurr.errors import GridsurrError
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.notes import Notes
from gridsurr.wells.input_ledger import closes

TEXAS = "tx-lease-cycle.dsv tx-well-completion.dsv tx-locations.csv"
# The files, the year, then the wells and their oil, gas and water
WELLS = [
    ("wells-year-header.csv", 2002, [2, 0, 200_000, 0]),
    ("drillinginfo-monthly.csv drillinginfo-locations.csv", 2019, [3, 2400, 4815, 7200]),
    ("wells-annual-row.csv", None, [1, 0, 12_000, 0]),
    ("wells-daily-rows.csv", None, [1, 30, 150, 0]),
    ("wells-wide-one-odd.csv", None, [1, 1200, 1200, 0]),
    ("wells-negative.csv", None, [1, 90, 0, 0]),
    ("wells-unit-row.csv", None, [1, 5000, 100_000, 0]),
    ("wells-title-scale.csv", None, [1, 5000, 100, 0]),
    ("wells-units-column.csv", None, [1, 0, 100_000, 0]),
    ("wells-column-million.csv", None, [1, 0, 100_000, 0]),
    ("wells-title-thousand-cf.csv", None, [1, 5, 100_000, 0]),
    ("wells-product-casinghead.csv", None, [2, 1000, 600_000, 0]),
    ("wells-second-gas-column.csv", None, [1, 1, 1110, 0]),
    ("wells-county-total.csv", None, [2, 0, 1_000_000, 0]),
    ("wells-hidden-sheet.xlsx", None, [1, 1, 1, 0]),
    ("wy-wsgs.csv", None, [10, 6600, 26_400, 0]),
    (TEXAS, None, [5, 1440, 11_000, 0]),
]


@pytest.fixture
def cases(shared):
    return shared / "cases"


@pytest.mark.parametrize(("files", "year", "expected"), WELLS)
def test_wells_and_their_volumes(cases, files, year, expected):
    read = Read([cases / name for name in files.split()], year=year)
    volumes = read.table.reindex(columns=["oil_bbl", "gas_mcf", "water_bbl"]).sum()
    assert [len(read.table), *volumes] == approx(expected) and closes(read.wells.ledger)


@pytest.mark.parametrize(
    ("name", "counties", "spuds"),
    [
        ("nm-ocd-arcgis.csv", {"35025": 12}, 10),
        ("la-sonris-coords.csv", {"22027": 8, "22119": 2}, 0),
        ("la-sonris-rounded-api.csv", {"22031": 10}, 4),
    ],
)
def test_values_choose_among_rival_columns(cases, name, counties, spuds):
    table = Read([cases / name]).table
    assert table["fips"].value_counts().to_dict() == counties and table["lon"].notna().all()
    assert table.get("spuds", pd.Series()).sum() == spuds


@pytest.mark.parametrize(("name", "idle"), [("co-ecmc-status.csv", 10), ("la-sonris-rounded-api.csv", 6)])
def test_wells_left_out_by_status_are_counted_and_flagged(cases, name, idle):
    read = Read([cases / name])
    assert f"{idle} wells: left out by status" in read.said and len(read.flagged) == idle
    assert read.wells.ledger.set_index("what").loc["status: plugged or only permitted", "rows"] == idle


def test_one_rounded_number_flags_its_row(cases):
    read = Read([cases / "ak-aogcc-few-rounded-api.csv"])
    assert len(read.table) == 12 and read.flagged["line"].tolist() == [9]


def test_a_lease_is_shared_and_one_with_no_well_is_reported(cases):
    read = Read([cases / name for name in TEXAS.split()])
    assert read["oil_bbl"] == [300, 300, 300, 500, 40] and "(250 bbl of oil): for a lease with no well" in read.said


@pytest.mark.parametrize(
    ("name", "question"),
    [
        ("wells-year-header.csv", "Choose one with --year"),
        ("wells-title-daily.csv", "daily rate.*--column"),
        ("wells-title-cumulative.csv", "running total.*--column"),
        ("wells-dms-dotted.csv", "minutes and seconds.*longitude_dms="),
        ("wells-stray-cell.xlsx", "stray cell"),
    ],
)
def test_wells_that_must_be_asked_about(cli, cases, tmp_path, name, question):
    said = cli("surrogates", cases / name, "--grid", "WRAP36", "--out", tmp_path / "out", status=1)
    assert pd.Series([" ".join(said.split())]).str.contains(question).item()


@pytest.mark.parametrize(
    ("name", "tons"),
    [("inv-scale.csv", 3000), ("inv-title-metric-tons-column.csv", 1102.3113), ("nei-tribal.csv", 30)],
)
def test_tons(cases, name, tons):
    assert read_inventory(cases / name, Notes()).query("pollutant == 'NOX'")["tons"].sum() == approx(tons)


@pytest.mark.parametrize("name", ["title-tons-per-day", "title-daily-tons-column", "osd", "eu-dots"])
def test_tons_that_must_be_asked_about(cases, name):
    with pytest.raises(GridsurrError, match=r"not a year's amount|`decimal="):
        read_inventory(cases / f"inv-{name}.csv", Notes())


def test_a_hidden_row_is_warned_of(cases):
    read_inventory(cases / "inv-hidden-row.xlsx", notes := Notes())
    assert "1 hidden row (line 3)" in notes.warnings[0]


def test_a_part_of_a_national_inventory(cli, cases, tmp_path):
    files = cases / "texas-wells.csv", "--inventory", cases / "nei-all-sectors.csv"
    said = cli("run", *files, "--only-scc", "2310", "--grid", "12US1", "--no-maps", "--out", tmp_path / "out")
    ledger = pd.read_csv(tmp_path / "out/12US1/ledger.csv").query("pollutant == 'NOX'")
    assert ledger["tons_on_grid"].sum() == approx(20) and "40 tons of NOX" in said


@pytest.mark.parametrize(
    ("scenario", "controls", "tons"),
    [("flat", "percent-format.xlsx", 100), ("flat", "percent-text.csv", 100), ("growth-percent", None, 1150)],
)
def test_a_percent_is_no_factor(cases, scenario, controls, tons):
    tables = {"scenario": cases / f"scenario-{scenario}.csv", "controls": controls and cases / f"controls-{controls}"}
    future = gridsurr.project_inventory(cases / "inv-1000.csv", base_year=2002, to=2018, **tables)
    assert future["tons"].item() == approx(tons)
