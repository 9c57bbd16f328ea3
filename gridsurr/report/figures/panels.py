"""What one panel of a figure shows: cells, counties or wells."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline

from gridsurr.report.figures.basemap import rings_in_view
from gridsurr.report.figures.map_style import WELL_KINDS
from gridsurr.report.figures.views import Points, View, cell_corners, main_cells
from gridsurr.spatial.grid import LAMBERT, Grid, Projection
from gridsurr.spatial.points import cell_totals
from gridsurr.spatial.regions import Regions

_MOST_DOTS = 150_000
_TURNS = 12
_NEW = "#f0c400"  # a county whose ratio has no base
_HATCH: dict[str, Any] = {"facecolor": "none", "edgecolor": "#6b737d", "linewidth": 0, "hatch": "///"}
_HATCH_KEY: dict[str, Any] = _HATCH | {"linewidth": 0.4, "hatch": "/////"}


@dataclass(frozen=True, eq=False)
class Panel:
    """Something to draw in the projection of ``grid``."""

    grid: Grid

    def points(self, whole: bool) -> Points:
        """Points that enclose what is to be seen: the ``whole`` of it, or else its main part."""
        raise NotImplementedError

    def paint(self, axes: Axes, view: View, colours: Any) -> None:
        """Draw it.

        Args:
            axes: The map's.
            view: What they show.
            colours: The scale, which is None if no value is in view.
        """
        raise NotImplementedError

    def values_in(self, view: View) -> np.ndarray:
        """The values in view, for which the scale is made."""
        return np.zeros(0)

    def keys_in(self, view: View) -> list[Any]:
        """Its entries in the legend."""
        return []

    def share_beyond(self, view: View) -> float:
        """The share of it that is out of view."""
        return 0.0


def _outlines(regions: Regions, view: View) -> dict[str, Outline]:
    """The regions that reach into a view, by the rings that their borders are drawn from."""
    frame, outlines = Outline(view.corners[[0, 1, 2, 3, 0]], closed=True), {}
    for name, rings in groupby(rings_in_view(regions, view.grid, view.reach), itemgetter(0)):
        parts = [Outline(points, closed=True) for _, points in rings]
        outline = Outline.make_compound_path(*parts) if len(parts) > 1 else parts[0]
        if outline.intersects_path(frame):
            outlines[name] = outline
    return outlines


@dataclass(frozen=True, eq=False)
class CellPanel(Panel):
    """``array`` runs from south to north. ``hatched`` are the gap-filled counties; see `MapLayer` for the rest.

    ``amounts`` are the masses in the cells, if ``array`` holds densities.
    """

    array: np.ndarray
    hatched: Regions | None = None
    filled: np.ndarray | None = None
    focus: np.ndarray | None = None
    amounts: np.ndarray | None = None

    @cached_property
    def _shown(self) -> np.ndarray:
        return np.isfinite(self.array) & (self.array != 0)

    def points(self, whole: bool) -> Points:
        """See `Panel`."""
        main = self.array if self.focus is None else self.focus
        return cell_corners(self.grid, self._shown if whole else main_cells(main, self.filled))

    def values_in(self, view: View) -> np.ndarray:
        """See `Panel`."""
        return self.array[view.cells(self.grid, self._shown)]

    def share_beyond(self, view: View) -> float:
        """See `Panel`."""
        beyond = self._shown & ~view.cells(self.grid, self._shown)
        amounts = np.abs(self.array if self.amounts is None else self.amounts)
        return float(amounts[beyond].sum() / amounts[self._shown].sum()) if beyond.any() else 0.0

    def keys_in(self, view: View) -> list[Any]:
        """See `Panel`."""
        is_seen = self.hatched and _outlines(self.hatched, view)
        return [Patch(label="Gap-filled county", **_HATCH_KEY)] if is_seen else []

    def paint(self, axes: Axes, view: View, colours: Any) -> None:
        """See `Panel`."""
        shown, x, y = view.cells(self.grid, self._shown), self.grid.x_edges, self.grid.y_edges
        if shown.any():
            rows, cols = np.flatnonzero(shown.any(axis=1)), np.flatnonzero(shown.any(axis=0))
            edges = (x[cols[0]], x[cols[-1] + 1], y[rows[0]], y[rows[-1] + 1])
            how: dict[str, Any] = {"interpolation": "none", "interpolation_stage": "rgba", "origin": "lower"}
            image = AxesImage(axes, cmap=colours.cmap, norm=colours.norm, extent=edges, clip_box=axes.bbox, **how)
            image.set_data(np.ma.masked_array(self.array, ~shown)[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1])
            axes.add_image(image)
        if outlines := self.hatched and list(_outlines(self.hatched, view).values()):
            axes.add_artist(PathPatch(Outline.make_compound_path(*outlines), zorder=2, **_HATCH))


@dataclass(frozen=True, eq=False)
class CountyPanel(Panel):
    """``values`` are those of the counties to fill, where infinity means new. ``framed`` are those to zoom to."""

    values: pd.Series
    counties: Regions
    framed: Regions

    def points(self, whole: bool) -> Points:
        """See `Panel`."""
        return np.column_stack(self.grid.project(*shapely.get_coordinates(self.framed.shapes).T))

    def _seen(self, view: View) -> tuple[list[Outline], np.ndarray]:
        outlines = _outlines(self.counties, view)
        seen = self.values[self.values.index.isin(outlines)].sort_index()
        return [outlines[name] for name in seen.index], seen.to_numpy(float)

    def values_in(self, view: View) -> np.ndarray:
        """See `Panel`."""
        amounts = self._seen(view)[1]
        return amounts[np.isfinite(amounts)]

    def keys_in(self, view: View) -> list[Any]:
        """See `Panel`."""
        has_new = np.isinf(self.values).any() and np.isinf(self._seen(view)[1]).any()
        return [Patch(facecolor=_NEW, label="New: none in the base year")] if has_new else []

    def paint(self, axes: Axes, view: View, colours: Any) -> None:
        """See `Panel`."""
        outlines, amounts = self._seen(view)
        faces = colours.to_rgba(np.where(amounts == 0, 1e-300, amounts)) if colours else np.zeros((len(amounts), 4))
        faces[np.isinf(amounts)] = to_rgba(_NEW)
        axes.add_collection(PathCollection(outlines, facecolors=faces, linewidths=0, zorder=1), autolim=False)


def county_panels(series: Sequence[pd.Series], counties: Regions, centre: float | None) -> list[Panel]:
    """A panel for each Series by county, in a Lambert projection that suits them all.

    Args:
        series: The values.
        counties: The boundaries.
        centre: The middle of the scale. Only a ratio, whose middle is 1, is drawn where it is zero.
    """
    drawn = [values.dropna() if centre == 1 else values[values.fillna(0) != 0] for values in series]
    framed = counties.subset(pd.concat(drawn).index) or counties.subset(pd.concat(series).index) or counties
    lon, lat = np.median(shapely.get_coordinates(shapely.centroid(framed.shapes)), axis=0).round()
    parallel = float(lat) or 1.0
    plane = Grid("counties", Projection("LOCAL", LAMBERT, parallel, parallel, lon, lon, parallel), 0, 0, 1, 1, 1, 1)
    return [CountyPanel(plane, values, counties, framed) for values in drawn]


@dataclass(frozen=True, eq=False)
class WellPanel(Panel):
    """``wells`` has ``lon``, ``lat`` and ``kind``. Those on the grid are drawn."""

    wells: pd.DataFrame

    @cached_property
    def _places(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        x, y = self.grid.project(self.wells["lon"].to_numpy(), self.wells["lat"].to_numpy())
        return x, y, *self.grid.cells(x, y)

    @cached_property
    def _kinds(self) -> dict[str, np.ndarray]:
        on_grid = self._places[2] > 0
        rows = {kind: np.flatnonzero((self.wells["kind"] == kind).to_numpy() & on_grid) for kind in WELL_KINDS}
        return {kind: found for kind, found in rows.items() if len(found)}

    def points(self, whole: bool) -> Points:
        """See `Panel`."""
        _, _, col, row = self._places
        return cell_corners(self.grid, cell_totals(self.grid, col, row, np.ones(len(col))) > 0)

    def keys_in(self, view: View) -> list[Any]:
        """See `Panel`."""
        return [
            Line2D(
                [],
                [],
                ls="",
                marker="o",
                ms=4,
                color=WELL_KINDS[kind][1],
                label=f"{WELL_KINDS[kind][0]}: {len(rows):,}",
            )
            for kind, rows in self._kinds.items()
        ]

    def paint(self, axes: Axes, view: View, colours: Any) -> None:
        """See `Panel`."""
        x, y, col, _ = self._places
        drawn, dots = np.flatnonzero(col > 0), self._kinds
        size = float(np.clip(250 / np.sqrt(len(drawn) + 1), 0.7, 4))
        if len(drawn) > _MOST_DOTS:  # one to a pixel is enough
            across, up = (1000 * view.shares(np.column_stack([x[drawn], y[drawn]]))).astype(np.int64).T
            drawn = drawn[~pd.Index(across * 1_000_000 + up).duplicated()]
            dots = {kind: rows[np.isin(rows, drawn)] for kind, rows in dots.items()}
        turns = _TURNS if len(dots) > 1 else 1  # in turns, so that the kind drawn last does not hide the others
        how: dict[str, Any] = {"ls": "", "marker": "o", "ms": size, "mew": 0, "zorder": 2.5, "rasterized": True}
        for turn in range(turns):
            for kind, rows in dots.items():
                axes.add_artist(Line2D(x[rows[turn::turns]], y[rows[turn::turns]], color=WELL_KINDS[kind][1], **how))
