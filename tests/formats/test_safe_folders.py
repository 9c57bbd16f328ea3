"""A run replaces only what we wrote, and a later step takes only what a folder's last run stands behind.

The inputs are the hand case of `runs_kit`. Every expected figure is a number given to the run.
"""

import base64
import json
import re
import shutil
import threading
import tomllib
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from runs_kit import GAS, WELLS, boxes, contents, hand_options, inventory, ledger, write

import gridsurr
from gridsurr.api.gridding import pipeline
from gridsurr.formats import staging
from gridsurr.formats.manifest import MANIFEST, Manifest, saved_warnings
from gridsurr.notes import Notes
from gridsurr.options.commands import COMMANDS

DAY = ["--start", "2002-07-01", "--end", "2002-07-01", "--model", "cmaq", "--no-maps"]
pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")


@pytest.fixture(autouse=True)
def _in_a_folder_with_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "wells.csv", WELLS)
    write(tmp_path / "weld.csv", "longitude,latitude,well_type,gas_mcf\n-104.8,40.6,gas,300\n")
    inventory(tmp_path, ("08001", GAS, "NOX", 8))
    write(tmp_path / "other.csv", f"fips,scc,pollutant,tons\n08001,{GAS},NOX,500\n")


@pytest.fixture
def run(cli, tmp_path):
    hand = hand_options(tmp_path)
    return lambda *words, **how: cli("run", "wells.csv", *hand, "--year", 2002, "--no-maps", *words, **how)


@pytest.mark.parametrize("name", ["inventory.csv", "AGREF.txt", "GRIDDESC", "run.toml", "HAND/AGPRO.txt"])
def test_a_users_file_stops_the_run_before_any_work_unless_they_consent(run, name, monkeypatch):
    Path("out", name).parent.mkdir(parents=True)
    write(Path("out", name), "mine")
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "compute_for", None)
        assert f"holds {name}, which" in run("--method", "wrap", "--out", "out", status=1)
    assert contents(Path("out")) == {name: b"mine"}
    run("--method", "wrap", "--out", "out", "--overwrite")
    assert Path("out", name).read_text() != "mine"


def test_a_file_of_ours_that_was_edited_is_the_users(run):
    run("--method", "wrap", "--out", "out")
    run("--method", "wrap", "--out", "out")
    write(Path("out/summaries/by-state-and-category.csv"), "my notes")  # no list foresees this one
    before = contents(Path("out"))
    assert "by-state-and-category.csv" in run("--method", "wrap", "--out", "out", status=1)
    assert contents(Path("out")) == before


def test_files_that_a_run_does_not_write_are_no_obstacle(run):
    shutil.copy("tons.csv", "inventory.csv")
    run("--inventory", "inventory.csv", "--out", ".")
    assert Path("inventory.csv").read_text() == Path("tons.csv").read_text()


def test_every_command_that_writes_has_overwrite_and_the_other_doors_ask_too(cli):
    assert [
        name for name, c in COMMANDS.items() if {"out", "flagged"} & c.rows.keys() and "overwrite" not in c.rows
    ] == []
    write(Path("GRIDDESC"), "mine")
    assert "holds GRIDDESC" in cli("grids", "--out", ".", status=1)
    assert "no list of flagged rows" in cli("inspect", "wells.csv", "--flagged", "other.csv", status=1)
    result = gridsurr.run("weld.csv", grids="WRAP36", year=2002)
    table = result.surrogates["WRAP36"]
    for save in (result.write, lambda *out, **how: gridsurr.write_surrogates(table, *out, **how)):
        write(Path("GRIDDESC"), "mine")
        with pytest.raises(gridsurr.GridsurrError, match="holds GRIDDESC"):
            save(".")
        save(".", overwrite=True)
        assert "WRAP36" in Path("GRIDDESC").read_text()
    write(Path("nox.png"), "mine")
    with pytest.raises(gridsurr.GridsurrError, match=r"holds nox\.png"):
        gridsurr.draw_map("tons.csv", "NOX", "nox.png")


