"""Gridded emissions as NetCDF that follows the CF conventions."""

import datetime as dt
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from gridsurr import __version__
from gridsurr.emissions.period_and_gaps import Meaning
from gridsurr.errors import GridsurrError
from gridsurr.formats.manifest import refuse_leftover
from gridsurr.formats.smoke.griddesc import grid_header, parse_grid_header
from gridsurr.parallel import map_pieces
from gridsurr.periods import Period
from gridsurr.spatial.grid import Grid

_ROWS_AT_ONCE = 128


class PollutantVariable(NamedTuple):
    """One pollutant's variable. ``spelling`` is its name in the user's file."""

    variable: str
    pollutant: str
    spelling: str


def coordinates(grid: Grid, period: Period) -> dict[str, tuple[tuple[str, ...], np.ndarray, dict[str, Any]]]:
    """Dimensions, values and attributes of the variables that place a grid on the Earth, and a part year in time."""
    found: dict[str, tuple[tuple[str, ...], np.ndarray, dict[str, Any]]] = {}
    degrees = {
        "x": {"standard_name": "longitude", "long_name": "longitude of the cell's centre", "units": "degrees_east"},
        "y": {"standard_name": "latitude", "long_name": "latitude of the cell's centre", "units": "degrees_north"},
    }
    for axis, edges in (("x", grid.x_edges), ("y", grid.y_edges)):
        metres = {
            "standard_name": f"projection_{axis}_coordinate",
            "long_name": f"{axis} of the cell's centre",
            "units": "m",
        }
        described = (degrees[axis] if grid.is_latlon else metres) | {"axis": axis.upper(), "bounds": f"{axis}_bounds"}
        found[axis] = (axis,), (edges[:-1] + edges[1:]) / 2, described
        found[f"{axis}_bounds"] = (axis, "side"), np.column_stack([edges[:-1], edges[1:]]), {}
    if not grid.is_latlon:
        x, y = found["x"][1], found["y"][1]
        bands = (np.meshgrid(x, y[start : start + _ROWS_AT_ONCE]) for start in range(0, len(y), _ROWS_AT_ONCE))
        lon, lat = (
            np.vstack(parts) for parts in zip(*map_pieces(partial(_unproject, grid), bands, local=True), strict=True)
        )
        found |= {"lon": (("y", "x"), lon, degrees["x"]), "lat": (("y", "x"), lat, degrees["y"])}
    found["crs"] = (), np.array(0, np.int32), _grid_mapping(grid)
    if not period.is_year and (bounds := period.bounds):
        days = np.array([0.0, (bounds[1] - bounds[0]).days])
        time = {"standard_name": "time", "units": f"days since {bounds[0]}", "calendar": "standard", "axis": "T"}
        found["time"] = (), days.mean(), time | {"long_name": str(period), "bounds": "time_bounds"}
        found["time_bounds"] = ("side",), days, {}
    return found


