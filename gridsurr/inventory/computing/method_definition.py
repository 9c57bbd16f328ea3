"""What a method is: a list of sources, each an activity times a rate that an equation makes from factors."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.places import county_basins, place_name
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.inventory.factor_tables.look_up import (
    ORIGINS,
    PUBLISHED,
    USER,
    Averages,
    Factor,
    FactorTable,
    Field,
    Values,
)
from gridsurr.inventory.user_tables.survey import NUMBERS, SurveyRow, plain

COUNTY = "county"  # the activity of a source that is given for a county as a whole: always 1


class Step(NamedTuple):
    """One input of a calculation, as `explain` shows it."""

    name: str
    value: float
    unit: str
    source: str


class Place(NamedTuple):
    """Where a rate holds. The formation and the land are empty unless the method tells them apart."""

    fips: str
    formation: str = ""
    land: str = ""  # tribal or non_tribal


@dataclass
class Context:
    """Everything that rates are made from.

    Attributes:
        factors: The method's, with the user's.
        activity: A row for each county, tribe and group, with the method's quantities.
        survey: The operators' answers, by category.
        year: That of the inventory.
        period: The share of the year that the inventory covers.
        tribal_wells: Whether to include tribal land, exclude it, or take only that.
        knows_tribal_land: Whether the rows with no tribe are known to be off tribal land.
    """

    factors: FactorTable
    activity: pd.DataFrame
    survey: Mapping[str, Sequence[SurveyRow]]
    year: int
    period: float = 1.0
    tribal_wells: str = "include"
    knows_tribal_land: bool = False
    _totals: dict[tuple, float] = field(default_factory=dict)

    @property
    def counted(self) -> np.ndarray:
        """The rows of activity that the inventory is to hold. The others still take their share of a basin's total."""
        if self.tribal_wells == "include":
            return np.ones(len(self.activity), bool)
        return (self.activity["tribe"] != "").to_numpy() == (self.tribal_wells == "only")

    def total(self, quantity: str, column: str = "", values: tuple[str, ...] = ()) -> float:
        """A quantity summed over the whole run, or over its rows whose ``column`` holds one of ``values``.

        Args:
            quantity: One of the method's.
            column: A key of the activity table, if not all rows count.
            values: Those of that column whose rows count.
        """
        key = (quantity, column, values)
        if key not in self._totals:
            table = self.activity
            if quantity not in table or table[quantity].isna().all():
                return math.nan
            rows = table[table[column].isin(values)] if column else table
            self._totals[key] = float(rows[quantity].sum())
        return self._totals[key]


