"""The functions behind the package's public names. Import them from ``gridsurr`` itself."""

from gridsurr.api.emissions import allocate, draw_map
from gridsurr.api.inputs import get_grid, read_inventory, read_wells
from gridsurr.api.inventory import compute_inventory, project_inventory
from gridsurr.api.surrogates import layer_surrogate, make_surrogates, read_surrogates, write_surrogates

__all__ = [
    "allocate",
    "compute_inventory",
    "draw_map",
    "get_grid",
    "layer_surrogate",
    "make_surrogates",
    "project_inventory",
    "read_inventory",
    "read_surrogates",
    "read_wells",
    "write_surrogates",
]
