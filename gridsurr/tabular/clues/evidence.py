"""The facts of a table's columns, from which its reading is inferred.

A small table is evidence as a whole. A large one gives its first rows, and the later rows that show something new in
a column whose meaning is still open.
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.errors import GridsurrError
from gridsurr.tables import squeeze
from gridsurr.tabular.batches import SAMPLE_ROWS, Batch, Table, column_names, is_number, text_batch
from gridsurr.tabular.units import measure_of
from gridsurr.tabular.values import AmbiguousNumber, as_text, is_blank, numbers, with_unit

MOST_CELLS = 2_000  # distinct cells of a column that are looked at one by one
_MOST_NEW_CELLS = 2_000  # of one column, in the later rows of a large table
_FOLLOWED_WELLS = 200
_MOST_FOLLOWED_ROWS = 100_000
_MOST_FOOTNOTES = 50
REMARK = r"\pL.*\s|^\W|:$"  # a cell that reads as words, and not as a name or a number


@dataclass(frozen=True, eq=False)
class Column:
    """One column. ``name`` is its header, made distinct; ``over`` and ``under`` are the cells above and below that."""

    name: str
    header: str
    position: int
    values: pa.Array
    over: str = ""
    under: str = ""
    decimal: str = "."

    @cached_property
    def text(self) -> pa.Array:
        """The cells as stripped text, null where they are empty."""
        text = as_text(self.values)
        return pc.if_else(pc.equal(text, ""), None, text)

    @cached_property
    def counts(self) -> dict[str, int]:
        """The distinct cells that hold a value, each with its count of rows. Of very many, an even selection."""
        found = pc.value_counts(self.text.drop_null())
        if len(found) > MOST_CELLS:
            found = found.take(np.linspace(0, len(found) - 1, MOST_CELLS).astype(int))
        pairs = zip(found.field(0).to_pylist(), found.field(1).to_pylist(), strict=True)
        return {cell: rows for cell, rows in pairs if not is_blank(cell)}

    @property
    def cells(self) -> list[str]:
        """The distinct cells that hold a value."""
        return list(self.counts)

    def share(self, test: Callable[[str], object]) -> float:
        """The share of the filled rows whose cell passes a test; 0 in an empty column."""
        passing = sum(rows for cell, rows in self.counts.items() if test(cell))
        return passing / max(sum(self.counts.values()), 1)

    @cached_property
    def numbers(self) -> np.ndarray:
        """Each row's number, NaN where there is none. A unit after a number is passed over."""
        text = self.text
        if pc.match_substring_regex(text, r"^[\d.,]+ ?[A-Za-z]").true_count:
            encoded = text.dictionary_encode()
            figures = [_without_unit(cell) for cell in encoded.dictionary.to_pylist()]
            text = pa.array(figures, pa.string()).take(encoded.indices)
        try:
            return numbers(text, self.decimal).values
        except AmbiguousNumber:  # it is asked about if the column is read
            return numbers(text).values

    @cached_property
    def is_numeric(self) -> bool:
        """Whether most of the filled cells are numbers."""
        return (
            self.share(lambda cell: re.fullmatch(r"[-+(\u2212'=\"]*[\d.,][-+\d.,eE )'\"\xa0]*", _without_unit(cell)))
            > 0.5
        )

    @cached_property
    def total(self) -> float:
        """The sum of a numeric column's numbers; 0 for any other."""
        return float(np.nansum(self.numbers)) if self.is_numeric else 0.0

    @cached_property
    def codes(self) -> np.ndarray:
        """A number for each row that is the same where the cells are, and -1 where a cell is empty."""
        return self.text.dictionary_encode().indices.fill_null(-1).to_numpy()

    @property
    def filled(self) -> int:
        """The count of rows with a cell."""
        return len(self.text) - self.text.null_count


def _without_unit(cell: str) -> str:
    figure, unit = with_unit(cell)
    return figure if unit and measure_of(unit) else cell


@dataclass(frozen=True, eq=False)
class Evidence:
    """A table's columns, with the text above them and the remarks among their rows. ``crs`` is a layer's own."""

    columns: tuple[Column, ...]
    title: str = ""
    footnotes: tuple[str, ...] = ()
    crs: str | None = None

    @classmethod
    def of_text(cls, *lines: str, title: str = "") -> "Evidence":
        """The evidence of a header and some rows, each with commas between its cells.

        >>> evidence = Evidence.of_text("well,gas", "A,5", "B,7", "Draft figures")
        >>> evidence["gas"].total, evidence.footnotes
        (12.0, ('Draft figures',))
        """
        header, *rows = (line.split(",") for line in lines)
        batch = text_batch(rows, len(header))
        return _evidence(Table("", header, lambda _: iter(()), title=title), [batch])

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def find(self, header: str) -> Column | None:
        """The column with this header, whatever its case and punctuation."""
        exact = (column for column in self.columns if column.name == header)
        alike = (column for column in self.columns if squeeze(column.name) == squeeze(header) != "")
        return next(exact, None) or next(alike, None)

    @property
    def rows(self) -> int:
        """The count of rows."""
        return len(self.columns[0].values)

    def only(self, keep: np.ndarray) -> "Evidence":
        """The evidence of the rows of a mask."""
        return replace(self, columns=tuple(replace(c, values=c.values.filter(keep)) for c in self.columns))


def first_evidence(table: Table) -> Evidence:
    """The evidence of a whole small table, or of a large one's first rows."""
    return _evidence(table, _first_batches(table))


