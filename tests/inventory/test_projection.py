"""Chapter 4 of Russell and Pollack (2005): its printed factors and totals, and hand arithmetic on synthetic wells."""

import json
import re

import pandas as pd
import pytest
import shapely
from methods_kit import Run, printed, workbook_with_hidden_row

from gridsurr.errors import GridsurrError
from gridsurr.inventory.outputs.explain import explain_growth
from gridsurr.inventory.projection.growth import named_scenario, production_growth, well_growth
from gridsurr.inventory.projection.growth_inputs import read_projected
from gridsurr.inventory.projection.packet import write_packet
from gridsurr.inventory.projection.projecting import project
from gridsurr.inventory.projection.rules import Rule, Rules
from gridsurr.inventory.projection.scaling import scaled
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
    for rules in (Rules(named_scenario(name)) for name in ("eia-2018", "wrap-2018")):
        assert rules.factors(rules.positions(inventory((fips, scc, "NOX", 1)))) == [factor]


@pytest.mark.parametrize(
    ("fips", "mcf", "published"), [("32023", 6_433, "48"), ("41009", 837_067, "42"), ("46063", 10_955_008, "414")]
)
def test_the_gas_of_table_2_9_gives_the_compressors_of_table_4_1a(fips, mcf, published):
    base = Run("wrap", activity=[{"fips": fips, "gas_mcf": mcf}]).inventory
    assert printed(projected(base, scenario="wrap-2018")["tons"].sum(), published)


def test_wrap_2018_adds_table_4_9_in_the_states_of_the_inventory():
    base = inventory(*((fips, HEATERS, "NOX", 40_000) for fips in ("30025", "35045", "38053", "49047")))
    added = projected(base, scenario="wrap-2018").groupby("scc")["added_tons"].sum()
    totals = {RIGS: 1909.34, COMPRESSORS: 16_521.05, HEATERS: 389.87, PUMPS: 241.47}  # the table's last row
    assert added.to_dict() == pytest.approx(totals, abs=0.025)
    utah = projected(base.iloc[3:], scenario="wrap-2018")
    assert utah["added_tons"].sum() == pytest.approx(6.21 + 0.55 + 0.13 + 14.40 + 1.27)
    assert not projected(base, scenario="eia-2018")["added_tons"].any()


def test_a_states_new_development_is_not_added_to_one_of_its_wells():
    table = projected(inventory(("30003", HEATERS, "NOX", 2.3)), notes=(notes := Notes()), scenario="wrap-2018")
    assert table["fips"].tolist() == ["30003"] and table["added_tons"].sum() == 0
    assert "new development in Montana (17,516 tons of NOX) is left out" in " ".join(notes.warnings)  # Table 4-9


def test_an_unlisted_county_takes_the_00000_row_with_a_warning():
    notes = Notes()
    base = inventory(("04001", RIGS, "NOX", 10), ("04001", "2310030220", "VOC", 5))
    assert projected(base, notes=notes, scenario="wrap-2018")["tons"].tolist() == pytest.approx([44.368, 5])
    assert "no county factor for 10 tons of NOX" in " ".join(notes.warnings)
    assert "No growth factor applies to 5 tons of VOC in 1 county of Arizona (SCC 2310030220)" in " ".join(
        notes.warnings
    )
    assert "No controls were applied" in " ".join(notes.warnings)


def shares(notes):
    return {text.split()[0]: text.share for text in notes.warnings if text.share is not None}


def test_growth_that_is_no_forecast_is_ranked_by_its_share_of_the_base():
    base = inventory(
        ("04001", RIGS, "NOX", 10),
        ("08123", RIGS, "NOX", 30),
        ("04001", "2310030220", "VOC", 1),
        ("08123", HEATERS, "VOC", 4),
    )
    projected(base, notes=(notes := Notes()), scenario="wrap-2018", controls=[{"factor": 0.5}])
    assert shares(notes) == {"Appendix": 0.25, "No": 0.2} and len(notes.warnings) == 2


