"""Flagged rows gathered by well, with every reason and the volume at stake."""

import numpy as np
import pandas as pd

from gridsurr.report.pages.confidential import is_confidential, shared_name
from gridsurr.wells.findings import FEWEST_SUMMED

MCF_IN_A_BARREL = 5.8  # of equal energy
_VOLUMES = ["oil_bbl", "gas_mcf", "water_bbl"]


def flagged_wells(flagged: pd.DataFrame, wells: pd.DataFrame | None) -> pd.DataFrame:
    """A row for each well, or for each flagged row that became no well; the most barrels of oil equivalent first.

    The wells that their file marks confidential share the last row.
    """
    rows = flagged.assign(id=flagged["id"].fillna(""), well=_well_of(flagged, wells))
    rows["key"] = rows["well"].where(rows["well"] >= 0, -1 - rows.groupby(["file", "line"]).ngroup())
    table = rows.groupby("key", sort=False)[["id", "file", "line", "well"]].first()
    table["rows"] = rows.drop_duplicates(["key", "file", "line"])["key"].value_counts()
    reasons = rows.drop_duplicates(["key", "reason"])
    table["reasons"] = (reasons["reason"].astype(object) + "; ").groupby(reasons["key"]).sum().str[:-2]
    known = pd.DataFrame() if wells is None else wells.iloc[table["well"][table["well"] >= 0]]
    known = known.reindex(columns=["fips", "lon", "lat", "confidential", *_VOLUMES]).set_axis(
        table.index[table["well"] >= 0]
    )
    table = table.drop(columns="well").join(known.astype({"fips": "str"}))
    table["boe"] = table["oil_bbl"].add(table["gas_mcf"] / MCF_IN_A_BARREL, fill_value=0)
    is_secret = is_confidential(table)
    table = table.drop(columns="confidential")
    ranked = table[~is_secret].sort_values(["boe", "water_bbl"], ascending=False, kind="stable", ignore_index=True)
    return pd.concat([ranked, _as_one(table[is_secret])], ignore_index=True) if is_secret.any() else ranked


def _as_one(wells: pd.DataFrame) -> pd.DataFrame:
    """One row for some wells. Their reasons may quote a volume, so those are left to flagged-wells.csv."""
    row = wells.head(1).assign(id=shared_name(len(wells)), rows=wells["rows"].sum(), reasons="see flagged-wells.csv")
    row = row.assign(line=pd.array([None], "Int64"), fips=pd.array([None], "str"), lon=np.nan, lat=np.nan)
    enough = (wells["boe"] > 0).sum() >= FEWEST_SUMMED
    return row.assign(**dict.fromkeys(_VOLUMES, np.nan), boe=wells["boe"].sum() if enough else np.nan)


def _well_of(flagged: pd.DataFrame, wells: pd.DataFrame | None) -> np.ndarray:
    """The position of each flagged row's well, by its id or else by its line; -1 where there is none."""
    if wells is None:
        return np.full(len(flagged), -1)
    known = wells[["id", "file", "line"]].assign(well=np.arange(len(wells)))
    known = known[known["line"].isin(flagged["line"]) | known["id"].isin(flagged["id"])].astype(
        {"file": "str", "id": "str"}
    )
    named = known[known["id"].fillna("") != ""].drop_duplicates("id")
    by_id = flagged[["id"]].merge(named, how="left")["well"]
    by_line = flagged[["file", "line"]].merge(known.drop_duplicates(["file", "line"]), how="left")["well"]
    return by_id.fillna(by_line).fillna(-1).to_numpy(np.int64)
