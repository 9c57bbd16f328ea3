"""A DataFrame as a table, so that it meets the same reader and checks as any file."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.errors import GridsurrError
from gridsurr.tabular.batches import BATCH_ROWS, GEOMETRY, Batch, Place, Table, ready
from gridsurr.tabular.readers.vector_files import Layer
from gridsurr.tabular.values import arrow_column


def checked_frame(frame: Any, name: str) -> pd.DataFrame:
    """A (Geo)DataFrame with text for headers, and with a named index as columns. ``name`` is for messages."""
    if not isinstance(frame, pd.DataFrame):
        raise GridsurrError(f"{name} cannot be read from a {type(frame).__name__}. Pass a path or a DataFrame.")
    if _geometry_name(frame) and frame.crs is None:
        raise GridsurrError(f"{name} has no coordinate system. Give it one, as in .set_crs('EPSG:4269').")
    if frame.columns.has_duplicates:
        raise GridsurrError(f"{name} has two columns named {frame.columns[frame.columns.duplicated()][0]}.")
    holds_values = any(frame.index.names) and not set(frame.index.names) & set(frame.columns)
    return frame.reset_index(drop=not holds_values).rename(columns=str)


def has_shapes(frame: Any) -> bool:
    """Whether something is a GeoDataFrame with a geometry."""
    return _geometry_name(frame) is not None


def frame_layer(source: Any, name: str) -> Layer:
    """The layer of a GeoDataFrame."""
    frame = checked_frame(source, name)

    def batches(columns: list[str], rows: int) -> Iterator[tuple[pa.Array, pa.RecordBatch]]:
        for start in range(0, len(frame), rows):
            piece = frame.iloc[start : start + rows]
            shapes = pa.array(piece.geometry.to_wkb().to_numpy(), pa.binary())
            batch = pa.record_batch({" shape": shapes, **{column: _values(piece[column]) for column in columns}})
            yield shapes, batch.drop_columns([" shape"])

    columns = [header for header in frame if frame[header].dtype.name != "geometry"]
    return Layer(
        frame.crs, columns, len(frame), bool((frame.geom_type.str.contains("Polygon|Collection")).any()), batches
    )


def _values(column: pd.Series) -> pa.Array:
    """A layer's column. One of Python objects that are all numbers is one of numbers."""
    return _cells(column.infer_objects())


def _geometry_name(frame: pd.DataFrame) -> str | None:
    return frame.active_geometry_name if hasattr(type(frame), "active_geometry_name") else None


def frame_table(source: Any, name: str) -> Table:
    """The table of a (Geo)DataFrame. A row's line is its position from 0, and messages name its label in the index."""
    frame = checked_frame(source, name)
    labels = None if source.index.equals(frame.index) else source.index
    geometry = _geometry_name(frame)
    columns = {header: frame[header] for header in frame if header != geometry}
    if geometry:
        columns |= dict(zip(GEOMETRY, _points(frame[geometry]), strict=True))
    values = list(columns.values())

    def pieces(wanted: list[int]) -> Iterator[Callable[[], Batch]]:
        for start in range(0, len(frame), BATCH_ROWS):
            rows = slice(start, min(start + BATCH_ROWS, len(frame)))
            batch = Batch({i: _cells(values[i].iloc[rows]) for i in wanted}, np.arange(rows.start, rows.stop))
            yield partial(ready, batch)

    crs = frame.crs.to_string() if geometry else None
    return Table(name, list(columns), pieces, crs=crs, is_large=len(frame) > BATCH_ROWS, place=Place("row", labels))


def _points(shapes: Any) -> list[pd.Series]:
    """The x and y of each point. Other shapes give none."""
    is_point = shapes.count_coordinates() == 1
    return [shapes.bounds[side].where(is_point) for side in ("minx", "miny")]


def _cells(column: pd.Series) -> pa.Array:
    if (
        column.dtype == object
        or column.dtype.name in ("geometry", "category")
        or isinstance(column.dtype, pd.PeriodDtype)
    ):
        column = column.astype("str")
    values = arrow_column(column)
    return values.cast(pa.string()) if pa.types.is_large_string(values.type) else values
