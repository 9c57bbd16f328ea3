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
    name = path.name.upper()
    if rows and all(row[0] == "setenv" for row in rows):
        return "settings"
    if any(re.match(r'"?#(VARIABLE_)?GRID(?![A-Z])', line.upper()) for line in lines[:50]):
        described = (
            (len(rows[0]) >= 4 and not _numeric(rows[0][-1]) and not _numeric(rows[0][2]))
            if rows
            else "SRGDESC" in name
        )
        return "SRGDESC" if described else "AGPRO"
    if any(re.match(r"""['"] *['"]\s*(!.*)?$""", line) for line in lines):
        return "GRIDDESC"
    widths = {len(row) for row in rows[1:] or rows if _numeric(row[-1])}
    if widths in ({3}, {5}):
        return "AGREF" if widths == {3} else "AGPRO"
    return next((kind for kind in ("SRGDESC", "AGPRO", "AGREF", "GRIDDESC") if kind in name), None)


def _numeric(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.]+([eEdD][-+]?\d+)?", text))
