"""An inventory onto the grids of some surrogates. Every command and function that allocates comes through here."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from gridsurr.emissions.allocation.county_coverage import (
    aliased,
    aliases_of,
    tell_unplaced,
    tons_by_pair,
    with_distant_counties,
)
from gridsurr.emissions.allocation.ledger import CLOSURE, check_closure, totals
from gridsurr.emissions.allocation.sparse_product import Allocation
from gridsurr.emissions.period_and_gaps import ORIGIN, Meaning, computed_rows, with_gaps
from gridsurr.emissions.summing import sources_of
from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import used_values


@dataclass(frozen=True, eq=False)
class Gridded:
    """One grid's emissions. ``sources`` has a row for each row of the ledger."""

    surrogates: SurrogateSet
    sources: pd.DataFrame
    allocation: Allocation
    covering: SurrogateSet  # the same, with rows for the counties that lie wholly off the grid
    meaning: Meaning = field(default_factory=Meaning)

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """The account of every ton, with what the tons lack and rest on."""
        origin = {ORIGIN: self.sources[ORIGIN]} if ORIGIN in self.sources else {}
        ledger = with_gaps(self.allocation.ledger.assign(**origin), self.meaning.gaps)
        return self.meaning.with_years(ledger) if self.meaning.by_county else ledger

    @cached_property
    def totals(self) -> pd.DataFrame:
        """The ledger's sums for each pollutant."""
        return totals(self.allocation.ledger)

    def cells(self, pollutant: str) -> np.ndarray:
        """A pollutant's tons, shaped (nrows, ncols), once they are found to add up to the ledger's."""
        values = self.allocation.cells(pollutant)
        expected = self.totals["tons_on_grid"][self.totals["pollutant"] == pollutant].sum()
        if not np.isclose(values.sum(), expected, rtol=CLOSURE, atol=0):
            raise GridsurrError(
                f"The cells hold {values.sum():.12g} tons of {pollutant} and the ledger {expected:.12g}. "
                "Nothing was written. This is a fault of gridsurr; please report it."
            )
        return values


def place(
    inventory: pd.DataFrame, meaning: Meaning, sets: Sequence[SurrogateSet], counties: Regions, notes: Notes
) -> dict[str, Gridded]:
    """Allocate on each set's grid, prove that each ledger closes, and name what is unplaced.

    Args:
        inventory: An inventory with a ``surrogate`` column, from `crossref.match`.
        meaning: What its tons mean.
        sets: The surrogates of each grid.
        counties: The boundaries that tell a county off the grid from one that does not exist.
        notes: Told of tons that are not placed.
    """
    sources = sources_of(computed_rows(inventory))
    placed = (_on_grid(sources, surrogates, counties, notes) for surrogates in sets)
    return {gridded.surrogates.grid.name: replace(gridded, meaning=meaning) for gridded in placed}


def _on_grid(sources: pd.DataFrame, surrogates: SurrogateSet, counties: Regions, notes: Notes) -> Gridded:
    covered = used_values(surrogates.table["fips"])
    surrogates = aliased(surrogates, aliases_of(used_values(sources["fips"]), covered, notes))
    allocation, fuller = Allocation(sources, surrogates), surrogates
    if allocation.ledger["tons_unplaced"].any():
        lost = tons_by_pair(allocation.ledger, "tons_unplaced")
        if (fuller := with_distant_counties(surrogates, lost, counties)) is not surrogates:
            allocation = Allocation(sources, fuller)
        tell_unplaced(allocation.ledger, {*counties.ids.tolist(), *covered}, notes)
    check_closure(allocation.ledger)
    if allocation.ledger["tons_in"].any() and not allocation.ledger["tons_on_grid"].any():
        notes.warn(f"No emissions fall on the grid {surrogates.grid.name}.", 1.0)
    return Gridded(surrogates, sources, allocation, fuller)
