"""Agencies' layouts and each state's own codes, from ``agencies.toml``."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gridsurr.resources import bundled
from gridsurr.tables import squeeze
from gridsurr.tabular.clues.evidence import Evidence
from gridsurr.wells.fips import STATES, state_code

_DATA = tomllib.loads(bundled("wells/layouts/agencies.toml").read_text(encoding="utf-8"))
Codes = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True)
class Layout:
    """What an agency's file takes for granted. ``agencies.toml`` describes each entry."""

    name: str = ""
    headers: Sequence[str] = ()
    first_row: Sequence[str] = ()
    state: str = ""
    columns: Sequence[str] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    well_type: str = ""
    where: str = ""
    counties: str = ""

    @property
    def county_codes(self) -> Mapping[str, str]:
        """The FIPS code for each of its own county numbers or abbreviations."""
        return _DATA["counties"].get(self.counties, {})

    def fits(self, evidence: Evidence) -> bool:
        """Whether a table has this layout's headers, or has no header and this layout's first row."""
        if self.headers:
            return {squeeze(column.header) for column in evidence.columns}.issuperset(map(squeeze, self.headers))
        if any(column.header for column in evidence.columns) or len(evidence.columns) < len(self.first_row):
            return False
        pairs = zip(evidence.columns, self.first_row, strict=False)
        return all(re.fullmatch(pattern, (column.cells or [""])[0]) for column, pattern in pairs)


LAYOUTS = tuple(Layout(**entry) for entry in _DATA["layout"])


def find_layout(evidence: Evidence, state: str | None) -> Layout:
    """The first layout that fits a table; an empty one if none does.

    Args:
        evidence: The table's columns.
        state: The FIPS code of the state that its wells are known to be in, if they are.

    Examples:
        >>> evidence = Evidence.of_text("WELL_PERMIT_NUM,WELL_COUNTY,GAS_QUANTITY", "059-90001,GREENE,5")
        >>> find_layout(evidence, None).state, find_layout(evidence, "39").name
        ('PA', '')
    """
    for layout in LAYOUTS:
        is_elsewhere = state and layout.state and state != state_code(layout.state)
        if not is_elsewhere and layout.fits(evidence):
            return layout
    return Layout()


def state_codes(state: str | None) -> Codes:
    """The codes of type and status that are particular to the state with this FIPS code."""
    return _DATA["codes"].get(STATES[state][0], {}) if state else {}
