"""The equations of ENVIRON and ERG (2012) by hand arithmetic. The report prints no factors, so these are synthetic."""

import math
import re
from functools import partial

import pandas as pd
import pytest
from methods_kit import Run, factor_rows

from gridsurr.emissions.places import county_basins
from gridsurr.inventory.factor_tables.look_up import expanded
from gridsurr.inventory.methods import find_method
from gridsurr.inventory.outputs.summaries import activity_table

HAPS = "BENZENE|TOLUENE|ETHYLBENZENE|XYLENES|HEXANE"
BURNED = f"NOX|CO|VOC|PM10|PM2_5|CO2|CH4|N2O|FORMALDEHYDE|{HAPS}"
FLARES = "{condensate_tanks|oil_tanks|dehydrators|completions.gas|completions.oil|blowdowns|casinghead}"
PARTS = "{connectors|flanges|open_lines|valves}"
BLEEDS, SERVICES = ("low", "high", "intermittent"), ("gas", "heavy_oil", "light_oil", "water_oil")
RIG = "drill_rigs.{vertical|horizontal}"
GASES = {  # g/mol, Btu/scf, and the weight fractions of VOC, CH4, CO2 and H2S
    "gas_well_gas": (20, 1000, 0.2, 0.6, 0.05, 0.01),
    "oil_well_gas": (25, 1250, 0.4, 0.3, 0.02, 0.02),
    "condensate_tank_gas": (40, 2000, 0.5, 0.1, 0.01, 0.03),
    "oil_tank_gas": (45, 2200, 0.8, 0.04, 0.01, 0.04),
    "still_vent_gas": (30, 1500, 0.25, 0.5, 0.01, 0.05),
}
ROUND = {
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
    f"{RIG}.draw_works.hp": 600, f"{RIG}.mud_pumps.hp": 900, f"{RIG}.generators.hp": 250,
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
    f"fugitives.{PARTS}.{{heavy_oil|water_oil}}.per_well": 3, f"fugitives.{PARTS}.light_oil.per_well": 5,
    "fugitives.connectors.gas.per_well": 40, "fugitives.flanges.gas.per_well": 30,
    "fugitives.open_lines.gas.per_well": 2, "fugitives.valves.gas.per_well": 12,
    f"fugitives.{PARTS}.gas.TOC": 0.004, f"fugitives.{PARTS}.{{light_oil|heavy_oil|water_oil}}.TOC": 0.002,
    "fugitives.seals.CH4": 250, "{fugitives|pneumatics}.hours": 8700, "artificial_lift.engines_per_well": 1.3,
    "{condensate_tanks|oil_tanks|water}.tank_fraction": 0.9, "heaters.cycling": 0.7, "mud.water_based_fraction": 0.6,
    "loading.saturation": 0.6, "loading.condensate.trucked_fraction": 0.9, "loading.oil.trucked_fraction": 0.3,
    "loading.condensate.vapor_pressure": 6, "loading.oil.vapor_pressure": 3,
    "loading.{condensate|oil}.vapor_molecular_weight": 50, "loading.{condensate|oil}.temperature": 520,
    "pumps.kimray.throughput": 20, "pumps.kimray.CH4": 1000, "pumps.{gas|oil}.injection.per_well": 0.2,
    "pumps.{gas|oil}.injection.CH4": 240, "pumps.{gas|oil}.injection.hours": 8760, "mud.drilling_days": 12,
    "water.lifted_fraction": 0.8, "water.gas_wells.CH4": 0.1, "water.low_pressure_oil_wells.CH4": 0.003,
    "water.regular_oil_wells.CH4": 0.03,
}  # fmt: skip
_NAMED = {name: value for pattern, value in ROUND.items() for name in expanded(pattern)}
# Each is a little below its round value, by an amount of its own, so that no two factors can be swapped unnoticed.
SYNTHETIC = V = {name: value * (1 - (place + 1) / 4999) for place, (name, value) in enumerate(_NAMED.items())}
COUNTY = {
    "fips": "40015", "gas_wells": 11, "oil_wells": 23, "condensate_bbl": 1000, "oil_bbl": 5000,
    "gas_well_gas_mcf": 200_000, "vertical_feet": 10_000, "horizontal_feet": 27_000, "horizontal_spuds": 3,
    "gas_completions": 4, "oil_completions": 6, "gas_spuds": 5, "oil_spuds": 2, "gas_water_bbl": 7000,
    "oil_water_bbl": 90_000,
}  # fmt: skip
G = 907_185  # grams in a ton
EXHAUST = f"SO2|{BURNED}".split("|")
VENTED = f"VOC|CH4|CO2|H2S|{HAPS}".split("|")
FLARED = ["SO2", "NOX", "CO", "VOC", "PM10", "PM2_5", "CO2", "CH4", "N2O", "FORMALDEHYDE"]
WELLS = {"gas": 11, "oil": 23}


