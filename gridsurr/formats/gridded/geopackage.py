"""A grid's cells as polygons in a GeoPackage."""

import io
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyogrio
import shapely

from gridsurr.emissions.period_and_gaps import Meaning
from gridsurr.errors import GridsurrError
from gridsurr.spatial.grid import Grid

_RESERVED = ("col", "row", "area_km2", "fid", "geom")
_MOST_POLLUTANTS = 2000 - len(_RESERVED)  # SQLite's limit on columns


def write_geopackage(path: Path, grid: Grid, tons: Mapping[str, np.ndarray], meaning: Meaning) -> None:
    """One feature for each cell that has any tons, in the grid's projection, with a field for each pollutant.

    Args:
        path: The file.
        grid: The grid.
        tons: Each variable's tons, shaped (nrows, ncols).
        meaning: The period of the tons, and what they lack.
    """
    if len(tons) > _MOST_POLLUTANTS:
        raise GridsurrError(
            f"A GeoPackage holds {_MOST_POLLUTANTS:,} pollutants, not {len(tons):,}. Leave out `geopackage=`."
        )
    row, col = np.nonzero(np.any([values != 0 for values in tons.values()], axis=0))
    x, y = grid.x_edges, grid.y_edges
    fields = {"col": col + 1, "row": row + 1, "area_km2": grid.cell_area_km2()[row, 0]}
    for name, values in tons.items():
        fields[f"{name}_tons" if name.lower() in _RESERVED else name] = values[row, col]
    about = f"Short tons {meaning.period.per} in each cell of {grid.name}."
    if len(meaning.gaps):
        about += f" Not computed: {meaning.lacking()}."
    memory = io.BytesIO()  # Python then reports a full disk, and takes a path with any sign in it; GDAL does neither
    pyogrio.raw.write(
        memory,
        shapely.to_wkb(shapely.box(x[col], y[row], x[col + 1], y[row + 1])),
        list(fields.values()),
        list(fields),
        layer="emissions",
        driver="GPKG",
        geometry_type="Polygon",
        crs=grid.crs.to_wkt(),
        layer_options={"DESCRIPTION": about},
    )
    path.write_bytes(memory.getbuffer())
