"""What a map shows, for print and for the page alike: a value in each cell, with its words."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from gridsurr.emissions.meaning import Meaning
from gridsurr.emissions.pollutants import pollutant_title, variable_names
from gridsurr.errors import count
from gridsurr.periods import Period
from gridsurr.report.numbers import figure
from gridsurr.spatial.points import cell_totals
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import KG_IN_A_TON


class MapLayer(NamedTuple):
    """``name`` can name a file. ``values`` are an array of cells, or a Series by county.

    With ``per``, the words after "tons", they are tons of ``pollutant`` and can be drawn as a density. ``centre`` is
    0 for a difference and 1 for a ratio.
    """

    name: str
    title: str
    about: str
    units: str
    values: Any
    pollutant: str = ""
    per: str = ""
    centre: float | None = None

    def in_units(self, units: str, km2: Any) -> tuple[Any, str]:
        """The values to draw, and the words for their scale. ``km2`` is the area of each cell or county."""
        if not self.per:
            return self.values, self.units
        if units == "tons":
            return self.values, f"short tons {self.per} in the {self.units}"
        factor, words = (KG_IN_A_TON, "kg") if units == "kg/km2" else (1.0, "short tons")
        return self.values * factor / km2, f"{words} per km² {self.per}"


def pollutant_layer(name: str, pollutant: str, tons: Any, period: Period, incomplete: bool = False) -> MapLayer:
    """A pollutant's tons in cells or counties. ``incomplete`` says that some of its sources were not computed."""
    place = "county" if isinstance(tons, pd.Series) else "cell"
    about = f"{figure(tons.sum())} short tons {period.per}" + (
        " on the whole grid" if place == "cell" else ", all counties"
    )
    about += ". Incomplete: some sources were not computed" * incomplete
    title = f"{pollutant_title(pollutant)} emissions" + " by county" * (place == "county")
    return MapLayer(name, title + f", {period}" * (not period.is_year), about, place, tons, pollutant, period.per)


def difference_layer(first: MapLayer, second: MapLayer, names: tuple[str, str]) -> MapLayer:
    """The first less the second. What is only the noise of rounding is no difference."""
    one, other = first.values, second.values
    if isinstance(one, pd.Series):
        one, other = one.align(other, fill_value=0)
    change = (one - other) * (abs(one - other) > 1e-7 * abs(one))
    about = (
        f"{names[0]} less {names[1]}: {figure(change.sum())} short tons {first.per} in all. Red is more in the first"
    )
    about += ". Incomplete: some sources were not computed" * ("Incomplete" in first.about + second.about)
    title = f"Difference in {first.title}"
    return first._replace(name=f"{first.name}-difference", title=title, about=about, values=change, centre=0)


def county_layers(inventory: pd.DataFrame, pollutants: Iterable[str], growth: bool = False) -> Iterator[MapLayer]:
    """Each pollutant's tons by county; with ``growth``, a projection's future tons over its base year's."""
    meaning, names = Meaning.of(inventory), variable_names(inventory["pollutant"].unique())
    for pollutant in pollutants:
        rows = inventory[inventory["pollutant"] == pollutant]
        sums = rows.groupby(rows["fips"].astype("str"))[["tons", *["base_tons"] * growth]].sum()
        name, lacks = f"{names[pollutant]}-by-county", bool(meaning.lacking(pollutant))
        layer = pollutant_layer(name, pollutant, sums["tons"], meaning.period, lacks)
        if growth:
            title = f"Growth of {pollutant_title(pollutant)} to {meaning.period}, controls included"
            about = f"From {figure(sums['base_tons'].sum())} to {layer.about}"
            units, ratio = "future tons over the base year's", sums["tons"] / sums["base_tons"]
            layer = MapLayer(f"{names[pollutant]}-growth", title, about, units, ratio, pollutant, centre=1)
        yield layer


def surrogate_layers(surrogates: SurrogateSet) -> Iterator[MapLayer]:
    """Each code's fraction times its county's total. Filled counties hold another quantity, and are left blank."""
    for code in sorted(surrogates.codes, key=lambda code: code == surrogates.default):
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
