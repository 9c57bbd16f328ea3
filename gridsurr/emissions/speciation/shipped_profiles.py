"""The profile that a source takes when the user's GSREF gives it none."""

import re
from collections.abc import Collection
from functools import cache

import numpy as np
import pandas as pd

from gridsurr.emissions.places import EVERYWHERE, geologic_basins, keys_of
from gridsurr.emissions.rule_matching import sites_of
from gridsurr.emissions.speciation.compositions import by_place, compositions
from gridsurr.emissions.speciation.compounds import NONHAPVOC, VOC, compounds
from gridsurr.emissions.speciation.gas_analysis import CARBONS
from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.resources import bundled_rows
from gridsurr.tables import coded, labelled, squeeze

MECHANISMS = {"cmaq": ("CB6r5", "CB6r3", "CB7"), "camx": ("CB6r4",)}  # the first is the model's default
BUILT_IN, UNSPLIT = "built-in", "UNSPLIT"
PARTICLES = ("PM2_5", "PM10", "PMC")
MOST_METHANE_PER_VOC = 20.0  # tons in a ton
_OIL_AND_GAS = "2310"
_OTHER_NAMES = {"CH4": "ECH4", "BENZ": "BEN", "POC": "PMOCN2", "PNCOM": "PMNCOMN2"}  # in CRACMM, which has HC3
_OTHER_PARTICLES = {"cmaq": ("PMOTHR", "PMC"), "camx": ("FPRM", "CPRM")}  # fine, and coarse


def mechanism_of(text: str | None, model: str) -> str:
    """The mechanism that a name means, with or without its aerosol scheme.

    Args:
        text: The user's `mechanism=`, if any.
        model: One of `MECHANISMS`.

    Examples:
        >>> mechanism_of("cb6r3_ae7_aq", "cmaq"), mechanism_of(None, "camx")
        ('CB6r3', 'CB6r4')
    """
    wanted = re.sub(r"(ae[67]|cf2?e?)?(aq)?$", "", squeeze(text or MECHANISMS[model][0]), count=1)
    for name in MECHANISMS[model]:
        if name.lower() == wanted:
            return name
    raise GridsurrError(
        f"`mechanism=` is {quoted(text)}, and the built-in profiles for {model} are for {listing(MECHANISMS[model])}. "
        "For another mechanism, leave it out and give `gspro=`, `gsref=` and `gscnv=`."
    )


@cache
def _kinds() -> dict[str, str]:
    rows = bundled_rows("emissions/data/profile-sccs.csv")
    return {_OIL_AND_GAS + start: row["kind"] for row in rows for start in row["starts"].split()}


def kind_of(scc: str) -> str:
    """The kind of emission that an SCC releases; empty outside oil and gas.

    >>> [kind_of(scc) for scc in ("2310010200", "2310010300", "2310021300", "2310021302", "2401001000")]
    ['oil_tank', 'oil_well_gas', 'gas', 'gas_engine', '']
    """
    fitting = (_kinds()[scc[:size]] for size in range(len(scc), 0, -1) if scc[:size] in _kinds())
    return next(fitting, "gas" if scc.startswith(_OIL_AND_GAS) and len(scc) == 10 else "")


def _profile_at(kind: str, places: tuple[str, ...] = (EVERYWHERE,)) -> str:
    """The profile of a kind of emission in the first of some places that has a usable one.

    A gas with almost no VOC would turn a little VOC, which may come from another gas, into a great deal of methane.
    Such a profile is passed over for the produced gas of the basin, or else of the nation.
    """
    profiles = by_place("gas" if kind == "coal_bed_gas" else kind)
    for place in places:
        if place in profiles and not profiles[place].methane_per_voc > MOST_METHANE_PER_VOC:
            return profiles[place].profile
    return UNSPLIT


