"""Each well's county, and whether its location can be trusted."""

import re

import numpy as np
import pandas as pd
import shapely

from gridsurr.errors import listing
from gridsurr.spatial.points import region_index
from gridsurr.spatial.regions import Regions
from gridsurr.tables import VOLUMES, as_column, coded, labelled, looked_up, present
from gridsurr.wells.findings import Findings
from gridsurr.wells.fips import CHANGES, CountyNames, county_code, describe_change, digits, present_code
from gridsurr.wells.state_lines import KM_PER_DEGREE, into_own_states

_OFFSHORE = re.compile(r"off.?shore|\bocs\b|(federal|state) waters|gulf of", re.IGNORECASE)
_STATED = ["state", "api_state", "county", "offshore"]


def locate(wells: pd.DataFrame, counties: Regions, tolerance_km: float, findings: Findings) -> pd.DataFrame:
    """The wells with ``fips`` settled, and with no coordinates where these are not usable.

    A well's county is the one that its file states, or else the one that contains it.
    """
    lon, lat = (wells[name].to_numpy() for name in ("lon", "lat"))
    stated = _stated_counties(wells, counties, lon, lat, findings)
    codes, ids = stated.codes, stated.categories
    position = looked_up(np.append(counties.positions(ids), -1).astype(np.int32), codes)
    found = region_index(counties, lon, lat, position)
    placed = np.isfinite(lon)
    doubted = np.flatnonzero(placed & ((found != position) | (found < 0)) & ((position >= 0) | (found < 0)))
    checked = doubted[position[doubted] >= 0]
    far = checked[~_near(counties, position[checked], lon[checked], lat[checked], tolerance_km)]
    lost = np.union1d(far, doubted[position[doubted] < 0])
    if len(lost):
        lon, lat = lon.copy(), lat.copy()
        lost = _repair(wells, lost, lon, lat, position, found, counties, tolerance_km, findings)
    _flag_lost(wells, lost, placed, position, counties, tolerance_km, findings)
    _flag_other_state(wells, found, codes, counties, findings)
    if len(lost):
        lon[lost] = lat[lost] = np.nan
    either = np.where(codes >= 0, codes.astype(np.int32) + len(counties), found)
    used = present(either, len(counties) + len(ids))
    fips = labelled(
        either, [code if kept else None for code, kept in zip([*counties.ids.tolist(), *ids], used, strict=True)]
    )
    wells = wells.assign(lon=as_column(lon), lat=as_column(lat), fips=fips)
    return into_own_states(wells, codes >= 0, counties, tolerance_km, findings).drop(columns=_STATED, errors="ignore")


def _labels(wells: pd.DataFrame, name: str, rows: np.ndarray) -> np.ndarray:
    """A categorical column's text in some rows; empty where it is missing or absent."""
    if name not in wells:
        return np.full(len(rows), "", dtype=object)
    codes, labels = coded(wells[name])
    return np.append(labels.to_numpy(dtype=object), "")[codes[rows]]


def _stated_counties(
    wells: pd.DataFrame, counties: Regions, lon: np.ndarray, lat: np.ndarray, findings: Findings
) -> pd.Categorical:
    """The county that each well's file states, as the layer knows it."""
    known = set(counties.ids.tolist())
    codes, given = coded(wells["fips"]) if "fips" in wells else (np.full(len(wells), -1), pd.Index([]))
    if not any(len(code) == 5 and code.isdigit() for code in known):
        if len(given) or "county" in wells:
            findings.notes.info("The regions are not counties, so each well goes to the region that contains it.")
        return labelled(np.full(len(wells), -1), [])
    labels: list[str | None] = list(given)
    if "county" in wells:
        unsettled = np.flatnonzero((codes < 0) & wells["county"].notna().to_numpy())
        named, names = _by_name(wells, unsettled, counties, lon, lat, findings)
        codes = codes.astype(np.int32)
        codes[unsettled] = named + len(labels)
        labels += names
    today = _present_codes(labels, known, findings)
    wrong = np.array([bool(code) and code not in known and code not in CHANGES for code in today] + [False])
    if wrong.any():
        rows = np.flatnonzero(wrong[codes])
        reason = "the stated county code is not in the county layer, so the coordinates decide"
        findings.add(wells, rows, reason, noun="well", details=[today[code] for code in codes[rows]])
    return labelled(codes, [None if bad else code for code, bad in zip(today, wrong, strict=False)])


