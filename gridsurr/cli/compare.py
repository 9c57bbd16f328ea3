"""The commands that compare, regrid and summarise surrogates: ours or anyone's."""

from pathlib import Path

import click

from gridsurr.cli.frame import job_command, print_table
from gridsurr.cli.options import PATH, file_option, griddesc_option, no_maps_option, out_option
from gridsurr.notes import Notes


@job_command()
@click.argument("a", type=PATH)
@click.argument("b", type=PATH)
@click.option("--pair", "pairs", multiple=True, metavar="CODE=CODE", help="Compare A's code with B's; repeat for more.")
@file_option("--out", metavar="DIR", help="A folder for the full tables, the difference maps and a page.")
@no_maps_option
def compare(notes: Notes, a: Path, b: Path, pairs: tuple[str, ...], out: Path | None, no_maps: bool) -> None:
    """Say how two sets of surrogates differ.

    A and B are each a grid's folder, a SRGDESC or a surrogate file.
    """
    from gridsurr.jobs.compare import compare_sets

    result = compare_sets(a, b, pairs, out, notes, maps=not no_maps)
    print_table(result.codes)
    if len(result.worst):
        click.echo("\nThe counties that differ most:")
        print_table(result.worst)
    elif result.codes["counties"].any():
        click.echo("The counties that both have agree.")
    click.echo(f"Open {out / 'compare.html'}" if out else "For every county and the difference maps, add --out DIR.")


@job_command()
@click.argument("surrogates", type=PATH)
@click.option(
    "--grid", required=True, metavar="NAME", help="A window of their grid, or a coarser one that it nests in."
)
@griddesc_option
@out_option
def regrid(notes: Notes, surrogates: Path, grid: str, griddesc: Path | None, out: Path) -> None:
    """Cut surrogates to a window, or sum them to a coarser grid."""
    from gridsurr.jobs.regrid import regrid_set

    print_table(regrid_set(surrogates, grid, griddesc, out, notes))
    click.echo(f"Wrote {out}")


@job_command()
@click.argument("surrogates", type=PATH)
@click.option(
    "--by",
    type=click.Choice(["county", "basin", "state"], case_sensitive=False),
    default="state",
    show_default=True,
    help="How to group the counties.",
)
@file_option("--basins", help="The basin of each county, beyond the built-in ones: fips,basin.")
@file_option("--out", metavar="DIR", help="A folder in which to save the table.")
def summarise(notes: Notes, surrogates: Path, by: str, basins: Path | None, out: Path | None) -> None:
    """Total surrogates by county, basin or state."""
    from gridsurr.jobs.compare import summarise_set

    print_table(summarise_set(surrogates, by, basins, out, notes))
    if out:
        click.echo(f"Wrote {out / f'summary-by-{by}.csv'}")
