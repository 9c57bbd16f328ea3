"""Pollutants to a model's species, by SMOKE's arithmetic."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from gridsurr.emissions.speciation.compounds import NONHAPVOC, VOC, compounds
from gridsurr.emissions.speciation.double_counts import once_each
from gridsurr.emissions.speciation.mechanisms import Mechanism
from gridsurr.emissions.speciation.model_species import TRACERS, in_models_names, refuse_wrong_units
from gridsurr.emissions.speciation.profile_choice import (
    LEFT_OUT,
    PASSED,
    SHIPPED,
    YOURS,
    Recipes,
    SpeciationProfiles,
    choose,
)
from gridsurr.emissions.speciation.scaled_parts import with_parts_scaled
from gridsurr.emissions.speciation.shipped_profiles import BUILT_IN, MOST_METHANE_PER_VOC, UNSPLIT, gas_weights
from gridsurr.emissions.summing import stake
from gridsurr.errors import GridsurrError, argument, listing
from gridsurr.notes import Notes
from gridsurr.tables import used_values

GRAMS_PER_TON = 907_184.74


@dataclass(frozen=True, eq=False)
class Species:
    """``per_ton`` is the moles or grams of each species (rows) in a ton of each ``kind`` of source (columns).
    ``tons_per_ton`` is the same as a mass.

    ``kinds`` has each one's pollutant ``name``, its ``profile`` in words, whether it is ``written``, the tons of TOG
    that a ton is ``converted`` to (1 for most pollutants) and its species' ``mass``. ``rows`` are those of `Recipes`.
    """

    names: list[str]
    molar: np.ndarray
    per_ton: np.ndarray
    tons_per_ton: np.ndarray
    kind: np.ndarray
    kinds: pd.DataFrame
    rows: pd.DataFrame

    def in_grams(self) -> "Species":
        """The same, with the gases in grams too."""
        return replace(self, molar=np.zeros_like(self.molar), per_ton=GRAMS_PER_TON * self.tons_per_ton)


def speciate(
    sources: pd.DataFrame,
    profiles: SpeciationProfiles,
    notes: Notes,
    haps: set[str] | None = None,
    scaled: Mapping[str, bool] | None = None,
) -> Species:
    """The species of each source of `naming.named`.

    Args:
        sources: The table.
        profiles: The user's files and choices.
        notes: Told of sources that took no profile of the user's.
        haps: The pollutants that were integrated, if any.
        scaled: The pollutants that a scenario names, as for `with_parts_scaled`.
    """
    recipes = once_each(sources, choose(sources, profiles, notes), profiles.mechanism, haps or set(), notes)
    recipes = with_parts_scaled(sources, recipes, profiles.mechanism, scaled or {}, notes)
    kinds, rows = recipes.kinds, recipes.rows
    _tell_built_in(sources, recipes, notes)
    _tell_choices(sources, recipes, profiles, haps or set(), notes)
    scale = rows["weight"] * rows["factor"]
    mass = scale * rows["mass"]
    lost = np.array([name in kinds["without"].iat[kind] for kind, name in rows[["kind", "species"]].to_numpy()], bool)
    uses = rows.drop_duplicates(["kind", "profile"])

    def by_kind(values: pd.Series) -> pd.Series:
        return values.groupby(rows["kind"]).sum().reindex(kinds.index, fill_value=0.0)

    labels = uses.groupby("kind")["profile"].agg("+".join).reindex(kinds.index).fillna(kinds["origin"])
    labels += [f" without {' '.join(sorted(names))}" if names else "" for names in kinds["without"]]
    kinds = kinds.assign(
        profile=labels + kinds["scaled"],
        written=kinds.index.isin(rows["kind"]),
        converted=by_kind(scale.where(rows.index.isin(uses.index), 0.0)) - by_kind(mass.where(lost, 0.0)),
        mass=by_kind(mass.mask(lost | _is_tracer(rows), 0.0)),
    )
    _tell_rich_in_methane(sources, recipes.kind, kinds, notes)
    rows = rows[~lost]
    if rows.empty:
        raise GridsurrError("No pollutant is left to write. Leave out fewer.")
    keeps_names = (kinds["origin"] == YOURS) & (len(profiles.splits) > 0) & profiles.keeps_names
    rows = in_models_names(rows, ~keeps_names.to_numpy()[rows["kind"]], profiles.mechanism)
    at, names = pd.factorize(rows["species"], sort=True)
    per_ton, tons_per_ton = np.zeros((2, len(names), len(kinds)))
    scale = rows["weight"] * rows["factor"]
    np.add.at(per_ton, (at, rows["kind"]), GRAMS_PER_TON * scale * rows["split"] / rows["divisor"])
    np.add.at(tons_per_ton, (at, rows["kind"]), scale * _true_mass(rows, kinds, profiles.mechanism))
    molar = _molar(rows, at)
    refuse_wrong_units(list(names), molar, profiles.mechanism)
    return Species(list(names), molar, per_ton, tons_per_ton, recipes.kind, kinds, rows)


def _true_mass(rows: pd.DataFrame, kinds: pd.DataFrame, mechanism: Mechanism) -> pd.Series:
    """Each row's mass fraction. An inventory counts NOx as NO2, so its NO weighs less than its share."""
    weights = rows["species"].astype("str").map({name: row.grams_per_mole for name, row in mechanism.species.items()})
    of_nox = (kinds["name"] == "NOX").to_numpy()[rows["kind"]] & weights.notna()
    return rows["mass"].mask(of_nox, rows["split"] / rows["divisor"] * weights)


