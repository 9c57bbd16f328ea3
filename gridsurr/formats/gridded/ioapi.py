"""Gridded files in the form of the Models-3 I/O API, which SMOKE and CMAQ read."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from gridsurr import __version__
from gridsurr.errors import GridsurrError
from gridsurr.formats.gridded.mcip import geometry_comment
from gridsurr.spatial.grid import Grid
from gridsurr.tabular.text import header_text

MOST_VARIABLES = 2048  # MXVARS3 of I/O API 3.2
_MISSING = -9999  # IMISS3
_DESCRIPTION_LINES = 60  # MXDESC3


class Variable(NamedTuple):
    """What the I/O API says of a variable."""

    name: str
    units: str
    description: str = ""


class _Header(netCDF4.Dataset):
    """A new file whose header is written once, as it closes.

    netCDF4 otherwise writes it all again after each variable and attribute, in a time of their number squared.
    """

    def _enddef(self) -> None:
        """Stay in the library's mode for defining."""


def _padded(text: str, width: int) -> str:
    return header_text(text, width).ljust(width)


def stamp(moment: dt.datetime) -> tuple[int, int]:
    """The I/O API's YYYYDDD and HHMMSS.

    >>> stamp(dt.datetime(2024, 3, 1, 6))
    (2024061, 60000)
    """
    return moment.year * 1000 + moment.timetuple().tm_yday, moment.hour * 10_000 + moment.minute * 100 + moment.second


def create_ioapi(
    path: Path,
    grid: Grid,
    variables: Sequence[Variable | tuple[str, str, str]],
    start: dt.datetime | None,
    step: dt.timedelta | None,
    description: Sequence[str] | str,
    *,
    steps: int = 1,
    attributes: Mapping[str, Any] | None = None,
    define: Callable[[netCDF4.Dataset], None] | None = None,
    compress: bool = False,
) -> netCDF4.Dataset:
    """An open one-layer file with its header and ``steps`` time flags; the caller fills every variable and closes it.

    Args:
        path: The file.
        grid: Its grid.
        variables: Each is float32, shaped (TSTEP, LAY, ROW, COL).
        start: The time of the first step.
        step: The time between two. Without it the file is time-independent.
        description: The lines of FILEDESC.
        steps: How many there are.
        attributes: These add to the global ones, or replace them.
        define: May add variables before any data is written, after which that would move the whole file.
        compress: Write NetCDF-4.
    """
    if len(variables) > MOST_VARIABLES:
        raise GridsurrError(
            f"An I/O API file holds {MOST_VARIABLES:,} variables, not {len(variables):,}. Split the inventory."
        )
    flags = np.array([stamp(start + step * i) if start and step else (0, 0) for i in range(steps)], np.int32)
    seconds = int(step.total_seconds()) if step else 0
    lines = [description] if isinstance(description, str) else list(description)[:_DESCRIPTION_LINES]
    today, now = stamp(dt.datetime.now(dt.UTC))
    p = grid.projection
    header = {
        "IOAPI_VERSION": _padded("ioapi-3.2 format", 80),
        "EXEC_ID": _padded(f"gridsurr {__version__}", 80),
        **{"FTYPE": 1, "CDATE": today, "CTIME": now, "WDATE": today, "WTIME": now},
        **{"SDATE": int(flags[0, 0]), "STIME": int(flags[0, 1])},
        "TSTEP": seconds // 3600 * 10_000 + seconds % 3600 // 60 * 100 + seconds % 60,
        **{"NTHIK": grid.nthik, "NCOLS": grid.ncols, "NROWS": grid.nrows, "NLAYS": 1, "NVARS": len(variables)},
        **{"GDTYP": p.kind, "P_ALP": float(p.alpha), "P_BET": float(p.beta), "P_GAM": float(p.gamma)},
        **{"XCENT": float(p.xcent), "YCENT": float(p.ycent), "XORIG": float(grid.xorig), "YORIG": float(grid.yorig)},
        **{"XCELL": float(grid.xcell), "YCELL": float(grid.ycell)},
        **{"VGTYP": _MISSING, "VGTOP": np.float32(0), "VGLVLS": np.zeros(2, np.float32)},
        "GDNAM": _padded(grid.name, 16),
        "UPNAM": _padded("GRIDSURR", 16),
        "VAR-LIST": "".join(_padded(variable[0], 16) for variable in variables),
        "FILEDESC": "".join(_padded(line, 80) for line in lines).ljust(80 * _DESCRIPTION_LINES),
        "HISTORY": geometry_comment(p) or " ",
        **(attributes or {}),
    }
    with _Header(path, "w", format="NETCDF4_CLASSIC" if compress else "NETCDF3_64BIT_OFFSET") as new:
        new.set_fill_off()
        sizes = {"DATE-TIME": 2, "LAY": 1, "VAR": len(variables), "ROW": grid.nrows, "COL": grid.ncols}
        for name, size in {"TSTEP": None, **sizes}.items():
            new.createDimension(name, size)
        new.setncatts({name: np.int32(value) if type(value) is int else value for name, value in header.items()})
        times = new.createVariable("TFLAG", "i4", ("TSTEP", "VAR", "DATE-TIME"))
        describe(times, Variable("TFLAG", "<YYYYDDD,HHMMSS>", "Timestep-valid flags:  (1) YYYYDDD or (2) HHMMSS"))
        for variable in variables:
            describe(create_field(new, variable[0], compress), Variable(*variable))
    file = netCDF4.Dataset(path, "a")
    try:
        file.set_fill_off()
        if compress:  # a variable's cache is not kept in its file
            for name, *_ in variables:
                _hold_one_chunk(file[name])
        if define:
            define(file)
        file["TFLAG"][:steps] = np.repeat(flags[:, None], len(variables), axis=1)
        file.set_auto_maskandscale(False)
    except BaseException:
        file.close()
        raise
    return file


def create_field(file: netCDF4.Dataset, name: str, compress: bool) -> netCDF4.Variable:
    """A gridded variable. Compressed, each layer of each hour is a chunk, since a model reads them so.

    Args:
        file: An open I/O API file.
        name: The variable's.
        compress: Whether the file is NetCDF-4.
    """
    dimensions = "TSTEP", "LAY", "ROW", "COL"
    if not compress:
        return file.createVariable(name, "f4", dimensions)
    chunk = 1, 1, len(file.dimensions["ROW"]), len(file.dimensions["COL"])
    variable = file.createVariable(name, "f4", dimensions, zlib=True, complevel=1, shuffle=False, chunksizes=chunk)
    _hold_one_chunk(variable)
    return variable


def _hold_one_chunk(variable: netCDF4.Variable) -> None:
    """By default each variable would hold a whole day in memory."""
    variable.set_var_chunk_cache(size=4 * variable.shape[2] * variable.shape[3])


def describe(target: netCDF4.Variable, variable: Variable) -> None:
    """Give a file's variable, ``target``, the I/O API's three attributes.

    Args:
        target: A variable of an open file.
        variable: What to say of it.
    """
    target.setncatts(
        {
            "long_name": _padded(variable.name, 16),
            "units": _padded(variable.units, 16),
            "var_desc": _padded(variable.description or variable.name, 80),
        }
    )
