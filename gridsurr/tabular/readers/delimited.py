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
from typing import BinaryIO, NamedTuple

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
    is_number,
    refuse_late_header,
    text_batch,
    title_of,
)
from gridsurr.tabular.text import NARROW, decode, first_bytes, text_match
from gridsurr.tabular.values import EITHER_MARK, decimal_mark

BLOCK_BYTES = 12 * 1024**2
_SAMPLE_BYTES = 512 * 1024
_ENCODING_BYTES = 16 * 1024
_SEPARATORS = ",\t;|}~^ "  # Texas writes }
_USUAL_MARKS = {",": ".", ";": EITHER_MARK}  # semicolons part cells where the comma is the decimal mark
Tidier = Callable[[bytes, bool], bytes]  # makes a block plain CSV, and is told whether all its rows seem regular


@dataclass(frozen=True)
class _TextForm:
    name: str
    separator: str
    header: tuple[str, ...]
    tidy: Tidier | None = None


class _Split(NamedTuple):
    """The first records as one separator parts them, each with its last line. The header is that ``at`` a position."""

    separator: str
    rows: list[list[str]]
    last_lines: list[int]
    at: int
    score: int

    @property
    def regularity(self) -> float:
        """The share of the rows that are as wide as a header of several columns."""
        width = len(self.rows[self.at])
        return sum(len(row) == width for row in self.rows[self.at :]) / len(self.rows) if width > 1 else 0


def chunks_of(path: Path, size: int) -> Iterator[bytes]:
    """The file's bytes, as UTF-8 if it is UTF-16 or UTF-32, with ``\\n`` in every line end."""
    start = text_match(first_bytes(path, _ENCODING_BYTES))
    wide = start.encoding if start is not None and start.encoding not in (*NARROW, "ascii") else None
    with path.open("rb") as file:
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


def _split(text: str, separator: str, recognise: Recogniser | None) -> _Split:
    reader, rows, last_lines = _reader(text, separator), [], []
    try:
        for row in islice(reader, 5 * HEADER_SEARCH_ROWS):
            rows.append(row)
            last_lines.append(reader.line_num)
    except csv.Error:
        pass  # the sample may end inside a record; a real fault is met again when the rows are read
    return _Split(separator, rows, last_lines, *find_header(rows, recognise))


def _best_split(text: str, recognise: Recogniser | None) -> _Split | None:
    """The separator that gives the best header. Spaces serve only where no other gives rows of one width."""
    splits = [_split(text, mark, recognise) for mark in _SEPARATORS.strip() if mark == "," or mark in text]
    splits = [split for split in splits if split.rows and any(cell.strip() for cell in split.rows[split.at])]
    if not any(split.score or (split.regularity > 0.5 and len(split.rows[split.at]) > 2) for split in splits):
        spaced = _split(text, " ", recognise)
        if spaced.score or (spaced.rows and spaced.regularity and not any(split.regularity for split in splits)):
            return spaced
    return max(splits, key=lambda split: (split.score, split.regularity), default=None)


def _first_text(path: Path, name: str) -> str:
    sample = next(chunks_of(path, _SAMPLE_BYTES), b"")
    if b"\0" in sample.rstrip(b"\0") or sample.startswith(b"%PDF"):
        cause = "it is a PDF file" if sample.startswith(b"%PDF") else "it holds NUL bytes, as no text does"
        raise GridsurrError(
            f"{name} is not a table that can be read: {cause}. Save it as CSV, Excel, Parquet or a GIS layer."
        )
    whole = sample if len(sample) < _SAMPLE_BYTES // 4 else sample[: sample.rfind(b"\n") + 1]
    if not whole and len(sample) > MOST_FIELD_CHARS:
        raise _too_long(name, 1)
    return re.sub(r"\r+\n", "\n", decode(whole, name, NARROW))


def _refuse_hidden_header(split: _Split, text: str, name: str, recognise: Recogniser | None) -> None:
    """Name the cause where a file has a header that was not found: a quote above it, or too many rows."""
    unquoted = _best_split(text.replace('"', ""), recognise) if '"' in text else None
    if unquoted and unquoted.score and unquoted.separator != " ":
        line = text.count("\n", 0, text.index('"')) + 1
        raise GridsurrError(f"{name}, line {line}: a quote is opened and never closed. Close or remove it.")
    for separator in (mark for mark in _SEPARATORS.strip() if mark in text):
        refuse_late_header([line.split(separator) for line in text.split("\n")[:5000]], recognise, name)


def _is_data(row: list[str]) -> bool:
    """Whether the row where a header should be holds numbers that are no years."""
    figures = [cell for cell in row if is_number(cell) and not re.fullmatch(r"\s*(19|20)\d\d|\d\d?", cell)]
    return 4 * len(figures) > len(row)


def open_delimited(path: Path, name: str, notes: Notes, recognise: Recogniser | None) -> Table:
    """The table in a file of delimited text. Its separator is the one that gives the best header."""
    text = _first_text(path, name)
    split = _best_split(text, recognise)
    if split and recognise and not split.score:
        _refuse_hidden_header(split, text, name, recognise)
    if split is None:
        raise _too_long(name, 1) if len(text) > MOST_FIELD_CHARS else GridsurrError(f"{name} has no header row.")
    rows, at = split.rows, split.at
    has_header = bool(split.score) or not recognise or not _is_data(rows[at])
    first = at + 1 if has_header else at
    form = _TextForm(name, split.separator, tuple(rows[at] if has_header else [""] * len(rows[at])))
    skip_lines = [0, *split.last_lines][first]

    def pieces(wanted: list[int], types: dict[int, pa.DataType] | None = None) -> Iterator[Callable[[], Batch]]:
        return (partial(_load, form, wanted, *block, types) for block in _blocks(path, name, skip_lines))

    decimal = decimal_mark(cell for row in rows[first:] for cell in row) or _USUAL_MARKS.get(split.separator, "")
    title, above = title_of(rows[:at], name, notes, ", " if split.separator == "," else " ")
    is_large = path.stat().st_size > BLOCK_BYTES
    body = [_as_remark(row, form) or row for row in rows[first:] if tuple(row) != form.header]
    return Table(
        name,
        list(form.header),
        pieces,
        decimal,
        title=title,
        above=above,
        has_header=has_header,
        is_large=is_large,
        piece_count=path.stat().st_size // BLOCK_BYTES + 1,
        head=partial(text_batch, body, len(form.header)),
        typed_pieces=pieces if is_large and decimal in (".", "") else None,
    )


