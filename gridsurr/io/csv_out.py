"""CSV files that are the same byte for byte from equal tables, and in which text stays text in a spreadsheet."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.io.values import arrow_column
from gridsurr.parallel import map_pieces

_ROWS_AT_ONCE = 200_000


def cell_text(values: pa.Array) -> pa.Array:
    """Each value as a CSV field. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if pa.types.is_dictionary(values.type):
        return cell_text(values.dictionary).take(values.indices).fill_null("")
    if pa.types.is_timestamp(values.type):
        values = values.cast(pa.date32(), safe=False)
    text = values.cast(pa.string()).fill_null("")
    if pa.types.is_string(values.type) or pa.types.is_large_string(values.type):
        if pc.match_substring_regex(text, r'^\s*[=+\-@]|[",;\t\r\n]').true_count:
            text = pc.replace_substring_regex(text, r"^(\s*[=+\-@]|[\t\r])", r"'\1")
            wrapped = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
            text = pc.if_else(pc.match_substring_regex(text, r'[",;\t\r\n]'), wrapped, text)
    return text


def joined_lines(fields: list[pa.Array | str], separator: str) -> memoryview:
    """The bytes of one line per row. A field is a column of text, or a constant."""
    last = pc.binary_join_element_wise(fields[-1], "\n", "")
    lines = pc.binary_join_element_wise(*fields[:-1], last, separator)
    offsets = np.frombuffer(lines.buffers()[1], np.int32)
    return memoryview(lines.buffers()[2])[offsets[lines.offset] : offsets[lines.offset + len(lines)]]


def _lines(frame: pd.DataFrame, start: int) -> memoryview:
    part = frame.iloc[start : start + _ROWS_AT_ONCE]
    columns = (column.astype("str") if column.dtype == object else column for _, column in part.items())
    return joined_lines([cell_text(arrow_column(column)) for column in columns], ",")


def write_csv(frame: pd.DataFrame, path: Path, above: Iterable[str] = ()) -> None:
    """Write a frame's columns, not its index, under any lines ``above``. Numbers keep every digit."""
    header = cell_text(pa.array([str(name) for name in frame.columns], pa.string())).to_pylist()
    with Path(path).open("wb") as file:
        file.write("\n".join([*above, ",".join(header), ""]).encode())
        for lines in map_pieces(partial(_lines, frame), range(0, len(frame), _ROWS_AT_ONCE), local=True):
            file.write(lines)
