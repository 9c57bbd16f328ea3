"""One batch of a well file to rows under our own names."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.errors import GridsurrError
from gridsurr.tables import WELL_DATES, labelled, stack, used_values
from gridsurr.tabular.opening import Batch
from gridsurr.tabular.values import TOTAL_ROW, as_text, is_blank
from gridsurr.wells.combine import drop_other_volumes
from gridsurr.wells.coordinates import read_coordinates
from gridsurr.wells.field_values import Cells, WellFile
from gridsurr.wells.findings import Findings
from gridsurr.wells.fips import county_code, digits, state_code
from gridsurr.wells.ids import api_places, read_ids
from gridsurr.wells.production import read_periods, read_volumes


@dataclass
class Summary:
    """What a file holds, as read. ``periods`` are the (year, month) of its production, 0 where not stated."""

    rows: int = 0
    totals: np.ndarray = field(default_factory=lambda: np.zeros(3))
    periods: set[tuple[int, int]] = field(default_factory=set)
    spud_years: set[int] = field(default_factory=set)
    counties: set[str] = field(default_factory=set)
    unknown_codes: Counter[tuple[str, str]] = field(default_factory=Counter)
    findings: Findings = field(default_factory=Findings)

    def extend(self, other: "Summary") -> None:
        self.rows += other.rows
        self.totals = self.totals + other.totals
        self.periods |= other.periods
        self.spud_years |= other.spud_years
        self.counties |= other.counties
        self.unknown_codes += other.unknown_codes
        self.findings.extend(other.findings)


def read_rows(source: WellFile, load: Callable[[], Batch]) -> tuple[pd.DataFrame, Summary]:
    """The rows of one piece of a file, in the form that `wells.combine` takes."""
    cells = Cells(source, load())
    rows, summary = cells.rows, Summary(findings=cells.findings)
    if not cells.size:
        return rows, summary
    state = _states(cells)
    digit_count = read_ids(cells, state)
    rows["lon"], rows["lat"] = read_coordinates(cells)
    real = _real_rows(cells)
    summary.rows = int(real.sum())
    _read_counties(cells, state)
    if stated := next((name for name in ("fips", "county") if name in rows), None):
        summary.counties = set(used_values(_only(rows[[stated]], real)[stated]).str.upper())
    _read_descriptions(cells, real, summary)
    if not source.layout.volumes and "product" not in cells:
        return _only(rows.assign(keyed=False), real), summary
    year, month, span = read_periods(cells, real)
    wanted = real & ((year == 0) | (year == source.year)) if source.year else real
    has_period = (
        (year > 0) | (month > 0) | any(volume.year or volume.month for volume in source.layout.volumes.values())
    )
    named = any(name in cells for name in ("completion", "formation", "sidetrack"))
    rows["keyed"] = has_period & (named | (digit_count > 10))
    nameless = (rows["well"].to_numpy() < 0) & (month > 0) & wanted
    reason = "part of a year with no well number, so each row counts as a well (--column api=HEADER names the column)"
    cells.findings.add(rows, nameless, reason, flag=False)
    volumes, summary.totals = read_volumes(cells, wanted)
    summary.periods |= {(volume.year, 0) for volume in source.layout.volumes.values() if volume.year}
    frames = []
    for (column_year, column_month, column_span), values in volumes.items():
        months, spans = (np.int8(column_month), np.int8(column_span)) if column_month else (month, span)
        frame = rows.assign(**values, **({"month": months, "span": spans} if np.any(months) else {}))
        periods = (year + np.int32(column_year) * (year == 0)) * 256 + np.int32(16) * months + spans
        for period in pd.unique(periods[real]).tolist():
            first, length = period % 256 // 16, period % 16
            summary.periods |= {(period // 256, first and first + step) for step in range(length)}
        frames.append(_only(frame, wanted))
    frames += _other_years(cells, real & ~wanted)
    result = stack(frames or [rows.iloc[:0]])
    drop_other_volumes(result, cells.findings, "row")
    return result, summary


def _only(rows: pd.DataFrame, keep: np.ndarray) -> pd.DataFrame:
    return rows if keep.all() else rows[keep]


def _other_years(cells: Cells, other: np.ndarray) -> list[pd.DataFrame]:
    """Rows of other years are left out, but a well drilled in the year counts even if it produced only later."""
    rows, year = cells.rows, cells.source.year
    cells.findings.add(rows, other, f"for years other than {year}; left out", level="note", flag=False)
    if not other.any() or "spud_date" not in rows:
        return []
    return [rows[other & (rows["spud_date"].dt.year == year).to_numpy()].drop(columns="days", errors="ignore")]


def _real_rows(cells: Cells) -> np.ndarray:
    """Which rows are wells, and not blank, a total or a footnote."""
    rows, real = cells.rows, np.ones(cells.size, bool)
    odd = np.flatnonzero(np.isnan(rows["lon"].to_numpy()) & ~rows["well"].between(1, 10**10).to_numpy())
    if len(odd):
        texts = {i: as_text(column.take(odd)).fill_null("") for i, column in cells.batch.columns.items()}
        filled = np.sum([_mask(pc.not_equal(text, "")) for text in texts.values()], axis=0)
        labels = {0, *(cells.layout.fields.get(name, 0) for name in ("api", "county", "state", "fips", "x", "y"))}
        total = np.logical_or.reduce([_mask(pc.match_substring_regex(texts[i], TOTAL_ROW)) for i in labels])
        remark = (filled == 1) & _mask(pc.match_substring_regex(texts[0], r"\pL.*\s|^\W")) & ~total
        _refuse_second_header(cells, odd, texts)
        remark[0] |= odd[0] == 0 and _is_unit_row(cells, {i: text[0].as_py() for i, text in texts.items()})
        cells.findings.add(rows, odd[total], "a row of totals; not counted", level="note")
        cells.findings.add(rows, odd[remark], "a remark or a row of units, not a well; not counted", level="note")
        real[odd[total | remark | (filled == 0)]] = False
    short = np.isin(cells.batch.lines, cells.batch.short) & real if cells.batch.short else real[:0]
    cells.findings.add(rows, short, "fewer fields than the header; the last are taken as empty")
    return real


def _is_unit_row(cells: Cells, row: dict[int, str]) -> bool:
    """Words where numbers belong, and no number anywhere."""
    numeric = [*cells.layout.volumes, *(cells.layout.fields[name] for name in ("x", "depth_ft") if name in cells)]
    return any(not is_blank(row[i]) for i in numeric) and not any(re.match(r"[-+.]?\d", cell) for cell in row.values())


def _refuse_second_header(cells: Cells, odd: np.ndarray, texts: dict[int, pa.Array]) -> None:
    """Files joined end to end whose columns differ in order would put gas under oil."""
    names = pa.array([name.lower() for name in cells.layout.header], pa.string())
    moved = [
        _mask(pc.is_in(lower := pc.utf8_lower(text), names))
        & _mask(pc.not_equal(lower, names[i]))
        & _mask(pc.not_equal(text, ""))
        for i, text in texts.items()
    ]
    if (again := np.sum(moved, axis=0) > 1).any():
        raise GridsurrError(
            f"{cells.source.name}, line {cells.batch.lines[odd[again.argmax()]]} is a second header, with "
            "the columns in another order. Save each table as a file of its own."
        )


def _mask(values: pa.Array) -> np.ndarray:
    return values.to_numpy(zero_copy_only=False)


def _states(cells: Cells) -> pd.Categorical | None:
    default = cells.source.state
    if "state" not in cells:
        return labelled(np.zeros(cells.size, np.int8), [default]) if default else None
    codes, states = cells.each("state", state_code)
    return labelled(codes, [state or default for state in states])


def _read_counties(cells: Cells, state: pd.Categorical | None) -> None:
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
    if "county" in rows or "fips" not in rows:
        rows["api_state"], offshore = api_places(rows["well"].to_numpy())
    else:
        offshore = np.zeros(cells.size, bool)
    if "offshore" in cells:
        offshore |= cells.labels("offshore", lambda text: "y" if re.match("[yt1]|off", text.lower()) else None) == "y"
    if offshore.any():
        rows["offshore"] = labelled(offshore.astype(np.int8) - 1, ["offshore"])


def _decoded(cells: Cells, name: str, real: np.ndarray, summary: Summary) -> pd.Categorical:
    book_field = "type" if name == "well_type" else name
    codes, cells_read = cells.each(name, lambda text: (text, cells.source.codes.meaning(book_field, text)))
    unknown = [(at, read[0]) for at, read in enumerate(cells_read) if read and not read[1]]
    if unknown and name != "direction":
        counts = np.bincount(codes[real], minlength=len(cells_read))
        summary.unknown_codes += Counter({(book_field, text[:40]): int(counts[at]) for at, text in unknown})
    return labelled(codes, [(read and read[1]) or "unknown" for read in cells_read])


def _read_descriptions(cells: Cells, real: np.ndarray, summary: Summary) -> None:
    rows, fields = cells.rows, cells.layout.fields
    unknown = labelled(np.zeros(cells.size, np.int8), ["unknown"])
    rows["kind"] = _decoded(cells, "well_type", real, summary) if "well_type" in cells else unknown
    if "status" in cells:
        status = _decoded(cells, "status", real, summary)
        rows["status"] = labelled(status.codes, ["active" if s == "other" else s for s in status.categories])
        kind = rows["kind"].array
        rows["kind"] = labelled(
            np.where(status == "other", len(kind.categories), kind.codes), [*kind.categories, "other"]
        )
    if "direction" in cells:
        rows["direction"] = _decoded(cells, "direction", real, summary).set_categories(
            ["directional", "horizontal", "vertical"]
        )
    for name in ("formation", "field", "operator"):
        if name in cells:
            rows[name] = cells.labels(name)
    for name in (name for name in WELL_DATES if name in cells):
        rows[name], bad, *_ = cells.dates(name)
        cells.flag_cells(fields[name], bad & real, "is not a date, and is not used")
    if "spud_date" in rows and (ends := rows["spud_date"].agg(["min", "max"]).dropna()).size:
        summary.spud_years = {day.year for day in ends}
    for name, factor in (("depth_ft", cells.layout.depth_factor), ("days", 1.0)):
        if name in cells:
            values, bad = cells.numbers(fields[name])
            cells.flag_cells(fields[name], (bad | (values < 0)) & real, "is negative or no number, and is not used")
            rows[name] = np.where(values >= 0, values * factor, np.nan)


def with_defaults(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of several files, stacked: a file with no months covers the whole year."""
    if "month" in rows and rows["month"].dtype != np.int8:
        return rows.assign(month=rows["month"].fillna(0).astype(np.int8), span=rows["span"].fillna(12).astype(np.int8))
    return rows
