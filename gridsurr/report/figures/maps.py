"""Maps for print: one panel or several on one scale, over state and county lines, zoomed to the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from gridsurr.errors import GridsurrError, listing
from gridsurr.options.map_options import MapOptions
from gridsurr.report.figures.base_layers import Surroundings, draw_base, draw_graticule, legend_keys, shows_edge
from gridsurr.report.figures.lettering import HALO
from gridsurr.report.figures.map_frame import USUAL_WIDTH, Layout, Words, look_at
from gridsurr.report.figures.map_style import colours_of, points_of_extent, scale_of, size_of
from gridsurr.report.figures.panels import CellPanel, CountyPanel, Panel, WellPanel, county_panels
from gridsurr.report.figures.saving import BaseMap, Batch, current_batch, save
from gridsurr.report.figures.views import Points, View, grid_corners
from gridsurr.spatial.grid import KIND_NAMES, Grid
from gridsurr.wells import boundaries

AS_USUAL, NOTHING_MORE = MapOptions(), Surroundings()
MOST_PANELS = 12
_SHAPES, _SHAPES_IN_PRINT = (0.5, 0.8), (0.5, 1.4)  # a map's height over its width
_FAIR_SHARE = 0.6  # of a base map's width or height, which a map's data must span to be drawn on it


def draw_panels(
    target: Path | Axes,
    panels: Sequence[Panel],
    words: Words,
    centre: float | None = None,
    *,
    around: Surroundings = NOTHING_MORE,
    options: MapOptions = AS_USUAL,
    across: int = 0,
) -> Axes:
    """Draw maps of one view on one scale. Gives the axes of the first.

    Args:
        target: A picture's file or, for one panel, Matplotlib axes.
        panels: What each map shows.
        words: The figure's words. The footer is added here.
        centre: The middle of the scale: 0 for differences, 1 for ratios, None for amounts.
        around: The boundaries and outlines.
        options: How to draw.
        across: How many panels belong in a row, if that matters.
    """
    _check(target, panels)
    points, view = _view(panels, options)
    drawing = _Drawing(panels, _completed(words, panels, around, options), centre, around, options, across)
    batch = current_batch.get()
    if isinstance(target, Axes):
        return drawing.on_axes(target, view)
    if batch and options == AS_USUAL and target.suffix == ".png" and len(panels) == 1:
        return drawing.in_batch(batch, target, view, points)
    axes, view, layout = drawing.new_figure(view)
    drawing.finish(axes, view, layout)
    save(axes[0].figure, target, options)
    return axes[0]


@dataclass(frozen=True)
class _Drawing:
    """One figure's contents, as `draw_panels` takes them."""

    panels: Sequence[Panel]
    words: Words
    centre: float | None
    around: Surroundings
    options: MapOptions
    across: int

    @property
    def has_cells(self) -> bool:
        return not isinstance(self.panels[0], CountyPanel)

    def values_in(self, view: View) -> np.ndarray:
        return np.concatenate([panel.values_in(view) for panel in self.panels])

    def layout(self, view: View, width: float, base_keys: list[Any] | None = None) -> Layout:
        """The words and the legend depend on what is in view."""
        of_data = {key.get_label(): key for panel in self.panels for key in panel.keys_in(view)}
        keys = [*(base_keys or legend_keys(view, self.around, self.has_cells)), *of_data.values()]
        subtitle = self.words.subtitle
        if (unseen := max(panel.share_beyond(view) for panel in self.panels)) > 0:
            amount = f"{100 * unseen:.2g} %" if 1e-4 <= unseen < 0.995 else "All" if unseen > 0.5 else "Under 0.01 %"
            subtitle = f"{subtitle}. {'Up to ' if len(self.panels) > 1 else ''}{amount} lies outside this view".lstrip(
                ". "
            )
        words = self.words._replace(subtitle=subtitle, units=self.words.units if len(self.values_in(view)) else "")
        return Layout(words, keys, self.options, width, self.across)

    def on_axes(self, axes: Axes, view: View) -> Axes:
        layout = self.layout(view, max(_inches(axes)[0], 1.5))
        layout.make_room(axes)
        width, height = _inches(axes)
        self.draw_bases([axes], view, (min(width, height / view.shape), min(height, width * view.shape)), 1)
        self.finish([axes], view, self.layout(view, max(min(width, height / view.shape), 2.5)))
        return axes

    def new_figure(self, view: View) -> tuple[list[Axes], View, Layout]:
        """A figure with its base maps, and the view once it is grown to their shape."""
        width, grown = [*size_of(self.options), USUAL_WIDTH][0], view
        for _ in range(2):  # the view decides the words, and they the room for the view
            layout = self.layout(grown, width)
            height = layout.panel_height(view)
            grown, before = view.shaped(height / layout.panel_width, height / layout.panel_width), grown
            if np.isclose(grown.shape, before.shape, rtol=0.01):
                break
        figure = FigureCanvasAgg(Figure(dpi=self.options.dpi)).figure
        figure.set_layout_engine("none")
        axes = [figure.add_axes((0, 0, 1, 1)) for _ in self.panels]
        layout.arrange(figure, axes, height)
        self.draw_bases(axes, grown, (layout.panel_width, height), layout.columns)
        return axes, grown, layout

    def in_batch(self, batch: Batch, path: Path, view: View, points: Points) -> Axes:
        base = next((base for base in batch.bases if self._suits(base, points)), None)
        if base is None:
            [axes], view, layout = self.new_figure(view)
            base = BaseMap(view, self.around, legend_keys(view, self.around, self.has_cells), axes, _inches(axes)[1])
            batch.keep(base)
        else:
            view = replace(base.view, grid=view.grid)
            layout = self.layout(view, USUAL_WIDTH, base.keys)
            layout.arrange(base.axes.figure, [base.axes], base.height)  # type: ignore[arg-type]
        self.finish([base.axes], view, layout)
        batch.save(base, path, self.centre is not None)
        return base.axes

    def _suits(self, base: BaseMap, points: Points) -> bool:
        """Whether a base map holds all the points without dwarfing them. Two grids of one projection may share it."""
        grid, view = self.panels[0].grid, base.view
        if base.around != self.around or view.grid.projection != grid.projection:
            return False
        if view.grid != grid and (grid.is_latlon or shows_edge(view) or shows_edge(replace(view, grid=grid))):
            return False
        if not len(points):
            return True
        return bool(view.holds(points).all() and np.ptp(view.shares(points), axis=0).max() > _FAIR_SHARE)

    def draw_bases(self, axes: list[Axes], view: View, inches: tuple[float, float], columns: int) -> None:
        for number, (panel, on) in enumerate(zip(self.panels, axes, strict=True)):
            look_at(on, view)
            draw_base(on, replace(view, grid=panel.grid), inches, self.around, self.has_cells)
            if self.options.graticule:
                draw_graticule(on, view, inches, (number + columns >= len(axes), number % columns == 0))

    def finish(self, axes: list[Axes], view: View, layout: Layout) -> None:
        """Draw the data, and write the words and the scale."""
        values, colours = self.values_in(view), None
        if len(values):
            scale = scale_of(self.options, values, self.centre)
            colours = ScalarMappable(scale, colours_of(self.options, self.centre is not None))
        for panel, on in zip(self.panels, axes, strict=True):
            panel.paint(on, view, colours)
            if self.words.units and not len(panel.values_in(view)):
                text = "No difference here" if self.centre == 0 else "Nothing to draw here"
                on.text(0.5, 0.5, text, ha="center", size=10, transform=on.transAxes, zorder=7, path_effects=HALO)
        layout.write(axes, colours, values)


