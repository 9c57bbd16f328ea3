"""A grid's folder of surrogates: AGPRO, SRGDESC, the months' files, and the settings that point SMOKE at them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from gridsurr.emissions.crossref import crossref_table
from gridsurr.emissions.summing import stake
from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.formats.gridded.mcip import geometry_comment
from gridsurr.formats.manifest import is_current, refuse_leftover
from gridsurr.formats.smoke.agpro import SurrogateFile, parse_agpro, settled, write_agpro
from gridsurr.formats.smoke.agref import code_set_comment, stated_code_set, write_agref
from gridsurr.formats.smoke.file_kinds import smoke_kind
from gridsurr.formats.smoke.griddesc import read_griddesc, write_griddesc
from gridsurr.formats.smoke.settings import stated_default, write_settings
from gridsurr.formats.smoke.srgdesc import Description, read_srgdesc, write_srgdesc
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.periods import ALL_MONTHS, period_of
from gridsurr.spatial.grid import EARTH_RADIUS_M, Grid
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import MONTHS, SURROGATE, stack
from gridsurr.tabular.text import read_text

_YEAR_FILE = "AGPRO_year.txt"
_TRIBAL_FILE = "tribal-rows.parquet"


def write_surrogate_set(
    stage: Stage,
    surrogates: SurrogateSet,
    months: tuple[int, ...] = (),
    monthly_agref: pd.DataFrame | None = None,
    *,
    for_smoke: bool = True,
) -> None:
    """Write a set into its grid's own folder, such as ``stage.folder("WRAP12")``. AGREF and GRIDDESC go above it.

    ``months`` are those that the inventory gives, and ``monthly_agref`` is from `_monthly_crossref`.

    Args:
        stage: Where the files wait.
        surrogates: One grid's surrogates.
        months: The months that the inventory gives.
        monthly_agref: The months' own cross-reference, if they need one.
        for_smoke: Write SMOKE's settings too. They need an AGREF, which surrogates by well do not have.
    """
    grid = surrogates.grid
    comments = code_set_comment(surrogates.code_set)
    if grid.projection.radius_m != EARTH_RADIUS_M:
        comments.append(f"EARTH_RADIUS={grid.projection.radius_m:.15g}")
    if surrogates.monthly:
        comments.append("MONTHLY=monthly")
        months = months or ALL_MONTHS
    if surrogates.year_share:
        comments.append(f"SHARE_OF_A_YEAR={surrogates.year_share:.4f}")
    comments += [f"UNITS={code},{words}" for code, words in surrogates.units.items()]
    comments += [f"GAPS_BY_AREA={code},{area}" for code, area in surrogates.by_area.items()]
    named = [f"SRGDESC={code},{surrogates.name(code)}" for code in surrogates.codes]
    copies = [] if monthly_agref is None else _write_year_copies(stage.folder("monthly"), surrogates, monthly_agref)
    for month, table in enumerate([surrogates.table, *surrogates.monthly]):
        agpro, srgdesc = _names(month)
        write_agpro(stage.path(agpro), grid, table, [*comments, *named])
        entries = [Description("USA", code, surrogates.name(code), Path(agpro).name) for code in surrogates.codes]
        entries += copies if month else []
        write_srgdesc(stage.path(srgdesc), grid, entries, [c for c in comments if not month or "MONTHLY" not in c])
    if surrogates.tribal_rows is not None:
        surrogates.tribal_rows.to_parquet(stage.path(_TRIBAL_FILE), index=False)
    if for_smoke:
        write_settings(stage, surrogates, months, bool(copies))


def _year_offset(surrogates: SurrogateSet) -> int:
    """What is added to a code to name its annual copy among the months' files."""
    return 10 ** len(str(max(surrogates.codes)))


def _monthly_crossref(
    surrogates: SurrogateSet, crossref: pd.DataFrame, sources: pd.DataFrame, notes: Notes
) -> pd.DataFrame | None:
    """SMOKE gives a month's surrogates to every source. These rows send those with no months to annual copies."""
    placed = sources[(sources["tons"] > 0) & sources["surrogate"].isin(surrogates.codes)]
    placed = placed.assign(annual=~(placed[list(MONTHS)].sum(axis=1) > 0))
    wholly = placed.groupby(["fips", "scc"], observed=True)["annual"].transform("all")
    if len(mixed := placed[placed["annual"] & ~wholly]):
        tons, share = stake(mixed, sources)
        notes.warn(
            f"{tons} have no months, while other pollutants of the same county and SCC do. SMOKE will give them the "
            "months' surrogates, and we the year's. Give all of a source's pollutants months, or none.",
            share,
        )
    rows = placed.loc[wholly, ["fips", "scc", "surrogate"]].drop_duplicates()
    to_copies = crossref_table((fips, scc, code + _year_offset(surrogates)) for fips, scc, code in rows.to_numpy())
    return pd.concat([to_copies, crossref]).drop_duplicates(["fips", "scc"]) if len(to_copies) else None


