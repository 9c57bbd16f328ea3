"""Gridded emissions for Python, as xarray Datasets."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import xarray as xr

from gridsurr.api.frame import File, Table, warning_notes
from gridsurr.api.inputs import inventory_table
from gridsurr.api.surrogates import as_set
from gridsurr.emissions.coverage import aliased, aliases_of
from gridsurr.emissions.crossref import match
from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.formats.gridded import cf
from gridsurr.formats.gridded.totals import fields_of
from gridsurr.formats.smoke.griddesc import parse_grid_header
from gridsurr.jobs.allocation import place, sources_of
from gridsurr.spatial.grid import Grid
from gridsurr.tables import used_values
from gridsurr.wells import boundaries


def allocate(
    inventory: Table, surrogates: pd.DataFrame, *, grid: Grid | str | None = None, agref: File | None = None
) -> tuple[xr.Dataset, pd.DataFrame]:
    """County emissions on a grid: short tons a year in each cell, laid out as emissions.nc, and the ledger.

    ``grid`` and ``agref`` are needed only for a table that has lost its ``attrs``, or to use another cross-reference.
    """
    with warning_notes() as notes:
        own, crossref = as_set(surrogates, grid, agref, notes)
        table = inventory_table(inventory, notes, named=own.has_named_regions)
        sources = match(sources_of(table), crossref, own.codes, notes)
        own = aliased(own, aliases_of(used_values(sources["fips"]), used_values(own.table["fips"]), notes))
        allocation = place(sources, own, boundaries.counties(), notes)
    variables = {}
    for field in fields_of(table):
        attributes = cf.field_attributes(own.grid, field)
        links = {name: attributes.pop(name) for name in ("coordinates", "grid_mapping") if name in attributes}
        variables[field.variable] = xr.Variable(("y", "x"), allocation.cells(field.pollutant), attributes, links)
    places = {
        name: xr.Variable(*parts, encoding={"_FillValue": None}) for name, parts in cf.coordinates(own.grid).items()
    }
    for axis in "xy":
        places[axis].encoding["bounds"] = places[axis].attrs.pop("bounds")
    return xr.Dataset(variables, places, cf.file_attributes(own.grid, "gridsurr.allocate")), allocation.ledger


def draw_map(emissions: xr.Dataset, pollutant: str, path: File, *, title: str | None = None) -> None:
    """Save a PNG map of one variable's density, from `allocate` or from an opened emissions.nc."""
    from gridsurr.report.map_layers import pollutant_layer
    from gridsurr.report.maps import draw_cells

    if pollutant not in emissions.data_vars:
        raise GridsurrError(f"There is no variable {quoted(pollutant)}. There is {listing(emissions.data_vars, 20)}.")
    grid = parse_grid_header(emissions.attrs.get("grid", ""), "The Dataset's attribute grid")
    tons = emissions[pollutant].transpose("y", "x").sortby(["y", "x"]).fillna(0)
    west, south = float(tons["x"][0]) - grid.xcell / 2, float(tons["y"][0]) - grid.ycell / 2
    grid = replace(grid, xorig=west, yorig=south, ncols=tons.sizes["x"], nrows=tons.sizes["y"])  # it may be a window
    layer = pollutant_layer(pollutant, pollutant, tons.to_numpy())
    draw_cells(Path(path), grid, layer.drawn(grid), title or layer.title, layer.units, subtitle=layer.about)
