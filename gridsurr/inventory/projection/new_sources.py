"""The share of a future year's tons that comes from new sources."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError
from gridsurr.inventory.projection.controls import GROWTH, Controlled, tell_undated
from gridsurr.inventory.projection.well_activity import YearOfWells, activities_of
from gridsurr.notes import Notes


class Ages(NamedTuple):
    """What is known of the sources' ages: the two years, and the ``old`` and the ``new`` year's wells, if any."""

    base_year: int
    year: int
    old: YearOfWells | None = None
    new: YearOfWells | None = None

    @property
    def growth_date(self) -> str:
        """The day after which the growth comes."""
        return f"{self.base_year}-12-31"


def newer_shares(table: pd.DataFrame, found: Controlled, ages: Ages, notes: Notes) -> np.ndarray:
    """For each date of some controls, the share of each row's future tons that is from sources after it.

    The future year's wells give that, if there are any. Otherwise growth comes at an even pace after the base year, and
    the base year's wells give the share of the rest.

    Args:
        table: Rows with ``base_tons``, ``growth`` and ``added_tons``.
        found: Their controls.
        ages: The years and the wells.
        notes: Told of wells with no date.
    """
    grown = table["base_tons"] * table["growth"] + table["added_tons"]
    of_growth = (1 - table["base_tons"] / grown.where(grown > 0)).clip(lower=0).fillna(0.0).to_numpy()
    shares = np.zeros((len(found.dates), len(table)))
    for at, after in enumerate(found.dates):
        matters = (found.left[at + 1] != found.left[at]) & (grown > 0).to_numpy()
        if after == GROWTH or not matters.any():
            shares[at] = of_growth if after == GROWTH else np.nan
        elif ages.new:
            shares[at] = _of_wells(table, matters, ages.new, after, notes)
        elif after >= ages.growth_date:
            start, end = np.datetime64(ages.growth_date), np.datetime64(f"{ages.year}-12-31")
            shares[at] = of_growth * max((end - np.datetime64(after)) / (end - start), 0)
        elif ages.old:
            shares[at] = of_growth + (1 - of_growth) * _of_wells(table, matters, ages.old, after, notes)
        else:
            raise GridsurrError(
                f"A control is for wells completed after {after}, and some of those are in the base year, "
                f"{ages.base_year}. Give that year's wells with `wells=`. If the base year's tons are controlled "
                "already, write applies_to = new in place of the date, for the growth alone."
            )
        shares[at, ~matters] = np.nan  # any share serves there, so it takes the next date's
    return pd.DataFrame(shares).bfill().fillna(0.0).to_numpy()


def _of_wells(table: pd.DataFrame, matters: np.ndarray, wells: YearOfWells, after: str, notes: Notes) -> np.ndarray:
    """The share of each row's activity that is at wells completed after a day."""
    rows, shares = table[matters], pd.Series(np.nan, table.index)
    tell_undated(wells.table[wells.table["fips"].isin(rows["fips"].unique())], after, notes)
    for scc, of_scc in rows.groupby("scc"):
        for activity in reversed(activities_of(str(scc))):
            share = (wells.by_county(activity, after) / wells.by_county(activity)).reindex(of_scc["fips"])
            shares[of_scc.index] = share.set_axis(of_scc.index).fillna(shares[of_scc.index])
    if len(lacking := rows[shares[rows.index].isna()]):
        raise GridsurrError(
            f"A control is for wells completed after {after}, and the wells give no activity for SCC "
            f"{lacking['scc'].iloc[0]} in {lacking['fips'].iloc[0]}. Add that county's wells, or give the new sources' "
            "share there as rule_penetration."
        )
    return shares.to_numpy()
