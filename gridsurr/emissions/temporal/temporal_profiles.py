"""Tons a year or a month to tons in each hour of UTC, by SMOKE's arithmetic."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridsurr.emissions.rule_matching import TEMPORAL_ORDER, Matcher, distinct, settle_faults, smoke_keys
from gridsurr.emissions.summing import stake
from gridsurr.emissions.temporal.time_zones import Zone, local_hours, zones_of
from gridsurr.errors import count, listing
from gridsurr.notes import Notes
from gridsurr.periods import month_bits
from gridsurr.tables import MONTHS, used_values

DAYS = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
SHAPES = {"MONTHLY": (12,), "WEEKLY": (7,), "DAILY": (12, 31), "HOURLY": (24,)}


@dataclass(frozen=True)
class TemporalProfiles:
    """``rules`` has region, scc, pollutant, kind (MONTHLY, WEEKLY, DAILY, MET or one of `DAYS`), profile and place.
    Its ``fault`` is why a rule cannot be used, and its ``doubt`` a warning for a run that uses it.

    ``weights`` holds the profiles under each key of `SHAPES`, by id, and ``faults`` why one could not be read, by both.
    A holiday counts as another day of the week.
    """

    rules: pd.DataFrame
    weights: dict[str, dict[str, np.ndarray]]
    holidays: dict[dt.date, int] = field(default_factory=dict)
    zones: dict[str, Zone] | None = None
    daylight: str = "smoke"
    full_scc_only: bool = False
    faults: dict[tuple[str, str], str] = field(default_factory=dict)


class Hours:
    """A source's tons in an hour are its `level` in the month, times the `shape` of its pattern.

    Sources share a pattern when they differ only in their tons and their monthly profile.

    Args:
        sources: A row for each county, SCC and pollutant, with its tons and perhaps its months.
        profiles: The user's. Without any, all hours are alike.
        notes: Told of sources that no profile matches.
    """

    def __init__(self, sources: pd.DataFrame, profiles: TemporalProfiles | None, notes: Notes) -> None:
        self._tons = sources["tons"].to_numpy()
        self._months = np.nan_to_num(sources[list(MONTHS)].to_numpy(float).T) if MONTHS[0] in sources else None
        by_month = np.zeros(len(sources), bool) if self._months is None else self._months.sum(axis=0) > 0
        self.profiles = profiles
        self.weights: dict[str, np.ndarray] = {}
        self.zones: list[Zone] = []
        self._shares, self._share = np.ones((1, 12)), np.zeros(len(sources), np.int8)  # of the year, by month
        traits = pd.DataFrame({"by_month": by_month, "profiled": False})
        if profiles:
            traits = self._assigned(sources, profiles, by_month, notes)
        self.pattern, self.patterns = distinct(traits.assign(months=month_bits(sources)))

    def _assigned(
        self, sources: pd.DataFrame, profiles: TemporalProfiles, by_month: np.ndarray, notes: Notes
    ) -> pd.DataFrame:
        matcher, chosen, used = Matcher(sources, smoke_keys(profiles.full_scc_only)), {}, []
        for kind in ("MET", "MONTHLY", "WEEKLY", "DAILY", *DAYS):
            rules = profiles.rules[profiles.rules["kind"] == kind]
            rows = matcher.rows(rules, TEMPORAL_ORDER)
            used.append(rules[np.bincount(rows + 1, minlength=len(rules) + 1)[1:] > 0])
            known = pd.Index(list(profiles.weights.get(_table(kind), {})), dtype="str")
            chosen[kind] = np.append(known.get_indexer(rules["profile"]) + 1, 0).astype(np.int32)[rows]  # 0 is flat
        _check_rules(profiles, pd.concat(used), notes)
        traits = pd.DataFrame(chosen, copy=False).drop(columns="MET")
        _note_unmatched(sources, traits, by_month, notes)
        profiled = traits.any(axis=1).to_numpy()
        self.weights = {kind: _normalised(kind, profiles.weights.get(kind, {})) for kind in SHAPES}
        # SMOKE weighs each month by its days in a year of 365, unless a profile shares the month among its days.
        shares = self.weights["MONTHLY"]
        by_day = np.divide(shares, (days := shares @ MONTH_DAYS)[:, None], out=shares * 0, where=days[:, None] > 0)
        self._shares = np.vstack([np.ones(12), by_day, shares])
        first_row = np.where(traits["DAILY"] > 0, 1 + len(shares), 1)
        self._share = np.where(profiled, first_row + traits.pop("MONTHLY"), 0).astype(np.int32)
        places, regions = pd.factorize(sources["fips"].where(profiled))
        zones = zones_of(regions, profiles.zones)
        self.zones = [*dict.fromkeys(zones), Zone()]
        zone = np.array([*map(self.zones.index, zones), len(self.zones) - 1], np.int8)[places]
        return traits.assign(by_month=by_month, profiled=profiled, zone=zone)

    def lacks(self, month: int) -> np.ndarray:
        """Which patterns are of a part of a year that does not have a month, counted from 0."""
        bits = self.patterns["months"].to_numpy()
        return (bits > 0) & (bits >> month & 1 == 0)

    def level(self, month: int) -> np.ndarray:
        """What each source's `shape` is a share of, in a month counted from 0."""
        annual = self._tons * self._shares[:, month][self._share]
        by_month = self.patterns["by_month"].to_numpy()
        return annual if self._months is None else np.where(by_month[self.pattern], self._months[month], annual)

    @property
    def calendar(self) -> tuple:
        """What `shape` depends on, beside ``patterns`` and ``weights``."""
        return (self.zones, sorted(self.profiles.holidays.items()), self.profiles.daylight) if self.profiles else ()

    def shape(self, utc: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each pattern and hour: the month whose level applies, and the share of that level."""
        by_month, profiled = (self.patterns[[name]].to_numpy() for name in ("by_month", "profiled"))
        month = np.broadcast_to(_month(utc), (len(self.patterns), len(utc)))
        flat = np.where(by_month, 1 / _hours_in(utc, "M"), 1 / _hours_in(utc, "Y"))
        if self.profiles is None:
            return month, flat
        local = np.array([local_hours(zone, utc, self.profiles.daylight) for zone in self.zones])
        date, zone = local.astype("M8[D]"), self.patterns["zone"].to_numpy()
        weekday = (date.astype(int) + 3) % 7
        for holiday, day in self.profiles.holidays.items():
            weekday[date == np.datetime64(holiday)] = day
        weekly, daily = (self.patterns[[name]].to_numpy() for name in ("WEEKLY", "DAILY"))
        of_month = self.weights["DAILY"][daily, _month(local)[zone], (date - date.astype("M8[M]")).astype(int)[zone]]
        of_week = 7 * self.weights["WEEKLY"][weekly, weekday[zone]] * np.where(by_month, 24 * flat, 1)
        diurnal = np.take_along_axis(self.patterns[list(DAYS)].to_numpy(), weekday[zone], axis=1)
        of_day = self.weights["HOURLY"][diurnal, (local.astype(int) % 24)[zone]]
        month = np.where(profiled & (~by_month | (daily > 0)), _month(local)[zone], month)
        return month, np.where(profiled, np.where(daily > 0, of_month, of_week) * of_day, flat)

    def shares(self, utc: np.ndarray) -> np.ndarray:
        """The share of each month's level (rows) that each pattern (columns) has in all these hours together."""
        month, share = self.shape(utc)
        cells = month * len(share) + np.arange(len(share))[:, None]
        return np.bincount(cells.ravel(), share.ravel(), 12 * len(share)).reshape(12, -1)

    def total(self, shares: np.ndarray) -> np.ndarray:
        """The tons of each source in the hours that have these `shares`."""
        total = np.zeros(len(self.pattern))
        for month in np.flatnonzero(shares.any(axis=1)):
            total += self.level(int(month)) * shares[month][self.pattern]
        return total


def hours_from(first: dt.date, number: int) -> np.ndarray:
    """A number of hours, from the start of a day.

    Args:
        first: The day.
        number: How many hours.
    """
    return np.datetime64(first, "h") + np.arange(number).astype("m8[h]")


def _month(hours: np.ndarray) -> np.ndarray:
    return hours.astype("M8[M]").astype(int) % 12


def _hours_in(hours: np.ndarray, unit: str) -> np.ndarray:
    start = hours.astype(f"M8[{unit}]")
    return ((start + np.array(1, f"m8[{unit}]")).astype("M8[h]") - start.astype("M8[h]")).astype(int)


def _table(kind: str) -> str:
    return "HOURLY" if kind in DAYS else kind


def _check_rules(profiles: TemporalProfiles, used: pd.DataFrame, notes: Notes) -> None:
    """Refuse a rule that a source needs and that cannot be followed. Such a rule is otherwise only noted."""

    def fault(kind: str, profile: str, place: str, unreadable: str) -> str:
        table = _table(kind)
        weights = profiles.weights.get(table, {})
        if unreadable or (table, profile) in profiles.faults:
            return unreadable or profiles.faults[table, profile]
        if kind == "MET":
            return f"{place}: HOURLY profiles, made from meteorology, are not supported. Use an ALLDAY profile."
        if profile not in weights:
            return (
                f"{place}: there is no {table.lower()} profile {profile}. Give its file with `tpro_{table.lower()}=`."
            )
        zeros = f"{place}: the {table.lower()} profile {profile} is all zeros. Choose another."
        return "" if weights[profile].any() else zeros

    def checked(rules: pd.DataFrame) -> list[str]:
        rows = rules.drop_duplicates(["kind", "profile", "fault"])[["kind", "profile", "place", "fault"]]
        return [fault(*row) for row in rows.itertuples(index=False)]

    everywhere = pd.DataFrame({"fault": [*checked(profiles.rules), *profiles.faults.values()]}, dtype="str")
    settle_faults(everywhere, pd.DataFrame({"fault": checked(used)}, dtype="str"), notes)
    for doubt in used["doubt"][used["doubt"] > ""].unique()[:3]:
        notes.warn(doubt)


def _normalised(kind: str, profiles: dict[str, np.ndarray]) -> np.ndarray:
    weights = np.array([np.ones(SHAPES[kind]), *profiles.values()])
    counted = np.where(np.arange(31) < MONTH_DAYS[:, None], weights, 0.0) if kind == "DAILY" else weights
    total = counted.sum(axis=-1, keepdims=True)
    shares = np.divide(counted, total, out=np.zeros_like(weights), where=total > 0)
    if kind == "DAILY":
        leap_day = np.divide(weights[:, 1, 28], total[:, 1, 0], out=np.zeros(len(weights)), where=total[:, 1, 0] > 0)
        shares[:, 1, 28] = np.where(leap_day > 0, leap_day, shares[:, 1, 27])
    return shares


def _note_unmatched(sources: pd.DataFrame, chosen: pd.DataFrame, by_month: np.ndarray, notes: Notes) -> None:
    lacking = {
        "monthly": (chosen["MONTHLY"] == 0) & ~by_month,
        "weekly": (chosen["WEEKLY"] == 0) & (chosen["DAILY"] == 0),
        "hourly": (chosen[list(DAYS)] == 0).any(axis=1),
    }
    for kind, rows in lacking.items():
        if rows.any():
            flat = sources.loc[rows.to_numpy(), ["scc", "pollutant", "tons"]]
            notes.warn(
                f"No {kind} profile matches {count(len(flat), 'source')} (SCC {listing(used_values(flat['scc']), 4)}); "
                "a flat one is used.",
                stake(flat, sources)[1],
            )
