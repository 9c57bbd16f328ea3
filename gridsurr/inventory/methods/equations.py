"""The published equations, each once. Tons are short tons.

References
----------
WRAP
    Russell and Pollack (2005), Oil and Gas Emission Inventories for the Western States.
San Juan
    ENVIRON (2006), the 2002 area source inventory of San Juan and Rio Arriba Counties, for NMED.
Wind River
    Bar-Ilan and others (2010), Development of Baseline 2006 Emissions from Oil and Gas Activity in the Wind River
    Basin.
CenSARA
    ENVIRON and ERG (2012), 2011 Oil and Gas Emission Inventory Enhancement Project for CenSARA States.
"""

LB_PER_TON = 2000.0
G_PER_TON = 907_185.0
GAL_PER_BBL = 42.0
DAYS_PER_YEAR = 365.0
TONS_PER_TONNE = 1.102  # as CenSARA equation 51 rounds it
SO2_PER_SULFUR = 2.0  # by mass; CenSARA uses the same 2 for H2S

# The reports count the moles in a volume of gas at different temperatures, so each keeps its own constant.
LBMOL_PER_MCF_60F = 1000 / 379
LBMOL_PER_MCF_298K = 1 / (0.082 * 298 * 3.5e-5) * LB_PER_TON / G_PER_TON

MOLECULAR_WEIGHTS = {
    "CH4": 16.04,
    "CO2": 44.01,
    "H2S": 34.08,
    "BENZENE": 78.11,
    "TOLUENE": 92.14,
    "ETHYLBENZENE": 106.17,
    "XYLENES": 106.17,
    "HEXANE": 86.18,
}


def engine_tons(*, g_per_hp_hr: float, hp: float, load: float, hours: float) -> float:
    """Exhaust of one engine.

    CenSARA equations 1, 3, 5, 17 and 32; Wind River 4, 12, 20, 30 and 42; San Juan's E = P x L x H x EF.

    Args:
        g_per_hp_hr: The emission rate.
        hp: The rated power.
        load: The mean share of it that is used.
        hours: The hours of use.

    Examples:
        >>> round(engine_tons(g_per_hp_hr=12, hp=380, load=1, hours=8760))  # WRAP's Powder River example
        44
    """
    return g_per_hp_hr * hp * load * hours / G_PER_TON


def uncontrolled_share(*, fraction: float, efficiency: float, capture: float = 1.0) -> float:
    """What is left when a fraction of the sources is controlled. CenSARA equations 3, 5, 7, 12, 27, 31, 54, 62.

    Args:
        fraction: The share of the sources that are controlled.
        efficiency: The share of what is captured that the control removes.
        capture: The share that reaches the control.
    """
    return 1 - fraction * capture * efficiency


