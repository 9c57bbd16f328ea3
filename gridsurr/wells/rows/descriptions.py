"""What a row says of its well, beside its number, place and production."""

import re

import numpy as np
import pandas as pd

from gridsurr.tables import WELL_DATES, labelled
from gridsurr.tabular.values import distinct
from gridsurr.wells.fips import county_code, digits, state_code
from gridsurr.wells.rows.cells import Cells
from gridsurr.wells.rows.columns import DRY, KEPT, PRESUMED, one_label
from gridsurr.wells.well_numbers import api_places

_FEET_IN_A_METRE = 1 / 0.3048
_MAY_SAY_CONFIDENTIAL = ("status", "well_type", "formation", "completion", "field")
_CONFIDENTIAL = re.compile(r"(?i)\W*(conf|confidential\b.*|tight ?hole)\W*")


def read_states(cells: Cells) -> pd.Categorical | None:
    """Each row's state, from its own cell or else from the reading."""
    default = state_code(cells.reading.state)
    if "state" not in cells:
        return one_label(default, cells.size) if default else None
    codes, states = cells.each("state", state_code)
    return labelled(codes, [state or default for state in states])


def read_counties(cells: Cells, state: pd.Categorical | None) -> None:
    """Add ``fips`` where a whole code is stated, and ``county`` for names and three-digit codes, which need a state."""
    rows = cells.rows
    if state is not None:
        rows["state"] = state
    if "county" in cells:
        rows["county"] = cells.labels("county", lambda text: _county(text, cells))
    if "fips" in cells:
        codes, texts = cells.each("fips", lambda text: text if digits(text) is None or int(digits(text) or 0) else None)
        whole = [text and county_code(text) for text in texts]
        rows["fips"] = labelled(codes, whole)
        partial = [None if code else text for code, text in zip(whole, texts, strict=True)]
        if any(partial):
            rest = pd.Series(labelled(codes, partial)).astype("str")
            rows["county"] = rest.fillna(rows.get("county", pd.Series()).astype("str")).astype("category")
    if "offshore" in cells:
        rows["offshore"] = cells.labels("offshore", lambda t: "offshore" if re.match("[yt1]|off", t.lower()) else None)


def _county(text: str, cells: Cells) -> str | None:
    """An agency's own number or abbreviation as a FIPS code. A number that it does not have names no county."""
    known, number = cells.reading.counties, digits(text)
    if known and number and len(number) < 4:
        return known.get(str(int(number))) if any(map(str.isdigit, known)) else text
    return known.get(text.upper(), text)


def add_api_places(rows: pd.DataFrame) -> None:
    """Add the state of each API number; and, where no county code is stated, whether it is of federal waters."""
    rows["api_state"], offshore = api_places(rows["well"].to_numpy())
    if ("county" in rows or "fips" not in rows) and offshore.any():
        offshore |= rows["offshore"].notna().to_numpy() if "offshore" in rows else False
        rows["offshore"] = labelled(offshore.astype(np.int8) - 1, ["offshore"])


def unknown_codes(cells: Cells, field: str) -> dict[str, np.ndarray]:
    """The rows of each code of type or status that is not known. Past 100 codes, the rest go under "others"."""
    if field not in cells:
        return {}
    codes, texts = cells.each(field, str)
    name = "type" if field == "well_type" else field
    unknown = [at for at, text in enumerate(texts) if text and not cells.source.codes.meaning(name, text)]
    found = {texts[at][:40]: codes == at for at in unknown[:100]}
    return found | {"others": np.isin(codes, unknown[100:])} if len(unknown) > 100 else found


def _decoded(cells: Cells, field: str, otherwise: str = "unknown") -> pd.Categorical:
    name = "type" if field == "well_type" else field
    codes, meanings = cells.each(field, lambda text: cells.source.codes.meaning(name, text))
    return labelled(codes, [{"dry": DRY, "unknown": otherwise, None: otherwise}.get(m, m) for m in meanings])


def read_descriptions(cells: Cells, real: np.ndarray) -> None:
    """Add each well's kind, labels, dates, depth and further columns to the rows. Only ``real`` rows are flagged."""
    rows = cells.rows
    _read_kind_and_status(cells)
    if "direction" in cells:
        rows["direction"] = _decoded(cells, "direction").set_categories(["directional", "horizontal", "vertical"])
    for name in ("formation", "field", "operator"):
        if name in cells:
            rows[name] = cells.labels(name)
    for name in (name for name in (*WELL_DATES, "end_date") if name in cells):
        rows[name], bad, *_ = cells.dates(name)
        cells.flag_cells(name, bad & real, "is not a date, and is not used")
    for name in (name for name in ("depth_ft", "days") if name in cells):
        values, bad = cells.numbers(name)
        cells.flag_cells(name, (bad | (values < 0)) & real, "is negative or no number, and is not used")
        in_metres = name == "depth_ft" and "depth_m" in cells.reading.fields
        rows[name] = np.where(values >= 0, values * _FEET_IN_A_METRE if in_metres else values, np.nan)
    _read_further(cells)
    _read_confidential(cells)


def _read_kind_and_status(cells: Cells) -> None:
    rows = cells.rows
    untyped = PRESUMED + cells.reading.well_type if cells.reading.well_type else "unknown"
    if "well_type" in cells:
        rows["kind"] = _decoded(cells, "well_type", untyped)
    elif cells.reading.well_type:
        rows["kind"] = one_label(untyped, cells.size)
    if "status" in cells:
        status = _decoded(cells, "status")
        rows["status"] = labelled(status.codes, ["active" if s == "other" else s for s in status.categories])
        kind = rows["kind"].array if "kind" in rows else one_label("unknown", cells.size)
        codes = np.where(status == "other", len(kind.categories), kind.codes)
        rows["kind"] = labelled(codes, [*kind.categories, "other"])


def _read_further(cells: Cells) -> None:
    for name, position in cells.source.further.items():
        kind = cells.source.further_kind(name)
        if kind == "greatest":
            cells.rows[KEPT + name] = cells.numbers(position).values
        elif kind == "text":
            codes, texts = distinct(cells[position])
            cells.rows[KEPT + name] = labelled(codes, [text or None for text in texts])


def _read_confidential(cells: Cells) -> None:
    """Mark the rows that say that they are confidential: in a column for it, or in place of a label or a volume."""
    marked = np.zeros(cells.size, bool)
    if "confidential" in cells:
        codes, texts = distinct(cells["confidential"])
        marked |= np.array([bool(re.fullmatch(r"(?i)y|yes|t|true|1|c|conf.*", text)) for text in texts])[codes]
    for field in (field for field in _MAY_SAY_CONFIDENTIAL if field in cells):
        codes, texts = distinct(cells[field])
        if any(says := [is_confidential(text) for text in texts]):
            marked |= np.array(says)[codes]
    mark_confidential(cells, marked)


def is_confidential(cell: str) -> bool:
    """Whether a cell says that its well is confidential."""
    return bool(_CONFIDENTIAL.fullmatch(cell))


def mark_confidential(cells: Cells, which: np.ndarray) -> None:
    """Mark the rows of a mask as those of confidential wells."""
    if which.any():
        marked = which | cells.rows["confidential"].notna().to_numpy() if "confidential" in cells.rows else which
        cells.rows["confidential"] = labelled(marked.astype(np.int8) - 1, ["confidential"])
