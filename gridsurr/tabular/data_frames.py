"""A DataFrame as a file, so that it meets the same reader and checks as any other input."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from gridsurr.errors import GridsurrError


@contextmanager
def as_file(table: Any, name: str) -> Iterator[Path]:
    """The path of a file, or of a scratch copy of a (Geo)DataFrame. ``name`` says what it holds, for messages."""
    if isinstance(table, str | Path):
        yield Path(table)
        return
    if not isinstance(table, pd.DataFrame):
        raise GridsurrError(f"The {name} cannot be read from a {type(table).__name__}. Pass a path or a DataFrame.")
    if getattr(type(table), "crs", None) and table.active_geometry_name and table.crs is None:
        raise GridsurrError(f"The {name} table has no coordinate system. Give it one, as in .set_crs('EPSG:4269').")
    if table.columns.has_duplicates:
        raise GridsurrError(f"The {name} table has two columns named {table.columns[table.columns.duplicated()][0]}.")
    frame = table.reset_index(drop=not any(table.index.names) or bool(set(table.index.names) & set(table.columns)))
    frame = frame.astype({column: "str" for column, kind in frame.dtypes.items() if kind == "object"})
    frame = frame.rename(columns=str)
    frame.attrs = {}
    with tempfile.TemporaryDirectory(prefix="gridsurr-") as folder:
        frame.to_parquet(path := Path(folder) / f"{name}.parquet", index=False)
        yield path
