"""Expected values are from ENVIRON (2006), or from hand arithmetic on synthetic survey rows where that is shown."""

import pandas as pd
import pytest
from methods_kit import Run, printed

from gridsurr.inventory.computing.by_period import factor_table
from gridsurr.inventory.computing.counted_elsewhere import add_supplied
from gridsurr.inventory.methods import find_method
from gridsurr.inventory.outputs.summaries import activity_table

RIO_ARRIBA, SAN_JUAN = "35039", "35045"
G = 907_185
COUNTIES = [{"fips": RIO_ARRIBA, "spuds": 201, "wells": 7035}, {"fips": SAN_JUAN, "spuds": 323, "wells": 10_125}]


def well(formation="Basin Dakota", kind="gas", **columns):
    volumes = {"gas_mcf": 100_000, "oil_bbl": 0, "completion_date": "1990-01-01"}
    return {"fips": SAN_JUAN, "kind": kind, "formation": formation, **volumes, **columns}


@pytest.mark.parametrize(
    ("fips", "scc", "ours"),
    [
        (RIO_ARRIBA, "2310000220", ("320.0", "8.8", "18.8")),  # the printed VOC is 9.3
        (RIO_ARRIBA, "2310000230", ("176.6", "3.2", "9.1")),  # printed: 3.4 and 8.8
        (SAN_JUAN, "2310000220", ("444.0", "12.2", "26.1")),
        (SAN_JUAN, "2310000230", ("252.6", "4.6", "13.0")),  # the printed SO2 is 10.9: some rigs burned onroad fuel
    ],
)
def test_rigs_of_table_2_4(fips, scc, ours):
    run = Run("san-juan", activity=COUNTIES)
    assert tuple(f"{run.tons(scc, name, fips=fips):.1f}" for name in ("NOX", "VOC", "SO2")) == ours


def test_onroad_fuel_lowers_a_rigs_so2():
    run = Run("san-juan", activity=COUNTIES, factors={"workover_rigs.onroad_fraction": 0.25})
    assert run.tons("2310000230", "SO2", fips=SAN_JUAN) == pytest.approx(
        580_461 * 10_125 / 7512 * (0.25 * 2.2 + 0.75 * 15.09) / G
    )


def test_artificial_lift_of_table_2_11():
    groups = {"Fruitland Coal": 4000, "Dakota": 5000, "Mesa Verde": 4000, "Pictured Cliffs": 4160}  # any split will do
    run = Run("san-juan", activity=[{"fips": SAN_JUAN, "formation": name, "wells": n} for name, n in groups.items()])
    assert run.tons("2310000330") == pytest.approx(464.3, rel=2e-3)
    assert run.tons("2310000330", "CO") == pytest.approx(97.9, rel=0.03)
    hp_g = 154 * 8.8 * 0.01 + 56 * 16.4 * 0.01 + 10 * 30 * 1.64 + 3 * 40 * 0.06 + (365 * 15 + 39 * 27) * 0.05
    assert run.tons("2310000330", "VOC") == pytest.approx(hp_g * 0.71 * 8760 / G * (0.38 / 0.83 + 0.17 / 0.45))


CLASSES = {f"compressors.class_{n}.least_gas": 10_000 * n**2 for n in range(1, 8)}


def test_compressors_are_derated_worn_scaled_and_shared_by_class():
    survey = [
        {"category": "compressors", "count": 2, "rated_hp": 68, "nox_g_per_hp_hr": 11.6},
        {"category": "compressors", "site_hp": 100, "load": 0.5, "hours": 6000, "nox_g_per_hp_hr": 17},
        {"category": "compressors", "rated_hp": 120, "elevation_ft": 4600},  # takes the mean rate, 13.4
        {"category": "compressors", "rated_hp": 90, "nox_g_per_hp_hr": 99, "permitted": "yes"},
    ]
    wells = [well(gas_mcf=mcf) for mcf in (5000, 20_000, 50_000)] + [well(fips=RIO_ARRIBA, gas_mcf=30_000)] * 3
    run = Run("san-juan", wells, survey=survey, factors=CLASSES, no_derived_factors=True)
    small = 2 * 68 * 0.88 * 0.71 * 8072 * 11.6 * 1.03 / G * 1.46
    larger = (100 * 0.5 * 6000 * 17 + 120 * 0.91 * 0.71 * 8072 * 13.4) * 1.03 / G * 1.32
    assert run.tons("2310020600", fips=RIO_ARRIBA) == pytest.approx(small * 3 / 4)
    assert run.tons("2310020600", fips=SAN_JUAN) == pytest.approx(small / 4 + larger)
    assert run.needs("2310020600", "CO")


