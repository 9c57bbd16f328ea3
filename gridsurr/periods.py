"""The months that a number covers.

A part of a year is a monthly inventory whose other months are blank. That holds county by county, so one table can
have North Dakota's January beside Montana's whole year, and each row has its own ``year``.
"""

import calendar
import datetime as dt
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, listing
from gridsurr.notes import Notes
from gridsurr.period_words import months_in, parse_period
from gridsurr.resources import bundled_rows
from gridsurr.tables import MONTHS, coded

ALL_MONTHS = tuple(range(1, 13))
TONS = ("tons", "tons_low", "tons_high")  # an inventory's figure, and the ends of its range
_EVERY_MONTH = 2**12 - 1
_COMMON_YEAR = 2001  # gives the lengths of the months where the year is not known


def month_words(months: Collection[int]) -> str:
    """Some months in words.

    >>> month_words([1]), month_words([3, 4, 5]), month_words([1, 7])
    ('January', 'March to May', 'January, July')
    """
    names = [calendar.month_name[month] for month in sorted(months)]
    return f"{names[0]} to {names[-1]}" if 2 < len(names) == max(months) - min(months) + 1 else ", ".join(names)


@dataclass(frozen=True)
class Period:
    """Some months, or all, of a year that may not be known."""

    year: int | None = None
    months: tuple[int, ...] = ALL_MONTHS

    @classmethod
    def parse(cls, text: str) -> "Period":
        """The period that a user states.

        >>> [str(Period.parse(text)) for text in ("2025-01", "jan-mar", "Q3 2020", "January, July", "year")]
        ['January 2025', 'January to March', 'July to September 2020', 'January, July', 'a year']
        """
        if places := re.findall(r"([^;]+?) in ([A-Z][^;]*)(?:; |$)", text):  # as `MixedPeriod` writes itself
            return MixedPeriod.of({cls.parse(period): names for period, names in places})
        year, months = parse_period(text)
        return cls(year or None, months_in(months) or ALL_MONTHS)

    @property
    def is_year(self) -> bool:
        """Whether all twelve months are covered."""
        return len(self.months) == 12

    @property
    def days(self) -> np.ndarray:
        """The days of each of the twelve months, 0 for one that is not covered."""
        lengths = [calendar.monthrange(self.year or _COMMON_YEAR, month)[1] for month in ALL_MONTHS]
        return np.where(np.isin(ALL_MONTHS, self.months), lengths, 0)

    @property
    def share(self) -> float:
        """The part of the year's days that is covered."""
        return float(self.days.sum() / Period(self.year).days.sum())

    @property
    def bounds(self) -> tuple[dt.date, dt.date] | None:
        """The first day, and the day after the last; None if the year is not known."""
        if self.year is None:
            return None
        last = self.months[-1]
        return dt.date(self.year, self.months[0], 1), dt.date(self.year + last // 12, last % 12 + 1, 1)

    @property
    def per(self) -> str:
        """The words after "tons": "a year", or "in January 2025"."""
        return "a year" if self.is_year else f"in {self}"

    def __str__(self) -> str:
        if self.is_year:
            return str(self.year or "a year")
        return f"{month_words(self.months)} {self.year or ''}".strip()

    def stated(self, text: str | None, name: str) -> "Period":
        """This period, completed by what the user states. A contradiction is refused.

        Args:
            text: The user's `period=`, if any.
            name: The input that has this period, for the message.
        """
        if not text:
            return self
        said = Period.parse(text)
        other_year = self.year and said.year and self.year != said.year
        if other_year or not (self.is_year or said.is_year or said.months == self.months):
            raise GridsurrError(f"`period=` is {said}, but {name} covers {self}. Leave it out, or correct it.")
        return Period(self.year or said.year, said.months)


@dataclass(frozen=True)
class MixedPeriod(Period):
    """The periods of places that differ in theirs. ``year`` is the latest, and ``months`` are those that any has.

    >>> mixed = MixedPeriod.of({Period(2025, (1,)): "North Dakota", Period(2024): "Montana"})
    >>> str(mixed), mixed.is_year, Period.parse(str(mixed)) == mixed
    ('January 2025 in North Dakota; 2024 in Montana', False, True)
    """

    places: tuple[tuple[Period, str], ...] = ()

    @classmethod
    def of(cls, places: Mapping[Period, str]) -> "MixedPeriod":
        """The period of several places.

        Args:
            places: Each period with the names of the places that have it.
        """
        year = max((period.year for period in places if period.year), default=None)
        months = sorted({month for period in places for month in period.months})
        return cls(year, tuple(months), tuple(places.items()))

    @property
    def is_year(self) -> bool:
        """Whether every place has a whole year."""
        return all(period.is_year for period, _ in self.places)

    @property
    def days(self) -> np.ndarray:
        """The days of each month, which is refused unless all places have the same months."""
        if any(period.months != self.months for period, _ in self.places):
            raise GridsurrError(f"The tons cover {self}, so they have no one length of time. Add `annualise=True`.")
        return super().days

    @property
    def bounds(self) -> tuple[dt.date, dt.date] | None:
        """The first day of any place, and the day after the last."""
        spans = [Period(period.year or self.year, period.months).bounds for period, _ in self.places]
        known = [span for span in spans if span]
        return (min(span[0] for span in known), max(span[1] for span in known)) if known else None

    @property
    def per(self) -> str:
        """The words after "tons", which name each place's period."""
        return f"a year ({self})" if self.is_year else f"of {self}"

    def __str__(self) -> str:
        return "; ".join(f"{period} in {names}" for period, names in self.places)

    def stated(self, text: str | None, name: str) -> Period:
        """This period. No one `period=` can describe it, so any is refused."""
        if text:
            raise GridsurrError(f"`period=` is {Period.parse(text)}, but {name} covers {self}. Leave it out.")
        return self


def joint_period(by_county: Mapping[str, Period]) -> Period:
    """The one period of some counties, or else a `MixedPeriod` that names the places of each.

    Args:
        by_county: Each county's period.
    """
    counties_of: dict[Period, list[str]] = {}
    for fips, period in by_county.items():
        counties_of.setdefault(period, []).append(fips)
    if len(counties_of) < 2:
        return next(iter(counties_of), Period())
    latest_first = sorted(counties_of, key=lambda period: (-(period.year or 0), period.months))
    return MixedPeriod.of({period: place_words(counties_of[period], by_county) for period in latest_first})


@cache
def _state_names() -> dict[str, str]:
    return {row["fips"]: row["name"] for row in bundled_rows("wells/data/states.csv")}


def place_words(counties: Collection[str], among: Collection[str]) -> str:
    """Some counties in words: a state by its name if they are all of its counties ``among`` those of a table.

    >>> place_words(["38053", "30083"], ["38053", "30083", "30085"])
    'County 30083, North Dakota'
    """
    split_states = {fips[:2] for fips in set(among).difference(counties)}
    names = []
    for fips in sorted(counties):
        is_whole_state = len(fips) == 5 and fips[:2] in _state_names() and fips[:2] not in split_states
        names.append(_state_names()[fips[:2]] if is_whole_state else f"County {fips}")
    return listing(dict.fromkeys(names))


def _years(table: pd.DataFrame) -> np.ndarray:
    """Each row's year, or 0."""
    if "year" not in table:
        return np.zeros(len(table), np.int16)
    codes, values = coded(table["year"])
    years = pd.to_numeric(pd.Series(values), errors="coerce").fillna(0).to_numpy(np.int16)
    return np.append(years, np.int16(0))[codes]


def year_of(table: pd.DataFrame) -> int | None:
    """The year that a table's ``year`` column states; the latest, where a state stands in with an earlier one."""
    return int(_years(table).max(initial=0)) or None


def month_bits(inventory: pd.DataFrame) -> np.ndarray:
    """For each row, a number with a bit for each month that has a value; January's is the lowest."""
    bits = np.zeros(len(inventory), np.int16)
    if MONTHS[0] in inventory:
        for number, name in enumerate(MONTHS):
            bits[inventory[name].notna().to_numpy()] |= 1 << number
    return bits


def periods_by_county(inventory: pd.DataFrame) -> dict[str, Period]:
    """Each county's year, and the months for which any of its rows has a value.

    A row with tons and no months at all stands for the whole year. A county that says nothing of its months or its
    year, because it has no tons, takes those of its state or else of the whole table.

    Args:
        inventory: A table with ``fips`` and ``tons``, and perhaps ``year`` and the months.
    """
    county, counties = coded(inventory["fips"])
    rows = pd.DataFrame({"county": county, "year": _years(inventory), "bits": month_bits(inventory)})
    rows.loc[(rows["bits"] == 0) & (inventory["tons"].to_numpy() > 0), "bits"] = _EVERY_MONTH
    years: dict[str, int] = {}
    bits: dict[str, int] = {}
    codes = {}
    for position, year, row_bits in rows[county >= 0].drop_duplicates().to_numpy().tolist():
        fips = codes[position] = str(counties[position])
        for place in (fips, f"state {fips[:2]}", "table"):
            years[place] = max(years.get(place, 0), year)
            bits[place] = bits.get(place, 0) | row_bits
    periods = {}
    for fips in sorted(codes.values()):
        state = f"state {fips[:2]}"
        covered = bits[fips] or bits[state] or bits["table"] or _EVERY_MONTH
        months = tuple(month for month in ALL_MONTHS if covered >> (month - 1) & 1)
        periods[fips] = Period(years[fips] or years[state] or years["table"] or None, months)
    return periods


def period_of(inventory: pd.DataFrame) -> Period:
    """The period of an inventory: a `MixedPeriod` if its counties differ in their months or their year."""
    if MONTHS[0] not in inventory and ("year" not in inventory or inventory["year"].nunique() < 2):
        return Period(year_of(inventory))
    return joint_period(periods_by_county(inventory))


def with_period(inventory: pd.DataFrame, period: Period) -> pd.DataFrame:
    """The inventory as the tons of a period. A row keeps its own months there, or is shared among them by days.

    Args:
        inventory: The table. It gets a ``year`` column if it has none.
        period: The months that its tons cover.
    """
    table = inventory.assign(year=period.year) if period.year and "year" not in inventory else inventory
    if period.is_year and period_of(inventory).is_year:
        return table
    return with_months(table, period)


def with_months(inventory: pd.DataFrame, period: Period) -> pd.DataFrame:
    """The same with the columns of the months filled in, even for a whole year."""
    covered = period.days > 0
    given = np.nan_to_num(inventory.reindex(columns=list(MONTHS)).to_numpy(float)) * covered
    weights = np.where(given.sum(axis=1, keepdims=True) > 0, given, period.days)
    tons = weights / weights.sum(axis=1, keepdims=True) * inventory[["tons"]].to_numpy()
    return inventory.assign(**dict(zip(MONTHS, np.where(covered, tons, np.nan).T, strict=True)))


def year_shares(inventory: pd.DataFrame, by_county: Mapping[str, Period]) -> np.ndarray:
    """For each row, the share of its year's days that its county's period covers.

    Args:
        inventory: A table with ``fips``.
        by_county: From `periods_by_county`.
    """
    share_of = {period: period.share for period in set(by_county.values())}
    county, counties = coded(inventory["fips"])
    shares = [share_of[by_county[fips]] if fips in by_county else 1.0 for fips in counties]
    return np.array([*shares, 1.0])[county]


def annualised(inventory: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Each county's part of a year scaled up to a whole one by its days. Its months are then no longer told apart.

    Args:
        inventory: The table. A county that has a whole year keeps its tons and its months.
        notes: Told what was scaled.
    """
    by_county = periods_by_county(inventory)
    shares = year_shares(inventory, by_county)
    if (shares == 1).all():
        notes.info("`annualise=` changes nothing in an inventory that covers a whole year.")
        return inventory
    for period in dict.fromkeys(by_county.values()):
        if not period.is_year:
            places = place_words([fips for fips in by_county if by_county[fips] == period], by_county)
            notes.warn(
                f"The tons of {period} in {places} were multiplied by {1 / period.share:.4g} to stand for a year."
            )
    scaled = inventory.assign(**{name: inventory[name] / shares for name in TONS if name in inventory})
    scaled = scaled.assign(**{name: inventory[name].where(shares == 1) for name in MONTHS})
    return scaled if scaled[list(MONTHS)].notna().any(axis=None) else scaled.drop(columns=list(MONTHS))
