"""Hourly files on 12US1, against SMOKE's chain and against the time that netCDF4 takes to write such arrays.

The run is synthetic and national: every county of the lower 48 states has 30 sources of seven pollutants, spread over
all its cells by four surrogates, with profiles of the hour in its own time zone. The built-in profiles, and one of our
own for SO2, give 44 species. gridsurr is timed as whole processes, without maps. netCDF4 is timed for its writing
alone, with a day's arrays ready in memory. Both are medians of five runs in turn.

SMOKE runs only if the environment variable SMOKE_BIN names the folder of its programs. It gets the files that gridsurr
wrote, and makes the week in one pass.
"""

import datetime as dt
import os
import shutil
import sys
import time
from pathlib import Path
from zoneinfo import ZoneInfo

import netCDF4
import numpy as np
import pandas as pd
from county_area import lower_48
from harness import GRIDSURR, Cost, Result, measure

from gridsurr import get_grid
from gridsurr.emissions.period_and_gaps import Meaning
from gridsurr.emissions.temporal.time_zones import zones_of
from gridsurr.formats.smoke.agpro import write_agpro
from gridsurr.formats.smoke.ff10 import write_ff10
from gridsurr.notes import Notes
from gridsurr.periods import Period
from gridsurr.spatial.polygons import area_weights
from gridsurr.surrogates.fractions import to_surrogate

ENDINGS = """000220 000230 000330 000550 000660 010100 010200 010300 010700 010800 011201 011501 011502 011600 020600
021010 021030 021100 021202 021300 021302 021400 021500 021501 021502 021603 023300 023400 030210 030220"""
SCCS = [f"2310{ending}" for ending in ENDINGS.split()]
POLLUTANTS = ["NOX", "VOC", "CO", "SO2", "NH3", "PM25-PRI", "PM10-PRI"]
CODES = (1, 2, 3, 4)
FIRST = dt.date(2025, 7, 1)
TEMPORAL = {"tref": "ATREF", **{f"tpro-{kind}": f"ATPRO_{kind.upper()}" for kind in ("monthly", "weekly", "hourly")}}


def costcy(counties):
    """SMOKE's list of counties, with the zones that gridsurr has built in."""
    lines = ["/COUNTRY/", "0 US", "/STATE/", *(f"0{state}XX {state}" for state in sorted({c[:2] for c in counties}))]
    lines.append("/COUNTY/")
    for county, zone in zip(counties, zones_of(counties), strict=True):
        summer = dt.datetime(2025, 7, 1, tzinfo=ZoneInfo(zone.name))
        lines.append(f" XX {county:<21}0{county}{'':8}{summer.tzname()[0]}ST{'' if summer.dst() else 'N'}")
    return lines


