"""Run a method for one period: activity times rate for every source, naming what could not be computed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, listing
from gridsurr.inventory.computing.activity import KEYS, Activity, known
from gridsurr.inventory.computing.method_definition import COUNTY, Context, Derived, Inputs, Method, Place, Source, Term
from gridsurr.inventory.computing.stripper_wells import Limits, limit_to_produced
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.inventory.factor_tables.added_pollutants import with_added_sources
from gridsurr.inventory.factor_tables.look_up import ORIGINS, USER
from gridsurr.periods import Period
from gridsurr.wells.classing import is_county

GAPS = ["category", "scc", "pollutant", "fips", "needs"]
LEFT_OUT = ["category", "fips", "reason"]


class StandIn(NamedTuple):
    """The counties in which a derived factor took the place of equations, and what those lacked.

    ``begun`` says that the user gave them some of their inputs.
    """

    derived: Derived
    pollutant: str
    counties: tuple[str, ...]
    needs: tuple[str, ...]
    begun: bool


@dataclass
class Result:
    """The inventory of one method and one period, with all that went into it.

    Attributes:
        method: With a term for each pollutant that the user's factors add.
        period: The months that the tons are of.
        context: What the rates were made from.
        activity: What they were multiplied by.
        facts: The wells, if there are any.
        terms: Each source's tons.
        inventory: Their sums by county, tribe, SCC and pollutant.
        gaps: `GAPS`: what was not computed. The last two columns are tuples.
        left_out: `LEFT_OUT`: what a factor KEY.included turns off.
        stand_ins: The derived factors that were used.
        unread: Factors for an added pollutant that no equation reads.
        limits: What wells cannot release, for want of gas.
        rows: The places of the activity table's rows.
        whole: The period of its wells, of which ``period`` may be one month.
        yielded: By SCC and pollutant, the counties in which an earlier method of a join gives the tons.
        swings: By pollutant and factor, the tons from that factor's low end to its high one.
        left_at_wells: By SCC and pollutant, the share that controls leave at each well.
    """

    method: Method
    period: Period
    context: Context
    activity: Activity
    facts: WellFacts | None
    terms: list[Term]
    inventory: pd.DataFrame
    gaps: pd.DataFrame
    left_out: pd.DataFrame
    stand_ins: list[StandIn]
    unread: list[str]
    limits: Limits
    rows: "Rows"
    whole: Period
    yielded: Mapping[tuple[str, str], set[str]] = field(default_factory=dict)
    swings: Mapping[tuple[str, str], float] = field(default_factory=dict)
    left_at_wells: Mapping[tuple[str, str], np.ndarray] = field(default_factory=dict)


@dataclass
class _Figure:
    """One SCC and pollutant. ``failed`` marks the rows of the counties in which it could not be computed."""

    failed: np.ndarray
    terms: list[Term] = field(default_factory=list)
    needs: dict[str, None] = field(default_factory=dict)
    equations: tuple[Term, ...] = ()  # the terms that are not derived


def rate_of(source: Source, pollutant: str, inputs: Inputs) -> float:
    """A source's tons of a pollutant for a unit of activity; NaN when one of the inputs is missing.

    Args:
        source: The source.
        pollutant: The pollutant.
        inputs: The place's factors and answers.
    """
    try:
        rate = source.rate(inputs, pollutant)
    except ZeroDivisionError:
        rate = math.inf
    if inputs.missing:
        return math.nan
    if not -1e-15 <= rate < math.inf:
        traced = Inputs(inputs.context, inputs.place, trace=True)
        try:
            source.rate(traced, pollutant)
        except ZeroDivisionError:
            fault = "divides by zero"
        else:
            fault = "is below zero" if rate < 0 else "is too large to hold"
        values = listing(dict.fromkeys(f"{step.name} = {step.value:g}" for step in reversed(traced.steps)), 12)
        raise GridsurrError(f"{source.category} in county {inputs.fips}: {pollutant} {fault}. Check {values}.")
    return max(rate, 0.0)


class Rows:
    """The rows of the activity table, sorted into places that share all their factors.

    Args:
        method: The method, which may tell formations or lands apart.
        context: Its activity and its factors.
    """

    def __init__(self, method: Method, context: Context) -> None:
        self.table = table = context.activity
        self.county, counties = pd.factorize(table["fips"], sort=True)
        self.counties = np.array(counties, object)
        stand_ins = np.array(context.factors.stand_ins(counties), object)[self.county]
        numbers: dict[Place, int] = {}
        rows = zip(stand_ins, *(table[key].tolist() for key in KEYS[1:]), strict=True)
        self.place = np.array([numbers.setdefault(method.place_of(context, *row), len(numbers)) for row in rows], int)
        self.places = list(numbers)

    def places_of(self, source: Source) -> tuple[np.ndarray, Sequence[Place]]:
        """Each row's position among the places at which a source has its rates, and those places."""
        if source.activity == COUNTY:
            return self.county, [Place(fips) for fips in self.counties]
        return self.place, self.places

    def named(self, rows: np.ndarray) -> tuple[str, ...]:
        """The counties of some rows."""
        return tuple(self.counties[np.unique(self.county[rows])])

    def whole_counties(self, rows: np.ndarray) -> np.ndarray:
        """Every row of each county that has one of these."""
        return (np.bincount(self.county, rows) > 0)[self.county]


