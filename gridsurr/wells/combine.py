"""Rows to wells: repeats count once, and a well's months, completions and files come together.

Every choice between rows takes the least or greatest value, so the order of rows and files does not matter.

Rows have the columns of the wells table and these: ``well`` (an integer key), ``bore`` (the API number's last four
digits), ``completion`` (a hash of the completion's name), ``keyed`` (whether the file tells completions and periods
apart), ``month`` and ``span`` (the first month of the period, 0 for a whole year, and its length).
"""

from typing import Any

import numpy as np
import pandas as pd

from gridsurr.tables import VOLUMES, coded, labelled, month_column
from gridsurr.wells.findings import Findings
from gridsurr.wells.fips import county_code, name_key

SHORT_KEYS = 10**8  # keys below this are API numbers that lack their state
_SAME_PLACE_DEG, _ROUNDING_DEG = 0.01, 1e-5
_WORKING = ["well", "bore", "completion", "keyed", "month", "span"]
_NOT_PRODUCTION = "an injection, storage, disposal or other non-producing well, whose volumes are not counted"


def mix(values: np.ndarray) -> np.ndarray:
    """Scramble 64-bit integers; 0 stays 0."""
    values = values * np.uint64(0x9E3779B97F4A7C15)
    values ^= values >> np.uint64(29)
    values *= np.uint64(0xBF58476D1CE4E5B9)
    return values ^ (values >> np.uint64(32))


class _Groups:
    """Runs of equal keys in sorted rows."""

    def __init__(self, *keys: np.ndarray) -> None:
        new = np.ones(len(keys[0]), bool)
        new[1:] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
        self.starts, self.of_row = np.flatnonzero(new), np.cumsum(new) - 1

    def reduce(self, how: np.ufunc, values: Any) -> np.ndarray:
        return how.reduceat(np.asarray(values), self.starts)

    def total(self, values: np.ndarray) -> np.ndarray:
        """NaN where no row has a value."""
        return np.where(
            self.reduce(np.logical_or, values == values), self.reduce(np.add, np.nan_to_num(values)), np.nan
        )

    def least(self, column: pd.Series) -> pd.Categorical:
        codes, labels = coded(column)
        least = self.reduce(np.minimum, np.where(codes < 0, np.int32(len(labels)), codes))
        return pd.Categorical.from_codes(np.where(least == len(labels), -1, least), labels, validate=False)


def drop_other_volumes(rows: pd.DataFrame, findings: Findings, noun: str) -> None:
    """Blank, in place, the volumes of wells that are no producers."""
    other = (rows["kind"] == "other").to_numpy()
    if other.any():
        volumes = [name for name in rows if name.startswith(VOLUMES)]
        findings.add(rows, other & (rows[volumes] > 0).any(axis=1).to_numpy(), _NOT_PRODUCTION, noun=noun)
        rows.loc[other, volumes] = np.nan


def combine(rows: pd.DataFrame, year: int | None, monthly: bool) -> tuple[pd.DataFrame, Findings]:
    """One row per well. With ``monthly``, each volume and ``spuds`` also get a column for each month."""
    findings = Findings()
    keys = _full_keys(rows["well"].to_numpy())
    ordered = np.sort(keys)
    if not monthly and not (ordered[1:] == ordered[:-1]).any():  # the usual annual file
        wells = rows.drop(columns=_WORKING, errors="ignore")
        if "spud_date" in rows:
            wells["spuds"] = _is_spud(rows, year, findings).astype(np.int16)
        if "month" in rows:
            wells["months"] = np.where(_producing(rows), rows["span"], 0).astype(np.int8)
        return _with_plain_kinds(wells), findings
    rows, groups = _sorted_by_site(rows.assign(well=keys), findings)
    _count_repeats_once(rows, groups, findings)
    wells = _merge(rows, groups)
    _flag_overruled(rows, wells, groups, findings)
    if "spud_date" in rows:
        _count_spuds(wells, rows, groups, year, monthly, findings)
    if "month" in rows:
        _count_months(wells, rows, groups, monthly)
    drop_other_volumes(wells, findings, "well")
    return _with_plain_kinds(wells), findings


def _with_plain_kinds(wells: pd.DataFrame) -> pd.DataFrame:
    """A producer of no stated class has kept a kind of its own so far, to outrank the same well's injection rows."""
    codes, kinds = coded(wells["kind"])
    if "oilgas" in kinds:
        wells["kind"] = labelled(codes, ["unknown" if kind == "oilgas" else kind for kind in kinds])
    return wells


def _full_keys(keys: np.ndarray) -> np.ndarray:
    """An API number without its state joins the one full number that ends as it does."""
    short = (keys >= 0) & (keys < SHORT_KEYS)
    if not short.any() or short.all():
        return keys
    full = pd.Series(pd.unique(keys[(keys >= SHORT_KEYS) & (keys < 100 * SHORT_KEYS)]))
    by_ending = full.set_axis(full % SHORT_KEYS)[~(full % SHORT_KEYS).duplicated(keep=False).to_numpy()]
    at = np.where(short, by_ending.index.get_indexer(keys), -1)
    return np.where(at >= 0, np.append(by_ending.to_numpy(), 0)[at], keys)


