"""Any coordinate system to NAD83 degrees, the form in which all locations are kept."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pyproj

from gridsurr.errors import GridsurrError, quoted
from gridsurr.notes import Notes

NAD83 = "EPSG:4269"
Transform = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


def parse_crs(crs: Any) -> pyproj.CRS:
    """A coordinate system from a code, a text or a pyproj object."""
    try:
        return pyproj.CRS.from_user_input(int(crs) if isinstance(crs, str) and crs.isdecimal() else crs)
    except pyproj.exceptions.CRSError:
        raise GridsurrError(
            f"{quoted(crs)} is not a coordinate system. Give a code such as EPSG:4269 (NAD83 degrees), "
            "EPSG:4267 (NAD27 degrees) or EPSG:26913 (NAD83 UTM zone 13)."
        ) from None


@cache
def transformer_of(crs: pyproj.CRS) -> pyproj.Transformer | None:
    """None when the numbers are NAD83 degrees already, or WGS84's, which lie within 2 m of them."""
    geodetic = crs.geodetic_crs
    if geodetic is None or crs.ellipsoid is None:
        raise GridsurrError(f"The coordinate system {quoted(crs.name)} is not tied to the Earth. Give another.")
    if crs.is_geographic and any(word in geodetic.name for word in ("NAD83", "WGS 84")):
        return None
    if crs.ellipsoid.semi_major_metre == crs.ellipsoid.semi_minor_metre:  # a model's sphere: degrees carry over
        return pyproj.Transformer.from_crs(crs, geodetic, always_xy=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a finer shift needs a grid file, and the run uses no network
        # Without those files NAD27 has a published shift only to WGS84.
        return pyproj.Transformer.from_crs(crs, "EPSG:4326" if "NAD27" in geodetic.name else NAD83, always_xy=True)


def to_nad83(crs: Any, name: str, notes: Notes) -> Transform:
    """A function from x and y in ``crs`` to longitude and latitude. It notes the transformation that it used.

    Args:
        crs: The system that the points are in.
        name: Their file, for a message.
        notes: Told what was adjusted or doubted.
    """
    source = parse_crs(crs)
    transformer = transformer_of(source)

    def transform(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        usable = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        if transformer is None or not len(usable):
            return x, y
        lon, lat = np.full(len(x), np.nan), np.full(len(x), np.nan)
        picked = np.append(usable, usable[len(usable) // 2])  # the last point decides which operation is named
        lon[picked], lat[picked] = transformer.transform(x[picked], y[picked])
        notes.info(f"{name}: {source.name} brought to NAD83 degrees by {_operation(transformer)}.")
        return lon, lat

    return transform


def _operation(transformer: pyproj.Transformer) -> str:
    try:
        used = transformer.get_last_used_operation()
    except pyproj.exceptions.ProjError:
        used = transformer
    steps = [step for step in used.description.split(" + ") if "axis order" not in step]
    return f'"{" + ".join(steps)}"' + (f" (accuracy {used.accuracy:g} m)" if used.accuracy > 0 else "")
