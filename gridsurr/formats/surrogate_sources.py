"""Surrogates from any source (SMOKE's files, a result, or the DataFrame that Python users hold), and that DataFrame."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.emissions.crossref import crossref_table
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.grid_sources import find_grid
from gridsurr.formats.gridded.mcip import McipMercator
from gridsurr.formats.manifest import is_current, refuse_leftover
from gridsurr.formats.smoke.agref import check_same_codes, read_agref
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.notes import Notes
from gridsurr.spatial.grid import Grid, Projection
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import MONTHS, SURROGATE
from gridsurr.wells.fips import region_id

_CELL = list(SURROGATE)[:4]
_NEEDED = [*_CELL, "fraction"]


class StoredGrid(Grid, dict):
    """A grid that JSON takes for a dict of its fields, so that a table with one in its ``attrs`` can be saved."""

    __hash__ = Grid.__hash__  # type: ignore[assignment]

    def __post_init__(self) -> None:
        self.update(vars(self) | {"projection": vars(self.projection)})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and vars(self) == vars(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


def _plain_grid(stored: Any) -> Grid | None:
    """A grid, from a `StoredGrid` or from the dict that it was saved as."""
    if isinstance(stored, StoredGrid):
        return Grid(**vars(stored))
    if isinstance(stored, dict):
        kind = McipMercator if "true_lat" in stored["projection"] else Projection
        fields: dict[str, Any] = {**stored, "projection": kind(**stored["projection"])}
        return Grid(**fields)
    return stored


def surrogate_frame(surrogates: SurrogateSet, crossref: pd.DataFrame | None) -> pd.DataFrame:
    """The table that users get: the year's rows, each month's fraction and county total, and the grid's name.

    Its ``attrs`` hold what is no row's: the grid's definition, the codes' names and the cross-reference.
    """
    frame = surrogates.table.astype(SURROGATE)
    for name, table in zip(MONTHS, surrogates.monthly, strict=False):
        month = table[[*_NEEDED, "denominator"]].astype({"fips": "str"})
        frame = frame.merge(month, "outer", _CELL, suffixes=("", f"_{name}"))
        frame = frame.fillna({"fraction": 0.0, f"fraction_{name}": 0.0, "source": frame["code"]}).astype(SURROGATE)
    frame["grid"] = surrogates.grid.name
    rules = () if crossref is None else crossref[["fips", "scc", "code"]].itertuples(index=False, name=None)
    frame.attrs = {
        "grid": StoredGrid(**vars(surrogates.grid)),
        "names": {int(code): name for code, name in surrogates.names.items()},
        "units": surrogates.units,
        "by_area": surrogates.by_area,
        "year_share": surrogates.year_share,
        "codes": surrogates.code_set,
        "default": surrogates.default,
        "crossref": tuple(rules),
    }
    return frame


def sets_in(source: Any) -> list[Any]:
    """One source for each grid of a run, given as its result or its folder. Any other source is its own.

    That of a result is a pair: its surrogates and its cross-reference.
    """
    if hasattr(source, "sets"):
        if not source.sets:
            raise GridsurrError("The result holds no surrogates. Give that of a run on a grid.")
        return [(surrogates, source.crossref) for surrogates in source.sets]
    if isinstance(source, Path) and (source / "GRIDDESC").is_file() and not (source / "SRGDESC.txt").exists():
        return [file.parent for file in sorted(source.glob("*/SRGDESC.txt")) if is_current(file)] or [source]
    return [source]


def read_surrogate_source(
    source: Any, notes: Notes, *, grid: Any = None, agref: Path | None = None, with_crossref: bool = True
) -> tuple[SurrogateSet, pd.DataFrame | None]:
    """A checked set of surrogates, and its cross-reference if it has one.

    Args:
        source: A run's folder or result, a grid's folder, a SRGDESC, one surrogate file, or a `surrogate_frame`.
        notes: Told what SMOKE would change in the files.
        grid: The grid to take, where the source has several; or that of a table which does not define its own.
        agref: A cross-reference in place of the set's own.
        with_crossref: Look for the AGREF that lies with the files.
    """
    wanted = _plain_grid(grid) if isinstance(grid, Grid) else grid
    source = _one_grid(sets_in(source), wanted)
    crossref = None
    if isinstance(source, tuple):
        surrogates, crossref = source
        _check_same_cells(surrogates.grid, wanted)
    elif isinstance(source, pd.DataFrame):
        surrogates = _from_frame(source, wanted)
        crossref = crossref_table(map(tuple, source.attrs["crossref"])) if source.attrs.get("crossref") else None
    elif isinstance(source, Path):
        surrogates = read_surrogate_set(source, notes)
        _check_same_cells(surrogates.grid, wanted)
        if with_crossref and not agref:
            agref = agref_beside(source)
    else:
        raise GridsurrError("Surrogates are a path, the result of a run, or a table such as `make_surrogates` gives.")
    if agref:
        refuse_leftover(agref)
        check_same_codes(agref, surrogates.code_set)
        crossref = read_agref(agref, notes)
    return surrogates, crossref


def agref_beside(path: Path) -> Path | None:
    """The AGREF.txt in the folder of some surrogates, or above it."""
    folder = path.resolve() if path.is_dir() else path.resolve().parent
    above = folder.parents[: 2 if path.is_dir() or folder.name == "monthly" else 1]
    files = (place / "AGREF.txt" for place in (folder, *above))
    return next(filter(Path.is_file, files), None)


def _name_of(grid: Grid | str) -> str:
    return (grid if isinstance(grid, str) else grid.name).upper()


def _one_grid(sources: list[Any], grid: Grid | str | None) -> Any:
    """Of the sources from `sets_in`, the only one or that of ``grid``."""
    if len(sources) == 1:
        return sources[0]
    by_name = {source.name if isinstance(source, Path) else source[0].grid.name: source for source in sources}
    for name, source in by_name.items():
        if grid and name.upper() == _name_of(grid):
            return source
    if isinstance(sources[0], Path):
        raise GridsurrError(f"{sources[0].parent} has several grids. Name one grid's folder: {listing(sources)}.")
    first = next(iter(by_name))
    raise GridsurrError(f"The run has the grids {listing(by_name)}. Give one, as in result.surrogates[{first!r}].")


def _check_same_cells(stated: Grid, wanted: Grid | str | None) -> None:
    if wanted is None or (isinstance(wanted, str) and _name_of(wanted) == _name_of(stated)):
        return
    wanted = find_grid(wanted)
    if not wanted.same_cells(stated):
        raise GridsurrError(
            f"The surrogates are for the grid {stated.name}, not {wanted.name}. Make them on {wanted.name}."
        )


def _rows_and_grid(frame: pd.DataFrame, wanted: Grid | str | None) -> tuple[pd.DataFrame, Grid]:
    """The rows of one grid, by the table's column ``grid``, and that grid."""
    defined = _plain_grid(frame.attrs.get("grid"))
    names = frame["grid"].fillna("(blank)").astype("str").unique().tolist() if "grid" in frame else []
    if len(names) > 1:
        names_wanted = [name for name in names if wanted and name.upper() == _name_of(wanted)]
        if not names_wanted:
            raise GridsurrError(f"The surrogates have rows of the grids {listing(names)}. Choose one with grid=.")
        frame, names = frame[frame["grid"].isin(names_wanted)], names_wanted
    if defined and (not names or _name_of(defined) == names[0].upper()):
        stated = defined
    elif wanted and (not names or _name_of(wanted) == names[0].upper()):
        stated = find_grid(wanted)
    elif names:
        stated = _built_in(names[0])
    else:
        raise GridsurrError("The surrogates do not say which grid they are for. Pass grid=.")
    _check_same_cells(stated, wanted)
    return frame, wanted if isinstance(wanted, Grid) else stated


