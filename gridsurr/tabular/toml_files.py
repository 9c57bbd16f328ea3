"""Our TOML files: run files and surrogate definitions. Each states its format."""

import tomllib
from pathlib import Path
from typing import Any

from gridsurr.errors import GridsurrError
from gridsurr.tabular.text import read_text

FORMAT = 1


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file whose ``format`` this release can read."""
    try:
        content = tomllib.loads(read_text(path, 5_000_000))
    except tomllib.TOMLDecodeError as error:
        raise GridsurrError(
            f"{path} is not valid TOML: {error}. Text goes in quotes; write Windows paths in single quotes."
        ) from None
    except RecursionError:
        raise GridsurrError(f"{path} nests its values too deeply. A setting is a value or a list of values.") from None
    version = content.pop("format", None)
    if version is None:
        raise GridsurrError(f"{path} states no format. Make its first line: format = {FORMAT}")
    if str(version) != str(FORMAT):
        raise GridsurrError(
            f"{path} has format = {version!r}, and this release reads format {FORMAT}. Upgrade gridsurr."
        )
    return content
