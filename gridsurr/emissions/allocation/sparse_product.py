"""County tons to cells: one product with a sparse matrix from (surrogate, county) to cells."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import LEDGER, MONTHS, coded, joint_codes, present, runs, sums_at


class Matrix:
    """A surrogate table as a matrix. Each (code, county) pair has a column, and one more stands for "not there"."""

    def __init__(self, table: pd.DataFrame, grid: Grid) -> None:
        (code, self._codes), (region, self._ids) = coded(table["code"]), coded(table["fips"])
        self.size = len(self._codes) * len(self._ids) + 1
        pair = code.astype(np.int64) * len(self._ids) + region
        col, row, fraction = (table[name].to_numpy() for name in ("col", "row", "fraction"))
        on = col > 0
        cell = (row[on].astype(np.int64) - 1) * grid.ncols + col[on] - 1
        self.cells = sparse.csr_array((fraction[on], (cell, pair[on])), shape=(grid.nrows * grid.ncols, self.size))
        self.on_grid = np.bincount(pair[on], fraction[on], self.size)
        self.off_grid = np.bincount(pair[~on], fraction[~on], self.size)
        self.on_grid[(self.off_grid == 0) & (np.abs(self.on_grid - 1) < 1e-13)] = 1  # 8 tons, not 7.999999999999999
        self.absent = np.bincount(pair, minlength=self.size) == 0

    def pairs(self, inventory: pd.DataFrame) -> np.ndarray:
        """The column of each inventory row, by its ``surrogate`` and ``fips``."""
        region, ids = coded(inventory["fips"])
        counties, codes = self._ids.get_indexer(ids), inventory["surrogate"].to_numpy()
        pairs = np.empty(len(inventory), np.int32 if self.size < 2**31 else np.int64)
        for run in runs(len(inventory)):
            code, county = self._codes.get_indexer(codes[run]), counties[region[run]]
            pairs[run] = np.where((code < 0) | (county < 0), self.size - 1, code * len(self._ids) + county)
        return pairs


@dataclass(frozen=True, eq=False)
class _Placement:
    """The tons of each ledger row that one table places: the year's, or a month's."""

    matrix: Matrix
    pair: np.ndarray
    tons: np.ndarray


class Allocation:
    """An inventory on a grid: its ledger, and the tons in each cell on request.

    The inventory has one row for each county, SCC and pollutant, and a ``surrogate`` column. Rows with monthly values
    use monthly surrogates where the set has them.
    """

    def __init__(self, inventory: pd.DataFrame, surrogates: SurrogateSet) -> None:
        self.grid = surrogates.grid
        self._pollutant, names = coded(inventory["pollutant"])
        self.pollutants: list[str] = names[present(self._pollutant, len(names))].tolist()
        self._positions = {name: position for position, name in enumerate(names)}
        tons = inventory["tons"].to_numpy(float)
        shares = [(surrogates.table, tons)]
        if surrogates.monthly and MONTHS[0] in inventory:
            months = np.nan_to_num(inventory[list(MONTHS)].to_numpy(float))
            total = months.sum(axis=1)
            scale = tons / np.where(total > 0, total, np.inf)
            shares = [(surrogates.table, tons * (total <= 0))]
            shares += [(table, months[:, month] * scale) for month, table in enumerate(surrogates.monthly)]
        self._periods = [_Placement(m := Matrix(table, self.grid), m.pairs(inventory), part) for table, part in shares]
        self._county_tons = [self._by_pair(period) for period in self._periods]
        shares_of = {"tons_on_grid": "on_grid", "tons_off_grid": "off_grid", "tons_unplaced": "absent"}
        placed = {name: pd.Series(self._tons(share), inventory.index, copy=False) for name, share in shares_of.items()}
        self.ledger = inventory[list(LEDGER[:4])].assign(tons_in=inventory["tons"].astype(float), **placed)

    def _tons(self, share: str) -> np.ndarray:
        """Each row's tons times one of its pair's shares, over all the periods."""
        result = np.zeros(len(self._pollutant))
        for period, by_pair in zip(self._periods, self._county_tons, strict=True):
            shares = getattr(period.matrix, share)
            for run in runs(len(result)) if shares[by_pair.any(axis=0)].any() else ():
                result[run] += period.tons[run] * shares.take(period.pair[run])
        return result

    def _by_pair(self, period: _Placement) -> np.ndarray:
        """Tons as an array of pollutants by pairs."""
        keys = joint_codes((self._pollutant, len(self._positions)), (period.pair, period.matrix.size))
        return sums_at(keys, period.tons, len(self._positions) * period.matrix.size).reshape(-1, period.matrix.size)

    def cells(self, pollutant: str) -> np.ndarray:
        """A pollutant's short tons a year, shaped (nrows, ncols) from south to north."""
        return self._spread([tons[self._positions[pollutant]] for tons in self._county_tons])

    def cells_by_scc(self, pollutant: str) -> Iterator[tuple[str, np.ndarray]]:
        """The same for each SCC that emits the pollutant."""
        rows = np.flatnonzero(self._pollutant == self._positions[pollutant])
        source, sccs = coded(self.ledger["scc"].take(rows))
        for position in np.unique(source):
            chosen = rows[source == position]
            yield (
                sccs[position],
                self._spread([np.bincount(p.pair[chosen], p.tons[chosen], p.matrix.size) for p in self._periods]),
            )

    def _spread(self, tons: list[np.ndarray]) -> np.ndarray:
        parts = [period.matrix.cells @ part for period, part in zip(self._periods, tons, strict=True)]
        return sum(parts[1:], parts[0]).reshape(self.grid.nrows, self.grid.ncols)
