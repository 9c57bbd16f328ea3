"""What the tests of model-ready share: a tiny grid, and the ways in and out."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd

GRID = "#GRID TINY -504000 864000 12000 12000 3 2 1 LAMBERT meters 33 45 -97 -97 40\n"
# McKenzie County keeps Central time and lies in one cell. Stark keeps Mountain time, and a quarter is off the grid.
AGPRO = GRID + "1 38053 1 1 1\n1 38089 3 2 0.75\n"
SCC = "2310000220"
GRAMS = 907_184.74
NO_PER_TON = GRAMS * 0.9 / 46 / 3600  # moles/s of NO from a ton of NOX in an hour


def allocate(cli, folder, inventory, agpro=AGPRO):
    (folder / "AGREF.txt").write_text("000000,0000000000,1\n")
    (folder / "inventory.csv").write_text(inventory)
    if agpro:
        (folder / "surrogates").mkdir()
        (folder / "surrogates" / "AGPRO.txt").write_text(agpro)
    files = "--inventory", folder / "inventory.csv", "--surrogates", folder / "surrogates"
    cli("allocate", *files, "--agref", folder / "AGREF.txt", "--out", folder / "run", "--no-maps")
    return folder / "run"


@cache
def _allocated_once(cli, inventory, agpro):
    """Many tests start from the same run, and copy it."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return allocate(cli, folder, inventory, agpro)


def values(folder, day, species="NO"):
    [path] = (folder / "out").glob(f"*.{day.replace('-', '')}.nc")
    with netCDF4.Dataset(path) as file:
        return np.asarray(file[species][:, 0], float)


def ledger(folder):
    return pd.read_csv(folder / "out" / "hourly-ledger.csv", dtype={"fips": str}).set_index(["pollutant", "fips"])


def tref(*rows):
    return "".join(f"{scc},{region},,,,,{name},{kind},{profile}\n" for scc, region, name, kind, profile in rows)


def spike(name, hour):
    return f"{name}," + ",".join(str(int(h == hour)) for h in range(24)) + "\n"


class Day:
    """15 January 2025 from rows of county, SCC, pollutant and tons an hour. Keywords are files' texts, by flag."""

    def __init__(self, cli, folder, rows, *flags, model="cmaq", status=0, end="2025-01-15", **files):
        folder.mkdir(exist_ok=True)
        if not (folder / "run").exists():
            lines = "".join(f"{fips},{scc},{name},{8760 * tons}\n" for fips, scc, name, tons in rows)
            cells = "".join(f"1 {fips} 1 1 1\n" for fips in sorted({row[0] for row in rows}))
            shutil.copytree(_allocated_once(cli, "fips,scc,pollutant,tons\n" + lines, GRID + cells), folder / "run")
        for flag, text in files.items():
            (folder / flag).write_text(text)
            flags += (f"--{flag.replace('_', '-')}", folder / flag)
        period = "--start", "2025-01-15", "--end", end, "--model", model, "--out", folder / "out"
        self.said = cli(
            "model-ready", "--from", folder / "run", "--grid", "TINY", *period, "--no-maps", *flags, status=status
        )
        self.out, self.seconds = folder / "out", 1 if model == "camx" else 3600

    @property
    def path(self):
        return min(self.out.glob("*.nc"))

    @property
    def amounts(self):
        """Each species' moles or grams in the first hour, over the grams in a ton."""
        with netCDF4.Dataset(self.path) as file:
            return {
                name: float(file[name][0].sum()) * self.seconds / GRAMS for name in getattr(file, "VAR-LIST").split()
            }

    @property
    def ledger(self):
        """The ledger, once both of its equations are seen to hold."""
        rows = pd.read_csv(self.out / "hourly-ledger.csv", dtype={"fips": str, "scc": str, "pollutant": str})
        t = rows.rename(columns=lambda name: name.removeprefix("tons_"))
        tons_in = t["in"] + t.get("scaled", 0) - t.get("integrated", 0) + t["calendar"]
        np.testing.assert_allclose(tons_in, t[["other_days", "on_grid", "off_grid", "unplaced"]].sum(axis=1), atol=1e-8)
        written = t["on_grid"] - t["left_out"] + t["conversion"] + rows["tons_profile"]
        np.testing.assert_allclose(written, t["as_species"], atol=1e-8)
        return rows.set_index(["pollutant", "fips"]).sort_index()
