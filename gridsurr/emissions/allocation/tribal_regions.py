"""The tribes that have rows of their own in an inventory, as regions: each land, and each county without it."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from gridsurr.emissions.allocation.tribal_parts import NON_TRIBAL, county_parts
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.notes import Notes
from gridsurr.resources import bundled_rows
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.gaps import with_aliases
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import SURROGATE, coded, labelled, squeeze, stack, used_values
from gridsurr.wells.fips import TRIBAL, is_tribe, region_id


class TribalRegions(NamedTuple):
    """The regions and wells of a run whose inventory has tribes' rows.

    Attributes:
        regions: The tribes' lands, and the counties without them.
        wells: The wells, with the tribe's region as the ``fips`` of those on its land.
        aliases: For a tribe that shares its land, the region of the tribe that stands for both.
    """

    regions: Regions
    wells: pd.DataFrame | None
    aliases: dict[str, str]


@cache
def _known_lands() -> dict[str, list[str]]:
    """The names of each tribe's lands, under its code and under its name."""
    lands = {}
    for row in bundled_rows("emissions/data/tribes.csv"):
        lands[TRIBAL + row["code"]] = lands[f"tribe_{region_id(row['tribe'])}"] = row["lands"].split(";")
    return lands


def _lands_of(region: str, lands: Regions) -> tuple[str, ...]:
    """The ids of a tribe's lands: those that our table names, or that bear its name or code in the layer."""
    names = [*_known_lands().get(region, ()), region, region.removeprefix("tribe_").removeprefix(TRIBAL)]
    wanted = set(map(squeeze, names))
    pairs = zip(lands.ids.tolist(), lands.names.tolist(), strict=True)
    return tuple(land for land, name in pairs if wanted & {squeeze(land), squeeze(name)})


def with_tribal_regions(
    listed: Collection[str], counties: Regions, wells: pd.DataFrame | None, lands: Regions, notes: Notes
) -> TribalRegions:
    """Make a region of each land whose tribe has rows in an inventory, which its counties' rows then leave out.

    Args:
        listed: The inventory's regions.
        counties: The boundaries.
        wells: The wells, with the ``tribe`` in whose land each lies.
        lands: The tribal lands.
        notes: Told what each tribe's rows go to.
    """
    holders: dict[tuple[str, ...], str] = {}
    aliases = {}
    for region in sorted(filter(is_tribe, listed)):
        if held := _lands_of(region, lands):
            if holders.setdefault(held, region) != region:
                aliases[region] = holders[held]
            on_land = 0 if wells is None else int(wells["tribe"].isin(held).sum())
            notes.info(
                f"The rows of tribe {region} go to {', '.join(held)}, which has {count(on_land, 'well')}. Its "
                "counties' rows go to the rest of each county."
            )
    if not holders:
        return TribalRegions(counties, wells, {})
    region_of = {land: region for held, region in holders.items() for land in held}
    if wells is not None:
        wells = wells.assign(fips=_regions_of_wells(wells, region_of))
    return TribalRegions(_carved(counties, lands, holders), wells, aliases)


