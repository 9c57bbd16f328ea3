"""The one way to read a user's table, whatever its format and however it was saved."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.errors import GridsurrError, listing
from gridsurr.notes import Notes
from gridsurr.tabular.archives import unpacked
from gridsurr.tabular.batches import Batch, Recogniser, Table, tell_hidden
from gridsurr.tabular.values import as_text

__all__ = ["Batch", "Table", "open_file", "open_tables", "read_table"]

_LAYERS = {".shp", ".gpkg", ".geojson", ".json", ".geojsonl", ".gdb", ".fgb", ".dbf", ".kml", ".gml"}


def open_file(path: Path, name: str, notes: Notes, recognise: Recogniser | None, sheet: str | None) -> Table:
    """The table in one unpacked file, whose format is told by its first bytes or its suffix."""
    table = _open(path, name, notes, recognise, sheet)
    table.file_bytes = path.stat().st_size
    return table


def _open(path: Path, name: str, notes: Notes, recognise: Recogniser | None, sheet: str | None) -> Table:
    start = b""
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(400)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from gridsurr.tabular.workbooks import open_workbook

        return open_workbook(path, name, notes, recognise, sheet)
    if start.startswith(b"PAR1"):
        from gridsurr.tabular.columnar import open_parquet

        return open_parquet(path, name)
    if path.suffix.lower() in _LAYERS or start.startswith(b"SQLite"):
        from gridsurr.tabular.columnar import open_layer_table

        return open_layer_table(path, name, notes, recognise, sheet)
    if re.match(rb"\W{0,8}?\s*<(?!!doctype html|html|table)[?!a-z]", start.replace(b"\0", b""), re.IGNORECASE):
        from gridsurr.tabular.xml_records import open_xml

        return open_xml(path, name)
    from gridsurr.tabular.delimited import open_delimited

    return open_delimited(path, name, notes, recognise)


@contextmanager
def open_tables(
    path: Path, notes: Notes, recognise: Recogniser | None = None, sheet: str | None = None
) -> Iterator[list[Table]]:
    """The table in a file, or the tables in an archive.

    ``recognise`` scores a row as a header: the header is the first row with the best score. ``sheet`` names a
    workbook's sheet or a database's layer.
    """
    with unpacked(Path(path)) as members:
        if len(members) == 1:
            yield [open_file(*members[0], notes, recognise, sheet)]
            return
        tables = []
        for member, name in members:
            try:
                table = open_file(member, name, notes, recognise, sheet)
            except GridsurrError as error:
                notes.warn(f"Passed over: {error}")
                continue
            if recognise is None or recognise(table.header):
                tables.append(table)
            else:
                notes.info(f"{name} has none of the columns sought and was passed over.")
        if not tables:
            raise GridsurrError(f"{path} holds no table with the columns sought. Unpack it and check its files.")
        yield tables


def read_table(
    path: Path, notes: Notes | None = None, recognise: Recogniser | None = None, sheet: str | None = None
) -> pd.DataFrame:
    """A whole table as stripped text, indexed by line number. Blank cells are empty text; blank rows are left out."""
    with open_tables(path, notes or Notes(), recognise, sheet) as tables:
        if len(tables) > 1:
            raise GridsurrError(f"{path} holds several tables: {listing(t.name for t in tables)}. Unpack it; pass one.")
        table = tables[0]
        wanted = list(range(len(table.header)))
        batches = [piece() for piece in table.pieces(wanted)]
    columns = {}
    for i, name in enumerate(table.header):
        values = pa.chunked_array([as_text(batch.columns[i]) for batch in batches], pa.string()).fill_null("")
        if name in columns:
            raise GridsurrError(f"{table.name} has two columns headed {name!r}. Rename or remove one.")
        text = pd.array(values, dtype="str")
        if name or (text != "").any():
            columns[name or f"column {i + 1}"] = text
    lines = np.concatenate([batch.lines for batch in batches]) if batches else np.array([], int)
    frame = pd.DataFrame(columns, index=pd.Index(lines, name="line"))
    frame = frame[(frame != "").any(axis=1)]
    frame.attrs.update(decimal=table.decimal, title=table.title)
    tell_hidden(table, notes or Notes())
    return frame
