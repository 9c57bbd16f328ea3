"""CenSARA's vents, leaks and flares: ENVIRON and ERG (2012), section 6.2. Each function is a rate for one unit.

``gas`` names a composition among the factors, such as gas_well_gas, and ``kind`` is oil or gas.
"""

from gridsurr.inventory import equations as eq
from gridsurr.inventory.model import Inputs

VENTED = ("VOC", "CH4", "CO2", "H2S", "BENZENE", "TOLUENE", "ETHYLBENZENE", "XYLENES", "HEXANE")
FLARED = ("NOX", "CO", "VOC", "SO2", "PM10", "PM2_5", "CO2", "CH4", "N2O", "FORMALDEHYDE")
SERVICES = ("gas", "heavy_oil", "light_oil", "water_oil")
_PRODUCED = ("gas_well_gas", "oil_well_gas")
_STAND_INS = {
    "casinghead_gas": "oil_well_gas",
    "condensate_loading_gas": "gas_well_gas",
    "oil_loading_gas": "oil_well_gas",
}


def _analysed(x: Inputs, gas: str) -> str:
    """Section 6.2.13: the produced gas stands in for a vapor that has no analysis of its own."""
    return _STAND_INS[gas] if gas in _STAND_INS and not x.given(f"{gas}.VOC") else gas


def fraction(x: Inputs, gas: str, part: str) -> float:
    """A part's share of a gas by weight. Produced gas may be given by mole percent instead."""
    gas = _analysed(x, gas)
    name = f"{gas}.{part}"
    if x.given(name) or gas not in _PRODUCED or not x.given(f"{name}.mole_percent"):
        return x(name)
    weight = x(f"{name}.molecular_weight") if part == "VOC" else eq.MOLECULAR_WEIGHTS[part]
    share = eq.weight_fraction(
        mole_percent=x(f"{name}.mole_percent"),
        molecular_weight=weight,
        gas_molecular_weight=x(f"{gas}.molecular_weight"),
    )
    return x.show(name, share, "fraction", "mole percent x its molecular weight / the gas's")


def _vented(x: Inputs, gas: str, mcf: float, pollutant: str) -> float:
    return eq.gas_tons(
        mcf=mcf,
        molecular_weight=x(f"{_analysed(x, gas)}.molecular_weight"),
        fraction=fraction(x, gas, pollutant),
        lbmol_per_mcf=eq.LBMOL_PER_MCF_298K,
    )


def _speciated(x: Inputs, gas: str, tons: float, reference: str, pollutant: str) -> float:
    """Tons of a pollutant from the tons of VOC or methane."""
    if pollutant == reference or not tons:
        return tons
    return eq.by_composition(
        tons=tons, weight_fraction=fraction(x, gas, pollutant), reference_weight_fraction=fraction(x, gas, reference)
    )


def _from_methane_scf(x: Inputs, gas: str, scf: float, pollutant: str) -> float:
    weight = eq.MOLECULAR_WEIGHTS["CH4"]
    tons = eq.gas_tons(mcf=scf / 1000, molecular_weight=weight, fraction=1, lbmol_per_mcf=eq.LBMOL_PER_MCF_298K)
    return _speciated(x, gas, tons, "CH4", pollutant)


def sour_gas_so2(x: Inputs, gas: str, mcf: float) -> float:
    """The SO2 from burning a volume of a gas."""
    h2s = fraction(x, gas, "H2S")
    return h2s and eq.burned_so2_tons(
        mcf=mcf,
        molecular_weight=x(f"{_analysed(x, gas)}.molecular_weight"),
        h2s_weight_fraction=h2s,
        lbmol_per_mcf=eq.LBMOL_PER_MCF_298K,
    )


def _escaping(x: Inputs, name: str) -> float:
    """The share of a source's gas that no flare burns."""
    flared = x(f"{name}.flared_fraction")
    if not flared:
        return 1.0
    return eq.uncontrolled_share(
        fraction=flared, capture=x(f"{name}.flare_capture"), efficiency=x(f"{name}.flare_efficiency")
    )


def flare(name: str, gas: str, volume: tuple[str, ...], x: Inputs, pollutant: str, scale: float = 1.0) -> float:
    """Equations 9, 10, 15, 16, 25, 26, 29, 30, 57, 58, 63 and 64. The factors ``volume`` multiply to MCF."""
    if any(x.given(factor) and not x(factor) for factor in volume):
        return 0.0
    mcf = (1 - _escaping(x, name)) * scale
    for factor in volume:
        mcf = mcf and mcf * x(factor)
    if not mcf:
        return 0.0
    if pollutant == "SO2":
        return sour_gas_so2(x, gas, mcf)
    heat = x(f"{_analysed(x, gas)}.heating_value")
    return eq.flare_tons(lb_per_mmbtu=x(f"flare.{pollutant}"), mcf=mcf, btu_per_scf=heat)


def tank(name: str, gas: str, x: Inputs, pollutant: str) -> float:
    """Equations 7, 8 and 11, and 54 to 56, for a barrel."""
    voc = x(f"{name}.tank_fraction") * x(f"{name}.VOC") / eq.LB_PER_TON * _escaping(x, name)
    return _speciated(x, gas, voc, "VOC", pollutant)


def still_vent(x: Inputs, pollutant: str) -> float:
    """Equations 12 and 13, for an MCF."""
    voc = x("dehydrators.VOC") / 1000 / eq.LB_PER_TON * _escaping(x, "dehydrators")
    return _speciated(x, "still_vent_gas", voc, "VOC", pollutant)


