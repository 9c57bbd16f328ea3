"""What the tests of the inventory methods share."""

import pandas as pd

from gridsurr.inventory.computing.by_period import factor_table
from gridsurr.inventory.computing.from_options import compute_table
from gridsurr.inventory.factor_tables.look_up import expanded
from gridsurr.inventory.methods import find_method, find_methods
from gridsurr.notes import Notes
from gridsurr.options.method_options import MethodOptions
from gridsurr.wells.well_sources import checked_wells


def factor_rows(method, values, where=""):
    """A user's factor table, in the right units, from names (with {a|b} for several) and values."""
    fields = factor_table(find_method(method)).fields
    named = {name: value for pattern, value in values.items() for name in expanded(pattern)}
    return pd.DataFrame(
        [(name, where, value, fields[name].unit) for name, value in named.items()],
        columns=["name", "where", "value", "unit"],
    )


def workbook_with_hidden_row(folder, rows):
    """The path of a workbook of ``rows``, the first of which is hidden."""
    with pd.ExcelWriter(path := folder / "own.xlsx", engine="openpyxl") as book:
        pd.DataFrame(rows).to_excel(book, sheet_name="Data", index=False)
        book.sheets["Data"].row_dimensions[2].hidden = True
    return path


class Run:
    """A method run on lists of rows. ``factors`` may be a dict for `factor_rows`."""

    def __init__(self, method, wells=None, *, year=None, months=(), **given):
        if isinstance(given.get("factors"), dict):
            given["factors"] = factor_rows(method, given["factors"])
        given = {name: pd.DataFrame(value) if isinstance(value, list) else value for name, value in given.items()}
        self.notes, year = Notes(), year or find_methods(method)[0].year
        table = None if wells is None else checked_wells(pd.DataFrame(wells))
        self.result = compute_table(table, MethodOptions(method, **given), self.notes, year, months)
        self.inventory = self.result.inventory

    def tons(self, scc=None, pollutant="NOX", column="tons", **where):
        rows = self.inventory
        for name, value in {"scc": scc, "pollutant": pollutant, **where}.items():
            rows = rows if value is None else rows[rows[name] == value]
        return rows[column].sum()

    def by_pollutant(self, scc):
        return self.inventory[self.inventory["scc"] == scc].groupby("pollutant")["tons"].sum().to_dict()

    def share(self, text):
        """The share at stake that a warning states."""
        return next(message.share for message in self.notes.messages if text in message.text)

    def needs(self, scc, pollutant="NOX"):
        gaps = self.result.gaps
        return [need for row in gaps[(gaps["scc"] == scc) & (gaps["pollutant"] == pollutant)]["needs"] for need in row]

    def said(self, text):
        return any(text in message.text for message in self.notes.messages)


def printed(value, text):
    """Whether a value rounds to a figure as a report prints it."""
    return f"{value:,.{len(text.partition('.')[2])}f}" == text
