"""Numbers as people read them."""

import math
from typing import Any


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


def shown(column: Any) -> list[str]:
    """The cells of a table's column."""
    if column.dtype.kind == "f":
        return [figure(value) for value in column]
    if column.dtype.kind in "iu" and str(column.name).lower() not in ("code", "year", "line", "surrogate", "source"):
        return [f"{value:,}" for value in column]
    return ["" if missing else str(value) for value, missing in zip(column, column.isna(), strict=True)]


def table_lines(frame: Any) -> list[str]:
    """A small DataFrame as plain text: words to the left, numbers to the right."""
    columns = []
    for name, values in frame.items():
        cells = [str(name), *shown(values)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if values.dtype.kind in "iuf" else cell.ljust(width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
