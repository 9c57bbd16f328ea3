"""Each file's own options, saved readings, and the referee. Expected values are arithmetic on the rows."""

import random
import re
import tomllib
import warnings
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import gridsurr
from gridsurr import GridsurrError, Input

WELLS = "api,longitude,latitude,oil,gas\n0512300001,-104.5,40.4,100,1000\n0512300002,-104.3,40.6,250,3000\n"
TONS = "fips,scc,pollutant,tons\n08123,2310020600,NOX,100\n08045,2310020600,NOX,50\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("wells.csv").write_text(WELLS)
    Path("other.csv").write_text("api,longitude,latitude,gas\n0504500001,-107.9,39.5,7\n")
    Path("tons.csv").write_text(TONS)
    with warnings.catch_warnings(action="ignore"):
        yield


def test_an_inputs_options_serve_it_alone_and_the_calls_serve_the_rest():
    in_mmcf = {"gas_mmcf": "gas"}
    assert gridsurr.read_wells("wells.csv", Input("other.csv", columns=in_mmcf))["gas_mcf"].sum() == 11_000
    plain = Input("other.csv", columns={"gas_mcf": "gas"})
    assert gridsurr.read_wells("wells.csv", plain, columns=in_mmcf)["gas_mcf"].sum() == 4_000_007
    assert gridsurr.read_wells(Input("wells.csv", where="oil > 100"), "other.csv")["gas_mcf"].sum() == 3007


def test_an_inventory_takes_an_input_too():
    given = Input("tons.csv", columns={"pounds": "tons"}, where="fips = '08123'", year=2019)
    assert gridsurr.read_inventory(given)[["tons", "year"]].to_numpy().tolist() == [[0.05, 2019]]


def test_a_frame_meets_the_same_reader_and_errors_name_its_row():
    frame = pd.DataFrame({"fips": "08123", "well_type": "gas", "gas_mcf": [400, 1000]}, index=["a", "b"])
    assert gridsurr.read_wells(frame, columns={"gas_mmcf": "gas_mcf"})["gas_mcf"].sum() == 1_400_000
    tons = pd.DataFrame({"fips": "08123", "scc": "2310020600", "NOx (tons)": [4, -1]}, index=["a", "b"])
    with pytest.raises(GridsurrError, match="row b"):
        gridsurr.read_inventory(tons)


def test_a_run_file_gives_each_file_its_options(cli):
    Path("job.toml").write_text(
        'format = 2\ngrid = ["WRAP36"]\nno_maps = true\n'
        '[[input]]\nfile = "wells.csv"\nwhere = "oil > 100"\n'
        '[[input]]\nfile = "other.csv"\n'
        '[[input]]\nfile = "tons.csv"\ncolumns = { pounds = "tons" }\n'
    )
    cli("run", "job.toml", "--out", "out")
    ledger = pd.read_csv("out/WRAP36/ledger.csv")
    assert ledger["tons_on_grid"].sum() == approx(0.075)
    assert gridsurr.run("job.toml").wells["gas_mcf"].sum() == 3007


def test_saved_readings_can_be_edited_and_passed_in_place_of_the_files(cli):
    cli("inspect", "wells.csv", "tons.csv", "--save", "saved/inputs.toml")
    saved = Path("saved/inputs.toml")
    assert gridsurr.read_wells("wells.csv").equals(gridsurr.run(saved, grids=["WRAP36"]).wells)
    cli("run", saved, "--grid", "WRAP36", "--no-maps", "--out", "out")
    assert pd.read_csv("out/WRAP36/ledger.csv")["tons_on_grid"].sum() == approx(150)
    cli("inspect", "wells.csv", "--save", "wells.toml")
    text, edits = re.subn(r'field = "gas_mcf"', 'field = "gas_mcf"\nunit = "MMCF"', Path("wells.toml").read_text())
    Path("wells.toml").write_text(text)
    assert edits == 1 and gridsurr.read_wells("wells.toml")["gas_mcf"].sum() == 4_000_000
    cli("surrogates", "wells.toml", "--grid", "WRAP36", "--out", "surrogates")
    assert "exists" in cli("inspect", "wells.csv", "--save", "wells.toml", status=1)


def test_a_rerun_guesses_nothing(cli, monkeypatch):
    cli("run", "wells.csv", "--inventory", "tons.csv", "--grid", "WRAP36", "--no-maps", "--out", "first")
    saved = tomllib.loads(Path("first/run.toml").read_text())
    assert [len(given["reading"]) for given in saved["input"]] == [1, 1]
    monkeypatch.setattr("gridsurr.wells.settling.well_tables.infer_reading", None)
    monkeypatch.setattr("gridsurr.inventory.reading.files.infer_reading", None)
    cli("run", "first/run.toml", "--out", "second")
    assert Path("second/WRAP36/AGPRO.txt").read_text() == Path("first/WRAP36/AGPRO.txt").read_text()


def test_a_saved_reading_refuses_a_file_that_has_lost_its_column(cli):
    cli("inspect", "wells.csv", "--save", "wells.toml")
    Path("wells.csv").write_text(WELLS.replace("oil,gas", "oil,MMCF"))
    with pytest.raises(GridsurrError, match="'gas'"):
        gridsurr.read_wells("wells.toml")


def test_a_layer_is_opened_before_any_well_is_read():
    Path("broken.csv").write_text("no table")
    with pytest.raises(GridsurrError, match="has no column 'depth'"):
        gridsurr.run("broken.csv", grids=["WRAP36"], layer="wells.csv", weight="depth", code=700)