def pneumatic_devices(kind: str, x: Inputs, pollutant: str) -> float:
    """Equations 21 to 23, for a well."""
    scf_per_hr = 0.0
    for bleed in ("low", "high", "intermittent"):
        devices = x(f"pneumatics.{kind}.{bleed}.devices")
        scf_per_hr += devices and devices * x(f"pneumatics.{kind}.{bleed}.bleed_rate")
    return scf_per_hr and _vented(x, f"{kind}_well_gas", scf_per_hr * x("pneumatics.hours") / 1000, pollutant)


def completion(kind: str, x: Inputs, pollutant: str) -> float:
    """Equations 24 and 27, for a completion."""
    name = f"completions.{kind}"
    vented = _escaping(x, name) - x(f"{name}.green_fraction")
    return _vented(x, f"{kind}_well_gas", x(f"{name}.gas"), pollutant) * vented


def blowdown(x: Inputs, pollutant: str) -> float:
    """Equations 28 and 31, for a gas well."""
    events = x("blowdowns.events")
    if not events:
        return 0.0
    controlled = x("blowdowns.controlled_fraction")
    left = eq.uncontrolled_share(fraction=controlled, efficiency=controlled and x("blowdowns.control_efficiency"))
    return _vented(x, "gas_well_gas", x("blowdowns.gas") * events, pollutant) * left


def leaks(kind: str, component: str, x: Inputs, pollutant: str) -> float:
    """Equations 34 and 37, for a well."""
    organics = 0.0
    for service in SERVICES:
        number = x(f"fugitives.{component}.{service}.per_well")
        organics += number and eq.leak_tons(
            kg_per_hr=x(f"fugitives.{component}.{service}.TOC"),
            components=number,
            hours=x("fugitives.hours"),
            fraction=1,
        )
    gas = f"{kind}_well_gas"
    return organics and eq.by_composition(
        tons=organics, weight_fraction=fraction(x, gas, pollutant), reference_weight_fraction=x(f"{gas}.TOC")
    )


def compressor_seals(x: Inputs, pollutant: str) -> float:
    """Equations 35 and 36, for a gas well."""
    compressors = x("wellhead_compressors.well_fraction") + 1 / x("lateral_compressors.wells_served")
    scf = x("fugitives.seals.CH4") * x("wellhead_compressors.hours") / 24 * compressors
    return _from_methane_scf(x, "gas_well_gas", scf, pollutant)


def loading(liquid: str, x: Inputs, pollutant: str) -> float:
    """Equations 41 to 46, for a barrel."""
    name = f"loading.{liquid}"
    trucked = x(f"{name}.trucked_fraction")
    if not trucked:
        return 0.0
    loss = eq.loading_loss_lb_per_kgal(
        saturation=x("loading.saturation"),
        vapor_psia=x(f"{name}.vapor_pressure"),
        vapor_lb_per_lbmol=x(f"{name}.vapor_molecular_weight"),
        liquid_degr=x(f"{name}.temperature"),
    )
    return eq.loading_tons(lb_per_kgal=loss, bbl=trucked) * fraction(x, f"{liquid}_loading_gas", pollutant)


def gas_pumps(kind: str, x: Inputs, pollutant: str) -> float:
    """Equations 47 to 50, for a well. Only gas wells have Kimray pumps."""
    name = f"pumps.{kind}.injection"
    number = x(f"{name}.per_well")
    scf = number and number * x(f"{name}.CH4") * x(f"{name}.hours") / 24
    if kind == "gas":
        pumped = x("pumps.kimray.throughput")
        scf += pumped and pumped * x("pumps.kimray.CH4")
    return _from_methane_scf(x, f"{kind}_well_gas", scf, pollutant)


def mud_degassing(kind: str, x: Inputs, pollutant: str) -> float:
    """Equations 51 to 53, for a well spudded."""
    gas = f"{kind}_well_gas"
    if x.given(f"{gas}.CH4.mole_percent") and not x.given(f"{gas}.CH4"):
        percent = x(f"{gas}.CH4.mole_percent")
    else:
        percent = 100 * x(f"{gas}.CH4") * x(f"{gas}.molecular_weight") / eq.MOLECULAR_WEIGHTS["CH4"]
    water = x("mud.water_based_fraction")
    tonnes = water * x("mud.water_based.CH4") + (1 - water) * x("mud.other.CH4")
    methane = eq.mud_methane_tons(days=x("mud.drilling_days"), tonnes_per_day=tonnes, methane_mole_percent=percent)
    return _speciated(x, gas, methane, "CH4", pollutant)


def water_tanks(kind: str, x: Inputs, pollutant: str) -> float:
    """Equations 59 to 61, for a barrel of water."""
    if kind == "gas":
        lb = x("water.gas_wells.CH4")
    else:
        lifted = x("water.lifted_fraction")
        lb = lifted and lifted * x("water.low_pressure_oil_wells.CH4")
        lb += (1 - lifted) and (1 - lifted) * x("water.regular_oil_wells.CH4")
    return _speciated(x, f"{kind}_well_gas", x("water.tank_fraction") * lb / eq.LB_PER_TON, "CH4", pollutant)


def casinghead(x: Inputs, pollutant: str) -> float:
    """Equation 62, for a barrel of oil."""
    mcf = x("casinghead.gas")
    return mcf and _vented(x, "casinghead_gas", mcf, pollutant) * _escaping(x, "casinghead")
