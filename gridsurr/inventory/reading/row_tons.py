"""A reading applied to one batch of an inventory table: rows of short tons, with their labels as the file has them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.emissions.pollutants import pollutant_name
from gridsurr.errors import GridsurrError, quoted
from gridsurr.inventory.reading.amount_units import REMEDY, footnote_statements, in_cell
from gridsurr.period_words import WHOLE_YEAR, months_in, parse_period
from gridsurr.periods import TONS
from gridsurr.readings import Amount, Reading
from gridsurr.tables import MONTHS, labelled, stack
from gridsurr.tabular.batches import Batch, Place
from gridsurr.tabular.clues.unit_columns import NoAmount, is_no_amount
from gridsurr.tabular.period_texts import periods
from gridsurr.tabular.row_filters import filter_columns, passing
from gridsurr.tabular.units import Measure, UnusableUnit, conversion, factor_of, measure_of
from gridsurr.tabular.values import (
    NO_VALUE,
    TOTAL_ROW,
    AmbiguousNumber,
    as_text,
    distinct,
    is_blank,
    numbers,
    with_unit,
)

MOST_TONS = 1e15


@dataclass(frozen=True)
class Form:
    """All that is needed to read any piece of one table.

    Attributes:
        name: What messages call it.
        reading: How it is read.
        names: The names of its columns.
        decimal: Its decimal mark.
        place: Names one of its rows.
        basis: The period that one row covers: month, quarter or year.
        footnotes: The remarks that the reading has taken into account; None if no remark can change it.
    """

    name: str
    reading: Reading
    names: tuple[str, ...]
    decimal: str
    place: Place
    basis: str = "year"
    footnotes: tuple[str, ...] | None = None

    @property
    def wanted(self) -> list[int]:
        """The positions of the columns that are read."""
        filtered = filter_columns(self.reading.where, self.names, self.name).values()
        return sorted({0, *map(self.names.index, self.reading.columns), *filtered})


class _Cells:
    """The cells of a batch. ``labels`` holds each field's distinct cells, and each row's position among them."""

    def __init__(self, form: Form, batch: Batch) -> None:
        self.form, self.batch, self.size = form, batch, len(batch.lines)
        headers = {**form.reading.fields, "first": form.names[0]}
        found = {header: distinct(self[header]) for header in set(headers.values())}
        self.labels = {name: found[header] for name, header in headers.items()}

    def __getitem__(self, header: str) -> pa.Array:
        return self.batch.columns[self.form.names.index(header)]

    def where(self, name: str, test: Callable[[str], object]) -> np.ndarray:
        """The rows whose label passes a test. Each distinct label is tested once."""
        codes, texts = self.labels.get(name, (None, []))
        passed = np.array([bool(test(text)) for text in texts], bool)
        return passed[codes] if passed.any() else np.zeros(self.size, bool)

    def place(self, row: int, header: str) -> str:
        return f"{self.form.name}, {self.form.place(self.batch.lines[row])}, column {header}"

    def error(self, header: str, row: int, problem: str) -> GridsurrError:
        value = quoted(as_text(self[header].slice(row, 1))[0].as_py() or "")
        return GridsurrError(f"{self.place(row, header)}: {value} {problem}.")

    def tons(self, amount: Amount, used: np.ndarray) -> np.ndarray:
        """A column's short tons. A cell that holds none is refused in the ``used`` rows."""
        try:
            values, bad = numbers(self[amount.column], self.form.decimal)
        except AmbiguousNumber as doubt:
            raise doubt.error(
                self.place(doubt.position, amount.column).rpartition(", column")[0], amount.column
            ) from None
        factors = self._row_factors(amount, used & (values > 0)) if amount.unit_column else self._factors(amount)
        if (bad & used).any():
            factors = self._with_units(amount, values, bad, used, np.broadcast_to(factors, self.size).copy())
        for wrong, problem in (
            (bad | (values > MOST_TONS), "is not a number of tons. Correct it, or leave the cell empty"),
            (values < 0, "is negative. Emissions cannot be; correct it"),
        ):
            if (wrong & used).any():
                raise self.error(amount.column, int((wrong & used).argmax()), problem)
        return values if np.all(factors == 1) else values * factors

    def _factors(self, amount: Amount) -> np.ndarray | float:
        """The factor of a column's unit, or of each row's where some pollutants have their own."""
        try:
            factors: np.ndarray | float = factor_of(amount.unit, "mass")
            for other in self.form.reading.amounts:
                if other.column == amount.column and other is not amount and "pollutant" in self.labels:
                    rows = self.where("pollutant", partial(_is_pollutant, other.field))
                    factors = np.where(rows, factor_of(other.unit, "mass"), factors)
        except UnusableUnit as problem:
            raise GridsurrError(
                f"{self.form.name}, column {amount.column}: {problem}. Correct the saved reading."
            ) from None
        return factors

    def _cell_factor(self, amount: Amount, text: str, header: str, row: int) -> float:
        """The short tons in the unit that a cell gives, under any scale over the column."""
        measure, basis = in_cell(text), "month" if parse_period(amount.period).months else self.form.basis
        try:
            if not measure.kind and not measure.unclear:
                raise UnusableUnit(f"{quoted(text)} is no known unit")
            if is_no_amount(measure, basis) and not (measure.basis == "year" and basis != "year" and not measure.per):
                raise NoAmount(measure)
            return conversion(
                [measure, replace(Measure(amount.unit), scale=measure_of(amount.unit).scale)], "mass"
            ).factor
        except UnusableUnit as problem:
            raise GridsurrError(f"{self.place(row, header)}: {problem}. {REMEDY}.") from None

    def _row_factors(self, amount: Amount, used: np.ndarray) -> np.ndarray:
        codes, texts = distinct(self[amount.unit_column])
        factors = np.ones(len(texts))
        for code in np.unique(codes[used]):
            factors[code] = self._cell_factor(
                amount, texts[code], amount.unit_column, int((used & (codes == code)).argmax())
            )
        return factors[codes]

    def _with_units(
        self, amount: Amount, values: np.ndarray, bad: np.ndarray, used: np.ndarray, factors: np.ndarray
    ) -> np.ndarray:
        """Read, in place, the cells that have their unit after the number. Gives each row's factor."""
        at = np.flatnonzero(bad & used)
        codes, texts = distinct(self[amount.column].take(at))
        firsts = at[np.unique(codes, return_index=True)[1]]
        for text, row in zip(texts, firsts, strict=True):
            if re.match(NO_VALUE, text):
                raise self.error(amount.column, row, "has no value. Open the workbook, mend the cell and save it")
        parts = [with_unit(text) for text in texts]
        if not amount.unit_column and all(in_cell(unit).kind for _, unit in parts):
            sizes = [
                self._cell_factor(amount, unit, amount.column, row)
                for (_, unit), row in zip(parts, firsts, strict=True)
            ]
            read = numbers(pa.array([figure for figure, _ in parts], pa.string()), self.form.decimal or ".")
            values[at], bad[at], factors[at] = read.values[codes], read.bad[codes], np.array(sizes)[codes]
        return factors


