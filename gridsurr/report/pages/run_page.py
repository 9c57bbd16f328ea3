"""A run's ``report.html``, with its maps."""

import json
from collections.abc import Mapping
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.pollutants import main_pollutants, pollutant_title
from gridsurr.errors import count
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.report.pages.confidential import emissions_to_show, surrogates_to_show, telling_rows
from gridsurr.report.pages.flagged_wells import MCF_IN_A_BARREL, flagged_wells
from gridsurr.report.pages.page import Section, write_report
from gridsurr.report.pages.page_tables import PageTable
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.gap_reports import surrogate_totals
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import VOLUMES
from gridsurr.wells.findings import gives_away
from gridsurr.wells.fips import state_name
from gridsurr.wells.loading import WellSet

if TYPE_CHECKING:
    from gridsurr.emissions.allocation.placing import Gridded

_TOP = 5  # cells or counties, of each main pollutant


class RunContents(NamedTuple):
    """What a run's page shows. ``filled`` is from `filled_counties`; ``caption`` goes on every map."""

    call: Call
    period: str
    counties: Regions
    sets: list[SurrogateSet]
    filled: pd.DataFrame
    gridded: Mapping[str, "Gridded"]
    wells: WellSet | None
    builder: Builder | None
    flagged: pd.DataFrame
    caption: str
    tribal: Regions | None = None

    @property
    def county_names(self) -> dict[str, str]:
        """The name of each region, by its id."""
        return dict(zip(self.counties.ids.tolist(), self.counties.names.tolist(), strict=True))

    @property
    def pollutants(self) -> list[str]:
        """Those on the grids, the main ones first."""
        totals = next((on_grid.totals for on_grid in self.gridded.values()), None)
        return [] if totals is None else main_pollutants(totals.set_index("pollutant")["tons_in"])


def ledger_totals(gridded: Mapping[str, "Gridded"], most: int | None = None) -> pd.DataFrame:
    """The ledgers' sums by grid and pollutant, for the ``most`` important pollutants or for all.

    A pollutant of which nothing was computed has a row with no tons.
    """
    tables = []
    for name, on_grid in gridded.items():
        table = on_grid.totals.set_index("pollutant")
        order = main_pollutants(table["tons_in"])
        if len(gaps := on_grid.meaning.gaps):
            sccs = gaps.groupby(gaps["pollutant"].astype("str"))["scc"].nunique()
            lacking = {code: count(number, "SCC") if code in order else "all of it" for code, number in sccs.items()}
            order = main_pollutants(table["tons_in"].reindex([*order, *sccs.index.difference(order)], fill_value=0))
            table = table.reindex(pd.Index(order, name="pollutant"))
            table["not computed"] = [lacking.get(code, "") for code in order]
        tables.append(table.loc[order[:most]].rename(index=pollutant_title).reset_index().assign(grid=name))
        if most and len(order) > most:
            tables.append(pd.DataFrame({"grid": [name], "pollutant": f"{len(order) - most} others"}))
    table = pd.concat(tables, ignore_index=True)
    return table[["grid", *table.columns.drop("grid")]]


def write_run_page(
    stage: Stage, title: str, run: RunContents, further: list[Section], notes: Notes, *, maps: bool
) -> None:
    """Write the page and, with ``maps``, each grid's pictures. ``further`` sections follow the run's own.

    Args:
        stage: Where the files wait.
        title: The heading.
        run: What the page shows.
        further: Sections about the inventory or the parts.
        notes: Told what was adjusted or doubted.
        maps: Draw the pictures and the map to explore.
    """
    pictures, interactive, gaps, firsts = [], None, _gaps(run), {}
    flagged = flagged_wells(run.flagged, run.wells and run.wells.table) if len(run.flagged) else pd.DataFrame()
    shown, withheld = _without_confidential(run)
    if maps and run.sets:
        from gridsurr.report.figures.run_maps import AS_USUAL, draw_layers, layers_of, surroundings_of
        from gridsurr.report.figures.saving import many_maps
        from gridsurr.report.pages.web_map import web_map

        around = surroundings_of(run.counties, run.tribal, AS_USUAL, notes)
        with many_maps():
            for surrogates in shown.sets:
                grid = surrogates.grid
                layers = layers_of(surrogates, shown.gridded.get(grid.name))
                caption = ". ".join(filter(None, [run.caption, withheld.get(grid.name)]))
                paths = draw_layers(stage.folder(f"{grid.name}/maps"), grid, layers, run.wells, around, caption)
                if run.wells:  # their map is drawn last, and belongs on the page
                    paths.insert(2, paths.pop())
                firsts[grid.cell_area_km2().mean()] = paths[0]
                pictures.append(Section(f"Maps of {grid.name}", images=paths))
            interactive = web_map(shown.sets, shown.gridded, run.counties, run.builder, flagged, gaps, run.tribal)
    if run.gridded:
        further = [section for section in further if not section.leads]  # an inventory's totals are in the ledger's
    sections = [*_tons(run, shown, maps), *_surrogates(shown, gaps), *further, *_wells(run, flagged), *pictures]
    facts = {"Period": run.period} | ({"Data": run.caption} if run.caption else {})
    if withheld:
        facts["Withheld"] = (
            "The maps, top cells and surrogates' weights leave out what would give away a confidential well's volume. "
            "The ledger, the counties' tons and the files have it all."
        )
    path, finest = stage.path("report.html"), firsts[min(firsts)] if firsts else None
    write_report(path, title, sections, notes, interactive, call=run.call, facts=facts, stand_in=finest)


