"""Which columns of a well file give its periods.

A column is the period if its name says that it is the production's, or if it differs among one well's rows. Otherwise
it describes the well.
"""

import datetime as dt
import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gridsurr.errors import count, listing, quoted
from gridsurr.period_words import WHOLE_YEAR, NamedPeriod, months_in
from gridsurr.tabular.clues.decisions import Decision, choice
from gridsurr.tabular.clues.evidence import Column, groups_of, varies_within
from gridsurr.tabular.clues.statements import stated_period
from gridsurr.tabular.period_texts import Periods, periods
from gridsurr.wells.inference.choices import Chosen
from gridsurr.wells.inference.fields import Fields, rival_question
from gridsurr.wells.inference.headers import EVENT_WORDS, PERIOD_FIELDS, fields_of, header_words, volume_of
from gridsurr.wells.inference.volume_units import VOLUME_SUBJECTS
from gridsurr.wells.inference.volumes import holds_periods

_NOUNS = {"date_end": "date", "day": "day of a month"}
_YEAR_IN_TEXT = re.compile(r"(?<![\d.-])(?:19|20)\d\d(?![\d.])")
_FIRST_MONTHS = {3: {1, 4, 7, 10}, -3: {3, 6, 9, 12}, 12: {1}, -12: {12}}
Date = tuple[int, int, int]  # the year, the month as a bit, and the day or 0


class Dated(NamedTuple):
    """Whether a table's columns, or their names, give ``years`` and parts of a year."""

    years: bool
    months: bool


def _read(column: Column, role: str) -> Periods:
    """The periods in a column's distinct cells."""
    return periods(pa.array(column.cells, pa.string()), role)


def _share(column: Column, which: np.ndarray) -> float:
    """The share of a column's filled rows that have one of the distinct cells of a mask."""
    rows = np.array(list(column.counts.values()))
    return float(rows[which].sum() / max(rows.sum(), 1))


def dated_by(fields: Fields, in_names: Collection[NamedPeriod]) -> Dated:
    """What the fields of periods, and the periods in the volumes' names, give."""
    found = [_read(fields[name], name) for name in PERIOD_FIELDS if name in fields]
    years = any(period.year for period in in_names) or any(column.years.any() for column in found)
    in_rows = bool(fields.keys() & {"month", "quarter"}) or any(column.months.any() for column in found)
    return Dated(years, in_rows or any(period.months for period in in_names))


def wells_of(fields: Fields, rows: int) -> np.ndarray:
    """A number for each row that is the same for one completion of one well, or -1 where nothing names the well."""
    for names in (("api", "id", "api_sequence", "lease"), ("longitude", "x", "point"), ("fips", "county")):
        if fields.keys() & set(names):
            others = ("api_county", "district", "latitude", "y", "state", "completion", "formation", "sidetrack")
            return groups_of([fields[name] for name in (*names, *others) if name in fields], rows)
    return np.full(rows, -1)


def named_periods(
    fields: Fields, rivals: Sequence[Column], chosen: Chosen, in_names: Collection[NamedPeriod]
) -> Decision[Fields]:
    """The fields of periods that headers name, and that their values bear out.

    Args:
        fields: All the fields that were named.
        rivals: Other columns whose headers name a period.
        chosen: What the user and the layout named.
        in_names: The periods in the volumes' names.
    """
    decision = Decision({name: fields[name] for name in PERIOD_FIELDS if name in fields})
    found = decision.value
    for name, column in list(found.items()):
        if name not in chosen.fields and _describes_the_well(name, column, fields, in_names):
            del found[name]
        elif (bad := _read(column, name).bad).any() and _is_mostly(column, bad):
            del found[name]
            if name in chosen.fields or (name in ("year", "month", "date") and _is_sure_name(column, name)):
                decision.questions.append(_unreadable(column, name, bad))
    _without_lone_parts(found)
    if "date" in found and "date" not in chosen.fields:
        decision.take(_without_stray_date(found))
    if "year" in found and "year" not in chosen.fields:
        others = [c for c in rivals if "year" in fields_of(c.header) and _disagree(found["year"], "year", c, "year")]
        if others:
            decision.questions.append(rival_question([found["year"], *others], "year"))
    return decision


def _without_lone_parts(found: Fields) -> None:
    """An end with no start is the date, and a day means something only beside its month."""
    if "date_end" in found and "date" not in found:
        found["date"] = found.pop("date_end")
    if "day" in found and ("month" not in found or _read(found["day"], "day").years.any()):
        del found["day"]


def _is_sure_name(column: Column, name: str) -> bool:
    return name != "date" or header_words(column.header) not in (("date",), ("cycle",), ("start", "date"))


def _is_mostly(column: Column, bad: np.ndarray) -> bool:
    share = _share(column, bad)
    return share > 0.5 or (share > 0.1 and share * column.filled > 2.5)


