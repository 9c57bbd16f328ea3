"""The two ends of an inventory's range, as a file each beside a grid's emissions."""

import pandas as pd

from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.emissions.allocation.range_grids import ends_on_grid
from gridsurr.formats.gridded.cf import PollutantVariable, add_field, create_cf
from gridsurr.formats.staging import Stage


def write_range(
    stage: Stage, inventory: pd.DataFrame | None, gridded: Gridded, fields: list[PollutantVariable], history: str
) -> None:
    """Write emissions-low.nc and emissions-high.nc, if the inventory has a range.

    Args:
        stage: The grid's folder.
        inventory: The rows that were placed.
        gridded: Their tons on the grid.
        fields: The pollutants' variables.
        history: How the files were made.
    """
    grid, meaning = gridded.surrogates.grid, gridded.meaning
    for end, allocation in ends_on_grid(inventory, gridded):
        with create_cf(stage.path(f"emissions-{end}.nc"), grid, meaning, history) as file:
            file.title = f"The {end} end of a range, which is no confidence interval. {file.title}"
            for field in fields:
                add_field(file, grid, meaning, field)[:] = allocation.cells(field.pollutant)
