"""Any source of county emissions to the one checked inventory table."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.emissions.crossref import ALL_OIL_AND_GAS, ANY_SCC, scc_code
from gridsurr.emissions.period_and_gaps import NOT_COMPUTED, ORIGIN, Meaning, computed_rows, gaps_of, with_gaps
from gridsurr.emissions.pollutants import pollutant_name
from gridsurr.emissions.summing import SOURCE, summed
from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.formats.carried_warnings import carry_warnings
from gridsurr.formats.manifest import is_current, refuse_leftover, saved_warnings
from gridsurr.formats.smoke.ff10 import FF10_FILE
from gridsurr.inputs import Input, as_input
from gridsurr.inventory.reading.files import InventoryFile, Kind, read_file
from gridsurr.inventory.reading.inventory_periods import (
    MONTHS_TOLERANCE,
    in_months,
    of_one_year,
    row_years,
    with_months_filled,
    without_years_rows,
)
from gridsurr.inventory.reading.parts import in_sccs, in_states
from gridsurr.inventory.reading.row_regions import regions, with_country, without_state_totals
from gridsurr.notes import Notes
from gridsurr.options.reading_options import InventoryOptions
from gridsurr.period_words import parse_period
from gridsurr.periods import TONS, annualised
from gridsurr.tables import MONTHS, coded, labelled, stack, used_values
from gridsurr.tabular.readers.opening import read_table
from gridsurr.tabular.values import is_blank
from gridsurr.wells.inference.reading import stated_state

_KEPT = ("tribe", "category", "method", "facility", "naics", ORIGIN)
LeftOut = dict[str, pd.DataFrame]


def read_stated(source: Any, options: InventoryOptions, notes: Notes, name: str = "", **how: Any) -> pd.DataFrame:
    """`read_inventory` by the user's options, with the warnings of its making and of what its tons do not cover."""
    sources = source if isinstance(source, tuple | list) else (source,)
    inventory = read_inventory(sources, notes, options, **how)
    paths = [as_input(item).path for item in sources]
    for item, path in zip(sources, paths, strict=True):
        made_with = saved_warnings(_file_in(path)) if path else getattr(as_input(item).source, "notes", ())
        carry_warnings(made_with if isinstance(made_with, tuple | list) else (), notes)
    name = name or (paths[0].resolve().name if len(paths) == 1 and paths[0] else "The inventory")
    Meaning.of(inventory).tell(name, len(computed_rows(inventory)), notes)
    return inventory


def read_inventory(
    source: Any,
    notes: Notes,
    options: InventoryOptions | None = None,
    *,
    named_regions: bool = False,
    compact: bool = False,
    kind: Kind = "sources",
) -> pd.DataFrame:
    """The inventory table, sorted, with one row for each source (and tribe, category and facility, if it has them).

    It has the twelve months if the file has any, ``year`` if the file states it, and ``spelling`` if the file spells
    a pollutant otherwise.

    Args:
        source: A file, the folder that holds an inventory.csv, a DataFrame, a result with an ``inventory``, or an
            `Input` of one of those. Several are added.
        notes: Told what was adjusted or doubted, and each table's reading.
        options: How to read it, and which part.
        named_regions: Allow regions other than counties.
        compact: Give categorical text.
        kind: What is wanted of the files. Rows with no SCC, where those are taken, get that of all processes.
    """
    options = options or InventoryOptions()
    sources = source if isinstance(source, tuple | list) else (source,)
    tables = [
        read_one(as_input(item), options, notes, named_regions, alone=len(sources) == 1, kind=kind)[0]
        for item in sources
    ]
    inventory = tables[0] if len(tables) == 1 else _added(tables, options, notes)
    return inventory if compact else inventory.astype(dict.fromkeys(inventory.select_dtypes("category"), "str"))


