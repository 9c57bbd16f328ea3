"""CenSARA's engines and burners: ENVIRON and ERG (2012), section 6.2. Each function is a rate for one unit."""

from gridsurr.inventory.computing.method_definition import Inputs
from gridsurr.inventory.methods import equations as eq
from gridsurr.inventory.methods.censara_venting import sour_gas_so2

EXHAUST = (
    *("NOX", "CO", "VOC", "SO2", "PM10", "PM2_5", "CO2", "CH4", "N2O"),
    *("BENZENE", "TOLUENE", "ETHYLBENZENE", "XYLENES", "HEXANE", "FORMALDEHYDE"),
)


def _engine(inputs: Inputs, name: str, rate: str, hours: float) -> float:
    return eq.engine_tons(g_per_hp_hr=inputs(rate), hp=inputs(f"{name}.hp"), load=inputs(f"{name}.load"), hours=hours)


def artificial_lift(inputs: Inputs, pollutant: str) -> float:
    """Equations 1 and 2, for an oil well.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    share = inputs("artificial_lift.well_fraction")
    share = share and share * (1 - inputs("artificial_lift.electric_fraction"))
    if not share:
        return 0.0
    engine = _engine(inputs, "artificial_lift", f"rich_burn.{pollutant}", inputs("artificial_lift.hours"))
    return inputs("artificial_lift.engines_per_well") * engine * share


def _compressor(inputs: Inputs, kind: str, burn: str, pollutant: str) -> float:
    """Equation 3 or 5, times the share of the engines that burn this way."""
    name = f"{kind}_compressors.{burn}"
    share = inputs(f"{name}.fraction")
    if not share:
        return 0.0
    tons = share * _engine(inputs, name, f"{burn}_burn.{pollutant}", inputs(f"{kind}_compressors.hours"))
    controlled = inputs(f"{name}.controlled_fraction")
    efficiency = controlled and inputs(f"{burn}_burn.control.{pollutant}")
    return tons * eq.uncontrolled_share(fraction=controlled, efficiency=efficiency)


def wellhead_compressor(burn: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 3 and 4, for a gas well.

    Args:
        burn: lean or rich.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    share = inputs("wellhead_compressors.well_fraction")
    return share and share * _compressor(inputs, "wellhead", burn, pollutant)


def lateral_compressor(burn: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 5 and 6, for a gas well.

    Args:
        burn: lean or rich.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    tons = _compressor(inputs, "lateral", burn, pollutant)
    return tons and tons / inputs("lateral_compressors.wells_served")


def _rig_engines(inputs: Inputs, name: str, pollutant: str) -> float:
    """Equation 17. The rate is that of the engine's size."""
    engines = inputs(f"{name}.engines")
    if not engines:
        return 0.0
    hp = inputs(f"{name}.hp")
    size = next((size for size in ("small", "medium") if not hp > inputs(f"rig_engine.{size}.max_hp")), "large")
    return engines * _engine(inputs, name, f"rig_engine.{size}.{pollutant}", inputs(f"{name}.hours"))


def drill_rig(bore: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 17 to 20, for a foot drilled.

    Args:
        bore: vertical or horizontal.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    name = f"drill_rigs.{bore}"
    electric = inputs("drill_rigs.diesel_electric_fraction")
    tons = electric and electric * _rig_engines(inputs, f"{name}.electric_generators", pollutant)
    if electric != 1:
        parts = ("draw_works", "mud_pumps", "generators")
        tons += (1 - electric) * sum(_rig_engines(inputs, f"{name}.{part}", pollutant) for part in parts)
    return tons / inputs(f"{name}.depth")


def fracturing(inputs: Inputs, pollutant: str) -> float:
    """Equations 32 and 33, for a horizontal well.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    hours = inputs("fracturing.stages") * inputs("fracturing.hours_per_stage")
    return inputs("fracturing.engines") * _engine(inputs, "fracturing", f"fracturing.{pollutant}", hours)


def burner(name: str, gas: str, inputs: Inputs, pollutant: str) -> float:
    """Equation 14 (reboilers) and equations 38 to 40 (heaters), for a well.

    Args:
        name: The stem of its factors' names.
        gas: The name of a composition among the factors.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    per_well = inputs(f"{name}.per_well")
    if not per_well:
        return 0.0
    mcf = per_well * eq.burner_fuel_mcf(
        mmbtu_per_hr=inputs(f"{name}.rating"),
        hours=inputs(f"{name}.hours"),
        cycling=inputs(f"{name}.cycling"),
        btu_per_scf=inputs(f"{gas}.heating_value"),
    )
    if pollutant == "SO2":
        return sour_gas_so2(inputs, gas, mcf)
    return eq.burner_tons(lb_per_mmscf=inputs(f"burner.{pollutant}"), fuel_mcf=mcf)