def _present_codes(labels: list[str | None], known: set[str], findings: Findings) -> list[str | None]:
    """County codes as the layer has them, where counties have been renamed or merged."""
    today = [code and present_code(code, known) for code in labels]
    for old, new in sorted({(old, new) for old, new in zip(labels, today, strict=True) if old and old != new}):
        findings.notes.warn(f"Wells in {describe_change(old)} are counted under {new}, as the county layer has it.")
    unmapped = sorted({code for code in today if code in CHANGES and code not in known})
    if unmapped:
        findings.notes.warn(
            f"The county layer lacks {listing(map(describe_change, unmapped), 4)}. Wells there keep the code, "
            "unchecked against a boundary; pass a layer that has it as `counties=`."
        )
    return today


def _by_name(
    wells: pd.DataFrame, rows: np.ndarray, counties: Regions, lon: np.ndarray, lat: np.ndarray, findings: Findings
) -> tuple[np.ndarray, list[str | None]]:
    """County names and three-digit codes, each looked up once: positions for the rows, and the codes found."""
    cases = pd.DataFrame({name: wells[name].array.take(rows) for name in _STATED[:3] if name in wells})
    stateless = rows[cases["state"].isna()] if "state" in cases else rows
    around = np.full(len(wells), -1, np.int32)
    around[stateless] = region_index(counties, lon[stateless], lat[stateless])
    cases["around"] = labelled(around[rows], [code[:2] for code in counties.ids])
    position = cases.groupby(list(cases), dropna=False, observed=True).ngroup().to_numpy()
    firsts = np.unique(position, return_index=True)[1]
    lookup, codes, unknown = CountyNames(counties), [], set()
    for state, api_state, name, near in zip(
        *(_labels(cases, n, firsts) for n in (*_STATED[:3], "around")), strict=True
    ):
        if digits(name):
            found = [code] if (code := county_code(name, state or near or api_state)) else []
        else:
            tries = (lookup.find(name, s) for s in ([state] if state else [*filter(None, (near, api_state)), None]))
            found = next(filter(None, tries), [])
        codes.append(found[0] if len(found) == 1 else None)
        if len(found) != 1 and not _OFFSHORE.search(name):
            unknown.add(name)
    if unknown:
        findings.notes.info(
            f"These county names match no one county, so the coordinates decide: {listing(sorted(unknown))}."
            + ("" if np.isfinite(lon).any() or "state" in wells else " With no coordinates, pass `state=`.")
        )
    return position, codes


def _near(counties: Regions, position: np.ndarray, lon: np.ndarray, lat: np.ndarray, km: float) -> np.ndarray:
    """Whether each point lies within ``km`` of its county, on a map that is true to scale near the points."""
    near = np.zeros(len(lon), bool)
    west, south, east, north = shapely.bounds(counties.shapes)[position].T
    squeeze, reach = np.cos(np.radians(np.clip(lat, -89, 89))), km / KM_PER_DEGREE
    boxed = (np.maximum(west - lon, lon - east) * squeeze <= reach) & (np.maximum(south - lat, lat - north) <= reach)
    points = pd.DataFrame({"county": position, "band": np.round(np.nan_to_num(lat) * 2)})[boxed]
    for (county, band), rows in points.groupby(["county", "band"]).groups.items():
        scale = np.array([np.cos(np.radians(band / 2)), 1.0])
        shape = shapely.transform(counties.shapes[county], scale.__mul__)
        shapely.prepare(shape)
        near[rows] = shapely.dwithin(shape, shapely.points(lon[rows] * scale[0], lat[rows]), reach)
    return near


