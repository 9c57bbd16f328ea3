"""The speciation of a run as SMOKE's own files, so that SMOKE can repeat it."""

import re
import shlex
from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridsurr.emissions.rule_matching import distinct, sites_of
from gridsurr.emissions.speciation.compounds import NONHAPVOC, VOC
from gridsurr.emissions.speciation.species import Species
from gridsurr.formats.smoke.ff10 import ff10_code
from gridsurr.formats.smoke.invtable import invtable_line
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.tables import coded, used_values

USED_FILES = {
    name: f"{name}-used.txt" for name in ("GSPRO", "GSCNV", "GSREF", "INVTABLE", "NHAPEXCLUDE", "smoke-settings")
}
_LONGEST_PROFILE, _LONGEST_NAME = 10, 11
_INTEGRATING = [NONHAPVOC, "NONHAPTOG", "VOC_INV"]  # names that Smkinven and Spcmat look for
_NOTHING = "NONE"  # the profile of a source that is not written, where others of its pollutant are
_FAMILY = 7  # the digits that an SCC ending in 000 shares with those that it stands for


def write_used(
    stage: Stage, sources: pd.DataFrame, species: Species, codes: pd.DataFrame, haps: set[str], notes: Notes
) -> None:
    """GSPRO, GSCNV, GSREF, INVTABLE, for integration NHAPEXCLUDE, and the settings that name them.

    Args:
        stage: Their folder.
        sources: As they were speciated.
        species: What became of them.
        codes: The ``pollutant`` codes in the FF10 file, with the ``name`` of each and whether it is ``kept``.
        haps: The pollutants that were taken out of VOC; empty without integration.
        notes: Told where SMOKE could not follow.
    """
    coarse = "PMC" in set(species.kinds["name"]) - set(codes["name"])
    names = _short_names({*codes["name"], *species.kinds["name"]})
    profile, splits, factors = _profiles(species, names)
    integrated = [f"#NHAP NONHAPTOG {names.get(name, name)}" for name in sorted(haps & set(names))]
    files = {
        "GSPRO": ["# profile, pollutant, species, split factor, divisor, mass fraction", *integrated, *splits],
        "GSCNV": ["#BY PROFILE", *factors] if factors else [],
        "GSREF": ["# SCC; profile; pollutant; region", *_rules(sources, profile[species.kind], names)],
        "INVTABLE": _invtable(codes, names, haps, coarse),
        "NHAPEXCLUDE": _exclusions(sources, haps, notes) if haps else [],
    }
    files["smoke-settings"] = _settings(stage, files, bool(haps), coarse)
    for name, lines in files.items():
        if lines or (stage.target / USED_FILES[name]).exists():
            text = "\n".join(lines or ["# Not used in this run."]) + "\n"
            stage.path(USED_FILES[name]).write_text(text, encoding="utf-8", newline="\n")


def _invtable(codes: pd.DataFrame, names: Mapping[str, str], haps: set[str], coarse: bool) -> list[str]:
    """A line for each code of the inventory, and for each pollutant that Smkinven works out."""
    lines = [invtable_line(names[name], ff10_code(code), kept, name in haps) for code, name, kept in codes.to_numpy()]
    worked_out = ["PMC"] if coarse else []
    if haps:
        worked_out += _INTEGRATING
    return lines + [invtable_line(name, "", True, False) for name in worked_out]


def _settings(stage: Stage, files: Mapping[str, list[str]], integrating: bool, coarse: bool) -> list[str]:
    """The lines of csh that name the files that have any lines, and say how SMOKE is to use them."""
    settings = {name: str(stage.target.resolve() / USED_FILES[name]) for name, lines in files.items() if lines}
    settings["POLLUTANT_CONVERSION"] = "Y" if files["GSCNV"] else "N"
    if coarse:
        settings["SMKINVEN_FORMULA"] = "PMC=PM10-PM2_5"
    if integrating:
        settings |= {"SMK_PROCESS_HAPS": "PARTIAL" if files["NHAPEXCLUDE"] else "ALL", "NONHAP_TYPE": VOC}
    lines = [f"setenv {name} " + shlex.quote(value).replace("!", r"\!") for name, value in settings.items()]
    return ["# Source this file (csh) after the one in the grid's folder, before Smkinven and Spcmat.", *lines]


def _short_names(names: set[str]) -> dict[str, str]:
    """A distinct name that fits INVTABLE for each pollutant."""
    short: dict[str, str] = {}
    for name in sorted(names):
        plain = re.sub("[^A-Z0-9_]", "_", name)[:_LONGEST_NAME]
        short[name] = plain if plain == name or plain not in {*names, *short.values()} else f"{plain[:7]}_{len(short)}"
    return short


