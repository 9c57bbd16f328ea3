"""The tables that carry everything, each defined once. All are pandas DataFrames.

``fips`` is five digits as text, or any region's id. ``col`` and ``row`` start at 1 in the south-west, and
``col = row = 0`` holds what lies off the grid.

wells
    One row per well. ``lon`` and ``lat`` are NAD83 degrees, NaN when there is no usable location. The columns
    of `WELL_EXTRAS` are there only when a file gives them. Volumes are the year's, NaN when not reported.
    ``spuds`` counts the bores begun in the year; ``months`` the months with production. Any further column
    of the well files is there if it was asked for: numbers summed like the volumes, text as the well has it.
weights
    What points, lines, polygons and rasters all yield: ``fips``, ``col``, ``row`` and ``weight``. Weights
    add up across pieces of the input.
surrogate
    Fractions that sum to 1 in each county. ``source`` is the code whose weight they are: another code's
    where a gap was filled. The table that users get also has its ``grid``.
inventory
    Short tons a year. It may also hold `MONTHS` (NaN in a row with no monthly values), ``tribe`` (empty outside
    tribal land) and any other column. Its text columns may be categorical.
ledger
    Tons in = on the grid + off the grid + unplaced.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.parallel import map_pieces

KG_IN_A_TON = 907.18474
_MANY_ROWS = 500_000
_RUN_ROWS = 65_536

WELLS = ("id", "lon", "lat", "fips", "kind", "file", "line")
VOLUMES = ("oil_bbl", "gas_mcf", "water_bbl")
RELEASES = ("flared_mcf", "vented_mcf", "fuel_mcf")  # gas that a well burned or let go: no part of `VOLUMES`
WELL_DATES = ("spud_date", "completion_date")
WELL_LABELS = ("formation", "field", "operator", "status", "direction")
WELL_EXTRAS = (*VOLUMES, *RELEASES, *WELL_DATES, "depth_ft", *WELL_LABELS, "days", "months", "spuds", "tribe")
KINDS = ("oil", "gas", "cbm", "other", "unknown")

SURROGATE = {
    "code": "int64",
    "fips": "str",
    "col": "int32",
    "row": "int32",
    "fraction": "float64",
    "numerator": "float64",
    "denominator": "float64",
    "source": "int64",
}
INVENTORY = {"fips": "str", "scc": "str", "pollutant": "str", "tons": "float64"}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
LEDGER_TONS = ("tons_in", "tons_on_grid", "tons_off_grid", "tons_unplaced")
LEDGER = ("fips", "scc", "pollutant", "surrogate", *LEDGER_TONS)


def month_column(volume: str, month: int) -> str:
    """The wells column, kept only on request, with one month's share of a volume or of ``spuds``."""
    return f"{volume}_{MONTHS[month - 1]}"


def empty(columns: dict[str, str]) -> pd.DataFrame:
    """A table with the given columns and no rows."""
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in columns.items()})


def squeeze(header: str) -> str:
    """A header without case, spaces or punctuation."""
    return re.sub(r"[^a-z0-9]", "", header.lower().replace("³", "3"))


