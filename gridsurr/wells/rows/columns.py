"""Rows on their way to wells. They have the columns of the wells table, and any of these.

well, bore, completion
    An integer key; the API number's last four digits; a hash of the completion's name.
covers, span, day
    A bit for each month of the row's period, 0 if it reports no amounts; the period's length in months; its day.
produced
    The months of ``covers`` with oil or gas, in a row that stands for several.
stream
    A hash of the product, where each has a row of its own.
revised, filed
    The rank of a report's version, as in `wells.report_versions`, and the day on which it was filed.
lease, end_date
    The key of a lease that the well belongs to, and when the well stopped.
year, period
    The year and the period of the row's file, where the run's files differ in theirs.
rows
    The count of input rows that the row stands for and that are not yet left out.

A further column has `SUMMED` or `KEPT` before its name.
"""

from typing import Any

import numpy as np
import pandas as pd

from gridsurr.tables import MONTHS, RELEASES, VOLUMES, coded, labelled, runs, stack

SUMMED, KEPT = "+", "="
# Where a well's rows differ in kind, the first in the alphabet counts. So these rank after every kind that is stated.
DRY, PRESUMED = "other, dry", "presumed "
DEFAULTS: dict[str, Any] = {
    "bore": np.int16(0), "completion": np.uint32(0), "covers": np.int16(0), "span": np.int8(0), "day": np.int8(0),
    "produced": np.int16(0), "stream": np.uint32(0), "revised": np.int16(0), "filed": np.int32(0),
    "lease": np.int64(0), "rows": np.int32(1),
}  # fmt: skip


def column(rows: pd.DataFrame, name: str) -> np.ndarray:
    """A working column, or its default where no row needed it."""
    return rows[name].to_numpy() if name in rows else np.broadcast_to(DEFAULTS[name], len(rows))


def amount_names(rows: Any, *, by_month: bool = False) -> list[str]:
    """The columns that add up over a well's rows, with or without those for single months."""
    names = [name for name in rows if name.startswith((*VOLUMES, *RELEASES, SUMMED))]
    monthly = {f"{name}_{month}" for name in names for month in MONTHS}
    whole = [name for name in names if name not in monthly and (name in (*VOLUMES, *RELEASES) or name[0] == SUMMED)]
    return [name for name in names if name in whole or (by_month and name in monthly)]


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
    """A column with the same text in every row."""
    return labelled(np.zeros(size, np.int8), [text])


def all_differ(keys: np.ndarray) -> bool:
    """Whether no key stands twice."""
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
        """Each group's values, brought to one by a function such as ``np.add``."""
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
        """Each group's sum; NaN where no row has a value."""
        sums, missing = np.zeros(self.size), np.ones(self.size, bool)
        for run in runs(len(values)):
            given = ~np.isnan(values[run])
            np.add.at(sums, groups := self.of_row[run][given], values[run][given])
            missing[groups] = False
        sums[missing] = np.nan
        return sums

    def least(self, labels: pd.Series) -> pd.Categorical:
        """Each group's first label in the alphabet."""
        codes, names = coded(labels)
        least = self.reduce(np.minimum, np.where(codes < 0, np.int32(len(names)), codes))
        return pd.Categorical.from_codes(np.where(least == len(names), -1, least), names, validate=False)
