"""A large file's rows, kept in scratch files and summed by Polars into about one row for each well.

Folding changes no total: rows fold only if they describe their well alike, and the wells whose periods overlap get
their own rows back. Small files are not folded, and do not load Polars.
"""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.tables import coded, labelled, month_column
from gridsurr.wells.row_columns import DEFAULTS, SUSPECT, amount_names, producing, stack_rows

if TYPE_CHECKING:
    import polars as pl

MOST_PLAIN_ROWS = 250_000
_NOT_KEYS = ("id", "line", "rows", "covers", "days", "revised", "filed")
_DECIMALS = 12


class RowStore:
    """The rows of one file. Past `MOST_PLAIN_ROWS`, those of a file that ``folds`` go to scratch files."""

    def __init__(self, folds: bool, cleanup: ExitStack) -> None:
        self.folds, self._cleanup = folds, cleanup
        self._frames: list[pd.DataFrame] = []
        self._files: list[Path] = []
        self._labels: dict[str, dict[str, int]] = {}
        self._fractional: set[str] = set()
        self._gappy: set[str] = set()
        self._spans: set[int] = set()

    @property
    def is_folded(self) -> bool:
        return bool(self._files)

    def add(self, frame: pd.DataFrame) -> None:
        if len(frame):
            self._frames.append(frame)
        if self.folds and (self._files or sum(map(len, self._frames)) > MOST_PLAIN_ROWS):
            while self._frames:
                self._write(self._frames.pop(0))

    def plain(self) -> pd.DataFrame | None:
        """All the rows of a file that was not folded, once."""
        return stack_rows(self._frames) if self._frames else None

    def _write(self, frame: pd.DataFrame) -> None:
        if not self._files:
            scratch = tempfile.TemporaryDirectory(prefix="gridsurr-", ignore_cleanup_errors=True)
            self._folder = Path(self._cleanup.enter_context(scratch))
        columns = {name: self._stored(name, values) for name, values in frame.items()}
        covers = frame["covers"].to_numpy().astype(np.int32)
        columns["covers"] = pa.array(covers | (covers << 12) * producing(frame))  # one column is quicker to fold
        self._spans |= set(np.flatnonzero(np.bincount(np.bitwise_count(covers))).tolist())
        self._files.append(self._folder / f"{len(self._files)}.arrow")
        table = pa.table(columns)
        with pa.ipc.new_file(str(self._files[-1]), table.schema) as writer:
            writer.write_table(table, max_chunksize=100_000)

    def _stored(self, name: str, values: pd.Series) -> pa.Array:
        """Labels become numbers that hold for the whole file."""
        if isinstance(values.dtype, pd.CategoricalDtype):
            known, (codes, labels) = self._labels.setdefault(name, {}), coded(values)
            return pa.array(np.array([known.setdefault(text, len(known)) for text in labels] + [-1], np.int32)[codes])
        if values.dtype != float:
            return pa.array(values)
        numbers = values.to_numpy()
        if not (np.floor(numbers) == numbers).all():
            self._gappy |= {name} if np.isnan(numbers).any() else set()
            self._fractional |= {name} if (np.floor(numbers) < numbers).any() else set()
        return pa.array(numbers, from_pandas=name in self._gappy)

    def _scan(self) -> "pl.LazyFrame":
        import polars as pl

        rows = pl.concat([pl.scan_ipc(path, glob=False) for path in self._files], how="diagonal_relaxed")
        fills: dict[str, Any] = dict.fromkeys(self._labels, -1) | {name: v.item() for name, v in DEFAULTS.items()}
        schemas = [set(pl.read_ipc_schema(path)) for path in self._files]
        partial = set.union(*schemas) - set.intersection(*schemas)
        self._gappy |= partial
        return rows.with_columns(pl.col(name).fill_null(fills[name]) for name in partial & fills.keys())

    def _sum(self, name: str, values: "pl.Expr", fractional: bool = False) -> "pl.Expr":
        """Whole numbers add up the same in any order, and so do decimals; threads leave the order open."""
        import polars as pl

        exact = values.cast(pl.Decimal(38, _DECIMALS)) if fractional or name in self._fractional else values
        total = exact.sum().cast(pl.Float64)
        return pl.when(values.count() > 0).then(total) if name in self._gappy else total

    def folded(self, monthly: bool) -> tuple[pd.DataFrame, np.ndarray]:
        """The folded rows in the order of their first lines, and which of them hold some month twice."""
        import polars as pl

        rows = self._scan()
        names = rows.collect_schema().names()
        amounts, length = amount_names(names), (pl.col("covers") & 0xFFF).bitwise_count_ones().cast(pl.Int8)
        keys = [pl.col(name) for name in names if name not in (*_NOT_KEYS, *amounts) and name[0] != SUSPECT]
        keys += [length.alias("span")] * (len(self._spans) > 1)
        sums = [self._sum(name, pl.col(name)).alias(name) for name in names if name in (*amounts, "days")]
        sums += [pl.col(name).sum() for name in names if name == "rows"] + [pl.col(n).min() for n in names if n == "id"]
        for name, month in ((name, month) for name in amounts for month in range(1, 13) if monthly):
            share = pl.col(name) * (pl.col("covers") & 1 << (month - 1) > 0) / length.clip(1)
            sums.append(self._sum(name, share, max(self._spans) > 1).alias(month_column(name, month)))
        grouped = rows.group_by(keys).agg(*sums, pl.col("line").min(), pl.col("covers").bitwise_or(), reports=pl.len())
        frame = self._frame(grouped.collect(engine="streaming").sort("line", "covers"))
        reports = frame.pop("reports").to_numpy().astype(np.int32)
        frame = frame.assign(span=frame.get("span", np.int8(max(self._spans))), rows=frame.get("rows", reports))
        return frame, reports * frame["span"].to_numpy() > np.bitwise_count(frame["covers"].to_numpy())

    def rows_of(self, wells: np.ndarray) -> pd.DataFrame:
        """The rows of some wells, as they were read."""
        import polars as pl

        rows = self._scan().filter(pl.col("well").is_in(pl.Series(wells).implode()))
        return self._frame(rows.collect(engine="streaming")).drop(columns="produced")

    def _frame(self, rows: "pl.DataFrame") -> pd.DataFrame:
        columns: dict[str, Any] = {}
        for name in rows.columns:
            values = rows.drop_in_place(name)
            if name == "id":
                columns[name] = pd.array(values.to_arrow(), dtype="str")
            elif name in self._labels:
                columns[name] = labelled(values.to_numpy(), list(self._labels[name]))
            else:
                numbers = values.to_numpy()
                columns[name] = numbers.astype("datetime64[s]" if numbers.dtype.kind == "M" else numbers.dtype)
        both = columns["covers"]
        months = {"covers": (both & 0xFFF).astype(np.int16), "produced": (both >> 12).astype(np.int16)}
        return pd.DataFrame(columns | months, copy=False)
