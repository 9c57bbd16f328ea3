"""The engines of the San Juan method, from survey data: ENVIRON (2006), Tables 2-1 to 2-13."""

from collections.abc import Iterator
from functools import partial

from gridsurr.inventory.computing.method_definition import COUNTY, Inputs, Source
from gridsurr.inventory.factor_tables.look_up import PUBLISHED
from gridsurr.inventory.methods import equations as eq
from gridsurr.inventory.user_tables.survey import SurveyRow
from gridsurr.resources import bundled_rows

EXHAUST = ("NOX", "CO", "VOC", "SO2")
CLASSES = range(1, 8)
CLASS_TOP_HP = (95, 135, 280, 425, 630, 1000)  # Table 2-6
LIFT_GROUPS = {
    "fruitland": ("fruitland",),
    "dakota_mesa_verde": ("dakota", "mesa_verde"),
    "other": ("pictured_cliffs", "gallup", "other", ""),
}
_POWER = (
    "count",
    "rated_hp",
    "site_hp",
    "elevation_ft",
    "load",
    "hours",
    *(f"{n.lower()}_g_per_hp_hr" for n in EXHAUST),
)
SURVEY = {
    "compressors": ("facility", "permitted", *_POWER),
    "artificial_lift": _POWER,
    "disposal": ("fips", "type", "facility", "permitted", *_POWER),
}


def published_survey() -> list[SurveyRow]:
    """Tables 2-8 and 2-9."""
    return [
        SurveyRow(
            f"ENVIRON (2006), Tables 2-8 and 2-9, {row.pop('engine')}",
            {"category": "artificial_lift", "deteriorated": "yes"},
            {name: float(value) for name, value in row.items() if value},
            PUBLISHED,
        )
        for row in bundled_rows("inventory/data/san-juan-lifts.csv")
    ]


def rig(job: str, inputs: Inputs, pollutant: str) -> float:
    """The surveyed diesel for one new well, or for one well owned, times the rate of Table 2-2.

    Args:
        job: drill_rigs or workover_rigs.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    if pollutant == "SO2":
        onroad = inputs(f"{job}.onroad_fraction")
        g_per_gal = onroad * inputs(f"{job}.onroad.SO2") + (1 - onroad) * inputs(f"{job}.nonroad.SO2")
    else:
        g_per_gal = inputs(f"{job}.{pollutant}")
    return inputs(f"{job}.surveyed_diesel") / inputs(f"{job}.surveyed_wells") * g_per_gal / eq.G_PER_TON


def _site_hp(inputs: Inputs, row: SurveyRow) -> float:
    if "site_hp" in row.numbers:
        return inputs.answer(row, "site_hp")
    return inputs.answer(row, "rated_hp") * (
        1 - eq.derating(elevation_ft=inputs.answer(row, "elevation_ft", "engines.elevation"))
    )


def _engines(inputs: Inputs, row: SurveyRow, pollutant: str, kind: str) -> float:
    """E = N x P x L x H x EF. ``kind`` names the factors that fill the row's blanks."""
    column = f"{pollutant.lower()}_g_per_hp_hr"
    if column not in row.numbers and f"{kind}.{pollutant}" in inputs.context.factors.fields:
        rate = inputs(f"{kind}.{pollutant}")  # the published rates have the deterioration in them
    else:
        rate = inputs.mean_answer(row, column, inputs.rows(row.label("category")))
        if pollutant != "SO2" and not row.label("deteriorated"):
            rate *= inputs(f"engines.deterioration.{pollutant}")
    load, hours = inputs.answer(row, "load", f"{kind}.load"), inputs.answer(row, "hours", f"{kind}.hours")
    return inputs.count(row) * eq.engine_tons(g_per_hp_hr=rate, hp=_site_hp(inputs, row), load=load, hours=hours)


def _nameplate_hp(row: SurveyRow) -> float:
    return row.numbers.get("rated_hp", row.number("site_hp"))


