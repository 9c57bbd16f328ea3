"""A table in a web page, which some agencies hand out under the name of a workbook."""

from html.parser import HTMLParser
from pathlib import Path

from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes
from gridsurr.tabular.batches import Recogniser, Table, find_header, table_of_rows
from gridsurr.tabular.limits import MOST_COLUMNS
from gridsurr.tabular.text import read_text

MOST_PAGE_BYTES = 200 * 1024**2


class _Tables(HTMLParser):
    """Gathers the text of every cell of every table."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._in_cell, self._padding = False, 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
        elif tag == "tr" and self.tables:
            self.tables[-1].append([])
            self._padding = 0
        elif tag in ("td", "th") and self.tables and self.tables[-1]:
            self.tables[-1][-1] += [""] * (self._padding + 1)
            span = dict(attrs).get("colspan") or ""
            self._in_cell, self._padding = True, min(int(span), MOST_COLUMNS) - 1 if span.isdecimal() else 0
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._in_cell = False

    def handle_data(self, data: str) -> None:
        if self._in_cell and self.tables[-1] and self.tables[-1][-1]:
            self.tables[-1][-1][-1] += data


def open_html(path: Path, name: str, notes: Notes, recognise: Recogniser | None) -> Table:
    """The one table of a page that has the columns sought. A row's line is its number in the table."""
    page = _Tables()
    page.feed(read_text(path, MOST_PAGE_BYTES))
    tables = [[[" ".join(cell.split()) for cell in row] for row in rows] for rows in page.tables if len(rows) > 1]
    if recognise:
        tables = [rows for rows in tables if find_header(rows, recognise)[1]]
    if len(tables) != 1:
        held = "several tables" if tables else "no table of the kind sought"
        raise GridsurrError(f"{name} is a web page with {held}. Download it again, or save its table as CSV.")
    return table_of_rows(tables[0], name, notes, recognise)
