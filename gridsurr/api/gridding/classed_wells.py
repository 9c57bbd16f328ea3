"""A call's wells, each with its class: that of the method which computes their emissions, or that of the codes."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import RunOptions, WellFiles
from gridsurr.options.gridding_options import LayerOptions
from gridsurr.options.method_options import MethodOptions
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.surrogates.definitions import CodeSet
from gridsurr.surrogates.well_weights import tells_oil_from_gas
from gridsurr.wells.classing import classify
from gridsurr.wells.loading import WellSet
from gridsurr.wells.well_sources import read_well_set

if TYPE_CHECKING:
    from gridsurr.inventory.computing.computed_inventory import Computed


def compute_for(call: Call, notes: Notes, **how: Any) -> tuple[WellSet | None, "Computed"]:
    """A call's wells, each with the class that its method gave it, and their inventory.

    Args:
        call: A call with a method.
        notes: Told what was adjusted or doubted.
        how: Passed on to `read_well_set`.
    """
    from gridsurr.inventory.computing.from_options import chosen_method
    from gridsurr.inventory.computing.from_well_files import stated_inventory

    options, reading, files = call.options(MethodOptions), _reading_of(call), call.options(WellFiles).wells
    chosen_method(options)  # before the wells are read
    call.refuse(["inventory_sheet"], "with `method=`")
    wells = (
        read_well_set(files, reading, notes, for_emissions=True, **{"monthly": options.monthly} | how)
        if files
        else None
    )
    computed = stated_inventory(wells, options, reading, notes)
    if wells and computed.well_class is not None:
        wells.table["well_class"] = computed.well_class
    return wells, _chosen_part(computed, call.options(InventoryOptions))


def _reading_of(call: Call) -> WellOptions:
    """The options for a call's well files. Beside a ``layer``, the filter is the layer's."""
    reading = call.options(WellOptions)
    return reading if call.options(LayerOptions).layer is None else replace(reading, where=None)


def _chosen_part(computed: "Computed", options: InventoryOptions) -> "Computed":
    """What a method computed, cut to the states and SCCs that were asked for."""
    from gridsurr.inventory.reading.parts import in_sccs, in_states

    if not (options.only_scc or options.only_state):
        return computed
    table, name = computed.inventory, "the computed inventory"
    if options.only_scc:
        table = table[in_sccs(table["scc"], options.only_scc, name)]
    if options.only_state:
        table = table[in_states(table["fips"], None, options.only_state, name)]
    if table["tons"].isna().all():
        raise GridsurrError("The method computed no tons of these SCCs there. The warnings say what each needs.")
    parts = [replace(part, gaps=_gaps_within(part.gaps, table)) for part in computed.parts]
    return replace(computed, parts=parts, inventory=table.reset_index(drop=True))


def _gaps_within(gaps: pd.DataFrame, inventory: pd.DataFrame) -> pd.DataFrame:
    """A method's gaps, each with its tuple of counties, for only an inventory's counties and SCCs."""
    counties = set(inventory["fips"])
    gaps = gaps[gaps["scc"].isin(inventory["scc"].unique())]
    kept = gaps["fips"].map(lambda lacking: tuple(fips for fips in lacking if fips in counties))
    return gaps.assign(fips=kept)[kept.map(len) > 0]


def classed_wells(call: Call, notes: Notes, codes: CodeSet | None = None, **how: Any) -> WellSet | None:
    """A call's wells where there is no method to class them; None if it has none.

    Args:
        call: The call.
        notes: Told what was adjusted or doubted.
        codes: The surrogates that will be made of the wells.
        how: Passed on to `read_well_set`.
    """
    files, reading = call.options(WellFiles).wells, _reading_of(call)
    if not files:
        return None
    if call.options(RunOptions).inventory:  # the period is then the inventory's
        reading = replace(reading, period=None)
    wells = read_well_set(files, reading, notes, **how)
    add_classes(wells, reading, codes, notes)
    return wells


def add_classes(wells: WellSet, reading: WellOptions, codes: CodeSet | None, notes: Notes) -> None:
    """Give each well its ``well_class``. A guess is a warning only if a surrogate tells oil wells from gas wells.

    Args:
        wells: The wells, whose table is changed.
        reading: The user's ratio of gas to oil, which wins.
        codes: The surrogates, whose set may have a ratio of its own.
        notes: Told how many wells were classed by the ratio.
    """
    ratio = reading.gas_well_ratio
    if ratio is None and codes:
        ratio = codes.gas_well_ratio
    said = Notes()
    wells.table["well_class"] = classify(wells.table, said, ratio)
    for text in said.messages:
        if codes and tells_oil_from_gas(codes) and text.level == "warning":
            notes.warn(text)
        else:
            notes.info(text)
