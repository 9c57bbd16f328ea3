"""Rows to wells: a well's months, completions and files come together.

Every choice between rows takes the least or greatest value, so the order of rows and files does not matter. Wells
stand in the order of their first rows.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.tables import VOLUMES, coded, labelled, month_column
from gridsurr.wells.findings import Findings
from gridsurr.wells.rows.columns import (
    DEFAULTS,
    DRY,
    PRESUMED,
    SUMMED,
    Groups,
    all_differ,
    amount_names,
    column,
    idle_by_status,
    one_label,
    producing,
)
from gridsurr.wells.rows.overlaps import FileRules, count_once
from gridsurr.wells.rows.sites import find_sites

_ROUNDING_DEG = 1e-5
_NOT_PRODUCTION = "an injection, storage, disposal or other non-producing well, whose volumes are not counted"


def drop_other_volumes(rows: pd.DataFrame, findings: Findings, noun: str) -> None:
    """Blank, in place, the volumes of wells that are no producers. Further columns that were asked for stay."""
    if "kind" in rows and (other := (rows["kind"] == "other").to_numpy()).any():
        volumes = [name for name in VOLUMES if name in rows]
        findings.add(rows, other & (rows[volumes] > 0).any(axis=1).to_numpy(), _NOT_PRODUCTION, noun=noun)
        further = {name: rows[name] for name in rows if name.startswith(SUMMED)}
        findings.leave_out(rows, other & ~idle_by_status(rows) if noun == "well" else other, "type")
        for name, values in further.items():
            rows[name] = values


def combine(
    rows: pd.DataFrame,
    year: int | None,
    findings: Findings,
    *,
    monthly: bool,
    files: Mapping[str, FileRules],
    describing: Collection[str],
) -> pd.DataFrame:
    """One row per well, with the count of its input ``rows``.

    Args:
        rows: All files' rows. Their columns are let go as they are used.
        year: The year whose spuds are counted.
        findings: Told what was left out or doubted.
        monthly: Give each amount, and ``spuds``, a column for each month too.
        files: What counting each report once needs of each file, by its name.
        describing: The files that describe wells and add none.
    """
    kinds = rows["kind"].array if "kind" in rows else one_label("unknown", len(rows))
    rows["kind"] = labelled(kinds.codes + 1, ["unknown", *kinds.categories])
    is_dated = bool(((column(rows, "span") > 0) & (column(rows, "span") < 12)).any())
    if not monthly and not describing and all_differ(rows["well"].to_numpy()):  # the usual annual file
        wells = rows[[name for name in rows if not _is_working(name) or name == "rows"]]
        if "spud_date" in rows:
            wells["spuds"] = _is_spud(rows, year, findings).astype(np.int16)
        if is_dated:
            wells["months"] = np.bitwise_count(_months_produced(rows)).astype(np.int8)
        return _settled(wells, findings)
    groups = find_sites(rows, findings)
    del rows["well"]
    count_once(rows, groups.of_row, files, findings)
    _flag_overruled(rows, groups, findings)
    counted = _spuds(rows, groups, year, monthly, findings) if "spud_date" in rows else {}
    if is_dated:
        counted["months"] = np.bitwise_count(groups.reduce(np.bitwise_or, _months_produced(rows))).astype(np.int8)
        counted |= _by_month(rows, groups) if monthly else {}
    described = groups.reduce(np.minimum, rows["file"].isin(describing)) if describing else np.zeros(groups.size, bool)
    wells = pd.DataFrame(_merged(rows, groups) | counted, copy=False)
    if described.any():
        reason = "only in a table of an archive that has no locations or production, so not counted"
        findings.leave_out(wells, described, "other table", reason, level="note", noun="well", flag=False)
        wells = wells[~described].reset_index(drop=True)
    return _settled(wells, findings)


def _is_working(name: str) -> bool:
    return name in DEFAULTS or name in ("well", "end_date")


def _settled(wells: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The wells with their final kinds, and with no volume that is negative or is no production."""
    _drop_negatives(wells, findings)
    codes, kinds = coded(wells["kind"])
    if DRY in kinds:
        wet = (codes == kinds.get_loc(DRY)) & producing(wells)
        findings.add(wells, wet, "typed as a dry hole or the like, but with oil or gas; counted", noun="well")
        codes = np.where(wet, len(kinds), codes)
    # A producer of no stated class has kept a kind of its own so far, to outrank the same well's injection rows.
    final = {"oilgas": "unknown", DRY: "other"}
    wells["kind"] = labelled(codes, [final.get(kind, kind.removeprefix(PRESUMED)) for kind in (*kinds, "unknown")])
    drop_other_volumes(wells, findings, "well")
    return wells


def _drop_negatives(wells: pd.DataFrame, findings: Findings) -> None:
    """A correction that exceeds what it corrects leaves nothing. One month's is shared among the others."""
    for name in (name for name in amount_names(wells) if not name.startswith(SUMMED)):
        values = wells[name].to_numpy()
        if (negative := values < 0).any():
            lost = values[negative].sum() * (np.array(VOLUMES) == name)
            reason = f"{name} is negative over the whole period, and counts as none"
            findings.add(wells, negative, reason, noun="well", volumes=lost, flag=False)
            findings.account("negative", 0, lost)
            wells[name] = np.where(negative, np.nan, values)
        months = [month_column(name, month) for month in range(1, 13)]
        if months[0] in wells and (odd := (wells[months] < 0).any(axis=1)).any():
            kept = wells.loc[odd, months].clip(lower=0)
            wells.loc[odd, months] = kept.mul((wells.loc[odd, name] / kept.sum(axis=1)).fillna(0), axis=0)


