"""Which spuds and completions count, where a part of a year's production is scaled up to the whole year.

A file of January's production may list only January's new wells, or come with a table of wells that is kept up to date.
The first must be scaled like the volumes, and the second already holds the whole year. Each state is judged by itself.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridsurr.periods import ALL_MONTHS, Period

_UNLIKELY = 0.001  # the chance below which a run of months without dates is taken for the end of the files


class CountedMonths(NamedTuple):
    """For each state, the months whose events count and what they are multiplied by.

    Attributes:
        state: Each well's position in ``periods``.
        periods: Each state's months.
        scales: Each state's multiplier.
    """

    state: np.ndarray
    periods: list[Period]
    scales: np.ndarray

    def weight(self, month: np.ndarray) -> np.ndarray:
        """What each well's event counts for, given its month from `month_in_year`."""
        counts = np.array([np.isin(range(13), period.months) for period in self.periods])
        return np.where(counts[self.state, month], self.scale, 0.0)

    @property
    def scale(self) -> np.ndarray:
        """The multiplier at each well."""
        return self.scales[self.state]

    @property
    def is_whole_year(self) -> np.ndarray:
        """Whether all twelve months count at each well."""
        return np.array([period.is_year for period in self.periods])[self.state]

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """At each well, the first day that counts and the day after the last."""
        days = np.array([period.bounds for period in self.periods], "datetime64[D]")[self.state]
        return days[:, 0], days[:, 1]


def month_in_year(dates: np.ndarray, year: int) -> np.ndarray:
    """The month of each date, 1 to 12, if it lies in the year; 0 for the others.

    Args:
        dates: The dates.
        year: The year.
    """
    start = np.datetime64(f"{year:04d}", "Y")
    inside = np.flatnonzero((dates >= start) & (dates < start + np.timedelta64(1, "Y")))
    month = np.zeros(len(dates), np.int8)
    month[inside] = dates[inside].astype("datetime64[M]").astype(np.int64) % 12 + 1
    return month


def counted_months(columns: Sequence[np.ndarray], state: np.ndarray, covered: Period, stretch: float) -> CountedMonths:
    """The months whose events count in each state.

    Args:
        columns: Dates of the wells, which show how far the files reach. The first are those of the event.
        state: Each well's state, counted from 0.
        covered: The months of the production.
        stretch: What the production is multiplied by. At 1, only the covered months count.
    """
    states = range(int(state.max(initial=0)) + 1)
    if stretch == 1:
        return CountedMonths(state, [covered for _ in states], np.ones(len(states)))
    periods = [_dated_period([dates[state == number] for dates in columns], covered) for number in states]
    return CountedMonths(state, periods, np.array([1 / period.share for period in periods]))


def _dated_period(columns: Sequence[np.ndarray], covered: Period) -> Period:
    """The months of the year for which one state's files have all their events."""
    assert covered.year is not None
    whole_year = Period(covered.year)
    if any((dates >= np.datetime64(f"{covered.year + 1:04d}")).any() for dates in columns):
        return whole_year
    months = np.concatenate([month_in_year(dates, covered.year) for dates in columns])
    last = int(months.max(initial=0))
    if last <= covered.months[-1]:
        has_earlier = ((months > 0) & (months < covered.months[0])).any()
        return whole_year if last == 12 and has_earlier else covered
    so_far = Period(covered.year, ALL_MONTHS[:last])
    events = np.count_nonzero(month_in_year(columns[0], covered.year))
    return so_far if so_far.share**events < _UNLIKELY else whole_year
