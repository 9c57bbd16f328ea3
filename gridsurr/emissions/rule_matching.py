"""The one way in which a source finds its most specific rule: of surrogates, hours, species, growth or controls.

A rule has a ``region``, an ``scc`` and a ``pollutant``, each of which may be empty for any. A source goes by several
keys in each, such as its county and its state. An order lists the combinations of keys, the most specific first.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.speciation.compounds import smoke_name
from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes
from gridsurr.tables import coded

KEY = ["region", "scc", "pollutant"]
ANY = "any"  # the key that every source has, and that an empty cell of a rule fits
Level = tuple[str, str, str]  # the keys for a rule's region, SCC and pollutant

_PLACES = ("county", "state", ANY)
_BY_SCC = [(place, scc) for place in _PLACES for scc in ("scc", "family")]
_ALL = [*_BY_SCC, *((place, ANY) for place in _PLACES)]
SURROGATE_ORDER: list[Level] = [(*level, ANY) for level in _ALL]
SPECIATION_ORDER: list[Level] = [(*level, "pollutant") for level in _ALL]
TEMPORAL_ORDER: list[Level] = [*((*level, "pollutant") for level in _BY_SCC), *SURROGATE_ORDER]
# NHAPEXCLUDE also takes an SCC that ends in six or eight zeros for all that start like it.
EXCLUSION_ORDER: list[Level] = [
    (place, scc, ANY) for place in _PLACES for scc in ("scc", "family", "industry", "sector", ANY)
]


class Key(NamedTuple):
    """One of a source's keys: a column, and what a rule must say to fit a value of it. None fits no rule."""

    column: str
    in_rules: Callable[[str], str | None]


def _ending_in_zeros(zeros: int, code: str) -> str:
    return code[: len(code) - zeros] + "0" * zeros


def _scc_group(zeros: int, scc: str) -> str:
    return _ending_in_zeros(zeros, scc.zfill(10))


def smoke_keys(full_scc_only: bool = False) -> dict[str, Key]:
    """The keys of SMOKE's files. An SCC that ends in 000 stands for its family too, unless ``full_scc_only``."""
    keys = {
        "county": Key("fips", str),
        "state": Key("fips", partial(_ending_in_zeros, 3)),
        "pollutant": Key("name", smoke_name),
    }
    for name, zeros in {"scc": 0, "family": 3, "industry": 6, "sector": 8}.items():
        keys[name] = Key("scc", partial(_scc_group, 0 if full_scc_only else zeros))
    return keys


class Matcher:
    """Matches one table of sources to tables of rules.

    Args:
        sources: A table with the columns that the keys name.
        keys: Each key by its name in an order, as from `smoke_keys`.
    """

    def __init__(self, sources: pd.DataFrame, keys: Mapping[str, Key]) -> None:
        self._size = len(sources)
        columns = {column: coded(sources[column]) for column in {key.column for key in keys.values()}}
        self._codes = {name: columns[key.column][0] for name, key in keys.items()}
        self._labels = {name: list(map(key.in_rules, columns[key.column][1].tolist())) for name, key in keys.items()}
        self._codes[ANY], self._labels[ANY] = np.zeros(len(sources), np.int8), [""]

    def rows(self, rules: pd.DataFrame, order: Sequence[Level]) -> np.ndarray:
        """For each source, the position of the first rule at the most specific level that has one, or -1.

        Args:
            rules: A table with the columns of `KEY`.
            order: The levels, the most specific first.
        """
        found = np.full(self._size, -1)
        for sources, positions in self._by_level(rules, order, lambda: np.flatnonzero(found < 0)):
            found[sources] = positions
        return found

    def all_rows(self, rules: pd.DataFrame, order: Sequence[Level]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Level by level, the sources that a rule fits and that rule's position, also where another has won.

        Args:
            rules: A table with the columns of `KEY`.
            order: The levels.
        """
        return self._by_level(rules, order, lambda: np.arange(self._size))

    def _by_level(
        self, rules: pd.DataFrame, order: Sequence[Level], candidates: Callable[[], np.ndarray]
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Each rule's three cells become one number, in which 0 stands for a text that no rule has."""
        if rules.empty:
            return
        columns = [pd.factorize(rules[name]) for name in KEY]
        sizes = [len(texts) + 1 for _, texts in columns]
        known, first = np.unique(np.ravel_multi_index([codes + 1 for codes, _ in columns], sizes), return_index=True)
        numbers = {}
        for column, key in {pair for level in order for pair in enumerate(level)}:
            number_of = {text: number for number, text in enumerate(columns[column][1].tolist(), 1)}
            numbers[column, key] = np.array([number_of.get(label, 0) for label in self._labels[key]], np.int32)
        for level in order:
            if all(numbers[pair].any() for pair in enumerate(level)):
                sources = candidates()
                cells = [numbers[column, key][self._codes[key][sources]] for column, key in enumerate(level)]
                wanted = np.ravel_multi_index(cells, sizes)
                at = np.searchsorted(known, wanted).clip(max=len(known) - 1)
                fits = known[at] == wanted
                yield sources[fits], first[at[fits]]


def sites_of(sources: pd.DataFrame) -> np.ndarray:
    """A number for each source's county and SCC, which all its pollutants share."""
    scc, sccs = coded(sources["scc"])
    return coded(sources["fips"])[0].astype(np.int64) * len(sccs) + scc


def distinct(traits: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Each row's number among the distinct rows of a table, and those rows."""
    number = traits.groupby(list(traits), sort=False, dropna=False, observed=True).ngroup().to_numpy(np.int32)
    return number, traits.iloc[np.unique(number, return_index=True)[1]].reset_index(drop=True)


def settle_faults(table: pd.DataFrame, used: pd.DataFrame, notes: Notes) -> None:
    """Refuse a faulty line that a source needs. One in the rest of a file is only noted.

    Args:
        table: A file's rows. The column ``fault`` says why one cannot be used.
        used: Those that sources need.
        notes: Told of the others.
    """
    if needed := used["fault"][used["fault"] > ""].tolist():
        raise GridsurrError(needed[0])
    if faults := table["fault"][table["fault"] > ""].unique().tolist():
        more = f" There are {len(faults) - 1:,} more like it." if len(faults) > 1 else ""
        notes.info(f"A faulty line that no source needs is passed over. {faults[0]}{more}")
