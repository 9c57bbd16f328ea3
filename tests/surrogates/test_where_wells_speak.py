"""A surrogate speaks only where its wells do. Expected values are hand arithmetic on the rows given here."""

import geopandas
import pandas as pd
import pytest
import shapely
from pytest import approx
from runs_kit import GAS, OIL, fractions, ledger, write

import gridsurr
from gridsurr.resources import bundled_rows

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
BORDER = pd.DataFrame(  # Bowman County, North Dakota. The last well lies 400 m into Fallon County, Montana.
    {"longitude": [-103.6, -103.3, -104.05], "latitude": [46.1, 46.2, 46.15], "gas_mcf": [600, 300, 100]}
).assign(well_type="gas")
NUMBERS = ["3301100001", "3301100002", "3301100003"]


def tons(*rows, scc=GAS):
    return pd.DataFrame(
        [(fips, scc, "NOX", amount) for fips, amount in rows], columns=["fips", "scc", "pollutant", "tons"]
    )


def own_fractions(table, code):
    rows = table[(table["code"] == code) & (table["source"] == code)]
    return {fips: sorted(part["fraction"].round(6)) for fips, part in rows.groupby("fips")}


@pytest.mark.parametrize(
    "columns",
    [
        {"api": NUMBERS},
        {"api": [f"33-011-0000{n}-00-00" for n in (1, 2, 3)]},
        {"api": NUMBERS, "fips": ["38011", "38011", "30025"]},  # as a GIS would fill it in
        {"state": "ND"},
        {},
    ],
)
def test_a_well_just_over_a_state_line_keeps_its_cell_and_gives_the_other_state_no_weight(columns):
    result = gridsurr.run(BORDER.assign(**columns), inventory=tons(("38011", 10), ("30025", 1000)), grids="WRAP12")
    table = result.surrogates["WRAP12"]
    assert own_fractions(table, 685) == {"38011": [0.1, 0.3, 0.6]}
    assert set(table.query("code == 685 and fips == '30025'")["source"]) == {340}


@pytest.mark.parametrize(
    "columns",
    [
        {"api": [*NUMBERS[:2], "2502500003"]},  # Montana's own number
        {"fips": ["38011", "38011", "30025"]},
        {"longitude": [-103.6, -103.3, -104.12]},  # 6 km in, with nothing to say that it is North Dakota's
    ],
)
def test_a_well_of_the_other_state_stays_there(columns):
    table = gridsurr.make_surrogates(BORDER.assign(**columns), "WRAP12")
    assert own_fractions(table, 685) == {"30025": [1], "38011": approx([1 / 3, 2 / 3], abs=1e-6)}


@pytest.mark.parametrize("first", ["50000000", "51234567", "5000000000", "050000000"])
def test_a_serial_id_moves_no_well_into_the_state_that_it_begins_as(first):
    """Both wells lie in Laramie County, Wyoming, one of them 1 km from Colorado, whose API code is 05."""
    ids = [f"{first}1", f"{first}2"]
    wells = pd.DataFrame({"id": ids, "longitude": [-104.4, -104.5], "latitude": [41.01, 41.4], "oil_bbl": [10, 7]})
    assert gridsurr.read_wells(wells)["fips"].tolist() == ["56021", "56021"]


def test_stated_counties_stand_where_the_ids_only_look_like_another_states_numbers():
    wells = BORDER.assign(api=NUMBERS, longitude=[-103.6, -104.5, -104.05], fips=["38011", "30025", "30025"])
    assert own_fractions(gridsurr.make_surrogates(wells, "WRAP12"), 685) == {"30025": [0.25, 0.75], "38011": [1]}


def test_surrogates_then_allocate_equals_run(cli, tmp_path):
    """Hettinger County has no well, and Fallon County is not even in the wells' state."""
    BORDER.assign(api=NUMBERS).to_csv(wells := tmp_path / "wells.csv", index=False)
    tons(("38011", 100), ("38041", 50), ("30025", 7)).to_csv(listed := tmp_path / "tons.csv", index=False)
    cli("surrogates", wells, "--grid", "WRAP12", "--out", tmp_path / "s")
    assert len({fips for fips, _, _ in fractions(tmp_path / "s/WRAP12/AGPRO.txt", 685)}) == 53  # all North Dakota
    words = "--inventory", listed, "--no-maps", "--out"
    assert "30025 (685 from County area)" in cli(
        "allocate", "--surrogates", tmp_path / "s/WRAP12", *words, tmp_path / "a"
    )
    assert ledger(tmp_path / "a/WRAP12")["tons_on_grid"].sum() == approx(157)
    whole = gridsurr.run(wells, inventory=listed, grids="WRAP12").emissions["WRAP12"]["NOX"].to_numpy()
    assert gridsurr.open_run(tmp_path / "a").emissions["WRAP12"]["NOX"].to_numpy() == approx(whole, abs=1e-7)
    assert gridsurr.allocate(listed, gridsurr.make_surrogates(wells, "WRAP12"))[0]["NOX"].to_numpy() == approx(whole)
    unfilled = gridsurr.allocate(listed, gridsurr.make_surrogates(wells, "WRAP12", fill="none"))[1]
    assert unfilled["tons_unplaced"].sum() == 57


