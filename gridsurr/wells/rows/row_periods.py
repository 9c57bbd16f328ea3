"""The period of each row of a well file, and the version of its report."""

from typing import NamedTuple

import numpy as np

from gridsurr.period_words import WHOLE_YEAR, parse_period
from gridsurr.tabular.clues.decisions import choice
from gridsurr.tabular.period_texts import Periods, periods
from gridsurr.tabular.values import distinct
from gridsurr.wells.report_versions import ORIGINAL, version_of
from gridsurr.wells.rows.cells import Cells


class RowPeriods(NamedTuple):
    """The periods of a batch's rows.

    Attributes:
        year: Each row's year, or 0.
        covers: Its months as bits.
        day: Its day, or 0.
        bad: Whether its period could not be read.
        all_years: Whether its year is a word such as "Total".
        dates: The distinct years, months and days in the column of dates.
    """

    year: np.ndarray
    covers: np.ndarray
    day: np.ndarray
    bad: np.ndarray
    all_years: np.ndarray
    dates: set[tuple[int, int, int]]


def read_periods(cells: Cells, used: np.ndarray) -> RowPeriods:
    """The periods in a file's columns, or else that of its reading. Only rows that are ``used`` are flagged."""
    found, bad = {}, np.zeros(cells.size, bool)
    for name in (name for name in ("year", "month", "quarter", "date", "day") if name in cells):
        found[name] = periods(cells[name], name)
        cells.tell_guess(name, found[name].guess)
        bad |= found[name].bad
        cells.flag_cells(name, found[name].bad & used, "is no period, so the row is not counted")
    stated = parse_period(cells.reading.period)
    year = _first([column.years for column in found.values()], stated.year, cells.size)
    parts = [found[name].months for name in ("month", "quarter") if name in found]
    covers = _first(parts or [column.months for column in found.values()], stated.months or WHOLE_YEAR, cells.size)
    day = _first([column.days for column in found.values()], 0, cells.size)
    if "date_end" in cells and "date" in found and not parts:
        covers = _to_end(cells, found["date"], covers, used)
    elif cells.reading.months_per_date != 1:
        covers, day = _lengthened(covers, cells.reading.months_per_date), day * 0
    all_years = (found["year"].months == WHOLE_YEAR) & (year == 0) if "year" in found else np.zeros(cells.size, bool)
    return RowPeriods(year, covers, day.astype(np.int8), bad, all_years, _distinct_dates(found.get("date"), used))


def _first(columns: list[np.ndarray], otherwise: int, size: int) -> np.ndarray:
    """In each row, the first value that is not 0."""
    result = np.full(size, otherwise, np.int16)
    for values in reversed(columns):
        if values.all():
            result = values
        elif values.any():
            result = np.where(values > 0, values, result)
    return result


def _distinct_dates(found: Periods | None, used: np.ndarray) -> set[tuple[int, int, int]]:
    if found is None:
        return set()
    keys = (found.years.astype(np.int32) << 17 | found.months.astype(np.int32) << 5 | found.days)[used]
    return {(key >> 17, key >> 5 & WHOLE_YEAR, key & 31) for key in np.unique(keys).tolist() if key}


def _lengthened(covers: np.ndarray, months_per_date: int) -> np.ndarray:
    """The quarter or the year in which each date lies."""
    if abs(months_per_date) == 12:
        return np.full_like(covers, WHOLE_YEAR)
    quarters = (np.where(covers & 0b111 << shift, 0b111 << shift, 0) for shift in (0, 3, 6, 9))
    return sum(quarters, np.zeros_like(covers)).astype(np.int16)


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


def read_versions(cells: Cells, used: np.ndarray) -> None:
    """Add ``revised`` and ``filed`` to the rows. A mark that says nothing of a version is refused in a ``used`` row."""
    codes, texts = distinct(cells["revised"])
    versions = np.array([version_of(text) or 0 for text in texts], np.int16)[codes]
    if (unknown := (versions == 0) & used).any():
        remedy = f"Write Y or N, or pass {choice('revised', 'none')}."
        raise cells.error("revised", int(unknown.argmax()), f"does not say whether the report is a revision. {remedy}")
    cells.rows["revised"] = np.maximum(versions, np.int16(ORIGINAL) * (versions == 0))
    if "filed" in cells:
        days = cells.dates("filed").values.astype("datetime64[D]")
        cells.rows["filed"] = np.where(np.isnat(days), 0, days.astype(np.int64) + 100_000).astype(np.int32)
