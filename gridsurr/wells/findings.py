"""Rows that were left out, changed or doubted: each is flagged, and each reason is told once with its volumes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.errors import count
from gridsurr.notes import Notes
from gridsurr.tables import VOLUMES
from gridsurr.wells.rows.columns import amount_names, column

FEWEST_SUMMED = 3  # the sum of fewer wells would give a confidential one away
_VOLUME_WORDS = ("bbl of oil", "MCF of gas", "bbl of water")


def volume_words(volumes: Any) -> str:
    """Oil, gas and water in words.

    >>> volume_words([1200.0, 0.0, 3.0])
    '1,200 bbl of oil, 3 bbl of water'
    """
    return ", ".join(f"{volume:,.0f} {words}" for volume, words in zip(volumes, _VOLUME_WORDS, strict=True) if volume)


def total_of(values: np.ndarray) -> float:
    """The sum of the numbers that are there."""
    total = float(values.sum())
    return total if total == total else float(np.nansum(values))


def volume_sums(rows: pd.DataFrame, which: Any = slice(None)) -> np.ndarray:
    """The oil, gas and water of all the rows, or of some."""
    return np.array([total_of(rows[name].to_numpy()[which]) if name in rows else 0.0 for name in VOLUMES])


def gives_away(wells: pd.DataFrame, which: Any = slice(None)) -> bool:
    """Whether any summed volume of all wells, or of some, is that of too few, of which one is confidential."""
    if "confidential" not in wells:
        return False
    is_secret = wells["confidential"].to_numpy(bool, na_value=False)[which]
    holders = (wells[name].to_numpy()[which] > 0 for name in VOLUMES if name in wells)
    return any(has_some.sum() < FEWEST_SUMMED and is_secret[has_some].any() for has_some in holders)


@dataclass
class Findings:
    """What one piece of the work found.

    ``tallies`` holds a count, three volumes, the wells and the confidential rows for each (level, noun, reason), and
    ``left_out`` the first four for each line of the input ledger.
    Ids that were read as numbers have ``id_width`` digits.
    """

    notes: Notes = field(default_factory=Notes)
    tallies: dict[tuple[str, str, str], np.ndarray] = field(default_factory=dict)
    left_out: dict[str, np.ndarray] = field(default_factory=dict)
    id_width: int = 0

    def add(
        self,
        rows: pd.DataFrame,
        which: np.ndarray,
        reason: str,
        *,
        level: str = "warning",
        noun: str = "row",
        details: Any = None,
        volumes: Any = None,
        flag: bool = True,
    ) -> None:
        """Record the ``rows`` that ``which`` (a mask or positions) picks. ``details`` has one text for each of them."""
        picked = np.flatnonzero(which) if which.dtype == bool else which
        if not len(picked):
            return
        number = max(len(picked), column(rows, "rows")[picked].sum() if noun == "row" else 0)
        wells = len(pd.unique(rows["well"].to_numpy()[picked])) if "well" in rows else len(picked)
        secret = rows["confidential"].iloc[picked].isin([True, "confidential"]).sum() if "confidential" in rows else 0
        tally = np.array([number, *(volume_sums(rows, picked) if volumes is None else volumes), wells, secret])
        self.tallies[level, noun, reason] = self.tallies.get((level, noun, reason), 0) + tally
        if flag:
            reasons = reason if details is None else pd.Categorical([f"{reason}: {detail}" for detail in details])
            files, ids = (rows[name].array.take(picked) for name in ("file", "id"))
            if ids.dtype.kind == "i":
                ids = pd.Series(ids).astype("str").str.zfill(self.id_width).array
            self.notes.flag(files, rows["line"].to_numpy()[picked], ids, reasons)

    def account(self, item: str, rows: float, volumes: Any = (0.0, 0.0, 0.0)) -> None:
        """Enter rows and volumes in the input ledger as left out."""
        if rows or any(volumes):
            self.left_out[item] = self.left_out.get(item, 0) + np.append(rows, volumes)

    def leave_out(self, rows: pd.DataFrame, which: np.ndarray, item: str, reason: str = "", **how: Any) -> None:
        """Enter the rows of a mask in the ledger, and blank their amounts in place. A ``reason`` is told too."""
        if not which.any():
            return
        if reason:
            self.add(rows, which, reason, **how)
        self.account(item, column(rows, "rows")[which].sum(), volume_sums(rows, which))
        rows["rows"] = column(rows, "rows") * ~which
        for name in amount_names(rows, by_month=True):
            rows[name] = np.where(which, np.nan, rows[name])

    def extend(self, other: "Findings") -> None:
        """Take over what another piece of the work found."""
        self.notes.extend(other.notes)
        for key, tally in other.tallies.items():
            self.tallies[key] = self.tallies.get(key, 0) + tally
        for item, tally in other.left_out.items():
            self.account(item, tally[0], tally[1:])

    def tell(self, notes: Notes, counted: np.ndarray, prefix: str = "") -> None:
        """Say each reason once.

        Args:
            notes: The run's notes.
            counted: The run's wells, oil, gas and water. A warning's stake is its greatest share of these volumes, or
                of the wells in a run that has no volumes.
            prefix: What each sentence begins with.
        """
        notes.extend(self.notes)
        for (level, noun, reason), (number, *volumes, wells, secret) in self.tallies.items():
            is_telling = secret and wells < FEWEST_SUMMED
            held = f" ({volume_words(volumes)})" if any(volumes) and not is_telling else ""
            text = f"{prefix}{count(int(number), noun)}{held}: {reason}."
            shares = [
                abs(part) / max(whole, abs(part)) for part, whole in zip(volumes, counted[1:], strict=True) if part
            ]
            if noun == "well" and not counted[1:].any():
                shares.append(number / max(counted[0], number))
            if level == "warning":
                notes.warn(text, max(shares, default=None))
            else:
                notes.info(text)
