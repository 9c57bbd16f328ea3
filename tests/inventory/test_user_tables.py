"""The tables that a user gives a method, the blank form, and the tables that it gives back. By hand arithmetic."""

import re

import openpyxl
import pandas as pd
import pytest
from methods_kit import Run, factor_rows, workbook_with_hidden_row
from pytest import approx

from gridsurr.errors import GridsurrError
from gridsurr.inventory.computing.by_period import factor_table
from gridsurr.inventory.computing.from_options import compute_table
from gridsurr.inventory.methods import find_method
from gridsurr.inventory.outputs.eis import staging_tables, with_plain_names
from gridsurr.inventory.outputs.summaries import activity_table, not_computed, summaries, with_places
from gridsurr.inventory.user_tables import method_inputs
from gridsurr.inventory.user_tables.blank_forms import factor_form, write_template
from gridsurr.inventory.user_tables.survey import NUMBERS
from gridsurr.notes import Notes
from gridsurr.options.method_options import METHODS, MethodOptions
from gridsurr.tables import WELL_EXTRAS
from gridsurr.wells.well_sources import checked_wells

HEATERS, TANKS, RIGS = "2310021100", "2310030210", "2310000220"
WELL = {"fips": "56013", "kind": "gas", "oil_bbl": 730, "gas_mcf": 5000}
WIND_RIVER = find_method("wind-river")
READERS = {
    "factors": method_inputs.read_factors,
    "basins": method_inputs.read_basins,
    "activity": lambda path, notes: method_inputs.read_activity(path, WIND_RIVER, notes),
    "survey": lambda path, notes: method_inputs.read_survey(path, WIND_RIVER, notes),
}


@pytest.fixture
def read(tmp_path):
    def call(kind, text, notes=None):
        (tmp_path / "own.csv").write_text(text + "\n")
        return READERS[kind](tmp_path / "own.csv", notes or Notes())

    return call


def tons(*rows):
    return pd.DataFrame(rows, columns=["fips", "scc", "pollutant", "tons"])


