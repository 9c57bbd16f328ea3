"""What a map shows, for print and for the page alike: a value in each cell, with its words."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.period_and_gaps import Meaning, computed_rows
from gridsurr.emissions.pollutants import pollutant_title, variable_names
from gridsurr.errors import GridsurrError, count
from gridsurr.formats.gridded.mass_units import SHORT_TONS, Mass
from gridsurr.periods import Period
from gridsurr.report.numbers import figure
from gridsurr.spatial.points import cell_totals
from gridsurr.surrogates.sets import SurrogateSet

TOTAL = "{total}"
METRIC = {"tonnes": Mass("tonnes", 1000.0), "kg": Mass("kg", 1.0)}
_INCOMPLETE = ". Incomplete: some sources were not computed"


class Filled(NamedTuple):
    """The gap-filled ``counties`` of a map, and the ``cells`` that no other county of it reaches."""

    counties: tuple[str, ...]
    cells: np.ndarray


class MapLayer(NamedTuple):
    """``name`` can name a file. ``values`` are an array of cells, or a Series by county.

    With ``per``, the words after "tons", they are a ``mass`` of ``pollutant`` and can be drawn as a density. Their sum
    then stands for `TOTAL` in ``about``. ``centre`` is 0 for a difference and 1 for a ratio. ``filled`` is None where
    the gaps are not known. ``focus`` has the cells to zoom to, if not those of ``values``.
    """

    name: str
    title: str
    about: str
    units: str
    values: Any
    pollutant: str = ""
    per: str = ""
    centre: float | None = None
    mass: Mass = SHORT_TONS
    filled: Filled | None = None
    focus: np.ndarray | None = None

    def in_units(self, units: str, km2: Any) -> tuple[Any, str]:
        """The values to draw, and the words for their scale. ``km2`` is the area of each cell or county."""
        if not self.per:
            return self.values, self.units
        mass = METRIC.get(units.partition("/")[0], self.mass)
        values = self.values * (self.mass.kg / mass.kg)
        if units.endswith("/km2"):
            return values / km2, f"{mass.words} per km² {self.per}"
        return values, f"{mass.words} {self.per} in the {self.units}"

    def amount(self, value: float, units: str | None) -> str:
        """Some of the layer's mass in words: in tonnes, if the map's ``units`` are metric."""
        mass = METRIC["tonnes"] if str(units).partition("/")[0] in METRIC else self.mass
        return f"{figure(value * (self.mass.kg / mass.kg))} {mass.words}"

    def subtitle(self, units: str | None = None) -> str:
        """``about``, with the layer's sum."""
        return self.about.replace(TOTAL, self.amount(self.values.sum(), units))


def filled_of(surrogates: SurrogateSet, ledger: pd.DataFrame) -> Filled:
    """The counties in which most tons of some rows of a ledger were placed by a fallback."""
    pairs = _filled_pairs(surrogates)
    rows = ledger[ledger["tons_in"] > 0]
    fips = rows["fips"].astype("str")
    is_filled = pd.MultiIndex.from_arrays([rows["surrogate"], fips]).isin(pairs)
    balance = rows["tons_in"].where(is_filled, -rows["tons_in"]).groupby(fips).sum()
    table = surrogates.table
    others = table[table["fips"].isin(balance.index[balance <= 0]) & table["code"].isin(rows["surrogate"].unique())]
    reached = cell_totals(surrogates.grid, others["col"].to_numpy(), others["row"].to_numpy(), np.ones(len(others)))
    return Filled(tuple(balance.index[balance > 0]), reached == 0)


@lru_cache(maxsize=2)
def _filled_pairs(surrogates: SurrogateSet) -> pd.MultiIndex:
    table = surrogates.table
    rows = table.loc[table["source"] != table["code"], ["code", "fips"]].drop_duplicates()
    return pd.MultiIndex.from_frame(rows.astype({"fips": "str"}))


def pollutant_layer(
    name: str, pollutant: str, tons: Any, period: Period, incomplete: bool = False, mass: Mass = SHORT_TONS
) -> MapLayer:
    """A pollutant's tons in cells or counties. ``incomplete`` says that some of its sources were not computed.

    Args:
        name: The stem of its picture's file.
        pollutant: The pollutant's code.
        tons: An array of cells, or a Series by county.
        period: What the tons cover.
        incomplete: Whether some sources were not computed.
        mass: The unit of ``tons``.
    """
    title, about = f"{pollutant_title(pollutant)} emissions", f"{TOTAL} {period.per}"
    if isinstance(tons, pd.Series):
        place, title, about = "county", f"{title} by county", f"{about}, all counties"
    else:
        place, about = "cell", f"{about} on the whole grid"
    if incomplete:
        about += _INCOMPLETE
    if not period.is_year:
        title += f", {period}"
    return MapLayer(name, title, about, place, tons, pollutant, period.per, mass=mass)