@pytest.mark.parametrize(
    ("volumes", "expected"),
    [
        ({"gas_mcf": [5, 0, 0]}, [1]),
        ({"gas_mcf": [5, None, 0]}, [1]),
        ({"gas_mcf": ["5", "Confidential", "0"]}, [0.5, 0.5]),
        ({}, approx([1 / 3] * 3, abs=1e-6)),
    ],
)
def test_a_count_of_gas_wells_is_of_those_that_produced_or_are_withheld(volumes, expected):
    wells = pd.DataFrame({"longitude": [-104.8, -104.3, -103.9], "latitude": 40.6, "well_type": "gas", **volumes})
    table = gridsurr.make_surrogates(wells.assign(status="Active"), "WRAP12", codes="epa")
    assert own_fractions(table, 698) == {"08123": expected}
    assert len(own_fractions(table, 693)["08123"]) == 3


def test_pennsylvanias_gas_wells_are_counted_as_the_inventory_counts_them(shared):
    """Of the 461 wells of 2020, 102 were not yet producing."""
    table = gridsurr.make_surrogates(
        shared / "data/wells/pennsylvania-2019-2021-monthly.csv.gz", "12US1", codes="epa", year=2020
    )
    assert table.query("code == source == 698")["numerator"].sum() == 359


def test_epas_codes_class_an_untyped_well_at_100_mcf_a_barrel():
    wells = pd.DataFrame(
        {"longitude": [-104.8, -104.3, -103.9], "latitude": 40.6, "oil_bbl": 10, "gas_mcf": [30, 990, 1010]}
    )
    assert own_fractions(gridsurr.make_surrogates(wells, "WRAP12", codes="epa"), 672) == {
        "08123": approx([30 / 1020, 990 / 1020], abs=1e-6)
    }
    assert gridsurr.read_wells(wells, codes="epa")["well_class"].tolist() == ["oil", "oil", "gas"]
    assert gridsurr.read_wells(wells)["well_class"].tolist() == ["oil", "gas", "gas"]


@pytest.mark.parametrize(("kind", "source"), [(None, 693), ("gas", 696)])
def test_a_countys_gas_well_sources_do_not_pile_on_one_odd_well(kind, source):
    wells = pd.DataFrame(
        {"longitude": [-104.8] * 30 + [-104.3], "latitude": [40.6 + n / 1e4 for n in range(31)], "gas_mcf": 50}
    )
    wells = wells.assign(oil_bbl=[100] * 30 + [0], well_type=[None] * 30 + [kind])
    table = gridsurr.make_surrogates(wells, "WRAP12", codes="epa").query("code == 696 and fips == '08123'")
    assert set(table["source"]) == {source}


@pytest.fixture
def lands(tmp_path):
    """Synthetic shapes in McKenzie County, under two names of the Census layer."""
    shapes = [shapely.box(-102.9, 47.7, -102.6, 47.9), shapely.box(-103.4, 47.4, -103.2, 47.5)]
    geopandas.GeoDataFrame({"NAME": ["Fort Berthold", "Wind River"]}, geometry=shapes, crs=4269).to_file(
        tmp_path / "l.gpkg"
    )
    return tmp_path / "l.gpkg"


