"""Derived factors, and the user's factors with a year or a new pollutant.

A quotient returns its own total, so the tests against the reports check our transcription and validate nothing.
"""

import re

import pandas as pd
import pytest
from methods_kit import Run, factor_rows

from gridsurr.emissions.places import county_basins
from gridsurr.errors import GridsurrError
from gridsurr.inventory.outputs.explain import explain_county, explain_well
from gridsurr.resources import bundled_rows

POLLUTANTS = ("NOX", "CO", "VOC", "SO2", "PM10", "PM2_5", "H2S", "HAP", "CH4")
PERMIAN, OIL_TANKS, HEATERS = "48329", "2310010200", "2310021100"
# Sedgwick's printed totals less its readable cells, by hand: its pneumatic devices and mud degassing.
UNREADABLE = {("Sedgwick Basin", "VOC"): 11_471.8, ("Sedgwick Basin", "HAP"): 27.0, ("Sedgwick Basin", "CH4"): 30_107.2}


def report_rows(lines, width):
    """The rows of a table that begin with a basin's name. A dash was extracted as 1, I or the like."""
    names, rows = {name[:12]: name for name in county_basins().values()}, {}
    for cells in (re.sub("</?b>|(?<=-) ", "", line).split("\t") for line in lines):
        if len(cells) == width + 1 and cells[0][:12] in names:
            numbers = [float(c.replace(",", "")) if re.fullmatch(r"[0-9,.]+", c) and c != "1" else 0 for c in cells[1:]]
            rows.setdefault(names[cells[0][:12]], numbers)
    return rows


def test_censaras_activity_gives_back_every_basins_printed_total(shared):
    lines = (shared / "methods/reports/censara-2011.txt").read_text(encoding="utf-8").splitlines()
    production, drilling = report_rows(lines[500:533], 7), report_rows(lines[602:628], 4)
    totals = report_rows(lines[3050:3553], 9)
    production["Western Gulf"][4] += 3000  # as the column's sum and Table 4-6 have it
    production["Salina Basin"][5], drilling["Denver Basin"][0], drilling["Denver Basin"][3] = 1, 6, 7  # likewise
    county, rows = {basin: fips for fips, basin in county_basins().items()}, []
    for basin, (oil, condensate, _, gas, oil_wells, gas_wells, water) in production.items():
        spuds, vertical, horizontal, completions = drilling[basin]
        row = {"fips": county[basin], "oil_bbl": oil, "condensate_bbl": condensate, "gas_well_gas_mcf": gas}
        row |= {
            "oil_wells": oil_wells,
            "gas_wells": gas_wells,
            "vertical_feet": vertical,
            "horizontal_feet": horizontal,
        }
        for name, amount in (("spuds", spuds), ("completions", completions), ("water_bbl", water)):
            row |= {f"oil_{name}": amount * 0.25, f"gas_{name}": amount * 0.75}  # any split will do
        rows.append(row)
    ours = Run("censara", activity=rows).inventory.groupby(["fips", "pollutant"])["tons"].sum()
    assert len(totals) == 19
    for basin, values in totals.items():
        for name, total in zip(POLLUTANTS, values, strict=True):
            expected = total - UNREADABLE.get((basin, name), 0)
            assert ours.get((county[basin], name), 0) == pytest.approx(expected, abs=0.95), (basin, name)


CATEGORIES = {
    "Artificial": "artificial_lift", "Blowdowns": "blowdowns", "Casinghead": "casinghead", "Dehydrators": "dehydrators",
    "Condensate": "condensate_tanks", "Crude Oil": "oil_tanks", "Drill Rigs": "drill_rigs", "Fugitives": "fugitives",
    "Gas-Actuated": "pumps", "Heaters": "heaters", "Hydraulic": "fracturing", "Lateral": "lateral_compressors",
    "Loading": "loading", "Mud": "mud", "Pneumatic": "pneumatics", "Produced": "water", "Well Compl": "completions",
    "Wellhead": "wellhead_compressors",
}  # fmt: skip