def compressors(number: int, inputs: Inputs, pollutant: str) -> float:
    """One class of engines scaled to the basin (Table 2-6), for one well of that class.

    Args:
        number: The class.
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    if not inputs.rows("compressors"):
        return inputs.need("survey rows of compressors")
    tons = _class_tons(number, inputs, pollutant)
    return tons and tons * inputs.context.period / inputs.total(f"class_{number}_wells")


def _class_tons(number: int, inputs: Inputs, pollutant: str) -> float:
    rows = [
        row for row in inputs.rows("compressors") if 1 + sum(_nameplate_hp(row) > top for top in CLASS_TOP_HP) == number
    ]
    tons = sum(_engines(inputs, row, pollutant, "compressors") for row in rows if row.count)
    return tons and tons * inputs(f"compressors.class_{number}.scaling")


def unplaced_compressors(inputs: Inputs, pollutant: str) -> float:
    """Engines of a class that no well is in would vanish, so the category is not computed.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    for number in CLASSES:
        if inputs.context.total(f"class_{number}_wells") == 0 and _class_tons(number, inputs, pollutant):
            inputs.need(f"a well in class {number}, which has engines: check compressors.class_{number}.least_gas")
    return 0.0


def lift(inputs: Inputs, pollutant: str) -> float:
    """Table 2-10, for one well of the formation. Coal bed gas has no VOC.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    if inputs.context.activity["group"].isin(("", "fruitland")).all() and not inputs.formation:
        return inputs.need("well column formation")
    group = next(name for name, formations in LIFT_GROUPS.items() if inputs.formation in formations)
    if group == "fruitland" and pollutant == "VOC":
        return 0.0
    surveyed = sum(
        _engines(inputs, row, pollutant, "artificial_lift") for row in inputs.rows("artificial_lift") if row.count
    )
    tons = eq.scaled_to_basin(
        surveyed_tons=surveyed * inputs(f"artificial_lift.{group}.engine_fraction"),
        surveyed_share=inputs(f"artificial_lift.{group}.surveyed_share"),
    )
    return (
        tons
        * inputs.total("wells")
        / inputs("artificial_lift.basin_wells")
        / inputs.total("wells", "group", LIFT_GROUPS[group])
    )


def disposal(inputs: Inputs, pollutant: str) -> float:
    """A county's salt water disposal engines. Microturbines are not scaled up.

    Args:
        inputs: The place's factors and answers.
        pollutant: The pollutant.
    """
    if not inputs.rows("disposal"):
        return inputs.need("survey rows of disposal")
    if unplaced := [
        row for row in inputs.rows("disposal") if not inputs.context.activity["fips"].eq(row.label("fips")).any()
    ]:
        return inputs.need(f"survey column fips, with a county of this run ({unplaced[0].at})")
    rows = [row for row in inputs.rows("disposal") if row.label("fips") == inputs.fips]
    if not rows:
        return inputs.need("survey rows of disposal for the county; a count of 0 says that it has none")
    tons = 0.0
    for row in (row for row in rows if row.count):
        if row.label("type") == "microturbine":
            tons += _engines(inputs, row, pollutant, "disposal.microturbine")
        else:
            size = "large" if _nameplate_hp(row) >= 100 else "small"
            tons += _engines(inputs, row, pollutant, f"disposal.{size}") * inputs("disposal.scaling")
    return tons


def sources() -> Iterator[Source]:
    """Drill rigs, workover rigs, compressors, artificial lift and salt water disposal."""
    for key, category, scc, activity in (
        ("drill_rigs", "Drill rigs", "2310000220", "spuds"),
        ("workover_rigs", "Workover rigs", "2310000230", "wells"),
    ):
        text = f"tons = {activity} / surveyed_wells x surveyed_diesel x rate / 907,185 (Tables 2-1 to 2-4)"
        yield Source(key, category, scc, activity, ("NOX", "VOC", "SO2"), text, partial(rig, key))
    engine = "a row's tons = count x derated hp x load x hours x rate x deterioration / 907,185"
    compressor = partial(Source, "compressors", "Compressor engines", "2310020600")
    for number in CLASSES:
        text = (
            f"class {number}: {engine}; "
            "tons = their sum x scaling x the county's share of the class's wells (Table 2-6)"
        )
        yield compressor(f"class_{number}_wells", EXHAUST, text, partial(compressors, number))
    yield compressor(COUNTY, EXHAUST, "a check that each class with engines has wells", unplaced_compressors)
    text = (
        f"{engine}; tons = their sum x engine_fraction / surveyed_share x the run's wells / basin_wells x the county's "
        "share of the formation group's wells (Tables 2-8 to 2-10)"
    )
    yield Source("artificial_lift", "Artificial lift engines", "2310000330", "wells", EXHAUST, text, lift)
    text = f"{engine}; tons = the engines' sum x scaling + the microturbines' (Tables 2-12 and 2-13)"
    yield Source("disposal", "Salt water disposal engines", "2310000440", COUNTY, EXHAUST, text, disposal)