@pytest.mark.parametrize("place", ["where", "FIPS", "State", "basin", "County"])
def test_a_factor_table_under_other_headers(read, place):
    notes = Notes()
    text = f"Our factors\nFactor,{place},Value,Units,Year,Source,Notes,Empty\n"
    text += "a,WY,2.5,lb,2020,ours,x,\nb,,n/a,lb,,,,\nc,,90%,fraction,,,,"
    assert read("factors", text, notes) == [
        ("a", "WY", 2.5, "lb", "ours", "own.csv, line 3", 2020, 2.5, 2.5),
        ("c", "", 0.9, "fraction", "", "own.csv, line 5", None, 0.9, 0.9),
    ]
    assert notes.warnings == ["own.csv: no value on line 4, so it sets nothing."]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (
            "factors",
            "name,value\na,1",
            "own.csv has no column unit, which a factor table needs. Its columns are 'name', 'value'.",
        ),
        ("factors", "name,unit\na,lb", "no column value"),
        ("factors", "value,unit\n1,lb", "no column name"),
        (
            "factors",
            "name,value,unit,yeer\na,1,lb,2",
            "column 'yeer', which a factor table does not take. Did you mean year?",
        ),
        (
            "factors",
            "name,value,unit,state,basin\na,1,lb,WY,",
            "two columns that mean the same among 'name', 'value', 'unit', 'state', 'basin'",
        ),
        ("factors", "name,value,unit,year\na,1,lb,2020\nb,1,lb,999", "own.csv, line 3: 999 is no year"),
        ("factors", "name,value,unit,year\na,1,lb,1000\nb,1,lb,2020.5", "line 3: 2020.5 is no year"),
        (
            "factors",
            "name,value,unit,year\na,1,lb,9999\nb,1,lb,10000",
            "line 3, column year: 10000 must be from 0 to 9,999",
        ),
        ("factors", "name,value,unit\na,1,lb\nb,15%,lb", "own.csv, line 3, column value: '15%' is a percent"),
        ("basins", "fips\n56013", "no column basin, which a basin table needs"),
        ("basins", "basin\nOurs", "no column fips"),
        ("basins", "fips,basin\n56,Ours", "own.csv, line 2, column fips: '56' is not a five-digit county FIPS code"),
        ("basins", "fips,basin\n,Ours", "'' is not a five-digit"),
        ("basins", "fips,basin\n56013,WY", "own.csv, line 2: 'WY' cannot name a basin"),
        ("basins", "fips,basin\n56013,A/B", "'A/B' cannot name a basin"),
        ("basins", 'fips,basin\n56013,"A;B"', "'A;B' cannot name a basin"),
        ("basins", "fips,basin\n56013,A\n56013,B", "own.csv, line 3: county 56013 is already in A"),
        ("activity", "wells\n3", "no column fips, which a wind-river activity table needs"),
        ("activity", "fips,wells\nWY,3", "column fips: 'WY' is not a five-digit"),
        ("activity", "fips,wells\n56013,0\n56025,-3", "own.csv, line 3, column wells: -3 must be 0 or more"),
        (
            "activity",
            "fips,operator,wells,gas_mcf\n56025,A,1,\n56013,A,3,\n56013,a,,5\n56013,A ,4,",
            "own.csv, line 5: county 56013 has this activity in an earlier row too, and would count twice. Keep one "
            "row for each fips and tribe and operator",
        ),
        ("survey", "count\n1", "no column category, which a survey table needs"),
        (
            "survey",
            "category,count\nheater,1",
            "own.csv, line 2: wind-river has no survey category 'heater'. Did you mean heaters? It has amine_units",
        ),
        ("survey", "category,count\n,1", "no survey category ''"),
        (
            "survey",
            "category,count,rated_hp\nheaters,1,5",
            "own.csv, line 2: heaters has no use for rated_hp. It takes operator",
        ),
        ("survey", "category,permitted\nheaters,Perhaps", "own.csv, line 2: permitted is yes or no, not 'perhaps'"),
        ("survey", "category,winter,fall\nheaters,0.5,0.47", "own.csv, line 2: the seasons' shares add up to 0.97"),
        ("survey", "category,load\ncompressors,1\ncompressors,1.5", "line 3, column load: 1.5 must be from 0 to 1."),
        ("survey", "category,hours\nheaters,8784\nheaters,8785", "line 3, column hours: 8785 must be from 0 to 8,784"),
        ("survey", "category,sulfur_ppm\ndrill_rigs,1000001", "must be from 0 to 1e+06"),
        ("survey", "category,fips\nheaters,WY", "'WY' is not a five-digit"),
    ],
)
def test_a_bad_table_is_refused_at_its_line(read, kind, text, message):
    with pytest.raises(GridsurrError, match=re.escape(message)):
        read(kind, text)


def test_activity_and_survey_rows_as_they_are_typed(read):
    table = read(
        "activity",
        "County FIPS,Tribe,Operator,Wells,gas_mcf,oil_bbl\n56013,T,Big  Oil,3,,\n56013,,Big Oil,4,70,\n56025,,,,,",
    )
    assert table.fillna(-1).to_numpy().tolist() == [["56013", "T", "big oil", 3, -1], ["56013", "", "big oil", 4, 70]]
    text = "category,fips,permitted,count,cycling,winter,fall\n"
    text += "Heaters,,Y,2,40%,0.5,0.48\nheaters,,,,,,\nheaters,56013,no,,,,"
    first, second = read("survey", text)
    assert (first.at, dict(first.numbers)) == (
        "own.csv, line 2",
        {"count": 2, "cycling": 0.4, "winter": 0.5, "fall": 0.48},
    )
    assert first.labels == {"category": "heaters", "type": "", "permitted": "yes"}
    assert second.labels == {"category": "heaters", "type": "", "permitted": "", "fips": "56013"} and second.count == 1


