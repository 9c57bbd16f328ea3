"""An allocation's pollutants, one at a time, into the CF file and the I/O API file."""

from collections.abc import Callable
from textwrap import wrap

import netCDF4
import numpy as np
import pandas as pd

from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.emissions.allocation.sparse_product import Allocation
from gridsurr.emissions.period_and_gaps import Meaning
from gridsurr.emissions.pollutants import variable_names
from gridsurr.formats.gridded.cf import PollutantVariable, add_field, create_cf, title_of
from gridsurr.formats.gridded.ioapi import create_ioapi
from gridsurr.formats.gridded.netcdf_records import fill_records
from gridsurr.formats.run_folders import write_ledger
from gridsurr.formats.staging import Stage
from gridsurr.options.gridding_options import OutputOptions
from gridsurr.parallel import map_pieces
from gridsurr.spatial.grid import Grid
from gridsurr.tables import KG_IN_A_TON, used_values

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


def write_grid_folder(
    stage: Stage, gridded: Gridded, fields: list[PollutantVariable], history: str, options: OutputOptions
) -> None:
    """Write a grid's ledger and emissions into its folder.

    Args:
        stage: Where the files wait.
        gridded: The grid's emissions.
        fields: The pollutants, each with its variable's name.
        history: The call that made the file, in one line.
        options: Which further files to write.
    """
    write_ledger(stage, gridded.ledger, gridded.sources, gridded.meaning)
    write_gridded(stage, gridded.surrogates.grid, gridded.meaning, fields, gridded.cells, history)
    grid = gridded.surrogates.grid
    if options.flux and grid.is_latlon:
        write_flux(stage, gridded, fields, history)
    if options.geopackage:
        from gridsurr.formats.gridded.geopackage import write_geopackage

        tons = {field.variable: gridded.cells(field.pollutant) for field in fields}
        write_geopackage(stage.path("emissions.gpkg"), grid, tons, gridded.meaning)
    if options.by_scc:
        write_by_scc(stage, gridded.allocation, gridded.meaning, fields, history)


def write_gridded(
    stage: Stage,
    grid: Grid,
    meaning: Meaning,
    fields: list[PollutantVariable],
    cells: Callable[[str], np.ndarray],
    history: str,
    *,
    name: str = "emissions",
) -> None:
    """Write NAME.nc and NAME.ioapi.nc. ``cells`` gives a pollutant's tons.

    Args:
        stage: Where the files wait.
        grid: The grid.
        meaning: The period of the tons, and what they lack.
        fields: The pollutants, each with its variable's name.
        cells: Gives a pollutant's tons, shaped (nrows, ncols).
        history: The call that made the file, in one line.
        name: The files' stem.
    """
    period = meaning.period
    units = "tons/year" if period.is_year else "tons/month" if len(period.months) == 1 else "tons/period"
    variables = [(field.variable, units, f"{field.spelling}, short tons {period.per} in the cell") for field in fields]
    description = [title_of(grid, period), history]
    if len(meaning.gaps):
        description += wrap(f"Not computed: {meaning.lacking()}", 79)
    ioapi = stage.path(f"{name}.ioapi.nc")
    create_ioapi(ioapi, grid, variables, None, None, description).close()
    with create_cf(stage.path(f"{name}.nc"), grid, meaning, history) as cf:
        arrays = map_pieces(cells, [field.pollutant for field in fields], label=grid.name, local=True)
        targets = [add_field(cf, grid, meaning, field) for field in fields]  # after data, each would flush the file
        fill_records(ioapi, 1, [field.variable for field in fields], map(_written_to, targets, arrays))


def _written_to(target: netCDF4.Variable, values: np.ndarray) -> np.ndarray:
    """Write a pollutant's tons to the CF file on their way to the other, so that each is worked out once."""
    target[:] = values
    return values


def write_flux(stage: Stage, gridded: Gridded, fields: list[PollutantVariable], history: str) -> None:
    """Each pollutant's mean over the period in kg/m2/s, with the cells' areas on the grid's sphere.

    Args:
        stage: Where the files wait.
        gridded: The grid's emissions.
        fields: The pollutants, each with its variable's name.
        history: The call that made the file, in one line.
    """
    grid, meaning = gridded.surrogates.grid, gridded.meaning
    area_m2 = np.repeat(grid.cell_area_km2() * 1e6, grid.ncols, axis=1)
    a_second = Allocation(gridded.sources.assign(tons=gridded.sources["tons"] / _seconds(gridded)), gridded.covering)
    with create_cf(stage.path("emissions-flux.nc"), grid, meaning, history) as file:
        areas = file.createVariable("cell_area", "f8", ("y", "x"))
        areas.setncatts({"standard_name": "cell_area", "units": "m2", "grid_mapping": "crs"})
        areas[:] = area_m2
        for field in fields:
            variable = add_field(file, grid, meaning, field)
            variable[:] = a_second.cells(field.pollutant) * KG_IN_A_TON / area_m2
            variable.long_name = f"mean flux of {field.pollutant} over {meaning.period}"
            variable.setncatts({"units": "kg m-2 s-1", "cell_measures": "area: cell_area"})
            variable.cell_methods = variable.cell_methods.replace("sum", "mean")


def _seconds(gridded: Gridded) -> np.ndarray | float:
    """The length of the period of each source, which differs where counties differ in theirs."""
    meaning = gridded.meaning
    if not meaning.by_county:
        return meaning.period.days.sum() * 86_400.0
    days = {fips: period.days.sum() for fips, period in meaning.by_county.items()}
    return gridded.sources["fips"].astype("str").map(days).to_numpy() * 86_400.0


def write_by_scc(
    stage: Stage, allocation: Allocation, meaning: Meaning, fields: list[PollutantVariable], history: str
) -> None:
    """Write emissions-by-scc.nc, with a map of each pollutant for each SCC.

    Args:
        stage: Where the files wait.
        allocation: The inventory on the grid.
        meaning: The period of the tons, and what they lack.
        fields: The pollutants, each with its variable's name.
        history: The call that made the file, in one line.
    """
    grid, sccs = allocation.grid, used_values(allocation.ledger["scc"]).tolist()
    nothing = np.zeros((grid.nrows, grid.ncols))
    with create_cf(stage.path("emissions-by-scc.nc"), grid, meaning, history, sccs) as file:
        for field in fields:
            variable, left = add_field(file, grid, meaning, field), set(sccs)
            for scc, values in allocation.cells_by_scc(field.pollutant):
                variable[sccs.index(scc)] = values
                left.remove(scc)
            for scc in sorted(left):
                variable[sccs.index(scc)] = nothing
