"""The pipeline: wells to surrogates, and an inventory, given or computed, onto the grids."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.output_names import claim, grid_names
from gridsurr.api.calling.performing import from_python, takes_options_of
from gridsurr.api.gridding.classed_wells import classed_wells, compute_for
from gridsurr.api.gridding.planning import Plan, make_plan
from gridsurr.api.gridding.run_result import RunResult
from gridsurr.arguments import Sources
from gridsurr.emissions.allocation.county_coverage import (
    aliased,
    aliases_of,
    tell_counties_without_emissions,
    tell_fallbacks,
    tons_by_pair,
    with_area_fill,
)
from gridsurr.emissions.crossref import match
from gridsurr.emissions.period_and_gaps import Meaning, computed_rows
from gridsurr.emissions.summing import sources_of, stake
from gridsurr.errors import GridsurrError
from gridsurr.formats.run_files import read_run_file
from gridsurr.notes import Notes
from gridsurr.options.calls import Call, is_given, names_of
from gridsurr.options.command_options import AllocateOptions, ComputeOptions, RunOptions, SurrogatesOptions
from gridsurr.options.gridding_options import OutputOptions
from gridsurr.options.method_options import MethodOptions
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.periods import Period, year_of
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.as_smoke_reads import ROUNDING
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.gap_reports import filled_counties, supported, tell_gaps
from gridsurr.surrogates.odd_wells import with_odd_classes
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.surrogates.well_weights import columns_to_read, tells_oil_from_gas, with_mean_depths
from gridsurr.tables import MONTHS, used_values
from gridsurr.wells.boundaries import read_tribal_lands
from gridsurr.wells.fips import is_tribe
from gridsurr.wells.joining import load_counties
from gridsurr.wells.loading import WellSet

if TYPE_CHECKING:
    from gridsurr.inventory.computing.computed_inventory import Computed


@takes_options_of("run", "allocate", "surrogates", "inventory")
def run(wells: Sources = (), **options: Any) -> RunResult:
    """Make surrogates from wells, and put an inventory on the grids: the whole job, or either half of it.

    With ``inventory`` or ``method`` this is the command ``run``. With neither it is ``surrogates``; with
    ``surrogates`` in place of wells it is ``allocate``; with a ``method`` and no grid it is ``inventory``.

    Args:
        wells: Well files or (Geo)DataFrames, one or a list; or a run file, whose settings the others replace.
        options: As the command's.

    Returns:
        A result with ``inventory``, ``wells`` and ``notes``; with ``surrogates``, ``emissions`` and ``ledger`` by the
        name of the grid; and with ``parts`` for tribal and non-tribal land. ``write(out)`` saves the command's folder.

    Examples:
        >>> wells = pd.DataFrame({"longitude": [-104.8, -104.3], "latitude": 40.6, "gas_mcf": [300, 100]})
        >>> tons = pd.DataFrame({"fips": ["08123"], "scc": "2310020600", "pollutant": "NOX", "tons": 8.0})
        >>> result = run(wells, inventory=tons, grids=["WRAP36"])
        >>> float(result.emissions["WRAP36"]["NOX"].max())
        6.0
    """
    given = {name: value for name, value in options.items() if is_given(value)}
    if isinstance(wells, str | Path) and Path(wells).suffix.lower() == ".toml":
        notes = Notes()
        saved = read_run_file(Path(wells), notes)
        switched_off = [names_of(saved.rows).get(name) for name, value in options.items() if value is False]
        defaults = {name: value for name, value in saved.settings.items() if name not in ("out", *switched_off)}
        return from_python(Call.of(saved.command, given, saved.run_file).over(defaults), notes)
    if "surrogates" in given:
        command = "allocate"
    elif "method" in given and not given.keys() & {"grids", "grid", "inventory"}:
        command = "inventory"
    else:
        command = "run" if given.keys() & {"inventory", "method"} else "surrogates"
    if command != "surrogates":  # the others draw unless told not to
        given.pop("maps", None)
    return from_python(Call.of(command, {"wells": wells, **given}))


def run_command(record: Record) -> RunResult:
    """Surrogates, an inventory and its grids."""
    call = record.call
    options = call.options(RunOptions)
    if bool(options.inventory) == bool(call.options(MethodOptions).method):
        raise GridsurrError(
            "Give the county emissions with `inventory=`, or have them computed with `method=`; one of the two. "
            "For surrogates alone: gridsurr surrogates"
        )
    if options.inventory:
        shared = {*InventoryOptions.rows(), *WellOptions.rows(), "monthly"}
        call.refuse([*sorted(MethodOptions.rows().keys() - shared), "by_well"], "without `method=`")
    if options.by_well and not options.wells:
        raise GridsurrError("`by_well=` grids the emissions of wells. Name a well file.")
    result, plan = make_surrogates_for(record)
    result = _placed(result, record.notes)
    if options.by_well and result.computed:
        result = replace(result, by_well=_by_well(result, result.computed))
    return _with_parts(result, plan)


def surrogates_command(record: Record) -> CommandResult:
    """Surrogates alone. This loads none of the libraries that allocation needs."""
    if record.call.options(SurrogatesOptions).control:
        from gridsurr.api.surrogate_files.surrogate_tool import run_control

        return run_control(record)
    result, plan = make_surrogates_for(record)
    wells = result.well_set
    if wells and wells.tribal and result.builder:
        from gridsurr.emissions.allocation.tribal_regions import with_tribal_rows

        result = replace(result, sets=with_tribal_rows(result.sets, result.builder, wells.tribal, wells.year))
    return _with_parts(result, plan)


def allocate_command(record: Record, grid: Any = None) -> RunResult:
    """An inventory on the grids of surrogates that exist. With a ``grid``, only that one of theirs is taken."""
    call, notes, _ = record
    sets, crossref = _given_surrogates(call, grid, notes)
    claim(call, [name for surrogates in sets for name in grid_names(call, surrogates.grid.name)])
    available = set.intersection(*(set(surrogates.codes) for surrogates in sets))
    inventory = match(_given_inventory(call, notes, sets[0].has_named_regions), crossref, available, notes)
    counties = _counties(call, notes)
    sources = computed_rows(inventory)
    pairs = tons_by_pair(sources)
    if any(surrogates.tribal_rows is not None for surrogates in sets):
        from gridsurr.emissions.allocation.tribal_regions import for_tribes

        sets = [for_tribes(surrogates, set(pairs["fips"])) for surrogates in sets]
    sets = [with_area_fill(surrogates, pairs, counties) for surrogates in sets]
    filled = filled_counties(sets[0], sets[0].names, pairs)
    tell_fallbacks(sources, filled, notes)
    return _placed(RunResult(record, counties, sets, crossref, filled, inventory), notes)


def inventory_command(record: Record) -> CommandResult:
    """An inventory alone, or the form for its inputs."""
    call, notes, _ = record
    if call.options(ComputeOptions).template:
        from gridsurr.api.inventories import make_form

        return make_form(record)
    wells, computed = compute_for(call, notes)
    counties = wells.counties if wells else _counties(call, notes)
    return RunResult(record, counties, rows=computed.inventory, well_set=wells, computed=computed)


def make_surrogates_for(record: Record) -> tuple[RunResult, Plan]:
    """The pipeline as far as the surrogates, whose gaps are filled for the inventory if there is one."""
    call, notes, _ = record
    plan = make_plan(call, notes)
    claim(call, [name for grid in plan.grids for name in grid_names(call, grid.name)])
    available = [definition.code for definition in plan.codes.written]
    columns = columns_to_read(plan.codes)
    inventory, computed = None, None
    if call.options(RunOptions).inventory:  # first, so that an unmatched SCC is refused before the wells are read
        inventory = match(_given_inventory(call, notes, _has_named_regions(call)), plan.crossref, available, notes)
        plan = replace(plan, monthly=plan.monthly or MONTHS[0] in inventory)
    if call.options(MethodOptions).method:
        wells, computed = compute_for(call, notes, monthly=plan.monthly, extra=columns["extra"])
        inventory = match(computed.inventory, plan.crossref, available, notes, lenient=True)
    else:
        wells = classed_wells(call, notes, plan.codes, monthly=plan.monthly, **columns)
    sources = None if inventory is None else computed_rows(inventory)
    pairs = None if sources is None else tons_by_pair(sources)
    builder, plan = _builder(call, plan, wells, sources, notes)
    sets = _build(builder, plan, pairs, notes)
    if wells and wells.months:
        sets = [replace(surrogates, year_share=Period(wells.year, wells.months).share) for surrogates in sets]
    if plan.monthly and not sets[0].monthly:
        notes.info("The input has no monthly production or spud dates, so every month takes the year's surrogates.")
    filled = filled_counties(sets[0], {code: d.name for code, d in builder.codes.definitions.items()}, pairs)
    tell_gaps(builder, sets, filled, notes)
    if sources is not None:
        tell_fallbacks(sources, filled, notes)
        if wells and not computed:
            tell_counties_without_emissions(sources, builder.well_counties, notes)
    result = RunResult(
        record, builder.counties, sets, plan.crossref, filled, inventory, wells, computed, builder=builder
    )
    return result, plan


def _counties(call: Call, notes: Notes) -> Regions:
    places = call.options(WellOptions)
    return load_counties(places.counties, places.county_column, notes)


def _tribal_lands(call: Call, wells: WellSet | None, notes: Notes) -> Regions | None:
    places = call.options(WellOptions)
    if not places.tribal:
        return None
    if wells and wells.tribal:
        return wells.tribal
    return read_tribal_lands(places.tribal, places.tribal_column, places.tribal_statistical, notes)


def _has_named_regions(call: Call) -> bool:
    if not call.options(WellOptions).counties:
        return False
    return not pd.Index(_counties(call, Notes()).ids).str.fullmatch(r"\d{5}").all()


def _given_surrogates(call: Call, grid: Any, notes: Notes) -> tuple[list[SurrogateSet], pd.DataFrame]:
    """The surrogates of each grid that a call names, and their one cross-reference."""
    from gridsurr.formats.surrogate_sources import read_surrogate_source, sets_in

    options = call.options(AllocateOptions)
    sources = options.surrogates if grid else [part for source in options.surrogates for part in sets_in(source)]
    read = [read_surrogate_source(source, notes, grid=grid, agref=options.agref) for source in sources]
    sets = [surrogates for surrogates, _ in read]
    crossrefs = [crossref for _, crossref in read if crossref is not None]
    if len({surrogates.grid.name for surrogates in sets}) < len(sets):
        raise GridsurrError("Two of the surrogates are for one grid. List them in one SRGDESC, and name that.")
    if not crossrefs:
        raise GridsurrError("There is no AGREF.txt with the surrogates. Name the cross-reference with `agref=`.")
    if len(kinds := {surrogates.code_set for surrogates in sets} - {""}) > 1:
        raise GridsurrError(f"The surrogates have the {' and the '.join(sorted(kinds))} codes. Allocate with one set.")
    if len({frozenset(crossref.itertuples(index=False, name=None)) for crossref in crossrefs}) > 1:
        raise GridsurrError("The surrogates come with different cross-references. Name the one to use with `agref=`.")
    return sets, crossrefs[0]


def _given_inventory(call: Call, notes: Notes, named: bool) -> pd.DataFrame:
    from gridsurr.inventory.reading.checked import read_stated

    sources = call.options(RunOptions).inventory
    inventory = read_stated(sources, call.options(InventoryOptions), notes, named_regions=named, compact=True)
    if "tribe" in inventory and not inventory["tribe"].astype("str").fillna("").ne("").any():
        return inventory.drop(columns="tribe")
    return inventory


def _builder(
    call: Call, plan: Plan, wells: WellSet | None, sources: pd.DataFrame | None, notes: Notes
) -> tuple[Builder, Plan]:
    """What makes a call's surrogates for the inventory ``sources``; and the plan, with any tribes that share a land."""

    def stake_of(codes: list[int]) -> float | None:
        return None if sources is None else stake(sources[sources["surrogate"].isin(codes)], sources)[1]

    if wells is None:
        codes, counties, table = plan.codes, _counties(call, notes), None
    else:
        codes = supported(plan.codes, wells, stake_of, set(plan.crossref["code"]), plan.fill, notes)
        counties, table = wells.counties, with_mean_depths(wells.table)
        if tells_oil_from_gas(codes) and not call.options(MethodOptions).method:  # a method's tons are these wells'
            table = with_odd_classes(table, notes)
        if wells.tribal and (part := call.options(MethodOptions).tribal_wells) != "include":
            counties, table = _one_part(counties, table, wells.tribal, is_tribal=part == "only")
    tribes = [] if sources is None else list(filter(is_tribe, used_values(sources["fips"])))
    if tribes and (lands := _tribal_lands(call, wells, notes)):
        from gridsurr.emissions.allocation.tribal_regions import with_tribal_regions

        counties, table, aliases = with_tribal_regions(tribes, counties, table, lands, notes)
        plan = replace(plan, aliases=aliases)
    return Builder(codes, plan.grids, counties, table, wells.year if wells else None, notes, layers=plan.layers), plan


