"""CSV files that are the same byte for byte from equal tables, and in which text stays text in a spreadsheet."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.parallel import map_pieces
from gridsurr.tabular.values import arrow_column

_ROWS_AT_ONCE = 25_000


def cell_text(values: pa.Array) -> pa.Array:
    """Each value as a CSV field. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if pa.types.is_dictionary(values.type):
        return cell_text(values.dictionary).take(values.indices).fill_null("")
    if pa.types.is_timestamp(values.type):
        values = values.cast(pa.date32(), safe=False)
    text = values.cast(pa.string()).fill_null("")
    textual = pa.types.is_string(values.type) or pa.types.is_large_string(values.type)
    if textual and pc.match_substring_regex(text, r'^\s*[=+\-@]|[",;\t\r\n]').true_count:
        text = pc.replace_substring_regex(text, r"^(\s*[=+\-@]|[\t\r])", r"'\1")
        wrapped = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
        text = pc.if_else(pc.match_substring_regex(text, r'[",;\t\r\n]'), wrapped, text)
    return text


def joined_lines(fields: Sequence[pa.Array | str], separator: str) -> memoryview:
    """The bytes of one line per row. A field is a column of text, or a constant; at least one is a column."""
    parts: list[pa.Array | str] = []
    for field in fields:
        if isinstance(field, str) and parts and isinstance(parts[-1], str):
            parts[-1] += separator + field
        else:
            parts.append(field)
    last = parts[-1] + "\n" if isinstance(parts[-1], str) else pc.binary_join_element_wise(parts[-1], "\n", "")
    lines = pc.binary_join_element_wise(*parts[:-1], last, separator)
    offsets = np.frombuffer(lines.buffers()[1], np.int32)
    return memoryview(lines.buffers()[2])[offsets[lines.offset] : offsets[lines.offset + len(lines)]]


def _lines(frame: pd.DataFrame, positions: Sequence[int], start: int) -> memoryview:
    """Formatting numbers is most of the work, so a column of one number, or a copy of the last, is formatted once."""
    part, fields, last = frame.iloc[start : start + _ROWS_AT_ONCE], list[pa.Array | str](), None
    for position in positions:
        if position < 0:
            fields.append("")
            continue
        column = part.iloc[:, position]
        values = arrow_column(column.astype("str") if column.dtype == object else column)
        if last is not None and column.dtype in (np.float64, np.int64) and (column.to_numpy() == column.iloc[0]).all():
            fields.append(cell_text(values[:1])[0].as_py())
        else:
            last = last if last and values.equals(last[0]) else (values, cell_text(values))
            fields.append(last[1])
    return joined_lines(fields, ",")


def write_csv(frame: pd.DataFrame, path: Path, above: Iterable[str] = (), columns: Sequence[str] = ()) -> None:
    """Write a frame's columns, not its index, under any lines ``above``. Numbers keep every digit.

    With ``columns``, those are written, and are empty where the frame lacks them.
    """
    positions = frame.columns.get_indexer(columns).tolist() if columns else range(len(frame.columns))
    header = cell_text(pa.array([str(name) for name in columns or frame.columns], pa.string())).to_pylist()
    with Path(path).open("wb") as file:
        file.write("\n".join([*above, ",".join(header), ""]).encode())
        for lines in map_pieces(partial(_lines, frame, positions), range(0, len(frame), _ROWS_AT_ONCE), local=True):
            file.write(lines)
