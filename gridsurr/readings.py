"""How one table is read, as plain data that goes to and from TOML. Columns are named by their headers."""

from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, field, fields
from typing import Any

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.period_words import parse_period

GROUNDS = ("user", "layout", "header", "values", "title", "default")
ROW_KINDS = ("wells", "counties", "emissions")
FURTHER_KINDS = ("sum", "greatest", "text")
_MONTHS_PER_DATE = (1, 3, -3, 12, -12)


@dataclass(frozen=True)
class Amount:
    """A column of volumes or of emissions.

    Attributes:
        column: Its header.
        field: What it holds: a field such as gas_mcf or oil_sold_bbl, a pollutant, or "tons" beside a column of
            pollutants. Beside a column of products, the same column stands once for each field.
        unit: The unit of its numbers. Empty for barrels, MCF or short tons.
        unit_column: The header of a column that gives each row's unit.
        period: The year or months that its name gives it.
        ground: Where its unit came from: one of `GROUNDS`.
    """

    column: str
    field: str
    unit: str = ""
    unit_column: str = ""
    period: str = ""
    ground: str = "default"


@dataclass(frozen=True)
class Reading:
    """All that must be decided about one file or sheet before its rows are read.

    Attributes:
        rows: What a row is: one of `ROW_KINDS`.
        part: The sheet, layer or member of an archive.
        layout: The agency's layout that the header matched.
        decimal: The decimal mark, "point" or "comma"; empty where no number shows it.
        crs: The coordinates' system; empty for NAD83 degrees.
        state: The state of rows that name none.
        id_state: The state that completes well numbers which lack one, where it is known only from the wells' places.
        period: The year or months of rows that name none.
        title: The title that gave the period or a unit.
        months_per_date: The length of the period that each date opens, or closes if it is negative.
        daily: Whether a date stands for its day, and not for its month.
        where: A filter that the rows must pass.
        well_type: The type of wells that no file types.
        unique: The columns that tell one report for a well and period from another, such as its pool.
        drop_repeats: Whether a row that equals another in every column counts once.
        drop_totals: Whether a row that names no well and equals the sum of others is a total.
        fields: Each field's header.
        amounts: The columns of volumes or emissions.
        further: Other columns that the run uses, each with one of `FURTHER_KINDS`.
        codes: For type and status, the meaning of the codes that are particular to this file.
        counties: The FIPS code for each of the agency's own county numbers or abbreviations.
        unused: The other columns.
        grounds: Where each entry and field came from: one of `GROUNDS`.
    """

    rows: str = "wells"
    part: str = ""
    layout: str = ""
    decimal: str = ""
    crs: str = ""
    state: str = ""
    id_state: str = ""
    period: str = ""
    title: str = ""
    months_per_date: int = 1
    daily: bool = False
    where: str = ""
    well_type: str = ""
    unique: tuple[str, ...] = ()
    drop_repeats: bool = False
    drop_totals: bool = True
    unused: tuple[str, ...] = ()
    fields: Mapping[str, str] = field(default_factory=dict)
    amounts: tuple[Amount, ...] = ()
    further: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    counties: Mapping[str, str] = field(default_factory=dict)
    grounds: Mapping[str, str] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[str, ...]:
        """The headers that the table must have."""
        of_amounts = (name for amount in self.amounts for name in (amount.column, amount.unit_column))
        return tuple(filter(None, dict.fromkeys((*self.fields.values(), *of_amounts, *self.unique, *self.further))))

    def to_toml(self) -> dict[str, Any]:
        """The entries that differ from the defaults, as a TOML table."""
        table = _without_defaults(self) | {"rows": self.rows}
        if self.amounts:
            table["amounts"] = [_without_defaults(amount) for amount in self.amounts]
        return table

    @classmethod
    def from_toml(cls, table: Any) -> "Reading":
        """A reading that was saved, and perhaps edited. A wrong key or value is refused."""
        entries = _checked_entries(cls, table, "reading")
        entries["amounts"] = tuple(
            Amount(**_checked_entries(Amount, amount, "amount")) for amount in entries.get("amounts", ())
        )
        reading = cls(**entries)
        _check_values(reading)
        return reading


def _default(entry: Any) -> Any:
    if entry.default_factory is not MISSING:
        return entry.default_factory()
    return "" if entry.default is MISSING else entry.default


def _without_defaults(value: Amount | Reading) -> dict[str, Any]:
    entries = asdict(value)
    return {entry.name: entries[entry.name] for entry in fields(value) if entries[entry.name] != _default(entry)}


def _checked_entries(kind: type, table: Any, noun: str) -> dict[str, Any]:
    """A TOML table's entries, each with the name and the type of an attribute."""
    if not isinstance(table, dict):
        raise GridsurrError(f"A saved {noun} is {quoted(table)}. It must be a table of entries.")
    defaults = {entry.name: _default(entry) for entry in fields(kind)}
    entries = {}
    for key, value in table.items():
        if key not in defaults:
            raise GridsurrError(f"A saved {noun} has no entry {quoted(key)}.{suggest(key, defaults)}")
        entries[key] = tuple(value) if isinstance(value, list) else value
        if type(entries[key]) is not type(defaults[key]):
            wanted = {str: "text in quotes", int: "a whole number", bool: "true or false", tuple: "a list"}
            raise GridsurrError(
                f"In a saved {noun}, {key} is {quoted(value)}. It must be {wanted.get(type(defaults[key]), 'a table')}."
            )
    if kind is Amount and not {"column", "field"} <= entries.keys():
        raise GridsurrError(f"The saved amount {quoted(table)} needs a column and a field.")
    return entries


def _check_values(reading: Reading) -> None:
    tables = [reading.fields, reading.further, reading.counties, reading.grounds, *reading.codes.values()]
    if not all(isinstance(table, dict) for table in tables):
        raise GridsurrError('In a saved reading, codes must hold tables, as in codes.status = {AL = "active"}.')
    texts = [*reading.unique, *reading.unused, *(value for table in tables for value in table.values())]
    if others := [value for value in texts if not isinstance(value, str)]:
        raise GridsurrError(f"A saved reading has {quoted(others[0])} where text belongs. Put it in quotes.")
    choices: list[tuple[str, Any, tuple[Any, ...]]] = [
        ("rows", reading.rows, ROW_KINDS),
        ("decimal", reading.decimal or "point", ("point", "comma")),
        ("months_per_date", reading.months_per_date, _MONTHS_PER_DATE),
        ("well_type", reading.well_type or "oil", ("oil", "gas", "cbm")),
        *((f"further.{name}", kind, FURTHER_KINDS) for name, kind in reading.further.items()),
    ]
    for name, value, allowed in choices:
        if value not in allowed:
            raise GridsurrError(f"In a saved reading, {name} is {quoted(value)}. It must be one of {listing(allowed)}.")
    for period in (reading.period, *(amount.period for amount in reading.amounts)):
        parse_period(period)
