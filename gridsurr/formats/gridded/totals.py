"""An allocation's pollutants, one at a time, into the CF file, the I/O API file and GeoTIFFs."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack

import numpy as np
import pandas as pd

from gridsurr.emissions.allocate import Allocation
from gridsurr.emissions.pollutants import variable_names
from gridsurr.formats.gridded.cf import UNITS, PollutantVariable, add_field, create_cf
from gridsurr.formats.gridded.ioapi import create_ioapi
from gridsurr.formats.staging import Stage
from gridsurr.parallel import map_pieces
from gridsurr.spatial.grid import Grid
from gridsurr.tables import used_values

EMISSIONS_FILE = "emissions.nc"


def fields_of(inventory: pd.DataFrame) -> list[PollutantVariable]:
    """Each pollutant with its variable's name and the ways that the inventory's file spelled it."""
    pollutants = used_values(inventory["pollutant"]).tolist()
    spellings: dict[str, list[str]] = {}
    if "spelling" in inventory:
        for pollutant, spelling in inventory[["pollutant", "spelling"]].drop_duplicates().to_numpy():
            spellings.setdefault(pollutant, []).append(spelling)
    names = variable_names(pollutants)
    return [PollutantVariable(names[p], p, "; ".join(sorted(spellings.get(p, [p])))) for p in pollutants]


def write_gridded(
    stage: Stage,
    grid: Grid,
    fields: list[PollutantVariable],
    cells: Callable[[str], np.ndarray],
    history: str,
    *,
    name: str = "emissions",
    geotiff: bool = False,
) -> None:
    """Write NAME.nc and NAME.ioapi.nc. ``cells`` gives a pollutant's tons."""
    variables = [(field.variable, "tons/year", f"{field.spelling}, short tons a year in the cell") for field in fields]
    with ExitStack() as files:
        cf = files.enter_context(create_cf(stage.path(f"{name}.nc"), grid, history))
        description = [f"Annual emissions on the grid {grid.name}", history]
        ioapi = files.enter_context(
            create_ioapi(stage.path(f"{name}.ioapi.nc"), grid, variables, None, None, description)
        )
        arrays: Iterable[np.ndarray] = map_pieces(cells, [f.pollutant for f in fields], label=grid.name, local=True)
        for field, values in zip(fields, arrays, strict=True):
            add_field(cf, grid, field)[:] = values
            ioapi[field.variable][0, 0] = values.astype(np.float32)
            if geotiff:
                from gridsurr.formats.gridded.geotiff import write_geotiff

                write_geotiff(stage.path(f"geotiff/{field.variable}.tif"), grid, values, field.pollutant, UNITS)


def write_by_scc(stage: Stage, allocation: Allocation, fields: list[PollutantVariable], history: str) -> None:
    grid, sccs = allocation.grid, used_values(allocation.ledger["scc"]).tolist()
    nothing = np.zeros((grid.nrows, grid.ncols))
    with create_cf(stage.path("emissions-by-scc.nc"), grid, history, sccs) as file:
        for field in fields:
            variable, left = add_field(file, grid, field), set(sccs)
            for scc, values in allocation.cells_by_scc(field.pollutant):
                variable[sccs.index(scc)] = values
                left.remove(scc)
            for scc in sorted(left):
                variable[sccs.index(scc)] = nothing
