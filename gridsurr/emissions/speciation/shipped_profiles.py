"""The profile that a source takes when the user's GSREF gives it none."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from gridsurr.emissions.places import EVERYWHERE, geologic_basins, keys_of
from gridsurr.emissions.rule_matching import sites_of
from gridsurr.emissions.speciation.compositions import by_place, compositions, pairs
from gridsurr.emissions.speciation.compounds import NONHAPVOC, VOC, compounds
from gridsurr.emissions.speciation.gas_analysis import CARBONS
from gridsurr.emissions.speciation.mechanisms import Mechanism
from gridsurr.resources import bundled_rows
from gridsurr.tables import coded, labelled

BUILT_IN, UNSPLIT = "built-in", "UNSPLIT"
PARTICLES = ("PM2_5", "PM10", "PMC")
MOST_METHANE_PER_VOC = 20.0  # tons in a ton
_OIL_AND_GAS = "2310"
_Split = tuple[str, str, str, float, float, float]  # profile, pollutant, species, split, divisor, factor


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
        return "Not oil and gas: VOC as an alkane, or particles of no stated kind"
    return compositions()[profile].describes if profile in compositions() else ""


@cache
def gas_weights(mechanism: Mechanism) -> dict[str, float]:
    """The grams per mole of each gas that an inventory or a mechanism knows by that name."""
    weights = {name: row.grams_per_mole for name, row in mechanism.species.items()}
    weights |= {row["species"]: float(row["grams_per_mole"]) for row in bundled_rows("emissions/data/inorganic.csv")}
    weights = {name: weight for name, weight in weights.items() if weight > 0}
    return weights | {name: one.grams_per_mole for name, one in compounds().items() if one.grams_per_mole > 0}


@cache
def shipped_splits(mechanism: Mechanism) -> pd.DataFrame:
    """Every built-in split for a mechanism, by ``profile`` and ``pollutant``, with the ``factor`` that gives TOG.

    The species have the names that EPA gives them, of which a model may lack a few.
    """
    rows = [*_unsplit(mechanism), *_of_profiles(mechanism), *_of_compounds(mechanism)]
    for row in bundled_rows("emissions/data/inorganic.csv"):
        share, weight = float(row["share"]), float(row["grams_per_mole"])
        rows.append((BUILT_IN, row["pollutant"], row["species"], share, weight, 1.0))
    table = pd.DataFrame(rows, columns=["profile", "pollutant", "species", "split", "divisor", "factor"])
    return table.assign(mass=table["split"], to=table["pollutant"].replace(VOC, "TOG"))


def _unsplit(mechanism: Mechanism) -> Iterator[_Split]:
    if mechanism.unsplit:
        alkane, fine, coarse = mechanism.unsplit
        yield UNSPLIT, VOC, alkane, 1.0, mechanism.species[alkane].grams_per_mole, 1.0
        yield BUILT_IN, "PMC", coarse, 1.0, 1.0, 1.0
        for name in PARTICLES:
            yield UNSPLIT, name, fine, 1.0, 1.0, 1.0


def _of_profiles(mechanism: Mechanism) -> Iterator[_Split]:
    for row in (row for name in mechanism.splits for row in bundled_rows(f"emissions/data/splits/{name}.csv")):
        profile, fractions = row["profile"], pairs(row["mass_fractions"])
        tog_per_voc = compositions()[profile].tog_per_voc
        if mechanism.mended and mechanism.mended[0] in fractions:
            wrong, right = mechanism.mended
            fractions[right] = fractions.get(right, 0.0) + fractions.pop(wrong)
        for species, mass in fractions.items():
            if np.isnan(tog_per_voc):
                yield from ((profile, name, species, mass, 1.0, 1.0) for name in PARTICLES)
            else:
                yield profile, VOC, species, mass, mechanism.species[species].grams_per_mole, tog_per_voc


def _of_compounds(mechanism: Mechanism) -> Iterator[_Split]:
    """A compound's mass is shared among its species by their carbons."""
    for name, compound in compounds().items():
        moles = mechanism.species_of(name)
        carbons = {species: number * CARBONS.get(species, 1) for species, number in moles.items()}
        for species, number in moles.items():
            mass = carbons[species] / sum(carbons.values())
            yield BUILT_IN, name, species, mass, mass * compound.grams_per_mole / number, 1.0
