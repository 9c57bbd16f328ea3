"""Exploration and production methane by EPA (2021), Inventory of U.S. Greenhouse Gas Emissions and Sinks: 1990-2019.

The Inventory multiplies the nation's count of each thing by a factor. Here a place has the nation's count for a well, a
barrel or a completion, times its own wells, barrels or completions. The SCCs are our choice from EPA's list.
"""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from gridsurr.emissions.places import geologic_basins
from gridsurr.inventory.computing.method_definition import Inputs, Method, Quantity, Source, per_unit
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.inventory.methods import equations as eq
from gridsurr.inventory.methods import ghgi_factors, shared_activity
from gridsurr.inventory.methods.ghgi_factors import FROM_METHANE, REPORT, YEARS
from gridsurr.inventory.methods.shared_activity import GAS, RAN

_RELEASED = ("CH4", *FROM_METHANE)
_SHARED = (
    *("oil_wells", "gas_wells", "oil_bbl", "condensate_bbl", "gas_mcf", "oil_water_bbl", "gas_water_bbl"),
    *("oil_spuds", "gas_spuds", "oil_completions", "gas_completions"),
)
# What is left to the Inventory's factors: the quantity that it is a part of, and the reports that take their place.
_UNREPORTED = {
    "oil_bbl_no_flare_report": ("oil_bbl", "oil_well_flared_mcf"),
    "oil_bbl_no_vent_report": ("oil_bbl", "oil_well_vented_mcf"),
    "gas_mcf_no_flare_report": ("gas_mcf", "gas_well_flared_mcf"),
}
_REPORTED = {f"{kind}_well_{fate}_mcf": (kind, fate) for kind in ("oil", "gas") for fate in ("flared", "vented")}
QUANTITIES = {
    **shared_activity.quantities(_SHARED),
    **{
        name: Quantity("MCF", f"Optional: gas that {kind} wells report as {fate}", f"{fate}_mcf")
        for name, (kind, fate) in _REPORTED.items()
    },
    "oil_bbl_no_flare_report": Quantity("bbl", "Optional: oil from oil wells that report no flared gas", "oil_bbl"),
    "oil_bbl_no_vent_report": Quantity("bbl", "Optional: oil from oil wells that report no vented gas", "oil_bbl"),
    "gas_mcf_no_flare_report": Quantity("MCF", "Optional: gas from wells that report no flared gas", "gas_mcf"),
    "unloading_wells": Quantity(
        "well-yr", "Optional: gas wells, less the part whose liquids unloading is within their reported venting", RAN
    ),
}
_UNLOADING = ("gas_blowdowns.unloading_with_plunger", "gas_blowdowns.unloading_without_plunger")
COAL = "coal"


def formation_group(name: str) -> str:
    """The method tells only coal beds from all other formations.

    >>> [formation_group(name) for name in ("Basin Fruitland Coal", "CBM", "Coalinga", "Dakota")]
    ['coal', 'coal', '', '']
    """
    return COAL if re.search(r"(?i)\b(coals?|coal ?beds?|cbm)\b", name) else ""


def activity(facts: WellFacts) -> dict[str, np.ndarray]:
    """Each of `QUANTITIES` at every well. A reported volume, zero included, replaces the Inventory's estimate."""
    values = shared_activity.activity(_SHARED, facts) | flare_activity(facts)
    vented = facts.reported("vented_mcf")
    values |= _by_kind(facts, "vented", vented)
    return values | {
        "oil_bbl_no_vent_report": _unreported(facts, values["oil_bbl"], vented),
        "unloading_wells": _unloading_wells(facts, values["gas_wells"], values["gas_well_vented_mcf"]),
    }


def flare_activity(facts: WellFacts) -> dict[str, np.ndarray]:
    """The gas that wells report as flared, and the production of those that report none."""
    flared = facts.reported("flared_mcf")
    return _by_kind(facts, "flared", flared) | {
        "oil_bbl_no_flare_report": _unreported(facts, facts.at(facts.oil_bbl, "oil"), flared),
        "gas_mcf_no_flare_report": _unreported(facts, facts.gas_mcf, flared),
    }


def _by_kind(facts: WellFacts, fate: str, mcf: np.ndarray) -> dict[str, np.ndarray]:
    gassy = np.logical_or.reduce([facts.classes[kind] for kind in GAS])
    return {
        f"gas_well_{fate}_mcf": np.where(gassy, np.nan_to_num(mcf), 0.0),
        f"oil_well_{fate}_mcf": np.where(gassy, 0.0, np.nan_to_num(mcf)),
    }