def read_one(
    given: Input,
    options: InventoryOptions,
    notes: Notes,
    named_regions: bool = False,
    *,
    alone: bool = True,
    kind: Kind = "sources",
) -> tuple[pd.DataFrame, InventoryFile, LeftOut]:
    """One source's table in the year and the months wanted, the file as it was read, and the rows left out.

    Args:
        given: The source, with its own options.
        options: The call's options.
        notes: Told what was adjusted or doubted.
        named_regions: Allow regions other than counties.
        alone: Whether it is the only source, and so must have a row of the SCCs and states wanted.
        kind: What is wanted of it.
    """
    plain = {"sheet": options.inventory_sheet, "period": options.period, "decimal": options.decimal}
    whole = Input(_table_or_file(given.source), readings=given.readings, **given.options).with_defaults(**plain)
    read = _as_kind(read_file(whole, notes, kind), kind)
    if read.reading and given.path and given.path.is_file():
        notes.record_readings(given, [read.reading])
    stated = parse_period(whole.period or "")
    left_out: LeftOut = {}
    rows = _labelled(read, whole, notes, left_out, named_regions)
    rows = _chosen_part(rows, read.name, options, alone, notes, left_out)
    keep = of_one_year(rows, read.name, given.year or stated.year, options.year or 0)
    rows = _without(rows, ~keep, "other years", left_out)
    year = given.year or stated.year or (options.year if stated.months or read.period.months else None)
    rows = rows.assign(year=np.int16(year or 0)) if not rows["year"].any() else rows
    gaps = gaps_of(rows)
    if given.path and given.path.is_dir() and NOT_COMPUTED not in rows:
        gaps = _listed_gaps(given.path / "not-computed.csv")
    inventory = _summed(computed_rows(rows), read, notes, left_out, repeats=kind == "points")
    for period in (read.period, stated):
        inventory = in_months(inventory, period, read.name, notes)
    if options.annualise:
        inventory = annualised(inventory, notes)
    return with_gaps(inventory, gaps), read, left_out


def _as_kind(read: InventoryFile, kind: Kind) -> InventoryFile:
    """A facility on tribal land counts in its county, and only a facility has a NAICS code."""
    unused = ["naics"] if kind != "points" else ["tribal"] if "fips" in read.rows else []
    rows = read.rows.drop(columns=unused, errors="ignore")
    if "scc" not in rows:
        rows["scc"] = labelled(np.zeros(len(rows), np.int8), [ALL_OIL_AND_GAS])
    if "naics" in rows:
        codes, texts = coded(rows["naics"])
        rows["naics"] = labelled(codes + 1, ["", *(re.sub(r"\D.*", "", text) for text in texts)])
    return read._replace(rows=rows)


def _table_or_file(source: Any) -> Any:
    """A folder's inventory, a result's, or a DataFrame without a projection's other tons, which are no rivals."""
    if isinstance(source, Path):
        return _file_in(source)
    source = source if isinstance(source, pd.DataFrame) else getattr(source, "inventory", source)
    if isinstance(source, pd.DataFrame) and "tons" in source:
        return source.drop(columns=[name for name in source if str(name).endswith("_tons")])
    return source


def _file_in(path: Path) -> Path:
    """The file itself, or the inventory that a folder's last run stands behind."""
    if not path.is_dir():
        return path
    files = [path / name for name in ("inventory.csv", FF10_FILE)]
    current = [file for file in files if is_current(file)]
    for file in [] if current else files:
        if file.is_file():
            refuse_leftover(file)
    return (current or files)[0]


def _listed_gaps(path: Path) -> pd.DataFrame:
    """A method's not-computed.csv, which in the first release's folders is the only record of its gaps."""
    table = read_table(path).reindex(columns=list(SOURCE)) if is_current(path) else pd.DataFrame(columns=list(SOURCE))
    return table.assign(fips=table["fips"].astype("str").str.split()).explode("fips").dropna().reset_index(drop=True)


def _without(rows: pd.DataFrame, which: Any, reason: str, left_out: LeftOut) -> pd.DataFrame:
    if not which.any():
        return rows
    left_out[reason] = rows[which]
    return rows[~which]


def _lines(rows: pd.DataFrame, read: InventoryFile) -> str:
    lines = np.sort(rows["line"].unique())
    places = [read.place(line).partition(" ")[2] for line in lines[:1000]]
    return f"{count(len(lines), 'row')} ({read.place.word} {listing(places, 4)})"


