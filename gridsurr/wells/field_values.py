"""One batch of a well file, read by field, with what was found on the way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.errors import GridsurrError, quoted
from gridsurr.tables import labelled
from gridsurr.tabular.dates import Dates, dates
from gridsurr.tabular.opening import Batch
from gridsurr.tabular.values import AmbiguousNumber, Numbers, as_text, distinct, is_blank, numbers
from gridsurr.wells.codes import CodeBook
from gridsurr.wells.findings import Findings
from gridsurr.wells.layout import Layout
from gridsurr.wells.row_columns import SUSPECT, one_label


@dataclass(frozen=True)
class Lessons:
    """What a reading of the whole file showed.

    ``footnotes`` give units, ``total_lines`` are sums of other rows, and in a file of ``several_years`` a row with no
    year cannot count. ``dated_months`` is as in `Layout`; in a ``daily`` file, dates are days and not months.
    """

    footnotes: tuple[str, ...] = ()
    total_lines: tuple[int, ...] = ()
    several_years: bool = False
    dated_months: int = 1
    daily: bool = False


@dataclass(frozen=True)
class WellFile:
    """A well file and how to read it.

    ``number`` is its place among the run's files, and ``below`` its row of units. Ids are read as numbers if they all
    have ``id_width`` digits.
    """

    name: str
    number: int
    layout: Layout
    decimal: str
    crs: str | None
    state: str | None
    year: int | None
    use_sold: bool
    codes: CodeBook
    below: list[str]
    lessons: Lessons
    id_width: int

    def suspect_name(self, position: int) -> str:
        """The column of the rows that holds one which may be a period."""
        return f"{SUSPECT}{self.number} {position}"


class Cells:
    def __init__(self, source: WellFile, batch: Batch) -> None:
        self.source, self.layout, self.batch, self.findings = (
            source,
            source.layout,
            batch,
            Findings(id_width=source.id_width),
        )
        self.size = len(batch.lines)
        self.rows = pd.DataFrame({"file": one_label(source.name, self.size), "line": batch.lines}, copy=False)

    def __contains__(self, field: str) -> bool:
        return field in self.layout.fields

    def __getitem__(self, field: str) -> pa.Array:
        return self.batch.columns[self.layout.fields[field]]

    def error(self, field: str | int, row: int, problem: str) -> GridsurrError:
        """A refusal of one cell, in a field or at a position in the header."""
        position = self.layout.fields[field] if isinstance(field, str) else field
        value = quoted(as_text(self.batch.columns[position].slice(row, 1))[0].as_py() or "")
        place = f"{self.source.name}, line {self.batch.lines[row]}, column {self.layout.header[position]}"
        return GridsurrError(f"{place}: {value} {problem}")

    def flag_cells(self, position: int, which: np.ndarray, problem: str) -> None:
        """Flag rows for what one column holds, quoting it."""
        if which.any():
            values = as_text(self.batch.columns[position].filter(which)).to_pylist()
            reason = f"{self.layout.header[position]} {problem}"
            self.findings.add(self.rows, which, reason, details=map(quoted, values), volumes=np.zeros(3))

    def numbers(self, position: int) -> Numbers:
        try:
            return numbers(self.batch.columns[position], self.source.decimal)
        except AmbiguousNumber as doubt:
            raise doubt.error(
                self.source.name, self.batch.lines[doubt.position], self.layout.header[position]
            ) from None

    def dates(self, field: str) -> Dates:
        found = dates(self[field])
        self.tell_guess(field, found.guess)
        return found

    def tell_guess(self, field: str, guess: str) -> None:
        if guess and field not in ("filed", "end_date"):
            self.findings.notes.warn(
                f"{self.source.name}: the dates in {self.layout.column(field)} are ambiguous, and were read as "
                f"{guess}. If that is wrong, save them as YYYY-MM-DD."
            )

    def each(self, field: str, read: Callable[[str], Any]) -> tuple[np.ndarray, list[Any]]:
        """Positions in a list of what ``read`` makes of each distinct cell. A blank cell gives None."""
        codes, cells = distinct(self[field])
        return codes, [None if is_blank(cell) and not _is_code(field, cell) else read(cell) for cell in cells]

    def labels(self, field: str, read: Callable[[str], str | None] = str) -> pd.Categorical:
        return labelled(*self.each(field, read))


def _is_code(field: str, cell: str) -> bool:
    """ND means "no data" under a volume, but North Dakota under a state."""
    return field in ("state", "well_type", "status", "product") and cell.lower() in ("nd", "w", "c")
