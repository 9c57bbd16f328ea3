"""The user's own areas: nonattainment areas, reservations, or rings round a park or a monitor."""

from dataclasses import dataclass
from typing import Any

from gridsurr.options.declaring import Options, option


@dataclass(frozen=True)
class AreaOptions(Options):
    """Your own areas"""

    areas: Any = option(
        "table", "A layer of polygons, which may overlap; or of points, with `radius=`.", metavar="LAYER"
    )
    area_column: str | None = option("text", "The column that names each area.", metavar="NAME")
    radius: float | None = option(
        "number", "Take all ground within this distance of each shape.", metavar="KM", limits=(0.001, 2000)
    )
