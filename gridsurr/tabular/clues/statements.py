"""What a title or a footnote states about a table's amounts: their unit and their period.

Only a clause that is wholly about the amounts is a statement, such as "Oil in thousands of barrels" or "January 2025
production". Other text is prose and changes nothing. Prose that sets a unit or a rate right beside the name of an
amount gives a statement that is not ``sure``, which is a reason to ask.
"""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gridsurr.period_words import MONTH_WORDS, WHOLE_YEAR, YEAR, month_bits, named_period
from gridsurr.resources import bundled_rows
from gridsurr.tabular.dates import dates
from gridsurr.tabular.units import TIMES, Measure, looks_like_unit, measure_of_words, unit_word, words_of

_ROLES = {word: row["role"] for row in bundled_rows("tabular/data/title-words.csv") for word in row["words"].split()}
_MOST_CHARS = 20_000
_MOST_WORDS = 24  # in a sentence that is a statement
_LABEL = re.compile(r"(?i)^\W*(?:(?:table|figure|exhibit|appendix) +[A-Z]{0,2}[-\d.]+[a-z]?\W*|\d\d?[.)] |sheet ?\d+$)")
_NOT_AN_AMOUNT = re.compile(r"(?i)\b42[- ](?:US )?gallon\b|\b(?:12|twelve)[- ]months?\b(?! end)")
_BOTH_PRODUCTS = re.compile(r"(?i)\boil\s*(and|&|/)\s*(natural )?gas\b(?!\s*(in\b|\())")
_MONTH = "|".join(sorted(MONTH_WORDS, key=len, reverse=True))
_FULL_DATE = (
    rf"(?i)\b{YEAR}[-/.]\d\d?[-/.]\d\d?\b|\b\d\d?[-/.]\d\d?[-/.](?:{YEAR}|\d\d)\b"
    rf"|\b(?:{_MONTH})\.? \d\d?(?:st|nd|rd|th)?,? {YEAR}\b|\b\d\d?[- ](?:{_MONTH})[- ,]+{YEAR}\b"
)
_SHORT_PERIOD = (
    rf"(?i)\b(?:{YEAR}[-/](?:0[1-9]|1[0-2])|(?:0?[1-9]|1[0-2])[-/]{YEAR}|[qh][1-4]|[1-4]q|[1-4](?:st|nd|rd|th))\b"
)
_TWELVE_MONTHS = re.compile(rf"(?i)\b(?:year|(?:12|twelve) months) end(?:ed|ing) +(?:\d\d? )?({_MONTH}|\d\d?/)")
_FISCAL = re.compile(r"(?i)\bfiscal\b|\bs?fy ?\d")


@dataclass(frozen=True)
class Subjects:
    """What a kind of table holds.

    Attributes:
        of_word: The amounts that a word names, such as a product or a pollutant; empty for any other word.
        figures: The words for all of its amounts, such as production or emissions.
        is_place: Whether a lower-case word is a part of the name of a state or a county.
    """

    of_word: Callable[[str], frozenset[str]] = lambda _: frozenset()
    figures: tuple[str, ...] = ()
    is_place: Callable[[str], bool] = lambda _: False


class Statement(NamedTuple):
    """A ``measure`` that is stated of some ``subjects``, or of all the amounts if there are none."""

    subjects: frozenset[str]
    measure: Measure
    sure: bool = True


class _Word(NamedTuple):
    """``role`` is subject, figure, unit, time, number, name, or one of those in ``data/title-words.csv``."""

    text: str
    role: str
    subjects: frozenset[str] = frozenset()


def unit_statements(text: str, subjects: Subjects) -> list[Statement]:
    """The units, scales and rates that a title or a footnote states of the amounts.

    >>> oil = Subjects(lambda word: frozenset({word.lower()} & {"oil"}), ("production",))
    >>> [(*s.subjects, s.measure.scale) for s in unit_statements("Oil in thousands of barrels; depths from KB", oil)]
    [('oil', 1000.0)]
    """
    found: list[Statement] = []
    for sentence in _sentences(text):
        clauses = [_words(clause, subjects) for clause in _clauses(_BOTH_PRODUCTS.sub("well", sentence))]
        clauses = [words for words in clauses if words]
        if _is_prose(clauses):
            found += _beside_a_name([word for words in clauses for word in words], sentence)
        else:
            found += _of_plain_sentence(clauses, sentence)
        found += _unknown_unit(sentence, subjects)
    per_year = any(s.measure.basis == "year" and s.measure.per for s in found)
    return [s for s in found if s.measure and not (per_year and s.measure.basis == "rate" and not s.measure.kind)]


