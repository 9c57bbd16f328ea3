"""Expected values are from Russell and Pollack (2005), or from hand arithmetic where that is shown."""

import math
import re

import numpy as np
import pytest
from methods_kit import Run, printed

from gridsurr.inventory.computing.by_period import factor_table
from gridsurr.inventory.computing.computed_inventory import well_emissions
from gridsurr.inventory.methods import equations as eq
from gridsurr.inventory.methods import find_method

RIGS, COMPRESSORS, PUMPS = "2310000220", "2310020600", "2310023000"
TANKS, CONTROLLED, DEHYDRATORS, COMPLETIONS = "2310030210", "2310030220", "2310021400", "2310021500"
GAS_HEATERS, GAS_PNEUMATICS, OIL_TANKS, OIL_HEATERS = "2310021100", "2310021300", "2310010200", "2310010100"


def well(fips="56003", kind="gas", **columns):
    return {"fips": fips, "kind": kind, "oil_bbl": 0, "gas_mcf": 0, "completion_date": "1990-01-01", **columns}


def drilled(depth_ft, days, fips="56035", **columns):
    done = None if days is None else str(np.datetime64("2002-01-10") + np.timedelta64(days, "D"))
    return well(fips, spud_date="2002-01-10", completion_date=done, depth_ft=depth_ft, **columns)


FIVE_MILE = well(gas_mcf=193_559, oil_bbl=2_968, completion_date="2002-06-25")
TORCHLIGHT = well(kind="oil", oil_bbl=8_758, completion_date="2002-02-04")


@pytest.mark.parametrize(
    ("sample", "scc", "pollutant", "published"),
    [
        (FIVE_MILE, TANKS, "VOC", "13.3"),
        (FIVE_MILE, TANKS, "BENZENE", "0.13"),
        (FIVE_MILE, DEHYDRATORS, "VOC", "7.3"),
        (FIVE_MILE, GAS_HEATERS, "NOX", "0.51"),
        (FIVE_MILE, GAS_PNEUMATICS, "VOC", "0.12"),
        (FIVE_MILE, COMPLETIONS, "VOC", "86"),
        (TORCHLIGHT, OIL_TANKS, "VOC", "1.92"),
        (TORCHLIGHT, "2310010300", "VOC", "0.092"),
    ],
)
def test_sample_wells_of_appendix_b(sample, scc, pollutant, published):
    assert printed(Run("wrap", [sample]).tons(scc, pollutant), published)


def test_oil_heaters_follow_the_corrected_unit_of_appendix_a():
    tons = Run("wrap", [TORCHLIGHT]).tons(OIL_HEATERS)
    assert tons == pytest.approx(8758 * 0.005 / 2000)
    assert printed(tons / 365, "0.00006")  # Appendix B applies the factor to barrels a day


@pytest.mark.parametrize(
    ("fips", "mcf", "ours"),
    [
        ("30025", 86_761_832, "2,027"),
        ("32023", 6_433, "0"),
        ("38053", 59_979_925, "1,401"),
        ("41009", 837_067, "20"),
        ("46063", 10_955_008, "256"),
        ("35045", 1_716_107_712, "40,096"),  # printed: 40,095
        ("49047", 283_408_406, "1,162"),  # printed: 1,182
        ("56035", 1_708_567_844, "7,003"),  # printed: 7,024
        ("08123", 1_241_311_742, "0"),
        ("02185", 3_496_429_130, "0"),
    ],
)
def test_compressors_of_table_2_9(fips, mcf, ours):
    run = Run("wrap", activity=[{"fips": fips, "gas_mcf": mcf}], factors={"medium_facilities.included": 0})
    assert printed(run.tons(COMPRESSORS), ours)


