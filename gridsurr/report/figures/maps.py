"""Maps for print: cells, counties or wells over state and county lines, zoomed to the data."""

from itertools import groupby
from operator import itemgetter
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import LogNorm, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path as Outline
from matplotlib.transforms import Bbox

from gridsurr.options.map_options import MapOptions
from gridsurr.report.figures.basemap import Extent, padded, rings_in_view, widened, zoomed
from gridsurr.report.figures.map_frame import HALO, Frame, lines_of, new_frame, plain
from gridsurr.report.figures.map_style import colours_of, scale_of
from gridsurr.report.numbers import figure
from gridsurr.spatial.grid import LAMBERT, Grid, Projection
from gridsurr.spatial.points import cell_totals
from gridsurr.spatial.regions import Regions
from gridsurr.wells import boundaries

AS_USUAL = MapOptions()
_MOST_DOTS = 150_000
_TURNS = 12
_WELLS = {
    "oil": ("Oil", "#009e73"),
    "gas": ("Gas", "#d55e00"),
    "cbm": ("Coal bed\nmethane", "#0072b2"),
    "unknown": ("Not classed", "#555555"),
    "other": ("Injection, other", "#aaaaaa"),
}
_NEW = "#f0c400"  # a county whose ratio has no base
_BLANK: dict[str, Any] = {"facecolor": "white", "edgecolor": "#8d949c", "linewidth": 0.4}


def _colour_bar(frame: Frame, values: np.ndarray, centre: float | None, units: str) -> Any:
    """Draw the scale of the values in view, and give its mapping to colours. With none, say so on the map."""
    axes = frame.axes
    if not len(values):
        words = "No difference here" if centre == 0 else "Nothing to draw here"
        axes.text(0.5, 0.5, words, ha="center", size=13, transform=axes.transAxes, zorder=7, path_effects=HALO)
        return None
    norm: Any = scale_of(frame.options, values, centre)
    colours = ScalarMappable(norm, colours_of(frame.options, centre is not None))
    under, over = values.min() < norm.vmin - 1e-9 * abs(norm.vmin), values.max() > norm.vmax * (1 + 1e-9)
    extend = ("neither", "min", "max", "both")[int(under) + 2 * int(over)]
    bar = axes.figure.colorbar(colours, axes.inset_axes((1.03, 0.1, 0.035, 0.8)), extend=extend)
    if isinstance(colours.norm, LogNorm):
        span = norm.vmax / norm.vmin
        steps = (
            ticker.LogLocator(subs=(1,) if span > 200 else (1, 2, 5))
            if span > 9
            else ticker.MaxNLocator(7, steps=[1, 2, 2.5, 5, 10])
        )
        bar.ax.yaxis.set_major_locator(steps)
    bar.ax.yaxis.set_major_formatter(lambda value, _: figure(value) if abs(value) < 1e6 else f"{value / 1e6:,.10g} M")
    bar.ax.yaxis.set_minor_locator(ticker.NullLocator())
    bar.ax.tick_params(labelsize=8)
    inches = axes.get_position().height * axes.figure.bbox.height / axes.figure.dpi
    bar.set_label(fill(plain(units, 90), max(int(15 * inches), 20)), size=9 if inches > 2 else 8)
    frame.keys.append(Patch(label="Zero" if centre == 0 else "None", **_BLANK))
    return colours


def draw_cells(
    target: Path | Axes,
    grid: Grid,
    array: np.ndarray,
    title: str,
    units: str,
    diverging: bool = False,
    *,
    subtitle: str = "",
    counties: Regions | None = None,
    options: MapOptions = AS_USUAL,
) -> Axes:
    """Draw an array of (nrows, ncols). The scale is centred if ``diverging``, or if any value is negative.

    Args:
        target: A picture's file, or Matplotlib axes.
        grid: The grid.
        array: The values, from south to north.
        title: The heading.
        units: The words on the scale.
        diverging: Centre the scale on zero.
        subtitle: The line under it.
        counties: The boundaries.
        options: How to draw.
    """
    shown = np.isfinite(array) & (array != 0)
    centre = 0 if diverging or (array[shown] < 0).any() else None
    frame = new_frame(target, grid, zoomed(grid, shown), (title, subtitle), counties, options)
    west, east, south, north = frame.extent
    x, y = grid.x_edges, grid.y_edges
    shown &= np.outer((y[1:] > south) & (y[:-1] < north), (x[1:] > west) & (x[:-1] < east))
    if colours := _colour_bar(frame, array[shown], centre, units):
        rows, cols = np.flatnonzero(shown.any(axis=1)), np.flatnonzero(shown.any(axis=0))
        window = np.ma.masked_array(array, ~shown)[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1]
        edges = (*x[[cols[0], cols[-1] + 1]], *y[[rows[0], rows[-1] + 1]])
        how: dict[str, Any] = {"aspect": frame.axes.get_aspect(), "interpolation": "none", "origin": "lower"}
        frame.axes.imshow(window, colours.cmap, colours.norm, extent=edges, interpolation_stage="data", **how)
    return frame.finish(target)


def _plane_for(regions: Regions) -> Grid:
    """A Lambert projection that suits some regions, as a grid of one cell."""
    lon, lat = np.median(shapely.get_coordinates(shapely.centroid(regions.shapes)), axis=0).round()
    parallel = float(lat) or 1.0
    return Grid("counties", Projection("LOCAL", LAMBERT, parallel, parallel, lon, lon, parallel), 0, 0, 1, 1, 1, 1)


