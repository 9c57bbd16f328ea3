"""The commands and code in the manual run, its links lead somewhere, and the notebooks run."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import warnings
from itertools import islice
from pathlib import Path

import pytest
from pytest import approx
from runs_kit import cells

from gridsurr.report.figures import run_maps

ROOT = Path(__file__).parents[1]
PAGES = sorted(ROOT.glob("docs/**/*.md"))
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```(?:\n\n```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="session")
def demo(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "demo"
    cli("demo", "--out", folder, "--no-maps")
    return folder


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    return tmp_path


@pytest.mark.parametrize("grid", ["WRAP36", "WRAP12"])
def test_the_demo_grids_the_reports_state_totals(demo, grid):
    # Table 2-1a of Russell and Pollack (2005), less California and Alaska; its rounded parts add up to 2 tons more.
    assert cells(demo / grid / "emissions.nc").sum() == approx(130_376 - 8_070 - 886, abs=3)
    assert cells(demo / grid / "emissions.nc", "VOC").sum() == approx(374_715 - 18_712 - 430, abs=3)  # Table 2-1b


def run_lines(code, cli):
    """Run a block's commands, and give what they printed."""
    printed = ""
    for line in code.replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True) or [""]
        if program == "gridsurr":
            printed += cli(*arguments, verbose=False)
        else:
            printed += subprocess.check_output(line, shell=True, text=True)
    return printed


def missing_lines(shown, printed):
    """The lines of a page that were not printed, in that order. Three dots stand for anything."""
    lines, missing = [" ".join(line.split()) for line in printed.splitlines()], []
    for line in (" ".join(line.split()) for line in shown.splitlines() if line.strip(". ")):
        pattern = ".*".join(re.escape(part.strip()) for part in line.split("..."))
        at = next((at for at, seen in enumerate(lines) if re.fullmatch(pattern, seen)), None)
        lines, missing = (lines, [*missing, line]) if at is None else (lines[at + 1 :], missing)
    return missing


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # of Dask's sockets
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_a_pages_examples_run_and_print_what_it_shows(page, demo, scratch, cli, request, monkeypatch):
    text = page.read_text("utf-8")
    draw = run_maps.draw_layers  # two maps of each folder show that it can be drawn
    monkeypatch.setattr(
        run_maps,
        "draw_layers",
        lambda to, grid, layers, *rest, **named: draw(to, grid, islice(layers, 2), *rest, **named),
    )
    shutil.copytree(demo, scratch / "gridsurr-demo")
    shutil.copytree(ROOT / "examples", scratch / "examples")
    if "2025_01.xlsx" in text:  # the name under which North Dakota publishes it
        shutil.copy(request.getfixturevalue("shared") / "data/wells/north-dakota-2025-01.xlsx", "2025_01.xlsx")
    if "cb_2021_us_aiannh_500k" in text:
        tribal = request.getfixturevalue("shared") / "data/tribal"
        shutil.copytree(tribal, scratch, dirs_exist_ok=True, copy_function=shutil.copyfile)
    if "nei-2020.csv nd" in text:
        nei = request.getfixturevalue("shared") / "reference/methane/nei-2020-north-dakota-oil-gas.csv"
        shutil.copy(nei, "nei-2020.csv")
    for language, code, shown in BLOCK.findall(text):
        if language == "python":
            (scratch / "example.py").write_text(code)
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                runpy.run_path("example.py")
        else:
            assert missing_lines(shown, printed := run_lines(code, cli)) == [], printed


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["commands.md", "python.md", pytest.param("files.md", marks=pytest.mark.exhaustive)])
def test_the_reference_is_what_the_code_gives(name):
    fresh = runpy.run_path(str(ROOT / "docs/make_reference.py"))["page_text"](name)
    assert (ROOT / "docs/reference" / name).read_text("utf-8") == fresh, "Run: python docs/make_reference.py"


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page_and_its_own_command_runs(demo, scratch, cli):
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES if page.relative_to(ROOT).as_posix() not in readme] == []
    for name in ("wells.csv", "inventory.csv"):
        shutil.copy(demo / name, scratch)
    assert "tons_on_grid" in cli(*re.search(r"^gridsurr (run .*)", readme, re.MULTILINE)[1].split(), "--no-maps")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
@pytest.mark.sampled(4)
def test_a_notebook_runs_and_draws(path, scratch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbclient.execute(nbformat.read(path, 4), cwd=str(scratch), timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any(re.search("error:|fault:", output.get("text", ""), re.IGNORECASE) for output in outputs)
