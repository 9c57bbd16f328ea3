"""Keeping a computed inventory and the sources that are counted elsewhere from overlapping."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridsurr.errors import count, listing
from gridsurr.inventory.categories import category_of
from gridsurr.inventory.computing.computed_inventory import AMOUNTS, KEY, OZONE_DAY, Computed, added_up
from gridsurr.inventory.computing.method_definition import Method
from gridsurr.inventory.computing.ranges import ENDS
from gridsurr.inventory.factor_tables.look_up import USER
from gridsurr.inventory.methods.equations import DAYS_PER_YEAR, LB_PER_TON
from gridsurr.inventory.user_tables.survey import SurveyRow, plain
from gridsurr.notes import Notes
from gridsurr.periods import Period, annualised, month_bits, with_months
from gridsurr.tables import MONTHS


def unpermitted(
    method: Method, survey: Sequence[SurveyRow], supplied: pd.DataFrame | None, notes: Notes
) -> dict[str, list[SurveyRow]]:
    """The survey by category. A permitted source stays as a row with a count of 0: its operator did answer.

    Args:
        method: The method, whose published rows serve the categories that the user's survey lacks.
        survey: The user's rows.
        supplied: Tons to be added. A row whose facility is among them is permitted.
        notes: Told which rows are left out.
    """
    listed = supplied["facility"].dropna() if supplied is not None and "facility" in supplied else []
    facilities = {plain(str(name)) for name in listed} - {""}
    answered = {row.label("category") for row in survey}
    published = [row for row in method.published_survey() if row.label("category") not in answered]
    by_category: dict[str, list[SurveyRow]] = {}
    dropped = []
    for row in [*survey, *published]:
        if row.label("permitted") == "yes" or plain(row.label("facility")) in facilities:
            dropped.append(row.at)
            row = SurveyRow(f"{row.at}, permitted", row.labels, {"count": 0.0})
        by_category.setdefault(row.label("category"), []).append(row)
    if dropped:
        notes.info(f"Left out as permitted sources: {count(len(dropped), 'survey row')} ({listing(dropped, 4)}).")
    return by_category


def in_periods(table: pd.DataFrame, computed: Computed, name: str, notes: Notes) -> pd.DataFrame:
    """The user's tons for the period of each county: those of its months, or else their share by days."""
    counties, inventory = table["fips"].astype("str"), computed.inventory
    of_state = {fips[:2]: period for fips, period in computed.periods.items()}
    periods = counties.map(lambda fips: computed.periods.get(fips) or of_state.get(fips[:2], computed.parts[0].period))
    by_month = set(inventory["fips"][month_bits(inventory) > 0].str[:2])
    parts = []
    for period in periods.unique():
        rows = table[periods == period].assign(year=period.year)
        months = [MONTHS[month - 1] for month in period.months]
        if MONTHS[0] in rows and rows[months].isna().all().any():  # they lack a month that is needed
            rows = annualised(rows, notes)
        if not period.is_year:
            notes.info(f"`{name}=` is taken for the months of the wells: by its own months, or else by their days.")
            rows = with_months(rows, Period(period.year))
            rows = with_months(rows.assign(tons=rows[months].sum(axis=1)), period)
        elif by_month.intersection(rows["fips"].astype("str").str[:2]):
            rows = with_months(rows, period)
        else:
            rows = rows.drop(columns=list(MONTHS), errors="ignore")
        parts.append(rows)
    return pd.concat(parts, ignore_index=True) if parts else table.assign(year=0)


def add_supplied(result: Computed, supplied: pd.DataFrame, notes: Notes) -> None:
    """Add tons that an agency supplies: a state's own figures, or a basin's permitted sources.

    Args:
        result: The inventory, which is changed.
        supplied: The tons.
        notes: Told what was added, and where the method has the same sources.
    """
    tribe = supplied["tribe"].astype("str").fillna("") if "tribe" in supplied else ""
    rows = supplied.astype(dict.fromkeys(KEY, "str")).assign(tribe=tribe)
    choice = result.parts[0].context.tribal_wells
    if choice != "include":
        wanted = (rows["tribe"] != "") == (choice == "only")
        if not wanted.all():
            notes.info(f"Supplied tons left out by `tribal_wells=`: {tons_by_pollutant(rows[~wanted], 'tons')}.")
        rows = rows[wanted]
    rows = in_periods(rows, result, "supplied", notes)
    if OZONE_DAY in result.inventory:
        even = rows["tons"] * LB_PER_TON / DAYS_PER_YEAR
        rows[OZONE_DAY] = rows[OZONE_DAY].fillna(even) if OZONE_DAY in rows else even
    rows = rows.assign(**{end: rows[end].fillna(rows["tons"]) if end in rows else rows["tons"] for end in ENDS})
    amounts = [name for name in AMOUNTS if name in rows and name in result.inventory]
    rows = rows.groupby([*KEY, "tribe", "year"], as_index=False)[amounts].sum(min_count=1)
    overlap = rows.merge(result.inventory[KEY].drop_duplicates(), on=KEY)
    if len(overlap):
        notes.warn(
            f"{tons_by_pollutant(overlap, 'tons')} of the supplied tons are in a county and SCC that the method also "
            "computes, and were added to it. If they are the same sources, set the category's factor KEY.included "
            "to 0 there.",
            share=share_of(overlap, "tons", result.inventory),
        )
    result.supplied = rows
    names = {source.scc: source.category for part in result.parts for source in part.method.all_sources}
    categories = [names.get(scc) or category_of(scc) for scc in rows["scc"]]
    rows = rows.assign(category=pd.array(categories, "str"), factor_origin=USER)
    if "method" in result.inventory:
        rows["method"] = "supplied"
    result.inventory = added_up(pd.concat([result.inventory, rows], ignore_index=True))
    notes.info(f"Supplied tons added: {tons_by_pollutant(rows, 'tons')}.")


def share_of(part: pd.DataFrame, column: str, whole: pd.DataFrame, whole_column: str = "tons") -> float:
    """The largest share that some tons are of their pollutant's in a whole inventory; at most 1.

    Args:
        part: Some rows.
        column: Their tons.
        whole: The inventory.
        whole_column: Its tons.
    """
    tons = part.groupby(part["pollutant"].astype("str"))[column].sum()
    totals = whole.groupby(whole["pollutant"].astype("str"))[whole_column].sum().reindex(tons.index, fill_value=0.0)
    return float(np.max((tons / totals).clip(upper=1).fillna(0.0).to_numpy(), initial=0.0))


def tons_by_pollutant(table: pd.DataFrame, column: str) -> str:
    """The totals of a table's column by pollutant, in words for a message, the largest first.

    Args:
        table: Rows with a pollutant.
        column: The column's name.
    """
    totals = table.groupby("pollutant", observed=True)[column].sum().sort_values(ascending=False)
    return listing((f"{tons:,.6g} tons of {name}" for name, tons in totals.items() if tons), 4) or "none"
