"""The page that says what changed in a modelling platform, what stayed and why."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.gridding_options import PlatformOptions
from gridsurr.report.pages.page import Section, write_report
from gridsurr.report.pages.page_tables import PageTable
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.replacements import Replacement
from gridsurr.wells.boundaries import county_names

_IMAGE_BYTES = 9_000_000
_WEIGHTS = ["fips", "county", "code_before", "code_after", "old_weight", "new_weight", "percent_moved"]


class PlatformReport(NamedTuple):
    """What the page shows.

    Attributes:
        grid: The platform's grid.
        codes: A row for each of our surrogates.
        sources: A row for each county and SCC of the states concerned.
        changes: Those of them for which we have a surrogate.
        moved: The inventory's rows with the tons that move, if one was given.
        per: The words after "tons".
        replaced: The old and the new rows of each code.
    """

    grid: Grid
    codes: pd.DataFrame
    sources: pd.DataFrame
    changes: pd.DataFrame
    moved: pd.DataFrame | None
    per: str
    replaced: list[Replacement]

    def weights(self) -> pd.DataFrame:
        """Each changed county's old and new weight in each code."""
        if not self.replaced:
            return pd.DataFrame(columns=_WEIGHTS)
        table = pd.concat([each.by_county() for each in self.replaced], ignore_index=True)
        before = table["code_before"].astype("Int64").where(table["code_before"] > 0)
        return table.assign(county=table["fips"].map(county_names()).fillna(""), code_before=before)[_WEIGHTS]


def moved_totals(moved: pd.DataFrame) -> pd.DataFrame:
    """For each pollutant: the inventory's tons, those whose surrogate changed, and those that go to other cells."""
    rows = moved.assign(changed=moved["tons"].where(moved["changed"], 0.0))
    totals = rows.groupby("pollutant")[["tons", "changed", "tons_moved"]].sum().sort_values("tons", ascending=False)
    return totals.set_axis(["tons", "with our surrogates", "moved to other cells"], axis=1).reset_index()


def _reasons(changes: pd.DataFrame) -> pd.DataFrame:
    grouped = changes.assign(result=changes["changed"].map({True: "changed", False: "stayed"})).groupby(
        ["result", "why"]
    )
    return grouped.agg(sources=("scc", "size"), counties=("fips", "nunique"), SCCs=("scc", "nunique")).reset_index()


def write_platform_page(stage: Stage, call: Call, report: PlatformReport, weights: pd.DataFrame, notes: Notes) -> None:
    """Write report.html, with its maps.

    Args:
        stage: Where the files wait.
        call: The call.
        report: What the page shows.
        weights: The report's old and new weights.
        notes: Told what was adjusted or doubted.
    """
    _, codes, _, changes, moved, per, _ = report
    how = (
        "Our rows replace the platform's within its own codes. Its AGREF is unchanged."
        if call.options(PlatformOptions).in_place
        else "Our surrogates are added under codes of their own, and rows added to the AGREF give sources to them."
    )
    sections = [
        Section(
            "What changed", [how, "A source is a county and an SCC."], [_reasons(report.sources), codes], leads=True
        )
    ]
    if moved is not None:
        text = (
            f"Short tons {per}. A county's total stays the same; the tons that move are those that the new surrogate "
            "puts in another cell of it."
        )
        largest = moved[moved["tons_moved"] > 0].sort_values("tons_moved", ascending=False).drop(columns="changed")
        sections.append(
            Section(
                "Tons moved",
                text,
                {"By pollutant": moved_totals(moved), "By source": PageTable(largest, rank="tons_moved")},
            )
        )
    else:
        sections.append(Section("Tons moved", "Give the platform's inventory as `inventory=` to have them counted."))
    sections += _by_code(stage, report, weights, maps=not call.writing.no_maps)
    sources = changes.assign(percent_moved=100 * changes["share_moved"]).drop(columns=["changed", "share_moved"])
    changed = sources[changes["changed"]].sort_values("percent_moved", ascending=False, kind="stable")
    tables = {"Changed": changed, "Stayed": sources[~changes["changed"]].drop(columns=["code_after", "percent_moved"])}
    sections.append(Section("By county and SCC", "changes.csv has the same rows.", tables))
    write_report(
        stage.path("report.html"),
        "Our surrogates in the platform",
        sections,
        notes,
        call=call,
        image_bytes=_IMAGE_BYTES,
    )


def _by_code(stage: Stage, report: PlatformReport, weights: pd.DataFrame, *, maps: bool) -> list[Section]:
    """A section for each code: its counties' weights, the tons that move, and its maps."""
    sections, pictures = [], _draw(stage, report) if maps and report.replaced else {}
    for after, rows in weights.groupby("code_after"):
        first = next(each for each in report.replaced if each.after == after)
        text = (
            "A weight is the county's total. The old one is as the platform's file states it, in its own unit and "
            f"period{first.units and '; the new one is in '}{first.units}. A blank is not stated, or a fallback."
        )
        by_weight = rows.drop(columns="code_after").sort_values("new_weight", ascending=False, kind="stable")
        tables = {f"Weights of {after} by county": by_weight}
        if report.moved is not None and len(tons := report.moved.query("changed and code_after == @after")):
            tables[f"Tons that {after} moves"] = moved_totals(tons).drop(columns="with our surrogates")
        images = pictures.get(first.after, [])
        sections.append(Section(f"{after} {first.name}", text, tables, images, most_pictures=len(images)))
    return sections


def _draw(stage: Stage, report: PlatformReport) -> dict[int, list[Path]]:
    """For each new code: the old and the new map on one scale, and their difference."""
    from gridsurr.report.figures.map_frame import Words
    from gridsurr.report.figures.maps import draw_cells, draw_panels
    from gridsurr.report.figures.panels import CellPanel
    from gridsurr.report.figures.saving import many_maps

    grid, paths = report.grid, dict[int, list[Path]]()
    with many_maps():
        for each in report.replaced:
            old, new, units = each.cells(grid)
            label = str(each.after) if each.before == each.after or each.before < 1 else f"{each.before}-{each.after}"
            both, change = (stage.path(f"maps/{label}-{kind}.png") for kind in ("old-and-new", "difference"))
            title, about = f"{each.after} {each.name}", "The counties that change"
            if units != "share of the county":
                about += ", each with its new weight spread by the old and by the new fractions"
            panels = [CellPanel(grid, cells, filled=cells < 0) for cells in (old, new)]
            headings = f"Old: {each.before}" if len(each.old) else "Old: no rows", f"New: {each.after}"
            draw_panels(both, panels, Words(title, about, units, panels=headings))
            difference = (new - old) * (abs(new - old) > 1e-7 * new)
            draw_cells(change, grid, difference, f"{title}: new less old", units, True, subtitle="Red cells gain")
            paths.setdefault(each.after, []).extend([both, change])
    return paths
