"""What a growth table's numbers are: factors, percents, an index or a yearly rate. One in doubt is refused."""

import re

import numpy as np

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.inventory.user_tables.method_inputs import UserTable

WAYS = ("factor", "growth_factor", "growth", "growth_percent", "growth_percent_per_year")
_YEARLY = re.compile(
    r"(?i)(percent|%|growth|change|rates?|factors?)\W*(per |a |each |/ ?)(year|annum|yr)\b"
    r"|\b(annual\w*|yearly)\W+(\w+ )?(growth|change|percent|rate|increase|decline)|\bCAGR\b"
)
_INDEX = re.compile(r"(?i)\bindex\b|=\s*100\b")


def growth_factors(table: UserTable, years: int) -> np.ndarray:
    """Each row's factor for the whole span.

    Args:
        table: A scenario, with one of the columns of `WAYS`.
        years: From the base year to the future one.
    """
    ways = [name for name in WAYS if name in table.cells]
    if len(ways) != 1:
        raise GridsurrError(f"{table.name} needs either a column factor, such as 1.15, or growth_percent, such as 15.")
    column = ways[0]
    if column != "growth_percent_per_year" and (said := _YEARLY.search(table.title)):
        raise GridsurrError(
            f"{table.name}: the title says {quoted(said[0])}, but {column} is the growth over all {years} years. If "
            "these are percents a year, head them growth_percent_per_year; if not, remove those words."
        )
    if "percent" not in column:
        factors = table.numbers(column, required=True)
        _refuse_other_than_factors(table, column, factors)
        return factors
    percents = table.numbers(column, required=True, lowest=-100)
    refuse_fractions(table, column, 1 if column == "growth_percent" else 0.1)
    return ((100 + percents) / 100) ** (1 if column == "growth_percent" else years)


def _refuse_other_than_factors(table: UserTable, column: str, values: np.ndarray) -> None:
    """The header growth may be over anything, and factor over an index. growth_factor is taken at its word."""
    values = values[values > 0]
    if column == "growth_factor" or not len(values):
        return
    shown = listing((f"{value:g}" for value in values), 3)
    if values.min() >= 50 or (np.median(values) >= 5 and _INDEX.search(table.title)):
        raise GridsurrError(
            f"{table.name}: {column} has {shown}, which may be an index with 100 for no change. If so, divide it by "
            "100. If the tons do grow that many times, head the column growth_factor."
        )
    if column == "growth" and (np.median(values) >= 3 or values.max() < 0.5):
        raise GridsurrError(
            f"{table.name}: growth has {shown}, which may be percents, fractions or factors. Head the column "
            "growth_percent (15 for 15% more) or growth_factor (1.15)."
        )


def refuse_fractions(table: UserTable, column: str, least: float = 1) -> None:
    """Refuse a column of percents that are all so small that they may be fractions. A cell such as 0.5% is clear.

    Args:
        table: The user's.
        column: Its column of percents.
        least: The size from which a number is surely a percent.
    """
    values = np.abs(np.nan_to_num(table.numbers(column, lowest=-100)))
    texts = [text for text, value in zip(table.text(column), values, strict=True) if value > 0]
    if texts and values.max() < least and not any(re.search(r"(?i)%|cent|pct", text) for text in texts):
        raise GridsurrError(
            f"{table.name}: {column} has only {listing(texts, 3)}, which may be fractions. For 10%, write 10. If they "
            f"are percents, write them with their sign, as {texts[0]}%."
        )
