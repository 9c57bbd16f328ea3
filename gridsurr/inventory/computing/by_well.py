"""Each well's own emissions put in its cell, and how far the surrogates are from that.

The wells' tons become surrogates of their own, one for each SCC and pollutant that differs from the others. So every
step that takes an allocation takes this one too.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.emissions.allocation.sparse_product import Allocation
from gridsurr.inventory.computing.computed_inventory import Computed, well_emissions
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.surrogates.well_weights import weight_column
from gridsurr.tables import MONTHS, SURROGATE

_COLUMNS = ["grid", "pollutant", "surrogate", "tons", "moved_percent", "peak_by_well", "peak_by_surrogate"]
_SITE = ["fips", "col", "row"]
_FIRST_CODE = 10_001
_ROUNDING = 1e-9
_MIXED = 0  # the ``source`` of a county that is placed partly by its wells, and partly by its area or a layer
_Made = tuple[int, tuple[str, str], list[pd.DataFrame]]  # a new code, its first SCC and pollutant, and its tables


def _tons_at_sites(result: Computed, builder: Builder, gridded: Gridded) -> tuple[pd.DataFrame, dict, dict]:
    """The counties' cells that have wells; and by SCC and pollutant their tons, in the year (0) and in each month.

    Last come checksums of those tons, which differ between two figures that the wells of a cell share differently.
    """
    assert builder.wells is not None
    col, row = builder.cells[gridded.surrogates.grid]
    located = (builder.wells["lon"].notna() & builder.wells["fips"].notna()).to_numpy()
    keys = [builder.wells["fips"].astype("str")[located], col[located], np.where(col > 0, row, 0)[located]]
    site, sites = pd.MultiIndex.from_arrays(keys).factorize()
    by_figure: dict[tuple[str, str], dict[int, np.ndarray]] = {}
    marks, checksums = np.random.default_rng(0).random(len(site)), dict[tuple[str, str], np.ndarray]()
    for part, scc, pollutant, tons in well_emissions(result):
        marked = np.bincount(site, tons[located] * marks, len(sites))
        checksums[scc, pollutant] = checksums.get((scc, pollutant), 0.0) + marked
        sums, by_month = np.bincount(site, tons[located], len(sites)), by_figure.setdefault((scc, pollutant), {})
        months = () if part.period == part.whole else part.period.months
        for month in (0, *months):
            by_month[month] = by_month.get(month, 0.0) + sums
    return sites.to_frame(index=False, name=_SITE), by_figure, checksums


def _fractions(sites: pd.DataFrame, tons: np.ndarray, totals: pd.Series, spread: pd.DataFrame) -> pd.DataFrame:
    """One figure's cells: the wells' own tons, and what a county has beyond them by its ordinary surrogate.

    Args:
        sites: The cells with wells.
        tons: The tons in each.
        totals: The inventory's tons, by county.
        spread: The rows of each county's ordinary surrogate, and whether that is made ``of_wells``.

    Returns:
        Rows of a surrogate. A county with no tons at wells keeps its ordinary ``source``; most others have none.
    """
    at_wells = sites.assign(numerator=tons)[(tons > 0) & sites["fips"].isin(totals.index)]
    rest = totals - at_wells.groupby("fips")["numerator"].sum().reindex(totals.index, fill_value=0.0)
    rest = rest[rest > _ROUNDING * totals]
    others = spread[spread["fips"].isin(rest.index)]
    has_wells = others["fips"].isin(at_wells["fips"].unique())
    added = others[has_wells]
    added = added.assign(numerator=added["fraction"] * rest.reindex(added["fips"]).to_numpy())
    table = pd.concat([at_wells, added[list(at_wells)]]).groupby(_SITE, as_index=False)["numerator"].sum()
    table["denominator"] = table.groupby("fips")["numerator"].transform("sum")
    table["fraction"] = table["numerator"] / table["denominator"]
    table["source"] = np.where(table["fips"].isin(added["fips"][~added["of_wells"]]), _MIXED, np.nan)
    return pd.concat([table, others.loc[~has_wells, list(table)]], ignore_index=True)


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
        tables.append(pd.concat([table, year[~year["fips"].isin(table["fips"].unique())]], ignore_index=True))
    return tables


def _likeness(tables: list[pd.DataFrame], rows: pd.DataFrame, checksums: pd.Series) -> bytes:
    """What is equal for two figures only if they give each well the same share of its county."""
    counties = rows[["fips", "surrogate"]].assign(checksum=rows["fips"].map(checksums) / rows["tons"])
    parts = pd.concat(tables)[[*_SITE, "fraction"]], counties
    return b"".join(pd.util.hash_pandas_object(part.round(12), index=False).to_numpy().tobytes() for part in parts)


def _with_the_rest(wells: pd.DataFrame, tons: np.ndarray, table: pd.DataFrame, shares: np.ndarray) -> np.ndarray:
    """Each well's ``tons``, and its ``shares`` of what its county has in a ``table`` beyond the tons of its wells."""
    in_county = pd.Series(tons).groupby(wells["fips"]).transform("sum")
    rest = wells["fips"].map(table.groupby("fips")["denominator"].first()) - in_county
    return tons + np.nan_to_num(rest.where(in_county > 0).clip(lower=0).to_numpy(float) * shares)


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
        self._result, self._builder = result, builder
        sites, by_figure, checksums = _tons_at_sites(result, builder, gridded)
        sources = gridded.sources.astype({"fips": "str"})
        months = len(MONTHS) if MONTHS[0] in sources and any(len(tons) > 1 for tons in by_figure.values()) else 0
        of_wells = [code for code, definition in builder.codes.definitions.items() if definition.needs_wells]
        spread = ordinary.table.astype({"fips": "str"}).assign(of_wells=ordinary.table["source"].isin(of_wells))
        codes, at_wells = sources["surrogate"].to_numpy(np.int64, copy=True), np.zeros(len(sources))
        made: dict[bytes, _Made] = {}
        for figure, rows in sources.groupby(["scc", "pollutant"], observed=True).indices.items():
            if figure in by_figure:
                tables = _tables_of(sites, by_figure[figure], sources.iloc[rows], spread, months)
                key = _likeness(tables, sources.iloc[rows], pd.Series(checksums[figure]).groupby(sites["fips"]).sum())
                number = max(_FIRST_CODE, *(code + 1 for code in ordinary.codes)) + len(made)
                codes[rows] = made.setdefault(key, (number, figure, tables))[0]
                sums = pd.Series(by_figure[figure][0]).groupby(sites["fips"]).sum()
                at_wells[rows] = sums.reindex(sources["fips"].iloc[rows], fill_value=0.0)
        self._made = list(made.values())
        self.placed = _placed(gridded, codes, self._made, months)
        self.ledger = self.placed.allocation.ledger.assign(
            surrogate=sources["surrogate"], tons_at_wells=np.minimum(at_wells, sources["tons"])
        )

    @cached_property
    def weights(self) -> pd.DataFrame:
        """The weights in ``placed``'s own surrogates, which are tons, of the wells of `Builder.weighed_wells`."""
        assert self._builder.wells is not None
        ordinary, located = self.gridded.covering, self._builder.wells["lon"].notna().to_numpy()
        wells = self._builder.weighed_wells(slice(None), [ordinary]).astype({"fips": "str"}).reset_index(drop=True)
        tons = {figure: np.zeros((len(tables), len(wells))) for _, figure, tables in self._made}
        for part, scc, pollutant, at_wells in well_emissions(self._result):
            if (by_month := tons.get((scc, pollutant))) is not None:
                months = () if part.period == part.whole or len(by_month) == 1 else part.period.months
                by_month[[0, *months]] += at_wells[located]
        columns = {}
        for code, figure, tables in self._made:
            shares = self._ordinary_shares(wells, *figure)
            for month, (table, at_wells) in enumerate(zip(tables, tons.pop(figure), strict=True)):
                columns[weight_column(code, month)] = _with_the_rest(wells, at_wells, table, shares)
        return pd.DataFrame(columns, wells.index)

    def _ordinary_shares(self, wells: pd.DataFrame, scc: str, pollutant: str) -> np.ndarray:
        """Each well's share of its county in the ordinary surrogate of a figure."""
        sources, weights = self.gridded.sources, pd.Series(0.0, wells.index)
        rows = sources.loc[(sources["scc"] == scc) & (sources["pollutant"] == pollutant), ["fips", "surrogate"]]
        used = self.gridded.covering.table.merge(rows.rename(columns={"surrogate": "code"}))
        for source, counties in used.groupby("source")["fips"]:
            weights = weights.mask(wells["fips"].isin(counties), wells.get(weight_column(source), 0.0))
        return (weights / weights.groupby(wells["fips"]).transform("sum")).to_numpy()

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


def _placed(gridded: Gridded, codes: np.ndarray, made: list[_Made], months: int) -> Gridded:
    """The inventory with new ``codes``, of which ``made`` has the surrogates."""
    ordinary = gridded.covering
    by_month = ordinary.monthly or [ordinary.table for _ in MONTHS]
    tables = []
    for month, table in enumerate([ordinary.table, *by_month[:months]]):
        new = [of_code[month].fillna({"source": code}).assign(code=code) for code, _, of_code in made]
        kept = table[table["code"].isin(codes)].astype({"fips": "str"})
        tables.append(pd.concat([kept, *new], ignore_index=True)[list(SURROGATE)].astype(SURROGATE))
    names = {code: name for code, name in ordinary.names.items() if code in codes}
    names |= {code: "The wells' tons of SCC {} {}".format(*figure) for code, figure, _ in made}
    surrogates = SurrogateSet(
        ordinary.grid, tables[0], names, tuple(tables[1:]), ordinary.code_set, by_area=ordinary.by_area
    )
    sources = gridded.sources.assign(surrogate=codes)
    return Gridded(surrogates, sources, Allocation(sources, surrogates), surrogates, gridded.meaning)
