"""The unit of each column of volumes, from all that its file says: header, unit row, title, footnotes and cells."""

import re
from dataclasses import replace

from gridsurr.errors import quoted
from gridsurr.tables import RELEASES
from gridsurr.tabular.batches import Table
from gridsurr.tabular.units import (
    NOT_AMOUNTS,
    Measure,
    UnusableUnit,
    conversion,
    measure_of,
    spoken_of,
    title_measures,
)
from gridsurr.wells.headers import KIND_OF_FIELD, VOCABULARY, Volume, header_words, product_of, volume_of
from gridsurr.wells.layout import Layout, cells_of, choice

WORDS_OF_BASIS = {"day": "daily rate", "rate": "rate", "running total": "running total"}
_OF_UNITS = {"unit", "units", "uom", "measure", "of", "volume", "production", "quantity", "code", "scale", "natural"}
_MEASURED = ("gas", "liquid", "volume", "energy")


class UnitEvidence:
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
        words = WORDS_OF_BASIS.get(measure.basis, f"volume for a {measure.basis}")
        if volume.chosen or "volume" in layout.chosen:
            message = f"{layout.name}: {header} looks like a {words}{where}, and is used as it stands, as asked."
            layout.doubts.append((message, 1.0))
        else:
            ask(layout, field_name, rate_question(layout, position, field_name, words + where))
    try:
        factor, unit = conversion(volume.evidence, volume.kind)
    except UnusableUnit as problem:
        if volume.chosen:
            layout.doubts.append((f"{layout.name}: {problem}; {header} is taken as {field_name}, as asked.", 1.0))
            return replace(volume, evidence=(), unit_column=None)
        other = "gas_mmcf" if volume.kind == "gas" else field_name.replace("bbl", "mbbl")
        ask(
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


def ask(layout: Layout, field_name: str, question: str) -> None:
    """Few runs use flared or vented gas, so a doubt about it stops none."""
    if field_name in RELEASES:
        layout.doubts.append((question, None))
    else:
        layout.questions.append(question)
