"""The commands that make surrogates and put emissions on grids."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gridsurr.cli.frame import job_command, print_table, take
from gridsurr.cli.inventory import method_options
from gridsurr.cli.options import (
    PATH,
    codes_option,
    county_options,
    file_option,
    grid_options,
    no_maps_option,
    out_option,
    together,
    well_options,
)
from gridsurr.errors import GridsurrError, listing
from gridsurr.notes import Notes

if TYPE_CHECKING:
    from gridsurr.jobs.outcome import Outcome

_MOST_PRINTED = 8  # pollutants
_LAYER_FLAGS = ("weight", "where", "code", "name", "scc")
_METHOD_FLAGS = ("factors", "activity", "survey", "basins", "point_sources", "supplied", "tribal_wells", "annualise")

# The fields of jobs.choices.SurrogateOptions.
_surrogate_options = together(
    grid_options,
    codes_option,
    file_option("--definitions", help="A TOML file of surrogates to add or replace."),
    click.option("--renumber", multiple=True, metavar="OLD=NEW", help="Give a surrogate another code."),
    click.option(
        "--fill",
        type=click.Choice(["needed", "all", "none"], case_sensitive=False),
        default="needed",
        show_default=True,
        help="Which gaps to fill: counties with wells or emissions, every county on the grid, or none.",
    ),
    click.option("--monthly", is_flag=True, help="Also make each month's surrogates. A monthly inventory implies it."),
    file_option("--agref", help="AGREF rows to add to the built-in ones, or to replace them."),
)
# The fields of jobs.allocation.OutputOptions.
_output_options = together(
    no_maps_option,
    click.option("--by-scc", is_flag=True, help="Also write emissions-by-scc.nc."),
    click.option("--geotiff", is_flag=True, help="Also write a GeoTIFF of each pollutant."),
)
_sheet_option = click.option("--inventory-sheet", metavar="NAME", help="The inventory's sheet, in a workbook.")


def _print_outcome(outcome: "Outcome", out: Path) -> None:
    click.echo(f"Wrote {out}. Open {out / 'report.html'}")
    if not outcome.totals:
        print_table(outcome.surrogate_totals())
        return
    table = outcome.ledger_totals()
    tons = table.groupby("pollutant")["tons_in"].max()
    rest = ~table["pollutant"].isin(
        tons.mask(tons.index.isin(["NOX", "VOC"]), tons.max() + 1).nlargest(_MOST_PRINTED).index
    )
    table["pollutant"] = table["pollutant"].mask(rest, f"{table['pollutant'][rest].nunique()} others")
    table = table.iloc[rest.argsort(kind="stable")].groupby(["grid", "pollutant"], sort=False, as_index=False).sum()
    print_table(table)


def _refuse_stray(notes: Notes, flags: tuple[str, ...], needs: str) -> None:
    given = notes.invocation.settings if notes.invocation else {}
    if stray := [f"--{flag.replace('_', '-')}" for flag in flags if flag in given]:
        raise GridsurrError(f"{listing(stray)} would have no effect {needs}.")


@job_command()
@file_option("--out", metavar="DIR", default="gridsurr-demo", show_default=True, help="The folder to write.")
@no_maps_option
def demo(notes: Notes, out: Path, no_maps: bool) -> None:
    """Run the whole job on synthetic wells in the western states."""
    from gridsurr.jobs.demo import run_demo

    _print_outcome(run_demo(out, notes, maps=not no_maps), out)


@job_command()
@click.argument("wells", nargs=-1, type=PATH)
@file_option("--inventory", help="County emissions: a table, a workbook, FF10, ORL or IDA.")
@_sheet_option
@out_option
@_surrogate_options
@_output_options
@method_options
@click.option("--by-well", is_flag=True, help="With --method, also grid each well's own emissions, and compare.")
@well_options
def run(
    notes: Notes,
    wells: tuple[Path, ...],
    inventory: Path | None,
    inventory_sheet: str | None,
    by_well: bool,
    out: Path,
    **flags: Any,
) -> None:
    """Make surrogates from wells, and grid an inventory with them.

    The inventory is a file (--inventory) or is computed (--method). `gridsurr run JOB.toml` runs a run file.
    """
    from gridsurr.formats.staging import staged
    from gridsurr.jobs.allocation import OutputOptions
    from gridsurr.jobs.choices import SurrogateOptions
    from gridsurr.jobs.run import Job, run_job
    from gridsurr.options.reading_options import WellOptions

    if bool(inventory) == bool(flags["method"]):
        raise GridsurrError(
            "Give the county emissions with --inventory FILE, or have them computed with --method; one of the two. "
            "For surrogates alone: gridsurr surrogates"
        )
    method = None
    if inventory:
        _refuse_stray(notes, (*_METHOD_FLAGS, "by_well"), "without --method")
    else:
        from gridsurr.jobs.inventory import MethodOptions

        method = take(MethodOptions, flags)
    if by_well and not wells:
        raise GridsurrError("--by-well grids the emissions of wells. Name a well file.")
    choices, reading, outputs = (take(kind, flags) for kind in (SurrogateOptions, WellOptions, OutputOptions))
    with staged(out, "run", notes) as stage:
        outcome = run_job(
            Job(wells, choices, inventory, inventory_sheet, method, by_well, reading, outputs), stage, notes
        )
    _print_outcome(outcome, out)


@job_command()
@click.argument("wells", nargs=-1, type=PATH)
@file_option("--out", metavar="DIR", help="The folder to write.")
@_surrogate_options
@click.option("--maps/--no-maps", default=False, help="Draw the surrogates and the wells.  [default: no maps]")
@file_option("--layer", help="Make a surrogate of these points, lines or polygons, or of this raster.")
@click.option(
    "--weight", metavar="COLUMN", help="The layer's weight, or arithmetic on columns. Else count, length or area."
)
@click.option("--where", metavar="FILTER", help='Use only the layer\'s features that pass, as in "lanes > 2".')
@click.option("--code", type=click.IntRange(1, 99_999_999), metavar="N", help="The code of the layer's surrogate.")
@click.option("--name", metavar="TEXT", help="Its description.")
@click.option("--scc", multiple=True, metavar="SCC", help="An SCC that uses it; repeat for more.")
@file_option("--control", help="Run the Surrogate Tool's control variables file.")
@well_options
def surrogates(
    notes: Notes,
    wells: tuple[Path, ...],
    out: Path | None,
    layer: Path | None,
    control: Path | None,
    maps: bool,
    **flags: Any,
) -> None:
    """Make SMOKE's surrogate files from wells, from any layer, or from control files."""
    if control:
        from gridsurr.jobs.control import run_control

        given = tuple(notes.invocation.settings) if notes.invocation else ()
        others = tuple(key for key in given if key not in ("control", "out", "grid", "griddesc"))
        _refuse_stray(notes, others, "with --control, whose files hold the settings")
        print_table(run_control(control, out, notes, grids=flags["grids"], griddesc=flags["griddesc"]))
        return
    from gridsurr.jobs.choices import SurrogateOptions
    from gridsurr.jobs.surrogates_only import surrogates_job
    from gridsurr.options.reading_options import WellOptions
    from gridsurr.surrogates.definitions import parse_definitions

    if out is None:
        raise click.UsageError("Missing option '--out'.")
    definition = None
    if layer is None:
        _refuse_stray(notes, _LAYER_FLAGS, "without --layer")
    elif flags["code"] is None:
        raise GridsurrError("--layer needs the surrogate's code, as in --code 240.")
    else:
        entry = {key: flags[key] for key in ("weight", "where", "code", *(() if wells else ("crs", "sheet")))}
        entry |= {"layer": str(layer), "name": flags["name"] or layer.stem, "sccs": list(flags["scc"])}
        (definition,) = parse_definitions([{k: v for k, v in entry.items() if v is not None}], "--layer", Path())
    options, reading = take(SurrogateOptions, flags), take(WellOptions, flags)
    _print_outcome(surrogates_job(wells, definition, options, reading, out, notes, maps=maps), out)


@job_command()
@file_option("--inventory", required=True, help="County emissions: a table, a workbook, FF10, ORL or IDA.")
@_sheet_option
@file_option(
    "--surrogates",
    "folders",
    metavar="DIR/GRID",
    multiple=True,
    required=True,
    help="A grid's folder of surrogates, a SRGDESC or one surrogate file; repeat for more grids.",
)
@file_option("--agref", help="The cross-reference.  [default: the AGREF.txt above the surrogates]")
@out_option
@_output_options
@county_options
def allocate(
    notes: Notes,
    inventory: Path,
    inventory_sheet: str | None,
    folders: tuple[Path, ...],
    agref: Path | None,
    out: Path,
    **flags: Any,
) -> None:
    """Grid an inventory with surrogates that exist, ours or anyone's."""
    from gridsurr.jobs.allocation import OutputOptions, allocate_files
    from gridsurr.wells.loading import load_counties

    counties, options = load_counties(flags["counties"], flags["county_column"], notes), take(OutputOptions, flags)
    _print_outcome(allocate_files(inventory, inventory_sheet, folders, agref, counties, options, out, notes), out)
