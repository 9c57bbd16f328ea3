"""Two inventories side by side. Only what both cover is compared.

A side covers a category's pollutant if it has tons of it anywhere, in the states that it has. There a source that it
does not list is a true zero, unless it says that it could not compute it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.crossref import ALL_OIL_AND_GAS
from gridsurr.inventory.categories import category_of

CELL = ["fips", "category", "pollutant"]
SIDES = ("first", "second")
ALL_CATEGORIES = "All categories"


class Side(NamedTuple):
    """An inventory's ``rows`` that have tons, and the ``gaps`` that it did not compute."""

    rows: pd.DataFrame
    gaps: pd.DataFrame

    @property
    def is_totals(self) -> bool:
        """Whether it has county totals with no SCC."""
        return bool((self.rows["scc"] == ALL_OIL_AND_GAS).all())


def cells_of(first: Side, second: Side) -> pd.DataFrame:
    """For each county, category and pollutant: each side's tons, whether it lacks any, and whether they compare.

    Beside totals with no SCC, all categories are one, and a total that lacks a part is compared all the same.
    """
    as_totals = first.is_totals or second.is_totals
    rows = [_with_categories(side.rows, as_totals) for side in (first, second)]
    sums = {name: table.groupby(CELL)["tons"].sum() for name, table in zip(SIDES, rows, strict=True)}
    gaps = first.gaps.astype("str").merge(second.gaps.astype("str"), how="outer", indicator="side")
    lacks = _with_categories(gaps, as_totals).assign(
        first=gaps["side"] != "right_only", second=gaps["side"] != "left_only", unlike=gaps["side"] != "both"
    )
    lacks = lacks.groupby(CELL)[[*SIDES, "unlike"]].any()
    index = sums["first"].index.union(sums["second"].index).union(lacks.index).sort_values()
    cells, lacks = pd.DataFrame(sums, index).reset_index(), lacks.reindex(index, fill_value=False)
    for name, table in zip(SIDES, rows, strict=True):
        cells[f"{name}_lacks"] = lacks[name].to_numpy()
        is_zero = _covers(table, cells) & ~cells[f"{name}_lacks"]
        cells[f"{name}_tons"] = cells.pop(name).fillna(pd.Series(np.where(is_zero, 0.0, np.nan)))
    has_both = cells["first_tons"].notna() & cells["second_tons"].notna()
    return cells.assign(compares=has_both & (as_totals | ~lacks["unlike"].to_numpy()))


def _with_categories(rows: pd.DataFrame, as_totals: bool) -> pd.DataFrame:
    categories = ALL_CATEGORIES if as_totals else rows["scc"].astype("str").map(category_of)
    return rows.assign(category=categories).astype(dict.fromkeys(CELL, "str"))


def _covers(rows: pd.DataFrame, cells: pd.DataFrame) -> np.ndarray:
    kinds = [pd.MultiIndex.from_frame(table[CELL[1:]]) for table in (cells, rows)]
    return kinds[0].isin(kinds[1]) & cells["fips"].str[:-3].isin(rows["fips"].str[:-3].unique()).to_numpy()


def side_by_side(cells: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Each side's tons; the part of them that both cover; and the difference and the ratio of that part.

    What a side does not cover is blank. ``not_computed`` says which side could not compute something there.

    Args:
        cells: From `cells_of`.
        by: Some of fips, category and pollutant, to sum under.
    """
    compared = {f"{name}_compared": cells[f"{name}_tons"].where(cells["compares"]) for name in SIDES}
    groups = cells.assign(**compared).groupby(by)
    table = groups[["first_tons", "second_tons", *compared]].sum(min_count=1)
    table.insert(2, "difference_tons", table["second_compared"] - table["first_compared"])
    table.insert(3, "ratio", table["second_compared"] / table["first_compared"].where(table["first_compared"] > 0))
    first, second = (groups[f"{name}_lacks"].any() for name in SIDES)
    if cells["first_lacks"].any() or cells["second_lacks"].any():
        words = ["part of both", "part of the first", "part of the second"]
        table["not_computed"] = np.select([first & second, first, second], words, "")
    return table.reset_index()
