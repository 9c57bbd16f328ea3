"""Wells from any source (files, a user's DataFrame, or the table that `read_wells` gave), and that table itself."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, argument, count, listing, quoted
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.periods import ALL_MONTHS, Period, year_of
from gridsurr.spatial.datums import to_nad83
from gridsurr.spatial.points import region_index
from gridsurr.tables import KINDS, MONTHS, RELEASES, VOLUMES, WELL_DATES, WELL_EXTRAS, coded, labelled, month_column
from gridsurr.tabular.data_frames import as_file
from gridsurr.tabular.dates import dates
from gridsurr.tabular.values import arrow_column, numbers
from gridsurr.wells.boundaries import read_tribal_lands
from gridsurr.wells.fips import county_code
from gridsurr.wells.loading import WellSet, load_counties, load_wells

_READ_BY_US = {"fips", "kind", "file", "line"}
_ABOUT = ("year", "period", "counties", "county_column")  # columns that hold for the whole table
_PLAIN = {"id", "fips", "kind", "well_type", *WELL_EXTRAS, *_ABOUT}


def read_well_set(sources: Sequence[Any], options: WellOptions, notes: Notes, **how: Any) -> WellSet:
    """One located row for each well, with its period and any tribal land.

    Args:
        sources: Paths or (Geo)DataFrames.
        options: How to read them.
        notes: Told what was adjusted or doubted.
        how: Passed on to `load_wells`.
    """
    if options.period and not options.year:
        options = replace(options, year=Period.parse(options.period).year)
    if sources and all(map(_is_wells_table, sources)):
        wells = _from_table(pd.concat(sources, ignore_index=True), options, notes)
    else:
        with ExitStack() as files:
            paths = [files.enter_context(as_file(_as_input(source), "wells")) for source in sources]
            wells = load_wells(paths, options, notes, **how)
    period = Period(wells.year, wells.months or ALL_MONTHS).stated(options.period, "the production")
    wells.year, wells.months = period.year, period.months
    of_file = {file.name: summary.months(period.year) for file, summary in wells.files}
    positions, files = coded(wells.table["file"])
    periods = [Period(period.year, tuple(sorted(of_file.get(file) or ())) or period.months) for file in files]
    wells.table["period"] = labelled(positions, [str(found) for found in periods])
    if options.tribal:
        wells.tribal = read_tribal_lands(
            options.tribal, options.tribal_column, options.tribal_statistical, notes, wells.table
        )
        inside = region_index(wells.tribal, wells.table["lon"].to_numpy(), wells.table["lat"].to_numpy())
        wells.table["tribe"] = labelled(inside + 1, ["", *wells.tribal.ids])
        notes.info(f"{count(int((inside >= 0).sum()), 'well')} on tribal land.")
    return wells


def _is_wells_table(source: Any) -> bool:
    """Whether a source already has one row for each well, under our names, and so needs no interpreting."""
    if not isinstance(source, pd.DataFrame) or "fips" not in source:
        return False
    if _READ_BY_US.issubset(source.columns):
        return True
    kinds = source.get("kind", source.get("well_type", pd.Series()))
    once = "id" not in source or source["id"].is_unique
    one_year = "year" not in source or source["year"].nunique() < 2
    plain = _PLAIN.issuperset(source.columns) and ("period" not in source or "kind" in source)
    return plain and once and one_year and set(_kinds(kinds)).issubset(KINDS)


def _as_input(source: Any) -> Any:
    """Beside other sources, our own table goes through the reader without the columns that we added."""
    if not (isinstance(source, pd.DataFrame) and _READ_BY_US.issubset(source.columns)):
        return source
    added = [name for name in source if str(name).endswith(tuple(f"_{month}" for month in MONTHS))]
    return source.drop(columns=[*added, *_ABOUT[1:], "flag", "file", "line", "months", "spuds"], errors="ignore")


def _kinds(column: pd.Series) -> pd.Series:
    return column.astype("str").str.strip().str.lower().replace("", "unknown").fillna("unknown")


def _stated(frame: pd.DataFrame, name: str) -> Any:
    """The one value of a column that holds for the whole table."""
    values = frame[name].dropna().unique() if name in frame else [frame.attrs.get(name)]
    if len(values) > 1:
        raise GridsurrError(
            f"The wells' column {name} has {listing(map(quoted, values))}, so they were read apart and cannot be "
            "added. Read their files together."
        )
    return next(iter(values), None)


def _from_table(frame: pd.DataFrame, options: WellOptions, notes: Notes) -> WellSet:
    stated = year_of(frame) or frame.attrs.get("year")
    if options.year and stated and options.year != stated:
        remedy = argument("year", options.year)
        raise GridsurrError(f"These wells were read for {stated}, not {options.year}. Read them again with {remedy}.")
    layer, column = options.counties or _stated(frame, "counties"), _stated(frame, "county_column")
    counties = load_counties(layer and Path(layer), options.county_column or column, notes)
    table = checked_wells(pd.DataFrame(frame).drop(columns=[*_ABOUT, "geometry", "well_class"], errors="ignore"), layer)
    table["lon"], table["lat"] = _degrees(frame, notes)
    if "file" in table and not stated:  # the bores begun were counted for no year
        table = table.drop(columns="spuds", errors="ignore")
    table = table.assign(**{name: value for name, value in (("file", "wells"), ("line", 0)) if name not in table})
    if "id" in table and (again := table["id"].astype("str").fillna("").ne("") & table.duplicated("id")).any():
        repeated = listing(table["id"][again].unique(), 3)
        notes.warn(f"The wells table repeats {repeated}, as a merge can; each row counts as a well.", again.mean())
    months = Period.parse(str(_stated(frame, "period") or "year")).months
    return WellSet(table=table, year=options.year or stated, counties=counties, months=months)


def _degrees(frame: pd.DataFrame, notes: Notes) -> tuple[Any, Any]:
    if "geometry" not in frame:
        return np.nan, np.nan
    points = frame["geometry"].array
    if getattr(points, "crs", None) is None or (pd.Series(points.geom_type).dropna() != "Point").any():
        raise GridsurrError("The wells' geometry must be points with a coordinate system, as read_wells gives it.")
    return to_nad83(points.crs, "wells", notes)(points.x, points.y)


def checked_wells(wells: pd.DataFrame, named_regions: Any = False) -> pd.DataFrame:
    """A table of one row for each well, with its values checked. ``well_type`` may stand for ``kind``."""
    table = wells.rename(columns={} if "kind" in wells else {"well_type": "kind"}).reset_index(drop=True)
    table.attrs = {}
    positions, values = coded(table["fips"])
    codes = [str(value) if named_regions else county_code(str(value)) for value in values]
    if odd := [value for value, code in zip(values, codes, strict=True) if code is None and str(value).strip()]:
        raise GridsurrError(f"The wells table has {quoted(odd[0])} as a fips. Give five-digit county codes.")
    table["fips"], table["kind"] = labelled(positions, codes), _kinds(table["kind"]) if "kind" in table else "unknown"
    if odd := sorted(set(table["kind"].unique()) - set(KINDS)):
        raise GridsurrError(f"The wells' types include {listing(map(quoted, odd))}. Use {listing(KINDS)}.")
    for name in (name for name in (*VOLUMES, *RELEASES, "depth_ft", *WELL_DATES) if name in table):
        cells = arrow_column(table[name].astype("str") if table[name].dtype == object else table[name])
        values, bad = (dates(cells) if name in WELL_DATES else numbers(cells))[:2]
        if bad.any():
            value = quoted(table[name][bad].iloc[0])
            raise GridsurrError(f"The wells' {name} has {value}. Correct it or leave it blank.")
        table[name] = values
        _follow_the_year(table, name)
    return table


def _follow_the_year(table: pd.DataFrame, volume: str) -> None:
    """Where the user changed a year's volume, its months change in proportion."""
    columns = [month_column(volume, month) for month in ALL_MONTHS]
    if set(columns).issubset(table.columns):
        total = table[columns].sum(axis=1)
        table[columns] = table[columns].mul((table[volume] / total).where(total > 0, 1.0), axis=0)


