"""Put county oil and gas emissions where the wells are.

The names listed here are the public API. Each is loaded when first used, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridsurr.errors import GridsurrError, GridsurrWarning

if TYPE_CHECKING:
    from gridsurr.api import (
        allocate,
        compute_inventory,
        draw_map,
        get_grid,
        layer_surrogate,
        make_surrogates,
        project_inventory,
        read_inventory,
        read_surrogates,
        read_wells,
        write_surrogates,
    )

__version__ = "0.1.0"
__all__ = [
    "GridsurrError",
    "GridsurrWarning",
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


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module("gridsurr.api"), name)
    raise AttributeError(f"module 'gridsurr' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
