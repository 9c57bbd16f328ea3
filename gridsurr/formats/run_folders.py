"""What `run` and `allocate` wrote, read back for the steps that follow them."""

from pathlib import Path

import pandas as pd

from gridsurr.emissions.summing import SOURCE
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import MONTHS
from gridsurr.tabular.csv_writing import write_csv

LEDGER_FILE = "ledger.csv"
MONTHLY_FILE = "monthly-tons.csv"


def write_ledger(stage: Stage, ledger: pd.DataFrame, inventory: pd.DataFrame) -> None:
    """The ledger, and the months of its rows. A run with no months empties the file of an earlier one that had them."""
    write_csv(ledger, stage.path(LEDGER_FILE))
    if MONTHS[0] in inventory or (stage.target / MONTHLY_FILE).exists():
        write_csv(inventory.reindex(columns=[*SOURCE, *MONTHS]).dropna(subset=MONTHS[0]), stage.path(MONTHLY_FILE))


def grid_folders(out: Path) -> list[Path]:
    """The folders of the grids in a run's folder; or that folder itself, if it is one."""
    marks = ("SRGDESC.txt", LEDGER_FILE)
    folders = [out, *sorted(out.iterdir())] if out.is_dir() else []
    return [folder for folder in folders if any((folder / mark).is_file() for mark in marks)]


def read_allocation(out: Path, grid_name: str, notes: Notes) -> tuple[SurrogateSet, pd.DataFrame]:
    """A grid's surrogates, and the inventory as it was allocated: with ``surrogate``, ``tons_on_grid``, any months."""
    folders = {
        folder.resolve().name.upper(): folder for folder in grid_folders(Path(out)) if (folder / LEDGER_FILE).is_file()
    }
    if not folders:
        raise GridsurrError(f"{out} holds no gridded emissions. Name the --out folder of gridsurr run or allocate.")
    if grid_name.upper() not in folders:
        names = [folder.name for folder in folders.values()]
        raise GridsurrError(
            f"{out} has no grid {quoted(grid_name)}.{suggest(grid_name, names)} Its grids: {listing(names)}."
        )
    folder = folders[grid_name.upper()]
    inventory = _read_own(
        folder / LEDGER_FILE, {"surrogate": "int64", "tons_in": "float64", "tons_on_grid": "float64"}
    ).rename(columns={"tons_in": "tons"})
    if (folder / MONTHLY_FILE).is_file() and len(
        months := _read_own(folder / MONTHLY_FILE, dict.fromkeys(MONTHS, "float64"))
    ):
        inventory = inventory.merge(months, on=list(SOURCE), how="left")
    return read_surrogate_set(folder, notes), inventory


def _read_own(path: Path, numeric: dict[str, str]) -> pd.DataFrame:
    kinds = dict.fromkeys(SOURCE, "str") | numeric
    try:
        table = pd.read_csv(path, usecols=list(kinds), dtype=kinds, keep_default_na=False)
    except ValueError as error:
        raise GridsurrError(f"{path} is not as gridsurr wrote it ({error}). Run the allocation again.") from None
    if (table["fips"].str.fullmatch(r"\d{1,4}") | table["scc"].str.contains("+", regex=False)).any():
        raise GridsurrError(f"{path} was saved by a spreadsheet, which changed its codes. Run the allocation again.")
    return table