def test_engines_of_a_class_with_no_wells_do_not_vanish():
    survey = [{"category": "compressors", "rated_hp": hp, "nox_g_per_hp_hr": 10} for hp in (68, 1200)]
    run = Run("san-juan", [well(gas_mcf=20_000)], survey=survey, factors=CLASSES, no_derived_factors=True)
    assert run.tons("2310020600") == 0
    assert "a well in class 7" in run.needs("2310020600")[0]


def test_disposal_engines_are_scaled_but_microturbines_are_not():
    row = {"category": "disposal", "fips": SAN_JUAN}
    survey = [
        row | {"rated_hp": 200, "hours": 1000},
        row | {"site_hp": 50, "hours": 25},
        row | {"site_hp": 80, "type": "microturbine", "count": 3},
    ]
    run = Run("san-juan", activity=COUNTIES, survey=survey, no_derived_factors=True)
    engines, turbines = (200 * 0.88 * 1000 * 15.5 + 50 * 25 * 11.3) / G, 3 * 80 * 0.67 * 8760 * 0.2 / G
    assert run.tons("2310000440", fips=SAN_JUAN) == pytest.approx(engines * 6.4 + turbines)
    assert run.result.gaps.query("scc == '2310000440'")["fips"].tolist() == [(RIO_ARRIBA,)] * 4


LEAKS_KG_PER_HR = 6 * 8.8e-3 + 3 * 4.5e-3 + 2 * 2e-4 + 2 * 2e-3 + 4 * 3.9e-4 + 1.1e-4  # Table 2-15
SO2_PER_MCF = 1000 / 379 * 0.6e-6 * 34.08 * 2 / 2000


@pytest.mark.parametrize(
    ("columns", "code", "pollutant", "tons"),
    [
        ({"completion_date": "2002-03-01"}, "021500", "VOC", 8 * 887 * 13.92 / 2000 * 0.75),
        ({"completion_date": "2002-03-01"}, "021500", "NOX", 8 * 887 * 0.5 * 0.14 / 2000),
        ({"completion_date": "2002-03-01"}, "021500", "SO2", 8 * 887 * 0.5 * SO2_PER_MCF),
        ({}, "021100", "NOX", 0.5 * 8760 / 1000 * 100 / 2000),
        ({}, "021100", "SO2", 0.5 * 8760 * SO2_PER_MCF),
        ({"formation": "Basin Fruitland Coal"}, "023100", "NOX", 2 * 0.5 * 2000 / 1000 * 100 / 2000),
        ({}, "023100", "NOX", 0),
        ({}, "021509", "VOC", LEAKS_KG_PER_HR * 8760 * 0.25 * 1000 / G),
        ({}, "021300", "VOC", 3 * 244.55 * 13.92 / 2000),
        ({"formation": "Blanco-Mesaverde"}, "021310", "VOC", 100 * 0.145 * 64.29 / 1000 * 8.39 / 2000),
        ({"oil_bbl": 2000}, "021010", "VOC", 2 * (0.24 + 0.11) + 0.73),
        ({}, "021010", "VOC", 0),
        ({"oil_bbl": 2000}, "021030", "VOC", 2 * 0.2),
        ({}, "021603", "VOC", 100 * 0.23),
        ({"operator": "BP America Production"}, "021603", "VOC", 100 * 0.156),
        ({"formation": "Entrada"}, "021603", "VOC", 100 * 0.085),
        ({"kind": "oil", "oil_bbl": 3000, "formation": "Gallup"}, "010200", "VOC", 3 * (0.04 + 0.05) + 0.8),
        ({"kind": "oil", "oil_bbl": 3000}, "011201", "VOC", 3 * 0.11),
        ({"kind": "oil", "oil_bbl": 3000}, "010100", "NOX", 0.5 * 8760 / 1000 * 100 / 2000),
    ],
)
def test_wellhead_sources_by_hand(columns, code, pollutant, tons):
    run = Run("san-juan", [well(**columns)], factors={"gas.VOC_fraction.dakota": 0.25, "heaters.tank.hours": 2000})
    assert run.tons(f"2310{code}", pollutant) == pytest.approx(tons)
    assert not run.needs(f"2310{code}", pollutant)


def test_coal_bed_gas_has_no_voc():
    run = Run("san-juan", [well("Fruitland Coal", completion_date="2002-03-01")], no_derived_factors=True)
    assert run.inventory.query("pollutant == 'VOC'")["category"].tolist() == ["Workover rigs"]


