"""The script that a modeller would write: sjoin to counties, sjoin to cells, groupby. It uses nothing of gridsurr.

Usage: python geopandas_surrogates.py WELLS.csv COUNTIES.parquet YEAR OUT.csv
"""

import sys

import geopandas
import numpy as np
import pandas as pd
import shapely

LAMBERT = "+proj=lcc +lat_1=33 +lat_2=45 +lon_0=-97 +lat_0=40 +R=6370000"
GRIDS = {"WRAP36": (-2736000, -2088000, 36000, 148, 112), "WRAP12": (-2376000, -936000, 12000, 207, 186)}


def cells(xorig, yorig, size, ncols, nrows):
    row, col = np.indices((nrows, ncols)).reshape(2, -1)
    x, y = xorig + size * col, yorig + size * row
    return geopandas.GeoDataFrame(
        {"col": col + 1, "row": row + 1}, geometry=shapely.box(x, y, x + size, y + size), crs=LAMBERT
    )


def surrogates(wells_path, counties_path, year):
    table = pd.read_csv(wells_path, parse_dates=["spud_date"])
    weights = {
        "685": table["gas_mcf"],
        "686": table["oil_bbl"],
        "687": table["water_bbl"] * (table["well_type"] == "cbm"),
        "688": (table["spud_date"].dt.year == year) * 1.0,
    }
    points = geopandas.points_from_xy(table["longitude"], table["latitude"], crs="EPSG:4269")
    counties = geopandas.read_parquet(counties_path)[["fips", "geometry"]]
    wells = (
        geopandas.GeoDataFrame(weights, geometry=points).sjoin(counties, predicate="within").drop(columns="index_right")
    )
    totals = wells.groupby("fips")[list(weights)].sum()
    wells = wells.set_crs("+proj=longlat +R=6370000", allow_override=True).to_crs(LAMBERT)
    found = {}
    for name, grid in GRIDS.items():
        sums = wells.sjoin(cells(*grid), predicate="within").groupby(["fips", "col", "row"])[list(weights)].sum()
        found[name] = sums.div(totals, level="fips").rename_axis(columns="code").stack()
    fractions = pd.concat(found, names=["grid"]).rename("fraction")
    return fractions[fractions > 0].reset_index().astype({"code": int})


if __name__ == "__main__":
    surrogates(sys.argv[1], sys.argv[2], int(sys.argv[3])).to_csv(sys.argv[4], index=False)
