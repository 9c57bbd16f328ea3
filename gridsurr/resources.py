"""Files that ship with the package."""

import csv
from pathlib import Path

_PACKAGE = Path(__file__).parent


def bundled(name: str) -> Path:
    """The path of a shipped file. In a checkout, ``grids/`` and ``shapes/`` stand beside the package."""
    inside = _PACKAGE / name
    return inside if inside.exists() else _PACKAGE.parent / name


def bundled_rows(name: str) -> list[dict[str, str]]:
    """The rows of a shipped CSV table. Lines that start with ``#`` are its comments."""
    lines = bundled(name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
