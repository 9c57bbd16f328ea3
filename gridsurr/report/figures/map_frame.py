"""What every map has: a title, borders, names, a scale bar and a legend; and its saving."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from textwrap import fill, shorten, wrap
from typing import Any

import numpy as np
import shapely
from matplotlib import font_manager, patheffects, rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from PIL import Image

from gridsurr.options.map_options import MapOptions
from gridsurr.report.figures.basemap import Extent, grid_extent, in_view, rings_in_view, widened
from gridsurr.report.figures.map_style import extent_of, size_of
from gridsurr.spatial.grid import KIND_NAMES, Grid
from gridsurr.spatial.regions import Regions
from gridsurr.wells import boundaries
from gridsurr.wells.fips import STATES

HALO = [patheffects.withStroke(linewidth=2, foreground="white")]
_LEFT, _RIGHT, _BELOW = 0.2, 1.3, 0.6  # inches round the map
_TITLE, _SUBTITLE, _SMALL = 12, 9, 7  # points
_LETTER, _LEADING = 0.6, 1.3  # a letter's width and a line's height, in type sizes
_COUNTY = {"color": "#8d949c", "linewidth": 0.35}
_STATE = {"color": "#20262e", "linewidth": 0.7}
_EDGE: dict[str, Any] = {"color": "#175a9c", "linewidth": 1, "linestyle": "--"}


@cache
def _glyphs() -> set[int]:
    return set(font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap())


def plain(text: str, most: int = 300) -> str:
    """Someone's words in the glyphs of the font, and never read as a formula."""
    words = "".join(c if ord(c) in _glyphs() else "?" for c in " ".join(text.split()))
    return shorten(words, most, placeholder="...").replace("$", r"\$")


def lines_of(regions: Regions, grid: Grid, extent: Extent) -> list[np.ndarray]:
    """The borders of the regions in view, as points in the grid's coordinates.

    Args:
        regions: The polygons.
        grid: The grid.
        extent: The box to show, in the grid's coordinates.
    """
    return [points for _, points in rings_in_view(regions, grid, extent)]


@dataclass
class Frame:
    """A map's axes, ready to draw on. ``keys`` are the legend's entries."""

    axes: Axes
    extent: Extent
    options: MapOptions
    keys: list[Any] = field(default_factory=list)

    def finish(self, target: Path | Axes) -> Axes:
        """Add the legend, and save the picture if ``target`` is a file."""
        how = {"frameon": False, "fontsize": _SMALL, "borderaxespad": 0.2, "columnspacing": 1, "handletextpad": 0.5}
        self.axes.legend(handles=self.keys, loc="upper left", bbox_to_anchor=(0, 0), ncols=len(self.keys), **how)
        if isinstance(target, Path):
            save(self.axes.figure, target, self.options)
        return self.axes


def new_frame(
    target: Path | Axes,
    grid: Grid,
    extent: Extent,
    words: tuple[str, str],
    counties: Regions | None,
    options: MapOptions,
    *,
    has_cells: bool = True,
) -> Frame:
    """A frame on a new figure or on the user's axes. ``options`` win over ``extent`` and the title in ``words``.

    Args:
        target: A picture's file, or Matplotlib axes.
        grid: The grid.
        extent: The box to show, in the grid's coordinates.
        words: The title and the subtitle.
        counties: The boundaries.
        options: How to draw.
        has_cells: Whether the grid is a model's, and not just a projection.
    """
    extent, size, title = extent_of(options, grid) or extent, size_of(options), options.title or words[0]
    stretch = 1 / np.cos(np.radians(np.clip((extent[2] + extent[3]) / 2, -80, 80))) if grid.is_latlon else 1.0
    if isinstance(target, Axes):
        axes, inches = target, target.get_position().width * target.figure.bbox.width / target.figure.dpi
        headings = _wrapped(title, words[1], inches)
    else:
        ratio = (extent[3] - extent[2]) * stretch / (extent[1] - extent[0])
        width = size[0] if size else max(min(6.6, 7.2 / ratio), 5.5) + _LEFT + _RIGHT
        inches, headings = width - _LEFT - _RIGHT, _wrapped(title, words[1], width - 2 * _LEFT)
        above = 0.25 + (len(headings[0]) * _TITLE + len(headings[1]) * _SUBTITLE) * _LEADING / 72
        tall = max(size[1] - above - _BELOW, 0.5) if size else np.clip(inches * ratio, 2.5, 7.2)
        height = size[1] if size else tall + above + _BELOW
        figure = Figure(figsize=(width, height), dpi=options.dpi)
        axes = figure.add_axes((_LEFT / width, _BELOW / height, inches / width, tall / height))
        shape = tall / inches / stretch
        extent = widened(extent, shape, shape)
    axes.set(xlim=extent[:2], ylim=extent[2:], xticks=[], yticks=[], aspect=stretch)
    source = f"{KIND_NAMES[grid.projection.kind]} projection."
    if has_cells:
        source = f"{grid.name}: {grid.cell_size} cells, {source}"
    if counties is None:
        source += " Boundaries: US Census Bureau."
    _write_headings(axes, *headings, fill(plain(source), int(18 * (inches + _RIGHT - _LEFT))))
    frame = Frame(axes, extent, options)
    _draw_borders(frame, grid, counties or boundaries.counties(), has_cells)
    _label_places(axes, grid, extent, counties or boundaries.counties(), inches)
    if not grid.is_latlon:
        _scale_bar(axes, extent)
    return frame


