"""Each rule of the inventory readers on a small synthetic file: the rows, and all that is said of them.

Expected tons are hand arithmetic, with 2,000 lb to a ton. Fields and columns are those of SMOKE's manual.
"""

import pandas as pd
import pytest
from inventories_kit import FF10, PLAIN, RIGS, TANKS, ff10_line

from gridsurr.errors import GridsurrError
from gridsurr.inputs import Input
from gridsurr.inventory.reading.checked import read_inventory, read_stated
from gridsurr.inventory.reading.columns import header_score, is_inventory_header
from gridsurr.inventory.reading.files import is_inventory
from gridsurr.notes import Notes
from gridsurr.options.reading_options import InventoryOptions

LONG, WELD = "fips,scc,pollutant,tons\n", f"08123,{RIGS}"
ORL, NONROAD, IDA = "#ORL NONPOINT\n", "#ORL\n", "#IDA\n#POLID NOX VOC\n"
BY_TITLE = "by the title or a footnote,"
POUNDS = "is in pounds, and is turned into short tons."


def ida(*fields):
    """Each pollutant has its year and its day in ten columns each, then a factor that touches the day."""
    return f" 8123{RIGS}" + "".join(f"{year:>10}{day:>10}{'7':<27}" for year, day in fields) + "\n"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "f.csv").write_text(content, encoding="utf-8")
        return path

    return save


