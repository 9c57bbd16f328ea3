"""FF10, ORL and IDA files. Their fields are fixed, so nothing about them is inferred."""

import csv
import mmap
import re
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError
from gridsurr.formats.smoke import ff10
from gridsurr.formats.smoke.file_kinds import inventory_format
from gridsurr.readings import Amount, Reading
from gridsurr.tables import MONTHS, labelled
from gridsurr.tabular.batches import Table
from gridsurr.tabular.readers.delimited import open_positional
from gridsurr.tabular.text import read_text, split_fields

_COUNTY_FORMATS = re.compile(
    r"FF10([ _]+(NONPOINT|NONROAD|ONROAD|AREA))?|ORL([ _]+(NONPOINT|NONROAD|AREA))?|IDA([ _]+AREA)?"
)
_FF10_FIELDS = {
    "country": "country_cd",
    "fips": "region_cd",
    "tribal": "tribal_code",
    "scc": "scc",
    "pollutant": "poll",
}
# The fields of FF10 point that we use, by their numbers in SMOKE's rdsrcff10pt.f and rddataff10pt.f.
_POINT_FIELDS = {1: "country_cd", 2: "region_cd", 12: "scc", 13: "poll", 14: "ann_value", 23: "naics"}
_POINT_FIELDS |= {number: f"{month}_value" for number, month in enumerate(MONTHS, 53)}
_LEAST_COMMAS = 8  # in a line of FF10 whose fields are parted by commas alone
_COMMENT = re.compile(rb'(?m)^((?:[^"!\n]|"[^"\n]*")*)!.*$')
_SINGLE_QUOTES = re.compile(rb"(?m)(^|,) *'([^'\"\n]*)' *(?=,|\r?$)")


def county_format(start: str, name: str, *, or_points: bool = False) -> str | None:
    """Which of SMOKE's formats a file's first lines state, if any. One that holds no county totals is refused.

    With ``or_points``, FF10 point is taken too.
    """
    kind = None if "\0" in start else inventory_format(start)
    if or_points and kind and re.fullmatch("FF10[ _]+POINT", kind):
        return kind
    if kind and (not _COUNTY_FORMATS.fullmatch(kind) or re.search(r"(?im)^#TYPE[ =]*(point|mobile)", start)):
        raise GridsurrError(
            f"{name} is a {kind} file of another kind than county totals. Pass a nonpoint file, or FF10 point as "
            "`point_sources=`."
        )
    if kind == "ORL" and re.search(r'(?im)^[ "]*#[ \t]*(TOXICS|FORMAT)\b.*\bNON-?POINT', start):
        return "ORL NONPOINT"
    return kind


def heading_year(start: str) -> int | None:
    """The year on a file's #YEAR line."""
    stated = re.search(r'(?im)^[ "]*#YEAR[ =,;"\t]*(\d{4})', start)
    return int(stated[1]) if stated and ff10.NO_YEAR not in start else None


def open_ff10(path: Path, name: str, start: str, *, is_point: bool = False) -> tuple[Table, Reading]:
    """An FF10 file and its reading. SMOKE reads it by position, whatever a row of names says."""
    lines = start.split("\n")
    is_data = (re.search(r"\d{4}", line) and line.lstrip(' \t"')[:1] not in "#!" for line in lines)
    first = next((number for number, found in enumerate(is_data) if found), len(lines))
    sample = lines[first] if first < len(lines) else ","
    separator = max(",;\t|", key=lambda mark: sample.count(mark) * (1 if mark == "," else 2))
    width = len(next(csv.reader([sample[:100_000]], delimiter=separator)))
    known = [_POINT_FIELDS.get(number, "") for number in range(1, 65)] if is_point else ff10.FIELDS
    names = [*known, *[""] * (width - len(known))]
    table = open_positional(path, name, names, first, separator, _plain_lines if separator == "," else None)
    fields = _FF10_FIELDS | ({"comment": "comment"} if ff10.COMMENTED in start else {})
    if is_point:
        fields = {field: header for field, header in _FF10_FIELDS.items() if field != "tribal"} | {"naics": "naics"}
    amounts = [Amount("ann_value", "tons"), *(Amount(f"{month}_value", "tons", period=month) for month in MONTHS)]
    return table, Reading(rows="emissions", layout="FF10", fields=fields, amounts=tuple(amounts))


def _plain_lines(block: bytes, is_regular: bool) -> bytes:
    """Lines without what SMOKE allows and CSV does not: ``!`` comments, single quotes and spaces between fields."""
    if b"!" in block:
        block = _COMMENT.sub(rb"\1", block)
    if b"'" in block:
        block = _SINGLE_QUOTES.sub(rb'\1"\2"', block)
    if is_regular:
        return block
    lines = block.split(b"\n")
    for number, line in enumerate(lines):
        if line.lstrip(b' "').startswith(b"#"):
            lines[number] = b"#"
        elif line.count(b",") < _LEAST_COMMAS:
            lines[number] = ",".join(f'"{field}"' for field in split_fields(line.decode().rstrip("\r"))).encode()
    return b"\n".join(lines)


def under_headings(rows: pd.DataFrame, path: Path, start: str) -> pd.DataFrame:
    """The rows with the country of the last #COUNTRY line above each. Files that are joined end to end have several."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        later = data.find(b"#", len(start.encode())) >= 0 and data.find(b"#COUNTRY", len(start) - 100) >= 0
    text = read_text(path) if later else start
    found = list(re.finditer(r'(?im)^[ "]*#COUNTRY[ =,;"\t]*([A-Z][A-Z _.]*)', text))
    if rows.empty or not found:
        return rows
    lines = [text.count("\n", 0, heading.start()) for heading in found]
    above = (
        np.zeros(len(rows), int) if len(found) == 1 else (np.searchsorted(lines, rows["line"].to_numpy()) - 1).clip(0)
    )
    return rows.assign(heading_country=labelled(above, [heading[1] for heading in found]))
