"""A scenario's factor for a compound that is written as a part of its VOC, as benzene is, and not by itself."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridsurr.emissions.rule_matching import distinct, sites_of
from gridsurr.emissions.speciation.compounds import compounds
from gridsurr.emissions.speciation.double_counts import WITHIN, wholes
from gridsurr.emissions.speciation.mechanisms import Mechanism
from gridsurr.emissions.speciation.profile_choice import Recipes
from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes


def with_parts_scaled(
    sources: pd.DataFrame, recipes: Recipes, mechanism: Mechanism, named: Mapping[str, bool], notes: Notes
) -> Recipes:
    """The recipes in which each such compound's species has the compound's factor, and not that of its VOC.

    Args:
        sources: From `smoke_names.named`, with each one's factor as ``scale``.
        recipes: From `once_each`.
        mechanism: That of their species.
        named: The pollutants that the scenario names, and whether any of its rows is for an area.
        notes: Told which species were changed.

    Returns:
        Recipes whose ``kinds`` say in words what is ``scaled`` in each.
    """
    parts = {name: compounds()[name] for name in named if name in compounds() and compounds()[name].part_of}
    if not parts:
        return Recipes(recipes.kind, recipes.kinds.assign(scaled=""), recipes.rows)
    whole, scale = wholes(sources, recipes, sites_of(sources), parts), sources["scale"].to_numpy()
    is_within = recipes.kinds["origin"].str.startswith(WITHIN).to_numpy()[recipes.kind] & (whole >= 0)
    differs = is_within & (sources["tons_in"] > 0).to_numpy() & ~np.isclose(scale, scale[whole])
    ratios = {}
    for name in parts:
        if len(chosen := np.flatnonzero(differs & (sources["name"] == name).to_numpy())):
            if not mechanism.sole_species(name) or named[name] or not scale[whole[chosen]].all():
                raise GridsurrError(_cannot_follow(name, sources["pollutant"].iloc[chosen[0]], mechanism))
            ratios[name] = np.ones(len(sources))
            ratios[name][whole[chosen]] = scale[chosen] / scale[whole[chosen]]
            notes.info(f"{name} is written by the profile of its VOC, so its factor in `scale=` applies to that share.")
    kind, made = distinct(pd.DataFrame({"was": recipes.kind, **ratios}))
    kinds = recipes.kinds.iloc[made["was"]].reset_index(drop=True).assign(scaled="")
    rows = made.reset_index(names="kind").merge(recipes.rows.rename(columns={"kind": "was"}))
    for name in ratios:
        is_its = rows["species"].astype("str").str.removesuffix("_PRIMARY").isin(mechanism.sole_species(name))
        rows[["split", "mass"]] = rows[["split", "mass"]].mul(rows[name].where(is_its, 1.0), axis=0)
        kinds["scaled"] += [f", {name} x {ratio:g}" if ratio != 1 else "" for ratio in made[name]]
    return Recipes(kind, kinds, rows.drop(columns=list(made)))


def _cannot_follow(name: str, spelled: str, mechanism: Mechanism) -> str:
    compound = compounds()[name]
    remedy = f"Take its row out, and scale the {compound.part_of}."
    if compound.integrated:
        remedy += " Or write it by itself with `integrate=True`, in the base case too."
    return (
        f"`scale=` gives {spelled} another factor than its {compound.part_of}. It is written as a part of that, by a "
        f"profile of {mechanism.name}, and cannot be given this factor apart from it. {remedy}"
    )
