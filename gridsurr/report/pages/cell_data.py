"""What the page needs to explain a clicked cell: the factors of `cell_parts`, as many as fit."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.emissions.allocation.cell_parts import fractions_by_month, tons_by_month, well_shares
from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.emissions.pollutants import main_pollutants, pollutant_title
from gridsurr.errors import listing
from gridsurr.inventory.categories import category_of
from gridsurr.report.pages.confidential import is_confidential, shared_name
from gridsurr.report.pages.packing import packed_table
from gridsurr.surrogates.building import Builder
from gridsurr.wells.findings import FEWEST_SUMMED

WELLS_SHOWN = 5  # of each surrogate and county in a cell
_MOST_TONS, _MOST_FRACTIONS, _MOST_WELLS = 350_000, 350_000, 40_000  # rows; together about 5 MB
_MOST_CELLS = 3_000  # of a grid, whose wells are looked up
_KEYS = ["surrogate", "fips", "month"]
_GROUP = ["cell", "source", "fips"]


def cell_data(gridded: Mapping[str, Gridded], builder: Builder | None) -> dict[str, Any]:
    """The sources' tons, and each grid's fractions and heaviest wells. The main pollutants and cells come first."""
    first = next(iter(gridded.values()))
    order = main_pollutants(first.totals.set_index("pollutant")["tons_in"])
    tons, held = _tons_that_fit(first, order)
    names = first.surrogates.names | {c: d.name for c, d in (builder.codes.definitions if builder else {}).items()}
    data: dict[str, Any] = {
        "tons": packed_table(tons, "f4"),
        "pollutants": [(name, pollutant_title(name)) for name in held],
        "omitted": listing(order[len(held) :], 4),
        "categories": {scc: category_of(scc) for scc in tons["scc"].unique()},
        "surrogates": {int(code): name for code, name in names.items()},
        "units": {code: d.units for code, d in (builder.codes.definitions if builder else {}).items()},
        "grids": {},
    }
    room, used = _MOST_FRACTIONS, tons[_KEYS].drop_duplicates()
    for name, on_grid in gridded.items():
        fractions = pd.concat(table.astype({"fips": "str"}).merge(used) for table in fractions_by_month(on_grid))
        if held and len(fractions) <= room:
            room -= len(fractions)
            columns = _by_cell(fractions, on_grid)[["cell", *_KEYS, "fraction", "source"]]
            data["grids"][name] = {"fractions": packed_table(columns, "f4")}
            if builder and builder.wells is not None:
                wells = _heaviest_wells(on_grid, builder, held[:2], fractions).head(_MOST_WELLS // len(gridded))
                data["grids"][name]["wells"] = packed_table(wells, "f4")
    return data


def _tons_that_fit(gridded: Gridded, order: list[str]) -> tuple[pd.DataFrame, list[str]]:
    sources, tables, room = gridded.sources, [tons_by_month(gridded, gridded.sources[:0])], _MOST_TONS
    for name in order:
        table = tons_by_month(gridded, sources[sources["pollutant"] == name])
        if (room := room - len(table)) < 0:
            break
        tables.append(table)
    return pd.concat(tables), order[: len(tables) - 1]


def _by_cell(table: pd.DataFrame, gridded: Gridded) -> pd.DataFrame:
    return table.assign(cell=(table["row"].astype("int64") - 1) * gridded.surrogates.grid.ncols + table["col"] - 1)


def _with_confidential_as_one(wells: pd.DataFrame) -> pd.DataFrame:
    """The wells from `well_shares`, with one row for the confidential ones of each cell, surrogate and county.

    Where they are too few for their sum to be shown, the others' shares are left out too, since they would give it.
    So are their weights, if those and the cell's total leave too few wells unknown.
    """
    is_secret = is_confidential(wells)
    if not is_secret.any():
        return wells
    sums = {"weight": ("weight", "sum"), "share": ("share", "sum"), "wells": ("weight", "size")}
    shared = wells[is_secret].groupby(_GROUP, as_index=False).agg(**sums)
    too_few = shared["wells"] < FEWEST_SUMMED
    shared.loc[too_few, ["weight", "share"]] = np.nan
    shared = shared.assign(id=shared["wells"].map(shared_name), file="", line=0)
    others = wells[~is_secret].assign(wells=lambda rows: rows.groupby(_GROUP)["weight"].transform("size"))
    others = others.groupby(_GROUP).head(WELLS_SHOWN).astype({"id": "str", "file": "str"})
    tell_tale = pd.MultiIndex.from_frame(others[_GROUP]).isin(pd.MultiIndex.from_frame(shared.loc[too_few, _GROUP]))
    weights = others["weight"].mask(tell_tale & (others["wells"] < WELLS_SHOWN + FEWEST_SUMMED))
    return pd.concat([shared, others.assign(share=others["share"].mask(tell_tale), weight=weights)], ignore_index=True)


def _heaviest_wells(gridded: Gridded, builder: Builder, pollutants: list[str], used: pd.DataFrame) -> pd.DataFrame:
    """The wells of the cells that hold the largest share of any of ``pollutants``, those cells first."""
    grid = gridded.surrogates.grid
    shares = np.max([(tons := gridded.cells(name).ravel()) / (tons.sum() or 1) for name in pollutants], axis=0)
    col, row = builder.cells[grid]
    share = np.where(col > 0, shares[(row.astype(np.int64) - 1) * grid.ncols + col - 1], 0)
    rows = np.flatnonzero((share > 0) & (share >= np.sort(shares)[-_MOST_CELLS:][0]))
    wells = builder.weighed_wells(rows, [gridded.surrogates]).assign(col=col[rows], row=row[rows])
    table = _by_cell(well_shares(wells, used[["fips", "source"]].drop_duplicates()), gridded)
    table = _with_confidential_as_one(table).groupby(_GROUP).head(WELLS_SHOWN)
    table = table.assign(rank=-shares[table["cell"]]).sort_values(["rank", "cell"], kind="stable")
    return table[["cell", "source", "fips", "id", "file", "line", "weight", "share"]]