def _wrapped(title: str, subtitle: str, inches: float) -> tuple[list[str], list[str]]:
    letters = max(inches, 1) * 72 / _LETTER
    return wrap(plain(title), int(letters / _TITLE / 1.08)), wrap(plain(subtitle), int(letters / _SUBTITLE * 1.08))


def _write_headings(axes: Axes, title: list[str], subtitle: list[str], source: str) -> None:
    pad = 8 + len(subtitle) * _SUBTITLE * _LEADING
    axes.set_title("\n".join(title), loc="left", size=_TITLE, weight="bold", pad=pad, y=1)
    how: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", "color": "#444444"}
    axes.annotate("\n".join(subtitle), (0, 1), (0, 4), size=_SUBTITLE, va="bottom", **how)
    axes.annotate(source, (0, 0), (0, -20), size=_SMALL, va="top", **how)


def _draw_borders(frame: Frame, grid: Grid, counties: Regions, has_cells: bool) -> None:
    for label, regions, style in (("County", counties, _COUNTY), ("State", boundaries.states(), _STATE)):
        if lines := lines_of(regions, grid, frame.extent):
            width = style["linewidth"] / (2 if len(lines) > 400 and label == "County" else 1)  # type: ignore[operator]
            frame.axes.add_collection(LineCollection(lines, colors=style["color"], linewidths=width, zorder=3))
            frame.keys.append(Line2D([], [], label=label, **style))  # type: ignore[arg-type]
    west, east, south, north = grid_extent(grid)
    view = shapely.box(frame.extent[0], frame.extent[2], frame.extent[1], frame.extent[3])
    if has_cells and shapely.box(west, south, east, north).exterior.intersects(view):
        frame.axes.add_patch(Rectangle((west, south), east - west, north - south, fill=False, zorder=4, **_EDGE))
        frame.keys.append(Line2D([], [], label="Grid's edge", **_EDGE))


def _label_places(axes: Axes, grid: Grid, extent: Extent, counties: Regions, inches: float) -> None:
    """Counties by name on a local map, states on a wide one. A name that would cover another is left out."""
    near = counties.where(in_view(counties, grid, extent))
    x, y = grid.project(*shapely.get_coordinates(shapely.centroid(near.shapes)).T)
    local = ((x > extent[0]) & (x < extent[1]) & (y > extent[2]) & (y < extent[3])).sum() <= 10 * inches
    places = near if local else boundaries.states().where(in_view(boundaries.states(), grid, extent))
    x, y = grid.project(*shapely.get_coordinates(shapely.centroid(places.shapes)).T)
    across, up = (x - extent[0]) / (extent[1] - extent[0]), (y - extent[2]) / (extent[3] - extent[2])
    letter, taken = _SMALL * _LETTER / 72 / inches, list[tuple[int, float]]()
    size = _SMALL - 1 if local else _SMALL
    how: dict[str, Any] = {"size": size, "color": "#39414b", "ha": "center", "va": "center", "zorder": 5}
    for i in np.flatnonzero(np.abs(up - 0.5) < 0.47):
        text = plain(str(places.names[i]), 24) if local else STATES.get(places.ids[i], ("",))[0]
        half = len(text) * letter / 2
        covers = any(
            abs(across[i] - across[j]) < half + width and abs(up[i] - up[j]) < 3 * letter for j, width in taken
        )
        if abs(across[i] - 0.5) < 0.49 - half and not covers:
            taken.append((int(i), half))
            axes.text(x[i], y[i], text, path_effects=HALO, **how)


def _scale_bar(axes: Axes, extent: Extent) -> None:
    width_km = (extent[1] - extent[0]) / 1000
    power = 10 ** np.floor(np.log10(width_km / 5))
    km = max(step * power for step in (1, 2, 5) if step * power <= width_km / 5 * 1.0001)
    end, how = 0.04 + km / width_km, dict[str, Any](transform=axes.transAxes, zorder=6)
    for colour, width in (("white", 4), ("black", 2)):
        axes.plot([0.04, end], [0.035, 0.035], color=colour, linewidth=width, solid_capstyle="butt", **how)
    axes.text((0.04 + end) / 2, 0.05, f"{km:g} km", size=_SMALL, ha="center", path_effects=HALO, **how)


def save(figure: Any, path: Path, options: MapOptions) -> None:
    """Save in the format of the file's name. A PNG drawn with no option takes 256 colours, to be small on a page.

    Args:
        figure: A Matplotlib figure.
        path: The file.
        options: How to draw.
    """
    kind = options.format or path.suffix[1:].lower() or "png"
    if kind == "png" and options == MapOptions():
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        picture.save(path, "PNG", dpi=(options.dpi, options.dpi))
        return
    undated = {"pdf": {"metadata": {"CreationDate": None}}, "svg": {"metadata": {"Date": None}}}
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "gridsurr"}):
        figure.savefig(path, format=kind, dpi=options.dpi, **undated.get(kind, {}))