class _Evaluation:
    """The figures of a method, as its equations and then its derived factors fill them in."""

    def __init__(self, method: Method, context: Context, facts: WellFacts | None) -> None:
        self.context, self.rows, self.counted = context, Rows(method, context), context.counted
        self.method, self.unread = with_added_sources(method, context, self.rows.places)
        self.settings = list(facts.used) if facts else []  # factors that shaped the activity
        self.has_county_rows = facts is not None and bool(is_county(facts.wells).any())
        self.nowhere = np.zeros(len(self.rows.table), bool)
        self.figures: dict[tuple[str, str], _Figure] = {}
        self.off: dict[str, np.ndarray] = {}  # by SCC, the rows that a switch turned off
        self.left_out: list[tuple[str, str, str]] = []
        self.stand_ins: list[StandIn] = []

    def figure(self, scc: str, pollutant: str) -> _Figure:
        return self.figures.setdefault((scc, pollutant), _Figure(self.nowhere))

    def amount(self, source: Source) -> np.ndarray:
        """A source's activity in each row, less what a switch turns off."""
        rows = self.rows
        amount = np.where(self.counted, known(rows.table, source.activity, rows.county), 0.0)
        switches = [self.context.factors.find(f"{source.key}.included", place.fips) for place in rows.places]
        for reason in dict.fromkeys(switch.source for switch in switches if switch.value == 0):
            off = np.array([switch.value == 0 and switch.source == reason for switch in switches])[rows.place]
            self.off[source.scc] = self.off.get(source.scc, self.nowhere) | off
            self.left_out += [(source.category, fips, reason) for fips in rows.named(off & (amount != 0))]
            amount = np.where(off, 0.0, amount)
        return amount

    def term(self, source: Source, pollutant: str, amount: np.ndarray, needs: dict[str, None]) -> Term:
        """A source's tons of one pollutant, given its activity in each row. What it lacks is added to ``needs``."""
        place, places = self.rows.places_of(source)
        rates, origins = np.zeros(len(places)), np.zeros(len(places), np.int8)
        lacking: dict[str, None] = {}
        for index in np.unique(place[amount != 0]):
            inputs = Inputs(self.context, places[index])
            rates[index] = rate_of(source, pollutant, inputs)
            origins[index] = max(ORIGINS.index(inputs.origin), self._origin_of_activity(source, inputs.fips))
            lacking.update(dict.fromkeys(inputs.missing))
        rate = np.where(amount != 0, rates[place], 0.0)
        if np.isnan(amount[rate != 0]).any():
            needs[self._lack_of(source.activity)] = None
        needs.update(lacking)
        return Term(source, pollutant, rate, np.where(rate == 0, 0.0, amount * rate), origins[place])

    def _lack_of(self, activity: str) -> str:
        columns = self.method.quantities[activity].needs
        if self.has_county_rows:
            return f"a row for each well, or activity {activity}: the file's rows are counties"
        return f"well column {columns}" if columns else f"activity {activity}"

    def _origin_of_activity(self, source: Source, fips: str) -> int:
        """The position in `ORIGINS` of the factors that shaped a source's activity."""
        names = (name for name in self.settings if name.startswith(f"{source.key}."))
        is_users = any(self.context.factors.find(name, fips).origin == USER for name in names)
        return ORIGINS.index(USER) if is_users else 0

    def without_failures(self, terms: Sequence[Term]) -> np.ndarray:
        """Empty the terms in each county where one is missing, so that no figure is too low. Gives those rows."""
        failed = self.rows.whole_counties(np.isnan(np.sum([term.tons for term in terms], axis=0)))
        for term in terms:
            term.tons[failed] = term.rate[failed] = 0.0
        return failed

    def equations(self) -> None:
        """Work out every term of the method's own equations."""
        for source in self.method.sources:
            amount = self.amount(source)
            for pollutant in source.pollutants:
                figure = self.figure(source.scc, pollutant)
                figure.terms.append(self.term(source, pollutant, amount, figure.needs))
        for figure in self.figures.values():
            figure.failed, figure.equations = self.without_failures(figure.terms), tuple(figure.terms)

    def stand_in(self, derived: Derived) -> None:
        """Use a derived factor in the counties where its SCCs have a gap, and nothing that it would count twice."""
        amounts = [self.amount(source) for source in derived.sources]
        off = np.any([self.off.get(scc, self.nowhere) for scc in (derived.scc, *derived.covers)], axis=0)
        gaps = {pollutant: self._gap(derived, pollutant) & ~off for pollutant in derived.pollutants}
        for pollutant, wanted in gaps.items():
            covered = self._covered(derived, pollutant)
            if not covered:  # a total that only the report has, such as HAP, goes with the VOC
                wanted = gaps["VOC"] & ~self._has_tons([self.figures.get((derived.scc, pollutant))])
            terms = [
                self.term(source, pollutant, np.where(wanted, amount, 0.0), {})
                for source, amount in zip(derived.sources, amounts, strict=True)
            ]
            used = wanted & ~self.without_failures(terms)
            if used.any():
                self.figure(derived.scc, pollutant).terms += terms
                needs = tuple(dict.fromkeys(need for figure in covered for need in figure.needs))
                begun = any(term.origin[used].any() for figure in covered for term in figure.equations)
                self.stand_ins.append(StandIn(derived, pollutant, self.rows.named(used), needs, begun))
                for figure in covered:
                    figure.failed = figure.failed & ~used

    def _covered(self, derived: Derived, pollutant: str) -> list[_Figure]:
        figures = (self.figures.get((scc, pollutant)) for scc in derived.covers)
        return [figure for figure in figures if figure and figure.equations]

    def _has_tons(self, figures: Sequence[_Figure | None]) -> np.ndarray:
        tons = [term.tons > 0 for figure in figures if figure for term in figure.terms]
        return self.rows.whole_counties(np.any([self.nowhere, *tons], axis=0))

    def _gap(self, derived: Derived, pollutant: str) -> np.ndarray:
        covered = self._covered(derived, pollutant)
        return np.any([self.nowhere, *(figure.failed for figure in covered)], axis=0) & ~self._has_tons(covered)