def _one_part(counties: Regions, wells: pd.DataFrame, lands: Regions, is_tribal: bool) -> tuple[Regions, pd.DataFrame]:
    """The ground and the wells on tribal land, or off it, for an inventory of that part alone."""
    from gridsurr.emissions.allocation.tribal_parts import NON_TRIBAL, TRIBAL, county_parts

    part = county_parts(counties, lands)[TRIBAL if is_tribal else NON_TRIBAL]
    shapes = counties.shapes.copy()
    shapes[counties.positions(part.ids)] = part.shapes
    in_part = wells["tribe"].ne("") == is_tribal
    return replace(counties, shapes=shapes), wells.assign(fips=wells["fips"].where(in_part))


def _build(builder: Builder, plan: Plan, pairs: pd.DataFrame | None, notes: Notes) -> list[SurrogateSet]:
    """Each grid's surrogates. ``pairs`` are the codes and counties that have emissions."""
    needs: Mapping[int, set[str]] | None = None
    aliases = dict(plan.aliases)
    if pairs is not None:
        aliases |= aliases_of(set(pairs["fips"]), builder.counties.ids.tolist(), notes)
        needs = {code: {aliases.get(fips, fips) for fips in regions} for code, regions in pairs.groupby("code")["fips"]}
    monthly = plan.monthly and any(builder.is_monthly(definition.code) for definition in builder.codes.written)
    return [aliased(surrogates, aliases) for surrogates in builder.build(plan.fill, needs, monthly)]


