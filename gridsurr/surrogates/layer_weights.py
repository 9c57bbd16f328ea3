"""Weights from any layer: points, lines, polygons or a raster."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from gridsurr.errors import GridsurrError, count
from gridsurr.expressions import Expression
from gridsurr.notes import Notes
from gridsurr.parallel import map_pieces
from gridsurr.spatial.borders import RegionShapes
from gridsurr.spatial.datums import to_nad83
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.overlay import overlay
from gridsurr.spatial.plane import Plane
from gridsurr.spatial.polygons import CellAmounts, joined, summed, weights_table
from gridsurr.spatial.rasters import region_amounts
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.opened_layers import OpenedLayer
from gridsurr.surrogates.raster_files import RasterFile
from gridsurr.tabular.readers.vector_files import Layer
from gridsurr.tabular.values import distinct
from gridsurr.wells.fips import county_code

POLYGONS_AT_ONCE = 25_000
OTHERS_AT_ONCE = 100_000
_REGIONS_AT_ONCE = 8
_PIECES_HELD = 20
_MEASURES = {0: "number", 1: "length", 2: "area"}


def layer_weights(
    layer: OpenedLayer, regions: Regions | None, grids: list[Grid], notes: Notes, *, lenient: bool = False
) -> list[pd.DataFrame]:
    """A weights table for each grid.

    Args:
        layer: The layer, with its weight and filter.
        regions: The regions, unless the layer's features state their own.
        grids: The grids.
        notes: Told what was left out.
        lenient: Leave negative weights out with a warning, and take a layer that places no weight.
    """
    name = layer.name
    if isinstance(layer.source, RasterFile):
        if regions is None:
            raise GridsurrError(f"{name} is a raster and cannot state regions. Give a layer of polygons for them.")
        tables = _raster_weights(layer.source, regions, grids, notes)
    else:
        shapes = RegionShapes(regions.shapes if regions else np.array([], object))
        task = _Task(name, layer.crs, layer.weight, layer.where, layer.region_column, shapes, grids, lenient)
        tables = _vector_weights(_pieces(layer.source, layer.used_columns), task, regions, notes)
    if not any(len(table) for table in tables):
        problem = f"{name} gives no weight in any region. Check the filter, the weight and the coordinate system."
        if not lenient:
            raise GridsurrError(problem)
        notes.warn(problem)
    return tables


def _raster_weights(file: RasterFile, regions: Regions, grids: list[Grid], notes: Notes) -> list[pd.DataFrame]:
    starts = range(0, len(regions), _REGIONS_AT_ONCE)
    pieces = [(start, regions.shapes[start : start + _REGIONS_AT_ONCE]) for start in starts]
    results = list(map_pieces(partial(_raster_piece, file, grids), pieces, label=file.name))
    tables = [weights_table(regions.ids, summed(joined([r[i] for r in results]))) for i in range(len(grids))]
    how = "the area of the pixels that pass the filter" if file.by_area else "pixel values"
    reached = count(tables[0]["fips"].nunique(), "region")
    notes.info(f"{file.name}: weighted by {how}, in {reached}. Pixels outside the regions are not counted.")
    return tables


def _raster_piece(file: RasterFile, grids: list[Grid], piece: tuple[int, np.ndarray]) -> list[CellAmounts]:
    start, shapes = piece
    with file.opened() as raster:
        return [
            joined([region_amounts(shape, start + i, plane, raster) for i, shape in enumerate(shapes)])
            for plane in map(Plane, grids)
        ]


@dataclass(frozen=True)
class _Task:
    name: str
    crs: Any
    weight: Expression | None
    where: Expression | None
    region_column: str | None
    regions: RegionShapes
    grids: list[Grid]
    lenient: bool


class _Piece(NamedTuple):
    first: int  # the number of its first feature, counted from 1
    shapes: pa.Array
    columns: pa.RecordBatch


class _PieceWeights(NamedTuple):
    amounts: list[CellAmounts]
    stated_ids: np.ndarray
    tally: dict[Any, float]
    notes: Notes


_LEFT_OUT = {
    "no shape": "with no shape",
    "no weight": "with no value for the weight",
    "negative": "with a negative weight",
    "no region": "that state no region",
}


def _vector_weights(pieces: Iterator[_Piece], task: _Task, regions: Regions | None, notes: Notes) -> list[pd.DataFrame]:
    tally: Counter[Any] = Counter()
    totals: list[list[CellAmounts]] = [[] for _ in task.grids]
    stated: dict[str, int] = {}
    for outcome in map_pieces(partial(_vector_piece, task), pieces, label=task.name):
        notes.extend(outcome.notes)
        tally.update(outcome.tally)
        places = np.array([stated.setdefault(text, len(stated)) for text in outcome.stated_ids], int)
        for i, amounts in enumerate(outcome.amounts):
            amounts = amounts._replace(owner=places[amounts.owner]) if task.region_column else amounts
            totals[i].append(amounts)
            if len(totals[i]) > _PIECES_HELD:
                totals[i] = [summed(joined(totals[i]))]
    _report(task, tally, notes)
    ids = np.array(list(stated), str) if task.region_column or regions is None else regions.ids
    return [weights_table(ids, summed(joined(amounts))) for amounts in totals]


def _pieces(layer: Layer, used: list[str]) -> Iterator[_Piece]:
    wanted = [column for column in layer.columns if column.lower() in used]
    first = 1
    for shapes, columns in layer.batches(wanted, POLYGONS_AT_ONCE if layer.has_polygons else OTHERS_AT_ONCE):
        yield _Piece(first, shapes, columns)
        first += len(shapes)


def _vector_piece(task: _Task, piece: _Piece) -> _PieceWeights:
    notes = Notes()
    frame = piece.columns.to_pandas(date_as_object=False).reindex(range(len(piece.shapes)))
    try:
        rows = np.flatnonzero(task.where.select(frame)) if task.where else np.arange(len(frame))
        weights = task.weight.evaluate(frame.iloc[rows]).astype(float) if task.weight else np.ones(len(rows))
    except GridsurrError as error:
        raise GridsurrError(f"{task.name}: {error}") from None
    if (weights < 0).any() and not task.lenient:
        at = np.argmax(weights < 0)
        raise GridsurrError(
            f"{task.name}, feature {piece.first + rows[at]}: the weight is {weights[at]:g}. Weights cannot be "
            "negative. Leave such features out with `where=`."
        )
    shapes = shapely.from_wkb(piece.shapes.take(rows).to_numpy(zero_copy_only=False), on_invalid="fix")
    stated, ids = _stated_regions(piece.columns, task.region_column, rows)
    faults = {
        "no shape": shapely.is_missing(shapes) | shapely.is_empty(shapes),
        "no weight": ~np.isfinite(weights),
        "negative": weights < 0,
        "no region": np.zeros(len(rows), bool) if stated is None else ids[stated] == "",
    }
    tally: dict[Any, float] = {"read": len(frame), "chosen": len(rows)}
    for fault, found in faults.items():
        tally[fault] = found.sum()
        notes.flag(task.name, piece.first + rows[found], "", f"left out: features {_LEFT_OUT[fault]}")
    keep = ~np.any(list(faults.values()), axis=0) & (weights > 0)
    result = overlay(
        shapes[keep],
        weights[keep] if task.weight else None,
        task.regions,
        task.grids,
        partial(_to_degrees, task, notes),
        None if stated is None else stated[keep],
    )
    notes.flag(task.name, piece.first + rows[keep][result.repaired], "", "invalid polygon, repaired")
    tally |= {"repaired": result.repaired.sum(), "weight": result.weight.sum(), "placed": result.placed.sum()}
    tally["outside"] = (result.placed == 0).sum()
    tally |= dict(zip(*np.unique(shapely.get_dimensions(shapes[keep]), return_counts=True), strict=True))
    return _PieceWeights(result.amounts, ids, tally, notes)


def _stated_regions(
    batch: pa.RecordBatch, column: str | None, rows: np.ndarray
) -> tuple[np.ndarray | None, np.ndarray]:
    if column is None:
        return None, np.array([], str)
    name = next(name for name in batch.schema.names if name.lower() == column.lower())
    places, texts = distinct(batch[name].take(rows))
    return places, np.array([county_code(text) or text if len(text) <= 5 else text for text in texts], str)


def _to_degrees(task: _Task, notes: Notes, xy: np.ndarray) -> np.ndarray:
    lon, lat = to_nad83(task.crs, task.name, notes)(xy[:, 0], xy[:, 1])
    impossible = ~((np.abs(lon) <= 360) & (np.abs(lat) <= 90 + 1e-9))
    if impossible.any():
        x, y = xy[np.argmax(impossible)]
        raise GridsurrError(
            f"{task.name} has the point {x:g}, {y:g}, which is not on the Earth in {task.crs.name}. "
            "Give the right coordinate system with `crs=`."
        )
    return np.column_stack([lon, np.clip(lat, -90, 90)])


def _report(task: _Task, tally: Counter[Any], notes: Notes) -> None:
    measures = [measure for dimension, measure in _MEASURES.items() if tally[dimension]]
    if len(measures) > 1 and not task.weight:
        raise GridsurrError(
            f"{task.name} mixes kinds of shape, and {' and '.join(measures)} cannot be added. "
            "Give a `weight=`, or choose one kind with `where=`."
        )
    chosen = f", of which {tally['chosen']:,} pass the filter" if task.where else ""
    measure = " or ".join(measures) or "size"
    how = f"{task.weight.text}, shared by {measure}" if task.weight else measure
    notes.info(f"{task.name}: {count(tally['read'], 'feature')}{chosen}; weighted by {how}.")
    for fault, words in _LEFT_OUT.items():
        if tally[fault]:
            notes.warn(f"{task.name}: left out {count(tally[fault], 'feature')} {words}.")
    if tally["repaired"]:
        notes.info(f"{task.name}: {count(tally['repaired'], 'invalid polygon')} repaired.")
    if tally["placed"] < tally["weight"] * (1 - 1e-9):
        share = 100 * (1 - tally["placed"] / tally["weight"])
        wholly = count(tally["outside"], "feature")
        notes.info(f"{task.name}: {share:.3g} % of the weight lies in no region and is left out ({wholly} wholly).")
