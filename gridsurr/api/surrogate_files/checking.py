"""What SMOKE would reject, rescale or set to zero: in each file, and between the files."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.performing import from_python
from gridsurr.arguments import File
from gridsurr.emissions.allocation.county_coverage import tons_by_pair, with_distant_counties
from gridsurr.emissions.crossref import match
from gridsurr.emissions.period_and_gaps import computed_rows
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.manifest import is_current, leftovers_in, mixtures
from gridsurr.formats.run_folders import grid_folders
from gridsurr.formats.smoke.agpro import parse_agpro
from gridsurr.formats.smoke.agref import check_same_codes, conflicts, parse_agref, stated_code_set
from gridsurr.formats.smoke.file_kinds import smoke_kind
from gridsurr.formats.smoke.griddesc import read_griddesc
from gridsurr.formats.smoke.settings import MERCATOR_GRIDDESC, stated_default
from gridsurr.formats.smoke.srgdesc import read_srgdesc
from gridsurr.formats.smoke.surrogate_folders import listed_file
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import CheckOptions
from gridsurr.spatial.grid import EQUATORIAL_MERCATOR, Grid
from gridsurr.surrogates.as_smoke_reads import ROUNDING, settle
from gridsurr.surrogates.fractions import county_rows
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import MONTHS, SURROGATE, empty, stack, used_values
from gridsurr.tabular.text import start_of
from gridsurr.wells import boundaries
from gridsurr.wells.fips import describe_change

_SMOKE_DEFAULT = 100
_LONGEST_NAME = 16
_NOTABLE_LOSS = 1e-3  # EPA's files leave out rows under a threshold, which loses less


@dataclass
class Review:
    """A line on each file that was read, and the faults."""

    notes: Notes
    read: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    tables: dict[Path, SurrogateSet] = field(default_factory=dict)

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """A refusal is one more fault, and the other checks still run."""
        try:
            yield
        except GridsurrError as error:
            if str(error) not in self.faults:
                self.faults.append(str(error))


@dataclass(frozen=True, eq=False, repr=False)
class CheckResult(CommandResult):
    """``read`` has a line on each file, and ``faults`` a sentence on each fault."""

    read: list[str]
    faults: list[str]

    @property
    def failures(self) -> list[tuple[str, str]]:
        """The level and text of whatever makes the exit status 1."""
        return [("fault", fault) for fault in self.faults]

    def headline(self) -> str:
        """The result in a few words."""
        return f"{count(len(self.faults), 'fault')} found" if self.faults else "No fault found"

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        return [*self.read, f"{self.headline()}."]


def check(*files: File | CommandResult | Sequence[File]) -> CheckResult:
    """Find what SMOKE would reject, rescale or set to zero, and whether a folder mixes two runs.

    Args:
        files: Surrogate files, SRGDESC, AGREF, GRIDDESC and inventories, or folders of them; ours or anyone's. A
            result stands for its folder. Those given together are also checked against each other.

    Returns:
        A result whose ``faults`` is empty if all is well.

    Examples:
        >>> check("examples/platform/SRGDESC.txt", "examples/platform/AGREF.txt").faults
        []
    """
    paths = [path for given in files for path in (given if isinstance(given, list | tuple) else [given])]
    with tempfile.TemporaryDirectory(prefix="gridsurr-") as scratch:
        for number, given in enumerate(paths):
            if isinstance(given, CommandResult):
                paths[number] = given.folder or _written(given, Path(scratch, f"result-{number + 1}"))
        return from_python(Call.of("check", {"files": paths}))


def _written(result: CommandResult, folder: Path) -> Path:
    call = result.record.call.over({"no_maps": True})
    replace(result, record=result.record._replace(call=call)).save(folder, Notes())
    return folder


def check_command(record: Record) -> CheckResult:
    """Review a call's files."""
    review = Review(record.notes)
    kinds = _sorted_by_kind(record.call.options(CheckOptions).files, review)
    sets = _surrogates(kinds, review)
    for path in kinds["GRIDDESC"]:
        with review.going_on():
            _griddesc(path, sets, review)
    _inventories(kinds, sets, review)
    return CheckResult(record, review.read, review.faults)


def _sorted_by_kind(paths: Sequence[Path], review: Review) -> dict[str | None, list[Path]]:
    """The files of each of SMOKE's kinds. What is wrong with their folders goes into the review."""
    kinds: dict[str | None, list[Path]] = defaultdict(list)
    for given in paths:
        killed, foreign, edited = mixtures(given)
        review.faults += [problem for problem in (killed, foreign) if problem and problem not in review.faults]
        if edited:
            review.notes.warn(edited)
        if leftovers := leftovers_in(given):
            folder = given.resolve() if given.is_dir() else given.resolve().parent
            names = listing((path.relative_to(folder).as_posix() for path in leftovers), 40)
            review.faults.append(
                f"{given} has leftovers, which an earlier run made from other inputs than its last: {names}. "
                "Remove them, or write each run into a folder of its own."
            )
        with review.going_on():
            for path in _files_in(given) if given.is_dir() else [given]:
                kinds[smoke_kind(path)].append(path)
    return kinds


