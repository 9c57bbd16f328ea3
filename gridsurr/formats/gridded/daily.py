"""A day of hourly emissions as CMAQ or CAMx reads it."""

import datetime as dt
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.formats.gridded.ioapi import MOST_VARIABLES, Variable, create_ioapi, describe, stamp
from gridsurr.formats.gridded.mcip import with_true_header
from gridsurr.formats.gridded.netcdf_records import fill_records
from gridsurr.spatial.grid import EQUATORIAL_MERCATOR, LAMBERT, LATLON, POLAR, UTM, Grid

_HOUR = dt.timedelta(hours=1)
DIGEST = "GRIDSURR_INPUTS"
_SURFACE = {"VGTYP": -1}  # as Smkmerge marks a file with no vertical structure
_CAMX_PROJECTIONS = {LATLON: 0, UTM: 1, LAMBERT: 2, POLAR: 4, EQUATORIAL_MERCATOR: 5}
_OWN_NAMES = {"TFLAG", "ETFLAG", "X", "Y", "LAYER", "LONGITUDE", "LATITUDE", "TSTEP", "LAY", "VAR", "ROW", "COL"}


class Model(NamedTuple):
    """What a model asks of its emissions. A value is an amount in ``seconds``."""

    name: str
    steps: int
    seconds: int
    molar_units: str
    mass_units: str
    longest_name: int
    years: range


MODELS = {
    "cmaq": Model("CMAQ", 25, 1, "moles/s", "g/s", 16, range(1970, 2201)),
    "camx": Model("CAMx", 24, 3600, "mol hr-1", "g hr-1", 10, range(1981, 2081)),  # it keeps two digits of the year
}