def derating(*, elevation_ft: float) -> float:
    """The share of rated power that an engine loses with height: 3 % for each whole 1,000 ft above 1,500 ft.

    San Juan, chapter 2. Counting whole thousands is what gives the report's 12 % at 6,331 ft.

    >>> derating(elevation_ft=6331)
    0.12
    """
    return 0.03 * max((elevation_ft - 1500) // 1000, 0)


def fuel_so2_g_per_hp_hr(*, fuel_lb_per_hp_hr: float, sulfur_ppm: float, share_to_pm: float) -> float:
    """SO2 from the sulfur in an engine's fuel, less what leaves as particles. Wind River, below equation 21.

    Args:
        fuel_lb_per_hp_hr: The engine's fuel use.
        sulfur_ppm: The fuel's sulfur by weight.
        share_to_pm: The share of it that leaves as particles.
    """
    sulfur_lb = fuel_lb_per_hp_hr * sulfur_ppm / 1e6 * (1 - share_to_pm)
    return sulfur_lb * SO2_PER_SULFUR * G_PER_TON / LB_PER_TON


def gas_tons(*, mcf: float, molecular_weight: float, fraction: float, lbmol_per_mcf: float) -> float:
    """The mass of one part of a volume of gas.

    Give the gas's molecular weight with a weight fraction (WRAP Calculation 8; CenSARA equations 21, 24, 28, 35,
    47, 48, 62), or the part's own with its volume fraction (Wind River 7, 10, 15, 36, 38).

    Args:
        mcf: The volume of gas.
        molecular_weight: In lb a lb-mole.
        fraction: The part's share of the gas.
        lbmol_per_mcf: The report's own moles in an MCF.

    Examples:
        >>> round(gas_tons(mcf=5000, molecular_weight=18.4565, fraction=1, lbmol_per_mcf=LBMOL_PER_MCF_60F), 4)
        121.7447
    """
    return mcf * lbmol_per_mcf * molecular_weight * fraction / LB_PER_TON


def burned_so2_tons(*, mcf: float, molecular_weight: float, h2s_weight_fraction: float, lbmol_per_mcf: float) -> float:
    """SO2 from burning sour gas. CenSARA equations 10, 16, 26, 30, 39, 58 and 64.

    Args:
        mcf: The volume of gas.
        molecular_weight: In lb a lb-mole.
        h2s_weight_fraction: H2S's share of the gas.
        lbmol_per_mcf: The report's own moles in an MCF.
    """
    return SO2_PER_SULFUR * gas_tons(
        mcf=mcf, molecular_weight=molecular_weight, fraction=h2s_weight_fraction, lbmol_per_mcf=lbmol_per_mcf
    )


def flare_tons(*, lb_per_mmbtu: float, mcf: float, btu_per_scf: float) -> float:
    """What a flare makes. WRAP Calculation 8; CenSARA equations 9, 15, 25, 29, 57, 63; Wind River 23.

    Args:
        lb_per_mmbtu: The emission factor.
        mcf: The volume of gas.
        btu_per_scf: The gas's heating value.

    Examples:
        >>> round(flare_tons(lb_per_mmbtu=0.14, mcf=50_000, btu_per_scf=1000), 2)  # WRAP: a completion in Montana
        3.5
    """
    return mcf * btu_per_scf / 1000 / LB_PER_TON * lb_per_mmbtu


def burner_fuel_mcf(*, mmbtu_per_hr: float, hours: float, cycling: float, btu_per_scf: float) -> float:
    """The gas that a heater or reboiler burns. CenSARA equations 14, 38 and 39; Wind River 1, 17 and 27.

    Args:
        mmbtu_per_hr: The burner's rating.
        hours: The hours of use.
        cycling: The share of those hours that it fires.
        btu_per_scf: The gas's heating value.
    """
    return mmbtu_per_hr * hours * cycling * 1000 / btu_per_scf


def burner_tons(*, lb_per_mmscf: float, fuel_mcf: float) -> float:
    """What a heater or reboiler emits. The same equations as `burner_fuel_mcf`.

    Args:
        lb_per_mmscf: The emission factor.
        fuel_mcf: The gas burned.
    """
    return lb_per_mmscf * fuel_mcf / 1000 / LB_PER_TON


def leak_tons(*, kg_per_hr: float, components: float, hours: float, fraction: float) -> float:
    """Leaks of one kind of component. CenSARA equation 34, Wind River 25 and San Juan Table 2-15, taken to tons.

    Args:
        kg_per_hr: What one component leaks.
        components: How many there are.
        hours: The hours of use.
        fraction: The pollutant's share of what leaks.
    """
    return kg_per_hr * components * hours * fraction * 1000 / G_PER_TON


def loading_loss_lb_per_kgal(
    *, saturation: float, vapor_psia: float, vapor_lb_per_lbmol: float, liquid_degr: float
) -> float:
    """Vapor lost in loading a truck. Wind River equation 32; CenSARA 41, without its second division by 1,000.

    Args:
        saturation: AP-42's factor for the way of loading.
        vapor_psia: The liquid's true vapor pressure.
        vapor_lb_per_lbmol: The vapor's molecular weight.
        liquid_degr: The liquid's temperature.
    """
    return 12.46 * saturation * vapor_psia * vapor_lb_per_lbmol / liquid_degr


def loading_tons(*, lb_per_kgal: float, bbl: float) -> float:
    """A loading loss applied to barrels. Wind River equation 33; CenSARA 42.

    Args:
        lb_per_kgal: From `loading_loss_lb_per_kgal`.
        bbl: The barrels loaded.
    """
    return lb_per_kgal * bbl * GAL_PER_BBL / 1000 / LB_PER_TON


def weight_fraction(*, mole_percent: float, molecular_weight: float, gas_molecular_weight: float) -> float:
    """A part's share of a gas by mass.

    Args:
        mole_percent: The part's share of the moles.
        molecular_weight: In lb a lb-mole.
        gas_molecular_weight: That of the whole gas.
    """
    return mole_percent / 100 * molecular_weight / gas_molecular_weight


def by_composition(*, tons: float, weight_fraction: float, reference_weight_fraction: float) -> float:
    """Tons of one part of a gas from the tons of another.

    CenSARA equations 8, 13, 43, 44, 55 and 56. Equations 36, 49, 52 and 61 are the same, since molecular weight
    times mole percent is proportional to the weight fraction.

    Args:
        tons: Those of the reference part.
        weight_fraction: The wanted part's share of the gas.
        reference_weight_fraction: The reference part's.
    """
    return tons * weight_fraction / reference_weight_fraction


def mud_methane_tons(*, days: float, tonnes_per_day: float, methane_mole_percent: float) -> float:
    """Methane from the drilling mud of one well. CenSARA equation 51.

    Args:
        days: The days of drilling.
        tonnes_per_day: The mud's factor.
        methane_mole_percent: Methane's share of the local gas.
    """
    return days * tonnes_per_day * TONS_PER_TONNE * methane_mole_percent / 83.85


def scaled_to_basin(*, surveyed_tons: float, surveyed_share: float) -> float:
    """A survey's tons scaled by the respondents' share of the activity.

    Wind River equations 3, 5, 8, 11, 13, 16, 19, 22, 24, 26, 29, 31, 34, 37, 39 and 43; San Juan Table 2-10.

    Args:
        surveyed_tons: The respondents' tons.
        surveyed_share: Their share of the activity.
    """
    return surveyed_tons / surveyed_share


def season_day_lb(*, annual_tons: float, season_share: float, season_days: float) -> float:
    """Pounds on a mean day of the ozone season. San Juan, chapter 3.

    Args:
        annual_tons: The year's tons.
        season_share: The season's share of them.
        season_days: The season's length.

    Examples:
        >>> round(season_day_lb(annual_tons=38.08, season_share=1446 / 7387, season_days=184), 1)
        81.0
    """
    return annual_tons * season_share * LB_PER_TON / season_days