@pytest.mark.parametrize(
    ("fips", "year", "scenario", "words"),
    [
        ("48329", 2002, "wrap-2018", "no forecast for Texas, which has 100 tons of NOX"),
        ("48329", 2002, "eia-2018", "no forecast for Texas"),
        ("06029", 2002, "wrap-2018", "no forecast for California"),
        ("56035", 2014, "wrap-2018", "runs from 2002 to 2018, not from 2014 to 2018"),
        ("41009", 2005, "EIA-2018", "not from 2005"),
    ],
)
def test_a_named_scenario_is_refused_where_the_report_has_no_forecast(fips, year, scenario, words):
    with pytest.raises(GridsurrError, match=words):
        projected(inventory((fips, RIGS, "NOX", 100)), year, scenario=scenario)


def test_a_state_outside_the_report_can_bring_its_own_forecast():
    forecast = [{"fips": "TX", "year": 2002, "wells_drilled": 10}, {"fips": "TX", "year": 2018, "wells_drilled": 13}]
    table = projected(inventory(("48329", RIGS, "NOX", 100)), scenario="wrap-2018", forecast=forecast)
    assert table["tons"].tolist() == pytest.approx([130])


def test_the_base_year_is_the_inventorys_own():
    base, options = (
        inventory((CAMPBELL, HEATERS, "NOX", 1), (CAMPBELL, RIGS, "NOX", 2)),
        {"scenario": [{"factor": 2}], "to": 2030},
    )
    assert projected(base.assign(year=2011), None, **options)["year"].tolist() == [2030, 2030]
    for table, message in (
        (base.assign(year=2011), "base year, which is 2011, not 2002"),
        (base.iloc[:0], "no rows to project"),
    ):
        with pytest.raises(GridsurrError, match=message):
            projected(table, **options)


def test_tables_under_other_headers_and_in_percent():
    base = inventory((CAMPBELL, HEATERS, "NOX", 10), (CAMPBELL, "10100101", "NOX", 100))
    for row in (
        {"Where": "WY", "Growth": 1.5},
        {"Region": 56, "Growth factor": 1.5},
        {"Place": CAMPBELL, "Change (%)": 50},
    ):
        assert projected(base, to=2030, scenario=[row | {"scc": "0"}])["tons"].tolist() == [150, 15]
    controls = [{"scc": "10100101", "reduction_percent": "0.5"}, {"driver": "Gas", "reduction_percent": "100"}]
    assert projected(base, to=2030, controls=controls)["tons"].tolist() == [99.5, 0]


def test_tribal_rows_categories_and_origins_go_with_their_tons():
    base = inventory(
        *(("49047", scc, "NOX", tons) for scc, tons in ((HEATERS, 2), (HEATERS, 3), (OIL_TANKS, 5), (OIL_TANKS, 7)))
    )
    base = base.assign(
        tribe=["T", "", "T", ""], category="Ours", factor_origin="derived", ozone_day_lb=[20.0, 30, 50, 70]
    )
    supplied = inventory(("49047", OIL_TANKS, "NOX", 11), ("49047", OIL_TANKS, "VOC", 13))
    table = projected(base, notes=(notes := Notes()), scenario="wrap-2018", supplied=supplied).query("fips == '49047'")
    tanks = table.query("scc == @OIL_TANKS")[
        ["pollutant", "tribe", "tons", "base_tons", "growth", "added_tons", "control"]
    ]
    assert tanks.to_numpy().tolist() == [
        ["NOX", "", 11, 7, 0, 11, 1],
        ["NOX", "T", 0, 5, 0, 0, 1],
        ["VOC", "", 13, 0, 0, 13, 1],
    ]
    labels = table.drop_duplicates("scc")[["category", "factor_origin", "control_source"]].to_numpy().tolist()
    assert labels == [["Oil tanks", "user", ""], ["Ours", "derived", ""]]
    heaters = table.query("scc == @HEATERS and fips == '49047'")
    assert heaters["ozone_day_lb"].tolist() == pytest.approx((10 * heaters["tons"]).tolist())
    assert (
        "Supplied: 13 tons of VOC, 11 tons of NOX, in place of 2 rows of the base year (12 tons of NOX)."
        in notes.messages
    )
    alone = projected(
        base.drop(columns="tribe"), scenario="eia-2018", supplied=supplied.assign(tribe=["T", None], jan=[1.0, 2])
    )
    rows = alone.query("scc == @OIL_TANKS")[["tribe", "tons", "base_tons", "jan"]].fillna(-1)
    assert rows.to_numpy().tolist() == [["", 0, 12, -1], ["T", 11, 0, 1], ["", 13, 0, 2]]


