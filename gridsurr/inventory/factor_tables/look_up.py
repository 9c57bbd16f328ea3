"""Factor tables: every value with its unit and source, shipped or the user's, looked up by county."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from statistics import fmean
from typing import NamedTuple

from gridsurr.emissions.places import EVERYWHERE, keys_of, place_key
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.resources import bundled_rows

SWITCH = "0 or 1"
ORIGINS = PUBLISHED, USER, DERIVED = "published", "user", "derived"  # of a figure with several, the last is stated
_HIGHEST = {"fraction": 1.0, "percent": 100.0, "hr/yr": 8784.0, "ppm": 1e6}
_UNIT_WORDS = {"lbs": "lb", "tons": "ton", "year": "yr", "hour": "hr", "hours": "hr", "h": "hr", "%": "percent"}


class Field(NamedTuple):
    """Something that a method needs to know."""

    unit: str
    meaning: str


class Factor(NamedTuple):
    """A value of a field. It is NaN where nobody has given one, and so are ``low`` and ``high``."""

    name: str
    where: str
    value: float
    source: str
    origin: str = PUBLISHED
    low: float = math.nan
    high: float = math.nan

    @property
    def has_range(self) -> bool:
        """Whether its two ends differ."""
        return self.low < self.high


class Override(NamedTuple):
    """A row of a user's factor table, as typed."""

    name: str
    where: str
    value: float
    unit: str
    source: str
    at: str  # file and line
    year: int | None = None  # None is every year
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class Averages:
    """Which basins lend their values to a basin that has none of its own."""

    donors: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # these come before a shipped default
    rule: str = ""
    fallback_donors: tuple[str, ...] = ()  # these come after it
    fallback_basins: frozenset[str] = frozenset()
    fallback_rule: str = ""


Values = dict[str, dict[str, Factor]]  # by name, then by place


@dataclass(frozen=True)
class FactorTable:
    """A method's factors. The user's rows beat the shipped ones, and within each the most specific place wins."""

    fields: dict[str, Field]
    shipped: Values
    user: Values
    basins: Mapping[str, str]
    averages: Averages
    added: Mapping[str, Field] = field(default_factory=dict)  # the fields that bring in a pollutant

    def find(self, name: str, fips: str) -> Factor:
        """The factor that applies in a county.

        Args:
            name: The factor's.
            fips: The county.
        """
        if name not in self.fields and not any(added.rpartition(".")[2] in name.split(".") for added in self.added):
            raise KeyError(name)
        basin = self.basins.get(fips, "")
        keys = keys_of(fips, basin)
        rules = self.averages
        found = (
            _first(self.user.get(name), keys)
            or self._mean(name, basin, rules.donors.get(basin, ()), rules.rule)
            or _first(self.shipped.get(name), keys)
        )
        if not found and basin in rules.fallback_basins:
            found = self._mean(name, basin, rules.fallback_donors, rules.fallback_rule)
        return found or Factor(name, EVERYWHERE, math.nan, "")

    @cached_property
    def has_ranges(self) -> bool:
        """Whether any factor has a low and a high end."""
        tables = (*self.shipped.values(), *self.user.values())
        return any(factor.has_range for places in tables for factor in places.values())

    def unit(self, name: str) -> str:
        """A factor's unit. One that an added pollutant needs, and nobody has given, has none."""
        return self.fields[name].unit if name in self.fields else ""

    def stand_ins(self, counties: Iterable[str]) -> list[str]:
        """For each county, the first one that has all the same factors, so that they are worked out once."""
        named = {where for values in (self.shipped, self.user) for places in values.values() for where in places}
        first: dict[tuple[str, ...], str] = {}
        return [
            first.setdefault((fips,) if fips in named else (fips[:2], self.basins.get(fips, "")), fips)
            for fips in counties
        ]

    def _mean(self, name: str, basin: str, donors: tuple[str, ...], rule: str) -> Factor | None:
        given = self.user.get(name)
        lenders = [given[donor] for donor in donors if donor in given] if given else []
        if not lenders or self.fields[name].unit == SWITCH:
            return None
        source = f"mean of your values for {listing(lender.where for lender in lenders)} ({rule})"
        ends = [(one.low, one.high) if one.has_range else (one.value, one.value) for one in lenders]
        low, high = map(fmean, zip(*ends, strict=True))
        return Factor(name, basin, fmean(lender.value for lender in lenders), source, USER, low, high)


def _first(places: dict[str, Factor] | None, keys: tuple[str, ...]) -> Factor | None:
    return next((places[key] for key in keys if key in places), None) if places else None


