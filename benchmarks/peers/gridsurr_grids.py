"""Our side of the comparison with emiproc: county area, allocation, and each pollutant's grid saved, and no other file.

Usage: python gridsurr_grids.py INVENTORY.csv AREA.toml AGREF.txt GRID OUT.npz
"""

import sys

import numpy as np

import gridsurr

inventory, definitions, agref, grid, out = sys.argv[1:]
surrogates = gridsurr.run(definitions=definitions, grids=[grid], fill="all").surrogates[grid]
grids, _ = gridsurr.allocate(inventory, surrogates, agref=agref)
np.savez(out, **{name: values.to_numpy() for name, values in grids.items() if values.ndim == 2})
