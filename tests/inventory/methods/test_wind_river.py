"""Bar-Ilan and others (2010): the equations by hand arithmetic on a synthetic survey, and the printed tribal shares."""

import pytest
from methods_kit import Run

from gridsurr.inventory.outputs.explain import explain_county
from gridsurr.tables import MONTHS

G = 907_185
RESERVATION = "Wind River"
# Tables 1 to 3
LAND = [
    {"fips": "56013", "tribe": "", "wells": 949, "gas_wells": 702, "oil_bbl": 769_796, "condensate_bbl": 462_307,
     "gas_mcf": 193_620_695, "spuds": 91},
    {"fips": "56013", "tribe": RESERVATION, "wells": 401, "gas_wells": 80, "oil_bbl": 1_794_116,
     "condensate_bbl": 17_240, "gas_mcf": 3_546_367 + 1_022_962, "spuds": 7},
]  # fmt: skip
OWNERS = [
    {"fips": "56013", "operator": "A", "wells": 50, "gas_wells": 40, "gas_mcf": 900, "oil_bbl": 200,
     "condensate_bbl": 70, "spuds": 6, "completions": 3, "recompletions": 1},
    {"fips": "56013", "operator": "B", "wells": 50, "gas_wells": 10, "gas_mcf": 100, "oil_bbl": 800,
     "condensate_bbl": 30, "spuds": 4, "completions": 7, "recompletions": 3},
]  # fmt: skip
FACTORS = {
    "gas.VOC.molecular_weight": 55, "gas.VOC.volume_fraction": 0.04, "oil_well_gas.VOC.molecular_weight": 60,
    "oil_well_gas.VOC.volume_fraction": 0.1, "gas.VOC.share_of_organics": 0.12, "gas.heating_value": 1100,
    "gas.molecular_weight": 19, "artificial_lift.deterioration.NOX": 1.03, "artificial_lift.deterioration.CO": 1.35,
    "artificial_lift.deterioration.VOC": 1.26, "artificial_lift.deterioration.PM10": 1.17,
    "burner.NOX": 100, "burner.CO": 84, "burner.VOC": 5.5, "burner.PM10": 7.6, "flare.CO": 0.37,
    "burner.heating_value": 1020, "flare.NOX": 0.07, "oil_tanks.VOC": 0.35, "condensate_tanks.VOC": 3,
}  # fmt: skip
ENGINE = {"count": 3, "rated_hp": 100, "load": 0.6, "hours": 8000, "nox_g_per_hp_hr": 12}
RIG = {"rated_hp": 800, "load": 0.5, "hours_per_event": 300, "nox_g_per_hp_hr": 8, "fuel_lb_per_hp_hr": 0.367}
EVENT = {"mcf_per_event": 20, "events": 30}
UNIT = {"count": 2, "mmbtu_per_hr": 0.5, "vent_voc_tons": 4}
TRUCK = {"bbl": 150, "saturation": 0.6, "vapor_psia": 5, "vapor_lb_per_lbmol": 50, "liquid_degr": 520}
ENGINE_NOX, RIG_HP_HR = 3 * 12 * 100 * 0.6 * 8000 / G, 800 * 0.5 * 300
REBOILER = 2 * 100 * (1100 / 1020) * (0.5 * 8760 / 1100) / 2000  # the factor for the local gas x MMscf burned
LOADED = 12.46 * 0.6 * 5 * 50 / 520 * 150 * 42 / 1000 / 2000


def voc(mcf):
    return mcf * 1000 * 55 / 379 * 0.04 / 2000


