"""Maps of a run, of the difference of two, or of an inventory."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from gridsurr.api.calling.command_result import CommandResult, Record, as_warnings
from gridsurr.api.calling.output_names import claim
from gridsurr.api.calling.performing import perform, takes_options_of
from gridsurr.api.gridding.classed_wells import classed_wells
from gridsurr.api.viewing.map_sources import layers_asked, places_in
from gridsurr.arguments import File, Source
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.run_files import read_run_file, saved_runs
from gridsurr.formats.staging import Stage, staged
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import DrawingOptions
from gridsurr.options.map_options import PICTURE_FORMATS, MapOptions, is_picture
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.report.figures.map_frame import save
from gridsurr.report.figures.run_maps import draw_layer, draw_layers
from gridsurr.spatial.regions import Regions
from gridsurr.wells.loading import WellSet, load_counties

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

_OF_WELLS = tuple(name for name in WellOptions.rows() if name not in ("counties", "county_column"))


@takes_options_of("map", without=("source", "pollutants", "wells", "out", *_OF_WELLS))
def draw_map(
    emissions: "xr.Dataset | Source",
    pollutant: str,
    path: File | None = None,
    *,
    ax: "Axes | None" = None,
    **options: Any,
) -> "Axes":
    """Draw one pollutant, by cell or by county, into a file or on your own axes.

    Args:
        emissions: A Dataset from `run` or `allocate`, an inventory, or the result, folder or file of either. A
            Dataset is drawn where its coordinates say, in its variable's ``units``.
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

    places: dict[str, Any]
    wells: WellSet | None
    counties: Regions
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
        for name, place in self.places.items():
            if place != call.options(DrawingOptions).source:
                folder = stage.folder(f"{name}/maps")
            else:
                folder = stage if call.writing.out else stage.folder("maps")
            grid, layers = layers_asked(place, call, notes)
            paths = draw_layers(folder, grid, layers, self.wells, self.counties, options=call.options(MapOptions))
            self.drawn.extend(stage.target / path.relative_to(stage.root) for path in paths)

    def draw_one(self, path: Path | None, notes: Notes, axes: Any = None) -> Any:
        """Draw the call's only map. A file that is there is replaced only by a whole one.

        Args:
            path: The picture's file, if any.
            notes: Told what was adjusted or doubted.
            axes: Matplotlib axes to draw on.
        """
        call = self.record.call
        if len(self.places) > 1:
            raise GridsurrError(f"One picture shows one grid. Choose with `grids=`: {listing(self.places)}.")
        (place,) = self.places.values()
        grid, layers = layers_asked(place, call, notes)
        if len(layers := list(layers)) != 1:
            raise GridsurrError(
                f"One picture shows one map, and there are {len(layers)}: {listing(layer.name for layer in layers)}. "
                "Choose with `pollutants=`, or name a folder as `out=`."
            )
        options = call.options(MapOptions)
        if path is None:
            return draw_layer(axes, grid, layers[0], self.counties, options)
        _check_format(path, options)
        claim(call, [path.name], path.parent)
        with staged(path.parent, call.command, Notes(), call.inputs, overwrite=call.writing.overwrite) as stage:
            whole = stage.path(path.name)
            drawn = draw_layer(axes or whole, grid, layers[0], self.counties, options)
            if axes:
                save(axes.figure.figure, whole, replace(options, format=options.format or path.suffix[1:] or "png"))
        self.drawn.append(path)
        return drawn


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
    call = _with_saved_run(call, asked.source, draws_all, notes)
    wells, boundaries = classed_wells(call, notes), call.options(WellOptions)
    if wells is None:
        record.call.refuse([name for name in _OF_WELLS if name not in InventoryOptions.rows()], "with no wells to draw")
    counties = wells.counties if wells else load_counties(boundaries.counties, boundaries.county_column, notes)
    return MapsResult(record._replace(call=call), places, wells, counties, [])


def _with_saved_run(call: Call, source: Any, draws_all: bool, notes: Notes) -> Call:
    """The boundaries of the run that wrote a folder are the default, and so are its wells when all is drawn."""
    folders = (source, source.resolve().parent) if isinstance(source, Path) and source.is_dir() else ()
    for path in (path for folder in folders for path in saved_runs(folder, "run", "surrogates")):
        saved = read_run_file(path, notes if draws_all else Notes(), whole=False)
        settings, wanted = saved.settings, ["counties", "county_column"]
        if gone := [file for file in saved.inputs_of("wells") if draws_all and not file.exists()]:
            notes.warn(f"{gone[0]} is gone, so no wells are drawn. Name it with `wells=`.")
        if draws_all:
            wanted += [name for name in _OF_WELLS if name != "period"]
        if draws_all and not gone:
            wanted.append("wells")
        return call.over({name: value for name, value in settings.items() if name in wanted})
    return call
