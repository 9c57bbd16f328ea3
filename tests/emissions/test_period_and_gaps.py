"""A number keeps its period, completeness, country, class and year from step to step. Tons are by hand."""

import io

import netCDF4
import pandas as pd
import pytest
from pytest import approx
from runs_kit import GAS, OIL, cells, ledger, write

import gridsurr as g
from gridsurr.emissions.period_and_gaps import with_gaps

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
HEATERS = "category == 'Gas well heaters' and pollutant == 'NOX'"
LEFT_OUT = [f"--leave-out={name}" for name in ("VOC", "HAP", "BENZENE", "ETHYLBENZENE", "HEXANE", "TOLUENE", "XYLENES")]
WELD = {"fips": ["08123"], "scc": GAS, "pollutant": "NOX"}
TWO_WELLS = pd.DataFrame({"longitude": [-104.8, -104.3], "latitude": 40.6, "gas_mcf": [300, 100]})


def monthly_well(months, year=2020):
    rows = {"api": "5603500001", "lon": -109.8, "lat": 42.6, "well_type": "gas", "gas_mcf": 1000, "oil_bbl": 0}
    return pd.DataFrame({**rows, "year": year, "month": list(months)})


def heater_tons(wells, **options):
    return g.compute_inventory(wells, **options).query(HEATERS)["tons"].sum()


def test_a_well_in_twelve_rows_is_one_well(tmp_path):
    monthly_well(range(1, 13)).to_csv(path := tmp_path / "wells.csv", index=False)
    assert [heater_tons(monthly_well(range(1, 13))), heater_tons(path)] == approx([0.876] * 2)  # 1,752 lb a well


def test_a_merge_loses_neither_the_period_nor_the_year():
    wells = g.read_wells(monthly_well([1, 2, 3], 2019)).merge(pd.DataFrame({"fips": ["56035"], "basin": "Green"}))
    assert heater_tons(wells) == approx(0.876 * 90 / 365)
    with pytest.raises(g.GridsurrError, match="2019"):
        heater_tons(wells, year=2021)


def test_a_states_total_in_a_frame_is_not_added_to_its_counties():
    base = pd.DataFrame({"fips": ["56035", "56037", "56000"], "scc": GAS, "pollutant": "NOX", "tons": [120, 80, 200]})
    growth = pd.DataFrame({"fips": ["WY"], "factor": 1.0})
    assert g.project_inventory(base, base_year=2020, to=2030, scenario=growth)["tons"].sum() == approx(200)


def test_monthly_tons_take_their_months_surrogates_made_or_read(tmp_path):
    rows = {"api": ["0512300001", "0512300002"], "lon": [-104.8, -104.3], "lat": 40.6, "gas_mcf": 50, "month": [1, 7]}
    tons = pd.DataFrame({**WELD, "tons": 100.0, "jan": 100.0} | dict.fromkeys(g.tables.MONTHS[1:], 0.0))
    made = g.make_surrogates(pd.DataFrame(rows), "WRAP36", year=2020, monthly=True)
    g.write_surrogates(made, tmp_path)
    made.to_parquet(saved := io.BytesIO())
    for surrogates in (made, g.read_surrogates(tmp_path / "WRAP36/SRGDESC.txt"), pd.read_parquet(saved)):
        assert float(g.allocate(tons, surrogates)[0]["NOX"].max()) == approx(100)


def test_make_surrogates_takes_the_agref_that_its_error_advises(tmp_path):
    tons = pd.DataFrame({**WELD, "scc": "2399999999", "tons": 8.0})
    with pytest.raises(g.GridsurrError, match="`agref=`"):
        g.make_surrogates(TWO_WELLS, "WRAP36", inventory=tons)
    agref = write(tmp_path / "agref.txt", "000000,2399999999,685\n")
    surrogates = g.make_surrogates(TWO_WELLS, "WRAP36", inventory=tons, agref=agref)
    assert float(g.allocate(tons, surrogates)[0]["NOX"].max()) == approx(6)


