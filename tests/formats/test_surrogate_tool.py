"""The Surrogate Tool's control files. Expected values are hand arithmetic unless a test says otherwise."""

import csv
import shutil

import geopandas
import pandas as pd
import pytest
import shapely
from shapely import LineString, Point, box

from gridsurr.api.calling.performing import perform
from gridsurr.errors import GridsurrError
from gridsurr.expressions import parse
from gridsurr.formats.grid_sources import find_grid
from gridsurr.notes import Notes
from gridsurr.options.calls import Call

GRID = find_grid("WRAP12")
X, Y = GRID.x_edges[140], GRID.y_edges[120]  # the south-west corner of cell 141, 121
HEADER = (
    "REGION,SURROGATE,SURROGATE CODE,DATA SHAPEFILE,DATA ATTRIBUTE,WEIGHT SHAPEFILE,WEIGHT ATTRIBUTE,WEIGHT FUNCTION,"
    "FILTER FUNCTION,MERGE FUNCTION,SECONDARY SURROGATE,TERTIARY SURROGATE,QUARTERNARY SURROGATE\n"
)
ROWS = """\
USA,Land,340,cty,geoid,cty,NONE,,,,,,
USA,People,100,cty,GEOID,towns,POP,,,,Land,,
USA,Roads,240,cty,geoid,roads,,,,,,,
USA,Mines,860,cty,geoid,towns,USE_FUNCTION,pop*2+mines,kind=mine;mines>0,NONE,Roads,People,Land
USA,Roads + People,255,,,,,,,0.75*Roads+0.25*People,Land,,
"""


def save(path, shapes, **columns):
    """Shapes are given in cells from the corner."""
    placed = shapely.transform(shapes, lambda xy: xy * 12_000 + [X, Y])
    geopandas.GeoDataFrame(columns, geometry=placed, crs=GRID.crs).to_file(path)


@pytest.fixture(scope="module")
def layers(tmp_path_factory):
    """Four counties of two cells each, one above the other."""
    folder = tmp_path_factory.mktemp("layers")
    save(folder / "CTY.shp", [box(0, n, 2, n + 1) for n in range(4)], GEOID=["56001", "56003", "56005", "56007"])
    towns = [Point(0.5, 0.5), Point(1.5, 0.5), Point(0.5, 1.5), Point(1.5, 2.5), Point(0.5, 3.5)]
    kinds = ["mine", "mine", "farm", "farm", "farm"]
    save(folder / "towns.shp", towns, POP=[10, 30, 5, 7, 0.0001], MINES=[5, 15, 1, 0, 0], KIND=kinds)
    save(folder / "roads.shp", [LineString([(0.7, 1.5), (1.9, 1.5)])], ID=[1])
    return folder


@pytest.fixture
def tool(tmp_path, layers):
    def call(codes, rows=ROWS, grids=(), out=None, **changes):
        settings = {"GENERATION CONTROL FILE": "generate.csv", "SURROGATE SPECIFICATION FILE": "specify.csv"}
        settings |= {"SHAPEFILE DIRECTORY": layers, "OUTPUT_GRID_NAME": "WRAP12", "OUTPUT DIRECTORY": "out"}
        settings |= dict.fromkeys(("COMPUTE SURROGATES", "MERGE SURROGATES", "GAPFILL SURROGATES"), "YES")
        settings |= {"DENOMINATOR_THRESHOLD": 0.0005, "SURROGATE CODE FILE": "codes.csv", "PG_USER": "x"} | changes
        (tmp_path / "control.csv").write_text("VARIABLE,VALUE\n" + "".join(f"{k},{v}\n" for k, v in settings.items()))
        (tmp_path / "specify.csv").write_text(HEADER + rows)
        (tmp_path / "codes.csv").write_text("#SRGDESC=7,Forest\n")
        wanted = "".join(f"USA,,{code},YES\n" for code in codes)
        (tmp_path / "generate.csv").write_text("REGION,SURROGATE,SURROGATE CODE,GENERATE\n" + wanted)
        call.notes = Notes()
        result = perform(
            Call.of("surrogates", {"control": tmp_path / "control.csv", "out": out, "grids": grids}), call.notes
        )
        result.save(result.out, call.notes)
        return result.table

    return call


def fractions(path, corner=(140, 120)):
    """The rows that SMOKE would read, by county and cell."""
    rows = (line.split() for line in path.read_text().splitlines() if not line.startswith("#"))
    return {(r[1], int(r[2]) - corner[0], int(r[3]) - corner[1]): float(r[4]) for r in rows if float(r[4]) > 1e-7}


