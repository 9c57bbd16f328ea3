"""Other columns that a run asks for by name, such as one that a surrogate weighs by."""

import re
from collections.abc import Collection

from gridsurr.readings import Reading
from gridsurr.tabular.clues.decisions import Decision
from gridsurr.tabular.clues.evidence import Column, Evidence
from gridsurr.wells.inference.headers import EVENT_WORDS, header_words

_NOT_SUMMED = {"year", "date", "gravity", "pressure", "rate", "percent", "ratio", "length", "height", "type", "class"}
_COUNTS = {"days", "count", "wells", "hours"}


def further_columns(evidence: Evidence, reading: Reading, names: Collection[str]) -> Decision[dict[str, str]]:
    """The reading's further columns, and those of ``names`` that the table has, each with how a well's rows combine.

    >>> table = Evidence.of_text("Pump Hours,Elevation,Pad", "10,4800,007")
    >>> further_columns(table, Reading(), ["pump_hours", "elevation", "pad", "absent"]).value
    {'Elevation': 'greatest', 'Pad': 'text', 'Pump Hours': 'sum'}
    """
    decision = Decision(dict(reading.further))
    fields = {header for name, header in reading.fields.items() if name not in ("days", "volume")}
    for column in filter(None, map(evidence.find, sorted(names))):
        if column.name not in decision.value:
            kind = decision.value[column.name] = _kind(column, column.name in fields)
            if kind != "text":
                how = "summed over each well's rows" if kind == "sum" else "each well's greatest value"
                decision.notes.append(f"{column.name} is {how}.")
    return decision


def _kind(column: Column, is_field: bool) -> str:
    """Amounts add up, a measure such as an elevation does not, and a code is text."""
    if not column.is_numeric or any(re.match(r"0\d", cell) for cell in column.cells):
        return "text"
    words = set(header_words(column.header))
    is_measure = words & (EVENT_WORDS | _NOT_SUMMED) and not words & _COUNTS
    return "greatest" if is_field or is_measure else "sum"
