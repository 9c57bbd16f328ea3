"""A well's number, however it is spelled, as an integer key.

A whole API number's key is its first ten digits. A key below `SHORT_KEYS` is a number that lacks its state. Any other
id is hashed.
"""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.tables import labelled, looked_up, runs
from gridsurr.tabular.values import BLANKS, as_text
from gridsurr.wells.fips import API_OFFSHORE, API_STATES

SHORT_KEYS = 10**8
API_KEYS = 10**10
API_PREFIXES = {fips: prefix for prefix, fips in API_STATES.items()}
ROUNDED_ID = re.compile(r"^\d([.,]\d{0,8})?[eE]\+?\d\d?$")
DASHED_API = re.compile(r"\d\d-\d{3}-\d{5}(?:-\d\d){0,2}")
API_IN_LIST = re.compile(r"\d\d-?\d{3}-?\d{5}(?:-?\d\d){0,2}")
_TEXT_KEYS = np.uint64(2**62)
_IN_PARTS = (
    r"^(?:(?P<state>\d{1,2})[- ./])?(?P<county>\d{1,3})[- ./](?P<well>\d{1,5})"
    r"(?P<rest>(?:[- ./]\d{2}){0,2}|[- ./]\d{4})$"
)


def mix(values: np.ndarray) -> np.ndarray:
    """Scramble 64-bit integers; 0 stays 0."""
    values = values * np.uint64(0x9E3779B97F4A7C15)
    values ^= values >> np.uint64(29)
    values *= np.uint64(0xBF58476D1CE4E5B9)
    return values ^ (values >> np.uint64(32))


def text_hash(text: pa.Array) -> np.ndarray:
    """64 bits for each text, the same in every batch and process."""
    text = pc.utf8_slice_codeunits(text.fill_null(""), 0, 64)
    width = 8 * ((pc.max(pc.binary_length(text)).as_py() or 0) // 8 + 1)
    padded = pc.ascii_rpad(text, width, "\0").cast(pa.binary(width))
    words = np.frombuffer(padded.buffers()[1], np.uint64, len(text) * width // 8).reshape(len(text), width // 8)
    return sum((mix(mix(words[:, i]) * np.uint64(2 * i + 1)) for i in range(1, width // 8)), mix(words[:, 0]))


def text_keys(hashes: np.ndarray) -> np.ndarray:
    """Hashes as keys that no API number has."""
    return (hashes >> np.uint64(2) | _TEXT_KEYS).view(np.int64)


def well_and_bore(number: np.ndarray, length: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first ten digits of API numbers of some ``length``, and their last four. Odd lengths have lost a zero."""
    well, bore = number, np.zeros(len(number), np.int16)
    for digits, tail, scale in ((14, 10_000, 1), (12, 100, 100)):
        if (is_long := (length == digits) | (length == digits - 1)).any():
            first = number // tail
            well, bore = np.where(is_long, first, well), np.where(is_long, (number - first * tail) * scale, bore)
    return well, bore.astype(np.int16, copy=False)


def well_keys(text: pa.Array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each id's well (0 for none) and bore, and whether it has more than ten digits.

    >>> [part.tolist() for part in well_keys(pa.array(["05-123-00001-01", "123-00001"]))]
    [[512300001, 12300001], [100, 0], [True, False]]
    """
    plain = _plain_digits(text)
    numeric = pc.and_(pc.ascii_is_decimal(plain), pc.less_equal(pc.binary_length(plain), 14)).fill_null(False)
    all_numeric = numeric.true_count == len(text)
    figures = plain if all_numeric else pc.if_else(numeric, plain, "0")
    length = pc.binary_length(figures).to_numpy()
    well, bore = well_and_bore(figures.cast(pa.int64()).to_numpy().copy(), length)
    if not all_numeric:
        blank = pc.is_in(pc.utf8_lower(plain), pa.array(sorted(BLANKS)))
        named = pc.and_(pc.invert(pc.or_(numeric, blank)), pc.is_valid(plain))
        well[named.to_numpy(zero_copy_only=False)] = text_keys(text_hash(pc.utf8_upper(plain.filter(named))))
    return well, bore, length > 10


def _plain_digits(text: pa.Array) -> pa.Array:
    """API numbers without their dashes, a spreadsheet's dress and the other lines of their cell."""
    if not pc.ascii_is_decimal(text).false_count:
        return text
    if pc.match_substring(text, "\n").true_count:
        text = pc.replace_substring_regex(text, rf"(?s)^(?:.*\s)?({DASHED_API.pattern})(?:\s.*)?$", r"\1")
    if pc.match_substring_regex(text, r"^[A-Za-z]").true_count == len(text) - text.null_count:
        return text
    text = pc.replace_substring_regex(text, r"""^[='"]*(\d[\d -]*?)(?:[.,]0{1,2})?"?$""", r"\1")
    exponent = pc.match_substring_regex(text, r"^\d\.\d+[eE]\+?\d\d?$").fill_null(False)
    if exponent.true_count:
        text = pc.if_else(exponent, as_text(pc.if_else(exponent, text, None).cast(pa.float64())), text)
    grouped = r"^\d{1,3}([,. \x{a0}\x{202f}']\d{3}){3,4}$|^\d{2}[- ]?\d{3}[- ]?\d{5}[-\d ]*$"
    text = pc.if_else(pc.match_substring_regex(text, grouped), pc.replace_substring_regex(text, r"\D", ""), text)
    parts = pc.extract_regex(text, _IN_PARTS)
    if parts.null_count == len(parts):
        return text
    state, county, well, rest = (pc.struct_field(parts, i) for i in range(4))
    state = pc.if_else(pc.equal(state, ""), state, pc.utf8_lpad(state, 2, "0"))
    rest = pc.if_else(pc.equal(state, ""), "", pc.replace_substring_regex(rest, r"\D", ""))
    whole = pc.binary_join_element_wise(state, pc.utf8_lpad(county, 3, "0"), pc.utf8_lpad(well, 5, "0"), rest, "")
    return pc.coalesce(whole, text)


def is_short(keys: np.ndarray) -> np.ndarray:
    """Which keys are numbers that lack their state."""
    return (keys > 0) & (keys < SHORT_KEYS)


def api_places(keys: np.ndarray) -> tuple[pd.Categorical, np.ndarray]:
    """The FIPS code of the state that each API number's prefix stands for, and whether it stands for federal waters."""
    prefix = np.empty(len(keys), np.int8)
    for run in runs(len(keys)):
        prefix[run] = np.clip(keys[run] // SHORT_KEYS, 0, 99)
    offshore = looked_up(np.isin(np.arange(100), API_OFFSHORE), prefix)
    return labelled(prefix, [API_STATES.get(number) for number in range(100)]), offshore
