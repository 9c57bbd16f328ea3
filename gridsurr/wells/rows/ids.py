"""Each row's well, bore, completion and lease, as integer keys."""

import re
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.tables import as_column
from gridsurr.tabular.clues.decisions import choice
from gridsurr.tabular.values import as_text, distinct, is_blank
from gridsurr.wells.fips import digits, state_code
from gridsurr.wells.rows.cells import Cells
from gridsurr.wells.rows.columns import column
from gridsurr.wells.well_numbers import (
    API_IN_LIST,
    API_PREFIXES,
    ROUNDED_ID,
    SHORT_KEYS,
    is_short,
    mix,
    text_hash,
    text_keys,
    well_and_bore,
    well_keys,
)


def read_ids(cells: Cells, state: pd.Categorical | None) -> None:
    """Add ``id`` and ``well`` to the rows, and ``bore`` and ``completion`` if any has them.

    A number that lacks its state is completed from the row's own ``state``, or else from its own file's.
    """
    rows, width = cells.rows, cells.source.id_width
    if width and _are_plain(cells["api"], width):
        rows["id"] = number = cells["api"].to_numpy()
        well, bore = well_and_bore(number, np.array([width]))
    elif cells.source.role.by_lease:
        (rows["id"], well), bore = _lease_keys(cells), np.zeros(cells.size, np.int16)
    else:
        text = _id_text(cells)
        rows["id"] = pd.array(text.fill_null(""), dtype="str")
        well, bore, _ = well_keys(_without_rounded(text, cells))
    if state is not None or cells.reading.id_state:
        well = well + is_short(well) * _prefixes(cells, state) * SHORT_KEYS
    if not well.all():  # each row with no id is a well of its own
        well = np.where(well == 0, -((cells.source.number << 40) + cells.batch.lines + 1), well)
    rows["well"] = as_column(well)
    _read_completion(cells, bore)


def _prefixes(cells: Cells, state: pd.Categorical | None) -> Any:
    of_file = API_PREFIXES.get(state_code(cells.reading.id_state) or "", 0)
    if state is None:
        return of_file
    return np.array([API_PREFIXES.get(code, 0) for code in state.categories] + [of_file])[state.codes]


def _are_plain(numbers: pa.Array, width: int) -> bool:
    """Whether ids that were read as numbers can be written again from their keys."""
    if not pa.types.is_integer(numbers.type) or numbers.null_count:
        return False
    values = numbers.to_numpy()
    return bool(values.min() >= (10 ** (width - 2 + width % 2) if width > 10 else 1) and values.max() < 10**width)


def written_ids(rows: pd.DataFrame, width: int) -> Any:
    """The ids of rows that were read as numbers of ``width`` digits."""
    number = rows["well"].to_numpy()
    if width > 10:
        number = number * 10_000 + column(rows, "bore") if width > 12 else number * 100 + column(rows, "bore") // 100
    elif width < 9:
        number = number % SHORT_KEYS
    text = pa.array(number).cast(pa.large_string())
    if number.min(initial=10**width) < 10 ** (width - 1):
        text = pc.ascii_lpad(text, width, "0")
    return pd.array(text, dtype="str")


def _id_text(cells: Cells) -> pa.Array:
    """The ids of one column; or those of separate state, county and sequence columns, unless one has the whole."""
    if "api_county" in cells and "api_sequence" in cells and "api" not in cells.reading.fields:
        parts = []
        for field, width in (("api_state", 2), ("api_county", 3), ("api_sequence", 5)):
            if field in cells:
                codes, texts = distinct(cells[field])
                padded = [number.zfill(width) if (number := digits(text)) else None for text in texts]
                parts.append(pa.array(padded, pa.string()).take(codes))
        return pc.binary_join_element_wise(*parts, "")
    if "api" not in cells:
        return pa.nulls(cells.size, pa.string())
    text, width = as_text(cells["api"]), cells.source.id_width
    return pc.utf8_lpad(text, width, "0") if width and pa.types.is_integer(cells["api"].type) else text


def _without_rounded(text: pa.Array, cells: Cells) -> pa.Array:
    """A number that a spreadsheet has rounded names no well. If most are, the file cannot be joined or counted."""
    if not pc.ascii_is_decimal(text).false_count:
        return text
    ruined = pc.match_substring_regex(text, ROUNDED_ID.pattern).fill_null(False)
    if not ruined.true_count:
        return text
    problem = "is an API number that a spreadsheet has rounded"
    if 2 * ruined.true_count > len(text):
        remedy = f"Export the column again, formatted as text, or go without: {choice('api', 'none')}."
        raise cells.error("api", pc.index(ruined, True).as_py(), f"{problem}. {remedy}")
    rounded = ruined.to_numpy(zero_copy_only=False)
    cells.flag_cells("api", rounded, f"{problem}, so the row counts as a well of its own")
    return pc.if_else(ruined, None, text)


def _lease_keys(cells: Cells) -> tuple[Any, np.ndarray]:
    """Each row's lease as text, and as a key that zeros, dashes and letter case do not change (0 for none)."""
    hashes, parts, known = np.zeros(cells.size, np.uint64), [], np.ones(cells.size, bool)
    for name, header in cells.source.role.lease_key.items():
        codes, texts = distinct(cells[cells.source.names.index(header)])
        plain = [_plain_key(text, name) for text in texts]
        hashes = mix(hashes + np.uint64(1)) + text_hash(pa.array(plain, pa.string()))[codes]
        parts.append(pa.array(texts, pa.string()).take(codes))
        if name == "lease":
            known = np.array([bool(key) and not is_blank(text) for key, text in zip(plain, texts, strict=True)])[codes]
    return pd.array(pc.binary_join_element_wise(*parts, "-"), dtype="str"), text_keys(mix(hashes)) * known


def _plain_key(text: str, name: str) -> str:
    plain = re.sub(r"\W", "", digits(text) or text).upper().lstrip("0")
    if name == "lease_kind":
        return plain[:1]
    return sha256(plain.encode()).hexdigest() if len(plain) > 60 else plain


def read_lease(cells: Cells) -> pd.DataFrame | None:
    """Add ``lease`` to the rows of a table of wells. Gives a row for each well that a lease's own row lists."""
    role = cells.source.role
    if role.lease_key and not role.by_lease:
        cells.rows["lease"] = _lease_keys(cells)[1]
    if "wells_listed" not in cells:
        return None
    leases = cells.rows[["file", "line"]].assign(lease=cells.rows["well"], rows=np.int32(0))
    leases["id"] = as_text(cells["wells_listed"]).fill_null("").to_pandas()
    leases = leases.drop_duplicates(["lease", "id"])
    wells = leases.assign(id=leases["id"].map(API_IN_LIST.findall)).explode("id").dropna().astype({"id": "str"})
    return wells.assign(well=well_keys(pa.array(wells["id"].tolist(), pa.string()))[0]) if len(wells) else None


def _read_completion(cells: Cells, bore: np.ndarray) -> None:
    for header in cells.reading.unique:
        codes, names = distinct(cells[cells.source.names.index(header)])
        hashes = text_hash(pa.array([name.upper() for name in names], pa.string())).astype(np.uint32)[codes]
        cells.rows["completion"] = column(cells.rows, "completion") * np.uint32(31) + hashes
    if "sidetrack" in cells:
        codes, tracks = cells.each("sidetrack", digits)
        track = np.array([int(number or 0) % 100 * 100 for number in tracks], np.int16)[codes]
        bore = np.where(bore == 0, track, bore)
    if bore.any():
        cells.rows["bore"] = bore
