"""A run's ``report.html``, with its maps."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from gridsurr.emissions.ledger import totals
from gridsurr.errors import count
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.report.page import Section, write_report
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.diagnoses import surrogate_totals
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.wells.loading import WellSet

if TYPE_CHECKING:
    from gridsurr.emissions.placing import Gridded

_MOST_FLAGS_SHOWN = 200


class RunContents(NamedTuple):
    """What a run's page shows. ``filled`` is from `filled_counties`; ``caption`` goes on every map."""

    call: Call
    counties: Regions
    sets: list[SurrogateSet]
    filled: pd.DataFrame
    gridded: Mapping[str, "Gridded"]
    wells: WellSet | None
    flagged: pd.DataFrame
    caption: str


def main_pollutants(tons: pd.Series) -> list[str]:
    """The pollutants of some totals: NOx and VOC, and then the rest by their tons."""
    return sorted(tons.index, key=lambda name: (name not in ("NOX", "VOC"), name != "NOX", -tons[name]))


def ledger_totals(gridded: Mapping[str, "Gridded"], most: int | None = None) -> pd.DataFrame:
    """The ledgers' sums by grid and pollutant, for the ``most`` important pollutants or for all."""
    tables = []
    for name, own in gridded.items():
        table = own.totals.set_index("pollutant")
        order = main_pollutants(table["tons_in"])
        tables.append(table.loc[order[:most]].reset_index().assign(grid=name))
        if most and len(order) > most:
            tables.append(pd.DataFrame({"grid": [name], "pollutant": f"{len(order) - most} others"}))
    table = pd.concat(tables, ignore_index=True)
    return table[["grid", *table.columns.drop("grid")]]


def write_run_page(
    stage: Stage, title: str, run: RunContents, further: list[Section], notes: Notes, *, maps: bool
) -> None:
    """Write the page and, with ``maps``, each grid's pictures. ``further`` sections follow the run's own."""
    pictures, interactive = [], None
    if maps and run.sets:
        from gridsurr.report.run_maps import draw_grid, layers_of
        from gridsurr.report.web_map import GridView, web_map

        for own in run.sets:
            grid, layers = own.grid, layers_of(own, run.gridded.get(own.grid.name))
            paths = draw_grid(stage.folder(f"{grid.name}/maps"), grid, layers, run.wells, run.counties, run.caption)
            pictures.append(Section(f"Maps of {grid.name}", images=paths))
        views = [GridView(own, layers_of(own, run.gridded.get(own.grid.name))) for own in run.sets]
        interactive = web_map(views, run.counties, run.wells.table if run.wells else None, run.flagged, run.filled)
    sections = [*_ledger(run), *pictures, *(_surrogates(run) if run.sets else ()), *further, *_wells(run)]
    write_report(stage.path("report.html"), title, sections, notes, interactive)


def _ledger(run: RunContents) -> list[Section]:
    if not run.gridded:
        return []
    tables = {f"Short tons {next(iter(run.gridded.values())).meaning.period.per}": ledger_totals(run.gridded)}
    ledger = next(iter(run.gridded.values())).ledger
    if len(lost := ledger[(ledger["tons_unplaced"] > 0).to_numpy()]):
        by_region = totals(lost, "fips")[["fips", "tons_unplaced"]]
        tables["Unplaced tons, all pollutants together"] = by_region.sort_values("tons_unplaced", ascending=False)
    text = (
        "Tons in = on the grid + off the grid + unplaced. Each grid's ledger.csv has every county, SCC and pollutant."
    )
    return [Section("Ledger", text, tables)]


def _surrogates(run: RunContents) -> list[Section]:
    text = "Weights are in the surrogate's own unit (MCF, barrels, wells, square metres) and leave out filled counties."
    sections = [Section("Surrogates", text, [surrogate_totals(run.sets)])]
    if len(gaps := run.filled):
        names = dict(zip(run.counties.ids.tolist(), run.counties.names.tolist(), strict=True))
        gaps = gaps.drop(columns="source").sort_values(
            "tons" if "tons" in gaps else "code", ascending="tons" not in gaps, kind="stable"
        )
        gaps.insert(2, "county", gaps["fips"].map(names))
        text = "These counties have no weight of their own in a surrogate, and took the next one in its chain."
        sections.append(Section("Filled gaps", text + " Tons are of all pollutants." * ("tons" in gaps), [gaps]))
    return sections


def _wells(run: RunContents) -> list[Section]:
    wells, flagged, tables, text = run.wells, run.flagged, {}, []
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
