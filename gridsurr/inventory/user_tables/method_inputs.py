"""The tables that a user gives an inventory method: factors, basins, county activity and a survey."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from gridsurr.emissions.places import area_code
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inventory.computing.activity import KEYS
from gridsurr.inventory.computing.method_definition import Method
from gridsurr.inventory.factor_tables.look_up import Override
from gridsurr.inventory.user_tables.percents import header_key, refuse_units_in_title, without_percent_signs
from gridsurr.inventory.user_tables.survey import LABELS, NUMBERS, SEASONS, SurveyRow, plain
from gridsurr.notes import Notes
from gridsurr.tables import squeeze
from gridsurr.tabular.readers.opening import read_table
from gridsurr.tabular.text import start_of
from gridsurr.tabular.values import number_column

MOST_ROWS = 200_000
_ALIASES = {"countyfips": "fips", "fipscode": "fips", "regioncd": "fips", "units": "unit", "poll": "pollutant"}
_REMARKS = (
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "meaning",
    "source",
    "county",
    "countyname",
    "statename",
)
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0", "")

TableSource: TypeAlias = Path | pd.DataFrame


@dataclass(frozen=True)
class UserTable:
    """A user's table as text, under the column names that we know. Its index is the line number."""

    name: str
    cells: pd.DataFrame
    title: str = ""

    def at(self, line: object) -> str:
        """The place of a line, for a message."""
        return f"{self.name}, line {line}"

    def text(self, column: str) -> list[str]:
        """A column's cells; all empty if the table lacks it."""
        return self.cells[column].tolist() if column in self.cells else [""] * len(self.cells)

    def numbers(
        self, column: str, highest: float = math.inf, *, required: bool = False, lowest: float = 0
    ) -> np.ndarray:
        """A column of numbers from ``lowest`` to ``highest``. Blanks are NaN, and are refused if ``required``.

        Args:
            column: The column's name.
            highest: The most that a cell may hold.
            required: Refuse a blank.
            lowest: The least.
        """
        if column not in self.cells:
            return np.full(len(self.cells), np.nan)
        unit = "fraction" if highest == 1 and column != "factor" else ""
        values = self.in_units(
            column, ["percent" if "percent" in column or highest == 100 else unit], required=required
        )
        wrong = (values < lowest) | (values > highest)
        if wrong.any():
            limits = f"from {lowest:g} to {highest:,g}" if math.isfinite(highest) else f"{lowest:g} or more"
            line, value = self.cells.index[wrong][0], values[wrong][0]
            raise GridsurrError(f"{self.at(line)}, column {column}: {value:g} must be {limits}.")
        return values

    def in_units(self, column: str, units: list[str], *, required: bool = False) -> np.ndarray:
        """A column's numbers in one unit, or one for each row. A cell such as 90% suits a percent or a fraction.

        Args:
            column: The column's name.
            units: The column's unit, or each row's.
            required: Refuse a blank.
        """
        figures, marked = without_percent_signs(self.cells[column])
        sizes = np.array([{"percent": 1, "%": 1, "fraction": 100}.get(unit.lower(), np.nan) for unit in units])
        if (wrong := marked & np.isnan(sizes)).any():
            raise GridsurrError(
                f"{self.at(wrong.idxmax())}, column {column}: {quoted(self.cells[column][wrong].iloc[0])} is a "
                "percent, which is never taken for a factor. Write the plain number, such as 1.15 for 15% more; "
                "a scenario also takes growth_percent, and controls reduction_percent."
            )
        values = number_column(self.cells.assign(**{column: figures}), column, self.name, required=required)
        return np.where(marked, values / sizes, values)

    def places(self, column: str, *, counties: bool = False, blank: bool = False) -> list[str]:
        """A column of county codes or, unless ``counties``, also of states and blanks.

        Args:
            column: The column's name.
            counties: Allow only counties.
            blank: Allow a blank even so.
        """
        codes = []
        for line, text in zip(self.cells.index, self.text(column), strict=True):
            code = area_code(text)
            if code is None or (counties and len(code) != 5 and (text or not blank)):
                wanted = "a five-digit county FIPS code" if counties else "a county FIPS code, a state, or blank"
                raise GridsurrError(f"{self.at(line)}, column {column}: {quoted(text)} is not {wanted}.")
            codes.append(code)
        return codes


