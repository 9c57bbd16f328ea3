"""Cells to text and numbers. A clean column takes one cast; only the odd cells are looked at one by one."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.errors import GridsurrError, argument, quoted

BLANKS = {"", "-", "--", "---", "\u2013", "\u2014", ".", "*", "**", "?", "na", "n/a", "n.a.", "#n/a", "nan",
          "nat", "null", "none", "<null>", "<na>", "\\n", "nr", "nd", "w", "(w)", "(d)", "c", "conf", "confidential",
          "withheld", "unknown"}  # fmt: skip
TOTAL_ROW = r"(?i)^\W*((grand|sub|state|county|statewide|annual)[- ]*)?(totals?|sum)\b|\b(sub)?totals?\W*$"
BARE_TOTAL = r"(?i)^\W*((grand|sub|state|county|statewide|annual)[- ]*)?(totals?|sum)\W*$"
# What a spreadsheet shows for an error. A workbook's reader writes the last two for a cell that has no value.
NO_VALUE = r"^#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)$|^(error|uncomputed formula) .*in cell [A-Z]+\d+$"
EITHER_MARK = "?"  # as a table's decimal mark: neither 1,234 nor 1.234 can be trusted
_CELLS_TRIED = 200
_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{mark}\d*)?") for mark, group in (".,", ",.")}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED = re.compile(r"[+-]?\d{1,3}([ '\xa0\u202f\u2009\u2019]\d{3})+([.,]\d*)?")


class AmbiguousNumber(Exception):
    """A number like 1,234 in a table that does not show which mark is its decimal one."""

    def __init__(self, position: int, text: str) -> None:
        self.position, self.text = position, text

    def error(self, place: str, column: str) -> GridsurrError:
        """The question to ask. ``place`` names the file and the line."""
        return GridsurrError(
            f"{place}, column {column}: {quoted(self.text)} is ambiguous, since the "
            f"{'comma' if ',' in self.text else 'point'} may be a decimal mark or a thousands separator. Say which is "
            f"the decimal mark, with {argument('decimal', 'point')} or {argument('decimal', 'comma')}, or save the "
            "file with commas between its cells and no thousands separators."
        )


class Numbers(NamedTuple):
    """``values`` is NaN where a cell is blank or withheld, and where it is no number, which ``bad`` marks."""

    values: np.ndarray
    bad: np.ndarray


def is_blank(text: str) -> bool:
    """Whether a cell is empty or holds a mark for a missing or withheld value."""
    return text.strip().lower() in BLANKS


def as_text(values: pa.Array) -> pa.Array:
    """Any column as stripped text; whole numbers have no decimals."""
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_floating(values.type):
        values = values.cast(pa.float64())
        whole = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 1e18))
        integers = pc.if_else(whole, values, None).cast(pa.int64(), safe=False).cast(pa.string())
        values = pc.coalesce(integers, pc.if_else(pc.is_nan(values), None, values).cast(pa.string()))
    elif pa.types.is_timestamp(values.type):
        values = values.cast(pa.timestamp(values.type.unit)).cast(pa.date32(), safe=False)
    try:
        return pc.utf8_trim(values.cast(pa.string()), " \t\r\n\xa0\ufeff\u200b")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # bytes or a structure: no text
        return pa.nulls(len(values), pa.string())


def distinct(values: pa.Array) -> tuple[np.ndarray, list[str]]:
    """A column as positions in the list of its distinct texts. A blank cell is empty text."""
    if pa.types.is_dictionary(values.type):
        if not values.null_count:
            return values.indices.to_numpy(), as_text(values.dictionary).fill_null("").to_pylist()
        values = values.dictionary_decode()
    if pa.types.is_integer(values.type) and len(values) and not values.null_count and not np.ptp(values.to_numpy()):
        return np.zeros(len(values), np.int8), [str(values[0].as_py())]
    encoded = pc.dictionary_encode(values, null_encoding="encode")
    return encoded.indices.fill_null(0).to_numpy(), as_text(encoded.dictionary).fill_null("").to_pylist()


def decimal_mark(cells: Iterable[str]) -> str:
    """The decimal mark that most of the telling cells show, or empty when none tells."""
    votes: Counter[str] = Counter()
    for cell in cells:
        text = cell.strip()
        if ("." in text or "," in text) and len(text) < 40 and not _EITHER.fullmatch(text):
            votes.update(mark for mark in ".," if _read(text, mark) is not None)
    return votes.most_common(1)[0][0] if votes else ""


def _read(text: str, mark: str) -> float | None:
    """The number that a cell is if ``mark`` is the decimal mark."""
    group = "," if mark == "." else "."
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^\d.,+-]", "", text)
    elif _GROUPED[mark].fullmatch(text):
        text = text.replace(group, "")
    if group in text or not re.match(_PLAIN, text := text.replace(mark, "."), re.ASCII):
        return None
    return float(text)


def _read_either(text: str, mark: str) -> float | None:
    """The number that a cell is with the decimal ``mark``, or else with the other."""
    first, second = ",." if mark == "," else ".,"
    value = _read(text, first)
    return _read(text, second) if value is None else value


def _tidy(text: str) -> str:
    """Without a spreadsheet's dress: a forcing quote, a typographic minus, brackets or a minus after the number."""
    text = text.replace("\u2212", "-").removeprefix("'").removeprefix("=").strip('"')
    return re.sub(r"^\((.*)\)$|^([\d.,]+)-$", r"-\1\2", text)


