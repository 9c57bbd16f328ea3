"""What a cell's tons are made of: each source's county tons times a fraction, and the wells behind the fraction."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridsurr.emissions.allocation.county_coverage import aliases_of
from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.emissions.summing import SOURCE
from gridsurr.notes import Notes
from gridsurr.surrogates.well_weights import weight_column
from gridsurr.tables import MONTHS

_PAIR = ["surrogate", "fips"]


def _by_month(gridded: Gridded) -> bool:
    return bool(gridded.surrogates.monthly) and MONTHS[0] in gridded.sources


def tons_by_month(gridded: Gridded, sources: pd.DataFrame) -> pd.DataFrame:
    """Some of a grid's sources, with a row for each ``month`` whose surrogates place any of them; 0 is the year."""
    rows = sources[[*SOURCE, "surrogate", "tons"]].astype(dict.fromkeys(SOURCE, "str")).assign(month=0)
    if _by_month(gridded):
        months = np.nan_to_num(sources[list(MONTHS)].to_numpy(float))
        total = months.sum(axis=1)
        scale = rows["tons"] / np.where(total > 0, total, np.inf)
        monthly = (rows.assign(month=month, tons=months[:, month - 1] * scale) for month in range(1, 13))
        rows = pd.concat([part[part["tons"] != 0] for part in (rows[total <= 0], *monthly)])
    return rows[rows["tons"] != 0].reset_index(drop=True)


def fractions_by_month(gridded: Gridded) -> Iterator[pd.DataFrame]:
    """The rows on the grid of each surrogate table that places tons, with its ``month``."""
    tables = gridded.surrogates.table, *(gridded.surrogates.monthly if _by_month(gridded) else ())
    for month, table in enumerate(tables):
        yield table[table["col"] > 0].rename(columns={"code": "surrogate"}).assign(month=month)


def cell_parts(gridded: Gridded, col: int, row: int) -> pd.DataFrame:
    """A row for each pollutant, county and SCC in a cell: ``tons`` = ``county_tons`` x ``fraction``.

    ``source`` is the surrogate whose weight gave the fraction: another than ``surrogate`` where a gap was filled.
    Where months have surrogates of their own, ``fraction`` is their mean, weighted by the months' tons.

    Args:
        gridded: The grid's emissions.
        col: The column, from 1.
        row: The row, from 1.
    """
    in_cell = [table[(table["col"] == col) & (table["row"] == row)] for table in fractions_by_month(gridded)]
    fractions = pd.concat(in_cell).astype({"fips": "str"})[[*_PAIR, "month", "fraction", "source"]]
    sources = gridded.sources[gridded.sources["fips"].isin(fractions["fips"])]
    rows = tons_by_month(gridded, sources).merge(fractions, how="left", on=[*_PAIR, "month"])
    rows = rows.assign(county_tons=rows["tons"], tons=rows["tons"] * rows["fraction"])
    sums = {"county_tons": "sum", "tons": "sum", "source": "first"}
    parts = rows.groupby(["pollutant", "fips", "scc", "surrogate"], as_index=False).agg(sums).query("tons != 0")
    parts = parts.assign(fraction=parts["tons"] / parts["county_tons"]).astype({"source": "int64"})
    columns = ["pollutant", "fips", "scc", "county_tons", "fraction", "tons", "surrogate", "source"]
    return parts[columns].sort_values("tons", ascending=False, kind="stable", ignore_index=True)


def well_shares(wells: pd.DataFrame, used: pd.DataFrame) -> pd.DataFrame:
    """A row for each well and surrogate in which it has weight, the heaviest first.

    Args:
        wells: From `weighed`, with each well's ``col`` and ``row``.
        used: The ``fips`` and ``source`` of the fractions that place tons.

    Returns:
        The wells with ``source``, ``weight``, and ``share``: their part of their county's weight in their cell.
    """
    wells = wells.astype({"fips": "str"})
    present = aliases_of(set(used["fips"].unique()), set(wells["fips"].dropna().unique()), Notes())
    about = wells.filter(["id", "file", "line", "fips", "col", "row", "confidential"])
    tables = [about[:0].assign(source=0, weight=0.0)]
    for code, counties in used.groupby("source")["fips"]:
        if (column := weight_column(code)) in wells:
            weighs = (wells[column] > 0) & wells["fips"].isin(counties.replace(present))
            tables.append(about.assign(source=code, weight=wells[column])[weighs])
    table = pd.concat(tables)
    table["share"] = table["weight"] / table.groupby(["source", "fips", "col", "row"])["weight"].transform("sum")
    return table.sort_values("weight", ascending=False, kind="stable", ignore_index=True)
