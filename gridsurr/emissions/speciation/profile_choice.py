"""Which profiles each source takes: those of the user's GSREF, or else its mass on request, or else a shipped one."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridsurr.emissions.rule_matching import KEY, SPECIATION_ORDER, Matcher, distinct, settle_faults, smoke_keys
from gridsurr.emissions.speciation.compounds import NONHAPVOC, VOC, smoke_name
from gridsurr.emissions.speciation.mechanisms import Mechanism, find_mechanism
from gridsurr.emissions.speciation.shipped_profiles import BUILT_IN, gas_weights, shipped_choice, shipped_splits
from gridsurr.emissions.speciation.smoke_names import requested
from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes
from gridsurr.tables import empty

_TEXT, _NUMBER = "str", "float64"
# A row that cannot be used says why in ``fault``, which matters only if a source needs that row.
GSPRO = dict.fromkeys(("profile", "pollutant", "species"), _TEXT) | dict.fromkeys(("split", "divisor", "mass"), _NUMBER)
GSREF = dict.fromkeys((*KEY, "profile"), _TEXT) | {"weight": _NUMBER}
GSCNV = dict.fromkeys((*KEY, "profile", "to"), _TEXT) | {"factor": _NUMBER}
ORIGIN = {"place": _TEXT, "fault": _TEXT}
YOURS, SHIPPED, PASSED, LEFT_OUT = "yours", "shipped", "passed through", "left out"
_ROWS = ["kind", "profile", "to", "species", "split", "divisor", "mass", "weight", "factor"]


@dataclass(frozen=True)
class SpeciationProfiles:
    """SMOKE's files as tables. A row of ``conversions`` has a profile, or else a region and an SCC.

    ``combos`` is GSPRO_COMBO in the form of ``rules``. ``mechanism`` is that of the shipped species. With
    ``keeps_names``, the species of ``splits`` are written as they are named there, even if the model lacks them.
    """

    splits: pd.DataFrame = field(default_factory=lambda: empty(GSPRO | ORIGIN))
    rules: pd.DataFrame = field(default_factory=lambda: empty(GSREF | ORIGIN))
    conversions: pd.DataFrame = field(default_factory=lambda: empty(GSCNV | ORIGIN))
    combos: pd.DataFrame = field(default_factory=lambda: empty(GSREF | ORIGIN))
    pass_through: tuple[str, ...] = ()
    leave_out: tuple[str, ...] = ()
    full_scc_only: bool = False
    mechanism: Mechanism = field(default_factory=lambda: find_mechanism("cmaq"))
    keeps_names: bool = True


@dataclass(frozen=True, eq=False)
class Recipes:
    """Sources that are split alike are of one ``kind``.

    ``kinds`` has each one's pollutant ``name``, the ``origin`` of its profiles, and whether it is NONHAPVOC that
    ``borrows`` those of VOC. ``rows`` has each species of each profile of each kind.
    """

    kind: np.ndarray
    kinds: pd.DataFrame
    rows: pd.DataFrame


def choose(sources: pd.DataFrame, profiles: SpeciationProfiles, notes: Notes) -> Recipes:
    """The recipes of the sources of `naming.named`. A pollutant that nothing fits has no rows.

    Args:
        sources: The table.
        profiles: The user's files and choices.
        notes: Told of doubtful rows in them.
    """
    passed, left = (requested(names, sources) for names in (profiles.pass_through, profiles.leave_out))
    out = (sources["name"].isin(left) | ~sources["kept"]).to_numpy()
    traits = _matched(sources, profiles, out)
    traits = traits.assign(shipped=pd.Series(shipped_choice(sources)).where(traits["rule"] < 0), out=out)
    kind, kinds = distinct(traits.assign(name=sources["name"].array, spelled=sources["pollutant"].array))
    kinds = kinds.astype(dict.fromkeys(("name", "spelled", "shipped"), "str")).assign(kind=kinds.index)
    kinds["origin"] = np.select(
        [kinds["out"], kinds["rule"] >= 0, kinds["name"].isin(passed)], [LEFT_OUT, YOURS, PASSED], SHIPPED
    )
    kinds["borrows"] &= kinds["origin"].isin((YOURS, SHIPPED))
    yours, shipped, as_is = (kinds[kinds["origin"] == origin] for origin in (YOURS, SHIPPED, PASSED))
    shipped = shipped.assign(pollutant=shipped["name"].replace(NONHAPVOC, VOC), profile=shipped["shipped"], weight=1.0)
    as_is = _passed_through(as_is, profiles.mechanism)
    built_in = shipped.merge(shipped_splits(profiles.mechanism), on=["profile", "pollutant"])
    parts = [_from_files(yours, profiles, notes), built_in, as_is]
    rows = pd.concat([part[_ROWS] for part in parts if len(part)] or [as_is[_ROWS]], ignore_index=True)
    return Recipes(kind, kinds[["name", "origin", "borrows"]], rows)


def _passed_through(kinds: pd.DataFrame, mechanism: Mechanism) -> pd.DataFrame:
    """Each pollutant as one species. A model takes a gas in moles, so only one of unknown weight stays in grams."""
    species = []
    for name, spelled in kinds[["name", "spelled"]].to_numpy():
        if sole := [one for one in mechanism.species_of(name) if mechanism.species[one].sole]:
            species.append(sole[0])
        else:
            species.append(name if name.startswith("PM") or spelled.isdecimal() else spelled.upper())
    rows = kinds.assign(species=species, to=kinds["name"], profile=PASSED, **dict.fromkeys(_ROWS[4:], 1.0))
    return rows.assign(divisor=[gas_weights(mechanism).get(name, 1.0) for name in kinds["name"]])


def _matched(sources: pd.DataFrame, profiles: SpeciationProfiles, out: np.ndarray) -> pd.DataFrame:
    """Each source's row of GSREF, of GSPRO_COMBO and of a GSCNV by place; -1 for none."""
    by_place = profiles.conversions["profile"] == ""
    tables = {"rule": profiles.rules, "combo": profiles.combos, "conversion": profiles.conversions[by_place]}
    matcher = Matcher(sources, smoke_keys(profiles.full_scc_only))
    found = {name: matcher.rows(table, SPECIATION_ORDER) for name, table in tables.items()}
    borrows = (sources["name"] == NONHAPVOC).to_numpy() & (found["rule"] < 0)
    if borrows.any():
        matcher = Matcher(sources[borrows].assign(name=VOC), smoke_keys(profiles.full_scc_only))
        for name, table in tables.items():
            found[name][borrows] = matcher.rows(table, SPECIATION_ORDER)
    found["rule"][out] = -1
    found["combo"][~np.append(profiles.rules["profile"].str.upper() == "COMBO", False)[found["rule"]]] = -1
    found["conversion"] = np.append(np.flatnonzero(by_place), -1)[np.where(found["rule"] < 0, -1, found["conversion"])]
    return pd.DataFrame(found | {"borrows": borrows})