def user_table(
    source: TableSource,
    columns: Iterable[str],
    required: Iterable[str],
    notes: Notes,
    *,
    label: str,
    sheet: str | None = None,
    also: Mapping[str, str] | None = None,
) -> UserTable:
    """Read a table. A filled column that is neither known nor a remark is refused: it may be a misspelling.

    Args:
        source: A file or a DataFrame.
        columns: The names that it may have.
        required: Those that it must have.
        notes: Told of what is doubted.
        label: What kind of table it is, for messages.
        sheet: The sheet of a workbook.
        also: Other headers, as `header_key` gives them, with the name that each stands for.
    """
    columns = list(columns)
    known = {header_key(name): name for name in columns}
    known = {alias: name for alias, name in {**_ALIASES, **(also or {})}.items() if name in columns} | known
    if isinstance(source, pd.DataFrame):
        name = f"the {label} table"
        cells = source.astype(object).where(source.notna(), "").map(lambda cell: str(cell).strip())
        cells = cells.set_axis(range(2, len(source) + 2)).rename(columns=str).astype("str")
    else:
        name = f"{Path(source).name}, sheet {sheet}" if sheet else Path(source).name
        _refuse_smoke_packet(Path(source), label)
        cells = read_table(source, notes, lambda header: sum(header_key(cell) in known for cell in header), sheet)
    if len(cells) > MOST_ROWS:
        raise GridsurrError(f"{name} has {len(cells):,} rows, past the limit of {MOST_ROWS:,} for a {label} table.")
    names = {header: known[header_key(header)] for header in cells if header_key(header) in known}
    _check_headers(name, cells, names, columns, required, label)
    title = cells.attrs.get("title", "")
    refuse_units_in_title(title, name, list(names.values()))
    kept = cells[list(names)].rename(columns=names)
    return UserTable(name, kept[(kept != "").any(axis=1)], title)


def _refuse_smoke_packet(path: Path, label: str) -> None:
    pattern = r'(?im)^[ \t"]*/(PROJECTION|CONTROL|ALLOWABLE|CTG|MACT|REACTIVITY)\b[^/\n]*/'
    if path.is_file() and (packet := re.search(pattern, start_of(path))):
        raise GridsurrError(
            f"{path.name} is a /{packet[1].upper()}/ packet for SMOKE's Cntlmat, which is not read as a {label} table. "
            "Give a table with a header, such as: fips,scc,pollutant,factor"
        )


def _check_headers(
    name: str, cells: pd.DataFrame, names: Mapping[str, str], columns: list[str], required: Iterable[str], label: str
) -> None:
    """``names`` has the known headers, each with the one of ``columns`` that it stands for."""
    for column in required:
        if column not in names.values():
            raise GridsurrError(
                f"{name} has no column {column}, which a {label} table needs. Its columns are "
                f"{listing(map(quoted, cells.columns), 12)}."
            )
    for header in cells:
        if header not in names and squeeze(header) not in _REMARKS and (cells[header] != "").any():
            raise GridsurrError(
                f"{name} has a column {quoted(header)}, which a {label} table does not take.{suggest(header, columns)} "
                "Rename it, or head it 'notes'."
            )
    if len(set(names.values())) < len(names):
        raise GridsurrError(f"{name} has two columns that mean the same among {listing(map(quoted, names), 20)}.")


def sheet_named(source: TableSource, sheet: str) -> str | None:
    """The sheet's name if the file is a workbook that has it, as the template does.

    Args:
        source: The user's table: a file or a DataFrame.
        sheet: The name, in lower case.
    """
    if isinstance(source, pd.DataFrame) or Path(source).suffix.lower() not in (".xlsx", ".xlsm", ".xls", ".ods"):
        return None
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        names = CalamineWorkbook.from_path(source).sheet_names
    except (CalamineError, OSError):
        return None  # reading it as a table gives the reason
    return next((name for name in names if name.strip().lower() == sheet), None)


def read_factors(source: TableSource, notes: Notes) -> list[Override]:
    """The rows of a user's table of factors that have a value.

    Args:
        source: The user's table: a file or a DataFrame.
        notes: Told of what is doubted.
    """
    table = user_table(
        source,
        ("name", "where", "value", "low", "high", "unit", "year", "source", "published", "published_source"),
        ("name", "value", "unit"),
        notes,
        label="factor",
        sheet=sheet_named(source, "factors"),
        also={"fips": "where", "state": "where", "basin": "where", "county": "where", "factor": "name"},
    )
    values = table.in_units("value", table.text("unit"))
    if "published" not in table.cells and np.isnan(values).any():  # in a template most are blank
        notes.warn(
            f"{table.name}: no value on line {listing(table.cells.index[np.isnan(values)])}, so it sets nothing."
        )
    texts = zip(*map(table.text, ("name", "where", "unit", "source")), strict=True)
    years = table.numbers("year", 9999)
    if (odd := (years % 1 > 0) | (years < 1000)).any():
        raise GridsurrError(f"{table.at(table.cells.index[odd][0])}: {years[odd][0]:g} is no year. Write four digits.")
    low, high = (table.in_units(end, table.text("unit")) if end in table.cells else values for end in ("low", "high"))
    if (alone := np.isnan(values) & ~(np.isnan(low) & np.isnan(high))).any():
        raise GridsurrError(f"{table.at(table.cells.index[alone][0])} has a low or a high, and needs a value too.")
    rows = zip(table.cells.index, np.column_stack([values, years, low, high]).tolist(), texts, strict=True)
    return [
        Override(name, where, value, unit, origin, table.at(line), None if math.isnan(year) else int(year), *ends)
        for line, (value, year, *ends), (name, where, unit, origin) in rows
        if not math.isnan(value)
    ]


