"""A folder is whole or known not to be, and a terminal cannot lose a run or bury its warnings."""

import os
import shutil
import subprocess
import sys

import pytest
from runs_kit import GAS, OIL, WELLS, contents, hand_options, inventory, write

from gridsurr.formats.manifest import MANIFEST

KILLED_IN_THE_SWAP = """
import os, pathlib, sys
from gridsurr.cli import main
replace = pathlib.Path.replace
def fatal(self, target):
    replace(self, target)
    if target.name == "AGPRO.txt":
        os._exit(9)
pathlib.Path.replace = fatal
main()
"""


@pytest.fixture
def command(tmp_path):
    wells, tons = write(tmp_path / "wells.csv", WELLS), inventory(tmp_path, ("08001", GAS, "NOX", 8))
    return list(
        map(str, ["run", wells, "--inventory", tons, *hand_options(tmp_path), "--year", 2002, "--no-maps", "--out"])
    )


def test_a_killed_swap_is_noticed_by_every_reader_and_mended_by_the_next_run(command, cli, tmp_path):
    cli(*command, out := tmp_path / "out")
    write(tmp_path / "wells.csv", WELLS.replace(",300,", ",900,"))
    assert subprocess.run([sys.executable, "-c", KILLED_IN_THE_SWAP, *command, out]).returncode == 9
    day = ["--grid", "HAND", "--start", "2002-07-01", "--end", "2002-07-01", "--model", "cmaq"]
    readers = (
        ["check", out],
        ["allocate", "--inventory", tmp_path / "tons.csv", "--surrogates", out / "HAND", "--out", tmp_path / "a"],
        ["model-ready", "--from", out, *day, "--out", tmp_path / "b"],
        ["summarise", out / "HAND"],
        ["map", out, "--out", tmp_path / "c"],
    )
    for words in readers:
        assert "mixes two runs" in cli(*words, status=1)
    cli(*command, out)
    assert "No fault" in cli("check", out) and not list(out.glob(".gridsurr-partial*"))


def test_a_file_of_another_run_is_noticed_and_a_folder_with_no_manifest_opens(command, cli, tmp_path):
    cli(*command, out := tmp_path / "out")
    write(tmp_path / "wells.csv", WELLS.replace(",300,", ",900,"))
    cli(*command, tmp_path / "other")
    shutil.copy(tmp_path / "other/HAND/AGPRO.txt", out / "HAND")
    assert "is mixed" in cli("check", out, status=1)
    (tmp_path / "other" / MANIFEST).unlink()
    assert "No fault" in cli("check", tmp_path / "other")


def test_a_closed_pipe_and_a_path_that_cannot_be_printed_keep_the_run(command, cli, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    words, ascii_only = [sys.executable, "-m", "gridsurr", *command], os.environ | {"PYTHONIOENCODING": "ascii"}
    piped = subprocess.run([*words, tmp_path / "piped"], stdout=writing, stderr=writing)
    os.close(writing)
    printed = subprocess.run([*words, tmp_path / "Peñasco 井"], env=ascii_only, capture_output=True)
    assert (piped.returncode, printed.returncode) == (0, 0) and b"Traceback" not in printed.stderr
    assert contents(tmp_path / "piped/HAND")["AGPRO.txt"] == contents(tmp_path / "Peñasco 井/HAND")["AGPRO.txt"]


def test_the_warning_with_most_at_stake_comes_first_and_the_notes_wait_behind_verbose(command, cli, tmp_path):
    inventory(tmp_path, ("08001", GAS, "NOX", 20), ("08001", "2310020601", "NOX", 5), ("08999", OIL, "NOX", 75))
    said = cli(*command, tmp_path / "out", verbose=False)
    warnings = [line for line in said.splitlines() if line.startswith("warning:")]
    assert "08999" in warnings[0] and warnings[0].endswith("[at stake: 75 %]") and len(warnings) <= 5
    assert "note:" not in said and "--verbose" in said.splitlines()[-1]
    assert "note:" in cli(*command, tmp_path / "out")
