"""The unit of mass in the ``units`` of a user's Dataset."""

import re
from typing import NamedTuple

from gridsurr.tables import KG_IN_A_TON


class Mass(NamedTuple):
    """A unit's name on a map, and its kilograms."""

    words: str
    kg: float


SHORT_TONS = Mass("short tons", KG_IN_A_TON)
_SPELLINGS = {
    r"((short|us)[ _])?tons?|tpy": SHORT_TONS,
    r"(metric[ _])?tonnes?|metric[ _]tons?|t|Mg": Mass("tonnes", 1000.0),
    r"kg|kilograms?": Mass("kg", 1.0),
    r"g|grams?": Mass("grams", 0.001),
    r"lbs?|pounds?": Mass("pounds", KG_IN_A_TON / 2000),
    r"kt|kilotonnes?|Gg": Mass("kilotonnes", 1e6),
}
_A_YEAR = r"\s*(/\s*|per |a |[ .])(year|yr|a)(\^?-1)?$"


def mass_of(units: str) -> Mass | None:
    """The mass of a unit that is an amount in a cell, or one a year. None for any other, such as a flux.

    >>> [mass and mass.words for mass in map(mass_of, ("short_ton year-1", "Mg/yr", "Tonnes", "kg m-2 s-1"))]
    ['short tons', 'tonnes', 'tonnes', None]
    """
    amount = re.sub(_A_YEAR, "", units.strip())
    for spelling, mass in _SPELLINGS.items():
        if re.fullmatch(spelling, amount if len(amount) <= 2 else amount.lower()):
            return mass
    return None