def _first_batches(table: Table) -> list[Batch]:
    every = list(range(len(table.header)))
    if not table.is_large:
        return [load() for load in table.pieces(every)]
    batch = table.head() if table.head else next(table.pieces(every))()
    return [Batch({i: values[:SAMPLE_ROWS] for i, values in batch.columns.items()}, batch.lines[:SAMPLE_ROWS])]


def widened(table: Table, first: Evidence, open_columns: Collection[Column], key: Column | None = None) -> Evidence:
    """The evidence of a large table, with the later rows that bear on what is still open.

    Args:
        table: The table, which is read once through.
        first: The evidence of its first rows.
        open_columns: The columns whose meaning depends on their values. A row with a new value in one is added.
        key: The column of well numbers. All the rows of the first wells are added, to show what differs among them.
    """
    if not table.is_large or not open_columns:
        return first
    every = list(range(len(table.header)))
    seen = {column.position: pc.unique(column.text) for column in open_columns}
    room = dict.fromkeys(seen, _MOST_NEW_CELLS)
    followed, followed_room = pa.array(key.cells[:_FOLLOWED_WELLS] if key else [], pa.string()), _MOST_FOLLOWED_ROWS
    batches, skip = [], SAMPLE_ROWS
    for load in table.pieces(every):
        batch = load()
        keep = np.arange(len(batch.lines)) < skip
        skip = max(skip - len(batch.lines), 0)
        for position in (position for position in seen if room[position] > 0):
            text = as_text(batch.columns[position])
            new = pc.unique(text.filter(pc.invert(pc.is_in(text, seen[position]))))[: room[position]]
            keep[pc.index_in(new, text).to_numpy()] = True
            seen[position] = pa.concat_arrays([seen[position], new])
            room[position] -= len(new)
        if key and followed_room > 0:
            same_well = pc.is_in(as_text(batch.columns[key.position]), followed).to_numpy(zero_copy_only=False)
            keep |= same_well
            followed_room -= int(same_well.sum())
        batches.append(Batch({i: values.filter(keep) for i, values in batch.columns.items()}, batch.lines[keep]))
    return _evidence(table, batches)


def _evidence(table: Table, batches: Sequence[Batch]) -> Evidence:
    if not table.header:
        raise GridsurrError(f"{table.name} has no columns. Check the file.")
    values = [_joined([batch.columns[i] for batch in batches]) for i in range(len(table.header))]
    remarks = _remark_rows(values)
    footnotes = as_text(values[0].take(remarks)).to_pylist()[-_MOST_FOOTNOTES:]
    unit_row, under = _row_of_units(values, remarks)
    if len(remarks) or unit_row:
        keep = np.ones(len(values[0]), bool)
        keep[[*remarks, *unit_row]] = False
        values = [column.filter(keep) for column in values]
    over = [*table.above, *[""] * len(values)]
    columns = tuple(
        Column(name, table.header[i], i, values[i], over[i].strip(), under[i], table.decimal)
        for i, name in enumerate(column_names(table.header))
    )
    return Evidence(columns, table.title, tuple(footnotes), table.crs)


def _joined(parts: list[pa.Array]) -> pa.Array:
    if len(parts) == 1:
        return parts[0]
    return pa.concat_arrays([as_text(part) for part in parts] or [pa.array([], pa.string())])


def _remark_rows(columns: list[pa.Array]) -> np.ndarray:
    """The rows that have words in their first cell, and nothing else."""
    rows = np.flatnonzero(pc.match_substring_regex(as_text(columns[0]), REMARK).fill_null(False))
    for column in columns[1:]:
        if len(rows):
            rows = rows[pc.equal(as_text(column.take(rows)).fill_null(""), "").to_numpy(zero_copy_only=False)]
    return rows if len(columns) > 1 else rows[:0]


def _row_of_units(columns: list[pa.Array], remarks: np.ndarray) -> tuple[list[int], list[str]]:
    """The position and the cells of the first row, if it holds units and no number."""
    first_rows = zip(*(as_text(column[:5]).fill_null("").to_pylist() for column in columns), strict=True)
    for position, row in enumerate(first_rows):
        if any(row) and position not in remarks:
            has_number = any(is_number(cell) and not re.fullmatch("1?,?000", cell) for cell in row)
            names_something = bool(row[0]) and not measure_of(row[0]) and not any(map(measure_of, row[1:]))
            if has_number or names_something:
                break
            return [position], ["" if is_blank(cell) else cell for cell in row]
    return [], [""] * len(columns)


def varies_within(column: Column, groups: np.ndarray) -> int:
    """The most values that a column has among the rows of one group. Group -1 is no group."""
    known = (column.codes >= 0) & (groups >= 0)
    if not known.any():
        return 0
    size = int(column.codes.max()) + 1
    pairs = np.unique(groups[known].astype(np.int64) * size + column.codes[known])
    return int(np.bincount(pairs // size).max())


def groups_of(columns: Sequence[Column], rows: int) -> np.ndarray:
    """A number for each row that is the same where all the columns' cells are; -1 where the first is empty."""
    if not columns:
        return np.full(rows, -1)
    groups = np.zeros(rows, np.int64)
    for column in columns:
        groups = np.unique(groups * (column.codes.max(initial=0) + 2) + column.codes + 1, return_inverse=True)[1]
    return np.where(columns[0].codes >= 0, groups, -1)
