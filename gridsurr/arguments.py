"""The types of the public functions' arguments. Nothing is imported for them unless a type checker asks."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import pandas as pd

    from gridsurr.api.calling.command_result import CommandResult
    from gridsurr.inputs import Input

File: TypeAlias = str | PathLike[str]
Source: TypeAlias = "File | pd.DataFrame | Input | CommandResult"  # a file, a folder, a table, or a step's result
Sources: TypeAlias = "Source | Sequence[Source]"
Definitions: TypeAlias = File | Mapping[str, Any] | Sequence[Mapping[str, Any]]
