"""Chapter 4 of Russell and Pollack (2005): its printed factors and totals, and hand arithmetic on synthetic wells."""

import json
import re

import pandas as pd
import pytest
import shapely
from methods_kit import Run, printed

from gridsurr.errors import GridsurrError
from gridsurr.inventory.projection.growth import Rules, named_scenario, production_growth, well_growth
from gridsurr.inventory.projection.growth_inputs import write_packet
from gridsurr.inventory.projection.projecting import project
from gridsurr.notes import Notes
from gridsurr.options.method_options import ProjectionOptions
from gridsurr.options.reading_options import WellOptions

RIGS, COMPRESSORS, PUMPS, HEATERS, OIL_TANKS = "2310000220", "2310020600", "2310023000", "2310021100", "2310010200"
CAMPBELL, POWDER_RIVER = "56005", "30075"


def inventory(*rows):
    return pd.DataFrame(rows, columns=["fips", "scc", "pollutant", "tons"])


def projected(base, base_year=2002, notes=None, **options):
    options = {name: pd.DataFrame(value) if isinstance(value, list) else value for name, value in options.items()}
    return project(base, ProjectionOptions(**options), WellOptions(year=base_year), notes or Notes()).table


def by_source(table):
    return table.groupby(["fips", "scc"])["tons"].sum().to_dict()


def test_the_named_scenario_is_appendix_d(shared):
    text = (shared / "methods/reports/wrap-2002-2018.txt").read_text(encoding="utf-8")
    rows = re.findall(r"(2310\d{6})\s+(\d{5})\s+(\d+\.\d{4})", text[text.rindex("2002 to 2018 Oil and Gas Growth") :])
    shipped = {(rule.what, rule.place or "00000", rule.factor) for rule in named_scenario("wrap-2018")}
    assert len(rows) > 900
    assert shipped == {(scc, fips, float(factor)) for scc, fips, factor in rows}


@pytest.mark.parametrize(
    ("fips", "scc", "factor"),
    [
        ("08123", RIGS, 1.071),
        ("08123", OIL_TANKS, 1.334),
        ("56041", COMPRESSORS, 1.458),
        ("35025", OIL_TANKS, 0.866),
        ("35025", HEATERS, 1.354),
        ("41009", COMPRESSORS, 0.568),
        ("08071", PUMPS, 1.458),
    ],
)
def test_table_4_4_gives_appendix_d_outside_the_plans(fips, scc, factor):
    found = [Rules(named_scenario(name)).find(fips, scc, "NOX").factor for name in ("eia-2018", "wrap-2018")]
    assert found == [factor, factor]


@pytest.mark.parametrize(
    ("fips", "mcf", "published"), [("32023", 6_433, "48"), ("41009", 837_067, "42"), ("46063", 10_955_008, "414")]
)
def test_the_gas_of_table_2_9_gives_the_compressors_of_table_4_1a(fips, mcf, published):
    base = Run("wrap", activity=[{"fips": fips, "gas_mcf": mcf}]).inventory
    assert printed(projected(base, scenario="wrap-2018")["tons"].sum(), published)


def test_wrap_2018_adds_table_4_9_in_the_states_of_the_inventory():
    base = inventory(*((fips, HEATERS, "NOX", 1) for fips in ("30025", "35045", "38053", "49047")))
    added = projected(base, scenario="wrap-2018").groupby("scc")["added_tons"].sum()
    totals = {RIGS: 1909.34, COMPRESSORS: 16_521.05, HEATERS: 389.87, PUMPS: 241.47}  # the table's last row
    assert added.to_dict() == pytest.approx(totals, abs=0.025)
    utah = projected(base.iloc[3:], scenario="wrap-2018")
    assert utah["added_tons"].sum() == pytest.approx(6.21 + 0.55 + 0.13 + 14.40 + 1.27)
    for other in (projected(base, 2010, scenario="wrap-2018"), projected(base, scenario="eia-2018")):
        assert not other["added_tons"].any()


def test_an_unlisted_county_takes_the_00000_row_with_a_warning():
    notes = Notes()
    base = inventory(("39013", RIGS, "NOX", 10), ("39013", "2310030220", "VOC", 5))
    assert projected(base, notes=notes, scenario="wrap-2018")["tons"].tolist() == pytest.approx([44.368, 5])
    assert "no county factor for 10 tons of NOX" in " ".join(notes.warnings)
    assert "No growth factor applies to 5 tons of VOC" in " ".join(notes.warnings)


def test_calculations_1_and_2():
    assert well_growth(active=200, forecast=150, plugged=30) == 1.6
    assert well_growth(active=10, forecast=0, plugged=30) == 0
    assert production_growth(per_well=[1, 10, 5], active=[4, 2, 0], future=[4, 3, 10]) == 84 / 24


