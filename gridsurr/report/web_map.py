"""The data and script of the report's map to pan and zoom. Leaflet draws it, in each grid's own plane."""

import base64
import json
import re
import zlib
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from xstatic.pkg import leaflet

from gridsurr.errors import count, listing
from gridsurr.report.basemap import Extent, grid_extent, rings_in_view, zoomed
from gridsurr.report.map_layers import MapLayer
from gridsurr.report.maps import COLOURS, colour_range
from gridsurr.resources import bundled
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.points import cell_totals
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.wells import boundaries

CELL_BYTES = 6_000_000  # of text for all cell values; layers past this are named and left out
_SURROGATE_BYTES = CELL_BYTES // 4  # more, for the surrogates, which come after the pollutants
MOST_MARKERS = 2_000
_STEPS = 65_534  # on a log scale between a layer's least and greatest value: better than 0.1 %
_LEAST = 1e-15  # of the greatest value
_FINE = 4  # borders are stored in quarters of the width that they are simplified to


class GridView(NamedTuple):
    surrogates: SurrogateSet
    layers: Iterable[MapLayer]


def _packed(values: np.ndarray, kind: str) -> str:
    """Whole numbers as base64 of their deflated bytes, all the lowest bytes first, which pack better so."""
    planes = np.ascontiguousarray(values, dtype=kind).view(np.uint8).reshape(-1, np.dtype(kind).itemsize).T
    return base64.b64encode(zlib.compress(planes.tobytes(), 6)).decode()


def _layer(grid: Grid, layer: MapLayer) -> dict[str, Any]:
    values, shown = layer.values.ravel(), layer.values.ravel() > 0
    steps, low, high, scale = np.zeros(len(values)), 1.0, 1.0, (1.0, 10.0)
    if shown.any():
        high = float(values.max())
        low = min(max(float(values[shown].min()), high * _LEAST), high / 10)
        steps[shown] = 1 + np.rint(_STEPS * np.log(np.maximum(values[shown] / low, 1)) / np.log(high / low))
        scale = colour_range(layer.drawn(grid).ravel()[shown])
    words = {"title": layer.title, "about": layer.about, "units": layer.units, "pollutant": layer.is_pollutant}
    return words | {"low": low, "high": high, "scale": scale, "steps": _packed(steps, "<u2")}


def _borders(regions: Regions, grid: Grid, extent: Extent, detail: int) -> dict[str, Any]:
    """Rings as steps from point to point, in a unit that is a fraction of a cell."""
    rings = rings_in_view(regions, grid, extent, detail)
    unit = (extent[1] - extent[0]) / detail / grid.xcell / _FINE
    points = np.vstack([np.zeros((0, 2)), *(ring for _, ring in rings)])
    whole = np.rint(np.nan_to_num((points - (grid.xorig, grid.yorig)) / grid.xcell / unit)).clip(-(2**29), 2**29)
    steps = np.diff(whole, axis=0, prepend=0).ravel().astype(np.int64)
    return {
        "ids": [name for name, _ in rings],
        "sizes": [len(ring) for _, ring in rings],
        "unit": unit,
        "steps": _packed(np.where(steps < 0, -2 * steps - 1, 2 * steps), "<u4"),
    }


def _markers(wells: pd.DataFrame | None, flagged: pd.DataFrame, counties: Regions) -> pd.DataFrame:
    """Flagged wells where they are; those with no usable location as one mark in their county."""
    if wells is None or flagged.empty:
        return pd.DataFrame({"lon": [], "lat": [], "text": [], "located": []})
    own = wells[["file", "line", "id", "fips", "lon", "lat"]]
    own = own[own["line"].isin(flagged["line"]) | own["id"].isin(flagged["id"])].astype(
        dict.fromkeys(["file", "id"], "str")
    )
    named = flagged["id"].fillna("").ne("") & flagged["id"].isin(own["id"])
    found = pd.concat(
        [
            flagged[named].merge(own.drop(columns=["file", "line"]).drop_duplicates("id"), on="id"),
            flagged[~named].merge(own.drop(columns="id"), on=["file", "line"]),
        ]
    )
    found = found.drop_duplicates(["id", "file", "line"])
    rows = []
    for fips, lost in found[found["lon"].isna()].groupby("fips", observed=True):
        if (at := counties.positions([str(fips)])[0]) >= 0:
            text = f"{count(len(lost), 'flagged row')} of wells in {fips} with no usable location"
            rows.append((*shapely.point_on_surface(counties.shapes[at]).coords[0], text, False))
    for well in found.dropna(subset="lon").head(MOST_MARKERS).itertuples():
        rows.append((well.lon, well.lat, f"{well.id} ({well.file}, line {well.line}): {well.reason}"[:300], True))
    return pd.DataFrame(rows, columns=["lon", "lat", "text", "located"])


