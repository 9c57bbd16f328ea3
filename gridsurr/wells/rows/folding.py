"""A large file's rows, summed as they are read into about one row for each well.

Folding changes no total: rows fold only if they describe their well alike, and the wells whose periods overlap get
their own rows back.
"""

import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO

import numpy as np
import pandas as pd

from gridsurr.period_words import WHOLE_YEAR
from gridsurr.tables import coded, month_column
from gridsurr.wells.rows.columns import amount_names, column, producing, stack_rows
from gridsurr.wells.rows.long_columns import LongColumns
from gridsurr.wells.well_numbers import mix

MOST_PLAIN_ROWS = 250_000
_OF_A_REPORT = ("rows", "covers", "days", "revised", "filed")
_NOT_KEYS = ("well", "id", "line", *_OF_A_REPORT)
_NO_VALUE = -0.0  # adding any number to it, even 0, gives another; so a sum shows whether it had a value


class RowStore:
    """The rows of one file. Past `MOST_PLAIN_ROWS` they are folded, if the file's can be read ``again``.

    Args:
        again: Reads the file's rows once more; None for a file that is never folded.
        monthly: Sum each month's amounts too.
        scratch: If given, holds a scratch file of the rows, for a file that is sure to need some of them back.
        pieces: About how many pieces will come.
    """

    def __init__(
        self,
        again: Callable[[], Iterator[pd.DataFrame]] | None,
        monthly: bool,
        scratch: ExitStack | None,
        pieces: int = 1,
    ) -> None:
        self._again, self._monthly, self._scratch = again, monthly, scratch
        self._pieces = pieces
        self._long: LongColumns | None = None
        self._frames: list[pd.DataFrame] = []
        self._sums: _Sums | None = None
        self._file: IO[bytes] | None = None

    @property
    def is_folded(self) -> bool:
        """Whether the file was large enough to fold."""
        return self._sums is not None

    def add(self, frame: pd.DataFrame) -> None:
        """Take the rows of the file's next piece."""
        if not len(frame):
            return
        if not self._again and self._pieces > 1 and not self._long:
            self._long = LongColumns(frame, self._pieces)
        if self._long and not self._frames and self._long.takes(frame):
            self._long.add(frame)
        else:
            self._frames.append(frame)
        if self._again and not self._sums and sum(map(len, self._frames)) > MOST_PLAIN_ROWS:
            self._sums = _Sums(self._monthly)
            if self._scratch:
                self._file = self._scratch.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        while self._sums and self._frames:
            self._sums.add(frame := self._frames.pop(0))
            if self._file:
                pickle.dump(frame, self._file, protocol=5)

    def plain(self) -> pd.DataFrame | None:
        """All the rows of a file that was not folded, once."""
        if self._long:
            self._frames.insert(0, self._long.rows())
            self._long = None
        return stack_rows(self._frames) if self._frames else None

    def folded(self) -> tuple[pd.DataFrame, np.ndarray]:
        """The folded rows in the order of their first lines, and which of them hold some month twice; once."""
        assert self._sums is not None
        return self._sums.rows()

    def rows_of(self, wells: np.ndarray) -> pd.DataFrame:
        """The rows of some wells, as they were read."""
        assert self._again is not None
        wanted = pd.Index(wells)
        frames = _saved_frames(self._file) if self._file else self._again()
        return stack_rows([frame[wanted.get_indexer(frame["well"]) >= 0] for frame in frames if len(frame)])


def _saved_frames(file: IO[bytes]) -> Iterator[pd.DataFrame]:
    end = file.tell()
    file.seek(0)
    while file.tell() < end:
        yield pickle.load(file)