def _profiles(species: Species, names: Mapping[str, str]) -> tuple[np.ndarray, list[str], list[str]]:
    """Each kind's profile (empty if no source of its pollutant is written), and the lines of GSPRO and GSCNV.

    A profile that was mixed with others, or that lost a species, is written as one of its own.
    """
    kinds, rows = species.kinds, species.rows
    rows = rows.assign(name=kinds["name"].to_numpy()[rows["kind"]])
    becomes = dict(rows[rows["to"] != rows["name"]][["name", "to"]].to_numpy())
    made: dict[tuple[str, float, tuple[str, ...]], str] = {}
    profile = np.full(len(kinds), "", object)
    for kind, of_kind in rows.groupby("kind"):
        name, uses = of_kind["name"].iloc[0], of_kind.drop_duplicates("profile")
        factor = float((uses["weight"] * uses["factor"]).sum()) if name in becomes else 1.0
        key = name, factor, _splits(of_kind, factor or 1.0)
        if key not in made:
            label = re.sub(
                r"\W", "", str(uses["profile"].iloc[0]).replace("passed through", "ASIS").replace("built-in", "BUILTIN")
            )
            taken = {text for (other, *_), text in made.items() if other == name} | {_NOTHING}
            as_it_was = kinds["profile"].iat[kind] == uses["profile"].iloc[0] and len(label) <= _LONGEST_PROFILE
            made[key] = label if as_it_was and label not in taken else f"{label[: 9 - len(str(len(made)))]}_{len(made)}"
        profile[kind] = made[key]
    for name, factor, splits in list({key[0]: key for key in made}.values()):
        if (unwritten := (kinds["name"] == name).to_numpy() & (profile == "")).any():
            first, _, divisor, _ = splits[0].split()
            profile[unwritten] = made[name, factor, (f"{first} 0 {divisor} 0",)] = _NOTHING
    gspro, gscnv = [], []
    for (name, factor, splits), text in made.items():
        gspro += [f"{text} {becomes.get(name, names[name])} {line}" for line in splits]
        if name in becomes:
            gscnv.append(f"{names[name]} {becomes[name]} {text} {factor:.9g}")
    return profile, gspro, gscnv


def _splits(rows: pd.DataFrame, factor: float) -> tuple[str, ...]:
    """The species, split factor, divisor and mass fraction that some weighted profiles come to."""
    sums: dict[str, np.ndarray] = {}
    divisors = dict(rows[["species", "divisor"]].to_numpy())
    for row in rows.to_dict("records"):
        share, name = row["weight"] * row["factor"] / factor, row["species"]
        sums[name] = sums.get(name, 0) + share * np.array([row["split"] * divisors[name] / row["divisor"], row["mass"]])
    return tuple(f"{name} {split:.8E} {divisors[name]:.8E} {mass:.8E}" for name, (split, mass) in sums.items())


def _rules(sources: pd.DataFrame, profile: np.ndarray, names: Mapping[str, str]) -> list[str]:
    """A row for each SCC and pollutant with its commonest profile, and one for each county that has another."""
    rows = sources[["fips", "scc", "name"]].assign(profile=pd.Categorical(profile))
    case, cases = distinct(rows[["scc", "name", "profile"]])
    usual = cases.iloc[np.argsort(-np.bincount(case), kind="stable")].drop_duplicates(["scc", "name"])
    others = rows[~cases.index.isin(usual.index)[case]].astype("str")
    if len(families := others[others["scc"].str.endswith("000")]):  # such a row would catch the county's other SCCs
        kin = rows[rows["fips"].isin(families["fips"]) & rows["name"].isin(families["name"])].astype("str")
        others = pd.concat([others, kin[kin["scc"].str[:_FAMILY].isin(families["scc"].str[:_FAMILY])]])
    usual = usual.astype("str").assign(fips="")
    default = usual.drop_duplicates("name").assign(scc="0" * 10)  # Spcmat wants a profile even where there are no tons
    table = pd.concat([default, usual, others]).drop_duplicates().sort_values(["scc", "name", "fips"])
    return [f"{scc};{text};{names[name]};{fips:0>6}" for scc, name, text, fips in table.to_numpy() if text]


def _exclusions(sources: pd.DataFrame, haps: set[str], notes: Notes) -> list[str]:
    """The sources that are not integrated, or else those that are; nothing if all are.

    Smkinven stops at a source that it is to integrate and that has only VOC, or only HAPs.
    """
    concerned = sources[sources["name"].isin({VOC, NONHAPVOC, *haps})]
    sites = concerned.iloc[np.unique(sites_of(concerned), return_index=True)[1]][["fips", "scc", "integrated"]]
    if sites["integrated"].all():
        return []
    scc, sccs = coded(sites["scc"])
    family = coded(sites["fips"])[0].astype(int) * len(sccs) + pd.factorize(sccs.str[:_FAMILY])[0][scc]
    for include in (False, True):
        listed = (sites["integrated"] == include).to_numpy()
        caught = np.isin(family, family[listed & sccs.str.endswith("000")[scc]]) & ~listed
        if not caught.any():
            break
    else:
        notes.warn(
            "To repeat this run, give Smkinven FULLSCC_ONLY=Y. Otherwise it takes an SCC of NHAPEXCLUDE that ends in "
            f"000 for its family, which has {used_values(sites['scc'][caught])[0]}."
        )
    lines = (f"{fips:0>6},{code}" for fips, code, _ in sites[listed].to_numpy())
    return ["/INCLUDE/" if include else "/EXCLUDE/", *lines, "/END/"]
