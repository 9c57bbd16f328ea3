"""CSV and other delimited text, read in blocks so that memory does not grow with the file."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from gridsurr.errors import GridsurrError, quoted
from gridsurr.notes import Notes
from gridsurr.tabular.batches import (
    HEADER_SEARCH_ROWS,
    MOST_FIELD_CHARS,
    Batch,
    Recogniser,
    Table,
    find_header,
    text_batch,
    title_of,
)
from gridsurr.tabular.text import decode, wide_encoding
from gridsurr.tabular.values import EITHER_MARK, decimal_mark

BLOCK_BYTES = 12 * 1024**2
_SAMPLE_BYTES = 512 * 1024
_SEPARATORS = ",\t;|}~^ "  # Texas writes }
_USUAL_MARKS = {",": ".", ";": EITHER_MARK}  # semicolons part cells where the comma is the decimal mark


@dataclass(frozen=True)
class _TextForm:
    name: str
    separator: str
    header: tuple[str, ...]


def chunks_of(path: Path, size: int) -> Iterator[bytes]:
    """The file's bytes, as UTF-8 if it is UTF-16 or UTF-32, with ``\\n`` in every line end."""
    with path.open("rb") as file:
        wide = wide_encoding(file.read(400))
        file.seek(0)
        data = file.read(size) if wide else _whole_lines(file, size)
        decoder = codecs.getincrementaldecoder(wide)("replace") if wide else None
        old_mac = None
        while data:
            data = decoder.decode(data).encode() if decoder else data
            if old_mac is None:
                data = data.removeprefix(codecs.BOM_UTF8)
                old_mac = data.count(b"\r", 0, _SAMPLE_BYTES) > 2 * data.count(b"\n", 0, _SAMPLE_BYTES) + 1
            yield data.replace(b"\r", b"\n") if old_mac else data
            data = file.read(size) if wide else _whole_lines(file, size)


def _whole_lines(file: BinaryIO, size: int) -> bytes:
    """About ``size`` bytes that end with a line, so that no block needs copying to be cut."""
    start = file.tell()
    file.seek(start + size)
    more = len(file.readline(MOST_FIELD_CHARS))
    file.seek(start)
    return file.read(size + more)


def _count_lines(block: bytes) -> int:
    data = np.frombuffer(block, np.uint8)
    return sum(int(np.count_nonzero(data[start : start + 2**20] == 10)) for start in range(0, len(data), 2**20))


def _blocks(path: Path, name: str, skip_lines: int) -> Iterator[tuple[int, int, bytes]]:
    """Whole records after the header: each block's first line number, its count of lines and its bytes."""
    line, rest = 1, b""
    for chunk in chunks_of(path, BLOCK_BYTES):
        start = 0
        while line <= skip_lines and (end := chunk.find(b"\n", start)) >= 0:
            line, start = line + 1, end + 1
        if line <= skip_lines:
            continue
        data = rest + chunk[start:] if rest or start else chunk
        cut = _record_end(data)
        block, rest = data[:cut], data[cut:]
        if len(rest) > 20 * MOST_FIELD_CHARS:
            raise _too_long(name, line + block.count(b"\n"))
        if block:
            lines = _count_lines(block)
            yield line, lines, block
            line += lines
    if rest.strip(b"\x1a\0 \r\n"):
        yield line, rest.count(b"\n") + 1, rest.rstrip(b"\x1a") + b"\n"


def _record_end(data: bytes) -> int:
    """The end of the last line that is not inside quotes. A lone inch mark has no such line nearby."""
    last = cut = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, cut) if b'"' in data else 0
    for _ in range(100):
        if quotes % 2 == 0:
            return cut
        before = data.rfind(b"\n", 0, cut - 1) + 1
        quotes, cut = quotes - data.count(b'"', before, cut), before
    return last


def _too_long(name: str, line: int) -> GridsurrError:
    return GridsurrError(
        f"{name}, line {line}: a field passes the limit of {MOST_FIELD_CHARS:,} characters. "
        "Look for a quote that is never closed."
    )


