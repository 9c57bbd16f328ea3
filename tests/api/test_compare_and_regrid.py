"""compare, regrid, summarise and add-to-platform. Expected values are hand arithmetic unless a test says otherwise."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridsurr.emissions.allocation.platform_changes import rows_to_add
from gridsurr.emissions.crossref import crossref_table
from gridsurr.formats.smoke.agpro import parse_agpro, settled
from gridsurr.notes import Notes
from gridsurr.surrogates.comparing import compare_tables

FINE = "#GRID WRAP12 -2376000 -936000 12000 12000 207 186 1 LAMBERT meters 33 45 -97 -97 40\n"
A = FINE + "1 56005 1 1 0.5 ! 15 30\n1 56005 4 1 0.5 ! 15 30\n1 56013 2 2 1 ! 10 10\n1 08001 5 5 0.5 ! 2 4\n"
B = FINE + "1 56005 1 1 0.7\n1 56005 4 1 0.3\n1 56013 3 2 1\n1 30003 9 9 1\n2 56005 1 1 1\n"


def read_agpro(path, notes):
    file = parse_agpro(path)
    return file.grid, settled(file, path, notes)


@pytest.fixture
def files(tmp_path):
    (tmp_path / "a.txt").write_text(A)
    (tmp_path / "b.txt").write_text(B)
    return tmp_path / "a.txt", tmp_path / "b.txt"


def rows(path):
    lines = (line.split() for line in path.read_text().splitlines() if line[0] != "#")
    return {(r[1], int(r[2]), int(r[3])): float(r[4]) for r in lines}


def test_compare_names_what_is_missing_and_measures_what_moved(cli, files, tmp_path):
    output = cli("compare", *files, "--out", tmp_path / "out")
    assert all(
        words in output for words in ("Only B has surrogate 2", "A has 1 county: 08001", "B has 1 county: 30003")
    )
    [code] = pd.read_csv(tmp_path / "out/compare-codes.csv").to_dict("records")
    assert code["percent_of_weight_moved"] == pytest.approx(100 * (30 * 0.2 + 10 * 1) / 40)
    assert code["mean_percent_moved"] == pytest.approx(60)
    assert output.index("56013") < output.index("56005")
    assert (tmp_path / "out/compare.html").read_text().count("data:image/png") == 1


def test_difference_map_holds_the_weight_that_moved(files):
    (grid, a), (_, b) = (read_agpro(path, Notes()) for path in files)
    expected = np.zeros((186, 207))
    expected[0, 0], expected[0, 3], expected[1, 1], expected[1, 2] = 6, -6, -10, 10
    np.testing.assert_allclose(compare_tables(a, b[b["code"] == 1], grid)[1], expected)


def test_sets_whose_codes_mean_different_things_must_be_paired(cli, files):
    for path, name in zip(files, ("wrap", "epa"), strict=True):
        path.write_text(path.read_text() + f"#CODES={name}\n")
    assert "--pair" in cli("compare", *files, status=1)
    assert "1-2" in cli("compare", *files, "--pair", "1=2")
    assert "B has no such code" in cli("compare", *files, "--pair", "1=3", status=1)


def test_file_with_no_rows_is_refused(cli, files, tmp_path):
    files[0].write_text(FINE)
    assert "no row of any surrogate" in cli("regrid", files[0], "--grid", "WRAP36", "--out", tmp_path / "o", status=1)


def test_epas_4_km_file_sums_to_its_12_km_file(cli, shared, tmp_path):
    """Both were written by the Surrogate Tool."""
    coarse, fine = sorted((shared / "reference/epa").glob("USA_131_*"))
    cli("regrid", fine, "--grid", "us12k_444x336", "--out", tmp_path)
    assert rows(tmp_path / "us12k_444x336/AGPRO.txt") == pytest.approx(rows(coarse), abs=1e-6)
    assert "The counties that both have agree" in cli("compare", coarse, fine)


def test_window_keeps_what_it_cuts_off_out_of_the_fractions(cli, files, tmp_path):
    grids = "'EAST'\n'L' -2340000 -936000 12000 12000 2 2 1\n'ODD'\n'L' -2341000 -936000 12000 12000 2 2 1\n"
    (tmp_path / "GRIDDESC").write_text(f"' '\n'L'\n2 33 45 -97 -97 40\n' '\n{grids}' '\n")
    options = "--griddesc", tmp_path / "GRIDDESC", "--out", tmp_path / "out"
    cli("regrid", files[0], "--grid", "EAST", *options)
    assert rows(tmp_path / "out/EAST/AGPRO.txt") == {("56005", 1, 1): 0.5}
    assert "not whole cells apart" in cli("regrid", files[0], "--grid", "ODD", *options, status=1)
    assert "1 county has there (08001)" in cli("regrid", files[0], "--grid", "WRAP36", *options)


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("state", {"Colorado": [1, 1, 4, 50], "Wyoming": [2, 3, 40, 100]}),
        ("basin", {"(no basin)": [2, 3, 34, 100 * 32 / 34], "Wind River Basin": [1, 1, 10, 100]}),
    ],
)
def test_summary(cli, files, tmp_path, by, expected):
    cli("summarise", files[0], "--by", by, "--out", tmp_path / "out")
    table = pd.read_csv(tmp_path / f"out/summary-by-{by}.csv", index_col=by)
    for group, figures in expected.items():
        assert table.loc[group, ["counties", "cells", "weight", "percent_on_grid"]].tolist() == pytest.approx(figures)


@pytest.fixture
def platform(cli, tmp_path):
    """Our gas surrogate in Campbell County, Wyoming, and a platform in which 685 is something else."""
    (tmp_path / "wells.csv").write_text("api,longitude,latitude,well_type,gas_mcf\n4900500001,-105.5,44.3,gas,10\n")
    cli("surrogates", tmp_path / "wells.csv", "--grid", "WRAP12", "--out", tmp_path / "ours", "--no-maps")
    (tmp_path / "SRGDESC").write_text(FINE + 'USA,685,"Completions",theirs.txt\n')
    (tmp_path / "theirs.txt").write_text(FINE + "685 56005 1 1 1\n685 56013 2 1 1\n685 08001 3 1 1\n")
    (tmp_path / "AGREF").write_text("# theirs\n000000;2310021100;685\n056005;2310021100;685 ! by hand\n")
    files = "--srgdesc", tmp_path / "SRGDESC", "--agref", tmp_path / "AGREF", "--out", tmp_path / "out"
    return "add-to-platform", tmp_path / "ours/WRAP12", *files


def test_collision_is_refused_with_an_offer_and_only_our_counties_change(cli, platform, tmp_path):
    assert "--renumber 685=7685" in cli(*platform, status=1)
    assert "only in Wyoming" in cli(*platform, "--renumber", "auto", "--state", "CO", status=1)
    assert not (tmp_path / "out").exists()
    cli(*platform, "--renumber", "685=7685")
    inventory = "fips,scc,pollutant,tons\n" + "".join(f"{f},2310021100,NOX,1\n" for f in ("56005", "56013", "08001"))
    (tmp_path / "inventory.csv").write_text(inventory)
    files = "--surrogates", tmp_path / "out", "--agref", tmp_path / "out/AGREF.txt", "--out", tmp_path / "run"
    cli("allocate", "--inventory", tmp_path / "inventory.csv", *files, "--no-maps")
    ledger = pd.read_csv(tmp_path / "run/WRAP12/ledger.csv")
    assert ledger[["fips", "surrogate", "tons_on_grid"]].to_numpy().tolist() == [
        [8001, 685, 1],
        [56005, 7685, 1],
        [56013, 685, 1],
    ]
    lines = (tmp_path / "out/AGREF.txt").read_text().splitlines()
    assert lines[:3] == ["# theirs", "000000;2310021100;685", "# replaced below: 056005;2310021100;685 ! by hand"]
    assert {line[:6] for line in lines[4:]} == {"056005"}


def smoke_code(table, fips, scc):
    """SMOKE's order, written out from the notes on its source."""
    regions, family = (fips, fips[:2] + "000", "00000"), scc[:7] + "000"
    keys = [(region, s) for region in regions for s in (scc, family)] + [(region, "0" * 10) for region in regions]
    return next((table[key] for key in keys if key in table), None)


