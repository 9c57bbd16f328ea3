"""What a method tells of its work: explanations, summaries, warnings and their shares. By hand arithmetic."""

import pandas as pd
import pytest
from methods_kit import Run, factor_rows

from gridsurr.errors import GridsurrError
from gridsurr.inventory.computing.caveats import gaps_by_category
from gridsurr.inventory.methods import find_method
from gridsurr.inventory.outputs.explain import explain_county, explain_well
from gridsurr.inventory.outputs.summaries import activity_table, not_computed, summaries, with_places
from gridsurr.inventory.user_tables.blank_forms import factor_form

HEATERS, TANKS, RIGS, OIL_TANKS = "2310021100", "2310030210", "2310000220", "2310010200"
SOURCE = "Russell and Pollack (2005)"


def well(fips="56013", kind="gas", **columns):
    return {"fips": fips, "kind": kind, "oil_bbl": 730, "gas_mcf": 5000, **columns}


def row(scc, pollutant, tons, fips="56013", **more):
    return {"fips": fips, "scc": scc, "pollutant": pollutant, "tons": tons, **more}


def test_a_county_is_explained_from_its_activity_to_its_inventory():
    wells = [well(), well(), well(), well("56035")]
    run = Run("wrap", wells, point_sources=[row(HEATERS, "NOX", 0.5)], supplied=[row(HEATERS, "NOX", 4)])
    assert explain_county(run.result, "56013", HEATERS, "nox") == [
        f"County 56013, Wyoming, Wind River Basin: 2002, by WRAP 2002 ({SOURCE})",
        "",
        f"Gas well heaters, SCC {HEATERS}, NOX",
        "  tons = gas_wells x factor / 2,000 (Calculation 9, Appendix B)",
        "    gas_wells = 3 well-yr   sum of wells",
        f"    gas_heaters.NOX = 1,752 lb/well-yr   {SOURCE}, Table 2-17",
        "    -> 3 x 0.876 = 2.628 tons",
        "  Less point sources: 0.5 tons",
        "  Plus supplied: 4 tons",
        "  In the inventory: 6.128 tons (factors: user)",
    ]
    assert explain_county(run.result, "56035", HEATERS, "CO")[-2:] == [
        "    -> 1 x 0.18396 = 0.18396 tons",
        "  In the inventory: 0.18396 tons (factors: published)",
    ]
    assert run.share("were added to it") == 1


def test_an_explanation_names_what_is_missing_off_or_absent():
    run = Run("wrap", [well(), well("08045")], activity=[{"fips": "56013", "gas_mcf": 2_500_000}])

    def said(*question):
        return "\n".join(explain_county(run.result, *question))

    assert "drilled_foot_days = MISSING ft day   needs the well column spud_date" in said("56013", RIGS, "NOX")
    assert said("56013", RIGS, "NOX").endswith("-> not computed\n  Not computed: an input above is missing.")
    assert "Left out: condensate_tanks.included = 0" in said("08045", TANKS, "VOC")
    assert "The county has no activity." in said("56013", OIL_TANKS, "VOC") and "Oil tanks" not in said("56013")
    assert "gas_mcf = 2,500,000 MCF   activity table" in said("56013", "2310020600")
    assert "county = 1   the share of the year covered" in said("56013", "2310020600")
    assert "medium-sized" not in said("56013") and "condensate_tanks.controls = 1 (0 or 1)" in said("56013")
    for question, message in (
        (("2310999999",), "wrap has no SCC '2310999999'. It has 2310000220, .*, 2310030220.$"),
        (("", "NOY"), "no 'NOY' here. Did you mean NOX. Use one of NOX, SO2, .*HEXANE"),
    ):
        with pytest.raises(GridsurrError, match=message):
            said("56013", *question)


