"""One input file or DataFrame with options of its own."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridsurr.errors import GridsurrError
from gridsurr.options.reading_options import WellOptions
from gridsurr.readings import Reading

if TYPE_CHECKING:
    import pandas as pd

INPUT_OPTIONS = ("crs", "state", "sheet", "columns", "year", "period", "decimal", "where")


@dataclass(frozen=True, eq=False, init=False)
class Input:
    """A file or a DataFrame with its own options. It goes wherever wells or an inventory go.

    An option that it lacks is taken from the call.

    Args:
        source: A path or a (Geo)DataFrame.
        crs: The coordinates' system, such as EPSG:26913.
        state: The state of the rows, where the file does not say.
        sheet: The sheet of a workbook or the layer of a database. Several sheets of wells are joined.
        columns: Fields with their headers, as in ``{"gas_mmcf": "GAS"}``.
        year: The year to take from the file, or that it covers. It may differ from the other files'.
        period: The months to take from the file, or that it covers: jan, jan-mar, q1 or 2025-01.
        decimal: The decimal mark, point or comma.
        where: A filter on the file's own columns, as in ``"ActivityID = 'PROD'"``.
        readings: Saved readings of the file's tables, which leave nothing to infer.

    Examples:
        >>> Input("utah.csv", crs="EPSG:26912", year=2024)
        Input('utah.csv', crs='EPSG:26912', year=2024)
    """

    source: Any
    crs: Any = None
    state: str | None = None
    sheet: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    year: int | None = None
    period: str | None = None
    decimal: str | None = None
    where: str | None = None
    readings: tuple[Reading, ...] = field(default=())

    def __init__(
        self,
        source: "str | PathLike[str] | pd.DataFrame",
        *,
        crs: Any = None,
        state: str | None = None,
        sheet: str | Sequence[str] | None = None,
        columns: Mapping[str, str] | Sequence[str] | None = None,
        year: int | None = None,
        period: str | None = None,
        decimal: str | None = None,
        where: str | None = None,
        readings: Sequence[Reading] = (),
    ) -> None:
        if isinstance(source, Input | list | tuple):
            raise GridsurrError("An Input holds one path or DataFrame. Give each file an Input of its own.")
        object.__setattr__(self, "source", Path(source) if isinstance(source, str | PathLike) else source)
        object.__setattr__(self, "readings", tuple(readings))
        rows = WellOptions.rows()
        for name, value in zip(INPUT_OPTIONS, (crs, state, sheet, columns, year, period, decimal, where), strict=True):
            object.__setattr__(self, name, rows[name].checked(name, value))

    @property
    def options(self) -> dict[str, Any]:
        """The options that were given."""
        values = {name: getattr(self, name) for name in INPUT_OPTIONS}
        return {name: value for name, value in values.items() if value is not None and value != ()}

    @property
    def path(self) -> Path | None:
        """The file, or None for a table in memory."""
        return self.source if isinstance(self.source, Path) else None

    def with_defaults(self, **defaults: Any) -> "Input":
        """This input, with the call's options for those that it lacks. Its own ``columns`` come last, and so win."""
        options = defaults | self.options
        options["columns"] = (*defaults.get("columns", ()), *self.columns)
        return Input(self.source, readings=self.readings, **options)

    def __repr__(self) -> str:
        source = repr(str(self.path)) if self.path else f"<{type(self.source).__name__}>"
        return f"Input({', '.join([source, *(f'{name}={value!r}' for name, value in self.options.items())])})"


def as_input(source: Any) -> Input:
    """A path, a DataFrame or an `Input`, as an `Input`."""
    return source if isinstance(source, Input) else Input(source)


def own_setting(file: str, name: str, value: str | int) -> str:
    """How to give one file an option of its own, in Python and in a run file.

    >>> own_setting("mt.csv", "year", 2024)
    'gridsurr.Input("mt.csv", year=2024), or in a run file: input = [{file = "mt.csv", year = 2024}]'
    """
    file_text, value_text = json.dumps(file, ensure_ascii=False), json.dumps(value, ensure_ascii=False)
    in_python = f"gridsurr.Input({file_text}, {name}={value_text})"
    return f"{in_python}, or in a run file: input = [{{file = {file_text}, {name} = {value_text}}}]"
