"""The tribal and non-tribal parts of each county: two whole sets of surrogates, emissions and SMOKE files."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from gridsurr.emissions.coverage import aliases_of, tons_by_pair
from gridsurr.formats.gridded.totals import fields_of
from gridsurr.formats.smoke.ff10 import FF10_FILE, write_ff10
from gridsurr.formats.staging import Stage
from gridsurr.jobs.allocation import OutputOptions, place, sources_of, write_allocation
from gridsurr.jobs.choices import Plan
from gridsurr.jobs.outcome import Outcome
from gridsurr.jobs.surrogates import build_sets, new_builder, write_smoke_files
from gridsurr.notes import Notes
from gridsurr.report.page import Section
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
        own = shapely.union_all(lands.shapes[land[county == at]])
        inside[at], outside[at] = (
            _areas(cut(counties.shapes[at], own)) for cut in (shapely.intersection, shapely.difference)
        )
    parts = {TRIBAL: inside, NON_TRIBAL: outside}
    return {name: Regions(counties.ids, s, counties.names).where(shapely.area(s) > 0) for name, s in parts.items()}


def _areas(shape: shapely.Geometry) -> shapely.Geometry:
    """Without the lines and points that are left where two borders touch."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]))


def _builders(whole: Builder, outcome: Outcome, lands: Regions) -> Iterator[tuple[str, Builder]]:
    for name, counties in county_parts(whole.counties, lands).items():
        table, year = None, None
        if wells := outcome.wells:
            table, year = (
                wells.table[wells.table["tribe"].ne("") == (name == TRIBAL)].reset_index(drop=True),
                wells.year,
            )
        yield name, new_builder(whole.codes, whole.grids, counties, table, year, Notes(), lenient=True)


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
    """Each row's tons shared by the weight that places them, so that the two parts add up to the whole in each cell."""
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
            own = np.full(len(pairs), np.nan)
            if whole.monthly:
                own = _tribal_shares(pairs.assign(source=pairs["code"].where(pairs["source"].notna())), parts, month)
            shares[name] = np.where(np.isnan(own), annual, own)[position]
        total = sources[list(MONTHS)].sum(axis=1)
        weighted = sum(sources[name] * shares[name] for name in MONTHS) / total.where(total > 0)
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


def write_parts(
    stage: Stage,
    plan: Plan,
    whole: Builder,
    outcome: Outcome,
    lands: Regions,
    notes: Notes,
    inventory: pd.DataFrame | None = None,
    outputs: OutputOptions | None = None,
    year: int | None = None,
) -> Section:
    """Write ``tribal/`` and ``non-tribal/``, each laid out as the run's own folder. Gives the report's section."""
    parts, shared = dict(_builders(whole, outcome, lands)), {}
    if inventory is not None and "tribe" in inventory:
        shared = stated_parts(inventory)
        notes.warn(
            "The inventory says which tons are tribal. The grids in tribal/ and non-tribal/ keep them apart; "
            "those in the top folder spread each county's sum over the whole county."
        )
    elif inventory is not None:
        shared = split_sources(sources_of(inventory), outcome.sets[0], parts)
    tables, totals = {}, {}
    for name, builder in parts.items():
        own, rows, quiet = stage.folder(name), shared.get(name), Notes()
        sets = build_sets(builder, plan, None if rows is None else tons_by_pair(rows), quiet)
        write_smoke_files(own, sets, plan.crossref, notes)
        tables[f"Surrogates of the {name} part"] = Outcome("", builder.counties, sets).surrogate_totals()
        if rows is not None and len(rows):
            write_ff10(own.path(FF10_FILE), rows, year)
            for surrogates in sets:
                allocation, grid = place(rows, surrogates, builder.counties, quiet), surrogates.grid.name
                totals[name, grid] = write_allocation(
                    own.folder(grid), allocation, rows, fields_of(rows), outputs or OutputOptions(), notes
                )
        elif rows is not None:
            notes.info(f"No emissions fall in the {name} part, so {name}/ has surrogates only.")
        for text in (text for text in quiet.warnings if text not in notes.warnings):
            notes.warn(f"In the {name} part: {text}")
    if totals:
        tables = {
            "Short tons a year": pd.concat(totals, names=["part", "grid"]).reset_index(["part", "grid"]),
            **tables,
        }
    return Section("Tribal lands", "The folders tribal/ and non-tribal/ each hold a whole set of files.", tables)
