"""Which column of a well file is which. Names propose; the values in the first rows decide between rivals."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.errors import GridsurrError, argument, listing, quoted, suggest
from gridsurr.tables import RELEASES, VOLUMES, squeeze
from gridsurr.tabular.batches import Table
from gridsurr.tabular.dates import MONTH_WORDS
from gridsurr.tabular.period_texts import NamedPeriod, months_in
from gridsurr.tabular.units import UnusableUnit, conversion, measure_of
from gridsurr.tabular.values import AmbiguousNumber, is_blank, numbers, with_unit
from gridsurr.wells.codes import CodeBook
from gridsurr.wells.headers import NAMED_FIELDS, Volume, fields_of, header_words, volume_of

ROUNDED_ID = r"^\d([.,]\d{0,8})?[eE]\+?\d\d?$"
PERIOD_FIELDS = ("year", "quarter", "month", "date", "date_end", "day")
_FURTHER_FIELDS = ("depth_m", "longitude_dms", "latitude_dms", "period")
FIELDS = (*NAMED_FIELDS, *_FURTHER_FIELDS, *VOLUMES, *RELEASES, "condensate_bbl", "oil_sold_bbl", "gas_sold_mcf")
_BARE_PERIOD = rf"(?i)(19|20)\d\d|{'|'.join(MONTH_WORDS)}"
_NO_TIES = ("longitude", "latitude", "x", "y", "fips", "year", "month", "well_type")
_BOTTOM_HOLE = 8  # the rank of bottom-hole coordinates
_CODED = {"well_type": "type", "status": "status", "product": "product"}


@dataclass
class Layout:
    """Positions in a file's header, and what else is known of how to read it.

    ``passed`` says why a column that was recognised is not used. ``questions`` must be answered before the file is
    read; ``doubts`` are warnings, each with the share at stake, and ``remarks`` are notes. ``period`` is the title's.
    ``dated_months`` is the length of the period that each date opens, or closes if it is negative. ``lease_key``
    holds the columns on which leases and wells join. ``extra`` gives each further column its position, and ``summed``
    names those that add up, and ``measured`` the other numbers.
    """

    name: str
    header: list[str]
    fields: dict[str, int] = field(default_factory=dict)
    volumes: dict[int, Volume] = field(default_factory=dict)
    passed: dict[int, str] = field(default_factory=dict)
    not_annual: dict[int, tuple[Volume, str]] = field(default_factory=dict)
    questions: list[str] = field(default_factory=list)
    doubts: list[tuple[str, float | None]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    chosen: set[str] = field(default_factory=set)  # the fields that the user named
    off: set[str] = field(default_factory=set)  # and those that the user turned off
    depth_factor: float = 1.0
    period: NamedPeriod = NamedPeriod()  # noqa: RUF009
    dated_months: int = 1
    long_form: dict[str, Volume] = field(default_factory=dict)  # how each product reads under ``volume``
    long_columns: dict[int, NamedPeriod] = field(default_factory=dict)  # and the columns that hold them
    title_years: list[int] = field(default_factory=list)
    has_years: bool = False  # in its columns or their names
    suspects: dict[int, str] = field(default_factory=dict)  # what each column that may hold periods looks like
    footnotes: list[str] = field(default_factory=list)
    lease_key: dict[str, int] = field(default_factory=dict)
    by_lease: bool = False
    adds_wells: bool = True
    extra: dict[str, int] = field(default_factory=dict)
    summed: set[str] = field(default_factory=set)
    measured: set[str] = field(default_factory=set)

    def column(self, field_name: str) -> str:
        return self.header[self.fields[field_name]]

    @property
    def has_amounts(self) -> bool:
        return bool(self.volumes or self.long_form or self.summed)

    @property
    def has_periods(self) -> bool:
        """Whether a well may have several rows or columns, one for each period."""
        return self.has_amounts and (
            any(name in self.fields for name in PERIOD_FIELDS) or any(map(any, self.column_periods))
        )

    @property
    def folds(self) -> bool:
        """Whether a well's rows can be summed before they are joined. A lease's are shared month by month."""
        return self.has_periods and not self.by_lease

    @property
    def column_periods(self) -> list[NamedPeriod]:
        return [*self.long_columns.values(), *(volume.period for volume in self.volumes.values())]

    @property
    def period_positions(self) -> set[int]:
        return {self.fields[name] for name in PERIOD_FIELDS if name in self.fields}

    @property
    def has_row_years(self) -> bool:
        return self.has_years and not any(period.year for period in self.column_periods)

    @property
    def given(self) -> set[str]:
        """The volume fields that the file gives."""
        return {volume.field for volume in (*self.volumes.values(), *self.long_form.values())}

    @property
    def used(self) -> set[int]:
        units = {volume.unit_column for volume in (*self.volumes.values(), *self.long_form.values())}
        positions = {
            *self.fields.values(),
            *self.volumes,
            *self.long_columns,
            *self.lease_key.values(),
            *self.extra.values(),
            *units,
        }
        return {position for position in positions if position is not None}

    @property
    def unused(self) -> list[int]:
        taken = self.used | self.passed.keys()
        return [position for position in range(len(self.header)) if position not in taken]

    def describe(self) -> list[tuple[str, str]]:
        """Each column and how it was understood."""
        said: dict[int, list[str]] = defaultdict(list)
        for name, position in self.fields.items():
            name = {"x": "longitude (x)", "y": "latitude (y)"}.get(name, name)
            said[position].append(name + (" (from metres)" if name == "depth_ft" and self.depth_factor != 1 else ""))
        for position, v in self.volumes.items():
            period = "-".join(f"{part:02d}" for part in (v.period.year, *months_in(v.period.months)[:1]) if part)
            details = [v.part * (v.part != "total"), "sold" * (v.sense == "sold"), period]
            details.append(f"from {v.unit}" * (v.factor != 1))
            said[position].append(v.field + (f" ({', '.join(filter(None, details))})" if any(details) else ""))
        for position in self.long_columns.keys() - said.keys():
            said[position].append("volume")
        for position in self.used - said.keys():
            is_extra = position in self.extra.values()
            is_key = position in self.lease_key.values()
            said[position].append("lease key" if is_key else "as asked" if is_extra else "unit")
        unused = {i: f"not used: {why}" for i, why in self.passed.items()}
        return [(name, ", ".join(said[i]) or unused.get(i, "not used")) for i, name in enumerate(self.header) if name]


def choice(field_name: str, header: str) -> str:
    """The argument that says what a column is."""
    return argument("columns", [f"{field_name}={header}"])


def cells_of(table: Table, position: int) -> list[str]:
    """The filled cells of a column in the first rows, without a row of units."""
    cells = [cell for cell in table.sample[position].drop_null().to_pylist() if not is_blank(cell)]
    return cells[1:] if cells and cells[0] == table.below[position] and len(cells) > 1 else cells


def numbers_of(table: Table, position: int) -> np.ndarray:
    """A column's numbers in the first rows, NaN where there is none. A unit after a number is passed over."""
    column = table.sample[position]
    if pc.match_substring_regex(column, r"^[\d.,]+ ?[A-Za-z]").true_count:
        cells = [cell and with_unit(cell) for cell in column.to_pylist()]
        column = pa.array(
            [cell and (cell[0] if measure_of(cell[1]) else " ".join(cell)) for cell in cells], pa.string()
        )
    try:
        return numbers(column, table.decimal).values
    except AmbiguousNumber:  # it is asked about if the column is read
        return numbers(column).values