@dataclass(frozen=True, eq=False)
class DayFiles:
    """The files of one run. ``digest`` stands for all that their numbers depend on."""

    model: Model
    grid: Grid
    species: list[str]
    molar: np.ndarray
    digest: str
    compress: bool = False

    def __post_init__(self) -> None:
        name, pattern = self.model.name, rf"[A-Za-z0-9_][\w.+-]{{0,{self.model.longest_name - 1}}}"
        if unfit := [s for s in self.species if not re.fullmatch(pattern, s, re.ASCII) or s.upper() in _OWN_NAMES]:
            raise GridsurrError(
                f"{name} cannot take the species {listing(map(quoted, unfit))}. A name has at most "
                f"{self.model.longest_name} letters, digits and underscores. Rename it in GSPRO, or use `leave_out=`."
            )
        if len(self.species) > MOST_VARIABLES:
            raise GridsurrError(f"A file holds {MOST_VARIABLES:,} species, not {len(self.species):,}. Leave some out.")
        if problem := self._grid_problem():
            raise GridsurrError(f"{name} cannot take the grid {self.grid.name}: {problem}. Change it in GRIDDESC.")

    @property
    def _header_grid(self) -> Grid:
        """CMAQ wants MCIP's parameters, and CAMx works out its cells' places from them."""
        return with_true_header(self.grid) if self.model.name == "CAMx" else self.grid

    def _grid_problem(self) -> str:
        p = self._header_grid.projection
        if self.model.name == "CMAQ":
            return "a grid's name has at most 16 characters" if len(self.grid.name) > 16 else ""
        if p.kind not in _CAMX_PROJECTIONS:
            return "its Mercator projection is type 7, not 3"
        if p.kind == UTM:
            return "it takes no offset in xcent and ycent" if p.centre_ignored else ""
        return "it measures from xcent and ycent, which are not this grid's origin" if p.centre_ignored else ""

    @property
    def units(self) -> list[str]:
        """Each species' units."""
        return [self.model.molar_units if molar else self.model.mass_units for molar in self.molar]

    @property
    def data_bytes(self) -> int:
        """The room that a day is sure to need, which for a compressed one is not known."""
        return 0 if self.compress else 4 * self.steps * len(self.species) * self.grid.ncols * self.grid.nrows

    @property
    def steps(self) -> int:
        """The hours in a file."""
        return self.model.steps

    def name(self, day: dt.date) -> str:
        """A day's file name."""
        return f"emissions.{self.model.name.lower()}.{self.grid.name}.{day:%Y%m%d}.nc"

    def found_in(self, folder: Path) -> list[Path]:
        """The files in a folder that are named as some day of such a run."""
        return list(folder.glob(f"emissions.{self.model.name.lower()}.{self.grid.name}.*.nc"))

    def is_current(self, path: Path) -> bool:
        """Whether a file is whole, and was made from the same inputs under this name."""
        with suppress(OSError, AttributeError), netCDF4.Dataset(path) as file:
            return file.getncattr(DIGEST) == self.mark(path.name, 0 if _is_hdf(file) else path.stat().st_size)
        return False

    def is_of_same_inputs(self, path: Path) -> bool:
        """Whether a file is some day of a run with these inputs."""
        with suppress(OSError, AttributeError), netCDF4.Dataset(path) as file:
            return file.getncattr(DIGEST).startswith(self.digest)
        return False

    def mark(self, name: str, size: int = 0) -> str:
        """What a file says of its inputs. Its length does not depend on ``size``, so `seal` moves no data.

        Args:
            name: The file's name.
            size: Its bytes, once it is finished.
        """
        return f"{self.digest} {name} {size:020d}"

    def seal(self, path: Path, day: dt.date) -> None:
        """Add a finished file's size to its mark, which shows if it is cut short. NetCDF-4 checks that itself.

        Args:
            path: The file.
            day: The day.
        """
        size = path.stat().st_size
        with netCDF4.Dataset(path, "a") as file:
            if _is_hdf(file):
                return
            file.setncattr(DIGEST, self.mark(self.name(day), size))
        os.truncate(path, size)  # the library may pad a small file to its buffer's size

    def write(self, path: Path, day: dt.date, arrays: Iterable[np.ndarray]) -> None:
        """Write a day's file from ``arrays``: each species' values, shaped (steps, nrows, ncols).

        Args:
            path: The file.
            day: The day.
            arrays: Each species' values, shaped (steps, nrows, ncols).
        """
        start, is_camx = dt.datetime.combine(day, dt.time()), self.model.name == "CAMx"
        variables = [(s, units, f"Model species {s}") for s, units in zip(self.species, self.units, strict=True)]
        with create_ioapi(
            path,
            self._header_grid,
            variables,
            start,
            _HOUR,
            "EMISSIONS" if is_camx else f"Hourly area source emissions for {day}, UTC",
            steps=self.model.steps,
            attributes={DIGEST: self.mark(self.name(day))} | (self._camx_attributes() if is_camx else _SURFACE),
            define=partial(self._define_camx, start) if is_camx else None,
            compress=self.compress,
        ) as file:
            if self.compress:
                for name, values in zip(self.species, arrays, strict=True):
                    file[name][:] = values[:, None]
        if not self.compress:
            fill_records(path, self.steps, self.species, arrays)
        self.seal(path, day)

    def _camx_attributes(self) -> dict[str, Any]:
        p = self.grid.projection
        return {
            "CAMx_NAME": "EMISSIONS ",
            "NOTE": "Hourly area source emissions from gridsurr",
            "CPROJ": _CAMX_PROJECTIONS[p.kind],
            "IUTM": round(p.alpha) if p.kind == UTM else 0,
            **{"ITZON": 0, "ISTAG": 0, "NSTEPS": self.model.steps},
        }

    @cached_property
    def _coordinates(self) -> dict[str, tuple[tuple[str, ...], str, np.ndarray]]:
        grid = self._header_grid
        x, y = grid.x_edges[:-1] + grid.xcell / 2, grid.y_edges[:-1] + grid.ycell / 2
        lon, lat = grid.unproject(*np.meshgrid(x, y))
        scale, units = (1, "degrees") if grid.is_latlon else (1000, "km")
        return {
            "X": (("COL",), units, x / scale),
            "Y": (("ROW",), units, y / scale),
            "layer": (("LAY",), "Layer index", np.ones(1, np.int32)),
            "longitude": (("ROW", "COL"), "Degrees east", lon),
            "latitude": (("ROW", "COL"), "Degrees north", lat),
        }

    def _define_camx(self, start: dt.datetime, file: netCDF4.Dataset) -> None:
        """The end of each hour, and the cells' centres."""
        ends = file.createVariable("ETFLAG", "i4", ("TSTEP", "VAR", "DATE-TIME"))
        describe(ends, Variable("ETFLAG", "<YYYYDDD,HHMMSS>", "End of the time step"))
        for name, (dimensions, units, values) in self._coordinates.items():
            describe(file.createVariable(name, values.dtype, dimensions), Variable(name, units))
        for name, (_, _, values) in self._coordinates.items():
            file[name][:] = values
        flags = np.array([stamp(start + _HOUR * (step + 1)) for step in range(self.model.steps)], np.int32)
        ends[:] = np.repeat(flags[:, None], len(self.species), axis=1)


def _is_hdf(file: netCDF4.Dataset) -> bool:
    return file.data_model.startswith("NETCDF4")
