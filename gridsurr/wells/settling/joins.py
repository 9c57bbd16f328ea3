"""How the tables of a run join: by API number, by lease, or by a key that they share. No reading is changed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridsurr.errors import listing, quoted
from gridsurr.tables import squeeze
from gridsurr.tabular.clues.decisions import Decision, choice
from gridsurr.tabular.clues.evidence import Column, groups_of
from gridsurr.tabular.row_filters import filter_columns, passing
from gridsurr.tabular.values import as_text, is_blank
from gridsurr.wells.fips import digits
from gridsurr.wells.inference.headers import PERIOD_FIELDS, header_words
from gridsurr.wells.rows.well_file import Role
from gridsurr.wells.settling.sheets_and_members import only_describes
from gridsurr.wells.settling.well_tables import WellTable

_LEASE_KEY = ("lease_kind", "district", "lease")
_Keys = dict[WellTable, dict[str, str]]  # each table's headers of `_LEASE_KEY`
Join = dict[WellTable, Decision[Role]]


def join_tables(groups: Sequence[Sequence[WellTable]]) -> Join:
    """Each table's part in the join, with what is to be said of it. ``groups`` holds the tables of each input."""
    join = {table: Decision(Role(adds_wells=not only_describes(table, group))) for group in groups for table in group}
    keys = {table: {n: table.reading.fields[n] for n in _LEASE_KEY if n in table.reading.fields} for table in join}
    for table in join:
        is_named = table.has_id or table.has_place or table.reading.fields.keys() & {"lease", "fips", "county"}
        if table.gives and not is_named:
            for other, header in join[table].take(_shared_key(table, list(join))).items():
                keys[other] = {"lease": header}
        elif table.gives and table.has_id and "lease" in keys[table]:
            join[table].warnings += _lease_volumes_on_wells(table, keys[table])
    _join_leases(join, keys)
    for table, header in _shared_ids(list(join)).items():
        join[table].value = replace(join[table].value, id_column=header)
    return join


def _join_leases(join: Join, keys: _Keys) -> None:
    """Give the tables that report by lease, and those that list the leases' wells, the columns that they all have."""
    reports = [table for table in join if table.gives and "lease" in keys[table] and not table.has_id]
    if not reports:
        return
    lists = _lists_of_wells([table for table in join if table not in reports], reports, keys)
    shared = [name for name in _LEASE_KEY if all(name in keys[table] for table in (*reports, *lists))]
    for table in (*reports, *lists):
        key = {name: keys[table][name] for name in shared}
        join[table].value = Role(by_lease=table in reports, lease_key=key)
        if table in reports and (lacking := [header for name, header in keys[table].items() if name not in shared]):
            join[table].warnings.append(
                f"not every table has {listing(lacking)}, so leases with one number count as one."
            )
    _ask_of_lost_fields(join, shared, reports, lists, keys)


def _ask_of_lost_fields(
    join: Join, shared: list[str], reports: list[WellTable], lists: list[WellTable], keys: _Keys
) -> None:
    for name in (name for name in _LEASE_KEY if name not in shared):
        # With no district beside it, an oil or gas code may be that of a well or of a volume, and not of the lease.
        if having := [table for table in (*reports, *lists) if {name, "district"} <= keys[table].keys()]:
            join[having[0]].questions += _numbers_of_several_leases(name, shared, having, reports, keys)


def _numbers_of_several_leases(
    name: str, shared: list[str], having: list[WellTable], reports: list[WellTable], keys: _Keys
) -> list[str]:
    """The question to ask if the field ``name``, which only some tables have, tells two producing leases apart."""
    known = pd.concat(_distinct_keys(table, keys[table], [*shared, name]) for table in having).drop_duplicates()
    clashes = known[known.duplicated(shared, keep=False) & ~known["lease"].str.contains("total")]
    if len(clashes):
        clashes = clashes.merge(pd.concat(_distinct_keys(table, keys[table], shared) for table in reports))
    if clashes.empty:
        return []
    header, number = keys[having[0]][name], clashes["lease"].iloc[0]
    values = listing(clashes[name][clashes["lease"] == number].str.upper().unique(), 4)
    return [
        f"lease {number.upper()} has {header} {values}, and not every table has that column, so their wells and "
        f"production cannot be told apart. Add it to the others, or keep one {header} in all of them, as with "
        f"`where=`. If a number does name one lease, say {choice(name, 'none')}."
    ]


