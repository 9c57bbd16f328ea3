"""One state's job and New Mexico's XML, against release 491fc71; and the cost of more pollutants.

The release is taken from this checkout's git history, and needs Polars. North Dakota's files are those of ../shared.
"""

import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import GRIDSURR, Result, side_by_side
from synthetic import YEAR, inventory_file, wells_file

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared/data"
RELEASE = "491fc71"
FIELDS = {
    "api_st_cde": "30", "api_cnty_cde": "25", "api_well_idn": "{well}", "pool_idn": "96", "prodn_mth": "{month}",
    "prodn_yr": "2020", "ogrid_cde": "7", "prd_knd_cde": "{product} ", "eff_dte": "2020-03-02T09:00:00",
    "amend_ind": "{amended}", "c115_wc_stat_cde": "P", "prod_amt": "{amount}", "prodn_day_num": "28",
    "mod_dte": "2021-03-02T09:00:00",
}  # fmt: skip


def release(work: Path) -> list:
    """The command of the earlier release."""
    if not (folder := work / RELEASE).exists():
        subprocess.run(["git", "-C", ROOT, "archive", "-o", work / "release.tar", RELEASE], check=True)
        with tarfile.open(work / "release.tar") as archive:
            archive.extractall(folder, filter="data")
    return [
        sys.executable,
        "-c",
        f"import sys; sys.path.insert(0, {str(folder)!r}); import gridsurr.cli as c; c.main()",
    ]


def check_same(ours: Path, theirs: Path, grid: str) -> None:
    tons = [pd.read_csv(folder / grid / "ledger.csv")["tons_on_grid"].sum() for folder in (ours, theirs)]
    if not np.isclose(*tons):
        raise RuntimeError(f"The two releases place different tons: {tons}.")


def north_dakota(work: Path, flags: list[str], most: float, runs: int) -> Result:
    words = ["run", DATA / "wells/north-dakota-2025-01.xlsx", "--grid=WRAP36", "--grid=WRAP12", *flags]
    words += ["--inventory", DATA / "inventories/north-dakota-synthetic.csv", "--out"]
    folders = work / "dakota", work / "dakota-before"
    ours, before = side_by_side([*GRIDSURR, *words, folders[0]], [*release(work), *words, folders[1]], runs=runs)
    check_same(*folders, "WRAP12")
    ratio, maps = ours.wall_s / before.wall_s, "no maps" if flags else "every map and the page"
    measured = f"{ratio:.2f} ({ours.wall_s:.1f} s against {before.wall_s:.1f} s)"
    return Result(f"North Dakota on two grids, with {maps}", f"{most} of {RELEASE}'s time", measured, ratio <= most)


def xml_files(work: Path, wells: int) -> list[Path]:
    """Synthetic places, and a year of oil, gas and water in New Mexico's form. One report in a hundred is amended."""
    places, production = work / f"places-{wells}.txt", work / f"wcproduction-{wells}.xml"
    if not production.exists():
        rows = (f"30025{n:05d},{-103.6 + n % 97 / 300:.4f},{32.2 + n % 89 / 100:.4f}\n" for n in range(1, wells + 1))
        places.write_text("api,longitude,latitude\n" + "".join(rows))
        cells = "".join(f"<{name}>{cell}</{name}>" for name, cell in FIELDS.items())
        record = f'<wcproduction xmlns="urn:schemas-microsoft-com:sql:SqlRowSet1">{cells}</wcproduction>'
        reports = (
            (well, month, product) for well in range(1, wells + 1) for month in range(1, 13) for product in "OGW"
        )
        with production.open("w", encoding="utf-16") as file:
            file.write("<root>")
            for number, (well, month, product) in enumerate(reports):
                for amended in "NY" if number % 100 == 0 else "N":
                    amount = number % 977 + (amended == "Y")
                    file.write(record.format(well=well, month=month, product=product, amended=amended, amount=amount))
            file.write("</root>")
    return [places, production]


def new_mexico(work: Path, wells: int, runs: int) -> Result:
    words = ["surrogates", *xml_files(work, wells), "--grid=12US1", "--fill=none", "--out"]
    folders = work / "xml", work / "xml-before"
    ours, before = side_by_side([*GRIDSURR, *words, folders[0]], [*release(work), *words, folders[1]], runs=runs)
    texts = [(folder / "12US1/AGPRO.txt").read_text().splitlines() for folder in folders]
    gas = [[line.split()[:5] for line in lines if line.startswith("685")] for lines in texts]
    if not gas[0] or gas[0] != gas[1]:
        raise RuntimeError("The two releases give different gas surrogates.")
    ratio = before.wall_s / ours.wall_s
    measured = f"{ratio:.1f} times ({ours.wall_s:.1f} s against {before.wall_s:.1f} s)"
    return Result(f"{36 * wells:,} records of New Mexico's XML", f"5 times as fast as {RELEASE}", measured, ratio >= 5)


def pollutants(work: Path, few: int, many: int, runs: int) -> Result:
    words = [*GRIDSURR, "run", wells_file(work, 20_000), "--year", YEAR, "--grid=12US1", "--no-maps", "--inventory"]
    commands = [[*words, inventory_file(work, 60, 3, n), "--out", work / f"pollutants-{n}"] for n in (few, many)]
    less, more = side_by_side(*commands, runs=runs)
    ratio = more.wall_s / less.wall_s
    measured = f"{ratio:.1f} times ({more.wall_s:.1f} s against {less.wall_s:.1f} s)"
    return Result(f"{many:,} pollutants against {few:,}, with no maps", "4.1 times at most", measured, ratio <= 4.1)


def run(work: Path, quick: bool = False) -> list[Result]:
    if quick:
        return [new_mexico(work, 100, 1), pollutants(work, 3, 12, 1)]
    results = [north_dakota(work, [], 0.4, 5), north_dakota(work, ["--no-maps"], 0.6, 5)] if DATA.is_dir() else []
    return [*results, new_mexico(work, 30_000, 3), pollutants(work, 500, 2048, 3)]
