"""Dates as agencies and spreadsheets spell them."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gridsurr.period_words import MONTH_WORDS, full_year
from gridsurr.tabular.values import cast_or_none, distinct, is_blank

_EXCEL_EPOCH = dt.date(1899, 12, 30)
_PLACEHOLDERS = [np.datetime64(day) for day in ("1899-12-30", "1899-12-31", "1900-01-01", "1901-01-01")]
_FIRST, _LAST = np.datetime64("1800-01-01"), np.datetime64("2200-01-01")
_TIME = re.compile(r"[ t]+\d{1,2}:\d\d.*$")
_NUMERIC = re.compile(r"(\d{1,2})([-/. ])\s?(\d{1,2})\2\s?(\d{4}|\d\d)")


class Dates(NamedTuple):
    """``values`` is NaT where a cell is blank or a placeholder, and where it is no date, which ``bad`` marks.

    ``guess`` is the order taken for cells such as 01/02/2020, when nothing in the column shows it.
    ``years_only`` says that the cells give no month.
    """

    values: np.ndarray
    bad: np.ndarray
    guess: str = ""
    years_only: bool = False


def dates(column: pa.Array) -> Dates:
    """The dates in a column, however they are spelled."""
    may_be_plain = pa.types.is_string(column.type) or pa.types.is_date(column.type)
    if may_be_plain and (plain := cast_or_none(column, pa.date32())) is not None:
        return Dates(_without_placeholders(plain.to_numpy(zero_copy_only=False)), np.zeros(len(plain), bool))
    codes, cells = distinct(column)
    texts = ["" if is_blank(cell) else _TIME.sub("", cell[:60].lower().removeprefix("'")) for cell in cells]
    day_first, guess = _order(texts)
    years_only = all(re.fullmatch(r"(18|19|20|21)\d\d(\.0)?|0|", text) for text in texts)
    parsed = [_date(text, day_first, years_only) if text.strip("0-/.: ") else "NaT" for text in texts]
    days = np.array(["NaT" if day is None else day for day in parsed], "datetime64[D]")
    bad = np.array([day is None for day in parsed], bool)
    return Dates(_without_placeholders(days)[codes], bad[codes], guess, years_only)


def _order(texts: list[str]) -> tuple[bool, str]:
    """Whether the day stands before the month, and that order in words if nothing shows it."""
    matches = [match for text in texts if (match := _NUMERIC.fullmatch(text))]
    firsts, seconds = [int(match[1]) for match in matches], [int(match[3]) for match in matches]
    for_day, for_month = sum(first > 12 for first in firsts), sum(second > 12 for second in seconds)
    if not matches or for_day or for_month or set(seconds) == {1}:  # 2/1, 3/1, 4/1 are the first days of months
        return for_day > for_month, ""
    opens_months = set(firsts) == {1} and (len(set(seconds)) > 2 or set(seconds) == {1, 2})
    day_first = matches[0][2] == "." or opens_months
    if firsts == seconds:
        return day_first, ""
    return day_first, "day, then month" if day_first else "month, then day"


def _without_placeholders(days: np.ndarray) -> np.ndarray:
    days = days.astype("datetime64[s]")
    early = np.flatnonzero((days <= _PLACEHOLDERS[-1]) | (days >= _LAST))
    unreal = np.isin(days[early], _PLACEHOLDERS) | (days[early] < _FIRST) | (days[early] >= _LAST)
    days[early[unreal]] = np.datetime64("NaT", "s")
    return days


def _date(text: str, day_first: bool, years_only: bool) -> dt.date | None:
    try:
        parts = _parts(text, day_first, years_only)
        return parts and dt.date(*parts)  # type: ignore[return-value]
    except (ValueError, OverflowError):
        return None


def _year(text: str) -> int:
    return full_year(int(text)) if len(text) <= 2 else int(text)


def _parts(text: str, day_first: bool, years_only: bool) -> tuple[int, int, int] | None:
    if match := re.fullmatch(r"(-?\d+)(?:[.,]\d+)?", text):
        return _from_number(match[1], years_only)
    if match := _NUMERIC.fullmatch(text):
        month, day = (match[3], match[1]) if day_first else (match[1], match[3])
        return _year(match[4]), int(month), int(day)
    if match := re.fullmatch(r"(\d{4})[-/. ](\d{1,2})(?:[-/. ](\d{1,2}))?", text):
        return int(match[1]), int(match[2]), int(match[3] or 1)
    if match := re.fullmatch(r"(\d{1,2})[-/ ](\d{4})", text):
        return int(match[2]), int(match[1]), 1
    months = [MONTH_WORDS[word] for word in re.findall(r"[a-z]+", text) if word in MONTH_WORDS]
    numbers = re.findall(r"\d+", text)
    if len(months) != 1 or not 1 <= len(numbers) <= 2:
        return None
    if len(numbers[0]) == 4:
        numbers.reverse()
    return _year(numbers[-1]), months[0], int(numbers[0]) if len(numbers) == 2 else 1


def _from_number(digits: str, years_only: bool) -> tuple[int, int, int] | None:
    number = int(digits)
    if years_only or 1850 <= number <= 2100:
        return number, 1, 1
    if len(digits) in (6, 8) and digits[:2] in ("18", "19", "20"):
        return int(digits[:4]), int(digits[4:6]), int(digits[6:] or 1)
    if 0 < number < 110_000:
        day = _EXCEL_EPOCH + dt.timedelta(days=number)
    elif abs(number) > 10**8:  # since 1970: seconds, or milliseconds as web map services give them
        day = dt.date(1970, 1, 1) + dt.timedelta(seconds=number if abs(number) < 5 * 10**9 else number / 1000)
    else:
        return None
    return day.year, day.month, day.day