def said_of(frames, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        wells = gridsurr.read_wells(frames, **options)
    return wells, " ".join(str(warning.message) for warning in caught)


def test_the_referee_warns_and_changes_no_number():
    frame = pd.DataFrame({"api": [f"05123{n:05d}" for n in range(1, 101)], "lon": -104.5, "lat": 40.4, "oil": 9e6})
    wells, said = said_of(frame, year=2020)
    assert "far above EIA's" in said and "more oil than any well" not in said and wells["oil_bbl"].sum() == 9e8
    assert "more oil than any well" in said_of(frame.head(1).assign(oil=9e7), year=2020)[1]
    assert not said_of(frame.assign(oil=1e6), year=2020)[1]
    production = pd.DataFrame({"api": ["0504500001"], "oil": 5})
    assert "Nothing met in the join" in said_of([frame.drop(columns="oil"), production])[1]


def test_an_unknown_type_that_holds_most_of_a_volume_is_asked_about():
    frame = pd.DataFrame({"fips": "08123", "api": ["0512300001", "0512300002"], "well_type": ["XQ", "gas"]})
    with pytest.raises(GridsurrError, match="XQ"):
        gridsurr.read_wells(frame.assign(gas=[900, 100]))
    assert gridsurr.read_wells(frame.assign(gas=[100, 900]))["gas_mcf"].sum() == 1000


def test_two_states_in_one_run_equal_their_runs_alone(shared):
    folder = shared / "data/wells"
    files = {
        "38": (folder / "north-dakota-2025-01.xlsx", 2025),
        "42": (folder / "pennsylvania-2019-2021-monthly.csv.gz", 2020),
    }
    inputs = "".join(f"[[input]]\nfile = '{path}'\nyear = {year}\n" for path, year in files.values())
    Path("job.toml").write_text(f'format = 2\nmethod = "ghgi"\nannualise = true\ngrid = ["12US1"]\n{inputs}')
    both = gridsurr.run("job.toml")
    for state, (path, year) in files.items():
        alone = gridsurr.run(path, year=year, method="ghgi", annualise=True, grids=["12US1"])
        for table, keys, amount in (
            (lambda run: run.inventory, ["fips", "scc", "pollutant"], "tons"),
            (lambda run: run.surrogates["12US1"], ["fips", "code", "col", "row"], "fraction"),
        ):
            ours, theirs = (
                rows[rows["fips"].astype(str).str.startswith(state)].groupby(keys, observed=True)[amount].sum()
                for rows in map(table, (both, alone))
            )
            assert len(ours) > 20 and ours[ours > 0].to_dict() == approx(theirs[theirs > 0].to_dict())


UNRELATED = {
    "Discovery Year": lambda draw: draw.randrange(1950, 2020),
    "Permit Date": lambda draw: f"{draw.randrange(1990, 2020)}-0{draw.randrange(1, 10)}-1{draw.randrange(10)}",
    "Peak Month": lambda draw: draw.choice(["March", "July"]),
    "Elevation (ft)": lambda draw: draw.randrange(4000, 7000),
    "Purchaser": lambda draw: draw.choice(["BCF", "MMCF Energy", "Total"]),
    "Frac Fluid Units": lambda draw: draw.choice(["gal", "bbl"]),
    "Unit": lambda draw: draw.choice(["North", "7", "Gallon Creek"]),
    "Section": lambda draw: draw.randrange(1, 37),
    "Quarter Section": lambda draw: draw.choice(["NE", "SW"]),
    "Revenue ($1000)": lambda draw: draw.randrange(9000),
    "Oil Gravity": lambda draw: draw.randrange(30, 55),
    "Comment": lambda draw: draw.choice(["", "daily checks", "see 2014 report"]),
    "Record": lambda draw: draw.randrange(10**6),
}


def report_sentences(shared):
    texts = (path.read_text(errors="replace") for path in sorted((shared / "methods/reports").glob("*.txt")))
    sentences = [s for text in texts for s in re.split(r"(?<=[a-z)])\. (?=[A-Z])", " ".join(text.split()))]
    return [sentence for sentence in sentences if 20 < len(sentence) < 400]


def dressed(table, draw, sentences):
    """A table with a title, a footnote or an unrelated column; and what was added."""
    lines, place = table.splitlines(), draw.choice(["title", "title", "footnote", "footnote", "column"])
    if place == "column":
        name = draw.choice(list(UNRELATED))
        return [f"{lines[0]},{name}", *(f"{line},{UNRELATED[name](draw)}" for line in lines[1:])], name
    sentence = '"' + draw.choice(sentences).replace('"', '""') + '."'
    return [sentence, *lines] if place == "title" else [*lines, sentence], sentence


@pytest.mark.parametrize(
    ("table", "totals", "expected"),
    [
        (WELLS, lambda path: gridsurr.read_wells(path)[["oil_bbl", "gas_mcf"]].sum().tolist(), [350, 4000]),
        (TONS, lambda path: [gridsurr.read_inventory(path)["tons"].sum()], [150]),
    ],
    ids=["wells", "inventory"],
)
@pytest.mark.parametrize("files", [40, pytest.param(300, marks=pytest.mark.exhaustive)])
def test_prose_and_unrelated_columns_change_no_total(shared, table, totals, expected, files):
    sentences, draw = report_sentences(shared), random.Random(1)
    changed, refused = [], []
    for _ in range(files):
        lines, added = dressed(table, draw, sentences)
        Path("dressed.csv").write_text("\n".join(lines), encoding="utf-8")
        try:
            if totals("dressed.csv") != expected:
                changed.append(added)
        except GridsurrError as error:
            refused.append((added, str(error)))
    assert len(sentences) > 1000 and changed == []
    assert len(refused) < 0.01 * files, refused
