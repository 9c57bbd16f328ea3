"""What an expert would write: sum by API number, join, project, sum by cell. It checks nothing.

Usage: python duckdb_surrogates.py PLACES.csv MONTHLY.csv OUT.csv
"""

import sys

import duckdb
import pyproj

LAMBERT = pyproj.Proj("+proj=lcc +lat_1=33 +lat_2=45 +lon_0=-97 +lat_0=40 +R=6370000")
XORIG, YORIG, CELL = -2_556_000, -1_728_000, 12_000  # 12US1

wells = duckdb.execute(
    """SELECT fips, longitude, latitude, oil, gas, water FROM read_csv(?) JOIN (
         SELECT api, sum(oil_bbl)::DOUBLE oil, sum(gas_mcf)::DOUBLE gas, sum(water_bbl)::DOUBLE water
         FROM read_csv(?) GROUP BY api) USING (api)""",
    sys.argv[1:3],
).df()
x, y = LAMBERT(wells["longitude"].to_numpy(), wells["latitude"].to_numpy())
wells["col"], wells["row"] = (x - XORIG) // CELL + 1, (y - YORIG) // CELL + 1
duckdb.sql("SELECT fips, col, row, sum(oil) oil, sum(gas) gas, sum(water) water FROM wells GROUP BY ALL").write_csv(
    sys.argv[3]
)