def with_tribal_rows(
    sets: list[SurrogateSet], builder: Builder, lands: Regions, year: int | None
) -> list[SurrogateSet]:
    """Surrogates that were made with no inventory, each with the rows that it would need if one had tribes' rows.

    Those are the rows of each known tribe's land, and of each county without such lands. Their column ``tribes`` names
    the regions that they are for: lands are parted by spaces, and tribes that share one by ``+``.

    Args:
        sets: Each grid's surrogates.
        builder: What made them.
        lands: The tribal lands.
        year: The year of the wells' production.
    """
    counties = builder.counties.subset(used_values(sets[0].table["fips"]))
    county, land = shapely.STRtree(lands.shapes).query(counties.shapes, "intersects")
    near = lands.subset(lands.ids[land])
    known = {region for region in _known_lands() if region.isdigit()} | set(filter(is_tribe, near.ids.tolist()))
    sharers: dict[tuple[str, ...], list[str]] = {}
    for region in sorted(known):
        if held := _lands_of(region, near):
            sharers.setdefault(held, []).append(region)
    if not sharers:
        return sets
    tribes_of = {region: ["+".join(regions)] for regions in sharers.values() for region in regions}
    for held, regions in sharers.items():
        for fips in np.unique(counties.ids[county[np.isin(lands.ids[land], held)]]).tolist():
            tribes_of.setdefault(fips, []).append("+".join(regions))
    listed = [region for regions in sharers.values() for region in regions]
    carved, wells, aliases = with_tribal_regions(listed, counties, builder.wells, near, Notes())
    needs = {code: set(tribes_of) for code in sets[0].codes}
    apart = Builder(builder.codes, builder.grids, carved, wells, year, Notes(), layers=builder.layers, lenient=True)
    kept = []
    for surrogates, other in zip(sets, apart.build("needed" if sets[0].by_area else "none", needs), strict=True):
        rows = with_aliases(other.table, aliases).astype(SURROGATE)
        rows = rows.assign(tribes=rows["fips"].map({fips: " ".join(names) for fips, names in tribes_of.items()}))
        kept.append(replace(surrogates, tribal_rows=rows.dropna(subset="tribes").reset_index(drop=True)))
    return kept


def for_tribes(surrogates: SurrogateSet, listed: Collection[str]) -> SurrogateSet:
    """Surrogates with their ``tribal_rows`` in effect for the tribes among an inventory's regions, ``listed``."""
    rows, reporting = surrogates.tribal_rows, set(filter(is_tribe, listed))
    if rows is None or not reporting:
        return surrogates
    chosen = []
    for fips, tribes in rows[["fips", "tribes"]].drop_duplicates().itertuples(index=False):
        has_rows = [bool(reporting.intersection(sharers.split("+"))) for sharers in tribes.split()]
        if fips in listed and any(has_rows) and (not all(has_rows) or surrogates.monthly):
            raise GridsurrError(
                f"Region {fips} has land of the tribes {listing(tribes.split())}. Its surrogates were not made for an "
                "inventory with months, or with rows for only some of them. Use gridsurr run, with `tribal=`."
            )
        if all(has_rows):
            chosen.append(fips)
    table = surrogates.table.astype(SURROGATE)
    table = stack([table[~table["fips"].isin(chosen)], rows.loc[rows["fips"].isin(chosen), list(SURROGATE)]])
    return replace(
        surrogates, table=table.sort_values(["code", "fips"], kind="stable", ignore_index=True), tribal_rows=None
    )


def _regions_of_wells(wells: pd.DataFrame, region_of: dict[str, str]) -> pd.Categorical:
    county, ids = coded(wells["fips"])
    land, names = coded(wells["tribe"])
    is_held = np.append(names.isin(region_of), False)[land]
    positions = np.where(is_held, land.astype(np.int32) + len(ids), county)
    return labelled(positions, [*ids, *map(region_of.get, names)]).remove_unused_categories()


def _carved(counties: Regions, lands: Regions, holders: dict[tuple[str, ...], str]) -> Regions:
    """The counties without the lands, and the lands. A county that lies wholly within them keeps its shape."""
    taken = np.array([shapely.union_all(lands.subset(held).shapes) for held in holders], object)
    tribes = Regions(np.array(list(holders.values())), taken, np.array([held[0] for held in holders], object))
    rest = county_parts(counties, tribes)[NON_TRIBAL]
    shapes = counties.shapes.copy()
    shapes[counties.positions(rest.ids)] = rest.shapes
    ids = np.concatenate([counties.ids, tribes.ids])
    order = np.argsort(ids)
    return Regions(ids[order], np.concatenate([shapes, taken])[order], np.append(counties.names, tribes.names)[order])