def _surrogates(kinds: dict[str | None, list[Path]], review: Review) -> dict[Path, SurrogateSet]:
    """The set of each SRGDESC, and one for each grid of the surrogate files that none lists."""
    sets: dict[Path, SurrogateSet] = {}
    for path in kinds["SRGDESC"]:
        with review.going_on():
            sets[path] = _srgdesc(path, review)
    loose: dict[Grid, list[Path]] = {}
    for path in (path for path in kinds["AGPRO"] if path.resolve() not in review.tables):
        with review.going_on():
            loose.setdefault(_agpro(path, review).grid, []).append(path)
    for grid, files in loose.items():
        parts = [review.tables[path.resolve()] for path in files]
        sets[files[0]] = SurrogateSet(grid, stack([part.table for part in parts]), code_set=parts[0].code_set)
    return sets


def _inventories(kinds: dict[str | None, list[Path]], sets: dict[Path, SurrogateSet], review: Review) -> None:
    """Check the cross-references and the inventories, and whether the surrogates would place their tons."""
    crossrefs, inventories = {}, {}
    for path in kinds["AGREF"]:
        with review.going_on():
            crossrefs[path] = _agref(path, sets, review)
    for path in [*kinds["inventory"], *kinds[None]]:
        with review.going_on():
            inventories[path] = _inventory(path, path in kinds["inventory"], review)
    for path, inventory in inventories.items():
        for crossref in crossrefs.values():
            with review.going_on():
                _coverage(path, inventory, crossref, sets, review)
    if inventories and not crossrefs:
        review.notes.warn("Add the AGREF and the surrogates to learn whether SMOKE would place the inventory's tons.")
    if not inventories:
        for path, surrogates in sets.items():
            _tell_uneven(path, surrogates, review.notes)


def _files_in(folder: Path) -> list[Path]:
    folders = dict.fromkeys([folder, *grid_folders(folder)])
    files = [p for place in folders for p in sorted(place.iterdir()) if is_current(p) and p.stat().st_size]
    others = ".html", ".toml", ".json", ".nc", ".parquet", ".gpkg"
    found = [p for p in files if p.suffix.lower() not in others and p.name != MERCATOR_GRIDDESC and _is_smoke(p)]
    if not found:
        raise GridsurrError(f"{folder} holds no surrogate file, SRGDESC, AGREF, GRIDDESC or FF10 file. Name the files.")
    return found


def _is_smoke(path: Path) -> bool:
    """In a folder, a table of numbers is not taken for one of SMOKE's files by its shape alone."""
    kind = smoke_kind(path)
    return kind is not None and (path.suffix.lower() != ".csv" or kind == "inventory" or kind in path.name.upper())


def _agpro(path: Path, review: Review) -> SurrogateSet:
    if path.resolve() in review.tables:
        return review.tables[path.resolve()]
    file = parse_agpro(path)
    table, faults = settle(file.rows, file.grid) if len(file.rows) else (empty(SURROGATE), [])
    surrogates = review.tables[path.resolve()] = SurrogateSet(file.grid, table, code_set=stated_code_set(path))
    regions = used_values(table["fips"])
    sizes = f"{count(len(regions), 'county', 'counties')}, {count(len(file.rows), 'row')}"
    review.read.append(f"{path}: surrogate {listing(surrogates.codes, 12) or 'none'} on {file.grid.name}; {sizes}")
    review.faults += [f"{path} has {fault.text}" for fault in faults]
    _as_smoke_reads(path, review, header=True)
    if not len(table):
        review.faults.append(f"{path} has no row, so SMOKE would set every county to zero. Make it again.")
    sums = file.rows[~file.rows["stated_off"]].groupby(["code", "fips"], observed=True)["fraction"].sum()
    if zero := [f"{fips} in {code}" for code, fips in sums.index[sums == 0]]:
        review.faults.append(f"{path}: every fraction is 0 for {listing(zero)}, so SMOKE sets those emissions to zero.")
    if odd := [region for region in regions if not region.isdigit() or len(region) > 12]:
        review.notes.warn(
            f"{path}: SMOKE takes region {listing(odd)} only with expanded geographic codes of 12 places."
        )
    _tell_short(path, file.grid, table, file.rows[file.rows["stated_off"]], review.notes)
    return surrogates