def _reader(text: str, separator: str) -> "csv._reader":  # type: ignore[name-defined]
    return csv.reader(io.StringIO(text, newline="\n"), delimiter=separator, skipinitialspace=True)


def _sample_rows(text: str, separator: str) -> list[tuple[int, list[str]]]:
    """The first records, each with the number of its last line."""
    reader, rows = _reader(text, separator), []
    try:
        for row in islice(reader, 5 * HEADER_SEARCH_ROWS):
            rows.append((reader.line_num, row))
    except csv.Error:
        pass  # the sample may end inside a record; a real fault is met again when the rows are read
    return rows


def open_delimited(path: Path, name: str, notes: Notes, recognise: Recogniser | None) -> Table:
    sample = next(chunks_of(path, _SAMPLE_BYTES), b"")
    if b"\0" in sample.rstrip(b"\0") or sample.startswith(b"%PDF"):
        raise GridsurrError(f"{name} is not a table that can be read. Save it as CSV, Excel, Parquet or a GIS layer.")
    if re.match(rb"\s*<(!doctype|html|\?xml|table)", sample, re.IGNORECASE):
        raise GridsurrError(f"{name} is a web page, not a table. Open it in a spreadsheet and save it as CSV.")
    whole = sample if len(sample) < _SAMPLE_BYTES // 4 else sample[: sample.rfind(b"\n") + 1]
    text = re.sub(r"\r+\n", "\n", decode(whole))
    best = None
    for separator in (s for s in _SEPARATORS if s == "," or s in text):
        rows = _sample_rows(text, separator)
        at, score = find_header([row for _, row in rows], recognise)
        if rows and any(cell.strip() for cell in rows[at][1]):
            width = len(rows[at][1])
            regular = sum(len(row) == width for _, row in rows[at:]) / len(rows) if width > 1 else 0
            rank = (score > 0 and separator != " ", score, separator != " " and width > 1, regular, width > 1)
            if best is None or rank > best[0]:
                best = rank, separator, rows, at
    if best is None:
        raise _too_long(name, 1) if len(sample) > MOST_FIELD_CHARS else GridsurrError(f"{name} has no header row.")
    _, separator, rows, at = best
    layout = _TextForm(name, separator, tuple(rows[at][1]))
    decimal = decimal_mark(cell for _, row in rows[at + 1 :] for cell in row) or _USUAL_MARKS.get(separator, "")

    def pieces(wanted: list[int], types: dict[int, pa.DataType] | None = None) -> Iterator[Callable[[], Batch]]:
        return (partial(_load, layout, wanted, *block, types) for block in _blocks(path, name, rows[at][0]))

    title, above = title_of([row for _, row in rows[:at]], name, notes, "," if separator == "," else " ")
    body = [row for _, row in rows[at + 1 :] if tuple(row) != layout.header]
    head = partial(text_batch, body, len(layout.header))
    typed = pieces if decimal in (".", "") and path.stat().st_size > BLOCK_BYTES else None
    return Table(name, list(layout.header), pieces, decimal, title=title, above=above, head=head, typed_pieces=typed)


def open_positional(path: Path, name: str, fields: Sequence[str], skip_lines: int, separator: str) -> Table:
    """Delimited text whose fields are known by their position, after ``skip_lines`` lines of heading."""
    layout = _TextForm(name, separator, tuple(fields))

    def pieces(wanted: list[int]) -> Iterator[Callable[[], Batch]]:
        return (partial(_load, layout, wanted, *block) for block in _blocks(path, name, skip_lines))

    return Table(name, list(fields), pieces, "." if separator == "," else "")


def _load(
    layout: _TextForm,
    wanted: list[int],
    first_line: int,
    lines: int,
    block: bytes,
    types: dict[int, pa.DataType] | None = None,
) -> Batch:
    if not block.isascii():
        block = decode(block).encode()
    typed = _load_regular(layout, wanted, first_line, lines, block, types) if types else None
    batch = typed or _load_regular(layout, wanted, first_line, lines, block, {})
    batch = batch or _load_irregular(layout, wanted, first_line, block)
    for values in (values for values in batch.columns.values() if pa.types.is_string(values.type)):
        lengths = pc.binary_length(values)
        if (pc.max(lengths).as_py() or 0) > MOST_FIELD_CHARS:
            raise _too_long(layout.name, batch.lines[pc.index(lengths, pc.max(lengths)).as_py()])
    is_numeric = typed and any(pa.types.is_primitive(values.type) for values in batch.columns.values())
    return batch if is_numeric else _without_headers(batch, layout.header)


