"""``well-weights.parquet``: each located well of a run, with its file, its line and its weight in each surrogate."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gridsurr.errors import GridsurrError
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.sets import SurrogateSet

WEIGHTS_FILE = "well-weights.parquet"
TONS_FILE = "well-tons.parquet"  # beside a grid's surrogates by well: the same wells' weights in those
_WELLS_AT_ONCE = 250_000

Labels = dict[int, tuple[str, str]]  # each code's name and units


def labels_of(builder: Builder) -> Labels:
    """The name and units of every code of a builder."""
    return {code: (d.name, d.units) for code, d in builder.codes.definitions.items()}


def write_weighed_wells(path: Path, builder: Builder, sets: Sequence[SurrogateSet]) -> None:
    """Write the file. It also holds every code's name, since those that only fill gaps are in no SRGDESC.

    Args:
        path: The file.
        builder: What made the surrogates.
        sets: Each grid's surrogates.
    """
    assert builder.wells is not None
    about = {"surrogates": json.dumps(labels_of(builder))}
    with ExitStack() as files:
        file = None
        for start in range(0, len(builder.wells) or 1, _WELLS_AT_ONCE):
            wells = builder.weighed_wells(slice(start, start + _WELLS_AT_ONCE), sets)
            table = pa.Table.from_pandas(wells, preserve_index=False).replace_schema_metadata(about)
            how = {"use_dictionary": ["file", "fips"], "write_statistics": False}
            file = file or files.enter_context(pq.ParquetWriter(path, table.schema, **how))
            file.write_table(table)


def write_well_tons(path: Path, weights: pd.DataFrame) -> None:
    """Write the wells' weights in the surrogates by well, whose names stand in their SRGDESC."""
    table = pa.Table.from_pandas(weights, preserve_index=False).replace_schema_metadata({"surrogates": "{}"})
    pq.write_table(table, path, write_statistics=False)


def read_weighed_wells(path: Path) -> tuple[pd.DataFrame, Labels]:
    """The wells of such a file, and the name and units of each code."""
    try:
        table = pq.read_table(path)
        labels = json.loads(table.schema.metadata[b"surrogates"])
    except (ValueError, OSError, LookupError, TypeError):
        raise GridsurrError(f"{path} is not as gridsurr wrote it. Run the allocation again, or remove it.") from None
    return table.to_pandas(), {int(code): tuple(words) for code, words in labels.items()}