def _first_place(rows: pd.DataFrame, groups: Groups) -> tuple[np.ndarray, np.ndarray]:
    """The westernmost of each well's places, which lie close together."""
    lon = groups.reduce(np.fmin, rows["lon"])
    return lon, groups.reduce(np.fmin, np.where(rows["lon"].to_numpy() == lon[groups.of_row], rows["lat"], np.nan))


def _merged(rows: pd.DataFrame, groups: Groups) -> dict[str, Any]:
    columns: dict[str, Any] = {name: rows.pop(name).array.take(groups.firsts) for name in ("id", "file", "line")}
    columns["lon"], columns["lat"] = _first_place(rows, groups)
    del rows["lon"], rows["lat"]
    amounts, of_months = amount_names(rows), amount_names(rows, by_month=True)
    for name in [name for name in rows if name not in columns and not _is_working(name)]:
        values = rows.pop(name)
        if isinstance(values.dtype, pd.CategoricalDtype):
            columns[name] = groups.least(values)
        elif name in amounts:
            columns[name] = groups.total(values.to_numpy())
        elif name == "days":  # completions produce side by side, so the longest counts
            each = Groups(groups.of_row, *(column(rows, key) for key in ("bore", "completion", "stream")))
            days = Groups(groups.of_row[each.firsts]).reduce(np.fmax, each.total(values.to_numpy()))
            columns[name] = np.minimum(days, 366)
        elif name not in of_months:  # the first of its dates, the greatest of its depths
            columns[name] = groups.reduce(np.fmin if values.dtype.kind == "M" else np.fmax, values)
    return columns | {"rows": groups.reduce(np.add, column(rows, "rows"))}


def _flag_overruled(rows: pd.DataFrame, groups: Groups, findings: Findings) -> None:
    """Rows whose own place or type gives way to that of another row of their well."""
    placed = np.flatnonzero(rows["lon"].notna())
    if not all_differ(groups.of_row[placed]):
        chosen = zip(("lon", "lat"), _first_place(rows, groups), strict=True)
        moved = [np.abs(rows[axis].to_numpy() - place[groups.of_row]) > _ROUNDING_DEG for axis, place in chosen]
        reason = "within about 1 km of another row of the same well, whose location is used"
        findings.add(rows, moved[0] | moved[1], reason, level="note")
    codes, kinds = coded(rows["kind"])
    retyped = kinds.isin(["oil", "gas"])[codes] & (codes != groups.each(np.minimum, codes))
    reason = "another row of the same well has another type; CBM comes before gas, and gas before oil"
    findings.add(rows, retyped, reason)


def _is_spud(rows: pd.DataFrame, year: int | None, findings: Findings) -> np.ndarray:
    """A sidetrack is a drilling event and a recompletion is not (Bar-Ilan and others, 2010)."""
    dates = rows["spud_date"].to_numpy()
    years = (rows["year"].to_numpy(np.int64) if "year" in rows else np.int64(year or 1)) - 1970
    first_day, end = (np.asarray(number).astype("datetime64[Y]").astype(dates.dtype) for number in (years, years + 1))
    within = (dates >= first_day) & (dates < end)
    again = np.flatnonzero(within)
    again = again[column(rows, "bore")[again] % 100 != 0]
    reason = "a recompletion by its API number, so its spud date is not counted as drilling"
    findings.add(rows, again, reason, level="note", volumes=np.zeros(3))
    within[again] = False
    return within


def _spuds(rows: pd.DataFrame, groups: Groups, year: int | None, monthly: bool, findings: Findings) -> dict[str, Any]:
    bores = rows.filter(["id", "file", "line", "spud_date", "year"]).assign(
        site=groups.of_row, bore=column(rows, "bore")
    )
    bores = bores[bores["spud_date"].notna()]
    if not all_differ(bores["site"].to_numpy()):
        bores = bores.sort_values("spud_date", kind="stable").drop_duplicates(["site", "bore"])
    spuds = bores[_is_spud(bores, year, findings)].drop_duplicates(["site", "spud_date"])
    counts = {"spuds": np.bincount(spuds["site"], minlength=groups.size).astype(np.int16)}
    for month in range(1, 13) if monthly else ():
        sites = spuds["site"][spuds["spud_date"].dt.month == month]
        counts[month_column("spuds", month)] = np.bincount(sites, minlength=groups.size).astype(np.int8)
    return counts


def _months_produced(rows: pd.DataFrame) -> np.ndarray:
    folded = column(rows, "produced")
    return np.where(folded > 0, folded, column(rows, "covers") * producing(rows))


def _by_month(rows: pd.DataFrame, groups: Groups) -> dict[str, np.ndarray]:
    """A quarter's or a year's amount is spread evenly. A row that stands for several brings its own months."""
    covers, columns = column(rows, "covers"), {}
    for name in amount_names(rows):
        each = np.nan_to_num(rows[name].to_numpy()) / np.maximum(np.bitwise_count(covers), 1)
        for month in range(1, 13):
            values, monthly_name = each * (covers >> (month - 1) & 1), month_column(name, month)
            if monthly_name in rows:
                values = np.where(rows[monthly_name].isna(), values, rows[monthly_name])
            columns[monthly_name] = np.bincount(groups.of_row, values, groups.size)
    return columns
