"""Which of SMOKE's files a file is, by its first lines."""

import re
from itertools import islice
from pathlib import Path

from gridsurr.tabular.text import MOST_TEXT_BYTES, check_file, split_fields, start_of


def inventory_format(start: str) -> str | None:
    """The words after the mark of an FF10, ORL or IDA file, such as ``FF10_NONPOINT`` or ``ORL NONPOINT``."""
    match = re.search(
        r'^[ \t"]*#[ \t]*(?:FORMAT[ \t=,;"]*)?((?:FF10|ORL|IDA)(?:[ _]+[A-Z_]+)?)', start.upper(), re.MULTILINE
    )
    return match[1] if match else None


def smoke_kind(path: Path) -> str | None:
    """AGPRO, SRGDESC, AGREF, GRIDDESC, settings or inventory; None for any other file."""
    check_file(path, 100 * MOST_TEXT_BYTES)
    start = start_of(path)
    if inventory_format(start):
        return "inventory"
    lines = [line.strip(" \t,;") for line in start.split("\n")[:2000] if line.strip(" \t,;") and len(line) < 2000]
    rows = list(islice(filter(None, (split_fields(line) for line in lines if line.lstrip('"')[:1] not in "#/")), 20))
    return _kind_by_marks(lines, rows, path.name.upper()) or _kind_by_shape(rows, path.name.upper())


def _kind_by_marks(lines: list[str], rows: list[list[str]], name: str) -> str | None:
    """The kind that a file's own marks tell: setenv, a #GRID line, or the blank name of a GRIDDESC."""
    if rows and all(row[0] == "setenv" for row in rows):
        return "settings"
    if any(re.match(r'"?#(VARIABLE_)?GRID(?![A-Z])', line.upper()) for line in lines[:50]):
        if not rows:
            return "SRGDESC" if "SRGDESC" in name else "AGPRO"
        has_words = len(rows[0]) >= 4 and not _numeric(rows[0][-1]) and not _numeric(rows[0][2])
        return "SRGDESC" if has_words else "AGPRO"
    if any(re.match(r"""['"] *['"]\s*(!.*)?$""", line) for line in lines):
        return "GRIDDESC"
    return None


def _kind_by_shape(rows: list[list[str]], name: str) -> str | None:
    """The kind that the number of fields tells, or else the file's name."""
    widths = {len(row) for row in rows[1:] or rows if _numeric(row[-1])}
    if widths in ({3}, {5}):
        return "AGREF" if widths == {3} else "AGPRO"
    return next((kind for kind in ("SRGDESC", "AGPRO", "AGREF", "GRIDDESC") if kind in name), None)


def _numeric(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.]+([eEdD][-+]?\d+)?", text))
