"""The San Juan and Rio Arriba method for 2002: ENVIRON (2006), chapter 2. The SCCs are our choice from EPA's list."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from gridsurr.errors import GridsurrError
from gridsurr.inventory.computing.method_definition import Context, Derived, Inputs, Method, Quantity, Source
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.inventory.methods import equations as eq
from gridsurr.inventory.methods import san_juan_area as area
from gridsurr.inventory.methods import san_juan_engines as engines
from gridsurr.inventory.methods import shared_activity
from gridsurr.inventory.methods.shared_activity import GAS

COMPONENTS = (
    *("polished_rod", "pressure_gauge", "master_valve", "tubing_valve", "casing_valve", "connector"),
    *("sample_connection", "gas_flange", "compressor", "relief_valve", "meter", "oil_flange"),
)
_FORMATIONS = {
    "fruitlandcoal": "fruitland",
    "mesaverde": "mesa_verde",
    "dakota": "dakota",
    "picturedcliffs": "pictured_cliffs",
    "gallup": "gallup",
}
_SHARED = (
    *("wells", "gas_wells", "oil_wells", "spuds", "gas_completions"),
    *("oil_bbl", "condensate_bbl", "gas_well_gas_mcf", "oil_well_gas_mcf"),
)
_CLASS_NEEDS = "gas_mcf, and the factors compressors.class_N.least_gas"
QUANTITIES = {
    **shared_activity.quantities(_SHARED),
    "non_bp_gas_mcf": Quantity("MCF", "Gas from gas wells that BP does not operate", "gas_mcf"),
    "bp_gas_mcf": Quantity("MCF", "Gas from gas wells that BP operates", "gas_mcf"),
    "wells_with_condensate": Quantity("well-yr", "Gas wells that produced condensate", "oil_bbl"),
    "wells_with_oil": Quantity("well-yr", "Oil wells that produced oil", "oil_bbl"),
    **{f"class_{n}_wells": Quantity("count", f"Wells of compressor class {n}", _CLASS_NEEDS) for n in engines.CLASSES},
    **area.QUANTITIES,
}


def formation_group(name: str) -> str:
    """The report's formation for a name. Of two in one name, the first counts; a blank stays blank.

    >>> formation_group("BLANCO-MESAVERDE (PRORATED GAS)"), formation_group("Lindrith Gallup-Dakota")
    ('mesa_verde', 'gallup')
    """
    letters = re.sub("[^a-z]", "", name.lower())
    if letters in ("coal", "fruitland", "basinfruitland"):
        return "fruitland"
    found = [(letters.index(word), group) for word, group in _FORMATIONS.items() if word in letters]
    return min(found)[1] if found else "other" if letters else ""


def in_fruitland_coal(facts: WellFacts) -> np.ndarray:
    """Which wells are in the Fruitland Coal, and so are CBM wells."""
    codes, names = facts.labels("formation")
    return np.array([formation_group(name) == "fruitland" for name in names] + [False])[codes]


def activity(facts: WellFacts) -> dict[str, np.ndarray]:
    """Each of the well quantities at every well."""
    blank = (facts.labels("formation")[0] < 0) & facts.producing & ~facts.classes["cbm"]
    if blank.any():
        facts.notes.warn(f"Producing wells with no formation ({blank.sum():,}) take the rates of 'other formations'.")
    codes, names = facts.labels("operator")
    bp = np.array([bool(re.match(r"bp\b", name)) for name in names] + [False])[codes]
    wet = facts.of_single_wells(np.sign(facts.oil_bbl) * facts.period)
    values = shared_activity.activity(_SHARED, facts)
    return values | {
        "non_bp_gas_mcf": np.where(bp, 0.0, values["gas_well_gas_mcf"]),
        "bp_gas_mcf": np.where(bp, values["gas_well_gas_mcf"], 0.0),
        "wells_with_condensate": facts.at(wet, *GAS),
        "wells_with_oil": facts.at(wet, "oil"),
        **_compressor_classes(facts),
    }


def _compressor_classes(facts: WellFacts) -> dict[str, np.ndarray]:
    """A well is of the highest class whose least production it reaches."""
    gas = facts.of_single_wells(facts.gas_mcf / facts.period)
    number, previous = np.zeros(len(gas)), np.zeros(len(gas))
    for n in engines.CLASSES:
        least = facts.factor(f"compressors.class_{n}.least_gas")
        if (least < previous).any():
            raise GridsurrError(f"compressors.class_{n}.least_gas is below that of class {n - 1}. They must rise.")
        number += np.where(np.isnan(least + gas), np.nan, (gas >= least) & (gas > 0))
        previous = least
    return {f"class_{n}_wells": np.where(np.isnan(number), np.nan, number == n) for n in engines.CLASSES}


def _by_formation(inputs: Inputs, name: str) -> float:
    return inputs(f"{name}.{inputs.formation or 'other'}")


def _voc(inputs: Inputs, mcf: float) -> float:
    return mcf * _by_formation(inputs, "gas.VOC") / eq.LB_PER_TON


def _so2(inputs: Inputs, mcf: float) -> float:
    return eq.burned_so2_tons(
        mcf=mcf,
        molecular_weight=eq.MOLECULAR_WEIGHTS["H2S"],
        h2s_weight_fraction=inputs("gas.H2S") / 1e6,  # with H2S's own weight, this is its share by volume
        lbmol_per_mcf=eq.LBMOL_PER_MCF_60F,
    )


def completion(inputs: Inputs, pollutant: str) -> float:
    """Table 2-14.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    mcf, flared = inputs("completions.days") * inputs("completions.flow"), inputs("completions.flared_fraction")
    if pollutant == "VOC":
        return _voc(inputs, mcf) * eq.uncontrolled_share(
            fraction=flared, efficiency=inputs("completions.flare_efficiency")
        )
    if pollutant == "SO2":
        return _so2(inputs, mcf * flared)
    return eq.flare_tons(
        lb_per_mmbtu=inputs(f"flare.{pollutant}"), mcf=mcf * flared, btu_per_scf=inputs("gas.heating_value")
    )


