"""Tables of growth and control factors, and the equations that make them: Russell and Pollack (2005), chapter 4."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import pandas as pd

from gridsurr.emissions.compounds import smoke_name
from gridsurr.emissions.places import EVERYWHERE, area_code, geologic_basins, keys_of, place_name
from gridsurr.errors import GridsurrError
from gridsurr.inventory.categories import driver_of
from gridsurr.resources import bundled_rows

SCENARIOS = {"wrap-2018": "Appendix D", "eia-2018": "Table 4-4"}
SCENARIO_YEARS = (2002, 2018)
FORECASTS = {"oil_bbl": "oil", "gas_mcf": "gas", "wells_drilled": "drilling"}
_BROADER = {"cbm": "gas", "compressors": "gas"}  # Table 4-7


class Rule(NamedTuple):
    """A factor for a place, a source and a pollutant. Empty text stands for any."""

    place: str
    what: str  # an SCC or a driver
    pollutant: str
    factor: float
    source: str


class Rules:
    """Finds the most specific rule: by place first, then by SCC before driver, then by pollutant."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.by_key: dict[tuple[str, str, str], Rule] = {}
        for rule in rules:
            earlier = self.by_key.setdefault((rule.place, rule.what, smoke_name(rule.pollutant)), rule)
            if earlier.factor != rule.factor:
                raise GridsurrError(f"{rule.source} gives another factor for the same sources as {earlier.source}.")
        self._places = {rule.place for rule in self.by_key.values()}

    def places(self, fips: str) -> tuple[str, ...]:
        """The places with rules that a county lies in, the smallest first."""
        return tuple(key for key in keys_of(fips, geologic_basins().get(fips, "")) if key in self._places)

    def fitting(self, places: Iterable[str], scc: str, pollutant: str) -> Iterator[Rule]:
        """The rules that fit a source in some `places`, the most specific first."""
        driver = driver_of(scc)
        kinds = dict.fromkeys((scc, driver or scc, _BROADER.get(driver, scc), ""))
        keys = product(places, kinds, (smoke_name(pollutant), ""))
        return (self.by_key[key] for key in keys if key in self.by_key)

    def find(self, fips: str, scc: str, pollutant: str) -> Rule | None:
        """The rule that applies to a source, if any does."""
        return next(self.fitting(self.places(fips), scc, pollutant), None)


def named_scenario(name: str) -> list[Rule]:
    """One of `SCENARIOS`."""
    source = f"Russell and Pollack (2005), {SCENARIOS[name]}"
    return [
        Rule(place, row.get("scc") or row["driver"], "", float(row["factor"]), source + ("" if place else ", 00000"))
        for row in bundled_rows(f"inventory/data/{name}.csv")
        for place in (area_code(code) or EVERYWHERE for code in row["fips"].split())
    ]


def new_development(states: Collection[str]) -> pd.DataFrame:
    """Table 4-9 for some states: the tons of 2018 in counties that had no such sources in 2002."""
    rows = [row for row in bundled_rows("inventory/data/wrap-2018-new.csv") if row["fips"][:2] in states]
    tons = [(row["fips"], scc, "NOX", float(text)) for row in rows for scc, text in list(row.items())[1:] if text]
    return pd.DataFrame(tons, columns=["fips", "scc", "pollutant", "tons"])


def ratio_growth(*, future: float, base: float) -> float:
    """Table 4-5, factors G1 to G3 and G8.

    >>> round(ratio_growth(future=27.25, base=25.45), 3)  # thousands of wells drilled
    1.071
    """
    return future / base


def well_growth(*, active: float, forecast: float, plugged: float) -> float:
    """Calculation 1. No more wells can be plugged than there are."""
    return max(active + forecast - plugged, 0) / active


def production_growth(*, per_well: Sequence[float], active: Sequence[float], future: Sequence[float]) -> float:
    """Calculation 2: the growth of oil, gas and CBM wells, weighted by the gas that a well of each kind yields."""
    return sum(p * w for p, w in zip(per_well, future, strict=True)) / sum(
        p * w for p, w in zip(per_well, active, strict=True)
    )


def forecast_rules(forecast: pd.DataFrame, base_year: int, year: int, name: str) -> list[Rule]:
    """A state's or county's own forecast as factors. The table has place, year and some of `FORECASTS`."""
    rules = []
    for place, rows in forecast.groupby("place"):
        for column in (column for column in FORECASTS if column in rows and rows[column].notna().any()):
            values = rows.dropna(subset=column).groupby("year")[column].sum()
            subject = f"{name}: {column} of {place_name(str(place)) or 'everywhere'}"
            if base_year not in values or year not in values:
                raise GridsurrError(f"{subject} needs a row for {base_year} and one for {year}.")
            if not values[base_year]:
                raise GridsurrError(f"{subject} is 0 in {base_year}, so it gives no growth factor. Use `plans=` there.")
            factor = ratio_growth(future=values[year], base=values[base_year])
            rules.append(Rule(str(place), FORECASTS[column], "", factor, f"{subject}, {year} over {base_year}"))
    return rules
