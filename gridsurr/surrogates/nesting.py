"""Surrogates on a window of their grid, or on a coarser grid in which it nests."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import SURROGATE


def nesting(fine: Grid, coarse: Grid) -> tuple[np.ndarray, np.ndarray]:
    """For x and y: the fine cells across a coarse one, and those from the fine origin to the coarse one."""
    ratios = np.array([coarse.xcell / fine.xcell, coarse.ycell / fine.ycell])
    if not fine.projection.same_as(coarse.projection):
        problem = "their projections differ"
    elif ratios.min() < 0.999 or np.abs(ratios / ratios.round() - 1).max() > 1e-6:
        problem = f"a cell of {coarse.cell_size} is not a whole number of cells of {fine.cell_size}"
    elif offset := fine.window_offset(replace(coarse, xcell=fine.xcell, ycell=fine.ycell)):
        return ratios.round().astype(int), np.array(offset)
    else:
        problem = "their origins are not whole cells apart"
    raise GridsurrError(
        f"Grid {fine.name} does not nest in {coarse.name}: {problem}. Make the surrogates on {coarse.name} itself."
    )


def shared_window(fine: Grid, coarse: Grid) -> Grid | None:
    """The coarse cells that the fine grid covers whole, or None when there are none."""
    ratio, offset = nesting(fine, coarse)
    start = np.maximum(-(offset // ratio), 0)
    size = np.minimum(([fine.ncols, fine.nrows] - offset) // ratio, [coarse.ncols, coarse.nrows]) - start
    if size.min() <= 0:
        return None
    x, y = coarse.x_edges[start[0]], coarse.y_edges[start[1]]
    return replace(coarse, xorig=float(x), yorig=float(y), ncols=int(size[0]), nrows=int(size[1]))


def regrid_table(table: pd.DataFrame, fine: Grid, coarse: Grid) -> pd.DataFrame:
    """Fractions summed into the coarse cells. What falls outside them joins the share off the grid.

    Args:
        table: A surrogate table.
        fine: The table's grid.
        coarse: The new grid.
    """
    ratio, offset = nesting(fine, coarse)
    cells = (table[["col", "row"]].to_numpy(int) - 1 - offset) // ratio + 1
    on = (table["col"].to_numpy() > 0) & ((cells >= 1) & (cells <= [coarse.ncols, coarse.nrows])).all(axis=1)
    groups = table.assign(col=cells[:, 0] * on, row=cells[:, 1] * on).groupby(["code", "fips", "col", "row"])
    summed = groups[["fraction", "numerator"]].sum(min_count=1).join(groups[["denominator", "source"]].first())
    return summed.reset_index()[list(SURROGATE)].astype(SURROGATE)


def on_grid(surrogates: SurrogateSet, coarse: Grid) -> SurrogateSet:
    """A whole set, its months too, summed into the coarse cells."""
    summed = surrogates.changed(lambda table: regrid_table(table, surrogates.grid, coarse))
    return replace(summed, grid=coarse, tribal_rows=None)
