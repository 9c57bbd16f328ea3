"""Which column of a well file is which field. Names propose, and values decide between rivals."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gridsurr.errors import count, listing, quoted
from gridsurr.period_words import MONTH_WORDS
from gridsurr.tables import squeeze
from gridsurr.tabular.clues.decisions import Decision, choice
from gridsurr.tabular.clues.evidence import Column, Evidence
from gridsurr.tabular.units import measure_of
from gridsurr.wells.codes import CodeBook, meaning_in_words
from gridsurr.wells.inference.choices import Chosen
from gridsurr.wells.inference.headers import BOTTOM_HOLE, BY_WORDS, NAMED_FIELDS, fields_of, header_words, volume_of
from gridsurr.wells.well_numbers import DASHED_API, ROUNDED_ID

Fields = dict[str, Column]
_BARE_PERIOD = rf"(?i)(19|20)\d\d|{'|'.join(MONTH_WORDS)}"
_NO_TIES = ("longitude", "latitude", "x", "y", "fips", "year", "month", "well_type")
_CODED = {"well_type": "type", "status": "status", "product": "product"}
_NUMBERED = ("api", "longitude", "latitude")  # their names may have any other words, so their values must fit
_TWO_NUMBERS = re.compile(r"\d[.,°]\s?\d.*[\s,;].*\d[.,°]\s?\d|(?i:point)|^[0-9A-Fa-f]{42,}$")
_TYPE_WORDS = re.compile(
    r"(?i)\W*((oil|gas|cbm|coal ?bed|methane|natural|crude|dry|hole|wells?|and|water|salt|injection|injector|disposal|"
    r"storage|service|producer|condensate|swd|other|unknown)\b\W*)+"
)
_OF_ANOTHER_THING = {"fuel", "lift", "engine", "power", "heater", "pipeline", "drive", "mud", "meter", "lease", "tank"}


class _Candidate(NamedTuple):
    """A column whose name fits a field, with the name's rank and its place among the names of that rank."""

    rank: int
    place: int
    column: Column


def header_score(header: list[str], chosen: Sequence[str] = ()) -> int:
    """How much a row looks like a well file's header: the count of fields, and of ``chosen`` headers, that it names."""
    cells = [cell for cell in header if len(cell) < 80 and cell.lower() != cell.upper()]
    names = set(map(squeeze, cells))
    fields = {
        name for cell in cells for name, (_, place) in fields_of(cell).items() if place < BY_WORDS or len(cell) < 45
    }
    volumes = {v.field for cell in cells if (v := volume_of(cell)) and v.sense != "other" and not v.unknown}
    named = len(names & set(map(squeeze, chosen))) + (2 if "geometryx" in names else 0)
    if not fields and not named and header[:1] == [""]:
        return 0  # products over columns of periods
    has_periods = bool(fields) and not volumes and sum(bool(re.fullmatch(_BARE_PERIOD, cell)) for cell in header) > 1
    score = len(fields) + len(volumes) + named + has_periods
    return score if score > 1 else 0


def named_fields(evidence: Evidence, chosen: Chosen, codes: CodeBook) -> Decision[Fields]:
    """The fields that were chosen, and those that the other columns' headers name.

    >>> evidence = Evidence.of_text("API No,BH Lat,Surface Lat", "0512300001,40.6,40.5")
    >>> {name: column.name for name, column in named_fields(evidence, Chosen(), CodeBook()).value.items()}
    {'api': 'API No', 'latitude': 'Surface Lat'}
    """
    decision = Decision(dict(chosen.fields))
    candidates: dict[str, list[_Candidate]] = defaultdict(list)
    for column in evidence.columns:
        if column not in (*chosen.fields.values(), *chosen.volumes):
            for name, (rank, place) in fields_of(column.header).items():
                candidates["api" if name == "id" else name].append(_Candidate(rank, place, column))
    for name in NAMED_FIELDS:
        found = [candidate for candidate in candidates[name] if _may_be(name, candidate, codes)]
        if found and not chosen.settles(name):
            column = decision.take(_best_column(name, sorted(found, key=lambda c: c[:2]), codes))
            decision.value[_variant(name, column, codes)] = column
    return decision


