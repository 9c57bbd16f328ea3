"""What every public function shares: warnings in place of printed notes, and tables read as files are."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import geopandas
import pandas as pd

from gridsurr.errors import GridsurrError, GridsurrWarning
from gridsurr.notes import Notes

File = str | PathLike[str]
Table: TypeAlias = pd.DataFrame | File


@contextmanager
def warning_notes() -> Iterator[Notes]:
    """What a command would warn of reaches the function's caller as a `GridsurrWarning`."""
    notes = Notes()
    yield notes
    for text in notes.warnings:
        warnings.warn(text, GridsurrWarning, stacklevel=4)


@contextmanager
def as_file(table: Table, name: str) -> Iterator[Path]:
    """A DataFrame goes through a scratch file, so that it meets the same reader and checks as any other input."""
    if not isinstance(table, pd.DataFrame):
        yield Path(table)
        return
    if isinstance(table, geopandas.GeoDataFrame) and table.active_geometry_name and table.crs is None:
        raise GridsurrError(f"The {name} table has no coordinate system. Give it one, as in .set_crs('EPSG:4269').")
    if table.columns.has_duplicates:
        raise GridsurrError(f"The {name} table has two columns named {table.columns[table.columns.duplicated()][0]}.")
    frame = table.reset_index(drop=not any(table.index.names) or bool(set(table.index.names) & set(table.columns)))
    frame = frame.astype({column: "str" for column, kind in frame.dtypes.items() if kind == "object"}).rename(
        columns=str
    )
    frame.attrs = {}
    with tempfile.TemporaryDirectory(prefix="gridsurr-") as folder:
        frame.to_parquet(path := Path(folder) / f"{name}.parquet", index=False)
        yield path


def optional(path: File | None) -> Path | None:
    return None if path is None else Path(path)
