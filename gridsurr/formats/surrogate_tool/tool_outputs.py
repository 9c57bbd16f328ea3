"""The files that the Surrogate Tool writes, under its names."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import PureWindowsPath

import pandas as pd

from gridsurr.errors import GridsurrError
from gridsurr.formats.smoke.agpro import write_agpro
from gridsurr.formats.smoke.griddesc import grid_header
from gridsurr.formats.smoke.srgdesc import Description, read_srgdesc, write_srgdesc
from gridsurr.formats.staging import Stage
from gridsurr.formats.surrogate_tool.control_files import FILL_FIELDS, LAYER_FIELDS, Control, Specification
from gridsurr.spatial.grid import EARTH_RADIUS_M, Grid
from gridsurr.surrogates.quality import LARGE_FRACTION, quality_reports
from gridsurr.tabular.csv_writing import write_csv


def output_name(control: Control, setting: str) -> str | None:
    """The last part of a path in the control file, since all outputs go to one folder."""
    name = PureWindowsPath(control.settings.get(setting, "")).name
    return None if name.upper() in ("", "NONE", "..") else name


def _radius_comment(grid: Grid) -> list[str]:
    radius_m = grid.projection.radius_m
    return [] if radius_m == EARTH_RADIUS_M else [f"EARTH_RADIUS={radius_m:.15g}"]


def write_surrogate(
    stage: Stage, grid: Grid, row: Specification, table: pd.DataFrame, *, filled: bool, small: pd.DataFrame | None
) -> None:
    """One surrogate's file. The ``small`` rows, under the denominator threshold, follow as comments.

    Args:
        stage: Where the files wait.
        grid: The grid.
        row: Its row of the specification file.
        table: A surrogate table.
        filled: Whether its gaps are filled.
        small: The rows under the threshold, if it came from a layer.
    """
    fields = (*LAYER_FIELDS, "MERGE FUNCTION", *(FILL_FIELDS if filled else ()))
    about = {"SURROGATE REGION": row.region, "SURROGATE CODE": row.code, "SURROGATE NAME": row.name}
    about |= {name: row.fields[name] for name in fields if row.fields[name]}
    comments = [f"SRGDESC={row.code},{row.name}", *_radius_comment(grid), *(f"{k} = {v}" for k, v in about.items())]
    path = stage.path(row.file_name(filled=filled))
    write_agpro(path, grid, table, (comment.replace("!=", "<>") for comment in comments))
    if small is not None:
        with path.open("a", encoding="ascii", newline="\n") as file:
            for r in small[small["col"] > 0].itertuples():
                file.write(
                    f"#{r.code} {r.fips} {r.col} {r.row} {r.fraction:.10g} ! {r.numerator:g} {r.denominator:g}\n"
                )


def write_combined(stage: Stage, name: str, grid: Grid, rows: Sequence[Specification], table: pd.DataFrame) -> None:
    """Write several surrogates into one file.

    Args:
        stage: Where the files wait.
        name: The file's name.
        grid: The grid.
        rows: The surrogates' rows of the specification file.
        table: A surrogate table.
    """
    names = [f"SRGDESC={row.code},{row.name}" for row in rows]
    write_agpro(stage.path(name), grid, table, [*_radius_comment(grid), *names])


def write_description(stage: Stage, name: str, grid: Grid, entries: Iterable[Description]) -> None:
    """The SRGDESC file. What an earlier run on this grid listed there stays listed, while its file is there.

    Args:
        stage: Where the files wait.
        name: The file's name.
        grid: The grid.
        entries: The rows of the SRGDESC.
    """
    listed = {}
    with suppress(GridsurrError):
        earlier_grid, earlier = read_srgdesc(stage.target / name)
        if earlier_grid.same_cells(grid):
            listed = {(e.region, e.code): e for e in earlier if (stage.target / e.file).is_file()}
    listed |= {(entry.region, entry.code): entry for entry in entries}
    write_srgdesc(stage.path(name), grid, [listed[key] for key in sorted(listed)], _radius_comment(grid))


def write_quality_reports(
    stage: Stage, srgdesc: str, grid: Grid, rows: Sequence[Specification], table: pd.DataFrame
) -> None:
    """The five reports of one region, named after the SRGDESC file.

    Args:
        stage: Where the files wait.
        srgdesc: The name of the SRGDESC, with which theirs begin.
        grid: The grid.
        rows: One region's rows of the specification file.
        table: A surrogate table.
    """
    names = {row.code: row.name for row in sorted(rows, key=lambda row: row.code)}
    for kind, report in quality_reports(table, list(names)).items():
        titles = pd.DataFrame([[names.get(column, "") for column in report]], columns=report.columns)
        above = [grid_header(grid), srgdesc, *([f"Threshold: {LARGE_FRACTION}"] if kind == "threshold" else [])]
        path = stage.path(f"{PureWindowsPath(srgdesc).stem}_{rows[0].region}_{kind}.csv")
        write_csv(pd.concat([titles, report], ignore_index=True), path, above)