def test_each_of_censaras_cells_of_ten_tons_or_more_stands_in_its_own_category(shared):
    """A basin's total would not show two categories swapped. The damaged cells are nearly all smaller."""
    lines = (shared / "methods/reports/censara-2011.txt").read_text(encoding="utf-8").splitlines()
    ours = {(row["where"], row["name"]): row for row in bundled_rows("inventory/data/censara-totals.csv")}
    basin, compared, differing = "", 0, []
    for line in lines[3050:3553]:
        basin = next(iter(report_rows([line], 9)), basin)
        label, *cells = line.split("\t")
        name = next((name for start, name in CATEGORIES.items() if label.startswith(start)), "")
        if len(cells) == 9 and (basin, name) in ours:
            for pollutant, cell in zip(POLLUTANTS, cells, strict=True):
                if re.fullmatch(r"\d[\d,]+\.\d", cell):
                    compared += 1
                    if float(cell.replace(",", "")) != float(ours[basin, name][pollutant] or "nan"):
                        differing.append((basin, name, pollutant, cell))
    assert compared > 700 and differing == []


@pytest.mark.parametrize(
    ("fips", "activity", "scc", "pollutant", "tons"),
    [  # Table 7-1 over Tables 4-5 and 4-7
        ("31007", "condensate_bbl", "2310021010", "VOC", 6735.8 / 751_191),
        ("20003", "oil_bbl", OIL_TANKS, "VOC", 180.2 / 1_328_525),
        (PERMIAN, "oil_wells", "2310010300", "CH4", 375_892.9 / (145_544 + 20_295)),
        (PERMIAN, "gas_wells", "2310020600", "NOX", 107_097.0 / 20_295),
        (PERMIAN, "oil_bbl", "2310011201", "HAP", 4.9 / (299_041_345 + 5_683_488)),
    ],
)
def test_a_factor_is_its_total_over_its_activity(fips, activity, scc, pollutant, tons):
    run = Run("censara", activity=[{"fips": fips, activity: 7}])
    assert run.tons(scc, pollutant, factor_origin="derived") == pytest.approx(7 * tons)
    assert not run.needs(scc, pollutant)


def test_rigs_go_by_the_foot_and_else_by_the_well():
    well = {"fips": PERMIAN, "kind": "oil", "oil_bbl": 0, "spud_date": "2011-03-01"}
    by_foot = Run("censara", [well | {"depth_ft": 9000, "direction": "horizontal"}])
    assert by_foot.tons("2310000220") == pytest.approx(9000 * 5506.9 / (18_911_110 + 2_184_534))
    assert by_foot.tons("2310000660") == pytest.approx(9000 * 33.3 / 2_184_534)
    assert Run("censara", [well]).tons("2310000220") == pytest.approx(5506.9 / 2201)
    kansas = Run("censara", [well | {"fips": "20009", "depth_ft": 3000, "direction": "vertical"}])  # it has no VOC
    assert kansas.tons("2310000220", "HAP") == pytest.approx(3000 * 1.7 / 3_086_133)


@pytest.mark.parametrize(("fips", "given"), [("39013", {}), ("08123", {}), (PERMIAN, {"no_derived_factors": True})])
def test_no_factor_outside_its_basin_or_when_turned_off(fips, given):
    run = Run("censara", activity=[{"fips": fips, "oil_bbl": 1000}], **given)
    assert run.tons(OIL_TANKS, "VOC") == 0
    assert "factor oil_tanks.VOC" in run.needs(OIL_TANKS, "VOC")


def test_the_equation_wins_in_the_county_that_has_its_inputs():
    factors = factor_rows("censara", {"oil_tanks.VOC": 3, "oil_tanks.flared_fraction": 0}, PERMIAN)
    activity = [{"fips": fips, "oil_bbl": 4000} for fips in (PERMIAN, "48003")]
    run = Run("censara", activity=activity, factors=factors)
    rows = run.inventory.query(f"scc == '{OIL_TANKS}' and pollutant in ('VOC', 'HAP')")
    assert rows[["fips", "pollutant", "factor_origin"]].to_numpy().tolist() == [
        ["48003", "HAP", "derived"],
        ["48003", "VOC", "derived"],
        [PERMIAN, "VOC", "user"],
    ]
    assert rows["tons"].tolist() == pytest.approx([4000 * t / 299_041_345 for t in (4425.8, 180_759.1)] + [6])
    derived = run.tons(None, "VOC") - 6
    assert run.share("Derived factors give") == pytest.approx(1) and run.said(
        f"{derived / (derived + 6):.0%} of the VOC"
    )


