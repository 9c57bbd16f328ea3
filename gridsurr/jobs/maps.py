"""A grid's maps: from a run as it ends, or again from its files."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from gridsurr.emissions.pollutants import variable_names
from gridsurr.errors import GridsurrError, count, listing, suggest
from gridsurr.formats.gridded.cf import read_fields
from gridsurr.formats.gridded.totals import EMISSIONS_FILE
from gridsurr.formats.run_folders import grid_folders
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.formats.staging import Stage, staged
from gridsurr.jobs.outcome import Outcome
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.parallel import progress
from gridsurr.report.map_layers import MapLayer, pollutant_layer, surrogate_layers
from gridsurr.report.maps import draw_cells, draw_wells
from gridsurr.report.page import Section
from gridsurr.report.web_map import GridView, web_map
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.wells import boundaries
from gridsurr.wells.codes import well_class
from gridsurr.wells.loading import WellSet, load_counties, load_wells


def _layers(outcome: Outcome, surrogates: SurrogateSet) -> Iterator[MapLayer]:
    if allocation := outcome.allocations.get(surrogates.grid.name):
        names = variable_names(allocation.pollutants)
        for pollutant in sorted(allocation.pollutants, key=lambda name: name not in ("NOX", "VOC")):
            yield pollutant_layer(names[pollutant], pollutant, allocation.cells(pollutant))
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
        table = wells.table[["lon", "lat"]].assign(kind=well_class(wells.table)).dropna()
        about = f"{count(len(table), 'well')} with a usable location" + (f", {wells.year}" if wells.year else "")
        paths.append(stage.path("wells.png"))
        draw_wells(paths[-1], grid, table, lead + about, counties=own, tribal=wells.tribal)
    return paths


def draw_outcome(stage: Stage, outcome: Outcome) -> list[Section]:
    sections = []
    for surrogates in outcome.sets:
        grid, folder = surrogates.grid, stage.folder(f"{surrogates.grid.name}/maps")
        paths = draw_grid(folder, grid, _layers(outcome, surrogates), outcome.wells, outcome.counties, outcome.caption)
        sections.append(Section(f"Maps of {grid.name}", images=paths))
    return sections


def explorable(outcome: Outcome, flagged: pd.DataFrame) -> dict[str, str]:
    """The report's map to pan and zoom."""
    views = [GridView(surrogates, _layers(outcome, surrogates)) for surrogates in outcome.sets]
    return web_map(views, outcome.counties, outcome.wells.table if outcome.wells else None, flagged, outcome.gaps)


def redraw(
    source: Path, grids: Sequence[str], wells: Sequence[Path], reading: WellOptions, out: Path | None, notes: Notes
) -> list[Path]:
    """All that `gridsurr map` does. Gives the pictures' paths."""
    if not source.exists():
        raise GridsurrError(f"{source} is not there. Name the --out folder of a run, a surrogate file or emissions.nc.")
    places = _chosen(grid_folders(source) or [source], grids)
    well_set = load_wells(wells, reading, notes) if wells else None
    counties = well_set.counties if well_set else load_counties(reading.counties, reading.county_column, notes)
    root = out or (source if source.is_dir() else source.parent)
    notes.invocation, paths = None, []  # the run file in that folder stays the one that made it
    with staged(root, "map", notes, renews_all=False) as stage:
        for place in places:
            grid, layers = _read_layers(place, notes)
            inner = place != source
            folder = stage.folder(f"{place.name}/maps" if inner else "." if out else "maps")
            paths += [root / p.relative_to(stage.root) for p in draw_grid(folder, grid, layers, well_set, counties)]
    return paths


def _chosen(places: list[Path], grids: Sequence[str]) -> list[Path]:
    names = {place.resolve().name.upper(): place for place in places}
    for name in (name for name in grids if name.upper() not in names):
        known = [place.resolve().name for place in places]
        raise GridsurrError(f"There is no grid {name} to draw.{suggest(name, known)} There is: {listing(known)}.")
    return [names[name.upper()] for name in grids] or places


def _read_layers(place: Path, notes: Notes) -> tuple[Grid, Iterator[MapLayer]]:
    emissions = place if re.fullmatch(r"\.nc[f4]?", place.suffix.lower()) else place / EMISSIONS_FILE
    surrogates = None if emissions == place else read_surrogate_set(place, notes)
    fields: Iterable = ()
    if emissions.is_file():
        grid, fields = read_fields(emissions)

    def layers() -> Iterator[MapLayer]:
        for field, tons in fields:
            yield pollutant_layer(re.sub(r"\W", "_", field.variable), field.pollutant, tons)
        yield from surrogate_layers(surrogates) if surrogates else ()

    return surrogates.grid if surrogates else grid, layers()