@pytest.mark.parametrize(
    ("fips", "mcf", "published"), [("49047", 287_399_796, "1,182"), ("56035", 1_708_567_844, "7,024")]
)
def test_utah_and_wyoming_follow_from_table_4_8s_factor_and_the_drafts_gas(fips, mcf, published):
    ratio = 4.111e-6 / (
        24_076 / 1_030_453_075
    )  # Table 4-8 prints 4.11e-6; the draft's Wyoming row gives the next digit
    factors = {"medium_facilities.included": 0, "compressors.reference_rate": 2 / ratio}
    assert Run("wrap", activity=[{"fips": fips, "gas_mcf": mcf}], factors=factors).tons(COMPRESSORS) == pytest.approx(
        float(published.replace(",", "")), abs=0.6
    )


@pytest.mark.parametrize(
    ("fips", "mcf", "ours"),
    [
        ("41009", 837_067, "53.8"),
        ("38053", 59_979_925, "1,518.4"),
        ("46063", 10_955_008, "28.3"),
        ("32023", 6_433, "33.0"),
        ("49047", 283_408_406, "1,205.7"),  # printed: 1,222.6, from 1.4 % more gas than Table 2-9 has
    ],
)
def test_medium_facilities_of_table_2_13(fips, mcf, ours):
    run = Run("wrap", activity=[{"fips": fips, "gas_mcf": mcf}], factors={"compressors.included": 0})
    assert printed(run.tons(COMPRESSORS), ours)


@pytest.mark.parametrize(
    ("fips", "mcf", "published"),
    [("38053", 59_979_925, "2,920"), ("41009", 837_067, "73"), ("46063", 10_955_008, "284"), ("32023", 6_433, "33")],
)
def test_compressor_totals_of_table_2_1a(fips, mcf, published):
    assert printed(Run("wrap", [well(fips, gas_mcf=mcf)]).tons(COMPRESSORS), published)


@pytest.mark.parametrize(("share_of_gas", "share_of_tons"), [(0.25, 0.25), (20, 1)])
def test_a_state_total_is_shared_by_gas_and_never_exceeded(share_of_gas, share_of_tons):
    run = Run("wrap", [well("38053", gas_mcf=59_979_925 * share_of_gas)], factors={"compressors.included": 0})
    assert run.tons(COMPRESSORS) == pytest.approx(1518.4 * share_of_tons)


def test_a_rig_like_those_of_jonah_pinedale_has_their_factors():
    run = Run("wrap", [drilled(11_896, days) for days in (80, 80, 81, 81, 81)])  # a mean of 80.6 days
    assert (run.tons(RIGS), run.tons(RIGS, "SO2")) == pytest.approx((5 * 13.5, 5 * 3.3))


def rig_tons(depth_ft, days):
    return 13.5 * depth_ft / 11_896 * days / 80.6  # Calculation 1


def test_a_well_with_no_formation_joins_the_commonest_of_its_field_and_state():
    wells = [
        drilled(9000, 40, formation="Rare", field="F"),
        drilled(1000, 0, formation="Common", field="F"),
        drilled(3000, 12, formation="Common", field="F"),
        drilled(None, None, "56037", field="F"),
        *[drilled(7000, 30, "30025", formation="Rare", field="F")] * 3,
        drilled(5000, 20, "56013"),
        drilled(8000, 24, "56005", field="G"),
    ]
    run = Run("wrap", wells)
    assert run.tons(RIGS, fips="56037") == pytest.approx(rig_tons(2000, 6))
    assert run.tons(RIGS, fips="56035") == pytest.approx(rig_tons(9000, 40) + 2 * rig_tons(2000, 6))
    assert run.tons(RIGS, fips="56013") == pytest.approx(rig_tons(26_000 / 5, 96 / 5))  # Wyoming's means
    assert run.tons(RIGS, fips="56005") == pytest.approx(rig_tons(8000, 24))


