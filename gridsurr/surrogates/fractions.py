"""Weights to fractions: the step that points, lines, polygons and rasters share."""

import numpy as np
import pandas as pd

from gridsurr.tables import SURROGATE, coded, empty, texts


def to_surrogate(weights: pd.DataFrame, code: int) -> pd.DataFrame:
    """Each cell's share of its region's weight, sorted by region, column and row.

    Weight off the grid stays in the denominator, and keeps a row of its own with ``col = row = 0``.

    >>> weights = pd.DataFrame({"fips": "48329", "col": [1, 0, 1], "row": [2, 0, 2], "weight": [10.0, 10.0, 20.0]})
    >>> to_surrogate(weights, 685)["fraction"].tolist()
    [0.25, 0.75]
    """
    region, ids = coded(weights["fips"])
    col, row, weight = (weights[name].to_numpy() for name in ("col", "row", "weight"))
    order = np.flatnonzero((weight > 0) & (region >= 0))
    if not len(order):
        return empty(SURROGATE)
    keys = ((region.astype(np.int64) * (int(col.max()) + 1) + col) * (int(row.max()) + 1) + row)[order]
    if (keys[1:] < keys[:-1]).any():
        by_key = np.argsort(keys, kind="stable")
        order, keys = order[by_key], keys[by_key]
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    numerator, order = np.add.reduceat(weight[order].astype(float, copy=False), starts), order[starts]
    del keys, starts
    region = region[order]
    denominator = np.bincount(region, numerator)[region]
    codes = np.full(len(order), code, np.int64)
    columns = (
        codes,
        texts(region, ids),
        col[order].astype(np.int32, copy=False),
        row[order].astype(np.int32, copy=False),
        numerator / denominator,
        numerator,
        denominator,
        codes.copy(),
    )
    return pd.DataFrame(dict(zip(SURROGATE, columns, strict=True)), copy=False)


def county_rows(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each code and county of a surrogate table: its source, denominator and share on the grid."""
    on_grid = table.assign(on_grid=table["fraction"].where(table["col"] > 0, 0.0))
    return on_grid.groupby(["code", "fips"], as_index=False, observed=True).agg(
        source=("source", "first"), denominator=("denominator", "first"), on_grid=("on_grid", "sum")
    )