def _outlines(regions: Regions, plane: Grid, extent: Extent) -> dict[str, Outline]:
    """The regions that reach into the extent, by the rings that their borders are drawn from."""
    west, east, south, north = extent
    view, outlines = Bbox.from_extents(west, south, east, north), {}
    for name, rings in groupby(rings_in_view(regions, plane, extent), itemgetter(0)):
        parts = [Outline(points, closed=True) for _, points in rings]
        outline = Outline.make_compound_path(*parts) if len(parts) > 1 else parts[0]
        if outline.intersects_bbox(view):
            outlines[name] = outline
    return outlines


def draw_counties(
    target: Path | Axes,
    values: pd.Series,
    title: str,
    units: str,
    centre: float | None = None,
    *,
    subtitle: str = "",
    counties: Regions | None = None,
    options: MapOptions = AS_USUAL,
) -> Axes:
    """Draw a value for each county. ``centre`` is 0 for differences and 1 for ratios, where infinity means new.

    Args:
        target: A picture's file, or Matplotlib axes.
        values: A Series by county.
        title: The heading.
        units: The words on the scale.
        centre: The middle of the scale, if it has one.
        subtitle: The line under it.
        counties: The boundaries.
        options: How to draw.
    """
    every, values = counties or boundaries.counties(), values.dropna()
    regions = every.subset(values.index if centre == 1 else values.index[values != 0])
    framed = regions if len(regions) else every.subset(values.index) or every
    plane = _plane_for(framed)
    x, y = plane.project(*shapely.get_coordinates(framed.shapes).T)
    extent = widened(padded((x.min(), x.max(), y.min(), y.max()), 0.06), 0.55, 1.05)
    frame = new_frame(target, plane, extent, (title, subtitle), counties, options, has_cells=False)
    outlines = _outlines(every, plane, frame.extent)
    seen = [name for name in regions.ids.tolist() if name in outlines]
    amounts = values.reindex(seen).to_numpy(float)
    new = np.isinf(amounts)
    colours = _colour_bar(frame, amounts[~new], centre, units)
    faces = colours.to_rgba(np.where(amounts == 0, 1e-300, amounts)) if colours else np.zeros((len(amounts), 4))
    faces[new] = to_rgba(_NEW)
    fills = PathCollection([outlines[name] for name in seen], facecolors=faces, linewidths=0, zorder=1)
    frame.axes.add_collection(fills, autolim=False)
    if new.any():
        frame.keys.append(Patch(facecolor=_NEW, label="New: none in the base year"))
    return frame.finish(target)


def draw_wells(
    path: Path,
    grid: Grid,
    wells: pd.DataFrame,
    subtitle: str = "",
    *,
    counties: Regions | None = None,
    tribal: Regions | None = None,
    options: MapOptions = AS_USUAL,
) -> None:
    """Draw wells, which have ``lon``, ``lat`` and ``kind``, and any tribal lands.

    Args:
        path: The file.
        grid: The grid.
        wells: A table of ``lon``, ``lat`` and ``kind``.
        subtitle: The line under it.
        counties: The boundaries.
        tribal: Tribal lands to outline.
        options: How to draw.
    """
    x, y = grid.project(wells["lon"].to_numpy(), wells["lat"].to_numpy())
    col, row = grid.cells(x, y)
    extent = zoomed(grid, cell_totals(grid, col, row, np.ones(len(col))) > 0)
    frame = new_frame(path, grid, extent, ("Wells", subtitle), counties, options)
    if tribal is not None:
        style: dict[str, Any] = {"facecolor": "#cc79a733", "edgecolor": "#a0447c", "linewidth": 0.6}
        frame.axes.add_collection(PolyCollection(lines_of(tribal, grid, frame.extent), zorder=2, **style))
        frame.keys.append(Patch(label="Tribal land", **style))
    drawn = np.flatnonzero(col > 0)
    size = float(np.clip(250 / np.sqrt(len(drawn) + 1), 0.7, 4))
    kinds = {kind: np.flatnonzero((wells["kind"] == kind).to_numpy() & (col > 0)) for kind in _WELLS}
    drawn = _one_to_a_pixel(drawn, x, y, frame.extent) if len(drawn) > _MOST_DOTS else drawn
    dots = {kind: rows[np.isin(rows, drawn)] for kind, rows in kinds.items() if len(rows)}
    for turn in range(_TURNS):  # in turns, so that the kind drawn last does not hide the others
        for kind, rows in dots.items():
            some = rows[turn::_TURNS]
            frame.axes.plot(x[some], y[some], "o", color=_WELLS[kind][1], ms=size, mew=0, zorder=2.5, rasterized=True)
    keys = [
        Line2D([], [], ls="", marker="o", color=_WELLS[k][1], label=f"{_WELLS[k][0]}\n{len(kinds[k]):,}") for k in dots
    ]
    how: dict[str, Any] = {"frameon": False, "fontsize": 7.5, "handlelength": 1, "labelspacing": 1}
    frame.axes.add_artist(
        frame.axes.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5), **how)
    ).set_clip_on(False)
    frame.finish(path)


def _one_to_a_pixel(rows: np.ndarray, x: np.ndarray, y: np.ndarray, extent: Extent) -> np.ndarray:
    step = (extent[1] - extent[0]) / 1000
    pixel = ((x[rows] - extent[0]) // step).astype(np.int64) * 10_000 + ((y[rows] - extent[2]) // step).astype(np.int64)
    return rows[~pd.Index(pixel).duplicated()]
