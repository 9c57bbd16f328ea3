"""The sets of ours that go into a platform: each moved to its grid, and all of them as one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gridsurr.errors import GridsurrError, argument, listing, quoted
from gridsurr.formats.run_files import read_run_file, saved_runs
from gridsurr.formats.surrogate_sources import read_surrogate_source, sets_in
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.report.side_names import side_names
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.nesting import on_grid, shared_window
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import SURROGATE, stack

_PAIR = ["code", "fips"]


class OurSets(NamedTuple):
    """``whole`` joins the ``parts``. ``origins`` says of each county, in words, which wells its rows were made from."""

    whole: SurrogateSet
    crossref: pd.DataFrame | None
    parts: list[SurrogateSet]
    origins: dict[str, str]


def our_sets(sources: Sequence[Any], grid: Grid, notes: Notes) -> OurSets:
    """Read and join some sets. Of a run's several grids, the platform's is taken.

    Args:
        sources: Each a run's folder or result, a grid's folder, or a table.
        grid: The platform's grid.
        notes: Told what was adjusted or doubted.
    """
    parts, crossrefs, names = [], [], side_names(sources)
    for source in sources:
        surrogates, crossref = read_surrogate_source(
            source, notes, grid=grid.name if len(sets_in(source)) > 1 else None
        )
        parts.append(_on_platform_grid(surrogates, grid, notes))
        crossrefs.append(crossref)
    owners = _owners(parts, names)
    words = [_wells_of(source) for source in sources]
    origins = {fips: words[number] for fips, number in owners.items()}
    if len(parts) == 1:
        return OurSets(parts[0], crossrefs[0], parts, origins)
    return OurSets(_joined(parts, owners, names, notes), _one_crossref(crossrefs), parts, origins)


def _on_platform_grid(surrogates: SurrogateSet, grid: Grid, notes: Notes) -> SurrogateSet:
    if surrogates.monthly:
        notes.warn("Only the annual surrogates are added; a SRGDESC has no place for months.")
        surrogates = replace(surrogates, monthly=())
    if surrogates.grid.same_cells(grid):
        return surrogates
    window = shared_window(surrogates.grid, grid)
    if window is None or not window.same_cells(grid):
        raise GridsurrError(
            f"The surrogates are on {surrogates.grid.name}, which does not cover the platform's grid, {grid.name}. "
            f"Make them with {argument('grids', [grid.name])}."
        )
    notes.info(f"The surrogates are moved from {surrogates.grid.name} to the platform's grid, {grid.name}.")
    return on_grid(surrogates, grid)


def _owners(parts: list[SurrogateSet], names: list[str]) -> dict[str, int]:
    """The set that speaks for each county: the one with wells there, or else the first that has its area."""
    owners: dict[str, int] = {}
    for number, part in enumerate(parts):
        weighed = part.table["fips"][~part.table["source"].isin({*part.by_area.values(), part.default})].unique()
        if shared := sorted(set(weighed) & owners.keys()):
            raise GridsurrError(
                f"{names[owners[shared[0]]]} and {names[number]} both have wells in county {listing(shared, 6)}. "
                "Make one set from both well files, which counts each well once."
            )
        owners |= dict.fromkeys(weighed, number)
    for number, part in enumerate(parts):
        owners = dict.fromkeys(part.table["fips"].unique(), number) | owners
    return owners


def _joined(parts: list[SurrogateSet], owners: dict[str, int], names: list[str], notes: Notes) -> SurrogateSet:
    if len(kinds := {part.code_set for part in parts}) > 1:
        raise GridsurrError(f"The sets have different codes: {listing(sorted(kinds))}. Make them with one `codes=`.")
    whole, tables = parts[0], []
    for number, part in enumerate(parts):
        for code in (code for code in part.names if whole.names.get(code, part.names[code]) != part.names[code]):
            here, before = quoted(part.names[code]), quoted(whole.names[code])
            notes.warn(f"Code {code} is {here} in {names[number]}, and {before} in an earlier set.")
        table = part.table.astype(SURROGATE)
        tables.append(table[table["fips"].map(owners) == number])
        whole = replace(
            whole, names=part.names | whole.names, units=part.units | whole.units, by_area=part.by_area | whole.by_area
        )
    return replace(whole, table=stack(tables).sort_values(_PAIR, kind="stable", ignore_index=True))


def _one_crossref(crossrefs: list[pd.DataFrame | None]) -> pd.DataFrame | None:
    if any(crossref is None for crossref in crossrefs):
        return None
    rows = pd.concat(crossrefs).drop_duplicates(["fips", "scc", "code"], ignore_index=True)
    if len(twice := rows["scc"][rows.duplicated(["fips", "scc"])]):
        raise GridsurrError(
            f"The sets give SCC {listing(twice.unique(), 4)} to different codes. Make them with one AGREF."
        )
    return rows


def _wells_of(source: Any) -> str:
    """The well files that a set was made from, as far as its run says."""
    call: Call | None = source.record.call if hasattr(source, "record") else None
    if isinstance(source, Path):
        folders = (source, *source.resolve().parents[: 1 if source.is_dir() else 2])
        files = [path for folder in folders for path in saved_runs(folder, "surrogates", "run")]
        call = read_run_file(files[0], Notes(), whole=False) if files else None
    if call is None or "wells" not in call.settings:
        return "surrogates whose wells are not recorded"
    wells = listing((path.name for path in call.inputs_of("wells")), 20) or "a table in memory"
    chosen = [f"{name} {call.settings[name]}" for name in ("year", "period", "where") if name in call.settings]
    return f"the wells of {wells}" + (f" ({', '.join(chosen)})" if chosen else "")
