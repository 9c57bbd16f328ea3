"""FF10 nonpoint files, as SMOKE's Smkinven reads them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.emissions.summing import SOURCE, summed
from gridsurr.tables import MONTHS, labelled
from gridsurr.tabular.csv_writing import write_csv

FF10_FILE = "inventory-ff10.csv"
NO_YEAR = "No year was given. SMOKE stops without one, so its earliest stands in; use --year."
FIELDS = (
    "country_cd", "region_cd", "tribal_code", "census_tract_cd", "shape_id", "scc", "emis_type", "poll", "ann_value",
    "ann_pct_red", "control_ids", "control_measures", "current_cost", "cumulative_cost", "projection_factor",
    "reg_codes", "calc_method", "calc_year", "date_updated", "data_set_id", *(f"{month}_value" for month in MONTHS),
    *(f"{month}_pctred" for month in MONTHS), "comment",
)  # fmt: skip


def write_ff10(path: Path, inventory: pd.DataFrame, year: int | None) -> None:
    """One row for each county, SCC and pollutant, with the months where the inventory has them."""
    rows = summed(inventory[[*SOURCE, "tons", *(month for month in MONTHS if month in inventory)]])
    names = {"fips": "region_cd", "pollutant": "poll", "tons": "ann_value"} | {m: f"{m}_value" for m in MONTHS}
    rows = rows.rename(columns=names).assign(country_cd=labelled(np.zeros(len(rows), np.int8), ["US"]))
    rows["poll"] = rows["poll"].astype("category").map(lambda name: re.sub(r"""[\s,;"'!]+""", "_", name))
    head = ["#FORMAT=FF10_NONPOINT", "#COUNTRY=US", f"#YEAR={year or 1971}", "#DESC=Written by gridsurr"]
    head += [f"#DESC={NO_YEAR}"] * (not year)
    write_csv(rows, path, head, FIELDS)
