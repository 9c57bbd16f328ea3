"""A compound may stand twice in a source: as a pollutant, and within the profile of its VOC. One of the two is kept."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.rule_matching import distinct, sites_of
from gridsurr.emissions.speciation.compounds import NONHAPVOC, VOC, Compound, compounds
from gridsurr.emissions.speciation.mechanisms import Mechanism
from gridsurr.emissions.speciation.profile_choice import LEFT_OUT, PASSED, SHIPPED, YOURS, Recipes
from gridsurr.errors import listing
from gridsurr.notes import Notes
from gridsurr.tables import used_values

WITHIN = "within "  # and the pollutant, as the origin of a kind that is not written
_PROFILE, _ALONE, _INVENTORY, _CHOSEN, _BOTH, _NEITHER = range(1, 7)
_TOTALS = {VOC: (VOC, NONHAPVOC, "TOG"), "TOG": (VOC, NONHAPVOC, "TOG"), "PM2_5": ("PM2_5",)}


class _Verdict(NamedTuple):
    """Which of the two is kept, and the species that the profile loses for it."""

    kept: int = 0
    lost: frozenset[str] = frozenset()


def once_each(sources: pd.DataFrame, recipes: Recipes, mechanism: Mechanism, haps: set[str], notes: Notes) -> Recipes:
    """The recipes with nothing written twice. Their ``kinds`` say what a profile is now ``without``.

    Args:
        sources: From `naming.named`, perhaps integrated.
        recipes: Their profiles.
        mechanism: That of their species.
        haps: The pollutants that integration takes out of VOC; empty without it.
        notes: Told which was kept.
    """
    kinds, kind, site = recipes.kinds, recipes.kind, sites_of(sources)
    written = recipes.rows[recipes.rows["split"] > 0].groupby("kind")["species"].agg(set).to_dict()
    parts = {name: compound for name, compound in compounds().items() if compound.part_of}
    integrated = sources["integrated"].to_numpy() if "integrated" in sources else np.zeros(len(kind), bool)
    whole = wholes(sources, recipes, site, parts)
    among = np.flatnonzero(kinds["name"].isin(parts).to_numpy()[kind] & (kinds["origin"] != LEFT_OUT).to_numpy()[kind])
    of = np.where(whole[among] < 0, -1, kind[whole[among]])
    case, cases = distinct(pd.DataFrame({"part": kind[among], "whole": of, "integrated": integrated[among]}))
    verdicts = []
    for part, total, is_integrated in cases.itertuples(index=False):
        name, origin = kinds.loc[part, ["name", "origin"]]
        origin = SHIPPED if origin == YOURS and name in haps and not is_integrated and total >= 0 else origin
        sole = mechanism.sole_species(name)
        verdicts.append(
            _verdict(parts[name], sole, origin, written.get(part, set()), written.get(total), is_integrated)
        )
    kept, lost, bits = np.zeros(len(kind), np.int8), np.zeros(len(kind), np.int64), defaultdict[str, int]()
    kept[among] = np.array([verdict.kept for verdict in verdicts], np.int8)[case]
    masks = [sum(bits.setdefault(name, 1 << len(bits)) for name in sorted(verdict.lost)) for verdict in verdicts]
    np.bitwise_or.at(lost, whole[among], np.array(masks, np.int64)[case])
    _tell(sources, kept, bool(haps), notes)
    fate = np.where(np.isin(kept, (_PROFILE, _NEITHER)), kept, 0)  # of a source that is not written
    new, made = distinct(pd.DataFrame({"was": kind, "lost": lost, "fate": fate}))
    table = kinds.iloc[made["was"]].reset_index(drop=True)
    within = [WITHIN + parts[name].part_of if name in parts else "" for name in table["name"]]
    table["origin"] = np.select(
        [made["fate"] == _PROFILE, made["fate"] == _NEITHER], [within, LEFT_OUT], table["origin"]
    )
    table["without"] = [{name for name, bit in bits.items() if mask & bit} for mask in made["lost"]]
    rows = made[made["fate"] == 0].reset_index(names="kind").merge(recipes.rows.rename(columns={"kind": "was"}))
    rows = _as_nonhap(rows, table, {species for name in haps & set(parts) for species in mechanism.sole_species(name)})
    return Recipes(new, table, rows.drop(columns=list(made)))


def wholes(sources: pd.DataFrame, recipes: Recipes, site: np.ndarray, parts: dict[str, Compound]) -> np.ndarray:
    """For each source that is a part, the row of its whole in the same county and SCC, if a profile splits that.

    Args:
        sources: From `smoke_names.named`.
        recipes: Their profiles.
        site: From `sites_of`.
        parts: The compounds to look for.
    """
    kinds, kind, whole = recipes.kinds, recipes.kind, np.full(len(site), -1)
    split = kinds["origin"].isin((YOURS, SHIPPED)) & kinds.index.isin(recipes.rows["kind"])
    part_of = kinds["name"].map({name: compound.part_of for name, compound in parts.items()})
    has_tons = sources["tons_in"] > 0
    for total, names in _TOTALS.items():
        rows = np.flatnonzero((split & kinds["name"].isin(names)).to_numpy()[kind] & has_tons)
        of_site = np.full(site.max() + 1, -1)
        of_site[site[rows]] = rows
        is_part = (part_of == total).to_numpy()[kind]
        whole[is_part] = of_site[site[is_part]]
    return whole


def _verdict(
    part: Compound, sole: set[str], origin: str, species: set[str], profile: set[str] | None, integrated: bool
) -> _Verdict:
    """Whether a part or its whole's profile is written.

    ``species`` are the part's, ``profile`` the whole's, and ``sole`` those that stand for nothing but the part.
    """
    if profile is None:
        return _Verdict(0 if species or origin != SHIPPED else _NEITHER)
    lost = frozenset(sole & profile if sole & species else ())
    if integrated:
        return _Verdict(0 if species or origin != SHIPPED else _NEITHER, lost)
    if origin == SHIPPED and part.part_of != "TOG":
        return _Verdict(_ALONE if sole and not lost else _PROFILE)
    if lost:
        return _Verdict(_CHOSEN if origin == YOURS else _INVENTORY, lost)
    return _Verdict(_BOTH if origin != PASSED and species & profile else 0)


def _as_nonhap(rows: pd.DataFrame, kinds: pd.DataFrame, species: set[str]) -> pd.DataFrame:
    """Turn a profile of TOG that NONHAPVOC borrows into one of NONHAPTOG, as EPA's S2S-Tool does."""
    borrows = kinds["borrows"].to_numpy()[rows["kind"]]
    is_hap = borrows & rows["species"].isin(species)
    share = rows["mass"].where(is_hap, 0.0).groupby([rows["kind"], rows["profile"]]).transform("sum")
    rest = (1 / rows["factor"] - share).where(lambda voc: voc > 0, np.inf)  # the other VOC in a ton of TOG
    changed = {"split": rows["split"] / (1 - share), "mass": rows["mass"] / (1 - share), "factor": (1 - share) / rest}
    changed["to"] = "NONHAP" + rows["to"]
    return rows.assign(**{name: rows[name].mask(borrows, values) for name, values in changed.items()})[~is_hap]


