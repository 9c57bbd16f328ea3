"""The pipeline: wells to surrogates, and an inventory, given or computed, onto the grids."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from gridsurr.api.doors import from_python, takes_options_of
from gridsurr.api.planning import Plan, make_plan
from gridsurr.api.results import CommandResult, Record
from gridsurr.api.run_result import RunResult
from gridsurr.emissions.coverage import (
    aliased,
    aliases_of,
    tell_counties_without_emissions,
    tell_fallbacks,
    tons_by_pair,
)
from gridsurr.emissions.crossref import match
from gridsurr.emissions.meaning import Meaning
from gridsurr.emissions.summing import sources_of
from gridsurr.errors import GridsurrError
from gridsurr.formats.run_files import read_run_file
from gridsurr.notes import Notes
from gridsurr.options.calls import Call, is_given
from gridsurr.options.method_options import MethodOptions
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.periods import year_of
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.diagnoses import filled_counties, supported, tell_gaps
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.surrogates.well_weights import columns_to_read, tells_oil_from_gas
from gridsurr.tables import MONTHS, used_values
from gridsurr.wells.boundaries import read_tribal_lands
from gridsurr.wells.classing import classify
from gridsurr.wells.loading import WellSet, load_counties
from gridsurr.wells.well_sources import read_well_set

if TYPE_CHECKING:
    from gridsurr.inventory.engine import Result


@takes_options_of("run", "allocate", "surrogates", "inventory")
def run(wells: Any = (), **options: Any) -> RunResult:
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
        saved = read_run_file(Path(wells), notes := Notes())
        defaults = {name: value for name, value in saved.settings.items() if name != "out"}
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
    if ("inventory" in call) == ("method" in call):
        raise GridsurrError(
            "Give the county emissions with `inventory=`, or have them computed with `method=`; one of the two. "
            "For surrogates alone: gridsurr surrogates"
        )
    if "inventory" in call:
        only_methods = MethodOptions.rows().keys() - InventoryOptions.rows().keys() - WellOptions.rows().keys()
        call.refuse([*sorted(only_methods), "by_well"], "without `method=`")
    if call["by_well"] and "wells" not in call:
        raise GridsurrError("`by_well=` grids the emissions of wells. Name a well file.")
    result, plan = make_surrogates_for(record)
    result = _placed(result, record.notes)
    if call["by_well"] and result.computed:
        result = replace(result, by_well=_by_well(result, result.computed))
    return _with_parts(result, plan)


def surrogates_command(record: Record) -> CommandResult:
    """Surrogates alone. This loads none of the libraries that allocation needs."""
    if "control" in record.call:
        from gridsurr.api.control_run import run_control

        return run_control(record)
    return _with_parts(*make_surrogates_for(record))


def allocate_command(record: Record, grid: Any = None) -> RunResult:
    """An inventory on the grids of surrogates that exist. ``grid`` is that of a table that does not say."""
    from gridsurr.formats.surrogate_sources import read_surrogate_source

    call, notes, _ = record
    read = [read_surrogate_source(source, notes, grid=grid, agref=call["agref"]) for source in call["surrogates"]]
    sets, crossref = [surrogates for surrogates, _ in read], read[0][1]
    if len({surrogates.grid.name for surrogates in sets}) < len(sets):
        raise GridsurrError("Two of the surrogates are for one grid. List them in one SRGDESC, and name that.")
    if crossref is None:
        raise GridsurrError("There is no AGREF.txt with the surrogates. Name the cross-reference with `agref=`.")
    if len(kinds := {surrogates.code_set for surrogates in sets} - {""}) > 1:
        raise GridsurrError(f"The surrogates have the {' and the '.join(sorted(kinds))} codes. Allocate with one set.")
    available = set.intersection(*(set(surrogates.codes) for surrogates in sets))
    inventory = match(_given_inventory(call, notes, sets[0].has_named_regions), crossref, available, notes)
    counties = load_counties(call["counties"], call["county_column"], notes)
    filled = filled_counties(sets[0], sets[0].names, tons_by_pair(inventory))
    return _placed(RunResult(record, counties, sets, crossref, filled, inventory), notes)


def inventory_command(record: Record) -> CommandResult:
    """An inventory alone, or the form for its inputs."""
    call, notes, _ = record
    if "template" in call:
        from gridsurr.api.inventories import make_form

        return make_form(record)
    wells, computed = compute_for(call, notes)
    counties = wells.counties if wells else load_counties(call["counties"], call["county_column"], notes)
    return RunResult(record, counties, rows=computed.inventory, well_set=wells, computed=computed)


def compute_for(call: Call, notes: Notes, **how: Any) -> tuple[WellSet | None, "Result"]:
    """A call's wells, each with the class that its method gave it, and their inventory."""
    from gridsurr.inventory.given import chosen_method
    from gridsurr.inventory.stating import stated_inventory

    options, reading = call.options(MethodOptions), call.options(WellOptions)
    chosen_method(options)  # before the wells are read
    wells = read_well_set(call["wells"], reading, notes, **how) if "wells" in call else None
    computed = stated_inventory(wells, options, reading, notes)
    if wells and computed.facts:
        wells.table["well_class"] = computed.facts.well_class
    return wells, computed


