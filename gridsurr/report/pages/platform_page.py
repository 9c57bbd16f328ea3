"""The page that says what changed in a modelling platform, what stayed and why."""

import pandas as pd

from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.gridding_options import PlatformOptions
from gridsurr.report.pages.page import Section, write_report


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


def write_platform_page(
    stage: Stage,
    call: Call,
    codes: pd.DataFrame,
    changes: pd.DataFrame,
    moved: pd.DataFrame | None,
    per: str,
    notes: Notes,
) -> None:
    """Write report.html. ``per`` says what period the tons of ``moved`` cover.

    Args:
        stage: Where the files wait.
        call: The call.
        codes: A row for each of our surrogates.
        changes: A row for each county and SCC.
        moved: The inventory's rows with the tons that move, if one was given.
        per: The words after "tons".
        notes: Told what was adjusted or doubted.
    """
    how = (
        "Our rows replace the platform's within its own codes. Its AGREF is unchanged."
        if call.options(PlatformOptions).in_place
        else "Our surrogates are added under codes of their own, and rows added to the AGREF give sources to them."
    )
    sections = [
        Section("What changed", [how, "A source is a county and an SCC."], [_reasons(changes), codes], leads=True)
    ]
    if moved is not None:
        text = (
            f"Short tons {per}. A county's total stays the same; the tons that move are those that the new surrogate "
            "puts in another cell of it."
        )
        largest = moved[moved["tons_moved"] > 0].sort_values("tons_moved", ascending=False).drop(columns="changed")
        sections.append(Section("Tons moved", text, {"By pollutant": moved_totals(moved), "By source": largest}))
    sources = changes.assign(percent_moved=100 * changes["share_moved"]).drop(columns=["changed", "share_moved"])
    changed = sources[changes["changed"]].sort_values("percent_moved", ascending=False, kind="stable")
    tables = {"Changed": changed, "Stayed": sources[~changes["changed"]].drop(columns=["code_after", "percent_moved"])}
    sections.append(Section("By county and SCC", "changes.csv has the same rows.", tables))
    write_report(stage.path("report.html"), "Our surrogates in the platform", sections, notes, call=call)
