"""Sources to hourly species in cells, and the ledger of that step."""

import datetime as dt
import hashlib
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from gridsurr.emissions.allocation.sparse_product import Matrix
from gridsurr.emissions.speciation.species import Species
from gridsurr.emissions.summing import SOURCE
from gridsurr.emissions.temporal.temporal_profiles import Hours, hours_from
from gridsurr.errors import GridsurrError
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import coded, labelled

_PLACES = ("tons_on_grid", "tons_off_grid", "tons_unplaced")
_SINGLE_PRECISION = 2e-6
_CELLS_AT_ONCE = 4096


class _Placing:
    """One surrogate table, cut down to the (code, county) pairs that the sources use.

    Sources of one pair and one pattern of hours differ only in their amounts, and make a group.
    """

    def __init__(self, matrix: Matrix, sources: pd.DataFrame, pattern: np.ndarray) -> None:
        patterns = int(pattern.max()) + 1
        group, groups = pd.factorize(matrix.pairs(sources) * patterns + pattern, sort=True)
        self.group = group.astype(np.int32)
        used, self.pair = np.unique(groups // patterns, return_inverse=True)
        self.pattern = groups % patterns
        self.shares = np.array([matrix.on_grid, matrix.off_grid, matrix.absent])[:, groups // patterns]
        self._starts = np.searchsorted(self.pair, np.arange(len(used) + 1))
        self._shape = len(used), patterns
        self.cells = matrix.cells[:, used].astype(np.float32)  # as the files are; a cell adds only a few terms
        # The runs of cells that hold anything, each small enough to be transposed within the processor's cache.
        runs = (slice(start, start + _CELLS_AT_ONCE) for start in range(0, self.cells.shape[0], _CELLS_AT_ONCE))
        self.blocks = [(run, block) for run in runs if (block := self.cells[run]).nnz]

    def by_pair(self, levels: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """Pairs by hours, from each group's level and each pattern's share of it by the hour."""
        return sparse.csr_array((levels, self.pattern, self._starts), self._shape) @ shares


class _Part(NamedTuple):
    """The tons of some hours that come from one month's levels, and that one table places."""

    table: int  # 0 is the year's
    month: int
    placing: _Placing
    level: np.ndarray  # of each source
    by_kind: sparse.csr_array  # the same as groups by kinds
    shares: np.ndarray  # patterns by hours


class HourlyEmissions:
    """Sources with monthly values use each month's surrogates, where the set has them.

    Args:
        sources: A row for each county, SCC and pollutant, with its surrogate's code.
        surrogates: Those of one grid.
        hours: How the sources' tons fall in time.
        species: How they are split.
    """

    def __init__(self, sources: pd.DataFrame, surrogates: SurrogateSet, hours: Hours, species: Species) -> None:
        self.sources, self.surrogates, self.hours, self.species = sources, surrogates, hours, species
        self.grid = surrogates.grid
        self.pollutant, pollutants = coded(sources["pollutant"].astype("category").cat.remove_unused_categories())
        self.pollutants: list[str] = pollutants.tolist()
        self._empty_caches()

    def _empty_caches(self) -> None:
        self._placing = lru_cache(maxsize=3)(self._new_placing)  # the year's, and two months' at the turn of a month
        self._levels = lru_cache(maxsize=4)(self._new_levels)

    def __reduce__(self) -> tuple:
        """The caches cannot be pickled, so a copy starts from the arguments."""
        return HourlyEmissions, (self.sources, self.surrogates, self.hours, self.species)

    def _new_placing(self, table: int) -> _Placing:
        """Table 0 is the year's."""
        matrix = Matrix([self.surrogates.table, *self.surrogates.monthly][table], self.grid)
        return _Placing(matrix, self.sources, self.hours.pattern)

    def _new_levels(self, table: int, month: int) -> tuple[_Placing, np.ndarray, sparse.csr_array]:
        placing, level = self._placing(table), self.hours.level(month)
        shape = len(placing.pair), len(self.species.kinds)
        return placing, level, sparse.csr_array((level, (placing.group, self.species.kind)), shape)

    def _part(self, table: int, month: int, shares: np.ndarray) -> _Part:
        return _Part(table, month, *self._levels(table, month), shares)

    def _parts(self, date: dt.date, steps: int) -> Iterator[_Part]:
        month, share = map(np.array, self.hours.shape(hours_from(date, steps)))
        ends = self.hours.lacks((date + dt.timedelta(1)).month - 1)
        month[ends, 24:], share[ends, 24:] = month[ends, :1], share[ends, :1]  # a 25th hour past a place's period
        by_month = self.hours.patterns[["by_month"]].to_numpy() & bool(self.surrogates.monthly)
        key = np.where(by_month, month + 1, 0) * 12 + month
        for number in np.unique(key):
            yield self._part(*divmod(int(number), 12), np.where(key == number, share, 0.0))

    def day(self, date: dt.date, steps: int) -> "Day":
        """So many hours from the start of a day of UTC. One past the end of a place's months repeats the first.

        Args:
            date: A day of UTC.
            steps: How many hours.
        """
        return Day(self, list(self._parts(date, steps)))

    def monthly_totals(self, first: dt.date, last: dt.date) -> Iterator[tuple[np.ndarray, "Day"]]:
        """For each month of a period, its hours of UTC and their sum as one step.

        Args:
            first: The first day.
            last: The last.
        """
        hours = hours_from(first, 24 * ((last - first).days + 1))
        months = hours.astype("M8[M]")
        by_month = self.hours.patterns["by_month"].to_numpy() & bool(self.surrogates.monthly)
        for utc in (hours[months == month] for month in np.unique(months)):
            shares, parts = self.hours.shares(utc), []
            for month in np.flatnonzero(shares.any(axis=1)).tolist() or [0]:
                tables = np.where(by_month, month + 1, 0)
                for table in np.unique(tables).tolist():
                    parts.append(self._part(table, month, (shares[month] * (tables == table))[:, None]))
            yield utc, Day(self, parts)

    def reaches_grid(self) -> np.ndarray:
        """Whether each source has tons on the grid at some time of the year."""
        placing = self._placing(0)
        return (placing.shares[0][placing.group] > 0) & (self.sources["tons"].to_numpy() > 0)

    def cell_tons(self, date: dt.date, pollutant: str) -> np.ndarray:
        """A pollutant's tons in a day of UTC, shaped (nrows, ncols).

        Args:
            date: A day of UTC.
            pollutant: The pollutant.
        """
        chosen = self.pollutant == self.pollutants.index(pollutant)
        cells = np.zeros(self.grid.nrows * self.grid.ncols)
        for *_, placing, level, _, shares in self._parts(date, 24):
            levels = np.bincount(placing.group, np.where(chosen, level, 0.0))
            cells += placing.cells @ placing.by_pair(levels, shares.sum(axis=1))
        return cells.reshape(self.grid.nrows, self.grid.ncols)

    def digest(self, *more: object) -> str:
        """A checksum of all that the values depend on."""
        digest = hashlib.sha256(repr((self.grid, self.species.names, self.hours.calendar, more)).encode())
        tables = [self.sources[["fips", "surrogate"]], self.hours.patterns]
        for table in (self.surrogates.table, *self.surrogates.monthly):
            tables.append(table[["code", "fips", "col", "row", "fraction"]])
        arrays = [self.species.per_ton, self.species.kind, self.species.molar, self.hours.pattern]
        hashes = (pd.util.hash_pandas_object(table, index=False).to_numpy() for table in tables)
        for array in chain(arrays, self.hours.weights.values(), map(self.hours.level, range(12)), hashes):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()

    def ledger(self, first: dt.date, last: dt.date, placed: np.ndarray) -> pd.DataFrame:
        """Each source from its annual tons to its species.

        The years that the period touches are worked out month by month, apart from the days, so that closure is a test.

        Args:
            first: The first day.
            last: The last.
            placed: The sum of the days' `Day.placed`.
        """
        self._levels.cache_clear()  # the days are done, and the ledger needs their room
        self._placing.cache_clear()
        start, end = np.datetime64(first, "h"), np.datetime64(last, "h") + np.timedelta64(24, "h")
        whole, others = np.zeros((2, 12, len(self.hours.patterns)))
        for month in np.arange(f"{first.year}-01", f"{last.year + 1}-01", dtype="M8[M]"):
            utc = np.arange(month, month + np.timedelta64(1, "M"), dtype="M8[h]")
            shares, outside = self.hours.shares(utc), (utc < start) | (utc >= end)
            whole += shares
            if outside.all():
                others += shares
            elif outside.any():
                others += self.hours.shares(utc[outside])
        in_years, other_days = self.hours.total(whole), self.hours.total(others)
        if (wrong := ~(np.abs(in_years - other_days - placed.sum(axis=0)) <= 1e-9 * in_years)).any():
            raise _not_closed(" ".join(self.sources[list(SOURCE)].iloc[int(wrong.argmax())]))
        years, kinds, kind, on_grid = last.year - first.year + 1, self.species.kinds, self.species.kind, placed[0]
        tons = self.sources["tons"].to_numpy() * years
        changes = [name for name in ("tons_in", "tons_scaled", "tons_integrated") if name in self.sources]
        columns = {
            **{name: self.sources[name].array for name in (*SOURCE, "surrogate")},
            "profile": labelled(kind, kinds["profile"]),
            **({"scale": self.sources["scale"].to_numpy()} if "scale" in self.sources else {}),
            **{name: self.sources[name].to_numpy() * years for name in changes},
            "tons_calendar": np.where(np.abs(in_years - tons) > 1e-12 * tons, in_years - tons, 0.0),
            "tons_other_days": other_days,
            **dict(zip(_PLACES, placed, strict=True)),
            "tons_left_out": np.where(kinds["written"].to_numpy()[kind], 0.0, on_grid),
            "tons_conversion": on_grid * (kinds["converted"] - kinds["written"]).to_numpy()[kind],
            "tons_profile": on_grid * (kinds["mass"] - kinds["converted"]).to_numpy()[kind],
            "tons_as_species": on_grid * kinds["mass"].to_numpy()[kind],
        }
        return pd.DataFrame(columns, copy=False)


class Day:
    """The hours of one file. Totals count the first 24, since a 25th is the next day's first.

    ``placed`` has each source's tons (columns) on the grid, off it and unplaced.
    """

    def __init__(self, emissions: HourlyEmissions, parts: list[_Part]) -> None:
        self._emissions = emissions
        self._grid, self._species, self._parts = emissions.grid, emissions.species, parts
        pattern, size = emissions.hours.pattern, (len(emissions.pollutants), len(emissions.hours.patterns))
        self.placed, self.pollutant_tons = (
            np.zeros((len(_PLACES), len(pattern))),
            np.zeros((size[0], min(parts[0].shares.shape[1], 24))),
        )
        for *_, placing, level, _, shares in parts:
            tons = level * shares[:, :24].sum(axis=1)[pattern]
            for row, share in zip(self.placed, placing.shares, strict=True):
                if share.any():
                    row += tons * share[placing.group]
            keys = emissions.pollutant.astype(int) * size[1] + pattern
            on_grid = level * placing.shares[0][placing.group]
            self.pollutant_tons += np.bincount(keys, on_grid, size[0] * size[1]).reshape(size) @ shares[:, :24]
        self.species_totals = self._species.per_ton @ np.bincount(self._species.kind, self.placed[0])

    def of_sources(self, chosen: np.ndarray) -> "Day":
        """The same hours with only some sources.

        Args:
            chosen: Whether each source is among them.
        """
        parts = []
        for part in self._parts:
            places = part.placing.group[chosen], self._species.kind[chosen]
            by_kind = sparse.csr_array((part.level[chosen], places), part.by_kind.shape)
            parts.append(part._replace(level=np.where(chosen, part.level, 0.0), by_kind=by_kind))
        return Day(self._emissions, parts)

    def placed_by(self, other: HourlyEmissions) -> "Day":
        """The same hours of the same sources, with other surrogates.

        Args:
            other: Those sources with those surrogates.
        """
        return Day(other, [other._part(part.table, part.month, part.shares) for part in self._parts])

    @property
    def species_tons(self) -> np.ndarray:
        """The mass of each species on the grid."""
        return self._species.tons_per_ton @ np.bincount(self._species.kind, self.placed[0])

    def cells(self, species: int, seconds: int) -> np.ndarray:
        """A species' moles or grams in so many seconds, shaped (steps, nrows, ncols). Checked against the ledger.

        Args:
            species: Its position among the names.
            seconds: The time that a value is for.
        """
        values = np.zeros((self._parts[0].shares.shape[1], self._grid.nrows * self._grid.ncols), np.float32)
        per_ton = self._species.per_ton[species] * (seconds / 3600)
        for number, (*_, placing, _, by_kind, shares) in enumerate(self._parts):
            hours = np.flatnonzero(shares.any(axis=0))
            span = slice(hours[0], hours[-1] + 1) if len(hours) else slice(0, 1)
            alike = (shares[:, span] == shares[:, span][:, :1]).all()  # as with no profiles: one hour serves for all
            by_pair = placing.by_pair(by_kind @ per_ton, shares[:, span][:, : 1 if alike else None]).astype(np.float32)
            for run, block in placing.blocks:
                part = (block @ by_pair).T
                values[span, run] = part + values[span, run] if number else part
        total, expected = values[:24].sum(axis=1).sum(dtype=float) * 3600 / seconds, self.species_totals[species]
        if not abs(total - expected) <= _SINGLE_PRECISION * expected + 1e-25:
            raise _not_closed(self._species.names[species])
        return values.reshape(-1, self._grid.nrows, self._grid.ncols)


def _not_closed(what: str) -> GridsurrError:
    return GridsurrError(
        f"The hourly ledger does not close for {what}. If its tons and factors are of a usual size, this is a fault of "
        "gridsurr; please report it."
    )
