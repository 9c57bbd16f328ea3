"""The method combustion, its range, and joined methods. Expected tons are hand arithmetic on synthetic wells."""

import numpy as np
import pandas as pd
import pytest
from methods_kit import Run
from pytest import approx

import gridsurr
from gridsurr.errors import GridsurrError
from gridsurr.inventory.categories import category_of
from gridsurr.inventory.factor_tables.nonroad_fleets import fleet_rate
from gridsurr.inventory.outputs.explain import explain_county

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")

OIL_FLARES, GAS_FLARES, RIGS, FRACTURING = "2310011000", "2310021600", "2310000220", "2310000660"
OIL_ENGINES, GAS_ENGINES, OIL_HEATERS, GAS_HEATERS = "2310011600", "2310020600", "2310010100", "2310021100"
GRAMS = 907_185
# Williston's gas is 57.62 % methane by volume and 33.51 % by weight, so a mole weighs 27.58 g. Methane (16.043 g) has
# 1,010 Btu/scf and propane (44.097 g) 2,516.1.
WILLISTON_BTU = 1010 + (16.043 * 0.5762 / 0.3351464 - 16.043) / (44.097 - 16.043) * (2516.1 - 1010)
# Flares' methane for a barrel, in the Greenhouse Gas Inventory's Williston of 2019. It is 2 % of what is flared.
KG_PER_BBL = 3.945316e8 / 5.370913e8 * 0.122812 + 0.007268955
DAKOTA_FUEL = 57.218 / (894.9 + 6 * 431.7)  # EIA's Bcf of lease fuel in 2023, over its Bcf and million barrels
ROUND = {"{gas|oil_well_gas}.heating_value": 1400, "fuel.engine_share": 0.25}
HP_HR = 0.25 * 1400 * 1000 / 7000  # from an MCF of fuel, with those


def well(fips="38053", kind="oil", oil=0.0, gas=0.0, **more):
    return {"fips": fips, "kind": kind, "oil_bbl": oil, "gas_mcf": gas} | more


def factors(*rows):
    return pd.DataFrame(rows, columns=["name", "value", "low", "high", "unit"])


def test_a_flare_burns_its_wells_own_gas_or_else_what_ghgi_implies():
    wells = [
        well(oil=9000, gas=20_000, flared_mcf=3000),
        well(oil=5000, gas=700, flared_mcf=0),
        well(oil=70_000, gas=1),
    ]
    run = Run("combustion", wells, year=2023)
    implied = 70_000 * KG_PER_BBL / 907.185 / (0.5762 * 0.020815 * 0.02)
    mmbtu = (3000 + implied) * WILLISTON_BTU / 1000
    assert run.tons(OIL_FLARES) == approx(mmbtu * 0.068 / 2000, rel=1e-5)
    assert run.tons(OIL_FLARES, "CO") == approx(mmbtu * 0.31 / 2000, rel=1e-5)
    assert run.tons(OIL_FLARES, column="tons_high") == approx(mmbtu * 0.14 / 2000, rel=1e-5)
    assert run.tons(OIL_FLARES, column="tons_low") == approx((3000 + implied) * 0.068 / 2000, rel=1e-5)


def test_so2_comes_from_the_users_h2s():
    wells = [well(oil=10, flared_mcf=3000, fuel_mcf=800)]
    assert Run("combustion", wells).needs(OIL_FLARES, "SO2") == ["factor gas.h2s"]
    run = Run("combustion", wells, factors={"gas.h2s": 500})
    per_mcf = 1000 * 500e-6 / 379 * 64.06 / 2000
    assert run.tons(OIL_FLARES, "SO2") == approx(3000 * per_mcf)
    assert run.tons(None, "SO2") == approx(3800 * per_mcf)


def test_one_confidential_well_does_not_blank_its_county():
    known = [well(oil=9000, gas=20_000, flared_mcf=3000), well(kind="gas", gas=4000, flared_mcf=10)]
    hidden = [well(kind=kind, oil=np.nan, gas=np.nan, spud_date="2009-01-01") for kind in ("oil", "unknown")]
    alone, run = Run("combustion", known), Run("combustion", [*known, *hidden, well("38061", oil=np.nan, gas=np.nan)])
    assert run.tons(fips="38053") == approx(alone.tons()) and alone.tons(OIL_FLARES) > 0
    assert run.result.gaps.query("scc == @OIL_ENGINES and pollutant == 'NOX'")["fips"].item() == ("38061",)