def _labelled(read: InventoryFile, given: Input, notes: Notes, left_out: LeftOut, named_regions: bool) -> pd.DataFrame:
    """The rows that are sources, with our own codes for their region, SCC and pollutant, and with their year."""
    rows = read.rows
    if len(rows) and rows["total"].any():
        notes.info(f"{read.name}: {_lines(rows[rows['total']], read)} of totals, not counted.")
        rows = _without(rows, rows["total"], "total rows", left_out)
    if "filtered" in rows and rows["filtered"].any():
        notes.info(
            f"{read.name}: `where=` left out {_lines(rows[rows['filtered']], read)}, with "
            f"{_tons(rows[rows['filtered']])}."
        )
        rows = _without(rows, rows["filtered"], "not passing the filter", left_out)
    rows = _with_tons(rows, read, notes, left_out) if len(rows) else rows
    if not len(rows):
        raise GridsurrError(f"{read.name} has no row of emissions. Check the file.")
    state = stated_state(read.reading.state if read.reading else given.state)
    if state and "state" not in rows:
        rows = rows.assign(state=labelled(np.zeros(len(rows), np.int8), [state]))
    kept = [name for name in ("line", *TONS, *MONTHS, *_KEPT, NOT_COMPUTED, "month", "state") if name in rows]
    inventory = rows[kept].assign(
        scc=_relabelled(
            rows, "scc", _scc, read, "is not an SCC. Write all its digits, formatted as text, on every row"
        ),
        fips=with_country(regions(rows, read.name, read.place, named=named_regions), rows, read.name),
        pollutant=_relabelled(rows, "pollutant", _pollutant, read, "is not a pollutant. Name it on every row"),
        year=row_years(rows, read.period.year),
    )
    if not inventory["pollutant"].cat.categories.equals(used_values(rows["pollutant"])):
        inventory["spelling"] = rows["pollutant"]
    return inventory


def _with_tons(rows: pd.DataFrame, read: InventoryFile, notes: Notes, left_out: LeftOut) -> pd.DataFrame:
    """The rows that have an amount, or say why they have none. Months stand in for a missing annual value."""
    if MONTHS[0] in rows:
        months = rows[list(MONTHS)].sum(axis=1, min_count=1)
        rows = rows.assign(tons=rows["tons"].where(rows["tons"].notna() & ((rows["tons"] > 0) | ~(months > 0)), months))
        rows.loc[(months == 0) & (rows["tons"] > 0), list(MONTHS)] = np.nan
    blank = rows["tons"].isna()
    if NOT_COMPUTED in rows:
        blank &= rows[NOT_COMPUTED].isna() | (rows[NOT_COMPUTED] == "")
    if blank.any():
        notes.warn(f"{read.name}: an amount is blank or withheld in {_lines(rows[blank], read)}, and counts as none.")
    return _without(rows, blank, "blank or withheld", left_out)


def _tons(rows: pd.DataFrame) -> str:
    tons = rows.groupby("pollutant", observed=True)["tons"].sum().sort_values(ascending=False, kind="stable")
    return listing((f"{value:,.6g} tons of {pollutant}" for pollutant, value in tons.items()), 10)


def _chosen_part(
    inventory: pd.DataFrame, name: str, options: InventoryOptions, strict: bool, notes: Notes, left_out: LeftOut
) -> pd.DataFrame:
    """The rows of the SCCs and the states wanted."""
    tests = {}
    if options.only_scc:
        tests["other SCCs", "only_scc"] = in_sccs(inventory["scc"], options.only_scc, name, strict)
    if options.only_state:
        states = inventory.get("state")
        tests["other states", "only_state"] = in_states(inventory["fips"], states, options.only_state, name, strict)
    kept = np.ones(len(inventory), bool)
    for (what, option), passed in tests.items():
        if len(others := inventory[kept & ~passed]):
            left_out[what] = others
            notes.warn(
                f"{name}: `{option}=` left out {count(len(others), 'row')} of {what}, with {_tons(others)}.", 0.0
            )
        kept &= passed
    if strict and not kept.any():
        raise GridsurrError(f"{name} has no row that passes both `only_scc=` and `only_state=`. Widen one of them.")
    return (inventory if kept.all() else inventory[kept]).drop(columns="state", errors="ignore")