def expanded(pattern: str) -> Iterator[str]:
    """Every name that a pattern with braces stands for.

    >>> list(expanded("{oil|gas}.hp"))
    ['oil.hp', 'gas.hp']
    """
    braces = re.search(r"\{([^}]*)\}", pattern)
    if not braces:
        yield pattern
        return
    for choice in braces[1].split("|"):
        yield from expanded(pattern[: braces.start()] + choice + pattern[braces.end() :])


@cache
def shipped_factors(method: str, report: str) -> tuple[dict[str, Field], Values]:
    """A method's fields and published values. The first row of a name gives its unit and meaning.

    Args:
        method: The method's name.
        report: As it is cited beside each factor.
    """
    fields: dict[str, Field] = {}
    values: Values = {}
    for row in bundled_rows(f"inventory/data/{method}.csv"):
        source = row["source"].removeprefix("=") if row["source"].startswith("=") else f"{report}, {row['source']}"
        for name in expanded(row["name"]):
            fields.setdefault(name, Field(row["unit"], row["meaning"]))
            if row["value"] or row["where"]:
                for where in row["where"].split(" "):
                    key = place_key(where, {}, method)
                    value, low, high = (float(row.get(column) or "nan") for column in ("value", "low", "high"))
                    values.setdefault(name, {})[key] = Factor(name, key, value, source, PUBLISHED, low, high)
    return fields, values


def checked_overrides(
    rows: Iterable[Override], fields: Mapping[str, Field], basins: Mapping[str, str], year: int
) -> Values:
    """The user's factors for a year. An unknown name or place, a wrong unit or an impossible value is refused.

    A row for that year beats one with no year for the same place.

    Args:
        rows: The user's table.
        fields: The method's.
        basins: The basin of each county.
        year: That of the inventory.
    """
    names = {name.lower(): name for name in fields}
    values: Values = {}
    seen: dict[tuple[str, str, int | None], Override] = {}
    for row in sorted(rows, key=lambda row: row.year is not None):
        name = names.get(row.name.lower())
        if name is None:
            raise GridsurrError(
                f"{row.at}: this method has no factor named {quoted(row.name)}.{suggest(row.name, fields)} "
                "`template=` writes them all."
            )
        low, high = _checked_ends(row, name, fields[name].unit)
        for where in [part for part in row.where.split(";") if part.strip()] or [EVERYWHERE]:
            key = place_key(where, basins, row.at)
            earlier = seen.setdefault((name, key, row.year), row)
            if earlier.value != row.value:
                raise GridsurrError(f"{row.at}: {name} has another value for the same place at {earlier.at}. Keep one.")
            source = f"{row.at}: {row.source}" if row.source else row.at
            if row.year in (None, year):
                values.setdefault(name, {})[key] = Factor(name, key, row.value, source, USER, low, high)
    return values


def same_unit(first: str, second: str) -> bool:
    """Whether two spellings name one unit.

    Args:
        first: One spelling.
        second: Another.

    Examples:
        >>> same_unit("lb/well-yr", "lbs per well year"), same_unit("lb/bbl", "ton/bbl")
        (True, False)
    """
    return _plain_unit(first) == _plain_unit(second)


def _checked_ends(row: Override, name: str, unit: str) -> tuple[float, float]:
    """A row's low and high, once they and its value are found possible. One that is blank is the value."""
    low, high = (row.value if math.isnan(end) else end for end in (row.low, row.high))
    for value in (row.value, low, high):
        _check_value(row._replace(value=value), name, unit)
    if not low <= row.value <= high:
        raise GridsurrError(
            f"{row.at}: {name} is {row.value:g}, and must lie from its low {low:g} to its high {high:g}."
        )
    return low, high


def _check_value(row: Override, name: str, unit: str) -> None:
    if not same_unit(row.unit, unit):
        given = f"is given in {quoted(row.unit)}" if row.unit else "has no unit"
        raise GridsurrError(f"{row.at}: {name} {given}, but must be in '{unit}'. Convert the value and name that unit.")
    highest = _HIGHEST.get(unit, math.inf)
    if unit == SWITCH and row.value not in (0, 1):
        raise GridsurrError(f"{row.at}: {name} is {row.value:g}, but must be 0 (no) or 1 (yes).")
    if not (0 <= row.value <= highest and math.isfinite(row.value)):
        limits = f"from 0 to {highest:g}" if math.isfinite(highest) else "0 or more"
        raise GridsurrError(f"{row.at}: {name} is {row.value:g}, but must be {limits} ({unit}).")


def _plain_unit(unit: str) -> list[str]:
    words = re.findall(r"[^\s/()-]+|/", unit.lower().replace(" per ", "/"))
    return [_UNIT_WORDS.get(word, word) for word in words]
