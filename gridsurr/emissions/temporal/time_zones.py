"""Time zones of counties, and the local clock at each hour of UTC."""

import datetime as dt
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from gridsurr.errors import GridsurrError, listing
from gridsurr.resources import bundled_rows
from gridsurr.wells.fips import CHANGES

_HOUR = dt.timedelta(hours=1)


class Zone(NamedTuple):
    """A zone of the IANA database, or fixed hours east of UTC that may keep the daylight saving of the USA."""

    name: str = ""
    hours_east: int = 0
    daylight: bool = False


@cache
def _built_in() -> dict[str, str]:
    return {row["region"]: row["zone"] for row in bundled_rows("emissions/data/time-zones.csv")}


def _todays(fips: str) -> str:
    """The county that a retired code's land now lies in."""
    return CHANGES[fips].today[0] if fips in CHANGES and CHANGES[fips].today else fips


def zones_of(regions: Iterable[str], stated: dict[str, Zone] | None = None) -> list[Zone]:
    """Each region's zone: from a COSTCY file's counties if they are ``stated``, or else the built-in one.

    Args:
        regions: County codes.
        stated: From `read_costcy`.
    """
    regions = list(regions)
    if stated is None:
        names = _built_in()
        counties = [code for code in regions if len(code) == 5 and code.isdecimal() and code[:2] in names]
        known = {code: Zone(names.get(code) or names.get(_todays(code)) or names[code[:2]]) for code in counties}
    else:
        known = {code: stated[_todays(code)] for code in regions if _todays(code) in stated} | stated
    missing = sorted(set(regions) - set(known))
    if missing:
        where = (
            "is built in. Give a file of zones with `costcy=`" if stated is None else "is in the COSTCY file. Add it"
        )
        raise GridsurrError(f"No time zone for {listing(missing)} {where}.")
    return [known[code] for code in regions]


def _offset(zone: Zone, moment: dt.datetime, saving: bool) -> int:
    local = moment.replace(tzinfo=dt.UTC).astimezone(ZoneInfo(zone.name or "America/Chicago"))
    summer = (local.dst() or dt.timedelta()) // _HOUR
    standard = (local.utcoffset() or dt.timedelta()) // _HOUR - summer if zone.name else zone.hours_east
    return standard + (summer if saving and (zone.name or zone.daylight) else 0)


def local_hours(zone: Zone, utc: np.ndarray, daylight: str = "smoke") -> np.ndarray:
    """The local clock at each hour of UTC (``datetime64[h]``).

    Args:
        zone: The place's.
        utc: The hours.
        daylight: ``smoke`` (a change takes effect at 00:00 UTC on its date, as in SMOKE), ``clock`` (at 02:00 local
            time) or ``off``.
    """
    if daylight == "clock":
        # Fixed zones change when Chicago's clock would.
        moments = utc if zone.name else utc + np.timedelta64(int(zone.hours_east) + 6, "h")
    else:
        moments = utc.astype("M8[D]") + np.timedelta64(18, "h")  # by then every zone of the USA has changed
    distinct, at = np.unique(moments, return_inverse=True)
    return utc + np.array([_offset(zone, moment, daylight != "off") for moment in distinct.tolist()], "m8[h]")[at]
