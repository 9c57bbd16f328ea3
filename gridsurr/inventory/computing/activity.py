"""The activity table: a method's quantities summed from wells, or given by the user, by county."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gridsurr.errors import listing
from gridsurr.inventory.computing.method_definition import COUNTY, Method
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.notes import Notes
from gridsurr.tables import coded

KEYS = ["fips", "tribe", "group"]  # group is a formation or an operator, for the methods that keep them apart


@dataclass
class Activity:
    """A method's quantities.

    Attributes:
        table: `KEYS`, and a column for each quantity. A county that is NaN in all its rows is unknown.
        by_well: Each quantity at every well.
        row_of_well: Each well's row of the table; -1 for a well with no county.
        given: For each quantity, the counties in which the user gave it.
        unreported: For each quantity, how many wells count as 0 for want of a value.
    """

    table: pd.DataFrame
    by_well: dict[str, np.ndarray] = field(default_factory=dict)
    row_of_well: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    given: dict[str, set[str]] = field(default_factory=dict)
    unreported: dict[str, int] = field(default_factory=dict)


def from_wells(method: Method, facts: WellFacts) -> Activity:
    """Sum a method's quantities over the wells that have a county.

    Args:
        method: The method.
        facts: The wells.
    """
    by_well = method.from_wells(facts)
    row_of_well, table = _rows(method, facts, facts.county >= 0)
    county = pd.factorize(table["fips"])[0]
    slot = row_of_well + 1
    columns, unreported = {}, {}
    for name, values in by_well.items():
        blank = np.isnan(values)
        blanks = np.bincount(slot[blank], minlength=len(table) + 1)[1:]
        by_well[name] = np.where(blank, 0.0, values)
        sums = np.bincount(slot, by_well[name], len(table) + 1)[1:]
        if not by_well[name].any():  # many of a method's quantities are 0 at every well, and need no room
            by_well[name] = np.broadcast_to(0.0, len(values))
        unknown = ((np.bincount(county, blanks) > 0) & (np.bincount(county, sums) == 0))[county]
        columns[name] = np.where(unknown & _no_evidence(facts, slot, county, blank), np.nan, sums)
        unreported[name] = int(blanks[~np.isnan(columns[name])].sum())
    return Activity(table.assign(**columns), by_well, row_of_well, unreported=unreported)


def _no_evidence(facts: WellFacts, slot: np.ndarray, county: np.ndarray, blank: np.ndarray) -> np.ndarray:
    """The rows of the counties where a sum of 0 cannot be trusted.

    A few wells of unknown class that report nothing do not make a county unknown if its other wells report.
    """

    def any_in_county(wells: np.ndarray) -> np.ndarray:
        return np.bincount(county, np.bincount(slot[wells], minlength=len(county) + 1)[1:]) > 0

    in_doubt = any_in_county(blank & ~(facts.classes["unknown"] & np.isnan(facts.active)))
    if not blank.any() or in_doubt.all():
        return in_doubt[county]
    reporting = any_in_county(~np.isnan(facts.active) & ~facts.classes["other"] & ~blank)
    return (in_doubt | ~reporting)[county]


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


def with_known_zeros(month: Activity, whole: Activity) -> Activity:
    """One month's activity, with 0 for a county's unknown quantity where it is known over the whole period.

    Args:
        month: The month's.
        whole: That of the same wells over their whole period.
    """
    table, names = month.table, list(month.by_well)
    is_reported = whole.table.groupby("fips")[names].count().reindex(table["fips"]).to_numpy() > 0
    return replace(month, table=table.assign(**table[names].mask(table[names].isna() & is_reported, 0.0)))


def with_table(activity: Activity | None, given: pd.DataFrame, notes: Notes) -> Activity:
    """Add the user's activity table. In a county where it gives a quantity, the wells' sum gives way.

    Args:
        activity: The wells', if there are any.
        given: `KEYS` and some quantities.
        notes: Told which sums were replaced.
    """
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


def with_counties(table: pd.DataFrame, extra: list[str], share: float, done: Collection[str] = ()) -> pd.DataFrame:
    """Add a row for each county as a whole, which carries the sources that have no activity of their own.

    Args:
        table: As in `Activity`.
        extra: Counties that have such sources, though perhaps no wells.
        share: The part of the year that is covered.
        done: Counties whose sources were counted with their wells of another period.
    """
    without_wells = set(extra).difference(table["fips"], done)
    rows = pd.DataFrame({"fips": sorted({*table["fips"], *without_wells}), "tribe": "", "group": ""}, dtype="str")
    nothing = np.where(rows["fips"].isin(without_wells), 0.0, np.nan)
    rows = rows.assign(**dict.fromkeys(table.columns.difference(KEYS), nothing))
    rows[COUNTY] = np.where(rows["fips"].isin(set(done)), 0.0, share)
    return pd.concat([table, rows], ignore_index=True)


def known(table: pd.DataFrame, name: str, county: np.ndarray) -> np.ndarray:
    """A quantity in each row: NaN throughout a county that has no value, and otherwise 0 for a blank.

    Args:
        table: As in `Activity`.
        name: The quantity.
        county: A number for each row's county.
    """
    if name not in table:
        return np.full(len(table), np.nan)
    values = table[name].to_numpy(float)
    blank = np.isnan(values)
    return np.where((np.bincount(county, ~blank) == 0)[county], np.nan, np.where(blank, 0.0, values))
