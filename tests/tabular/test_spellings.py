"""One known table, written in many ways, gives its total or a refusal, and never a third result.

The truth is the arithmetic that writes the file. The sizes of the units are from NIST Handbook 44, Appendix C.
"""

import csv
import random

import pytest
from pytest import approx

from gridsurr.errors import GridsurrError
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.wells.input_ledger import closes
from gridsurr.wells.loading import load_wells

YEAR, ROUNDS = 2019, 150
MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
# How many of ours one unit holds. None is for a unit that cannot give a year's amount: only a refusal is right.
UNITS = {
    "oil": {"": 1, "bbl": 1, "Barrels": 1, "Mbbl": 1e3, "thousand barrels": 1e3, "10^3 bbl": 1e3, "000s bbl": 1e3,
            "MMbbl": 1e6, "US gal": 1 / 42, "m3": 1 / 0.158987294928, "bbl/d": None, "BOPD": None, "kilobarrels": None},
    "gas": {"": 1, "Mcf": 1, "MSCF": 1, "MMcf": 1e3, "million cubic feet": 1e3, "thousand cu ft": 1, "Bcf": 1e6,
            "scf": 1e-3, "10⁶ ft³": 1e3, "e3m3": 1 / 0.028316846592, "Mcf per day": None, "MMcfd": None,
            "cumulative Mcf": None, "MMBtu": None, "milion cf": None},
    "mass": {"tons": 1, "tpy": 1, "short tons/yr": 1, "lb": 5e-4, "pounds per year": 5e-4, "1000 lb": 0.5,
             "tonnes": 1 / 0.90718474, "metric tons": 1 / 0.90718474, "kg/yr": 1 / 907.18474, "10^3 tons": 1e3,
             "thousand short tons": 1e3, "tons/day": None, "tpd": None, "lb/hr": None, "kt": None, "tons/OSD": None},
}  # fmt: skip
NAMES = {"oil": ["Oil", "Crude Oil", "OIL_PROD", "Oil produced"], "gas": ["Gas", "Natural Gas", "GasVol", "GAS_PROD"]}
PERIOD_CELLS = [
    lambda year, month: f"{year}-{month:02d}",
    lambda year, month: f"{year}{month:02d}",
    lambda year, month: f"{month}/1/{year}",
    lambda year, month: f"{year}-{month:02d}-28",
    lambda year, month: f"{MONTHS[month - 1][:3]}-{year % 100}",
    lambda year, month: f"{MONTHS[month - 1]} {year}",
]


def invented(draw):
    return "".join(draw.choice("bdfgklnprstvz") + draw.choice("aeiou") for _ in range(3)).title()


def volume(product, well, year, month):
    return 1000 * (well + 1) + 37 * month + 211 * (year - 2017) + 5000 * (product == "gas")


def periods(draw):
    """The headers of the periods, and each row's cells under them with its year and months."""
    years, kind = draw.choice([[YEAR], [YEAR - 1, YEAR, YEAR + 1]]), draw.randrange(5)
    year_name, other = draw.choice(["Year", "RPT_YR", invented(draw)]), invented(draw)
    if kind == 0:
        return [year_name], [([year], year, range(1, 13)) for year in years]
    if kind == 1:
        write = draw.choice(PERIOD_CELLS)
        rows = [([write(year, month)], year, [month]) for year in years for month in range(1, 13)]
        return [draw.choice(["Date", "Reporting Period", other])], rows
    if kind == 2:
        rows = [([year, f"Q{q}"], year, range(3 * q - 2, 3 * q + 1)) for year in years for q in range(1, 5)]
        return [year_name, draw.choice(["Quarter", other])], rows
    label = draw.choice([lambda month: month, lambda month: MONTHS[month - 1]])
    rows = [([year, label(month)], year, [month]) for year in years for month in range(1, 13)]
    whole = draw.choice(["", "Total", "Annual"])
    rows += [([year, whole], year, range(1, 13)) for year in years if kind == 4]
    return [year_name, draw.choice(["Month", other])], rows