def _without_confidential(run: RunContents) -> tuple[RunContents, dict[str, str]]:
    """The run as its cells are shown; and for each grid that then lacks something, the words that say so."""
    sets, gridded, withheld = list(run.sets), dict(run.gridded), {}
    for at, surrogates in enumerate(run.sets):
        if run.builder and len(telling := telling_rows(run.builder, surrogates)):
            name, sets[at] = surrogates.grid.name, surrogates_to_show(surrogates, telling)
            if name in gridded:
                gridded[name] = emissions_to_show(gridded[name], sets[at])
            cells = telling.loc[telling["col"] > 0, ["col", "row"]].drop_duplicates()
            withheld[name] = f"Without confidential wells in {count(len(cells), 'cell')}" if len(cells) else ""
    return run._replace(sets=sets, gridded=gridded), withheld


def _tons(run: RunContents, shown: RunContents, linked: bool) -> list[Section]:
    if not run.gridded:
        return []
    first = next(iter(run.gridded.values()))
    text = f"Short tons {first.meaning.period.per}. Tons in = on the grid + off the grid + unplaced."
    sections = [
        Section("Tons", text, [ledger_totals(run.gridded)], leads=True),
        Section("Top cells", tables=[_top_cells(shown, linked)], leads=True),
        Section("Top counties", tables=[_top_counties(run, linked)], leads=True),
    ]
    ledger = first.allocation.ledger
    if len(lost := ledger[(ledger["tons_unplaced"] > 0).to_numpy()]):
        table = _by_pollutant(lost, ["fips"], "tons_unplaced", run.pollutants)
        text = "These regions have no surrogate for some sources. Each grid's ledger.csv has every SCC."
        sections.append(Section("Unplaced tons", text, [PageTable(table, list(table.columns[1:]))]))
    return sections


def _by_pollutant(rows: pd.DataFrame, by: list[str], column: str, order: list[str]) -> pd.DataFrame:
    """A column of tons for each pollutant, the rows with most of the first on top."""
    table = rows.groupby([*by, "pollutant"], observed=True)[column].sum().unstack("pollutant")
    table = table[[name for name in order if name in table]].rename(columns=pollutant_title)
    return table.sort_values(list(table.columns[:1]), ascending=False).reset_index().astype({"fips": "str"})


def _top_cells(run: RunContents, linked: bool) -> PageTable:
    """On each grid, that with the smallest cells first."""
    by_size = sorted(run.gridded.values(), key=lambda gridded: gridded.surrogates.grid.cell_area_km2().mean())
    names, rows = run.county_names, []
    for gridded, pollutant in product(by_size, run.pollutants[:2]):
        grid, table, tons = gridded.surrogates.grid, gridded.surrogates.table, gridded.cells(pollutant).ravel()
        held, cols, rows_of = np.flatnonzero(tons), table["col"].to_numpy(), table["row"].to_numpy()
        for cell in held[np.argsort(-tons[held], kind="stable")[:_TOP]]:
            row, col = (int(number) + 1 for number in divmod(cell, grid.ncols))
            counties = dict.fromkeys(table["fips"].array[(cols == col) & (rows_of == row)])
            where = ", ".join(names.get(fips, fips) for fips in counties)
            link = json.dumps({"grid": grid.name, "pollutant": pollutant, "cell": [col, row]})
            share = 100 * tons[cell] / tons.sum()
            rows.append((f"{grid.name} {col},{row}", pollutant_title(pollutant), tons[cell], share, where, link))
    return _linked(rows, ["cell", "pollutant", "tons", "% of grid", "counties"], linked)


