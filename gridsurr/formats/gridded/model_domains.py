"""The grids in WRF's and the I/O API's own files: namelist.wps, geo_em, wrfout, and MCIP's or SMOKE's NetCDF."""

import contextlib
import io
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gridsurr.errors import GridsurrError, quoted
from gridsurr.formats.gridded.mcip import (
    WRF_KINDS,
    McipMercator,
    with_mcip_header,
    with_stated_geometry,
    wrf_projection,
)
from gridsurr.notes import Notes
from gridsurr.spatial.grid import EQUATORIAL_MERCATOR, Grid, Projection
from gridsurr.tabular.text import read_text

_CENTRES = (("XLONG_M", "XLAT_M"), ("XLONG", "XLAT"), ("LON", "LAT"), ("LOND", "LATD"), ("longitude", "latitude"))
_MOST_NAMELIST_BYTES, _MOST_DOMAINS = 200_000, 99
_NOISE_M = 10.0  # of single precision, in which the files hold their degrees
_MOST_OFF = 0.02  # of a cell


def _anchored(grid: Grid, lon: float, lat: float, col: float, row: float) -> Grid:
    """The grid moved so that the centre of a cell, which may be fractional or off the grid, lies at a place."""
    x, y = (float(value) for value in grid.project(np.array(lon), np.array(lat)))
    corner = x - (col - 0.5) * grid.xcell, y - (row - 0.5) * grid.ycell
    return replace(grid, xorig=_tidy(corner[0], grid.xcell), yorig=_tidy(corner[1], grid.ycell))


def _tidy(metres: float, cell: float) -> float:
    """An origin that misses a whole number of half cells only by rounding is put on it, so that grids nest."""
    nearest = float(np.rint(2 * metres / cell)) * cell / 2
    return nearest + 0.0 if abs(nearest - metres) < min(_NOISE_M, cell / 1000) else round(metres, 3)


class _Namelist:
    """The settings of a namelist.wps, by domain."""

    def __init__(self, path: Path) -> None:
        self.settings = _namelist(path)

    def value(self, name: str, domain: int = 1, default: Any = None, kind: Any = float) -> Any:
        """A setting of one domain, as a ``kind`` such as int. One with no default must be there."""
        given = self.settings.get(name)
        values = given if isinstance(given, list) else [given]
        found = values[domain - 1] if domain <= len(values) else None
        try:
            return kind(default if found is None else found)
        except (TypeError, ValueError, OverflowError):
            problem = "is missing" if found is None else f"is {quoted(found)}"
            raise GridsurrError(f"{name} of domain {domain} {problem}. Give the file that geogrid read.") from None

    def size(self, domain: int) -> tuple[int, int]:
        """The columns and rows of a domain's mass grid."""
        ncols = self.value("e_we", domain, kind=int) - self.value("s_we", domain, 1, int)
        nrows = self.value("e_sn", domain, kind=int) - self.value("s_sn", domain, 1, int)
        return ncols, nrows


def namelist_grids(path: Path, radius_m: float, ref_lat: float | None = None) -> list[Grid]:
    """The mass grids of a namelist.wps: d01, and its nests.

    Args:
        path: The file.
        radius_m: That of the grids' sphere.
        ref_lat: The user's WRF_LC_REF_LAT, if any.
    """
    namelist = _Namelist(path)
    domains = namelist.value("max_dom", default=1, kind=int)
    if domains > _MOST_DOMAINS:
        raise GridsurrError(f"max_dom is {domains}, past the limit of {_MOST_DOMAINS} domains. Correct it.")
    grids = [outer := _outer_domain(namelist, radius_m, ref_lat)]
    for domain in range(2, domains + 1):
        grids.append(_nest(namelist, domain, grids))
    centre = outer.centres(np.array((outer.ncols + 1) / 2), np.array((outer.nrows + 1) / 2))
    centre_lat = round(float(outer.unproject(*centre)[1]), 5)
    return [with_mcip_header(grid, centre_lat) for grid in grids]


