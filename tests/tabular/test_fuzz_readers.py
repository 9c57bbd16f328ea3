"""Damaged files and odd cells end in a result or in our own error, never in another exception. All are seeded."""

import contextlib
import gzip
import io
import random
import zipfile
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inventories_kit import FORMS

from gridsurr.emissions.pollutants import pollutant_name, variable_names
from gridsurr.errors import GridsurrError
from gridsurr.inventory.computing.from_options import compute_table
from gridsurr.inventory.projection.projecting import project
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.notes import Notes
from gridsurr.options.method_options import MethodOptions, ProjectionOptions
from gridsurr.options.reading_options import WellOptions
from gridsurr.tabular.dates import dates
from gridsurr.tabular.text import split_fields
from gridsurr.tabular.units import UnusableUnit, conversion, measure_of
from gridsurr.tabular.values import numbers
from gridsurr.wells.degrees import degrees
from gridsurr.wells.fips import county_code, state_code
from gridsurr.wells.inference.headers import volume_of
from gridsurr.wells.loading import load_wells

ROUNDS = 20
EXAMPLES = Path(__file__).parents[2] / "examples"
WELLS = {
    "annual": "api,longitude,latitude,fips,well_type,status,oil_bbl,gas_mcf,spud_date,depth_ft\n"
    "05-123-00001,-104.5,40.4,08123,oil,PR,12.5,30,3/14/2002,7000\n0504500002,107°54'W,39.5,8045,GW,SI,7,,37329,\n",
    "monthly": "api_county;api_seq;state;county;pool;year;month;Oil;Runs;location\n"
    "123;1;CO;Weld;A;2002;1;1,5;2;(40.4, -104.5)\n123;1;CO;123;A;2002;Feb;W;2;POINT (-104.5 40.4)\n",
    "periods": "api,county,period start,period end,product,volume,datum,lon,lat\n"
    "1,Weld,2002-01-01,2002-06-30,O,5,NAD27,-104.5,40.4\n1,Garfield,2002-07-01,2002-12-31,G,5,,,\n",
}
PIECES = [
    *'",;\t\n\r\0#-. /eE()',
    "",
    "9" * 25,
    "1e999",
    "nan",
    "Total",
    "é",
    "²",
    "٣",
    "00",
    "-9",
    "gas",
    "lat",
    "\ufeff",
]


