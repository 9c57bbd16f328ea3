"""A table with coordinates as a layer of points. Its format and its coordinates are read as a well file's are."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.notes import Notes
from gridsurr.tabular.batches import Table
from gridsurr.tabular.opening import open_file
from gridsurr.tabular.values import as_text
from gridsurr.tabular.vector_files import Layer
from gridsurr.wells.codebook import read_codebook
from gridsurr.wells.coordinates import choose_coordinates, doubt_coordinates, read_coordinates
from gridsurr.wells.field_values import Cells, Lessons, WellFile
from gridsurr.wells.headers import fields_of
from gridsurr.wells.layout import cells_of, is_numeric, lay_out, parse_choices

_PLACES = {"longitude", "latitude", "x", "y", "point"}


def _score(header: list[str], chosen: set[str]) -> int:
    """How much a row looks like the header of a table with coordinates."""
    cells = [cell for cell in header if 0 < len(cell) < 80]
    named = {field for cell in cells for field in fields_of(cell)} & _PLACES
    return (len(named) + len(chosen.intersection(cells))) * (len(cells) > 1)


def table_layer(
    path: Path, name: str, notes: Notes, sheet: str | None, crs: str | None, columns: tuple[str, ...]
) -> Layer:
    """The rows as points in NAD83 degrees. ``columns`` may say which hold the coordinates."""
    choices, codes = parse_choices(columns), read_codebook(None, notes)
    table = open_file(path, name, notes, partial(_score, chosen={header for _, header in choices}), sheet)
    layout, _ = lay_out(table, name, choices, codes)
    system = choose_coordinates(layout, table.crs, crs)
    if not layout.fields.keys() & {"x", "point"}:
        raise GridsurrError(
            f"{name} has no shapes, and no columns known as coordinates. Its columns are "
            f"{listing(map(quoted, table.header), 20)}. Name them, as in `columns=['longitude=X', 'latitude=Y']`."
        )
    layout.questions = [text for text in layout.questions if re.search("longitude|latitude", text)]
    doubt_coordinates(layout, table, system)
    if layout.questions:
        raise GridsurrError("\n".join(layout.questions))
    source = WellFile(name, 0, layout, table.decimal, system, None, None, False, codes, table.below, Lessons(), 0)
    return Layer("EPSG:4269", table.header, 0, False, partial(_batches, table, source, notes))


def _batches(
    table: Table, source: WellFile, notes: Notes, columns: list[str], _: int
) -> Iterator[tuple[pa.Array, pa.RecordBatch]]:
    positions = {name: table.header.index(name) for name in columns}
    amounts = {at for at in positions.values() if is_numeric(table, at) and not _has_codes(table, at)}
    for load in table.pieces(sorted({*source.layout.fields.values(), *positions.values()})):
        cells = Cells(source, load())
        read_coordinates(cells)
        lon, lat = cells.rows["lon"].to_numpy(), cells.rows["lat"].to_numpy()
        points = np.where(np.isnan(lon + lat), None, shapely.points(np.nan_to_num(lon), np.nan_to_num(lat)))
        values = {
            name: _amounts(cells, at) if at in amounts else as_text(cells.batch.columns[at])
            for name, at in positions.items()
        }
        notes.extend(cells.findings.notes)
        batch = pa.record_batch({" shape": pa.array(shapely.to_wkb(points), pa.binary()), **values})
        yield batch[0], batch.drop_columns([" shape"])


def _has_codes(table: Table, position: int) -> bool:
    return any(re.match(r"0\d", cell) for cell in cells_of(table, position))


def _amounts(cells: Cells, position: int) -> pa.Array:
    values, bad = cells.numbers(position)
    if bad.any():
        raise cells.error(position, int(bad.argmax()), "is not a number. Correct it, or leave it blank.")
    return pa.array(values)
