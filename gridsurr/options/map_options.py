"""How a map is drawn."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridsurr.options.declaring import Options, option

PICTURE_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg", "tif", "tiff", "eps")


def is_picture(path: Path) -> bool:
    """Whether a path names a picture's file, not a folder."""
    return path.suffix[1:].lower() in (*PICTURE_FORMATS, "gif", "bmp", "webp", "emf") and not path.is_dir()


@dataclass(frozen=True)
class MapOptions(Options):
    """The figure"""

    extent: Any = option(
        "name",
        "What to show: a state, basin or county, grid, or a box WEST,SOUTH,EAST,NORTH in degrees.",
        metavar="PLACE",
    )
    units: str | None = option(
        "choice", "Without it: tons/km2 for cells, and tons for counties.", choices=("tons", "tons/km2", "kg/km2")
    )
    colour_range: Any = option("name", "The ends of the scale, so that maps can be compared.", metavar="LOW,HIGH")
    colours: Any = option("name", "A Matplotlib colour map, such as viridis.", metavar="NAME")
    linear: bool = option("switch", "Use a linear scale, not a logarithmic one.")
    title: str | None = option("text", "The title.", metavar="TEXT")
    size: Any = option("name", "The picture's size in inches.", metavar="WIDTH,HEIGHT")
    dpi: int = option("whole", "Dots to the inch.", 150, metavar="N", limits=(30, 600))
    format: str | None = option(
        "choice",
        "png, pdf, svg, jpg, tif or eps. Without it: that of the file's name, or png.",
        choices=PICTURE_FORMATS,
        metavar="KIND",
    )
