"""Inventories as agencies publish them. Expected values are hand arithmetic on the small synthetic files here."""

import openpyxl
import pytest
from inventories_kit import FF10, FORMS, PLAIN, RIGS, ROWS, TANKS, ff10_line

from gridsurr.emissions.pollutants import variable_names
from gridsurr.errors import GridsurrError
from gridsurr.inventory.projection.growth_inputs import read_scenario
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.notes import Notes


@pytest.fixture
def read(tmp_path):
    def run(content):
        path, notes = tmp_path / "inventory.csv", Notes()
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_inventory(path, notes), "\n".join(message.text for message in notes.messages)

    return run


def rows_of(table):
    return table[["fips", "scc", "pollutant", "tons"]].to_numpy().tolist()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_plain_rows(read, form):
    assert rows_of(read(FORMS[form])[0]) == ROWS


def test_a_clean_file_has_nothing_to_say(read):
    assert not read(PLAIN)[1] and not read(FORMS["FF10"])[1]


def test_a_workbook_with_a_title_a_row_of_units_a_total_and_a_footnote(tmp_path):
    book = openpyxl.Workbook()
    for row in (["County emissions"], [], ["FIPS", "SCC", "NOx", "VOC"], ["", "", "lb/yr", "tpy"],
                [8123, int(RIGS), 3000, 2.125], ["Total", None, 3000, 2.125], ["1. Draft figures"]):  # fmt: skip
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    table = read_inventory(tmp_path / "book.xlsx", Notes())
    assert rows_of(table) == [["08123", RIGS, "NOX", 1.5], ["08123", RIGS, "VOC", 2.125]]


@pytest.mark.parametrize(
    ("header", "tons"),  # a short ton is 2,000 lb, or 907.18474 kg
    [("tonnes", 1102.3113), ("emissions (metric tons)", 1102.3113), ("emissions_lb", 0.5), ("kg/yr", 1.1023113)],
)
def test_units_become_short_tons(read, header, tons):
    table, said = read(f"fips,scc,pollutant,{header}\n08123,{RIGS},NOX,1000\n")
    assert table["tons"].item() == pytest.approx(tons) and "turned into short tons" in said


def test_ff10_months_are_kept_and_stand_in_for_a_missing_year(read):
    table, _ = read(FF10 + ff10_line("08123", RIGS, "NOX", "", range(1, 13)))
    assert table[["tons", "jan", "dec", "year"]].to_numpy().tolist() == [[78, 1, 12, 2002]]
    assert "do not add up" in read(FF10 + ff10_line("08123", RIGS, "NOX", 100, range(1, 13)))[1]


def test_a_state_total_is_never_a_county_nor_counted_twice(read):
    table, said = read(PLAIN + f"08000,{RIGS},NOX,1230.5\n")
    assert rows_of(table) == ROWS and "1 state total (line 5) left out" in said
    assert rows_of(read(PLAIN + f"56,{RIGS},NOX,9\n")[0])[-1] == ["56000", RIGS, "NOX", 9]


def test_a_tribal_row_is_never_a_county(read):
    assert read(FF10 + ff10_line("08067", RIGS, "NOX", 5, tribe="750"))[0]["fips"].item() == "88750"
    table, _ = read(f"fips,tribal name,scc,pollutant,tons\n08067,Southern Ute,{RIGS},NOX,5\n")
    assert table["fips"].item() == "tribe_Southern_Ute"


def test_repeated_rows_add_up_and_blank_amounts_are_told(read):
    table, said = read(PLAIN + f"08123,{TANKS},voc,1\n08001,{TANKS},VOC,W\n")
    assert table["tons"].tolist() == [1200.5, 30, 5]
    assert "(line 5); their tons are added" in said and "withheld in 1 row (line 6)" in said


