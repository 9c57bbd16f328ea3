"""The ledger of the well files: rows and volumes read = counted + left out, by reason."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridsurr.tables import RELEASES, VOLUMES
from gridsurr.wells.findings import Findings, volume_sums
from gridsurr.wells.rows.columns import column, idle_by_status

COLUMNS = ("entry", "what", "rows", *VOLUMES)
REASONS = {
    "hidden": "hidden sheets",
    "other table": "other tables of an archive",
    "remark": "remarks and rows of units",
    "total row": "total rows",
    "filter": "not passing the filter",
    "other year": "other years",
    "other month": "other months",
    "no period": "no readable period",
    "revised": "replaced by a revised report",
    "repeat": "repeats",
    "negative": "negative remainders of corrections",
    "no well": "leases with no well",
    "type": "type: no producer",
    "status": "status: plugged or only permitted",
    "no location": "no location (in inventories, if the county is known)",
}
_WITH_ROWS = "flared, vented or fuel gas of the rows above"


def input_ledger(read: Mapping[str, np.ndarray], wells: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The ledger, whose ``entry`` is read, counted or left out. What is counted comes from the wells themselves.

    Args:
        read: A count of rows and three volumes for each thing that was read.
        wells: The located wells, with the count of their input ``rows``.
        findings: What was left out so far. It is told of the wells that their status leaves out.
    """
    rows, idle = column(wells, "rows"), idle_by_status(wells)
    reason = "left out by status (plugged or only permitted, with no production), unless as drilled in the year"
    findings.add(wells, idle, reason, noun="well", level="warning" if 2 * idle.sum() > len(wells) else "note")
    findings.account("status", rows[idle].sum())
    lost = wells["lon"].isna().to_numpy() & ~idle
    findings.account("no location", rows[lost].sum(), volume_sums(wells, lost))
    counted = ~lost & ~idle
    lines = [("read", what, *tally) for what, tally in read.items() if tally.any()]
    lines.append(("counted", "located wells", rows[counted].sum(), *volume_sums(wells, counted)))
    lines += [
        ("left out", what, *findings.left_out[item]) for item, what in REASONS.items() if item in findings.left_out
    ]
    ledger = pd.DataFrame(lines, columns=list(COLUMNS)).astype({"rows": "int64"})
    if not closes(ledger):
        findings.notes.warn("The ledger of the well files does not close: a fault of gridsurr. Please report it.", 1.0)
    return ledger


def with_releases(ledger: pd.DataFrame, read: Mapping[str, np.ndarray], wells: pd.DataFrame) -> pd.DataFrame:
    """The ledger with a column for each of flared, vented and fuel gas that the files have in the run's period.

    Args:
        ledger: That of `input_ledger`.
        read: The three amounts for each file.
        wells: The located wells.
    """
    is_lost = wells["lon"].isna()
    for at, name in enumerate(RELEASES):
        amounts = {file: sums[at] for file, sums in read.items()}
        if name not in wells or not any(amounts.values()):
            continue
        rest = sum(amounts.values()) - wells[name].sum()
        if abs(rest) > 1e-9 * sum(amounts.values()) and _WITH_ROWS not in set(ledger["what"]):
            ledger.loc[len(ledger)] = ["left out", _WITH_ROWS, *[0] * (ledger.shape[1] - 2)]
        amounts |= {"located wells": wells[name][~is_lost].sum(), REASONS["no location"]: wells[name][is_lost].sum()}
        ledger[name] = ledger["what"].map(amounts | {_WITH_ROWS: rest}).fillna(0.0)
    return ledger


def closes(ledger: pd.DataFrame) -> bool:
    """Whether what was read equals what was counted and left out, in rows and in each volume."""
    numbers, is_read = ledger[list(COLUMNS[2:])], ledger["entry"] == "read"
    return bool(((numbers[is_read].sum() - numbers[~is_read].sum()).abs() <= 1e-9 * numbers.abs().sum() + 1e-6).all())
