"""XML that is a list of like records, as New Mexico publishes its production. It is streamed, whatever its size."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import numpy as np
import pyarrow as pa
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from gridsurr.errors import GridsurrError
from gridsurr.parallel import map_pieces
from gridsurr.tabular.batches import BATCH_ROWS, SAMPLE_ROWS, Batch, Place, Table, ready, text_batch
from gridsurr.tabular.readers.delimited import chunks_of
from gridsurr.tabular.readers.xml_fields import Tags, plain_fields
from gridsurr.tabular.text import NARROW, decode

MOST_RECORD_BYTES = 8 * 1024**2
_CHUNK_BYTES = 64 * 1024
_BLOCK_BYTES = 4 * 1024**2
_PIECE_RECORDS = 100_000
_SCHEMA = "{http://www.w3.org/2001/XMLSchema}"


class _Form(NamedTuple):
    """A file's ``name``, the ``tag`` of its records and the ``keys`` of their fields, as the parser gives them."""

    name: str
    tag: str
    keys: list[str]


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, _CHUNK_BYTES), b"")


def _too_long(name: str) -> GridsurrError:
    return GridsurrError(
        f"{name} has a record past the limit of {MOST_RECORD_BYTES:,} bytes. "
        "Its records must stand directly under the root; or save it as CSV."
    )


def _records(chunks: Iterable[bytes | str], name: str, is_whole: bool = True) -> Iterator[Element]:
    """The root's children, each let go once it is given. Unless the text ``is_whole``, its root may stay open."""
    builder = TreeBuilder()
    top, parser, unfinished = builder.start("top", {}), XMLParser(target=builder, forbid_dtd=True), 0
    try:
        for data in chunks:
            parser.feed(data)
            done = top[0][:-1] if len(top) else []
            unfinished = 0 if done else unfinished + len(data)
            if unfinished > MOST_RECORD_BYTES:
                raise _too_long(name)
            if done:
                del top[0][:-1]
            yield from (record for record in done if not record.tag.startswith(_SCHEMA))
        if is_whole:
            parser.close()
    except DefusedXmlException:  # entities can expand without bound, or name other files
        raise GridsurrError(
            f"{name} has a DOCTYPE, and XML entities are not expanded. Remove it, or save the table as CSV."
        ) from None
    except (ParseError, LookupError, ValueError) as error:
        if isinstance(error, GridsurrError):
            raise
        raise GridsurrError(f"{name} is not well-formed XML ({error}). Download it again, whole.") from None
    yield from (record for record in top[0] if not record.tag.startswith(_SCHEMA))


def _cells(record: Element) -> dict[str, str | None]:
    return {**record.attrib, **{child.tag: child.text for child in record}}


def open_xml(path: Path, name: str) -> Table:
    """The columns are the children and attributes of the first records. A row's line is its record's number."""
    first = list(islice(_records(_chunks(path), name), SAMPLE_ROWS))
    tags = Counter(record.tag for record in first if len(record) or record.attrib)
    if not tags or any(len(child) for record in first[-10:] for child in record):
        raise GridsurrError(f"{name} is XML, but no list of flat records. Open it in a spreadsheet and save it as CSV.")
    tag = tags.most_common(1)[0][0]
    sample = [_cells(record) for record in first if record.tag == tag]
    keys = list(dict.fromkeys(key for cells in sample for key in cells))

    form, is_large = _Form(name, tag, keys), len(first) == SAMPLE_ROWS
    header = [key.rpartition("}")[2] for key in keys]
    start = _plain_start(path, form, header) if is_large and not first[-1].attrib else None
    pieces = partial(_block_pieces, path, form, *start) if start else partial(_parsed_pieces, path, form)
    head = partial(text_batch, [[cells.get(key) or "" for key in keys] for cells in sample], len(keys))
    return Table(name, header, pieces, is_large=is_large, head=head, place=Place("record"))


def _parsed_pieces(path: Path, form: _Form, wanted: list[int]) -> Iterator[Callable[[], Batch]]:
    records, line = (record for record in _records(_chunks(path), form.name) if record.tag == form.tag), 1
    while some := list(islice(records, BATCH_ROWS // 10)):
        yield partial(ready, _batch(some, form, wanted, line))
        line += len(some)


def _batch(records: list[Element], form: _Form, wanted: list[int], line: int) -> Batch:
    rows = [_cells(record) for record in records if record.tag == form.tag]
    if late := set().union(*rows) - set(form.keys):
        raise GridsurrError(
            f"{form.name}: the field {min(late).rpartition('}')[2]} first appears after record {line - 1:,}, "
            "and would go unread. Save the table as CSV."
        )
    columns = {i: pa.array([cells.get(form.keys[i]) for cells in rows], pa.string()) for i in wanted}
    return Batch(columns, np.arange(line, line + len(rows)))


def _plain_start(path: Path, form: _Form, header: list[str]) -> tuple[str, Tags] | None:
    """The text before the first record, and the records' tags; None if they have a prefix or that text is not ASCII."""
    text, tag = next(chunks_of(path, _CHUNK_BYTES)), form.tag.rpartition("}")[2].encode()
    match = re.search(rb"<%s(\s[^<>/]*(/[^<>/]+)*)?>" % re.escape(tag), text)
    if match is None or not (before := text[: match.start()]).isascii() or b"<!" in before:
        return None
    return before.decode(), Tags(match[0], b"</%s>" % tag, tuple(header))


def _block_pieces(path: Path, form: _Form, before: str, tags: Tags, wanted: list[int]) -> Iterator[Callable[[], Batch]]:
    """Blocks of whole records are read side by side. One holds few records, so a piece is made of several."""
    line, first, held = 1, 1, []
    blocks = _blocks(path, form.name, len(before), tags.close)
    for block, columns in map_pieces(partial(_if_plain, tags, wanted), blocks, local=True):
        if columns is None:
            text = decode(block, form.name, NARROW)
            records = _records([before, text], form.name, is_whole=not block.endswith(tags.close))
            columns = _batch(list(records), form, wanted, line).columns
        held.append(columns)
        line += len(columns[wanted[0]])
        if line - first >= _PIECE_RECORDS:
            yield partial(ready, _joined(held, first, line))
            first, held = line, []
    if line > first:
        yield partial(ready, _joined(held, first, line))


def _blocks(path: Path, name: str, skipped: int, close: bytes) -> Iterator[bytes]:
    """Blocks that end with a record, and last what follows them, in which the parser checks the file's end."""
    rest = b""
    for chunk in chunks_of(path, _BLOCK_BYTES):
        data, skipped = rest + chunk[skipped:], 0
        cut = data.rfind(close) + len(close) if close in data else 0
        block, rest = data[:cut], data[cut:]
        if len(rest) > MOST_RECORD_BYTES:
            raise _too_long(name)
        if block:
            yield block
    yield rest


def _if_plain(tags: Tags, wanted: list[int], block: bytes) -> tuple[bytes, dict[int, pa.Array] | None]:
    return block, plain_fields(block, tags, wanted) if block.isascii() else None


def _joined(blocks: list[dict[int, pa.Array]], first: int, end: int) -> Batch:
    columns = {i: pa.concat_arrays([block[i] for block in blocks]) for i in blocks[0]}
    return Batch(columns, np.arange(first, end))
