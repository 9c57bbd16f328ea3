"""Which row of a table of growth, control or scale factors applies to each source."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.places import geologic_basins
from gridsurr.emissions.rule_matching import ANY, KEY, Key, Level, Matcher, smoke_keys
from gridsurr.emissions.speciation.compounds import carrier_of, smoke_name
from gridsurr.errors import GridsurrError
from gridsurr.inventory.categories import driver_of
from gridsurr.tables import coded, labelled

_BROADER = {"cbm": "gas", "compressors": "gas"}  # Russell and Pollack (2005), Table 4-7


class Rule(NamedTuple):
    """A factor for a place, a source and a pollutant. Empty text stands for any.

    A control that is for new sources only has the day ``after`` which they come, or `controls.GROWTH`. A row of one
    of SMOKE's packets has the name of that ``packet``, and is matched as SMOKE would match it.
    """

    place: str
    what: str  # an SCC or a driver
    pollutant: str
    factor: float
    source: str
    after: str = ""
    packet: str = ""


def _basin(fips: str, *, in_state: bool = False) -> str | None:
    basin = geologic_basins().get(fips)
    return f"{fips[:-3]}/{basin}" if basin and in_state else basin


_KEYS = {
    "county": Key("fips", str),
    "basin in state": Key("fips", partial(_basin, in_state=True)),
    "basin": Key("fips", _basin),
    "state": Key("fips", lambda fips: fips[:-3]),
    "scc": Key("scc", str),
    "driver": Key("scc", lambda scc: driver_of(scc) or None),
    "broader driver": Key("scc", lambda scc: _BROADER.get(driver_of(scc))),
    "pollutant": Key("pollutant", smoke_name),
}
_ORDER: list[Level] = [
    (place, what, pollutant)
    for place in ("county", "basin in state", "basin", "state", ANY)
    for what in ("scc", "driver", "broader driver", ANY)
    for pollutant in ("pollutant", ANY)
]


# That of Cntlmat's asgncntl.f: a row with an SCC first, and of those one with the pollutant.
_PLACES, _SCC_LEVELS = ("county", "state", ANY), ("scc", "family", "industry", "sector")
_PACKET_ORDER: list[Level] = [
    *((place, scc, pollutant) for pollutant in ("pollutant", ANY) for place in _PLACES for scc in _SCC_LEVELS),
    *((place, ANY, pollutant) for place in _PLACES for pollutant in ("pollutant", ANY)),
]
_PACKET_KEYS = smoke_keys() | {"pollutant": _KEYS["pollutant"]}


class Rules:
    """One table's rules. The most specific wins: by place first, then by SCC before driver, then by pollutant.

    A pollutant with no rule of its own goes with the one that carries it, as benzene and methane go with VOC.

    Args:
        rules: The rows. Two that give the same sources different factors are refused.
    """

    def __init__(self, rules: Iterable[Rule]) -> None:
        by_key: dict[tuple[str, str, str], Rule] = {}
        for rule in rules:
            earlier = by_key.setdefault((rule.place, rule.what, smoke_name(rule.pollutant)), rule)
            if earlier.factor != rule.factor:
                raise GridsurrError(f"{rule.source} gives another factor for the same sources as {earlier.source}.")
        self.rules = list(by_key.values())
        self._packet = self.rules[0].packet if self.rules else ""
        self._keys, self._order = (_PACKET_KEYS, _PACKET_ORDER) if self._packet else (_KEYS, _ORDER)
        self._table = pd.DataFrame(list(by_key), columns=KEY, dtype="str")

    def positions(self, sources: pd.DataFrame) -> np.ndarray:
        """For each row of ``fips``, ``scc`` and ``pollutant``, the position of its rule in ``rules``, or -1."""
        return self._matcher(sources).rows(self._table, self._order)

    def factors(self, positions: np.ndarray) -> np.ndarray:
        """The factors at some `positions`; 1 where there is no rule."""
        return np.array([*(rule.factor for rule in self.rules), 1.0])[positions]

    def citations(self, positions: np.ndarray) -> np.ndarray:
        """The sources of those factors, in words; empty where there is no rule."""
        return np.array([*(rule.source for rule in self.rules), ""], object)[positions]

    def rivals(self, sources: pd.DataFrame, winners: np.ndarray) -> np.ndarray:
        """For each source, a rule with another factor that lost though it is narrower in its SCC or pollutant; or -1.

        Args:
            sources: As for `positions`.
            winners: What that gave.
        """
        has_what, has_pollutant = (self._table[name].ne("").to_numpy() for name in KEY[1:])
        rivals = np.full(len(sources), -1)
        for rows, loser in self._matcher(sources).all_rows(self._table, self._order):
            winner = winners[rows]
            narrower = (has_what[loser] & ~has_what[winner]) | (has_pollutant[loser] & ~has_pollutant[winner])
            crosses = narrower & (self.factors(loser) != self.factors(winner)) & (rivals[rows] < 0)
            rivals[rows[crosses]] = loser[crosses]
        return rivals

    def _matcher(self, sources: pd.DataFrame) -> Matcher:
        """Each source under its own pollutant if a rule names that, or else under the nearest that carries it."""
        sources, naming = sources[["fips", "scc", "pollutant"]], self._table[self._table["pollutant"] != ""]
        while True:
            matcher = Matcher(sources, self._keys)
            codes, names = coded(sources["pollutant"])
            carriers = [carrier_of(name) for name in names]
            is_carried = np.array([bool(carrier) for carrier in carriers], bool)[codes]
            follows = is_carried & (matcher.rows(naming, self._order) < 0)
            if naming.empty or self._packet == "PROJECTION" or not follows.any():
                return matcher
            sources = sources.assign(pollutant=labelled(np.where(follows, len(names), 0) + codes, [*names, *carriers]))
