"""Fields that SMOKE's temporal and speciation files share."""

import re
from collections.abc import Iterator
from pathlib import Path

from gridsurr.emissions.matching import smoke_name
from gridsurr.errors import GridsurrError, quoted
from gridsurr.tabular.text import data_lines, fortran_number

MOST_BYTES = 200 * 1024**2


def records(path: Path, least: int, layout: str, width: int = 0) -> Iterator[tuple[str, list[str]]]:
    """The place and fields of each line, padded to ``width``. A short line is refused with the file's ``layout``."""
    found = False
    for number, fields in data_lines(Path(path), MOST_BYTES):
        if fields[0].startswith("/") or (number == 1 and fields[0].lower().startswith("sep=")):
            continue  # a packet, such as /POINT DEFN/; Excel's hint
        place, found = f"{path}, line {number}", True
        if len(fields) < least:
            raise GridsurrError(
                f"{place} has {len(fields)} of {least} fields. A line is: {layout}. Separate fields with commas or "
                "semicolons, and start a title or a header with #."
            )
        yield place, fields + [""] * (width - len(fields))
    if not found:
        raise GridsurrError(f"{path} holds only comments. A line is: {layout}.")


def is_unset(text: str) -> bool:
    return text == "-9" or not text.strip("0")


def rule_key(region: str, scc: str, pollutant: str, place: str) -> tuple[str, str, str]:
    """Region, SCC and pollutant as `emissions.matching` takes them. SMOKE's 0 and -9 mean any."""
    if not is_unset(scc) and not re.fullmatch(r"[0-9A-Za-z_-]{1,20}", scc):
        raise GridsurrError(f"{place}: the SCC is {quoted(scc)}. Write all its digits; a spreadsheet may round them.")
    if not is_unset(region) and not re.fullmatch(r"[0-9A-Za-z_-]{1,20}", region):
        raise GridsurrError(f"{place}: the region is {quoted(region)}. Give a code such as 038053, or 0 for any.")
    return (
        "" if is_unset(region) else region.lstrip("0").zfill(5) if region.isdecimal() else region,
        "" if is_unset(scc) else scc.lstrip("0").zfill(10),
        "" if is_unset(pollutant) else smoke_name(pollutant),
    )


def amount(text: str, place: str, what: str) -> float:
    value = fortran_number(text, place, what)
    if not 0 <= value < 1e30:
        raise GridsurrError(f"{place}: {what} is {quoted(text)}. It must be zero or more, and below 1e30.")
    return value
