"""Definitions to surrogates: each code's own weights, then its gaps filled along its chain."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gridsurr.notes import Notes
from gridsurr.parallel import in_background, map_pieces
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.points import Places, point_cells
from gridsurr.spatial.polygons import area_weights_on
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.definitions import CodeSet, Definition
from gridsurr.surrogates.fractions import to_surrogate
from gridsurr.surrogates.gaps import fill_gaps
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.surrogates.well_weights import WellWeights, weighed
from gridsurr.tables import SURROGATE, empty, stack, used_values

if TYPE_CHECKING:
    from gridsurr.surrogates.opened_layers import OpenedLayer


def _on_grid(table: pd.DataFrame) -> set[str]:
    """The regions that have a cell."""
    return set(table["fips"][table["col"] > 0].unique())


class Builder:
    """Makes the surrogates of some wells and layers on some grids. Each weight is worked out once, if needed.

    ``layers`` are those of the codes that have one. With ``lenient``, a layer that places no weight is no error.
    """

    def __init__(
        self,
        codes: CodeSet,
        grids: list[Grid],
        counties: Regions,
        wells: pd.DataFrame | None,
        year: int | None,
        notes: Notes,
        *,
        layers: "Mapping[int, OpenedLayer]",
        lenient: bool = False,
    ) -> None:
        self.codes, self.grids, self.counties, self.wells = codes, grids, counties, wells
        self.weights = None if wells is None else WellWeights(wells, year, notes)
        self.layers = layers
        self._notes, self._lenient = notes, lenient
        self._unfilled: dict[tuple[int, int], dict[Grid, pd.DataFrame]] = {}

    @cached_property
    def cells(self) -> dict[Grid, tuple[np.ndarray, np.ndarray]]:
        """Each well's column and row."""
        assert self.wells is not None
        found = point_cells(self.wells["lon"].to_numpy(), self.wells["lat"].to_numpy(), self.grids)
        return dict(zip(self.grids, found, strict=True))

    @cached_property
    def well_counties(self) -> set[str]:
        """The regions that have a well."""
        return set() if self.wells is None else set(used_values(self.wells["fips"]))

    @cached_property
    def _places(self) -> list[Places]:
        assert self.wells is not None
        fips, cells = self.wells["fips"], self.cells
        return list(map_pieces(lambda grid: Places(fips, *cells[grid], grid), self.grids, local=True))

    @cached_property
    def _unlocated(self) -> np.ndarray:
        assert self.wells is not None
        return np.flatnonzero(np.isnan(self.wells["lon"].to_numpy()))

    def unfilled(self, code: int, grid: Grid, month: int = 0) -> pd.DataFrame:
        """A code's surrogate from its wells or its layer, with no gap filled.

        Args:
            code: The surrogate's code.
            grid: The grid.
            month: A month from 1 to 12, or 0 for the year.
        """
        if (code, month) not in self._unfilled:
            definition = self.codes.definitions[code]
            if definition.layer is not None:
                tables = [to_surrogate(w, code) for w in self._layer_weights(definition)]
            elif self.weights is None or self.weights.lacking(definition):
                tables = [empty(SURROGATE)] * len(self.grids)
            else:
                values = self.weights.values(definition, month)
                values[self._unlocated] = 0
                tables = list(
                    map_pieces(lambda places: to_surrogate(places.weights(values), code), self._places, local=True)
                )
            self._unfilled[code, month] = dict(zip(self.grids, tables, strict=True))
        return self._unfilled[code, month][grid]

    def _layer_weights(self, definition: Definition) -> list[pd.DataFrame]:
        from gridsurr.surrogates.layer_weights import layer_weights

        layer = self.layers[definition.code]
        return layer_weights(layer, self.counties, self.grids, self._notes, lenient=self._lenient)

    def build(
        self, fill: str = "needed", needs: Mapping[int, Collection[str]] | None = None, monthly: bool = False
    ) -> list[SurrogateSet]:
        """Each grid's surrogates.

        Args:
            fill: Which gaps to fill: "needed", "all" or "none".
            needs: For each code, the counties that have emissions under it. Without them any county of the wells'
                states may have some, so all are filled.
            monthly: Make each month's surrogates too.
        """
        written = self.codes.written
        layered = (
            self.unfilled(d.code, self.grids[0])["fips"].unique()
            for d in written
            if d.layer is not None and self.wells is None
        )
        covered = self.well_counties.union(*layered)
        if needs is None and fill != "none":
            covered |= self._counties_of_states()
        if needs is None or fill == "none":
            needs = {}
        needed = covered.union(*needs.values())
        start = in_background if any(d.is_area for d in written) else cache  # beside the wells, or only if a gap asks
        areas = start(partial(self._areas, self.grids, needed, everywhere=fill == "all"))
        return [self._set(grid, areas, covered, fill, needs, monthly) for grid in self.grids]

    def _counties_of_states(self) -> set[str]:
        """Every county of the states that have a well."""
        states = {fips[:-3] for fips in self.well_counties if fips.isdigit() and len(fips) in (5, 6)}
        return {fips for fips in self.counties.ids.tolist() if fips[:-3] in states}

    def _by_area(self) -> dict[int, int]:
        """For each code that is county area or falls back on it, the code of that area."""
        areas = [code for code, definition in self.codes.definitions.items() if definition.is_area]
        chains = {d.code: (d.code, *d.fallback) for d in self.codes.written}
        return {code: area for code, chain in chains.items() for area in areas if area in chain}

    def _set(
        self,
        grid: Grid,
        areas: Callable[[], dict[Grid, pd.DataFrame]],
        covered: set[str],
        fill: str,
        needs: Mapping[int, Collection[str]],
        monthly: bool,
    ) -> SurrogateSet:
        written = self.codes.written
        if fill == "all":
            covered = covered.union(_on_grid(areas()[grid]))

        def chain(definition: Definition) -> Iterator[pd.DataFrame]:
            if fill == "none":
                return
            for code in definition.fallback:
                is_area = self.codes.definitions[code].is_area
                yield areas()[grid].assign(code=code, source=code) if is_area else self.unfilled(code, grid)

        filled = {
            d.code: fill_gaps(self.unfilled(d.code, grid), chain(d), d.code, covered.union(needs.get(d.code, ())))
            for d in written
            if not d.is_area
        }
        tables = {
            d.code: areas()[grid].assign(code=d.code, source=d.code) if d.is_area else filled[d.code] for d in written
        }
        months = tuple(self._month(grid, tables, month) for month in range(1, 13)) if monthly else ()
        names, units = {d.code: d.name for d in written}, {d.code: d.units for d in written}
        table = stack(list(tables.values()))
        by_area = {} if fill == "none" else self._by_area()
        return SurrogateSet(grid, table, names, months, self.codes.name, self.codes.default, units, by_area)

    def _areas(self, grids: list[Grid], needed: set[str], *, everywhere: bool) -> dict[Grid, pd.DataFrame]:
        regions = self.counties if everywhere else self.counties.subset(needed)
        if not len(regions) or not any(d.is_area for d in self.codes.definitions.values()):
            return dict.fromkeys(grids, empty(SURROGATE))
        tables = area_weights_on(regions, grids)
        if everywhere:
            tables = [weights[weights["fips"].isin(needed | _on_grid(weights))] for weights in tables]
        return {grid: to_surrogate(weights, 0) for grid, weights in zip(grids, tables, strict=True)}

    def _month(self, grid: Grid, annual: dict[int, pd.DataFrame], month: int) -> pd.DataFrame:
        """A county with no weight in the month keeps the year's fractions."""
        return stack(
            [
                fill_gaps(self.unfilled(code, grid, month), [table], code) if self.is_monthly(code) else table
                for code, table in annual.items()
            ]
        )

    def is_monthly(self, code: int) -> bool:
        """Whether a code has a weight for each month."""
        definition = self.codes.definitions[code]
        return self.weights is not None and definition.needs_wells and self.weights.is_monthly(definition)

    def weighed_wells(self, rows: Any, sets: Sequence[SurrogateSet]) -> pd.DataFrame:
        """Some of the wells, by position, with their weight in each surrogate that gave fractions to ``sets``."""
        assert self.wells is not None
        assert self.weights is not None
        used = sorted({code for surrogates in sets for code in surrogates.table["source"].unique()})
        definitions = [self.codes.definitions[code] for code in used]
        return weighed(self.wells.iloc[rows], definitions, self.weights.year, bool(sets[0].monthly))

    def county_weights(self, code: int, counties: Collection[str], month: int = 0) -> pd.Series:
        """The whole of a code's own weight in each of these counties that has any.

        Args:
            code: The surrogate's code.
            counties: The ids of those that are needed.
            month: A month from 1 to 12, or 0 for the year.
        """
        grid = self.grids[0]
        is_area = self.codes.definitions[code].is_area
        table = (
            self._areas([grid], set(counties), everywhere=False)[grid] if is_area else self.unfilled(code, grid, month)
        )
        return table.groupby("fips")["denominator"].first()
