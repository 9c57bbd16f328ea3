"""Which columns of a well file hold its volumes. None that could change a total is passed over."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridsurr.errors import listing, quoted
from gridsurr.tables import VOLUMES, squeeze
from gridsurr.tabular.batches import Table
from gridsurr.tabular.dates import full_year
from gridsurr.tabular.period_texts import NamedPeriod, month_bits
from gridsurr.tabular.units import (
    NOT_AMOUNTS,
    Measure,
    conversion,
    spoken_of,
    title_measures,
)
from gridsurr.wells.codes import CodeBook
from gridsurr.wells.headers import KIND_OF_FIELD, Volume, header_words, product_of, volume_of
from gridsurr.wells.layout import Layout, cells_of, choice, holds_periods, is_numeric, numbers_of, rival_question
from gridsurr.wells.volume_units import WORDS_OF_BASIS, UnitEvidence, ask, rate_question
from gridsurr.wells.wide_tables import ask_product, full_names, period_columns


def find_volumes(
    layout: Layout, table: Table, chosen: dict[int, str], codes: CodeBook, footnotes: Sequence[str]
) -> None:
    """Put the columns of volumes in the layout, each with all that the file says of its unit.

    ``chosen`` gives the field that the user named for a column. ``footnotes`` stand past the first rows.
    """
    layout.footnotes = list(footnotes)
    for position, field_name in chosen.items():
        stated = volume_of(field_name)
        assert stated is not None
        shown = volume_of(layout.header[position], stated.product) or stated
        own = stated.evidence if conversion(stated.evidence, stated.kind).factor != 1 else ()
        layout.volumes[position] = replace(stated, period=shown.period, evidence=own, chosen=True)
    settled = {(v.field, v.sense) for v in layout.volumes.values() if v.part != "condensate"}
    found, names = {}, full_names(table)
    for position in layout.unused:
        volume = volume_of(names[position])
        if volume and holds_periods(table, position):
            continue
        if volume and volume.sense == "other":
            layout.passed[position] = "no volume produced"
        elif volume and (volume.field, volume.sense) not in settled and not _is_off(layout, volume):
            found[position] = volume
    _find_long_form(layout, table, codes, bool(found or chosen))
    said = UnitEvidence(layout, table)
    layout.volumes = {i: said.added(i, volume) for i, volume in layout.volumes.items()}
    layout.long_form = {name: said.added(min(layout.long_columns), v) for name, v in layout.long_form.items()}
    found = _with_periods({i: said.added(i, volume) for i, volume in found.items()})
    for position, volume in list(found.items()):
        basis = next((m.basis for m in volume.evidence if m.basis in NOT_AMOUNTS and not m.in_title), None)
        if basis and not (basis == "day" and "day" in layout.fields):
            _pass_rate(layout, position, found.pop(position), basis)
    groups: dict[tuple[str, str], dict[int, Volume]] = defaultdict(dict)
    for position, volume in found.items():
        if not volume.unknown or _fills_a_gap(layout, position, volume, found):
            groups[volume.field, volume.sense][position] = volume
    for group in groups.values():
        heat = [i for i, volume in group.items() if volume.evidence[0].kind == "energy"]
        for position in heat if len(heat) < len(group) else ():
            layout.passed[position] = "the same as heat"
            del group[position]
        _settle_group(layout, table, group)


def _is_off(layout: Layout, volume: Volume) -> bool:
    sold = volume.sense == "sold" and volume.field.replace("_", "_sold_") in layout.off
    return sold or volume.field in layout.off


def _pass_rate(layout: Layout, position: int, volume: Volume, basis: str) -> None:
    layout.passed[position] = f"a {WORDS_OF_BASIS[basis]}"
    if not volume.unknown and volume.sense == "produced":
        layout.not_annual[position] = volume, WORDS_OF_BASIS[basis]


def product_volume(cell: str, codes: CodeBook) -> Volume | None:
    """What a cell in a column of products names."""
    meaning = codes.meaning("product", cell)
    return Volume("gas_mcf", sense="other") if meaning == "other" else volume_of(meaning or cell)


def _find_long_form(layout: Layout, table: Table, codes: CodeBook, has_volumes: bool) -> None:
    """One column of volumes with another that says of what, as Kansas and New Mexico publish them."""
    fields = layout.fields
    wide = {} if has_volumes or "volume" in layout.off else period_columns(layout, table)
    columns = wide or ({fields["volume"]: NamedPeriod()} if "volume" in fields else {})
    if columns and "product" not in fields and not has_volumes:
        for position in layout.unused:
            cells = set(cells_of(table, position))
            if 0 < len(cells) < 20 and all((v := product_volume(c, codes)) and not v.unknown for c in cells):
                fields["product"] = position
    if columns and "product" in fields:
        layout.long_columns = columns
        said = title_measures(layout.header[min(columns)], product_of)
        for name in VOLUMES:
            own = tuple(replace(m, in_title=False) for m in spoken_of(said, name, KIND_OF_FIELD))
            layout.long_form[name] = Volume(name, evidence=own or (Measure(),))
    elif len(wide) > 1:
        ask_product(layout, list(wide))
    elif "volume" in fields and not has_volumes and not layout.off and np.nansum(numbers_of(table, fields["volume"])):
        header = layout.column("volume")
        layout.questions.append(
            f"{layout.name}: {quoted(header)} holds volumes, and nothing says of what. "
            f"Pass {choice('oil_bbl', header)} or {choice('gas_mcf', header)}; name a column of products, as in "
            f"{choice('product', 'HEADER')}; or go without, with {choice('volume', 'none')}."
        )
    if not layout.long_form:
        fields.pop("product", None)
    if fields.get("volume") not in layout.long_columns:
        fields.pop("volume", None)


def _with_periods(volumes: dict[int, Volume]) -> dict[int, Volume]:
    """Bare numbers in the names are months if they start at 1 and stay within 12, and else years."""
    numbers = {v.number for v in volumes.values() if v.number is not None and not v.unknown}
    are_months = 1 in numbers and len(numbers) > 1 and numbers <= set(range(1, 13))
    for position, volume in volumes.items():
        if (number := volume.number) is not None:
            if are_months and number in numbers:
                volume = replace(volume, period=NamedPeriod(volume.period.year, month_bits(number, number)))
            elif f"{number:02d}" in volume.evidence[0].text and not volume.period.year:
                volume = replace(volume, period=NamedPeriod(full_year(number)))
            else:
                volume = replace(volume, unknown=(*volume.unknown, str(number)))
            volumes[position] = volume
    return volumes


def _fills_a_gap(layout: Layout, position: int, volume: Volume, found: dict[int, Volume]) -> bool:
    """A column with an odd word is read if it names the one month that its fellows lack."""
    fellows = [v for v in found.values() if (v.field, v.sense) == (volume.field, volume.sense) and v.period.months]
    same = [v for v in fellows if v.period == volume.period]
    if len(same) != 1 or not any(not v.unknown for v in fellows):
        return False
    message = f"{layout.name}: {quoted(layout.header[position])} is read like the columns of the other months."
    layout.doubts.append((message, 1 / len(fellows)))
    return True


def _settle_group(layout: Layout, table: Table, group: dict[int, Volume]) -> None:
    """Choose among the columns of one field. The finest win, so that a total beside its months counts once."""
    by_period: dict[NamedPeriod, dict[int, Volume]] = defaultdict(dict)
    dated = any(any(volume.period) for volume in group.values())
    for position, volume in group.items():
        year, months = volume.period
        finer = [
            other.period.months
            for other in group.values()
            if other.period.months not in (0, months)
            and (not year or other.period.year in (year, 0))
            and (not months or other.period.months & months == other.period.months)
            and (volume.part in ("", "total") or other.part == volume.part)
        ]
        only_yearly = dated and not any(volume.period) and volume.part in ("", "total") and not finer
        if only_yearly or (finer and not _holds_more(table, position, volume, group)):
            layout.passed[position] = "columns for shorter or stated periods are preferred"
        else:
            by_period[volume.period][position] = volume
    for columns in by_period.values():
        layout.volumes.update({position: columns[position] for position in _settle_parts(layout, table, columns)})


def _holds_more(table: Table, position: int, volume: Volume, group: dict[int, Volume]) -> bool:
    """Whether a total stands beside only some of its months and exceeds them. The rest of it then counts too."""
    finer = {i: v for i, v in group.items() if v.period.months.bit_count() == 1 and v.period.year == volume.period.year}
    covered = np.bitwise_or.reduce([v.period.months for v in finer.values()] or [0])
    if not finer or covered.bit_count() == 12 or volume.period.months:
        return False
    months = sum(np.nansum(numbers_of(table, i)) for i in finer)
    return bool(np.nansum(numbers_of(table, position)) > 1.01 * months)


def _settle_parts(layout: Layout, table: Table, columns: dict[int, Volume]) -> list[int]:
    """Streams add up, unless one column is their total."""
    parts: dict[str, list[int]] = defaultdict(list)
    for position, volume in columns.items():
        parts[volume.part].append(position)
    kept = {part: _one_of(layout, table, positions, columns) for part, positions in parts.items()}
    if len(kept) == 1:
        return list(kept.values())
    whole = kept.get("total", kept.get(""))
    others = [position for position in kept.values() if position != whole]
    if whole is None:
        return others
    total, summed = np.nan_to_num(numbers_of(table, whole)), sum(np.nan_to_num(numbers_of(table, i)) for i in others)
    equal, holds = np.allclose(total, summed, rtol=1e-3, atol=1), bool((total >= summed * 0.999 - 1).all())
    names, added = (
        listing((quoted(layout.header[i]) for i in others), 4),
        kept.keys() <= {"", "casinghead", "condensate"},
    )
    if ("total" in kept and holds) or (equal and total.any() and len(others) > 1):
        layout.passed.update(dict.fromkeys(others, f"{layout.header[whole]} holds it"))
        return [whole]
    if not added and np.any(summed) and (holds or "total" in kept):
        field_name = columns[whole].field
        ask(
            layout, field_name,
            f"{layout.name}: {quoted(layout.header[whole])} may or may not include {names}. If it does, pass "
            f"{choice(field_name, layout.header[whole])}; to add the columns, name each of them in that way.",
        )  # fmt: skip
    return list(kept.values())


def _one_of(layout: Layout, table: Table, positions: list[int], columns: dict[int, Volume]) -> int:
    """One of several columns that say the same thing."""
    volume = columns[positions[0]]
    filled = [i for i in positions if len(positions) == 1 or is_numeric(table, i)] or positions[:1]
    yearly = [i for i in filled if columns[i].evidence[0].basis == "year"]
    filled = [i for i in filled if i not in yearly or "month" not in layout.fields] or filled
    best = [i for i in filled if squeeze(layout.header[i]) == squeeze(volume.field)] or filled
    if any(not table.sample[best[0]].equals(table.sample[i]) for i in best[1:]):
        field_name = volume.field.replace("_", "_sold_") if volume.sense == "sold" else volume.field
        ask(layout, field_name, rival_question(layout, best, field_name))
    layout.passed.update({i: f"{layout.header[best[0]]} is preferred" for i in positions if i != best[0]})
    return best[0]


def doubt_unread(layout: Layout, table: Table, elsewhere: set[str]) -> None:
    """Ask about, or warn of, each column of numbers that speaks of a product and is not read.

    ``elsewhere`` holds the volume fields that any file of the run gives.
    """
    for position, (rate, words) in layout.not_annual.items():
        if rate.field not in layout.given and is_numeric(table, position):
            message = rate_question(layout, position, rate.field, words)
            if rate.field not in elsewhere and (rate.field != "water_bbl" or not elsewhere):
                layout.questions.append(message)
            else:
                layout.doubts.append((message, None))
    _doubt_only_mentions(layout, table, elsewhere)
    for position in layout.unused:
        header, volume = layout.header[position], volume_of(layout.header[position])
        if not volume or volume.sense != "produced" or volume.field in layout.off or holds_periods(table, position):
            continue
        amount = np.nansum(numbers_of(table, position)) if is_numeric(table, position) else 0
        fellows = [i for i, v in layout.volumes.items() if v.field == volume.field and v.sense == "produced"]
        if not amount or (volume.evidence[0].basis in NOT_AMOUNTS and fellows):
            continue
        if any(layout.volumes[i].chosen for i in fellows):
            layout.remarks.append(f"{layout.name}: {quoted(header)} is not read, since another column was named.")
            continue
        message = (
            f"{layout.name}: {quoted(header)} is not read. If it holds a volume produced, pass "
            f"{choice(volume.field, header)}"
        )
        if fellows:
            read = sum(np.nansum(numbers_of(table, i)) for i in fellows)
            share = abs(amount) / (abs(amount) + abs(read))
            message += f" and likewise each column to add to it; it has {share:.0%} of their sum in the first rows."
            months = np.bitwise_or.reduce([layout.volumes[i].period.months for i in fellows])
            if 0 < months.bit_count() < 12:  # it may be a month that they lack
                layout.questions.append(message)
            else:
                layout.doubts.append((message, share))
            continue
        message += f"; if not, {choice(volume.field, 'none')}."
        looks_like_one = volume.evidence[0] or any(volume.period) or {"production", "volume"} & {*header_words(header)}
        if volume.field not in elsewhere and (looks_like_one or layout.given or not elsewhere):
            layout.questions.append(message)
        else:
            layout.doubts.append((message, None))


def _doubt_only_mentions(layout: Layout, table: Table, elsewhere: set[str]) -> None:
    """Where no file gives oil, or gas, name the columns of numbers that speak of it and were taken for no volume."""
    for field_name in sorted({"oil_bbl", "gas_mcf"} - elsewhere - layout.given - layout.off):
        headers = [
            layout.header[position]
            for position in layout.passed
            if (volume := volume_of(layout.header[position]))
            and (volume.field, volume.sense) == (field_name, "other")
            and is_numeric(table, position)
        ]
        if headers:
            message = (
                f"{layout.name} gives no {field_name}: {listing(map(quoted, headers), 4)} is taken for no volume "
                f"produced in the year. If it is one, pass {choice(field_name, headers[0])}."
            )
            layout.doubts.append((message, None))
