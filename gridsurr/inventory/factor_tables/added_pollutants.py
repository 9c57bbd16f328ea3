"""Pollutants that a method lacks, brought in by the user's factors.

A factor beside the method's own, such as flare.NH3 beside flare.NOX, goes through the same equations. One named
KEY.POLLUTANT in a mass for a unit of activity, such as oil_tanks.CH4 in lb/bbl, multiplies that category's activity.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from gridsurr.emissions.pollutants import is_pollutant, pollutant_name
from gridsurr.errors import GridsurrError, listing
from gridsurr.inventory.computing.method_definition import Context, Inputs, Method, Place, Source, per_unit
from gridsurr.inventory.factor_tables.look_up import Field, Override, same_unit
from gridsurr.inventory.methods.equations import G_PER_TON, LB_PER_TON
from gridsurr.inventory.outputs.eis import NEI_CODES

_PER_TON = {"lb": LB_PER_TON, "ton": 1.0, "kg": G_PER_TON / 1000, "g": G_PER_TON}
_BY_ACTIVITY = "Yours, for a unit of the category's activity"
_PLAIN_NAMES = {code: name for name, code in NEI_CODES.items()} | {"PM25": "PM2_5"}


def with_added_fields(
    method: Method, fields: Mapping[str, Field], rows: Iterable[Override]
) -> tuple[list[Override], dict[str, Field]]:
    """The user's rows with their pollutants in our spelling, and a field for each that adds a pollutant.

    Args:
        method: The method.
        fields: Those that it has.
        rows: The user's factors.
    """
    pollutants = {name for source in method.sources for name in source.pollutants}
    lowered = {name.lower() for name in fields}
    spelled, added = [], dict[str, Field]()
    for row in rows:
        stem, _, typed = re.sub(r"(?i)pm2\.5", "PM2_5", row.name).rpartition(".")
        pollutant = _PLAIN_NAMES.get(pollutant_name(typed), pollutant_name(typed))
        name = f"{stem.lower()}.{pollutant}"
        named = is_pollutant(typed) or (typed.isupper() and typed.isalnum() and not _is_slip(typed, pollutants))
        if name.lower() in lowered:
            row = row._replace(name=name)
        elif row.name.lower() not in lowered and named:
            beside = (f"{stem.lower()}.{other}" for other in sorted(pollutants))
            siblings = [fields[sibling] for sibling in beside if sibling in fields]
            if field := _field(method, stem.lower(), siblings, row):
                added.setdefault(name, field)
                row = row._replace(name=name)
        spelled.append(row)
    return spelled, added


def _is_slip(typed: str, names: set[str]) -> bool:
    """Whether a name is one of ours mistyped.

    >>> [_is_slip(typed, {"NOX", "BENZENE", "CO"}) for typed in ("NXO", "N0X", "BENZEN", "COS")]
    [True, True, True, False]
    """
    letters = sorted(typed.replace("0", "O"))
    return letters in map(sorted, names) or bool(get_close_matches(typed, names, cutoff=0.85))


def _field(method: Method, stem: str, siblings: list[Field], row: Override) -> Field | None:
    activities = [method.quantities.get(source.activity) for source in method.sources if source.key == stem]
    units = [f"{mass}/{quantity.unit}" for quantity in activities if quantity for mass in _PER_TON]
    choices = [*siblings[:1], *(Field(unit, _BY_ACTIVITY) for unit in dict.fromkeys(units))]
    if not choices:
        return None
    for field in choices:
        if same_unit(field.unit, row.unit):
            return field
    raise GridsurrError(
        f"{row.at}: {row.name} adds a pollutant, and must be in one of {listing(field.unit for field in choices)}. "
        "Convert the value and name that unit."
    )


def with_added_sources(method: Method, context: Context, places: Sequence[Place]) -> tuple[Method, list[str]]:
    """The method with a term wherever an equation reads an added factor, and the added factors that none reads.

    Args:
        method: The method.
        context: Its factors, with the added ones.
        places: Those of the run, at which the equations are tried.
    """
    extra: dict[tuple[int, str], Source] = {}
    unread = []
    for name, field in context.factors.added.items():
        stem, _, pollutant = name.rpartition(".")
        if field.meaning == _BY_ACTIVITY:
            found = list(_by_activity(method, stem, pollutant, field.unit))
        else:
            found = [
                (number, replace(source, pollutants=(pollutant,)))
                for number, source in enumerate(method.sources)
                if pollutant not in source.pollutants and _reads(source, name, context, places)
            ]
        extra |= {(number, pollutant): source for number, source in found}
        if not found:
            unread.append(name)
    return replace(method, sources=(*method.sources, *extra.values())), unread


def _by_activity(method: Method, key: str, pollutant: str, unit: str) -> Iterator[tuple[int, Source]]:
    """One term for each of a category's activities that is in this unit."""
    mass, _, per = unit.partition("/")
    done = {source.activity for source in method.sources if source.key == key and pollutant in source.pollutants}
    for number, source in enumerate(method.sources):
        quantity = method.quantities.get(source.activity)
        if source.key == key and quantity and quantity.unit == per and source.activity not in done:
            done.add(source.activity)
            equation = f"tons = {source.activity} x your factor in {unit}"
            rate = per_unit(key, _PER_TON[mass])
            yield number, replace(source, pollutants=(pollutant,), equation=equation, rate=rate, profile=None)


def _reads(source: Source, name: str, context: Context, places: Sequence[Place]) -> bool:
    for place in places:
        inputs = Inputs(context, place, trace=True)
        with suppress(ZeroDivisionError):
            source.rate(inputs, name.rpartition(".")[2])
        if any(step.name == name for step in inputs.steps):
            return True
    return False
