"""The activity table: a method's quantities summed from wells, or given by the user, by county."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridsurr.errors import count, listing
from gridsurr.inventory.model import COUNTY, Method
from gridsurr.inventory.well_facts import WellFacts
from gridsurr.notes import Notes
from gridsurr.tables import coded

KEYS = ["fips", "tribe", "group"]  # group is a formation or an operator, for the methods that keep them apart


@dataclass
class Activity:
    """``table`` has `KEYS` and a column for each quantity. A county that is NaN in all its rows is unknown."""

    table: pd.DataFrame
    by_well: dict[str, np.ndarray] = field(default_factory=dict)
    row_of_well: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # -1 for a well with no county
    given: dict[str, set[str]] = field(default_factory=dict)  # the counties in which the user gave each quantity
    unreported: dict[str, int] = field(default_factory=dict)  # wells that count as 0 for want of a value


def from_wells(method: Method, facts: WellFacts) -> Activity:
    """Sum a method's quantities over the wells that have a county."""
    by_well = method.from_wells(facts)
    row_of_well, table = _rows(method, facts, facts.county >= 0)
    county = pd.factorize(table["fips"])[0]
    slot = row_of_well + 1
    columns, unreported = {}, {}
    for name, values in by_well.items():
        blank = np.isnan(values)
        blanks = np.bincount(slot[blank], minlength=len(table) + 1)[1:]
        values = by_well[name] = np.where(blank, 0.0, values)
        sums = np.bincount(slot, values, len(table) + 1)[1:]
        unknown = ((np.bincount(county, blanks) > 0) & (np.bincount(county, sums) == 0))[county]
        columns[name] = np.where(unknown & _no_evidence(facts, slot, county, blank), np.nan, sums)
        unreported[name] = int(blanks[~np.isnan(columns[name])].sum())
    return Activity(table.assign(**columns), by_well, row_of_well, unreported=unreported)


def _no_evidence(facts: WellFacts, slot: np.ndarray, county: np.ndarray, blank: np.ndarray) -> np.ndarray:
    """The counties where a sum of 0 cannot be trusted.

    A few wells of unknown class that report nothing do not make a county unknown if its other wells report.
    """
    size = len(county) + 1
    doubtful = blank & ~(facts.classes["unknown"] & np.isnan(facts.active))
    reporting = ~np.isnan(facts.active) & ~facts.classes["other"] & ~blank
    any_doubt = np.bincount(county, np.bincount(slot[doubtful], minlength=size)[1:]) > 0
    if not blank.any() or any_doubt.all():
        return any_doubt[county]
    return (any_doubt | (np.bincount(county, np.bincount(slot[reporting], minlength=size)[1:]) == 0))[county]


def _rows(method: Method, facts: WellFacts, keep: np.ndarray) -> tuple[np.ndarray, pd.DataFrame]:
    """The row of each well, and the keys of the rows."""
    wells = facts.wells
    tribe, tribes = coded(wells["tribe"]) if "tribe" in wells else (np.full(len(wells), -1), pd.Index([]))
    group, groups = _groups(method, facts)
    shape = (max(len(facts.counties), 1), len(tribes) + 1, len(groups))
    codes = (facts.county[keep].astype(np.int64) * shape[1] + tribe[keep] + 1) * shape[2] + group[keep]
    position, distinct = pd.factorize(codes, sort=True)
    row_of_well = np.full(len(wells), -1)
    row_of_well[keep] = position
    names = (list(facts.counties), ["", *tribes], groups)
    parts = zip(KEYS, names, np.unravel_index(distinct, shape), strict=True)
    return row_of_well, pd.DataFrame({key: pd.array(np.array(name, object)[at], "str") for key, name, at in parts})


def _groups(method: Method, facts: WellFacts) -> tuple[np.ndarray, list[str]]:
    if not method.group_by:
        return np.zeros(len(facts.wells), int), [""]
    codes, names = facts.labels(method.group_by)
    if method.group_by == "formation":  # a well that its file calls CBM produces from coal, whatever the name
        codes, names = np.where(facts.classes["cbm"], len(names), codes), [*names, "coal"]
    position, groups = pd.factorize(np.array([method.group_name(name) for name in [*names, ""]], object))
    return position[codes], list(groups)


def with_table(activity: Activity | None, given: pd.DataFrame, notes: Notes) -> Activity:
    """Add the user's activity table. In a county where it gives a quantity, the wells' sum gives way."""
    activity = activity or Activity(given[KEYS].iloc[:0])
    table = activity.table.copy()
    counties = {name: set(given.loc[given[name].notna(), "fips"]) for name in given.columns.difference(KEYS)}
    replaced = []
    for name in table.columns.intersection(list(counties)):
        rows = table["fips"].isin(counties[name]).to_numpy()
        if table.loc[rows, name].sum() > 0:
            replaced.append(name)
        table.loc[rows, name] = 0.0
        activity.by_well[name] = np.where(np.append(rows, False)[activity.row_of_well], 0.0, activity.by_well[name])
    if replaced:
        notes.info(f"The activity table replaces the wells' {listing(replaced)} in the counties where it has a value.")
    joined = pd.concat([table, given], ignore_index=True) if len(table) else given.reset_index(drop=True)
    return Activity(joined, activity.by_well, activity.row_of_well, counties, activity.unreported)


def with_counties(table: pd.DataFrame, extra: list[str], share: float) -> pd.DataFrame:
    """Add a row for each county as a whole, which carries the sources that have no activity of their own."""
    counties = sorted({*table["fips"], *extra})
    rows = pd.DataFrame({"fips": counties, "tribe": "", "group": ""}, dtype="str").assign(**{COUNTY: share})
    empty = rows["fips"].isin(set(extra) - set(table["fips"]))
    rows = rows.assign(**{name: np.where(empty, 0.0, np.nan) for name in table.columns.difference(KEYS)})
    return pd.concat([table, rows], ignore_index=True)


def known(table: pd.DataFrame, name: str, county: np.ndarray) -> np.ndarray:
    """A quantity in each row: NaN throughout a county that has no value, and otherwise 0 for a blank."""
    if name not in table:
        return np.full(len(table), np.nan)
    values = table[name].to_numpy(float)
    blank = np.isnan(values)
    return np.where((np.bincount(county, ~blank) == 0)[county], np.nan, np.where(blank, 0.0, values))


def note_unreported(activity: Activity, used: set[str], notes: Notes) -> None:
    """Say how many wells add nothing to a county's total for want of a value."""
    short = [
        f"{name} ({count(wells, 'well')})" for name, wells in activity.unreported.items() if wells and name in used
    ]
    if short:
        share = max(wells for name, wells in activity.unreported.items() if name in used) / len(activity.row_of_well)
        notes.warn(
            "Some wells lack a value that their county's other wells have, and add nothing to its "
            f"{listing(short, 12)}. Those totals may be low, as {share:.1%} of the wells lack one.",
            share=share,
        )
