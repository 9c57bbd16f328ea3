"""Run the control files of EPA's Surrogate Tool."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.output_names import claim
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.grid_sources import find_grid
from gridsurr.formats.smoke.srgdesc import Description
from gridsurr.formats.staging import Stage
from gridsurr.formats.surrogate_tool import tool_outputs as outputs
from gridsurr.formats.surrogate_tool.control_files import Control, Specification
from gridsurr.formats.surrogate_tool.specified import Surrogates
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import SurrogatesOptions
from gridsurr.options.grid_options import GridOptions
from gridsurr.spatial.grid import EARTH_RADIUS_M, Grid
from gridsurr.surrogates.as_smoke_reads import ROUNDING
from gridsurr.surrogates.fractions import county_rows
from gridsurr.tables import stack

_SWITCHES = "Set COMPUTE SURROGATES, MERGE SURROGATES or GAPFILL SURROGATES to YES"


@dataclass(frozen=True, eq=False, repr=False)
class ControlResult(CommandResult):
    """``table`` has a row for each surrogate: its counties, gaps and file. Several grids get a folder each."""

    table: pd.DataFrame
    target: Path
    files: Control
    built: Surrogates
    final: dict[Specification, list[pd.DataFrame]]
    filled: list[Specification]

    @property
    def out(self) -> Path:
        """The call's folder, or else the control file's OUTPUT DIRECTORY."""
        return self.target

    def headline(self) -> str:
        """The result in a few words."""
        return count(len(self.table), "surrogate")

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        return [self.table, f"All files are in {self.target}."]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files onto a stage."""
        built = self.built
        for at, grid in enumerate(built.grids):
            folder = stage.folder(_folder_name(grid, built.grids))
            tables = {row: by_grid[at] for row, by_grid in self.final.items()}
            for row in built.made:
                small = built.small[row][at] if row in built.small else None
                outputs.write_surrogate(folder, grid, row, built.unfilled(row)[at], filled=False, small=small)
            for row in self.filled:
                outputs.write_surrogate(folder, grid, row, tables[row], filled=True, small=None)
            _write_lists(folder, self.files, grid, tables, self.filled)


def run_control(record: Record) -> ControlResult:
    """Make the surrogates that the control files ask for. A call's folder and grids replace the control file's own."""
    call, notes, _ = record
    allowed = ("control", "out", "overwrite", "grids", "griddesc", "scheduler", "workers")
    call.refuse_all_but(allowed, "with `control=`, whose files hold the settings")
    path, where = call.options(SurrogatesOptions).control, call.options(GridOptions)
    assert path is not None
    files = Control(path, notes)
    grids = _grids(files, where.grids, where.griddesc)
    named = [str(name).upper() for name in where.grids]
    if not call.writing.out and named and named != [files.text("OUTPUT_GRID_NAME").upper()]:
        raise GridsurrError(
            f"The OUTPUT DIRECTORY of {files.path} is for another grid. With `grids=`, give `out=` too."
        )
    out = call.writing.out or files.file("OUTPUT DIRECTORY")
    built = Surrogates(files, {grid: out / _folder_name(grid, grids) for grid in grids}, notes)
    fresh, filled, listed = _work(files, built, notes)
    built.plan(fresh, filled)
    _claim_files(call, out, built, filled)
    final = {row: built.filled(row) if row in filled else built.unfilled(row) for row in listed}
    rows = []
    for at, grid in enumerate(grids):
        rows += _summary(grid, {row: by_grid[at] for row, by_grid in final.items()}, filled, notes)
    return ControlResult(record, pd.DataFrame(rows), out, files, built, final, filled)


def _claim_files(call: Call, out: Path, built: Surrogates, filled: list[Specification]) -> None:
    """Stop before any layer is read, if the run would replace what it must not."""
    control = built.control
    new = [*(row.file_name() for row in built.made), *(row.file_name(filled=True) for row in filled)]
    paths = [folder / name for folder in built.folders.values() for name in new]
    if not control.switch("OVERWRITE OUTPUT FILES", True) and (there := list(filter(Path.exists, paths))):
        raise GridsurrError(f"OVERWRITE OUTPUT FILES is NO, and there is {listing(there, 3)}. Set it to YES.")
    lists = _srgdesc_name(control), outputs.output_name(control, "OUTPUT SURROGATE FILE")
    paths += [folder / name for folder in built.folders.values() for name in lists if name]
    claim(call, [*(path.relative_to(out).as_posix() for path in paths), "surrogates.toml"], out)


