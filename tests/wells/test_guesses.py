"""Clues that are taken for no more than they are. Expected values are those of shared/cases/guesses/README.md."""

import warnings

import pytest
from pytest import approx

import gridsurr
from gridsurr import GridsurrError


@pytest.fixture(autouse=True)
def in_the_folder(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases/guesses")
    with warnings.catch_warnings(action="ignore"):
        yield


@pytest.mark.parametrize(
    ("name", "volume", "total"),
    [
        ("title-reserves", "oil_bbl", 350),
        ("title-kelly-bushing", "oil_bbl", 350),
        ("title-gallon-creek", "oil_bbl", 350),
        ("frac-fluid-units", "oil_bbl", 350),
        ("equal-run-tickets", "oil_bbl", 360),
        ("footnote-state-total", "gas_mcf", 4000),
        ("footnote-glossary", "gas_mcf", 4000),
        ("title-updated-daily", "gas_mcf", 4000),
        ("title-dollars", "gas_mcf", 4000),
        ("fuel-units", "gas_mcf", 4000),
        ("purchaser-bcf", "gas_mcf", 4000),
        ("late-unit", "gas_mcf", 4100),
        ("superseded-row", "gas_mcf", 120),
        ("revenue-column", "gas_mcf", 350),
        ("one-interval-amended", "gas_mcf", 370),
        ("owners-shares", "gas_mcf", 10_000),
        ("first-county-equals-rest", "gas_mcf", 600),
        ("lessee-named-total", "gas_mcf", 290),
    ],
)
def test_volumes(name, volume, total):
    assert gridsurr.read_wells(f"wells-{name}.csv")[volume].sum() == approx(total)


@pytest.mark.parametrize("name", ["discovery-year", "year-online", "production-start-date"])
def test_an_attribute_of_the_well_selects_no_year(name):
    assert gridsurr.read_wells(f"wells-{name}.csv", year=2021)["gas_mcf"].sum() == 600


@pytest.mark.parametrize(
    "name", ["peak-month", "title-dec-agency", "title-h2s", "title-fiscal-year", "title-year-ended"]
)
def test_a_month_like_word_is_no_period(name):
    assert "period" not in gridsurr.read_wells(f"wells-{name}.csv")


@pytest.mark.parametrize(
    ("name", "tons"),
    [
        ("title-greenhouse-gases", {"NOX": 150}),
        ("title-benzene-pounds", {"NOX": 150, "BENZENE": 1}),
        ("footnote-factors-kg", {"NOX": 150, "VOC": 15}),
        ("title-factors", {"NOX": 150}),
        ("title-short-tons-2000-lb", {"NOX": 150}),
        ("unit-of-the-factor", {"NOX": 150}),
        ("unit-of-the-throughput", {"NOX": 150}),
        ("unit-column-unread", {"NOX": 150}),
        ("engine-model-year", {"NOX": 150}),
        ("description-ends-in-total", {"NOX": 150}),
    ],
)
def test_tons(name, tons):
    found = gridsurr.read_inventory(f"inv-{name}.csv").groupby("pollutant")["tons"].sum()
    assert found.to_dict() == approx(tons)


@pytest.mark.parametrize(
    ("files", "options", "question"),
    [
        ("wells-late-cbm.csv", {}, "may or may not include 'CBM Gas'"),
        ("wells-title-rolling.csv", {}, "running total"),
        ("wells-january.csv wells-february.csv", {}, "Which counts"),
        ("state-co-2020.csv state-wy-2021.csv", {"year": 2021}, "leaves nothing of Colorado"),
        ("inv-methane-as-co2e.csv", {}, "CO2e"),
        ("inv-title-rolling.csv", {}, "not a year's amount"),
        ("inv-two-years-of-nox.csv", {}, "2017, 2020"),
    ],
)
def test_what_cannot_be_told_is_asked(files, options, question):
    read = gridsurr.read_inventory if files.startswith("inv") else gridsurr.read_wells
    with pytest.raises(GridsurrError, match=question):
        read(files.split(), **options)


def test_a_column_that_fills_late_is_warned_of():
    with pytest.warns(UserWarning, match="'Hg' holds numbers"):
        gridsurr.read_inventory("inv-late-column.csv")


def test_a_lease_number_means_something_only_in_its_state():
    wells = gridsurr.read_wells("lease-two-states-wells.csv", "lease-two-states-production.csv")
    assert wells["oil_bbl"].max() == 900


def test_a_title_gives_an_inventory_its_month():
    assert gridsurr.read_inventory("inv-title-january.csv", annualise=True)["tons"].sum() == approx(150 * 365 / 31)


def test_a_period_takes_its_year_from_the_call():
    result = gridsurr.run(
        "one-well.csv", inventory="one-source.csv", grids=["WRAP36"], period="feb", year=2024, annualise=True
    )
    assert result.inventory["tons"].sum() == approx(8 * 366 / 29)


@pytest.mark.parametrize(
    ("files", "annualise", "fips", "category", "tons"),
    [
        ("state-nm-annual.csv state-mt-january.csv", False, "35045", "heaters", 0.876),
        ("state-nm-annual.csv state-mt-january.csv", True, "35045", "Compressor", 28.04),
        ("state-nm-twelve-months.csv state-mt-january.csv", True, "30083", "Compressor", 27.51),
        ("wells-title-year-ended.csv", False, "35045", "heaters", 0.876),
    ],
)
def test_each_file_keeps_its_period(files, annualise, fips, category, tons):
    table = gridsurr.compute_inventory(files.split(), method="wrap", annualise=annualise)
    rows = table[(table["fips"] == fips) & (table["pollutant"] == "NOX") & table["category"].str.contains(category)]
    assert rows["tons"].sum() == approx(tons, rel=1e-3)


def test_a_state_with_one_month_beside_one_with_twelve_is_warned_of():
    with pytest.warns(UserWarning, match=r"state-mt-january\.csv.*January"):
        wells = gridsurr.read_wells("state-nm-twelve-months.csv", "state-mt-january.csv")
    assert wells["gas_mcf"].sum() == 1_300_000
