"""Add a set of our surrogates to the SRGDESC and AGREF of a modelling platform."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count as numbers_from
from pathlib import Path
from typing import Any

import pandas as pd

from gridsurr.api.doors import from_python, takes_options_of
from gridsurr.api.results import CommandResult, Record
from gridsurr.emissions.joining import rows_to_add
from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.formats.smoke.agpro import write_agpro
from gridsurr.formats.smoke.agref import agref_line, parse_agref
from gridsurr.formats.smoke.srgdesc import Description, read_srgdesc, srgdesc_line
from gridsurr.formats.staging import Stage
from gridsurr.formats.surrogate_sources import read_surrogate_source
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.gridding_options import PlatformOptions
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.definitions import parse_renumbering
from gridsurr.surrogates.nesting import on_grid, shared_window
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tabular.text import read_lines
from gridsurr.wells import boundaries
from gridsurr.wells.fips import STATES, state_code, state_name

_FIRST_OFFER = 7000  # added to a code that collides


@dataclass(frozen=True, eq=False, repr=False)
class PlatformResult(CommandResult):
    """``table`` has a row for each surrogate that was added."""

    table: pd.DataFrame
    writer: Any

    def summary(self) -> list[Any]:
        out = self.out
        return [
            self.table,
            f"Point SMOKE's SRGDESC at {out}/SRGDESC.txt, AGREF at {out}/AGREF.txt, SRGPRO_PATH at {out}/",
        ]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        self.writer(stage, notes)


@takes_options_of("add-to-platform")
def add_to_platform(surrogates: Any, **options: Any) -> PlatformResult:
    """Put our surrogates into a copy of a modelling platform.

    Args:
        surrogates: A surrogate table, or a grid's folder that gridsurr wrote.
        options: As the command's.
    """
    return from_python(Call.of("add-to-platform", {"surrogates": surrogates, **options}))


def add_command(record: Record) -> PlatformResult:
    call, notes, _ = record
    options = call.options(PlatformOptions)
    grid, entries = read_srgdesc(options.srgdesc)
    platform = parse_agref(options.agref)
    surrogates, ours = read_surrogate_source(call["surrogates"], notes)
    surrogates = _on_platform_grid(surrogates, grid, notes)
    if ours is None:
        raise GridsurrError("There is no AGREF.txt above the surrogates. Name a grid's folder that gridsurr wrote.")
    codes = [c for c in surrogates.codes if c != surrogates.default or c in set(ours["code"])] or surrogates.codes
    theirs = dict.fromkeys(platform["code"], "used in its AGREF") | {entry.code: entry.name for entry in entries}
    new = _numbered(codes, surrogates, theirs, options.renumber)
    table = surrogates.table[surrogates.table["code"].isin(codes)]
    states = _states(table, options.states, notes)
    renamed = table["source"].map(new).fillna(table["source"]).astype("int64")
    table = table.assign(code=table["code"].map(new), source=renamed)
    ours = ours[ours["code"].isin(codes)]
    counties = {
        f for f in (*boundaries.counties().ids.tolist(), *table["fips"].unique()) if len(f) == 5 and f[:2] in states
    }
    covered = table[["code", "fips"]].drop_duplicates()
    rows = rows_to_add(platform[["fips", "scc", "code"]], ours.assign(code=ours["code"].map(new)), covered, counties)
    if ours.empty:
        notes.warn("Our AGREF gives no SCC to these surrogates, so nothing uses them until you add AGREF rows.")
    elif kept := sorted(counties.difference(covered["fips"])):
        notes.info(
            f"{count(len(kept), 'county', 'counties')} of those states are not in our surrogates and keep the "
            f"platform's: {listing(kept, 5)}."
        )
    added = [Description("USA", new[c], surrogates.name(c), f"USA_{new[c]}_gridsurr.txt") for c in codes]
    if clash := {entry.file for entry in added} & {entry.file for entry in entries}:
        raise GridsurrError(f"The platform already has a file {listing(sorted(clash))}. Use --renumber.")

    def writer(stage: Stage, notes: Notes) -> None:
        for entry in added:
            own = table[table["code"] == entry.code]
            write_agpro(stage.path(entry.file), grid, own, [f"SRGDESC={entry.code},{entry.name}"])
        _copy_files(stage, options.srgpro_path or options.srgdesc.parent, entries, notes)
        lines = [line for line in read_lines(options.srgdesc) if not line.startswith("#MONTHLY=")]
        lines += map(srgdesc_line, added)
        stage.path("SRGDESC.txt").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
        _write_agref(stage.path("AGREF.txt"), options.agref, platform, rows, notes)

    uses = rows["code"].value_counts()
    summary = pd.DataFrame(
        {"code": e.code, "was": str(old), "name": e.name, "AGREF rows": uses.get(e.code, 0), "file": e.file}
        for old, e in zip(codes, added, strict=True)
    )
    return PlatformResult(record, summary, writer)


def _on_platform_grid(surrogates: SurrogateSet, grid: Grid, notes: Notes) -> SurrogateSet:
    if surrogates.monthly:
        notes.warn("Only the annual surrogates are added; a SRGDESC has no place for months.")
    if surrogates.grid.same_cells(grid):
        return surrogates
    window = shared_window(surrogates.grid, grid)
    if window is None or not window.same_cells(grid):
        raise GridsurrError(
            f"The surrogates are on {surrogates.grid.name}, which does not cover the platform's grid, {grid.name}. "
            f"Make them with --grid {grid.name}."
        )
    notes.info(f"The surrogates are moved from {surrogates.grid.name} to the platform's grid, {grid.name}.")
    return on_grid(surrogates, grid)


def _numbered(
    codes: list[int], surrogates: SurrogateSet, theirs: dict[int, str], renumber: Sequence[str]
) -> dict[int, int]:
    """Each code's number in the platform. A collision is refused unless ``renumber`` has ``auto``."""
    changes = parse_renumbering(text for text in renumber if text.lower() != "auto")
    if unknown := sorted(set(changes) - set(codes)):
        raise GridsurrError(f"--renumber: there is no code {listing(unknown)} to add. Codes: {listing(codes, 30)}.")
    new = {code: changes.get(code, code) for code in codes}
    if len(set(new.values())) < len(new):
        raise GridsurrError("--renumber would give two surrogates one code. Choose another.")
    colliding = {code: number for code, number in new.items() if number in theirs}
    for code in colliding:
        new[code] = next(n for n in numbers_from(_FIRST_OFFER + code % 1000) if n not in (*theirs, *new.values()))
    if colliding and "auto" not in map(str.lower, renumber):
        words = [
            f"{n} is {quoted(theirs[n])} there and {quoted(surrogates.name(c))} here" for c, n in colliding.items()
        ]
        offer = " ".join(f"--renumber {code}={number}" for code, number in new.items() if code != number)
        raise GridsurrError(
            f"The platform already has {len(colliding)} of our codes: {'; '.join(words)}. Nothing was "
            f"written. Add --renumber auto, which is the same as: {offer}"
        )
    return new


