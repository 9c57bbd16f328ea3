"""The part of each county's surrogate that lies in named areas. It is found from the wells, and not from the cells."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridsurr.emissions.allocation.county_coverage import aliases_of
from gridsurr.errors import GridsurrError, listing
from gridsurr.notes import Notes
from gridsurr.spatial.areas import cut_by, equal_area_km2, points_in
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.points import point_cells
from gridsurr.spatial.polygons import area_weights
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.fractions import county_rows
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.surrogates.well_weights import weight_column

AT_WELLS, BY_COUNTY_AREA, BY_CELLS = "tons_at_wells", "tons_by_county_area", "tons_by_cells"
_PAIR, _CELL = ["code", "fips"], ["col", "row"]


@dataclass(frozen=True, eq=False)
class Ground:
    """What a run's surrogates were made of.

    Attributes:
        wells: The located wells with their weights, from `weighed`.
        counties: The boundaries whose area filled gaps.
        aliases: For a tribe that shares its land, the region that stands for it.
    """

    wells: pd.DataFrame
    counties: Regions
    aliases: dict[str, str] = field(default_factory=dict)


def county_shares(surrogates: SurrogateSet, ground: Ground, areas: Regions) -> pd.DataFrame:
    """The ``share`` of each ``code`` and ``fips`` in each ``area``, by ``month`` (0 is the year), and its ``basis``.

    Only a surrogate that was made of a layer goes by its cells, and so depends on the grid.

    Args:
        surrogates: Those of any one of the run's grids.
        ground: What they were made of.
        areas: The areas, which may overlap.
    """
    inside = points_in(areas, ground.wells["lon"].to_numpy(), ground.wells["lat"].to_numpy())
    tables = []
    for month, table, pairs in _pairs_by_month(surrogates, ground):
        filled = pairs[pairs["basis"] == BY_COUNTY_AREA]
        counties = ground.counties.subset(filled["region"])
        parts = cut_by(counties, areas)
        whole = pd.Series(equal_area_km2(counties.shapes), counties.ids)
        parts["share"] = equal_area_km2(parts["shape"].to_numpy()) / whole[parts["region"]].to_numpy()
        cells = _shares_of_cells(pairs, table, ground, areas, surrogates.grid, BY_CELLS)
        cells["share"] *= cells["fraction"]
        found = [_shares_of_wells(pairs, ground.wells, inside, []), filled.merge(parts), cells]
        sums = pd.concat(found).groupby(["area", *_PAIR, "basis"], as_index=False)["share"].sum()
        tables.append(sums.assign(month=month))
    return pd.concat(tables, ignore_index=True).astype({"code": "int64", "share": float})


def cell_shares(surrogates: SurrogateSet, ground: Ground, areas: Regions, *, once: bool = False) -> pd.DataFrame:
    """The rows of the surrogates that reach into each ``area``, by ``month``, with the ``share`` of the row in it.

    Args:
        surrogates: One grid's surrogates.
        ground: What they were made of.
        areas: The areas.
        once: For areas that do not overlap: give a well on the line between two to the first alone.
    """
    grid, lon, lat = surrogates.grid, ground.wells["lon"].to_numpy(), ground.wells["lat"].to_numpy()
    [(col, row)] = point_cells(lon, lat, [grid])
    wells, inside = ground.wells.assign(col=col, row=np.where(col > 0, row, 0)), points_in(areas, lon, lat)
    if once:
        inside = inside.drop_duplicates("point")
    tables = []
    for month, table, pairs in _pairs_by_month(surrogates, ground):
        found = [_shares_of_wells(pairs, wells, inside, _CELL).merge(table[[*_PAIR, *_CELL, "fraction"]])]
        found += [_shares_of_cells(pairs, table, ground, areas, grid, basis) for basis in (BY_COUNTY_AREA, BY_CELLS)]
        tables.append(pd.concat(found)[["area", *_PAIR, *_CELL, "fraction", "share", "basis"]].assign(month=month))
    kinds = {"code": "int64", "col": "int32", "row": "int32", "fraction": float, "share": float}
    return pd.concat(tables, ignore_index=True).astype(kinds)


def _pairs_by_month(surrogates: SurrogateSet, ground: Ground) -> Iterator[tuple[int, pd.DataFrame, pd.DataFrame]]:
    """Each month with its table, and a row for each code and county: its ``region``, ``basis`` and ``column``."""
    wells, area_codes = ground.wells, {*surrogates.by_area.values(), surrogates.default}
    weights = wells.filter(regex="^weight_").groupby(wells["fips"].astype("str")).sum().stack()
    known = {*ground.counties.ids.tolist(), *wells["fips"].dropna().unique()}
    for month, table in enumerate([surrogates.table, *surrogates.monthly]):
        table = table.astype({"fips": "str"})
        pairs = county_rows(table).astype({"fips": "str"})
        aliases = aliases_of(set(pairs["fips"]), known, Notes()) | ground.aliases
        pairs["region"] = pairs["fips"].replace(aliases)
        yearly = pairs["source"].map(weight_column)
        monthly = pairs["code"].map(lambda code, month=month: weight_column(code, month))
        pairs["column"] = monthly.where((_looked_up(weights, pairs["region"], monthly) > 0) & (month > 0), yearly)
        pairs["basis"] = np.select(
            [pairs["column"].isin(wells.columns), pairs["source"].isin(area_codes)],
            [AT_WELLS, BY_COUNTY_AREA],
            BY_CELLS,
        )
        _check_weights(pairs, _looked_up(weights, pairs["region"], pairs["column"]), ground)
        yield month, table, pairs[[*_PAIR, "region", "column", "basis"]]


def _looked_up(weights: pd.Series, regions: pd.Series, columns: pd.Series) -> np.ndarray:
    return weights.reindex(pd.MultiIndex.from_arrays([regions, columns]), fill_value=0.0).to_numpy(float)


def _check_weights(pairs: pd.DataFrame, sums: np.ndarray, ground: Ground) -> None:
    stated = pairs["denominator"].to_numpy(float)
    differs = (pairs["basis"] == AT_WELLS) & ~np.isnan(stated) & ~np.isclose(sums, stated, rtol=1e-4)
    lost = (pairs["basis"] == BY_COUNTY_AREA) & ~pairs["region"].isin(ground.counties.ids)
    if len(counties := pairs["fips"][differs | lost].unique()):
        raise GridsurrError(
            f"The run's wells and boundaries do not give its surrogates in {listing(counties, 4)}, "
            "so their tons have no place within a cell. Run it again with this release."
        )


def _shares_of_wells(pairs: pd.DataFrame, wells: pd.DataFrame, inside: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Each area's share of the wells' weight in a county or, with ``keys``, in a county's cell."""
    places = wells[keys].assign(region=wells["fips"].astype("str")).reset_index(drop=True)
    tables = [pairs[:0].assign(area="", share=0.0, **dict.fromkeys(keys, 0))]
    by = ["region", *keys]
    for column, rows in pairs[pairs["basis"] == AT_WELLS].groupby("column"):
        weighed = places.assign(weight=wells[column].to_numpy())
        held = weighed.iloc[inside["point"]].assign(area=inside["area"].to_numpy())
        sums = held[held["weight"] > 0].groupby(["area", *by], as_index=False)["weight"].sum()
        sums = sums.merge(weighed.groupby(by, as_index=False)["weight"].sum(), on=by, suffixes=("", "_of_all"))
        tables.append(rows.merge(sums[["area", *by]].assign(share=sums["weight"] / sums["weight_of_all"])))
    return pd.concat(tables)


