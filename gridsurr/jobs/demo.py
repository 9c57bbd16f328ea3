"""The demo: synthetic wells in the real western counties, with the WRAP report's state totals shared among them."""

from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from gridsurr.errors import GridsurrError
from gridsurr.formats.staging import is_foreign, staged
from gridsurr.jobs.allocation import OutputOptions
from gridsurr.jobs.choices import SurrogateOptions
from gridsurr.jobs.outcome import Outcome
from gridsurr.jobs.run import Job, run_job
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.resources import bundled_rows
from gridsurr.spatial.points import region_index
from gridsurr.surrogates.definitions import shipped_set
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.tabular.toml_files import FORMAT
from gridsurr.wells import boundaries
from gridsurr.wells.fips import state_code

YEAR = 2002
_GRIDS = ["WRAP36", "WRAP12"]
_WELLS_IN_A_POOL = 40
_NEW_SHARE = 0.08


def _state_totals() -> list[tuple[str, str, str, float]]:
    return [
        (state_code(state) or "", row["scc"], row["pollutant"], float(tons))
        for row in bundled_rows("jobs/data/demo-totals.csv")
        for state, tons in list(row.items())[2:]
        if tons
    ]


def _field(random: np.random.Generator, field: dict[str, str]) -> pd.DataFrame:
    size, spread = int(field["wells"]), float(field["spread"])
    pools = random.normal(
        (float(field["lon"]), float(field["lat"])), (1.3 * spread, spread), (size // _WELLS_IN_A_POOL + 1, 2)
    )
    lon, lat = (pools[random.integers(len(pools), size=size)] + random.normal(0, spread / 5, (size, 2))).round(5).T
    draw, oil, cbm = random.random(size), float(field["oil"]), float(field["cbm"])
    kind = np.select([draw < oil, draw < oil + cbm], ["oil", "cbm"], "gas")
    return pd.DataFrame({"longitude": lon, "latitude": lat, "well_type": kind})


def synthetic_wells() -> pd.DataFrame:
    """Seeded wells under the plain headers."""
    random, counties = np.random.default_rng(YEAR), boundaries.counties()
    wells = pd.concat([_field(random, field) for field in bundled_rows("jobs/data/demo-fields.csv")])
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
        own = by_county[code_of[scc]].filter(regex=f"^{state}").loc[lambda weight: weight > 0]
        rows += [(fips, scc, pollutant, share) for fips, share in (tons * own / own.sum()).items()]
    return pd.DataFrame(sorted(rows), columns=["fips", "scc", "pollutant", "tons"]).assign(year=YEAR, note="synthetic")


def run_demo(out: Path, notes: Notes, *, maps: bool) -> Outcome:
    for name in (name for name in ("wells.csv", "inventory.csv", "run.toml") if is_foreign(out, name)):
        raise GridsurrError(f"The demo would replace {out / name}, which it did not write. Choose another --out.")
    notes.info(
        "The wells are synthetic. Only the counties and the states' totals (Russell and Pollack, 2005) are real."
    )
    with staged(out, "demo", notes) as stage:
        wells, wells_file, inventory_file = synthetic_wells(), stage.path("wells.csv"), stage.path("inventory.csv")
        write_csv(wells, wells_file)
        write_csv(synthetic_inventory(wells), inventory_file)
        settings = {
            "wells": [wells_file.name],
            "inventory": inventory_file.name,
            "grid": _GRIDS,
            "year": YEAR,
            "out": ".",
        }
        stage.path("run.toml").write_text(tomli_w.dumps({"format": FORMAT, "command": "run", **settings}), newline="\n")
        job = Job(
            [wells_file],
            SurrogateOptions(_GRIDS),
            inventory_file,
            reading=WellOptions(year=YEAR),
            outputs=OutputOptions(no_maps=not maps),
            title="Demo: synthetic wells in the western states",
            caption="Synthetic wells",
        )
        return run_job(job, stage, notes)
