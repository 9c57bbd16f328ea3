"""A run's tons inside the user's own areas."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.output_names import claim
from gridsurr.emissions.allocation.area_shares import BY_CELLS, BY_COUNTY_AREA
from gridsurr.emissions.allocation.area_tons import BASES, KEYS, gaps_by_area, tons_by_area, wells_by_area
from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.emissions.allocation.tribal_parts import NON_TRIBAL, TRIBAL
from gridsurr.emissions.pollutants import main_pollutants, pollutant_title
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.area_layers import read_areas
from gridsurr.formats.carried_warnings import carry_warnings
from gridsurr.formats.gridded.region_mask import MASK_FILE, REGISTRY_FILE, write_region_mask
from gridsurr.formats.manifest import is_current, saved_warnings
from gridsurr.formats.run_folders import LEDGER_FILE, grid_folders, read_by_well, read_gridded, top_folder
from gridsurr.formats.run_ground import ground_of
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.area_options import AreaOptions
from gridsurr.options.command_options import SummariseOptions
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.regions import Regions
from gridsurr.tabular.csv_writing import write_csv

_PRINTED_AREAS, _PRINTED_POLLUTANTS = 25, 3


@dataclass(frozen=True, eq=False, repr=False)
class AreaSummary(CommandResult):
    """``table`` has each area's tons by pollutant and SCC, and ``areas`` its size, wells and production."""

    table: pd.DataFrame
    areas: pd.DataFrame
    per: str
    shapes: Regions
    mask_grids: list[Grid]

    def headline(self) -> str:
        """The result in a few words."""
        return f"tons in {self.table['area'].nunique():,} of {count(len(self.areas), 'area')}"

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        tons = self.table.groupby(["area", "pollutant"])["tons"].sum(min_count=1).unstack(fill_value=0.0)
        main = main_pollutants(tons.sum())[:_PRINTED_POLLUTANTS]
        table = self.areas.set_index("area")[["wells", "oil_bbl", "gas_mcf"]]
        table = table.join(tons[main].reindex(table.index, fill_value=0.0)).sort_values(main[:1], ascending=False)
        if len(table) > _PRINTED_AREAS:
            table = table[table.index.isin(tons.index)].head(_PRINTED_AREAS)
        lines = [f"Short tons {self.per}; {self.headline()}:", table.rename(columns=pollutant_title).reset_index()]
        return [*lines, f"Wrote {self.out}/by-area.csv" if self.out else "For every pollutant and SCC, add `out=`."]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files onto a stage."""
        write_csv(self.table, stage.path("by-area.csv"))
        write_csv(self.areas, stage.path("wells-by-area.csv"))
        for grid in self.mask_grids:
            write_region_mask(stage.folder(grid.name), grid, self.shapes)


def summarise_areas(record: Record) -> AreaSummary:
    """The tons of a call's run in its areas."""
    call, notes, _ = record
    call.refuse(["by", "basins"], "with `areas=`")
    run, areas = call.options(SummariseOptions).surrogates, read_areas(call.options(AreaOptions), notes)
    grids = _grids(run) if call.options(SummariseOptions).mask else []
    claim(call, [f"{grid.name}/{name}" for grid in grids for name in (MASK_FILE, REGISTRY_FILE)])
    whole = _gridded(run, notes)
    ground = ground_of(run, whole.surrogates)
    if by_well := _by_well(run, whole.surrogates.grid.name, notes):
        whole, parts = by_well, []
    else:
        parts = [(part, _gridded(part, Notes())) for part in _parts(run, whole.surrogates.grid.name)]
    tables = [tons_by_area(gridded, ground_of(part, gridded.surrogates), areas) for part, gridded in parts]
    table = pd.concat(tables or [tons_by_area(whole, ground, areas)]).groupby(KEYS, as_index=False).sum()
    table.insert(len(KEYS), "tons", table[BASES].sum(axis=1))
    gaps = gaps_by_area(whole.meaning.gaps, ground.counties, areas)
    table = table.merge(gaps.assign(incomplete="yes"), how="outer").fillna({"incomplete": ""})
    table = table.assign(period=str(whole.meaning.period))
    whole.meaning.tell_gaps("The run's inventory", notes)
    _tell(table, whole, notes)
    return AreaSummary(record, table, wells_by_area(ground.wells, areas), whole.meaning.period.per, areas, grids)


def _folders(run: Path) -> list[Path]:
    return [folder for folder in grid_folders(run) if is_current(folder / LEDGER_FILE)]


def _by_well(run: Any, grid: str, notes: Notes) -> Gridded | None:
    """The emissions with each well's own tons, if the run was made so."""
    if by_well := read_by_well(run, grid, notes):
        notes.info("The run was made with `by_well=True`, so each well counts with its own tons.")
    elif isinstance(run, Path) and is_current(top_folder(run, grid) / grid / "emissions-by-well.nc"):
        raise GridsurrError(f"An earlier release wrote {run} by well, and did not keep the wells' tons. Run it again.")
    return by_well


def _grids(run: Any) -> list[Grid]:
    if isinstance(run, Path):
        return [read_surrogate_set(folder, Notes()).grid for folder in _folders(run)]
    return [surrogates.grid for surrogates in getattr(run, "sets", ())]


def _gridded(run: Any, notes: Notes) -> Gridded:
    """The run's emissions on its first grid. Any other would give the same sums."""
    if not isinstance(run, Path):
        if not getattr(run, "gridded", None):
            raise GridsurrError("`areas=` sums a run's tons. Give the result of run with an inventory, or its folder.")
        carry_warnings(run.notes, notes)
        return next(iter(run.gridded.values()))
    folder = next(iter(_folders(run)), run)
    gridded = read_gridded(folder, None, notes)
    carry_warnings(saved_warnings(folder / LEDGER_FILE), notes)
    return gridded


def _parts(run: Any, grid: str) -> list[Any]:
    """The tribal and non-tribal parts, which keep a tribe's stated tons on its land where the whole run does not."""
    if not isinstance(run, Path):
        return [part for part in run.parts.values() if part.gridded]
    top = top_folder(run, grid)
    return [top / name / grid for name in (TRIBAL, NON_TRIBAL) if is_current(top / name / grid / LEDGER_FILE)]


def _tell(table: pd.DataFrame, gridded: Gridded, notes: Notes) -> None:
    if table.empty:
        notes.warn("No tons of the run lie in any of the areas. Check that the layer covers the same ground.")
    if table[BY_COUNTY_AREA].any():
        notes.info(f"Tons that a county's area placed are shared by area, and stand apart in {BY_COUNTY_AREA}.")
    if len(by_cells := table[table[BY_CELLS] > 0]):
        notes.warn(
            f"Wells alone did not place SCC {listing(by_cells['scc'].unique(), 4)}. Those tons are shared by the "
            f"cells of {gridded.surrogates.grid.name}, depend on that grid, and stand apart in {BY_CELLS}."
        )