def _built_in(name: str) -> Grid:
    try:
        return find_grid(name)
    except GridsurrError:
        raise GridsurrError(
            f"The surrogates are for the grid {name}, which is not built in. Pass it as grid=, from get_grid."
        ) from None


def _from_frame(frame: pd.DataFrame, wanted: Grid | str | None) -> SurrogateSet:
    about = frame.attrs
    frame, grid = _rows_and_grid(frame, wanted)
    if missing := [name for name in _NEEDED if name not in frame]:
        raise GridsurrError(f"The surrogates have no column {listing(missing)}. They need {listing(_NEEDED)}.")
    frame = pd.DataFrame(frame).copy(deep=False)
    frame.attrs = {}
    table = _checked(frame, grid)
    months = tuple(_month(frame, name, grid) for name in MONTHS if f"fraction_{MONTHS[0]}" in frame)
    codes = np.unique(table["code"]).tolist()

    def by_code(key: str) -> dict[int, Any]:
        return {int(code): value for code, value in about.get(key, {}).items() if int(code) in codes}

    default = about.get("default") if about.get("default") in codes else None
    surrogates = SurrogateSet(grid, table, by_code("names"), months, about.get("codes", ""), default, by_code("units"))
    return replace(surrogates, by_area=by_code("by_area"), year_share=about.get("year_share"))


def _month(frame: pd.DataFrame, name: str, grid: Grid) -> pd.DataFrame:
    """Rows that were joined on from a set with no months keep the year's fractions."""
    rows = frame.reindex(columns=[*SURROGATE, f"fraction_{name}", f"denominator_{name}"])
    fraction, total = (rows[f"{column}_{name}"].fillna(rows[column]) for column in ("fraction", "denominator"))
    return _checked(rows.assign(fraction=fraction, numerator=fraction * total, denominator=total)[fraction != 0], grid)


def _checked(frame: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    table = frame.reindex(columns=list(SURROGATE))
    fips = table["fips"].astype("str").astype("category").map(region_id)
    table = table.assign(fips=fips, source=table["source"].fillna(table["code"]))
    on = table["col"].between(1, grid.ncols) & table["row"].between(1, grid.nrows)
    if (wrong := ~((on | (table["col"].eq(0) & table["row"].eq(0))) & table["fraction"].between(0, 1 + 1e-9))).any():
        row = table[wrong].iloc[0]
        raise GridsurrError(
            f"Surrogate {row['code']}, county {row['fips']} has the fraction {row['fraction']} at column "
            f"{row['col']}, row {row['row']}. A fraction runs from 0 to 1, and a cell lies on {grid.name} "
            "or has col = row = 0."
        )
    return table.astype(SURROGATE).sort_values(_CELL, ignore_index=True)
