"""Our surrogates in a platform, on the grid HAND of `runs_kit`. Expected values are hand arithmetic."""

import re

import netCDF4
import pandas as pd
import pyogrio
import pytest
from runs_kit import GAS, OIL, WELLS, fractions, hand_options, inventory, write

import gridsurr
from gridsurr.surrogates.definitions import shipped_set

GRID = "#GRID HAND -104 40 1 1 4 2 1 LAT-LON degrees 0 0 0 0 0\n"
THEIR_GAS = "696 08001 1 1 0.25\n696 08001 1 2 0.75\n696 08003 4 1 1\n696 08005 3 2 1\n"
THEIR_OIL = "694 08001 1 2 1\n694 08003 4 1 1\n"
THEIR_AGREF = f"# theirs\n000000;{GAS};696\n000000;{OIL};694\n"


@pytest.fixture
def add(cli, tmp_path):
    """We have gas in 08001 and 08003, and oil in 08001 alone: our oil surrogate for 08003 is a fallback."""
    wells = write(tmp_path / "wells.csv", WELLS.replace("cbm", "gas"))
    cli("surrogates", wells, *hand_options(tmp_path), "--codes", "epa", "--year", 2002, "--out", tmp_path / "ours")
    (theirs := tmp_path / "theirs").mkdir()
    write(theirs / "gas.txt", GRID + THEIR_GAS)
    write(theirs / "oil.txt", GRID + THEIR_OIL)
    listed = 'USA,696,"Gas production at all wells",gas.txt\nUSA,694,"Oil production at all wells",oil.txt\n'
    files = "--srgdesc", write(tmp_path / "SRGDESC", GRID + listed), "--agref", write(tmp_path / "AGREF", THEIR_AGREF)
    words = "add-to-platform", tmp_path / "ours/HAND", *files, "--out", tmp_path / "out"
    return lambda *more, **how: cli(*words, "--srgpro-path", theirs, "--no-maps", *more, **how)


def why(folder):
    changes = pd.read_csv(folder / "changes.csv", dtype=str)
    return changes.set_index(["fips", "scc"])["why"]


def test_in_place_replaces_our_counties_rows_and_nothing_else(add, tmp_path):
    add("--in-place")
    out = tmp_path / "out"
    assert (out / "AGREF.txt").read_text() == THEIR_AGREF
    assert fractions(out / "gas.txt", 696) == pytest.approx(
        {("08001", 1, 1): 0.75, ("08001", 2, 2): 0.25, ("08003", 3, 1): 0.75, ("08005", 3, 2): 1}
    )
    assert fractions(out / "oil.txt", 694) == {("08001", 2, 1): 1, ("08003", 4, 1): 1}
    assert why(out)["08003", OIL] == "ours is only a fallback"
    assert set(why(out).index.get_level_values("fips")) == {"08001", "08003"}  # those that have wells
    grid, header, *_ = (out / "gas.txt").read_text().splitlines(keepends=True)
    assert grid == GRID
    assert "replaced code 696 in 2 counties, from the wells of wells.csv (year 2002): 08001 08003" in header


def test_two_states_go_in_at_once_with_their_weights_and_maps(cli, tmp_path):
    for name, place, gas in (("wyoming", "-105.5,44.2", 300), ("oklahoma", "-97.5,35.5", 70)):
        wells = write(tmp_path / f"{name}.csv", f"longitude,latitude,well_type,gas_mcf\n{place},gas,{gas}\n")
        cli("surrogates", wells, "--grid", "WRAP12", "--codes", "epa", "--fill", "none", "--out", tmp_path / name)
    head = "#GRID WRAP12 -2376000 -936000 12000 12000 207 186 1 LAMBERT meters 33 45 -97 -97 40\n"
    write(tmp_path / "gas.txt", head + "696 40109 1 1 1 ! 90 90\n696 56005 142 120 1 ! 400 400\n696 08123 5 5 1\n")
    listed = write(tmp_path / "SRGDESC", head + 'USA,696,"Gas production at all wells",gas.txt\n')
    options = "--srgdesc", listed, "--agref", write(tmp_path / "AGREF", f"000000;{GAS};696\n"), "--in-place"
    sets, out = [tmp_path / "wyoming", tmp_path / "oklahoma/WRAP12"], tmp_path / "out"
    cli("add-to-platform", *sets, *options, "--out", out)
    weights = pd.read_csv(out / "weights-by-county.csv")[["county", "old_weight", "new_weight"]]
    assert weights.to_numpy().tolist() == [["Oklahoma", 90, 70], ["Campbell", 400, 300]]
    text = (out / "gas.txt").read_text()
    assert all(words in text for words in ("wyoming.csv: 56005", "oklahoma.csv: 40109", "696 08123 5 5 1\n"))
    assert {path.name for path in out.glob("maps/*")} == {"696-old-and-new.png", "696-difference.png"}
    assert (out / "report.html").read_text().count("<img alt") == 2
    again = sets[0], tmp_path / "wyoming/WRAP12"
    assert "both have wells in county 56005" in cli("add-to-platform", *again, *options, "--out", out, status=1)


def test_a_fallback_replaces_a_real_surrogate_only_when_asked(add, tmp_path):
    add("--renumber", "auto")
    assert f"008003,{OIL},7694" not in (tmp_path / "out/AGREF.txt").read_text()
    add("--renumber", "auto", "--with-fallbacks")
    assert f"008003,{OIL},7694" in (tmp_path / "out/AGREF.txt").read_text()
    add("--in-place", "--with-fallbacks")
    assert fractions(tmp_path / "out/oil.txt", 694, "08003") == {(3, 1): 0.5}  # by its two wells, one off the grid


