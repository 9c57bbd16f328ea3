"""A blank form for a method: every field with its unit, its meaning and the published value."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gridsurr.emissions.places import EVERYWHERE, place_name
from gridsurr.inventory.computing.by_period import factor_table
from gridsurr.inventory.computing.from_options import inputs_of
from gridsurr.inventory.computing.method_definition import Method
from gridsurr.inventory.factor_tables.look_up import DERIVED
from gridsurr.inventory.user_tables.survey import LABELS, NUMBERS
from gridsurr.tabular.csv_writing import write_csv

_WIDTHS = {"name": 48, "meaning": 90, "published_source": 48, "unit": 20, "category": 24, "column": 32}


def factor_form(method: Method) -> pd.DataFrame:
    """A row for each field, and one more for each published value of a state or county. ``value`` is blank."""
    factors = factor_table(method)
    rows: list[tuple] = []
    for name, field in factors.fields.items():
        places: dict[tuple[float | None, str], list[str]] = {}
        for where, factor in factors.shipped.get(name, {}).items():
            if factor.origin == DERIVED:
                continue
            value = None if math.isnan(factor.value) else factor.value
            places.setdefault((value, factor.source), []).append(place_name(where))
        if EVERYWHERE not in factors.shipped.get(name, {}):
            rows.append((name, "", None, field.unit, "", None, "", field.meaning))
        for (value, source), names in places.items():
            wheres = [""] if EVERYWHERE in names else []
            if any(names):
                wheres.append("; ".join(filter(None, names)))
            for where in wheres:
                rows.append((name, where, None, field.unit, "", value, source, field.meaning))
    columns = ["name", "where", "value", "unit", "source", "published", "published_source", "meaning"]
    return pd.DataFrame(rows, columns=columns).astype({"value": float, "published": float})


def _factor_sheet(methods: Sequence[Method]) -> pd.DataFrame:
    """The forms of joined methods in one, with blank columns for the user's range."""
    form = pd.concat(map(factor_form, methods)).drop_duplicates(["name", "where", "unit"], ignore_index=True)
    return form.assign(low=math.nan, high=math.nan)


def _sheets(methods: Sequence[Method]) -> dict[str, pd.DataFrame]:
    method = inputs_of(methods)
    keys = {"fips": "The county's five-digit code", "tribe": "Optional: the reservation, for a row of tribal land"}
    keys |= {method.group_by: f"Optional: the {method.group_by} that the row is for"} if method.group_by else {}
    guide = [("activity", name, "", meaning) for name, meaning in keys.items()]
    guide += [("activity", name, quantity.unit, quantity.meaning) for name, quantity in method.quantities.items()]
    sheets = {"factors": _factor_sheet(methods), "activity": pd.DataFrame(columns=[*keys, *method.quantities])}
    if method.survey:
        used = {"category", *(name for names in method.survey.values() for name in names)}
        sheets["survey"] = pd.DataFrame({"category": list(method.survey)}).reindex(
            columns=[name for name in (*LABELS, *NUMBERS) if name in used]
        )
        guide += [("survey", name, "", meaning) for name, meaning in LABELS.items() if name in used]
        guide += [("survey", name, *field) for name, field in NUMBERS.items() if name in used]
        guide += [
            ("survey", "type", "", f"For {key}: {' or '.join(kinds)}") for key, kinds in method.survey_types.items()
        ]
    return sheets | {"columns": pd.DataFrame(guide, columns=["sheet", "column", "unit", "meaning"])}


def write_template(path: Path, methods: Sequence[Method]) -> None:
    """A workbook, with the cells that have no published value shaded; or, for a .csv name, the factors alone.

    Args:
        path: The file.
        methods: The method, or several that are joined.
    """
    if path.suffix.lower() == ".csv":
        write_csv(_factor_sheet(methods), path)
        return
    from openpyxl import Workbook
    from openpyxl.styles import PatternFill

    book, shade = Workbook(), PatternFill("solid", fgColor="FFF2CC")
    book.remove(book.active)
    for title, frame in _sheets(methods).items():
        sheet = _add_sheet(book, title, frame)
        if title == "factors":
            for row in frame.index[frame["published"].isna() & ~frame["meaning"].str.startswith("Optional")]:
                sheet.cell(row + 2, 3).fill = shade
        if title == "survey":
            for row, names in enumerate(inputs_of(methods).survey.values()):
                for name in names:
                    sheet.cell(row + 2, frame.columns.get_loc(name) + 1).fill = shade
    book.save(path)


def _add_sheet(book: Any, title: str, frame: pd.DataFrame) -> Any:
    from openpyxl.styles import Font

    sheet = book.create_sheet(title)
    sheet.append(list(frame.columns))
    for row in frame.itertuples(index=False):
        sheet.append([None if pd.isna(cell) or cell == "" else cell for cell in row])
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = _WIDTHS.get(cell.value, max(12, len(cell.value) + 2))
    sheet.freeze_panes = "B2"
    return sheet
