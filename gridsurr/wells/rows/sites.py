"""Which rows are one well. Rows that share a number but lie far apart stay apart: production is never moved."""

import numpy as np
import pandas as pd

from gridsurr.tables import coded
from gridsurr.wells.findings import Findings
from gridsurr.wells.fips import county_code, name_key
from gridsurr.wells.rows.columns import Groups, all_differ, column
from gridsurr.wells.well_numbers import API_KEYS

_SAME_PLACE_DEG = 0.01


def find_sites(rows: pd.DataFrame, findings: Findings) -> Groups:
    """The rows of each well. Where a number is split among places, its bores become completions, in place."""
    groups = Groups(rows["well"].to_numpy())
    telling = [name for name in ("lon", "fips", "county") if name in rows]
    if "state" in rows and len(rows["state"].cat.categories) > 1:
        groups = _apart_by_state(rows, groups)
    described = rows[telling].notna().any(axis=1).to_numpy()
    if all_differ(groups.of_row[described]):  # the usual file of locations beside one of production
        return groups
    unplaced, apart = np.ones(groups.size, bool), np.zeros(groups.size, bool)
    for axis in ("lon", "lat"):
        spread = groups.reduce(np.fmax, rows[axis]) - groups.reduce(np.fmin, rows[axis])
        unplaced &= np.isnan(spread)
        apart |= spread > _SAME_PLACE_DEG
    unplaced, apart = unplaced[groups.of_row], apart[groups.of_row]
    site = _sites_by_county(rows, groups, unplaced, apart, findings)
    if not apart.any() and not site.any():
        return groups
    bore = column(rows, "bore")
    part = (
        rows.loc[apart, ["lon", "lat"]].assign(bore=bore[apart], well=groups.of_row[apart]).sort_values(["lon", "lat"])
    )
    placed = part["lon"].notna()
    for keys in (["well", "bore"], ["well"]):  # a row of production goes to the place of its own bore, if there is one
        part[["lon", "lat"]] = part[["lon", "lat"]].fillna(part.groupby(keys)[["lon", "lat"]].transform("first"))
    site[part.index] = part.groupby(["well", "lon", "lat"]).ngroup() + 1
    reason = "one well number at places more than 1 km apart; each place counts as a well"
    findings.add(rows, part.index[placed].to_numpy(), reason)
    rows["completion"] = column(rows, "completion") + bore.astype(np.uint32) * apart
    rows["bore"] = bore * ~apart
    return Groups(groups.of_row, site)


def _apart_by_state(rows: pd.DataFrame, groups: Groups) -> Groups:
    """An id that is no API number means something only within its state. A row with no state goes with the first."""
    states = coded(rows["state"])[0].astype(np.int16)
    first = groups.each(np.minimum, np.where(states < 0, np.int16(999), states))
    is_text = rows["well"].to_numpy() > API_KEYS
    return Groups(groups.of_row, np.where(is_text & (states > first), states, 0))


def _sites_by_county(
    rows: pd.DataFrame, groups: Groups, unplaced: np.ndarray, apart: np.ndarray, findings: Findings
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
            rival &= ~groups.differ(coded(rows["file"])[0]) | unplaced
        split = np.flatnonzero(rival & unplaced)
        site[split] = site[split] * len(distinct) + np.maximum(codes[split], least[groups.of_row[split]]) + 1
        differ |= rival
    findings.add(rows, differ & unplaced, "one well number in several counties; each county's rows count as a well")
    reason = "the rows of one well state different counties; the first by code or name is used"
    findings.add(rows, differ & ~unplaced & ~apart, reason)
    return site