def open_positional(
    path: Path, name: str, fields: Sequence[str], skip_lines: int, separator: str, tidy: Tidier | None = None
) -> Table:
    """Delimited text whose fields are known by their position, after ``skip_lines`` lines of heading."""
    form = _TextForm(name, separator, tuple(fields), tidy)

    def pieces(wanted: list[int]) -> Iterator[Callable[[], Batch]]:
        return (partial(_load, form, wanted, *block) for block in _blocks(path, name, skip_lines))

    return Table(
        name, list(fields), pieces, "." if separator == "," else "", is_large=path.stat().st_size > BLOCK_BYTES
    )


def _load(
    form: _TextForm,
    wanted: list[int],
    first_line: int,
    lines: int,
    block: bytes,
    types: dict[int, pa.DataType] | None = None,
) -> Batch:
    if not block.isascii():
        block = decode(block, form.name, NARROW).encode()
    if form.tidy:
        block = form.tidy(block, True)
    typed = _load_regular(form, wanted, first_line, lines, block, types) if types else None
    batch = typed or _load_regular(form, wanted, first_line, lines, block, {})
    batch = batch or _load_irregular(form, wanted, first_line, form.tidy(block, False) if form.tidy else block)
    for values in (values for values in batch.columns.values() if pa.types.is_string(values.type)):
        lengths = pc.binary_length(values)
        if (pc.max(lengths).as_py() or 0) > MOST_FIELD_CHARS:
            raise _too_long(form.name, batch.lines[pc.index(lengths, pc.max(lengths)).as_py()])
    is_numeric = typed and any(pa.types.is_primitive(values.type) for values in batch.columns.values())
    return batch if is_numeric else _without_headers(batch, form.header)


def _load_regular(
    form: _TextForm, wanted: list[int], first_line: int, lines: int, block: bytes, types: dict[int, pa.DataType]
) -> Batch | None:
    """The fast path: every line is one record with the header's number of fields."""
    if form.separator == " " or (b'"' in block and f'{form.separator} "'.encode() in block):
        return None
    names = [str(i) for i in range(len(form.header))]
    try:
        table = pa.csv.read_csv(
            pa.BufferReader(block),
            pa.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            pa.csv.ParseOptions(delimiter=form.separator, ignore_empty_lines=False),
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


def _load_irregular(form: _TextForm, wanted: list[int], first_line: int, block: bytes) -> Batch:
    width, rows, lines, short = len(form.header), [], [], []
    reader = _reader(re.sub(r"\r+\n", "\n", block.decode()) + "\x1a", form.separator)
    line, closed = first_line, False
    try:
        for row in reader:
            if closed := row == ["\x1a"]:  # the mark is swallowed by a quote that is never closed
                break
            row = _as_remark(row, form) or row
            if any(cell.strip() for cell in row[width:]):
                raise GridsurrError(
                    f"{form.name}, line {line} has {len(row)} fields but the header has {width}: "
                    f"{quoted(form.separator.join(row))}. Put quotes around a value that holds {form.separator!r}."
                )
            _check_swallowed(row, form, line)
            if any(row):
                if len(row) < width:
                    short.append(line)
                    row += [""] * (width - len(row))
                rows.append([row[i] or None for i in wanted])
                lines.append(line)
            line = first_line + reader.line_num
    except csv.Error as error:
        if "limit" in str(error):
            raise _too_long(form.name, line) from None
        raise GridsurrError(f"{form.name}, line {line} has a stray line end or quote. Save it again.") from None
    if not closed:
        raise GridsurrError(f"{form.name}, line {lines[-1]}: a quote is opened and never closed. Close or remove it.")
    columns = {i: pa.array([row[at] for row in rows], pa.string()) for at, i in enumerate(wanted)}
    return Batch(columns, np.array(lines, dtype=np.int64), short)


def _as_remark(row: list[str], form: _TextForm) -> list[str] | None:
    """A sentence that its own commas have parted, as one cell; None for any other row."""
    cells = [cell for cell in row if cell.strip()]
    if len(row) == len(form.header) or len(cells) < 2:
        return None
    words = re.findall(r"\b[a-z]{2,}\b", " ".join(cells))
    figures = sum(map(is_number, cells))
    is_sentence = len(words) > 3 and " " in "".join(cells).strip() and not is_number(cells[0]) and figures < 3
    return [f"{form.separator} ".join(cells), *[""] * (len(form.header) - 1)] if is_sentence else None


def _check_swallowed(row: list[str], form: _TextForm, line: int) -> None:
    """Refuse a quoted field that runs over what look like whole records: they would vanish in it."""
    for cell in row:
        if "\n" in cell and form.separator != " " and cell.count(form.separator) >= max(len(form.header) - 1, 3):
            raise GridsurrError(
                f"{form.name}, line {line}: a quote opens here and runs into the next rows. Close or remove it."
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
