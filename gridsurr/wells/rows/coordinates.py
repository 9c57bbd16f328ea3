"""Each row's coordinates in NAD83 degrees."""

import numpy as np

from gridsurr.spatial.datums import parse_crs, to_nad83
from gridsurr.tables import as_column
from gridsurr.tabular.values import as_text
from gridsurr.wells.degrees import NAD27, NOT_DEGREES, degrees, is_nad27, point_in, unpacked_degrees
from gridsurr.wells.rows.cells import Cells

_AXES = {"x": "longitude", "y": "latitude"}


def read_coordinates(cells: Cells) -> None:
    """Add NAD83 ``lon`` and ``lat`` to the rows, NaN where one has none. Signs and axes are left as they stand."""
    if "x" not in cells and "point" not in cells:
        return
    field = "x" if "x" in cells else "point"
    x, y = (_axis(cells, "x"), _axis(cells, "y")) if field == "x" else _points(cells)
    absent = np.isnan(x) | np.isnan(y) | _placeholder(x) | _placeholder(y)
    x[absent] = y[absent] = np.nan
    large = np.fmax(np.abs(x), np.abs(y)) > 360
    name, crs = cells.source.name, cells.reading.crs
    is_projected = bool(crs) and parse_crs(crs).is_projected
    if not is_projected and large.sum() * 2 > (~absent).sum():
        raise cells.error(field, int(large.argmax()), NOT_DEGREES)
    if is_projected and not large.any() and not absent.all():
        cells.findings.notes.warn(f"{name}: the coordinates are degrees, so the projected system is not applied.")
    elif crs:
        x, y = to_nad83(crs, name, cells.findings.notes)(x, y)
    elif "datum" in cells:
        codes, are_old = cells.each("datum", is_nad27)
        old = np.array([bool(is_old) for is_old in are_old])[codes]
        x[old], y[old] = to_nad83(NAD27, name, cells.findings.notes)(x[old], y[old])
    wild = ~absent & ~(np.fmax(np.abs(x), np.abs(y)) <= 360)
    cells.flag_cells(field, wild, "or its pair is beyond the range of degrees")
    x[wild] = y[wild] = np.nan
    cells.rows["lon"], cells.rows["lat"] = as_column(x), as_column(y)


def _placeholder(values: np.ndarray) -> np.ndarray:
    size = np.abs(values)
    return (size == 0) | (size == 999) | (size == 9999) | (size == 99999)


def _axis(cells: Cells, field: str) -> np.ndarray:
    values, bad = cells.numbers(field)
    if f"{_AXES[field]}_dms" in cells.reading.fields:
        given, values = np.isfinite(values), unpacked_degrees(values)
        cells.flag_cells(field, given & np.isnan(values), "has more than 59 minutes or seconds")
    if bad.any():
        values[bad] = [degrees(text) for text in as_text(cells[field].filter(bad)).to_pylist()]
        cells.flag_cells(field, bad & np.isnan(values), "is no coordinate")
    parts = [(f"{_AXES[field]}_{part}", size) for part, size in (("minutes", 60), ("seconds", 3600))]
    parts = [(part, size) for part, size in parts if part in cells]
    whole = values == np.floor(values) if parts else bad
    for part, per_degree in parts:
        amount, bad = cells.numbers(part)
        wrong = whole & (bad | (amount < 0) | (amount > 60))
        cells.flag_cells(part, wrong, "is no part of a coordinate")
        values += np.where(whole, np.copysign(np.nan_to_num(amount) / per_degree, values), 0)
        values[wrong] = np.nan
    return values


def _points(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    lon_first = cells.header("point").lower().startswith("lon")
    codes, points = cells.each("point", lambda text: point_in(text, lon_first))
    xy = np.array([point or (np.nan, np.nan) for point in points]).reshape(-1, 2)
    return xy[codes, 0], xy[codes, 1]
