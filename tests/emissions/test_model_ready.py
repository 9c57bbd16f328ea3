"""Hours, species and the models' files. Expected values are hand arithmetic unless a test names SMOKE."""

import datetime as dt
import subprocess
import sys
import warnings
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
from hours_kit import AGPRO, GRAMS, NO_PER_TON, SCC, allocate, ledger, spike, tref, values
from hypothesis import given, settings
from hypothesis import strategies as st

from gridsurr.emissions.speciation.profile_choice import SpeciationProfiles
from gridsurr.emissions.speciation.smoke_names import named
from gridsurr.emissions.speciation.species import speciate
from gridsurr.emissions.temporal.hourly_cells import HourlyEmissions
from gridsurr.emissions.temporal.temporal_profiles import DAYS, Hours, TemporalProfiles, hours_from
from gridsurr.emissions.temporal.time_zones import zones_of
from gridsurr.formats.models.daily import DayFiles
from gridsurr.formats.smoke.agpro import parse_agpro, settled
from gridsurr.formats.smoke.invtable import read_invtable
from gridsurr.formats.smoke.surrogate_folders import write_surrogate_set
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import MONTHS

EXAMPLES = Path(__file__).parents[2] / "examples" / "model-ready"


def read_agpro(path, notes):
    file = parse_agpro(path)
    return file.grid, settled(file, path, notes)


@pytest.fixture(scope="module")
def run(cli, tmp_path_factory):
    rows = f"fips,scc,pollutant,tons\n38053,{SCC},NOX,8760\n38089,{SCC},NOX,8760\n38053,{SCC},VOC,876\n"
    return allocate(cli, tmp_path_factory.mktemp("tiny"), rows)


@pytest.fixture
def ready(cli, run, tmp_path):
    """Run model-ready into ``tmp_path/out``. Keywords are the texts of its files, by their flags."""

    def call(start, end=None, *more, source=run, model="cmaq", status=0, voc=("--leave-out", "VOC"), **files):
        for flag, text in files.items():
            (tmp_path / flag).write_text(text)
            more += (f"--{flag.replace('_', '-')}", tmp_path / flag)
        period = "--start", start, "--end", end or start, "--model", model, "--out", tmp_path / "out"
        return cli("model-ready", "--from", source, "--grid", "TINY", *period, "--no-maps", *voc, *more, status=status)

    return call


NOON = {"tref": tref((0, 0, 0, "ALLDAY", "N")), "tpro_hourly": spike("N", 12)}


@pytest.mark.parametrize(("day", "tons"), [("2023-02-28", 1.0), ("2024-02-29", 8760 / 8784)])
def test_flat_hours_share_the_year_equally(ready, tmp_path, day, tons):
    ready(day)
    expected = np.zeros((25, 2, 3))
    expected[:, 0, 0], expected[:, 1, 2] = tons * NO_PER_TON, 0.75 * tons * NO_PER_TON
    np.testing.assert_allclose(values(tmp_path, day), expected, rtol=1e-6)
    np.testing.assert_allclose(values(tmp_path, day, "NO2"), expected / 9, rtol=1e-6)
    assert ledger(tmp_path).loc[("NOX", "38089"), "tons_off_grid"] == pytest.approx(6 * tons)
    assert ledger(tmp_path).loc[("VOC", "38053"), "tons_left_out"] == pytest.approx(2.4 * tons)
    assert not ledger(tmp_path)["tons_calendar"].any()