def _write_year_copies(stage: Stage, surrogates: SurrogateSet, crossref: pd.DataFrame) -> list[Description]:
    offset, table = _year_offset(surrogates), surrogates.table
    codes = [code for code in surrogates.codes if code + offset in set(crossref["code"])]
    rows = table[table["code"].isin(codes)]
    write_agpro(
        stage.path(_YEAR_FILE), surrogates.grid, rows.assign(code=rows["code"] + offset, source=rows["source"] + offset)
    )
    write_agref(stage.path("AGREF.txt"), crossref, surrogates.code_set)
    return [Description("USA", code + offset, f"{surrogates.name(code)}, annual", _YEAR_FILE) for code in codes]


def write_smoke_files(
    stage: Stage,
    sets: Sequence[SurrogateSet],
    crossref: pd.DataFrame | None,
    notes: Notes,
    sources: pd.DataFrame | None = None,
) -> None:
    """Each set in its grid's folder, then AGREF and GRIDDESC. What the run read is left as it is.

    ``sources`` is the inventory that SMOKE will be given with them, if there is one.

    Args:
        stage: Where the files wait.
        sets: Each grid's surrogates.
        crossref: Rows of region, SCC and code.
        notes: Told what was adjusted or doubted.
        sources: The inventory, which says which months SMOKE will run.
    """
    months = period_of(sources).months if sources is not None and MONTHS[0] in sources else ()
    for surrogates in sets:
        folder, monthly_agref = stage.folder(surrogates.grid.name), None
        if months and surrogates.monthly and crossref is not None:
            monthly_agref = _monthly_crossref(surrogates, crossref, sources, notes)
        if not any(map(folder.was_read, (".", *_names(0)))):
            write_surrogate_set(folder, surrogates, months, monthly_agref)
    if crossref is not None and not stage.was_read("AGREF.txt"):
        write_agref(stage.path("AGREF.txt"), crossref, sets[0].code_set)
    grids, earlier = {surrogates.grid.name: surrogates.grid for surrogates in sets}, []
    with suppress(GridsurrError):  # grids that an earlier run left stay described
        file = read_griddesc(stage.target / "GRIDDESC")
        earlier = [file.grid(e) for e in file.grids if e.name not in grids and (stage.target / e.name).is_dir()]
    if not stage.was_read("GRIDDESC"):
        write_griddesc(stage.path("GRIDDESC"), [*grids.values(), *earlier])


def _names(month: int) -> tuple[str, str]:
    return (
        (f"monthly/AGPRO_{month:02d}.txt", f"monthly/SRGDESC_{month:02d}.txt")
        if month
        else ("AGPRO.txt", "SRGDESC.txt")
    )


def read_surrogate_set(path: Path, notes: Notes) -> SurrogateSet:
    """The surrogates of a grid's folder, of a SRGDESC, or of one surrogate file; ours or anyone's."""
    path = Path(path)
    paths = _files_in(path) if path.is_dir() else [path]
    refuse_leftover(paths[0])
    if smoke_kind(paths[0]) == "SRGDESC":
        surrogates = _described(paths[0], notes)
    else:
        surrogates = _joined({file: parse_agpro(file) for file in paths}, None, notes)
    if not surrogates.codes:
        raise GridsurrError(f"{path} has a #GRID line and no row of any surrogate. Check that the file is whole.")
    head = read_text(paths[0])[:10_000]
    grid = _named_grid(surrogates.grid, paths[0].resolve().parent)
    if radius := re.search(r"^#EARTH_RADIUS=(6\d{6}(\.\d+)?)$", head, re.MULTILINE):
        grid = replace(grid, projection=replace(grid.projection, radius_m=float(radius[1])))
    monthly = "\n#MONTHLY=" in head and smoke_kind(paths[0]) == "SRGDESC"
    months = [_described(paths[0].parent / _names(month)[1], notes).table for month in range(1, 13) if monthly]
    months = [table[table["code"].isin(surrogates.codes)] for table in months]  # without the annual copies
    default = stated_default(paths[0].parent)
    units = {int(code): words for code, words in re.findall(r"^#UNITS=(\d{1,8}),(.*)$", head, re.MULTILINE)}
    pairs = re.findall(r"^#GAPS_BY_AREA=(\d{1,8}),(\d{1,8})$", head, re.MULTILINE)
    by_area = {int(code): int(area) for code, area in pairs}
    if is_current(tribal_file := paths[0].parent / _TRIBAL_FILE):
        surrogates = replace(surrogates, tribal_rows=_read_tribal_rows(tribal_file))
    share = re.search(r"^#SHARE_OF_A_YEAR=([01]\.\d+)$", head, re.MULTILINE)
    surrogates = replace(surrogates, units=units, by_area=by_area, year_share=float(share[1]) if share else None)
    return replace(surrogates, grid=grid, monthly=tuple(months), code_set=stated_code_set(paths[0]), default=default)