@pytest.mark.parametrize(
    ("kind", "row"),
    [
        ("factors", {"name": "gas_heaters.NOX", "value": 9, "unit": "lb/well-yr"}),
        ("basins", {"fips": "56013", "basin": "Synthetic Basin"}),
        ("activity", {"fips": "56013", "gas_mcf": 5}),
        ("survey", {"category": "heaters"}),
    ],
)
def test_a_doubt_about_any_tables_file_reaches_the_user(tmp_path, kind, row):
    path = workbook_with_hidden_row(tmp_path, [row])
    READERS[kind](path, notes := Notes())
    assert len(notes.warnings) == 1 and "1 hidden row" in notes.warnings[0]


def test_a_survey_must_suit_the_method():
    with pytest.raises(GridsurrError, match="The method wrap takes no survey"):
        Run("wrap", [WELL], survey=[{"category": "heaters"}])
    category, kinds = next(iter(find_method("san-juan").survey_types.items()))
    with pytest.raises(
        GridsurrError, match=f"survey table, line 2: the type of {category} is {' or '.join(kinds)}, not 'odd'"
    ):
        Run("san-juan", [WELL], survey=[{"category": category, "type": "Odd"}])


def test_a_basin_of_the_users_takes_its_factors():
    basins = [{"fips": "56013", "basin": "Ours"}, {"fips": "56013", "basin": "Ours"}]
    run = Run(
        "wrap",
        [WELL, WELL | {"fips": "56035"}],
        basins=basins,
        factors=factor_rows("wrap", {"gas_heaters.NOX": 500}, "ours"),
    )
    assert (run.tons(HEATERS, fips="56013"), run.tons(HEATERS, fips="56035")) == approx((0.25, 0.876))


def test_the_users_ratio_classes_untyped_wells():
    wells = [WELL | {"kind": "unknown"}]  # 6.8 MCF a barrel
    assert [Run("wrap", wells, gas_well_ratio=ratio).tons(HEATERS) for ratio in (6, 7)] == approx([0.876, 0])


def test_what_a_method_cannot_start_from():
    def compute(wells=None, year=2002, notes=None, method="wrap", **given):
        table = None if wells is None else checked_wells(pd.DataFrame(wells))
        return compute_table(table, MethodOptions(method, **given), notes or Notes(), year)

    for arguments, message in (
        ({"method": None}, "which method to use with `method=`: wrap, censara"),
        ({}, "nothing to compute from"),
        (
            {"activity": pd.DataFrame({"fips": ["56013"]})},
            "no values. Fill in some of drilled_foot_days, .* and 4 more",
        ),
        ({"wells": [WELL | {"spud_date": "2001-02-03"}, WELL], "year": None}, "have spud_date, but state no year"),
        ({"wells": [WELL | {"completion_date": "2001-02-03"}], "year": None}, "have completion_date, but"),
        ({"wells": [WELL | {"fips": None}]}, "No well or row of activity with a county"),
    ):
        with pytest.raises(GridsurrError, match=message):
            compute(**arguments)
    for given in ({"wells": [WELL]}, {"activity": pd.DataFrame({"fips": ["56013"], "gas_wells": 1})}):
        assert compute(year=None, notes=(notes := Notes()), **given).period.year == 2002
        assert any("labelled 2002" in text for text in notes.warnings)
    with pytest.raises(GridsurrError, match=r"no method 'warp'. Did you mean wrap\? Use wrap, censara"):
        find_method("warp")


@pytest.mark.parametrize("name", METHODS)
def test_a_method_describes_all_that_it_asks_for(name):
    method = find_method(name)
    columns = {
        word
        for entry in method.quantities.values()
        for word in re.findall(r"\w+", entry.needs.partition("the factors")[0])
    } - {"and", "or"}
    assert columns <= {*WELL_EXTRAS, "flared_mcf", "vented_mcf", "fuel_mcf"}
    for unit, meaning, *_ in (*method.quantities.values(), *factor_table(method).fields.values()):
        assert unit.strip() and meaning.strip()
    for source in method.all_sources:
        assert source.activity in (*method.quantities, "county") and re.fullmatch(r"2\d{9}", source.scc)
        assert re.fullmatch(r"[a-z_0-9.]+", source.key) and re.fullmatch("[A-Z]+[a-z ,()-]*.*", source.category)
        assert " " in source.equation and all(re.fullmatch(r"[A-Z0-9_]+", entry) for entry in source.pollutants)


