"""Results and tables keep their meaning in Python. Of 8 tons, the well with 300 of 400 MCF has 6."""

import pickle
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from mypy import api as mypy
from pytest import approx
from runs_kit import GAS

import gridsurr

ROOT = Path(__file__).resolve().parents[2]
WELLS = pd.DataFrame({"longitude": [-104.8, -104.3], "latitude": 40.6, "well_type": "gas", "gas_mcf": [300, 100]})
TONS = pd.DataFrame({"fips": ["08123", "08999"], "scc": GAS, "pollutant": "NOX", "tons": [8.0, 2.0], "year": 2002})
pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")


@pytest.fixture(scope="module")
def result():
    with pytest.warns(gridsurr.GridsurrWarning):
        return gridsurr.run(WELLS, inventory=TONS, grids="WRAP12", no_maps=True)


def test_the_signatures_are_fresh():
    script = runpy.run_path(str(ROOT / "docs/make_signatures.py"))
    assert script["STUB"].read_text("utf-8") == script["stub_text"](), "Run python docs/make_signatures.py"


def test_mypy_refuses_a_wrong_call_and_knows_a_results_type(tmp_path, monkeypatch):
    lines = [
        "import gridsurr",
        'gridsurr.run("w.csv", inventroy="i.csv")',
        'gridsurr.run("w.csv", year="soon")',
        "gridsurr.no_such_function(1)",
        'gridsurr.run("w.csv", inventory="i.csv", year=2002, grids=["WRAP36"]).no_such_table',
        'gridsurr.model_ready(gridsurr.open_run("out"), grid="WRAP36", start="2002-07-01", model="cmaq").write("day")',
    ]
    (tmp_path / "program.py").write_text("\n".join(lines))
    monkeypatch.chdir(ROOT)  # for the project's settings, and the cache of its own check
    report, _, _ = mypy.run([str(tmp_path / "program.py"), "--follow-imports=silent"])
    assert {int(line.split(":")[1]) for line in report.splitlines() if ": error:" in line} == {2, 3, 4, 5}, report


def test_open_run_gives_back_the_result_that_wrote_a_folder(result, tmp_path):
    opened = gridsurr.open_run(result.write(tmp_path / "out"))
    assert opened.emissions["WRAP12"].equals(result.emissions["WRAP12"])
    assert opened.ledger["WRAP12"][["tons_on_grid", "tons_unplaced"]].sum().tolist() == approx([8, 2])
    assert opened.inventory[list(TONS)].to_numpy().tolist() == TONS.to_numpy().tolist()
    assert opened.surrogates["WRAP12"].query("code == source == 685")["fraction"].tolist() == [0.75, 0.25]
    assert [note.share for note in opened.notes if "unplaced" in note] == [0.2]
    copy = gridsurr.open_run(opened.write(tmp_path / "copy"))
    assert gridsurr.explain(copy, cell=(-104.8, 40.6)).parts["tons"].tolist() == approx([6])
    with pytest.raises(gridsurr.GridsurrError, match="holds no run file"):
        gridsurr.open_run(tmp_path)


def test_an_opened_run_has_its_range_and_its_grids_by_well(tmp_path):
    wells = WELLS.assign(oil_bbl=5, fuel_mcf=10)
    made = gridsurr.run(wells, method="ghgi+combustion", year=2018, grids="WRAP36", by_well=True, no_maps=True)
    opened = gridsurr.open_run(made.write(tmp_path))
    assert opened.emissions_by_well["WRAP36"].equals(made.emissions_by_well["WRAP36"])
    assert opened.emissions_range["WRAP36"].keys() == made.emissions_range["WRAP36"].keys() == {"low", "high"}
    assert opened.emissions_range["WRAP36"]["high"].equals(made.emissions_range["WRAP36"]["high"])


def test_open_run_opens_the_folder_of_any_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WELLS.to_csv("wells.csv", index=False)
    base = gridsurr.run("wells.csv", method="wrap", year=2002, no_maps=True, out="base")
    growth = pd.DataFrame({"fips": ["CO"], "factor": 2})
    gridsurr.project("base", to=2030, scenario=growth, no_maps=True, out="future")
    compared = gridsurr.compare_inventories("base", "future", no_maps=True, out="compared")
    assert gridsurr.open_run("base").wells["gas_mcf"].tolist() == [300, 100]
    assert gridsurr.open_run("base").inventory.columns.equals(base.inventory.columns)
    assert gridsurr.open_run("future").inventory["tons"].sum() == approx(2 * base.inventory["tons"].sum())
    assert gridsurr.open_run("compared").by_category.equals(compared.by_category)
    Path("wells.csv").write_text("longitude,latitude,gas_mcf\n-104.8,40.6,1\n")
    with pytest.raises(gridsurr.GridsurrError, match="has changed since"):
        _ = gridsurr.open_run("base").wells


@pytest.mark.parametrize("as_folder", [False, True])
def test_a_result_goes_wherever_its_folder_does(result, tmp_path, as_folder):
    run = result.write(tmp_path / "out") if as_folder else result
    platform = {name: ROOT / f"examples/platform/{name.upper()}.txt" for name in ("srgdesc", "agref")}
    assert gridsurr.compare(run, run).codes["mean_percent_moved"].max() == 0
    assert gridsurr.summarise(run).table.query("code == 685")["weight"].tolist() == [400]
    assert gridsurr.summarise(gridsurr.regrid(run, "WRAP36")).table.query("code == 685")["cells"].tolist() == [2]
    assert float(gridsurr.allocate(run, run)[0]["NOX"].max()) == approx(6)
    assert set(gridsurr.read_surrogates(run)["grid"]) == {"WRAP12"}
    assert set(gridsurr.add_to_platform(run, renumber="auto", **platform).changes.query("changed")["fips"]) == {"08123"}
    assert ["08999" in fault for fault in gridsurr.check(run).faults] == [True]
    axes = gridsurr.draw_map(run, "NOX", ax=Figure().subplots(), units="tons")
    assert axes.images[0].get_array().max() == approx(6)


