"""Thirty states' files, each with its own reading, on two Dask workers against one.

Each state has a file of locations and one of twelve months' production. The states differ in their separators,
headers and units of gas, and every third has its locations in a workbook. The time includes starting the cluster.
"""

import filecmp
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from harness import GRIDSURR, Result, side_by_side
from synthetic import OUTLYING, YEAR

from gridsurr.wells import boundaries
from gridsurr.wells.fips import API_STATES, STATES

FORMS = (
    (",", ["API", "Year", "Month", "Oil (bbl)", "Gas (MCF)", "Water (bbl)"]),
    ("\t", ["api_no", "prod_year", "prod_month", "oil_bbl", "gas_mmcf", "water_bbl"]),
    ("|", ["APINumber", "ReportYear", "ReportMonth", "OilProd", "GasProd", "WaterProd"]),
)


def state_files(folder: Path, number: int, prefix: int, wells: int) -> list[Path]:
    """One state's synthetic locations and production."""
    random, states, state = np.random.default_rng(prefix), boundaries.states(), API_STATES[prefix]
    shape = states.shapes[states.ids == state][0].buffer(-0.05)
    lon, lat = random.uniform(shape.bounds[:2], shape.bounds[2:], (20 * wells, 2)).round(6).T
    inside = np.flatnonzero(shapely.contains_xy(shape, lon, lat))[:wells]
    api = pd.Series(prefix * 10**8 + 10**5 + np.arange(wells)).astype("str").str.zfill(10)
    places = pd.DataFrame({"API": api, "Longitude": lon[inside], "Latitude": lat[inside]})
    separator, headers = FORMS[number % 3]
    paths = [folder / f"{state}-wells.{'csv' if number % 3 else 'xlsx'}", folder / f"{state}-production.txt"]
    if number % 3:
        places.to_csv(paths[0], index=False, sep=separator)
    else:
        places.to_excel(paths[0], index=False)
    volumes = random.lognormal(3, 1, (3, 12 * wells)).astype(np.int64)
    columns = [np.tile(api, 12), YEAR, np.repeat(np.arange(1, 13), wells), *volumes]
    pd.DataFrame(dict(zip(headers, columns, strict=True))).to_csv(paths[1], index=False, sep=separator)
    return paths


def run_file(work: Path, states: int, wells: int) -> Path:
    folder = work / f"states-{states}-{wells}"
    if not (path := folder / "run.toml").exists():
        folder.mkdir(exist_ok=True)
        prefixes = [p for p, state in API_STATES.items() if p < 50 and state not in (*OUTLYING, "11", "10", "12")]
        lines = ["format = 2", 'grid = "12US1"']
        for number, prefix in enumerate(prefixes[:states]):
            for file in state_files(folder, number, prefix, wells):
                lines += ["[[input]]", f'file = "{file.name}"', f'state = "{STATES[API_STATES[prefix]][0]}"']
        path.write_text("\n".join(lines) + "\n")
    return path


def run(work: Path, quick: bool = False) -> list[Result]:
    states, wells, runs = (3, 50, 1) if quick else (30, 33_000, 3)
    words = [*GRIDSURR, "surrogates", run_file(work, states, wells), "--no-maps"]
    one, two = side_by_side(*([*words, "--workers", n, "--out", work / f"workers-{n}"] for n in (1, 2)), runs=runs)
    if not filecmp.cmp(*(work / f"workers-{n}/12US1/AGPRO.txt" for n in (1, 2)), shallow=False):
        raise RuntimeError("One worker and two give different surrogates.")
    ratio = one.wall_s / two.wall_s
    case = f"{states} states' files of {wells:,} wells each, on two Dask workers against one"
    measured = f"{ratio:.2f} times ({two.wall_s:.1f} s against {one.wall_s:.1f} s)"
    return [Result(case, "1.6 times as fast", measured, ratio >= 1.6)]
