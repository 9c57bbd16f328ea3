"""The quick ways through large files and workbooks give what the plain ways do. The files are synthetic."""

import datetime as dt

import numpy as np
import openpyxl
import pytest
from wells_kit import WELD

import gridsurr
from gridsurr.errors import GridsurrError
from gridsurr.tabular.readers import delimited, workbook_cells, xml_records
from gridsurr.tabular.readers.opening import read_table
from gridsurr.tabular.readers.xml_fields import Tags, plain_fields
from gridsurr.wells.rows.folding import _Positions

TAGS = Tags(b"<r>", b"</r>", ("a", "b"))


@pytest.mark.parametrize("long_until", [0, 100], ids=["even rows", "more rows than the first block promised"])
def test_every_row_of_a_large_file_keeps_its_own_values(read, monkeypatch, long_until):
    """Well n has n MCF and 2n barrels. One late well has a sidetrack's number, and one a word for its gas."""
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 4_000)
    lines = [f"05123{n:05d},{WELD},{n},{2 * n},{'x' * 150 * (n < long_until)}" for n in range(1, 901)]
    lines[700] = f"051230070101,{WELD},701,1402,"
    lines[800] = f"0512300801,{WELD},NA,1602,"
    wells = read("api,lon,lat,gas,oil,remark\n" + "\n".join(lines))
    assert wells["gas_mcf"] == [None if n == 801 else n for n in range(1, 901)]
    assert wells["oil_bbl"] == list(range(2, 1801, 2))
    assert wells["line"] == list(range(2, 902))
    assert wells["id"] == [line.partition(",")[0] for line in lines]


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        (b"<r><a>1</a><b>2</b></r><r><b>3</b><a>4</a></r>", [["1", "4"], ["2", "3"]]),
        (b"\n<r>\n  <a>1</a>\n  <b/>\n</r>\n<r>\n  <b> 3</b>\n</r>", [["1", None], [None, " 3"]]),
        (b'<r></r><r><a></a><b xsi:nil="true"/></r><r><a /><b>5</b></r>', [[None] * 3, [None, None, "5"]]),
    ],
)
def test_plain_xml_records_may_be_indented_and_lack_fields(block, expected):
    assert [values.to_pylist() for values in plain_fields(block, TAGS, [0, 1]).values()] == expected


@pytest.mark.parametrize(
    "inside",
    ["<a>1</b>", "<a><b>1</b></a>", "<a>1 > 0</a>", "<a>1>2>3</a>", "<c>1</c>", "<a>1", "<r><a>1</a>", "</r><a>1</a>"],
)
def test_any_other_xml_is_left_to_the_parser(inside):
    assert plain_fields(f"<r><a>7</a></r><r>{inside}</r>".encode(), TAGS, [0]) is None


def test_xml_records_keep_their_numbers_over_many_pieces(read, monkeypatch):
    monkeypatch.setattr(xml_records, "_BLOCK_BYTES", 10_000)
    monkeypatch.setattr(xml_records, "_PIECE_RECORDS", 700)
    text = "<root>" + "".join(f"<w><api>05123{n:05d}</api><gas>{n}</gas></w>" for n in range(1, 2501))
    wells = read(f"{text}</root>".encode())
    assert wells["gas_mcf"] == wells["line"] == list(range(1, 2501))
    with pytest.raises(GridsurrError, match="not well-formed"):  # cut off just after a record
        read(text.encode())


def workbook(path, *rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def test_a_workbooks_columns_read_alike_whatever_types_they_hold(tmp_path):
    columns = {
        "whole": ([33053039010000, -2, 0], ["33053039010000", "-2", "0"]),
        "broken": ([1.234, 7, 0.5], ["1.2340", "7", "0.5"]),
        "words": (["a", None, "a"], ["a", "", "a"]),
        "truths": ([1, True, 0], ["1", "True", "0"]),
        "mixed": ([5, "NR", dt.date(2025, 1, 2)], ["5", "NR", "2025-01-02"]),
    }
    rows = zip(*(cells for cells, _ in columns.values()), strict=True)
    table = read_table(workbook(tmp_path / "kinds.xlsx", list(columns), *rows))
    assert table.to_dict("list") == {name: texts for name, (_, texts) in columns.items()}


@pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
def test_a_workbook_that_is_read_ahead_is_parsed_once_a_call(tmp_path, monkeypatch):
    parse, parsed = workbook_cells._parse, []
    monkeypatch.setattr(workbook_cells, "_parse", lambda *given: parsed.append(given) or parse(*given))
    for gas in (11, 23):
        path = workbook(tmp_path / "wells.xlsx", ["api", "lon", "lat", "gas_mcf"], ["0512300001", -104.6, 40.4, gas])
        assert gridsurr.run(path, method="ghgi", year=2020, grid="WRAP36").wells["gas_mcf"].tolist() == [gas]
    assert len(parsed) == 2


@pytest.mark.parametrize("order", ["by month", "by well", "shuffled"])
def test_keys_get_the_positions_that_a_dictionary_gives_them(order):
    random = np.random.default_rng(0)
    wells = random.integers(-(2**62), 2**62, 500)
    keys = {"by month": np.tile(wells, 6), "by well": np.repeat(wells, 6), "shuffled": random.choice(wells, 3000)}
    known, expected = _Positions(), {}
    for piece in np.array_split(keys[order], 23):
        before = len(expected)
        positions, firsts = known.of(piece)
        assert positions.tolist() == [expected.setdefault(key, len(expected)) for key in piece.tolist()]
        assert firsts.tolist() == [positions.tolist().index(new) for new in range(before, len(expected))]