@pytest.fixture
def read(saved):
    def run(content, *columns, **options):
        table = read_inventory(saved(content), notes := Notes(), InventoryOptions(**options))
        shown = table[list(columns or ("fips", "pollutant", "tons"))]
        return shown.fillna(-1).to_numpy().tolist(), [text.removeprefix("f.csv: ") for text in notes.messages]

    return run


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (ORL + f"08123,{RIGS},,,02,,NOX,5\n\n", [["08123", "NOX", 5]]),
        (ORL + f"FIPS,SCC,SIC,MACT,TYPE,NAICS,POLL,ANN\n08123,{RIGS},,,02,,NOX,0,-9\n", [["08123", "NOX", 0]]),
        (ORL + f' "#DESC 2002, 1 of 2"\n08067,{RIGS},,,02,,NOX,5,0.5,1,2,3,4,5,6,7,750,8\n', [["88750", "NOX", 5]]),
        (ORL + f"08067,{RIGS},,,02,,NOX,5,0.5,1,2,3,4,5,6,7,-9,8\n", [["08067", "NOX", 5]]),
        (NONROAD + f"08067 {RIGS} NOX 5 0.5 1 2 3 4 5 6 7 750 8\n", [["88750", "NOX", 5]]),
        (
            NONROAD + f"08123\t'{RIGS}'\t'NOX'\t1 200,5\n08045,{RIGS},VOC,3\n",
            [["08045", "VOC", 3], ["08123", "NOX", 1200.5]],
        ),
        (IDA + ida(("1234567.25", "1234567.75"), (3, "")), [["08123", "NOX", 1234567.25], ["08123", "VOC", 3]]),
        (IDA + ida((2, ""), ("", "")) + "\n#DATA CO\n" + ida((9, "")), [["08123", "CO", 9], ["08123", "NOX", 2]]),
        (FF10 + ' "#DESC made in 2005"\n' + ff10_line("08123", RIGS, "NOX", 5), [["08123", "NOX", 5]]),
        (FF10 + ff10_line("08123", RIGS, "NOX", 5).replace(",", "|"), [["08123", "NOX", 5]]),
        (FF10 + ff10_line("08123", RIGS, "NOX", 5).replace("\n", ",more,fields\n"), [["08123", "NOX", 5]]),
        (f"state,fips,scc,NOx (tons)\nCO,123,{RIGS},5\nWY,000,{RIGS},6\n", [["08123", "NOX", 5], ["56000", "NOX", 6]]),
        (
            f"state,county,scc,NOx (tons)\nCO,123,{RIGS},5\nWY,Statewide,{RIGS},6\nUT,,{RIGS},7\n",
            [["08123", "NOX", 5], ["49000", "NOX", 7], ["56000", "NOX", 6]],
        ),
        (f"county,scc,NOx (tons)\nWeld,{RIGS},5\nMontana,{RIGS},6\n", [["08123", "NOX", 5], ["30000", "NOX", 6]]),
        (f"fips,state,county,scc,NOx (tons)\nunknown,CO,Weld,{RIGS},5\n", [["08123", "NOX", 5]]),
        (
            f"fips,tribal code,scc,NOx (tons)\n08123,0,{RIGS},5\n88751,7,{RIGS},6\n,7,{RIGS},8\n",
            [["08123", "NOX", 5], ["88007", "NOX", 8], ["88751", "NOX", 6]],
        ),
        (LONG + f"148001,{RIGS},NOX,5\n", [["148001", "NOX", 5]]),
        (
            f"country,fips,scc,NOx (tons)\nCanada,48001,{RIGS},5\nUSA,48001,{RIGS},6\n,48003,{RIGS},7\n",
            [["148001", "NOX", 5], ["48001", "NOX", 6], ["48003", "NOX", 7]],
        ),
        (LONG + f"# checked in 2005,,,\n{WELD},Total Organic Gases,5\n", [["08123", "TOTAL ORGANIC GASES", 5]]),
        (f"category,fips,scc,NOx (tons)\nTotal,{WELD},5\n", [["08123", "NOX", 5]]),
        (f"fips,county,scc,NOx (tons)\n08123,Weld total,{RIGS},5\n", [["08123", "NOX", 5]]),
        (
            f"fips,scc,Annual NOx short tons per year,Total VOC emissions (tpy)\n{WELD},5,6\n",
            [["08123", "NOX", 5], ["08123", "VOC", 6]],
        ),
        (
            f"fips,scc,NOx (tons),Frobnicene (tons),Total (tons)\n{WELD},5,6,11\n",
            [["08123", "FROBNICENE", 6], ["08123", "NOX", 5]],
        ),
        (f"fips,scc,pollutant,emissions (tons/day),emissions (tons/yr)\n{WELD},NOX,5,6\n", [["08123", "NOX", 6]]),
        (f"fips,scc,pollutant,emissions (lb),tons\n{WELD},NOX,5,6\n", [["08123", "NOX", 6]]),
        (
            LONG + f"{WELD},NOX,3000 lb\n{WELD},CO,7\n{WELD},VOC,2 tons\n{WELD},SO2,3000 lb\n",
            [["08123", "CO", 7], ["08123", "NOX", 1.5], ["08123", "SO2", 1.5], ["08123", "VOC", 2]],
        ),
        (
            f"fips;scc;pollutant;tons\n08123;{RIGS};NOX;2,5\n08123;{RIGS};CO;500,5 lb\n",
            [["08123", "CO", 0.25025], ["08123", "NOX", 2.5]],
        ),
        (
            f"fips,scc,pollutant,tons,unit\n{WELD},NOX,3000,lb\n{WELD},CO,0,\n{WELD},VOC,0.5,thousand tons\n",
            [["08123", "CO", 0], ["08123", "NOX", 1.5], ["08123", "VOC", 500]],
        ),
        (f"fips,scc,pollutant,emissions (thousand tons),unit\n{WELD},NOX,3,lb\n", [["08123", "NOX", 1.5]]),
        (
            f"fips,scc,pollutant,tons,date updated\n{WELD},NOX,3,2020-01-01\n{WELD},CO,4,2021-02-01\n",
            [["08123", "CO", 4], ["08123", "NOX", 3]],
        ),
    ],
    ids=lambda value: "",
)
def test_a_sound_file_gives_its_rows_and_no_remark(read, content, rows):
    found, said = read(content)
    assert [row[:2] for row in found] == [row[:2] for row in rows] and not said
    assert [row[2] for row in found] == pytest.approx([row[2] for row in rows])


