"""Which columns of a well file hold its volumes. None that could change a total is passed over."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridsurr.errors import listing, quoted
from gridsurr.period_words import NamedPeriod, full_year, month_bits
from gridsurr.tables import RELEASES, squeeze
from gridsurr.tabular.clues.decisions import Decision, choice
from gridsurr.tabular.clues.evidence import Column, Evidence
from gridsurr.tabular.units import NOT_AMOUNTS, measure_of
from gridsurr.wells.inference.choices import Chosen
from gridsurr.wells.inference.fields import Fields, rival_question
from gridsurr.wells.inference.headers import VOCABULARY, Volume, header_words, volume_of
from gridsurr.wells.inference.wide_tables import full_names

Volumes = dict[Column, Volume]
WORDS_OF_BASIS = {"day": "daily rate", "rate": "rate", "running total": "running total"}


def find_volumes(evidence: Evidence, unused: Sequence[Column], fields: Fields, chosen: Chosen) -> Decision[Volumes]:
    """The columns that were chosen as volumes, and those whose headers name one.

    Args:
        evidence: The table.
        unused: Its columns that are no field.
        fields: Its fields.
        chosen: What the user and the layout named.

    Examples:
        >>> evidence = Evidence.of_text("Jan Gas,Feb Gas,Total Gas,Cum Oil", "1,2,3,900")
        >>> [column.name for column in find_volumes(evidence, evidence.columns, {}, Chosen()).value]
        ['Jan Gas', 'Feb Gas']
    """
    decision = Decision(dict(chosen.volumes))
    found = _with_periods(decision.take(_named_volumes(evidence, unused, fields, chosen)))
    groups: dict[str, Volumes] = defaultdict(dict)
    for column, volume in found.items():
        if not volume.unknown or decision.take(_fills_a_gap(column, volume, found)):
            groups[volume.field][column] = volume
    for field_name, group in groups.items():
        settled = _settle_group(group, "month" in fields)
        if field_name in RELEASES:  # few runs use these, so a doubt about one stops none
            settled.warnings += settled.questions
            settled.questions = []
        decision.value |= decision.take(settled)
    return decision


def _named_volumes(evidence: Evidence, unused: Sequence[Column], fields: Fields, chosen: Chosen) -> Decision[Volumes]:
    settled = {volume.field for volume in chosen.volumes.values() if volume.part != "condensate"} | chosen.off
    decision, names = Decision(Volumes()), full_names(evidence)
    for column in unused:
        volume = volume_of(names[column.position])
        if not volume or holds_periods(column) or volume.field in settled:
            continue
        if volume.sense == "sold" and volume.product in chosen.off:
            continue
        basis = rate_basis(column, volume)
        if volume.sense == "other":
            decision.passed[column.name] = "no volume produced"
        elif basis and not (basis == "day" and "day" in fields):
            decision.passed[column.name] = f"a {WORDS_OF_BASIS[basis]}"
        elif column.cells and not column.is_numeric and not _is_plain_name(volume) and not column.share(_has_digit):
            decision.passed[column.name] = "it holds no numbers"
        else:
            decision.value[column] = volume
    return decision


def _is_plain_name(volume: Volume) -> bool:
    return bool(volume.measure.kind) or (volume.sense == "produced" and not volume.unknown and not volume.part)


def _has_digit(cell: str) -> bool:
    return bool(re.search(r"\d", cell))


def rate_basis(column: Column, volume: Volume) -> str:
    """Which of `NOT_AMOUNTS` a column's header, or the cell over or under it, says that it is; else empty."""
    measures = (volume.measure, *(measure_of(cell, VOCABULARY) for cell in (column.over, column.under)))
    return next((measure.basis for measure in measures if measure.basis in NOT_AMOUNTS), "")


def holds_periods(column: Column) -> bool:
    """Whether a column with a name such as "Gas Year" holds years or dates, and no volumes."""
    if not {"year", "month", "quarter", "date", "period"} & set(header_words(column.header)):
        return False
    is_period = re.compile(r"(.*\D)?(19|20)\d\d(0[1-9]|1[0-2]|[^.\d].*)?").fullmatch
    return sum(column.counts.values()) > 1 and column.share(is_period) == 1


def _with_periods(volumes: Volumes) -> Volumes:
    """Bare numbers in the names are months if they start at 1 and stay within 12, and else years."""
    numbers = {volume.number for volume in volumes.values() if volume.number is not None and not volume.unknown}
    are_months = 1 in numbers and len(numbers) > 1 and numbers <= set(range(1, 13))
    dated = {}
    for column, volume in volumes.items():
        number = volume.number
        if number is None:
            dated[column] = volume
        elif are_months and number in numbers:
            dated[column] = replace(volume, period=NamedPeriod(volume.period.year, month_bits(number, number)))
        elif f"{number:02d}" in volume.measure.text and not volume.period.year:
            dated[column] = replace(volume, period=NamedPeriod(full_year(number)))
        else:
            dated[column] = replace(volume, unknown=(*volume.unknown, str(number)))
    return dated


