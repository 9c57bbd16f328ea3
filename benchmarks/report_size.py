"""The size of report.html for a national run at 12 km, with tons in every county."""

from pathlib import Path

from harness import GRIDSURR, Result, measure
from synthetic import YEAR, inventory_file, wells_file


def run(work: Path, quick: bool = False) -> list[Result]:
    count, sizes = (2_000, (20, 3, 2)) if quick else (1_000_000, (3000, 50, 50))
    files = wells_file(work, count), "--inventory", inventory_file(work, *sizes)
    measure([*GRIDSURR, "run", *files, "--year", YEAR, "--grid", "12US1", "--out", work / "national"])
    size_mb = (work / "national/report.html").stat().st_size / 1e6
    case = f"report.html for {count:,} wells, {sizes[0]:,} counties and {sizes[2]} pollutants at 12 km"
    return [Result(case, "under 15 MB", f"{size_mb:.1f} MB", size_mb < 15)]
