"""Run a method: activity times rate for every source, with everything that could not be computed named."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, listing
from gridsurr.inventory.activity import Activity, known
from gridsurr.inventory.model import COUNTY, Context, Inputs, Method, Source
from gridsurr.inventory.well_facts import WellFacts

GAPS = ["category", "scc", "pollutant", "fips", "needs"]
LEFT_OUT = ["category", "fips", "reason"]


class Term(NamedTuple):
    """One source and pollutant, over the rows of the activity table."""

    source: Source
    pollutant: str
    rate: np.ndarray
    tons: np.ndarray


@dataclass
class Result:
    """An inventory with all that went into it."""

    method: Method
    context: Context
    activity: Activity
    facts: WellFacts | None
    terms: list[Term]
    inventory: pd.DataFrame
    gaps: pd.DataFrame  # `GAPS`: what was not computed; the last two columns are tuples
    left_out: pd.DataFrame  # `LEFT_OUT`: what a factor KEY.included turns off
    subtracted: pd.DataFrame = field(default_factory=pd.DataFrame)
    supplied: pd.DataFrame = field(default_factory=pd.DataFrame)


def rate_of(source: Source, pollutant: str, inputs: Inputs) -> float:
    """A source's tons for a unit of activity; NaN when an input is missing."""
    try:
        rate = source.rate(inputs, pollutant)
    except ZeroDivisionError:
        rate = math.inf
    if inputs.missing:
        return math.nan
    if not -1e-15 <= rate < math.inf:
        traced = Inputs(inputs.context, inputs.fips, inputs.formation, trace=True)
        try:
            source.rate(traced, pollutant)
        except ZeroDivisionError:
            fault = "divides by zero"
        else:
            fault = "is below zero" if rate < 0 else "is too large to hold"
        values = listing(dict.fromkeys(f"{step.name} = {step.value:g}" for step in reversed(traced.steps)), 12)
        raise GridsurrError(f"{source.category} in county {inputs.fips}: {pollutant} {fault}. Check {values}.")
    return max(rate, 0.0)


class _Rows:
    """The rows of the activity table, sorted into places that share all their factors."""

    def __init__(self, method: Method, context: Context) -> None:
        self.table = table = context.activity
        self.county, counties = pd.factorize(table["fips"], sort=True)
        self.counties = np.array(counties, object)
        formations = table["group"].tolist() if method.group_by == "formation" else [""] * len(table)
        stand_ins = np.array(context.factors.stand_ins(counties), object)[self.county]
        numbers: dict[tuple[str, str], int] = {}
        self.place = np.array(
            [numbers.setdefault(pair, len(numbers)) for pair in zip(stand_ins, formations, strict=True)], int
        )
        self.places = list(numbers)

    def places_of(self, source: Source) -> tuple[np.ndarray, Sequence[tuple[str, str]]]:
        if source.activity == COUNTY:
            return self.county, [(fips, "") for fips in self.counties]
        return self.place, self.places

    def named(self, rows: np.ndarray) -> tuple[str, ...]:
        return tuple(self.counties[np.unique(self.county[rows])])


def run_sources(method: Method, context: Context, activity: Activity, facts: WellFacts | None) -> Result:
    """Evaluate every source of a method."""
    rows = _Rows(method, context)
    terms: list[Term] = []
    needs: dict[tuple[str, str], dict[str, None]] = {}
    left_out, counted = [], context.counted
    for source in method.sources:
        amount = np.where(counted, known(rows.table, source.activity, rows.county), 0.0)
        for reason, off in _switched_off(source, context, rows, amount):
            left_out += [(source.category, fips, reason) for fips in rows.named(off)]
            amount = np.where(off, 0.0, amount)
        for pollutant in source.pollutants:
            missing = needs.setdefault((source.scc, pollutant), {})
            terms.append(_term(source, pollutant, amount, method, context, rows, missing))
    inventory, gaps = _assemble(method, context, rows, terms, needs)
    omitted = pd.DataFrame(left_out, columns=LEFT_OUT).drop_duplicates(ignore_index=True)
    return Result(method, context, activity, facts, terms, inventory, gaps, omitted)