def test_rigs_take_their_formations_means_and_are_shared_by_wells_drilled():
    wells = [
        drilled(4000, 10, formation="Lance"),
        drilled(8000, 30, formation="LANCE "),
        drilled(None, None, "56037", formation="lance"),
        drilled(1000, 2, "56037", formation="Wyodak"),
        well("56037", spud_date="2001-12-31", depth_ft=20_000, formation="Lance"),
    ]
    run = Run("wrap", wells)
    assert run.tons(RIGS, fips="56035") == pytest.approx(2 * rig_tons(6000, 20))
    assert run.tons(RIGS, fips="56037") == pytest.approx(rig_tons(6000, 20) + rig_tons(1000, 2))


@pytest.mark.parametrize(
    ("state", "first", "second", "last", "expected"),
    [
        ("56", {"formation": "A", "field": "F"}, {"formation": "B"}, {"field": "F"}, (2000, 10)),
        ("30", {"field": "F"}, {"field": "G"}, {"field": "G"}, (6000, 30)),
        ("35", {"formation": "A"}, {"formation": "B"}, {"formation": "C"}, (4000, 20)),
        ("46", {"formation": "A"}, {"formation": "B"}, {"formation": "A"}, (4000, 20)),
    ],
    ids=["the field's formation", "the field", "the state", "always the state"],
)
def test_fallbacks_of_table_2_4(state, first, second, last, expected):
    wells = [drilled(2000, 10, f"{state}003", **first), drilled(6000, 30, f"{state}003", **second)]
    run = Run("wrap", [*wells, drilled(None, None, f"{state}005", **last), drilled(9999, 99, "49047", **last)])
    assert run.tons(RIGS, fips=f"{state}005") == pytest.approx(rig_tons(*expected))


@pytest.mark.parametrize(
    ("fips", "nox", "so2"),
    [("08045", 5734, 260), ("30025", 1044, 227), ("35045", 6645, 1444), ("49047", 676, 147), ("56035", 4964, 1213)],
)
def test_sulfur_gives_the_so2_of_table_2_5_from_its_nox(fips, nox, so2):
    run = Run("wrap", [drilled(5000, 20, fips)])
    assert round(nox * run.tons(RIGS, "SO2") / run.tons(RIGS)) == so2


def test_diesel_sulfur_is_that_of_appendix_c(shared):
    text = (shared / "methods/reports/wrap-2002-2018.txt").read_text(encoding="utf-8")
    appendix = text[text.index("Nonroad Diesel Fuel Sulfur Levels", text.index("Torchlight")) :]
    pairs = re.findall(r"\b(\d{5})\s+(0\.\d{3})\b", appendix)
    factors = factor_table(find_method("wrap"))
    assert len(pairs) > 450
    assert [factors.find("drill_rigs.diesel_sulfur", fips).value for fips, _ in pairs] == [float(s) for _, s in pairs]


def test_a_county_with_no_known_sulfur_has_nox_but_no_so2():
    run = Run("wrap", [drilled(5000, 20, "48329")])
    assert run.tons(RIGS) == pytest.approx(rig_tons(5000, 20))
    assert run.needs(RIGS, "SO2") == ["factor drill_rigs.diesel_sulfur"]


def test_a_well_completed_before_its_spud_takes_the_mean_time():
    run = Run("wrap", [drilled(5000, 20), drilled(5000, -3)])
    assert run.tons(RIGS) == pytest.approx(2 * rig_tons(5000, 20))
    assert run.said("1 well completed before the spud date")


@pytest.mark.parametrize(("fips", "g_per_hp_hr"), [("08071", 12), ("35045", 12), ("56005", 6.1)])
@pytest.mark.parametrize("water_bbl", [5_000, 500_000])
def test_pump_engines_by_hand(fips, g_per_hp_hr, water_bbl):
    cfs = water_bbl * 5.614583 / (4380 * 3600)
    ft_per_s = cfs / (math.pi * 0.1**2)
    reynolds = 0.2 * ft_per_s / 1.07639e-5  # 1 centistokes in square feet a second
    assert (reynolds < 3000) == (water_bbl == 5_000)
    if reynolds < 3000:
        friction_ft = 64 / reynolds * 2000 / 0.2 * ft_per_s**2 / (2 * 32.174)
    else:
        friction_ft = 2000 * (ft_per_s / (1.318 * 140 * 0.05**0.63)) ** 1.85  # 107 ft; the report rounds an exponent
    hp = (2000 + friction_ft) * cfs * 62.4 / 550 / 0.6 / 0.85
    run = Run("wrap", [well(fips, "cbm", gas_mcf=1, water_bbl=water_bbl, depth_ft=2000)])
    assert run.tons(PUMPS) == pytest.approx(hp * (4380 + 0.1 * 4380) * g_per_hp_hr / 907_185, rel=1e-3)
    head_ft = run.result.parts[0].facts.details["head lost to friction"][1]
    assert head_ft == pytest.approx([friction_ft], rel=0.015)


