"""Wells from any source: files, a user's DataFrame, or the table that `read_wells` gave. And that table itself."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, argument, count, listing, quoted
from gridsurr.inputs import INPUT_OPTIONS, Input, as_input
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.period_words import parse_period
from gridsurr.periods import ALL_MONTHS, Period, year_of
from gridsurr.spatial.datums import to_nad83
from gridsurr.spatial.points import region_index
from gridsurr.tables import KINDS, MONTHS, RELEASES, VOLUMES, WELL_DATES, coded, labelled, month_column
from gridsurr.tabular.dates import dates
from gridsurr.tabular.values import arrow_column, numbers
from gridsurr.wells.boundaries import read_tribal_lands
from gridsurr.wells.fips import county_code
from gridsurr.wells.joining import load_counties
from gridsurr.wells.loading import WellSet, load_wells

_READ_BY_US = {"fips", "kind", "file", "line"}
_ABOUT = ("year", "period", "counties", "county_column")  # the columns that say what the others are of
_ADDED = ("flag", "file", "line", "well_class", "is_county")


def read_well_set(sources: Sequence[Any], options: WellOptions, notes: Notes, **how: Any) -> WellSet:
    """One located row for each well, with its period and any tribal land.

    Args:
        sources: Paths, (Geo)DataFrames, or an `Input` of each.
        options: How to read those that have no options of their own.
        notes: Told what was adjusted or doubted.
        how: Passed on to `load_wells`.
    """
    inputs = [as_input(source) for source in sources]
    rereads = any(getattr(options, name) for name in INPUT_OPTIONS if name not in ("year", "period"))
    if inputs and not rereads and all(_is_ours(given.source) and not given.options for given in inputs):
        wells = _from_table(pd.concat([given.source for given in inputs], ignore_index=True), options, notes)
    else:
        wells = load_wells([part for given in inputs for part in _for_the_reader(given)], options, notes, **how)
    if options.tribal:
        wells.tribal = read_tribal_lands(
            options.tribal, options.tribal_column, options.tribal_statistical, notes, wells.table
        )
        inside = region_index(wells.tribal, wells.table["lon"].to_numpy(), wells.table["lat"].to_numpy())
        wells.table["tribe"] = labelled(inside + 1, ["", *wells.tribal.ids])
        notes.info(f"{count(int((inside >= 0).sum()), 'well')} on tribal land.")
    return wells


def _is_ours(source: Any) -> bool:
    """Whether a source is a table that `read_wells` gave. Its columns are fixed, and it has been read already."""
    return isinstance(source, pd.DataFrame) and _READ_BY_US.issubset(source.columns)


def _for_the_reader(given: Input) -> list[Input]:
    """Our own table goes through the reader a period at a time, without the columns that we added."""
    if not _is_ours(given.source):
        return [given]
    frame = given.source
    by_month = [name for name in frame if str(name).endswith(tuple(f"_{month}" for month in MONTHS))]
    plain = frame.drop(columns=[*by_month, *_ABOUT, *_ADDED], errors="ignore")
    inputs = []
    for text, rows in plain.groupby(_periods(frame).to_numpy(), sort=False):
        period = Period.parse(str(text))
        stated = {"year": period.year, "period": None if period.is_year else str(text)}
        inputs.append(Input(rows, **stated | given.options))  # type: ignore[arg-type]
    return inputs


def _periods(frame: pd.DataFrame) -> pd.Series:
    """Each row's period in words, from the columns of our own table."""
    about = frame.reindex(columns=["period", "year"]).astype({"period": "str"}).fillna({"period": "a year", "year": 0})
    groups = about.groupby(["period", "year"], sort=False)
    texts = [str(Period(int(year) or None, Period.parse(months).months)) for months, year in groups.size().index]
    return pd.Series(labelled(groups.ngroup().to_numpy(), texts))


def _kinds(column: pd.Series) -> pd.Series:
    return column.astype("str").str.strip().str.lower().replace("", "unknown").fillna("unknown")


def _stated(frame: pd.DataFrame, name: str) -> Any:
    """The one value of a column that holds for the whole table."""
    values = frame[name].dropna().unique() if name in frame else []
    if len(values) > 1:
        raise GridsurrError(
            f"The wells' column {name} has {listing(map(quoted, values))}, so they were read apart and cannot be "
            "added. Read their files together."
        )
    return next(iter(values), None)


