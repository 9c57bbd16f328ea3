"""SMOKE's name for each pollutant, and the pollutants that are a part of another."""

from functools import cache, lru_cache
from typing import NamedTuple

from gridsurr.resources import bundled_rows
from gridsurr.tables import squeeze

VOC, NONHAPVOC = "VOC", "NONHAPVOC"
_OTHER_ORGANICS = ("TOG", "ROG", "THC", "NMHC", "NMOC", NONHAPVOC)
# Below this CAS number a pollutant of an inventory is organic, but for CO2, CO, cyanides, asbestos and chromic acid.
_FIRST_INORGANIC, _INORGANIC = 7_000_000, ("124389", "630080", "57125", "74908", "1332214", "1333820")


class Compound(NamedTuple):
    """A row of the built-in inventory table.

    Attributes:
        codes: Its other names and its CAS number.
        part_of: The pollutant that holds it, if any.
        integrated: Whether EPA's platforms take it out of VOC.
        grams_per_mole: Its formula weight.
    """

    codes: list[str]
    part_of: str
    integrated: bool
    grams_per_mole: float


@cache
def compounds() -> dict[str, Compound]:
    """The built-in inventory table, by SMOKE's name."""
    found = {}
    for row in bundled_rows("emissions/data/compounds.csv"):
        weight = float(row["grams_per_mole"] or "nan")
        found[row["name"]] = Compound(row["codes"].split(), row["part_of"], bool(row["integrated"]), weight)
    return found


@cache
def _names() -> dict[str, str]:
    return {squeeze(code): name for name, compound in compounds().items() for code in (name, *compound.codes)}


@lru_cache(maxsize=4096)
def smoke_name(pollutant: str) -> str:
    """A pollutant as SMOKE's profiles name it.

    >>> [smoke_name(name) for name in ("PM25-PRI", "NOx", "71432", "Formaldehyde")]
    ['PM2_5', 'NOX', 'BENZENE', 'FORMALD']
    """
    return _names().get(squeeze(pollutant), pollutant.upper())


def carrier_of(pollutant: str) -> str:
    """The pollutant that another escapes with, so that a control on the one holds for both; empty if there is none.

    >>> [carrier_of(name) for name in ("71432", "CH4", "79345", "7439976", "PM25-PRI", "NOX")]
    ['VOC', 'VOC', 'VOC', '', 'PM10', '']
    """
    name = smoke_name(pollutant)
    if name in ("PM2_5", "PMC", "PM10-FIL", "DIESEL-PM10"):
        return "PM10"
    if name in compounds():
        return compounds()[name].part_of.replace("TOG", VOC)
    is_organic_code = name.isdecimal() and int(name) < _FIRST_INORGANIC and name not in _INORGANIC
    return VOC if is_organic_code or name in _OTHER_ORGANICS else ""
