"""Wells to surrogates on two grids, as whole processes: gridsurr, the geopandas script, and reading alone."""

import sys
from pathlib import Path

import pandas as pd
from harness import GRIDSURR, Result, side_by_side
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


def run(work: Path, quick: bool = False) -> list[Result]:
    results = []
    for count, factor in ((5_000, 5),) if quick else ((1_000_000, 5), (4_000_000, 10)):
        wells, out, table = wells_file(work, count), work / "surrogates", work / "geopandas.csv"
        ours, peer, floor = side_by_side(
            [*GRIDSURR, "surrogates", wells, "--year", YEAR, *(f"--grid={grid}" for grid in GRIDS), "--out", out],
            [sys.executable, PEERS / "geopandas_surrogates.py", wells, bundled("shapes/counties.parquet"), YEAR, table],
            [sys.executable, PEERS / "read_and_project.py", wells],
            runs=1 if quick else 3,
        )
        difference = largest_difference(out, pd.read_csv(table, dtype={"fips": str}))
        if not difference < 1e-6:
            raise RuntimeError(f"The fractions differ from the geopandas script's by {difference}.")
        case, ratio = f"{count:,} wells to surrogates on two grids", peer.wall_s / ours.wall_s
        measured = (
            f"{ratio:.1f} times ({ours.wall_s:.1f} s against {peer.wall_s:.1f} s); fractions within {difference:.0e}"
        )
        results.append(Result(case, f"{factor} times as fast as the geopandas script", measured, ratio >= factor))
        if factor == 5:
            results.append(Result(case, "under 1 GB", f"{ours.peak_mb:,.0f} MB", ours.peak_mb < 1000))
        else:
            ratio = ours.wall_s / floor.wall_s
            measured = f"{ratio:.1f} times ({ours.wall_s:.1f} s against {floor.wall_s:.1f} s)"
            results.append(Result(case, "within 2 times of reading with Arrow and projecting", measured, ratio <= 2))
    return results
