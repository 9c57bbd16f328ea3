"""Run the control files of EPA's Surrogate Tool."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.smoke.griddesc import find_grid
from gridsurr.formats.smoke.srgdesc import Description
from gridsurr.formats.staging import Stage, staged
from gridsurr.formats.surrogate_tool import tool_outputs as outputs
from gridsurr.formats.surrogate_tool.control_files import Control, Specification
from gridsurr.formats.surrogate_tool.specified import Surrogates
from gridsurr.notes import Notes
from gridsurr.spatial.grid import EARTH_RADIUS_M, Grid
from gridsurr.surrogates.fractions import county_rows
from gridsurr.surrogates.repairs import ROUNDING
from gridsurr.tables import stack


def run_control(
    control: Path, out: Path | None, notes: Notes, *, grids: Sequence[str] = (), griddesc: Path | None = None
) -> pd.DataFrame:
    """Make the surrogates that the control files ask for. Gives a row for each: its counties, gaps and file.

    ``out``, ``grids`` and ``griddesc`` replace the control file's own. Several grids get a folder each.
    """
    files = Control(control, notes)
    chosen = _grids(files, grids, griddesc)
    if out is None and grids and [name.upper() for name in grids] != [files.text("OUTPUT_GRID_NAME").upper()]:
        raise GridsurrError(f"The OUTPUT DIRECTORY of {control} is for another grid. With --grid, give --out too.")
    out = Path(out or files.file("OUTPUT DIRECTORY"))
    names = {grid: grid.name if len(chosen) > 1 else "." for grid in chosen}
    surrogates = Surrogates(files, {grid: out / name for grid, name in names.items()}, notes)
    fresh, filled, listed = _work(files, surrogates, notes)
    surrogates.plan(fresh, filled)
    if not files.switch("OVERWRITE OUTPUT FILES", True):
        new = [*(row.file_name() for row in surrogates.made), *(row.file_name(filled=True) for row in filled)]
        if there := [out / name / file for name in names.values() for file in new if (out / name / file).exists()]:
            raise GridsurrError(f"OVERWRITE OUTPUT FILES is NO, and there is {listing(there, 3)}. Set it to YES.")
    with staged(out, "surrogates", notes) as stage:
        final = {row: surrogates.filled(row) if row in filled else surrogates.unfilled(row) for row in listed}
        summary = []
        for at, (grid, name) in enumerate(names.items()):
            folder, tables = stage.folder(name), {row: own[at] for row, own in final.items()}
            for row in surrogates.made:
                small = surrogates.small[row][at] if row in surrogates.small else None
                outputs.write_surrogate(folder, grid, row, surrogates.unfilled(row)[at], filled=False, small=small)
            for row in filled:
                outputs.write_surrogate(folder, grid, row, tables[row], filled=True, small=None)
            _write_lists(folder, files, grid, tables, filled)
            summary += _summary(grid, tables, filled, notes)
    notes.info(f"All files are in {out}.")
    return pd.DataFrame(summary)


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
    switches = "Set COMPUTE SURROGATES, MERGE SURROGATES or GAPFILL SURROGATES to YES"
    if not fresh and not filled:
        raise GridsurrError(f"{control.path} leaves nothing to do for the surrogates that it asks for. {switches}.")
    if skipped := [row.label for row in control.wanted if row not in listed]:
        notes.warn(f"Not made: {listing(skipped, 20)}. {switches}.")
    if unfilled := [row.label for row in listed if row.fills() and not fill]:
        notes.warn(f"GAPFILL SURROGATES is NO, so the gaps of {listing(unfilled)} stay open.")
    return fresh, filled, listed


def _write_lists(
    stage: Stage, control: Control, grid: Grid, tables: dict[Specification, pd.DataFrame], filled: list[Specification]
) -> None:
    srgdesc = outputs.output_name(control, "OUTPUT SRGDESC FILE") or "SRGDESC.txt"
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
    placed = {row: own[own["on_grid"] > 0] for row, own in counties.items()}
    summary: list[dict[str, object]] = []
    for row, own in placed.items():
        known = {fips for other, theirs in placed.items() if other.region == row.region for fips in theirs["fips"]}
        if lacking := sorted(known.difference(counties[row]["fips"])):
            notes.warn(
                f"{row.label} has no row for {count(len(lacking), 'county', 'counties')} ({listing(lacking, 5)}), "
                "whose emissions SMOKE would set to zero. Fill its gaps from a surrogate that covers every county."
            )
        elif own.empty:
            notes.warn(f"{row.label} puts nothing on the grid {grid.name}. Check that it is the right one.")
        summary.append(
            {"grid": grid.name, "code": row.code, "name": row.name, "counties": len(own)}
            | {"filled": int((own["source"] != row.code).sum()), "no data": len(lacking)}
            | {"not 1": int((own["on_grid"] < 1 - ROUNDING).sum()), "file": row.file_name(filled=row in filled)}
        )
    return summary
