"""Maps, drawn again from a run's files or from a Dataset."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

from gridsurr.api.pipeline import classed_wells
from gridsurr.api.results import CommandResult, Record
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.formats.gridded.cf import grid_of_dataset, open_emissions
from gridsurr.formats.gridded.totals import EMISSIONS_FILE
from gridsurr.formats.run_files import read_run_file, saved_runs
from gridsurr.formats.run_folders import grid_folders
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.periods import Period
from gridsurr.report.map_layers import MapLayer, pollutant_layer, surrogate_layers
from gridsurr.report.maps import draw_cells
from gridsurr.report.run_maps import draw_grid
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.regions import Regions
from gridsurr.wells.loading import WellSet, load_counties


def _layer(emissions: Any, name: str) -> MapLayer:
    tons = emissions[name].sum("source") if "source" in emissions[name].dims else emissions[name]
    tons, period = tons.transpose("y", "x").sortby(["y", "x"]).fillna(0), emissions.attrs.get("period", "year")
    pollutant = emissions[name].attrs.get("pollutant", name)
    return pollutant_layer(re.sub(r"\W", "_", name), pollutant, tons.to_numpy(), Period.parse(period))


def draw_map(emissions: Any, pollutant: str, path: str | PathLike[str], *, title: str | None = None) -> None:
    """Save a map of one variable's density.

    Args:
        emissions: A Dataset from `allocate` or `run`, or an opened emissions.nc.
        pollutant: The variable.
        path: The picture's file.
        title: Its title.
    """
    if pollutant not in emissions.data_vars:
        raise GridsurrError(f"There is no variable {quoted(pollutant)}. There is {listing(emissions.data_vars, 20)}.")
    grid, layer = grid_of_dataset(emissions), _layer(emissions, pollutant)
    draw_cells(Path(path), grid, layer.drawn(grid), title or layer.title, layer.units, subtitle=layer.about)


@dataclass(frozen=True, eq=False, repr=False)
class MapsResult(CommandResult):
    """The maps to draw. ``drawn`` lists them once they are written."""

    places: list[Path]
    wells: WellSet | None
    counties: Regions
    drawn: list[Path]

    repeatable: ClassVar[bool] = False  # the run file in that folder stays the one that made it

    @property
    def out(self) -> Path:
        source = self.record.call["source"]
        return self.record.call["out"] or (source if source.is_dir() else source.parent)

    def summary(self) -> list[Any]:
        return list(map(str, self.drawn))

    def write_files(self, stage: Stage, notes: Notes) -> None:
        call = self.record.call
        for place in self.places:
            folder = stage.folder(f"{place.name}/maps" if place != call["source"] else "." if call["out"] else "maps")
            paths = draw_grid(folder, *_read_layers(place, notes), self.wells, self.counties)
            self.drawn.extend(stage.target / path.relative_to(stage.root) for path in paths)


def map_command(record: Record) -> MapsResult:
    call, notes, source = *record[:2], record.call["source"]
    if not source.exists():
        raise GridsurrError(f"{source} is not there. Name the folder of a run, a surrogate file or emissions.nc.")
    places = _chosen(grid_folders(source) or [source], call["grids"])
    call = _with_saved_run(call, notes)
    wells = classed_wells(call, notes)
    counties = wells.counties if wells else load_counties(call["counties"], call["county_column"], notes)
    return MapsResult(record, places, wells, counties, [])


def _with_saved_run(call: Call, notes: Notes) -> Call:
    """The wells and boundaries of the run that wrote a folder are the defaults for its maps."""
    folders = (call["source"], call["source"].resolve().parent) if call["source"].is_dir() else ()
    for path in (path for folder in folders for path in saved_runs(folder, "run", "surrogates")):
        settings = read_run_file(path, notes, whole=False).settings
        if gone := [file for file in settings.get("wells", ()) if not file.exists()]:
            notes.warn(f"{gone[0]} is gone, so no wells are drawn. Name it with `wells=`.")
        unwanted = ("out", "grids", "period", *["wells"] * bool(gone))
        return call.over({name: value for name, value in settings.items() if name not in unwanted})
    return call


def _chosen(places: list[Path], grids: Sequence[str]) -> list[Path]:
    names = {place.resolve().name.upper(): place for place in places}
    for name in (name for name in grids if name.upper() not in names):
        known = [place.resolve().name for place in places]
        raise GridsurrError(f"There is no grid {name} to draw.{suggest(name, known)} There is: {listing(known)}.")
    return [names[name.upper()] for name in grids] or places


def _read_layers(place: Path, notes: Notes) -> tuple[Grid, Iterator[MapLayer]]:
    file = place if re.fullmatch(r"\.nc[f4]?", place.suffix.lower()) else place / EMISSIONS_FILE
    surrogates = None if file == place else read_surrogate_set(place, notes)
    emissions = open_emissions(file) if file.is_file() else {}

    def layers() -> Iterator[MapLayer]:
        yield from (_layer(emissions, name) for name in emissions if "pollutant" in emissions[name].attrs)
        yield from surrogate_layers(surrogates) if surrogates else ()

    return surrogates.grid if surrogates else grid_of_dataset(emissions), layers()