def test_a_result_can_be_pickled_with_its_methods_equations(tmp_path):
    made = gridsurr.run(WELLS, method="wrap", year=2002, grids="WRAP36", no_maps=True)
    copy = pickle.loads(pickle.dumps(made))
    assert copy.emissions["WRAP36"].equals(made.emissions["WRAP36"])
    assert [(note, note.level, note.share) for note in copy.notes] == [(n, n.level, n.share) for n in made.notes]
    assert str(gridsurr.explain(copy, county="08123")) == str(gridsurr.explain(made, county="08123"))
    assert (copy.write(tmp_path) / "WRAP36/ledger.csv").is_file()
    hours = gridsurr.model_ready(copy, grid="WRAP36", start="2002-07-01", end="2002-07-01", model="cmaq")
    assert pickle.loads(pickle.dumps(hours)).totals.equals(hours.totals)


def test_a_notebook_shows_a_results_totals_and_warnings(result):
    shown = result._repr_html_()
    assert "WRAP12  NOX" in shown and "Warning (20 % at stake)" in shown and "Wrote" not in shown
    result.record.notes.warn("<script>")
    assert "&lt;script&gt;" in result._repr_html_()
    result.record.notes.messages.pop()


def test_a_step_that_is_given_a_folder_writes_it(tmp_path):
    growth = pd.DataFrame({"fips": ["CO"], "factor": 2})
    base = gridsurr.compute_inventory(WELLS, year=2002, no_maps=True, out=tmp_path / "base")
    gridsurr.project_inventory(base, to=2030, scenario=growth, no_maps=True, out=tmp_path / "future")
    table = gridsurr.make_surrogates(WELLS, "WRAP36", out=tmp_path / "surrogates")
    gridsurr.allocate(TONS, table, no_maps=True, out=tmp_path / "gridded")
    files = "base/inventory.csv", "future/inventory.csv", "surrogates/WRAP36/AGPRO.txt", "gridded/WRAP36/emissions.nc"
    assert [name for name in files if not (tmp_path / name).is_file()] == []
    with pytest.raises(gridsurr.GridsurrError, match="no effect without `out=`"):
        gridsurr.allocate(TONS, table, geotiff=True)
    for reader in (gridsurr.read_wells, gridsurr.read_inventory):
        with pytest.raises(gridsurr.GridsurrError, match="has no setting 'out'"):
            reader(TONS, out=tmp_path)


def test_a_surrogate_table_has_its_grid_in_a_column(tmp_path):
    run = gridsurr.run(WELLS, inventory=TONS, grids=["WRAP36", "WRAP12"], no_maps=True, out=tmp_path)
    both, agref = pd.concat(run.surrogates.values()), tmp_path / "AGREF.txt"
    with pytest.raises(gridsurr.GridsurrError, match="rows of the grids WRAP36, WRAP12"):
        gridsurr.allocate(TONS, both, agref=agref)
    for name, emissions in run.emissions.items():
        assert gridsurr.allocate(TONS, both, grid=name, agref=agref)[0].equals(emissions)
        assert gridsurr.allocate(TONS, both[both["grid"] == name], agref=agref)[0].equals(emissions)
    with pytest.raises(gridsurr.GridsurrError, match="for the grid WRAP36, not WRAP12"):
        gridsurr.allocate(TONS, both[both["grid"] == "WRAP36"], grid="WRAP12", agref=agref)


def drawn(emissions, **options):
    """The peak, the edges of the cells that hold anything, and the scale's words."""
    figure = Figure()
    image = gridsurr.draw_map(emissions, "NOX", ax=figure.subplots(), **options).images[0]
    words = " ".join(text.get_text() for text in figure.findobj(lambda artist: hasattr(artist, "get_text")))
    return image.get_array().max(), list(image.get_extent()), words


def test_a_map_goes_by_a_datasets_own_coordinates_and_units(result):
    fine = result.emissions["WRAP12"]
    peak, edges, _ = drawn(fine.coarsen(x=3, y=3).sum())
    coarse = gridsurr.run(WELLS, inventory=TONS, grids="WRAP36").emissions["WRAP36"]
    assert (peak, edges) == (approx(6 / 36**2), approx(drawn(coarse)[1]))
    tonnes = fine.assign(NOX=(fine["NOX"] * 0.90718474).assign_attrs(units="tonne year-1"))
    peak, _, words = drawn(tonnes, units="tons")
    assert peak == approx(5.443, abs=1e-3) and "tonnes a year" in words and "short tons" not in words
    assert drawn(tonnes, units="kg/km2")[0] == approx(drawn(fine, units="kg/km2")[0])
    peak, _, words = drawn(fine.assign(NOX=fine["NOX"].assign_attrs(units="mol s-1")))
    assert peak == approx(6) and "mol s-1" in words and "tons" not in words
    with pytest.raises(gridsurr.GridsurrError, match="cells differ in size or have gaps"):
        drawn(fine.isel(x=np.r_[0:3, 9:207]))


def test_read_wells_has_no_empty_month_columns():
    assert [name for name in gridsurr.read_wells(WELLS, year=2002) if name.endswith("_jan")] == []
    assert gridsurr.read_wells(WELLS.assign(year=2002, month=[1, 2]))["gas_mcf_jan"].sum() == 300
