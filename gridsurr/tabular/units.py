"""One grammar of units for headers, titles, rows of units, columns of units and cell formats.

A text may give a scale (thousand, M, MM, 10^3), a unit and a time basis. Its words are in ``data/units.csv``. Pint
does not serve here: to it M is mega, an mcf is a thousandth of a cubic foot and a barrel has 31.5 gallons.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache
from itertools import pairwise
from math import isclose
from typing import NamedTuple

from gridsurr.errors import quoted
from gridsurr.resources import bundled_rows

NOT_AMOUNTS = ("day", "rate", "running total")  # the bases that a year's amount never has
_PER_M3 = {"gas": 0.035314666721488586, "liquid": 6.289810770432105}
_BASE_UNITS = {"gas": "MCF", "liquid": "bbl", "mass": "short tons", "length": "feet"}
_PREFIXES = {"": 1, "c": 100, "h": 100, "k": 1e3, "m": 1e3, "mm": 1e6, "mmm": 1e9, "b": 1e9, "t": 1e12}
_TIMES = {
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
        (r"\b(mm?|k)bd?\b", lambda match: f"{match[1]}bbl" + " per d" * match[0].endswith("d")),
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
# "Oil and Gas Commission" names no column, and "Form 1000" no scale.
_NO_EVIDENCE = re.compile(r"(?i)\boil\s*(and|&|/)\s*(natural )?gas\b(?!\s*(in\b|\())|(?<=[a-z]{3} )1,?000\s*$")
_ALSO_NAMES = ("summer", "winter", "season", "average")
_LINKS = ("of", "in", "per", "/", "x", "us")
_FIGURES = ("volume", "volumes", "figures", "values", "amounts", "quantities", "production", "emissions", "expressed",
            "measured", "reported", "given", "shown", "stated", "are", "is")  # fmt: skip


class UnusableUnit(ValueError):
    """A unit that is unknown, of the wrong kind or at odds with another. The message is a sentence with no stop."""


class _Word(NamedTuple):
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
def _word(word: str) -> _Word | None:
    if match := re.fullmatch(r"x1e(\d)", word):
        return _Word("scale", size=10.0 ** int(match[1]))
    for row, pattern in zip(_ROWS, _PATTERNS, strict=True):
        if match := pattern.fullmatch(word):
            prefix, daily = match.groups() if "prefixed" in row["form"] else ("", None)
            if row["kind"] == "liquid" and prefix not in ("", "k", "m", "mm"):
                continue
            name = f"{prefix}cf".upper() if prefix and row["kind"] == "gas" else f"{prefix.upper()}{row['name']}"
            weak = "weak" in row["form"] and not prefix and not daily
            return _Word(row["kind"], name, float(row["size"] or 1), _PREFIXES[prefix], bool(daily), weak)
    return None


def _looks_like_unit(word: str) -> bool:
    return bool(_LOOKS_LIKE_UNIT.fullmatch(word) or (len(word) > 4 and get_close_matches(word, _LONG_WORDS, 1, 0.86)))


def plain_text(text: str) -> str:
    """Text in its compatible form, with a power of ten kept as one."""
    return unicodedata.normalize("NFKC", re.sub(r"(?<=10)(?=[\xb2\xb3\u2074-\u2079])", "^", text))


def words_of(text: str, vocabulary: frozenset[str] = frozenset()) -> list[str]:
    """A text's words in lower case. Words run together are parted where all are units or in the ``vocabulary``.

    >>> words_of("NOx_TonsPerYear"), words_of("GASPRODMMCF", frozenset({"gas", "prod"})), words_of("Oil (10^3 bbl)")
    (['nox', 'tons', 'per', 'year'], ['gas', 'prod', 'mmcf'], ['oil', 'x1e3', 'bbl'])
    """
    text = re.sub(r"\bMt\b", "megatons", re.sub(r"\bMg\b", "tonnes", plain_text(text[:2000])))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text.replace("\u2019", "'").replace("\xd7", "x")).lower()
    for pattern, words in _PHRASES:
        text = pattern.sub(words, text)  # type: ignore[call-overload]
    return [part for word in text.split() for part in _parted(word, vocabulary)]


@lru_cache(maxsize=16_384)
def _parted(word: str, vocabulary: frozenset[str]) -> list[str]:
    def known(part: str) -> bool:
        if part.isdigit() or part in vocabulary:
            return True
        return part in ("per", "day", "year") or bool((found := _word(part)) and not found.weak)

    if len(word) > 40 or known(word) or _word(word):
        return [word]
    best: dict[int, list[str]] = {0: []}  # the fewest words that make each beginning
    for end in range(1, len(word) + 1):
        if ways := [[*words, word[start:end]] for start, words in best.items() if known(word[start:end])]:
            best[end] = min(ways, key=len)
    return best.get(len(word)) or ([word] if _looks_like_unit(word) else re.findall(r"\d+|\D+", word))


def measure_of(text: str, vocabulary: frozenset[str] = frozenset()) -> Measure:
    """What a header or a cell says. Words of the ``vocabulary`` are the caller's, and go to ``rest``.

    >>> said = measure_of("Gas (thousand m3/day)")
    >>> said.unit, said.scale, said.basis, said.rest
    ('m3', 1000.0, 'day', ('gas',))
    """
    return _measure(text, words_of(text, vocabulary), vocabulary)


def _measure(text: str, words: list[str], vocabulary: frozenset[str] = frozenset()) -> Measure:
    units: list[tuple[_Word, float]] = []  # each with the scale that stands before it
    rest: list[str] = []
    scale, scale_word, unclear, bases, pers, skip = 1.0, "", "", [], [], False
    for word, following in pairwise([*words, ""]):
        found = None if word in vocabulary else _word(word)
        if skip:
            skip = False
        elif following and (word == "per" or (word == "/" and (following in _TIMES or (units and not rest[1:])))):
            pers.append(_TIMES.get(following, "rate"))
            skip = True
        elif found is None:
            unclear = unclear or (word if word not in vocabulary and _looks_like_unit(word) else "")
            rest += [word] * (word not in _LINKS)
        elif found.kind == "unclear":
            unclear = word
        elif found.kind == "basis":
            bases.append(found.name)
        elif found.kind == "scale":
            scale, scale_word = scale * found.size, word
        else:
            if scale_word in ("m", "mm") and found.kind in ("mass", "volume"):  # metric, mega or thousand
                unclear = f"{scale_word} {word}"
            units.append((found, scale))
            pers += ["day"] * found.daily
            scale, scale_word = 1.0, ""
    said = Measure(text, scale=scale, basis=_basis(bases, pers), per=bool(pers), unclear=unclear, rest=tuple(rest))
    if not units:
        return said
    units = [pair for pair in units if pair[0].name != "tons"] or units  # "tons (metric tons)"
    unit, before = units[0]
    sizes = [other.size * other.prefix * times for other, times in units]
    if any(other.kind != unit.kind for other, _ in units) or not isclose(min(sizes), max(sizes)):
        unclear = " and ".join(dict.fromkeys(other.name for other, _ in units))
    elif scale != 1 and scale in (unit.prefix, before):  # in "MMCF (millions)" the scale may only explain the unit
        unclear = f"{unit.name} {scale_word}"
    return replace(
        said, kind=unit.kind, unit=unit.name, size=unit.size * unit.prefix, scale=before * scale, unclear=unclear
    )


def _basis(adjectives: list[str], pers: list[str]) -> str:
    said = {*adjectives, *pers}
    if "running total" in said:
        return "running total"
    if set(pers) == {"year"} or (said == {"year", "rate"} and not pers):  # an "annual rate" is a year's amount
        return "year"
    return next((basis for basis in ("rate", "day", "month", "quarter", "year") if basis in said), "")


def title_measures(title: str, subject_of: Callable[[str], str | None]) -> list[tuple[set[str], Measure]]:
    """What a title or a footnote says, phrase by phrase, each with the subjects that it speaks of (none for all).

    ``subject_of`` gives the subject that a word names, such as a product or a pollutant.

    >>> said = title_measures("Oil in thousands of barrels; gas in MCF", {"oil": "oil", "gas": "gas"}.get)
    >>> [(subjects, measure.unit, measure.scale) for subjects, measure in said]
    [({'oil'}, 'bbl', 1000.0), ({'gas'}, 'MCF', 1.0)]
    """
    found = []
    for clause in re.split(r"[;\n|]|(?<=[a-z]{3})\. ", title[:20_000]):
        words = _rejoined(words_of(_NO_EVIDENCE.sub("production", clause)), subject_of)
        subjects: set[str] = set()
        for start, end in _phrases(words):
            if _is_no_evidence(words, start, end, subject_of):
                continue
            subjects |= set(filter(None, map(subject_of, words[:start])))
            after = [word for word in words[end : end + 3] if word not in ("of", "natural", "crude")][:1]
            owner = set(filter(None, map(subject_of, after))) if not subjects or "of" in words[end : end + 1] else set()
            measure = _measure(clause.strip(), words[start:end])
            if measure.kind and start > 1 and words[start - 2] == "in" and not subject_of(words[start - 1]):
                measure = replace(measure, unclear=words[start - 1] * words[start - 1].isalpha())  # "in wet tons"
            found.append((owner or subjects, replace(measure, in_title=True)))
            done = end + (words[end:].index(after[0]) + 1 if owner else 0)
            words[:done], subjects = [""] * done, set()
        found += _unknown_units(clause, subject_of)
    yearly = any(measure.basis == "year" and measure.per for _, measure in found)
    return [(of, m) for of, m in found if m and not (yearly and m.basis == "rate" and not m.kind)]


def _is_no_evidence(words: list[str], start: int, end: int, subject_of: Callable[[str], str | None]) -> bool:
    """ "42-gallon" and "over 15 bbl a day" are figures, and "Summer Creek" is a name."""
    before = ["", "", *words[:start]][-2:]
    if (
        before[1].isdigit()
        and len(before[1]) < 4
        and before[0] not in ("table", "figure")
        and _is_unit(words[start:end])
    ):
        return True
    about_figures = all(
        word in (*_FIGURES, "day") or word.isdigit() or subject_of(word) for word in words[end : end + 1]
    )
    return end == start + 1 and words[start] in _ALSO_NAMES and not about_figures


def _rejoined(words: list[str], subject_of: Callable[[str], str | None]) -> list[str]:
    """Names such as SO2 and PM2.5, which were parted at their digits."""
    joined: list[str] = []
    for word in words:
        if joined and word.isdigit() and len(word) < 3 and subject_of(name := joined[-1] + word):
            joined[-1] = name
        else:
            joined.append(word)
    return joined


def _phrases(words: list[str]) -> list[tuple[int, int]]:
    """The start and end of each run of a title's words that says a unit, a scale or a basis."""
    phrases, start = [], 0
    while start < len(words):
        end, sure, unit_seen = start, False, False
        while end < len(words):
            word, found, following = words[end], _word(words[end]), [*words[end + 1 : end + 2], ""][0]
            is_unit = found is not None and found.kind not in ("scale", "basis", "unclear")
            if word in ("per", "/") and following in _TIMES:
                sure, end = sure or len(following) > 1, end + 1
            elif is_unit and unit_seen:
                break
            elif found and found.kind == "scale":
                if unit_seen and _is_unit(words[end + 1 : end + 3]):
                    break
                introduced = word.endswith("s") or (word[0] == "x" and "in" in words[end - 1 : end]) or not following
                sure |= not found.weak and introduced
            elif found or _looks_like_unit(word):
                sure, unit_seen = sure or not (found and found.weak), unit_seen or is_unit
            elif end == start or word not in ("of", "in", "x", "us") or not _word(following):
                break
            end += 1
        phrases += [(start, end)] * sure
        start = max(end, start + 1)
    return phrases


