"""The CenSARA method for 2011: ENVIRON and ERG (2012), Tables 5-5 and 6-1. 18 categories, 34 SCCs."""

from collections.abc import Iterator
from functools import partial

from gridsurr.inventory.computing.method_definition import Derived, Method, Rate, Source
from gridsurr.inventory.factor_tables.look_up import Averages
from gridsurr.inventory.methods import censara_burning as burning
from gridsurr.inventory.methods import censara_venting as venting
from gridsurr.inventory.methods import shared_activity
from gridsurr.inventory.methods.censara_burning import EXHAUST
from gridsurr.inventory.methods.censara_venting import FLARED, VENTED

_CATEGORIES = {
    "artificial_lift": "Artificial lift engines",
    "wellhead_compressors": "Wellhead compressor engines",
    "lateral_compressors": "Lateral compressor engines",
    "drill_rigs": "Drill rigs",
    "fracturing": "Hydraulic fracturing",
    "heaters": "Heaters",
    "condensate_tanks": "Condensate tanks",
    "oil_tanks": "Crude oil tanks",
    "dehydrators": "Dehydrators",
    "pneumatics": "Pneumatic devices",
    "completions": "Well completions",
    "blowdowns": "Blowdowns",
    "fugitives": "Fugitives",
    "loading": "Loading",
    "pumps": "Gas-actuated pumps",
    "mud": "Mud degassing",
    "water": "Produced water",
    "casinghead": "Casinghead gas venting",
}
_ENGINE = "factor x hp x load x hours / 907,185"
_CONTROLLED = f"fraction x {_ENGINE} x (1 - controlled_fraction x control)"
_MASS = "mass(MCF) = MCF x molecular_weight / (0.082 x 298 x 3.5e-5) / 907,185"
_ESCAPING = "(1 - flared_fraction x flare_capture x flare_efficiency)"
_FROM_VOC = "other pollutants by their weight fraction over VOC's"
_FROM_CH4 = "other pollutants by their weight fraction over methane's"
_BURNER = "MCF = per_well x rating x hours x cycling x 1000 / heating_value; tons = wells x MCF / 1000 x factor / 2000"


def _source(key: str, scc: str, activity: str, pollutants: tuple[str, ...], equation: str, rate: Rate) -> Source:
    return Source(key, _CATEGORIES[key], scc, activity, pollutants, equation, rate)


def _flare(
    name: str, scc: str, activity: str, gas: str, volume: tuple[str, ...], cited: str, scale: float = 1
) -> Source:
    equation = (
        f"flaring: MCF = {activity} x {' x '.join(volume)}{'' if scale == 1 else f' x {scale}'} x flared_fraction x "
        "flare_capture x flare_efficiency; tons = MCF x heating_value / 1000 x factor / 2000; "
        f"SO2 = 2 x H2S x mass(MCF) (equations {cited})"
    )
    rate = partial(venting.flare, name, gas, volume, scale=scale)
    return _source(name.partition(".")[0], scc, activity, FLARED, equation, rate)


def _engines() -> Iterator[Source]:
    text = f"tons = wells x well_fraction x (1 - electric_fraction) x engines_per_well x {_ENGINE} (equations 1, 2)"
    yield _source("artificial_lift", "2310000330", "oil_wells", EXHAUST, text, burning.artificial_lift)
    for burn, wellhead, lateral in (("lean", "2310021202", "2310021251"), ("rich", "2310021302", "2310021351")):
        text = f"tons = wells x well_fraction x {_CONTROLLED} (equations 3, 4)"
        rate = partial(burning.wellhead_compressor, burn)
        yield _source("wellhead_compressors", wellhead, "gas_wells", EXHAUST, text, rate)
        text = f"tons = wells / wells_served x {_CONTROLLED} (equations 5, 6)"
        rate = partial(burning.lateral_compressor, burn)
        yield _source("lateral_compressors", lateral, "gas_wells", EXHAUST, text, rate)
    for bore in ("vertical", "horizontal"):
        text = (
            f"a rig's tons = the sum of engines x {_ENGINE}; tons = feet / depth x the mean of the mechanical and the "
            "diesel-electric rig, weighted by diesel_electric_fraction (equations 17 to 20)"
        )
        yield _source("drill_rigs", "2310000220", f"{bore}_feet", EXHAUST, text, partial(burning.drill_rig, bore))
    text = "tons = wells x engines x factor x hp x load x stages x hours_per_stage / 907,185 (equations 32, 33)"
    yield _source("fracturing", "2310000660", "horizontal_spuds", EXHAUST, text, burning.fracturing)


