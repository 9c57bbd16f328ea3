"""The data and script of the report's map to pan and zoom. Leaflet draws it, in each grid's own plane."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from xstatic.pkg import leaflet

from gridsurr.emissions.allocation.placing import Gridded
from gridsurr.errors import count, listing
from gridsurr.report.figures.basemap import Extent, grid_extent, rings_in_view, zoomed
from gridsurr.report.figures.map_layers import MapLayer
from gridsurr.report.figures.map_style import COLOURS, log_range
from gridsurr.report.figures.run_maps import layers_of
from gridsurr.report.pages.cell_data import cell_data
from gridsurr.report.pages.packing import packed, script_json
from gridsurr.resources import bundled
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.points import cell_totals
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.wells import boundaries

CELL_BYTES = 4_500_000  # of text for all cell values; layers past this are named and left out
_SURROGATE_BYTES = CELL_BYTES // 4  # more, for the surrogates, which come after the pollutants
MOST_MARKERS, _MOST_NAMED = 1_500, 3  # spots, and the wells named at each
_TIP_LETTERS = 330  # of all the wells in one tooltip, which must fit on the map of a phone
_STEPS = 65_534  # on a log scale between a layer's least and greatest value: better than 0.1 %
_LEAST = 1e-15  # of the greatest value
_FINE = 4  # borders are stored in quarters of the width that they are simplified to


def _layer(grid: Grid, layer: MapLayer) -> dict[str, Any]:
    values, shown = layer.values.ravel(), layer.values.ravel() > 0
    drawn, units = layer.in_units("tons/km2", grid.cell_area_km2())
    steps, low, high, scale = np.zeros(len(values)), 1.0, 1.0, (1.0, 10.0)
    if shown.any():
        high = float(values.max())
        low = min(max(float(values[shown].min()), high * _LEAST), high / 10)
        steps[shown] = 1 + np.rint(_STEPS * np.log(np.maximum(values[shown] / low, 1)) / np.log(high / low))
        scale = log_range(drawn.ravel()[shown])
    words = {
        "title": layer.title,
        "about": layer.subtitle(),
        "units": units,
        "pollutant": layer.pollutant,
        "per": layer.per,
    }
    return words | {"low": low, "high": high, "scale": scale, "steps": packed(steps, "u2")}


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
        "steps": packed(np.where(steps < 0, -2 * steps - 1, 2 * steps), "u4"),
    }


def _markers(flagged: pd.DataFrame, counties: Regions) -> pd.DataFrame:
    """One mark for all the flagged wells at a spot, and one in each county for those with no usable location."""
    rows = []
    if len(flagged):
        for fips, lost in flagged[flagged["lon"].isna()].groupby("fips", observed=True):
            if (at := counties.positions([str(fips)])[0]) >= 0:
                lead = f"{count(len(lost), 'flagged well')} in {fips} with no usable location"
                rows.append(
                    (*shapely.point_on_surface(counties.shapes[at]).coords[0], _listed(lost, lead), False, len(lost))
                )
        spots = flagged.dropna(subset="lon").round({"lon": 3, "lat": 3}).groupby(["lon", "lat"], sort=False)
        for (lon, lat), wells in islice(spots, MOST_MARKERS):
            lead = f"{len(wells)} flagged wells here" if len(wells) > 1 else ""
            rows.append((lon, lat, _listed(wells, lead), True, len(wells)))
    return pd.DataFrame(rows, columns=["lon", "lat", "text", "located", "wells"])


def _listed(wells: pd.DataFrame, lead: str) -> str:
    columns = (wells[name].array[:_MOST_NAMED] for name in ("id", "file", "line", "reasons"))
    lines = ["{} ({}, line {}): {}".format(*well) for well in zip(*columns, strict=True)]
    most = _TIP_LETTERS // len(lines)
    lines = [line if len(line) <= most else f"{line[: most - 3]}..." for line in lines]
    if len(wells) > _MOST_NAMED:
        lines.append(f"and {len(wells) - _MOST_NAMED} more, in the table of flagged wells")
    return "\n".join(filter(None, [lead, *lines]))


def _frame(
    surrogates: SurrogateSet, counties: Regions, builder: Builder | None, markers: pd.DataFrame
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
        "held": packed(used, "u4"),
        "holders": packed(county, "u4"),
        "markers": places.tolist(),
        "layers": [],
        "omitted": [],
    }
    if builder and builder.wells is not None:
        col, row = builder.cells[grid]
        frame["wells"] = packed(cell_totals(grid, col, row, np.ones(len(col))).ravel(), "u4")
    return frame


def _add_layers(frames: list[dict[str, Any]], sets: Sequence[SurrogateSet], gridded: Mapping[str, Gridded]) -> None:
    """The grids take turns, so that each has its first layers before the room runs out."""
    room = CELL_BYTES
    for layers in zip_longest(*(layers_of(each, gridded.get(each.grid.name), with_gaps=False) for each in sets)):
        for surrogates, frame, layer in zip(sets, frames, layers, strict=True):
            if layer is None:
                continue
            allowed = room if layer.pollutant else room + _SURROGATE_BYTES
            data = None if layer.pollutant and room <= 0 else _layer(surrogates.grid, layer)
            if data and (not frame["layers"] or len(data["steps"]) <= allowed):
                frame["layers"].append(data)
                room -= len(data["steps"])
            else:
                frame["omitted"].append(layer.title)


def web_map(
    sets: Sequence[SurrogateSet],
    gridded: Mapping[str, Gridded],
    counties: Regions,
    builder: Builder | None,
    flagged: pd.DataFrame,
    gaps: pd.DataFrame,
    tribal: Regions | None,
) -> dict[str, str]:
    """The ``data``, ``script`` and ``style`` for `write_report`. ``flagged`` and ``gaps`` are the page's tables.

    Args:
        sets: Each grid's surrogates.
        gridded: Each grid's emissions, by its name.
        counties: The boundaries.
        builder: What made the surrogates.
        flagged: The flagged wells, from `flagged_wells`.
        gaps: The gaps that were filled, in words.
        tribal: The tribal lands, if any.
    """
    markers = _markers(flagged, counties)
    grids = [_frame(surrogates, counties, builder, markers) for surrogates in sets]
    for frame, surrogates in zip(grids, sets, strict=True):
        frame["tribal"] = tribal and _borders(tribal, surrogates.grid, grid_extent(surrogates.grid), 16_000)
    _add_layers(grids, sets, gridded)
    filled: dict[str, list[str]] = {}
    for gap in gaps.to_dict("records"):
        filled.setdefault(gap["fips"], []).append(f"{gap['no weight in']} from {gap['filled from']}")
    shown = {name for frame in grids for name in frame["ids"]}
    data = {
        "grids": [frame | {"omitted": listing(frame["omitted"], 6)} for frame in grids],
        "names": [
            pair for pair in zip(counties.ids.tolist(), counties.names.tolist(), strict=True) if pair[0] in shown
        ],
        "filled": [(fips, listing(words, 4)) for fips, words in filled.items()],
        "gaps": len(gaps),
        "markers": markers[["text", "located", "wells"]].to_numpy(object).tolist(),
        "flagged": len(flagged),
        "colours": np.rint(COLOURS(np.arange(COLOURS.N))[:, :3] * 255).astype(int).tolist(),
        "steps": _STEPS,
        "cells": cell_data(gridded, builder) if gridded else None,
    }
    library = Path(leaflet.BASE_DIR)
    ours = (bundled(f"report/assets/{name}.js") for name in ("cell", "map"))
    scripts = (path.read_text(encoding="utf-8") for path in (library / "leaflet.js", *ours))
    styles = (path.read_text(encoding="utf-8") for path in (library / "leaflet.css", bundled("report/assets/map.css")))
    return {
        "data": script_json(data),
        "script": "\n".join(re.sub(r"//# sourceMappingURL=.*", "", script) for script in scripts),
        "style": re.sub(r"url\(images/[^)]*\)", "none", "\n".join(styles)),
    }
