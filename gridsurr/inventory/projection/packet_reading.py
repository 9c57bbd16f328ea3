"""SMOKE's /PROJECTION/ and /CONTROL/ packets, as rules. Their fields are those of Cntlmat's rdpacket.f."""

import re
from collections.abc import Iterator
from pathlib import Path

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.smoke.rule_fields import MOST_BYTES, amount, is_unset, require_fields, rule_key
from gridsurr.inventory.projection.rules import Rule
from gridsurr.notes import Notes
from gridsurr.tabular.text import read_lines, split_fields, start_of

_HEADING = re.compile(r'(?i)^[ \t"]*/(PROJECTION|CONTROL|ALLOWABLE|CTG|MACT|REACTIVITY|END)\b([^/\n]*)/', re.MULTILINE)
_OPTIONS = {"PROJECTION": "`scenario=`", "CONTROL": "`controls=`"}
_PROJECTION = "region, SCC, factor, pollutant"
_CONTROL = (
    "region, SCC, pollutant, equipment, efficiency, effectiveness, penetration, SIC, MACT, apply (Y or N), A or R"
)


def is_packet(source: object) -> bool:
    """Whether a source is a file of SMOKE's packets."""
    return isinstance(source, Path) and source.is_file() and bool(_HEADING.search(start_of(source)))


def read_projection_packet(path: Path, base_year: int, year: int, notes: Notes) -> list[Rule]:
    """The factors of a /PROJECTION/ packet, which must be for the two years.

    Args:
        path: The file.
        base_year: The year that growth starts from.
        year: The year that it goes to.
        notes: Told of the rows that are for other kinds of source.
    """
    rules, skipped = [], []
    for at, heading, fields in _rows(path, "PROJECTION", notes):
        if (years := list(map(int, re.findall(r"\d{4}", heading)))) and years != [base_year, year]:
            raise GridsurrError(
                f"{path.name} projects from {listing(years).replace(', ', ' to ')}, and the run from {base_year} to "
                f"{year}. Correct `to=`, or take the packet of these years."
            )
        require_fields(fields, 3, at, _PROJECTION)
        region, scc, factor, pollutant, *others = [*fields, ""]
        if all(map(is_unset, others)):
            rules.append(_rule(region, scc, pollutant, amount(factor, at, "the factor"), at, "PROJECTION"))
        else:
            skipped.append(at)
    return _checked(rules, skipped, path, notes)


def read_control_packet(path: Path, notes: Notes) -> list[Rule]:
    """What the rows of a /CONTROL/ packet leave: 1 less efficiency x effectiveness x penetration.

    Args:
        path: The file.
        notes: Told of the rows that are skipped, and of those that replace a control.
    """
    rules, skipped, replacing = [], [], []
    for at, _, fields in _rows(path, "CONTROL", notes):
        require_fields(fields, 10, at, _CONTROL)
        region, scc, pollutant, _, efficiency, effectiveness, penetration, sic, mact, applies, *rest = [*fields, ""]
        if applies.upper() != "Y" or not all(map(is_unset, (sic, mact, *rest[1:]))):
            skipped.append(at)
            continue
        removed = _share(efficiency, at, "the efficiency")
        removed *= _share(effectiveness, at, "the rule effectiveness") * _share(penetration, at, "the rule penetration")
        rules.append(_rule(region, scc, pollutant, 1 - removed, at, "CONTROL"))
        if rest[0].upper() in ("R", "Y"):
            replacing.append(at)
    if replacing:
        notes.warn(
            f"{count(len(replacing), 'control')} ({replacing[0]}) would replace the base year's, which are not read. "
            "The base year's tons are taken as uncontrolled."
        )
    return _checked(rules, skipped, path, notes)


def _rows(path: Path, kind: str, notes: Notes) -> Iterator[tuple[str, str, list[str]]]:
    """The place, the rest of the heading and the fields of each row in a file's packets of one kind."""
    packet, heading, found = "END", "", set()
    for number, line in enumerate(read_lines(path, MOST_BYTES), 1):
        if match := _HEADING.match(line):
            packet, heading = match[1].upper(), match[2]
            found.add(packet)
        elif packet == kind and not line.lstrip(' \t"').startswith("#") and (fields := split_fields(line)):
            yield f"{path.name}, line {number}", heading, fields
    others = [f"/{name}/ ({_OPTIONS.get(name, 'not read')})" for name in sorted(found - {kind, "END"})]
    if kind not in found:
        raise GridsurrError(
            f"{path.name} has no /{kind}/ packet, which {_OPTIONS[kind]} takes. It has {listing(others)}."
        )
    if packet != "END":
        raise GridsurrError(f"{path.name} does not end with /END/, so it may be cut short. Check the file.")
    if others:
        notes.warn(f"{_OPTIONS[kind]} takes only the /{kind}/ packet of {path.name}, which also has {listing(others)}.")


def _share(text: str, at: str, what: str) -> float:
    percent = amount(text, at, what)
    if percent > 100:
        raise GridsurrError(f"{at}: {what} is {percent:g}. It is a percent, from 0 to 100.")
    return percent / 100


def _rule(region: str, scc: str, pollutant: str, factor: float, at: str, packet: str) -> Rule:
    return Rule(*rule_key(region, scc, pollutant, at), factor, at, packet=packet)


def _checked(rules: list[Rule], skipped: list[str], path: Path, notes: Notes) -> list[Rule]:
    if not rules:
        raise GridsurrError(f"{path.name} has no row for county sources that is to be applied. Check the packet.")
    if skipped:
        notes.info(
            f"Skipped: {count(len(skipped), 'row')} for a facility, a SIC or MACT code, or not to be applied "
            f"({skipped[0]})."
        )
    return rules