def prepare(work, grid, regions):
    """Write the inputs. Gives the number of inventory rows."""
    rng, weights = np.random.default_rng(1), area_weights(regions, grid)
    tables = [to_surrogate(weights.assign(weight=weights["weight"] * rng.random(len(weights))), c) for c in CODES]
    write_agpro(work / "AGPRO.txt", grid, pd.concat(tables))
    rows = pd.MultiIndex.from_product([regions.ids, SCCS, POLLUTANTS], names=["fips", "scc", "pollutant"]).to_frame()
    tons = rng.lognormal(2, 1, (len(rows) // len(POLLUTANTS), len(POLLUTANTS)))
    tons[:, -1] = 1.25 * tons[:, -2]  # PM10 holds PM2.5
    rows = rows.assign(tons=tons.ravel().round(4)).reset_index(drop=True)
    write_ff10(work / "inventory.csv", rows, Meaning(Period(FIRST.year)), Notes())
    files = {
        "agref": [f"000000,{scc},{CODES[n % len(CODES)]}" for n, scc in enumerate(SCCS)],
        "tref": [f"{scc},0,,,,,0,{kind},{scc[4:]}" for scc in SCCS for kind in ("MONTHLY", "WEEKLY", "ALLDAY")],
        "gsref": ["0,S,SO2"],
        "gspro": ["S,SO2,SO2,0.98,64,0.98", "S,SO2,SULF,0.02,64,0.02"],
        "costcy": costcy(regions.ids.tolist()),
    }
    for kind, size in (("monthly", 12), ("weekly", 7), ("hourly", 24)):
        files[f"tpro-{kind}"] = [",".join(map(str, [scc[4:], *rng.integers(1, 9, size)])) for scc in SCCS]
    for name, lines in files.items():
        (work / f"{name}.txt").write_text("\n".join(lines) + "\n")
    return len(rows)


def allocation(work):
    inputs = ["--inventory", work / "inventory.csv", "--surrogates", work / "AGPRO.txt", "--agref", work / "agref.txt"]
    return measure([*GRIDSURR, "allocate", *inputs, "--out", work / "run", "--no-maps"])


def ours(work, grid, days, *more):
    shutil.rmtree(work / "days", ignore_errors=True)
    flags = {"from": work / "run", "grid": grid.name, "start": FIRST, "end": FIRST + dt.timedelta(days - 1)}
    flags |= {"model": "cmaq", "out": work / "days"} | {n: work / f"{n}.txt" for n in (*TEMPORAL, "gspro", "gsref")}
    return measure([*GRIDSURR, "model-ready", "--no-maps", *(f"--{name}={v}" for name, v in flags.items()), *more])


def last_day(work):
    """The arrays of the last file."""
    with netCDF4.Dataset(max((work / "days").glob("*.nc"))) as file:
        return {name: np.asarray(file[name][:]) for name in file.variables if name != "TFLAG"}


def plain_writing(folder, arrays, days):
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


def smoke(work, grid, days, arrays) -> tuple[Cost, float]:
    """SMOKE's cost, and the largest relative difference from ``arrays`` in any cell and hour of the last day."""
    settings = {name: work / f"{flag}.txt" for flag, name in (TEMPORAL | {"costcy": "COSTCY"}).items()}
    settings |= {"G_STDATE": f"{FIRST:%Y%j}", "G_RUNLEN": (24 * days + 1) * 10_000}
    folders = os.environ["SMOKE_BIN"], work / "inventory.csv", work / "run" / grid.name, work / "days", work / "smoke"
    peer = Path(__file__).parent / "peers" / "smoke_chain.py"
    cost = measure([sys.executable, peer, *folders, *(f"{name}={value}" for name, value in settings.items())])
    with netCDF4.Dataset(work / "smoke" / "out.nc") as file:
        worst = max(
            (np.abs(file[name][-25:] - expected) / np.maximum(expected, 1e-30)).max()
            for name, expected in arrays.items()
        )
    shutil.rmtree(work / "smoke")
    return cost, float(worst)


def against_smoke(case, costs, peer, difference):
    results = []
    for what, cost in costs.items():
        ratio = peer.wall_s / cost.wall_s
        results.append(
            Result(
                f"{case}: {what} against SMOKE's chain",
                "15 times as fast, in no more memory; cells within 1e-5",
                f"{ratio:.1f} times ({cost.wall_s:.1f} s, {peer.wall_s:.0f} s); {cost.peak_mb:,.0f} MB against "
                f"{peer.peak_mb:,.0f} MB; within {difference:.0e}",
                ratio >= 15 and cost.peak_mb <= peer.peak_mb and difference <= 1e-5,
            )
        )
    return results


def run(work: Path, quick: bool = False) -> list[Result]:
    work = work.resolve()
    grid, (few, days) = get_grid("WRAP36" if quick else "12US1"), (1, 2) if quick else (2, 7)
    rows, allocating = prepare(work, grid, lower_48(quick)), allocation(work)
    short, rounds = ours(work, grid, few), []
    for _ in range(1 if quick else 5):
        cost, arrays = ours(work, grid, days), last_day(work)
        shutil.rmtree(work / "days")  # so that each side writes into memory that the other has just freed
        rounds.append((*cost, plain_writing(work / "plain", arrays, days)))
    *costs, plain_s = np.median(rounds, axis=0)
    week = Cost(*costs)
    case, ratio = f"{rows:,} rows to {days} days of {len(arrays)} species on {grid.name}", week.wall_s / plain_s
    results = [
        Result(
            f"{case}, against netCDF4's writing alone",
            "none",
            f"{ratio:.2f} times ({week.wall_s:.1f} s, {plain_s:.1f} s)",
            None,
        ),
        Result(
            f"Memory for {case}",
            f"within 10 % of that for {few}",
            f"{week.peak_mb:,.0f} MB against {short.peak_mb:,.0f} MB",
            week.peak_mb <= 1.1 * short.peak_mb,
        ),
    ]
    if "SMOKE_BIN" in os.environ:
        both = Cost(allocating.wall_s + week.wall_s, 0, max(allocating.peak_mb, week.peak_mb))
        costs = {"model-ready": week, "allocate and model-ready": both}
        ours(work, grid, days)  # SMOKE reads the profiles that this writes
        results += against_smoke(case, costs, *smoke(work, grid, days, arrays))
        shutil.rmtree(work / "days")
    return results