def _top_counties(run: RunContents, linked: bool) -> PageTable:
    ledger, names, rows = next(iter(run.gridded.values())).allocation.ledger, run.county_names, []
    for pollutant in run.pollutants[:2]:
        sources = ledger[(ledger["pollutant"] == pollutant).to_numpy()]
        tons = sources.groupby("fips", observed=True)["tons_in"].sum()
        for fips, amount in tons[tons > 0].nlargest(_TOP).items():
            link, name = json.dumps({"pollutant": pollutant, "county": fips}), f"{names.get(str(fips), '')} {fips}"
            share, state = 100 * amount / tons.sum(), state_name(str(fips))
            rows.append((name.strip(), pollutant_title(pollutant), amount, share, state, link))
    return _linked(rows, ["county", "pollutant", "tons", "% of all", "state"], linked)


def _linked(rows: list[tuple], columns: list[str], linked: bool) -> PageTable:
    table = pd.DataFrame(rows, columns=[*columns, "link"])
    return PageTable(table[columns], links=table["link"].tolist() if linked else [], printed=len(table))


def _gaps(run: RunContents) -> pd.DataFrame:
    """Each filled gap in words, with the tons of the main pollutants that it places."""
    if not len(gaps := run.filled):
        return pd.DataFrame()
    table = pd.DataFrame(
        {
            "fips": gaps["fips"].astype("str"),
            "county": gaps["fips"].astype("str").map(run.county_names),
            "surrogate": gaps["code"],
            "no weight in": gaps["code"].map(run.sets[0].name),
            "filled from": gaps["filled_from"],
        }
    )
    if not run.gridded:
        return table
    ledger, main = next(iter(run.gridded.values())).allocation.ledger, run.pollutants[:2]
    rows = ledger[(ledger["pollutant"].isin(main) & ledger["fips"].isin(table["fips"].unique())).to_numpy()]
    tons = _by_pollutant(rows, ["fips", "surrogate"], "tons_in", main)
    amounts = {name: f"tons of {name}" for name in tons.columns[2:]}
    table = table.merge(tons, how="left").fillna(dict.fromkeys(amounts, 0.0))
    return table.sort_values(list(amounts), ascending=False, kind="stable").rename(columns=amounts)


def _surrogates(run: RunContents, gaps: pd.DataFrame) -> list[Section]:
    if not run.sets:
        return []
    text = "Weights are in the surrogate's own unit (MCF, barrels, wells, square metres) and leave out filled counties."
    sections = [Section("Surrogates", text, [surrogate_totals(run.sets)], leads=not run.gridded)]
    if len(gaps):
        text = (
            f"{count(len(gaps), 'gap')} in {count(gaps['fips'].nunique(), 'county', 'counties')}. Where a county has "
            "no weight in a surrogate, the next one in that surrogate's chain places its tons."
        )
        sections.append(Section("Filled gaps", text, [PageTable(gaps, list(gaps.columns[5:]))]))
    return sections


def _unlocated(wells: WellSet) -> pd.DataFrame:
    """The counties with wells that have no place, with no volumes where those would give away a confidential well's."""
    lost, table = wells.table[wells.table["lon"].isna()], wells.unlocated.copy()
    telling = [fips for fips, of_county in lost.groupby("fips", observed=True) if gives_away(of_county)]
    table.loc[table["fips"].isin(telling), table.columns[2:]] = np.nan
    return table


def _wells(run: RunContents, flagged: pd.DataFrame) -> list[Section]:
    wells, tables, text = run.wells, dict[str, pd.DataFrame | PageTable](), []
    if wells:
        located = wells.table["lon"].notna().to_numpy()
        text.append(f"{count(len(wells.table), 'well')}, {located.sum():,} with a usable location.")
        if len(ledger := wells.ledger):
            if gives_away(wells.table, located) or gives_away(wells.table, ~located):
                text.append("The volumes read are withheld, since they would give away a confidential well's.")
                ledger = ledger.drop(columns=list(VOLUMES), errors="ignore")
            tables["What was read, left out and counted"] = ledger
        if len(wells.unlocated):
            tables["Share of each county's production at wells with no usable location"] = _unlocated(wells)
    if len(flagged):
        text.append(
            f"flagged-wells.csv lists {count(len(run.flagged), 'doubt')}. Below they are gathered by well and ranked "
            f"by its barrels of oil equivalent (BOE), at {MCF_IN_A_BARREL} MCF a barrel. A row that became no well "
            "has none."
        )
        files = flagged["file"].unique()
        table = flagged[["id", "file", "line", "fips", "boe", "rows", "reasons"]]
        caption = "Flagged wells"
        if len(files) == 1:
            table, caption = table.drop(columns="file"), f"Flagged wells of {files[0]}"
        tables[caption] = PageTable(table.rename(columns={"boe": "BOE"}), ["BOE", "rows"], rank="BOE")
    return [Section("Wells" if wells else "Flagged rows", text, tables)] if text else []
