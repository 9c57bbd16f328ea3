"""Maps of a run, of the difference of two, or of an inventory."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from gridsurr.api.calling.command_result import CommandResult, Record, as_warnings
from gridsurr.api.calling.output_names import claim
from gridsurr.api.calling.performing import perform, takes_options_of
from gridsurr.api.gridding.classed_wells import classed_wells
from gridsurr.api.viewing.map_sources import layers_asked, places_in
from gridsurr.arguments import File, Source
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.gridded.grid_folder import EMISSIONS_FILE
from gridsurr.formats.run_files import read_run_file, saved_runs
from gridsurr.formats.staging import Stage, staged
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import DrawingOptions
from gridsurr.options.map_options import PICTURE_FORMATS, MapOptions, is_picture
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.report.figures.base_layers import Surroundings
from gridsurr.report.figures.map_layers import MapLayer
from gridsurr.report.figures.maps import MOST_PANELS
from gridsurr.report.figures.run_maps import draw_layer, draw_layers, draw_side_by_side, surroundings_of
from gridsurr.report.figures.saving import many_maps, save
from gridsurr.report.side_names import side_names
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.regions import Regions
from gridsurr.wells.boundaries import read_tribal_lands
from gridsurr.wells.joining import load_counties
from gridsurr.wells.loading import WellSet

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

_OF_COUNTIES, _OF_TRIBES = ("counties", "county_column"), ("tribal", "tribal_column", "tribal_statistical")
_OF_WELLS = tuple(name for name in WellOptions.rows() if name not in _OF_COUNTIES)


@takes_options_of("map", without=("source", "pollutants", "wells", "out", *_OF_WELLS))
def draw_map(
    emissions: "xr.Dataset | Source",
    pollutant: str | Sequence[str],
    path: File | None = None,
    *,
    ax: "Axes | None" = None,
    **options: Any,
) -> "Axes":
    """Draw a pollutant, by cell or by county, into a file or on your own axes; or several as panels of one file.

    Args:
        emissions: A Dataset from `run` or `allocate`, an inventory, or the result, folder or file of either. A
            Dataset is drawn where its coordinates say, in its variable's ``units``.
        pollutant: Its name, or a list of names.
        path: The picture's file, whose ending gives its format.
        ax: Matplotlib axes to draw on.
        options: As the command's.

    Returns:
        The axes, or those of the first panel. They take points in the grid's coordinates.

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

    places: dict[str, Any]
    wells: WellSet | None
    around: Surroundings
    drawn: list[Path]

    repeatable: ClassVar[bool] = False  # the run file in that folder stays the one that made it

    @property
    def out(self) -> Path:
        """The call's folder or picture, or else the folder of what is drawn."""
        source = self.record.call.options(DrawingOptions).source
        return self.record.call.writing.out or (source if source.is_dir() else source.parent)

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        return list(map(str, self.drawn))

    def save(self, out: Path, notes: Notes) -> None:
        """Draw the one picture that ``out`` names, or all the maps into that folder."""
        if is_picture(out):
            self.draw_one(out, notes)
        else:
            super().save(out, notes)

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files onto a stage."""
        call = self.record.call
        call.refuse(["beside"], "on a folder of maps. Name one picture's file as `out=`")
        if "minus" not in call.settings:
            call.refuse(["labels"], "without `minus=` or `beside=`")
        with many_maps():
            self._draw_all(stage, notes)

    def _draw_all(self, stage: Stage, notes: Notes) -> None:
        call = self.record.call
        for name, place in self.places.items():
            if name and place != call.options(DrawingOptions).source:
                folder = stage.folder(f"{name}/maps")
            else:
                folder = stage if call.writing.out else stage.folder("maps")
            grid, layers = layers_asked(place, call, notes)
            paths = draw_layers(folder, grid, layers, self.wells, self.around, options=call.options(MapOptions))
            self.drawn.extend(stage.target / path.relative_to(stage.root) for path in paths)

    def draw_one(self, path: Path | None, notes: Notes, axes: Any = None) -> Any:
        """Draw the call's one figure. A file that is there is replaced only by a whole one.

        Args:
            path: The picture's file, if any.
            notes: Told what was adjusted or doubted.
            axes: Matplotlib axes to draw on.
        """
        call = self.record.call
        rows, options = self._rows(notes), call.options(MapOptions)

        def draw(target: Any) -> Any:
            (_, grid, layers), *others = rows
            if others or len(layers) > 1:
                return draw_side_by_side(target, rows, self.around, options)
            return draw_layer(target, grid, layers[0], self.around, options)

        if path is None:
            return draw(axes)
        _check_format(path, options)
        claim(call, [path.name], path.parent)
        with staged(path.parent, call.command, Notes(), call.inputs, overwrite=call.writing.overwrite) as stage:
            whole = stage.path(path.name)
            drawn = draw(axes or whole)
            if axes:
                save(axes.figure.figure, whole, replace(options, format=options.format or path.suffix[1:] or "png"))
        self.drawn.append(path)
        return drawn

    def _rows(self, notes: Notes) -> list[tuple[str, Grid | None, list[MapLayer]]]:
        """The name, grid and layers of each run or grid that goes into one figure."""
        call = self.record.call
        asked, labels = call.options(DrawingOptions), call.options(MapOptions).labels
        if len(self.places) > 1 and (not asked.grids or asked.beside):
            raise GridsurrError(f"The run has several grids. Choose with `grids=`: {listing(self.places)}.")
        names, places = list(self.places), list(self.places.values())
        if asked.beside:
            call.refuse(["minus"], "with `beside=`")
            names = side_names([asked.source, *asked.beside], labels)
            places += [_like(other, next(iter(self.places))) for other in asked.beside]
        elif "minus" not in call.settings:
            call.refuse(["labels"], "without `minus=` or `beside=`")
        rows = []
        for name, place in zip(names, places, strict=True):
            grid, found = layers_asked(place, call, notes)
            layers = list(islice(found, MOST_PANELS + 1))
            if len(layers) != 1 and not asked.pollutants:
                raise GridsurrError(
                    f"For one picture, choose with `pollutants=` among {listing(layer.name for layer in layers)}. "
                    "Or name a folder as `out=`."
                )
            rows.append((name, grid, layers))
        return rows


def _like(source: Any, grid: str) -> Any:
    """Another run's only place, or that on the grid of the first."""
    places = places_in(source, ())
    if len(places) > 1 and grid not in places:
        raise GridsurrError(f"`beside=` has the grids {listing(places)}. Name the folder of one.")
    return places[grid] if grid in places else next(iter(places.values()))