def test_cbm_wells_have_pumps_and_compressors_but_no_wellhead_sources():
    coal = well("35045", gas_mcf=1e5, water_bbl=1e4, depth_ft=2000, formation="BASIN FRUITLAND COAL (GAS)")
    assert set(Run("wrap", [coal]).inventory["scc"]) == {PUMPS, COMPRESSORS}
    assert GAS_HEATERS in set(Run("wrap", [coal | {"fips": "08067"}]).inventory["scc"])  # Table 2-20 is New Mexico's


def test_a_cbm_well_with_no_depth_takes_that_of_its_formation():
    wet = well("56005", "cbm", gas_mcf=1, water_bbl=1e4, formation="Wyodak")
    run = Run("wrap", [wet | {"depth_ft": 900}, wet | {"fips": "56019"}])
    assert run.tons(PUMPS, fips="56019") == run.tons(PUMPS, fips="56005") > 0


@pytest.mark.parametrize(("gas_mcf", "scc"), [(101, GAS_HEATERS), (100, OIL_HEATERS)])
def test_an_untyped_well_is_a_gas_well_above_a_tenth_of_an_mcf_a_barrel(gas_mcf, scc):
    run = Run("wrap", [well("08123", "unknown", oil_bbl=1000, gas_mcf=gas_mcf)])
    assert {GAS_HEATERS, OIL_HEATERS} & set(run.inventory["scc"]) == {scc}


@pytest.mark.parametrize(
    ("fips", "bbl_a_day", "scc", "lb"),
    [
        ("56003", 18.2, TANKS, 3271),
        ("56003", 18.4, CONTROLLED, 65.74),
        ("30025", 1, CONTROLLED, 65.74),
        ("38053", 1, CONTROLLED, 65.74),
        ("35045", 500, TANKS, 3271),
    ],
)
def test_condensate_controls_of_table_2_21(fips, bbl_a_day, scc, lb):
    run = Run("wrap", [well(fips, oil_bbl=bbl_a_day * 365)])
    assert run.tons(scc, "VOC") == pytest.approx(bbl_a_day * lb / 2000)
    assert run.tons(TANKS if scc == CONTROLLED else CONTROLLED, "VOC") == 0


def test_the_threshold_is_on_a_new_wells_own_days():
    run = Run("wrap", [well(oil_bbl=600, completion_date="2002-12-20")])  # 600 / 31 days = 19.4 barrels a day
    assert run.tons(CONTROLLED, "VOC") == pytest.approx(600 / 365 * 65.74 / 2000)


@pytest.mark.parametrize(
    ("fips", "voc", "nox"), [("56003", 86, 1.75), ("08045", 16.664, 0.85), ("30025", 2.3, 3.5), ("02185", 86, 1.75)]
)
def test_completions_of_table_2_22(fips, voc, nox):
    run = Run("wrap", [well(fips, completion_date="2002-05-01")])
    assert (run.tons(COMPLETIONS, "VOC"), run.tons(COMPLETIONS)) == pytest.approx((voc, nox))


