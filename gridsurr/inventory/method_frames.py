"""Wells and tons that a Python user gives a method as DataFrames, checked as a file's would be."""

import pandas as pd

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.tables import INVENTORY, KINDS, VOLUMES, WELL_DATES, coded, labelled
from gridsurr.tabular.dates import dates
from gridsurr.tabular.values import arrow_column, numbers
from gridsurr.wells.fips import county_code


def checked_wells(wells: pd.DataFrame, year: int | None) -> pd.DataFrame:
    """The wells table of a year. ``well_type`` may stand for ``kind``."""
    table = wells.rename(columns={} if "kind" in wells else {"well_type": "kind"}).reset_index(drop=True)
    _require(table, ["fips"], "wells")
    table["fips"] = _counties(table["fips"], "wells")
    if "kind" in table:
        table["kind"] = table["kind"].astype("str").str.strip().str.lower().replace("", "unknown").fillna("unknown")
        if odd := sorted(set(table["kind"].unique()) - set(KINDS)):
            raise GridsurrError(
                f"The wells' types include {listing(map(quoted, odd))}. "
                f"Use {listing(KINDS)}, or have read_wells read them."
            )
    for name in (name for name in (*VOLUMES, "depth_ft", *WELL_DATES) if name in table):
        cells = arrow_column(table[name].astype("str") if table[name].dtype == object else table[name])
        values, bad = (dates(cells) if name in WELL_DATES else numbers(cells))[:2]
        if bad.any():
            raise GridsurrError(
                f"The wells' {name} has {quoted(table[name][bad].iloc[0])}. Correct it or leave it blank."
            )
        table[name] = values
    # The count of bores is that of the year for which the wells were read.
    return table if wells.attrs.get("year") == year else table.drop(columns="spuds", errors="ignore")


def checked_tons(inventory: pd.DataFrame) -> pd.DataFrame:
    """The inventory table."""
    _require(inventory, list(INVENTORY), "inventory")
    table = inventory.reset_index(drop=True)
    table.attrs = {}
    tons = pd.to_numeric(table["tons"], errors="coerce")
    table = table.assign(
        fips=_counties(table["fips"], "inventory").astype("str"),
        scc=table["scc"].astype("str").str.strip().str.removesuffix(".0"),
        pollutant=table["pollutant"].astype("str").str.strip().str.upper(),
        tons=tons.where(tons.between(0, float("inf"), inclusive="left")).astype(float),
    )
    for name in INVENTORY:
        if (blank := table[name].isna().to_numpy()).any():
            value = quoted(inventory[name].iloc[blank.argmax()])
            raise GridsurrError(f"Row {inventory.index[blank.argmax()]} of the inventory has {value} as its {name}.")
    return table


def _require(table: pd.DataFrame, names: list[str], what: str) -> None:
    if missing := [name for name in names if name not in table]:
        raise GridsurrError(f"The {what} table has no column {listing(missing)}. It has {listing(table.columns, 20)}.")


def _counties(column: pd.Series, what: str) -> pd.Categorical:
    positions, values = coded(column)
    codes = [county_code(str(value)) for value in values]
    if odd := [value for value, code in zip(values, codes, strict=True) if code is None and str(value).strip()]:
        raise GridsurrError(f"The {what} table has {quoted(odd[0])} as a fips. Give five-digit county codes.")
    return labelled(positions, codes)