def _may_be(name: str, candidate: _Candidate, codes: CodeBook) -> bool:
    """Whether the values allow what a loose name proposes. A bare "Type" or "Class" may be of anything."""
    column = candidate.column
    if name in _NUMBERED and candidate.place == BY_WORDS:
        return column.share(re.compile(r"\D{0,3}\d").match) > 0.5
    if name == "point":
        return not column.cells or column.share(_TWO_NUMBERS.search) > 0.5
    if name == "well_type" and set(header_words(column.header)) <= {"type", "kind", "class", "code"}:
        return not column.cells or column.share(lambda cell: codes.meaning("type", cell)) > 0
    return True


def _variant(name: str, column: Column, codes: CodeBook) -> str:
    """The field that a column is, where its header's words or its values narrow it."""
    if name == "api" and "api" not in fields_of(column.header) and column.share(DASHED_API.fullmatch) < 0.5:
        return "id"
    if name == "depth_ft":
        texts = (
            re.sub(r"(?i)(?:(?<![a-z])|(?<=depth)|(?<=td))m(?![a-z])", " metres", t)
            for t in (column.header, column.under)
        )
        units = [measure.unit for measure in map(measure_of, texts) if measure.kind == "length"]
        return "depth_m" if units[:1] == ["metres"] else name
    if name == "well_type" and column.share(lambda cell: codes.meaning("direction", cell)) > 0.5:
        return name if column.share(lambda cell: codes.meaning("type", cell)) > 0.5 else "direction"
    return name


def _worth(name: str, column: Column, codes: CodeBook) -> tuple[bool, ...]:
    """How well a column's values suit a field. It decides before the rank of its name does."""
    if name in ("longitude", "latitude"):
        values = column.numbers
        is_projected = (np.abs(values) > 360).sum() * 2 > column.filled
        is_filled = (column.filled - (values == 0).sum()) * 2 > len(values)
        is_whole = not np.nansum(values % 1) and np.isfinite(values).any()
        return bool(column.cells) and not is_projected, bool(is_filled), not is_whole
    if name == "api":
        return (bool(column.cells) and column.share(ROUNDED_ID.match) <= 0.5,)
    if name in _CODED:
        return (column.share(lambda cell: codes.meaning(_CODED[name], cell) not in (None, "unknown")) > 0.5,)
    return (bool(column.cells),)


def _best_column(name: str, found: list[_Candidate], codes: CodeBook) -> Decision[Column]:
    """The column whose values suit the field best; among those, the one with the best name."""
    best = found
    if len(found) > 1:
        worths = [_worth(name, candidate.column, codes) for candidate in found]
        best = [candidate for candidate, worth in zip(found, worths, strict=True) if worth == max(worths)]
    tied = [candidate.column for candidate in best if candidate.rank == best[0].rank]
    if name in _CODED:
        tied = _description_first(best)
    decision = Decision(tied[0])
    decision.passed = {c.column.name: f"{tied[0].name} is preferred" for c in found if c.column is not tied[0]}
    if name in _NO_TIES and (rivals := [column for column in tied[1:] if not _agree(tied[0], column)]):
        decision.questions.append(rival_question([tied[0], *rivals], name))
    if name in ("longitude", "latitude") and best[0].rank == BOTTOM_HOLE:
        decision.warnings.append(f"there is no surface {name}, so the bottom hole's, {tied[0].name}, is used.")
    return decision


def _description_first(best: list[_Candidate]) -> list[Column]:
    """The best-named column, or the description of its codes; then the other columns that are named as exactly."""
    first = best[0].column
    stem = set(header_words(first.header)) - {"code"}
    twins = [c.column for c in best if set(header_words(c.column.header)) - {"code", "description", "name"} == stem]
    longest = max([first, *twins], key=lambda column: np.mean([len(cell) for cell in column.cells] or [0]))
    exact = [c.column for c in best if c.rank == best[0].rank and c.place < BY_WORDS]
    return [longest, *(column for column in exact if column not in (first, *twins))]