def title_measures(title: str) -> list[Measure]:
    """Every unit, scale or rate that a title names, whatever it is said of. A figure such as "5 tons" names none."""
    found = []
    for sentence in _sentences(title):
        words = _words(sentence, Subjects())
        found += [_measure(sentence, words[start:end]) for start, end in _unit_phrases(words)]
    return [measure for measure in found if measure]


def _sentences(text: str) -> Iterator[str]:
    for line in re.split(r"[;\n|]", text[:_MOST_CHARS]):
        for sentence in re.split(r"(?<=[a-z)]{3})\. ", _LABEL.sub("", line.strip())):
            if sentence.strip():
                yield sentence.strip()


def _clauses(sentence: str) -> list[str]:
    return re.split(r",(?!\d{3})|[:()\[\]=]| [-\u2013\u2014] ", _NOT_AN_AMOUNT.sub(" ", sentence))


def _words(clause: str, subjects: Subjects) -> list[_Word]:
    """Each word with its role. Names such as PM2.5 are found first, since the grammar of units would part them."""
    words: list[_Word] = []
    clause = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(_SHORT_PERIOD, " 2000 ", clause))
    pieces = re.split(r"([A-Za-z][A-Za-z\d]*(?:[._]\d+)?(?:-PRI)?)", clause)
    for named, run in groupby(pieces, subjects.of_word):
        text = "".join(run)
        if named:
            words.append(_Word(text.lower(), "subject", named))
        else:
            plain = words_of(text)
            words += [_Word(word, _role(plain, at, subjects)) for at, word in enumerate(plain)]
    return [word._replace(role="name") if _opens_a_name(words, at) else word for at, word in enumerate(words)]


def _opens_a_name(words: list[_Word], at: int) -> bool:
    """Whether a unit's word begins the name of a place, as in "Barrel Springs field"."""
    follows_amounts = at > 0 and (words[at - 1].text == "in" or words[at - 1].role in ("unit", "subject", "figure"))
    is_before_a_name = at + 1 < len(words) and words[at + 1].role in ("name", "area")
    return words[at].role == "unit" and is_before_a_name and not follows_amounts


def _role(words: list[str], at: int, subjects: Subjects) -> str:
    word = words[at]
    if _is_unit(words, at):
        return "unit"
    if word in subjects.figures or _ROLES.get(word) == "figure":
        return "figure"
    if word in MONTH_WORDS or re.fullmatch(YEAR, word):
        return "time"
    if word.isdigit():
        return "number"
    if word in _ROLES:
        return _ROLES[word]
    if subjects.is_place(word):
        return "place"
    return "prose" if len(word) > 4 and word.endswith("ed") else "name"


def _is_unit(words: list[str], at: int) -> bool:
    """Whether a word belongs to a unit, a scale or a rate. A weak one, such as "m" or "day", needs a neighbour."""
    before, word, after = ["", *words, ""][at : at + 3]
    after_unit = at > 1 and unit_word(words[at - 2]) is not None
    if word in ("per", "/"):
        return (after in TIMES and len(after) > 1) or (unit_word(before) is not None and bool(after))
    if before in ("per", "/") and (after_unit or (word in TIMES and len(word) > 1)):
        return True
    found = unit_word(word)
    if found is None:
        return looks_like_unit(word)
    if found.kind == "length":
        return False
    neighbours = (unit_word(other) for other in (before, after))
    return not found.weak or any(other and not other.weak for other in neighbours)


def _unit_phrases(words: list[_Word]) -> list[tuple[int, int]]:
    """The start and end of each run of words that gives a unit, a scale or a rate, and does not follow a number."""
    phrases, start = [], 0
    while start < len(words):
        end = start
        while end < len(words) and (words[end].role == "unit" or (end > start and _joins_units(words, end))):
            end += 1
        if end > start and not (start and words[start - 1].role == "number"):
            phrases.append((start, end))
        start = max(end, start + 1)
    return phrases


def _joins_units(words: list[_Word], at: int) -> bool:
    return words[at].text in ("of", "in", "x", "us") and at + 1 < len(words) and words[at + 1].role == "unit"


def _measure(sentence: str, words: list[_Word]) -> Measure:
    return replace(measure_of_words(sentence, [word.text for word in words]), in_title=True)


