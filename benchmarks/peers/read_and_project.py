"""The floor: read a well file with Arrow and project its points, and nothing else."""

import sys

import pyarrow.csv
import pyproj

wells = pyarrow.csv.read_csv(sys.argv[1])
lambert = pyproj.Proj("+proj=lcc +lat_1=33 +lat_2=45 +lon_0=-97 +lat_0=40 +R=6370000")
x, y = lambert(wells["longitude"].to_numpy(), wells["latitude"].to_numpy())
print(x.mean(), y.mean())
