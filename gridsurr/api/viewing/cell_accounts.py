"""The account of one cell's tons."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridsurr.api.calling.command_result import Record
from gridsurr.emissions.allocation.cell_parts import cell_parts, well_shares
from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.emissions.pollutants import main_pollutants, pollutant_name, pollutant_title
from gridsurr.errors import GridsurrError, argument, count, listing, quoted, suggest
from gridsurr.formats.manifest import is_current
from gridsurr.formats.run_folders import read_gridded
from gridsurr.formats.weighed_wells import WEIGHTS_FILE, Labels, labels_of, read_weighed_wells
from gridsurr.inventory.categories import category_of
from gridsurr.notes import Notes
from gridsurr.options.command_options import ExplainOptions
from gridsurr.report.numbers import exact, table_lines
from gridsurr.report.pages.cell_data import WELLS_SHOWN
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.points import point_cells
from gridsurr.wells.boundaries import county_names


class CellAccount(NamedTuple):
    """The fields of a cell's `Explanation`."""

    lines: list[str]
    parts: pd.DataFrame
    wells: pd.DataFrame


def _lines(title: str, parts: pd.DataFrame, wells: pd.DataFrame) -> list[str]:
    tons = parts.groupby("pollutant")["tons"].sum()
    lines = [title]
    if parts.empty:
        lines.append("No emissions fall in it.")
    for name in main_pollutants(tons):
        lines += ["", f"{pollutant_title(name)}: {exact(tons[name])} tons"]
        lines += table_lines(_printed(parts[parts["pollutant"] == name]), exact)
    if len(wells):
        heaviest = wells.groupby(["surrogate", "fips"]).head(WELLS_SHOWN)
        heaviest = heaviest.assign(share=100 * heaviest["share"]).rename(columns={"share": "% of these"})
        lines += ["", "The wells that weigh most, among each county's in this cell:", *table_lines(heaviest)]
    return lines


def _printed(parts: pd.DataFrame) -> pd.DataFrame:
    filled = parts["filled_from"].map(lambda words: words and f"; gap filled from {words}")
    columns = {
        "county": (parts["fips"] + " " + parts["county"]).str.strip(),
        "SCC": parts["scc"] + " " + parts["category"],
        "county tons": parts["county_tons"],
        "x fraction": parts["fraction"],
        "= tons": parts["tons"],
        "surrogate": parts["surrogate"].astype("str") + " " + parts["surrogate_name"] + filled,
    }
    return pd.DataFrame(columns)


def cell_account(record: Record) -> CellAccount:
    """The account of the cell that a call names."""
    call, notes, _ = record
    asked = call.options(ExplainOptions)
    if asked.run is None:
        raise GridsurrError("`cell=` explains the grids of a run. Name its folder with `run=`.")
    call.refuse_all_but(("run", "grid", "cell", "scc", "pollutant"), "on a cell")
    gridded = read_gridded(asked.run, asked.grid, notes)
    grid = gridded.surrogates.grid
    col, row = _cell(asked.cell, grid)
    parts = _chosen(cell_parts(gridded, col, row), asked, gridded)
    wells, labels = _wells_in(asked.run, gridded, col, row, notes)
    labels = {code: (name, "") for code, name in gridded.surrogates.names.items()} | labels
    lon, lat = (float(degrees) for degrees in grid.unproject(*grid.centres(np.array(col), np.array(row))))
    title = f"{grid.name} cell {col},{row}, centred on {lon:.3f}, {lat:.3f}: short tons {gridded.meaning.period.per}"
    if wells is not None:
        title += f"; {count(len(wells), 'well')}"
    gridded.meaning.tell_gaps("The run", notes)
    tables = _in_words(parts, labels), _weighing(wells, parts, labels)
    return CellAccount(_lines(title, *tables), *tables)


