"""An inventory file in any format to rows with the file's own labels."""

import csv
import mmap
import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.formats.smoke import ff10
from gridsurr.formats.smoke.ff10 import NO_YEAR
from gridsurr.formats.smoke.file_kinds import inventory_format
from gridsurr.inventory.reading.columns import Columns, find_columns, header_score, is_inventory_header
from gridsurr.inventory.reading.orl_and_ida import read_legacy
from gridsurr.inventory.reading.row_tons import Form, read_rows
from gridsurr.notes import Notes
from gridsurr.parallel import map_pieces
from gridsurr.tables import labelled, squeeze, stack
from gridsurr.tabular.archives import unpacked, unpacked_one
from gridsurr.tabular.delimited import open_positional
from gridsurr.tabular.opening import Table, open_file
from gridsurr.tabular.text import read_text, start_of
from gridsurr.tabular.units import UnusableUnit, unit_of
from gridsurr.tabular.values import as_text, numbers

_COUNTY_FORMATS = re.compile(r"FF10[ _]+(NONPOINT|NONROAD|ONROAD)|ORL([ _]+(NONPOINT|NONROAD|AREA))?|IDA([ _]+AREA)?")
_NOT_AMOUNTS = re.compile(r"total|code|fips|region|year|scc|^id$|number|^no$")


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


def read_file(path: Path, notes: Notes, sheet: str | None) -> InventoryFile:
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
        columns = find_columns(table.name, table.header)
        if not kind:
            return InventoryFile(name, _read_rows(table, columns, notes), year, columns)
        if ff10.COMMENTED in start:
            columns.fields["comment"] = ff10.FIELDS.index("comment")
        rows = ff10.without_comments(_read_rows(table, columns, notes))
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


def _read_rows(table: Table, columns: Columns, notes: Notes) -> pd.DataFrame:
    first = (
        next((piece() for piece in table.pieces(list(range(len(table.header))))), None) if _is_odd(columns) else None
    )
    below = {i: as_text(first.columns[i][:1])[0].as_py() or "" for i in columns.amounts if first and len(first.lines)}
    form = Form(table.name, columns, table.decimal, _units(table, columns, below, notes))
    if first and "pollutant" not in columns.fields:
        unread = (
            i
            for i, cell in enumerate(table.header)
            if i not in columns.wanted and not _NOT_AMOUNTS.search(squeeze(cell))
        )
        if numeric := [
            table.header[i] or f"column {i + 1}" for i in unread if (numbers(first.columns[i]).values > 0).any()
        ]:
            notes.warn(
                f"{table.name}: {listing(map(quoted, numeric))} holds numbers but is no known pollutant, "
                'and is not read. If it is one, put its unit in its header, as in "Styrene (tons)".'
            )
    frames = list(map_pieces(partial(read_rows, form), table.pieces(columns.wanted), label=table.name, local=True))
    return stack(frames, consume=True) if frames else pd.DataFrame()


def _is_odd(columns: Columns) -> bool:
    """Whether the first rows must be looked at: for a row of units, or for pollutants that we do not know."""
    return "pollutant" not in columns.fields or not all(_is_tons(columns.header[i]) for i in columns.amounts)


def _is_tons(header: str) -> bool:
    return squeeze(header) in ("tons", "annvalue", "annemis")


def _units(table: Table, columns: Columns, below: dict[int, str], notes: Notes) -> dict[int, float]:
    """Each column's unit: from its header, the cell under that, or the title. A column of units comes before all."""
    units: dict[int, float] = {}
    if "unit" in columns.fields:
        return units
    for position in columns.amounts or columns.months.values():
        header, unit = table.header[position], None
        for text, title in ((header, False), (below.get(position, ""), False), (table.title, True)):
            try:
                unit = unit or (None if re.match(r"[-+.]?\d[\d.,eE+-]*$", text) else unit_of(text, title=title))
            except UnusableUnit as problem:
                raise GridsurrError(f"{table.name}: {quoted(text)} {problem}.") from None
        units[position] = unit[1] if unit else 1.0
        if unit and unit[1] != 1:
            notes.info(f"{table.name}: {header} is in {unit[0]}, and is turned into short tons.")
        elif not unit and not _is_tons(header):
            notes.warn(f"{table.name} states no unit for some emissions; they are taken as short tons a year.")
    return dict.fromkeys(columns.months.values(), next(iter(units.values()))) | units
