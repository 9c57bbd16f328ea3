"""Is the result believable, whatever the readings were? The referee only says so: it changes no number."""

from collections.abc import Collection
from functools import cache

import numpy as np
import pandas as pd

from gridsurr.errors import listing
from gridsurr.notes import Notes
from gridsurr.periods import Period
from gridsurr.resources import bundled_rows
from gridsurr.tables import coded, joint_codes, sums_at
from gridsurr.wells.findings import Findings
from gridsurr.wells.fips import STATES

# What no well passes in a day. Each is set well above the best wells, so that only a wrong unit or a sum reaches it.
MOST_A_DAY = {"oil_bbl": 60_000, "gas_mcf": 300_000, "water_bbl": 200_000}
# The ratio to EIA's figure that is far above it. Agencies report gross gas and EIA dry gas, and Alaska puts nine
# tenths of its gas back in the ground.
_FAR_ABOVE = {"oil": 1.5, "gas": 2.5}
_ALASKAN_GAS = 15
_LATER_YEARS = 2  # how much more a state may make, in a year for which we have no figure
_PRODUCTS = {"oil": ("oil_bbl", "million bbl"), "gas": ("gas_mcf", "Bcf")}


def judge_wells(wells: pd.DataFrame, findings: Findings) -> None:
    """Flag each well that makes more than any well can in its period."""
    codes, periods = coded(wells["period"])
    days = np.array([Period.parse(text).days.sum() for text in periods])
    for name, most in MOST_A_DAY.items():
        if name in wells and np.fmax.reduce(wells[name].to_numpy(), initial=0) > most * days.min(initial=366):
            beyond = wells[name].to_numpy() > most * days[codes]
            if "is_county" in wells:
                beyond &= ~wells["is_county"].to_numpy()
            unit = "MCF" if name == "gas_mcf" else "bbl"
            reason = (
                f"more {name.partition('_')[0]} than any well makes, which is under {most:,} {unit} a day. "
                "Check the column's unit, and whether it is a running total or a whole lease's"
            )
            findings.add(wells, beyond, reason, noun="well")


def judge_join(rows: pd.DataFrame, producing: Collection[str], placing: Collection[str], notes: Notes) -> None:
    """Warn of each file of production that has no places, and none of whose wells is in a file that has.

    Args:
        rows: All the files' rows, with their keys.
        producing: The files that give volumes and no coordinates.
        placing: The files that give coordinates and no volumes.
    """
    if not producing or not placing:
        return
    keys = rows["well"].to_numpy()
    located = keys[rows["lon"].notna().to_numpy()]
    for name in producing:
        at = np.flatnonzero((rows["file"] == name).to_numpy())
        if len(at) and not _any_among(keys[at], located):
            theirs = rows.loc[rows["file"].isin(placing), "id"].head(1).tolist()
            notes.warn(
                f"Nothing met in the join: no well of {name} is in {listing(placing, 4)}. Its numbers look like "
                f"{rows['id'].iloc[at[0]]!r}, and theirs like {listing(map(repr, theirs))}. Name the column that they "
                "share with `columns=['api=HEADER']`, or the state that the numbers lack with `state=`."
            )


def _any_among(keys: np.ndarray, others: np.ndarray) -> bool:
    return any((others == key).any() for key in keys[:3]) or bool(pd.Index(keys).isin(others).any())


@cache
def eia_production() -> dict[tuple[str, str], dict[int, float]]:
    """EIA's figures by postal code and product, for each year: million barrels of oil, and Bcf of dry gas."""
    return {
        (row.pop("state"), row.pop("product")): {int(year): float(value) for year, value in row.items()}
        for row in bundled_rows("wells/data/eia-production.csv")
    }


def judge_states(wells: pd.DataFrame, notes: Notes) -> None:
    """Set each state's oil and gas beside EIA's. Far above is a warning, and anything else a note."""
    (county, counties), (period, periods) = coded(wells["fips"]), coded(wells["period"])
    groups = joint_codes((county + 1, len(counties) + 1), (period, len(periods)))
    shares = np.array([Period.parse(text).share for text in periods])
    years = np.array([Period.parse(text).year or 0 for text in periods])
    states = np.repeat(["", *(fips[:2] if len(fips) == 5 else "" for fips in counties)], len(periods))
    for product, (name, _) in _PRODUCTS.items():
        if name in wells:
            sums = sums_at(groups, np.fmax(wells[name].to_numpy(), 0), len(states)).reshape(-1, len(periods))
            table = pd.DataFrame(
                {"state": states, "year": np.tile(years, len(sums)), "rate": (sums / shares / 1e6).ravel()}
            )
            for state, rows in table[(table["rate"] > 0) & table["state"].isin(STATES)].groupby("state"):
                _judge_state(str(state), product, int(rows["year"].max()), float(rows["rate"].sum()), notes)


def _judge_state(state: str, product: str, year: int, rate: float, notes: Notes) -> None:
    """``rate`` is what the files give, as a year's. Where the year is not known, it is set beside the state's best."""
    (postal, state_name), unit = STATES[state], _PRODUCTS[product][1]
    figures = eia_production().get((postal, product))
    if not figures or 0 < year < min(figures):
        return
    their_year = min(year, max(figures)) if year else max(figures, key=figures.__getitem__)
    theirs = figures[their_year]
    limit = _ALASKAN_GAS if (postal, product) == ("AK", "gas") else _FAR_ABOVE[product]
    limit *= 1 if their_year == year else _LATER_YEARS
    ours = f"{state_name}: the files give {product} at {rate:,.4g} {unit} a year"
    if rate > limit * theirs and rate > 1:
        notes.warn(
            f"{ours}, far above EIA's {theirs:,.4g} for {their_year}. Check the units, and whether the volumes are "
            "running totals, several years' or repeated."
        )
    elif year and theirs:
        share = f"{100 * rate / theirs:.3g}" if rate > theirs / 1000 else "under 0.1"
        notes.info(f"{ours}, which is {share} % of EIA's {theirs:,.4g} for {their_year}.")


def judge(wells: pd.DataFrame, findings: Findings) -> None:
    """Judge the located wells, one by one and state by state."""
    if len(wells):
        judge_wells(wells, findings)
        judge_states(wells, findings.notes)
