"""Layers of points, lines or polygons, read a batch at a time with only the columns that are needed."""

from __future__ import annotations

import json
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.notes import Notes

if TYPE_CHECKING:
    from pathlib import Path

_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".geojsonl", ".gdb", ".fgb", ".kml", ".gml", ".parquet")


class NoShapes(GridsurrError):
    """A file that is no vector layer, though it may be a table."""


class Layer(NamedTuple):
    """`batches(columns, rows)` yields the shapes as WKB with those columns."""

    crs: Any
    columns: list[str]
    features: int
    has_polygons: bool
    batches: Callable[[list[str], int], Iterator[tuple[pa.Array, pa.RecordBatch]]]


def open_layer(path: Path, name: str, notes: Notes, layer: str | None = None) -> Layer:
    """A vector file. `layer` picks one of several in a GeoPackage or geodatabase."""
    suffix = path.suffix.lower()
    if suffix not in (*_SUFFIXES, ".geoparquet"):
        raise NoShapes(
            f"{name} is not a kind of layer that can be read. Use {listing(_SUFFIXES, 10)}, "
            "a raster (.tif, .img, .asc, .bil, .flt, .nc), or a zip file of one."
        )
    with _reading(name, notes):
        return _parquet(path, name, notes) if "parquet" in suffix else _ogr(path, name, notes, layer)


@contextmanager
def _reading(name: str, notes: Notes) -> Iterator[None]:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            warnings.simplefilter("ignore", UserWarning)
            yield
    except GridsurrError:
        raise
    except (OSError, RuntimeError, ValueError, LookupError, TypeError, pa.ArrowException) as error:
        raise GridsurrError(f"{name} cannot be read as a GIS layer ({error}). Check that it is whole.") from None
    for warning in caught[:3]:
        notes.warn(f"{name}: {warning.message}")


def _ogr(path: Path, name: str, notes: Notes, layer: str | None) -> Layer:
    import pyogrio

    if "!" in str(path):
        raise GridsurrError(f"{name} lies on a path with a !, which GDAL takes for an archive. Move or rename it.")
    names = [str(found) for found, kind in pyogrio.list_layers(path) if kind is not None]
    if not names:
        raise NoShapes(f"{name} is a table with no shapes. Pass a layer of points, lines or polygons.")
    matches = [found for found in names if layer is None or found.lower() == layer.lower()]
    if len(matches) != 1:
        problem = f"has no layer {quoted(layer)}.{suggest(layer, names)}" if layer else "holds several layers."
        raise GridsurrError(
            f"{name} {problem} Its layers: {listing(names, 20)}. "
            "Choose one with `sheet=`; for regions, save it as a file of its own."
        )
    info = pyogrio.read_info(path, layer=matches[0])

    def batches(columns: list[str], rows: int) -> Iterator[tuple[pa.Array, pa.RecordBatch]]:
        with _reading(name, notes):
            source = pyogrio.open_arrow(path, layer=matches[0], columns=columns, batch_size=rows, use_pyarrow=True)
            meta, reader = source.__enter__()
        try:
            yield from _split(iter(reader), meta["geometry_name"] or "wkb_geometry", name, notes)
        finally:
            source.__exit__(None, None, None)

    simple = any(word in str(info["geometry_type"]) for word in ("Point", "Line"))
    return Layer(info["crs"], [str(field) for field in info["fields"]], info["features"], not simple, batches)


def _parquet(path: Path, name: str, notes: Notes) -> Layer:
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        schema, features = file.schema_arrow, file.metadata.num_rows
    if b"geo" not in (schema.metadata or {}):
        raise NoShapes(f"{name} is a table with no shapes. Save it as GeoParquet.")
    geo = json.loads(schema.metadata[b"geo"])
    column = geo["primary_column"]
    about = geo["columns"][column]
    if about["encoding"] != "WKB":
        raise GridsurrError(f"{name} stores its shapes as {quoted(about['encoding'])}. Save it with WKB.")

    def batches(columns: list[str], rows: int) -> Iterator[tuple[pa.Array, pa.RecordBatch]]:
        with pq.ParquetFile(path) as file:
            yield from _split(file.iter_batches(rows, columns=[*columns, column]), column, name, notes)

    has_polygons = any("Polygon" in kind for kind in about.get("geometry_types") or ["Polygon"])
    return Layer(
        about.get("crs", "EPSG:4326"), [c for c in schema.names if c != column], features, has_polygons, batches
    )


def _split(
    batches: Iterator[pa.RecordBatch], geometry: str, name: str, notes: Notes
) -> Iterator[tuple[pa.Array, pa.RecordBatch]]:
    while True:
        with _reading(name, notes):
            batch = next(batches, None)
        if batch is None:
            return
        shapes = batch[geometry]
        yield getattr(shapes, "storage", shapes), batch.drop_columns([geometry]).replace_schema_metadata()