def report(path):
    return list(csv.reader(path.read_text().splitlines()[2:]))


def test_weight_function_filter_and_gaps_to_the_fourth_level(tool, tmp_path):
    summary = tool([860])
    expected = {("56001", 1, 1): 25 / 100, ("56001", 2, 1): 75 / 100}
    assert fractions(tmp_path / "out/USA_860_NOFILL.txt") == pytest.approx(expected)
    roads, people = {("56003", 1, 2): 0.25, ("56003", 2, 2): 0.75}, {("56005", 2, 3): 1}
    land = {("56007", 1, 4): 0.5, ("56007", 2, 4): 0.5}  # its people are under the threshold
    assert fractions(tmp_path / "out/USA_860_FILL.txt") == pytest.approx(expected | roads | people | land)
    assert "\n#100 56007 141 124 1 " in (tmp_path / "out/USA_100_NOFILL.txt").read_text()
    assert (tmp_path / "out/SRGDESC.txt").read_text().splitlines()[1:] == ['USA,860,"Mines",USA_860_FILL.txt']
    assert [row[1] for row in report(tmp_path / "out/SRGDESC_USA_gapfill.csv")] == [
        "860",
        "Mines",
        "",
        "240",
        "100",
        "340",
    ]
    assert summary[["counties", "filled"]].to_numpy().tolist() == [[4, 3]]
    assert sum("PG_USER" in message.text for message in tool.notes.messages) == 1


def test_merge_weighs_its_terms_and_a_county_with_one_of_them_keeps_it_whole(tool, tmp_path):
    tool([255, 240], **{"OUTPUT SURROGATE FILE": "../elsewhere/all.txt", "OUTPUT SRGDESC FILE": "desc.txt"})
    expected = {("56001", 1, 1): 0.25, ("56001", 2, 1): 0.75, ("56005", 2, 3): 1}
    expected |= {("56003", 1, 2): 0.75 * 0.25 + 0.25, ("56003", 2, 2): 0.75 * 0.75}
    assert fractions(tmp_path / "out/USA_255_NOFILL.txt") == pytest.approx(expected)
    assert report(tmp_path / "out/desc_USA_summary.csv")[-2:] == [
        ["56005", "NODATA", ""],
        ["56007", "NODATA", "GF:340"],
    ]
    assert [row[0] for row in report(tmp_path / "out/desc_USA_nodata.csv")[2:]] == ["56001", "56005", "56007"]
    assert {line[:3] for line in (tmp_path / "out/all.txt").read_text().splitlines() if line[0] != "#"} == {
        "240",
        "255",
    }
    assert any("Roads) has no row for 3 counties" in text for text in tool.notes.warnings)


def test_gaps_are_filled_in_a_later_run_and_from_an_outside_file(tool, tmp_path):
    rows = ROWS.replace("roads,,,,,,,", "roads,,,,,forest.txt|Forest,,")
    tool([240, 340], rows, **{"GAPFILL SURROGATES": "NO"})
    head = (tmp_path / "out/SRGDESC.txt").read_text().splitlines()[0]
    (tmp_path / "forest.txt").write_text(f"{head}\n7 56001 141 121 0.6\n7 56003 141 122 1\n8 56005 141 123 1\n")
    tool([240], rows, **{"COMPUTE SURROGATES": "NO", "SHAPEFILE DIRECTORY": "gone"})
    expected = {("56001", 1, 1): 0.6, ("56003", 1, 2): 0.25, ("56003", 2, 2): 0.75}
    assert fractions(tmp_path / "out/USA_240_FILL.txt") == pytest.approx(expected)
    assert report(tmp_path / "out/SRGDESC_USA_not1.csv")[2:] == [["56001", "0.60000000"]]
    assert report(tmp_path / "out/SRGDESC_USA_summary.csv")[2] == ["56001", "NOT1:0.60000000;GF:7"]
    assert "USA_340_NOFILL.txt" in (tmp_path / "out/SRGDESC.txt").read_text()
    with pytest.raises(GridsurrError, match="OVERWRITE OUTPUT FILES is NO"):
        tool([340], **{"OVERWRITE OUTPUT FILES": "NO"})


def test_each_grid_gets_a_folder(tool, tmp_path):
    tool([240], grids=["WRAP12", "WRAP36"], out=tmp_path / "two")
    assert fractions(tmp_path / "two/WRAP36/USA_240_NOFILL.txt", (0, 0)) == pytest.approx(
        {("56003", 57, 73): 0.25, ("56003", 58, 73): 0.75}
    )