def test_two_zones_over_a_weekend_on_which_daylight_saving_starts(ready, tmp_path):
    """A day has 24 tons, times 7 x 2/12 on a weekday and 7 x 1/12 at the weekend. All of it comes at local noon on
    weekdays and at 09:00 at the weekend. Clocks go forward on Sunday 9 March 2025."""
    rows = (0, 0, 0, "WEEKLY", "W"), (0, 0, 0, "WEEKDAY", "N"), (0, 0, 0, "WEEKEND", "E")
    hourly = spike("N", 12) + spike("E", 9)
    ready("2025-03-07", "2025-03-10", tref=tref(*rows), tpro_weekly="W,2,2,2,2,2,1,1\n", tpro_hourly=hourly)
    for day, central_utc, tons in (("07", 18, 28), ("08", 15, 14), ("09", 14, 14), ("10", 17, 28)):
        expected = np.zeros((25, 2, 3))
        expected[central_utc, 0, 0], expected[central_utc + 1, 1, 2] = tons, 0.75 * tons
        np.testing.assert_allclose(values(tmp_path, f"2025-03-{day}"), expected * NO_PER_TON, rtol=1e-6)
    # 2025 is 52 weeks and a Wednesday, which has 28 tons where the mean day has 24.
    assert ledger(tmp_path).loc[("NOX", "38053"), "tons_calendar"] == pytest.approx(4)


@pytest.mark.parametrize(("daylight", "hours"), [("smoke", [7]), ("clock", [6, 7]), ("off", [7])])
def test_one_in_the_morning_on_the_night_that_clocks_go_back(ready, tmp_path, daylight, hours):
    ready("2025-11-02", None, "--daylight", daylight, **NOON | {"tpro_hourly": spike("N", 1)})
    assert np.flatnonzero(values(tmp_path, "2025-11-02")[:, 0, 0]).tolist() == hours


def test_costcy_sets_the_zone_and_may_turn_daylight_saving_off(ready, tmp_path):
    costcy = "/COUNTY/\n" + "".join(f"{'':25}0{fips}{'':8}{zone}\n" for fips, zone in ((38053, "PST"), (38089, "ESTN")))
    ready("2025-07-01", costcy=costcy, **NOON)
    assert np.argwhere(values(tmp_path, "2025-07-01")).tolist() == [[17, 1, 2], [19, 0, 0]]


def test_holiday_counts_as_its_day_and_a_daily_profile_replaces_the_week(ready, tmp_path):
    rows = (0, 0, 0, "WEEKLY", "W"), (0, 0, 0, "ALLDAY", "N"), (SCC, 38089, 0, "DAILY", "D")
    daily = "D,7," + ",".join("3" if day == 4 else "1" for day in range(1, 32)) + "\n"
    files = {"tpro_weekly": "W,2,2,2,2,2,3,1\n", "tpro_daily": daily, "holidays": "0 7 4 2025 Sunday\n"}
    ready("2025-07-04", **NOON | files | {"tref": tref(*rows)})
    tons = values(tmp_path, "2025-07-04").sum(axis=0) / NO_PER_TON
    assert (tons[0, 0], tons[1, 2]) == pytest.approx((24 * 7 / 14, 0.75 * 8760 / 12 * 3 / 33))


ORDER = [  # most specific first, as in SMOKE's Temporal
    *((scc, region, "NOX") for region in (38053, 38000, 0) for scc in (SCC, "2310000000")),
    *((scc, region, 0) for region in (38053, 38000, 0) for scc in (SCC, "2310000000")),
    *((0, region, 0) for region in (38053, 38000, 0)),
]


@pytest.mark.parametrize("first", [0, 1, 5, 11])
def test_the_most_specific_temporal_row_wins(ready, tmp_path, first):
    rows = [(*key, "ALLDAY", f"H{n}") for n, key in enumerate(ORDER)][first:]
    ready("2025-01-15", tref=tref(*reversed(rows)), tpro_hourly="".join(spike(f"H{n}", n) for n in range(15)))
    assert values(tmp_path, "2025-01-15")[:, 0, 0].argmax() == first + 6


def test_full_scc_only_passes_over_a_familys_row(ready, tmp_path):
    rows = ("2310000000", 38053, 0, "ALLDAY", "E"), (SCC, 0, 0, "ALLDAY", "N")
    ready("2025-01-15", None, "--full-scc-only", tref=tref(*rows), tpro_hourly=spike("N", 12) + spike("E", 9))
    assert values(tmp_path, "2025-01-15")[:, 0, 0].argmax() == 18


