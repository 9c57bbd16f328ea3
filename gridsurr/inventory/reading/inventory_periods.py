"""An inventory's years and months: those that its rows state, and those that the user selects or supplies."""

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, argument, count, listing
from gridsurr.inputs import own_setting
from gridsurr.notes import Notes
from gridsurr.period_words import WHOLE_YEAR, NamedPeriod, months_in
from gridsurr.periods import TONS, Period, month_bits, with_period
from gridsurr.tables import MONTHS, coded, labelled
from gridsurr.wells.fips import digits, state_name

MONTHS_TOLERANCE = 0.01


def row_years(rows: pd.DataFrame, otherwise: int) -> np.ndarray:
    """Each row's year. A row that states none has the year ``otherwise``, or the one year of the others, or 0."""
    if "year" not in rows:
        return np.full(len(rows), otherwise, np.int16)
    codes, texts = coded(rows["year"])
    years = np.array([int(number) if len(number := digits(text) or "") == 4 else 0 for text in texts] + [0], np.int16)[
        codes
    ]
    stated = set(np.unique(years).tolist()) - {0}
    return np.where(years > 0, years, np.int16(otherwise or (stated.pop() if len(stated) == 1 else 0)))


def _states(inventory: pd.DataFrame) -> pd.Categorical:
    codes, regions = coded(inventory["fips"])
    return labelled(codes, [region[:-3] if region.isdigit() else region for region in regions])


def of_one_year(inventory: pd.DataFrame, name: str, its_own: int, of_call: int) -> np.ndarray:
    """Which rows to keep, so that no state has two years.

    Args:
        inventory: Rows with ``fips`` and a ``year`` that is 0 where none is stated.
        name: The file's name.
        its_own: The year that the user gave this file, or 0.
        of_call: The year that the user gave the whole call, or 0. It chooses only among several.
    """
    years, keep = inventory["year"].to_numpy(), np.ones(len(inventory), bool)
    held = sorted(set(np.unique(years).tolist()) - {0})
    if its_own and held and its_own not in held:
        raise GridsurrError(f"{argument('year', its_own)}: {name} holds {listing(held)} only. Correct the year.")
    if len(held) < 2:
        return keep
    states = _states(inventory)
    is_mixed = inventory["year"].groupby(states, observed=True).nunique().max() > 1
    wanted = its_own or (of_call if is_mixed else 0)
    if wanted not in held and is_mixed:
        raise GridsurrError(
            f"{name} holds the years {listing(held)}, which would be added up. Keep one year's rows, or choose one: "
            f"{own_setting(name, 'year', held[-1])}"
        )
    if wanted:
        keep = years == wanted
    if emptied := sorted(set(states.unique()) - set(states[keep].unique())):
        raise GridsurrError(
            f"{argument('year', wanted)} leaves nothing of {state_name(emptied[0])} in {name}. Give each "
            "state an Input "
            "of its own, with its year and a filter; or leave that state out with `only_state=`."
        )
    return keep


def with_months_filled(rows: pd.DataFrame, whole_year: bool) -> pd.DataFrame:
    """A blank month is none, unless it is blank in every row of a place whose months hold all its tons.

    A place is a state; in an inventory that a method computed it is a county.
    """
    given = rows[list(MONTHS)].notna()
    monthly = given.any(axis=1)
    places = rows["fips"] if "factor_origin" in rows else _states(rows)
    flags = given.assign(annual=~monthly & (rows["tons"] > 0)).groupby(places, observed=True).transform("any")
    covered = {name: flags[name] | flags["annual"] | whole_year for name in MONTHS}
    return rows.assign(**{name: rows[name].mask(monthly & ~given[name] & covered[name], 0.0) for name in MONTHS})


def without_years_rows(inventory: pd.DataFrame, keys: list[str], place: str, notes: Notes) -> pd.DataFrame:
    """A source's row for the year, beside those for its months, must be their sum. ``place`` is the file and "line"."""
    yearly, sources = inventory["month"] == 0, [inventory[key] for key in keys]
    whole, parts = (
        inventory["tons"].where(rows, 0).groupby(sources, observed=True).transform("sum") for rows in (yearly, ~yearly)
    )
    both = yearly & (parts > 0)
    if (differ := both & ((whole - parts).abs() > MONTHS_TOLERANCE * parts)).any():
        raise GridsurrError(
            f"{place} {inventory['line'][differ].iloc[0]} has no month, and is not the sum of its months. "
            "Give it a month, or remove it."
        )
    if both.any():
        notes.info(
            f"{place.rpartition(',')[0]}: {count(int(both.sum()), 'row')} for the year beside its months, counted once."
        )
    kept = inventory[~both].copy()
    for number, name in enumerate(MONTHS):
        covers = ((kept["month"] == 0) | (kept["month"].to_numpy() >> number & 1 > 0)).groupby(
            _states(kept), observed=True
        )
        kept[name] = kept[name].where(covers.transform("any"))
    return kept


def in_months(inventory: pd.DataFrame, wanted: NamedPeriod, name: str, notes: Notes) -> pd.DataFrame:
    """The tons of the months wanted, where the inventory has months; else the inventory, labelled as those months."""
    if wanted.months in (0, WHOLE_YEAR):
        return inventory
    bits, tons = month_bits(inventory), inventory["tons"].to_numpy()
    if not bits.any():
        year = int(inventory["year"].max()) if "year" in inventory else None
        return with_period(inventory, Period(year, months_in(wanted.months)))
    setting = argument("period", wanted.text)
    if ((bits == 0) & (tons > 0)).any():
        raise GridsurrError(
            f"{setting}: {name} has rows with months and rows for the whole year, which cannot be split."
        )
    states = _states(inventory)
    if emptied := sorted(set(states.unique()) - set(states[bits & wanted.months > 0].unique())):
        held = NamedPeriod(0, int(np.bitwise_or.reduce(bits[states == emptied[0]]))).text
        raise GridsurrError(
            f"{setting} leaves nothing of {state_name(emptied[0])}: {name} covers {held}. Leave it out, or correct it."
        )
    if not (bits & ~wanted.months).any():
        return inventory
    others = [month for number, month in enumerate(MONTHS) if not wanted.months >> number & 1]
    selected = inventory.assign(**dict.fromkeys(others, np.nan))
    kept = selected[list(MONTHS)].sum(axis=1).to_numpy()
    share = np.divide(kept, tons, out=np.zeros(len(tons)), where=tons > 0)
    notes.info(f"{name}: {setting} left out {tons.sum() - kept.sum():,.6g} tons of other months.")
    return selected.assign(**{column: selected[column] * share for column in TONS[1:] if column in selected}, tons=kept)
