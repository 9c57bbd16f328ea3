"""Which surrogate each county and SCC takes, in SMOKE's order."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from gridsurr.emissions.rule_matching import SURROGATE_ORDER, Key, Matcher
from gridsurr.emissions.summing import stake
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.notes import Notes
from gridsurr.surrogates.definitions import CodeSet
from gridsurr.tables import coded, joint_codes, labelled, looked_up, present
from gridsurr.wells.fips import digits

EVERYWHERE, ANY_SCC = "00000", "0000000000"
ALL_OIL_AND_GAS = "2310000000"  # the SCC of all processes together, which totals with no SCC take
UNMATCHED = -1
NO_SURROGATE = 0
_OFFSHORE = re.compile(r"2310(002|012|022|032|112|122)")


def scc_code(text: str) -> str | None:
    """An SCC without SMOKE's padding or a spreadsheet's dress; None if it is no SCC, or has been rounded.

    >>> [scc_code(text) for text in ("00000000002310000220", "2310000220.0", "23-10-000-220", "0", "2.31E+09")]
    ['2310000220', '2310000220', '2310000220', '0000000000', None]
    """
    text = text.strip()
    if re.fullmatch(r"\d\.\d{9}[eE]\+?0?9", text):  # every digit is there
        return text[0] + text[2:11]
    grouped = re.fullmatch(r"\d{1,2}([-,. \xa0\u202f']\d{2,3}){3}", text, re.ASCII)
    number = digits(re.sub(r"\D", "", text) if grouped else text)
    if number is not None:
        return number.lstrip("0") or ANY_SCC
    return (
        text.upper()
        if re.fullmatch(r"(?=.*\d)[A-Za-z0-9]{6,20}", text) and not re.fullmatch(r"\d+[eE]\d\d?", text)
        else None
    )


def crossref_table(rows: Iterable[tuple[str, str, int]]) -> pd.DataFrame:
    """A cross-reference from rows of region, SCC and surrogate code."""
    return pd.DataFrame(list(rows), columns=["fips", "scc", "code"]).astype(
        {"fips": "str", "scc": "str", "code": "int64"}
    )


def crossref_of(codes: CodeSet, extra: pd.DataFrame | None = None) -> pd.DataFrame:
    """The cross-reference of a set of codes.

    Args:
        codes: The set, whose definitions name their SCCs.
        extra: The user's rows, which win where both have a region and SCC.
    """
    rows = ((EVERYWHERE, scc_code(scc) or scc, surrogate.code) for surrogate in codes.written for scc in surrogate.sccs)
    table = crossref_table(rows)
    return table if extra is None else pd.concat([extra, table]).drop_duplicates(["fips", "scc"], ignore_index=True)


def _state(fips: str) -> str:
    return fips[:-3] + "000" if fips.isdigit() and len(fips) in (5, 6) else fips


def _family(scc: str) -> str:
    return scc[:-3] + "000"


_KEYS = {
    "county": Key("fips", str),
    "state": Key("fips", _state),
    "scc": Key("scc", str),
    "family": Key("scc", _family),
}


def look_up(inventory: pd.DataFrame, crossref: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
    """Each row's code, or `UNMATCHED`; and the SCCs that matched only through their family.

    Args:
        inventory: A table with ``fips`` and ``scc``.
        crossref: From `crossref_table`.
    """
    (region, regions), (source, sccs) = coded(inventory["fips"]), coded(inventory["scc"])
    position = joint_codes((region, len(regions)), (source, len(sccs)))
    if (size := len(regions) * len(sccs)) < len(inventory):
        pairs = np.flatnonzero(present(position, size))
        position = looked_up(np.searchsorted(pairs, np.arange(size)).astype(np.int32), position)
    else:
        position, pairs = pd.factorize(position)
    region_of, scc_of = np.divmod(pairs, max(len(sccs), 1))
    sources = pd.DataFrame({"fips": labelled(region_of, regions), "scc": labelled(scc_of, sccs)})
    rules = pd.DataFrame(
        {"region": crossref["fips"].replace(EVERYWHERE, ""), "scc": crossref["scc"].replace(ANY_SCC, "")}
    )
    found = Matcher(sources, _KEYS).rows(rules.assign(pollutant=""), SURROGATE_ORDER)
    scc_of_rule = np.append(rules["scc"].to_numpy(object), "")[found]
    by_family = (scc_of_rule != "") & (scc_of_rule != sccs.to_numpy(object)[scc_of])
    codes = np.append(crossref["code"].to_numpy(), UNMATCHED)[found]
    return looked_up(codes, position), sccs[np.unique(scc_of[by_family])].tolist()


def unmatched_words(sccs: list[str]) -> str:
    """A message that names SCCs with no surrogate, and the lines that would give them one."""
    lines = [
        f"No surrogate is assigned to {count(len(sccs), 'SCC')}: {listing(sccs, 200)}. Put these lines, each with the "
        "code of a surrogate, in an AGREF file, and pass it as `agref=`:",
        *(f"  000000,{scc},CODE" for scc in sccs[:40]),
    ]
    if len(sccs) > 40:
        lines.append("  ...")
    if not all(scc.startswith("2310") for scc in sccs):
        lines.append("Or take only the oil and gas sector, with `only_scc='2310'`.")
    return "\n".join(lines)


def match(
    inventory: pd.DataFrame, crossref: pd.DataFrame, available: Iterable[int], notes: Notes, *, lenient: bool = False
) -> pd.DataFrame:
    """The inventory with a ``surrogate`` column. An SCC with no row, or whose code is not available, is an error.

    Args:
        inventory: The table. A row of what was not computed needs no surrogate, and gets `NO_SURROGATE`.
        crossref: From `crossref_table`.
        available: The codes that have surrogates.
        notes: Told of doubtful matches.
        lenient: Only warn of an SCC with no row, as of an offshore one, and give it `NO_SURROGATE`.
    """
    has_tons = inventory["tons"].notna()
    if not has_tons.all():
        matched = match(inventory[has_tons], crossref, available, notes, lenient=lenient)
        return inventory.assign(surrogate=matched["surrogate"].reindex(inventory.index, fill_value=NO_SURROGATE))
    codes, by_family = look_up(inventory, crossref)
    used = set(pd.unique(codes).tolist())
    available = sorted(available)
    if UNMATCHED in used:
        _tell_unmatched(inventory[codes == UNMATCHED], inventory, available, notes, lenient)
        codes[codes == UNMATCHED] = NO_SURROGATE
        used.remove(UNMATCHED)
    if absent := sorted(used.difference(available)):
        sccs = sorted(inventory["scc"][np.isin(codes, absent)].unique())
        raise GridsurrError(
            f"The cross-reference gives SCC {listing(sccs)} the surrogate {listing(absent)}, which is not among "
            f"{listing(available, 30)}. Add that surrogate, or change the AGREF row."
        )
    if by_family:
        tons, share = stake(inventory[inventory["scc"].isin(by_family)], inventory)
        notes.warn(
            f"{count(len(by_family), 'SCC')} matched by seven digits only, as in SMOKE: {listing(by_family)} ({tons}). "
            "Check that the family's surrogate suits each, or give it an AGREF row of its own.",
            share,
        )
    return inventory.assign(surrogate=pd.Series(codes, inventory.index, copy=False))


def _tell_unmatched(
    rows: pd.DataFrame, inventory: pd.DataFrame, available: list[int], notes: Notes, lenient: bool
) -> None:
    sccs = sorted(rows["scc"].unique())
    offshore = [scc for scc in sccs if _OFFSHORE.match(scc)]
    if others := [scc for scc in sccs if scc not in offshore]:
        problem = f"{unmatched_words(others)}\nThe codes here are {listing(available, 30)}."
        if not lenient:
            raise GridsurrError(problem)
        tons, share = stake(rows[rows["scc"].isin(others)], inventory)
        notes.warn(f"{problem} Until then, their {tons} are unplaced.", share)
    if offshore:
        tons, share = stake(rows[rows["scc"].isin(offshore)], inventory)
        notes.warn(
            f"Offshore sources lie at no onshore well, so {tons} are unplaced: SCC {listing(offshore, 12)}. "
            "To place them, define a surrogate from a layer of platforms, with these SCCs.",
            share,
        )
