"""Sources to hourly species in cells, and the ledger of that step."""

import datetime as dt
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy import sparse

from gridsurr.emissions.allocate import Matrix
from gridsurr.emissions.hours import Hours, hours_from
from gridsurr.emissions.species import Species
from gridsurr.emissions.summing import SOURCE
from gridsurr.errors import GridsurrError
from gridsurr.periods import ALL_MONTHS
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import coded

_PLACES = ("tons_on_grid", "tons_off_grid", "tons_unplaced")
_SINGLE_PRECISION = 2e-6
_CELLS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class _Placing:
    """One surrogate table, cut down to the (code, county) pairs that the sources use."""

    cells: sparse.csr_array  # cells by pairs
    pair: np.ndarray  # of each source
    shares: np.ndarray  # of each source: on the grid, off it, unplaced
    per_ton: sparse.csr_array  # (species and pair) by sources

    @cached_property
    def blocks(self) -> list[tuple[slice, sparse.csr_array]]:
        """The runs of cells that hold anything, each small enough to be transposed within the processor's cache."""
        runs = (slice(start, start + _CELLS_AT_ONCE) for start in range(0, self.cells.shape[0], _CELLS_AT_ONCE))
        return [(run, block.astype(np.float32)) for run in runs if (block := self.cells[run]).nnz]


class HourlyEmissions:
    """Sources with monthly values use each month's surrogates, where the set has them.

    ``months`` are those that the tons cover.
    """

    def __init__(
        self,
        sources: pd.DataFrame,
        surrogates: SurrogateSet,
        hours: Hours,
        species: Species,
        months: tuple[int, ...] = ALL_MONTHS,
    ) -> None:
        self.months = months
        self.sources, self.surrogates, self.hours, self.species = sources, surrogates, hours, species
        self.grid = surrogates.grid
        self._pollutant, pollutants = coded(sources["pollutant"])
        self.pollutants: list[str] = pollutants.tolist()
        self._placing = lru_cache(maxsize=3)(self._new_placing)  # the year's, and two months' at the turn of a month

    def _new_placing(self, month: int) -> _Placing:
        """Month 0 is the year."""
        matrix = Matrix([self.surrogates.table, *self.surrogates.monthly][month], self.grid)
        columns = matrix.pairs(self.sources)
        used, pair = np.unique(columns, return_inverse=True)
        shares = np.column_stack([matrix.on_grid, matrix.off_grid, matrix.absent])[columns]
        split = self.species.per_ton.tocoo()
        rows, shape = split.row.astype(np.int64) * len(used) + pair[split.col], (split.shape[0] * len(used), len(pair))
        return _Placing(matrix.cells[:, used], pair, shares, sparse.csr_array((split.data, (rows, split.col)), shape))

    def _parts(self, utc: np.ndarray) -> Iterator[tuple[_Placing, np.ndarray]]:
        """Each table with the tons that it places: sources by hours."""
        tons, by_month = self.hours.tons(utc), self.hours.by_month[:, None]
        if not (self.surrogates.monthly and by_month.any()):
            yield self._placing(0), tons
            return
        table = (self.hours.shape(utc)[0][self.hours.pattern] + 1) * by_month
        for month in np.flatnonzero(np.bincount(table.ravel())):
            yield self._placing(int(month)), tons * (table == month)

    def day(self, date: dt.date, steps: int) -> "Day":
        utc = hours_from(date, steps)
        if (date + dt.timedelta(1)).month not in self.months:  # a 25th hour past the period repeats the day's first
            utc[24:] = utc[0]
        return Day(self, list(self._parts(utc)))

    def by_pollutant(self, values: np.ndarray) -> np.ndarray:
        """The sums of the sources' rows."""
        return self._pollutant_sums @ values

    @cached_property
    def _pollutant_sums(self) -> sparse.csr_array:
        each = np.arange(len(self._pollutant))
        return sparse.csr_array((np.ones(len(each)), (self._pollutant, each)), (len(self.pollutants), len(each)))

    def cell_tons(self, date: dt.date, pollutant: str) -> np.ndarray:
        """A pollutant's tons in a day of UTC, shaped (nrows, ncols)."""
        own = self._pollutant == self.pollutants.index(pollutant)
        parts = self._parts(hours_from(date, 24))
        cells = (p.cells @ np.bincount(p.pair, tons.sum(axis=1) * own, p.cells.shape[1]) for p, tons in parts)
        return np.sum(list(cells), axis=0).reshape(self.grid.nrows, self.grid.ncols)

    def digest(self, *more: object) -> str:
        """A checksum of all that the values depend on."""
        digest = hashlib.sha256(repr((self.grid, self.species.names, self.hours.calendar, more)).encode())
        per_ton = self.species.per_ton
        tables = [self.sources[["fips", "surrogate"]], self.hours.patterns]
        for table in (self.surrogates.table, *self.surrogates.monthly):
            tables.append(table[["code", "fips", "col", "row", "fraction"]])
        arrays = [per_ton.data, per_ton.indices, per_ton.indptr, self.species.molar, self.hours.level]
        arrays += [self.hours.pattern, *self.hours.weights.values()]
        for array in (*arrays, *(pd.util.hash_pandas_object(table, index=False).to_numpy() for table in tables)):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()

    def ledger(self, first: dt.date, last: dt.date, placed: np.ndarray) -> pd.DataFrame:
        """Each source from its annual tons to its species. ``placed`` is the sum of the days' `Day.placed`.

        The years that the period touches are worked out month by month, apart from the days, so that closure is a test.
        """
        start, end = np.datetime64(first, "h"), np.datetime64(last, "h") + np.timedelta64(24, "h")
        in_years, other_days = np.zeros(len(self.sources)), np.zeros(len(self.sources))
        for month in np.arange(f"{first.year}-01", f"{last.year + 1}-01", dtype="M8[M]"):
            utc = np.arange(month, month + np.timedelta64(1, "M"), dtype="M8[h]")
            whole, outside = self.hours.total(utc), (utc < start) | (utc >= end)
            in_years += whole
            other_days += whole if outside.all() else self.hours.total(utc[outside]) if outside.any() else 0
        tons_in = self.sources["tons"].to_numpy() * (last.year - first.year + 1)
        if (wrong := ~(np.abs(in_years - other_days - placed.sum(axis=1)) <= 1e-9 * in_years)).any():
            raise _not_closed(" ".join(self.sources[list(SOURCE)].iloc[int(wrong.argmax())]))
        species, on_grid = self.species, placed[:, 0]
        left_out = species.profile == "left out"
        return self.sources[[*SOURCE, "surrogate"]].assign(
            profile=species.profile,
            tons_in=tons_in,
            tons_calendar=np.where(np.abs(in_years - tons_in) > 1e-12 * tons_in, in_years - tons_in, 0.0),
            tons_other_days=other_days,
            **dict(zip(_PLACES, placed.T, strict=True)),
            tons_left_out=on_grid * left_out,
            tons_conversion=on_grid * (species.converted - 1) * ~left_out,
            tons_profile=on_grid * (species.mass - species.converted),
            tons_as_species=on_grid * species.mass,
        )


