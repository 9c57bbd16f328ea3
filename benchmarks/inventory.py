"""County emissions by the WRAP method, against surrogates from the same wells."""

from pathlib import Path

from harness import GRIDSURR, Result, side_by_side
from synthetic import YEAR, wells_file


def run(work: Path, quick: bool = False) -> list[Result]:
    count = 5_000 if quick else 1_000_000
    wells = [wells_file(work, count), "--year", YEAR]
    inventory, surrogates = side_by_side(
        [*GRIDSURR, "inventory", *wells, "--method", "wrap", "--out", work / "inventory"],
        [*GRIDSURR, "surrogates", *wells, "--grid", "WRAP36", "--grid", "WRAP12", "--out", work / "surrogates"],
        runs=1 if quick else 3,
    )
    ratio = inventory.wall_s / surrogates.wall_s
    measured = f"{ratio:.1f} times ({inventory.wall_s:.1f} s against {surrogates.wall_s:.1f} s)"
    case = f"{count:,} wells to an inventory with its charts"
    return [Result(case, "at most 2 times the time of surrogates on two grids", measured, ratio <= 2)]