def _states(table: pd.DataFrame, asked: Sequence[str], notes: Notes) -> set[str]:
    """The states in which a surrogate has weight of its own, or those of them that were asked for."""
    weighted = table["fips"][table["source"] == table["code"]].unique()
    states = {fips[:2] for fips in weighted if len(fips) == 5 and fips[:2] in STATES}
    if not states:
        raise GridsurrError("The surrogates have no weight in any county of the USA, so there is nothing to add.")
    for text in asked:
        if state_code(text) not in states:
            names = listing(sorted(map(state_name, states)), 60)
            raise GridsurrError(f"--state {quoted(text)}: the surrogates have weight only in {names}.")
    states = {code for text in asked if (code := state_code(text))} or states
    notes.info(f"AGREF rows are for {listing(sorted(map(state_name, states)), 60)}. Other states are as they were.")
    return states


def _copy_files(stage: Stage, source: Path, entries: list[Description], notes: Notes) -> None:
    """SMOKE looks for all surrogate files in one folder, so the platform's join ours."""
    if source.resolve() == stage.target.resolve():
        return
    names = list(dict.fromkeys(entry.file for entry in entries))
    inside = [name for name in names if (stage.root / name).resolve().is_relative_to(stage.root.resolve())]
    found = [name for name in inside if (source / name).is_file()]
    for name in found:
        shutil.copyfile(source / name, stage.path(name))
    if left := [name for name in names if name not in found]:
        notes.warn(
            f"The platform's {listing(left, 4)} could not be taken from {source}. Name their folder with "
            "--srgpro-path, or copy the new surrogate files to it."
        )


def _write_agref(path: Path, source: Path, platform: pd.DataFrame, rows: pd.DataFrame, notes: Notes) -> None:
    lines = read_lines(source)
    replaced = platform.merge(rows[["fips", "scc"]])["line"]
    for number in replaced:
        lines[number - 1] = f"# replaced below: {lines[number - 1]}"
    if len(replaced):
        notes.info(f"{count(len(replaced), 'row')} of {source.name} for the same region and SCC became comments.")
    lines += ["# Added by gridsurr", *(agref_line(*row) for row in rows.itertuples(index=False))]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
