"""Figures, read back from Matplotlib's own objects. Expected values are hand arithmetic."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image
from runs_kit import GAS, OIL, inventory, write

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


@pytest.mark.parametrize(("units", "factor"), [("tons", 1), ("tons/km2", 1 / 1296), ("kg/km2", 907.18474 / 1296)])
def test_units(runs, units, factor):
    assert values(drawn(runs / "first", units=units)) == pytest.approx([6 * factor, 2 * factor])


def test_a_difference_and_a_negative_field_are_drawn_on_a_centred_scale(runs):
    import xarray as xr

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


def test_a_chart_is_to_scale_and_keeps_text_as_text(tmp_path):
    draw_bars(tmp_path / "chart.svg", {"NOX": pd.DataFrame({"tons": {"<script>$x$": 1.0, "b": 4.0}})}, "Title")
    parts = list(ElementTree.parse(tmp_path / "chart.svg").iter())
    bars = [part.get("d").split() for part in parts if "fill: #0072b2" in part.get("style", "")]
    longer, shorter = (float(bar[4]) - float(bar[1]) for bar in bars)
    assert longer == pytest.approx(4 * shorter) and "<script>$x$" in [part.text for part in parts]
