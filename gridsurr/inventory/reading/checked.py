"""County inventories: plain tables, spreadsheets, EPA's exports, and SMOKE's FF10, ORL and IDA files."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.emissions.crossref import ANY_SCC, scc_code
from gridsurr.emissions.pollutants import pollutant_name
from gridsurr.emissions.summing import SOURCE, summed
from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.inventory.reading.files import read_file
from gridsurr.inventory.reading.row_regions import regions, without_state_totals
from gridsurr.notes import Notes
from gridsurr.tables import MONTHS, coded, labelled, used_values
from gridsurr.tabular.values import is_blank
from gridsurr.wells.fips import digits

_KEPT = ("tribe", "category", "facility")
_MONTHS_TOLERANCE = 0.01


def read_inventory(
    path: Path, notes: Notes, *, sheet: str | None = None, named_regions: bool = False, compact: bool = False
) -> pd.DataFrame:
    """The inventory table, sorted, with one row for each source (and tribe, category and facility, if it has them).

    It has the twelve months if the file does, ``year`` if the file states it, and ``spelling`` if the file spells a
    pollutant otherwise. ``named_regions`` allows regions other than counties. ``compact`` gives categorical text.
    """
    name, rows, year, _ = read_file(Path(path), notes, sheet)
    inventory = to_inventory(rows, name, notes, year, named_regions=named_regions)
    return inventory if compact else inventory.astype(dict.fromkeys(inventory.select_dtypes("category"), "str"))


def to_inventory(
    rows: pd.DataFrame, name: str, notes: Notes, year: int | None = None, *, named_regions: bool = False
) -> pd.DataFrame:
    """The inventory table from rows with a file's own labels."""
    rows = _with_tons(rows, name, notes) if len(rows) else rows
    if not len(rows):
        raise GridsurrError(f"{name} has no row of emissions. Check the file.")
    inventory = rows[["line", "tons", *(column for column in (*MONTHS, *_KEPT) if column in rows)]].assign(
        scc=_relabelled(
            rows, "scc", _scc, name, "is not an SCC. Write all its digits, formatted as text, on every row"
        ),
        fips=regions(rows, name, named=named_regions),
        pollutant=_relabelled(rows, "pollutant", _pollutant, name, "is not a pollutant. Name it on every row"),
    )
    if not inventory["pollutant"].cat.categories.equals(used_values(rows["pollutant"])):
        inventory["spelling"] = rows["pollutant"]
    inventory = without_state_totals(inventory, name, notes)
    year = _year(rows, name) or year
    keys = [*SOURCE, *(column for column in _KEPT if column in inventory)]
    result = summed(inventory, keys)
    if len(result) < len(inventory):
        lines = listing(inventory["line"][inventory.duplicated(keys)].head(1000).unique(), 4)
        repeats = count(len(inventory) - len(result), "row")
        notes.warn(
            f"{name}: {repeats} with the county, SCC and pollutant of another (line {lines}); their tons are added."
        )
    extras = [column for column in result if column not in (*SOURCE, "tons", "line")]
    return result[[*SOURCE, "tons", *extras]].assign(**({"year": np.int16(year)} if year else {}))


def _scc(text: str) -> str | None:
    return None if (code := scc_code(text)) == ANY_SCC else code


def _pollutant(text: str) -> str | None:
    return None if is_blank(text) or len(text) > 200 else pollutant_name(text)


def _relabelled(
    rows: pd.DataFrame, column: str, read: Callable[[str], str | None], name: str, problem: str
) -> pd.Categorical:
    (codes, labels), used = coded(rows[column]), set(used_values(rows[column]))
    values = labelled(codes, [read(label) if label in used else None for label in labels])
    if (wrong := values.codes < 0).any():
        row = rows.iloc[int(wrong.argmax())]
        raise GridsurrError(f"{name}, line {row['line']}, column {column}: {quoted(row[column])} {problem}.")
    return values


def _year(rows: pd.DataFrame, name: str) -> int | None:
    years = (
        sorted({int(number) for text in used_values(rows["year"]) if len(number := digits(text) or "") == 4})
        if "year" in rows
        else []
    )
    if len(years) > 1:
        raise GridsurrError(f"{name} holds the years {listing(years)}, which would be added up. Keep one year's rows.")
    return years[0] if years else None


def _with_tons(rows: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """The rows that are sources with an amount. Months stand in for a missing annual value."""

    def lines(which: pd.Series) -> str:
        found = rows["line"][which].unique()
        return f"{count(len(found), 'row')} (line {listing(np.sort(found)[:1000], 4)})"

    if rows["total"].any():
        notes.info(f"{name}: {lines(rows['total'])} of totals, not counted.")
        rows = rows[~rows["total"]]
    if MONTHS[0] in rows:
        months = rows[list(MONTHS)].sum(axis=1, min_count=1)
        rows = rows.assign(tons=rows["tons"].where(rows["tons"].notna() & ((rows["tons"] > 0) | ~(months > 0)), months))
        rows.loc[(months == 0) & (rows["tons"] > 0), list(MONTHS)] = np.nan
        if (differ := (months > 0) & ((months - rows["tons"]).abs() > _MONTHS_TOLERANCE * rows["tons"])).any():
            notes.warn(
                f"{name}: the months do not add up to the year in {lines(differ)}. Annual files use the year's tons."
            )
    if (blank := rows["tons"].isna()).any():
        notes.warn(f"{name}: an amount is blank or withheld in {lines(blank)}, and counts as none.")
        rows = rows[~blank]
    return rows