def read_rows(form: Form, load: Callable[[], Batch]) -> pd.DataFrame:
    """Rows of labels, ``line`` and ``tons`` (NaN where blank).

    ``total`` marks a row that sums others, and ``filtered`` one that does not pass the reading's filter.
    """
    cells, reading = _Cells(form, load()), form.reading
    total, used = _totals_and_sources(cells)
    labels = {name: labelled(*cells.labels[name]) for name in reading.fields}
    rows = pd.DataFrame(labels | {"line": cells.batch.lines, "total": total}, copy=False)
    keep = used | total
    if reading.where:
        columns = {
            name: cells.batch.columns[at].filter(used)
            for name, at in filter_columns(reading.where, form.names, form.name).items()
        }
        passed = used.copy()
        passed[used] = passing(reading.where, columns)
        rows["filtered"], used = used & ~passed, passed
    frames = _frames(cells, rows, used)
    if "month" in reading.fields:
        frames = _by_month(cells, frames, used)
    return stack([frame if keep.all() else frame[keep] for frame in frames])


def _totals_and_sources(cells: _Cells) -> tuple[np.ndarray, np.ndarray]:
    """Which rows are totals, and which are sources. A total lacks an SCC, a place or a pollutant of its own."""
    no_scc = cells.where("scc", is_blank) if "scc" in cells.labels else np.ones(cells.size, bool)
    comment = cells.where("first", lambda text: text.startswith("#"))
    in_place = cells.where("fips", _is_total) | cells.where("state", _is_total) | cells.where("county", _is_total)
    total = cells.where("scc", _is_total) | cells.where("pollutant", _is_bare_total)
    total |= in_place & (no_scc | ~cells.where("fips", str.isdigit))
    has_place = cells.where("fips", str.isdigit) | cells.where("county", str.strip) | cells.where("tribal", str.strip)
    if cells.form.reading.fields.get("category") != cells.form.names[0] or no_scc.any():
        total |= cells.where("first", _is_total) & (no_scc | ~has_place)
    no_source = no_scc | ~cells.where("scc", re.compile(r"\d").search)
    numeric = np.zeros(cells.size, bool)
    if no_source.any():
        for amount in cells.form.reading.amounts:
            codes, texts = distinct(cells[amount.column])
            numeric |= np.array([_is_figure(text) for text in texts], bool)[codes]
        remarks = no_source & ~numeric & ~comment
        _refuse_late_footnote(cells, remarks)
        total &= numeric | ~no_source | ~cells.where("first", lambda text: len(text.split()) > 4)
    is_gap = cells.where("not_computed", str.strip) & ~no_scc
    return total & ~comment, ~(comment | total | (no_source & ~numeric & ~is_gap))