def test_a_well_is_explained_by_its_own_values():
    dated = {"spud_date": "2002-01-10", "completion_date": "2002-03-01", "depth_ft": 9000}
    wells = [well(id="0490130001"), well(kind="unknown", id="4901300002", **dated), well(None, id="9")]
    result = Run("wrap", wells, point_sources=[row(HEATERS, "NOX", 0.5)]).result
    lines = explain_well(result, "49-013-00002-00-00", HEATERS, "NOX")
    assert lines[0].startswith("Well 4901300002, county 56013, classed as gas: 2002")
    assert {"  spud_date = 2002-01-10", "  depth_ft = 9,000", "  operating days = 306 day"} <= set(lines)
    assert "  their mean time from spud to completion = 50 day" in lines
    assert any(line.startswith("  gas_well_ratio = 5.8 MCF/bbl") for line in lines)
    assert f"    -> {306 / 365:.7g} x 0.876 = {306 / 365 * 0.876:.7g} tons" in lines
    assert lines[-1] == "These tons are before the county's point sources are subtracted."
    first = explain_well(result, "490130001", OIL_TANKS, "VOC")
    assert "  This well adds nothing." in first and not any("gas_well_ratio" in line for line in first)
    for wanted, message in (
        ("9", "it has no county"),
        ("77", "No well has the id '77'. The ids look like 0490130001, 4901300002.$"),
    ):
        with pytest.raises(GridsurrError, match=message):
            explain_well(result, wanted)


def test_each_formation_is_explained_apart():
    wells = [well("35045", formation=name, gas_mcf=mcf) for name, mcf in (("Dakota", 2000), ("Gallup", 3000))]
    text = "\n".join(explain_county(Run("san-juan", wells).result, "35045", "2310021603"))
    assert "non_bp_gas_mcf (dakota) = 2,000 MCF" in text and "-> 2,000 x 0.00023 = 0.46 tons" in text
    assert "non_bp_gas_mcf (gallup) = 3,000 MCF" in text and "-> 3,000 x 8.5e-05 = 0.255 tons" in text


def test_a_warning_states_a_stake_only_where_it_is_measured():
    wells = [well(), well("48329"), well(oil_bbl=None), well(None, oil_bbl=100, gas_mcf=420)]
    run = Run("wrap", wells, year=2012)
    assert run.share("1 well with no county, and their 100 bbl of oil and 420 MCF") == 0.25  # of the wells
    texas = run.inventory.query("fips == '48329'").groupby("pollutant")["tons"].sum()
    assert run.share("not made for 1 of this run's 2 counties, in Texas. Its general factors") == pytest.approx(
        (texas / run.inventory.groupby("pollutant")["tons"].sum()).max()
    )
    assert run.share("describe 2002, and this inventory is for 2012") is None
    assert run.share("uncontrolled_condensate_bbl (1 well)") is None
    gaps = sum(len(counties) for counties in run.result.gaps["fips"])
    assert run.share(f"{gaps} of {gaps + len(run.inventory)} figures") is None
    assert not Run("wrap", wells, year=2007).said("describe") and Run("wrap", wells, year=1996).said("describe")


def test_a_part_of_a_year_is_its_own_tons_or_is_scaled_up():
    part, whole = (Run("wrap", [well()], year=2004, months=(2, 3), annualise=scaled) for scaled in (False, True))
    assert (part.tons(HEATERS), whole.tons(HEATERS)) == pytest.approx((0.876 * 60 / 366, 0.876))
    assert (part.tons(TANKS, "VOC"), whole.tons(TANKS, "VOC")) == pytest.approx((3.271, 3.271 * 366 / 60))
    assert whole.share("multiplied by 6.1 ") is None and not part.said("multiplied")
    assert Run("wrap", [well()], annualise=True).said("changes nothing") and not whole.said("changes nothing")


def test_gaps_are_listed_with_their_counties_and_needs():
    run = Run("wrap", [well(spud_date="2002-02-01", completion_date="2002-02-11", depth_ft=50), well("48329")])
    assert gaps_by_category(run.result).to_numpy().tolist() == [
        [
            "Drill rigs",
            "NOX, SO2",
            "48329",
            "well column spud_date, completion_date and depth_ft, factor drill_rigs.diesel_sulfur",
        ],
        ["Gas well completions", "VOC, NOX, CO, HAP and 4 more", "48329", "well column completion_date"],
    ]
    assert gaps_by_category(Run("wrap", [well()]).result)["counties"].eq("every county").all()
    assert not_computed(Run("wrap", [well(), well("56035")]).result)["fips"].eq("56013 56035").all()


def test_an_activity_table_replaces_the_wells_sum_only_where_it_has_a_value():
    table = [{"fips": "56013", "gas_wells": 7}, {"fips": "56037", "gas_wells": 5, "oil_bbl": 9}]
    run = Run("wrap", [well(), well(), well("56035")], activity=table)
    found = activity_table(run.result).set_index("fips")
    assert found["gas_wells"].to_dict() == {"56013": 7, "56035": 1, "56037": 5}
    assert found.loc["56013", "gas_mcf"] == 10_000 and pd.isna(found.loc["56037", "gas_mcf"])
    assert run.said("replaces the wells' gas_wells in") and run.tons(HEATERS) == pytest.approx(13 * 0.876)