class Inputs:
    """Hands an equation its inputs for one place, and remembers them. What is missing is NaN, and is named.

    Args:
        context: What the inputs are taken from.
        place: Where.
        trace: Keep each input in ``steps``, for `explain`.
        instead: Values that some factors take in place of their own, such as the ends of their ranges.
    """

    def __init__(
        self, context: Context, place: Place, *, trace: bool = False, instead: Mapping[str, float] | None = None
    ) -> None:
        self.instead = instead or {}
        self.ranged: dict[str, Factor] = {}  # the factors that were read and have a range
        self.context, self.place, self.trace = context, place, trace
        self.fips, self.formation, self.land = place
        self.steps: list[Step] = []
        self.missing: list[str] = []
        self.origin = PUBLISHED

    def __call__(self, name: str) -> float:
        """The factor of this name."""
        factor = self.context.factors.find(name, self.fips)
        if math.isnan(factor.value):
            self.missing.append(f"factor {name}")
        self.origin = max(self.origin, factor.origin, key=ORIGINS.index)
        if factor.has_range:
            self.ranged[name] = factor
        if self.trace:
            ends = f"(from {factor.low:.4g} to {factor.high:.4g}) " if factor.has_range else ""
            where = f" [{place_name(factor.where)}]" if factor.where else ""
            self.show(name, factor.value, self.context.factors.unit(name), ends + factor.source + where)
        return self.instead.get(name, factor.value)

    def given(self, name: str) -> bool:
        """Whether a factor has a value here."""
        return not math.isnan(self.context.factors.find(name, self.fips).value)

    def rows(self, category: str) -> Sequence[SurveyRow]:
        """The survey's rows of a category."""
        return self.context.survey.get(category, ())

    def answer(self, row: SurveyRow, column: str, default: str = "") -> float:
        """A cell of the survey; the factor ``default`` stands in for a blank.

        Args:
            row: A row of the survey.
            column: The column's name.
            default: The name of a factor.
        """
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
        """A cell of the survey; the mean of the peers that answered, weighted by count, stands in for a blank.

        Args:
            row: A row of the survey.
            column: The column's name.
            peers: The rows like it.
        """
        if column in row.numbers:
            return self.answer(row, column)
        known = [peer for peer in peers if column in peer.numbers and peer.count]
        if not known:
            return self.answer(row, column)
        mean = float(np.average([peer.numbers[column] for peer in known], weights=[peer.count for peer in known]))
        return self.show(column, mean, NUMBERS[column].unit, f"mean of {len(known)} other rows, for {row.at}")

    def total(self, quantity: str, column: str = "", values: tuple[str, ...] = ()) -> float:
        """An activity summed over the run, or over some of its formations or operators.

        Args:
            quantity: One of the method's.
            column: A key of the activity table, if not all rows count.
            values: Those of that column whose rows count.
        """
        value = self.context.total(quantity, column, tuple(plain(value) for value in values))
        if math.isnan(value):
            return self.need(f"activity {quantity}")
        return self.show(quantity, value, "", f"sum over {', '.join(values) if column else 'the whole run'}")

    def show(self, name: str, value: float, unit: str, source: str) -> float:
        """Record a value for `explain`, and return it.

        Args:
            name: What it is.
            value: The value.
            unit: Its unit.
            source: Where it comes from.
        """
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
    """One term of an SCC: tons = activity x rate. An SCC may have several.

    Attributes:
        key: The factor KEY.included turns it off.
        category: Its name in tables.
        scc: Its code.
        activity: One of the method's quantities, or `COUNTY`.
        pollutants: Those that it has a rate for.
        equation: In words, for `explain` and the report.
        rate: Gives the tons for a unit of activity, from the inputs and the pollutant.
        profile: Gives further columns of the inventory, such as months, for each ton.
    """

    key: str
    category: str
    scc: str
    activity: str
    pollutants: tuple[str, ...]
    equation: str
    rate: Rate
    profile: Profile | None = None


@dataclass(frozen=True)
class Derived:
    """A factor derived.NAME.POLLUTANT, which stands in where the equations of some SCCs lack their inputs.

    Attributes:
        name: Begins with the key of its category.
        category: Its name in tables.
        scc: The code under which its tons are written.
        activities: The quantities that add up to what the report divides by.
        covers: The SCCs whose equations it stands in for.
        pollutants: Those that the report has a total of.
        totals_table: Where the report prints the tons.
        activity_table: Where it prints the activity.
    """

    name: str
    category: str
    scc: str
    activities: tuple[str, ...]
    covers: tuple[str, ...]
    pollutants: tuple[str, ...]
    totals_table: str
    activity_table: str

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        """A term for each activity."""
        key, rate = self.name.partition(".")[0], partial(_derived_rate, self.name)
        equation = f"derived: tons = {{}} x factor ({self.totals_table} over {self.activity_table})"
        return tuple(
            Source(key, self.category, self.scc, activity, self.pollutants, equation.format(activity), rate)
            for activity in self.activities
        )


def _derived_rate(name: str, inputs: Inputs, pollutant: str) -> float:
    """The factor of the place's land where the report prints that part, unless the user gives one for all land."""
    factors = inputs.context.factors
    of_all, of_land = f"derived.{name}.{pollutant}", f"derived.{name}.{inputs.land}.{pollutant}"
    if of_land in factors.fields and inputs.given(of_land) and factors.find(of_all, inputs.fips).origin != USER:
        return inputs(of_land)
    return inputs(of_all)


class Term(NamedTuple):
    """One source and pollutant, over the rows of the activity table. ``origin`` is a position in `ORIGINS`."""

    source: Source
    pollutant: str
    rate: np.ndarray
    tons: np.ndarray
    origin: np.ndarray


