"""The WRF domain that a grid is, with the attributes that WRF takes from every file that it reads."""

from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.grid_sources import model_grids
from gridsurr.formats.gridded.mcip import WRF_KINDS, with_true_header
from gridsurr.notes import Notes
from gridsurr.spatial.grid import LAMBERT, POLAR, Grid

# WRF's reader sets the model's own land use from each input, emissions too, and takes USGS's numbers if it finds none.
DEFAULT_LAND_USE = {
    "MMINLU": "MODIFIED_IGBP_MODIS_NOAH",
    **{"NUM_LAND_CAT": 21, "ISWATER": 17, "ISLAKE": 21, "ISICE": 15, "ISURBAN": 13, "ISOILWATER": 14},
}
_MOST_OFF = 0.02  # of a cell


class WrfDomain(NamedTuple):
    """A whole mass grid, named d01 or the like. ``land_use_known`` is false where its file does not have that."""

    grid: Grid
    attributes: dict[str, Any]
    land_use_known: bool


def wrf_domain(path: Path | None, grid: Grid) -> WrfDomain:
    """The domain of a WRF file that has the very cells of a grid. Any other grid is refused.

    Args:
        path: A wrfinput, geo_em or wrfout file, or a namelist.wps.
        grid: That of the emissions.
    """
    domains, is_wrf = model_grids(path, grid.projection.radius_m, None, Notes()) if path else ([], False)
    if path is None or not is_wrf:
        found = f"{path} is no WRF file" if path else "the run names no WRF file"
        raise GridsurrError(
            f"WRF-Chem takes emissions only on its own domain, and {found}. If {grid.name} is that domain, give its "
            "wrfinput or geo_em file as `wrf_domain=`. Otherwise make the run with that file as `griddesc=`."
        )
    fitting = [domain for domain in domains if _has_cells_of(domain, grid)]
    if not fitting:
        raise GridsurrError(
            f"The grid {_in_words(grid)} is not WRF's domain: {path.name} has {listing(map(_in_words, domains))}. "
            "Make the run with that file as `griddesc=`, and without `btrim=`."
        )
    domain = next((domain for domain in fitting if domain.name == grid.name), fitting[0])
    attributes, stated = _geometry(domain, domains[0]) | DEFAULT_LAND_USE, _header(path)
    attributes |= {name: stated[name] for name in attributes if name in stated}
    if "MMINLU" in stated:
        attributes = {
            name: value for name, value in attributes.items() if name in stated or name not in DEFAULT_LAND_USE
        }
    return WrfDomain(with_true_header(domain), attributes, "MMINLU" in stated)


def _in_words(grid: Grid) -> str:
    lon, lat = _centre(grid)
    return f"{grid.name} ({grid.ncols} x {grid.nrows} cells of {grid.cell_size} around {lat:.3f}, {lon:.3f})"


def _centre(grid: Grid) -> tuple[float, float]:
    lon, lat = grid.unproject(*grid.centres(np.array((grid.ncols + 1) / 2), np.array((grid.nrows + 1) / 2)))
    return float(lon), float(lat)


def _has_cells_of(domain: Grid, grid: Grid) -> bool:
    """The same cells may stand under other parameters, as they do with another reference latitude."""
    if (domain.ncols, domain.nrows) != (grid.ncols, grid.nrows):
        return False
    corners = np.meshgrid([1, grid.ncols], [1, grid.nrows])
    ours = domain.project(*grid.unproject(*grid.centres(*corners)))
    off = np.abs(np.array(ours) - np.array(domain.centres(*corners))).max()
    return domain.same_cells(grid) or bool(off < _MOST_OFF * domain.xcell)


def _geometry(domain: Grid, outermost: Grid) -> dict[str, Any]:
    projection, (lon, lat) = with_true_header(domain).projection, _centre(domain)
    first = projection.beta if projection.kind == POLAR else projection.alpha
    return {
        "WEST-EAST_GRID_DIMENSION": domain.ncols + 1,
        "SOUTH-NORTH_GRID_DIMENSION": domain.nrows + 1,
        "GRID_ID": int(domain.name[1:]),
        "MAP_PROJ": list(WRF_KINDS.values()).index(projection.kind) + 1,
        **{"DX": float(domain.xcell), "DY": float(domain.ycell), "CEN_LAT": lat, "CEN_LON": lon},
        "TRUELAT1": float(first),
        "TRUELAT2": float(projection.beta if projection.kind == LAMBERT else first),
        "MOAD_CEN_LAT": _centre(outermost)[1],
        **{"STAND_LON": float(projection.gamma), "POLE_LAT": 90.0, "POLE_LON": 0.0},
    }


def _header(path: Path) -> dict[str, Any]:
    """A NetCDF file's attributes. A namelist has none."""
    try:
        with netCDF4.Dataset(path) as file:
            return {name.upper(): file.getncattr(name) for name in file.ncattrs()}
    except OSError:
        return {}
