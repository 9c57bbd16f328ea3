"""Compare two sets of surrogates, or summarise one."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.places import county_basins
from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.formats.staging import staged
from gridsurr.inventory.method_inputs import read_basins
from gridsurr.notes import Notes
from gridsurr.report.comparison_page import draw_difference, write_comparison
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.comparing import compare_tables, summarise
from gridsurr.surrogates.nesting import regrid, shared_window
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.fips import STATES, state_name

_WORST = 10
_SAME = 1e-8  # a smaller share is the rounding of the files


class Comparison(NamedTuple):
    codes: pd.DataFrame
    worst: pd.DataFrame


def compare_sets(
    first: Path, second: Path, pairs: Sequence[str], out: Path | None, notes: Notes, *, maps: bool = True
) -> Comparison:
    """How B differs from A, on the cells that both grids have. ``pairs`` are texts such as ``685=696``."""
    a, b = read_surrogate_set(first, notes), read_surrogate_set(second, notes)
    grid = _common_grid(a.grid, b.grid, notes)
    if a.monthly or b.monthly:
        notes.info("The annual surrogates are compared. For a month, name its file, such as monthly/SRGDESC_01.txt.")
    codes, counties, differences = [], [], {}
    for code_a, code_b in _paired(a, b, pairs, notes):
        tables = (regrid(s.table[s.table["code"] == code], s.grid, grid) for s, code in ((a, code_a), (b, code_b)))
        rows, difference, weighted = compare_tables(next(tables), next(tables), grid)
        label = str(code_a) if code_a == code_b else f"{code_a}-{code_b}"
        codes.append(_code_row(label, a.name(code_a), rows, notes))
        counties.append(rows.assign(code=label)[["code", "fips", "found_in", "moved", "weight"]])
        if maps and out and difference.any():
            differences[label] = (difference, f"{label} {a.name(code_a)}", weighted)
    by_county = pd.concat(counties, ignore_index=True).rename(columns={"moved": "percent_moved"})
    by_county["percent_moved"] *= 100
    worst = by_county[by_county["percent_moved"] > 100 * _SAME].nlargest(_WORST, "percent_moved")
    result = Comparison(pd.DataFrame(codes), worst.drop(columns="found_in"))
    if out:
        with staged(out, "compare", notes) as stage:
            write_csv(result.codes, stage.path("compare-codes.csv"))
            write_csv(by_county, stage.path("compare-counties.csv"))
            pictures = [stage.path(f"maps/difference-{label}.png") for label in differences]
            for path, (difference, name, weighted) in zip(pictures, differences.values(), strict=True):
                draw_difference(path, grid, difference, name, weighted=weighted)
            write_comparison(stage.path("compare.html"), (first, second), *result, pictures, notes)
    return result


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
    advice = "Say which to compare, as in --pair 685=696."
    if {a.code_set, b.code_set} == {"wrap", "epa"}:
        raise GridsurrError(f"A has the {a.code_set} codes and B the {b.code_set} codes, which differ. {advice}")
    shared = sorted(set(a.codes) & set(b.codes))
    if not shared:
        raise GridsurrError(f"No code is in both: A has {listing(a.codes, 30)}, B has {listing(b.codes, 30)}. {advice}")
    for side, own in (("A", a), ("B", b)):
        if alone := [f"{code} ({own.name(code)})" for code in own.codes if code not in shared]:
            notes.warn(f"Only {side} has surrogate {listing(alone, 100)}.")
    for code in shared:
        if code in a.names and code in b.names and a.name(code).lower() != b.name(code).lower():
            notes.warn(f"Code {code} is {quoted(a.name(code))} in A and {quoted(b.name(code))} in B. See --pair.")
    return [(code, code) for code in shared]


def _pair(text: str, a: SurrogateSet, b: SurrogateSet) -> tuple[int, int]:
    left, _, right = (part.strip() for part in text.partition("="))
    for side, own, code in (("A", a, left), ("B", b, right or left)):
        if code not in map(str, own.codes):
            raise GridsurrError(f"--pair {quoted(text)}: {side} has no such code. It has {listing(own.codes, 30)}.")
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


def summarise_set(path: Path, by: str, basins: Path | None, out: Path | None, notes: Notes) -> pd.DataFrame:
    """Each code's counties, cells and weight, by ``county``, ``basin`` or ``state``."""
    if basins and by != "basin":
        raise GridsurrError("--basins is used with --by basin. Add that, or leave the file out.")
    surrogates = read_surrogate_set(path, notes)
    basin_of = county_basins() | (read_basins(basins, notes) if basins else {})
    groups: dict[str, Callable[[str], str]] = {
        "county": str,
        "basin": lambda fips: basin_of.get(fips, "(no basin)"),
        "state": lambda fips: state_name(fips[:2]) if len(fips) == 5 and fips[:2] in STATES else "(no US state)",
    }
    summary = summarise(surrogates.table, groups[by])
    summary.insert(1, "name", summary["code"].map(surrogates.name))
    if (summary["group"] == "(no basin)").any():
        notes.info("Some counties are in no known basin. Name theirs in a table of fips,basin, passed as --basins.")
    if summary["weight"].isna().any():
        notes.info("Where rows state no denominator, the weight is blank and the share on the grid is a plain mean.")
    summary = summary.rename(columns={"group": by})
    if out:
        with staged(out, "summarise", notes) as stage:
            write_csv(summary, stage.path(f"summary-by-{by}.csv"))
    return summary
