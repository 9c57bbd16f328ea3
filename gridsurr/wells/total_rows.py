"""Rows that are no wells: blanks, remarks, and totals, whether they say so or only equal the sum of other rows."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.errors import GridsurrError
from gridsurr.tabular.values import TOTAL_ROW, as_text, is_blank
from gridsurr.wells.field_values import Cells

_MOST_CANDIDATES = 20_000
_MOST_STARTS = 400
_PLACES = ("api", "lease", "county", "state", "fips", "x", "y")


@dataclass
class RowKinds:
    """Masks of the rows. ``nameless`` rows are real so far, but have no well number and no coordinates."""

    real: np.ndarray
    total: np.ndarray
    remark: np.ndarray
    nameless: np.ndarray
    remarks: list[str] = field(default_factory=list)


def _mask(values: pa.Array) -> np.ndarray:
    return values.to_numpy(zero_copy_only=False)


def sort_rows(cells: Cells) -> RowKinds:
    """Which rows are wells, and not blank, a total or a footnote."""
    rows, fields = cells.rows, cells.layout.fields
    kinds = RowKinds(np.ones(cells.size, bool), *np.zeros((3, cells.size), bool))
    well = rows["well"].to_numpy()
    odd = (well < 1) | (well > 10**10)
    odd = np.flatnonzero(odd & np.isnan(rows["lon"].to_numpy()) if "lon" in rows else odd)
    if len(odd):
        texts = {i: as_text(column.take(odd)).fill_null("") for i, column in cells.batch.columns.items()}
        filled = np.sum([_mask(pc.match_substring_regex(text, r"[\pL\d]")) for text in texts.values()], axis=0)
        nameless = ~_mask(pc.match_substring_regex(pa.array(rows["id"].take(odd).astype("str")), r"^\S*\d|\d{5}"))
        total = np.zeros(len(odd), bool)
        for i in (i for i in texts if i != fields.get("operator")):  # one operator is named Total
            is_place = i == 0 or any(fields.get(name) == i for name in _PLACES)
            if is_place or (nameless.any() and i not in cells.layout.period_positions):
                total |= _mask(pc.match_substring_regex(texts[i], TOTAL_ROW)) & (is_place | nameless)
        remark = (filled == 1) & _mask(pc.match_substring_regex(texts[0], r"\pL.*\s|^\W|:$"))
        kinds.remarks = texts[0].filter(remark)[-20:].to_pylist()
        _refuse_second_header(cells, odd, texts)
        for at in np.flatnonzero(nameless[:5]):
            remark[at] |= _is_unit_row(cells, {i: text[at].as_py() for i, text in texts.items()})
        kinds.total[odd], kinds.remark[odd] = total, remark & ~total
        kinds.real[odd] = ~(total | remark | (filled == 0))
        kinds.nameless[odd] = nameless & kinds.real[odd]
    if cells.source.lessons.total_lines:
        summed = np.isin(cells.batch.lines, cells.source.lessons.total_lines)
        kinds.total, kinds.real, kinds.nameless = kinds.total | summed, kinds.real & ~summed, kinds.nameless & ~summed
    if cells.batch.short:
        short = np.isin(cells.batch.lines, cells.batch.short) & kinds.real
        cells.findings.add(rows, short, "fewer fields than the header; the last are taken as empty")
    return kinds


def _is_unit_row(cells: Cells, row: dict[int, str]) -> bool:
    """The row under the header, with words where numbers belong."""
    fields, below = cells.layout.fields, cells.source.below
    numeric = [*cells.layout.volumes, *(fields[name] for name in ("x", "depth_ft", "volume") if name in fields)]
    if not any(not is_blank(row[i]) for i in numeric):
        return False
    return all(cell == below[i] for i, cell in row.items()) or not any(re.match(r"[-+.]?\d", c) for c in row.values())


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


@dataclass
class RunningSums:
    """A file's count of rows and its volumes so far, and the same up to each row that might be a total.

    Each of the ``candidates`` is a line, those sums over the other rows above it, and its own volumes. ``last`` is the
    line and the volumes of the last row.
    """

    sums: np.ndarray = field(default_factory=lambda: np.zeros(4))
    candidates: list[tuple[int, np.ndarray, np.ndarray]] = field(default_factory=list)
    last: tuple[int, np.ndarray] | None = None

    @classmethod
    def of(cls, lines: np.ndarray, volumes: list[np.ndarray], kinds: RowKinds, totals: np.ndarray) -> "RunningSums":
        """``totals`` are the sums of the ``volumes`` over the real rows."""
        found = cls(np.append(kinds.real.sum(), totals))
        if kinds.real.any():
            at = len(lines) - 1 - int(kinds.real[::-1].argmax())
            found.last = int(lines[at]), np.nan_to_num([values[at] for values in volumes])
        if 0 < kinds.nameless.sum() <= _MOST_CANDIDATES:
            table = np.nan_to_num(np.column_stack([kinds.real, *volumes])) * kinds.real[:, None]
            above = np.cumsum(table, axis=0) - table
            found.candidates = [(int(lines[i]), above[i], table[i, 1:]) for i in np.flatnonzero(kinds.nameless)]
        return found

    def extend(self, other: "RunningSums") -> None:
        if len(self.candidates) < _MOST_CANDIDATES:
            self.candidates += [(line, above + self.sums, own) for line, above, own in other.candidates]
        self.sums, self.last = self.sums + other.sums, other.last or self.last

    def total_lines(self, least_rows: int) -> list[int]:
        """The lines that equal the sum of at least ``least_rows`` rows: those above, back to an earlier total or the
        top; those below, up to the next such row; or all the others."""
        lines, starts, removed = [], [np.zeros(4)], np.zeros(4)
        ends = [above for _, above, _ in self.candidates[1:]] + [self.sums]
        for (line, above, own), end in zip(self.candidates, ends, strict=False):
            itself = np.append(1, own)
            runs = np.vstack([above - removed - np.array(starts[:1] + starts[-_MOST_STARTS:]), end - above - itself])
            if own.any() and _matches(own, runs, least_rows):
                lines.append(line)
                starts.append(above - removed)
                removed += itself
        for line, _, own in self.candidates[:1]:  # a grand total at the top
            if line not in lines and own.any() and _matches(own, (self.sums - removed - np.append(1, own))[None], 2):
                lines.append(line)
        return lines

    def doubted_last_line(self) -> int | None:
        """The last line, if it has a well's number or place and yet equals the sum of all above it."""
        if self.last and self.last[1].max() >= 20:
            line, own = self.last
            return line if _matches(own, (self.sums - np.append(1, own))[None], 3) else None
        return None


def _matches(own: np.ndarray, runs: np.ndarray, least_rows: int) -> bool:
    """Each row may have been rounded, and a total may leave a volume blank."""
    slack = np.minimum(0.5 * runs[:, :1], 1e-3 * np.abs(own)) + 1e-9 * np.abs(own)
    equal = (np.abs(runs[:, 1:] - own) <= slack) | (own == 0)
    return bool((equal.all(axis=1) & (runs[:, 0] >= least_rows)).any())
