"""A run's flagged wells, maps and ``report.html``."""

import pandas as pd

from gridsurr.emissions.ledger import totals
from gridsurr.errors import count
from gridsurr.formats.staging import Stage
from gridsurr.jobs.outcome import Outcome
from gridsurr.notes import Notes
from gridsurr.report.page import Section, write_report
from gridsurr.tabular.csv_writing import write_csv

_MOST_FLAGS_SHOWN = 200


def write_run_report(stage: Stage, outcome: Outcome, notes: Notes, *, maps: bool) -> None:
    flagged = notes.flagged()
    if outcome.wells or len(flagged) or not (stage.target / "flagged-wells.csv").exists():
        write_csv(flagged, stage.path("flagged-wells.csv"))
    pictures, interactive = [], None
    if maps:
        from gridsurr.jobs.maps import draw_outcome, explorable

        pictures, interactive = draw_outcome(stage, outcome), explorable(outcome, flagged)
    sections = [*_ledger(outcome), *pictures, *_surrogates(outcome), *_wells(outcome, flagged), *outcome.sections]
    write_report(stage.path("report.html"), outcome.title, sections, notes, interactive)


def _ledger(outcome: Outcome) -> list[Section]:
    if not outcome.totals:
        return []
    tables = {"Short tons a year": outcome.ledger_totals()}
    ledger = next(iter(outcome.allocations.values())).ledger
    if len(lost := ledger[(ledger["tons_unplaced"] > 0).to_numpy()]):
        by_region = totals(lost, "fips")[["fips", "tons_unplaced"]]
        tables["Unplaced tons, all pollutants together"] = by_region.sort_values("tons_unplaced", ascending=False)
    text = (
        "Tons in = on the grid + off the grid + unplaced. Each grid's ledger.csv has every county, SCC and pollutant."
    )
    return [Section("Ledger", text, tables)]


def _surrogates(outcome: Outcome) -> list[Section]:
    text = "Weights are in the surrogate's own unit (MCF, barrels, wells, square metres) and leave out filled counties."
    sections = [Section("Surrogates", text, [outcome.surrogate_totals()])]
    if len(gaps := outcome.gaps):
        names = dict(zip(outcome.counties.ids.tolist(), outcome.counties.names.tolist(), strict=True))
        gaps = gaps.drop(columns="source").sort_values(
            "tons" if "tons" in gaps else "code", ascending="tons" not in gaps, kind="stable"
        )
        gaps.insert(2, "county", gaps["fips"].map(names))
        text = "These counties have no weight of their own in a surrogate, and took the next one in its chain."
        sections.append(Section("Filled gaps", text + " Tons are of all pollutants." * ("tons" in gaps), [gaps]))
    return sections


def _wells(outcome: Outcome, flagged: pd.DataFrame) -> list[Section]:
    wells, tables, text = outcome.wells, {}, []
    if wells:
        located = int(wells.table["lon"].notna().sum())
        text.append(
            f"{count(len(wells.table), 'well')}, {located:,} with a usable location. "
            f"Year: {wells.year or 'not stated'}."
        )
        if len(wells.unlocated):
            tables["Share of each county's production at wells with no usable location"] = wells.unlocated
    if len(flagged):
        text.append(f"flagged-wells.csv lists {count(len(flagged), 'row')} left out or doubted.")
        tables["The first flagged rows"] = flagged.head(_MOST_FLAGS_SHOWN)
    return [Section("Wells" if wells else "Flagged rows", text, tables)] if text else []
