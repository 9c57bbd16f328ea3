"""XML that is a list of like records, as New Mexico publishes its production. It is streamed, whatever its size."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import numpy as np
import pyarrow as pa
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from gridsurr.errors import GridsurrError
from gridsurr.tabular.batches import BATCH_ROWS, SAMPLE_ROWS, Batch, Place, Table, ready, text_batch

MOST_RECORD_BYTES = 8 * 1024**2
_CHUNK_BYTES = 64 * 1024
_SCHEMA = "{http://www.w3.org/2001/XMLSchema}"


def _records(path: Path, name: str) -> Iterator[Element]:
    """The root's children, each let go once it is given."""
    builder = TreeBuilder()
    top, parser, unfinished = builder.start("top", {}), XMLParser(target=builder, forbid_dtd=True), 0
    try:
        with path.open("rb") as file:
            while data := file.read(_CHUNK_BYTES):
                parser.feed(data)
                done = top[0][:-1] if len(top) else []
                unfinished = 0 if done else unfinished + len(data)
                if unfinished > MOST_RECORD_BYTES:
                    raise GridsurrError(
                        f"{name} has a record past the limit of {MOST_RECORD_BYTES:,} bytes. "
                        "Its records must stand directly under the root; or save it as CSV."
                    )
                if done:
                    del top[0][:-1]
                yield from (record for record in done if not record.tag.startswith(_SCHEMA))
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
    first = list(islice(_records(path, name), SAMPLE_ROWS))
    tags = Counter(record.tag for record in first if len(record) or record.attrib)
    if not tags or any(len(child) for record in first[-10:] for child in record):
        raise GridsurrError(f"{name} is XML, but no list of flat records. Open it in a spreadsheet and save it as CSV.")
    tag = tags.most_common(1)[0][0]
    sample = [_cells(record) for record in first if record.tag == tag]
    keys = list(dict.fromkeys(key for cells in sample for key in cells))

    def pieces(wanted: list[int]) -> Iterator[Callable[[], Batch]]:
        rows, line, known = (_cells(record) for record in _records(path, name) if record.tag == tag), 1, set(keys)
        while batch := list(islice(rows, BATCH_ROWS // 10)):
            if late := set().union(*batch) - known:
                raise GridsurrError(
                    f"{name}: the field {min(late).rpartition('}')[2]} first appears after record {line - 1:,}, "
                    "and would go unread. Save the table as CSV."
                )
            columns = {i: pa.array([cells.get(keys[i]) for cells in batch], pa.string()) for i in wanted}
            yield partial(ready, Batch(columns, np.arange(line, line + len(batch))))
            line += len(batch)

    is_large = len(first) == SAMPLE_ROWS
    head = partial(text_batch, [[cells.get(key) or "" for key in keys] for cells in sample], len(keys))
    return Table(
        name, [key.rpartition("}")[2] for key in keys], pieces, is_large=is_large, head=head, place=Place("record")
    )