@pytest.mark.parametrize(("formation", "mcf_vented"), [("Mesa Verde", 11), ("Dakota", 33), ("Pictured Cliffs", 3)])
def test_tables_2_17_and_2_21_give_table_2_22(formation, mcf_vented):
    """This is the evidence that Table 2-17 is per MCF vented, and that Mesa Verde's 0.45 stands for 0.045."""
    run = Run("san-juan", [well(formation, gas_mcf=1000)])
    lb_per_mcf = run.tons("2310021300", "VOC") * 2000 / (3 * 244.55)
    assert run.tons("2310021603", "VOC") == pytest.approx(mcf_vented * lb_per_mcf / 2000, rel=0.05)


def test_wells_are_summed_by_formation():
    table = activity_table(
        Run("san-juan", [well(), well("BASIN DAKOTA (GAS)"), well("Chacra"), well(kind="cbm")]).result
    )
    assert dict(zip(table["formation"], table["wells"], strict=True)) == {"dakota": 2, "other": 1, "fruitland": 1}


OTHER_SOURCES = [
    {
        "fips": RIO_ARRIBA, "population": 41_010, "residential_natural_gas_mmscf": 810.165444,
        "waste_generated_tons": 172.52, "structure_fires": 73, "vehicle_fires": 43, "autobody_employees": 8,
        "traffic_paint_gal": 12_524, "wood_furniture_employees": 31, "degreasing_employees": 402,
        "dry_cleaning_employees": 11, "asphalt_tons": 66_458, "wastewater_gal": 1.131e6 * 365, "wine_gal": 43_098,
        "tank_cleanups": 9,
    },
    {"fips": SAN_JUAN, "gasoline_gal": 187_800 * 365},
]  # fmt: skip


@pytest.fixture(scope="module")
def other_sources():
    return Run("san-juan", activity=OTHER_SOURCES)


@pytest.mark.parametrize(
    ("scc", "pollutant", "tons", "day_lb"),
    [
        ("2104006000", "NOX", "38.1", "81.0"),
        ("2104008000", "CO", "795.05", "1,691.6"),
        ("2610030000", "CO", "7.33", "40.18"),
        ("2810030000", "CO", "3.4", "18.4"),  # printed: 3.3 and 18.3, from a count of fires that is not whole
        ("2810050000", "CO", "0.7", "3.7"),
        ("2401001000", "VOC", "53.00", "315.8"),  # printed: 315.7
        ("2401005000", "VOC", "3.90", "21.36"),
        ("2401008000", "VOC", "4.51", "24.70"),
        ("2401020000", "VOC", "14.6", "80.2"),
        ("2415000000", "VOC", "17.49", "95.82"),
        ("2420000000", "VOC", "9.90", "54.25"),
        ("2425000000", "VOC", "26.66", "146.06"),
        ("2460000000", "VOC", "128.61", "704.70"),
        ("2461020000", "VOC", "1.33", "7.28"),
        ("2630020000", "VOC", "22.7", "124.4"),
        ("2302070005", "VOC", "0.069", "0.38"),
        ("2660000000", "VOC", "3.78", "41.09"),
    ],
)
def test_other_area_sources_of_rio_arriba(other_sources, scc, pollutant, tons, day_lb):
    assert printed(other_sources.tons(scc, pollutant, fips=RIO_ARRIBA), tons)
    assert printed(other_sources.tons(scc, pollutant, "ozone_day_lb", fips=RIO_ARRIBA), day_lb)


@pytest.mark.parametrize(
    ("scc", "tons", "day_tons"),
    [("2505030120", "2.57", "0.00742"), ("2501060050", "394", "1.14"), ("2501060201", "34.3", "0.0989")],
)
def test_gasoline_distribution_of_san_juan(other_sources, scc, tons, day_tons):
    assert printed(other_sources.tons(scc, "VOC"), tons)
    assert printed(other_sources.tons(scc, "VOC", "ozone_day_lb") / 2000, day_tons)


def test_refueling_of_one_vehicle_type():
    activity = [{"fips": SAN_JUAN, "vehicle_miles": 606_450 * 365}]
    run = Run("san-juan", activity=activity, factors={"gasoline_distribution.refueling.VOC": 0.0935})
    assert printed(run.tons("2501060100", "VOC") / 365, "0.0625")


