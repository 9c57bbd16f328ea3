"""Which columns of a well file hold its volumes, and in what units. None that could change a total is passed over."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridsurr.errors import listing, quoted
from gridsurr.tables import RELEASES, VOLUMES, squeeze
from gridsurr.tabular.batches import Table
from gridsurr.tabular.dates import full_year
from gridsurr.tabular.periods import Period, month_bits
from gridsurr.tabular.units import (
    NOT_AMOUNTS,
    Measure,
    UnusableUnit,
    conversion,
    measure_of,
    spoken_of,
    title_measures,
)
from gridsurr.wells.codes import CodeBook
from gridsurr.wells.headers import KIND_OF_FIELD, VOCABULARY, Volume, header_words, product_of, volume_of
from gridsurr.wells.layout import Layout, cells_of, choice, holds_periods, is_numeric, numbers_of, rival_question
from gridsurr.wells.wide_tables import ask_product, full_names, period_columns

_WORDS_OF_BASIS = {"day": "daily rate", "rate": "rate", "running total": "running total"}
_OF_UNITS = {"unit", "units", "uom", "measure", "of", "volume", "production", "quantity", "code", "scale", "natural"}
_MEASURED = ("gas", "liquid", "volume", "energy")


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
    said = _Said(layout, table)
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
    layout.passed[position] = f"a {_WORDS_OF_BASIS[basis]}"
    if not volume.unknown and volume.sense == "produced":
        layout.not_annual[position] = volume, _WORDS_OF_BASIS[basis]


class _Said:
    """What a table says of units outside the headers of its volumes."""

    def __init__(self, layout: Layout, table: Table) -> None:
        self.layout, self.table = layout, table
        layout.footnotes += table.footnotes
        self.title = title_measures(table.title, product_of) + footnote_measures("\n".join(layout.footnotes))
        own = {volume.evidence[0].basis for cell in layout.header if (volume := volume_of(cell))}
        self.title = [(of, m) for of, m in self.title if m.kind or m.basis not in own - {""}]  # it tells of those
        self.unit_columns = {
            i: product for i in range(len(layout.header)) if (product := self._units_in(i)) is not None
        }

    def _units_in(self, position: int) -> str | None:
        """The product whose units a column holds, empty for any; None for a column of something else."""
        if position in self.layout.used:
            return None
        words, cells = set(header_words(self.layout.header[position])), set(cells_of(self.table, position))
        product = next(filter(None, map(product_of, words)), "")
        others = {word for word in words - _OF_UNITS if not product_of(word)}
        named = (words & {"units", "uom"} and product) or (not others and words & {"units", "uom", "measure", "scale"})
        if (named or (not others and "unit" in words and product)) and cells:
            return product if "scale" in words or not all(re.fullmatch(r"[\d.,]+", c) for c in cells) else None
        measures = [measure_of(cell) for cell in cells if len(cell) < 40] if len(cells) < 20 else []
        is_unit = [
            len(m.rest) < 2 and m.kind in _MEASURED and len(m.text) > 2 and (m.unclear or not m.rest) for m in measures
        ]
        return product if 2 * sum(map(bool, is_unit)) > len(cells) or (any(is_unit) and "unit" in words) else None

    def added(self, position: int, volume: Volume) -> Volume:
        """The volume with the evidence of the cells over and under its header, the title and a column of units."""
        if volume.chosen and volume.evidence:
            return volume
        cells = [self.layout.header[position]] * (not volume.evidence) + self.table.above[position : position + 1]
        measures = [measure_of(cell, VOCABULARY) for cell in cells]
        if under := self.table.below[position]:
            measures.append(unit_in_cell(under))
        measures += spoken_of(self.title, volume.product, KIND_OF_FIELD)
        columns = [i for i, product in self.unit_columns.items() if product == volume.product]
        general = [i for i, product in self.unit_columns.items() if not product]
        columns += [i for i in general if len(general) == 1 or i == position + 1]
        return replace(volume, evidence=volume.evidence + tuple(measures), unit_column=next(iter(columns), None))


def unit_in_cell(text: str) -> Measure:
    """A cell that can hold nothing but a unit, so that any other word in it is unclear."""
    measure, volume = measure_of(text, VOCABULARY), volume_of(text, "gas_mcf")
    unknown = volume.unknown if volume else ()
    return replace(measure, unclear=measure.unclear or " ".join(unknown))


def footnote_measures(text: str) -> list[tuple[set[str], Measure]]:
    """The units and scales in a remark among the rows. A word such as "cumulative" there may be about anything."""
    return [(of, m) for of, m in title_measures(text, product_of) if m.kind or m.scale != 1 or m.unclear]


def product_volume(cell: str, codes: CodeBook) -> Volume | None:
    """What a cell in a column of products names."""
    meaning = codes.meaning("product", cell)
    return Volume("gas_mcf", sense="other") if meaning == "other" else volume_of(meaning or cell)


def _find_long_form(layout: Layout, table: Table, codes: CodeBook, has_volumes: bool) -> None:
    """One column of volumes with another that says of what, as Kansas and New Mexico publish them."""
    fields = layout.fields
    wide = {} if has_volumes or "volume" in layout.off else period_columns(layout, table)
    columns = wide or ({fields["volume"]: Period()} if "volume" in fields else {})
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
                volume = replace(volume, period=Period(volume.period.year, month_bits(number, number)))
            elif f"{number:02d}" in volume.evidence[0].text and not volume.period.year:
                volume = replace(volume, period=Period(full_year(number)))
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
    by_period: dict[Period, dict[int, Volume]] = defaultdict(dict)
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
        _ask(
            layout, field_name,
            f"{layout.name}: {quoted(layout.header[whole])} may or may not include {names}. If it does, pass "
            f"{choice(field_name, layout.header[whole])}; to add the columns, name each of them in that way.",
        )  # fmt: skip
    return list(kept.values())


def _ask(layout: Layout, field_name: str, question: str) -> None:
    """Few runs use flared or vented gas, so a doubt about it stops none."""
    if field_name in RELEASES:
        layout.doubts.append((question, None))
    else:
        layout.questions.append(question)


def _one_of(layout: Layout, table: Table, positions: list[int], columns: dict[int, Volume]) -> int:
    """One of several columns that say the same thing."""
    volume = columns[positions[0]]
    filled = [i for i in positions if len(positions) == 1 or is_numeric(table, i)] or positions[:1]
    yearly = [i for i in filled if columns[i].evidence[0].basis == "year"]
    filled = [i for i in filled if i not in yearly or "month" not in layout.fields] or filled
    best = [i for i in filled if squeeze(layout.header[i]) == squeeze(volume.field)] or filled
    if any(not table.sample[best[0]].equals(table.sample[i]) for i in best[1:]):
        field_name = volume.field.replace("_", "_sold_") if volume.sense == "sold" else volume.field
        _ask(layout, field_name, rival_question(layout, best, field_name))
    layout.passed.update({i: f"{layout.header[best[0]]} is preferred" for i in positions if i != best[0]})
    return best[0]


def settle_units(layout: Layout, row_basis: str) -> None:
    """Give each volume its factor, or ask. ``row_basis`` is the period of a row: day, month, quarter or year."""
    for position, volume in list(layout.volumes.items()):
        layout.volumes[position] = _with_unit(layout, position, volume, row_basis)
    for name, volume in layout.long_form.items():
        layout.long_form[name] = _with_unit(layout, min(layout.long_columns), volume, row_basis)
    for position, volume in layout.volumes.items():
        units = {(v.unit, v.factor) for v in layout.volumes.values() if v.product == volume.product and v.unit}
        if not (volume.unit or volume.chosen or volume.unit_column) and len(units) == 1 and min(units)[1] != 1:
            layout.volumes[position] = replace(volume, unit=min(units)[0], factor=min(units)[1])
            message = f"{layout.name}: {layout.header[position]} states no unit, and is taken to be in {min(units)[0]}."
            layout.doubts.append((message, None))
    both = [layout.header[i] for i in layout.volumes if {"flared", "vented"} <= set(header_words(layout.header[i]))]
    if both:
        layout.remarks.append(f"{layout.name}: {both[0]} holds flared and vented gas together, and is flared_mcf.")


def _with_unit(layout: Layout, position: int, volume: Volume, row_basis: str) -> Volume:
    header, field_name = layout.header[position], volume.field
    own_basis = {1: "month", 3: "quarter"}.get(volume.period.months.bit_count(), row_basis)
    for measure in (m for m in volume.evidence if _is_no_amount(m, own_basis)):
        where = "" if measure.text == header else f" (by {quoted(measure.text)})"
        words = _WORDS_OF_BASIS.get(measure.basis, f"volume for a {measure.basis}")
        if volume.chosen or "volume" in layout.chosen:
            message = f"{layout.name}: {header} looks like a {words}{where}, and is used as it stands, as asked."
            layout.doubts.append((message, 1.0))
        else:
            _ask(layout, field_name, rate_question(layout, position, field_name, words + where))
    try:
        factor, unit = conversion(volume.evidence, volume.kind)
    except UnusableUnit as problem:
        if volume.chosen:
            layout.doubts.append((f"{layout.name}: {problem}; {header} is taken as {field_name}, as asked.", 1.0))
            return replace(volume, evidence=(), unit_column=None)
        other = "gas_mmcf" if volume.kind == "gas" else field_name.replace("bbl", "mbbl")
        _ask(
            layout, field_name,
            f"{layout.name}, column {header}: {problem}. Give the unit with the field, as in "
            f"{choice(field_name, header)} or {choice(other, header)}, or go without: {choice(field_name, 'none')}.",
        )  # fmt: skip
        return volume
    if factor != 1 and any(m.in_title and (m.kind or m.scale != 1) for m in volume.evidence):
        layout.remarks.append(f"{layout.name}: {header} is taken to be in {unit}, by the title.")
    return replace(volume, unit=unit, factor=factor)


def _is_no_amount(measure: Measure, row_basis: str) -> bool:
    """Whether a basis is other than the period that a row covers. "Annual report" in a title is no basis."""
    if not measure.basis or measure.basis == row_basis:
        return False
    if measure.basis in NOT_AMOUNTS or measure.per:
        return True
    return not measure.in_title


def rate_question(layout: Layout, position: int, field_name: str, words: str) -> str:
    header = layout.header[position]
    named = "volume" if position in layout.long_columns else field_name
    return (
        f"{layout.name}: {header} is a {words}, not a year's volume. Pass {choice(named, header)} to use it "
        f"all the same, or {choice(named, 'none')} to go without."
    )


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
