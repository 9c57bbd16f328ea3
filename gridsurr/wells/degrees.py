"""Degrees as agencies write them: with minutes and seconds, run together, or as a point in one cell."""

import re

import numpy as np

from gridsurr.errors import argument

NAD27 = "EPSG:4267"
_NAD27_WORDS = re.compile(r"(?i)nad\W*(19)?27|north american.*1927|^(epsg\W*)?4267(\.0)?$|^(19)?27$")
NOT_DEGREES = (
    "is not in degrees. If the coordinates are projected, pass their system, "
    f"as in {argument('crs', 'EPSG:26913')} for NAD83 UTM zone 13."
)
_NUMBER = r"([-+]?\d+(?:\.\d+)?)"
_WKT = re.compile(rf"(?:srid=\d+;)?\s*(?:multi)?point\s*z?m?\s*\(+\s*{_NUMBER}\s+{_NUMBER}[-\d.\s]*\)+", re.IGNORECASE)
_PAIR = re.compile(rf"[(\[]?\s*{_NUMBER}°?\s*[,; ]\s*{_NUMBER}°?\s*[)\]]?")
_DMS = re.compile(r"([nsew]?)\s*(-?)(\d{1,3}(?:\.\d+)?)(?:[^\w.]+|d\s*|$|(?=[nsew]))"
                  r"(?:(\d{1,2}(?:\.\d+)?)(?:[^\w.]+|m\s*|$|(?=[nsew])))?"
                  r"(?:(\d{1,2}(?:\.\d+)?)[^\w.]*)?([nsew]?)")  # fmt: skip


def degrees(text: str) -> float:
    """Degrees from degrees, minutes and seconds, or from a number with N, S, E or W. NaN if it is neither.

    >>> degrees("103°30'36\\"W"), degrees("47 15 00"), degrees("N 47.5"), degrees("-103:30")
    (-103.51, 47.25, 47.5, -103.5)
    """
    match = _DMS.fullmatch(text[:60].strip().lower().replace(",", ".").replace("\xba", "\xb0"))
    if not match or max(float(match[4] or 0), float(match[5] or 0)) > 60:
        return np.nan
    value = float(match[3]) + float(match[4] or 0) / 60 + float(match[5] or 0) / 3600
    return -value if match[2] or {match[1], match[6]} & {"s", "w"} else value


def unpacked_degrees(values: np.ndarray) -> np.ndarray:
    """Degrees from DD.MMSS or DDMMSS; NaN where the minutes or seconds pass 59.

    >>> unpacked_degrees(np.array([-104.3036, 401500.0, 40.75])).tolist()
    [-104.51, 40.25, nan]
    """
    size = np.abs(values)
    whole, rest = np.divmod(np.where(size > 360, size, np.round(size * 1e4, 6)), 1e4)
    minutes, seconds = np.divmod(rest, 100)
    return np.where((minutes < 60) & (seconds < 60), np.copysign(whole + (minutes + seconds / 60) / 60, values), np.nan)


def point_in(text: str, lon_first: bool) -> tuple[float, float] | None:
    """The x and y in a cell. WKT is x then y. A bare pair is latitude then longitude, unless its numbers say not.

    >>> point_in("(40.4, -104.5)", lon_first=False), point_in("POINT (-104.5 40.4)", lon_first=False)
    ((-104.5, 40.4), (-104.5, 40.4))
    """
    if match := _WKT.fullmatch(text[:200]):
        return float(match[1]), float(match[2])
    if match := _PAIR.fullmatch(text[:200]):
        first, second = float(match[1]), float(match[2])
        return (first, second) if lon_first or abs(first) > 90 or first < 0 < second else (second, first)
    return None


def is_nad27(datum: str) -> bool:
    """Whether a cell in a column of datums names that of 1927.

    >>> [is_nad27(cell) for cell in ("NAD27", "EPSG:4267", "4267", "NAD83", "KB 27 ft")]
    [True, True, True, False, False]
    """
    return bool(_NAD27_WORDS.search(datum))
