"""A table on a page: its first rows as HTML, all of them packed for the script, and a form that fits on paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gridsurr.report.numbers import is_amount, shown
from gridsurr.report.pages.packing import packed_table, script_json

ROWS_SHOWN, ROWS_PRINTED = 500, 25
MOST_ROWS_HELD = 100_000
_COLUMNS_PRINTED = 9


@dataclass(frozen=True)
class PageTable:
    """``total`` names the columns to sum in a last row. With ``links``, each row's first cell leads to the map."""

    frame: pd.DataFrame
    total: Sequence[str] = ()
    links: Sequence[str] = ()


def _heading(name: Any) -> str:
    """Underscores stay in a name in capitals, which is a pollutant's."""
    return str(name) if str(name).isupper() else str(name).replace("_", " ")


def _view(frame: pd.DataFrame, sums: pd.DataFrame | None, links: Sequence[str]) -> dict[str, Any]:
    rows = list(zip(*(shown(column) for _, column in frame.items()), strict=True))
    total = [] if sums is None else [shown(sums[name])[0] if name in sums else "" for name in frame]
    return {
        "columns": [(_heading(name), is_amount(column)) for name, column in frame.items()],
        "rows": list(zip(rows, [*links, *[""] * len(rows)], strict=False)),
        "total": [total[0] or "Total", *total[1:]] if total else [],
    }


def _paper_columns(frame: pd.DataFrame) -> list[list[Any]]:
    """The columns of a wide table in sets that fit across a page, each with the leading words repeated."""
    if frame.shape[1] <= _COLUMNS_PRINTED + 1:
        return []
    lead = max(min(next((at for at, name in enumerate(frame) if is_amount(frame[name])), 1), 3), 1)
    names, step = list(frame.columns), _COLUMNS_PRINTED - lead
    return [names[:lead] + names[start : start + step] for start in range(lead, len(names), step)]


def table_view(caption: str, table: pd.DataFrame | PageTable, room: int) -> dict[str, Any]:
    """What the template needs. Rows that would not fit in ``room`` bytes are left out of the packed ones.

    Args:
        caption: The table's heading.
        table: The table.
        room: The bytes that it may take.
    """
    table = table if isinstance(table, PageTable) else PageTable(table)
    frame = table.frame
    sums = frame[list(table.total)].sum(min_count=1).to_frame().T if table.total and len(frame) > 1 else None
    held, data = min(len(frame), MOST_ROWS_HELD), ""
    whole = frame.assign(link=list(table.links)) if len(table.links) else frame
    while held > 1 and len(data := script_json(packed_table(whole.head(held)))) > room and held > ROWS_SHOWN:
        held = max(int(0.9 * held * max(room, 0) / len(data)), ROWS_SHOWN)
    return _view(frame.head(ROWS_SHOWN), sums, table.links) | {
        "caption": caption,
        "length": len(frame),
        "held": held,
        "data": data,
        "paper": [_view(frame[names].head(ROWS_PRINTED), sums, ()) for names in _paper_columns(frame)],
    }
