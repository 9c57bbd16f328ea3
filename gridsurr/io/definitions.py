"""A user's own surrogates: the ``[[surrogate]]`` tables of a TOML file."""

from pathlib import Path

from gridsurr.io.runfile import read_toml
from gridsurr.surrogates.definitions import Definition, parse_definitions


def read_definitions(path: Path) -> list[Definition]:
    """The definitions in a file of their own, or in a run file."""
    return parse_definitions(read_toml(path).get("surrogate"), str(path), path.parent)
