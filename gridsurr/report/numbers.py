"""Numbers as people read them."""

import math
import re
from collections.abc import Callable
from typing import Any

_LABEL = re.compile(r"(code|year|line|surrogate|source|col|row)($|[_ ](before|after))", re.IGNORECASE)


def figure(value: float) -> str:
    """Thousands separated, and about four digits or more.

    >>> figure(28058.233), figure(12.3456), figure(0.00012345), figure(0)
    ('28,058.2', '12.35', '0.0001234', '0')
    """
    if not math.isfinite(value):
        return ""
    if abs(value) >= 1e6 or value == round(value):
        return f"{value:z,.0f}"
    return f"{value:,.1f}".removesuffix(".0") if abs(value) >= 100 else f"{value:.4g}"


def exact(value: float) -> str:
    """Enough digits to check a sum or a product by hand.

    >>> exact(1083.41712), exact(0.0123456789), exact(6)
    ('1,083.417', '0.0123457', '6.000')
    """
    return f"{value:,.3f}" if abs(value) >= 1 else f"{value:.6g}"


def is_amount(column: Any) -> bool:
    """Whether a column holds quantities, not words or codes."""
    return column.dtype.kind == "f" or (column.dtype.kind in "iu" and not _LABEL.match(str(column.name)))


def shown(column: Any, form: Callable[[float], str] = figure) -> list[str]:
    """The cells of a table's column."""
    if is_amount(column):
        return [form(value) for value in column.to_numpy(float, na_value=math.nan)]
    return ["" if missing else str(value) for value, missing in zip(column, column.isna(), strict=True)]


def table_lines(frame: Any, form: Callable[[float], str] = figure) -> list[str]:
    """A small DataFrame as plain text: words to the left, numbers to the right. ``form`` writes an amount."""
    columns = []
    for name, values in frame.items():
        cells = [str(name), *shown(values, form)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if values.dtype.kind in "iuf" else cell.ljust(width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
