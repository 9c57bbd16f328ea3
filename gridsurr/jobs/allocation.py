"""An inventory and surrogates to the ledger and the gridded files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.emissions.allocate import Allocation
from gridsurr.emissions.coverage import aliased, aliases_of, tell_unplaced, tons_by_pair, with_distant_counties
from gridsurr.emissions.crossref import match
from gridsurr.emissions.ledger import CLOSURE, check_closure, totals
from gridsurr.emissions.summing import SOURCE, summed
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.gridded.cf import PollutantVariable
from gridsurr.formats.gridded.totals import fields_of, write_by_scc, write_gridded
from gridsurr.formats.run_folders import write_ledger
from gridsurr.formats.smoke.agref import read_agref
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set, write_surrogate_set
from gridsurr.formats.staging import Stage, staged
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.jobs.choices import check_same_codes
from gridsurr.jobs.outcome import Outcome
from gridsurr.jobs.reporting import write_run_report
from gridsurr.jobs.surrogates import filled_counties, write_common_files
from gridsurr.notes import Notes
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import MONTHS, used_values


@dataclass(frozen=True)
class OutputOptions:
    """What to write beyond the usual files: the flags of the same names."""

    no_maps: bool = False
    by_scc: bool = False
    geotiff: bool = False


def sources_of(inventory: pd.DataFrame) -> pd.DataFrame:
    """One row for each county, SCC and pollutant, with only the columns that allocation uses."""
    return summed(inventory[[*SOURCE, "tons", *(name for name in (*MONTHS, "surrogate") if name in inventory)]])


def place(sources: pd.DataFrame, surrogates: SurrogateSet, counties: Regions, notes: Notes) -> Allocation:
    """Allocate matched sources, prove that the ledger closes, and name what is unplaced."""
    allocation = Allocation(sources, surrogates)
    if allocation.ledger["tons_unplaced"].any():
        lost = tons_by_pair(allocation.ledger, "tons_unplaced")
        if (fuller := with_distant_counties(surrogates, lost, counties)) is not surrogates:
            allocation = Allocation(sources, fuller)
        tell_unplaced(allocation.ledger, {*counties.ids.tolist(), *used_values(surrogates.table["fips"])}, notes)
    check_closure(allocation.ledger)
    if allocation.ledger["tons_in"].any() and not allocation.ledger["tons_on_grid"].any():
        notes.warn(f"No emissions fall on the grid {surrogates.grid.name}.")
    return allocation


def history_of(notes: Notes) -> str:
    """The call, for a NetCDF file's history. Files go by name, so that moving them changes no output."""
    if notes.invocation is None:
        return "gridsurr"
    words = []
    for key, value in notes.invocation.settings.items():
        items = value if isinstance(value, list) else [value]
        words.append(f"{key}=" + ",".join(item.name if isinstance(item, Path) else str(item) for item in items))
    return f"gridsurr {notes.invocation.command} {' '.join(words)}"


def write_allocation(
    stage: Stage,
    allocation: Allocation,
    sources: pd.DataFrame,
    fields: list[PollutantVariable],
    options: OutputOptions,
    notes: Notes,
) -> pd.DataFrame:
    """Write a grid's ledger and emissions into its folder. Gives the ledger's totals."""
    sums, history = totals(allocation.ledger), history_of(notes)
    expected = dict(zip(sums["pollutant"], sums["tons_on_grid"], strict=True))

    def cells(pollutant: str) -> np.ndarray:
        values = allocation.cells(pollutant)
        if not np.isclose(values.sum(), expected[pollutant], rtol=CLOSURE, atol=0):
            raise GridsurrError(
                f"The cells hold {values.sum():.12g} tons of {pollutant} and the ledger {expected[pollutant]:.12g}. "
                "Nothing was written. This is a fault of gridsurr; please report it."
            )
        return values

    write_ledger(stage, allocation.ledger, sources)
    write_gridded(stage, allocation.grid, fields, cells, history, geotiff=options.geotiff)
    if options.by_scc:
        write_by_scc(stage, allocation, fields, history)
    return sums


def allocate_files(
    inventory_path: Path,
    sheet: str | None,
    folders: Sequence[Path],
    agref: Path | None,
    counties: Regions,
    options: OutputOptions,
    out: Path,
    notes: Notes,
) -> Outcome:
    """All that `gridsurr allocate` does."""
    with staged(out, "allocate", notes) as stage:
        sets = [read_surrogate_set(folder, notes) for folder in folders]
        if len({surrogates.grid.name for surrogates in sets}) < len(sets):
            raise GridsurrError(f"Two of {listing(folders)} are for one grid. List them in one SRGDESC, and name that.")
        agref = agref or _agref_above(folders[0])
        for surrogates in sets:
            check_same_codes(agref, surrogates.code_set)
        crossref = read_agref(agref, notes)
        named = sets[0].has_named_regions
        inventory = read_inventory(inventory_path, notes, sheet=sheet, named_regions=named, compact=True)
        available = set.intersection(*(set(surrogates.codes) for surrogates in sets))
        sources, fields = match(sources_of(inventory), crossref, available, notes), fields_of(inventory)
        outcome = Outcome("Gridded emissions", counties)
        for folder, surrogates in zip(folders, sets, strict=True):
            aliases = aliases_of(used_values(sources["fips"]), used_values(surrogates.table["fips"]), notes)
            surrogates, own = aliased(surrogates, aliases), stage.folder(surrogates.grid.name)
            if own.target.resolve() not in (folder.resolve(), folder.resolve().parent):
                write_surrogate_set(own, surrogates)
            allocation = place(sources, surrogates, outcome.counties, notes)
            outcome.sets.append(surrogates)
            outcome.add(allocation, write_allocation(own, allocation, sources, fields, options, notes))
        outcome.gaps = filled_counties(outcome.sets[0], outcome.sets[0].names, tons_by_pair(sources))
        write_common_files(stage, outcome.sets, crossref, notes)
        write_run_report(stage, outcome, notes, maps=not options.no_maps)
    return outcome


def _agref_above(folder: Path) -> Path:
    for parent in (folder.resolve(), *folder.resolve().parents[:2]):
        if (parent / "AGREF.txt").is_file():
            return parent / "AGREF.txt"
    raise GridsurrError(f"There is no AGREF.txt in or above {folder}. Name the cross-reference with --agref.")