def _describes_the_well(name: str, column: Column, fields: Fields, in_names: Collection[NamedPeriod]) -> bool:
    """Whether a column with a loose name, such as Date or Quarter, has one value for each well and not for all."""
    words = set(header_words(column.header))
    if name == "quarter":  # a lone 1 to 4 may be a part of a section of land
        is_loose = "year" not in fields and all(map(str.isdigit, column.cells))
        return is_loose and varies_within(column, wells_of(fields, len(column.values))) < 2
    if name not in ("date", "date_end") or not words <= {"date", "start", "end"}:
        return False
    if varies_within(column, wells_of(fields, len(column.values))) > 1:
        return False
    is_dated = "year" in fields or any(map(any, in_names))
    return not _are_period_ends(_read(column, "date")) and (is_dated or len(column.cells) > 1)


def _unreadable(column: Column, name: str, bad: np.ndarray) -> str:
    cell = column.cells[int(bad.argmax())]
    return (
        f"column {column.name}: {quoted(cell)} is not a {_NOUNS.get(name, name)}. "
        f"Correct such cells, or pass {choice(name, 'none')}."
    )


def _disagree(first: Column, first_role: str, second: Column, second_role: str) -> bool:
    ours, theirs = periods(first.text, first_role), periods(second.text, second_role)
    other_year = (ours.years > 0) & (theirs.years > 0) & (ours.years != theirs.years)
    other_months = (ours.months > 0) & (theirs.months > 0) & (ours.months & theirs.months == 0)
    return bool((other_year | other_months).any())


def _without_stray_date(found: Fields) -> Decision[None]:
    """Take out a date that is at odds with the year or month beside it. It is the report's, not the production's."""
    for name in ("year", "quarter", "month"):
        if name in found and _disagree(found[name], name, found["date"], "date"):
            found.pop("date_end", None)
            return Decision(None, passed={found.pop("date").name: f"{found[name].name} is preferred"})
    return Decision(None)


def _are_period_ends(found: Periods) -> bool:
    return bool((found.days <= 1).all() or (found.days[found.days > 0] >= 28).all())


def period_kind(column: Column) -> str:
    """What nearly all of a column's values could be: year, date, month, quarter, "small" or "text with a year"."""
    cells = column.cells
    is_volume = volume_of(column.header) and not holds_periods(column)
    if not cells or is_volume or set(header_words(column.header)) & EVENT_WORDS:
        return ""
    if not all(len(cell) < 40 and re.search(r"(?i)\d|^[a-z]{3,9}$", cell) for cell in cells[:10]):
        return ""
    if column.share(re.compile(r"\d\d?(\.0)?").fullmatch) > 0.5:
        return "" if _read(column, "day").bad.any() else "small"
    if column.share(_is_a_count) > 0.5:
        return ""
    found = _read(column, "date")
    plausible = (found.years >= 1900) & (found.years <= dt.date.today().year + 1)
    if _share(column, plausible) >= 0.8:
        return "date" if found.months[plausible].any() else "year"
    if column.share(lambda cell: _YEAR_IN_TEXT.search(cell) and not cell.isdigit()) > 0.8:
        return "text with a year"
    lengths = np.bitwise_count(found.months) * (found.years == 0)
    return next((kind for kind, n in (("month", 1), ("quarter", 3)) if _share(column, lengths == n) > 0.6), "")


def _is_a_count(cell: str) -> bool:
    """A number that is no year and no date in digits, though to a spreadsheet it may be some day."""
    return bool(re.fullmatch(r"-?\d+\.?\d*", cell)) and not re.fullmatch(r"(19|20)\d\d([01]\d([0-3]\d)?)?(\.0)?", cell)


def periods_by_values(
    unused: Sequence[Column], fields: Fields, chosen: Chosen, in_names: Collection[NamedPeriod]
) -> Decision[Fields]:
    """The periods that a table lacks by name, in columns that differ among the rows of one well.

    >>> from gridsurr.tabular.clues.evidence import Evidence
    >>> table = Evidence.of_text("api,Ejercicio,Discovery", "1,2019,1970", "1,2020,1970", "2,2020,1985")
    >>> periods_by_values(table.columns[1:], {"api": table["api"]}, Chosen(), []).value["year"].name
    'Ejercicio'
    """
    decision = Decision(Fields())
    if not unused or all(dated_by(fields, in_names)):
        return decision
    wells = wells_of(fields, len(unused[0].values))
    varying = [column for column in unused if _is_named_a_period(column) or varies_within(column, wells) > 1]
    kinds = {column: kind for column in varying if (kind := period_kind(column))}
    for column in sorted(kinds, key=lambda column: (kinds[column] != "date", kinds[column] != "year")):
        known = fields | decision.value
        role = _role(column, kinds[column], known, dated_by(known, in_names), wells)
        if (
            not role
            or role in known
            or chosen.off & ({"year", "date"} if role in ("year", "date") else {"month", "quarter"})
        ):
            continue
        if kinds[column] == "text with a year":
            decision.questions.append(
                f"{quoted(column.name)} holds years or dates that differ among the rows of one well, such as "
                f"{quoted(column.cells[0])}. Keep one year's rows with `where=`; or add them all: "
                f"{choice('year', 'none')}."
            )
            continue
        decision.value[role] = column
        decision.warnings.append(
            f"{quoted(column.name)} is taken for the {role} of production in {count(column.filled, 'row')}, by its "
            f"values. If it is not, pass {choice(role, 'none')}."
        )
    return decision


