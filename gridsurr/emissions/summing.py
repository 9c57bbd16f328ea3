"""An inventory's rows, summed so that each source stands once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridsurr.errors import listing
from gridsurr.periods import TONS
from gridsurr.tables import MONTHS, coded, joint_codes

SOURCE = ("fips", "scc", "pollutant")


def summed(inventory: pd.DataFrame, keys: Sequence[str] = SOURCE) -> pd.DataFrame:
    """One row for each value of ``keys``, sorted by them. Other columns keep their first value.

    Where only some of a source's rows have monthly values, the others are spread evenly over the months.
    """
    key, size = np.zeros(len(inventory), np.int8), 1
    for name in keys:
        codes, labels = coded(inventory[name])
        if size > 2**36:
            key, size = pd.factorize(key, sort=True)[0], len(key)
        key, size = joint_codes((key, size), (codes + 1, len(labels) + 1)), size * (len(labels) + 1)
    if (key[1:] < key[:-1]).any():
        order = np.argsort(key, kind="stable")
        inventory, key = inventory.take(order), key[order]
    new = np.append(True, key[1:] != key[:-1])[: len(key)]
    if new.all():
        return inventory.reset_index(drop=True)
    starts, tons = np.flatnonzero(new), inventory["tons"].to_numpy()
    result = inventory.take(starts).reset_index(drop=True)
    for name in (name for name in TONS if name in inventory):
        result[name] = np.add.reduceat(inventory[name].to_numpy(), starts)
    for name in MONTHS if MONTHS[0] in inventory else ():
        given = inventory[name].notna().to_numpy()
        sums = np.add.reduceat(np.where(given, inventory[name], tons / 12), starts)
        result[name] = np.where(np.logical_or.reduceat(given, starts), sums, np.nan)
    return result


def sources_of(inventory: pd.DataFrame) -> pd.DataFrame:
    """One row for each county, SCC and pollutant, with only the columns that allocation uses."""
    further = (name for name in (*MONTHS, "surrogate", "factor_origin") if name in inventory)
    return summed(inventory[[*SOURCE, "tons", *further]])


def stake(part: pd.DataFrame, whole: pd.DataFrame, tons: str = "tons", of: str = "tons") -> tuple[str, float]:
    """Some rows' ``tons`` in words, and the largest share that they are of any pollutant in ``whole``.

    Args:
        part: Some rows, with a ``pollutant``.
        whole: All the rows.
        tons: The column to sum in ``part``.
        of: The column to sum in ``whole``.
    """
    sums, totals = (t.groupby("pollutant", observed=True)[name].sum() for t, name in ((part, tons), (whole, of)))
    shares = (sums / totals)[lambda share: share > 0].sort_values(ascending=False, kind="stable")
    words = listing((f"{sums[name]:,.6g} tons of {name}" for name in shares.index), 3)
    return words or "no tons", float(shares.max()) if len(shares) else 0.0
