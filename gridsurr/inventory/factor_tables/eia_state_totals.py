"""The US Energy Information Administration's figures for each state and year."""

from functools import cache

from gridsurr.resources import bundled_rows
from gridsurr.wells.fips import STATES

LAST_YEAR = 2023
_TO_WELL_UNITS = {"oil": 1e6, "gas": 1e6, "lease_fuel": 1e6, "wells_drilled": 1.0}


@cache
def state_totals(product: str) -> dict[str, dict[int, float]]:
    """By a state's two digits and then by year: "oil" in bbl, dry "gas" and "lease_fuel" in MCF, or "wells_drilled".

    >>> state_totals("lease_fuel")["38"][2023]
    57218000.0
    """
    codes = {postal: code for code, (postal, _) in STATES.items()}
    rows = [*bundled_rows("wells/data/eia-production.csv"), *bundled_rows("inventory/data/eia-states.csv")]
    scale = _TO_WELL_UNITS[product]
    return {
        codes[row["state"]]: {int(year): float(text) * scale for year, text in row.items() if year.isdigit() and text}
        for row in rows
        if row["product"] == product and row["state"] in codes
    }
