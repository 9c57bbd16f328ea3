"""The periods in a column of cells."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gridsurr.period_words import WHOLE_YEAR, YEAR, full_year, month_bits, named_period
from gridsurr.tabular.dates import dates
from gridsurr.tabular.values import distinct, is_blank

_WHOLE = re.compile(r"((grand|annual|year|yearly|full|whole|all|total|totals|sum|ytd|months) ?)+")
_MONTHS_IN = {"month": 1, "quarter": 3}


class Periods(NamedTuple):
    """Each cell's year, months as bits and day of the month, all 0 if not stated. ``guess`` is as in `Dates`."""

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
        bad[rest], guess = days.bad | _are_no_serials([cells[i] for i in rest], len(cells)), days.guess
        table[bad] = 0
    years, months, days_of_month, wrong = (
        values.take(codes) if len(set(values)) > 1 else np.full(len(codes), values.max(initial=0), values.dtype)
        for values in (*table.T, bad)
    )
    return Periods(years, months, days_of_month, wrong, guess)


def _are_no_serials(cells: list[str], all_cells: int) -> np.ndarray:
    """The numbers that are no days to a spreadsheet: small ones, and a few among cells that are written otherwise."""
    digits = np.array([len(match[1]) if (match := re.fullmatch(r"-?(\d+)([.,]\d*)?", c)) else 99 for c in cells])
    is_stray = (digits == 5) & (2 * (digits == 5).sum() < all_cells)
    return (digits < 5) | is_stray


def _cell_period(text: str, role: str) -> tuple[int, int, int] | None:
    """Year, months and day; None for a date or for no period."""
    if match := re.fullmatch(r"(\d{1,4})(?:[.,]0{1,2})?", re.sub(r"^(\d)[,. \xa0\u202f](\d{3})$", r"\1\2", text)):
        return _number_period(int(match[1]), role)
    if match := re.fullmatch(rf"(?:00?|13)[-/]({YEAR})|({YEAR})[-/]?(?:00|13)", text):
        return int(match[1] or match[2]), WHOLE_YEAR, 0
    if role == "quarter" and re.fullmatch(r"[1-4](st|nd|rd|th)", text):
        text = f"q{text[0]}"
    years, months, rest = named_period(text)
    if _WHOLE.fullmatch(rest):
        months, rest = months or WHOLE_YEAR, ""
    if len(years) > 1 or rest or not (years or months):
        return None
    return years[0] if years else 0, months, 0


def _number_period(number: int, role: str) -> tuple[int, int, int] | None:
    if re.fullmatch(YEAR, str(number)):
        return number, 0, 0
    if role == "year" and number < 100:
        return full_year(number), 0, 0
    length = _MONTHS_IN.get(role, 0)
    if 1 <= number * length <= 12:
        return 0, month_bits(length * (number - 1) + 1, length * number), 0
    if number == 0 or (role == "month" and number in (13, 99)):
        return 0, WHOLE_YEAR if length else 0, 0
    return (0, 0, number) if role == "day" and number <= 31 else None
