"""SMOKE's temporal files: the cross-reference (TREF), profiles (TPRO), holidays and time zones (COSTCY)."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.emissions.hours import DAYS, MONTH_DAYS, SHAPES
from gridsurr.emissions.matching import KEY
from gridsurr.emissions.zones import Zone
from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.formats.smoke.rule_fields import MOST_BYTES, amount, records, rule_key
from gridsurr.notes import Notes
from gridsurr.tabular.text import fortran_number, read_lines, whole_number

# What each type of row sets. Of two rows for the same sources, the one for fewer days wins.
_TYPES = {
    **{name: (name,) for name in ("MONTHLY", "WEEKLY", "DAILY", *DAYS)},
    **{"HOURLY": ("MET",), "WEEKEND": DAYS[5:], "WEEKDAY": DAYS[:5], "ALLDAY": DAYS},
}
# SMOKE's names for zones, by hours east of UTC. Its EDT to PDT are fixed zones too.
_ZONES = {
    **{-12: "BIT", -11: "NT SST", -10: "HST CAT", -9: "AKT", -8: "PST", -7: "MST PDT", -6: "CST MDT", -5: "EST CDT"},
    **{-4: "AST EDT", -3: "ART", -2: "FNT", -1: "EGT"},
    **dict(enumerate(["GMT", "CET", "EET", "MSK", "GST", "PKT", "BST", "THA", "HKT", "KST", "AET", "ADT", "FJT"])),
    **{13: "NZT", 14: "LNT"},
}


def read_tref(path: Path, notes: Notes) -> pd.DataFrame:
    """The rules of `TemporalProfiles`. Rows for single plants do not apply to county sources."""
    rows: dict[tuple[str, ...], tuple[str, str]] = {}
    unusable = []
    for place, fields in records(path, 9, "SCC, region, four empty fields, pollutant, type, profile"):
        kind, profile = fields[7].upper(), fields[8]
        if kind not in _TYPES or not profile:
            raise GridsurrError(
                f"{place}: the type is {quoted(fields[7])} and the profile {quoted(profile)}.{suggest(kind, _TYPES)} "
                f"Field 8 is one of {listing(_TYPES, 20)}, and field 9 a profile's id. Start a header with #."
            )
        if fields[2] not in ("", "-9"):
            continue
        key = rule_key(fields[1], fields[0], fields[6], place)
        if key[2] and not key[1]:
            unusable.append(place)
        earlier = rows.setdefault((*key, kind), (profile, place))
        if earlier[0] != profile:
            raise GridsurrError(f"{place} gives profile {profile} where {earlier[1]} gave {earlier[0]}. Remove one.")
    if unusable:
        notes.warn(
            f"As in SMOKE, {count(len(unusable), 'row')} with a pollutant and no SCC match nothing: {unusable[0]}."
        )
    ordered = sorted(rows.items(), key=lambda row: len(_TYPES[row[0][3]]))
    table = [(*key[:3], kind, *value) for key, value in ordered for kind in _TYPES[key[3]]]
    return pd.DataFrame(table, columns=[*KEY, "kind", "profile", "place"], dtype="str")


def read_tpro(path: Path, kind: str) -> dict[str, np.ndarray]:
    """The weights of each profile. A line of day-of-month weights has its month after the id."""
    profiles: dict[str, np.ndarray] = {}
    seen: dict[tuple[str, int], list[float]] = {}
    size, daily = SHAPES[kind][-1], kind == "DAILY"
    layout = "id, month, a weight for each day" if daily else f"id, {size} weights"
    for place, fields in records(path, 30 if daily else size + 1, layout):
        month = whole_number(fields.pop(1), place, "the month") if daily else 1
        if not 1 <= month <= 12 or (daily and len(fields) <= MONTH_DAYS[month - 1]):
            raise GridsurrError(f"{place}: month {month} with {len(fields) - 1} weights is impossible. Give: {layout}.")
        days = size if not daily else 29 if month == 2 else MONTH_DAYS[month - 1]
        texts = fields[1 : days + 1]
        if daily and month == 2 and not _is_number(texts[-1]):
            texts.pop()
        if not daily and len(fields) > size + 2 and all(map(_is_number, fields[size + 1 :])):
            raise GridsurrError(
                f"{place} has {len(fields) - 1} weights, and a {kind.lower()} profile has {size}. "
                "Check that it is the right file, and that decimals are written with a point."
            )
        weights = [amount(text, place, "a weight") for text in texts]
        if seen.setdefault((fields[0], month), weights) != weights:
            raise GridsurrError(f"{place} gives profile {fields[0]} again, with other weights. Remove one.")
        profile = profiles.setdefault(fields[0], np.zeros(SHAPES[kind]))
        (profile[month - 1] if daily else profile)[: len(weights)] = weights
    return profiles


def _is_number(text: str) -> bool:
    try:
        fortran_number(text, "", "")
    except GridsurrError:
        return False
    return True


def read_holidays(path: Path) -> dict[dt.date, int]:
    """The day of the week, from Monday as 0, that each holiday counts as."""
    holidays = {}
    for place, fields in records(path, 5, "0, month, day, year, the day that it counts as"):
        region, month, day, year = (whole_number(text, place, "a field before the day's name") for text in fields[:4])
        if region:
            raise GridsurrError(f"{place}: the region is {region}. As in SMOKE, holidays apply everywhere: write 0.")
        try:
            date = dt.date(year if year >= 100 else year + (1900 if year >= 70 else 2000), month, day)
            holidays[date] = DAYS.index(fields[4].upper())
        except ValueError:
            raise GridsurrError(
                f"{place}: {quoted(' '.join(fields[1:5]))} is not a month, day and year and a day such as Sunday."
            ) from None
    return holidays


def read_costcy(path: Path) -> dict[str, Zone]:
    """The zones of the /COUNTY/ packet: the code in columns 26 to 31, the zone in 40 to 42, a mark in 43 for no
    daylight saving. A county with no known zone is left out, and refused if it is needed."""
    hours = {name: east for east, names in _ZONES.items() for name in names.split()}
    zones, packet = {}, ""
    for number, line in enumerate(read_lines(Path(path), MOST_BYTES), 1):
        if line.lstrip().startswith("/"):
            packet = line.strip().upper()
        elif packet.startswith("/COUNTY/") and line.strip() and not line.startswith("#"):
            code, name = line[25:31].replace(" ", "0"), line[39:42].strip().upper()
            if not (len(code) == 6 and code.isascii() and code.isdecimal()):
                raise GridsurrError(
                    f"{path}, line {number}: columns 26 to 31 hold {quoted(line[25:31])}, where the country, state and "
                    "county digits belong. The file has fixed columns; do not save it from a spreadsheet."
                )
            if name in hours:
                zones[code.lstrip("0").zfill(5)] = Zone("", hours[name], not line[42:43].strip())
    if not zones:
        raise GridsurrError(f"{path} has no /COUNTY/ packet with time zones in columns 40 to 42. Give a COSTCY file.")
    return zones
