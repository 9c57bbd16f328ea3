"""What some inputs hold, and which grids there are. Nothing is computed."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.performing import from_python, takes_options_of
from gridsurr.arguments import Sources
from gridsurr.errors import GridsurrError
from gridsurr.formats.grid_sources import find_grid, grids_in
from gridsurr.formats.smoke.griddesc import griddesc_text, write_griddesc
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import InspectOptions
from gridsurr.options.grid_options import GridOptions
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.report.numbers import table_lines
from gridsurr.spatial.grid import KIND_NAMES, Grid

_MOST_PRINTED = 5


@dataclass(frozen=True, eq=False, repr=False)
class Listing(CommandResult):
    """``blocks`` are lines and tables, and printing the result prints them. ``problem`` is what would stop a run."""

    blocks: list[Any]
    problem: str = ""

    @property
    def failures(self) -> list[tuple[str, str]]:
        """The level and text of whatever makes the exit status 1."""
        return [("error", self.problem)] if self.problem else []

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        return self.blocks

    def __str__(self) -> str:
        lines = (line for block in self.blocks for line in ([block] if isinstance(block, str) else table_lines(block)))
        return "\n".join([*lines, *self.notes])


@takes_options_of("inspect")
def inspect(*files: Sources, **options: Any) -> Listing:
    """Show how well files and inventories are understood: columns, totals, adjustments and problems.

    Args:
        files: Paths or DataFrames. Well files are read together, as a run would join them.
        options: As the command's.

    Returns:
        A result to print.

    Examples:
        >>> print(inspect("examples/inputs/locations.csv"))  # doctest: +ELLIPSIS
        locations.csv: a well file of ...
    """
    sources = [source for given in files for source in (given if isinstance(given, list | tuple) else [given])]
    result = from_python(Call.of("inspect", {"files": sources, **options}))
    if result.problem:
        raise GridsurrError(result.problem)
    return result


def inspect_inputs(record: Record) -> Listing:
    """What a run would make of a call's files."""
    from gridsurr.api.viewing.inspection import check_save, inspect_files, save_readings, write_flagged

    call, notes, _ = record
    options = call.options(InspectOptions)
    if options.flagged and not call.writing.overwrite:
        _refuse_foreign_list(options.flagged)
    if options.save:
        check_save(options.save, options.files, call.writing.overwrite)
    blocks: list[Any] = []
    try:
        blocks.extend(inspect_files(options.files, call.options(WellOptions), call.options(InventoryOptions), notes))
    except GridsurrError as error:  # what was understood until then helps to mend it
        return Listing(record, blocks, str(error))
    if not notes.messages:
        blocks.append("Nothing was adjusted or doubted.")
    if options.flagged:
        write_flagged(notes, options.flagged, call.inputs)
        blocks.append(f"Wrote {options.flagged}")
    if options.save:
        save_readings(options.save, options.files, call.options(WellOptions), notes)
        blocks.append(f"Wrote {options.save}")
    return Listing(record, blocks)


def _refuse_foreign_list(path: Path) -> None:
    """A lone file has no manifest, so a list of flagged rows is known for ours by its header."""
    if path.is_file():
        with path.open("rb") as file:
            if file.readline(100).strip() != b"file,line,id,reason":
                raise GridsurrError(
                    f"{path} is no list of flagged rows, and would be replaced. Choose another `flagged=`, or add "
                    "`overwrite=True`."
                )


@dataclass(frozen=True, eq=False, repr=False)
class GridList(CommandResult):
    """Some grids, which can be written as a GRIDDESC."""

    grids: list[Grid]

    repeatable: ClassVar[bool] = False

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        names = ["grid", "cell", "columns x rows", "origin", "projection", "centre"]
        blocks = [pd.DataFrame(map(_grid_row, self.grids), columns=names)]
        if self.out:
            return [*blocks, f"Wrote {self.out / 'GRIDDESC'}"]
        if self.record.call.options(GridOptions).griddesc and len(self.grids) <= _MOST_PRINTED:
            blocks.append(f"\nAs a GRIDDESC, which `out=` saves:\n{griddesc_text(self.grids)}")
        return blocks

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files onto a stage."""
        write_griddesc(stage.path("GRIDDESC"), self.grids)


def _grid_row(grid: Grid) -> tuple[str, ...]:
    lon, lat = (float(degrees) for degrees in grid.unproject(grid.x_edges.mean(), grid.y_edges.mean()))
    centre = f"{abs(lat):.2f} {'NS'[lat < 0]} {abs(lon):.2f} {'EW'[lon < 0]}"
    size, origin = f"{grid.ncols} x {grid.nrows}", f"{grid.xorig:.10g}, {grid.yorig:.10g}"
    return grid.name, grid.cell_size, size, origin, KIND_NAMES[grid.projection.kind], centre


def list_grids(record: Record) -> GridList:
    """The grids that a call names, or all that it offers."""
    options, notes = record.call.options(GridOptions), record.notes
    how = options.griddesc, options.earth_radius, options.btrim, notes, options.wrf_ref_lat
    if options.grids:
        return GridList(record, [find_grid(name, *how) for name in options.grids])
    grids, problems = dict[str, Grid](), []
    for offered in grids_in(*how):
        try:
            grids.setdefault(offered.name.upper(), offered.make())
        except GridsurrError as error:
            problems.append(f"Grid {offered.name} cannot be used. {error}")
    if not grids:
        raise GridsurrError(problems[0])
    for problem in problems:
        notes.warn(problem)
    return GridList(record, list(grids.values()))
