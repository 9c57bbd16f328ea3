"""Well files to one located row per well, with an account of everything that was adjusted or doubted."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.inputs import Input, as_input
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.period_words import months_in
from gridsurr.spatial.regions import Regions
from gridsurr.tables import VOLUMES, WELLS
from gridsurr.tabular.batches import tell_hidden
from gridsurr.wells import referee, well_periods
from gridsurr.wells.by_state import join_by_state
from gridsurr.wells.file_checks import check_codes, check_unstated_month
from gridsurr.wells.findings import Findings, volume_sums
from gridsurr.wells.input_ledger import input_ledger, with_releases
from gridsurr.wells.joining import join_wells, load_counties
from gridsurr.wells.locate import unlocated_shares
from gridsurr.wells.rows.batches import Summary
from gridsurr.wells.rows.columns import KEPT, SUMMED
from gridsurr.wells.rows.files import ReadFile
from gridsurr.wells.rows.well_file import WellFile
from gridsurr.wells.settling.applying import Needs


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
    needs = Needs(unused, extra, lenient, monthly)
    counties = load_counties(options.counties, options.county_column, notes)
    joined = join_by_state(inputs, options, needs, notes) or join_wells(inputs, options, needs, counties, notes)
    table, findings, periods = joined.table, joined.findings, joined.periods
    files, year, passed = joined.applied
    del joined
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
    return WellSet(table, year, counties, None, tuple(months), summaries, passed, unlocated, ledger)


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
