"""Agencies' codes for a well's type, status and direction, a product and a report's version."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.notes import Notes
from gridsurr.resources import bundled_rows
from gridsurr.tables import squeeze
from gridsurr.tabular.readers.opening import read_table

_ROWS = bundled_rows("wells/data/codes.csv")
_WHOLE = {(r["field"], code): r["meaning"] for r in _ROWS if r["match"] == "whole" for code in r["codes"].split()}
_WORDS = [(r["field"], tuple(r["codes"].split()), r["meaning"]) for r in _ROWS if r["match"] == "word"]
MEANINGS = {
    name: tuple(dict.fromkeys(row["meaning"] for row in _ROWS if row["field"] == name))
    for name in ("type", "status", "direction")
}
_ABANDONED = {"p": "plugged", "d": "dry and abandoned", "t": "temporarily"}  # P&A, D&A and T&A


@dataclass(frozen=True)
class CodeBook:
    """The shipped codes, after the ``particular`` ones of a user or a state, which go by field and `squeeze`."""

    particular: dict[tuple[str, str], str] = field(default_factory=dict)

    def with_codes(self, codes: Mapping[str, Mapping[str, str]]) -> "CodeBook":
        """This book, and after it a reading's codes."""
        added = {}
        for name, meanings in codes.items():
            for code, meaning in meanings.items():
                _check_meaning(name, meaning, f"A saved reading's code {quoted(code)}")
                added[name, squeeze(code)] = meaning
        return CodeBook(added | self.particular)

    def meaning(self, name: str, code: str) -> str | None:
        """None for a code that is not known. Of several types in one cell, as HPDI writes them, a producer's wins.

        >>> [CodeBook().meaning("type", code) for code in ("OW", "Gas Storage", "Coalbed Methane", "INJ, OIL", "Soil")]
        ['oil', 'other', 'cbm', 'oil', None]
        """
        key = name, squeeze(code)
        if key in self.particular:
            return self.particular[key]
        if name == "type" and "," in code:
            parts = {self.meaning(name, part) for part in code.split(",")}
            if {"oil", "gas"} <= parts and "cbm" not in parts:
                return "oilgas"
            if None not in parts:
                return min(part for part in parts if part)  # the producers sort first
        return _WHOLE.get(key) or meaning_in_words(name, code)


@lru_cache(maxsize=8192)
def meaning_in_words(name: str, text: str) -> str | None:
    """The meaning of a type, status or direction that is written in plain words.

    >>> meaning_in_words("status", "P&A - Approved"), meaning_in_words("type", "SaltWaterDisposal")
    ('plugged', 'other')
    """
    text = re.sub(r"(?i)\b([pdt]) ?[&/] ?a\b", lambda match: _ABANDONED[match[1].lower()], text[:200])
    words = re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
    endings = ["".join(words[start:]) for start in range(len(words))]
    for field_name, beginnings, meaning in _WORDS:
        if field_name == name and any(ending.startswith(beginnings) for ending in endings):
            return meaning
    return None


def read_codebook(path: Path | None, notes: Notes) -> CodeBook:
    """The user's table of ``code`` and ``meaning``, with ``field`` (type, status or direction) if not all are types."""
    if path is None:
        return CodeBook()
    table = read_table(path, notes, lambda header: "code" in map(squeeze, header)).rename(columns=squeeze)
    table = table.rename(columns={"kind": "meaning"})
    if not {"code", "meaning"} <= set(table) or table.columns.has_duplicates:
        raise GridsurrError(f"{path} needs the columns code and meaning, and may have field. It has {listing(table)}.")
    meanings = {}
    for line, row in table.iterrows():
        name, meaning = squeeze(row.get("field") or "type").removeprefix("well"), squeeze(row["meaning"])
        _check_meaning(name, meaning, f"{path}, line {line}")
        meanings[name, squeeze(row["code"])] = meaning
    return CodeBook(meanings)


def _check_meaning(name: str, meaning: str, place: str) -> None:
    if name not in MEANINGS:
        raise GridsurrError(f"{place}: field {quoted(name)} must be one of {listing(MEANINGS)}.")
    if meaning not in MEANINGS[name]:
        raise GridsurrError(f"{place}: {quoted(meaning)} must be one of {listing(MEANINGS[name])}.")
