"""Sets of surrogates, ours or anyone's: compared, moved to another grid, or summed up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.output_names import claim, grid_names
from gridsurr.api.calling.performing import from_python, takes_options_of
from gridsurr.api.surrogate_files.area_summary import AreaSummary, summarise_areas
from gridsurr.arguments import Source
from gridsurr.emissions.places import county_basins
from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.formats.grid_sources import find_grid
from gridsurr.formats.smoke.surrogate_folders import write_smoke_files
from gridsurr.formats.staging import Stage
from gridsurr.formats.surrogate_sources import read_surrogate_source, surrogate_frame
from gridsurr.inventory.user_tables.method_inputs import read_basins
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import CompareOptions, RegridOptions, SummariseOptions
from gridsurr.options.grid_options import GridOptions
from gridsurr.options.map_options import MapOptions
from gridsurr.report.pages.comparison_page import draw_differences, write_comparison
from gridsurr.report.side_names import side_names
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.as_smoke_reads import ROUNDING
from gridsurr.surrogates.comparing import compare_tables, group_totals
from gridsurr.surrogates.nesting import on_grid, regrid_table, shared_window
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.fips import STATES, state_name

_WORST = 10
_SAME = 1e-8  # a smaller share is the rounding of the files


@dataclass(frozen=True, eq=False, repr=False)
class SurrogateComparison(CommandResult):
    """``codes`` and ``counties`` say how much moved. ``differences`` is B less A in each cell, by code."""

    codes: pd.DataFrame
    counties: pd.DataFrame
    grid: Grid
    differences: dict[str, np.ndarray]
    captions: dict[str, tuple[str, bool]]  # each difference's name, and whether it is in the weight's unit
    names: list[str]  # of A and B

    @property
    def worst(self) -> pd.DataFrame:
        """The counties that differ most."""
        moved = self.counties[self.counties["percent_moved"] > 100 * _SAME]
        return moved.nlargest(_WORST, "percent_moved").drop(columns="found_in")

    def headline(self) -> str:
        """The result in a few words."""
        return f"{count(len(self.codes), 'code')}, {len(self.differences)} of which differ"

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        worst: list[Any] = []
        if len(self.worst):
            worst = ["\nThe counties that differ most:", self.worst]
        elif self.codes["counties"].any():
            worst = ["The counties that both have agree."]
        more = (
            f"Open {self.out / 'compare.html'}" if self.out else "For every county and the difference maps, add `out=`."
        )
        return [f"A is {self.names[0]}. B is {self.names[1]}.", self.codes, *worst, more]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files onto a stage."""
        call, pictures = self.record.call, []
        write_csv(self.codes, stage.path("compare-codes.csv"))
        write_csv(self.counties, stage.path("compare-counties.csv"))
        if not call.writing.no_maps:
            drawn = {label: (cells, *self.captions[label]) for label, cells in self.differences.items()}
            pictures = draw_differences(stage, self.grid, drawn, self.names, call.options(MapOptions), notes)
        write_comparison(stage.path("compare.html"), call, self.names, self.codes, self.worst, pictures, notes)


@takes_options_of("compare")
def compare(a: Source, b: Source, **options: Any) -> SurrogateComparison:
    """Say how B differs from A, on the cells that both grids have.

    Args:
        a: A surrogate table, or anything that `read_surrogates` takes.
        b: Another.
        options: As the command's.

    Returns:
        A result with the tables ``codes``, ``counties`` and ``worst``, and the arrays ``differences``.

    Examples:
        >>> theirs = "examples/platform/SRGDESC.txt"
        >>> compare(theirs, theirs).codes["mean_percent_moved"].tolist()
        [0.0, 0.0, 0.0, 0.0]
    """
    return from_python(Call.of("compare", {"a": a, "b": b, **options}))


def compare_command(record: Record) -> SurrogateComparison:
    """How a call's two sets differ."""
    call, notes, _ = record
    options = call.options(CompareOptions)
    names = side_names([options.a, options.b], call.options(MapOptions).labels)
    if call.writing.no_maps:
        call.refuse([name for name in MapOptions.rows() if name != "labels"], "with `no_maps=`")
    a, b = (read_surrogate_source(side, notes, with_crossref=False)[0] for side in (options.a, options.b))
    grid = _common_grid(a.grid, b.grid, notes)
    if a.monthly or b.monthly:
        notes.info("The annual surrogates are compared. For a month, name its file, such as monthly/SRGDESC_01.txt.")
    codes, counties, differences, captions = [], [], {}, {}
    for code_a, code_b in _paired(a, b, options.pairs, notes):
        tables = (regrid_table(s.table[s.table["code"] == c], s.grid, grid) for s, c in ((a, code_a), (b, code_b)))
        rows, difference, weighted = compare_tables(next(tables), next(tables), grid)
        label = str(code_a) if code_a == code_b else f"{code_a}-{code_b}"
        codes.append(_code_row(label, a.name(code_a), rows, notes))
        counties.append(rows.assign(code=label)[["code", "fips", "found_in", "moved", "weight"]])
        if difference.any():
            differences[label], captions[label] = difference, (f"{label} {a.name(code_a)}", weighted)
    by_county = pd.concat(counties, ignore_index=True).rename(columns={"moved": "percent_moved"})
    by_county["percent_moved"] *= 100
    return SurrogateComparison(record, pd.DataFrame(codes), by_county, grid, differences, captions, names)


