"""CAMx's daily files, and the lines that name them to its namelist and its source apportionment."""

import datetime as dt
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from gridsurr.emissions.streams import Tag
from gridsurr.formats.gridded.ioapi import Variable, describe, stamp
from gridsurr.formats.gridded.mcip import with_true_header
from gridsurr.formats.models.daily import DayFiles
from gridsurr.formats.models.ioapi_days import HOUR, write_ioapi_day
from gridsurr.spatial.grid import EQUATORIAL_MERCATOR, LAMBERT, LATLON, POLAR, UTM, Grid

_PROJECTIONS = {LATLON: 0, UTM: 1, LAMBERT: 2, POLAR: 4, EQUATORIAL_MERCATOR: 5}


class CamxFiles(DayFiles):
    """NetCDF emissions of 24 hours, with the end of each and the cells' centres."""

    @property
    def _header_grid(self) -> Grid:
        """CAMx works out its cells' places from the header, so that must be true."""
        return with_true_header(self.grid)

    def grid_problem(self) -> str:
        """Why CAMx cannot take the grid; empty if it can."""
        projection = self._header_grid.projection
        if projection.kind not in _PROJECTIONS:
            return "its Mercator projection is type 7, not 3. Change it in GRIDDESC"
        if not projection.centre_ignored:
            return ""
        if projection.kind == UTM:
            return "it takes no offset in xcent and ycent. Change it in GRIDDESC"
        return "it measures from xcent and ycent, which are not this grid's origin. Change it in GRIDDESC"

    def fill(self, path: Path, day: dt.date, arrays: Iterable[np.ndarray]) -> None:
        """Write a day.

        Args:
            path: The file.
            day: The day.
            arrays: Each species' values, shaped (steps, nrows, ncols).
        """
        define = partial(self._define, dt.datetime.combine(day, dt.time()))
        header = {"grid": self._header_grid, "description": "EMISSIONS", "attributes": self._attributes()}
        write_ioapi_day(self, path, day, arrays, define=define, **header)

    def settings(self, folder: Path, dates: list[dt.date], tags: Sequence[Tag]) -> dict[str, list[str]]:
        """The lines for CAMx's namelist, as a job script writes it.

        Args:
            folder: Where the files will be.
            dates: Their days.
            tags: The streams, if any.
        """
        stems = (str(folder / files.stem).replace("'", "''") for files in self.of_streams(tags))
        paths = [f"'{stem}.${{YYYYMMDD}}.nc'" for stem in stems]
        lines = ["! In &CAMx_Control. The indices are the grid and the file: number ours after your other files."]
        lines += [" Time_Zone = 0,", *(f" Emiss_Grid(1,{number}) = {path}," for number, path in enumerate(paths, 1))]
        if tags:
            lines += [
                "! In &SA_Control. The indices are the group, the grid and the file. If there are other emissions,",
                "! give them groups too, or set Use_Gridded_Leftover_Group.",
                f" SA_Number_of_Source_Groups = {len(tags)},",
            ]
            for number, (path, tag) in enumerate(zip(paths, tags, strict=True), 1):
                lines.append(f" SA_Emiss_Group_Grid({number},1,1) = {path}, ! {tag.label}")
        return {"camx-namelist.txt": lines}

    def _attributes(self) -> dict[str, Any]:
        p = self.grid.projection
        return {
            "CAMx_NAME": "EMISSIONS ",
            "NOTE": "Hourly area source emissions from gridsurr",
            "CPROJ": _PROJECTIONS[p.kind],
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

    def _define(self, start: dt.datetime, file: netCDF4.Dataset) -> None:
        """The end of each hour, and the cells' centres."""
        ends = file.createVariable("ETFLAG", "i4", ("TSTEP", "VAR", "DATE-TIME"))
        describe(ends, Variable("ETFLAG", "<YYYYDDD,HHMMSS>", "End of the time step"))
        for name, (dimensions, units, values) in self._coordinates.items():
            describe(file.createVariable(name, values.dtype, dimensions), Variable(name, units))
        for name, (_, _, values) in self._coordinates.items():
            file[name][:] = values
        flags = np.array([stamp(start + HOUR * (step + 1)) for step in range(self.model.steps)], np.int32)
        ends[:] = np.repeat(flags[:, None], len(self.species), axis=1)
