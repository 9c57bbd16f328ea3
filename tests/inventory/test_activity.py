"""What each well adds to a method's activity, and the rules for what a file leaves blank. By hand arithmetic."""

import math

import pytest
from methods_kit import Run
from pytest import approx

from gridsurr.errors import GridsurrError
from gridsurr.inventory.categories import driver_of
from gridsurr.inventory.methods.equations import derating
from gridsurr.inventory.outputs.summaries import activity_table
from gridsurr.inventory.user_tables.percents import refuse_units_in_title

OLD = {"spud_date": "1990-01-01", "completion_date": "1990-02-01", "direction": "vertical", "depth_ft": 5000}


def well(fips="40015", kind="gas", **columns):
    return {"fips": fips, "kind": kind, "oil_bbl": 3, "gas_mcf": 50, "water_bbl": 7, **OLD, **columns}


def activity(method, wells, **given):
    """By county, with None for what is not known."""
    table = activity_table(Run(method, wells, **given).result).drop(columns=["formation", "operator"], errors="ignore")
    rows = table.groupby("fips").sum(min_count=1).to_dict("index")
    return {fips: {name: None if math.isnan(n) else n for name, n in row.items()} for fips, row in rows.items()}


def some(row, expected):
    return {name: row[name] for name in expected} == approx(expected)


def test_each_class_of_well_adds_to_its_own_quantities():
    new = {"spud_date": "2011-03-01", "completion_date": "2011-04-01"}
    wells = [
        well(kind=kind, oil_bbl=2 * size, gas_mcf=3 * size, water_bbl=5 * size, **new)
        for kind, size, copies in (("oil", 1, 1), ("gas", 10, 2), ("cbm", 100, 4), ("other", 1000, 1))
        for _ in range(copies)
    ]
    expected = {"oil_wells": 1, "gas_wells": 6, "oil_bbl": 2, "condensate_bbl": 840, "oil_well_gas_mcf": 3}
    expected |= {"gas_well_gas_mcf": 1260, "oil_water_bbl": 5, "gas_water_bbl": 2100, "oil_spuds": 1, "gas_spuds": 6}
    assert some(activity("censara", wells)["40015"], expected | {"oil_completions": 1, "gas_completions": 6})
    assert some(
        activity("wind-river", wells, year=2011)["40015"], {"wells": 7, "gas_mcf": 4263, "spuds": 8, "completions": 8}
    )
    expected = {
        "gas_wells": 2 * 275 / 365,
        "oil_wells": 275 / 365,
        "gas_well_gas_mcf": 60,
        "gas_completions": 2,
        "oil_bbl": 2,
    }
    assert some(activity("wrap", wells, year=2011)["40015"], expected | {"uncontrolled_condensate_bbl": 40})


@pytest.mark.parametrize(
    ("columns", "known"),
    [
        ({"status": "plugged"}, 0),
        ({"status": "Permit"}, 0),
        ({"status": "inactive"}, 0),
        ({"kind": "other"}, 0),
        ({"status": "active"}, None),
    ],
)
def test_a_blank_volume_is_zero_only_at_a_well_that_is_known_to_be_idle(columns, known):
    found = activity("wind-river", [well(), well("40017", oil_bbl=None, gas_mcf=None, **columns)])
    assert (found["40017"]["gas_mcf"], found["40017"]["wells"], found["40015"]["gas_mcf"]) == (known, known, 50)


def test_a_volume_that_no_well_has_is_unknown_even_at_idle_ones():
    assert activity("censara", [well(water_bbl=None, status="plugged")])["40015"]["gas_water_bbl"] is None


def test_a_well_produces_if_either_volume_is_above_zero():
    wells = [well(oil_bbl=oil, gas_mcf=gas) for oil, gas in ((0.5, 0), (0, 0.5), (0, 0), (None, 0.5), (0, None))]
    assert activity("censara", wells)["40015"]["gas_wells"] == 3


def test_a_silent_well_of_no_type_makes_its_county_unknown_only_when_alone():
    silent = {"kind": "unknown", "oil_bbl": None, "gas_mcf": None}
    run = [well(**silent), well(), well("40017", **silent), well("40039", kind="oil", oil_bbl=None), well("40039")]
    found = activity("censara", run)
    assert [found[fips]["oil_bbl"] for fips in ("40015", "40017", "40039")] == [0, None, None]
    assert found["40039"]["condensate_bbl"] == 3


def test_a_blank_date_is_long_past_unless_its_state_has_none():
    wells = [well(spud_date="2006-05-01"), well(), well("40017", spud_date=None), well("48329", spud_date=None)]
    assert {fips: row["spuds"] for fips, row in activity("wind-river", wells).items()} == {
        "40015": 1,
        "40017": 0,
        "48329": None,
    }


