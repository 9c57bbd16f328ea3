"""How the tables of a run fit together: leases and their wells, a shared id, and the rest of an agency's archive."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridsurr.errors import listing, quoted
from gridsurr.notes import Notes
from gridsurr.tables import squeeze
from gridsurr.tabular.batches import Table
from gridsurr.wells.headers import fields_of, header_words
from gridsurr.wells.layout import Layout, cells_of, choice, numbers_of

API_IN_LIST = re.compile(r"\d\d-?\d{3}-?\d{5}(?:-?\d\d){0,2}")
_LEASE_KEY = ("lease_kind", "district", "lease")
_OF_A_WELL = {"well_type", "status", "spud_date", "completion_date"}


def _has_id(layout: Layout) -> bool:
    return bool(layout.fields.keys() & {"api", "api_sequence"})


def _has_place(layout: Layout) -> bool:
    return bool(layout.fields.keys() & {"x", "point"})


def _lists_wells(layout: Layout, table: Table) -> bool:
    """Kansas gives all of a lease's API numbers in one cell."""
    cells = cells_of(table, layout.fields["api"]) if "api" in layout.fields else []
    return any(len(API_IN_LIST.findall(cell)) > 1 for cell in cells if len(cell) > 20)


def join_leases(layouts: Sequence[Layout], tables: Sequence[Table]) -> None:
    """Mark the tables that report by lease, and give them and the tables of wells the columns that they join on."""
    for layout, table in zip(layouts, tables, strict=True):
        if layout.given and not (_has_id(layout) or layout.fields.keys() & {"lease", "x", "point", "fips", "county"}):
            _find_shared_key(layout, table, layouts, tables)
        if layout.given and _lists_wells(layout, table):
            layout.fields["wells_listed"] = layout.fields.pop("api")
            layout.fields.setdefault("lease", layout.fields["wells_listed"])
        layout.by_lease = bool(layout.given) and "lease" in layout.fields and not _has_id(layout)
        if layout.volumes and "lease" in layout.fields and _has_id(layout):
            _doubt_repeated(layout, table)
    reports = [layout for layout in layouts if layout.by_lease]
    lists = [own for own in layouts if reports and "lease" in own.fields and (_has_id(own) or _has_place(own))]
    lists = [layout for layout in lists if not layout.by_lease]
    lists = [own for own in lists if any(_same_key(own, other) for other in reports)] or lists
    most = max((len(own.fields.keys() & set(_LEASE_KEY)) for own in lists), default=0)
    lists = [own for own in lists if len(own.fields.keys() & set(_LEASE_KEY)) == most]
    shared = [name for name in _LEASE_KEY if all(name in layout.fields for layout in (*reports, *lists))]
    for layout in layouts:
        if any(layout is own for own in (*reports, *lists)):
            layout.lease_key = {name: layout.fields[name] for name in shared}
        if layout.by_lease and (
            lacking := [layout.column(n) for n in _LEASE_KEY if n in layout.fields.keys() - shared]
        ):
            layout.doubts.append((
                f"{layout.name}: not every table has {listing(lacking)}, so leases with one number count as one.", None,
            ))  # fmt: skip
        for name in _LEASE_KEY:
            layout.fields.pop(name, None)


def _doubt_repeated(layout: Layout, table: Table) -> None:
    """A table joined by hand may give each well its whole lease's volume."""
    keys = {layout.fields[name] for name in _LEASE_KEY if name in layout.fields} | layout.period_positions
    well = layout.fields.get("api", layout.fields.get("api_sequence", 0))
    rows = pd.DataFrame({i: table.sample[i].to_pandas() for i in keys}).assign(well=table.sample[well].to_pandas())
    rows["amount"] = np.nansum([numbers_of(table, i) for i in layout.volumes], axis=0)
    leases = rows[rows["amount"] > 0].groupby(list(keys))[["well", "amount"]].nunique()
    if len(several := leases[leases["well"] > 1]) and (several["amount"] == 1).mean() > 0.8:
        layout.doubts.append((
            f"{layout.name}: the wells of one {layout.column('lease')} have equal volumes. If that is the lease's "
            "volume, it counts once for each well: pass the leases' production and the table of wells as two files.",
            1 - len(leases) / leases["well"].sum(),
        ))  # fmt: skip


