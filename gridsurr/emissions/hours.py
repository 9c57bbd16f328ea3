"""Tons a year or a month to tons in each hour of UTC, by SMOKE's arithmetic."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridsurr.emissions.matching import TEMPORAL_ORDER, Matcher
from gridsurr.emissions.zones import Zone, local_hours, zones_of
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.notes import Notes
from gridsurr.tables import MONTHS

DAYS = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
SHAPES = {"MONTHLY": (12,), "WEEKLY": (7,), "DAILY": (12, 31), "HOURLY": (24,)}


@dataclass(frozen=True)
class TemporalProfiles:
    """``rules`` has region, scc, pollutant, kind (MONTHLY, WEEKLY, DAILY, MET or one of `DAYS`), profile and place.

    ``weights`` holds the profiles under each key of `SHAPES`, by id. A holiday counts as another day of the week.
    """

    rules: pd.DataFrame
    weights: dict[str, dict[str, np.ndarray]]
    holidays: dict[dt.date, int] = field(default_factory=dict)
    zones: dict[str, Zone] | None = None
    daylight: str = "smoke"
    full_scc_only: bool = False


class Hours:
    """A source's tons in an hour are its ``level`` in the month, times the ``shape`` of its pattern.

    Sources share a pattern when they differ only in their tons and their monthly profile.
    """

    def __init__(self, sources: pd.DataFrame, profiles: TemporalProfiles | None, notes: Notes) -> None:
        months = sources.reindex(columns=list(MONTHS)).to_numpy(float)
        self.by_month = by_month = np.nansum(months, axis=1) > 0
        self.level = np.where(by_month[:, None], np.nan_to_num(months), sources["tons"].to_numpy()[:, None])
        self.profiles = profiles
        self.weights: dict[str, np.ndarray] = {}
        self.zones: list[Zone] = []
        traits = pd.DataFrame({"by_month": by_month, "profiled": False})
        if profiles:
            traits = self._assigned(sources, profiles, by_month, notes)
        self.pattern = traits.groupby(list(traits), sort=False).ngroup().to_numpy()
        self.patterns = traits.drop_duplicates()

    def _assigned(
        self, sources: pd.DataFrame, profiles: TemporalProfiles, by_month: np.ndarray, notes: Notes
    ) -> pd.DataFrame:
        matcher, chosen = Matcher(sources, full_scc_only=profiles.full_scc_only), {}
        for kind in ("MET", "MONTHLY", "WEEKLY", "DAILY", *DAYS):
            rules = profiles.rules[profiles.rules["kind"] == kind]
            chosen[kind] = _profile_numbers(rules, matcher.rows(rules, TEMPORAL_ORDER), kind, profiles)
        traits = pd.DataFrame(chosen).drop(columns="MET")
        _note_unmatched(sources, traits, by_month, notes)
        profiled = traits.any(axis=1).to_numpy()
        self.weights = {kind: _normalised(kind, profiles.weights.get(kind, {})) for kind in SHAPES}
        shares = self.weights["MONTHLY"][traits.pop("MONTHLY")]
        # SMOKE weighs each month by its days in a year of 365, unless a profile shares the month among its days.
        shares = np.where(traits[["DAILY"]] > 0, shares, shares / (shares @ MONTH_DAYS)[:, None])
        self.level[profiled & ~by_month] *= shares[profiled & ~by_month]
        places, regions = pd.factorize(sources["fips"].where(profiled))
        zones = zones_of(regions, profiles.zones)
        self.zones = [*dict.fromkeys(zones), Zone()]
        zone = np.array([*map(self.zones.index, zones), len(self.zones) - 1])[places]
        return traits.assign(by_month=by_month, profiled=profiled, zone=zone)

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

    def tons(self, utc: np.ndarray) -> np.ndarray:
        """Tons of each source (rows) in each hour (columns)."""
        month, share = self.shape(utc)
        if (month == month[:, :1]).all():
            month = month[:, :1]
        return np.take_along_axis(self.level, month[self.pattern], axis=1) * share[self.pattern]

    def total(self, utc: np.ndarray) -> np.ndarray:
        """Tons of each source in all these hours together."""
        month, share = self.shape(utc)
        total = np.zeros(len(self.pattern))
        for number in np.flatnonzero(np.bincount(month.ravel())):
            total += self.level[:, number] * np.where(month == number, share, 0).sum(axis=1)[self.pattern]
        return total


def hours_from(first: dt.date, number: int) -> np.ndarray:
    return np.datetime64(first, "h") + np.arange(number).astype("m8[h]")


def _month(hours: np.ndarray) -> np.ndarray:
    return hours.astype("M8[M]").astype(int) % 12


def _hours_in(hours: np.ndarray, unit: str) -> np.ndarray:
    start = hours.astype(f"M8[{unit}]")
    return ((start + np.array(1, f"m8[{unit}]")).astype("M8[h]") - start.astype("M8[h]")).astype(int)


def _profile_numbers(rules: pd.DataFrame, rows: np.ndarray, kind: str, profiles: TemporalProfiles) -> np.ndarray:
    """Each source's profile, counted from 1 in the order of the file; 0 is the flat one."""
    table = "HOURLY" if kind in DAYS else kind
    weights = profiles.weights.get(table, {})
    used = rules.iloc[np.unique(rows[rows >= 0])]
    for profile, place in used.drop_duplicates("profile")[["profile", "place"]].itertuples(index=False):
        if kind == "MET":
            raise GridsurrError(
                f"{place}: HOURLY profiles, made from meteorology, are not supported. Use an ALLDAY profile."
            )
        if profile not in weights:
            raise GridsurrError(
                f"{place}: there is no {table.lower()} profile {profile}. Give its file with `tpro_{table.lower()}=`."
            )
        if not weights[profile].any():
            raise GridsurrError(f"{place}: the {table.lower()} profile {profile} is all zeros. Choose another.")
    return np.append(pd.Index(list(weights), dtype="str").get_indexer(rules["profile"]) + 1, 0)[rows]


def _normalised(kind: str, profiles: dict[str, np.ndarray]) -> np.ndarray:
    weights = np.array([np.ones(SHAPES[kind]), *profiles.values()])
    counted = weights * (np.arange(31) < MONTH_DAYS[:, None]) if kind == "DAILY" else weights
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
            sccs = listing(sorted(sources["scc"][rows.to_numpy()].unique()), 4)
            notes.warn(f"No {kind} profile matches {count(rows.sum(), 'source')} (SCC {sccs}); a flat one is used.")