def test_the_gas_and_flare_equations_give_calculation_8_and_appendix_a():
    def voc(mcf):
        return eq.gas_tons(mcf=mcf, molecular_weight=18.4565, fraction=0.0943, lbmol_per_mcf=eq.LBMOL_PER_MCF_60F)

    assert printed(voc(50_000), "114.8053")
    assert printed(voc(50_000) * eq.uncontrolled_share(fraction=1, efficiency=0.98), "2.3")
    assert printed(voc(50_000) * eq.uncontrolled_share(fraction=0.5, efficiency=0.5), "86")
    assert printed(voc(5 * 8.76), "0.1")  # a pneumatic pump
    assert printed(eq.flare_tons(lb_per_mmbtu=0.035, mcf=25_000, btu_per_scf=1000), "0.44")


@pytest.mark.parametrize(
    ("fips", "expected"),
    [
        ("02185", {RIGS, COMPLETIONS}),
        ("08045", {RIGS, COMPLETIONS, PUMPS, GAS_HEATERS, GAS_PNEUMATICS}),
        ("30025", {RIGS, COMPLETIONS, COMPRESSORS, CONTROLLED, GAS_HEATERS, GAS_PNEUMATICS}),
        ("49047", {RIGS, COMPLETIONS, COMPRESSORS, TANKS, DEHYDRATORS, GAS_HEATERS, GAS_PNEUMATICS}),
        ("06029", set()),
    ],
)
def test_each_states_exclusions(fips, expected):
    coal = well(fips, "cbm", gas_mcf=1, water_bbl=1e4, depth_ft=900)
    run = Run("wrap", [drilled(5000, 20, fips, gas_mcf=1e5, oil_bbl=100), coal])
    assert set(run.inventory["scc"]) == expected
    assert run.said("Left out in")


@pytest.mark.parametrize(
    ("scc", "per_unit", "expected"),
    [
        (TANKS, 2000, {"HAP": 116, "TOLUENE": 0.8, "ETHYLBENZENE": 2.6, "XYLENES": 1.8, "HEXANE": 7.8}),
        (DEHYDRATORS, 2000, {"HAP": 13_695.6, "BENZENE": 3019, "TOLUENE": 6944.2, "XYLENES": 3054.8, "HEXANE": 361}),
        (OIL_TANKS, 2000, {"HAP": 2.66, "BENZENE": 0.014, "TOLUENE": 0.018, "ETHYLBENZENE": 0.004, "HEXANE": 2.598}),
        (GAS_HEATERS, 2000, {"NOX": 1752, "CO": 367.92}),
        (OIL_HEATERS, 2000 / 365, {"CO": 0.001}),
        (GAS_PNEUMATICS, 1, {"HAP": 0.008}),
    ],
)
def test_co_and_hazardous_pollutants_of_appendix_a(scc, per_unit, expected):
    run = Run("wrap", [well(oil_bbl=365, gas_mcf=365_000), well(kind="oil", oil_bbl=365)])  # 1 BPD and 1 MMCFD
    assert {name: run.tons(scc, name) * per_unit for name in expected} == pytest.approx(expected)


def test_an_idle_well_has_no_emissions():
    run = Run("wrap", [well(), well(kind="oil"), well("56005", gas_mcf=5)])
    assert set(run.inventory["fips"]) == {"56005"}


def test_the_wells_own_tons_add_up_to_the_countys():
    wells = [FIVE_MILE, TORCHLIGHT, drilled(5000, 20), well("38053", oil_bbl=900, gas_mcf=1e5), well(None, gas_mcf=9)]
    points = [{"fips": "56003", "scc": TANKS, "pollutant": "VOC", "tons": 3}]
    run = Run("wrap", wells, point_sources=points)
    by_well = {(scc, pollutant): tons for _, scc, pollutant, tons in well_emissions(run.result)}
    totals = run.inventory.groupby(["scc", "pollutant"])["tons"].sum().to_dict()
    assert {key: tons.sum() for key, tons in by_well.items()} == pytest.approx(totals)
    assert by_well[TANKS, "VOC"] == pytest.approx([2968 / 365 * 3271 / 2000 - 3, 0, 0, 0, 0])
    assert run.said("leaves out 1 well with no county")