def _is_tracer(rows: pd.DataFrame) -> pd.Series:
    """A profile's only species is its mass, whatever its name. CAMx's POA includes the POC beside it."""
    profile = [rows["kind"], rows["profile"]]
    beside_poa = (rows["species"] == "POC") & (rows["species"] == "POA").groupby(profile).transform("any")
    marked = rows["species"].astype("str").str.fullmatch(TRACERS) | beside_poa
    return marked & ~marked.groupby(profile).transform("all")


def _sources_of(sources: pd.DataFrame, recipes: Recipes, chosen: pd.Series | np.ndarray) -> pd.DataFrame:
    """The sources of some kinds."""
    return sources.loc[np.asarray(chosen)[recipes.kind], ["scc", "pollutant", "name", "tons"]]


def _names(part: pd.DataFrame) -> str:
    return listing(used_values(part["pollutant"]), 30)


def _tell_built_in(sources: pd.DataFrame, recipes: Recipes, notes: Notes) -> None:
    """Refuse a pollutant that nothing fits, and say which took no profile of the user's."""
    kinds, rows = recipes.kinds, recipes.rows
    those = partial(_sources_of, sources, recipes)
    shipped = kinds["origin"] == SHIPPED

    def taking(profile: pd.Series) -> pd.Series:
        return shipped & kinds.index.isin(rows["kind"][profile])

    if len(part := those(shipped & ~kinds.index.isin(rows["kind"]))):
        flags = ",".join(used_values(part["pollutant"]))
        raise GridsurrError(
            f"There is no speciation profile for {_names(part)} (SCC {listing(used_values(part['scc']), 4)}). Supply "
            f"`gspro=` and `gsref=`, as in EPA's modelling platforms. Or write the mass as it is with "
            f"{argument('pass_through', flags)}, or omit it with {argument('leave_out', flags)}."
        )
    if len(part := those(taking(rows["profile"] != UNSPLIT))):
        notes.info(
            f"The built-in profiles are used for {_names(part)}. The report says which, for each SCC and county."
        )
    if len(part := those(taking(rows["profile"] == UNSPLIT))):
        words, share = stake(part, sources)
        notes.warn(
            f"The built-in profiles are for oil and gas, so {words} of SCC {listing(used_values(part['scc']), 4)} are "
            "written unsplit: VOC as an alkane, and particles as of no stated kind. Give their profiles with `gsref=`.",
            share,
        )
    if len(part := those(taking(rows["profile"] != BUILT_IN) & kinds["name"].isin(("PM10", "PMC")))):
        words, share = stake(part, sources)
        notes.warn(
            f"{words.replace('PMC', 'PM10')} come with no PM2.5. They are written as fine particles, which is what "
            "burning makes.",
            share,
        )


