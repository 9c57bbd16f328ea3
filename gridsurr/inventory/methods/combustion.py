"""What flares, engines, heaters, rigs and fracturing emit by burning, in any state and year.

No one report gives this. Each rate is put together from published figures, by the rules in docs/method-combustion.md.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from gridsurr.emissions.places import geologic_basins
from gridsurr.inventory.computing.method_definition import Inputs, Method, Quantity, Source
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.inventory.methods import combustion_factors, ghgi, ghgi_factors, shared_activity
from gridsurr.inventory.methods import equations as eq
from gridsurr.inventory.methods.combustion_factors import DIESEL_POLLUTANTS, MCF_PER_BBL, REINJECTING_STATE
from gridsurr.inventory.methods.shared_activity import RAN

_KINDS = ("oil", "gas")
_AGES = {
    "before_2008": "from before July 2008",
    "2008_to_2010": "of July 2008 to 2010",
    "from_2011": "of 2011 and later",
    "undated": "with no date",
}
_RULE_DATES = np.array(["2008-07-01", "2011-01-01"], "datetime64[D]")  # of subpart JJJJ, for 100 to 500 hp
_EXHAUST = ("NOX", "CO", "VOC", "SO2", "PM10", "PM2_5")
_FROM_FLARES = ("NOX", "CO", "SO2", "PM10", "PM2_5")  # their VOC is gas that did not burn, which ghgi has
_SO2_TONS_PER_MCF_AND_PPM = 1000 / 379 * 1e-6 * 64.06 / eq.LB_PER_TON  # 379 scf are a lb-mol
_FLARED = ("oil_well_flared_mcf", "gas_well_flared_mcf", "oil_bbl_no_flare_report", "gas_mcf_no_flare_report")
_PLAIN = ("oil_bbl", "condensate_bbl", "gas_mcf", "oil_well_gas_mcf", "spuds")
QUANTITIES = {
    **shared_activity.quantities(_PLAIN),
    **{name: ghgi.QUANTITIES[name] for name in _FLARED},
    **{
        f"{kind}_fuel_mcf_{age}": Quantity("MCF", f"Optional: fuel reported by {kind} wells {words}", "fuel_mcf")
        for kind in _KINDS
        for age, words in _AGES.items()
    },
    **{
        f"{kind}_mcfe_{age}": Quantity("MCFE", f"Optional: output of {kind} wells {words} that report no fuel", RAN)
        for kind in _KINDS
        for age, words in _AGES.items()
    },
    "feet_drilled": Quantity("ft", "Optional: feet drilled within the period", "spud_date"),
    "spuds_no_depth": Quantity("count", "Optional: spuds whose feet are not known", "spud_date"),
    "horizontal_feet": Quantity("ft", "Optional: the same feet, of horizontal wells", "spud_date"),
    "spuds_maybe_horizontal": Quantity("count", "Optional: spuds whose horizontal feet are not known", "spud_date"),
}


def activity(facts: WellFacts) -> dict[str, np.ndarray]:
    """Each of `QUANTITIES` at every well. What a well reports, zero included, replaces the estimate."""
    flared = ghgi.flare_activity(facts)
    return shared_activity.activity(_PLAIN, facts) | flared | _fuel_activity(facts) | _drilling_activity(facts)


def _any_in_county(facts: WellFacts, holds: np.ndarray) -> np.ndarray:
    return (np.bincount(facts.county + 1, holds) > 0)[facts.county + 1]


def _fuel_activity(facts: WellFacts) -> dict[str, np.ndarray]:
    """Reported fuel, or else production, by the well's class and age. A silent well blanks only a silent county."""
    oil, gas, fuel = np.nan_to_num(facts.oil_bbl), np.nan_to_num(facts.gas_mcf), facts.reported("fuel_mcf")
    reinjects = np.array([fips[:2] == REINJECTING_STATE for fips in facts.counties] + [False])[facts.county]
    produced = np.where(np.isnan(fuel), MCF_PER_BBL * oil + np.where(reinjects, 0.0, gas), 0.0)
    is_silent = np.isnan(facts.active) & np.isnan(fuel)
    in_silent_county = ~_any_in_county(facts, ~is_silent & ~facts.classes["other"])
    is_gassy = gas > facts.factor("gas_well_ratio") * oil
    is_gas_well = facts.classes["gas"] | facts.classes["cbm"] | (~facts.classes["oil"] & is_gassy)
    completed = facts.date("completion_date")
    born = np.where(np.isnat(completed), facts.date("spud_date"), completed)
    age_of_well = np.where(np.isnat(born), len(_RULE_DATES) + 1, np.searchsorted(_RULE_DATES, born, side="right"))
    values = {}
    for kind, is_kind in zip(_KINDS, (~is_gas_well, is_gas_well), strict=True):
        for position, age in enumerate(_AGES):
            chosen = is_kind & (age_of_well == position)
            values[f"{kind}_fuel_mcf_{age}"] = np.where(chosen, np.nan_to_num(fuel), 0.0)
            mcfe = np.where(chosen, produced, 0.0)
            is_unknown = chosen & is_silent & (in_silent_county | _any_in_county(facts, mcfe > 0))
            values[f"{kind}_mcfe_{age}"] = np.where(is_unknown, np.nan, mcfe)
    return values


