"""The tribal and non-tribal parts of each county, and each source's tons shared between them."""

import numpy as np
import pandas as pd
import shapely

from gridsurr.emissions.allocation.county_coverage import aliases_of
from gridsurr.emissions.summing import sources_of
from gridsurr.notes import Notes
from gridsurr.spatial.areas import polygons_of
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.fractions import county_rows
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import MONTHS
from gridsurr.wells.fips import is_tribe

TRIBAL, NON_TRIBAL = "tribal", "non-tribal"


def county_parts(counties: Regions, lands: Regions) -> dict[str, Regions]:
    """Each county's ground inside the lands, and outside them."""
    inside, outside = np.full(len(counties), None), counties.shapes.copy()
    county, land = shapely.STRtree(lands.shapes).query(counties.shapes, "intersects")
    for at in np.unique(county):
        tribal = shapely.union_all(lands.shapes[land[county == at]])
        inside[at], outside[at] = (
            polygons_of(cut(counties.shapes[at], tribal)) for cut in (shapely.intersection, shapely.difference)
        )
    parts = {TRIBAL: inside, NON_TRIBAL: outside}
    return {name: Regions(counties.ids, s, counties.names).where(shapely.area(s) > 0) for name, s in parts.items()}


def part_builders(whole: Builder, year: int | None, lands: Regions, used: set[str]) -> dict[str, Builder]:
    """A builder for the ground and the wells of each part. Only the counties that are ``used`` are cut.

    Args:
        whole: The builder for whole counties.
        year: The year of the wells' production.
        lands: The tribal lands.
        used: The counties that have wells, surrogates or tons.
    """
    present = aliases_of(used, whole.counties.ids.tolist(), Notes()).values()
    builders = {}
    for name, counties in county_parts(whole.counties.subset({*used, *present}), lands).items():
        wells = whole.wells
        if wells is not None:
            wells = wells[wells["tribe"].ne("") == (name == TRIBAL)].reset_index(drop=True)
        builders[name] = Builder(
            whole.codes, whole.grids, counties, wells, year, Notes(), layers=whole.layers, lenient=True
        )
    return builders


def _tribal_shares(pairs: pd.DataFrame, parts: dict[str, Builder], month: int = 0) -> np.ndarray:
    """For each row's ``fips``, the part of its ``source`` code's weight that is tribal; NaN where there is none."""
    shares = np.full(len(pairs), np.nan)
    for code, rows in pairs.groupby("source").indices.items():
        if not month or parts[TRIBAL].is_monthly(int(code)):
            fips = pairs["fips"].iloc[rows]
            inside, outside = (b.county_weights(int(code), fips, month).reindex(fips).fillna(0) for b in parts.values())
            shares[rows] = inside / (inside + outside)
    return shares


def split_sources(sources: pd.DataFrame, whole: SurrogateSet, parts: dict[str, Builder]) -> dict[str, pd.DataFrame]:
    """Each row's tons shared by the weight that places them, so that the two parts add up to the whole in each cell.

    Args:
        sources: A row for each county, SCC and pollutant, with its ``surrogate``.
        whole: The surrogates of whole counties.
        parts: From `part_builders`.
    """
    rows = sources[["surrogate", "fips"]].astype({"fips": "str"}).rename(columns={"surrogate": "code"})
    position, distinct = pd.MultiIndex.from_frame(rows).factorize()
    pairs = distinct.to_frame(index=False, name=["code", "fips"]).merge(county_rows(whole.table), how="left")
    aliases = aliases_of(
        set(pairs["fips"]), parts[NON_TRIBAL].counties.ids.tolist() + parts[TRIBAL].counties.ids.tolist(), Notes()
    )
    pairs["fips"] = pairs["fips"].replace(aliases)
    annual = _tribal_shares(pairs, parts)
    annual = np.where(np.isnan(annual), pairs["fips"].map(is_tribe), annual).astype(float)
    shares = {"tons": annual[position]}
    if MONTHS[0] in sources:
        for month, name in enumerate(MONTHS, 1):
            monthly = np.full(len(pairs), np.nan)
            if whole.monthly:
                monthly = _tribal_shares(
                    pairs.assign(source=pairs["code"].where(pairs["source"].notna())), parts, month
                )
            shares[name] = np.where(np.isnan(monthly), annual, monthly)[position]
        total = sources[list(MONTHS)].sum(axis=1)
        weighted = sum(sources[name].fillna(0) * shares[name] for name in MONTHS) / total.where(total > 0)
        shares["tons"] = np.where(total > 0, weighted, shares["tons"]).clip(0, 1)
    return {
        TRIBAL: sources.assign(**{c: sources[c] * share for c, share in shares.items()})[shares["tons"] > 0],
        NON_TRIBAL: sources.assign(**{c: sources[c] * (1 - share) for c, share in shares.items()})[shares["tons"] < 1],
    }


def stated_parts(inventory: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The parts of an inventory whose ``tribe`` column says which rows are tribal."""
    tribal = (
        inventory["tribe"].astype("str").fillna("").ne("") | inventory["fips"].astype("str").map(is_tribe)
    ).to_numpy()
    return {TRIBAL: sources_of(inventory[tribal]), NON_TRIBAL: sources_of(inventory[~tribal])}