def _tanks() -> Iterator[Source]:
    for liquid, scc, vented, flared, loaded in (
        ("condensate", "2310021010", "7, 8, 11", "9, 10", "2310021030"),
        ("oil", "2310010200", "54 to 56", "57, 58", "2310011201"),
    ):
        name, gas, bbl = f"{liquid}_tanks", f"{liquid}_tank_gas", f"{liquid}_bbl"
        text = f"VOC = barrels x tank_fraction x factor / 2000 x {_ESCAPING}; {_FROM_VOC} (equations {vented})"
        yield _source(name, scc, bbl, VENTED, text, partial(venting.tank, name, gas))
        yield _flare(name, scc, bbl, gas, (f"{name}.tank_fraction", f"{name}.gas"), flared)
        text = (
            "tons = barrels x trucked_fraction x 42 / 1000 x 12.46 x saturation x vapor_pressure x "
            "vapor_molecular_weight / temperature x weight fraction / 2000 (equations 41 to 46)"
        )
        yield _source("loading", loaded, bbl, VENTED, text, partial(venting.loading, liquid))


def _gas_wells_only() -> Iterator[Source]:
    scc, mcf = "2310021400", "gas_well_gas_mcf"
    text = f"still vent: VOC = MCF / 1000 x factor / 2000 x {_ESCAPING}; {_FROM_VOC} (equations 12, 13)"
    yield _source("dehydrators", scc, mcf, VENTED, text, venting.still_vent)
    reboiler = partial(burning.burner, "dehydrators.reboiler", "gas_well_gas")
    but_so2 = tuple(name for name in EXHAUST if name != "SO2")
    yield _source("dehydrators", scc, "gas_wells", but_so2, f"reboiler: {_BURNER} (equation 14)", reboiler)
    yield _flare("dehydrators", scc, mcf, "still_vent_gas", ("dehydrators.gas",), "15, 16", scale=0.001)
    text = (
        "tons = wells x events x mass(gas) x weight fraction x (1 - controlled_fraction x control_efficiency); "
        f"{_MASS} (equations 28, 31)"
    )
    yield _source("blowdowns", "2310021603", "gas_wells", VENTED, text, venting.blowdown)
    yield _flare(
        "blowdowns", "2310021603", "gas_wells", "gas_well_gas", ("blowdowns.events", "blowdowns.gas"), "29, 30"
    )
    text = (
        "compressor seals: CH4 = wells x (well_fraction + 1 / wells_served) x mass(factor x hours / 24 / 1000); "
        f"{_FROM_CH4}; {_MASS} (equations 35, 36)"
    )
    yield _source("fugitives", "2310021506", "gas_wells", VENTED, text, venting.compressor_seals)


def _casinghead() -> Iterator[Source]:
    text = f"tons = barrels x mass(gas) x weight fraction x {_ESCAPING}; {_MASS} (equation 62)"
    yield _source("casinghead", "2310011000", "oil_bbl", VENTED, text, venting.casinghead)
    yield _flare("casinghead", "2310011000", "oil_bbl", "casinghead_gas", ("casinghead.gas",), "63, 64")


def _both_kinds(
    kind: str, heater: str, device: str, pump: str, completion: str, mud: str, leak: str
) -> Iterator[Source]:
    wells, gas = f"{kind}_wells", f"{kind}_well_gas"
    text = f"{_BURNER}; SO2 = wells x 2 x H2S x mass(MCF); {_MASS} (equations 38 to 40)"
    yield _source("heaters", heater, wells, EXHAUST, text, partial(burning.burner, "heaters", gas))
    text = (
        "tons = wells x mass(sum of devices x bleed_rate x hours / 1000) x weight fraction; "
        f"{_MASS} (equations 21 to 23)"
    )
    yield _source("pneumatics", device, wells, VENTED, text, partial(venting.pneumatic_devices, kind))
    text = (
        "CH4 = wells x mass((per_well x factor x hours / 24 + Kimray throughput x factor) / 1000); "
        f"{_FROM_CH4}; {_MASS} (equations 47 to 50)"
    )
    yield _source("pumps", pump, wells, VENTED, text, partial(venting.gas_pumps, kind))
    text = (
        f"tons = completions x mass(gas) x weight fraction x ({_ESCAPING} - green_fraction); {_MASS} (equations 24, 27)"
    )
    yield _source("completions", completion, f"{kind}_completions", VENTED, text, partial(venting.completion, kind))
    yield _flare(f"completions.{kind}", completion, f"{kind}_completions", gas, (f"completions.{kind}.gas",), "25, 26")
    text = (
        "CH4 = spuds x drilling_days x factor x 1.102 x methane's mole percent / 83.85; "
        f"{_FROM_CH4} (equations 51 to 53)"
    )
    yield _source("mud", mud, f"{kind}_spuds", VENTED, text, partial(venting.mud_degassing, kind))
    text = f"CH4 = barrels x tank_fraction x factor / 2000; {_FROM_CH4} (equations 59 to 61)"
    yield _source("water", "2310000550", f"{kind}_water_bbl", VENTED, text, partial(venting.water_tanks, kind))
    text = "tons = wells x the sum of per_well x factor x hours / 907.185 x weight fraction / TOC's (equations 34, 37)"
    for component, digit in (("connectors", "1"), ("flanges", "2"), ("open_lines", "3"), ("valves", "5")):
        yield _source("fugitives", leak + digit, wells, VENTED, text, partial(venting.leaks, kind, component))