def _common_grid(a: Grid, b: Grid, notes: Notes) -> Grid:
    if a.same_cells(b):
        return a
    fine, coarse = sorted((a, b), key=lambda grid: grid.xcell)
    window = shared_window(fine, coarse)
    if window is None:
        raise GridsurrError(f"The grids {a.name} and {b.name} have no whole cell in common. Use sets of one grid.")
    notes.info(
        f"The grids differ ({a.name} and {b.name}). The comparison is on the {window.ncols} x {window.nrows} cells of "
        f"{window.cell_size} that both cover."
    )
    return window


def _paired(a: SurrogateSet, b: SurrogateSet, texts: Sequence[str], notes: Notes) -> list[tuple[int, int]]:
    if texts:
        return [_pair(text, a, b) for text in dict.fromkeys(texts)]
    if len(a.codes) == len(b.codes) == 1:
        return [(a.codes[0], b.codes[0])]
    advice = "Say which to compare, as in `pairs=['685=696']`."
    if {a.code_set, b.code_set} == {"wrap", "epa"}:
        raise GridsurrError(f"A has the {a.code_set} codes and B the {b.code_set} codes, which differ. {advice}")
    shared = sorted(set(a.codes) & set(b.codes))
    if not shared:
        raise GridsurrError(f"No code is in both: A has {listing(a.codes, 30)}, B has {listing(b.codes, 30)}. {advice}")
    for side, surrogates in (("A", a), ("B", b)):
        if alone := [f"{code} ({surrogates.name(code)})" for code in surrogates.codes if code not in shared]:
            notes.warn(f"Only {side} has surrogate {listing(alone, 100)}.")
    for code in shared:
        if code in a.names and code in b.names and a.name(code).lower() != b.name(code).lower():
            notes.warn(f"Code {code} is {quoted(a.name(code))} in A and {quoted(b.name(code))} in B. See `pairs=`.")
    return [(code, code) for code in shared]


def _pair(text: str, a: SurrogateSet, b: SurrogateSet) -> tuple[int, int]:
    left, _, right = (part.strip() for part in text.partition("="))
    for side, codes, code in (("A", a.codes, left), ("B", b.codes, right or left)):
        if code not in map(str, codes):
            raise GridsurrError(f"`pairs=` {quoted(text)}: {side} has no such code. It has {listing(codes, 30)}.")
    return int(left), int(right or left)


def _code_row(label: str, name: str, counties: pd.DataFrame, notes: Notes) -> dict[str, object]:
    both = counties[counties["found_in"] == "both"]
    moved, weight = both["moved"].where(both["moved"] > _SAME, 0.0), both["weight"]
    row: dict[str, object] = {"code": label, "name": name, "counties": len(both)}
    for side in "AB":
        alone = counties["fips"][counties["found_in"] == f"{side} only"]
        row[f"only_in_{side.lower()}"] = len(alone)
        if len(alone):
            notes.warn(f"Code {label}: only {side} has {count(len(alone), 'county', 'counties')}: {listing(alone)}.")
    return row | {
        "percent_of_weight_moved": 100 * np.average(moved, weights=weight) if weight.sum() > 0 else np.nan,
        "mean_percent_moved": 100 * moved.mean(),
    }