@pytest.mark.parametrize("mode", [["--in-place"], ["--renumber", "auto"]])
def test_the_report_counts_the_tons_that_move(add, tmp_path, mode):
    tons = inventory(tmp_path, ("08001", GAS, "NOX", 200), ("08001", OIL, "NOX", 7), ("08003", OIL, "NOX", 30))
    add(*mode, "--inventory", tons)
    moved = pd.read_csv(tmp_path / "out/moved-tons.csv", dtype={"fips": str, "scc": str}).set_index(["fips", "scc"])
    # Gas: cell 1,1 keeps the platform's quarter, and the rest moves. Oil: all of 08001 moves, and 08003 stays.
    assert moved["tons_moved"].to_dict() == {("08001", GAS): 150, ("08001", OIL): 7, ("08003", OIL): 0}
    assert "157" in (tmp_path / "out/report.html").read_text()


def test_in_place_needs_the_platforms_files(add, tmp_path):
    (tmp_path / "theirs/gas.txt").unlink()
    assert "gas.txt is not in" in add("--in-place", status=1)


def test_north_dakotas_stray_well_does_not_take_a_county_of_montana(cli, bench, shared, tmp_path):
    files = [f"--{name.lower()}={bench.folder}/examples/platform/{name}.txt" for name in ("SRGDESC", "AGREF")]
    words = "add-to-platform", bench["dakota-surrogates"] / "WRAP12", *files, "--renumber", "auto", "--out", tmp_path
    assert "The changes are for North Dakota." in cli(*words, "--no-maps")
    assert set(pd.read_csv(tmp_path / "changes.csv").query("changed")["fips"] // 1000) == {38}


def test_the_epa_set_has_each_code_of_epas_list_that_wells_support(shared):
    listed = re.findall(r"=(6[7-9]\d|683\d),", (shared / "reference/epa/surrogate_codes.2017.csv").read_text())
    assert set(map(int, listed)) - set(shipped_set("epa").definitions) == {677}  # no file marks exploratory wells


def test_water_of_each_class_of_well_places_the_newer_sccs(cli, tmp_path):
    """The CBM well is in cell 2,2, the gas well in 1,1 and the oil well in 2,1."""
    tons = inventory(tmp_path, *(("08001", f"231000055{n}", "VOC", 10**n) for n in (1, 2, 3)))
    options = *hand_options(tmp_path), "--codes", "epa", "--year", 2002, "--no-maps", "--out", tmp_path / "out"
    cli("run", write(tmp_path / "wells.csv", WELLS), "--inventory", tons, *options)
    with netCDF4.Dataset(tmp_path / "out/HAND/emissions.nc") as file:
        assert file["VOC"][:].squeeze()[:, :2].tolist() == [[100, 1000], [0, 10]]


def test_flux_and_geopackage_hold_the_cells(cli, tmp_path):
    tons = inventory(tmp_path, ("08001", GAS, "CH4", 400))
    options = *hand_options(tmp_path), "--year", 2002, "--no-maps", "--out", tmp_path / "out"
    cli("run", write(tmp_path / "wells.csv", WELLS), "--inventory", tons, "--flux", "--geopackage", *options)
    # 300 tons in a degree from 40 to 41 N: 6370000^2 x 0.01745329 x (0.65605903 - 0.64278761) = 9.398815e9 m2.
    with netCDF4.Dataset(tmp_path / "out/HAND/emissions-flux.nc") as file:
        assert file["CH4"][:].squeeze()[0, 0] == pytest.approx(300 * 907.18474 / 9.398815e9 / 31_536_000, rel=1e-5)
    cells = pyogrio.read_dataframe(tmp_path / "out/HAND/emissions.gpkg").set_index(["col", "row"])
    assert cells["CH4"].to_dict() == {(1, 1): 300, (2, 2): 100}
    assert cells.geometry[2, 2].bounds == (-103, 41, -102, 42)


@pytest.mark.filterwarnings("ignore:The wells have no")
def test_the_census_file_gives_reservations_and_names_the_statistical_areas(shared):
    wells = pd.DataFrame(
        {"longitude": [-102.6, -103.6, -96.0], "latitude": [47.8, 47.8, 35.6], "oil_bbl": [3, 50, 700]}
    )
    tribal = shared / "data/tribal/cb_2021_us_aiannh_500k.shp"

    def tribal_oil(**options):
        result = gridsurr.run(wells, grids=["12US1"], tribal=tribal, **options)
        return result.parts["tribal"].surrogates["12US1"].query("code == source == 686")["numerator"].sum()

    with pytest.warns(gridsurr.GridsurrWarning, match="statistical areas Creek"):
        assert tribal_oil() == 3  # Fort Berthold; the third well is in Oklahoma's Creek statistical area
    assert tribal_oil(tribal_statistical=True) == 703


@pytest.mark.parametrize(("codes", "level"), [("epa", "warning"), ("wrap", "note")])
def test_a_guessed_class_is_a_warning_only_where_the_codes_tell_oil_wells_from_gas_wells(cli, tmp_path, codes, level):
    wells = write(tmp_path / "wells.csv", "lon,lat,oil_bbl,gas_mcf\n-103.5,40.5,3,50\n")
    printed = cli("surrogates", wells, "--grid", "WRAP36", "--codes", codes, "--out", tmp_path / "out")
    assert [line.split(":")[0] for line in printed.splitlines() if "with no type" in line] == [level]
