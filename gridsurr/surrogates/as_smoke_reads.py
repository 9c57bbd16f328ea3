"""What SMOKE does to the rows of a surrogate file as it reads them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.errors import count, listing
from gridsurr.spatial.grid import Grid
from gridsurr.tables import SURROGATE, coded, stack

ROUNDING = 1e-5  # a county's sum this near 1 is 1


class Fault(NamedTuple):
    """``fatal`` faults stop SMOKE; after the others it goes on with changed numbers."""

    text: str
    fatal: bool = False


def settle(rows: pd.DataFrame, grid: Grid) -> tuple[pd.DataFrame, list[Fault]]:
    """A file's rows as SMOKE would use them, each county's remainder as a row off the grid, and the faults met.

    ``rows`` has the surrogate table's columns, ``line``, and ``stated_off`` for our own record of what is off the grid.
    """
    faults = []

    def fault(which: np.ndarray, what: str, remedy: str, *, fatal: bool = False) -> None:
        if which.any():
            lines = listing(np.sort(rows["line"].to_numpy()[which])[:1000], 4)
            faults.append(Fault(f"{count(int(which.sum()), 'row')} {what} (line {lines}). {remedy}", fatal))

    col, row, fraction, off = (rows[name].to_numpy() for name in ("col", "row", "fraction", "stated_off"))
    outside = ~off & ((col < 1) | (col > grid.ncols) | (row < 1) | (row > grid.nrows))
    fault(fraction < 0, "with a negative fraction", "Correct it.", fatal=True)
    fault(fraction > 1 + ROUNDING, "with a fraction above 1", "SMOKE resets it to 1.")
    fault(outside, f"outside the {grid.ncols} x {grid.nrows} cells of the header", "SMOKE skips such rows.")
    region, ids = coded(rows["fips"])
    pair = pd.factorize(rows["code"].to_numpy(), sort=True)[0].astype(np.int64) * len(ids) + region
    cell = np.where(off | outside, 0, col.astype(np.int64) * (grid.nrows + 1) + row)
    keys = pair * ((grid.ncols + 1) * (grid.nrows + 1)) + cell
    if (keys[1:] < keys[:-1]).any():
        order = np.argsort(keys, kind="stable")
        rows, keys, pair, cell, fraction = rows.take(order), keys[order], pair[order], cell[order], fraction[order]
    replaced = np.append(keys[:-1] == keys[1:], False)[: len(keys)] & (cell > 0)
    again, equal = np.roll(replaced, 1), fraction == np.roll(fraction, 1)
    fault(again & equal, "repeating a county, cell and fraction", "SMOKE stops there. Remove the repeat.", fatal=True)
    fault(again & ~equal, "repeating a county and cell with another fraction", "The last one is used. Keep one.")
    kept = (cell > 0) & ~replaced
    fraction = np.where(kept, np.clip(fraction, 0, 1), 0.0)
    new = np.append(True, pair[1:] != pair[:-1])[: len(pair)]
    group, sums = np.cumsum(new) - 1, np.bincount(np.cumsum(new) - 1, fraction)
    counties = rows[new].assign(total=sums)
    if len(over := counties[sums > 1 + ROUNDING]):
        words = (f"{fips} in {code}: {total:.6g}" for code, fips, total in over[["code", "fips", "total"]].to_numpy())
        text = f"{count(len(over), 'county', 'counties')} whose fractions sum to more than 1 ({listing(words, 4)})."
        faults.append(Fault(f"{text} SMOKE rescales them."))
    whole = sums >= 1 - ROUNDING
    on_grid = rows.assign(fraction=fraction / np.where(whole, sums, 1)[group])[kept]
    rest = counties[~whole].assign(col=0, row=0, fraction=1 - sums[~whole])
    rest["numerator"] = rest["fraction"] * rest["denominator"]
    table = stack([rest[list(SURROGATE)].astype({"col": "int32", "row": "int32"}), on_grid[list(SURROGATE)]])
    if len(rest):
        table = table.take(np.argsort(np.append(np.flatnonzero(~whole), group[kept]), kind="stable"))
    return table.reset_index(drop=True).astype(SURROGATE), faults
