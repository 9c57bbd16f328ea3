"""CenSARA's vents, leaks and flares: ENVIRON and ERG (2012), section 6.2. Each function is a rate for one unit.

``gas`` names a composition among the factors, such as gas_well_gas, and ``kind`` is oil or gas.
"""

from gridsurr.inventory.computing.method_definition import Inputs
from gridsurr.inventory.methods import equations as eq

VENTED = ("VOC", "CH4", "CO2", "H2S", "BENZENE", "TOLUENE", "ETHYLBENZENE", "XYLENES", "HEXANE")
FLARED = ("NOX", "CO", "VOC", "SO2", "PM10", "PM2_5", "CO2", "CH4", "N2O", "FORMALDEHYDE")
SERVICES = ("gas", "heavy_oil", "light_oil", "water_oil")
_PRODUCED = ("gas_well_gas", "oil_well_gas")
_STAND_INS = {
    "casinghead_gas": "oil_well_gas",
    "condensate_loading_gas": "gas_well_gas",
    "oil_loading_gas": "oil_well_gas",
}


def _analysed(inputs: Inputs, gas: str) -> str:
    """Section 6.2.13: the produced gas stands in for a vapor that has no analysis of its own."""
    return _STAND_INS[gas] if gas in _STAND_INS and not inputs.given(f"{gas}.VOC") else gas


def fraction(inputs: Inputs, gas: str, part: str) -> float:
    """A part's share of a gas by weight. Produced gas may be given by mole percent instead.

    Args:
        inputs: The place's factors and answers.
        gas: The name of a composition among the factors.
        part: The pollutant.
    """
    gas = _analysed(inputs, gas)
    name = f"{gas}.{part}"
    if inputs.given(name) or gas not in _PRODUCED or not inputs.given(f"{name}.mole_percent"):
        return inputs(name)
    weight = inputs(f"{name}.molecular_weight") if part == "VOC" else eq.MOLECULAR_WEIGHTS[part]
    share = eq.weight_fraction(
        mole_percent=inputs(f"{name}.mole_percent"),
        molecular_weight=weight,
        gas_molecular_weight=inputs(f"{gas}.molecular_weight"),
    )
    return inputs.show(name, share, "fraction", "mole percent x its molecular weight / the gas's")


def _vented(inputs: Inputs, gas: str, mcf: float, pollutant: str) -> float:
    return eq.gas_tons(
        mcf=mcf,
        molecular_weight=inputs(f"{_analysed(inputs, gas)}.molecular_weight"),
        fraction=fraction(inputs, gas, pollutant),
        lbmol_per_mcf=eq.LBMOL_PER_MCF_298K,
    )


def _speciated(inputs: Inputs, gas: str, tons: float, reference: str, pollutant: str) -> float:
    """Tons of a pollutant from the tons of VOC or methane."""
    if pollutant == reference or not tons:
        return tons
    return eq.by_composition(
        tons=tons,
        weight_fraction=fraction(inputs, gas, pollutant),
        reference_weight_fraction=fraction(inputs, gas, reference),
    )


def _from_methane_scf(inputs: Inputs, gas: str, scf: float, pollutant: str) -> float:
    weight = eq.MOLECULAR_WEIGHTS["CH4"]
    tons = eq.gas_tons(mcf=scf / 1000, molecular_weight=weight, fraction=1, lbmol_per_mcf=eq.LBMOL_PER_MCF_298K)
    return _speciated(inputs, gas, tons, "CH4", pollutant)


def sour_gas_so2(inputs: Inputs, gas: str, mcf: float) -> float:
    """The SO2 from burning a volume of a gas.

    Args:
        inputs: The place's factors and answers.
        gas: The name of a composition among the factors.
        mcf: The volume of gas.
    """
    h2s = fraction(inputs, gas, "H2S")
    return h2s and eq.burned_so2_tons(
        mcf=mcf,
        molecular_weight=inputs(f"{_analysed(inputs, gas)}.molecular_weight"),
        h2s_weight_fraction=h2s,
        lbmol_per_mcf=eq.LBMOL_PER_MCF_298K,
    )


