"""Move a set of surrogates to a window of its grid, or to a coarser grid in which it nests."""

from pathlib import Path

import pandas as pd

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.smoke.agref import read_agref
from gridsurr.formats.smoke.griddesc import find_grid
from gridsurr.formats.smoke.surrogate_folders import SETTINGS, read_surrogate_set
from gridsurr.formats.staging import staged
from gridsurr.jobs.surrogates import write_smoke_files
from gridsurr.notes import Notes
from gridsurr.surrogates.comparing import summarise
from gridsurr.surrogates.nesting import on_grid, shared_window
from gridsurr.surrogates.repairs import ROUNDING


def own_agref(path: Path) -> Path | None:
    """The AGREF that was written with a grid's folder, or with a file in it."""
    folder = path.resolve() if path.is_dir() else path.resolve().parent
    file = folder.parent / "AGREF.txt"
    return file if file.is_file() and (folder / SETTINGS).is_file() else None


def regrid_set(path: Path, name: str, griddesc: Path | None, out: Path, notes: Notes) -> pd.DataFrame:
    """Write the set on another grid, as ``out/NAME``. Gives a row for each code."""
    source = read_surrogate_set(path, notes)
    grid = find_grid(name, griddesc, source.grid.projection.radius_m)
    window = shared_window(source.grid, grid)
    if window is None:
        raise GridsurrError(f"{source.grid.name} covers no whole cell of {grid.name}. Check the name of the grid.")
    if (out / grid.name).resolve() in (path.resolve(), path.resolve().parent):
        raise GridsurrError(f"{out / grid.name} holds the surrogates that are read. Choose another --out.")
    off = source.table[(source.table["col"] == 0) & (source.table["fraction"] > ROUNDING)]["fips"].unique()
    if not window.same_cells(grid):
        beyond = f"{grid.name} reaches beyond {source.grid.name}, where the surrogates say nothing."
        if len(off):
            notes.warn(
                f"{beyond} The share that {count(len(off), 'county has', 'counties have')} there ({listing(off, 5)}) "
                f"stays off the grid. To place it, make the surrogates on {grid.name} itself."
            )
        else:
            notes.info(f"{beyond} Counties that lie there get no rows.")
    moved = on_grid(source, grid)
    agref = own_agref(path)
    with staged(out, "regrid", notes) as stage:
        crossref = read_agref(agref, notes) if agref else None
        write_smoke_files(stage, [moved], crossref, notes)
    summary = summarise(moved.table, lambda _: "")
    return summary.assign(name=summary["code"].map(moved.name))[
        ["code", "name", "counties", "cells", "percent_on_grid"]
    ]