def product(stem, names):
    return math.prod(V[f"{stem}.{name}"] for name in names.split())


def mass(mcf, g_per_mol):
    """Tons of gas, as the report writes it: P V / ((R / MW) T 3.5e-5) / 907,185."""
    return 1 * mcf / ((0.082 / g_per_mol) * 298 * 3.5e-5) / G


def vented(mcf, gas, p):
    return mass(mcf, V[f"{gas}.molecular_weight"]) * V[f"{gas}.{p}"] if p in VENTED else 0


def like(tons, gas, reference, p):
    """Tons of a pollutant from those of another in the same gas."""
    return tons * V[f"{gas}.{p}"] / V[f"{gas}.{reference}"] if p in VENTED else 0


def burns(name):
    return product(name, "flared_fraction flare_capture flare_efficiency")


def flare(mcf, gas, p):
    if p == "SO2":
        return 2 * vented(mcf, gas, "H2S")
    return mcf * V[f"flare.{p}"] * V[f"{gas}.heating_value"] / 1000 / 2000 if p in FLARED else 0


def lift(p):
    each = V[f"rich_burn.{p}"] * product("artificial_lift", "hp load hours engines_per_well") / G
    return each * V["artificial_lift.well_fraction"] * (1 - V["artificial_lift.electric_fraction"]) * 23


def compressor(kind, burn, p):
    name = f"{kind}_compressors"
    each = V[f"{burn}_burn.{p}"] * product(f"{name}.{burn}", "fraction hp load") * V[f"{name}.hours"] / G
    engines = 11 * V[f"{name}.well_fraction"] if kind == "wellhead" else 11 / V[f"{name}.wells_served"]
    return each * (1 - V[f"{name}.{burn}.controlled_fraction"] * V[f"{burn}_burn.control.{p}"]) * engines


def tank(liquid, bbl, p):
    name, gas = f"{liquid}_tanks", f"{liquid}_tank_gas"
    bbl *= V[f"{name}.tank_fraction"]
    voc = bbl * V[f"{name}.VOC"] / 2000 * (1 - burns(name))
    return like(voc, gas, "VOC", p) + flare(bbl * V[f"{name}.gas"] * burns(name), gas, p)


def burner(name, gas, wells, p):
    mcf = product(name, "per_well rating hours cycling") * 1e6 / V[f"{gas}.heating_value"] / 1000 * wells
    return 2 * vented(mcf, gas, "H2S") if p == "SO2" else mcf / 1000 * V[f"burner.{p}"] / 2000


def dehydrator(p):
    vent = like(200 * V["dehydrators.VOC"] / 2000 * (1 - burns("dehydrators")), "still_vent_gas", "VOC", p)
    reboiler = burner("dehydrators.reboiler", "gas_well_gas", 11, p) if p not in ("SO2", "H2S") else 0
    return vent + reboiler + flare(200 * V["dehydrators.gas"] * burns("dehydrators"), "still_vent_gas", p)


def rigs(p):
    tons, electric = 0, V["drill_rigs.diesel_electric_fraction"]
    for bore, feet in (("vertical", 10_000), ("horizontal", 27_000)):
        sizes = {"draw_works": "medium", "mud_pumps": "large", "generators": "small", "electric_generators": "large"}
        draw, mud, generators, all_electric = (
            product(f"drill_rigs.{bore}.{part}", "engines hp load hours") * V[f"rig_engine.{size}.{p}"] / G
            for part, size in sizes.items()
        )
        well = (1 - electric) * (draw + mud + generators) + electric * all_electric
        tons += well * feet / V[f"drill_rigs.{bore}.depth"]
    return tons


def devices(kind, p):
    scf_per_hr = sum(product(f"pneumatics.{kind}.{bleed}", "devices bleed_rate") for bleed in BLEEDS)
    return vented(scf_per_hr * V["pneumatics.hours"] / 1000 * WELLS[kind], f"{kind}_well_gas", p)


