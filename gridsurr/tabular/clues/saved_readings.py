"""Saved readings and the tables that they are for. Wells and inventories share these steps."""

from collections.abc import Sequence
from dataclasses import replace

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inputs import Input
from gridsurr.period_words import NamedPeriod, parse_period
from gridsurr.readings import Reading
from gridsurr.tabular.batches import Recogniser, Table, tidy_header
from gridsurr.tabular.clues.decisions import Decision
from gridsurr.tabular.clues.statements import Subjects, stated_period, unit_statements
from gridsurr.tabular.row_filters import both_filters


def saved_recogniser(readings: Sequence[Reading], otherwise: Recogniser) -> Recogniser:
    """Scores a row as a header by the columns that some readings name, before all else."""
    names = {name for reading in readings for name in reading.columns}
    return lambda row: 100 * len(names.intersection(map(tidy_header, row))) + otherwise(row)


def tables_of_readings(readings: Sequence[Reading], tables: Sequence[Table]) -> list[tuple[Table, Reading]]:
    """Each reading with its table: the part that it names, or else the one that has its columns."""
    pairs: list[tuple[Table, Reading]] = []
    for reading in readings:
        free = [table for table in tables if all(table is not taken for taken, _ in pairs)]
        fitting = [table for table in free if set(reading.columns) <= set(table.names)]
        found = [table for table in free if table.part == reading.part] or fitting or free[:1]
        if len(found) != 1:
            raise GridsurrError(
                f"{tables[0].name} has no part {quoted(reading.part)}, which its saved reading names. "
                f"Set part to one of {listing(table.part for table in tables)}."
            )
        table = found[0]
        if missing := [name for name in reading.columns if name not in table.names]:
            raise GridsurrError(
                f"{table.name} lacks the column {listing(map(quoted, missing))} of its saved reading."
                f"{suggest(missing[0], table.names)} Its columns are {listing(table.names, 30)}. "
                "Correct the reading, or name the file itself."
            )
        pairs.append((table, reading))
    return pairs


def with_options(reading: Reading, given: Input, of_layout: str = "") -> Reading:
    """A saved reading with the user's state, decimal mark and filter, which replaces any filter but ``of_layout``."""
    changes = {name: value for name in ("state", "decimal") if (value := getattr(given, name))}
    if given.where:
        changes["where"] = both_filters(
            of_layout if reading.grounds.get("where") == "user" else reading.where, given.where
        )
    return replace(reading, **changes, grounds={**reading.grounds, **dict.fromkeys(changes, "user")})


def check_title(reading: Reading, title: str, subjects: Subjects) -> Decision[Reading]:
    """A saved reading under today's title. A period from the title follows it; other units are asked about."""
    decision = Decision(reading)
    if not reading.title or title == reading.title:
        return decision
    if _period(reading.title, subjects, reading) == parse_period(reading.period):
        decision.value = replace(reading, title=title, period=_period(title, subjects, reading).text)
    if _units(title, subjects) != _units(reading.title, subjects):
        decision.questions.append(
            f"the title is now {quoted(title)}, and gives other units than that of the saved reading, "
            f"{quoted(reading.title)}. Correct the reading's title and units, or name the file itself."
        )
    return decision


def _period(title: str, subjects: Subjects, reading: Reading) -> NamedPeriod:
    """As much of a title's period as the reading took from its own."""
    (years, months), saved = stated_period(title, subjects), parse_period(reading.period)
    return NamedPeriod(years[0] if len(years) == 1 and saved.year else 0, months if saved.months else 0)


def _units(title: str, subjects: Subjects) -> set[tuple[frozenset[str], str, float]]:
    return {(s.subjects, s.measure.unit, s.measure.scale) for s in unit_statements(title, subjects) if s.sure}
