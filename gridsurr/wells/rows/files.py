"""Whole well files to rows: each is read in pieces, and a large file's rows are folded."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.parallel import map_pieces
from gridsurr.tabular.batches import Batch, Table
from gridsurr.tabular.clues.evidence import Evidence
from gridsurr.tabular.values import as_text
from gridsurr.wells.rows.batches import Summary, read_rows
from gridsurr.wells.rows.columns import column, one_label, stack_rows
from gridsurr.wells.rows.descriptions import add_api_places
from gridsurr.wells.rows.folding import RowStore
from gridsurr.wells.rows.ids import written_ids
from gridsurr.wells.rows.overlaps import FileRules, overlapping
from gridsurr.wells.rows.well_file import WellFile, column_types
from gridsurr.wells.well_numbers import SHORT_KEYS, is_short

_ID_FIELDS = ("api", "api_state", "api_county", "api_sequence")


class ReadFile(NamedTuple):
    """A table, how it was read, what it holds, and its rows."""

    table: Table
    source: WellFile
    summary: Summary
    store: RowStore

    @property
    def rules(self) -> FileRules:
        """What counting each report once needs of this file."""
        reading = self.source.reading
        return FileRules(reading.drop_repeats, reading.drop_totals, partial(_other_cells, self.table, self.source))

    def without_rows(self) -> "ReadFile":
        """What is known of the file, which is small enough to send between machines."""
        table = replace(self.table, pieces=_no_pieces, head=None, typed_pieces=None)
        return ReadFile(table, self.source, self.summary, RowStore(None, False, None))


def _no_pieces(wanted: list[int]) -> Iterator[Callable[[], Batch]]:
    return iter(())


def read_files(plans: Sequence[tuple[Table, Evidence, WellFile]], monthly: bool, opened: ExitStack) -> list[ReadFile]:
    """Read some tables.

    Args:
        plans: Each table, with its evidence and how it is read.
        monthly: Keep each month's amounts where rows are folded.
        opened: Holds any scratch files until the rows are joined.
    """
    files = {}
    for table, evidence, source in plans:
        again = partial(_rows_again, table, evidence, source) if source.folds else None
        store = RowStore(again, monthly, opened if "revised" in source.fields else None, table.piece_count)
        files[source.number] = ReadFile(table, source, Summary(), store)
    pieces = ((source, load) for table, evidence, source in plans for load in _pieces(table, evidence, source))
    for number, rows, summary in map_pieces(_read_piece, pieces, label="Reading wells"):
        file = files[number]
        file.summary.extend(summary)
        if file.source.wanted.year or len(file.summary.years) < 2:  # else a year must be chosen, and no row is used
            file.store.add(rows)
    pa.default_memory_pool().release_unused()
    return list(files.values())


def _rows_again(table: Table, evidence: Evidence, source: WellFile) -> Iterator[pd.DataFrame]:
    pieces = ((source, load) for load in _pieces(table, evidence, source))
    return (rows for _, rows, _ in map_pieces(_read_piece, pieces, label="Reading some wells again"))


def _pieces(table: Table, evidence: Evidence, source: WellFile) -> Iterator[Callable[[], Batch]]:
    """A small table gives every column, since any may say "total". A large one gives its first beside those used."""
    wanted = sorted({0, *source.used}) if table.is_large else list(range(len(table.header)))
    return table.typed_pieces(wanted, column_types(source, evidence)) if table.typed_pieces else table.pieces(wanted)


def _read_piece(piece: tuple[WellFile, Callable[[], Batch]]) -> tuple[int, pd.DataFrame, Summary]:
    return piece[0].number, *read_rows(*piece)


def _other_cells(table: Table, source: WellFile, lines: np.ndarray) -> pd.DataFrame:
    """The cells of some lines in upper case, but for the ids and the volumes. The table is read again for them."""
    known = {source.fields[name] for name in _ID_FIELDS if name in source.fields}
    known |= {volume.position for volume in source.volumes if not any(volume.period)}
    wanted = [position for position in range(len(table.header)) if position not in known]

    def cells_of(load: Callable[[], Batch]) -> pd.DataFrame:
        batch = load()
        keep = np.isin(batch.lines, lines)
        columns = {str(i): pc.utf8_upper(as_text(batch.columns[i].filter(keep)).fill_null("")) for i in wanted}
        return pa.table(columns).to_pandas().set_axis(batch.lines[keep])

    if not wanted:
        return pd.DataFrame(index=lines)
    return pd.concat(map_pieces(cells_of, table.pieces(wanted), local=True)).reindex(lines, fill_value="")


def rows_by_file(files: Sequence[ReadFile]) -> dict[int, pd.DataFrame]:
    """Each file's rows by its position: folded where it is large, but for the wells whose periods overlap."""
    frames, twice = {}, {}
    for number, (_, source, _, store) in enumerate(files):
        if store.is_folded:
            folded, twice[number] = store.folded()
            frames[number] = _completed(folded, source)
        elif (rows := store.plain()) is not None:
            frames[number] = _completed(rows, source)
    for number, doubted in _doubted(frames, twice).items():
        rows, (_, source, _, store) = frames[number], files[number]
        unfolded = _completed(store.rows_of(pd.unique(rows["well"].to_numpy()[doubted])), source)
        frames[number] = stack_rows([rows[~doubted], unfolded]).sort_values("line", kind="stable", ignore_index=True)
    return frames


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
    """For each folded file, the rows of the wells that may report some month twice, in it or with another file."""
    if not twice:
        return {}
    rows = stack_rows([rows for rows in frames.values() if "covers" in rows])
    keys = rows["well"].to_numpy()
    sites = keys % SHORT_KEYS if is_short(keys).any() else keys  # a short number may yet join a whole one
    found = [keys[overlapping(rows, sites)]]
    found += [frames[number]["well"].to_numpy()[again] for number, again in twice.items()]
    found += [frame["well"].to_numpy()[column(frame, "lease") != 0] for frame in frames.values() if "lease" in frame]
    if not len(endings := np.concatenate(found) % SHORT_KEYS):
        return {}
    doubted = {number: pd.Index(frames[number]["well"].to_numpy() % SHORT_KEYS).isin(endings) for number in twice}
    return {number: which for number, which in doubted.items() if which.any()}
