"""The sections of report.html on a county inventory or a projection."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from gridsurr.emissions.period_and_gaps import Meaning
from gridsurr.emissions.places import place_name
from gridsurr.emissions.pollutants import pollutant_title
from gridsurr.formats.staging import Stage
from gridsurr.inventory.computing.caveats import gaps_by_category
from gridsurr.inventory.computing.computed_inventory import Computed
from gridsurr.inventory.computing.ranges import MEANING, widest_factors
from gridsurr.inventory.outputs.summaries import in_usual_order
from gridsurr.inventory.projection.plans import PlanGrowth
from gridsurr.inventory.projection.well_growth import WellGrowth
from gridsurr.periods import TONS
from gridsurr.report.figures.charts import draw_bars
from gridsurr.report.pages.page import Section
from gridsurr.report.pages.page_tables import PageTable
from gridsurr.wells import boundaries

_CHARTED = 2  # pollutants
_SUMMARIES = {
    "category": "By category",
    "state": "By state",
    "basin": "By basin",
    "county": "By county",
    "factor-origin": "By the origin of the factors",
    "tribal-land": "By tribal land",
    "ozone-season-day": "Pounds on a day of the ozone season",
}


def method_sections(result: Computed) -> list[Section]:
    """What was and was not computed; and then the user's own inputs and the equations."""
    details = [*_range_section(result), *_derived_section(result)]
    return [_about_method(result), *details, *_adjustments(result), *_inputs_sections(result)]


def _about_method(result: Computed) -> Section:
    methods = dict.fromkeys(
        f"the method of {part.method.report}, whose factors describe {part.method.year_of_factors(part.context.year)}"
        for part in result.parts
    )
    text = f"Short tons of {result.period}, by {' and '.join(methods)}."
    if not result.period.is_year:
        text += " The tons cover only the months of the well files."
    gaps = gaps_by_category(result)
    if gaps.empty:
        return Section("The method", text, [])
    text += " The categories below were not computed, so every total lacks them. not-computed.csv lists each need."
    return Section("The method", text, [gaps])


def _range_section(result: Computed) -> list[Section]:
    widest = widest_factors(result.parts)
    if not widest["tons"].any():
        return []
    shown = widest[widest["tons"] > 0].groupby("pollutant").head(3).set_index("pollutant")
    shown = shown.loc[in_usual_order(shown.index.to_series())].rename(index=pollutant_title).reset_index()
    text = (
        f"{MEANING} A figure whose two ends are equal has no published alternative, which does not make it certain. "
        "Below are the tons between one factor's two ends, with the rest held. Your own value for it takes that away."
    )
    return [Section("What would narrow the range", text, [shown])]


def _derived_section(result: Computed) -> list[Section]:
    used = (stand_in.derived for part in result.parts for stand_in in part.stand_ins)
    rows = dict.fromkeys((one.category, one.scc, one.totals_table, one.activity_table) for one in used)
    if not rows:
        return []
    text = (
        "The report prints no inputs for these equations, so its total over its activity stands in. That such a "
        "factor returns the report's total is no validation. inventory.csv marks the rows in factor_origin."
    )
    table = pd.DataFrame(list(rows), columns=["category", "SCC", "total from", "activity from"])
    return [Section("Derived factors", text, [table])]


def _adjustments(result: Computed) -> list[Section]:
    """What was left out, subtracted and added."""
    sections = []
    if len(result.left_out):
        counties = result.left_out.groupby(["category", "reason"], sort=False).size().reset_index(name="counties")
        sections.append(Section("Left out on purpose", "A factor KEY.included is 0 for these.", [counties]))
    if len(result.subtracted):
        groups = result.subtracted.groupby("pollutant", as_index=False)[
            ["point_tons", "subtracted_tons", "excess_tons"]
        ]
        text = "No figure goes below zero. summaries/point-sources.csv has each county and SCC."
        sections.append(Section("Point sources subtracted", text, [groups.sum()]))
    if len(result.unmatched_points):
        sums = result.unmatched_points.groupby(["reason", "pollutant"], as_index=False)["tons"].sum()
        text = "summaries/point-sources-unmatched.csv has each county, NAICS code and SCC."
        sections.append(Section("Point sources not subtracted", text, [sums.sort_values("tons", ascending=False)]))
    if len(result.controlled):
        sums = result.controlled.groupby(["control_source", "pollutant"], as_index=False)["removed_tons"].sum()
        sections.append(Section("Controls", "summaries/controls.csv has each county and SCC.", [sums]))
    if len(result.supplied):
        added = result.supplied.groupby("pollutant", as_index=False)["tons"].sum()
        sections.append(Section("Supplied tons", "These were added as given, and are in every total.", [added]))
    return sections


def _inputs_sections(result: Computed) -> list[Section]:
    """The user's factors, and the equations that gave tons."""
    sections = []
    users = dict.fromkeys(
        (name, place_name(factor.where), factor.value, part.context.factors.fields[name].unit, factor.source)
        for part in result.parts
        for name, places in part.context.factors.user.items()
        for factor in places.values()
    )
    if users:
        table = pd.DataFrame(list(users), columns=["name", "where", "value", "unit", "source"])
        sections.append(Section("Your factors", "These stand in place of the published ones.", [table]))
    sources = (term.source for part in result.parts for term in part.terms if term.tons.any())
    used = dict.fromkeys((source.category, source.scc, source.equation) for source in sources)
    if used:
        table = pd.DataFrame(list(used), columns=["category", "SCC", "equation"])
        sections.append(
            Section("Equations", "gridsurr explain prints each with a county's or a well's inputs.", [table])
        )
    return sections