def test_engines_follow_each_wells_fuel_and_age():
    wells = [
        well(oil=1000, gas=4000, completion_date="2008-06-30"),
        well(oil=3000, gas=2000, completion_date="2008-07-01", spud_date="2007-01-01"),
        well(oil=7000, gas=9000, spud_date="2011-01-01"),
        well(oil=50_000, gas=60_000, spud_date="2015-01-01", fuel_mcf=170),
        well(kind="gas", oil=100, gas=90_000, spud_date="1990-01-01"),
    ]
    run = Run("combustion", wells, year=2023, factors=ROUND)
    fuel = np.array([10_000 * DAKOTA_FUEL, 20_000 * DAKOTA_FUEL, 51_000 * DAKOTA_FUEL, 170])
    assert run.tons(OIL_ENGINES) == approx(fuel @ [11.4, 2, 1, 1] * HP_HR / GRAMS)
    assert run.tons(OIL_ENGINES, "VOC") == approx(fuel @ [1.28, 1, 0.7, 0.7] * HP_HR / GRAMS)
    assert run.tons(OIL_ENGINES, "PM2_5") == approx(fuel.sum() * 0.05 * HP_HR / GRAMS)
    assert run.tons(GAS_ENGINES, "CO") == approx(90_600 * DAKOTA_FUEL * 11.5 * HP_HR / GRAMS)
    assert run.tons(OIL_HEATERS) == approx(fuel.sum() * 0.75 * 1.4 * 100 / 1000 / 2000)
    ends = [run.tons(OIL_ENGINES, column=end) for end in ("tons_low", "tons_high")]
    assert ends == approx([fuel.sum() * rate * HP_HR / GRAMS for rate in (1, 11.4)])
    oldest = 100_600 * DAKOTA_FUEL * (11.4 - 1) * HP_HR / GRAMS
    assert run.said(f"engines.before_2008.NOX ({oldest:.3g} tons)") and run.said("no confidence interval")
    assert not run.said("with no date")


def test_wells_with_no_date_are_as_new_as_their_states_growth():
    run = Run("combustion", [well(oil=1000, gas=4000)], year=2023, factors=ROUND)
    oldest, older = ((gas + 6 * oil) / (894.9 + 6 * 431.7) for gas, oil in ((52.82, 44.79), (70.46, 112.6)))
    rate = oldest * 11.4 + (older - oldest) * 2 + (1 - older)
    assert run.tons(OIL_ENGINES) == approx(10_000 * DAKOTA_FUEL * rate * HP_HR / GRAMS)
    assert run.said("wells with no date")


def test_the_engines_share_of_the_fuel():
    """The Inventory's 73,305 million hp-hr of 2019, on gas of 1,210 Btu/scf, over the states' 1,238.4 Bcf."""
    run = Run(
        "combustion", [well(fuel_mcf=1000, oil=1, spud_date="2020-01-01")], factors={"oil_well_gas.heating_value": 1000}
    )
    share = 73_304.6e6 * 7000 / 1210 / 1238.382e9
    assert run.tons(OIL_HEATERS) == approx((1 - share) * 100 / 2000, rel=1e-3)
    san_juan = 27_321 * GRAMS / 11.4 * 7 / (27_321 * GRAMS / 11.4 * 7 + 6328 * 2000 / 100 * 1e6)
    assert run.tons(OIL_HEATERS, column="tons_high") == approx((1 - san_juan) * 100 / 2000)


def test_alaskas_fuel_goes_by_its_oil_alone():
    run = Run("combustion", [well("02185", oil=1000, gas=900_000)], year=2023, factors=ROUND)
    assert run.tons(OIL_HEATERS) == approx(1000 * 261.601 / 155.5 * 0.75 * 1.4 * 100 / 1000 / 2000)


def test_rigs_go_by_the_foot_or_else_by_the_spud():
    """CenSARA's Permian: 5,506.9 tons for 21,095,644 feet or 2,201 spuds; fracturing 33.3 for 2,184,534 feet."""
    drilled = {"fips": "48329", "oil": 5}
    wells = [
        well(**drilled, spud_date="2011-03-01", depth_ft=9000, direction="horizontal"),
        well(**drilled, spud_date="2011-04-01", depth_ft=4000, direction="vertical"),
        well(**drilled, spud_date="2011-05-01"),
        well(**drilled, spud_date="2001-05-01", depth_ft=7000, direction="horizontal"),
    ]
    rigs, fracturing = 5506.9 * (13_000 / 21_095_644 + 1 / 2201), 33.3 * (9000 / 2_184_534 + 1 / 2201)
    run = Run("combustion", wells, year=2011)
    assert (run.tons(RIGS), run.tons(FRACTURING)) == approx((rigs, fracturing))
    later = Run(
        "combustion", [row | {"spud_date": row["spud_date"].replace("2011", "2050")} for row in wells], year=2050
    )
    # By then every engine has the last tier's 2.39 g/hp-hr, and wear adds under 1 %.
    assert later.tons(RIGS) == approx(rigs * 2.39 / fleet_rate("oil field", "NOX", 2011), rel=0.01)