# equations, category, operator A's rows, pollutant, A's tons, A's share of the activity
BY_HAND = [
    ("1 2 3", "amine_units", [UNIT], "VOC", REBOILER * 5.5 / 100 + 2 * 4, 0.9),
    ("1 2 3", "amine_units", [UNIT | {"hours": 7000, "btu_per_scf": 950}], "CO",
     2 * 84 * 0.5 * 7000 / 1020 / 2000, 0.9),
    ("1 2 3", "amine_units", [UNIT | {"sulfur_ppm": 50}], "SO2", 2 * 0.5 * 8760e6 / 1100 / 379 * 19 * 1e-4 / 2000, 0.9),
    ("4 5", "artificial_lift", [ENGINE], "NOX", ENGINE_NOX * 1.03, 0.2),
    ("4 5", "artificial_lift", [ENGINE | {"co_g_per_hp_hr": 7}], "CO", ENGINE_NOX * 7 / 12 * 1.35, 0.2),
    ("4 5", "artificial_lift", [ENGINE | {"so2_g_per_hp_hr": 0.3}], "SO2", ENGINE_NOX * 0.3 / 12, 0.2),
    ("12", "compressors", [ENGINE | {"sulfur_ppm": 40, "fuel_lb_per_hp_hr": 0.45}], "SO2",
     3 * 100 * 0.6 * 8000 * 0.45 * 40e-6 * 2 / 2000, 0.9),
    ("17 18 19", "dehydrators", [UNIT], "PM10", REBOILER * 7.6 / 100, 0.9),
    ("25 26", "fugitives", [{"toc_kg_per_hr": 0.0045, "hours": 8000, "voc_share": 0.3}], "VOC", 36_000 * 0.3 / G, 0.5),
    ("6 7 8", "blowdowns", [EVENT], "VOC", voc(600), 0.9),
    ("6 7 8", "blowdowns", [EVENT | {"type": "oil"}], "VOC", 600_000 * 60 / 379 * 0.1 / 2000, 0.9),
    ("9 10 11", "completions", [EVENT], "VOC", voc(600), 0.3),
    ("9 10 11", "recompletions", [EVENT], "VOC", voc(600), 0.25),
    ("12 13", "compressors", [ENGINE, {"rated_hp": 100, "hours": 8000}], "NOX", ENGINE_NOX * 4 / 3, 0.9),
    ("14 15 16", "compressor_startups", [EVENT | {"count": 5}], "VOC", voc(3000), 0.9),
    ("14 15 16", "compressor_shutdowns", [EVENT | {"count": 5}], "VOC", voc(3000), 0.9),
    ("17 18 19", "dehydrators", [UNIT], "NOX", REBOILER, 0.9),
    ("20 21 22", "drill_rigs", [RIG, RIG | {"count": 2}], "NOX", 3 * 8 * RIG_HP_HR / G * 6, 0.6),
    ("20 21 22", "drill_rigs", [RIG | {"rig": "1"}, RIG | {"rig": "2"}], "NOX", 2 * 8 * RIG_HP_HR / G * 3, 0.6),
    ("20", "drill_rigs", [RIG], "SO2", RIG_HP_HR * 6 * 0.367 * 2700e-6 * (1 - 0.022) * 2 / 2000, 0.6),
    ("23 24", "tank_flares", [{"bbl": 60, "scf_per_bbl": 40}], "NOX", 0.07 * 60 * 40 * 1100 / 1e6 / 2000, 0.7),
    ("23 24", "blowdown_flares", [EVENT], "CO", 0.37 * 600_000 * 1100 / 1e6 / 2000, 0.9),
    ("23 24", "completion_flares", [EVENT | {"btu_per_scf": 1000}], "NOX", 0.07 * 600 / 2000, 0.6),
    ("25 26", "fugitives", [{"count": 90, "toc_kg_per_hr": 0.0045, "hours": 8760}], "VOC",
     0.0045 * 90 * 8760 * 0.12 * 1000 / G, 0.5),
    ("27 28 29", "heaters", [{"count": 4, "mmbtu_per_hr": 0.75, "hours": 4000, "cycling": 0.5}], "NOX",
     4 * 100 * (1100 / 1020) * (0.75 * 4000 * 0.5 / 1100) / 2000, 0.5),
    ("30 31", "other_engines", [ENGINE], "NOX", ENGINE_NOX, 0.5),
    ("32 33 34", "oil_loading", [TRUCK], "VOC", LOADED, 0.2),
    ("32 33 34", "condensate_loading", [TRUCK], "VOC", LOADED, 0.7),
    ("35 36 37", "pneumatic_devices", [{"count": 50, "scf_per_hr": 6, "hours": 8760}], "VOC", voc(2628), 0.8),
    ("38 39", "pneumatic_pumps",
     [{"scf_per_gal": 60, "gallons": 500}, {"gallons": 100}, {"scf_per_hr": 5, "hours": 200}],
     "VOC", voc(30 + 6 + 1), 0.5),
    ("40", "oil_tanks", [], "VOC", 1000 * 0.35 / 2000, 1),
    ("41", "condensate_tanks", [], "VOC", 100 * 3 / 2000, 1),
    ("42 43", "workover_rigs", [RIG | {"events": 11}], "NOX", 8 * RIG_HP_HR / G * 11, 0.5),
]  # fmt: skip


