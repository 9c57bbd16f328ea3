"""The equations of ENVIRON and ERG (2012) by hand arithmetic. The report prints no factors, so these are synthetic."""

import re

import pandas as pd
import pytest
from methods_kit import Run, factor_rows

from gridsurr.inventory.methods import find_method
from gridsurr.inventory.places import county_basins
from gridsurr.inventory.summaries import activity_table

HAPS = "BENZENE|TOLUENE|ETHYLBENZENE|XYLENES|HEXANE"
BURNED = f"NOX|CO|VOC|PM10|PM2_5|CO2|CH4|N2O|FORMALDEHYDE|{HAPS}"
FLARES = "{condensate_tanks|oil_tanks|dehydrators|completions.gas|completions.oil|blowdowns|casinghead}"
PARTS = "{connectors|flanges|open_lines|valves}"
RIG = "drill_rigs.{vertical|horizontal}"
GASES = {  # g/mol, Btu/scf, and the weight fractions of VOC, CH4, CO2 and H2S
    "gas_well_gas": (20, 1000, 0.2, 0.6, 0.05, 0.01),
    "oil_well_gas": (25, 1250, 0.4, 0.3, 0.02, 0.02),
    "condensate_tank_gas": (40, 2000, 0.5, 0.1, 0.01, 0.03),
    "oil_tank_gas": (45, 2200, 0.8, 0.04, 0.01, 0.04),
    "still_vent_gas": (30, 1500, 0.25, 0.5, 0.01, 0.05),
}
SYNTHETIC = {
    **{
        f"{gas}.{name}": value
        for gas, values in GASES.items()
        for name, value in zip(("molecular_weight", "heating_value", "VOC", "CH4", "CO2", "H2S"), values, strict=True)
    },
    f"{{{'|'.join(GASES)}}}.{{{HAPS}}}": 0.001,
    "gas_well_gas.TOC": 0.9, "oil_well_gas.TOC": 0.8,
    f"rich_burn.{{SO2|{BURNED}}}": 10, f"lean_burn.{{SO2|{BURNED}}}": 2,
    f"rich_burn.control.{{SO2|{BURNED}}}": 0.9, f"lean_burn.control.{{SO2|{BURNED}}}": 0.5,
    f"burner.{{{BURNED}}}": 100, "flare.{NOX|CO|VOC|PM10|PM2_5|CO2|CH4|N2O|FORMALDEHYDE}": 0.07,
    "artificial_lift.well_fraction": 0.8, "artificial_lift.electric_fraction": 0.25,
    "artificial_lift.hp": 30, "artificial_lift.load": 0.7, "artificial_lift.hours": 8000,
    "wellhead_compressors.well_fraction": 0.3, "lateral_compressors.wells_served": 40,
    "wellhead_compressors.hours": 8400, "lateral_compressors.hours": 8600,
    "{wellhead|lateral}_compressors.rich.fraction": 0.6, "{wellhead|lateral}_compressors.lean.fraction": 0.4,
    "wellhead_compressors.rich.hp": 100, "wellhead_compressors.lean.hp": 150,
    "lateral_compressors.rich.hp": 300, "lateral_compressors.lean.hp": 400,
    "{wellhead|lateral}_compressors.{rich|lean}.load": 0.75,
    "{wellhead|lateral}_compressors.{rich|lean}.controlled_fraction": 0.2,
    "drill_rigs.diesel_electric_fraction": 0.1, "drill_rigs.vertical.depth": 5000, "drill_rigs.horizontal.depth": 9000,
    f"{RIG}.{{draw_works|mud_pumps|generators|electric_generators}}.engines": 2,
    f"{RIG}.{{draw_works|mud_pumps|generators|electric_generators}}.load": 0.5,
    "drill_rigs.vertical.{draw_works|mud_pumps|generators|electric_generators}.hours": 200,
    "drill_rigs.horizontal.{draw_works|mud_pumps|generators|electric_generators}.hours": 450,
    f"{RIG}.draw_works.hp": 600, f"{RIG}.mud_pumps.hp": 900, f"{RIG}.generators.hp": 300,
    f"{RIG}.electric_generators.hp": 1500, "rig_engine.small.max_hp": 300, "rig_engine.medium.max_hp": 750,
    f"rig_engine.small.{{SO2|{BURNED}}}": 4, f"rig_engine.medium.{{SO2|{BURNED}}}": 5,
    f"rig_engine.large.{{SO2|{BURNED}}}": 6, f"fracturing.{{SO2|{BURNED}}}": 5.5,
    "fracturing.engines": 8, "fracturing.hp": 2000, "fracturing.load": 0.6, "fracturing.stages": 10,
    "fracturing.hours_per_stage": 1.5,
    "heaters.per_well": 1.2, "heaters.rating": 0.6, "heaters.hours": 4000,
    "dehydrators.reboiler.per_well": 0.5, "dehydrators.reboiler.rating": 0.25, "dehydrators.reboiler.hours": 8000,
    "dehydrators.reboiler.cycling": 0.8, "dehydrators.VOC": 3, "dehydrators.gas": 0.2,
    "condensate_tanks.VOC": 12, "oil_tanks.VOC": 1.5, "condensate_tanks.gas": 0.1, "oil_tanks.gas": 0.02,
    "completions.gas.gas": 700, "completions.oil.gas": 200, "completions.{gas|oil}.green_fraction": 0.1,
    "blowdowns.events": 6, "blowdowns.gas": 15, "blowdowns.controlled_fraction": 0.7,
    "blowdowns.control_efficiency": 0.6, "casinghead.gas": 0.05,
    f"{FLARES}.flared_fraction": 0.5, f"{FLARES}.flare_capture": 0.9, f"{FLARES}.flare_efficiency": 0.98,
    "pneumatics.gas.{low|high|intermittent}.devices": 2, "pneumatics.oil.{low|high|intermittent}.devices": 1,
    "pneumatics.{gas|oil}.low.bleed_rate": 1, "pneumatics.{gas|oil}.high.bleed_rate": 30,
    "pneumatics.{gas|oil}.intermittent.bleed_rate": 10,
    f"fugitives.{PARTS}.{{heavy_oil|water_oil}}.per_well": 0, f"fugitives.{PARTS}.light_oil.per_well": 5,
    "fugitives.connectors.gas.per_well": 40, "fugitives.flanges.gas.per_well": 30,
    "fugitives.open_lines.gas.per_well": 2, "fugitives.valves.gas.per_well": 12,
    f"fugitives.{PARTS}.gas.TOC": 0.004, f"fugitives.{PARTS}.light_oil.TOC": 0.002, "fugitives.seals.CH4": 250,
    "loading.saturation": 0.6, "loading.condensate.trucked_fraction": 0.9, "loading.oil.trucked_fraction": 0.3,
    "loading.condensate.vapor_pressure": 6, "loading.oil.vapor_pressure": 3,
    "loading.{condensate|oil}.vapor_molecular_weight": 50, "loading.{condensate|oil}.temperature": 520,
    "pumps.kimray.throughput": 20, "pumps.kimray.CH4": 1000, "pumps.{gas|oil}.injection.per_well": 0.2,
    "pumps.{gas|oil}.injection.CH4": 240, "pumps.{gas|oil}.injection.hours": 8760, "mud.drilling_days": 12,
    "water.lifted_fraction": 0.8, "water.gas_wells.CH4": 0.1, "water.low_pressure_oil_wells.CH4": 0.003,
    "water.regular_oil_wells.CH4": 0.03,
}  # fmt: skip
COUNTY = {
    "fips": "40015", "gas_wells": 10, "oil_wells": 20, "condensate_bbl": 1000, "oil_bbl": 5000,
    "gas_well_gas_mcf": 200_000, "vertical_feet": 10_000, "horizontal_feet": 27_000, "horizontal_spuds": 3,
    "gas_completions": 4, "oil_completions": 2, "gas_spuds": 3, "oil_spuds": 2, "gas_water_bbl": 7000,
    "oil_water_bbl": 90_000,
}  # fmt: skip
G = 907_185  # grams in a ton
BURNS = 0.5 * 0.9 * 0.98  # the share of a source's gas that flares burn


