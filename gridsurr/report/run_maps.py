"""The maps of one grid: its pollutants, its surrogates and the wells."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from gridsurr.emissions.pollutants import variable_names
from gridsurr.errors import count
from gridsurr.formats.staging import Stage
from gridsurr.parallel import progress
from gridsurr.report.map_layers import MapLayer, pollutant_layer, surrogate_layers
from gridsurr.report.maps import draw_cells, draw_wells
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.wells import boundaries
from gridsurr.wells.loading import WellSet


def layers_of(surrogates: SurrogateSet, gridded: Any) -> Iterator[MapLayer]:
    """The layers of a grid's emissions, if it has any, and then of its surrogates."""
    if gridded:
        names = variable_names(gridded.allocation.pollutants)
        for pollutant in sorted(gridded.allocation.pollutants, key=lambda name: name not in ("NOX", "VOC")):
            yield pollutant_layer(names[pollutant], pollutant, gridded.cells(pollutant), gridded.meaning.period)
    yield from surrogate_layers(surrogates)


def draw_grid(
    stage: Stage, grid: Grid, layers: Iterable[MapLayer], wells: WellSet | None, counties: Regions, caption: str = ""
) -> list[Path]:
    """Draw each layer, and the wells, into a folder."""
    own, paths = None if counties is boundaries.counties() else counties, []
    lead = f"{caption}. " if caption else ""
    with progress(f"Maps of {grid.name}", None) as advance:
        for layer in layers:
            paths.append(stage.path(f"{layer.name}.png"))
            draw_cells(
                paths[-1], grid, layer.drawn(grid), layer.title, layer.units, subtitle=lead + layer.about, counties=own
            )
            advance()
    if wells:
        table = wells.table[["lon", "lat"]].assign(kind=wells.table["well_class"]).dropna()
        about = f"{count(len(table), 'well')} with a usable location" + (f", {wells.year}" if wells.year else "")
        paths.append(stage.path("wells.png"))
        draw_wells(paths[-1], grid, table, lead + about, counties=own, tribal=wells.tribal)
    return paths
