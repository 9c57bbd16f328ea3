"""A map's options, made ready to draw with: its place, its colours and its scale."""

import re
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize, SymLogNorm, TwoSlopeNorm

from gridsurr.emissions.places import area_code, county_basins, geologic_basins
from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.options.map_options import MapOptions
from gridsurr.report.figures.views import Points, grid_corners
from gridsurr.spatial.grid import Grid
from gridsurr.wells import boundaries
from gridsurr.wells.fips import STATES

# Yellow to violet. The darker end of the map is left out, since its colours cannot be told apart.
COLOURS = ListedColormap(colormaps["plasma_r"](np.arange(5, 231)))
WELL_KINDS = {
    "oil": ("Oil", "#009e73"),
    "gas": ("Gas", "#d55e00"),
    "cbm": ("Coal bed methane", "#0072b2"),
    "unknown": ("Not classed", "#555555"),
    "other": ("Injection, other", "#aaaaaa"),
}
_DECADES = 3  # of the colour scale; smaller values share its lowest colour
_INCHES = (2, 30)


def _numbers(given: Any, how_many: int, name: str, example: str) -> list[float]:
    try:
        values = [float(word) for word in (re.split(r"[,;x\s]+", given.strip()) if isinstance(given, str) else given)]
    except (TypeError, ValueError):
        values = []
    if len(values) != how_many or not np.isfinite(values).all():
        raise GridsurrError(
            f"`{name}=` is {quoted(given)}. Give {count(how_many, 'number')}, as in `{name}='{example}'`."
        )
    return values


def size_of(options: MapOptions) -> list[float]:
    """The picture's width and height in inches, as far as the user set them."""
    if options.size is None:
        return []
    is_width = isinstance(options.size, str) and not re.search(r"[,;x\s]", options.size.strip())
    size = _numbers(options.size, 1 if is_width else 2, "size", "3.5" if is_width else "6.5,4")
    if not (_INCHES[0] <= min(size) and max(size) <= _INCHES[1]):
        raise GridsurrError(f"`size=` is {quoted(options.size)}. Give inches, from {_INCHES[0]} to {_INCHES[1]}.")
    return size


def points_of_extent(given: Any, grid: Grid) -> tuple[Points, float]:
    """The outline of the place that the user named, in the grid's coordinates; and the margin that suits it."""
    if isinstance(given, str) and given.lower() == "grid":
        return grid_corners(grid), 0.02
    is_box = not isinstance(given, str) or len(re.findall(r"\d[\d.]*", given)) > 1
    lon, lat = shapely.get_coordinates(_box(given) if is_box else _shapes_of(given)).T
    points = np.column_stack(grid.project(lon, lat))
    if not np.isfinite(points).all():
        raise GridsurrError(f"`extent=` {quoted(given)} cannot be drawn in the projection of {grid.name}.")
    return points, 0 if is_box else 0.04


def _box(given: Any) -> Any:
    west, south, east, north = _numbers(given, 4, "extent", "-111,41,-104,45")
    if not (-360 <= west < east <= 360 and -90 < south < north < 90):
        raise GridsurrError(f"`extent=` is {quoted(given)}. Give degrees in the order west, south, east, north.")
    return shapely.segmentize(shapely.box(west, south, east, north), (east - west) / 20)


def _shapes_of(place: str) -> Any:
    """A state's, a county's or a basin's shapes. A basin is its counties."""
    code, basins = area_code(place), [*geologic_basins().items(), *county_basins().items()]
    regions = boundaries.states() if code and len(code) == 2 else boundaries.counties()
    wanted = re.sub(r"\s*basins?$", "", " ".join(place.lower().split()))
    whole = [fips for fips, name in basins if re.sub(r"\s*basins?$", "", name.lower()) == wanted]
    found = regions.subset(
        [code] if code else whole or [fips for fips, name in basins if wanted in name.lower().split()]
    )
    if not len(found):
        known = [*{name for _, name in basins}, *(name for _, name in STATES.values())]
        raise GridsurrError(
            f"`extent=` {quoted(place)} is no state, county code or known basin.{suggest(place, known)} "
            "Or give a box, as in `extent='-111,41,-104,45'`."
        )
    return found.shapes


def colours_of(options: MapOptions, centred: bool) -> Colormap:
    """The user's colour map; or else ours, for a scale that is ``centred`` or not."""
    if options.colours is None or isinstance(options.colours, Colormap):
        return options.colours or (colormaps["coolwarm"] if centred else COLOURS)
    names = {name.lower(): name for name in colormaps}
    if (name := str(options.colours)).lower() not in names:
        raise GridsurrError(
            f"Matplotlib has no colour map {quoted(name)}.{suggest(name, colormaps)} Some: "
            f"{listing(['viridis', 'cividis', 'YlOrRd', 'Greys', 'RdBu_r'])}."
        )
    return colormaps[name if name in colormaps else names[name.lower()]]


def log_range(values: np.ndarray) -> tuple[float, float]:
    """The ends of a log scale for positive values: at least one decade, at most three."""
    high = float(values.max())
    return min(max(float(values.min()), high / 10**_DECADES), high / 10), high


def scale_of(options: MapOptions, values: np.ndarray, centre: float | None) -> Normalize:
    """The scale for some values. ``centre`` is 0 for differences, 1 for ratios, and None for amounts.

    Args:
        options: How to draw.
        values: Those that are in view.
        centre: The middle of the scale, if it has one.
    """
    if options.colour_range is not None:
        return _stated_scale(options, centre)
    if centre == 1:
        most = float(np.exp(np.abs(np.log(values[values > 0])).max(initial=np.log(1.1)).clip(max=np.log(10))))
        return TwoSlopeNorm(1, 0, most) if options.linear else LogNorm(1 / most, most, clip=False)
    high = float(np.abs(values).max())
    if centre == 0:
        linear_to = 10 ** np.floor(np.log10(high / 30))
        return Normalize(-high, high) if options.linear else SymLogNorm(linear_to, vmin=-high, vmax=high)
    return Normalize(0, high) if options.linear else LogNorm(*log_range(values))


def _stated_scale(options: MapOptions, centre: float | None) -> Normalize:
    low, high = _numbers(options.colour_range, 2, "colour_range", "0.01,10")
    if low >= high or (centre is not None and not low < centre < high):
        wanted = "the lower end first" if centre is None else f"one end below {centre:g} and then one above it"
        raise GridsurrError(f"`colour_range=` is {quoted(options.colour_range)}. Give {wanted}.")
    if centre is not None:
        return TwoSlopeNorm(centre, low, high)
    return Normalize(low, high) if options.linear or low <= 0 else LogNorm(low, high)
