"""Rows that are no wells: blanks, remarks and totals. A total has no identity of its own, whatever it equals."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.errors import GridsurrError
from gridsurr.tabular.clues.evidence import REMARK
from gridsurr.tabular.values import BARE_TOTAL, TOTAL_ROW, as_text
from gridsurr.wells.inference.headers import PERIOD_FIELDS
from gridsurr.wells.rows.cells import Cells
from gridsurr.wells.well_numbers import API_KEYS

_MOST_CANDIDATES = 20_000
_MOST_STARTS = 400
_PLACES = ("api", "county", "state", "fips", "x", "y", "point")
_SENTENCE = r"\S+(\s+\S+){5}|[.:]$|^\W|(?i:^(note|source)s?\b)"
Texts = dict[int, pa.Array]


@dataclass
class RowKinds:
    """Masks of the rows. ``nameless`` rows are real so far, but lack the number or the place that the others have."""

    real: np.ndarray
    total: np.ndarray
    remark: np.ndarray
    nameless: np.ndarray
    remarks: list[str] = field(default_factory=list)


def _matching(text: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False)


def sort_rows(cells: Cells) -> RowKinds:
    """Which rows are wells, and not blank, a total or a footnote."""
    rows = cells.rows
    kinds = RowKinds(np.ones(cells.size, bool), *np.zeros((3, cells.size), bool))
    well = rows["well"].to_numpy()
    odd = (well < 1) | (well > API_KEYS)
    odd = np.flatnonzero(odd & np.isnan(rows["lon"].to_numpy()) if "lon" in rows else odd)
    if len(odd):
        texts = {i: as_text(column.take(odd)).fill_null("") for i, column in cells.batch.columns.items()}
        _refuse_second_header(cells, odd, texts)
        filled = np.sum([_matching(text, r"[\pL\d]") for text in texts.values()], axis=0)
        nameless = _lack_identity(cells, odd, texts)
        total = _labelled_totals(cells, texts, nameless)
        remark = _remarks(cells, odd, texts, filled) | (nameless & _only_words(cells, texts))
        kinds.remarks = texts[0].filter(remark & (filled == 1))[-20:].to_pylist()
        kinds.total[odd], kinds.remark[odd] = total & ~remark, remark
        kinds.real[odd] = ~(total | remark | (filled == 0))
        kinds.nameless[odd] = nameless & kinds.real[odd]
    if cells.source.total_lines:
        summed = np.isin(cells.batch.lines, cells.source.total_lines)
        kinds.total, kinds.real, kinds.nameless = kinds.total | summed, kinds.real & ~summed, kinds.nameless & ~summed
    if cells.batch.short:
        short = np.isin(cells.batch.lines, cells.batch.short) & kinds.real
        cells.findings.add(rows, short, "fewer fields than the header; the last are taken as empty")
    return kinds


def _lack_identity(cells: Cells, odd: np.ndarray, texts: Texts) -> np.ndarray:
    """Which rows lack what names the others: a number or coordinates, or in a file with neither, a county."""
    fields = cells.source.fields
    if fields.keys() & {"api", "api_sequence", "x", "point"} or cells.source.role.by_lease:
        ids = pa.array(cells.rows["id"].take(odd).astype("str"))
        has_digits = _matching(ids, r"^\S*\d|\d{5}")
        are_names = 2 * (cells.rows["well"].to_numpy()[odd] > 0)[~has_digits].sum() > cells.size
        return ~(_matching(ids, r"\pL") & ~_matching(ids, TOTAL_ROW) | has_digits) if are_names else ~has_digits
    counties = [texts[fields[name]] for name in ("fips", "county") if name in fields]
    named = [
        _matching(text, r"[\pL\d]") & ~_matching(text, rf"{TOTAL_ROW}|(?i:^all\b|^state ?wide)") for text in counties
    ]
    return ~np.logical_or.reduce(named) if named else np.ones(len(odd), bool)


def _labelled_totals(cells: Cells, texts: Texts, nameless: np.ndarray) -> np.ndarray:
    """The rows that say "total" in place of their identity, or say nothing else in a cell. One operator is Total."""
    fields = cells.source.fields
    total = np.zeros(len(nameless), bool)
    places = {fields[name] for name in _PLACES if name in fields}
    places |= {cells.source.names.index(header) for header in cells.source.role.lease_key.values()}
    skipped = {fields[name] for name in (*PERIOD_FIELDS, "operator") if name in fields} - {0} | {fields.get("operator")}
    has_no_ids = not fields.keys() & {"api", "api_sequence"}
    for position, text in texts.items():
        if position not in skipped:
            says_total = _matching(text, TOTAL_ROW) & (nameless | (position in places))
            total |= says_total | (_matching(text, BARE_TOTAL) & has_no_ids)
    return total


def _remarks(cells: Cells, odd: np.ndarray, texts: Texts, filled: np.ndarray) -> np.ndarray:
    """The rows with words in their first cell and nothing else. In a column of names, a name among them is a well's."""
    alone = (filled == 1) & _matching(texts[0], REMARK)
    if not alone.any() or 0 in cells.source.used:
        return alone
    is_data = np.ones(cells.size, bool)
    is_data[odd[filled < 2]] = False
    others = as_text(cells[0].filter(is_data)).drop_null()
    if not len(others) or _matching(others, REMARK).mean() < 0.5:
        return alone
    is_like_them = _matching(texts[0], r"^\d") == (_matching(others, r"^\d").mean() > 0.5)
    is_among_them = (odd < np.flatnonzero(is_data)[-1]) | _matching(texts[0], r"\d")
    return alone & (_matching(texts[0], _SENTENCE) | ~(is_like_them & is_among_them))