def _is_unit(words: list[str]) -> bool:
    found = _word(next((word for word in words if word != "of"), ""))
    return found is not None and found.kind not in ("scale", "basis", "unclear")


def _unknown_units(clause: str, subject_of: Callable[[str], str | None]) -> list[tuple[set[str], Measure]]:
    """ "Gas in hogsheads" and "Units: hogsheads" give a unit that we do not know. Places have capitals."""
    found = []
    for before, word in re.findall(r"(\w+)(?: in|(?<=[uU]nits):|(?<=[uU]nit):) ([a-z]{4,}s)\s*(?:$|[,.)])", clause):
        subject = subject_of(before.lower())
        if (subject or before.lower() in (*_FIGURES, "unit", "units")) and not measure_of(word):
            found.append(({subject} if subject else set(), Measure(clause.strip(), unclear=word, in_title=True)))
    return found


def spoken_of(said: Iterable[tuple[set[str], Measure]], subject: str, kinds: dict[str, str]) -> list[Measure]:
    """The phrases of a title that speak of one subject. ``kinds`` gives every subject's kind of unit."""
    kind, own, general = kinds[subject], [], []
    for subjects, measure in said:
        named = {other for other in subjects if measure.fits(kinds.get(other, kind))}
        if subject in named or (subject in subjects and not any(map(measure.fits, kinds.values()))):
            own.append(measure)
        elif not named and measure.fits(kind):
            general.append(measure)
    has_unit = any(measure.kind for measure in own)
    return own + [measure for measure in general if not (has_unit and measure.kind)]


