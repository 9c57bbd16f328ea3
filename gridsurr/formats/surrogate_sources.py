"""Surrogates from any source (SMOKE's files, or the DataFrame that Python users hold), and that DataFrame."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.emissions.crossref import crossref_table
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.grid_sources import find_grid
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


def _stated_grid(stated: Any) -> Grid | None:
    if isinstance(stated, dict):
        fields: dict[str, Any] = {**stated, "projection": Projection(**stated["projection"])}
        return Grid(**fields)
    return stated


def surrogate_frame(surrogates: SurrogateSet, crossref: pd.DataFrame | None) -> pd.DataFrame:
    """The year's rows, with each month's fraction and county total as further columns where there are any."""
    frame = surrogates.table.astype(SURROGATE)
    for name, table in zip(MONTHS, surrogates.monthly, strict=False):
        own = table[[*_NEEDED, "denominator"]].astype({"fips": "str"})
        frame = frame.merge(own, "outer", _CELL, suffixes=("", f"_{name}"))
        frame = frame.fillna({"fraction": 0.0, f"fraction_{name}": 0.0, "source": frame["code"]}).astype(SURROGATE)
    frame.attrs = {
        "grid": StoredGrid(**vars(surrogates.grid)),
        "names": {int(code): name for code, name in surrogates.names.items()},
        "units": surrogates.units,
        "codes": surrogates.code_set,
        "default": surrogates.default,
        "crossref": ()
        if crossref is None
        else tuple(crossref[["fips", "scc", "code"]].itertuples(index=False, name=None)),
    }
    return frame


def read_surrogate_source(
    source: Any, notes: Notes, *, grid: Any = None, agref: Path | None = None, with_crossref: bool = True
) -> tuple[SurrogateSet, pd.DataFrame | None]:
    """A checked set of surrogates, and its cross-reference if it has one.

    Args:
        source: A grid's folder, a SRGDESC, one surrogate file, or a table from `surrogate_frame`.
        notes: Told what SMOKE would change in the files.
        grid: The grid of a table that has lost its ``attrs``.
        agref: A cross-reference in place of the set's own.
        with_crossref: Look for the AGREF that lies with the files.
    """
    crossref = None
    if isinstance(source, pd.DataFrame):
        surrogates = _from_frame(source, grid and find_grid(grid))
        crossref = crossref_table(map(tuple, source.attrs["crossref"])) if source.attrs.get("crossref") else None
    elif isinstance(source, Path):
        surrogates, agref = (
            read_surrogate_set(source, notes),
            agref or (agref_beside(source) if with_crossref else None),
        )
    else:
        raise GridsurrError("Surrogates are a path or one grid's table, such as result.surrogates['WRAP12'].")
    if agref:
        check_same_codes(agref, surrogates.code_set)
        crossref = read_agref(agref, notes)
    return surrogates, crossref


def agref_beside(path: Path) -> Path | None:
    """The AGREF.txt in the folder of some surrogates, or above it."""
    folder = path.resolve() if path.is_dir() else path.resolve().parent
    above = folder.parents[: 2 if path.is_dir() or folder.name == "monthly" else 1]
    return next((own / "AGREF.txt" for own in (folder, *above) if (own / "AGREF.txt").is_file()), None)


def _from_frame(frame: pd.DataFrame, grid: Grid | None) -> SurrogateSet:
    about, stated = frame.attrs, _stated_grid(frame.attrs.get("grid"))
    if (grid := _stated_grid(grid) or stated) is None:
        raise GridsurrError("The surrogates do not say which grid they are for. Pass grid=.")
    if stated and not grid.same_cells(stated):
        raise GridsurrError(
            f"The surrogates are for the grid {stated.name}, not {grid.name}. Make them on {grid.name}."
        )
    if missing := [name for name in _NEEDED if name not in frame]:
        raise GridsurrError(f"The surrogates have no column {listing(missing)}. They need {listing(_NEEDED)}.")
    frame = pd.DataFrame(frame).copy(deep=False)
    frame.attrs = {}
    table = _checked(frame, grid)
    months = tuple(_month(frame, name, grid) for name in MONTHS if f"fraction_{MONTHS[0]}" in frame)
    codes = np.unique(table["code"]).tolist()
    names, units = ({int(c): v for c, v in about.get(key, {}).items() if int(c) in codes} for key in ("names", "units"))
    default = about.get("default") if about.get("default") in codes else None
    return SurrogateSet(grid, table, names, months, about.get("codes", ""), default, units)


def _month(frame: pd.DataFrame, name: str, grid: Grid) -> pd.DataFrame:
    """Rows that were joined on from a set with no months keep the year's fractions."""
    own = frame.reindex(columns=[*SURROGATE, f"fraction_{name}", f"denominator_{name}"])
    fraction, total = (own[f"{column}_{name}"].fillna(own[column]) for column in ("fraction", "denominator"))
    return _checked(own.assign(fraction=fraction, numerator=fraction * total, denominator=total)[fraction != 0], grid)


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
