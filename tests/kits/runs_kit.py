"""A small case that can be worked by hand, and readers of our outputs that use nothing of gridsurr.

The grid HAND has 4 x 2 cells of one degree, from 104 W 40 N. County 08001 covers columns 1 and 2 of both rows.
County 08003 covers columns 3 and 4 of row 1, and as much again east of the grid. County 08005 is column 3 of row 2.
"""

import geopandas
import netCDF4
import pandas as pd
import shapely

GAS, OIL, PUMPS, RIGS = "2310020600", "2310010200", "2310023000", "2310000220"
GRIDDESC = "' '\n'LL'\n1 0 0 0 0 0\n' '\n'HAND'\n'LL' -104 40 1 1 4 2 1\n' '\n"
COUNTIES = {"08001": (-104, 40, -102, 42), "08003": (-102, 40, -98, 41), "08005": (-102, 41, -101, 42)}
HEADER = "api,longitude,latitude,fips,well_type,oil_bbl,gas_mcf,water_bbl,spud_date"
WELLS = f"""{HEADER}
0500100001,-103.5,40.5,08001,gas,0,300,50,2002-03-01
0500100002,-103.0,41.0,08001,cbm,0,100,70,2002-07-01
0500100003,-102.5,40.5,08001,oil,40,0,900,1999-01-01
0500300001,-101.5,40.5,08003,gas,0,30,0,2002-03-01
0500300002,-99.0,40.5,08003,gas,0,10,0,1998-01-01
"""


def write(path, text):
    path.write_text(text)
    return path


def boxes(path, column, bounds):
    shapes = [shapely.box(*box) for box in bounds.values()]
    geopandas.GeoDataFrame({column: list(bounds)}, geometry=shapes, crs="EPSG:4269").to_file(path)
    return path


def hand_options(folder):
    counties = boxes(folder / "counties.gpkg", "fips", COUNTIES)
    return ["--griddesc", write(folder / "grids.txt", GRIDDESC), "--grid", "HAND", "--counties", counties]


def inventory(folder, *rows):
    return write(folder / "tons.csv", "fips,scc,pollutant,tons\n" + "".join(",".join(map(str, r)) + "\n" for r in rows))


def fractions(path, code, fips=None):
    """(fips, column, row), or (column, row) of one county, to the fraction, as SMOKE would read the file."""
    rows = [line.split() for line in path.read_text().splitlines() if line.startswith(f"{code} ")]
    found = {(row[1], int(row[2]), int(row[3])): float(row[4]) for row in rows}
    return found if fips is None else {key[1:]: value for key, value in found.items() if key[0] == fips}


def cells(path, name="NOX"):
    with netCDF4.Dataset(path) as file:
        return file[name][:].filled()


def ledger(folder):
    return pd.read_csv(folder / "ledger.csv", dtype={"fips": str, "scc": str})


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
