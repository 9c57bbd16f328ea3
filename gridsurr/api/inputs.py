"""Grids, wells and inventories for Python."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd

from gridsurr.api.frame import File, Table, as_file, optional, warning_notes
from gridsurr.errors import GridsurrError
from gridsurr.formats.smoke.griddesc import find_grid
from gridsurr.inventory.method_frames import checked_wells
from gridsurr.inventory.reading import checked as inventories
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.spatial.datums import to_nad83
from gridsurr.spatial.grid import EARTH_RADIUS_M, Grid
from gridsurr.wells.loading import WellSet, load_counties, load_wells

_READ_BY_US = {"id", "fips", "kind", "file", "line", "geometry"}


def get_grid(name: str, *, griddesc: File | None = None, earth_radius: float = EARTH_RADIUS_M) -> Grid:
    """A built-in grid, or one from a GRIDDESC file.

    >>> grid = get_grid("WRAP12")
    >>> grid.ncols, grid.nrows, grid.xcell
    (207, 186, 12000.0)
    """
    return find_grid(name, optional(griddesc), earth_radius)


def read_wells(
    *sources: Table | Sequence[Table],
    year: int | None = None,
    crs: str | None = None,
    state: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    use_sold: bool = True,
    county_tolerance: float = 10.0,
    counties: File | None = None,
    county_column: str | None = None,
) -> geopandas.GeoDataFrame:
    """One row for each well, from files or (Geo)DataFrames. The options are the command line's.

    The geometry is in NAD83 degrees, and missing where a well has no usable location. ``flag`` says what was doubted.
    """
    chosen = tuple(f"{field}={header}" for field, header in (columns or {}).items())
    regions = optional(counties)
    options = WellOptions(
        year, None, crs, state, chosen, sheet, None, not use_sold, county_tolerance, None, regions, county_column
    )
    tables = [item for source in sources for item in (source if isinstance(source, list | tuple) else [source])]
    with warning_notes() as notes:
        wells = _loaded(tables, options, notes)
    table = wells.table.astype(dict.fromkeys(wells.table.select_dtypes("category"), "str"))
    table["flag"] = _flags(table, notes.flagged())
    points = geopandas.points_from_xy(table["lon"], table["lat"], crs="EPSG:4269")
    points[table["lon"].isna().to_numpy()] = None
    result = geopandas.GeoDataFrame(table.drop(columns=["lon", "lat"]), geometry=points)
    result.attrs = {"year": wells.year, "months": wells.months, "counties": regions, "county_column": county_column}
    return result


def _loaded(tables: Sequence[Table], options: WellOptions, notes: Notes) -> WellSet:
    with ExitStack() as files:
        return load_wells([files.enter_context(as_file(table, "wells")) for table in tables], options, notes)


def _flags(table: pd.DataFrame, flagged: pd.DataFrame) -> np.ndarray:
    def keys(rows: pd.DataFrame) -> pd.Series:
        ids = rows["id"].astype("str").fillna("")
        return ids.where(ids != "", rows["file"].astype("str") + ":" + rows["line"].astype("str"))

    reasons = flagged["reason"].groupby(keys(flagged)).agg(lambda own: "; ".join(dict.fromkeys(own)))
    return keys(table).map(reasons).fillna("").to_numpy() if len(flagged) else np.full(len(table), "")


def well_set(wells: Table, year: int | None, notes: Notes) -> WellSet:
    """A table from `read_wells`, as it stands or changed since; or anything that `read_wells` takes."""
    if not isinstance(wells, geopandas.GeoDataFrame) or not _READ_BY_US.issubset(wells.columns):
        return _loaded([wells], WellOptions(year), notes)
    stated = wells.attrs.get("year")
    if year and stated and year != stated:
        raise GridsurrError(f"These wells were read for {stated}, not {year}. Use read_wells(..., year={year}).")
    if wells.crs is None or (wells.geom_type.dropna() != "Point").any():
        raise GridsurrError("The wells' geometry must be points with a coordinate system, as read_wells gives it.")
    table = pd.DataFrame(wells.drop(columns="geometry"))
    table.attrs = {"year": year or stated}
    table = checked_wells(table, year or stated)
    table["lon"], table["lat"] = to_nad83(wells.crs, "wells", notes)(
        wells.geometry.x.to_numpy(), wells.geometry.y.to_numpy()
    )
    counties = load_counties(wells.attrs.get("counties"), wells.attrs.get("county_column"), notes)
    return WellSet(table, year or stated, counties)


def read_inventory(source: Table, *, sheet: str | None = None) -> pd.DataFrame:
    """County emissions as ``fips``, ``scc``, ``pollutant`` and short ``tons``, from any file that the commands take."""
    with warning_notes() as notes:
        return inventory_table(source, notes, sheet=sheet)


def inventory_table(source: Table, notes: Notes, *, sheet: str | None = None, named: bool = False) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame) and "tons" in source:  # a projection's other tons are no rivals
        source = source.drop(columns=[name for name in source if str(name).endswith("_tons")])
    with as_file(source, "inventory") as path:
        return inventories.read_inventory(Path(path), notes, sheet=sheet, named_regions=named)
