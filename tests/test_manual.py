"""The commands and code in the manual run, its links lead somewhere, and the notebooks run."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from pytest import approx
from runs_kit import cells

ROOT = Path(__file__).parents[1]
PAGES = sorted(ROOT.glob("docs/*.md"))
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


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


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # of Dask's sockets
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_a_pages_examples_run(page, demo, scratch, cli):
    shutil.copytree(demo, scratch / "demo")
    shutil.copytree(ROOT / "examples", scratch / "examples")
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            (scratch / "example.py").write_text(code)
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                runpy.run_path("example.py")
            continue
        for line in code.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True) or [""]
            if program == "gridsurr":
                assert cli(*arguments)
            else:
                subprocess.run(line, shell=True, check=True)


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page_and_its_own_command_runs(demo, scratch, cli):
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES if f"docs/{page.name}" not in readme] == []
    for name in ("wells.csv", "inventory.csv"):
        shutil.copy(demo / name, scratch)
    assert "tons_on_grid" in cli(*re.search(r"^gridsurr (run .*)", readme, re.MULTILINE)[1].split(), "--no-maps")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_draws(path, scratch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbclient.execute(nbformat.read(path, 4), cwd=str(scratch), timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any(re.search("error:|fault:", output.get("text", ""), re.IGNORECASE) for output in outputs)