def completions(kind, number, p):
    name, gas = f"completions.{kind}", f"{kind}_well_gas"
    mcf = V[f"{name}.gas"] * number
    return vented(mcf, gas, p) * (1 - burns(name) - V[f"{name}.green_fraction"]) + flare(mcf * burns(name), gas, p)


def blowdowns(p):
    mcf, left = (
        product("blowdowns", "events gas") * 11,
        1 - product("blowdowns", "controlled_fraction control_efficiency"),
    )
    return vented(mcf, "gas_well_gas", p) * left + flare(mcf * burns("blowdowns"), "gas_well_gas", p)


def leaks(kind, part, p):
    kg_per_hr = sum(product(f"fugitives.{part}.{service}", "per_well TOC") for service in SERVICES)
    return like(kg_per_hr * V["fugitives.hours"] * 1000 / G * WELLS[kind], f"{kind}_well_gas", "TOC", p)


def seals(p):
    compressors = 11 * V["wellhead_compressors.well_fraction"] + 11 / V["lateral_compressors.wells_served"]
    mcf = V["fugitives.seals.CH4"] * V["wellhead_compressors.hours"] / 24 / 1000 * compressors
    return like(mass(mcf, 16.04), "gas_well_gas", "CH4", p)


def loading(liquid, gas, bbl, p):
    name = f"loading.{liquid}"
    lb_per_kgal = 12.46 * V["loading.saturation"] * product(name, "vapor_pressure vapor_molecular_weight")
    kgal = bbl * V[f"{name}.trucked_fraction"] * 42 / 1000
    return lb_per_kgal / V[f"{name}.temperature"] * kgal / 2000 * V[f"{gas}.{p}"]


def pumps(kind, p):
    scf = product(f"pumps.{kind}.injection", "per_well CH4 hours") / 24
    scf += product("pumps.kimray", "throughput CH4") if kind == "gas" else 0
    return like(mass(scf / 1000, 16.04) * WELLS[kind], f"{kind}_well_gas", "CH4", p)


def mud(kind, spuds, p):
    gas, water = f"{kind}_well_gas", V["mud.water_based_fraction"]
    percent = 100 * product(gas, "CH4 molecular_weight") / 16.04
    methane = V["mud.drilling_days"] * (0.2605 * water + 0.0586 * (1 - water)) * 1.102 * percent / 83.85 * spuds
    return like(methane, gas, "CH4", p)


def water(p):
    lifted = V["water.lifted_fraction"]
    lb = V["water.low_pressure_oil_wells.CH4"] * lifted + V["water.regular_oil_wells.CH4"] * (1 - lifted)
    from_gas_wells = like(V["water.gas_wells.CH4"] * 7000 / 2000, "gas_well_gas", "CH4", p)
    return (from_gas_wells + like(lb * 90_000 / 2000, "oil_well_gas", "CH4", p)) * V["water.tank_fraction"]


def casinghead(p):
    mcf, burned = V["casinghead.gas"] * 5000, burns("casinghead")
    return vented(mcf, "oil_well_gas", p) * (1 - burned) + flare(mcf * burned, "oil_well_gas", p)