def test_a_tribes_rows_go_to_its_wells_and_the_countys_to_the_rest(lands, tmp_path):
    wells = pd.DataFrame(
        {"longitude": [-102.7, -103.6], "latitude": [47.8, 47.9], "well_type": "oil", "oil_bbl": [3, 1]}
    )
    listed = tons(("38053", 1000), ("88301", 500), ("88281", 20), ("88282", 10), scc=OIL)
    result = gridsurr.run(wells, inventory=listed, grids="WRAP12", tribal=lands)
    cells = result.emissions["WRAP12"]["NOX"].to_numpy()
    assert sorted(cells.ravel())[-2:] == approx([500, 1000]) and cells.sum() == approx(1530)
    assert gridsurr.explain(result, cell=(-102.7, 47.8)).parts[["fips", "tons"]].to_numpy().tolist() == [["88301", 500]]
    totals = {name: float(part.emissions["WRAP12"]["NOX"].sum()) for name, part in result.parts.items()}
    assert totals == approx({"tribal": 530, "non-tribal": 1000})
    made = gridsurr.run(wells, grids="WRAP12", tribal=lands, out=tmp_path / "s")
    for surrogates in (made, tmp_path / "s"):
        assert gridsurr.allocate(listed, surrogates)[0]["NOX"].to_numpy() == approx(cells)
    assert float(gridsurr.allocate(listed[:1], made)[0]["NOX"].max()) == 750  # no tribe reports for itself
    with pytest.raises(gridsurr.GridsurrError, match="rows for only some of them"):
        gridsurr.allocate(listed[:2], made)


def test_each_land_of_the_table_of_tribes_is_in_the_census_layer(shared):
    names = geopandas.read_file(shared / "data/tribal/cb_2021_us_aiannh_500k.shp", ignore_geometry=True)["NAME"]
    lands = {land for row in bundled_rows("emissions/data/tribes.csv") for land in row["lands"].split(";")}
    assert len(lands) > 30 and lands - set(names) == set()


def platform(folder, rows):
    head = "#GRID WRAP12 -2376000 -936000 12000 12000 207 186 1 LAMBERT meters 33 45 -97 -97 40\n"
    write(folder / "gas.txt", head + "".join(f"696 08123 {row}\n" for row in rows))
    srgdesc = write(folder / "SRGDESC", head + 'USA,696,"Gas Production at Gas Wells",gas.txt\n')
    return {"srgdesc": srgdesc, "agref": write(folder / "AGREF", f"000000,{GAS},696\n")}


@pytest.mark.parametrize("mode", [{"in_place": True, "renumber": "685=696"}, {"renumber": "auto"}])
@pytest.mark.parametrize(
    ("rows", "period", "changed"),
    [
        ([f"{col} 86 0.1" for col in range(140, 150)], None, False),  # ten cells for our one
        (["144 86 1 ! 1000 1000"], None, False),  # our 100 MCF are a tenth
        (["144 86 1 ! 1000 1000"], "2020-01", True),  # unless they are one month's
        (["144 86 0.5 ! 75 150", "145 86 0.5 ! 75 150"], None, True),
    ],
)
def test_a_platforms_county_is_not_replaced_from_a_small_part_of_it(tmp_path, rows, period, changed, mode):
    wells = pd.DataFrame({"longitude": [-104.8], "latitude": 40.6, "well_type": "gas", "gas_mcf": 100})
    gridsurr.make_surrogates(wells, "WRAP12", fill="none", period=period, out=tmp_path / "ours")
    for forced in (False, True):
        result = gridsurr.add_to_platform(tmp_path / "ours", **platform(tmp_path, rows), **mode, with_partial=forced)
        changes = result.changes[result.changes["scc"] == GAS]
        assert changes["fips"][changes["changed"]].tolist() == (["08123"] if changed or forced else [])
        assert any("08123 Weld" in note for note in result.notes) == (not changed and not forced)


@pytest.mark.parametrize(("part", "lon"), [("only", -102.7), ("exclude", -103.6)])
def test_an_inventory_of_one_part_stays_on_that_parts_wells(lands, part, lon):
    wells = pd.DataFrame({"longitude": [-102.7, -103.6], "latitude": 47.8, "well_type": "oil", "oil_bbl": [3, 1]})
    result = gridsurr.run(
        wells.assign(gas_mcf=5), method="wrap", year=2002, grids="WRAP12", tribal=lands, tribal_wells=part
    )
    assert gridsurr.explain(result, cell=(lon, 47.8)).parts["tons"].sum() == approx(result.inventory["tons"].sum())


def test_a_well_with_no_depth_drills_its_countys_mean():
    wells = pd.DataFrame({"longitude": [-104.8, -104.3, -103.9], "latitude": 40.6, "depth_ft": [1000, 5000, None]})
    table = gridsurr.make_surrogates(wells.assign(spud_date="2020-05-01"), "WRAP12", codes="epa", year=2020)
    assert own_fractions(table, 687) == {"08123": approx([1 / 9, 3 / 9, 5 / 9], abs=1e-6)}
