"""The method ghgi. Expected values are EPA's own tables, read in place, or hand arithmetic on figures from them."""

import pandas as pd
import pytest
from methods_kit import Run

KG = 907.185  # in a short ton
WILLISTON, PERMIAN, GULF, OHIO = "38053", "35025", "48255", "39013"
ASSOCIATED = "2310011000"
# For each SCC, its rows in the workbooks of activity. Rows of subtotals, offshore and gathering are in none.
ROWS = {
    "gas": {
        "121000": [3, 4], "121700": range(5, 11), "121100": [11], "021509": [*range(13, 20), 50],
        "021602": range(20, 26), "000550": [26], "021300": [28, 29, 30], "021310": [31, 32], "021400": [33],
        "021600": range(34, 38), "021010": range(38, 44), "020600": [44], "021603": [45, 46, 47], "021605": [48],
        "021604": [49],
    },
    "oil": {
        "111000": [3, 4], "111100": [79], "111700": range(5, 10), "000220": [10, 11],
        "010200": [14, 15, 16, 17, 63, 64],
        "010300": [18, 19, 20], "111401": [21], "011450": [22, 23, 24, 31, 32, 33, 34, 70, 71], "000550": [35, 36],
        "011000": [*range(26, 31), *range(58, 63), *range(66, 70)], "011500": [*range(43, 55), 78], "011600": [55],
        "010100": [56],
    },
}  # fmt: skip


@pytest.fixture(scope="module")
def annex(shared):
    """For each system, its activity and its factors, indexed by the workbook's row numbers."""
    books = {name: shared / f"reference/methane/ghgi_2021_{name}_annex_tbl.xlsx" for name in ROWS}
    return {
        name: [
            sheet.set_axis(sheet.index + 3) for sheet in pd.read_excel(path, None, header=1, engine="calamine").values()
        ]
        for name, path in books.items()
    }


def factor_row(system, row):
    """The tables of factors lack the rows that only count wells or offshore barrels."""
    return row - (row > 12) if system == "gas" else row - 2 * (row > 13) - (row > 42) - (row > 77)


@pytest.mark.parametrize("year", range(1990, 2020))
def test_the_nations_activity_gives_the_inventorys_own_products(annex, year):
    gas, oil = (annex[name][0][year] for name in ROWS)
    nation = {"gas_wells": gas[12], "gas_spuds": gas[11], "gas_completions": gas.loc[5:10].sum()}
    nation |= {"gas_water_bbl": gas[26] * 1e6, "condensate_bbl": gas.loc[38:42].sum(), "oil_wells": oil[12]}
    nation |= {"oil_spuds": oil[11], "oil_completions": oil.loc[5:9].sum(), "oil_water_bbl": (oil[35] + oil[36]) * 1e6}
    rows = [
        {"fips": fips, "gas_mcf": gas[34 + basin] * 1000, "oil_bbl": oil[66 + basin]}
        | {name: amount / 4 for name, amount in nation.items()}
        for basin, fips in enumerate((GULF, WILLISTON, PERMIAN, OHIO))
    ]
    run, expected = Run("ghgi", activity=rows, year=year), {}
    for system, sccs in ROWS.items():
        activity, factors = (table[year].fillna(0) for table in annex[system])
        for code, numbers in sccs.items():
            kg = sum(activity[row] * factors[factor_row(system, row)] for row in numbers)
            expected[f"2310{code}"] = expected.get(f"2310{code}", 0) + kg / KG
    ours = run.inventory.query("pollutant == 'CH4'").groupby("scc")["tons"].sum()
    assert ours.reindex(list(expected), fill_value=0).to_dict() == pytest.approx(expected, rel=2e-6)
    assert ours.sum() == pytest.approx(sum(expected.values()), rel=2e-6)
    assert "CH4" not in set(run.result.gaps["pollutant"]) and not run.said("describe")


def well(fips=WILLISTON, kind="oil", **columns):
    return {"fips": fips, "kind": kind, "oil_bbl": 10_000, "gas_mcf": 30_000, **columns}


def test_an_oil_wells_controllers_by_hand():
    run = Run("ghgi", [well(OHIO)])  # Tables 3.5-5 and 3.5-3, 2019
    methane = (11_388.4 * 4370.68 + 212_246 * 160.625 + 401_125 * 1534.74) / 521_771 / KG
    assert run.tons("2310010300", "CH4", factor_origin="published") == pytest.approx(methane, rel=1e-5)
    assert run.tons("2310010300", "VOC") == pytest.approx(methane * 0.278, rel=1e-3)  # EPA's national ratio


@pytest.mark.parametrize(
    ("fips", "kind", "scc", "profile"),
    [
        (WILLISTON, "oil", "2310010300", "WIL03"),
        ("30083", "oil", "2310010200", "WIL02"),
        (OHIO, "gas", "2310021010", "95109a"),
        ("49047", "oil", "2310011500", "UTUBOGC"),
        ("49047", "gas", "2310021509", "UTUBOGD"),
        ("08123", "gas", "2310021010", "DJFLA_R"),
        ("08045", "gas", "2310021400", "PNCDH"),
    ],
)
def test_methane_becomes_voc_and_haps_by_the_basins_gas(shared, fips, kind, scc, profile):
    parts = pd.read_csv(shared / "reference/speciation/speciate-5.2-weight-percent.csv").query(
        "PROFILE_CODE == @profile"
    )
    percent = parts.set_index("SPECIES_NAME")["WEIGHT_PERCENT"]
    expected = {"VOC": parts.query("NonVOCTOG == 0")["WEIGHT_PERCENT"].sum(), "CH4": percent["Methane"]}
    expected |= {"BENZENE": percent["Benzene"], "TOLUENE": percent["Toluene"], "HEXANE": percent["N-hexane"]}
    expected |= {"ETHYLBENZENE": percent["Ethylbenzene"], "XYLENES": percent.filter(regex="(?i)xylene").sum()}
    tons = Run("ghgi", [well(fips, kind)]).by_pollutant(scc)
    ours = {name: value / tons["CH4"] * percent["Methane"] for name, value in tons.items()}
    assert ours == pytest.approx(expected, rel=6e-3, abs=0.011)  # that file cuts its percentages short


