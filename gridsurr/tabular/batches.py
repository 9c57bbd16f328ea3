"""What every format of table gives, the limits on all of them, and how a header is found."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.notes import Notes

MOST_COLUMNS = 2_000
MOST_FIELD_CHARS = 100_000
HEADER_SEARCH_ROWS = 200
BATCH_ROWS = 200_000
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
    text above the header, and ``below`` the row under it, which may give units.
    """

    name: str
    header: list[str]
    pieces: Callable[[list[int]], Iterator[Callable[[], Batch]]]
    decimal: str = "."
    crs: str | None = None
    title: str = ""
    below: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.header = [
            " ".join(unicodedata.normalize("NFKC", name).replace("\ufeff", "").split()) for name in self.header
        ]
        check_width(len(self.header), self.name)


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


def title_of(rows: list[list[str]], name: str, notes: Notes) -> str:
    """The text above a header. Rows of numbers there are another table, which must not vanish unreported."""
    numeric = sum(sum(bool(_NUMBER.fullmatch(cell)) for cell in row) > 1 for row in rows if row and row[0][:1] != "#")
    if numeric:
        notes.warn(
            f"{name}: the header was found in row {len(rows) + 1}, and {count(numeric, 'row')} of numbers above it "
            "went unread. If they are data, save each table as a file of its own."
        )
    return "\n".join(" ".join(cell.strip() for cell in row if cell.strip()) for row in rows).strip()


def choose_part(
    name: str, word: str, parts: dict[str, tuple[int, int]], notes: Notes, filled: dict[str, int] | None = None
) -> str:
    """The sheet or layer with the best header, from each one's score and count of rows. A tie is refused."""
    rank = {part: (score > 0, rows > 0, (filled or {}).get(part, score)) for part, (score, rows) in parts.items()}
    best = [part for part in parts if rank[part] == max(rank.values())]
    if len(best) > 1 and rank[best[0]][0]:
        raise GridsurrError(
            f"{name} has several {word}s that could be meant: {listing(best)}. "
            f"Name one with --sheet, or save each {word} as a file of its own."
        )
    for part, (score, rows) in parts.items():
        if part != best[0] and rows > 0:
            say = notes.warn if score else notes.info
            say(f"{name}: read {word} {best[0]!r}; {word} {part!r} ({rows:,} rows) was not read (--sheet chooses).")
    return best[0]
