"""The part of a year that a cell, a header or a title names."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gridsurr.tabular.dates import MONTH_WORDS, dates, full_year
from gridsurr.tabular.values import distinct, is_blank

WHOLE_YEAR = 0xFFF
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4"}
_MONTH = "|".join(sorted(MONTH_WORDS, key=len, reverse=True))
_YEAR = r"(?:18[5-9]|19\d|2[01]\d)\d"
_FULL_DATE = (
    rf"\b{_YEAR}[-/.]\d\d?[-/.]\d\d?\b|\b\d\d?[-/.]\d\d?[-/.](?:{_YEAR}|\d\d)\b"
    rf"|\b(?:{_MONTH})\.? \d\d?(?:st|nd|rd|th)?,? {_YEAR}\b|\b\d\d?[- ](?:{_MONTH})[- ,]+{_YEAR}\b"
)
# What follows these words in a title tells of the file, and not of its period.
_ABOUT_THE_FILE = re.compile(
    r"(\b(printed|run|created|generated|exported|extracted|updated|downloaded|retrieved|accessed|prepared|published|"
    r"revised|issued|released|as of|source|copyright|version|form|rule|act|since|drilled|spudded|completed|"
    r"nad|wgs|census|page|sheet|table|report (no|number|date|id))\b|\(c\)|\xa9).*"
)


class NamedPeriod(NamedTuple):
    """``year`` is 0 if not stated. ``months`` has a bit for each month from January up, and is 0 if none is stated."""

    year: int = 0
    months: int = 0


def month_bits(first: int, last: int) -> int:
    """
    >>> bin(month_bits(2, 4))
    '0b1110'
    """
    return (1 << last) - (1 << (first - 1))


def months_in(bits: int) -> tuple[int, ...]:
    return tuple(month for month in range(1, 13) if bits >> (month - 1) & 1)


def named_period(text: str) -> tuple[list[int], int, str]:
    """The years and the months that words name, and the words left over.

    >>> named_period("Jan-Mar 2020"), named_period("oil 2019 q4")
    (([2020], 7, ''), ([2019], 3584, 'oil'))
    """
    text = re.sub(r"\b(first|second|third|fourth)\b", lambda match: _ORDINALS[match[1]], text.lower().replace("_", " "))
    text = re.sub(r"(?<![a-z])([cf]?y)(?=\d)", r"\1 ", text)
    text = re.sub(r"\b([cf]y) (\d\d)\b", lambda match: str(full_year(int(match[2]))), text)
    text = re.sub(r"(?<!\d)([1-4])(?:st|nd|rd|th)?[ -]?(q|h)(?:tr|uarter|alf)?(?![a-z]|[ -]?[1-4]\b)", r" \2\1 ", text)
    bits = 0
    for size, pattern in ((3, r"(?<![a-z])q(?:tr|uarter)?\.?[ -]?0?([1-4])"), (6, r"(?<![a-z])h([12])")):
        pattern += rf"(?:(?!\d)|(?={_YEAR}\b))(?:[ '-]+(\d\d)\b)?"
        found = [int(number) for number, _ in re.findall(pattern, text)]
        bits |= month_bits(size * (min(found) - 1) + 1, size * max(found)) if found else 0
        text = re.sub(pattern, lambda match: f" {full_year(int(match[2])) if match[2] else ''} ", text)
    text = re.sub(rf"\b({_YEAR})[-/m](0[1-9]|1[0-2])\b", lambda match: f"{match[1]} {_month_word(match[2])}", text)
    text = re.sub(rf"\b(0?[1-9]|1[0-2])[-/]({_YEAR})\b", lambda match: f"{match[2]} {_month_word(match[1])}", text)
    words = re.findall(r"[a-z]+|\d+", text)
    if months := [MONTH_WORDS[word] for word in words if word in MONTH_WORDS]:
        bits |= month_bits(min(months), max(months))
    years = sorted({int(word) for word in words if re.fullmatch(_YEAR, word)})
    links = ("to", "through", "thru", "of", "cy", "y") if bits or years else ()
    return years, bits, " ".join(w for w in words if w not in (*MONTH_WORDS, *links) and not re.fullmatch(_YEAR, w))


def _month_word(number: str) -> str:
    return next(word for word, month in MONTH_WORDS.items() if month == int(number))


def title_period(title: str) -> tuple[list[int], int]:
    """The years and months that a title gives its table. One full date is the day on which the file was made.

    >>> title_period("Production, January 2025\\nPrinted 3 March 2026"), title_period("From 1/1/2020 to 3/31/2020")
    (([2025], 1), ([2020], 7))
    """
    years, bits = set(), 0
    for line in title[:20_000].lower().split("\n"):
        line = re.sub(r"\bsheet ?\d+|\bmay\b(?! *[-,\d]| to| through)", "", _ABOUT_THE_FILE.sub("", line))
        days = dates(pa.array(re.findall(_FULL_DATE, line), pa.string())).values.astype("datetime64[M]")
        if len(days) == 2 and not np.isnat(days).any():
            (start, first), (end, last) = (divmod(int(day), 12) for day in np.sort(days).astype(np.int64))
            years |= {start + 1970, end + 1970}
            bits |= month_bits(first + 1, last + 1) if start == end else 0
        line = re.sub(rf"{_FULL_DATE}|\b\d+ (wells|rows|records|leases|ft|feet)\b", " ", line)
        found, months, _ = named_period(line)
        years, bits = years | {year for year in found if year <= dt.date.today().year + 1}, bits | months
    return sorted(years), bits


class Periods(NamedTuple):
    """A `NamedPeriod` for each cell, and its day of the month or 0. ``guess`` is as in `Dates`."""

    years: np.ndarray
    months: np.ndarray
    days: np.ndarray
    bad: np.ndarray
    guess: str = ""


def periods(column: pa.Array, role: str) -> Periods:
    """The periods in a column. ``role`` says what a bare small number is: a year, quarter, month, day or date.

    A cell such as "Annual", or month 0, gives `WHOLE_YEAR`.
    """
    codes, cells = distinct(column)
    found = [(0, 0, 0) if is_blank(cell) else _cell_period(cell[:60].lower().strip("'=\""), role) for cell in cells]
    table = np.array([period or (0, 0, 0) for period in found], np.int16).reshape(-1, 3)
    bad, guess = np.zeros(len(cells), bool), ""
    if rest := [i for i, period in enumerate(found) if period is None]:
        days = dates(pa.array([cells[i] for i in rest], pa.string()))
        known, months = ~np.isnat(days.values), days.values.astype("datetime64[M]")
        number, day = months.astype(np.int64), (days.values - months).astype("timedelta64[D]").astype(np.int64) + 1
        table[rest] = np.column_stack([number // 12 + 1970, 1 << number % 12, day]) * known[:, None]
        small = np.array([bool(re.fullmatch(r"-?\d{1,4}([.,]\d*)?", cells[i])) for i in rest])
        bad[rest], guess = days.bad | small, days.guess
        table[bad] = 0
    years, months, days_of_month, wrong = (
        values.take(codes) if len(set(values)) > 1 else np.full(len(codes), values.max(initial=0), values.dtype)
        for values in (*table.T, bad)
    )
    return Periods(years, months, days_of_month, wrong, guess)


def _cell_period(text: str, role: str) -> tuple[int, int, int] | None:
    """Year, months and day; None for a date or for no period."""
    if match := re.fullmatch(r"(\d{1,4})(?:[.,]0{1,2})?", re.sub(r"^(\d)[,. \xa0\u202f](\d{3})$", r"\1\2", text)):
        number = int(match[1])
        if re.fullmatch(_YEAR, match[1]) or (role == "year" and number < 100):
            return number if number > 100 else full_year(number), 0, 0
        size = {"month": 1, "quarter": 3}.get(role)
        if size and 1 <= number * size <= 12:
            return 0, month_bits(size * (number - 1) + 1, size * number), 0
        if number == 0 or (role == "month" and number in (13, 99)):
            return 0, WHOLE_YEAR * bool(size), 0
        return (0, 0, number) if role == "day" and number <= 31 else None
    if match := re.fullmatch(rf"(?:00?|13)[-/]({_YEAR})|({_YEAR})[-/]?(?:00|13)", text):
        return int(match[1] or match[2]), WHOLE_YEAR, 0
    if role == "quarter" and re.fullmatch(r"[1-4](st|nd|rd|th)", text):
        text = f"q{text[0]}"
    years, bits, rest = named_period(text)
    whole = re.fullmatch(r"((grand|annual|year|yearly|full|whole|all|total|totals|sum|ytd|months) ?)+", rest)
    if len(years) > 1 or (rest and not whole) or not (years or bits or whole):
        return None
    return (years or [0])[0], bits or WHOLE_YEAR * bool(whole), 0
