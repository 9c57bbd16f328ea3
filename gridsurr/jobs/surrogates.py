"""Wells and layers to the surrogates of each grid, and SMOKE's files for them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from gridsurr.emissions.coverage import aliased, aliases_of
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.smoke.agref import write_agref
from gridsurr.formats.smoke.griddesc import read_griddesc, write_griddesc
from gridsurr.formats.smoke.surrogate_folders import write_surrogate_set
from gridsurr.formats.staging import Stage
from gridsurr.jobs.choices import Plan
from gridsurr.jobs.outcome import Outcome
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.definitions import CodeSet, Definition
from gridsurr.surrogates.fractions import county_rows
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.surrogates.well_weights import WellWeights
from gridsurr.wells import boundaries
from gridsurr.wells.fips import STATES, state_name
from gridsurr.wells.loading import WellSet, load_counties


def new_builder(
    codes: CodeSet,
    grids: list[Grid],
    counties: Regions,
    wells: pd.DataFrame | None,
    year: int | None,
    notes: Notes,
    *,
    lenient: bool = False,
) -> Builder:
    """With ``lenient``, a layer that places no weight is no error."""

    def read_layer(d: Definition, regions: Regions, on: list[Grid]) -> list[pd.DataFrame]:
        from gridsurr.surrogates.layer_weights import layer_weights

        assert d.layer is not None
        return layer_weights(
            d.layer, regions, on, notes, weight=d.weight, where=d.filter, crs=d.crs, sheet=d.sheet, lenient=lenient
        )

    return Builder(codes, grids, counties, wells, year, read_layer, notes)


def make_sets(
    stage: Stage | None,
    plan: Plan,
    wells: WellSet | None,
    reading: WellOptions,
    pairs: pd.DataFrame | None,
    notes: Notes,
) -> tuple[Builder, Outcome]:
    """Build each grid's surrogates, say what was filled, and write SMOKE's files if there is a ``stage``."""
    if wells:
        codes = supported(plan.codes, wells, plan.crossref, plan.fill, notes)
        builder = new_builder(codes, plan.grids, wells.counties, wells.table, wells.year, notes)
    else:
        counties = load_counties(reading.counties, reading.county_column, notes)
        builder = new_builder(plan.codes, plan.grids, counties, None, None, notes)
    sets = build_sets(builder, plan, pairs, notes)
    if plan.monthly and not sets[0].monthly:
        notes.info("The input has no monthly production or spud dates, so every month takes the year's surrogates.")
    gaps = filled_counties(sets[0], {code: d.name for code, d in builder.codes.definitions.items()}, pairs)
    tell_gaps(builder, sets, gaps, notes)
    if stage:
        write_smoke_files(stage, sets, plan.crossref, notes)
    return builder, Outcome("Spatial surrogates", builder.counties, sets, wells, gaps)


def supported(codes: CodeSet, wells: WellSet, crossref: pd.DataFrame, fill: str, notes: Notes) -> CodeSet:
    """The set without the codes that the wells cannot support and no SCC uses. Says what each of them lacks."""
    if not (wells.table["lon"].notna() & wells.table["fips"].notna()).any():
        names = listing(source.name for source, _ in wells.files) or "the table"
        raise GridsurrError(
            f"No well in {names} has a usable location in a county. Add a file of locations with the same API numbers, "
            "or name the coordinates, as in --column longitude=X --column latitude=Y. See also: gridsurr inspect"
        )
    weights, used = WellWeights(wells.table, wells.year, notes), set(crossref["code"])
    definitions, lacking = dict(codes.definitions), dict[tuple[str, bool], list[str]]()
    for d in (d for d in codes.written if d.needs_wells):
        if inputs := weights.lacking(d):
            definitions[d.code] = replace(d, write=d.code in used)
            lacking.setdefault((" or ".join(inputs), d.code in used), []).append(f"{d.code} ({d.name})")
    for (what, written), which in lacking.items():
        outcome = "not written" if not written else "left empty" if fill == "none" else "made of the fallbacks alone"
        notes.warn(f"The wells have no {what}, so surrogate {listing(which, 12)} is {outcome}.")
    result = CodeSet(codes.name, definitions)
    return result if result.written else codes


def tribal_lands(stage: Stage, wells: WellSet | None, reading: WellOptions, notes: Notes) -> Regions | None:
    if not reading.tribal and (stage.target / "tribal").is_dir():
        notes.warn(
            f"{stage.target} also holds tribal/ and non-tribal/ of an earlier run, which this one did not renew."
        )
    if wells or not reading.tribal:
        return wells.tribal if wells else None
    return boundaries.read_regions(reading.tribal, reading.tribal_column, notes, by_name=True)


def build_sets(builder: Builder, plan: Plan, pairs: pd.DataFrame | None, notes: Notes) -> list[SurrogateSet]:
    """Each grid's surrogates. ``pairs`` are the codes and counties that have emissions."""
    needs, aliases = {}, {}
    if pairs is not None:
        aliases = aliases_of(set(pairs["fips"]), builder.counties.ids.tolist(), notes)
        needs = {code: {aliases.get(f, f) for f in fips} for code, fips in pairs.groupby("code")["fips"]}
    monthly = plan.monthly and any(builder.is_monthly(d.code) for d in builder.codes.written)
    return [aliased(surrogates, aliases) for surrogates in builder.build(plan.fill, needs, monthly)]


