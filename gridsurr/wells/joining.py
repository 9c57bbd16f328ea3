"""Well files to located wells: each table's reading is settled and applied, and the rows are joined."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, listing
from gridsurr.inputs import Input
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.period_words import NamedPeriod
from gridsurr.spatial.regions import Regions
from gridsurr.tables import as_column, coded
from gridsurr.wells import boundaries, referee, well_periods
from gridsurr.wells.file_checks import check_states
from gridsurr.wells.findings import Findings
from gridsurr.wells.locate import locate
from gridsurr.wells.rows.columns import Groups, column, stack_rows
from gridsurr.wells.rows.combine import combine
from gridsurr.wells.rows.files import ReadFile, rows_by_file
from gridsurr.wells.rows.leases import refuse_scattered_leases, share_leases
from gridsurr.wells.rows.overlaps import count_once
from gridsurr.wells.rows.row_states import completed_keys, row_states
from gridsurr.wells.settling.applying import AppliedTables, Needs, apply_readings


@dataclass
class JoinedWells:
    """Located wells, before the run's account of them is drawn up.

    Attributes:
        table: One row for each well.
        applied: The files without their rows, and the year.
        periods: Each file's period, by its name.
        findings: What the join left out or doubted.
        keys: The well numbers of the rows, as integer keys, if they were asked for.
    """

    table: pd.DataFrame
    applied: AppliedTables
    periods: dict[str, NamedPeriod]
    findings: Findings
    keys: np.ndarray


def load_counties(path: Path | None, column: str | None, notes: Notes) -> Regions:
    """The regions of the user's layer, known by its ``column``; or else the shipped counties."""
    if column and not path:
        raise GridsurrError("`county_column=` names a column of the layer given as `counties=`. Pass that too.")
    return boundaries.read_regions(path, column, notes) if path else boundaries.counties()


def join_wells(
    inputs: Sequence[Input], options: WellOptions, needs: Needs, counties: Regions, notes: Notes
) -> JoinedWells:
    """Read, join and locate.

    Args:
        inputs: The files and DataFrames.
        options: How to read those that have no options of their own.
        needs: What the run needs of them.
        counties: The regions to place the wells in.
        notes: Told each choice, and each input's readings.
    """
    findings = Findings()
    with ExitStack() as stack:
        applied = apply_readings(inputs, options, needs, stack, notes)
        files = applied.files
        periods = well_periods.file_periods(files, applied.year)
        rows = _all_rows(applied, periods, findings)
        periods = well_periods.add_periods(rows, periods)
        keys = pd.unique(rows["well"].to_numpy()) if needs.keys else np.zeros(0, np.int64)
        describing = [file.source.name for file in files if not file.source.role.adds_wells]
        rules = {file.source.name: file.rules for file in files}
        table = combine(rows, applied.year, findings, monthly=needs.monthly, files=rules, describing=describing)
    del rows
    table = _finished(locate(table, counties, options.county_tolerance, findings), files, periods, applied.year)
    return JoinedWells(
        table, applied._replace(files=[file.without_rows() for file in files]), periods, findings, keys[keys > 0]
    )


def _all_rows(applied: AppliedTables, periods: dict[str, NamedPeriod], findings: Findings) -> pd.DataFrame:
    """The rows of all the files, with their numbers completed and the leases' production given to their wells."""
    files = applied.files
    frames = rows_by_file(files)
    check_states(files, frames)
    leases = [_take_leases(frames, number) for number in list(frames) if files[number].source.role.by_lease]
    listed = _stacked([frames.pop(number) for number in list(frames)])
    if listed is not None:
        listed["well"] = as_column(completed_keys(listed, findings.notes))
        producing = [f.source.name for f in files if f.source.volumes and not f.source.fields.keys() & {"x", "point"}]
        placing = [f.source.name for f in files if f.source.fields.keys() & {"x", "point"} and not f.source.volumes]
        referee.judge_join(listed, producing, placing, findings.notes)
    reports = _stacked(leases)
    well_periods.check_selection(files, _reporting(listed, reports), findings.notes)
    rows = listed
    if reports is not None:
        _check_districts(files, reports, listed)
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


def _check_districts(files: list[ReadFile], reports: pd.DataFrame, listed: pd.DataFrame | None) -> None:
    """Where the leases' districts are left out of the join, the wells of one number must lie together."""
    for source in (file.source for file in files if file.source.role.by_lease):
        header = source.reading.fields.get("district")
        if header and "district" not in source.role.lease_key and listed is not None:
            refuse_scattered_leases(reports, listed, header)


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
