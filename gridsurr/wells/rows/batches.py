"""One batch of a well file to rows under our own names."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.errors import argument
from gridsurr.period_words import WHOLE_YEAR, NamedPeriod, months_in
from gridsurr.tables import RELEASES, VOLUMES, as_column, used_values
from gridsurr.tabular.batches import Batch
from gridsurr.tabular.clues.decisions import choice
from gridsurr.tabular.row_filters import passing
from gridsurr.wells.findings import Findings, total_of
from gridsurr.wells.rows.cells import Cells
from gridsurr.wells.rows.columns import stack_rows
from gridsurr.wells.rows.combine import drop_other_volumes
from gridsurr.wells.rows.coordinates import read_coordinates
from gridsurr.wells.rows.descriptions import read_counties, read_descriptions, read_states, unknown_codes
from gridsurr.wells.rows.ids import read_ids, read_lease, written_ids
from gridsurr.wells.rows.row_periods import RowPeriods, read_periods, read_versions
from gridsurr.wells.rows.row_states import row_states
from gridsurr.wells.rows.total_rows import RowKinds, RunningSums, sort_rows
from gridsurr.wells.rows.volumes import Volumes
from gridsurr.wells.rows.well_file import WellFile

_MOST_EXAMPLES = 500  # of a batch's rows that are left out, to tell their states and wells
Values = dict[str, np.ndarray]


@dataclass
class Summary:
    """What a file holds, as read.

    Attributes:
        rows: The count of the rows of wells.
        read: The count of all its rows, and their oil, gas and water.
        sold: The volumes sold that stood in.
        releases: Its flared, vented and fuel gas, in the run's period.
        yearless: The count of the rows with volumes whose year is blank.
        covered: The periods of its production.
        dates: The distinct dates in its column of dates.
        spud_years: The first and last years of its spud dates.
        counties: The counties that it names.
        remarks: The remarks among its rows.
        unknown_codes: The rows of each unknown code, by its field and text.
        of_unknown_type: The oil, gas and water of the rows whose type is an unknown code.
        other_states: The rows of each state, by its FIPS number, that are of other years or months.
        other_wells: The keys of some wells in those rows.
        unsplit: The place of a row, by its well's key, that holds some of the months wanted and others too.
        sums: What shows a row to be a total.
        findings: What was left out or doubted.
    """

    rows: int = 0
    read: np.ndarray = field(default_factory=lambda: np.zeros(4))
    sold: np.ndarray = field(default_factory=lambda: np.zeros(3))
    releases: np.ndarray = field(default_factory=lambda: np.zeros(len(RELEASES)))
    yearless: int = 0
    covered: set[NamedPeriod] = field(default_factory=set)
    dates: set[tuple[int, int, int]] = field(default_factory=set)
    spud_years: set[int] = field(default_factory=set)
    counties: set[str] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)
    unknown_codes: Counter[tuple[str, str]] = field(default_factory=Counter)
    of_unknown_type: np.ndarray = field(default_factory=lambda: np.zeros(3))
    other_states: Counter[int] = field(default_factory=Counter)
    other_wells: set[int] = field(default_factory=set)
    unsplit: list[tuple[int, str]] = field(default_factory=list)
    sums: RunningSums = field(default_factory=RunningSums)
    findings: Findings = field(default_factory=Findings)

    def extend(self, other: "Summary") -> None:
        """Add the next piece of the file."""
        for name, theirs in vars(other).items():
            ours = getattr(self, name)
            if isinstance(ours, RunningSums | Findings | list):
                ours.extend(theirs)
            elif isinstance(ours, set):
                ours.update(theirs)
            else:
                setattr(self, name, ours + theirs)

    @property
    def years(self) -> set[int]:
        """The years of its production."""
        return {period.year for period in self.covered if period.year}

    def month_bits(self, year: int | None) -> int:
        """The months of a year that its production covers; 0 if that is not told by parts of a year."""
        covered = {months for of, months in self.covered if of in (0, year) or not year}
        return int(np.bitwise_or.reduce(list(covered))) if covered - {WHOLE_YEAR} else 0

    def months(self, year: int | None) -> tuple[int, ...]:
        """Those months by their numbers."""
        return months_in(self.month_bits(year))


def read_rows(source: WellFile, load: Callable[[], Batch]) -> tuple[pd.DataFrame, Summary]:
    """The rows of a piece of a file, as `wells.rows.columns` describes them, but for ``file`` and a numeric ``id``."""
    cells = Cells(source, load())
    rows, summary = cells.rows, Summary(findings=cells.findings)
    if not cells.size:
        return rows, summary
    state = read_states(cells)
    read_ids(cells, state)
    read_coordinates(cells)
    kinds = sort_rows(cells)
    summary.rows, summary.remarks = int(kinds.real.sum()), kinds.remarks
    summary.read[0] = summary.rows + kinds.total.sum() + kinds.remark.sum()
    cells.findings.add(rows, kinds.remark, "a remark or a row of units, not a well; not counted", level="note")
    cells.findings.account("remark", kinds.remark.sum())
    passed = _passed(cells, kinds.real)
    _refuse_uncomputed(cells, passed)
    read_counties(cells, state)
    read_descriptions(cells, passed)
    _sum_up_descriptions(cells, passed, summary)
    listed = read_lease(cells)
    if source.has_amounts:
        result = _Production(cells, kinds, passed, summary).rows()
    else:
        _tell_totals(cells, kinds, np.zeros(3))
        _leave_out(cells, kinds.real & ~passed, "filter", np.zeros(3))
        result = _only(rows, passed)
    if listed is not None:
        result = stack_rows([result, listed])
    drop_other_volumes(result, cells.findings, "row")
    if result["id"].dtype.kind == "i":
        result = result.drop(columns="id") if source.folds else result.assign(id=written_ids(result, source.id_width))
    return result.drop(columns="file"), summary


def _passed(cells: Cells, real: np.ndarray) -> np.ndarray:
    """The rows of wells that pass the reading's filter."""
    if not cells.reading.where:
        return real
    columns = {name: cells[position].filter(real) for name, position in cells.source.filter_columns.items()}
    passed = real.copy()
    passed[real] = passing(cells.reading.where, columns)
    return passed


