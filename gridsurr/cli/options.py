"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

PATH = click.Path(path_type=Path)
Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def file_option(flag: str, *names: str, **settings: Any) -> Decorator:
    return click.option(flag, *names, type=PATH, **{"metavar": "FILE", **settings})


out_option = file_option("--out", metavar="DIR", required=True, help="The folder to write.")
no_maps_option = click.option("--no-maps", is_flag=True, help="Draw no maps.")
griddesc_option = file_option("--griddesc", help="A GRIDDESC file with your own grids.")
earth_radius_option = click.option(
    "--earth-radius",
    type=click.FloatRange(6.3e6, 6.4e6),
    default=6_370_000.0,
    metavar="METRES",
    help="Radius of the grids' sphere.  [default: 6370000]",
)
grid_options = together(
    click.option("--grid", "grids", multiple=True, metavar="NAME", help="A grid; repeat for more. See: gridsurr grids"),
    griddesc_option,
    earth_radius_option,
)
county_options = together(
    file_option("--counties", help="A layer of regions to use in place of the 2016 Census counties."),
    click.option("--county-column", metavar="NAME", help="That layer's column of codes."),
)
cluster_options = together(
    click.option("--scheduler", metavar="ADDRESS", help="Spread the work over this Dask cluster."),
    click.option("--workers", type=click.IntRange(1, 512), metavar="N", help="Start a local Dask cluster of N."),
)
codes_option = click.option(
    "--codes",
    type=click.Choice(["wrap", "epa"], case_sensitive=False),
    default="wrap",
    show_default=True,
    help="The set of surrogate codes.",
)
# The fields of jobs.wells.WellOptions, and the cluster options, which job_command takes.
well_options = together(
    click.option(
        "--year", type=click.IntRange(1859, 2200), metavar="YYYY", help="The year of production and drilling."
    ),
    click.option("--crs", metavar="CRS", help="The coordinates' system, such as EPSG:26913, if not NAD83 degrees."),
    click.option("--state", metavar="STATE", help="The wells' state, where a file does not say."),
    click.option("--column", "columns", multiple=True, metavar="FIELD=HEADER", help="Say what a column is."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook, or the layer of a database."),
    file_option("--well-codes", help="A table that adds to the known codes of well type and status."),
    click.option("--no-sold", is_flag=True, help="Do not use a sold volume where the produced one is withheld."),
    click.option(
        "--county-tolerance",
        type=click.FloatRange(0, 20_000),
        default=10.0,
        metavar="KM",
        help="How far outside its stated county a well may lie.  [default: 10]",
    ),
    county_options,
    file_option("--tribal", help="A layer of reservations: split counties into tribal and non-tribal parts."),
    click.option("--tribal-column", metavar="NAME", help="That layer's column of names."),
    cluster_options,
)
