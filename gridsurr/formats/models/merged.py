"""Our days added to copies of a platform's merged daily files, as SMOKE's Mrggrid adds a sector."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import NamedTuple

import netCDF4
import numpy as np

from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.formats.gridded.ioapi import MOST_VARIABLES, Variable, create_field, describe, stamp
from gridsurr.formats.gridded.mcip import with_true_header
from gridsurr.formats.gridded.model_domains import netcdf_grid
from gridsurr.formats.gridded.netcdf_records import is_cut_short
from gridsurr.formats.manifest import fingerprint
from gridsurr.formats.models.daily import DIGEST, DayFiles
from gridsurr.formats.models.model_files import MODELS
from gridsurr.notes import Notes
from gridsurr.spatial.grid import Grid

_FIELD = ("TSTEP", "LAY", "ROW", "COL")
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_ONE_HOUR = 10_000  # as HHMMSS


class PlatformDay(NamedTuple):
    """One of a platform's files. ``units`` has each of its species, and ``identity`` changes if the file does."""

    path: Path
    steps: int
    units: dict[str, str]
    identity: str

    def spelling_of(self, species: str) -> str | None:
        """Its spelling of a species, if it has it."""
        return species if species in self.units else {name.upper(): name for name in self.units}.get(species.upper())


@dataclass(frozen=True, eq=False)
class MergedFiles(DayFiles):
    """A day's file is a copy of the platform's, under the same name, with our species added to its lowest layer."""

    days: dict[dt.date, PlatformDay] = field(default_factory=dict)

    @property
    def steps(self) -> int:
        """The hours in the platform's files."""
        return max(day.steps for day in self.days.values())

    @property
    def data_bytes(self) -> int:
        """The room that a copy is sure to need."""
        return 0 if self.compress else min(day.path.stat().st_size for day in self.days.values())

    def name(self, day: dt.date) -> str:
        """The platform's name for a day's file."""
        return self.days[day].path.name

    def found_in(self, folder: Path) -> list[Path]:
        """The copies that a folder has."""
        return [path for day in self.days.values() if (path := folder / day.path.name).exists()]

    def mark(self, name: str, size: int = 0) -> str:
        """What a copy says of its inputs, the platform's file among them.

        Args:
            name: The file's name.
            size: Its bytes, once it is finished.
        """
        identity = next(day.identity for day in self.days.values() if day.path.name == name)
        return f"{super().mark(name, size)} {identity}"

    def fill(self, path: Path, day: dt.date, arrays: Iterable[np.ndarray]) -> None:
        """Write a copy of the platform's day with our species added.

        Args:
            path: The file.
            day: The day.
            arrays: Each species' values, shaped (steps, nrows, ncols).
        """
        theirs = self.days[day]
        names = [theirs.spelling_of(species) or species for species in self.species]
        new = [Variable(name, units) for name, units in zip(names, self.units, strict=True) if name not in theirs.units]
        with netCDF4.Dataset(theirs.path) as source:
            source.set_auto_maskandscale(False)
            form = "NETCDF4_CLASSIC" if self.compress else source.data_model.replace("3_CLASSIC", "3_64BIT_OFFSET")
            with netCDF4.Dataset(path, "w", format=form) as copy:  # type: ignore[arg-type]
                _define_like(source, copy, new, {DIGEST: self.mark(theirs.path.name)})
                for name, variable in source.variables.items():
                    if name not in names:
                        copy[name][...] = _widened(variable, len(new))
                for name, ours in zip(names, arrays, strict=True):
                    values = source[name][:] if name in theirs.units else np.zeros(copy[name].shape, np.float32)
                    values[:, 0] += ours[: theirs.steps]
                    copy[name][:] = values


def _define_like(source: netCDF4.Dataset, copy: netCDF4.Dataset, new: list[Variable], more: dict[str, str]) -> None:
    """The source's header with more species. They follow those in its VAR-LIST, as their time flags do."""
    header = {name: source.getncattr(name) for name in source.ncattrs()}
    if new:
        listed = header["VAR-LIST"].ljust(16 * header["NVARS"])[: 16 * header["NVARS"]]
        header["VAR-LIST"] = listed + "".join(variable.name.ljust(16) for variable in new)
        header["NVARS"] = np.int32(header["NVARS"] + len(new))
    copy.set_fill_off()
    copy.setncatts(header | more)
    for name, size in source.dimensions.items():
        length = len(size) + len(new) if name == "VAR" else len(size)
        copy.createDimension(name, None if size.isunlimited() else length)
    compress = copy.data_model.startswith("NETCDF4")
    for name, theirs in source.variables.items():
        if theirs.dimensions == _FIELD and theirs.dtype == np.float32:
            made = create_field(copy, name, compress)
        else:
            made = copy.createVariable(name, theirs.dtype, theirs.dimensions)
        made.setncatts({key: theirs.getncattr(key) for key in theirs.ncattrs() if key != "_FillValue"})
    for variable in new:
        describe(
            create_field(copy, variable.name, compress), variable._replace(description=f"Model species {variable.name}")
        )
    copy.set_auto_maskandscale(False)


