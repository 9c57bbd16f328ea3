"""The unit of each column of emissions, from all that its table says: header, unit row, title and footnotes."""

from collections.abc import Iterable
from dataclasses import replace

from gridsurr.emissions.pollutants import is_pollutant, pollutant_name
from gridsurr.errors import GridsurrError, quoted
from gridsurr.inventory.reading.columns import FILLERS, Columns, header_measure
from gridsurr.notes import Notes
from gridsurr.tables import squeeze
from gridsurr.tabular.batches import Table
from gridsurr.tabular.units import (
    NOT_AMOUNTS,
    Conversion,
    Measure,
    UnusableUnit,
    conversion,
    measure_of,
    title_measures,
)

_REMEDY = "Give a year's emissions in short tons, tonnes, pounds or kilograms"


def _subject(word: str) -> str | None:
    return _key(word) if is_pollutant(word) else None


def _key(pollutant: str) -> str:
    return squeeze(pollutant_name(pollutant)).removesuffix("pri")


def said_of(text: str, pollutant: str) -> list[Measure]:
    """What a title or a remark says of a pollutant's tons. With no pollutant, what it says of any."""
    said = [(of, m) for of, m in title_measures(text, _subject) if m.fits("mass")]
    own = [measure for of, measure in said if pollutant and _key(pollutant) in of]
    general = [m for of, m in said if not (of and pollutant) and not (m.kind and any(other.kind for other in own))]
    return own + general


def in_cell(text: str) -> Measure:
    """A cell that can hold nothing but a unit, so that any other word in it is unclear."""
    measure = measure_of(text)
    odd = [word for word in measure.rest if word not in FILLERS and not word.isdigit() and not is_pollutant(word)]
    return replace(measure, unclear=measure.unclear or " ".join(odd))


def to_tons(evidence: Iterable[Measure], basis: str) -> Conversion:
    """The short tons in one unit of amounts that cover a year, a quarter or a month."""
    evidence = list(evidence)
    stated = any(measure.basis == basis and not measure.in_title for measure in evidence)
    for measure in (m for m in evidence if m.basis not in ("", basis) and not (stated and m.in_title)):
        if measure.basis in NOT_AMOUNTS or (basis == "year" and (measure.per or not measure.in_title)):
            raise UnusableUnit(f"{quoted(measure.text)} is not a year's amount")
    return conversion(evidence, "mass")


def unusable(place: str, problem: UnusableUnit) -> GridsurrError:
    return GridsurrError(f"{place}: {problem}. {_REMEDY}.")


def find_evidence(table: Table, columns: Columns, basis: str, notes: Notes) -> dict[int, list[Measure]]:
    """What speaks of each column's unit. All the faults come in one message."""
    found: dict[int, list[Measure]] = {}
    faults = []
    for position in (*columns.amounts, *columns.months.values()):
        header, pollutant = table.header[position], columns.amounts.get(position, "")
        evidence = [header_measure(header, pollutant), *map(measure_of, table.above[position : position + 1])]
        evidence += [in_cell(table.below[position]), *said_of(table.title, pollutant)]
        evidence += [m for m in said_of("\n".join(table.footnotes), pollutant) if m.kind or m.scale != 1 or m.unclear]
        if position not in columns.amounts and not any(m.kind or m.scale != 1 for m in evidence) and columns.amounts:
            evidence = [replace(m, basis="") for m in found[min(columns.amounts)]]  # months follow their year
        found[position] = evidence = [measure for measure in evidence if measure]
        by_row, is_first = "unit" in columns.fields, position in columns.amounts or not columns.amounts
        try:
            factor, unit = to_tons(
                [replace(m, kind="", size=1.0) for m in evidence] if by_row else evidence,
                basis if position in columns.amounts else "month",
            )
        except UnusableUnit as problem:
            faults.append(str(unusable(table.name, problem)))
            continue
        if factor != 1 and is_first and not by_row:
            notes.info(f"{table.name}: {header} is in {unit}, and is turned into short tons.")
        elif not (unit or by_row or squeeze(header) in ("annvalue", "annemis")) and is_first:
            notes.warn(f"{table.name} states no unit for some emissions; they are taken as short tons a year.")
    if faults:
        raise GridsurrError("\n".join(dict.fromkeys(faults)))
    return found