def mass(mcf, g_per_mol):
    """Tons of gas, as the report writes it: P V / ((R / MW) T 3.5e-5) / 907,185."""
    return 1 * mcf / ((0.082 / g_per_mol) * 298 * 3.5e-5) / G


def flare(mcf, btu_per_scf):
    return mcf * 0.07 * btu_per_scf / 1000 / 2000


def rig(hours):
    mechanical, electric = 2 * 0.5 * hours * (600 * 5 + 900 * 6 + 300 * 4) / G, 2 * 0.5 * hours * 1500 * 6 / G
    return 0.9 * mechanical + 0.1 * electric


SEAL_CH4 = mass(250 * 8400 / 24 / 1000, 16.04) * (0.3 + 1 / 40) * 10
PUMP_CH4 = mass((1000 * 20 + 240 * 0.2 * 365) / 1000, 16.04) * 10
MUD_CH4 = 12 * 0.2605 * 1.102 * (100 * 0.6 * 20 / 16.04) / 83.85 * 3
LOADED = 12.46 * 0.6 * 50 / 520 / 1000 * 42 / 2000  # tons of vapor for a barrel and a psia
REBOILER = 0.5 * 100 * 250_000 * 8000 * 0.8 / (1000 * 1e6 * 2000) * 10
BY_HAND = [
    ("1 2", "000330", "NOX", 10 * 30 * 0.7 * 8000 / G * 0.8 * (1 - 0.25) * 20),
    ("3 4", "021302", "NOX", 0.6 * 10 * 100 * 0.75 * 8400 / G * (1 - 0.2 * 0.9) * 10 * 0.3),
    ("3 4", "021202", "CO", 0.4 * 2 * 150 * 0.75 * 8400 / G * (1 - 0.2 * 0.5) * 10 * 0.3),
    ("5 6", "021351", "NOX", 0.6 * 10 * 300 * 0.75 * 8600 / G * (1 - 0.2 * 0.9) * 10 / 40),
    ("5 6", "021251", "NOX", 0.4 * 2 * 400 * 0.75 * 8600 / G * (1 - 0.2 * 0.5) * 10 / 40),
    ("7 11", "021010", "VOC", 12 / 2000 * (1 - BURNS) * 1000 + flare(1000 * 0.1 * BURNS, 2000)),
    ("8", "021010", "BENZENE", 12 / 2000 * (1 - BURNS) * 1000 * 0.001 / 0.5),
    ("9", "021010", "NOX", flare(1000 * 0.1 * BURNS, 2000)),
    ("10", "021010", "SO2", mass(1000 * 0.1 * BURNS, 40) * 0.03 * 2),
    ("12", "021400", "VOC", 200_000 * 3 / 2e6 * (1 - BURNS) + REBOILER + flare(200 * 0.2 * BURNS, 1500)),
    ("13", "021400", "H2S", 200_000 * 3 / 2e6 * (1 - BURNS) * 0.05 / 0.25),
    ("14 15", "021400", "NOX", REBOILER + flare(200 * 0.2 * BURNS, 1500)),
    ("16", "021400", "SO2", mass(200 * 0.2 * BURNS, 30) * 0.05 * 2),
    ("17 18 19 20", "000220", "NOX", rig(200) / 5000 * 10_000 + rig(450) / 9000 * 27_000),
    ("21 22 23", "021300", "VOC", 0.2 * mass(2 * 41 * 8760 / 1000, 20) * 10),
    ("21 22 23", "010300", "CH4", 0.3 * mass(41 * 8760 / 1000, 25) * 20),
    ("24 27", "121700", "VOC", mass(700, 20) * 0.2 * 4 * (1 - BURNS - 0.1) + flare(700 * BURNS * 4, 1000)),
    ("25", "111700", "NOX", flare(200 * BURNS * 2, 1250)),
    ("26", "121700", "SO2", mass(700 * BURNS * 4, 20) * 0.01 * 2),
    ("28 31", "021603", "HEXANE", mass(15, 20) * 0.001 * 6 * 10 * (1 - 0.7 * 0.6)),
    ("29", "021603", "CO", flare(15 * BURNS * 10 * 6, 1000)),
    ("30", "021603", "SO2", mass(15 * BURNS * 10 * 6, 20) * 0.01 * 2),
    ("32 33", "000660", "NOX", 8 * 5.5 * 2000 * 0.6 * 10 * 1.5 / G * 3),
    *(
        ("34 37", code + digit, "VOC", (number * 0.004 + 5 * 0.002) * 8760 * 1000 / G * share * wells)
        for digit, number in (("1", 40), ("2", 30), ("3", 2), ("5", 12))
        for code, share, wells in (("02150", 0.2 / 0.9, 10), ("01150", 0.4 / 0.8, 20))
    ),
    ("35", "021506", "CH4", SEAL_CH4),
    ("36", "021506", "VOC", SEAL_CH4 * 0.2 / 0.6),
    ("38 40", "021100", "NOX", 100 * 0.6 * 4000 / (1000 * 2000) * 1.2 * 10),
    ("39 40", "010100", "SO2", 2 * 0.02 / G * (0.6e6 * 4000 / 1250) / ((0.082 / 25) * 298 * 0.035) * 1.2 * 20),
    ("41 42 45", "021030", "VOC", LOADED * 6 * 0.2 * 1000 * 0.9),
    ("43 46", "011201", "CH4", LOADED * 3 * 0.3 * 5000 * 0.3),
    ("44 46", "011201", "CO2", LOADED * 3 * 0.02 * 5000 * 0.3),
    ("47 48 50", "121401", "CH4", PUMP_CH4),
    ("49", "121401", "VOC", PUMP_CH4 * 0.2 / 0.6),
    ("48 50", "111401", "CH4", mass(240 * 0.2 * 365 / 1000, 16.04) * 20),
    ("51 53", "121100", "CH4", MUD_CH4),
    ("52", "121100", "VOC", MUD_CH4 * 0.2 / 0.6),
    ("51 53", "111100", "CH4", 12 * 0.2605 * 1.102 * (100 * 0.3 * 25 / 16.04) / 83.85 * 2),
    ("54", "010200", "VOC", 5000 * 1.5 / 2000 * (1 - BURNS) + flare(5000 * 0.02 * BURNS, 2200)),
    ("55 56", "010200", "TOLUENE", 5000 * 1.5 / 2000 * (1 - BURNS) * 0.001 / 0.8),
    ("57", "010200", "NOX", flare(5000 * 0.02 * BURNS, 2200)),
    ("58", "010200", "SO2", mass(5000 * 0.02 * BURNS, 45) * 0.04 * 2),
    ("59 60", "000550", "CH4", 0.1 / 2000 * 7000 + (0.003 * 0.8 + 0.03 * 0.2) / 2000 * 90_000),
    ("61", "000550", "VOC", 0.1 / 2000 * 7000 * 0.2 / 0.6 + (0.003 * 0.8 + 0.03 * 0.2) / 2000 * 90_000 * 0.4 / 0.3),
    ("62", "011000", "H2S", mass(0.05 * 5000, 25) * 0.02 * (1 - BURNS)),
    ("63", "011000", "NOX", flare(0.05 * 5000 * BURNS, 1250)),
    ("64", "011000", "SO2", mass(0.05 * 5000, 25) * 2 * 0.02 * BURNS),
]