def test_factors_that_touch_nothing_and_impossible_ones_are_told():
    assert Run("wrap", [well()], factors=factor_rows("wrap", {"gas_heaters.NOX": 9}, "Utah")).said("for UT were not")
    assert not Run("wrap", [well()], factors=factor_rows("wrap", {"gas_heaters.NOX": 9}, "WY;56013")).said("were not")
    for factors, message in (
        ({"compressors.reference_rate": 0}, "NOX divides by zero. Check compressors.reference_rate = 0"),
        ({"cbm_pumps.idle_load": 1.5}, "from 0 to 1 "),
        ({"gas_heaters.included": 0.5}, r"must be 0 \(no\) or 1"),
        (pd.concat([factor_rows("wrap", {"gas_heaters.NOX": n}) for n in (2, 1)]), "another value for the same place"),
    ):
        with pytest.raises(GridsurrError, match=message):
            Run("wrap", [well()], factors=factors)


def test_a_setting_of_the_users_marks_the_rows_that_it_shapes():
    run = Run("wrap", [well()], factors={"condensate_tanks.threshold": 1})
    origins = run.inventory.groupby("scc")["factor_origin"].first()
    assert (origins["2310030220"], origins[HEATERS]) == ("user", "published")


def test_supplied_tons_follow_the_choice_of_tribal_land():
    supplied = [
        row(RIGS, "NOX", 3, tribe="Synthetic"),
        row(RIGS, "NOX", 5, tribe=""),
        row("2310021410", "SO2", 7, tribe=""),
    ]
    wells = [well(tribe="Synthetic"), well(tribe=""), well(tribe="")]
    for choice, rigs, heaters in (("include", 8, 3), ("exclude", 5, 2), ("only", 3, 1)):
        run = Run("wrap", wells, supplied=supplied, tribal_wells=choice)
        assert (run.tons(RIGS, factor_origin="user"), run.tons(HEATERS)) == pytest.approx((rigs, heaters * 0.876))
    assert run.said("Left out, as asked: 2 wells off tribal land") and run.said("7 tons of SO2, 5 tons of NOX")
    with pytest.raises(GridsurrError, match="needs to know what is tribal land"):
        Run("wrap", [well()], tribal_wells="only")


def test_summaries_keep_a_blank_blank():
    rows = [
        row(HEATERS, "NOX", 2),
        row(TANKS, "BENZENE", 3, "35045"),
        row(HEATERS, "VOC", 5, "39013"),
        row(RIGS, "NOX", 7),
    ]
    table = pd.DataFrame(rows).assign(tribe=["T", "", "", ""], ozone_day_lb=[11, 13, None, 17])
    found = summaries(with_places(table, {"56013": "Fremont"}, {"56013": "Wind River Basin"}))
    by_state = found["state"].set_index("state")
    assert list(by_state) == ["NOX", "VOC", "BENZENE"] and by_state.loc["Wyoming"].fillna(-1).tolist() == [9, -1, -1]
    assert found["basin"].set_index("basin")["NOX"].dropna().to_dict() == {"Wind River Basin": 9}
    assert found["tribal-land"].set_index("land")["NOX"].to_dict() == {"(not tribal)": 7, "T": 2}
    assert found["ozone-season-day"].query("county == 'Fremont'")["NOX"].tolist() == [17, 11]
    assert "basin" not in summaries(with_places(table, {}, {}))


def test_the_form_shows_published_values_and_no_derived_ones():
    rates = factor_form(find_method("wrap")).query("name == 'compressors.engine_rate'")
    assert rates[["where", "published"]].to_numpy().tolist() == [["", 11.4], ["UT; WY", 2]]
    derived = factor_form(find_method("censara")).query("name == 'derived.oil_tanks.VOC'")
    assert derived["unit"].tolist() == ["ton/bbl"] and derived["published"].isna().all()