def with_units(draw, names, units, header, rows):
    """The table with each unit in its column's name, a row under it, the title, a footnote or a column beside it."""
    place, blank = draw.choice(["name", "row", "title", "footnote", "column"]), [""] * len(header)
    said = draw.choice(["; ", ", "]).join(f"{name} in {unit}" for name, unit in zip(names, units, strict=True) if unit)
    if place == "name":
        form = draw.choice(["{} ({})", "{} [{}]", "{}, {}", "{} {}"])
        return [header + [form.format(n, u) if u else n for n, u in zip(names, units, strict=True)], *rows]
    if place == "column" and all(units):
        unit_names = [f"{name} units" for name in names] if len(names) > 1 and names[0] != "NOx" else ["Units"]
        if len(unit_names) == len(units):
            return [header + names + unit_names, *(row + units for row in rows)]
    if place == "title":
        return [[said], [], header + names, *rows]
    return [header + names, *rows, [f"Note: {said}"]] if place == "footnote" else [header + names, blank + units, *rows]


def well_file(draw):
    """A table, and whether it can give a year's volumes."""
    units = [draw.choice(list(UNITS[product])) if draw.random() < 0.6 else "" for product in NAMES]
    sizes = [UNITS[product][unit] for product, unit in zip(NAMES, units, strict=True)]
    header, cases = periods(draw)
    rows = [
        [f"05123{well + 1:05d}", -104.5, 40.4 + well / 50, f"Smith {well}", *cells]
        + [sum(volume(p, well, year, m) for m in months) / (size or 1) for p, size in zip(NAMES, sizes, strict=True)]
        for cells, year, months in cases
        for well in range(3)
    ]
    if draw.random() < 0.5:
        rows.sort(key=lambda row: row[0])
    if draw.random() < 0.4:
        label = [*draw.choice([["Total", "", "", ""], ["", "", "", "All wells"], ["", "", "", invented(draw)]])]
        rows.append(label + [""] * len(header) + [sum(row[i] for row in rows) for i in (-2, -1)])
    names = [draw.choice(spellings) for spellings in NAMES.values()]
    return with_units(draw, names, units, ["API", "Longitude", "Latitude", "Well name", *header], rows), all(sizes)


def inventory_file(draw):
    unit = draw.choice(list(UNITS["mass"]))
    size, years = UNITS["mass"][unit], draw.choice([[YEAR]] * 4 + [[YEAR, YEAR + 1]])
    rows = [
        [fips, "2310020600", year, tons / (size or 1)] for fips, tons in (("08123", 70), ("08045", 5)) for year in years
    ]
    if draw.random() < 0.4:
        rows.append(["Total", "", "", sum(row[-1] for row in rows)])
    header = ["FIPS", "SCC", draw.choice(["Year", "INV_YR", invented(draw)])]
    return with_units(draw, ["NOx"], [unit], header, rows), bool(size) and len(years) == 1


def well_totals(path):
    wells = load_wells([path], WellOptions(year=YEAR), Notes())
    assert closes(wells.ledger)
    return [len(wells.table), *wells.table.reindex(columns=["oil_bbl", "gas_mcf"]).sum()]


TRUE_WELLS = [3, *(sum(volume(p, well, YEAR, month) for well in range(3) for month in range(1, 13)) for p in NAMES)]


@pytest.mark.parametrize(
    ("make", "read", "truth"),
    [
        (well_file, well_totals, TRUE_WELLS),
        (inventory_file, lambda path: read_inventory(path, Notes())["tons"].sum(), 75),
    ],
    ids=["wells", "inventory"],
)
def test_the_right_total_or_a_refusal(tmp_path, make, read, truth):
    wrong, refused, readable = [], [], 0
    for seed in range(ROUNDS):
        table, can_be_read = make(random.Random(seed))
        with (path := tmp_path / f"{seed}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(table)
        readable += can_be_read
        try:
            found = read(path)
        except GridsurrError as error:
            refused += [str(error)] * can_be_read
        else:
            wrong += [] if can_be_read and found == approx(truth) else [(seed, found, table[:3], table[-1])]
    assert wrong == []
    assert len(refused) < 0.1 * readable, refused  # refusing everything would be safe, and useless
