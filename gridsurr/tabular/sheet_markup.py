"""What an xlsx workbook says beside its values: how far each sheet reaches, its hidden rows and its cells' formats."""

import html
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from gridsurr.errors import GridsurrError
from gridsurr.tabular.batches import check_width
from gridsurr.tabular.units import measure_of

MOST_CELLS = 100_000_000
_MOST_EMPTY_CELLS = 5_000_000
_MOST_UNPACKED_BYTES = 3 * 1024**3
_BUILT_IN_PERCENTS = {b"9": "0%", b"10": "0.00%"}
_FILLED_CELL = rb'<c r="([A-Z]{%s})(\d+)"[^>/]*>'


@dataclass
class Markup:
    """``hidden`` holds row numbers. ``formats`` gives the unit that a cell shows, by its row and column from 0.

    ``shortened`` holds the columns whose format shows thousands or millions of the stored number.
    """

    hidden: list[int] = field(default_factory=list)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    shortened: set[int] = field(default_factory=set)


def read_markup(path: Path, name: str, sheet: str | None) -> dict[str, Markup]:
    """Each sheet's markup, or that of the one named. A sheet too large to load is refused. Other formats give none."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise GridsurrError(f"{name} unpacks past the limit of {_MOST_UNPACKED_BYTES:,} bytes. Save it as CSV.")
        members, found = set(archive.namelist()), {}
        if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= members:
            return {}
        styles = _styles(archive.read("xl/styles.xml")) if "xl/styles.xml" in members else {}
        links = _elements(archive.read("xl/_rels/workbook.xml.rels"), b"Relationship")
        targets = {link.get(b"Id"): link.get(b"Target", b"").decode() for link in links}
        for entry in _elements(archive.read("xl/workbook.xml"), b"sheet"):
            title = html.unescape(entry.get(b"name", b"").decode())
            member = "xl/" + targets.get(entry.get(b"id"), "").removeprefix("/xl/")
            if member in members and (sheet is None or title.strip().lower() == sheet.strip().lower()):
                data = archive.read(member)
                _check_reach(data, f"{name}, sheet {title!r},")
                found[title] = _markup(data, styles)
    return found


def _elements(xml: bytes, tag: bytes) -> list[dict[bytes, bytes]]:
    """The attributes of each element with this tag."""
    elements = re.findall(rb'<(?:\w+:)?%s\b((?:[^>"]|"[^"]*")*)>' % tag, xml)
    return [dict(re.findall(rb'(\w+)="([^"]*)"', attributes)) for attributes in elements]


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(letters[::-1]))


def _check_reach(data: bytes, where: str) -> None:
    """A sheet is loaded as one rectangle, so a single far cell can ask for more memory than there is."""
    wide = dict(re.findall(_FILLED_CELL % b"2,3", data))
    columns = max(map(_column, wide), default=26)
    end = data.rfind(b"</c>")
    last = re.match(_FILLED_CELL % b"1,3", data[max(data.rfind(b'<c r="', 0, end), 0) : end][:200])
    cells = int(last[2]) * columns if last else 0
    if cells > max(_MOST_EMPTY_CELLS, 20 * data.count(b"</c>")) and last:
        raise GridsurrError(
            f"{where} has a stray cell, {(last[1] + last[2]).decode()}, far from the rest: the empty cells up to it "
            f"pass the limit of {_MOST_EMPTY_CELLS:,}. Delete that cell's row and column, or save the table as CSV."
        )
    check_width(columns, where)
    if cells > MOST_CELLS:
        raise GridsurrError(f"{where} passes the limit of {MOST_CELLS:,} cells. Save it as CSV.")


def _styles(xml: bytes) -> dict[bytes, tuple[str, bool]]:
    """For each style that changes a number's meaning: the unit that it shows, and whether it drops digits."""
    own = {e.get(b"numFmtId"): html.unescape(e.get(b"formatCode", b"").decode()) for e in _elements(xml, b"numFmt")}
    start, found = xml.find(b"cellXfs"), {}
    for number, style in enumerate(_elements(xml[start : xml.rfind(b"cellXfs")], b"xf")):
        code = (_BUILT_IN_PERCENTS | own).get(style.get(b"numFmtId"), "").split(";")[0]
        words = "".join(text or letter for text, letter in re.findall(r'"([^"]*)"|\\(.)', code)).strip()
        digits = re.sub(r'"[^"]*"|\\.|_.|\[[^]]*\]', "", code).strip()
        if "%" in digits:
            found[b"%d" % number] = "%", False
        elif re.search(r"[0#],+$", digits):
            found[b"%d" % number] = "", True
        elif re.search("0|#|General", digits) and measure_of(words):
            found[b"%d" % number] = f" {words}", False
    return found


def _markup(data: bytes, styles: dict[bytes, tuple[str, bool]]) -> Markup:
    markup = Markup()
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