def test_a_category_that_is_partly_computed_is_not_counted_again():
    lean = {"fraction": 0.4, "hp": 100, "load": 0.5, "controlled_fraction": 0}
    factors = {f"wellhead_compressors.lean.{name}": value for name, value in lean.items()}
    factors |= {"wellhead_compressors.well_fraction": 0.3, "wellhead_compressors.hours": 8000, "lean_burn.NOX": 2}
    run = Run("censara", activity=[{"fips": PERMIAN, "gas_wells": 10}], factors=factors)
    assert run.tons("2310021202") == pytest.approx(10 * 0.3 * 0.4 * 100 * 0.5 * 8000 * 2 / 907_185)
    assert run.tons("2310020600") == 0 and run.needs("2310021302")
    assert run.tons("2310020600", "CO") == pytest.approx(10 * 157_359.7 / 20_295)


def test_inputs_that_are_not_enough_are_told():
    run = Run("censara", activity=[{"fips": PERMIAN, "oil_bbl": 4000}], factors={"oil_tanks.VOC": 3})
    assert run.tons(OIL_TANKS, "VOC") == pytest.approx(4000 * 180_759.1 / 299_041_345)
    assert run.said("still needs:\n  Crude oil tanks: factor oil_tanks.flared_fraction")
    assert not Run("censara", activity=[{"fips": PERMIAN, "oil_bbl": 4000}]).said("still needs")


def test_a_switch_or_the_users_own_value_goes_before_a_derived_factor():
    factors = {"heaters.included": 0, "derived.oil_tanks.VOC": 0.002}
    run = Run("censara", activity=[{"fips": PERMIAN, "oil_bbl": 4000, "gas_wells": 3}], factors=factors)
    assert run.by_pollutant(HEATERS) == {} and not run.needs(HEATERS)
    assert run.tons(OIL_TANKS, "VOC", factor_origin="user") == pytest.approx(8)


WIND_RIVER = {"fips": "56013", "wells": 1350, "oil_bbl": 2_563_912, "condensate_bbl": 479_547, "spuds": 98}
WIND_RIVER["gas_mcf"] = 197_167_062 + 1_022_962


def test_wind_rivers_activity_gives_back_tables_5_and_6(shared):
    text = (shared / "methods/reports/wind-river-2006.txt").read_text(encoding="utf-8")
    _, nox, voc = (
        [float(n.replace(",", "")) for n in row.split("|")] for row in re.findall(r"Fremont Total \|(.*)\|", text)
    )
    run = Run("wind-river", activity=[WIND_RIVER])
    for name, totals, codes in (
        ("NOX", nox, "020600 000220 021100 000230 021400 000000"),
        ("VOC", voc, "020600 000220 021100 021300 021603 000230 021400 021010 010200 020700 000000"),
    ):
        assert [run.tons(f"2310{code}", name) for code in codes.split()] == pytest.approx(totals[:-1])
        assert run.tons(None, name) == pytest.approx(totals[-1], abs=1.01)
    assert [run.tons(None, name) for name in ("CO", "SO2", "PM10")] == pytest.approx([2840, 1792, 37])  # Table 4
    assert run.result.gaps.empty


@pytest.mark.parametrize(
    "given",
    [
        {"factors": {"amine_units.included": 0}},
        {
            "survey": [{"category": "other_engines", "rated_hp": 50, "load": 1, "hours": 9, "nox_g_per_hp_hr": 3}],
            "factors": {"surveyed_share.wells": 0.5},
        },
    ],
)
def test_the_lump_of_other_categories_goes_once_a_part_of_it_is_settled(given):
    run = Run("wind-river", activity=[WIND_RIVER], **given)
    assert run.tons("2310000000") == 0 and run.needs("2310000330") == ["survey rows of artificial_lift"]