def _load_regular(
    layout: _TextForm, wanted: list[int], first_line: int, lines: int, block: bytes, types: dict[int, pa.DataType]
) -> Batch | None:
    """The fast path: every line is one record with the header's number of fields."""
    if layout.separator == " " or (b'"' in block and f'{layout.separator} "'.encode() in block):
        return None
    names = [str(i) for i in range(len(layout.header))]
    try:
        table = pa.csv.read_csv(
            pa.BufferReader(block),
            pa.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            pa.csv.ParseOptions(delimiter=layout.separator, ignore_empty_lines=False),
            pa.csv.ConvertOptions(
                check_utf8=False,
                column_types={name: types.get(i, pa.string()) for i, name in enumerate(names)},
                include_columns=[names[i] for i in wanted],
                strings_can_be_null=True,
                null_values=[""],
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != lines:
        return None
    columns = {i: table[str(i)] for i in wanted}
    whole = {i: values.chunk(0) if values.num_chunks == 1 else values.combine_chunks() for i, values in columns.items()}
    return Batch(whole, np.arange(first_line, first_line + lines))


def _load_irregular(layout: _TextForm, wanted: list[int], first_line: int, block: bytes) -> Batch:
    width, rows, lines, short = len(layout.header), [], [], []
    reader = _reader(re.sub(r"\r+\n", "\n", block.decode()) + "\x1a", layout.separator)
    line, closed = first_line, False
    try:
        for row in reader:
            if closed := row == ["\x1a"]:  # the mark is swallowed by a quote that is never closed
                break
            if any(cell.strip() for cell in row[width:]):
                raise GridsurrError(
                    f"{layout.name}, line {line} has {len(row)} fields but the header has {width}: "
                    f"{quoted(layout.separator.join(row))}. Put quotes around a value that holds {layout.separator!r}."
                )
            _check_swallowed(row, layout, line)
            if any(row):
                if len(row) < width:
                    short.append(line)
                    row += [""] * (width - len(row))
                rows.append([row[i] or None for i in wanted])
                lines.append(line)
            line = first_line + reader.line_num
    except csv.Error as error:
        if "limit" in str(error):
            raise _too_long(layout.name, line) from None
        raise GridsurrError(f"{layout.name}, line {line} has a stray line end or quote. Save it again.") from None
    if not closed:
        raise GridsurrError(f"{layout.name}, line {lines[-1]}: a quote is opened and never closed. Close or remove it.")
    columns = {i: pa.array([row[at] for row in rows], pa.string()) for at, i in enumerate(wanted)}
    return Batch(columns, np.array(lines, dtype=np.int64), short)


def _check_swallowed(row: list[str], layout: _TextForm, line: int) -> None:
    """Refuse a quoted field that runs over what look like whole records: they would vanish in it."""
    for cell in row:
        if "\n" in cell and layout.separator != " " and cell.count(layout.separator) >= max(len(layout.header) - 1, 3):
            raise GridsurrError(
                f"{layout.name}, line {line}: a quote opens here and runs into the next rows. Close or remove it."
            )


def _without_headers(batch: Batch, header: tuple[str, ...]) -> Batch:
    """Files joined end to end, and printed pages, repeat the header."""
    repeated = None
    for i in (i for i in batch.columns if header[i]):
        same = pc.equal(batch.columns[i], header[i]).fill_null(False)
        repeated = same if repeated is None else pc.and_(repeated, same)
        if not repeated.true_count:
            return batch
    if repeated is None:
        return batch
    keep = pc.invert(repeated)
    columns = {i: values.filter(keep) for i, values in batch.columns.items()}
    return Batch(columns, batch.lines[keep.to_numpy(zero_copy_only=False)], batch.short)
