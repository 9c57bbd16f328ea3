"""A grid's cells as polygons in a GeoPackage."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyogrio
import shapely

from gridsurr.emissions.meaning import Meaning
from gridsurr.spatial.grid import Grid

_OWN_FIELDS = ("col", "row", "area_km2", "fid", "geom")


def write_geopackage(path: Path, grid: Grid, tons: Mapping[str, np.ndarray], meaning: Meaning) -> None:
    """One feature for each cell that has any tons, in the grid's projection, with a field for each pollutant."""
    row, col = np.nonzero(np.any([values != 0 for values in tons.values()], axis=0))
    x, y = grid.x_edges, grid.y_edges
    fields = {"col": col + 1, "row": row + 1, "area_km2": grid.cell_area_km2()[row, 0]}
    fields |= {name + "_tons" * (name.lower() in _OWN_FIELDS): values[row, col] for name, values in tons.items()}
    about = f"Short tons {meaning.period.per} in each cell of {grid.name}."
    about += f" Not computed: {meaning.lacking()}." * bool(len(meaning.gaps))
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapely.box(x[col], y[row], x[col + 1], y[row + 1])),
        list(fields.values()),
        list(fields),
        layer="emissions",
        driver="GPKG",
        geometry_type="Polygon",
        crs=grid.crs.to_wkt(),
        layer_options={"DESCRIPTION": about},
    )