def _placed(result: RunResult, notes: Notes, meaning: Meaning | None = None) -> RunResult:
    """The result with its inventory on each grid."""
    from gridsurr.emissions.allocation.placing import place

    call = result.record.call
    assert result.rows is not None
    if call.options(OutputOptions).flux and not any(surrogates.grid.is_latlon for surrogates in result.sets):
        raise GridsurrError("`flux=` is written on a latitude-longitude grid. Add one, as in `grids=['US_0pt1deg']`.")
    if meaning is None:
        meaning = Meaning.of(result.rows)
        stated, asked = year_of(result.rows), call.options(WellOptions).year
        if stated and asked and stated != asked and not result.well_set:
            raise GridsurrError(f"`year=` is {asked}, but the inventory is of {stated}. Leave it out.")
        year = stated or (result.well_set.year if result.well_set else asked)
        meaning = replace(meaning, period=replace(meaning.period, year=year))
    gridded = place(result.rows, meaning, result.sets, result.counties, notes)
    return replace(result, gridded=gridded, sets=[on_grid.surrogates for on_grid in gridded.values()])


def _by_well(result: RunResult, computed: "Computed") -> dict[str, Any]:
    from gridsurr.inventory.computing.by_well import WellEmissions

    assert result.builder is not None
    return {name: WellEmissions(computed, result.builder, gridded) for name, gridded in result.gridded.items()}