@pytest.fixture(scope="module")
def january(tmp_path_factory, cli):
    """The run of one well's January: 0.876 x 31 / 365 tons of heater NOx among the rest."""
    folder = tmp_path_factory.mktemp("january")
    monthly_well([1], 2025).to_csv(folder / "wells.csv", index=False)
    cli(
        "run",
        folder / "wells.csv",
        "--method",
        "wrap",
        "--grid",
        "WRAP36",
        "--by-scc",
        "--no-maps",
        "--out",
        folder / "out",
    )
    return folder / "out"


def test_every_file_of_a_january_says_january(january):
    rows = pd.read_csv(january / "inventory-ff10.csv", comment="#").query("scc == 2310021100 and poll == 'NOX'")
    assert rows[["ann_value", "jan_value"]].to_numpy().tolist() == [approx([0.876 * 31 / 365] * 2)]
    assert not rows["feb_value"].any() and not (january / "eis").exists()
    for name in ("emissions.nc", "emissions-by-scc.nc"):
        with netCDF4.Dataset(january / "WRAP36" / name) as file:
            bounds = netCDF4.num2date(file[file["time"].bounds][:].ravel(), file["time"].units)
            assert [str(day)[:10] for day in bounds] == ["2025-01-01", "2025-02-01"]
            assert "year" not in file["NOX"].units and "yr" not in file["NOX"].units
    assert "January 2025" in (january / "report.html").read_text().partition("</h1>")[0]


def day_tons(cli, run, day, out, *more, status=0):
    words = ["--grid", "WRAP36", "--start", day, "--end", day, "--model", "cmaq", *LEFT_OUT, "--no-maps"]
    said = cli("model-ready", "--from", run, *words, *more, "--out", out, status=status)
    if status:
        return said
    with netCDF4.Dataset(next(out.glob("*.nc"))) as file:  # moles a second, at NO2's 46 g
        return (
            sum(float(file[name][:24].sum()) for name in ("NO", "NO2", "HONO") if name in file.variables)
            * 3600
            * 46
            / 907_184.74
        )


def test_a_january_day_gets_a_31st_and_july_is_refused(january, cli, tmp_path):
    month = cells(january / "WRAP36/emissions.nc").sum()
    assert day_tons(cli, january, "2025-01-15", tmp_path / "a") == approx(month / 31, rel=1e-3)
    assert "--annualise" in day_tons(cli, january, "2025-07-15", tmp_path / "b", status=1)
    assert day_tons(cli, january, "2025-07-15", tmp_path / "c", "--annualise") == approx(month / 31, rel=0.03)


def test_a_projection_keeps_the_period_and_a_comparison_refuses_another(january):
    future = g.project(january, to=2030, scenario=pd.DataFrame({"fips": ["WY"], "factor": 2.0})).inventory
    assert future.query(HEATERS)[["tons", "jan"]].to_numpy().tolist() == [approx([2 * 0.876 * 31 / 365] * 2)]
    assert future["jul"].isna().all()
    with pytest.raises(g.GridsurrError, match=r"January 2025.*annualise"):
        g.compare_inventories(january, pd.DataFrame({**WELD, "tons": 1.0}))


def test_the_user_states_the_period_of_a_file_that_does_not():
    result = g.run(TWO_WELLS, inventory=pd.DataFrame({**WELD, "tons": 90.0}), grids="WRAP36", period="2021 Q1")
    assert result.inventory[["jan", "feb", "mar"]].to_numpy().tolist() == [approx([31, 28, 31])]
    assert result.emissions["WRAP36"].attrs["period"] == "January to March 2021"


def test_what_was_not_computed_is_named_downstream_and_is_no_zero(cli, tmp_path):
    monthly_well(range(1, 13)).drop(columns="oil_bbl").to_csv(wells := tmp_path / "wells.csv", index=False)
    cli("inventory", wells, "--method", "wrap", "--no-maps", "--out", tmp_path / "base")
    tanks = pd.DataFrame({"fips": ["56035"], "scc": "2310030210", "pollutant": "VOC", "tons": 5.0, "year": 2020})
    future = g.project(tmp_path / "base", to=2030, scenario=pd.DataFrame({"fips": ["WY"], "factor": 2.0}))
    assert any("2310030210" in note and "Not computed" in note for note in future.notes)
    both = g.compare_inventories(future, tanks)
    assert any("2310030210" in note and note.level == "warning" for note in both.notes)
    row = both.by_category[both.by_category["second_tons"] == 5]
    assert row[["first_tons", "difference_tons"]].isna().all(axis=None) and len(row) == 1