def test_oil_tanks_in_a_basin_with_no_profile_have_the_vapour_of_epas_tank_runs(shared):
    runs = pd.read_excel(shared / "reference/methane/ep_tanks.xlsx", "Oil", engine="openpyxl")
    names = {"CH4": "Methane Emissions (tpy)", "VOC": "VOC Emissions (tpy)", "BENZENE": "Benzene", "HEXANE": "n-C6"}
    names |= {"TOLUENE": "Toluene", "ETHYLBENZENE": "E-Benzene", "XYLENES": "Xylenes"}
    expected = {name: runs[column].sum() / runs[names["CH4"]].sum() for name, column in names.items()}
    tons = Run("ghgi", [well("48329")]).by_pollutant("2310010200")
    assert {name: value / tons["CH4"] for name, value in tons.items()} == pytest.approx(expected, rel=1e-3)
    # Tables 3.5-5 and 3.5-3, 2019: 59.96 million kg of tank methane from 3,773.7 million barrels
    assert tons["VOC"] == pytest.approx(10_000 * 59.96 / 3773.7 / KG * 0.214453 / 0.044387, rel=1e-3)


# Williston, 2019: barrels with the source over the basin's 537,091,334, times kg a barrel
VENTED_KG, FLARED_KG = 528_055 * 20.5558 / 537_091_334, 3.94532e8 * 0.122812 / 537_091_334 + 0.00726896
METHANE = {"oil_well_gas.methane_by_volume": 0.6}


@pytest.mark.parametrize(
    ("reports", "tons"),
    [
        ({}, 10_000 * (VENTED_KG + FLARED_KG) / KG),
        ({"flared_mcf": 900}, 10_000 * VENTED_KG / KG + 900 * 0.6 * 0.020815 * 0.02),
        ({"vented_mcf": 70}, 10_000 * FLARED_KG / KG + 70 * 0.6 * 0.020815),
        ({"flared_mcf": 0, "vented_mcf": 0}, 0),
    ],
)
def test_a_reported_volume_replaces_the_estimate_at_that_well_alone(reports, tons):
    run = Run("ghgi", [well(**reports), well(oil_bbl=3000)], factors=METHANE)
    assert run.tons(ASSOCIATED, "CH4") == pytest.approx(tons + 3000 * (VENTED_KG + FLARED_KG) / KG, rel=1e-5)
    table = {f"oil_well_{name}": mcf for name, mcf in reports.items()} | {"fips": WILLISTON, "oil_bbl": 10_000}
    assert Run("ghgi", activity=[table], factors=METHANE).tons(ASSOCIATED, "CH4") == pytest.approx(tons, rel=1e-5)


def test_a_confidential_well_does_not_hide_its_countys_reported_flaring():
    silent = well(oil_bbl=None, gas_mcf=None)
    run = Run("ghgi", [well(flared_mcf=900, vented_mcf=0), silent, silent | {"fips": "38025"}], factors=METHANE)
    assert run.tons(ASSOCIATED, "CH4") == pytest.approx(900 * 0.6 * 0.020815 * 0.02)
    assert run.result.gaps.query("scc == @ASSOCIATED and pollutant == 'CH4'")["fips"].item() == ("38025",)


def test_a_gas_wells_reports_are_of_the_nations_gas_and_are_annualised():
    wells = [well(OHIO, "gas", flared_mcf=500, vented_mcf=40), well(OHIO, "gas", gas_mcf=8e6)]
    run = Run("ghgi", wells, months=(1,), annualise=True)
    january = (500 * 0.02 + 40) * 0.829 * 0.020815 + 8000 * 0.0606331 / KG
    assert run.tons("2310021600", "CH4") == pytest.approx(january * 365 / 31, rel=1e-5)


@pytest.mark.parametrize(("year", "taken"), [(2025, 2019), (2020, 2019), (1985, 1990)])
def test_a_year_beyond_the_tables_takes_the_nearest_with_a_warning(year, taken):
    run = Run("ghgi", [well()], year=year)
    assert run.tons(None, "CH4") == Run("ghgi", [well()], year=taken).tons(None, "CH4")
    assert run.said(f"describe {taken}, and this inventory is for {year}")


def test_what_the_inventory_cannot_give_is_named_until_the_user_gives_it():
    wells = [well(flared_mcf=900), well(kind="gas"), well(kind="cbm")]
    run = Run("ghgi", wells)
    assert run.needs("2310020600") == ["factor gas_engines.NOX"] and "NOX" not in set(run.inventory["pollutant"])
    assert run.needs("2310111700", "CH4") == ["well column completion_date"]
    run = Run("ghgi", wells, factors={"gas_engines.NOX": 300, "oil_flaring.reported.NOX": 0.09})
    assert (run.tons("2310020600"), run.tons(ASSOCIATED)) == pytest.approx((2 * 300 / 2000, 900 * 0.09 / 2000))