def _is_prose(clauses: list[list[_Word]]) -> bool:
    """Whether a sentence has a verb, a pronoun or the like, or is too long for a heading."""
    roles = [word.role for words in clauses for word in words]
    return "prose" in roles or len(roles) > _MOST_WORDS


def _strange(words: list[_Word]) -> list[_Word]:
    """The words that make a clause about something else. The name of a place, or "by operator", is not strange."""
    strange = []
    for at, word in enumerate(words):
        earlier = [other for other in words[:at] if other.role not in ("name", "area", "place")]
        qualifies = bool(earlier) and earlier[-1].text == "by"
        names_area = any(other.role == "area" for other in words[at + 1 : at + 3])
        if word.role in ("other", "number") or (word.role == "name" and not (qualifies or names_area)):
            strange.append(word)
    return strange


def _of_plain_sentence(clauses: list[list[_Word]], sentence: str) -> list[Statement]:
    """The statements of a sentence that is no prose. A clause of nothing but a unit speaks of the clause before it."""
    found, head = [], list[_Word]()
    for words in clauses:
        roles = {word.role for word in words}
        if roles <= {"time", "place", "link", "area"} and not roles & {"area"}:
            continue
        is_bare = "unit" in roles and roles <= {"unit", "link", "time"}
        if is_bare and head and all(word.role == "unit" for word in head):
            return []  # a glossary's "MMCF: million cubic feet"
        whole = [*head, *words] if is_bare else words
        found += _of_clause(whole, sentence, is_bare)
        head = [] if is_bare and head else words
    return found


def _of_clause(words: list[_Word], sentence: str, is_bare: bool) -> list[Statement]:
    """A clause with a word that we do not know gives no sure statement, and one about another thing gives none."""
    strange = _strange(words)
    if not strange:
        return _bound(words, sentence)
    if any(word.role in ("other", "number") for word in strange):
        return []
    doubted = _bound(words, sentence) if is_bare or _is_of_a_subject(words) else _beside_a_name(words, sentence)
    return [s._replace(sure=False) for s in doubted if s.measure.kind or not is_bare or s.subjects]


def _is_of_a_subject(words: list[_Word]) -> bool:
    """Whether a clause is "Oil", a word that we do not know, and then "in" a unit."""
    roles = [word.role for word in words[:4]]
    return roles == ["subject", "name", "link", "unit"] and words[2].text == "in"


def _bound(words: list[_Word], sentence: str) -> list[Statement]:
    """Each unit in a clause with the subjects that stand before it, or else with the one after it."""
    found, done = [], 0
    names_amounts = any(word.role in ("subject", "figure") for word in words)
    for start, end in _unit_phrases(words):
        measure = _measure(sentence, words[start:end])
        after = [word for word in words[end : end + 3] if word.role != "link"][:1]
        follows_of = [word.text for word in words[end : end + 1]] == ["of"]
        before = _subjects(words[done:start])
        if measure.kind or measure.scale != 1 or measure.unclear:
            owners = _subjects(after) if (follows_of or not before) and _subjects(after) else before
            done = end + 2 if owners != before else end
            is_bare_scale = not (measure.kind or measure.unclear or names_amounts)
            if not is_bare_scale or all(word.role in ("unit", "link") for word in words):
                found.append(Statement(owners, measure))
        elif names_amounts:
            found.append(Statement(before or _subjects(after), measure))
    return found


def _subjects(words: Iterable[_Word]) -> frozenset[str]:
    return frozenset().union(*(word.subjects for word in words))


def _beside_a_name(words: list[_Word], sentence: str) -> list[Statement]:
    """The units and rates in prose that stand right beside the name of an amount."""
    found = []
    for start, end in _unit_phrases(words):
        measure = _measure(sentence, words[start:end])
        if measure.kind or measure.scale != 1:
            name = _name_before(words, start)
        else:
            is_rate = measure.basis in ("day", "running total") and not measure.per
            name = _name_after(words, end) if is_rate else []
        if name:
            found.append(Statement(_subjects(name), measure, sure=False))
    return found


def _name_before(words: list[_Word], start: int) -> list[_Word]:
    """The words for an amount in "gas production is reported in", unless they are of another thing, as "fuel gas"."""
    at = start
    while at and start - at < 3 and words[at - 1].text in ("in", "is", "are", "reported", "given", "expressed"):
        at -= 1
    end = at
    while at and words[at - 1].role in ("subject", "figure"):
        at -= 1
    is_other = at > 0 and (words[at - 1].role == "other" or words[at - 1].text in ("of", "per"))
    return [] if is_other else words[at:end]


