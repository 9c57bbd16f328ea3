"""Well files to one located row per well, with an account of everything that was adjusted or doubted.

Each table's reading is settled first. Then the readings are applied, the rows are joined into wells, and the referee
judges the result.
"""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, listing
from gridsurr.inputs import Input, as_input
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.period_words import NamedPeriod, months_in
from gridsurr.spatial.regions import Regions
from gridsurr.tables import VOLUMES, WELLS, coded
from gridsurr.tabular.batches import tell_hidden
from gridsurr.wells import boundaries, referee, well_periods
from gridsurr.wells.file_checks import check_codes, check_states, check_unstated_month
from gridsurr.wells.findings import Findings, volume_sums
from gridsurr.wells.input_ledger import input_ledger, with_releases
from gridsurr.wells.locate import locate, unlocated_shares
from gridsurr.wells.rows.batches import Summary
from gridsurr.wells.rows.columns import KEPT, SUMMED, Groups, column, stack_rows
from gridsurr.wells.rows.combine import combine
from gridsurr.wells.rows.files import ReadFile, rows_by_file
from gridsurr.wells.rows.leases import share_leases
from gridsurr.wells.rows.overlaps import count_once
from gridsurr.wells.rows.row_states import completed_keys, row_states
from gridsurr.wells.rows.well_file import WellFile
from gridsurr.wells.settling.applying import AppliedTables, Needs, apply_readings


@dataclass
class WellSet:
    """The wells table and what it was made from.

    Attributes:
        table: One row for each well. Its column ``period`` holds each well's own.
        year: The run's year.
        counties: The regions that the wells were placed in.
        tribal: Tribal lands, if any were given.
        months: The months that any file's production covers.
        files: Each table that was read, with what it holds.
        passed: For each of those, by its name, why a column that was recognised is not used.
        unlocated: Each county's wells and production with no usable location.
        ledger: That of `wells.input_ledger`; empty for wells that were read before.
    """

    table: pd.DataFrame
    year: int | None
    counties: Regions
    tribal: Regions | None = None
    months: tuple[int, ...] = ()
    files: list[tuple[WellFile, Summary]] = field(default_factory=list)
    passed: dict[str, dict[str, str]] = field(default_factory=dict)
    unlocated: pd.DataFrame = field(default_factory=pd.DataFrame)
    ledger: pd.DataFrame = field(default_factory=pd.DataFrame)


def load_counties(path: Path | None, column: str | None, notes: Notes) -> Regions:
    """The regions of the user's layer, known by its ``column``; or else the shipped counties."""
    if column and not path:
        raise GridsurrError("`county_column=` names a column of the layer given as `counties=`. Pass that too.")
    return boundaries.read_regions(path, column, notes) if path else boundaries.counties()


def load_wells(
    sources: Sequence[Any],
    options: WellOptions,
    notes: Notes,
    *,
    monthly: bool = False,
    lenient: bool = False,
    unused: Collection[str] = (),
    extra: Collection[str] = (),
    for_emissions: bool = False,
) -> WellSet:
    """Read, join and locate.

    Args:
        sources: Files or DataFrames of locations, production or both, or an `Input` of each.
        options: How to read those that have no options of their own.
        notes: Told what was adjusted or doubted, and each input's readings.
        monthly: Keep each month's amounts too.
        lenient: Take the last of several years, and only warn of a volume that is not read or a type that is unknown.
        unused: Fields to leave unread.
        extra: Further columns to carry onto the wells under these names, which match a header whatever its case and
            punctuation. Amounts are summed like the volumes. A name that no file has is passed over.
        for_emissions: Whether tons will be computed, so that the length of the period matters.
    """
    inputs: list[Input] = [as_input(source) for source in sources]
    findings = Findings()
    with ExitStack() as stack:
        applied = apply_readings(inputs, options, Needs(unused, extra, lenient, monthly), stack, notes)
        files = applied.files
        periods = well_periods.file_periods(files, applied.year)
        rows = _all_rows(applied, periods, findings)
        periods = well_periods.add_periods(rows, periods)
        describing = [file.source.name for file in files if not file.source.role.adds_wells]
        rules = {file.source.name: file.rules for file in files}
        table = combine(rows, applied.year, findings, monthly=monthly, files=rules, describing=describing)
    del rows
    counties = load_counties(options.counties, options.county_column, notes)
    table = _finished(locate(table, counties, options.county_tolerance, findings), files, periods, applied.year)
    ledger = input_ledger(_entries_read(files, findings), table, findings)
    ledger = with_releases(ledger, {file.source.name: file.summary.releases for file in files}, table)
    referee.judge(table, findings)
    counted = np.append(len(table), volume_sums(table))
    for file in files:
        tell_hidden(file.table, notes)
        file.summary.findings.tell(notes, counted, f"{file.source.name}: ")
        check_codes(file, counted[1:], lenient, notes)
        check_unstated_month(file, for_emissions, notes)
    findings.tell(notes, counted)
    well_periods.tell_periods(periods, notes)
    table = table[[*WELLS, *(name for name in table if name not in (*WELLS, "rows"))]]
    table = table.rename(columns=lambda name: name[1:] if name[0] in (SUMMED, KEPT) else name)
    months = sorted({month for period in periods.values() for month in months_in(period.months)} or range(1, 13))
    summaries = [(file.source, file.summary) for file in files]
    unlocated = _tell_unlocated(table, notes)
    return WellSet(table, applied.year, counties, None, tuple(months), summaries, applied.passed, unlocated, ledger)


