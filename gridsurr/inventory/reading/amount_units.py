"""The unit of each column of emissions: from its header, the cells over and under it, a column of units or a title."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from gridsurr.emissions.pollutants import is_pollutant, pollutant_name
from gridsurr.errors import quoted
from gridsurr.inventory.reading.columns import AS_CARBON_DIOXIDE, FILLERS, header_measure
from gridsurr.period_words import parse_period
from gridsurr.periods import TONS
from gridsurr.readings import Amount
from gridsurr.tables import squeeze
from gridsurr.tabular.clues.decisions import Decision, choice
from gridsurr.tabular.clues.evidence import Column, Evidence
from gridsurr.tabular.clues.statements import Statement, Subjects, spoken_of, unit_statements
from gridsurr.tabular.clues.unit_columns import Unit, column_of_units, settle_unit
from gridsurr.tabular.units import Measure, UnusableUnit, measure_of
from gridsurr.wells.boundaries import is_place_word

REMEDY = "Give a year's emissions in short tons, tonnes, pounds or kilograms"
_GREENHOUSE_GASES = frozenset({"co2", "ch4", "n2o", "co2e"})
_CRITERIA = ("nox", "voc", "co", "so2", "sox", "nh3", "pm", "tog", "rog", "h2s")
_TOXICS = "toxics"  # stands for every pollutant that is neither a criteria pollutant nor a greenhouse gas


def _key(pollutant: str) -> str:
    return squeeze(pollutant_name(pollutant)).removesuffix("pri")


def _named(word: str) -> frozenset[str]:
    if word.lower() in ("ghg", "ghgs", "greenhouse"):
        return _GREENHOUSE_GASES
    if word.lower() in ("hap", "haps", "toxics", "toxic", "hazardous"):
        return frozenset({_TOXICS})
    return frozenset({_key(word)}) if word[:1].isalpha() and is_pollutant(word) else frozenset()


EMISSION_SUBJECTS = Subjects(_named, ("emissions", "emission", "gases"), is_place_word)


def statements_of(evidence: Evidence) -> list[Statement]:
    """What an inventory's title and footnotes state of its tons."""
    in_title = unit_statements(evidence.title, EMISSION_SUBJECTS)
    return [s for s in (*in_title, *footnote_statements(evidence.footnotes)) if s.measure.fits("mass")]


def footnote_statements(footnotes: Iterable[str]) -> list[Statement]:
    """What remarks among the rows state. A word such as "daily" in their prose may be about anything."""
    found = unit_statements("\n".join(footnotes), EMISSION_SUBJECTS)
    return [s for s in found if s.measure.fits("mass") and (s.sure or s.measure.kind or s.measure.scale != 1)]


def _said_of(statements: Sequence[Statement], pollutant: str) -> list[Statement]:
    """The statements about one pollutant, or about all where it is "tons"."""
    key = _key(pollutant)
    is_toxic = (
        pollutant not in TONS and key not in _GREENHOUSE_GASES and not key.startswith("pm") and key not in _CRITERIA
    )
    statements = [
        s._replace(subjects=s.subjects | {key}) if is_toxic and _TOXICS in s.subjects else s for s in statements
    ]
    said = spoken_of(statements, key, {key: "mass"})
    if key in ("ch4", "n2o"):
        said = [
            s._replace(measure=replace(s.measure, unclear="CO2e")) if AS_CARBON_DIOXIDE.search(s.measure.text) else s
            for s in said
        ]
    return said


def in_cell(text: str) -> Measure:
    """A cell that can hold nothing but a unit, so that any other word in it is unclear."""
    measure = measure_of(text)
    odd = [word for word in measure.rest if word not in FILLERS and not word.isdigit() and not is_pollutant(word)]
    return replace(measure, unclear=measure.unclear or " ".join(odd))


