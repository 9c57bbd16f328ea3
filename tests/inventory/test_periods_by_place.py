"""Each place keeps its own months and year. Tons are by hand: a WRAP gas well's heater has 1,752 lb of NOx a year."""

import netCDF4
import pandas as pd
import pytest
from methods_kit import Run
from pytest import approx

import gridsurr
from gridsurr.emissions.period_and_gaps import Meaning
from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes
from gridsurr.periods import Period, annualised, period_of, year_of

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
HEATERS, COMPRESSORS, RIGS = "2310021100", "2310020600", "2310000220"
SAN_JUAN, RICHLAND, SUBLETTE = "35045", "30083", "56035"
NOX_PER_MCF = 24_076 / 1_030_453_075  # Table 2-8


def well(fips, period, gas=1000.0, **more):
    return {"fips": fips, "kind": "gas", "oil_bbl": 0.0, "gas_mcf": gas, "period": period} | more


STATES = [well(SAN_JUAN, "2002", 1_200_000), well(RICHLAND, "January 2002", 100_000), well(SUBLETTE, "2001", 70_000)]


@pytest.mark.parametrize("annualise", [False, True])
@pytest.mark.parametrize("method", ["wrap", "ghgi", "san-juan"])
def test_each_state_of_a_run_equals_its_run_alone(method, annualise):
    wells = [row | {"formation": "Dakota"} for row in STATES]
    together = Run(method, wells, year=2002, annualise=annualise).inventory
    for row in wells:
        alone = Run(method, [row], year=Period.parse(row["period"]).year, annualise=annualise).inventory
        rows = together[together["fips"] == row["fips"]].dropna(axis=1, how="all").reset_index(drop=True)
        pd.testing.assert_frame_equal(rows, alone.dropna(axis=1, how="all"), check_like=True)


def test_a_month_and_a_year_are_each_scaled_by_their_own_days():
    run, whole = Run("wrap", STATES), Run("wrap", STATES, annualise=True)
    assert [run.tons(HEATERS, fips=fips) for fips in (SAN_JUAN, RICHLAND)] == approx([0.876, 0.876 * 31 / 365])
    expected = [1_200_000 * NOX_PER_MCF, 100_000 * 365 / 31 * NOX_PER_MCF]
    assert [whole.tons(COMPRESSORS, fips=fips) for fips in (SAN_JUAN, RICHLAND)] == approx(expected)
    later = annualised(run.inventory, Notes())
    assert later["tons"].tolist() == approx(whole.inventory["tons"].tolist()) and "jan" not in later
    assert str(period_of(run.inventory)) == "January 2002 in Montana; 2002 in New Mexico; 2001 in Wyoming"
    assert whole.said("In Wyoming, the wells of 2001 stand in for 2002") and not whole.said("not of a year")
    assert year_of(whole.inventory) == 2002 and Meaning.of(whole.inventory).by_county[SUBLETTE] == Period(2001)


def test_a_county_with_wells_of_two_periods_has_one_row_and_its_own_sources_once():
    run = Run("wrap", [well("32003", "2002"), well("32003", "January 2002")])
    rows = run.inventory.query("scc == @HEATERS and pollutant == 'NOX'")[["tons", "jan", "feb"]]
    assert rows.to_numpy().tolist() == [approx([0.876 * 396 / 365, 0.876 * 62 / 365, 0.876 * 28 / 365])]
    assert run.tons(COMPRESSORS) == approx(33 + 2000 * NOX_PER_MCF, abs=0.5)  # Table 2-13 gives Clark County 33 tons


def test_a_years_tables_are_cut_to_the_months_of_the_wells():
    tons = [{"fips": RICHLAND, "scc": RIGS, "pollutant": "NOX", "tons": 365.0}]
    points = [tons[0] | {"scc": HEATERS, "tons": 0.365}]
    activity = [{"fips": RICHLAND, "gas_mcf": 365_000}]
    run = Run("wrap", STATES[:2], supplied=tons, point_sources=points, activity=activity)
    expected = [31, 0.876 * 31 / 365 - 0.031, 31_000 * NOX_PER_MCF]
    assert [run.tons(scc, fips=RICHLAND) for scc in (RIGS, HEATERS, COMPRESSORS)] == approx(expected)
    assert run.tons(RIGS, column="jan") == approx(31)


def test_a_survey_is_not_scaled_up_once_for_each_period():
    with pytest.raises(GridsurrError, match="one basin in one period"):
        Run("wind-river", STATES, survey=[{"category": "heaters", "mmbtu_per_hr": 1, "hours": 10}])


def dated(spud, completion=None, fips=RICHLAND):
    return well(fips, "January 2002", spud_date=spud, completion_date=completion or spud, depth_ft=5000)


