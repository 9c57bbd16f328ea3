"""The amounts of one batch of a well file, in barrels and MCF."""

import re
from collections import defaultdict

import numpy as np
import pyarrow as pa

from gridsurr.errors import GridsurrError
from gridsurr.period_words import NamedPeriod
from gridsurr.tables import VOLUMES
from gridsurr.tabular.clues.decisions import choice
from gridsurr.tabular.units import NOT_AMOUNTS, Measure, UnusableUnit, conversion, measure_of
from gridsurr.tabular.values import NO_VALUE, distinct, is_blank, numbers, with_unit
from gridsurr.wells.inference.volume_units import unit_in_cell
from gridsurr.wells.inference.wide_tables import product_volume
from gridsurr.wells.rows.cells import Cells
from gridsurr.wells.rows.columns import SUMMED
from gridsurr.wells.rows.descriptions import is_confidential, mark_confidential
from gridsurr.wells.rows.well_file import VolumeColumn
from gridsurr.wells.well_numbers import text_hash

_PLACEHOLDERS = (-999, -9999, -99999, -999999)
_MOST = 1e15
Amounts = dict[NamedPeriod, dict[str, np.ndarray]]

_WITHHELD = ("c", "w", "(w)", "(d)", "withheld")


class Volumes:
    """A batch's amounts. ``produced`` holds each field's values, for each period that the columns' names give."""

    def __init__(self, cells: Cells, counted: np.ndarray) -> None:
        """Read them. Only the rows that are ``counted`` are flagged."""
        self.cells, self.counted = cells, counted
        self.produced: Amounts = defaultdict(dict)
        self._sold: Amounts = defaultdict(dict)
        self._faulty: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(cells.size, bool))
        if "product" in cells:
            self._read_by_product()
        else:
            self._read_by_column()
        for name in cells.source.summed:
            position = cells.source.further[name]
            values, bad = cells.numbers(position)
            cells.flag_cells(position, bad & counted, "is not a number, and is not counted")
            self.produced[NamedPeriod()][SUMMED + name] = values

    def _is_wanted(self, period: NamedPeriod) -> bool:
        year, months = self.cells.source.wanted
        return (not year or period.year in (0, year)) and (
            not months or not period.months or bool(months & period.months)
        )

    def _read_by_column(self) -> None:
        nothing = np.zeros(self.cells.size, bool)
        for volume in self.cells.source.volumes:
            is_counted = volume.field in VOLUMES and not volume.is_sold and self._is_wanted(volume.period)
            values, wrong = self._column(volume, self.counted if is_counted else nothing, ~nothing)
            into = (self._sold if volume.is_sold else self.produced)[volume.period]
            into[volume.field] = _add(into[volume.field], values) if volume.field in into else values
            if is_counted:
                self._faulty[volume.field] |= wrong

    def _read_by_product(self) -> None:
        """One column of volumes, with another that says of what, as Kansas and New Mexico publish them."""
        cells = self.cells
        codes, texts = distinct(cells["product"])
        products = [product_volume(text) for text in texts]
        cells.rows["stream"] = text_hash(pa.array([t.upper() for t in texts], pa.string())).astype(np.uint32)[codes]
        known = np.zeros(cells.size, bool)
        for volume in cells.source.volumes:
            amounts = self.produced[volume.period].setdefault(volume.field, np.full(cells.size, np.nan))
            counted = self.counted & self._is_wanted(volume.period)
            for code, product in enumerate(products):
                if product and product.sense != "other" and product.field == volume.amount.field:
                    rows = codes == code
                    values, wrong = self._column(self._of_product(volume, texts[code], rows), counted & rows, rows)
                    amounts[rows], known[rows] = values[rows], True
                    missing = counted & rows & np.isnan(values) & ~wrong
                    cells.findings.add(cells.rows, missing, "the volume is missing, and counts as none")
        cells.flag_cells("product", ~known & self.counted, "is not oil, gas or water produced; not counted")

    def _of_product(self, volume: VolumeColumn, product: str, rows: np.ndarray) -> VolumeColumn:
        """A product's name may give its unit, as in "Gas (MMCF)"."""
        named = product_volume(product)
        if not named or not (named.measure.kind or named.measure.scale != 1 or named.measure.basis in NOT_AMOUNTS):
            return volume
        try:
            return volume._replace(factor=_factor(volume, product), unit_position=None)
        except UnusableUnit as problem:
            raise self._unusable(self.cells.source.fields["product"], rows, volume, problem) from None

    def _column(self, volume: VolumeColumn, counted: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A column's amounts in some ``rows``, and the cells that hold none though they are not blank."""
        cells, position = self.cells, volume.position
        values, bad = cells.numbers(position)
        factor = (
            volume.factor if volume.unit_position is None else self._row_factors(volume, rows & (np.abs(values) > 0))
        )
        if np.any(factor != 1):
            values *= factor
        if pa.types.is_string(cells[position].type) and np.isnan(values).sum() > cells[position].null_count:
            self._read_words(volume, values, bad, counted, rows)
        if not 0 <= np.fmin.reduce(values) <= np.fmax.reduce(values) <= _MOST:
            bad |= (np.abs(values) > _MOST) | np.isin(values / factor, _PLACEHOLDERS)
            values[bad] = np.nan
            cells.flag_cells(position, (values < 0) & counted, "is negative, and is netted within its well")
        cells.flag_cells(position, bad & counted, "is not a number, and is not counted")
        return values, bad

    def _read_words(
        self, volume: VolumeColumn, values: np.ndarray, bad: np.ndarray, counted: np.ndarray, rows: np.ndarray
    ) -> None:
        """Read, in place, the cells that are no plain number: errors, marks of confidence, and numbers with a unit."""
        cells, at = self.cells, np.flatnonzero(np.isnan(values) & rows)
        codes, texts = distinct(cells[volume.position].take(at))

        def mask(which: list[bool]) -> np.ndarray:
            return np.isin(np.arange(cells.size), at[np.array(which, bool)[codes]])

        if (errors := mask([bool(re.match(NO_VALUE, text)) for text in texts]) & counted).any():
            remedy = "Open the workbook in a spreadsheet, mend the cell and save it; or empty the cell."
            raise cells.error(volume.position, int(errors.argmax()), f"has no value. {remedy}")
        mark_confidential(cells, mask([is_confidential(text) or text.lower() in _WITHHELD for text in texts]))
        parts, factors = [with_unit(text) for text in texts], np.full(len(texts), np.nan)
        for code, (_, unit) in enumerate(parts):
            if unit and ((measure := unit_in_cell(unit)).kind or measure.scale != 1):
                try:
                    factors[code] = _factor(volume, unit)
                except UnusableUnit as problem:
                    if (in_wells := mask([text == texts[code] for text in texts]) & counted).any():
                        raise self._unusable(volume.position, in_wells, volume, problem) from None
        if np.isfinite(factors).any():
            figures = pa.array([figure if unit else None for figure, unit in parts], pa.string())
            values[at] = (numbers(figures, cells.source.decimal or ".").values * factors)[codes]
            bad[at] &= np.isnan(values[at])

    def _row_factors(self, volume: VolumeColumn, used: np.ndarray) -> np.ndarray:
        assert volume.unit_position is not None
        codes, texts = distinct(self.cells[volume.unit_position])
        factors, given = np.full(len(texts), volume.factor), np.unique(codes[used])
        for code in (code for code in given if not is_blank(texts[code])):
            try:
                factors[code] = _factor(volume, texts[code])
            except UnusableUnit as problem:
                if not self._is_for_another(volume, texts[code]):
                    raise self._unusable(volume.unit_position, used & (codes == code), volume, problem) from None
        if len(given) and np.ptp(factors[given]):
            blank = np.array([is_blank(text) for text in texts])[codes] & used
            reason = f"is blank, so {volume.field} is taken to be in {volume.amount.unit or 'the usual unit'}"
            self.cells.flag_cells(volume.unit_position, blank, reason)
        return factors[codes]

    def _is_for_another(self, volume: VolumeColumn, text: str) -> bool:
        """One column of units beside oil and gas speaks of the one that it fits."""
        measure = unit_in_cell(text)
        fits_another = any(measure.fits(other.kind) for other in self.cells.source.volumes)
        return not measure.unclear and not measure.fits(volume.kind) and fits_another

    def _unusable(self, position: int, rows: np.ndarray, volume: VolumeColumn, problem: UnusableUnit) -> GridsurrError:
        remedy = f"Write a unit such as bbl, MCF or MMCF, or go without: {choice(volume.amount.field, 'none')}."
        said = str(problem) if str(problem).startswith("is ") else f"cannot be used: {problem}"
        return self.cells.error(position, int(rows.argmax()), f"{said}. {remedy}")

    def fill_gaps(self) -> np.ndarray:
        """Let the volume sold stand in for one that is not given, and flag the rest. Gives the volumes so added."""
        added = np.zeros(3)
        for period, sold in self._sold.items():
            if self._is_wanted(period):
                for name, values in sold.items():
                    added += self._use_sold(self.produced[period], name, values)
        if "product" not in self.cells:
            self._flag_blanks()
        return added

    def _flag_blanks(self) -> None:
        """A blank beside another volume is how agencies write none. A row with no oil and no gas may be withheld."""
        cells, blanks = self.cells, {}
        for name in VOLUMES:
            columns = [
                values[name] for period, values in self.produced.items() if name in values and self._is_wanted(period)
            ]
            if columns:
                blanks[name] = np.logical_and.reduce([np.isnan(values) for values in columns]) & ~self._faulty[name]
        main = [name for name in blanks if name in ("oil_bbl", "gas_mcf")] or list(blanks)
        if not any(blank.any() for blank in blanks.values()):
            return
        empty = np.logical_and.reduce([blanks[name] for name in main]) & self.counted
        problem = "is missing or withheld, and counts" if len(main) == 1 else "are missing or withheld, and count"
        cells.findings.add(cells.rows, empty, f"{' and '.join(main)} {problem} as none")
        for name, blank in blanks.items():
            reason = f"{name} is blank beside another volume, and counts as none"
            cells.findings.add(cells.rows, blank & self.counted & ~empty, reason, level="note", flag=False)

    def _use_sold(self, produced: dict[str, np.ndarray], name: str, sold: np.ndarray) -> np.ndarray:
        cells, whole_column = self.cells, name not in produced
        values = produced.setdefault(name, np.full(cells.size, np.nan))
        withheld = np.isnan(values) & ~np.isnan(sold) & self.counted & ~self._faulty[name]
        volumes = np.nansum(sold, where=withheld) * (np.array(VOLUMES) == name)
        if cells.source.use_sold:
            values[withheld] = sold[withheld]
            reason = f"{name} is not given, so the volume sold is used (`no_sold=` turns this off)"
        else:
            reason = f"{name} is not given, and the volume sold is not used, as asked"
        cells.findings.add(cells.rows, withheld & (sold > 0), reason, volumes=volumes, flag=not whole_column)
        return volumes if cells.source.use_sold else np.zeros(3)


def _factor(volume: VolumeColumn, text: str) -> float:
    """The factor of a unit in a row's own cell. It overrules a title's unit, and must agree with a header's."""
    measure, amount = unit_in_cell(text), volume.amount
    if measure.basis in NOT_AMOUNTS and amount.ground != "user":
        raise UnusableUnit("is a rate or a running total, and not the amount of a period")
    if not measure:
        raise UnusableUnit("is no unit")
    stated = measure_of(amount.unit) if amount.ground == "header" or not measure.kind else Measure()
    return conversion([measure, stated], volume.kind).factor


def _add(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(first), second, first + np.nan_to_num(second))
