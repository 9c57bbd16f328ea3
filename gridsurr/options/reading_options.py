"""How well files and inventories are read."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridsurr.options.declaring import YEARS, Options, option

DECIMAL_MARKS = {"point": ".", "comma": ","}
_DECIMAL = "The decimal mark, where a number such as 1.234 could be read both ways."
_YEAR = "The year of production and drilling, and of an inventory that states none or several."
_PERIOD = "The months to take from a file that has months, or that one without covers: jan, jan-mar, q1 or 2025-01."


def gas_well_ratio_option() -> Any:
    """The one rule that classes untyped wells, for surrogates and methods alike."""
    words = "A well with no type is a gas well above this many MCF a barrel. Without it: the method's own, or else 5.8."
    return option("number", words, metavar="MCF", limits=(0, 1e9))


@dataclass(frozen=True)
class WellOptions(Options):
    """Reading wells"""

    year: int | None = option("whole", _YEAR, metavar="YYYY", limits=YEARS)
    period: str | None = option("text", _PERIOD, metavar="MONTHS")
    crs: str | None = option(
        "name", "The coordinates' system, such as EPSG:26913, if not NAD83 degrees.", metavar="CRS"
    )
    state: str | None = option("text", "The wells' state, where a file does not say.", metavar="STATE")
    columns: tuple[str, ...] = option(
        "pair", "Say what a column is.", metavar="FIELD=HEADER", several=True, key="column"
    )
    sheet: tuple[str, ...] = option(
        "text", "The sheet of a workbook, or the layer of a database. Several are joined.", metavar="NAME", several=True
    )
    where: str | None = option("text", "Use only the rows that pass, as in \"County = 'Weld'\".", metavar="FILTER")
    decimal: str | None = option("choice", _DECIMAL, choices=tuple(DECIMAL_MARKS))
    well_codes: Path | None = option("file", "A table that adds to the known codes of well type and status.")
    no_sold: bool = option("switch", "Do not use a sold volume where the produced one is withheld.")
    county_tolerance: float = option(
        "number", "How far outside its stated county a well may lie.", 10.0, metavar="KM", limits=(0, 20_000)
    )
    gas_well_ratio: float | None = gas_well_ratio_option()
    counties: Path | None = option("file", "A layer of regions to use in place of the 2016 Census counties.")
    county_column: str | None = option("text", "That layer's column of codes.", metavar="NAME")
    tribal: Path | None = option("file", "A layer of reservations: split counties into tribal and non-tribal parts.")
    tribal_column: str | None = option("text", "That layer's column of names.", metavar="NAME")
    tribal_statistical: bool = option("switch", "In the Census Bureau's layer, take the statistical areas too.")


@dataclass(frozen=True)
class InventoryOptions(Options):
    """Reading an inventory"""

    year: int | None = option("whole", _YEAR, metavar="YYYY", limits=YEARS)
    inventory_sheet: str | None = option("text", "The inventory's sheet, in a workbook.", metavar="NAME")
    period: str | None = option("text", _PERIOD, metavar="MONTHS")
    decimal: str | None = option("choice", _DECIMAL, choices=tuple(DECIMAL_MARKS))
    only_scc: tuple[str, ...] = option(
        "text", "Take only the SCCs that begin so, such as 2310 for oil and gas.", metavar="PREFIX", several=True
    )
    only_state: tuple[str, ...] = option("text", "Take only this state's rows.", metavar="STATE", several=True)
    annualise: bool = option("switch", "Scale a part of a year up to a whole year, by its days.")
