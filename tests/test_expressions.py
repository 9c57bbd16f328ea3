"""Filters and weight functions. Expected values are worked by hand or come from SQLite."""

import csv
import random
import sqlite3

import numpy as np
import pandas as pd
import pytest

from gridsurr.errors import GridsurrError
from gridsurr.expressions import parse

TABLE = pd.DataFrame(
    {
        "Kind": pd.Categorical(["gas", "oil", "cbm", None, "gas"]),
        "name": ["Cole", "O'Neil", "Carr", "", None],
        "a": [1, 2, 3, 4, 150],
        "b": [0.5, np.nan, -1.0, 0.0, 2.0],
        "digits": ["01", "2", " ", "4", "5"],
        "spud": pd.to_datetime(["2002-01-05", "2002-07-01", None, "2001-12-31", "2003-01-01"]),
    }
)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("kind in ('gas','cbm') and B > 0", [0, 4]),
        ("KIND != 'gas'", [1, 2]),
        ("not b > 0", [2, 3]),
        ("b is null or name is null", [1, 3, 4]),
        ("name = 'O''Neil'", [1]),
        ("name like 'C_r%'", [2]),
        ("name ilike 'c%'", [0, 2]),
        ('"a" not between 2 and 4', [0, 4]),
        ("digits = 1", [0]),
        ("spud >= '2002-07-01'", [1, 4]),
        ("year(spud) = 2002 and month(spud) < 7", [0]),
        ("upper(kind) = 'OIL'", [1]),
        ("name < kind", [0, 1, 2]),
        ("a=1,2,4", [0, 1, 3]),
        ("a!=1,2", [2, 3, 4]),
        ("a=100-200", [4]),
        ("a=1-3;NAME=C*", [0, 2]),
        ("a = b * 2", [0]),
    ],
)
def test_filter_keeps_the_rows_found_by_hand(text, rows):
    assert np.flatnonzero(parse(text).select(TABLE)).tolist() == rows


def test_weight_function_follows_precedence_and_leaves_division_by_zero_missing():
    np.testing.assert_array_equal(parse("1 + a / b * -2").evaluate(TABLE), [-3, np.nan, 7, np.nan, -149])
    np.testing.assert_array_equal(parse("greatest(coalesce(b, 9), 0)").evaluate(TABLE), [0.5, 9, 0, 0, 2])


def test_columns_are_listed_once():
    assert parse("A + b * a > abs(C)").columns == ("a", "b", "c")


def test_bare_word_is_text_only_on_request():
    assert parse("kind=oil", bare_words=True).select(TABLE).sum() == 1
    with pytest.raises(GridsurrError, match="single quotes"):
        parse("kind=oil").select(TABLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "no function"),
        ("a.real", "cannot read"),
        ("kinds = 'gas'", "Did you mean Kind"),
        ("name > 1", "'Cole' is not a number"),
        ("a + 1", "condition is needed"),
        ("spud > '7/1/02'", "not a date"),
        ("a >", "found the end"),
        ("(" * 40 + "a" + ")" * 40, "nested"),
        ("a+" * 6000 + "a", "characters"),
        (" ", "empty"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_expression_is_explained(text, message):
    with pytest.raises(GridsurrError, match=message):
        parse(text).select(TABLE)


def _condition(rng, depth):
    if depth and rng.random() < 0.7:
        left, right = _condition(rng, depth - 1), _condition(rng, depth - 1)
        return rng.choice([f"{left} and {right}", f"{left} or {right}", f"not ({left})", f"({left}) and {right}"])
    number = rng.choice(["a", "b", "a - b * 2", "abs(b)", "-b"])
    tests = [f"{number} {rng.choice(['<', '>=', '<>'])} {rng.randint(-1, 3)}", f"{number} not in (1, 2)"]
    return rng.choice([*tests, "kind = 'gas'", "kind not in ('oil')", "b is not null", "b between 0 and a"])


def test_random_filters_agree_with_sqlite():
    rng = random.Random(4)
    database = sqlite3.connect(":memory:")
    TABLE[["Kind", "a", "b"]].to_sql("t", database, index_label="i")
    for _ in range(300):
        text = _condition(rng, 3)
        expected = [row for (row,) in database.execute(f"select i from t where {text} order by i")]
        assert np.flatnonzero(parse(text).select(TABLE)).tolist() == expected, text
    database.close()


def test_fuzz_ends_in_a_result_or_our_error():
    rng = random.Random(5)
    words = "a b kind name spud digits ( ) , ; ' \" 'x' '2002-01-01' 1 1e999 - * / = != < and or not in is null like"
    words = [*words.split(), "between", "true", "year(", "lower(", "least(", "sqrt(", "é", "\0", "'%['"]
    results = 0
    for _ in range(6000):
        text = rng.choice([" ", ""]).join(rng.choices(words, k=rng.randint(1, 6)))
        try:
            results += len(parse(text, bare_words=rng.random() < 0.5).evaluate(TABLE)) == len(TABLE)
        except GridsurrError:
            continue
    assert results > 100


@pytest.mark.parametrize("platform", ["2016v1", "2017"])
def test_every_filter_of_epa_parses(shared, platform):
    with (shared / f"reference/epa/surrogate_specification_pg.{platform}.csv").open(encoding="latin-1") as file:
        filters = [row["FILTER FUNCTION"] for row in csv.DictReader(file) if (row["FILTER FUNCTION"] or "").strip()]
    assert len(filters) > 20
    assert all(len(parse(text, bare_words=True).columns) == 1 for text in filters)