def _refuse_uncomputed(cells: Cells, used: np.ndarray) -> None:
    """A formula that was never computed would pass for a blank."""
    if not cells.reading.part:  # no workbook
        return
    for position in cells.source.fields.values():
        if pa.types.is_string(cells[position].type):
            found = pc.starts_with(cells[position], "uncomputed formula").fill_null(False)
            if (wrong := found.to_numpy(zero_copy_only=False) & used).any():
                raise cells.error(position, int(wrong.argmax()), "has no value. Open the workbook and save it again.")


def _sum_up_descriptions(cells: Cells, passed: np.ndarray, summary: Summary) -> None:
    rows = cells.rows
    if stated := next((name for name in ("fips", "county") if name in rows), None):
        summary.counties = set(used_values(_only(rows[[stated]], passed)[stated]).str.upper())
    if "spud_date" in rows:
        days = rows["spud_date"][passed].dropna()
        summary.spud_years = {days.min().year, days.max().year} if len(days) else set()
    for name, field_name in (("type", "well_type"), ("status", "status")):
        for code, which in unknown_codes(cells, field_name).items():
            summary.unknown_codes += Counter({(name, code): int((which & passed).sum())})


def _only(rows: pd.DataFrame, keep: np.ndarray) -> pd.DataFrame:
    return rows if keep.all() else rows[keep]


def _tell_totals(cells: Cells, kinds: RowKinds, volumes: np.ndarray) -> None:
    """A total that does not say so is a judgement, and so a warning."""
    unlabelled = np.isin(cells.batch.lines, cells.source.total_lines) if kinds.total.any() else kinds.total
    cells.findings.add(cells.rows, kinds.total & ~unlabelled, "a row of totals; not counted", level="note")
    cells.findings.add(cells.rows, unlabelled, "no well, and equal to the sum of other rows, so a total; not counted")
    cells.findings.account("total row", kinds.total.sum(), volumes)


def _leave_out(cells: Cells, which: np.ndarray, item: str, volumes: np.ndarray) -> None:
    """Account for the rows that the user's year, months or filter leave out."""
    wanted = cells.source.wanted
    reason = {
        "filter": f"not passing {argument('where', cells.reading.where)}",
        "other year": f"for years other than {wanted.year}",
        "other month": f"for months other than {NamedPeriod(0, wanted.months).text}",
    }[item]
    cells.findings.add(cells.rows, which, f"{reason}; left out", level="note", flag=False, volumes=volumes)
    cells.findings.account(item, which.sum(), volumes)


