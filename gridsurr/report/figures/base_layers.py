"""What a map has besides its data: borders, the user's outlines, names, a graticule and a scale bar."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle

from gridsurr.report.figures.basemap import in_view, rings_in_view
from gridsurr.report.figures.lettering import HALO, SMALL, inches_of, plain
from gridsurr.report.figures.views import View, grid_corners
from gridsurr.spatial.regions import Regions
from gridsurr.wells import boundaries
from gridsurr.wells.fips import STATES

COUNTY: dict[str, Any] = {"color": "#8d949c", "linewidth": 0.35}
STATE: dict[str, Any] = {"color": "#20262e", "linewidth": 0.7}
EDGE: dict[str, Any] = {"color": "#175a9c", "linewidth": 1, "linestyle": "--"}
TRIBAL: dict[str, Any] = {"color": "#6b3500", "linewidth": 1.0}
OUTLINE: dict[str, Any] = {"color": "#000000", "linewidth": 1.0}
_CASING = [patheffects.withStroke(linewidth=2.2, foreground="white")]
_LINE = SMALL * 1.25 / 72  # inches
_NAMED_COUNTY = 0.5  # inches: counties that are mostly narrower go without their names
_NAMED_LAND = 0.15  # inches: a reservation that is smaller goes without its name
_SPECK = 0.03  # inches: a detached parcel of tribal land that is smaller would pass for a well
_SMALL_MAP = 2.5  # inches
_MOST_NAMED, _CROWD = 200, 20


@dataclass(frozen=True)
class Surroundings:
    """What is drawn on every map. ``counties`` is None for the Census Bureau's. ``outlines`` are shapes of any kind."""

    counties: Regions | None = None
    tribal: Regions | None = None
    outlines: tuple[Regions, ...] = ()

    def __repr__(self) -> str:
        layers = (self.counties, self.tribal, *self.outlines)
        return f"Surroundings({[layer and layer.ids.tolist() for layer in layers]})"


@dataclass
class _Names:
    """Writes names on a map that is ``inches`` wide and high. One that would cover another is left out."""

    axes: Axes
    inches: np.ndarray
    taken: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)

    def reserve(self, middle: np.ndarray, half: np.ndarray) -> bool:
        """Take a box, in inches, if it is free and on the map."""
        fits = (middle - half > 0.02).all() and (middle + half < self.inches - 0.02).all()
        if not fits or any((np.abs(middle - other) < half + size).all() for other, size in self.taken):
            return False
        self.taken.append((middle, half))
        return True

    def write(self, choices: list[tuple[str, np.ndarray]], **how: Any) -> None:
        """Write a name in the first of some forms and places that is free."""
        for text, middle in choices:
            if self.reserve(middle, _half_size(text)):
                centred: dict[str, Any] = {"ha": "center", "va": "center", "transform": self.axes.transAxes}
                across, up = middle / self.inches
                self.axes.text(across, up, text, size=SMALL, zorder=5, **centred, **how)
                return


def _half_size(text: str) -> np.ndarray:
    lines = text.split("\n")
    return np.array([max(inches_of(line, SMALL) for line in lines) + 0.04, _LINE * len(lines)]) / 2


def legend_keys(view: View, around: Surroundings, has_cells: bool) -> list[Any]:
    """The legend's entry for each kind of line that `draw_base` draws.

    Args:
        view: What the map shows.
        around: The boundaries.
        has_cells: Whether the view's grid is a model's, and not just a projection.
    """
    layers = ("County", around.counties or boundaries.counties(), COUNTY), ("State", boundaries.states(), STATE)
    keys = [Line2D([], [], label=label, **style) for label, regions, style in layers if _lines(regions, view)]
    if around.tribal and len(_on_map(around.tribal, view, np.ones(2))):
        keys.append(Line2D([], [], label="Tribal land", **TRIBAL))
    if has_cells and shows_edge(view):
        keys.append(Line2D([], [], label="Grid's edge", **EDGE))
    return keys


def shows_edge(view: View) -> bool:
    """Whether the edge of a view's grid passes through it."""
    return shapely.LinearRing(grid_corners(view.grid)).intersects(shapely.Polygon(view.corners))


def draw_base(axes: Axes, view: View, inches: tuple[float, float], around: Surroundings, has_cells: bool) -> None:
    """Draw the borders, outlines and names of a view.

    Args:
        axes: The map's.
        view: What it shows.
        inches: Its width and height.
        around: The boundaries and outlines.
        has_cells: Whether the view's grid is a model's, and not just a projection.
    """
    counties, names = around.counties or boundaries.counties(), _Names(axes, np.array(inches))
    for regions, style in ((counties, COUNTY), (boundaries.states(), STATE)):
        lines = _lines(regions, view)
        width = style["linewidth"] / (2 if style is COUNTY and len(lines) > 60 * inches[0] else 1)
        axes.add_collection(LineCollection(lines, colors=style["color"], linewidths=width, zorder=3), autolim=False)
    if has_cells and shows_edge(view):
        axes.add_artist(Polygon(grid_corners(view.grid), fill=False, zorder=4, **EDGE))
    if not view.grid.is_latlon:
        _scale_bar(names, view)
    outlined = {name for layer in around.outlines for name in layer.names.tolist()}
    for layer in around.outlines:
        _outline(names, _on_map(layer, view, names.inches), OUTLINE, asked=True)
    if around.tribal:
        lands = around.tribal.where(~np.isin(around.tribal.ids, list(outlined)))
        _outline(names, _on_map(Regions(lands.ids, lands.shapes, lands.ids), view, names.inches), TRIBAL, asked=False)
    _name_places(names, view, counties)
    frame = Rectangle((0, 0), 1, 1, fill=False, linewidth=0.8, transform=axes.transAxes, zorder=6, clip_on=False)
    axes.add_artist(frame)


