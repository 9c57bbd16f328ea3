"""Tables whose columns come typed: Parquet, and GIS layers through GDAL."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.notes import Notes
from gridsurr.tabular.batches import BATCH_ROWS, GEOMETRY, Batch, Place, Recogniser, Table, choose_part, ready
from gridsurr.tabular.text import NARROW, decode


@contextmanager
def _reading(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except GridsurrError:
        raise
    except (pa.ArrowException, OSError, RuntimeError, ValueError, KeyError, shapely.errors.GEOSException) as error:
        raise GridsurrError(f"{name} cannot be read as {kind} ({error}). Download or save it again, whole.") from None


def _points(wkb: pa.Array) -> list[pa.Array]:
    """x and y of each point, or of a multipoint of one. Other shapes give none."""
    wkb = getattr(wkb, "storage", wkb)
    shapes = shapely.from_wkb(wkb.to_numpy(zero_copy_only=False), on_invalid="ignore")
    single = (shapely.get_num_coordinates(shapes) == 1)[:, None]
    xy = np.where(single, shapely.bounds(shapes)[:, :2], np.nan)
    return [pa.array(xy[:, axis], from_pandas=True) for axis in (0, 1)]


def _valid_text(values: pa.Array) -> pa.Array:
    """A column of text as UTF-8. A shapefile that states no encoding may hold another."""
    try:
        values.validate(full=True)
    except pa.ArrowInvalid:
        cells = values.view(pa.binary()).fill_null(b"").to_pylist()
        return pa.array(decode(b"\0".join(cells), "A column of the layer", NARROW).split("\0"), pa.string())
    return values


def _pieces(
    records: Iterable[pa.RecordBatch], header: list[str], wanted: list[int], geometry: str | None
) -> Iterator[Callable[[], Batch]]:
    first = 1
    for record in records:
        xy = dict(zip(GEOMETRY, _points(record[geometry]), strict=True)) if geometry else {}
        columns = {i: xy[header[i]] if header[i] in xy else _valid_text(record[header[i]]) for i in wanted}
        yield partial(ready, Batch(columns, np.arange(first, first + record.num_rows)))
        first += record.num_rows


def open_parquet(path: Path, name: str) -> Table:
    """The table of a Parquet or GeoParquet file."""
    with _reading(name, "Parquet"):
        rows = pq.read_metadata(path).num_rows
        schema = pq.read_schema(path)
        geo = json.loads((schema.metadata or {}).get(b"geo", "{}"))
        geometry = geo.get("primary_column")
        crs = geo["columns"][geometry].get("crs", "OGC:CRS84") if geometry else None
    fields = [f.name for f in schema if f.name != geometry and not pa.types.is_nested(f.type)]
    header = [*fields, *(GEOMETRY if geometry else ())]

    def pieces(wanted: list[int]) -> Iterator[Callable[[], Batch]]:
        used = geometry if any(i >= len(fields) for i in wanted) else None
        names = [fields[i] for i in wanted if i < len(fields)] + ([used] if used else [])
        with _reading(name, "Parquet"), pq.ParquetFile(path, buffer_size=2**20, pre_buffer=False) as file:
            yield from _pieces(file.iter_batches(BATCH_ROWS, columns=names), header, wanted, used)

    crs = json.dumps(crs) if isinstance(crs, dict) else crs
    return Table(name, header, pieces, crs=crs, is_large=rows > BATCH_ROWS, place=Place("row"))


def open_layer_table(path: Path, name: str, notes: Notes, recognise: Recogniser | None, layer: str | None) -> Table:
    """The attributes and points of a GIS layer: the one named, or else that with the best header."""
    import pyogrio

    with _reading(name, "a GIS layer"):
        infos = {n: pyogrio.read_info(path, layer=n, force_feature_count=True) for n, _ in pyogrio.list_layers(path)}
    several = len(infos) > 1
    if layer and several:
        if not any(n.lower() == layer.lower() for n in infos):
            raise GridsurrError(f"{name} has no layer {quoted(layer)}. Its layers: {listing(infos)}.")
        infos = {n: info for n, info in infos.items() if n.lower() == layer.lower()}
    if not infos:
        raise GridsurrError(f"{name} has no layers. Check the download.")
    points = {n: re.search("Point|Unknown", info["geometry_type"] or "") for n, info in infos.items()}
    headers = {n: [*info["fields"], *(GEOMETRY if points[n] else ())] for n, info in infos.items()}
    scores = {n: (int(recognise(headers[n])) if recognise else 0, infos[n]["features"]) for n in infos}
    chosen = choose_part(name, "layer", scores, notes)
    header, count = headers[chosen], len(infos[chosen]["fields"])

    def pieces(wanted: list[int]) -> Iterator[Callable[[], Batch]]:
        shapes = any(i >= count for i in wanted)
        options = {"columns": [header[i] for i in wanted if i < count], "read_geometry": shapes, "use_pyarrow": True}
        with _reading(name, "a GIS layer"), pyogrio.open_arrow(path, layer=chosen, **options) as (meta, records):
            yield from _pieces(records, header, wanted, (meta["geometry_name"] or "wkb_geometry") if shapes else None)

    is_large, part = infos[chosen]["features"] > BATCH_ROWS, chosen if several else ""
    return Table(name, header, pieces, crs=infos[chosen]["crs"], part=part, is_large=is_large, place=Place("feature"))