def _is_named_a_period(column: Column) -> bool:
    """A name such as "Gas Month" or "Fiscal Year" says that it is the production's."""
    if set(header_words(column.header)) - {"year"} in ({"fy"}, {"fiscal"}):
        return True
    volume = volume_of(column.header)
    return bool(volume and volume.sense == "produced" and not volume.unknown) and holds_periods(column)


def _role(column: Column, kind: str, known: Fields, dated: Dated, wells: np.ndarray) -> str:
    """The field that a column of periods would be, if the table lacks it and its other periods agree."""
    words = set(header_words(column.header))
    role = "year" if kind == "text with a year" else kind
    if kind == "small":
        values = {int(float(cell)) for cell in column.cells if re.fullmatch(r"\d\d?(\.0)?", cell)}
        is_month = values <= set(range(14)) and (varies_within(column, wells) > 5 or "month" in words)
        role = "year" if "year" in words and min(values) > 12 else "month" if is_month else ""
    lacks = {"year": not dated.years, "date": not all(dated), "": False}.get(role, not dated.months)
    if not lacks or ("year" in known and _disagree(known["year"], "year", column, role)):
        return ""
    return role


def title_period(title: str, dated: Dated, chosen: Chosen) -> Decision[NamedPeriod]:
    """The period that the title states, as far as no column does.

    >>> title_period("January 2025 production", Dated(years=False, months=False), Chosen()).value.text
    'jan 2025'
    """
    years, months = stated_period(title, VOLUME_SUBJECTS)
    if "year" in chosen.off:
        return Decision(NamedPeriod())
    if len(years) > 1 and not dated.years:
        question = (
            f"the title names the years {listing(years)}, and no column tells them apart. "
            f"If the volumes are one year's, pass {choice('year', 'none')}."
        )
        return Decision(NamedPeriod(), questions=[question])
    year = years[0] if years and not dated.years else 0
    takes_months = len(years) == 1 and not dated.months and "month" not in chosen.off
    decision = Decision(NamedPeriod(year, months if takes_months else 0))
    if decision.value.months:
        decision.warnings.append(
            f"every row is taken for {decision.value.text}, by the title. If not, pass {choice('month', 'none')}."
        )
    elif year:
        decision.notes.append(f"every row is taken for {year}, by the title.")
    return decision


def dates_in(column: Column) -> set[Date]:
    """The distinct dates in a column."""
    found = _read(column, "date")
    return set(zip(found.years.tolist(), found.months.tolist(), found.days.tolist(), strict=True)) - {(0, 0, 0)}


def months_per_date(dates: Iterable[Date]) -> int:
    """3 or 12 if dates only ever open a quarter or a year, -3 or -12 if they close one, and else 1.

    >>> months_per_date([(2020, 1, 1), (2020, 8, 1), (2020, 64, 1)]), months_per_date([(2020, 1, 1), (2020, 2, 1)])
    (3, 1)
    """
    parts = {date for date in dates if date[1] not in (0, WHOLE_YEAR)}
    months = {month for _, bits, _ in parts for month in months_in(bits)}
    days = {day for *_, day in parts} - {0}
    for length, least in ((12, 2), (-12, 2), (3, 3), (-3, 3)):
        fits = days == {1} if length > 0 else bool(days) and min(days) >= 30
        if months <= _FIRST_MONTHS[length] and len(parts) >= least and (fits or (not days and abs(length) == 3)):
            return length
    return 1


def are_daily(dates: Iterable[Date]) -> bool:
    """Whether dates stand for days, and not for the months that they open or close."""
    days = {day for *_, day in dates} - {0}
    return len(days) > 1 and min(days) < 28


def row_basis(fields: Collection[str], months_each: int, stated_months: int) -> str:
    """The period that one row covers. ``stated_months`` is the length of that which the title or the user gave."""
    if "day" in fields:
        return "day"
    if "month" in fields or "date" in fields:
        return {3: "quarter", 12: "year"}.get(abs(months_each), "month")
    return {1: "month", 3: "quarter"}.get(3 if "quarter" in fields else stated_months, "year")