def test_san_juans_activity_gives_back_its_tables():
    rio_arriba = {"fips": "35039", "wells": 7035, "gas_well_gas_mcf": 391_007_587 - 5, "oil_well_gas_mcf": 5}
    rio_arriba |= {"structure_fires": 73, "vehicle_fires": 43, "waste_generated_tons": 172.52}
    run = Run(
        "san-juan",
        activity=[
            rio_arriba,
            {"fips": "35045", "wells": 10_125, "gas_well_gas_mcf": 638_024_961, "oil_well_gas_mcf": 0},
        ],
    )
    for scc, tons in {  # Tables 2-7, 2-11, 2-13 and 3-1a
        "2310020600": {"NOX": 27_321, "CO": 27_563, "VOC": 3060, "SO2": 1.0},
        "2310000330": {"NOX": 464.3, "CO": 97.9, "VOC": 4.84, "SO2": 0.11},
        "2310000440": {"NOX": 105.73, "CO": 15.23, "VOC": 5.95},
    }.items():
        assert run.by_pollutant(scc) == pytest.approx(tons)
    fires = [run.tons(scc, name) for scc in ("2610030000", "2810030000", "2810050000") for name in ("NOX", "VOC")]
    assert fires == pytest.approx([0.52, 0.64, 0.08, 0.61, 0.02, 0.17])
    assert [run.tons("2310020600", fips=fips) for fips in ("35039", "35045")] == pytest.approx([11_279, 16_042])


def test_explain_marks_a_derived_factor_and_cites_both_tables():
    well = {"id": "7", "fips": PERMIAN, "kind": "gas", "oil_bbl": 0, "gas_mcf": 50}
    result = Run("censara", [well]).result
    county = "\n".join(explain_county(result, PERMIAN, "2310020600", "nox"))
    for text in (county, "\n".join(explain_well(result, "7", "2310020600", "NOX"))):
        assert "A derived factor stands in for equations that need factor wellhead_compressors.well_fraction" in text
        assert "derived from ENVIRON and ERG (2012): 107,097 tons (Table 7-1) over 20,295 well-yr (Table 4-5)" in text
        assert "-> 1 x 5.277014 = 5.277014 tons" in text
    assert county.endswith("In the inventory: 5.277014 tons (factors: derived)")
    assert explain_county(result, PERMIAN, "2310021302", "NOX")[3:] == [
        "  Included in SCC 2310020600, by a derived factor.",
        "  In the inventory: 0 tons",
    ]
    assert "MISSING" in "\n".join(explain_county(result, PERMIAN, "2310021302", "CO2"))


GAS_WELL = {"fips": "56013", "kind": "gas", "oil_bbl": 730, "gas_mcf": 1000}


def own(*rows):
    return pd.DataFrame(rows, columns=["name", "value", "unit", "year"][: len(rows[0])])


@pytest.mark.parametrize(("year", "lb"), [(2019, 300), (2020, 500), (2021, 700)])
def test_a_factor_with_a_year_holds_for_that_year(year, lb):
    rows = own(*(("gas_heaters.NOX", lb, "lb/well-yr", year) for lb, year in ((300, 2019), (500, 2020), (700, None))))
    run = Run("wrap", [GAS_WELL], year=year, factors=rows)
    assert run.tons(HEATERS, factor_origin="user") == pytest.approx(lb / 2000)
    assert not run.said("were not used")


def test_a_factor_of_another_year_is_told_and_not_used():
    run = Run("wrap", [GAS_WELL], year=2003, factors=own(("gas_heaters.NOX", 300, "lb/well-yr", 2019)))
    assert run.tons(HEATERS, factor_origin="published") == pytest.approx(1752 / 2000)
    assert run.said("gas_heaters.NOX of 2019 were not used: this inventory is for 2003")