def _switched_off(
    source: Source, context: Context, rows: _Rows, amount: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    switches = [context.factors.find(f"{source.key}.included", fips) for fips, _ in rows.places]
    for reason in dict.fromkeys(switch.source for switch in switches if switch.value == 0):
        off = np.array([switch.value == 0 and switch.source == reason for switch in switches])
        yield reason, off[rows.place] & (amount != 0)


def _term(
    source: Source,
    pollutant: str,
    amount: np.ndarray,
    method: Method,
    context: Context,
    rows: _Rows,
    missing: dict[str, None],
) -> Term:
    place, places = rows.places_of(source)
    rates = np.zeros(len(places))
    lacking: dict[str, None] = {}
    for index in np.unique(place[amount != 0]):
        inputs = Inputs(context, *places[index])
        rates[index] = rate_of(source, pollutant, inputs)
        lacking.update(dict.fromkeys(inputs.missing))
    rate = np.where(amount != 0, rates[place], 0.0)
    tons = np.where(rate == 0, 0.0, amount * rate)
    if np.isnan(amount[rate != 0]).any():
        columns = method.quantities[source.activity].needs
        missing[f"well column {columns}" if columns else f"activity {source.activity}"] = None
    missing.update(lacking)
    return Term(source, pollutant, rate, tons)


def _assemble(
    method: Method, context: Context, rows: _Rows, terms: list[Term], needs: Mapping[tuple[str, str], dict[str, None]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Sum the terms of each SCC. One missing term makes the county's whole figure missing, never a low one."""
    region, regions = pd.MultiIndex.from_frame(rows.table[["fips", "tribe"]]).factorize(sort=True)
    even = method.even_profile(context)
    parts: dict[str, list[np.ndarray]] = {name: [] for name in ("region", "key", "tons", *even)}
    keys: list[tuple[str, str, str]] = []
    gaps = []
    for (scc, pollutant), missing in needs.items():
        own = [term for term in terms if term.source.scc == scc and term.pollutant == pollutant]
        tons = np.sum([term.tons for term in own], axis=0)
        failed = (np.bincount(rows.county, np.isnan(tons)) > 0)[rows.county]
        if failed.any():
            gaps.append((own[0].source.category, scc, pollutant, rows.named(failed), tuple(missing)))
            for term in own:
                term.tons[failed] = term.rate[failed] = 0.0
        sums = np.bincount(region, np.where(failed, 0.0, tons), len(regions))
        kept = np.flatnonzero(sums > 0)
        columns = {"region": kept, "key": np.full(len(kept), len(keys)), "tons": sums[kept]}
        for name, values in _profiled(own, even, context, rows).items():
            columns[name] = np.bincount(region, values, len(regions))[kept]
        for name, values in columns.items():
            parts[name].append(values)
        keys.append((scc, pollutant, own[0].source.category))
    whole = {name: np.concatenate(values) for name, values in parts.items()}
    where = regions.to_frame(index=False, name=["fips", "tribe"]).take(whole.pop("region")).reset_index(drop=True)
    what = pd.DataFrame(keys, columns=["scc", "pollutant", "category"]).take(whole.pop("key")).reset_index(drop=True)
    inventory = pd.concat([where, what, pd.DataFrame(whole)], axis=1).assign(year=context.year)
    return inventory, pd.DataFrame(gaps, columns=GAPS)


def _profiled(terms: list[Term], even: Mapping[str, float], context: Context, rows: _Rows) -> dict[str, np.ndarray]:
    """The method's further columns (months, or the ozone-season day) for each row."""
    columns = {name: np.zeros(len(rows.table)) for name in even}
    for term in terms if even else ():
        place, places = rows.places_of(term.source)
        shares = np.tile(list(even.values()), (len(places), 1))
        if term.source.profile:
            for index in np.unique(place[term.tons > 0]):
                profile = term.source.profile(Inputs(context, *places[index]), term.pollutant)
                shares[index] = [profile[name] for name in even]
        for position, name in enumerate(even):
            columns[name] += np.where(term.tons > 0, term.tons * shares[place, position], 0.0)
    return columns


def well_emissions(result: Result) -> Iterator[tuple[str, str, np.ndarray]]:
    """SCC, pollutant and the tons of every well, for what is computed from the wells' own activity."""
    activity = result.activity
    by_key: dict[tuple[str, str], list[Term]] = {}
    for term in result.terms:
        if term.source.activity in activity.by_well and term.tons.any():
            by_key.setdefault((term.source.scc, term.pollutant), []).append(term)
    for (scc, pollutant), terms in by_key.items():
        kept = _share_kept(result, scc, pollutant)
        tons = np.zeros(len(activity.row_of_well))
        for term in terms:
            tons += activity.by_well[term.source.activity] * np.append(term.rate * kept, 0.0)[activity.row_of_well]
        yield scc, pollutant, tons


def _share_kept(result: Result, scc: str, pollutant: str) -> np.ndarray | float:
    """What is left of each row of activity once point sources are taken out."""
    taken = result.subtracted
    if taken.empty:
        return 1.0
    taken = taken[(taken["scc"] == scc) & (taken["pollutant"] == pollutant) & (taken["computed_tons"] > 0)]
    shares = dict(zip(taken["fips"], 1 - taken["subtracted_tons"] / taken["computed_tons"], strict=True))
    return np.array([shares.get(fips, 1.0) for fips in result.context.activity["fips"]])
