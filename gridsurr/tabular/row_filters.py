"""A user's or a layout's filter on the rows of a table, by the table's own columns."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.errors import GridsurrError, argument, listing, quoted, suggest
from gridsurr.expressions import parse
from gridsurr.tables import squeeze
from gridsurr.tabular.clues.evidence import Evidence
from gridsurr.tabular.values import as_text


def filter_columns(where: str, names: Sequence[str], table_name: str) -> dict[str, int]:
    """The position of each column that a filter names, whatever its case and punctuation."""
    headers, positions = [squeeze(name) for name in names], {}
    for name in parse(where).columns if where else ():
        if squeeze(name) not in headers:
            raise GridsurrError(
                f"{argument('where', where)}: {table_name} has no column {quoted(name)}.{suggest(name, names)} "
                f"Its columns are {listing(names, 30)}."
            )
        positions[name] = headers.index(squeeze(name))
    return positions


def both_filters(first: str, second: str) -> str:
    """The filter that rows pass if they pass both. An empty one passes all."""
    return f"({first}) and ({second})" if first and second else first or second


def passing(where: str, columns: Mapping[str, pa.Array]) -> np.ndarray:
    """Which rows pass a filter. ``columns`` holds the cells of those that `filter_columns` found.

    >>> passing("kind = 'PROD' and month < 3", {"kind": pa.array(["PROD", "INJ"]), "month": pa.array(["2", "1"])})
    array([ True, False])
    """
    if not columns:
        raise GridsurrError(f"{argument('where', where)} names no column. Write one such as \"State = 'CO'\".")
    frame = pd.DataFrame({name: pd.array(as_text(cells), dtype="str") for name, cells in columns.items()})
    return parse(where).select(frame.replace("", None))


def filtered_evidence(evidence: Evidence, where: str) -> Evidence:
    """The evidence of the rows that pass a filter; all of it where none of them does."""
    if not where:
        return evidence
    positions = filter_columns(where, [column.name for column in evidence.columns], "the table")
    keep = passing(where, {name: evidence.columns[position].text for name, position in positions.items()})
    return evidence.only(keep) if keep.any() else evidence
