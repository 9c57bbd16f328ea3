"""Each well's own tons in its cell, by hand arithmetic on the WRAP method's factors."""

import pandas as pd
import pytest
from pytest import approx

import gridsurr

HEATERS, COMPRESSORS = "2310021100", "2310020600"
HEATER, PER_MCF = 0.876, 24_076 / 1_030_453_075 * 2 / 11.4  # tons of NOx, with Wyoming's controlled engines
# In Fremont County: a well in each of the grid's two cells, one west of the grid, and one with no place.
WELLS = pd.DataFrame(
    {"longitude": [-108.7, -108.2, -109.4, None], "latitude": [43.1, 43.1, 43.4, None], "gas_mcf": [6e5, 3e5, 1e5, 2e5]}
).assign(fips="56013", well_type="gas", oil_bbl=0, year=2002)

pytestmark = pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")


@pytest.fixture(scope="module")
def by_well(tmp_path_factory):
    """Point sources take a quarter of the heaters' tons."""
    path = tmp_path_factory.mktemp("grid") / "GRIDDESC"
    path.write_text("' '\n'LL'\n1 0 0 0 0 0\n' '\n'TWO'\n'LL' -109 43 0.5 0.5 2 1 1\n' '\n")
    points = pd.DataFrame({"fips": ["56013"], "scc": HEATERS, "pollutant": "NOX", "tons": HEATER})
    return gridsurr.run(WELLS, method="wrap", grids=["TWO"], griddesc=path, by_well=True, point_sources=points).by_well[
        "TWO"
    ]


# The located wells have 0.6, 0.3 and 0.1 of their gas, by which the surrogate spreads the fourth well's tons.
EACH = 0.75 * HEATER
BY_WELL = [EACH * (1 + share) + 1.2e6 * PER_MCF * share for share in (0.6, 0.3, 0.1)]
BY_SURROGATE = [(4 * EACH + 1.2e6 * PER_MCF) * share for share in (0.6, 0.3)]


def test_a_well_keeps_its_tons_and_one_with_no_place_goes_by_the_surrogate(by_well):
    assert by_well.cells("NOX").ravel() == approx(BY_WELL[:2], rel=1e-4)
    row = by_well.ledger.query("scc == @HEATERS and pollutant == 'NOX'").iloc[0]
    assert row[["tons_in", "tons_at_wells", "tons_on_grid", "tons_off_grid"]].tolist() == approx(
        [n * EACH for n in (4, 3, 2.9, 1.1)]
    )


def test_the_comparison_gives_the_share_that_lies_in_another_cell(by_well):
    rows = by_well.against_surrogates().query("pollutant == 'NOX'")
    assert list(rows) == [
        "grid",
        "pollutant",
        "surrogate",
        "tons",
        "moved_percent",
        "peak_by_well",
        "peak_by_surrogate",
    ]
    assert rows["grid"].eq("TWO").all() and [name[:3] for name in rows["surrogate"]] == ["all", "685"]
    moved = 100 * (0.8 + 0.1) * EACH / (sum(BY_WELL[:2]) + sum(BY_SURROGATE))
    for figures in rows.iloc[:, 3:].to_numpy():
        assert figures == approx([sum(BY_WELL[:2]), moved, BY_WELL[0], BY_SURROGATE[0]], rel=1e-4)
    assert rows["surrogate"].iloc[1] == f"685 {by_well.gridded.surrogates.name(685)}"


def test_wells_add_nothing_where_an_activity_table_replaces_their_sum(tmp_path):
    """The table's ten wells have no places, so their heaters go by the surrogate, here on a grid of one cell."""
    (path := tmp_path / "GRIDDESC").write_text("' '\n'LL'\n1 0 0 0 0 0\n' '\n'ONE'\n'LL' -109 43 0.5 0.5 1 1 1\n' '\n")
    table = pd.DataFrame({"fips": ["56013"], "gas_wells": 10})
    result = gridsurr.run(WELLS, method="wrap", grids=["ONE"], griddesc=path, by_well=True, activity=table)
    rows = result.by_well["ONE"].ledger.query("pollutant == 'NOX'").set_index("scc")
    assert rows.loc[HEATERS, ["tons_at_wells", "tons_on_grid"]].tolist() == approx([0, 6 * HEATER])
    assert rows.loc[COMPRESSORS, "tons_at_wells"] == approx(1e6 * PER_MCF, rel=1e-4)