def _fills_a_gap(column: Column, volume: Volume, found: Volumes) -> Decision[bool]:
    """A column with an odd word is read if it names the one month that its fellows lack."""
    fellows = [other for other in found.values() if other.field == volume.field and other.period.months]
    same = [other for other in fellows if other.period == volume.period]
    if len(same) != 1 or all(other.unknown for other in fellows):
        return Decision(False)
    return Decision(
        True, warnings=[f"{quoted(column.name)} ({column.total:,.0f}) is read like the other months' columns."]
    )


def _settle_group(group: Volumes, has_month_rows: bool) -> Decision[Volumes]:
    """Choose among the columns of one field. The finest periods win, so that a total beside its months counts once."""
    decision = Decision(Volumes())
    by_period: dict[NamedPeriod, Volumes] = defaultdict(dict)
    has_true_volume = any(volume.measure.kind != "energy" for volume in group.values())
    for column, volume in group.items():
        if volume.measure.kind == "energy" and has_true_volume:
            decision.passed[column.name] = "the same as heat"
        elif _gives_way(column, volume, group):
            decision.passed[column.name] = "columns for shorter or stated periods are preferred"
        else:
            by_period[volume.period][column] = volume
    for columns in by_period.values():
        decision.value |= {column: columns[column] for column in decision.take(_settle_parts(columns, has_month_rows))}
    return decision


def _gives_way(column: Column, volume: Volume, group: Volumes) -> bool:
    """Whether other columns give this one's period in parts, or give periods where this one has none."""
    is_whole = volume.part in ("", "total")
    has_finer = any(
        _is_within(other.period, volume.period) and (is_whole or other.part == volume.part) for other in group.values()
    )
    if has_finer:
        return not _holds_more(column, volume, group)
    return is_whole and not any(volume.period) and any(any(other.period) for other in group.values())


def _is_within(part: NamedPeriod, whole: NamedPeriod) -> bool:
    same_year = not whole.year or part.year in (whole.year, 0)
    return same_year and part.months not in (0, whole.months) and (not whole.months or not part.months & ~whole.months)


def _holds_more(column: Column, volume: Volume, group: Volumes) -> bool:
    """Whether a total stands beside only some of its months and exceeds them. The rest of it then counts too."""
    months = {
        c: v for c, v in group.items() if v.period.months.bit_count() == 1 and v.period.year == volume.period.year
    }
    if not months or len({other.period.months for other in months.values()}) == 12 or volume.period.months:
        return False
    return column.total > 1.01 * sum(month.total for month in months)


def _settle_parts(columns: Volumes, has_month_rows: bool) -> Decision[list[Column]]:
    """Streams add up, unless one column is their total."""
    decision = Decision(list[Column]())
    parts: dict[str, Volumes] = defaultdict(dict)
    for column, volume in columns.items():
        parts[volume.part][column] = volume
    kept = {part: decision.take(_one_of(rivals, has_month_rows)) for part, rivals in parts.items()}
    decision.value = list(kept.values())
    whole = kept.get("total") or kept.get("")
    others = [column for column in kept.values() if column is not whole]
    if whole is None or not others:
        return decision
    total, summed = np.nan_to_num(whole.numbers), np.sum([np.nan_to_num(column.numbers) for column in others], axis=0)
    may_hold = bool((total >= summed * 0.999 - 1).all())
    is_their_sum = np.allclose(total, summed, rtol=1e-3, atol=1) and total.any() and len(others) > 1
    if ("total" in kept and may_hold) or is_their_sum:
        decision.value = [whole]
        decision.passed |= {column.name: f"{whole.name} holds it" for column in others}
    elif summed.any() and (may_hold or "total" in kept) and not kept.keys() <= {"", "casinghead", "condensate"}:
        decision.questions.append(
            f"{quoted(whole.name)} may or may not include {listing((quoted(column.name) for column in others), 4)}. If "
            f"it does, pass {choice(columns[whole].field, whole.name)}; to add the columns, name each in that way."
        )
    return decision


def _one_of(rivals: Volumes, has_month_rows: bool) -> Decision[Column]:
    """One of several columns that say the same thing."""
    best, field_name = list(rivals), next(iter(rivals.values())).field
    if len(best) > 1:
        best = [column for column in best if column.is_numeric] or best[:1]
    if has_month_rows:
        best = [column for column in best if rivals[column].measure.basis != "year"] or best
    best = [column for column in best if squeeze(column.header) == squeeze(field_name)] or best
    decision = Decision(best[0], passed={c.name: f"{best[0].name} is preferred" for c in rivals if c is not best[0]})
    if any(not best[0].text.equals(column.text) for column in best[1:]):
        decision.questions.append(rival_question(best, field_name))
    return decision
