"""One job for each command, on the demo and on North Dakota, and the numbers in the files that a job writes.

Run as a script with an earlier release on PYTHONPATH, this prints that release's numbers for `held-outputs.json`.
"""

import json
import os
import re
import shlex
import sys
import tempfile
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
from click.testing import CliRunner

from gridsurr.cli import gridsurr

ROOT = Path(__file__).resolve().parents[2]
DAKOTA = "shared/data/wells/north-dakota-2025-01"
DAKOTA_TONS = "shared/data/inventories/north-dakota-synthetic.csv"
# The first release gave these SCCs no surrogate, and put a well of Bowman County (38011) in Montana (30025).
CORRECTED = re.compile(r"2310(00055[123]|011001|02180[123])|^\s*\d{3}\s+0?(30025|38011)\s")
DAY = "--start 2018-07-01 --end 2018-07-01"

# Each job writes the folder of its name, and may read those of other jobs.
JOBS = {
    "demo": "demo --no-maps",
    "run": "run demo/wells.csv --inventory demo/inventory.csv --grid WRAP36 --by-scc --no-maps"
    " --tribal examples/surrogates/reservation.geojson",
    "by-well": "run demo/wells.csv --method wrap --grid WRAP36 --by-well --no-maps",
    "surrogates": "surrogates demo/wells.csv --monthly --grid WRAP36 --fill none",
    "layer": "surrogates --layer examples/surrogate-tool/layers/pipelines.geojson --code 690 --grid WRAP12",
    "control": "surrogates --control examples/surrogate-tool/control_variables.csv",
    "allocate": "allocate --inventory demo/inventory.csv --surrogates demo/WRAP36 --no-maps",
    "inventory": "inventory demo/wells.csv --method wrap --no-maps",
    "project": "project inventory --to 2030 --scenario examples/projection/scenario.csv"
    " --controls examples/projection/controls.csv --no-maps",
    "compare-inventories": "compare-inventories inventory project --no-maps",
    "compare": "compare demo/WRAP12 demo/WRAP36 --pair 685=686 --no-maps",
    "regrid": "regrid demo/WRAP12 --grid WRAP36",
    "summarise": "summarise demo/WRAP12 --by state",
    "add-to-platform": "add-to-platform demo/WRAP12 --srgdesc examples/platform/SRGDESC.txt"
    " --agref examples/platform/AGREF.txt --renumber auto --state WY --state CO"
    + " --with-fallbacks"
    * (__name__ != "__main__"),
    "gas-profile": "gas-profile examples/model-ready/gas-analysis.csv",
    "model-ready": f"model-ready --from demo --grid WRAP36 {DAY} --model cmaq --no-maps"
    " --gspro gas-profile/GSPRO.txt --gsref gas-profile/GSREF.txt --gscnv gas-profile/GSCNV.txt",
    "dakota-run": f"run {DAKOTA}-plain.csv --inventory {DAKOTA_TONS} --grid WRAP36 --grid WRAP12 --no-maps",
    "dakota-surrogates": f"surrogates {DAKOTA}.xlsx --grid WRAP12 --fill none",
    "dakota-inventory": f"inventory {DAKOTA}-plain.csv --method wrap --year 2025 --no-maps",
    "dakota-model-ready": f"model-ready --from dakota-run --grid WRAP36 {DAY} --model camx --pass-through VOC"
    " --no-maps",
}


class Workbench:
    """A folder in which each job runs once, by the command line, after the jobs that it reads."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "examples").symlink_to(ROOT / "examples")
        (folder / "shared").symlink_to(ROOT.parent / "shared")

    def __getitem__(self, job):
        if not (self.folder / job).exists():
            words = shlex.split(JOBS[job])
            for needed in sorted({word.partition("/")[0] for word in words[1:]} & JOBS.keys()):
                self[needed]
            before = Path.cwd()
            os.chdir(self.folder)
            try:
                result = CliRunner().invoke(gridsurr, [*words, "--out", job], catch_exceptions=False)
            finally:
                os.chdir(before)
            assert result.exit_code == 0, result.output
        return self.folder / job


def _moments(values):
    """The sum, and a sum weighted by position, which changes when a value moves."""
    values = np.nan_to_num(np.asarray(values, float)).ravel()
    return [float(f"{total:.9g}") for total in (values.sum(), values @ np.sqrt(np.arange(len(values))))]


def _text_numbers(path):
    lines = (line for line in path.read_text().splitlines() if line[:1] != "#" and not CORRECTED.search(line))
    words = [word for line in lines for word in line.split("!")[0].split()]
    numbers = pd.to_numeric(pd.Series(words, dtype="str").str.split(",").explode(), errors="coerce").dropna()
    return {"count": [len(numbers)], "fractions": _moments(numbers % 1), "all": _moments(numbers)}


def numbers_in(folder):
    """For each data file under a folder: the moments of its numeric columns or variables.

    The projection packet is left out. The first release's did not give our tons in SMOKE.
    """
    found = {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        if path.suffix == ".nc":
            with netCDF4.Dataset(path) as file:
                found[name] = {key: _moments(v[:]) for key, v in file.variables.items() if v.dtype in ("f4", "f8")}
        elif path.suffix == ".csv" and "SRGDESC" not in name and "flagged" not in name:
            table = pd.read_csv(path, comment="#" if "ff10" in name else None)
            table = table.dropna(subset=table.columns.intersection(["tons", "tons_in"]))  # sources not computed
            if "first_tons" in table:
                table = table.dropna(subset=["first_tons", "second_tons"], how="all")
            numeric = table.select_dtypes("number").dropna(axis=1, how="all")
            found[name] = {"rows": [len(table)]} | {key: _moments(values) for key, values in numeric.items()}
        elif path.suffix in (".txt", "") and path.is_file() and not re.search("settings|packet", name):
            found[name] = _text_numbers(path)
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        bench = Workbench(Path(scratch))
        files = {f"{job}/{name}": numbers for job in JOBS for name, numbers in numbers_in(bench[job]).items()}
        lines = [f"{json.dumps(name)}: {json.dumps(numbers)}" for name, numbers in files.items()]
        sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
