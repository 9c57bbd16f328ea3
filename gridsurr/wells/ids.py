"""A well's number, however it is spelled, as an integer key."""

import re
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.tables import as_column, labelled
from gridsurr.tabular.values import BLANKS, as_text, distinct, is_blank
from gridsurr.wells.field_values import Cells
from gridsurr.wells.fips import API_OFFSHORE, API_STATES, digits
from gridsurr.wells.layout import ROUNDED_ID, choice
from gridsurr.wells.row_columns import SHORT_KEYS, column, mix
from gridsurr.wells.table_joins import API_IN_LIST

_TEXT_KEYS = np.uint64(2**62)
_API_PREFIX = {fips: prefix for prefix, fips in API_STATES.items()}
_DASHED = (
    r"^(?:(?P<state>\d{1,2})[- ./])?(?P<county>\d{1,3})[- ./](?P<well>\d{1,5})"
    r"(?P<rest>(?:[- ./]\d{2}){0,2}|[- ./]\d{4})$"
)


def text_hash(text: pa.Array) -> np.ndarray:
    """64 bits for each text, the same in every batch and process."""
    text = pc.utf8_slice_codeunits(text.fill_null(""), 0, 64)
    width = 8 * ((pc.max(pc.binary_length(text)).as_py() or 0) // 8 + 1)
    padded = pc.ascii_rpad(text, width, "\0").cast(pa.binary(width))
    words = np.frombuffer(padded.buffers()[1], np.uint64, len(text) * width // 8).reshape(len(text), width // 8)
    return sum((mix(mix(words[:, i]) * np.uint64(2 * i + 1)) for i in range(1, width // 8)), mix(words[:, 0]))


def _text_keys(hashes: np.ndarray) -> np.ndarray:
    return (hashes >> np.uint64(2) | _TEXT_KEYS).view(np.int64)


def read_ids(cells: Cells, state: pd.Categorical | None) -> np.ndarray:
    """Add ``id`` and ``well`` to the rows, and ``bore`` and ``completion`` if any has them.

    Gives whether each number has more than the ten digits of a well.
    """
    rows, width = cells.rows, cells.source.id_width
    if width and _are_plain(cells["api"], width):
        rows["id"] = number = cells["api"].to_numpy()
        well, bore = _well_and_bore(number, np.array([width]))
        is_long = np.broadcast_to(width > 10, cells.size)
    elif cells.layout.by_lease:
        rows["id"], well = _lease_keys(cells)
        bore, is_long = np.zeros(cells.size, np.int16), np.zeros(cells.size, bool)
    else:
        text = _from_parts(cells) if "api_county" in cells and "api_sequence" in cells else None
        if text is None:
            text = as_text(cells["api"]) if "api" in cells else pa.nulls(cells.size, pa.string())
            text = pc.utf8_lpad(text, width, "0") if width and pa.types.is_integer(cells["api"].type) else text
        rows["id"] = pd.array(text.fill_null(""), dtype="str")
        well, bore, is_long = _keys(_without_rounded(text, cells))
    if state is not None:
        prefix = np.array([_API_PREFIX.get(code, 0) for code in state.categories] + [0])[state.codes]
        well = well + np.where((well > 0) & (well < SHORT_KEYS), prefix * SHORT_KEYS, 0)
    if not well.all():  # each row with no id is a well of its own
        well = np.where(well == 0, -((cells.source.number << 40) + cells.batch.lines), well)
    rows["well"] = as_column(well)
    _read_completion(cells, bore)
    return is_long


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
    text = pa.array(number % 10**width if width < 10 else number).cast(pa.large_string())
    return pd.array(
        pc.ascii_lpad(text, width, "0") if number.min(initial=10**width) < 10 ** (width - 1) else text, dtype="str"
    )


def _well_and_bore(number: np.ndarray, length: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    well, bore = number, np.zeros(len(number), np.int16)
    for lengths, tail, scale in (((13, 14), 10_000, 1), ((11, 12), 100, 100)):  # odd lengths have lost a zero
        if (own := (length == lengths[0]) | (length == lengths[1])).any():
            first = number // tail
            well, bore = np.where(own, first, well), np.where(own, (number - first * tail) * scale, bore)
    return well, bore.astype(np.int16, copy=False)


def _keys(text: pa.Array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each id's well (0 for none) and bore, and whether it has more than ten digits."""
    plain = _plain_digits(text)
    numeric = pc.and_(pc.ascii_is_decimal(plain), pc.less_equal(pc.binary_length(plain), 14)).fill_null(False)
    all_numeric = numeric.true_count == len(text)
    figures = plain if all_numeric else pc.if_else(numeric, plain, "0")
    length = pc.binary_length(figures).to_numpy()
    well, bore = _well_and_bore(figures.cast(pa.int64()).to_numpy().copy(), length)
    if not all_numeric:
        blank = pc.is_in(pc.utf8_lower(plain), pa.array(sorted(BLANKS)))
        named = pc.and_(pc.invert(pc.or_(numeric, blank)), pc.is_valid(plain))
        well[named.to_numpy(zero_copy_only=False)] = _text_keys(text_hash(pc.utf8_upper(plain.filter(named))))
    return well, bore, length > 10


def _without_rounded(text: pa.Array, cells: Cells) -> pa.Array:
    """A number that a spreadsheet has rounded names no well. If most are, the file cannot be joined or counted."""
    if not pc.ascii_is_decimal(text).false_count:
        return text
    ruined = pc.match_substring_regex(text, ROUNDED_ID).fill_null(False)
    if not ruined.true_count:
        return text
    problem = "is an API number that a spreadsheet has rounded"
    if 2 * ruined.true_count > len(text):
        remedy = f"Export the column again, formatted as text, or go without: {choice('api', 'none')}."
        raise cells.error("api", pc.index(ruined, True).as_py(), f"{problem}. {remedy}")
    rounded = ruined.to_numpy(zero_copy_only=False)
    cells.flag_cells(cells.layout.fields["api"], rounded, f"{problem}, so the row counts as a well of its own")
    return pc.if_else(ruined, None, text)


def _lease_keys(cells: Cells) -> tuple[Any, np.ndarray]:
    """Each row's lease as text, and as a key that zeros, dashes and letter case do not change (0 for none)."""
    hashes, parts, known = np.zeros(cells.size, np.uint64), [], np.ones(cells.size, bool)
    for name, position in cells.layout.lease_key.items():
        codes, texts = distinct(cells.batch.columns[position])
        plain = [re.sub(r"\W", "", digits(text) or text).upper().lstrip("0") for text in texts]
        plain = [text[:1] for text in plain] if name == "lease_kind" else plain
        whole = [sha256(text.encode()).hexdigest() if len(text) > 60 else text for text in plain]
        hashes = mix(hashes + np.uint64(1)) + text_hash(pa.array(whole, pa.string()))[codes]
        parts.append(pa.array(texts, pa.string()).take(codes))
        if name == "lease":
            known = np.array([bool(own) and not is_blank(text) for own, text in zip(plain, texts, strict=True)])[codes]
    return pd.array(pc.binary_join_element_wise(*parts, "-"), dtype="str"), _text_keys(mix(hashes)) * known


def read_lease(cells: Cells) -> pd.DataFrame | None:
    """Add ``lease`` to the rows of a table of wells. Gives a row for each well that a lease's own row lists."""
    if cells.layout.lease_key and not cells.layout.by_lease:
        cells.rows["lease"] = _lease_keys(cells)[1]
    if "wells_listed" not in cells:
        return None
    leases = cells.rows[["file", "line"]].assign(lease=cells.rows["well"], rows=np.int32(0))
    leases["id"] = as_text(cells["wells_listed"]).fill_null("").to_pandas()
    leases = leases.drop_duplicates(["lease", "id"])
    wells = leases.assign(id=leases["id"].map(API_IN_LIST.findall)).explode("id").dropna().astype({"id": "str"})
    return wells.assign(well=_keys(pa.array(wells["id"].tolist(), pa.string()))[0]) if len(wells) else None


def _plain_digits(text: pa.Array) -> pa.Array:
    """API numbers without their dashes and a spreadsheet's dress. Other ids are left as they are."""
    if not pc.ascii_is_decimal(text).false_count:
        return text
    if pc.match_substring_regex(text, r"^[A-Za-z]").true_count == len(text) - text.null_count:
        return text
    text = pc.replace_substring_regex(text, r"""^[='"]*(\d[\d -]*?)(?:[.,]0{1,2})?"?$""", r"\1")
    exponent = pc.match_substring_regex(text, r"^\d\.\d+[eE]\+?\d\d?$").fill_null(False)
    if exponent.true_count:
        text = pc.if_else(exponent, as_text(pc.if_else(exponent, text, None).cast(pa.float64())), text)
    grouped = pc.match_substring_regex(
        text, r"^\d{1,3}([,. \x{a0}\x{202f}']\d{3}){3,4}$|^\d{2}[- ]?\d{3}[- ]?\d{5}[-\d ]*$"
    )
    text = pc.if_else(grouped, pc.replace_substring_regex(text, r"\D", ""), text)
    parts = pc.extract_regex(text, _DASHED)
    if parts.null_count == len(parts):
        return text
    state, county, well, rest = (pc.struct_field(parts, i) for i in range(4))
    state = pc.if_else(pc.equal(state, ""), state, pc.utf8_lpad(state, 2, "0"))
    rest = pc.if_else(pc.equal(state, ""), "", pc.replace_substring_regex(rest, r"\D", ""))
    whole = pc.binary_join_element_wise(state, pc.utf8_lpad(county, 3, "0"), pc.utf8_lpad(well, 5, "0"), rest, "")
    return pc.coalesce(whole, text)


def _from_parts(cells: Cells) -> pa.Array | None:
    """The number from separate state, county and sequence columns, unless a column has it whole."""
    if "api" in cells and re.search("api|uwi", cells.layout.column("api"), re.IGNORECASE):
        return None
    parts = []
    for field, width in (("api_state", 2), ("api_county", 3), ("api_sequence", 5)):
        if field in cells:
            codes, texts = distinct(cells[field])
            padded = [number.zfill(width) if (number := digits(text)) else None for text in texts]
            parts.append(pa.array(padded, pa.string()).take(codes))
    return pc.binary_join_element_wise(*parts, "")


def _read_completion(cells: Cells, bore: np.ndarray) -> None:
    field = next((field for field in ("completion", "formation") if field in cells), None)
    if field:
        codes, names = distinct(cells[field])
        hashes = text_hash(pa.array([name.upper() for name in names], pa.string()))
        cells.rows["completion"] = hashes.astype(np.uint32)[codes]
    if "sidetrack" in cells:
        codes, tracks = cells.each("sidetrack", digits)
        track = np.array([int(number or 0) % 100 * 100 for number in tracks], np.int16)[codes]
        bore = np.where(bore == 0, track, bore)
    if bore.any():
        cells.rows["bore"] = bore


def api_places(well: np.ndarray) -> tuple[pd.Categorical, np.ndarray]:
    """The state that each API number's prefix stands for, and whether it stands for federal waters."""
    prefix = np.clip(well // SHORT_KEYS, 0, 99)
    return labelled(prefix, [API_STATES.get(number) for number in range(100)]), np.isin(prefix, API_OFFSHORE)
