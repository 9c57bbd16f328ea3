"""One batch of a well file, read by field, with what was found on the way."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.errors import GridsurrError, quoted
from gridsurr.tables import labelled
from gridsurr.tabular.batches import Batch
from gridsurr.tabular.dates import Dates, dates
from gridsurr.tabular.values import AmbiguousNumber, Numbers, as_text, distinct, is_blank, numbers
from gridsurr.wells.findings import Findings
from gridsurr.wells.rows.columns import one_label
from gridsurr.wells.rows.well_file import WellFile

Where = str | int  # a field, or a position in the header


class Cells:
    """The cells of a batch, and the ``rows`` that are made from them under our own names."""

    def __init__(self, source: WellFile, batch: Batch) -> None:
        self.source, self.reading, self.batch = source, source.reading, batch
        self.findings = Findings(id_width=source.id_width)
        self.size = len(batch.lines)
        self.rows = pd.DataFrame({"file": one_label(source.name, self.size), "line": batch.lines}, copy=False)

    def __contains__(self, field: str) -> bool:
        return field in self.source.fields

    def __getitem__(self, where: Where) -> pa.Array:
        return self.batch.columns[self._position(where)]

    def _position(self, where: Where) -> int:
        return self.source.fields[where] if isinstance(where, str) else where

    def header(self, where: Where) -> str:
        """A column's name."""
        return self.source.names[self._position(where)]

    def place(self, row: int) -> str:
        """The file and the line of one of the rows."""
        return f"{self.source.name}, {self.source.place(self.batch.lines[row])}"

    def error(self, where: Where, row: int, problem: str) -> GridsurrError:
        """A refusal of one cell."""
        value = quoted(as_text(self[where].slice(row, 1))[0].as_py() or "")
        return GridsurrError(f"{self.place(row)}, column {self.header(where)}: {value} {problem}")

    def flag_cells(self, where: Where, which: np.ndarray, problem: str) -> None:
        """Flag the rows of a mask for what one column holds, quoting it."""
        if which.any():
            values = as_text(self[where].filter(which)).to_pylist()
            reason = f"{self.header(where)} {problem}"
            self.findings.add(self.rows, which, reason, details=map(quoted, values), volumes=np.zeros(3))

    def numbers(self, where: Where) -> Numbers:
        """A column's numbers. One that could be read with either decimal mark is asked about."""
        try:
            return numbers(self[where], self.source.decimal)
        except AmbiguousNumber as doubt:
            raise doubt.error(self.place(doubt.position), self.header(where)) from None

    def dates(self, field: str) -> Dates:
        """A field's dates."""
        found = dates(self[field])
        self.tell_guess(field, found.guess)
        return found

    def tell_guess(self, field: str, guess: str) -> None:
        """Warn if nothing in a field's dates shows whether the day or the month stands first."""
        if guess and field not in ("filed", "end_date"):
            self.findings.notes.warn(
                f"{self.source.name}: the dates in {self.header(field)} are ambiguous, and were read as "
                f"{guess}. If that is wrong, save them as YYYY-MM-DD."
            )

    def each(self, field: str, read: Callable[[str], Any]) -> tuple[np.ndarray, list[Any]]:
        """Positions in a list of what ``read`` makes of each distinct cell. A blank cell gives None."""
        codes, cells = distinct(self[field])
        return codes, [None if is_blank(cell) and not _is_code(field, cell) else read(cell) for cell in cells]

    def labels(self, field: str, read: Callable[[str], str | None] = str) -> pd.Categorical:
        """A field's cells, each as ``read`` gives it."""
        return labelled(*self.each(field, read))


def _is_code(field: str, cell: str) -> bool:
    """ND means "no data" under a volume, but North Dakota under a state."""
    return field in ("state", "well_type", "status", "product") and cell.lower() in ("nd", "w", "c")
