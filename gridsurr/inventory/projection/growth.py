"""Tables of growth and control factors, and the equations that make them: Russell and Pollack (2005), chapter 4."""

from collections.abc import Sequence

import pandas as pd

from gridsurr.emissions.places import EVERYWHERE, area_code, place_name
from gridsurr.errors import GridsurrError
from gridsurr.inventory.factor_tables import nonroad_fleets as nonroad
from gridsurr.inventory.projection.rules import Rule
from gridsurr.resources import bundled_rows

SCENARIOS = {"wrap-2018": "Appendix D", "eia-2018": "Table 4-4"}
SCENARIO_YEARS = (2002, 2018)
FORECASTS = {"oil_bbl": "oil", "gas_mcf": "gas", "wells_drilled": "drilling"}
# Table 2-1a: the NOx of 2002 from oil and gas area sources, in the states that Table 4-9 adds to.
STATE_NOX_2002 = {"30": 7_792, "35": 60_446, "38": 4_631, "49": 5_190}


def named_scenario(name: str) -> list[Rule]:
    """The rules of one of `SCENARIOS`, by its name."""
    source = f"Russell and Pollack (2005), {SCENARIOS[name]}"
    return [
        Rule(place, row.get("scc") or row["driver"], "", float(row["factor"]), source + ("" if place else ", 00000"))
        for row in bundled_rows(f"inventory/data/{name}.csv")
        for place in (area_code(code) or EVERYWHERE for code in row["fips"].split())
    ]


def engine_standards(base_year: int, year: int) -> list[Rule]:
    """Table 4-10: the federal standards, as NONROAD's rate of a fleet in the future year over that in the base year.

    Args:
        base_year: The year that the tons are of.
        year: The year that they go to.
    """
    engines = {
        "drill rig": ("2310000220", "2310300220", "2310400220"),
        "oil field": ("2310000660",),
        "gas": ("2310023000",),
    }
    rules = []
    for engine, sccs in engines.items():
        source = f"{nonroad.SOURCE}: the {engine} fleet of {year} over that of {base_year}"
        for pollutant in nonroad.RATES:
            ratio = nonroad.fleet_rate(engine, pollutant, year) / nonroad.fleet_rate(engine, pollutant, base_year)
            rules += [Rule(EVERYWHERE, scc, pollutant, ratio, source) for scc in sccs]
    return rules


def new_development() -> pd.DataFrame:
    """Table 4-9: the tons of 2018 in counties that had no such sources in 2002."""
    rows = bundled_rows("inventory/data/wrap-2018-new.csv")
    tons = [(row["fips"], scc, "NOX", float(text)) for row in rows for scc, text in list(row.items())[1:] if text]
    return pd.DataFrame(tons, columns=["fips", "scc", "pollutant", "tons"])


def ratio_growth(*, future: float, base: float) -> float:
    """Table 4-5, factors G1 to G3 and G8.

    Args:
        future: The activity of the future year.
        base: That of the base year.

    Examples:
        >>> round(ratio_growth(future=27.25, base=25.45), 3)  # thousands of wells drilled
        1.071
    """
    return future / base


def well_growth(*, active: float, forecast: float, plugged: float) -> float:
    """Calculation 1. No more wells can be plugged than there are.

    Args:
        active: The wells of the base year.
        forecast: The new ones.
        plugged: Those that are plugged meanwhile.
    """
    return max(active + forecast - plugged, 0) / active


def production_growth(*, per_well: Sequence[float], active: Sequence[float], future: Sequence[float]) -> float:
    """Calculation 2: the growth of oil, gas and CBM wells, weighted by the gas that a well of each kind yields.

    Args:
        per_well: The gas of one well of each kind.
        active: The wells of each kind in the base year.
        future: Those in the future year.
    """
    return sum(p * w for p, w in zip(per_well, future, strict=True)) / sum(
        p * w for p, w in zip(per_well, active, strict=True)
    )


def forecast_rules(forecast: pd.DataFrame, base_year: int, year: int, name: str) -> list[Rule]:
    """A state's or county's own forecast as factors.

    Args:
        forecast: A table of place, year and some of `FORECASTS`.
        base_year: The year that growth starts from.
        year: The year that it goes to.
        name: The table's, for messages.
    """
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
