"""The unit of each column of volumes: from its header, the cells over and under it, a column of units or a title."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from gridsurr.errors import quoted
from gridsurr.readings import Amount
from gridsurr.tables import RELEASES
from gridsurr.tabular.clues.decisions import Decision, choice
from gridsurr.tabular.clues.evidence import Column, Evidence
from gridsurr.tabular.clues.statements import Statement, Subjects, spoken_of, unit_statements
from gridsurr.tabular.clues.unit_columns import NoAmount, Unit, column_of_units, settle_unit
from gridsurr.tabular.units import Measure, UnusableUnit, conversion, factor_of, measure_of
from gridsurr.wells.boundaries import is_place_word
from gridsurr.wells.inference.headers import KIND_OF_FIELD, VOCABULARY, Volume, header_words, product_of, volume_of
from gridsurr.wells.inference.volumes import WORDS_OF_BASIS


def _products(word: str) -> frozenset[str]:
    return frozenset(filter(None, [product_of(word.lower())]))


VOLUME_SUBJECTS = Subjects(_products, ("production", "prod", "volume", "volumes", "vol", "output"), is_place_word)
_ANY_VOLUME = (
    "volume",
    "vol",
    "production",
    "prod",
    "quantity",
    "qty",
    "amount",
    "natural",
    "crude",
    "produced",
    "value",
    "product",
)


@dataclass(frozen=True)
class UnitClues:
    """What a table says of units outside the headers of its volumes.

    Attributes:
        evidence: The table.
        unused: Its columns that may hold units.
        statements: What its title and footnotes state.
        defaults: The units that its layout takes for granted.
        basis: The period that one row covers: day, month, quarter or year.
    """

    evidence: Evidence
    unused: Sequence[Column]
    statements: Sequence[Statement]
    defaults: Mapping[str, str]
    basis: str


def statements_of(evidence: Evidence) -> list[Statement]:
    """What a well file's title and footnotes state of its volumes."""
    in_title = unit_statements(evidence.title, VOLUME_SUBJECTS)
    below = unit_statements("\n".join(evidence.footnotes), VOLUME_SUBJECTS)
    below = [s for s in below if s.sure or s.measure.kind or s.measure.scale != 1]
    of_columns = {volume.measure.basis for column in evidence.columns if (volume := volume_of(column.header))} - {""}
    return [s for s in (*in_title, *below) if s.measure.kind or s.measure.basis not in of_columns]  # it tells of those


def unit_in_cell(text: str) -> Measure:
    """A cell that can hold nothing but a unit, so that any other word in it is unclear."""
    measure, volume = measure_of(text, VOCABULARY), volume_of(text, "gas_mcf")
    unknown = volume.unknown if volume else ()
    return replace(measure, unclear=measure.unclear or " ".join(unknown))


def find_amounts(volumes: Sequence[tuple[Column, Volume]], clues: UnitClues) -> Decision[list[Amount]]:
    """Each column of volumes with its unit.

    >>> table = Evidence.of_text("oil", "5", title="Oil in thousands of barrels")
    >>> clues = UnitClues(table, [], statements_of(table), {}, "year")
    >>> find_amounts([(table["oil"], volume_of("oil"))], clues).value
    [Amount(column='oil', field='oil_bbl', unit='thousand bbl', unit_column='', period='', ground='title')]
    """
    decision = Decision(list[Amount]())
    found = [(column, volume, decision.take(_amount(column, volume, clues))) for column, volume in volumes]
    for column, volume, amount in found:
        if amount:
            fellows = {other.unit for _, v, other in found if other and other.unit and v.product == volume.product}
            decision.value.append(decision.take(_like_its_fellows(column, volume, amount, fellows)))
        if {"flared", "vented"} <= set(header_words(column.header)):
            decision.notes.append(f"{column.name} holds flared and vented gas together, and is flared_mcf.")
    return decision


