"""The wells of one month, as a run of that month alone would have them; and the months in which each well ran."""

import numpy as np
import pandas as pd

from gridsurr.periods import Period
from gridsurr.tables import RELEASES, VOLUMES, month_column


def wells_in_month(wells: pd.DataFrame, covered: Period, month: int) -> pd.DataFrame:
    """The wells with one month's volumes. A volume that the files do not give by month is shared by `_share`.

    Args:
        wells: The wells table, read with its months' columns.
        covered: The period of its volumes.
        month: One of that period's, from 1 to 12.
    """
    is_new, days = _days_of_new_wells(wells, covered)
    volumes, by_days = {}, np.full(len(wells), covered.days[month - 1] / covered.days.sum())
    by_days[is_new] = days[:, month - 1] / days.sum(axis=1)
    for name in (name for name in (*VOLUMES, *RELEASES) if name in wells):
        whole = wells[name].to_numpy(float, na_value=np.nan)
        volumes[name] = whole * _share(wells, name, covered, month, by_days)
    return wells.assign(**volumes)


def _share(wells: pd.DataFrame, name: str, covered: Period, month: int, by_days: np.ndarray) -> np.ndarray:
    """A month's share of a volume: by its own months, or those of the well's gas or oil, or else by days."""
    share = by_days
    for like in ("oil_bbl", "gas_mcf", name):  # the last that has months wins
        columns = [month_column(like, each) for each in covered.months]
        if wells.columns.isin(columns).any():
            months = np.nan_to_num(wells.reindex(columns=columns).to_numpy(float))
            total = months.sum(axis=1)
            share = np.divide(months[:, covered.months.index(month)], total, out=share.copy(), where=total > 0)
    return share


def _days_of_new_wells(wells: pd.DataFrame, covered: Period) -> tuple[np.ndarray, np.ndarray]:
    """Which wells were completed within a period; and for each of those, the days that it ran in each month."""
    if "completion_date" not in wells:
        return np.zeros(len(wells), bool), np.zeros((0, 12))
    starts = np.arange(np.datetime64(f"{covered.year:04d}-01"), np.datetime64(f"{covered.year:04d}-12") + 2)
    edges = starts.astype("datetime64[D]")
    completed = wells["completion_date"].to_numpy().astype("datetime64[D]")
    is_new = (completed > edges[covered.months[0] - 1]) & (completed < edges[covered.months[-1]])
    return is_new, np.clip((edges[1:] - completed[is_new, None]).astype(float), 0, covered.days)


def share_of_months_run(wells: pd.DataFrame, covered: Period) -> np.ndarray:
    """The share of a period's months in which each well produced, or else in which it was complete.

    Args:
        wells: The wells table.
        covered: The period of its volumes.
    """
    is_new, days = _days_of_new_wells(wells, covered)
    months = np.full(len(wells), float(len(covered.months)))
    months[is_new] = np.count_nonzero(days, axis=1)
    if "months" in wells:
        produced = wells["months"].to_numpy(float, na_value=0.0)
        months = np.where(produced > 0, produced, months)
    return np.minimum(months / len(covered.months), 1.0)
