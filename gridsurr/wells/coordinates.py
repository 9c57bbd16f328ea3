"""A well's place: decimal degrees, degrees-minutes-seconds, a point in one cell, or projected numbers."""

import re

import numpy as np

from gridsurr.spatial.datums import parse_crs, to_nad83
from gridsurr.tabular.batches import GEOMETRY
from gridsurr.tabular.values import as_text
from gridsurr.wells.field_values import Cells
from gridsurr.wells.layout import Layout

_NAD27 = "EPSG:4267"
_PARTS = ("longitude_minutes", "longitude_seconds", "latitude_minutes", "latitude_seconds")
_NUMBER = r"([-+]?\d+(?:\.\d+)?)"
_WKT = re.compile(rf"(?:srid=\d+;)?\s*(?:multi)?point\s*z?m?\s*\(+\s*{_NUMBER}\s+{_NUMBER}[-\d.\s]*\)+", re.IGNORECASE)
_PAIR = re.compile(rf"[(\[]?\s*{_NUMBER}°?\s*[,; ]\s*{_NUMBER}°?\s*[)\]]?")
_DMS = re.compile(r"([nsew]?)\s*(-?)(\d{1,3}(?:\.\d+)?)(?:[^\w.]+|d\s*|$|(?=[nsew]))"
                  r"(?:(\d{1,2}(?:\.\d+)?)(?:[^\w.]+|m\s*|$|(?=[nsew])))?"
                  r"(?:(\d{1,2}(?:\.\d+)?)[^\w.]*)?([nsew]?)")  # fmt: skip


def degrees(text: str) -> float:
    """Degrees from degrees, minutes and seconds, or from a number with N, S, E or W. NaN if it is neither.

    >>> degrees("103°30'36\\"W"), degrees("47 15 00"), degrees("N 47.5"), degrees("-103:30")
    (-103.51, 47.25, 47.5, -103.5)
    """
    match = _DMS.fullmatch(text[:60].strip().lower().replace(",", ".").replace("\xba", "\xb0"))
    if not match or max(float(match[4] or 0), float(match[5] or 0)) > 60:
        return np.nan
    value = float(match[3]) + float(match[4] or 0) / 60 + float(match[5] or 0) / 3600
    return -value if match[2] or {match[1], match[6]} & {"s", "w"} else value


def choose_coordinates(layout: Layout, layer_crs: str | None, crs: str | None) -> str | None:
    """Keep one form of location in the layout, as ``x`` and ``y`` or as ``point``. Gives its coordinate system.

    A layer's own points come first; then x and y if ``crs`` is projected; then longitude and latitude.
    """
    fields, header = layout.fields, layout.header
    forms = {
        "geometry": tuple(header.index(name) for name in GEOMETRY if name in header),
        "degrees": tuple(fields.pop(name) for name in ("longitude", "latitude") if name in fields),
        "xy": tuple(fields.pop(name) for name in ("x", "y") if name in fields),
    }
    order = ["xy", "degrees"] if crs and parse_crs(crs).is_projected else ["degrees", "xy"]
    order.insert(0 if layer_crs or crs else 2, "geometry")
    chosen = next((form for form in order if len(forms[form]) == 2), None)
    if chosen is None:
        return crs
    fields["x"], fields["y"] = forms[chosen]
    others = [i for form in forms if form != chosen for i in forms[form]]
    others += [fields.pop(name) for name in ("point", *(() if chosen == "degrees" else _PARTS)) if name in fields]
    layout.passed.update(dict.fromkeys(others, f"{layout.name('x')} and {layout.name('y')} are preferred"))
    if chosen == "geometry":
        assumed = layer_crs == "EPSG:4326" and crs and parse_crs(crs).is_projected  # as GDAL does for any GeoJSON
        return crs if assumed else layer_crs or crs
    return crs or (_NAD27 if "27" in layout.name("x") else None)


def read_coordinates(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """NAD83 longitude and latitude, NaN where a row has none. Signs and axes are left as they stand."""
    if "x" in cells:
        x, y = _axis(cells, "x"), _axis(cells, "y")
    elif "point" in cells:
        x, y = _points(cells)
    else:
        return np.full(cells.size, np.nan), np.full(cells.size, np.nan)
    absent = np.isnan(x) | np.isnan(y) | _placeholder(x) | _placeholder(y)
    x[absent] = y[absent] = np.nan
    large = np.fmax(np.abs(x), np.abs(y)) > 360
    source, field = cells.source, "x" if "x" in cells else "point"
    projected = source.crs is not None and parse_crs(source.crs).is_projected
    if not projected and large.sum() * 2 > (~absent).sum():
        problem = (
            "is not in degrees. If the coordinates are projected, pass their system, "
            "as in --crs EPSG:26913 for NAD83 UTM zone 13."
        )
        raise cells.error(field, int(large.argmax()), problem)
    if projected and not large.any() and not absent.all():
        cells.findings.notes.warn(
            f"{source.name}: the coordinates are degrees, so the projected system is not applied."
        )
    elif source.crs:
        x, y = to_nad83(source.crs, source.name, cells.findings.notes)(x, y)
    elif "datum" in cells:
        codes, old = cells.each("datum", lambda text: "27" in text)
        rows = np.array([bool(is_old) for is_old in old])[codes]
        x[rows], y[rows] = to_nad83(_NAD27, source.name, cells.findings.notes)(x[rows], y[rows])
    wild = ~absent & ~(np.fmax(np.abs(x), np.abs(y)) <= 360)
    cells.flag_cells(cells.layout.fields[field], wild, "or its pair is beyond the range of degrees")
    x[wild] = y[wild] = np.nan
    return x, y


def _placeholder(values: np.ndarray) -> np.ndarray:
    size = np.abs(values)
    return (size == 0) | (size == 999) | (size == 9999) | (size == 99999)


def _axis(cells: Cells, field: str) -> np.ndarray:
    position = cells.layout.fields[field]
    values, bad = cells.numbers(position)
    if bad.any():
        values[bad] = [degrees(text) for text in as_text(cells[field].filter(bad)).to_pylist()]
        cells.flag_cells(position, bad & np.isnan(values), "is no coordinate")
    whole = values == np.floor(values)
    for part, per_degree in zip(_PARTS[:2] if field == "x" else _PARTS[2:], (60, 3600), strict=True):
        if part in cells:  # degrees, minutes and seconds in a column each
            amount, bad = cells.numbers(cells.layout.fields[part])
            wrong = whole & (bad | (amount < 0) | (amount > 60))
            cells.flag_cells(cells.layout.fields[part], wrong, "is no part of a coordinate")
            values += np.where(whole, np.copysign(np.nan_to_num(amount) / per_degree, values), 0)
            values[wrong] = np.nan
    return values


def _points(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """WKT is x then y. A bare pair is latitude then longitude, unless its header or its first number says not."""
    lon_first = cells.layout.name("point").lower().startswith("lon")

    def point(text: str) -> tuple[float, float] | None:
        if match := _WKT.fullmatch(text[:200]):
            return float(match[1]), float(match[2])
        if match := _PAIR.fullmatch(text[:200]):
            a, b = float(match[1]), float(match[2])
            return (a, b) if lon_first or abs(a) > 90 or a < 0 < b else (b, a)
        return None

    codes, points = cells.each("point", point)
    xy = np.array([point or (np.nan, np.nan) for point in points]).reshape(-1, 2)
    return xy[codes, 0], xy[codes, 1]
