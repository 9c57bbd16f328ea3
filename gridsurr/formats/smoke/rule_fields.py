"""Fields that SMOKE's temporal and speciation files share."""

import re
from collections.abc import Iterator
from pathlib import Path

from gridsurr.emissions.crossref import scc_code
from gridsurr.emissions.speciation.compounds import smoke_name
from gridsurr.errors import GridsurrError, count, quoted
from gridsurr.notes import Notes
from gridsurr.tabular.text import fortran_number, read_lines, split_fields

MOST_BYTES = 200 * 1024**2
_DECIMAL_COMMA = re.compile(r"\s*\d*,\d+([eE][+-]?\d+)?\s*")


def records(path: Path, least: int, layout: str, width: int = 0) -> Iterator[tuple[str, list[str]]]:
    """The place and fields of each line, padded to ``width``. A short line is refused with the file's ``layout``.

    Args:
        path: The file.
        least: The fields that a line must have.
        layout: The fields of a line in words, for the message.
        width: The fields that it is padded to.
    """
    found = False
    for number, line in enumerate(read_lines(Path(path), MOST_BYTES), 1):
        fields = [] if line.lstrip(' \t"').startswith("#") else split_fields(_with_points(line))
        if not fields or fields[0].startswith("/") or (number == 1 and fields[0].lower().startswith("sep=")):
            continue  # a packet, such as /POINT DEFN/; Excel's hint
        place, found = f"{path}, line {number}", True
        require_fields(fields, least, place, layout)
        yield place, fields + [""] * (width - len(fields))
    if not found:
        raise GridsurrError(f"{path} holds only comments. A line is: {layout}.")


def _with_points(line: str) -> str:
    """A line that semicolons or tabs separate, with points for its decimal commas.

    >>> _with_points("P;8,5;1"), _with_points("P,8,5;1")
    ('P;8.5;1', 'P,8,5;1')
    """
    first, *rest = re.split("([;\t])", line) if "," in line else [line]
    if "," in first:
        return line
    return first + "".join(part.replace(",", ".") if _DECIMAL_COMMA.fullmatch(part) else part for part in rest)


def require_fields(fields: list[str], least: int, place: str, layout: str) -> None:
    """Refuse a line of fewer than ``least`` fields, with its ``place`` and the file's ``layout``.

    Args:
        fields: The line's.
        least: How many it must have.
        place: The file and line, for the message.
        layout: The fields of a line in words, for the message.
    """
    if len(fields) < least:
        raise GridsurrError(
            f"{place} has {len(fields)} of {least} fields. A line is: {layout}. Separate fields with commas or "
            "semicolons, and start a title or a header with #."
        )


def tell_skipped(places: list[str], field: int, notes: Notes) -> None:
    """Warn of rows whose facility is 0 or -9, which their author probably meant for county sources.

    Args:
        places: The file and line of each.
        field: The facility's position in a line, from 1.
        notes: Told of what is doubted.
    """
    if places:
        notes.warn(
            f"Skipped, as in SMOKE: {count(len(places), 'row')} with 0 or -9 as the facility ({places[0]}). "
            f"Leave field {field} empty in a row for county sources."
        )


def is_unset(text: str) -> bool:
    """Whether a field is empty, zeros or -9, which all stand for any."""
    return text == "-9" or not text.strip("0")


def rule_key(region: str, scc: str, pollutant: str, place: str) -> tuple[str, str, str]:
    """Region, SCC and pollutant as `emissions.rule_matching` takes them. SMOKE's 0 and -9 mean any.

    Args:
        region: The line's field.
        scc: Likewise.
        pollutant: Likewise.
        place: The file and line, for the message.
    """
    scc = (scc_code(scc) or scc) if re.search(r"[., ]", scc) else scc  # as a spreadsheet may have dressed it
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
    """A field's number, which must be zero or more.

    Args:
        text: The field.
        place: The file and line, for the message.
        what: What it is, for the message.
    """
    value = fortran_number(text, place, what)
    if not 0 <= value < 1e30:
        raise GridsurrError(f"{place}: {what} is {quoted(text)}. It must be zero or more, and below 1e30.")
    return value