def test_the_form_guides_and_shades_what_is_left_to_fill_in(tmp_path):
    write_template(tmp_path / "form.xlsx", [WIND_RIVER])
    book = openpyxl.load_workbook(tmp_path / "form.xlsx")
    assert book.sheetnames == ["factors", "activity", "survey", "columns"]
    sheets = {sheet.title: list(sheet.values) for sheet in book}
    assert sheets["factors"][0] == (
        "name",
        "where",
        "value",
        "unit",
        "source",
        "published",
        "published_source",
        "meaning",
        "low",
        "high",
    )
    assert sheets["activity"] == [("fips", "tribe", "operator", *WIND_RIVER.quantities)]
    guide = {(sheet, column): (unit, meaning) for sheet, column, unit, meaning in sheets["columns"][1:]}
    assert sheets["columns"][0] == ("sheet", "column", "unit", "meaning")
    assert list(guide) == [(title, name) for title in ("activity", "survey") for name in sheets[title][0]]
    assert guide["survey", "load"] == NUMBERS["load"] and guide["activity", "gas_mcf"] == ("MCF", "Gas from all wells")
    assert guide["activity", "fips"][0] is guide["survey", "category"][0] is None

    def shaded(row):
        return [
            cell.column - 1 for cell in row if cell.fill.fill_type == "solid" and cell.fill.fgColor.rgb == "00FFF2CC"
        ]

    for row in book["factors"].iter_rows(min_row=2):
        assert shaded(row) == [2] * (row[5].value is None and not row[7].value.startswith("Optional"))
        assert row[2].value is row[4].value is None
    found = {
        row[0].value: {sheets["survey"][0][at] for at in shaded(row)} for row in book["survey"].iter_rows(min_row=2)
    }
    assert found == {category: set(names) for category, names in WIND_RIVER.survey.items()}
    widths = [book["factors"].column_dimensions[letter].width for letter in "ABH"]
    assert widths == [48, 12, 90] and book["survey"]["A1"].font.bold and book["survey"].freeze_panes == "B2"


def test_the_form_as_text_and_with_kinds_of_engine(tmp_path):
    write_template(tmp_path / "form.CSV", [find_method("wrap")])
    assert len(pd.read_csv(tmp_path / "form.CSV")) == len(factor_form(find_method("wrap")))
    write_template(tmp_path / "form.xlsx", [method := find_method("san-juan")])
    rows = list(openpyxl.load_workbook(tmp_path / "form.xlsx")["columns"].values)
    category, kinds = list(method.survey_types.items())[-1]
    assert rows[-1] == ("survey", "type", None, f"For {category}: {' or '.join(kinds)}")


def test_the_eis_tables_sum_tribal_parts_and_leave_out_the_total_of_haps():
    rows = tons(
        *(("56013", RIGS, name, n) for name, n in (("NOX", 2), ("NOX", 3), ("HAP", 7), ("PM2_5", 11))),
        ("56025", RIGS, "BENZENE", 13),
    )
    found = {name: table.to_dict("records") for name, table in staging_tables(rows, "wrap", pd.DataFrame()).items()}
    places = [{"StateAndCountyFIPSCode": fips} for fips in ("56013", "56025")]
    processes = [place | {"SourceClassificationCode": RIGS} for place in places]
    periods = [process | {"ReportingPeriodTypeCode": "A"} for process in processes]
    emissions = [
        periods[at]
        | {"PollutantCode": code, "TotalEmissions": total, "EmissionsUnitofMeasureCode": "TON"}
        | {"EmissionCalculationMethodCode": 2}
        for at, code, total in ((0, "NOX", 5), (0, "PM25-PRI", 11), (1, "71432", 13))
    ]
    assert found == {
        "Location": places,
        "EmissionsProcess": processes,
        "ReportingPeriod": periods,
        "Emissions": emissions,
    }
    spelled = pd.DataFrame({"pollutant": ["PM2.5", "PM25", "PM25-PRI", "50000"]})
    assert with_plain_names(spelled)["pollutant"].tolist() == ["PM2_5"] * 3 + ["FORMALDEHYDE"]