def _unloading_wells(facts: WellFacts, well_years: np.ndarray, vented_mcf: np.ndarray) -> np.ndarray:
    """A gas well's reported venting includes its liquids unloading, so only what the estimate has more is added."""
    if not vented_mcf.any():
        return well_years.copy()
    kg_a_year = sum(
        np.nan_to_num(facts.factor(f"{part}.activity") * facts.factor(f"{part}.CH4")) for part in _UNLOADING
    )
    reported_tons = vented_mcf * facts.factor("gas.methane_by_volume") * facts.factor("methane.density")
    reported_kg = reported_tons * facts.factor("gas_venting.included") * eq.G_PER_TON / 1000
    years_reported = np.divide(reported_kg, kg_a_year, out=np.zeros(len(well_years)), where=kg_a_year > 0)
    return np.maximum(well_years - years_reported, 0)


def _unreported(facts: WellFacts, produced: np.ndarray, report: np.ndarray) -> np.ndarray:
    """The production of wells with no report. It may well be 0, so a blank counts only where a county has no other."""
    stated = (np.bincount(facts.county + 1, produced > 0) > 0)[facts.county + 1]
    return np.where(np.isnan(report) & ~(stated & np.isnan(produced)), produced, 0.0)


def _whole_table(table: pd.DataFrame) -> pd.DataFrame:
    """An activity table need not split its production: a row with a reported volume has reported all of it."""
    table = table.reindex(columns=table.columns.union(list(QUANTITIES), sort=False))
    for name, (whole, report) in _UNREPORTED.items():
        table[name] = table[name].fillna(table[whole].where(table[report].isna(), 0.0))
    unloading = table["gas_wells"].mask(table["gas_well_vented_mcf"] > 0, 0.0)
    table["unloading_wells"] = table["unloading_wells"].fillna(unloading)
    for name, (kind, _) in _REPORTED.items():
        table.loc[table[name].isna() & table["oil_bbl" if kind == "oil" else "gas_mcf"].notna(), name] = 0.0
    return table.dropna(axis=1, how="all")


def _with_methane(inputs: Inputs, gas: str, tons: float, pollutant: str) -> float:
    """The tons of a pollutant that escape with some tons of methane in a gas. A coal bed has its own gas."""
    if pollutant == "CH4":
        return tons
    if inputs.formation == COAL and gas in ("gas", "dehydrator"):
        gas = "coal_bed_gas"
    return tons * inputs(f"{gas}.{pollutant}")


def methane_tons(parts: tuple[str, ...], inputs: Inputs) -> float:
    """The sum over a source's parts of their number for a unit of activity, times their factor.

    Args:
        parts: Their names.
        inputs: The place's factors.
    """
    kg = 0.0
    for part in parts:
        number = inputs(f"{part}.activity")
        kg += number and number * inputs(f"{part}.CH4")
    return kg * 1000 / eq.G_PER_TON


def _by_inventory(parts: tuple[str, ...], gas: str, inputs: Inputs, pollutant: str) -> float:
    return _with_methane(inputs, gas, methane_tons(parts, inputs), pollutant)


def _by_volume(fate: str, gas: str, inputs: Inputs, pollutant: str) -> float:
    """An MCF that a well reports."""
    tons = inputs(f"{gas}.methane_by_volume") * inputs("methane.density")
    return _with_methane(inputs, gas, tons * (1 - inputs("flare.efficiency") if fate == "flared" else 1), pollutant)


