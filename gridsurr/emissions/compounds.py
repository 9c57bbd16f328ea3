"""SMOKE's name for each pollutant, and the pollutants that are a part of another."""

from functools import cache, lru_cache
from typing import NamedTuple

from gridsurr.emissions.compositions import pairs
from gridsurr.resources import bundled_rows
from gridsurr.tables import squeeze

VOC, NONHAPVOC = "VOC", "NONHAPVOC"


class Compound(NamedTuple):
    """A row of the built-in inventory table. ``species`` has, by model, the moles of each in a mole."""

    codes: list[str]
    part_of: str
    integrated: bool
    grams_per_mole: float
    species: dict[str, dict[str, float]]
    own: set[str]  # the species that stand for nothing else


@cache
def compounds() -> dict[str, Compound]:
    """The built-in inventory table, by SMOKE's name."""
    found = {}
    for row in bundled_rows("emissions/data/compounds.csv"):
        species = {"cmaq": pairs(row["species"]), "camx": pairs(row["camx"] or row["species"])}
        own = {*species["cmaq"], *species["camx"]} if row["own"] else set()
        weight = float(row["grams_per_mole"] or "nan")
        found[row["name"]] = Compound(
            row["codes"].split(), row["part_of"], bool(row["integrated"]), weight, species, own
        )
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