def test_an_earlier_runs_inventory_is_not_taken_for_the_last_ones(run, cli):
    run("--method", "wrap", "--out", "c")
    assert "did not renew" in run("--inventory", "other.csv", "--out", "c")
    cli("allocate", "--inventory", "c", "--surrogates", "c/HAND", "--no-maps", "--out", "a")
    assert ledger(Path("a/HAND"))["tons_in"].sum() == 500
    assert "inventory.csv is a leftover" in cli("compare-inventories", "c/inventory.csv", "tons.csv", status=1)
    assert re.search(r"fault: c has leftovers.* inventory\.csv", cli("check", "c", status=1))


@pytest.mark.parametrize("earlier_release", [False, True])
def test_a_grid_that_a_rerun_left_behind_is_refused_by_name(cli, earlier_release):
    words = "run", "weld.csv", "--year", 2002, "--no-maps", "--out", "c", "--grid", "WRAP36"
    cli(*words, "--grid", "WRAP12", "--inventory", "tons.csv")
    cli(*words, "--inventory", "other.csv")
    if earlier_release:
        files = {name: entry[:3] for name, entry in Manifest.of(Path("c")).files.items()}
        write(Path("c", MANIFEST), json.dumps({"format": 1, "files": files, "swapping": []}))
        write(Path("c/run.toml"), 'format = 1\ninventory = "../other.csv"\ngrid = ["WRAP36"]\n')
    for reader in (
        ["model-ready", "--from", "c", "--grid", "WRAP12", *DAY, "--out", "x"],
        ["map", "c", "--grid", "WRAP12", "--pollutant", "NOX", "--out", "x.png"],
        ["map", "c/WRAP12/emissions.nc", "--out", "x"],
        ["explain", "--from", "c", "--grid", "WRAP12", "--cell", "1,1"],
        ["summarise", "c/WRAP12"],
    ):
        assert re.search(r"WRAP12/\S+ is a leftover", cli(*reader, status=1))
    assert "WRAP12/ledger.csv" in cli("check", "c", status=1)
    assert list(gridsurr.open_run("c").emissions) == ["WRAP36"]


def test_steps_that_agree_can_share_a_folder(cli):
    words = "run", "weld.csv", "--year", 2002, "--no-maps", "--inventory", "tons.csv", "--out", "grids"
    cli(*words, "--grid", "WRAP12")
    cli(*words, "--grid", "WRAP36")
    cli("surrogates", "weld.csv", "--year", 2002, "--grid", "WRAP36", "--out", "steps")
    cli("inventory", "weld.csv", "--year", 2002, "--method", "wrap", "--no-maps", "--out", "steps")
    cli("allocate", "--inventory", "steps", "--surrogates", "steps/WRAP36", "--no-maps", "--out", "steps")
    assert [Manifest.of(Path(name)).leftovers for name in ("grids", "steps")] == [[], []]


def test_two_runs_take_turns_to_swap_and_neither_removes_the_others_files(monkeypatch):
    """The first is held in the middle of its swap while the second arrives."""
    inside, go_on, events, swap_in = threading.Event(), threading.Event(), [], staging._swap_in

    def slow_swap(stage, *rest):
        events.append("begin")
        inside.set()
        go_on.wait(10)
        swap_in(stage, *rest)
        events.append("end")

    def job(text):
        with staging.staged(Path("out"), "run", Notes()) as stage:
            for name in ("a.txt", "b.txt", f"{text}.txt"):
                write(stage.path(name), text)

    monkeypatch.setattr(staging, "_swap_in", slow_swap)
    with staging.staged(Path("out"), "model-ready", Notes()) as long_job:
        write(long_job.path("long.txt"), "long")
        jobs = [threading.Thread(target=job, args=[text]) for text in ("first", "second")]
        jobs[0].start()
        inside.wait(10)
        jobs[1].start()
        jobs[1].join(0.3)
        go_on.set()
        for thread in jobs:
            thread.join()
    manifest = Manifest.of(Path("out"))
    assert events == ["begin", "end"] * 3
    assert [name for name in manifest.files if manifest.is_intact(name)] == [
        "a.txt",
        "b.txt",
        "first.txt",
        "long.txt",
        "second.txt",
    ]
    assert Path("out/a.txt").read_text() == Path("out/b.txt").read_text() == "second"