def _srgdesc_name(control: Control) -> str:
    return outputs.output_name(control, "OUTPUT SRGDESC FILE") or "SRGDESC.txt"


def _folder_name(grid: Grid, grids: list[Grid]) -> str:
    return grid.name if len(grids) > 1 else "."


def _grids(control: Control, names: Sequence[str], griddesc: Path | None) -> list[Grid]:
    radius_m = control.earth_radius_m or EARTH_RADIUS_M
    griddesc = griddesc or control.optional_file("GRIDDESC")
    return list(dict.fromkeys(find_grid(n, griddesc, radius_m) for n in names or [control.text("OUTPUT_GRID_NAME")]))


def _work(control: Control, surrogates: Surrogates, notes: Notes) -> tuple[list[Specification], ...]:
    """The rows to make afresh, those to fill, and those for SRGDESC, by the three switches."""
    compute = control.switch("COMPUTE SURROGATES") or control.switch("COMPUTE SURROGATES FROM SHAPEFILES")
    merge, fill = control.switch("MERGE SURROGATES"), control.switch("GAPFILL SURROGATES")
    fresh = [row for row in control.wanted if (merge if row.fields["MERGE FUNCTION"] else compute)]
    filled = [row for row in control.wanted if fill and row.fills()]
    listed = [row for row in control.wanted if row in fresh or row in filled or surrogates.has_file(row)]
    if not fresh and not filled:
        raise GridsurrError(f"{control.path} leaves nothing to do for the surrogates that it asks for. {_SWITCHES}.")
    _tell_undone(control, listed, notes)
    return fresh, filled, listed


def _tell_undone(control: Control, listed: list[Specification], notes: Notes) -> None:
    if skipped := [row.label for row in control.wanted if row not in listed]:
        notes.warn(f"Not made: {listing(skipped, 20)}. {_SWITCHES}.")
    if unfilled := [row.label for row in listed if row.fills() and not control.switch("GAPFILL SURROGATES")]:
        notes.warn(f"GAPFILL SURROGATES is NO, so the gaps of {listing(unfilled)} stay open.")


def _write_lists(
    stage: Stage, control: Control, grid: Grid, tables: dict[Specification, pd.DataFrame], filled: list[Specification]
) -> None:
    srgdesc = _srgdesc_name(control)
    entries = [Description(row.region, row.code, row.name, row.file_name(filled=row in filled)) for row in tables]
    outputs.write_description(stage, srgdesc, grid, entries)
    if combined := outputs.output_name(control, "OUTPUT SURROGATE FILE"):
        if combined == srgdesc or stage.path(combined).exists():
            raise GridsurrError(
                f"{control.path}: OUTPUT SURROGATE FILE is {combined}, as another output is. Rename it."
            )
        outputs.write_combined(stage, combined, grid, list(tables), stack(list(tables.values())))
    for region in dict.fromkeys(row.region for row in tables):
        rows = [row for row in tables if row.region == region]
        outputs.write_quality_reports(stage, srgdesc, grid, rows, stack([tables[row] for row in rows]))


def _summary(
    grid: Grid, tables: dict[Specification, pd.DataFrame], filled: list[Specification], notes: Notes
) -> list[dict[str, object]]:
    counties = {row: county_rows(table) for row, table in tables.items()}
    placed = {row: table[table["on_grid"] > 0] for row, table in counties.items()}
    summary: list[dict[str, object]] = []
    for row, on_grid in placed.items():
        known = {fips for other, theirs in placed.items() if other.region == row.region for fips in theirs["fips"]}
        if lacking := sorted(known.difference(counties[row]["fips"])):
            notes.warn(
                f"{row.label} has no row for {count(len(lacking), 'county', 'counties')} ({listing(lacking, 5)}), "
                "whose emissions SMOKE would set to zero. Fill its gaps from a surrogate that covers every county."
            )
        elif on_grid.empty:
            notes.warn(f"{row.label} puts nothing on the grid {grid.name}. Check that it is the right one.")
        summary.append(
            {"grid": grid.name, "code": row.code, "name": row.name, "counties": len(on_grid)}
            | {"filled": int((on_grid["source"] != row.code).sum()), "no data": len(lacking)}
            | {"not 1": int((on_grid["on_grid"] < 1 - ROUNDING).sum()), "file": row.file_name(filled=row in filled)}
        )
    return summary