class _Positions:
    """A position for each key, in the order in which keys first come.

    pandas hashes an index once, and cannot add to one. So the keys are held in a few, each at least twice the next.
    """

    def __init__(self) -> None:
        self._keys = np.zeros(0, np.int64)
        self._parts: list[pd.Index] = []

    def __len__(self) -> int:
        return len(self._keys)

    def of(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each key's position, and where among the ``keys`` each new one first stands."""
        starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
        if 2 * len(starts) < len(keys):  # a well's rows stand together, and one look-up serves them
            positions, firsts = self.of(keys[starts])
            return np.repeat(positions, np.diff(starts, append=len(keys))), starts[firsts]
        positions, unknown = self._in_the_same_order(keys)
        start = 0
        for part in self._parts if len(unknown) else ():
            found = part.get_indexer(pd.Index(keys[unknown], copy=False))
            positions[unknown] = found + start
            unknown, start = unknown[found < 0], start + len(part)
        codes, new = pd.factorize(keys[unknown])
        positions[unknown] = codes + len(self)
        self._append(new)
        return positions, unknown[np.diff(np.maximum.accumulate(codes), prepend=-1) > 0]

    def _in_the_same_order(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each month often lists the wells as the first did. Gives those positions, and where they prove wrong."""
        positions, first = np.arange(len(keys)), np.flatnonzero(self._keys == keys[0])
        if not len(first):
            return positions, positions.copy()
        positions += first[0]
        positions[len(self) - first[0] :] %= len(self)
        return positions, np.flatnonzero(self._keys[positions] != keys)

    def _append(self, keys: np.ndarray) -> None:
        if not (size := len(keys)):
            return
        self._keys = np.concatenate([self._keys, keys])
        while self._parts and len(self._parts[-1]) < 2 * size:
            size += len(self._parts.pop())
        self._parts.append(pd.Index(self._keys[-size:], copy=True))


class _Sums:
    """The first of each set of rows that describe their well alike, and the set's sums so far."""

    def __init__(self, monthly: bool) -> None:
        self._monthly, self._positions = monthly, _Positions()
        self._firsts: list[pd.DataFrame] = []
        self._sums: dict[str, np.ndarray] = {}
        self._labels: dict[str, int] = {}
        self._salts: dict[str, np.uint64] = {}

    def add(self, frame: pd.DataFrame) -> None:
        amounts, covers = amount_names(frame), frame["covers"].to_numpy()
        span = np.bitwise_count(covers).astype(np.int8)
        at, firsts = self._positions.of(self._keys(frame, amounts, span))
        if len(firsts):
            described = frame[[name for name in frame if name not in (*amounts, *_OF_A_REPORT)]]
            self._firsts.append(described.take(firsts).assign(span=span[firsts]))
        # The bits of months that do not overlap add up to their union, and any others to fewer bits.
        self._add("covers", at, covers.astype(np.int32))
        self._add("produced", at, covers * producing(frame).astype(np.int32))
        self._add("reports", at, np.int32(1))
        if "rows" in frame:
            self._add("rows", at, column(frame, "rows") - np.int32(1))
        for name in (*amounts, *frame.columns.intersection(["days"])):
            values = frame[name].to_numpy(float)
            self._add(name, at, np.nan_to_num(values, nan=_NO_VALUE) if np.isnan(values.sum()) else values)
            if self._monthly and name != "days":
                self._add_months(name, at, values / span.clip(1), covers)

    def _add_months(self, name: str, at: np.ndarray, each_month: np.ndarray, covers: np.ndarray) -> None:
        given = ~np.isnan(each_month)
        for month in range(1, 13):
            rows = np.flatnonzero((covers & 1 << (month - 1) > 0) & given)
            self._add(month_column(name, month), at[rows], each_month[rows])

    def _add(self, name: str, at: np.ndarray, values: np.ndarray | np.int32) -> None:
        sums, size = self._sums.get(name, np.zeros(0, values.dtype)), len(self._positions)
        if len(sums) < size:
            room = max(size, len(sums) * 5 // 4) - len(sums)
            sums = self._sums[name] = np.append(sums, np.full(room, _NO_VALUE).astype(values.dtype))
        np.add.at(sums, at, values)

    def _keys(self, frame: pd.DataFrame, amounts: list[str], span: np.ndarray) -> np.ndarray:
        """A number for each row that is the same where all that describes its well is. A default adds nothing."""
        keys = frame["well"].to_numpy().view(np.uint64)
        described = {name: self._bits(frame[name]) for name in frame if name not in (*_NOT_KEYS, *amounts)}
        for name, bits in (described | {"span": span - 1}).items():
            if bits.any():
                salt = self._salts.setdefault(name, np.uint64(2 * len(self._salts) + 1))
                keys = keys + mix(mix(bits.astype(np.uint64)) * salt)
        return keys.view(np.int64)

    def _bits(self, values: pd.Series) -> np.ndarray:
        """A column as whole numbers, which are 0 where it is blank."""
        if isinstance(values.dtype, pd.CategoricalDtype):
            codes, labels = coded(values)
            numbers = [self._labels.setdefault(label, len(self._labels) + 1) for label in labels]
            return np.array([*numbers, 0], np.uint64)[codes]
        if values.dtype.kind in "fM":
            bits = values.to_numpy(float if values.dtype.kind == "f" else "datetime64[s]").view(np.uint64)
            return np.where(values.isna(), np.uint64(0), bits + np.uint64(1))
        return values.to_numpy()

    def rows(self) -> tuple[pd.DataFrame, np.ndarray]:
        self._positions = _Positions()
        frame = stack_rows(self._firsts)
        sums = {name: self._whole(name, len(frame)) for name in list(self._sums)}
        reports, covers = sums.pop("reports"), sums.pop("covers")
        twice = (reports * frame["span"].to_numpy() > np.bitwise_count(covers)) | (covers > WHOLE_YEAR)
        sums["covers"] = np.where(twice, WHOLE_YEAR, covers).astype(np.int16)
        sums["produced"], sums["rows"] = sums["produced"].astype(np.int16), reports + sums.get("rows", 0)
        for name in amount_names(sums) if self._monthly else ():
            for month in (month_column(name, month) for month in range(1, 13)):
                sums[month] = np.where(np.isnan(sums[name]), np.nan, np.nan_to_num(sums[month]))
        return pd.DataFrame({**frame, **sums}, copy=False), twice

    def _whole(self, name: str, size: int) -> np.ndarray:
        """One column of sums for all the rows, with NaN where nothing was added."""
        sums = self._sums.pop(name)[:size]
        if len(sums) < size:
            sums = np.append(sums, np.full(size - len(sums), _NO_VALUE).astype(sums.dtype))
        if sums.dtype == float:
            sums[(sums == 0) & np.signbit(sums)] = np.nan
        return sums
