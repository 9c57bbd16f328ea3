"""Rows of one well whose periods overlap. Each barrel counts once: a revision replaces, and a total gives way."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError
from gridsurr.tables import VOLUMES, coded
from gridsurr.wells.findings import Findings
from gridsurr.wells.row_columns import Groups, all_differ, amount_names, column, mix

_REPORT = ("bore", "completion", "stream", "day")  # with the well and the months, these name one report
_CLOSE = 0.005  # a total is rounded apart from its parts
YEAR_BITS = 17  # a suspect column holds its year above this many bits of months and day


class Suspect(NamedTuple):
    """A column that may hold periods. If it varies among a well's rows, ``question`` is asked or ``doubt`` told."""

    question: str
    doubt: str
    dated: bool  # whether the file gives its year elsewhere


def overlapping(rows: pd.DataFrame, site: np.ndarray) -> np.ndarray:
    """Which rows belong to a ``site`` that reports some month twice."""
    live = np.flatnonzero(column(rows, "covers"))
    if all_differ(site[live]):
        return np.zeros(len(rows), bool)
    own, covers, files = site[live], column(rows, "covers")[live], coded(rows["file"])[0][live]
    twice = [own[_twice(Groups(own, files, *(column(rows, name)[live] for name in _REPORT)), covers)]]
    series = files.astype(np.int32) * 16 + column(rows, "span")[live]
    for name in amount_names(rows):
        given = np.flatnonzero(rows[name].notna().to_numpy()[live])
        if len(given) and np.ptp(series[given]):
            each = Groups(own[given], series[given])
            sites = own[given][each.firsts]
            twice.append(sites[_twice(Groups(sites), each.reduce(np.bitwise_or, covers[given]))])
    return pd.Index(site).isin(np.concatenate(twice))


def _twice(groups: Groups, covers: np.ndarray) -> np.ndarray:
    return groups.each(np.add, covers.astype(np.int64)) != groups.each(np.bitwise_or, covers)


