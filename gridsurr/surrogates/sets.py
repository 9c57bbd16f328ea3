"""The surrogates of one grid."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from gridsurr.spatial.grid import Grid
from gridsurr.tables import used_values


@dataclass(frozen=True, eq=False)
class SurrogateSet:
    """A surrogate table with its grid and each code's name.

    ``monthly`` is empty, or twelve whole tables from January on. ``code_set`` names the meaning of the codes (wrap
    or epa) where that is known. ``default`` is the code for SMOKE's ``SMK_DEFAULT_SRGID``. ``units`` are
    those of each code's weights. ``by_area`` gives each code whose gaps are in the end filled by county area the code
    of that area. ``year_share`` is the part of a year that the wells' volumes cover, where that is known.
    ``tribal_rows`` are kept for an inventory that has rows for tribes: see `emissions.allocation.tribal_regions`.
    """

    grid: Grid
    table: pd.DataFrame
    names: dict[int, str] = field(default_factory=dict)
    monthly: tuple[pd.DataFrame, ...] = ()
    code_set: str = ""
    default: int | None = None
    units: dict[int, str] = field(default_factory=dict)
    by_area: dict[int, int] = field(default_factory=dict)
    year_share: float | None = None
    tribal_rows: pd.DataFrame | None = None

    @property
    def codes(self) -> list[int]:
        """Every code that has a name or a row."""
        return sorted({*self.names, *self.table["code"].unique().tolist()})

    @property
    def has_named_regions(self) -> bool:
        """Whether any region goes by something other than a county's code."""
        return not used_values(self.table["fips"]).str.fullmatch(r"\d{5,6}").all()

    def name(self, code: int) -> str:
        """A code's description."""
        return self.names.get(code) or f"Surrogate {code}"

    def changed(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "SurrogateSet":
        """The set with one change made to the annual table and to each month's."""
        return replace(self, table=change(self.table), monthly=tuple(map(change, self.monthly)))
