"""What makes a row unique, and which column marks a revised report."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from gridsurr.tabular.clues.decisions import Decision
from gridsurr.tabular.clues.evidence import Column, groups_of, varies_within
from gridsurr.tabular.dates import dates
from gridsurr.wells.inference.choices import Chosen
from gridsurr.wells.inference.fields import Fields
from gridsurr.wells.inference.headers import PERIOD_FIELDS, header_words
from gridsurr.wells.inference.periods import wells_of
from gridsurr.wells.report_versions import ORIGINAL, version_of
from gridsurr.wells.well_numbers import well_keys

_MOST_VERSIONS = 20


def version_fields(fields: Fields, chosen: Chosen) -> Fields:
    """``revised`` if its values say which report replaces which, and ``filed`` to rank the revisions.

    >>> from gridsurr.tabular.clues.evidence import Evidence
    >>> table = Evidence.of_text("Amended,Rev", "Y,310", "N,775")
    >>> [list(version_fields({"revised": column}, Chosen())) for column in table.columns]
    [['revised'], []]
    """
    column = fields.get("revised")
    if column is None:
        return {}
    if column.cells and column.share(_is_date) == 1:
        return {"revised": column, "filed": column}
    counts_versions = not re.fullmatch(r"(?i)rev\W*(\(.*)?", column.header) or not column.is_numeric
    says_so = all(_is_version(cell, counts_versions) for cell in column.cells)
    if not says_so and "revised" not in chosen.fields:
        return {}
    return {name: fields[name] for name in ("revised", "filed") if name in fields}


def _is_date(cell: str) -> bool:
    return not cell.isdigit() and not np.isnat(dates(pa.array([cell])).values[0])


def _is_version(cell: str, counts_versions: bool) -> bool:
    if match := re.fullmatch(r"(\d+)(\.0)?", cell):
        return int(match[1]) <= (_MOST_VERSIONS if counts_versions else 2)
    return version_of(cell) is not None


def unique_columns(fields: Fields, unused: Sequence[Column]) -> Decision[list[Column]]:
    """The columns that tell one report for a well and period from another, so that a revision replaces only its own.

    Beside the completion, that is any column which differs among such first reports, and which the revisions repeat.
    """
    decision = Decision([fields[name] for name in ("completion", "formation") if name in fields][:1])
    if "revised" not in fields or not len(marks := fields["revised"].text):
        return decision
    encoded = marks.fill_null("").dictionary_encode()
    versions = np.array([version_of(cell) or ORIGINAL for cell in encoded.dictionary.to_pylist()])
    versions = versions[encoded.indices.to_numpy()]
    periods = groups_of([fields[name] for name in (*PERIOD_FIELDS, "product") if name in fields], len(marks))
    wells = wells_of(fields, len(marks))
    reports = np.where(wells >= 0, wells * (periods.max() + 2) + periods + 1, -1)
    is_first = versions == versions.min()
    for column in unused:
        if _tells_parts_apart(column, reports, is_first):
            decision.value.append(column)
            decision.notes.append(f"a revised report replaces only that with the same {column.name}.")
    return decision


def _tells_parts_apart(column: Column, reports: np.ndarray, is_first: np.ndarray) -> bool:
    if {"date", "time", "comment", "comments", "remarks", "notes"} & set(header_words(column.header)):
        return False
    if max(varies_within(column, np.where(rows, reports, -1)) for rows in (is_first, ~is_first)) < 2:
        return False
    pairs = reports * (column.codes.max() + 2) + column.codes + 1
    revisions = ~is_first & np.isin(reports, reports[is_first])
    return bool(revisions.any() and np.isin(pairs[revisions], pairs[is_first]).all())


def tells_reports_apart(fields: Fields) -> bool:
    """Whether a table names each row's completion, so that two equal rows for one period cannot both be true."""
    if fields.keys() & {"completion", "formation", "sidetrack"}:
        return True
    return "api" in fields and bool(well_keys(pa.array(fields["api"].cells, pa.string()))[2].any())