def _widened(variable: netCDF4.Variable, more: int) -> np.ndarray:
    """A variable's values. Time flags are repeated for so many more species."""
    widths = [(0, more if name == "VAR" else 0) for name in variable.dimensions]
    return np.pad(variable[...], widths, "edge") if "VAR" in variable.dimensions else variable[...]


def merged_files(ours: DayFiles, given: Sequence[Path], dates: list[dt.date], notes: Notes) -> MergedFiles:
    """The platform's file for each date, once it is found to fit ours in grid, hours, layers and units.

    Args:
        ours: The files that would be written without a platform.
        given: Files, or folders of them. A file's date is read from its header, not its name.
        dates: The days to write.
        notes: Told of the species that only one side has.
    """
    days = {date: _platform_day(path, date, ours, notes) for date, path in _by_date(given, dates).items()}
    if len({day.path.name for day in days.values()}) < len(days):
        raise GridsurrError("Two files of `add_to=` have the same name, and so would their copies. Rename one.")
    only_ours = [name for name in ours.species if not all(day.spelling_of(name) for day in days.values())]
    only_theirs = {name for day in days.values() for name in set(day.units) - set(map(day.spelling_of, ours.species))}
    if only_ours:
        notes.warn(
            f"Only in our files, and so new to the platform's: {listing(only_ours, 100)}. A model ignores a name that "
            "its mechanism lacks, so check that both are for the same mechanism."
        )
    if only_theirs:
        notes.info(f"Only in the platform's files, and copied as they are: {listing(sorted(only_theirs), 100)}.")
    notes.info("If the platform's files have an oil and gas sector for these counties already, it is now there twice.")
    return MergedFiles(**{one.name: getattr(ours, one.name) for one in fields(ours)}, days=days)


def _by_date(given: Sequence[Path], dates: list[dt.date]) -> dict[dt.date, Path]:
    found: dict[dt.date, list[Path]] = {}
    for top in given:
        paths = sorted(top.iterdir()) if top.is_dir() else [top]
        for path in paths:
            if date := _first_day(path):
                found.setdefault(date, []).append(path)
            elif path == top:
                raise GridsurrError(
                    f"{path} is {'no NetCDF file of emissions with an SDATE' if path.exists() else 'not there'}. Give "
                    "`add_to=` CMAQ's or CAMx's daily NetCDF files, unpacked. CAMx's Fortran binary files are not read."
                )
    if missing := [date for date in dates if date not in found]:
        raise GridsurrError(
            f"`add_to=` has no file that starts on {listing(missing, 4)}. Its files start on: "
            f"{listing(sorted(found), 4) or 'no date'}. Ask for the platform's days with `start=` and `end=`."
        )
    for date in dates:
        if len({path.resolve() for path in found[date]}) > 1:
            names = listing(path.name for path in found[date])
            raise GridsurrError(f"`add_to=` has several files for {date}: {names}. Name the merged ones alone.")
    return {date: found[date][0] for date in dates}


def _first_day(path: Path) -> dt.date | None:
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        if stream.read(4) not in _NETCDF:
            return None
    try:
        with netCDF4.Dataset(path) as file:
            return dt.datetime.strptime(str(int(file.SDATE)), "%Y%j").date()
    except (AttributeError, ValueError, TypeError):
        return None
    except OSError as error:
        raise GridsurrError(f"{path} cannot be read ({error.strerror}). Check that it is whole.") from None


