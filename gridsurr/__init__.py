"""Put county oil and gas emissions where the wells are.

The names listed here are the public API. Each is loaded when first used, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridsurr.errors import GridsurrError, GridsurrWarning

if TYPE_CHECKING:
    from gridsurr.api.checking import check
    from gridsurr.api.drawing import draw_map
    from gridsurr.api.explaining import explain
    from gridsurr.api.gas_profiles import gas_profile
    from gridsurr.api.hourly_run import model_ready
    from gridsurr.api.inventories import compare_inventories, project
    from gridsurr.api.listings import inspect
    from gridsurr.api.pipeline import run
    from gridsurr.api.platforms import add_to_platform
    from gridsurr.api.steps import (
        allocate,
        compute_inventory,
        get_grid,
        layer_surrogate,
        make_surrogates,
        project_inventory,
        read_inventory,
        read_surrogates,
        read_wells,
        write_surrogates,
    )
    from gridsurr.api.surrogate_sets import compare, regrid, summarise

__version__ = "0.3.0"

__all__ = [
    "GridsurrError",
    "GridsurrWarning",
    "add_to_platform",
    "allocate",
    "check",
    "compare",
    "compare_inventories",
    "compute_inventory",
    "draw_map",
    "explain",
    "gas_profile",
    "get_grid",
    "inspect",
    "layer_surrogate",
    "make_surrogates",
    "model_ready",
    "project",
    "project_inventory",
    "read_inventory",
    "read_surrogates",
    "read_wells",
    "regrid",
    "run",
    "summarise",
    "write_surrogates",
]
_MODULES = (
    "pipeline",
    "steps",
    "checking",
    "drawing",
    "explaining",
    "gas_profiles",
    "hourly_run",
    "inventories",
    "listings",
    "platforms",
    "surrogate_sets",
)


def __getattr__(name: str) -> Any:
    for module in (import_module(f"gridsurr.api.{own}") for own in _MODULES if name in __all__):
        if getattr(getattr(module, name, None), "__module__", None) == module.__name__:
            return getattr(module, name)
    raise AttributeError(f"module 'gridsurr' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
