"""Reading well files: time and memory against the number of rows."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from harness import GRIDSURR, Result, measure, side_by_side
from synthetic import YEAR, wells_file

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


def monthly(work: Path, rows: int) -> Result:
    files = monthly_files(work, rows)
    cost = measure([*GRIDSURR, "surrogates", *files, "--grid", "WRAP12", "--out", work / "monthly"])
    case = f"{rows:,} monthly rows, joined to their locations, to surrogates"
    return Result(case, "under 2 GB", f"{cost.peak_mb:,.0f} MB, in {cost.wall_s:.0f} s", cost.peak_mb < 2000)


def run(work: Path, quick: bool = False) -> list[Result]:
    if quick:
        return [*linear(work, 1_000, 1), monthly(work, 12_000)]
    return [*linear(work, 1_000_000, 3), monthly(work, 50_000_004)]