def _inches(axes: Axes) -> tuple[float, float]:
    box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    return box.width / axes.figure.dpi, box.height / axes.figure.dpi


def _check(target: Path | Axes, panels: Sequence[Panel]) -> None:
    if len(panels) > 1 and isinstance(target, Axes):
        raise GridsurrError("`ax=` takes one map. For several on one scale, give a file as `path=` alone.")
    if not all(panel.grid.projection.same_as(panels[0].grid.projection) for panel in panels):
        names = listing(dict.fromkeys(panel.grid.name for panel in panels))
        raise GridsurrError(f"Panels show one view, and {names} differ in their projections. Choose with `grids=`.")


def _view(panels: Sequence[Panel], options: MapOptions) -> tuple[Points, View]:
    """The points that must be in view, and the view of them."""
    grid, whole = panels[0].grid, str(options.extent).lower() == "emissions"
    if options.extent is not None and not whole:
        points, margin = points_of_extent(options.extent, grid)
        return points, View.round(grid, points, margin).shaped(0.3, 3)
    points = np.vstack([panel.points(whole) for panel in panels])
    is_tall = len(panels) > 1 or options.size is not None
    view = View.round(grid, points if len(points) else grid_corners(grid), 0.04)
    return points, view.shaped(*(_SHAPES_IN_PRINT if is_tall else _SHAPES))


def _completed(words: Words, panels: Sequence[Panel], around: Surroundings, options: MapOptions) -> Words:
    """The words with the user's title, the footer, and a letter for each of several panels."""
    grids = dict.fromkeys(panel.grid for panel in panels if not isinstance(panel, CountyPanel))
    footer = "".join(f"{grid.name}: {grid.cell_size} cells, " for grid in grids)
    footer += f"{KIND_NAMES[panels[0].grid.projection.kind]} projection."
    if around.counties is None:
        footer += " Boundaries: US Census Bureau."
    if len(panels) > 1:
        words = words._replace(panels=tuple(map("({}) {}".format, ascii_lowercase, words.panels)))
    return words._replace(title=words.title if options.title is None else options.title, footer=footer)


def draw_cells(
    target: Path | Axes,
    grid: Grid,
    array: np.ndarray,
    title: str,
    units: str,
    diverging: bool = False,
    *,
    subtitle: str = "",
    around: Surroundings = NOTHING_MORE,
    options: MapOptions = AS_USUAL,
    **details: Any,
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
        around: The boundaries and outlines.
        options: How to draw.
        details: The other fields of a `CellPanel`.
    """
    panels, centre = [CellPanel(grid, array, **details)], 0 if diverging or (array < 0).any() else None
    return draw_panels(target, panels, Words(title, subtitle, units), centre, around=around, options=options)


def draw_counties(
    target: Path | Axes,
    values: pd.Series,
    title: str,
    units: str,
    centre: float | None = None,
    *,
    subtitle: str = "",
    around: Surroundings = NOTHING_MORE,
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
        around: The boundaries and outlines.
        options: How to draw.
    """
    panels = county_panels([values], around.counties or boundaries.counties(), centre)
    return draw_panels(target, panels, Words(title, subtitle, units), centre, around=around, options=options)


def draw_wells(
    path: Path,
    grid: Grid,
    wells: pd.DataFrame,
    subtitle: str = "",
    *,
    around: Surroundings = NOTHING_MORE,
    options: MapOptions = AS_USUAL,
) -> None:
    """Draw wells.

    Args:
        path: The file.
        grid: The grid.
        wells: A table of ``lon``, ``lat`` and ``kind``.
        subtitle: The line under the title.
        around: The boundaries and outlines.
        options: How to draw.
    """
    draw_panels(path, [WellPanel(grid, wells)], Words("Wells", subtitle, ""), around=around, options=options)
