"""A platform's surrogates before and after ours replace them, in the counties that change."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.spatial.grid import Grid
from gridsurr.spatial.points import cell_totals


class Replacement(NamedTuple):
    """The ``old`` and ``new`` rows of the counties whose code ``before`` gives way to ``after``."""

    before: int
    after: int
    name: str
    units: str
    old: pd.DataFrame
    new: pd.DataFrame

    def by_county(self) -> pd.DataFrame:
        """Each county's old and new weight, where it is stated and no fallback's, and the percent that moves."""
        old, new = _weights(self.old), _weights(self.new)
        signed = pd.concat([self.old.assign(fraction=-self.old["fraction"]), self.new])
        moved = signed.groupby(["fips", "col", "row"])["fraction"].sum().abs().groupby("fips").sum() / 2
        columns = {"old_weight": old, "new_weight": new, "percent_moved": 100 * moved.reindex(old.index)}
        table = pd.DataFrame({"code_before": self.before, "code_after": self.after, **columns}, new.index)
        return table.reset_index()

    def cells(self, grid: Grid) -> tuple[np.ndarray, np.ndarray, str]:
        """Where the old and the new fractions put each county's new weight, or else its whole; and the units."""
        weights, units = _weights(self.new), f"{self.units or 'weight'} in the cell"
        if weights.isna().any():
            weights, units = pd.Series(1.0, weights.index), "share of the county"
        old, new = (
            cell_totals(
                grid,
                rows["col"].to_numpy(),
                rows["row"].to_numpy(),
                (rows["fraction"] * weights[rows["fips"]].to_numpy()).to_numpy(float),
            )
            for rows in (self.old, self.new)
        )
        return old, new, units


def _weights(table: pd.DataFrame) -> pd.Series:
    rows = table.drop_duplicates("fips").set_index("fips")
    return rows["denominator"].where(rows["source"] == rows["code"])


def replacements(
    changed: pd.DataFrame, theirs: pd.DataFrame, ours: pd.DataFrame, labels: dict[int, tuple[str, str]]
) -> list[Replacement]:
    """One for each pair of an old code and a new one.

    Args:
        changed: Rows of ``code_before``, ``code_after`` and ``fips``.
        theirs: The platform's surrogate table.
        ours: Our table, under the platform's numbers.
        labels: The name and the units of each new code.
    """
    found = []
    for (after, before), rows in changed.groupby(["code_after", "code_before"]):
        old, new = (
            table[(table["code"] == code) & table["fips"].isin(rows["fips"].unique())].astype({"fips": "str"})
            for table, code in ((theirs, before), (ours, after))
        )
        found.append(Replacement(int(before), int(after), *labels[int(after)], old, new))  # type: ignore[call-overload]
    return found