def test_monthly_tons_follow_monthly_surrogates(cli, ready, tmp_path):
    (tmp_path / "annual.txt").write_text(AGPRO)
    grid, table = read_agpro(tmp_path / "annual.txt", Notes())
    february = table.assign(col=table["col"].replace(1, 2))
    months = tuple(february if month == "feb" else table for month in MONTHS)
    write_surrogate_set(Stage(*[tmp_path / "surrogates"] * 2), SurrogateSet(grid, table, monthly=months))
    rows = f"fips,scc,pollutant,tons,{','.join(MONTHS)}\n38053,{SCC},NOX,2136,744,1392{',0' * 10}\n"
    source = allocate(cli, tmp_path, rows + f"38053,{SCC},CO,8784{',' * 12}\n", agpro=None)
    ready("2024-01-31", "2024-02-01", source=source, voc=())
    january = values(tmp_path, "2024-01-31")[:, 0] / NO_PER_TON  # 744 tons in 744 hours; then 1392 in a leap 696
    np.testing.assert_allclose(january, [[1, 0, 0]] * 24 + [[0, 2, 0]], rtol=1e-6)
    np.testing.assert_allclose(values(tmp_path, "2024-02-01")[:, 0] / NO_PER_TON, [[0, 2, 0]] * 25, rtol=1e-6)
    np.testing.assert_allclose(values(tmp_path, "2024-02-01", "CO")[:, 0, 0], GRAMS / 28 / 3600, rtol=1e-6)


def test_voc_becomes_tog_and_then_species_by_the_most_specific_row(ready, tmp_path):
    output = ready(
        "2025-01-15",
        voc=(),
        gspro="A TOG PAR 1 14 1\nB TOG PAR 0.5 14 0.5\nB TOG CH4 0.4 16 0.4\n",
        gsref=f"0;A;VOC\n{SCC};A;VOC\n2310000000;B;VOC;038000\n",
        gscnv="VOC TOG A 1.1\nVOC TOG B 2\n",
    )
    assert values(tmp_path, "2025-01-15", "CH4")[0, 0, 0] == pytest.approx(0.1 * 2 * 0.4 * GRAMS / 16 / 3600)
    row = ledger(tmp_path).loc["VOC", "38053"]
    assert row["tons_on_grid":].tolist() == pytest.approx([2.4, 0, 0, 0, 2.4, -0.48, 4.32])
    assert "VOC -10 %" in output


def test_particles_are_in_grams_and_pm10_becomes_its_coarse_part(cli, ready, tmp_path):
    rows = f"fips,scc,pollutant,tons\n38053,{SCC},PM10-PRI,26280\n38053,{SCC},PM25-PRI,8760\n"
    profiles = {"gspro": "P PM2_5 PEC 1 1 1\nP PMC PMC 1 1 1\n", "gsref": "0;P;PM2_5\n0;P;PMC\n"}
    ready("2025-01-15", source=allocate(cli, tmp_path, rows), voc=(), **profiles)
    with netCDF4.Dataset(next((tmp_path / "out").glob("*.nc"))) as file:
        found = {name: (file[name].units.strip(), file[name][0, 0, 0, 0]) for name in ("PEC", "PMC")}
    assert found == {"PEC": ("g/s", pytest.approx(GRAMS / 3600)), "PMC": ("g/s", pytest.approx(2 * GRAMS / 3600))}


