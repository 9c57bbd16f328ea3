"""A national inventory onto grids by county area, as whole processes: gridsurr and emiproc.

Both start from the same CSV and boundaries and work out their weights.
Each saves only every pollutant's grid; gridsurr also checks the rows and closes its ledger.
"""

import sys
from pathlib import Path

import numpy as np
from harness import Result, side_by_side
from synthetic import inventory_file

from gridsurr.formats.grid_sources import find_grid
from gridsurr.resources import bundled

PEERS = Path(__file__).parent / "peers"


def run(work: Path, quick: bool = False) -> list[Result]:
    sizes = (20, 3, 3) if quick else (3000, 50, 50)
    inventory, out, saved = inventory_file(work, *sizes), work / "gridsurr.npz", work / "emiproc.npz"
    (area := work / "area.toml").write_text('format = 1\n[[surrogate]]\ncode = 340\nweight = "county area"\n')
    (agref := work / "area-agref.txt").write_text("000000,0000000000,340\n")
    results = []
    for grid in map(find_grid, ["WRAP36"] if quick else ["12US1", "us4k_1332x1008"]):
        extent = grid.xorig, grid.yorig, grid.xcell, grid.ncols, grid.nrows
        ours, peer = side_by_side(
            [sys.executable, PEERS / "gridsurr_grids.py", inventory, area, agref, grid.name, out],
            [
                sys.executable,
                PEERS / "emiproc_remap.py",
                inventory,
                bundled("shapes/counties.parquet"),
                *extent,
                saved,
            ],
            runs=3 if grid.name == "12US1" else 1,
        )
        with np.load(out) as file, np.load(saved) as theirs:
            difference = max(np.abs(file[name] - theirs[name]).max() / theirs[name].max() for name in theirs)
        if not difference < 1e-6:
            raise RuntimeError(f"The grids differ from emiproc's by {difference} of the largest cell.")
        case, ratio = (
            "{:,} counties x {} SCCs x {} pollutants".format(*sizes) + f" at {grid.cell_size}",
            peer.wall_s / ours.wall_s,
        )
        measured = f"{ratio:.1f} times ({ours.wall_s:.1f} s against {peer.wall_s:.1f} s); cells within {difference:.0e}"
        results.append(Result(case, "none; times as fast as emiproc", measured, None))
    return results