class Quantity(NamedTuple):
    """An activity: a count or a volume that adds up over wells."""

    unit: str
    meaning: str
    needs: str = ""  # the well columns that it comes from; empty if only an activity table can give it


def _no_profile(context: Context) -> Mapping[str, float]:
    return {}


def _no_factors(year: int) -> tuple[dict[str, Field], Values]:
    return {}, {}


@dataclass(frozen=True)
class Method:
    """A published method.

    Attributes:
        name: As `method=` takes it.
        title: For headings.
        report: As it is cited beside each factor.
        year: The year that its factors describe.
        area: The state or county codes that it was made for.
        sources: The terms of its equations.
        quantities: Its activities, by name.
        from_wells: Gives each quantity at every well.
        coal_beds: Gives the wells that it takes to produce from coal, whatever their type.
        knows_coal_bed_gas: Whether its VOC allows for coal bed gas having almost none.
        group_by: "formation" or "operator", if activity is kept apart by one.
        group_name: Gives the group that a formation's or an operator's name belongs to.
        by_land: Whether tribal land has factors of its own.
        averages: Which basins lend their values to which.
        survey: The columns of each category of its survey.
        survey_types: The types that a category's rows may have.
        published_survey: Gives the rows of its survey that the report prints.
        even_profile: Gives further columns of the inventory, for a ton of a source with no profile of its own.
        derived: Factors that stand in for its equations, tried in order.
        from_table: Adds to a user's activity table what that implies.
        years: Those that have factors of their own, if its factors go by year.
        factors_of_year: Gives the fields and values of one of them.
        basins: Gives the basin of each county.
    """

    name: str
    title: str
    report: str
    year: int
    area: tuple[str, ...]
    sources: tuple[Source, ...]
    quantities: Mapping[str, Quantity]
    from_wells: Callable[[WellFacts], dict[str, np.ndarray]]
    coal_beds: Callable[[WellFacts], np.ndarray] | None = None
    knows_coal_bed_gas: bool = True
    group_by: str = ""
    group_name: Callable[[str], str] = plain
    by_land: bool = False
    averages: Averages = field(default_factory=Averages)
    survey: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    survey_types: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    published_survey: Callable[[], list[SurveyRow]] = list
    even_profile: Callable[[Context], Mapping[str, float]] = _no_profile
    derived: tuple[Derived, ...] = ()
    from_table: Callable[[pd.DataFrame], pd.DataFrame] = pd.DataFrame.copy
    years: range = range(0)
    factors_of_year: Callable[[int], tuple[dict[str, Field], Values]] = _no_factors
    basins: Callable[[], dict[str, str]] = county_basins

    @property
    def all_sources(self) -> tuple[Source, ...]:
        """The terms of the equations, and then those of the derived factors."""
        return (*self.sources, *(source for derived in self.derived for source in derived.sources))

    def year_of_factors(self, year: int) -> int:
        """The year that the factors for an inventory of ``year`` describe."""
        return min(max(year, self.years[0]), self.years[-1]) if self.years else self.year

    def place_of(self, context: Context, fips: str, tribe: str, group: str) -> Place:
        """The place of a row of the activity table, given its three keys.

        Args:
            context: That of the run.
            fips: The county.
            tribe: The row's reservation, or empty.
            group: Its formation or operator, or empty.
        """
        land = ""
        if self.by_land and context.knows_tribal_land:
            land = "tribal" if tribe else "non_tribal"
        return Place(fips, group if self.group_by == "formation" else "", land)


def per_unit(name: str, per_ton: float = 1.0) -> Rate:
    """The rate of a source that is activity times the factor NAME.POLLUTANT, of which ``per_ton`` make a ton.

    Args:
        name: The stem of the factor's name.
        per_ton: How many of the factor's unit of mass make a ton.
    """
    return partial(_per_unit, name, per_ton)


def _per_unit(name: str, per_ton: float, inputs: Inputs, pollutant: str) -> float:
    return inputs(f"{name}.{pollutant}") / per_ton
