"""Daily files that an interrupted run leaves for the next, without harm to the days of an earlier run."""

import datetime as dt
import os
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.models.daily import DayFiles
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes

_WAITING = ".gridsurr-waiting"


class Days:
    """A day takes its name once it is whole. If any would replace a file made from other inputs, all wait in a hidden
    folder until the last is written, so that the output folder never mixes two runs.

    Args:
        streams: The kind of file, and the digest of its inputs; once for each stream.
        dates: This job's days. Other jobs may write other days of the same inputs at the same time.
        out: The folder.
        notes: Told of days that are there already.
    """

    def __init__(self, streams: Sequence[DayFiles], dates: list[dt.date], out: Path, notes: Notes) -> None:
        files = streams[0]
        self.files, self.out, self.dates = files, out, dates
        names = {(stream, date): stream.name(date) for stream in streams for date in dates}
        self._names = set(names.values())
        stale = {path.name for path in files.found_in(out) if not files.is_current(path)}
        self._folder = out / _WAITING if stale.intersection(names.values()) else out
        absent = {key: name for key, name in names.items() if name in stale or not (out / name).exists()}
        self._waiting = list(absent.values()) if self._folder != out else []
        self.missing = {key for key, name in absent.items() if not files.is_current(self._folder / name)}
        dates_missing = {date for _, date in self.missing}
        _refuse_full_disk(out, len(self.missing) * files.data_bytes, len(dates_missing))
        if done := len(dates) - len(dates_missing):
            rest = f"resuming at {min(dates_missing)}" if self.missing else "none is missing"
            notes.info(f"{count(done, 'day')} had been written from the same inputs; {rest}.")
        self._tell_of_other_runs(stale - self._names, notes)

    def _tell_of_other_runs(self, names: set[str], notes: Notes) -> None:
        out = self.out
        others = sorted(name for name in names if not self.files.is_of_same_inputs(out / name))
        if others:
            notes.warn(f"{out} also holds days that were made from other inputs: {listing(others, 3)}. Remove them.")

    def write(self, stage: Stage, stream: DayFiles, date: dt.date, arrays: Iterable[np.ndarray]) -> None:
        """Write one day from each species' values, and give it its name.

        Args:
            stage: The folder that is being written.
            stream: One of the streams.
            date: A day of UTC.
            arrays: Each species' values, shaped (steps, nrows, ncols).
        """
        path = stage.path(stream.name(date))
        stream.write(path, date, arrays)
        self._folder.mkdir(exist_ok=True)
        path.replace(self._folder / path.name)

    def suffix(self) -> str:
        """What goes into the names of this job's tables: its dates, if the folder has other days of the same inputs."""
        folders = self.out, self.out / _WAITING
        others = {path for folder in folders for path in (*folder.glob("*.nc*"), *self.files.found_in(folder))}
        if any(path.name not in self._names and self.files.is_of_same_inputs(path) for path in others):
            return f"-{self.dates[0]:%Y%m%d}-{self.dates[-1]:%Y%m%d}"
        return ""

    def hand_over(self, stage: Stage) -> None:
        """Put the days that waited with the files that are about to be swapped in."""
        for name in self._waiting:
            try:
                os.link(self._folder / name, stage.path(name))
            except OSError:
                (self._folder / name).replace(stage.path(name))


def _refuse_full_disk(out: Path, needed: int, days: int) -> None:
    free = shutil.disk_usage(next(folder for folder in (out, *out.absolute().parents) if folder.exists())).free
    if needed > free:
        raise GridsurrError(
            f"{count(days, 'day')} would take {needed / 1e9:,.1f} GB, and {out} has {free / 1e9:,.1f} GB free. "
            "Ask for fewer days, or choose another folder."
        )


def tidy_waiting(names: Iterable[str], out: Path) -> None:
    """Remove one job's days from where they waited, once they have their places.

    Args:
        names: This job's files.
        out: The folder.
    """
    for name in names:
        (out / _WAITING / name).unlink(missing_ok=True)
    with suppress(OSError):
        (out / _WAITING).rmdir()
