"""What each surrogate is: a weight, a filter and a chain of fallbacks. The shipped sets are in ``data/``."""

import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.resources import bundled, bundled_rows
from gridsurr.tabular.toml_files import read_toml

AREA = "county area"
CODE_SETS = ("wrap", "epa")
MOST_CODE = 99_999_999  # SMOKE prints a code in eight columns
_UNITS = {
    "gas_mcf": "MCF",
    "oil_bbl": "barrels",
    "water_bbl": "barrels",
    "spuds": "wells drilled",
    "producing": "producing wells",
    "operating": "wells",
    "depth_ft * spuds": "feet drilled",
    "depth_or_mean_ft * spuds": "feet drilled",
    AREA: "square metres",
}
_KINDS: dict[str, tuple[type, type | None, str]] = {
    "code": (int, None, "a whole number"),
    "name": (str, None, "text in quotes"),
    "weight": (str, None, "text in quotes"),
    "filter": (str, None, "text in quotes"),
    "fallback": (list, int, "a list of codes, such as [693, 340]"),
    "sccs": (list, str, 'a list of SCCs in quotes, such as ["2310000550"]'),
    "layer": (str, None, "a path in quotes"),
    "sheet": (str, None, "text in quotes"),
    "crs": (str, None, "text in quotes"),
    "columns": (list, str, 'a list such as ["longitude=X", "latitude=Y"]'),
    "write": (bool, None, "true or false"),
}


@dataclass(frozen=True)
class Definition:
    """``weight`` and ``filter`` are expressions on the wells, or on ``layer``. Without ``write`` it only fills gaps."""

    code: int
    name: str
    weight: str | None = None
    filter: str | None = None
    fallback: tuple[int, ...] = ()
    sccs: tuple[str, ...] = ()
    layer: Any = field(default=None, compare=False)  # a path, or a GeoDataFrame
    sheet: str | None = None
    crs: str | None = None
    write: bool = True
    columns: tuple[str, ...] = ()

    @property
    def is_area(self) -> bool:
        """Whether the weight is the county's own ground."""
        return self.layer is None and self.weight == AREA

    @property
    def units(self) -> str:
        """What the weight counts, for a map's scale."""
        if self.layer is not None:
            return self.weight or "count, length or area"
        return _UNITS.get(self.weight or "wells", self.weight or "wells")

    @property
    def needs_wells(self) -> bool:
        """Whether the weight comes from the wells."""
        return self.layer is None and not self.is_area


@dataclass(frozen=True)
class CodeSet:
    """Definitions by code. ``name`` is the shipped set that they started from.

    ``gas_well_ratio`` is the set's own rule for an untyped well, in MCF a barrel, if it has one.
    """

    name: str
    definitions: dict[int, Definition]
    gas_well_ratio: float | None = None

    @property
    def written(self) -> list[Definition]:
        """The surrogates that go into the files, in the order of their codes."""
        return [self.definitions[code] for code in sorted(self.definitions) if self.definitions[code].write]

    @property
    def default(self) -> int:
        """The code for SMOKE's default surrogate: county area, or else the first."""
        return next((d for d in self.written if d.is_area), self.written[0]).code

    def extended(self, added: list[Definition], where: str) -> "CodeSet":
        """With a user's definitions. One with a known code replaces it and keeps its SCCs; the newest takes an SCC."""
        claimed = {scc for definition in added for scc in definition.sccs}
        known = {c: replace(d, sccs=tuple(s for s in d.sccs if s not in claimed)) for c, d in self.definitions.items()}
        for definition in added:
            inherited = known[definition.code].sccs if definition.code in known else ()
            known[definition.code] = replace(definition, sccs=(*inherited, *definition.sccs))
        for definition in added:
            if unknown := [code for code in definition.fallback if code not in known]:
                raise GridsurrError(
                    f"{where}: surrogate {definition.code} falls back on {listing(unknown)}, which is not defined. "
                    f"Define it, or use one of {listing(sorted(known), 30)}."
                )
        return replace(self, definitions=known)

    def renumbered(self, changes: Mapping[int, int]) -> "CodeSet":
        """The set with other codes. ``changes`` gives each old code its new one."""
        if unknown := sorted(set(changes) - set(self.definitions)):
            raise GridsurrError(
                f"`renumber=`: there is no code {listing(unknown)}. Codes: {listing(self.definitions, 30)}."
            )
        new = {code: changes.get(code, code) for code in self.definitions}
        if shared := [code for code, times in Counter(new.values()).items() if times > 1]:
            raise GridsurrError(f"`renumber=` would give two surrogates the code {listing(shared)}. Choose another.")
        moved = (
            replace(d, code=new[c], fallback=tuple(new[f] for f in d.fallback)) for c, d in self.definitions.items()
        )
        name = f"{self.name}-renumbered" if changes and self.name else self.name
        return replace(self, name=name, definitions={d.code: d for d in moved})