@pytest.mark.parametrize(
    ("content", "tons", "said"),
    [
        (
            ORL + f"#YEAR 2002\n{WELD},,,02,,NOX,-9,0.5\n{WELD},,,02,,VOC,0.25,2\n",
            [182.5, 0.25],
            ["1 row with no annual tons; the average day times 365 is used."],
        ),
        (
            IDA + "#YEAR 2004\n" + ida((0, 2), ("", 3)),
            [732, 1098],
            ["2 rows with no annual tons; the average day times 366 is used."],
        ),
        (NONROAD + f"{WELD},NOX,,2\n", [730], ["1 row with no annual tons; the average day times 365 is used."]),
        (
            f"fips,scc,NOx (lb),VOC\n{WELD},3000,4\n",
            [1.5, 4],
            ["no unit is stated for some emissions; they are taken as short tons a year.", f"NOx (lb) {POUNDS}"],
        ),
        (
            f"fips,scc,NOx\n{WELD},3000\nAll figures are in pounds\n",
            [1.5],
            [f"{BY_TITLE} NOx {POUNDS} It has 3,000 in all."],
        ),
        (
            f"Emissions in tons; NOx in pounds\nfips,scc,NOx,VOC\n{WELD},3000,4\n",
            [1.5, 4],
            [f"{BY_TITLE} NOx {POUNDS} It has 3,000 in all."],
        ),
        (f"Tons per day\nfips,scc,NOx (tons/yr)\n{WELD},3\n", [3], []),
        (
            LONG + f"{WELD},NOX,3\n{WELD},VOC,4\n{WELD},Total,7\nTotal,,,7\n",
            [3, 4],
            ["2 rows (line 4, 5) of totals, not counted."],
        ),
        (
            LONG + f"{WELD},NOX,3\n08123,Total,NOX,3\n{WELD},VOC,\n",
            [3],
            [
                "1 row (line 3) of totals, not counted.",
                "an amount is blank or withheld in 1 row (line 4), and counts as none.",
            ],
        ),
        (
            LONG + f"{WELD},NOX,1\n" * 7,
            [7],
            [
                "6 rows with the county, SCC and pollutant of another (line 3, 4, 5, 6 and 2 more); "
                "their tons are added."
            ],
        ),
        (
            LONG + f"{WELD},NOX,100\n{WELD},VOC,7\n08000,{RIGS},NOX,100.9\n08000,{RIGS},VOC,7.1\n",
            [7.1, 100, 7],
            ["1 state total (line 4) left out: the county rows hold those tons."],
        ),
        (
            f"fips,scc,NOx (tons),,SIC code,Odour\n{WELD},3,0.5,1311,0\n",
            [3],
            [
                "'column 4' holds numbers but is no known pollutant, and is not read. "
                'If it is one, put its unit in its header, as in "Styrene (tons)".'
            ],
        ),
    ],
    ids=lambda value: "",
)
def test_what_is_adjusted_is_said_with_its_lines(read, content, tons, said):
    assert read(content, "tons") == ([[value] for value in tons], said)


@pytest.mark.parametrize(
    ("content", "months", "said"),
    [
        (
            f"fips,scc,pollutant,emissions (lb),Jan,February\n{WELD},NOX,6000,2000,4000\n",
            [[3, 1, 2, -1]],
            [f"emissions (lb) {POUNDS}"],
        ),
        (
            f"In pounds\nfips,scc,pollutant,jan,feb\n{WELD},NOX,2000,4000\n",
            [[3, 1, 2, -1]],
            [f"{BY_TITLE} jan {POUNDS} It has 2,000 in all.", f"{BY_TITLE} feb {POUNDS} It has 4,000 in all."],
        ),
        (
            f"fips,scc,pollutant,tons,jan,feb\n{WELD},NOX,0,0.25,\n{WELD},VOC,4,,4\n",
            [[0.25, 0.25, 0, -1], [4, 0, 4, -1]],
            [],
        ),
        (
            f"fips,scc,pollutant,tons,jan,feb\n{WELD},NOX,0.5,0,0\n{WELD},VOC,4,1,3\n",
            [[0.5, -1, -1, -1], [4, 1, 3, 0]],
            [],
        ),
        (f"fips,scc,pollutant,tons,jan\n{WELD},NOX,100,99.5\n", [[100, 99.5, -1, -1]], []),
        (
            f"fips,scc,pollutant,tons,jan\n{WELD},NOX,0.6,0.5\n",
            [[0.6, 0.5, 0, 0]],
            ["the months do not add up to the year in 1 row (line 2). Annual files use the year's tons."],
        ),
        (f"fips,scc,pollutant,tons,quarter\n{WELD},NOX,6,Q1\n", [[6, 2, 2, 2]], []),
        (f"fips,scc,pollutant,tons,mo\n{WELD},NOX,6,1\n{WELD},NOX,7,3\n", [[13, 6, -1, 7]], []),
        (f"fips,scc,pollutant,tons/month,month\n{WELD},NOX,6,2\n", [[6, -1, 6, -1]], []),
        (
            f"fips,scc,pollutant,tons,span\n{WELD},NOX,6,2020-01\n{WELD},NOX,7,2020-02\n",
            [[13, 6, 7, -1]],
            ["'span' is taken for the month in 2 rows, by its values."],
        ),
        (
            f"fips,scc,pollutant,tons,month\n{WELD},NOX,0.25,1\n{WELD},NOX,0.5,2\n{WELD},NOX,0.755,Total\n",
            [[0.75, 0.25, 0.5, -1]],
            ["1 row for the year beside its months, counted once."],
        ),
    ],
    ids=lambda value: "",
)
def test_months_in_columns_or_rows(read, content, months, said):
    """A month that the file does not cover is -1 here."""
    assert read(content, "tons", "jan", "feb", "mar") == (months, said)


