"""The one grammar of periods: the year and months that an option, a header, a cell or a title names."""

import datetime as dt
import re
from typing import NamedTuple

from gridsurr.errors import GridsurrError, quoted

WHOLE_YEAR = 0xFFF
YEAR = r"(?:18[5-9]|19\d|2[01]\d)\d"
_MONTH_NAMES = "january february march april may june july august september october november december"
MONTH_WORDS = {word: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for word in (name, name[:3])} | {"sept": 9}
_SHORT_NAMES = ["", *(name[:3] for name in _MONTH_NAMES.split())]
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4"}
_QUARTER = r"(?<![a-z])q(?:tr|uarter)?\.?[ -]?0?([1-4])"
_HALF = r"(?<![a-z])h([12])"
_LINKS = ("to", "through", "thru", "of", "cy", "y", "and")


class NamedPeriod(NamedTuple):
    """``year`` is 0 if not stated. ``months`` has a bit for each month from January up, and is 0 if none is stated."""

    year: int = 0
    months: int = 0

    @property
    def text(self) -> str:
        """The period as `parse_period` reads it; empty if nothing is stated.

        >>> NamedPeriod(2025, 0b1).text, NamedPeriod(0, 0b111).text, NamedPeriod(2020).text
        ('jan 2025', 'jan-mar', '2020')
        """
        months = months_in(self.months)
        names = [_SHORT_NAMES[month] for month in months]
        if len(months) > 1 and self.months == month_bits(months[0], months[-1]):
            names = [f"{names[0]}-{names[-1]}"]
        return f"{', '.join(names)} {self.year or ''}".strip()


def month_bits(first: int, last: int) -> int:
    """A bit for each month from the first to the last.

    >>> bin(month_bits(2, 4))
    '0b1110'
    """
    return (1 << last) - (1 << (first - 1))


def months_in(bits: int) -> tuple[int, ...]:
    """The numbers of the months whose bits are set."""
    return tuple(month for month in range(1, 13) if bits >> (month - 1) & 1)


def full_year(two_digits: int) -> int:
    """The latest year with these last digits that is no later than next year."""
    latest = dt.date.today().year + 1
    return latest - (latest - two_digits) % 100


def named_period(text: str) -> tuple[list[int], int, str]:
    """The years and the months that words name, and the words left over.

    Months that run past December into another year are left over.

    >>> named_period("Jan-Mar 2020"), named_period("oil 2019 q4"), named_period("Jul-Jun")
    (([2020], 7, ''), ([2019], 3584, 'oil'), ([], 0, 'jul jun'))
    """
    bits, other_words, years = 0, [], set()
    for part in re.split(r",|\band\b", _with_month_names(text)):
        words = re.findall(r"[a-z]+|\d+", part)
        months = [MONTH_WORDS[word] for word in words if word in MONTH_WORDS]
        if months and months == sorted(months):
            bits |= month_bits(months[0], months[-1])
            words = [word for word in words if word not in MONTH_WORDS]
        years |= {int(word) for word in words if re.fullmatch(YEAR, word)}
        other_words += [word for word in words if not re.fullmatch(YEAR, word)]
    if bits or years:
        other_words = [word for word in other_words if word not in _LINKS]
    return sorted(years), bits, " ".join(other_words)


def _with_month_names(text: str) -> str:
    """Lower-case text in which quarters, halves and numbered months are written with the months' names."""
    text = re.sub(r"\b(first|second|third|fourth)\b", lambda match: _ORDINALS[match[1]], text.lower().replace("_", " "))
    text = re.sub(r"(?<![a-z])([cf]?y)(?=\d)", r"\1 ", text)
    text = re.sub(r"\b([cf]y) (\d\d)\b", lambda match: str(full_year(int(match[2]))), text)
    text = re.sub(r"(?<!\d)([1-4])(?:st|nd|rd|th)?[ -]?(q|h)(?:tr|uarter|alf)?(?![a-z]|[ -]?[1-4]\b)", r" \2\1 ", text)
    ending = rf"(?:(?![\da-z])|(?={YEAR}\b))(?:[ '-]+(\d\d)\b)?"
    text = re.sub(_QUARTER + ending, lambda match: _part_of_year(match, 3), text)
    text = re.sub(_HALF + ending, lambda match: _part_of_year(match, 6), text)
    text = re.sub(rf"\b({YEAR})[-/m](0[1-9]|1[0-2])\b", lambda match: f"{match[1]} {_SHORT_NAMES[int(match[2])]}", text)
    return re.sub(rf"\b(0?[1-9]|1[0-2])[-/]({YEAR})\b", lambda match: f"{match[2]} {_SHORT_NAMES[int(match[1])]}", text)


def _part_of_year(match: re.Match[str], length: int) -> str:
    last = length * int(match[1])
    year = full_year(int(match[2])) if match[2] else ""
    return f" {_SHORT_NAMES[last - length + 1]} {_SHORT_NAMES[last]} {year} "


def parse_period(text: str) -> NamedPeriod:
    """The period that a user states. A bare number from 1 to 12 is a month, and empty text states nothing.

    >>> [parse_period(text).text for text in ("2025-01", "1-3", "Q3 2020", "January, July", "year")]
    ['jan 2025', 'jan-mar', 'jul-sep 2020', 'jan, jul', 'jan-dec']
    """
    words = re.sub(r"\b((a )?year|annual|all)\b", "jan-dec", text.lower())
    words = re.sub(r"(?<![\da-z])(0?[1-9]|1[0-2])(?![\da-z])", lambda match: _SHORT_NAMES[int(match[1])], words)
    years, months, rest = named_period(words)
    if rest or len(years) > 1 or (text.strip() and not (years or months)):
        raise GridsurrError(f"`period=` is {quoted(text)}. Name months of one year: jan, jan-mar, q1 or 2025-01.")
    return NamedPeriod(years[0] if years else 0, months)
