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
from gridsurr.inventory.reading.files import InventoryFile, read_file
from gridsurr.inventory.reading.parts import in_sccs, in_states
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
_PERIODS = ("month", "period")
_MONTHS_TOLERANCE = 0.01


def read_inventory(
    source: Any,
    notes: Notes,
    options: InventoryOptions | None = None,
    *,
    named_regions: bool = False,
    compact: bool = False,
) -> pd.DataFrame:
    """The inventory table, sorted, with one row for each source (and tribe, category and facility, if it has them).

    It has the twelve months if the file has any, ``year`` if the file states it, and ``spelling`` if the file spells
    a pollutant otherwise.

    Args:
        source: A file, the folder that holds an inventory.csv, a DataFrame, or a result with an ``inventory``.
        notes: Told what was adjusted or doubted.
        options: How to read it, and which part.
        named_regions: Allow regions other than counties.
        compact: Give categorical text.
    """
    options = options or InventoryOptions()
    source = source if isinstance(source, pd.DataFrame) else getattr(source, "inventory", source)
    if isinstance(source, pd.DataFrame) and "tons" in source:  # a projection's other tons are no rivals
        source = source.drop(columns=[name for name in source if str(name).endswith("_tons")])
    with as_file(source, "inventory") as path:
        read = read_file(_file_in(path) if path.is_dir() else path, notes, options)
        inventory, _ = to_inventory(read, options, notes, named_regions=named_regions)
        if path.is_dir() and NOT_COMPUTED not in inventory:
            inventory = with_gaps(inventory, _listed_gaps(path / "not-computed.csv"))
    return inventory if compact else inventory.astype(dict.fromkeys(inventory.select_dtypes("category"), "str"))


def read_stated(source: Any, options: InventoryOptions, notes: Notes, name: str = "", **how: Any) -> pd.DataFrame:
    """`read_inventory` by the user's options, with a warning of what the tons do not cover."""
    inventory = read_inventory(source, notes, options, **how)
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
    read: InventoryFile, options: InventoryOptions, notes: Notes, *, named_regions: bool = False
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The inventory table from rows with a file's own labels, and the rows left out for each reason."""
    name, rows, year, _ = read
    left_out: dict[str, pd.DataFrame] = {}
    rows = _with_tons(rows, name, notes, left_out) if len(rows) else rows
    if not len(rows):
        raise GridsurrError(f"{name} has no row of emissions. Check the file.")
    inventory = rows[
        ["line", "tons", *(column for column in (*MONTHS, *_KEPT, NOT_COMPUTED, *_PERIODS) if column in rows)]
    ].assign(
        scc=_relabelled(
            rows, "scc", _scc, name, "is not an SCC. Write all its digits, formatted as text, on every row"
        ),
        fips=with_country(regions(rows, name, named=named_regions), rows, name),
        pollutant=_relabelled(rows, "pollutant", _pollutant, name, "is not a pollutant. Name it on every row"),
    )
    if not inventory["pollutant"].cat.categories.equals(used_values(rows["pollutant"])):
        inventory["spelling"] = rows["pollutant"]
    inventory = _chosen_part(inventory, rows.get("state"), options, name, notes, left_out)
    year = _year(rows, name) or year
    keys = [*SOURCE, *(column for column in _KEPT if column in inventory)]
    counties = without_state_totals(inventory, name, notes)
    if "month" in inventory:
        counties = _without_years_rows(counties, keys, name, notes)
    if len(counties) < len(inventory):
        left_out["sums of other rows"] = inventory.drop(counties.index)
    inventory = counties
    result = summed(inventory, keys)
    if NOT_COMPUTED in inventory:
        result = with_gaps(result, gaps_of(inventory))
    if len(result) < len(inventory):
        _tell_repeats(inventory, keys, read, notes)
    extras = [column for column in result if column not in (*SOURCE, "tons", "line", *_PERIODS)]
    return result[[*SOURCE, "tons", *extras]].assign(**({"year": np.int16(year)} if year else {})), left_out


