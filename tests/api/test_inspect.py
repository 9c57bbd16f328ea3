"""``gridsurr inspect``. The totals of the real files are those of their README, computed with pandas alone."""

import csv

import pytest
from inventories_kit import FORMS
from wells_kit import PLAIN, RESAVED

NORTH_DAKOTA = ["21,510 rows", "21,427 wells", "16 counties",
                "as read: 33,641,681 bbl of oil, 99,559,273 MCF of gas, 61,736,885 bbl of water"]  # fmt: skip
STATED = {
    "wells/north-dakota-2025-01-plain.csv": NORTH_DAKOTA,
    "wells/north-dakota-2025-01.xlsx": [*NORTH_DAKOTA, "2,632,610 bbl", "2,694,612 MCF", "part of a year: January"],
    "wells/ohio-2020-quarterly.xls": ["10,627 rows", "2,723 wells", "0 with a usable location",
        "as read: 21,407,810 bbl of oil, 2,326,528,017 MCF of gas, 29,712,686 bbl of water"],
    "inventories/north-dakota-synthetic.csv": ["28,058.233", "88,959.942"],
}  # fmt: skip


@pytest.mark.parametrize("name", STATED)
def test_real_files_give_their_stated_totals(cli, shared, name):
    said = cli("inspect", shared / "data" / name)
    assert [text for text in STATED[name] if text not in said] == []


def test_several_years_are_listed_and_the_last_is_shown(cli, tmp_path):
    path = tmp_path / "wells.csv"
    path.write_text("api,fips,pool,year,month,Gas MMCF,colour\n1,08123,A,2019,1,5,red\n1,08123,A,2020,1,5,red\n")
    said = " ".join(cli("inspect", path).split())
    assert "Gas MMCF gas_mcf (from MMCF) header colour not used" in said
    assert "as read: 10,000 MCF" in said and "counted: 5,000 MCF" in said and "A run needs --year" in said
    assert "counted once" not in said


def test_text_from_a_file_stays_text(cli, tmp_path):
    path = tmp_path / "wells.csv"
    path.write_text("api,fips,gas,\x1b[2Jname\n=1+1,08123,lots,x\n")
    assert "\x1b" not in cli("inspect", path, "--flagged", tmp_path / "flagged.csv")
    with (tmp_path / "flagged.csv").open() as file:
        assert [(row["line"], row["id"]) for row in csv.DictReader(file)] == [("2", "'=1+1")]
    assert "would be replaced" in cli("inspect", path, "--flagged", path, status=1)


def test_resaved_files_give_the_same_agpro_and_ledger(cli, tmp_path):
    def outputs(name, wells, inventory):
        (folder := tmp_path / name).mkdir()
        for file, content in (("wells.csv", wells), ("tons.csv", inventory)):
            (folder / file).write_bytes(content if isinstance(content, bytes) else content.encode())
        files = (folder / "wells.csv", "--inventory", folder / "tons.csv")
        cli("run", *files, "--grid", "WRAP12", "--no-maps", "--out", folder / "out")
        return [(folder / "out/WRAP12" / file).read_text() for file in ("AGPRO.txt", "ledger.csv")]

    plain = outputs("plain", PLAIN, FORMS["plain"])
    assert "08123" in plain[0] and "1200.5" in plain[1]
    assert outputs("European", RESAVED["decimal commas and thousands"], FORMS["ORL from a spreadsheet"]) == plain
    assert outputs("titled", RESAVED["title, total and footnote"], FORMS["a column per pollutant"]) == plain