def test_every_summary_has_its_own_keys_and_all_the_tons():
    rows = tons(("56013", HEATERS, "NOX", 2), ("56013", RIGS, "NOX", 3), ("39013", RIGS, "NOX", 5))
    rows = rows.assign(tribe=["T", None, ""], factor_origin=["user", "derived", "user"], ozone_day_lb=[7, 11, None])
    found = summaries(with_places(rows, {"56013": "Fremont"}, {"56013": "Wind River Basin"}))
    keys = {name: [name] for name in ("category", "state", "basin")} | {
        "factor-origin": ["factor_origin"],
        "tribal-land": ["land"],
    }
    keys |= {f"{name}-and-category": [*entry, "category"] for name, entry in keys.items() if name != "category"}
    keys |= {"county": ["fips", "county", "state"], "ozone-season-day": ["fips", "county", "category"]}
    assert {name: list(table) for name, table in found.items()} == {
        name: [*entry, "NOX"] for name, entry in keys.items()
    }
    assert {name: table["NOX"].sum() for name, table in found.items()} == dict.fromkeys(keys, 10) | {
        "ozone-season-day": 18
    }
    assert found["county"].to_numpy().tolist() == [["39013", "", "Ohio", 5], ["56013", "Fremont", "Wyoming", 5]]
    assert found["basin"]["basin"].tolist() == ["(none)", "Wind River Basin"]
    assert found["tribal-land"].to_numpy().tolist() == [["(not tribal)", 8], ["T", 2]]


def test_the_activity_and_the_gaps_come_back_as_a_user_would_write_them():
    run = Run("wind-river", [WELL | {"operator": "A"}, WELL | {"operator": "B", "gas_mcf": 70}])
    assert activity_table(run.result)[["fips", "operator", "gas_mcf"]].to_numpy().tolist() == [
        ["56013", "a", 5000],
        ["56013", "b", 70],
    ]
    assert "tribe" not in activity_table(run.result)
    needs = not_computed(Run("wrap", [WELL | {"fips": "48329"}]).result).query("pollutant == 'SO2'")["needs"].item()
    assert needs == "well column spud_date, completion_date and depth_ft; factor drill_rigs.diesel_sulfur"


def test_point_sources_leave_an_account_and_say_what_exceeds():
    """Two wells' heaters make 1.752 tons of NOx and 0.36792 of CO."""
    points = tons(
        ("56013", HEATERS, "NOX", 0.2),
        ("56013", HEATERS, "NOX", 0.238),
        ("56013", HEATERS, "CO", 0.5),
        ("56025", HEATERS, "NOX", 0.1),
    )
    run = Run("wrap", [WELL, WELL], point_sources=points)
    assert (run.tons(HEATERS), run.tons(HEATERS, "CO")) == approx((1.314, 0))
    account = run.result.subtracted[["point_tons", "computed_tons", "subtracted_tons", "excess_tons"]].to_numpy()
    assert account.ravel() == approx([0.5, 0.36792, 0.36792, 0.13208, 0.438, 1.752, 0.438, 0])
    assert run.said("Point sources subtracted: 0.438 tons of NOX, 0.36792 tons of CO.")
    assert run.share("by 0.13208 tons of CO, which was not subtracted") == approx(0.13208 / 0.36792)
    assert run.said("Point sources not subtracted, since") and run.said("0.1 tons of NOX")


