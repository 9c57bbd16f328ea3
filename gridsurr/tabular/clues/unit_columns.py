"""The unit of a column of amounts, from the clues that are bound to it. Wells and inventories share these rules."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from math import isclose

from gridsurr.errors import quoted
from gridsurr.tabular.clues.evidence import Column, Evidence
from gridsurr.tabular.clues.statements import Statement
from gridsurr.tabular.units import NOT_AMOUNTS, Measure, UnusableUnit, conversion, measure_of, words_of

_UNIT_WORDS = {"unit", "units", "uom", "measure", "scale"}
_SCALED_UNIT = re.compile(r"(1?,?000'?s?|10\^\d) ?[A-Za-z]")
_LINKS = {"of", "code", "cd", "name", "type", "the"}
_OTHER_QUANTITIES = {
    "factor", "ef", "throughput", "activity", "fuel", "capacity", "rate", "limit", "fluid", "reserves", "use", "usage",
    "pressure", "depth", "size", "price", "injected", "proppant", "input", "rating", "calculation", "parameter",
}  # fmt: skip


@dataclass(frozen=True)
class Unit:
    """The ``name`` of a column's unit, empty for the usual one; its ``factor``; and the ground for it."""

    name: str = ""
    factor: float = 1.0
    ground: str = "default"


def column_of_units(
    evidence: Evidence,
    unused: Sequence[Column],
    amount: Column,
    names_it: Callable[[str], bool],
    general: Collection[str],
) -> Column | None:
    """The column that gives each row's unit of an amount: one that is named for it, or for nothing else.

    Args:
        evidence: The table.
        unused: Its columns that are no field and no amount.
        amount: The column of amounts.
        names_it: Whether a word of a header names this amount.
        general: The words that stand for any amount of the table, such as volume or emissions.

    Examples:
        >>> table = Evidence.of_text("gas,UOM,Frac Fluid,Frac Fluid UOM", "5,MMCF,9,gal")
        >>> column_of_units(table, table.columns[1:], table["gas"], "gas".__eq__, ()).name
        'UOM'
    """
    named, unnamed = [], []
    for column in unused:
        words = set(words_of(column.header, frozenset({*_UNIT_WORDS, *general}))) - {"/"}
        others = words - _UNIT_WORDS - _LINKS - set(general)
        if not (words & _UNIT_WORDS or (not words and column.position == amount.position + 1)):
            continue
        is_named_for_it = others <= set(words_of(amount.header)) or all(map(names_it, others))
        if others and is_named_for_it and _holds_units(column, named=True):
            named.append(column)
        elif (
            not others and _holds_units(column, named="uom" in words) and not _follows_another(evidence, column, unused)
        ):
            unnamed.append(column)
    if len(unnamed) > 1:
        unnamed = [column for column in unnamed if column.position == amount.position + 1]
    return next(iter(named or unnamed), None)


def _holds_units(column: Column, named: bool) -> bool:
    """A "Unit" may be a lease's or a machine's, so some of its cells must be units. An empty column has none."""
    if column.is_numeric and not column.share(_SCALED_UNIT.match):
        return "scale" in words_of(column.header) and column.share(measure_of) > 0.5
    return bool(column.cells) and (named or column.share(_is_a_unit) > 0.3)


def _is_a_unit(cell: str) -> bool:
    """A unit may have one word beside it. In "Barrel Springs" that makes a name."""
    said = measure_of(cell[:40])
    is_name = (
        cell.istitle() and said.rest == tuple(cell.lower().split()[-1:]) and not cell.endswith(("Oil", "Gas", "Water"))
    )
    return len(cell) < 40 and bool(said) and len(said.rest) < 2 and not is_name


def _follows_another(evidence: Evidence, column: Column, unused: Sequence[Column]) -> bool:
    """Whether a bare "Units" stands right after another quantity, such as a factor or a throughput, and is its."""
    before = evidence.columns[column.position - 1]
    return before in unused and bool(_OTHER_QUANTITIES & set(words_of(before.header))) and before.is_numeric


def settle_unit(bound: Sequence[Measure], statements: Sequence[Statement], kind: str, basis: str) -> Unit:
    """The one unit that a column's clues give. Raises `UnusableUnit` where they are at odds, or name a rate.

    Args:
        bound: What its header and the cells over and under it say.
        statements: What the title and the footnotes say of it.
        kind: The kind of its unit: gas, liquid or mass.
        basis: The period that one of its numbers covers: day, month, quarter or year.
    """
    sure = [statement.measure for statement in statements if statement.sure]
    states_basis = any(measure.basis == basis for measure in bound)
    for measure in (*bound, *([] if states_basis else sure)):
        if is_no_amount(measure, basis):
            raise NoAmount(measure)
    factor, name = conversion([*bound, *sure], kind)
    for statement in statements:
        if not statement.sure and _may_change(statement.measure, [*bound, *sure], kind, basis):
            raise UnusableUnit(f"{quoted(statement.measure.text)} may or may not give its unit")
    if not name:
        return Unit()
    return Unit(
        name, factor, "header" if conversion_or_none(bound, kind) == factor and _states_unit(bound) else "title"
    )


class NoAmount(UnusableUnit):
    """A rate, a running total, or the amount of another period than a row's."""

    def __init__(self, measure: Measure) -> None:
        super().__init__(f"{quoted(measure.text)} is not a year's amount")
        self.measure = measure


def is_no_amount(measure: Measure, basis: str) -> bool:
    """Whether a measure's time is other than the period that a row covers. "Annual report" in a title is no time."""
    if not measure.basis or measure.basis == basis:
        return False
    return measure.basis in NOT_AMOUNTS or measure.per or not measure.in_title


def _states_unit(measures: Sequence[Measure]) -> bool:
    return any(measure.kind or measure.scale != 1 for measure in measures)


def conversion_or_none(measures: Sequence[Measure], kind: str) -> float | None:
    """The factor that some clues give, or None if they give no usable unit."""
    try:
        return conversion(measures, kind).factor
    except UnusableUnit:
        return None


def _may_change(prose: Measure, settled: Sequence[Measure], kind: str, basis: str) -> bool:
    """Whether words in prose would change a column whose unit nothing states, or whose header says only "tons"."""
    stated = [measure for measure in settled if measure.kind]
    if stated and not ("tonne" in prose.unit and all(measure.unit == "tons" for measure in stated)):
        return False
    if prose.basis in ("day", "running total") and prose.basis != basis:
        return True
    factor = conversion_or_none([prose], kind)
    is_of_a_year = prose.basis in ("", "year", basis)
    return is_of_a_year and not prose.unclear and (factor is None or not isclose(factor, 1))
