"""Columns of numbers that may hold a volume, and are not read."""

import re
from collections.abc import Collection, Sequence

from gridsurr.errors import listing, quoted
from gridsurr.period_words import parse_period
from gridsurr.readings import Amount, Reading
from gridsurr.tables import VOLUMES
from gridsurr.tabular.clues.decisions import Decision, choice
from gridsurr.tabular.clues.evidence import Column, Evidence
from gridsurr.tabular.units import measure_of, words_of
from gridsurr.wells.inference.headers import OTHER_WORDS, VOCABULARY, Volume, header_words, volume_of
from gridsurr.wells.inference.volume_units import rate_question
from gridsurr.wells.inference.volumes import WORDS_OF_BASIS, holds_periods, rate_basis

_INITIALS = {"o": "oil_bbl", "g": "gas_mcf", "w": "water_bbl"}
_OF_VOLUMES = {"production", "volume", "quantity"}


def unread_volumes(
    evidence: Evidence, reading: Reading, given: Collection[str], off: Collection[str]
) -> Decision[None]:
    """Ask about each unread column that may be a volume which the run lacks, and warn of one beside a volume it has.

    Args:
        evidence: The table.
        reading: How it is read.
        given: The volumes that any file of the run gives.
        off: The fields that the user or the layout turned off.

    Examples:
        >>> table = Evidence.of_text("api,GVol2015", "4701790001,90000")
        >>> unread_volumes(table, Reading(unused=("GVol2015",)), given=(), off=()).questions[0][:23]
        "'GVol2015' is not read."
    """
    decision = Decision(None)
    lacking = [name for name in VOLUMES if name not in (*given, *off)]
    others: dict[str, list[str]] = {}
    for column in (column for column in evidence.columns if column.name in reading.unused):
        volume = volume_of(column.header)
        if volume is None:
            decision.questions += _unknown_volume(column, lacking, has_any=bool(given) or "volume" in off)
        elif volume.product in off or not column.total or holds_periods(column):
            continue
        elif volume.sense == "produced":
            fellows = [amount for amount in reading.amounts if amount.field == volume.field]
            decision.take(
                _beside(column, volume, fellows, evidence) if fellows else _alone(column, volume, lacking, given)
            )
        elif volume.sense == "other" and volume.product in lacking and volume.product != "water_bbl":
            others.setdefault(volume.product, []).append(column.name)
    for field_name, headers in others.items():
        decision.warnings.append(
            f"no file gives {field_name}, and {listing(map(quoted, headers), 4)} is taken for no volume produced in "
            f"the year. If it is one, pass {choice(field_name, headers[0])}."
        )
    return decision


def _unknown_volume(column: Column, lacking: Sequence[str], has_any: bool) -> list[str]:
    """Ask about a name such as GVol2015 or MON_O_PROD, or, in a run with no volume at all, such as Net BBL."""
    spaced = re.sub(
        r"(?i)(?<![a-z])([ogw])(?=vol|prod|qty)|(?<=vol)(?=[ogw]\b)|(?<=prod)(?=[ogw]\b)", r"\1 ", column.header
    )
    words = {*header_words(spaced), *words_of(spaced)}
    measure = measure_of(column.header, VOCABULARY)
    in_barrels = measure.kind == "liquid" and not measure.unclear
    if not (words & _OF_VOLUMES or in_barrels) or words & OTHER_WORDS or words & {"year", "month", "period", "rate"}:
        return []
    hinted = [field_name for letter, field_name in _INITIALS.items() if letter in words]
    possible = [name for name in hinted if name in lacking] if hinted or has_any else lacking[:2]
    if not possible or not column.total:
        return []
    as_each = " or ".join(choice(name, column.name) for name in possible)
    return [
        f"{quoted(column.name)} is not read. If it holds a volume produced, pass {as_each}; if not, "
        f"{choice(possible[0], 'none')}."
    ]


def _alone(column: Column, volume: Volume, lacking: Sequence[str], given: Collection[str]) -> Decision[None]:
    """A column that names a volume which its own file does not give."""
    field_name, basis = volume.field, rate_basis(column, volume)
    looks_like_one = bool(volume.measure or any(volume.period) or _OF_VOLUMES & set(header_words(column.header)))
    if basis and not volume.unknown:
        said = rate_question(column.name, field_name, WORDS_OF_BASIS[basis])
        is_needed = field_name in lacking and (field_name != "water_bbl" or not given)
    else:
        said = (
            f"{quoted(column.name)} is not read. If it holds a volume produced, pass "
            f"{choice(field_name, column.name)}; "
            f"if not, {choice(field_name, 'none')}."
        )
        is_needed = field_name in lacking and (looks_like_one or field_name != "water_bbl")
    if is_needed:
        return Decision(None, questions=[said])
    return Decision(None, warnings=[said]) if field_name in lacking and looks_like_one else Decision(None, notes=[said])


def _beside(column: Column, volume: Volume, fellows: list[Amount], evidence: Evidence) -> Decision[None]:
    """A column that names a volume which other columns of its file give."""
    if rate_basis(column, volume) or not volume.unknown:
        return Decision(None)
    if any(amount.ground in ("user", "layout") for amount in fellows):
        return Decision(None, notes=[f"{quoted(column.name)} is not read, since another column was named."])
    read = sum(evidence[amount.column].total for amount in fellows)
    share = abs(column.total) / (abs(column.total) + abs(read))
    said = (
        f"{quoted(column.name)} is not read. If it holds a volume produced, pass {choice(volume.field, column.name)} "
        f"and likewise each column to add to it; it has {share:.0%} of their sum."
    )
    months = {parse_period(amount.period).months for amount in fellows} - {0}
    may_be_a_month = 0 < sum(bits.bit_count() for bits in months) < 12
    if may_be_a_month or not read:
        return Decision(None, questions=[said])
    return Decision(None, warnings=[said])
