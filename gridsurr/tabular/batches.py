"""What every format of table gives, and how a header is found."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.notes import Notes
from gridsurr.tabular.limits import MOST_COLUMNS, check_width
from gridsurr.tabular.units import plain_text
from gridsurr.tabular.values import decimal_mark

MOST_FIELD_CHARS = 100_000
HEADER_SEARCH_ROWS = 200
BATCH_ROWS = 200_000
SAMPLE_ROWS = 2_000
GEOMETRY = ("geometry x", "geometry y")  # the columns that stand for a layer's points
_NUMBER = re.compile(r"\s*-?\d[\d.,-]*\s*")

Recogniser = Callable[[list[str]], int]


@dataclass
class Batch:
    """Some rows of a table. ``columns`` is keyed by position in the header; ``short`` lists lines that ended early."""

    columns: dict[int, pa.Array]
    lines: np.ndarray
    short: list[int] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Place:
    """How a message names a row: by its line in a file, or by its label in the index of a DataFrame."""

    word: str = "line"
    labels: Any = None

    def __call__(self, line: int) -> str:
        return f"{self.word} {line if self.labels is None else self.labels[line]}"


@dataclass
class Table:
    """An opened table.

    Attributes:
        name: What messages call it.
        header: The names of its columns.
        pieces: Given some positions in the header, gives picklable functions that each load a `Batch` of them.
        decimal: The decimal mark that its numbers show, or empty when they show none.
        crs: A layer's coordinate system.
        title: The text above the header.
        above: The cells over the header, if they stand over single columns.
        part: Its sheet, layer or member of an archive.
        has_header: False if the first row is data. The columns then have no names.
        is_large: Whether it is too large to look at whole.
        piece_count: About how many pieces it has, where its size tells that.
        head: Loads the first rows alone, where that is quicker than the first piece.
        hidden: The lines that a workbook hides.
        hidden_parts: The rows of each hidden sheet that was passed over.
        place: Names one of its rows.
        typed_pieces: Like ``pieces``, with a type for some columns, in each piece where every cell has that type.
    """

    name: str
    header: list[str]
    pieces: Callable[[list[int]], Iterator[Callable[[], Batch]]]
    decimal: str = "."
    crs: str | None = None
    title: str = ""
    above: list[str] = field(default_factory=list)
    part: str = ""
    has_header: bool = True
    is_large: bool = False
    piece_count: int = 1
    head: Callable[[], Batch] | None = None
    hidden: list[int] = field(default_factory=list)
    hidden_parts: dict[str, int] = field(default_factory=dict)
    place: Place = field(default_factory=Place)
    typed_pieces: Callable[[list[int], dict[int, pa.DataType]], Iterator[Callable[[], Batch]]] | None = None

    def __post_init__(self) -> None:
        self.header = [tidy_header(name) for name in self.header]
        check_width(len(self.header), self.name)

    @property
    def names(self) -> list[str]:
        """A distinct name for each column, by which a reading refers to it."""
        return column_names(self.header)


def tidy_header(cell: str) -> str:
    """A header's cell on one line, in plain characters."""
    return " ".join(plain_text(cell).replace("\ufeff", "").split())


def column_names(header: list[str]) -> list[str]:
    """The header, with a number for each column that has no name or the name of another.

    >>> column_names(["2019", "", "2019"])
    ['2019', 'column 2', '2019 (column 3)']
    """
    names: dict[str, None] = {}
    for number, cell in enumerate(header, 1):
        name = cell or f"column {number}"
        names[f"{name} (column {number})" if name in names else name] = None
    return list(names)


def table_of_rows(rows: list[list[str]], name: str, notes: Notes, recognise: Recogniser | None) -> Table:
    """The table in some rows of text. Its header is found among them."""
    at, _ = find_header(rows, recognise)
    header, body = rows[at], rows[at + 1 :]
    if too_long := [number for number, row in enumerate(body, at + 2) if any(row[len(header) :])]:
        raise GridsurrError(f"{name}, row {too_long[0]} has more cells than the header. Save the table as CSV.")
    columns = text_batch([[cell or None for cell in row] for row in body], len(header)).columns

    def pieces(wanted: list[int]) -> Iterator[Callable[[], Batch]]:
        yield partial(ready, Batch({i: columns[i] for i in wanted}, np.arange(at + 2, len(rows) + 1)))

    title, above = title_of(rows[:at], name, notes)
    decimal = decimal_mark(cell for row in body[:1000] for cell in row) or "."
    return Table(name, header, pieces, decimal, title=title, above=above, place=Place("row"))


def text_batch(rows: list[list[Any]], width: int) -> Batch:
    """The first rows of a table, from their cells. They only serve as a sample, so their lines are not kept."""
    columns = {i: pa.array([row[i] if i < len(row) else None for row in rows], pa.string()) for i in range(width)}
    return Batch(columns, np.arange(len(rows)))


