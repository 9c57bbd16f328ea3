"""The inventory commands as a user runs them. Expected values are from the reports, or hand arithmetic as shown."""

import re
import shutil
from pathlib import Path

import geopandas
import netCDF4
import openpyxl
import pandas as pd
import pytest
import shapely
from methods_kit import printed

from gridsurr.emissions.crossref import crossref_of
from gridsurr.inventory.categories import category_of
from gridsurr.inventory.methods import find_method
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.notes import Notes
from gridsurr.options.method_options import METHODS as NAMES
from gridsurr.surrogates.definitions import shipped_set

EXAMPLES = Path(__file__).parents[2] / "examples"
SAMPLES = EXAMPLES / "methods/appendix-b-wells.csv"
TANKS, HEATERS = "2310030210", "2310021100"
# Synthetic: two gas wells in Fremont County, 60 km apart, and an oil well in San Juan County.
WELLS = """api,lon,lat,fips,well_type,year,oil_bbl,gas_mcf,water_bbl,spud_date,completion_date,depth_ft,operator
4901300001,-108.6,43.2,56013,gas,2002,365,300000,10,2002-01-15,2002-01-25,8000,A
4901300002,-107.8,43.2,56013,gas,2002,0,100000,10,1990-01-15,1990-02-15,8000,B
3004500001,-107.9,36.7,35045,oil,2002,7300,500,10,1990-01-15,1990-02-15,5000,A
"""


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A working folder with the synthetic wells, and a function that writes more files there."""
    monkeypatch.chdir(tmp_path)
    Path("wells.csv").write_text(WELLS)

    def write(name, text):
        Path(name).write_text(text)
        return name

    return write


def table(path):
    return pd.read_csv(path, dtype={"fips": str, "scc": str}, keep_default_na=False, na_values=[""])


def tons(path, column="tons", **where):
    rows = table(path)
    for name, value in where.items():
        rows = rows[rows[name] == value]
    return rows[column].sum()


@pytest.fixture(scope="module")
def samples(cli, tmp_path_factory):
    out = tmp_path_factory.mktemp("samples")
    return out, cli("inventory", SAMPLES, "--method", "wrap", "--year", 2002, "--out", out)


def test_appendix_b_reaches_every_file(samples):
    out, _ = samples
    inventory = table(out / "inventory.csv")
    assert list(inventory)[:4] == ["fips", "scc", "pollutant", "tons"]
    assert printed(tons(out / "inventory.csv", scc=TANKS, pollutant="VOC"), "13.3")
    ff10 = read_inventory(out / "inventory-ff10.csv", Notes())
    assert printed(ff10.query(f"scc == '{TANKS}' and pollutant == '71432'")["tons"].item(), "0.13")  # benzene
    voc = inventory.query("pollutant == 'VOC'")["tons"].sum()
    assert voc == pytest.approx(13.3 + 7.3 + 0.12 + 86 + 1.92 + 0.092, abs=0.05)
    for name in ("state", "county", "category"):
        assert table(out / f"summaries/by-{name}.csv")["VOC"].sum() == pytest.approx(voc)
    assert tons(out / "eis/Emissions.csv", "TotalEmissions", PollutantCode="VOC") == pytest.approx(voc)
    assert {path.stem for path in (out / "eis").iterdir()} == {
        "Location",
        "EmissionsProcess",
        "ReportingPeriod",
        "Emissions",
        "not-computed-or-derived",
    }
    assert "<svg " in (out / "report.html").read_text(encoding="utf-8")


def test_a_category_with_no_input_is_named_everywhere_and_is_no_zero(samples):
    out, said = samples
    rigs = table(out / "inventory.csv").query("scc == '2310000220'")
    assert rigs["tons"].isna().all() and rigs["not_computed"].str.contains("spud_date").any()
    for text in (said, *((out / name).read_text(encoding="utf-8") for name in ("not-computed.csv", "report.html"))):
        assert "Drill rigs" in text and "spud_date" in text


def test_explain_gives_the_equation_each_input_and_its_source(cli, samples):
    question = ("--from", samples[0], "--scc", TANKS, "--pollutant", "voc")
    for subject in (("--well", "476"), ("--county", "56003")):
        said = cli("explain", *question, *subject)
        assert "tons = barrels / 365 x factor / 2000" in said and "= 2,968 bbl" in said and "= 13.29908 tons" in said
        assert "3,271 lb/yr per bbl/day   Russell and Pollack (2005), Appendix A" in said
    assert "operating days = 214" in cli("explain", *question, "--well", "476")
    assert "nothing in county 56005" in cli("explain", *question, "--county", "56005", status=1)


def test_an_override_applies_by_place_and_is_cited(cli, here):
    rows = ["gas_heaters.NOX,WY,1000,lb/well-yr,", "gas_heaters.NOX,Wind River Basin,500,lbs/well-yr,our test"]
    here("own.csv", "\n".join(["name,where,value,unit,source", *rows, "oil_tanks.VOC,35045,80,lb/yr per bbl/day,"]))
    cli("inventory", "wells.csv", "--method", "wrap", "--factors", "own.csv", "--out", "out", "--no-maps")
    assert tons("out/inventory.csv", scc=HEATERS, pollutant="NOX") == pytest.approx(2 * 500 / 2000)
    assert tons("out/inventory.csv", scc="2310010200", pollutant="VOC") == pytest.approx(20 * 80 / 2000)
    assert "own.csv, line 3: our test" in cli("explain", "--from", "out", "--county", 56013, "--scc", HEATERS)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("gas_heaters.NOX,,1,ton/well-yr", "must be in 'lb/well-yr'"),
        ("gas_heater.NOX,,1,lb/well-yr", "Did you mean gas_heaters.NOX"),
        ("gas_heaters.NOX,Wyomming,1,lb/well-yr", "Did you mean Wyoming"),
        ("gas_heaters.NOX,,-1,lb/well-yr", "0 or more"),
        ("gas_heaters.NOX,,high,lb/well-yr", "'high' is not a number"),
    ],
)
def test_a_bad_factor_is_refused_and_leaves_earlier_outputs_whole(cli, here, samples, row, message):
    shutil.copytree(samples[0], "out")
    here("own.csv", f"name,where,value,unit\n{row}\n")
    said = cli("inventory", "wells.csv", "--method", "wrap", "--factors", "own.csv", "--out", "out", status=1)
    assert "own.csv, line 2" in said and message in said
    assert Path("out/inventory.csv").read_bytes() == (samples[0] / "inventory.csv").read_bytes()


def test_a_factor_left_blank_outside_the_template_is_told(cli, here):
    here("own.csv", "name,value,unit\ngas_heaters.NOX,n/a,lb/well-yr\n")
    said = cli("explain", "wells.csv", "--method", "wrap", "--factors", "own.csv", "--county", 56013, "--scc", HEATERS)
    assert "own.csv: no value on line 2" in said and "1,752 lb/well-yr" in said


def test_tribal_wells_in_out_or_alone(cli, here):
    land = {"name": ["Synthetic"], "geometry": [shapely.box(-108.9, 43.0, -108.3, 43.4)]}
    geopandas.GeoDataFrame(land, crs="EPSG:4269").to_file("land.geojson")
    for choice, mcf in (("include", 400_000), ("exclude", 100_000), ("only", 300_000)):
        flags = ("--tribal", "land.geojson", "--tribal-wells", choice, "--no-maps")
        cli("inventory", "wells.csv", "--method", "wrap", *flags, "--out", choice)
        voc = tons(f"{choice}/inventory.csv", scc="2310021400", pollutant="VOC")
        assert voc == pytest.approx(mcf / 1000 / 365 * 27_485.6 / 2000)


def test_point_sources_match_under_the_neis_codes(cli, here):
    here("points.csv", f"fips,scc,pollutant,tons\n56013,{TANKS},71-43-2,0.01\n")
    cli("inventory", "wells.csv", "--method", "wrap", "--point-sources", "points.csv", "--out", "out", "--no-maps")
    assert tons("out/inventory.csv", scc=TANKS, pollutant="BENZENE") == pytest.approx(31.4 / 2000 - 0.01)


@pytest.mark.parametrize("method", NAMES)
@pytest.mark.sampled(3)
def test_the_template_has_every_field_and_changes_nothing_while_blank(cli, here, method):
    cli("inventory", "--method", method, "--template", "form.xlsx")
    form = pd.read_excel("form.xlsx", sheet_name=None, engine="openpyxl")
    assert form["factors"][["name", "unit", "meaning"]].notna().all(axis=None)
    assert form["factors"].dropna(subset="published")["published_source"].notna().all()
    assert set(find_method(method).quantities) <= set(form["activity"])
    here("wells.csv", WELLS + "4832900001,-102.0,31.9,48329,oil,2002,9000,700,10,1990-01-15,1990-02-15,9000,A\n")
    for out, flags in (("plain", ()), ("form", ("--factors", "form.xlsx"))):
        cli("inventory", "wells.csv", "--method", method, *flags, "--out", out, "--no-maps")
    assert Path("form/inventory.csv").read_bytes() == Path("plain/inventory.csv").read_bytes()
    needed = {need for needs in table("form/not-computed.csv")["needs"] for need in needs.split("; ")}
    named = {need.split()[1].rstrip(",") for need in needed if need.startswith("factor")}
    assert named <= set(form["factors"]["name"])
    assert "may hold your values" in cli("inventory", "--method", method, "--template", "form.xlsx", status=1)


def test_a_filled_template_brings_its_factors_and_activity(cli, here):
    cli("inventory", "--method", "wind-river", "--template", "form.xlsx")
    book = openpyxl.load_workbook("form.xlsx")
    next(row for row in book["factors"] if row[0].value == "oil_tanks.VOC")[2].value = 0.5
    header = [cell.value for cell in book["activity"][1]]
    book["activity"].append([{"fips": 56013, "oil_bbl": 8000}.get(name) for name in header])
    book.save("form.xlsx")
    cli("inventory", "--method", "wind-river", "--factors", "form.xlsx", "--year", 2006, "--out", "out", "--no-maps")
    assert table("out/inventory.csv")[["scc", "tons"]].dropna().to_numpy().tolist() == [
        ["2310010200", 8000 * 0.5 / 2000]
    ]


@pytest.mark.parametrize("codes", ["wrap", "epa"])
@pytest.mark.parametrize("method", NAMES)
def test_every_oil_and_gas_scc_has_a_surrogate_and_a_category(method, codes):
    sccs = {source.scc for source in find_method(method).sources if source.scc.startswith("2310")}
    assert sccs - set(crossref_of(shipped_set(codes))["scc"]) == set()
    assert [scc for scc in sccs if category_of(scc).startswith("SCC")] == []


def test_every_oil_and_gas_scc_is_in_epas_list(shared):
    listed = (shared / "reference/epa/scc-2310.csv").read_text(encoding="utf-8", errors="replace")
    sccs = {source.scc for name in NAMES for source in find_method(name).sources if source.scc.startswith("2310")}
    assert [scc for scc in sccs if scc not in listed] == []


OIL_TANKS = {  # the factors to give, and the VOC of the oil well's 7,300 barrels
    "wrap": ("", 7300 / 365 * 160 / 2000),
    "censara": ("oil_tanks.VOC,1.5,lb/bbl\noil_tanks.flared_fraction,0,fraction", 7300 * 1.5 / 2000),
    "san-juan": ("", 7.3 * (0.08 + 0.05) + 0.8),
    "wind-river": ("oil_tanks.VOC,0.4,lb/bbl", 7300 * 0.4 / 2000),
}


@pytest.mark.parametrize("method", OIL_TANKS)
def test_run_grids_each_methods_tons(cli, here, method):
    rows, expected = OIL_TANKS[method]
    factors = ("--factors", here("own.csv", f"name,value,unit\n{rows}\n")) if rows else ()
    cli("run", "wells.csv", "--method", method, *factors, "--grid", "WRAP36", "--out", "out", "--no-maps")
    assert tons("out/WRAP36/ledger.csv", "tons_on_grid", scc="2310010200", pollutant="VOC") == pytest.approx(expected)
    with netCDF4.Dataset("out/WRAP36/emissions.nc") as gridded:
        assert float(gridded["VOC"][:].sum()) == pytest.approx(tons("out/inventory.csv", pollutant="VOC"))


@pytest.mark.parametrize(
    ("method", "place", "cited"),
    [
        ("wrap", "-108.6,43.2,56013", "Russell and Pollack (2005), Appendix A"),
        ("censara", "-102.0,31.9,48329", "180,759.1 tons (Table 7-1) over 299,041,345 bbl (Table 4-5)"),
        ("san-juan", "-107.9,36.7,35045", "16,042 tons (Table 2-7) over 638,024,961 MCF"),
        ("wind-river", "-108.6,43.2,56013", "6,351 tons (Table 6) over 1,350 well-yr (Table 1)"),
        ("ghgi", "-103.4,47.8,38053", "EPA (2021), Table 3.5-3, 2011"),
    ],
)
@pytest.mark.sampled(5)
def test_a_plain_well_file_is_enough_to_grid_speciate_and_explain(cli, here, method, place, cited):
    here("plain.csv", f"api,lon,lat,fips,oil_bbl,gas_mcf\n1,{place},9000,7000\n2,{place},40,90000\n")
    cli("run", "plain.csv", "--method", method, "--year", 2011, "--grid", "WRAP36", "--out", "out", "--no-maps")
    voc = tons("out/inventory.csv", pollutant="VOC")
    assert tons("out/WRAP36/ledger.csv", "tons_on_grid", pollutant="VOC") == pytest.approx(voc) and voc > 1
    day = "--start", "2011-07-01", "--end", "2011-07-01", "--model", "camx"
    cli("model-ready", "--from", "out", "--grid", "WRAP36", *day, "--out", "day", "--no-maps")
    assert tons("day/hourly-ledger.csv", "tons_on_grid", pollutant="VOC") == pytest.approx(voc / 365)
    said = cli("explain", "--from", "out", "--county", place[-5:])
    assert cited in said
    for text in (
        said,
        *(Path("out", name).read_text("utf-8") for name in ("summaries/by-factor-origin.csv", "report.html")),
    ):
        assert bool(re.search("derived,|factors: derived|Derived factors", text)) == (method not in ("wrap", "ghgi"))


def test_a_projection_with_its_packet_and_account(cli, here, samples):
    here("growth.csv", f"fips,scc,factor\n,,1\nWY,{TANKS},3\n")
    here("controls.csv", f"scc,pollutant,reduction_percent\n{TANKS},Benzene,50\n")
    cli("project", samples[0], "--to", 2030, "--scenario", "growth.csv", "--controls", "controls.csv", "--out", "out")
    assert tons("out/inventory.csv", scc=TANKS, pollutant="VOC") == pytest.approx(3 * 2968 / 365 * 3271 / 2000)
    packet = Path("out/projection-packet.txt").read_text().splitlines()
    assert {"/PROJECTION 2002 2030/", f"056003,{TANKS},3,VOC", f"056003,{TANKS},1.5,BENZENE"} <= set(packet)
    assert "growth = 3   growth.csv, line 3" in cli("explain", "--from", "out", "--county", 56003, "--scc", TANKS)
    again = "project", "out", "--to", 2040, "--scenario", "growth.csv", "--out", "out"
    assert "holds the base year's inventory, which would be replaced" in cli(*again, status=1)


def test_two_inventories_side_by_side(cli, here):
    here("a.csv", f"fips,scc,pollutant,tons\n56013,{TANKS},VOC,10\n56013,{HEATERS},NOX,1\n")
    here("b.csv", "fips,scc,pollutant,tons\n56013,2310021010,VOC,25\n35045,2310021010,VOC,5\n")
    assert "Only the second has 1 county: 35045" in cli("compare-inventories", "a.csv", "b.csv", "--out", "out")
    rows = table("out/by-county-and-category.csv").set_index(["fips", "category"])
    assert rows.loc["56013", "Condensate tanks"][["first_tons", "second_tons", "ratio"]].tolist() == [10, 25, 2.5]
    assert pd.isna(rows.loc["56013", "Heaters"]["second_tons"])


@pytest.mark.parametrize(
    ("name", "year", "scc", "pollutant", "expected"),
    [  # the totals of the data's README, times the factors of Appendix A and Table 2-8
        ("north-dakota-2025-01-plain.csv", 2025, "2310010200", "VOC", 33_641_681 / 365 * 160 / 2000),
        ("ohio-2020-quarterly.xls", 2020, "2310020600", "NOX", 2_326_528_017 * 24_076 / 1_030_453_075),
    ],
)
def test_real_wells(cli, shared, tmp_path, name, year, scc, pollutant, expected):
    wells = shared / "data/wells" / name
    said = cli("inventory", wells, "--method", "wrap", "--year", year, "--out", tmp_path, "--no-maps")
    assert tons(tmp_path / "inventory.csv", scc=scc, pollutant=pollutant) == pytest.approx(expected)
    assert f"describe 2002, and this inventory is for {year}" in said
