"""PM2.5 is a part of PM10, so the tons that a rule takes from the one come off the other too."""

import numpy as np
import pandas as pd

from gridsurr.emissions.speciation.compounds import smoke_name
from gridsurr.inventory.projection.rules import Rules
from gridsurr.tables import coded

_PM10_OF = {"PM2_5": "PM10", "PM25-FIL": "PM10-FIL", "DIESEL-PM25": "DIESEL-PM10"}


class Particles:
    """The rows of PM10 whose source has PM2.5 too.

    Args:
        sources: Rows of ``fips``, ``scc``, ``pollutant`` and ``tons``, and perhaps ``tribe``.

    Attributes:
        whole: The positions of those rows.
        fine: The position of each one's PM2.5.
        share: The part of each one's tons that is PM2.5.
    """

    def __init__(self, sources: pd.DataFrame) -> None:
        codes, spelled = coded(sources["pollutant"])
        names = pd.Index([smoke_name(name) for name in spelled], dtype="str")
        at = np.flatnonzero(names.isin([*_PM10_OF, *_PM10_OF.values()])[codes])
        keys = ["fips", "scc", "tribe", "name"]
        rows = sources.iloc[at].reindex(columns=keys).astype("str").fillna("").assign(name=names[codes[at]], at=at)
        rows["tons"] = sources["tons"].iloc[at].to_numpy()
        rows["tons"] = rows.groupby(keys)["tons"].transform("sum")
        fine = rows[rows["name"].isin(list(_PM10_OF))].drop_duplicates(keys).replace({"name": _PM10_OF})
        pairs = rows[rows["tons"] > 0].merge(fine[fine["tons"] > 0], on=keys, suffixes=("", "_fine"))
        self.whole, self.fine = pairs["at"].to_numpy(), pairs["at_fine"].to_numpy()
        self.share = np.minimum(pairs["tons_fine"] / pairs["tons"], 1).to_numpy()

    def assumed(
        self, rules: Rules, positions: np.ndarray, factors: np.ndarray, earlier: np.ndarray | float = 1.0
    ) -> np.ndarray:
        """The factor on PM2.5 that each PM10's own factor already holds. A rule that names PM10 holds all of it.

        Args:
            rules: One table's.
            positions: Each source's rule in it, or -1.
            factors: Each source's factor under those rules.
            earlier: The answer where PM10 has no rule in this table.
        """
        is_named = np.array([*(bool(rule.pollutant) for rule in rules.rules), False])[positions[self.whole]]
        return np.where(positions[self.whole] < 0, earlier, factors[np.where(is_named, self.fine, self.whole)])

    def corrected(self, factors: np.ndarray, assumed: np.ndarray) -> np.ndarray:
        """The factors, with each PM10's moved by what its PM2.5 gains or loses beyond what was `assumed`.

        Args:
            factors: One for each source.
            assumed: One for each of ``whole``.
        """
        result = factors.copy()
        result[self.whole] = np.maximum(factors[self.whole] + self.share * (factors[self.fine] - assumed), 0)
        return result

    def cited(self, citations: np.ndarray, factors: np.ndarray, assumed: np.ndarray) -> np.ndarray:
        """The citations, with the rule for PM2.5 named at each PM10 that it moves.

        Args:
            citations: Those of one table, for each source.
            factors: As for `corrected`.
            assumed: As for `corrected`.
        """
        result, is_moved = citations.copy(), (factors[self.fine] != assumed) & (citations[self.fine] != "")
        for whole, fine in zip(self.whole[is_moved], self.fine[is_moved], strict=True):
            rest = f"; the rest by {citations[whole]}" if citations[whole] else ""
            result[whole] = f"{citations[fine]} for its PM2.5{rest}"
        return result
