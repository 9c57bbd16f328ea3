"""Each job by the command line and by Python: the two doors write the same numbers."""

import inspect
import warnings

import pytest
from jobs_kit import DAKOTA, DAKOTA_TONS, JOBS, numbers_in

import gridsurr as g
from gridsurr.options.commands import COMMANDS

DAY = {"start": "2018-07-01", "end": "2018-07-01", "no_maps": True}
DEMO = {"inventory": "demo/inventory.csv", "no_maps": True}
GAS = {name: f"gas-profile/{name.upper()}.txt" for name in ("gspro", "gsref", "gscnv")}
PLATFORM = {"srgdesc": "examples/platform/SRGDESC.txt", "agref": "examples/platform/AGREF.txt"}
FUTURE = {name: f"examples/projection/{name}.csv" for name in ("scenario", "controls")}
CALLS = {
    "run": lambda: g.run(
        "demo/wells.csv", grids=["WRAP36"], by_scc=True, tribal="examples/surrogates/reservation.geojson", **DEMO
    ),
    "by-well": lambda: g.run("demo/wells.csv", method="wrap", grids="WRAP36", by_well=True, no_maps=True),
    "surrogates": lambda: g.run("demo/wells.csv", monthly=True, grids=["WRAP36"], fill="none"),
    "layer": lambda: g.run(layer="examples/surrogate-tool/layers/pipelines.geojson", code=690, grids=["WRAP12"]),
    "control": lambda: g.run(control="examples/surrogate-tool/control_variables.csv"),
    "allocate": lambda: g.run(surrogates="demo/WRAP36", **DEMO),
    "inventory": lambda: g.run("demo/wells.csv", method="wrap", no_maps=True),
    "project": lambda: g.project("inventory", to=2030, no_maps=True, **FUTURE),
    "compare-inventories": lambda: g.compare_inventories("inventory", "project", no_maps=True),
    "compare": lambda: g.compare("demo/WRAP12", "demo/WRAP36", pairs={685: 686}, no_maps=True),
    "regrid": lambda: g.regrid("demo/WRAP12", "WRAP36"),
    "summarise": lambda: g.summarise("demo/WRAP12", by="state"),
    "add-to-platform": lambda: g.add_to_platform(
        "demo/WRAP12", renumber="auto", states=["WY", "CO"], with_fallbacks=True, **PLATFORM
    ),
    "gas-profile": lambda: g.gas_profile("examples/model-ready/gas-analysis.csv"),
    "model-ready": lambda: g.model_ready("demo", grid="WRAP36", model="cmaq", **DAY, **GAS),
    "dakota-run": lambda: g.run(f"{DAKOTA}-plain.csv", inventory=DAKOTA_TONS, grids=["WRAP36", "WRAP12"], no_maps=True),
    "dakota-surrogates": lambda: g.run(f"{DAKOTA}.xlsx", grids=["WRAP12"], fill="none"),
    "dakota-inventory": lambda: g.run(f"{DAKOTA}-plain.csv", method="wrap", year=2025, no_maps=True),
    "dakota-model-ready": lambda: g.model_ready("dakota-run", grid="WRAP36", model="camx", pass_through="VOC", **DAY),
}
PUBLIC = [name for name in g.__all__ if inspect.isfunction(getattr(g, name))]


@pytest.mark.parametrize("job", [job for job in JOBS if job != "demo"])
@pytest.mark.sampled(4)
def test_python_writes_what_the_command_writes(job, bench, request, tmp_path, monkeypatch):
    if job.startswith("dakota"):
        request.getfixturevalue("shared")
    folder = bench[job]
    monkeypatch.chdir(bench.folder)
    with warnings.catch_warnings(action="ignore", category=g.GridsurrWarning):
        result = CALLS[job]()
        result.write(tmp_path / "out")
    assert numbers_in(tmp_path / "out") == numbers_in(folder) != {}
    assert len(repr(result)) < 200 and "\n" not in repr(result)


def test_the_raw_dakota_workbook_reaches_a_cmaq_day_by_both_doors(shared, cli, tmp_path):
    wells, day = shared / "data/wells/north-dakota-2025-01.xlsx", "2025-01-15"
    organic = ["VOC", "HAP", "BENZENE", "ETHYLBENZENE", "HEXANE", "TOLUENE", "XYLENES"]
    cli("run", wells, "--method", "wrap", "--grid", "WRAP36", "--no-maps", "--out", tmp_path / "run")
    words = [
        "--grid",
        "WRAP36",
        "--start",
        day,
        "--end",
        day,
        "--model",
        "cmaq",
        *(f"--pass-through={name}" for name in organic),
        "--no-maps",
    ]
    cli("model-ready", "--from", tmp_path / "run", *words, "--out", tmp_path / "command")
    with warnings.catch_warnings(action="ignore", category=g.GridsurrWarning):
        run = g.run(wells, method="wrap", grids=["WRAP36"])
        hours = g.model_ready(run, grid="WRAP36", start=day, end=day, model="cmaq", pass_through=organic, no_maps=True)
        hours.write(tmp_path / "python")
    ours, theirs = numbers_in(tmp_path / "python"), numbers_in(tmp_path / "command")
    assert ours.keys() == theirs.keys() and any(name.endswith(".nc") for name in ours)
    for name, numbers in theirs.items():  # the folder's fractions have ten digits, and the result's sixteen
        assert ours[name] == {key: pytest.approx(value, rel=1e-6, abs=1e-6) for key, value in numbers.items()}


def test_every_command_that_computes_has_a_function():
    functions = {name.replace("_", "-") for name in PUBLIC}
    assert set(COMMANDS) - functions == {"demo", "grids", "surrogates", "inventory", "map"}  # run and draw_map do these


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_function_documents_its_arguments_and_has_an_example(name):
    function = getattr(g, name)
    assert [
        argument for argument in inspect.signature(function).parameters if f"    {argument}: " not in function.__doc__
    ] == []
    assert ">>> " in function.__doc__


def test_a_message_names_the_flag_or_the_argument(cli, bench, tmp_path):
    wells = bench["demo"] / "wells.csv"
    assert "--grid WRAP12" in cli("surrogates", wells, "--out", tmp_path, status=1)
    with pytest.raises(g.GridsurrError, match=r"`grids=\['WRAP12'\]`"):
        g.run(wells)