def _sums(amounts: list[Values], which: np.ndarray) -> np.ndarray:
    """The three volumes of the rows of a mask."""
    picked = slice(None) if which.all() else np.flatnonzero(which)
    sums = [sum(total_of(values[name][picked]) for values in amounts if name in values) for name in VOLUMES]
    return np.array(sums, float)


def _by_row(amounts: list[Values], size: int) -> list[np.ndarray]:
    """Each row's three volumes, over all the periods that the columns name."""
    columns = [[values[name] for values in amounts if name in values] or [np.zeros(size)] for name in VOLUMES]
    return [parts[0] if len(parts) == 1 else np.nansum(parts, axis=0) for parts in columns]


def _distinct_periods(year: np.ndarray, covers: np.ndarray, used: np.ndarray) -> set[NamedPeriod]:
    both = (year.astype(np.int32) << 12 | covers)[slice(None) if used.all() else used]
    changes = both[np.flatnonzero(both[1:] != both[:-1]) + 1]
    return {NamedPeriod(key >> 12, key & WHOLE_YEAR) for key in (*both[:1].tolist(), *pd.unique(changes).tolist())}


class _Production:
    """Sorts a batch's rows of production by whether they count, and accounts for those that do not."""

    def __init__(self, cells: Cells, kinds: RowKinds, passed: np.ndarray, summary: Summary) -> None:
        self.cells, self.kinds, self.summary = cells, kinds, summary
        self.when = when = read_periods(cells, passed)
        kinds.total, kinds.real = kinds.total | (when.all_years & kinds.real), kinds.real & ~when.all_years
        self.passed = passed & kinds.real
        has_row_years = bool(when.year.any()) or "year" in cells
        self.no_year = (when.year == 0) & self.passed & ~when.bad & has_row_years
        self.undated = self.passed & (when.bad | (self.no_year & cells.source.several_years))
        year = cells.source.wanted.year
        self.other_year = self.passed & ~self.undated & (when.year != 0) & (when.year != (year or when.year))
        self.of_year = self.passed & ~self.undated & ~self.other_year
        self.other_months = self.of_year & self._outside(when.covers) & self._has_row_months(when)
        self.wanted = self.of_year & ~self.other_months
        self.volumes = Volumes(cells, self.wanted)
        self.amounts = list(self.volumes.produced.values())

    def _has_row_months(self, when: RowPeriods) -> bool:
        """Whether the rows, and not the columns' names, say which months they are for."""
        if any(volume.period.months for volume in self.cells.source.volumes):
            return False
        return "month" in self.cells or "quarter" in self.cells or bool((when.covers != WHOLE_YEAR).any())

    def _outside(self, covers: np.ndarray) -> np.ndarray:
        """Whether each period holds a month that is not wanted."""
        return covers & ~(self.cells.source.wanted.months or WHOLE_YEAR) > 0

    def rows(self) -> pd.DataFrame:
        """A row for each wanted period that an input row reports."""
        self._account()
        self.summary.sold = self.volumes.fill_gaps()
        self._mark_reports()
        frames: list[pd.DataFrame] = []
        for period, values in self.volumes.produced.items():
            if (frame := self._of_period(period, values)) is not None:
                frames.append(_as_extra(frame) if frames else frame)
        return stack_rows((frames or [self.cells.rows[self.wanted]]) + self._descriptions_only())

    def _account(self) -> None:
        cells, kinds, summary, amounts = self.cells, self.kinds, self.summary, self.amounts
        by_row, real_sums, total_sums = (
            _by_row(amounts, cells.size),
            _sums(amounts, kinds.real),
            _sums(amounts, kinds.total),
        )
        summary.read[1:], summary.dates = real_sums + total_sums, self.when.dates
        summary.sums = RunningSums.of(cells.batch.lines, by_row, kinds, real_sums)
        _tell_totals(cells, kinds, total_sums)
        if self.no_year.any():
            held = self.no_year & (np.nan_to_num(by_row) != 0).any(axis=0)
            summary.yearless = int(held.sum())
            reason = "no year, in a file of several; not counted"
            cells.findings.add(cells.rows, held & self.undated, reason, volumes=_sums(amounts, held))
        cells.findings.account("no period", self.undated.sum(), _sums(amounts, self.undated))
        left_out = {
            "filter": kinds.real & ~self.passed,
            "other year": self.other_year,
            "other month": self.other_months,
        }
        for item, which in left_out.items():
            if which.any():
                _leave_out(cells, which, item, _sums(amounts, which))
        self._note_others(self.other_year | self.other_months)
        self._note_unsplit(self.other_months, self.when.covers, by_row)
        for which in unknown_codes(cells, "well_type").values():
            summary.of_unknown_type += _sums(amounts, which & self.wanted)

    def _note_others(self, which: np.ndarray) -> None:
        """Keep the states and some wells of rows for other periods, to see later whether a state has none left."""
        if len(at := np.flatnonzero(which)):
            step = len(at) // _MOST_EXAMPLES + 1
            examples = self.cells.rows.take(at[::step])
            self.summary.other_states += Counter(
                {state: n * step for state, n in Counter(row_states(examples).tolist()).items()}
            )
            self.summary.other_wells.update(examples["well"].tolist()[:50])

    def _note_unsplit(self, which: np.ndarray, covers: np.ndarray, by_row: list[np.ndarray]) -> None:
        """Keep the rows that are left out though they hold a wanted month, as a quarter's row does."""
        if which.any():
            unsplit = which & (covers & self.cells.source.wanted.months > 0) & (np.nan_to_num(by_row) > 0).any(axis=0)
            at = np.flatnonzero(unsplit)[:_MOST_EXAMPLES]
            self.summary.unsplit += [(int(self.cells.rows["well"].iloc[row]), self.cells.place(row)) for row in at]

    def _of_period(self, period: NamedPeriod, values: Values) -> pd.DataFrame | None:
        """The wanted rows with the amounts of the columns for one period; None if that period is not wanted."""
        cells, when, wanted = self.cells, self.when, self.cells.source.wanted
        year = np.where(when.year == 0, np.int16(period.year), when.year) if period.year else when.year
        covers = np.full(cells.size, period.months, np.int16) if period.months else when.covers
        self.summary.covered |= _distinct_periods(year, covers, self.passed & ~self.undated)
        is_other_year = wanted.year and period.year not in (0, wanted.year)
        has_month_columns = any(volume.period.months for volume in cells.source.volumes)
        if is_other_year or (has_month_columns and self._outside(np.array(period.months or WHOLE_YEAR))):
            cells.findings.account("other year" if is_other_year else "other month", 0, _sums([values], self.wanted))
            self._note_others(self.wanted)
            if not is_other_year:
                self._note_unsplit(self.wanted, covers, _by_row([values], cells.size))
            return None
        self.summary.releases += [total_of(values[name][self.wanted]) if name in values else 0 for name in RELEASES]
        frame = cells.rows.assign(covers=covers, **{name: as_column(column) for name, column in values.items()})
        return _only(frame, self.wanted)

    def _mark_reports(self) -> None:
        """Add what tells one report from another."""
        cells, rows = self.cells, self.cells.rows
        if cells.reading.daily or "day" in cells:
            rows["day"] = self.when.day
        if "revised" in cells:
            read_versions(cells, self.wanted)
        if (
            cells.reading.rows == "wells"
            and not cells.reading.period
            and (nameless := rows["well"].to_numpy() < 0).any()
        ):
            remedy = f"{choice('api', 'HEADER')} names it"
            reason = f"part of a year with no well number, so each row counts as a well ({remedy})"
            cells.findings.add(rows, nameless & (self.when.covers != WHOLE_YEAR) & self.wanted, reason, flag=False)

    def _descriptions_only(self) -> list[pd.DataFrame]:
        """A well drilled in the year counts even if it produced only later, and one with no period is still a well."""
        rows, kept = self.cells.rows, self.undated
        if "spud_date" in rows and (others := self.other_year | self.other_months).any():
            kept = kept | (others & (rows["spud_date"].dt.year == self.cells.source.wanted.year).to_numpy())
        return [_as_extra(rows[kept])] if kept.any() else []


def _as_extra(rows: pd.DataFrame) -> pd.DataFrame:
    """A further row from an input row that is counted elsewhere."""
    return rows.drop(columns="days", errors="ignore").assign(rows=np.int32(0))
