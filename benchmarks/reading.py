"""Reading well files: monthly production against a DuckDB script, and cost against the number of rows."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from harness import GRIDSURR, Result, side_by_side
from synthetic import YEAR, wells_file

import gridsurr

MOST_GROWTH = 1.25  # of the cost of a row, from the smaller file to the larger


def monthly_files(work: Path, rows: int) -> list[Path]:
    """Synthetic locations in one file, and twelve months of each well's production, month by month, in another."""
    wells = rows // 12
    places, production = work / f"places-{wells}.csv", work / f"monthly-{rows}.csv"
    if not production.exists():
        columns = pa.csv.ConvertOptions(include_columns=["api", "longitude", "latitude", "fips", "well_type"])
        table = pa.csv.read_csv(wells_file(work, wells), convert_options=columns)
        plain = pa.csv.WriteOptions(quoting_style="none")
        pa.csv.write_csv(table, places, plain)
        random, names = np.random.default_rng(rows), ["api", "year", "month", "oil_bbl", "gas_mcf", "water_bbl"]
        with pa.csv.CSVWriter(production, pa.schema(dict.fromkeys(names, pa.int64())), write_options=plain) as file:
            for month in range(1, 13):
                periods = [np.full(wells, YEAR), np.full(wells, month)]
                volumes = random.lognormal(5, 1.5, (3, wells)).astype(np.int64)
                file.write_table(pa.table([table["api"], *periods, *volumes], names=names))
    return [places, production]


def linear(work: Path, small: int, runs: int) -> list[Result]:
    commands = [[*GRIDSURR, "inspect", wells_file(work, rows), "--year", YEAR] for rows in (small, 10 * small)]
    first, second = side_by_side(*commands, runs=runs)
    case, results = f"Reading {small:,} and {10 * small:,} wells", []
    for what, field, unit in (("time", "wall_s", "{:.1f} s"), ("memory", "peak_mb", "{:,.0f} MB")):
        less, more = getattr(first, field), getattr(second, field)
        measured = f"{more / less:.1f} times ({unit.format(more)} against {unit.format(less)})"
        target = f"ten times the rows in at most {10 * MOST_GROWTH:g} times the {what}"
        results.append(Result(case, target, measured, more <= 10 * MOST_GROWTH * less))
    return results


def largest_difference(out: Path, theirs: Path) -> float:
    """Between the fractions of our gas surrogate and those that the peer's sums give. A missing row counts as 0."""
    keys = ["fips", "col", "row"]
    ours = gridsurr.read_surrogates(out / "12US1").query("code == 685 and source == 685").astype({"fips": int})
    sums = pd.read_csv(theirs).astype(dict.fromkeys(keys, int)).set_index(keys)["gas"]
    fractions = sums / sums.groupby("fips").transform("sum")
    return ours.set_index(keys)["fraction"].sub(fractions, fill_value=0).abs().max()


def monthly(work: Path, rows: int, runs: int, most_mb: float | None) -> list[Result]:
    """Against the DuckDB script. With no ``most_mb``, its memory is the limit."""
    files, out, table = monthly_files(work, rows), work / "monthly", work / "duckdb.csv"
    ours, peer = side_by_side(
        [*GRIDSURR, "surrogates", *files, "--grid", "12US1", "--out", out],
        [sys.executable, Path(__file__).parent / "peers/duckdb_surrogates.py", *files, table],
        runs=runs,
    )
    if not (difference := largest_difference(out, table)) < 1e-6:
        raise RuntimeError(f"The fractions differ from the DuckDB script's by {difference}.")
    case, ratio = f"{rows:,} monthly rows and {rows // 12:,} locations to surrogates", ours.wall_s / peer.wall_s
    time = f"{ratio:.2f} times ({ours.wall_s:.1f} s against {peer.wall_s:.1f} s); fractions within {difference:.0e}"
    limit = f"under {most_mb / 1000:g} GB" if most_mb else "no more memory than the DuckDB script"
    memory = f"{ours.peak_mb:,.0f} MB against {peer.peak_mb:,.0f} MB"
    return [
        Result(case, "within 1.3 times of the DuckDB script", time, ratio <= 1.3),
        Result(case, limit, memory, ours.peak_mb <= (most_mb or peer.peak_mb)),
    ]


def run(work: Path, quick: bool = False) -> list[Result]:
    if quick:
        return [*linear(work, 1_000, 1), *monthly(work, 12_000, 1, None)]
    return [*monthly(work, 12_000_000, 5, None), *monthly(work, 50_000_004, 3, 1500), *linear(work, 1_000_000, 3)]