def test_a_well_completed_before_its_spud_is_flagged_at_its_line():
    dated = {"spud_date": "2002-03-10", "depth_ft": 9000, "file": "own.csv"}
    wells = [
        well(id="a", line=2, completion_date="2002-03-10", **dated),
        well(id="b", line=3, completion_date="2002-03-09", **dated),
    ]
    run = Run("wrap", wells)
    assert run.notes.flagged().to_numpy().tolist() == [["own.csv", 3, "b", "completed before it was spudded"]]
    assert run.said("1 well completed before the spud date")
    assert "  depth_ft = 9,000   own.csv, line 2" in explain_well(run.result, "a", RIGS, "NOX")


def test_a_pump_is_explained_by_its_depth_friction_and_power():
    """A thousand barrels a year lose next to nothing to friction."""
    cbm = well(kind="cbm", id="a", water_bbl=1000, depth_ft=800)
    lines = explain_well(Run("wrap", [cbm]).result, "a", "2310023000", "NOX")
    assert "  depth pumped = 800 ft" in lines
    for name, unit in (("head lost to friction", "ft"), ("engine power while pumping", "hp")):
        [(value, found)] = [line.partition(" = ")[2].split() for line in lines if line.startswith(f"  {name} = ")]
        assert 0 < float(value) < 1 and found == unit
    with pytest.raises(GridsurrError, match=r"cbm_pumps\.viscosity is 0"):
        Run("wrap", [cbm], factors={"cbm_pumps.viscosity": 0})


def test_a_states_total_is_explained_by_the_gas_that_shares_it():
    run = Run(
        "wrap", activity=[{"fips": fips, "gas_mcf": mcf} for fips, mcf in (("38053", 700), ("38105", 50), ("46063", 9))]
    )
    assert "    gas_mcf = 750 MCF   sum over the state" in explain_county(run.result, "38053", "2310020600")
    with pytest.raises(GridsurrError, match="needs a well file"):
        explain_well(run.result, "1")
    with pytest.raises(GridsurrError, match=r"nothing in county 56013\. It has 38053, 38105, 46063"):
        explain_county(run.result, "56013")


def test_what_a_state_leaves_out_is_noted_with_its_reason():
    run = Run("wrap", [well("08045"), well()], factors=factor_rows("wrap", {"gas_heaters.included": 0}, "WY"))
    assert run.said("Left out in Wyoming: Gas well heaters (the factor table, line 2).")
    assert run.said("Left out in Colorado: ") and run.tons(HEATERS) == pytest.approx(0.876)
    assert run.result.left_out.query("fips == '56013'").to_numpy().tolist() == [
        ["Gas well heaters", "56013", "the factor table, line 2"]
    ]


def test_derived_factors_are_ranked_by_their_share_of_nox_or_voc():
    run = Run("wind-river", [well(), well(kind="oil")], factors={"oil_tanks.VOC": 2000})
    derived = run.inventory.query("factor_origin == 'derived'").groupby("pollutant")["tons"].sum()
    share = derived["VOC"] / (derived["VOC"] + 730)
    assert run.share("Derived factors give 100% of the NOX, ") == 1 and run.said(f"{share:.0%} of the VOC")
    factors = {"oil_tanks.VOC": 2000, "all_categories.included": 0}
    run = Run("wind-river", [well(kind="oil")], factors=factors, supplied=[row(RIGS, "NOX", 1000)])
    assert 0 < run.share("Derived factors give") < 0.01
    assert not Run("wrap", [well()]).said("Derived")


@pytest.mark.parametrize(
    ("method", "kind", "scc", "citations"),
    [
        ("ghgi", "gas", "2310021300", ["EPA (2021), Table 3.6-7, 2019: ", "EPA (2021), Table 3.6-2, 2019", "SPECIATE"]),
        ("ghgi", "oil", "2310010300", ["Table 3.5-5, 2019: 401,124.8 for 521,771 oil_wells", "Table 3.5-3, 2019"]),
        ("wind-river", "gas", "2310021300", ["tons (Table 6) over", "well-yr (Table 1)"]),
        ("wind-river", "gas", "2310020600", ["tons (Tables 5 and 6) over", "MCF (Table 2)"]),
        ("wrap", "gas", "2310021300", ["tons = gas_wells x factor (Calculation 9, Appendix B)"]),
    ],
)
def test_an_explanation_cites_the_tables_that_its_figures_are_printed_in(method, kind, scc, citations):
    text = "\n".join(explain_county(Run(method, [well(kind=kind)]).result, "56013", scc, "VOC"))
    assert [citation for citation in citations if citation not in text] == []
