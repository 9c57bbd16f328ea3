"""A run's grids, codes and cross-reference, settled before any well is read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from gridsurr.emissions.crossref import crossref_of
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.smoke.agref import read_agref, stated_code_set
from gridsurr.formats.smoke.griddesc import find_grid
from gridsurr.notes import Notes
from gridsurr.spatial.grid import EARTH_RADIUS_M, Grid
from gridsurr.surrogates.definitions import CodeSet, Definition, parse_renumbering, read_definitions, shipped_set


@dataclass(frozen=True)
class SurrogateOptions:
    """Which surrogates to make, and on which grids: the flags of the same names."""

    grids: Sequence[str] = ()
    griddesc: Path | None = None
    earth_radius: float = EARTH_RADIUS_M
    codes: str = "wrap"
    definitions: Path | None = None
    renumber: Sequence[str] = ()
    fill: str = "needed"
    monthly: bool = False
    agref: Path | None = None


@dataclass(frozen=True, eq=False)
class Plan:
    """The options, with every name looked up."""

    grids: list[Grid]
    codes: CodeSet
    crossref: pd.DataFrame
    fill: str = "needed"
    monthly: bool = False


def make_plan(options: SurrogateOptions, notes: Notes, *, wells: bool, more: Sequence[Definition] = ()) -> Plan:
    grids, codes = choose_grids(options), choose_codes(options, wells=wells, more=more)
    return Plan(grids, codes, choose_crossref(codes, options.agref, notes), options.fill, options.monthly)


def choose_grids(options: SurrogateOptions) -> list[Grid]:
    if not options.grids:
        raise GridsurrError("Name a grid, as in --grid WRAP12. To list them: gridsurr grids")
    return list(dict.fromkeys(find_grid(name, options.griddesc, options.earth_radius) for name in options.grids))


def choose_codes(options: SurrogateOptions, *, wells: bool, more: Sequence[Definition] = ()) -> CodeSet:
    """The shipped set with the user's definitions. Without ``wells``, only those and county area are left.

    ``more`` are definitions from the command line, which fall back on county area.
    """
    codes = shipped_set(options.codes)
    own = read_definitions(options.definitions) if options.definitions else []
    own += [replace(d, fallback=(codes.default,) * (d.code != codes.default)) for d in more]
    if not wells:
        if not own:
            raise GridsurrError("No well file was given. Name one or more.")
        if needing := [d.code for d in own if d.needs_wells]:
            raise GridsurrError(f"Surrogate {listing(needing)} has no layer, so it is made of wells. Name a well file.")
        area = replace(codes.definitions[codes.default], sccs=(), write=options.fill == "all")
        codes = CodeSet("", {area.code: area})
    codes = codes.extended(own, str(options.definitions or "--layer"))
    if not codes.written:
        raise GridsurrError(f"{options.definitions}: every surrogate has write = false. Remove that from one.")
    return codes.renumbered(parse_renumbering(options.renumber))


def choose_crossref(codes: CodeSet, agref: Path | None, notes: Notes) -> pd.DataFrame:
    if agref is None:
        return crossref_of(codes)
    check_same_codes(agref, codes.name)
    return crossref_of(codes, read_agref(agref, notes))


def check_same_codes(agref: Path, code_set: str) -> None:
    stated = stated_code_set(agref)
    if stated and code_set and stated != code_set:
        raise GridsurrError(
            f"{agref} is for the {stated} codes and the surrogates have the {code_set} codes, in which the same "
            "numbers mean other things. Use the AGREF that was written with the surrogates, or the matching --codes."
        )