def is_numeric(table: Table, position: int) -> bool:
    """Whether most of a column's filled cells in the first rows are numbers."""
    return 2 * int(np.isfinite(numbers_of(table, position)).sum()) > len(cells_of(table, position))


def holds_periods(table: Table, position: int) -> bool:
    """Whether a column with a name such as "Gas Year" holds years or dates, and no volumes."""
    if not {"year", "month", "quarter", "date", "period"} & set(header_words(table.header[position])):
        return False
    cells = cells_of(table, position)
    return len(cells) > 1 and all(re.fullmatch(r"(.*\D)?(19|20)\d\d(0[1-9]|1[0-2]|[^.\d].*)?", cell) for cell in cells)


def header_score(header: list[str], chosen: tuple[str, ...] = ()) -> int:
    """How much a row looks like a well file's header: the count of fields that it names."""
    cells = [cell for cell in header if len(cell) < 80 and cell.lower() != cell.upper()]
    if not cells and not chosen:
        return 0
    names = set(map(squeeze, cells))
    fields = {name for cell in cells for name, (_, place) in fields_of(cell).items() if place < 999 or len(cell) < 45}
    volumes = {v.field for cell in cells if (v := volume_of(cell)) and v.sense != "other" and not v.unknown}
    score = len(fields) + len(names & set(map(squeeze, chosen))) + len(volumes) + 2 * ("geometryx" in names)
    if not fields and not chosen and header[:1] == [""] and "geometryx" not in names:
        return 0  # products over columns of periods
    score += bool(fields) and not volumes and sum(bool(re.fullmatch(_BARE_PERIOD, cell)) for cell in header) > 1
    return score if score > 1 else 0