def filled_counties(surrogates: SurrogateSet, names: dict[int, str], pairs: pd.DataFrame | None) -> pd.DataFrame:
    """Each gap that was filled: code, fips, source and its name, and the county's tons under that code."""
    table = surrogates.table
    gaps = county_rows(table[table["source"] != table["code"]])[["code", "fips", "source"]]
    gaps["filled_from"] = gaps["source"].map(lambda code: names.get(code, f"surrogate {code}"))
    return gaps if pairs is None else gaps.merge(pairs, how="left").fillna({"tons": 0.0})


def tell_gaps(builder: Builder, sets: list[SurrogateSet], gaps: pd.DataFrame, notes: Notes) -> None:
    for code, own in gaps.groupby("code"):
        sources = ", ".join(f"{n:,} from {name}" for name, n in own["filled_from"].value_counts().items())
        counties = count(len(own), "county", "counties")
        notes.info(f"Surrogate {code} ({sets[0].name(code)}) has no weight in {counties}. Filled: {sources}.")
    if "tons" in gaps and len(used := gaps[gaps["tons"] > 0].sort_values("tons", ascending=False, kind="stable")):
        words = [f"{row.fips} ({row.code} from {row.filled_from})" for row in used.itertuples()]
        notes.warn(f"Emissions in these counties have no weight of their own, and took a fallback: {listing(words)}.")
    of_wells = gaps[[builder.codes.definitions[code].needs_wells for code in gaps["code"]]] if len(gaps) else gaps
    states = {fips[:2] for fips in of_wells["fips"]} - {fips[:2] for fips in builder.well_counties}
    if names := sorted(state_name(state) for state in states if state in STATES):
        notes.warn(f"No wells were given for {listing(names, 60)}; gaps there are filled by county area.")
    for surrogates in sets:
        on_grid = surrogates.table["col"] > 0
        if not (on_grid & (surrogates.table["source"] == surrogates.table["code"])).any():
            notes.warn(f"Nothing lies on the grid {surrogates.grid.name}. Check that it is the right one.")
        elif builder.wells is not None:
            off = int(((builder.cells[surrogates.grid][0] == 0) & builder.wells["lon"].notna().to_numpy()).sum())
            if off:
                notes.info(f"{count(off, 'well')} off {surrogates.grid.name}; their share of each county stays off it.")


def write_smoke_files(stage: Stage, sets: Sequence[SurrogateSet], crossref: pd.DataFrame | None, notes: Notes) -> None:
    for surrogates in sets:
        write_surrogate_set(stage.folder(surrogates.grid.name), surrogates)
    write_common_files(stage, sets, crossref, notes)


def write_common_files(stage: Stage, sets: Sequence[SurrogateSet], crossref: pd.DataFrame | None, notes: Notes) -> None:
    """AGREF and GRIDDESC, unless the run read that very file. Grids that an earlier run left stay described."""
    inputs = notes.invocation.inputs if notes.invocation else ()
    if crossref is not None and (stage.target / "AGREF.txt").resolve() not in inputs:
        write_agref(stage.path("AGREF.txt"), crossref, sets[0].code_set)
    grids = {surrogates.grid.name: surrogates.grid for surrogates in sets}
    earlier = []
    with suppress(GridsurrError):
        file = read_griddesc(stage.target / "GRIDDESC")
        earlier = [file.grid(e) for e in file.grids if e.name not in grids and (stage.target / e.name).is_dir()]
    if earlier:
        notes.warn(f"{stage.target} also holds {listing(g.name for g in earlier)}, which this run did not renew.")
    if (stage.target / "GRIDDESC").resolve() not in inputs:
        write_griddesc(stage.path("GRIDDESC"), [*grids.values(), *earlier])