def _amount(column: Column, volume: Volume, clues: UnitClues) -> Decision[Amount | None]:
    plain = Amount(column.name, volume.field, period=volume.period.text)
    if volume.ground == "user" and volume.measure:
        return Decision(replace(plain, unit=conversion([volume.measure], volume.kind).unit, ground="user"))
    try:
        unit = _unit(column, volume, clues)
    except UnusableUnit as problem:
        return _unusable(column, volume, problem, plain)
    units = column_of_units(
        clues.evidence, clues.unused, column, lambda w: product_of(w) == volume.product, _ANY_VOLUME
    )
    ground = volume.ground if not unit.name and volume.ground != "header" else unit.ground
    decision: Decision[Amount | None] = Decision(
        replace(plain, unit=unit.name, unit_column=units.name if units else "", ground=ground)
    )
    if unit.ground == "title" and unit.factor != 1:
        decision.warnings.append(
            f"{column.name} ({column.total:,.6g} in all) is in {unit.name}, by the title or a footnote."
        )
    if units and any(measure_of(cell).size * measure_of(cell).scale != 1 for cell in units.cells):
        decision.warnings.append(f"{column.name} ({column.total:,.6g} in all) has each row's unit in {units.name}.")
    return decision


def _unit(column: Column, volume: Volume, clues: UnitClues) -> Unit:
    header = volume.measure if volume.ground == "header" else measure_of(column.header, VOCABULARY)
    if volume.ground == "layout" and not header.fits(volume.kind):  # the G of MON_G_PROD_VOL is no gram
        header = Measure()
    bound = [header, measure_of(column.over, VOCABULARY), *([unit_in_cell(column.under)] if column.under else [])]
    basis = {1: "month", 3: "quarter"}.get(volume.period.months.bit_count(), clues.basis)
    unit = settle_unit(bound, spoken_of(clues.statements, volume.product, KIND_OF_FIELD), volume.kind, basis)
    if not unit.name and (default := clues.defaults.get(volume.product)):
        return Unit(default, factor_of(default, volume.kind), "layout")
    return unit


def _unusable(column: Column, volume: Volume, problem: UnusableUnit, plain: Amount) -> Decision[Amount | None]:
    """Ask; or, for a column that the user named, take it as it stands."""
    header, field_name = column.name, volume.field
    if isinstance(problem, NoAmount):
        words = WORDS_OF_BASIS.get(problem.measure.basis, f"volume for a {problem.measure.basis}")
        words += "" if problem.measure.text == column.header else f" (by {quoted(problem.measure.text)})"
        doubt, question = f"{header} looks like a {words}", rate_question(header, field_name, words)
    else:
        other = re.sub("mcf$", "mmcf", field_name) if volume.kind == "gas" else field_name.replace("bbl", "mbbl")
        doubt = str(problem)
        question = (
            f"column {header}: {problem}. Give the unit with the field, as in {choice(field_name, header)} or "
            f"{choice(other, header)}, or go without: {choice(field_name, 'none')}."
        )
    if volume.ground == "user":
        unit = _header_unit(column, volume) if isinstance(problem, NoAmount) else ""
        said = f"{doubt}; it is taken as {field_name} as it stands, as asked."
        return Decision(replace(plain, unit=unit, ground="user"), warnings=[said])
    if field_name in RELEASES:  # few runs use these, so a doubt about one stops none
        return Decision(None, warnings=[f"{header} is not read: {question}"])
    return Decision(plain, questions=[question])


def _header_unit(column: Column, volume: Volume) -> str:
    try:
        return conversion([measure_of(column.header, VOCABULARY)], volume.kind).unit
    except UnusableUnit:
        return ""


def rate_question(header: str, field_name: str, words: str) -> str:
    """The question to ask of a column that is a rate or a running total, as the ``words`` say."""
    return (
        f"{header} is a {words}, not a year's volume. Pass {choice(field_name, header)} to use it all the same, "
        f"or {choice(field_name, 'none')} to go without."
    )


def _like_its_fellows(column: Column, volume: Volume, amount: Amount, units: set[str]) -> Decision[Amount]:
    """A month's column with no unit has that of the other months. Any other may have a fellow's unit, or the usual."""
    unit = next(iter(units)) if len(units) == 1 else ""
    if amount.unit or amount.unit_column or volume.ground == "user" or factor_of(unit, volume.kind) == 1:
        return Decision(amount)
    said = f"{column.name} ({column.total:,.6g} in all) states no unit, and is taken to be in {unit} like its fellows."
    return Decision(replace(amount, unit=unit, ground="header"), warnings=[said])