def _escaping(inputs: Inputs, name: str) -> float:
    """The share of a source's gas that no flare burns."""
    flared = inputs(f"{name}.flared_fraction")
    if not flared:
        return 1.0
    return eq.uncontrolled_share(
        fraction=flared, capture=inputs(f"{name}.flare_capture"), efficiency=inputs(f"{name}.flare_efficiency")
    )


def flare(name: str, gas: str, volume: tuple[str, ...], inputs: Inputs, pollutant: str, scale: float = 1.0) -> float:
    """Equations 9, 10, 15, 16, 25, 26, 29, 30, 57, 58, 63 and 64. The factors ``volume`` multiply to MCF.

    Args:
        name: The stem of the source's factors' names.
        gas: The name of a composition among the factors.
        volume: The factors that multiply to the gas.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
        scale: What turns their product into MCF.
    """
    if any(inputs.given(factor) and not inputs(factor) for factor in volume):
        return 0.0
    mcf = (1 - _escaping(inputs, name)) * scale
    for factor in volume:
        mcf = mcf and mcf * inputs(factor)
    if not mcf:
        return 0.0
    if pollutant == "SO2":
        return sour_gas_so2(inputs, gas, mcf)
    heat = inputs(f"{_analysed(inputs, gas)}.heating_value")
    return eq.flare_tons(lb_per_mmbtu=inputs(f"flare.{pollutant}"), mcf=mcf, btu_per_scf=heat)


