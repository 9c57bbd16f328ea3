"""A quick way through plain XML records, whose fields are elements of nothing but text.

It is many times as fast as a parser: see the manual's benchmarks. The bytes are cut into texts and the runs of tags
between them. A file has only a few kinds of run, so each kind is checked once. It takes only tags that the parser has
shown it, in their right order, and leaves any block with more in it, such as an entity or a comment, to the parser.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

_OUTSIDE, _IN_RECORD = -2, -1  # where the reader stands; within a field, that is the field's position
_NIL = re.compile(rb"""(?: xsi:nil=(?:"true"|'true'))? ?/>$""")


class Tags(NamedTuple):
    """The tags that ``open`` and ``close`` a record, and the names of its ``fields``, all as they are written."""

    open: bytes
    close: bytes
    fields: tuple[str, ...]


class _Step(NamedTuple):
    """Where the reader must stand ``before`` some tags, where it stands ``after``, and the ``records`` they open."""

    before: int
    after: int
    records: int = 0


def plain_fields(block: bytes, tags: Tags, wanted: Sequence[int]) -> dict[int, pa.Array] | None:
    """Some fields of a block of whole records; None if the block is not plain.

    Args:
        block: The records, in ASCII.
        tags: Their tags.
        wanted: Positions among the fields.

    Examples:
        >>> found = plain_fields(b"<r><a>1</a></r><r><b>2</b></r>", Tags(b"<r>", b"</r>", ("a", "b")), [1])
        >>> found[1].to_pylist()
        [None, '2']
    """
    if b"&" in block or not block.endswith(tags.close) or len(bounds := _bounds(block)) % 2:
        return None
    parts = pa.Array.from_buffers(pa.string(), len(bounds) - 1, [None, pa.py_buffer(bounds), pa.py_buffer(block)])
    runs = _without_texts(parts).dictionary_encode()
    steps = []
    for run in runs.dictionary:
        if (step := _step_of(run.as_py().encode(), tags)) is None:
            return None
        steps.append(step)
    kinds = np.frombuffer(runs.indices.buffers()[1], np.int32, len(parts))[0::2].astype(np.intp)
    before, after, opened = (np.array(column, np.int32).take(kinds) for column in zip(*steps, strict=True))
    if before[0] != _OUTSIDE or (before[1:] != after[:-1]).any():
        return None
    record, columns = np.cumsum(opened, dtype=np.int32) - 1, {}
    for position in wanted:
        at = np.flatnonzero(after == position)
        text_of_record = np.full(record[-1] + 1, -1)
        text_of_record[record[at]] = 2 * at + 1
        columns[position] = parts.take(pa.array(text_of_record, mask=text_of_record < 0))
    return columns


def _bounds(block: bytes) -> np.ndarray:
    """Where each run of tags starts and ends."""
    data = np.frombuffer(block, np.uint8)
    is_bound = np.append(data == ord("<"), False)
    is_bound[1:] ^= data == ord(">")
    return np.flatnonzero(is_bound).astype(np.int32)


def _without_texts(parts: pa.Array) -> pa.Array:
    """Runs of tags and texts in turn, with each text marked as missing. Nothing is copied."""
    every_other = pa.py_buffer(bytes([0b01010101]) * (len(parts) // 8 + 1))
    return pa.Array.from_buffers(parts.type, len(parts), [every_other, *parts.buffers()[1:]])


@lru_cache(maxsize=4096)
def _step_of(run: bytes, tags: Tags) -> _Step | None:
    """What a run of tags does; None if one of them is unknown or out of its place."""
    known, steps = _known_tags(tags), []
    for tag in re.split(rb"(?<=>)(?=<)", run):
        if (step := known.get(tag) or known.get(_NIL.sub(b"/>", tag))) is None:
            return None
        steps.append(step)
    if any(first.after != second.before for first, second in pairwise(steps)):
        return None
    return _Step(steps[0].before, steps[-1].after, sum(step.records for step in steps))


@lru_cache(maxsize=8)
def _known_tags(tags: Tags) -> dict[bytes, _Step]:
    known = {tags.open: _Step(_OUTSIDE, _IN_RECORD, 1), tags.close: _Step(_IN_RECORD, _OUTSIDE)}
    for position, name in enumerate(tags.fields):
        known[f"<{name}>".encode()] = _Step(_IN_RECORD, position)
        known[f"</{name}>".encode()] = _Step(position, _IN_RECORD)
        known[f"<{name}/>".encode()] = _Step(_IN_RECORD, _IN_RECORD)
    return known
