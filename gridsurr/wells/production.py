"""The period of each row of a well file, and the volumes produced in it."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from gridsurr.tables import VOLUMES
from gridsurr.wells.field_values import Cells
from gridsurr.wells.fips import digits
from gridsurr.wells.headers import MONTH_WORDS, Volume, full_year

_PRODUCTS = {"o": "oil_bbl", "c": "oil_bbl", "g": "gas_mcf", "w": "water_bbl"}
Period = tuple[int, int, int]  # year and first month, each 0 if not stated, and the length in months


def _year(text: str) -> int | None:
    number = digits(re.sub(r"^(\d)[,. \xa0\u202f](\d{3})$", r"\1\2", text))
    if number and len(number) == 2:
        return full_year(int(number))
    return int(number) if number and 1800 < int(number) < 2200 else None


def _month(text: str) -> int | None:
    number = digits(text)
    return int(number) if number and 1 <= int(number) <= 12 else MONTH_WORDS.get(text.lower().rstrip("."))


def _quarter(text: str) -> int | None:
    match = re.fullmatch(r"(?:\d{4}[- ]?)?(?:q|qtr|quarter)?\s*0?([1-4])(?:[.,]0+|st|nd|rd|th)?", text, re.IGNORECASE)
    return 3 * int(match[1]) - 2 if match else None


def _whole(cells: Cells, field: str, read: Callable[[str], int | None]) -> tuple[np.ndarray, np.ndarray]:
    """A field's numbers, 0 where blank, and where a cell could not be read."""
    codes, found = cells.each(field, lambda text: read(text) or -1)
    values = np.array([number or 0 for number in found], np.int16)[codes]
    return np.maximum(values, 0), values < 0


