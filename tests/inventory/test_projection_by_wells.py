"""An inventory carried forward by two years' wells. Expected tons are hand arithmetic on synthetic wells."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gridsurr
from gridsurr.errors import GridsurrError
from gridsurr.inventory.projection.well_activity import activities_of
from gridsurr.surrogates.definitions import shipped_set

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")

ENGINES, HEATERS, TANKS, RIGS, FLARES = "2310021202", "2310021100", "2310010200", "2310000220", "2310011001"
COLUMNS = ["fips", "well_type", "oil_bbl", "gas_mcf", "flared_mcf", "spud_date"]
OLD = pd.DataFrame(
    [
        ("38053", "gas", 7, 1000, 0, "2019-02-01"),
        ("38053", "gas", 0, 3000, 0, "2019-03-01"),
        ("38053", "gas", 0, 0, 0, "2001-03-01"),
        ("38053", "oil", 500, 900, 200, "2001-03-01"),
        ("38061", "gas", 0, 6000, 0, "2001-03-01"),
    ],
    columns=COLUMNS,
)
NEW = pd.DataFrame(
    [
        ("38053", "gas", 9, 2000, 0, "2020-02-01"),
        ("38053", "gas", 0, 2500, 0, "2019-03-01"),
        ("38053", "gas", 0, 500, 0, "2001-03-01"),
        ("38053", "oil", 850, 1800, 50, "2001-03-01"),
        ("38061", "gas", 0, 4200, 0, "2001-03-01"),
        ("38105", "gas", 0, 1100, 0, "2001-03-01"),
    ],
    columns=COLUMNS,
)
BASE = pd.DataFrame(
    [("38053", scc, 10.0 * n) for n, scc in enumerate((ENGINES, HEATERS, TANKS, RIGS, FLARES), 1)]
    + [("38061", ENGINES, 70.0), ("38061", HEATERS, 4.0)],
    columns=["fips", "scc", "tons"],
).assign(pollutant="NOX", year=2019)


def project(base=BASE, wells=OLD, new_wells=NEW, **options):
    result = gridsurr.project(base, wells=wells, new_wells=new_wells, **{"to": 2020} | options)
    return result.inventory.set_index(["fips", "scc"]), "\n".join(result.notes)


def test_each_source_grows_by_what_its_surrogate_stands_for():
    table, _ = project()
    assert table["tons"].to_dict() == approx(
        {
            ("38053", ENGINES): 10 * 5000 / 4000,  # the gas of gas wells
            ("38053", HEATERS): 20 * 3 / 2,  # gas wells that produced
            ("38053", TANKS): 30 * 850 / 500,  # the oil of oil wells
            ("38053", RIGS): 40 * 1 / 2,
            ("38053", FLARES): 50 * 50 / 200,
            ("38061", ENGINES): 70 * 4200 / 6000,
            ("38061", HEATERS): 4,
            ("38105", ENGINES): 1100 * 80 / 10_000,  # the state's tons for an MCF
            ("38105", HEATERS): 1 * 24 / 3,
        }
    )
    assert table.loc["38105", "added_tons"].tolist() == approx([8, 8.8])


def test_every_scc_with_a_surrogate_has_an_activity():
    sccs = [scc for definition in shipped_set("epa").written for scc in definition.sccs]
    assert len(sccs) > 100 and all(map(activities_of, sccs))


@pytest.mark.parametrize(
    ("change", "scc", "reason"),
    [
        (lambda wells: wells.drop(columns="spud_date"), RIGS, "lack spuds"),
        (lambda wells: wells.assign(spud_date="2001-01-01"), RIGS, "lack spuds"),
        (lambda wells: wells.drop(columns="oil_bbl"), TANKS, "lack oil_bbl (oil wells)"),
        (lambda wells: wells[wells["well_type"] == "gas"], TANKS, "lack oil_bbl (oil wells)"),
        (lambda wells: wells.assign(gas_mcf=wells["gas_mcf"].mask(wells["fips"] == "38053")), ENGINES, "lack gas_mcf"),
    ],
)
@pytest.mark.parametrize(("side", "year"), [("wells", 2019), ("new_wells", 2020)])
def test_what_either_side_lacks_is_held_and_named(side, year, change, scc, reason):
    wells = {"wells": OLD, "new_wells": NEW}[side].assign(year=year)
    table, said = project(**{side: change(wells)})
    row = table.loc["38053", scc]
    assert row["tons"] == row["base_tons"] and row["growth_source"].startswith(f"held: the wells of {year} {reason}")
    assert f"the wells of {year} {reason}" in said


def test_a_county_that_stops_goes_to_zero_and_one_that_is_missing_is_held():
    stopped, _ = project(new_wells=NEW.assign(gas_mcf=NEW["gas_mcf"].mask(NEW["fips"] == "38061", 0)))
    missing, said = project(new_wells=NEW[NEW["fips"] != "38061"])
    assert stopped.loc["38061", "tons"].tolist() == [0, 0] and missing.loc["38061", "tons"].tolist() == [4, 70]
    assert "the wells of 2020 lack its county" in said


def test_flares_follow_the_gas_where_no_flared_gas_is_reported():
    table, _ = project(new_wells=NEW.drop(columns="flared_mcf"))
    assert table.loc[("38053", FLARES), "tons"] == approx(50 * 1800 / 900)


def test_a_part_of_a_year_is_scaled_up_and_wells_are_not():
    table, said = project(new_wells=NEW.assign(year=2020, month=2))
    assert table.loc["38053", "tons"][[ENGINES, HEATERS]].tolist() == approx([12.5 * 366 / 29, 30])
    assert "February 2020 were multiplied" in said


def test_controls_apply_and_a_scenario_covers_what_is_held():
    controls = pd.DataFrame({"scc": [ENGINES], "reduction_percent": [25]})
    table, _ = project(
        new_wells=NEW.drop(columns="spud_date"), controls=controls, scenario=pd.DataFrame({"factor": [1.1]})
    )
    assert table["tons"][[("38053", ENGINES), ("38105", ENGINES), ("38053", RIGS)]].tolist() == approx([9.375, 6.6, 44])


def test_a_new_county_has_the_bases_months():
    table, _ = project(BASE.assign(jan=BASE["tons"]))
    assert table.loc[("38105", ENGINES), "jan"] == approx(8.8) and np.isnan(table.loc[("38105", ENGINES), "feb"])


def test_eias_totals_stand_in_for_the_base_years_wells():
    """EIA's North Dakota: 517.7 million barrels and 690.2 Bcf in 2019, and 718 Bcf in 2020."""
    state = NEW.assign(oil_bbl=NEW["oil_bbl"] * 500_000, gas_mcf=NEW["gas_mcf"] * 100_000)
    table, said = project(wells=None, new_wells=state)
    tons = table.loc["38053", "tons"]
    assert tons[TANKS] == approx(30 * 429.5 / 517.7) and tons[HEATERS] == 20
    assert tons[ENGINES] == approx(10 * 718 / 690.2)  # the wells' 1,210 Bcf are not what EIA counts
    assert "EIA's totals stand in" in said and "growth by gas_mcf is EIA's own" in said
    assert "EIA has no producing wells" in said and "38105" not in table.index


