"""The wells and boundaries that a run's surrogates were made of, from its result or its folder."""

from pathlib import Path
from typing import Any

from gridsurr.emissions.allocation.area_shares import Ground
from gridsurr.emissions.allocation.tribal_parts import NON_TRIBAL, TRIBAL, county_parts
from gridsurr.emissions.allocation.tribal_regions import with_tribal_regions
from gridsurr.errors import GridsurrError
from gridsurr.formats.manifest import is_current
from gridsurr.formats.run_files import read_run_file, saved_runs
from gridsurr.formats.run_folders import BY_WELL_FOLDER, top_folder
from gridsurr.formats.weighed_wells import TONS_FILE, WEIGHTS_FILE, read_weighed_wells
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.method_options import MethodOptions
from gridsurr.options.reading_options import WellOptions
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import used_values
from gridsurr.wells.boundaries import read_tribal_lands
from gridsurr.wells.fips import is_tribe
from gridsurr.wells.joining import load_counties

_NO_WELLS = "Tons are summed in an area by well, and {} has no wells. Name the folder that gridsurr run wrote of wells."


def ground_of(run: Any, surrogates: SurrogateSet) -> Ground:
    """What the surrogates of a run were made of.

    Args:
        run: A run's result, or its folder, a grid's folder or that of its tribal or non-tribal part.
        surrogates: Those of one of its grids.
    """
    if isinstance(run, Path):
        folder = top_folder(run, surrogates.grid.name)
        if not is_current(folder / WEIGHTS_FILE):
            raise GridsurrError(_NO_WELLS.format(run))
        part = folder.name if folder.name in (TRIBAL, NON_TRIBAL) and not saved_runs(folder, "run") else ""
        wells, call = read_weighed_wells(folder / WEIGHTS_FILE)[0], saved_call(folder.parent if part else folder)
        if is_current(tons := folder / BY_WELL_FOLDER / surrogates.grid.name / TONS_FILE):
            wells = wells.join(read_weighed_wells(tons)[0])
        return Ground(wells, *_regions(call, surrogates, part))
    if not run.builder or run.builder.wells is None:
        raise GridsurrError(_NO_WELLS.format("the run"))
    has_tribes = any(map(is_tribe, used_values(surrogates.table["fips"])))
    aliases = _regions(run.record.call, surrogates, "")[1] if has_tribes else {}
    wells = run.builder.weighed_wells(slice(None), run.sets).reset_index(drop=True)
    if run.by_well:
        wells = wells.join(run.by_well[surrogates.grid.name].weights)
    return Ground(wells, run.builder.counties, aliases)


def saved_call(folder: Path) -> Call:
    """The call that wrote a run's folder."""
    for path in saved_runs(folder, "run"):
        return read_run_file(path, Notes(), whole=False)
    raise GridsurrError(f"{folder} has lost its run.toml, which names its boundaries. Run it again.")


def _regions(call: Call, surrogates: SurrogateSet, part: str) -> tuple[Regions, dict[str, str]]:
    """The counties as the run cut them, with the lands of the tribes that have rows of their own."""
    places, used = call.options(WellOptions), used_values(surrogates.table["fips"])
    counties, tribes = load_counties(places.counties, places.county_column, Notes()), list(filter(is_tribe, used))
    side = part or {"only": TRIBAL, "exclude": NON_TRIBAL}.get(call.options(MethodOptions).tribal_wells)
    if not places.tribal or not (side or tribes):
        return counties, {}
    lands = read_tribal_lands(places.tribal, places.tribal_column, places.tribal_statistical, Notes())
    counties, _, aliases = with_tribal_regions(tribes, counties, None, lands, Notes())
    if side:
        near = counties.subset(used)
        cut, shapes = county_parts(near, lands)[side], counties.shapes.copy()
        shapes[counties.positions(cut.ids)] = cut.shapes
        counties = Regions(counties.ids, shapes, counties.names)
    return counties, aliases
