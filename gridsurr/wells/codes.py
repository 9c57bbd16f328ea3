"""Agencies' codes for a well's type, status and direction."""

from dataclasses import dataclass, field

from gridsurr.resources import bundled_rows
from gridsurr.tables import squeeze

_ROWS = [{**row, "codes": row["codes"].split()} for row in bundled_rows("wells/data/codes.csv")]
MEANINGS = {
    name: tuple(dict.fromkeys(str(row["meaning"]) for row in _ROWS if row["field"] == name))
    for name in ("type", "status", "direction")
}


@dataclass(frozen=True)
class CodeBook:
    """The shipped codes, after the user's ``own``: (field, `squeeze`) to meaning."""

    own: dict[tuple[str, str], str] = field(default_factory=dict)

    def meaning(self, name: str, code: str) -> str | None:
        """None for a code that is not known. Of several types in one cell, as HPDI writes them, a producer's wins.

        >>> [CodeBook().meaning("type", code) for code in ("OW", "Gas Storage", "Coalbed Methane", "INJ, OIL", "ZZ")]
        ['oil', 'other', 'cbm', 'oil', None]
        """
        key = squeeze(code)
        if (name, key) in self.own:
            return self.own[name, key]
        if name == "type" and "," in code:
            parts = {self.meaning(name, part) for part in code.split(",")}
            if {"oil", "gas"} <= parts and "cbm" not in parts:
                return "oilgas"
            if None not in parts:
                return min(part for part in parts if part)  # the producers sort first
        for match in ("whole", "word"):
            for row in _ROWS:
                fits = key in row["codes"] if match == "whole" else any(word in key for word in row["codes"])
                if row["field"] == name and row["match"] == match and fits:
                    return str(row["meaning"])
        return None