def _outer_domain(namelist: _Namelist, radius_m: float, ref_lat: float | None) -> Grid:
    value = namelist.value
    kind = value("map_proj", default="lambert", kind=str).strip().lower()
    true_lats = value("truelat1"), value("truelat2", default=value("truelat1"))
    meridian = value("stand_lon", default=value("ref_lon") if kind == "mercator" else None)
    projection = wrf_projection(kind, true_lats, meridian, radius_m, ref_lat)
    grid = Grid("d01", projection, 0, 0, value("dx"), value("dy", default=value("dx")), *namelist.size(1))
    col, row = value("ref_x", default=(grid.ncols + 1) / 2), value("ref_y", default=(grid.nrows + 1) / 2)
    return _anchored(grid, value("ref_lon"), value("ref_lat"), col, row)


def _nest(namelist: _Namelist, domain: int, earlier: list[Grid]) -> Grid:
    number, ratio = namelist.value("parent_id", domain, 1, int), namelist.value("parent_grid_ratio", domain, kind=int)
    if not 0 < number < domain or ratio < 1:
        raise GridsurrError(f"Domain {domain} has parent_id {number} and parent_grid_ratio {ratio}. Correct them.")
    parent = earlier[number - 1]
    west = parent.xorig + (namelist.value("i_parent_start", domain) - 1) * parent.xcell
    south = parent.yorig + (namelist.value("j_parent_start", domain) - 1) * parent.ycell
    cell = parent.xcell / ratio, parent.ycell / ratio
    return Grid(f"d{domain:02d}", parent.projection, round(west, 3), round(south, 3), *cell, *namelist.size(domain))


def _namelist(path: Path) -> dict[str, Any]:
    """The settings of &share and &geogrid together."""
    import f90nml

    text = read_text(path, _MOST_NAMELIST_BYTES)
    if huge := re.search(r"\d{4,}\s*\*|\w\s*\([\d\s,:+-]*\d{4,}", re.sub(r"!.*|'[^'\n]*'", "", text)):
        raise GridsurrError(f"{quoted(huge[0])} asks for more than {_MOST_DOMAINS} domains. Correct it.")
    try:
        with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
            groups = f90nml.reads(text)
        return {**groups.get("share", {}), **groups["geogrid"]}
    except (ValueError, LookupError, TypeError, AssertionError, StopIteration, AttributeError):
        raise GridsurrError("It has no whole &geogrid section, ending with /. Give WPS's namelist.wps.") from None


def netcdf_grid(path: Path, radius_m: float, notes: Notes, ref_lat: float | None = None) -> tuple[Grid, bool]:
    """The grid of a WRF or I/O API file, checked against its own cell centres; and whether it is WRF's.

    Args:
        path: The file.
        radius_m: That of the grid's sphere.
        notes: Told if the file is on MCIP's dot grid.
        ref_lat: The user's WRF_LC_REF_LAT, if any.
    """
    import netCDF4

    try:
        with netCDF4.Dataset(path) as file:
            header = {name.upper(): file.getncattr(name) for name in file.ncattrs()}
            is_wrf = "GDTYP" not in header
            grid = _wrf_grid(header, radius_m, ref_lat) if is_wrf else _ioapi_grid(header, radius_m)
            for lon, lat in (names for names in _CENTRES if set(names) <= set(file.variables)):
                if not is_wrf:
                    grid = _with_wrf_geometry(grid, file[lon], file[lat])
                _check_centres(grid, file[lon], file[lat])
            if not is_wrf and {"LATD", "UWINDC"} & set(file.variables):
                notes.warn(f"{path} is on MCIP's dot grid, half a cell off the one for emissions. Give GRIDCRO2D.", 1.0)
    except GridsurrError:
        raise
    except KeyError as error:
        raise GridsurrError(f"It lacks the attribute {error}. Give a geo_em, wrfout or I/O API file.") from None
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        raise GridsurrError(f"It cannot be read as a model's NetCDF ({error}). Check that it is whole.") from None
    return grid, is_wrf


def _number(value: Any) -> float:
    """The shortest decimal that gives a single-precision value: 133.302, not 133.302001953125."""
    return float(str(np.float32(value))) if float(np.float32(value)) == float(value) else float(value)


