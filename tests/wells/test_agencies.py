"""Files as agencies publish them. Expected values are those of the READMEs of shared/cases/agencies and runs."""

import warnings

import pandas as pd
import pytest
from pytest import approx

import gridsurr
from gridsurr import GridsurrError, Input
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.tabular.clues.evidence import Evidence
from gridsurr.wells.input_ledger import closes
from gridsurr.wells.layouts import LAYOUTS, find_layout
from gridsurr.wells.loading import load_wells

BBL_PER_M3, MCF_PER_E3M3 = 1 / 0.158987294928, 1 / 0.028316846592  # NIST Handbook 44


@pytest.fixture
def agencies(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases/agencies")
    with warnings.catch_warnings(action="ignore"):
        yield


@pytest.fixture
def runs(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases/runs")
    with warnings.catch_warnings(action="ignore"):
        yield


def loaded(files, **options):
    wells = load_wells(files.split(), WellOptions(**options), notes := Notes())
    assert closes(wells.ledger)
    return wells, notes


@pytest.mark.parametrize(
    ("files", "options", "expected"),
    [
        ("tons-as-barrels.csv", {}, [3, 3, 0, 0]),
        ("activity-column.csv", {"columns": ("api=FromToID",)}, [2, 0, 0, 1310 * MCF_PER_E3M3]),
        ("alberta-metric.csv", {}, [2, 0, 30 * BBL_PER_M3, 300 * MCF_PER_E3M3]),
        ("co-wells.csv co-production.csv", {}, [2, 2, 400, 1200]),
        ("named-only-rows.csv", {}, [4, 2, 0, 0]),
        ("bsee-mon-o-prod-vol.csv", {}, [2, 0, 2800, 480]),
        ("bsee-ogor-no-header.txt", {}, [2, 0, 650, 6500]),
        ("vendor-three-sheets.xlsx", {}, [2, 2, 1050, 10_500]),
        ("vendor-three-sheets.xlsx", {"sheet": ("Monthly Production", "Production Well")}, [2, 2, 1050, 10_500]),
        ("html-table.xls", {}, [1, 0, 300, 3000]),
        ("permits-pennsylvania.csv api-ohio.csv", {}, [3, 2, 36_010, 95_000]),
    ],
)
def test_wells_located_wells_oil_and_gas(agencies, files, options, expected):
    table = loaded(files, **options)[0].table
    volumes = table.reindex(columns=["oil_bbl", "gas_mcf"]).sum()
    assert [len(table), table["lon"].notna().sum(), *volumes] == approx(expected)


def test_north_dakotas_history_joins_on_its_file_number(agencies):
    wells, notes = loaded("nd-wells.csv nd-production.csv", year=2019)
    assert wells.table["gas_mcf"].sum() == 3600 and not notes.warnings
    assert (loaded("nd-wells.csv")[0].table["status"] == "active").sum() == 3


def test_an_ohio_wells_oil_stays_out_of_pennsylvania(agencies):
    table = loaded("permits-pennsylvania.csv api-ohio.csv")[0].table
    assert table["oil_bbl"][table["fips"].astype(str).str.startswith("42")].sum() == 10


@pytest.mark.parametrize(
    ("name", "column", "counts"),
    [
        ("type-under-other-name.csv", "kind", {"oil": 3, "gas": 2}),
        ("nm-type-s.csv", "kind", {"other": 2}),
        ("utah-own-county-numbers.geojson", "status", {"plugged": 1}),
        ("montana-words.csv", "status", {"plugged": 1}),
    ],
)
def test_types_and_statuses(agencies, name, column, counts):
    found = loaded(name)[0].table[column].value_counts()
    assert {value: found[value] for value in counts} == counts


@pytest.mark.parametrize("name", ["co-permits-date-and-api.csv", "utah-own-county-numbers.geojson"])
def test_two_counties(agencies, name):
    assert loaded(name)[0].table["fips"].nunique() == 2


@pytest.mark.parametrize("name", ["montana-words.csv", "pa-dry-gas.csv", "ohio-status-drilled.csv"])
def test_a_sound_file_is_not_warned_of(agencies, name):
    assert not loaded(name)[1].warnings


def test_montanas_completion_date(agencies):
    assert loaded("montana-words.csv")[0].table["completion_date"].notna().any()


def test_a_datum_under_another_name_or_as_a_code(agencies):
    table = pd.read_csv("datum-called-projection.csv")
    found = gridsurr.read_wells("datum-called-projection.csv").geometry.x.iloc[0]
    longitude = table.filter(regex="(?i)long").iloc[0, 0]
    assert 0.0003 < abs(found - longitude) < 0.0006  # about 41 m
    for code in ("EPSG:4267", "4267"):
        coded = table.head(1).drop(columns="Projection").assign(datum=code)
        assert gridsurr.read_wells(coded).geometry.x.item() == found


def test_flared_gas_alone_is_in_the_totals_and_the_ledger(agencies, cli):
    assert "150 MCF flared" in cli("inspect", "flared-only.csv")
    assert loaded("flared-only.csv")[0].ledger.groupby("entry")["flared_mcf"].sum().to_dict() == {
        "read": 150,
        "counted": 0,
        "left out": 150,  # it has no location
    }


def test_a_short_row_has_no_period(agencies):
    assert "no readable period" in set(loaded("short-rows.csv", year=2024)[0].ledger["what"])


@pytest.mark.parametrize(
    ("name", "tons"),
    [("orl-toxics-nonpoint.txt", {"71432": 4, "50000": 0.25}), ("ff10-area.csv", {"VOC": 12.5, "NOX": 3.5})],
)
def test_smokes_files(agencies, name, tons):
    assert gridsurr.read_inventory(name).groupby("pollutant")["tons"].sum().to_dict() == tons


@pytest.mark.parametrize(
    ("words", "question"),
    [
        ("inspect title-open-quote.csv", "a quote is opened"),
        ("inspect uncomputed-formula.xlsx", "cell D3"),
        ("inspect first-download.csv second-download.csv", "Which counts"),
        ("surrogates unread-volume.csv --grid 12US1 --out OUT", "--column gas_mcf=GVol2015"),
    ],
)
def test_what_cannot_be_told_is_asked(agencies, cli, tmp_path, words, question):
    assert question in " ".join(cli(*words.replace("OUT", str(tmp_path)).split(), status=1).split())


def test_counties_are_not_counted_as_wells(agencies):
    table = gridsurr.compute_inventory("county-totals.csv", year=2011)
    counted = table[table["category"].str.contains("(?i)pneumatic|heater")]
    assert counted["tons"].isna().all() and table["tons"].sum() > 0


def methane(wells, **options):
    table = gridsurr.compute_inventory(wells, method="ghgi", **options)
    return table[table["pollutant"] == "CH4"].groupby("fips")["tons"].sum().to_dict()


@pytest.mark.parametrize("montana", ["mt-annual.csv", "mt-twelve-months.csv"])
def test_each_state_is_annualised_from_its_own_period(runs, montana):
    alone = methane(f"mixed-periods/{montana}")["30083"]
    found = methane(["mixed-periods/nd-january.csv", f"mixed-periods/{montana}"], annualise=True)
    assert found == approx({"30083": alone, "38053": alone}, rel=1e-3)


def test_a_period_selects_the_months_that_a_file_has(runs):
    assert methane("period-relabels/twelve-months.csv", period="2025-07") == approx(methane("period-relabels/july.csv"))


def test_each_file_may_have_its_own_zone(runs):
    with pytest.raises(GridsurrError, match=r"ut\.csv.*Utah"):
        gridsurr.read_wells("two-utm-zones/co.csv", "two-utm-zones/ut.csv", crs="EPSG:26913")
    utah = Input("two-utm-zones/ut.csv", crs="EPSG:26912")
    assert "49047" in set(gridsurr.read_wells("two-utm-zones/co.csv", utah, crs="EPSG:26913")["fips"])


def test_a_state_a_year_behind_stands_in_with_its_own_year(runs):
    files = ["state-a-year-behind/nd-2025.csv", "state-a-year-behind/mt-2024.csv"]
    with pytest.raises(GridsurrError, match="leaves nothing of Montana"):
        methane(files, year=2025)
    table = gridsurr.compute_inventory([files[0], Input(files[1], year=2024)], method="ghgi", year=2025)
    assert table.groupby("fips")["year"].first().to_dict() == {"30083": 2024, "38053": 2025}


@pytest.mark.parametrize("layout", [layout for layout in LAYOUTS if layout.headers], ids=lambda layout: layout.name)
def test_no_layout_hides_another_or_fits_a_plain_file(layout):
    header = ",".join(layout.headers)
    assert find_layout(Evidence.of_text(header.upper(), "," * header.count(",")), None) is layout
    assert not layout.fits(Evidence.of_text("api,county,year,month,oil,gas,water,longitude,latitude", ",,,,,,,,"))


def test_a_code_means_what_its_own_state_means_by_it():
    wells = pd.DataFrame({"api": ["0512300001", "3302500001"], "status": "AL"})
    statuses = [load_wells([wells.iloc[[at]]], WellOptions(), Notes()).table["status"].item() for at in (0, 1)]
    assert statuses == ["permit", "active"]
