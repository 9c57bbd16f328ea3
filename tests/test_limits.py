"""Each limit of the manual can be reached, what passes it is refused by name, and a failing machine is named too."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from runs_kit import GAS, WELLS, hand_options, inventory, write

import gridsurr
from gridsurr.api.gridding import pipeline
from gridsurr.emissions.period_and_gaps import Meaning
from gridsurr.expressions import parse
from gridsurr.formats.gridded.geopackage import write_geopackage
from gridsurr.formats.run_files import read_run_file
from gridsurr.formats.smoke.griddesc import read_griddesc
from gridsurr.formats.smoke.srgdesc import read_srgdesc
from gridsurr.notes import Notes
from gridsurr.options.map_options import MapOptions
from gridsurr.report.figures.map_style import size_of

GRID = gridsurr.get_grid("WRAP36")
GRID_LINE = "#GRID A 0 0 1 1 1 1 1 LAT-LON degrees 0 0 0 0 0\n"


def padded(text, size):
    return write(Path("file"), (text + ("#" * 9999 + "\n") * (size // 10_000))[:size])


def geopackage(pollutants):
    tons = {f"P{number}": np.ones((1, 1)) for number in range(pollutants)}
    write_geopackage(Path("cells.gpkg"), replace(GRID, ncols=1, nrows=1), tons, Meaning())


@pytest.mark.parametrize(
    ("limit", "words", "attempt"),
    [
        (30, "nested 30 deep", lambda n: parse("(" * n + "a" + ")" * n)),
        (30, "nested 30 deep", lambda n: parse("abs(" * n + "a" + ")" * n)),
        (10_000, "10,?000", lambda n: parse("a" * n)),
        (100_000_000, "limit is 100,000,000", lambda n: replace(GRID, ncols=n, nrows=1)),
        (30, "from 2 to 30", lambda n: size_of(MapOptions(size=f"{n},5"))),
        (600, "from 30 to 600", lambda n: MapOptions(dpi=n)),
        (1995, "holds 1,995 pollutants", geopackage),
        (5_000_000, "is 5,000,000", lambda n: read_run_file(padded("format = 2\n", n), Notes())),
        (10_000_000, "is 10,000,000", lambda n: read_srgdesc(padded(GRID_LINE, n))),
        (
            10_000_000,
            "is 10,000,000",
            lambda n: read_griddesc(padded("' '\n'L'\n1 0 0 0 0 0\n' '\n'A'\n'L' 0 0 1 1 1 1 1\n' '\n", n)),
        ),
    ],
)
def test_a_limit_can_be_reached_and_one_more_is_refused_by_name(limit, words, attempt, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    attempt(limit)
    with pytest.raises(gridsurr.GridsurrError, match=words):
        attempt(limit + 1)


@pytest.fixture
def run(cli, tmp_path):
    files = write(tmp_path / "wells.csv", WELLS), "--inventory", inventory(tmp_path, ("08001", GAS, "NOX", 8))
    return lambda *words, **how: cli("run", *files, *hand_options(tmp_path), "--year", 2002, "--no-maps", *words, **how)


def test_a_geopackage_goes_into_a_folder_with_a_bang_and_a_full_disk_is_named(run, tmp_path, monkeypatch):
    run("--geopackage", "--out", tmp_path / "a!b")
    assert (tmp_path / "a!b/HAND/emissions.gpkg").read_bytes().startswith(b"SQLite")

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert "No space left on device. Earlier outputs" in run("--geopackage", "--out", tmp_path / "a!b", status=1)


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        RuntimeError("can't start new thread"),
        ImportError("x.so: failed to map segment from shared object"),
    ],
)
def test_a_lack_of_memory_is_named_however_a_library_says_it(run, tmp_path, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(pipeline, "make_plan", fail)
    assert "ran out of memory" in run("--out", tmp_path / "out", status=1)