def classed_wells(call: Call, notes: Notes, class_matters: bool = False, **how: Any) -> WellSet | None:
    """A call's wells where there is no method to class them. A guess at a class is a warning if it matters."""
    if "wells" not in call:
        return None
    reading = call.options(WellOptions)
    wells = read_well_set(
        call["wells"], replace(reading, period=None) if "inventory" in call else reading, notes, **how
    )
    wells.table["well_class"] = classify(wells.table, said := Notes(), reading.gas_well_ratio)
    for text in said.messages:
        (notes.warn if class_matters and text.level == "warning" else notes.info)(text)
    return wells


def make_surrogates_for(record: Record) -> tuple[RunResult, Plan]:
    """The pipeline as far as the surrogates, whose gaps are filled for the inventory if there is one."""
    call, notes, _ = record
    plan, inventory, computed = make_plan(call, notes), None, None
    available = [definition.code for definition in plan.codes.written]
    if "inventory" in call:  # first, so that an unmatched SCC is refused before the wells are read
        inventory = match(_given_inventory(call, notes, _has_named_regions(call)), plan.crossref, available, notes)
        plan = replace(plan, monthly=plan.monthly or MONTHS[0] in inventory)
    if "method" in call:
        wells, computed = compute_for(call, notes, monthly=plan.monthly, extra=columns_to_read(plan.codes)["extra"])
        inventory = match(computed.inventory, plan.crossref, available, notes, lenient=True)
    else:
        wells = classed_wells(
            call, notes, tells_oil_from_gas(plan.codes), monthly=plan.monthly, **columns_to_read(plan.codes)
        )
    pairs = None if inventory is None else tons_by_pair(inventory)
    builder = _builder(call, plan, wells, inventory, notes)
    sets = _build(builder, plan, pairs, notes)
    if plan.monthly and not sets[0].monthly:
        notes.info("The input has no monthly production or spud dates, so every month takes the year's surrogates.")
    filled = filled_counties(sets[0], {code: d.name for code, d in builder.codes.definitions.items()}, pairs)
    tell_gaps(builder, sets, filled, notes)
    if inventory is not None:
        tell_fallbacks(inventory, filled, notes)
        if wells and not computed:
            tell_counties_without_emissions(inventory, builder.well_counties, notes)
    return RunResult(
        record, builder.counties, sets, plan.crossref, filled, inventory, wells, computed, builder=builder
    ), plan


def _has_named_regions(call: Call) -> bool:
    if "counties" not in call:
        return False
    return (
        not pd.Index(load_counties(call["counties"], call["county_column"], Notes()).ids).str.fullmatch(r"\d{5}").all()
    )


def _given_inventory(call: Call, notes: Notes, named: bool) -> pd.DataFrame:
    from gridsurr.inventory.reading.checked import read_stated

    inventory = read_stated(
        call["inventory"][0] if len(call["inventory"]) == 1 else call["inventory"],
        call.options(InventoryOptions),
        notes,
        named_regions=named,
        compact=True,
    )
    if "tribe" in inventory and not inventory["tribe"].astype("str").fillna("").ne("").any():
        return inventory.drop(columns="tribe")
    return inventory