# key, SCC without 2310, category, and the gas that escapes; none where methane is left in an exhaust
_ESTIMATED = (
    ("gas_testing", "121000", "Gas well testing", "gas"),
    ("gas_drilling", "121100", "Gas well drilling", "gas"),
    ("gas_completions", "121700", "Gas well completions", "gas"),
    ("gas_workovers", "021602", "Gas well workovers", "gas"),
    ("gas_fugitives", "021509", "Gas well leaks", "gas"),
    ("gas_pneumatics", "021300", "Gas well pneumatic controllers", "gas"),
    ("gas_pumps", "021310", "Gas well pneumatic pumps", "gas"),
    ("dehydrators", "021400", "Dehydrators", "dehydrator"),
    ("condensate_tanks", "021010", "Condensate tanks", "condensate_tank"),
    ("gas_blowdowns", "021603", "Liquids unloading and blowdowns", "gas"),
    ("compressor_starts", "021604", "Compressor starts", "gas"),
    ("compressor_blowdowns", "021605", "Compressor blowdowns", "gas"),
    ("gas_flaring", "021600", "Gas well venting and flaring", "gas"),
    ("gas_engines", "020600", "Gas well engines", ""),
    ("gas_water", "000550", "Produced water", "gas"),
    ("oil_water", "000550", "Produced water", "oil_well_gas"),
    ("oil_testing", "111000", "Oil well testing", "oil_well_gas"),
    ("oil_blowouts", "111100", "Oil well blowouts", "oil_well_gas"),
    ("oil_rigs", "000220", "Drill rigs", ""),
    ("oil_completions", "111700", "Oil well completions", "oil_well_gas"),
    ("oil_workovers", "011450", "Oil well workovers and blowdowns", "oil_well_gas"),
    ("oil_blowdowns", "011450", "Oil well workovers and blowdowns", "oil_well_gas"),
    ("oil_fugitives", "011500", "Oil well leaks", "oil_well_gas"),
    ("oil_sales", "011500", "Oil well leaks", "oil_well_gas"),
    ("oil_pneumatics", "010300", "Oil well pneumatic controllers", "oil_well_gas"),
    ("oil_pumps", "111401", "Oil well pneumatic pumps", "oil_well_gas"),
    ("oil_tanks", "010200", "Oil tanks", "oil_tank"),
    ("oil_venting", "011000", "Associated gas venting and flaring", "oil_well_gas"),
    ("oil_flaring", "011000", "Associated gas venting and flaring", "oil_well_gas"),
    ("oil_engines", "011600", "Oil well engines", ""),
    ("oil_heaters", "010100", "Oil well heaters", ""),
)
_ACTIVITY = {
    "oil_flaring": "oil_bbl_no_flare_report",
    "oil_venting": "oil_bbl_no_vent_report",
    "gas_flaring": "gas_mcf_no_flare_report",
}


def _burned(key: str, scc: str, category: str, activity: str, pollutants: tuple[str, ...]) -> Source:
    """What burning makes beside methane. The Inventory has no such factors, so they are the user's."""
    equation = f"tons = {activity} x factor / 2000"
    return Source(key.partition(".")[0], category, scc, activity, pollutants, equation, per_unit(key, eq.LB_PER_TON))


def _estimated(key: str, scc: str, category: str, gas: str, amount: str, parts: tuple[str, ...]) -> Source:
    equation = f"CH4 = {amount} x the sum over its parts of activity x factor / 907.185"
    if gas:
        equation += f"; other pollutants by their ratio to methane in {gas}"
    pollutants = _RELEASED if gas else ("CH4",)
    return Source(key, category, scc, amount, pollutants, equation, partial(_by_inventory, parts, gas))


def _reported(kind: str, scc: str, category: str, gas: str) -> Iterator[Source]:
    """The gas that one kind of well reports as flared and as vented."""
    yield _burned(f"{kind}_flaring.reported", scc, category, f"{kind}_well_flared_mcf", ("NOX", "CO"))
    for fate, key, burned in (("flared", "flaring", " x (1 - efficiency)"), ("vented", "venting", "")):
        equation = f"CH4 = MCF reported as {fate} x methane_by_volume x density{burned}"
        rate = partial(_by_volume, fate, gas)
        yield Source(f"{kind}_{key}", category, scc, f"{kind}_well_{fate}_mcf", _RELEASED, equation, rate)


def _sources() -> Iterator[Source]:
    for key, digits, category, gas in _ESTIMATED:
        scc = f"2310{digits}"
        per, parts = ghgi_factors.parts_of(key)
        amount = _ACTIVITY.get(key, per)
        if key == "gas_blowdowns":
            yield _estimated(key, scc, category, gas, "unloading_wells", _UNLOADING)
            parts = tuple(part for part in parts if part not in _UNLOADING)
        yield _estimated(key, scc, category, gas, amount, parts)
        if not gas:
            yield _burned(key, scc, category, amount, ("NOX", "CO", "VOC"))
        if key.endswith("_flaring"):
            yield _burned(key, scc, category, amount, ("NOX", "CO"))
            yield from _reported(key.removesuffix("_flaring"), scc, category, gas)
    yield _burned("gas_rigs", "2310000220", "Drill rigs", "gas_spuds", ("NOX", "CO", "VOC"))
    yield _burned("gas_heaters", "2310021100", "Gas well heaters", "gas_wells", ("NOX", "CO", "VOC"))


METHOD = Method(
    name="ghgi",
    title="EPA's Greenhouse Gas Inventory",
    report=REPORT,
    year=YEARS[-1],
    area=("",),
    sources=tuple(_sources()),
    quantities=QUANTITIES,
    from_wells=activity,
    group_by="formation",
    group_name=formation_group,
    from_table=_whole_table,
    years=YEARS,
    factors_of_year=ghgi_factors.factors_of_year,
    basins=geologic_basins,
)
