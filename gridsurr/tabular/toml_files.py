"""Our TOML files: run files and surrogate definitions. Each states its format."""

import re
import tomllib
from pathlib import Path
from typing import Any

from gridsurr.errors import GridsurrError
from gridsurr.tabular.text import read_text

FORMAT = 2
MOST_KEY_PARTS = 20
_STRINGS_AND_COMMENTS = re.compile(
    r'"""(?:[^\\]|\\.)*?(?:"""|\Z)|"(?:[^"\\\n]|\\.)*"?|' + r"'''.*?(?:'''|\Z)|'[^'\n]*'?|#[^\n]*", re.DOTALL
)


def _check_keys(text: str, path: Path) -> None:
    """The parser's time and memory grow with the square of a dotted key's parts."""
    bare = _STRINGS_AND_COMMENTS.sub(lambda match: "\n" * match[0].count("\n"), text)
    for number, line in enumerate(bare.split("\n"), 1):
        if line.count(".") >= MOST_KEY_PARTS and any(
            part.count(".") >= MOST_KEY_PARTS for part in re.split(r"[=,]", line)
        ):
            raise GridsurrError(
                f"{path}, line {number}: a dotted key passes the limit of {MOST_KEY_PARTS} parts. "
                "A setting's name has no dots."
            )


def read_toml(path: Path) -> dict[str, Any]:
    """The content of a TOML file whose ``format`` this release can read."""
    return read_toml_and_format(path)[0]


def read_toml_and_format(path: Path) -> tuple[dict[str, Any], int]:
    """A TOML file's content, and its ``format``: this release's, or an earlier one."""
    text = read_text(path, 5_000_000)
    _check_keys(text, path)
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise GridsurrError(
            f"{path} is not valid TOML: {error}. Text goes in quotes; write Windows paths in single quotes."
        ) from None
    except RecursionError:
        raise GridsurrError(f"{path} nests its values too deeply. A setting is a value or a list of values.") from None
    version = content.pop("format", None)
    if version is None:
        raise GridsurrError(f"{path} states no format. Make its first line: format = {FORMAT}")
    if str(version) not in map(str, range(1, FORMAT + 1)):
        raise GridsurrError(
            f"{path} has format = {version!r}, and this release reads up to format {FORMAT}. Upgrade gridsurr."
        )
    return content, int(version)