def _uses(kinds: pd.DataFrame, position: str, rules: pd.DataFrame) -> pd.DataFrame:
    """The rules that share the key of the one that each kind matched."""
    keys = rules[KEY].iloc[kinds[position]].assign(kind=kinds["kind"].array, conversion=kinds["conversion"].array)
    return keys.merge(rules, on=KEY)


def _from_files(kinds: pd.DataFrame, profiles: SpeciationProfiles, notes: Notes) -> pd.DataFrame:
    """A row for each species of each of the user's profiles that each kind takes."""
    combined = kinds["combo"] >= 0
    uses = _uses(kinds, "rule", profiles.rules)
    settle_faults(profiles.rules, uses, notes)
    mixed = _uses(kinds[combined], "combo", profiles.combos)
    settle_faults(profiles.combos, mixed, notes)
    uses = pd.concat([uses[~uses["kind"].isin(mixed["kind"])], mixed], ignore_index=True)
    splits, conversions = _with_shipped(profiles) if len(uses) else (profiles.splits, profiles.conversions)
    becomes = dict(conversions[["pollutant", "to"]].drop_duplicates("pollutant").itertuples(index=False))
    uses["to"] = pd.array([becomes.get(name, name) for name in uses["pollutant"]], dtype="str")
    by_profile = conversions.reset_index(names="row").drop_duplicates(["pollutant", "profile"])
    row = uses.merge(by_profile[["pollutant", "profile", "row"]], how="left", on=["pollutant", "profile"])["row"]
    row = row.fillna(uses["conversion"]).to_numpy(int)
    settle_faults(conversions, conversions.iloc[row[row >= 0]], notes)
    uses["factor"] = np.where(uses["pollutant"].isin(becomes), np.append(conversions["factor"], np.nan)[row], 1.0)
    rows = uses.drop(columns="fault").merge(
        splits.drop(columns="place").rename(columns={"pollutant": "to"}), how="left", on=["profile", "to"]
    )
    settle_faults(splits, rows, notes)
    if len(lacking := rows[rows["species"].isna() | rows["factor"].isna()]):
        place, *names = lacking[["place", "profile", "pollutant", "to"]].iloc[0]
        raise GridsurrError(f"{place}: {_lack(splits, *names)}")
    absent = profiles.rules[~profiles.rules["profile"].isin({*splits["profile"], "COMBO", ""})]
    if len(absent):
        profile, place = absent[["profile", "place"]].iloc[0]
        notes.info(f"{place}: there is no profile {profile}, nor any source that needs it ({len(absent):,} such rows).")
    weights = uses.groupby("kind").agg(total=("weight", "sum"), place=("place", "first")).drop_duplicates()
    for total, place in weights[(weights["total"] - 1).abs() > 1e-3].head(3).itertuples(index=False):
        notes.warn(f"{place}: the weights of this source's profiles sum to {total:g}, not 1. They are used as given.")
    return rows


def _with_shipped(profiles: SpeciationProfiles) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The user's splits and conversions. A GSREF that comes with neither names the shipped profiles."""
    if len(profiles.splits) or len(profiles.conversions):
        return profiles.splits, profiles.conversions
    shipped = shipped_splits(profiles.mechanism).assign(region="", scc="", place="", fault="")
    shipped = shipped[shipped["profile"] != BUILT_IN]
    factors = shipped[shipped["pollutant"] == VOC].drop_duplicates("profile", ignore_index=True)
    return shipped.assign(pollutant=shipped["to"])[[*GSPRO, *ORIGIN]], factors[[*GSCNV, *ORIGIN]]


def _lack(splits: pd.DataFrame, profile: str, pollutant: str, to: str) -> str:
    """What the user's files lack, if a profile cannot turn a pollutant into species."""
    has, total = set(splits["pollutant"][splits["profile"] == profile]), pollutant.replace(VOC, "TOG")
    if profile.upper() == "COMBO":
        return (
            f"COMBO needs a line for {pollutant} in each of its counties, or in their state. Give it in `gspro_combo=`."
        )
    if to in has or total in has:
        return (
            f"profile {profile} needs a factor from {pollutant} to {to if to in has else total}. Give it in `gscnv=`."
        )
    return f"there is no profile {profile} for {to}. Give the file that has it with `gspro=`."


def listed_names(profiles: SpeciationProfiles) -> set[str]:
    """The pollutants that the user passes through or leaves out."""
    return {smoke_name(name) for name in (*profiles.pass_through, *profiles.leave_out)}