@pytest.mark.parametrize(
    ("content", "year"),
    [
        (f"fips,scc,pollutant,tons,CY\n{WELD},NOX,6,2017\n", 2017),
        (f"fips,scc,pollutant,tons,period\n{WELD},NOX,6,2020-01\n", 2020),
        (f"fips,scc,pollutant,tons,month,year\n{WELD},NOX,6,1,2019\n", 2019),
        (ORL + f"#YEAR=2008\n{WELD},,,02,,NOX,5\n", 2008),
    ],
)
def test_the_year_comes_from_a_column_a_date_or_the_heading(read, content, year):
    assert read(content, "year") == ([[year]], [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ORL + f"{WELD},,,02,,NOX\n", "f.csv, line 2 has 7 fields; ORL NONPOINT has its tons in field 8"),
        (ORL + f"{WELD},,,02,,NOX,1\n{WELD},,,02,,VOC,-0.5\n", "f.csv, line 3: -0.5 cannot be tons emitted"),
        (NONROAD + f"{WELD},NOX,1,2e15\n", "f.csv, line 2: 2e+15 cannot be tons emitted"),
        (NONROAD + f"{WELD},NOX,many\n", "f.csv, line 2, column annual emissions: 'many'"),
        ("#IDA\n" + ida((1, 2)), "f.csv, line 2: no #POLID line"),
        (IDA + ida((1, 2), (3, 4), (5, 6)), "fixed columns of an IDA area file with 2 pollutants"),
        (IDA + f"{WELD},1,2\n", f"f.csv, line 3: '{WELD},1,2' does not fit"),
        ("#IDA\n#TYPE Point Source Inventory\n", "f.csv is a IDA file of another kind"),
        (FF10, "f.csv has no row of emissions"),
        (LONG + "Total,,,3\n", "f.csv has no row of emissions"),
        (LONG + f"{WELD},NOX,2e15\n", "f.csv, line 2, column tons: '2e15' is not a number of tons"),
        (LONG + f"{WELD},NOX,3\n{WELD},VOC,-0.5\n", "f.csv, line 3, column tons: '-0.5' is negative"),
        (LONG + f"{WELD},NOX,3\n{WELD},VOC,4 lb/day\n", "f.csv, line 3, column tons: 'lb/day' is not a year's amount"),
        (LONG + f"{WELD},NOX,3\n{WELD},,4\n", "f.csv, line 3, column pollutant: '' is not a pollutant"),
        (LONG + f"{WELD},NOX,3\n08123,,NOX,4\n", "f.csv, line 3, column scc: '' is not an SCC"),
        (
            f"fips,scc,pollutant,value,unit\n{WELD},NOX,3,lb\n{WELD},VOC,0.5,\n",
            "f.csv, line 3, column unit: '' is no known unit",
        ),
        (
            f"fips,scc,pollutant,value,unit\n{WELD},NOX,3,lb\n{WELD},VOC,4,wet tons\n",
            "f.csv, line 3, column unit: 'wet",
        ),
        (f"fips,scc,NOx (umpteen tons)\n{WELD},3\n", "f.csv: 'NOx (umpteen tons)'"),
        (f"Tons per day\nfips,scc,NOx\n{WELD},3\n", "is not a year's amount"),
        (f"fips,scc,pollutant,tons/month\n{WELD},NOX,3\n", "f.csv: 'tons/month' is not a year's amount"),
        (
            f"fips,scc,pollutant,tons,month\n{WELD},NOX,3,1\n{WELD},NOX,3,2\n{WELD},NOX,4,14\n",
            "f.csv, line 4, column month: '14' is not a month",
        ),
        (
            f"fips,scc,pollutant,tons,month\n{WELD},NOX,30,1\n{WELD},NOX,40,2\n{WELD},NOX,71,Total\n",
            "f.csv, line 4 has no month, and is not the sum",
        ),
        (
            f"fips,scc,pollutant,tons,vintage\n{WELD},NOX,3,2014\n{WELD},NOX,4,2017\n",
            "f.csv: the column 'vintage' holds years or dates",
        ),
        (
            f"fips,state,scc,NOx (tons)\n08123,CO,{RIGS},1\n08123,WY,{RIGS},2\n",
            "f.csv, line 3: the county code 08123 is not in the state 'WY'",
        ),
        (f"state,county,scc,NOx (tons)\nWY,Weld,{RIGS},1\n", "line 2: 'Weld' is no county of Wyoming."),
        (f"county,scc,NOx (tons)\nWled,{RIGS},1\n", "line 2: 'Wled' is no county."),
        (f"county,scc,NOx (tons)\nSan Miguel,{RIGS},1\n", "'San Miguel' could be any of 08113, 35047."),
        (
            f"country,fips,scc,NOx (tons)\nUS,{WELD},1\nFrance,{WELD},2\n",
            "f.csv, line 3: the country 'France' is not that of the #COUNTRY line, or is none of US, CANADA",
        ),
        (
            "#FORMAT=FF10_NONPOINT\n#COUNTRY CANADA\n" + ff10_line("08123", RIGS, "NOX", 5).replace("US", "MX"),
            "line 3: the country 'MX'",
        ),
        (
            f"site,scc,NOx\nA,{RIGS},1\n",
            "f.csv: it has no column of FIPS codes or county names. Its columns are 'site', 'scc', 'NOx'.",
        ),
        (f"fips,scc,wells\n{WELD},1\n", "f.csv: it has no column of emissions"),
        (
            f"fips,scc,NOx (tons),NOx (lb)\n{WELD},1,2\n",
            "f.csv: 'NOx (tons)' and 'NOx (lb)' could each be the one meant",
        ),
        (f"fips,scc,NOx (tons),S.C.C.\n{WELD},1,{TANKS}\n", "could each be the one meant"),
    ],
    ids=lambda value: "",
)
def test_a_fault_is_refused_with_its_file_line_and_value(read, content, message):
    with pytest.raises(GridsurrError) as refusal:
        read(content)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("remark", "tons"),
    [("In thousand tons", 3e7), ("In pounds", None), ("Tons per day", None), ("Tons per year", 3e4), ("Draft", 3e4)],
)
def test_a_footnote_past_the_first_rows_counts_as_any_other(read, remark, tons):
    content = LONG + "".join(f"08123,{2310000000 + n},NOX,1\n" for n in range(1, 30_001)) + remark + ",,,\n"
    if tons is None:
        with pytest.raises(GridsurrError, match=f"'{remark}'"):
            read(content)
    else:
        assert sum(row[0] for row in read(content, "tons")[0]) == tons