def test_new_development_joins_the_row_that_is_not_tribal():
    new = projected(inventory(("49047", HEATERS, "NOX", 5000)), scenario="wrap-2018").query("added_tons > 0")
    assert new[["base_tons", "growth", "growth_source"]].drop_duplicates().to_numpy().tolist() == [
        [0, 1, "new development"]
    ]
    fips, scc, added = new.iloc[0][["fips", "scc", "added_tons"]]
    base = inventory((fips, scc, "NOX", 5000), (fips, scc, "NOX", 3)).assign(tribe=["T", ""], factor_origin="user")
    table = projected(base, scenario="wrap-2018")
    source_rows = table.query("fips == @fips and scc == @scc")
    assert source_rows[["tribe", "added_tons"]].to_numpy().tolist() == [["T", 0], ["", added]]
    assert set(map(tuple, table.query("base_tons == 0")[["tribe", "factor_origin"]].to_numpy())) == {("", "published")}


def test_a_future_figure_is_explained_from_its_file(tmp_path):
    base = inventory((CAMPBELL, RIGS, "NOX", 10), (CAMPBELL, RIGS, "CO", 4), (CAMPBELL, HEATERS, "NOX", 1)).assign(
        tribe=["T", "", ""]
    )
    forecast = [{"state": "WY", "year": year, "wells_drilled": wells} for year, wells in ((2002, 8), (2030, 12))]
    options = {
        "forecast": forecast,
        "controls": [{"pollutant": "NOX", "factor": 0.2}],
        "supplied": inventory((CAMPBELL, HEATERS, "NOX", 7)),
    }
    projected(base, to=2030, **options).to_csv(path := tmp_path / "inventory.csv", index=False)
    table = read_projected(path, Notes())
    assert explain_growth(table, CAMPBELL, RIGS, "nox") == [
        "County 56005, Wyoming, 2030",
        "",
        f"Drill rigs, SCC {RIGS}, NOX, T",
        "  tons = (base_tons x growth + added_tons) x control",
        "    base_tons = 10   the base year's inventory",
        "    growth = 1.5   the forecast: wells_drilled of WY, 2030 over 2002",
        "    added_tons = 0",
        "    control = 0.2   the control table, line 2",
        "  In the inventory: 3 tons",
    ]
    lines = explain_growth(table, CAMPBELL)
    assert {
        "    added_tons = 7   new development, or supplied",
        "    control = 1   none given",
        f"Drill rigs, SCC {RIGS}, CO",
    } <= set(lines)
    with pytest.raises(GridsurrError, match="no pollutant 'SO2' there, only CO, NOX"):
        explain_growth(table, CAMPBELL, RIGS, "so2")
    for broken, message in (
        (table.drop(columns="growth"), "it has no growth"),
        (table.assign(control=None), "inventory.csv, line 2"),
    ):
        broken.to_csv(path, index=False)
        with pytest.raises(GridsurrError, match=message):
            read_projected(path, Notes())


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


@pytest.mark.parametrize(
    ("winner", "loser", "warned"),
    [
        (("56", "", "", 2), ("", RIGS, "", 3), True),
        (("56", "", "", 2), ("", "", "NOX", 3), True),
        (("56", RIGS, "", 2), ("", "", "NOX", 3), True),
        (("56", "", "", 2), ("", RIGS, "", 2), False),
        (("56", "", "", 2), ("", "", "", 3), False),
        (("56", RIGS, "", 2), ("", RIGS, "", 3), False),
        (("56", "", "NOX", 2), ("", "", "NOX", 3), False),
    ],
)
def test_two_rows_of_a_scale_are_rivals_only_if_the_loser_is_narrower_in_some_way(winner, loser, warned):
    base = inventory((CAMPBELL, RIGS, "NOX", 10), ("30025", RIGS, "NOX", 30))
    table = scaled(base, [Rule(*winner, "line 2"), Rule(*loser, "line 3")], notes := Notes())
    assert table["tons"].tolist() == [20, 30 * loser[3]] and table["scale"].tolist() == [2, loser[3]]
    assert [(text.share, "line 2 wins over line 3" in text) for text in notes.warnings] == [(0.25, True)] * warned
    assert "`scale=` changes 2 of 2 sources." in notes.messages


