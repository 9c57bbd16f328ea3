"""The state that each row's own file gives it, and the completing of well numbers that lack theirs."""

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.inputs import own_setting
from gridsurr.notes import Notes
from gridsurr.spatial.points import region_index
from gridsurr.tables import coded
from gridsurr.wells import boundaries
from gridsurr.wells.fips import API_STATES, STATES, state_name
from gridsurr.wells.well_numbers import API_KEYS, SHORT_KEYS, is_short

STATE_OF_PREFIX = np.array([int(API_STATES.get(prefix, 0)) for prefix in range(101)], np.int8)


def row_states(rows: pd.DataFrame, *, by_coordinates: bool = True) -> np.ndarray:
    """The FIPS number of each row's state, or 0: from its state, its county's code, its API number or its place."""
    keys = rows["well"].to_numpy()
    states = STATE_OF_PREFIX[np.clip(keys // SHORT_KEYS, 0, 100)]
    for name in (name for name in ("fips", "state") if name in rows):
        codes, labels = coded(rows[name])
        stated = np.array([int(label[:2]) if label[:2] in STATES else 0 for label in labels] + [0], np.int8)[codes]
        states = np.where(stated > 0, stated, states)
    if by_coordinates and "lon" in rows and len(unknown := np.flatnonzero((states == 0) & rows["lon"].notna())):
        found = region_index(boundaries.states(), rows["lon"].to_numpy()[unknown], rows["lat"].to_numpy()[unknown])
        states[unknown] = np.append(boundaries.states().ids.astype(np.int8), np.int8(0))[found]
    return states


def completed_keys(rows: pd.DataFrame, notes: Notes) -> np.ndarray:
    """The rows' keys, where a number that its own file could not complete has joined the well that ends as it does.

    A row with a place of its own joins only a well of that state. A file with no sign of its state joins only if it is
    plainly about the same wells as the others; if it is not plain, its state is asked for.
    """
    keys = rows["well"].to_numpy()
    short = np.flatnonzero(is_short(keys))
    if len(short) in (0, len(keys)):
        return keys
    whole = pd.unique(keys[(keys >= SHORT_KEYS) & (keys < API_KEYS)])
    numbers = pd.DataFrame({"file": rows["file"].array.take(short), "ending": keys[short]})
    numbers["state"] = row_states(rows.take(short))
    wells = pd.DataFrame({"ending": whole % SHORT_KEYS, "key": whole, "of_key": STATE_OF_PREFIX[whole // SHORT_KEYS]})
    distinct = numbers.drop_duplicates()
    pairs = distinct.merge(wells, on="ending")
    pairs = pairs[(pairs["state"] == 0) | (pairs["state"] == pairs["of_key"])]
    for name, met in pairs[pairs["state"] == 0].groupby("file", observed=True):
        _check_plain(str(name), met, int((distinct["file"] == name).sum()), wells, notes)
    joined = numbers.merge(pairs, how="left", on=["file", "ending", "state"])["key"]
    keys = keys.copy()
    keys[short] = joined.fillna(numbers["ending"]).to_numpy(np.int64)
    return keys


def _check_plain(name: str, met: pd.DataFrame, numbers: int, wells: pd.DataFrame, notes: Notes) -> None:
    """Ask for the state of a file whose numbers fit the wells of several states, or only a few wells by chance."""
    states = [state_name(f"{code:02d}") for code in sorted(set(met["of_key"]))]
    in_those_states = int(wells["of_key"].isin(met["of_key"]).sum())
    if met["ending"].duplicated().any() or 2 * len(met) < min(numbers, in_those_states):
        raise GridsurrError(
            f"{name}: its well numbers lack their state, and "
            f"{count(met['ending'].nunique(), 'of them ends', 'of them end')} "
            f"as a well's in {listing(states)} does. Say which state it is of: {own_setting(name, 'state', states[0])}"
        )
    notes.info(f"{name} names no state. {len(met):,} of its {numbers:,} well numbers join wells in {listing(states)}.")
