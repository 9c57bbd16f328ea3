"""SMOKE's speciation files (GSPRO, GSREF, GSCNV), and the gas analyses from which they can be made."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from gridsurr.emissions.gas import Component, component, named_component
from gridsurr.emissions.matching import KEY, smoke_name
from gridsurr.emissions.species import GSCNV, GSPRO, GSREF
from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.formats.smoke.rule_fields import amount, is_unset, records, rule_key
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.tabular.opening import read_table
from gridsurr.tabular.values import number_column

_BASES = {"mole": r"mol(?!ecular)|vol", "weight": r"(?<!molecular )(?<!mol )(weight|\bwt|mass)"}


def _table(rows: list[tuple], columns: dict[str, str], key: list[str], what: str) -> pd.DataFrame:
    """Rows that end in their place, as a table. A repeated row counts once; a contradicting one is refused."""
    names = [name for name in columns if name != "place"]
    table = pd.DataFrame(rows, columns=[*names, "place"]).astype(columns).drop_duplicates(names, ignore_index=True)
    again = table.duplicated(key)
    if again.any():
        same = table[(table[key] == table[key][again].iloc[0]).all(axis=1)]["place"]
        raise GridsurrError(f"{same.iloc[1]} gives another {what} than {same.iloc[0]}. Remove one.")
    return table[list(columns)]


def read_gspro(paths: Sequence[Path]) -> pd.DataFrame:
    rows = []
    for path in paths:
        for place, fields in records(path, 6, "profile, pollutant, species, split factor, divisor, mass fraction"):
            split, divisor, mass = (amount(text, place, "a factor") for text in fields[3:6])
            if divisor < 1e-6 or not all(fields[:3]) or (len(fields) > 6 and fields[6].isdecimal()):
                raise GridsurrError(
                    f"{place} is {quoted(' '.join(fields))}. Give three names and three numbers with decimal points; "
                    "the divisor is grams per mole, or 1 for particles."
                )
            rows.append((fields[0], smoke_name(fields[1]), fields[2], split, divisor, mass, place))
    return _table(rows, GSPRO, ["profile", "pollutant", "species"], "factor for the same species")


def read_gsref(paths: Sequence[Path]) -> pd.DataFrame:
    """Rows for a MACT code, an SIC code or a plant do not apply to county sources."""
    rows = []
    for path in paths:
        for place, fields in records(path, 3, "SCC, profile, pollutant, and optionally the region", 13):
            key = rule_key(fields[3], fields[0], fields[2], place)
            if not key[2] or not fields[1] or "." in fields[4] + fields[5]:
                raise GridsurrError(
                    f"{place} is {quoted(';'.join(fields).rstrip(';'))}. A row needs a profile in field 2 and a "
                    "pollutant in field 3, and a weight belongs in field 13."
                )
            if is_unset(fields[4]) and is_unset(fields[6]) and (is_unset(fields[5]) or key[1]):
                weight = amount(fields[12], place, "the weight") if fields[12] not in ("", "-9") else None
                rows.append((*key, fields[1], weight, place))
    if paths and not rows:
        raise GridsurrError(f"No row of {listing(paths)} is for county sources: fields 5 to 7 must be empty in those.")
    weighted = {row[:3] for row in rows if row[4] is not None}
    _table(
        [row for row in rows if row[4] is None or row[:3] not in weighted], GSREF, KEY, "profile for the same sources"
    )
    for row in rows:
        if row[4] is None and row[:3] in weighted:
            raise GridsurrError(f"{row[5]} has no weight, and another row for the same sources has. Give it one.")
    return _table(rows, GSREF, [*KEY, "profile"], "weight for the same profile").fillna({"weight": 1.0})


def read_gscnv(paths: Sequence[Path]) -> pd.DataFrame:
    """Factors by profile, or by region and SCC under a line that names the two pollutants."""
    rows = []
    for path in paths:
        pair: list[str] = []
        for place, fields in records(path, 2, "VOC, TOG, profile, factor"):
            if len(fields) == 2 and fields[0][:1].isalpha():
                pair = [smoke_name(name) for name in fields]
            elif len(fields) == 4 and fields[0][:1].isalpha() and all(fields):
                factor = amount(fields[3], place, "the factor")
                rows.append(("", "", smoke_name(fields[0]), fields[2], smoke_name(fields[1]), factor, place))
            elif pair and len(fields) <= 3:
                region, scc, text = ["", *fields][-3:]
                key = rule_key(region, scc, pair[0], place)
                rows.append((*key, "", pair[1], amount(text, place, "the factor"), place))
            else:
                raise GridsurrError(f"{place} is {quoted(' '.join(fields))}. A line is: VOC, TOG, profile, factor.")
    _table(
        [(row[2], row[4], row[6]) for row in rows], {"from": "str", "to": "str"}, ["from"], "pollutant to convert to"
    )
    return _table(rows, GSCNV, [*KEY, "profile"], "factor")


def write_speciation(
    stage: Stage, name: str, splits: pd.DataFrame, tog_per_voc: float, keys: list[tuple[str, str]]
) -> None:
    """The three files for one TOG profile, applied to each region and SCC of ``keys``."""
    files = {
        "GSPRO.txt": ["# profile, pollutant, species, split factor, grams per mole, mass fraction"]
        + [f"{name} TOG {species} {mass:.6E} {divisor:.6E} {mass:.6E}" for species, mass, divisor in splits.to_numpy()],
        "GSCNV.txt": ["#BY PROFILE", f"VOC TOG {name} {tog_per_voc:.8f}"],
        "GSREF.txt": ["# SCC; profile; pollutant; region"]
        + [f"{scc or '0' * 10};{name};VOC;{region.zfill(6)}" for region, scc in keys],
    }
    for file, lines in files.items():
        stage.path(file).write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")


def read_analysis(path: Path, basis: str | None, notes: Notes) -> tuple[list[tuple[Component, float]], str]:
    """A table of components and their shares, and whether those are by ``mole`` or by ``weight``."""
    pattern = "|".join(_BASES.values())
    table = read_table(path, notes, lambda row: int(any(re.search(f"{pattern}|compo", cell, re.I) for cell in row[1:])))
    if table.shape[1] < 2 or table.empty or any(map(component, table.columns)):
        raise GridsurrError(f"{path} needs a header and two columns, such as: component,mole_percent")
    names = max(table, key=lambda column: sum(component(text) is not None for text in table[column]))
    others = [column for column in table if column != names]
    stated = [
        (kind, column)
        for kind in ([basis] if basis else _BASES)
        for column in others
        if re.search(_BASES[kind], header := re.sub(r"[\W_]+", " ", column.lower()))
        and not re.search(r"mol\w* (weight|wt|mass)|per mol", header)
    ]
    if basis and not stated and len(others) == 1 and not re.search(pattern, others[0], re.I):
        stated = [(basis, others[0])]
    if not stated or [kind for kind, _ in stated].count(stated[0][0]) > 1:
        raise GridsurrError(
            f"{path} has the columns {listing(others)}. Head just one of them mole_percent or weight_percent, "
            "or give `basis=` for a table of two columns."
        )
    basis, column = stated[0]
    table = table[~table[names].str.fullmatch(r"(?i)(totals?|sum):?")]
    table[column] = table[column].str.removesuffix("%").str.strip()
    shares = number_column(table, column, path, required=True)
    if (shares < 0).any() or not any(abs(shares.sum() / whole - 1) <= 0.05 for whole in (1, 100)):
        raise GridsurrError(
            f"{path}: column {column} sums to {shares.sum():g}. Shares must be zero or more and sum to 100 or to 1, "
            "within 5 %. Look for a missing row or a subtotal."
        )
    parts = [named_component(text, f"{path}, line {line}") for line, text in table[names].items()]
    groups = [text for text in table[names] if re.search(r"(?i)\+|plus|heavies", text)]
    if groups:
        notes.info(f"{listing(groups)}: counted as the lightest normal alkane of the group.")
    return list(zip(parts, shares, strict=True)), basis
