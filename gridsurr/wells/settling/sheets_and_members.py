"""Which of a workbook's sheets, or of an archive's tables, are read. Those of places and of volumes join."""

from collections.abc import Sequence

from gridsurr.errors import GridsurrError, argument, count, listing
from gridsurr.notes import Notes
from gridsurr.wells.settling.well_tables import WellTable

OF_A_WELL = {"well_type", "status", "spud_date", "completion_date"}


def chosen_parts(tables: Sequence[WellTable], notes: Notes) -> list[WellTable]:
    """The tables of one input that are read. Those that the user or a saved reading names all are."""
    if len(tables) == 1 or all(table.opened.is_named or table.opened.saved for table in tables):
        return list(tables)
    kept = []
    for name in dict.fromkeys(table.name for table in tables):
        kept += _chosen_sheets([table for table in tables if table.name == name], notes)
    if len({table.name for table in tables}) == 1:
        return kept
    reasons = [_why_passed(table, [other for other in kept if other is not table]) for table in kept]
    for table, why in zip(kept, reasons, strict=True):
        if why:
            notes.info(f"{table.name} {why}, and was passed over. To have it read, unpack it and name it.")
    return [table for table, why in zip(kept, reasons, strict=True) if not why]


def _offers(table: WellTable) -> set[str]:
    """What a sheet has for its wells: places, volumes and descriptions."""
    described = {
        name for name in table.reading.fields.keys() & OF_A_WELL if table.evidence[table.reading.fields[name]].cells
    }
    return described | table.gives | ({"places"} if table.is_located else set()) | set(table.reading.further)


def _is_by_well(table: WellTable) -> bool:
    return table.has_id or table.has_place or "lease" in table.reading.fields


def _chosen_sheets(sheets: list[WellTable], notes: Notes) -> list[WellTable]:
    """The fullest sheet, and each other that adds places, volumes or descriptions to the same wells."""
    ranked = sorted(
        sheets, key=lambda sheet: (_is_by_well(sheet), bool(sheet.gives), len(_offers(sheet))), reverse=True
    )
    kept, offered = ranked[:1], _offers(ranked[0])
    for sheet in ranked[1:]:
        offers, part = _offers(sheet), sheet.opened.table.part
        can_join = all(table.has_id or "lease" in table.reading.fields for table in (sheet, kept[0]))
        if can_join and offers - offered and not sheet.gives & offered:
            kept.append(sheet)
            offered |= offers
        elif rivals := [other for other in kept if _are_rivals(sheet, other)]:
            parts = [table.opened.table.part for table in (*rivals, sheet)]
            raise GridsurrError(
                f"{sheet.name} has several sheets that could be meant: {listing(parts)}. Name one with `sheet=`, or "
                f"all those to be read together: {argument('sheet', [s.opened.table.part for s in sheets])}."
            )
        else:
            say = notes.warn if sheet.gives and _is_by_well(sheet) and not kept[0].reading.layout else notes.info
            say(f"{sheet.name}: sheet {part!r} ({count(sheet.evidence.rows, 'row')}) was not read (`sheet=` chooses).")
    return [sheet for sheet in sheets if sheet in kept]


def _are_rivals(sheet: WellTable, kept: WellTable) -> bool:
    """Whether a sheet offers as much as one that is kept, or gives volumes to wells which that one lacks."""
    if _is_by_well(sheet) != _is_by_well(kept) or (kept.is_located and sheet.has_place and not sheet.is_located):
        return False
    if _offers(sheet) == _offers(kept):
        return True
    ids = [table.reading.fields.get("api") or table.reading.fields.get("id") for table in (sheet, kept)]
    if not (sheet.gives & kept.gives and ids[0] and ids[1]):
        return False
    return bool(set(sheet.evidence[ids[0]].cells) - set(kept.evidence[ids[1]].text.to_pylist()))


def _by_lease(table: WellTable) -> bool:
    return bool(table.gives) and "lease" in table.reading.fields and not table.has_id


def _why_passed(table: WellTable, fellows: list[WellTable]) -> str:
    """Why a table of an archive is not read; empty if it is. Tops, logs and summaries add no wells and no volumes."""
    fields = table.reading.fields.keys()
    if not any((other.gives and _is_by_well(other)) or other.has_place for other in fellows):
        return ""
    if not (table.has_id or table.has_place or _by_lease(table)):
        return "has no wells or leases"
    if _by_lease(table) and fields & {"county", "fips"}:
        whole = [
            other for other in fellows if _by_lease(other) and not other.reading.fields.keys() & {"county", "fips"}
        ]
        is_split = any(other.gives >= table.gives for other in whole)
        return "splits the leases of another table by county" if is_split else ""
    if table.gives or fields & OF_A_WELL or table.reading.further:
        return ""
    if "lease" in fields and any(map(_by_lease, fellows)):
        return ""
    return _why_no_places(table, fellows)


def _why_no_places(table: WellTable, fellows: list[WellTable]) -> str:
    if not table.has_place:
        return "has no locations, production or types of wells"
    header = table.reading.fields.get("api") or table.reading.fields.get("id")
    counts = table.evidence[header].counts if header else {}
    repeats = 3 * len(counts) < 2 * sum(counts.values()) and any(other.has_place for other in fellows)
    return "has several rows for each well, as tops and logs do" if repeats else ""


def only_describes(table: WellTable, group: Sequence[WellTable]) -> bool:
    """Whether a table of an archive or a workbook adds no wells, and only describes those that its fellows have."""
    has_wells = table.gives or table.has_place or "lease" in table.reading.fields
    return not has_wells and any(other.gives or other.has_place for other in group)
