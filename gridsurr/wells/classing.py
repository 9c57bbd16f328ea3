"""Whether each well is an oil, gas or coal bed methane well. A run decides this once, for all that it makes."""

import numpy as np
import pandas as pd

from gridsurr.errors import count, listing
from gridsurr.notes import Notes
from gridsurr.tables import KINDS, coded, looked_up

# MCF of gas with the heat of a barrel of oil. The larger heat decides in ENVIRON and ERG (2012), section 4.4.1.1.
EQUAL_HEAT = 5.8
# MCF a barrel above which EPA's gridded greenhouse gas inventory (USEPA/GEPA) takes a well for a gas well.
EPA_RATIO = 100.0
CLASSES = pd.Index(sorted(KINDS))


def _volume(wells: pd.DataFrame, name: str) -> np.ndarray:
    return wells[name].to_numpy(float) if name in wells else np.zeros(len(wells))


def is_county(wells: pd.DataFrame) -> np.ndarray:
    """Which rows of a wells table are a county's totals, and not one well."""
    if "is_county" not in wells:
        return np.zeros(len(wells), bool)
    return wells["is_county"].to_numpy(bool, na_value=False)


def classify(
    wells: pd.DataFrame, notes: Notes, ratio: float | np.ndarray | None = None, coal: np.ndarray | None = None
) -> pd.Categorical:
    """Each well's ``kind``; where that is unknown and it produced, gas above a ratio of gas to oil and else oil.

    A row that is a whole county has wells of both kinds, so it stays unknown.

    Args:
        wells: The wells table.
        notes: Told the rule, and how many wells it classed.
        ratio: MCF a barrel, for all wells or for each. Where there is none, `EQUAL_HEAT`.
        coal: The wells that produce from a coal bed, whatever their type.
    """
    codes, kinds = coded(wells["kind"]) if "kind" in wells else (np.full(len(wells), -1), pd.Index([]))
    cbm, gas, oil, other, unknown = range(len(CLASSES))
    classes = np.append(CLASSES.get_indexer(kinds), unknown).astype(np.int8)
    classes = looked_up(classes, codes)
    if coal is not None:
        classes[coal & (classes != other)] = cbm
    oil_bbl, gas_mcf = _volume(wells, "oil_bbl"), _volume(wells, "gas_mcf")
    producing = (oil_bbl > 0) | (gas_mcf > 0)
    untyped = np.flatnonzero((classes == unknown) & producing & ~is_county(wells))
    if len(untyped):
        limit = np.broadcast_to(np.nan if ratio is None else ratio, len(wells))[untyped]
        limit = np.where(np.isnan(limit), EQUAL_HEAT, limit)
        gassy = np.nan_to_num(gas_mcf[untyped]) > limit * np.nan_to_num(oil_bbl[untyped])
        classes[untyped] = np.where(gassy, gas, oil)
        share = len(untyped) / producing.sum()
        notes.warn(
            f"{count(len(untyped), 'producing well')} ({share:.0%}) with no type were classed by the ratio of gas to "
            f"oil: {gassy.sum():,} as gas wells (above {listing(f'{r:g}' for r in np.unique(limit))} MCF a barrel) and "
            f"{(~gassy).sum():,} as oil wells; the ratio cannot tell a CBM well. Give a well_type column, or set "
            "`gas_well_ratio=`."
        )
    return pd.Categorical.from_codes(classes, CLASSES, validate=False)
