"""A well's number, however it is spelled, as an integer key."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.tables import labelled
from gridsurr.tabular.values import BLANKS, as_text, distinct
from gridsurr.wells.combine import SHORT_KEYS, mix
from gridsurr.wells.field_values import Cells
from gridsurr.wells.fips import API_OFFSHORE, API_STATES, digits

_TEXT_KEYS = np.uint64(2**62)
_API_PREFIX = {fips: prefix for prefix, fips in API_STATES.items()}
_RUINED = r"^\d([.,]\d{0,8})?[eE]\+?\d\d?$"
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


def read_ids(cells: Cells, state: pd.Categorical | None) -> np.ndarray:
    """Add ``id``, ``well``, ``bore`` and ``completion`` to the rows. Gives the count of digits in each number."""
    text = _from_parts(cells) if "api_county" in cells and "api_sequence" in cells else None
    if text is None:
        text = as_text(cells["api"]) if "api" in cells else pa.nulls(cells.size, pa.string())
    cells.rows["id"] = pd.array(text.fill_null(""), dtype="str")
    plain = _plain_digits(text, cells)
    numeric = pc.and_(pc.ascii_is_decimal(plain), pc.less_equal(pc.binary_length(plain), 14)).fill_null(False)
    all_numeric = numeric.true_count == cells.size
    figures = plain if all_numeric else pc.if_else(numeric, plain, "0")
    number, length = figures.cast(pa.int64()).to_numpy(), pc.binary_length(figures).to_numpy()
    well, bore = number.copy(), np.zeros(cells.size, np.int16)
    for lengths, tail, scale in (((13, 14), 10_000, 1), ((11, 12), 100, 100)):  # odd lengths have lost a zero
        rows = np.flatnonzero((length == lengths[0]) | (length == lengths[1]))
        well[rows], rest = np.divmod(number[rows], tail)
        bore[rows] = rest * scale
    if state is not None:
        prefix = np.array([_API_PREFIX.get(code, 0) for code in state.categories] + [0])[state.codes]
        well += np.where((well > 0) & (well < SHORT_KEYS), prefix * SHORT_KEYS, 0)
    if not all_numeric:
        named = pc.and_not(pc.invert(numeric), pc.is_in(pc.utf8_lower(plain), pa.array(sorted(BLANKS)))).fill_null(
            False
        )
        named = pc.and_(named, pc.is_valid(plain))
        hashed = text_hash(pc.utf8_upper(plain.filter(named))) >> np.uint64(2) | _TEXT_KEYS
        well[named.to_numpy(zero_copy_only=False)] = hashed.view(np.int64)
    unnamed = np.flatnonzero(well == 0)
    well[unnamed] = -((cells.source.number << 40) + cells.batch.lines[unnamed])  # each such row is a well of its own
    cells.rows["well"], cells.rows["bore"] = well, bore
    _read_completion(cells)
    return length


def _plain_digits(text: pa.Array, cells: Cells) -> pa.Array:
    """API numbers without their dashes and a spreadsheet's dress. Other ids are left as they are."""
    if not pc.ascii_is_decimal(text).false_count:
        return text
    if pc.match_substring_regex(text, r"^[A-Za-z]").true_count == len(text) - text.null_count:
        return text
    ruined = pc.match_substring_regex(text, _RUINED).fill_null(False)
    if ruined.true_count:
        problem = "is an API number that a spreadsheet has rounded. Export the column again, formatted as text."
        raise cells.error("api", pc.index(ruined, True).as_py(), problem)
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
    if "api" in cells and re.search("api|uwi", cells.layout.name("api"), re.IGNORECASE):
        return None
    parts = []
    for field, width in (("api_state", 2), ("api_county", 3), ("api_sequence", 5)):
        if field in cells:
            codes, texts = distinct(cells[field])
            padded = [number.zfill(width) if (number := digits(text)) else None for text in texts]
            parts.append(pa.array(padded, pa.string()).take(codes))
    return pc.binary_join_element_wise(*parts, "")


def _read_completion(cells: Cells) -> None:
    completion = np.zeros(cells.size, np.uint32)
    field = next((field for field in ("completion", "formation") if field in cells), None)
    if field:
        codes, names = distinct(cells[field])
        completion = text_hash(pa.array([name.upper() for name in names], pa.string())).astype(np.uint32)[codes]
    if "sidetrack" in cells:
        codes, tracks = cells.each("sidetrack", digits)
        track = np.array([int(number or 0) % 100 * 100 for number in tracks], np.int16)[codes]
        cells.rows["bore"] = np.where(cells.rows["bore"] == 0, track, cells.rows["bore"])
    cells.rows["completion"] = completion


def api_places(well: np.ndarray) -> tuple[pd.Categorical, np.ndarray]:
    """The state that each API number's prefix stands for, and whether it stands for federal waters."""
    prefix = np.clip(well // SHORT_KEYS, 0, 99)
    return labelled(prefix, [API_STATES.get(number) for number in range(100)]), np.isin(prefix, API_OFFSHORE)