def test_a_fleet_is_its_surviving_model_years():
    """Gas engines last 3.02 years, so that 2005's fleet is of six model years. Two of them have the tier of 2004."""
    lives = (np.arange(6) + 0.5) / 3.019
    surviving = 1 - np.array([2.9, 10.2, 22.2, 77.1, 89.4, 96.9]) / 100  # read off NONROAD's whole curve
    worn = np.minimum(lives, 1)
    rates = [*(2.10 * (1 + 0.15 * worn[:2])), *(11.99 * (1 + 0.03 * worn[2:]))]
    assert fleet_rate("gas", "NOX", 2005) == approx(np.average(rates, weights=surviving), rel=0.01)


def test_an_activity_table_equals_its_wells():
    wells = [well(oil=1000, gas=4000, spud_date="2023-02-01"), well(kind="gas", oil=30, gas=50_000)]
    table = [
        {
            "fips": "38053",
            "oil_bbl": 1000,
            "condensate_bbl": 30,
            "gas_mcf": 54_000,
            "oil_well_gas_mcf": 4000,
            "spuds": 1,
        }
    ]
    undated = {"undated.before_{2008|2011}": 0}
    of_wells, of_table = Run("combustion", wells, factors=undated), Run("combustion", activity=table, factors=undated)
    assert of_table.inventory["tons"].tolist() == approx(of_wells.inventory["tons"].tolist())
    assert of_table.tons(RIGS) > 0


def test_a_users_low_and_high_make_a_range_in_any_method():
    wells = [well("56035", "gas", gas=100), well("56035", "gas", gas=300), well("56035", oil=4000)]
    given = factors(("gas_heaters.NOX", 1000, 400, None, "lb/well-yr"), ("oil_heaters.NOX", 2, 1, 5, "lb/bbl"))
    points = [{"fips": "56035", "scc": OIL_HEATERS, "pollutant": "NOX", "tons": 3.0}]
    run = Run("wrap", wells, factors=given, point_sources=points)
    rows = run.inventory.query("pollutant == 'NOX'").set_index("scc")[["tons_low", "tons", "tons_high"]]
    assert rows.loc[GAS_HEATERS].tolist() == approx([0.4, 1, 1]) and rows.loc[OIL_HEATERS].tolist() == approx([0, 1, 7])
    assert rows.loc[GAS_ENGINES].nunique() == 1
    assert "tons_low" not in Run("wrap", wells).inventory
    assert Run("wrap", wells, factors=factors(("gas_well_ratio", 10, 5, 20, "MCF/bbl"))).said("are in no range")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("flare.NOX", 1, 2, 3, "lb/MMBtu"), "must lie from its low 2 to its high 3"),
        (("fuel.engine_share", 0.5, 0.1, 1.5, "fraction"), "is 1.5, but must be from 0 to 1"),
        (("flare.NOX", None, 2, 3, "lb/MMBtu"), "needs a value too"),
    ],
)
def test_an_impossible_range_is_refused(row, message):
    with pytest.raises(GridsurrError, match=message):
        Run("combustion", [well(oil=1)], factors=factors(row))


MIXED = [
    well("56035", oil=9000, gas=20_000, flared_mcf=3000, spud_date="2019-03-01"),
    well("56035", "gas", oil=40, gas=80_000, spud_date="2009-03-01"),
    well("38053", oil=5000, gas=700, spud_date="2012-03-01"),
]


def figures(run):
    return run.inventory.set_index(["fips", "scc", "pollutant"])["tons"].to_dict()


@pytest.mark.parametrize("names", ["ghgi+combustion", "combustion+ghgi"])
def test_ghgi_and_combustion_do_not_overlap(names):
    joined, ghgi, combustion = (Run(name, MIXED, year=2019) for name in (names, "ghgi", "combustion"))
    assert figures(joined) == approx(figures(ghgi) | figures(combustion))
    assert len(joined.inventory) == len(ghgi.inventory) + len(combustion.inventory)
    methods = joined.inventory.groupby("pollutant")["method"].agg(set)
    assert (methods["NOX"], methods["CH4"], methods["VOC"]) == ({"combustion"}, {"ghgi"}, {"ghgi", "combustion"})
    assert "NOX" not in joined.result.gaps["pollutant"].tolist() and "NOX" in ghgi.result.gaps["pollutant"].tolist()


