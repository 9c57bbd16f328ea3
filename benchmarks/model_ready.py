"""A month of hourly files on 12US1 with 30 species, against the time that netCDF4 takes to write such arrays.

The run is synthetic and national: every county of the lower 48 states has eight sources of three pollutants, spread
over all its cells by four surrogates, with profiles of the hour in its own time zone. gridsurr is timed as a whole
process, without maps. netCDF4 is timed for its writing alone, with a day's arrays ready in memory.
"""

import shutil
import time
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
from county_area import lower_48
from harness import GRIDSURR, Result, measure

from gridsurr.formats.grid_sources import find_grid
from gridsurr.formats.smoke.agpro import write_agpro
from gridsurr.spatial.polygons import area_weights
from gridsurr.surrogates.fractions import to_surrogate

SCCS = [f"23100211{n:02d}" for n in range(1, 9)]
PROFILES = {"NOX": 2, "VOC": 18, "PM2_5": 10}  # species of each pollutant
CODES = (1, 2, 3, 4)


def prepare(work, grid, regions):
    rng, weights = np.random.default_rng(1), area_weights(regions, grid)
    tables = [to_surrogate(weights.assign(weight=weights["weight"] * rng.random(len(weights))), c) for c in CODES]
    write_agpro(work / "AGPRO.txt", grid, pd.concat(tables))
    rows = pd.MultiIndex.from_product([regions.ids, SCCS, PROFILES], names=["fips", "scc", "pollutant"]).to_frame()
    rows.assign(tons=rng.lognormal(2, 1, len(rows))).to_csv(work / "inventory.csv", index=False)
    files = {
        "AGREF.txt": [f"000000,{scc},{CODES[n % len(CODES)]}" for n, scc in enumerate(SCCS)],
        "tref.csv": [f"{scc},0,,,,,0,ALLDAY,H{scc}" for scc in SCCS],
        "hourly.csv": [f"H{scc}," + ",".join(map(str, rng.integers(1, 9, 24))) for scc in SCCS],
        "gsref.csv": [f"0,P,{name}" for name in PROFILES],
        "gspro.csv": [f"P,{p},{p}_{i},{1 / n},46,{1 / n}" for p, n in PROFILES.items() for i in range(n)],
    }
    for name, lines in files.items():
        (work / name).write_text("\n".join(lines) + "\n")
    inputs = ["--inventory", work / "inventory.csv", "--surrogates", work / "AGPRO.txt", "--agref", work / "AGREF.txt"]
    measure([*GRIDSURR, "allocate", *inputs, "--out", work / "run", "--no-maps"])


def ours(work, grid, days):
    shutil.rmtree(work / "days", ignore_errors=True)
    flags = {"from": work / "run", "grid": grid.name, "start": "2025-07-01", "end": f"2025-07-{days:02d}"}
    flags |= {"model": "cmaq", "out": work / "days", "tref": work / "tref.csv", "tpro-hourly": work / "hourly.csv"}
    flags |= {"gspro": work / "gspro.csv", "gsref": work / "gsref.csv"}
    return measure([*GRIDSURR, "model-ready", "--no-maps", *(f"--{name}={value}" for name, value in flags.items())])


def last_day(work, grid):
    """Its arrays, and how far a cell's NOX over the day is from the annual file's, by hand arithmetic."""
    with netCDF4.Dataset(max((work / "days").glob("*.nc"))) as file:
        arrays = {name: np.asarray(file[name][:]) for name in file.variables if name != "TFLAG"}
    with netCDF4.Dataset(work / "run" / grid.name / "emissions.nc") as file:
        expected = np.asarray(file["NOX"][:]) / 365 * 907_184.74 / 46 / 2
    moles = arrays["NOX_0"][:24, 0].sum(axis=0, dtype=float) * 3600
    return arrays, float((np.abs(moles - expected) / np.where(expected > 0, expected, 1)).max())


def plain_writing(folder, arrays, days):
    shutil.rmtree(folder)
    folder.mkdir()
    start = time.perf_counter()
    for day in range(days):
        with netCDF4.Dataset(folder / f"{day}.nc", "w", format="NETCDF3_64BIT_OFFSET") as file:
            file.set_fill_off()
            sizes = (None, *next(iter(arrays.values())).shape[1:])
            dimensions = [
                file.createDimension(*pair) for pair in zip(("TSTEP", "LAY", "ROW", "COL"), sizes, strict=True)
            ]
            for variable in [file.createVariable(name, "f4", dimensions) for name in arrays]:
                variable[:] = arrays[variable.name]
    seconds = time.perf_counter() - start
    shutil.rmtree(folder)
    return seconds


def run(work: Path, quick: bool = False) -> list[Result]:
    grid, (few, days) = find_grid("WRAP36" if quick else "12US1"), (1, 2) if quick else (3, 31)
    prepare(work, grid, lower_48(quick))
    short, month = ours(work, grid, few), ours(work, grid, days)
    arrays, difference = last_day(work, grid)
    plain_s = plain_writing(work / "days", arrays, days)
    case, ratio = f"{days} days of {len(arrays)} species on {grid.name}", month.wall_s / plain_s
    return [
        Result(
            f"{case}, against netCDF4's writing alone",
            "at most 1.5 times as long; cells within 1e-6",
            f"{ratio:.2f} times ({month.wall_s:.1f} s, {plain_s:.1f} s); within {difference:.0e}",
            ratio <= 1.5 and difference < 1e-6,
        ),
        Result(
            f"Memory for {case}",
            f"within 10 % of that for {few}",
            f"{month.peak_mb:,.0f} MB against {short.peak_mb:,.0f} MB",
            month.peak_mb <= 1.1 * short.peak_mb,
        ),
    ]
