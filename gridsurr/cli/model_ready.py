"""The commands that make hourly, speciated files for a model."""

import datetime as dt
from pathlib import Path
from typing import Any

import click

from gridsurr.cli.frame import job_command, print_table, take
from gridsurr.cli.options import PATH, file_option, no_maps_option, out_option
from gridsurr.errors import count
from gridsurr.notes import Notes

_DATE = click.DateTime(["%Y-%m-%d", "%Y%m%d"])
_MODEL = click.Choice(["cmaq", "camx"], case_sensitive=False)
_PRINTED = [
    "pollutant",
    "tons_in",
    "tons_calendar",
    "tons_on_grid",
    "tons_off_grid",
    "tons_unplaced",
    "tons_as_species",
]


@job_command()
@file_option("--from", "run", metavar="DIR", required=True, help="The --out folder of gridsurr run or allocate.")
@click.option("--grid", required=True, metavar="NAME", help="One of that run's grids.")
@click.option("--start", required=True, type=_DATE, metavar="YYYY-MM-DD", help="The first day, in UTC.")
@click.option("--end", required=True, type=_DATE, metavar="YYYY-MM-DD", help="The last day, which is written too.")
@click.option("--model", required=True, type=_MODEL, help="The model that will read the files.")
@out_option
@file_option("--tref", help="SMOKE's temporal cross-reference. Without it, all hours have equal tons.")
@file_option("--tpro-monthly", help="Month-of-year profiles.")
@file_option("--tpro-weekly", help="Day-of-week profiles.")
@file_option("--tpro-daily", help="Day-of-month profiles.")
@file_option("--tpro-hourly", help="Hour-of-day profiles.")
@file_option("--holidays", help="Dates that count as another day of the week.")
@file_option("--costcy", help="SMOKE's file of counties, for time zones in place of the built-in ones.")
@click.option(
    "--daylight",
    type=click.Choice(["smoke", "clock", "off"], case_sensitive=False),
    default="smoke",
    show_default=True,
    help="When daylight saving changes: at 00 UTC as in SMOKE, at 02:00 local time, or never.",
)
@file_option("--gspro", multiple=True, help="Speciation profiles; repeat for more files.")
@file_option("--gsref", multiple=True, help="The speciation cross-reference; repeat for more files.")
@file_option("--gscnv", multiple=True, help="Factors from VOC to TOG; repeat for more files.")
@click.option("--pass-through", multiple=True, metavar="NAMES", help="Pollutants to write in grams if no profile fits.")
@click.option("--leave-out", multiple=True, metavar="NAMES", help="Pollutants to omit, separated by commas.")
@click.option("--full-scc-only", is_flag=True, help="As SMOKE's FULLSCC_ONLY: no SCC stands for its family.")
@no_maps_option
def model_ready(
    notes: Notes,
    run: Path,
    grid: str,
    start: dt.datetime,
    end: dt.datetime,
    model: str,
    out: Path,
    no_maps: bool,
    **flags: Any,
) -> None:
    """Write hourly, speciated emissions for CMAQ or CAMx, a file a day.

    An interrupted run resumes at the first missing day when the command is given again.
    """
    from gridsurr.jobs import model_ready as job
    from gridsurr.jobs.profiles import ProfileOptions

    options = take(ProfileOptions, flags)
    result = job.model_ready(run, grid, (start.date(), end.date()), model, options, out, notes, maps=not no_maps)
    print_table(result.totals[_PRINTED].rename(columns={"tons_in": "tons_in_year"}))
    click.echo(f"{count(len(result.files), 'day')}, from {result.files[0]}. Open {result.report}")


@job_command()
@click.argument("analysis", type=PATH)
@click.option("--name", default="GAS", show_default=True, metavar="ID", help="The profile's id.")
@click.option("--model", type=_MODEL, default="cmaq", show_default=True, help="The model whose names to use.")
@click.option(
    "--basis",
    type=click.Choice(["mole", "weight"], case_sensitive=False),
    help="What the shares are, if the header does not say.",
)
@click.option("--scc", "sccs", multiple=True, metavar="SCC", help="A source that emits this gas; repeat for more.")
@click.option(
    "--region", "regions", multiple=True, metavar="PLACE", help="A state or a county's code; repeat for more."
)
@out_option
def gas_profile(notes: Notes, analysis: Path, out: Path, **flags: Any) -> None:
    """Turn a gas analysis into a CB6 speciation profile.

    ANALYSIS is a table of components with their mole or weight percent.
    """
    from gridsurr.jobs import profiles

    splits, tog_per_voc = profiles.gas_profile(analysis, out, notes, **flags)
    print_table(splits)
    click.echo(f"A ton of VOC comes with {tog_per_voc:.4g} tons of TOG. Wrote GSPRO.txt, GSREF.txt, GSCNV.txt in {out}")