def surveyed(key, rows, activity=OWNERS, factors=FACTORS, **given):
    survey = [{"category": key, "operator": "a", **row} for row in rows] or None
    run = Run("wind-river", activity=activity, survey=survey, factors=factors, no_derived_factors=True, **given)
    return run, next(source.scc for source in run.result.parts[0].method.sources if source.key == key)


@pytest.mark.parametrize(("equations", "key", "rows", "pollutant", "tons", "share"), BY_HAND)
def test_equation(equations, key, rows, pollutant, tons, share):
    run, scc = surveyed(key, rows)
    assert run.tons(scc, pollutant) == pytest.approx(tons / share)


def test_every_equation_has_a_case_above():
    assert {int(number) for case in BY_HAND for number in case[0].split()} == set(range(1, 44))


SHARES = FACTORS | {"surveyed_share.{wells|gas_wells}": 0.54, "surveyed_share.{gas_mcf|spuds}": 0.97}


@pytest.mark.parametrize(
    ("key", "pollutant", "total", "tribal"),
    [
        ("drill_rigs", "NOX", 218, 16),
        ("heaters", "NOX", 145, 43),
        ("workover_rigs", "NOX", 62, 18),
        ("pneumatic_devices", "VOC", 6351, 1886),
        ("blowdowns", "VOC", 2018, 599),
        ("condensate_tanks", "VOC", 710, 26),
        ("oil_tanks", "VOC", 449, 314),
        ("fugitives", "VOC", 296, 88),
        ("heaters", "VOC", 8, 2),
        ("compressors", "NOX", 1290, 30),  # printed: 213, with permitted sources that the report does not list
        ("dehydrators", "VOC", 1324, 31),  # printed: 36, likewise
    ],
)
def test_tribal_shares_of_tables_5_and_6(key, pollutant, total, tribal):
    rows = next(case[2] for case in BY_HAND if case[1] == key)
    run, scc = surveyed(key, [row | {"events": 9} if key == "drill_rigs" else row for row in rows], LAND, SHARES)
    assert round(total * run.tons(scc, pollutant, tribe=RESERVATION) / run.tons(scc, pollutant)) == tribal


@pytest.mark.parametrize(("choice", "wells"), [("include", 1350), ("exclude", 949), ("only", 401)])
def test_leaving_land_out_does_not_move_its_share_of_the_basin(choice, wells):
    run, scc = surveyed("other_engines", [ENGINE], LAND, SHARES, tribal_wells=choice)
    assert run.tons(scc) == pytest.approx(ENGINE_NOX / 0.54 * wells / 1350)


def test_a_permitted_source_counts_once():
    rows = [ENGINE, ENGINE | {"facility": "North  Station"}, ENGINE | {"permitted": "Y"}]
    permit = {"fips": "56013", "scc": "2310020600", "pollutant": "NOX", "tons": 100, "facility": "north station"}
    run, scc = surveyed("compressors", rows, supplied=[permit])
    assert run.tons(scc) == pytest.approx(ENGINE_NOX / 0.9 + 100)
    assert run.said("Left out as permitted sources: 2 survey rows")


def test_an_operator_with_none_still_counts_as_surveyed():
    run, scc = surveyed("compressors", [ENGINE, {"operator": "B", "count": 0}])
    assert run.tons(scc) == pytest.approx(ENGINE_NOX)


def test_an_unknown_operator_is_not_guessed():
    run, scc = surveyed("compressors", [ENGINE | {"operator": "C"}])
    assert run.needs(scc) == ["factor surveyed_share.gas_mcf, or wells whose operator is c"]


def test_seasonal_equipment_gives_months():
    heater = {"mmbtu_per_hr": 1, "hours": 3000, "winter": 0.8, "spring": 0.2}
    run, scc = surveyed("heaters", [heater])
    assert run.tons(scc, column="jan") == pytest.approx(run.tons(scc) * 0.8 * 31 / 90)
    assert run.tons(scc, column="jul") == 0
    assert run.tons("2310010200", "VOC", "jul") == pytest.approx(0.175 * 31 / 365)
    assert run.inventory[list(MONTHS)].sum(axis=1).tolist() == pytest.approx(run.inventory["tons"].tolist())


