"""What every format of table gives, the limits on all of them, and how a header is found."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.notes import Notes
from gridsurr.tabular.units import plain_text
from gridsurr.tabular.values import as_text

MOST_COLUMNS = 2_000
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


@dataclass
class Table:
    """An opened table. ``pieces(positions)`` gives picklable functions that each load a `Batch` of those columns.

    ``decimal`` is the decimal mark that the table's numbers show, or empty when they show none. ``title`` is the
    text above the header, and ``above`` the cells of its last row if they stand over single columns. ``head`` loads
    the first rows alone, where that is quicker than the first piece. ``hidden`` holds the lines that a workbook hides,
    and ``hidden_parts`` the rows of each hidden sheet that was passed over. A large text file has ``typed_pieces``,
    which give the columns named with their types, in each piece where every cell has that type.
    """

    name: str
    header: list[str]
    pieces: Callable[[list[int]], Iterator[Callable[[], Batch]]]
    decimal: str = "."
    crs: str | None = None
    title: str = ""
    above: list[str] = field(default_factory=list)
    head: Callable[[], Batch] | None = None
    hidden: list[int] = field(default_factory=list)
    hidden_parts: dict[str, int] = field(default_factory=dict)
    file_bytes: int = 0
    typed_pieces: Callable[[list[int], dict[int, pa.DataType]], Iterator[Callable[[], Batch]]] | None = None

    def __post_init__(self) -> None:
        self.header = [" ".join(plain_text(name).replace("\ufeff", "").split()) for name in self.header]
        check_width(len(self.header), self.name)

    @cached_property
    def sample(self) -> list[pa.Array]:
        """The first rows of every column as text, null where a cell is empty: the evidence of what a column is."""
        every = list(range(len(self.header)))
        load = self.head or next(self.pieces(every), None)
        columns = load().columns if load else dict.fromkeys(every, pa.array([], pa.string()))
        texts = [as_text(columns[i][:SAMPLE_ROWS]) for i in every]
        return [pc.if_else(pc.equal(text, ""), None, text) for text in texts]

    @cached_property
    def below(self) -> list[str]:
        """The first row if it holds no number, as a row of units does; else empty cells."""
        rows = zip(*(column[:5].fill_null("").to_pylist() for column in self.sample), strict=True)
        first = next((list(row) for row in rows if any(row)), [])
        has_number = any(_NUMBER.fullmatch(cell) and not re.fullmatch("1?,?000", cell) for cell in first)
        return first if first and not has_number else [""] * len(self.header)

    @cached_property
    def footnotes(self) -> list[str]:
        """The remarks among the first rows: cells of the first column that stand alone in their row."""
        filled = np.sum([column.is_valid().to_numpy(zero_copy_only=False) for column in self.sample], axis=0)
        return self.sample[0].filter(filled == 1).drop_null().to_pylist()[-20:] if len(self.sample[0]) else []


def text_batch(rows: list[list[str]], width: int) -> Batch:
    """The first rows of a table, from their cells. They only serve as a sample, so their lines are not kept."""
    columns = {i: pa.array([row[i] if i < len(row) else None for row in rows], pa.string()) for i in range(width)}
    return Batch(columns, np.arange(len(rows)))


def tell_hidden(table: Table, notes: Notes, held: str = "", share: float | None = None) -> None:
    """Warn of the rows that a workbook hides. They count, as they do in the sheet's own sums."""
    if table.hidden:
        notes.warn(
            f"{table.name}: {count(len(table.hidden), 'hidden row')}{held} (line {listing(table.hidden, 4)}) "
            "counted like the others. If they were hidden to leave them out, delete them.",
            share,
        )


def check_width(columns: int, name: str) -> None:
    if columns > MOST_COLUMNS:
        raise GridsurrError(f"{name} has {columns:,} columns; the limit is {MOST_COLUMNS:,}. Remove those not needed.")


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
        if any(scores):
            return scores.index(max(scores)), max(scores)
    counts = Counter(width for width in widths if width > 1) or Counter([1])
    usual = max(counts, key=lambda width: (counts[width], width))
    return next((i for i, width in enumerate(widths) if width >= usual), 0), 0


def title_of(rows: list[list[str]], name: str, notes: Notes, separator: str = " ") -> tuple[str, list[str]]:
    """The text above a header, and its last row apart if that stands over single columns.

    Rows of numbers there are another table, which must not vanish unreported.
    """
    figures = ([cell for cell in row if _NUMBER.fullmatch(cell)] for row in rows if row and row[0][:1] != "#")
    numeric = sum(len(own) > 1 and not all(re.fullmatch(r"(19|20)\d\d", cell) for cell in own) for own in figures)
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
