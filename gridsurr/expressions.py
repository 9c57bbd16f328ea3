"""Filters that read like SQL, and arithmetic weight functions, over the columns of a table.

The text is parsed by our own grammar and never run as Python. Missing values follow SQL: a comparison with one is
unknown, and a filter keeps only the rows where it is true.

>>> table = pd.DataFrame({"kind": ["gas", "oil", "cbm"], "gas_mcf": [5.0, 7.0, None]})
>>> parse("KIND in ('gas', 'cbm') and gas_mcf > 0").evaluate(table).tolist()
[True, False, False]
"""

from __future__ import annotations

import fnmatch
import functools
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, suggest
from gridsurr.expression_parser import Node, build_tree

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
}


@dataclass(frozen=True)
class Expression:
    """A parsed filter or weight function."""

    text: str
    tree: Node

    @property
    def columns(self) -> tuple[str, ...]:
        """The names that it uses, in lower case, in order of first use."""
        return tuple(dict.fromkeys(name.lower() for name in _names(self.tree)))

    def evaluate(self, frame: pd.DataFrame) -> np.ndarray:
        """One value a row: booleans for a condition, else floats (NaN where missing or divided by zero)."""
        evaluator = _Evaluator(self.text, frame)
        with np.errstate(all="ignore"):
            value = evaluator.run(self.tree)
            result = value.true if isinstance(value, _Truth) else evaluator.number(value)
        return np.broadcast_to(result, len(frame)).copy()

    def select(self, frame: pd.DataFrame) -> np.ndarray:
        """Which rows pass. Refuses an expression that is not a condition."""
        evaluator = _Evaluator(self.text, frame)
        with np.errstate(all="ignore"):
            return np.broadcast_to(evaluator.truth(evaluator.run(self.tree)).true, len(frame)).copy()


def parse(text: str, *, bare_words: bool = False) -> Expression:
    """Parse a filter or weight function. With `bare_words`, `TYPE=rail` compares with text, not with a column."""
    return Expression(text, build_tree(text, bare_words=bare_words))


def _names(node: Node) -> Iterator[str]:
    if node.op == "column":
        yield node.value
    for child in node.args:
        yield from _names(child)


class _Truth(NamedTuple):
    """Where a condition is true and where it is false; unknown is neither."""

    true: Any
    false: Any


class _Text(NamedTuple):
    """Text as distinct words and each row's place among them (-1: missing), so that work is done once a word."""

    words: list[str]
    codes: Any

    def spread(self, per_word: Any, missing: Any) -> Any:
        return np.array([*per_word, missing]).take(self.codes)

    def test(self, passes: Callable[[str], bool]) -> _Truth:
        results = [bool(passes(word)) for word in self.words]
        return _Truth(self.spread(results, False), self.spread([not result for result in results], False))


def _any(tests: Iterator[_Truth]) -> _Truth:
    return functools.reduce(lambda a, b: _Truth(a.true | b.true, a.false & b.false), tests)


def _all(tests: Iterator[_Truth]) -> _Truth:
    return functools.reduce(lambda a, b: _Truth(a.true & b.true, a.false | b.false), tests)


