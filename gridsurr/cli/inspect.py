"""``gridsurr inspect``: how files are understood, without running."""

from pathlib import Path
from typing import Any

import click

from gridsurr.cli.frame import job_command, print_table, printable, take
from gridsurr.cli.options import PATH, file_option, well_options
from gridsurr.notes import Notes


@job_command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@file_option("--flagged", help="Write every row that was left out or doubted to this CSV file.")
@well_options
def inspect(notes: Notes, files: tuple[Path, ...], flagged: Path | None, **flags: Any) -> None:
    """Show how well files and inventories are understood: columns, totals, adjustments and problems."""
    from gridsurr.api.inspection import inspect_files, write_flagged
    from gridsurr.options.reading_options import WellOptions

    found = Notes()  # told after the totals, or before an error
    try:
        for block in inspect_files(files, take(WellOptions, flags), found):
            if isinstance(block, str):
                click.echo(printable(block))
            else:
                print_table(block)
    finally:
        notes.extend(found)
    if not notes.messages:
        click.echo("Nothing was adjusted or doubted.")
    if flagged:
        write_flagged(notes, flagged, files)
        click.echo(f"Wrote {flagged}")