def _lines(regions: Regions, view: View) -> list[np.ndarray]:
    return [points for _, points in rings_in_view(regions, view.grid, view.reach)]


def _on_map(regions: Regions, view: View, inches: np.ndarray) -> Regions:
    """The shapes that reach into a view, in inches from its corner."""
    near = regions.where(in_view(regions, view.grid, view.reach))

    def placed(degrees: np.ndarray) -> np.ndarray:
        return view.shares(np.column_stack(view.grid.project(*degrees.T))) * inches

    shapes = shapely.simplify(shapely.transform(shapely.segmentize(near.shapes, 0.1), placed), 0.002)
    return Regions(near.ids, shapes, near.names).where(shapely.intersects(shapely.box(0, 0, *inches), shapes))


def _outline(names: _Names, shapes: Regions, style: dict[str, Any], *, asked: bool) -> None:
    """Draw shapes that are in inches, and name them. Of those not ``asked`` for, the small go without a name."""
    axes, parts = names.axes, shapely.get_parts(shapely.get_parts(shapes.shapes))
    if not asked:
        parts = parts[shapely.length(parts) > 4 * _SPECK]
    kinds, is_crowded = shapely.get_dimensions(parts), len(shapes) > _CROWD
    lines = [shapely.get_coordinates(line) / names.inches for line in (*shapely.get_rings(parts), *parts[kinds == 1])]
    how: dict[str, Any] = {"transform": axes.transAxes, "zorder": 4}
    if lines:
        look: dict[str, Any] = {"linewidths": 0.5} if is_crowded else {"linewidths": 1, "path_effects": _CASING}
        axes.add_collection(LineCollection(lines, colors=style["color"], **look, **how), autolim=False)
    if len(points := shapely.get_coordinates(parts[kinds == 0]) / names.inches):
        axes.add_artist(Line2D(*points.T, ls="", marker="^", ms=6, mfc=style["color"], mec="white", mew=0.7, **how))
    seen = shapely.intersection(shapely.make_valid(shapes.shapes), shapely.box(0, 0, *names.inches))
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
    for at in np.argsort(-shapely.area(seen), kind="stable")[:_MOST_NAMED]:
        if (text := plain(str(shapes.names[at]), 40)) and not seen[at].is_empty:
            part = max(shapely.get_parts(seen[at]), key=lambda part: (part.area, part.length))
            alongside = asked or (not is_crowded and part.length > 4 * _NAMED_LAND)
            places = _places_for(text, part, names.inches, alongside)
            if asked and part.area > _NAMED_LAND**2:
                half, within = _half_size(text) + 0.03, shapely.get_coordinates(part.point_on_surface())[0]
                places.append((text, within.clip(half, names.inches - half)))
            names.write(places, color=style["color"], bbox=box)


def _places_for(text: str, shape: Any, inches: np.ndarray, alongside: bool) -> list[tuple[str, np.ndarray]]:
    """Where a shape's name may stand, on one line or two: inside if that hides little of it, or else ``alongside``.

    A polygon that the frame cuts is named only inside, since a name beside it could be another's.
    """
    within, (low, high) = shapely.get_coordinates(shape.point_on_surface())[0], shapely.bounds(shape).reshape(2, 2)
    if shapely.get_dimensions(shape) < 2:
        low, high = within - 0.04, within + 0.04
    is_cut = shape.area > 0 and (low.min() < 1e-6 or (high > inches - 1e-6).any())
    space = min(re.finditer(" ", text), key=lambda found: abs(found.start() - len(text) / 2), default=None)
    forms = [text, f"{text[: space.start()]}\n{text[space.end() :]}"] if space else [text]
    halves = {form: _half_size(form) for form in forms}
    inside = [
        (form, within.clip(half + 0.03, inches - half - 0.03))
        for form, half in halves.items()
        if high[0] - low[0] > 2 * half[0] and shape.area > (6 if is_cut else 40) * half.prod()
    ]
    beside = [
        (form, (low + high) / 2 + ((high - low) / 2 + half + 0.02) * way)
        for way in ((1, 0), (-1, 0), (0, 1), (0, -1))
        for form, half in halves.items()
    ]
    return [*inside, *beside, (text, within)] if alongside and not is_cut else inside