def test_only_the_periods_dates_and_days_count():
    days = "2010-12-31", "2011-01-01", "2011-02-01", "2011-03-31", "2011-04-01", "2011-12-31", "2012-01-01"
    wells = [well(spud_date=day, completion_date=None) for day in days]
    assert some(activity("censara", wells)["40015"], {"gas_spuds": 5, "vertical_feet": 25_000, "gas_wells": 7})
    wells.append(well(spud_date="2011-01-22", completion_date="2011-04-11", depth_ft=7900))  # 59 of 79 days
    expected = {"gas_spuds": 2, "vertical_feet": 10_000 + 5900, "gas_wells": 8 * 59 / 365}
    assert some(activity("censara", wells, months=(2, 3))["40015"], expected)


def test_a_well_completed_on_the_day_of_its_spud_is_drilled_whole():
    wells = [well(spud_date="2011-03-01", completion_date="2011-03-01")]
    assert activity("censara", wells)["40015"]["vertical_feet"] == 5000


def test_a_count_of_bores_has_sidetracks_and_no_recompletions():
    dated = {"spud_date": "2011-03-01", "completion_date": "2011-04-01"}
    wells = [well(spuds=2, **dated), well(spuds=0, depth_ft=900, **dated), well(spuds=1), well(spuds=0)]
    assert some(activity("censara", wells)["40015"], {"gas_spuds": 3, "vertical_feet": 5000})
    assert activity("censara", wells, months=(3,))["40015"]["gas_spuds"] == 1


@pytest.mark.parametrize("columns", [{"direction": None}, {"depth_ft": 0}, {"depth_ft": None}])
def test_feet_drilled_need_a_depth_and_a_direction(columns):
    found = activity("censara", [well(spud_date="2011-03-01", **columns), well("40017", **columns)])
    assert (found["40015"]["vertical_feet"], found["40017"]["vertical_feet"]) == (None, 0)


def test_san_juan_knows_its_operator_its_wet_wells_and_its_classes():
    wells = [
        well("35045", operator="BP America", formation="Dakota", gas_mcf=20_000),
        well("35045", operator="BPX", gas_mcf=19_999, oil_bbl=0),
        well("35045", kind="oil", formation="Gallup", gas_mcf=0),
        well("35045", kind="unknown", formation="Basin Fruitland", gas_mcf=1, oil_bbl=9),
    ]
    classes = {f"compressors.class_{n}.least_gas": 20_000 * (n - 1) * 365 / 31 - 1e-6 * (n > 1) for n in range(1, 8)}
    expected = {
        "bp_gas_mcf": 20_000,
        "non_bp_gas_mcf": 20_000,
        "class_1_wells": 2,
        "class_2_wells": 1,
        "class_3_wells": 0,
    }
    expected |= {"wells_with_condensate": 2 * 31 / 365, "wells_with_oil": 31 / 365}
    assert some(activity("san-juan", wells, months=(1,), factors=classes)["35045"], expected)
    assert Run("san-juan", wells).said("with no formation (1) take") and not Run("san-juan", wells[:1]).said(
        "no formation"
    )
    with pytest.raises(GridsurrError, match=r"class_3\.least_gas is below that of class 2"):
        Run("san-juan", wells, factors=classes | {"compressors.class_3.least_gas": 5})


def test_wrap_finds_coal_beds_by_formation_in_new_mexico_alone():
    wells = [well(fips, "unknown", formation="Basin Fruitland Coal (gas)") for fips in ("35045", "08067")]
    found = activity("wrap", [*wells, well("35039", "unknown", formation="Dakota"), well("35043", "unknown")])
    assert {fips: row["gas_wells"] for fips, row in found.items()} == {"08067": 1, "35039": 1, "35043": 1, "35045": 0}


@pytest.mark.parametrize(
    ("scc", "driver"),
    [
        ("2310010200", "oil"),
        ("2310023300", "cbm"),
        ("2310023202", "compressors"),
        ("2310000550", ""),
        ("2401021000", ""),
    ],
)
def test_an_scc_grows_with_its_driver(scc, driver):
    assert driver_of(scc) == driver


def test_an_engine_loses_power_for_each_whole_thousand_feet_above_1500():
    assert [derating(elevation_ft=feet) for feet in (0, 2499, 2500, 3499.5)] == [0, 0, 0.03, 0.03]


@pytest.mark.parametrize(
    ("title", "columns", "refused"),
    [
        ("Activity in thousands", ["unit"], True),
        ("Gas in MMCF", ["gas_mcf"], True),
        ("Gas in MMCF", ["gas_mcf", "unit"], False),
        ("Gas in MCF", ["gas_mcf"], False),
        ("Oil in gallons", ["oil_bbl"], True),
        ("Rates in kilograms", ["factor"], True),
        ("Growth in percent", ["factor"], True),
        ("Growth in percent", ["growth_percent"], False),
        ("Values in percent", ["value", "unit"], False),
        ("The case of 15% growth", ["factor"], False),
        ("Oil in barrels per day", ["oil_bbl"], True),
        ("Oil in barrels per day", ["value", "unit"], False),
    ],
)
def test_a_title_may_not_contradict_the_columns_units(title, columns, refused):
    try:
        refuse_units_in_title(title, "own.csv", columns)
    except GridsurrError as error:
        assert (
            refused
            and str(error).startswith("own.csv: the title says '")
            and str(error).split("'")[1].lower() in title.lower()
        )
    else:
        assert not refused