def test_the_command_lists_large_ratios_and_explains_both_years(cli, tmp_path):
    old = OLD.assign(gas_mcf=OLD["gas_mcf"].mask(OLD["fips"] == "38061", 100))
    for name, table in (("base", BASE), ("old", old), ("new", NEW)):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    wells = ["--wells", tmp_path / "old.csv", "--new-wells", tmp_path / "new.csv"]
    cli("project", tmp_path / "base.csv", "--to", 2020, *wells, "--no-maps", "--out", out := tmp_path / "out")
    review = pd.read_csv(out / "summaries/growth-to-review.csv")
    assert review[["fips", "base_activity", "new_activity", "growth"]].to_numpy().tolist() == [[38061, 100, 4200, 42]]
    assert "gas_mcf (gas wells): 5,000 in 2020 over 4,000 in 2019" in (
        cli("explain", "--from", out, "--county", "38053", "--scc", ENGINES)
    )


def test_wells_with_nothing_to_serve_are_refused():
    with pytest.raises(GridsurrError, match="serve only `new_wells=`, `plans=` or a control"):
        project(new_wells=None, scenario=pd.DataFrame({"factor": [1.1]}))


def test_the_federal_engine_standards_come_near_the_reports():
    """Russell and Pollack (2005), Table 4-2: South Dakota's rigs fall by 31 % as drilling grows by 1.071.

    Gas engines go from NONROAD's 11.99 g/hp-hr to its 0.85, each with some wear.
    """
    base = pd.DataFrame({"fips": "46063", "scc": [RIGS, "2310023000", HEATERS], "pollutant": "NOX", "tons": 100.0})
    control = gridsurr.project_inventory(base, scenario="wrap-2018", nonroad=True).set_index("scc")["control"]
    assert control[RIGS] == approx(0.69 / 1.071, abs=0.05) and control[HEATERS] == 1
    assert control["2310023000"] == approx(0.85 * 1.08 / (11.99 * 1.016), rel=0.01)
