"""An inventory file in any format to rows with the file's own labels."""

import csv
import mmap
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.formats.smoke import ff10
from gridsurr.formats.smoke.ff10 import NO_YEAR
from gridsurr.formats.smoke.file_kinds import inventory_format
from gridsurr.inventory.reading.amount_units import find_evidence
from gridsurr.inventory.reading.columns import Columns, find_columns, header_score, is_inventory_header
from gridsurr.inventory.reading.orl_and_ida import read_legacy
from gridsurr.inventory.reading.row_tons import Form, read_rows
from gridsurr.notes import Notes
from gridsurr.options.reading_options import DECIMAL_MARKS, InventoryOptions
from gridsurr.parallel import map_pieces
from gridsurr.periods import Period
from gridsurr.tables import labelled, squeeze, stack
from gridsurr.tabular.archives import unpacked, unpacked_one
from gridsurr.tabular.batches import Batch, tell_hidden
from gridsurr.tabular.delimited import open_positional
from gridsurr.tabular.opening import Table, open_file
from gridsurr.tabular.period_texts import periods
from gridsurr.tabular.text import read_text, start_of
from gridsurr.tabular.values import numbers

_COUNTY_FORMATS = re.compile(r"FF10[ _]+(NONPOINT|NONROAD|ONROAD)|ORL([ _]+(NONPOINT|NONROAD|AREA))?|IDA([ _]+AREA)?")
_NOT_AMOUNTS = re.compile(r"total|code|fips|region|year|scc|^id$|number|^no$")
_PERIOD = re.compile(r"(?i)month|period|quarter|qtr")
_EVENTS = re.compile(r"(?i)updat|modif|creat|revis|calc|submit|base|factor|tons|count|code|\bid\b|_id")


class InventoryFile(NamedTuple):
    """``year`` is the one that the heading states. Files with fixed fields have no ``columns``."""

    name: str
    rows: pd.DataFrame
    year: int | None
    columns: Columns | None = None


def is_inventory(path: Path, notes: Notes, sheet: str | None = None) -> bool:
    """Whether a file holds emissions, and not wells."""
    with unpacked(path) as members:
        file, name = members[0]
        if file.is_file() and inventory_format(start_of(file)):
            return True
        try:
            return is_inventory_header(open_file(file, name, notes, header_score, sheet).header)
        except GridsurrError:
            return False


def read_file(path: Path, notes: Notes, options: InventoryOptions) -> InventoryFile:
    """An inventory's rows. Of the options, the sheet, the decimal mark and the period apply here."""
    sheet, months = options.inventory_sheet, len(Period.parse(options.period or "year").months)
    basis = {1: "month", 3: "quarter"}.get(months, "year")
    with unpacked_one(path) as (file, name):
        start = start_of(file) if file.is_file() else ""
        kind = None if "\0" in start else inventory_format(start)
        stated = re.search(r'(?im)^[ "]*#YEAR[ =,;"\t]*(\d{4})', start)
        year = int(stated[1]) if stated and NO_YEAR not in start else None
        if kind and (not _COUNTY_FORMATS.fullmatch(kind) or re.search(r"(?im)^#TYPE[ =]*(point|mobile)", start)):
            raise GridsurrError(f"{name} is a {kind} file of another kind than county totals. Pass a nonpoint file.")
        if kind and not kind.startswith("FF10"):
            return InventoryFile(name, _under_headings(read_legacy(file, name, kind, year, notes), file, start), year)
        table = _open_ff10(file, name, start) if kind else open_file(file, name, notes, header_score, sheet)
        table.decimal = DECIMAL_MARKS.get(options.decimal or "", table.decimal)
        columns = find_columns(table.name, table.header)
        if not kind:
            _find_periods(table, columns)
            return InventoryFile(name, _read_rows(table, columns, notes, basis), year, columns)
        if ff10.COMMENTED in start:
            columns.fields["comment"] = ff10.FIELDS.index("comment")
        rows = ff10.without_comments(_read_rows(table, columns, notes, basis))
        return InventoryFile(name, _under_headings(rows, file, start), year)


