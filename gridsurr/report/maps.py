"""Maps for print: cells or wells over state and county lines, zoomed to the data."""

from functools import lru_cache
from pathlib import Path
from textwrap import shorten

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps, patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize, SymLogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from PIL import Image

from gridsurr.report.basemap import Extent, grid_extent, in_view, rings_in_view, zoomed
from gridsurr.report.numbers import figure as figure_text
from gridsurr.spatial.grid import KIND_NAMES, Grid
from gridsurr.spatial.points import cell_totals
from gridsurr.spatial.regions import Regions
from gridsurr.wells import boundaries
from gridsurr.wells.fips import STATES

COLOURS = ListedColormap(colormaps["inferno_r"](np.linspace(0.04, 0.92, 64)))
_DECADES = 5  # of the colour scale; smaller values share its lowest colour
_MOST_DOTS = 150_000
_TURNS = 12
_LETTER = 0.009  # a label's letter, as a share of the map's width
_DPI = 150
_WELL_COLOURS = {"oil": "#009e73", "gas": "#d55e00", "cbm": "#0072b2", "unknown": "#555555", "other": "#aaaaaa"}
_WELL_WORDS = {
    "oil": "Oil",
    "gas": "Gas",
    "cbm": "Coal bed\nmethane",
    "unknown": "Not classed",
    "other": "Injection, other",
}
_HALO = [patheffects.withStroke(linewidth=2, foreground="white")]


def colour_range(values: np.ndarray) -> tuple[float, float]:
    """The ends of a log scale for positive values: at least one decade, at most five."""
    high = float(values.max())
    return min(max(float(values.min()), high / 10**_DECADES), high / 10), high


def _plain(text: str, most: int = 90) -> str:
    """Someone's words in the glyphs of the font, and never read as a formula."""
    return shorten("".join(c if ord(c) < 0x250 else "?" for c in text), most, placeholder="...").replace("$", r"\$")


@lru_cache(maxsize=8)
def _lines(regions: Regions, grid: Grid, extent: Extent) -> list[np.ndarray]:
    return [points for _, points in rings_in_view(regions, grid, extent)]


def _frame(grid: Grid, extent: Extent, title: str, subtitle: str, counties: Regions | None) -> tuple[Figure, Axes]:
    west, east, south, north = extent
    stretch = 1 / np.cos(np.radians(np.clip((south + north) / 2, -80, 80))) if grid.is_latlon else 1.0
    ratio = (north - south) * stretch / (east - west)
    width = min(6.6, 7.2 / ratio)
    size = max(width + 1.6, 7.0), width * ratio + 1.1
    figure = Figure(figsize=size, dpi=_DPI)
    axes = figure.add_axes((0.2 / size[0], 0.4 / size[1], width / size[0], width * ratio / size[1]))
    axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[])
    figure.text(0.2 / size[0], 1 - 0.32 / size[1], _plain(title, 72), size=12, weight="bold")
    figure.text(0.2 / size[0], 1 - 0.57 / size[1], _plain(subtitle, 110), size=9, color="#444444")
    foot = f"{grid.name}: {grid.cell_size} cells, {KIND_NAMES[grid.projection.kind]}."
    figure.text(
        0.2 / size[0],
        0.17 / size[1],
        foot + " Boundaries: US Census Bureau." * (counties is None),
        size=7,
        color="#555555",
    )
    local = _lines(counties or boundaries.counties(), grid, extent)
    axes.add_collection(
        LineCollection(local, colors="#8d949c", linewidths=0.18 if len(local) > 400 else 0.35, zorder=3)
    )
    axes.add_collection(
        LineCollection(_lines(boundaries.states(), grid, extent), colors="#20262e", linewidths=0.7, zorder=4)
    )
    x0, x1, y0, y1 = grid_extent(grid)
    axes.add_patch(Rectangle((x0, y0), x1 - x0, y1 - y0, fill=False, edgecolor="#175a9c", linestyle="--", zorder=4))
    _label_places(axes, grid, extent, counties or boundaries.counties())
    if not grid.is_latlon:
        _scale_bar(axes, extent)
    return figure, axes


def _label_places(axes: Axes, grid: Grid, extent: Extent, counties: Regions) -> None:
    """Counties by name on a local map, states on a wide one. A name that would cover another is left out."""
    near = counties.where(in_view(counties, grid, extent))
    local = len(near) <= 70
    places = near if local else boundaries.states().where(in_view(boundaries.states(), grid, extent))
    x, y = grid.project(*shapely.get_coordinates(shapely.centroid(places.shapes)).T)
    across, up = (x - extent[0]) / (extent[1] - extent[0]), (y - extent[2]) / (extent[3] - extent[2])
    taken: list[tuple[int, float]] = []
    for i in np.flatnonzero((np.abs(across - 0.5) < 0.45) & (np.abs(up - 0.5) < 0.47)):
        text = _plain(str(places.names[i]), 24) if local else STATES.get(places.ids[i], ("",))[0]
        half = len(text) * _LETTER / 2
        if any(abs(across[i] - across[j]) < half + other and abs(up[i] - up[j]) < 2.5 * _LETTER for j, other in taken):
            continue
        taken.append((int(i), half))
        axes.text(
            x[i],
            y[i],
            text,
            size=6 if local else 7,
            color="#39414b",
            ha="center",
            va="center",
            zorder=5,
            path_effects=_HALO,
        )