def _platform_day(path: Path, date: dt.date, ours: DayFiles, notes: Notes) -> PlatformDay:
    try:
        _check_grid(netcdf_grid(path, ours.grid.projection.radius_m, notes)[0], ours.grid)
        with netCDF4.Dataset(path) as file:
            units = {
                name: str(getattr(variable, "units", "")).strip()
                for name, variable in file.variables.items()
                if variable.dimensions == _FIELD
            }
            _check_form(file, path, len(units) + len(ours.species))
            identity = f"{fingerprint(path):08x} {path.stat().st_mtime_ns}"
            day = PlatformDay(path, _hours(file, date), units, identity)
            _check_units(day, ours)
            if (layers := len(file.dimensions["LAY"])) > 1:
                notes.info(f"The platform's files have {layers} layers. Our emissions are added to the lowest.")
            if DIGEST in file.ncattrs():
                notes.warn(
                    "The files of `add_to=` hold emissions from gridsurr already. Check that none are added twice."
                )
    except GridsurrError as error:
        raise GridsurrError(f"Our emissions cannot be added to {path}. {error}") from None
    return day


def _check_grid(theirs: Grid, ours: Grid) -> None:
    def words(grid: Grid) -> str:
        corner = f"{grid.xorig:.10g}, {grid.yorig:.10g}"
        return f"{grid.name}, {grid.ncols} x {grid.nrows} cells of {grid.xcell:g} from {corner}"

    if not (ours.same_cells(theirs) or with_true_header(ours).same_cells(theirs)):
        other = "" if ours.projection.same_as(theirs.projection) else ", on another projection"
        raise GridsurrError(
            f"Its grid is {words(theirs)}{other}; ours is {words(ours)}. Make the run on its grid: `griddesc=` takes "
            "that file."
        )


def _check_form(file: netCDF4.Dataset, path: Path, species: int) -> None:
    if (
        "TFLAG" not in file.variables
        or not {*_FIELD, "VAR"} <= set(file.dimensions)
        or not {"NVARS", "VAR-LIST"} <= set(file.ncattrs())
    ):
        raise GridsurrError("It lacks the time flags, list of species or dimensions of a model's gridded emissions.")
    if is_cut_short(path):
        raise GridsurrError("It ends before its last hour, so it was cut short. Copy it again.")
    if species > MOST_VARIABLES:
        raise GridsurrError(f"Together they pass the limit of {MOST_VARIABLES:,} species. Leave some out.")


def _hours(file: netCDF4.Dataset, date: dt.date) -> int:
    """The number of its steps, which must be the hours of a day of UTC."""
    flags, midnight = np.asarray(file["TFLAG"][:, 0]).tolist(), dt.datetime.combine(date, dt.time())
    if zone := int(getattr(file, "ITZON", 0)):
        raise GridsurrError(f"Its hours are those of time zone {zone} (ITZON), and ours are UTC. Give files in UTC.")
    if len(flags) not in (24, 25) or flags != [[*stamp(midnight + dt.timedelta(hours=h))] for h in range(len(flags))]:
        raise GridsurrError(
            f"It has {count(len(flags), 'step')} of {getattr(file, 'TSTEP', 0) / _ONE_HOUR:g} h from "
            f"{getattr(file, 'STIME', 0) // _ONE_HOUR:02d}:00, by its header. Its time flags must be the 24 or 25 "
            "hours from 00 UTC."
        )
    return len(flags)


def _plain_units(text: str) -> str:
    """One spelling for a rate.

    >>> _plain_units("moles/s") == _plain_units("mol s-1"), _plain_units("mol/hr") == _plain_units("mol hr-1")
    (True, True)
    """
    words = re.findall("[a-z]+", text.lower().replace("per", " "))
    return "/".join(
        re.sub(r"^(mol)es?$|^(g)(?:m|rams?)$|^(s)ec(?:ond)?$|^(h)(?:ou)?r$", r"\1\2\3\4", word) for word in words
    )


def _check_units(day: PlatformDay, ours: DayFiles) -> None:
    theirs = set(map(_plain_units, day.units.values()))
    fitting = [
        key
        for key, model in MODELS.items()
        if "add_to" in model.options and theirs & {*map(_plain_units, (model.molar_units, model.mass_units))}
    ]
    if ours.model.name.lower() not in fitting:
        remedy = f"Give `model='{fitting[0]}'`." if fitting else "Give the files that the model reads."
        units = listing(map(quoted, sorted(set(day.units.values()))))
        raise GridsurrError(f"Its units are {units}, and {ours.model.name}'s are {ours.model.molar_units}. {remedy}")
    for species, units in zip(ours.species, ours.units, strict=True):
        if (name := day.spelling_of(species)) and _plain_units(day.units[name]) != _plain_units(units):
            raise GridsurrError(
                f"It has {name} in {quoted(day.units[name])}, and we have it in {units}. Give the platform's `gspro=` "
                "and `gsref=`, or leave that pollutant out."
            )
