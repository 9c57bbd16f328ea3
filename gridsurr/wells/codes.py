"""Agencies' codes for a well's type, status and direction, and the class of a well whose type is not given."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridsurr.resources import bundled_rows
from gridsurr.tables import coded, squeeze

_ROWS = [{**row, "codes": row["codes"].split()} for row in bundled_rows("wells/data/codes.csv")]
MEANINGS = {
    name: tuple(dict.fromkeys(str(row["meaning"]) for row in _ROWS if row["field"] == name))
    for name in ("type", "status", "direction")
}
_MMBTU_PER_BBL, _MMBTU_PER_MCF = 5.8, 1.0  # usual heat contents of crude oil and natural gas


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


def well_class(wells: pd.DataFrame) -> pd.Categorical:
    """Each well's kind; where that is unknown, oil or gas by which holds more of the heat that it produced.

    This is the rule of ENVIRON and ERG (2012), section 4.4.1.1.
    """
    codes, kinds = coded(wells["kind"])
    classes = pd.Index(["cbm", "gas", "oil", "other", "unknown"])
    result = classes.get_indexer(kinds).astype(np.int8)[codes]
    unknown = np.flatnonzero(result == classes.get_loc("unknown"))
    oil, gas = (
        np.nan_to_num(wells[name].to_numpy()[unknown]) * heat if name in wells else np.zeros(len(unknown))
        for name, heat in (("oil_bbl", _MMBTU_PER_BBL), ("gas_mcf", _MMBTU_PER_MCF))
    )
    result[unknown[oil > 0]] = classes.get_loc("oil")
    result[unknown[gas > oil]] = classes.get_loc("gas")
    return pd.Categorical.from_codes(result, classes, validate=False)
