"""What a map shows, for print and for the page alike: a value in each cell, with its words."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridsurr.errors import count
from gridsurr.periods import Period
from gridsurr.report.numbers import figure
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.points import cell_totals
from gridsurr.surrogates.sets import SurrogateSet


class MapLayer(NamedTuple):
    """``name`` can name a file. The ``values`` of a pollutant are tons, and it is drawn as their density."""

    name: str
    title: str
    about: str
    units: str
    values: np.ndarray
    is_pollutant: bool = False

    def drawn(self, grid: Grid) -> np.ndarray:
        return self.values / grid.cell_area_km2() if self.is_pollutant else self.values


def pollutant_layer(name: str, pollutant: str, tons: np.ndarray, period: Period) -> MapLayer:
    about = f"{figure(tons.sum())} short tons {period.per} on the grid"
    return MapLayer(
        name,
        f"{pollutant} emissions" + f", {period}" * (not period.is_year),
        about,
        f"short tons per km² {period.per}",
        tons,
        True,
    )


def surrogate_layers(surrogates: SurrogateSet) -> Iterator[MapLayer]:
    """Each code's fraction times its county's total. Filled counties hold another quantity, and are left blank."""
    for code in surrogates.codes:
        rows = surrogates.table[surrogates.table["code"] == code]
        own = rows[rows["source"] == code]
        weights, units = own["fraction"] * own["denominator"], surrogates.units.get(code, "weight") + " in the cell"
        about = "Fraction times county total"
        filled = count(rows["fips"].nunique() - own["fips"].nunique(), "county", "counties")
        if own.empty and len(rows):
            own, weights, units = rows, rows["fraction"], "share of the county"
            about = f"No weight of its own; {filled} filled from other surrogates"
        elif weights.isna().any():
            weights, units, about = own["fraction"], "share of the county", "The file gives no county totals"
        elif len(own) < len(rows):
            about += f"; not shown: {filled} filled from other surrogates"
        words = re.sub(r"[^a-z0-9]+", "-", surrogates.names.get(code, "").lower())[:40].strip("-")
        values = cell_totals(surrogates.grid, own["col"].to_numpy(), own["row"].to_numpy(), weights.to_numpy())
        name = f"surrogate-{code}-{words}".removesuffix("-")
        yield MapLayer(name, f"{surrogates.name(code)} (surrogate {code})", about, units, values)
