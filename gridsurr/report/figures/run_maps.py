"""Layers drawn into files: a grid's pollutants, surrogates and wells, or an inventory's counties."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import pyproj
import shapely

from gridsurr.emissions.pollutants import main_pollutants, variable_names
from gridsurr.errors import count, listing
from gridsurr.formats.staging import Stage
from gridsurr.options.map_options import MapOptions
from gridsurr.parallel import progress
from gridsurr.report.figures.map_layers import MapLayer, pollutant_layer, surrogate_layers
from gridsurr.report.figures.maps import AS_USUAL, draw_cells, draw_counties, draw_wells
from gridsurr.report.numbers import figure
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.wells import boundaries
from gridsurr.wells.fips import present_code
from gridsurr.wells.loading import WellSet


def layers_of(surrogates: SurrogateSet, gridded: Any) -> Iterator[MapLayer]:
    """The layers of a grid's emissions, if it has any, and then of its surrogates."""
    if gridded:
        names, meaning = variable_names(gridded.allocation.pollutants), gridded.meaning
        for name in main_pollutants(gridded.totals.set_index("pollutant")["tons_in"]):
            yield pollutant_layer(names[name], name, gridded.cells(name), meaning.period, bool(meaning.lacking(name)))
    yield from surrogate_layers(surrogates)


def draw_layer(
    target: Any, grid: Grid | None, layer: MapLayer, counties: Regions, options: MapOptions = AS_USUAL, lead: str = ""
) -> Any:
    """Draw into a file, or on Matplotlib axes. With no grid the layer is of counties. Gives the axes.

    Args:
        target: A picture's file, or Matplotlib axes.
        grid: The grid.
        layer: What to draw.
        counties: The boundaries.
        options: How to draw.
        lead: Words to put before the subtitle.
    """
    how: dict[str, Any] = {"counties": None if counties is boundaries.counties() else counties, "options": options}
    if grid:
        values, units = layer.in_units(options.units or "tons/km2", grid.cell_area_km2())
        return draw_cells(
            target, grid, values, layer.title, units, layer.centre == 0, subtitle=lead + layer.about, **how
        )
    layer = _within(layer, counties)
    km2 = None if options.units in (None, "tons") else _km2(counties.subset(layer.values.index))
    values, units = layer.in_units(options.units or "tons", km2)
    return draw_counties(target, values, layer.title, units, layer.centre, subtitle=lead + layer.about, **how)


def _within(layer: MapLayer, counties: Regions) -> MapLayer:
    """The layer under the boundaries' own codes. Its words name what has no boundary."""
    known = set(counties.ids.tolist())
    values = layer.values.groupby(lambda fips: present_code(fips, known)).agg("sum" if layer.per else "mean")
    lost = values[~values.index.isin(known) & (values != 0)]
    about = layer.about
    if len(lost):
        amount = f"{figure(lost.sum())} tons in " if layer.per else ""
        about += f". Not drawn, for want of a boundary: {amount}{listing(lost.index, 3)}"
    return layer._replace(values=values[values.index.isin(known)], about=about)


def _km2(regions: Regions) -> pd.Series:
    equal_area = pyproj.Proj(proj="cea", ellps="GRS80")
    return pd.Series(shapely.area(shapely.transform(regions.shapes, equal_area, interleaved=False)) / 1e6, regions.ids)


def draw_layers(
    stage: Stage,
    grid: Grid | None,
    layers: Iterable[MapLayer],
    wells: WellSet | None,
    counties: Regions,
    caption: str = "",
    options: MapOptions = AS_USUAL,
) -> list[Path]:
    """Draw each layer, and the wells, into a folder.

    Args:
        stage: Where the files wait.
        grid: The grid.
        layers: What to draw.
        wells: Wells for a map of their own, if any.
        counties: The boundaries.
        caption: Words for every map's subtitle.
        options: How to draw.
    """
    paths, kind, lead = [], options.format or "png", f"{caption}. " if caption else ""
    with progress(f"Maps of {grid.name if grid else 'counties'}", None) as advance:
        for layer in layers:
            paths.append(stage.path(f"{layer.name}.{kind}"))
            draw_layer(paths[-1], grid, layer, counties, options, lead)
            advance()
    if wells and grid:
        table = wells.table[["lon", "lat"]].assign(kind=wells.table["well_class"]).dropna()
        about = f"{count(len(table), 'well')} with a usable location" + (f", {wells.year}" if wells.year else "")
        drawn = None if counties is boundaries.counties() else counties
        paths.append(stage.path(f"wells.{kind}"))
        draw_wells(paths[-1], grid, table, lead + about, counties=drawn, tribal=wells.tribal, options=options)
    return paths
