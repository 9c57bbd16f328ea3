"""What every method asks of the wells: their class, whether and how long they ran, and what was drilled.

Each answer is an array with a value for every well. It is 0 for a well that the question does not concern, and
NaN for one whose file does not say.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from gridsurr.inventory.computing.drilling_dates import CountedMonths, counted_months, month_in_year
from gridsurr.inventory.factor_tables.look_up import FactorTable
from gridsurr.inventory.user_tables.survey import plain
from gridsurr.notes import Notes
from gridsurr.periods import Period
from gridsurr.tables import KINDS, coded
from gridsurr.wells.classing import classify, is_county


class WellFacts:
    """The wells of one period.

    Args:
        wells: The wells table. Its ``well_class`` is taken, once `set_classes` or another step has decided it.
        covered: The months that the production covers, and their year.
        factors: The method's.
        notes: Told of what is doubted.
        annualise: Answer for the whole year, of which ``covered`` is a sample.

    Attributes:
        stretch: What volumes are multiplied by.
        period: The share of the year that the answers are for.
        used: The names of the factors that were asked for.
        details: For `explain`, by name: some wells' positions, a value for each, and its unit.
    """

    def __init__(
        self, wells: pd.DataFrame, covered: Period, factors: FactorTable, notes: Notes, annualise: bool = False
    ) -> None:
        assert covered.year is not None
        self.wells, self.covered, self.factors, self.notes = wells, covered, factors, notes
        self.year = covered.year
        self.year_days = int(Period(self.year).days.sum())
        self.stretch = 1 / covered.share if annualise else 1.0
        self.period = 1.0 if annualise else covered.share
        self.county, self.counties = coded(wells["fips"])
        self.used: dict[str, None] = {}
        self.details: dict[str, tuple[np.ndarray, np.ndarray, str]] = {}
        self._stand_in, self._distinct = pd.factorize(np.array(factors.stand_ins(self.counties), object))

    def set_classes(self, coal: np.ndarray | None, gas_well_ratio: float | None) -> None:
        """Decide each well's class.

        Args:
            coal: The wells that the method takes to produce from a coal bed, whatever their type.
            gas_well_ratio: The user's, which wins over the method's factor of that name.
        """
        ratio = self.factor("gas_well_ratio") if gas_well_ratio is None else gas_well_ratio
        self.wells = self.wells.assign(well_class=classify(self.wells, self.notes, ratio, coal))

    def factor(self, name: str, which: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The factor of this name at each well, or at the positions ``which``.

        Args:
            name: The factor's.
            which: The positions of some wells, if not all.
        """
        self.used[name] = None
        values = np.array([self.factors.find(name, fips).value for fips in self._distinct], float)
        return np.append(values[self._stand_in], np.nan)[self.county[which]]

    def number(self, column: str) -> np.ndarray:
        """A column of numbers, as the files have it."""
        if column not in self.wells:
            return np.full(len(self.wells), np.nan)
        return self.wells[column].to_numpy(float, na_value=np.nan)

    def date(self, column: str) -> np.ndarray:
        """A column of dates."""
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
    def state(self) -> np.ndarray:
        """A number for each well's state, counted from 0. Wells with no county share one."""
        return pd.factorize(np.array([fips[:2] for fips in self.counties] + [""], object))[0][self.county]

    def any_in_state(self, holds: np.ndarray) -> np.ndarray:
        """For each well, whether something holds for any well of its state."""
        return (np.bincount(self.state, holds) > 0)[self.state]

    @cached_property
    def oil_bbl(self) -> np.ndarray:
        """Oil and condensate produced."""
        return self._volume("oil_bbl")

    @cached_property
    def gas_mcf(self) -> np.ndarray:
        """Gas produced."""
        return self._volume("gas_mcf")

    @cached_property
    def water_bbl(self) -> np.ndarray:
        """Water produced."""
        return self._volume("water_bbl")

    def reported(self, column: str) -> np.ndarray:
        """A volume that only some wells report, such as ``flared_mcf``."""
        return np.maximum(self.number(column) * self.stretch, 0)

    def _volume(self, column: str) -> np.ndarray:
        """A well that is idle has none of a volume that its state's files give."""
        values = self.reported(column)
        blank = np.isnan(values)
        is_idle = self.labelled("status", "plugged", "permit", "inactive") & self.any_in_state(~blank)
        return np.where(blank & (is_idle | self.labelled("kind", "other")), 0.0, values)

    @cached_property
    def producing(self) -> np.ndarray:
        """Whether a well produced oil or gas."""
        return (self.oil_bbl > 0) | (self.gas_mcf > 0)

    @cached_property
    def classes(self) -> dict[str, np.ndarray]:
        """Which wells are oil, gas, cbm, other and unknown."""
        return {kind: (self.wells["well_class"] == kind).to_numpy() for kind in KINDS}

    def at(self, values: np.ndarray, *kinds: str) -> np.ndarray:
        """The values at wells of some classes. A well of unknown class that has a value may be one of them."""
        chosen = np.logical_or.reduce([self.classes[kind] for kind in kinds])
        result = np.where(chosen, values, 0.0)
        result[self.classes["unknown"] & (values != 0)] = np.nan
        return result

    def of_single_wells(self, values: np.ndarray) -> np.ndarray:
        """Values that only one well can have, such as its count: unknown in a row that is a whole county."""
        return np.where(is_county(self.wells) & (values != 0), np.nan, values)

    @cached_property
    def active(self) -> np.ndarray:
        """1 for a well that produced oil or gas."""
        silent = np.isnan(self.oil_bbl) & np.isnan(self.gas_mcf)
        return np.where(silent, np.nan, self.producing)

    @cached_property
    def well_years(self) -> np.ndarray:
        """An active well counts for the whole period."""
        return self.of_single_wells(self.active * self.period)

    def month_of(self, column: str) -> np.ndarray:
        """The month of a column's date, 1 to 12, for dates in the year; 0 for others."""
        return month_in_year(self.date(column), self.year)

    @cached_property
    def spud_months(self) -> CountedMonths:
        """The months whose spuds count. A well spudded in the period may be completed after its files end."""
        spudded = np.isin(self.month_of("spud_date"), self.covered.months)
        completed = np.where(spudded, np.datetime64("NaT"), self.date("completion_date"))
        return counted_months([self.date("spud_date"), completed], self.state, self.covered, self.stretch)

    @cached_property
    def completion_months(self) -> CountedMonths:
        """The months whose completions count."""
        dates = [self.date("completion_date"), self.date("spud_date")]
        return counted_months(dates, self.state, self.covered, self.stretch)

    @cached_property
    def spuds(self) -> np.ndarray:
        """The bores begun in the period. Where the table counts them, a sidetrack is one and a recompletion is not."""
        first = self._events("spud_date", self.spud_months)
        if "spuds" not in self.wells:
            return first
        in_year = self.number("spuds")
        bores = np.where(self.spud_months.is_whole_year, in_year, first * np.minimum(in_year, 1))
        return np.where(np.isnan(first), np.nan, bores)

    @cached_property
    def completions(self) -> np.ndarray:
        """The completions in the period."""
        return self._events("completion_date", self.completion_months)

    def _events(self, column: str, months: CountedMonths) -> np.ndarray:
        """A blank is a date long past, unless a state has nothing but blanks."""
        is_dated = self.any_in_state(~np.isnat(self.date(column)))
        return np.where(is_dated, months.weight(self.month_of(column)), np.nan)