def _name_after(words: list[_Word], end: int) -> list[_Word]:
    """The words for an amount in "daily gas production"."""
    at = end
    while at < len(words) and words[at].role in ("subject", "figure"):
        at += 1
    is_other = at < len(words) and words[at].role == "other"
    return [] if is_other else words[end:at]


def _unknown_unit(sentence: str, subjects: Subjects) -> list[Statement]:
    """A unit that we do not know, in a sentence that is only "Gas in hogsheads" or "Emissions in wet tons"."""
    match = re.fullmatch(r"(?:Note: )?(\w+)(?: in|(?<=nits):|(?<=nit):) ([a-z]+ )?([a-z]{3,}s)\.?", sentence)
    if not match or not (subjects.of_word(match[1]) or match[1].lower() in (*subjects.figures, "unit", "units")):
        return []
    odd = [word for word in _words(f"{match[2] or ''}{match[3]}", subjects) if word.role == "name"]
    return [Statement(subjects.of_word(match[1]), Measure(sentence, unclear=odd[0].text, in_title=True))] if odd else []


def spoken_of(statements: Iterable[Statement], subject: str, kinds: dict[str, str]) -> list[Statement]:
    """The statements about one subject. A unit that is stated of it overrules one that is stated of all.

    Args:
        statements: What a title and the footnotes state.
        subject: A product or a pollutant.
        kinds: The kind of unit of this subject and of the others.
    """
    kind, particular, general = kinds[subject], [], []
    for statement in statements:
        subjects, measure, _ = statement
        named = {other for other in subjects if measure.fits(kinds.get(other, kind))}
        if subject in named or (subject in subjects and statement.sure and not any(map(measure.fits, kinds.values()))):
            particular.append(statement)
        elif not subjects and measure.fits(kind):
            general.append(statement)
    has_unit = any(statement.measure.kind for statement in particular)
    return particular + [statement for statement in general if not (has_unit and statement.measure.kind)]


def stated_period(title: str, subjects: Subjects) -> tuple[list[int], int]:
    """The years and the months that a title states of the amounts. One full date is the day the file was made.

    >>> wells = Subjects(figures=("production",))
    >>> stated_period("Production, January 2025\\nPrinted March 2026", wells)
    ([2025], 1)
    >>> stated_period("Production for the year ended December 2002", wells), stated_period("Wells with H2S", wells)
    (([2002], 0), ([], 0))
    """
    years, months = set[int](), 0
    for sentence in _sentences(title):
        undated = re.sub(_FULL_DATE, " 2000 ", sentence)
        clauses = [_words(clause, subjects) for clause in _clauses(undated)]
        is_other = any(word.role in ("other", "number") for words in clauses for word in words)
        if not is_other and not _is_prose(clauses) and not _FISCAL.search(sentence):
            found_years, found_months = _period_of(sentence)
            years |= {year for year in found_years if year <= dt.date.today().year + 1}
            months |= found_months
    return sorted(years), 0 if months == WHOLE_YEAR else months


def _period_of(sentence: str) -> tuple[list[int], int]:
    if ending := _TWELVE_MONTHS.search(sentence):
        is_calendar_year = ending[1].lower() in ("dec", "december", "12/")
        return [int(year) for year in re.findall(YEAR, sentence)][-1:] if is_calendar_year else [], WHOLE_YEAR
    days = dates(pa.array(re.findall(_FULL_DATE, sentence), pa.string())).values.astype("datetime64[M]")
    if len(days) == 2 and not np.isnat(days).any():
        (start, first), (end, last) = (divmod(int(day), 12) for day in np.sort(days).astype(np.int64))
        return [start + 1970, end + 1970], month_bits(first + 1, last + 1) if start == end else 0
    text = re.sub(_FULL_DATE, " ", sentence)
    is_a_name = rf"(?i)\b(?:{_MONTH})\b(?!\W*(?:$|\d|to\b|thr|and\b|of\b|prod|emis|oil|gas|report|(?:{_MONTH})\b))"
    years, months, _ = named_period(re.sub(is_a_name, " ", text))
    return years, WHOLE_YEAR if re.search(r"(?i)\b(annual|yearly)\b", text) else months
