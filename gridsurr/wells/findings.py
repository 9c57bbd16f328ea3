"""Rows that were left out, changed or doubted: each is flagged, and each reason is told once with its volumes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.errors import count
from gridsurr.notes import Notes
from gridsurr.tables import VOLUMES

_VOLUME_WORDS = ("bbl of oil", "MCF of gas", "bbl of water")


def volume_words(volumes: Any) -> str:
    """
    >>> volume_words([1200.0, 0.0, 3.0])
    '1,200 bbl of oil, 3 bbl of water'
    """
    return ", ".join(f"{volume:,.0f} {words}" for volume, words in zip(volumes, _VOLUME_WORDS, strict=True) if volume)


def volume_sums(rows: pd.DataFrame, which: Any = slice(None)) -> np.ndarray:
    return np.array([np.nansum(rows[name].to_numpy()[which]) if name in rows else 0.0 for name in VOLUMES])


@dataclass
class Findings:
    """What one piece of the work found. ``tallies`` holds a count and three volumes for each (level, noun, reason)."""

    notes: Notes = field(default_factory=Notes)
    tallies: dict[tuple[str, str, str], np.ndarray] = field(default_factory=dict)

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
        tally = np.append(len(picked), volume_sums(rows, picked) if volumes is None else volumes)
        self.tallies[level, noun, reason] = self.tallies.get((level, noun, reason), 0) + tally
        if flag:
            reasons = reason if details is None else pd.Categorical([f"{reason}: {detail}" for detail in details])
            files, ids = (rows[name].array.take(picked) for name in ("file", "id"))
            self.notes.flag(files, rows["line"].to_numpy()[picked], ids, reasons)

    def extend(self, other: "Findings") -> None:
        self.notes.extend(other.notes)
        for key, tally in other.tallies.items():
            self.tallies[key] = self.tallies.get(key, 0) + tally

    def tell(self, notes: Notes, prefix: str = "") -> None:
        notes.extend(self.notes)
        for (level, noun, reason), (number, *volumes) in self.tallies.items():
            held = f" ({volume_words(volumes)})" if any(volumes) else ""
            (notes.warn if level == "warning" else notes.info)(f"{prefix}{count(int(number), noun)}{held}: {reason}.")
