"""Pollutants' names: one spelling for each, and a variable name that NetCDF and the I/O API accept."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from gridsurr.resources import bundled_rows
from gridsurr.tables import squeeze

_ROWS = bundled_rows("emissions/data/pollutants.csv")
_SAME = {name: row["pollutant"] for row in _ROWS for name in row["same"].split() if row["pollutant"]}
_KNOWN = {*_SAME, *(name for row in _ROWS for name in row["same"].split())}
_COMPOUNDS = {row["code"]: row["name"] for row in bundled_rows("emissions/data/compound-titles.csv")}
_CAS = re.compile(r"(?:CAS[ _#:-]*)?0*(\d{2,7})-?(\d\d)-?(\d)(?:\.0)?")
_LONGEST = 16


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).upper().split())


def pollutant_name(text: str) -> str:
    """The spelling that tables use: capitals, EPA's code for a common name, a CAS number without dashes.

    >>> [pollutant_name(text) for text in ("NOx", "Nitrogen Oxides", "pm25-pri", "PM2.5", "71-43-2")]
    ['NOX', 'NOX', 'PM25-PRI', 'PM2.5', '71432']
    """
    name = _plain(text)
    return "".join(cas.groups()) if (cas := _CAS.fullmatch(name)) else _SAME.get(squeeze(name), name)


def is_pollutant(header: str) -> bool:
    """Whether a column's name is a pollutant's."""
    name = _plain(header)
    return squeeze(name) in _KNOWN or bool(
        _CAS.fullmatch(name) or re.fullmatch(r"PM[\d._ ]*([-_ ]?(PRI|FIL|CON))?", name)
    )


def variable_names(pollutants: Iterable[str]) -> dict[str, str]:
    """Distinct names of at most 16 letters, digits and underscores. A name that is valid as it stands is kept.

    >>> variable_names(["NOX", "PM25-PRI", "PM25_PRI", "71432"])
    {'NOX': 'NOX', 'PM25_PRI': 'PM25_PRI', '71432': 'CAS_71432', 'PM25-PRI': 'PM25_PRI_2'}
    """
    bases = {}
    for pollutant in pollutants:
        name = re.sub(r"[^A-Z0-9]+", "_", pollutant.upper()).strip("_") or "POLLUTANT"
        prefix = "" if name[0].isalpha() else "CAS_" if _CAS.fullmatch(name) else "P_"
        bases[pollutant] = (prefix + name)[:_LONGEST]
    names: dict[str, str] = {}
    taken = {"TFLAG", "X", "Y", "LAT", "LON", "CRS", "SCC"}  # the files' own variables, in any letter case
    for pollutant in sorted(bases, key=lambda p: (bases[p] != p, p)):
        name, number = bases[pollutant], 1
        while name in taken:
            number += 1
            name = f"{bases[pollutant][: _LONGEST - len(str(number)) - 1]}_{number}"
        names[pollutant] = name
        taken.add(name)
    return names


def pollutant_title(pollutant: str) -> str:
    """A pollutant for a title: a CAS number gets its compound's name, where that is known.

    >>> pollutant_title("71432"), pollutant_title("NOX")
    ('Benzene (71432)', 'NOX')
    """
    return f"{_COMPOUNDS[pollutant]} ({pollutant})" if pollutant in _COMPOUNDS else pollutant


def main_pollutants(tons: Any) -> list[str]:
    """The pollutants of a Series of totals: NOx and VOC, and then the rest by their tons."""
    return sorted(tons.index, key=lambda name: (name not in ("NOX", "VOC"), name != "NOX", -tons[name]))
