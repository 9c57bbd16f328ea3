"""How an option is declared. One row gives its argument in Python, its flag, its help and its check."""

import datetime as dt
import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from gridsurr.errors import GridsurrError, listing, quoted, suggest

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "Path | pd.DataFrame"
YEARS = (1859, 2200)
_TYPES = {
    "file": "File",
    "table": "Source",
    "text": "str | int",
    "name": "Any",
    "pair": "str",
    "choice": "str",
    "whole": "int",
    "number": "float",
    "date": "date | str",
}


@dataclass(frozen=True)
class Option:
    """One option.

    ``kind`` is one of: ``file`` (a path), ``table`` (a path, or in Python a DataFrame or an earlier result), ``text``,
    ``name`` (text, or in Python the thing itself), ``pair`` (``A=B``, or in Python a dict), ``choice``, ``whole``,
    ``number``, ``switch`` and ``date``. With ``several`` the value is a tuple. ``key`` is the option's name in a run
    file and in its flag, where that is not the argument's: one ``grid`` of several ``grids``. A path is an input
    of the run unless ``reads`` is off. ``typed`` is its type in Python, where its kind does not give that.
    """

    kind: str
    help: str
    default: Any = None
    metavar: str = ""
    several: bool = False
    choices: tuple[str, ...] = ()
    limits: tuple[float, float] = (-math.inf, math.inf)
    key: str = ""
    required: bool = False
    positional: bool = False
    reads: bool = True
    typed: str = ""

    @property
    def unset(self) -> Any:
        """The value when none is given."""
        return () if self.several else False if self.kind == "switch" else self.default

    @property
    def annotation(self) -> str:
        """The type of the option's argument in Python, in the names of `gridsurr.arguments`."""
        if self.kind == "switch":
            return "bool"
        if self.typed:
            return f"{self.typed} | None"
        one = _TYPES[self.kind]
        if self.kind == "pair":
            return f"{one} | Sequence[{one}] | Mapping[Any, Any] | None"
        if one == "Any":
            return one
        return f"{one} | Sequence[{one}] | None" if self.several else f"{one} | None"

    def checked(self, name: str, value: Any) -> Any:
        """``value`` in its one form, or an error that names the argument ``name``."""
        if value is None:
            return self.unset
        if not self.several:
            return self._one(name, value)
        if self.kind == "pair" and isinstance(value, Mapping):
            value = [f"{left}={right}" for left, right in value.items()]
        many = isinstance(value, Iterable) and not isinstance(value, str) and not hasattr(value, "columns")
        values = tuple(self._one(name, item) for item in (value if many else [value]))
        paths = [item.resolve() for item in values if isinstance(item, Path)]
        if twice := [path.name for path, times in Counter(paths).items() if times > 1]:
            raise GridsurrError(f"{listing(twice)} is given twice in `{name}=`, and would count twice. Name it once.")
        return values

    def _one(self, name: str, value: Any) -> Any:
        try:
            return getattr(self, f"_as_{self.kind}")(value)
        except (TypeError, ValueError, OverflowError):
            hint = suggest(str(value), self.choices)
            raise GridsurrError(f"`{name}=` is {quoted(value)}. It must be {self._wanted()}.{hint}") from None

    def _wanted(self) -> str:
        low, high = self.limits
        span = f" from {low:.10g} to {high:.10g}" if math.isfinite(high) else ""
        return {
            "file": "a path",
            "table": "a path or a DataFrame",
            "choice": f"one of {listing(self.choices, 20)}",
            "whole": f"a whole number{span}",
            "number": f"a number{span}",
            "switch": "true or false",
            "date": "a date, such as 2025-01-31",
        }.get(self.kind, "text")

    def _as_file(self, value: Any) -> Path:
        return Path(value)

    def _as_table(self, value: Any) -> Any:
        if isinstance(value, str | os.PathLike | Real):
            return Path(value)  # type: ignore[arg-type]
        return value.folder if hasattr(value, "record") and value.folder else value  # an opened run is its folder

    def _as_text(self, value: Any) -> str:
        if isinstance(value, list | tuple | dict):
            raise TypeError
        return str(value)

    _as_pair = _as_text

    def _as_name(self, value: Any) -> Any:
        if "FILE" in self.metavar and isinstance(value, str) and os.path.isfile(value):  # noqa: PTH113 (any length)
            return Path(value)
        return str(value) if isinstance(value, Real) else value

    def _as_choice(self, value: Any) -> str:
        return self.choices[[choice.lower() for choice in self.choices].index(str(value).lower())]

    def _as_number(self, value: Any) -> float:
        if isinstance(value, bool) or not self.limits[0] <= float(value) <= self.limits[1]:
            raise ValueError
        return float(value)

    def _as_whole(self, value: Any) -> int:
        if self._as_number(value) % 1:
            raise ValueError
        return int(float(value))

    def _as_switch(self, value: Any) -> bool:
        return bool(["false", "true", "no", "yes", "0", "1", "off", "on"].index(str(value).lower()) % 2)

    def _as_date(self, value: Any) -> dt.date:
        if isinstance(value, dt.date):
            return dt.date(value.year, value.month, value.day)
        return dt.date.fromisoformat(str(value))


def option(kind: str, help: str, default: Any = None, **details: Any) -> Any:
    """A field of an `Options` class. The arguments are those of `Option`.

    Args:
        kind: One of the kinds of `Option`.
        help: Its line in the help.
        default: Its value when none is given.
    """
    row = Option(kind, help, default, **details)
    return field(default=row.unset, metadata={"option": row})


@dataclass(frozen=True)
class Options:
    """The options of one subject, checked as they are set. The first line of a subclass's docstring is its title."""

    def __post_init__(self) -> None:
        for name, row in self.rows().items():
            object.__setattr__(self, name, row.checked(name, getattr(self, name)))

    @classmethod
    def rows(cls) -> dict[str, Option]:
        """Each option by the name of its argument."""
        return {declared.name: declared.metadata["option"] for declared in fields(cls)}