def difference_layer(first: MapLayer, second: MapLayer, names: Sequence[str]) -> MapLayer:
    """The first less the second. What is only the noise of rounding is no difference.

    Args:
        first: A pollutant's layer.
        second: The layer to subtract, of the same cells or of counties too.
        names: Those of the two runs.
    """
    if bool(first.per) != bool(second.per) or first.units != second.units:
        raise GridsurrError("The first and `minus=` are in units that cannot be subtracted. Give both in tons.")
    one, other = first.values, second.values * (second.mass.kg / first.mass.kg)
    if isinstance(one, pd.Series):
        one, other = one.align(other, fill_value=0)
    change = (one - other) * (abs(one - other) > 1e-7 * abs(one))
    total = f": {TOTAL} {first.per} in all" if first.per else ""
    about = f"{names[0]} less {names[1]}{total}. Red is more in the first"
    if "Incomplete" in first.about + second.about:
        about += _INCOMPLETE
    title = f"Difference in {first.title}"
    filled = first.filled
    if filled and second.filled:
        filled = Filled(tuple(sorted({*filled.counties, *second.filled.counties})), filled.cells & second.filled.cells)
    name = f"{first.name}-difference"
    return first._replace(name=name, title=title, about=about, values=change, centre=0, filled=filled)


def county_layers(inventory: pd.DataFrame, pollutants: Iterable[str], growth: bool = False) -> Iterator[MapLayer]:
    """Each pollutant's tons by county; with ``growth``, a projection's future tons over its base year's.

    Args:
        inventory: The county emissions.
        pollutants: Those to draw.
        growth: Draw ratios, and not tons.
    """
    meaning, names = Meaning.of(inventory), variable_names(inventory["pollutant"].unique())
    inventory = computed_rows(inventory)
    for pollutant in pollutants:
        rows = inventory[inventory["pollutant"] == pollutant]
        sums = rows.groupby(rows["fips"].astype("str"))[["tons", "base_tons"] if growth else ["tons"]].sum()
        name, lacks = f"{names[pollutant]}-by-county", bool(meaning.lacking(pollutant))
        layer = pollutant_layer(name, pollutant, sums["tons"], meaning.period, lacks)
        if growth:
            title = f"Growth of {pollutant_title(pollutant)} to {meaning.period}, controls included"
            about = f"From {figure(sums['base_tons'].sum())} to {layer.subtitle()}"
            units, ratio = "future tons over the base year's", sums["tons"] / sums["base_tons"]
            layer = MapLayer(f"{names[pollutant]}-growth", title, about, units, ratio, pollutant, centre=1)
        yield layer


def surrogate_layers(surrogates: SurrogateSet) -> Iterator[MapLayer]:
    """Each code's fraction times its county's total. Filled counties hold another quantity, and are only hatched."""
    columns = ("code", "source", "col", "row", "fraction", "denominator")
    codes, sources, col, row, fraction, denominator = (surrogates.table[name].to_numpy() for name in columns)
    for code in sorted(surrogates.codes, key=lambda code: code == surrogates.default):
        rows = np.flatnonzero(codes == code)
        shown, gaps = (
            rows[sources[rows] == code],
            tuple(surrogates.table["fips"].array[rows[sources[rows] != code]].unique()),
        )
        weights, units = fraction[shown] * denominator[shown], surrogates.units.get(code, "weight") + " in the cell"
        about, filled = "Fraction times county total", count(len(gaps), "county", "counties")
        if len(rows) and not len(shown):
            shown, weights, units = rows, fraction[rows], "share of the county"
            about = f"No weight of its own; {filled} filled from other surrogates"
        elif np.isnan(weights).any():
            weights, units, about = fraction[shown], "share of the county", "The file gives no county totals"
        elif gaps:
            about += f"; not shown: {filled} filled from other surrogates"
        words = re.sub(r"[^a-z0-9]+", "-", surrogates.names.get(code, "").lower())[:40].strip("-")
        values = cell_totals(surrogates.grid, col[shown], row[shown], weights)
        name = f"surrogate-{code}-{words}".removesuffix("-")
        title, hatched = f"{surrogates.name(code)} (surrogate {code})", Filled(gaps, np.zeros(values.shape, bool))
        yield MapLayer(name, title, about, units, values, filled=hatched)
