"""What a row says of its well, beside its number, place and production."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from gridsurr.tables import WELL_DATES, labelled
from gridsurr.tabular.values import distinct
from gridsurr.wells.combine import DRY
from gridsurr.wells.field_values import Cells
from gridsurr.wells.fips import county_code, digits, state_code
from gridsurr.wells.ids import api_places
from gridsurr.wells.row_columns import KEPT, one_label


def read_states(cells: Cells) -> pd.Categorical | None:
    """Each row's state, from the file or else from the user."""
    default = cells.source.state
    if "state" not in cells:
        return labelled(np.zeros(cells.size, np.int8), [default]) if default else None
    codes, states = cells.each("state", state_code)
    return labelled(codes, [state or default for state in states])


def read_counties(cells: Cells, state: pd.Categorical | None) -> None:
    """``fips`` where a whole code is stated; ``county`` for names and three-digit codes, which need a state."""
    rows = cells.rows
    if state is not None:
        rows["state"] = state
    if "county" in cells:
        rows["county"] = cells.labels("county")
    if "fips" in cells:
        codes, texts = cells.each("fips", lambda text: text if digits(text) is None or int(digits(text) or 0) else None)
        whole = [text and county_code(text) for text in texts]
        rows["fips"] = labelled(codes, whole)
        partial = [None if code else text for code, text in zip(whole, texts, strict=True)]
        if any(partial):
            rest = labelled(codes, partial)
            rows["county"] = (
                pd.Series(rest).astype("str").fillna(rows.get("county", pd.Series()).astype("str")).astype("category")
            )
    if "offshore" in cells:
        rows["offshore"] = cells.labels("offshore", lambda t: "offshore" if re.match("[yt1]|off", t.lower()) else None)


def add_api_places(rows: pd.DataFrame) -> None:
    """Where no county code is stated, the API number tells the state, or that the well is in federal waters."""
    if "county" in rows or "fips" not in rows:
        rows["api_state"], offshore = api_places(rows["well"].to_numpy())
        if offshore.any():
            offshore |= rows["offshore"].notna().to_numpy() if "offshore" in rows else False
            rows["offshore"] = labelled(offshore.astype(np.int8) - 1, ["offshore"])


def _decoded(cells: Cells, name: str, real: np.ndarray, unknown_codes: Counter) -> pd.Categorical:
    book_field = "type" if name == "well_type" else name
    codes, cells_read = cells.each(name, lambda text: (text, cells.source.codes.meaning(book_field, text)))
    unknown = [(at, read[0]) for at, read in enumerate(cells_read) if read and not read[1]]
    if unknown and name != "direction":
        counts = np.bincount(codes[real], minlength=len(cells_read))
        unknown_codes += Counter({(book_field, text[:40]): int(counts[at]) for at, text in unknown})
    meanings = [(read and read[1]) or "unknown" for read in cells_read]
    return labelled(codes, [DRY if meaning == "dry" else meaning for meaning in meanings])


def read_descriptions(cells: Cells, real: np.ndarray) -> Counter[tuple[str, str]]:
    """Add each well's kind, labels, dates and depth to the rows. Gives the count of rows with each unknown code."""
    rows, fields = cells.rows, cells.layout.fields
    unknown: Counter[tuple[str, str]] = Counter()
    if "well_type" in cells:
        rows["kind"] = _decoded(cells, "well_type", real, unknown)
    if "status" in cells:
        status = _decoded(cells, "status", real, unknown)
        rows["status"] = labelled(status.codes, ["active" if s == "other" else s for s in status.categories])
        kind = rows["kind"].array if "kind" in rows else one_label("unknown", cells.size)
        rows["kind"] = labelled(
            np.where(status == "other", len(kind.categories), kind.codes), [*kind.categories, "other"]
        )
    if "direction" in cells:
        rows["direction"] = _decoded(cells, "direction", real, unknown).set_categories(
            ["directional", "horizontal", "vertical"]
        )
    for name in ("formation", "field", "operator"):
        if name in cells:
            rows[name] = cells.labels(name)
    for name in (name for name in (*WELL_DATES, "end_date") if name in cells):
        rows[name], bad, *_ = cells.dates(name)
        cells.flag_cells(fields[name], bad & real, "is not a date, and is not used")
    for name, factor in (("depth_ft", cells.layout.depth_factor), ("days", 1.0)):
        if name in cells:
            values, bad = cells.numbers(fields[name])
            cells.flag_cells(fields[name], (bad | (values < 0)) & real, "is negative or no number, and is not used")
            rows[name] = np.where(values >= 0, values * factor, np.nan)
    for name, position in cells.layout.extra.items():
        if name in cells.layout.measured:
            rows[KEPT + name] = cells.numbers(position).values
        elif name not in cells.layout.summed:
            codes, texts = distinct(cells.batch.columns[position])
            rows[KEPT + name] = labelled(codes, [text or None for text in texts])
    return unknown