def _repair(
    wells: pd.DataFrame,
    lost: np.ndarray,
    lon: np.ndarray,
    lat: np.ndarray,
    position: np.ndarray,
    found: np.ndarray,
    counties: Regions,
    tolerance_km: float,
    findings: Findings,
) -> np.ndarray:
    """Mend, in place, the signs and axes that the stated county or state confirms. Gives the wells still lost."""
    states = np.array([code[:2] for code in counties.ids] + ["?"], dtype=object)
    for what, turn in (
        ("the west longitude had no minus sign", lambda x, y: (-x, y)),
        ("longitude and latitude were swapped", lambda x, y: (y, x)),
        ("longitude and latitude were swapped, with no minus sign", lambda x, y: (-y, x)),
        ("the longitude ran from 0 to 360", lambda x, y: (x - 360, y)),
    ):
        x, y = turn(lon[lost], lat[lost])
        inside = region_index(counties, x, y, position[lost])
        stated = position[lost] >= 0
        good = np.where(stated, inside == position[lost], states[inside] == _labels(wells, "state", lost))
        edge = np.flatnonzero(stated & ~good)
        good[edge] = _near(counties, position[lost[edge]], x[edge], y[edge], tolerance_km)
        mended = lost[good]
        lon[mended], lat[mended], found[mended] = x[good], y[good], inside[good]
        findings.add(wells, mended, f"{what}; repaired, as the stated county or state confirms", noun="well")
        lost = lost[~good]
    return lost


def _flag_lost(
    wells: pd.DataFrame,
    lost: np.ndarray,
    placed: np.ndarray,
    position: np.ndarray,
    counties: Regions,
    tolerance_km: float,
    findings: Findings,
) -> None:
    if not placed.any():
        findings.add(wells, ~placed, "no location", noun="well", flag=False)
        return
    unusable = np.union1d(lost, np.flatnonzero(~placed))
    offshore = _labels(wells, "offshore", unusable) != ""
    if "county" in wells:
        codes, names = coded(wells["county"])
        offshore |= np.array([bool(_OFFSHORE.search(name)) for name in names] + [False])[codes[unusable]]
    findings.add(wells, unusable[offshore], "offshore, in no county; left out of the surrogates", noun="well")
    rest = unusable[~offshore]
    findings.add(wells, rest[~placed[rest]], "no location; left out of the surrogates", noun="well")
    rest = rest[placed[rest]]
    far, outside = rest[position[rest] >= 0], rest[position[rest] < 0]
    reason = f"more than {tolerance_km:g} km outside the stated county; left out of the surrogates"
    findings.add(wells, far, reason, noun="well", details=counties.ids[position[far]])
    unsigned = wells["lon"].to_numpy()[outside] > 0
    findings.add(wells, outside[~unsigned], "offshore or outside every county; left out of the surrogates", noun="well")
    reason = (
        "the longitude is positive, in no county; left out (if a sign is missing or the axes swapped, pass `state=`)"
    )
    findings.add(wells, outside[unsigned], reason, noun="well")


def _flag_other_state(
    wells: pd.DataFrame, found: np.ndarray, stated: np.ndarray, counties: Regions, findings: Findings
) -> None:
    """Where a county's name could not be used, the API number still tells the state."""
    name = "state" if "state" in wells else "api_state" if "county" in wells else ""
    if name in wells and all(code.isdigit() for code in counties.ids):
        rows = np.flatnonzero((stated < 0) & (found >= 0) & wells[name].notna().to_numpy())
        rows = rows[counties.ids.astype("U2")[found[rows]] != _labels(wells, name, rows)]
        said = "stated state" if name == "state" else "state of its API number"
        reason = f"outside the {said}; the coordinates decide the county"
        findings.add(wells, rows, reason, noun="well", details=counties.ids[found[rows]])


def unlocated_shares(wells: pd.DataFrame) -> pd.DataFrame:
    """For each county with wells that have no usable location: their count and their share of its production."""
    codes, ids = coded(wells["fips"])
    lost = np.flatnonzero(np.isnan(wells["lon"].to_numpy()) & (codes >= 0))
    table = pd.DataFrame({"fips": ids, "wells": np.bincount(codes[lost], minlength=len(ids))})
    for name in (name for name in VOLUMES if name in wells and len(lost)):
        values = np.nan_to_num(wells[name].to_numpy())
        whole = np.bincount(codes.astype(np.int32) + 1, values, len(ids) + 1)[1:]
        table[name] = np.bincount(codes[lost], values[lost], len(ids))
        table[f"{name.split('_')[0]}_percent"] = 100 * table[name] / np.where(whole > 0, whole, 1)
    return table[table["wells"] > 0].reset_index(drop=True)