def read_basins(source: TableSource, notes: Notes) -> dict[str, str]:
    """The basin of each county that a user's table lists.

    Args:
        source: The user's table: a file or a DataFrame.
        notes: Told of what is doubted.
    """
    table = user_table(source, ("fips", "basin"), ("fips", "basin"), notes, label="basin")
    basins: dict[str, str] = {}
    for line, fips, basin in zip(
        table.cells.index, table.places("fips", counties=True), table.text("basin"), strict=True
    ):
        if area_code(basin) is not None or set(basin) & set("/;"):
            raise GridsurrError(
                f"{table.at(line)}: {quoted(basin)} cannot name a basin. Use a name like 'Uinta Basin'."
            )
        if basins.setdefault(fips, basin) != basin:
            raise GridsurrError(
                f"{table.at(line)}: county {fips} is already in {basins[fips]}. A county has one basin."
            )
    return basins


def read_activity(source: TableSource, method: Method, notes: Notes) -> pd.DataFrame:
    """A method's quantities by county, with the columns of `KEYS`. It is empty if nothing is filled in.

    Args:
        source: The user's table, or a filled form.
        method: The method whose quantities it has.
        notes: Told of what is doubted.
    """
    labels = ["fips", "tribe", *([method.group_by] if method.group_by else [])]
    sheet = sheet_named(source, "activity")
    table = user_table(
        source, [*labels, *method.quantities], ["fips"], notes, label=f"{method.name} activity", sheet=sheet
    )
    groups = [method.group_name(name) for name in table.text(method.group_by)]
    keys = pd.DataFrame({"fips": table.places("fips", counties=True), "tribe": table.text("tribe"), "group": groups})
    as_typed = keys.assign(group=[plain(name) for name in table.text(method.group_by)])
    values = pd.DataFrame({name: table.numbers(name) for name in method.quantities if name in table.cells}, keys.index)
    filled = values.notna().groupby([as_typed[key] for key in KEYS]).cumsum().where(values.notna(), 0)
    if (again := (filled > 1).any(axis=1).to_numpy()).any():
        raise GridsurrError(
            f"{table.at(table.cells.index[again][0])}: county {keys['fips'][again].iloc[0]} has this activity in an "
            f"earlier row too, and would count twice. Keep one row for each {' and '.join(labels)}."
        )
    return pd.concat([keys.astype("str"), values.dropna(axis=1, how="all")], axis=1)[values.notna().any(axis=1)]


def read_survey(source: TableSource, method: Method, notes: Notes) -> list[SurveyRow]:
    """The rows of a survey that say more than their category.

    Args:
        source: The user's table: a file or a DataFrame.
        method: The method.
        notes: Told of what is doubted.
    """
    if not method.survey:
        raise GridsurrError(f"The method {method.name} takes no survey. Leave out `survey=`.")
    table = user_table(
        source, [*LABELS, *NUMBERS], ["category"], notes, label="survey", sheet=sheet_named(source, "survey")
    )
    highest = {"fraction": 1.0, "hr/yr": 8784.0, "ppm": 1e6}
    numbers = {n: table.numbers(n, highest.get(f.unit, math.inf)) for n, f in NUMBERS.items() if n in table.cells}
    labels = {name: table.text(name) for name in LABELS} | {"fips": table.places("fips", counties=True, blank=True)}
    rows = []
    for index, line in enumerate(table.cells.index):
        texts = {name: cells[index] for name, cells in labels.items() if cells[index]}
        values = {name: float(cells[index]) for name, cells in numbers.items() if not math.isnan(cells[index])}
        if values or texts.keys() - {"category"}:
            rows.append(_survey_row(table.at(line), texts, values, method))
    return rows


def _survey_row(at: str, texts: dict[str, str], values: dict[str, float], method: Method) -> SurveyRow:
    typed = texts.get("category", "")
    category = next((name for name in method.survey if squeeze(name) == squeeze(typed)), None)
    if category is None:
        raise GridsurrError(
            f"{at}: {method.name} has no survey category {quoted(typed)}.{suggest(typed, method.survey)} "
            f"It has {listing(method.survey, 30)}."
        )
    if unused := [name for name in values if name not in method.survey[category]]:
        raise GridsurrError(
            f"{at}: {category} has no use for {unused[0]}. It takes {listing(method.survey[category], 30)}."
        )
    kind, kinds = plain(texts.get("type", "")), method.survey_types.get(category, ())
    if kind and kinds and kind not in kinds:
        raise GridsurrError(f"{at}: the type of {category} is {' or '.join(kinds)}, not {quoted(kind)}.")
    permitted = plain(texts.get("permitted", ""))
    if permitted not in _YES + _NO:
        raise GridsurrError(f"{at}: permitted is yes or no, not {quoted(permitted)}.")
    seasons = [values[name] for name in SEASONS if name in values]
    if seasons and abs(sum(seasons) - 1) > 0.021:
        raise GridsurrError(f"{at}: the seasons' shares add up to {sum(seasons):g}, but must add up to 1.")
    tidy = {"category": category, "type": kind, "permitted": "yes" if permitted in _YES else ""}
    return SurveyRow(at, texts | tidy, values)
