"""Pollutants to a model's species, by SMOKE's arithmetic."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import sparse

from gridsurr.emissions.matching import KEY, SPECIATION_ORDER, Matcher, smoke_name
from gridsurr.errors import GridsurrError, argument, listing, quoted, suggest
from gridsurr.notes import Notes
from gridsurr.resources import bundled_rows
from gridsurr.tables import LEDGER_TONS, MONTHS, empty

GRAMS_PER_TON = 907_184.74
_TEXT, _NUMBER = "str", "float64"
GSPRO = dict.fromkeys(("profile", "pollutant", "species"), _TEXT) | dict.fromkeys(("split", "divisor", "mass"), _NUMBER)
GSREF = dict.fromkeys((*KEY, "profile", "place"), _TEXT) | {"weight": _NUMBER}
GSCNV = dict.fromkeys((*KEY, "profile", "to"), _TEXT) | {"factor": _NUMBER}
_SPLITS = ["species", "split", "divisor", "mass"]


@dataclass(frozen=True)
class SpeciationProfiles:
    """SMOKE's three files as tables. A row of ``conversions`` has a profile, or else a region and an SCC."""

    splits: pd.DataFrame = field(default_factory=lambda: empty(GSPRO))
    rules: pd.DataFrame = field(default_factory=lambda: empty(GSREF))
    conversions: pd.DataFrame = field(default_factory=lambda: empty(GSCNV))
    pass_through: tuple[str, ...] = ()
    leave_out: tuple[str, ...] = ()
    full_scc_only: bool = False


@dataclass(frozen=True)
class Species:
    """``per_ton`` is the moles or grams of each species (rows) in a ton of each source (columns).

    For each source, ``converted`` is the tons of TOG in a ton of VOC (1 for most pollutants, 0 if left out), ``mass``
    the tons of species in a ton, and ``profile`` names what was used.
    """

    names: list[str]
    molar: np.ndarray
    per_ton: sparse.csr_array
    converted: np.ndarray
    mass: np.ndarray
    profile: np.ndarray


def with_coarse_particles(sources: pd.DataFrame, profiles: SpeciationProfiles, notes: Notes) -> pd.DataFrame:
    """Sources with PM10 turned into PMC = PM10 - PM2.5, if the profiles have PMC and the inventory has not."""
    names = sources["pollutant"].map({name: smoke_name(name) for name in sources["pollutant"].unique()})
    kept = {smoke_name(name) for name in (*profiles.pass_through, *profiles.leave_out)}
    asked = set(profiles.rules["pollutant"]) | kept
    if "PMC" not in asked or "PM10" in kept or (names == "PMC").any() or not (names == "PM10").any():
        return sources
    keys = [name for name in ("fips", "scc", "tribe") if name in sources]
    amounts = [name for name in ("tons", *MONTHS, *LEDGER_TONS) if name in sources]
    ten, fine = (sources[names == name].groupby(keys, observed=True)[amounts].sum() for name in ("PM10", "PM2_5"))
    fine = fine.reindex(ten.index, fill_value=0)
    coarse = ten - fine
    if MONTHS[0] in sources:
        by_month = [part[list(MONTHS)].sum(axis=1) > 0 for part in (ten, fine)]
        if (unlike := (by_month[0] != by_month[1]) & (fine["tons"] > 0)).any():
            fips, scc = unlike.idxmax()[:2]
            raise GridsurrError(
                f"County {fips}, SCC {scc} has months for only one of PM10 and PM2.5. Give both theirs."
            )
    wrong = (coarse < -1e-6 * ten.abs() - 1e-9).any(axis=1)
    if wrong.any():
        fips, scc = wrong.idxmax()[:2]
        raise GridsurrError(f"County {fips}, SCC {scc} has more PM2.5 than PM10, so PMC would be negative. Correct it.")
    notes.info("PM10 is replaced by PMC, which is PM10 less PM2.5.")
    rest = sources[names == "PM10"].drop(columns=amounts).drop_duplicates(keys).assign(pollutant="PMC")
    return pd.concat([sources[names != "PM10"], rest.join(coarse.clip(lower=0), on=keys)], ignore_index=True)