def with_units(
    amounts: Sequence[Amount], evidence: Evidence, fields: dict[str, Column], basis: str
) -> Decision[list[Amount]]:
    """Each amount with its unit. Where a title gives one pollutant its own, the column stands once more for that.

    Args:
        amounts: The columns of emissions. One whose ground is "user" has its unit already.
        evidence: The table.
        fields: Its fields.
        basis: The period that one row covers: month, quarter or year.
    """
    decision, statements = Decision(list[Amount]()), statements_of(evidence)
    taken = {*(column.name for column in fields.values()), *(amount.column for amount in amounts)}
    unused = [column for column in evidence.columns if column.name not in taken]
    for amount in amounts:
        yearly = next((other for other in decision.value if other.field == "tons" and not _is_monthly(other)), None)
        if amount.ground == "user":
            decision.value.append(amount)
        elif yearly and _follows_the_year(amount, evidence[amount.column]):
            decision.value.append(replace(yearly, column=amount.column, field=amount.field, period=amount.period))
        else:
            decision.value.append(decision.take(_with_unit(amount, evidence, unused, statements, basis)))
    if "pollutant" in fields and any(statement.subjects for statement in statements):
        decision.value += decision.take(
            _of_single_pollutants(decision.value, evidence, fields["pollutant"], statements, basis)
        )
    return decision


def _is_monthly(amount: Amount) -> bool:
    return bool(parse_period(amount.period).months)


def _follows_the_year(amount: Amount, column: Column) -> bool:
    """Months, and the ends of a range, are in their year's unit unless they state their own."""
    return amount.field in TONS[1:] or (_is_monthly(amount) and not in_cell(column.under))


def _unit(column: Column, field_name: str, statements: Sequence[Statement], basis: str, by_row: bool = False) -> Unit:
    bound = [header_measure(column.header, field_name), measure_of(column.over), in_cell(column.under)]
    said = _said_of(statements, field_name)
    if by_row:  # each row's own unit overrules these, but not their scale
        bound = [replace(measure, kind="", size=1.0) for measure in bound]
        said = [s._replace(measure=replace(s.measure, kind="", size=1.0)) for s in said]
    return settle_unit(bound, said, "mass", basis)


def _with_unit(
    amount: Amount, evidence: Evidence, unused: Sequence[Column], statements: Sequence[Statement], basis: str
) -> Decision[Amount]:
    column, key = evidence[amount.column], _key(amount.field)
    units = column_of_units(
        evidence, unused, column, lambda word: word in key or key in _named(word), (*FILLERS, "annual")
    )
    if (
        units
        and header_measure(column.header, amount.field).kind
        and not units.share(lambda c: measure_of(c).kind == "mass")
    ):
        units = None
    try:
        unit = _unit(column, amount.field, statements, "month" if _is_monthly(amount) else basis, bool(units))
    except UnusableUnit as problem:
        setting = choice("tons" if amount.field in TONS else f"{amount.field} tons", column.name)
        return Decision(
            amount, questions=[f"{problem}. {REMEDY}; or give this file's Input {setting} if they are that."]
        )
    decision = Decision(replace(amount, unit=unit.name, unit_column=units.name if units else "", ground=unit.ground))
    if unit.factor != 1 and not units:
        said = f"{column.name} is in {unit.name}, and is turned into short tons."
        if unit.ground == "title":
            decision.warnings.append(f"by the title or a footnote, {said} It has {column.total:,.6g} in all.")
        else:
            decision.notes.append(said)
    elif not (unit.name or units or squeeze(column.header) in ("annvalue", "annemis")):
        decision.warnings.append("no unit is stated for some emissions; they are taken as short tons a year.")
    return decision


def _of_single_pollutants(
    amounts: Sequence[Amount], evidence: Evidence, pollutants: Column, statements: Sequence[Statement], basis: str
) -> Decision[list[Amount]]:
    """The pollutants in a column of them to which a title gives another unit than the rest have."""
    decision = Decision(list[Amount]())
    for amount in (a for a in amounts if a.field == "tons" and not a.unit_column and a.ground != "user"):
        column = replace(evidence[amount.column], header="" if squeeze(amount.column) == "tons" else amount.column)
        for pollutant in (cell for cell in pollutants.cells if any(s.subjects for s in _said_of(statements, cell))):
            try:
                unit = _unit(column, pollutant, statements, "month" if _is_monthly(amount) else basis)
            except UnusableUnit as problem:
                decision.questions.append(f"{problem}, for {quoted(pollutant)}. {REMEDY}, with a column of units.")
                continue
            if unit.name not in ("", amount.unit):
                decision.value.append(replace(amount, field=pollutant_name(pollutant), unit=unit.name, ground="title"))
                rows = pollutants.counts[pollutant]
                decision.warnings.append(f"by the title or a footnote, {pollutant} is in {unit.name} in {rows:,} rows.")
    return decision
