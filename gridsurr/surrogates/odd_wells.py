"""Untyped wells that the ratio of gas to oil makes the few gas wells of an oil county, or the reverse.

An inventory's gas well sources in such a county belong to wells that somebody else classed. Put on these few, they
would make peaks that are not there, so the county's weight comes from its fallbacks.
"""

import numpy as np
import pandas as pd

from gridsurr.errors import count, listing
from gridsurr.notes import Notes
from gridsurr.tables import coded

ODD_CLASS = "odd_class"
_FEW = 0.05  # of a county's oil and gas wells


def with_odd_classes(wells: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The wells with the column `ODD_CLASS`, if any county's gas wells or oil wells are few and all guessed.

    Args:
        wells: A table with ``fips``, the file's ``kind`` and the run's ``well_class``.
        notes: Told of the counties.
    """
    county, ids = coded(wells["fips"])
    county = county.astype(np.int32) + 1
    is_typed = np.asarray(wells["kind"] != "unknown")

    def in_county(chosen: np.ndarray) -> np.ndarray:
        return np.bincount(county, chosen, len(ids) + 1)

    members = {kind: np.asarray(wells["well_class"] == kind) for kind in ("oil", "gas")}
    both = in_county(members["oil"] | members["gas"])
    odd = np.zeros(len(wells), bool)
    for kind, chosen in members.items():
        sizes = in_county(chosen)
        is_few = (sizes > 0) & (sizes < _FEW * both) & (in_county(chosen & is_typed) == 0)
        is_few[0] = False
        odd |= chosen & is_few[county]
        if is_few.any():
            notes.info(
                f"In county {listing(ids[is_few[1:]])}, under {_FEW:.0%} of the wells are {kind} wells, and only by "
                f"their ratio of gas to oil ({count(int(sizes[is_few].sum()), 'well')}). The surrogates of {kind} "
                "wells take their fallbacks there."
            )
    return wells.assign(**{ODD_CLASS: odd}) if odd.any() else wells