def _sorted_by_site(rows: pd.DataFrame, findings: Findings) -> tuple[pd.DataFrame, _Groups]:
    """Rows sorted into wells. Rows that share a number but lie far apart stay apart: production is never moved."""
    rows = rows.take(np.argsort(rows["well"].to_numpy(), kind="stable")).reset_index(drop=True)
    groups = _Groups(rows["well"].to_numpy())
    spread = [groups.reduce(np.fmax, rows[c]) - groups.reduce(np.fmin, rows[c]) for c in ("lon", "lat")]
    apart = (np.fmax(*spread) > _SAME_PLACE_DEG)[groups.of_row]
    site = _sites_by_county(rows, groups, np.isnan(spread[0])[groups.of_row], apart, findings)
    if not apart.any() and not site.any():
        return rows, groups
    part = rows.loc[apart, ["well", "bore", "lon", "lat"]].sort_values(["lon", "lat"])
    placed = part["lon"].notna()
    for keys in (["well", "bore"], ["well"]):  # a row of production goes to the place of its own bore, if there is one
        part[["lon", "lat"]] = part[["lon", "lat"]].fillna(part.groupby(keys)[["lon", "lat"]].transform("first"))
    site[part.index] = part.groupby(["well", "lon", "lat"]).ngroup() + 1
    reason = "one well number at places more than 1 km apart; each place counts as a well"
    findings.add(rows, part.index[placed].to_numpy(), reason)
    rows["completion"] = rows["completion"].to_numpy() + rows["bore"].to_numpy().astype(np.uint32) * apart
    rows.loc[apart, "bore"] = 0
    order = np.lexsort((site, rows["well"].to_numpy()))
    rows = rows.take(order).reset_index(drop=True)
    return rows, _Groups(rows["well"].to_numpy(), site[order])


def _sites_by_county(
    rows: pd.DataFrame, groups: _Groups, unplaced: np.ndarray, apart: np.ndarray, findings: Findings
) -> np.ndarray:
    """With no coordinates, rows that share a number but state different counties stay apart. 0 for all other rows."""
    site, differ = np.zeros(len(rows), np.int64), np.zeros(len(rows), bool)
    for name in (name for name in ("fips", "county") if name in rows):
        codes, labels = coded(rows[name])
        same, distinct = pd.factorize(np.array([county_code(text, "00") or name_key(text) for text in labels], object))
        codes = np.append(same, -1).astype(np.int32)[codes]
        least = groups.reduce(np.minimum, np.where(codes < 0, len(distinct), codes))
        rival = (groups.reduce(np.maximum, codes) > least)[groups.of_row]
        if name == "county":  # one file may abbreviate what another spells out
            files = coded(rows["file"])[0]
            rival &= (groups.reduce(np.minimum, files) == groups.reduce(np.maximum, files))[groups.of_row] | unplaced
        split = np.flatnonzero(rival & unplaced)
        site[split] = site[split] * len(distinct) + np.maximum(codes[split], least[groups.of_row[split]]) + 1
        differ |= rival
    findings.add(rows, differ & unplaced, "one well number in several counties; each county's rows count as a well")
    reason = "the rows of one well state different counties; the first by code or name is used"
    findings.add(rows, differ & ~unplaced & ~apart, reason)
    return site


def _count_repeats_once(rows: pd.DataFrame, groups: _Groups, findings: Findings) -> None:
    volumes = [name for name in VOLUMES if name in rows]
    live = np.flatnonzero((rows[volumes] > 0).any(axis=1).to_numpy())
    if not len(live):
        return
    period = mix(groups.of_row[live].astype(np.uint64) + np.uint64(1))
    for name in ("bore", "completion", "month"):
        if name in rows:
            period = mix(period + rows[name].to_numpy()[live].astype(np.uint64))
    ordered = np.sort(period)
    if not (ordered[1:] == ordered[:-1]).any():
        return
    shared = pd.Index(period).duplicated(keep=False)
    live, period = live[shared], period[shared]
    whole, given = period, period
    for name in volumes:
        values = rows[name].to_numpy()[live]
        whole = mix(whole + np.nan_to_num(values).view(np.uint64))
        given = mix(given + np.isnan(values))  # oil in one file and gas in another are no rivals
    equal, keyed = pd.Index(whole).duplicated(), rows["keyed"].to_numpy()[live]
    findings.add(rows, live[equal & keyed], "repeats a row for the same well, completion and period; counted once")
    reason = "equal to another row of the same well; kept, since the file does not tell completions apart"
    findings.add(rows, live[equal & ~keyed], reason)
    reason = "same well, completion and period as another row, but other volumes; both are counted"
    findings.add(rows, live[pd.Index(given).duplicated() & ~equal & keyed], reason)
    rows.loc[live[equal & keyed], [*volumes, *(["days"] if "days" in rows else [])]] = np.nan


