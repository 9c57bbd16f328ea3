"""Surrogates for Python: a DataFrame whose ``attrs`` carry its grid, the names of its codes and their SCCs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.api.frame import File, Table, as_file, optional, warning_notes
from gridsurr.api.inputs import get_grid, inventory_table, well_set
from gridsurr.emissions.coverage import tons_by_pair
from gridsurr.emissions.crossref import crossref_of, crossref_table, match
from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.formats.smoke.agref import read_agref
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.formats.staging import staged
from gridsurr.jobs.choices import Plan, SurrogateOptions, check_same_codes, choose_codes
from gridsurr.jobs.surrogates import make_sets, write_smoke_files
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.building import FILLS
from gridsurr.surrogates.definitions import parse_definitions, shipped_set
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import SURROGATE
from gridsurr.wells.fips import region_id


def make_surrogates(
    wells: Table,
    grid: Grid | str,
    *,
    inventory: Table | None = None,
    year: int | None = None,
    codes: str = "wrap",
    fill: str = "needed",
    definitions: Sequence[Mapping[str, Any]] = (),
) -> pd.DataFrame:
    """Each cell's share of its county's gas, oil, CBM water and wells drilled.

    With an ``inventory``, its counties' gaps are filled too. Each of ``definitions`` has the keys of a run file's
    ``[[surrogate]]`` table. A row with ``col = row = 0`` is a county's share off the grid.

    >>> wells = pd.DataFrame({"longitude": [-104.8, -104.3], "latitude": 40.6, "gas_mcf": [300, 100]})
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):  # of the surrogates that gas alone cannot support
    ...     surrogates = make_surrogates(wells, "WRAP36")
    >>> surrogates.query("code == 685")[["fips", "fraction"]].to_numpy().tolist()
    [['08123', 0.75], ['08123', 0.25]]
    """
    if fill not in FILLS:
        raise GridsurrError(f"fill is one of {listing(FILLS)}, not {quoted(fill)}.")
    own = parse_definitions([dict(entry) for entry in definitions], "definitions", Path()) if definitions else []
    code_set = shipped_set(codes).extended(own, "definitions")
    plan = Plan([grid_of(grid)], code_set, crossref_of(code_set), fill)
    with warning_notes() as notes:
        pairs, available = None, [d.code for d in code_set.written]
        if inventory is not None:
            pairs = tons_by_pair(match(inventory_table(inventory, notes), plan.crossref, available, notes))
        _, outcome = make_sets(None, plan, well_set(wells, year, notes), WellOptions(), pairs, notes)
    return _as_frame(outcome.sets[0], plan.crossref)


def layer_surrogate(
    layer: Table,
    grid: Grid | str,
    *,
    code: int,
    weight: str | None = None,
    where: str | None = None,
    name: str | None = None,
    sccs: Sequence[str] = (),
    counties: File | None = None,
    county_column: str | None = None,
) -> pd.DataFrame:
    """One surrogate from points, lines or polygons (a file or a GeoDataFrame) or from a raster file."""
    with warning_notes() as notes, as_file(layer, "layer") as path:
        entry = {"code": code, "layer": str(path), "weight": weight, "where": where, "name": name, "sccs": list(sccs)}
        own = parse_definitions([{key: value for key, value in entry.items() if value is not None}], "layer", Path())
        code_set = choose_codes(SurrogateOptions(), wells=False, more=own)
        plan = Plan([grid_of(grid)], code_set, crossref_of(code_set))
        reading = WellOptions(counties=optional(counties), county_column=county_column)
        _, outcome = make_sets(None, plan, None, reading, None, notes)
    return _as_frame(outcome.sets[0], plan.crossref)


def read_surrogates(path: File, *, agref: File | None = None) -> pd.DataFrame:
    """The annual surrogates of a grid's folder, a SRGDESC or one surrogate file; ours or anyone's.

    The cross-reference is ``agref``, or else the AGREF.txt above a grid's folder.
    """
    with warning_notes() as notes:
        surrogates, above = read_surrogate_set(Path(path), notes), Path(path).resolve().parent / "AGREF.txt"
        source = optional(agref) or (above if Path(path).is_dir() and above.is_file() else None)
        return _as_frame(surrogates, _read_crossref(source, surrogates, notes) if source else crossref_table([]))


def write_surrogates(
    surrogates: pd.DataFrame, out: File, *, grid: Grid | str | None = None, agref: File | None = None
) -> None:
    """Write AGREF.txt and GRIDDESC into a folder, and AGPRO.txt, SRGDESC.txt and the settings into its grid's."""
    with warning_notes() as notes, staged(Path(out), "surrogates", notes) as stage:
        own, crossref = as_set(surrogates, grid, agref, notes)
        write_smoke_files(stage, [own], crossref, notes)


