"""Figures, read back from Matplotlib's own objects. Expected values are hand arithmetic."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from PIL import Image
from runs_kit import GAS, OIL, boxes, inventory, write

import gridsurr
from gridsurr.report.figures.charts import draw_bars

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
WELLS = "longitude,latitude,gas_mcf,oil_bbl\n-104.8,40.6,300,1\n-104.3,40.6,100,3\n"


@pytest.fixture(scope="module")
def runs(cli, tmp_path_factory):
    """Two cells of 36 km: 6 and 2 tons of NOX in the first run, 3 and 9 in the second."""
    folder = tmp_path_factory.mktemp("figures")
    for name, source in (("first", (GAS, "NOX", 8)), ("second", (OIL, "NOX", 12))):
        tons = inventory(folder, ("08123", *source), ("08123", GAS, "71432", 4))
        options = "--grid", "WRAP36", "--by-scc", "--no-maps", "--out", folder / name
        cli("run", write(folder / "wells.csv", WELLS), "--inventory", tons, *options)
    return folder


def drawn(source, pollutant="NOX", **options):
    return gridsurr.draw_map(source, pollutant, ax=Figure().add_subplot(), **options)


def values(axes):
    return axes.images[0].get_array().compressed().tolist()


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


@pytest.mark.parametrize(
    ("units", "factor"), [("tons", 1), ("tonnes", 0.90718474), ("tons/km2", 1 / 1296), ("kg/km2", 907.18474 / 1296)]
)
def test_units(runs, units, factor):
    assert values(drawn(runs / "first", units=units)) == pytest.approx([6 * factor, 2 * factor])


def test_a_difference_and_a_negative_field_are_drawn_on_a_centred_scale(runs):
    first, second = (xr.load_dataset(runs / name / "WRAP36/emissions.nc") for name in ("first", "second"))
    by_hand = first.assign(NOX=first["NOX"] - second["NOX"])
    for axes in (drawn(runs / "first", minus=runs / "second", units="tons"), drawn(by_hand, units="tons")):
        assert values(axes) == pytest.approx([3, -7])
        assert axes.images[0].get_clim() == pytest.approx((-7, 7))


def test_range_colours_title_and_a_compounds_name(runs):
    axes = drawn(runs / "first", colour_range=(0.5, 40), colours="viridis", title="Figure 2 \u2013 costs in $")
    assert (axes.images[0].get_clim(), axes.images[0].cmap.name) == ((0.5, 40), "viridis")
    assert axes.get_title("left") == "Figure 2 \u2013 costs in \\$"
    assert drawn(runs / "first", "benzene").get_title("left") == "Benzene (71432) emissions"
    assert drawn(runs / "first", linear=True, units="tons").images[0].get_clim() == (0, 6)


@pytest.mark.parametrize(
    ("extent", "inside", "outside"),
    [
        ("wy", (-110.9, 44.9), (-104.8, 39)),
        ("Wind River", (-108.6, 43), (-104.8, 43)),
        ("-105,40,-104,41", (-104.1, 40.9), (-103.7, 40.5)),
    ],
)
def test_extent(runs, extent, inside, outside):
    axes, grid = drawn(runs / "first", extent=extent), gridsurr.get_grid("WRAP36")
    assert [axes.viewLim.contains(*grid.project(*map(np.array, place))) for place in (inside, outside)] == [True, False]


def test_the_grids_edge_is_in_the_legend_when_it_is_drawn(runs):
    assert "Grid's edge" in legend(drawn(runs / "first", extent="grid"))
    assert legend(drawn(runs / "first")) == ["County", "State"]


@pytest.mark.parametrize(("name", "start"), [("a.pdf", b"%PDF"), ("a.SVG", b"<?xml"), ("a.jpg", b"\xff\xd8")])
def test_a_file_has_the_format_of_its_name(runs, tmp_path, name, start):
    gridsurr.draw_map(runs / "first", "NOX", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_command_takes_the_same_options(cli, runs, tmp_path):
    options = "--extent", "CO", "--units", "kg/km2", "--colour-range", "1,9", "--colours", "greys", "--linear"
    more = "--title", "NOx", "--size", "5x4", "--dpi", 100, "--scc", GAS, "--pollutant", "nox"
    cli("map", runs / "first", *options, *more, "--out", tmp_path / "nox.png")
    with Image.open(tmp_path / "nox.png") as picture:
        assert picture.size == (500, 400)
    cli("map", runs / "first", "--minus", runs / "second", "--format", "svg", "--out", tmp_path)
    assert {path.name for path in tmp_path.glob("WRAP36/maps/*")} == {"NOX-difference.svg", "CAS_71432-difference.svg"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--extent Wyomming", "Did you mean Wyoming?"),
        ("--extent 41,-111,45,-104", "west, south, east, north"),
        ("--colours virdis", "Did you mean viridis?"),
        ("--colour-range 9,1", "lower end first"),
        ("--size 800x600", "inches"),
        ("--format pdf", "Change one of the two"),
        ("--scc 2310000000", "no SCC"),
    ],
)
def test_a_wrong_option_leaves_the_earlier_picture(cli, runs, tmp_path, options, words):
    path = write(tmp_path / "nox.png", "earlier")
    assert words in cli(
        "map", runs / "first", "--pollutant", "NOX", *options.split(), "--out", path, "--overwrite", status=1
    )
    assert ([*tmp_path.glob("[!.]*")], path.read_text()) == ([path], "earlier")


def test_counties_and_their_growth(cli, tmp_path):
    rows = [("08123", GAS, 10.0), ("08123", OIL, 30.0), ("56005", GAS, 400.0), ("88206", GAS, 7.0)]
    tons = pd.DataFrame(rows, columns=["fips", "scc", "tons"]).assign(pollutant="NOX")

    def shades(axes, scale):
        """Where each county's colour lies in a scale of greys."""
        return [scale(1 - red) for red, *_ in axes.collections[-1].get_facecolor()]

    axes = drawn(tons, colours="binary", colour_range=(0, 400))
    assert shades(axes, lambda share: 400 * share) == pytest.approx([40, 400], abs=2)
    assert "7 tons in 88206" in " ".join(" ".join(text.get_text() for text in axes.texts).split())
    growth = pd.DataFrame({"fips": ["CO", "WY"], "factor": [1.5, 0.25]})
    gridsurr.project(tons[:3], year=2020, to=2030, scenario=growth, no_maps=True, out=tmp_path / "future")
    axes = drawn(tmp_path / "future", growth=True, colours="binary", colour_range=(0, 2))
    assert shades(axes, lambda share: 2 * share) == pytest.approx([1.5, 0.25], abs=0.01)
    assert cli("map", tmp_path / "future", "--growth").split() == [str(tmp_path / "future/maps/NOX-growth.png")]