def parse_choices(choices: tuple[str, ...]) -> list[tuple[str, str]]:
    """``FIELD=HEADER`` pairs, checked. A volume's field may have any unit, as in ``gas_mmcf``."""
    pairs = []
    for text in choices:
        name, equals, header = (part.strip() for part in text.partition("="))
        if not equals:
            raise GridsurrError(
                f"`columns=` has {quoted(text)}. It needs the form FIELD=HEADER, as in gas_mcf=GAS_VOL."
            )
        known = next((f for f in FIELDS if squeeze(f) == squeeze(name)), None) or next(iter(fields_of(name)), None)
        if not known and (volume := volume_of(name)) and volume.sense != "other" and not volume.unknown:
            known = name if volume.evidence[0].fits(volume.kind) and not volume.evidence[0].unclear else None
        if not known:
            raise GridsurrError(
                f"`columns=`: no field is named {quoted(name)}.{suggest(name, FIELDS)} Fields: {', '.join(FIELDS)}. "
                "A volume's field may name another unit, as gas_mmcf and oil_m3 do."
            )
        pairs.append((known, header))
    return pairs


def check_choices(choices: list[tuple[str, str]], headers: list[str]) -> None:
    """Refuse a choice whose header is in none of the files."""
    names = {"", "none", *map(squeeze, headers)}
    for field_name, cell in choices:
        if squeeze(cell) not in names:
            raise GridsurrError(
                f"{choice(field_name, cell)}: no file has that column.{suggest(cell, headers)} "
                f"The columns are {listing(dict.fromkeys(headers), 30)}."
            )


def lay_out(table: Table, name: str, choices: list[tuple[str, str]], codes: CodeBook) -> tuple[Layout, dict[int, str]]:
    """A file's fields, and the volume field that the user gave each column.

    The user's choices come first; one whose header is ``none`` turns its field off.
    """
    layout, names, volumes = Layout(name, table.header), [squeeze(cell) for cell in table.header], {}
    for field_name, cell in choices:
        field_name = "date" if field_name == "period" else field_name
        if squeeze(cell) in ("", "none") and "none" not in names:
            is_volume = field_name not in NAMED_FIELDS and (volume := volume_of(field_name))
            layout.off.add(volume.field if is_volume and volume and volume.sense != "sold" else field_name)
        elif squeeze(cell) in names:
            position = table.header.index(cell) if cell in table.header else names.index(squeeze(cell))
            if field_name in (*NAMED_FIELDS, *_FURTHER_FIELDS):
                own = field_name.removesuffix("_dms").replace("depth_m", "depth_ft")
                layout.fields[own] = position
                layout.chosen.add(field_name)
            else:
                volumes[position] = field_name
    taken, found = {*layout.fields.values(), *volumes}, defaultdict(list)
    for position, cell in enumerate(table.header):
        for field_name, rank in fields_of(cell).items() if position not in taken else ():
            found[field_name].append((*rank, position))
    for field_name in NAMED_FIELDS:
        if found[field_name] and field_name not in layout.fields and field_name not in layout.off:
            _settle_field(layout, table, field_name, sorted(found[field_name]), codes)
    _find_api_by_values(layout, table)
    _take_depth_unit(layout, table)
    return layout, volumes


def _share(cells: list[str], test: Callable[[str], object]) -> float:
    results = {cell: bool(test(cell)) for cell in set(cells)}
    return sum(map(results.__getitem__, cells)) / max(len(cells), 1)


def _worth(table: Table, field_name: str, position: int, codes: CodeBook) -> tuple[float, ...]:
    """How well a column's values suit a field. It decides before the rank of its name does."""
    cells = cells_of(table, position)
    if field_name in ("longitude", "latitude"):
        values = numbers_of(table, position)
        projected, whole = (np.abs(values) > 360).sum() * 2 > len(cells), not np.nansum(values % 1)
        filled = (len(cells) - (values == 0).sum()) * 2 > len(values)
        return bool(cells) and not projected, filled, not (whole and np.isfinite(values).any())
    if field_name == "api":
        return (bool(cells) and _share(cells, re.compile(ROUNDED_ID).match) <= 0.5,)
    if field_name in _CODED:
        return (_share(cells, lambda cell: codes.meaning(_CODED[field_name], cell) not in (None, "unknown")) > 0.5,)
    return (bool(cells),)


