"""Wells to surrogates on two grids, as whole processes: gridsurr, geopandas, reading alone, and the last release."""

import sys
from pathlib import Path

import pandas as pd
from harness import GRIDSURR, Result, side_by_side
from state import RELEASE, release
from synthetic import YEAR, wells_file

from gridsurr.resources import bundled

PEERS = Path(__file__).parent / "peers"
GRIDS = ("WRAP36", "WRAP12")


def largest_difference(out: Path, theirs: pd.DataFrame) -> float:
    """Between the peer's fractions and the rows of our AGPRO files that fill no gap. A missing row counts as 0."""
    rows = []
    for grid in GRIDS:
        for line in (out / grid / "AGPRO.txt").read_text().splitlines():
            if line.startswith("68") and "filled" not in line:
                code, fips, col, row, fraction = line.split()[:5]
                rows.append((grid, int(code), fips, int(col), int(row), float(fraction)))
    keys = ["grid", "code", "fips", "col", "row"]
    ours = pd.DataFrame(rows, columns=[*keys, "fraction"]).set_index(keys)["fraction"]
    return ours.sub(theirs.set_index(keys)["fraction"], fill_value=0).abs().max()


def surrogates(wells: Path, out: Path, program: list = GRIDSURR) -> list:
    return [*program, "surrogates", wells, "--year", YEAR, *(f"--grid={grid}" for grid in GRIDS), "--out", out]


def against_geopandas(work: Path, count: int, runs: int) -> list[Result]:
    wells, out, table = wells_file(work, count), work / "surrogates", work / "geopandas.csv"
    script = [sys.executable, PEERS / "geopandas_surrogates.py", wells, bundled("shapes/counties.parquet"), YEAR, table]
    ours, peer = side_by_side(surrogates(wells, out), script, runs=runs)
    difference = largest_difference(out, pd.read_csv(table, dtype={"fips": str}))
    case, ratio = f"{count:,} wells to surrogates on two grids", peer.wall_s / ours.wall_s
    measured = (
        f"within {difference:.0e}, and {ratio:.1f} times as fast ({ours.wall_s:.1f} s against {peer.wall_s:.1f} s)"
    )
    return [
        Result(case, "the geopandas script's fractions within 1e-6", measured, difference < 1e-6),
        Result(case, "under 1 GB", f"{ours.peak_mb:,.0f} MB", ours.peak_mb < 1000),
    ]


def against_reading(work: Path, count: int, runs: int) -> Result:
    wells = wells_file(work, count)
    script = [sys.executable, PEERS / "read_and_project.py", wells]
    ours, floor = side_by_side(surrogates(wells, work / "surrogates"), script, runs=runs)
    ratio = ours.wall_s / floor.wall_s
    measured = f"{ratio:.2f} times ({ours.wall_s:.1f} s against {floor.wall_s:.1f} s)"
    target = "within 1.5 times of reading with Arrow and projecting"
    return Result(f"{count:,} wells to surrogates on two grids", target, measured, ratio <= 1.5)


def against_release(work: Path, count: int, runs: int) -> Result:
    wells = wells_file(work, count)
    commands = surrogates(wells, work / "surrogates"), surrogates(wells, work / "surrogates-before", release(work))
    ours, before = side_by_side(*commands, runs=runs)
    ratio = ours.wall_s / before.wall_s
    measured = f"{ratio:.2f} ({ours.wall_s:.1f} s against {before.wall_s:.1f} s); "
    measured += f"{ours.peak_mb:,.0f} MB against {before.peak_mb:,.0f} MB"
    return Result(f"{count:,} wells to surrogates on two grids", f"no more than {RELEASE}'s time", measured, ratio <= 1)


def run(work: Path, quick: bool = False) -> list[Result]:
    if quick:
        return [*against_geopandas(work, 5_000, 1), against_reading(work, 5_000, 1)]
    results = [*against_geopandas(work, 1_000_000, 3), against_reading(work, 4_000_000, 5)]
    return results + [against_release(work, count, 5) for count in (1_000_000, 4_000_000)]
