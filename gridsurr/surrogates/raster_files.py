"""Rasters of values or classes, read in windows."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj

from gridsurr.errors import GridsurrError, listing
from gridsurr.expressions import Expression
from gridsurr.spatial.datums import parse_crs, transformer_of
from gridsurr.spatial.rasters import Raster

# Formats that hold their own pixels. GDAL's VRT and web drivers could reach other files or the network.
_DRIVERS = {
    ".tif": "GTiff",
    ".tiff": "GTiff",
    ".img": "HFA",
    ".asc": "AAIGrid",
    ".bil": "EHdr",
    ".flt": "EHdr",
    ".nc": "netCDF",
}
_FIRST_BAND = ("value", "gridcode")  # the second is the name in the Surrogate Tool's land cover filters


def is_raster(path: Path) -> bool:
    """Whether a file's ending is that of a raster that we read."""
    return path.suffix.lower() in _DRIVERS


@dataclass(frozen=True)
class RasterFile:
    """A raster and how to weigh it: by its values or, given only a filter, by the area of the pixels that pass."""

    path: Path
    name: str
    weight: Expression | None
    where: Expression | None
    crs: pyproj.CRS | None = None

    @property
    def by_area(self) -> bool:
        """Whether a pixel weighs its area, and not its value."""
        return self.weight is None and self.where is not None

    def checked(self) -> RasterFile:
        """The same, with its coordinate system known, once its bands and expressions are found to be in order."""
        import rasterio

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with self._dataset() as dataset:
                if dataset.count == 0:
                    raise GridsurrError(f"{self.name} holds several rasters. Save the one you need as a GeoTIFF.")
                if dataset.transform.is_identity or dataset.transform.is_degenerate:
                    raise GridsurrError(f"{self.name} does not say where its pixels lie. Save it as a GeoTIFF.")
                if self.crs is None and dataset.crs is None:
                    raise GridsurrError(f"{self.name} states no coordinate system. Give it with `crs=`.")
                if dataset.count > 1 and not (self.weight or self.where):
                    raise GridsurrError(f"{self.name} has {dataset.count} bands. Choose one, as in `weight='band1'`.")
                self._weights(pd.DataFrame({name: np.zeros(0) for name in _bands(dataset)}))
                crs = self.crs or parse_crs(dataset.crs.to_wkt())
        return RasterFile(self.path, self.name, self.weight, self.where, crs)

    @contextmanager
    def _dataset(self) -> Iterator[Any]:
        import rasterio

        try:
            with (
                rasterio.Env(GDAL_CACHEMAX=256 * 1024**2),
                rasterio.open(self.path, driver=_DRIVERS[self.path.suffix.lower()]) as dataset,
            ):
                yield dataset
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
            raise GridsurrError(f"{self.name} cannot be read as a raster ({error}). Check that it is whole.") from None

    @contextmanager
    def opened(self) -> Iterator[Raster]:
        """The raster, ready to be read in windows."""
        crs = parse_crs(self.crs)
        transformer = transformer_of(crs)
        with self._dataset() as dataset:
            a, b, c, d, e, f = (~dataset.transform)[:6]

            def to_pixels(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
                if transformer is not None:
                    x, y = transformer.transform(x, y, direction="INVERSE")
                with np.errstate(invalid="ignore"):
                    return a * x + b * y + c, d * x + e * y + f

            read = partial(self._window, dataset)
            yield Raster(dataset.width, dataset.height, to_pixels, crs.is_geographic, read, self.by_area)

    def _window(self, dataset: Any, top: int, bottom: int, left: int, right: int) -> np.ndarray:
        used = {name for expression in (self.weight, self.where) if expression for name in expression.columns}
        bands = {name: band for name, band in _bands(dataset).items() if name in (used or {"value"})} or {"value": 1}
        window = ((top, bottom), (left, right))
        pixels = {band: dataset.read(band, window=window, masked=True) for band in set(bands.values())}
        first = next(iter(pixels.values()))
        classes = len(pixels) == 1 and first.dtype == np.uint8  # weigh each of the 256 classes once
        columns = {}
        for name, band in bands.items():
            stored = np.arange(256) if classes else pixels[band].data.ravel()
            columns[name] = stored.astype(float) * dataset.scales[band - 1] + dataset.offsets[band - 1]
        weights = self._weights(pd.DataFrame(columns, copy=False))
        weights = weights[first.data] if classes else weights.reshape(first.shape)
        for band_pixels in pixels.values():
            weights[np.ma.getmaskarray(band_pixels)] = 0
        if weights.min() < 0 or weights.max() == np.inf:
            raise GridsurrError(
                f"{self.name} has the weights {listing(np.unique(weights[(weights < 0) | (weights == np.inf)]), 3)} "
                "where it is not marked as having no data. Leave them out: `weight='value'` `where='value >= 0'`."
            )
        return weights

    def _weights(self, pixels: pd.DataFrame) -> np.ndarray:
        if self.by_area and self.where:
            return self.where.select(pixels).astype(float)
        weights = self.weight.evaluate(pixels).astype(float) if self.weight else pixels["value"].to_numpy()
        keep = ~np.isnan(weights) & (self.where.select(pixels) if self.where else True)
        return np.where(keep, weights, 0.0)


def _bands(dataset: Any) -> dict[str, int]:
    return dict.fromkeys(_FIRST_BAND, 1) | {f"band{band}": band for band in dataset.indexes}