def _shares_of_cells(
    pairs: pd.DataFrame, table: pd.DataFrame, ground: Ground, areas: Regions, grid: Grid, basis: str
) -> pd.DataFrame:
    """The rows of one ``basis``, with each area's share of their county's ground in their cell."""
    rows = pairs[pairs["basis"] == basis].merge(table[[*_PAIR, *_CELL, "fraction"]])
    if basis == BY_CELLS:
        rows = rows[rows["col"] > 0]
    counties = ground.counties.subset(rows["region"])
    tables = [rows[:0].assign(area="", share=0.0)]
    parts = cut_by(counties, areas)
    if len(parts):
        whole = _ground_in_cells(counties.subset(parts["region"]), grid).rename(columns={"weight": "whole"})
        for name, part in parts.groupby("area"):
            ids = part["region"].to_numpy(str)
            held = _ground_in_cells(Regions(ids, part["shape"].to_numpy(), ids), grid).merge(whole)
            tables.append(rows.merge(held.assign(area=name, share=(held["weight"] / held["whole"]).clip(upper=1))))
    return pd.concat(tables)


def _ground_in_cells(regions: Regions, grid: Grid) -> pd.DataFrame:
    return area_weights(regions, grid).astype({"fips": "str"}).rename(columns={"fips": "region"})
