"""Percents and scales in a user's small table. A percent is never taken for a factor."""

import re

import pandas as pd

from gridsurr.errors import GridsurrError, quoted
from gridsurr.tables import squeeze
from gridsurr.tabular.clues.statements import title_measures

_PERCENT = r"(?i)\s*(%|per ?cent|pct)$"
_FIGURE = re.compile(r"(?<![\w^'(])(?!1,?000|10\^)\d[\d.,]*\s*(%|\w+)")  # "15% growth" states no unit


def header_key(header: str) -> str:
    """A header without case or punctuation, but with its percent sign.

    >>> header_key("Reduction (%)"), header_key("% reduction"), header_key("Base rate")
    ('reductionpercent', 'reductionpercent', 'baserate')
    """
    words = re.sub(r"(?i)%|(?<![a-z])(in )?(per ?cent(age)?|pct)(?![a-z])", "", header)
    return squeeze(words) if words == header else f"{squeeze(words)}percent"


def without_percent_signs(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The cells' figures, and which of them were written as a percent."""
    return cells.str.replace(_PERCENT, "", regex=True), cells.str.contains(r"(?i)\d\s*(?:%|per ?cent|pct)$")


def refuse_units_in_title(title: str, name: str, columns: list[str]) -> None:
    """The columns' names fix their units, so a title that gives a scale, a rate or a percent contradicts them.

    Args:
        title: The lines above a table's header.
        name: The table's, for the message.
        columns: Its columns.
    """
    for said in title_measures(_FIGURE.sub(" ", title)):
        other_unit = said.kind in ("gas", "liquid", "volume", "mass") and said.size != 1 and "unit" not in columns
        percent = said.kind == "percent" and not any("percent" in column or column == "unit" for column in columns)
        if said.scale != 1 or other_unit or percent or (said.kind and said.basis == "day" and "unit" not in columns):
            raise GridsurrError(
                f"{name}: the title says {quoted(said.text)}, but each column has the unit of its name. "
                "Convert the numbers, or use a column such as growth_percent, and remove those words."
            )