def shipped_set(name: str) -> CodeSet:
    """The WRAP or the EPA set, each surrogate with its SCCs."""
    if name.lower() not in CODE_SETS:
        raise GridsurrError(f"There is no set of codes named {quoted(name)}. Use {' or '.join(CODE_SETS)}.")
    name = name.lower()
    content = tomllib.loads(bundled(f"surrogates/data/{name}.toml").read_text(encoding="utf-8"))
    entries = content["surrogate"]
    rows = bundled_rows("surrogates/data/sccs.csv")
    for entry in entries:
        entry["sccs"] = [f"2310{end}" for row in rows if int(row[name]) == entry["code"] for end in row["sccs"].split()]
    return CodeSet(name, {d.code: d for d in parse_definitions(entries, name, Path())}, content.get("gas_well_ratio"))


def read_definitions(path: Path) -> list[Definition]:
    """The definitions in a file of their own, or in a run file."""
    return parse_definitions(read_toml(path).get("surrogate"), str(path), path.parent)


def parse_definitions(entries: Any, where: str, folder: Path) -> list[Definition]:
    """The ``[[surrogate]]`` tables of a TOML file, checked. Paths count from ``folder``.

    Args:
        entries: The tables, as dicts.
        where: Their file, for a message.
        folder: Where their paths start.
    """
    if not isinstance(entries, list) or not entries or not all(isinstance(entry, dict) for entry in entries):
        raise GridsurrError(f"{where} defines no surrogate. Start each with a line [[surrogate]].")
    definitions = [_definition(entry, f"{where}, surrogate {n}", folder) for n, entry in enumerate(entries, 1)]
    for what, values in (("code", [d.code for d in definitions]), ("SCC", [s for d in definitions for s in d.sccs])):
        if twice := [value for value, times in Counter(values).items() if times > 1]:
            raise GridsurrError(f"{where} has the {what} {listing(twice)} twice. Keep one.")
    return definitions


def _check_kinds(values: dict[str, Any], where: str) -> None:
    for key, value in values.items():
        if key not in _KINDS:
            raise GridsurrError(
                f"{where} has the key {quoted(key)}.{suggest(key, _KINDS)} Keys: {listing(_KINDS, 20)}."
            )
        kind, item_kind, words = _KINDS[key]
        if type(value) is not kind or (item_kind and any(type(item) is not item_kind for item in values[key])):
            raise GridsurrError(f"{where}: {key} is {quoted(value)}. It must be {words}.")


def _definition(entry: dict[str, Any], where: str, folder: Path) -> Definition:
    if "filter" in entry and "where" in entry:
        raise GridsurrError(f"{where} has both filter and where, which are the same. Join them with and.")
    values: dict[str, Any] = {"filter" if key == "where" else key: value for key, value in entry.items()}
    if isinstance(values.get("sccs"), list):
        values["sccs"] = [str(scc) if type(scc) is int else scc for scc in values["sccs"]]
    _check_kinds(values, where)
    if not 0 < values.get("code", 0) <= MOST_CODE:
        raise GridsurrError(f"{where} needs a code from 1 to {MOST_CODE:,}, as in code = 689.")
    if wrong := [scc for scc in values.get("sccs", ()) if not (scc.isascii() and scc.isalnum() and len(scc) <= 20)]:
        raise GridsurrError(f"{where}: {quoted(wrong[0])} is not an SCC. Write its ten digits.")
    if values.get("sccs") and not values.get("write", True):
        raise GridsurrError(f"{where} has SCCs but write = false, so SMOKE would not find it. Remove one of the two.")
    values |= {key: tuple(values[key]) for key in ("fallback", "sccs", "columns") if key in values}
    if "layer" in values:
        values["layer"] = folder / values["layer"]
    return Definition(**{"name": f"Surrogate {values['code']}", **values})


def parse_renumbering(pairs: Iterable[str]) -> dict[int, int]:
    """The new code of each old one, from texts of the form OLD=NEW.

    >>> parse_renumbering(["685=885", "686 = 886"])
    {685: 885, 686: 886}
    """
    changes: dict[int, int] = {}
    for pair in pairs:
        old, _, new = (part.strip() for part in pair.partition("="))
        if not all(part.isascii() and part.isdigit() and len(part) < 9 and int(part) for part in (old, new)):
            raise GridsurrError(f"`renumber=` {quoted(pair)} needs the form OLD=NEW, as in 685=885.")
        if changes.setdefault(int(old), int(new)) != int(new):
            raise GridsurrError(f"`renumber=` gives {old} two new codes. Keep one.")
    return changes