def _same_key(first: Layout, second: Layout) -> bool:
    return "lease" in first.chosen or header_words(first.column("lease")) == header_words(second.column("lease"))


def _find_shared_key(layout: Layout, table: Table, layouts: Sequence[Layout], tables: Sequence[Table]) -> None:
    """Production with no id or place joins on the one column whose name and values a table of wells has too."""
    found = [
        (position, other, at)
        for other, other_table in zip(layouts, tables, strict=True)
        if _has_id(other) or _has_place(other)
        for position in layout.unused
        for at in other.unused
        if squeeze(layout.header[position]) == squeeze(other.header[at]) != ""
        and set(cells_of(table, position)) & set(cells_of(other_table, at))
    ]
    headers = list(dict.fromkeys(layout.header[position] for position, *_ in found))
    if len(headers) > 1:
        layout.questions.append(
            f"{layout.name}: {listing(map(quoted, headers), 4)} could each join it to the wells. "
            f"Choose one, as in {choice('lease', headers[0])}."
        )
    for position, other, at in found:
        layout.fields["lease"], other.fields["lease"] = position, at
        layout.remarks.append(f"{layout.name} joins {other.name} on {quoted(layout.header[position])}.")


def share_ids(layouts: Sequence[Layout], tables: Sequence[Table]) -> None:
    """Where one file has only a serial number, and the others have it beside the API number, all join on it."""
    with_ids = [(own, table) for own, table in zip(layouts, tables, strict=True) if "api" in own.fields]
    if any("api" in layout.chosen or "api_sequence" in layout.fields for layout in layouts):
        return
    for layout, _ in with_ids:
        words = header_words(layout.column("api"))
        if fields_of(layout.column("api")).get("api", (0,))[0] == 2 and words != ("id",):
            places = [[i for i, cell in enumerate(own.header) if header_words(cell) == words] for own, _ in with_ids]
            if all(at and cells_of(table, at[0]) for at, (_, table) in zip(places, with_ids, strict=True)):
                for (own, _), (position, *_) in zip(with_ids, places, strict=True):
                    own.passed[own.fields["api"]] = f"all the files have {own.header[position]}"
                    own.fields["api"] = position
                return


def choose_tables(layouts: Sequence[Layout], tables: Sequence[Table], notes: Notes) -> list[int]:
    """The positions of the tables to read. An archive's tops, logs and summaries add no wells and no volumes."""
    kept = []
    for number, layout in enumerate(layouts):
        archive = layout.name.partition("/")[0]
        fellows = [own for own in layouts if own is not layout and own.name.startswith(f"{archive}/")]
        if why := _why_passed(layout, tables[number], fellows):
            notes.info(f"{layout.name} {why}, and was passed over. To have it read, unpack it and name it.")
        else:
            kept.append(number)
    return kept


def _why_passed(layout: Layout, table: Table, fellows: list[Layout]) -> str:
    def is_by_well(own: Layout) -> bool:
        return _has_id(own) or _has_place(own) or own.by_lease

    if not any(is_by_well(own) and (own.given or _has_place(own)) for own in fellows):
        return ""
    if not is_by_well(layout):
        return "has no wells or leases"
    if layout.by_lease and layout.fields.keys() & {"county", "fips"}:
        whole = [own for own in fellows if own.by_lease and not own.fields.keys() & {"county", "fips"}]
        return "splits the leases of another table by county" * any(own.given >= layout.given for own in whole)
    if layout.given or layout.lease_key:
        return ""
    describes = bool(layout.fields.keys() & _OF_A_WELL or layout.extra)
    if _has_place(layout):
        ids = cells_of(table, layout.fields["api"]) if "api" in layout.fields else []
        repeats = 3 * len(set(ids)) < 2 * len(ids) and any(map(_has_place, fellows))
        return "has several rows for each well, as tops and logs do" * (repeats and not describes)
    layout.adds_wells = False
    return "" if describes else "has no locations, production or types of wells"
