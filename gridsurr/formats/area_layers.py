"""A user's layer as named shapes: areas to sum in, or outlines to draw."""

from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.notes import Notes
from gridsurr.options.area_options import AreaOptions
from gridsurr.spatial.datums import to_nad83
from gridsurr.spatial.polygons import repaired
from gridsurr.spatial.regions import Regions
from gridsurr.tables import squeeze
from gridsurr.tabular.readers.archives import unpacked_one
from gridsurr.tabular.readers.vector_files import Layer, NoShapes, open_layer
from gridsurr.tabular.values import as_text
from gridsurr.wells.point_tables import table_layer

_NAME_COLUMNS = ("name", "namelsad", "areaname", "sitename", "unitname", "label", "site", "tribe", "reservation", "id")
_FEATURES_AT_ONCE = 50_000
_STEPS_IN_A_QUARTER = 256  # a ring's side then lies within 5 cm of a circle of 10 km


def read_areas(options: AreaOptions, notes: Notes) -> Regions:
    """One polygon for each name in the user's layer. Its name is its id, and two may overlap.

    Args:
        options: The layer, its column of names, and any radius.
        notes: Told what was adjusted or doubted.
    """
    names, shapes, label = read_shapes(options.areas, options.area_column, "area_column", notes)
    if names is None and len(shapes) > 1:
        raise GridsurrError(f"{label} has no column known to hold names. Name one with `area_column=`.")
    if names is None:
        names = np.array([Path(label).stem])
    if unnamed := int((names == "").sum()):
        raise GridsurrError(f"{label} has {count(unnamed, 'shape')} with no name. Name each, or see `area_column=`.")
    if options.radius:
        shapes = np.array([_ring(shape, options.radius) for shape in shapes], object)
    elif (shapely.get_dimensions(shapes) < 2).any():
        raise GridsurrError(f"{label} has points or lines, which hold no ground. Make rings of them with `radius=`.")
    return by_name(names, shapes)


def by_name(names: np.ndarray, shapes: np.ndarray) -> Regions:
    """The shapes of each name as one."""
    unique, first, group, sizes = np.unique(names, return_index=True, return_inverse=True, return_counts=True)
    merged = shapes[first]
    for at in np.flatnonzero(sizes > 1):
        merged[at] = shapely.union_all(shapes[group == at])
    return Regions(unique, merged, unique)


def read_shapes(
    source: Any, column: str | None, option: str, notes: Notes
) -> tuple[np.ndarray | None, np.ndarray, str]:
    """Each feature's name, if the layer has names; its valid shape in NAD83 degrees; and the layer's own name.

    Args:
        source: A vector file, a table with coordinates, or a (Geo)DataFrame.
        column: The column of names. Without it a usual one is looked for.
        option: The option that gives ``column``, for a message.
        notes: Told what was adjusted or doubted.
    """
    if isinstance(source, Path):
        with unpacked_one(source) as (file, label):
            try:
                layer = open_layer(file, label, notes)
            except NoShapes:
                layer = table_layer(file, label, notes, None, None, ())
            crs, (names, shapes) = layer.crs, _features(layer, label, column, option)
    elif hasattr(source, "crs"):
        label, crs = "The GeoDataFrame", source.crs
        key = _name_column(list(map(str, getattr(source, "columns", ()))), label, column, option)
        names, shapes = key and source[key].astype("str").fillna("").tolist(), source.geometry.to_numpy()
    else:
        label = "The DataFrame"
        layer = table_layer(source, label, notes, None, None, ())
        crs, (names, shapes) = layer.crs, _features(layer, label, column, option)
    if not crs:
        raise GridsurrError(f"{label} states no coordinate system. Put its .prj file beside it, or save it with one.")
    degrees = shapely.transform(np.array(shapes, object), to_nad83(crs, label, notes), interleaved=False)
    bounds = shapely.bounds(degrees).reshape(-1, 4)
    usable = (np.abs(bounds) <= (360, 90, 360, 90)).all(axis=1)
    if not usable.any():
        raise GridsurrError(f"{label} has no shape that lies on the Earth. Check its coordinate system.")
    if not usable.all():
        notes.warn(f"{label}: {count(int((~usable).sum()), 'feature')} with no usable shape left out.")
    named = np.array([name.strip() for name in names])[usable] if names else None
    return named, repaired(degrees[usable])[0], label


def _features(layer: Layer, label: str, column: str | None, option: str) -> tuple[Any, list[Any]]:
    key, names, shapes = _name_column(layer.columns, label, column, option), list[str](), list[Any]()
    for wkb, batch in layer.batches([key] if key else [], _FEATURES_AT_ONCE):
        shapes += list(shapely.from_wkb(wkb.to_numpy(zero_copy_only=False), on_invalid="fix"))
        if key:
            names += as_text(batch[key]).fill_null("").to_pylist()
    return names, shapes


def _name_column(headers: list[str], label: str, column: str | None, option: str) -> str | None:
    known = {squeeze(header): header for header in headers}
    if column is None:
        return next((known[name] for name in _NAME_COLUMNS if name in known), None)
    if squeeze(column) not in known:
        raise GridsurrError(
            f"{label} has no column {quoted(column)}.{suggest(column, headers)} Name one with `{option}=`: "
            f"{listing(headers, 20)}."
        )
    return column if column in headers else known[squeeze(column)]


def _ring(shape: shapely.Geometry, km: float) -> shapely.Geometry:
    """All ground within a distance of a shape, measured on the ellipsoid from the middle of each of its parts."""
    rings = []
    for part in shapely.get_parts(shape):
        plane = pyproj.Proj(proj="aeqd", lon_0=part.centroid.x, lat_0=part.centroid.y, ellps="GRS80")
        flat = shapely.transform(shapely.segmentize(part, 0.05), plane, interleaved=False)
        grown = shapely.segmentize(flat.buffer(1000 * km, quad_segs=_STEPS_IN_A_QUARTER), 5000)
        rings.append(shapely.transform(grown, lambda x, y, plane=plane: plane(x, y, inverse=True), interleaved=False))  # type: ignore[misc]
    return shapely.union_all(repaired(np.array(rings, object))[0])
