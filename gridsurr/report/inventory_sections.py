"""The sections of report.html on a county inventory, a projection, or two inventories side by side."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from gridsurr.emissions.meaning import Meaning
from gridsurr.emissions.places import place_name
from gridsurr.emissions.pollutants import pollutant_title
from gridsurr.formats.staging import Stage
from gridsurr.inventory.compute import gaps_by_category
from gridsurr.inventory.engine import Result
from gridsurr.inventory.projection.plans import PlanGrowth
from gridsurr.inventory.summaries import in_usual_order
from gridsurr.report.charts import draw_bars
from gridsurr.report.page import Section
from gridsurr.report.page_tables import PageTable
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


def method_sections(result: Result) -> list[Section]:
    """What was and was not computed; and then the user's own inputs and the equations."""
    method, context, gaps = result.method, result.context, gaps_by_category(result)
    described = method.year_of_factors(context.year)
    text = f"Short tons of {context.year}, by the method of {method.report}, whose factors describe {described}."
    if context.period < 1:
        text += f" The tons cover only the months of the well files: {context.period:.1%} of the year."
    if len(gaps):
        text += " The categories below were not computed, so every total lacks them. not-computed.csv lists each need."
    sections = [Section("The method", text, [gaps] if len(gaps) else [])]
    derived = dict.fromkeys(
        (own.derived.category, own.derived.scc, own.derived.totals_table, own.derived.activity_table)
        for own in result.stand_ins
    )
    if derived:
        text = (
            "The report prints no inputs for these equations, so its total over its activity stands in. That such a "
            "factor returns the report's total is no validation. inventory.csv marks the rows in factor_origin."
        )
        table = pd.DataFrame(list(derived), columns=["category", "SCC", "total from", "activity from"])
        sections.append(Section("Derived factors", text, [table]))
    if len(result.left_out):
        counties = result.left_out.groupby(["category", "reason"], sort=False).size().reset_index(name="counties")
        sections.append(Section("Left out on purpose", "A factor KEY.included is 0 for these.", [counties]))
    if len(result.subtracted):
        sums = result.subtracted.groupby("pollutant", as_index=False)[["point_tons", "subtracted_tons", "excess_tons"]]
        text = "No figure goes below zero. summaries/point-sources.csv has each county and SCC."
        sections.append(Section("Point sources subtracted", text, [sums.sum()]))
    if len(result.supplied):
        added = result.supplied.groupby("pollutant", as_index=False)["tons"].sum()
        sections.append(Section("Supplied tons", "These were added as given, and are in every total.", [added]))
    own = [
        (name, place_name(factor.where), factor.value, context.factors.fields[name].unit, factor.source)
        for name, places in context.factors.user.items()
        for factor in places.values()
    ]
    if own:
        table = pd.DataFrame(own, columns=["name", "where", "value", "unit", "source"])
        sections.append(Section("Your factors", "These stand in place of the published ones.", [table]))
    used = {
        (term.source.category, term.source.scc, term.source.equation): 0 for term in result.terms if term.tons.any()
    }
    if used:
        table = pd.DataFrame(list(used), columns=["category", "SCC", "equation"])
        sections.append(
            Section("Equations", "gridsurr explain prints each with a county's or a well's inputs.", [table])
        )
    return sections


def summary_sections(
    table: pd.DataFrame, summaries: Mapping[str, pd.DataFrame], folder: Stage | None, county_maps: bool
) -> list[Section]:
    """``table`` is from `with_places`. Charts, and any ``county_maps``, are drawn into ``folder`` if there is one."""
    if table.empty:
        return []
    pollutants = in_usual_order(table["pollutant"])
    sections = [_tons_section(table, pollutants)] * ("base_tons" not in table)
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
        summed = [pollutant_title(own) for own in pollutants if own in summary]
        sections.append(
            Section(_SUMMARIES[name], text, [PageTable(summary.rename(columns=pollutant_title), summed)], images)
        )
    return sections


def _tons_section(table: pd.DataFrame, pollutants: list[str]) -> Section:
    meaning, tons = Meaning.of(table), table.groupby("pollutant", observed=True)["tons"].sum()[pollutants]
    totals = pd.DataFrame({"pollutant": map(pollutant_title, pollutants), "tons": tons.to_numpy()})
    if len(meaning.gaps):
        totals["SCCs not computed"] = (
            meaning.gaps.groupby("pollutant")["scc"].nunique().reindex(pollutants, fill_value=0).array
        )
    return Section("Tons", f"Short tons {meaning.period.per}.", [totals], leads=True)


def _county_maps(table: pd.DataFrame, pollutants: list[str], folder: Stage, growth: bool = False) -> list[Path]:
    from gridsurr.report.map_layers import county_layers
    from gridsurr.report.run_maps import draw_layers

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
    """The two years side by side, and what the plans do."""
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
    sections += [Section("Growth", images=images)] * bool(images)
    if plans is not None:
        text = "Each county's part of a plan: its wells, wells drilled a year, or MCF (for compressors) in each year."
        sections.append(Section("Resource management plans", text, [plans.pieces]))
    return sections


def comparison_sections(
    by_category: pd.DataFrame, by_county: pd.DataFrame, names: tuple[str, str], folder: Stage | None
) -> list[Section]:
    """The tables are from `side_by_side`."""
    images, pollutants = [], in_usual_order(by_category["pollutant"])
    if folder and pollutants:
        images.append(folder.path("by-category.svg"))
        sides = by_category.set_index(["pollutant", "category"])[["first_tons", "second_tons"]]
        legend = [f"{order}: {Path(name).name}" for order, name in zip(("first", "second"), names, strict=True)]
        panels = {name: sides.loc[name].set_axis(legend, axis=1) for name in pollutants[:_CHARTED]}
        draw_bars(images[0], panels, "Emissions by category", stacked=False)
    text = f"The first is {names[0]} and the second {names[1]}. A blank is a figure that one lacks, not a zero."
    largest = by_county.sort_values("difference_tons", key=abs, ascending=False, kind="stable")
    return [
        Section("Tons", text, [_both_totals(by_category, pollutants)], leads=True),
        Section("By category", tables=[by_category], images=images),
        Section(
            "By county", "The largest differences come first. by-county-and-category.csv has the detail.", [largest]
        ),
    ]


def _both_totals(by_category: pd.DataFrame, pollutants: list[str]) -> pd.DataFrame:
    """A pollutant's difference is blank if that of any category is."""
    grouped = by_category.groupby("pollutant")
    totals = grouped[["first_tons", "second_tons"]].sum(min_count=1)
    totals["difference_tons"] = grouped["difference_tons"].sum(skipna=False)
    totals["ratio"] = totals["second_tons"] / totals["first_tons"].where(totals["difference_tons"].notna())
    return totals.loc[pollutants].rename(index=pollutant_title).reset_index()
