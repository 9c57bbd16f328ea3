"""What some inputs hold, and which grids there are. Nothing is computed."""

from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gridsurr.api.doors import from_python, takes_options_of
from gridsurr.api.results import CommandResult, Record
from gridsurr.errors import GridsurrError
from gridsurr.formats.smoke.griddesc import grid_files
from gridsurr.options.calls import Call
from gridsurr.options.reading_options import WellOptions
from gridsurr.report.numbers import table_lines
from gridsurr.spatial.grid import KIND_NAMES
from gridsurr.tabular.data_frames import as_file


@dataclass(frozen=True, eq=False, repr=False)
class Listing(CommandResult):
    """``blocks`` are lines and tables, and printing the result prints them. ``problem`` is what would stop a run."""

    blocks: list[Any]
    problem: str = ""

    @property
    def failures(self) -> list[tuple[str, str]]:
        return [("error", self.problem)] if self.problem else []

    def summary(self) -> list[Any]:
        return self.blocks

    def __str__(self) -> str:
        lines = (line for block in self.blocks for line in ([block] if isinstance(block, str) else table_lines(block)))
        return "\n".join([*lines, *self.notes])


@takes_options_of("inspect")
def inspect(*files: Any, **options: Any) -> Listing:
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
    result = from_python(Call.of("inspect", {"files": files, **options}))
    if result.problem:
        raise GridsurrError(result.problem)
    return result


def inspect_inputs(record: Record) -> Listing:
    from gridsurr.api.inspection import inspect_files, write_flagged

    (call, notes, _), blocks = record, list[Any]()
    try:
        with ExitStack() as scratch:
            paths = [scratch.enter_context(as_file(source, f"table {n}")) for n, source in enumerate(call["files"], 1)]
            blocks.extend(inspect_files(paths, call.options(WellOptions), notes))
    except GridsurrError as error:  # what was understood until then helps to mend it
        return Listing(record, blocks, str(error))
    blocks += ["Nothing was adjusted or doubted."] * (not notes.messages)
    if "flagged" in call:
        write_flagged(notes, call["flagged"], call.inputs)
        blocks.append(f"Wrote {call['flagged']}")
    return Listing(record, blocks)


def list_grids(record: Record) -> Listing:
    rows: dict[str, tuple] = {}
    for file in grid_files(record.call["griddesc"]):
        for entry in file.grids:
            try:
                grid = file.grid(entry)
            except GridsurrError as error:
                record.notes.warn(f"Grid {entry.name} cannot be used. {error}")
                continue
            size, origin = f"{grid.ncols} x {grid.nrows}", f"{grid.xorig:.10g}, {grid.yorig:.10g}"
            rows.setdefault(
                grid.name.upper(), (grid.name, grid.cell_size, size, origin, KIND_NAMES[grid.projection.kind])
            )
    table = pd.DataFrame(list(rows.values()), columns=["grid", "cell", "columns x rows", "origin", "projection"])
    return Listing(record, [table])