def speciate(sources: pd.DataFrame, profiles: SpeciationProfiles, notes: Notes) -> Species:
    """The species of each source: by its GSREF rows, or else the built-in split, or else as it is on request."""
    codes, spelled = pd.factorize(sources["pollutant"])
    pollutant = np.array([smoke_name(name) for name in spelled], object)[codes]
    passed, left = (_requested(names, set(pollutant)) for names in (profiles.pass_through, profiles.leave_out))
    matcher = Matcher(sources, full_scc_only=profiles.full_scc_only)
    rule = matcher.rows(profiles.rules, SPECIATION_ORDER)
    by_place = profiles.conversions[profiles.conversions["profile"] == ""]
    factor = np.append(by_place["factor"], np.nan)[matcher.rows(by_place, SPECIATION_ORDER)]
    traits = pd.DataFrame({"pollutant": pollutant, "rule": rule, "factor": factor})
    traits.loc[traits["pollutant"].isin(left), "rule"] = -1
    kind = traits.groupby(list(traits), sort=False, dropna=False).ngroup().to_numpy()
    kinds = traits.drop_duplicates(ignore_index=True).rename_axis("kind").reset_index()
    plain = kinds[(kinds["rule"] < 0) & ~kinds["pollutant"].isin(left)]
    _refuse_unmatched(sources, traits, set(plain["pollutant"]) - passed - set(_built_in()["pollutant"]))
    parts = _from_profiles(kinds[kinds["rule"] >= 0], profiles, notes), _without_profiles(plain, passed, notes)
    rows = pd.concat(parts, ignore_index=True)
    if left:
        notes.warn(f"Left out on request: {listing(sorted(left))}. The ledger shows the tons.")
    if rows.empty:
        raise GridsurrError("No pollutant is left to write. Leave out fewer.")
    at, names = pd.factorize(rows["species"], sort=True)
    scale = rows["weight"] * rows["factor"]
    amounts = (GRAMS_PER_TON * scale * rows["split"] / rows["divisor"]).to_numpy(float)
    per_ton = sparse.csc_array((amounts, (at, rows["kind"].to_numpy(int))), (len(names), len(kinds)))
    uses = rows.drop_duplicates(["kind", "profile"])
    labels = uses.groupby("kind")["profile"].agg("+".join).reindex(kinds.index, fill_value="left out")
    return Species(
        list(names),
        _molar(rows, at),
        per_ton[:, kind].tocsr(),
        np.bincount(uses["kind"], scale[uses.index], len(kinds))[kind],
        np.bincount(rows["kind"], scale * rows["mass"], len(kinds))[kind],
        labels.to_numpy()[kind],
    )


def _requested(names: tuple[str, ...], present: set[str]) -> set[str]:
    for name in names:
        if smoke_name(name) not in present:
            raise GridsurrError(
                f"The inventory has no pollutant {quoted(name)}.{suggest(name, present)} "
                f"It has {listing(sorted(present), 30)}."
            )
    return set(map(smoke_name, names))


def _built_in() -> pd.DataFrame:
    table = pd.DataFrame(bundled_rows("emissions/data/inorganic.csv"))
    share = table["share"].astype(float)
    return table.assign(split=share, mass=share, divisor=table["grams_per_mole"].astype(float), profile="built-in")


def _refuse_unmatched(sources: pd.DataFrame, traits: pd.DataFrame, names: set[str]) -> None:
    if not names:
        return
    rows = (traits["pollutant"].isin(names) & (traits["rule"] < 0)).to_numpy()
    sccs, flags = listing(sorted(set(sources["scc"][rows])), 4), ",".join(sorted(names))
    gas = "; gridsurr gas-profile makes the three from a gas analysis" if "VOC" in names else ""
    raise GridsurrError(
        f"There is no speciation profile for {listing(sorted(names), 30)} (SCC {sccs}). Supply `gspro=` and `gsref=` "
        f"(and `gscnv=` for VOC), as in EPA's modelling platforms{gas}. "
        f"Or write the mass as it is with {argument('pass_through', flags)}, "
        f"or omit it with {argument('leave_out', flags)}."
    )


