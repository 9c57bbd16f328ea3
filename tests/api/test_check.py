"""Each fault is one that SMOKE's source rejects, rescales or sets to zero."""

import pytest
from runs_kit import GAS, GRIDDESC, hand_options, inventory, write

import gridsurr
from gridsurr.tables import MONTHS

HEAD = "#GRID HAND -104 40 1 1 4 2 1 LAT-LON degrees 0 0 0 0 0\n"
GOOD = {
    "AGPRO.txt": HEAD + "100 08001 1 1 0.5\n100 08001 2 1 0.500004\n685 08001 1 1 1\n",
    "SRGDESC.txt": HEAD + 'USA,100,"People",AGPRO.txt\nUSA,685,"Gas",AGPRO.txt\n',
    "AGREF.txt": f"000000,{GAS},685\n",
    "GRIDDESC": GRIDDESC,
}


def check(cli, folder, changes, *rows, status=1):
    files = [write(folder / name, text) for name, text in (GOOD | changes).items()]
    return cli("check", *files, *([inventory(folder, *rows)] if rows else []), status=status)


def test_a_sound_set_passes(cli, tmp_path):
    assert "No fault" in check(cli, tmp_path, {}, ("08001", GAS, "NOX", 1), status=0)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("AGPRO.txt", GOOD["AGPRO.txt"] + "685 08003 1 1 1.5\n", "above 1 (line 5)"),
        ("AGPRO.txt", GOOD["AGPRO.txt"] + "685 08001 2 1 0.2\n", "SMOKE rescales"),
        ("AGPRO.txt", GOOD["AGPRO.txt"] + "685 08001 1 1 1\n", "repeating a county, cell and fraction"),
        ("AGPRO.txt", GOOD["AGPRO.txt"] + "685 08003 5 1 1\n", "outside the 4 x 2 cells"),
        ("AGPRO.txt", GOOD["AGPRO.txt"] + "685 08003 1 1 -1\n", "negative"),
        ("AGPRO.txt", GOOD["AGPRO.txt"] + "685 08003 1 1 0\n", "every fraction is 0 for 08003"),
        ("AGPRO.txt", GOOD["AGPRO.txt"] + "685 08003 1 one 1\n", "line 5"),
        ("AGPRO.txt", GOOD["AGPRO.txt"].removeprefix(HEAD), "not a grid header"),
        ("AGPRO.txt", "\ufeff" + GOOD["AGPRO.txt"], "byte order mark"),
        ("AGPRO.txt", GOOD["AGPRO.txt"].replace(" 4 2 ", " 5 2 "), "another grid header"),
        ("AGPRO.txt", HEAD, "has no row"),
        ("SRGDESC.txt", GOOD["SRGDESC.txt"] + 'USA,240,"Roads",absent.txt\n', "not in that folder"),
        ("SRGDESC.txt", GOOD["SRGDESC.txt"] + 'USA,240,"Roads",AGPRO.txt\n', "no row of surrogate 240"),
        ("AGREF.txt", f"000000,{GAS},686\n", "surrogate 686 is not in"),
        ("AGREF.txt", f"000000,{GAS},685\n000000,{GAS},100\n", "a second code"),
        ("AGREF.txt", "000000,2 310 020 600,685\n", "needs three fields"),
        ("GRIDDESC", GRIDDESC.replace("-104", "-104.5"), "do not line up"),
    ],
)
def test_a_fault_is_named(cli, tmp_path, name, text, words):
    assert words in check(cli, tmp_path, {name: text})


def test_a_default_that_srgdesc_lacks_stops_grdmat(cli, tmp_path):
    write(tmp_path / "smoke-settings.txt", "setenv SMK_DEFAULT_SRGID 340\n")
    assert "lacks the default surrogate 340" in check(cli, tmp_path, {})


def test_tons_that_smoke_would_set_to_zero(cli, tmp_path):
    printed = check(cli, tmp_path, {}, ("08123", GAS, "NOX", 7), ("56035", GAS, "NOX", 1))  # Sublette is off the grid
    assert "would set 7 tons" in printed
    assert "08123 in 685" in printed