def _drilling_activity(facts: WellFacts) -> dict[str, np.ndarray]:
    """Feet where a well's depth is known, and otherwise its spud. A well that is not horizontal is not fractured."""
    has_depth = facts.number("depth_ft") > 0
    feet = shared_activity.feet_drilled(facts)
    is_horizontal = facts.labelled("direction", "horizontal")
    is_settled = facts.labelled("direction", "vertical", "directional") | (is_horizontal & has_depth)
    return {
        "feet_drilled": np.where(has_depth, feet, 0.0),
        "spuds_no_depth": np.where(has_depth, 0.0, facts.spuds),
        "horizontal_feet": np.where(has_depth & is_horizontal, feet, 0.0),
        "spuds_maybe_horizontal": np.where(is_settled, 0.0, facts.spuds),
    }


def _whole_table(table: pd.DataFrame) -> pd.DataFrame:
    """An activity table need give only production and spuds. A row with any finer figure is taken to have them all."""
    table = ghgi.METHOD.from_table(table).reindex(columns=[*table.columns.difference(list(QUANTITIES)), *QUANTITIES])
    volumes = table[list(_PLAIN[:4])].fillna(0.0)
    counts_gas = np.where(table["fips"].str.startswith(REINJECTING_STATE), 0.0, 1.0)
    gas_well_gas = (volumes["gas_mcf"] - volumes["oil_well_gas_mcf"]).clip(lower=0)
    produced = {
        "oil_mcfe_undated": MCF_PER_BBL * volumes["oil_bbl"] + counts_gas * volumes["oil_well_gas_mcf"],
        "gas_mcfe_undated": MCF_PER_BBL * volumes["condensate_bbl"] + counts_gas * gas_well_gas,
    }
    has_production = table[list(_PLAIN[:4])].notna().any(axis=1)
    of_fuel = [name for name in QUANTITIES if "_fuel_mcf_" in name or "_mcfe_" in name]
    _fill(table, of_fuel, {name: mcfe.where(has_production) for name, mcfe in produced.items()})
    _fill(table, ["feet_drilled", "spuds_no_depth"], {"spuds_no_depth": table["spuds"]})
    _fill(table, ["horizontal_feet", "spuds_maybe_horizontal"], {"spuds_maybe_horizontal": table["spuds"]})
    return table.dropna(axis=1, how="all")


def _fill(table: pd.DataFrame, names: list[str], defaults: dict[str, pd.Series]) -> None:
    """Give some quantities their defaults in the rows that have none of them, and 0 beside any that a row has."""
    is_blank = table[names].isna().all(axis=1)
    for name, values in defaults.items():
        table[name] = table[name].mask(is_blank, values)
    has_some = table[names].notna().any(axis=1)
    table.loc[has_some, names] = table.loc[has_some, names].fillna(0.0)


def _gas_of(kind: str) -> str:
    return "oil_well_gas" if kind == "oil" else "gas"


def _mmbtu_per_mcf(inputs: Inputs, kind: str) -> float:
    gas = "coal_bed_gas" if kind == "gas" and inputs.formation == ghgi.COAL else _gas_of(kind)
    return inputs(f"{gas}.heating_value") / 1000


def _reported_flare(kind: str, inputs: Inputs, pollutant: str) -> float:
    """The tons from an MCF that is flared."""
    if pollutant == "SO2":
        return inputs("gas.h2s") * _SO2_TONS_PER_MCF_AND_PPM
    return _mmbtu_per_mcf(inputs, kind) * inputs(f"flare.{pollutant}") / eq.LB_PER_TON


def _implied_flare(kind: str, inputs: Inputs, pollutant: str) -> float:
    """The same for the gas that would leave as much methane unburned as the Greenhouse Gas Inventory has."""
    methane = ghgi.methane_tons(ghgi_factors.parts_of(f"{kind}_flaring")[1], inputs)
    unburned = inputs(f"{_gas_of(kind)}.methane_by_volume") * inputs("methane.density") * inputs("flare.unburned")
    mcf = inputs.show("flared", methane / unburned, "MCF", "for a unit of the activity")
    return mcf and mcf * _reported_flare(kind, inputs, pollutant)


