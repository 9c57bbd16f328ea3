"""The Surrogate Tool's quality assurance reports: tables of counties by surrogate codes."""

import numpy as np
import pandas as pd

from gridsurr.surrogates.as_smoke_reads import ROUNDING
from gridsurr.surrogates.fractions import county_rows

LARGE_FRACTION = 0.5  # the tool's default for its threshold report


def quality_reports(table: pd.DataFrame, codes: list[int]) -> dict[str, pd.DataFrame]:
    """Each report by name, as text. They cover the counties that some surrogate puts on the grid."""
    on_grid = table[table["col"] > 0]
    rows = county_rows(table[table["fips"].isin(on_grid["fips"].unique())])
    total, source = (
        rows.pivot(index="fips", columns="code", values=name).reindex(columns=codes) for name in ("on_grid", "source")
    )
    not_one = _text(total.where((total - 1).abs() > ROUNDING), "{:.8f}")
    filled = _text(source.where(source != np.array(codes)), "{:.0f}")
    no_data = _text(total.isna().where(total.isna()), "NODATA")
    marks = ("NOT1:" + not_one).where(not_one != "", ""), ("GF:" + filled).where(filled != "", "")
    large = on_grid[on_grid["fraction"] >= LARGE_FRACTION + ROUNDING]
    large = large.pivot(index=["fips", "col", "row"], columns="code", values="fraction").reindex(columns=codes)
    reports = {
        "summary": no_data + (marks[0] + ";" + marks[1]).map(lambda text: text.strip(";")),
        "gapfill": filled,
        "nodata": no_data[(no_data != "").any(axis=1)],
        "not1": not_one[(not_one != "").any(axis=1)],
        "threshold": _text(large, "{:.8f}"),
    }
    names = {"fips": "COUNTY", "col": "COL", "row": "ROW"}
    return {name: report.reset_index().rename(columns=names).astype("str") for name, report in reports.items()}


def _text(values: pd.DataFrame, form: str) -> pd.DataFrame:
    return values.map(form.format, na_action="ignore").astype(object).fillna("").astype(object)
