"""One inventory table's reading: from the user, else from its headers and its values."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inputs import Input
from gridsurr.inventory.reading.amount_units import EMISSION_SUBJECTS, with_units
from gridsurr.inventory.reading.columns import FIELDS, Headers, is_annual, is_unit, named_headers, without_unit
from gridsurr.period_words import NamedPeriod, parse_period
from gridsurr.periods import TONS
from gridsurr.readings import Amount, Reading
from gridsurr.tables import squeeze
from gridsurr.tabular.clues.decisions import Decision, choice
from gridsurr.tabular.clues.evidence import Column, Evidence, groups_of, varies_within
from gridsurr.tabular.clues.statements import stated_period
from gridsurr.tabular.period_texts import periods
from gridsurr.tabular.row_filters import filtered_evidence
from gridsurr.tabular.units import UnusableUnit, conversion, measure_of

Fields = dict[str, Column]
_NOT_AMOUNTS = re.compile(r"total|code|fips|region|year|scc|^id$|number|^no$")
_OF_SOMETHING_ELSE = re.compile(
    r"(?i)updat|modif|creat|revis|calc|submit|base|factor|tons|count|code|\bid\b|_id|model|engine|built|install|manufact"
    r"|permit|inspect|test|start|discover"
)
_SOURCE = ("scc", "fips", "state", "county", "tribal", "pollutant", "category", "facility")


def infer_reading(evidence: Evidence, given: Input, needs_scc: bool = True) -> Decision[Reading]:
    """How a table of emissions is read.

    Args:
        evidence: The facts of its columns.
        given: The user's options for it.
        needs_scc: Refuse totals that have no SCC.

    Examples:
        >>> table = Evidence.of_text("fips,scc,NOx (lb)", "08123,2310020600,3000", title="January 2025 emissions")
        >>> reading = infer_reading(table, Input("inventory.csv")).value
        >>> reading.period, reading.amounts[0].field, reading.amounts[0].unit
        ('jan 2025', 'NOx', 'pounds')
    """
    evidence = filtered_evidence(evidence, given.where or "")
    decision = Decision(Reading())
    chosen, chosen_amounts, off = chosen_columns(evidence, given.columns)
    found = named_headers([c.header for c in evidence.columns], {name: c.position for name, c in chosen.items()})
    fields = {name: evidence.columns[at] for name, at in found.fields.items() if name not in off}
    amounts = chosen_amounts or decision.take(_amounts(evidence, found))
    decision.questions += _lacking(evidence, fields, amounts, needs_scc)
    if decision.questions:
        return decision
    unused = [c for c in evidence.columns if c not in fields.values() and c.name not in (a.column for a in amounts)]
    has_month_columns = any(parse_period(amount.period).months for amount in amounts)
    fields = decision.take(_with_periods(fields, unused, chosen, has_month_columns, off))
    period = NamedPeriod() if "year" in off else _title_period(evidence, fields, amounts)
    length = 1 if "month" in fields else (period.months or parse_period(given.period or "").months).bit_count()
    amounts = decision.take(with_units(amounts, evidence, fields, {1: "month", 3: "quarter"}.get(length, "year")))
    if period.months:
        decision.warnings.append(f"every row is taken for {period.text}, by the title.")
    decision.value = _reading(evidence, given, fields, chosen, amounts, period)
    if not chosen_amounts:
        decision.warnings += _unread_numbers(evidence, decision.value)
    return decision


def _reading(
    evidence: Evidence, given: Input, fields: Fields, chosen: Fields, amounts: list[Amount], period: NamedPeriod
) -> Reading:
    """What was decided, as a reading with its grounds."""
    options = {"state": given.state, "where": given.where, "decimal": given.decimal}
    by_user = {name: value for name, value in options.items() if value}
    grounds = {name: "user" if name in chosen else "header" for name in fields} | dict.fromkeys(by_user, "user")
    if any(period):
        grounds["period"] = "title"
    from_title = any(period) or any(amount.ground == "title" for amount in amounts)
    reading = Reading(
        rows="emissions",
        period=period.text,
        title=evidence.title if from_title else "",
        fields={name: column.name for name, column in fields.items()},
        amounts=tuple(amounts),
        grounds=grounds,
        **by_user,  # type: ignore[arg-type]
    )
    return replace(reading, unused=tuple(c.name for c in evidence.columns if c.name not in reading.columns))


def chosen_columns(evidence: Evidence, choices: Sequence[str]) -> tuple[Fields, list[Amount], set[str]]:
    """The fields and the amounts that the user names, and the fields turned off.

    An amount's field is a unit, beside a column of pollutants; or a pollutant, with a unit if that is not short tons.

    >>> chosen_columns(Evidence.of_text("A,B", "1,2"), ["scc=A", "NOX pounds=B"])[1]
    [Amount(column='B', field='NOX', unit='pounds', unit_column='', period='', ground='user')]
    """
    fields, amounts, off = {}, [], set()
    headers = [column.name for column in evidence.columns]
    for text in choices:
        name, equals, header = (part.strip() for part in text.partition("="))
        column = evidence.find(header)
        if equals and not column and squeeze(header) in ("", "none"):
            off.add(name.lower())
        elif not equals or not column:
            raise GridsurrError(
                f"{choice(name, header)}: the inventory has no such column.{suggest(header, headers)} "
                f"Write FIELD=HEADER, with one of {listing(headers, 30)}."
            )
        elif name.lower() in FIELDS:
            fields[name.lower()] = column
        else:
            amounts.append(_chosen_amount(name, column))
    return fields, amounts, off


def _chosen_amount(name: str, column: Column) -> Amount:
    pollutant = "" if is_unit(name) else without_unit(name)
    try:
        unit = conversion([measure_of(name.replace(pollutant, " ", 1) if pollutant else name)], "mass").unit
    except UnusableUnit as problem:
        raise GridsurrError(f"{choice(name, column.name)}: {problem}.") from None
    period = named_headers([column.header], {} if pollutant else {"pollutant": -1}).periods.get(0, NamedPeriod())
    return Amount(column.name, pollutant or "tons", unit, period=period.text, ground="user")


def _amounts(evidence: Evidence, found: Headers) -> Decision[list[Amount]]:
    """The columns of emissions. A year's come before a day's, and a column named tons before any other."""
    columns, amounts = evidence.columns, dict(found.amounts)
    if "pollutant" not in found.fields:
        amounts |= _unfamiliar_pollutants([c for c in columns if c.position not in (*found.fields.values(), *amounts)])
    periods_of = {position: found.periods.get(position, NamedPeriod()) for position in amounts}
    main = [at for at, name in amounts.items() if not periods_of[at].months and name not in TONS[1:]]
    best = [at for at in main if is_annual(columns[at].header)] or main
    best = [at for at in best if "pollutant" in found.fields and squeeze(columns[at].header) == "tons"] or best
    kept = [*best, *(at for at in amounts if at not in main)]
    decision = Decision([Amount(columns[at].name, amounts[at], period=periods_of[at].text) for at in kept])
    decision.questions += _rival_amounts(decision.value)
    return decision


def _rival_amounts(amounts: Sequence[Amount]) -> list[str]:
    keys = [(squeeze(amount.field), amount.period) for amount in amounts]
    rivals = [amount for amount, key in zip(amounts, keys, strict=True) if keys.count(key) > 1]
    if not rivals:
        return []
    return [
        f"{' and '.join(quoted(amount.column) for amount in rivals[:2])} could each be the one meant. Remove or "
        f"rename one, or give this file's Input {choice(rivals[0].field, rivals[0].column)}."
    ]


def _unfamiliar_pollutants(columns: Sequence[Column]) -> dict[int, str]:
    """A pollutant that we do not know shows itself by its unit."""
    found = {}
    for column in columns:
        name = without_unit(column.header)
        is_other = re.search(r"total|factor|throughput|capacity|limit|sand|proppant|weight|reduc", squeeze(name))
        if (
            measure_of(column.header).kind == "mass"
            and is_annual(column.header)
            and name
            and not (is_other or is_unit(name))
        ):
            found[column.position] = name
    return found


def _lacking(evidence: Evidence, fields: Fields, amounts: Sequence[Amount], needs_scc: bool) -> list[str]:
    headers = [column.header for column in evidence.columns]
    plain = f"Its columns are {listing(map(quoted, headers), 20)}. The plain form is: fips,scc,pollutant,tons"
    if needs_scc and "scc" not in fields:
        return [f"it has no SCC column, which chooses each row's surrogate. {plain}"]
    if not fields.keys() & {"fips", "county", "tribal"}:
        return [f"it has no column of FIPS codes or county names. {plain}"]
    if not amounts or (any(amount.field in TONS for amount in amounts) and "pollutant" not in fields):
        return [f"it has no column of emissions: neither tons beside a pollutant, nor one such as NOx. {plain}"]
    for column in fields.values():
        twins = [other for other in evidence.columns if squeeze(other.header) == squeeze(column.header)]
        if not all(twin.text.equals(column.text) for twin in twins):
            return [
                f"{' and '.join(quoted(twin.name) for twin in twins[:2])} could each be the one meant. Remove "
                "or rename one."
            ]
    return []


def _with_periods(
    fields: Fields, unused: Sequence[Column], chosen: Fields, has_month_columns: bool, off: set[str]
) -> Decision[Fields]:
    """The fields, with a month that its values bear out, and with the periods that differ among one source's rows."""
    decision = Decision(dict(fields))
    found = decision.value
    if "month" in found and "month" not in chosen and (has_month_columns or not _holds_months(found["month"])):
        unused = [*unused, found.pop("month")]
    if not unused or ("year" in found and ("month" in found or has_month_columns)):
        return decision
    sources = groups_of([found[name] for name in _SOURCE if name in found], len(unused[0].values))
    for column in unused:
        if _OF_SOMETHING_ELSE.search(column.header) or varies_within(column, sources) < 2:
            continue
        if "month" not in (*found, *off) and not has_month_columns and _holds_months(column):
            found["month"] = column
            decision.warnings.append(
                f"{quoted(column.name)} is taken for the month in {column.filled:,} rows, by its values."
            )
        elif "year" not in (*found, *off) and _holds_years(column):
            decision.questions.append(
                f"the column {quoted(column.name)} holds years or dates that differ among the rows of one source, "
                "which would be added up. Keep one year's rows; or give this file's Input "
                f"{choice('year', column.name)} "
                f"and its year, or {choice('year', 'none')} to add them."
            )
    return decision


