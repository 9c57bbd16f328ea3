"""What `run` and `allocate` wrote, read back for the steps that follow them."""

from pathlib import Path
from typing import Any

import pandas as pd

from gridsurr.emissions.allocation.placing import Gridded, place
from gridsurr.emissions.period_and_gaps import NOT_COMPUTED, ORIGIN, Meaning, computed_rows
from gridsurr.emissions.summing import SOURCE, summed
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.formats.manifest import is_current, refuse_leftover
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.surrogates.as_smoke_reads import ROUNDING
from gridsurr.tables import MONTHS
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.boundaries import counties

LEDGER_FILE = "ledger.csv"
MONTHLY_FILE = "monthly-tons.csv"
BY_WELL_FOLDER = "by-well"  # in a run's folder, it holds each grid's files by well
_MEANING = ("year", ORIGIN, NOT_COMPUTED)


def write_ledger(stage: Stage, ledger: pd.DataFrame, sources: pd.DataFrame, meaning: Meaning) -> None:
    """Write the ledger and, if its ``sources`` have months, those.

    Args:
        stage: Where the files wait.
        ledger: The account of every ton.
        sources: The inventory that was allocated.
        meaning: The period of the tons, and what they lack.
    """
    write_csv(ledger, stage.path(LEDGER_FILE))
    if MONTHS[0] in sources or is_current(stage.target / MONTHLY_FILE):  # an earlier run's months are emptied
        months = sources.reindex(columns=[*SOURCE, *MONTHS]).dropna(subset=list(MONTHS), how="all")
        write_csv(meaning.with_years(months), stage.path(MONTHLY_FILE))


def grid_folders(out: Path) -> list[Path]:
    """The folders of the grids in a run's folder; or that folder itself, if it is one."""
    marks = ("SRGDESC.txt", LEDGER_FILE)
    folders = [out, *sorted(out.iterdir())] if out.is_dir() else []
    return [folder for folder in folders if any((folder / mark).is_file() for mark in marks)]


def read_gridded(run: Any, grid_name: str | None, notes: Notes) -> Gridded:
    """One grid's emissions, from a run's result or from its folder. With one grid, it need not be named.

    Args:
        run: A run's result or folder.
        grid_name: The grid, in any letter case.
        notes: Told what was adjusted or doubted.
    """
    grids: dict[str, Any]
    if isinstance(run, Path):
        grids = {folder.resolve().name: folder for folder in grid_folders(run) if (folder / LEDGER_FILE).is_file()}
    else:
        grids = getattr(run, "gridded", {})
    label = run if isinstance(run, Path) else "The run"
    if not grids:
        raise GridsurrError(f"{label} holds no gridded emissions. Name the folder that run or allocate wrote.")
    found = [place for name, place in grids.items() if grid_name is None or name.upper() == grid_name.upper()]
    if isinstance(run, Path) and len(found) > 1:
        found = [folder for folder in found if is_current(folder / LEDGER_FILE)] or found
    if len(found) != 1:
        problem = f"has no grid {quoted(grid_name)}.{suggest(grid_name, grids)}" if grid_name else "needs a `grid=`."
        raise GridsurrError(f"{label} {problem} Its grids: {listing(grids)}.")
    return _allocated_again(found[0], notes) if isinstance(run, Path) else found[0]


def read_by_well(run: Any, grid_name: str, notes: Notes) -> Gridded | None:
    """One grid's emissions with each well's own tons; None if the run was made without ``by_well``.

    Args:
        run: A run's result, its folder, or a grid's folder.
        grid_name: The grid.
        notes: Told what was adjusted or doubted.
    """
    if not isinstance(run, Path):
        return run.by_well[grid_name].placed if run.by_well else None
    folder = top_folder(run, grid_name) / BY_WELL_FOLDER / grid_name
    return _allocated_again(folder, notes) if is_current(folder / LEDGER_FILE) else None


def top_folder(run: Path, grid_name: str) -> Path:
    """A run's folder, given that or the folder of one of its grids."""
    is_grids = run.resolve().name == grid_name and not (run / grid_name).is_dir()
    return run.resolve().parent if is_grids else run.resolve()


def _allocated_again(folder: Path, notes: Notes) -> Gridded:
    """A folder's surrogates and sources, once they have given its own ledger again."""
    refuse_leftover(folder / LEDGER_FILE)
    numeric = {"surrogate": "int64", "tons_in": "float64", "tons_on_grid": "float64"}
    rows = _read_back(folder / LEDGER_FILE, numeric).rename(columns={"tons_in": "tons"})
    if is_current(folder / MONTHLY_FILE):
        months = _read_back(folder / MONTHLY_FILE, dict.fromkeys(MONTHS, "float64"))
        if len(months):
            rows = rows.merge(months.drop(columns="year") if "year" in rows else months, on=list(SOURCE), how="left")
    meaning = Meaning.of(rows)
    rows = summed(computed_rows(rows).astype(dict.fromkeys(SOURCE, "category")))
    (gridded,) = place(rows, meaning, [read_surrogate_set(folder, notes)], counties(), Notes()).values()
    differs = (gridded.allocation.ledger["tons_on_grid"] - rows["tons_on_grid"]).abs() > 2 * ROUNDING * rows["tons"]
    if differs.any():
        raise GridsurrError(
            f"The surrogates in {folder} do not give its ledger in {listing(rows['fips'][differs].unique(), 4)}. "
            "One of the two was changed after the run. Run the allocation again."
        )
    return gridded


def _read_back(path: Path, numeric: dict[str, str]) -> pd.DataFrame:
    kinds = dict.fromkeys(SOURCE, "str") | numeric
    blanks: dict[str, Any] = {
        "keep_default_na": False,
        "na_values": {name: [""] for name in (*MONTHS, "year", "tons_in", "tons_on_grid")},
    }
    try:
        table = pd.read_csv(
            path, usecols=lambda name: name in (*kinds, *_MEANING), dtype=kinds | {NOT_COMPUTED: "str"}, **blanks
        )
        if missing := [name for name in kinds if name not in table]:
            raise ValueError(f"it has no {listing(missing)}")
    except ValueError as error:
        raise GridsurrError(f"{path} is not as gridsurr wrote it ({error}). Run the allocation again.") from None
    if (table["fips"].str.fullmatch(r"\d{1,4}") | table["scc"].str.contains("+", regex=False)).any():
        raise GridsurrError(f"{path} was saved by a spreadsheet, which changed its codes. Run the allocation again.")
    return table
