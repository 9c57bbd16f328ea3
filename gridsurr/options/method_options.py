"""How county emissions are computed, and carried to a future year."""

from dataclasses import dataclass
from pathlib import Path

from gridsurr.options.declaring import YEARS, Options, TableSource, option
from gridsurr.options.reading_options import gas_well_ratio_option

METHODS = ("wrap", "censara", "san-juan", "wind-river", "ghgi", "combustion")  # modules of inventory/methods
_CONTROLS = "Controls on all or on new sources: a table, or a /CONTROL/ packet. Several files multiply."


@dataclass(frozen=True)
class MethodOptions(Options):
    """Computing an inventory"""

    method: str | None = option(
        "text",
        f"The method that computes the county emissions: {', '.join(METHODS)}. In A+B, B gives what A does not.",
        metavar="NAME",
    )
    factors: "TableSource | None" = option("table", "Your own factors, or a filled form with all its sheets.")
    activity: "TableSource | None" = option("table", "Activity by county, in place of the wells' or beside it.")
    survey: "TableSource | None" = option("table", "Operators' answers about their equipment (san-juan, wind-river).")
    basins: "TableSource | None" = option("table", "The basin of each county: fips,basin.")
    point_sources: "tuple[TableSource, ...]" = option(
        "table", "A point inventory, such as FF10 point or EPA's, whose upstream tons are subtracted.", several=True
    )
    point_matches: "TableSource | None" = option("table", "Which NAICS codes are upstream, and what each point SCC is.")
    controls: "tuple[TableSource, ...]" = option("table", _CONTROLS, several=True)
    supplied: "tuple[TableSource, ...]" = option(
        "table", "Tons to add: an agency's own figures, or permitted sources.", several=True
    )
    tribal_wells: str = option(
        "choice", "What to do with sources on tribal land.", "include", choices=("include", "exclude", "only")
    )
    annualise: bool = option("switch", "Scale a part of a year up to a whole year, by its days.")
    no_derived_factors: bool = option("switch", "Use no factor that is derived from a report's totals.")
    gas_well_ratio: float | None = gas_well_ratio_option()
    monthly: bool = option("switch", "Compute each month by itself.")


@dataclass(frozen=True)
class ProjectionOptions(Options):
    """Growth and controls"""

    to: int | None = option("whole", "The future year; 2018 for a named scenario.", metavar="YYYY", limits=YEARS)
    scenario: "TableSource | str | None" = option(
        "name", "Growth factors: wrap-2018, eia-2018, a table of yours, or a /PROJECTION/ packet.", metavar="NAME|FILE"
    )
    forecast: "TableSource | None" = option("table", "A state's or county's own forecast of production or drilling.")
    plans: "TableSource | None" = option("table", "The new wells of each resource management plan.")
    plan_areas: Path | None = option("file", "A layer with the plans' polygons.")
    plan_column: str | None = option("text", "That layer's column of names.", metavar="NAME")
    wells: "tuple[TableSource, ...]" = option(
        "table", "The base year's wells, for `new_wells=`, `plans=` or controls by date.", several=True
    )
    new_wells: "tuple[TableSource, ...]" = option(
        "table", "The wells of the year `to=`. Each source grows by its county's activity.", several=True
    )
    plugged: "TableSource | None" = option("table", "The wells that each county plugs in a year.")
    controls: "tuple[TableSource, ...]" = option("table", _CONTROLS, several=True)
    nonroad: bool = option("switch", "Also control rigs, fracturing and CBM pumps by the federal engine standards.")
    supplied: "tuple[TableSource, ...]" = option(
        "table", "An agency's own future tons, which replace ours.", several=True
    )
