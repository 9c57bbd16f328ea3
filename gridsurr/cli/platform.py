"""The command that adds our surrogates to a modelling platform."""

from pathlib import Path
from typing import Any

import click

from gridsurr.cli.frame import job_command, print_table, take
from gridsurr.cli.options import PATH, file_option, out_option
from gridsurr.notes import Notes


@job_command()
@click.argument("surrogates", type=PATH)
@file_option("--srgdesc", required=True, help="The platform's SRGDESC.")
@file_option("--agref", required=True, help="The platform's gridding cross-reference.")
@file_option("--srgpro-path", metavar="DIR", help="The folder of its surrogate files, if not that of its SRGDESC.")
@click.option("--renumber", multiple=True, metavar="OLD=NEW", help="Give a code of ours another number, or say auto.")
@click.option("--state", "states", multiple=True, metavar="STATE", help="Change only this state; repeat for more.")
@out_option
def add_to_platform(notes: Notes, surrogates: Path, out: Path, **flags: Any) -> None:
    """Add our surrogates to a platform's SRGDESC and AGREF.

    SURROGATES is a grid's folder, such as out/12US1. The platform's own files are not changed.
    """
    from gridsurr.jobs import platform as job

    print_table(job.add_to_platform(surrogates, take(job.PlatformOptions, flags), out, notes))
    click.echo(f"Point SMOKE's SRGDESC at {out / 'SRGDESC.txt'}, AGREF at {out / 'AGREF.txt'}, SRGPRO_PATH at {out}/")