@dataclass(frozen=True, eq=False, repr=False)
class SurrogateSummary(CommandResult):
    """``table`` has each code's counties, cells and weight in each group."""

    table: pd.DataFrame
    by: str

    def headline(self) -> str:
        """The result in a few words."""
        return f"{count(len(self.table), 'row')} by {self.by}"

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        return [self.table, *([f"Wrote {self.out}/summary-by-{self.by}.csv"] if self.out else [])]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files onto a stage."""
        write_csv(self.table, stage.path(f"summary-by-{self.by}.csv"))


@takes_options_of("summarise")
def summarise(surrogates: Source, **options: Any) -> SurrogateSummary | AreaSummary:
    """Total a run's tons in your own areas, or surrogates by county, basin or state.

    Args:
        surrogates: A surrogate table, or anything that `read_surrogates` takes. With ``areas``, a run.
        options: As the command's.

    Returns:
        A result with a ``table``. With ``areas`` that has their tons, and ``areas`` their wells and production.

    Examples:
        >>> summarise("examples/platform/SRGDESC.txt", by="state").table["code"].unique().tolist()
        [100, 672, 685, 696]
    """
    return from_python(Call.of("summarise", {"surrogates": surrogates, **options}))


def summarise_command(record: Record) -> SurrogateSummary | AreaSummary:
    """The totals of a call's surrogates, or of its run's tons."""
    call, notes, _ = record
    if "areas" in call.settings:
        return summarise_areas(record)
    options = call.options(SummariseOptions)
    if options.by != "basin":
        call.refuse(["basins"], "without `by='basin'`")
    surrogates = read_surrogate_source(options.surrogates, notes, with_crossref=False)[0]
    basin_of = county_basins() | ({} if options.basins is None else read_basins(options.basins, notes))
    groups: dict[str, Callable[[str], str]] = {
        "county": str,
        "basin": lambda fips: basin_of.get(fips, "(no basin)"),
        "state": lambda fips: state_name(fips[:2]) if len(fips) == 5 and fips[:2] in STATES else "(no US state)",
    }
    summary = group_totals(surrogates.table, groups[options.by])
    summary.insert(1, "name", summary["code"].map(surrogates.name))
    if (summary["group"] == "(no basin)").any():
        notes.info("Some counties are in no known basin. Name theirs in a table of fips,basin, passed as `basins=`.")
    if summary["weight"].isna().any():
        notes.info("Where rows state no denominator, the weight is blank and the share on the grid is a plain mean.")
    return SurrogateSummary(record, summary.rename(columns={"group": options.by}), options.by)


@dataclass(frozen=True, eq=False, repr=False)
class RegridResult(CommandResult):
    """``surrogates`` is the table on the new grid."""

    moved: SurrogateSet
    crossref: pd.DataFrame | None

    @property
    def surrogates(self) -> pd.DataFrame:
        """The table on the new grid."""
        return surrogate_frame(self.moved, self.crossref)

    @property
    def sets(self) -> list[SurrogateSet]:
        """The one set, as other steps take it from a run."""
        return [self.moved]

    def headline(self) -> str:
        """The result in a few words."""
        return f"{count(len(self.moved.codes), 'surrogate')} on {self.moved.grid.name}"

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        table = group_totals(self.moved.table, lambda _: "").assign(name=lambda t: t["code"].map(self.moved.name))
        return [table[["code", "name", "counties", "cells", "percent_on_grid"]], f"Wrote {self.out}"]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files onto a stage."""
        folder = (stage.target / self.moved.grid.name).resolve()
        if any(folder in (path, path.parent) for path in stage.inputs):
            raise GridsurrError(f"{folder} holds the surrogates that are read. Choose another `out=`.")
        write_smoke_files(stage, [self.moved], self.crossref, notes)


@takes_options_of("regrid")
def regrid(surrogates: Source, grid: Grid | str, **options: Any) -> RegridResult:
    """Cut surrogates to a window of their grid, or sum them to a coarser grid in which it nests.

    Args:
        surrogates: A surrogate table, or anything that `read_surrogates` takes.
        grid: The new grid, or its name.
        options: As the command's.

    Returns:
        A result with the table ``surrogates``. ``write(out)`` saves SMOKE's files.

    Examples:
        >>> regrid("examples/platform/SRGDESC.txt", "WRAP36").surrogates.attrs["grid"].xcell
        36000.0
    """
    return from_python(Call.of("regrid", {"surrogates": surrogates, "grid": grid, **options}))


def regrid_command(record: Record) -> RegridResult:
    """A call's surrogates on its grid."""
    call, notes, _ = record
    options, where = call.options(RegridOptions), call.options(GridOptions)
    source, crossref = read_surrogate_source(options.surrogates, notes)
    radius_m = source.grid.projection.radius_m
    grid = find_grid(options.grid, where.griddesc, radius_m, where.btrim, notes, where.wrf_ref_lat)
    claim(call, grid_names(call, grid.name))
    window = shared_window(source.grid, grid)
    if window is None:
        raise GridsurrError(f"{source.grid.name} covers no whole cell of {grid.name}. Check the name of the grid.")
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
    return RegridResult(record, on_grid(source, grid), crossref)
