"""The published methods, one or a few modules each."""

from importlib import import_module

from gridsurr.errors import GridsurrError, quoted, suggest
from gridsurr.inventory.model import Method

NAMES = ("wrap", "censara", "san-juan", "wind-river")


def find_method(name: str) -> Method:
    """The method of this name."""
    if name not in NAMES:
        raise GridsurrError(f"There is no method {quoted(name)}.{suggest(name, NAMES)} Use one of {', '.join(NAMES)}.")
    return import_module(f"{__name__}.{name.replace('-', '_')}").METHOD