def _from_table(frame: pd.DataFrame, options: WellOptions, notes: Notes) -> WellSet:
    stated = year_of(frame)
    wanted = parse_period(options.period or "")
    year = options.year or wanted.year or stated
    if stated and year != stated:
        raise GridsurrError(
            f"These wells were read for {stated}, not {year}. Read them again with {argument('year', year)}."
        )
    layer, column = options.counties or _stated(frame, "counties"), _stated(frame, "county_column")
    counties = load_counties(layer and Path(layer), options.county_column or column, notes)
    table = checked_wells(pd.DataFrame(frame).drop(columns=[*_ABOUT, "geometry", "well_class"], errors="ignore"), layer)
    table["lon"], table["lat"] = _degrees(frame, notes)
    if not stated:  # the bores begun were counted for no year
        table = table.drop(columns="spuds", errors="ignore")
    if "id" in table and (again := table["id"].astype("str").fillna("").ne("") & table.duplicated("id")).any():
        repeated = listing(table["id"][again].unique(), 3)
        notes.warn(f"The wells table repeats {repeated}, as a merge can; each row counts as a well.", again.mean())
    codes, texts = coded(_periods(frame))
    periods = [Period.parse(text) for text in texts]
    periods = [_in_months(table, Period(period.year or year, period.months), options.period) for period in periods]
    table["period"] = labelled(codes, [str(period) for period in periods])
    months = sorted({month for period in periods for month in period.months})
    return WellSet(table=table, year=year, counties=counties, months=tuple(months))


def _in_months(table: pd.DataFrame, period: Period, wanted: str | None) -> Period:
    """The period of wells that were read already. The user's months label them only if they have none of their own."""
    months = Period.parse(wanted or "year").months
    if months in (ALL_MONTHS, period.months):
        return period
    if period.is_year and "months" not in table:
        return Period(period.year, months)
    raise GridsurrError(f"These wells were read for {period}. Read them again with {argument('period', wanted)}.")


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
    for name in [name for name in table if pd.api.types.is_numeric_dtype(table[name])]:
        _follow_the_year(table, name)
    return table


def _follow_the_year(table: pd.DataFrame, volume: str) -> None:
    """Where the user changed a year's volume, its months change in proportion."""
    columns = [month_column(volume, month) for month in ALL_MONTHS]
    if table.columns.isin(columns).any():
        table[columns] = table.reindex(columns=columns, fill_value=0.0)  # a month with nothing has no column
        total = table[columns].sum(axis=1)
        table[columns] = table[columns].mul((table[volume] / total).where(total > 0, 1.0), axis=0)


def wells_frame(wells: WellSet, options: WellOptions, notes: Notes) -> Any:
    """The GeoDataFrame that users get. Its year, period and boundaries are columns, which outlast a merge."""
    import geopandas

    table = wells.table.astype(dict.fromkeys(wells.table.select_dtypes("category"), "str"))
    table = table.drop(columns=["period", *_empty_months(table)])
    table["flag"] = _flags(table, notes.flagged())
    codes, texts = coded(wells.table["period"])
    periods = [Period.parse(text) for text in texts]
    if any(period.year for period in periods):
        table["year"] = np.array([period.year or wells.year for period in periods])[codes]
    about = {"counties": options.counties and str(options.counties), "county_column": options.county_column}
    table = table.assign(**{name: value for name, value in about.items() if value})
    if not all(period.is_year for period in periods):
        table["period"] = pd.array([str(Period(None, period.months)) for period in periods], dtype="str").take(codes)
    points = geopandas.points_from_xy(table["lon"], table["lat"], crs="EPSG:4269")
    points[table["lon"].isna().to_numpy()] = None
    return geopandas.GeoDataFrame(table.drop(columns=["lon", "lat"]), geometry=points)


def _empty_months(table: pd.DataFrame) -> list[str]:
    """The columns for single months in which no well has anything."""
    by_month = [month_column(name, month) for name in table for month in ALL_MONTHS]
    return [name for name in by_month if name in table and not table[name].any()]


def _flags(table: pd.DataFrame, flagged: pd.DataFrame) -> np.ndarray:
    def keys(rows: pd.DataFrame) -> pd.Series:
        ids = rows["id"].astype("str").fillna("")
        return ids.where(ids != "", rows["file"].astype("str") + ":" + rows["line"].astype("str"))

    reasons = flagged["reason"].groupby(keys(flagged)).agg(lambda texts: "; ".join(dict.fromkeys(texts)))
    return keys(table).map(reasons).fillna("").to_numpy() if len(flagged) else np.full(len(table), "")
