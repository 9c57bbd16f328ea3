"""Whole variables put straight into a NetCDF file of the 64-bit offset format.

The NetCDF library writes through a small buffer, which takes several times as long (benchmarks/model_ready.py). It
still makes the header, which says where each variable begins. The layout is that of Unidata's format specification.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

_OFFSET_BYTES = {b"CDF\x01": 4, b"CDF\x02": 8}  # by the mark that a file starts with
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8}


class _Slot(NamedTuple):
    """Where a variable's first step lies, and its bytes."""

    begin: int
    size: int


def fill_records(path: Path, arrays: Iterable[tuple[str, np.ndarray]]) -> None:
    """Write single-precision variables by name, each shaped (steps, ...), into a closed file that has those steps."""
    with path.open("r+b") as stream:
        slots = _record_slots(stream)
        record = sum(slot.size for slot in slots.values())
        for name, values in arrays:
            assert 4 * values[0].size == slots[name].size
            for step, own in enumerate(values):
                stream.seek(slots[name].begin + step * record)
                stream.write(own.astype(">f4").data)


def is_cut_short(path: Path) -> bool:
    """Whether a file of the classic or 64-bit offset format ends before its last step, which reads as zeros."""
    with path.open("rb") as stream:
        mark, steps = stream.read(4), int.from_bytes(stream.read(4))
        slots = _record_slots(stream).values() if mark in _OFFSET_BYTES else ()
    return bool(slots) and path.stat().st_size < min(slot.begin for slot in slots) + steps * sum(
        slot.size for slot in slots
    )


def _record_slots(stream: BinaryIO) -> dict[str, _Slot]:
    """The variables whose first dimension is the unlimited one."""

    def number(size: int = 4) -> int:
        return int.from_bytes(stream.read(size))

    def padded(size: int) -> bytes:
        return stream.read(size + -size % 4)[:size]

    def items() -> range:
        number()  # the list's tag
        return range(number())

    def skip_attributes() -> None:
        for _ in items():
            padded(number())
            padded(_TYPE_BYTES[number()] * number())

    stream.seek(0)
    offset_bytes, _ = _OFFSET_BYTES[stream.read(4)], number()
    lengths = [(padded(number()), number())[1] for _ in items()]
    skip_attributes()
    slots = {}
    for _ in items():
        name, shape = padded(number()).decode(), [lengths[number()] for _ in range(number())]
        skip_attributes()
        _, size, begin = number(), number(), number(offset_bytes)
        if shape[:1] == [0]:
            slots[name] = _Slot(begin, size)
    return slots
