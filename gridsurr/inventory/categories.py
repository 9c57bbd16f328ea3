"""What an SCC is, across methods: its category, and the activity that makes it grow."""

from functools import cache

from gridsurr.resources import bundled_rows

DRIVERS = ("oil", "gas", "cbm", "compressors", "drilling")
_BY_SECTOR = {"010": "oil", "011": "oil", "111": "oil", "023": "cbm"} | dict.fromkeys(
    ("020", "021", "030", "031", "121", "321", "421"), "gas"
)
_BY_CATEGORY = {
    "Drill rigs": "drilling",
    "Hydraulic fracturing": "drilling",
    "Mud degassing": "drilling",
    "Compressor engines": "compressors",
    "Artificial lift": "oil",
}


@cache
def _categories() -> dict[str, str]:
    rows = bundled_rows("inventory/data/categories.csv")
    return {f"2310{code}": row["category"] for row in rows for code in row["codes"].split()}


def category_names() -> list[str]:
    """Every category of oil and gas SCCs."""
    return list(dict.fromkeys(_categories().values()))


def category_of(scc: str) -> str:
    """The category of an oil and gas SCC; any other is its own.

    >>> category_of("2310030220"), category_of("2401001000")
    ('Condensate tanks', 'SCC 2401001000')
    """
    return _categories().get(scc, f"SCC {scc}")


def driver_of(scc: str) -> str:
    """One of `DRIVERS`, as Russell and Pollack (2005) assign them in Tables 4-6 and 4-7; empty if none fits."""
    sector = _BY_SECTOR.get(scc[4:7], "") if scc.startswith("2310") else ""
    return _BY_CATEGORY.get(category_of(scc), sector)