def grid_of(grid: Grid | str) -> Grid:
    return grid if isinstance(grid, Grid) else get_grid(grid)


def _read_crossref(agref: Path, surrogates: SurrogateSet, notes: Notes) -> pd.DataFrame:
    check_same_codes(agref, surrogates.code_set)
    return read_agref(agref, notes)


def _as_frame(surrogates: SurrogateSet, crossref: pd.DataFrame) -> pd.DataFrame:
    frame = surrogates.table.astype(SURROGATE)
    frame.attrs = {
        "grid": surrogates.grid,
        "names": surrogates.names,
        "units": surrogates.units,
        "codes": surrogates.code_set,
        "default": surrogates.default,
        "crossref": tuple(crossref[["fips", "scc", "code"]].itertuples(index=False, name=None)),
    }
    return frame


def as_set(
    frame: pd.DataFrame, grid: Grid | str | None, agref: File | None, notes: Notes
) -> tuple[SurrogateSet, pd.DataFrame]:
    """A user's surrogate table, checked, and its cross-reference."""
    about, stated = frame.attrs, frame.attrs.get("grid")
    if grid is None and stated is None:
        raise GridsurrError("The surrogates do not say which grid they are for. Pass grid=.")
    own = grid_of(grid or stated)  # type: ignore[arg-type]
    if stated and not own.same_cells(stated):
        raise GridsurrError(f"The surrogates are for the grid {stated.name}, not {own.name}. Make them on {own.name}.")
    if missing := [name for name in list(SURROGATE)[:5] if name not in frame]:
        raise GridsurrError(
            f"The surrogates have no column {listing(missing)}. They need {listing(list(SURROGATE)[:5])}."
        )
    table = pd.DataFrame(frame).reindex(columns=list(SURROGATE))
    table.attrs = {}
    table = table.assign(
        fips=table["fips"].astype("str").astype("category").map(region_id), source=table["source"].fillna(table["code"])
    )
    on = table["col"].between(1, own.ncols) & table["row"].between(1, own.nrows)
    if (wrong := ~((on | (table["col"].eq(0) & table["row"].eq(0))) & table["fraction"].between(0, 1 + 1e-9))).any():
        row = table[wrong].iloc[0]
        raise GridsurrError(
            f"Surrogate {row['code']}, county {row['fips']} has the fraction {row['fraction']} at column "
            f"{row['col']}, row {row['row']}. A fraction runs from 0 to 1, and a cell lies on {own.name} "
            "or has col = row = 0."
        )
    table = table.astype(SURROGATE).sort_values(["code", "fips", "col", "row"], ignore_index=True)
    codes = np.unique(table["code"]).tolist()
    names, default = {c: name for c, name in about.get("names", {}).items() if c in codes}, about.get("default")
    surrogates = SurrogateSet(
        own, table, names, (), about.get("codes", ""), default if default in codes else None, about.get("units", {})
    )
    crossref = _read_crossref(Path(agref), surrogates, notes) if agref else crossref_table(about.get("crossref", ()))
    return surrogates, crossref
