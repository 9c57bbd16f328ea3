"""What an xlsx workbook says beside its values: each sheet's reach, hidden rows, formats and cells with no value.

A sheet's cells are searched as bytes. Walking them with openpyxl takes many times as long as reading their values
does: see the manual's benchmarks.
"""

import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from gridsurr.errors import GridsurrError
from gridsurr.tabular.limits import check_width
from gridsurr.tabular.units import measure_of

MOST_CELLS = 100_000_000
_MOST_EMPTY_CELLS = 5_000_000
_MOST_UNPACKED_BYTES = 3 * 1024**3
_BUILT_IN_PERCENTS = {"9": "0%", "10": "0.00%"}
_FILLED_CELL = rb'<c r="([A-Z]{%s})(\d+)"[^>/]*>'
_FORMULA = rb"<f\b[^>]*?(?:/>|>[^<]*</f>)"
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? t="e"[^>]*>(?:%s)?<v>([^<]*)' % _FORMULA)
_FORMULA_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)>%s(?:<v>([^<]*))?' % _FORMULA)


@dataclass
class Markup:
    """One sheet's markup. Cells go by their row and column from 0.

    Attributes:
        hidden: The numbers of the hidden rows.
        formats: The unit that a cell's format shows.
        shortened: The columns whose format shows thousands or millions of the stored number.
        no_values: Words for each error and each formula that was never computed, as `values.NO_VALUE` finds them.
    """

    hidden: list[int] = field(default_factory=list)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    shortened: set[int] = field(default_factory=set)
    no_values: dict[tuple[int, int], str] = field(default_factory=dict)


def read_markup(path: Path, name: str, sheets: set[str]) -> dict[str, Markup]:
    """The markup of an xlsx workbook's sheets; other formats give none. A sheet too large to load is refused.

    Args:
        path: The workbook.
        name: What messages call it.
        sheets: The lower-case names of the sheets wanted; empty for all.
    """
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise GridsurrError(f"{name} unpacks past the limit of {_MOST_UNPACKED_BYTES:,} bytes. Save it as CSV.")
        members, found = set(archive.namelist()), {}
        if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= members:
            return {}
        styles = _styles(fromstring(archive.read("xl/styles.xml"))) if "xl/styles.xml" in members else {}
        book = fromstring(archive.read("xl/workbook.xml"))
        recomputes = any(about.get("fullCalcOnLoad") in ("1", "true") for about in book.iterfind("{*}calcPr"))
        for title, member in _sheet_members(book, fromstring(archive.read("xl/_rels/workbook.xml.rels"))).items():
            if member in members and (not sheets or title.strip().lower() in sheets):
                data = archive.read(member)
                _check_reach(data, f"{name}, sheet {title!r},")
                found[title] = _markup(data, styles, recomputes)
    return found


def _sheet_members(book: Element, links: Element) -> dict[str, str]:
    """The member of the archive that holds each sheet."""
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    members = {}
    for sheet in book.iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        members[sheet.get("name", "")] = "xl/" + targets.get(link, "").removeprefix("/xl/")
    return members


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(letters[::-1]))


def _check_reach(data: bytes, where: str) -> None:
    """A sheet is loaded as one rectangle, so a single far cell can ask for more memory than there is."""
    wide = dict(re.findall(_FILLED_CELL % b"2,3", data))
    columns = max(map(_column, wide), default=26)
    end = data.rfind(b"</c>")
    last = re.match(_FILLED_CELL % b"1,3", data[max(data.rfind(b'<c r="', 0, end), 0) : end][:200])
    cells = int(last[2]) * columns if last else 0
    if last and cells > _MOST_EMPTY_CELLS and cells > 20 * data.count(b"</c>"):
        raise GridsurrError(
            f"{where} has a stray cell, {(last[1] + last[2]).decode()}, far from the rest: the empty cells up to it "
            f"pass the limit of {_MOST_EMPTY_CELLS:,}. Delete that cell's row and column, or save the table as CSV."
        )
    check_width(columns, where)
    if cells > MOST_CELLS:
        raise GridsurrError(f"{where} passes the limit of {MOST_CELLS:,} cells. Save it as CSV.")


def _styles(sheet: Element) -> dict[bytes, tuple[str, bool]]:
    """For each style that changes a number's meaning: the unit that it shows, and whether it drops digits."""
    codes = _BUILT_IN_PERCENTS | {
        e.get("numFmtId", ""): e.get("formatCode", "") for e in sheet.iterfind(".//{*}numFmt")
    }
    found = {}
    for number, style in enumerate(sheet.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(style.get("numFmtId", ""), "").split(";")[0]
        words = "".join(text or letter for text, letter in re.findall(r'"([^"]*)"|\\(.)', code)).strip()
        digits = re.sub(r'"[^"]*"|\\.|_.|\[[^]]*\]', "", code).strip()
        if "%" in digits:
            found[b"%d" % number] = "%", False
        elif re.search(r"[0#],+$", digits):
            found[b"%d" % number] = "", True
        elif re.search("0|#|General", digits) and measure_of(words):
            found[b"%d" % number] = f" {words}", False
    return found


def _markup(data: bytes, styles: dict[bytes, tuple[str, bool]], recomputes: bool) -> Markup:
    markup = Markup(no_values=_no_values(data, recomputes))
    if b"hidden=" in data:
        markup.hidden = [int(row) for row in re.findall(rb'<row r="(\d+)"[^>]*? hidden="(?:1|true)"', data)]
    if styles:
        for letters, row, style in re.findall(rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(%s)"' % b"|".join(styles), data):
            unit, shortened = styles[style]
            if shortened:
                markup.shortened.add(_column(letters) - 1)
            else:
                markup.formats[int(row) - 1, _column(letters) - 1] = unit
    return markup


def _no_values(data: bytes, recomputes: bool) -> dict[tuple[int, int], str]:
    """The errors, and the formulas that no spreadsheet has computed.

    A program that writes formulas stores no value for them; or it stores 0 for each, and asks that they be recomputed.
    """
    cells = []
    if b' t="e"' in data:
        cells += [(letters, row, f"error {text.decode()}") for letters, row, text in _ERROR_CELL.findall(data)]
    if b"</f>" in data:
        formulas = _FORMULA_CELL.findall(data)
        all_zero = recomputes and all(value == b"0" for *_, value in formulas)
        for letters, row, attributes, value in formulas:
            if all_zero or not (value or b't="str"' in attributes):
                cells.append((letters, row, "uncomputed formula"))
    return {
        (int(row) - 1, _column(letters) - 1): f"{what} in cell {(letters + row).decode()}"
        for letters, row, what in cells
    }