def _as_smoke_reads(path: Path, review: Review, *, header: bool) -> None:
    """Faults of saving that our readers pass over and SMOKE does not."""
    with path.open("rb") as file:
        start = file.read(400)
    if b"\0" in start or start.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")):
        review.faults.append(f"{path} has a byte order mark or is UTF-16, which SMOKE cannot read. Save it as ASCII.")
    elif header and not start_of(path).lstrip(" \t").upper().startswith("#GRID"):
        review.faults.append(f"{path}: SMOKE needs the #GRID line to be line 1. Remove what stands before it.")


def _tell_short(path: Path, grid: Grid, table: pd.DataFrame, stated_off: pd.DataFrame, notes: Notes) -> None:
    """A county well inside the grid whose fractions do not reach 1 loses tons, and SMOKE says nothing."""
    rest = table[(table["col"] == 0) & (table["fraction"] > max(_NOTABLE_LOSS, ROUNDING))].astype({"fips": "str"})
    rest = rest[
        ~pd.MultiIndex.from_frame(rest[["code", "fips"]]).isin(
            list(zip(stated_off["code"], stated_off["fips"], strict=True))
        )
    ]
    counties = boundaries.counties().subset(rest["fips"]) if len(rest) else None
    if counties is not None and len(counties):
        points, owner = shapely.get_coordinates(counties.shapes, return_index=True)
        reaching_out = counties.ids[owner[grid.cells(*grid.project(*points.T))[0] == 0]]
        short = rest[rest["fips"].isin(set(counties.ids) - set(reaching_out))]
        if words := [f"{row.fips} in {row.code}: {1 - row.fraction:.4g}" for row in short.itertuples()]:
            notes.warn(
                f"{path}: counties wholly on the grid sum to less than 1 ({listing(words, 4)}). SMOKE loses the rest."
            )


def _srgdesc(path: Path, review: Review) -> SurrogateSet:
    grid, entries = read_srgdesc(path)
    codes, tables = sorted({entry.code for entry in entries}), []
    review.read.append(f"{path}: SRGDESC of {grid.name}, listing {listing(codes, 12) or 'nothing'}")
    _as_smoke_reads(path, review, header=True)
    for entry in entries:
        with review.going_on():
            listed = _agpro(listed_file(path, entry), review)
            if not listed.grid.same_cells(grid):
                raise GridsurrError(f"{entry.file} has another grid header than {path}, and SMOKE stops. Use one grid.")
            tables.append(listed.table[listed.table["code"] == entry.code])
            if not len(tables[-1]):
                raise GridsurrError(
                    f"{path}, line {entry.line}: {entry.file} has no row of surrogate {entry.code}, so SMOKE sets its "
                    "sources to zero. Correct the code, or fill the surrogate's gaps."
                )
    table = stack(tables) if tables else empty(SURROGATE)
    pairs = stack([t[["code", "fips"]].drop_duplicates() for t in tables]) if tables else table
    if twice := [f"{row.fips} in {row.code}" for row in pairs[pairs.duplicated(["code", "fips"])].itertuples()]:
        review.faults.append(f"{path} lists county {listing(twice)} in two files or on two lines. Keep one.")
    default = stated_default(path.parent)
    if (default or _SMOKE_DEFAULT) not in codes:
        problem = f"{path} lacks the default surrogate {default or _SMOKE_DEFAULT}, without which Grdmat stops."
        say = review.faults.append if default or not codes else review.notes.warn
        say(f"{problem} Set SMK_DEFAULT_SRGID to a code that it lists.")
    return SurrogateSet(grid, table, {entry.code: entry.name for entry in entries}, code_set=stated_code_set(path))


def _griddesc(path: Path, sets: dict[Path, SurrogateSet], review: Review) -> None:
    file, grids = read_griddesc(path), list[Grid]()
    review.read.append(f"{path}: GRIDDESC of {listing(entry.name for entry in file.grids)}")
    _as_smoke_reads(path, review, header=False)
    used = {surrogates.grid.name.upper() for surrogates in sets.values()}
    for entry in file.grids:
        try:
            grid = file.grid(entry)
            if len(grid.name) > _LONGEST_NAME:
                raise GridsurrError(
                    f"{entry.where}: {grid.name} passes SMOKE's {_LONGEST_NAME} characters. Shorten it."
                )
            if any(other.name == grid.name and other != grid for other in grids):
                raise GridsurrError(f"{entry.where}: grid {grid.name} is defined twice, differently. Rename one.")
            grids.append(grid)
        except GridsurrError as error:  # SMOKE minds only the grid that it is run on
            needed = entry.name.upper() in used or (entry is file.grids[-1] and not grids)
            (review.faults.append if needed else review.notes.warn)(str(error))
    for source, surrogates in sets.items():
        _lined_up(path, grids, source, surrogates.grid, review)


