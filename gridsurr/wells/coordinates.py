"""A well's place: decimal degrees, degrees-minutes-seconds, a point in one cell, or projected numbers."""

import re

import numpy as np

from gridsurr.errors import argument, quoted
from gridsurr.spatial.datums import parse_crs, to_nad83
from gridsurr.tables import as_column
from gridsurr.tabular.batches import GEOMETRY, Table
from gridsurr.tabular.values import as_text
from gridsurr.wells.field_values import Cells
from gridsurr.wells.layout import Layout, numbers_of

_NAD27 = "EPSG:4267"
_PARTS = ("longitude_minutes", "longitude_seconds", "latitude_minutes", "latitude_seconds")
_AXES = {"x": "longitude", "y": "latitude"}
_PACKED = re.compile(r"(?i)(?<![a-z])dms|dms(?![a-z])|d+[. ]?mm[. ]?ss|deg\w*\W+min\w*\W+sec")
_NOT_DEGREES = (
    "is not in degrees. If the coordinates are projected, pass their system, "
    f"as in {argument('crs', 'EPSG:26913')} for NAD83 UTM zone 13."
)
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
    layout.passed.update(dict.fromkeys(others, f"{layout.column('x')} and {layout.column('y')} are preferred"))
    if chosen == "geometry":
        assumed = layer_crs == "EPSG:4326" and crs and parse_crs(crs).is_projected  # as GDAL does for any GeoJSON
        return crs if assumed else layer_crs or crs
    return crs or (_NAD27 if "27" in layout.column("x") else None)


def doubt_coordinates(layout: Layout, table: Table, crs: str | None) -> None:
    """Ask about plain numbers under a name that promises minutes and seconds, and about projected ones."""
    if "x" not in layout.fields:
        return
    packed = []
    for axis, name in _AXES.items():
        position = layout.fields[axis]
        said = f"{layout.header[position]} {table.below[position]}"
        if _PACKED.search(said) and not layout.chosen & {name, f"{name}_dms"}:
            values = numbers_of(table, position)
            values = values[np.isfinite(values)]
            if len(values) and np.isfinite(_unpacked(values)).mean() > 0.9:
                packed.append((name, layout.header[position]))
    if packed:
        as_parts, as_decimals = ([f"{name}{form}={header}" for name, header in packed] for form in ("_dms", ""))
        layout.questions.append(
            f"{layout.name}: {' and '.join(quoted(header) for _, header in packed)} may hold degrees, minutes and "
            f"seconds run together (DD.MMSS or DDMMSS). If so, pass {argument('columns', as_parts)}; "
            f"for decimal degrees, {argument('columns', as_decimals)}."
        )
    elif layout.questions and not crs and not layout.chosen & {"longitude_dms", "latitude_dms"}:
        values = np.abs(numbers_of(table, layout.fields["x"]))  # alone, it is asked with its line as it is read
        if 2 * (values > 360).sum() > (values > 0).sum():
            layout.questions.append(f"{layout.name}: {layout.column('x')} {_NOT_DEGREES}")


def _unpacked(values: np.ndarray) -> np.ndarray:
    """
    >>> _unpacked(np.array([-104.3036, 401500.0, 40.75])).tolist()
    [-104.51, 40.25, nan]
    """
    size = np.abs(values)
    whole, rest = np.divmod(np.where(size > 360, size, np.round(size * 1e4, 6)), 1e4)
    minutes, seconds = np.divmod(rest, 100)
    return np.where((minutes < 60) & (seconds < 60), np.copysign(whole + (minutes + seconds / 60) / 60, values), np.nan)


def read_coordinates(cells: Cells) -> None:
    """Add NAD83 ``lon`` and ``lat`` to the rows, NaN where one has none. Signs and axes are left as they stand."""
    if "x" in cells:
        x, y = _axis(cells, "x"), _axis(cells, "y")
    elif "point" in cells:
        x, y = _points(cells)
    else:
        return
    absent = np.isnan(x) | np.isnan(y) | _placeholder(x) | _placeholder(y)
    x[absent] = y[absent] = np.nan
    large = np.fmax(np.abs(x), np.abs(y)) > 360
    source, field = cells.source, "x" if "x" in cells else "point"
    projected = source.crs is not None and parse_crs(source.crs).is_projected
    if not projected and large.sum() * 2 > (~absent).sum():
        raise cells.error(field, int(large.argmax()), _NOT_DEGREES)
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
    cells.rows["lon"], cells.rows["lat"] = as_column(x), as_column(y)


def _placeholder(values: np.ndarray) -> np.ndarray:
    size = np.abs(values)
    return (size == 0) | (size == 999) | (size == 9999) | (size == 99999)


def _axis(cells: Cells, field: str) -> np.ndarray:
    position = cells.layout.fields[field]
    values, bad = cells.numbers(position)
    if f"{_AXES[field]}_dms" in cells.layout.chosen:
        given, values = np.isfinite(values), _unpacked(values)
        cells.flag_cells(position, given & np.isnan(values), "has more than 59 minutes or seconds")
    if bad.any():
        values[bad] = [degrees(text) for text in as_text(cells[field].filter(bad)).to_pylist()]
        cells.flag_cells(position, bad & np.isnan(values), "is no coordinate")
    whole = values == np.floor(values) if cells.layout.fields.keys() & _PARTS else bad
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
    lon_first = cells.layout.column("point").lower().startswith("lon")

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