def _frame(
    surrogates: SurrogateSet, counties: Regions, wells: pd.DataFrame | None, markers: pd.DataFrame
) -> dict[str, Any]:
    """All of a grid but its layers. Places are in cell widths from its south-west corner."""
    grid, table = surrogates.grid, surrogates.table[surrogates.table["col"] > 0]
    cell = (table["row"].to_numpy(np.int64) - 1) * grid.ncols + table["col"].to_numpy() - 1
    county, ids = pd.factorize(table["fips"], sort=True)
    cell, county = np.divmod(np.unique(cell * len(ids) + county), max(len(ids), 1))
    used = np.bincount(cell, minlength=grid.nrows * grid.ncols)
    west, east, south, north = zoomed(grid, used.reshape(grid.nrows, grid.ncols) > 0)
    near = west - (pad := (east - west) / 4), east + pad, south - pad, north + pad
    x, y = grid.project(markers["lon"].to_numpy(), markers["lat"].to_numpy())
    places = np.round(np.nan_to_num(np.column_stack([y - grid.yorig, x - grid.xorig]) / grid.xcell, posinf=0), 3)
    frame = {
        "name": grid.name,
        "cell": grid.cell_size,
        "size": [grid.ncols, grid.nrows],
        "aspect": grid.ycell / grid.xcell,
        "km2": grid.cell_area_km2().ravel().tolist(),
        "view": ((np.array([[south, west], [north, east]]) - (grid.yorig, grid.xorig)) / grid.xcell).tolist(),
        "counties": _borders(counties, grid, near, 4000),
        "states": _borders(boundaries.states(), grid, grid_extent(grid), 8000),
        "ids": ids.tolist(),
        "held": _packed(used, "<u4"),
        "holders": _packed(county, "<u4"),
        "markers": places.tolist(),
        "layers": [],
        "omitted": [],
    }
    if wells is not None:
        col, row = grid.cells(*grid.project(wells["lon"].to_numpy(), wells["lat"].to_numpy()))
        frame["wells"] = _packed(cell_totals(grid, col, row, np.ones(len(col))).ravel(), "<u4")
    return frame


def web_map(
    views: Sequence[GridView], counties: Regions, wells: pd.DataFrame | None, flagged: pd.DataFrame, gaps: pd.DataFrame
) -> dict[str, str]:
    """The ``data``, ``script`` and ``style`` for `write_report`."""
    markers = _markers(wells, flagged, counties)
    grids = [_frame(view.surrogates, counties, wells, markers) for view in views]
    room = CELL_BYTES
    for layers in zip_longest(*(view.layers for view in views)):  # in turn, so that each grid has its first ones
        for view, frame, layer in zip(views, grids, layers, strict=True):
            if layer is None:
                continue
            allowed = room if layer.is_pollutant else room + _SURROGATE_BYTES
            packed = None if layer.is_pollutant and room <= 0 else _layer(view.surrogates.grid, layer)
            if packed and (not frame["layers"] or len(packed["steps"]) <= allowed):
                frame["layers"].append(packed)
                room -= len(packed["steps"])
            else:
                frame["omitted"].append(layer.title)
    filled: dict[str, list[str]] = {}
    for gap in gaps[gaps["tons"] > 0].itertuples() if "tons" in gaps else gaps.itertuples():
        filled.setdefault(str(gap.fips), []).append(f"{gap.code} from {gap.filled_from}")
    shown = {name for frame in grids for name in frame["ids"]}
    data = {
        "grids": [frame | {"omitted": listing(frame["omitted"], 6)} for frame in grids],
        "names": {
            i: name for i, name in zip(counties.ids.tolist(), counties.names.tolist(), strict=True) if i in shown
        },
        "filled": {fips: listing(words) for fips, words in filled.items()},
        "markers": markers[["text", "located"]].to_numpy(object).tolist(),
        "capped": bool(markers["located"].sum() >= MOST_MARKERS),
        "colours": np.rint(COLOURS(np.arange(COLOURS.N))[:, :3] * 255).astype(int).tolist(),
        "steps": _STEPS,
    }
    library = Path(leaflet.BASE_DIR)
    scripts = (path.read_text(encoding="utf-8") for path in (library / "leaflet.js", bundled("report/assets/map.js")))
    styles = (path.read_text(encoding="utf-8") for path in (library / "leaflet.css", bundled("report/assets/map.css")))
    return {
        "data": json.dumps(data, separators=(",", ":")).replace("<", r"\u003c"),
        "script": "\n".join(re.sub(r"//# sourceMappingURL=.*", "", script) for script in scripts),
        "style": re.sub(r"url\(images/[^)]*\)", "none", "\n".join(styles)),
    }