def words(axes):
    return [" ".join(text.get_text().split()) for text in axes.texts]


def test_north_is_up_and_the_users_points_turn_with_the_map(runs):
    axes, grid = drawn(runs / "first", extent="Colorado", graticule=True), gridsurr.get_grid("WRAP36")
    south, north = axes.transData.transform(np.column_stack(grid.project([-105.55] * 2, [37.5, 40.5])))
    assert abs(north[0] - south[0]) < 0.003 * (north[1] - south[1])  # the grid's own north is 5.4 degrees off
    assert {"106°W", "40°N"} <= set(words(axes))


def test_the_words_are_metric_with_subscripts_and_the_top_is_labelled(runs):
    axes = drawn(runs / "first", units="tonnes")
    assert axes.get_title("left") == "NO\u2093 emissions"
    assert {"7.257 tonnes a year on the whole grid", "5.44", "tonnes a year in the cell"} <= set(words(axes))
    bare = " ".join(words(drawn(runs / "first", no_subtitle=True, no_footer=True)))
    assert "whole grid" not in bare and "Lambert" not in bare


def test_a_far_filled_county_is_hatched_and_does_not_shrink_the_rest(tmp_path):
    tons = pd.DataFrame({"fips": ["08123", "38017"], "scc": GAS, "pollutant": "NOX", "tons": [96, 4]})
    result = gridsurr.run(write(tmp_path / "wells.csv", WELLS), inventory=tons, grids=["WRAP36"], no_maps=True)
    result.write(tmp_path / "run")
    for source in (result, tmp_path / "run"):
        near, whole = drawn(source, units="tons"), drawn(source, units="tons", extent="emissions")
        assert (sum(values(near)), sum(values(whole))) == pytest.approx((96, 100))
        assert any("4 % lies outside this view" in text for text in words(near))
        assert ("Gap-filled county" in legend(near), "Gap-filled county" in legend(whole)) == (False, True)
        assert [patch.get_hatch() for patch in whole.patches if patch.get_hatch()] == ["///"]


def test_outlines_and_a_runs_reservations_are_named(tmp_path):
    land = boxes(tmp_path / "land.gpkg", "name", {"Synthetic Land": (-104.9, 40.4, -104.6, 40.8)})
    tons = inventory(tmp_path, ("08123", GAS, "NOX", 8))
    options = {"inventory": tons, "grids": ["WRAP36"], "tribal": land, "no_maps": True, "out": tmp_path / "run"}
    gridsurr.run(write(tmp_path / "wells.csv", WELLS), **options)
    monitor = write(tmp_path / "monitors.csv", "site,longitude,latitude\nMonitor 7,-104.2,40.1\nFar away,-90,35\n")
    axes = drawn(tmp_path / "run", outlines=monitor)
    assert {"Synthetic Land", "Monitor 7"} <= set(words(axes)) and "Far away" not in words(axes)
    assert "Tribal land" in legend(axes)
    by_land = pd.read_csv(tmp_path / "run/tribal/by-area.csv")
    assert by_land[["area", "tons"]].to_numpy().tolist() == [["Synthetic Land", pytest.approx(6)]]