def _read_tribal_rows(path: Path) -> pd.DataFrame:
    try:
        return pd.read_parquet(path, columns=[*SURROGATE, "tribes"])
    except (ValueError, OSError):
        raise GridsurrError(f"{path} is not as gridsurr wrote it. Make the surrogates again.") from None


def _named_grid(grid: Grid, folder: Path) -> Grid:
    """The grid with its projection's name and type from the GRIDDESC above its folder; a header lacks them."""
    try:
        file = read_griddesc(folder.parent / "GRIDDESC")
        named = file.grid(next(entry for entry in file.grids if entry.name == grid.name))
    except (GridsurrError, StopIteration):
        return grid
    keeps_geometry = geometry_comment(named.projection) or not geometry_comment(grid.projection)
    return named if named.same_cells(grid) and keeps_geometry else grid


def _files_in(folder: Path) -> list[Path]:
    kinds = {file: smoke_kind(file) for file in sorted(folder.iterdir()) if file.is_file() and file.stat().st_size}
    described = [file for file, kind in kinds.items() if kind == "SRGDESC"]
    if len(described) > 1 and folder / "SRGDESC.txt" not in described:
        raise GridsurrError(f"{folder} has several SRGDESC files: {listing(f.name for f in described)}. Name one.")
    if described:
        return [folder / "SRGDESC.txt"] if len(described) > 1 else described
    if files := [file for file, kind in kinds.items() if kind == "AGPRO"]:
        return files
    inner = [file.parent for file in sorted(folder.glob("*/SRGDESC.txt")) if is_current(file)]
    if len(inner) == 1:
        return [inner[0] / "SRGDESC.txt"]
    remedy = f"Name one grid's folder: {listing(inner)}." if inner else "Name a folder with a SRGDESC or AGPRO file."
    raise GridsurrError(f"{folder} holds no surrogates. {remedy}")


def listed_file(srgdesc: Path, entry: Description) -> Path:
    """The surrogate file that a line of a SRGDESC names, which must be there."""
    file = srgdesc.parent / entry.file
    if not file.is_file():
        raise GridsurrError(
            f"{srgdesc}, line {entry.line} names {quoted(entry.file)}, which is not in that folder. "
            "Put the file beside the SRGDESC, or remove the line."
        )
    return file


def _described(srgdesc: Path, notes: Notes) -> SurrogateSet:
    """SMOKE takes from each file only the codes that SRGDESC lists for it."""
    grid, entries = read_srgdesc(srgdesc)
    if not entries:
        raise GridsurrError(f"{srgdesc} lists no surrogate. Add a row of region, code, description and file name.")
    codes: dict[Path, set[int]] = {}
    for entry in entries:
        codes.setdefault(listed_file(srgdesc, entry), set()).add(entry.code)
    files = {}
    for path, wanted in codes.items():
        file = parse_agpro(path)
        listed = file.rows["code"].isin(wanted)
        files[path] = file if listed.all() else file._replace(rows=file.rows[listed])
    return replace(_joined(files, grid, notes), names={entry.code: entry.name for entry in reversed(entries)})


def _joined(files: dict[Path, SurrogateFile], grid: Grid | None, notes: Notes) -> SurrogateSet:
    grid = grid or next(iter(files.values())).grid
    tables: list[pd.DataFrame] = []
    for path, file in files.items():
        if not grid.same_cells(file.grid):
            raise GridsurrError(
                f"{path} is for the grid {file.grid.name}, whose cells are not those of {grid.name}. "
                "Use files of one grid."
            )
        tables.append(settled(file, path, notes))
    if len(files) > 1:
        pairs = stack(
            [t[["code", "fips"]].drop_duplicates().assign(file=p.name) for p, t in zip(files, tables, strict=True)]
        )
        if len(twice := pairs[pairs.duplicated(["code", "fips"], keep=False)].sort_values(["code", "fips"])):
            raise GridsurrError(
                f"County {twice['fips'].iloc[0]} of surrogate {twice['code'].iloc[0]} is in both "
                f"{' and '.join(twice['file'].iloc[:2])}, and would count twice. "
                "Name one file, or list one in a SRGDESC."
            )
    names = {code: name for file in files.values() for code, name in file.names.items()}
    return SurrogateSet(grid, stack(tables), names)
