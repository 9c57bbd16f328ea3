"""Several states' files, where each input names its state: every state is read, joined and located by itself.

On a cluster that is one worker's job, and only the located wells and their notes come back. States whose files share a
well are read again together, so that it counts once. Where a state depends on the others in any other way, or one is
refused, all the files are read together as usual.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError
from gridsurr.inputs import Input
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.parallel import map_jobs
from gridsurr.tables import month_column
from gridsurr.wells.families import linked_families
from gridsurr.wells.findings import Findings
from gridsurr.wells.fips import state_code
from gridsurr.wells.joining import JoinedWells, join_wells, load_counties
from gridsurr.wells.rows.columns import amount_names, producing, stack_rows
from gridsurr.wells.settling.applying import AppliedTables, Needs
from gridsurr.wells.well_periods import years_to_choose


class _Job(NamedTuple):
    """Some ``inputs``, and the ``stamps`` of the files that reading them takes, as the calling machine sees those."""

    inputs: list[Input]
    stamps: dict[Path, tuple[int, int] | None]


class _Part(NamedTuple):
    inputs: list[Input]
    wells: JoinedWells
    notes: Notes


def join_by_state(inputs: Sequence[Input], options: WellOptions, needs: Needs, notes: Notes) -> JoinedWells | None:
    """The wells of all the states, or None if the files must be read together.

    Args:
        inputs: The files and DataFrames.
        options: How to read those that have no options of their own.
        needs: What the run needs of them.
        notes: Told each choice, and each input's readings.
    """
    groups = _state_groups(inputs)
    if len(groups) < 2:
        return None
    try:
        parts = _read_groups(groups, options, needs)
        if not _stand_alone([part.wells for part in parts]):
            return None
        parts = _with_shared_wells_once(parts, options, needs)
    except GridsurrError:
        return None
    for part in parts:
        notes.extend(part.notes)
    return _stacked([part.wells for part in parts], needs.monthly)


def _state_groups(inputs: Sequence[Input]) -> list[list[Input]]:
    """Each state's inputs; none unless all are files with a state and a name of their own."""
    groups: dict[str, list[Input]] = {}
    for given in inputs:
        state = given.state and state_code(given.state)
        if not state or not given.path:
            return []
        groups.setdefault(state, []).append(given)
    return list(groups.values()) if len({given.source.name for given in inputs}) == len(inputs) else []


def _stamps(paths: Iterable[Path | None]) -> dict[Path, tuple[int, int] | None]:
    return {path: (path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else None for path in paths if path}


def _read_groups(groups: list[list[Input]], options: WellOptions, needs: Needs) -> list[_Part]:
    """Each group's wells. One whose files its worker does not have is read here."""
    others = (options.counties, options.well_codes)
    jobs = [_Job(group, _stamps([*(given.path for given in group), *others])) for group in groups]
    parts = map_jobs(partial(_read_if_here, options=options, needs=needs), jobs, label="Reading states")
    return [part or _read(job.inputs, options, needs) for job, part in zip(jobs, parts, strict=True)]


def _read_if_here(job: _Job, options: WellOptions, needs: Needs) -> _Part | None:
    return _read(job.inputs, options, needs) if _stamps(job.stamps) == job.stamps else None


def _read(inputs: list[Input], options: WellOptions, needs: Needs) -> _Part:
    notes = Notes()
    counties = load_counties(options.counties, options.county_column, notes)
    return _Part(inputs, join_wells(inputs, options, replace(needs, keys=True), counties, notes), notes)


def _stand_alone(states: list[JoinedWells]) -> bool:
    """Whether no state needs the others for its year, its period or its tables' names."""
    files = [file for state in states for file in state.applied.files]
    if len({file.source.name for file in files}) < len(files) or years_to_choose(files):
        return False
    if len({bool(state.periods) for state in states}) > 1:
        return False
    has_one_year = len({state.applied.year for state in states}) == 1
    return has_one_year or all(file.source.wanted.year or file.summary.years for file in files)


def _with_shared_wells_once(parts: list[_Part], options: WellOptions, needs: Needs) -> list[_Part]:
    """The parts, with those that share a well number read again as one."""
    keys = pd.Series(np.concatenate([part.wells.keys for part in parts]))
    owners = pd.Series(np.repeat(np.arange(len(parts)), [len(part.wells.keys) for part in parts]))
    shared = keys.duplicated(keep=False)
    families = linked_families(range(len(parts)), set(owners[shared].groupby(keys[shared]).agg(tuple)))
    several = [sorted(family) for family in families if len(family) > 1]
    groups = [[given for number in family for given in parts[number].inputs] for family in several]
    again = dict(zip((family[0] for family in several), _read_groups(groups, options, needs), strict=True))
    return [again.get(first, parts[first]) for first in sorted(map(min, families))]


def _stacked(states: list[JoinedWells], monthly: bool) -> JoinedWells:
    findings = Findings()
    for state in states:
        findings.extend(state.findings)
    applied = AppliedTables(
        [file for state in states for file in state.applied.files],
        max((state.applied.year for state in states if state.applied.year), default=None),
        {name: why for state in states for name, why in state.applied.passed.items()},
    )
    periods = {name: period for state in states for name, period in state.periods.items()}
    tables = [state.table for state in states]
    if any("months" in table for table in tables):
        tables = [table if "months" in table else _with_months(table, monthly) for table in tables]
    keys = np.concatenate([state.keys for state in states])
    return JoinedWells(stack_rows(_with_same_counts(tables)), applied, periods, findings, keys)


def _with_months(wells: pd.DataFrame, monthly: bool) -> pd.DataFrame:
    """Wells with a whole year's amounts, which are spread evenly, beside states that report by month."""
    names = amount_names(wells) if monthly else []
    months = {month_column(name, month): wells[name].fillna(0) / 12 for name in names for month in range(1, 13)}
    return wells.assign(months=np.where(producing(wells), 12, 0).astype(np.int8), **months)


def _with_same_counts(tables: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """The tables, with 0 or False in each count, mark and month's amount that only others have."""
    zeros = {}
    for table in tables:
        of_months = set(amount_names(table, by_month=True)) - set(amount_names(table))
        for name, kind in table.dtypes.drop("rows", errors="ignore").items():
            if name in of_months or (isinstance(kind, np.dtype) and kind.kind in "bi"):
                zeros[name] = np.zeros((), kind)[()]
    return [table.assign(**{name: zero for name, zero in zeros.items() if name not in table}) for table in tables]
