"""The sections of report.html on two inventories side by side."""

from collections.abc import Mapping

import pandas as pd

from gridsurr.emissions.pollutants import pollutant_title
from gridsurr.formats.staging import Stage
from gridsurr.report.figures.charts import draw_bars
from gridsurr.report.pages.page import Section

_CHARTED = 2  # pollutants
_COMPARED = (
    "Short tons. A blank is what one side does not cover, and is no zero. The difference and the ratio are of the tons "
    "compared: those in the states, categories and pollutants that both cover."
)
_REVIEW = (
    "What cannot be right comes first, and then the rest by its share of the pollutant's tons. Tons for a well or a "
    "barrel are checked where a side was computed from wells."
)


def comparison_sections(
    tables: Mapping[str, pd.DataFrame], names: tuple[str, str], folder: Stage | None
) -> list[Section]:
    """Each pollutant's totals, what to look at, and then the detail.

    Args:
        tables: Those of an `InventoryComparison`, by their names.
        names: What each of the two inventories is.
        folder: Where to draw the chart, if it is wanted.
    """
    totals, by_category, images = tables["by_pollutant"], tables["by_category"], []
    if folder and (pollutants := totals["pollutant"][totals["difference_tons"].notna()].tolist()[:_CHARTED]):
        images.append(folder.path("by-category.svg"))
        sides = by_category.set_index(["pollutant", "category"])[["first_tons", "second_tons"]]
        legend = [f"{order}: {name.partition(' (')[0]}" for order, name in zip(("first", "second"), names, strict=True)]
        panels = {name: sides.loc[name].set_axis(legend, axis=1) for name in pollutants}
        draw_bars(images[0], panels, "Emissions by category", stacked=False)
    text = [f"The first is {names[0]}. The second is {names[1]}.", _COMPARED]
    return [
        Section("Tons", text, [totals.assign(pollutant=totals["pollutant"].map(pollutant_title))], leads=True),
        Section("What to look at", _REVIEW if len(tables["review"]) else "Nothing differs.", [tables["review"]]),
        Section("By category", "The largest differences come first.", [_largest_first(by_category)], images),
        Section(
            "By county",
            "The largest differences come first. by-county-and-category.csv has the detail.",
            [_largest_first(tables["by_county"])],
        ),
    ]


def _largest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("difference_tons", key=abs, ascending=False, kind="stable")
