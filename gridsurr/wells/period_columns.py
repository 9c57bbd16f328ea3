"""Which columns of a well file give its periods. A name is one clue; values that vary among a well's rows decide."""

import datetime as dt
import re

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.errors import listing, quoted
from gridsurr.tabular.batches import Table
from gridsurr.tabular.period_texts import NamedPeriod, Periods, periods, title_period
from gridsurr.wells.headers import EVENT_WORDS, fields_of, header_words, volume_of
from gridsurr.wells.layout import PERIOD_FIELDS, Layout, cells_of, choice, holds_periods, rival_question

_NOUNS = {"date_end": "date", "day": "day of a month"}
_WITH_YEARS = ("year", "date", "text with a year")
YEAR_IN_TEXT = re.compile(r"(?<![\d.-])(?:19|20)\d\d(?![\d.])")


def find_periods(layout: Layout, table: Table) -> None:
    """Keep the named periods that their values bear out, and add those that only their values show."""
    if not layout.has_amounts:
        for name in (*PERIOD_FIELDS, "revised", "filed"):
            layout.fields.pop(name, None)
        return
    unreadable = _check_named(layout, table)
    _check_versions(layout, table)
    if layout.volumes or layout.long_form:
        if not _has_years(layout, table) and "year" not in layout.off:
            _take_title(layout, table)
        rivals = [i for i in layout.passed if fields_of(layout.header[i]).keys() & set(PERIOD_FIELDS)]
        kinds = {i: kind for i in (*layout.unused, *rivals) if (kind := _kind_of(layout, table, i))}
        for position in sorted(kinds, key=lambda i: kinds[i] != "date"):
            _take_by_values(layout, table, position, kinds[position])
    for position, name in unreadable.items():
        if position not in layout.used and name in ("year", "month", "date"):
            layout.questions.append(_unreadable(layout, table, position, name))
    layout.has_years = _has_years(layout, table)


def _read(table: Table, position: int, role: str) -> Periods:
    return periods(pa.array(cells_of(table, position), pa.string()), role)


def _unreadable(layout: Layout, table: Table, position: int, name: str) -> str:
    cells = np.array(cells_of(table, position))[_read(table, position, name).bad]
    return (
        f"{layout.name}, column {layout.header[position]}: {quoted(cells[0])} is not a {_NOUNS.get(name, name)}. "
        f"Correct such cells, or pass {choice(name, 'none')}."
    )


def _check_named(layout: Layout, table: Table) -> dict[int, str]:
    """Take out the named periods whose values are mostly none. Gives their positions."""
    fields, unreadable = layout.fields, {}
    for name in (name for name in PERIOD_FIELDS if name in fields):
        bad = _read(table, fields[name], name).bad
        if len(bad) and (bad.mean() > 0.5 or (bad.mean() > 0.1 and bad.sum() > 2)):
            position = fields.pop(name)
            unreadable[position] = name
            if name in layout.chosen:
                layout.questions.append(_unreadable(layout, table, position, name))
                del unreadable[position]
    if "date_end" in fields and "date" not in fields:
        fields["date"] = fields.pop("date_end")
    if "quarter" in fields and "quarter" not in layout.chosen and not _has_years(layout, table):
        position = fields["quarter"]  # with no year, a lone 1 to 4 may be a part of a section of land
        if all(map(str.isdigit, cells_of(table, position))) and not _most_in_a_well(layout, table, position) > 1:
            del fields["quarter"]
    if "day" in fields and ("month" not in fields or _read(table, fields["day"], "day").years.any()):
        del fields["day"]
    _drop_stray_date(layout, table)
    if "year" in fields and "year" not in layout.chosen and not layout.questions:
        rivals = [i for i in layout.passed if "year" in fields_of(layout.header[i])]
        if rivals := [i for i in rivals if _disagree(table, fields["year"], "year", i, "year")]:
            layout.questions.append(rival_question(layout, [fields["year"], *rivals], "year"))
    return unreadable


def _disagree(table: Table, first: int, first_role: str, second: int, second_role: str) -> bool:
    ours, theirs = periods(table.sample[first], first_role), periods(table.sample[second], second_role)
    other_year = (ours.years > 0) & (theirs.years > 0) & (ours.years != theirs.years)
    return bool((other_year | ((ours.months > 0) & (theirs.months > 0) & (ours.months & theirs.months == 0))).any())


def _drop_stray_date(layout: Layout, table: Table) -> None:
    """A date at odds with the year or month beside it is that of the report, and not of the production."""
    fields = layout.fields
    if "date" in fields and "date" not in layout.chosen:
        for name in (name for name in ("year", "quarter", "month") if name in fields):
            if _disagree(table, fields[name], name, fields["date"], "date"):
                layout.passed[fields.pop("date")] = f"{layout.column(name)} is preferred"
                fields.pop("date_end", None)
                return


def _check_versions(layout: Layout, table: Table) -> None:
    """The day of filing only ranks the versions of a report. A column of days of revision marks them too."""
    fields = layout.fields
    if "revised" in fields and _read(table, fields["revised"], "date").days.any():
        fields["filed"] = fields["revised"]
    if "revised" not in fields:
        fields.pop("filed", None)


def _has_years(layout: Layout, table: Table) -> bool:
    named = (name for name in PERIOD_FIELDS if name in layout.fields)
    in_columns = any(period.year for period in layout.column_periods)
    return in_columns or any(_read(table, layout.fields[name], name).years.any() for name in named)


def has_months(layout: Layout) -> bool:
    """Whether anything but the title gives parts of a year."""
    in_columns = any(period.months for period in layout.column_periods)
    return in_columns or any(name in layout.fields for name in ("quarter", "month", "date"))