@pytest.fixture(scope="module")
def county():
    return Run("censara", activity=[COUNTY], factors=SYNTHETIC)


@pytest.mark.parametrize(("equations", "code", "pollutant", "tons"), BY_HAND)
def test_equation(county, equations, code, pollutant, tons):
    assert county.tons(f"2310{code}", pollutant) == pytest.approx(tons, rel=1e-9)


def test_every_equation_and_scc_has_a_case_above(county):
    assert {int(number) for case in BY_HAND for number in case[0].split()} == set(range(1, 65))
    assert {f"2310{case[1]}" for case in BY_HAND} == set(county.inventory["scc"])


def test_18_categories_34_sccs_and_16_pollutants(county):
    assert county.inventory[["category", "scc", "pollutant"]].nunique().tolist() == [18, 34, 16]
    assert county.result.gaps.empty


def test_the_sccs_are_those_of_table_6_1(shared):
    text = (shared / "methods/reports/censara-2011.txt").read_text(encoding="utf-8")
    table = text[text.index("ARTIFICIAL LIFT ENGINES") : text.index("three new SCCs")]
    assert set(re.findall(r"2310\d{6}", table)) == {source.scc for source in find_method("censara").sources}


def test_a_gas_by_mole_percent_follows_equations_49_and_51():
    moles = {"gas_well_gas.CH4.mole_percent": 83.85, "gas_well_gas.VOC.mole_percent": 5}
    others = {"gas_well_gas.VOC.molecular_weight": 52, "gas_well_gas.molecular_weight": 19, "mud.drilling_days": 10}
    run = Run("censara", activity=[COUNTY], factors=moles | others)
    methane = 10 * 0.2605 * 1.102 * 3
    assert run.tons("2310121100", "CH4") == pytest.approx(methane)
    assert run.tons("2310121100", "VOC") == pytest.approx(methane * 52 / 16.04 * 5 / 83.85)


