"""The rank of a report's version. A higher one replaces a lower; 0 stands for a file that marks no versions."""

import re

from gridsurr.tabular.values import is_blank
from gridsurr.wells.codes import CodeBook

SUPERSEDED, ORIGINAL, REVISED, CURRENT = 1, 2, 3, 2000
_RANKS = {"superseded": SUPERSEDED, "original": ORIGINAL, "revised": REVISED, "current": CURRENT}


def version_of(cell: str) -> int | None:
    """The rank that a mark, a number or a date of revision gives; None for any other cell.

    >>> [version_of(cell) for cell in ("Superseded", "", "Y", "2", "Upper")]
    [1, 2, 3, 4, None]
    """
    if re.fullmatch(r"\d{1,3}(\.0)?", cell):
        return ORIGINAL + int(float(cell))
    if meaning := CodeBook().meaning("version", cell):
        return _RANKS[meaning]
    if is_blank(cell):
        return ORIGINAL
    return REVISED if re.match(r"\d+[-/.]\w+[-/.]\d+", cell) else None
