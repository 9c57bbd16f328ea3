"""The chemical mechanisms of each model: their species, their units, and their names for an inventory's compounds."""

import re
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from gridsurr.emissions.speciation.compositions import pairs
from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.resources import bundled_rows
from gridsurr.tables import squeeze

_CLEAR_LEAD = 2  # a mechanism that knows so many more of a GSPRO's species than another is surely the one


class ModelSpecies(NamedTuple):
    """A row of a mechanism's table.

    Attributes:
        molar: Whether it is counted in moles, and not in grams.
        grams_per_mole: Its weight; NaN if the table has none.
        read: Whether the model takes it.
        becomes: For a name that the model lacks, the amount of each of its species in one of this.
        compounds: The moles of it in a mole of each of an inventory's compounds.
        sole: Whether it stands for its compound and nothing else.
    """

    molar: bool
    grams_per_mole: float
    read: bool
    becomes: dict[str, float]
    compounds: dict[str, float]
    sole: bool


class Mechanism(NamedTuple):
    """A row of mechanisms.csv, which explains the fields."""

    model: str
    name: str
    spellings: tuple[str, ...]
    table: str
    splits: tuple[str, ...]
    unsplit: tuple[str, ...]
    mistaken: str
    mended: tuple[str, ...]
    only: str

    @property
    def species(self) -> dict[str, ModelSpecies]:
        """Its table, by the species' names."""
        return _table(self.table)

    def reads(self, species: str) -> bool:
        """Whether the model takes a species of this name."""
        return species in self.species and self.species[species].read

    def species_of(self, compound: str) -> dict[str, float]:
        """The moles of each species in a mole of a compound; none if it is never written by itself.

        >>> find_mechanism("cmaq", "CRACMM2").species_of("CH4"), find_mechanism("camx").species_of("ETHYLBENZ")
        ({'ECH4': 1.0}, {'PAR': 1.0, 'TOL': 1.0})
        """
        return {name: row.compounds[compound] for name, row in self.species.items() if compound in row.compounds}

    def sole_species(self, compound: str) -> set[str]:
        """The species that stand for a compound and nothing else, with their other names."""
        sole = {name for name in self.species_of(compound) if self.species[name].sole}
        renamed = {name: set(row.becomes) for name, row in self.species.items() if len(row.becomes) == 1}
        others = {name for name, becomes in renamed.items() if becomes <= sole}
        return sole.union(others, *(renamed[name] for name in sole & set(renamed)))


@cache
def _table(name: str) -> dict[str, ModelSpecies]:
    return {
        row["species"]: ModelSpecies(
            row["unit"] == "mol",
            float(row["grams_per_mole"] or "nan"),
            row["read"] == "yes",
            pairs(row["becomes"]),
            pairs(row["compounds"]),
            row["sole"] == "yes",
        )
        for row in bundled_rows(f"emissions/data/mechanisms/{name}.csv")
    }


@cache
def mechanisms_of(model: str) -> list[Mechanism]:
    """A model's mechanisms. The first is its default."""
    lists = ("spellings", "splits", "unsplit", "mended")
    rows = (row for row in bundled_rows("emissions/data/mechanisms.csv") if row["model"] == model)
    return [Mechanism(**row | {name: tuple(row[name].split()) for name in lists}) for row in rows]  # type: ignore[arg-type]


def find_mechanism(model: str, text: str | None = None, species: Collection[str] = ()) -> Mechanism:
    """The mechanism that a name means, or else the one that the user's profiles are for, or else the model's default.

    Args:
        model: As in `model=`.
        text: The user's `mechanism=`, with or without its aerosol scheme.
        species: Those of the user's GSPRO.

    Examples:
        >>> find_mechanism("cmaq", "cb6r3_ae7_aq").name, find_mechanism("cmaq", None, ["HC3", "BEN"]).name
        ('CB6r3', 'CRACMM2')
        >>> find_mechanism("cmaq", None, ["ECH4"]).name  # one name is no evidence
        'CB6r5'
    """

    def known(mechanism: Mechanism) -> int:
        return sum(name in mechanism.species and not mechanism.species[name].becomes for name in set(species))

    default, likeliest = mechanisms_of(model)[0], max(mechanisms_of(model), key=known)
    if text is None:
        rivals = [known(other) for other in mechanisms_of(model) if other.table != likeliest.table]
        return likeliest if known(likeliest) - max(rivals, default=0) >= _CLEAR_LEAD else default
    named = _named(model, text)
    if not named.only and known(likeliest) - known(named) >= _CLEAR_LEAD:
        raise GridsurrError(
            f"`mechanism=` is {named.name}, and the species of `gspro=` are those of {likeliest.name}. Leave "
            f"`mechanism=` out, or give the profiles of {named.name}."
        )
    return named


def _named(model: str, text: str) -> Mechanism:
    wanted = re.sub(r"(ae[67]i?|cf2?e?)?(aq)?$", "", squeeze(text), count=1)
    for mechanism in mechanisms_of(model):
        if wanted in (squeeze(mechanism.name), *mechanism.spellings):
            return mechanism
    names = listing(mechanism.name for mechanism in mechanisms_of(model))
    raise GridsurrError(
        f"`mechanism=` is {quoted(text)}, and the built-in profiles for {model} are for {names}. "
        "For another mechanism, leave it out and give `gspro=`, `gsref=` and `gscnv=`."
    )