def run_sources(
    method: Method, period: Period, context: Context, activity: Activity, facts: WellFacts | None
) -> Result:
    """Evaluate every source of a method.

    Args:
        method: The method.
        period: The months and the year.
        context: What the rates are made from.
        activity: What they are multiplied by.
        facts: The wells.
    """
    work = _Evaluation(method, context, facts)
    work.equations()
    for derived in method.derived:
        work.stand_in(derived)
    terms = [term for figure in work.figures.values() for term in figure.terms]
    limits = limit_to_produced(work.method, terms, activity, facts)
    gaps = [
        (figure.terms[0].source.category, *key, work.rows.named(figure.failed), tuple(figure.needs))
        for key, figure in work.figures.items()
        if figure.failed.any()
    ]
    return Result(
        method=work.method,
        period=period,
        context=context,
        activity=activity,
        facts=facts,
        terms=terms,
        inventory=_inventory(work.figures, method.even_profile(context), context, work.rows),
        gaps=pd.DataFrame(gaps, columns=GAPS),
        left_out=pd.DataFrame(work.left_out, columns=LEFT_OUT).drop_duplicates(ignore_index=True),
        stand_ins=work.stand_ins,
        unread=work.unread,
        limits=limits,
        rows=work.rows,
        whole=period,
    )