def _lined_up(griddesc: Path, grids: list[Grid], surrogates: Path, their_grid: Grid, review: Review) -> None:
    named = [grid for grid in grids if grid.name.upper() == their_grid.name.upper()]
    fitting = [grid for grid in named or grids if their_grid.window_offset(grid)]
    if not fitting:
        which = f"grid {their_grid.name}" if named else "any grid"
        review.faults.append(
            f"The cells of {surrogates} do not line up with {which} of {griddesc}, and SMOKE stops. Use one grid."
        )
    _tell_mercator(griddesc, surrogates, named or fitting, review)


def _tell_mercator(griddesc: Path, surrogates: Path, grids: list[Grid], review: Review) -> None:
    """The #GRID line's MERCATOR is type 3, and Grdmat stops if the model's grid has another type."""
    for grid in (grid for grid in grids if grid.projection.kind == EQUATORIAL_MERCATOR):
        problem = f"{griddesc}: {grid.name} is Mercator of type 7, which Grdmat refuses."
        if (other := surrogates.parent / MERCATOR_GRIDDESC).is_file():
            review.notes.warn(f"{problem} Give SMOKE {other}, as smoke-settings.txt does.")
        else:
            review.faults.append(f"{problem} Give SMOKE a copy with type 3, and set GDTYP back to 7 in its output.")


def _agref(path: Path, sets: dict[Path, SurrogateSet], review: Review) -> pd.DataFrame:
    rows = parse_agref(path)
    review.read.append(f"{path}: AGREF; {count(len(rows), 'row')}")
    _as_smoke_reads(path, review, header=False)
    if problem := conflicts(rows):
        review.faults.append(f"{path} has {problem}")
    for source, surrogates in sets.items():
        with review.going_on():
            check_same_codes(path, surrogates.code_set)
        if len(absent := rows[~rows["code"].isin(surrogates.codes)]):
            review.faults.append(
                f"{path}, line {listing(absent['line'], 4)}: surrogate {listing(absent['code'].unique())} "
                f"is not in {source}, and SMOKE stops. Add the surrogate, or change the row."
            )
    return rows.drop_duplicates(["fips", "scc"], ignore_index=True)


def _inventory(path: Path, marked: bool, review: Review) -> pd.DataFrame:
    try:
        inventory = read_inventory(path, review.notes, compact=True)
    except GridsurrError as error:
        lead = "" if marked else f"{path} is no surrogate file, SRGDESC, AGREF or GRIDDESC. As an inventory: "
        raise GridsurrError(f"{lead}{error}") from None
    review.read.append(f"{path}: inventory; {count(len(inventory), 'row')}")
    if marked and "#YEAR" not in start_of(path).upper():
        review.notes.warn(f"{path} has no #YEAR line, without which Smkinven stops. Add one.")
    if marked and MONTHS[0] in inventory:
        review.notes.warn(
            f"{path} has monthly tons, which Smkinven ignores unless SMKINVEN_MONTH and FILL_ANNUAL are set. "
            "A run's monthly/smoke-settings_01.txt and the like set them."
        )
    return computed_rows(inventory)


def _coverage(
    path: Path, inventory: pd.DataFrame, crossref: pd.DataFrame, sets: dict[Path, SurrogateSet], review: Review
) -> None:
    pairs = tons_by_pair(match(inventory, crossref, crossref["code"].unique(), review.notes))
    for source, surrogates in sets.items():
        there = county_rows(with_distant_counties(surrogates, pairs, boundaries.counties()).table).astype(
            {"fips": "str"}
        )
        lost = pairs.merge(there, how="left").query("on_grid != on_grid").sort_values("tons", ascending=False)
        if words := [f"{describe_change(row.fips)} in {row.code}" for row in lost.itertuples()]:
            review.faults.append(
                f"SMOKE would set {lost['tons'].sum():,.6g} tons of {path} to zero: {source} has no row for county "
                f"{listing(words)}. Fill the gaps, as gridsurr run does."
            )


def _tell_uneven(path: Path, surrogates: SurrogateSet, notes: Notes) -> None:
    table = surrogates.table
    on_grid = set(table["fips"][table["col"] > 0].unique())
    lacking = {code: on_grid - set(regions.unique()) for code, regions in table.groupby("code")["fips"]}
    if words := [f"{code} lacks {listing(sorted(absent), 3)}" for code, absent in lacking.items() if absent]:
        notes.warn(
            f"{path}: some surrogates lack counties that others have ({'; '.join(words[:6])}). SMOKE sets emissions "
            "there to zero. Add the inventory and AGREF to see whether there are any."
        )
