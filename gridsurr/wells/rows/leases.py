"""Production that is reported by lease or unit, shared among the wells that another table lists for it."""

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.inputs import own_setting
from gridsurr.tables import coded
from gridsurr.tabular.clues.decisions import choice
from gridsurr.wells.findings import Findings, volume_sums, volume_words
from gridsurr.wells.fips import state_name
from gridsurr.wells.rows.columns import DRY, KEPT, Groups, amount_names, column, stack_rows
from gridsurr.wells.rows.row_states import row_states
from gridsurr.wells.state_lines import KM_PER_DEGREE

_PLACE = ("lon", "lat", "fips", "county", "state")
_CARRIED = (
    "file",
    "line",
    "covers",
    "span",
    "day",
    "kind",
    "formation",
    "field",
    "operator",
    "year",
    "period",
    "confidential",
)
_ON_STATE_LINES = 0.02  # the share of leases that may truly have wells in two states
_WIDEST_LEASE_KM = 100
_NEVER = np.iinfo(np.int32).max


def share_leases(
    leases: pd.DataFrame, wells: pd.DataFrame | None, year: int | None, findings: Findings
) -> pd.DataFrame:
    """The leases' rows as rows of their wells.

    Args:
        leases: Rows whose ``well`` is the key of a lease.
        wells: All other rows. Those with a ``lease`` list its wells.
        year: The year of the production, to compare with the wells' dates.
        findings: Told how the volumes were shared, and what has no well.
    """
    links = _links(wells) if wells is not None and "lease" in wells else None
    if links is None or links.empty:
        reason = (
            "for a lease or unit, and no file lists its wells, so each lease counts as one well. "
            "Add the table that gives each well's lease"
        )
        findings.add(leases, column(leases, "covers") > 0, reason, flag=False)
        return leases
    pairs = _within_states(leases, links)
    alone = np.bincount(pairs["row"], minlength=len(leases)) == 0
    placed, held = leases["lon"].notna().to_numpy(), (leases[amount_names(leases)].abs() > 0).any(axis=1).to_numpy()
    findings.add(leases, alone & placed & held, "for a lease with no well in the files; it counts as one, at its place")
    findings.add(leases, alone & ~placed & held, "for a lease with no well in the files; not counted")
    findings.leave_out(leases, alone & ~placed, "no well")
    frames = [leases[alone & placed]]
    if len(pairs):
        frames.insert(0, _shared(leases, _takers(leases, pairs, held, year, findings), findings))
    return stack_rows(frames)