def tell_hidden(table: Table, notes: Notes) -> None:
    """Warn of the rows that a workbook hides. They count, as they do in the sheet's own sums."""
    if table.hidden:
        notes.warn(
            f"{table.name}: {count(len(table.hidden), 'hidden row')} (line {listing(table.hidden, 4)}) "
            "counted like the others. If they were hidden to leave them out, delete them."
        )


def refuse_late_header(rows: list[list[str]], recognise: Recogniser | None, name: str) -> None:
    """Refuse a table whose header stands past the rows in which it is sought."""
    for start in range(HEADER_SEARCH_ROWS, len(rows), HEADER_SEARCH_ROWS):
        at, score = find_header(rows[start:], recognise)
        if score:
            raise GridsurrError(
                f"{name} has its header in row {start + at + 1:,}, past the limit of {HEADER_SEARCH_ROWS} rows. "
                "Delete the rows above it."
            )


def is_number(cell: str) -> bool:
    """Whether a cell is a plain number, or a date or an id of digits."""
    return bool(_NUMBER.fullmatch(cell))


def ready(batch: Batch) -> Batch:
    """The piece of a table that is in memory already."""
    return batch


def find_header(rows: list[list[str]], recognise: Recogniser | None) -> tuple[int, int]:
    """The header's position among the first rows, and its score.

    With no recognised row, it is the first row about as wide as the rows usually are, with a score of 0.
    """
    rows = rows[:HEADER_SEARCH_ROWS]
    widths = [sum(1 for cell in row if cell.strip()) for row in rows]
    if recognise:
        scores = [
            int(recognise([" ".join(cell.split()) for cell in row])) if 0 < width <= MOST_COLUMNS else 0
            for row, width in zip(rows, widths, strict=True)
        ]
        heads_data = [at for at, score in enumerate(scores) if score and not _stands_over(at, rows, scores)]
        if heads_data:
            best = max(heads_data, key=lambda at: (scores[at], -at))
            return best, scores[best]
    counts = Counter(width for width in widths if width > 1) or Counter([1])
    usual = max(counts, key=lambda width: (counts[width], width))
    return next((i for i, width in enumerate(widths) if width >= usual), 0), 0


def _stands_over(at: int, rows: list[list[str]], scores: list[int]) -> bool:
    """Whether a row is a title over the true header: a later row is recognised too, with no numbers before it."""
    for row, score in zip(rows[at + 1 :], scores[at + 1 :], strict=True):
        if score and (score >= scores[at] or 3 * sum(map(is_number, row)) < len(row)):
            is_wider = sum(map(bool, row)) != sum(map(bool, rows[at])) or row[0] != rows[at][0]
            return is_wider and bool(row[0].strip()) and max(map(len, rows[at])) > max(map(len, row))
        if any(map(is_number, row)):
            break
    return False


def title_of(rows: list[list[str]], name: str, notes: Notes, separator: str = " ") -> tuple[str, list[str]]:
    """The text above a header, and its last row apart if that stands over single columns.

    Rows of numbers there are another table, which must not vanish unreported.
    """
    figures = ([cell for cell in row if is_number(cell)] for row in rows if row and row[0][:1] != "#")
    numeric = sum(len(cells) > 1 and not all(re.fullmatch(r"(19|20)\d\d", c) for c in cells) for cells in figures)
    if numeric:
        notes.warn(
            f"{name}: the header was found in row {len(rows) + 1}, and {count(numeric, 'row')} of numbers above it "
            "went unread. If they are data, save each table as a file of its own."
        )
    above = rows[-1] if rows and any(rows[-1]) and not rows[-1][0].strip() else []
    if above and sum(map(bool, above)) > 1:
        rows = rows[:-1]
    title = "\n".join(separator.join(cell.strip() for cell in row if cell.strip()) for row in rows)
    return title.strip(), above


def choose_part(
    name: str, word: str, parts: dict[str, tuple[int, int]], notes: Notes, filled: dict[str, int] | None = None
) -> str:
    """The sheet or layer with the best header, from each one's score and count of rows. A tie is refused."""
    rank = {part: (score > 0, rows > 0, (filled or {}).get(part, score)) for part, (score, rows) in parts.items()}
    best = [part for part in parts if rank[part] == max(rank.values())]
    if len(best) > 1 and rank[best[0]][0]:
        raise GridsurrError(
            f"{name} has several {word}s that could be meant: {listing(best)}. "
            f"Name one with `sheet=`, or save each {word} as a file of its own."
        )
    for part, (score, rows) in parts.items():
        if part != best[0] and rows > 0:
            say = notes.warn if score else notes.info
            say(f"{name}: read {word} {best[0]!r}; {word} {part!r} ({rows:,} rows) was not read (`sheet=` chooses).")
    return best[0]
