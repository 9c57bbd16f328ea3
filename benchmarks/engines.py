"""Polars against DuckDB on the step that we give to one of them: Arrow rows to one row for each well.

Each share is what `wells.folding` groups at one time: twelve months of 45,000 wells. Imports are not timed.
"""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
from harness import Result

VOLUMES = ("oil", "gas", "water")


def share(wells: int) -> pa.Table:
    random = np.random.default_rng(wells)
    columns = {
        "well": np.tile(4_200_000_000 + random.permutation(20 * wells)[:wells], 12),
        "line": np.arange(12 * wells),
        "covers": np.repeat(1 << np.arange(12, dtype=np.int32), wells),
    }
    return pa.table(columns | {name: random.integers(0, 9000, 12 * wells).astype(float) for name in VOLUMES})


def by_polars(rows: pa.Table) -> pa.Table:
    sums = pl.col(VOLUMES).sum(), pl.col("line").min(), pl.col("covers").bitwise_or(), pl.len()
    return pl.DataFrame(rows).lazy().group_by("well").agg(sums).collect(engine="streaming").to_arrow()


def by_duckdb(rows: pa.Table) -> pa.Table:
    sums = "sum(oil) oil, sum(gas) gas, sum(water) water, min(line) line, bit_or(covers) covers, count(*)"
    return duckdb.from_arrow(rows).aggregate(f"well, {sums}", "well").to_arrow_table()


def seconds(fold: Callable[[pa.Table], pa.Table], rows: pa.Table, shares: int) -> float:
    start = time.perf_counter()
    for _ in range(shares):
        fold(rows)
    return time.perf_counter() - start


def run(work: Path, quick: bool = False) -> list[Result]:
    rows, shares = share(100 if quick else 45_000), 1 if quick else 22
    ours, theirs = (fold(rows).sort_by("well").select(range(6)).to_pydict() for fold in (by_polars, by_duckdb))
    if ours != theirs:
        raise RuntimeError("Polars and DuckDB give different sums.")
    rounds = [[seconds(fold, rows, shares) for fold in (by_polars, by_duckdb)] for _ in range(5)]
    polars_s, duckdb_s = map(statistics.median, zip(*rounds, strict=True))
    measured = f"{duckdb_s / polars_s:.1f} times ({polars_s:.2f} s against {duckdb_s:.2f} s)"
    case = f"Folding {shares * len(rows):,} rows into wells, by Polars"
    return [Result(case, "at least as fast as DuckDB", measured, polars_s <= duckdb_s)]
