"""On a real local Dask cluster, every output equals that of one process."""

import os
from functools import partial

import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.transform import Affine
from runs_kit import boxes, contents, hand_options

from gridsurr.surrogates import layer_weights as layers
from gridsurr.tabular.readers import delimited
from gridsurr.wells.rows import files as wells

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")


@pytest.fixture(scope="module")
def cluster():
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    with distributed.LocalCluster(**settings) as running:
        yield running


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    """The flags of four jobs, each of several pieces."""
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 30_000)
    monkeypatch.setattr(layers, "POLYGONS_AT_ONCE", 20)
    monkeypatch.setattr(layers, "_REGIONS_AT_ONCE", 1)
    random = np.random.default_rng(5)
    lon, lat = random.uniform((-104, 40), (-100, 42), (3000, 2)).T
    pd.DataFrame({"lon": lon, "lat": lat, "gas_mcf": random.normal(50, 30, 3000)}).to_csv(
        tmp_path / "wells.csv", index=False
    )
    boxes(tmp_path / "boxes.gpkg", "size", {i + 1: (lon[i], lat[i], lon[i] + 0.3, lat[i] + 0.2) for i in range(100)})
    profile = {"width": 50, "height": 25, "count": 1, "dtype": "float64", "crs": "EPSG:4269"}
    with rasterio.open(tmp_path / "r.tif", "w", transform=Affine(0.09, 0, -104.1, 0, -0.09, 42.1), **profile) as file:
        file.write(random.random((25, 50)), 1)
    lines = ["format = 2"]
    for state, prefix, north in (("NE", 26, 41.1), ("CO", 5, 40.1), ("KS", 15, 39.1)):
        rows = (
            f"{prefix:02d}001{n:05d},{-103 + 1.5 * (state == 'KS') + n / 99},{north + n / 70},{n}\n"
            for n in range(1, 40)
        )
        (tmp_path / f"{state}.csv").write_text("api,lon,lat,gas_mcf\n" + "".join(rows))
        lines += ["[[input]]", f'file = "{state}.csv"', f'state = "{state}"']
    (tmp_path / "states.toml").write_text("\n".join(lines))
    return {
        "states": [tmp_path / "states.toml"],
        "wells": [tmp_path / "wells.csv"],
        "layer": ["--layer", tmp_path / "boxes.gpkg", "--weight", "size", "--code", 1],
        "raster": ["--layer", tmp_path / "r.tif", "--code", 1],
    }


def outputs(cli, folder, *flags):
    cli("surrogates", *flags, *hand_options(folder), "--out", folder / "out")
    return {name: contents(folder / "out")[name] for name in ("HAND/AGPRO.txt", "flagged-wells.csv", "report.html")}


@pytest.mark.parametrize("kind", ["wells", "states", "layer", "raster"])
def test_a_cluster_gives_the_same_bytes(cli, tmp_path, inputs, cluster, kind):
    alone, before = outputs(cli, tmp_path, *inputs[kind]), cluster.scheduler.n_tasks
    assert outputs(cli, tmp_path, *inputs[kind], "--scheduler", cluster.scheduler_address) == alone
    assert cluster.scheduler.n_tasks >= before + 3


def test_a_worker_killed_in_mid_run_changes_nothing(cli, tmp_path, inputs, cluster, monkeypatch):
    def die_once(read, mark, piece):
        result = read(piece)
        if result[1]["line"].iloc[0] > 1000 and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), 9)
        return result

    alone = outputs(cli, tmp_path, *inputs["wells"])
    monkeypatch.setattr(wells, "_read_piece", partial(die_once, wells._read_piece, tmp_path / "killed"))
    assert outputs(cli, tmp_path, *inputs["wells"], "--scheduler", cluster.scheduler_address) == alone
    assert (tmp_path / "killed").exists()


def test_bad_input_on_a_worker_is_our_own_error(cli, tmp_path, inputs, cluster):
    with (tmp_path / "wells.csv").open("a") as file:
        file.write("1,2,3,4,5\n")
    flags = "--scheduler", cluster.scheduler_address, "--out", tmp_path / "out"
    assert "line 3002" in cli("surrogates", *inputs["wells"], *hand_options(tmp_path), *flags, status=1)


def test_workers_starts_a_cluster(cli, tmp_path, inputs):
    assert outputs(cli, tmp_path, *inputs["wells"], "--workers", 1) == outputs(cli, tmp_path, *inputs["wells"])