def _wrf_grid(header: dict[str, Any], radius_m: float, ref_lat: float | None) -> Grid:
    kind = dict(enumerate(WRF_KINDS, 1)).get(int(header["MAP_PROJ"]), f"MAP_PROJ {header['MAP_PROJ']}")
    names = "TRUELAT1", "TRUELAT2", "STAND_LON", "CEN_LON", "CEN_LAT", "DX", "DY"
    lat_1, lat_2, meridian, lon, lat, *cell = (_number(header[name]) for name in names)
    projection = wrf_projection(kind, (lat_1, lat_2), meridian if abs(meridian) <= 360 else lon, radius_m, ref_lat)
    ncols, nrows = (int(header[f"{way}_GRID_DIMENSION"]) - 1 for way in ("WEST-EAST", "SOUTH-NORTH"))
    grid = Grid(f"d{int(header.get('GRID_ID', 1)):02d}", projection, 0, 0, cell[0], cell[1], ncols, nrows)
    grid = _anchored(grid, lon, lat, (ncols + 1) / 2, (nrows + 1) / 2)
    return with_mcip_header(grid, _number(header.get("MOAD_CEN_LAT", lat)))


def _with_wrf_geometry(grid: Grid, lon: Any, lat: Any) -> Grid:
    """MCIP's Mercator header omits WRF's true latitude, so that is found from the file's own cell centres."""
    projection = grid.projection
    if projection.kind != EQUATORIAL_MERCATOR or projection.alpha or lon.shape[-2:] != (grid.nrows, grid.ncols):
        return grid
    if grid.ncols < 2 or not lon.size or isinstance(projection, McipMercator):
        return grid
    first = (0,) * (lon.ndim - 2)
    x, y = grid.project(np.asarray(lon[first], float), np.asarray(lat[first], float))
    scale = grid.xcell * (grid.ncols - 1) / (x[0, -1] - x[0, 0])
    if not 0 < scale < 1 - 1e-5:
        return grid
    x_shift = grid.xorig + grid.xcell * grid.ncols / 2 - x.mean() * scale
    y_shift = grid.yorig + grid.ycell * grid.nrows / 2 - y.mean() * scale
    true_lat = float(np.degrees(np.arccos(scale)))
    true = McipMercator(**vars(projection), true_lat=true_lat, x_shift=float(x_shift), y_shift=float(y_shift))
    return replace(grid, projection=true)


def _ioapi_grid(header: dict[str, Any], radius_m: float) -> Grid:
    name = re.sub(r"[^\w.+-]|^\W", "_", str(header.get("GDNAM", "")).strip(" \0"), flags=re.ASCII) or "GRID"
    alpha, beta, gamma, x, y = (_number(header[key]) for key in ("P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT"))
    projection = Projection(f"{name[:11]}_PROJ", int(header["GDTYP"]), alpha, beta, gamma, x, y, radius_m)
    projection = with_stated_geometry(projection, str(header.get("HISTORY", "")))
    west, south, width, height = (float(header[key]) for key in ("XORIG", "YORIG", "XCELL", "YCELL"))
    size = int(header["NCOLS"]), int(header["NROWS"]), max(int(header.get("NTHIK", 1)), 1)
    return Grid(name, projection, west, south, width, height, *size)


def _check_centres(grid: Grid, lon: Any, lat: Any) -> None:
    """Refuse a header that does not put each cell's centre where the file's own variables have it."""
    if lon.shape[-2:] != (grid.nrows, grid.ncols):
        if lon.ndim > 1 and lon.dimensions[-1] != "PERIM":
            raise GridsurrError(
                f"Its header says {grid.ncols} x {grid.nrows} cells and {lon.name} has {lon.shape[-1]} x "
                f"{lon.shape[-2]}, so it was cut from a larger file. Give the whole file."
            )
        return
    if not lon.size:
        return
    first = (0,) * (lon.ndim - 2)
    x, y = grid.project(*(np.ma.filled(degrees[(*first, ...)].astype(float), np.nan) for degrees in (lon, lat)))
    ours = grid.centres(*np.meshgrid(np.arange(grid.ncols) + 1, np.arange(grid.nrows) + 1))
    off = np.nan_to_num(np.hypot(x - ours[0], y - ours[1]))
    if off.max() > max(_MOST_OFF * grid.xcell, 0 if grid.is_latlon else _NOISE_M):
        row, col = np.unravel_index(off.argmax(), off.shape)
        raise GridsurrError(
            f"Its header puts column {col + 1}, row {row + 1} {off.max() / grid.xcell:.2g} cells from where its "
            f"{lat.name} and {lon.name} do. Check `earth_radius=`, or give the file that this one was made from."
        )
