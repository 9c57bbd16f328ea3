"""SMOKE's gridding cross-reference (AGREF): ``region SCC code``."""

import re
from pathlib import Path

import pandas as pd

from gridsurr.emissions.crossref import ANY_SCC, crossref_table, scc_code
from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.notes import Notes
from gridsurr.tabular.text import data_lines, header_text, read_text, whole_number
from gridsurr.wells.fips import region_id

_MOST_BYTES = 200_000_000


def code_set_comment(code_set: str) -> list[str]:
    """WRAP and EPA give 685 to 687 different meanings, so our files say which they hold."""
    return [f"CODES={code_set}"] if code_set else []


def stated_code_set(path: Path) -> str:
    """The set of codes that a file's #CODES line names; empty if it has none."""
    match = re.search(r"^\W?#CODES=([\w-]+)", read_text(path)[:10_000], re.MULTILINE)
    return match[1] if match else ""


def parse_agref(path: Path) -> pd.DataFrame:
    """Every row as written: ``fips``, ``scc``, ``code`` and ``line``."""
    rows, lines = list[tuple[str, str, int]](), []
    for number, fields in data_lines(path, _MOST_BYTES):
        where = f"{path}, line {number}"
        if fields[0].startswith("/") or (not rows and not any(char.isdigit() for char in "".join(fields))):
            continue  # SMOKE's packet marks, or a row of column names
        if len(fields) < 3 or (len(fields) > 3 and fields[3][:1].isdigit()):  # as from 2 310 020 600
            raise GridsurrError(f"{where}: {quoted(' '.join(fields))} needs three fields: region, SCC and code.")
        scc = ANY_SCC if fields[1] in ("", "-9") else scc_code(fields[1])
        if scc is None:
            raise GridsurrError(f"{where}: {quoted(fields[1])} is not an SCC. Write all its digits, as text.")
        region = region_id("0" if fields[0] in ("", "-9") else fields[0])
        rows.append((region, scc, whole_number(fields[2], where, "the surrogate code")))
        lines.append(number)
    return crossref_table(rows).assign(line=pd.array(lines, dtype="int64"))


def conflicts(rows: pd.DataFrame) -> str:
    """Words for the rows that give one region and SCC a second code; empty if there is none."""
    differing = rows.drop_duplicates(["fips", "scc", "code"])
    lines = differing["line"][differing.duplicated(["fips", "scc"])]
    words = f"{count(len(lines), 'row')} giving a region and SCC a second code (line {listing(lines, 4)})"
    return f"{words}. SMOKE uses only one of the two. Keep one." if len(lines) else ""


def read_agref(path: Path, notes: Notes) -> pd.DataFrame:
    """The cross-reference table: ``fips`` (00000 for everywhere, SS000 for a state), ``scc`` and ``code``."""
    rows = parse_agref(Path(path))
    if problem := conflicts(rows):
        notes.warn(f"{path} has {problem} The first is used here.")
    return rows.drop_duplicates(["fips", "scc"], ignore_index=True).drop(columns="line")


def agref_line(fips: str, scc: str, code: object) -> str:
    """One row of an AGREF, with SMOKE's country digit.

    Args:
        fips: The region.
        scc: The SCC.
        code: The surrogate's code.

    >>> agref_line("08000", "2310000220", 688)
    '008000,2310000220,688'
    """
    return f"{fips.zfill(6) if fips.isdigit() else fips},{scc},{code}"


def write_agref(path: Path, crossref: pd.DataFrame, code_set: str = "") -> None:
    """Write a cross-reference, sorted by region and SCC.

    Args:
        path: The file.
        crossref: Rows of region, SCC and code.
        code_set: The set that the codes are of.
    """
    rows = crossref.sort_values(["fips", "scc"])[["fips", "scc", "code"]].to_numpy()
    comments = ["Cross-reference for gridding: region, SCC, surrogate code", *code_set_comment(code_set)]
    lines = [*(f"#{header_text(comment)}" for comment in comments), *(agref_line(*row) for row in rows)]
    Path(path).write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")


def check_same_codes(agref: Path, code_set: str) -> None:
    """Refuse a cross-reference that was written for another set of codes."""
    stated = stated_code_set(agref)
    if stated and code_set and stated != code_set:
        raise GridsurrError(
            f"{agref} is for the {stated} codes and the surrogates have the {code_set} codes, in which the same "
            "numbers mean other things. Use the AGREF that was written with the surrogates, or the matching `codes=`."
        )