def summary_sections(
    table: pd.DataFrame,
    summaries: Mapping[str, pd.DataFrame],
    folder: Stage | None,
    county_maps: bool,
    meaning: Meaning,
) -> list[Section]:
    """An inventory's totals, and a section for each of its summaries.

    Args:
        table: From `with_places`.
        summaries: Its summaries, by name.
        folder: Where to draw the charts, if they are wanted.
        county_maps: Draw maps of the counties there too.
        meaning: The period of the tons, and what they lack.
    """
    if table.empty:
        return []
    pollutants = in_usual_order(table["pollutant"])
    sections = [] if "base_tons" in table else [_tons_section(table, pollutants, meaning)]
    for name in (name for name in _SUMMARIES if name in summaries):
        summary, images = summaries[name], []
        if name != "ozone-season-day":
            summary = summary.sort_values(pollutants[0], ascending=False, kind="stable")
        if folder and name in ("category", "state", "county") and (name == "category" or len(summary) > 1):
            images.append(_chart(table, name, pollutants[:_CHARTED], folder))
        text = f"A blank is a figure that the inventory lacks. The same table is in summaries/by-{name}.csv."
        if name == "county" and folder and county_maps:
            images += _county_maps(table, pollutants[:_CHARTED], folder)
        elif name == "county":
            text += " gridsurr map, given inventory.csv, draws it."
        summed = [pollutant_title(pollutant) for pollutant in pollutants if pollutant in summary]
        sections.append(
            Section(_SUMMARIES[name], text, [PageTable(summary.rename(columns=pollutant_title), summed)], images)
        )
    return sections


def _tons_section(table: pd.DataFrame, pollutants: list[str], meaning: Meaning) -> Section:
    amounts = [name for name in TONS if name in table]
    pollutants = list(dict.fromkeys([*pollutants, *meaning.gaps["pollutant"]])) if len(meaning.gaps) else pollutants
    tons = table.groupby("pollutant", observed=True)[amounts].sum(min_count=1).reindex(pollutants)
    totals = tons.set_axis(pd.Index(map(pollutant_title, pollutants), name="pollutant")).reset_index()
    text = f"Short tons {meaning.period.per}."
    if len(amounts) > 1:
        text += f" Each has a low and a high end. {MEANING}"
    if len(meaning.gaps):
        totals["SCCs not computed"] = (
            meaning.gaps.groupby("pollutant")["scc"].nunique().reindex(pollutants, fill_value=0).array
        )
    return Section("Tons", text, [totals], leads=True)


def _county_maps(table: pd.DataFrame, pollutants: list[str], folder: Stage, growth: bool = False) -> list[Path]:
    from gridsurr.report.figures.map_layers import county_layers
    from gridsurr.report.figures.run_maps import draw_layers

    return draw_layers(folder, None, county_layers(table, pollutants, growth), None, boundaries.counties())


def _chart(table: pd.DataFrame, by: str, pollutants: list[str], folder: Stage) -> Path:
    labels = (table["county"] + " " + table["fips"]).str.strip() if by == "county" else table[by]
    series = table["category"] if by != "category" else pd.Series("tons", table.index)
    panels = {
        name: table["tons"][table["pollutant"] == name].groupby([labels, series]).sum().unstack() for name in pollutants
    }
    draw_bars(path := folder.path(f"by-{by}.svg"), panels, f"Emissions by {by}")
    return path


def growth_sections(
    table: pd.DataFrame, base_year: int, year: int, plans: PlanGrowth | None, folder: Stage | None
) -> list[Section]:
    """The two years side by side, and what the plans do.

    Args:
        table: A projection's inventory, from `with_places`.
        base_year: The year that it comes from.
        year: The year that it goes to.
        plans: Their growth, if there are any.
        folder: Where to draw the chart and the maps, if they are wanted.
    """
    years = {"base_tons": str(base_year), "tons": str(year)}
    sums = table.groupby(["pollutant", "category"])[list(years)].sum().rename(columns=years)
    pollutants, images = in_usual_order(table["pollutant"]), []
    if folder:
        images.append(folder.path("growth.svg"))
        panels = {name: sums.loc[name] for name in pollutants[:_CHARTED]}
        draw_bars(images[0], panels, f"Emissions in {base_year} and {year}", stacked=False)
        images += _county_maps(table, pollutants[:_CHARTED], folder, growth=True)
    shown = sums.groupby("pollutant").sum().loc[pollutants].rename(index=pollutant_title)
    shown["ratio"] = shown[str(year)] / shown[str(base_year)].where(lambda tons: tons > 0)
    text = "tons = (base_tons x growth + added_tons) x control. inventory.csv has each term and its source."
    sections = [Section(f"From {base_year} to {year}", text, [shown.reset_index()], leads=True)]
    if images:
        sections.append(Section("Growth", images=images))
    if plans is not None:
        text = "Each county's part of a plan: its wells, wells drilled a year, or MCF (for compressors) in each year."
        sections.append(Section("Resource management plans", text, [plans.pieces]))
    return sections


def review_sections(wells: WellGrowth | None) -> list[Section]:
    """The large ratios from a small base, if two years' wells give any."""
    if wells is None or not wells.table["review"].any():
        return []
    rows = wells.table[wells.table["review"]].drop_duplicates(["fips", "activity"])
    text = "These went into the tons as they are. summaries/growth-by-wells.csv has every county and SCC."
    table = rows[["fips", "activity", "base_activity", "new_activity", "growth"]]
    return [Section("Growth to review", text, [table.sort_values("growth", ascending=False)])]