def test_months_keep_their_share():
    base = inventory((CAMPBELL, HEATERS, "NOX", 12)).assign(jan=9.0, feb=3.0)
    assert projected(base, to=2030, scenario=[{"factor": 2}])[["jan", "feb"]].iloc[0].tolist() == [18, 6]


def test_the_packet_has_smokes_order_of_fields(tmp_path):
    """Region, SCC, factor and pollutant, as SMOKE's rdpacket.f reads a /PROJECTION/ packet."""
    base = inventory(*(("08123", scc, name, 10) for scc in (RIGS, HEATERS) for name in ("NOX", "CO")))
    table = projected(base, scenario="eia-2018", controls=[{"scc": RIGS, "pollutant": "NOX", "factor": 0.5}])
    write_packet(tmp_path / "packet", table, 2002, 2018, Notes())
    assert (tmp_path / "packet").read_text().splitlines() == [
        "/PROJECTION 2002 2018/",
        "008123,2310000220,1.071",
        "008123,2310000220,1.071,CO",
        "008123,2310000220,0.5355,NOX",
        "008123,2310021100,1.458",
        "008123,2310021100,1.458,CO",
        "008123,2310021100,1.458,NOX",
        "/END/",
    ]


BOXES = {
    "South": (-105.8, 44.0, -105.3, 44.5),
    "North": (-105.8, 45.2, -105.4, 45.5),
    "Sea": (-130, 30, -129, 31),
    "Across": (-105.6, 44.9, -105.5, 45.3),  # a quarter in Campbell County, the rest in Powder River County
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
    plugged = [{"fips": CAMPBELL, "gas_wells": 0}]
    return {"wells": (folder / "wells.csv",), "plan_areas": folder / "plans.geojson", "plugged": plugged, "to": 2018}


def test_a_county_partly_in_a_plan(plan_files):
    plugged = [{"fips": CAMPBELL, "gas_wells": 0.25}]  # 4 in 16 years, 1 of them in the plan
    tons = by_source(projected(BASE, plans=[SOUTH], **plan_files | {"plugged": plugged}))
    gas_wells, cbm_wells = 2 + 10 * 16 / 20 - 1, 2 + 5 * 16 / 20
    assert tons[CAMPBELL, HEATERS] == pytest.approx(20 * gas_wells / 2 + 60 * 1.458)
    assert tons[CAMPBELL, PUMPS] == pytest.approx(6 * cbm_wells / 2)
    assert tons[CAMPBELL, COMPRESSORS] == pytest.approx(21 * (100 * gas_wells + 50 * cbm_wells) / 300 + 49 * 1.458)
    assert tons[CAMPBELL, RIGS] == pytest.approx(10 * (60 / 20) / 1 + 20 * 1.071)
    assert tons[CAMPBELL, OIL_TANKS] == pytest.approx(10 * 1.334)


def planned(plan_files, base=BASE, **options):
    options = {
        name: pd.DataFrame(value) if isinstance(value, list) else value
        for name, value in (plan_files | options).items()
    }
    return project(base, ProjectionOptions(**options), WellOptions(year=2002), notes := Notes()), " ".join(
        notes.messages
    )


def test_each_piece_of_a_plan_is_accounted_for(plan_files):
    result, said = planned(plan_files, plans=[SOUTH])
    assert list(result.plans.pieces) == ["plan", "fips", "driver", "base", "future", "share", "growth"]
    assert result.plans.pieces.to_numpy().tolist() == [
        ["South", CAMPBELL, "gas", 2, 10, 0.25, 5],
        ["South", CAMPBELL, "cbm", 2, 6, 1, 3],
        ["South", CAMPBELL, "compressors", 300, 1300, 0.3, pytest.approx(13 / 3)],
        ["South", CAMPBELL, "drilling", 1, 3, pytest.approx(1 / 3), 3],
    ]
    sources = result.table.query("fips == @CAMPBELL").set_index("scc")["growth_source"]
    assert sources[PUMPS] == "plan South" and sources[OIL_TANKS] == "Russell and Pollack (2005), Table 4-4"
    assert sources[HEATERS] == f"plan South for 25.0%; the rest by {sources[OIL_TANKS]}"
    assert "Outside the plans" in said
    assert not any(words in said for words in ("no spud dates", "no location", "already holds", "Not computed"))
    result, said = planned(
        plan_files, plans=[SOUTH], scenario="wrap-2018", plugged=[{"fips": CAMPBELL, "cbm_wells": 1}]
    )
    assert "already holds" in said and "Outside" not in said
    assert by_source(result.table)[CAMPBELL, PUMPS] == 0 and not result.table["added_tons"].any()


def test_only_a_plan_with_producing_wells_needs_the_wells_plugged(plan_files):
    with pytest.raises(GridsurrError, match=r"hold 4 producing wells, in county 56005.*`plugged=`"):
        planned(plan_files, plans=[SOUTH], plugged=None)
    result, said = planned(plan_files, plans=[SOUTH | {"plan": "North"}], plugged=None)
    assert by_source(result.table)[POWDER_RIVER, HEATERS] == pytest.approx(10 * 16 / 20 * 0.859)
    assert "plugged" not in said


def test_a_plan_comes_at_an_even_pace_from_its_own_start(plan_files):
    for start, end, wells, drilling in (
        (2016, 2020, 7, 15),
        (1998, 2008, 8, 6),
        (2018, 2019, 2, 60),
        (2020, 2030, 2, None),
    ):
        pieces = planned(plan_files, plans=[SOUTH | {"start_year": start, "end_year": end}])[0].plans.pieces
        future = pieces.set_index("driver")["future"]
        assert (future["gas"], future.get("drilling")) == (wells, drilling)


def test_a_plan_with_no_wells_yet_is_shared_among_its_counties_by_area(plan_files):
    plan = {"name": "Across", "start_year": 2002, "end_year": 2018, "oil_wells": 40, "cbm_wells": 8}
    result, said = planned(plan_files, base=BASE[BASE["scc"] != PUMPS].assign(factor_origin="published"), plans=[plan])
    oil = result.plans.pieces.query("driver == 'oil'").set_index("fips")["future"]
    assert oil.to_dict() == pytest.approx({CAMPBELL: 10, POWDER_RIVER: 30}, abs=0.1) and oil.sum() == pytest.approx(40)
    added = result.table.set_index(["fips", "scc"])
    assert added.loc[(CAMPBELL, OIL_TANKS), "added_tons"] == pytest.approx(10 * oil[CAMPBELL])
    assert added.loc[(POWDER_RIVER, PUMPS), ["tons", "factor_origin"]].tolist() == [
        pytest.approx(0.12 * oil[POWDER_RIVER] / 5),
        "derived",
    ]
    assert "Not computed: new development of oil in 30075 (Montana)." in said


def test_a_piece_with_no_wells_takes_its_area_and_the_others_share_the_rest(plan_files):
    """Three quarters of the plan lie in Powder River County, which has no wells."""
    wells = pd.read_csv(plan_files["wells"][0], dtype={"fips": str})
    wells.loc[:1, ["longitude", "latitude"]] = -105.55, 44.95
    plan = {"name": "Across", "start_year": 2002, "end_year": 2018, "gas_wells": 40}
    pieces = planned(plan_files | {"wells": (wells,)}, plans=[plan])[0].plans.pieces
    future = pieces.set_index(["driver", "fips"])["future"]
    assert future["gas"].to_dict() == pytest.approx({CAMPBELL: 2 + 10, POWDER_RIVER: 30}, abs=0.1)
    assert future["drilling"].to_dict() == pytest.approx({CAMPBELL: 10 / 16, POWDER_RIVER: 30 / 16}, abs=0.01)
    gas = {CAMPBELL: 100 * future["gas", CAMPBELL], POWDER_RIVER: 200 * future["gas", POWDER_RIVER]}
    assert future["compressors"].to_dict() == pytest.approx(gas)  # by the piece's wells, and by Montana's


def test_new_wells_of_a_kind_that_no_base_well_has_leave_compressors_not_computed(plan_files):
    wells = pd.read_csv(plan_files["wells"][0], dtype={"fips": str}).query("well_type != 'cbm'")
    said = planned(plan_files | {"wells": (wells,)}, plans=[SOUTH])[1]
    assert "Not computed: new development of compressors in 56005 (Wyoming)." in said


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("scenario", [{"fips": "WY", "factor": 2}]),
        ("controls", [{"fips": "WY", "factor": 0.5}]),
        ("forecast", [{"fips": "WY", "year": year, "oil_bbl": 5} for year in (2002, 2018)]),
        ("plans", [SOUTH]),
        ("plugged", [{"fips": CAMPBELL, "gas_wells": 1}]),
        ("supplied", [{"fips": CAMPBELL, "scc": RIGS, "pollutant": "NOX", "tons": 1}]),
    ],
)
def test_a_doubt_about_any_tables_file_reaches_the_user(plan_files, tmp_path, name, rows):
    path = workbook_with_hidden_row(tmp_path, rows)
    assert "1 hidden row" in planned(plan_files, **{"plans": [SOUTH], name: path})[1]