def _builder(call: Call, plan: Plan, wells: WellSet | None, inventory: pd.DataFrame | None, notes: Notes) -> Builder:
    if wells is None:
        counties = load_counties(call["counties"], call["county_column"], notes)
        return Builder(plan.codes, plan.grids, counties, None, None, notes)
    shares: dict[int, float | None] = dict.fromkeys(plan.crossref["code"])
    if inventory is not None:
        tons = inventory.groupby("surrogate")["tons"].sum()
        shares = {code: float(tons.get(code, 0.0) / (tons.sum() or 1)) for code in shares}
    codes = supported(plan.codes, wells, shares, plan.fill, notes)
    return Builder(codes, plan.grids, wells.counties, wells.table, wells.year, notes)


def _build(builder: Builder, plan: Plan, pairs: pd.DataFrame | None, notes: Notes) -> list[SurrogateSet]:
    """Each grid's surrogates. ``pairs`` are the codes and counties that have emissions."""
    needs, aliases = {}, {}
    if pairs is not None:
        aliases = aliases_of(set(pairs["fips"]), builder.counties.ids.tolist(), notes)
        needs = {code: {aliases.get(f, f) for f in fips} for code, fips in pairs.groupby("code")["fips"]}
    monthly = plan.monthly and any(builder.is_monthly(d.code) for d in builder.codes.written)
    return [aliased(surrogates, aliases) for surrogates in builder.build(plan.fill, needs, monthly)]


def _placed(result: RunResult, notes: Notes, meaning: Meaning | None = None) -> RunResult:
    """The result with its inventory on each grid."""
    from gridsurr.emissions.placing import place

    assert result.rows is not None
    if result.record.call["flux"] and not any(own.grid.is_latlon for own in result.sets):
        raise GridsurrError("`flux=` is written on a latitude-longitude grid. Add one, as in `grids=['US_0pt1deg']`.")
    if meaning is None:
        meaning = Meaning.of(result.rows)
        year = year_of(result.rows) or (result.well_set.year if result.well_set else result.record.call["year"])
        meaning = replace(meaning, period=replace(meaning.period, year=year))
    gridded = place(result.rows, meaning, result.sets, result.counties, notes)
    return replace(result, gridded=gridded, sets=[own.surrogates for own in gridded.values()])


def _by_well(result: RunResult, computed: "Result") -> dict[str, Any]:
    from gridsurr.inventory.by_well import WellEmissions

    assert result.builder is not None
    return {name: WellEmissions(computed, result.builder, gridded) for name, gridded in result.gridded.items()}


def _with_parts(whole: RunResult, plan: Plan) -> RunResult:
    """The result with its tribal and non-tribal parts, if the call names tribal lands."""
    call, notes, _ = whole.record
    if "tribal" not in call:
        return whole
    from gridsurr.emissions.tribal_parts import part_builders, split_sources, stated_parts

    wells, shared = whole.well_set, {}
    lands = wells and wells.tribal
    lands = lands or read_tribal_lands(call["tribal"], call["tribal_column"], call["tribal_statistical"], notes)
    assert whole.builder is not None
    tables = [own.table for own in whole.sets] + ([] if whole.rows is None else [whole.rows])
    used = whole.builder.well_counties.union(*(used_values(table["fips"]) for table in tables))
    builders = part_builders(whole.builder, wells.year if wells else None, lands, used)
    if whole.rows is not None and "tribe" in whole.rows:
        shared = stated_parts(whole.rows)
        notes.warn(
            "The inventory says which tons are tribal. The grids in tribal/ and non-tribal/ keep them apart; "
            "those in the top folder spread each county's sum over the whole county."
        )
    elif whole.rows is not None:
        shared = split_sources(sources_of(whole.rows), whole.sets[0], builders)
    return replace(
        whole, parts={name: _part(name, own, plan, shared.get(name), whole) for name, own in builders.items()}
    )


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
