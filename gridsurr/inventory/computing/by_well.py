"""Each well's own emissions put in its cell, and how far the surrogates are from that.

The wells' tons become surrogates of their own, one for each SCC and pollutant that differs from the others. So every
step that takes an allocation takes this one too.
"""

import numpy as np
import pandas as pd

from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.emissions.allocation.sparse_product import Allocation
from gridsurr.inventory.computing.computed_inventory import Computed, well_emissions
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import MONTHS, SURROGATE

FOLDER = "by-well"  # in a run's folder, it holds each grid's files by well
_COLUMNS = ["grid", "pollutant", "surrogate", "tons", "moved_percent", "peak_by_well", "peak_by_surrogate"]
_SITE = ["fips", "col", "row"]
_FIRST_CODE = 10_001
_ROUNDING = 1e-9


def _tons_at_sites(result: Computed, builder: Builder, gridded: Gridded) -> tuple[pd.DataFrame, dict]:
    """The counties' cells that have wells; and by SCC and pollutant their tons, in the year (0) and in each month."""
    assert builder.wells is not None
    col, row = builder.cells[gridded.surrogates.grid]
    located = (builder.wells["lon"].notna() & builder.wells["fips"].notna()).to_numpy()
    keys = [builder.wells["fips"].astype("str")[located], col[located], np.where(col > 0, row, 0)[located]]
    site, sites = pd.MultiIndex.from_arrays(keys).factorize()
    by_figure: dict[tuple[str, str], dict[int, np.ndarray]] = {}
    for part, scc, pollutant, tons in well_emissions(result):
        sums, by_month = np.bincount(site, tons[located], len(sites)), by_figure.setdefault((scc, pollutant), {})
        months = () if part.period == part.whole else part.period.months
        for month in (0, *months):
            by_month[month] = by_month.get(month, 0.0) + sums
    return sites.to_frame(index=False, name=_SITE), by_figure


def _fractions(sites: pd.DataFrame, tons: np.ndarray, totals: pd.Series, spread: pd.DataFrame) -> pd.DataFrame:
    """One figure's cells: the wells' own tons, and what a county has beyond them by its ordinary surrogate.

    Args:
        sites: The cells with wells.
        tons: The tons in each.
        totals: The inventory's tons, by county.
        spread: The rows of each county's ordinary surrogate.
    """
    at_wells = sites.assign(numerator=tons)[(tons > 0) & sites["fips"].isin(totals.index)]
    rest = totals - at_wells.groupby("fips")["numerator"].sum().reindex(totals.index, fill_value=0.0)
    rest = rest[rest > _ROUNDING * totals]
    others = spread[spread["fips"].isin(rest.index)]
    others = others[_SITE].assign(numerator=others["fraction"] * rest.reindex(others["fips"]).to_numpy())
    table = pd.concat([at_wells, others]).groupby(_SITE, as_index=False)["numerator"].sum()
    table["denominator"] = table.groupby("fips")["numerator"].transform("sum")
    return table.assign(fraction=table["numerator"] / table["denominator"])


def _tables_of(
    sites: pd.DataFrame, tons: dict[int, np.ndarray], rows: pd.DataFrame, ordinary: pd.DataFrame, months: int
) -> list[pd.DataFrame]:
    """One figure's table for the year, and for so many months. A county with no tons in a month keeps the year's."""
    spread = ordinary.merge(rows[["fips", "surrogate"]], left_on=["fips", "code"], right_on=["fips", "surrogate"])
    rows = rows.set_index("fips")
    year = _fractions(sites, tons[0], rows["tons"], spread)
    tables = [year]
    for month, name in enumerate(MONTHS[:months], 1):
        at_sites = tons.get(month, np.zeros(len(sites)))
        totals = rows[name][rows.index.isin(sites["fips"][at_sites > 0])]
        table = _fractions(sites, at_sites, totals, spread)
        tables.append(pd.concat([table, year[~year["fips"].isin(table["fips"])]], ignore_index=True))
    return tables


def _moved(first: np.ndarray, second: np.ndarray) -> float:
    both = first.sum() + second.sum()
    return 100 * np.abs(first - second).sum() / both if both else 0.0


