"""Rows on their way to wells. They have the columns of the wells table, and any of these.

well, bore, completion
    An integer key; the API number's last four digits; a hash of the completion's name.
covers, span, day
    A bit for each month of the row's period, 0 if it reports no amounts; the period's length in months; its day.
produced
    The months of ``covers`` with oil or gas, in a row that stands for several.
stream
    A hash of the product, where each has a row of its own.
keyed
    Whether the file tells completions and periods apart.
revised, filed
    The number and the day of a report's version, from 1; 0 where the file has no versions.
lease, end_date
    The key of a lease that the well belongs to, and when the well stopped.
rows
    The count of input rows that the row stands for and that are not yet left out.

A further column has `SUMMED` or `KEPT` before its name, and one that may hold periods has `SUSPECT`.
"""

from typing import Any

import numpy as np
import pandas as pd

from gridsurr.tables import MONTHS, RELEASES, VOLUMES, coded, labelled, runs, stack

SHORT_KEYS = 10**8  # keys below this are API numbers that lack their state
SUMMED, KEPT, SUSPECT = "+", "=", "?"
DEFAULTS: dict[str, Any] = {
    "bore": np.int16(0), "completion": np.uint32(0), "covers": np.int16(0), "span": np.int8(0), "day": np.int8(0),
    "produced": np.int16(0), "stream": np.uint32(0), "keyed": np.False_, "revised": np.int16(0), "filed": np.int32(0),
    "lease": np.int64(0), "rows": np.int32(1),
}  # fmt: skip


def column(rows: pd.DataFrame, name: str) -> np.ndarray:
    """A working column, or its default where no row needed it."""
    return rows[name].to_numpy() if name in rows else np.broadcast_to(DEFAULTS[name], len(rows))


def amount_names(rows: Any, *, by_month: bool = False) -> list[str]:
    """The columns that add up over a well's rows, with or without those for single months."""
    names = [name for name in rows if name.startswith((*VOLUMES, *RELEASES, SUMMED))]
    monthly = {f"{name}_{month}" for name in names for month in MONTHS}
    return [n for n in names if (by_month if n in monthly else n in (*VOLUMES, *RELEASES) or n[0] == SUMMED)]


def producing(rows: pd.DataFrame) -> np.ndarray:
    """Whether each row has oil or gas."""
    found = np.zeros(len(rows), bool)
    for name in ("oil_bbl", "gas_mcf"):
        if name in rows:
            found |= rows[name].to_numpy() > 0
    return found


def idle_by_status(wells: pd.DataFrame) -> np.ndarray:
    """The wells that are plugged or only permitted, and have no volume."""
    if "status" not in wells:
        return np.zeros(len(wells), bool)
    has_volume = (wells[[name for name in VOLUMES if name in wells]] > 0).any(axis=1)
    return (wells["status"].isin(["plugged", "permit"]) & ~has_volume).to_numpy()


def stack_rows(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Rows end to end, with the defaults where only some have a working column. The list is emptied."""
    for name in (name for name in DEFAULTS if any(name in frame for frame in frames)):
        frames[:] = [frame if name in frame else frame.assign(**{name: DEFAULTS[name]}) for frame in frames]
    return stack(frames, consume=True)


def one_label(text: str, size: int) -> pd.Categorical:
    return labelled(np.zeros(size, np.int8), [text])


def mix(values: np.ndarray) -> np.ndarray:
    """Scramble 64-bit integers; 0 stays 0."""
    values = values * np.uint64(0x9E3779B97F4A7C15)
    values ^= values >> np.uint64(29)
    values *= np.uint64(0xBF58476D1CE4E5B9)
    return values ^ (values >> np.uint64(32))


def all_differ(keys: np.ndarray) -> bool:
    ordered = np.sort(keys)
    return not (ordered[1:] == ordered[:-1]).any()


class Groups:
    """Rows with equal integer keys, numbered in the order in which they first appear."""

    def __init__(self, key: np.ndarray, *more: np.ndarray) -> None:
        self.of_row, distinct = pd.factorize(key, size_hint=len(key) // 2)
        for other in (other for other in more if other.any()):
            codes, values = pd.factorize(other)
            self.of_row, distinct = pd.factorize(self.of_row * len(values) + codes)
        self.size = len(distinct)
        first = np.ones(len(key), bool)
        first[1:] = self.of_row[1:] > np.maximum.accumulate(self.of_row)[:-1]
        self.firsts, self._later = np.flatnonzero(first), np.flatnonzero(~first)

    def reduce(self, how: np.ufunc, values: Any) -> np.ndarray:
        values = np.asarray(values)
        result = values.take(self.firsts)
        with np.errstate(invalid="ignore"):
            for later in (self._later[run] for run in runs(len(self._later))):
                how.at(result, self.of_row.take(later), values.take(later))
        return result

    def each(self, how: np.ufunc, values: Any) -> np.ndarray:
        """`reduce`, given back to each row."""
        return self.reduce(how, values)[self.of_row]

    def differ(self, values: Any) -> np.ndarray:
        """Whether each row's group has several values."""
        return self.each(np.minimum, values) != self.each(np.maximum, values)

    def total(self, values: np.ndarray) -> np.ndarray:
        """NaN where no row has a value."""
        sums, missing = np.zeros(self.size), np.ones(self.size, bool)
        for run in runs(len(values)):
            given = ~np.isnan(values[run])
            np.add.at(sums, groups := self.of_row[run][given], values[run][given])
            missing[groups] = False
        sums[missing] = np.nan
        return sums

    def least(self, labels: pd.Series) -> pd.Categorical:
        codes, names = coded(labels)
        least = self.reduce(np.minimum, np.where(codes < 0, np.int32(len(names)), codes))
        return pd.Categorical.from_codes(np.where(least == len(names), -1, least), names, validate=False)


def full_keys(keys: np.ndarray) -> np.ndarray:
    """An API number without its state joins the one full number that ends as it does."""
    short = (keys >= 0) & (keys < SHORT_KEYS)
    if not short.any() or short.all():
        return keys
    full = pd.Series(pd.unique(keys[(keys >= SHORT_KEYS) & (keys < 100 * SHORT_KEYS)]))
    by_ending = full.set_axis(full % SHORT_KEYS)[~(full % SHORT_KEYS).duplicated(keep=False).to_numpy()]
    at = np.where(short, by_ending.index.get_indexer(keys), -1)
    return np.where(at >= 0, np.append(by_ending.to_numpy(), 0)[at], keys)
