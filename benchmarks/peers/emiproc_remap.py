"""Remap a county inventory by area with emiproc, and save each pollutant's sum. It uses nothing of gridsurr.

Usage: python emiproc_remap.py INVENTORY.csv COUNTIES.parquet XORIG YORIG CELL NCOLS NROWS OUT.npz
"""

import sys
import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from emiproc.inventories import Inventory
from emiproc.regrid import remap_inventory

LAMBERT = "+proj=lcc +lat_1=33 +lat_2=45 +lon_0=-97 +lat_0=40 +R=6370000"
MOST_VALUES = 350_000_000  # emiproc holds every SCC and pollutant's grid at once: 27 GB at 4 km, so SCCs go in turns

xorig, yorig, size, ncols, nrows = (int(float(word)) for word in sys.argv[3:8])
tons = pd.read_csv(sys.argv[1], dtype={"fips": str, "scc": str}, engine="pyarrow")
tons["fips"] = tons["fips"].str.zfill(5)
tons = tons.pivot(index="fips", columns=["scc", "pollutant"], values="tons")
counties = geopandas.read_parquet(sys.argv[2]).set_index("fips").geometry.loc[tons.index]
counties = (
    counties.set_crs("+proj=longlat +R=6370000", allow_override=True).to_crs(LAMBERT).make_valid(method="structure")
)
row, col = np.indices((nrows, ncols)).reshape(2, -1)
x, y = xorig + size * col, yorig + size * row
cells = geopandas.GeoSeries(shapely.box(x, y, x + size, y + size), crs=LAMBERT)
sums, step = {}, MOST_VALUES // len(cells)
with tempfile.TemporaryDirectory() as scratch:
    for start in range(0, tons.shape[1], step):
        part = tons.iloc[:, start : start + step]
        columns = {key: values.to_numpy() for key, values in part.items()}
        source = Inventory.from_gdf(geopandas.GeoDataFrame(columns, geometry=counties.to_numpy(), crs=LAMBERT))
        remapped = remap_inventory(source, cells, weights_file=Path(scratch) / "weights").gdf
        for key in part:
            sums[key[1]] = sums.get(key[1], 0) + remapped[key].to_numpy().reshape(nrows, ncols)
        del remapped
np.savez(sys.argv[8], **sums)
