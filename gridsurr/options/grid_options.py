"""Which model grids a run uses."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridsurr.options.declaring import Options, option


@dataclass(frozen=True)
class GridOptions(Options):
    """Grids"""

    grids: tuple[Any, ...] = option(
        "name", "A grid's name, from gridsurr grids.", metavar="NAME", several=True, key="grid"
    )
    griddesc: Path | None = option("file", "Your own grids: a GRIDDESC, namelist.wps, geo_em, wrfout or I/O API file.")
    btrim: int | None = option(
        "whole", "Trim a WRF domain as MCIP's BTRIM does: N + 1 cells off each side.", metavar="N", limits=(0, 10_000)
    )
    wrf_ref_lat: float | None = option(
        "number",
        "MCIP's WRF_LC_REF_LAT for a Lambert WRF domain, if not 40 as in its script; -999 if it was not set.",
        metavar="DEGREES",
        limits=(-999, 90),
    )
    earth_radius: float = option(
        "number", "Radius of the grids' sphere.", 6_370_000.0, metavar="METRES", limits=(6.3e6, 6.4e6)
    )