def _inventory(
    figures: Mapping[tuple[str, str], _Figure], even: Mapping[str, float], context: Context, rows: Rows
) -> pd.DataFrame:
    """The terms of each figure, summed by county and tribe."""
    region, regions = pd.MultiIndex.from_frame(rows.table[["fips", "tribe"]]).factorize(sort=True)
    parts: dict[str, list[np.ndarray]] = {name: [] for name in ("region", "key", "origin", "tons", *even)}
    for number, figure in enumerate(figures.values()):
        sums = np.bincount(region, np.sum([term.tons for term in figure.terms], axis=0), len(regions))
        origin = np.zeros(len(regions), np.int8)
        origins_used = [np.where(term.tons > 0, term.origin, 0) for term in figure.terms]
        np.maximum.at(origin, region, np.max(origins_used, axis=0))
        kept = np.flatnonzero(sums > 0)
        columns = {"region": kept, "key": np.full(len(kept), number), "origin": origin[kept], "tons": sums[kept]}
        for name, values in _profiled(figure.terms, even, context, rows).items():
            columns[name] = np.bincount(region, values, len(regions))[kept]
        for name, values in columns.items():
            parts[name].append(values)
    whole = {name: np.concatenate(values) for name, values in parts.items()}
    keys = [(*key, figure.terms[0].source.category) for key, figure in figures.items()]
    where = regions.to_frame(index=False, name=["fips", "tribe"]).take(whole.pop("region")).reset_index(drop=True)
    what = pd.DataFrame(keys, columns=["scc", "pollutant", "category"]).take(whole.pop("key")).reset_index(drop=True)
    origins = pd.array(ORIGINS, "str").take(whole.pop("origin"))
    return pd.concat([where, what, pd.DataFrame(whole)], axis=1).assign(year=context.year, factor_origin=origins)


def _profiled(terms: list[Term], even: Mapping[str, float], context: Context, rows: Rows) -> dict[str, np.ndarray]:
    """The method's further columns (months, or the ozone-season day) for each row."""
    columns = {name: np.zeros(len(rows.table)) for name in even}
    if not even:
        return columns
    for term in terms:
        place, places = rows.places_of(term.source)
        shares = np.tile(list(even.values()), (len(places), 1))
        if term.source.profile:
            for index in np.unique(place[term.tons > 0]):
                profile = term.source.profile(Inputs(context, places[index]), term.pollutant)
                shares[index] = [profile[name] for name in even]
        for position, name in enumerate(even):
            columns[name] += np.where(term.tons > 0, term.tons * shares[place, position], 0.0)
    return columns


def tons_at_wells(result: Result) -> Iterator[tuple[str, str, np.ndarray]]:
    """SCC, pollutant and the tons of every well, for what is computed from the wells' own activity."""
    activity = result.activity
    by_key: dict[tuple[str, str], list[Term]] = {}
    for term in result.terms:
        if term.source.activity in activity.by_well and term.tons.any():
            by_key.setdefault((term.source.scc, term.pollutant), []).append(term)
    for (scc, pollutant), terms in by_key.items():
        tons = np.zeros(len(activity.row_of_well))
        for term in terms:
            rate = np.append(term.rate, 0.0)[activity.row_of_well]
            tons += activity.by_well[term.source.activity] * rate * result.limits.share_of(term.source, pollutant)
        yield scc, pollutant, tons * result.left_at_wells.get((scc, pollutant), 1.0)