def _within_states(leases: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """Each row of a lease with each of its wells. A lease's number means something only within its state."""
    reports = pd.DataFrame({"row": np.arange(len(leases)), "lease": leases["well"].to_numpy()})
    pairs = reports.assign(lease_state=row_states(leases)).merge(links, on="lease")
    of_lease, of_well = pairs["lease_state"].to_numpy(), pairs["state"].to_numpy()
    stateless = pairs[(of_lease == 0) & (of_well > 0)]
    states = stateless.groupby("lease")["state"].nunique()
    if len(states) and (states > 1).mean() > _ON_STATE_LINES:
        torn = stateless[stateless["lease"] == states.idxmax()]
        row, names = (
            leases.iloc[torn["row"].iloc[0]],
            [state_name(f"{code:02d}") for code in sorted(set(torn["state"]))],
        )
        raise GridsurrError(
            f"{row['file']}: lease {row['id']} has wells in {listing(names)}, and the file does not say which state's "
            f"it is. Give it its state: {own_setting(row['file'], 'state', names[0])}"
        )
    return pairs[(of_lease == 0) | (of_well == 0) | (of_lease == of_well)]


def refuse_scattered_leases(leases: pd.DataFrame, wells: pd.DataFrame, header: str) -> None:
    """Stop if a table of wells that lacks the district has one number for leases that lie far apart.

    Args:
        leases: As for `share_leases`.
        wells: The same.
        header: The column of districts that the leases' table has, and that the join goes without.
    """
    degrees = wells.groupby("well")[["lon", "lat"]].first().abs().dropna()
    # Signs and swapped axes are not yet mended. In North America the longitude is the larger number.
    places = pd.DataFrame({"lon": degrees.max(axis=1), "lat": degrees.min(axis=1)})
    links = _links(wells)
    by_lease = links[links["lease"].isin(leases["well"])].join(places, "well").groupby("lease")[["lon", "lat"]]
    spans = by_lease.max() - by_lease.min()
    km = KM_PER_DEGREE * np.hypot(spans["lon"] * np.cos(np.radians(by_lease.mean()["lat"])), spans["lat"]).dropna()
    if (km > _WIDEST_LEASE_KM).mean() > _ON_STATE_LINES:
        row = leases[leases["well"] == km.idxmax()].iloc[0]
        raise GridsurrError(
            f"{row['file']}: the wells of lease {row['id']} lie {km.max():,.0f} km apart, so they may be those of "
            f"several districts' leases. Add {header} to the table of wells. If a number does name one lease, say "
            f"{choice('district', 'none')}."
        )


def _month_number(rows: pd.DataFrame, name: str, otherwise: int) -> np.ndarray:
    if name not in rows:
        return np.full(len(rows), otherwise)
    months = rows[name].to_numpy().astype("datetime64[M]")
    return np.where(np.isnat(months), otherwise, months.astype(np.int64))


def _links(rows: pd.DataFrame) -> pd.DataFrame:
    """Each lease's wells, with what any of their rows says of when they produced."""
    keys = rows["well"].to_numpy()
    wells = Groups(keys)

    def any_row(name: str, labels: list[str]) -> np.ndarray:
        return wells.each(np.maximum, rows[name].isin(labels)) if name in rows else np.zeros(len(rows), bool)

    start = _month_number(rows, "completion_date", _NEVER)
    start = wells.each(np.minimum, np.where(start == _NEVER, _month_number(rows, "spud_date", _NEVER), start))
    end, listed = _month_number(rows, "end_date", _NEVER), column(rows, "lease") != 0
    end = np.minimum(end, wells.each(np.minimum, np.where(listed, _NEVER, end)))  # each completion has its own
    links = pd.DataFrame(
        {
            "lease": column(rows, "lease"),
            "well": keys,
            "id": rows["id"],
            "state": wells.each(np.maximum, row_states(rows, by_coordinates=False)),
            "start": np.where(start == _NEVER, -_NEVER, start),
            "end": end,
            "idle": any_row("status", ["inactive", "plugged", "permit"]) & ~any_row("status", ["active"]),
            "other": any_row("kind", ["other", DRY]) & ~any_row("kind", ["oil", "gas", "cbm", "oilgas"]),
            "located": wells.each(np.maximum, rows["lon"].notna()),
        }
    )
    return links[listed].sort_values("end", kind="stable").drop_duplicates(["lease", "well"], keep="last").sort_index()


def _takers(
    leases: pd.DataFrame, pairs: pd.DataFrame, held: np.ndarray, year: int | None, findings: Findings
) -> pd.DataFrame:
    """The pairs of a row and a well that was producing in its period. A status is today's, so a date overrules it."""
    row = pairs["row"].to_numpy()
    covers, ended = column(leases, "covers")[row], pairs["end"].to_numpy() != _NEVER
    working = ~pairs["idle"].to_numpy()
    if year:
        years = leases["year"].to_numpy(np.int64)[row] if "year" in leases else year
        first = (years - 1970) * 12 + np.bitwise_count((covers & -covers) - 1).astype(np.int64)
        last = first + np.bitwise_count(covers) - 1
        working = np.where(ended, pairs["end"] >= first, working) & (pairs["start"].to_numpy() <= last)
    rank = 2 * ~pairs["other"].to_numpy() + working
    best = Groups(row).each(np.maximum, rank)
    has_several = np.bincount(row)[row] > 1
    idle = np.unique(row[(best < 3) & held[row] & has_several])
    findings.add(leases, idle, "for a lease with no well known to be producing then; shared among its other wells")
    return pairs[rank == best]


def _shared(leases: pd.DataFrame, pairs: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    row = pairs["row"].to_numpy()
    groups, amounts = Groups(row), amount_names(leases)
    kept = [name for name in leases if name in (*amounts, *_PLACE, *_CARRIED) or name.startswith(KEPT)]
    shared = leases[kept].take(row).reset_index(drop=True)
    shared[amounts] = shared[amounts].div(np.bincount(row)[row], axis=0)
    for name in (name for name in _PLACE if name in shared):  # the lease's place serves a well that has none
        shared[name] = shared[name].mask(pairs["located"].to_numpy())
    counts = np.zeros(len(row), np.int32)
    counts[groups.firsts] = column(leases, "rows")[row[groups.firsts]]
    report = Groups(leases["well"].to_numpy(), coded(leases["file"])[0], column(leases, "covers"))
    within = pd.Series(report.of_row).groupby(report.of_row).cumcount().to_numpy()  # these were checked as leases
    if len(pairs) > groups.size or pairs["well"].nunique() > pairs["lease"].nunique():  # else the key names one well
        findings.notes.warn(
            f"The production of {count(pairs['lease'].nunique(), 'lease')} "
            f"({volume_words(volume_sums(shared)) or 'none'}) was shared equally among the "
            f"{count(pairs['well'].nunique(), 'well')} producing on them. No single well's volume is measured."
        )
    return shared.assign(
        well=pairs["well"].to_numpy(),
        id=pairs["id"].array,
        rows=counts,
        completion=(pairs["lease"].to_numpy() + within[row]).astype(np.uint32),
    )
