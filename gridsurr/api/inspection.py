"""What a run would make of some files, without running: columns, counts and totals as read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from gridsurr.emissions.pollutants import variable_names
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.inventory.reading.checked import to_inventory
from gridsurr.inventory.reading.files import is_inventory, read_file
from gridsurr.notes import Notes
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.periods import month_words
from gridsurr.tables import VOLUMES, used_values
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.field_values import WellFile
from gridsurr.wells.findings import volume_sums, volume_words
from gridsurr.wells.fips import is_state, is_tribe
from gridsurr.wells.loading import WellSet, load_wells
from gridsurr.wells.well_rows import Summary

Block: TypeAlias = str | pd.DataFrame


def inspect_files(paths: Sequence[Path], options: WellOptions, part: InventoryOptions, notes: Notes) -> Iterator[Block]:
    """Lines and small tables to print. The well files are read together, as a run would join them."""
    inventories = [path for path in paths if is_inventory(path, Notes(), options.sheet)]
    if well_files := [path for path in paths if path not in inventories]:
        yield from _wells(well_files, options, notes)
    for path in inventories:
        yield from _inventory(path, replace(part, inventory_sheet=options.sheet), options.counties is not None, notes)


def write_flagged(notes: Notes, path: Path, inputs: Sequence[Path]) -> None:
    if path.resolve() in {file.resolve() for file in inputs}:
        raise GridsurrError(f"{path} is one of the files inspected, and would be replaced. Choose another `flagged=`.")
    write_csv(notes.flagged(), path)


def _wells(paths: Sequence[Path], options: WellOptions, notes: Notes) -> Iterator[Block]:
    wells = load_wells(paths, options, notes, lenient=True)
    for source, summary in wells.files:
        yield from _well_file(source, summary)
    yield from _joined(wells, notes)


def _well_file(source: WellFile, summary: Summary) -> Iterator[Block]:
    yield f"{source.name}: a {'lease' if source.layout.by_lease else 'well'} file of {count(summary.rows, 'row')}"
    yield pd.DataFrame(source.layout.describe(), columns=["column", "understood as"])
    if summary.counties:
        yield f"Named in the file: {count(len(summary.counties), 'county', 'counties')}"
    periods = []
    for year in sorted({year for year, _ in summary.covered}):
        months = summary.months(year)
        words = [str(year or "year not stated"), f"({month_words(months)})" if 0 < len(months) < 12 else ""]
        periods.append(" ".join(words).strip())
    if periods:
        yield f"Production: {listing(periods, 40)}"
        yield f"Totals as read: {volume_words(summary.sums.sums[1:]) or 'none'}"
    if spuds := summary.spud_years:
        yield f"Spud dates: {min(spuds)} to {max(spuds)}"
    yield ""


def _joined(wells: WellSet, notes: Notes) -> Iterator[Block]:
    table = wells.table
    located, counties = int(table["lon"].notna().sum()), len(used_values(table["fips"]))
    yield (
        f"As a run{f' for {wells.year}' if wells.year else ''} would use them: "
        f"{count(len(table), 'well')} in {count(counties, 'county', 'counties')}, "
        f"{located:,} with a usable location"
    )
    volumes = [name for name in VOLUMES if name in table]
    kinds = table.groupby("kind", observed=True)
    rows = kinds[volumes].sum().round().reset_index()
    rows.insert(1, "wells", kinds.size().to_numpy())
    if "spuds" in table and wells.year:
        rows[f"drilled in {wells.year}"] = kinds["spuds"].sum().to_numpy()
    yield rows
    if volumes:
        yield f"Totals counted: {volume_words(volume_sums(table)) or 'none'}"
    yield "Ledger of the input: read = counted + left out"
    yield wells.ledger.round().drop(columns=[name for name in VOLUMES if name not in table])
    yield ""
    if not located:
        notes.warn("No well has a usable location. Surrogates need a file of locations too; inventories do not.")


def _inventory(path: Path, options: InventoryOptions, named_regions: bool, notes: Notes) -> Iterator[Block]:
    read = read_file(path, notes, options)
    table, left_out = to_inventory(read, options, notes, named_regions=named_regions)
    yield f"{read.name}: an inventory of {count(read.rows['line'].nunique(), 'row')}"
    if read.columns:
        yield pd.DataFrame(read.columns.describe(), columns=["column", "understood as"])
    regions = used_values(table["fips"])
    states, tribes = sum(map(is_state, regions)), sum(map(is_tribe, regions))
    parts = [count(len(regions) - states - tribes, "county", "counties")]
    parts += [count(number, noun) for number, noun in ((states, "whole state"), (tribes, "tribe")) if number]
    yield f"{', '.join(parts)}; {count(len(used_values(table['scc'])), 'SCC')}"
    yield f"Year: {table['year'].iloc[0] if 'year' in table else 'not stated'}"
    tons = table.groupby("pollutant", observed=True)["tons"].sum()
    totals = {"pollutant": tons.index, "NetCDF name": tons.index.map(variable_names(tons.index))}
    yield pd.DataFrame(totals | {"short tons": [f"{value:,.3f}" for value in tons]})
    if left_out:
        yield "Left out"
        yield _left_out(left_out)
    yield ""


def _left_out(parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The rows and tons of each pollutant that were left out for each reason."""
    lines = [
        (what, pollutant, len(rows), f"{rows['tons'].sum():,.3f}")
        for what, part in parts.items()
        for pollutant, rows in part.groupby("pollutant", observed=True)
    ]
    return pd.DataFrame(lines, columns=["what", "pollutant", "rows", "short tons"])
