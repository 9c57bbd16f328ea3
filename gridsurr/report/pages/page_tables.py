"""A table on a page: its first rows as HTML, all of them packed for the script, and a form that fits on paper."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gridsurr.report.numbers import is_amount, shown
from gridsurr.report.pages.packing import packed_table, script_json
from gridsurr.wells.boundaries import county_names
from gridsurr.wells.fips import state_name

ROWS_SHOWN, ROWS_PRINTED = 500, 25
MOST_ROWS_HELD = 100_000
_COLUMNS_PRINTED = 9
_LONG = 18  # letters: longer words wrap
_LETTERS_ON_A_PHONE = 32  # a wider table is stacked there, a block for each row


@dataclass(frozen=True)
class PageTable:
    """A table with how to show it.

    Attributes:
        frame: Its rows.
        total: The columns to sum in a last row.
        links: With these, each row's first cell leads to the map.
        rank: The column by whose size rows are kept in print, if not the first amount.
        ranked: The rows that matter most are on top already.
        printed: How many rows are kept in print.
    """

    frame: pd.DataFrame
    total: Sequence[str] = ()
    links: Sequence[str] = ()
    rank: str | None = None
    ranked: bool = False
    printed: int = ROWS_PRINTED


def _heading(name: Any) -> str:
    """Underscores stay in a name in capitals, which is a pollutant's."""
    return str(name) if str(name).isupper() else str(name).replace("_", " ")


def _view(frame: pd.DataFrame, sums: pd.DataFrame | None, links: Sequence[str]) -> dict[str, Any]:
    cells = [shown(column) for _, column in frame.items()]
    rows = list(zip(*cells, strict=True))
    total = [] if sums is None else [shown(sums[name])[0] if name in sums else "" for name in frame]
    longest = [max(map(len, [*texts, *total[at : at + 1]]), default=0) for at, texts in enumerate(cells)]
    headings = [_heading(name) for name in frame]
    kinds = [
        "number" if is_amount(column) else "long" if letters > _LONG else ""
        for (_, column), letters in zip(frame.items(), longest, strict=True)
    ]
    words = [max(map(len, heading.split()), default=0) + 2 for heading in headings]
    return {
        "columns": list(zip(headings, kinds, strict=True)),
        "rows": list(zip(rows, [*links, *[""] * len(rows)], strict=False)),
        "total": [total[0] or "Total", *total[1:]] if total else [],
        "stacks": sum(max(pair) + 2 for pair in zip(longest, words, strict=True)) > _LETTERS_ON_A_PHONE,
        "labels": [re.sub(r"[^A-Za-z0-9 ]", lambda sign: f"\\{ord(sign[0]):x} ", text) for text in headings],
    }


def _largest(table: PageTable) -> tuple[pd.DataFrame, str]:
    """The rows to print, and words for which they are. Those of NOx and VOC come before any other pollutant's."""
    frame = table.frame.reset_index(drop=True)
    amounts = [table.rank] if table.rank else [name for name, column in frame.items() if is_amount(column)]
    if len(frame) <= table.printed or table.ranked or not amounts:
        return frame.head(table.printed), f"The first {table.printed}"
    sizes = frame[amounts].astype(float).abs()
    for name, size in sizes.items():
        if size.nunique() > 2 and size.dropna().is_monotonic_decreasing and "pollutant" not in frame:
            return frame.head(table.printed), f"The {table.printed} largest by {_heading(name)}"
    keys = pd.DataFrame({"is_main": False, "size": sizes.bfill(axis=1).iloc[:, 0]})
    words = f"The {table.printed} largest by {_heading(amounts[0])}"
    if "pollutant" in frame and (is_main := frame["pollutant"].isin(["NOX", "VOC"])).any():
        place = keys["size"].groupby(frame["pollutant"], observed=True).rank(method="first", ascending=False)
        keys["is_main"], words = is_main & (place <= table.printed // 3), f"{words}, NOx and VOC first,"
    return frame.loc[keys.sort_values(["is_main", "size"], ascending=False).index[: table.printed]], words


def _with_hidden_columns(table: PageTable) -> pd.DataFrame:
    """The table with its links, and with its counties' names for a search to find."""
    hidden: dict[str, Any] = {" link": list(table.links)} if len(table.links) else {}
    if "fips" in table.frame:
        codes, names = table.frame["fips"].astype("str"), county_names()
        words = {fips: f"{names[fips]} County {state_name(fips)}" for fips in codes.unique() if fips in names}
        hidden[" search"] = codes.map(words)
    return table.frame.assign(**hidden)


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
    whole, (on_paper, which), sets = _with_hidden_columns(table), _largest(table), _paper_columns(frame)
    while held > 1 and len(data := script_json(packed_table(whole.head(held)))) > room and held > ROWS_SHOWN:
        held = max(int(0.9 * held * max(room, 0) / len(data)), ROWS_SHOWN)
    is_cut = len(on_paper) < len(frame)
    return _view(frame.head(ROWS_SHOWN), sums, table.links) | {
        "caption": caption,
        "length": len(frame),
        "held": held,
        "data": data,
        "wide": bool(sets),
        "printed": which if is_cut else "",
        "paper": [_view(on_paper[names], sums, ()) for names in sets or ([list(frame)] if is_cut else [])],
    }