def test_explain_gives_the_folders_own_tons_or_says_that_it_cannot(cli):
    """Two gas wells' heaters, at the WRAP report's 0.876 tons each (Table 2-12)."""
    write(Path("wells.csv"), "fips,well_type,oil_bbl,gas_mcf\n56035,gas,0,300\n56035,gas,0,100\n")
    cli("inventory", "wells.csv", "--year", 2002, "--method", "wrap", "--no-maps", "--out", "c")
    words = "explain", "--from", "c", "--county", "56035", "--scc", "2310021100", "--pollutant", "NOX"
    assert "1.752" in cli(*words)
    write(Path("wells.csv"), "fips,well_type,oil_bbl,gas_mcf\n56035,gas,0,300\n")
    assert "The folder has 1.752 tons of NOX (now 0.876)" in cli(*words, status=1)


def test_a_folder_moves_with_its_inputs(run, cli, tmp_path):
    write(Path("growth.csv"), "fips,factor\nCO,2\n")
    run("--inventory", tmp_path / "tons.csv", "--out", tmp_path / "results/run")
    cli("project", "tons.csv", "--year", 2002, "--to", 2030, "--scenario", "growth.csv", "--no-maps", "--out", "future")
    assert tomllib.loads(Path("results/run/run.toml").read_text())["input"][-1]["file"] == "../../tons.csv"
    Path("moved").mkdir()
    for path in [path for path in Path().iterdir() if path.name != "moved"]:
        path.rename("moved" / path)
    assert "earlier release" not in cli("run", "moved/results/run/run.toml", "--out", "again")
    cli("run", "moved/future/project.toml", "--out", "later")
    assert (ledger(Path("again/HAND"))["tons_in"].sum(), pd.read_csv("later/inventory.csv")["tons"].sum()) == (8, 16)


def test_a_runs_warnings_are_kept_with_its_files(run):
    write(Path("tons.csv"), f"fips,scc,pollutant,tons\n08001,{GAS},NOX,1\n08999,{GAS},NOX,3\n")
    run("--inventory", "tons.csv", "--out", "out")
    assert [(w.share, "08999" in w) for w in saved_warnings(Path("out/HAND/ledger.csv")) if "unplaced" in w] == [
        (0.75, True)
    ]


def test_no_page_holds_an_absolute_path(run, cli, tmp_path):
    (folder := tmp_path / "secret plans").mkdir()
    first, second = (
        shutil.copy("tons.csv", folder),
        write(folder / "b.csv", f"fips,scc,pollutant,tons\n08003,{GAS},NOX,5\n"),
    )
    run("--method", "wrap", "--out", folder / "run")
    run("--inventory", first, "--out", folder / "run")  # it warns of the leftovers in its folder
    cli("compare-inventories", first, second, "--no-maps", "--out", folder / "inventories")
    cli("compare", folder / "run/HAND", folder / "run/HAND/AGPRO.txt", "--out", folder / "sets")
    pages = list(folder.glob("*/*.html"))
    assert len(pages) == 3
    assert [page for page in pages if re.search(f"secret plans|{tmp_path.name}", page.read_text("utf-8"))] == []


def packed_columns(page):
    """Every column that a page holds for its script, by name."""
    columns = {}
    for text in re.findall(r'\{"name":"[^"]*","kind":[^{}]*\}', page):
        column = json.loads(text)
        kind = np.dtype(column["kind"])
        planes = np.frombuffer(zlib.decompress(base64.b64decode(column["values"])), np.uint8)
        values = planes.reshape(kind.itemsize, -1).T.copy().view(kind).ravel().tolist()
        if "words" in column:
            words = json.loads(zlib.decompress(base64.b64decode(column["words"])))
            values = [words[value] for value in values]
        columns.setdefault(column["name"], []).extend(values)
    return columns