def test_with_no_factors_nothing_is_invented():
    run = Run("censara", activity=[COUNTY])
    assert run.inventory.empty
    assert run.result.gaps["category"].nunique() == 18
    assert "factor heaters.per_well" in run.needs("2310021100")


def test_one_missing_term_leaves_the_whole_figure_out():
    run = Run("censara", activity=[COUNTY], factors={k: v for k, v in SYNTHETIC.items() if k != "dehydrators.gas"})
    assert run.tons("2310021400", "VOC") == 0
    assert run.needs("2310021400", "VOC") == ["factor dehydrators.gas"]
    assert run.tons("2310021400", "H2S") > 0  # which no flare gives off


def test_a_basin_takes_its_own_value_or_the_mean_of_table_5_5():
    own = {"Anadarko": 2, "Arkoma Basin": 4, "Cambridge Arch-Central Kansas Uplift": 9, "Sedgwick": 1, "40003": 50}
    rows = [factor_rows("censara", {"oil_tanks.VOC": value}, where) for where, value in own.items()]
    rows.append(factor_rows("censara", {"oil_tanks.flared_fraction": 0}))
    expected = {
        "40015": 2,  # Anadarko
        "40003": 50,  # Anadarko, with a value of its own
        "40019": 3,  # Southern Oklahoma: Arkoma and Anadarko
        "20003": 5,  # Forest City: Cambridge and Sedgwick
        "31007": 9,  # Denver: Cambridge
        "20001": 5,  # Cherokee: the five surveyed basins, of which three are given
        "48001": 5,  # East Texas: the same
    }
    run = Run("censara", activity=[{"fips": f, "oil_bbl": 2000} for f in (*expected, "39013")], factors=pd.concat(rows))
    assert {fips: run.tons("2310010200", "VOC", fips=fips) for fips in expected} == pytest.approx(expected)
    assert run.result.gaps.query("scc == '2310010200' and pollutant == 'VOC'")["fips"].item() == ("39013",)