def cast_or_none(values: pa.Array, kind: pa.DataType, *, safe: bool = True) -> pa.Array | None:
    """A column as another type; None if a cell does not fit. The first are tried first, since failing is slow."""
    try:
        values[:_CELLS_TRIED].cast(kind, safe=safe)
        return values.cast(kind, safe=safe)
    except pa.ArrowInvalid:
        return None


def numbers(values: pa.Array, decimal: str = ".") -> Numbers:
    """A column's numbers. ``decimal`` is the table's mark; a column whose own cells show another follows them."""
    if pa.types.is_integer(values.type):
        return Numbers(values.to_numpy(zero_copy_only=False).astype(float), np.zeros(len(values), bool))
    may_be_plain = pa.types.is_floating(values.type) or (pa.types.is_string(values.type) and decimal in (".", ""))
    if may_be_plain and (floats := cast_or_none(values, pa.float64(), safe=False)) is not None:
        parsed = floats.to_numpy(zero_copy_only=False, writable=True)
        bad = np.isinf(parsed)
        parsed[bad] = np.nan
        return Numbers(parsed, bad)
    return _odd_numbers(as_text(values), decimal)


def _odd_numbers(text: pa.Array, decimal: str) -> Numbers:
    plain = pc.match_substring_regex(text, _PLAIN).fill_null(True)
    either = pc.match_substring_regex(text, f"^{_EITHER.pattern}$").fill_null(False)
    sure = pc.and_not(plain, either)
    parsed = pc.if_else(sure, text, None).cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    odd = np.flatnonzero(~sure.to_numpy(zero_copy_only=False))
    codes, cells = distinct(text.take(odd))
    cells = [_tidy(cell) for cell in cells]
    pointed = pc.and_(sure, pc.match_substring(text, ".")).true_count
    mark = "." if pointed > len(odd) else decimal_mark(cells[:1000]) or ("." if pointed else decimal)
    if mark in (EITHER_MARK, ""):
        for code, cell in enumerate(cells):
            if _EITHER.fullmatch(cell) and (mark or "," in cell):
                raise AmbiguousNumber(int(odd[np.argmax(codes == code)]), cell)
    read = [_read_either(cell, mark) for cell in cells]
    parsed[odd] = np.array([math.nan if value is None else value for value in read])[codes]
    bad = np.isinf(parsed)
    bad[odd] |= np.array([v is None and not is_blank(c) for v, c in zip(read, cells, strict=True)], bool)[codes]
    parsed[bad] = np.nan
    return Numbers(parsed, bad)


def with_unit(cell: str) -> tuple[str, str]:
    """A cell's number and the words or sign that follow it.

    >>> with_unit("1,200 MMcf"), with_unit("90%"), with_unit("lots")
    (('1,200', 'MMcf'), ('90', '%'), ('lots', ''))
    """
    match = re.fullmatch(r"([-+\u2212]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([%A-Za-z].{0,60})", cell)
    return (match[1], match[2]) if match and not re.match(_PLAIN, cell) else (cell, "")


def arrow_column(column: pd.Series) -> pa.Array:
    """A column of a DataFrame as one Arrow array."""
    values = pa.array(column, from_pandas=True)
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values


def number_column(frame: pd.DataFrame, column: str, path: Path | str, *, required: bool = False) -> np.ndarray:
    """The numbers in a column of `read_table`'s frame. Blank cells are NaN, or refused if ``required``."""
    text = as_text(arrow_column(frame[column]))
    try:
        values, bad = numbers(pc.if_else(pc.equal(text, ""), None, text), frame.attrs.get("decimal", "."))
    except AmbiguousNumber as doubt:
        raise doubt.error(f"{path}, line {frame.index[doubt.position]}", column) from None
    wrong = np.isnan(values) if required else bad
    if wrong.any():
        at = int(wrong.argmax())
        raise GridsurrError(
            f"{path}, line {frame.index[at]}, column {column}: {quoted(frame[column].iloc[at])} is not a number. "
            f"Correct it{'' if required else ' or leave the cell empty'}."
        )
    return values
