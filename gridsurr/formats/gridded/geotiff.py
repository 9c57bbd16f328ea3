"""Each pollutant's grid as a GeoTIFF, with the style that QGIS picks up from beside it."""

from collections.abc import Callable, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pyproj
import rasterio
from rasterio.transform import Affine

from gridsurr.formats.gridded.cf import units_of
from gridsurr.formats.staging import Stage
from gridsurr.periods import Period
from gridsurr.spatial.grid import KIND_NAMES, Grid
from gridsurr.tables import KG_IN_A_TON

_MASSES = {"tons": ("short_ton", 1.0), "tonnes": ("tonne", KG_IN_A_TON / 1000), "kg": ("kg", KG_IN_A_TON)}
_COLOURS = ("#f3ee27", "#fdb42f", "#ed7953", "#cc4778", "#9c179e", "#41049d")  # as on the maps
_DECADES = 3


def write_geotiffs(
    stage: Stage, grid: Grid, names: Mapping[str, str], cells: Callable[[str], np.ndarray], period: Period, units: str
) -> None:
    """Write NAME.tif and NAME.qml for each pollutant. Empty cells hold 0, which is also the files' value for no data.

    Args:
        stage: The folder.
        grid: The grid.
        names: Each pollutant's name for a file.
        cells: Gives a pollutant's tons, from south to north.
        period: What the tons cover.
        units: One of `map_options.UNITS`.
    """
    mass, _, area = units.partition("/")
    word, factor = _MASSES[mass]
    stated = units_of(period).replace("short_ton", f"{word} km-2" if area else word)
    profile = {
        "driver": "GTiff",
        "width": grid.ncols,
        "height": grid.nrows,
        "count": 1,
        "dtype": "float64",
        "nodata": 0,
    }
    place = {"crs": _named_crs(grid), "transform": Affine(grid.xcell, 0, grid.xorig, 0, -grid.ycell, grid.y_edges[-1])}
    for pollutant, name in names.items():
        values = cells(pollutant) * factor / (grid.cell_area_km2() if area else 1)
        with rasterio.MemoryFile() as memory:  # GDAL can pass over a full disk in silence; Python does not
            with memory.open(**profile, **place, compress="deflate", tiled=True) as file:
                file.write(values[::-1], 1)
                file.set_band_description(1, pollutant if period.is_year else f"{pollutant} in {period}")
                file.set_band_unit(1, stated)
                file.update_tags(1, units=stated)
            stage.path(f"{name}.tif").write_bytes(memory.read())
        _write_style(stage.path(f"{name}.qml"), values, stated)


def _named_crs(grid: Grid) -> str:
    """The grid's system under its own name, where PROJ would call each part of it unknown."""
    about = grid.crs.to_json_dict()
    about["name"] = f"{grid.name} {KIND_NAMES[grid.projection.kind]}"
    earth = about.get("base_crs", about)
    if "radius" in (shape := earth["datum"]["ellipsoid"]):
        shape["name"] = earth["datum"]["name"] = f"Sphere of {shape['radius'] / 1000:g} km"
    if earth is not about:
        earth["name"] = earth["datum"]["name"]
    return pyproj.CRS.from_json_dict(about).to_wkt()


def _write_style(path: Path, values: np.ndarray, units: str) -> None:
    """Colours on a logarithmic scale that ends at the greatest value."""
    high = float(values.max()) or 1.0
    stops = high * np.logspace(-_DECADES, 0, len(_COLOURS))
    style = Element("qgis", version="3.28.0", styleCategories="Symbology")
    ends = {"classificationMin": repr(float(stops[0])), "classificationMax": repr(high)}
    renderer = SubElement(SubElement(style, "pipe"), "rasterrenderer", ends, type="singlebandpseudocolor", band="1")
    renderer.attrib |= {"opacity": "1", "alphaBand": "-1"}
    ramp = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="INTERPOLATED", clip="0")
    ramp.attrib |= {"minimumValue": ends["classificationMin"], "maximumValue": ends["classificationMax"]}
    for stop, colour in zip(stops, _COLOURS, strict=True):
        SubElement(ramp, "item", value=repr(float(stop)), color=colour, alpha="255", label=f"{stop:.3g} {units}")
    path.write_text(tostring(style, "unicode") + "\n", encoding="utf-8", newline="\n")
