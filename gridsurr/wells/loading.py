"""Well files to one located row per well, with an account of everything that was adjusted or doubted."""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, listing
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.periods import month_words
from gridsurr.spatial.regions import Regions
from gridsurr.tables import VOLUMES, WELLS
from gridsurr.tabular.opening import Table, open_tables
from gridsurr.wells import boundaries
from gridsurr.wells.combine import combine
from gridsurr.wells.field_values import WellFile
from gridsurr.wells.file_reading import ReadFile, gather_rows, read_files, suspects_of
from gridsurr.wells.findings import Findings, volume_sums
from gridsurr.wells.input_ledger import input_ledger
from gridsurr.wells.layout import header_score, parse_choices
from gridsurr.wells.locate import locate, unlocated_shares
from gridsurr.wells.row_columns import KEPT, SUMMED
from gridsurr.wells.well_files import Wanted
from gridsurr.wells.well_rows import Summary
from gridsurr.wells.years import choose_year


@dataclass
class WellSet:
    """The wells table and what it was made from.

    ``months`` are those that the production covers, if it says. ``ledger`` is that of `wells.input_ledger`, and is
    empty for wells that were not read from files.
    """

    table: pd.DataFrame
    year: int | None
    counties: Regions
    tribal: Regions | None = None
    months: tuple[int, ...] = ()
    files: list[tuple[WellFile, Summary]] = field(default_factory=list)
    unlocated: pd.DataFrame = field(default_factory=pd.DataFrame)
    ledger: pd.DataFrame = field(default_factory=pd.DataFrame)


def load_counties(path: Path | None, column: str | None, notes: Notes) -> Regions:
    if column and not path:
        raise GridsurrError("`county_column=` names a column of the layer given as `counties=`. Pass that too.")
    return boundaries.read_regions(path, column, notes) if path else boundaries.counties()


def load_wells(
    paths: Sequence[Path],
    options: WellOptions,
    notes: Notes,
    *,
    monthly: bool = False,
    lenient: bool = False,
    unused: Collection[str] = (),
    extra: Collection[str] = (),
) -> WellSet:
    """Read, join and locate.

    Args:
        paths: Files of locations, production or both.
        options: How to read them.
        notes: Told what was adjusted or doubted.
        monthly: Keep each month's amounts too.
        lenient: Take the last of several years, and only warn of a volume that is not read.
        unused: Fields to leave unread.
        extra: Further columns to carry onto the wells under these names, which match a header whatever its case and
            punctuation. Amounts are summed like the volumes. A name that no file has is passed over.
    """
    findings = Findings()
    with ExitStack() as opened:
        tables = _open(paths, options, opened, notes)
        files, year = _read_one_year(tables, options, Wanted(unused, extra, lenient), opened, notes)
        rows = gather_rows(files, year, monthly, findings)
    if rows is None:
        raise GridsurrError(f"There are no wells in {listing(path.name for path in paths)}: only a header was found.")
    describing = [file.source.name for file in files if not file.source.layout.adds_wells]
    table = combine(rows, year, findings, monthly=monthly, suspects=suspects_of(files), describing=describing)
    del rows
    counties = load_counties(options.counties, options.county_column, notes)
    table = locate(table, counties, options.county_tolerance, findings)
    ledger = input_ledger(_entries_read(files, tables, findings), table, findings)
    findings.tell(notes, whole=np.append(len(table), volume_sums(table)))
    table = table[[*WELLS, *(name for name in table if name not in (*WELLS, "rows"))]]
    table = table.rename(columns=lambda name: name[1:] if name[0] in (SUMMED, KEPT) else name)
    wells = WellSet(table, year, counties, files=[(file.source, file.summary) for file in files], ledger=ledger)
    wells.months = _months_covered(wells.files, year, notes)
    wells.unlocated = _tell_unlocated(table, notes)
    return wells


def _open(paths: Sequence[Path], options: WellOptions, opened: ExitStack, notes: Notes) -> list[Table]:
    if not paths:
        raise GridsurrError("No well file was given. Name one or more.")
    if len({Path(path).resolve() for path in paths}) < len(paths):
        raise GridsurrError(f"A file is given twice among {listing(paths)}, and would count twice. Name it once.")
    recognise = partial(header_score, chosen=tuple(header for _, header in parse_choices(options.columns)))
    return [t for path in paths for t in opened.enter_context(open_tables(path, notes, recognise, options.sheet))]


def _read_one_year(
    tables: list[Table], options: WellOptions, wanted: Wanted, opened: ExitStack, notes: Notes
) -> tuple[list[ReadFile], int | None]:
    files = read_files(tables, options, wanted, opened, said := Notes())
    produced = set().union(*(file.summary.years for file in files))
    if wanted.lenient and len(produced) > 1 and not options.year:
        years = sorted(produced)
        notes.warn(f"The files hold production for {listing(years, 40)}. A run needs `year=`; {years[-1]} is shown.")
        return _read_one_year(tables, replace(options, year=years[-1]), wanted, opened, notes)
    notes.extend(said)
    try:
        return files, choose_year(options.year, produced, {y for file in files for y in file.summary.spud_years}, notes)
    except GridsurrError as error:
        if not wanted.lenient:
            raise
        notes.warn(str(error))
        return files, None


def _entries_read(files: list[ReadFile], tables: list[Table], findings: Findings) -> dict[str, np.ndarray]:
    """The ledger's lines of what was read. What each file left out is entered in the ``findings``."""
    read = {}
    for source, summary, _ in files:
        hidden = sum(tables[source.number].hidden_parts.values())
        read[source.name] = summary.read + np.array([hidden, 0, 0, 0])
        read[f"{source.name}: sold, where production is not given"] = np.append(0, summary.sold)
        findings.account("hidden", hidden)
        findings.extend(Findings(left_out=summary.findings.left_out))
    return read


def _months_covered(files: list[tuple[WellFile, Summary]], year: int | None, notes: Notes) -> tuple[int, ...]:
    covered = [(s.name, summary.months(year)) for s, summary in files]
    together = set().union(*(months for _, months in covered))
    for name, months in covered:
        if 0 < len(months) < 12:
            say = partial(notes.warn, share=1 - len(together) / 12) if len(together) < 12 else notes.info
            part = f"{month_words(months)} {year or ''}".strip()
            say(f"{name} covers part of a year: {part}. Its volumes are not scaled up to a whole year.")
    return tuple(sorted(together))


def _tell_unlocated(table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    shares = unlocated_shares(table)
    percents = shares.filter(like="_percent")
    if percents.size and table["lon"].notna().any():
        worst = percents.set_axis(shares["fips"]).loc[lambda p: p.max(axis=1).sort_values(ascending=False).index]
        words = [f"{fips} {row.max():.3g} % of {row.idxmax().split('_')[0]}" for fips, row in worst.head(8).iterrows()]
        notes.warn(
            f"Wells with no usable location hold this share of their county's production: {', '.join(words)}"
            + (f"; report.html lists all {len(worst):,} counties." if len(worst) > 8 else "."),
            max(shares[name].sum() / (table[name].sum() or 1) for name in VOLUMES if name in shares),
        )
    return shares
