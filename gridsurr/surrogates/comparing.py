"""How two surrogates on one grid differ, and what a surrogate holds for groups of counties."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.fractions import county_rows

_CELL = ["fips", "col", "row"]


def _own_weights(rows: pd.DataFrame) -> pd.Series:
    """A filled county's denominator is another surrogate's, in other units, so it has no weight of its own."""
    return rows["denominator"].where(rows["source"] == rows["code"], 0.0)


def compare_tables(a: pd.DataFrame, b: pd.DataFrame, grid: Grid) -> tuple[pd.DataFrame, np.ndarray, bool]:
    """A row for each county that either puts on the grid; B less A in each cell; and whether that is in weight.

    ``moved`` is the share of a county that lies in other cells in B: half the sum of the differences in its fractions,
    with all that is off the grid as one cell. A county's ``weight`` is its denominator in A, or else in B. Where
    neither states denominators, the cells hold differences of fractions.

    Args:
        a: One code's rows.
        b: Another's.
        grid: The grid.
    """
    sides = [county_rows(table).set_index("fips") for table in (a, b)]
    counties = pd.DataFrame({"on_grid_a": sides[0]["on_grid"], "on_grid_b": sides[1]["on_grid"]}).sort_index()
    counties = counties[(counties > 0).any(axis=1)]
    in_a, in_b = (counties[name].notna() for name in ("on_grid_a", "on_grid_b"))
    both = counties.index[in_a & in_b]
    signed = pd.concat([a[_CELL].assign(change=-a["fraction"]), b[_CELL].assign(change=b["fraction"])])
    cells = signed[signed["fips"].isin(both)].groupby(_CELL, as_index=False, observed=True)["change"].sum()
    stated = (weights for weights in map(_own_weights, sides) if weights[both].notna().all() and weights[both].any())
    weights = next(stated, None)
    counties = counties.assign(
        found_in=np.select([in_a & in_b, in_a], ["both", "A only"], "B only"),
        moved=cells["change"].abs().groupby(cells["fips"]).sum() / 2,
        weight=np.nan if weights is None else weights,
    )
    cells = cells[(cells["col"] > 0) & (cells["change"].abs() > 1e-9)]  # files keep about ten digits
    scale = 1.0 if weights is None else weights[cells["fips"]].to_numpy()
    difference = np.zeros((grid.nrows, grid.ncols))
    np.add.at(difference, (cells["row"] - 1, cells["col"] - 1), cells["change"].to_numpy() * scale)
    return counties.rename_axis("fips").reset_index(), difference, weights is not None


def group_totals(table: pd.DataFrame, group_of: Callable[[str], str]) -> pd.DataFrame:
    """For each code and group of counties: counties, those filled, cells, weight, and its share on the grid."""
    rows = county_rows(table)
    groups = {fips: group_of(fips) for fips in rows["fips"].unique()}
    weight = _own_weights(rows)
    rows = rows.assign(filled=rows["source"] != rows["code"], weight=weight, placed=weight * rows["on_grid"])
    grouped = rows.assign(group=rows["fips"].map(groups)).groupby(["code", "group"])
    sums = grouped[["weight", "placed"]].sum(skipna=False)
    cells = table[table["col"] > 0]
    cells = cells[["code", "col", "row"]].assign(group=cells["fips"].map(groups)).drop_duplicates()
    summary = grouped.agg(counties=("fips", "size"), filled=("filled", "sum")).assign(
        cells=cells.groupby(["code", "group"]).size().reindex(sums.index, fill_value=0),
        weight=sums["weight"],
        percent_of_code=100 * sums["weight"] / sums["weight"].groupby("code").transform("sum", skipna=False),
        percent_on_grid=100 * (sums["placed"] / sums["weight"]).fillna(grouped["on_grid"].mean()),
    )
    return summary.reset_index()
