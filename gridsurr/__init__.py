"""Put county oil and gas emissions where the wells are.

The names listed here are the public API. Each is loaded when first used, so that importing the package costs nothing.
Editors and type checkers read their signatures from ``__init__.pyi``, which docs/make_signatures.py writes.
"""

from importlib import import_module
from typing import Any

from gridsurr.errors import GridsurrError, GridsurrWarning

__version__ = "0.3.0"

_HOMES = {
    "Input": "gridsurr.inputs",
    "add_to_platform": "gridsurr.api.surrogate_files.platforms",
    "allocate": "gridsurr.api.steps",
    "check": "gridsurr.api.surrogate_files.checking",
    "compare": "gridsurr.api.surrogate_files.compare_and_regrid",
    "compare_inventories": "gridsurr.api.comparing_inventories",
    "compute_inventory": "gridsurr.api.steps",
    "draw_map": "gridsurr.api.viewing.drawing",
    "explain": "gridsurr.api.viewing.explaining",
    "gas_profile": "gridsurr.api.model_files.gas_profiles",
    "get_grid": "gridsurr.api.steps",
    "inspect": "gridsurr.api.viewing.inputs_and_grids",
    "layer_surrogate": "gridsurr.api.steps",
    "make_surrogates": "gridsurr.api.steps",
    "model_ready": "gridsurr.api.model_files.hourly_run",
    "open_run": "gridsurr.api.gridding.opened_runs",
    "project": "gridsurr.api.inventories",
    "project_inventory": "gridsurr.api.steps",
    "read_inventory": "gridsurr.api.steps",
    "read_surrogates": "gridsurr.api.steps",
    "read_wells": "gridsurr.api.steps",
    "regrid": "gridsurr.api.surrogate_files.compare_and_regrid",
    "run": "gridsurr.api.gridding.pipeline",
    "summarise": "gridsurr.api.surrogate_files.compare_and_regrid",
    "write_surrogates": "gridsurr.api.steps",
}
__all__ = ["GridsurrError", "GridsurrWarning", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridsurr' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
