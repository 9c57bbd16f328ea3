"""Whether Polars would earn its place in the install: in reading and folding monthly rows, and in evaluating filters.

Folding is timed as whole processes, with no checks on either side. It would earn its place by saving a fifth of the
time of the whole job on the same rows, in no more memory. A filter is timed in memory, from a pandas table to a mask.
"""

import sys
import timeit
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
from harness import GRIDSURR, Result, side_by_side
from reading import monthly_files

from gridsurr.expressions import parse

FILTER = "kind IN ('oil', 'gas') AND (gas_mcf > 100 * oil_bbl OR oil_bbl < 15)"
LEAST_SAVING = 0.2


def folding(work: Path, rows: int, runs: int) -> Result:
    files, totals = monthly_files(work, rows), [work / "by-arrow.txt", work / "by-polars.txt"]
    script = [sys.executable, Path(__file__).parent / "peers/bare_folding.py"]
    ours, polars, job = side_by_side(
        [*script, "arrow", files[1], totals[0]],
        [*script, "polars", files[1], totals[1]],
        [*GRIDSURR, "surrogates", *files, "--grid", "12US1", "--out", work / "monthly"],
        runs=runs,
    )
    if totals[0].read_text() != totals[1].read_text():
        raise RuntimeError("Polars gives other totals.")
    saving = (ours.wall_s - polars.wall_s) / job.wall_s
    measured = (
        f"it saves {saving:.0%} of the job's {job.wall_s:.1f} s ({polars.wall_s:.1f} s against {ours.wall_s:.1f} s), "
        f"in {polars.peak_mb:,.0f} MB against {ours.peak_mb:,.0f} MB"
    )
    earns_it = saving >= LEAST_SAVING and polars.peak_mb <= ours.peak_mb
    target = "keep it out, unless it saves a fifth of the job in no more memory"
    return Result(f"Polars for reading and folding {rows:,} monthly rows", target, measured, not earns_it)


def filtering(rows: int) -> Result:
    random = np.random.default_rng(0)
    kinds = pd.Categorical.from_codes(random.integers(0, 3, rows), ["cbm", "gas", "oil"])
    oil, gas = random.lognormal((5, 9), 1.5, (rows, 2)).T
    wells = pd.DataFrame({"kind": kinds, "oil_bbl": oil, "gas_mcf": gas})

    def by_ours() -> np.ndarray:
        return parse(FILTER).select(wells)

    def by_polars() -> np.ndarray:
        return pl.from_pandas(wells).select(pl.sql_expr(FILTER)).to_series().to_numpy()

    if not np.array_equal(by_ours(), by_polars()):
        raise RuntimeError("Polars chooses other wells.")
    ours, polars = (np.median(timeit.repeat(way, number=1, repeat=5)) for way in (by_ours, by_polars))
    return Result(f"Polars for a filter on {rows:,} wells", "", f"{polars:.3f} s against our {ours:.3f} s", None)


def run(work: Path, quick: bool = False) -> list[Result]:
    if quick:
        return [folding(work, 600_000, 1), filtering(1_000)]
    return [folding(work, 12_000_000, 5), filtering(4_000_000)]
