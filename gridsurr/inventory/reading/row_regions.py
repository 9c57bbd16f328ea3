"""The region of each inventory row. A state's total and a tribe's row are never taken for a county."""

import re
from functools import cache

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.notes import Notes
from gridsurr.tables import coded, joint_codes, labelled, looked_up, present, squeeze
from gridsurr.tabular.batches import Place
from gridsurr.tabular.values import is_blank
from gridsurr.wells import boundaries
from gridsurr.wells.fips import (
    COUNTRIES,
    STATES,
    TRIBAL,
    CountyNames,
    county_code,
    digits,
    is_state,
    region_id,
    state_code,
)

_FIELDS = ("fips", "state", "county", "tribal")
_WHOLE_STATE = re.compile(r"(?i)\W*(state ?wide|all( counties)?|state|multiple.*|portable.*)\W*")
_STATE_TOTAL_TOLERANCE = 0.01
_COUNTRY_DIGITS = {
    word: digit
    for digit, more in enumerate(("usa unitedstates unitedstatesofamerica", "ca can", "mx mex mxico", "", "", "", ""))
    for word in (COUNTRIES[digit].lower(), str(digit), *more.split())
} | {"": 0}


def regions(rows: pd.DataFrame, name: str, place: Place, *, named: bool) -> pd.Categorical:
    """Each row's region. ``name`` and ``place`` name a row in an error.

    With ``named``, regions are a user's own and may have any id.
    """
    fields = {field: coded(rows[field]) for field in _FIELDS if field in rows}
    if len(fields) == 1:  # the usual national file: each label is a case
        position, labels = next(iter(fields.values()))
        if (position < 0).any():
            position, labels = position + 1, labels.insert(0, "")
        cases = np.flatnonzero(present(position, len(labels)))
        texts = [labels[cases].tolist() if field in fields else [""] * len(cases) for field in _FIELDS]
    else:
        key = joint_codes(*((codes + 1, len(labels) + 1) for codes, labels in fields.values()))
        position, cases = pd.factorize(key)
        cases, firsts = np.arange(len(cases)), np.empty(len(cases), np.int64)
        firsts[position[::-1]] = np.arange(len(rows))[::-1]
        columns = {
            field: np.append(labels.to_numpy(object), "")[codes[firsts]] for field, (codes, labels) in fields.items()
        }
        texts = [columns.get(field, [""] * len(cases)) for field in _FIELDS]
    found: list[str | None] = [None] * (cases.max(initial=-1) + 1)
    problems = {}
    for case, *cells in zip(cases, *texts, strict=True):
        try:
            found[case] = _region(*cells, named=named)
        except LookupError as problem:
            problems[case] = problem.args[0]
    if problems:
        first = int(np.isin(position, list(problems)).argmax())
        raise GridsurrError(f"{name}, {place(rows['line'].iloc[first])}: {problems[position[first]]}")
    return labelled(position, found)


def with_country(places: pd.Categorical, rows: pd.DataFrame, name: str) -> pd.Categorical:
    """A region outside the USA with its country's digit before it, as SMOKE has it: Canada's 48001 is 148001."""
    if "heading_country" not in rows and "country" not in rows:
        return places
    digit = np.zeros(len(rows), np.int64)
    for column in (column for column in ("heading_country", "country") if column in rows):
        codes, texts = coded(rows[column])
        known = np.array([_COUNTRY_DIGITS.get(squeeze(text), -1) for text in texts] + [0])
        if known.any():
            stated = known[codes]
            if (wrong := (stated < 0) | ((stated > 0) & (digit > 0) & (stated != digit))).any():
                row = rows.iloc[int(wrong.argmax())]
                raise GridsurrError(
                    f"{name}, line {row['line']}: the country {quoted(row[column])} is not that of the #COUNTRY line, "
                    f"or is none of {listing(COUNTRIES)}. Correct it."
                )
            digit = np.maximum(digit, stated)
    if not digit.any():
        return places
    ids = list(places.categories)
    labels = [f"{n or ''}{fips}" if len(fips) == 5 else fips for n in range(len(COUNTRIES)) for fips in ids]
    return labelled(digit * len(ids) + places.codes, labels).remove_unused_categories()


def _region(fips: str, state: str, county: str, tribal: str, *, named: bool) -> str:
    """One row's region from its cells. Raises `LookupError` with what is wrong."""
    code = county_code(fips, state_code(state))
    if not is_blank(tribal) and tribal.strip("0.") and not (code or "").startswith(TRIBAL):
        number = digits(tribal)
        return f"{TRIBAL}{int(number):03d}" if number else f"tribe_{region_id(tribal)}"
    if named and fips:
        return region_id(fips)
    if is_blank(fips) or (county and not code and not digits(fips)):
        return _named_region(county, state_code(state))
    return _coded_region(fips, code, state)


def _coded_region(fips: str, code: str | None, state: str) -> str:
    in_state, number = state_code(state), digits(fips) or ""
    if in_state and number and not int(number):
        return f"{in_state}000"
    if code and in_state and not code.startswith((in_state, TRIBAL)):
        raise LookupError(f"the county code {code} is not in the state {quoted(state)}. Correct one of the two.")
    if code or len(number) > 5:
        return code or region_id(fips)
    if len(fips) <= 2 and (whole_state := state_code(fips)):
        return f"{whole_state}000"
    raise LookupError(f"{quoted(fips)} is not a county code. Write five digits, or add a column with the state.")


@cache
def _county_names() -> CountyNames:
    return CountyNames(boundaries.counties())


def _named_region(county: str, state: str | None) -> str:
    if state and (is_blank(county) or _WHOLE_STATE.fullmatch(county)):
        return f"{state}000"
    if is_blank(county):
        raise LookupError("the county is blank. Fill it in on every row, also under a merged cell.")
    if code := county_code(county, state):
        return code
    found = _county_names().find(county, state)
    if len(found) == 1:
        return found[0]
    if not found and (whole_state := state_code(county)):
        return f"{whole_state}000"
    in_state = f" of {STATES[state][1]}" if state else ""
    problem = f"could be any of {listing(found)}" if found else f"is no county{in_state}"
    raise LookupError(f"{quoted(county)} {problem}. Correct the name, or add a column with the state or the FIPS code.")


def without_state_totals(inventory: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """Leave out a state's row where it is the sum of its counties' rows. Any other stays, and is unplaced."""
    codes, ids = coded(inventory["fips"])
    whole = looked_up(np.array([is_state(region) for region in ids], bool), codes)
    if not whole.any():
        return inventory
    keyed = inventory.assign(state=labelled(codes, ids.str[:-3]), counties=inventory["tons"].where(~whole, 0.0))
    sums = keyed.groupby(["state", "scc", "pollutant"], observed=True)["counties"].transform("sum")
    repeats = whole & np.isclose(inventory["tons"], sums, rtol=_STATE_TOTAL_TOLERANCE, atol=0)
    if repeats.any():
        lines = listing(inventory["line"][repeats].unique(), 4)
        notes.warn(
            f"{name}: {count(int(repeats.sum()), 'state total')} (line {lines}) left out: "
            "the county rows hold those tons."
        )
    return inventory[~repeats]