def test_an_scc_with_no_row(cli, tmp_path):
    assert "000000,2104006000,CODE" in check(cli, tmp_path, {}, ("08001", "2104006000", "NOX", 7))


def test_a_county_inside_the_grid_that_sums_short_is_warned_of(cli, tmp_path):
    file = write(tmp_path / "a.txt", HEAD + "685 08095 2 1 0.6\n")  # Phillips County
    assert "08095 in 685: 0.6" in cli("check", file)


def test_epas_files_pass(cli, shared):
    for file in [*shared.glob("reference/epa/USA_131*"), *shared.glob("reference/epa/GRIDDESC*")]:
        assert "No fault" in cli("check", file)


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02", b"Dear reader,\nthis is a letter.\n"])
def test_a_file_of_no_known_kind_is_a_fault(cli, tmp_path, content):
    (tmp_path / "odd.txt").write_bytes(content)
    assert "odd.txt" in cli("check", tmp_path / "odd.txt", status=1)


def test_mercator_of_type_7_is_foreseen_and_the_settings_name_a_type_3_copy(cli, tmp_path):
    """SMOKE's Grdmat stopped on this grid as type 7, and gave our cells as type 3."""
    projections = "'MER'\n7 40 0 -104 -104 0\n'POL'\n6 1 60 -104 -104 90\n"
    grids = "'M'\n'MER' 0 3700000 36000 36000 9 9 1\n'P'\n'POL' 0 -5600000 36000 36000 9 9 1\n"
    options = "--griddesc", write(tmp_path / "G", f"' '\n{projections}' '\n{grids}' '\n"), "--grid", "M", "--grid", "P"
    cli(
        "surrogates",
        write(tmp_path / "wells.csv", "lon,lat,gas_mcf\n-103.5,40.5,7\n"),
        *options,
        "--out",
        out := tmp_path / "out",
    )
    assert f"setenv GRIDDESC {out}/M/GRIDDESC-type-3" in (out / "M/smoke-settings.txt").read_text()
    assert "type 7, which Grdmat refuses" in cli("check", out)
    (out / "M/GRIDDESC-type-3").unlink()
    assert "a copy with type 3" in cli("check", out / "M/SRGDESC.txt", out / "GRIDDESC", status=1)


def test_each_month_has_whole_settings_and_sources_with_no_months_keep_the_years_surrogate(cli, tmp_path):
    """With these settings SMOKE gave hand-computed cells to 2e-7. The gas is all west in January and east in July."""
    rows = "w,-103.5,40.5,2002,1,30\ne,-102.5,40.5,2002,7,10\n"
    wells = write(tmp_path / "wells.csv", "well_id,longitude,latitude,year,month,gas_mcf\n" + rows)
    sources = f"08001,{GAS},NOX,12,{'1,' * 12}\n08001,2310021100,CO,5,{',' * 12}\n".replace(",\n", "\n")
    tons = write(tmp_path / "tons.csv", f"fips,scc,pollutant,tons,{','.join(MONTHS)}\n{sources}")
    cli("run", wells, "--inventory", tons, *hand_options(tmp_path), "--no-maps", "--out", tmp_path / "out")
    text = (tmp_path / "out/HAND/monthly/smoke-settings_07.txt").read_text()
    settings = dict(line.split()[1:] for line in text.splitlines() if line.startswith("setenv"))
    assert (settings["SMKINVEN_MONTH"], settings["FILL_ANNUAL"]) == ("7", "Y")
    july = gridsurr.read_surrogates(settings["SRGDESC"], agref=settings["AGREF"])
    codes = {scc: code for _, scc, code in july.attrs["crossref"]}
    assert july.query(f"code == {codes[GAS]}")[["col", "fraction"]].to_numpy().tolist() == [[2, 1]]
    assert july.query(f"code == {codes['2310021100']}")["fraction"].tolist() == [0.75, 0.25]
