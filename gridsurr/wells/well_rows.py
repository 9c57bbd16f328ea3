"""One batch of a well file to rows under our own names."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridsurr.tables import VOLUMES, as_column, used_values
from gridsurr.tabular.opening import Batch
from gridsurr.tabular.period_texts import WHOLE_YEAR, NamedPeriod, months_in
from gridsurr.wells.combine import drop_other_volumes
from gridsurr.wells.coordinates import read_coordinates
from gridsurr.wells.descriptions import read_counties, read_descriptions, read_states
from gridsurr.wells.field_values import Cells, WellFile
from gridsurr.wells.findings import Findings, total_of
from gridsurr.wells.ids import read_ids, read_lease, written_ids
from gridsurr.wells.layout import choice
from gridsurr.wells.overlaps import YEAR_BITS
from gridsurr.wells.production import RowPeriods, Volumes, read_periods, read_suspect, read_versions
from gridsurr.wells.row_columns import stack_rows
from gridsurr.wells.total_rows import RowKinds, RunningSums, sort_rows


@dataclass
class Summary:
    """What a file holds, as read.

    ``rows`` counts those of wells, and ``read`` every row with its three volumes; ``sold`` holds the volumes that stood
    in. ``covered`` are the periods of its production, ``days`` their days of the month, and ``yearless`` counts the
    rows with volumes whose year is blank. ``suspect_years`` are those in each column that may hold periods.
    """

    rows: int = 0
    read: np.ndarray = field(default_factory=lambda: np.zeros(4))
    sold: np.ndarray = field(default_factory=lambda: np.zeros(3))
    yearless: int = 0
    covered: set[NamedPeriod] = field(default_factory=set)
    days: set[int] = field(default_factory=set)
    suspect_years: set[tuple[int, int]] = field(default_factory=set)
    spud_years: set[int] = field(default_factory=set)
    counties: set[str] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)
    unknown_codes: Counter[tuple[str, str]] = field(default_factory=Counter)
    sums: RunningSums = field(default_factory=RunningSums)
    findings: Findings = field(default_factory=Findings)

    def extend(self, other: "Summary") -> None:
        for name, theirs in vars(other).items():
            ours = getattr(self, name)
            if isinstance(ours, RunningSums | Findings):
                ours.extend(theirs)
            else:
                setattr(self, name, ours | theirs if isinstance(ours, set) else ours + theirs)

    @property
    def years(self) -> set[int]:
        return {period.year for period in self.covered if period.year}

    def months(self, year: int | None) -> set[int]:
        """The months of a year that the production covers; none if it is not told by parts of a year."""
        own = [months for of, months in self.covered if of in (0, year)]
        return {month for bits in own for month in months_in(bits)} if set(own) - {WHOLE_YEAR} else set()


def read_rows(source: WellFile, load: Callable[[], Batch]) -> tuple[pd.DataFrame, Summary]:
    """The rows of one piece of a file, as `wells.row_columns` describes them, but for ``file`` and a numeric ``id``."""
    cells = Cells(source, load())
    rows, summary = cells.rows, Summary(findings=cells.findings)
    if not cells.size:
        return rows, summary
    state = read_states(cells)
    long_ids = read_ids(cells, state)
    read_coordinates(cells)
    kinds = sort_rows(cells)
    summary.rows, summary.remarks = int(kinds.real.sum()), kinds.remarks
    summary.read[0] = summary.rows + kinds.total.sum() + kinds.remark.sum()
    read_counties(cells, state)
    if stated := next((name for name in ("fips", "county") if name in rows), None):
        summary.counties = set(used_values(_only(rows[[stated]], kinds.real)[stated]).str.upper())
    summary.unknown_codes = read_descriptions(cells, kinds.real)
    if "spud_date" in rows:
        summary.spud_years = {day.year for day in rows["spud_date"].agg(["min", "max"]).dropna()}
    listed = read_lease(cells)
    cells.findings.add(rows, kinds.remark, "a remark or a row of units, not a well; not counted", level="note")
    cells.findings.account("remark", kinds.remark.sum())
    if source.layout.has_amounts:
        result = _production(cells, kinds, long_ids, summary)
    else:
        _tell_totals(cells, kinds, np.zeros(3))
        result = _only(rows, kinds.real)
    if listed is not None:
        result = stack_rows([result, listed])
    drop_other_volumes(result, cells.findings, "row")
    if result["id"].dtype.kind == "i":
        result = (
            result.drop(columns="id") if source.layout.folds else result.assign(id=written_ids(result, source.id_width))
        )
    return result.drop(columns="file"), summary


def _only(rows: pd.DataFrame, keep: np.ndarray) -> pd.DataFrame:
    return rows if keep.all() else rows[keep]


def _tell_totals(cells: Cells, kinds: RowKinds, volumes: np.ndarray) -> None:
    """A total that does not say so is a judgement, and so a warning."""
    unlabelled = np.isin(cells.batch.lines, cells.source.lessons.total_lines) if kinds.total.any() else kinds.total
    cells.findings.add(cells.rows, kinds.total & ~unlabelled, "a row of totals; not counted", level="note")
    cells.findings.add(cells.rows, unlabelled, "no well, and equal to the sum of other rows, so a total; not counted")
    cells.findings.account("total row", kinds.total.sum(), volumes)


def _sums(amounts: list[dict[str, np.ndarray]], which: np.ndarray) -> np.ndarray:
    """The three volumes of the rows of a mask."""
    picked = slice(None) if which.all() else np.flatnonzero(which)
    return np.array([sum(total_of(own[name][picked]) for own in amounts if name in own) for name in VOLUMES], float)


def _by_row(amounts: list[dict[str, np.ndarray]], size: int) -> list[np.ndarray]:
    columns = [[own[name] for own in amounts if name in own] or [np.zeros(size)] for name in VOLUMES]
    return [own[0] if len(own) == 1 else np.nansum(own, axis=0) for own in columns]


def _production(cells: Cells, kinds: RowKinds, long_ids: np.ndarray, summary: Summary) -> pd.DataFrame:
    """A row for each period of the run's year that an input row reports."""
    rows, source, findings = cells.rows, cells.source, cells.findings
    when, volumes = read_periods(cells, kinds.real), Volumes(cells)
    if when.all_years.any():
        kinds.total, kinds.real = kinds.total | (when.all_years & kinds.real), kinds.real & ~when.all_years
    blank = (when.year == 0) & kinds.real & ~when.bad & source.layout.has_row_years
    unplaced = kinds.real & (when.bad | (blank & source.lessons.several_years))
    other = kinds.real & ~unplaced & (when.year != 0) & (when.year != (source.year or when.year))
    wanted = kinds.real & ~unplaced & ~other
    volumes.read(wanted)
    amounts = list(volumes.produced.values())
    by_row, real_sums = _by_row(amounts, cells.size), _sums(amounts, kinds.real)
    total_sums = _sums(amounts, kinds.total)
    summary.read[1:], summary.sums = real_sums + total_sums, RunningSums.of(cells.batch.lines, by_row, kinds, real_sums)
    _tell_totals(cells, kinds, total_sums)
    if blank.any():
        held = blank & (np.nan_to_num(by_row) != 0).any(axis=0)
        summary.yearless = int(held.sum())
        reason = "no year, in a file of several; not counted"
        findings.add(rows, held & unplaced, reason, volumes=_sums(amounts, held))
    findings.account("no period", unplaced.sum(), _sums(amounts, unplaced))
    reason = f"for years other than {source.year}; left out"
    findings.add(rows, other, reason, level="note", flag=False, volumes=_sums(amounts, other))
    findings.account("other year", other.sum(), _sums(amounts, other))
    summary.sold = volumes.fill_gaps(wanted)
    _mark_reports(cells, when, long_ids, wanted, summary)
    frames: list[pd.DataFrame] = []
    for period, values in volumes.produced.items():
        year = np.where(when.year == 0, np.int16(period.year), when.year) if period.year else when.year
        covers = np.full(cells.size, period.months, np.int16) if period.months else when.covers
        summary.covered |= _distinct_periods(year, covers, kinds.real & ~unplaced)
        if source.year and period.year not in (0, source.year):
            findings.account("other year", 0, _sums([values], wanted))
            summary.covered.add(NamedPeriod(period.year, period.months or WHOLE_YEAR))
        else:
            frame = rows.assign(covers=covers, **{name: as_column(v) for name, v in values.items()})
            frames.append(_only(_as_extra(frame) if frames else frame, wanted))
    return stack_rows((frames or [rows[wanted]]) + _descriptions_only(cells, other, unplaced))