def test_gas_analysis_gives_the_moles_of_its_compounds(cli, ready, tmp_path):
    """For each mole of propane (44.097 g) and half a mole of butane (29.062 g) there are 8 of methane and 2 of PAR."""
    (tmp_path / "gas.csv").write_text("Component,Mole %\nMethane,80\nPropane,10\nn-Butane,5\nCO2,5\nTotal,100\n")
    cli("gas-profile", tmp_path / "gas.csv", "--scc", SCC, "--region", "ND", "--model", "camx", "--out", tmp_path / "g")
    files = [f"--{name.lower()}={tmp_path / 'g' / name}.txt" for name in ("GSPRO", "GSREF", "GSCNV")]
    ready("2025-01-15", None, *files, voc=(), model="camx")
    propane = 0.1 * GRAMS / (44.097 + 29.062)
    found = [values(tmp_path, "2025-01-15", name)[0, 0, 0] for name in ("PRPA", "ECH4", "PAR")]
    assert found == pytest.approx([propane, 8 * propane, 2 * propane], rel=1e-5)


@pytest.mark.parametrize(
    ("model", "steps", "units", "per_hour"), [("cmaq", 25, "moles/s", 1), ("camx", 24, "mol hr-1", 3600)]
)
def test_pseudonetcdf_reads_the_times_and_the_projection(ready, pncopen, tmp_path, model, steps, units, per_hour):
    ready("2024-12-31", model=model, voc=("--pass-through", "VOC"))
    with warnings.catch_warnings(action="ignore"):
        file = pncopen(next((tmp_path / "out").glob("*.nc")))
        times, corner = file.getTimes(), file.xy2ll(504_000, -864_000)  # from the grid's corner to the origin
        start = dt.datetime(2024, 12, 31, tzinfo=dt.UTC)
        assert list(times) == [start + dt.timedelta(hours=hour) for hour in range(steps)]
        assert corner == pytest.approx((-97, 40), abs=1e-6)
        assert getattr(file, "VAR-LIST") == "NO".ljust(16) + "NO2".ljust(16) + "VOC".ljust(16)
        assert file.variables["NO"].units.strip() == units
        assert file.variables["NO"][0, 0, 0, 0] == pytest.approx(NO_PER_TON * per_hour * 365 / 366)
        if model == "camx":  # what ncf_areaprep and its helpers ask for in CAMx 7.20
            assert (file.CAMx_NAME.strip(), file.CPROJ, file.ITZON, file.IUTM) == ("EMISSIONS", 2, 0, 0)
            assert file.variables["ETFLAG"][-1].tolist() == [[2025001, 0]] * 3


@pytest.mark.parametrize(
    ("arguments", "files", "message"),
    [
        (("2025-01-02", "2025-01-01"), {}, "is before --start"),
        (("2090-01-01",), {"model": "camx"}, "does not fit CAMx"),
        (("2025-01-01",), {"voc": (), "gsref": "0;A;VOC\n", "gspro": "A TOG PAR 1 14 1\n"}, "from VOC to TOG"),
        (("2025-01-01",), {"gsref": "0;A;NOX\n", "gspro": "A NOX ELEVENCHARS 1 46 1\n", "model": "camx"}, "at most 10"),
        (("2025-01-01",), {"gsref": "0;A;NOX\n", "gspro": "A NOX TFLAG 1 46 1\n"}, "cannot take the species"),
        (("2025-01-01",), {"tref": NOON["tref"]}, "tref, line 1: there is no hourly profile N"),
        (("2025-01-01",), {"tref": "/POINT DEFN/  4 4\n2310000000;262;7;26;;;;;;;;\n"}, "SMOKE's old form"),
        (("2025-01-01",), {"tpro_hourly": spike("N", 1)}, "--tref"),
        (("2025-01-01",), NOON | {"tpro_hourly": "N,1,2,3\n"}, "line 1 has 4 of 25 fields"),
        (("2025-01-01",), NOON | {"costcy": f"/COUNTY/\n{'':25}038053{'':8}CST\n"}, "No time zone for 38089"),
    ],
)
def test_what_does_not_fit_is_refused_before_anything_is_written(ready, tmp_path, arguments, files, message):
    assert message in ready(*arguments, status=1, **files)
    assert not (tmp_path / "out").exists()