def test_plans_say_what_the_wells_cannot_tell(plan_files):
    wells = pd.read_csv(plan_files["wells"][0]).drop(columns="spud_date")
    wells.loc[4, ["longitude", "latitude"]] = None
    result, said = planned(plan_files | {"wells": (wells,)}, plans=[SOUTH])
    assert "no spud dates" in said and "1 producing well with no location" in said
    assert "drilling" not in set(result.plans.pieces["driver"])
    with pytest.raises(GridsurrError, match="The wells have no coordinates"):
        planned(plan_files | {"wells": (wells.drop(columns=["longitude", "latitude"]),)}, plans=[SOUTH])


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
        ([SOUTH, SOUTH | {"plan": "Same"}], "The plans Same, South overlap|The plans South, Same overlap"),
        ([SOUTH, SOUTH], "the plan table, line 3 repeats the plan"),
        ([SOUTH | {"end_year": 2002}], "the plan table, line 2: end_year must come after"),
        ([SOUTH | {"end_year": None}], "line 2"),
        ([SOUTH | {"end_year": 10_000}], "from 0 to 9,999"),
        ([{"plan": "South", "end_year": 2020}], "no column start_year"),
        ([dict.fromkeys(SOUTH)], "has a header but no plans"),
        ([SOUTH | {"plan": "Sea"}], "'Sea' lies in no county"),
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
        ({"scenario": [{"factor": 2}], "plugged": [{"fips": CAMPBELL}], "to": 2030}, "serve only `plans=`"),
        ({"scenario": [{"factor": 2}], "to": 2002}, "are both 2002"),
        ({"scenario": [{"factor": 2}, {"fips": "WY"}], "to": 2030}, "the scenario table, line 3"),
        ({"scenario": [{"growth_percent": 2}, {"fips": "WY"}], "to": 2030}, "the scenario table, line 3"),
        ({"scenario": [{"growth_percent": -101}], "to": 2030}, "-101 must be -100 or more"),
        ({"scenario": [{"factor": 2, "year": 2030}, {"factor": 3}], "to": 2030}, "the scenario table, line 3"),
        ({"scenario": [{"fips": "WY"}], "to": 2030}, "needs either a column factor"),
        ({"scenario": [{"factor": None}], "to": 2030}, "the scenario table has a header but no factors"),
        ({"scenario": [{"factor": 2, "scc": "2310"}], "to": 2030}, "line 2: '2310' is not an SCC"),
        (
            {"scenario": [{"factor": 2, "scc": RIGS, "driver": "oil"}], "to": 2030},
            "line 2 has both an SCC and a driver",
        ),
        ({"controls": [{"reduction_percent": 101}], "to": 2030}, "101 must be from 0 to 100"),
        (
            {"controls": [{"factor": 1}, {"base_rate": 0, "future_rate": 1}], "to": 2030},
            "control table, line 3: give one",
        ),
        ({"forecast": [{"fips": "AK", "year": 2030}], "to": 2030}, "forecast table has no values of oil_bbl, gas_mcf"),
        ({"forecast": [{"year": 2030, "oil_bbl": 1}], "to": 2030}, "no column fips"),
        (
            {"forecast": [{"fips": "AK", "year": 2030, "oil_bbl": 1}] * 2, "to": 2030},
            "line 3 repeats the place and year",
        ),
        (
            {"forecast": [{"fips": "AK", "year": 2002, "oil_bbl": 1}], "to": 2030},
            "oil_bbl of AK needs a row for 2002 and one for 2030",
        ),
        (
            {"forecast": [{"fips": "", "year": y, "oil_bbl": y - 2002} for y in (2002, 2030)], "to": 2030},
            "of everywhere is 0 in 2002",
        ),
    ],
)
def test_bad_choices_are_refused(options, message):
    with pytest.raises(GridsurrError, match=message):
        projected(BASE, **options)


