"""Regions: the shipped counties and states, or any layer of polygons."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
import shapely

from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.io.archives import unpacked
from gridsurr.io.values import arrow_column, as_text, squeeze
from gridsurr.notes import Notes
from gridsurr.resources import bundled
from gridsurr.spatial.datums import to_nad83
from gridsurr.spatial.regions import Regions
from gridsurr.wells.fips import county_code, region_id

_CODE_COLUMNS = ("fips", "geoid", "geoid20", "geoid10", "fipsstco", "stcofips", "fipscode", "countyfips", "regioncd")
_NAME_COLUMNS = ("name", "namelsad", "county", "countyname", "tribe", "reservation", "larname", "basin", "id")


@cache
def _shipped(name: str) -> Regions:
    with pq.ParquetFile(bundled(f"shapes/{name}.parquet")) as file:
        ids, names, shapes = (file.read([c])[c].to_numpy() for c in ("fips", "name", "geometry"))
    return Regions(ids.astype(str), shapely.from_wkb(shapes), names)


def counties() -> Regions:
    return _shipped("counties")


def states() -> Regions:
    return _shipped("states")


def read_layer(path: Path) -> Any:
    import geopandas

    with unpacked(path) as members:
        if len(members) > 1:
            raise GridsurrError(f"{path} holds several files: {listing(n for _, n in members)}. Unpack it; pass one.")
        file = members[0][0]
        try:
            layer = geopandas.read_parquet(file) if "parquet" in file.suffix.lower() else geopandas.read_file(file)
        except (OSError, RuntimeError, ValueError, shapely.errors.GEOSException) as error:
            raise GridsurrError(f"{path} cannot be read as a GIS layer ({error}). Check that it is whole.") from None
    if not isinstance(layer, geopandas.GeoDataFrame):
        raise GridsurrError(f"{path} is a table with no shapes. Pass a layer of polygons.")
    return layer


def read_regions(path: Path, column: str | None, notes: Notes, *, by_name: bool = False) -> Regions:
    """A layer's polygons, one region for each value of ``column``.

    With no column given, a county code is looked for, or first a name if ``by_name``.
    """
    return layer_regions(read_layer(Path(path)), Path(path).name, column, notes, by_name=by_name)


def layer_regions(layer: Any, name: str, column: str | None, notes: Notes, *, by_name: bool = False) -> Regions:
    """The same from a GeoDataFrame."""
    if layer.crs is None:
        raise GridsurrError(f"{name} states no coordinate system. Put its .prj file beside it, or save it with one.")
    columns = {squeeze(str(c)): c for c in layer.columns if c != layer.geometry.name}
    order = (*_NAME_COLUMNS, *_CODE_COLUMNS) if by_name else (*_CODE_COLUMNS, *_NAME_COLUMNS)
    key = next((key for key in ((squeeze(column),) if column else order) if key in columns), None)
    if key is None:
        problem = f"no column {quoted(column)}.{suggest(column, columns.values())}" if column else "no known id column."
        option = "the matching --...-column option" if by_name else "--county-column"
        raise GridsurrError(f"{name} has {problem} Name one with {option}: {listing(columns.values(), 20)}.")
    ids, names = (
        np.array(as_text(arrow_column(layer[columns[k]])).fill_null("").to_pylist(), dtype=str)
        for k in (key, "name" if "name" in columns else key)
    )
    if not by_name and all(len(text.split(".")[0]) <= 5 and county_code(text) for text in ids if text):
        ids = np.array([county_code(text) or "" for text in ids], dtype=str)
    elif not by_name:
        ids = _smoke_ids(ids, name)
    transform = to_nad83(layer.crs, name, notes)
    shapes = shapely.transform(shapely.force_2d(layer.geometry.to_numpy()), transform, interleaved=False)
    usable = (ids != "") & (shapely.get_dimensions(shapes) == 2) & np.isfinite(shapely.bounds(shapes)).all(axis=1)
    if not usable.any():
        raise GridsurrError(f"{name} has no polygon with a value in {columns[key]}. Pass a layer of polygons.")
    if not usable.all():
        notes.warn(f"{name}: {count(int((~usable).sum()), 'feature')} with no polygon or no {columns[key]} left out.")
    ids, names, shapes = ids[usable], names[usable], shapes[usable]
    invalid = ~shapely.is_valid(shapes)
    if invalid.any():
        shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
        notes.info(f"{name}: {count(int(invalid.sum()), 'invalid polygon')} repaired.")
    unique, first, group, sizes = np.unique(ids, return_index=True, return_inverse=True, return_counts=True)
    merged = shapes[first]
    for at in np.flatnonzero(sizes > 1):
        merged[at] = shapely.union_all(shapes[group == at])
    return Regions(unique, merged, names[first])


def _smoke_ids(ids: np.ndarray, name: str) -> np.ndarray:
    """Ids that can stand as one field of a surrogate file."""
    plain = np.array([text and region_id(text) for text in ids], dtype=str)
    if len(set(plain)) < len(set(ids)):
        raise GridsurrError(f"{name} has ids that differ only in spaces, punctuation or zeros. Use another column.")
    return plain