def _name_places(names: _Names, view: View, counties: Regions) -> None:
    """Counties by name on a local map, and states on a wide one."""
    rings: dict[str, np.ndarray] = {}
    for name, points in rings_in_view(counties, view.grid, view.reach):
        rings[name] = max(points, rings.get(name, points), key=lambda ring: np.ptp(ring, axis=0).prod())
    scale = names.inches[0] / (view.extent[1] - view.extent[0])
    is_local = bool(rings) and np.median([np.ptp(ring[:, 0]) for ring in rings.values()]) * scale >= _NAMED_COUNTY
    if is_local:
        labels = dict(zip(counties.ids.tolist(), counties.names.tolist(), strict=True))
        places = list(rings.items())
    else:
        labels = {code: words[0] for code, words in STATES.items()}
        places = sorted(rings_in_view(boundaries.states(), view.grid, view.reach), key=lambda ring: -len(ring[1]))
    frame = shapely.box(0, 0, *names.inches)
    shapes = [
        (name, shapely.clip_by_rect(shapely.Polygon(view.shares(ring) * names.inches), *frame.bounds))
        for name, ring in places
        if len(ring) > 3
    ]
    if not is_local and names.inches[0] < _SMALL_MAP and any(seen.area > frame.area / 2 for _, seen in shapes):
        return  # the letters would only cover a small map of one state
    for name, seen in shapes:
        text = plain(str(labels.get(name, "")), 24)
        if text and seen.area > (1.5 if is_local else 4) * _LINE * inches_of(text, SMALL):
            middle = seen.centroid if shapely.intersects(seen, seen.centroid) else seen.point_on_surface()
            names.write([(text, shapely.get_coordinates(middle)[0])], color="#39414b", path_effects=HALO)
            del labels[name]


def _scale_bar(names: _Names, view: View) -> None:
    axes, (width, _) = names.axes, names.inches
    width_km = (view.extent[1] - view.extent[0]) / 1000
    power = 10 ** np.floor(np.log10(width_km / 4))
    km = max(step * power for step in (1, 2, 5) if step * power <= width_km / 4 * 1.0001)
    length, text = km / width_km * width, f"{km:,g} km"
    half = np.array([max(length / 2, _half_size(text)[0]), 0.1])
    middle = np.array([width - half[0] - 0.07, 0.14])
    names.reserve(middle, half)
    ends = np.array([(middle[0] - length / 2, 0.08), (middle[0] + length / 2, 0.08)]) / names.inches
    how: dict[str, Any] = {"transform": axes.transAxes, "zorder": 6}
    for colour, points in (("white", 3.5), ("black", 1.5)):
        axes.add_artist(Line2D(*ends.T, color=colour, linewidth=points, solid_capstyle="butt", **how))
    axes.text(middle[0] / width, 0.12 / names.inches[1], text, size=SMALL, ha="center", path_effects=HALO, **how)


def draw_graticule(axes: Axes, view: View, inches: tuple[float, float], labelled: tuple[bool, bool]) -> None:
    """Draw meridians and parallels.

    Args:
        axes: The map's.
        view: What it shows.
        inches: Its width and height.
        labelled: Whether to give the degrees along its foot, and along its left side.
    """
    edge = shapely.get_coordinates(shapely.segmentize(shapely.LinearRing(view.corners), np.ptp(view.reach[:2]) / 20))
    lon, lat = (values[np.isfinite(values)] for values in view.grid.unproject(*edge.T))
    lon = np.unwrap(lon, period=360)
    for axis, (degrees, others) in enumerate(((lon, lat), (lat, lon))):
        locator = ticker.MaxNLocator(max(int(inches[axis] / 0.5), 2), steps=[1, 2, 5, 10])
        along = others.min() + np.ptp(others) * np.linspace(-0.02, 1.02, 100)
        for value in locator.tick_values(degrees.min(), degrees.max()):
            line = [np.full(len(along), value), along]
            points = np.column_stack(view.grid.project(*(line[::-1] if axis else line)))
            points = points[np.isfinite(points).all(axis=1)]
            axes.add_artist(Line2D(*points.T, color="#5b6470", linewidth=0.4, linestyle=(0, (1, 3)), zorder=3))
            if labelled[axis] and len(points):
                _label_degrees(axes, view.shares(points), axis, value, 0.2 / inches[axis])


def _label_degrees(axes: Axes, shares: np.ndarray, axis: int, degrees: float, margin: float) -> None:
    """Write a meridian's degrees where it meets the foot, or a parallel's where it meets the left side."""
    across = shares[:, 1 - axis]
    entries = np.flatnonzero((across[:-1] <= 0) & (across[1:] > 0))
    places = (float(np.interp(0, across[at : at + 2], shares[at : at + 2, axis])) for at in entries)
    place = next((place for place in places if margin < place < 1 - margin), None)
    if place is None:
        return
    degrees = round((degrees + 180) % 360 - 180, 6)
    text = f"{abs(degrees):g}°{('EW', 'NS')[axis][int(degrees < 0)]}"
    how: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", "size": SMALL}
    if axis:
        axes.annotate(text, (0, place), (-2, 0), ha="right", va="center", rotation=90, **how)
    else:
        axes.annotate(text, (place, 0), (0, -2), ha="center", va="top", **how)
