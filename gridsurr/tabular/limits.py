"""The limits on the size of a table, whatever its format."""

from gridsurr.errors import GridsurrError

MOST_COLUMNS = 2_000


def check_width(columns: int, name: str) -> None:
    """Refuse a table with more columns than the limit."""
    if columns > MOST_COLUMNS:
        raise GridsurrError(f"{name} has {columns:,} columns; the limit is {MOST_COLUMNS:,}. Remove those not needed.")