@pytest.mark.parametrize(
    ("name", "value", "unit", "scc", "pollutant", "tons"),
    [
        ("gas_heaters.NH3", 14, "lb/well-yr", HEATERS, "NH3", 14 / 2000),
        ("Gas_Heaters.pm2.5", 9, "lb/well-yr", HEATERS, "PM2_5", 9 / 2000),
        ("gas_heaters.PM25-PRI", 9, "kg/well-yr", HEATERS, "PM2_5", 9 / 907.185),
        ("condensate_tanks.uncontrolled.methane", 800, "lb/yr per bbl/day", "2310030210", "CH4", 2 * 800 / 2000),
        ("condensate_tanks.CH4", 3, "lb/bbl", "2310030210", "CH4", 730 * 3 / 2000),
        ("compressors.CO", 0.004, "ton/MCF", "2310020600", "CO", 4),
        ("dehydrators.COS", 5, "g/MCF", "2310021400", "COS", 5000 / 907_185),
    ],
)
def test_a_factor_brings_a_pollutant_that_the_method_lacks(name, value, unit, scc, pollutant, tons):
    run = Run("wrap", [GAS_WELL], factors=own((name, value, unit)))
    assert run.tons(scc, pollutant, factor_origin="user") == pytest.approx(tons)
    assert run.tons(None, pollutant, factor_origin="user") == pytest.approx(tons)
    assert f"= {tons:.7g} tons" in "\n".join(explain_county(run.result, "56013", scc, pollutant))
    assert not run.said("add nothing")


def test_an_added_pollutant_names_what_else_its_equation_needs():
    rows = factor_rows("censara", {"wellhead_compressors.{well_fraction|lean.fraction|lean.controlled_fraction}": 0.5})
    run = Run(
        "censara",
        activity=[{"fips": PERMIAN, "gas_wells": 2}],
        factors=pd.concat([rows, own(("lean_burn.NH3", 1, "g/hp-hr"))]),
    )
    assert "factor lean_burn.control.NH3" in run.needs("2310021202", "NH3")
    assert Run("censara", activity=[{"fips": PERMIAN, "oil_bbl": 2}], factors=own(("oil_tanks.CH4", 1, "lb/bbl"))).said(
        "Your factors oil_tanks.CH4 add nothing"
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("gas_heaters.NXO", 1, "lb/well-yr"), "no factor named 'gas_heaters.NXO'. Did you mean"),
        (("gas_heater.NH3", 1, "lb/well-yr"), "no factor named"),
        (("gas_heaters.hours", 1, "lb/well-yr"), "no factor named"),
        (("gas_heaters.NH3", 1, "lb/bbl"), "must be in one of lb/well-yr"),
        (("gas_heaters.NOX", 1, "lb/well-yr", 19), "19 is no year"),
    ],
)
def test_a_slip_is_not_taken_for_a_pollutant_or_a_year(row, message):
    with pytest.raises(GridsurrError, match=message):
        Run("wrap", [GAS_WELL], factors=own(row))


def test_what_added_pollutants_do_is_said():
    rows = own(("gas_heaters.NH3", 14, "lb/well-yr"), ("oil_tanks.CO2", 3, "ton/bbl"))
    run = Run("wrap", [GAS_WELL | {"kind": "oil"}, GAS_WELL], factors=rows)
    assert run.said("Your factors add CO2, NH3, for") and run.tons("2310010200", "CO2") == 3 * 730
    assert "  tons = oil_bbl x your factor in ton/bbl" in explain_county(run.result, "56013", "2310010200", "CO2")
    assert not Run("wrap", [GAS_WELL]).said("Your factors")
    with pytest.raises(
        GridsurrError,
        match=r"line 2: oil_tanks\.CO2 adds a pollutant, and must be in one of .*day, lb/bbl, ton/bbl, kg/bbl, g/bbl\.",
    ):
        Run("wrap", [GAS_WELL], factors=own(("oil_tanks.CO2", 3, "lb/MCF")))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("gas_heaters.NOX", 1, ""), "line 2: gas_heaters.NOX has no unit, but must be in 'lb/well-yr'"),
        (("gas_heaters.nox", 1, "ton/well-yr"), "line 2: gas_heaters.NOX is given in 'ton/well-yr', but"),
        (
            ("gas_heaters.NOX", -1, "lbs per well year"),
            r"line 2: gas_heaters.NOX is -1, but must be 0 or more \(lb/well-yr\)",
        ),
        (("cbm_pumps.idle_hours", 8785, "hours/year"), "8785, but must be from 0 to 8784 "),
        (("gas_heaters.included", 2, "0 or 1"), "line 2: gas_heaters.included is 2, but"),
    ],
)
def test_a_factors_unit_and_range_are_checked(row, message):
    with pytest.raises(GridsurrError, match=message):
        Run("wrap", [GAS_WELL], factors=own(row))