def test_a_gap_is_a_row_that_outlasts_a_filter_and_the_old_form_still_opens(tmp_path):
    gaps = pd.DataFrame({"fips": ["38053"], "scc": "2310000220", "pollutant": "NOX"})
    tons = pd.DataFrame({"fips": ["38053"], "scc": "2310010200", "pollutant": "VOC", "tons": 3.0})
    (tmp_path / "old.csv").write_text("fips,scc,pollutant,tons,not_computed\n38053,2310010200,VOC,3,2310000220/NOX\n")
    for source in (with_gaps(tons, gaps), tmp_path / "old.csv"):
        nox = g.read_inventory(source).query("pollutant == 'NOX'")
        assert nox["scc"].tolist() == ["2310000220"] and nox["tons"].isna().all() and nox["not_computed"].item()


def test_a_method_that_computes_nothing_fails(cli, tmp_path):
    wells = write(tmp_path / "wells.csv", "api,fips,well_type,gas_mcf,oil_bbl,year\n3805300001,38053,gas,9,1,2011\n")
    said = cli("inventory", wells, "--method", "censara", "--no-derived-factors", "--out", tmp_path / "out", status=1)
    assert "computed no emissions" in said and not (tmp_path / "out").exists()


MEXICO = {
    "ff10": f"#FORMAT=FF10_NONPOINT\n#COUNTRY=MEXICO\n#YEAR=2020\nMEXICO,08123,,,,{GAS},,NOX,7\n",
    "orl": f"#ORL NONPOINT\n#COUNTRY MEXICO\n#YEAR 2020\n08123,{GAS},,,,,NOX,7\n",
    "table": f"country_cd,fips,scc,pollutant,tons\nMEXICO,08123,{GAS},NOX,7\n",
}


@pytest.mark.parametrize("kind", MEXICO)
def test_mexicos_tons_stay_out_of_colorado(kind, tmp_path):
    result = g.run(TWO_WELLS, inventory=write(tmp_path / "tons.csv", MEXICO[kind]), grids="WRAP36", no_maps=True)
    assert result.ledger["WRAP36"][["fips", "tons_on_grid", "tons_unplaced"]].to_numpy().tolist() == [["208123", 0, 7]]
    text = (result.write(tmp_path / "out") / "inventory-ff10.csv").read_text()
    assert "#COUNTRY=MEXICO" in text and "\nMEXICO,08123," in text and "#COUNTRY=US" not in text


@pytest.mark.parametrize(("options", "classes"), [({}, ["oil", "gas"]), ({"gas_well_ratio": 0.5}, ["gas", "gas"])])
def test_one_rule_classes_a_well_for_the_method_and_the_surrogates(options, classes):
    rows = {"lon": [-103.6, -103.0], "lat": 47.7, "gas_mcf": [1000, 9000], "oil_bbl": [1000, 10], "year": 2020}
    result = g.run(pd.DataFrame(rows), method="wrap", grids="WRAP12", codes="epa", **options)
    assert result.wells["well_class"].tolist() == classes
    gas_wells = result.surrogates["WRAP12"].query("code == 698 and source == 698")["numerator"].sum()
    heaters = result.inventory.query("scc == '2310021100' and pollutant == 'NOX'")["tons"].sum()
    assert [gas_wells, heaters / 0.876] == approx([classes.count("gas")] * 2)


def test_an_unknown_year_is_not_invented(tmp_path):
    tons = pd.DataFrame({"fips": ["08123"] * 2, "scc": [GAS, OIL], "pollutant": "NOX", "tons": [8.0, 3.0]})
    with pytest.warns(g.GridsurrWarning, match="no #YEAR"):
        out = g.run(TWO_WELLS, inventory=tons, grids="WRAP36", no_maps=True).write(tmp_path)
    assert "YEAR" not in (out / "inventory-ff10.csv").read_text()
    assert "year" not in g.read_inventory(out / "inventory-ff10.csv") and ledger(out / "WRAP36")["tons_in"].sum() == 11