def coded(column: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """A column as positions (-1 where missing) in its sorted values. Free for a sorted categorical."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return pd.factorize(column, sort=True)
    values = column.array
    if not values.categories.is_monotonic_increasing:
        values = values.reorder_categories(values.categories.sort_values())
    return values.codes, values.categories


def as_column(values: np.ndarray) -> pd.Series:
    """An array that a frame with the usual index takes without copying it."""
    return pd.Series(values, copy=False)


def runs(size: int) -> Iterator[slice]:
    """Slices short enough for their working arrays to stay in the processor's cache."""
    return (slice(start, start + _RUN_ROWS) for start in range(0, size, _RUN_ROWS))


def looked_up(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """``values[codes]``, without NumPy's copy of all the codes as 64-bit numbers."""
    result = np.empty(len(codes), values.dtype)
    for run in runs(len(codes)):
        result[run] = values.take(codes[run])
    return result


def sums_at(codes: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """``np.bincount(codes, values, size)`` to the last bit, also without that copy.

    Args:
        codes: Each value's position in the result.
        values: What to add up.
        size: The result's length.
    """
    sums = np.zeros(size)
    for run in runs(len(codes)):
        np.add.at(sums, codes[run].astype(np.intp), values[run])
    return sums


def present(codes: np.ndarray, size: int) -> np.ndarray:
    """Which of ``size`` codes occur. Code -1 is missing."""
    used = np.zeros(size + 1, bool)
    for run in runs(len(codes)):
        used[codes[run].astype(np.intp)] = True
    return used[:-1]


def joint_codes(*columns: tuple[np.ndarray, int]) -> np.ndarray:
    """One number for each row, from several columns' codes and their counts, in the narrowest type that holds it."""
    key: Any = columns[0][0].astype(np.int32 if math.prod(size for _, size in columns) < 2**31 else np.int64)
    for codes, size in columns[1:]:
        key *= size
        key += codes
    return key


def used_values(column: pd.Series) -> pd.Index:
    """The distinct values of a column, sorted, without a categorical's unused ones."""
    codes, labels = coded(column)
    return labels[present(codes, len(labels))]


def labelled(codes: np.ndarray, labels: Any) -> pd.Categorical:
    """The categorical ``labels[codes]``. Labels may repeat or be None, and code -1 is missing."""
    position, categories = pd.factorize(pd.array(labels, dtype="str"), sort=True)
    lookup = np.append(position, -1).astype(np.min_scalar_type(-len(categories) - 2))
    return pd.Categorical.from_codes(looked_up(lookup, np.asarray(codes)), categories=categories, validate=False)


def texts(codes: np.ndarray, labels: Any) -> Any:
    """The text column ``labels[codes]``."""
    return pd.array(labels, dtype="str").take(codes)


def stack(frames: list[pd.DataFrame], *, consume: bool = False) -> pd.DataFrame:
    """Frames end to end. Categorical columns stay categorical, and a column that a frame lacks is missing there.

    ``consume`` empties the list, and lets each column go once it is copied, so that memory is not held twice.
    """
    if len(frames) == 1:
        return (frames.pop() if consume else frames[0]).reset_index(drop=True)
    sizes, columns = [len(frame) for frame in frames], [dict(frame.items()) for frame in frames]
    if consume:
        frames.clear()
    names = list(dict.fromkeys(name for frame in columns for name in frame))
    parts = ([frame.pop(name, size) for frame, size in zip(columns, sizes, strict=True)] for name in names)
    joined = map_pieces(_joined, parts, local=True) if sum(sizes) > _MANY_ROWS else map(_joined, parts)
    return pd.DataFrame(dict(zip(names, joined, strict=True)), copy=False)


def _joined(parts: list[pd.Series | int]) -> Any:
    """One column's parts. A number stands for that many missing values."""
    model = next(part for part in parts if not isinstance(part, int))
    filled = [_missing(model, part) if isinstance(part, int) else part for part in parts]
    if all(isinstance(part.dtype, pd.CategoricalDtype) for part in filled):
        return pd.api.types.union_categoricals(filled, sort_categories=True)
    return pd.concat(filled, ignore_index=True)


def _missing(model: pd.Series, size: int) -> pd.Series:
    """Missing values of a column's type. The two usual types are made without an index of the rows."""
    if model.dtype == float:
        return as_column(np.broadcast_to(np.nan, size))
    if isinstance(model.dtype, pd.CategoricalDtype):
        return pd.Series(pd.Categorical.from_codes(np.full(size, -1, np.int8), dtype=model.dtype, validate=False))
    return model.iloc[:0].reindex(range(size))


def sum_by(keys: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct integer keys, sorted, and the sum of the values under each."""
    if len(keys) and keys.min() >= 0 and (size := int(keys.max()) + 1) < len(keys):
        distinct = np.flatnonzero(present(keys, size))
        return distinct, sums_at(keys, values, size)[distinct]
    position, distinct = pd.factorize(keys, sort=True)
    return distinct, np.bincount(position, values, len(distinct))
