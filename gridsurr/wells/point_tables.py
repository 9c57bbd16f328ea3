"""A table with coordinates as a layer of points. Its format and its coordinates are read as a well file's are."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.notes import Notes
from gridsurr.readings import Reading
from gridsurr.tabular.batches import Table
from gridsurr.tabular.clues.evidence import Column, Evidence, first_evidence
from gridsurr.tabular.readers.data_frames import frame_table
from gridsurr.tabular.readers.opening import open_file
from gridsurr.tabular.readers.vector_files import Layer
from gridsurr.tabular.values import as_text
from gridsurr.wells.codes import CodeBook
from gridsurr.wells.inference.choices import chosen_columns, parse_choices
from gridsurr.wells.inference.fields import named_fields
from gridsurr.wells.inference.headers import fields_of
from gridsurr.wells.inference.places import choose_coordinates
from gridsurr.wells.inference.reading import crs_text
from gridsurr.wells.rows.cells import Cells
from gridsurr.wells.rows.coordinates import read_coordinates
from gridsurr.wells.rows.well_file import Role, WellFile, field_positions

_PLACES = {"longitude", "latitude", "x", "y", "point"}


def _score(header: list[str], chosen: set[str]) -> int:
    """How much a row looks like the header of a table with coordinates."""
    cells = [cell for cell in header if 0 < len(cell) < 80]
    named = {field for cell in cells for field in fields_of(cell)} & _PLACES
    return len(named) + len(chosen.intersection(cells)) if len(cells) > 1 else 0


def table_layer(
    source: Any, name: str, notes: Notes, sheet: str | None, crs: str | None, columns: tuple[str, ...]
) -> Layer:
    """The rows of a file or a DataFrame as points in NAD83 degrees.

    Args:
        source: The path of an unpacked file, or a DataFrame.
        name: What messages call it.
        notes: Told what was doubted.
        sheet: The sheet of a workbook.
        crs: The coordinates' system.
        columns: ``FIELD=HEADER`` pairs that say which columns hold the coordinates.
    """
    recognise = partial(_score, chosen={header for _, header in parse_choices(columns)})
    table = open_file(source, name, notes, recognise, sheet) if isinstance(source, Path) else frame_table(source, name)
    evidence = first_evidence(table)
    reading = _reading(evidence, name, crs, columns)
    fields = field_positions(reading, table.names, Role())
    file = WellFile(name, 0, reading, Role(), tuple(table.names), fields, decimal=table.decimal, place=table.place)
    return Layer("EPSG:4269", table.header, 0, False, partial(_batches, table, evidence, file, notes))


def _reading(evidence: Evidence, name: str, crs: str | None, columns: tuple[str, ...]) -> Reading:
    chosen = chosen_columns(evidence, columns, "user")
    named = named_fields(evidence, chosen, CodeBook())
    found = choose_coordinates(evidence, named.value, chosen, crs_text(crs))
    if not found.value.fields:
        raise GridsurrError(
            f"{name} has no shapes, and no columns known as coordinates. Its columns are "
            f"{listing((quoted(column.name) for column in evidence.columns), 20)}. "
            "Name them, as in `columns=['longitude=X', 'latitude=Y']`."
        )
    found.questions += [text for text in named.questions if re.search("longitude|latitude", text)]
    if found.questions:
        raise GridsurrError("\n".join(found.asked(name)))
    fields = found.value.fields | {field: column for field, column in named.value.items() if field == "datum"}
    return Reading(crs=found.value.crs, fields={field: column.name for field, column in fields.items()})


def _batches(
    table: Table, evidence: Evidence, source: WellFile, notes: Notes, columns: list[str], _: int
) -> Iterator[tuple[pa.Array, pa.RecordBatch]]:
    positions = {name: table.header.index(name) for name in columns}
    amounts = {at for at in positions.values() if _holds_amounts(evidence.columns[at])}
    for load in table.pieces(sorted({*source.fields.values(), *positions.values()})):
        cells = Cells(source, load())
        cells.rows["id"] = ""
        read_coordinates(cells)
        lon, lat = cells.rows["lon"].to_numpy(), cells.rows["lat"].to_numpy()
        points = np.where(np.isnan(lon + lat), None, shapely.points(np.nan_to_num(lon), np.nan_to_num(lat)))
        values = {name: _amounts(cells, at) if at in amounts else as_text(cells[at]) for name, at in positions.items()}
        notes.extend(cells.findings.notes)
        batch = pa.record_batch({" shape": pa.array(shapely.to_wkb(points), pa.binary()), **values})
        yield batch[0], batch.drop_columns([" shape"])


def _holds_amounts(column: Column) -> bool:
    """Numbers with a leading zero are codes."""
    return column.is_numeric and not any(re.match(r"0\d", cell) for cell in column.cells)


def _amounts(cells: Cells, position: int) -> pa.Array:
    values, bad = cells.numbers(position)
    if bad.any():
        raise cells.error(position, int(bad.argmax()), "is not a number. Correct it, or leave it blank.")
    return pa.array(values)