def _check_format(path: Path, options: MapOptions) -> None:
    ending = path.suffix[1:].lower()
    if ending and ending not in PICTURE_FORMATS:
        raise GridsurrError(f"{path} does not end as a picture does. Use one of {listing(PICTURE_FORMATS)}.")
    if ending and options.format and ending.replace("e", "")[:3] != options.format.replace("e", "")[:3]:
        raise GridsurrError(f"{path} would hold a picture of `format='{options.format}'`. Change one of the two.")


def map_command(record: Record) -> MapsResult:
    """The places that a call draws, with their wells and boundaries."""
    call, notes, _ = record
    asked = call.options(DrawingOptions)
    places = places_in(asked.source, asked.grids)
    if asked.minus is not None and len(places) > 1 and not asked.grids:
        others = places_in(asked.minus, ())
        places = {name: place for name, place in places.items() if name in others} or places
    is_one_map = bool(call.writing.out and is_picture(call.writing.out))
    if is_one_map:
        call.refuse(["wells"], "on one picture, since the wells have a map of their own. Name a folder as `out=`")
    draws_all = not (is_one_map or asked.pollutants or asked.sccs or asked.minus is not None)
    if hasattr(asked.source, "gridded"):
        call = _with_boundaries_of(asked.source.record.call, call)
    else:
        call = _with_saved_run(call, asked.source, draws_all, notes)
    wells, boundaries = classed_wells(call, notes), call.options(WellOptions)
    if wells is None:
        idle = [name for name in _OF_WELLS if name not in (*InventoryOptions.rows(), *_OF_TRIBES)]
        record.call.refuse(idle, "with no wells to draw")
    counties = wells.counties if wells else load_counties(boundaries.counties, boundaries.county_column, notes)
    tribal = wells.tribal if wells else _tribal_lands(record.call, boundaries, notes)
    around = surroundings_of(counties, tribal, call.options(MapOptions), notes)
    return MapsResult(record._replace(call=call), places, wells, around, [])


def _tribal_lands(call: Call, places: WellOptions, notes: Notes) -> Regions | None:
    """Those that the call names, or else those of the run that it draws."""
    if not places.tribal:
        call.refuse(_OF_TRIBES, "without `tribal=`")
        return None
    if "tribal" not in call.settings and not places.tribal.exists():
        notes.warn(f"{places.tribal} is gone, so no tribal lands are drawn. Name it with `tribal=`.")
        return None
    return read_tribal_lands(places.tribal, places.tribal_column, places.tribal_statistical, Notes())


def _with_boundaries_of(run: Call, call: Call) -> Call:
    return call.over({name: run.settings[name] for name in (*_OF_COUNTIES, *_OF_TRIBES) if name in run.settings})


def _with_saved_run(call: Call, source: Any, draws_all: bool, notes: Notes) -> Call:
    """The boundaries of the run that wrote a folder are the default, and so are its wells when all is drawn."""
    if isinstance(source, Path) and source.name == EMISSIONS_FILE:
        source, draws_all = source.resolve().parent, False
    folders = (source, source.resolve().parent) if isinstance(source, Path) and source.is_dir() else ()
    for path in (path for folder in folders for path in saved_runs(folder, "run", "surrogates")):
        saved = read_run_file(path, notes if draws_all else Notes(), whole=False)
        settings, wanted = saved.settings, [*_OF_COUNTIES, *_OF_TRIBES]
        if gone := [file for file in saved.inputs_of("wells") if draws_all and not file.exists()]:
            notes.warn(f"{gone[0]} is gone, so no wells are drawn. Name it with `wells=`.")
        if draws_all:
            wanted += [name for name in _OF_WELLS if name != "period"]
        if draws_all and not gone:
            wanted.append("wells")
        return call.over({name: value for name, value in settings.items() if name in wanted})
    return call