@pytest.mark.parametrize(
    ("wells", "spuds", "completions"),
    [
        ([dated("2002-01-05", "2002-01-20")], 365 / 31, 365 / 31),  # the dates end with January
        ([dated("2002-01-05", "2002-03-20")], 365 / 31, 1),  # January's spud, completed later
        ([dated("2002-01-05"), dated("2002-06-05"), dated("2002-11-05")], 3, 3),  # they run through the year
        ([dated("2002-01-05"), dated("2003-02-05")], 1, 1),  # and past it
        ([dated(f"2002-02-{day:02d}") for day in range(1, 9)], 8 * 365 / 59, 8 * 365 / 59),  # they end with February
        ([dated("2002-01-05"), dated("2002-11-05", fips=SUBLETTE)], 365 / 31 + 1, 365 / 31 + 1),  # each state's own
    ],
)
def test_annualising_scales_drilling_only_as_far_as_the_dates_fall_short(wells, spuds, completions):
    table = Run("ghgi", wells, year=2002, annualise=True).result.parts[0].activity.table
    assert [table["gas_spuds"].sum(), table["gas_completions"].sum()] == approx([spuds, completions])


@pytest.mark.parametrize(("method", "fips"), [("wrap", RICHLAND), ("censara", "48329")])
def test_an_annualised_january_is_its_january_times_the_days(method, fips):
    wells = [dated("2002-01-05", "2002-01-20", fips) | {"direction": "horizontal", "gas_mcf": 9e4}]
    january, year = (Run(method, wells, year=2002, annualise=scaled) for scaled in (False, True))
    assert january.tons(RIGS) > 0
    assert year.inventory["tons"].tolist() == approx((january.inventory["tons"] * 365 / 31).tolist())


def test_rows_that_are_counties_are_not_counted_as_wells():
    county = well(SAN_JUAN, "2002", 5e8, oil_bbl=7e5, is_county=True)
    run = Run("wrap", [county])
    assert run.tons(COMPRESSORS) == approx(5e8 * NOX_PER_MCF) and run.tons("2310021400", "VOC") > 0
    assert run.tons(HEATERS) == run.tons("2310021300", "VOC") == 0 and "rows are counties" in run.needs(HEATERS)[0]
    untyped = Run("wrap", [county | {"kind": "unknown"}])
    assert set(untyped.inventory["scc"]) == {COMPRESSORS} and untyped.needs("2310010200", "VOC")


@pytest.fixture(scope="module")
def two_states(tmp_path_factory):
    """The folder of a run on Montana's January and New Mexico's year."""
    folder = tmp_path_factory.mktemp("states")
    rows = "api,lon,lat,well_type,oil_bbl,gas_mcf,year"
    months = (f"3004500001,-108,36.7,gas,0,100000,2002,{month}\n" for month in range(1, 13))
    (folder / "nm.csv").write_text(f"{rows},month\n{''.join(months)}")
    (folder / "mt.csv").write_text(f"{rows},month\n2508300001,-104.5,47.8,gas,0,100000,2002,1\n")
    return gridsurr.run([folder / "nm.csv", folder / "mt.csv"], method="wrap", grids="WRAP36", no_maps=True).write(
        folder / "out"
    )


def test_the_files_of_two_periods_say_both(two_states):
    both = "January 2002 in Montana; 2002 in New Mexico"
    with netCDF4.Dataset(two_states / "WRAP36/emissions.nc") as file:
        assert file.period == both and file["NOX"].units == "short_ton"
    assert "#DESC=The tons of January 2002 in Montana" in (two_states / "inventory-ff10.csv").read_text()
    assert set(pd.read_csv(two_states / "eis/Location.csv").iloc[:, 0]) == {35045}


def test_a_model_day_takes_each_states_own_rate_and_the_runs_warnings(two_states):
    def day(date, **more):
        return gridsurr.model_ready(two_states, grid="WRAP36", start=date, end=date, model="cmaq", **more)

    last = day("2002-01-31")
    nox = last.ledger.query("pollutant == 'NOX' and scc == @COMPRESSORS").set_index("fips")["tons_on_grid"]
    assert [nox[RICHLAND], nox[SAN_JUAN]] == approx([100_000 * NOX_PER_MCF / 31, 1_200_000 * NOX_PER_MCF / 365])
    hours = last.day("2002-01-31")["NO"].sum(["x", "y"]).to_numpy()
    assert hours[24] == approx(hours[0])  # Montana has no February, and does not drop to zero
    with pytest.raises(GridsurrError, match=r"January 2002 in Montana.*annualise"):
        day("2002-07-01")
    july = day("2002-07-01", annualise=True)
    assert july.ledger.query("pollutant == 'NOX' and scc == @COMPRESSORS")["tons_on_grid"].sum() == approx(nox.sum())
    assert not any("not of a year" in note for note in july.notes)


def test_a_methods_warnings_follow_its_tons_into_the_model_day(tmp_path):
    wells = pd.DataFrame({"lon": [-108.0], "lat": 36.7, "oil_bbl": 5, "gas_mcf": 9000, "year": 2020})
    result = gridsurr.run(wells, method="wrap", grids="WRAP36", no_maps=True)
    for run in (result, result.write(tmp_path)):
        notes = gridsurr.model_ready(run, grid="WRAP36", start="2020-07-01", end="2020-07-01", model="cmaq").notes
        warnings = " ".join(note for note in notes if note.level == "warning")
        assert "describe 2002" in warnings and "with no type" in warnings and warnings.count("Not computed") == 1
