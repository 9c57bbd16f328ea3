"""The months that a number covers. A part of a year is a monthly inventory whose other months are blank."""

import calendar
import datetime as dt
import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.notes import Notes
from gridsurr.tables import MONTHS

ALL_MONTHS = tuple(range(1, 13))
_NUMBERS = {word: n for n, short in enumerate(MONTHS, 1) for word in (short, calendar.month_name[n].lower(), str(n))}
_NUMBERS |= {f"{n:02d}": n for n in ALL_MONTHS} | {"sept": 9}
_COMMON_YEAR = 2001  # gives the lengths of the months where the year is not known


def month_words(months: Collection[int]) -> str:
    """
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
        years = set(re.findall(r"(?<!\d)\d{4}(?!\d)", text))
        rest = re.sub(r"(?<!\d)\d{4}(?!\d)[-/]?|/", " ", text.lower().replace(" to ", "-"))
        rest = re.sub(r"q([1-4])(?!\d)", lambda q: f"{3 * int(q[1]) - 2}-{3 * int(q[1])}", rest)
        rest = re.sub(r"\b((a )?year|annual|all)\b", "1-12", re.sub(r"\s*-\s*", "-", rest)).strip(" -")
        spans = [[_NUMBERS.get(end, 0) for end in part.split("-")] for part in re.findall(r"[^\s,]+", rest)]
        if len(years) > 1 or not (spans or years) or any(0 in span or span != sorted(span) for span in spans):
            raise GridsurrError(f"`period=` is {quoted(text)}. Name months of one year: jan, jan-mar, q1 or 2025-01.")
        months = sorted({month for span in spans for month in range(span[0], span[-1] + 1)})
        return cls(int(years.pop()) if years else None, tuple(months) or ALL_MONTHS)

    @property
    def is_year(self) -> bool:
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
        """This period of the input ``name``, completed by what the user states. A contradiction is refused."""
        if not text:
            return self
        said = Period.parse(text)
        other_year = self.year and said.year and self.year != said.year
        if other_year or not (self.is_year or said.is_year or said.months == self.months):
            raise GridsurrError(f"`period=` is {said}, but {name} covers {self}. Leave it out, or correct it.")
        return Period(self.year or said.year, said.months)


def year_of(table: pd.DataFrame) -> int | None:
    """The one year that a table's ``year`` column states."""
    years = pd.to_numeric(pd.Series(table["year"].unique()), errors="coerce").dropna() if "year" in table else []
    if len(years) > 1:
        raise GridsurrError(f"The table holds the years {listing(sorted(map(int, years)))}. Keep one year's rows.")
    return next(map(int, years), None)


def period_of(inventory: pd.DataFrame) -> Period:
    """The months for which any row has a value. A row with tons and no months at all stands for the whole year."""
    if MONTHS[0] not in inventory:
        return Period(year_of(inventory))
    given = inventory[list(MONTHS)].notna().to_numpy()
    annual = ~given.any(axis=1) & (inventory["tons"].to_numpy() > 0)
    months = tuple(month for month, covered in zip(ALL_MONTHS, given.any(axis=0), strict=True) if covered)
    return Period(year_of(inventory), ALL_MONTHS if annual.any() or not months else months)


def with_period(inventory: pd.DataFrame, period: Period) -> pd.DataFrame:
    """The inventory as the tons of ``period``. A row keeps its own months there, or is shared among them by days."""
    table = inventory.assign(year=period.year) if period.year and "year" not in inventory else inventory
    if period.is_year and period_of(inventory).is_year:
        return table
    own = np.nan_to_num(inventory.reindex(columns=list(MONTHS)).to_numpy(float)) * (period.days > 0)
    weights = np.where(own.sum(axis=1, keepdims=True) > 0, own, period.days)
    tons = weights / weights.sum(axis=1, keepdims=True) * inventory[["tons"]].to_numpy()
    return table.assign(**dict(zip(MONTHS, np.where(period.days > 0, tons, np.nan).T, strict=True)))


def annualised(inventory: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """A part of a year scaled up to a whole one by its days. Its months are then no longer told apart."""
    period = period_of(inventory)
    if period.is_year:
        notes.info("`annualise=` changes nothing in an inventory that covers a whole year.")
        return inventory
    notes.warn(f"The tons of {period} were multiplied by {1 / period.share:.4g} to stand for a year.", 1 - period.share)
    return inventory.drop(columns=list(MONTHS)).assign(tons=inventory["tons"] / period.share)
