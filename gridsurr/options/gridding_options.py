"""Which surrogates are made, and what is written of them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridsurr.options.declaring import Options, option


@dataclass(frozen=True)
class SurrogateOptions(Options):
    """Surrogates"""

    codes: str = option("choice", "The set of surrogate codes.", "wrap", choices=("wrap", "epa"))
    definitions: Any = option("table", "A TOML file of surrogates to add or replace.", typed="Definitions")
    renumber: tuple[str, ...] = option("pair", "Give a surrogate another code.", metavar="OLD=NEW", several=True)
    fill: str = option(
        "choice",
        "Which gaps to fill: counties with wells or emissions (with no inventory, all of the wells' states), "
        "every county on the grid, or none.",
        "needed",
        choices=("needed", "all", "none"),
    )
    monthly: bool = option("switch", "Also make each month's surrogates. A monthly inventory implies it.")
    agref: Path | None = option("file", "AGREF rows to add to the built-in ones, or to replace them.")


@dataclass(frozen=True)
class LayerOptions(Options):
    """A surrogate from a layer"""

    layer: Any = option("table", "Make a surrogate of these points, lines or polygons, or of this raster.")
    weight: str | None = option(
        "text", "The layer's weight, or arithmetic on columns. Else count, length or area.", metavar="COLUMN"
    )
    where: str | None = option("text", 'Use only the features that pass, as in "lanes > 2".', metavar="FILTER")
    code: int | None = option("whole", "The code of the layer's surrogate.", metavar="N", limits=(1, 99_999_999))
    name: str | None = option("text", "Its description.", metavar="TEXT")
    sccs: tuple[str, ...] = option("text", "An SCC that uses it.", metavar="SCC", several=True, key="scc")


@dataclass(frozen=True)
class OutputOptions(Options):
    """Further outputs"""

    no_maps: bool = option("switch", "Draw no maps or charts.")
    by_scc: bool = option("switch", "Also write emissions-by-scc.nc.")
    geotiff: bool = option("switch", "Also write a GeoTIFF of each pollutant.")
    geopackage: bool = option("switch", "Also write the cells as polygons in emissions.gpkg, for QGIS.")
    flux: bool = option(
        "switch", "On a latitude-longitude grid, also write emissions-flux.nc, in kg/m2/s. For HEMCO, use model-ready."
    )


@dataclass(frozen=True)
class PlatformOptions(Options):
    """The platform"""

    srgdesc: Path = option("file", "The platform's SRGDESC.", required=True)
    agref: Path = option("file", "The platform's gridding cross-reference.", required=True)
    srgpro_path: Path | None = option(
        "file", "The folder of its surrogate files, if not that of its SRGDESC.", metavar="DIR"
    )
    renumber: tuple[str, ...] = option(
        "pair",
        "Give a code of ours another number, or say auto. In place: the platform's code that it replaces.",
        metavar="OLD=NEW",
        several=True,
    )
    states: tuple[str, ...] = option("text", "Change only this state.", metavar="STATE", several=True, key="state")
    in_place: bool = option("switch", "Replace rows within the platform's own codes, and leave its AGREF as it is.")
    with_fallbacks: bool = option("switch", "Let a gap that we only filled replace the platform's own surrogate.")
    with_partial: bool = option("switch", "Replace a county even if our wells hold a small part of the platform's.")
    inventory: tuple[Any, ...] = option("table", "County emissions, to say how many tons move.", several=True)


@dataclass(frozen=True)
class ClusterOptions(Options):
    """Clusters"""

    scheduler: str | None = option("text", "Spread the work over this Dask cluster.", metavar="ADDRESS")
    workers: int | None = option("whole", "Start a local Dask cluster of so many.", metavar="N", limits=(1, 512))