class Conversion(NamedTuple):
    """``factor`` turns numbers in ``unit`` into MCF, barrels, short tons or feet. No unit was stated if it is empty."""

    factor: float = 1.0
    unit: str = ""


def conversion(measures: Iterable[Measure], kind: str) -> Conversion:
    """The one unit that all the evidence on a column of gas, liquid, mass or length gives.

    >>> conversion([measure_of("tons"), measure_of("in thousands of metric tons")], "mass")
    Conversion(factor=1102.3113109243877, unit='1,000 tonnes')
    """
    measures = list(measures)
    for measure in measures:
        if measure.unclear:
            raise UnusableUnit(f"{quoted(measure.text)} does not name one clear unit ({quoted(measure.unclear)})")
        if not measure.fits(kind):
            raise UnusableUnit(f"{quoted(measure.text)} names a unit that cannot be turned into {_BASE_UNITS[kind]}")
    units = _deciding([measure for measure in measures if measure.kind], kind)
    scales = {measure.scale: measure for measure in measures if not measure.kind and measure.scale != 1}
    for rivals in (units, list(scales.values())):
        if odd := [other for other in rivals if not isclose(_factor(other, kind), _factor(rivals[0], kind))]:
            raise UnusableUnit(f"{quoted(rivals[0].text)} and {quoted(odd[0].text)} give different units")
    unit = units[0] if units else Measure(unit=_BASE_UNITS[kind] if scales else "")
    for scale, bare in scales.items():
        if scale != unit.scale:
            if unit.scale != 1 or (kind == "gas" and unit.size != 0.001):  # thousands of cubic feet, or of MCF?
                raise UnusableUnit(f"{quoted(bare.text)} gives a scale, and it is not clear of what unit")
            unit = replace(unit, scale=scale)
    return Conversion(_factor(unit, kind), unit.unit if unit.scale == 1 else f"{unit.scale:,.0f} {unit.unit}")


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