def tank(name: str, gas: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 7, 8 and 11, and 54 to 56, for a barrel.

    Args:
        name: The stem of its factors' names.
        gas: The name of a composition among the factors.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    voc = inputs(f"{name}.tank_fraction") * inputs(f"{name}.VOC") / eq.LB_PER_TON * _escaping(inputs, name)
    return _speciated(inputs, gas, voc, "VOC", pollutant)


def still_vent(inputs: Inputs, pollutant: str) -> float:
    """Equations 12 and 13, for an MCF.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    voc = inputs("dehydrators.VOC") / 1000 / eq.LB_PER_TON * _escaping(inputs, "dehydrators")
    return _speciated(inputs, "still_vent_gas", voc, "VOC", pollutant)


def pneumatic_devices(kind: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 21 to 23, for a well.

    Args:
        kind: oil or gas.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    scf_per_hr = 0.0
    for bleed in ("low", "high", "intermittent"):
        devices = inputs(f"pneumatics.{kind}.{bleed}.devices")
        scf_per_hr += devices and devices * inputs(f"pneumatics.{kind}.{bleed}.bleed_rate")
    return scf_per_hr and _vented(inputs, f"{kind}_well_gas", scf_per_hr * inputs("pneumatics.hours") / 1000, pollutant)


def completion(kind: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 24 and 27, for a completion.

    Args:
        kind: oil or gas.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    name = f"completions.{kind}"
    vented = _escaping(inputs, name) - inputs(f"{name}.green_fraction")
    return _vented(inputs, f"{kind}_well_gas", inputs(f"{name}.gas"), pollutant) * vented


def blowdown(inputs: Inputs, pollutant: str) -> float:
    """Equations 28 and 31, for a gas well.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    events = inputs("blowdowns.events")
    if not events:
        return 0.0
    controlled = inputs("blowdowns.controlled_fraction")
    left = eq.uncontrolled_share(fraction=controlled, efficiency=controlled and inputs("blowdowns.control_efficiency"))
    return _vented(inputs, "gas_well_gas", inputs("blowdowns.gas") * events, pollutant) * left


def leaks(kind: str, component: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 34 and 37, for a well.

    Args:
        kind: oil or gas.
        component: Such as valves.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    organics = 0.0
    for service in SERVICES:
        number = inputs(f"fugitives.{component}.{service}.per_well")
        organics += number and eq.leak_tons(
            kg_per_hr=inputs(f"fugitives.{component}.{service}.TOC"),
            components=number,
            hours=inputs("fugitives.hours"),
            fraction=1,
        )
    gas = f"{kind}_well_gas"
    return organics and eq.by_composition(
        tons=organics, weight_fraction=fraction(inputs, gas, pollutant), reference_weight_fraction=inputs(f"{gas}.TOC")
    )


def compressor_seals(inputs: Inputs, pollutant: str) -> float:
    """Equations 35 and 36, for a gas well.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    compressors = inputs("wellhead_compressors.well_fraction") + 1 / inputs("lateral_compressors.wells_served")
    scf = inputs("fugitives.seals.CH4") * inputs("wellhead_compressors.hours") / 24 * compressors
    return _from_methane_scf(inputs, "gas_well_gas", scf, pollutant)


def loading(liquid: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 41 to 46, for a barrel.

    Args:
        liquid: oil or condensate.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    name = f"loading.{liquid}"
    trucked = inputs(f"{name}.trucked_fraction")
    if not trucked:
        return 0.0
    loss = eq.loading_loss_lb_per_kgal(
        saturation=inputs("loading.saturation"),
        vapor_psia=inputs(f"{name}.vapor_pressure"),
        vapor_lb_per_lbmol=inputs(f"{name}.vapor_molecular_weight"),
        liquid_degr=inputs(f"{name}.temperature"),
    )
    return eq.loading_tons(lb_per_kgal=loss, bbl=trucked) * fraction(inputs, f"{liquid}_loading_gas", pollutant)


def gas_pumps(kind: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 47 to 50, for a well. Only gas wells have Kimray pumps.

    Args:
        kind: oil or gas.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    name = f"pumps.{kind}.injection"
    number = inputs(f"{name}.per_well")
    scf = number and number * inputs(f"{name}.CH4") * inputs(f"{name}.hours") / 24
    if kind == "gas":
        pumped = inputs("pumps.kimray.throughput")
        scf += pumped and pumped * inputs("pumps.kimray.CH4")
    return _from_methane_scf(inputs, f"{kind}_well_gas", scf, pollutant)


def mud_degassing(kind: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 51 to 53, for a well spudded.

    Args:
        kind: oil or gas.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    gas = f"{kind}_well_gas"
    if inputs.given(f"{gas}.CH4.mole_percent") and not inputs.given(f"{gas}.CH4"):
        percent = inputs(f"{gas}.CH4.mole_percent")
    else:
        percent = 100 * inputs(f"{gas}.CH4") * inputs(f"{gas}.molecular_weight") / eq.MOLECULAR_WEIGHTS["CH4"]
    water = inputs("mud.water_based_fraction")
    tonnes = water * inputs("mud.water_based.CH4") + (1 - water) * inputs("mud.other.CH4")
    methane = eq.mud_methane_tons(days=inputs("mud.drilling_days"), tonnes_per_day=tonnes, methane_mole_percent=percent)
    return _speciated(inputs, gas, methane, "CH4", pollutant)


def water_tanks(kind: str, inputs: Inputs, pollutant: str) -> float:
    """Equations 59 to 61, for a barrel of water.

    Args:
        kind: oil or gas.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    if kind == "gas":
        lb = inputs("water.gas_wells.CH4")
    else:
        lifted = inputs("water.lifted_fraction")
        lb = lifted and lifted * inputs("water.low_pressure_oil_wells.CH4")
        lb += (1 - lifted) and (1 - lifted) * inputs("water.regular_oil_wells.CH4")
    return _speciated(inputs, f"{kind}_well_gas", inputs("water.tank_fraction") * lb / eq.LB_PER_TON, "CH4", pollutant)


def casinghead(inputs: Inputs, pollutant: str) -> float:
    """Equation 62, for a barrel of oil.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    mcf = inputs("casinghead.gas")
    return mcf and _vented(inputs, "casinghead_gas", mcf, pollutant) * _escaping(inputs, "casinghead")
