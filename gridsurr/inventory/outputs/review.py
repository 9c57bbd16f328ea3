"""What the reviewer of two inventories should look at, ranked by its share of the pollutant's tons."""

from collections.abc import Iterator

import pandas as pd

from gridsurr.emissions.speciation.compounds import carrier_of, smoke_name
from gridsurr.inventory.outputs.side_by_side import ALL_CATEGORIES, SIDES, Side

COLUMNS = ["finding", "fips", "category", "pollutant", "tons", "percent_of_total", "detail"]
MOST_CHANGES = 25
FAR_FROM_STATE = 3  # times the state's tons for a well or a barrel, or that part of them
_LEAST_SHARE = 0.01  # of the state's tons, by which a county must depart from its rate
_ROUNDING = 1.001
# The columns of a method's activity that add up to its wells and its barrels: the first set that it has.
_MEASURES = {"well": (["wells"], ["oil_wells", "gas_wells"]), "barrel": (["oil_bbl", "condensate_bbl"], ["oil_bbl"])}


def review(cells: pd.DataFrame, sides: tuple[Side, Side], activities: list[pd.DataFrame | None]) -> pd.DataFrame:
    """The findings, those that cannot be right first, and then the largest.

    Args:
        cells: From `cells_of`.
        sides: The two inventories.
        activities: Each one's wells and barrels by county, where it is known. One serves both.
    """
    impossible, others = [], [_largest_changes(cells), *_lone_counties(cells)]
    known = [activity for activity in activities if activity is not None]
    for name, side, activity in zip(SIDES, sides, activities, strict=True):
        impossible.append(_above_their_whole(side.rows, name))
        if known:
            others += _far_from_state(side.rows, known[0] if activity is None else activity, name)
    totals = cells.groupby("pollutant")[["first_tons", "second_tons"]].sum().max(axis=1)
    ranked = []
    for findings in (impossible, others):
        table = pd.concat([found for found in findings if len(found)] or [pd.DataFrame(columns=COLUMNS)])
        table["percent_of_total"] = 100 * table["tons"].abs() / table["pollutant"].map(totals).astype(float)
        ranked.append(table.sort_values("percent_of_total", ascending=False, kind="stable")[COLUMNS])
    return pd.concat([table for table in ranked if len(table)] or ranked[:1], ignore_index=True)


def _largest_changes(cells: pd.DataFrame) -> pd.DataFrame:
    """Of each pollutant, the counties and categories that change most."""
    rows = cells[cells["compares"]].assign(tons=cells["second_tons"] - cells["first_tons"])
    rows = rows[rows["tons"].abs() > 1e-9 * rows["first_tons"]].sort_values("tons", key=abs, ascending=False)
    rows = rows.groupby("pollutant").head(MOST_CHANGES)
    details = [f"from {a:,.6g} to {b:,.6g} tons" for a, b in zip(rows["first_tons"], rows["second_tons"], strict=True)]
    return rows.assign(finding="large change", detail=details)


def _lone_counties(cells: pd.DataFrame) -> Iterator[pd.DataFrame]:
    sums = cells.groupby(["fips", "pollutant"], as_index=False)[["first_tons", "second_tons"]].sum()
    for name, other, finding in (("first", "second", "county vanishes"), ("second", "first", "county appears")):
        is_absent = sums.groupby("fips")[f"{other}_tons"].transform("sum") == 0
        rows = sums[is_absent & (sums[f"{name}_tons"] > 0)]
        yield rows.assign(
            finding=finding,
            category=ALL_CATEGORIES,
            tons=rows[f"{name}_tons"],
            detail=f"only the {name} has tons there",
        )


def _above_their_whole(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    """The sources whose organic HAPs exceed their VOC, or whose PM2.5 exceeds their PM10."""
    rows = rows.astype({"fips": "str", "scc": "str", "pollutant": "str"})
    tons = rows.groupby(["fips", "scc", rows["pollutant"].map(smoke_name)])["tons"].sum().unstack()
    haps = [column for column in tons if carrier_of(column) == "VOC" and column not in ("CH4", "HAP")]
    parts = pd.concat([tons[haps].sum(axis=1), tons.reindex(columns=["HAP"])["HAP"]], axis=1).max(axis=1)
    found = []
    for finding, part, whole in (
        ("HAPs above VOC", parts, "VOC"),
        ("PM2.5 above PM10", tons.reindex(columns=["PM2_5"])["PM2_5"], "PM10"),
    ):
        pairs = tons.reindex(columns=[whole]).set_axis(["whole"], axis=1).assign(part=part)
        for (fips, scc), row in pairs[pairs["part"] > _ROUNDING * pairs["whole"]].iterrows():
            detail = f"in the {name}: {row['part']:,.6g} tons against {row['whole']:,.6g}"
            found.append((finding, fips, f"SCC {scc}", whole, row["part"] - row["whole"], 0.0, detail))
    return pd.DataFrame(found, columns=COLUMNS)


def _far_from_state(rows: pd.DataFrame, activity: pd.DataFrame, name: str) -> Iterator[pd.DataFrame]:
    """The counties whose tons for a well or a barrel are far from those of the rest of their state."""
    rows = rows.astype({"fips": "str", "pollutant": "str"})
    tons = rows.groupby(["fips", "pollutant"], as_index=False)["tons"].sum()
    for unit, choices in _MEASURES.items():
        columns = next((columns for columns in choices if set(columns) <= set(activity)), [])
        amounts = activity.groupby("fips")[columns].sum().sum(axis=1)
        table = tons.assign(amount=tons["fips"].map(amounts)).query("amount > 0")
        state = table.groupby([table["fips"].str[:2], "pollutant"])[["tons", "amount"]].transform("sum")
        rate, usual = table["tons"] / table["amount"], state["tons"] / state["amount"]
        of_others = (state["tons"] - table["tons"]) / (state["amount"] - table["amount"])
        excess = table["tons"] - usual * table["amount"]
        is_far = (rate > FAR_FROM_STATE * of_others) | (FAR_FROM_STATE * rate < usual)
        far = table.assign(tons=excess)[is_far & (excess.abs() > _LEAST_SHARE * state["tons"])]
        details = [f"in the {name}: {rate[at]:.3g} tons a {unit}, and {usual[at]:.3g} in its state" for at in far.index]
        yield far.assign(finding=f"tons per {unit} far from the state's", category=ALL_CATEGORIES, detail=details)
