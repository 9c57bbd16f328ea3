"""Where a factor or a profile applies: everywhere, a state, a basin, a basin within a state, or a county."""

from collections.abc import Mapping
from functools import cache

from gridsurr.errors import GridsurrError, quoted, suggest
from gridsurr.resources import bundled_rows
from gridsurr.wells.fips import STATES

EVERYWHERE = ""
_NAME_A_BASIN = "Name the counties of a basin of your own with `basins=`."
_STATE_CODES = {text.lower(): code for code, names in STATES.items() for text in (code, *names)}


def _listed(name: str) -> dict[str, str]:
    return {fips: row["basin"] for row in bundled_rows(f"emissions/data/{name}") for fips in row["fips"].split()}


@cache
def county_basins() -> dict[str, str]:
    """The basin of each county that one of the methods' reports assigns."""
    return _listed("basins.csv")


@cache
def geologic_basins() -> dict[str, str]:
    """The same for the nation, with every basin whole: the Permian reaches into New Mexico."""
    return county_basins() | _listed("geologic-basins.csv")


def area_code(text: str) -> str | None:
    """A state's two digits or a county's five, empty for everywhere, and None for anything else.

    >>> area_code("wy"), area_code("8045"), area_code("008045"), area_code("08000"), area_code("00000")
    ('56', '08045', '08045', '08', '')
    """
    text = text.strip().lower().removesuffix(".0")
    if text in ("", "all", "everywhere"):
        return EVERYWHERE
    if not (text.isascii() and text.isdigit()):
        return _STATE_CODES.get(text)
    digits = text.lstrip("0")
    if not digits:
        return EVERYWHERE
    if len(digits) <= 2:
        return _STATE_CODES.get(digits.zfill(2))
    code = digits.zfill(5)
    if len(code) > 5 or code[:2] not in STATES:
        return None
    return code.removesuffix("000") if code[2:] == "000" else code


def place_key(text: str, basins: Mapping[str, str], at: str, remedy: str = _NAME_A_BASIN) -> str:
    """A place as the factor tables key it.

    Args:
        text: As the user wrote it.
        basins: The basin of each county.
        at: The file and line, for the message.
        remedy: The message's last sentence.
    """
    code = area_code(text)
    if code is not None:
        return code
    names = {_plain(name): name for name in dict.fromkeys(basins.values())}
    if _plain(text) in names:
        return names[_plain(text)]
    state, _, basin = text.partition("/")
    code = area_code(state)
    if code and len(code) == 2 and _plain(basin) in names:
        return f"{code}/{names[_plain(basin)]}"
    known = [*names.values(), *(name for _, name in STATES.values())]
    raise GridsurrError(
        f"{at}: {quoted(text)} is not a state, a county FIPS code or a known basin.{suggest(text, known)} {remedy}"
    )


def keys_of(fips: str, basin: str) -> tuple[str, ...]:
    """The keys that cover a county, the most specific first.

    Args:
        fips: The county.
        basin: Its basin, or empty.
    """
    state = fips[:-3]  # abroad, the state has its country's digit too
    return (fips, f"{state}/{basin}", basin, state, EVERYWHERE) if basin else (fips, state, EVERYWHERE)


def place_name(key: str) -> str:
    """A key as people write it, which `place_key` reads back."""
    state, slash, basin = key.partition("/")
    return STATES[state][0] + slash + basin if state in STATES else key


def _plain(name: str) -> str:
    return " ".join(name.lower().split()).removesuffix(" basins").removesuffix(" basin")
