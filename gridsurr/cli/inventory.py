"""The commands that compute, project, explain and compare county inventories."""

from pathlib import Path
from typing import Any

import click

from gridsurr.cli.frame import job_command, print_table, printable, take
from gridsurr.cli.options import PATH, file_option, out_option, together, well_options
from gridsurr.cli.runfiles import adopt_saved_run
from gridsurr.errors import GridsurrError, count
from gridsurr.notes import Notes

_YEAR = click.IntRange(1859, 2200)
_MOST_PRINTED = 6  # pollutants

# The fields of jobs.inventory.MethodOptions.
method_options = together(
    click.option(
        "--method",
        type=click.Choice(["wrap", "censara", "san-juan", "wind-river"], case_sensitive=False),
        help="The published method that computes the county emissions.",
    ),
    file_option("--factors", help="Your own factors, or a workbook from --template with all its sheets."),
    file_option("--activity", help="Activity by county, in place of the wells' or beside it."),
    file_option("--survey", help="Operators' answers about their equipment (san-juan, wind-river)."),
    file_option("--basins", help="The basin of each county: fips,basin."),
    file_option("--point-sources", help="Tons that a point inventory already has, to subtract."),
    file_option("--supplied", help="Tons to add: an agency's own figures, or permitted sources."),
    click.option(
        "--tribal-wells",
        type=click.Choice(["include", "exclude", "only"], case_sensitive=False),
        default="include",
        show_default=True,
        help="What to do with sources on tribal land.",
    ),
    click.option("--annualise", "--annualize", is_flag=True, help="Scale a part of a year's production up to a year."),
)
_wells_argument = click.argument("wells", nargs=-1, type=PATH)
_no_charts_option = click.option("--no-maps", is_flag=True, help="Draw no charts.")


def _print_totals(table: Any, out: Path) -> None:
    from gridsurr.inventory.summaries import in_usual_order, totals

    if len(table):
        shown = table[table["pollutant"].isin(in_usual_order(table["pollutant"])[:_MOST_PRINTED])]
        summary = totals(shown, ["category"])
        summary.loc[len(summary)] = totals(shown.assign(category="Total, short tons"), ["category"]).iloc[0]
        print_table(summary)
    click.echo(f"Wrote {out / 'inventory.csv'}. Open {out / 'report.html'}")


@job_command()
@_wells_argument
@method_options
@file_option("--out", metavar="DIR", help="The folder to write.")
@file_option("--template", help="Only write a form (.xlsx or .csv) for the method's inputs.")
@_no_charts_option
@well_options
def inventory(
    notes: Notes, wells: tuple[Path, ...], out: Path | None, template: Path | None, no_maps: bool, **flags: Any
) -> None:
    """Compute county emissions from wells, or from a table of county activity."""
    from gridsurr.jobs import inventory as job
    from gridsurr.options.reading_options import WellOptions

    options = take(job.MethodOptions, flags)
    if template:
        if wells or out:
            raise GridsurrError(
                "--template only writes a form. Leave out the wells and --out; run again when it is filled."
            )
        job.make_template(template, options)
        click.echo(f"Wrote {template}. Fill in what you know, and pass it as --factors.")
        return
    if out is None:
        raise click.UsageError("Missing option '--out'.")
    result = job.make_inventory(wells, take(WellOptions, flags), options, out, notes, charts=not no_maps)
    _print_totals(result.inventory, out)
    if len(result.gaps):
        lacking = count(result.gaps["category"].nunique(), "category", "categories")
        click.echo(f"The inventory is incomplete: {lacking} with an input missing. See {out / 'not-computed.csv'}")


@job_command()
@click.argument("base", type=PATH, metavar="INVENTORY")
@click.option(
    "--to", "--future-year", "to", type=_YEAR, metavar="YYYY", help="The future year; 2018 for a named scenario."
)
@click.option("--scenario", metavar="NAME|FILE", help="Growth factors: wrap-2018, eia-2018, or a table of yours.")
@file_option("--forecast", help="A state's or county's own forecast of production or drilling.")
@file_option("--plans", help="The new wells of each resource management plan.")
@file_option("--plan-areas", help="A layer with the plans' polygons.")
@click.option("--plan-column", metavar="NAME", help="That layer's column of names.")
@file_option("--wells", multiple=True, help="The base year's wells, which --plans needs; repeat for more.")
@file_option("--plugged", help="The wells that each county plugs in a year.")
@file_option("--controls", help="Controls by county or state.")
@file_option("--supplied", help="An agency's own future tons, which replace ours.")
@out_option
@_no_charts_option
@well_options
def project(notes: Notes, base: Path, out: Path, no_maps: bool, **flags: Any) -> None:
    """Carry an inventory (a file, or the folder of one) to a future year.

    --year is the base year, if the inventory does not state it.
    """
    from gridsurr.jobs import projection as job
    from gridsurr.options.reading_options import WellOptions

    options = take(job.ProjectionOptions, flags)
    _print_totals(job.make_projection(base, options, take(WellOptions, flags), out, notes, charts=not no_maps), out)


def _from_earlier_run(ctx: click.Context, _: click.Parameter, folder: Path | None) -> Path | None:
    """Make an earlier run's settings the defaults. Gives the folder if it holds a projection, which needs none."""
    if folder is None or ctx.resilient_parsing:
        return None
    from gridsurr.tabular.toml_files import read_toml

    saved = [path for name in ("inventory", "run", "project") if (path := folder / f"{name}.toml").is_file()]
    for path in sorted(saved, key=lambda path: path.stat().st_mtime, reverse=True):
        if path.stem == "project":
            return folder
        if "method" in read_toml(path):
            adopt_saved_run(ctx, path)
            return None
    raise GridsurrError(f"{folder} holds no saved run of inventory, project or run --method. Name the folder of one.")


@job_command()
@_wells_argument
@file_option(
    "--from",
    "projection",
    metavar="DIR",
    is_eager=True,
    callback=_from_earlier_run,
    help="The folder of an earlier inventory or projection, whose inputs are used again.",
)
@click.option("--county", "--fips", "county", metavar="FIPS", help="The county to explain.")
@click.option("--well", metavar="ID", help="The well to explain.")
@click.option("--scc", metavar="SCC", default="", help="Only this source.")
@click.option("--pollutant", metavar="NAME", default="", help="Only this pollutant.")
@method_options
@well_options
def explain(notes: Notes, wells: tuple[Path, ...], projection: Path | None, **flags: Any) -> None:
    """Print the equation behind a county's or a well's tons, with each input and its source."""
    from gridsurr.jobs import explain as job
    from gridsurr.jobs.inventory import MethodOptions
    from gridsurr.options.reading_options import WellOptions

    question = take(job.Question, flags)
    if projection:
        lines = job.explain_projection(projection, question, notes)
    else:
        lines = job.explain(wells, take(WellOptions, flags), take(MethodOptions, flags), question, notes)
    click.echo(printable("\n".join(lines)))


@job_command()
@click.argument("first", type=PATH)
@click.argument("second", type=PATH)
@file_option("--out", metavar="DIR", help="Also write the tables by county, and a report.")
@_no_charts_option
def compare_inventories(notes: Notes, first: Path, second: Path, out: Path | None, no_maps: bool) -> None:
    """Set two inventories (files, or their folders) side by side, by county and category."""
    from gridsurr.jobs.compare_inventories import compare

    table = compare(first, second, out, notes, charts=not no_maps)
    click.echo(printable(f"first: {first}\nsecond: {second}"))
    print_table(table)
    if out:
        click.echo(f"Wrote {out / 'by-county.csv'}. Open {out / 'report.html'}")