def _with_parts(whole: RunResult, plan: Plan) -> RunResult:
    """The result with its tribal and non-tribal parts, if the call names tribal lands."""
    call, notes, _ = whole.record
    wells = whole.well_set
    lands = _tribal_lands(call, wells, notes)
    if lands is None:
        return whole
    from gridsurr.emissions.allocation.tribal_parts import part_builders, split_sources, stated_parts

    assert whole.builder is not None
    rows = None if whole.rows is None else computed_rows(whole.rows)
    tables = [surrogates.table for surrogates in whole.sets] + ([] if rows is None else [rows])
    used = whole.builder.well_counties.union(*(used_values(table["fips"]) for table in tables))
    undivided = whole.builder
    if wells and call.options(MethodOptions).tribal_wells != "include":  # the whole is then one part alone
        undivided = Builder(
            undivided.codes, plan.grids, wells.counties, wells.table, wells.year, Notes(), layers=plan.layers
        )
    builders = part_builders(undivided, wells.year if wells else None, lands, used)
    shared = {}
    if rows is not None and "tribe" in rows:
        shared = stated_parts(rows)
    elif rows is not None:
        shared = split_sources(sources_of(rows), whole.sets[0], builders)
    parts = {name: _part(name, builder, plan, shared.get(name), whole) for name, builder in builders.items()}
    if rows is not None and "tribe" in rows and (share := _share_moved(whole, parts)) > ROUNDING:
        notes.warn(
            "The inventory says which tons are tribal. The grids in tribal/ and non-tribal/ keep them apart; "
            "those in the top folder spread each county's sum over the whole county, as SMOKE would.",
            share,
        )
    return replace(whole, parts=parts)


def _share_moved(whole: RunResult, parts: dict[str, RunResult]) -> float:
    """The largest share of a pollutant that lies in another cell of the first grid than its two parts put it in."""
    name, gridded = next(iter(whole.gridded.items()))
    halves = [part.gridded[name] for part in parts.values() if part.gridded]
    shares = [0.0]
    for pollutant in gridded.allocation.pollutants:
        cells = gridded.cells(pollutant)
        apart = sum(half.cells(pollutant) for half in halves if pollutant in half.allocation.pollutants)
        shares.append(abs(cells - apart).sum() / 2 / (cells.sum() or 1))
    return max(shares)


def _part(name: str, builder: Builder, plan: Plan, rows: pd.DataFrame | None, whole: RunResult) -> RunResult:
    notes, quiet = whole.record.notes, Notes()
    sets = _build(builder, plan, None if rows is None else tons_by_pair(rows), quiet)
    part = RunResult(whole.record, builder.counties, sets, plan.crossref, builder=builder)
    if rows is not None and len(rows):
        part = _placed(replace(part, rows=rows), quiet, whole.meaning)
    elif rows is not None:
        notes.info(f"No emissions fall in the {name} part, so {name}/ has surrogates only.")
    for text in (text for text in quiet.warnings if text not in notes.messages):
        notes.warn(f"In the {name} part: {text}", text.share)
    return part