def count_once(rows: pd.DataFrame, site: np.ndarray, suspects: Mapping[str, Suspect], findings: Findings) -> None:
    """Blank, in place, the amounts that another row of the same ``site`` holds."""
    at = np.flatnonzero(overlapping(rows, site) & (column(rows, "covers") > 0))
    if not len(at):
        return
    reports = _Reports(rows.take(at).reset_index(drop=True), site[at], findings)
    reports.replace_revised()
    reports.tell_apart(suspects)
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

    def __init__(self, rows: pd.DataFrame, site: np.ndarray, findings: Findings) -> None:
        self.rows, self.site, self.findings = rows, site, findings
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

    def _tell(self, which: np.ndarray, reason: str, flag: bool = True) -> None:
        self.findings.add(self.rows, which, reason, volumes=self._volumes(self.amounts[which]), flag=flag)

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
        revised = (self.same.each(np.maximum, version) > 1) & (version > 0) & ~self._corrected
        rank = np.empty(len(version), np.int64)
        rank[np.lexsort((filed, version))] = np.arange(len(version))
        replaced = revised & (rank < self.same.each(np.maximum, rank))
        foreign = self.same.differ(coded(self.rows["operator"])[0]) if "operator" in self.rows else replaced & False
        self._drop(replaced & ~foreign, "revised", "replaced by a revised report", "note")
        self._drop(replaced & foreign, "revised", "replaced by a revised report, though the operators differ")

    def tell_apart(self, suspects: Mapping[str, Suspect]) -> None:
        """Rows that differ in what may be a period are no repeats, and are not added unasked if it may be a year."""
        questions = []
        for name in (name for name in suspects if name in self.rows):
            values = self.rows[name].where(self._live).to_numpy(float)
            least, most = self.same.each(np.fmin, values), self.same.each(np.fmax, values)
            if (varies := most > least).any():
                first, last = (np.nan_to_num(end[varies]).astype(np.int64) >> YEAR_BITS for end in (least, most))
                if (first != last).any() or (last.any() and not suspects[name].dated):
                    questions.append(suspects[name].question)
                self._tell(varies, suspects[name].doubt, flag=False)
                self.same = Groups(self.same.of_row, np.nan_to_num(values).astype(np.int64))
        if questions:
            raise GridsurrError("\n".join(questions))

    def drop_repeats(self) -> None:
        live, keyed = self._live & ~self._corrected, column(self.rows, "keyed")
        whole = given = mix(Groups(self.same.of_row, self.files).of_row.astype(np.uint64) + np.uint64(1))
        for values in self.amounts.T:
            whole = mix(whole + np.nan_to_num(values).view(np.uint64))
            given = mix(given + np.isnan(values))  # oil in one row and gas in another are no rivals
        equal, rival = np.zeros((2, len(live)), bool)
        equal[live], rival[live] = pd.Index(whole[live]).duplicated(), pd.Index(given[live]).duplicated()
        self._tell(
            equal & ~keyed,
            "equal to another row of the same well; kept, since the file does not tell completions apart",
        )
        self._tell(
            rival & ~equal & keyed,
            "same well, completion and period as another row, but other volumes; both are counted",
        )
        self._drop(equal & keyed, "repeat", "repeats a row for the same well, completion and period; counted once")

    def drop_sums(self) -> None:
        """A well's own total under its rows. Few and small numbers add up by chance, so they are no evidence."""
        groups, values = Groups(self.site, self.covers, self.files), np.nan_to_num(self.amounts)
        others = groups.each(np.add, self._live.astype(np.int64)) - 1
        halves = [np.isclose(2 * own, groups.each(np.add, own), rtol=1e-4, atol=0) for own in values.T]
        evidence = (others - 1) * (values >= 20).sum(axis=1)
        named = (column(self.rows, "completion") > 0) & groups.differ(column(self.rows, "completion"))
        total = np.logical_and.reduce(halves) & (others > 1) & (evidence > 1) & (~named | (evidence > 3))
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
        """Two files that give a well the same volumes for a period report one thing. The first by name counts."""
        kept, rival = self.amounts.copy(), np.zeros(len(self.site), bool)
        period = Groups(self._scope.of_row, self.covers)
        in_file = Groups(period.of_row, self.files)
        for i, values in enumerate(np.nan_to_num(self.amounts).T):
            own = in_file.each(np.add, values)
            first = period.each(np.minimum, np.where(own > 0, self.files, self.files.max()))
            later = (self.files > first) & (own > 0)
            rival |= later & ~np.isclose(own, period.each(np.add, values * (self.files == first)), rtol=_CLOSE, atol=0)
            kept[later & (values != 0), i] = np.nan
        kept[rival] = self.amounts[rival]
        self._tell(rival & self._live, "another file gives the same well and period other volumes; both are counted")
        changed = (np.isnan(kept) != np.isnan(self.amounts)).any(axis=1)
        self._keep(kept, changed, "repeat", "another file gives the same well and period the same volume; counted once")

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
                whole, parts = (scope.each(np.add, np.nan_to_num(values) * own) for own in (longer, inside))
                left = covers & ~scope.each(np.bitwise_or, self.covers * (inside & ~np.isnan(values)))
                both = longer & (whole > 0) & (parts > 0)
                close = np.isclose(whole, parts, rtol=_CLOSE, atol=0)
                more = both & ~close & (whole > parts) & (left > 0)
                kept[both, i] = np.nan
                kept[more, i] = values[more] * (whole - parts)[more] / whole[more]
                lacking |= left * more
                odd |= both & ~close & ~more
            changed = (np.nan_to_num(kept) != np.nan_to_num(self.amounts)).any(axis=1)
            reason = "a total for a period whose parts are given too"
            self._keep(kept, changed & ~odd, "total row", f"{reason}; counted once", "note")
            self._keep(kept, changed & odd, "total row", f"{reason}, and they differ from it; the parts are counted")
            self.covers = np.where(lacking > 0, lacking, self.covers)

    def tell_undated(self, all_files: np.ndarray) -> None:
        """Where most wells of a file have several rows that nothing tells apart, its periods went unread."""
        groups = Groups(self.same.of_row, self.files)
        many = self._live & ~self._corrected & (groups.each(np.add, self._live.astype(np.int64)) > 1)
        many &= ~column(self.rows, "keyed")
        sizes = np.bincount(all_files)
        most = np.bincount(self.files[many], minlength=len(sizes)) > sizes / 2
        reason = (
            "several for one well and period, and added up; if a column tells their periods, name it with `columns=`"
        )
        self._tell(many & most[self.files], reason, flag=False)
