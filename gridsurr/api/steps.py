"""The pipeline a step at a time, with plain tables between the steps."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from gridsurr.api.calling.command_result import as_warnings
from gridsurr.api.calling.performing import from_python, start, takes_options_of, written_if_asked
from gridsurr.api.calling.sorting_inputs import with_inputs_sorted
from gridsurr.api.gridding.classed_wells import add_classes
from gridsurr.api.gridding.pipeline import allocate_command, make_surrogates_for
from gridsurr.arguments import Definitions, File, Source, Sources
from gridsurr.emissions.crossref import crossref_table
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.grid_sources import find_grid
from gridsurr.formats.manifest import check_input
from gridsurr.formats.smoke.surrogate_folders import write_smoke_files
from gridsurr.formats.staging import staged
from gridsurr.formats.surrogate_sources import read_surrogate_source, surrogate_frame
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import AllocateOptions, InspectOptions
from gridsurr.options.grid_options import GridOptions
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.spatial.grid import EARTH_RADIUS_M, Grid
from gridsurr.surrogates.definitions import shipped_set
from gridsurr.wells.well_sources import read_well_set, wells_frame

if TYPE_CHECKING:
    import geopandas
    import xarray as xr

_OF_FILES = ("out", "overwrite", "no_maps", "maps", "by_scc", "geotiff", "flux", "geopackage")
_OF_CLUSTERS = ("scheduler", "workers")
_OF_LAYERS = ("layer", "weight", "code", "name", "sccs")


def _call(command: str, given: dict[str, Any]) -> Call:
    """The call of a step. A step gives a table and no result, so it writes now or never."""
    call = Call.of(command, given)
    if not call.writing.out:
        call.refuse([name for name in _OF_FILES if name != "no_maps"], "without `out=`")
    return call


def get_grid(
    name: str,
    *,
    griddesc: File | None = None,
    earth_radius: float = EARTH_RADIUS_M,
    btrim: int | None = None,
    wrf_ref_lat: float | None = None,
) -> Grid:
    """A built-in grid, or one from your own file.

    Args:
        name: The grid's name, in any letter case: d01, d02 and so on for WRF, and an I/O API file's GDNAM.
        griddesc: A GRIDDESC, namelist.wps, geo_em, wrfout or I/O API file.
        earth_radius: The radius of the grid's sphere, in metres.
        btrim: Trim a WRF domain as MCIP's BTRIM does.
        wrf_ref_lat: MCIP's WRF_LC_REF_LAT for a Lambert WRF domain, if not 40; -999 if it was not set.

    Returns:
        A grid, with ``name``, ``crs``, ``xorig``, ``yorig``, ``xcell``, ``ycell``, ``ncols`` and ``nrows``.

    Examples:
        >>> grid = get_grid("WRAP12")
        >>> grid.ncols, grid.nrows, grid.xcell
        (207, 186, 12000.0)
    """
    options = GridOptions(
        griddesc=Path(griddesc) if griddesc else None, earth_radius=earth_radius, btrim=btrim, wrf_ref_lat=wrf_ref_lat
    )
    with as_warnings(Notes()) as notes:
        return find_grid(name, options.griddesc, options.earth_radius, options.btrim, notes, options.wrf_ref_lat)


@takes_options_of("inspect", without=("files", "flagged", "save", "only_scc", "only_state", *_OF_FILES, *_OF_CLUSTERS))
def read_wells(
    *sources: Sources, use_sold: bool = True, extra: Sequence[str] = (), codes: str = "wrap", **options: Any
) -> "geopandas.GeoDataFrame":
    """One row for each well, from files or (Geo)DataFrames.

    Args:
        sources: Locations, production, or both.
        use_sold: Use a sold volume where the produced one is withheld.
        extra: Further columns of the files to keep. Amounts are summed over each well's rows.
        codes: The set of surrogate codes whose rule classes an untyped well: wrap or epa.
        options: As the command's.

    Returns:
        A GeoDataFrame in NAD83 degrees, with no geometry where a well has no usable location. ``well_class`` is the
        class that the surrogates will use, and ``flag`` says what was doubted. ``year`` and ``period`` say what the
        volumes cover, and ``gas_mcf_jan`` and the like hold the months that the files give.

    Examples:
        >>> rows = pd.DataFrame({"api": "0512300001", "lon": -104.8, "lat": 40.6, "gas_mcf": [30, 10], "month": [1, 2]})
        >>> read_wells(rows, year=2020)[["fips", "gas_mcf", "period"]].to_numpy().tolist()
        [['08123', 40.0, 'January, February']]
    """
    tables = [item for source in sources for item in (source if isinstance(source, list | tuple) else [source])]
    if not use_sold:
        options["no_sold"] = True
    call = Call.of("inspect", {"files": tables, **options})
    with as_warnings(Notes(), 5) as notes:
        call = with_inputs_sorted(call, notes)
        reading = call.options(WellOptions)
        names = [extra] if isinstance(extra, str) else list(extra)
        wells = read_well_set(call.options(InspectOptions).files, reading, notes, monthly=True, extra=names)
        if missing := [name for name in names if name not in wells.table]:
            raise GridsurrError(f"`extra=` names {listing(missing)}, which no well file has. See `gridsurr.inspect`.")
        add_classes(wells, reading, shipped_set(codes), notes)
        return wells_frame(wells, reading, notes)


@takes_options_of(
    "allocate",
    without=("inventory", "surrogates", "agref", "inventory_sheet", "counties", "county_column", *_OF_FILES),
)
def read_inventory(source: Sources, *, sheet: str | None = None, **options: Any) -> pd.DataFrame:
    """County emissions from any file that the commands take.

    Args:
        source: A table, a workbook, FF10, ORL, IDA, the folder of an inventory, or a DataFrame. Several add up.
        sheet: The sheet of a workbook.
        options: As the command's.

    Returns:
        A DataFrame of ``fips``, ``scc``, ``pollutant`` and short ``tons``, with ``year``, ``jan`` to ``dec`` and
        ``not_computed`` where the source has them.

    Examples:
        >>> tons = read_inventory(pd.DataFrame({"FIPS": [8123], "SCC": 2310020600, "NOx (lb)": 3000}))
        >>> tons[["fips", "scc", "pollutant", "tons"]].to_numpy().tolist()
        [['08123', '2310020600', 'NOX', 1.5]]
    """
    from gridsurr.inventory.reading.checked import read_stated

    call = Call.of("allocate", {"inventory": source, "inventory_sheet": sheet, **options})
    with as_warnings(Notes(), 5) as notes:
        call = with_inputs_sorted(call, notes)
        for path in call.inputs:
            check_input(path, notes)
        return read_stated(call.options(AllocateOptions).inventory, call.options(InventoryOptions), notes)


@takes_options_of(
    "surrogates",
    without=(
        "grids",
        "control",
        *_OF_LAYERS,
        "tribal",
        "tribal_column",
        "tribal_statistical",
        "maps",
        "no_maps",
        *_OF_CLUSTERS,
    ),
)
def make_surrogates(
    wells: Sources,
    grid: Grid | str,
    *,
    inventory: "Sources | None" = None,
    definitions: Definitions = (),
    **options: Any,
) -> pd.DataFrame:
    """Each cell's share of its county's gas, oil, CBM water and wells drilled.

    Args:
        wells: What `read_wells` gave, as it stands or changed; or anything that it takes.
        grid: A grid or its name.
        inventory: Fill the gaps of its counties too, and make monthly surrogates if it has months.
        definitions: Surrogates to add or replace: a TOML file, or dicts with the keys of its ``[[surrogate]]`` tables.
        options: As the command's.

    Returns:
        A DataFrame of ``code``, ``fips``, ``col``, ``row``, ``fraction``, ``numerator``, ``denominator``, ``source``
        (the code that filled a gap) and ``grid``, and ``fraction_jan`` and the like if it is monthly. A row with
        ``col = row = 0`` is a county's share off the grid. With no inventory, it covers all the wells' states.

    Examples:
        >>> wells = pd.DataFrame({"longitude": [-104.8, -104.3], "latitude": 40.6, "gas_mcf": [300, 100]})
        >>> make_surrogates(wells, "WRAP36").query("code == source == 685")[["fips", "fraction"]].to_numpy().tolist()
        [['08123', 0.75], ['08123', 0.25]]
    """
    given = {"wells": wells, "grids": grid, "inventory": inventory, "definitions": definitions, **options}
    return _surrogates(_call("surrogates" if inventory is None else "run", given | {"no_maps": True}))


def layer_surrogate(
    layer: Source,
    grid: Grid | str,
    *,
    code: int,
    weight: str | None = None,
    where: str | None = None,
    name: str | None = None,
    sccs: Sequence[str] = (),
    counties: File | None = None,
    county_column: str | None = None,
    crs: str | None = None,
) -> pd.DataFrame:
    """One surrogate from points, lines, polygons or a raster.

    Args:
        layer: A file, a GeoDataFrame, or a table with coordinates.
        grid: A grid or its name.
        code: The surrogate's code.
        weight: A column, or arithmetic on columns. Without it: count, length or area.
        where: A filter, such as "lanes > 2".
        name: The surrogate's description.
        sccs: The SCCs that use it.
        counties: A layer of regions in place of the 2016 Census counties.
        county_column: That layer's column of codes.
        crs: The layer's coordinate system, if it states none.

    Returns:
        A table like that of `make_surrogates`.

    Examples:
        >>> import geopandas
        >>> points = geopandas.points_from_xy([-104.8, -104.3], [40.6, 40.6], crs="EPSG:4269")
        >>> flares = geopandas.GeoDataFrame({"mcf": [9, 1]}, geometry=points)
        >>> layer_surrogate(flares, "WRAP36", code=700, weight="mcf")["fraction"].tolist()
        [0.9, 0.1]
    """
    given = {"layer": layer, "grids": grid, "code": code, "weight": weight, "where": where, "name": name, "sccs": sccs}
    return _surrogates(
        Call.of("surrogates", given | {"counties": counties, "county_column": county_column, "crs": crs})
    )


def _surrogates(call: Call) -> pd.DataFrame:
    with as_warnings(Notes(), 6) as notes:
        result, _ = make_surrogates_for(start(call, notes))
        (table,) = written_if_asked(result, notes).surrogates.values()
        return table


def read_surrogates(path: Source, *, grid: Grid | str | None = None, agref: File | None = None) -> pd.DataFrame:
    """Surrogates from SMOKE's files, ours or anyone's, with their months and their cross-reference.

    Args:
        path: A run's folder or result, a grid's folder, a SRGDESC or one surrogate file.
        grid: The grid, if the run has several.
        agref: The cross-reference, if not the AGREF.txt beside or above them.

    Returns:
        A table like that of `make_surrogates`.

    Examples:
        >>> sorted(set(read_surrogates("examples/platform/SRGDESC.txt")["code"]))
        [100, 672, 685, 696]
    """
    with as_warnings(Notes()) as notes:
        options = AllocateOptions(surrogates=(path,), agref=agref)  # type: ignore[arg-type]
        (source,) = options.surrogates
        if isinstance(source, Path):
            check_input(source, notes)
        surrogates, crossref = read_surrogate_source(source, notes, grid=grid, agref=options.agref)
        return surrogate_frame(surrogates, crossref)


def write_surrogates(
    surrogates: pd.DataFrame,
    out: File,
    *,
    grid: Grid | str | None = None,
    agref: File | None = None,
    overwrite: bool = False,
) -> None:
    """Write AGREF.txt and GRIDDESC into a folder, and AGPRO.txt, SRGDESC.txt and the settings into its grid's.

    Args:
        surrogates: A table like that of `make_surrogates`.
        out: The folder.
        grid: The grid to take from a table of several; or one that is not built in, if pandas dropped the ``attrs``.
        agref: A cross-reference in place of the table's own.
        overwrite: Replace files that gridsurr did not write, or that were changed since.

    Examples:
        >>> write_surrogates(read_surrogates("examples/platform/SRGDESC.txt"), "for-smoke")
    """
    with as_warnings(Notes()) as notes, staged(Path(out), "surrogates", notes, overwrite=overwrite) as stage:
        checked, crossref = read_surrogate_source(surrogates, notes, grid=grid, agref=Path(agref) if agref else None)
        write_smoke_files(stage, [checked], crossref_table([]) if crossref is None else crossref, notes)


@takes_options_of("allocate")
def allocate(
    inventory: Sources, surrogates: Source, *, grid: Grid | str | None = None, **options: Any
) -> tuple["xr.Dataset", pd.DataFrame]:
    """County emissions on a grid. Monthly tons take their month's surrogates, where there are any.

    Args:
        inventory: Anything that `read_inventory` takes.
        surrogates: A table like that of `make_surrogates`, or anything that `read_surrogates` takes.
        grid: The grid to take from a table of several; or one that is not built in, if pandas dropped the ``attrs``.
        options: As the command's.

    Returns:
        The short tons in each cell, laid out as emissions.nc, and the ledger.

    Examples:
        >>> wells = pd.DataFrame({"longitude": [-104.8, -104.3], "latitude": 40.6, "gas_mcf": [300, 100]})
        >>> tons = pd.DataFrame({"fips": ["08123"], "scc": "2310020600", "pollutant": "NOX", "tons": 8.0})
        >>> emissions, ledger = allocate(tons, make_surrogates(wells, "WRAP36"))
        >>> float(emissions["NOX"].max()), ledger["tons_on_grid"].item()
        (6.0, 8.0)
    """
    call = _call("allocate", {"inventory": inventory, "surrogates": surrogates, **options})
    with as_warnings(Notes(), 5) as notes:
        result = allocate_command(start(call, notes), grid)
        if len(result.sets) > 1:
            names = listing(surrogates.grid.name for surrogates in result.sets)
            raise GridsurrError(f"The surrogates are on the grids {names}. Choose one with grid=, or call run.")
        written_if_asked(result, notes)
    return next(iter(result.emissions.values())), next(iter(result.ledger.values()))


@takes_options_of("inventory", without=("template",))
def compute_inventory(wells: "Sources | None" = None, *, method: str = "wrap", **options: Any) -> pd.DataFrame:
    """County emissions in short tons, by a published method.

    Args:
        wells: What `read_wells` gave, or anything that it takes. A county's code serves in place of coordinates.
        method: The method's name.
        options: As the command's.

    Returns:
        An inventory. A source that lacks an input is a row with no tons, whose ``not_computed`` says what it needs;
        ``attrs["not_computed"]`` sums those up. A part of a year has the columns ``jan`` to ``dec``, blank outside
        its months.

    Examples:
        >>> wells = pd.DataFrame({"fips": ["30025"], "well_type": "oil", "oil_bbl": 0, "gas_mcf": 86_761_832})
        >>> round(compute_inventory(wells, year=2002).query("category == 'Compressor engines'")["tons"].item())
        2027
    """
    from gridsurr.inventory.outputs.summaries import not_computed

    result = from_python(_call("inventory", {"wells": wells, "method": method, **options}))
    result.inventory.attrs["not_computed"] = not_computed(result.computed).to_dict("records")
    return result.inventory


@takes_options_of("project", without=("base", "year"))
def project_inventory(inventory: Source, *, base_year: int | None = None, **options: Any) -> pd.DataFrame:
    """An inventory in a future year: tons = (base_tons x growth + added_tons) x control.

    Args:
        inventory: Anything that `read_inventory` takes.
        base_year: Its year, if it does not state one.
        options: As the command's.

    Returns:
        The future inventory, with each term of the equation and its source. `project` gives it with its files.

    Examples:
        >>> base = pd.DataFrame({"fips": ["56035"], "scc": "2310000220", "pollutant": "NOX", "tons": 100.0})
        >>> growth = pd.DataFrame({"fips": ["WY"], "driver": "drilling", "factor": 1.5})
        >>> project_inventory(base, base_year=2020, to=2030, scenario=growth)["tons"].item()
        150.0
    """
    return from_python(_call("project", {"base": inventory, "year": base_year, **options})).inventory
