"""SMOKE's older county inventories: ORL (nonpoint, and area or nonroad) and IDA (area)."""

import calendar
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from gridsurr.errors import GridsurrError, count, quoted
from gridsurr.io.text import fortran_number, read_lines, split_fields
from gridsurr.notes import Notes

_IDA_START, _IDA_WIDTH = 15, 47  # where the pollutants begin, and the characters that each takes
_ORL_TRIBAL = {6: 16, 2: 12}  # by the pollutant's field, that of the tribal code; both from 0
Record = tuple[int, str, str, str, str, str, str]  # line, fips, tribal code, SCC, pollutant, annual, average day


def _orl(lines: list[str], name: str, kind: str) -> Iterator[Record]:
    at = 6 if "NONPOINT" in kind else 2
    for number, line in enumerate(lines, 1):
        fields = [] if line.lstrip(' \t"').startswith("#") else split_fields(line)
        if not fields or not any(char.isdigit() for char in "".join(fields[:2])):  # or a row of column names
            continue
        if len(fields) < at + 2:
            raise GridsurrError(
                f"{name}, line {number} has {len(fields)} fields; {kind} has its tons in field {at + 2}. Complete the row."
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
    """The rows that `rows.read_rows` would give. An average day stands in where the year's tons are missing."""
    lines = read_lines(path)
    days, rows, from_days = 365 + calendar.isleap(year or 1), [], 0
    for number, fips, tribal, scc, pollutant, *amounts in (
        _ida(lines, name) if "IDA" in kind else _orl(lines, name, kind)
    ):
        where = f"{name}, line {number}"
        annual, daily = (fortran_number(text or "-9", where, "the amount") for text in amounts)
        if any(value < 0 and value != -9 for value in (annual, daily)):
            raise GridsurrError(f"{where}: {min(annual, daily):g} is negative. Emissions cannot be; correct it.")
        by_day = annual <= 0 < daily
        from_days += by_day
        rows.append(
            (fips, tribal, scc, pollutant, number, False, daily * days if by_day else annual if annual >= 0 else None)
        )
    if from_days:
        notes.warn(f"{name}: {count(from_days, 'row')} with no annual tons; the average day times {days} is used.")
    frame = pd.DataFrame(rows, columns=["fips", "tribal", "scc", "pollutant", "line", "total", "tons"])
    kinds = dict.fromkeys(frame.columns[:4], "category") | {"line": "int64", "total": "bool", "tons": "float64"}
    return frame.astype(kinds)