def test_surrogates_changed_after_the_run_are_refused(cli, ready, tmp_path):
    source = allocate(cli, tmp_path, f"fips,scc,pollutant,tons\n38089,{SCC},NOX,1\n")
    (source / "TINY" / "AGPRO.txt").write_text(AGPRO.replace("0.75", "0.5"))
    assert "do not give its ledger in 38089" in ready("2025-01-01", source=source, voc=(), status=1)


@pytest.fixture
def disk(monkeypatch):
    """The days that get written. Writing the day ``disk.full_on`` fails."""

    class Disk(list):
        full_on = None

    days, write = Disk(), DayFiles.write

    def watched(self, path, day, arrays):
        write(self, path, day, arrays)
        if day.day == days.full_on:
            raise OSError(28, "No space left on device")
        days.append(day.day)

    monkeypatch.setattr(DayFiles, "write", watched)
    return days


def test_interrupted_run_resumes_at_the_first_missing_day(ready, tmp_path, disk):
    disk.full_on = 3
    ready("2025-01-01", "2025-01-04", status=1)
    assert len(list((tmp_path / "out").glob("*.nc"))) == 2
    disk.full_on = None
    assert "resuming at 2025-01-03" in ready("2025-01-01", "2025-01-04")
    assert disk == [1, 2, 3, 4]
    assert ledger(tmp_path).loc[("NOX", "38053"), "tons_on_grid"] == pytest.approx(96)
    cut = tmp_path / "out" / "emissions.cmaq.TINY.20250102.nc"
    cut.write_bytes(cut.read_bytes()[:-40])
    ready("2025-01-01", "2025-01-04")
    assert disk[4:] == [2]


def test_other_inputs_replace_all_days_or_none(ready, tmp_path, disk):
    ready("2025-01-01", "2025-01-02")
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    disk.full_on = 2
    ready("2025-01-01", "2025-01-02", status=1, **NOON)
    assert {path: path.read_bytes() for path in before} == before
    disk.full_on = None
    ready("2025-01-01", "2025-01-02", **NOON)
    assert disk == [1, 2, 1, 2]
    assert set((tmp_path / "out").iterdir()) == set(before)
    assert [np.count_nonzero(values(tmp_path, day)) for day in ("2025-01-01", "2025-01-02")] == [2, 2]


@settings(max_examples=4)
@given(st.integers(0, 2**32), st.dates(dt.date(2019, 1, 1), dt.date(2025, 12, 31)), st.sampled_from(["smoke", "clock"]))
def test_ledger_closes_through_hours_and_species(run, seed, first, daylight):
    rng = np.random.default_rng(seed)
    keys = [["38053", "38089", "04005"], [SCC, "2310010200"], ["NOX", "CO"]]  # 04005 has no surrogate
    sources = pd.MultiIndex.from_product(keys, names=["fips", "scc", "pollutant"]).to_frame(index=False)
    months = rng.lognormal(0, 2, (12, 12))
    sources = sources.assign(surrogate=1, tons=months.sum(axis=1))
    sources[list(MONTHS)] = np.where(rng.random((12, 1)) < 0.5, months, np.nan)
    rules = [("", SCC, "", kind, "P", "", "", "") for kind in ("MONTHLY", "WEEKLY", *DAYS[:5])]
    rules = pd.DataFrame([*rules, ("38089", SCC, "", "DAILY", "P", "", "", "")], dtype="str")
    rules.columns = ["region", "scc", "pollutant", "kind", "profile", "place", "fault", "doubt"]
    shapes = {"MONTHLY": 12, "WEEKLY": 7, "HOURLY": 24, "DAILY": (12, 31)}
    profiles = TemporalProfiles(rules, {k: {"P": rng.random(n)} for k, n in shapes.items()}, daylight=daylight)
    sources = named(sources, read_invtable(None), Notes())
    hours, species = Hours(sources, profiles, Notes()), speciate(sources, SpeciationProfiles(), Notes())
    surrogates = SurrogateSet(*read_agpro(run / "TINY" / "AGPRO.txt", Notes()))
    emissions, last = HourlyEmissions(sources, surrogates, hours, species), first + dt.timedelta(1)
    days = [emissions.day(date, 25) for date in (first, last)]
    rows = emissions.ledger(first, last, sum(day.placed for day in days))
    placed = rows[["tons_other_days", "tons_on_grid", "tons_off_grid", "tons_unplaced"]].sum(axis=1)
    np.testing.assert_allclose(rows["tons_in"] + rows["tons_calendar"], placed, rtol=1e-9)
    assert not rows["tons_calendar"][sources["scc"] != SCC].any()
    unplaced = hours.total(hours.shares(hours_from(first, 48))) * (sources["fips"] == "04005")
    np.testing.assert_allclose(rows["tons_unplaced"], unplaced, rtol=1e-9)
    grams = sum(
        day.cells(species.names.index(name), 3600)[:24].sum(dtype=float) * weight
        for day in days
        for name, weight in (("NO", 46), ("NO2", 46), ("CO", 28))
    )
    assert grams / GRAMS == pytest.approx(rows["tons_as_species"].sum(), rel=1e-6)


