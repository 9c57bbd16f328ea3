"""A reading made ready to apply to its table: headers become positions, and units become factors."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from gridsurr.errors import GridsurrError
from gridsurr.period_words import NamedPeriod, parse_period
from gridsurr.readings import Amount, Reading
from gridsurr.tables import WELL_DATES, squeeze
from gridsurr.tabular.batches import Place, Table
from gridsurr.tabular.clues.evidence import Evidence
from gridsurr.tabular.row_filters import filter_columns
from gridsurr.tabular.units import UnusableUnit, factor_of
from gridsurr.wells.codes import CodeBook
from gridsurr.wells.inference.headers import PERIOD_FIELDS

_ROLES = {
    "longitude": "x",
    "longitude_dms": "x",
    "latitude": "y",
    "latitude_dms": "y",
    "id": "api",
    "depth_m": "depth_ft",
}
_LABELS = ("fips", "county", "state", "well_type", "status", "completion", "formation", "product")


class VolumeColumn(NamedTuple):
    """An `Amount` with its column's ``position``, the ``factor`` of its unit and where its column of units is."""

    amount: Amount
    position: int
    factor: float
    unit_position: int | None
    period: NamedPeriod

    @property
    def field(self) -> str:
        """The column of the wells table that it goes to, or that it may stand in for."""
        return self.amount.field.replace("_sold", "")

    @property
    def is_sold(self) -> bool:
        return "_sold" in self.amount.field

    @property
    def kind(self) -> str:
        return kind_of(self.amount.field)


def kind_of(field_name: str) -> str:
    """The kind of a volume's unit: gas or liquid."""
    return "gas" if field_name.endswith("_mcf") else "liquid"


@dataclass(frozen=True)
class Role:
    """A table's part in the join of a run's files.

    Attributes:
        by_lease: Whether its volumes are those of leases.
        lease_key: The headers on which leases and wells join, by their fields.
        id_column: The header of its wells' ids, where all the files join on another than its own choice.
        adds_wells: False for a table that only describes the wells of others.
    """

    by_lease: bool = False
    lease_key: Mapping[str, str] = field(default_factory=dict)
    id_column: str = ""
    adds_wells: bool = True


@dataclass(frozen=True)
class WellFile:
    """All that is needed to read any piece of one table.

    Attributes:
        name: What messages call it.
        number: Its place among the run's tables.
        reading: How it is read.
        role: How it joins the others.
        names: The names of its columns.
        fields: The position of each field that the run uses. Coordinates are ``x`` and ``y``, and any id is ``api``.
        volumes: Its columns of volumes.
        further: Each further column's position, by the name that the run has for it.
        decimal: Its decimal mark.
        wanted: The year and months to take from it.
        codes: The meanings of its codes.
        use_sold: Whether a volume sold stands in for one that is withheld.
        id_width: The digits of every id, if they are read as numbers; else 0.
        place: Names one of its rows.
        total_lines: The rows that name no well and equal the sum of others.
        several_years: Whether it holds several years, so that a row with no year cannot count.
    """

    name: str
    number: int
    reading: Reading
    role: Role
    names: tuple[str, ...]
    fields: Mapping[str, int]
    volumes: tuple[VolumeColumn, ...] = ()
    further: Mapping[str, int] = field(default_factory=dict)
    decimal: str = "."
    wanted: NamedPeriod = NamedPeriod()  # noqa: RUF009
    codes: CodeBook = field(default_factory=CodeBook)
    use_sold: bool = True
    id_width: int = 0
    place: Place = field(default_factory=Place)
    total_lines: tuple[int, ...] = ()
    several_years: bool = False

    def further_kind(self, name: str) -> str:
        """How a further column combines over a well's rows."""
        return self.reading.further[self.names[self.further[name]]]

    @property
    def summed(self) -> list[str]:
        """The further columns that add up."""
        return [name for name in sorted(self.further) if self.further_kind(name) == "sum"]

    @property
    def has_amounts(self) -> bool:
        return bool(self.volumes or self.summed)

    @property
    def folds(self) -> bool:
        """Whether a well has rows for several periods, which can be summed before the join. A lease's cannot."""
        has_periods = self.fields.keys() & set(PERIOD_FIELDS) or any(any(volume.period) for volume in self.volumes)
        return self.has_amounts and bool(has_periods) and not self.role.by_lease

    @property
    def gives(self) -> set[str]:
        """The volumes that it gives."""
        return {volume.field for volume in self.volumes}

    @property
    def filter_columns(self) -> dict[str, int]:
        return filter_columns(self.reading.where, self.names, self.name)

    @property
    def as_text(self) -> set[int]:
        """The positions of the columns that are used by their headers, and not as a field or a volume."""
        named = (*self.reading.unique, *self.role.lease_key.values())
        units = (volume.unit_position for volume in self.volumes if volume.unit_position is not None)
        return {*map(self.names.index, named), *units, *self.further.values(), *self.filter_columns.values()}

    @property
    def used(self) -> set[int]:
        """The positions of all the columns that are read."""
        return {*self.fields.values(), *(volume.position for volume in self.volumes), *self.as_text}