def _as_extra(rows: pd.DataFrame) -> pd.DataFrame:
    """A further row from an input row that is counted elsewhere."""
    return rows.drop(columns="days", errors="ignore").assign(rows=np.int32(0))


def _distinct_periods(year: np.ndarray, covers: np.ndarray, used: np.ndarray) -> set[NamedPeriod]:
    both = (year.astype(np.int32) << 12 | covers)[slice(None) if used.all() else used]
    changes = both[np.flatnonzero(both[1:] != both[:-1]) + 1]
    return {NamedPeriod(key >> 12, key & WHOLE_YEAR) for key in (*both[:1].tolist(), *pd.unique(changes).tolist())}


def _mark_reports(cells: Cells, when: RowPeriods, long_ids: np.ndarray, wanted: np.ndarray, summary: Summary) -> None:
    """Add what tells one report from another."""
    rows, layout = cells.rows, cells.layout
    if when.day.any():
        summary.days = set(np.flatnonzero(np.bincount(when.day[wanted])).tolist())
        if cells.source.lessons.daily:
            rows["day"] = when.day
    named = any(name in cells for name in ("completion", "formation", "sidetrack"))
    if layout.has_periods and (named or long_ids.any()):
        rows["keyed"] = named | long_ids
    if "revised" in cells:
        read_versions(cells)
    for position in layout.suspects:
        rows[cells.source.suspect_name(position)] = values = read_suspect(cells, position)
        summary.suspect_years |= {(position, year) for year in pd.unique(values[wanted] >> YEAR_BITS).tolist() if year}
    if (nameless := rows["well"].to_numpy() < 0).any():
        reason = (
            f"part of a year with no well number, so each row counts as a well ({choice('api', 'HEADER')} names it)"
        )
        in_rows = (when.covers != WHOLE_YEAR) & (not layout.period.months)
        cells.findings.add(rows, nameless & in_rows & wanted, reason, flag=False)


def _descriptions_only(cells: Cells, other_year: np.ndarray, unplaced: np.ndarray) -> list[pd.DataFrame]:
    """A well drilled in the year counts even if it produced only later, and one with no period is still a well."""
    rows = cells.rows
    if "spud_date" in rows and other_year.any():
        unplaced = unplaced | (other_year & (rows["spud_date"].dt.year == cells.source.year).to_numpy())
    return [_as_extra(rows[unplaced])] if unplaced.any() else []
