"""Seeded synthetic wells, in clouds near the country's basins, and a synthetic national inventory."""

from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.spatial.points import region_index
from gridsurr.surrogates.definitions import shipped_set
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.boundaries import counties

YEAR = 2002
OUTLYING = ("02", "15", "60", "66", "69", "72", "78")
# longitude, latitude, spread in degrees, share of the wells
BASINS = np.array(
    [
        (-102.5, 32.0, 1.0, 0.18), (-97.5, 35.8, 1.2, 0.17), (-98.0, 38.2, 1.0, 0.10), (-95.0, 32.2, 0.9, 0.09),
        (-98.0, 28.8, 0.8, 0.07), (-80.3, 40.3, 1.1, 0.14), (-88.3, 38.4, 0.6, 0.04), (-107.7, 36.7, 0.4, 0.04),
        (-104.6, 40.2, 0.4, 0.03), (-109.0, 40.6, 0.9, 0.04), (-105.7, 44.2, 0.6, 0.04), (-103.2, 47.7, 0.6, 0.02),
        (-119.3, 35.4, 0.4, 0.04),
    ]
)  # fmt: skip


def wells_file(work: Path, count: int) -> Path:
    """A CSV under the plain headers, in no order, with each well's true county. It is made once in a folder."""
    path = work / f"wells-{count}.csv"
    if path.exists():
        return path
    random, regions, drawn = np.random.default_rng(count), counties(), int(count * 1.1) + 100
    basin = BASINS[random.choice(len(BASINS), drawn, p=BASINS[:, 3])]
    lon, lat = random.normal(basin[:, :2], basin[:, 2:3]).round(6).T
    county = region_index(regions, lon, lat)
    on_land = np.flatnonzero(county >= 0)[:count]
    spud = np.datetime64(f"{YEAR}-12-01") - random.integers(0, 9000, count).astype("timedelta64[D]")
    volumes = {"oil_bbl": 7, "gas_mcf": 9.5, "water_bbl": 8}
    wells = pd.DataFrame(
        {
            "api": 4_200_000_000 + random.permutation(count),
            "longitude": lon[on_land],
            "latitude": lat[on_land],
            "fips": pd.Categorical.from_codes(county[on_land], regions.ids),
            "well_type": pd.Categorical.from_codes(random.choice(3, count, p=(0.5, 0.42, 0.08)), ["oil", "gas", "cbm"]),
            **{name: random.lognormal(mean, 1.5, count).astype(np.int64) for name, mean in volumes.items()},
            "spud_date": spud,
            "completion_date": spud + random.integers(5, 30, count).astype("timedelta64[D]"),
            "depth_ft": random.integers(800, 14_000, count),
        }
    )
    write_csv(wells, path)
    return path


def inventory_file(work: Path, county_count: int, scc_count: int, pollutant_count: int) -> Path:
    """Every county by every SCC by every pollutant, as a plain CSV."""
    path = work / f"inventory-{county_count}-{scc_count}-{pollutant_count}.csv"
    if not path.exists():
        ids = counties().ids
        fips = ids[~np.isin(ids.astype("U2"), OUTLYING)][:county_count]
        sccs = sorted(scc for d in shipped_set("wrap").written for scc in d.sccs)[::2][:scc_count]
        names = ["NOX", "VOC", *(f"P{number:02d}" for number in range(pollutant_count - 2))]
        index = pd.MultiIndex.from_product([fips, sccs, names], names=["fips", "scc", "pollutant"])
        columns = {
            n: pd.Categorical.from_codes(c, v) for n, c, v in zip(index.names, index.codes, index.levels, strict=True)
        }
        tons = np.random.default_rng(0).lognormal(0, 2, len(index)).round(5)
        write_csv(pd.DataFrame(columns).assign(tons=tons), path)
    return path