def field_positions(reading: Reading, names: list[str], role: Role, unused: Collection[str] = ()) -> dict[str, int]:
    """The position of each field of a reading, but for those that the run leaves ``unused``."""
    positions = {_ROLES.get(name, name): names.index(header) for name, header in reading.fields.items()}
    if role.id_column:
        positions["api"] = names.index(role.id_column)
    if not ({"x", "y"} <= positions.keys()):
        unused = {*unused, "x", "y"}
    return {name: at for name, at in positions.items() if name not in (*unused, "lease", "district", "lease_kind")}


def volume_columns(reading: Reading, names: list[str], table_name: str) -> tuple[VolumeColumn, ...]:
    """Each amount of a reading with its position and its factor."""
    columns = []
    for amount in reading.amounts:
        try:
            factor = factor_of(amount.unit, kind_of(amount.field))
        except UnusableUnit as problem:
            raise GridsurrError(
                f"{table_name}, column {amount.column}: {problem}. Correct the saved reading."
            ) from None
        units = names.index(amount.unit_column) if amount.unit_column else None
        columns.append(VolumeColumn(amount, names.index(amount.column), factor, units, parse_period(amount.period)))
    return tuple(columns)


def further_positions(reading: Reading, names: list[str], wanted: Collection[str]) -> dict[str, int]:
    """The position of each further column that the run asks for, under the run's name for it."""
    positions = {squeeze(header): names.index(header) for header in reading.further}
    return {name: positions[squeeze(name)] for name in sorted(wanted) if squeeze(name) in positions}


def id_width(table: Table, evidence: Evidence, fields: Mapping[str, int], role: Role) -> int:
    """The digits of every id in the first rows of a large file, if they are plain numbers of one length; else 0."""
    if not table.typed_pieces or "api" not in fields or "api_sequence" in fields or role.by_lease:
        return 0
    cells = evidence.columns[fields["api"]].cells
    width = len(cells[0]) if cells else 0
    is_plain = re.compile(rf"(?!00)\d{{{width}}}", re.ASCII).fullmatch
    return width if width <= 14 and all(map(is_plain, cells)) else 0


def column_types(source: WellFile, evidence: Evidence) -> dict[int, pa.DataType]:
    """The columns that are quicker read as numbers, dates or labels than as text, by their first rows."""
    numeric = [*PERIOD_FIELDS, "x", "y", "depth_ft", "days", *(["api"] if source.id_width else [])]
    roles = {volume.position: "volume" for volume in source.volumes}
    roles |= {position: name for name, position in source.fields.items()}
    shared = {at for name, at in source.fields.items() if roles[at] != name} | source.as_text
    types = {}
    for position, name in roles.items():
        if name in _LABELS and position not in source.further.values():
            types[position] = pa.dictionary(pa.int32(), pa.string())
        elif position not in shared and (name in (*numeric, "volume", *WELL_DATES)):
            kind = _plain_type(evidence.columns[position].text.drop_null().unique().to_pylist(), name)
            types |= {position: kind} if kind else {}
    return types


def _plain_type(cells: list[str], name: str) -> pa.DataType | None:
    def all_are(pattern: str) -> bool:
        return all(map(re.compile(pattern).fullmatch, cells))

    if name in WELL_DATES:
        return pa.date32() if all_are(r"\d{4}-\d\d-\d\d") else None
    if cells and all_are(r"-?\d{1,15}"):
        return pa.int64()
    return pa.float64() if name not in PERIOD_FIELDS and all_are(r"-?\d+\.?\d*") else None
