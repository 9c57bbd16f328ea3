"""Each well's own emissions put in its cell, and how far the surrogates are from that."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridsurr.emissions.allocate import Allocation
from gridsurr.emissions.ledger import totals
from gridsurr.formats.gridded.cf import PollutantVariable
from gridsurr.formats.gridded.totals import write_gridded
from gridsurr.formats.staging import Stage
from gridsurr.inventory.engine import Result, well_emissions
from gridsurr.jobs.allocation import history_of
from gridsurr.jobs.outcome import Outcome
from gridsurr.notes import Notes
from gridsurr.report.page import Section
from gridsurr.spatial.points import cell_totals
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import coded
from gridsurr.tabular.csv_writing import write_csv


def _at_wells(result: Result, wells: pd.DataFrame, sources: pd.DataFrame) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each SCC and pollutant, the row of ``sources`` and the tons of each well; -1 and 0 where it has no place."""
    county, ids = coded(wells["fips"])
    located, groups = wells["lon"].notna().to_numpy(), sources.groupby(["scc", "pollutant"], observed=True).indices
    for scc, pollutant, tons in well_emissions(result):
        if (rows := groups.get((scc, pollutant))) is not None:
            of_county = np.append(rows, -1)[pd.Index(sources["fips"].iloc[rows].astype("str")).get_indexer(ids)]
            row = np.where(located, np.append(of_county, -1)[county], -1)
            sums = np.bincount(row + 1, tons, len(sources) + 1)[1:]
            scale = np.minimum(np.divide(sources["tons"].to_numpy(), sums, np.ones(len(sums)), where=sums > 0), 1)
            yield row, tons * np.append(scale, 0)[row]


def _moved(first: np.ndarray, second: np.ndarray) -> float:
    both = first.sum() + second.sum()
    return 100 * np.abs(first - second).sum() / both if both else 0.0


def _write_grid(
    stage: Stage,
    result: Result,
    builder: Builder,
    sources: pd.DataFrame,
    surrogates: SurrogateSet,
    fields: list[PollutantVariable],
    history: str,
) -> list[tuple]:
    assert builder.wells is not None
    grid, (col, row) = surrogates.grid, builder.cells[surrogates.grid]
    on_grid, off_grid, direct = np.zeros(len(sources)), np.zeros(len(sources)), dict[tuple[str, int], np.ndarray]()
    pollutant, code = sources["pollutant"].to_numpy(), sources["surrogate"].to_numpy()
    for source, tons in _at_wells(result, builder.wells, sources):
        on_grid += np.bincount(source + 1, tons * (col > 0), len(sources) + 1)[1:]
        off_grid += np.bincount(source + 1, tons * (col == 0), len(sources) + 1)[1:]
        for number in np.unique(code[source[source >= 0]]):
            key, own = (pollutant[source.max()], int(number)), code[source] == number
            direct[key] = direct.get(key, 0) + cell_totals(grid, col, row, tons * own)
    annual = sources[["fips", "scc", "pollutant", "surrogate", "tons"]]
    rest = annual.assign(tons=np.maximum(annual["tons"] - on_grid - off_grid, 0))
    spread = Allocation(rest, surrogates)
    ledger = spread.ledger.assign(tons_in=annual["tons"], tons_at_wells=on_grid + off_grid)
    ledger["tons_on_grid"] += on_grid
    ledger["tons_off_grid"] += off_grid
    write_csv(ledger, stage.path("ledger-by-well.csv"))

    def cells(name: str) -> np.ndarray:
        return sum((values for key, values in direct.items() if key[0] == name), spread.cells(name))

    write_gridded(stage, grid, fields, cells, history, name="emissions-by-well")
    rows, whole, sums = [], Allocation(annual, surrogates), totals(ledger).set_index("pollutant")["tons_on_grid"]
    for name in whole.pollutants:
        by_well, by_surrogate = cells(name), whole.cells(name)
        rows.append(
            (grid.name, name, "all", sums[name], _moved(by_well, by_surrogate), by_well.max(), by_surrogate.max())
        )
        for number in sorted(number for own, number in direct if own == name):
            chosen = (pollutant == name) & (code == number)
            by_well = direct[name, number] + Allocation(rest[chosen], surrogates).cells(name)
            by_surrogate = Allocation(annual[chosen], surrogates).cells(name)
            figures = by_well.sum(), _moved(by_well, by_surrogate), by_well.max(), by_surrogate.max()
            rows.append((grid.name, name, f"{number} {surrogates.name(number)}", *figures))
    return rows


def write_by_well(
    stage: Stage,
    result: Result,
    builder: Builder,
    sources: pd.DataFrame,
    outcome: Outcome,
    fields: list[PollutantVariable],
    notes: Notes,
) -> Section:
    """Tons that belong to no located well, such as a county's facilities, go by the surrogates in both."""
    rows = []
    for surrogates in outcome.sets:
        own = stage.folder(surrogates.grid.name)
        rows += _write_grid(own, result, builder, sources, surrogates, fields, history_of(notes))
    columns = ["grid", "pollutant", "surrogate", "tons", "moved_percent", "peak_by_well", "peak_by_surrogate"]
    table = pd.DataFrame(rows, columns=columns)
    write_csv(table, stage.path("by-well-against-surrogates.csv"))
    for grid, whole in table[(table["surrogate"] == "all") & table["pollutant"].isin(["NOX", "VOC"])].groupby("grid"):
        words = " and ".join(f"{row.moved_percent:.3g} % of {row.pollutant}" for row in whole.itertuples())
        notes.info(f"On {grid}, the surrogates put {words} in another cell than the wells' own emissions do.")
    text = (
        "emissions-by-well.nc puts each well's own tons in its cell. Moved is the share of the tons that the "
        "surrogates put in another cell; a peak is the largest cell's tons. "
        "Tons with no located well go by the surrogates in both."
    )
    return Section("Wells against surrogates", text, [table])
