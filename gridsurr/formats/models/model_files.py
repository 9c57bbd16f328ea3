"""What each model asks of its emissions, and what all their writers share."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridsurr.emissions.speciation.mechanisms import Mechanism
from gridsurr.emissions.streams import Tag
from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.formats.gridded.ioapi import MOST_VARIABLES
from gridsurr.spatial.grid import Grid

_TAKEN_NAMES = {"TFLAG", "ETFLAG", "X", "Y", "LAYER", "LONGITUDE", "LATITUDE", "TSTEP", "LAY", "VAR", "ROW", "COL"}


class Model(NamedTuple):
    """What a model asks of its emissions.

    Attributes:
        name: As its makers spell it.
        steps: The hours that it needs for a day.
        seconds: The time that a value is for.
        molar_units: Those of a gas; empty if it takes gases by mass.
        mass_units: Those of a particle.
        longest_name: Of a species.
        years: Those that its dates can hold.
        options: Those of model-ready that are for some models only, and that it takes.
        keeps_names: Whether EPA's GSPRO files are made for it, so that their species need no other names.
        by_month: Whether it takes monthly means.
        emits_at_edge: Whether it takes the emissions of its outermost cells.
    """

    name: str
    steps: int
    seconds: int
    molar_units: str
    mass_units: str
    longest_name: int = 16
    years: range = range(1970, 2201)
    options: tuple[str, ...] = ()
    keeps_names: bool = False
    by_month: bool = False
    emits_at_edge: bool = True


MODELS = {
    "cmaq": Model("CMAQ", 25, 1, "moles/s", "g/s", options=("tag", "add_to"), keeps_names=True),
    "camx": Model(
        *("CAMx", 24, 3600, "mol hr-1", "g hr-1"),
        longest_name=10,
        years=range(1981, 2081),  # it keeps two digits of the year
        options=("tag", "add_to"),
        keeps_names=True,
        emits_at_edge=False,
    ),
    "geos-chem": Model("GEOS-Chem", 24, 1, "", "kg/m2/s", by_month=True),
    "wrf-chem": Model("WRF-Chem", 24, 3600, "mol km^-2 hr^-1", "ug/m3 m/s", options=("wrf_domain",)),
}


@dataclass(frozen=True, eq=False)
class ModelFiles:
    """The files of one run. ``digest`` stands for all that their numbers depend on."""

    model: Model
    mechanism: Mechanism
    grid: Grid
    species: list[str]
    molar: np.ndarray
    digest: str
    compress: bool = False

    def __post_init__(self) -> None:
        name, pattern = self.model.name, rf"[A-Za-z0-9_][\w.+-]{{0,{self.model.longest_name - 1}}}"
        if unfit := [s for s in self.species if not re.fullmatch(pattern, s, re.ASCII) or s.upper() in _TAKEN_NAMES]:
            raise GridsurrError(
                f"{name} cannot take the species {listing(map(quoted, unfit))}. A name has at most "
                f"{self.model.longest_name} letters, digits and underscores. Rename it in GSPRO, or use `leave_out=`."
            )
        if len(self.species) > MOST_VARIABLES:
            raise GridsurrError(f"A file holds {MOST_VARIABLES:,} species, not {len(self.species):,}. Leave some out.")
        if problem := self.grid_problem():
            raise GridsurrError(f"{name} cannot take the grid {self.grid.name}: {problem}.")

    def grid_problem(self) -> str:
        """Why the model cannot take the grid, and the remedy; empty if it can."""
        return ""

    @property
    def units(self) -> list[str]:
        """Each species' units."""
        return [self.model.molar_units if molar else self.model.mass_units for molar in self.molar]

    @property
    def steps(self) -> int:
        """The hours of a day that its values are needed for."""
        return self.model.steps

    def in_units(self, species: int, amounts: np.ndarray) -> np.ndarray:
        """A species' values in its `units`.

        Args:
            species: Its position.
            amounts: Its moles or grams in each cell, in the model's ``seconds``.
        """
        return amounts

    def names(self, dates: list[dt.date], tags: Sequence[Tag]) -> list[str]:
        """The files that hold the emissions of some days.

        Args:
            dates: The days.
            tags: The streams; none if the emissions are written as a whole.
        """
        raise NotImplementedError

    def settings(self, folder: Path, dates: list[dt.date], tags: Sequence[Tag]) -> dict[str, list[str]]:
        """The lines that tell the model of the files, by the name of the file to save them in.

        Args:
            folder: Where the files will be.
            dates: Their days.
            tags: The streams; none if the emissions are written as a whole.
        """
        return {}

    def doubts(self) -> list[str]:
        """Warnings of what the model would get wrong unless the user acts."""
        return []