class WellEmissions:
    """One grid's emissions by well. Tons with no located well, such as a county's facilities, go by the surrogates.

    Args:
        result: The computed inventory.
        builder: The surrogates' builder, which has each well's cell.
        gridded: The same inventory, placed by the surrogates.

    Attributes:
        placed: The inventory, placed by the wells.
        ledger: Its account under the ordinary surrogates' codes, with ``tons_at_wells``.
    """

    def __init__(self, result: Computed, builder: Builder, gridded: Gridded) -> None:
        self.gridded, ordinary = gridded, gridded.covering
        sites, by_figure = _tons_at_sites(result, builder, gridded)
        sources = gridded.sources.astype({"fips": "str"})
        months = len(MONTHS) if MONTHS[0] in sources and any(len(tons) > 1 for tons in by_figure.values()) else 0
        spread = ordinary.table.astype({"fips": "str"})
        codes, at_wells = sources["surrogate"].to_numpy(np.int64, copy=True), np.zeros(len(sources))
        made: dict[bytes, tuple[int, str, list[pd.DataFrame]]] = {}
        for figure, rows in sources.groupby(["scc", "pollutant"], observed=True).indices.items():
            if figure in by_figure:
                tables = _tables_of(sites, by_figure[figure], sources.iloc[rows], spread, months)
                shape = pd.concat(tables)[[*_SITE, "fraction"]].round(12)
                key = pd.util.hash_pandas_object(shape, index=False).to_numpy().tobytes()
                number = max(_FIRST_CODE, *(code + 1 for code in ordinary.codes)) + len(made)
                codes[rows] = made.setdefault(key, (number, "The wells' tons of SCC {} {}".format(*figure), tables))[0]
                sums = pd.Series(by_figure[figure][0]).groupby(sites["fips"]).sum()
                at_wells[rows] = sums.reindex(sources["fips"].iloc[rows], fill_value=0.0)
        self.placed = _placed(gridded, codes, list(made.values()), months)
        self.ledger = self.placed.allocation.ledger.assign(
            surrogate=sources["surrogate"], tons_at_wells=np.minimum(at_wells, sources["tons"])
        )

    def cells(self, pollutant: str) -> np.ndarray:
        """A pollutant's tons, shaped (nrows, ncols)."""
        return self.placed.cells(pollutant)

    def against_surrogates(self) -> pd.DataFrame:
        """For each pollutant, in all and by surrogate: the share that lies in another cell, and the two peaks."""
        ordinary, ledger = self.gridded.surrogates, self.ledger
        parts = [("all", np.ones(len(ledger), bool), self.placed.allocation.pollutants)]
        for code in np.unique(ledger["surrogate"]):
            chosen = (ledger["surrogate"] == code).to_numpy()
            pollutants = ledger["pollutant"][chosen & (ledger["tons_at_wells"] > 0)].unique().tolist()
            parts.append((f"{code} {ordinary.name(code)}", chosen, pollutants))
        rows = []
        for label, chosen, pollutants in parts:
            both = [Allocation(side.sources[chosen], side.covering) for side in (self.placed, self.gridded)]
            for name in pollutants:
                by_well, by_surrogate = (allocation.cells(name) for allocation in both)
                figures = by_well.sum(), _moved(by_well, by_surrogate), by_well.max(), by_surrogate.max()
                rows.append((ordinary.grid.name, name, label, *figures))
        return pd.DataFrame(rows, columns=_COLUMNS).sort_values("pollutant", kind="stable", ignore_index=True)


def _placed(
    gridded: Gridded, codes: np.ndarray, made: list[tuple[int, str, list[pd.DataFrame]]], months: int
) -> Gridded:
    """The inventory with new ``codes``. ``made`` has each new one's number, name and tables."""
    ordinary = gridded.covering
    by_month = ordinary.monthly or [ordinary.table for _ in MONTHS]
    tables = []
    for month, table in enumerate([ordinary.table, *by_month[:months]]):
        new = [of_code[month].assign(code=code, source=code) for code, _, of_code in made]
        kept = table[table["code"].isin(codes)].astype({"fips": "str"})
        tables.append(pd.concat([kept, *new], ignore_index=True)[list(SURROGATE)].astype(SURROGATE))
    names = {code: name for code, name in ordinary.names.items() if code in codes}
    names |= {code: name for code, name, _ in made}
    surrogates = SurrogateSet(ordinary.grid, tables[0], names, tuple(tables[1:]), ordinary.code_set)
    sources = gridded.sources.assign(surrogate=codes)
    return Gridded(surrogates, sources, Allocation(sources, surrogates), surrogates, gridded.meaning)