def test_the_most_specific_factor_of_a_scenario_wins():
    rules = [
        {"year": 2030, "factor": 2},
        {"year": 2030, "factor": 3, "fips": "WY", "driver": "gas"},
        {"year": 2030, "factor": 4, "fips": "WY", "scc": HEATERS},
        {"year": 2030, "factor": 5, "fips": "56035"},
        {"year": 2040, "factor": 99},
    ]
    rows = [("56005", OIL_TANKS), ("56005", COMPRESSORS), ("56005", HEATERS), ("56035", HEATERS)]
    table = projected(inventory(*((*row, "NOX", 1) for row in rows)), to=2030, scenario=rules)
    assert by_source(table) == dict(zip(rows, (2, 3, 4, 5), strict=True))


def test_a_states_own_forecast_comes_before_the_scenario():
    forecast = [
        {"fips": "AK", "year": 2002, "gas_mcf": 3500, "wells_drilled": 25_450},
        {"fips": "AK", "year": 2018, "gas_mcf": 700, "wells_drilled": 27_250},
    ]
    base = inventory(("02185", "2310021500", "VOC", 430), ("02185", RIGS, "NOX", 1))
    tons = by_source(projected(base, scenario="wrap-2018", forecast=forecast))
    assert tons["02185", "2310021500"] == pytest.approx(86)
    assert printed(tons["02185", RIGS], "1.071")  # the report's 27.25 over 25.45 thousand wells


def test_controls_in_each_of_their_three_forms():
    controls = [
        {"fips": "WY", "scc": RIGS, "pollutant": "nox", "base_rate": 10, "future_rate": 6},
        {"fips": "56035", "scc": RIGS, "reduction_percent": 90},
        {"driver": "cbm", "factor": 0.25},
        {"fips": "TX", "factor": 0.5},
    ]
    sources = (CAMPBELL, RIGS), (CAMPBELL, PUMPS), ("56035", RIGS)
    base = inventory(*((*source, name, 100) for source in sources for name in ("NOX", "SO2")))
    notes = Notes()
    table = projected(base, notes=notes, to=2030, scenario=[{"factor": 2}], controls=controls)
    assert table["tons"].tolist() == pytest.approx([120, 200, 50, 50, 20, 20])
    assert notes.warnings == ["These controls apply to no row of the inventory: the control table, line 5."]


def test_californias_figures_replace_ours():
    base = inventory(("06029", HEATERS, "NOX", 100), ("06029", HEATERS, "CO", 20), ("41009", HEATERS, "NOX", 10))
    table = projected(base, scenario="eia-2018", supplied=inventory(("06029", HEATERS, "NOX", 77)))
    assert by_source(table) == pytest.approx({("06029", HEATERS): 77, ("41009", HEATERS): 5.68})
    assert table["base_tons"].sum() == 130


def test_months_keep_their_share():
    base = inventory((CAMPBELL, HEATERS, "NOX", 12)).assign(jan=9.0, feb=3.0)
    assert projected(base, to=2030, scenario=[{"factor": 2}])[["jan", "feb"]].iloc[0].tolist() == [18, 6]


def test_the_packet_has_smokes_order_of_fields(tmp_path):
    """Region, SCC, factor and pollutant, as SMOKE's rdpacket.f reads a /PROJECTION/ packet."""
    base = inventory(*(("08123", scc, name, 10) for scc in (RIGS, HEATERS) for name in ("NOX", "CO")))
    table = projected(base, scenario="eia-2018", controls=[{"scc": RIGS, "pollutant": "NOX", "factor": 0.5}])
    write_packet(tmp_path / "packet", table, 2002, 2018)
    assert (tmp_path / "packet").read_text().splitlines() == [
        "/PROJECTION 2002 2018/",
        "008123,2310000220,1.071,CO",
        "008123,2310000220,0.5355,NOX",
        "008123,2310021100,1.458",
        "/END/",
    ]


BOXES = {
    "South": (-105.8, 44.0, -105.3, 44.5),
    "North": (-105.8, 45.2, -105.4, 45.5),
    "Same": (-105.7, 44, -105.3, 44.4),
}
SOUTH = {"plan": "South", "start_year": 2002, "end_year": 2022, "gas_wells": 10, "cbm_wells": 5, "wells_drilled": 60}
BASE = inventory(
    (CAMPBELL, HEATERS, "NOX", 80), (CAMPBELL, COMPRESSORS, "NOX", 70), (CAMPBELL, RIGS, "NOX", 30),
    (CAMPBELL, PUMPS, "NOX", 6), (CAMPBELL, OIL_TANKS, "VOC", 10), ("30025", HEATERS, "NOX", 1.718),
    ("30025", RIGS, "NOX", 2.26), ("30025", COMPRESSORS, "NOX", 4),
)  # fmt: skip


