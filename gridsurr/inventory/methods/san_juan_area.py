"""The San Juan report's other area sources, each an activity times a factor: ENVIRON (2006), chapter 3.

The SCCs are our choice. The activity comes from an activity table.
"""

from collections.abc import Iterator
from functools import partial

from gridsurr.inventory.computing.method_definition import COUNTY, Inputs, Profile, Quantity, Source
from gridsurr.inventory.methods import equations as eq

DAY = "ozone_day_lb"
EVEN = {DAY: eq.LB_PER_TON / eq.DAYS_PER_YEAR}
BURNING, VOC = ("NOX", "VOC", "CO"), ("VOC",)
_LB, _LB_PER_K = eq.LB_PER_TON, 1000 * eq.LB_PER_TON

QUANTITIES = {
    "population": Quantity("people", "Population"),
    "waste_generated_tons": Quantity("ton", "Household waste of those who burn it"),
    "waste_burned_tons": Quantity("ton", "The part of that waste that burns"),
    "structure_fires": Quantity("count", "Structure fires"),
    "vehicle_fires": Quantity("count", "Vehicle fires"),
    "cremations": Quantity("count", "Human cremations"),
    "autobody_employees": Quantity("people", "Employees in NAICS 811121"),
    "traffic_paint_gal": Quantity("gal", "Water-based traffic paint"),
    "wood_furniture_employees": Quantity("people", "Employees who make wood furniture"),
    "other_coating_employees": Quantity("people", "Employees of other industries that coat surfaces"),
    "degreasing_employees": Quantity("people", "Employees of industries that degrease"),
    "dry_cleaning_employees": Quantity("people", "Employees of dry cleaners"),
    "asphalt_tons": Quantity("ton", "Hot-mix asphalt laid"),
    "gasoline_gal": Quantity("gal", "Gasoline sold in the year"),
    "vehicle_miles": Quantity("mi", "Miles that gasoline vehicles travel in the year"),
    "wastewater_gal": Quantity("gal", "Waste water treated in the year"),
    "wine_gal": Quantity("gal", "Wine made"),
    "tank_cleanups": Quantity("count", "Leaking underground tanks under remediation"),
}
_FUELS = {  # SCC digits, and the unit of use
    "coal": ("002000", "tons"),
    "distillate": ("004000", "kgal"),
    "residual": ("005000", "kgal"),
    "natural_gas": ("006000", "mmscf"),
    "lpg": ("007000", "kgal"),
}
_SECTORS = {"industrial": "2102", "commercial": "2103", "residential": "2104"}
_FUEL_USES = [(sector, fuel) for sector in _SECTORS for fuel in _FUELS if fuel != "residual" or sector == "industrial"]
QUANTITIES |= {
    f"{sector}_{fuel}_{_FUELS[fuel][1]}": Quantity(_FUELS[fuel][1], f"{sector.title()} use of {fuel.replace('_', ' ')}")
    for sector, fuel in _FUEL_USES
}


def _day(inputs: Inputs, season_share: float) -> dict[str, float]:
    return {DAY: eq.season_day_lb(annual_tons=1, season_share=season_share, season_days=inputs("ozone_season.days"))}


def _heating(inputs: Inputs, pollutant: str) -> dict[str, float]:
    annual = inputs("heating_degree_days.year")
    return _day(inputs, annual and inputs("heating_degree_days.ozone_season") / annual)


def _painting(inputs: Inputs, pollutant: str) -> dict[str, float]:
    return _day(inputs, inputs("architectural_coatings.ozone_season.VOC") / inputs("architectural_coatings.VOC"))


def _in_season_only(inputs: Inputs, pollutant: str) -> dict[str, float]:
    return _day(inputs, 1)


def _summer_ratio(name: str, inputs: Inputs, pollutant: str) -> dict[str, float]:
    return {DAY: EVEN[DAY] * inputs(name)}


def _product(key: str, per_ton: float, others: tuple[str, ...], inputs: Inputs, pollutant: str) -> float:
    rate = inputs(f"{key}.{pollutant}") / per_ton
    for name in others:
        value = inputs(f"{key}.{name}")
        rate *= 1 - value if name == "reduction" else value
    return rate