def _without_profiles(kinds: pd.DataFrame, passed: set[str], notes: Notes) -> pd.DataFrame:
    as_is = kinds[kinds["pollutant"].isin(passed)]
    split = kinds.drop(as_is.index).merge(_built_in(), on="pollutant")
    if len(split):
        notes.info(f"The built-in species are used for {listing(sorted(set(split['pollutant'])))}.")
    if len(as_is):
        notes.warn(
            f"Passed through in grams, with no profile: {listing(sorted(set(as_is['pollutant'])))}. "
            "A model ignores a name that its mechanism lacks."
        )
    as_is = as_is.assign(species=as_is["pollutant"], split=1.0, divisor=1.0, mass=1.0, profile="passed through")
    return pd.concat([split, as_is])[["kind", "profile", *_SPLITS]].assign(weight=1.0, factor=1.0)


def _from_profiles(kinds: pd.DataFrame, profiles: SpeciationProfiles, notes: Notes) -> pd.DataFrame:
    """A row for each species of each profile of each kind of source."""
    chosen = profiles.rules[KEY].iloc[kinds["rule"]].assign(kind=kinds["kind"].array, factor=kinds["factor"].array)
    uses = chosen.merge(profiles.rules, on=KEY).astype({"factor": float})
    becomes = dict(profiles.conversions[["pollutant", "to"]].itertuples(index=False))
    uses["to"] = pd.array([becomes.get(name, name) for name in uses["pollutant"]], dtype="str")
    factors = profiles.conversions[["pollutant", "profile", "factor"]].rename(columns={"factor": "by_profile"})
    uses = uses.merge(factors, how="left", on=["pollutant", "profile"])
    uses["factor"] = uses["by_profile"].fillna(uses["factor"]).where(uses["pollutant"].isin(becomes), 1.0)
    rows = uses.merge(profiles.splits.rename(columns={"pollutant": "to"}), how="left", on=["profile", "to"])
    for row in rows[rows["species"].isna() | rows["factor"].isna()].head(1).itertuples():
        raise GridsurrError(f"{row.place}: {_lack(row, profiles.splits)}")
    weights = uses.groupby("kind").agg(total=("weight", "sum"), place=("place", "first"))
    for total, place in weights[(weights["total"] - 1).abs() > 1e-3].head(3).itertuples(index=False):
        notes.warn(f"{place}: the weights of this source's profiles sum to {total:g}, not 1. They are used as given.")
    return rows[["kind", "profile", *_SPLITS, "weight", "factor"]]


def _lack(row: tuple, splits: pd.DataFrame) -> str:
    profile, pollutant, to = (getattr(row, name) for name in ("profile", "pollutant", "to"))
    has = set(splits["pollutant"][splits["profile"] == profile])
    if profile.upper() == "COMBO":
        return "COMBO needs GSPRO_COMBO, which is not read. Give a row for each profile, with its weight in field 13."
    if to in has or (pollutant == "VOC" and "TOG" in has):
        return (
            f"profile {profile} needs a factor from {pollutant} to {to if to in has else 'TOG'}. Give it in `gscnv=`."
        )
    return f"there is no profile {profile} for {to}. Give the file that has it with `gspro=`."


def _molar(rows: pd.DataFrame, at: np.ndarray) -> np.ndarray:
    """A species is in moles where its split, over its divisor, is not its mass fraction."""
    telling = (rows["split"] > 0).to_numpy()
    molar = ((rows["divisor"] != 1) | ~np.isclose(rows["split"], rows["mass"], rtol=1e-3, atol=0)).to_numpy()
    some, others = (np.bincount(at, telling & side) > 0 for side in (molar, ~molar))
    if (some & others).any():
        mixed = rows[(at == np.argmax(some & others)) & telling]
        moles, grams = (mixed["profile"][side[mixed.index]].iloc[0] for side in (molar, ~molar))
        raise GridsurrError(
            f"Species {mixed['species'].iloc[0]} is in moles by one profile ({moles}) and in grams by another "
            f"({grams}), and the two cannot be added. Give both a molecular weight, or leave one pollutant out."
        )
    return some | (~others & (np.bincount(at, rows["divisor"] != 1) > 0))