def read_periods(cells: Cells, used: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Year, first month and length in months of each row. Only rows that are ``used`` must be readable."""
    year, month = np.zeros(cells.size, np.int16), np.zeros(cells.size, np.int16)
    span: np.ndarray | int = 1
    dated = "date" if "date" in cells else None
    if "month" in cells:
        month, bad = _whole(cells, "month", _month)
        if bad.any() and not month.any():  # 2020-01, Jan-20: the column holds dates
            dated = "month"
        elif (bad & used).any():
            raise cells.error("month", int((bad & used).argmax()), "is not a month. Use 1 to 12, or its name.")
    elif "quarter" in cells:  # or it holds parts of a section of land, such as NWSE
        month, bad = _whole(cells, "quarter", _quarter)
        month, span = (np.zeros_like(month), 1) if (bad & used).any() else (month, 3)
    if "year" in cells:
        year, bad = _whole(cells, "year", _year)
        if (bad & used).any():
            raise cells.error(
                "year", int((bad & used).argmax()), "is not a year. Correct it, or pass --column year=none."
            )
    if dated and not ("year" in cells and month.any()):
        found = cells.dates(dated)
        if (found.bad & used).any():
            problem = f"is not a date. Write it as YYYY-MM-DD, or pass --column {dated}=none."
            raise cells.error(dated, int((found.bad & used).argmax()), problem)
        known = ~np.isnat(found.values)
        months = found.values.astype("datetime64[M]").astype(np.int64)
        year = np.where(known & (year == 0), months // 12 + 1970, year).astype(np.int16)
        month = np.where(known & (not found.years_only), months % 12 + 1, 0).astype(np.int16)
        if "date_end" in cells:
            span = _span(cells, months, known & used)
            month[span == 12] = 0
    return year, month.astype(np.int8), np.where(month > 0, span, 12).astype(np.int8)


def _span(cells: Cells, first: np.ndarray, used: np.ndarray) -> np.ndarray:
    """The months from each period's start to its end, which must lie in one year."""
    ends = cells.dates("date_end").values
    known = used & ~np.isnat(ends)
    last = np.where(known, (ends - np.timedelta64(1, "D")).astype("datetime64[M]").astype(np.int64), first)
    last = np.where(known & (last == first - 1), first, last)
    if (wrong := known & ((last < first) | (last // 12 != first // 12))).any():
        problem = "ends a period that does not lie in one year. Correct it, or pass --column date_end=none."
        raise cells.error("date_end", int(wrong.argmax()), problem)
    return last - first + 1


def read_volumes(cells: Cells, counted: np.ndarray) -> tuple[dict[Period, dict[str, np.ndarray]], np.ndarray]:
    """Volumes in barrels and MCF for each period that the columns name, and the totals as read.

    Only rows that are ``counted`` add to the totals or are flagged.
    """
    layout, year = cells.layout, cells.source.year
    found: dict[str, dict[Period, dict[str, np.ndarray]]] = {"produced": defaultdict(dict), "sold": defaultdict(dict)}
    faulty = {name: np.zeros(cells.size, bool) for name in VOLUMES}
    for position, volume in layout.volumes.items():
        if not (year and volume.year and volume.year != year):
            values, wrong = _column(cells, position, volume, counted)
            into = found[volume.sense][volume.year, volume.month, volume.span if volume.month else 12]
            into[volume.field] = _add(into[volume.field], values) if volume.field in into else values
            if volume.sense == "produced":
                faulty[volume.field] |= wrong
    produced = found["produced"]
    if "product" in cells:
        produced[0, 0, 12].update(_by_product(cells, counted))
    totals = np.array(
        [sum(np.nansum(v[name], where=counted) for v in produced.values() if name in v) for name in VOLUMES]
    )
    for period, sold in found["sold"].items():
        for name, values in sold.items():
            _use_sold(cells, produced[period], name, values, counted & ~faulty[name])
    for name in VOLUMES if "product" not in cells else ():
        if blanks := [np.isnan(volumes[name]) for volumes in produced.values() if name in volumes]:
            blank = np.logical_and.reduce(blanks) & counted & ~faulty[name]
            cells.findings.add(cells.rows, blank, f"{name} is missing or withheld, and counts as none")
    return produced, totals


def _add(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(first), second, first + np.nan_to_num(second))


def _column(cells: Cells, position: int, volume: Volume, counted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values, bad = cells.numbers(position)
    negative, huge = values < 0, values > 1e15
    if volume.sense == "produced":
        cells.flag_cells(position, (bad | huge) & counted, "is not a number, and is not counted")
        cells.flag_cells(position, negative & counted, "is negative, and is not counted")
    values[negative | huge] = np.nan
    return values if volume.factor == 1 else values * volume.factor, bad | negative | huge


def _by_product(cells: Cells, counted: np.ndarray) -> dict[str, np.ndarray]:
    """One column of volumes, with another that says of what, as Kansas and New Mexico publish them."""
    position = cells.layout.fields["volume"]
    values, wrong = _column(cells, position, Volume("oil"), counted)
    cells.findings.add(cells.rows, np.isnan(values) & ~wrong & counted, "the volume is missing, and counts as none")
    product = cells.labels(
        "product", lambda text: None if text.lower().startswith("co2") else _PRODUCTS.get(text[0].lower())
    )
    cells.flag_cells(cells.layout.fields["product"], product.isna() & counted, "is not oil, gas or water; not counted")
    return {name: np.where(product == name, values, np.nan) for name in VOLUMES}


def _use_sold(cells: Cells, produced: dict[str, np.ndarray], name: str, sold: np.ndarray, counted: np.ndarray) -> None:
    whole_column = name not in produced
    values = produced.setdefault(name, np.full(cells.size, np.nan))
    withheld = np.isnan(values) & ~np.isnan(sold) & counted
    volumes = np.nansum(sold, where=withheld) * (np.array(VOLUMES) == name)
    if cells.source.use_sold:
        values[withheld] = sold[withheld]
        reason = f"{name} is not given, so the volume sold is used (--no-sold turns this off)"
    else:
        reason = f"{name} is not given, and the volume sold is not used, as asked"
    cells.findings.add(cells.rows, withheld & (sold > 0), reason, volumes=volumes, flag=not whole_column)
