"""The public functions, and seeded properties through them."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from runs_kit import GAS, OIL, PUMPS, RIGS, cells

import gridsurr

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
seeds = given(st.integers(0, 2**32))
few = settings(max_examples=4)


def random_case(seed):
    """Wells astride the east edge of WRAP12, and tons in their counties, in one with no wells and in a false one."""
    random = np.random.default_rng(seed)
    size = int(random.integers(1, 300))
    wells = pd.DataFrame({"longitude": random.uniform(-97, -95, size), "latitude": random.uniform(37, 38.5, size)})
    for name in ("oil_bbl", "gas_mcf", "water_bbl"):
        wells[name] = random.lognormal(5, 3, size) * (random.random(size) < 0.7)
    wells = wells.assign(well_type=random.choice(["oil", "gas", "cbm"], size), year=2002)
    wells["spud_date"] = ["2002-06-01", *random.choice(["2002-06-01", "1990-01-01"], size - 1)]
    counties = [*gridsurr.read_wells(wells)["fips"].unique(), "08123", "20999"]
    tons = pd.MultiIndex.from_product([counties, [GAS, OIL, PUMPS, RIGS], ["NOX"]], names=["fips", "scc", "pollutant"])
    return wells, tons.to_frame(index=False).assign(tons=random.lognormal(0, 4, len(tons)))


def gridded(wells, tons, grid):
    return gridsurr.allocate(tons, gridsurr.make_surrogates(wells, grid, inventory=tons))


@few
@seeds
def test_mass_is_conserved_and_row_order_does_not_matter(seed):
    wells, tons = random_case(seed)
    data, ledger = gridded(wells, tons, "WRAP12")
    assert float(data["NOX"].sum()) + ledger[["tons_off_grid", "tons_unplaced"]].sum(axis=None) == approx(
        tons["tons"].sum(), rel=1e-9
    )
    assert ledger["tons_unplaced"].sum() == approx(tons.query("fips == '20999'")["tons"].sum())
    shuffled, _ = gridded(wells.sample(frac=1, random_state=1), tons.sample(frac=1, random_state=2), "WRAP12")
    np.testing.assert_allclose(shuffled["NOX"], data["NOX"], rtol=1e-12)


@few
@seeds
def test_wrap12_in_blocks_of_three_is_wrap36(seed):
    wells, tons = random_case(seed)
    fine, coarse = (gridded(wells, tons, grid)[0]["NOX"].to_numpy() for grid in ("WRAP12", "WRAP36"))
    # WRAP12 starts 360 km east and 1,152 km north of WRAP36: 10 and 32 coarse cells.
    np.testing.assert_allclose(fine.reshape(62, 3, 69, 3).sum(axis=(1, 3)), coarse[32:94, 10:79], rtol=1e-9, atol=1e-9)


@few
@seeds
def test_what_we_write_we_read_back(tmp_path_factory, seed):
    made, folder = gridsurr.make_surrogates(random_case(seed)[0], "WRAP12"), tmp_path_factory.mktemp("set")
    gridsurr.write_surrogates(made, folder)
    read = gridsurr.read_surrogates(folder / "WRAP12")
    both = made.merge(read, on=["code", "fips", "col", "row"], how="outer", suffixes=("", "_read")).query("col > 0")
    np.testing.assert_allclose(both["fraction_read"], both["fraction"], rtol=1e-5)
    assert both["source"].equals(both["source_read"])
    assert (read.attrs["grid"], set(read.attrs["crossref"])) == (made.attrs["grid"], set(made.attrs["crossref"]))


def test_the_api_gives_what_the_command_gives(cli, tmp_path):
    wells, tons = random_case(0)
    wells.to_csv(tmp_path / "w.csv", index=False)
    tons.to_csv(tmp_path / "t.csv", index=False)
    cli(
        "run",
        tmp_path / "w.csv",
        "--inventory",
        tmp_path / "t.csv",
        "--grid",
        "WRAP36",
        "--out",
        tmp_path / "o",
        "--no-maps",
    )
    data, _ = gridded(gridsurr.read_wells(tmp_path / "w.csv"), gridsurr.read_inventory(tmp_path / "t.csv"), "WRAP36")
    np.testing.assert_allclose(data["NOX"], cells(tmp_path / "o/WRAP36/emissions.nc"), rtol=1e-12)
    data.to_netcdf(tmp_path / "own.nc")
    with xr.open_dataset(tmp_path / "own.nc") as saved:
        assert saved["NOX"].attrs["grid_mapping"] == "crs"
        gridsurr.draw_map(saved.isel(x=slice(70, 90)), "NOX", tmp_path / "map.png")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_wells_may_be_changed_and_projected_between_the_steps():
    table = pd.DataFrame({"longitude": [-104.8, -104.3, None], "latitude": 40.6, "gas_mcf": [300, 100, 5]})
    with pytest.warns(gridsurr.GridsurrWarning, match="location"):
        wells = gridsurr.read_wells(table)
    assert (wells.geometry.isna().tolist(), wells["flag"].ne("").tolist()) == ([False, False, True],) * 2
    changed = wells.assign(gas_mcf=[100, 400, 0]).to_crs("EPSG:26913")
    assert gridsurr.make_surrogates(changed, "WRAP36").query("code == source == 685")["fraction"].tolist() == [0.2, 0.8]
    assert wells["gas_mcf"].tolist() == [300, 100, 5]


def test_any_geodataframe_is_wells_or_a_layer():
    points = geopandas.GeoDataFrame(
        {"gas_mcf": [3, 1]}, geometry=shapely.points([-104.8, -104.3], 40.6), crs="EPSG:4269"
    )
    for made in (
        gridsurr.make_surrogates(points, "WRAP36"),
        gridsurr.layer_surrogate(points, "WRAP36", code=685, weight="gas_mcf"),
    ):
        assert made.query("code == source == 685")["fraction"].tolist() == [0.75, 0.25]
    with pytest.raises(gridsurr.GridsurrError, match="no coordinate system"):
        gridsurr.read_wells(points.set_crs(None, allow_override=True))


@pytest.mark.parametrize(
    ("change", "words"),
    [({"fraction": 0.5}, "do not sum to 1"), ({"col": 149}, "column 149"), ({"fraction": np.nan}, "from 0 to 1")],
)
def test_an_unsound_surrogate_table_is_refused(change, words):
    made = gridsurr.make_surrogates(pd.DataFrame({"lon": [-104.7], "lat": 40.5, "gas_mcf": 1}), "WRAP36")
    tons = pd.DataFrame({"fips": ["08123"], "scc": GAS, "pollutant": "NOX", "tons": 1})
    with pytest.raises(gridsurr.GridsurrError, match=words):
        gridsurr.allocate(tons, made.assign(**change))
    with pytest.raises(gridsurr.GridsurrError, match="for the grid WRAP36"):
        gridsurr.allocate(tons, made, grid="WRAP12")


def test_a_computed_and_projected_inventory_goes_on_the_grid():
    wells = gridsurr.read_wells(random_case(3)[0], year=2002)
    base = gridsurr.compute_inventory(wells, method="wrap")
    future = gridsurr.project_inventory(base, to=2030, scenario=pd.DataFrame({"fips": ["KS"], "factor": 2}))
    assert float(gridded(wells, future, "WRAP36")[0]["VOC"].sum()) == approx(
        future.query("pollutant == 'VOC'")["tons"].sum()
    )
