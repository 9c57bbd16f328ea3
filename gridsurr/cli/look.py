"""The commands that look at grids and files, and change no result."""

from pathlib import Path
from typing import Any

import click

from gridsurr.cli.frame import job_command, print_table, printable, say, take
from gridsurr.cli.options import PATH, file_option, griddesc_option, well_options
from gridsurr.cli.runfiles import adopt_saved_run
from gridsurr.errors import GridsurrError, count
from gridsurr.notes import Notes


@job_command()
@griddesc_option
def grids(notes: Notes, griddesc: Path | None) -> None:
    """List the built-in grids, and those of a GRIDDESC file."""
    import pandas as pd

    from gridsurr.formats.smoke.griddesc import grid_files
    from gridsurr.spatial.grid import KIND_NAMES

    rows: dict[str, tuple] = {}
    for file in grid_files(griddesc):
        for entry in file.grids:
            try:
                grid = file.grid(entry)
            except GridsurrError as error:
                notes.warn(f"Grid {entry.name} cannot be used. {error}")
                continue
            size, origin = f"{grid.ncols} x {grid.nrows}", f"{grid.xorig:.10g}, {grid.yorig:.10g}"
            rows.setdefault(
                grid.name.upper(), (grid.name, grid.cell_size, size, origin, KIND_NAMES[grid.projection.kind])
            )
    print_table(pd.DataFrame(list(rows.values()), columns=["grid", "cell", "columns x rows", "origin", "projection"]))


@job_command()
@click.argument("files", nargs=-1, required=True, type=PATH)
def check(notes: Notes, files: tuple[Path, ...]) -> None:
    """Find what SMOKE would reject, rescale or set to zero.

    FILES are surrogate files, SRGDESC, AGREF, GRIDDESC and inventories, or folders of them; ours or anyone's.
    Files given together are also checked against each other. The exit status is 1 if there is a fault.
    """
    from gridsurr.jobs.check import check_files

    review = check_files(files, notes)
    for line in review.read:
        click.echo(printable(line))
    for fault in review.faults:
        say("fault", fault)
    click.echo(f"{count(len(review.faults), 'fault')} found." if review.faults else "No fault found.")
    click.get_current_context().exit(1 if review.faults else 0)


def _adopt_run(ctx: click.Context, _: click.Parameter, source: Path) -> Path:
    """The wells and boundaries of the run that wrote a folder are the defaults for its maps."""
    if not ctx.resilient_parsing and source.is_dir():
        saved = [f / f"{name}.toml" for f in (source, source.resolve().parent) for name in ("run", "surrogates")]
        path = next((path for path in saved if path.is_file()), None)
        if path:
            adopt_saved_run(ctx, path, without=("out", "grid"))
            wells = (ctx.default_map or {}).get("wells", ())
            if gone := [name for name in wells if not Path(name).exists()]:
                ctx.meta["messages"].append(f"{gone[0]} is gone, so no wells are drawn. Name it with --wells.")
                del ctx.default_map["wells"]  # type: ignore[union-attr]
    return source


@job_command("map")
@click.argument("source", type=PATH, is_eager=True, callback=_adopt_run)
@click.option("--grid", "grids", multiple=True, metavar="NAME", help="Only this grid; repeat for more.")
@file_option("--wells", multiple=True, help="Wells to draw.  [default: those of the run]")
@file_option("--out", metavar="DIR", help="Where to draw.  [default: each grid's maps folder]")
@well_options
def draw(
    notes: Notes, source: Path, grids: tuple[str, ...], wells: tuple[Path, ...], out: Path | None, **flags: Any
) -> None:
    """Draw the maps again from a run's folder, a grid's folder, a surrogate file or emissions.nc."""
    from gridsurr.jobs.maps import redraw
    from gridsurr.options.reading_options import WellOptions

    for path in redraw(source, grids, wells, take(WellOptions, flags), out, notes):
        click.echo(path)
