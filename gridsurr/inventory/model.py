"""What a method is: a list of sources, each an activity times a rate that an equation makes from factors."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.places import county_basins, place_name
from gridsurr.inventory.factors import ORIGINS, PUBLISHED, Averages, FactorTable, Field, Values
from gridsurr.inventory.survey import NUMBERS, SurveyRow, plain

if TYPE_CHECKING:
    from gridsurr.inventory.derived import Derived
    from gridsurr.inventory.well_facts import WellFacts

COUNTY = "county"  # the activity of a source that is given for a county as a whole: always 1


class Step(NamedTuple):
    """One input of a calculation, as `explain` shows it."""

    name: str
    value: float
    unit: str
    source: str


@dataclass
class Context:
    """Everything that rates are made from."""

    factors: FactorTable
    activity: pd.DataFrame
    survey: Mapping[str, Sequence[SurveyRow]]
    year: int
    period: float = 1.0  # the share of the year that the inventory covers
    tribal_wells: str = "include"  # or "exclude", or "only"
    _totals: dict[tuple, float] = field(default_factory=dict)

    @property
    def counted(self) -> np.ndarray:
        """The rows of activity that the inventory is to hold. The others still take their share of a basin's total."""
        if self.tribal_wells == "include":
            return np.ones(len(self.activity), bool)
        return (self.activity["tribe"] != "").to_numpy() == (self.tribal_wells == "only")

    def total(self, quantity: str, column: str = "", values: tuple[str, ...] = ()) -> float:
        """A quantity summed over the whole run, or over its rows whose ``column`` holds one of ``values``."""
        key = (quantity, column, values)
        if key not in self._totals:
            table = self.activity
            if quantity not in table or table[quantity].isna().all():
                return math.nan
            rows = table[table[column].isin(values)] if column else table
            self._totals[key] = float(rows[quantity].sum())
        return self._totals[key]


class Inputs:
    """Hands an equation its inputs for one place, and remembers them. What is missing is NaN, and is named."""

    def __init__(self, context: Context, fips: str, formation: str = "", *, trace: bool = False) -> None:
        self.context, self.fips, self.formation, self.trace = context, fips, formation, trace
        self.steps: list[Step] = []
        self.missing: list[str] = []
        self.origin = PUBLISHED

    def __call__(self, name: str) -> float:
        """The factor of this name."""
        factor = self.context.factors.find(name, self.fips)
        if math.isnan(factor.value):
            self.missing.append(f"factor {name}")
        self.origin = max(self.origin, factor.origin, key=ORIGINS.index)
        if self.trace:
            where = f" [{place_name(factor.where)}]" if factor.where else ""
            self.show(name, factor.value, self.context.factors.unit(name), factor.source + where)
        return factor.value

    def given(self, name: str) -> bool:
        """Whether a factor has a value here."""
        return not math.isnan(self.context.factors.find(name, self.fips).value)

    def rows(self, category: str) -> Sequence[SurveyRow]:
        """The survey's rows of a category."""
        return self.context.survey.get(category, ())

    def answer(self, row: SurveyRow, column: str, default: str = "") -> float:
        """A cell of the survey; the factor ``default`` stands in for a blank."""
        if column in row.numbers:
            return self.show(column, row.numbers[column], NUMBERS[column].unit, row.at)
        if default:
            return self(default)
        return self.need(f"survey column {column} ({row.at})")

    def count(self, row: SurveyRow) -> float:
        """How many units a row of the survey stands for."""
        self.origin = max(self.origin, row.origin, key=ORIGINS.index)
        return self.show("count", row.count, "count", row.at)

    def mean_answer(self, row: SurveyRow, column: str, peers: Sequence[SurveyRow]) -> float:
        """A cell of the survey; the mean of the peers that answered, weighted by count, stands in for a blank."""
        if column in row.numbers:
            return self.answer(row, column)
        known = [peer for peer in peers if column in peer.numbers and peer.count]
        if not known:
            return self.answer(row, column)
        mean = float(np.average([peer.numbers[column] for peer in known], weights=[peer.count for peer in known]))
        return self.show(column, mean, NUMBERS[column].unit, f"mean of {len(known)} other rows, for {row.at}")

    def total(self, quantity: str, column: str = "", values: tuple[str, ...] = ()) -> float:
        """An activity summed over the run, or over some of its formations or operators."""
        value = self.context.total(quantity, column, tuple(plain(value) for value in values))
        if math.isnan(value):
            return self.need(f"activity {quantity}")
        return self.show(quantity, value, "", f"sum over {', '.join(values) if column else 'the whole run'}")

    def show(self, name: str, value: float, unit: str, source: str) -> float:
        """Record a value for `explain`, and return it."""
        if self.trace:
            self.steps.append(Step(name, value, unit, source))
        return value

    def need(self, what: str) -> float:
        """Record that something is missing."""
        self.missing.append(what)
        return math.nan


Rate = Callable[[Inputs, str], float]
Profile = Callable[[Inputs, str], Mapping[str, float]]


@dataclass(frozen=True)
class Source:
    """One term of an SCC: tons = activity x rate. An SCC may have several."""

    key: str  # the factor KEY.included turns it off
    category: str
    scc: str
    activity: str
    pollutants: tuple[str, ...]
    equation: str
    rate: Rate  # tons for a unit of activity, given the inputs and the pollutant
    profile: Profile | None = None  # further columns of the inventory, for each ton


class Quantity(NamedTuple):
    """An activity: a count or a volume that adds up over wells."""

    unit: str
    meaning: str
    needs: str = ""  # the well columns that it comes from; empty if only an activity table can give it


@dataclass(frozen=True)
class Method:
    """A published method."""

    name: str
    title: str
    report: str  # as cited beside each factor
    year: int  # that its factors describe
    area: tuple[str, ...]  # state or county codes that it was made for
    sources: tuple[Source, ...]
    quantities: Mapping[str, Quantity]
    from_wells: Callable[["WellFacts"], dict[str, np.ndarray]]
    group_by: str = ""  # "formation" or "operator", if activity is kept apart by one
    group_name: Callable[[str], str] = plain
    averages: Averages = field(default_factory=Averages)
    survey: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the columns of each category
    survey_types: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    published_survey: Callable[[], list[SurveyRow]] = list
    even_profile: Callable[[Context], Mapping[str, float]] = lambda context: {}
    derived: tuple["Derived", ...] = ()  # tried in order
    from_table: Callable[[pd.DataFrame], pd.DataFrame] = lambda table: table  # adds what a user's activity implies
    years: range = range(0)  # if its factors go by year
    factors_of_year: Callable[[int], tuple[dict[str, Field], Values]] = lambda year: ({}, {})
    basins: Callable[[], dict[str, str]] = county_basins

    @property
    def all_sources(self) -> tuple[Source, ...]:
        """The terms of the equations, and then those of the derived factors."""
        return (*self.sources, *(source for derived in self.derived for source in derived.sources))

    def year_of_factors(self, year: int) -> int:
        """The year that the factors for an inventory of ``year`` describe."""
        return min(max(year, self.years[0]), self.years[-1]) if self.years else self.year


def per_unit(name: str, per_ton: float = 1.0) -> Rate:
    """The rate of a source that is activity times the factor NAME.POLLUTANT, of which ``per_ton`` make a ton."""
    return lambda x, pollutant: x(f"{name}.{pollutant}") / per_ton
