"""An inventory summed by state, basin, county, tribal land and category."""

from collections.abc import Mapping

import pandas as pd

from gridsurr.emissions.period_and_gaps import computed_rows
from gridsurr.inventory.categories import category_of
from gridsurr.inventory.computing.activity import KEYS
from gridsurr.inventory.computing.computed_inventory import Computed
from gridsurr.periods import TONS
from gridsurr.wells.fips import state_name

_FIRST = ("NOX", "VOC", "CO", "SO2", "PM10", "PM2_5")


def in_usual_order(pollutants: pd.Series) -> list[str]:
    """The criteria pollutants first, and then the rest by name."""
    names = set(pollutants.unique())
    return [name for name in _FIRST if name in names] + sorted(names.difference(_FIRST))


def with_places(inventory: pd.DataFrame, names: Mapping[str, str], basins: Mapping[str, str]) -> pd.DataFrame:
    """An inventory's rows that have tons, each with a state, county, basin and category.

    Args:
        inventory: The table.
        names: Each county's name.
        basins: Each county's basin.
    """
    inventory = computed_rows(inventory)
    fips = inventory["fips"].astype("str")
    counties = fips.unique()
    places = {
        "state": {code: state_name(code) for code in counties},
        "county": {code: names.get(code, "") for code in counties},
        "basin": {code: basins.get(code, "(none)") for code in counties},
    }
    table = inventory.assign(**{column: fips.map(values).astype("str") for column, values in places.items()})
    if "category" not in table:
        table["category"] = table["scc"].astype("str").map(category_of).astype("str")
    return table


def totals(table: pd.DataFrame, by: list[str], column: str = "tons") -> pd.DataFrame:
    """A row for each value of ``by`` and a column for each pollutant. What the inventory lacks is blank, not 0.

    Args:
        table: From `with_places`.
        by: The columns to sum under.
        column: The column's name.
    """
    sums = table.groupby([*by, "pollutant"], observed=True)[column].sum(min_count=1).unstack("pollutant")
    return sums.reindex(columns=in_usual_order(table["pollutant"])).rename_axis(columns=None).reset_index()


def summaries(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The summaries of a table from `with_places`, by name."""
    found = {
        "category": totals(table, ["category"]),
        "state": totals(table, ["state"]),
        "state-and-category": totals(table, ["state", "category"]),
        "county": totals(table, ["fips", "county", "state"]),
    }
    if table["basin"].ne("(none)").any():
        found["basin"] = totals(table, ["basin"])
        found["basin-and-category"] = totals(table, ["basin", "category"])
    if "factor_origin" in table:
        found["factor-origin"] = totals(table, ["factor_origin"])
        found["factor-origin-and-category"] = totals(table, ["factor_origin", "category"])
    if "tribe" in table:
        land = table.assign(land=table["tribe"].astype("str").fillna("").replace("", "(not tribal)"))
        found["tribal-land"] = totals(land, ["land"])
        found["tribal-land-and-category"] = totals(land, ["land", "category"])
    if "method" in table:
        found["method-and-category"] = totals(table, ["method", "category"])
    if all(name in table for name in TONS):
        for name, by in (("category", ["category"]), ("state", ["state"]), ("county", ["fips", "county", "state"])):
            groups = table.groupby([*by, "pollutant"], as_index=False, observed=True)
            found[f"{name}-with-range"] = groups[list(TONS)].sum(min_count=1)
    if "ozone_day_lb" in table:
        found["ozone-season-day"] = _season_day(table)
    return found


def _season_day(table: pd.DataFrame) -> pd.DataFrame:
    """Pounds a day. A category with any row that has none is blank."""
    by = ["fips", "county", "category"]
    whole = table["ozone_day_lb"].notna().groupby([table[name] for name in (*by, "pollutant")]).transform("all")
    return totals(table.assign(ozone_day_lb=table["ozone_day_lb"].where(whole)), by, "ozone_day_lb")


def activity_table(result: Computed) -> pd.DataFrame:
    """The activity behind an inventory, in the form that a user gives it. Of two methods' figures, the first stands."""
    methods = {part.method.name: part.method for part in result.parts}
    groupings = {(method.group_by, method.group_name) for method in methods.values()}
    keys = KEYS if len(groupings) == 1 else KEYS[:2]
    tables = []
    for name, method in methods.items():
        table = pd.concat([part.activity.table for part in result.parts if part.method.name == name])
        tables.append(table.groupby(keys)[[column for column in method.quantities if column in table]].sum(min_count=1))
    sums = pd.concat(tables, axis=1)
    sums = sums.loc[:, ~sums.columns.duplicated()].reset_index()
    unused = [name for name in keys[1:] if sums[name].eq("").all()]
    return sums.drop(columns=unused).rename(columns={"group": result.parts[0].method.group_by})


def not_computed(result: Computed) -> pd.DataFrame:
    """Each SCC and pollutant that lacks an input, with its counties and all that it needs."""
    gaps = result.gaps
    return gaps.assign(fips=[" ".join(row) for row in gaps["fips"]], needs=["; ".join(row) for row in gaps["needs"]])
