"""Layers drawn into files: a grid's pollutants, surrogates and wells, or an inventory's counties."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.emissions.pollutants import main_pollutants, pollutant_title, variable_names
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.map_options import MapOptions
from gridsurr.parallel import progress
from gridsurr.report.figures.base_layers import Surroundings
from gridsurr.report.figures.map_frame import Words
from gridsurr.report.figures.map_layers import MapLayer, filled_of, pollutant_layer, surrogate_layers
from gridsurr.report.figures.maps import AS_USUAL, MOST_PANELS, draw_cells, draw_counties, draw_panels, draw_wells
from gridsurr.report.figures.panels import CellPanel, Panel, county_panels
from gridsurr.report.figures.saving import many_maps
from gridsurr.spatial.areas import equal_area_km2
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.wells import boundaries
from gridsurr.wells.fips import present_code
from gridsurr.wells.loading import WellSet


def layers_of(surrogates: SurrogateSet, gridded: Any, *, with_gaps: bool = True) -> Iterator[MapLayer]:
    """The layers of a grid's emissions, if it has any, and then of its surrogates.

    Args:
        surrogates: The grid's surrogates.
        gridded: Its emissions, or None.
        with_gaps: Find each pollutant's gap-filled counties.
    """
    if gridded:
        names, meaning, ledger = (
            variable_names(gridded.allocation.pollutants),
            gridded.meaning,
            gridded.allocation.ledger,
        )
        for name in main_pollutants(gridded.totals.set_index("pollutant")["tons_in"]):
            layer = pollutant_layer(names[name], name, gridded.cells(name), meaning.period, bool(meaning.lacking(name)))
            filled = filled_of(surrogates, ledger[(ledger["pollutant"] == name).to_numpy()]) if with_gaps else None
            yield layer._replace(filled=filled)
    yield from surrogate_layers(surrogates)


def surroundings_of(counties: Regions, tribal: Regions | None, options: MapOptions, notes: Notes) -> Surroundings:
    """What a call draws on every map.

    Args:
        counties: The boundaries.
        tribal: The run's tribal lands, if any.
        options: How to draw, with the user's layers to outline.
        notes: Told what was doubted in those.
    """
    outlines = []
    for source in options.outlines:
        from gridsurr.formats.area_layers import by_name, read_shapes

        names, shapes, _ = read_shapes(source, options.outline_column, "outline_column", notes)
        outlines.append(by_name(np.full(len(shapes), "") if names is None else names, shapes))
    return Surroundings(None if counties is boundaries.counties() else counties, tribal, tuple(outlines))


def draw_layer(
    target: Any,
    grid: Grid | None,
    layer: MapLayer,
    around: Surroundings,
    options: MapOptions = AS_USUAL,
    lead: str = "",
) -> Any:
    """Draw into a file, or on Matplotlib axes. With no grid the layer is of counties. Gives the axes.

    Args:
        target: A picture's file, or Matplotlib axes.
        grid: The grid.
        layer: What to draw.
        around: The boundaries and outlines.
        options: How to draw.
        lead: Words to put before the subtitle.
    """
    values, units, subtitle = _in_units(grid, layer, around, options)
    how: dict[str, Any] = {"subtitle": lead + subtitle, "around": around, "options": options}
    if grid:
        return draw_cells(target, grid, values, layer.title, units, layer.centre == 0, **how, **_details(layer, around))
    return draw_counties(target, values, layer.title, units, layer.centre, **how)


def draw_side_by_side(
    target: Any, rows: list[tuple[str, Grid | None, list[MapLayer]]], around: Surroundings, options: MapOptions
) -> Any:
    """Draw several layers as panels on one scale. Gives the first one's axes.

    Args:
        target: A picture's file.
        rows: Each run's name, its grid and its layers.
        around: The boundaries and outlines.
        options: How to draw.
    """
    named = [(run, grid, layer) for run, grid, layers in rows for layer in layers]
    if len(named) > MOST_PANELS:
        raise GridsurrError(f"One picture holds {MOST_PANELS} maps, not {len(named)}. Choose with `pollutants=`.")
    values, units, subtitles = zip(*(_in_units(grid, layer, around, options) for _, grid, layer in named), strict=True)
    if len(set(units)) > 1 or len({grid is None for _, grid, _ in named}) > 1:
        raise GridsurrError(
            f"Panels share one scale, and these are in {listing(dict.fromkeys(units))}. Draw them apart."
        )
    centre = named[0][2].centre
    if centre is None and any((value < 0).any() for value in values):
        centre = 0
    panels: list[Panel] = [
        CellPanel(grid, value, **_details(layer, around))
        for (_, grid, layer), value in zip(named, values, strict=True)
        if grid
    ] or county_panels(values, around.counties or boundaries.counties(), centre)
    words = _words_of_panels([(run, layer) for run, _, layer in named], subtitles, units[0])
    across = len(rows[0][2]) if 1 < len(rows[0][2]) < len(named) else 0
    return draw_panels(target, panels, words, centre, around=around, options=options, across=across)


def _words_of_panels(named: list[tuple[str, MapLayer]], subtitles: Iterable[str], units: str) -> Words:
    """Each panel is headed by what tells it from the others: its pollutant, its run, or both."""
    runs, pollutants = [run for run, _ in named], [pollutant_title(layer.pollutant) for _, layer in named]
    differing = [names for names in (pollutants, runs) if len(set(names)) > 1] or [pollutants]
    *others, last = dict.fromkeys(pollutants)
    title = named[0][1].title.replace(pollutants[0], f"{', '.join(others)} and {last}" if others else last, 1)
    subtitle = ". ".join(f"({letter}) {text}" for letter, text in zip(ascii_lowercase, subtitles, strict=False) if text)
    return Words(title, subtitle, units, panels=tuple(map(", ".join, zip(*differing, strict=True))))


def _details(layer: MapLayer, around: Surroundings) -> dict[str, Any]:
    """What a `CellPanel` takes besides its values."""
    details = {"focus": layer.focus, "amounts": layer.values}
    if layer.filled is None:
        return details
    counties = around.counties or boundaries.counties()
    known = set(counties.ids.tolist()) if layer.filled.counties else set()
    hatched = counties.subset(present_code(fips, known) for fips in layer.filled.counties)
    return details | {"hatched": hatched, "filled": layer.filled.cells}


def _in_units(grid: Grid | None, layer: MapLayer, around: Surroundings, options: MapOptions) -> tuple[Any, str, str]:
    """The values to draw, the words for their scale, and the subtitle, which names what has no boundary."""
    subtitle = layer.subtitle(options.units)
    if grid:
        return *layer.in_units(options.units or "tons/km2", grid.cell_area_km2()), subtitle
    counties = around.counties or boundaries.counties()
    known, units = set(counties.ids.tolist()), options.units or "tons"
    values = layer.values.groupby(lambda fips: present_code(fips, known)).agg("sum" if layer.per else "mean")
    if len(lost := values[~values.index.isin(known) & (values != 0)]):
        amount = f"{layer.amount(lost.sum(), units).replace('short ', '')} in " if layer.per else ""
        subtitle += f". Not drawn, for want of a boundary: {amount}{listing(lost.index, 3)}"
    drawn = counties.subset(values.index)
    km2 = pd.Series(equal_area_km2(drawn.shapes), drawn.ids) if "/" in units else None
    return *layer._replace(values=values[values.index.isin(known)]).in_units(units, km2), subtitle


def draw_layers(
    stage: Stage,
    grid: Grid | None,
    layers: Iterable[MapLayer],
    wells: WellSet | None,
    around: Regions | Surroundings,
    caption: str = "",
    options: MapOptions = AS_USUAL,
) -> list[Path]:
    """Draw each layer, and the wells, into a folder.

    Args:
        stage: Where the files wait.
        grid: The grid.
        layers: What to draw.
        wells: If given, a further map shows these wells.
        around: The boundaries, alone or with outlines.
        caption: Words for every map's subtitle.
        options: How to draw.
    """
    paths, kind, lead = [], options.format or "png", f"{caption}. " if caption else ""
    if isinstance(around, Regions):
        around = surroundings_of(around, None, options, Notes())
    with many_maps(), progress(f"Maps of {grid.name if grid else 'counties'}", None) as advance:
        for layer in layers:
            paths.append(stage.path(f"{layer.name}.{kind}"))
            draw_layer(paths[-1], grid, layer, around, options, lead)
            advance()
        if wells and grid:
            table = wells.table[["lon", "lat"]].assign(kind=wells.table["well_class"]).dropna()
            about = f"{count(len(table), 'well')} with a usable location" + (f", {wells.year}" if wells.year else "")
            paths.append(stage.path(f"wells.{kind}"))
            draw_wells(paths[-1], grid, table, lead + about, around=around, options=options)
    return paths