def _all_rows(applied: AppliedTables, periods: dict[str, NamedPeriod], findings: Findings) -> pd.DataFrame:
    """The rows of all the files, with their numbers completed and the leases' production given to their wells."""
    files = applied.files
    frames = rows_by_file(files)
    check_states(files, frames)
    leases = [_take_leases(frames, number) for number in list(frames) if files[number].source.role.by_lease]
    listed = _stacked([frames.pop(number) for number in list(frames)])
    if listed is not None:
        listed["well"] = completed_keys(listed, findings.notes)
        producing = [f.source.name for f in files if f.source.volumes and not f.source.fields.keys() & {"x", "point"}]
        placing = [f.source.name for f in files if f.source.fields.keys() & {"x", "point"} and not f.source.volumes]
        referee.judge_join(listed, producing, placing, findings.notes)
    reports = _stacked(leases)
    well_periods.check_selection(files, _reporting(listed, reports), findings.notes)
    rows = listed
    if reports is not None:
        well_periods.add_years(reports, periods, applied.year)
        sites = Groups(reports["well"].to_numpy(), row_states(reports, by_coordinates=False)).of_row
        count_once(reports, sites, {file.source.name: file.rules for file in files}, findings)
        shared = share_leases(reports, listed, applied.year, findings).drop(columns="year", errors="ignore")
        rows = shared if listed is None else stack_rows([listed, shared])
    if rows is None:
        names = listing(file.source.name for file in files)
        why = "no row passes `where=`" if any(file.summary.rows for file in files) else "only a header was found"
        raise GridsurrError(f"There are no wells in {names}: {why}.")
    well_periods.add_years(rows, periods, applied.year)
    return rows


def _reporting(listed: pd.DataFrame | None, reports: pd.DataFrame | None) -> pd.DataFrame | None:
    if listed is None or reports is None:
        return reports if listed is None else listed
    names = ["well", "covers", "file", "state", "fips", "lon", "lat"]
    return stack_rows([listed.filter(names), reports.filter(names)])


def _take_leases(frames: dict[int, pd.DataFrame], number: int) -> pd.DataFrame:
    """Take out a file's rows of leases, and leave any for the wells that they list."""
    rows = frames.pop(number)
    if (listed := column(rows, "lease") != 0).any():
        frames[number] = rows[listed]
    return rows[~listed]


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame | None:
    if not frames:
        return None
    rows = stack_rows(frames)
    return rows if "lon" in rows else rows.assign(lon=np.nan, lat=np.nan)


def _finished(
    table: pd.DataFrame, files: Sequence[ReadFile], periods: dict[str, NamedPeriod], year: int | None
) -> pd.DataFrame:
    """The located wells, each with its period, and with the marks of confidential wells and of whole counties."""
    table["period"] = well_periods.well_periods(table, periods, year)
    if "confidential" in table:
        table["confidential"] = coded(table["confidential"])[0] >= 0
    if of_counties := [file.source.name for file in files if file.source.reading.rows == "counties"]:
        table["is_county"] = table["file"].isin(of_counties)
    return table.drop(columns="year", errors="ignore")


def _entries_read(files: Sequence[ReadFile], findings: Findings) -> dict[str, np.ndarray]:
    """The ledger's lines of what was read. What each file left out is entered in the ``findings``."""
    read, seen = {}, set()
    for table, source, summary, _ in files:
        hidden = 0 if id(table.hidden_parts) in seen else sum(table.hidden_parts.values())  # once for a workbook
        seen.add(id(table.hidden_parts))
        read[source.name] = summary.read + np.array([hidden, 0, 0, 0])
        read[f"{source.name}: sold, where production is not given"] = np.append(0, summary.sold)
        findings.account("hidden", hidden)
        findings.extend(Findings(left_out=summary.findings.left_out))
    return read


def _tell_unlocated(table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    shares = unlocated_shares(table)
    percents = shares.filter(like="_percent")
    if percents.size and percents.any(axis=None) and table["lon"].notna().any():
        worst = percents.set_axis(shares["fips"]).loc[lambda p: p.max(axis=1).sort_values(ascending=False).index]
        words = [f"{fips} {row.max():.3g} % of {row.idxmax().split('_')[0]}" for fips, row in worst.head(8).iterrows()]
        notes.warn(
            f"Wells with no usable location hold this share of their county's production: {', '.join(words)}"
            + (f"; report.html lists all {len(worst):,} counties." if len(worst) > 8 else "."),
            max(shares[name].sum() / (table[name].sum() or 1) for name in VOLUMES if name in shares),
        )
    return shares
