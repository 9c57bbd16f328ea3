"""State and county codes and names, however they are spelled, and the codes that have changed."""

import re
import unicodedata
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from gridsurr.resources import bundled_rows
from gridsurr.spatial.regions import Regions


class Change(NamedTuple):
    name: str
    today: tuple[str, ...]
    same: bool
    change: str


_ROWS = bundled_rows("wells/data/states.csv")
STATES = {row["fips"]: (row["postal"], row["name"]) for row in _ROWS}
API_STATES = {int(row["api"]): row["fips"] for row in _ROWS if row["api"]}
COUNTRIES = ("US", "CANADA", "MEXICO", "CUBA", "BAHAMAS", "HAITI", "DOMINICANREPUBLIC")  # as in SMOKE's COSTCY
TRIBAL = "88"  # EPA files a tribe under this "state", with its three-digit code
API_OFFSHORE = (55, 56, 60, 61)  # federal waters: Alaska, Pacific, Gulf, Atlantic
CHANGES = {
    row["fips"]: Change(row["name"], tuple(row["today"].split()), row["same"] == "1", row["change"])
    for row in bundled_rows("wells/data/county-changes.csv")
}
_STATE_WORDS = {word.lower().replace(" ", ""): code for code, words in STATES.items() for word in words}
_SUFFIX = re.compile(r"\s+(county|co|cnty|parish|par|city and borough|borough|census area|municipality|municipio)$")


@lru_cache(maxsize=16_384)
def digits(text: str) -> str | None:
    """The digits of a whole number, also as a spreadsheet leaves it (``8123.0``, ``'08123``, ``="08123"``)."""
    match = re.fullmatch(r"""[='"]*(\d{1,20})(?:[.,]0{1,2}|[.,]0{4,})?"?""", text.strip(), re.ASCII)
    return match[1] if match else None


def state_code(text: str) -> str | None:
    """A state's two-digit FIPS code from its code, postal abbreviation or name.

    >>> state_code("n.d."), state_code("Colorado"), state_code("8"), state_code("Narnia")
    ('38', '08', '08', None)
    """
    if number := digits(text):
        code = f"{int(number):02d}"
        return code if code in STATES else None
    return _STATE_WORDS.get(re.sub(r"[^a-z]", "", text.lower()))


def state_name(code: str) -> str:
    """The name of the state that a county's or a state's code lies in."""
    if country := country_of(code):
        return COUNTRIES[country].title()
    return STATES[code[:2]][1] if code[:2] in STATES else code[:2]


def country_of(region: str) -> int:
    """SMOKE's digit for a region's country, which is the first of six; 0 for the USA."""
    return int(region[0]) if len(region) == 6 and region.isdecimal() and int(region[0]) < len(COUNTRIES) else 0


@lru_cache(maxsize=16_384)
def county_code(text: str, state: str | None = None) -> str | None:
    """Five digits from a FIPS code in any dress, or from a county's three digits and its state's code.

    >>> county_code("8123.0"), county_code("008123"), county_code("123", "08"), county_code("123")
    ('08123', '08123', '08123', None)
    """
    number = digits(re.sub(r"^0500000US|^(\d\d)[-,. ](?=\d{3}$)|^(\d)[-,. ](?=\d{3}$)", r"\1\2", text.strip()))
    if number is None or int(number) >= 100_000:
        return None
    if int(number) >= 1000:
        return f"{int(number):05d}"
    return f"{state}{int(number):03d}" if state and int(number) else None


def region_id(text: str) -> str:
    """A region's code in a SMOKE file as we keep it. A US county has five digits; 00000 is everywhere, SS000 a state.

    >>> region_id("000000008123"), region_id("8123"), region_id("0"), region_id("135001"), region_id("Wind River")
    ('08123', '08123', '00000', '135001', 'Wind_River')
    """
    number = digits(text)
    if number is None:
        return re.sub(r"[^A-Za-z0-9_.-]+", "_", text.strip())
    return f"{int(number):05d}" if int(number) < 1_000_000 else number


def is_state(region: str) -> bool:
    return len(region) == 5 and region.endswith("000") and not region.startswith(TRIBAL)


def is_tribe(region: str) -> bool:
    return region.startswith("tribe_") or (len(region) == 5 and region.startswith(TRIBAL))


def name_key(name: str) -> str:
    """A county's name without what varies between spellings.

    >>> name_key("St. Mary Parish") == name_key("SAINT MARY"), name_key("De Witt Co.") == name_key("DeWitt")
    (True, True)
    """
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower().replace("&", " and ")
    plain = _SUFFIX.sub("", " ".join(re.sub(r"[._]", " ", plain).split()))
    plain = re.sub(r"^city of (.*)", r"\1 city", re.sub(r"\b(sainte?|ste)\b", "st", plain))
    return re.sub(r"[^a-z0-9]", "", plain)


class CountyNames:
    """Finds counties by name."""

    def __init__(self, counties: Regions) -> None:
        self._codes: dict[str, list[str]] = defaultdict(list)
        for code, name in zip(counties.ids.tolist(), counties.names.tolist(), strict=True):
            self._codes[name_key(name)].append(code)
        for code, change in CHANGES.items():
            if code[:2] not in {known[:2] for known in self._codes[name_key(change.name)]}:
                self._codes[name_key(change.name)].append(code)

    def find(self, name: str, state: str | None) -> list[str]:
        """Every county of that name, in the state if one is given. ``Weld, CO`` gives its own."""
        county, comma, rest = name.rpartition(",")
        if comma and state_code(rest):
            name, state = county, state_code(rest)
        for key in (name_key(name), name_key(name) + "city"):
            if found := [code for code in self._codes.get(key, []) if not state or code.startswith(state)]:
                return found
        return []


def present_code(code: str, known: set[str]) -> str:
    """The code under which a layer with the ``known`` codes holds this county, where one county took its place."""
    if code in known:
        return code
    if code in CHANGES and len(CHANGES[code].today) == 1 and CHANGES[code].today[0] in known:
        return CHANGES[code].today[0]
    return next((old for old, c in CHANGES.items() if c.same and c.today == (code,) and old in known), code)


def describe_change(code: str) -> str:
    return f"{code} ({CHANGES[code].name}, {CHANGES[code].change})" if code in CHANGES else code
