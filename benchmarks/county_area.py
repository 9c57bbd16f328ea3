"""The area of every county in every cell: gridsurr, exactextract and geopandas.overlay.

Each is timed in one process from the same shapes in degrees to its table, after its imports.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from harness import Result, measure

from gridsurr.formats.grid_sources import find_grid
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.polygons import area_weights
from gridsurr.wells.boundaries import counties

KEYS = ["fips", "col", "row"]
OUTLYING = ("02", "15", "60", "66", "69", "72", "78")


def national(cell_m):
    base = find_grid("12US1")
    scale = base.xcell / cell_m
    size = round(base.ncols * scale), round(base.nrows * scale)
    return Grid("national", base.projection, base.xorig, base.yorig, cell_m, cell_m, *size)


def lower_48(quick=False):
    regions = counties()
    states = regions.ids.astype("U2")
    return regions.where(np.isin(states, ["08", "56"]) if quick else ~np.isin(states, OUTLYING))


def projected(regions, grid):
    import geopandas

    shapes = shapely.make_valid(shapely.transform(regions.shapes, grid.project, interleaved=False), method="structure")
    return geopandas.GeoDataFrame({"fips": regions.ids}, geometry=shapes, crs=grid.crs)


def cell_boxes(grid):
    row, col = np.indices((grid.nrows, grid.ncols)).reshape(2, -1)
    x, y = grid.x_edges, grid.y_edges
    return col + 1, row + 1, shapely.box(x[col], y[row], x[col + 1], y[row + 1])


def by_exactextract(regions, grid):
    from exactextract import exact_extract
    from exactextract.raster import NumPyRasterSource

    x, y = grid.x_edges, grid.y_edges
    raster = NumPyRasterSource(np.ones((grid.nrows, grid.ncols)), x[0], y[0], x[-1], y[-1], srs_wkt=grid.crs.to_wkt())
    found = exact_extract(raster, projected(regions, grid), ["cell_id", "coverage"], output="pandas")
    from_top, col = np.divmod(np.concatenate(found["cell_id"].tolist()), grid.ncols)
    fips, weight = np.repeat(regions.ids, found["cell_id"].map(len)), np.concatenate(found["coverage"].tolist())
    return pd.DataFrame({"fips": fips, "col": col + 1, "row": grid.nrows - from_top, "weight": weight})


def by_overlay(regions, grid):
    import geopandas

    col, row, boxes = cell_boxes(grid)
    pieces = projected(regions, grid).overlay(
        geopandas.GeoDataFrame({"col": col, "row": row}, geometry=boxes, crs=grid.crs)
    )
    return pd.DataFrame(pieces[KEYS]).assign(weight=pieces.area)


def fractions(weights):
    weights = weights.astype({"fips": "str", "col": int, "row": int, "weight": float})
    return (weights["weight"] / weights.groupby("fips")["weight"].transform("sum")).set_axis(
        pd.MultiIndex.from_frame(weights[KEYS])
    )


def largest_difference(ours, theirs):
    return float(ours.sub(theirs, fill_value=0).abs().max())


def timed(function, *arguments, runs):
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        result = function(*arguments)
        seconds.append(time.perf_counter() - start)
    return result, float(np.median(seconds))


def run(work: Path, quick: bool = False) -> list[Result]:
    regions, results = lower_48(quick), []
    for peer in (by_exactextract, by_overlay):  # imports are not timed
        peer(regions.where(slice(0, 1)), national(108_000))
    for cell_m in (12_000,) if quick else (12_000, 4000):
        grid = national(cell_m)
        ours, our_s = timed(area_weights, regions, grid, runs=3)
        for name, peer, factor, runs in (
            ("exactextract", by_exactextract, 5, 3),
            ("geopandas.overlay", by_overlay, 10, 1),
        ):
            theirs, their_s = timed(peer, regions, grid, runs=runs)
            difference = largest_difference(fractions(ours), fractions(theirs))
            results.append(
                Result(
                    f"Area of {len(regions):,} counties at {grid.cell_size}, against {name}",
                    f"{factor} times as fast; fractions within 1e-6",
                    f"{their_s / our_s:.1f} times ({our_s:.2f} s, {their_s:.2f} s); within {difference:.0e}",
                    their_s / our_s >= factor and difference < 1e-6,
                )
            )
    cost = measure([sys.executable, __file__, 4000 if quick else 1000])
    case = f"Area of all counties of the lower 48 states at {4 if quick else 1} km"
    return [*results, Result(case, "2 GB", f"{cost.peak_mb:,.0f} MB, {cost.wall_s:.1f} s", cost.peak_mb <= 2048)]


if __name__ == "__main__":
    area_weights(lower_48(), national(int(sys.argv[1])))
