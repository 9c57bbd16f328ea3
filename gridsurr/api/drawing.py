"""Maps of a run, of the difference of two, or of an inventory."""

import tempfile
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

from gridsurr.api.doors import perform, takes_options_of
from gridsurr.api.map_sources import layers_asked, places_in
from gridsurr.api.pipeline import classed_wells
from gridsurr.api.results import CommandResult, Record, as_warnings
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.run_files import read_run_file, saved_runs
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.map_options import PICTURE_FORMATS, MapOptions, is_picture
from gridsurr.options.reading_options import WellOptions
from gridsurr.report.map_frame import save
from gridsurr.report.run_maps import draw_layer, draw_layers
from gridsurr.spatial.regions import Regions
from gridsurr.wells.loading import WellSet, load_counties

_OF_WELLS = tuple(name for name in WellOptions.rows() if name not in ("counties", "county_column"))


@takes_options_of("map", without=("source", "pollutants", "wells", "out", *_OF_WELLS))
def draw_map(
    emissions: Any, pollutant: str, path: str | PathLike[str] | None = None, *, ax: Any = None, **options: Any
) -> Any:
    """Draw one pollutant, by cell or by county, into a file or on your own axes.

    Args:
        emissions: A Dataset from `run` or `allocate`, an inventory, or the folder or file of either.
        pollutant: Its name.
        path: The picture's file, whose ending gives its format.
        ax: Matplotlib axes to draw on.
        options: As the command's.

    Returns:
        The axes.

    Examples:
        >>> tons = pd.DataFrame({"fips": ["56035", "56037"], "scc": "2310000220", "pollutant": "71432", "tons": [9, 1]})
        >>> draw_map(tons, "benzene", "benzene.pdf", extent="Wyoming").get_title("left")
        'Benzene (71432) emissions by county'
    """
    if path is None and ax is None:
        raise GridsurrError("Say where to draw: give a file as `path=`, or Matplotlib axes as `ax=`.")
    with as_warnings(Notes(), 5) as notes:
        result = perform(Call.of("map", {"source": emissions, "pollutants": pollutant, **options}), notes)
        return result.draw_one(None if path is None else Path(path), notes, ax)


@dataclass(frozen=True, eq=False, repr=False)
class MapsResult(CommandResult):
    """The maps to draw. ``drawn`` lists them once they are written."""

    places: list[Any]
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

    def save(self, out: Path, notes: Notes) -> None:
        if is_picture(out):
            self.draw_one(out, notes)
        else:
            super().save(out, notes)

    def write_files(self, stage: Stage, notes: Notes) -> None:
        call = self.record.call
        for place in self.places:
            folder = stage.folder(f"{place.name}/maps" if place != call["source"] else "." if call["out"] else "maps")
            grid, layers = layers_asked(place, call, notes)
            paths = draw_layers(folder, grid, layers, self.wells, self.counties, options=call.options(MapOptions))
            self.drawn.extend(stage.target / path.relative_to(stage.root) for path in paths)

    def draw_one(self, path: Path | None, notes: Notes, axes: Any = None) -> Any:
        """Draw the call's only map. A file that is there is replaced only by a whole one."""
        call = self.record.call
        if len(self.places) > 1:
            raise GridsurrError(
                f"One picture shows one grid. Choose with `grids=`: {listing(p.name for p in self.places)}."
            )
        grid, layers = layers_asked(self.places[0], call, notes)
        if len(layers := list(layers)) != 1:
            raise GridsurrError(
                f"One picture shows one map, and there are {len(layers)}: {listing(own.name for own in layers)}. "
                "Choose with `pollutants=`, or name a folder as `out=`."
            )
        options = call.options(MapOptions)
        if path is None:
            return draw_layer(axes, grid, layers[0], self.counties, options)
        _check_format(path, options)
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".gridsurr-", dir=path.parent) as scratch:
            whole = Path(scratch, path.name)
            drawn = draw_layer(axes or whole, grid, layers[0], self.counties, options)
            if axes:
                save(axes.figure.figure, whole, replace(options, format=options.format or path.suffix[1:] or "png"))
            whole.replace(path)
        self.drawn.append(path)
        return drawn


def _check_format(path: Path, options: MapOptions) -> None:
    ending = path.suffix[1:].lower()
    if ending and ending not in PICTURE_FORMATS:
        raise GridsurrError(f"{path} does not end as a picture does. Use one of {listing(PICTURE_FORMATS)}.")
    if ending and options.format and ending.replace("e", "")[:3] != options.format.replace("e", "")[:3]:
        raise GridsurrError(f"{path} would hold a picture of `format='{options.format}'`. Change one of the two.")


def map_command(record: Record) -> MapsResult:
    call, notes, _ = record
    places = places_in(call["source"], call["grids"])
    if isinstance(call["minus"], Path) and len(places) > 1 and "grids" not in call:
        others = {place.resolve().name for place in places_in(call["minus"], ())}
        places = [place for place in places if place.name in others] or places
    call = _with_saved_run(call, notes)
    wells = classed_wells(call, notes)
    counties = wells.counties if wells else load_counties(call["counties"], call["county_column"], notes)
    return MapsResult(record._replace(call=call), places, wells, counties, [])


def _with_saved_run(call: Call, notes: Notes) -> Call:
    """The boundaries of the run that wrote a folder are the default, and so are its wells when all is drawn."""
    source = call["source"]
    folders = (source, source.resolve().parent) if isinstance(source, Path) and source.is_dir() else ()
    for path in (path for folder in folders for path in saved_runs(folder, "run", "surrogates")):
        settings = read_run_file(path, notes, whole=False).settings
        wanted = ["counties", "county_column"]
        if not any(name in call for name in ("pollutants", "sccs", "minus")):
            if gone := [file for file in settings.get("wells", ()) if not file.exists()]:
                notes.warn(f"{gone[0]} is gone, so no wells are drawn. Name it with `wells=`.")
            wanted += [name for name in (*_OF_WELLS, *["wells"] * (not gone)) if name != "period"]
        return call.over({name: value for name, value in settings.items() if name in wanted})
    return call