def table_file(folder, text):
    (folder / "table.csv").write_text(text)
    return folder / "table.csv"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("State,Growth\nWY,15\nCO,20\n", "growth_percent .15 for 15% more. or growth_factor"),
        ("State,Growth\nWY,0.1\nCO,0.2\n", "percents, fractions or factors"),
        ("Index (2020 = 100)\nState,factor\nWY,115\nCO,120\n", "may be an index"),
        ("State,factor\nWY,95\nCO,120\n", "may be an index"),
        ("State,Growth (%)\nWY,0.10\nCO,-0.50\n", "may be fractions"),
        ("Annual growth rates (percent per year)\nState,growth_percent\nWY,2\n", "growth_percent_per_year"),
    ],
)
def test_growth_whose_unit_is_in_doubt_is_asked_about(tmp_path, text, words):
    with pytest.raises(GridsurrError, match=words):
        projected(inventory((CAMPBELL, RIGS, "NOX", 100)), 2020, to=2030, scenario=table_file(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "tons"),
    [
        ("State,Growth\nWY,2\nCO,0.8\n", 200),
        ("Growth of annual tons, for tons per year\nState,factor\nWY,115\nCO,1.2\n", 11_500),
        ("State,growth_factor\nWY,115\n", 11_500),
        ("State,Growth (%)\nWY,0.5%\n", 100.5),
        ("State,Growth (%)\nWY,0.5\nCO,12\n", 100.5),
        ("State,growth_percent_per_year\nWY,2\n", 100 * 1.02**10),
    ],
)
def test_growth_whose_unit_is_clear_is_taken(tmp_path, text, tons):
    table = projected(inventory((CAMPBELL, RIGS, "NOX", 100)), 2020, to=2030, scenario=table_file(tmp_path, text))
    assert table["tons"].item() == pytest.approx(tons)