def _tell_rich_in_methane(sources: pd.DataFrame, kind: np.ndarray, kinds: pd.DataFrame, notes: Notes) -> None:
    """No source takes such a profile by default, but a GSREF may name one."""
    rich = kinds["name"].isin((VOC, NONHAPVOC)) & (kinds["converted"] > 1 + MOST_METHANE_PER_VOC)
    if rich.any():
        words, share = stake(sources[rich.to_numpy()[kind]], sources)
        notes.warn(
            f"Profile {listing(kinds['profile'][rich].unique())} makes up to {kinds['converted'][rich].max():,.0f} "
            f"tons of gas from a ton of VOC, and {words} take it. That holds only if the VOC came from that very gas. "
            "List the methane in the inventory, or name another profile in `gsref=`.",
            share,
        )


def _tell_choices(
    sources: pd.DataFrame, recipes: Recipes, profiles: SpeciationProfiles, haps: set[str], notes: Notes
) -> None:
    """Say what follows from the user's files, and from what is passed through or left out."""
    kinds, rows = recipes.kinds, recipes.rows
    those = partial(_sources_of, sources, recipes)
    shipped, organic = kinds["origin"] == SHIPPED, kinds["name"].isin((VOC, NONHAPVOC))
    if len(profiles.splits) and (organic & (kinds["origin"] == YOURS)).any() and len(part := those(shipped & organic)):
        notes.warn(
            f"`gsref=` has no row for the VOC of SCC {listing(used_values(part['scc']), 4)} in some counties, which "
            f"takes the built-in {profiles.mechanism.name} profiles. Check that your own are for the same mechanism.",
            stake(part, sources)[1],
        )
    further = {name for name, compound in compounds().items() if not compound.integrated}
    if kinds["borrows"].any() and len(
        part := those(kinds["name"].isin(further & haps) & kinds.index.isin(rows["kind"]))
    ):
        notes.warn(
            f"The rest of the VOC takes a profile that still holds its own {_names(part)}, which `invtable=` "
            "integrates. Give profiles of NONHAPTOG that were made for that table, with `gsref=`."
        )
    passed, is_gas = kinds["origin"] == PASSED, kinds["name"].isin(gas_weights(profiles.mechanism))
    if len(part := those(passed & is_gas)):
        notes.info(f"Passed through in moles, with no profile: {_names(part)}.")
    if len(part := those(passed & ~is_gas)):
        notes.warn(
            f"Passed through in grams, with no profile: {_names(part)}. A model would read a gas's grams as moles.",
            stake(part, sources)[1],
        )
    if profiles.leave_out and (kinds["origin"] == LEFT_OUT).any():
        notes.info(f"Left out on request: {listing(profiles.leave_out, 30)}. The ledger shows the tons.")


def _molar(rows: pd.DataFrame, at: np.ndarray) -> np.ndarray:
    """A species is in moles where its split, over its divisor, is not its mass fraction."""
    telling = (rows["split"] > 0).to_numpy()
    molar = ((rows["divisor"] != 1) | ~np.isclose(rows["split"], rows["mass"], rtol=1e-3, atol=0)).to_numpy()
    some, others = (np.bincount(at, telling & side) > 0 for side in (molar, ~molar))
    if (some & others).any():
        mixed = (at == np.argmax(some & others)) & telling
        moles, grams = (rows["profile"][mixed & side].iloc[0] for side in (molar, ~molar))
        raise GridsurrError(
            f"Species {rows['species'][mixed].iloc[0]} is in moles by one profile ({moles}) and in grams by another "
            f"({grams}), and the two cannot be added. Give both a molecular weight, or leave one pollutant out."
        )
    return some | (~others & (np.bincount(at, rows["divisor"] != 1) > 0))