def _unproject(grid: Grid, points: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    return grid.unproject(*points)


def _grid_mapping(grid: Grid) -> dict[str, Any]:
    mapping = {
        name: value
        for name, value in grid.crs.to_cf(wkt_version="WKT1_GDAL").items()
        if not name.endswith("_name") or name == "grid_mapping_name"
    }
    if mapping.get("inverse_flattening") == 0:
        mapping = {
            name: value for name, value in mapping.items() if "semi_m" not in name and name != "inverse_flattening"
        }
        mapping["earth_radius"] = grid.projection.radius_m
    if mapping["grid_mapping_name"] == "polar_stereographic":
        mapping["latitude_of_projection_origin"] = 90.0 * grid.projection.alpha
    if mapping["grid_mapping_name"] == "mercator" and "standard_parallel" in mapping:
        mapping.pop("scale_factor_at_projection_origin", None)
    return mapping


def units_of(period: Period) -> str:
    """UDUNITS has no calendar month, so a part of a year is an amount between two times."""
    return "short_ton year-1" if period.is_year else "short_ton"


def field_attributes(grid: Grid, meaning: Meaning, field: PollutantVariable) -> dict[str, str]:
    """The CF attributes of a pollutant's variable.

    Args:
        grid: The grid.
        meaning: The period of the tons, and what they lack.
        field: The pollutant, with its variable's name.
    """
    period = meaning.period
    timed = not period.is_year and period.year is not None
    coordinates = (["time"] if timed else []) + ([] if grid.is_latlon else ["lat", "lon"])
    attributes = {
        "long_name": f"{field.pollutant} emitted in the cell" + ("" if period.is_year else f" in {period}"),
        "units": units_of(period),
        "cell_methods": "area: sum time: sum" if timed else "area: sum",
        "grid_mapping": "crs",
        "pollutant": field.pollutant,
        "original_name": field.spelling,
        "coordinates": " ".join(coordinates),
        "period": str(period),
        "not_computed": meaning.lacking(field.pollutant),
    }
    if share := meaning.derived.get(field.pollutant):
        attributes["derived_factors"] = f"{share:.1%} of the inventory's tons rest on factors derived from totals"
    return {name: value for name, value in attributes.items() if value}


def title_of(grid: Grid, period: Period) -> str:
    """The title of a file of emissions."""
    return f"{'Annual emissions' if period.is_year else f'Emissions of {period}'} on the grid {grid.name}"


def file_attributes(grid: Grid, meaning: Meaning, history: str) -> dict[str, str]:
    """The global attributes of a file of emissions. ``history`` is the call that made it.

    Args:
        grid: The grid.
        meaning: The period of the tons, and what they lack.
        history: The call that made the file, in one line.
    """
    return {
        "Conventions": "CF-1.8",
        "title": title_of(grid, meaning.period),
        "source": f"gridsurr {__version__}",
        "history": f"{dt.datetime.now(dt.UTC):%Y-%m-%dT%H:%M:%SZ} {history}",
        "grid": grid_header(grid),
        "period": str(meaning.period),
    } | ({"not_computed": meaning.lacking()} if len(meaning.gaps) else {})


def as_dataset(grid: Grid, meaning: Meaning, history: str, cells: Mapping[PollutantVariable, np.ndarray]) -> Any:
    """An xarray Dataset laid out as the file is.

    Args:
        grid: The grid.
        meaning: The period of the tons, and what they lack.
        history: The call that made the file, in one line.
        cells: Each pollutant's tons, shaped (nrows, ncols).
    """
    import xarray as xr

    variables = {}
    for field, values in cells.items():
        attributes = field_attributes(grid, meaning, field)
        links = {name: attributes.pop(name) for name in ("coordinates", "grid_mapping") if name in attributes}
        variables[field.variable] = xr.Variable(("y", "x"), values, attributes, links)
    described = coordinates(grid, meaning.period)
    places = {name: xr.Variable(*parts, encoding={"_FillValue": None}) for name, parts in described.items()}
    for place in (place for place in places.values() if "bounds" in place.attrs):
        place.encoding["bounds"] = place.attrs.pop("bounds")
    return xr.Dataset(variables, places, file_attributes(grid, meaning, history))


def create_cf(path: Path, grid: Grid, meaning: Meaning, history: str, sccs: Sequence[str] = ()) -> netCDF4.Dataset:
    """An open file with its coordinates, for `add_field`. With ``sccs``, every field has an SCC dimension first.

    Args:
        path: The file.
        grid: The grid.
        meaning: The period of the tons, and what they lack.
        history: The call that made the file, in one line.
        sccs: The SCCs, for a file with a map of each.
    """
    file = netCDF4.Dataset(path, "w", format="NETCDF4")
    try:
        file.setncatts(file_attributes(grid, meaning, history))
        for name, size in {"y": grid.nrows, "x": grid.ncols, "side": 2}.items():
            file.createDimension(name, size)
        for name, (dimensions, values, attributes) in coordinates(grid, meaning.period).items():
            variable = file.createVariable(name, values.dtype, dimensions)
            variable.setncatts(attributes)
            variable[...] = values
        if sccs:
            file.createDimension("source", len(sccs))
            labels = file.createVariable("scc", str, ("source",))
            labels.long_name = "source classification code"
            labels[:] = np.array(sccs, dtype=object)
    except BaseException:
        file.close()
        raise
    return file


def add_field(file: netCDF4.Dataset, grid: Grid, meaning: Meaning, field: PollutantVariable) -> netCDF4.Variable:
    """A pollutant's variable, for the caller to fill: (y, x), or (source, y, x) in a file with SCCs.

    Args:
        file: From `create_cf`.
        grid: The grid.
        meaning: The period of the tons, and what they lack.
        field: The pollutant, with its variable's name.
    """
    by_scc = "source" in file.dimensions
    # One SCC's map is mostly zeros and packs well. Packing the totals would take longer than all the rest of a run.
    packing: dict[str, Any] = {"compression": "zlib", "complevel": 1, "shuffle": False, "chunk_cache": 2**20}
    packing["chunksizes"] = 1, min(grid.nrows, 512), min(grid.ncols, 512)
    dimensions = ("source", "y", "x") if by_scc else ("y", "x")
    variable = file.createVariable(field.variable, "f8", dimensions, fill_value=False, **(packing if by_scc else {}))
    attributes = field_attributes(grid, meaning, field)
    if by_scc:
        attributes["coordinates"] = f"scc {attributes.get('coordinates', '')}".strip()
    variable.setncatts(attributes)
    variable.set_auto_maskandscale(False)
    return variable


def open_emissions(path: Path, **how: Any) -> Any:
    """A file that we wrote, as an xarray Dataset. ``how`` goes to xarray."""
    import xarray as xr

    refuse_leftover(path)
    with suppress(OSError, ValueError):
        emissions = xr.load_dataset(path, engine="netcdf4", **how)
        if "grid" in emissions.attrs:
            return emissions
    raise GridsurrError(f"{path} is not an emissions.nc that gridsurr wrote. Name that file, or its folder.")


def grid_of_dataset(emissions: Any) -> Grid:
    """The grid of a Dataset of ours by its coordinates, since it may have been cut to a window or coarsened."""
    grid = parse_grid_header(emissions.attrs.get("grid", ""), "The Dataset's attribute grid")
    if not all(axis in emissions.coords and emissions[axis].ndim == 1 and emissions[axis].size for axis in "xy"):
        raise GridsurrError("The Dataset has no coordinates x and y, so its cells have no place. Keep both axes.")
    x, y = (np.sort(emissions[axis].to_numpy().astype(float)) for axis in "xy")
    xcell, ycell = _cell_size(x, "x", grid.xcell), _cell_size(y, "y", grid.ycell)
    if len(x) == 1:  # one column has no spacing, and is taken to be coarsened as the rows are
        xcell = grid.xcell * ycell / grid.ycell
    if len(y) == 1:
        ycell = grid.ycell * xcell / grid.xcell
    west, south = float(x[0]) - xcell / 2, float(y[0]) - ycell / 2
    return replace(grid, xorig=west, yorig=south, xcell=xcell, ycell=ycell, ncols=len(x), nrows=len(y))


def _cell_size(centres: np.ndarray, axis: str, stated: float) -> float:
    """The step between sorted centres, which must be even."""
    steps = np.diff(centres)
    if np.allclose(steps, stated, rtol=1e-6, atol=0):
        return stated
    if not np.allclose(steps, steps[0], rtol=1e-4, atol=0):
        raise GridsurrError(
            f"The Dataset's {axis} goes in steps of {steps.min():g} to {steps.max():g}, so its cells differ in size or "
            "have gaps. Coarsen it with boundary='trim', and mask cells rather than drop them."
        )
    return float(steps.mean())