@pytest.mark.parametrize("names", ["wrap+ghgi", "ghgi+wrap", "wrap+combustion", "censara+ghgi+combustion"])
def test_the_first_method_that_computes_a_categorys_pollutant_gives_it(names):
    wells = [*MIXED, well("48329", "gas", oil=70, gas=50_000, spud_date="2019-01-05")]
    expected, taken = {}, set()
    for name in names.split("+"):
        tons = figures(Run(name, wells, year=2019))
        kinds = {key: (key[0], category_of(key[1]), key[2]) for key in tons}
        expected |= {key: (name, approx(value)) for key, value in tons.items() if kinds[key] not in taken}
        taken |= set(kinds.values())
    rows = Run(names, wells, year=2019).inventory
    found = {(row.fips, row.scc, row.pollutant): (row.method, row.tons) for row in rows.itertuples()}
    assert found == expected


def test_a_zero_and_a_switch_of_the_first_method_stand():
    off = [(f"{key}.included", 0, None, None, "0 or 1") for key in ("compressors", "medium_facilities")]
    given = factors(("gas_heaters.NOX", 0, None, None, "lb/well-yr"), *off)
    run = Run("wrap+combustion", MIXED[1:2], year=2019, factors=given)
    assert run.tons(GAS_HEATERS) == 0 and run.tons(GAS_HEATERS, "PM2_5") > 0
    assert GAS_ENGINES not in run.inventory["scc"].tolist()


def test_each_factor_goes_to_the_method_that_has_it():
    given = factors(("gas_engines.NOX", 4000, None, None, "lb/well-yr"), ("heaters.NOX", 50, None, None, "lb/MMscf"))
    plain, run = Run("ghgi+combustion", MIXED, year=2019), Run("ghgi+combustion", MIXED, year=2019, factors=given)
    assert run.tons(GAS_ENGINES, method="ghgi") == run.tons(GAS_ENGINES) == approx(2)
    assert run.tons(OIL_HEATERS) == approx(plain.tons(OIL_HEATERS) / 2)
    text = "\n".join(explain_county(run.result, "56035", GAS_ENGINES, "NOX"))
    assert "1 x 2 = 2 tons" in text and "engine_share" not in text
    with pytest.raises(GridsurrError, match=r"no factor named 'heater.NOX'. Did you mean heaters.NOX"):
        Run("ghgi+combustion", MIXED, year=2019, factors=factors(("heater.NOX", 50, None, None, "lb/MMscf")))
    with pytest.raises(GridsurrError, match="names a method twice"):
        Run("ghgi+GHGI", MIXED, year=2019)


def test_the_form_of_joined_methods_is_read_back(cli, tmp_path):
    cli("inventory", "--method", "ghgi+combustion", "--template", form := tmp_path / "form.xlsx")
    names = set(pd.read_excel(form, engine="calamine")["name"])
    assert {"oil_tank.VOC", "fuel.engine_share"} <= names
    run = Run("ghgi+combustion", MIXED, year=2019, factors=form)
    assert figures(run) == figures(Run("ghgi+combustion", MIXED, year=2019))


def test_north_dakotas_workbook_goes_to_a_cmaq_day(shared):
    workbook = shared / "data/wells/north-dakota-2025-01.xlsx"
    run = gridsurr.run(workbook, method="ghgi+combustion", annualise=True, grids=["WRAP36"])
    tons = run.inventory.groupby("pollutant")[["tons_low", "tons", "tons_high"]].sum()
    assert (tons.loc[["NOX", "CO", "PM2_5", "VOC", "CH4"], "tons_low"] > 0).all()
    sheet = pd.read_excel(workbook, engine="calamine")
    flared, oil, sold = (pd.to_numeric(sheet[name], errors="coerce") for name in ("Flared", "Oil", "Runs"))
    unreported = oil.fillna(sold)[flared.isna()].sum() * KG_PER_BBL / 907.185 / (0.5762 * 0.020815 * 0.02)
    mcf = (flared.sum() + unreported) * 365 / 31
    flares = run.inventory.query("pollutant == 'NOX' and scc in (@OIL_FLARES, @GAS_FLARES)")["tons"].sum()
    assert flares == approx(mcf * WILLISTON_BTU / 1000 * 0.068 / 2000, rel=0.01)
    ends = run.emissions_range["WRAP36"]
    assert [float(ends[end]["NOX"].sum()) for end in ("low", "high")] == approx(tons.loc["NOX"].iloc[[0, 2]].tolist())
    day = gridsurr.model_ready(run, grid="WRAP36", model="cmaq", start="2025-07-01", end="2025-07-01").day("2025-07-01")
    assert all(float(day[name].sum()) > 0 for name in ("NO", "CO", "POC", "PAR", "CH4"))
