"""SMOKE's older county inventories: ORL (nonpoint, and area or nonroad) and IDA (area)."""

import calendar
import csv
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, count, quoted
from gridsurr.inventory.reading.row_tons import MOST_TONS
from gridsurr.notes import Notes
from gridsurr.tabular.text import read_lines, split_fields
from gridsurr.tabular.values import decimal_mark, number_column

_IDA_START, _IDA_WIDTH = 15, 47  # where the pollutants begin, and the characters that each takes
_ORL_TRIBAL = {6: 16, 2: 12}  # by the pollutant's field, that of the tribal code; both from 0
Record = tuple[int, str, str, str, str, str, str]  # line, fips, tribal code, SCC, pollutant, annual, average day


def _orl(lines: list[str], name: str, kind: str) -> Iterator[Record]:
    at = 6 if "NONPOINT" in kind else 2
    data = [(number, line) for number, line in enumerate(lines, 1) if not line.lstrip(' \t"').startswith("#")]
    # Saved from a spreadsheet with semicolons or tabs, a comma or a space may be part of a number.
    separator = next((mark for mark in ";\t" if any(line.count(mark) > at for _, line in data[:50])), None)
    for number, line in data:
        if separator and line.count(separator) > at:
            fields = [cell.strip(" '") for cell in next(csv.reader([line], delimiter=separator))]
        else:
            fields = split_fields(line)
        if not fields or not any(char.isdigit() for char in "".join(fields[:2])):  # or a row of column names
            continue
        if len(fields) < at + 2:
            raise GridsurrError(
                f"{name}, line {number} has {len(fields)} fields; {kind} has its tons in field {at + 2}. "
                "Complete the row."
            )
        fields += [""] * 20
        yield number, fields[0], fields[_ORL_TRIBAL[at]].replace("-9", ""), fields[1], *fields[at : at + 3]  # type: ignore[misc]


def _ida(lines: list[str], name: str) -> Iterator[Record]:
    pollutants: list[str] = []
    for number, line in enumerate(lines, 1):
        if match := re.match(r"(?i)#(POLID|DATA)\b(.*)", line):
            pollutants = split_fields(match[2])
        elif line.strip() and not line.startswith("#"):
            if not pollutants:
                raise GridsurrError(f"{name}, line {number}: no #POLID line has named the pollutants. Add one above.")
            if (
                not re.fullmatch(r"[ \d]\d[ \d]{2}\d[ \w]{10}", line[:_IDA_START])
                or line[_IDA_START + _IDA_WIDTH * len(pollutants) :].strip()
            ):
                raise GridsurrError(
                    f"{name}, line {number}: {quoted(line)} does not fit the fixed columns of an IDA area file with "
                    f"{count(len(pollutants), 'pollutant')}. Use the file as it was issued, with its spaces."
                )
            for i, pollutant in enumerate(pollutants):
                start = _IDA_START + _IDA_WIDTH * i
                annual, daily = line[start : start + 10].strip(), line[start + 10 : start + 20].strip()
                if annual or daily:
                    yield number, line[:5].replace(" ", "0"), "", line[5:15].strip(), pollutant, annual, daily


def read_legacy(path: Path, name: str, kind: str, year: int | None, notes: Notes) -> pd.DataFrame:
    """The rows that `row_tons.read_rows` would give. An average day stands in where the year's tons are missing."""
    lines = read_lines(path)
    records = _ida(lines, name) if "IDA" in kind else _orl(lines, name, kind)
    labels, amounts = ["fips", "tribal", "scc", "pollutant"], ["annual emissions", "average day"]
    frame = pd.DataFrame(list(records), columns=["line", *labels, *amounts]).set_index("line")
    frame.attrs["decimal"] = decimal_mark(frame[amounts].head(5000).to_numpy().ravel()) or "."
    annual, daily = (number_column(frame.astype("str"), column, name) for column in amounts)
    for values in (annual, daily):
        values[values == -9] = np.nan
        if (wrong := (values < 0) | (values > MOST_TONS)).any():
            at = int(wrong.argmax())
            raise GridsurrError(f"{name}, line {frame.index[at]}: {values[at]:g} cannot be tons emitted. Correct it.")
    if len(odd := frame[frame["pollutant"].str.fullmatch(r"-?\d{1,2}")]):
        raise GridsurrError(
            f"{name}, line {odd.index[0]}: {quoted(odd['pollutant'].iloc[0])} stands where {kind} has the pollutant. "
            "If the file has the fields of a nonpoint inventory, make its first line: #ORL NONPOINT"
        )
    days, by_day = 365 + calendar.isleap(year or 1), ~(annual > 0) & (daily > 0)
    if by_day.any():
        notes.warn(
            f"{name}: {count(int(by_day.sum()), 'row')} with no annual tons; the average day times {days} is used."
        )
    rows = frame[labels].astype("str").astype("category").reset_index()
    return rows.assign(total=False, tons=np.where(by_day, daily * days, annual))
