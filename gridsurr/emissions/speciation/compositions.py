"""What each kind of oil and gas emission is made of, by place: the shipped profiles of EPA's SPECIATE."""

from functools import cache
from typing import NamedTuple

from gridsurr.emissions.places import geologic_basins, place_key
from gridsurr.resources import bundled_rows

WEIGHED = ("TOLUENE", "ETHYLBENZENE", "XYLENES", "HEXANE")


class Composition(NamedTuple):
    """One profile. ``tog_per_voc`` is NaN for particles."""

    profile: str
    describes: str
    tog_per_voc: float
    compounds: dict[str, float]  # the share by weight of VOC, CH4, BENZENE and `WEIGHED` in the organic gas
    methane_mole_fraction: float

    @property
    def methane_per_voc(self) -> float:
        """The tons of methane that come with a ton of VOC."""
        return self.compounds["CH4"] * self.tog_per_voc


def pairs(text: str) -> dict[str, float]:
    """The names and numbers of a cell such as ``TOL:1 PAR:1``."""
    return {name: float(value) for name, value in (pair.split(":") for pair in text.split())}


@cache
def compositions() -> dict[str, Composition]:
    """Every shipped profile, by its number in SPECIATE."""
    found = {}
    for row in bundled_rows("emissions/data/profiles.csv"):
        tog_per_voc = float(row["tog_per_voc"] or "nan")
        compounds = {name: float(row[name] or 0) / 100 for name in ("CH4", "BENZENE", *WEIGHED)}
        compounds = {"VOC": 1 / tog_per_voc} | compounds
        moles = float(row["methane_mole_percent"] or 0) / 100
        found[row["profile"]] = Composition(row["profile"], row["describes"], tog_per_voc, compounds, moles)
    return found


@cache
def by_place(kind: str) -> dict[str, Composition]:
    """A kind of emission's profile in each place that has one, keyed as `places.keys_of` gives them.

    >>> by_place("oil_tank")["30/Williston Basin"].profile, by_place("oil_well_gas")[""].profile
    ('WIL02', '8949')
    """
    listed = {
        place_key(where, geologic_basins(), "profile-places.csv"): compositions()[row["profile"]]
        for row in bundled_rows("emissions/data/profile-places.csv")
        for where in row["where"].split(";")
        if row["kind"] == kind
    }
    return by_place("gas") | listed if kind == "oil_well_gas" else listed