def test_north_dakota_matches_smoke(cli, shared, tmp_path):
    """The values are Smkmerge's (SMOKE at d92be0c5) for these wells, this inventory and the example's profiles."""
    inventory = shared / "data" / "inventories" / "north-dakota-synthetic.csv"
    wells, common = shared / "data" / "wells" / "north-dakota-2025-01-plain.csv", ("--grid", "WRAP36", "--out")
    cli("run", wells, "--inventory", inventory, "--no-maps", *common, tmp_path / "run")
    cli("gas-profile", EXAMPLES / "gas-analysis.csv", "--out", tmp_path)
    files = [f"--{path.stem}={path}" for path in EXAMPLES.glob("t*.csv")]
    files += [f"--{path.stem.lower()}={path}" for path in tmp_path.glob("GS*.txt")]
    period = "--start", "2025-03-09", "--end", "2025-03-09", "--model", "cmaq"
    cli("model-ready", "--from", tmp_path / "run", *period, *files, *common, tmp_path / "out")
    par, no = (values(tmp_path, "2025-03-09", name)[::4] for name in ("PAR", "NO"))
    assert par.sum(axis=(1, 2)) == pytest.approx([85.80982, 53.41418, 53.41418, 97.5585, 155.4674, 155.4674, 85.80982])
    assert par[:, 82, 63] == pytest.approx([10.22599, 6.692766, 6.692766, 12.7818, 19.52244, 19.52244, 10.22599])
    assert no[:, 82, 63] == pytest.approx([2.896966] * 2 + [2.892217] * 5)
    assert (tmp_path / "out" / "report.html").read_text().count("data:image/png") == 3


def test_a_retired_county_code_keeps_its_time_zone():
    assert [zone.name for zone in zones_of(["46113", "46102", "46099"])] == [*["America/Denver"] * 2, "America/Chicago"]


def test_two_jobs_write_their_months_into_one_folder_at_once(cli, tmp_path):
    run = allocate(cli, tmp_path, f"fips,scc,pollutant,tons\n38053,{SCC},CO,365\n")
    words = [sys.executable, "-m", "gridsurr", "model-ready", "--from", run, "--grid", "TINY", "--model", "cmaq"]
    jobs = [
        subprocess.Popen([*words, "--start", first, "--end", last, "--no-maps", "--out", tmp_path / "out"])
        for first, last in (("2025-01-29", "2025-01-31"), ("2025-02-01", "2025-02-02"))
    ]
    assert [job.wait() for job in jobs] == [0, 0] and len(list((tmp_path / "out").glob("*.nc"))) == 5
    tons = [pd.read_csv(path)["tons_on_grid"].sum() for path in (tmp_path / "out").glob("hourly-ledger*.csv")]
    assert sorted(tons) == pytest.approx([2, 3])