def controlled(tons, *files):
    base = inventory(*((CAMPBELL, OIL_TANKS, name, amount) for name, amount in tons.items()))
    table = projected(base, to=2030, controls=tuple(map(pd.DataFrame, files)))
    return table.set_index("pollutant")["tons"].to_dict()


def test_a_control_on_voc_takes_its_haps_and_methane_unless_they_have_their_own_rows():
    tons = {"VOC": 1000, "BENZENE": 30, "110543": 50, "79345": 2, "CH4": 400, "NOX": 7, "7439976": 3, "TOLUENE": 20}
    rows = [
        {"fips": CAMPBELL, "scc": OIL_TANKS, "pollutant": "VOC", "reduction_percent": 95},
        {"pollutant": "108883", "reduction_percent": 50},
    ]
    left = {"VOC": 50, "BENZENE": 1.5, "110543": 2.5, "79345": 0.1, "CH4": 20, "TOLUENE": 10}
    assert controlled(tons, rows) == pytest.approx(tons | left)
    particles = {"PM10-PRI": 10, "PM25-PRI": 8, "PM-CON": 3}
    assert controlled(particles, [{"pollutant": "PM10", "factor": 0.5}]) == {k: v / 2 for k, v in particles.items()}


FINE, TEN = {"pollutant": "PM2.5", "factor": 0.25}, {"pollutant": "PM10", "factor": 0.5}


@pytest.mark.parametrize(
    ("files", "pm10", "pm25"),
    [
        ([[FINE]], 2 + 8 * 0.25, 2),
        ([[FINE, {"factor": 0.9}]], 2 * 0.9 + 8 * 0.25, 2),
        ([[FINE, TEN]], 5, 2),
        ([[FINE], [TEN]], (2 + 8 * 0.25) * 0.5, 1),
        ([[FINE], [FINE]], 2 + 0.5, 0.5),
        ([[{"factor": 0.9}]], 9, 7.2),
    ],
)
def test_what_a_control_takes_from_pm25_comes_off_pm10_unless_the_file_names_that(files, pm10, pm25):
    assert controlled({"PM10-PRI": 10, "PM25-PRI": 8}, *files) == pytest.approx({"PM10-PRI": pm10, "PM25-PRI": pm25})