BOTH = sorted({*VENTED, *FLARED})
BY_HAND = [
    ("1 2", "000330", EXHAUST, lift),
    ("3 4", "021302", EXHAUST, partial(compressor, "wellhead", "rich")),
    ("3 4", "021202", EXHAUST, partial(compressor, "wellhead", "lean")),
    ("5 6", "021351", EXHAUST, partial(compressor, "lateral", "rich")),
    ("5 6", "021251", EXHAUST, partial(compressor, "lateral", "lean")),
    ("7 8 9 10 11", "021010", BOTH, partial(tank, "condensate", 1000)),
    ("12 13 14 15 16", "021400", BOTH, dehydrator),
    ("17 18 19 20", "000220", EXHAUST, rigs),
    ("21 22 23", "021300", VENTED, partial(devices, "gas")),
    ("21 22 23", "010300", VENTED, partial(devices, "oil")),
    ("24 25 26 27", "121700", BOTH, partial(completions, "gas", 4)),
    ("24 25 26 27", "111700", BOTH, partial(completions, "oil", 6)),
    ("28 29 30 31", "021603", BOTH, blowdowns),
    (
        "32 33",
        "000660",
        EXHAUST,
        lambda p: product("fracturing", f"engines {p} hp load stages hours_per_stage") / G * 3,
    ),
    *(
        ("34 37", code + digit, VENTED, partial(leaks, kind, part))
        for digit, part in (("1", "connectors"), ("2", "flanges"), ("3", "open_lines"), ("5", "valves"))
        for code, kind in (("02150", "gas"), ("01150", "oil"))
    ),
    ("35 36", "021506", VENTED, seals),
    ("38 39 40", "021100", EXHAUST, partial(burner, "heaters", "gas_well_gas", 11)),
    ("38 39 40", "010100", EXHAUST, partial(burner, "heaters", "oil_well_gas", 23)),
    ("41 42 43 44 45", "021030", VENTED, partial(loading, "condensate", "gas_well_gas", 1000)),
    ("41 42 43 44 46", "011201", VENTED, partial(loading, "oil", "oil_well_gas", 5000)),
    ("47 48 49 50", "121401", VENTED, partial(pumps, "gas")),
    ("48 49 50", "111401", VENTED, partial(pumps, "oil")),
    ("51 52 53", "121100", VENTED, partial(mud, "gas", 5)),
    ("51 52 53", "111100", VENTED, partial(mud, "oil", 2)),
    ("54 55 56 57 58", "010200", BOTH, partial(tank, "oil", 5000)),
    ("59 60 61", "000550", VENTED, water),
    ("62 63 64", "011000", BOTH, casinghead),
]


@pytest.fixture(scope="module")
def county():
    return Run("censara", activity=[COUNTY], factors=SYNTHETIC)


@pytest.mark.parametrize(("equations", "code", "pollutants", "by_hand"), BY_HAND, ids=[case[1] for case in BY_HAND])
def test_equation(county, equations, code, pollutants, by_hand):
    assert county.by_pollutant(f"2310{code}") == pytest.approx({p: by_hand(p) for p in pollutants}, rel=1e-9)


def test_every_equation_and_scc_has_a_case_above_and_no_two_factors_are_alike(county):
    assert {int(number) for case in BY_HAND for number in case[0].split()} == set(range(1, 65))
    assert {f"2310{case[1]}" for case in BY_HAND} == set(county.inventory["scc"])
    assert len(set(SYNTHETIC.values())) == len(SYNTHETIC)
    assert set(county.inventory["factor_origin"]) == {"user"}


def test_a_vapour_with_an_analysis_of_its_own_does_not_take_the_produced_gas():
    values = {"casinghead_gas.VOC": 0.31, "casinghead_gas.molecular_weight": 27, "oil_loading_gas.VOC": 0.85}
    run = Run("censara", activity=[COUNTY], factors=SYNTHETIC | values | {"casinghead.flared_fraction": 0})
    assert run.tons("2310011000", "VOC") == pytest.approx(mass(V["casinghead.gas"] * 5000, 27) * 0.31)
    assert run.tons("2310011201", "VOC") == pytest.approx(
        loading("oil", "oil_well_gas", 5000, "VOC") * 0.85 / V["oil_well_gas.VOC"]
    )


@pytest.mark.parametrize(
    ("zeros", "codes"),
    [
        ("artificial_lift.well_fraction", "000330"),
        ("lateral_compressors.{rich|lean}.fraction", "021351 021251"),
        ("heaters.per_well", "021100 010100"),
        ("blowdowns.events", "021603"),
        ("loading.oil.trucked_fraction", "011201"),
        ("casinghead.gas", "011000"),
        ("pneumatics.oil.{low|high|intermittent}.devices", "010300"),
    ],
)
def test_a_zero_ends_the_need_for_what_it_multiplies(zeros, codes):
    run = Run("censara", activity=[COUNTY], factors={zeros: 0}, no_derived_factors=True)
    assert run.inventory.empty
    assert not {f"2310{code}" for code in codes.split()} & set(run.result.gaps["scc"])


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
    methane = 10 * 0.2605 * 1.102 * 5
    assert run.tons("2310121100", "CH4") == pytest.approx(methane)
    assert run.tons("2310121100", "VOC") == pytest.approx(methane * 52 / 16.04 * 5 / 83.85)


