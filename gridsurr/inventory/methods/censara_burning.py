"""CenSARA's engines and burners: ENVIRON and ERG (2012), section 6.2. Each function is a rate for one unit."""

from gridsurr.inventory import equations as eq
from gridsurr.inventory.methods.censara_venting import sour_gas_so2
from gridsurr.inventory.model import Inputs

EXHAUST = (
    *("NOX", "CO", "VOC", "SO2", "PM10", "PM2_5", "CO2", "CH4", "N2O"),
    *("BENZENE", "TOLUENE", "ETHYLBENZENE", "XYLENES", "HEXANE", "FORMALDEHYDE"),
)


def _engine(x: Inputs, name: str, rate: str, hours: float) -> float:
    return eq.engine_tons(g_per_hp_hr=x(rate), hp=x(f"{name}.hp"), load=x(f"{name}.load"), hours=hours)


def artificial_lift(x: Inputs, pollutant: str) -> float:
    """Equations 1 and 2, for an oil well."""
    share = x("artificial_lift.well_fraction")
    share = share and share * (1 - x("artificial_lift.electric_fraction"))
    if not share:
        return 0.0
    engine = _engine(x, "artificial_lift", f"rich_burn.{pollutant}", x("artificial_lift.hours"))
    return x("artificial_lift.engines_per_well") * engine * share


def _compressor(x: Inputs, kind: str, burn: str, pollutant: str) -> float:
    """Equation 3 or 5, times the share of the engines that burn this way."""
    name = f"{kind}_compressors.{burn}"
    share = x(f"{name}.fraction")
    if not share:
        return 0.0
    tons = share * _engine(x, name, f"{burn}_burn.{pollutant}", x(f"{kind}_compressors.hours"))
    controlled = x(f"{name}.controlled_fraction")
    efficiency = controlled and x(f"{burn}_burn.control.{pollutant}")
    return tons * eq.uncontrolled_share(fraction=controlled, efficiency=efficiency)


def wellhead_compressor(burn: str, x: Inputs, pollutant: str) -> float:
    """Equations 3 and 4, for a gas well."""
    share = x("wellhead_compressors.well_fraction")
    return share and share * _compressor(x, "wellhead", burn, pollutant)


def lateral_compressor(burn: str, x: Inputs, pollutant: str) -> float:
    """Equations 5 and 6, for a gas well."""
    tons = _compressor(x, "lateral", burn, pollutant)
    return tons and tons / x("lateral_compressors.wells_served")


def _rig_engines(x: Inputs, name: str, pollutant: str) -> float:
    """Equation 17. The rate is that of the engine's size."""
    engines = x(f"{name}.engines")
    if not engines:
        return 0.0
    hp = x(f"{name}.hp")
    size = next((size for size in ("small", "medium") if not hp > x(f"rig_engine.{size}.max_hp")), "large")
    return engines * _engine(x, name, f"rig_engine.{size}.{pollutant}", x(f"{name}.hours"))


def drill_rig(bore: str, x: Inputs, pollutant: str) -> float:
    """Equations 17 to 20, for a foot drilled."""
    name = f"drill_rigs.{bore}"
    electric = x("drill_rigs.diesel_electric_fraction")
    tons = electric and electric * _rig_engines(x, f"{name}.electric_generators", pollutant)
    if electric != 1:
        parts = ("draw_works", "mud_pumps", "generators")
        tons += (1 - electric) * sum(_rig_engines(x, f"{name}.{part}", pollutant) for part in parts)
    return tons / x(f"{name}.depth")


def fracturing(x: Inputs, pollutant: str) -> float:
    """Equations 32 and 33, for a horizontal well."""
    hours = x("fracturing.stages") * x("fracturing.hours_per_stage")
    return x("fracturing.engines") * _engine(x, "fracturing", f"fracturing.{pollutant}", hours)


def burner(name: str, gas: str, x: Inputs, pollutant: str) -> float:
    """Equation 14 (reboilers) and equations 38 to 40 (heaters), for a well."""
    per_well = x(f"{name}.per_well")
    if not per_well:
        return 0.0
    mcf = per_well * eq.burner_fuel_mcf(
        mmbtu_per_hr=x(f"{name}.rating"),
        hours=x(f"{name}.hours"),
        cycling=x(f"{name}.cycling"),
        btu_per_scf=x(f"{gas}.heating_value"),
    )
    if pollutant == "SO2":
        return sour_gas_so2(x, gas, mcf)
    return eq.burner_tons(lb_per_mmscf=x(f"burner.{pollutant}"), fuel_mcf=mcf)
