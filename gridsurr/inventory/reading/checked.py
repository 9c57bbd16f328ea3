"""Any source of county emissions to the one checked inventory table."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.emissions.crossref import ANY_SCC, scc_code
from gridsurr.emissions.meaning import NOT_COMPUTED, ORIGIN, Meaning, gaps_of, with_gaps
from gridsurr.emissions.pollutants import pollutant_name
from gridsurr.emissions.summing import SOURCE, summed
from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.formats.smoke.ff10 import FF10_FILE
from gridsurr.inventory.reading.files import read_file
from gridsurr.inventory.reading.row_regions import regions, with_country, without_state_totals
from gridsurr.notes import Notes
from gridsurr.options.reading_options import InventoryOptions
from gridsurr.periods import annualised, period_of, with_period
from gridsurr.tables import MONTHS, coded, labelled, used_values
from gridsurr.tabular.data_frames import as_file
from gridsurr.tabular.opening import read_table
from gridsurr.tabular.values import is_blank
from gridsurr.wells.fips import digits

_KEPT = ("tribe", "category", "facility", ORIGIN)
_MONTHS_TOLERANCE = 0.01


def read_inventory(
    source: Any, notes: Notes, *, sheet: str | None = None, named_regions: bool = False, compact: bool = False
) -> pd.DataFrame:
    """The inventory table, sorted, with one row for each source (and tribe, category and facility, if it has them).

    It has the twelve months if the file has any, ``year`` if the file states it, and ``spelling`` if the file spells
    a pollutant otherwise.

    Args:
        source: A file, the folder that holds an inventory.csv, a DataFrame, or a result with an ``inventory``.
        notes: Told what was adjusted or doubted.
        sheet: The sheet of a workbook.
        named_regions: Allow regions other than counties.
        compact: Give categorical text.
    """
    source = source if isinstance(source, pd.DataFrame) else getattr(source, "inventory", source)
    if isinstance(source, pd.DataFrame) and "tons" in source:  # a projection's other tons are no rivals
        source = source.drop(columns=[name for name in source if str(name).endswith("_tons")])
    with as_file(source, "inventory") as path:
        name, rows, year, _ = read_file(_file_in(path) if path.is_dir() else path, notes, sheet)
        inventory = to_inventory(rows, name, notes, year, named_regions=named_regions)
        if path.is_dir() and NOT_COMPUTED not in inventory:
            inventory = with_gaps(inventory, _listed_gaps(path / "not-computed.csv"))
    return inventory if compact else inventory.astype(dict.fromkeys(inventory.select_dtypes("category"), "str"))


def read_stated(source: Any, options: InventoryOptions, notes: Notes, name: str = "", **how: Any) -> pd.DataFrame:
    """`read_inventory` by the user's options, with a warning of what the tons do not cover."""
    inventory = read_inventory(source, notes, sheet=options.inventory_sheet, **how)
    name = name or (source.resolve().name if isinstance(source, Path) else "The inventory")
    if options.period:
        inventory = with_period(inventory, period_of(inventory).stated(options.period, name))
    if options.annualise:
        inventory = annualised(inventory, notes)
    Meaning.of(inventory).tell(name, len(inventory), notes)
    return inventory


def _file_in(folder: Path) -> Path:
    files = (folder / name for name in ("inventory.csv", FF10_FILE))
    return next((file for file in files if file.is_file()), folder / "inventory.csv")


def _listed_gaps(path: Path) -> pd.DataFrame:
    """A method's not-computed.csv, which in format 1 is the only record of its gaps."""
    table = read_table(path).reindex(columns=list(SOURCE)) if path.is_file() else pd.DataFrame(columns=list(SOURCE))
    return table.assign(fips=table["fips"].astype("str").str.split()).explode("fips").dropna()


def to_inventory(
    rows: pd.DataFrame, name: str, notes: Notes, year: int | None = None, *, named_regions: bool = False
) -> pd.DataFrame:
    """The inventory table from rows with a file's own labels."""
    rows = _with_tons(rows, name, notes) if len(rows) else rows
    if not len(rows):
        raise GridsurrError(f"{name} has no row of emissions. Check the file.")
    inventory = rows[
        ["line", "tons", *(column for column in (*MONTHS, *_KEPT, NOT_COMPUTED) if column in rows)]
    ].assign(
        scc=_relabelled(
            rows, "scc", _scc, name, "is not an SCC. Write all its digits, formatted as text, on every row"
        ),
        fips=with_country(regions(rows, name, named=named_regions), rows, name),
        pollutant=_relabelled(rows, "pollutant", _pollutant, name, "is not a pollutant. Name it on every row"),
    )
    if not inventory["pollutant"].cat.categories.equals(used_values(rows["pollutant"])):
        inventory["spelling"] = rows["pollutant"]
    inventory = without_state_totals(inventory, name, notes)
    year = _year(rows, name) or year
    keys = [*SOURCE, *(column for column in _KEPT if column in inventory)]
    result = summed(inventory, keys)
    if NOT_COMPUTED in inventory:
        result = with_gaps(result, gaps_of(inventory))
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
        rows = _with_months_filled(rows, whole_year=bool(differ.any()))
    if (blank := rows["tons"].isna()).any():
        notes.warn(f"{name}: an amount is blank or withheld in {lines(blank)}, and counts as none.")
        rows = rows[~blank]
    return rows


def _with_months_filled(rows: pd.DataFrame, *, whole_year: bool) -> pd.DataFrame:
    """A blank month is none, unless it is blank in every row of a file whose months hold all its tons."""
    months = rows[list(MONTHS)]
    given = months.notna()
    monthly = given.any(axis=1)
    covered = given.any() | whole_year | (~monthly & (rows["tons"] > 0)).any()
    return rows.assign(**{name: months[name].mask(monthly & ~given[name], 0.0) for name in MONTHS if covered[name]})