def _chosen_part(
    inventory: pd.DataFrame,
    states: pd.Series | None,
    options: InventoryOptions,
    name: str,
    notes: Notes,
    left_out: dict[str, pd.DataFrame],
) -> pd.DataFrame:
    if not (options.only_scc or options.only_state):
        return inventory
    kept, tests = np.ones(len(inventory), bool), {}
    if options.only_scc:
        tests["other SCCs", "only_scc"] = in_sccs(inventory["scc"], options.only_scc, name)
    if options.only_state:
        tests["other states", "only_state"] = in_states(inventory["fips"], states, options.only_state, name)
    for (what, option), passed in tests.items():
        if len(others := inventory[kept & ~passed]):
            left_out[what] = others
            tons = others.groupby("pollutant", observed=True)["tons"].sum().sort_values(ascending=False, kind="stable")
            words = listing((f"{value:,.6g} tons of {pollutant}" for pollutant, value in tons.items()), 10)
            notes.warn(f"{name}: `{option}=` left out {count(len(others), 'row')} of {what}, with {words}.", 0.0)
        kept &= passed
    if not kept.any():
        raise GridsurrError(f"{name} has no row that passes both `only_scc=` and `only_state=`. Widen one of them.")
    return inventory[kept]


def _without_years_rows(inventory: pd.DataFrame, keys: list[str], name: str, notes: Notes) -> pd.DataFrame:
    """A source's row for the year, beside those for its months, must be their sum."""
    yearly, sources = inventory["month"] == 0, [inventory[key] for key in keys]
    whole, parts = (
        inventory["tons"].where(own, 0).groupby(sources, observed=True).transform("sum") for own in (yearly, ~yearly)
    )
    both = yearly & (parts > 0)
    if (differ := both & ((whole - parts).abs() > _MONTHS_TOLERANCE * parts)).any():
        raise GridsurrError(
            f"{name}, line {inventory['line'][differ].iloc[0]} has no month, and is not the sum of its months. "
            "Give it a month, or remove it."
        )
    if both.any():
        notes.info(f"{name}: {count(int(both.sum()), 'row')} for the year beside its months, counted once.")
    kept = inventory[~both]
    covered = np.bitwise_or.reduce(kept["month"].replace(0, -1).to_numpy())
    return kept.assign(**{month: np.nan for n, month in enumerate(MONTHS) if not covered >> n & 1})


def _tell_repeats(inventory: pd.DataFrame, keys: list[str], read: InventoryFile, notes: Notes) -> None:
    again = inventory.duplicated([*keys, *["month"] * ("month" in inventory)])
    if "period" in inventory and read.columns:
        others = again & ~inventory.duplicated([*keys, *(column for column in _PERIODS if column in inventory)])
        if others.any():
            raise GridsurrError(
                f"{read.name}, line {inventory['line'][others].iloc[0]}: the column "
                f"{quoted(read.columns.header[read.columns.fields['period']])} holds years or dates that differ among "
                "the rows of one source, which would be added up. Keep one year's rows, or remove that column."
            )
    if again.any():
        lines = listing(inventory["line"][again].head(1000).unique(), 4)
        notes.warn(
            f"{read.name}: {count(int(again.sum()), 'row')} with the county, SCC and pollutant of another "
            f"(line {lines}); their tons are added."
        )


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


def _with_tons(rows: pd.DataFrame, name: str, notes: Notes, left_out: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The rows that are sources with an amount. Months stand in for a missing annual value."""

    def lines(which: pd.Series) -> str:
        found = rows["line"][which].unique()
        return f"{count(len(found), 'row')} (line {listing(np.sort(found)[:1000], 4)})"

    if rows["total"].any():
        notes.info(f"{name}: {lines(rows['total'])} of totals, not counted.")
        left_out["total rows"], rows = rows[rows["total"]], rows[~rows["total"]]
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
        left_out["blank or withheld"], rows = rows[blank], rows[~blank]
    return rows


def _with_months_filled(rows: pd.DataFrame, *, whole_year: bool) -> pd.DataFrame:
    """A blank month is none, unless it is blank in every row of a file whose months hold all its tons."""
    months = rows[list(MONTHS)]
    given = months.notna()
    monthly = given.any(axis=1)
    covered = given.any() | whole_year | (~monthly & (rows["tons"] > 0)).any()
    return rows.assign(**{name: months[name].mask(monthly & ~given[name], 0.0) for name in MONTHS if covered[name]})
