"""The user's own codes of well type and status."""

from pathlib import Path

from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.notes import Notes
from gridsurr.tables import squeeze
from gridsurr.tabular.opening import read_table
from gridsurr.wells.codes import MEANINGS, CodeBook


def read_codebook(path: Path | None, notes: Notes) -> CodeBook:
    """A table of ``code`` and ``meaning``, with ``field`` (type, status or direction) if it holds more than types."""
    if path is None:
        return CodeBook()
    table = read_table(path, notes, lambda header: "code" in map(squeeze, header)).rename(columns=squeeze)
    table = table.rename(columns={"kind": "meaning"})
    if not {"code", "meaning"} <= set(table) or table.columns.has_duplicates:
        raise GridsurrError(f"{path} needs the columns code and meaning, and may have field. It has {listing(table)}.")
    own = {}
    for line, row in table.iterrows():
        name, meaning = squeeze(row.get("field") or "type").removeprefix("well"), squeeze(row["meaning"])
        if name not in MEANINGS:
            raise GridsurrError(
                f"{path}, line {line}: field {quoted(row['field'])} must be one of {listing(MEANINGS)}."
            )
        if meaning not in MEANINGS[name]:
            raise GridsurrError(
                f"{path}, line {line}: {quoted(row['meaning'])} must be one of {listing(MEANINGS[name])}."
            )
        own[name, squeeze(row["code"])] = meaning
    return CodeBook(own)
