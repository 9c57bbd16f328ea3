"""One pollutant's grid as a GeoTIFF."""

from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import Affine

from gridsurr.spatial.grid import Grid


def write_geotiff(path: Path, grid: Grid, values: np.ndarray, name: str, units: str) -> None:
    """``values`` run from south to north; the file runs from north to south, as GIS programs expect.

    Args:
        path: The file.
        grid: The grid.
        values: The tons, shaped (nrows, ncols).
        name: The band's description.
        units: The band's unit.
    """
    profile = {"driver": "GTiff", "width": grid.ncols, "height": grid.nrows, "count": 1, "dtype": "float64"}
    transform = Affine(grid.xcell, 0, grid.xorig, 0, -grid.ycell, grid.y_edges[-1])
    with rasterio.MemoryFile() as memory:  # GDAL can pass over a full disk in silence; Python does not
        with memory.open(**profile, crs=grid.crs.to_wkt(), transform=transform, compress="deflate", tiled=True) as file:
            file.write(values[::-1], 1)
            file.set_band_description(1, name)
            file.set_band_unit(1, units)
        Path(path).write_bytes(memory.read())