def _take_title(layout: Layout, table: Table) -> None:
    years, months = title_period(table.title)
    if len(years) == 1:
        layout.period = NamedPeriod(years[0], 0 if has_months(layout) or "month" in layout.off else months)
    layout.title_years = years


def _kind_of(layout: Layout, table: Table, position: int) -> str:
    """What nearly all of a column's values could be: a year, date, month, quarter or small number; or nothing."""
    cells = cells_of(table, position)
    is_volume = volume_of(layout.header[position]) and not holds_periods(table, position)
    if not cells or is_volume or not all(len(cell) < 40 for cell in cells[:20]):
        return ""
    if not any(re.search(r"\d", cell) for cell in cells) and len(set(cells)) > 30:
        return ""
    small = [cell for cell in cells if re.fullmatch(r"\d\d?(\.0)?", cell)]
    if 2 * len(small) > len(cells):
        return "small" if not _read(table, position, "day").bad.any() else ""
    found = _read(table, position, "date")
    plausible = (found.years >= 1900) & (found.years <= dt.date.today().year + 1)
    if plausible.mean() < 0.8:
        if sum(bool(YEAR_IN_TEXT.search(cell)) and not cell.isdigit() for cell in cells) > 0.8 * len(cells):
            return "text with a year"
        spans = np.bitwise_count(found.months[found.years == 0])
        return next((kind for kind, n in (("month", 1), ("quarter", 3)) if (spans == n).sum() > 0.6 * len(cells)), "")
    counted = all(
        re.fullmatch(r"[\d.]+", cell) and not re.fullmatch(r"(19|20)\d\d(\d\d){0,2}(\.0)?", cell) for cell in cells
    )
    if counted and not all(cell.count(".") == 2 for cell in cells) and not _are_period_ends(found):
        return ""  # any number of five digits is some day to a spreadsheet
    return "date" if found.months[plausible].any() else "year"


def _are_period_ends(found: Periods) -> bool:
    return bool((found.days <= 1).all() or (found.days[found.days > 0] >= 28).all())


def _most_in_a_well(layout: Layout, table: Table, position: int) -> int:
    """The most values that a column has among the first rows of one well and completion."""
    names: list[str] = [n for n in ("api", "api_county", "api_sequence", "lease") if n in layout.fields]
    names = names or [n for n in ("x", "y", "point", "fips", "county") if n in layout.fields]
    names += [n for n in ("completion", "formation", "sidetrack") if names and n in layout.fields]
    keys = [table.sample[layout.fields[name]].fill_null("").to_pandas() for name in names]
    return int(pd.Series(table.sample[position].to_pandas()).groupby(keys).nunique().max()) if keys else 0


def _take_by_values(layout: Layout, table: Table, position: int, kind: str) -> None:
    """Take a column for a period that the file lacks, or keep it under watch while the whole file is read."""
    header, dated, monthly = layout.header[position], _has_years(layout, table), has_months(layout)
    words = set(header_words(header))
    if layout.off & ({"year", "date"} if kind in _WITH_YEARS else {"month", "quarter"}) or position in layout.used:
        return
    if words & EVENT_WORDS or kind == "text with a year":
        if kind in _WITH_YEARS and not dated:
            layout.suspects[position] = "event"
        return
    most = _most_in_a_well(layout, table, position)
    role = kind
    if kind == "small":
        values = {int(float(cell)) for cell in cells_of(table, position) if re.fullmatch(r"\d\d?(\.0)?", cell)}
        role = "month" if values <= set(range(14)) and (most > 5 or "month" in words) else ""
        role = "year" if "year" in words and min(values) > 12 else role
    is_named = bool(words & {"year", "month", "period"}) and _are_period_ends(_read(table, position, "date"))
    lacks = {"year": not dated, "date": not dated or not monthly}.get(role, not monthly)
    fits = "year" not in layout.fields or not _disagree(table, layout.fields["year"], "year", position, role or "date")
    if role and lacks and fits and role not in layout.fields and (most > 1 or is_named or kind in ("month", "quarter")):
        layout.fields[role] = position
        layout.passed.pop(position, None)
        layout.period = NamedPeriod(0 if role in _WITH_YEARS else layout.period.year)
        layout.remarks.append(f"{layout.name}: {quoted(header)} is taken for the {role} of production, by its values.")
    elif kind in _WITH_YEARS:
        is_period_like = _are_period_ends(_read(table, position, "date"))
        layout.suspects[position] = kind if is_period_like else "event"
    elif kind == "small" and not (dated and monthly):
        layout.suspects[position] = kind


def period_question(layout: Layout, position: int, problem: str) -> str:
    header, kind = layout.header[position], layout.suspects[position]
    role = "year" if kind in ("year", "small") else "date"
    return (
        f"{layout.name}: {quoted(header)} {problem}. If it is the period of production, pass {choice(role, header)}; "
        f"if not, {choice('month' if kind == 'small' else role, 'none')}."
    )


def title_question(layout: Layout) -> str | None:
    """Volumes under a title of several years, with nothing to tell the years apart, are their sum."""
    if len(layout.title_years) < 2 or layout.has_years:
        return None
    return (
        f"{layout.name}: the title names the years {listing(layout.title_years)}, and no column tells them apart. "
        f"If the volumes are one year's, pass {choice('year', 'none')}."
    )


def row_basis(layout: Layout, stated_months: int) -> str:
    """The period that one row covers. ``stated_months`` is the length of that which the user gave."""
    if "day" in layout.fields:
        return "day"
    if "month" in layout.fields or "date" in layout.fields:
        return {3: "quarter", 12: "year"}.get(abs(layout.dated_months), "month")
    length = 3 if "quarter" in layout.fields else layout.period.months.bit_count() or stated_months
    return {1: "month", 3: "quarter"}.get(length, "year")
