"""How the methods apply their factors. Expected values are the reports' printed cells, or hand arithmetic on them."""

import pytest
from methods_kit import Run
from pytest import approx

from gridsurr.inventory.computing.computed_inventory import well_emissions
from gridsurr.inventory.outputs.explain import explain_county, explain_well

MIDLAND, OHIO, FREMONT = "48329", "39013", "56013"
TONS_PER_KG = 1 / 907.185
METHANE_PER_MCF = 0.829 * 0.020815


def gas_well(fips=OHIO, gas=100_000.0, **more):
    return {"id": "a", "fips": fips, "kind": "gas", "oil_bbl": 0.0, "gas_mcf": gas} | more


def test_ghgi_classes_untyped_wells_at_epas_100_mcf_a_barrel():
    wells = [{"fips": "38053", "oil_bbl": oil, "gas_mcf": gas} for oil, gas in ((1e4, 8e4), (1e4, 2e4), (100, 5e4))]
    assert Run("ghgi", wells).result.well_class.tolist() == ["oil", "oil", "gas"]
    assert Run("censara", wells).result.well_class.tolist() == ["gas", "oil", "gas"]  # by heat, as its report does


@pytest.mark.parametrize("method", ["ghgi", "censara"])
def test_a_stripper_gas_well_releases_no_more_methane_than_it_produces(method):
    large, small = gas_well(MIDLAND, id="large"), gas_well(MIDLAND, 200.0, id="small")
    both, alone = Run(method, [large, small]), Run(method, [large])
    assert both.tons(None, "CH4") - alone.tons(None, "CH4") == approx(200 * METHANE_PER_MCF)
    by_well = sum(tons for *_, pollutant, tons in well_emissions(both.result) if pollutant == "CH4")
    assert by_well == approx([alone.tons(None, "CH4"), 200 * METHANE_PER_MCF])
    devices = [run.by_pollutant("2310021300") for run in (both, alone)]
    assert devices[0]["VOC"] / devices[1]["VOC"] == approx(devices[0]["CH4"] / devices[1]["CH4"])
    assert "lack the gas to release" in " ".join(explain_county(both.result, MIDLAND, "2310021300", "CH4"))
    assert "cannot release more" in " ".join(explain_well(both.result, "small", "2310021300", "CH4"))
    assert both.said("1 gas well release more methane") and not alone.said("release more")


def test_an_oil_well_that_reports_little_gas_keeps_its_tons_and_is_measured():
    run, plenty = (Run("ghgi", [gas_well("38053", gas, kind="oil", oil_bbl=500)]) for gas in (10.0, 5000.0))
    assert run.tons("2310010300", "CH4") == plenty.tons("2310010300", "CH4")
    assert 0.5 < run.share("1 oil well release") < 1 and not plenty.said("oil well release")


@pytest.mark.parametrize("vented", [0.0, 10.0, 50.0])
def test_reported_venting_and_liquids_unloading_count_as_the_larger_of_the_two(vented):
    unloading = (34_240.38 * 2246.963 + 23_026.13 * 4294.755) / 417_866 * TONS_PER_KG
    run, silent = Run("ghgi", [gas_well(vented_mcf=vented)]), Run("ghgi", [gas_well()])
    added = run.tons(None, "CH4") - silent.tons(None, "CH4")
    assert added == approx(max(vented * METHANE_PER_MCF - unloading, 0), abs=1e-6)


@pytest.mark.parametrize(
    ("well", "ratio"),
    [
        (gas_well("35045", kind="cbm"), 1 / 448.98948 / 0.988658),  # SPECIATE's SSJCB_R
        (gas_well("35045", formation="Basin Fruitland Coal"), 1 / 448.98948 / 0.988658),
        (gas_well("01125", kind="cbm"), 1 / 409.72379 / 0.991548),  # UNT01_R, where a basin has none
        (gas_well("35045"), 1 / 5.4102264 / 0.6965358),  # SSJCO_R
    ],
)
def test_ghgi_gives_a_coal_bed_well_the_voc_of_coal_bed_gas(well, ratio):
    tons = Run("ghgi", [well]).by_pollutant("2310021300")
    assert tons["VOC"] / tons["CH4"] == approx(ratio)


def test_wind_river_measures_the_voc_that_it_gives_to_coal_bed_wells():
    run = Run("wind-river", [gas_well(FREMONT, kind="cbm"), *[gas_well(FREMONT)] * 3])
    assert run.share("coal bed wells (1 here)") == approx(0.25)


def test_ghgi_sets_its_tank_voc_beside_the_basins_own():
    well = gas_well(MIDLAND, kind="oil", oil_bbl=20_000)
    run = Run("ghgi", [well])
    censara = 20_000 * 180_759.1 / 299_041_345  # Table 7-1 over Table 4-5
    share = (censara - run.tons("2310010200", "VOC")) / run.tons(None, "VOC")
    assert run.share("and 1.21 there") == approx(min(share, 1))
    assert not Run("ghgi", [well | {"fips": "38053"}]).said("Tank VOC")
    assert not Run("ghgi", [well], factors={"oil_tank.VOC": 30}).said("Tank VOC")


@pytest.mark.parametrize("fips", ["20077", "31033"])
def test_fracturing_is_not_computed_in_a_basin_that_had_no_horizontal_well(fips):
    drilled = gas_well(fips, spud_date="2011-03-01", depth_ft=8000)
    run = Run("censara", [drilled | {"direction": "horizontal"}])
    assert run.tons("2310000660") == 0 and run.needs("2310000660")
    assert not Run("censara", [drilled | {"direction": "vertical"}]).needs("2310000660")


def test_wind_rivers_tribal_and_other_land_each_give_back_their_printed_rows():
    columns = ("tribe", "wells", "oil_bbl", "condensate_bbl", "gas_mcf", "spuds")
    halves = [("", 949, 769_796, 462_307, 193_620_695, 91), ("Wind River", 401, 1_794_116, 17_240, 4_569_329, 7)]
    activity = [dict(zip(columns, row, strict=True), fips=FREMONT) for row in halves]
    run = Run("wind-river", activity=activity)
    for tribe, table_4 in (("Wind River", [337, 3196, 438, 91, 7]), ("", [1478, 8786, 2402, 1701, 30])):
        ours = [run.tons(None, name, tribe=tribe) for name in ("NOX", "VOC", "CO", "SO2", "PM10")]
        assert ours == approx(table_4, abs=1.01)
    mine = Run("wind-river", activity=activity, factors={"derived.heaters.NOX": 2})
    assert mine.tons("2310021100") == approx(2 * 1350)


def test_ghgis_oil_well_water_releases_produced_gas_and_sales_areas_go_by_the_barrel():
    def tons(oil):
        return Run("ghgi", [gas_well("38053", kind="oil", oil_bbl=oil, water_bbl=700)])

    water = tons(1000).by_pollutant("2310000550")
    assert water["VOC"] / water["CH4"] == approx(1 / 2.241093 / 0.3351464)  # WIL03, and not the tanks' WIL01
    more = tons(3000).tons("2310011500", "CH4") - tons(1000).tons("2310011500", "CH4")
    assert more == approx(2000 * (3_144_248 * 0.780993 + 315_217.2 * 0.668322) / 3.773701e9 * TONS_PER_KG)