def _engine_grams(age: str, inputs: Inputs, pollutant: str) -> float:
    """The g/hp-hr of the engines at wells of one age."""
    if f"engines.from_2011.{pollutant}" not in inputs.context.factors.fields:
        return inputs(f"engines.{pollutant}")
    if age != "undated":
        return inputs(f"engines.{age}.{pollutant}")
    oldest = inputs("undated.before_2008")
    older = max(inputs("undated.before_2011"), oldest)
    shares = {"before_2008": oldest, "2008_to_2010": older - oldest, "from_2011": 1 - older}
    return sum(share * inputs(f"engines.{name}.{pollutant}") for name, share in shares.items() if share)


def _fuel_rate(burner: str, kind: str, age: str, is_reported: bool, inputs: Inputs, pollutant: str) -> float:
    """The tons from engines or from heaters, for an MCF of fuel that is reported or an MCFE that is produced."""
    mcf = 1.0 if is_reported else inputs("fuel.per_produced")
    mcf *= inputs("fuel.engine_share") if burner == "engines" else 1 - inputs("fuel.engine_share")
    if pollutant == "SO2" and inputs.given("gas.h2s"):
        return mcf * inputs("gas.h2s") * _SO2_TONS_PER_MCF_AND_PPM
    if pollutant == "SO2":
        return eq.burner_tons(lb_per_mmscf=inputs("fuel.SO2"), fuel_mcf=mcf)
    btu = mcf * _mmbtu_per_mcf(inputs, kind) * 1e6
    if burner == "engines":
        return btu / inputs("engines.heat_rate") * _engine_grams(age, inputs, pollutant) / eq.G_PER_TON
    rated_mcf = btu / inputs("heaters.rated_heating_value") / 1000
    return eq.burner_tons(lb_per_mmscf=inputs(f"heaters.{pollutant}"), fuel_mcf=rated_mcf)


def _diesel_rate(stem: str, inputs: Inputs, pollutant: str) -> float:
    return inputs(f"{stem}.{pollutant}") * inputs(f"diesel.turnover.{pollutant}")


def _flares() -> Iterator[Source]:
    burned = "x heating_value / 1000 x rate / 2000; SO2 from gas.h2s"
    for kind, scc, unreported in (("oil", "2310011000", _FLARED[2]), ("gas", "2310021600", _FLARED[3])):
        source = partial(Source, f"{kind}_flaring", f"{kind.capitalize()} well flares", scc)
        equation = f"tons = MCF reported as flared {burned}"
        yield source(f"{kind}_well_flared_mcf", _FROM_FLARES, equation, partial(_reported_flare, kind))
        equation = f"tons = {unreported} x the MCF that ghgi's methane implies {burned}"
        yield source(unreported, _FROM_FLARES, equation, partial(_implied_flare, kind))


def _fuel_burners() -> Iterator[Source]:
    sccs = {"oil": ("2310011600", "2310010100"), "gas": ("2310020600", "2310021100")}
    burned = {
        "engines": "x engine_share x 1000 x heating_value / heat_rate x the rate for the well's age / 907,185",
        "heaters": "x (1 - engine_share) x heating_value / rated_heating_value x rate / 1000 / 2000",
    }
    for kind in _KINDS:
        for burner, scc in zip(burned, sccs[kind], strict=True):
            source = partial(Source, f"{kind}_{burner}", f"{kind.capitalize()} well {burner}", scc)
            for age in _AGES:
                rate = partial(_fuel_rate, burner, kind, age)
                equation = f"tons = MCF reported as fuel {burned[burner]}"
                yield source(f"{kind}_fuel_mcf_{age}", _EXHAUST, equation, partial(rate, True))
                equation = f"tons = MCFE produced x per_produced {burned[burner]}"
                yield source(f"{kind}_mcfe_{age}", _EXHAUST, equation, partial(rate, False))


def _diesels() -> Iterator[Source]:
    for key, category, scc, feet, spuds in (
        ("rigs", "Drill rigs", "2310000220", "feet_drilled", "spuds_no_depth"),
        ("fracturing", "Hydraulic fracturing", "2310000660", "horizontal_feet", "spuds_maybe_horizontal"),
    ):
        for amount, per in ((feet, "per_foot"), (spuds, "per_spud")):
            equation = f"tons = {amount} x {per} x turnover"
            yield Source(key, category, scc, amount, DIESEL_POLLUTANTS, equation, partial(_diesel_rate, f"{key}.{per}"))


METHOD = Method(
    name="combustion",
    title="Combustion from flared gas, fuel and drilling",
    report="gridsurr's manual",
    year=combustion_factors.LAST_YEAR,
    area=("",),
    sources=(*_flares(), *_fuel_burners(), *_diesels()),
    quantities=QUANTITIES,
    from_wells=activity,
    group_by="formation",
    group_name=ghgi.formation_group,
    from_table=_whole_table,
    years=range(1990, 2051),
    factors_of_year=combustion_factors.factors_of_year,
    basins=geologic_basins,
)