def test_layer_with_no_prj_takes_the_catalogs_projection(tool, tmp_path, layers):
    shutil.copytree(layers, tmp_path / "bare", ignore=shutil.ignore_patterns("*.prj"))
    crs = '"+a=6370000.0,+b=6370000.0","proj=lcc,+lat_1=33,+lat_2=45,+lat_0=40,+lon_0=-97"'
    (tmp_path / "cat.csv").write_text(
        f"SHAPEFILE NAME,DIRECTORY,ELLIPSOID,PROJECTION\ncty,bare,{crs}\nroads,bare,{crs}\n"
    )
    tool([240], **{"SHAPEFILE CATALOG": "cat.csv"})
    assert fractions(tmp_path / "out/USA_240_NOFILL.txt") == pytest.approx(
        {("56003", 1, 2): 0.25, ("56003", 2, 2): 0.75}
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.25*People", "0.25*Roads + People", "merged from itself"),
        ("0.25*People", "0.5*People", "sum to 1.25"),
        ("0.25*People", "0.25*Peple", "Did you mean People"),
        ("0.75*Roads+0.25*People", "Roads;People", "county 56003 is in two"),
        ("geoid,roads", "geoid,rails", "layers are not in .*rails"),
        ("towns,POP", "towns,POPS", "line 3, USA 100 .*no column 'pops'"),
        ("towns,POP,,", "towns,POP,,__import__('os').getcwd()", "line 3"),
    ],
)
def test_fault_is_named_and_nothing_is_written(tool, tmp_path, old, new, message):
    with pytest.raises(GridsurrError, match=message):
        tool([255], ROWS.replace(old, new))
    assert not (tmp_path / "out").exists()


def test_epas_own_files_run_unchanged(cli, shared, tmp_path):
    """The quick start, with New York's roads standing in for block groups. The reference is a geopandas overlay."""
    shutil.copytree(shared / "reference/epa", tmp_path / "tool")
    data = tmp_path / "data/emiss_shp2016/Census"
    data.mkdir(parents=True)
    grid = find_grid("us12k_516x444")
    counties, roads = (geopandas.read_file(path) for path in sorted((shared / "data/layers").glob("*.shp")))
    counties = counties.rename(columns={"FIPSSTCO": "GEOID"}).set_crs(grid.crs, allow_override=True)
    counties.geometry = counties.make_valid(method="structure")
    roads = (
        roads[::15]
        .rename(columns={"RDTYPE": "POP2016"})[["POP2016", "geometry"]]
        .set_crs(grid.crs, allow_override=True)
    )
    counties.to_file(data / "cb_2017_us_county_500k.shp")
    roads.to_file(data / "acs2016_5yr_bg.shp")
    cli("surrogates", "--control", tmp_path / "tool/control_variables_pg.quickstart.csv")
    x, y = grid.x_edges, grid.y_edges
    cells = pd.DataFrame([(c, r) for c in range(385, 420) for r in range(255, 290)], columns=["col", "row"])
    boxes = box(x[cells["col"] - 1], y[cells["row"] - 1], x[cells["col"]], y[cells["row"]])
    pieces = roads.assign(density=roads["POP2016"] / roads.length).overlay(counties, keep_geom_type=True)
    pieces = pieces.overlay(geopandas.GeoDataFrame(cells, geometry=boxes, crs=grid.crs), keep_geom_type=True)
    weights = (pieces["density"] * pieces.length).groupby([pieces[name] for name in ("GEOID", "col", "row")]).sum()
    expected = weights / weights.groupby("GEOID").transform("sum")
    out = tmp_path / "tool/outputs/us12k_516x444"
    assert fractions(out / "USA_100_NOFILL.txt", (0, 0)) == pytest.approx(expected[expected > 1e-7].to_dict(), abs=1e-6)
    assert "No fault" in cli("check", out / "srgdesc_12US3.txt")


@pytest.mark.parametrize("platform", ["2016v1", "2017"])
def test_every_filter_and_reference_of_epas_platforms_is_understood(shared, tool, platform):
    """All that stops these specifications is the absence of their layers."""
    epa = shared / "reference/epa"
    path = epa / f"surrogate_specification_pg.{platform}.csv"
    rows = [row for row in csv.DictReader(path.read_text("latin-1").splitlines()) if row["REGION"] == "USA"]
    assert all(parse(row["FILTER FUNCTION"], bare_words=True).columns for row in rows if row["FILTER FUNCTION"].strip())
    files = {"SURROGATE SPECIFICATION FILE": path, "SURROGATE CODE FILE": epa / f"surrogate_codes.{platform}.csv"}
    with pytest.raises(GridsurrError, match="These layers are not in"):
        tool([row["SURROGATE CODE"] for row in rows], **files)
