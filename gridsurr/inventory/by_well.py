"""Each well's own emissions put in its cell, and how far the surrogates are from that."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridsurr.emissions.allocate import Allocation
from gridsurr.emissions.ledger import totals
from gridsurr.emissions.placing import Gridded
from gridsurr.inventory.computed import Computed, well_emissions
from gridsurr.spatial.points import cell_totals
from gridsurr.surrogates.building import Builder
from gridsurr.tables import MONTHS, coded

_COLUMNS = ["grid", "pollutant", "surrogate", "tons", "moved_percent", "peak_by_well", "peak_by_surrogate"]


def _at_wells(result: Computed, wells: pd.DataFrame, sources: pd.DataFrame) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each SCC and pollutant, the row of ``sources`` and the tons of each well; -1 and 0 where it has no place."""
    county, ids = coded(wells["fips"])
    located = wells["lon"].notna().to_numpy()
    groups = sources.groupby(["scc", "pollutant"], observed=True).indices
    left = sources["tons"].to_numpy(copy=True)  # which the wells of a later period may take
    for scc, pollutant, tons in well_emissions(result):
        if (rows := groups.get((scc, pollutant))) is not None:
            of_county = np.append(rows, -1)[pd.Index(sources["fips"].iloc[rows].astype("str")).get_indexer(ids)]
            row = np.where(located, np.append(of_county, -1)[county], -1)
            sums = np.bincount(row + 1, tons, len(sources) + 1)[1:]
            scale = np.clip(np.divide(left, sums, np.ones(len(sums)), where=sums > 0), 0, 1)
            left -= sums * scale
            yield row, tons * np.append(scale, 0)[row]


def _moved(first: np.ndarray, second: np.ndarray) -> float:
    both = first.sum() + second.sum()
    return 100 * np.abs(first - second).sum() / both if both else 0.0


class WellEmissions:
    """One grid's emissions by well. Tons with no located well, such as a county's facilities, go by the surrogates.

    Args:
        result: The computed inventory.
        builder: The surrogates' builder, which has each well's cell.
        gridded: The same inventory, placed by the surrogates.
    """

    def __init__(self, result: Computed, builder: Builder, gridded: Gridded) -> None:
        assert builder.wells is not None
        self.gridded, sources, grid = gridded, gridded.sources, gridded.surrogates.grid
        col, row = builder.cells[grid]
        on_grid, off_grid = np.zeros(len(sources)), np.zeros(len(sources))
        pollutant, code = sources["pollutant"].to_numpy(), sources["surrogate"].to_numpy()
        self._direct: dict[tuple[str, int], np.ndarray] = {}
        for source, tons in _at_wells(result, builder.wells, sources):
            on_grid += np.bincount(source + 1, np.where(col > 0, tons, 0.0), len(sources) + 1)[1:]
            off_grid += np.bincount(source + 1, np.where(col == 0, tons, 0.0), len(sources) + 1)[1:]
            for number in np.unique(code[source[source >= 0]]):
                key = pollutant[source.max()], int(number)
                of_surrogate = np.where(code[source] == number, tons, 0.0)
                self._direct[key] = self._direct.get(key, 0) + cell_totals(grid, col, row, of_surrogate)
        self._annual = sources.drop(columns=list(MONTHS), errors="ignore")
        self._rest = self._annual.assign(tons=np.maximum(sources["tons"] - on_grid - off_grid, 0))
        self._spread = Allocation(self._rest, gridded.surrogates)
        self.ledger = self._spread.ledger.assign(tons_in=sources["tons"], tons_at_wells=on_grid + off_grid)
        self.ledger["tons_on_grid"] += on_grid
        self.ledger["tons_off_grid"] += off_grid

    def cells(self, pollutant: str) -> np.ndarray:
        """A pollutant's tons, shaped (nrows, ncols)."""
        direct = (values for (name, _), values in self._direct.items() if name == pollutant)
        return sum(direct, self._spread.cells(pollutant))

    def against_surrogates(self) -> pd.DataFrame:
        """For each pollutant, in all and by surrogate: the share that lies in another cell, and the two peaks."""
        surrogates, annual = self.gridded.surrogates, self._annual
        whole, sums = Allocation(annual, surrogates), totals(self.ledger).set_index("pollutant")["tons_on_grid"]
        rows = []

        def compare(name: str, label: str, tons: float, by_well: np.ndarray, by_surrogate: np.ndarray) -> None:
            figures = tons, _moved(by_well, by_surrogate), by_well.max(), by_surrogate.max()
            rows.append((surrogates.grid.name, name, label, *figures))

        for name in whole.pollutants:
            compare(name, "all", sums[name], self.cells(name), whole.cells(name))
            for code in sorted(code for pollutant, code in self._direct if pollutant == name):
                chosen = (annual["pollutant"] == name) & (annual["surrogate"] == code)
                by_well = self._direct[name, code] + Allocation(self._rest[chosen], surrogates).cells(name)
                by_surrogate = Allocation(annual[chosen], surrogates).cells(name)
                compare(name, f"{code} {surrogates.name(code)}", by_well.sum(), by_well, by_surrogate)
        return pd.DataFrame(rows, columns=_COLUMNS)
