"""WRF-Chem's wrfchemi files, for the CB05 emissions of its emiss_opt 15."""

import datetime as dt
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pyproj

from gridsurr import __version__
from gridsurr.emissions.streams import Tag
from gridsurr.formats.models.daily import DIGEST, DayFiles
from gridsurr.formats.models.wrf_domains import DEFAULT_LAND_USE, WrfDomain

# The rest of the package ecb05_opt2 of WRF's Registry. WRF reads these too, and adds them to no species.
_IDLE_GASES = ("ACET", "ALK3", "ALK4", "ALK5", "BALD", "GLY", "MACR", "MEK", "PROD2")
_IDLE_PARTICLES = ("SO4C", "NO3C", "ORGC", "ECC")
_REAL = np.int32(104)  # WRF's FieldType
_SURFACE = ("south_north", "west_east")
_MIDNIGHT = "00_00_00" if os.name == "nt" else "00:00:00"  # a name on Windows has no colon, as with WRF's nocolons


@dataclass(frozen=True, eq=False)
class WrfChemFiles(DayFiles):
    """A day's 24 hours on a whole ``domain``, in one layer. Species that WRF-Chem has no field for are not written."""

    domain: WrfDomain = field(kw_only=True)

    def name(self, day: dt.date) -> str:
        """A day's file name, as WRF looks for it."""
        return f"wrfchemi_{self.domain.grid.name}_{day}_{_MIDNIGHT}"

    def found_in(self, folder: Path) -> list[Path]:
        """The domain's files in a folder."""
        return list(folder.glob(f"wrfchemi_{self.domain.grid.name}_*"))

    @property
    def data_bytes(self) -> int:
        """The room that a day is sure to need."""
        return 0 if self.compress else 4 * self.steps * len(self._fields) * self.grid.ncols * self.grid.nrows

    @property
    def _fields(self) -> dict[str, bool]:
        """Each field of the package, with whether it is in moles."""
        taken = {name: row.molar for name, row in self.mechanism.species.items() if row.read}
        return taken | dict.fromkeys(_IDLE_GASES, True) | dict.fromkeys(_IDLE_PARTICLES, False)

    @cached_property
    def _places(self) -> dict[str, np.ndarray]:
        grid = self.domain.grid
        lon, lat = grid.unproject(*grid.centres(*np.meshgrid(np.arange(grid.ncols) + 1, np.arange(grid.nrows) + 1)))
        factors = pyproj.Proj(grid.crs).get_factors(lon, lat)
        return {"XLONG": lon, "XLAT": lat, "MAPFAC_M": np.sqrt(factors.areal_scale)}

    def in_units(self, species: int, amounts: np.ndarray) -> np.ndarray:
        """A flux through the cell's true area, which is its area on the map over the square of WRF's map factor.

        Args:
            species: Its position.
            amounts: Its moles or grams an hour in each cell.
        """
        per_km2 = amounts * (self._places["MAPFAC_M"] ** 2 / self.grid.cell_area_km2()).astype(np.float32)
        return per_km2 if self.molar[species] else per_km2 / 3600  # a gram in a km2 is a microgram in a m2

    def fill(self, path: Path, day: dt.date, arrays: Iterable[np.ndarray]) -> None:
        """Write a day.

        Args:
            path: The file.
            day: The day.
            arrays: Each species' values, shaped (steps, nrows, ncols).
        """
        with netCDF4.Dataset(path, "w", format="NETCDF4_CLASSIC" if self.compress else "NETCDF3_64BIT_OFFSET") as file:
            self._define(file, day)
            times = "".join(f"{day}_{hour:02d}:00:00" for hour in range(self.steps))
            file["Times"][:] = np.frombuffer(times.encode(), "S1").reshape(self.steps, -1)
            for name, values in self._places.items():
                file[name][:] = values
            filled = set(filter(self.mechanism.reads, self.species))
            for name, values in zip(self.species, arrays, strict=True):
                if name in filled:
                    file[f"E_{name}"][:] = values[:, None]
            for name in self._fields.keys() - filled:
                file[f"E_{name}"][:] = np.zeros((self.steps, 1, self.grid.nrows, self.grid.ncols), np.float32)

    def _define(self, file: netCDF4.Dataset, day: dt.date) -> None:
        file.set_fill_off()
        sizes = {"DateStrLen": 19, "west_east": self.grid.ncols, "south_north": self.grid.nrows, "emissions_zdim": 1}
        for name, size in {"Time": None, **sizes}.items():
            file.createDimension(name, size)
        title = f"EMISSIONS from gridsurr {__version__}"  # WRF 4 takes a file that is not its own by that first word
        header = {"TITLE": title, "START_DATE": f"{day}_00:00:00", DIGEST: self.mark(self.name(day))}
        file.setncatts({name: _single(value) for name, value in (header | self.domain.attributes).items()})
        file.createVariable("Times", "S1", ("Time", "DateStrLen"))
        for name, units in {"XLONG": "degree_east", "XLAT": "degree_north", "MAPFAC_M": ""}.items():
            _describe(file.createVariable(name, "f4", _SURFACE), "XY ", units, "")
        for name, molar in self._fields.items():
            variable = file.createVariable(f"E_{name}", "f4", ("Time", "emissions_zdim", *_SURFACE), zlib=self.compress)
            if self.compress:
                variable.set_var_chunk_cache(size=4 * self.grid.ncols * self.grid.nrows)
            _describe(variable, "XYZ", self.model.molar_units if molar else self.model.mass_units, "Z")

    def doubts(self) -> list[str]:
        """A warning if the land use had to be assumed."""
        if self.domain.land_use_known:
            return []
        return [
            f"WRF sets its land use from these files too. The domain's file does not have it, so they say "
            f"{DEFAULT_LAND_USE['MMINLU']} with lakes. If yours is another, give wrfinput or geo_em as `wrf_domain=`."
        ]

    def settings(self, folder: Path, dates: list[dt.date], tags: Sequence[Tag]) -> dict[str, list[str]]:
        """The settings of namelist.input.

        Args:
            folder: Where the files will be.
            dates: Their days.
            tags: None, since WRF-Chem takes one file.
        """
        number = self.domain.attributes["GRID_ID"]
        lines = [
            "! Add these to namelist.input, link the files into WRF's folder, and start the run at 00 UTC.",
            "&time_control",
            " auxinput5_inname = 'wrfchemi_d<domain>_<date>',",
            " io_form_auxinput5 = 2,",
            f" auxinput5_interval_m({number}) = 60,",
            f" frames_per_auxinput5({number}) = {self.steps},",
            "/",
            "&chem",
            f" chem_opt({number}) = 132,",
            f" emiss_opt({number}) = 15,",
            " io_style_emissions = 2,",
            " kemit = 1,",
            "/",
        ]
        return {f"wrf-namelist-{self.domain.grid.name}.txt": lines}


def _single(value: Any) -> Any:
    """WRF's reader checks that an attribute has four bytes."""
    if isinstance(value, str):
        return value
    return np.float32(value) if isinstance(value, float | np.floating) else np.int32(value)


def _describe(variable: netCDF4.Variable, order: str, units: str, stagger: str) -> None:
    variable.setncatts(
        {"FieldType": _REAL, "MemoryOrder": order, "description": variable.name, "units": units, "stagger": stagger}
    )
