"""A day in the I/O API's form, which CMAQ's and CAMx's files both build on."""

import datetime as dt
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from gridsurr.formats.gridded.ioapi import create_ioapi
from gridsurr.formats.gridded.netcdf_records import fill_records
from gridsurr.formats.models.daily import DIGEST, DayFiles

HOUR = dt.timedelta(hours=1)


def write_ioapi_day(files: DayFiles, path: Path, day: dt.date, arrays: Iterable[np.ndarray], **header: Any) -> None:
    """Write one layer of hourly species.

    Args:
        files: The kind of file.
        path: The file.
        day: The day.
        arrays: Each species' values, shaped (steps, nrows, ncols).
        header: The ``grid``, ``description``, ``attributes`` and perhaps ``define`` of `create_ioapi`.
    """
    variables = [(name, units, f"Model species {name}") for name, units in zip(files.species, files.units, strict=True)]
    header["attributes"] = {DIGEST: files.mark(files.name(day))} | header["attributes"]
    start = dt.datetime.combine(day, dt.time())
    with create_ioapi(
        path, variables=variables, start=start, step=HOUR, steps=files.steps, compress=files.compress, **header
    ) as file:
        if files.compress:
            for name, values in zip(files.species, arrays, strict=True):
                file[name][:] = values[:, None]
    if not files.compress:
        fill_records(path, files.steps, files.species, arrays)
