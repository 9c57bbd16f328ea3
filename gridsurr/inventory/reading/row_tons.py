"""One batch of an inventory table to rows of short tons, with its labels as the file has them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.errors import GridsurrError, quoted
from gridsurr.inventory.reading.amount_units import in_cell, said_of, to_tons, unusable
from gridsurr.inventory.reading.columns import Columns
from gridsurr.tables import MONTHS, labelled, stack
from gridsurr.tabular.opening import Batch
from gridsurr.tabular.period_texts import WHOLE_YEAR, periods
from gridsurr.tabular.units import Measure, UnusableUnit
from gridsurr.tabular.values import TOTAL_ROW, AmbiguousNumber, as_text, distinct, is_blank, numbers, with_unit

MOST_TONS = 1e15


@dataclass(frozen=True)
class Form:
    """How to read an inventory table.

    ``evidence`` is what it says of each column's unit, ``basis`` the period of a row, ``footnotes`` those seen, and
    ``below`` its row of units.
    """

    name: str
    columns: Columns
    decimal: str
    evidence: dict[int, list[Measure]]
    basis: str
    footnotes: list[str]
    below: list[str]


class _InventoryCells:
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
        factors = self._factors(position, used & (values > 0))
        if (bad & used).any():
            factors = self._with_units(position, values, bad, used) if np.isscalar(factors) else factors
        for wrong, problem in (
            (bad | (values > MOST_TONS), "is not a number of tons. Correct it, or leave the cell empty"),
            (values < 0, "is negative. Emissions cannot be; correct it"),
        ):
            if (wrong & used).any():
                raise self.error(position, int((wrong & used).argmax()), problem)
        return values if np.all(factors == 1) else values * factors

    def _factor(self, position: int, text: str | None, cell: tuple[int, int] = (0, 0)) -> float:
        """The short tons in a column's unit, or in the one that a ``cell`` gives, under any scale over the column."""
        evidence = self.form.evidence[position]
        basis = self.form.basis if position in self.form.columns.amounts else "month"
        if text is None:
            return to_tons(evidence, basis).factor
        try:
            if not (own := in_cell(text)).kind and not own.unclear:
                raise UnusableUnit(f"{quoted(text)} is no known unit")
            return to_tons([own, *(replace(m, kind="", size=1.0) for m in evidence)], basis).factor
        except UnusableUnit as problem:
            place = f"{self.form.name}, line {self.batch.lines[cell[1]]}, column {self.form.columns.header[cell[0]]}"
            raise unusable(place, problem) from None

    def _factors(self, position: int, used: np.ndarray) -> np.ndarray | float:
        if "unit" not in self.labels:
            return self._factor(position, None)
        codes, texts = self.labels["unit"]
        factors, at = np.ones(len(texts)), self.form.columns.fields["unit"]
        for code in np.unique(codes[used]):
            factors[code] = self._factor(position, texts[code], (at, int((used & (codes == code)).argmax())))
        return factors[codes]

    def _with_units(self, position: int, values: np.ndarray, bad: np.ndarray, used: np.ndarray) -> np.ndarray:
        """Read, in place, the cells that have their unit after the number. Gives each row's factor."""
        factors, at = np.full(len(values), self._factor(position, None)), np.flatnonzero(bad & used)
        codes, texts = distinct(self.batch.columns[position].take(at))
        parts = [with_unit(text) for text in texts]
        if all(in_cell(unit).kind for _, unit in parts):
            firsts = at[np.unique(codes, return_index=True)[1]]
            own = [self._factor(position, unit, (position, row)) for (_, unit), row in zip(parts, firsts, strict=True)]
            read = numbers(pa.array([figure for figure, _ in parts], pa.string()), self.form.decimal or ".")
            values[at], bad[at], factors[at] = read.values[codes], read.bad[codes], np.array(own)[codes]
        return factors


def _refuse_late_footnote(cells: _InventoryCells, remarks: np.ndarray) -> None:
    """The units were settled from the first rows."""
    codes, texts = cells.labels["first"]
    for code in np.unique(codes[remarks])[:100]:
        said = said_of(texts[code], "") if texts[code] not in cells.form.footnotes else []
        if any(
            measure.scale != 1 or measure.size != 1 or measure.unclear or (measure.per and measure.basis != "year")
            for measure in said
        ):
            problem = "may give the table's unit. If so, move it above the header; if not, delete it"
            raise cells.error(0, int((remarks & (codes == code)).argmax()), problem)


def _by_month(cells: _InventoryCells, frames: list[pd.DataFrame], used: np.ndarray) -> list[pd.DataFrame]:
    """A row for a month or a quarter has its tons under those months. ``month`` is 0 in a row for the year."""
    position = cells.form.columns.fields["month"]
    found = periods(cells.batch.columns[position], "month")
    if (found.bad & used).any():
        raise cells.error(position, int((found.bad & used).argmax()), "is not a month. Use 1 to 12, or its name")
    bits = np.where(found.months == WHOLE_YEAR, 0, found.months)
    shares = {
        name: np.where(bits >> n & 1, 1 / np.maximum(np.bitwise_count(bits), 1), np.nan)
        for n, name in enumerate(MONTHS)
    }
    stated = {"month": bits} | ({} if "year" in frames[0] else {"year": pd.Categorical(found.years.astype(str))})
    return [own.assign(**stated, **{name: own["tons"] * share for name, share in shares.items()}) for own in frames]


def read_rows(form: Form, load: Callable[[], Batch]) -> pd.DataFrame:
    """Rows of labels, ``line`` and ``tons`` (NaN where blank). ``total`` marks a row that sums others."""
    cells, columns = _InventoryCells(form, load()), form.columns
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
            numeric |= np.array(
                [bool(re.match(r"[-+.]?\d", text)) and text != form.below[position] for text in texts], bool
            )[codes]
        _refuse_late_footnote(cells, no_scc & ~numeric & ~comment)
    used = ~(comment | total | (no_scc & ~numeric))
    labels = {name: labelled(*cells.labels[name]) for name in columns.fields if name != "unit"}
    rows = pd.DataFrame(labels | {"line": cells.batch.lines, "total": total & ~comment}, copy=False)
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
    if "month" in columns.fields:
        frames = _by_month(cells, frames, used)
    keep = used | rows["total"].to_numpy()
    return stack([frame if keep.all() else frame[keep] for frame in frames])


def _is_total(text: str) -> bool:
    return bool(re.search(TOTAL_ROW, text))


def _is_bare_total(text: str) -> bool:
    """Total Organic Gases is a pollutant; Total is not."""
    return bool(re.fullmatch(r"(?i)\W*(grand |sub ?)?totals?\W*", text))