def test_basins_are_those_of_appendix_a(shared):
    text = (shared / "methods/reports/censara-2011.txt").read_text(encoding="utf-8")
    lines = text[text.rindex("APPENDIX A") : text.rindex("APPENDIX B")].splitlines()
    basins = county_basins()
    listed = {match[0]: line for line in lines if (match := re.search(r"\b\d{5}\b", line))}
    assert len(listed) > 700
    assert [line for fips, line in listed.items() if basins.get(fips, "Not Assigned")[:5] not in line] == []


def test_activity_from_wells():
    old = {"fips": "40015", "spud_date": "1990-01-01", "completion_date": "1990-02-01", "direction": "vertical"}
    dry = old | {"oil_bbl": 0, "gas_mcf": 0, "kind": "gas", "depth_ft": 6000}
    wells = [
        old | {"kind": "unknown", "oil_bbl": 100, "gas_mcf": 579},  # 580 MMBtu of oil
        old | {"kind": "unknown", "oil_bbl": 100, "gas_mcf": 581},
        old | {"kind": "cbm", "oil_bbl": 0, "gas_mcf": 1000},
        dry | {"spud_date": "2010-12-22", "completion_date": "2011-01-21"},  # 20 of 30 days
        dry | {"spud_date": "2011-12-22", "completion_date": "2012-01-31", "direction": "horizontal"},  # 10 of 40
        dry | {"spud_date": "2011-05-01", "completion_date": None, "direction": "directional"},
    ]
    found = activity_table(Run("censara", wells).result).iloc[0]
    expected = {"oil_wells": 1, "gas_wells": 2, "oil_bbl": 100, "condensate_bbl": 100, "gas_well_gas_mcf": 1581}
    expected |= {"vertical_feet": 4000 + 6000, "horizontal_feet": 1500, "horizontal_spuds": 1, "gas_completions": 1}
    assert found[list(expected)].to_dict() == pytest.approx(expected)


def test_point_sources_never_take_a_figure_below_zero(county):
    point = {"fips": "40015", "scc": "2310021100", "pollutant": "NOX", "tons": 2}  # the heaters have 1.44 tons
    points = [point, point | {"pollutant": "CO", "tons": 1}, point | {"scc": "31000404", "tons": 7}]
    run = Run("censara", activity=[COUNTY], factors=SYNTHETIC, point_sources=points)
    assert (run.tons("2310021100"), run.tons("2310021100", "CO")) == pytest.approx((0, 0.44))
    assert run.result.subtracted["excess_tons"].sum() == pytest.approx(0.56 + 7)
    assert run.said("exceed the computed tons by 7.56 tons of NOX")
