"""CMAQ's daily files, and the lines that name them to its run script, to DESID and to ISAM."""

import datetime as dt
import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from gridsurr.emissions.streams import Tag
from gridsurr.errors import listing
from gridsurr.formats.models.daily import DayFiles
from gridsurr.formats.models.ioapi_days import write_ioapi_day

_SURFACE = {"VGTYP": -1}  # as Smkmerge marks a file with no vertical structure
_LABEL = "OILGAS"
_RULES_FILE = "cmaq-desid-rules.txt"
# CRACMM2's default rules take these only from streams that they name. The shares are those that they give PT_OILGAS.
_BY_STREAM = ("PMOCN2", "PMNCOMN2")
_VOLATILITY = (
    ("VROCP0OXY2", "GAS", 0.175),
    ("VROCP1OXY1", "GAS", 0.091),
    ("VROCP2OXY2", "GAS", 0.1),
    ("VROCP3OXY2", "GAS", 0.1),
    ("AROCN2OXY2", "FINE", 0.35),
    ("AROCP0OXY2", "FINE", 0.175),
    ("AROCP1OXY1", "FINE", 0.009),
)


class CmaqFiles(DayFiles):
    """I/O API files of 25 hours, on MCIP's parameters."""

    def grid_problem(self) -> str:
        """Why CMAQ cannot take the grid; empty if it can."""
        return "a grid's name has at most 16 characters. Change it in GRIDDESC" if len(self.grid.name) > 16 else ""

    def fill(self, path: Path, day: dt.date, arrays: Iterable[np.ndarray]) -> None:
        """Write a day.

        Args:
            path: The file.
            day: The day.
            arrays: Each species' values, shaped (steps, nrows, ncols).
        """
        description = f"Hourly area source emissions for {day}, UTC"
        write_ioapi_day(self, path, day, arrays, grid=self.grid, description=description, attributes=_SURFACE)

    @property
    def _needing_rules(self) -> list[str]:
        return [name for name in _BY_STREAM if name in self.species]

    def doubts(self) -> list[str]:
        """A warning if CMAQ's default rules would drop the organic particles."""
        if not self._needing_rules:
            return []
        return [
            f"CMAQ takes {listing(self._needing_rules)} only from streams that its rules name. Add the lines of "
            f"{_RULES_FILE} to them, or it ignores these organic particles."
        ]

    def settings(self, folder: Path, dates: list[dt.date], tags: Sequence[Tag]) -> dict[str, list[str]]:
        """The lines for the run script and, where they are needed, for DESID and ISAM.

        Args:
            folder: Where the files will be.
            dates: Their days.
            tags: The streams, if any.
        """
        labels = [f"{_LABEL}_{tag.code}" for tag in tags] or [_LABEL]
        found = {"cmaq-streams.csh": _script(labels, [folder / files.stem for files in self.of_streams(tags)])}
        if self._needing_rules:
            found[_RULES_FILE] = _rules(labels, self._needing_rules)
        if tags:
            found["isam-control.txt"] = _isam_control(labels, tags)
        return found


def _script(labels: list[str], stems: list[Path]) -> list[str]:
    lines = [
        "# Source this in the daily loop of CMAQ's run script, after its own gridded streams. It adds ours to them.",
        "if ( ! $?N_EMIS_GR ) setenv N_EMIS_GR 0",
    ]
    for label, stem in zip(labels, stems, strict=True):
        start = shlex.quote(str(stem)).replace("!", r"\!")
        lines += [
            "setenv N_EMIS_GR `expr $N_EMIS_GR + 1`",
            "set stream = `printf %03d $N_EMIS_GR`",
            f"setenv GR_EMIS_$stream {start}.$YYYYMMDD.nc",
            f"setenv GR_EMIS_LAB_$stream {label}",
            "setenv GR_EM_SYM_DATE_$stream F",
        ]
    return lines


def _rules(labels: list[str], species: list[str]) -> list[str]:
    rules = [
        f"'EVERYWHERE', '{label}', '{name}', '{becomes}', '{phase}', {share}, 'MASS', 'a',"
        for label in labels
        for name in species
        for becomes, phase, share in _VOLATILITY
    ]
    return ["! Add these to Desid_Rules_nml in CMAQ_Control_DESID_cracmm2.nml.", *rules]


def _isam_control(labels: list[str], tags: Sequence[Tag]) -> list[str]:
    lines = ["!!! Name this file as SA_IOLIST, and set CTM_ISAM to Y.", "", "TAG CLASSES     |OZONE", ""]
    for label, tag in zip(labels, tags, strict=True):
        lines += [f"TAG NAME        |{tag.code}", "REGION(S)       |EVERYWHERE", f"EMIS STREAM(S)  |{label}", ""]
    return [*lines, "ENDLIST eof"]
