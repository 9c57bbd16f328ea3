"""Whole well files to rows: each is read in pieces, and a large file's rows are folded."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.errors import listing, quoted
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.parallel import map_pieces
from gridsurr.tabular.batches import Batch, Table, tell_hidden
from gridsurr.wells.descriptions import add_api_places
from gridsurr.wells.field_values import Lessons, WellFile
from gridsurr.wells.findings import Findings
from gridsurr.wells.folding import RowStore
from gridsurr.wells.ids import written_ids
from gridsurr.wells.layout import choice
from gridsurr.wells.leases import share_leases
from gridsurr.wells.lessons import check_whole, learn
from gridsurr.wells.overlaps import Suspect, count_once, overlapping
from gridsurr.wells.period_columns import period_question
from gridsurr.wells.row_columns import SHORT_KEYS, column, full_keys, one_label, stack_rows
from gridsurr.wells.well_files import Wanted, column_types, plan_files
from gridsurr.wells.well_rows import Summary, read_rows

_MOST_READINGS = 3
_FEW_ROWS = 500  # in a file so small, every column is searched for the word "total"


class ReadFile(NamedTuple):
    source: WellFile
    summary: Summary
    store: RowStore


def read_files(
    tables: Sequence[Table], options: WellOptions, wanted: Wanted, opened: ExitStack, notes: Notes
) -> list[ReadFile]:
    """Read the tables, and again those that their first rows misjudged. ``opened`` holds any scratch files."""
    lessons, read = [Lessons() for _ in tables], {}  # type: ignore[var-annotated]
    for _ in range(_MOST_READINGS):
        sources = plan_files(tables, lessons, options, wanted, said := Notes())
        todo = [own for own in sources if own.number not in read or read[own.number].source.lessons != own.lessons]
        if not todo:
            break
        for source in todo:
            read[source.number] = ReadFile(
                source, Summary(), RowStore(source.layout.folds, tables[source.number].file_bytes, opened)
            )
        for number, rows, summary in map_pieces(_read_piece, _pieces(tables, todo), label="Reading wells"):
            read[number].summary.extend(summary)
            if options.year or len(read[number].summary.years) < 2:  # else a year must be chosen, and no row is used
                read[number].store.add(rows)
        before = list(lessons)
        for source in todo:
            lessons[source.number] = learn(source, read[source.number].summary)
        if lessons == before:
            break
    notes.extend(said)
    pa.default_memory_pool().release_unused()
    for source, summary, _ in read.values():
        check_whole(source, summary, notes)
        tell_hidden(tables[source.number], notes)
        summary.findings.tell(notes, f"{source.name}: ", summary.read)
        _tell_unknown_codes(source, summary, notes)
    return list(read.values())


def _pieces(tables: Sequence[Table], sources: list[WellFile]) -> Iterator[tuple[WellFile, Callable[[], Batch]]]:
    for source in sources:
        table = tables[source.number]
        every = range(len(table.header)) if len(table.sample[0]) < _FEW_ROWS and not table.typed_pieces else [0]
        wanted = sorted({*every, *source.layout.used, *source.layout.suspects})
        loads = table.typed_pieces(wanted, column_types(source, table)) if table.typed_pieces else table.pieces(wanted)
        yield from ((source, load) for load in loads)


def _read_piece(piece: tuple[WellFile, Callable[[], Batch]]) -> tuple[int, pd.DataFrame, Summary]:
    return piece[0].number, *read_rows(*piece)


def _tell_unknown_codes(source: WellFile, summary: Summary, notes: Notes) -> None:
    for name in ("type", "status"):
        if codes := [f"{code} ({n:,})" for (f, code), n in summary.unknown_codes.most_common() if f == name]:
            notes.warn(
                f"{source.name}: unknown well {name} codes, with their rows: {listing(codes, 25)}. "
                "Their volumes count as production; say what they mean with `well_codes=`.",
                sum(n for (f, _), n in summary.unknown_codes.items() if f == name) / summary.rows,
            )


def suspects_of(files: Sequence[ReadFile]) -> dict[str, Suspect]:
    """What to say of each column that may hold periods, should it vary among a well's rows."""
    suspects = {}
    for source, *_ in files:
        layout = source.layout
        for position, kind in layout.suspects.items():
            header = layout.header[position]
            remedy = choice("month" if kind == "small" else "date", header)
            suspects[source.suspect_name(position)] = Suspect(
                period_question(layout, position, "holds years or dates that differ among the rows of one well"),
                f"one well's rows differ in {quoted(header)}, and are added up; if that is their period, pass {remedy}",
                layout.has_years,
            )
    return suspects