def test_every_other_area_source_by_hand():
    """Each has 7 units of its activity and a factor of 3, in pounds unless the table says otherwise."""
    method = find_method("san-juan")
    sources = [source for source in method.sources if not source.scc.startswith("2310")]
    chosen = {
        "reduction": 0.25,
        "burned": 0.5,
        "shipments": 1.5,
        "days": 11,
        "summer_sales": 1.2,
        "summer_refueling": 1.3,
    }
    chosen |= {
        "national_VOC": 26,
        "national_employees": 13,
        "floor_area": 500,
        "structure_load": 5,
        "contents_load": 3,
        "loss": 0.1,
    }
    names = [
        name for name in factor_table(method).fields if name.partition(".")[0] in {source.key for source in sources}
    ]
    factors = {name: chosen.get(name.rpartition(".")[2], 3) for name in names if not name.endswith(".included")}
    factors |= {"architectural_coatings.ozone_season.VOC": 1.8, "ozone_season.days": 184}
    factors |= {"heating_degree_days.year": 5000, "heating_degree_days.ozone_season": 400}
    activity = {source.activity: 7 for source in sources if source.activity != "county"}
    rows = Run("san-juan", activity=[activity | {"fips": SAN_JUAN}], factors=factors).inventory
    lb, even, heating = 21 / 2000, 1 / 365, 0.08 / 184
    burning = {  # tons, and the share of them on a day of the ozone season
        **{f"210200{digit}000": (lb, even) for digit in "24567"},
        **{f"210{sector}00{digit}000": (lb, heating) for sector in "34" for digit in "2467"},
        "2104008000": (3, heating),
        **dict.fromkeys(("2610030000", "2810060100"), (lb, even)),
        "2810030000": (lb * 500 * 8 / 2000 * 0.1, even),
        "2810050000": (lb * 0.5, even),
    }
    evaporating = {
        **dict.fromkeys(
            ("2401008000", "2401020000", "2401090000", "2415000000", "2461020000", "2630020000"), (lb, even)
        ),
        **dict.fromkeys(("2420000000", "2425000000"), (21, even)),
        "2401001000": (lb * 0.75, 0.6 / 184),
        "2401005000": (7 * 2, even),
        "2460000000": (lb * 0.75, even),
        "2505030120": (lb / 1000 * 1.5, 1.2 * even),
        **dict.fromkeys(("2501060050", "2501060201"), (lb / 1000, 1.2 * even)),
        "2501060100": (21 / 907_185, 1.3 * even),
        "2302070005": (lb / 1000, even),
        "2660000000": (lb * 11, 1 / 184),
    }
    for pollutant, expected in (("VOC", burning | evaporating), ("NOX", burning), ("CO", burning)):
        found = rows[rows["pollutant"] == pollutant].set_index("scc")
        assert found["tons"].to_dict() == pytest.approx({scc: tons for scc, (tons, _) in expected.items()})
        assert found["ozone_day_lb"].to_dict() == pytest.approx(
            {scc: 2000 * tons * day for scc, (tons, day) in expected.items()}
        )
    texts = {source.scc: (source.category, source.equation) for source in sources}
    assert texts["2460000000"] == (
        "Consumer products",
        "tons = population x factor x (1 - reduction) / 2,000 (chapter 3)",
    )
    assert texts["2425000000"] == ("Graphic arts", "tons = population x factor (chapter 3)")


def test_an_engines_class_is_that_of_its_nameplate_up_to_and_including_the_top():
    """Table 2-6. Each class has one well, in a county of its own; the period is January."""
    counties = [f"3500{n}" for n in range(1, 8)]
    wells = [well(fips=fips, gas_mcf=1000 * n**2) for n, fips in enumerate(counties, 1)]
    scaling = {f"compressors.class_{n}.scaling": n for n in range(1, 8)}
    rated = 95, 135, 280, 425, 630, 1000, 1001
    row = {"category": "compressors", "site_hp": 10, "load": 1, "hours": 100, "so2_g_per_hp_hr": 3}
    run = Run(
        "san-juan", wells, months=(1,), survey=[row | {"rated_hp": hp} for hp in rated], factors=CLASSES | scaling
    )
    found = [run.tons("2310020600", "SO2", fips=fips) for fips in counties]
    assert found == pytest.approx([n * 3000 / G * 31 / 365 for n in range(1, 8)])


