"""Programs and files of release cf285a2 still work. That release wrote `format-1/`, from synthetic inputs.

Files that nothing reads back are left out, and the paths in its run files were made relative. Tons are by hand: of 8
tons, the well with 3,000 of 4,000 MCF has 6, and the other cell has 2 and the oil well's 3.

`interface.json` has each argument and flag that the manual of cf285a2 or of 491fc71 shows, and no other.
"""

import inspect
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from click import Context
from jobs_kit import numbers_in
from pytest import approx
from runs_kit import cells

import gridsurr
from gridsurr.cli import gridsurr as program
from gridsurr.formats.run_files import read_run_file
from gridsurr.notes import Notes

STORED = Path(__file__).with_name("format-1")
INTERFACE = json.loads((STORED / "interface.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))


def test_every_argument_and_flag_is_still_there():
    for name, arguments in INTERFACE["arguments"].items():
        assert set(arguments.split()) <= set(inspect.signature(getattr(gridsurr, name)).parameters), name
    for name, flags in INTERFACE["flags"].items():
        parameters = program.get_command(Context(program), name).params
        assert set(flags.split()) <= {flag for parameter in parameters for flag in parameter.opts}, name


def test_the_first_manuals_program_runs():
    wells = gridsurr.read_wells("wells.csv", year=2002, use_sold=False, county_tolerance=5)
    inventory = gridsurr.read_inventory("tons.csv")
    grid = gridsurr.get_grid("wrap36")
    surrogates = gridsurr.make_surrogates(wells, grid, inventory=inventory, definitions="definitions.toml")
    emissions, ledger = gridsurr.allocate(inventory, surrogates)
    gridsurr.write_surrogates(surrogates, "for-smoke")
    gridsurr.draw_map(emissions, "NOX", "nox.png", title="NOx")
    emissions.to_netcdf("emissions.nc")
    assert sorted(cells("emissions.nc").ravel())[-3:] == approx([0, 5, 6]) and ledger["tons_on_grid"].sum() == 11
    assert Path("nox.png").read_bytes().startswith(b"\x89PNG")
    base = gridsurr.compute_inventory(wells, method="wrap", factors="factors.csv")
    future = gridsurr.project_inventory(base, to=2030, scenario="growth.csv")
    assert future.query("category == 'Gas well heaters' and pollutant == 'NOX'")["tons"].item() == approx(
        2 * 0.876 * 1.5
    )


@pytest.mark.parametrize("saved", ["run/run.toml", "base/inventory.toml", "future/project.toml"])
def test_a_saved_run_file_writes_its_numbers_again(saved, cli):
    said = cli("run", saved, "--out", "again")
    assert "changed" not in said and "of an earlier release" in said and "CHANGELOG.md" in said
    again = numbers_in(Path("again"))
    for name, numbers in numbers_in(Path(saved).parent).items():
        if name not in ("AGREF.txt", "projection-packet.txt"):  # they have gained SCCs, and a row for each pollutant
            assert {key: again[name].get(key) for key in numbers} == {k: approx(v) for k, v in numbers.items()}, name


@pytest.mark.parametrize("saved", ["run/run.toml", "base/inventory.toml"])
def test_a_folder_takes_a_rerun(saved, cli):
    cli("run", saved)
    assert "earlier run" not in cli("run", saved)


@pytest.mark.parametrize(
    ("command", "old", "new", "value"),
    [
        ("project", "future_year", "to", 2030),
        ("explain", "fips", "county", "56035"),
        ("map", "range", "colour_range", "1,9"),
        ("map", "cmap", "colours", "viridis"),
    ],
)
def test_a_second_name_opens_in_format_1_and_nowhere_else(cli, command, old, new, value):
    Path("job.toml").write_text(f"format = 1\ncommand = {command!r}\n{old} = {value!r}\n")
    assert read_run_file(Path("job.toml"), Notes()).settings == {new: value}
    Path("job.toml").write_text(Path("job.toml").read_text().replace("format = 1", "format = 2"))
    assert f"has no setting '{old}'" in cli("run", "job.toml", status=1)
    assert "No such option" in cli(command, f"--{old.replace('_', '-')}", value, status=2)


def test_every_command_that_reads_a_folder_opens_it(cli):
    day = ["--grid", "WRAP36", "--start", "2002-07-01", "--end", "2002-07-01", "--model", "cmaq", "--no-maps"]
    assert "No fault" in cli("check", "run")
    cli("allocate", "--inventory", "run/inventory-ff10.csv", "--surrogates", "run/WRAP36", "--no-maps", "--out", "a")
    assert cells("a/WRAP36/emissions.nc") == approx(cells("run/WRAP36/emissions.nc"))
    cli("model-ready", "--from", "run", *day, "--out", "day")
    assert pd.read_csv(next(Path("day").rglob("*ledger*.csv")))["tons_in"].sum() == approx(11)
    assert "NOX.png" in cli("map", "run/WRAP36/emissions.nc", "--out", "maps")
    assert "1.752" in cli("explain", "--from", "base", "--county", "56035", "--pollutant", "NOX")
    assert "2.628" in cli("explain", "--from", "future", "--county", "56035", "--pollutant", "NOX")
    assert "2.63" in cli("compare-inventories", "base", "future")  # with the oil well's heater


def test_the_blank_form_and_the_stand_in_year_are_read_as_they_were_meant():
    tons = gridsurr.compute_inventory("wells.csv", method="wrap", factors="form.xlsx")
    assert tons.query("category == 'Gas well heaters' and pollutant == 'NOX'")["tons"].item() == approx(2 * 0.876)
    assert "1971" in Path("no-year-ff10.csv").read_text() and "year" not in gridsurr.read_inventory("no-year-ff10.csv")
