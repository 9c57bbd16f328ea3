"""The command as a process, its run files, and what a failed run leaves."""

import os
import signal
import subprocess
import sys
import time

import pytest
from runs_kit import GAS, WELLS, contents, fractions, hand_options, inventory, write

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


@pytest.fixture
def job(cli, tmp_path):
    """The arguments of a run that has already written its folder once."""
    files = write(tmp_path / "wells.csv", WELLS), "--inventory", inventory(tmp_path, ("08001", GAS, "NOX", 8))
    arguments = ["run", *files, "--year", 2002, *hand_options(tmp_path), "--out", tmp_path / "out"]
    cli(*arguments, "--no-maps")
    return [str(argument) for argument in arguments]


def process(*arguments, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "gridsurr", *arguments],
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        text=True,
        **options,
    )


def test_help_imports_no_numeric_library():
    script = "import sys, gridsurr.cli as c\nfor n in ['', *c.COMMANDS]:\n"
    script += " c.gridsurr([*n.split(), '-h'], standalone_mode=False)\n"
    script += "print({'numpy', 'pandas', 'pyarrow', 'shapely', 'pyproj'} & set(sys.modules))"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert printed.count("Usage:") > 15
    assert printed.splitlines()[-1] == "set()"


def test_the_shell_completes_commands():
    environment = os.environ | {"_GRIDSURR_COMPLETE": "bash_complete", "COMP_WORDS": "gridsurr sur", "COMP_CWORD": "1"}
    printed = subprocess.run([sys.executable, "-m", "gridsurr"], env=environment, capture_output=True, text=True).stdout
    assert printed == "plain,surrogates\n"


def test_a_mistyped_command_gets_a_suggestion(cli):
    assert "Did you mean surrogates" in cli("surogates", status=2)


def test_the_saved_run_file_repeats_the_run_byte_for_byte(job, cli, tmp_path):
    before = contents(tmp_path / "out")
    (tmp_path / "out/HAND/AGPRO.txt").unlink()
    cli("run", tmp_path / "out/run.toml")
    assert {name for name, data in contents(tmp_path / "out").items() if data != before[name]} <= {
        "HAND/emissions.nc",
        "HAND/emissions.ioapi.nc",
        ".gridsurr-files.json",  # it holds their checksums
    }
    write(tmp_path / "wells.csv", WELLS.replace(",300,", ",100,"))
    assert "wells.csv has changed" in cli("run", tmp_path / "out/run.toml", "--out", tmp_path / "other")
    assert fractions(tmp_path / "other/HAND/AGPRO.txt", 685, "08001") == {(1, 1): 0.5, (2, 2): 0.5}


def test_a_run_file_of_format_1_opens(job, cli, tmp_path):
    """Users keep such files: this text must never need a change."""
    text = """format = 1
command = "surrogates"
wells = ["wells.csv"]
grid = ["HAND"]
griddesc = "grids.txt"
counties = "counties.gpkg"
year = 2002
out = "own"
column = { gas_mcf = "water_bbl", water_bbl = "none" }

[[surrogate]]
code = 700
name = "Oil wells"
weight = "wells"
filter = "kind = 'oil'"
fallback = [693, 340]
"""
    cli("run", write(tmp_path / "job.toml", text))
    assert fractions(tmp_path / "own/HAND/AGPRO.txt", 700) == {
        ("08001", 2, 1): 1,
        ("08003", 3, 1): 0.5,
        ("08005", 3, 2): 1,
    }
    assert fractions(tmp_path / "own/HAND/AGPRO.txt", 685, "08001")[2, 1] == pytest.approx(900 / 1020)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("grid = 'A'", "states no format"),
        ("format = 3", "Upgrade"),
        ("format = 1\ngird = 'A'", "Did you mean grid"),
        ("a = [", "not valid TOML"),
    ],
)
def test_a_bad_run_file_is_refused(cli, tmp_path, text, words):
    assert words in cli("run", write(tmp_path / "job.toml", text), status=1)


def test_bad_input_leaves_earlier_outputs_whole(job, cli, tmp_path):
    write(tmp_path / "out/notes.txt", "the user's own")
    before = contents(tmp_path / "out")
    write(tmp_path / "wells.csv", WELLS + '1,"never closed\n')
    assert "wells.csv, line 7" in cli(*job, status=1)
    assert contents(tmp_path / "out") == before


@posix_only
@pytest.mark.parametrize("most_bytes", [1_000, 10_000])  # the first stops a text file, the second NetCDF
def test_a_full_disk_leaves_earlier_outputs_whole(job, tmp_path, most_bytes):
    import resource

    before = contents(tmp_path / "out")
    running = process(
        *job, "--no-maps", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    )
    printed = running.communicate()[1]
    assert (running.returncode, "Traceback" in printed, "Earlier outputs are unchanged" in printed) == (1, False, True)
    assert contents(tmp_path / "out") == before


@posix_only
def test_a_killed_run_leaves_earlier_outputs_whole(job, cli, tmp_path):
    before, running = contents(tmp_path / "out"), process(*job, "--fill", "all")
    while running.poll() is None and not list(tmp_path.glob("out/.gridsurr-partial-*/new/HAND/ledger.csv")):
        time.sleep(0.01)
    running.kill()
    running.communicate()
    assert running.returncode == -signal.SIGKILL
    assert before.items() <= contents(tmp_path / "out").items()
    cli(*job, "--no-maps")
    assert contents(tmp_path / "out").keys() == before.keys()


def test_the_demo_does_not_replace_a_users_file(cli, tmp_path):
    write(tmp_path / "wells.csv", WELLS)
    assert "did not write" in cli("demo", "--out", tmp_path, status=1)
    assert (tmp_path / "wells.csv").read_text() == WELLS
