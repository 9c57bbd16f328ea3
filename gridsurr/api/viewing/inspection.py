"""What a run would make of some files, without running: columns, counts and totals as read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from gridsurr.api.gridding.classed_wells import add_classes
from gridsurr.emissions.period_and_gaps import computed_rows
from gridsurr.emissions.pollutants import pollutant_name, variable_names
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.input_files import GUIDE, input_table, inputs_text
from gridsurr.formats.run_files import seen_from
from gridsurr.inputs import Input, as_input
from gridsurr.inventory.reading.checked import read_one
from gridsurr.inventory.reading.files import is_inventory
from gridsurr.notes import Notes
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.periods import TONS, month_words, period_of
from gridsurr.readings import Amount, Reading
from gridsurr.tables import RELEASES, VOLUMES, used_values
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.tabular.toml_files import FORMAT
from gridsurr.wells.findings import volume_sums, volume_words
from gridsurr.wells.fips import is_state, is_tribe
from gridsurr.wells.loading import WellSet
from gridsurr.wells.rows.batches import Summary
from gridsurr.wells.rows.well_file import WellFile
from gridsurr.wells.well_sources import read_well_set

Block: TypeAlias = str | pd.DataFrame
_SAVED_HEAD = "# The readings of some input files, saved by gridsurr inspect. Pass this file in their place.\n"
_SHOWN_ENTRIES = ("layout", "crs", "state", "id_state", "period", "where", "well_type", "unique")


def inspect_files(
    sources: Sequence[Any], options: WellOptions, part: InventoryOptions, notes: Notes
) -> Iterator[Block]:
    """Lines and small tables to print. The well files are read together, as a run would join them."""
    inputs = [as_input(source) for source in sources]
    inventories = [given for given in inputs if is_inventory(given.with_defaults(sheet=options.sheet[:1]))]
    if wells := [given for given in inputs if given not in inventories]:
        yield from _wells(wells, options, notes)
    part = replace(part, inventory_sheet=next(iter(options.sheet), None))
    for given in inventories:
        if not wells:  # the plain options are then the inventories'
            given = given.with_defaults(
                columns=options.columns, state=options.state, where=options.where, year=options.year
            )
        yield from _inventory(given, part, options.counties is not None, notes)


def write_flagged(notes: Notes, path: Path, inputs: Sequence[Path]) -> None:
    """Write every row that was left out or doubted, unless that would replace one of the ``inputs``."""
    if path.resolve() in {file.resolve() for file in inputs}:
        raise GridsurrError(f"{path} is one of the files inspected, and would be replaced. Choose another `flagged=`.")
    write_csv(notes.flagged(), path)


def check_save(path: Path, sources: Sequence[Any], overwrite: bool) -> None:
    """Refuse to save readings where they cannot be passed back, or over a file that may have been edited."""
    if path.suffix.lower() != ".toml":
        raise GridsurrError(f"`save=` {path} must end in .toml, by which it is told from a table.")
    if any(as_input(source).path is None for source in sources):
        raise GridsurrError("`save=` writes the readings of files, and a DataFrame has no path. Save it as a file.")
    if path.exists() and not overwrite:
        raise GridsurrError(f"{path} exists, and may hold your edits. Choose another `save=`, or add `overwrite=True`.")


def save_readings(path: Path, sources: Sequence[Any], options: WellOptions, notes: Notes) -> None:
    """Write each input with its readings, and with the year and the months that were asked of it."""
    tables = []
    for given in map(as_input, sources):
        readings = next(
            (found for read, found in notes.readings if read.path == given.path and read.sheet == given.sheet), ()
        )
        is_wells = bool(readings) and readings[0].rows != "emissions"
        kept = {"year": given.year or (options.year if is_wells else None), "period": given.period or options.period}
        kept |= {} if readings else given.options
        saved = Input(given.source, readings=readings, **kept)  # type: ignore[arg-type]
        tables.append(input_table(saved, "", lambda file: seen_from(path.resolve().parent, file)))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"{_SAVED_HEAD}{GUIDE}format = {FORMAT}\n\n{inputs_text(tables)}", encoding="utf-8", newline="\n")


def columns_table(
    reading: Reading, names: Sequence[str], passed: Mapping[str, str], keys: Sequence[str] = ()
) -> pd.DataFrame:
    """Each column of a table, how it is understood, and on what ground.

    Args:
        reading: The table's reading.
        names: The names of its columns.
        passed: Why each column that was recognised is not used.
        keys: The columns on which it joins leases and wells.
    """
    said: dict[str, list[str]] = defaultdict(list)
    grounds = {}
    for name, header in reading.fields.items():
        said[header].append(name)
        grounds[header] = reading.grounds.get(name, "user")
    for amount in reading.amounts:
        said[amount.column].append(_amount_words(amount, reading))
        grounds[amount.column] = "header" if amount.ground == "default" else amount.ground
        if amount.unit_column:
            said[amount.unit_column], grounds[amount.unit_column] = ["unit"], "header"
    for what, headers in (("lease key", keys), ("tells reports apart", reading.unique), ("as asked", reading.further)):
        said |= {header: [what] for header in headers if header not in said}
    unused = {header: f"not used: {why}" for header, why in passed.items()}
    rows = [(name, ", ".join(said[name]) or unused.get(name, "not used"), grounds.get(name, "")) for name in names]
    return pd.DataFrame(rows, columns=["column", "understood as", "by"])


def _amount_words(amount: Amount, reading: Reading) -> str:
    name = amount.field
    if reading.rows == "emissions":
        name = "emissions" if name in TONS else f"emissions of {pollutant_name(name)}"
    is_usual = amount.unit in ("", "bbl", "MCF", "tons", "short tons")
    details = ", ".join(filter(None, (amount.period, "" if is_usual else f"from {amount.unit}")))
    return f"{name} ({details})" if details else name


def _entries(reading: Reading) -> Iterator[str]:
    for name in _SHOWN_ENTRIES:
        if value := getattr(reading, name):
            text = listing(value) if isinstance(value, tuple) else value[:100]
            yield f"{name}: {text} (by {reading.grounds.get(name, 'user')})"


def _wells(inputs: Sequence[Input], options: WellOptions, notes: Notes) -> Iterator[Block]:
    wells = read_well_set(inputs, options, notes, lenient=True)
    add_classes(wells, options, None, notes)
    for source, summary in wells.files:
        yield from _well_file(source, summary, wells.passed[source.name])
    yield from _joined(wells, notes)


def _release_words(volumes: Mapping[str, float]) -> list[str]:
    return [f"{volumes[name]:,.0f} MCF {name.partition('_')[0]}" for name in RELEASES if volumes.get(name)]


def _totals(volumes: Any, releases: Mapping[str, float]) -> str:
    return ", ".join(filter(None, (volume_words(volumes), *_release_words(releases)))) or "none"


def _well_file(source: WellFile, summary: Summary, passed: Mapping[str, str]) -> Iterator[Block]:
    kind = "lease" if source.role.by_lease else "county" if source.reading.rows == "counties" else "well"
    yield f"{source.name}: a {kind} file of {count(summary.rows, 'row')}"
    yield columns_table(source.reading, source.names, passed, list(source.role.lease_key.values()))
    yield from _entries(source.reading)
    if summary.counties:
        yield f"Named in the file: {count(len(summary.counties), 'county', 'counties')}"
    periods = []
    for year in sorted({year for year, _ in summary.covered}):
        months = summary.months(year)
        periods.append(str(year or "year not stated") + (f" ({month_words(months)})" if 0 < len(months) < 12 else ""))
    if periods:
        yield f"Production: {listing(periods, 40)}"
        yield f"Totals as read: {_totals(summary.sums.sums[1:], dict(zip(RELEASES, summary.releases, strict=True)))}"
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
    volumes = [name for name in (*VOLUMES, *RELEASES) if name in table]
    kinds = table.groupby("kind", observed=True)
    rows = kinds[volumes].sum().round().reset_index()
    rows.insert(1, "wells", kinds.size().to_numpy())
    if "spuds" in table and wells.year:
        rows[f"drilled in {wells.year}"] = kinds["spuds"].sum().to_numpy()
    yield rows
    classes = table["well_class"].value_counts()
    yield f"Classed as: {listing(f'{number:,} {name}' for name, number in classes.items() if number)}"
    yield f"Period: {listing(used_values(table['period']))}"
    if volumes:
        yield f"Totals counted: {_totals(volume_sums(table), table[volumes].sum().to_dict())}"
    yield "Ledger of the input: read = counted + left out"
    yield wells.ledger.round().drop(columns=[name for name in VOLUMES if name not in table])
    yield ""
    if not located:
        notes.warn("No well has a usable location. Surrogates need a file of locations too; inventories do not.")


def _inventory(given: Input, options: InventoryOptions, named_regions: bool, notes: Notes) -> Iterator[Block]:
    table, read, left_out = read_one(given, options, notes, named_regions)
    table = computed_rows(table)
    yield f"{read.name}: an inventory of {count(read.rows['line'].nunique(), 'row')}"
    if read.reading:
        yield columns_table(read.reading, (*read.reading.columns, *read.reading.unused), {})
        yield from _entries(read.reading)
    regions = used_values(table["fips"])
    states, tribes = sum(map(is_state, regions)), sum(map(is_tribe, regions))
    parts = [count(len(regions) - states - tribes, "county", "counties")]
    parts += [count(number, noun) for number, noun in ((states, "whole state"), (tribes, "tribe")) if number]
    yield f"{', '.join(parts)}; {count(len(used_values(table['scc'])), 'SCC')}"
    yield f"Year: {period_of(table) if 'year' in table else 'not stated'}"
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