def _cell(given: Any, grid: Grid) -> tuple[int, int]:
    """Whole numbers are a column and a row; any others are a longitude and a latitude."""
    words = (
        re.split(r"[,;\s]+", given.strip("() "))
        if isinstance(given, str)
        else [*map(str, np.ravel(np.array(given, object)))]
    )
    try:
        first, second = map(float, words)
    except ValueError:
        raise GridsurrError(
            f"`cell=` is {quoted(given)}. Give a column and a row, as in `cell='161,152'`, or a longitude and a "
            "latitude, as in `cell='-102.8,47.8'`."
        ) from None
    if all(word.isdigit() for word in words):
        if not (1 <= first <= grid.ncols and 1 <= second <= grid.nrows):
            raise GridsurrError(
                f"{grid.name} has no cell {','.join(words)}. Its columns run from 1 to {grid.ncols} and its rows from "
                f"1 to {grid.nrows}, from the south-west. For a longitude and a latitude, write decimal points."
            )
        return int(first), int(second)
    [(col, row)] = point_cells(np.array([first, second]), np.array([second, first]), [grid])
    if not col[0]:
        remedy = (
            f"The longitude comes first: {argument('cell', ','.join(words[::-1]))}." if col[1] else "West is negative."
        )
        raise GridsurrError(f"Longitude {first:g}, latitude {second:g} is not on {grid.name}. {remedy}")
    return int(col[0]), int(row[0])


def _chosen(parts: pd.DataFrame, asked: ExplainOptions, gridded: Gridded) -> pd.DataFrame:
    for column, text in (("pollutant", asked.pollutant), ("scc", asked.scc)):
        if not text:
            continue
        wanted = pollutant_name(text)
        if wanted not in (known := gridded.sources[column].unique().tolist()):
            raise GridsurrError(
                f"The run has no {column} {quoted(text)}.{suggest(wanted, known)} It has {listing(known, 12)}."
            )
        parts = parts[parts[column] == wanted]
    return parts.reset_index(drop=True)


def _wells_in(run: Any, gridded: Gridded, col: int, row: int, notes: Notes) -> tuple[pd.DataFrame | None, Labels]:
    """The weighed wells of a cell; None if the run kept none."""
    grid, wells, labels = gridded.surrogates.grid, None, Labels()
    if isinstance(run, Path):
        folders = [run, run.resolve().parent] if run.resolve().name == grid.name else [run]
        if path := next(filter(is_current, (folder / WEIGHTS_FILE for folder in folders)), None):
            wells, labels = read_weighed_wells(path)
    elif run.builder and run.builder.wells is not None:
        wells, labels = run.builder.weighed_wells(slice(None), run.sets), labels_of(run.builder)
    if wells is None:
        notes.warn(f"No wells can be named: there is no {WEIGHTS_FILE}, which gridsurr run writes.", 0.0)
        return None, labels
    [(cols, rows)] = point_cells(wells["lon"].to_numpy(), wells["lat"].to_numpy(), [grid])
    wells = wells[(cols == col) & (rows == row)].assign(col=col, row=row)
    table = gridded.surrogates.table.query("col == @col and row == @row").astype({"fips": "str"})
    sums = well_shares(wells, table).groupby(["source", "fips"], as_index=False)["weight"].sum().merge(table)
    if not np.allclose(sums["weight"], sums["numerator"].fillna(sums["weight"]), rtol=1e-4):
        notes.warn(f"{WEIGHTS_FILE} is of another run than these surrogates, so no wells are named.", 0.0)
        return None, {}
    return wells, labels


def _name(code: int, labels: Labels) -> str:
    return labels.get(code, ("surrogate",))[0]


def _in_words(parts: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    pairs = parts[["surrogate", "source"]].to_numpy().tolist()
    filled = ["" if source == code else f"{source} {_name(source, labels)}" for code, source in pairs]
    words = {
        "county": parts["fips"].map(county_names()).fillna(""),
        "category": parts["scc"].map(category_of),
        "surrogate_name": parts["surrogate"].map(lambda code: _name(code, labels)),
        "filled_from": filled,
    }
    return parts.drop(columns="source").assign(**words).astype(dict.fromkeys(words, "str"))


def _weighing(wells: pd.DataFrame | None, parts: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    """The wells by surrogate and county, those that place the most tons of the first pollutant first."""
    columns = ["surrogate", "fips", "id", "file", "line", "weight", "units", "share"]
    if wells is None or parts.empty:
        return pd.DataFrame(columns=columns)
    first = main_pollutants(parts.groupby("pollutant")["tons"].sum())[0]
    stakes = parts["tons"].where(parts["pollutant"] == first, 0).groupby([parts["source"], parts["fips"]]).sum()
    table = well_shares(wells, parts).merge(stakes.reset_index(), how="left")
    table = table.sort_values(["tons", "source", "fips"], ascending=[False, True, True], kind="stable")
    table = table.assign(surrogate=table["source"], units=table["source"].map(lambda code: labels[code][1]))
    return table[columns].reset_index(drop=True)