def gather_rows(files: Sequence[ReadFile], year: int | None, monthly: bool, findings: Findings) -> pd.DataFrame | None:
    """The rows of all the files, with the leases' production given to their wells. None if there are no rows."""
    frames = _rows_by_file(files, monthly)
    leases = [_take_leases(frames, n) for n in list(frames) if files[n].source.layout.by_lease]
    wells = [frames.pop(number) for number in list(frames)]
    listed = _with_places(stack_rows(wells)) if wells else None
    if not leases:
        return listed
    reports = _with_places(stack_rows(leases))
    count_once(reports, reports["well"].to_numpy(), suspects_of(files), findings)
    shared = share_leases(reports, listed, year, findings)
    return shared if listed is None else stack_rows([listed, shared])


def _rows_by_file(files: Sequence[ReadFile], monthly: bool) -> dict[int, pd.DataFrame]:
    """Each file's rows: folded where it is large, but for the wells whose periods overlap."""
    frames, twice = {}, {}
    for number, (source, _, store) in enumerate(files):
        if store.is_folded:
            folded, twice[number] = store.folded(monthly)
            frames[number] = _completed(folded, source)
        elif (rows := store.plain()) is not None:
            frames[number] = _completed(rows, source)
    for number, doubted in _doubted(frames, twice).items():
        rows, (source, _, store) = frames[number], files[number]
        own = _completed(store.rows_of(pd.unique(rows["well"].to_numpy()[doubted])), source)
        frames[number] = stack_rows([rows[~doubted], own]).sort_values("line", kind="stable", ignore_index=True)
    return frames


def _take_leases(frames: dict[int, pd.DataFrame], number: int) -> pd.DataFrame:
    """Take out a file's rows of leases, and leave any for the wells that they list."""
    rows = frames.pop(number)
    if (listed := column(rows, "lease") != 0).any():
        frames[number] = rows[listed]
    return rows[~listed]


def _with_places(rows: pd.DataFrame) -> pd.DataFrame:
    return rows if "lon" in rows else rows.assign(lon=np.nan, lat=np.nan)


def _completed(rows: pd.DataFrame, source: WellFile) -> pd.DataFrame:
    """The rows with the columns that follow from the others, and so were not carried."""
    rows["file"] = one_label(source.name, len(rows))
    if "id" not in rows:
        rows["id"] = written_ids(rows, source.id_width)
    elif source.id_width and (numeric := rows["id"].isna()).any():
        rows.loc[numeric, "id"] = written_ids(rows[numeric], source.id_width)
    if "covers" in rows and "span" not in rows:
        rows["span"] = np.bitwise_count(rows["covers"].to_numpy()).astype(np.int8)
    add_api_places(rows)
    return rows


def _doubted(frames: dict[int, pd.DataFrame], twice: dict[int, np.ndarray]) -> dict[int, np.ndarray]:
    """For each folded file, the rows of the wells that report some month twice, in it or with another file."""
    if not twice:
        return {}
    reporting = [rows for rows in frames.values() if "covers" in rows]
    rows = stack_rows(reporting)
    keys = [rows["well"].to_numpy()[overlapping(rows, full_keys(rows["well"].to_numpy()))]]
    keys += [frames[number]["well"].to_numpy()[again] for number, again in twice.items()]
    keys += [own["well"].to_numpy()[column(own, "lease") != 0] for own in frames.values() if "lease" in own]
    if not len(endings := np.concatenate(keys) % SHORT_KEYS):
        return {}
    doubted = {number: pd.Index(frames[number]["well"].to_numpy() % SHORT_KEYS).isin(endings) for number in twice}
    return {number: which for number, which in doubted.items() if which.any()}
