"""Two inventories side by side."""

import pandas as pd

from gridsurr.inventory.categories import category_of


def side_by_side(first: pd.DataFrame, second: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Tons of each under some of fips, category and pollutant. A figure that one lacks is blank, not 0."""
    totals = {
        name: inventory.assign(category=inventory["scc"].astype("str").map(category_of))
        .astype(dict.fromkeys(by, "str"))
        .groupby(by)["tons"]
        .sum()
        for name, inventory in (("first_tons", first), ("second_tons", second))
    }
    table = pd.DataFrame(totals).sort_index()
    table["difference_tons"] = table["second_tons"].fillna(0) - table["first_tons"].fillna(0)
    table["ratio"] = table["second_tons"] / table["first_tons"].where(table["first_tons"] > 0)
    return table.reset_index()