@pytest.mark.parametrize(("hp", "size"), [(99.5, 11.3), (100, 15.5)])
def test_a_disposal_engine_is_large_from_100_hp(hp, size):
    survey = [{"category": "disposal", "fips": SAN_JUAN, "site_hp": hp, "hours": 10}]
    run = Run("san-juan", activity=COUNTIES, survey=survey)
    assert run.tons("2310000440", fips=SAN_JUAN) == pytest.approx(hp * 10 * size / G * 6.4)


@pytest.mark.parametrize(
    ("survey", "scc", "need"),
    [
        (None, "2310020600", "survey rows of compressors"),
        (None, "2310000330", "well column formation"),
        (None, "2310000440", "survey rows of disposal"),
        (
            [{"category": "disposal", "fips": "35043", "count": 1}],
            "2310000440",
            "survey column fips, with a county of this run (the survey table, line 2)",
        ),
        (
            [{"category": "disposal", "fips": SAN_JUAN, "count": 0}],
            "2310000440",
            "survey rows of disposal for the county; a count of 0 says that it has none",
        ),
        (
            [{"category": "compressors", "rated_hp": 50}],
            "2310020600",
            "survey column nox_g_per_hp_hr (the survey table, line 2)",
        ),
    ],
)
def test_engines_name_what_they_lack(survey, scc, need):
    wells = [well(None, gas_mcf=20_000), well(None, fips=RIO_ARRIBA, gas_mcf=20_000)]
    assert Run("san-juan", wells, survey=survey, factors=CLASSES, no_derived_factors=True).needs(scc) == [need]


def test_lift_engines_of_the_users_survey_go_to_each_group_of_formations():
    groups = {"Fruitland Coal": 100, "Dakota": 200, "Mesa Verde": 600, "Gallup": 400}
    rows = [
        {"fips": f"3500{n}", "formation": name, "wells": wells} for n, (name, wells) in enumerate(groups.items(), 1)
    ]
    survey = [
        {"category": "artificial_lift", "count": 2, "site_hp": 30, "load": 0.5, "hours": 700, "so2_g_per_hp_hr": 3}
    ]
    factors = {"artificial_lift.basin_wells": 2600}
    for group, fraction, share in (("fruitland", 0.2, 0.4), ("dakota_mesa_verde", 0.3, 0.5), ("other", 0.5, 0.8)):
        factors |= {
            f"artificial_lift.{group}.engine_fraction": fraction,
            f"artificial_lift.{group}.surveyed_share": share,
        }
    run = Run("san-juan", activity=rows, survey=survey, factors=factors)
    found = [run.tons("2310000330", "SO2", fips=row["fips"], factor_origin="user") for row in rows]
    assert found == pytest.approx([63_000 / G / 2 * share for share in (0.5, 0.6 / 4, 0.6 * 3 / 4, 0.625)])


def test_an_oil_wells_sources_and_their_names():
    factors = {"gas.VOC_fraction.dakota": 0.25, "completions.flared_fraction": 0.3, "completions.flare_efficiency": 0.9}
    run = Run("san-juan", [well(kind="oil", oil_bbl=3000), well(completion_date="2002-03-01")], factors=factors)
    rows = run.inventory.query("pollutant == 'VOC'").set_index("category")
    oil = rows[rows.index.str.startswith("Oil well ")]
    assert dict(zip(oil.index.str[9:], oil["scc"].str[4:], strict=True)) == {
        "tanks": "010200",
        "dump valves": "010300",
        "truck loading": "011201",
        "fugitives": "011500",
        "pneumatic pumps": "111401",
    }
    assert oil["tons"]["Oil well pneumatic pumps"] == pytest.approx(100 * 0.145 * 64.29 / 1000 * 13.92 / 2000)
    assert rows["tons"]["Gas well completions"] == pytest.approx(8 * 887 * 13.92 / 2000 * (1 - 0.27))
    assert run.tons("2310021500", "SO2") == pytest.approx(8 * 887 * 0.3 * SO2_PER_MCF)
    assert run.needs("2310021603", "VOC") == [] and run.tons(
        "2310021603", "VOC", category="Gas well venting"
    ) == pytest.approx(23)


def test_a_supplied_row_keeps_its_own_ozone_day_or_is_spread_evenly():
    run = Run("san-juan", activity=COUNTIES)
    rows = pd.DataFrame(
        {
            "fips": SAN_JUAN,
            "scc": ["2999999998", "2999999999"],
            "pollutant": "CO",
            "tons": 73.0,
            "ozone_day_lb": [5, None],
        }
    )
    add_supplied(run.result, rows, run.notes)
    assert run.result.inventory["ozone_day_lb"].tolist()[-2:] == pytest.approx([5, 400])
