"""Where each row of a table of growth, control or scale factors applies, from its state, basin and county."""

from functools import cache

from gridsurr.emissions.places import EVERYWHERE, area_code, geologic_basins, keys_of, place_key, place_name
from gridsurr.errors import GridsurrError, quoted
from gridsurr.inventory.user_tables.method_inputs import UserTable
from gridsurr.wells import boundaries
from gridsurr.wells.fips import CountyNames, county_code

PLACE_COLUMNS = ("fips", "state", "basin", "county")
AREA_MARK = "\n"  # stands between the name of one of the user's areas and the place within it


def rule_places(table: UserTable) -> list[str]:
    """Each row's smallest place, as `places.keys_of` has it. A state with a basin means the basin's part in it.

    The ``area`` of a row of scale factors goes before its place.
    """
    rows = zip(table.cells.index, table.text("area"), *map(table.text, PLACE_COLUMNS), strict=True)
    return [(area and area + AREA_MARK) + _place(table.at(line), *row) for line, area, *row in rows]


def _place(at: str, fips: str, state: str, basin: str, county: str) -> str:
    basins = geologic_basins()
    named = [
        place_key(text, basins, at, "Give a row for each of its counties.") for text in (fips, state, basin) if text
    ]
    named = [key for key in named if key != EVERYWHERE]
    states = [key for key in named if key.isdigit()]
    if area_code(county) != EVERYWHERE and not any(len(key) == 5 for key in states):
        named.append(_county(at, county, states[0] if states else None))
    if len(named := sorted(set(named), key=lambda key: (not key.isdigit(), -len(key)))) < 2:
        return named[0] if named else EVERYWHERE
    first, second = named[:2]
    if len(first) == 5 and set(named) <= set(keys_of(first, basins.get(first, ""))):
        return first
    if len(named) == 2 and len(first) == 2 and second in basins.values():
        return f"{first}/{second}"
    raise GridsurrError(f"{at} names {' and '.join(map(place_name, named))}, which are not one place. Keep one.")


@cache
def _county_names() -> CountyNames:
    return CountyNames(boundaries.counties())


def _county(at: str, text: str, state: str | None) -> str:
    code = county_code(text, state)
    found = [code] if code else _county_names().find(text, state)
    if len(found) != 1:
        raise GridsurrError(
            f"{at}: {quoted(text)} names {'several counties' if found else 'no county'}. Give its five-digit FIPS code."
        )
    return found[0]
