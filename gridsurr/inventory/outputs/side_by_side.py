"""Two inventories side by side."""

from typing import Any

import numpy as np
import pandas as pd

from gridsurr.inventory.categories import category_of

Side = tuple[pd.DataFrame, pd.DataFrame]  # an inventory, and the sources that it did not compute


def side_by_side(first: Side, second: Side, by: list[str]) -> pd.DataFrame:
    """Tons of each under some of fips, category and pollutant.

    A figure that one lacks is blank. The difference takes a source that one does not list as none, but is blank
    where the two differ in what they could not compute; ``not_computed`` then says which of them lacks something.

    Args:
        first: An inventory's rows that have tons, and its gaps.
        second: Another's.
        by: The columns to sum under.
    """

    def grouped(rows: pd.DataFrame) -> Any:
        rows = rows.assign(category=rows["scc"].astype("str").map(category_of))
        return rows.astype(dict.fromkeys(by, "str")).groupby(by)

    table = pd.DataFrame(
        {"first_tons": grouped(first[0])["tons"].sum(), "second_tons": grouped(second[0])["tons"].sum()}
    )
    table = table.sort_index()
    table["difference_tons"] = table["second_tons"].fillna(0) - table["first_tons"].fillna(0)
    table["ratio"] = table["second_tons"] / table["first_tons"].where(table["first_tons"] > 0)
    if len(gaps := first[1].merge(second[1], how="outer", indicator="side")):
        sides = gaps.assign(first=gaps["side"] != "right_only", second=gaps["side"] != "left_only")
        lacks = grouped(sides.assign(unlike=gaps["side"] != "both"))[["first", "second", "unlike"]].any()
        lacks = lacks.reindex(table.index, fill_value=False)
        table.loc[lacks["unlike"], ["difference_tons", "ratio"]] = np.nan
        cases = [lacks["first"] & lacks["second"], lacks["first"], lacks["second"]]
        table["not_computed"] = np.select(cases, ["part of both", "part of the first", "part of the second"], "")
    return table.reset_index()