def test_panels_share_a_scale_and_all_lettering_fits_a_column(runs, tmp_path):
    options = {"beside": runs / "second", "units": "tons", "size": 3.5, "graticule": True}
    figure = gridsurr.draw_map(runs / "first", ["NOX", "benzene"], tmp_path / "four.svg", **options).figure
    assert [values(axes) for axes in figure.axes] == [pytest.approx(tons) for tons in ([6, 2], [3, 1], [3, 9], [3, 1])]
    assert {axes.images[0].get_clim() for axes in figure.axes} == {(0.9, 9)}
    assert figure.axes[2].get_title("left") == "(c) NO\u2093, second"
    assert re.search(r'<svg[^>]* width="252pt"', (tmp_path / "four.svg").read_text())
    texts = [text for axes in figure.axes for text in axes.texts]
    texts += figure.axes[2].get_legend().get_texts()
    assert all(figure.bbox.contains(*corner) for text in texts for corner in text.get_window_extent().corners())
    assert min(text.get_fontsize() for text in texts) == 7


# A flux of 1e-9 kg/m2/s on 104.0 to 105.0 W, 40.0 to 40.5 N, which is 4.7185e9 m2, for 365 days.
FOREIGN_TONS = 1e-9 * 6_371_000**2 * np.radians(1) * (np.sin(np.radians(40.5)) - np.sin(np.radians(40))) * 31_536_000
FOREIGN_TONS /= 907.18474


@pytest.mark.parametrize(
    ("units", "flux", "turn"),
    [("kg m-2 s-1", 1e-9, 0), ("moleccm-2s-1", 1e-10 / 16.043 * 6.02214076e23, 360), ("Mg/km2/yr", 31.536, 0)],
)
def test_anothers_grid_is_subtracted_with_its_mass_kept(tmp_path, units, flux, turn):
    tons = pd.DataFrame({"fips": ["08123"], "scc": GAS, "pollutant": "CH4", "tons": 8.0})
    ours = gridsurr.run(write(tmp_path / "wells.csv", WELLS), inventory=tons, grids=["WRAP36"])
    field = np.zeros((1, 3, 2))
    field[0, 2] = flux
    parts = {"emi_ch4_gas": 0.25 * field, "emi_ch4_oil": 0.75 * field, "emi_ch4_cows": field}
    places = {"lat": [41.25, 40.75, 40.25], "lon": np.array([-104.75, -104.25]) + turn}
    fields = {name: (("time", "lat", "lon"), part, {"units": units}) for name, part in parts.items()}
    xr.Dataset(fields, places).to_netcdf(theirs := tmp_path / "theirs.nc")
    axes = drawn(ours, "CH4", minus=theirs, minus_variables=["*_gas", "emi_ch4_oil"], units="tons")
    assert sum(values(axes)) == pytest.approx(8 - FOREIGN_TONS, rel=1e-6)
    with pytest.raises(gridsurr.GridsurrError, match="emi_ch4_cows"):
        drawn(ours, "CH4", minus=theirs)


def test_a_geotiff_holds_density_with_its_names_and_style(cli, runs, tmp_path):
    import rasterio

    options = "--geotiff", "--geotiff-units", "kg/km2", "--no-maps", "--out", tmp_path
    cli("allocate", "--inventory", runs / "tons.csv", "--surrogates", runs / "first/WRAP36", *options)
    with rasterio.open(tmp_path / "WRAP36/geotiff/NOX.tif") as file:
        assert file.read(1, masked=True).compressed() == pytest.approx(np.array([3, 9]) * 907.18474 / 1296)
        assert file.units == ("kg km-2 year-1",)
        assert "WRAP36 Lambert" in file.crs.to_wkt() and "unknown" not in file.crs.to_wkt().lower()
    stops = ElementTree.parse(tmp_path / "WRAP36/geotiff/NOX.qml").findall("pipe/rasterrenderer//item")
    assert float(stops[-1].get("value")) == pytest.approx(9 * 907.18474 / 1296)


def test_compare_names_its_sides_and_takes_the_maps_options(cli, runs, tmp_path):
    sides = runs / "first/WRAP36", runs / "second/WRAP36", "--pair", "685=686"
    assert "A is first. B is second." in cli("compare", *sides, "--size", "3.5", "--dpi", 100, "--out", tmp_path)
    with Image.open(tmp_path / "maps/difference-685-686.png") as picture:
        assert picture.width == 350
    assert "A is gas. B is oil." in cli("compare", *sides, "--label", "gas", "--label", "oil")


def test_a_chart_is_to_scale_and_keeps_text_as_text(tmp_path):
    draw_bars(tmp_path / "chart.svg", {"NOX": pd.DataFrame({"tons": {"<script>$x$": 1.0, "b": 4.0}})}, "Title")
    parts = list(ElementTree.parse(tmp_path / "chart.svg").iter())
    bars = [part.get("d").split() for part in parts if "fill: #0072b2" in part.get("style", "")]
    longer, shorter = (float(bar[4]) - float(bar[1]) for bar in bars)
    assert longer == pytest.approx(4 * shorter) and "<script>$x$" in [part.text for part in parts]