@pytest.mark.parametrize("padding", [0, 3000])
def test_files_joined_end_to_end_keep_their_countries(read, padding):
    first = "".join(f"08001,{2310000001 + n},,,02,,CO,1,-9,-9,-9,-9,-9,-9\n" for n in range(padding))
    content = f"{ORL}#COUNTRY US\n{first}{WELD},,,02,,NOX,5\n#COUNTRY MEXICO\n{WELD},,,02,,NOX,6\n"
    content += f"#COUNTRY CANADA\n{WELD},,,02,,NOX,7\n"
    assert read(content)[0][padding:] == [["08123", "NOX", 5], ["108123", "NOX", 7], ["208123", "NOX", 6]]


def test_the_rows_left_out_are_kept_by_reason(saved):
    rows = f"48329,{RIGS},NOX,7\n48329,{RIGS},CO,9\n08123,2104004000,NOX,11\n08000,{TANKS},VOC,4\n"
    path = saved(PLAIN + rows + f"{WELD},CO,\nTotal,,,13\n")
    options, notes = InventoryOptions(only_scc=("23100*, 2310010",), only_state=("8",)), Notes()
    table = read_stated(path, options, notes)
    assert list(table) == ["fips", "scc", "pollutant", "tons"] and table["tons"].tolist() == [1200.5, 30, 4]
    said = " ".join(notes.messages)
    assert all(f"(line {line})" in said for line in (8, 9, 10))
    assert {text: text.share for text in notes.warnings if "only_" in text} == {
        "f.csv: `only_scc=` left out 1 row of other SCCs, with 11 tons of NOX.": 0,
        "f.csv: `only_state=` left out 2 rows of other states, with 9 tons of CO, 7 tons of NOX.": 0,
    }


