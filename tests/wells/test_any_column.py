"""Any column as a weight or a filter, and tables as layers. Expected values are hand arithmetic on the grid HAND."""

import pandas as pd
import pytest
from pyproj import Transformer
from runs_kit import fractions, hand_options, write

import gridsurr

MONTHLY = """API,Longitude,Latitude,Year,Month,Gas (MCF),Gas Flared,Engine Hours,Pad Power,Well Status
0500100001,-103.5,40.5,2020,1,100,1,10,Diesel,Producing
0500100001,-103.5,40.5,2020,2,100,2,20,Diesel,Producing
0500100002,-102.5,40.5,2020,1,100,9,70,Grid,Producing
0500100003,-103.5,41.5,2020,1,0,0,0,,Plugged and abandoned
0500100004,-102.5,41.5,2020,1,0,0,0,,Shut in
"""
WEST, EAST, PLUGGED, IDLE = (1, 1), (2, 1), (1, 2), (2, 2)


@pytest.fixture
def made(cli, tmp_path):
    def make(lines, *more, status=0):
        definitions = write(tmp_path / "own.toml", f"format = 1\n[[surrogate]]\ncode = 700\n{lines}\n")
        options = "--definitions", definitions, *hand_options(tmp_path), "--out", tmp_path / "out"
        return cli("surrogates", write(tmp_path / "wells.csv", MONTHLY), *options, *more, status=status)

    return make


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ('weight = "flared_mcf"', {WEST: 0.25, EAST: 0.75}),
        ('weight = "Engine Hours"', {WEST: 0.3, EAST: 0.7}),
        ('weight = "engine_hours + 5 * flared_mcf"', {WEST: 45 / 160, EAST: 115 / 160}),
        ("""weight = "gas_mcf"\nfilter = "pad_power = 'Diesel'" """, {WEST: 1}),
        ("""filter = "status = 'plugged'" """, {PLUGGED: 1}),
        ("""filter = "status in ('plugged', 'idle')" """, {PLUGGED: 0.5, IDLE: 0.5}),
        ("""filter = "status != 'active'" """, {IDLE: 1}),
    ],
)
def test_a_column_weighs_or_filters(made, tmp_path, lines, expected):
    made(lines)
    assert fractions(tmp_path / "out/HAND/AGPRO.txt", 700, "08001") == pytest.approx(expected)


def test_a_further_column_has_its_months(made, tmp_path):
    made('weight = "Engine Hours"', "--monthly")
    assert fractions(tmp_path / "out/HAND/monthly/AGPRO_01.txt", 700, "08001") == {WEST: 0.125, EAST: 0.875}
    assert fractions(tmp_path / "out/HAND/monthly/AGPRO_02.txt", 700, "08001") == {WEST: 1}


def test_a_name_that_is_not_there_is_told(made):
    assert "'horsepower', which wells do not have" in made('weight = "horsepower"', status=1)
    assert "no well's status is 'abandoned'" in made("""filter = "status in ('plugged', 'abandoned')" """)


@pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
def test_read_wells_keeps_a_column_on_request(tmp_path):
    wells = gridsurr.read_wells(write(tmp_path / "wells.csv", MONTHLY), extra="Engine Hours")
    table = gridsurr.make_surrogates(wells, "WRAP36", definitions=[{"code": 700, "weight": "Engine Hours"}])
    assert sorted(table.query("code == source == 700")["numerator"]) == [30, 70]


def test_north_dakotas_flared_gas(shared):
    """The sum is that of the workbook's own column, by pandas."""
    path = shared / "data/wells/north-dakota-2025-01.xlsx"
    with pytest.warns(gridsurr.GridsurrWarning):
        table = gridsurr.make_surrogates(path, "WRAP12", definitions=[{"code": 700, "weight": "flared_mcf"}])
    flared = pd.to_numeric(pd.read_excel(path, engine="calamine")["Flared"], errors="coerce")
    assert table.query("code == source == 700")["numerator"].sum() == flared.clip(lower=0).sum()


STATIONS = pd.DataFrame({"Site": [*"abc"], "Long.": [-103.5, -102.5, None], "Lat.": 40.5, "Power (hp)": [1500, 500, 7]})


def titled(path):
    write(path, "Compressor stations\n\n" + STATIONS.to_csv(index=False, sep=";", decimal=","))


def projected(path):
    x, y = Transformer.from_crs(4269, 26913, always_xy=True).transform(STATIONS["Long."][:2], STATIONS["Lat."][:2])
    pd.DataFrame({"A": [*x, None], "B": [*y, None], "Power (hp)": STATIONS["Power (hp)"]}).to_csv(path, index=False)


@pytest.mark.parametrize(
    ("name", "save", "options"),
    [
        ("stations.csv", titled, ""),
        ("stations.xlsx", lambda path: STATIONS.to_excel(path, index=False), ""),
        ("stations.parquet", STATIONS.to_parquet, ""),
        ("stations.csv.zip", lambda path: STATIONS.to_csv(path, index=False), ""),
        ("utm.txt", projected, "--crs EPSG:26913 --column x=A --column y=B"),
    ],
)
def test_a_table_with_coordinates_is_a_layer(cli, tmp_path, name, save, options):
    save(tmp_path / name)
    layer = "--layer", tmp_path / name, "--weight", "Power (hp)", "--code", 700, *options.split()
    assert "1 feature with no shape" in cli("surrogates", *layer, *hand_options(tmp_path), "--out", tmp_path / "out")
    assert fractions(tmp_path / "out/HAND/AGPRO.txt", 700, "08001") == {WEST: 0.75, EAST: 0.25}


@pytest.mark.parametrize(
    ("text", "words"),
    [("a,b,hp\n1,2,3\n", "--column longitude=X"), ("lon,lat,hp\n" + "-103,40,5\n" * 30 + "-103,40,lots\n", "line 32")],
)
def test_a_table_that_cannot_be_a_layer_is_refused(cli, tmp_path, text, words):
    layer = "--layer", write(tmp_path / "sites.csv", text), "--weight", "hp", "--code", 700
    assert words in cli("surrogates", *layer, "--grid", "WRAP36", "--out", tmp_path / "out", status=1)