class Day:
    """The hours of one file. Totals count the first 24, since a 25th is the next day's first."""

    def __init__(self, emissions: HourlyEmissions, parts: list[tuple[_Placing, np.ndarray]]) -> None:
        self._grid, self._names, self._parts = emissions.grid, emissions.species.names, parts
        on_grid = np.sum([placing.shares[:, :1] * tons[:, :24] for placing, tons in parts], axis=0)
        self.placed = np.sum([placing.shares * tons[:, :24].sum(axis=1)[:, None] for placing, tons in parts], axis=0)
        self.pollutant_tons = emissions.by_pollutant(on_grid)
        self.species_totals = emissions.species.per_ton @ self.placed[:, 0]

    def cells(self, species: int, seconds: int) -> np.ndarray:
        """A species' moles or grams in so many seconds, shaped (steps, nrows, ncols). Checked against the ledger."""
        values = np.zeros((self._parts[0][1].shape[1], self._grid.nrows * self._grid.ncols), np.float32)
        for number, (placing, tons) in enumerate(self._parts):
            pairs = placing.cells.shape[1]
            by_pair = placing.per_ton[species * pairs : (species + 1) * pairs] @ tons * (seconds / 3600)
            by_pair = by_pair.astype(np.float32)  # as the files are; a cell adds only a few terms
            for run, block in placing.blocks:
                part = (block @ by_pair).T
                values[:, run] = part + values[:, run] if number else part
        total, expected = values[:24].sum(axis=1).sum(dtype=float) * 3600 / seconds, self.species_totals[species]
        if not abs(total - expected) <= _SINGLE_PRECISION * expected + 1e-25:
            raise _not_closed(self._names[species])
        return values.reshape(-1, self._grid.nrows, self._grid.ncols)


def _not_closed(what: str) -> GridsurrError:
    return GridsurrError(
        f"The hourly ledger does not close for {what}. If its tons and factors are of a usual size, this is a fault of "
        "gridsurr; please report it."
    )
