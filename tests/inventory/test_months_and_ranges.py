"""A method month by month, and each well's own tons as the grid of every later step. The wells are synthetic."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import gridsurr
from gridsurr.tables import MONTHS

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")

HEATERS, COMPRESSORS = "2310021100", "2310020600"
HEATER, PER_MCF = 0.876, 24_076 / 1_030_453_075 * 2 / 11.4  # WRAP's tons of NOx, with Wyoming's controlled engines
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
KEY = ["fips", "scc", "pollutant"]
# In Fremont County, in the two cells of the grid: a small old well, and a large one that starts in December.
BY_MONTH = pd.DataFrame(
    [("4901300001", -108.7, month, 1000 * month) for month in range(1, 13)] + [("4901300002", -108.2, 12, 900_000)],
    columns=["api", "longitude", "month", "gas_mcf"],
).assign(latitude=43.1, well_type="gas", oil_bbl=0, year=2002)


def months_of(inventory, scc):
    return inventory.query("scc == @scc and pollutant == 'NOX'")[list(MONTHS)].sum().to_numpy()


@pytest.fixture
def files(tmp_path):
    (tmp_path / "GRIDDESC").write_text("' '\n'LL'\n1 0 0 0 0 0\n' '\n'TWO'\n'LL' -109 43 0.5 0.5 2 1 1\n' '\n")
    BY_MONTH.to_csv(tmp_path / "wells.csv", index=False)
    return tmp_path


def test_a_well_emits_in_its_own_months(files):
    inventory = gridsurr.compute_inventory(files / "wells.csv", method="wrap", monthly=True)
    assert months_of(inventory, HEATERS) == approx(HEATER * DAYS / 365 * ([1] * 11 + [2]))
    assert months_of(inventory, COMPRESSORS) == approx(
        PER_MCF * np.array([*range(1000, 12_000, 1000), 912_000]), rel=1e-4
    )


def test_an_annual_run_says_what_counting_wells_whole_adds(files):
    notes = gridsurr.run(files / "wells.csv", method="wrap").notes
    (said,) = (text for text in notes if "counts for the whole period" in text)
    assert "the 1 well that" in said and f"{HEATER * 11 / 12:.6g} tons of NOX" in said


def test_a_years_volume_falls_after_the_wells_completion():
    wells = pd.DataFrame({"fips": "56013", "well_type": "gas", "gas_mcf": [365_000, 46_000], "oil_bbl": 0})
    wells["completion_date"] = ["1999-01-01", "2002-11-16"]
    inventory = gridsurr.compute_inventory(wells, method="wrap", year=2002, monthly=True)
    gas = 1000 * DAYS + np.array([0] * 10 + [15_000, 31_000])
    assert months_of(inventory, COMPRESSORS) == approx(PER_MCF * gas, rel=1e-4)


def test_a_silent_well_does_not_blank_a_county_in_the_months_that_the_others_are_idle():
    wells = pd.DataFrame({"fips": "56013", "well_type": "gas", "gas_mcf": [31_000, None], "oil_bbl": [0, None]})
    wells["completion_date"] = ["2002-12-01", "1999-01-01"]
    inventory = gridsurr.compute_inventory(wells, method="wrap", year=2002, monthly=True)
    assert months_of(inventory, COMPRESSORS) == approx([0] * 11 + [31_000 * PER_MCF], rel=1e-4)


def test_a_table_of_activity_is_shared_by_days():
    activity = pd.DataFrame({"fips": ["56013"], "gas_wells": 10})
    inventory = gridsurr.compute_inventory(method="wrap", activity=activity, year=2002, monthly=True)
    assert months_of(inventory, HEATERS) == approx(10 * HEATER * DAYS / 365)


def test_pennsylvanias_twelve_months_sum_to_its_monthly_run(shared, tmp_path):
    source = shared / "data/wells/pennsylvania-2019-2021-monthly.csv.gz"
    whole = gridsurr.compute_inventory(source, method="ghgi+combustion", year=2020, monthly=True)
    whole = whole.dropna(subset="tons").set_index(KEY)
    rows = pd.read_csv(source, dtype=str)
    for name in MONTHS:
        rows[rows["PERIOD_ID"] == f"20{name.upper()}P"].to_csv(path := tmp_path / f"{name}.csv", index=False)
        alone = gridsurr.compute_inventory(path, method="ghgi+combustion", year=2020).dropna(subset="tons")
        tons = whole[name][whole[name] > 0]
        assert alone.set_index(KEY)["tons"].to_dict() == approx(tons.to_dict())
    assert whole[list(MONTHS)].sum(axis=1).tolist() == approx(whole["tons"].tolist())


@pytest.mark.exhaustive
def test_the_wells_own_tons_are_the_flux_and_the_models_day(files, cli):
    """The heaters' surrogate is the wells' gas, which would put 92 % of them at the large well."""
    run, day = files / "run", ["--grid", "TWO", "--model", "cmaq", "--no-maps", "--start"]
    grid = ["--griddesc", files / "GRIDDESC", "--grid", "TWO", "--flux", "--no-maps"]
    cli("run", files / "wells.csv", "--method", "wrap", "--monthly", "--by-well", *grid, "--out", run)
    year = np.array([HEATER + 78_000 * PER_MCF, HEATER * 31 / 365 + 900_000 * PER_MCF])
    with xr.open_dataset(run / "by-well/TWO/emissions-flux.nc") as flux:
        tons = (flux["NOX"] * flux["cell_area"]).values.ravel() * 365 * 86_400 / 907.18474
    assert tons == approx(year, rel=1e-4)
    december = np.array([HEATER * 31 / 365 + gas * PER_MCF for gas in (12_000, 900_000)])
    for date, shares in (("2002-06-15", [1, 0]), ("2002-12-15", december / december.sum())):
        cli("model-ready", "--from", run, *day, date, "--end", date, "--out", files / date)
        with xr.open_dataset(next((files / date).glob("emissions.*.nc"))) as hours:
            cells = hours["NO"].sum(["TSTEP", "LAY"]).values.ravel()
        assert cells / cells.sum() == approx(shares, rel=1e-4)


def test_a_range_reaches_the_grids_and_the_page(files, cli):
    (files / "factors.csv").write_text("name,value,low,high,unit\ngas_heaters.NOX,2000,1000,8000,lb/well-yr\n")
    grid = ["--griddesc", files / "GRIDDESC", "--grid", "TWO", "--no-maps", "--out", files / "run"]
    cli("run", files / "wells.csv", "--method", "wrap", "--factors", files / "factors.csv", *grid)
    for end, heaters in (("low", 1), ("high", 8)):
        with xr.open_dataset(files / f"run/TWO/emissions-{end}.nc") as grids:
            total = heaters + 978_000 * PER_MCF
            assert grids["NOX"].values.ravel() == approx([total * 78 / 978, total * 900 / 978], rel=1e-4)
    page = (files / "run/report.html").read_text(encoding="utf-8")
    assert "no confidence interval" in page and "What would narrow the range" in page
    states = pd.read_csv(files / "run/summaries/by-state-with-range.csv").query("pollutant == 'NOX'")
    assert (states["tons_high"] - states["tons_low"]).item() == approx(7)
