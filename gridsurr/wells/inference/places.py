"""Which columns give a well's place, in which coordinate system, and which state a file is of."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gridsurr.errors import argument, quoted
from gridsurr.notes import Notes
from gridsurr.spatial.datums import NAD83, parse_crs, to_nad83
from gridsurr.spatial.points import region_index
from gridsurr.tabular.batches import GEOMETRY
from gridsurr.tabular.clues.decisions import Decision
from gridsurr.tabular.clues.evidence import Column, Evidence
from gridsurr.wells import boundaries
from gridsurr.wells.degrees import NAD27, NOT_DEGREES, unpacked_degrees
from gridsurr.wells.fips import CountyNames, county_code, digits, state_code
from gridsurr.wells.inference.choices import Chosen
from gridsurr.wells.inference.fields import Fields
from gridsurr.wells.inference.headers import fields_of
from gridsurr.wells.well_numbers import API_KEYS, SHORT_KEYS, api_places, is_short, well_keys

_PARTS = ("longitude_minutes", "longitude_seconds", "latitude_minutes", "latitude_seconds")
_DEGREES = ("longitude", "latitude", "longitude_dms", "latitude_dms")
PLACE_FIELDS = (*_DEGREES, *_PARTS, "x", "y", "point")
_PACKED = re.compile(r"(?i)(?<![a-z])dms|dms(?![a-z])|d+[. ]?mm[. ]?ss|deg\w*\W+min\w*\W+sec")
_NEARLY_ALL = 0.98
_MOST_PLACES = 500


class Coordinates(NamedTuple):
    """The ``fields`` that give the location, and their system with its ground. An empty ``crs`` is NAD83 degrees."""

    fields: Fields
    crs: str = ""
    ground: str = "default"


def choose_coordinates(evidence: Evidence, fields: Fields, chosen: Chosen, crs: str) -> Decision[Coordinates]:
    """One form of location: a layer's own points, then x and y if ``crs`` is projected, then degrees.

    >>> evidence = Evidence.of_text("LAT27,LONG27", "31.9,-102.1")
    >>> fields = {"latitude": evidence["LAT27"], "longitude": evidence["LONG27"]}
    >>> choose_coordinates(evidence, fields, Chosen(), "").value.crs
    'EPSG:4267'
    """
    points = (evidence.find(name) for name in GEOMETRY)
    forms = {
        "geometry": {axis: column for axis, column in zip("xy", points, strict=True) if column},
        "degrees": {name: fields[name] for name in _DEGREES if name in fields},
        "xy": {name: fields[name] for name in "xy" if name in fields},
    }
    form = _best_form(forms, chosen, crs, evidence.crs)
    if form is None:
        point = {"point": fields["point"]} if "point" in fields else {}
        return Decision(Coordinates(point, crs, "user" if crs else "default"))
    used = forms[form] | {name: fields[name] for name in _PARTS if name in fields and form == "degrees"}
    x, y = forms[form].values()
    decision = Decision(Coordinates(used, *_system(form, x, crs, evidence.crs)))
    others = [*forms["geometry"].values(), *(fields[name] for name in PLACE_FIELDS if name in fields)]
    decision.passed = {c.name: f"{x.name} and {y.name} are preferred" for c in others if c not in used.values()}
    decision.questions += _questions(forms[form], chosen, decision.value.crs)
    return decision


def _best_form(forms: dict[str, Fields], chosen: Chosen, crs: str, layer_crs: str | None) -> str | None:
    order = ["xy", "degrees"] if crs and parse_crs(crs).is_projected else ["degrees", "xy"]
    order.insert(0 if layer_crs or crs else 2, "geometry")
    named = [form for form in ("degrees", "xy") if any(chosen.grounds.get(name) == "user" for name in forms[form])]
    return next((form for form in (*named, *order) if len(forms[form]) == 2), None)


def _system(form: str, x: Column, crs: str, layer_crs: str | None) -> tuple[str, str]:
    is_assumed = layer_crs == "EPSG:4326" and crs and parse_crs(crs).is_projected  # as GDAL does for any GeoJSON
    if form == "geometry" and layer_crs and not is_assumed:
        return layer_crs, "header"
    if crs:
        return crs, "user"
    if datum := re.search("27|83", x.header):
        return NAD27 if datum[0] == "27" else NAD83, "header"
    return "", "default"


def _questions(axes: Fields, chosen: Chosen, crs: str) -> list[str]:
    """Ask about plain numbers under a name that promises minutes and seconds, and about projected ones."""
    packed = {name: column for name, column in axes.items() if name not in chosen.fields and _may_be_packed(column)}
    if packed:
        as_parts = [f"{name}_dms={column.name}" for name, column in packed.items()]
        as_decimals = [f"{name}={column.name}" for name, column in packed.items()]
        return [
            f"{' and '.join(quoted(column.name) for column in packed.values())} may hold degrees, minutes and "
            f"seconds run together (DD.MMSS or DDMMSS). If so, pass {argument('columns', as_parts)}; "
            f"for decimal degrees, {argument('columns', as_decimals)}."
        ]
    name, first = next(iter(axes.items()))
    sizes = np.abs(first.numbers)
    is_projected = 2 * (sizes > 360).sum() > (sizes > 0).sum() and np.nanmedian(sizes) not in (999, 9999, 99999)
    if is_projected and not name.endswith("_dms") and not (crs and parse_crs(crs).is_projected):
        return [f"{first.name} ({np.nanmax(sizes):.10g}) {NOT_DEGREES}"]
    return []


def _may_be_packed(column: Column) -> bool:
    if not _PACKED.search(f"{column.header} {column.under}"):
        return False
    values = column.numbers[np.isfinite(column.numbers)]
    return bool(len(values)) and np.isfinite(unpacked_degrees(values)).mean() > 0.9


def _the_one(states: Iterable[str | None], least: float = _NEARLY_ALL) -> str | None:
    """The state that nearly all are."""
    tally = Counter(states)
    state, rows = tally.most_common(1)[0] if tally else (None, 0)
    return state if rows >= least * tally.total() else None


def _keys(column: Column) -> np.ndarray:
    keys = well_keys(pa.array(column.cells, pa.string()))[0]
    return keys[keys > 0]


def state_of_numbers(evidence: Evidence) -> str | None:
    """The FIPS code of the state that a table's whole API numbers, or its column of states, name.

    >>> state_of_numbers(Evidence.of_text("API,API_Label", "1239000101,05-123-90001"))
    '08'
    """
    columns = [column for column in evidence.columns if "api" in fields_of(column.header) and column.cells]
    columns.sort(key=lambda column: "-" not in column.cells[0])
    for column in columns[:1]:
        states = api_places(_keys(column))[0]
        if state := _the_one([state if isinstance(state, str) else None for state in states], 0.9):
            return state
    named = [column for column in evidence.columns if "state" in fields_of(column.header)]
    return _the_one(map(state_code, named[0].cells)) if named else None


def has_short_numbers(fields: Fields) -> bool:
    """Whether a table's well numbers, or its leases' numbers, lack their state."""
    column = fields.get("api") or fields.get("id")
    if column is None:
        return bool(fields.keys() & {"api_sequence", "lease"}) and "api_state" not in fields
    return bool(is_short(_keys(column)).any())


def state_of_places(fields: Fields, crs: str) -> str | None:
    """The FIPS code of the one state in which a table's own counties or coordinates put its wells.

    >>> evidence = Evidence.of_text("permit,county", "015-90001,BRADFORD")
    >>> state_of_places({"id": evidence["permit"], "county": evidence["county"]}, "")
    '42'
    """
    if "fips" in fields and (state := _the_one((county_code(cell) or "")[:2] for cell in fields["fips"].cells)):
        return state
    x, y = (fields.get(name) or fields.get(axis) for name, axis in (("longitude", "x"), ("latitude", "y")))
    if x and y:
        return _state_of_points(x.numbers, y.numbers, crs)
    return _state_of_county_names(fields) if "county" in fields else None


def _state_of_points(x: np.ndarray, y: np.ndarray, crs: str) -> str | None:
    given = np.flatnonzero(np.isfinite(x + y) & (x != 0))
    given = given[:: len(given) // _MOST_PLACES + 1]
    lon, lat = to_nad83(crs or NAD83, "", Notes())(x[given], y[given])
    found = region_index(boundaries.states(), -np.abs(lon), lat)
    return _the_one(boundaries.states().ids[found[found >= 0]].tolist())


def _state_of_county_names(fields: Fields) -> str | None:
    """The one state that has the counties named; of several, that where their codes are those in the numbers."""
    names = [cell for cell in fields["county"].cells if not digits(cell)]
    lookup = CountyNames(boundaries.counties())
    codes = [code for name in names for code in lookup.find(name, None)]
    tally = Counter(code[:2] for code in codes)
    states = [state for state, found in tally.items() if found >= 0.8 * len(names)]
    column = fields.get("api") or fields.get("id")
    if len(states) > 1 and column:
        numbered = {f"{county:03d}" for county in (_keys(column) % SHORT_KEYS // 100_000).tolist()}
        states = [state for state in states if all(code[2:] in numbered for code in codes if code[:2] == state)]
    return states[0] if len(states) == 1 else None


def has_foreign_county_numbers(fields: Fields) -> bool:
    """Whether a column of counties holds an agency's own numbers. Nearly all FIPS codes are odd, as in API numbers.

    >>> evidence = Evidence.of_text("api,county", "4301399001,7", "4304799003,24")
    >>> has_foreign_county_numbers({"api": evidence["api"], "county": evidence["county"]})
    True
    """
    county = fields.get("county")
    if county is None or county.share(lambda cell: len(digits(cell) or "four") < 4) < 0.9:
        return False
    numbers = {int(number) for cell in county.cells if (number := digits(cell))} - {0}
    keys = _keys(fields["api"]) if "api" in fields else np.zeros(0, np.int64)
    if len(keys := keys[(keys > 100_000) & (keys < API_KEYS)]):
        return 2 * len(numbers - set((keys % SHORT_KEYS // 100_000).tolist())) > len(numbers)
    return len(numbers) > 3 and 3 * sum(number % 2 == 0 for number in numbers) > len(numbers)