def _scale_bar(axes: Axes, extent: Extent) -> None:
    width_km = (extent[1] - extent[0]) / 1000
    power = 10 ** np.floor(np.log10(width_km / 5))
    km = max(step * power for step in (1, 2, 5) if step * power <= width_km / 5 * 1.0001)
    axes.plot(
        [0.04, 0.04 + km / width_km],
        [0.035, 0.035],
        color="black",
        linewidth=2,
        solid_capstyle="butt",
        transform=axes.transAxes,
        zorder=6,
    )
    axes.text(
        0.04 + km / width_km / 2,
        0.047,
        f"{km:g} km",
        size=7,
        ha="center",
        transform=axes.transAxes,
        zorder=6,
        path_effects=_HALO,
    )


def _save(figure: Figure, path: Path) -> None:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, "PNG", dpi=(_DPI, _DPI))


def draw_cells(
    path: Path,
    grid: Grid,
    array: np.ndarray,
    title: str,
    units: str,
    diverging: bool = False,
    *,
    subtitle: str = "",
    counties: Regions | None = None,
) -> None:
    """Draw an array of (nrows, ncols) on a log scale, or on a signed one if ``diverging``. Zero is left blank."""
    shown = np.isfinite(array) & ((array != 0) if diverging else (array > 0))
    figure, axes = _frame(grid, zoomed(grid, shown), title, subtitle, counties)
    if not shown.any():
        axes.text(
            0.5,
            0.5,
            "Nothing on this grid",
            ha="center",
            size=13,
            transform=axes.transAxes,
            zorder=7,
            path_effects=_HALO,
        )
        _save(figure, path)
        return
    low, high = colour_range(np.abs(array[shown]))
    norm: Normalize = SymLogNorm(high / 100, vmin=-high, vmax=high) if diverging else LogNorm(low, high)
    rows, cols = np.flatnonzero(shown.any(axis=1)), np.flatnonzero(shown.any(axis=0))
    window = np.ma.masked_array(array, ~shown)[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1]
    edges = (*grid.x_edges[[cols[0], cols[-1] + 1]], *grid.y_edges[[rows[0], rows[-1] + 1]])
    image = axes.imshow(
        window,
        "RdBu_r" if diverging else COLOURS,
        norm,
        aspect="auto",
        interpolation="nearest",
        origin="lower",
        extent=edges,
    )
    extend = "min" if not diverging and array[shown].min() < low else "neither"
    bar = figure.colorbar(image, axes.inset_axes((1.03, 0.1, 0.035, 0.8)), extend=extend)
    if not diverging:
        bar.ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1,) if high / low > 200 else (1, 2, 5)))
    bar.ax.yaxis.set_major_formatter(
        lambda value, _: figure_text(value) if abs(value) < 1e6 else f"{value / 1e6:,.10g} M"
    )
    bar.ax.yaxis.set_minor_locator(ticker.NullLocator())
    bar.ax.tick_params(labelsize=8)
    bar.set_label(_plain(units), size=9)
    _save(figure, path)


def draw_wells(
    path: Path,
    grid: Grid,
    wells: pd.DataFrame,
    subtitle: str = "",
    *,
    counties: Regions | None = None,
    tribal: Regions | None = None,
) -> None:
    """Draw wells, which have ``lon``, ``lat`` and ``kind``, and any tribal lands."""
    x, y = grid.project(wells["lon"].to_numpy(), wells["lat"].to_numpy())
    col, row = grid.cells(x, y)
    extent = zoomed(grid, cell_totals(grid, col, row, np.ones(len(col))) > 0)
    figure, axes = _frame(grid, extent, "Wells", subtitle, counties)
    if tribal is not None:
        lands = _lines(tribal, grid, extent)
        axes.add_collection(
            PolyCollection(lands, facecolors="#cc79a733", edgecolors="#a0447c", linewidths=0.6, zorder=2)
        )
        axes.fill([], [], facecolor="#cc79a733", edgecolor="#a0447c", label="Tribal land")
    size = float(np.clip(250 / np.sqrt((col > 0).sum() + 1), 0.7, 4))
    kinds = {kind: np.flatnonzero((wells["kind"] == kind).to_numpy() & (col > 0)) for kind in _WELL_COLOURS}
    drawn = np.flatnonzero(col > 0)
    drawn = _one_to_a_pixel(drawn, x, y, extent) if len(drawn) > _MOST_DOTS else drawn
    dots = {kind: rows[np.isin(rows, drawn)] for kind, rows in kinds.items()}
    for turn in range(_TURNS):  # in turns, so that the kind drawn last does not hide the others
        for kind in (kind for kind, rows in kinds.items() if len(rows)):
            rows, label = dots[kind][turn::_TURNS], "" if turn else f"{_WELL_WORDS[kind]}\n{len(kinds[kind]):,}"
            axes.plot(x[rows], y[rows], "o", color=_WELL_COLOURS[kind], ms=size, mew=0, label=label, zorder=2.5)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            frameon=False,
            fontsize=7.5,
            markerscale=6 / size,
            handlelength=1,
            labelspacing=1,
        )
    _save(figure, path)


def _one_to_a_pixel(rows: np.ndarray, x: np.ndarray, y: np.ndarray, extent: Extent) -> np.ndarray:
    step = (extent[1] - extent[0]) / 1000
    pixel = ((x[rows] - extent[0]) // step).astype(np.int64) * 10_000 + ((y[rows] - extent[2]) // step).astype(np.int64)
    return rows[~pd.Index(pixel).duplicated()]