def heater(kind: str, inputs: Inputs, pollutant: str) -> float:
    """Table 2-16. Only CBM wells heat their water tanks.

    Args:
        kind: separator or tank.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    if kind == "tank" and inputs.formation != "fruitland":
        return 0.0
    mcf = inputs(f"heaters.{kind}.per_well") * eq.burner_fuel_mcf(
        mmbtu_per_hr=inputs("heaters.rating"),
        hours=inputs(f"heaters.{kind}.hours"),
        cycling=1,
        btu_per_scf=inputs("gas.heating_value"),
    )
    return (
        _so2(inputs, mcf)
        if pollutant == "SO2"
        else eq.burner_tons(lb_per_mmscf=inputs(f"burner.{pollutant}"), fuel_mcf=mcf)
    )


def leaks(inputs: Inputs, pollutant: str) -> float:
    """Table 2-15, but for the dump valves.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    share = _by_formation(inputs, "gas.VOC_fraction")
    return share and sum(
        eq.leak_tons(
            kg_per_hr=inputs(f"fugitives.{name}.gas"),
            components=inputs(f"fugitives.{name}.per_well"),
            hours=inputs("fugitives.hours"),
            fraction=share,
        )
        for name in COMPONENTS
    )


def dump_valves(inputs: Inputs, pollutant: str) -> float:
    """Table 2-15.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    return _voc(inputs, inputs("dump_valves.per_well") * inputs("dump_valves.gas") / 1000)


def pumps(inputs: Inputs, pollutant: str) -> float:
    """Table 2-17, for an MCF produced.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    return _voc(inputs, inputs("pumps.methanol") / 1000 * inputs("pumps.gas") / 1000)


def tank_losses(tanks: str, inputs: Inputs, pollutant: str) -> float:
    """Tables 2-18, 2-19, 2-24 and 2-25: flashing and working losses, for a barrel.

    Args:
        tanks: The stem of their factors' names.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    return (_by_formation(inputs, f"{tanks}.flashing") + inputs(f"{tanks}.working")) / 1000


def venting(owner: str, inputs: Inputs, pollutant: str) -> float:
    """Table 2-22, for an MCF produced.

    Args:
        owner: bp or non_bp.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    return _by_formation(inputs, f"venting.{owner}") / 1000


def _one_factor(name: str, divisor: float, inputs: Inputs, pollutant: str) -> float:
    return inputs(name) / divisor


def _in_winter_only(inputs: Inputs, pollutant: str) -> dict[str, float]:
    return {area.DAY: 0.0}


def _even_day(context: Context) -> dict[str, float]:
    """Only a whole year's tons give a day of the ozone season."""
    return area.EVEN if context.period == 1 else {}


