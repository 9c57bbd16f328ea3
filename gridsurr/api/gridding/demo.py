"""The demo: synthetic wells in the real western counties, with the WRAP report's state totals shared among them."""

import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from gridsurr.api.calling.command_result import Record
from gridsurr.api.gridding.pipeline import run_command
from gridsurr.api.gridding.run_result import RunResult
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.resources import bundled_rows
from gridsurr.spatial.points import region_index
from gridsurr.surrogates.definitions import shipped_set
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.tabular.toml_files import FORMAT
from gridsurr.wells import boundaries
from gridsurr.wells.fips import state_code

YEAR = 2002
_DOWNLOAD = "utah-download.csv"
_GRIDS = ["WRAP36", "WRAP12"]
_WELLS_IN_A_POOL = 40
_NEW_SHARE = 0.08


def _state_totals() -> list[tuple[str, str, str, float]]:
    return [
        (state_code(state) or "", row["scc"], row["pollutant"], float(tons))
        for row in bundled_rows("api/data/demo-totals.csv")
        for state, tons in list(row.items())[2:]
        if tons
    ]


def _oil_field(random: np.random.Generator, row: dict[str, str]) -> pd.DataFrame:
    size, spread = int(row["wells"]), float(row["spread"])
    pools = random.normal(
        (float(row["lon"]), float(row["lat"])), (1.3 * spread, spread), (size // _WELLS_IN_A_POOL + 1, 2)
    )
    lon, lat = (pools[random.integers(len(pools), size=size)] + random.normal(0, spread / 5, (size, 2))).round(5).T
    draw, oil, cbm = random.random(size), float(row["oil"]), float(row["cbm"])
    kind = np.select([draw < oil, draw < oil + cbm], ["oil", "cbm"], "gas")
    return pd.DataFrame({"longitude": lon, "latitude": lat, "well_type": kind})


def synthetic_wells() -> pd.DataFrame:
    """Seeded wells under the plain headers."""
    random, counties = np.random.default_rng(YEAR), boundaries.counties()
    wells = pd.concat([_oil_field(random, row) for row in bundled_rows("api/data/demo-fields.csv")])
    wells.insert(
        2,
        "fips",
        np.append(counties.ids, "")[
            region_index(counties, wells["longitude"].to_numpy(), wells["latitude"].to_numpy())
        ],
    )
    wells = wells[wells["fips"].str[:2].isin({state for state, *_ in _state_totals()})].reset_index(drop=True)
    size, kind = len(wells), wells["well_type"]
    for name, medians in (
        ("oil_bbl", (3000, 150, 0)),
        ("gas_mcf", (2500, 45_000, 30_000)),
        ("water_bbl", (9000, 500, 40_000)),
    ):
        median = kind.map(dict(zip(("oil", "gas", "cbm"), medians, strict=True))).to_numpy(float)
        wells[name] = np.rint(median * random.lognormal(0, 1.1, size)).astype(np.int64)
    age_days = np.where(
        random.random(size) < _NEW_SHARE, random.integers(45, 365, size), random.integers(365, 11_000, size)
    )
    wells["spud_date"] = pd.Timestamp(YEAR, 12, 31) - pd.to_timedelta(age_days, "D")
    wells["completion_date"] = wells["spud_date"] + pd.to_timedelta(random.integers(10, 45, size), "D")
    wells["depth_ft"] = np.rint(np.where(kind == "cbm", 1500, 7000) * random.lognormal(0, 0.3, size)).astype(np.int64)
    wells.insert(0, "api", [f"synthetic-{number:05d}" for number in range(1, size + 1)])
    return wells.assign(year=YEAR)


def synthetic_inventory(wells: pd.DataFrame) -> pd.DataFrame:
    """Each state's total, shared among its counties by the quantity that the report's Table 3-1 gives the source."""
    weights = {
        685: wells["gas_mcf"],
        686: wells["oil_bbl"],
        687: wells["water_bbl"] * (wells["well_type"] == "cbm"),
        688: wells["spud_date"].dt.year == YEAR,
    }
    code_of = {scc: d.code for d in shipped_set("wrap").written for scc in d.sccs}
    by_county, rows = pd.DataFrame(weights).groupby(wells["fips"]).sum(), []
    for state, scc, pollutant, tons in _state_totals():
        weight = by_county[code_of[scc]].filter(regex=f"^{state}").loc[lambda values: values > 0]
        rows += [(fips, scc, pollutant, share) for fips, share in (tons * weight / weight.sum()).items()]
    return pd.DataFrame(sorted(rows), columns=["fips", "scc", "pollutant", "tons"]).assign(year=YEAR, note="synthetic")


def synthetic_download(wells: pd.DataFrame) -> pd.DataFrame:
    """Utah's wells as an agency might publish them, for the tutorial: its names, MMCF, two slips and a total row."""
    utah = wells[wells["fips"].str.startswith("49")].reset_index(drop=True)
    columns = {
        "API Well Number": [f"43-{fips[2:]}-{number:05d}" for number, fips in enumerate(utah["fips"], 1)],
        "County": utah["fips"].map(boundaries.county_names()).str.upper(),
        "Well Type": utah["well_type"].map({"oil": "OW", "gas": "GW", "cbm": "Coalbed Methane"}),
        "Surface Latitude": utah["latitude"].mask(utah.index == 200, 0),
        "Surface Longitude": utah["longitude"].mask(utah.index == 100, -utah["longitude"]),
        "Spud Date": utah["spud_date"].dt.strftime("%m/%d/%Y"),
        "Oil (bbl)": utah["oil_bbl"],
        "Gas (MMCF)": utah["gas_mcf"] / 1000,
        "Water (bbl)": utah["water_bbl"],
    }
    table = pd.DataFrame(columns)
    totals = {name: [round(table[name].sum(), 3)] for name in table.columns[-3:]}
    return pd.concat([table, pd.DataFrame({"API Well Number": ["Total"], **totals})], ignore_index=True)


@dataclass(frozen=True, eq=False, repr=False)
class DemoResult(RunResult):
    """A run that writes its own inputs too, and a run file for them."""

    files: dict[str, pd.DataFrame] = field(default_factory=dict)

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the synthetic inputs and their run file, and then the run's own files."""
        for name, table in self.files.items():
            title = [f"Synthetic well production report for {YEAR}", ""] if name == _DOWNLOAD else []
            write_csv(table, stage.path(name), title)
        settings = {"wells": ["wells.csv"], "inventory": "inventory.csv", "grid": _GRIDS, "year": YEAR, "out": "."}
        stage.path("run.toml").write_text(tomli_w.dumps({"format": FORMAT, "command": "run", **settings}), newline="\n")
        super().write_files(stage, notes)


def run_demo(record: Record) -> DemoResult:
    """The command ``run`` on the synthetic files."""
    record.notes.info(
        "The wells are synthetic. Only the counties and the states' totals (Russell and Pollack, 2005) are real."
    )
    wells = synthetic_wells()
    files = {"wells.csv": wells, "inventory.csv": synthetic_inventory(wells)}
    with tempfile.TemporaryDirectory(prefix="gridsurr-") as scratch:
        paths = [Path(scratch, name) for name in files]
        for path, table in zip(paths, files.values(), strict=True):
            write_csv(table, path)
        call = Call.of("run", {"wells": paths[0], "inventory": paths[1], "grids": _GRIDS, "year": YEAR})
        result = run_command(record._replace(call=call))
    files[_DOWNLOAD] = synthetic_download(wells)
    return DemoResult(**vars(replace(result, record=record, caption="Demo, with synthetic wells")), files=files)