def _only_words(cells: Cells, texts: Texts) -> np.ndarray:
    """The rows with words, and no number, wherever numbers belong: a row of units, or a sentence in several cells."""
    fields = cells.source.fields
    numeric = {volume.position for volume in cells.source.volumes}
    numeric |= {fields[name] for name in ("x", "y", "depth_ft") if name in fields}
    if not numeric:
        return np.zeros(len(texts[0]), bool)
    has_words = np.logical_or.reduce([_matching(texts[i], r"\pL\pL|m\d$|^m$|^\(?1?,?000") for i in numeric])
    withheld = np.logical_or.reduce(
        [_matching(texts[i], r"(?i)^(n/?a|nr|nd|null|none|conf\w*|withheld)$") for i in numeric]
    )
    figure = r"^[-+.(]?\d[\d.,]*\)?$"
    has_number = np.logical_or.reduce(
        [_matching(texts[i], figure) & ~_matching(texts[i], "^1?,?000$") for i in numeric]
    )
    return has_words & ~has_number & ~withheld


def _refuse_second_header(cells: Cells, odd: np.ndarray, texts: Texts) -> None:
    """Files joined end to end whose columns differ in order would put gas under oil."""
    names = pa.array([name.lower() for name in cells.source.names], pa.string())
    moved = np.zeros(len(odd), int)
    for position, text in texts.items():
        lower = pc.utf8_lower(text)
        moved += pc.and_(pc.is_in(lower, names), pc.not_equal(lower, names[position])).to_numpy(zero_copy_only=False)
    filled = np.sum([_matching(text, r"\S") for text in texts.values()], axis=0)
    in_header = np.sum(
        [pc.is_in(pc.utf8_lower(text), names).to_numpy(zero_copy_only=False) for text in texts.values()], axis=0
    )
    if (again := (moved > 1) & (2 * in_header > filled)).any():
        raise GridsurrError(
            f"{cells.place(odd[again.argmax()])} is a second header, with the columns in another order. "
            "Save each table as a file of its own."
        )


@dataclass
class RunningSums:
    """A file's count of rows and its volumes so far, and the same up to each row that might be a total.

    Each of the ``candidates`` is a line, those sums over the other rows above it, and its own volumes.
    """

    sums: np.ndarray = field(default_factory=lambda: np.zeros(4))
    candidates: list[tuple[int, np.ndarray, np.ndarray]] = field(default_factory=list)

    @classmethod
    def of(cls, lines: np.ndarray, volumes: list[np.ndarray], kinds: RowKinds, totals: np.ndarray) -> "RunningSums":
        """``totals`` are the sums of the ``volumes`` over the real rows."""
        found = cls(np.append(kinds.real.sum(), totals))
        if 0 < kinds.nameless.sum() <= _MOST_CANDIDATES:
            table = np.nan_to_num(np.column_stack([kinds.real, *volumes])) * kinds.real[:, None]
            above = np.cumsum(table, axis=0) - table
            found.candidates = [(int(lines[i]), above[i], table[i, 1:]) for i in np.flatnonzero(kinds.nameless)]
        return found

    def extend(self, other: "RunningSums") -> None:
        """Go on with the sums of the next piece of the file."""
        if len(self.candidates) < _MOST_CANDIDATES:
            self.candidates += [(line, above + self.sums, volumes) for line, above, volumes in other.candidates]
        self.sums = self.sums + other.sums

    def total_lines(self) -> list[int]:
        """The lines that equal the sum of other rows. That of one row counts only in a file with a sum of several."""
        lines = self._sums_of(least_rows=1)
        is_alone = self.sums[0] == 2
        return lines if is_alone or self._sums_of(least_rows=2) else []

    def _sums_of(self, least_rows: int) -> list[int]:
        """The lines that equal the sum of the rows above, back to an earlier total or the top; of those below, up to
        the next such row; or of all the others."""
        lines, starts, removed = [], [np.zeros(4)], np.zeros(4)
        ends = [above for _, above, _ in self.candidates[1:]] + [self.sums]
        for (line, above, volumes), end in zip(self.candidates, ends, strict=False):
            itself = np.append(1, volumes)
            runs = np.vstack([above - removed - np.array(starts[:1] + starts[-_MOST_STARTS:]), end - above - itself])
            if _matches(volumes, runs, least_rows):
                lines.append(line)
                starts.append(above - removed)
                removed += itself
        for line, _, volumes in self.candidates[:1]:  # a grand total at the top
            if line not in lines and _matches(volumes, (self.sums - removed - np.append(1, volumes))[None], 2):
                lines.append(line)
        return lines


def _matches(volumes: np.ndarray, runs: np.ndarray, least_rows: int) -> bool:
    """Whether some volumes are the sums of a run of rows. Each may have been rounded, and one may be blank."""
    slack = np.minimum(0.5 * runs[:, :1], 1e-3 * np.abs(volumes)) + 1e-9 * np.abs(volumes)
    equal = (np.abs(runs[:, 1:] - volumes) <= slack) | (volumes == 0)
    return bool(volumes.any() and (equal.all(axis=1) & (runs[:, 0] >= least_rows)).any())
