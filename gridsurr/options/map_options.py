"""How a map is drawn."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridsurr.options.declaring import Options, option

UNITS = ("tons", "tons/km2", "tonnes", "tonnes/km2", "kg", "kg/km2")
PICTURE_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg", "tif", "tiff", "eps")


def is_picture(path: Path) -> bool:
    """Whether a path names a picture's file, not a folder."""
    return path.suffix[1:].lower() in (*PICTURE_FORMATS, "gif", "bmp", "webp", "emf") and not path.is_dir()


@dataclass(frozen=True)
class MapOptions(Options):
    """The figure"""

    extent: Any = option(
        "name",
        "What to show: a state, basin or county, grid, emissions (all of them), or a box WEST,SOUTH,EAST,NORTH.",
        metavar="PLACE",
    )
    units: str | None = option("choice", "Without it: tons/km2 for cells, and tons for counties.", choices=UNITS)
    outlines: tuple[Any, ...] = option(
        "table", "Draw these boundaries or points, with their names.", metavar="LAYER", several=True, key="outline"
    )
    outline_column: str | None = option("text", "The column that has those names.", metavar="NAME")
    graticule: bool = option("switch", "Draw meridians and parallels.")
    colour_range: Any = option("name", "The ends of the scale, so that maps can be compared.", metavar="LOW,HIGH")
    colours: Any = option("name", "A Matplotlib colour map, such as viridis.", metavar="NAME")
    linear: bool = option("switch", "Use a linear scale, not a logarithmic one.")
    title: str | None = option("text", "The title.", metavar="TEXT")
    labels: tuple[str, ...] = option(
        "text",
        "What to call each run or side, in order, if not by its folder.",
        metavar="TEXT",
        several=True,
        key="label",
    )
    no_subtitle: bool = option("switch", "Leave off the line under the title.")
    no_footer: bool = option("switch", "Leave off the line about the grid and the boundaries.")
    size: Any = option("name", "The picture's width in inches, with or without its height.", metavar="WIDTH[,HEIGHT]")
    dpi: int = option("whole", "Dots to the inch.", 150, metavar="N", limits=(30, 600))
    format: str | None = option(
        "choice",
        "png, pdf, svg, jpg, tif or eps. Without it: that of the file's name, or png.",
        choices=PICTURE_FORMATS,
        metavar="KIND",
    )


@dataclass(frozen=True)
class GeotiffOptions(Options):
    """GeoTIFFs"""

    geotiff_units: str = option("choice", "What they hold: the mass in a cell, or a density.", "tons", choices=UNITS)
