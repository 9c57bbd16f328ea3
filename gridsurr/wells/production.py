"""The period of each row of a well file, and the amounts produced in it."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gridsurr.errors import GridsurrError
from gridsurr.tables import VOLUMES
from gridsurr.tabular.period_texts import WHOLE_YEAR, NamedPeriod, Periods, periods
from gridsurr.tabular.units import NOT_AMOUNTS, UnusableUnit, conversion
from gridsurr.tabular.values import distinct, is_blank, numbers, with_unit
from gridsurr.wells.field_values import Cells
from gridsurr.wells.headers import Volume
from gridsurr.wells.ids import text_hash
from gridsurr.wells.layout import choice
from gridsurr.wells.overlaps import YEAR_BITS
from gridsurr.wells.period_columns import YEAR_IN_TEXT
from gridsurr.wells.row_columns import SUMMED
from gridsurr.wells.volume_columns import product_volume
from gridsurr.wells.volume_units import unit_in_cell

_PLACEHOLDERS = (-999, -9999, -99999, -999999)
_FIRST_VERSION = re.compile(r"(?i)n|no|f|false|o|orig(inal)?|initial|new|first|not .*")
Amounts = dict[NamedPeriod, dict[str, np.ndarray]]


class RowPeriods(NamedTuple):
    """Each row's year (0 if not stated), its months as bits, its day (or 0), whether it could not be read, and
    whether its year is a word such as "Total"."""

    year: np.ndarray
    covers: np.ndarray
    day: np.ndarray
    bad: np.ndarray
    all_years: np.ndarray


def read_periods(cells: Cells, used: np.ndarray) -> RowPeriods:
    """The periods in a file's columns, or else in its title. Only rows that are ``used`` are flagged."""
    layout, found = cells.layout, {}
    bad = np.zeros(cells.size, bool)
    for name in (name for name in ("year", "month", "quarter", "date", "day") if name in cells):
        found[name] = periods(cells[name], name)
        cells.tell_guess(name, found[name].guess)
        bad |= found[name].bad
        cells.flag_cells(layout.fields[name], found[name].bad & used, "is no period, so the row is not counted")
    year = _first([own.years for own in found.values()], layout.period.year, cells.size)
    parts = [found[name].months for name in ("month", "quarter") if name in found]
    covers = _first(parts or [own.months for own in found.values()], layout.period.months or WHOLE_YEAR, cells.size)
    day = _first([own.days for own in found.values()], 0, cells.size)
    if "date_end" in cells and not parts:
        covers = _to_end(cells, found["date"], covers, used)
    elif layout.dated_months != 1:
        length = abs(layout.dated_months)
        first = covers >> (length - 1) if layout.dated_months < 0 else covers
        covers, day = np.where(covers == WHOLE_YEAR, covers, first * ((1 << length) - 1)).astype(np.int16), day * 0
    all_years = (found["year"].months == WHOLE_YEAR) & (year == 0) if "year" in found else np.zeros(cells.size, bool)
    return RowPeriods(year, covers, day.astype(np.int8), bad, all_years)


def _first(columns: list[np.ndarray], otherwise: int, size: int) -> np.ndarray:
    """In each row, the first value that is not 0."""
    result = np.full(size, otherwise, np.int16)
    for values in reversed(columns):
        result = values if values.all() else np.where(values > 0, values, result) if values.any() else result
    return result