def test_a_tribe_is_in_the_state_that_its_row_names(read):
    content = f"fips,state,scc,NOx (tons)\n88750,CO,{RIGS},1\n88780,NM,{RIGS},2\n88751,,{RIGS},3\n35045,NM,{TANKS},4\n"
    assert read(content, "tons", only_state=("New Mexico",))[0] == [[4], [2]]
    for options, message in (
        ({"only_state": ("Narnia",)}, "has 'Narnia', which is no state"),
        ({"only_state": ("TX",)}, "'TX'`?: f.csv has no row there. Its states: CO, NM."),
        ({"only_scc": ("2310", "28")}, "'28'`?: no SCC in f.csv begins so. They begin with 2310."),
        ({"only_state": ("CO",), "only_scc": (TANKS,)}, "f.csv has no row that passes both"),
    ):
        with pytest.raises(GridsurrError, match=message):
            read(content, **options)


def test_options_settle_the_decimal_mark_and_the_period(read, saved):
    content = f"fips;scc;pollutant;tons\n08123;{RIGS};NOX;1,200\n"
    with pytest.raises(GridsurrError, match=r"f\.csv, line 2, column tons: '1,200'"):
        read(content)
    assert [read(content, "tons", decimal=mark)[0] for mark in ("comma", "point")] == [[[1.2]], [[1200]]]
    for header, period, tons in (("tons/month", "jan", 365), ("tons/quarter", "Q1", 31 * 365 / 90)):
        path = saved(f"fips,scc,pollutant,{header},year\n{WELD},NOX,31,2021\n")
        table = read_stated(path, InventoryOptions(period=period, annualise=True), Notes())
        assert table["tons"].item() == pytest.approx(tons)


def test_a_folder_gives_its_inventory_and_what_was_not_computed(tmp_path):
    with pytest.raises(GridsurrError, match=r"inventory\.csv"):
        read_inventory(tmp_path, Notes())
    (tmp_path / "inventory-ff10.csv").write_text(FF10 + ff10_line("08123", RIGS, "NOX", 5))
    assert read_inventory(tmp_path, Notes())["tons"].tolist() == [5]
    (tmp_path / "inventory.csv").write_text(LONG + f"{WELD},NOX,6\n")
    (tmp_path / "not-computed.csv").write_text(f"category,scc,pollutant,fips\nTanks,{TANKS},VOC,08123 08045\n")
    table = read_stated(tmp_path, InventoryOptions(), notes := Notes())
    assert table["tons"].dropna().tolist() == [6] and table["tons"].isna().sum() == 2 and len(notes.warnings) == 1
    assert all(words in notes.warnings[0] for words in (tmp_path.name, "VOC", "2 counties"))


def test_a_table_in_memory_may_have_other_tons_and_regions_of_its_own():
    table = pd.DataFrame({"fips": ["Zone 1"], "scc": [RIGS], "pollutant": ["NOX"], "tons": [3], "base_tons": [2]})
    found = read_inventory(table, Notes(), named_regions=True)
    assert found.to_numpy().tolist() == [["Zone_1", RIGS, "NOX", 3]] and found["scc"].dtype == "str"
    assert read_inventory(table, Notes(), named_regions=True, compact=True)["scc"].dtype == "category"
    with pytest.raises(GridsurrError, match="'Zone 1' is not a county code"):
        read_inventory(table, Notes())


def test_an_inventory_is_told_from_a_well_file(saved):
    headers = ["fips", "scc", "NOx"], ["fips", "scc"], ["county", "NOx"], ["county", "state", "oil"], ["scc", "jan"]
    assert [header_score(header) for header in headers] == [3, 2, 2, 0, 1]
    assert [is_inventory_header(header) for header in headers] == [True, False, False, False, False]
    contents = "A title\n" + PLAIN, IDA, "api,county,oil\n1,Weld,2\n"
    assert [is_inventory(Input(saved(content))) for content in contents] == [True, True, False]