def _under_headings(rows: pd.DataFrame, path: Path, start: str) -> pd.DataFrame:
    """The rows with the country of the last #COUNTRY line above each. Files that are joined end to end have several."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        later = data.find(b"#", len(start.encode())) >= 0 and data.find(b"#COUNTRY", len(start) - 100) >= 0
    text = read_text(path) if later else start
    found = list(re.finditer(r'(?im)^[ "]*#COUNTRY[ =,;"\t]*([A-Z][A-Z _.]*)', text))
    if rows.empty or not found:
        return rows
    lines = [text.count("\n", 0, heading.start()) for heading in found]
    above = (
        (np.searchsorted(lines, rows["line"].to_numpy()) - 1).clip(0) if len(found) > 1 else np.zeros(len(rows), int)
    )
    return rows.assign(heading_country=labelled(above, [heading[1] for heading in found]))


def _open_ff10(path: Path, name: str, start: str) -> Table:
    """SMOKE reads FF10 by position, whatever a row of names says."""
    lines = start.split("\n")
    first = next(
        (n for n, line in enumerate(lines) if re.search(r"\d{4}", line) and line.lstrip(' \t"')[:1] != "#"), len(lines)
    )
    sample = lines[first] if first < len(lines) else ","
    separator = max(",;\t|", key=lambda mark: sample.count(mark) * (1 if mark == "," else 2))
    width = len(next(csv.reader([sample[:100_000]], delimiter=separator)))
    return open_positional(path, name, [*ff10.FIELDS, *[""] * (width - len(ff10.FIELDS))], first, separator)


def _read_rows(table: Table, columns: Columns, notes: Notes, basis: str) -> pd.DataFrame:
    """``basis`` is the period that the user says the amounts cover."""
    basis = "month" if "month" in columns.fields else basis
    evidence = find_evidence(table, columns, basis, notes)
    form = Form(table.name, columns, table.decimal, evidence, basis, table.footnotes, table.below)
    _tell_unread(table, columns, notes)
    tell_hidden(table, notes)
    frames = list(map_pieces(partial(read_rows, form), _pieces(table, columns), label=table.name, local=True))
    return stack(frames, consume=True) if frames else pd.DataFrame()


def _pieces(table: Table, columns: Columns) -> Iterator[Callable[[], Batch]]:
    if not table.typed_pieces:
        return table.pieces(columns.wanted)
    labels = pa.dictionary(pa.int32(), pa.string())
    types = dict.fromkeys(columns.wanted, labels) | dict.fromkeys(
        (*columns.amounts, *columns.months.values()), pa.float64()
    )
    return table.typed_pieces(columns.wanted, types)


def _find_periods(table: Table, columns: Columns) -> None:
    """A column of years or months is known by its values. One of no known name is only watched."""
    for position, header in enumerate(table.header):
        is_month = columns.fields.get("month") == position
        cells = table.sample[position].drop_null()
        if (position in columns.wanted and not is_month) or not len(cells) or _EVENTS.search(header):
            continue
        found = periods(cells, "month" if is_month or re.search(r"(?i)m(on)?th|\bmo\b", header) else "date")
        dated, named = (found.years >= 1900) & (found.years <= 2100), re.search(r"(?i)year|yr|^[cf]y$", header)
        is_part = (
            (np.bitwise_count(found.months) < 12)
            & (found.months > 0)
            & (found.days <= 1)
            & (dated | (found.years == 0))
        )
        if is_part.mean() > 0.6 and not columns.months and (is_month or "month" not in columns.fields):
            if is_month or len(set(found.months.tolist())) > 1 or _PERIOD.search(header):
                columns.fields["month"] = position
                continue
        elif is_month:
            del columns.fields["month"]
        if dated.mean() > 0.8 and (found.months.any() or "year" not in columns.fields):
            columns.fields.setdefault("year" if named and not found.months.any() else "period", position)


def _tell_unread(table: Table, columns: Columns, notes: Notes) -> None:
    """Beside a column for each pollutant, another of numbers may be one too."""
    unread = [i for i in range(len(table.header)) if i not in columns.wanted and "pollutant" not in columns.fields]
    unread = [i for i in unread if not _NOT_AMOUNTS.search(squeeze(table.header[i]))]
    if numeric := [table.header[i] or f"column {i + 1}" for i in unread if (numbers(table.sample[i]).values > 0).any()]:
        notes.warn(
            f"{table.name}: {listing(map(quoted, numeric))} holds numbers but is no known pollutant, "
            'and is not read. If it is one, put its unit in its header, as in "Styrene (tons)".'
        )