def shipped_choice(sources: pd.DataFrame) -> pd.Categorical:
    """The profile of each source of `naming.named`."""
    (county, counties), (scc, sccs), names = coded(sources["fips"]), coded(sources["scc"]), sources["name"]
    kind, kinds = pd.factorize(np.array([kind_of(code) for code in sccs], object))
    places = [keys_of(fips, geologic_basins().get(fips, "")) for fips in counties.tolist()]
    gases = [_profile_at(name, keys) for name in kinds for keys in places]
    burned = [name and ("diesel_particles" if name == "diesel_engine" else "gas_particles") for name in kinds]
    labels = [*gases, *(_profile_at(name) for name in burned), BUILT_IN]
    fine = (names == "PM2_5").to_numpy()
    if names.isin(PARTICLES[1:]).any():  # burning makes fine particles, so PM10 with no PM2.5 beside it is not coarse
        site = sites_of(sources)
        fine = fine | (names.isin(PARTICLES[1:]).to_numpy() & (np.bincount(site, fine)[site] == 0))
    at = np.where(fine, len(gases) + kind[scc], len(labels) - 1)
    return labelled(np.where(names.isin((VOC, NONHAPVOC)), kind[scc] * len(counties) + county, at), labels)


def describes(profile: str) -> str:
    """A shipped profile in words; empty for any other."""
    if profile == UNSPLIT:
        return "Not oil and gas: VOC as PAR, or particles of no stated kind"
    return compositions()[profile].describes if profile in compositions() else ""


@cache
def gas_weights() -> dict[str, float]:
    """The grams per mole of each gas that a model may know by that name."""
    weights = {name: one.grams_per_mole for name, one in compounds().items() if not np.isnan(one.grams_per_mole)}
    for name in ("inorganic.csv", "species-weights.csv"):
        listed = {row["species"]: float(row["grams_per_mole"]) for row in bundled_rows(f"emissions/data/{name}")}
        weights = listed | weights
    return weights


def in_names_of(species: Collection[str]) -> dict[str, str]:
    """The built-in species that a user's profiles, with these ``species``, know by another name."""
    names = {ours: theirs for ours, theirs in _OTHER_NAMES.items() if theirs in species and ours not in species}
    return (_OTHER_NAMES if {"HC3", "HC5"} & set(species) and "BEN" in species else {}) | names


@cache
def shipped_splits(model: str) -> pd.DataFrame:
    """Every built-in split for a model, by ``profile`` and ``pollutant``, with the ``factor`` that gives TOG."""
    listed = bundled_rows("emissions/data/species-weights.csv")
    weights = {row["species"]: float(row["grams_per_mole"]) for row in listed}
    fine, coarse = _OTHER_PARTICLES[model]
    rows = [(UNSPLIT, VOC, "PAR", 1.0, weights["PAR"], 1.0), (BUILT_IN, "PMC", coarse, 1.0, 1.0, 1.0)]
    rows += [(UNSPLIT, name, fine, 1.0, 1.0, 1.0) for name in PARTICLES]
    for profile, made_of in compositions().items():
        for species, mass in made_of.species[model].items():
            if np.isnan(made_of.tog_per_voc):
                rows += [(profile, name, species, mass, 1.0, 1.0) for name in PARTICLES]
            else:
                in_model = next(iter(compounds()["CH4"].species[model])) if species == "CH4" else species
                rows.append((profile, VOC, in_model, mass, weights[species], made_of.tog_per_voc))
    for row in bundled_rows("emissions/data/inorganic.csv"):
        rows.append(
            (BUILT_IN, row["pollutant"], row["species"], float(row["share"]), float(row["grams_per_mole"]), 1.0)
        )
    for name, compound in compounds().items():
        moles = compound.species[model]
        carbons = {species: number * CARBONS.get(species, 1) for species, number in moles.items()}
        for species, number in moles.items():
            mass = carbons[species] / sum(carbons.values())
            rows.append((BUILT_IN, name, species, mass, mass * compound.grams_per_mole / number, 1.0))
    table = pd.DataFrame(rows, columns=["profile", "pollutant", "species", "split", "divisor", "factor"])
    return table.assign(mass=table["split"], to=table["pollutant"].replace(VOC, "TOG"))
