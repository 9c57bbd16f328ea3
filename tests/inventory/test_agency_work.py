"""Rules, packets, point sources, review and the EIS tables. Expected values are hand arithmetic, or SMOKE's as said."""

import warnings
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import gridsurr
from gridsurr import GridsurrError

TANKS, ENGINES, RIGS, HEATERS = "2310010200", "2310020600", "2310000220", "2310021100"
WELLS = pd.DataFrame(
    {
        "api": ["3805300001", "3805300002", "3805300003", "3806100001"],
        "fips": ["38053", "38053", "38053", "38061"],
        "well_type": "oil",
        "oil_bbl": [10_000, 30_000, 60_000, 20_000],
        "gas_mcf": [9000, 5000, 1000, 7000],
        "completion_date": ["2009-05-01", "2013-05-01", "2019-05-01", "2010-01-01"],
    }
)
# By the first rule a well keeps 1 - 0.5 of its tons, and by the second 1 - 0.9 x 0.8 x 0.5.
NSPS = pd.DataFrame(
    {
        "scc": TANKS,
        "pollutant": "VOC",
        "Control Efficiency (%)": [50, 90],
        "rule_effectiveness": [100, 80],
        "rule_penetration": [100, 50],
        "completed_after": ["2011-08-23", "9/18/2015"],
    }
)
LEFT = 0.1 + 0.3 * 0.5 + 0.6 * 0.64


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="ignore"):
        yield


def tons(*rows):
    return pd.DataFrame(rows, columns=["fips", "scc", "pollutant", "tons"])


def by_source(table):
    return table.dropna(subset="tons").groupby(["fips", "scc", "pollutant"])["tons"].sum()


def future(base, **options):
    return gridsurr.project_inventory(base, base_year=2020, to=2030, **options)["tons"].tolist()


def written(name, text):
    Path(name).write_text(text)
    return name


def test_a_rule_for_new_sources_controls_the_growth_alone():
    base = tons(("38053", TANKS, "71432", 10), ("38053", TANKS, "VOC", 100), ("38061", TANKS, "VOC", 200))
    growth = pd.DataFrame({"fips": ["38053", "38061"], "factor": [1.5, 0.8]})
    rule = pd.DataFrame({"pollutant": ["VOC"], "control_efficiency": 90, "applies_to": "New sources"})
    assert future(base, scenario=growth, controls=rule) == approx([10.5, 105, 160])
    with_old = pd.concat([rule, rule.assign(control_efficiency=20, applies_to="all")])
    assert future(base, scenario=growth, controls=with_old) == approx([8.5, 85, 128])
    halfway = rule.drop(columns="applies_to").assign(completed_after="2025-12-31")
    assert future(base, scenario=growth, controls=halfway)[1] == approx(125 + 2.5, rel=1e-3)


def test_a_dated_rule_goes_by_the_wells_of_either_year():
    base, growth = tons(("38053", TANKS, "VOC", 100)), pd.DataFrame({"fips": ["ND"], "factor": 1.5})
    assert future(base, scenario=growth, controls=NSPS, wells=WELLS) == approx([100 * LEFT + 50 * 0.64])
    old = WELLS.assign(oil_bbl=WELLS["oil_bbl"] / 2)
    assert future(base, controls=NSPS, wells=old, new_wells=WELLS)[0] == approx(200 * LEFT)
    with pytest.raises(GridsurrError, match="Give that year's wells"):
        future(base, scenario=growth, controls=NSPS)
    with pytest.raises(GridsurrError, match="North Dakota have no completion or spud date"):
        future(base, scenario=growth, controls=NSPS, wells=WELLS.drop(columns="completion_date"))


