"""A gas analysis to a CB6 speciation profile."""

import re
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import pandas as pd

from gridsurr.emissions.speciation.compositions import pairs
from gridsurr.emissions.speciation.mechanisms import Mechanism
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.resources import bundled_rows
from gridsurr.tables import squeeze

CARBONS = {"PAR": 1, "OLE": 2, "TOL": 7, "XYL": 8}  # of the species that share a compound with another
_MAKE_AEROSOL = ("methylcyclohexane", "nonanes", "decanes")  # SOAALK, in the S2S-Tool's CB6R3_AE7_TRACER
_NOT_VOC = ("methane", "ethane")


class Component(NamedTuple):
    """One part of a gas, as a laboratory reports it."""

    name: str
    grams_per_mole: float
    species: dict[str, float]  # moles in a mole; none for an inorganic gas


@cache
def _components() -> dict[str, Component]:
    known = {}
    for row in bundled_rows("emissions/data/gas-components.csv"):
        species = pairs(row["species"])
        for name in (squeeze(row["component"]), *row["other_names"].split()):
            known[name] = Component(row["component"], float(row["grams_per_mole"]), species)
    return known


def component(text: str) -> Component | None:
    """The component that a laboratory's name means.

    >>> component("iso-Butane (iC4)").name, component("C8+ Heavies").name, component("Other hexanes").name
    ('butanes', 'octanes', 'hexanes')
    """
    for spelling in (text, re.sub(r"\([^()]*\)", "", text)):
        found = _components().get(squeeze(re.sub(r"(?i)\b(other|total|plus|heavies)\b", "", spelling)))
        if found:
            return found
    return None


def named_component(text: str, where: str) -> Component:
    """`component`, or an error that begins with ``where``, the file and line.

    Args:
        text: A laboratory's name.
        where: The file and line, for the message.
    """
    found = component(text)
    if found is None:
        names = list(dict.fromkeys(known.name for known in _components().values()))
        raise GridsurrError(
            f"{where}: {quoted(text)} is not a known component.{suggest(text, names)} "
            f"Add its share to the most similar of: {listing(names, 40)}."
        )
    return found


def cb6_profile(
    analysis: list[tuple[Component, float]], mechanism: Mechanism, *, by_weight: bool
) -> tuple[pd.DataFrame, float]:
    """Each species' mass fraction of TOG and its grams per mole, and the tons of TOG in a ton of VOC.

    Moles of carbon and mass are both conserved. A compound's mass is shared among its species by their carbons.

    Args:
        analysis: Each component with its share.
        mechanism: The CB6 whose names to use.
        by_weight: Whether the shares are of mass, and not of moles.
    """
    moles: dict[str, float] = defaultdict(float)
    grams: dict[str, float] = defaultdict(float)
    voc = aerosol = 0.0
    for part, share in analysis:
        mass = share if by_weight else share * part.grams_per_mole
        carbons = {name: number * CARBONS.get(name, 1) for name, number in part.species.items() if mass > 0}
        for name in carbons:
            moles[name] += part.species[name] * mass / part.grams_per_mole
            grams[name] += mass * carbons[name] / sum(carbons.values())
        voc += mass if part.species and part.name not in _NOT_VOC else 0
        aerosol += mass if part.name in _MAKE_AEROSOL else 0
    if not voc:
        raise GridsurrError("The analysis has no VOC (propane or heavier), so it cannot split VOC. Check its rows.")
    tog = sum(grams.values())
    table = mechanism.species
    rows = [
        (next(iter(table[name].becomes), name), grams[name] / tog, grams[name] / moles[name]) for name in sorted(grams)
    ]
    if aerosol and mechanism.reads("SOAALK"):
        rows.append(("SOAALK", aerosol / tog, table["SOAALK"].grams_per_mole))
    return pd.DataFrame(rows, columns=["species", "mass", "divisor"]), tog / voc