def _wellhead(kind: str, liquid: str, codes: dict[str, str]) -> Iterator[Source]:
    """The sources that oil and gas wells both have."""
    wells, bbl, tanks, voc = f"{kind}_wells", f"{liquid}_bbl", f"{liquid}_tanks", ("VOC",)

    def source(key: str, label: str) -> partial[Source]:
        return partial(Source, key, f"{kind.title()} well {label}", codes[label])

    yield source("heaters", "heaters")(wells, _BURNED, _HEATER, partial(heater, "separator"))
    text = "tons = wells x the sum of per_well x gas x hours / 907.185 x VOC_fraction (Table 2-15)"
    yield source("fugitives", "fugitives")(wells, voc, text, leaks)
    text = "tons = wells x per_well x gas / 1000 x VOC / 2000 (Tables 2-15 and 2-17)"
    yield source("dump_valves", "dump valves")(wells, voc, text, dump_valves)
    text = "tons = MCF / 1000 x methanol x gas / 1000 x VOC / 2000 (Table 2-17)"
    yield source("pumps", "pneumatic pumps")(f"{kind}_well_gas_mcf", voc, text, pumps)
    text = "tons = barrels / 1000 x (flashing + working) (Tables 2-18, 2-19, 2-24 and 2-25)"
    yield source(tanks, "tanks")(bbl, voc, text, partial(tank_losses, tanks))
    text = "tons = wells x breathing (Tables 2-19 and 2-25)"
    yield source(tanks, "tanks")(f"wells_with_{liquid}", voc, text, partial(_one_factor, f"{tanks}.breathing", 1))
    text = "tons = barrels / 1000 x factor (chapter 2, Truck Loading)"
    yield source("loading", "truck loading")(bbl, voc, text, partial(_one_factor, f"loading.{liquid}", 1000))


def _venting(owner: str) -> Source:
    text = "tons = MCF / 1000 x factor (Table 2-22)"
    return Source(
        "venting",
        "Gas well venting",
        "2310021603",
        f"{owner}_gas_mcf",
        ("VOC",),
        text,
        partial(venting, owner),
    )


_BURNED = ("NOX", "CO", "SO2")
_HEATER = (
    "MCF = per_well x rating x hours x 1000 / heating_value; tons = wells x MCF / 1000 x factor / 2000; "
    "SO2 = wells x MCF x 1000 / 379 x H2S / 1e6 x 34.08 x 2 / 2000 (Table 2-16)"
)
_LABELS = ("heaters", "fugitives", "dump valves", "pneumatic pumps", "tanks", "truck loading")
_GAS_CODES = ("2310021100", "2310021509", "2310021300", "2310021310", "2310021010", "2310021030")
_OIL_CODES = ("2310010100", "2310011500", "2310010300", "2310111401", "2310010200", "2310011201")

SOURCES = (
    *engines.sources(),
    Source(
        "completions",
        "Gas well completions",
        "2310021500",
        "gas_completions",
        ("VOC", *_BURNED),
        "MCF = days x flow; VOC = completions x MCF x VOC / 2000 x (1 - flared_fraction x flare_efficiency); NOX, CO = "
        "completions x MCF x flared_fraction x heating_value / 1000 x factor / 2000; "
        "SO2 from the H2S flared (Table 2-14)",
        completion,
    ),
    *_wellhead("gas", "condensate", dict(zip(_LABELS, _GAS_CODES, strict=True))),
    Source(
        "heaters",
        "CBM water tank heaters",
        "2310023100",
        "gas_wells",
        _BURNED,
        _HEATER,
        partial(heater, "tank"),
        _in_winter_only,
    ),
    _venting("non_bp"),
    _venting("bp"),
    *_wellhead("oil", "oil", dict(zip(_LABELS, _OIL_CODES, strict=True))),
    *area.sources(),
)


def _derived(key: str, activities: tuple[str, ...], pollutants: tuple[str, ...], totals: str, table: str) -> Derived:
    source = next(source for source in SOURCES if source.key == key)
    return Derived(key, source.category, source.scc, activities, (source.scc,), pollutants, totals, table)


DERIVED = (
    _derived(
        "compressors",
        ("gas_well_gas_mcf", "oil_well_gas_mcf"),
        engines.EXHAUST,
        "Table 2-7",
        "Table 2-6 of Russell and Pollack (2005)",
    ),
    _derived("artificial_lift", ("wells",), engines.EXHAUST, "Table 2-11", "Table 2-3b"),
    _derived("disposal", ("wells",), engines.EXHAUST, "Table 2-13", "Table 2-3b"),
    *(
        _derived(key, (activity,), ("NOX", "VOC"), "Table 3-1a", "the worked example in chapter 3")
        for key, activity in (
            ("open_burning", "waste_generated_tons"),
            ("structure_fires", "structure_fires"),
            ("vehicle_fires", "vehicle_fires"),
        )
    ),
)

METHOD = Method(
    name="san-juan",
    title="San Juan and Rio Arriba 2002",
    report="ENVIRON (2006)",
    year=2002,
    area=("35039", "35045"),
    sources=SOURCES,
    derived=DERIVED,
    quantities=QUANTITIES,
    from_wells=activity,
    coal_beds=in_fruitland_coal,
    group_by="formation",
    group_name=formation_group,
    survey=engines.SURVEY,
    survey_types={"disposal": ("engine", "microturbine")},
    published_survey=engines.published_survey,
    even_profile=_even_day,
)
