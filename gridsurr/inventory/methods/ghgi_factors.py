"""The factors of the method ghgi for one year: the Inventory's tables, and the composition of each gas."""

from functools import cache

from gridsurr.emissions.places import EVERYWHERE
from gridsurr.emissions.speciation.compositions import WEIGHED, by_place
from gridsurr.inventory.factor_tables.look_up import Factor, Field, Values
from gridsurr.inventory.methods import shared_activity
from gridsurr.resources import bundled_rows

REPORT = "EPA (2021)"
YEARS = range(1990, 2020)
FROM_METHANE = ("VOC", "BENZENE", *WEIGHED)
_PRODUCED = ("gas", "oil_well_gas")
_GASES = (*_PRODUCED, "coal_bed_gas", "oil_tank", "condensate_tank", "dehydrator")
_TABLES = {"oil": ("Table 3.5-5", "Table 3.5-3"), "gas": ("Table 3.6-7", "Table 3.6-2")}


@cache
def _rows() -> list[dict[str, str]]:
    return bundled_rows("inventory/data/ghgi-years.csv")


@cache
def parts_of(key: str) -> tuple[str, tuple[str, ...]]:
    """The quantity that scales a source, and the names of its parts.

    >>> parts_of("gas_pumps")
    ('gas_wells', ('gas_pumps.injection', 'gas_pumps.kimray'))
    """
    rows = [row for row in _rows() if row["part"].startswith(f"{key}.")]
    return rows[0]["per"], tuple(dict.fromkeys(row["part"] for row in rows))


@cache
def factors_of_year(year: int) -> tuple[dict[str, Field], Values]:
    """The fields and values for a year of `YEARS`."""
    fields: dict[str, Field] = {}
    values: Values = {}
    _add_inventory(fields, values, str(year))
    _add_gases(fields, values)
    return fields, values


def _put(values: Values, name: str, where: str, value: float, source: str) -> None:
    values.setdefault(name, {})[where] = Factor(name, where, value, source)


def _add_inventory(fields: dict[str, Field], values: Values, year: str) -> None:
    nation = {(row["per"], row["basin"]): float(row[year]) for row in _rows() if row["part"] == "nation"}
    named = {basin for _, basin in nation} - {"", "other"}
    for row in (row for row in _rows() if row["what"]):
        part, unit, per, basin = row["part"], row["unit"], row["per"], row["basin"]
        tables, where = _TABLES["oil" if part.startswith("oil") else "gas"], basin if basin in named else EVERYWHERE
        if row["what"] == "factor":
            fields[f"{part}.CH4"] = Field(f"kg/{unit}", "Methane from one unit in a year")
            if row[year]:
                _put(values, f"{part}.CH4", where, float(row[year]), f"{REPORT}, {tables[1]}, {year}")
            continue
        name, number, whole = f"{part}.activity", float(row[year]), nation[per, basin]
        per_unit = shared_activity.quantities([per])[per].unit
        fields[name] = Field(f"{unit}/{per_unit}", f"Units of this part for one of {per}")
        source = f"{REPORT}, {tables[0]}, {year}: {number:,.10g} for {whole:,.10g} {per}"
        _put(values, name, where, number / whole, source)
        if basin == "other":
            for other in named - set(values[name]):
                _put(values, name, other, 0.0, f"{REPORT}, {tables[0]}: this basin has rows of its own")


def _add_gases(fields: dict[str, Field], values: Values) -> None:
    for gas in _GASES:
        for where, made_of in by_place(gas).items():
            if gas == "oil_tank" and where == EVERYWHERE:  # this profile is East Texas's; ghgi.csv has the nation's
                continue
            source = f"EPA's SPECIATE 5.2, profile {made_of.profile} ({made_of.describes})"
            for pollutant in FROM_METHANE:
                fields[f"{gas}.{pollutant}"] = Field("ton/ton", "Released with a ton of methane")
                ratio = made_of.compounds[pollutant] / made_of.compounds["CH4"]
                _put(values, f"{gas}.{pollutant}", where, ratio, source)
            if gas in _PRODUCED and where != EVERYWHERE:  # the nation's is published, with its inert gases
                _put(values, f"{gas}.methane_by_volume", where, made_of.methane_mole_fraction, source)