def _holds_months(column: Column) -> bool:
    role = "quarter" if re.search(r"(?i)quarter|qtr", column.header) else "date"
    found = periods(
        pa.array(column.cells, pa.string()), "month" if re.search(r"(?i)m(on)?th|\bmo\b", column.header) else role
    )
    is_part = (np.bitwise_count(found.months) < 12) & (found.months > 0) & ((found.days <= 1) | (found.days >= 28))
    return bool(len(is_part)) and np.average(is_part, weights=list(column.counts.values())) > 0.6


def _holds_years(column: Column) -> bool:
    is_count = re.compile(r"-?\d+\.?\d*").fullmatch
    if column.share(lambda cell: is_count(cell) and not re.fullmatch(r"(19|20)\d\d(\d\d){0,2}", cell)) > 0.2:
        return False
    years = periods(pa.array(column.cells, pa.string()), "date").years
    return len(set(years.tolist())) > 1 and ((years >= 1900) & (years <= 2100)).mean() > 0.8


def _title_period(evidence: Evidence, fields: Fields, amounts: Sequence[Amount]) -> NamedPeriod:
    """The period that the title states, as far as no column does. Of several years it states none."""
    years, months = stated_period(evidence.title, EMISSION_SUBJECTS)
    in_names = [parse_period(amount.period) for amount in amounts]
    has_years = "year" in fields or any(period.year for period in in_names)
    has_months = "month" in fields or any(period.months for period in in_names)
    per_year = any(measure_of(amount.column).basis == "year" for amount in amounts)
    if len(years) != 1 or (months and per_year):  # a month over tons a year is the day of the report
        return NamedPeriod()
    return NamedPeriod(0 if has_years else years[0], 0 if has_months else months)


def _unread_numbers(evidence: Evidence, reading: Reading) -> list[str]:
    """Beside a column for each pollutant, another of numbers may be one too."""
    if "pollutant" in reading.fields:
        return []
    unread = [evidence[name] for name in reading.unused if not _NOT_AMOUNTS.search(squeeze(evidence[name].header))]
    names = [column.name for column in unread if column.total > 0]
    if not names:
        return []
    return [
        f"{listing(map(quoted, names))} holds numbers but is no known pollutant, and is not read. "
        'If it is one, put its unit in its header, as in "Styrene (tons)".'
    ]
