"""Rows of one well whose periods overlap. Each barrel counts once: a revision replaces, and a total gives way."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, count
from gridsurr.inputs import own_setting
from gridsurr.period_words import WHOLE_YEAR, NamedPeriod
from gridsurr.tables import VOLUMES, coded
from gridsurr.wells.findings import Findings
from gridsurr.wells.report_versions import CURRENT, ORIGINAL
from gridsurr.wells.rows.columns import Groups, all_differ, amount_names, column
from gridsurr.wells.well_numbers import mix

_REPORT = ("bore", "completion", "stream", "day")  # with the well and the months, these name one report
_SAYS_TOTAL = r"^(?:WELL |SUB|GRAND )?(?:TOTALS?|ALL|SUM)$"
_CLOSE = 0.005  # a total is rounded apart from its parts


class FileRules(NamedTuple):
    """What counting each report once needs of one file.

    Attributes:
        drop_repeats: Whether a row that equals another in every column counts once.
        drop_totals: Whether a row with no identity of its own that equals the sum of others is a total.
        other_cells: Given some lines in order, gives their cells in upper case, but for the ids and the volumes.
    """

    drop_repeats: bool
    drop_totals: bool
    other_cells: Callable[[np.ndarray], pd.DataFrame]


def overlapping(rows: pd.DataFrame, site: np.ndarray) -> np.ndarray:
    """Which rows belong to a ``site`` that reports some month twice."""
    live = np.flatnonzero(column(rows, "covers"))
    if all_differ(site[live]):
        return np.zeros(len(rows), bool)
    sites, covers, files = site[live], column(rows, "covers")[live], coded(rows["file"])[0][live]
    twice = [sites[_twice(Groups(sites, files, *(column(rows, name)[live] for name in _REPORT)), covers)]]
    series = files.astype(np.int32) * 16 + column(rows, "span")[live]
    for name in amount_names(rows):
        given = np.flatnonzero(rows[name].notna().to_numpy()[live])
        if len(given) and np.ptp(series[given]):
            each = Groups(sites[given], series[given])
            reporting = sites[given][each.firsts]
            twice.append(reporting[_twice(Groups(reporting), each.reduce(np.bitwise_or, covers[given]))])
    return pd.Index(site).isin(np.concatenate(twice))


def _twice(groups: Groups, covers: np.ndarray) -> np.ndarray:
    return groups.each(np.add, covers.astype(np.int64)) != groups.each(np.bitwise_or, covers)


def count_once(rows: pd.DataFrame, site: np.ndarray, files: Mapping[str, FileRules], findings: Findings) -> None:
    """Blank, in place, the amounts that another row of the same ``site`` holds."""
    at = np.flatnonzero(overlapping(rows, site) & (column(rows, "covers") > 0))
    if not len(at):
        return
    reports = _Reports(rows.take(at).reset_index(drop=True), site[at], files, findings)
    reports.replace_revised()
    reports.drop_repeats()
    reports.drop_sums()
    reports.prefer_one_file()
    reports.prefer_shorter_periods()
    reports.tell_undated(coded(rows["file"])[0])
    changed = dict(zip(reports.names, reports.amounts.T, strict=True)) | {"rows": reports.counts}
    changed["covers"] = reports.covers
    if "days" in rows:
        changed["days"] = np.where(reports.dropped, np.nan, reports.rows["days"])
    for name, values in changed.items():
        whole = np.array(rows[name] if name in rows else column(rows, name))
        whole[at] = values
        rows[name] = whole


class _Reports:
    """The rows of the wells in doubt. ``same`` groups those for one completion, product and period."""

    def __init__(
        self, rows: pd.DataFrame, site: np.ndarray, rules: Mapping[str, FileRules], findings: Findings
    ) -> None:
        self.rows, self.site, self.rules, self.findings = rows, site, rules, findings
        self.names, self.files = amount_names(rows), coded(rows["file"])[0]
        self.amounts = rows[self.names].to_numpy(float, copy=True)
        self.covers, self.counts = np.array(rows["covers"]), np.array(column(rows, "rows"))
        self.same = Groups(site, self.covers, *(column(rows, name) for name in _REPORT))
        self.dropped = np.zeros(len(rows), bool)

    @property
    def _live(self) -> np.ndarray:
        return (self.amounts > 0).any(axis=1)

    @property
    def _corrected(self) -> np.ndarray:
        """After a reversal, the same figure again is no repeat."""
        return self.same.each(np.maximum, (self.amounts < 0).any(axis=1))

    def _volumes(self, amounts: np.ndarray) -> np.ndarray:
        return np.array([np.nansum(amounts[:, self.names.index(n)]) if n in self.names else 0.0 for n in VOLUMES])

    def _tell(self, which: np.ndarray, reason: str, level: str = "warning", flag: bool = True) -> None:
        self.findings.add(self.rows, which, reason, volumes=self._volumes(self.amounts[which]), level=level, flag=flag)

    def _in_files_that(self, rule: str) -> np.ndarray:
        """Which rows come from a file that has one of the `FileRules` on."""
        return self.rows["file"].isin([name for name, rules in self.rules.items() if getattr(rules, rule)]).to_numpy()

    def _other_cells(self, which: np.ndarray) -> list[tuple[np.ndarray, pd.DataFrame]]:
        """For each file, the positions of its rows in a mask, and all that they say beside their ids and volumes."""
        found = []
        for name, lines in self.rows.loc[which, "line"].groupby(self.rows["file"], observed=True):
            distinct, position = np.unique(lines.to_numpy(), return_inverse=True)
            found.append((lines.index.to_numpy(), self.rules[name].other_cells(distinct).iloc[position]))
        return found

    def _keep(self, kept: np.ndarray, which: np.ndarray, item: str, reason: str, level: str = "warning") -> None:
        """Give the rows of a mask the ``kept`` amounts, and account for the difference."""
        lost = self._volumes(self.amounts[which]) - self._volumes(kept[which])
        gone = which & ~(np.abs(kept) > 0).any(axis=1)
        self.findings.add(self.rows, which, reason, volumes=lost, level=level)
        self.findings.account(item, self.counts[gone].sum(), lost)
        self.amounts[which], self.counts[gone] = kept[which], 0
        self.dropped |= gone

    def _drop(self, which: np.ndarray, item: str, reason: str, level: str = "warning") -> None:
        self._keep(np.full_like(self.amounts, np.nan), which, item, reason, level)

    def replace_revised(self) -> None:
        """The last version counts: by its number or mark, then the day it was filed, then its place in the files."""
        version, filed = column(self.rows, "revised"), column(self.rows, "filed")
        newest, oldest = (
            self.same.each(how, np.where(version > 0, version, fill))
            for how, fill in ((np.maximum, 0), (np.minimum, CURRENT))
        )
        rank = np.empty(len(version), np.int64)
        rank[np.lexsort((filed, version))] = np.arange(len(version))
        is_ranked = (newest > ORIGINAL) & (newest < CURRENT) & ((oldest < newest) | self.same.differ(filed))
        replaced = (version < newest) | (is_ranked & (rank < self.same.each(np.maximum, rank)))
        replaced &= (version > 0) & ~self._corrected
        foreign = self.same.differ(coded(self.rows["operator"])[0]) if "operator" in self.rows else np.False_
        self._drop(replaced & ~foreign, "revised", "replaced by a revised report", "note")
        self._drop(replaced & foreign, "revised", "replaced by a revised report, though the operators differ")

    def drop_repeats(self) -> None:
        """A row is a repeat only if nothing tells it from another, in any column of its file."""
        live, may_drop = self._live & ~self._corrected, self._in_files_that("drop_repeats")
        whole = given = mix(Groups(self.same.of_row, self.files).of_row.astype(np.uint64) + np.uint64(1))
        for values in self.amounts.T:
            whole = mix(whole + np.nan_to_num(values).view(np.uint64))
            given = mix(given + np.isnan(values))  # oil in one row and gas in another are no rivals
        alike, equal, rival = np.zeros((3, len(live)), bool)
        alike[live], rival[live] = pd.Index(whole[live]).duplicated(keep=False), pd.Index(given[live]).duplicated()
        for at, cells in self._other_cells(alike):
            equal[at] = cells.assign(**{" volumes": whole[at]}).duplicated().to_numpy()
        reason = "equal to another row of the same well; kept, since the file does not tell completions apart"
        self._tell(equal & ~may_drop, reason)
        reason = "same well, completion and period as another row, but other cells; both are counted"
        self._tell(rival & ~equal & may_drop, reason, "note")
        self._drop(equal & may_drop, "repeat", "repeats another row in every column; counted once")

    def drop_sums(self) -> None:
        """A well's own total among its rows: it equals their sum, and is blank or says "total" where they differ."""
        groups, values = Groups(self.site, self.covers, self.files), np.nan_to_num(self.amounts)
        halves = [np.isclose(2 * amount, groups.each(np.add, amount), rtol=1e-4, atol=0) for amount in values.T]
        others = groups.each(np.add, self._live.astype(np.int64)) - 1
        total = np.logical_and.reduce(halves) & (others > 0) & self._live & self._in_files_that("drop_totals")
        for at, cells in self._other_cells(groups.each(np.maximum, total) & self._live):
            total[at] &= _lack_identity(cells, groups.of_row[at], others[at] > 1)
        self._drop(total, "total row", "equal to the sum of the same well's other rows, so a total; not counted")

    @cached_property
    def _scope(self) -> Groups:
        """A well's completions, where all its rows name one and its files spell them alike; else the whole well."""
        wells, completion = Groups(self.site), column(self.rows, "completion")
        shared = Groups(completion).differ(self.files) & (completion > 0)
        alike = ~wells.differ(self.files) | wells.each(np.minimum, Groups(self.files).each(np.maximum, shared))
        named = (wells.each(np.minimum, completion) > 0) & alike
        return Groups(self.site, completion * named, column(self.rows, "bore") * named)

    def prefer_one_file(self) -> None:
        """Two files that give a well the same volumes for a period report one thing. Other volumes are asked about."""
        kept = self.amounts.copy()
        period = Groups(self._scope.of_row, self.covers)
        in_file = Groups(period.of_row, self.files)
        for i, values in enumerate(np.nan_to_num(self.amounts).T):
            of_file = in_file.each(np.add, values)
            first = period.each(np.minimum, np.where(of_file > 0, self.files, self.files.max()))
            later = (self.files > first) & (of_file > 0)
            of_first = period.each(np.add, values * (self.files == first))
            if (rival := later & ~np.isclose(of_file, of_first, rtol=1e-4, atol=0.5)).any():
                raise self._rival_files(rival, first, self.names[i], of_file, of_first)
            kept[later & (values != 0), i] = np.nan
        changed = (np.isnan(kept) != np.isnan(self.amounts)).any(axis=1)
        self._keep(kept, changed, "repeat", "another file gives the same well and period the same volume; counted once")

    def _rival_files(
        self, rival: np.ndarray, other_files: np.ndarray, name: str, ours: np.ndarray, theirs: np.ndarray
    ) -> GridsurrError:
        at = int(rival.argmax())
        row, other = self.rows.iloc[at], coded(self.rows["file"])[1][other_files[at]]
        when = "the same period" if self.covers[at] == WHOLE_YEAR else NamedPeriod(0, int(self.covers[at])).text.title()
        return GridsurrError(
            f"{other} and {row['file']} give {count(len(set(self.site[rival].tolist())), 'well')} different "
            "volumes for "
            f"{when}: well {row['id']} has {theirs[at]:,.10g} and {ours[at]:,.10g} of {name.lstrip('+')}. "
            "Which counts? "
            "Leave the other out, or leave out some of its rows with where or a volume with columns. If they are "
            f"for different months, give each its own: {own_setting(row['file'], 'period', 'feb')}"
        )

    def prefer_shorter_periods(self) -> None:
        """A year's row beside its months counts only for what it holds beyond them, in the months that they lack."""
        scope, original = self._scope, self.covers.copy()
        for covers in sorted(set(original.tolist()), key=int.bit_count):
            longer = original == covers
            inside = ~longer & (original & covers == original)
            if not inside.any():
                continue
            kept, odd = self.amounts.copy(), np.zeros(len(longer), bool)
            lacking = np.zeros_like(original)
            for i, values in enumerate(self.amounts.T):
                whole, parts = (scope.each(np.add, np.nan_to_num(values) * rows) for rows in (longer, inside))
                left = covers & ~scope.each(np.bitwise_or, self.covers * (inside & ~np.isnan(values)))
                both = longer & (whole > 0) & (parts > 0)
                close = np.isclose(whole, parts, rtol=_CLOSE, atol=0)
                more = both & ~close & (whole > parts) & (left > 0)
                kept[both, i] = np.nan
                kept[more, i] = values[more] * (whole - parts)[more] / whole[more]
                lacking |= left * more
                odd |= both & ~close & ~more
                of_parts = scope.each(np.maximum, np.where(inside & (values > 0), self.files, -1))
                if (rival := both & ~close & ~more & (of_parts != self.files)).any():
                    raise self._rival_files(rival, of_parts, self.names[i], whole, parts)
            changed = (np.nan_to_num(kept) != np.nan_to_num(self.amounts)).any(axis=1)
            reason = "a total for a period whose parts are given too"
            self._keep(kept, changed & ~odd, "total row", f"{reason}; counted once", "note")
            self._keep(kept, changed & odd, "total row", f"{reason}, and they differ from it; the parts are counted")
            self.covers = np.where(lacking > 0, lacking, self.covers)

    def tell_undated(self, all_files: np.ndarray) -> None:
        """Where most wells of a file have several rows that nothing tells apart, its periods went unread."""
        groups = Groups(self.same.of_row, self.files)
        many = self._live & ~self._corrected & (groups.each(np.add, self._live.astype(np.int64)) > 1)
        many &= ~self._in_files_that("drop_repeats")
        sizes = np.bincount(all_files)
        most = np.bincount(self.files[many], minlength=len(sizes)) > sizes / 2
        reason = (
            "several for one well and period, and added up; if a column tells their periods, name it with `columns=`"
        )
        self._tell(many & most[self.files], reason, flag=False)


def _lack_identity(cells: pd.DataFrame, groups: np.ndarray, sums_several: np.ndarray) -> np.ndarray:
    """Which rows say "total", or are blank in a column that tells their several fellows apart and say nothing more."""
    says_total, is_blank, says_more = np.zeros((3, len(cells)), bool)
    for _, texts in cells.items():
        is_total, is_empty = texts.str.contains(_SAYS_TOTAL).to_numpy(), (texts == "").to_numpy()
        kinds = texts.mask(is_empty | is_total).groupby(groups).transform("nunique").to_numpy()
        says_total |= is_total & (kinds > 0)
        is_blank |= is_empty & (kinds > 1)
        says_more |= ~is_empty & ~is_total & (kinds > 1)
    return says_total | (is_blank & ~says_more & sums_several)
