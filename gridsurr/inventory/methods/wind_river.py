"""The Wind River method for 2006: Bar-Ilan and others (2010). The SCCs are our choice from EPA's list.

A category's surveyed tons are scaled to the basin by the respondents' share of one activity, and split among
counties and tribal land by one activity, which is mostly the same.
"""

import calendar
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from gridsurr.errors import listing
from gridsurr.inventory.computing.method_definition import Context, Derived, Inputs, Method, Quantity, Source, per_unit
from gridsurr.inventory.methods import equations as eq
from gridsurr.inventory.methods import shared_activity
from gridsurr.inventory.methods import wind_river_survey as row_of
from gridsurr.inventory.user_tables.survey import SEASONS, SurveyRow, plain
from gridsurr.tables import MONTHS

_SEASON_OF_MONTH = [SEASONS[month % 12 // 3] for month in range(1, 13)]  # winter is December to February


@dataclass(frozen=True)
class Shape:
    """How the rows of some categories become tons."""

    tons: Callable[[Inputs, SurveyRow, str], float]
    pollutants: tuple[str, ...]
    formula: str
    columns: tuple[str, ...]


_EXHAUST = ("NOX", "CO", "VOC", "PM10", "SO2")
_RATES = ("rated_hp", "load", *(f"{name.lower()}_g_per_hp_hr" for name in _EXHAUST), "fuel_lb_per_hp_hr", "sulfur_ppm")
_BURNING = ("mmbtu_per_hr", "hours", "cycling", "btu_per_scf")
_GAS = "x 1000 / 379 x VOC's molecular_weight x volume_fraction / 2000"
_BURNER = "factor x local / rated heating_value x mmbtu_per_hr x hours x cycling / local heating_value / 2000"
_FLARE = "x heating_value / 1000 x factor / 2000"

ENGINE = Shape(row_of.engine, _EXHAUST, "rate x rated_hp x load x hours / 907,185", (*_RATES, "hours"))
LIFT = Shape(row_of.lift_engine, _EXHAUST, f"deterioration x {ENGINE.formula}", ENGINE.columns)
RIG = Shape(
    row_of.rig_engine,
    _EXHAUST,
    "rate x rated_hp x load x hours_per_event / 907,185 x events / rigs",
    ("rig", *_RATES, "hours_per_event", "events"),
)
VENT = Shape(row_of.vent, ("VOC",), f"mcf_per_event x events {_GAS}", ("type", "mcf_per_event", "events"))
DEVICE = Shape(row_of.device, ("VOC",), f"scf_per_hr x hours / 1000 {_GAS}", ("type", "scf_per_hr", "hours"))
PUMP = Shape(
    row_of.pump,
    ("VOC",),
    f"(scf_per_hr x hours, or scf_per_gal x gallons) / 1000 {_GAS}",
    (*DEVICE.columns, "scf_per_gal", "gallons", *SEASONS),
)
HEATER = Shape(row_of.heater, _EXHAUST[:4], _BURNER, (*_BURNING, *SEASONS))
DEHYDRATOR = Shape(row_of.treating_unit, _EXHAUST[:4], f"({_BURNER} + vent_voc_tons)", (*_BURNING, "vent_voc_tons"))
AMINE = Shape(row_of.treating_unit, _EXHAUST, DEHYDRATOR.formula, (*DEHYDRATOR.columns, "sulfur_ppm"))
TANK_FLARE = Shape(
    row_of.tank_flare, ("NOX", "CO"), f"bbl x scf_per_bbl / 1000 {_FLARE}", ("bbl", "scf_per_bbl", "btu_per_scf")
)
FLARE = Shape(
    row_of.event_flare, ("NOX", "CO"), f"mcf_per_event x events {_FLARE}", ("mcf_per_event", "events", "btu_per_scf")
)
LEAK = Shape(
    row_of.component, ("VOC",), "toc_kg_per_hr x hours x voc_share / 907.185", ("toc_kg_per_hr", "hours", "voc_share")
)
LOADING = Shape(
    row_of.loading,
    ("VOC",),
    "12.46 x saturation x vapor_psia x vapor_lb_per_lbmol / liquid_degr x bbl x 42 / 1000 / 2000",
    ("bbl", "saturation", "vapor_psia", "vapor_lb_per_lbmol", "liquid_degr"),
)

# key, category, SCC, shape, the activity that scales, the activity that splits, equations
_SURVEYED = (
    ("amine_units", "Amine units", "2310021410", AMINE, "gas_mcf", "gas_mcf", "1 to 3"),
    ("artificial_lift", "Artificial lift engines", "2310000330", LIFT, "oil_bbl", "oil_bbl", "4, 5"),
    ("blowdowns", "Blowdowns", "2310021603", VENT, "gas_mcf", "wells", "6 to 8"),
    ("completions", "Completions", "2310021601", VENT, "completions", "completions", "9 to 11"),
    ("recompletions", "Recompletions", "2310021602", VENT, "recompletions", "recompletions", "9 to 11"),
    ("compressors", "Compressor engines", "2310020600", ENGINE, "gas_mcf", "gas_mcf", "12, 13"),
    ("compressor_startups", "Compressor startups", "2310021604", VENT, "gas_mcf", "gas_mcf", "14 to 16"),
    ("compressor_shutdowns", "Compressor shutdowns", "2310021605", VENT, "gas_mcf", "gas_mcf", "14 to 16"),
    ("dehydrators", "Dehydrators", "2310021400", DEHYDRATOR, "gas_mcf", "gas_mcf", "17 to 19"),
    ("drill_rigs", "Drill rigs", "2310000220", RIG, "spuds", "spuds", "20 to 22"),
    ("tank_flares", "Tank flaring", "2310021011", TANK_FLARE, "condensate_bbl", "condensate_bbl", "23, 24"),
    ("blowdown_flares", "Blowdown flaring", "2310021600", FLARE, "gas_mcf", "gas_mcf", "23, 24"),
    ("completion_flares", "Completion flaring", "2310021500", FLARE, "spuds", "spuds", "23, 24"),
    ("fugitives", "Fugitives", "2310020700", LEAK, "wells", "wells", "25, 26"),
    ("heaters", "Heaters", "2310021100", HEATER, "wells", "wells", "27 to 29"),
    ("other_engines", "Miscellaneous engines", "2310021700", ENGINE, "wells", "wells", "30, 31"),
    ("oil_loading", "Oil truck loading", "2310010800", LOADING, "oil_bbl", "oil_bbl", "32 to 34"),
    ("condensate_loading", "Condensate truck loading", "2310020800", LOADING,
     "condensate_bbl", "condensate_bbl", "32 to 34"),
    ("pneumatic_devices", "Pneumatic devices", "2310021300", DEVICE, "gas_wells", "wells", "35 to 37"),
    ("pneumatic_pumps", "Pneumatic pumps", "2310021310", PUMP, "wells", "wells", "38, 39"),
    ("workover_rigs", "Workover rigs", "2310000230", RIG, "wells", "wells", "42, 43"),
)  # fmt: skip


def _row_tons(key: str, shape: Shape, inputs: Inputs, pollutant: str) -> list[tuple[SurveyRow, float]]:
    return [(row, inputs.count(row) * shape.tons(inputs, row, pollutant)) for row in inputs.rows(key) if row.count]


def _surveyed_share(key: str, quantity: str, inputs: Inputs) -> float:
    """The share of an activity that belongs to the operators who answered for this category."""
    if inputs.given(f"surveyed_share.{quantity}"):
        return inputs(f"surveyed_share.{quantity}")
    operators = tuple(dict.fromkeys(plain(row.label("operator")) for row in inputs.rows(key)))
    unknown = [
        name or "(blank)" for name in operators if not name or not inputs.context.activity["group"].eq(name).any()
    ]
    if unknown:
        return inputs.need(f"factor surveyed_share.{quantity}, or wells whose operator is {listing(unknown, 3)}")
    owned = inputs.total(quantity, "group", operators)
    if not owned:
        return inputs.need(f"factor surveyed_share.{quantity}, since the respondents have no {quantity}")
    return inputs.show(
        f"surveyed share of {quantity}", owned / inputs.total(quantity), "fraction", "the respondents' / all"
    )


def _rate(key: str, shape: Shape, scale: str, split: str, inputs: Inputs, pollutant: str) -> float:
    if not inputs.rows(key):
        return inputs.need(f"survey rows of {key}")
    surveyed = sum(tons for _, tons in _row_tons(key, shape, inputs, pollutant))
    if not inputs.show("surveyed tons", surveyed, "ton/yr", "sum of the rows"):
        return 0.0
    basin = eq.scaled_to_basin(surveyed_tons=surveyed, surveyed_share=_surveyed_share(key, scale, inputs))
    return basin * inputs.context.period / inputs.total(split)


def _month_shares(year: int, seasons: dict[str, float] | None = None) -> list[float]:
    """Each month's share of the year: by its days, within its season if the seasons have shares."""
    days = [calendar.monthrange(year, month)[1] for month in range(1, 13)]
    if not seasons:
        return [length / sum(days) for length in days]
    pairs = list(zip(days, _SEASON_OF_MONTH, strict=True))
    totals = {season: sum(length for length, its_season in pairs if its_season == season) for season in SEASONS}
    return [seasons.get(season, 0.0) / sum(seasons.values()) * length / totals[season] for length, season in pairs]


def _seasons(row: SurveyRow) -> dict[str, float]:
    return {season: row.numbers[season] for season in SEASONS if season in row.numbers}


def _seasonal(key: str, shape: Shape, inputs: Inputs, pollutant: str) -> dict[str, float]:
    rows = _row_tons(key, shape, inputs, pollutant)
    total = sum(tons for _, tons in rows)
    months = [[tons * share for share in _month_shares(inputs.context.year, _seasons(row))] for row, tons in rows]
    return {name: sum(values) / total for name, values in zip(MONTHS, zip(*months, strict=True), strict=True)}


def _even_months(context: Context) -> dict[str, float]:
    """The inventory has months when the survey has seasons, and the wells a whole year."""
    if context.period < 1 or not any(_seasons(row) for rows in context.survey.values() for row in rows):
        return {}
    return dict(zip(MONTHS, _month_shares(context.year), strict=True))


def _surveyed(key: str, category: str, scc: str, shape: Shape, scale: str, split: str, cited: str) -> Source:
    equation = (
        f"a row's tons = count x {shape.formula}; tons = the rows' sum / the respondents' share of {scale} x this "
        f"place's share of {split} (equations {cited})"
    )
    profile = partial(_seasonal, key, shape) if SEASONS[0] in shape.columns else None
    return Source(
        key, category, scc, split, shape.pollutants, equation, partial(_rate, key, shape, scale, split), profile
    )


def _tanks(liquid: str, scc: str, number: int) -> Source:
    key, equation = f"{liquid}_tanks", f"tons = barrels x factor / 2000 (equation {number})"
    return Source(
        key, f"{liquid.title()} tanks", scc, f"{liquid}_bbl", ("VOC",), equation, per_unit(key, eq.LB_PER_TON)
    )


_ACTIVITY = ("wells", "gas_wells", "gas_mcf", "oil_bbl", "condensate_bbl", "spuds", "completions")
SOURCES = (
    *(_surveyed(*row) for row in _SURVEYED),
    _tanks("oil", "2310010200", 40),
    _tanks("condensate", "2310021010", 41),
)
_BURNERS = ("compressors", "drill_rigs", "heaters", "workover_rigs", "dehydrators")
_TOTALLED = (*_BURNERS, "pneumatic_devices", "blowdowns", "condensate_tanks", "oil_tanks", "fugitives")
_ACTIVITY_TABLES = {"wells": "Table 1", "spuds": "Table 3"}


def _derived(source: Source) -> Derived:
    """Tables 5 and 6, over the activity by which the report splits the category."""
    burns, table = source.key in _BURNERS, _ACTIVITY_TABLES.get(source.activity, "Table 2")
    pollutants, totals = (("NOX", "VOC"), "Tables 5 and 6") if burns else (("VOC",), "Table 6")
    return Derived(
        source.key, source.category, source.scc, (source.activity,), (source.scc,), pollutants, totals, table
    )


_OTHERS = tuple(source.scc for source in SOURCES if source.key not in _TOTALLED)
DERIVED = (
    *(_derived(source) for source in SOURCES if source.key in _TOTALLED),
    Derived(
        "other_categories",
        "Other categories",
        "2310000000",
        ("wells",),
        _OTHERS,
        ("NOX", "VOC"),
        "Tables 5 and 6",
        "Table 1",
    ),
    Derived(
        "all_categories",
        "All categories",
        "2310000000",
        ("gas_mcf",),
        tuple(source.scc for source in SOURCES),
        ("CO", "SO2", "PM10"),
        "Table 4",
        "Table 2",
    ),
)

METHOD = Method(
    name="wind-river",
    title="Wind River 2006",
    report="Bar-Ilan and others (2010)",
    year=2006,
    area=("56013",),
    sources=SOURCES,
    derived=DERIVED,
    quantities=shared_activity.quantities(_ACTIVITY) | {"recompletions": Quantity("count", "Wells recompleted")},
    from_wells=partial(shared_activity.activity, _ACTIVITY),
    knows_coal_bed_gas=False,
    group_by="operator",
    by_land=True,
    survey={key: ("operator", "facility", "permitted", "count", *shape.columns) for key, _, _, shape, *_ in _SURVEYED},
    survey_types={key: ("gas", "oil") for key, _, _, shape, *_ in _SURVEYED if "type" in shape.columns},
    even_profile=_even_months,
)