SOURCES = (
    *_engines(),
    *_tanks(),
    *_gas_wells_only(),
    *_casinghead(),
    *_both_kinds("gas", "2310021100", "2310021300", "2310121401", "2310121700", "2310121100", "231002150"),
    *_both_kinds("oil", "2310010100", "2310010300", "2310111401", "2310111700", "2310111100", "231001150"),
)

_TOTALLED = ("NOX", "CO", "VOC", "SO2", "PM10", "PM2_5", "H2S", "HAP", "CH4")


def _derived(name: str, scc: str, *activities: str) -> Derived:
    """Table 7-1 has no SCCs. A factor covers its category's sources, or those of one kind of well if it has two."""
    key = name.partition(".")[0]
    kind = activities[0].partition("_")[0] if len(activities) == 1 and key in _OF_BOTH_KINDS else ""
    sources = [source for source in SOURCES if source.key == key and source.activity.startswith(kind)]
    covers = tuple(dict.fromkeys(source.scc for source in sources))
    table = "Table 4-7" if activities[0].endswith(("feet", "spuds", "completions")) else "Table 4-5"
    return Derived(name, _CATEGORIES[key], scc or covers[0], activities, covers, _TOTALLED, "Table 7-1", table)


_OF_BOTH_KINDS = ("heaters", "pneumatics", "pumps", "fugitives", "completions", "mud", "loading")
DERIVED = (
    _derived("artificial_lift", "", "oil_wells"),
    _derived("wellhead_compressors", "2310020600", "gas_wells"),
    _derived("lateral_compressors", "2310021351", "gas_wells"),
    _derived("drill_rigs", "", "vertical_feet", "horizontal_feet"),
    _derived("drill_rigs.by_spud", "", "oil_spuds", "gas_spuds"),
    _derived("fracturing", "", "horizontal_feet"),
    _derived("fracturing.by_spud", "", "oil_spuds", "gas_spuds"),
    _derived("condensate_tanks", "", "condensate_bbl"),
    _derived("oil_tanks", "", "oil_bbl"),
    _derived("casinghead", "", "oil_bbl"),
    _derived("loading", "", "condensate_bbl"),
    _derived("loading", "", "oil_bbl"),
    _derived("dehydrators", "", "gas_well_gas_mcf"),
    _derived("blowdowns", "", "gas_wells"),
    _derived("water", "", "gas_water_bbl", "oil_water_bbl"),
    _derived("fugitives", "2310021509", "gas_wells"),
    _derived("fugitives", "2310011500", "oil_wells"),
    *(
        _derived(key, "", f"{kind}_{activity}")
        for kind in ("gas", "oil")
        for key, activity in (
            *((key, "wells") for key in ("heaters", "pneumatics", "pumps")),
            ("completions", "completions"),
            ("mud", "spuds"),
        )
    ),
)

ANADARKO, ARKOMA, PERMIAN, SEDGWICK = "Anadarko Basin", "Arkoma Basin", "Permian Basin", "Sedgwick Basin"
CAMBRIDGE, SALT = "Cambridge Arch-Central Kansas Uplift", "Louisiana-Mississippi Salt Basins"
_SURVEYED = (ANADARKO, CAMBRIDGE, ARKOMA, PERMIAN, SALT)
_DONORS = {
    "Cherokee Platform": _SURVEYED,
    "Denver Basin": (CAMBRIDGE,),
    "Forest City Basin": (CAMBRIDGE, SEDGWICK),
    "Illinois Basin": (ARKOMA,),
    "Marathon Thrust Belt": (PERMIAN,),
    "Nemaha Uplift": (CAMBRIDGE, SEDGWICK),
    "Ozark Uplift": _SURVEYED,
    "Salina Basin": (CAMBRIDGE,),
    "Southern Oklahoma": (ARKOMA, ANADARKO),
}
_TEXAS = ("Bend Arch-Fort Worth Basin", "East Texas Basin", "Palo Duro Basin", "Western Gulf")
_REPORT = "ENVIRON and ERG (2012)"
_ACTIVITY = (*dict.fromkeys(source.activity for source in SOURCES), "oil_well_gas_mcf")

METHOD = Method(
    name="censara",
    title="CenSARA 2011",
    report=_REPORT,
    year=2011,
    area=("05", "20", "22", "29", "31", "40", "48"),
    sources=SOURCES,
    derived=DERIVED,
    quantities=shared_activity.quantities(_ACTIVITY),
    from_wells=partial(shared_activity.activity, _ACTIVITY),
    knows_coal_bed_gas=False,
    averages=Averages(
        donors=_DONORS,
        rule=f"{_REPORT}, Table 5-5",
        fallback_donors=_SURVEYED,
        fallback_basins=frozenset({*_DONORS, *_SURVEYED, SEDGWICK, *_TEXAS}),
        fallback_rule=f"{_REPORT}, section 5.3",
    ),
)