def _summed(
    inventory: pd.DataFrame, read: InventoryFile, notes: Notes, left_out: LeftOut, repeats: bool
) -> pd.DataFrame:
    """One row for each source, without the rows that are sums of others. Unless it ``repeats``, that is warned of."""
    keys = [*SOURCE, *(column for column in _KEPT if column in inventory)]
    if MONTHS[0] in inventory:
        months = inventory[list(MONTHS)].sum(axis=1)
        differ = (months > 0) & ((months - inventory["tons"]).abs() > MONTHS_TOLERANCE * inventory["tons"])
        if differ.any():
            lines = _lines(inventory[differ], read)
            notes.warn(
                f"{read.name}: the months do not add up to the year in {lines}. Annual files use the year's tons."
            )
        inventory = with_months_filled(inventory, whole_year=bool(differ.any()))
    counties = without_state_totals(inventory, read.name, notes)
    if "month" in inventory and len(counties):
        counties = without_years_rows(counties, keys, f"{read.name}, {read.place.word}", notes)
    if len(counties) < len(inventory):
        left_out["sums of other rows"] = inventory.drop(counties.index)
    result = summed(counties, keys)
    if (
        len(result) < len(counties)
        and not repeats
        and (again := counties.duplicated([n for n in (*keys, "month") if n in counties])).any()
    ):
        lines = _lines(counties[again], read).partition(" (")[2]
        notes.warn(
            f"{read.name}: {count(int(again.sum()), 'row')} with the county, SCC and pollutant of another "
            f"({lines}; their tons are added."
        )
    last = ["year"] if result["year"].any() else []
    return result[
        [*SOURCE, "tons", *(name for name in result if name not in (*SOURCE, "tons", "line", "month", "year")), *last]
    ]


def _added(tables: Sequence[pd.DataFrame], options: InventoryOptions, notes: Notes) -> pd.DataFrame:
    """Several inventories as one. A source that one lacks is no gap if another has its tons."""
    rows = [computed_rows(table) for table in tables if len(computed_rows(table))]
    if not rows:
        raise GridsurrError("No row of the inventories passes `only_scc=` and `only_state=`. Widen them.")
    whole = stack(rows)
    if options.only_scc:
        in_sccs(whole["scc"], options.only_scc, "the inventories")
    texts = [name for name in _KEPT if name in whole]
    whole = whole.assign(**{name: whole[name].astype("str").fillna("").astype("category") for name in texts})
    whole = whole.assign(**{name: whole[name].fillna(whole["tons"]) for name in TONS[1:] if name in whole})
    if "year" in whole:
        whole["year"] = whole["year"].fillna(whole["year"].max()).astype(np.int16)
        if whole.groupby("fips", observed=True)["year"].nunique().max() > 1:
            notes.warn(
                f"The inventories are of {listing(sorted(set(whole['year'].tolist())))}, and are added as they stand."
            )
    sources = [table[list(SOURCE)].astype("str").drop_duplicates() for table in rows]
    if twice := int(pd.concat(sources).duplicated().sum()):
        notes.warn(
            f"{count(twice, 'source')} (a county, an SCC and a pollutant) stand in several inventories; their "
            "tons are added."
        )
    gaps = pd.concat([gaps_of(table) for table in tables]).drop_duplicates(list(SOURCE))
    gaps = gaps.merge(pd.concat(sources).drop_duplicates().assign(has_tons=True), how="left", on=list(SOURCE))
    return with_gaps(summed(whole, [*SOURCE, *texts]), gaps[gaps.pop("has_tons").isna()].reset_index(drop=True))


def _scc(text: str) -> str | None:
    return None if (code := scc_code(text)) == ANY_SCC else code


def _pollutant(text: str) -> str | None:
    return None if is_blank(text) or len(text) > 200 else pollutant_name(text)


def _relabelled(
    rows: pd.DataFrame, column: str, code_of: Callable[[str], str | None], read: InventoryFile, problem: str
) -> pd.Categorical:
    (codes, labels), used = coded(rows[column]), set(used_values(rows[column]))
    values = labelled(codes, [code_of(label) if label in used else None for label in labels])
    if (wrong := values.codes < 0).any():
        row = rows.iloc[int(wrong.argmax())]
        raise GridsurrError(
            f"{read.name}, {read.place(row['line'])}, column {column}: {quoted(row[column])} {problem}."
        )
    return values
