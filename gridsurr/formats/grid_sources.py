"""Grids by name: those of the user's file, whatever its kind, and the built-in ones."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.formats.gridded.mcip import UNSET, as_mcip_cuts
from gridsurr.formats.gridded.model_domains import namelist_grids, netcdf_grid
from gridsurr.formats.smoke.griddesc import read_griddesc
from gridsurr.notes import Notes
from gridsurr.resources import bundled
from gridsurr.spatial.grid import EARTH_RADIUS_M, LAMBERT, POLAR, Grid
from gridsurr.tabular.text import start_of


class OfferedGrid(NamedTuple):
    """A grid that a file names. It is checked when made, so that one odd entry does not spoil a shared GRIDDESC."""

    name: str
    where: str
    make: Callable[[], Grid]


def grids_in(
    path: Path | None, radius_m: float, btrim: int | None, notes: Notes, wrf_ref_lat: float | None = None
) -> list[OfferedGrid]:
    """The grids of a GRIDDESC, a namelist.wps, or a WRF or I/O API file. With no path, the built-in ones.

    Args:
        path: The file.
        radius_m: That of the grids' sphere.
        btrim: MCIP's BTRIM, for a WRF domain.
        notes: Told which of MCIP's settings were assumed.
        wrf_ref_lat: MCIP's WRF_LC_REF_LAT, for a Lambert domain of WRF.
    """
    path = Path(path or bundled("grids/GRIDDESC"))
    grids, is_wrf = model_grids(path, radius_m, wrf_ref_lat, notes)
    if btrim is not None and not is_wrf:
        raise GridsurrError("`btrim=` trims a WRF domain, and `griddesc=` names no WRF file. MCIP's are cut already.")
    if wrf_ref_lat is not None and not is_wrf:
        raise GridsurrError("`wrf_ref_lat=` is for a WRF domain, and `griddesc=` names no WRF file. Leave it out.")
    if not grids:
        file = read_griddesc(path)
        return [OfferedGrid(entry.name, entry.where, partial(file.grid, entry, radius_m)) for entry in file.grids]
    if is_wrf and btrim is None:
        notes.info(f"{path.name} gives WRF's whole mass grid. For MCIP's smaller one, give its BTRIM as `btrim=`.")
    if is_wrf and wrf_ref_lat is None and grids[0].projection.kind == LAMBERT:
        notes.info(
            f"{path.name} does not hold MCIP's WRF_LC_REF_LAT, so YCENT is {grids[0].projection.ycent:g}. CMAQ stops "
            "if its meteorology has another: give that as `wrf_ref_lat=`."
        )
    cut = partial(as_mcip_cuts, btrim=btrim, ref_lat=wrf_ref_lat if is_wrf else UNSET)
    return [OfferedGrid(grid.name, str(path), partial(cut, grid)) for grid in grids]


def model_grids(path: Path, radius_m: float, ref_lat: float | None, notes: Notes) -> tuple[list[Grid], bool]:
    """The whole grids of a WRF or I/O API file, which is told by its content, and whether they are WRF's.

    Args:
        path: The file. One of any other kind has no grids here.
        radius_m: That of the grids' sphere.
        ref_lat: MCIP's WRF_LC_REF_LAT, if the user gave it.
        notes: Told of what is doubted.
    """
    if not path.is_file():
        return [], False
    with path.open("rb") as file:
        is_netcdf = file.read(4).startswith((b"CDF", b"\x89HDF"))
    try:
        if is_netcdf:
            grid, is_wrf = netcdf_grid(path, radius_m, notes, ref_lat)
            return [grid], is_wrf
        if re.search(r"^\s*[&$]\w", start_of(path), re.MULTILINE):
            return namelist_grids(path, radius_m, ref_lat), True
    except GridsurrError as error:
        raise GridsurrError(f"{path}: {error}") from None
    return [], False


def find_grid(
    name: str | Grid | None,
    griddesc: Path | None = None,
    earth_radius_m: float = EARTH_RADIUS_M,
    btrim: int | None = None,
    notes: Notes | None = None,
    wrf_ref_lat: float | None = None,
) -> Grid:
    """The grid of that name, in any letter case; the user's file comes first. A file's only grid needs no name.

    Args:
        name: The grid's name, or a grid.
        griddesc: The user's file.
        earth_radius_m: That of the grid's sphere.
        btrim: MCIP's BTRIM.
        notes: Told of what is doubted.
        wrf_ref_lat: MCIP's WRF_LC_REF_LAT.
    """
    if isinstance(name, Grid):
        return name
    notes = notes or Notes()
    in_file = grids_in(griddesc, earth_radius_m, btrim, notes, wrf_ref_lat)
    if name is None and len(in_file) > 1:
        example = in_file[0].name if griddesc else "WRAP12"
        raise GridsurrError(f"Name a grid, as in `grids=['{example}']`. To list them: gridsurr grids")
    files = [in_file, grids_in(None, earth_radius_m, None, notes) if griddesc else []]
    wanted = str(name or in_file[0].name)
    for offered in files:
        entries = [entry for entry in offered if entry.name.upper() == wanted.strip().upper()]
        if len(grids := {entry.make() for entry in entries}) > 1:
            raise GridsurrError(f"{entries[-1].where}: grid {name} is defined twice, differently. Rename one.")
        if grids:
            return _told(grids.pop(), notes)
    names = [entry.name for offered in files for entry in offered]
    raise GridsurrError(
        f"There is no grid named {quoted(name)}.{suggest(wanted, names)} "
        f"Known grids: {listing(names, 12)}. For another, pass its GRIDDESC or WRF file as `griddesc=`."
    )


def _told(grid: Grid, notes: Notes) -> Grid:
    """MCIP gives every polar grid the latitude of its domain's centre, so that is no cause for doubt."""
    projection = grid.projection
    is_mcips_polar = projection.kind == POLAR and projection.xcent == projection.gamma
    if projection.centre_ignored and not is_mcips_polar:
        notes.warn(
            f"Grid {grid.name} has XCENT {projection.xcent:g} and YCENT {projection.ycent:g}, which is not its "
            "projection's own origin. As in the I/O API's code, though not its manual, they do not move the grid. "
            "To have the cells checked, give MCIP's GRIDCRO2D as `griddesc=`."
        )
    return grid
