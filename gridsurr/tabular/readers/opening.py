"""The one way to read a user's table, whatever its format and however it was saved."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes
from gridsurr.tabular.batches import Recogniser, Table, tell_hidden
from gridsurr.tabular.readers.archives import unpacked, unpacked_one
from gridsurr.tabular.readers.data_frames import frame_table
from gridsurr.tabular.values import as_text

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LAYERS = {".shp", ".gpkg", ".geojson", ".json", ".geojsonl", ".gdb", ".fgb", ".dbf", ".kml", ".gml"}


def open_file(path: Path, name: str, notes: Notes, recognise: Recogniser | None, sheet: str | None) -> Table:
    """The table in one unpacked file, whose format is told by its first bytes or its suffix."""
    return _open(path, name, notes, recognise, sheet)


def _first_bytes(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(400)


def _open(path: Path, name: str, notes: Notes, recognise: Recogniser | None, sheet: str | None) -> Table:
    start = _first_bytes(path)
    if start.startswith(_WORKBOOKS):
        from gridsurr.tabular.readers.workbooks import open_workbook

        return open_workbook(path, name, notes, recognise, sheet)
    if start.startswith(b"PAR1"):
        from gridsurr.tabular.readers.columnar import open_parquet

        return open_parquet(path, name)
    if path.suffix.lower() in _LAYERS or start.startswith(b"SQLite"):
        from gridsurr.tabular.readers.columnar import open_layer_table

        return open_layer_table(path, name, notes, recognise, sheet)
    markup = re.match(rb"\W{0,8}?\s*<([?!a-z].*)", start.replace(b"\0", b""), re.IGNORECASE | re.DOTALL)
    if markup and re.match(rb"!doctype html|html|table|head|body|div|style|meta", markup[1], re.IGNORECASE):
        from gridsurr.tabular.readers.html_tables import open_html

        return open_html(path, name, notes, recognise)
    if markup:
        from gridsurr.tabular.readers.xml_records import open_xml

        return open_xml(path, name)
    from gridsurr.tabular.readers.delimited import open_delimited

    return open_delimited(path, name, notes, recognise)


@contextmanager
def open_tables(
    source: Any, name: str, notes: Notes, recognise: Recogniser, sheets: Sequence[str] = ()
) -> Iterator[list[Table]]:
    """Every table with the columns sought: in a DataFrame, a file, a workbook's sheets or an archive's members.

    Args:
        source: A path or a DataFrame.
        name: What messages call a DataFrame.
        notes: Told what was passed over.
        recognise: Scores a row as a header.
        sheets: The sheets of a workbook, or the layers of a database, if not all.
    """
    if not isinstance(source, Path):
        yield [frame_table(source, name)]
        return
    with unpacked(source) as members:
        if len(members) == 1:
            yield _tables_in(*members[0], notes, recognise, sheets)
            return
        tables = [table for member in members for table in _member_tables(*member, notes, recognise, sheets)]
        if not tables:
            raise GridsurrError(f"{source} holds no table with the columns sought. Unpack it and check its files.")
        yield tables


def _tables_in(path: Path, name: str, notes: Notes, recognise: Recogniser, sheets: Sequence[str]) -> list[Table]:
    if _first_bytes(path).startswith(_WORKBOOKS):
        from gridsurr.tabular.readers.workbooks import open_sheets

        return open_sheets(path, name, notes, recognise, sheets)
    first = open_file(path, name, notes, recognise, sheets[0] if sheets else None)
    others = sheets[1:] if first.part else ()  # a file with no layers is read once
    return [first, *(open_file(path, name, notes, recognise, layer) for layer in others)]


def _member_tables(path: Path, name: str, notes: Notes, recognise: Recogniser, sheets: Sequence[str]) -> list[Table]:
    """The tables of one member of an archive. One that is no table of ours is passed over."""
    try:
        tables = [table for table in _tables_in(path, name, notes, recognise, sheets) if recognise(table.header)]
    except GridsurrError as error:
        notes.warn(f"Passed over: {error}")
        return []
    if not tables:
        notes.info(f"{name} has none of the columns sought and was passed over.")
    for table in tables:
        table.part = "/".join(filter(None, (name.partition("/")[2], table.part)))
    return tables


def read_table(
    path: Path, notes: Notes | None = None, recognise: Recogniser | None = None, sheet: str | None = None
) -> pd.DataFrame:
    """A whole table as stripped text, indexed by line number. Blank cells are empty text; blank rows are left out."""
    with unpacked_one(Path(path)) as (file, file_name):
        table = open_file(file, file_name, notes or Notes(), recognise, sheet)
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
