"""The tons, wells and production of named areas."""

import pandas as pd

from gridsurr.emissions.allocation.area_shares import AT_WELLS, BY_CELLS, BY_COUNTY_AREA, Ground, county_shares
from gridsurr.emissions.allocation.cell_parts import tons_by_month
from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.spatial.areas import cut_by, equal_area_km2, points_in
from gridsurr.spatial.regions import Regions

KEYS, BASES = ["area", "pollutant", "scc"], [AT_WELLS, BY_COUNTY_AREA, BY_CELLS]
_PRODUCTION = ["oil_bbl", "gas_mcf", "water_bbl"]


def tons_by_area(gridded: Gridded, ground: Ground, areas: Regions) -> pd.DataFrame:
    """Each area's tons by pollutant and SCC, in a column for each of `BASES`.

    Args:
        gridded: The emissions on any one of a run's grids.
        ground: What its surrogates were made of.
        areas: The areas.
    """
    shares = county_shares(gridded.surrogates, ground, areas).rename(columns={"code": "surrogate"})
    sources = gridded.sources[gridded.sources["fips"].isin(shares["fips"].unique())]
    rows = tons_by_month(gridded, sources).merge(shares, on=["surrogate", "fips", "month"])
    tons = {basis: (rows["tons"] * rows["share"]).where(rows["basis"] == basis, 0.0) for basis in BASES}
    return rows[KEYS].assign(**tons).groupby(KEYS, as_index=False).sum()


def gaps_by_area(gaps: pd.DataFrame, counties: Regions, areas: Regions) -> pd.DataFrame:
    """The areas, pollutants and SCCs for which a county that reaches into the area was not computed.

    Args:
        gaps: What an inventory lacks, by ``fips``, ``scc`` and ``pollutant``.
        counties: The boundaries.
        areas: The areas.
    """
    gaps = gaps[["fips", "scc", "pollutant"]].astype("str")
    touched = cut_by(counties.subset(gaps["fips"]), areas)
    return gaps.merge(touched, left_on="fips", right_on="region")[KEYS].drop_duplicates()


def wells_by_area(wells: pd.DataFrame, areas: Regions) -> pd.DataFrame:
    """Each area with its size, its located wells and their production, which is blank if the run kept none."""
    inside = points_in(areas, wells["lon"].to_numpy(), wells["lat"].to_numpy())
    held = wells.filter(_PRODUCTION).iloc[inside["point"]].assign(wells=1)
    sums = held.groupby(inside["area"].to_numpy()).sum().reindex(areas.ids, fill_value=0)
    sums = sums.reindex(columns=["wells", *_PRODUCTION]).assign(km2=equal_area_km2(areas.shapes))
    return sums.rename_axis("area").reset_index()