def damaged(data, chance):
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(data) + 1)
        piece = chance.choice([chance.choice(PIECES).encode()] * 4 + [chance.randbytes(1), data[start // 2 : start]])
        data = data[:start] + piece + data[start + chance.choice([0, 0, 1, 3, 12, 60]) :]
    return data


def packed(kind):
    frame, buffer = pd.read_csv(io.StringIO(WELLS["annual"]), dtype=str), io.BytesIO()
    if kind == "gz":
        return gzip.compress(WELLS["annual"].encode(), mtime=0)
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr(zipfile.ZipInfo("wells.csv"), WELLS["annual"])
    else:
        (frame.to_excel if kind == "xlsx" else frame.to_parquet)(buffer, index=False)
    return buffer.getvalue()


def outcomes(sample, path, read, whole=0):
    """What the sample gives, and what each of its damaged copies gives that is not refused in our own words.

    The first ``whole`` lines are left undamaged.
    """
    path.write_bytes(sample)
    clean, results = read(path), []
    head = b"".join(sample.splitlines(keepends=True)[:whole])
    for seed in range(ROUNDS):
        path.write_bytes(head + damaged(sample[len(head) :], random.Random(seed)))
        with contextlib.suppress(GridsurrError):
            results.append(read(path))
    return clean, results


def wells_of(path):
    table = load_wells([path], WellOptions(year=2002), notes := Notes()).table
    assert not (table.filter(regex="_bbl|_mcf") < 0).any(axis=None) and notes.flagged().shape[1] == 4
    return table


def inventory_of(path):
    table = read_inventory(path, Notes())
    assert table["tons"].between(0, 1e16).all()
    return table


@pytest.mark.parametrize(("name", "oil"), [("annual", 19.5), ("monthly", 3.5), ("periods", 5)])
def test_damaged_well_tables(tmp_path, name, oil):
    clean, results = outcomes(WELLS[name].encode(), tmp_path / "wells.csv", wells_of)
    assert clean["oil_bbl"].sum() == oil and 3 <= len(results) < ROUNDS


def test_damage_to_one_well_leaves_another_as_it_is(tmp_path):
    _, results = outcomes(WELLS["annual"].encode(), tmp_path / "wells.csv", wells_of, whole=2)
    firsts = [table[table["line"] == 2][["lon", "oil_bbl", "gas_mcf"]].to_numpy().tolist() for table in results]
    assert len(results) >= 5 and firsts == [[[-104.5, 12.5, 30]]] * len(results)


@pytest.mark.parametrize("kind", ["gz", "zip", "xlsx", "parquet"])
def test_damaged_binary_files(tmp_path, kind):
    clean, results = outcomes(packed(kind), tmp_path / f"wells.{kind}", wells_of)
    assert clean["oil_bbl"].tolist() == [12.5, 7] and len(results) < ROUNDS
    if kind != "parquet":  # the others have checksums
        assert all(table["oil_bbl"].tolist() == [12.5, 7] for table in results)


@pytest.mark.parametrize("form", ["plain", "FF10", "ORL", "IDA", "EPA export", "a column per pollutant"])
def test_damaged_inventories(tmp_path, form):
    clean, results = outcomes(FORMS[form].encode(), tmp_path / "inventory.csv", inventory_of)
    assert clean["tons"].max() == 1200.5 and 0 < len(results) < ROUNDS


def method_table(method, name):
    """A reader that gives a file to a method as the table ``name``, beside the examples of its other tables."""
    tables = {kind: EXAMPLES / f"methods/{method}-{kind}.csv" for kind in ("activity", "factors", "survey")}
    others = {kind: path for kind, path in tables.items() if path.exists()}

    def read(path):
        result = compute_table(None, MethodOptions(method, **others | {name: path}), Notes(), 2006)
        assert not (result.inventory["tons"] < 0).any()
        return result.inventory

    return read


def growth_table(name):
    base = pd.DataFrame({"fips": ["56035"], "scc": "2310000220", "pollutant": "NOX", "tons": 1.0})
    return lambda path: project(base, ProjectionOptions(2030, **{name: path}), WellOptions(year=2002), Notes()).table


USER_TABLES = {
    **{
        f"methods/wind-river-{name}.csv": method_table("wind-river", name) for name in ("activity", "factors", "survey")
    },
    **{f"projection/{name}.csv": growth_table(name) for name in ("scenario", "controls")},
}


@pytest.mark.parametrize("name", USER_TABLES)
def test_damaged_tables_of_a_method_or_a_projection(tmp_path, name):
    clean, results = outcomes((EXAMPLES / name).read_bytes(), tmp_path / "table.csv", USER_TABLES[name])
    assert len(clean) and 0 < len(results) < ROUNDS


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from([*PIECES, *"0123456789", "2002", "jan", "q1", "mcf", "tons", "W"]), max_size=8).map(
        "".join
    )
)
def test_any_cell(cell):
    column = pa.array([cell], pa.string())
    values, bad = numbers(column)
    assert not (bad & (values == values)).any() and len(dates(column).values) == 1
    assert abs(degrees(cell)) < 1002 or degrees(cell) != degrees(cell)
    assert len(county_code(cell, "08") or "00000") == 5 and len(state_code(cell) or "00") == 2
    assert all(isinstance(field, str) for field in split_fields(cell))
    assert (volume := volume_of(cell)) is None or 0 <= volume.period.months < 2**12
    [name] = variable_names([pollutant_name(cell)]).values()
    assert name.isidentifier() and name.isascii() and len(name) <= 16
    with contextlib.suppress(UnusableUnit):
        assert conversion([measure_of(cell)], "mass").factor > 0


@given(st.floats(0, 1e12), st.sampled_from(["{:.3f}", "{:,.3f}", "{:.12e}"]), st.booleans())
def test_a_number_written_in_any_style_reads_back(value, style, european):
    text = style.format(value)
    cell = text.translate(str.maketrans(",.", ".,")) if european else text
    assert numbers(pa.array([cell]), "," if european else ".").values[0] == float(text.replace(",", ""))