def _merge(rows: pd.DataFrame, groups: _Groups) -> pd.DataFrame:
    lon, lat = rows["lon"].to_numpy(), rows["lat"].to_numpy()
    columns: dict[str, Any] = {name: rows[name].array.take(groups.starts) for name in ("id", "file", "line")}
    columns["lon"] = groups.reduce(np.fmin, lon)
    columns["lat"] = groups.reduce(np.fmin, np.where(lon == columns["lon"][groups.of_row], lat, np.nan))
    for name in (name for name in rows if name not in columns and name not in _WORKING):
        if isinstance(rows[name].dtype, pd.CategoricalDtype):
            columns[name] = groups.least(rows[name])
        elif name in VOLUMES:
            columns[name] = groups.total(rows[name].to_numpy())
        elif name == "days":  # completions produce side by side, so the longest counts
            days = rows["days"].groupby([groups.of_row, rows["bore"], rows["completion"]]).sum(min_count=1)
            columns[name] = np.minimum(days.groupby(level=0).max().to_numpy(), 366)
        else:  # the first of its dates, the greatest of its depths
            columns[name] = groups.reduce(np.fmax if name == "depth_ft" else np.fmin, rows[name])
    return pd.DataFrame(columns, copy=False)


def _flag_overruled(rows: pd.DataFrame, wells: pd.DataFrame, groups: _Groups, findings: Findings) -> None:
    """Rows whose own place or type gave way to that of another row of their well."""
    moved = [np.abs(rows[c].to_numpy() - wells[c].to_numpy()[groups.of_row]) > _ROUNDING_DEG for c in ("lon", "lat")]
    reason = "within about 1 km of another row of the same well, whose location is used"
    findings.add(rows, moved[0] | moved[1], reason, level="note")
    codes, kinds = coded(rows["kind"])
    retyped = kinds.isin(["oil", "gas"])[codes] & (codes != coded(wells["kind"])[0][groups.of_row])
    findings.add(
        rows, retyped, "another row of the same well has another type; CBM comes before gas, and gas before oil"
    )


def _is_spud(rows: pd.DataFrame, year: int | None, findings: Findings) -> np.ndarray:
    """A sidetrack is a drilling event and a recompletion is not (Bar-Ilan and others, 2010)."""
    dates = rows["spud_date"].to_numpy()
    within = (dates >= np.datetime64(f"{year or 1:04d}")) & (dates < np.datetime64(f"{(year or 0) + 1:04d}"))
    again = np.flatnonzero(within)
    again = again[rows["bore"].to_numpy()[again] % 100 != 0]
    reason = "a recompletion by its API number, so its spud date is not counted as drilling"
    findings.add(rows, again, reason, level="note", volumes=np.zeros(3))
    within[again] = False
    return within


def _count_spuds(
    wells: pd.DataFrame, rows: pd.DataFrame, groups: _Groups, year: int | None, monthly: bool, findings: Findings
) -> None:
    bores = rows[["id", "file", "line", "bore", "spud_date"]].assign(site=groups.of_row).dropna(subset="spud_date")
    bores = bores.sort_values("spud_date", kind="stable").drop_duplicates(["site", "bore"])
    spuds = bores[_is_spud(bores, year, findings)].drop_duplicates(["site", "spud_date"])
    wells["spuds"] = np.bincount(spuds["site"], minlength=len(wells)).astype(np.int16)
    for month in range(1, 13) if monthly else ():
        sites = spuds["site"][spuds["spud_date"].dt.month == month]
        wells[month_column("spuds", month)] = np.bincount(sites, minlength=len(wells)).astype(np.int8)


def _producing(rows: pd.DataFrame) -> np.ndarray:
    return (rows[[name for name in ("oil_bbl", "gas_mcf") if name in rows]] > 0).any(axis=1).to_numpy()


def _count_months(wells: pd.DataFrame, rows: pd.DataFrame, groups: _Groups, monthly: bool) -> None:
    first, span = np.maximum(rows["month"].to_numpy(), 1), rows["span"].to_numpy()
    bits = np.where(_producing(rows), ((1 << span.astype(np.int16)) - 1) << (first - 1), 0)
    wells["months"] = np.bitwise_count(groups.reduce(np.bitwise_or, bits)).astype(np.int8)
    for name in (name for name in VOLUMES if monthly and name in rows):
        each = np.nan_to_num(rows[name].to_numpy()) / span  # a quarter's or a year's volume is spread evenly
        for month in range(1, 13):
            wells[month_column(name, month)] = groups.reduce(np.add, each * ((first <= month) & (month < first + span)))