COUNTIES = ["56001", "56003", "56005"]
SCCS = ["2310023000", "2310023100", "2310023200", "2310010100"]
KEYS = st.tuples(st.sampled_from(["00000", "56000", "08000", *COUNTIES]), st.sampled_from(["0" * 10, *SCCS]))


@settings(max_examples=15)
@given(
    st.dictionaries(KEYS, st.integers(1, 5)),
    st.dictionaries(st.sampled_from(SCCS[:2]), st.sampled_from([91, 92]), min_size=1),
    st.sets(st.tuples(st.sampled_from([91, 92]), st.sampled_from(COUNTIES)), min_size=1),
)
def test_a_source_takes_our_code_where_we_cover_it_and_keeps_its_own_elsewhere(theirs, ours, covered):
    theirs = {("00000", "0" * 10): 1, ("00000", SCCS[2]): 2} | theirs
    sources = pd.DataFrame([(f, s) for f in COUNTIES for s in {*ours, *SCCS[2:]}], columns=["fips", "scc"])
    sources["changed"] = [(ours.get(scc), fips) in covered for fips, scc in sources.to_numpy()]
    sources["code_after"] = [ours[s] if taken else smoke_code(theirs, f, s) for f, s, taken in sources.to_numpy()]
    added = rows_to_add(crossref_table((*key, code) for key, code in theirs.items()), sources)
    assert not added.duplicated(["fips", "scc"]).any()
    after = theirs | {(fips, scc): code for fips, scc, code in added.to_numpy()}
    for fips in (*COUNTIES, "08001"):
        for scc in {*ours, *SCCS[2:]}:
            expected = ours[scc] if (ours.get(scc), fips) in covered else smoke_code(theirs, fips, scc)
            assert smoke_code(after, fips, scc) == expected