def _agree(first: Column, second: Column) -> bool:
    """Whether two columns say the same, as one place on two datums does."""
    both = np.isfinite(first.numbers + second.numbers)
    close = both.any() and np.median(np.abs(np.abs(first.numbers[both]) - np.abs(second.numbers[both]))) < 0.002
    return bool(close) or first.text.equals(second.text)


def rival_question(columns: Sequence[Column], field_name: str) -> str:
    """The question to ask where several columns could each be one field."""
    names = " and ".join(quoted(column.name) for column in columns[:4])
    return f"{names} could each be {field_name}. Choose one, as in {choice(field_name, columns[0].name)}."


def fields_by_values(unused: Sequence[Column], fields: Fields, chosen: Chosen) -> Decision[Fields]:
    """The fields that no header names, where an unused column's values leave no doubt.

    >>> evidence = Evidence.of_text("Result,Fuel", "GAS,gas", "OIL,gas")
    >>> fields_by_values(evidence.columns, {}, Chosen()).value["well_type"].name
    'Result'
    """
    tests = {"api": _holds_api_numbers, "well_type": _holds_types, "status": _holds_statuses, "datum": _holds_datums}
    if fields.keys() & {"id", "api_sequence"}:
        del tests["api"]
    decision = Decision(Fields())
    for name, test in tests.items():
        if name in fields or chosen.settles(name):
            continue
        found = [column for column in unused if column not in decision.value.values() and column.cells and test(column)]
        if len(found) > 1 and name != "api" and not all(found[0].text.equals(other.text) for other in found[1:]):
            decision.questions.append(rival_question(found, name))
        if found:
            decision.value[name] = found[0]
            decision.warnings.append(
                f"{quoted(found[0].name)} is taken for {name} in {count(found[0].filled, 'row')}, by its values "
                f"({listing(found[0].cells, 3)}). If it is not, pass {choice(name, 'none')}."
            )
    return decision


def _holds_api_numbers(column: Column) -> bool:
    return bool(DASHED_API.fullmatch(column.cells[0])) and column.share(DASHED_API.fullmatch) > 0.8


def _is_few_words(column: Column) -> bool:
    return len(column.cells) < 60 and not _OF_ANOTHER_THING & set(header_words(column.header))


def _meanings(name: str, cells: Iterable[str]) -> set[str | None]:
    return {meaning_in_words(name, cell) for cell in cells}


def _holds_types(column: Column) -> bool:
    if not _is_few_words(column) or column.share(_TYPE_WORDS.fullmatch) < 0.8:
        return False
    return bool(_meanings("type", column.cells) & {"oil", "gas", "cbm", "oilgas"})


def _holds_statuses(column: Column) -> bool:
    """Active and inactive alone may be said of anything."""
    if (
        not _is_few_words(column)
        or column.share(lambda cell: len(cell) < 40 and meaning_in_words("status", cell)) < 0.8
    ):
        return False
    is_comment = {"comment", "comments", "remark", "remarks", "note", "notes"} & set(header_words(column.header))
    return not is_comment and any(re.search(r"(?i)plugged|producing|shut.?in|p ?& ?a\b", c) for c in column.cells)


def _holds_datums(column: Column) -> bool:
    is_datum = re.compile(r"(?i)(nad|wgs)\W*(19)?(27|83|84)\b.{0,12}|epsg\W*(4267|4269|4326)").fullmatch
    return len(column.cells) < 60 and column.share(is_datum) > 0.5


def rounded_numbers(evidence: Evidence, fields: Fields) -> Decision[None]:
    """Say so where a spreadsheet has rounded the API numbers, and another column tells the wells apart."""
    decision = Decision(None)
    used = fields.get("api") or fields.get("id")
    for column in evidence.columns:
        if used and column is not used and "api" in fields_of(column.header) and column.share(ROUNDED_ID.match) > 0.5:
            decision.passed[column.name] = "a spreadsheet has rounded its numbers"
            decision.warnings.append(
                f"a spreadsheet has rounded the numbers in {column.name}, so {used.name} tells the wells apart. "
                "To join other files by API number, export it as text."
            )
    return decision
