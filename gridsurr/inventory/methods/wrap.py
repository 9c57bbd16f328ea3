"""The WRAP method for 2002: Russell and Pollack (2005), chapter 2 and Appendices A to C."""

from gridsurr.inventory.computing.method_definition import COUNTY, Inputs, Method, Source, per_unit
from gridsurr.inventory.methods import wrap_wells
from gridsurr.inventory.methods.equations import DAYS_PER_YEAR, G_PER_TON, LB_PER_TON

HAZARDOUS = ("HAP", "BENZENE", "TOLUENE", "ETHYLBENZENE", "XYLENES", "HEXANE")
LOSSES = ("VOC", *HAZARDOUS)
_PER_DAILY_BBL = DAYS_PER_YEAR * LB_PER_TON


def drill_rig(inputs: Inputs, pollutant: str) -> float:
    """Calculation 1 for one foot-day, with SO2 in proportion to the county's diesel sulfur.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    rate = (
        inputs(f"drill_rigs.{pollutant}")
        / inputs("drill_rigs.reference_depth")
        / inputs("drill_rigs.reference_duration")
    )
    return (
        rate * inputs("drill_rigs.diesel_sulfur") / inputs("drill_rigs.reference_sulfur")
        if pollutant == "SO2"
        else rate
    )


def compressor(inputs: Inputs, pollutant: str) -> float:
    """Table 2-8: the San Juan Basin's tons for an MCF, in proportion to the engine rate that a state allows.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    if pollutant != "NOX":
        return inputs(f"compressors.{pollutant}")
    return inputs("compressors.NOX") * inputs("compressors.engine_rate") / inputs("compressors.reference_rate")


def medium_facility(inputs: Inputs, pollutant: str) -> float:
    """Tables 2-12 and 2-13. A state's own total is shared out by gas, and is never exceeded.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    rate = inputs("medium_facilities.processing") + inputs("medium_facilities.transmission")
    total = inputs("medium_facilities.state_total") * inputs.context.period
    if not total:
        return rate
    counties = tuple(fips for fips in inputs.context.activity["fips"].unique() if fips[:2] == inputs.fips[:2])
    gas_in_run = inputs.show("gas_mcf", inputs.context.total("gas_mcf", "fips", counties), "MCF", "sum over the state")
    return rate + total / max(inputs("medium_facilities.state_gas") * inputs.context.period, gas_in_run)


def county_facilities(inputs: Inputs, pollutant: str) -> float:
    """Table 2-13: the medium-sized facilities that a county reports.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    return inputs("medium_facilities.county_total")


def _tanks(state: str, scc: str) -> Source:
    return Source(
        "condensate_tanks",
        f"Condensate tanks, {state}",
        scc,
        f"{state}_condensate_bbl",
        LOSSES,
        "tons = barrels / 365 x factor / 2000; where a state has controls, they apply to a well whose barrels for "
        "each day of operation pass the threshold (Calculation 9, Appendix B)",
        per_unit(f"condensate_tanks.{state}", _PER_DAILY_BBL),
    )


def _simple(key: str, category: str, scc: str, activity: str, pollutants: tuple[str, ...], per_ton: float) -> Source:
    divisor = f" / {per_ton:,.0f}" if per_ton != 1 else ""
    equation = f"tons = {activity} x factor{divisor} (Calculation 9, Appendix B)"
    return Source(key, category, scc, activity, pollutants, equation, per_unit(key, per_ton))


_COMPRESSORS = ("Compressor engines", "2310020600")
SOURCES = (
    Source(
        "drill_rigs",
        "Drill rigs",
        "2310000220",
        "drilled_foot_days",
        ("NOX", "SO2"),
        "tons = factor x depth / reference_depth x days / reference_duration for each well drilled; "
        "SO2 x diesel_sulfur / reference_sulfur (Calculations 1 to 3)",
        drill_rig,
    ),
    Source(
        "compressors",
        *_COMPRESSORS,
        "gas_mcf",
        ("NOX",),
        "tons = gas x factor x engine_rate / reference_rate (Tables 2-8 and 2-9)",
        compressor,
    ),
    Source(
        "medium_facilities",
        *_COMPRESSORS,
        "gas_mcf",
        ("NOX",),
        "medium-sized facilities: tons = gas x (processing + transmission + state_total / the larger of state_gas "
        "and the state's gas in this run) (Tables 2-12 and 2-13)",
        medium_facility,
    ),
    Source(
        "medium_facilities",
        *_COMPRESSORS,
        COUNTY,
        ("NOX",),
        "medium-sized facilities that a county reports: tons = county_total (Table 2-13)",
        county_facilities,
    ),
    Source(
        "cbm_pumps",
        "CBM pump engines",
        "2310023000",
        "cbm_pump_hp_hr",
        ("NOX",),
        "hp = (depth + friction) x flow x 62.4 / 550 / pump_efficiency / generator_efficiency; "
        "tons = hp x (pumping_hours + idle_load x idle_hours) x factor / 907,185 (Calculations 4 to 7)",
        per_unit("cbm_pumps", G_PER_TON),
    ),
    _tanks("uncontrolled", "2310030210"),
    _tanks("controlled", "2310030220"),
    Source(
        "dehydrators",
        "Dehydrators",
        "2310021400",
        "gas_well_gas_mcf",
        LOSSES,
        "tons = MCF / 1000 / 365 x factor / 2000 (Calculation 9, Appendix B)",
        per_unit("dehydrators", 1000 * _PER_DAILY_BBL),
    ),
    _simple("gas_heaters", "Gas well heaters", "2310021100", "gas_wells", ("NOX", "CO"), LB_PER_TON),
    _simple("gas_pneumatics", "Gas well pneumatic devices", "2310021300", "gas_wells", ("VOC", "HAP"), 1),
    _simple(
        "completions",
        "Gas well completions",
        "2310021500",
        "gas_completions",
        ("VOC", "NOX", "CO", "HAP", "BENZENE", "TOLUENE", "XYLENES", "HEXANE"),
        1,
    ),
    Source(
        "oil_tanks",
        "Oil tanks",
        "2310010200",
        "oil_bbl",
        LOSSES,
        "tons = barrels / 365 x factor / 2000 (Calculation 9, Appendix B)",
        per_unit("oil_tanks", _PER_DAILY_BBL),
    ),
    _simple("oil_heaters", "Oil well heaters", "2310010100", "oil_bbl", ("NOX", "CO"), LB_PER_TON),
    _simple("oil_pneumatics", "Oil well pneumatic devices", "2310010300", "oil_wells", ("VOC", "HAP"), 1),
)

METHOD = Method(
    name="wrap",
    title="WRAP 2002",
    report="Russell and Pollack (2005)",
    year=2002,
    area=("02", "04", "06", "08", "16", "30", "32", "35", "38", "41", "46", "49", "53", "56"),
    sources=SOURCES,
    quantities=wrap_wells.QUANTITIES,
    from_wells=wrap_wells.activity,
    coal_beds=wrap_wells.in_coal_bed,
)
