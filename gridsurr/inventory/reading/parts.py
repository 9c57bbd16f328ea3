"""A part of an inventory: some SCCs or some states of a national file."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, argument, listing, quoted
from gridsurr.tables import coded, used_values
from gridsurr.wells.fips import STATES, is_tribe, state_code


def _named(values: Sequence[str]) -> list[str]:
    return [part.strip() for value in values for part in str(value).split(",") if part.strip()]


def in_sccs(sccs: pd.Series, prefixes: Sequence[str], name: str, strict: bool = True) -> np.ndarray:
    """Which rows have an SCC that begins with one of the prefixes. If ``strict``, one that none has is refused."""
    (codes, labels), prefixes = coded(sccs), [prefix.rstrip("*") for prefix in _named(prefixes)]
    used = used_values(sccs)
    if strict and (absent := [prefix for prefix in prefixes if not used.str.startswith(prefix).any()]):
        raise GridsurrError(
            f"{argument('only_scc', absent[0])}: no SCC in {name} begins so. "
            f"They begin with {listing(sorted({scc[:4] for scc in used}), 30)}."
        )
    return np.asarray(labels.str.startswith(tuple(prefixes)))[codes]


def in_states(
    regions: pd.Series, stated: pd.Series | None, states: Sequence[str], name: str, strict: bool = True
) -> np.ndarray:
    """Which rows lie in one of the states. A tribe's row does if its own ``stated`` column says so.

    If ``strict``, a state that has no row is refused.
    """
    codes, labels = coded(regions)
    of_row = np.array([region[:2] if len(region) == 5 and not is_tribe(region) else "" for region in labels])[codes]
    if stated is not None and (tribal := np.array([is_tribe(region) for region in labels])[codes]).any():
        positions, texts = coded(stated)
        of_row[tribal] = np.array([state_code(text) or "" for text in texts] + [""])[positions[tribal]]
    present, wanted = set(np.unique(of_row).tolist()), []
    for state in _named(states):
        if not (code := state_code(state)):
            raise GridsurrError(f"`only_state=` has {quoted(state)}, which is no state. Use one like TX or 48.")
        if strict and code not in present:
            names = listing((STATES[code][0] for code in sorted(present) if code in STATES), 60) or "none"
            raise GridsurrError(f"{argument('only_state', state)}: {name} has no row there. Its states: {names}.")
        wanted.append(code)
    return np.isin(of_row, wanted)
