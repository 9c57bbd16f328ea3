"""What a run has made so far, gathered for its maps, its report and the terminal."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from gridsurr.report.page import Section
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.wells.loading import WellSet

if TYPE_CHECKING:
    from gridsurr.emissions.allocate import Allocation


@dataclass
class Outcome:
    """``allocations`` and their ledgers' ``totals`` go by the name of the grid. ``gaps`` is from `filled_counties`."""

    title: str
    counties: Regions
    sets: list[SurrogateSet] = field(default_factory=list)
    wells: WellSet | None = None
    gaps: pd.DataFrame = field(default_factory=pd.DataFrame)
    allocations: dict[str, Allocation] = field(default_factory=dict)
    totals: dict[str, pd.DataFrame] = field(default_factory=dict)
    sections: list[Section] = field(default_factory=list)
    caption: str = ""  # for every map

    def add(self, allocation: Allocation, totals: pd.DataFrame) -> None:
        self.allocations[allocation.grid.name], self.totals[allocation.grid.name] = allocation, totals

    def ledger_totals(self) -> pd.DataFrame:
        return pd.concat(self.totals, names=["grid"]).reset_index("grid").reset_index(drop=True)

    def surrogate_totals(self) -> pd.DataFrame:
        """For each grid and code: its counties, those that were filled, and its own weight on and off the grid."""
        rows = []
        for surrogates in self.sets:
            code, source, col, weight = (surrogates.table[c].to_numpy() for c in ("code", "source", "col", "numerator"))
            first = ~surrogates.table.duplicated(["code", "fips"]).to_numpy()
            for number in surrogates.codes:
                its, own = code == number, (code == number) & (source == code)
                counts = int((first & its).sum()), int((first & its & ~own).sum())
                weights = weight[own & (col > 0)].sum(), weight[own & (col == 0)].sum()
                rows.append((surrogates.grid.name, number, surrogates.name(number), *counts, *weights))
        columns = ["grid", "code", "name", "counties", "filled", "weight_on_grid", "weight_off_grid"]
        return pd.DataFrame(rows, columns=columns)