def _tell(sources: pd.DataFrame, kept: np.ndarray, integrating: bool, notes: Notes) -> None:
    def about(verdict: int) -> tuple[str, float]:
        tons = sources["tons"].groupby([sources["pollutant"], kept == verdict], observed=True).sum().unstack()
        names = used_values(sources["pollutant"][kept == verdict])
        return listing(names, 12), float((tons[True] / tons.sum(axis=1)).max())

    found = set(np.unique(kept))
    if _PROFILE in found:
        text = (
            f"Kept as a part of VOC or PM2.5, by its profile, and not written again from the inventory: "
            f"{about(_PROFILE)[0]}. The ledger shows them as left out."
        )
        integrable = [name for name, compound in compounds().items() if compound.integrated]
        if not integrating and sources["name"][kept == _PROFILE].isin(integrable).any():
            text += " `integrate=True` keeps the inventory's benzene and aldehydes instead."
        notes.info(text)
    if _ALONE in found:
        notes.info(f"Kept from the inventory where the VOC's profile has none: {about(_ALONE)[0]}.")
    if _INVENTORY in found:
        notes.info(f"Kept from the inventory, and not taken from the VOC's profile as well: {about(_INVENTORY)[0]}.")
    if _CHOSEN in found:
        names, share = about(_CHOSEN)
        notes.warn(
            f"Kept from the inventory, since `gsref=` has rows for them: {names}. The VOC's profile has the same "
            "species, which are left out of it; SMOKE would write both from your files.",
            share,
        )
    if _BOTH in found:
        names, share = about(_BOTH)
        notes.warn(
            f"Written twice, by their rows of `gsref=` and within the species of VOC: {names}. List them in "
            "`leave_out=`.",
            share,
        )
    if _NEITHER in found:
        names, share = about(_NEITHER)
        notes.warn(f"Left out, with no species of their own and no VOC or PM2.5 to be a part of: {names}.", share)
