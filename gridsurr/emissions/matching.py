"""SMOKE's order of matching sources to the rows of a temporal or speciation cross-reference.

A rule has a ``region`` (a county, a state's two digits and 000, or empty), an ``scc`` and a ``pollutant`` (either
may be empty). An SCC that ends in 000 stands for its family too, unless SMOKE's FULLSCC_ONLY is asked for.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from gridsurr.tables import squeeze

KEY = ["region", "scc", "pollutant"]
Level = tuple[str, str, str]

_PLACES = ("county", "state", "any")
_BY_SCC = [(place, scc) for place in _PLACES for scc in ("scc", "family")]
_ALL = [*_BY_SCC, *((place, "any") for place in _PLACES)]
SPECIATION_ORDER: list[Level] = [(*level, "pollutant") for level in _ALL]
TEMPORAL_ORDER: list[Level] = [(*level, "pollutant") for level in _BY_SCC] + [(*level, "any") for level in _ALL]

_SMOKE_NAMES = {"pm25": "PM2_5", "pm25pri": "PM2_5", "pm10pri": "PM10"}


def smoke_name(pollutant: str) -> str:
    """A pollutant as SMOKE's profiles name it.

    >>> smoke_name("PM25-PRI"), smoke_name("NOx")
    ('PM2_5', 'NOX')
    """
    return _SMOKE_NAMES.get(squeeze(pollutant), pollutant.upper())


class Matcher:
    """Matches one table of sources (fips, scc, pollutant) to any number of tables of rules."""

    def __init__(self, sources: pd.DataFrame, *, full_scc_only: bool = False) -> None:
        fips, sccs, pollutants = (pd.factorize(sources[name]) for name in ("fips", "scc", "pollutant"))
        self._size = len(sources)
        self._parts = {
            "county": (fips[0], list(fips[1])),
            "state": (fips[0], [code[:-3] + "000" for code in fips[1]]),
            "scc": (sccs[0], [code.zfill(10) for code in sccs[1]]),
            "family": (sccs[0], [code.zfill(10)[:-3] + "000" for code in sccs[1]]),
            "pollutant": (pollutants[0], [smoke_name(name) for name in pollutants[1]]),
            "any": (np.zeros(len(sources), int), [""]),
        }
        if full_scc_only:
            self._parts["family"] = self._parts["scc"]

    def rows(self, rules: pd.DataFrame, order: Sequence[Level]) -> np.ndarray:
        """For each source, the position of the first rule at the most specific level that has one, or -1."""
        found = np.full(self._size, -1)
        if rules.empty:
            return found
        coded = [pd.factorize(rules[name]) for name in KEY]
        sizes = [len(values) + 1 for _, values in coded]
        keys, first = np.unique(np.ravel_multi_index([codes + 1 for codes, _ in coded], sizes), return_index=True)
        numbers = [{value: number for number, value in enumerate(values.tolist(), 1)} for _, values in coded]

        @cache
        def numbered(column: int, part: str) -> np.ndarray:
            codes, labels = self._parts[part]
            return np.array([numbers[column].get(label, 0) for label in labels], int)[codes]

        for level in order:
            waiting = np.flatnonzero(found < 0)
            wanted = np.ravel_multi_index([numbered(*part)[waiting] for part in enumerate(level)], sizes)
            at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
            matched = keys[at] == wanted
            found[waiting[matched]] = first[at[matched]]
        return found
