"""Questions that only a file's rows can raise: its codes of type, its month, and where its wells lie."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.inputs import own_setting
from gridsurr.notes import Notes
from gridsurr.spatial.points import region_index
from gridsurr.tabular.clues.decisions import choice
from gridsurr.tabular.clues.statements import stated_period, unit_statements
from gridsurr.wells import boundaries
from gridsurr.wells.findings import volume_words
from gridsurr.wells.fips import state_code, state_name
from gridsurr.wells.inference.volume_units import VOLUME_SUBJECTS
from gridsurr.wells.rows.files import ReadFile
from gridsurr.wells.well_numbers import SHORT_KEYS, api_places

_MOST_CHECKED = 1_000
_NEAR_DEG, _AT_SEA_DEG = 0.15, 3.0  # how far from its state a well may lie, in another state and in none
_OFFSHORE_COUNTIES = 700  # API numbers give state waters county codes from here up


def check_codes(file: ReadFile, counted: np.ndarray, lenient: bool, notes: Notes) -> None:
    """Tell of unknown codes, and ask where an unknown type holds most of a volume.

    Args:
        file: The file.
        counted: The run's oil, gas and water.
        lenient: Only warn.
        notes: The run's notes.
    """
    source, summary = file.source, file.summary
    for name in ("type", "status"):
        codes = [f"{code} ({rows:,})" for (of, code), rows in summary.unknown_codes.most_common() if of == name]
        if not codes:
            continue
        said = f"{source.name}: unknown well {name} codes, with their rows: {listing(codes, 25)}."
        remedy = "Say what they mean with `well_codes=`, a table of code and meaning"
        volumes = summary.of_unknown_type if name == "type" else np.zeros(3)
        left_out = sum((tally[1:] for tally in summary.findings.left_out.values()), np.zeros(3))
        if not lenient and (volumes > (summary.read[1:] - left_out) / 2 + 1e-6).any():
            raise GridsurrError(
                f"{said} They hold most of a volume ({volume_words(volumes)}), which may be no production. "
                f"{remedy}; or take all the rows for producers: {choice('well_type', 'none')}."
            )
        share = max(
            (part / max(whole, part) for part, whole in zip(volumes, counted, strict=True) if part), default=None
        )
        say = notes.info if name == "status" and source.has_amounts else lambda text, at=share: notes.warn(text, at)
        say(f"{said} They count as producers. {remedy}.")


def check_unstated_month(file: ReadFile, must_know: bool, notes: Notes) -> None:
    """A title such as "Monthly production" over rows with no month leaves the period open."""
    source, title = file.source, file.table.title
    if not source.volumes or source.wanted.months or file.summary.month_bits(None) or "month" in source.fields:
        return
    said = [
        s.measure for s in unit_statements(title, VOLUME_SUBJECTS) if s.sure and s.measure.basis in ("month", "quarter")
    ]
    if said and not stated_period(title, VOLUME_SUBJECTS)[1] and not re.search(r"(?i)annual|total", title):
        doubt = f"{source.name}: the title says {quoted(said[0].text)}, and no column gives the {said[0].basis}."
        if must_know:
            raise GridsurrError(f"{doubt} Say which months the volumes cover, as in `period='jan'` or `period='year'`.")
        notes.warn(f"{doubt} The volumes are taken for a year's; `period=` says otherwise.")


def check_states(files: Sequence[ReadFile], frames: dict[int, pd.DataFrame]) -> None:
    """Ask about each file most of whose wells would lie outside the state of their API numbers.

    A file that names the wells' counties, or whose state the user gave, has its places checked against those.
    """
    for number, rows in frames.items():
        reading = files[number].source.reading
        is_confirmed = "fips" in reading.fields or "county" in reading.fields
        if "lon" not in rows or is_confirmed or not reading.fields.keys() & {"api", "api_sequence"}:
            continue
        rows = rows[:: len(rows) // _MOST_CHECKED + 1]
        rows = rows[rows["lon"].notna() & (rows["well"] % SHORT_KEYS // 100_000 < _OFFSHORE_COUNTIES)]
        states = pd.Series(api_places(rows["well"].to_numpy())[0]).astype("str")
        outside, found = _outside(rows, states)
        if "state" in rows:
            outside &= found != rows["state"].astype("str").to_numpy()
        if 2 * outside.sum() > len(rows):
            raise _elsewhere(files[number], states[outside].mode()[0], pd.Series(found[outside]).mode()[0])


def _outside(rows: pd.DataFrame, states: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Which wells lie far from their state, and the state that each lies in. A slip of sign or axes is not far."""
    regions = boundaries.states()
    lon, lat = rows["lon"].to_numpy(), rows["lat"].to_numpy()
    position, found = regions.positions(states.fillna("")), region_index(regions, lon, lat)
    outside = (position >= 0) & (found != position) & (lon < 0) & (lat > 0)
    reach = np.where(found >= 0, _NEAR_DEG, _AT_SEA_DEG)[outside]
    outside[outside] = ~shapely.dwithin(
        regions.shapes[position[outside]], shapely.points(lon[outside], lat[outside]), reach
    )
    return outside, np.append(regions.ids, "")[found]


def _elsewhere(file: ReadFile, numbered: str, found: str) -> GridsurrError:
    name, reading = file.source.name, file.source.reading
    place = f"in {state_name(found)}" if state_code(found) else "in no state"
    header = reading.fields.get("api") or reading.fields["api_sequence"]
    return GridsurrError(
        f"{name}: the API numbers are those of {state_name(numbered)}, but most of the wells would lie {place}"
        f"{f' by {reading.crs}' if reading.crs and len(reading.crs) < 40 else ''}. Give the file its own coordinate "
        f"system, as in {own_setting(name, 'crs', 'EPSG:26912')}. If {header} holds no API numbers, pass "
        f"{choice('id', header)}."
    )