def _settle_field(
    layout: Layout, table: Table, field_name: str, found: list[tuple[int, int, int]], codes: CodeBook
) -> None:
    """The column whose values suit the field best; among those, the one with the best name."""
    if field_name in ("api", "longitude", "latitude"):  # their names may have any other words, so the values must fit
        found = [f for f in found if f[1] < 999 or _share(cells_of(table, f[2]), re.compile(r"\D{0,3}\d").match) > 0.5]
    if not found:
        return
    best = found
    if len(found) > 1:
        worth = {position: _worth(table, field_name, position, codes) for *_, position in found}
        best = [candidate for candidate in found if worth[candidate[2]] == max(worth.values())]
    tied = [position for rank, _, position in best if rank == best[0][0]]
    if field_name in _CODED:  # a description beats its code
        stem = set(header_words(layout.header[tied[0]])) - {"code"}
        twins = [p for *_, p in best if set(header_words(layout.header[p])) - {"code", "description", "name"} == stem]
        lengths = {p: np.mean([len(cell) for cell in cells_of(table, p)] or [0]) for p in (tied[0], *twins)}
        exact = [p for rank, place, p in best if rank == best[0][0] and place < 999 and p not in lengths]
        tied = [max(lengths, key=lengths.__getitem__), *exact]
    position = layout.fields[field_name] = tied[0]
    if field_name in _NO_TIES and (rivals := [p for p in tied[1:] if not _agree(table, position, p)]):
        layout.questions.append(rival_question(layout, [position, *rivals], field_name))
    layout.passed.update({i: f"{layout.header[position]} is preferred" for *_, i in found if i != position})
    if field_name in ("longitude", "latitude") and best[0][0] == _BOTTOM_HOLE:
        message = f"{layout.name} has no surface {field_name}; the bottom hole's, {layout.header[position]}, is used."
        layout.doubts.append((message, None))


def _agree(table: Table, first: int, second: int) -> bool:
    """Whether two columns say the same in the first rows, as one place on two datums does."""
    ours, theirs = numbers_of(table, first), numbers_of(table, second)
    both = np.isfinite(ours + theirs)
    close = both.any() and np.median(np.abs(np.abs(ours[both]) - np.abs(theirs[both]))) < 0.002
    return bool(close) or table.sample[first].equals(table.sample[second])


def rival_question(layout: Layout, positions: list[int], field_name: str) -> str:
    cells = [layout.header[position] for position in positions]
    return (
        f"{layout.name}: {' and '.join(map(quoted, cells[:4]))} could each be {field_name}. "
        f"Choose one, as in {choice(field_name, cells[0])} (rename one if the names are the same)."
    )


def _find_api_by_values(layout: Layout, table: Table) -> None:
    """Numbers such as 42-329-12345 are API numbers under any header. A column of rounded ones is none."""
    rounded = [
        i
        for i, cell in enumerate(layout.header)
        if "api" in fields_of(cell) and _share(cells_of(table, i), re.compile(ROUNDED_ID).match) > 0.5
    ]
    if "api" not in layout.fields and "api" not in layout.off and "api_sequence" not in layout.fields:
        dashed = re.compile(r"\d\d-\d{3}-\d{5}(-\d\d){0,2}$").match
        if found := [i for i in layout.unused if _share(cells_of(table, i)[:50], dashed) > 0.8]:
            layout.fields["api"] = found[0]
    if rounded and layout.fields.get("api") not in (None, *rounded):
        layout.passed[rounded[0]] = "a spreadsheet has rounded its numbers"
        layout.doubts.append((
            f"{layout.name}: a spreadsheet has rounded the numbers in {layout.header[rounded[0]]}, so "
            f"{layout.column('api')} tells the wells apart. To join other files by API number, export it as text.",
            None,
        ))  # fmt: skip


def _take_depth_unit(layout: Layout, table: Table) -> None:
    if "depth_ft" in layout.fields:
        position = layout.fields["depth_ft"]
        texts = ["metres" * ("depth_m" in layout.chosen), layout.header[position], table.below[position]]
        measures = [measure_of(re.sub(r"(?i)(?:(?<![a-z])|(?<=depth)|(?<=td))m(?![a-z])", " metres", t)) for t in texts]
        try:
            layout.depth_factor = conversion([m for m in measures if m.kind == "length"][:1], "length").factor
        except UnusableUnit as problem:
            layout.questions.append(f"{layout.name}: {problem}. Pass {choice('depth_ft', 'none')} to go without.")
