"""Monthly mean fluxes as HEMCO reads them for GEOS-Chem, and the lines of HEMCO_Config.rc that name them."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd

from gridsurr import __version__
from gridsurr.emissions.streams import Stream, Tag
from gridsurr.emissions.temporal.hourly_cells import HourlyEmissions
from gridsurr.formats.models.model_files import ModelFiles

CONFIG_FILE = "HEMCO_Config-lines.rc"
# Within a category HEMCO lets one inventory replace another. In categories of their own, ours are always added.
_FIRST_CATEGORY = 101


class HemcoFiles(ModelFiles):
    """One file in the COARDS conventions, with a variable for each species and sector."""

    def grid_problem(self) -> str:
        """Why HEMCO cannot take the grid; empty if it can."""
        if not self.grid.is_latlon:
            return "HEMCO reads latitude and longitude. Make the run on such a grid, as in `grids=['US_0pt1deg']`"
        if min(self.grid.ncols, self.grid.nrows) < 2:
            return "HEMCO finds the cells' edges from their centres. Give it at least two rows and two columns"
        return ""

    def in_units(self, species: int, amounts: np.ndarray) -> np.ndarray:
        """A flux in kg/m2/s.

        Args:
            species: Its position.
            amounts: Its grams a second in each cell.
        """
        return amounts / 1000 / self._area_m2

    @property
    def _area_m2(self) -> np.ndarray:
        return self.grid.cell_area_km2() * 1e6

    def names(self, dates: list[dt.date], tags: Sequence[Tag]) -> list[str]:
        """The one file.

        Args:
            dates: The days of its months.
            tags: Its sectors.
        """
        return [f"emissions.geos-chem.{self.grid.name}.{dates[0]:%Y%m}-{dates[-1]:%Y%m}.nc"]

    def write(
        self, path: Path, dates: list[dt.date], emissions: HourlyEmissions, sectors: Sequence[Stream], comment: str
    ) -> None:
        """Write each sector's mean in each month.

        Args:
            path: The file.
            dates: The days of whole months.
            emissions: With their species in grams.
            sectors: The streams of the emissions.
            comment: What the inventory lacks, in words.
        """
        months = pd.date_range(dates[0], dates[-1], freq="MS")
        with netCDF4.Dataset(path, "w", format="NETCDF4_CLASSIC") as file:
            file.setncatts({"Conventions": "COARDS", "title": "Monthly mean emissions of oil and gas, by sector"})
            file.setncatts({"history": f"gridsurr {__version__}"} | ({"not_computed": comment} if comment else {}))
            self._add_coordinates(file, months)
            for sector in sectors:
                for name in self.species:
                    self._add_flux(file, name, sector.tag)
            for step, (hours, total) in enumerate(emissions.monthly_totals(dates[0], dates[-1])):
                for sector in sectors:
                    part = sector.part_of(total)
                    for number, name in enumerate(self.species):
                        grams = part.cells(number, 3600)[0]
                        file[_variable(name, sector.tag)][step] = self.in_units(number, grams / (3600 * len(hours)))

    def _add_coordinates(self, file: netCDF4.Dataset, months: pd.DatetimeIndex) -> None:
        grid, hours = self.grid, (months - months[0]) / pd.Timedelta(hours=1)
        axes = {
            "time": (hours, "T", "time", f"hours since {months[0]:%Y-%m-%d} 00:00:00"),
            "lat": (grid.y_edges[:-1] + grid.ycell / 2, "Y", "latitude", "degrees_north"),
            "lon": (grid.x_edges[:-1] + grid.xcell / 2, "X", "longitude", "degrees_east"),
        }
        for name, (values, axis, long_name, units) in axes.items():
            file.createDimension(name, len(values))
            variable = file.createVariable(name, "f8", (name,))
            variable.setncatts({"long_name": long_name, "units": units, "axis": axis})
            variable[:] = np.asarray(values)
        file["time"].calendar = "standard"
        areas = file.createVariable("AREA", "f8", ("lat", "lon"), zlib=True)
        areas.setncatts({"long_name": "area of the cell", "units": "m2"})
        areas[:] = np.broadcast_to(self._area_m2, (grid.nrows, grid.ncols))

    def _add_flux(self, file: netCDF4.Dataset, species: str, sector: Tag) -> None:
        chunk = 1, self.grid.nrows, self.grid.ncols
        variable = file.createVariable(
            _variable(species, sector), "f4", ("time", "lat", "lon"), zlib=True, complevel=1, chunksizes=chunk
        )
        variable.set_var_chunk_cache(size=4 * chunk[1] * chunk[2])  # by default each would hold many months
        variable.setncatts({"long_name": f"{species} from {sector.name.replace('_', ' ')}", "units": "kg/m2/s"})

    def settings(self, folder: Path, dates: list[dt.date], tags: Sequence[Tag]) -> dict[str, list[str]]:
        """A line for each sector of each species that GEOS-Chem has.

        Args:
            folder: Where the file will be.
            dates: The days of its months.
            tags: Its sectors.
        """
        path, first, last = folder / self.names(dates, tags)[0], dates[0], dates[-1]
        months = _span(first.month, last.month) if first.year == last.year else "1-12"
        time = f"{_span(first.year, last.year)}/{months}/1/0"
        lines = [
            "# For the section BASE EMISSIONS of HEMCO_Config.rc. These add to your other inventories, so take the",
            "# same sources out of those. RF stops the model outside the file's months; C would take the nearest.",
        ]
        if " " in str(path):
            lines.append("# HEMCO cannot read a path with a space in it. Move the file, and correct the path.")
        for category, sector in enumerate(tags, _FIRST_CATEGORY):
            for name in filter(self.mechanism.reads, self.species):
                variable = _variable(name, sector)
                lines.append(f"0 GRIDSURR_{variable} {path} {variable} {time} RF xy kg/m2/s {name} - {category} 1")
        return {CONFIG_FILE: lines}


def _variable(species: str, sector: Tag) -> str:
    return f"{species}_{sector.label}"


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"
