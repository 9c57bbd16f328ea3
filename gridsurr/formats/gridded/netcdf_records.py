"""Whole variables put straight into a NetCDF file of the 64-bit offset format.

The NetCDF library writes through a small buffer, which takes several times as long (benchmarks/model_ready.py). It
still makes the header, which says where each variable begins. The layout is that of Unidata's format specification.
"""

from collections.abc import Iterable, Sequence
from itertools import product
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

_OFFSET_BYTES = {b"CDF\x01": 4, b"CDF\x02": 8}  # by the mark that a file starts with
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8}


class _Slot(NamedTuple):
    """Where a variable's first step lies, and its bytes."""

    begin: int
    size: int


def fill_records(path: Path, steps: int, names: Sequence[str], arrays: Iterable[np.ndarray]) -> None:
    """Write some single-precision variables, each shaped (steps, ...), into a closed file that has those steps.

    Zeros before a step's first value and after its last are left to the file system, since most of a national grid
    may be empty.

    Args:
        path: The file.
        steps: How many records it has.
        names: The variables.
        arrays: The values of each.
    """
    with path.open("r+b") as stream:
        slots = _record_slots(stream)
        record = sum(slot.size for slot in slots.values())
        kept = [slot for name, slot in slots.items() if name not in names]
        _clear(stream, kept, min(slots.values()).begin, record, steps)
        for name, values in zip(names, arrays, strict=True):
            for step, cells in enumerate(values.reshape(steps, slots[name].size // 4)):
                filled = (cells != 0).tobytes()
                if (first := filled.find(1)) >= 0:
                    stream.seek(slots[name].begin + step * record + 4 * first)
                    stream.write(cells[first : filled.rfind(1) + 1].astype(">f4").data)


def _clear(stream: BinaryIO, kept: list[_Slot], start: int, record: int, steps: int) -> None:
    """Make the records zeros but for some variables. The library leaves old bytes there when it moves data."""
    held = {}
    for slot, step in product(kept, range(steps)):
        at = stream.seek(slot.begin + step * record)
        held[at] = stream.read(slot.size)
    stream.truncate(start)
    stream.truncate(start + steps * record)
    for at, data in held.items():
        stream.seek(at)
        stream.write(data)


def is_cut_short(path: Path) -> bool:
    """Whether a file of the classic or 64-bit offset format ends before its last step, which reads as zeros."""
    with path.open("rb") as stream:
        mark, steps = stream.read(4), int.from_bytes(stream.read(4))
        slots = _record_slots(stream).values() if mark in _OFFSET_BYTES else ()
    if not slots:
        return False
    return path.stat().st_size < min(slot.begin for slot in slots) + steps * sum(slot.size for slot in slots)


def _record_slots(stream: BinaryIO) -> dict[str, _Slot]:
    """The variables whose first dimension is the unlimited one."""

    def read_integer(size: int = 4) -> int:
        return int.from_bytes(stream.read(size))

    def read_padded(size: int) -> bytes:
        return stream.read(size + -size % 4)[:size]

    def read_name() -> str:
        return read_padded(read_integer()).decode(errors="replace")

    def read_list_length() -> int:
        read_integer()  # the list's tag
        return read_integer()

    def skip_attributes() -> None:
        for _ in range(read_list_length()):
            read_name()
            bytes_each = _TYPE_BYTES[read_integer()]
            read_padded(bytes_each * read_integer())

    stream.seek(0)
    offset_bytes = _OFFSET_BYTES[stream.read(4)]
    read_integer()  # the number of records
    lengths = []
    for _ in range(read_list_length()):
        read_name()
        lengths.append(read_integer())
    skip_attributes()
    slots = {}
    for _ in range(read_list_length()):
        name = read_name()
        shape = [lengths[read_integer()] for _ in range(read_integer())]
        skip_attributes()
        read_integer()  # the type
        size = read_integer()
        begin = read_integer(offset_bytes)
        if shape[:1] == [0]:
            slots[name] = _Slot(begin, size)
    return slots
