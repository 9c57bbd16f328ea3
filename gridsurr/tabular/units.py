"""One grammar of units for headers, titles, rows of units, columns of units and cell formats.

A text may give a scale (thousand, M, MM, 10^3), a unit and a time basis. Its words are in ``data/units.csv``. Pint
does not serve here: to it M is mega, an mcf is a thousandth of a cubic foot and a barrel has 31.5 gallons.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import lru_cache
from itertools import pairwise
from math import isclose, log10
from typing import NamedTuple

from gridsurr.errors import quoted
from gridsurr.resources import bundled_rows

NOT_AMOUNTS = ("day", "rate", "running total")  # the bases that a year's amount never has
_PER_M3 = {"gas": 0.035314666721488586, "liquid": 6.289810770432105}
_BASE_UNITS = {"gas": "MCF", "liquid": "bbl", "mass": "short tons", "length": "feet"}
_PREFIXES = {"": 1, "c": 100, "h": 100, "k": 1e3, "m": 1e3, "mm": 1e6, "mmm": 1e9, "b": 1e9, "t": 1e12}
TIMES = {
    **dict.fromkeys(("d", "day", "calday", "calendar"), "day"),
    **dict.fromkeys(("mo", "mon", "mth", "month"), "month"),
    **dict.fromkeys(("qtr", "quarter"), "quarter"),
    **dict.fromkeys(("a", "y", "yr", "year", "annum"), "year"),
    **dict.fromkeys(("h", "hr", "hour", "s", "sec", "second", "min", "wk", "week", "osd", "season"), "rate"),
}
# Spellings that span words or hold signs, each as words of the grammar. They apply in this order.
_PHRASES = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r"%", " percent "),
        (r"(?<![\d.])(?:10 ?(?:\^|\*\*) ?|1e\+?0?|(?<![a-z])e(?=[369])|10(?=[36] ?m\^?3))(\d)(?!\d)", r" x1e\1 "),
        (r"(?<![\d.,])(?:(?<![a-z])x ?|/ ?)?(?:1[, ]?|')?000[, ]?000(?:'?s)?(?![\d.]|,\d)", " x1e6 "),
        (r"(?<![\d.])(?<!\d,)(?:(?<![a-z])x ?|/ ?)?(?:1[, ]?|')?000(?:'?s)?(?![\d.]|,\d)", " x1e3 "),
        (r"(?:[(\[]|\bx) ?1(0{1,2})(?:'?s\b| (?=[a-z])|(?=[)\]]))", lambda match: f" x1e{len(match[1])} "),
        (r"\b(yr|a|d|day|h|hr|s) ?\^?[-\u2212]1\b", r" per \1 "),
        (r"\^", ""),
        (r"[^a-z0-9/]+", " "),
        (r"\b(?:standard |std )?(?:cubic|cu) ?(?:feet|foot|ft)\b", "cf"),
        (r"\b(?:standard |std )?(?:cubic ?|cu )(?:met(?:re|er)s?|m)\b", "m3"),
        (r"\bmetric ?ton(?:ne)?s?\b", "tonnes"),
        (r"\b(short|long|us) tons?\b", lambda match: "longtons" if match[1] == "long" else "shorttons"),
        (r"\bu ?s (?=gal|bbl|barrel)", ""),
        (r"\bacre ?(?:feet|foot|ft)\b", "acreft"),
        (r"\b(?:(?:year|life) )?to date\b", "todate"),
        (r"\b(k?)tp([ydmh])\b", r"\1tons per \2"),
        (r"\b(mm?|k)?b(pd|/d)\b", lambda match: f"{match[1] or ''}bbl per d"),
        (r"\b(mm?|k)bd?\b", lambda match: f"{match[1]}bbl per d" if match[0].endswith("d") else f"{match[1]}bbl"),
        (r"/", " / "),
    )
]
_ROWS = bundled_rows("tabular/data/units.csv")
_PATTERNS = [
    re.compile(rf"({'|'.join(_PREFIXES)})(?:{row['pattern']})(p?d)?" if "prefixed" in row["form"] else row["pattern"])
    for row in _ROWS
]
_LONG_WORDS = ("thousands", "thousand", "millions", "million", "barrels", "gallons", "tonnes", "kilograms")
_LOOKS_LIKE_UNIT = re.compile(
    r"[a-z]{0,3}(?:s?cf|bbl|m3|btu|boe)[a-z]{0,3}|(?:kilo|mega|giga|hecto|deka|deca)[a-z]{3,}"
)
_LINKS = ("of", "in", "per", "/", "x", "us")
_SCALE_NAMES = {1e2: "hundred", 1e3: "thousand", 1e6: "million", 1e9: "billion", 1e12: "trillion"}


class UnusableUnit(ValueError):
    """A unit that is unknown, of the wrong kind or at odds with another. The message is a sentence with no stop."""


class UnitWord(NamedTuple):
    """A word of ``data/units.csv``. ``prefix`` is the size of its M or MM; ``daily`` says that it ends in "a day"."""

    kind: str
    name: str = ""
    size: float = 1.0
    prefix: float = 1.0
    daily: bool = False
    weak: bool = False


@dataclass(frozen=True)
class Measure:
    """What one text says of the numbers that it speaks of.

    ``kind`` and ``unit`` are empty if it names no unit. ``size`` includes the unit's own prefix, and not ``scale``.
    ``basis`` is year, quarter, month, one of `NOT_AMOUNTS`, or empty; ``per`` says that it was written as a rate is.
    ``unclear`` is a word that looks like a unit or a scale and is none. ``rest`` holds the other words.
    """

    text: str = ""
    kind: str = ""
    unit: str = ""
    size: float = 1.0
    scale: float = 1.0
    basis: str = ""
    per: bool = False
    unclear: str = ""
    rest: tuple[str, ...] = ()
    in_title: bool = False

    def __bool__(self) -> bool:
        return bool(self.kind or self.scale != 1 or self.basis or self.unclear)

    def fits(self, kind: str) -> bool:
        """Whether the unit, if there is one, can measure gas, liquid, mass or length."""
        return self.kind in ("", kind) or (self.kind == "volume" and kind in _PER_M3)


@lru_cache(maxsize=16_384)
def unit_word(word: str) -> UnitWord | None:
    """What a lower-case word means in a unit; None for any other word."""
    if match := re.fullmatch(r"x1e(\d)", word):
        return UnitWord("scale", size=10.0 ** int(match[1]))
    for row, pattern in zip(_ROWS, _PATTERNS, strict=True):
        if match := pattern.fullmatch(word):
            prefix, daily = match.groups() if "prefixed" in row["form"] else ("", None)
            if row["kind"] == "liquid" and prefix not in ("", "k", "m", "mm"):
                continue
            name = f"{prefix}cf".upper() if prefix and row["kind"] == "gas" else f"{prefix.upper()}{row['name']}"
            weak = "weak" in row["form"] and not prefix and not daily
            return UnitWord(row["kind"], name, float(row["size"] or 1), _PREFIXES[prefix], bool(daily), weak)
    return None


@lru_cache(maxsize=16_384)
def looks_like_unit(word: str) -> bool:
    """Whether a word that we do not know may be a unit or a scale, or a misspelling of one."""
    return bool(_LOOKS_LIKE_UNIT.fullmatch(word) or (len(word) > 4 and get_close_matches(word, _LONG_WORDS, 1, 0.86)))


def plain_text(text: str) -> str:
    """Text in its compatible form, with a power of ten kept as one."""
    return unicodedata.normalize("NFKC", re.sub(r"(?<=10)(?=[\xb2\xb3\u2074-\u2079])", "^", text))


def words_of(text: str, vocabulary: frozenset[str] = frozenset()) -> list[str]:
    """A text's words in lower case. Words run together are parted where all are units or in the ``vocabulary``.

    >>> words_of("NOx_TonsPerYear"), words_of("GASPRODMMCF", frozenset({"gas", "prod"})), words_of("Oil (10^3 bbl)")
    (['nox', 'tons', 'per', 'year'], ['gas', 'prod', 'mmcf'], ['oil', 'x1e3', 'bbl'])
    """
    return [part for word in _spaced_words(text[:2000]) for part in _parted(word, vocabulary)]


@lru_cache(maxsize=4096)
def _spaced_words(text: str) -> list[str]:
    text = re.sub(r"\bMt\b", "megatons", re.sub(r"\bMg\b", "tonnes", plain_text(text)))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text.replace("\u2019", "'").replace("\xd7", "x")).lower()
    for pattern, words in _PHRASES:
        text = pattern.sub(words, text)  # type: ignore[call-overload]
    return text.split()


@lru_cache(maxsize=16_384)
def _parted(word: str, vocabulary: frozenset[str]) -> list[str]:
    def known(part: str) -> bool:
        if part.isdigit() or part in vocabulary:
            return True
        return part in ("per", "day", "year") or bool((found := unit_word(part)) and not found.weak)

    if len(word) > 40 or known(word) or unit_word(word):
        return [word]
    best: dict[int, list[str]] = {0: []}  # the fewest words that make each beginning
    for end in range(1, len(word) + 1):
        if ways := [[*words, word[start:end]] for start, words in best.items() if known(word[start:end])]:
            best[end] = min(ways, key=len)
    return best.get(len(word)) or ([word] if looks_like_unit(word) else re.findall(r"\d+|\D+", word))


@lru_cache(maxsize=4096)
def measure_of(text: str, vocabulary: frozenset[str] = frozenset()) -> Measure:
    """What a header or a cell says. Words of the ``vocabulary`` are the caller's, and go to ``rest``.

    >>> said = measure_of("Gas (thousand m3/day)")
    >>> said.unit, said.scale, said.basis, said.rest
    ('m3', 1000.0, 'day', ('gas',))
    """
    return measure_of_words(text, words_of(text, vocabulary), vocabulary)


@dataclass
class _Parts:
    """The words of a text, sorted by what they say. Each of the ``units`` has the scale that stood before it."""

    units: list[tuple[UnitWord, float]] = field(default_factory=list)
    scale: float = 1.0
    scale_word: str = ""
    unclear: str = ""
    bases: list[str] = field(default_factory=list)
    pers: list[str] = field(default_factory=list)
    rest: list[str] = field(default_factory=list)

    def add(self, word: str, is_callers: bool) -> None:
        found = None if is_callers else unit_word(word)
        if found is None:
            if not is_callers and looks_like_unit(word):
                self.unclear = self.unclear or word
            if word not in _LINKS:
                self.rest.append(word)
        elif found.kind == "unclear":
            self.unclear = word
        elif found.kind == "basis":
            self.bases.append(found.name)
        elif found.kind == "scale":
            self.scale, self.scale_word = self.scale * found.size, word
        else:
            self._add_unit(word, found)

    def _add_unit(self, word: str, unit: UnitWord) -> None:
        if self.scale_word in ("m", "mm") and unit.kind in ("mass", "volume"):  # metric, mega or thousand
            self.unclear = f"{self.scale_word} {word}"
        self.units.append((unit, self.scale))
        if unit.daily:
            self.pers.append("day")
        self.scale, self.scale_word = 1.0, ""

    def begins_rate(self, word: str, following: str) -> bool:
        """Whether a word is the "per" of a rate. A slash may also part two names."""
        after_unit = bool(self.units) and len(self.rest) < 2
        return bool(following) and (word == "per" or (word == "/" and (following in TIMES or after_unit)))


def measure_of_words(text: str, words: list[str], vocabulary: frozenset[str] = frozenset()) -> Measure:
    """What the ``words`` of a text say, as `measure_of` gives it."""
    parts, is_divisor = _Parts(), False
    for word, following in pairwise([*words, ""]):
        if is_divisor:
            parts.pers.append(TIMES.get(word, "rate"))
            is_divisor = False
        elif not (is_divisor := parts.begins_rate(word, following)):
            parts.add(word, word in vocabulary)
    basis = _basis(parts.bases, parts.pers)
    said = Measure(text, "", "", 1.0, parts.scale, basis, bool(parts.pers), parts.unclear, tuple(parts.rest))
    return _with_unit(said, parts) if parts.units else said


def _with_unit(said: Measure, parts: _Parts) -> Measure:
    units = parts.units
    if all(unit.kind == "mass" for unit, _ in units):
        units = [pair for pair in units if pair[0].name != "tons"] or units  # "tons (metric tons)"
    (unit, before), unclear = units[0], said.unclear
    sizes = [other.size * other.prefix * times for other, times in units]
    if any(other.kind != unit.kind for other, _ in units) or not isclose(min(sizes), max(sizes)):
        unclear = " and ".join(dict.fromkeys(other.name for other, _ in units))
    elif said.scale != 1 and said.scale in (unit.prefix, before):  # in "MMCF (millions)" it may only explain the unit
        unclear = f"{unit.name} {parts.scale_word}"
    size, scale = unit.size * unit.prefix, before * said.scale
    return replace(said, kind=unit.kind, unit=unit.name, size=size, scale=scale, unclear=unclear)


def _basis(adjectives: list[str], pers: list[str]) -> str:
    said = {*adjectives, *pers}
    if "running total" in said:
        return "running total"
    if set(pers) == {"year"} or (said == {"year", "rate"} and not pers):  # an "annual rate" is a year's amount
        return "year"
    return next((basis for basis in ("rate", "day", "month", "quarter", "year") if basis in said), "")


class Conversion(NamedTuple):
    """``factor`` turns numbers in ``unit`` into MCF, barrels, short tons or feet. No unit was stated if it is empty."""

    factor: float = 1.0
    unit: str = ""


def conversion(measures: Iterable[Measure], kind: str) -> Conversion:
    """The one unit that all the evidence on a column of gas, liquid, mass or length gives.

    >>> conversion([measure_of("tons"), measure_of("in thousands of metric tons")], "mass")
    Conversion(factor=1102.3113109243877, unit='thousand tonnes')
    """
    measures = list(measures)
    for measure in measures:
        _check_usable(measure, kind)
    units = _deciding([measure for measure in measures if measure.kind], kind)
    scales = [measure for measure in measures if not measure.kind and measure.scale != 1]
    _check_agreed(units, kind)
    _check_agreed(scales, kind)
    unit = units[0] if units else Measure(unit=_BASE_UNITS[kind] if scales else "")
    if scales and scales[0].scale != unit.scale:
        if unit.scale != 1 or (kind == "gas" and unit.size != 0.001):  # thousands of cubic feet, or of MCF?
            raise UnusableUnit(f"{quoted(scales[0].text)} gives a scale, and it is not clear of what unit")
        unit = replace(unit, scale=scales[0].scale)
    if unit.scale == 1:
        return Conversion(_factor(unit, kind), unit.unit)
    scale_name = _SCALE_NAMES.get(unit.scale, f"10^{log10(unit.scale):.0f}")
    return Conversion(_factor(unit, kind), f"{scale_name} {unit.unit}")


def factor_of(unit: str, kind: str) -> float:
    """The MCF, barrels, short tons or feet in a unit that a reading names.

    >>> factor_of("MMCF", "gas"), factor_of("", "liquid")
    (1000.0, 1.0)
    """
    measure = measure_of(unit)
    if measure.rest or measure.basis in NOT_AMOUNTS:
        raise UnusableUnit(f"{quoted(unit)} is no unit of an amount")
    return conversion([measure], kind).factor


def _check_usable(measure: Measure, kind: str) -> None:
    if measure.unclear:
        raise UnusableUnit(f"{quoted(measure.text)} does not name one clear unit ({quoted(measure.unclear)})")
    if not measure.fits(kind):
        raise UnusableUnit(f"{quoted(measure.text)} names a unit that cannot be turned into {_BASE_UNITS[kind]}")


def _check_agreed(measures: list[Measure], kind: str) -> None:
    for other in measures[1:]:
        if not isclose(_factor(other, kind), _factor(measures[0], kind)):
            raise UnusableUnit(f"{quoted(measures[0].text)} and {quoted(other.text)} give different units")


def _factor(measure: Measure, kind: str) -> float:
    factor = measure.size * measure.scale * (_PER_M3[kind] if measure.kind == "volume" else 1)
    return 1.0 if isclose(factor, 1) else factor


def _deciding(units: list[Measure], kind: str) -> list[Measure]:
    """Bare "tons" gives way to a text that says which tons, and a title's usual unit to a column's own."""
    bare = [unit for unit in units if unit.unit == "tons" and unit.scale == 1]
    if any("ton" in unit.unit for unit in units if unit not in bare):
        units = [unit for unit in units if unit not in bare]
    if any(not unit.in_title for unit in units):
        units = [unit for unit in units if not (unit.in_title and _factor(unit, kind) == 1)]
    return units
