"""Flagged rows gathered by well, with every reason and the volume at stake."""

import numpy as np
import pandas as pd

MCF_IN_A_BARREL = 5.8  # of equal energy
_VOLUMES = ["oil_bbl", "gas_mcf", "water_bbl"]


def flagged_wells(flagged: pd.DataFrame, wells: pd.DataFrame | None) -> pd.DataFrame:
    """A row for each well, or for each flagged row that became no well; the most barrels of oil equivalent first."""
    rows = flagged.assign(id=flagged["id"].fillna(""), well=_well_of(flagged, wells))
    rows["key"] = rows["well"].where(rows["well"] >= 0, -1 - rows.groupby(["file", "line"]).ngroup())
    table = rows.groupby("key", sort=False)[["id", "file", "line", "well"]].first()
    table["rows"] = rows.drop_duplicates(["key", "file", "line"])["key"].value_counts()
    reasons = rows.drop_duplicates(["key", "reason"])
    table["reasons"] = (reasons["reason"].astype(object) + "; ").groupby(reasons["key"]).sum().str[:-2]
    known = pd.DataFrame() if wells is None else wells.iloc[table["well"][table["well"] >= 0]]
    known = known.reindex(columns=["fips", "lon", "lat", *_VOLUMES]).set_axis(table.index[table["well"] >= 0])
    table = table.drop(columns="well").join(known.astype({"fips": "str"}))
    table["boe"] = table["oil_bbl"].add(table["gas_mcf"] / MCF_IN_A_BARREL, fill_value=0)
    return table.sort_values(["boe", "water_bbl"], ascending=False, kind="stable", ignore_index=True)


def _well_of(flagged: pd.DataFrame, wells: pd.DataFrame | None) -> np.ndarray:
    """The position of each flagged row's well, by its id or else by its line; -1 where there is none."""
    if wells is None:
        return np.full(len(flagged), -1)
    own = wells[["id", "file", "line"]].assign(well=np.arange(len(wells)))
    own = own[own["line"].isin(flagged["line"]) | own["id"].isin(flagged["id"])].astype({"file": "str", "id": "str"})
    named = own[own["id"].fillna("") != ""].drop_duplicates("id")
    by_id = flagged[["id"]].merge(named, how="left")["well"]
    by_line = flagged[["file", "line"]].merge(own.drop_duplicates(["file", "line"]), how="left")["well"]
    return by_id.fillna(by_line).fillna(-1).to_numpy(np.int64)