def _row(
    key: str,
    scc: str,
    activity: str,
    per_ton: float = _LB,
    *others: str,
    pollutants: tuple[str, ...] = VOC,
    profile: Profile | None = None,
) -> Source:
    """A source whose factor KEY.POLLUTANT, of which ``per_ton`` make a ton, is multiplied by some ``others``."""
    terms = "".join(" x (1 - reduction)" if name == "reduction" else f" x {name}" for name in others)
    equation = f"tons = {activity} x factor{terms}{f' / {per_ton:,.0f}' if per_ton != 1 else ''} (chapter 3)"
    category = key.partition(".")[0]
    rate = partial(_product, key, per_ton, others)
    return Source(category, category.replace("_", " ").capitalize(), scc, activity, pollutants, equation, rate, profile)


def _structure_fire(inputs: Inputs, pollutant: str) -> float:
    lb_per_sq_ft = inputs("structure_fires.structure_load") + inputs("structure_fires.contents_load")
    burned_tons = inputs("structure_fires.floor_area") * lb_per_sq_ft / _LB * inputs("structure_fires.loss")
    return burned_tons * inputs(f"structure_fires.{pollutant}") / _LB


def _wood(inputs: Inputs, pollutant: str) -> float:
    """A county gets these tons only with its other area sources, never because it has wells."""
    if not inputs.context.total("population", "fips", (inputs.fips,)) > 0:
        return inputs.need("activity population")
    return inputs(f"residential_wood.{pollutant}")


def _autobody(inputs: Inputs, pollutant: str) -> float:
    return inputs("autobody_refinishing.national_VOC") / inputs("autobody_refinishing.national_employees")


def sources() -> Iterator[Source]:
    """Every category of Table 3-1."""
    for sector, fuel in _FUEL_USES:
        digits, unit = _FUELS[fuel]
        profile = None if sector == "industrial" else _heating
        key, activity = f"fuel_combustion.{sector}.{fuel}", f"{sector}_{fuel}_{unit}"
        yield _row(key, _SECTORS[sector] + digits, activity, pollutants=BURNING, profile=profile)
    text = "tons = the county's figure in the 2002 National Emissions Inventory (chapter 3)"
    yield Source("residential_wood", "Residential wood", "2104008000", COUNTY, BURNING, text, _wood, _heating)
    yield _row("open_burning", "2610030000", "waste_generated_tons", pollutants=("NOX", "CO"))
    yield _row("open_burning", "2610030000", "waste_burned_tons")
    text = "tons = fires x floor_area x (structure_load + contents_load) / 2000 x loss x factor / 2000 (chapter 3)"
    yield Source("structure_fires", "Structure fires", "2810030000", "structure_fires", BURNING, text, _structure_fire)
    yield _row("vehicle_fires", "2810050000", "vehicle_fires", _LB, "burned", pollutants=BURNING)
    yield _row("cremation", "2810060100", "cremations", pollutants=BURNING)
    yield _row("architectural_coatings", "2401001000", "population", _LB, "reduction", profile=_painting)
    text = "tons = employees x national_VOC / national_employees (chapter 3)"
    yield Source(
        "autobody_refinishing", "Autobody refinishing", "2401005000", "autobody_employees", VOC, text, _autobody
    )
    yield _row("traffic_markings", "2401008000", "traffic_paint_gal")
    yield _row("industrial_coating.wood_furniture", "2401020000", "wood_furniture_employees")
    yield _row("industrial_coating.other", "2401090000", "other_coating_employees")
    yield _row("degreasing", "2415000000", "degreasing_employees")
    yield _row("dry_cleaning", "2420000000", "dry_cleaning_employees", 1)
    yield _row("graphic_arts", "2425000000", "population", 1)
    yield _row("consumer_products", "2460000000", "population", _LB, "reduction")
    yield _row("asphalt", "2461020000", "asphalt_tons")
    sales = partial(_summer_ratio, "gasoline_distribution.summer_sales")
    yield _row("gasoline_distribution.trucks", "2505030120", "gasoline_gal", _LB_PER_K, "shipments", profile=sales)
    yield _row("gasoline_distribution.delivery", "2501060050", "gasoline_gal", _LB_PER_K, profile=sales)
    yield _row("gasoline_distribution.breathing", "2501060201", "gasoline_gal", _LB_PER_K, profile=sales)
    refueling = partial(_summer_ratio, "gasoline_distribution.summer_refueling")
    yield _row("gasoline_distribution.refueling", "2501060100", "vehicle_miles", eq.G_PER_TON, profile=refueling)
    yield _row("waste_water", "2630020000", "wastewater_gal")
    yield _row("wineries", "2302070005", "wine_gal", _LB_PER_K)
    yield _row("leaking_tanks", "2660000000", "tank_cleanups", _LB, "days", profile=_in_season_only)