def test_supplied_tons_join_the_inventory_with_a_category_and_a_season_day():
    supplied = tons(
        ("35045", "2810030000", "CO", 73), ("35045", "2310011201", "NOX", 36.5), ("35045", "2999999999", "CO", 3.65)
    )
    run = Run("san-juan", activity=[{"fips": "35045", "structure_fires": 10}], supplied=supplied)
    alone = Run("san-juan", activity=[{"fips": "35045", "structure_fires": 10}]).tons("2810030000", "CO")
    rows = run.inventory.query("factor_origin == 'user'")
    assert rows[["scc", "category", "year"]].to_numpy().tolist() == [
        ["2310011201", "Oil well truck loading", 2002],
        ["2810030000", "Structure fires", 2002],
        ["2999999999", "SCC 2999999999", 2002],
    ]
    assert rows["ozone_day_lb"].tolist() == approx([200, (73 + alone) * 2000 / 365, 20])
    assert run.said("73 tons of CO of the supplied tons are in") and run.said(
        "added: 76.65 tons of CO, 36.5 tons of NOX."
    )


@pytest.mark.parametrize(("name", "last"), [("censara", 64), ("wind-river", 43)])
def test_a_methods_explanations_cite_each_of_its_equations(name, last):
    cited = set()
    for source in find_method(name).sources:
        spans = re.fullmatch(r".* \(equations? (\d[\d, to]*)\)", source.equation)[1]
        for first, _, end in (span.partition(" to ") for span in spans.split(", ")):
            cited |= set(range(int(first), int(end or first) + 1))
    assert cited == set(range(1, last + 1))


def test_censaras_flares_and_derived_factors_state_their_terms():
    method = find_method("censara")
    flares = {
        source.key: source.equation.partition(" x flared")[0]
        for source in method.sources
        if "flaring" in source.equation
    }
    assert flares["dehydrators"] == "flaring: MCF = gas_well_gas_mcf x dehydrators.gas x 0.001"
    assert flares["blowdowns"] == "flaring: MCF = gas_wells x blowdowns.events x blowdowns.gas"
    for source in method.all_sources[len(method.sources) :]:
        table = "4-7" if re.search("feet|spuds|completions", source.activity) else "4-5"
        assert source.equation == f"derived: tons = {source.activity} x factor (Table 7-1 over Table {table})"
        assert source.category == next(entry.category for entry in method.sources if entry.key == source.key)


def test_a_template_that_is_partly_blank_draws_no_warning(read):
    assert (
        read("factors", "name,value,unit,published,published_source\na,,lb,3,x", notes := Notes()) == []
        and not notes.warnings
    )
    assert [row.value for row in read("factors", "name,value,unit\na,9%,Percent\nb,8 pct,%")] == [9, 8]


def test_a_table_past_the_limit_or_a_broken_workbook_is_refused(read, tmp_path, monkeypatch):
    monkeypatch.setattr(method_inputs, "MOST_ROWS", 1)
    assert read("basins", "fips,basin\n56013,A") == {"56013": "A"}
    with pytest.raises(GridsurrError, match="has 2 rows, past the limit of 1 for a basin table"):
        read("basins", "fips,basin\n56013,A\n56025,A")
    (tmp_path / "form.xlsx").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(GridsurrError, match=r"form\.xlsx"):
        method_inputs.read_factors(tmp_path / "form.xlsx", Notes())


def test_a_form_brings_its_survey_and_its_sheet_is_named_in_a_message(tmp_path):
    sheets = {
        " Survey": {
            "category": ["other_engines"],
            "operator": "A",
            "rated_hp": 907_185,
            "load": 1,
            "hours": 2,
            "nox_g_per_hp_hr": 3,
        },
        "FACTORS": {"name": ["oil_tanks.VOC"], "value": 1, "unit": "lb/bbl"},
        "activity": {"fips": ["56013"], "operator": "A", "wells": 4},
    }
    with pd.ExcelWriter(path := tmp_path / "form.XLSX", engine="openpyxl") as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    assert Run("wind-river", factors=path).tons("2310021700") == approx(6)
    assert method_inputs.read_factors(path, Notes())[0].at == "form.XLSX, sheet FACTORS, line 2"
