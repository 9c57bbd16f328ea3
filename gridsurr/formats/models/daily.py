"""A model's files that hold a day each, and say what they were made from."""

import datetime as dt
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import netCDF4
import numpy as np

from gridsurr.emissions.streams import Tag
from gridsurr.formats.models.model_files import ModelFiles

DIGEST = "GRIDSURR_INPUTS"


@dataclass(frozen=True, eq=False)
class DayFiles(ModelFiles):
    """The days of one run or, with a ``tag``, of one of its streams. A model's writer supplies `fill`."""

    tag: str = ""

    @property
    def data_bytes(self) -> int:
        """The room that a day is sure to need, which for a compressed one is not known."""
        return 0 if self.compress else 4 * self.steps * len(self.species) * self.grid.ncols * self.grid.nrows

    def of_streams(self, tags: Sequence[Tag]) -> list["DayFiles"]:
        """The files of each stream; or these, if there are no tags."""
        return [replace(self, tag=tag.label) for tag in tags] or [self]

    @property
    def stem(self) -> str:
        """What comes before the date in a file's name."""
        return ".".join(filter(None, ("emissions", self.model.name.lower(), self.grid.name, self.tag)))

    def name(self, day: dt.date) -> str:
        """A day's file name."""
        return f"{self.stem}.{day:%Y%m%d}.nc"

    def names(self, dates: list[dt.date], tags: Sequence[Tag]) -> list[str]:
        """The file of each day and stream.

        Args:
            dates: The days.
            tags: The streams, if any.
        """
        return [files.name(date) for files in self.of_streams(tags) for date in dates]

    def found_in(self, folder: Path) -> list[Path]:
        """The files in a folder that are named as some day of such a run, of whatever stream."""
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
        """Write a day's file, and mark it as whole.

        Args:
            path: The file.
            day: The day.
            arrays: Each species' values in its units, shaped (steps, nrows, ncols).
        """
        self.fill(path, day, arrays)
        self.seal(path, day)

    def fill(self, path: Path, day: dt.date, arrays: Iterable[np.ndarray]) -> None:
        """Write a day's file in the model's form, with its `mark` as the attribute `DIGEST`.

        Args:
            path: The file.
            day: The day.
            arrays: Each species' values in its units, shaped (steps, nrows, ncols).
        """
        raise NotImplementedError


def _is_hdf(file: netCDF4.Dataset) -> bool:
    return file.data_model.startswith("NETCDF4")