def test_a_vented_gas_by_mole_percent_has_each_parts_own_weight():
    gas = {"gas_well_gas.CH4.mole_percent": 80, "gas_well_gas.VOC.mole_percent": 5}
    gas |= {"gas_well_gas.VOC.molecular_weight": 52, "gas_well_gas.molecular_weight": 19}
    blowdowns = {"blowdowns.events": 6, "blowdowns.gas": 15, "blowdowns.controlled_fraction": 0}
    factors = gas | blowdowns | {"blowdowns.flared_fraction": 0}
    run = Run("censara", activity=[{"fips": COUNTY["fips"], "gas_wells": 7}], factors=factors)
    moles = 7 * 6 * 15 / (0.082 * 298 * 3.5e-5)
    assert run.tons("2310021603", "CH4") == pytest.approx(moles * 0.8 * 16.04 / G)
    assert run.tons("2310021603", "VOC") == pytest.approx(moles * 0.05 * 52 / G)


def test_a_fleet_of_one_kind_of_rig_needs_no_inputs_of_the_other():
    engines = {"engines": 3, "hp": 1500, "load": 0.5, "hours": 200}
    factors = {f"drill_rigs.vertical.electric_generators.{name}": value for name, value in engines.items()}
    factors |= {"drill_rigs.diesel_electric_fraction": 1, "drill_rigs.vertical.depth": 5000}
    factors |= {"rig_engine.small.max_hp": 300, "rig_engine.medium.max_hp": 1500, "rig_engine.medium.NOX": 7}
    county = {"fips": COUNTY["fips"], "vertical_feet": 20_000, "horizontal_feet": 0}
    run = Run("censara", activity=[county], factors=factors)
    assert run.tons("2310000220", factor_origin="user") == pytest.approx(4 * 3 * 1500 * 0.5 * 200 * 7 / G)


def test_with_no_factors_nothing_is_invented():
    run = Run("censara", activity=[COUNTY], no_derived_factors=True)
    assert run.inventory.empty
    assert run.result.gaps["category"].nunique() == 18
    assert "factor heaters.per_well" in run.needs("2310021100")


def test_one_missing_term_leaves_the_whole_figure_out():
    run = Run(
        "censara",
        activity=[COUNTY],
        factors={k: v for k, v in SYNTHETIC.items() if k != "dehydrators.gas"},
        no_derived_factors=True,
    )
    assert run.tons("2310021400", "VOC") == 0
    assert run.needs("2310021400", "VOC") == ["factor dehydrators.gas"]
    assert run.tons("2310021400", "H2S") > 0  # which no flare gives off


def test_a_basin_takes_its_own_value_or_the_mean_of_table_5_5():
    values = {"Anadarko": 2, "Arkoma Basin": 4, "Cambridge Arch-Central Kansas Uplift": 9, "Sedgwick": 1, "40003": 50}
    rows = [factor_rows("censara", {"oil_tanks.VOC": value}, where) for where, value in values.items()]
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
    point = {"fips": "40015", "scc": "2310021100", "pollutant": "NOX", "tons": 2}
    points = [point, point | {"pollutant": "CO", "tons": 0.25}, point | {"scc": "10100601", "tons": 7}]
    run = Run("censara", activity=[COUNTY], factors=SYNTHETIC, point_sources=points)
    nox, co = (burner("heaters", "gas_well_gas", 11, p) for p in ("NOX", "CO"))  # each about 0.9 tons
    assert (run.tons("2310021100"), run.tons("2310021100", "CO")) == pytest.approx((0, co - 0.25))
    assert run.result.subtracted["excess_tons"].sum() == pytest.approx(2 - nox)
    assert run.said(f"exceed the computed tons by {2 - nox:.6g} tons of NOX")
    assert run.said("7 tons of NOX (SCC 10100601)")


def test_mud_asks_for_methane_by_weight_and_takes_that_before_a_mole_percent():
    gas = {"gas_well_gas.molecular_weight": 19, "mud.drilling_days": 10}
    assert Run("censara", activity=[COUNTY], factors=gas, no_derived_factors=True).needs("2310121100", "CH4") == [
        "factor gas_well_gas.CH4"
    ]
    run = Run("censara", activity=[COUNTY], factors=gas | {"gas_well_gas.CH4": 0.6, "gas_well_gas.CH4.mole_percent": 5})
    assert run.tons("2310121100", "CH4") == pytest.approx(10 * 0.2605 * 1.102 * 5 * (60 * 19 / 16.04) / 83.85)
