"""What every method asks of the wells: their class, whether and how long they ran, and what was drilled.

Each answer is an array with a value for every well. It is 0 for a well that the question does not concern, and
NaN for one whose file does not say.
"""

import calendar
from functools import cached_property

import numpy as np
import pandas as pd

from gridsurr.inventory.factors import FactorTable
from gridsurr.inventory.survey import plain
from gridsurr.notes import Notes
from gridsurr.tables import KINDS, coded
from gridsurr.wells.classing import classify

ALL_MONTHS = tuple(range(1, 13))


def period_share(year: int, months: tuple[int, ...]) -> float:
    """The share of a year's days that lie in some of its months."""
    return sum(calendar.monthrange(year, month)[1] for month in months) / (365 + calendar.isleap(year))


class WellFacts:
    """The wells of one year. ``months`` are those that their production covers."""

    def __init__(
        self,
        wells: pd.DataFrame,
        year: int,
        factors: FactorTable,
        notes: Notes,
        months: tuple[int, ...] = ALL_MONTHS,
        annualise: bool = False,
        gas_well_ratio: float | None = None,
    ) -> None:
        self.wells, self.year, self.factors, self.notes = wells, year, factors, notes
        self.county, self.counties = coded(wells["fips"])
        self.stretch = 1 / period_share(year, months) if annualise else 1.0
        self.months = ALL_MONTHS if annualise else months
        self.period = period_share(year, self.months)
        self.gas_well_ratio = gas_well_ratio  # the user's, which wins over the factor of that name
        self.year_days = 365 + calendar.isleap(year)
        self.used: dict[str, None] = {}  # the names of the factors that were asked for
        self.details: dict[str, tuple[np.ndarray, np.ndarray, str]] = {}  # wells, their values, the unit
        self.coal = np.zeros(len(wells), bool)  # a method may name coal beds before it asks for classes
        self._stand_in, self._distinct = pd.factorize(np.array(factors.stand_ins(self.counties), object))

    def has(self, *columns: str) -> bool:
        """Whether the files give any of these columns for any well."""
        return any(column in self.wells and self.wells[column].notna().any() for column in columns)

    def factor(self, name: str, which: np.ndarray | slice = slice(None)) -> np.ndarray:
        """A factor at each well, or at those chosen."""
        self.used[name] = None
        values = np.array([self.factors.find(name, fips).value for fips in self._distinct], float)
        return np.append(values[self._stand_in], np.nan)[self.county[which]]

    def number(self, column: str) -> np.ndarray:
        if column not in self.wells:
            return np.full(len(self.wells), np.nan)
        return self.wells[column].to_numpy(float, na_value=np.nan)

    def date(self, column: str) -> np.ndarray:
        if column not in self.wells:
            return np.full(len(self.wells), "NaT", "datetime64[D]")
        return self.wells[column].to_numpy().astype("datetime64[D]")

    def labels(self, column: str) -> tuple[np.ndarray, list[str]]:
        """A text column as positions (-1 where blank) in a list of names, whatever their case and spacing."""
        if column not in self.wells:
            return np.full(len(self.wells), -1), []
        codes, names = coded(self.wells[column])
        position, distinct = pd.factorize(np.array([plain(str(name)) or None for name in names], object))
        return np.append(position, -1)[codes], list(distinct)

    def labelled(self, column: str, *wanted: str) -> np.ndarray:
        """Whether a text column holds one of some names."""
        codes, names = self.labels(column)
        return np.array([name in wanted for name in names] + [False])[codes]

    @cached_property
    def oil_bbl(self) -> np.ndarray:
        return self._volume("oil_bbl")

    @cached_property
    def gas_mcf(self) -> np.ndarray:
        return self._volume("gas_mcf")

    @cached_property
    def water_bbl(self) -> np.ndarray:
        return self._volume("water_bbl")

    @cached_property
    def producing(self) -> np.ndarray:
        return (self.oil_bbl > 0) | (self.gas_mcf > 0)

    @cached_property
    def well_class(self) -> pd.Categorical:
        """Each well's class. The run's surrogates take it too."""
        ratio = self.factor("gas_well_ratio") if self.gas_well_ratio is None else self.gas_well_ratio
        return classify(self.wells, self.notes, ratio, self.coal)

    @cached_property
    def classes(self) -> dict[str, np.ndarray]:
        """Which wells are oil, gas, cbm, other and unknown."""
        return {kind: np.asarray(self.well_class == kind) for kind in KINDS}

    def at(self, values: np.ndarray, *kinds: str) -> np.ndarray:
        """The values at wells of some classes. A well of unknown class that has a value may be one of them."""
        chosen = np.logical_or.reduce([self.classes[kind] for kind in kinds])
        result = np.where(chosen, values, 0.0)
        result[self.classes["unknown"] & (values != 0)] = np.nan
        return result

    @cached_property
    def spuds(self) -> np.ndarray:
        """The bores begun in the period. Where the table counts them, a sidetrack is one and a recompletion is not."""
        first = self._in_period("spud_date")
        if "spuds" not in self.wells:
            return first
        counted = self.number("spuds")
        return np.where(np.isnan(first), np.nan, counted if self.period == 1 else np.minimum(first, counted))

    @cached_property
    def completions(self) -> np.ndarray:
        return self._in_period("completion_date")

    @cached_property
    def active(self) -> np.ndarray:
        """1 for a well that produced oil or gas."""
        silent = np.isnan(self.oil_bbl) & np.isnan(self.gas_mcf)
        return np.where(silent, np.nan, self.producing)

    @cached_property
    def well_years(self) -> np.ndarray:
        """An active well counts for the whole period."""
        return self.active * self.period

    def _volume(self, column: str) -> np.ndarray:
        values = self.number(column) * self.stretch
        idle = self.labelled("kind", "other")
        if self.has(column):
            idle |= self.labelled("status", "plugged", "permit", "inactive")
        values[idle & np.isnan(values)] = 0.0
        return np.maximum(values, 0.0)

    def month_of(self, column: str) -> np.ndarray:
        """The month of a date, 1 to 12, for dates in the year; 0 for others."""
        dates = self.date(column)
        start = np.datetime64(f"{self.year:04d}", "Y")
        which = np.flatnonzero((dates >= start) & (dates < start + np.timedelta64(1, "Y")))
        month = np.zeros(len(dates), np.int8)
        month[which] = dates[which].astype("datetime64[M]").astype(np.int64) % 12 + 1
        return month

    def _in_period(self, column: str) -> np.ndarray:
        """1 for a date in the period. A blank is a date long past, unless a state has nothing but blanks."""
        inside = np.array([month in self.months for month in range(13)], float)[self.month_of(column)]
        state, names = pd.factorize(np.array([fips[:2] for fips in self.counties] + [""], object))
        state = state[self.county]
        dated = np.bincount(state, ~np.isnat(self.date(column)), len(names)) > 0
        return np.where(dated[state], inside, np.nan)