@pytest.fixture(scope="module")
def plan_files(tmp_path_factory):
    """In Campbell County, 2 of 8 gas wells, both CBM wells and 1 of 3 wells drilled lie in the plan South."""
    folder = tmp_path_factory.mktemp("plans")
    inside, outside, montana = (-105.5, 44.2, CAMPBELL), (-105.5, 43.7, CAMPBELL), (-104.4, 46.3, "30025")
    wells = [(*inside, "gas", 100, year) for year in (2002, 1990)] + [(*inside, "cbm", 50, 1990)] * 2
    wells += [(*outside, "gas", 100, year) for year in (2002, 2002, *[1990] * 4)] + [(*outside, "oil", 100, 1990)]
    wells += [(*montana, "gas", 200, year) for year in (2002, 1990)]
    table = pd.DataFrame(wells, columns=["longitude", "latitude", "fips", "well_type", "gas_mcf", "spud_date"])
    table.assign(spud_date=table["spud_date"].astype(str) + "-06-15").to_csv(folder / "wells.csv", index=False)
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shapely.box(*box).__geo_interface__}
        for name, box in BOXES.items()
    ]
    (folder / "plans.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return {"wells": (folder / "wells.csv",), "plan_areas": folder / "plans.geojson", "to": 2018}


def test_a_county_partly_in_a_plan(plan_files):
    plugged = [{"fips": CAMPBELL, "gas_wells": 0.25}]  # 4 in 16 years, 1 of them in the plan
    tons = by_source(projected(BASE, plans=[SOUTH], plugged=plugged, **plan_files))
    gas_wells, cbm_wells = 2 + 10 * 16 / 20 - 1, 2 + 5 * 16 / 20
    assert tons[CAMPBELL, HEATERS] == pytest.approx(20 * gas_wells / 2 + 60 * 1.458)
    assert tons[CAMPBELL, PUMPS] == pytest.approx(6 * cbm_wells / 2)
    assert tons[CAMPBELL, COMPRESSORS] == pytest.approx(21 * (100 * gas_wells + 50 * cbm_wells) / 300 + 49 * 1.458)
    assert tons[CAMPBELL, RIGS] == pytest.approx(10 * (60 / 20) / 1 + 20 * 1.071)
    assert tons[CAMPBELL, OIL_TANKS] == pytest.approx(10 * 1.334)


def test_a_county_with_no_base_emissions_takes_its_states_means(plan_files):
    north = {"plan": "North", "start_year": 2003, "end_year": 2013, "gas_wells": 30, "cbm_wells": 100}
    controls = [{"scc": RIGS, "factor": 0.5}]
    tons = by_source(projected(BASE, plans=[north], controls=controls, **plan_files))
    assert tons[POWDER_RIVER, HEATERS] == pytest.approx(30 * 0.859)  # Calculation 4, with Table 4-8's tons a well
    assert tons[POWDER_RIVER, RIGS] == pytest.approx(130 / 10 * 2.26 * 0.5)
    assert tons[POWDER_RIVER, PUMPS] == pytest.approx(100 * 6 / 2)  # Wyoming's
    assert tons[POWDER_RIVER, COMPRESSORS] == pytest.approx((30 * 200 + 100 * 50) * 4 / 400)


@pytest.mark.parametrize(
    ("plans", "message"),
    [
        ([SOUTH | {"plan": "Suoth"}], "'Suoth' has no polygon. Did you mean South"),
        ([SOUTH, SOUTH | {"plan": "Same"}], "overlap"),
        ([SOUTH, SOUTH], "repeats the plan"),
        ([SOUTH | {"end_year": 2002}], "end_year must come after"),
    ],
)
def test_bad_plans_are_refused(plan_files, plans, message):
    with pytest.raises(GridsurrError, match=message):
        projected(BASE, plans=plans, **plan_files)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Say how emissions change"),
        ({"scenario": "wrap-2019"}, "Did you mean wrap-2018"),
        ({"scenario": "wrap-2018", "to": 2030}, "runs from 2002 to 2018"),
        ({"scenario": "wrap-2018", "base_year": 2025}, "not from 2025"),
        ({"scenario": [{"factor": 2}]}, "`to=`"),
        ({"scenario": [{"factor": 2}], "to": 2030, "base_year": None}, "`year=`"),
        ({"scenario": [{"factor": -2}], "to": 2030}, "0 or more"),
        ({"scenario": [{"factor": 2}, {"factor": 3}], "to": 2030}, "another factor for the same sources"),
        ({"scenario": [{"factor": 2, "scc": "2.31E+09"}], "to": 2030}, "not an SCC"),
        ({"scenario": [{"factor": 2, "driver": "drill"}], "to": 2030}, "Did you mean drilling"),
        ({"scenario": [{"factor": 2, "year": 2025}], "to": 2030}, "factors for 2025, not for 2030"),
        ({"controls": [{"factor": 0.5, "reduction_percent": 50}], "to": 2030}, "give one of"),
        ({"controls": [{"factor": 35}], "to": 2030}, "from 0 to 1"),
        ({"forecast": [{"fips": "AK", "year": 2030, "oil_bbl": 1}], "to": 2030}, "needs a row for 2002"),
        ({"plans": [SOUTH], "to": 2030}, "`plan_areas=`"),
    ],
)
def test_bad_choices_are_refused(options, message):
    with pytest.raises(GridsurrError, match=message):
        projected(BASE, **options)
