"""`gridsurr compare-inventories`: what the choice of method, or of anything else, does."""

from pathlib import Path

import pandas as pd

from gridsurr.errors import count, listing
from gridsurr.formats.staging import staged
from gridsurr.inventory.eis import with_plain_names
from gridsurr.inventory.side_by_side import side_by_side
from gridsurr.jobs.inventory import county_names, given_tons
from gridsurr.notes import Notes
from gridsurr.report.inventory_sections import comparison_sections
from gridsurr.report.page import write_report
from gridsurr.tabular.csv_writing import write_csv


def compare(first: Path, second: Path, out: Path | None, notes: Notes, *, charts: bool = True) -> pd.DataFrame:
    """The two by pollutant and category. The tables by county go to ``out``."""
    one, other = (with_plain_names(given_tons(path, notes)) for path in (first, second))
    for path, own, rest in ((first, one, other), (second, other, one)):
        if alone := sorted(set(own["fips"]) - set(rest["fips"])):
            notes.warn(f"Only {path} has {count(len(alone), 'county', 'counties')}: {listing(alone)}.")
    by_category = side_by_side(one, other, ["pollutant", "category"])
    if out is not None:
        names = county_names()
        by_county = side_by_side(one, other, ["fips", "pollutant"])
        by_both = side_by_side(one, other, ["fips", "category", "pollutant"])
        with staged(out, "compare-inventories", notes) as stage:
            write_csv(by_category, stage.path("by-category.csv"))
            for name, table in (("county", by_county), ("county-and-category", by_both)):
                table.insert(1, "county", pd.array([names.get(fips, "") for fips in table["fips"]], "str"))
                write_csv(table, stage.path(f"by-{name}.csv"))
            sections = comparison_sections(by_category, by_county, (str(first), str(second)), stage if charts else None)
            write_report(stage.path("report.html"), "Two inventories side by side", sections, notes)
    return by_category
