"""How each table of a run is to be read, settled from its first rows. All questions come in one message."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pyarrow as pa

from gridsurr.errors import GridsurrError, argument, listing, quoted, suggest
from gridsurr.notes import Notes
from gridsurr.options.reading_options import DECIMAL_MARKS, WellOptions
from gridsurr.periods import Period
from gridsurr.spatial.datums import parse_crs
from gridsurr.tables import WELL_DATES, WELL_EXTRAS, WELLS, squeeze
from gridsurr.tabular.batches import Table
from gridsurr.tabular.period_texts import title_period
from gridsurr.tabular.values import AmbiguousNumber, numbers
from gridsurr.wells.codebook import read_codebook
from gridsurr.wells.codes import CodeBook
from gridsurr.wells.coordinates import choose_coordinates, doubt_coordinates
from gridsurr.wells.field_values import Lessons, WellFile
from gridsurr.wells.fips import STATES, state_code
from gridsurr.wells.headers import EVENT_WORDS, header_words
from gridsurr.wells.layout import (
    PERIOD_FIELDS,
    Layout,
    cells_of,
    check_choices,
    is_numeric,
    lay_out,
    parse_choices,
)
from gridsurr.wells.period_columns import find_periods, has_months, row_basis, title_question
from gridsurr.wells.table_joins import choose_tables, join_leases, share_ids
from gridsurr.wells.volume_columns import doubt_unread, find_volumes
from gridsurr.wells.volume_units import settle_units

_NOT_SUMMED = {"year", "date", "gravity", "pressure", "rate", "percent", "ratio", "length", "height", "type", "class"}
_LABELS = ("fips", "county", "state", "well_type", "status", "completion", "formation", "product")
_COUNTS = {"days", "count", "wells", "hours"}
_TAKEN = {*WELLS, *WELL_EXTRAS}


@dataclass(frozen=True)
class Wanted:
    """What a run needs of its well files, as `load_wells` describes it."""

    unused: Collection[str] = ()
    extra: Collection[str] = ()
    lenient: bool = False


def plan_files(
    tables: Sequence[Table], lessons: Sequence[Lessons], options: WellOptions, wanted: Wanted, notes: Notes
) -> list[WellFile]:
    """The tables that are to be read, each with its layout. ``lessons`` are what an earlier reading of each showed."""
    state, choices = _stated_state(options), parse_choices(options.columns)
    check_choices(choices, [name for table in tables for name in table.header])
    codes, layouts, systems = read_codebook(options.well_codes, notes), [], []
    for number, table in enumerate(tables):
        table.decimal = DECIMAL_MARKS.get(options.decimal or "", table.decimal)
        twins = sum(other.name == table.name for other in tables) > 1
        layout, chosen = lay_out(table, f"{table.name} (file {number + 1})" if twins else table.name, choices, codes)
        systems.append(choose_coordinates(layout, table.crs, options.crs))
        _read_amounts(layout, table, chosen, codes, lessons[number], options, wanted)
        layouts.append(layout)
    join_leases(layouts, tables)
    kept = choose_tables(layouts, tables, notes)
    share_ids([layouts[number] for number in kept], [tables[number] for number in kept])
    given, by_lease = set().union(*(layouts[number].given for number in kept)), any(own.by_lease for own in layouts)
    for number in kept:
        _finish(layouts[number], tables[number], systems[number], given, wanted)
        _drop_unused(layouts[number], wanted.unused, by_lease)
    if questions := list(dict.fromkeys(question for number in kept for question in layouts[number].questions)):
        raise GridsurrError("\n".join(questions))
    for layout in (layouts[number] for number in kept):
        for doubt, share in layout.doubts:
            notes.warn(doubt, share)
        for remark in layout.remarks:
            notes.info(remark)
    return [
        WellFile(
            layouts[n].name, n, layouts[n], tables[n].decimal, systems[n], state, options.year, not options.no_sold,
            codes, tables[n].below, lessons[n], _id_width(layouts[n], tables[n]),
        )
        for n in kept
    ]  # fmt: skip


def _stated_state(options: WellOptions) -> str | None:
    state = state_code(options.state) if options.state else None
    if options.state and not state:
        names = [name for _, name in STATES.values()]
        raise GridsurrError(
            f"{argument('state', options.state)} is no state.{suggest(options.state, names)} Use one like CO."
        )
    if options.crs:
        parse_crs(options.crs)
    return state


def _read_amounts(
    layout: Layout,
    table: Table,
    chosen: dict[int, str],
    codes: CodeBook,
    lessons: Lessons,
    options: WellOptions,
    wanted: Wanted,
) -> None:
    layout.dated_months = lessons.dated_months
    find_volumes(layout, table, chosen, codes, lessons.footnotes)
    _find_extra(layout, table, wanted.extra)
    find_periods(layout, table)
    stated = len(Period.parse(options.period).months) if options.period else 12
    settle_units(layout, row_basis(layout, stated))
    if question := title_question(layout):
        layout.questions.append(question)
    part = re.search(r"(?i)\b(month|quarter)ly\b", table.title)
    if part and layout.given and not (has_months(layout) or options.period or title_period(table.title)[1]):
        message = f"{layout.name}: the title says {quoted(part[0])}, and no column gives the {part[1].lower()}. "
        layout.doubts.append((message + "The volumes are taken for a year's; `period=` says otherwise.", None))


def _find_extra(layout: Layout, table: Table, names: Collection[str]) -> None:
    """Further columns: amounts add up, a measure such as an elevation does not, and a code is text."""
    headers = [squeeze(cell) for cell in layout.header]
    for name in (name for name in names if name not in _TAKEN and squeeze(name) and squeeze(name) in headers):
        position = layout.extra[name] = headers.index(squeeze(name))
        words = set(header_words(layout.header[position]))
        if is_numeric(table, position) and not any(re.match(r"0\d", cell) for cell in cells_of(table, position)):
            is_field = position in (at for field, at in layout.fields.items() if field not in ("days", "volume"))
            is_measure = is_field or (words & (EVENT_WORDS | _NOT_SUMMED) and not words & _COUNTS)
            (layout.measured if is_measure else layout.summed).add(name)
            how = "each well's greatest value" if is_measure else "summed over each well's rows"
            layout.remarks.append(f"{layout.name}: {name} is {how}.")


def _finish(layout: Layout, table: Table, crs: str | None, given: set[str], wanted: Wanted) -> None:
    """The questions that depend on the other files, or that only join others."""
    asked = len(layout.questions)
    doubt_unread(layout, table, given)
    if wanted.lenient:  # these volumes are not counted, so an inspection can go on
        layout.doubts += [(question, None) for question in layout.questions[asked:]]
        del layout.questions[asked:]
    if not (layout.fields.keys() & {"x", "point", "api", "api_sequence", "fips", "county"} or layout.by_lease):
        layout.questions.append(
            f"{layout.name} has no column known as longitude and latitude, API number, lease or county. Its columns "
            f"are {listing(map(quoted, layout.header), 20)}. "
            f"Name them, as in {argument('columns', ['longitude=X', 'latitude=Y'])}."
        )
    doubt_coordinates(layout, table, crs)
    for position in layout.volumes if layout.questions else ():  # alone, it is asked with its line as it is read
        try:
            numbers(table.sample[position], table.decimal)
        except AmbiguousNumber as doubt:
            layout.questions.append(str(doubt.error(layout.name, None, layout.header[position])))
            break


def _drop_unused(layout: Layout, unused: Collection[str], by_lease: bool) -> None:
    needed = {"operator"} if "revised" in layout.fields else set()
    needed |= {"completion_date", "end_date"} if by_lease else set()
    for name in {*unused, "end_date"} - needed:
        layout.fields.pop(name, None)


def _id_width(layout: Layout, table: Table) -> int:
    """The digits of every id in the first rows of a large file, if they are plain numbers of one length; else 0."""
    if not table.typed_pieces or "api" not in layout.fields or "api_sequence" in layout.fields or layout.by_lease:
        return 0
    cells = cells_of(table, layout.fields["api"])
    plain = cells and re.compile(rf"(?!00)\d{{{len(cells[0])}}}", re.ASCII).fullmatch
    return len(cells[0]) if plain and len(cells[0]) <= 14 and all(map(plain, cells)) else 0


def column_types(source: WellFile, table: Table) -> dict[int, pa.DataType]:
    """The columns that are quicker read as numbers, dates or labels than as text, by their first rows."""
    layout, types = source.layout, {}
    named = (*PERIOD_FIELDS, "x", "y", "depth_ft", "days", "volume", *["api"] * bool(source.id_width))
    as_text = {position for name, position in layout.fields.items() if name not in named} | {*layout.extra.values()}
    for position in {*layout.volumes, *(layout.fields[name] for name in named if name in layout.fields)} - as_text:
        cells = table.sample[position].drop_null().to_pylist()
        if cells and all(re.fullmatch(r"-?\d{1,15}", cell) for cell in cells):
            types[position] = pa.int64()
        elif position not in layout.period_positions and all(re.fullmatch(r"-?\d+\.?\d*", c) for c in cells):
            types[position] = pa.float64()
    for name, position in layout.fields.items():
        if name in WELL_DATES and position not in types and _are_iso_dates(table, position):
            types[position] = pa.date32()
        elif name in _LABELS and position not in layout.extra.values():
            types[position] = pa.dictionary(pa.int32(), pa.string())
    return types


def _are_iso_dates(table: Table, position: int) -> bool:
    return all(re.fullmatch(r"\d{4}-\d\d-\d\d", cell) for cell in table.sample[position].drop_null().to_pylist())
