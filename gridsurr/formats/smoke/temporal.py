"""SMOKE's temporal files: the cross-reference (TREF), profiles (TPRO), holidays and time zones (COSTCY)."""

import datetime as dt
import math
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.emissions.rule_matching import KEY
from gridsurr.emissions.temporal.temporal_profiles import DAYS, MONTH_DAYS, SHAPES
from gridsurr.emissions.temporal.time_zones import Zone
from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.formats.smoke.rule_fields import (
    MOST_BYTES,
    amount,
    is_unset,
    records,
    require_fields,
    rule_key,
    tell_skipped,
)
from gridsurr.notes import Notes
from gridsurr.tabular.text import fortran_number, read_lines, whole_number

_TREF_LINE = "SCC, region, four empty fields, pollutant, type, profile"
# What each type of row sets.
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
    """The rules of `TemporalProfiles`. Rows for single facilities do not apply to county sources.

    Args:
        path: The file.
        notes: Told of what is doubted.
    """
    rows: dict[tuple[str, ...], list[str]] = {}  # the profile, place and fault
    unusable, skipped = [], []
    for place, fields in records(path, 1, _TREF_LINE):
        _refuse_old_form(fields, place)
        require_fields(fields, 9, place, _TREF_LINE)
        if fields[2]:
            if is_unset(fields[2]):
                skipped.append(place)
            continue
        key, kind, profile, fault = rule_key(fields[1], fields[0], fields[6], place), fields[7].upper(), fields[8], ""
        if kind not in _TYPES or not profile:
            fault = (
                f"{place}: the type is {quoted(fields[7])} and the profile {quoted(profile)}.{suggest(kind, _TYPES)} "
                f"Field 8 is one of {listing(_TYPES, 20)}, and field 9 a profile's id. Start a header with #."
            )
            kind = "HOURLY"  # which stops a run for any source that it matches
        if key[2] and not key[1]:
            unusable.append(place)
        earlier = rows.setdefault((*key, kind), [profile, place, fault])
        if earlier[0] != profile:
            earlier[2] = fault or f"{place} gives profile {profile} where {earlier[1]} gave {earlier[0]}. Remove one."
    tell_skipped(skipped, 3, notes)
    if unusable:
        notes.warn(
            f"As in SMOKE, {count(len(unusable), 'row')} with a pollutant and no SCC match nothing: {unusable[0]}."
        )
    return _by_day(rows)


def _refuse_old_form(fields: list[str], place: str) -> None:
    """In SMOKE's old form, a row has the numbers of its three profiles right after the SCC, and no type."""
    has_type = len(fields) > 7 and fields[7].upper() in _TYPES
    if not has_type and len(fields) > 3 and all(field.isdecimal() and int(field) for field in fields[1:4]):
        raise GridsurrError(
            f"{place} is in SMOKE's old form of TREF: an SCC, then a monthly, a weekly and a diurnal profile. Only the "
            f"present form is read, with a line for each type of profile: {_TREF_LINE}."
        )


def _by_day(rows: dict[tuple[str, ...], list[str]]) -> pd.DataFrame:
    """A rule for each day that a row covers. Of two rows for the same sources, the one for fewer days wins."""
    rules: dict[tuple[str, ...], list[str]] = {}
    for (*key, kind), (profile, place, fault) in sorted(rows.items(), key=lambda row: len(_TYPES[row[0][3]])):
        for day in _TYPES[kind]:
            rule = rules.setdefault((*key, day), [profile, place, fault, ""])
            if rule[1] != place:
                rule[3] = (
                    f"{rule[1]} and {place} ({kind}) give the same sources a profile for the same days. The one for "
                    "fewer days is used. SMOKE stops at such rows."
                )
    columns = [*KEY, "kind", "profile", "place", "fault", "doubt"]
    return pd.DataFrame([(*key, *rule) for key, rule in rules.items()], columns=columns, dtype="str")


def read_tpro(path: Path, kind: str) -> tuple[dict[str, np.ndarray], dict[tuple[str, str], str]]:
    """The weights of each profile in a file of one ``kind`` of `SHAPES`, and the fault of each that cannot be read.

    Args:
        path: The file.
        kind: One of `SHAPES`.
    """
    profiles: dict[str, np.ndarray] = {}
    faults: dict[tuple[str, str], str] = {}
    seen: dict[tuple[str, int], list[float]] = {}
    layout = "id, month, a weight for each day" if kind == "DAILY" else f"id, {SHAPES[kind][0]} weights"
    for place, (name, *fields) in records(path, 1, layout):
        try:
            require_fields([name, *fields], 30 if kind == "DAILY" else SHAPES[kind][0] + 1, place, layout)
            month, weights = _days(fields, place) if kind == "DAILY" else (0, _weights(fields, kind, place))
            if seen.setdefault((name, month), weights) != weights:
                raise GridsurrError(f"{place} gives profile {name} again, with other weights. Remove one.")
        except GridsurrError as error:
            faults.setdefault((kind, name), str(error))
            continue
        profile = profiles.setdefault(name, np.zeros(SHAPES[kind]))
        (profile[month - 1] if month else profile)[: len(weights)] = weights
    if not profiles:
        raise GridsurrError(next(iter(faults.values())))
    return profiles, faults


def _weights(fields: list[str], kind: str, place: str) -> list[float]:
    """A comment may follow the weights, or their total, as in SMOKE's older files."""
    size = SHAPES[kind][0]
    weights, more = [amount(text, place, "a weight") for text in fields[:size]], fields[size:]
    if more and _is_number(more[0]):
        is_total = math.isclose(fortran_number(more[0], place, ""), sum(weights), rel_tol=0.01)
        if not is_total or (len(more) > 1 and _is_number(more[1])):
            raise GridsurrError(
                f"{place} has {sum(map(_is_number, fields))} weights, and a {kind.lower()} profile has {size}. "
                "Check that it is the right file, and that decimals are written with a point."
            )
    return weights


def _days(fields: list[str], place: str) -> tuple[int, list[float]]:
    """The month, and the weights of its days."""
    month = whole_number(fields[0], place, "the month")
    if not 1 <= month <= 12 or len(fields) <= MONTH_DAYS[month - 1]:
        raise GridsurrError(
            f"{place}: month {month} with {len(fields) - 1} weights is impossible. Give a weight for each of its days."
        )
    texts = fields[1 : 1 + (29 if month == 2 else MONTH_DAYS[month - 1])]
    if len(texts) == 29 and not _is_number(texts[-1]):
        texts.pop()
    return month, [amount(text, place, "a weight") for text in texts]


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