def test_pm10_follows_its_own_sources_pm25_in_growth_scaling_and_controls_on_new_sources():
    rows = [(RIGS, "PM10", 10), (RIGS, "PM2_5", 8), (PUMPS, "PM10", 7), (HEATERS, "PM10", 5), (HEATERS, "PM2_5", 1)]
    base = inventory(*((CAMPBELL, *row) for row in rows))
    tons = scaled(base, [Rule("", "", "PM2_5", 0.25, "")], Notes())["tons"]
    assert tons.tolist() == pytest.approx([4, 2, 7, 4.25, 0.25])
    grown = projected(base, to=2030, scenario=[FINE, {"factor": 2}]).query("pollutant == 'PM10'")
    assert by_source(grown) == pytest.approx({(CAMPBELL, RIGS): 6, (CAMPBELL, PUMPS): 14, (CAMPBELL, HEATERS): 8.25})
    new = projected(base[:2], to=2030, scenario=[{"factor": 3}], controls=[FINE | {"applies_to": "new"}])
    assert new["tons"].tolist() == pytest.approx([6 + 8 + 16 * 0.25, 8 + 16 * 0.25])
    assert "line 2 for its PM2.5" in new["control_source"][0]


def test_a_control_on_pm25_takes_the_same_tons_from_a_methods_pm10():
    wells = [{"fips": "48329", "kind": "gas", "oil_bbl": 0.0, "gas_mcf": 1e5}]
    before, after = Run("censara", wells), Run("censara", wells, controls=[FINE])
    assert before.tons(None, "PM10") - after.tons(None, "PM10") == pytest.approx(0.75 * before.tons(None, "PM2_5"))


def test_control_files_multiply_and_within_one_the_most_specific_row_wins():
    federal = [{"reduction_percent": 10}, {"scc": OIL_TANKS, "pollutant": "VOC", "reduction_percent": 60}]
    state = [{"fips": "WY", "reduction_percent": 50, "rule_effectiveness": 80, "rule_penetration": 75}]
    expected = {"VOC": 1000 * 0.4 * 0.7, "NOX": 100 * 0.9 * 0.7}
    assert controlled({"VOC": 1000, "NOX": 100}, federal, state) == pytest.approx(expected)
    for row in ({"reduction_percent": 0.9}, {"reduction_percent": 90, "rule_penetration": 0.8}):
        with pytest.raises(GridsurrError, match="may be fractions"):
            controlled({"VOC": 1}, [row])


def test_the_packet_gives_the_factors_that_smoke_then_found(tmp_path):
    """SMOKE's Cntlmat (d92be0c5) gave these sources 0.2, 2, 2, 1, 2 and, for PMC, 11 / 3 from this packet."""
    sources = [(PUMPS, "NOX", 100), ("2310023202", "NOX", 200), (RIGS, "71432", 1), (RIGS, "PM25-PRI", 5)]
    base = inventory(*((CAMPBELL, *row) for row in [*sources, (RIGS, "PM10-PRI", 8)]))
    controls = [
        {"scc": PUMPS, "pollutant": "NOX", "factor": 0.1},
        {"scc": RIGS, "pollutant": "PM25-PRI", "factor": 0.5},
        {"scc": RIGS, "pollutant": "PM10-PRI", "factor": 1},
    ]
    table = projected(base, 2020, to=2030, scenario=[{"factor": 2}], controls=controls)
    write_packet(tmp_path / "packet", table, 2020, 2030, notes := Notes())
    rows = [f"{PUMPS},0.2,NOX", "2310023202,2,NOX", f"{RIGS},2,BENZENE", f"{RIGS},1,PM2_5", f"{RIGS},3.666667,PMC"]
    assert {f"056005,{row}" for row in rows} <= set((tmp_path / "packet").read_text().split()) and not notes.warnings


def test_the_packet_names_the_codes_that_smoke_would_give_anothers_factor(tmp_path):
    base = inventory((CAMPBELL, RIGS, "7439976", 1), (CAMPBELL, RIGS, "79345", 1))
    table = projected(base, to=2030, controls=[{"pollutant": "79345", "factor": 0.5}])
    write_packet(tmp_path / "packet", table, 2002, 2030, notes := Notes())
    assert "not known for 79345" in notes.warnings[0]
