"""Keeping a computed inventory and the sources that are counted elsewhere from overlapping."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridsurr.errors import count, listing
from gridsurr.inventory.categories import category_of
from gridsurr.inventory.engine import Result
from gridsurr.inventory.factors import ORIGINS, USER
from gridsurr.inventory.model import Method
from gridsurr.inventory.survey import SurveyRow, plain
from gridsurr.notes import Notes

KEY = ["fips", "scc", "pollutant"]


def unpermitted(
    method: Method, survey: Sequence[SurveyRow], supplied: pd.DataFrame | None, notes: Notes
) -> dict[str, list[SurveyRow]]:
    """The survey by category. A permitted source stays as a row with a count of 0: its operator did answer."""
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


def subtract_points(result: Result, points: pd.DataFrame, notes: Notes) -> None:
    """Take point sources out of the county's tons, never below zero, and keep the account in ``subtracted``."""
    inventory = result.inventory
    account = points.groupby(KEY, as_index=False, observed=True)["tons"].sum().rename(columns={"tons": "point_tons"})
    computed = inventory.groupby(KEY)["tons"].sum().rename("computed_tons")
    account = account.astype(dict.fromkeys(KEY, "str")).join(computed, on=KEY).fillna({"computed_tons": 0.0})
    account["subtracted_tons"] = np.minimum(account["point_tons"], account["computed_tons"])
    account["excess_tons"] = account["point_tons"] - account["subtracted_tons"]
    matched = inventory[KEY].merge(account, how="left", on=KEY)
    kept = (1 - matched["subtracted_tons"] / matched["computed_tons"]).fillna(1.0).to_numpy()
    amounts = ["tons", *result.method.even_profile(result.context)]
    result.inventory = inventory.assign(**{name: inventory[name] * kept for name in amounts})
    result.subtracted = account
    notes.info(f"Point sources subtracted: {tons_by_pollutant(account, 'subtracted_tons')}.")
    if account["excess_tons"].any():
        unmatched = int((account["computed_tons"] == 0).sum())
        notes.warn(
            f"Point sources exceed the computed tons by {tons_by_pollutant(account, 'excess_tons')}, which was not "
            f"subtracted. Of their rows, {unmatched:,} match no county, SCC and pollutant of this inventory; each "
            "needs the nonpoint SCC that it overlaps. See point-sources.csv.",
            share=share_of(account, "excess_tons", inventory),
        )


def add_supplied(result: Result, supplied: pd.DataFrame, notes: Notes) -> None:
    """Add tons that an agency supplies: a state's own figures, or a basin's permitted sources."""
    tribe = supplied["tribe"].astype("str").fillna("") if "tribe" in supplied else ""
    rows = supplied.astype(dict.fromkeys(KEY, "str")).assign(tribe=tribe)
    if result.context.tribal_wells != "include":
        wanted = (rows["tribe"] != "") == (result.context.tribal_wells == "only")
        if not wanted.all():
            notes.info(f"Supplied tons left out by `tribal_wells=`: {tons_by_pollutant(rows[~wanted], 'tons')}.")
        rows = rows[wanted]
    even = result.method.even_profile(result.context)
    for name, share in even.items():
        rows[name] = rows[name].fillna(rows["tons"] * share) if name in rows else rows["tons"] * share
    rows = rows.groupby([*KEY, "tribe"], as_index=False)[["tons", *even]].sum()
    overlap = rows.merge(result.inventory[KEY].drop_duplicates(), on=KEY)
    if len(overlap):
        notes.warn(
            f"{tons_by_pollutant(overlap, 'tons')} of the supplied tons are in a county and SCC that the method also "
            "computes, and were added to it. If they are the same sources, set the category's factor KEY.included "
            "to 0 there.",
            share=share_of(overlap, "tons", result.inventory),
        )
    result.supplied = rows
    names = {source.scc: source.category for source in result.method.all_sources}
    categories = [names.get(scc) or category_of(scc) for scc in rows["scc"]]
    rows = rows.assign(category=pd.array(categories, "str"), year=result.context.year, factor_origin=USER)
    both = pd.concat([result.inventory, rows], ignore_index=True)
    how = {"category": "first", "year": "first", "factor_origin": lambda part: max(part, key=ORIGINS.index)}
    how |= dict.fromkeys(["tons", *even], lambda part: part.sum(skipna=False))
    repeated = both.duplicated([*KEY, "tribe"], keep=False)
    merged = both[repeated].groupby([*KEY, "tribe"], as_index=False).agg(how)
    result.inventory = pd.concat([both[~repeated], merged], ignore_index=True) if len(merged) else both
    notes.info(f"Supplied tons added: {tons_by_pollutant(rows, 'tons')}.")


def share_of(part: pd.DataFrame, column: str, whole: pd.DataFrame, whole_column: str = "tons") -> float:
    """The largest share that some tons are of their pollutant's in a whole inventory; at most 1."""
    tons = part.groupby(part["pollutant"].astype("str"))[column].sum()
    totals = whole.groupby(whole["pollutant"].astype("str"))[whole_column].sum().reindex(tons.index, fill_value=0.0)
    return float(np.max((tons / totals).clip(upper=1).fillna(0.0).to_numpy(), initial=0.0))


def tons_by_pollutant(table: pd.DataFrame, column: str) -> str:
    """A column's totals for a message, the largest first."""
    totals = table.groupby("pollutant", observed=True)[column].sum().sort_values(ascending=False)
    return listing((f"{tons:,.6g} tons of {name}" for name, tons in totals.items() if tons), 4) or "none"
