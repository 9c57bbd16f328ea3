"""A laboratory's gas analysis, and the GSPRO, GSREF and GSCNV that are made from it."""

import re
from pathlib import Path

import pandas as pd

from gridsurr.emissions.speciation.gas_analysis import Component, component, named_component
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.tabular.readers.opening import read_table
from gridsurr.tabular.values import number_column

_BASES = {"mole": r"mol(?!ecular)|vol", "weight": r"(?<!molecular )(?<!mol )(weight|\bwt|mass)"}


def write_speciation(
    stage: Stage, name: str, splits: pd.DataFrame, tog_per_voc: float, keys: list[tuple[str, str]]
) -> None:
    """The three files for one TOG profile, applied to each region and SCC of ``keys``.

    Args:
        stage: Their folder.
        name: The profile's id.
        splits: From `cb6_profile`.
        tog_per_voc: Likewise.
        keys: The regions and SCCs.
    """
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
    """A table of components and their shares, and whether those are by ``mole`` or by ``weight``.

    Args:
        path: The file.
        basis: What the user says that the shares are, if anything.
        notes: Told how groups of components were taken.
    """
    pattern = "|".join(_BASES.values())
    table = read_table(path, notes, lambda row: int(any(re.search(f"{pattern}|compo", cell, re.I) for cell in row[1:])))
    if table.shape[1] < 2 or table.empty or any(map(component, table.columns)):
        raise GridsurrError(f"{path} needs a header and two columns, such as: component,mole_percent")
    names = max(table, key=lambda column: sum(component(text) is not None for text in table[column]))
    basis, column = _column_of_shares(path, [column for column in table if column != names], basis)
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


def _column_of_shares(path: Path, others: list[str], basis: str | None) -> tuple[str, str]:
    """The basis and the header of the one column, among the ``others`` beside the names, that holds the shares."""
    stated = [
        (kind, column)
        for kind in ([basis] if basis else _BASES)
        for column in others
        if re.search(_BASES[kind], header := re.sub(r"[\W_]+", " ", column.lower()))
        and not re.search(r"mol\w* (weight|wt|mass)|per mol", header)
    ]
    if basis and not stated and len(others) == 1 and not re.search("|".join(_BASES.values()), others[0], re.I):
        stated = [(basis, others[0])]
    if not stated or [kind for kind, _ in stated].count(stated[0][0]) > 1:
        raise GridsurrError(
            f"{path} has the columns {listing(others)}. Head just one of them mole_percent or weight_percent, "
            "or give `basis=` for a table of two columns."
        )
    return stated[0]
