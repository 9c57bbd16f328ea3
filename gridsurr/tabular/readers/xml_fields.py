"""A quick way through plain XML records, whose fields are elements of nothing but text.

It is many times as fast as a parser: see the manual's benchmarks. It takes only tags that the parser has shown it, in
their right order, and leaves any block with more in it, such as an entity or a comment, to the parser.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_RECORD, _END_OF_RECORD = 0, 1
_OPENS, _CLOSES = 0, 1  # of a field's four tags; the other two are its forms with no text


class Tags(NamedTuple):
    """The tags that ``open`` and ``close`` a record, and the names of its ``fields``, all as they are written."""

    open: bytes
    close: bytes
    fields: tuple[str, ...]


def plain_fields(block: bytes, tags: Tags, wanted: Sequence[int], records: int) -> dict[int, pa.Array] | None:
    """Some fields of a block of whole records; None if the block is not plain.

    Args:
        block: The records in UTF-8.
        tags: Their tags.
        wanted: Positions among the fields.
        records: How many records it has.

    Examples:
        >>> found = plain_fields(b"<r><a>1</a></r><r><b>2</b></r>", Tags(b"<r>", b"</r>", ("a", "b")), [1], 2)
        >>> found[1].to_pylist()
        [None, '2']
    """
    data = np.frombuffer(block, np.uint8)
    marks = np.flatnonzero(data | 2 == ord(">"))  # < and >
    if (
        b"&" in block
        or len(marks) % 2
        or (data[marks[0::2]] != ord("<")).any()
        or (data[marks[1::2]] != ord(">")).any()
    ):
        return None
    marks[1::2] += 1
    parts = pa.Array.from_buffers(
        pa.binary(), len(marks) - 1, [None, pa.py_buffer(marks.astype(np.int32)), pa.py_buffer(block)]
    )
    forms = [form.format(name).encode() for name in tags.fields for form in ("<{}>", "</{}>", "<{}/>", "<{} />")]
    kinds = pc.index_in(parts.take(np.arange(0, len(parts), 2)), pa.array([tags.open, tags.close, *forms], pa.binary()))
    if kinds.null_count or not _are_in_order(kinds := kinds.to_numpy(), records):
        return None
    record, columns = np.cumsum(kinds == _RECORD, dtype=np.int32) - 1, {}
    for position in wanted:
        at = np.flatnonzero(kinds == 2 + 4 * position)
        text_of_record = np.full(records, -1)
        text_of_record[record[at]] = np.where(marks[2 * at + 2] > marks[2 * at + 1], 2 * at + 1, -1)
        columns[position] = parts.take(pa.array(text_of_record, mask=text_of_record < 0)).view(pa.string())
    return columns


def _are_in_order(kinds: np.ndarray, records: int) -> bool:
    """Whether each field closes right after it opens, and each record closes before the next opens."""
    form = np.where(kinds > _END_OF_RECORD, (kinds - 2) % 4, -1)
    opens, ends = np.flatnonzero(form[:-1] == _OPENS), np.flatnonzero(kinds == _END_OF_RECORD)
    are_paired = (kinds[opens + 1] == kinds[opens] + 1).all() and len(opens) == np.count_nonzero(form == _CLOSES)
    starts = np.flatnonzero(kinds == _RECORD)
    return bool(are_paired) and len(ends) == records and np.array_equal(starts, np.append(0, ends[:-1] + 1))
