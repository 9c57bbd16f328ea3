"""A run's grids, codes and cross-reference, settled before any well is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from gridsurr.emissions.crossref import crossref_of
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.grid_sources import find_grid
from gridsurr.formats.smoke.agref import check_same_codes, read_agref
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import WellFiles
from gridsurr.options.grid_options import GridOptions
from gridsurr.options.gridding_options import LayerOptions, SurrogateOptions
from gridsurr.options.method_options import MethodOptions
from gridsurr.options.reading_options import WellOptions
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.definitions import (
    CodeSet,
    Definition,
    parse_definitions,
    parse_renumbering,
    read_definitions,
    shipped_set,
)

if TYPE_CHECKING:
    from gridsurr.surrogates.opened_layers import OpenedLayer


@dataclass(frozen=True, eq=False)
class Plan:
    """The options, with every name looked up and every layer opened.

    ``aliases`` give some regions the surrogates of others.
    """

    grids: list[Grid]
    codes: CodeSet
    crossref: pd.DataFrame
    fill: str
    monthly: bool
    layers: "dict[int, OpenedLayer]"
    aliases: dict[str, str] = field(default_factory=dict)


def make_plan(call: Call, notes: Notes) -> Plan:
    """What a call asks to be made."""
    where, options = call.options(GridOptions), call.options(SurrogateOptions)
    how = where.griddesc, where.earth_radius, where.btrim, notes, where.wrf_ref_lat
    grids = list(dict.fromkeys(find_grid(name, *how) for name in where.grids or [None]))
    if len({grid.name.upper() for grid in grids}) < len(grids):
        raise GridsurrError("Two different grids have one name, and would share a folder. Rename one.")
    method = call.options(MethodOptions)
    has_wells = bool(call.options(WellFiles).wells) or method.activity is not None or method.factors is not None
    codes = _codes(options, _layer_definitions(call), has_wells)
    if options.agref:
        check_same_codes(options.agref, codes.name)
    crossref = crossref_of(codes, read_agref(options.agref, notes) if options.agref else None)
    return Plan(grids, codes, crossref, options.fill, options.monthly, _opened_layers(codes, notes))


def _opened_layers(codes: CodeSet, notes: Notes) -> "dict[int, OpenedLayer]":
    """The layer of each code that is written or fills a gap."""
    used = {code for written in codes.written for code in (written.code, *written.fallback)}
    layered = [codes.definitions[code] for code in sorted(used) if codes.definitions[code].layer is not None]
    if not layered:
        return {}
    from gridsurr.surrogates.opened_layers import layer_of

    return {definition.code: layer_of(definition, notes) for definition in layered}


def _layer_definitions(call: Call) -> list[Definition]:
    """The surrogate of the option ``layer``, if there is one."""
    options, reading = call.options(LayerOptions), call.options(WellOptions)
    if options.layer is None:
        call.refuse([name for name in LayerOptions.rows() if name != "where"], "without `layer=`")
        return []
    if options.code is None:
        raise GridsurrError("`layer=` needs the surrogate's code, as in `code=240`.")
    name = options.name or (options.layer.stem if isinstance(options.layer, Path) else None)
    entry: dict[str, Any] = {"code": options.code, "name": name, "weight": options.weight, "where": options.where}
    entry |= {"sccs": list(options.sccs)}
    if not call.options(WellFiles).wells:  # the options for reading are then the layer's
        if len(reading.sheet) > 1:
            raise GridsurrError("`layer=` is made of one sheet. Give `sheet=` once.")
        entry |= {"crs": reading.crs, "sheet": next(iter(reading.sheet), None), "columns": list(reading.columns)}
    given = {key: value for key, value in entry.items() if value is not None}
    return [replace(definition, layer=options.layer) for definition in parse_definitions([given], "`layer=`", Path())]


def _given_definitions(source: Any) -> list[Definition]:
    if source is None or isinstance(source, Path):
        return read_definitions(source) if source else []
    entries = [source] if isinstance(source, Mapping) else source
    return parse_definitions([dict(entry) for entry in entries], "`definitions=`", Path())


def _codes(options: SurrogateOptions, layers: list[Definition], has_wells: bool) -> CodeSet:
    """The shipped set with the user's definitions. Without wells, only those and county area are left."""
    codes = shipped_set(options.codes)
    added = _given_definitions(options.definitions)
    fallback = (codes.default,)
    added += [layer if layer.code == codes.default else replace(layer, fallback=fallback) for layer in layers]
    if not has_wells:
        if not added:
            raise GridsurrError("No well file was given. Name one or more.")
        if needing := [d.code for d in added if d.needs_wells]:
            raise GridsurrError(f"Surrogate {listing(needing)} has no layer, so it is made of wells. Name a well file.")
        area = replace(codes.definitions[codes.default], sccs=(), write=options.fill == "all")
        codes = CodeSet("", {area.code: area})
    source = str(options.definitions) if isinstance(options.definitions, Path) else "The definitions"
    codes = codes.extended(added, source)
    if not codes.written:
        raise GridsurrError(f"{source}: every surrogate has write = false. Remove that from one.")
    return codes.renumbered(parse_renumbering(options.renumber))
