"""A large file's rows, kept in scratch files and summed by Polars into about one row for each well.

Folding changes no total: rows fold only if they describe their well alike, and the wells whose periods overlap get
their own rows back. Small files are not folded, and do not load Polars.
"""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.parallel import map_pieces
from gridsurr.tables import coded, labelled, month_column
from gridsurr.wells.rows.columns import DEFAULTS, amount_names, producing, stack_rows

if TYPE_CHECKING:
    import polars as pl

MOST_PLAIN_ROWS = 250_000
SHARE_BYTES = 16 * 1024**2  # of a file, folded at one time: Polars needs memory for every row that it groups
_NOT_KEYS = ("id", "line", "rows", "covers", "days", "revised", "filed")
_DECIMALS = 12


class RowStore:
    """The rows of one file. Past `MOST_PLAIN_ROWS`, those of a file that ``folds`` go to scratch files.

    Each scratch file has a batch of rows for each share of the wells.
    """

    def __init__(self, folds: bool, file_bytes: int, cleanup: ExitStack) -> None:
        self.folds, self._cleanup = folds, cleanup
        self._shares = min(file_bytes // SHARE_BYTES + 1, 255)
        self._frames: list[pd.DataFrame] = []
        self._files: list[Path] = []
        self._labels: dict[str, dict[str, int]] = {}
        self._present: Counter[str] = Counter()  # the scratch files that have each column
        self._floats: set[str] = set()
        self._fractional: set[str] = set()
        self._gappy: set[str] = set()
        self._spans: set[int] = set()

    @property
    def is_folded(self) -> bool:
        return bool(self._files)

    @property
    def _partial(self) -> set[str]:
        return {name for name, files in self._present.items() if files < len(self._files)}

    def add(self, frame: pd.DataFrame) -> None:
        if len(frame):
            self._frames.append(frame)
        if self.folds and sum(map(len, self._frames)) > MOST_PLAIN_ROWS:
            self._write()

    def plain(self) -> pd.DataFrame | None:
        """All the rows of a file that was not folded, once."""
        return stack_rows(self._frames) if self._frames else None

    def _share_of(self, wells: np.ndarray) -> np.ndarray:
        scrambled = wells.astype(np.uint32) * np.uint32(0x9E3779B1) >> np.uint32(16)
        return (scrambled * np.uint32(self._shares) >> np.uint32(16)).astype(np.uint8)

    def _write(self) -> None:
        if not self._files:
            scratch = tempfile.TemporaryDirectory(prefix="gridsurr-", ignore_cleanup_errors=True)
            self._folder = Path(self._cleanup.enter_context(scratch))
        frame = stack_rows(self._frames)
        covers = frame["covers"].to_numpy().astype(np.int32)
        lengths = np.bitwise_count(covers)
        self._spans |= {int(lengths.min()), int(lengths.max())}
        frame["covers"] = covers | (covers << 12) * producing(frame)  # one column is quicker to fold than two
        share = self._share_of(frame["well"].to_numpy())
        order = np.argsort(share, kind="stable")
        rows = pa.record_batch({name: self._stored(name, values, order) for name, values in frame.items()})
        self._files.append(self._folder / f"{len(self._files)}.arrow")
        self._present.update(list(frame))
        with pa.ipc.new_file(str(self._files[-1]), rows.schema) as writer:
            for start, end in pairwise(
                [*np.searchsorted(share[order], np.arange(self._shares, dtype=np.uint8)), len(order)]
            ):
                writer.write_batch(rows.slice(start, end - start))

    def _stored(self, name: str, values: pd.Series, order: np.ndarray) -> pa.Array:
        """Labels become numbers that hold for the whole file, and small whole numbers take half the room."""
        if isinstance(values.dtype, pd.CategoricalDtype):
            known, (codes, labels) = self._labels.setdefault(name, {}), coded(values)
            numbers = np.array([known.setdefault(text, len(known)) for text in labels] + [-1], np.int32)
            return pa.array(numbers[codes[order]])
        if values.dtype != float:
            return pa.array(values.array.take(order) if name == "id" else values.to_numpy().take(order))
        numbers = values.to_numpy()
        self._floats.add(name)
        with np.errstate(invalid="ignore"):
            if ((whole := numbers.astype(np.int32)) == numbers).all():
                return pa.array(whole.take(order))
        self._gappy |= {name} if np.isnan(numbers).any() else set()
        self._fractional |= {name} if (np.floor(numbers) < numbers).any() else set()
        return pa.array(numbers.take(order), from_pandas=True)

    def _read(self, share: int) -> "pl.LazyFrame":
        import polars as pl

        batches = []
        for path in self._files:
            with pa.OSFile(str(path)) as file:
                batch = pa.ipc.open_file(file, options=pa.ipc.IpcReadOptions(use_threads=False)).get_batch(share)
            batches.append(pa.table(batch))
        table = pa.concat_tables(batches, promote_options="permissive").combine_chunks()
        fills: dict[str, Any] = dict.fromkeys(self._labels, -1) | {name: v.item() for name, v in DEFAULTS.items()}
        filled = [pl.col(name).fill_null(fills[name]) for name in self._partial & fills.keys()]
        return pl.DataFrame(table).lazy().with_columns(*filled, pl.col(self._floats).cast(pl.Float64))

    def _sum(self, name: str, values: "pl.Expr", fractional: bool = False) -> "pl.Expr":
        """Whole numbers add up the same in any order, and so do decimals; threads leave the order open."""
        import polars as pl

        exact = values.cast(pl.Decimal(38, _DECIMALS)) if fractional or name in self._fractional else values
        total = exact.sum().cast(pl.Float64)
        return pl.when(values.count() > 0).then(total) if name in self._gappy | self._partial else total

    def folded(self, monthly: bool) -> tuple[pd.DataFrame, np.ndarray]:
        """The folded rows in the order of their first lines, and which of them hold some month twice."""
        import polars as pl

        if self._frames:
            self._write()
        names = list(self._present)
        amounts, length = amount_names(names), (pl.col("covers") & 0xFFF).bitwise_count_ones().cast(pl.Int8)
        keys = [pl.col(name) for name in names if name not in (*_NOT_KEYS, *amounts)]
        if len(self._spans) > 1:
            keys.append(length.alias("span"))
        sums = [self._sum(name, pl.col(name)).alias(name) for name in names if name in (*amounts, "days")]
        sums += [pl.col(name).sum() for name in names if name == "rows"] + [pl.col(n).min() for n in names if n == "id"]
        for name, month in ((name, month) for name in amounts for month in range(1, 13) if monthly):
            part = pl.col(name) * (pl.col("covers") & 1 << (month - 1) > 0) / length.clip(1)
            sums.append(self._sum(name, part, max(self._spans) > 1).alias(month_column(name, month)))
        sums += [pl.col("line").min(), pl.col("covers").bitwise_or(), pl.len().alias("reports")]
        frame = self._each_share(range(self._shares), lambda rows: rows.group_by(keys).agg(sums))
        reports = frame.pop("reports").to_numpy().astype(np.int32)
        frame = frame.assign(span=frame.get("span", np.int8(max(self._spans))), rows=frame.get("rows", reports))
        return frame, reports * frame["span"].to_numpy() > np.bitwise_count(frame["covers"].to_numpy())

    def rows_of(self, wells: np.ndarray) -> pd.DataFrame:
        """The rows of some wells, as they were read."""
        import polars as pl

        is_wanted = pl.col("well").is_in(pl.Series(wells).implode())
        shares = np.unique(self._share_of(wells)).tolist()
        return self._each_share(shares, lambda rows: rows.filter(is_wanted)).drop(columns="produced")

    def _each_share(self, shares: Iterable[int], query: Callable[["pl.LazyFrame"], "pl.LazyFrame"]) -> pd.DataFrame:
        """A query's rows from some shares, in the order of the file."""
        import polars as pl

        results = list(
            map_pieces(lambda share: query(self._read(share)).collect(engine="streaming"), shares, local=True)
        )
        rows = pl.concat(results)
        results.clear()
        return self._frame(rows, np.argsort(rows["line"].to_numpy() << 12 | rows["covers"].to_numpy() & 0xFFF))

    def _frame(self, rows: "pl.DataFrame", order: np.ndarray) -> pd.DataFrame:
        columns: dict[str, Any] = {}
        for name in rows.columns:
            values = rows.drop_in_place(name)
            if name == "id":
                columns[name] = pd.array(values.gather(order).to_arrow(), dtype="str")
            elif name in self._labels:
                columns[name] = labelled(values.to_numpy().take(order), list(self._labels[name]))
            else:
                numbers = values.to_numpy().take(order)
                columns[name] = numbers.astype("datetime64[s]") if numbers.dtype.kind == "M" else numbers
        both = columns["covers"]
        months = {"covers": (both & 0xFFF).astype(np.int16), "produced": (both >> 12).astype(np.int16)}
        return pd.DataFrame(columns | months, copy=False)
