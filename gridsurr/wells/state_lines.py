"""Wells that lie just over a state line. Each keeps its location, and counts for the nearest county of its own state.

Otherwise one well of North Dakota's file would be the only weight of a county in Montana, and take all its tons.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from gridsurr.spatial.regions import Regions
from gridsurr.tables import coded, labelled, looked_up, present
from gridsurr.tabular.values import arrow_column
from gridsurr.wells.findings import Findings

KM_PER_DEGREE = 111.2
_UNNUMBERED_KM = 2.0  # with nothing to tell a well's state, only an error of the map or of its location is allowed for
_UNKNOWN = 0
_MOST_STRETCH = 4  # a degree of longitude is over a quarter of one of latitude, even in the north of Alaska


def into_own_states(
    wells: pd.DataFrame, stated: np.ndarray, counties: Regions, tolerance_km: float, findings: Findings
) -> pd.DataFrame:
    """The wells, with a county of its own state for each that lies just outside that state.

    A well's state is that of its API number, or else the one that its file gives. A well with neither belongs to the
    state that holds most of its file, if all the file's wells beyond that state's line lie within 2 km of it.

    Args:
        wells: A table of ``fips``, ``lon``, ``lat``, ``id``, ``file``, and perhaps ``api_state`` and ``state``.
        stated: Which wells' files name their county. That stands, unless all the file's wells in that county's state
            are just over the line from their own.
        counties: The boundaries.
        tolerance_km: How far outside its state a well may lie.
        findings: Told of each well that is moved.
    """
    county, ids = coded(wells["fips"])
    if not len(ids) or not all(len(code) == 5 and code.isdigit() for code in ids):
        return wells
    lies_in = np.array([int(code[:2]) for code in ids] + [_UNKNOWN], np.int8)
    lies_in = looked_up(lies_in, county)
    belongs_to = _own_states(wells)
    lon, lat = wells["lon"].to_numpy(), wells["lat"].to_numpy()
    moves: dict[int, str] = {}
    file, files = coded(wells["file"])
    file = file.astype(np.min_scalar_type(100 * len(files)))
    for group, rows in _doubtful_groups(file * 100 + lies_in.view(np.uint8), lies_in, belongs_to, stated):
        homes, reach_km = belongs_to[rows], tolerance_km
        is_numbered = homes[0] != _UNKNOWN
        if not is_numbered:
            main = np.bincount(lies_in[file == group // 100], minlength=2)[1:].argmax() + 1
            homes, reach_km = np.full(len(rows), main), min(tolerance_km, _UNNUMBERED_KM)
        if homes[0] != group % 100:
            all_or_none = not is_numbered or stated[rows].any()
            moves |= _nearest_counties(rows, homes, lon, lat, counties, reach_km, all_or_none=all_or_none)
    if not moves:
        return wells
    rows = np.array(sorted(moves))
    homes = [moves[row] for row in rows]
    reason = "just over the state line; kept in its cell, and counted for the nearest county of its own state"
    findings.add(wells, rows, reason, level="note", noun="well", details=homes)
    county = county.astype(np.int32)
    county[rows] = len(ids) + np.arange(len(rows))
    return wells.assign(fips=labelled(county, [*ids, *homes]).remove_unused_categories())


def _own_states(wells: pd.DataFrame) -> np.ndarray:
    """Each well's state by its API number or else its file, as a number."""
    by_number = _state_numbers(wells, "api_state")
    is_numbered = (by_number != _UNKNOWN) & ~_may_be_serial(wells["id"])
    return np.where(is_numbered, by_number, _state_numbers(wells, "state"))


def _state_numbers(wells: pd.DataFrame, column: str) -> np.ndarray:
    if column not in wells:
        return np.full(len(wells), _UNKNOWN, np.int8)
    position, names = coded(wells[column])
    numbers = [int(name) if name.isdigit() else _UNKNOWN for name in names]
    return looked_up(np.array([*numbers, _UNKNOWN], np.int8), position)


def _may_be_serial(ids: pd.Series) -> np.ndarray:
    """Which ids are too little like an API number to move a well: by an odd count of digits, or by county 000."""
    text = arrow_column(ids.astype("str")).cast(pa.large_string())
    is_odd = pc.is_in(pc.binary_length(text), pa.array([9, 11, 13]))
    has_no_county = pc.equal(pc.binary_slice(text.view(pa.large_binary()), 2, 5), b"000")
    is_serial = pc.and_(pc.or_(is_odd, has_no_county), pc.ascii_is_decimal(text))
    return is_serial.fill_null(False).to_numpy(zero_copy_only=False)


def _doubtful_groups(
    groups: np.ndarray, lies_in: np.ndarray, belongs_to: np.ndarray, stated: np.ndarray
) -> Iterator[tuple[int, np.ndarray]]:
    """For each group (the wells of one file that lie in one state), the rows that may be another state's."""
    placed = lies_in != _UNKNOWN
    numbered = belongs_to != _UNKNOWN
    is_home = placed & np.where(numbered, belongs_to == lies_in, stated)
    at_home = looked_up(present(groups[is_home], int(groups.max()) + 1), groups)
    strays = placed & numbered & (belongs_to != lies_in) & ~(stated & at_home)
    unnumbered = placed & ~numbered & ~at_home
    for chosen in (strays, unnumbered):
        rows, of_row = np.arange(len(groups), dtype=np.int32)[chosen], groups[chosen]
        for group in np.flatnonzero(present(of_row, int(groups.max()) + 1)):
            yield int(group), rows[of_row == group]


def _is_far(counties: Regions, lon: float, lat: float, reach_km: float) -> bool:
    """Whether a point is plainly out of reach of some counties, which spares a look at the rest of its group."""
    west, south, east, north = shapely.total_bounds(counties.shapes)
    margin = _MOST_STRETCH * reach_km / KM_PER_DEGREE
    return max(west - lon, lon - east, south - lat, lat - north) > margin


def _nearest_counties(
    rows: np.ndarray,
    homes: np.ndarray,
    lon: np.ndarray,
    lat: np.ndarray,
    counties: Regions,
    reach_km: float,
    *,
    all_or_none: bool,
) -> dict[int, str]:
    """The nearest county of each row's home state, where one is within reach."""
    found: dict[int, str] = {}
    for state in np.flatnonzero(np.bincount(homes)):
        candidates = counties.where(counties.ids.astype("U2") == f"{state:02d}")
        chosen = rows[homes == state]
        if not len(candidates):
            continue
        if all_or_none and _is_far(candidates, lon[chosen[0]], lat[chosen[0]], reach_km):
            return {}
        if not len(chosen := chosen[np.isfinite(lon[chosen])]):
            continue
        scale = np.array([np.cos(np.radians(np.median(lat[chosen]))), 1.0]) * KM_PER_DEGREE
        west, south, east, north = shapely.total_bounds(candidates.shapes)
        beyond = (
            np.maximum(west - lon[chosen], lon[chosen] - east),
            np.maximum(south - lat[chosen], lat[chosen] - north),
        )
        in_box = (beyond[0] * scale[0] <= reach_km) & (beyond[1] * scale[1] <= reach_km)
        if all_or_none and not in_box.all():
            return {}
        near = chosen[in_box]
        tree = shapely.STRtree(shapely.transform(candidates.shapes, scale.__mul__))
        points = shapely.points(lon[near] * scale[0], lat[near] * scale[1])
        point, county = tree.query_nearest(points, max_distance=reach_km + 1e-9, all_matches=False)
        if all_or_none and len(point) < len(near):
            return {}
        found |= dict(zip(near[point].tolist(), candidates.ids[county].tolist(), strict=True))
    return found