def _distinct_keys(table: WellTable, key: dict[str, str], names: list[str]) -> pd.DataFrame:
    """The values that some fields have together, in all the rows that pass the table's filter, spelled alike."""
    source, where = table.opened.table, table.reading.where
    positions, filters = {n: source.names.index(key[n]) for n in names}, filter_columns(where, source.names, table.name)
    found = [pd.DataFrame(columns=names, dtype="str")]
    for load in source.pieces(sorted({*positions.values(), *filters.values()})):
        columns = load().columns
        rows = pd.DataFrame({name: as_text(columns[at]).to_pandas() for name, at in positions.items()})
        if where:
            rows = rows[passing(where, {header: columns[at] for header, at in filters.items()})]
        found.append(rows.dropna().drop_duplicates())
    rows = pd.concat(found).drop_duplicates()
    rows = rows.map(lambda text: None if is_blank(text) else squeeze(digits(text) or text).lstrip("0") or None)
    return rows.dropna().astype("str").drop_duplicates()


def _lists_of_wells(tables: list[WellTable], reports: list[WellTable], keys: _Keys) -> list[WellTable]:
    """The tables of wells whose lease column is named as the reports' is, or else any; of those, the fullest keys."""
    lists = [table for table in tables if "lease" in keys[table] and (table.has_id or table.has_place)]
    names = {header_words(keys[report]["lease"]) for report in reports}
    alike = [t for t in lists if t.reading.grounds.get("lease") == "user" or header_words(keys[t]["lease"]) in names]
    lists = alike or lists
    most = max((len(keys[table]) for table in lists), default=0)
    return [table for table in lists if len(keys[table]) == most]


def _unused(table: WellTable) -> list[Column]:
    return [column for column in table.evidence.columns if column.name in table.reading.unused and column.header]


def _shared_key(table: WellTable, tables: Sequence[WellTable]) -> Decision[dict[WellTable, str]]:
    """Production with no id or place joins on the one column whose name and values a table of wells has too."""
    found = [
        (column, other, theirs)
        for other in tables
        if other.has_id or other.has_place
        for column in _unused(table)
        for theirs in _unused(other)
        if _key_name(column) == _key_name(theirs) and set(column.cells) & set(theirs.text.to_pylist())
    ]
    decision = Decision(dict[WellTable, str]())
    headers = list(dict.fromkeys(column.name for column, *_ in found))
    if len(headers) > 1:
        names = listing(map(quoted, headers), 4)
        decision.questions.append(
            f"{names} could each join it to the wells. Choose one, as in {choice('lease', headers[0])}."
        )
    for column, other, theirs in found:
        decision.value |= {table: column.name, other: theirs.name}
        decision.notes.append(f"it joins {other.name} on {quoted(column.name)}.")
    return decision


def _key_name(column: Column) -> str:
    return squeeze(" ".join(header_words(column.header)))


def _lease_volumes_on_wells(table: WellTable, key: dict[str, str]) -> list[str]:
    """A table that was joined by hand may give each well its whole lease's volume."""
    evidence, fields = table.evidence, table.reading.fields
    headers = [*reversed(key.values()), *(fields[name] for name in PERIOD_FIELDS if name in fields)]
    well = evidence[next(fields[name] for name in ("api", "id", "api_sequence") if name in fields)]
    rows = pd.DataFrame(
        {"lease": groups_of([evidence[header] for header in headers], evidence.rows), "well": well.codes}
    )
    rows["amount"] = np.nansum([evidence[amount.column].numbers for amount in table.reading.amounts], axis=0)
    leases = rows[(rows["amount"] > 0) & (rows["lease"] >= 0)].groupby("lease")[["well", "amount"]].nunique()
    several = leases[leases["well"] > 1]
    if not len(several) or (several["amount"] == 1).mean() <= 0.8:
        return []
    return [
        f"the wells of one {key['lease']} have equal volumes. If that is the lease's volume, it counts once for each "
        "well: pass the leases' production and the table of wells as two files."
    ]


def _shared_ids(tables: Sequence[WellTable]) -> dict[WellTable, str]:
    """Where one file has only a serial number, and the others have it beside the API number, all join on it."""
    named = [table for table in tables if table.reading.fields.keys() & {"api", "id"}]
    if any("api_sequence" in table.reading.fields or table.reading.grounds.get("api") == "user" for table in tables):
        return {}
    for serial in (header_words(table.reading.fields["id"]) for table in named if "id" in table.reading.fields):
        columns = {t: [c for c in t.evidence.columns if header_words(c.header) == serial and c.cells] for t in named}
        if serial != ("id",) and all(columns.values()):
            return {table: found[0].name for table, found in columns.items()}
    return {}
