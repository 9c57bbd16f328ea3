"""A saved reading of a well table, checked against today's file. The user's options still come first."""

from dataclasses import replace

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inputs import Input
from gridsurr.period_words import parse_period
from gridsurr.readings import Amount, Reading
from gridsurr.tabular.clues.decisions import Decision, choice
from gridsurr.tabular.clues.evidence import Evidence
from gridsurr.tabular.clues.saved_readings import check_title, with_options
from gridsurr.tabular.units import conversion
from gridsurr.wells.inference.choices import AMOUNT_FIELDS, COLUMN_FIELDS, Chosen, chosen_columns
from gridsurr.wells.inference.headers import volume_of
from gridsurr.wells.inference.reading import crs_text
from gridsurr.wells.inference.volume_units import VOLUME_SUBJECTS
from gridsurr.wells.inference.wide_tables import period_alone
from gridsurr.wells.layouts import LAYOUTS


def saved_reading(reading: Reading, evidence: Evidence, given: Input) -> Decision[Reading]:
    """A saved reading with the user's options. A column of volumes that it does not know is asked about.

    Args:
        reading: The reading, whose columns the table has.
        evidence: The table.
        given: The user's options for it.
    """
    _check_names(reading)
    of_layout = next((layout.where for layout in LAYOUTS if layout.name == reading.layout), "")
    reading = with_options(_with_choices(reading, chosen_columns(evidence, given.columns, "user")), given, of_layout)
    if given.crs and not (evidence.crs and reading.grounds.get("crs") == "header"):
        reading = replace(reading, crs=crs_text(given.crs))
    decision = check_title(reading, evidence.title, VOLUME_SUBJECTS)
    is_wide = any(parse_period(amount.period) != (0, 0) for amount in reading.amounts)
    for column in (c for c in evidence.columns if c.name not in (*reading.columns, *reading.unused)):
        volume = volume_of(column.header)
        if (volume and volume.sense == "produced" and not volume.unknown) or (is_wide and period_alone(column.header)):
            decision.questions.append(
                f"the saved reading does not know the column {quoted(column.name)}. Add it to its amounts or to "
                f"its unused columns, or pass {choice(volume.field if volume else 'gas_mcf', column.name)}."
            )
    return decision


def _check_names(reading: Reading) -> None:
    if reading.rows == "emissions":
        raise GridsurrError("A file is given as wells, but its saved reading is that of an inventory.")
    names = [(name, COLUMN_FIELDS) for name in reading.fields]
    names += [(amount.field, (*AMOUNT_FIELDS, "water_sold_bbl")) for amount in reading.amounts]
    for name, known in names:
        if name not in known:
            raise GridsurrError(
                f"A saved reading has the field {quoted(name)}.{suggest(name, known)} It may have {listing(known, 60)}."
            )


def _with_choices(reading: Reading, chosen: Chosen) -> Reading:
    """The reading with the columns that the user names. What it says of them already stays, with their units."""
    taken = {column.name for column in (*chosen.fields.values(), *chosen.volumes)}
    fields = {name: header for name, header in reading.fields.items() if not chosen.settles(name)}
    fields |= {name: column.name for name, column in chosen.fields.items() if name != "volume"}
    named = {volume.field for volume in chosen.volumes.values() if volume.part != "condensate"} | chosen.off
    amounts = [a for a in reading.amounts if a.field not in named and (a.column not in taken or "product" in fields)]
    saved = {(amount.column, amount.field): amount for amount in reading.amounts}
    for column, volume in chosen.volumes.items():
        amount = saved.get((column.name, volume.field))
        if amount is None or volume.measure:
            unit = conversion([volume.measure], volume.kind).unit
            amount = Amount(column.name, volume.field, unit, period=volume.period.text, ground="user")
        amounts.append(amount)
    order = list(saved.values())
    amounts.sort(key=lambda amount: order.index(amount) if amount in order else len(order))
    changed = replace(reading, fields=fields, amounts=tuple(amounts), grounds={**reading.grounds, **chosen.grounds})
    unused = (name for name in (*reading.unused, *reading.columns) if name not in changed.columns)
    return replace(changed, unused=tuple(dict.fromkeys(unused)))
