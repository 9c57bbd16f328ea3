"""The two ends of an inventory's range on a grid. Each county's end is placed as its tons are."""

from collections.abc import Iterator

import pandas as pd

from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.emissions.allocation.sparse_product import Allocation
from gridsurr.emissions.period_and_gaps import computed_rows
from gridsurr.emissions.summing import SOURCE
from gridsurr.periods import TONS


def ends_on_grid(inventory: pd.DataFrame | None, gridded: Gridded) -> Iterator[tuple[str, Allocation]]:
    """The words low and high, each with its allocation; nothing if the inventory has no range.

    Args:
        inventory: The rows that were placed. One with a blank end counts with its tons.
        gridded: Their tons on the grid.
    """
    if inventory is None or not all(name in inventory for name in TONS):
        return
    rows, sources = computed_rows(inventory), gridded.sources
    figures = pd.MultiIndex.from_frame(sources[list(SOURCE)].astype("str"))
    for name in TONS[1:]:
        sums = rows[name].fillna(rows["tons"]).groupby([rows[key].astype("str") for key in SOURCE]).sum()
        ends = sources.assign(tons=sums.reindex(figures).to_numpy())
        yield name.removeprefix("tons_"), Allocation(ends, gridded.covering)