def test_pollutants_get_valid_distinct_names_and_keep_their_spelling(read):
    spellings = ["NOx", "PM25-PRI", "PM25_PRI", "71-43-2"]
    table, _ = read("fips,scc,pollutant,tons\n" + "".join(f"08123,{RIGS},{name},1\n" for name in spellings))
    names = variable_names(table["pollutant"])
    assert {row.spelling: names[row.pollutant] for row in table.itertuples()} == {
        "NOx": "NOX", "PM25-PRI": "PM25_PRI_2", "PM25_PRI": "PM25_PRI", "71-43-2": "CAS_71432",
    }  # fmt: skip


def test_an_unknown_column_of_numbers_is_named(read):
    assert "'Styrene' holds numbers" in read(f"fips,scc,NOx (tons),Styrene\n08123,{RIGS},1,2\n")[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace(",30", ",-30"), "line 3, column tons: '-30' is negative"),
        (PLAIN.replace(",30", ",thirty"), "line 3, column tons: 'thirty' is not a number"),
        (PLAIN.replace(TANKS, "2.31E+09"), "line 4, column scc: '2.31E.09' is not an SCC"),
        (PLAIN.replace("08045", "045"), "line 2: '045' is not a county code"),
        (PLAIN.replace("08123", "", 1), "line 3: the county is blank"),
        (PLAIN.replace("tons", "tons/day"), "is not a year's amount"),
        (PLAIN.replace("scc", "source"), "no SCC column"),
        (f"county,scc,NOx\nWashington,{RIGS},1\n", "'Washington' could be any of"),
        (f"fips,scc,year,NOx\n08123,{RIGS},2002,1\n08123,{RIGS},2018,1\n", "2002, 2018, which would be added up"),
        ("#FORMAT=FF10_POINT\nUS,08123\n", "Pass a nonpoint file"),
    ],
    ids=lambda value: value if len(value) < 45 else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, content, message):
    with pytest.raises(GridsurrError, match=message):
        read(content)


def test_rows_for_months_become_the_months_and_their_years_row_counts_once(read):
    lines = "".join(f"08123,{RIGS},NOX,{month},{tons}\n" for month, tons in (("Jan", 3), ("Feb", 4), ("Total", 7)))
    table, said = read(f"fips,scc,pollutant,month,tons\n{lines}")
    assert table[["tons", "jan", "feb"]].to_numpy().tolist() == [[7, 3, 4]] and table["mar"].isna().all()
    assert "counted once" in said and "added" not in said


def test_a_title_speaks_of_the_pollutant_that_it_names(read):
    table, _ = read(f"SO2 in pounds; PM2.5 in thousand tons\nfips,scc,SO2,PM2.5\n08123,{RIGS},4000,3\n")
    assert table.set_index("pollutant")["tons"].to_dict() == {"SO2": 2, "PM2.5": 3000}


def test_only_some_sccs_and_states_are_taken_and_the_rest_is_reported(cli, tmp_path):
    (path := tmp_path / "national.csv").write_text(PLAIN + f"48329,{RIGS},NOX,700\n08123,2104004000,NOX,9000\n")
    said = " ".join(cli("inspect", path, "--only-scc", "2310", "--only-state", "co").split())
    assert "NOX NOX 1,230.500" in said and "other SCCs NOX 1 9,000.000 other states NOX 1 700.000" in said
    assert "Its states: CO, TX" in cli("inspect", path, "--only-state", "WY", status=1)
    assert "They begin with 2104, 2310" in cli("inspect", path, "--only-scc", "2311", status=1)


@pytest.mark.parametrize(
    "text", ["fips,factor\n,15%\n", "fips,Factor (%)\n,15\n", "Growth in percent\nfips,growth\n,15\n"]
)
def test_a_percent_is_refused_as_a_factor(tmp_path, text):
    (path := tmp_path / "growth.csv").write_text(text)
    with pytest.raises(GridsurrError, match=r"percent|\(%\)"):
        read_scenario(path, 2002, 2030, Notes())
