"""The published methods, one or a few modules each."""

from importlib import import_module

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inventory.computing.method_definition import Method
from gridsurr.options.method_options import METHODS


def find_method(name: str) -> Method:
    """The method of this name."""
    if name not in METHODS:
        raise GridsurrError(f"There is no method {quoted(name)}.{suggest(name, METHODS)} Use {listing(METHODS, 9)}.")
    return import_module(f"{__name__}.{name.replace('-', '_')}").METHOD


def find_methods(names: str) -> list[Method]:
    """The methods of a name such as ``ghgi+combustion``, in its order."""
    chosen = [name.strip().lower() for name in names.split("+")]
    if len(set(chosen)) < len(chosen):
        raise GridsurrError(f"`method=` {quoted(names)} names a method twice. Name each once.")
    return [find_method(name) for name in chosen]