def test_a_methods_inventory_is_controlled_well_by_well():
    located = WELLS.assign(longitude=[-103.6, -103.2, -103.2, -102.4], latitude=[47.6, 47.9, 47.9, 48.2])
    options = {"method": "wrap", "year": 2020, "grids": ["WRAP12"], "by_well": True}
    plain, ruled = gridsurr.run(located, **options), gridsurr.run(located, controls=NSPS, **options)
    ratio = (by_source(ruled.inventory) / by_source(plain.inventory)).dropna()
    assert ratio["38053", TANKS, "VOC"] == approx(LEFT) and set(ratio.drop(("38053", TANKS)).round(9)) == {1}
    change = (plain.emissions_by_well["WRAP12"]["VOC"] - ruled.emissions_by_well["WRAP12"]["VOC"]).to_numpy()
    assert (abs(change) > 1e-9).sum() == 1  # the old wells' cells keep their tons
    with pytest.raises(GridsurrError, match="Give its completed_after"):
        gridsurr.compute_inventory(WELLS, year=2020, controls=pd.DataFrame({"factor": [0.5], "applies_to": "new"}))


PACKET_BASE = tons(
    ("56005", RIGS, "NOX", 10),
    ("56005", RIGS, "VOC", 20),
    ("56005", HEATERS, "CO", 30),
    ("56005", HEATERS, "NOX", 40),
    ("56005", "2310023202", "NOX", 50),
    ("56005", "2310023202", "VOC", 60),
)
PACKETS = f"""/PROJECTION 2020 2030/
056005,0,7
056005,2310023202,2
056000,2310023000,3,NOX ! a family's row for a pollutant beats the SCC's for any
0,{HEATERS},5,CO
056005,{RIGS},1.5,VOC,,,PLANT1
/END/
/CONTROL/
056000,{RIGS},NOX,-9,90,80,50,,,Y,A
0,{HEATERS},NOX,-9,50,100,100,,,N,A
0,2310023202,VOC,-9,25,100,100,,,Y,A
/END/
"""


def test_packets_give_what_cntlmat_gives():
    """The factors are those of SMOKE's Cntlmat (d92be0c5) on the same sources and packets."""
    path = written("packets.txt", PACKETS)
    assert future(PACKET_BASE, scenario=path) == approx([70, 140, 150, 280, 150, 120])
    assert future(PACKET_BASE, controls=path) == approx([6.4, 20, 30, 40, 50, 45])


def test_our_own_packet_gives_our_tons_again():
    base = pd.concat([PACKET_BASE, tons(("56005", RIGS, "79345", 2), ("56005", RIGS, "PM25-PRI", 3))])
    growth = pd.DataFrame({"pollutant": ["NOX", "VOC", ""], "factor": [2, 0.5, 1.25]})
    first = gridsurr.project(base, year=2020, to=2030, scenario=growth, no_maps=True)
    assert future(base, scenario=first.write("first") / "projection-packet.txt") == approx(
        first.inventory["tons"].tolist()
    )


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("scenario", PACKETS.replace("2030", "2028"), "from 2020 to 2028, and the run from 2020 to 2030"),
        ("scenario", PACKETS.removesuffix("/END/\n"), "does not end with /END/"),
        ("scenario", PACKETS.replace(",0,7", ",0,many"), "line 2: the factor is 'many'"),
        ("controls", PACKETS.replace("90,80", "190,80"), "line 9: the efficiency is 190"),
        ("controls", PACKETS.partition("/CONTROL/")[0], "has no /CONTROL/ packet"),
        ("controls", "factor,applies_to\n0.5,some\n", "line 2, column applies_to: 'some'"),
        ("controls", "factor,completed_after\n0.5,soon\n", "line 2, column completed_after: 'soon'"),
    ],
    ids=lambda value: "",
)
def test_a_faulty_rule_is_refused(option, text, message):
    with pytest.raises(GridsurrError, match=message):
        future(PACKET_BASE, **{option: written("rules.txt", text)})


def ff10_point(*rows):
    lines = ["#FORMAT=FF10_POINT", "#COUNTRY=US", "#YEAR=2020", "country_cd,region_cd,tribal_code,facility_id"]
    for fips, naics, scc, pollutant, amount in rows:
        fields = {1: "US", 2: fips, 4: "7", 12: scc, 13: pollutant, 14: amount, 16: '"Pad 1, east"', 23: naics}
        lines.append(",".join(str(fields.get(number, "")) for number in range(1, 78)))
    return "\n".join(lines) + "\n"