def test_each_row_of_a_survey_is_explained_with_its_line():
    rows = [ENGINE, ENGINE | {"count": 1, "load": 0.2}, {"rated_hp": 100, "hours": 8000, "nox_g_per_hp_hr": 12}]
    run, scc = surveyed("compressors", rows)
    lines = explain_county(run.result, "56013", scc, "NOX")
    assert lines[3].startswith("  a row's tons = count x rate x rated_hp x load x hours / 907,185; ")
    assert lines[3].endswith("share of gas_mcf x this place's share of gas_mcf (equations 12, 13)")
    assert {
        "    count = 3 count   the survey table, line 2",
        "    rated_hp = 100 hp   the survey table, line 3",
        "    load = 0.5 fraction   mean of 2 other rows, for the survey table, line 4",
        f"    surveyed tons = {12 * 100 * 8000 * 2.5 / G:.7g} ton/yr   sum of the rows",
        "    gas_mcf = 900   sum over a",
        "    gas_mcf = 1,000   sum over the whole run",
        "    surveyed share of gas_mcf = 0.9 fraction   the respondents' / all",
    } <= set(lines)
    assert "    Missing: survey column co_g_per_hp_hr (the survey table, line 2)" in explain_county(
        run.result, "56013", scc, "CO"
    )
    run, scc = surveyed(
        "drill_rigs", [RIG | {"rig": "x"}, RIG | {"rig": "X "}, RIG | {"rig": "y", "count": 0}, RIG | {"operator": "B"}]
    )
    assert "    rigs = 1 count   this operator's, for the survey table, line 2" in explain_county(
        run.result, "56013", scc, "NOX"
    )
    assert run.tons(scc) == pytest.approx(8 * RIG_HP_HR / G * (2 * 6 + 4))


@pytest.mark.parametrize(
    ("key", "rows", "activity", "need"),
    [
        ("compressors", [], OWNERS, "survey rows of compressors"),
        (
            "compressors",
            [ENGINE | {"operator": ""}],
            OWNERS,
            "factor surveyed_share.gas_mcf, or wells whose operator is (blank)",
        ),
        (
            "compressors",
            [ENGINE],
            [OWNERS[0] | {"gas_mcf": 0}, OWNERS[1]],
            "factor surveyed_share.gas_mcf, since the respondents have no gas_mcf",
        ),
        ("drill_rigs", [RIG | {"operator": ""}], OWNERS, "survey column events (the survey table, line 2)"),
        ("workover_rigs", [RIG], OWNERS, "survey column events (the survey table, line 2)"),
    ],
)
def test_a_survey_that_cannot_be_scaled_says_why(key, rows, activity, need):
    run, scc = surveyed(key, rows, activity)
    assert run.needs(scc)[0] == need


def test_a_zero_needs_nothing_more_and_a_missing_activity_is_named():
    for key, row in (("compressors", {"nox_g_per_hp_hr": 0, "hours": 1}), ("heaters", {"mmbtu_per_hr": 0})):
        run, scc = surveyed(key, [row | {"operator": "unknown"}])
        assert (run.tons(scc), run.needs(scc)) == (0, [])
    run, scc = surveyed("blowdowns", [EVENT], [{"fips": "56013", "operator": "A", "wells": 5}])
    assert run.needs(scc, "VOC") == ["activity gas_mcf"]


def test_a_surveys_year_is_cut_to_the_period_of_the_wells():
    wells = [{"fips": "56013", "kind": "gas", "operator": "A", "gas_mcf": 5, "oil_bbl": 0, "spud_date": "2006-01-09"}]
    survey = [
        row | {"operator": "A"} for row in (ENGINE | {"category": "compressors"}, RIG | {"category": "drill_rigs"})
    ]
    survey.append({"category": "heaters", "operator": "A", "mmbtu_per_hr": 1, "hours": 1, "winter": 1})
    run = Run("wind-river", wells, months=(1,), survey=survey, factors=FACTORS)
    assert (run.tons("2310020600"), run.tons("2310000220")) == pytest.approx((ENGINE_NOX * 31 / 365, 8 * RIG_HP_HR / G))
    assert run.inventory["feb"].isna().all()


def test_seasons_are_weighted_by_each_rows_tons_and_made_to_sum_to_one():
    rows = [{"scf_per_hr": 3, "hours": 1000, "summer": 0.49, "fall": 0.49}, {"scf_per_hr": 1, "hours": 1000}]
    run, scc = surveyed("pneumatic_pumps", rows)
    months = [run.tons(scc, "VOC", month) / run.tons(scc, "VOC") for month in ("jun", "nov", "dec")]
    assert months == pytest.approx(
        [0.375 * 30 / 92 + 0.25 * 30 / 365, 0.375 * 30 / 91 + 0.25 * 30 / 365, 0.25 * 31 / 365]
    )
