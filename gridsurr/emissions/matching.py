"""SMOKE's order of matching sources to the rows of a temporal or speciation cross-reference.

A rule has a ``region`` (a county, a state's two digits and 000, or empty), an ``scc`` and a ``pollutant`` (either
may be empty). An SCC that ends in 000 stands for its family too, unless SMOKE's FULLSCC_ONLY is asked for.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from gridsurr.emissions.compounds import smoke_name
from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes
from gridsurr.tables import coded

KEY = ["region", "scc", "pollutant"]
Level = tuple[str, str, str]

_PLACES = ("county", "state", "any")
_BY_SCC = [(place, scc) for place in _PLACES for scc in ("scc", "family")]
_ALL = [*_BY_SCC, *((place, "any") for place in _PLACES)]
SPECIATION_ORDER: list[Level] = [(*level, "pollutant") for level in _ALL]
TEMPORAL_ORDER: list[Level] = [(*level, "pollutant") for level in _BY_SCC] + [(*level, "any") for level in _ALL]
# NHAPEXCLUDE also takes an SCC that ends in six or eight zeros for all that start like it.
EXCLUSION_ORDER: list[Level] = [
    (place, scc, "any") for place in _PLACES for scc in ("scc", "family", "industry", "sector", "any")
]


def sites_of(sources: pd.DataFrame) -> np.ndarray:
    """A number for each source's county and SCC, which all its pollutants share."""
    scc, sccs = coded(sources["scc"])
    return coded(sources["fips"])[0].astype(np.int64) * len(sccs) + scc


def distinct(traits: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Each row's number among the distinct rows, and those rows."""
    number = traits.groupby(list(traits), sort=False, dropna=False, observed=True).ngroup().to_numpy(np.int32)
    return number, traits.iloc[np.unique(number, return_index=True)[1]].reset_index(drop=True)


def settle_faults(table: pd.DataFrame, used: pd.DataFrame, notes: Notes) -> None:
    """Refuse the first ``fault`` among the rows that are ``used``. One in the rest of a file's table is only noted."""
    for fault in used["fault"][used["fault"] > ""]:
        raise GridsurrError(fault)
    if faults := table["fault"][table["fault"] > ""].unique().tolist():
        more = f" There are {len(faults) - 1:,} more like it." * (len(faults) > 1)
        notes.info(f"A faulty line that no source needs is passed over. {faults[0]}{more}")


class Matcher:
    """Matches one table of sources (fips, scc, and pollutant or SMOKE's name for it) to tables of rules."""

    def __init__(self, sources: pd.DataFrame, *, full_scc_only: bool = False) -> None:
        fips, sccs, pollutants = map(
            coded, (sources["fips"], sources["scc"], sources.get("name", sources["pollutant"]))
        )
        self._size, codes = len(sources), [code.zfill(10) for code in sccs[1].tolist()]
        families = {"scc": 0, "family": 3, "industry": 6, "sector": 8}
        self._parts = {
            "county": (fips[0], fips[1].tolist()),
            "state": (fips[0], [code[:-3] + "000" for code in fips[1].tolist()]),
            "pollutant": (pollutants[0], [smoke_name(name) for name in pollutants[1]]),
            "any": (np.zeros(len(sources), np.int8), [""]),
        }
        for part, zeros in families.items():
            wide = codes if full_scc_only else [code[: len(code) - zeros] + "0" * zeros for code in codes]
            self._parts[part] = (sccs[0], wide)

    def rows(self, rules: pd.DataFrame, order: Sequence[Level]) -> np.ndarray:
        """For each source, the position of the first rule at the most specific level that has one, or -1."""
        found = np.full(self._size, -1)
        if rules.empty:
            return found
        columns = [pd.factorize(rules[name]) for name in KEY]
        sizes = [len(values) + 1 for _, values in columns]
        keys, first = np.unique(np.ravel_multi_index([codes + 1 for codes, _ in columns], sizes), return_index=True)
        numbers = [{value: number for number, value in enumerate(values.tolist(), 1)} for _, values in columns]

        @cache
        def numbered(column: int, part: str) -> np.ndarray:
            return np.array([numbers[column].get(label, 0) for label in self._parts[part][1]], np.int32)

        for level in order:
            if not all(numbered(*part).any() for part in enumerate(level)):
                continue
            waiting = np.flatnonzero(found < 0)
            parts = [numbered(column, part)[self._parts[part][0][waiting]] for column, part in enumerate(level)]
            wanted = np.ravel_multi_index(parts, sizes)
            at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
            matched = keys[at] == wanted
            found[waiting[matched]] = first[at[matched]]
        return found
