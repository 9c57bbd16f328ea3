"""The low and the high end of each figure, from those of its factors. It is a range, and no confidence interval.

Each source takes every factor at the end that makes its own tons least, and then at the other. Ends add like tons.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.inventory.computing.evaluation import Result, rate_of
from gridsurr.inventory.computing.method_definition import Context, Inputs, Place, Source

ENDS = ("tons_low", "tons_high")
MEANING = "It is the range of the published alternatives and of your own, and no confidence interval."


class _Spread(NamedTuple):
    """A rate's two ends, and by how much each factor alone moves it from its low to its high; all over the rate."""

    low: float
    high: float
    swings: dict[str, float]


def _spread(source: Source, pollutant: str, context: Context, place: Place) -> _Spread:
    def rate_with(values: Mapping[str, float]) -> float:
        return rate_of(source, pollutant, Inputs(context, place, instead=values))

    inputs = Inputs(context, place)
    central = rate_of(source, pollutant, inputs)
    lowering, raising, swings = {}, {}, {}
    for name, factor in inputs.ranged.items():
        swings[name] = (rate_with({name: factor.high}) - rate_with({name: factor.low})) / central
        lowering[name], raising[name] = (factor.low, factor.high) if swings[name] >= 0 else (factor.high, factor.low)
    if not swings:
        return _Spread(1.0, 1.0, {})
    return _Spread(min(rate_with(lowering) / central, 1.0), max(rate_with(raising) / central, 1.0), swings)


def with_range(result: Result) -> Result:
    """The result with `ENDS` in its inventory, and with its ``swings``."""
    if not result.context.factors.has_ranges:
        return replace(result, inventory=result.inventory.assign(**dict.fromkeys(ENDS, result.inventory["tons"])))
    ends: dict[tuple[str, str], np.ndarray] = {}
    swings: dict[tuple[str, str], float] = defaultdict(float)
    for term in (term for term in result.terms if term.tons.any()):
        place, places = result.rows.places_of(term.source)
        tons, ratios = np.bincount(place, term.tons, len(places)), np.ones((len(places), 2))
        for index in np.flatnonzero(tons).tolist():
            spread = _spread(term.source, term.pollutant, result.context, places[index])
            ratios[index] = spread.low, spread.high
            for name, swing in spread.swings.items():
                swings[term.pollutant, name] += swing * tons[index]
        key = term.source.scc, term.pollutant
        ends[key] = ends.get(key, 0.0) + ratios[place] * term.tons[:, None]
    return replace(result, inventory=_with_ends(result, ends), swings=dict(swings))


def _with_ends(result: Result, ends: Mapping[tuple[str, str], np.ndarray]) -> pd.DataFrame:
    """``ends`` has, for each SCC and pollutant, the two ends in each row of the activity table."""
    inventory, keys = result.inventory, ["fips", "tribe"]
    region, regions = pd.MultiIndex.from_frame(result.context.activity[keys]).factorize()
    region_of_row = regions.get_indexer(pd.MultiIndex.from_frame(inventory[keys]))
    values = np.zeros((len(inventory), 2))
    for key, rows in inventory.groupby(["scc", "pollutant"]).indices.items():
        for end in (0, 1):
            values[rows, end] = np.bincount(region, ends[key][:, end], len(regions))[region_of_row[rows]]
    tons = inventory["tons"].to_numpy()
    return inventory.assign(tons_low=np.minimum(values[:, 0], tons), tons_high=np.maximum(values[:, 1], tons))


def widest_factors(parts: Iterable[Result]) -> pd.DataFrame:
    """For each pollutant and factor, the tons between that factor's two ends with the rest held; the widest first."""
    sums: dict[tuple[str, str], float] = defaultdict(float)
    for part in parts:
        for key, tons in part.swings.items():
            sums[key] += tons
    table = pd.DataFrame([(*key, abs(tons)) for key, tons in sums.items()], columns=["pollutant", "factor", "tons"])
    return table.sort_values("tons", ascending=False, kind="stable", ignore_index=True)