def _to_end(cells: Cells, start: Periods, covers: np.ndarray, used: np.ndarray) -> np.ndarray:
    """The months from each period's start to its end, which must lie in one year."""
    ends = cells.dates("date_end").values
    first = (start.years.astype(np.int64) - 1970) * 12 + np.bitwise_count((covers & -covers) - 1)
    known = used & ~np.isnat(ends) & (start.years > 0)
    days_given = (start.days > 0).astype(np.int64).astype("timedelta64[D]")
    last = np.where(known, (ends - days_given).astype("datetime64[M]").astype(np.int64), first)
    last = np.where(last == first - 1, first, last)
    if (wrong := known & ((last < first) | (last // 12 != first // 12))).any():
        problem = f"ends a period that does not lie in one year. Correct it, or pass {choice('date_end', 'none')}."
        raise cells.error("date_end", int(wrong.argmax()), problem)
    return np.where(known, (2 << last % 12) - (1 << first % 12), covers).astype(np.int16)


def read_suspect(cells: Cells, position: int) -> np.ndarray:
    """A column that may hold periods, as one number for each. A small number may be a year's last digits."""
    is_small = cells.layout.suspects[position] == "small"
    found = periods(cells.batch.columns[position], "day" if is_small else "date")
    years = found.years.astype(np.int32)
    if found.bad.any() and not is_small:  # as in 2019/20
        codes, texts = distinct(cells.batch.columns[position])
        within = np.array([int(match[0]) if (match := YEAR_IN_TEXT.search(text)) else 0 for text in texts], np.int32)
        years = np.where(found.bad, within[codes], years)
    if is_small and not cells.layout.has_years and found.days.min(initial=99, where=found.days > 0) > 13:
        years = np.where(found.days > 0, 2000 + found.days, 0).astype(np.int32)
    return years << YEAR_BITS | found.months.astype(np.int32) << 5 | found.days


def read_versions(cells: Cells) -> None:
    """Add ``revised`` and ``filed`` to the rows."""

    def version(text: str) -> int:
        if re.fullmatch(r"\d{1,3}(\.0)?", text):
            return 1 + int(float(text))
        return 1 if _FIRST_VERSION.fullmatch(text) else 2

    codes, texts = distinct(cells["revised"])
    cells.rows["revised"] = np.array([1 if is_blank(t) and t != "C" else version(t) for t in texts], np.int16)[codes]
    if "filed" in cells:
        days = cells.dates("filed").values.astype("datetime64[D]")
        cells.rows["filed"] = np.where(np.isnat(days), 0, days.astype(np.int64) + 100_000).astype(np.int32)


class Volumes:
    """The amounts of one batch in barrels and MCF, for each period that the columns name."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.layout = cells, cells.layout
        self.produced: Amounts = defaultdict(dict)
        self._sold: Amounts = defaultdict(dict)
        self._faulty: dict[str, np.ndarray] = {}

    def read(self, counted: np.ndarray) -> None:
        """Only rows that are ``counted`` are flagged."""
        year = self.cells.source.year
        for position, volume in self.layout.volumes.items():
            wanted = volume.field in VOLUMES and volume.sense == "produced"
            wanted &= not year or volume.period.year in (0, year)
            values, wrong = self._column(position, volume, counted & wanted, np.True_)
            into = (self._sold if volume.sense == "sold" else self.produced)[volume.period]
            into[volume.field] = _add(into[volume.field], values) if volume.field in into else values
            if wanted:
                self._faulty[volume.field] = self._faulty.get(volume.field, False) | wrong
        for position, period in self.layout.long_columns.items():
            self._by_product(position, period, counted & (not year or period.year in (0, year)))
        for name in sorted(self.layout.summed):
            values, bad = self.cells.numbers(self.layout.extra[name])
            self.cells.flag_cells(self.layout.extra[name], bad & counted, "is not a number, and is not counted")
            self.produced[NamedPeriod()][SUMMED + name] = values

    def _column(
        self, position: int, volume: Volume, counted: np.ndarray, own: np.ndarray | np.bool_
    ) -> tuple[np.ndarray, np.ndarray]:
        """A column's amounts in its ``own`` rows, and the cells that hold none though they are not blank."""
        values, bad = self.cells.numbers(position)
        factor = volume.factor if volume.unit_column is None else self._row_factors(volume, own & (np.abs(values) > 0))
        if np.any(factor != 1):
            values *= factor
        if bad.any():
            self._with_units(position, volume, values, bad, own)
        if not 0 <= np.fmin.reduce(values) <= np.fmax.reduce(values) <= 1e15:
            bad |= (np.abs(values) > 1e15) | np.isin(values / factor, _PLACEHOLDERS)
            values[bad] = np.nan
            self.cells.flag_cells(position, (values < 0) & counted, "is negative, and is netted within its well")
        self.cells.flag_cells(position, bad & counted, "is not a number, and is not counted")
        return values, bad

    def _factor(self, volume: Volume, text: str) -> float:
        """A row's own unit overrules the title's, and must agree with the header's."""
        measure = unit_in_cell(text)
        if measure.basis in NOT_AMOUNTS and not volume.chosen:
            raise UnusableUnit("is a rate or a running total, and not the amount of a period")
        if not measure:
            raise UnusableUnit("is no unit")
        kept = [m for m in volume.evidence if not (m.in_title and m.kind and measure.kind)]
        return conversion([measure, *kept], volume.kind).factor

    def _row_factors(self, volume: Volume, used: np.ndarray) -> np.ndarray:
        assert volume.unit_column is not None
        codes, texts = distinct(self.cells.batch.columns[volume.unit_column])
        factors, given = np.full(len(texts), volume.factor), np.unique(codes[used])
        for code in (code for code in given if not is_blank(texts[code])):
            try:
                factors[code] = self._factor(volume, texts[code])
            except UnusableUnit as problem:
                if not self._is_for_another(volume, texts[code]):
                    raise self._unusable(volume.unit_column, used & (codes == code), volume, problem) from None
        if np.ptp(factors[given]) if len(given) else False:
            blank = np.array([is_blank(text) for text in texts])[codes] & used
            reason = f"is blank, so {volume.field} is taken to be in {volume.unit or 'the usual unit'}"
            self.cells.flag_cells(volume.unit_column, blank, reason)
        return factors[codes]

    def _is_for_another(self, volume: Volume, text: str) -> bool:
        """One column of units beside oil and gas speaks of the one that it fits."""
        measure = unit_in_cell(text)
        fits = (measure.fits(other.kind) for other in self.layout.volumes.values())
        return not measure.unclear and not measure.fits(volume.kind) and any(fits)

    def _unusable(self, position: int, rows: np.ndarray, volume: Volume, problem: UnusableUnit) -> GridsurrError:
        remedy = f"Write a unit such as bbl, MCF or MMCF, or go without: {choice(volume.field, 'none')}."
        said = str(problem) if str(problem).startswith("is ") else f"cannot be used: {problem}"
        return self.cells.error(position, int(rows.argmax()), f"{said}. {remedy}")

    def _with_units(
        self, position: int, volume: Volume, values: np.ndarray, bad: np.ndarray, own: np.ndarray | np.bool_
    ) -> None:
        """Read, in place, the cells that have their unit after the number."""
        at = np.flatnonzero(bad & own)
        codes, texts = distinct(self.cells.batch.columns[position].take(at))
        parts, factors = [with_unit(text) for text in texts], np.full(len(texts), np.nan)
        for code, (_, unit) in enumerate(parts):
            measure = unit_in_cell(unit)
            if (measure.kind or measure.scale != 1) and texts[code] != self.cells.source.below[position]:
                try:
                    factors[code] = self._factor(volume, unit)
                except UnusableUnit as problem:
                    rows = np.isin(np.arange(len(bad)), at[codes == code])
                    raise self._unusable(position, rows, volume, problem) from None
        if np.isfinite(factors).any():
            figures = pa.array([figure if unit else None for figure, unit in parts], pa.string())
            values[at] = (numbers(figures, self.cells.source.decimal or ".").values * factors)[codes]
            bad[at] = np.isnan(values[at])

    def _by_product(self, position: int, period: NamedPeriod, counted: np.ndarray) -> None:
        """One column of volumes, with another that says of what, as Kansas and New Mexico publish them."""
        cells = self.cells
        codes, texts = distinct(cells["product"])
        products = [product_volume(text, cells.source.codes) for text in texts]
        cells.rows["stream"] = text_hash(pa.array([t.upper() for t in texts], pa.string())).astype(np.uint32)[codes]
        known, missing = np.zeros(cells.size, bool), np.zeros(cells.size, bool)
        into = self.produced[period] = dict.fromkeys(VOLUMES, np.full(cells.size, np.nan))
        for code, product in enumerate(products):
            if product is None or product.sense in ("other", "sold"):
                continue
            own, volume = codes == code, self.layout.long_form[product.product]
            if any(measure.kind or measure.scale != 1 or measure.basis in NOT_AMOUNTS for measure in product.evidence):
                try:
                    volume = Volume(volume.product, factor=self._factor(volume, texts[code]))
                except UnusableUnit as problem:
                    raise self._unusable(self.layout.fields["product"], own, volume, problem) from None
            values, wrong = self._column(position, volume, counted & own, own)
            into[product.field] = np.where(own, values, into.get(product.field, np.nan))
            known, missing = known | own, missing | (own & np.isnan(values) & ~wrong)
        cells.findings.add(cells.rows, missing & counted, "the volume is missing, and counts as none")
        cells.flag_cells(self.layout.fields["product"], ~known & counted, "is not oil, gas or water; not counted")

    def fill_gaps(self, counted: np.ndarray) -> np.ndarray:
        """Let the volume sold stand in for one that is not given, and flag the rest. Gives the volumes so added."""
        cells, added, year = self.cells, np.zeros(3), self.cells.source.year
        for period, sold in self._sold.items():
            for name, values in sold.items() if not year or period.year in (0, year) else ():
                added += self._use_sold(
                    self.produced[period], name, values, counted & ~self._faulty.get(name, np.False_)
                )
        blanks = np.zeros(cells.size, np.int8)  # a bit for each volume
        for bit, name in enumerate(VOLUMES if not self.layout.long_form else ()):
            own = [v[name] for of, v in self.produced.items() if name in v and (not year or of.year in (0, year))]
            if own and (blank := np.logical_and.reduce([np.isnan(values) for values in own])).any():
                blanks[blank & counted & ~self._faulty.get(name, np.False_)] += 1 << bit
        for bits in np.unique(blanks[blanks > 0]):
            names = [name for bit, name in enumerate(VOLUMES) if bits >> bit & 1]
            problem = "is missing or withheld, and counts" if len(names) == 1 else "are missing or withheld, and count"
            cells.findings.add(cells.rows, blanks == bits, f"{', '.join(names)} {problem} as none")
        return added

    def _use_sold(
        self, produced: dict[str, np.ndarray], name: str, sold: np.ndarray, counted: np.ndarray
    ) -> np.ndarray:
        cells, whole_column = self.cells, name not in produced
        values = produced.setdefault(name, np.full(cells.size, np.nan))
        withheld = np.isnan(values) & ~np.isnan(sold) & counted
        volumes = np.nansum(sold, where=withheld) * (np.array(VOLUMES) == name)
        if cells.source.use_sold:
            values[withheld] = sold[withheld]
            reason = f"{name} is not given, so the volume sold is used (`no_sold=` turns this off)"
        else:
            reason = f"{name} is not given, and the volume sold is not used, as asked"
        cells.findings.add(cells.rows, withheld & (sold > 0), reason, volumes=volumes, flag=not whole_column)
        return volumes * cells.source.use_sold


def _add(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(first), second, first + np.nan_to_num(second))