def wells_frame(wells: WellSet, options: WellOptions, notes: Notes) -> Any:
    """The GeoDataFrame that users get. Its year, period and boundaries are columns, which outlast a merge."""
    import geopandas

    table = wells.table.astype(dict.fromkeys(wells.table.select_dtypes("category"), "str"))
    table = table.drop(columns="period")
    table["flag"] = _flags(table, notes.flagged())
    about = {"year": wells.year, "counties": options.counties and str(options.counties)}
    about["county_column"] = options.county_column
    period = Period(None, wells.months)
    columns = about | {"period": None if period.is_year else str(period)}
    table = table.assign(**{name: value for name, value in columns.items() if value})
    points = geopandas.points_from_xy(table["lon"], table["lat"], crs="EPSG:4269")
    points[table["lon"].isna().to_numpy()] = None
    frame = geopandas.GeoDataFrame(table.drop(columns=["lon", "lat"]), geometry=points)
    frame.attrs = about | {"months": wells.months}
    return frame


def _flags(table: pd.DataFrame, flagged: pd.DataFrame) -> np.ndarray:
    def keys(rows: pd.DataFrame) -> pd.Series:
        ids = rows["id"].astype("str").fillna("")
        return ids.where(ids != "", rows["file"].astype("str") + ":" + rows["line"].astype("str"))

    reasons = flagged["reason"].groupby(keys(flagged)).agg(lambda own: "; ".join(dict.fromkeys(own)))
    return keys(table).map(reasons).fillna("").to_numpy() if len(flagged) else np.full(len(table), "")