def _is_date(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind == "M"


class _Evaluator:
    """Walks a tree. A value is a `_Truth`, a `_Text`, or numpy floats or dates."""

    def __init__(self, text: str, frame: pd.DataFrame) -> None:
        self.text = text
        self.frame = frame
        self.loaded: dict[str, Any] = {}

    def fail(self, problem: str) -> NoReturn:
        raise GridsurrError(f"In the expression {self.text[:200]!r}: {problem}")

    def run(self, node: Node) -> Any:
        values = (self.run(child) for child in node.args)
        match node.op:
            case "number":
                return np.float64(node.value)
            case "text":
                return _Text([node.value], 0)
            case "truth":
                return _Truth(np.bool_(node.value), np.bool_(not node.value))
            case "column":
                if node.value not in self.loaded:
                    self.loaded[node.value] = self.column(node.value)
                return self.loaded[node.value]
            case "and":
                return _all(map(self.truth, values))
            case "or":
                return _any(map(self.truth, values))
            case "call":
                return self.call(node.value, list(values))
        return self.apply(node, next(values), values)

    def apply(self, node: Node, first: Any, rest: Iterator[Any]) -> Any:
        match node.op:
            case "not":
                return _Truth(*reversed(self.truth(first)))
            case "compare":
                return self.compare(node.value, first, next(rest))
            case "in":
                return _any(self.compare("=", first, other) for other in rest)
            case "between":
                return _all(self.compare(sign, first, end) for sign, end in zip((">=", "<="), rest, strict=True))
            case "like":
                return self.words(first).test(lambda word: fnmatch.fnmatchcase(word, node.value))
            case "null":
                missing = self.missing(first)
                return _Truth(missing, ~missing)
        total = self.number(first)
        for sign, other in zip(node.value, rest, strict=True):
            total = _OPERATORS[sign](total, self.number(other))
        return np.where(np.isfinite(total), total, np.nan)

    def column(self, name: str) -> Any:
        known = [str(column) for column in self.frame.columns]
        matches = [name] if name in known else [column for column in known if column.lower() == name.lower()]
        if not matches:
            self.fail(
                f"there is no column {name!r}.{suggest(name, known)} Text goes in single quotes. "
                f"The columns are: {', '.join(known[:40])}."
            )
        series = self.frame.iloc[:, known.index(matches[0])]
        if pd.api.types.is_bool_dtype(series):
            return self.truth_of_numbers(series.to_numpy(dtype=float, na_value=np.nan))
        if pd.api.types.is_numeric_dtype(series):
            return series.to_numpy(dtype=float, na_value=np.nan)
        if pd.api.types.is_datetime64_any_dtype(series):
            return series.dt.tz_localize(None).to_numpy(dtype="datetime64[s]")
        if isinstance(series.dtype, pd.CategoricalDtype):
            return _Text([str(word) for word in series.cat.categories], series.cat.codes.to_numpy())
        codes, words = pd.factorize(series.astype(str).where(series.notna()) if series.dtype == object else series)
        return _Text([str(word) for word in words], codes)

    @staticmethod
    def truth_of_numbers(numbers: np.ndarray) -> _Truth:
        return _Truth(numbers == 1, numbers == 0)

    def truth(self, value: Any) -> _Truth:
        if not isinstance(value, _Truth):
            self.fail('a condition is needed here, such as "depth_ft > 0" or "kind = \'gas\'".')
        return value

    def words(self, value: Any) -> _Text:
        if not isinstance(value, _Text):
            self.fail("LIKE, wildcards, lower() and upper() need a column of text.")
        return value

    def missing(self, value: Any) -> Any:
        if isinstance(value, _Text):
            return value.spread([not word.strip() for word in value.words], True)
        return np.isnat(value) if _is_date(value) else np.isnan(self.number(value))

    def number(self, value: Any) -> Any:
        if isinstance(value, _Truth):
            return np.where(value.true, 1.0, np.where(value.false, 0.0, np.nan))
        if isinstance(value, _Text):
            return value.spread([self.convert(word, float, np.nan, "a number") for word in value.words], np.nan)
        if _is_date(value):
            self.fail("a date is not a number. Compare it with a date such as '2002-07-01', or use year().")
        return value

    def date(self, value: Any) -> Any:
        if _is_date(value):
            return value
        if not isinstance(value, _Text):
            self.fail("a date is needed here, written as '2002-07-01'.")
        never = np.datetime64("NaT", "s")
        read = pd.Timestamp.fromisoformat
        days = [self.convert(word, read, never, "a date such as '2002-07-01'") for word in value.words]
        return np.asarray(value.spread([np.datetime64(str(day)[:19], "s") for day in days], never))

    def convert(self, word: str, read: Callable[[str], Any], blank: Any, what: str) -> Any:
        try:
            return read(word.strip()) if word.strip() else blank
        except ValueError:
            self.fail(f"the value {word[:40]!r} is not {what}.")

    def compare(self, sign: str, left: Any, right: Any) -> _Truth:
        test = _OPERATORS[sign]
        if isinstance(left, _Text) and isinstance(right, _Text):
            if np.ndim(right.codes) == 0:
                return left.test(lambda word: test(word, right.words[0]))
            rank = {word: float(place) for place, word in enumerate(sorted({*left.words, *right.words}))}
            left, right = (side.spread([rank[word] for word in side.words], np.nan) for side in (left, right))
        convert = self.date if _is_date(left) or _is_date(right) else self.number
        a, b = convert(left), convert(right)
        known = ~(self.missing(a) | self.missing(b))
        result = test(a, b)
        return _Truth(result & known, ~result & known)

    def call(self, name: str, values: list[Any]) -> Any:
        if name in ("lower", "upper"):
            text = self.words(values[0])
            return _Text([word.lower() if name == "lower" else word.upper() for word in text.words], text.codes)
        if name in ("year", "month"):
            dates = self.date(values[0])
            months = np.where(np.isnat(dates), np.nan, dates.astype("datetime64[M]").astype(np.int64))
            return months // 12 + 1970 if name == "year" else months % 12 + 1
        numbers = [self.number(value) for value in values]
        if name in ("abs", "sqrt"):
            return np.abs(numbers[0]) if name == "abs" else np.sqrt(numbers[0])
        if name == "coalesce":
            return functools.reduce(lambda a, b: np.where(np.isnan(a), b, a), numbers)
        return functools.reduce(np.fmin if name == "least" else np.fmax, numbers)