def test_confidential_wells_share_one_row_of_the_page():
    """Three in one cell show their sum, 7,000 MCF. One in another shows nothing. A lost minus sign flags all."""
    gas = [1000, 2000, 4000, 8123, 50]
    wells = pd.DataFrame(
        {"api": [f"051230000{n}" for n in range(5)], "fips": "08123", "well_type": "gas", "gas_mcf": gas}
    )
    wells = wells.assign(
        longitude=[104.8, 104.8, 104.8, 104.3, 104.3], latitude=40.6, status=[*["Confidential"] * 4, "Active"]
    )
    tons = pd.DataFrame({"fips": ["08123"], "scc": GAS, "pollutant": "NOX", "tons": 8.0})
    page = (gridsurr.run(wells, inventory=tons, grids="WRAP36").write("out") / "report.html").read_text("utf-8")
    columns = packed_columns(page)
    assert set(columns["id"]) == {"0512300004", "3 confidential wells", "4 confidential wells"}
    assert [weight for weight in columns["weight"] if not np.isnan(weight)] == [7000]
    assert columns["fraction"] == pytest.approx([7000 / 15_173])
    assert not re.search(r"051230000[0-3]|\b8,1[27]3\b", page)


@pytest.mark.parametrize(("status", "most"), [("Confidential", 50), ("Active", 8123)])
def test_a_well_alone_in_its_cell_and_county_is_off_the_page_only_if_confidential(tmp_path, status, most):
    """Its longitude has lost its minus sign, so a warning is about it alone. It has all 4 tons of its county."""
    wells = pd.DataFrame({"api": ["0512300001", "0512300002", "0507500003"], "fips": ["08123", "08123", "08075"]})
    wells = wells.assign(longitude=[-104.8, -104.8, 103.1], latitude=40.6)
    wells = wells.assign(gas_mcf=[20, 30, 8123], status=["Active", "Active", status])
    tons = pd.DataFrame({"fips": ["08123", "08075"], "scc": GAS, "pollutant": "NOX", "tons": [3.0, 4.0]})
    land = boxes(tmp_path / "land.gpkg", "name", {"Land": (-103.2, 40.5, -103, 40.7)})
    result = gridsurr.run(wells, inventory=tons, grids="WRAP36", tribal=land)
    page = (result.write("out") / "report.html").read_text("utf-8")
    highest = dict(re.findall(r'"title":"(NO|Gas production)[^{}]*?"high":([\d.]+)', page))
    is_shown = status == "Active"
    assert [float(value) for value in highest.values()] == pytest.approx([4 if is_shown else 3, most])
    assert ["8,123 MCF" in page, bool(re.search(r"\b8,123\b", page)), "Withheld" not in page] == [is_shown] * 3
    assert result.emissions["WRAP36"]["NOX"].max() == pytest.approx(4)
    lost = gridsurr.run(wells.assign(latitude=[40.6, 40.6, None]), inventory=tons, grids="WRAP36", no_maps=True)
    assert ("8,123" in (lost.write("lost") / "report.html").read_text("utf-8")) == is_shown
    nowhere = wells.assign(latitude=[40.6, 40.6, None], fips=None, api=None, oil_bbl=0)
    notes = gridsurr.run(nowhere, method="wrap", year=2002, grids="WRAP36").notes
    assert ["8,123 MCF" in note for note in map(str, notes) if "leaves out 1 well" in note] == [is_shown]


def test_only_a_warning_measured_at_under_one_percent_is_folded_away(cli, capsys, tmp_path):
    from gridsurr.cli.terminal import Terminal
    from gridsurr.report.pages.page import write_report

    notes = Notes()
    for number, share in enumerate([0.009, None, 0.5, None, 0.01, None, 0.02, None, 0.0]):
        notes.warn(f"doubt {number}", share)
    Terminal(notes).tell_notes()
    printed = capsys.readouterr().err
    write_report(tmp_path / "page.html", "Title", [], notes)
    unfolded = (tmp_path / "page.html").read_text("utf-8").partition("<details>")[0]
    assert re.findall(r"doubt (\d)", printed) == re.findall(r"doubt (\d)", unfolded) == list("2613457")
    assert "2 warnings with under 1 % at stake" in printed
