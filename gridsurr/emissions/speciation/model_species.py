"""The species of a run beside its mechanism's table: their names, their units, and those that the model ignores."""

import re

import numpy as np
import pandas as pd

from gridsurr.emissions.speciation.mechanisms import Mechanism
from gridsurr.errors import GridsurrError, listing
from gridsurr.notes import Notes

# Species that repeat the mass of others, for a model's reports or its aerosols.
TRACERS = r"NMOG|SOAALK|SOA_ALK|\w+_PRIMARY|\w+_INV|VOC_BEIS"


def in_models_names(rows: pd.DataFrame, chosen: np.ndarray, mechanism: Mechanism) -> pd.DataFrame:
    """Rows of profiles, with each species that the model lacks turned into those that it has. Mass is kept.

    Args:
        rows: Those of `Recipes`.
        chosen: Whether each row may be changed.
        mechanism: The model's.
    """
    changes = [
        (name, new, amount, amount / sum(row.becomes.values()))
        for name, row in mechanism.species.items()
        for new, amount in row.becomes.items()
    ]
    table = pd.DataFrame(changes, columns=["species", "new", "amount", "share"])
    changing = chosen & rows["species"].isin(table["species"]).to_numpy()
    if not changing.any():
        return rows
    made = rows[changing].merge(table, on="species")
    made = made.assign(
        species=made["new"],
        split=made["split"] * made["share"],
        mass=made["mass"] * made["share"],
        divisor=made["divisor"] * made["share"] / made["amount"],
    )
    return pd.concat([rows[~changing], made[list(rows)]], ignore_index=True)


def refuse_wrong_units(names: list[str], molar: np.ndarray, mechanism: Mechanism) -> None:
    """A model converts nothing, and so would read grams as moles.

    Args:
        names: The species to write.
        molar: Whether each is in moles.
        mechanism: The model's.
    """
    for name, is_molar in zip(names, molar, strict=True):
        if mechanism.reads(name) and mechanism.species[name].molar != is_molar:
            ours, theirs = ("moles", "grams") if is_molar else ("grams", "moles")
            raise GridsurrError(
                f"{name} would be written in {ours}, and {mechanism.name} reads it as {theirs}. In `gspro=`, a gas's "
                "divisor is its grams per mole, and a particle's is 1."
            )


def ignored_species(names: list[str], mechanism: Mechanism) -> list[str]:
    """The species whose mass the model does not take. A tracer has none of its own, nor has POC beside POA.

    Args:
        names: The species to write.
        mechanism: The model's.
    """
    repeated = {name for name in names if re.fullmatch(TRACERS, name) or (name == "POC" and "POA" in names)}
    return [name for name in names if not mechanism.reads(name) and name not in repeated]


def in_tons(tons: pd.Series) -> str:
    """Some species' tons in words, the largest first.

    >>> in_tons(pd.Series({"UNR": 0.25, "CO2": 1200.0}))
    '1,200 tons of CO2, 0.25 tons of UNR'
    """
    largest_first = tons.sort_values(ascending=False, kind="stable")
    return listing((f"{amount:,.6g} tons of {name}" for name, amount in largest_first.items()), 100)


def tell_ignored(tons: pd.Series, mechanism: Mechanism, model: str, notes: Notes) -> None:
    """Say which species the model ignores. One that the mechanism is known to do without is no cause for doubt.

    Args:
        tons: Of every species that is written, on the grid in the run's days.
        mechanism: The model's.
        model: Its name.
        notes: Told of them.
    """
    ignored = tons[ignored_species(list(tons.index), mechanism)]
    table = mechanism.species
    expected = [name for name in ignored.index if name in table and not table[name].becomes]
    if expected:
        notes.info(f"{model} ignores {in_tons(ignored[expected])}, which {mechanism.name} does not take.")
    if len(unknown := ignored.drop(expected)):
        text = f"{model} will ignore {in_tons(unknown)}: {mechanism.name} has no such species."
        for name in unknown.index.intersection(list(table)):
            text += f" It takes {name} as {listing(table[name].becomes)}."
        share = unknown.sum() / tons.sum() if tons.any() else 0.0
        notes.warn(f"{text} Check that the profiles are for this model and mechanism.", share)
