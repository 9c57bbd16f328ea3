"""One batch of an inventory table to rows of short tons, with its labels as the file has them."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, quoted
from gridsurr.inventory.reading.columns import Columns
from gridsurr.tables import MONTHS, labelled, stack
from gridsurr.tabular.opening import Batch
from gridsurr.tabular.units import UnusableUnit, unit_of
from gridsurr.tabular.values import TOTAL_ROW, AmbiguousNumber, as_text, distinct, is_blank, numbers

MOST_TONS = 1e15


@dataclass(frozen=True)
class Form:
    """How to read an inventory table. ``units`` holds the short tons in one unit of each column of amounts."""

    name: str
    columns: Columns
    decimal: str
    units: dict[int, float]


class _Cells:
    def __init__(self, form: Form, batch: Batch) -> None:
        self.form, self.batch = form, batch
        positions = {**form.columns.fields, "first": 0}
        found = {position: distinct(batch.columns[position]) for position in set(positions.values())}
        self.labels = {name: found[position] for name, position in positions.items()}

    def where(self, name: str, test: Callable[[str], object]) -> np.ndarray:
        """The rows whose label passes a test. Each distinct label is tested once."""
        codes, texts = self.labels.get(name, (None, []))
        passed = np.array([bool(test(text)) for text in texts], bool)
        return passed[codes] if passed.any() else np.zeros(len(self.batch.lines), bool)

    def error(self, position: int, row: int, problem: str) -> GridsurrError:
        value = quoted(as_text(self.batch.columns[position].slice(row, 1))[0].as_py() or "")
        place = f"{self.form.name}, line {self.batch.lines[row]}, column {self.form.columns.header[position]}"
        return GridsurrError(f"{place}: {value} {problem}.")

    def tons(self, position: int, used: np.ndarray) -> np.ndarray:
        try:
            values, bad = numbers(self.batch.columns[position], self.form.decimal)
        except AmbiguousNumber as doubt:
            line = self.batch.lines[doubt.position]
            raise doubt.error(self.form.name, line, self.form.columns.header[position]) from None
        for wrong, problem in (
            (bad | (values > MOST_TONS), "is not a number of tons. Correct it, or leave the cell empty"),
            (values < 0, "is negative. Emissions cannot be; correct it"),
        ):
            if (wrong & used).any():
                raise self.error(position, int((wrong & used).argmax()), problem)
        return values * self._row_units(used & (values > 0), self.form.units.get(position, 1.0))

    def _row_units(self, used: np.ndarray, otherwise: float) -> np.ndarray | float:
        if "unit" not in self.labels:
            return otherwise
        codes, texts = self.labels["unit"]
        factors = np.ones(len(texts))
        for code in np.unique(codes[used]):
            try:
                if not (unit := unit_of(texts[code])):
                    raise UnusableUnit("is no known unit. Write short tons, tonnes, pounds or kilograms")
            except UnusableUnit as problem:
                raise self.error(
                    self.form.columns.fields["unit"], int((used & (codes == code)).argmax()), str(problem)
                ) from None
            factors[code] = unit[1]
        return factors[codes]


def read_rows(form: Form, load: Callable[[], Batch]) -> pd.DataFrame:
    """Rows of labels, ``line`` and ``tons`` (NaN where blank). ``total`` marks a row that sums others."""
    cells, columns = _Cells(form, load()), form.columns
    no_scc = cells.where("scc", is_blank)
    comment = cells.where("first", lambda text: text.startswith("#"))
    places: list[str] = [name for name in ("fips", "state", "county", "scc", "pollutant") if name in columns.fields]
    places += ["first"] * (0 not in columns.amounts and columns.fields.get("category") != 0)
    total = np.logical_or.reduce(
        [cells.where(name, _is_total if name != "pollutant" else _is_bare_total) for name in places]
    )
    total &= (
        no_scc
        | cells.where("scc", _is_total)
        | ~cells.where("fips", str.isdigit)
        | cells.where("pollutant", _is_bare_total)
    )
    numeric = np.zeros(len(no_scc), bool)
    if no_scc.any():
        for position in (*columns.amounts, *columns.months.values()):
            codes, texts = distinct(cells.batch.columns[position])
            numeric |= np.array([bool(re.match(r"[-+.]?\d", text)) for text in texts], bool)[codes]
    used = ~(comment | total | (no_scc & ~numeric))
    labels = {name: labelled(*cells.labels[name]) for name in columns.fields if name != "unit"}
    rows = pd.DataFrame(labels | {"line": cells.batch.lines, "total": total & ~comment})
    months = {month: cells.tons(position, used) for month, position in columns.months.items()}
    given = np.logical_or.reduce([~np.isnan(values) for values in months.values()]) if months else np.zeros(0, bool)
    if given.any():
        rows = rows.assign(**{month: months.get(month, np.nan) for month in MONTHS})
    frames = [
        rows.assign(
            tons=cells.tons(position, used),
            **({"pollutant": labelled(np.zeros(len(rows), np.int8), [name])} if name else {}),
        )
        for position, name in columns.amounts.items()
    ] or [rows.assign(tons=np.nan)]
    keep = used | rows["total"].to_numpy()
    return stack([frame if keep.all() else frame[keep] for frame in frames])


def _is_total(text: str) -> bool:
    return bool(re.search(TOTAL_ROW, text))


def _is_bare_total(text: str) -> bool:
    """Total Organic Gases is a pollutant; Total is not."""
    return bool(re.fullmatch(r"(?i)\W*(grand |sub ?)?totals?\W*", text))