def epa_export(*rows):
    header = "fips code,eis facility id,primary naics code,scc,pollutant code,total emissions,emissions uom\n"
    return header + "".join(
        f"{fips},7,{naics},{scc},{name},{2000 * tons},LB\n" for fips, naics, scc, name, tons in rows
    )


POINTS = [
    ("38053", "211120", "40400312", "VOC", 1.5),
    ("38053", "211120", "40400312", "VOC", 0.5),
    ("38053", "486210", "40400312", "VOC", 4),
    ("38053", "211120", "39999999", "VOC", 8),
    ("30083", "211120", "40400312", "VOC", 16),
]


@pytest.mark.parametrize("form", [ff10_point, epa_export])
def test_upstream_points_are_subtracted_with_their_haps_and_the_rest_is_reported(form):
    plain = by_source(gridsurr.compute_inventory(WELLS, method="ghgi", year=2020))
    result = gridsurr.run(WELLS, method="ghgi", year=2020, point_sources=written("p.csv", form(*POINTS)), no_maps=True)
    taken = (plain - by_source(result.inventory)).loc[lambda tons: tons > 1e-12]
    assert set(taken.index.droplevel("pollutant")) == {("38053", TANKS)} and taken["38053", TANKS, "VOC"] == approx(2)
    shares = (taken / plain).dropna()["38053", TANKS]
    assert len(shares) > 1 and "CH4" not in shares and shares.tolist() == approx([shares["VOC"]] * len(shares))
    rest = pd.read_csv(result.write("out") / "summaries/point-sources-unmatched.csv").set_index("tons")["reason"]
    assert ("NAICS" in rest[4], "no category" in rest[8], "county" in rest[16], len(rest)) == (True, True, True, 3)


def test_the_user_may_say_what_matches_and_a_facility_may_have_no_scc():
    def voc(**options):
        table = gridsurr.compute_inventory(WELLS, method="ghgi", year=2020, **options)
        return table.query("pollutant == 'VOC' and fips == '38053'").groupby("scc")["tons"].sum()

    points, plain = written("p.csv", epa_export(*POINTS)), voc()
    matches = pd.DataFrame(
        {"naics": ["4862", "2111", ""], "scc": ["", "", "404003xx"], "category": ["", "", "oil tanks"]}
    )
    assert (plain - voc(point_sources=points, point_matches=matches))[TANKS] == approx(6)
    facilities = written(
        "f.csv", "fips code,primary naics code,pollutant code,total emissions,emissions uom\n38053,211120,VOC,3,TON\n"
    )
    assert voc(point_sources=facilities).tolist() == approx((plain * (1 - 3 / plain.sum())).tolist())


FIRST = tons(
    ("38053", TANKS, "VOC", 100),
    ("38053", TANKS, "71432", 5),
    ("38053", HEATERS, "NOX", 10),
    ("38061", TANKS, "VOC", 40),
    ("38105", HEATERS, "NOX", 7),
    ("30083", TANKS, "VOC", 1000),
)
SECOND = tons(
    ("38053", TANKS, "VOC", 130),
    ("38053", HEATERS, "NOX", 12),
    ("38053", RIGS, "NOX", 500),
    ("38061", HEATERS, "NOX", 3),
)


def test_a_blank_is_no_zero_and_a_zero_is_no_blank():
    result = gridsurr.compare_inventories(FIRST, SECOND)
    totals = result.by_pollutant.set_index("pollutant").fillna(-1)
    assert totals.loc["NOX", ["first_tons", "second_tons", "difference_tons"]].tolist() == [17, 515, -2]
    assert totals.loc["VOC", ["first_tons", "first_compared", "difference_tons"]].tolist() == [1140, 140, -10]
    assert totals.loc["BENZENE", ["second_tons", "difference_tons", "ratio"]].tolist() == [-1, -1, -1]
    counties = result.by_county.set_index(["fips", "pollutant"]).fillna(-1)
    assert (counties.loc[("38061", "VOC"), "second_tons"], counties.loc[("30083", "VOC"), "second_tons"]) == (0, -1)