def _is_figure(text: str) -> bool:
    """A number, and not a unit such as 1000 lb in a row of units or a sentence that begins with a year."""
    figure, words = with_unit(text)
    return (
        bool(re.fullmatch(r"[-+.]?\d[\d.,eE+ -]*", figure)) and not words and not re.fullmatch(r"1?,?000s?", text)
    ) or text == "1000"


def _frames(cells: _Cells, rows: pd.DataFrame, used: np.ndarray) -> list[pd.DataFrame]:
    """The rows once for each column of a year's emissions, with their months and their range."""
    reading, months, main = cells.form.reading, {}, []
    for amount in reading.amounts:
        period = parse_period(amount.period)
        if "pollutant" in reading.fields and amount.field not in TONS:
            continue  # it only gives one pollutant its unit
        if amount.field in TONS[1:]:
            rows[amount.field] = cells.tons(amount, used)
        elif period.months and "pollutant" in reading.fields:
            months[MONTHS[months_in(period.months)[0] - 1]] = cells.tons(amount, used)
        else:
            main.append((amount, period.year))
    if any(not np.isnan(values).all() for values in months.values()):
        rows = rows.assign(**{month: months.get(month, np.nan) for month in MONTHS})
    frames = []
    for amount, year in main:
        stated = {"pollutant": amount.field} if amount.field != "tons" else {}
        stated |= {"year": str(year)} if year else {}
        constants = {name: labelled(np.zeros(len(rows), np.int8), [text]) for name, text in stated.items()}
        frames.append(rows.assign(tons=cells.tons(amount, used), **constants))
    return frames or [rows.assign(tons=np.nan)]


def _refuse_late_footnote(cells: _Cells, remarks: np.ndarray) -> None:
    """A large table's units were settled from a part of its rows."""
    codes, texts = cells.labels["first"]
    if cells.form.footnotes is None:
        return
    for code in np.unique(codes[remarks])[:100]:
        said = [] if texts[code] in cells.form.footnotes else [s.measure for s in footnote_statements([texts[code]])]
        if any(m.scale != 1 or m.size != 1 or m.unclear or is_no_amount(m, cells.form.basis) for m in said):
            problem = "may give the table's unit. If so, move it above the header; if not, delete it"
            raise cells.error(cells.form.names[0], int((remarks & (codes == code)).argmax()), problem)


def _by_month(cells: _Cells, frames: list[pd.DataFrame], used: np.ndarray) -> list[pd.DataFrame]:
    """A row for a month or a quarter has its tons under those months. ``month`` is 0 in a row for the year."""
    header = cells.form.reading.fields["month"]
    found = periods(cells[header], "quarter" if re.search(r"(?i)quarter|qtr", header) else "month")
    if (found.bad & used).any():
        raise cells.error(header, int((found.bad & used).argmax()), "is not a month. Use 1 to 12, or its name")
    bits = np.where(found.months == WHOLE_YEAR, 0, found.months)
    each = 1 / np.maximum(np.bitwise_count(bits), 1)
    shares = {name: np.where(bits >> number & 1, each, np.nan) for number, name in enumerate(MONTHS)}
    stated = {"month": bits} | ({} if "year" in frames[0] else {"year": pd.Categorical(found.years.astype(str))})
    return [rows.assign(**stated, **{name: rows["tons"] * share for name, share in shares.items()}) for rows in frames]


def _is_total(text: str) -> bool:
    return bool(re.search(TOTAL_ROW, text))


def _is_bare_total(text: str) -> bool:
    """Total Organic Gases is a pollutant; Total is not."""
    return bool(re.fullmatch(r"(?i)\W*(grand |sub ?)?totals?\W*", text))


def _is_pollutant(name: str, text: str) -> bool:
    return pollutant_name(text) == pollutant_name(name)
