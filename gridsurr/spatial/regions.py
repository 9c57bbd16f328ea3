"""A set of named polygons: counties, states, reservations, basins."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Regions:
    """Valid polygons in NAD83 degrees, one for each id, sorted by id."""

    ids: np.ndarray
    shapes: np.ndarray
    names: np.ndarray

    def __len__(self) -> int:
        return len(self.ids)

    def subset(self, ids: Iterable[str]) -> "Regions":
        """The regions with these ids. Ids that are not here are passed over."""
        wanted = set(ids)
        return self.where(np.array([name in wanted for name in self.ids.tolist()], bool))

    def where(self, keep: np.ndarray) -> "Regions":
        """The regions that a mask picks."""
        return Regions(self.ids[keep], self.shapes[keep], self.names[keep])

    def positions(self, ids: Iterable[str]) -> np.ndarray:
        """Where each id stands, or -1."""
        return pd.Index(self.ids, dtype="str").get_indexer(pd.Index(ids, dtype="str"))