def test_what_one_side_could_not_compute_is_not_compared():
    gap = tons(("38061", TANKS, "VOC", None)).assign(not_computed="no oil")
    row = gridsurr.compare_inventories(FIRST, pd.concat([SECOND, gap])).by_pollutant.set_index("pollutant").loc["VOC"]
    assert (row["difference_tons"], row["not_computed"]) == (30, "part of the second")


def test_county_totals_with_no_scc():
    totals = written("nei.csv", "fips,voc_tons,nox_tons\n38053,90,600\n38061,60,2\nTotal,150,602\n")
    table = gridsurr.compare_inventories(totals, SECOND).by_pollutant
    assert table[["pollutant", "difference_tons"]].to_numpy().tolist() == [["NOX", -87], ["VOC", -20]]
    with pytest.raises(GridsurrError, match="no SCC column"):
        gridsurr.read_inventory(totals)


def test_the_review_ranks_what_to_look_at():
    faults = tons(("38053", TANKS, "110543", 131), ("38053", RIGS, "PM25-PRI", 9), ("38053", RIGS, "PM10-PRI", 8))
    found = gridsurr.compare_inventories(FIRST, pd.concat([SECOND, faults])).review
    rows = found[["finding", "fips", "tons"]].to_numpy().tolist()
    assert rows[:3] == [
        ["PM2.5 above PM10", "38053", 1],
        ["HAPs above VOC", "38053", 1],
        ["county vanishes", "30083", 1000],
    ]
    assert ["county vanishes", "38105", 7] in rows and ["large change", "38061", -40] in rows


def test_sides_are_named_and_odd_rates_are_found():
    wells = pd.DataFrame(
        {"fips": ["38053", "38061", "38105"], "oil_bbl": [1000, 2000, 3000], "gas_mcf": 9, "api": WELLS["api"][:3]}
    )
    gridsurr.run(wells, method="wrap", period="2020-01", no_maps=True).write("january")
    other = written("other.csv", "fips,VOC (tons)\n38053,100\n38061,20\n38105,30\n")
    result = gridsurr.compare_inventories("january/inventory.csv", other, annualise=True)
    assert result.names == ("january/inventory.csv (method wrap, January 2020, scaled up to a year here)", "other.csv")
    odd = result.review.query("finding.str.contains('barrel')")
    assert odd[["fips", "tons"]].to_numpy().tolist() == [["38053", approx(100 - 150 / 6)]]


def test_the_eis_tables_hold_one_state_with_method_codes_and_caveats():
    wells = pd.concat([WELLS, WELLS.tail(1).assign(api="2508300001", fips="30083")]).drop(columns="completion_date")
    controls = pd.DataFrame({"scc": [TANKS], "factor": 0.5})
    out = gridsurr.run(wells, method="ghgi+combustion", year=2020, state="ND", controls=controls, no_maps=True).write(
        "out"
    )
    rows, caveats = (
        pd.read_csv(out / f"eis/{name}.csv", dtype=str) for name in ("Emissions", "not-computed-or-derived")
    )
    assert set(rows["StateAndCountyFIPSCode"]) == set(caveats["StateAndCountyFIPSCode"]) == {"38053", "38061"}
    codes = rows.set_index(["SourceClassificationCode", "PollutantCode"])["EmissionCalculationMethodCode"].sort_index()
    wanted = {(TANKS, "CH4"): {"28"}, ("2310010300", "CH4"): {"8"}, ("2310011600", "NOX"): {"13"}}
    assert {key: set(codes[key]) for key in wanted} == wanted
    assert RIGS in set(caveats.query("caveat == 'not computed'")["SourceClassificationCode"])
