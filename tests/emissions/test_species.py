"""Built-in profiles, and compounds that an inventory has twice. Expected values are EPA's files or hand arithmetic."""

import pandas as pd
import pytest
from hours_kit import Day, spike, tref
from pytest import approx

from gridsurr.emissions.places import geologic_basins
from gridsurr.emissions.speciation.compositions import compositions
from gridsurr.emissions.speciation.shipped_profiles import kind_of, shipped_choice
from gridsurr.inventory.methods import find_method
from gridsurr.options.method_options import METHODS
from gridsurr.resources import bundled_rows

OHIO, MCKENZIE, RICHLAND, UINTAH = "39013", "38053", "30083", "49047"
HEATERS, TANKS, RIGS, DEVICES = "2310021100", "2310010200", "2310000220", "2310021300"
# Profile 0003 of SPECIATE, which heaters take: 56 % methane, 8 % formaldehyde, 4 % benzene; so 44 % is VOC.
HEATER = [(OHIO, HEATERS, "VOC", 44)]
OWN = {"gspro": "A TOG PAR 1 14 1\nB TOG OLE 0.5 28 0.5\nB TOG PAR 0.5 16 0.5\n", "gscnv": "VOC TOG A 2\nVOC TOG B 3\n"}


@pytest.fixture
def day(cli, tmp_path):
    return lambda rows, *flags, at="a", **files: Day(cli, tmp_path / at, rows, *flags, **files)


def epa(shared, name):
    return pd.read_csv(
        shared / "reference/speciation" / name, sep=r"\s+", comment="#", header=None, dtype={0: str, 2: str}
    )


def test_every_factor_from_voc_to_tog_is_epas(shared):
    theirs = epa(shared, "gscnv.CB6R3_AE7_CRITERIA_VOC.CMAQ.txt").set_index(2)[3]
    ours = {name: profile.tog_per_voc for name, profile in compositions().items() if profile.tog_per_voc > 0}
    assert ours == approx(theirs[list(ours)].to_dict(), rel=1e-6)


def test_a_source_takes_its_basins_profile_and_the_report_says_so(day):
    rows = [(fips, scc, "VOC", 1) for fips in (OHIO, MCKENZIE, RICHLAND, UINTAH) for scc in (TANKS, DEVICES)]
    result = day(rows)
    assert result.ledger.loc["VOC"].groupby("fips")["profile"].agg(list).to_dict() == {
        OHIO: ["95087a", "8949"],
        MCKENZIE: ["WIL01", "WIL03"],
        RICHLAND: ["WIL02", "WIL04"],
        UINTAH: ["UTUBOGE", "UTUBOGD"],
    }
    assert "Oil tank vapour: Williston in Montana" in (result.out / "report.html").read_text("utf-8")
    assert f"{TANKS};WIL01;VOC;038053" in (result.out / "GSREF-used.txt").read_text()
    assert "warning" not in result.said


@pytest.mark.parametrize(
    ("model", "methane", "fine", "coarse"), [("cmaq", "CH4", "PMOTHR", "PMC"), ("camx", "ECH4", "FPRM", "CPRM")]
)
def test_voc_and_particles_need_no_option_and_tracers_are_no_mass(day, model, methane, fine, coarse):
    result = day([*HEATER, (OHIO, RIGS, "PM25-PRI", 2), (OHIO, RIGS, "PM10-PRI", 7)], model=model)
    expected = {methane: 56 / 16, "FORM": 8 / 30, "BENZ": 4 / 78.1, "PEC": 2 * 0.771241, coarse: 5}
    assert {name: result.amounts[name] for name in expected} == approx(expected, rel=1e-6) and fine in result.amounts
    assert result.ledger["tons_as_species"].tolist() == approx([2 * 24, 5 * 24, 100 * 24], rel=1e-5)
    assert result.said.count("warning") == (model == "camx")  # the one cell is on the grid's edge
    assert ("outermost cells hold 100 % of the VOC" in result.said) == (model == "camx")


def test_epas_own_files_raise_no_false_warning(shared, day):
    folder = shared / "reference/speciation"
    names = "gspro.CB6R4_CF2_CRITERIA_VOC.CAMX", "gspro.PM-AE6_CRITERIA_PM.CAMX", "gscnv.CB6R3_AE7_CRITERIA_VOC.CMAQ"
    flags = [f"--{name[:5]}={folder / name}.txt" for name in names]
    result = day([*HEATER, (OHIO, RIGS, "PM25-PRI", 2)], *flags, model="camx", gsref="0;0003;VOC\n0;91112;PM2_5\n")
    assert result.amounts["NMOG"] == approx(44) and result.amounts["POC"] == approx(2 * 0.247)
    assert result.ledger["tons_as_species"].tolist() == approx([2 * 24, 100 * 24], rel=1e-5)
    assert "mass differs" not in result.said


@pytest.mark.parametrize("method", METHODS)
def test_every_pollutant_of_our_methods_runs_with_no_flag(day, method):
    pairs = {(source.scc, name) for source in find_method(method).all_sources for name in source.pollutants}
    result = day([(OHIO, scc, name, 100 if name == "VOC" else 1) for scc, name in sorted(pairs)])
    assert set(result.ledger.reset_index()["pollutant"]) >= {"VOC", "NOX"}
    assert all(kind_of(scc) for scc, _ in pairs if scc.startswith("2310"))


def test_a_mechanism_must_be_the_models(day):
    assert "as CB7 species" in (day(HEATER, "--mechanism", "cb7").out / "report.html").read_text("utf-8")
    assert "are for CB6r4" in day(HEATER, "--mechanism", "CB7", model="camx", status=1).said


def test_an_unknown_pollutant_is_refused_with_the_ways_out(day):
    assert "--leave-out MERCURY" in day([*HEATER, (OHIO, HEATERS, "MERCURY", 1)], status=1).said


def test_the_users_choices_win_over_the_built_in_profiles(day):
    rows = [*HEATER, (OHIO, TANKS, "VOC", 5), (OHIO, RIGS, "CO", 3)]
    assert day(rows, "--pass-through", "VOC").amounts == approx({"VOC": 49, "CO": 3 / 28})
    assert day(rows, "--leave-out", "VOC").amounts == approx({"CO": 3 / 28})
    assert day(rows, gsref="0;A;VOC\n", **OWN).amounts == approx({"PAR": 49 * 2 / 14, "CO": 3 / 28})
    mixed = day(rows, gsref=f"{TANKS};A;VOC\n", **OWN)
    assert mixed.amounts["PAR"] == approx(5 * 2 / 14 + 26 / 14) and "same mechanism" in mixed.said
    assert day(rows, gsref="0;0003;VOC\n").amounts["FORM"] == approx(49 / 44 * 8 / 30)


HAPS = [*HEATER, (OHIO, HEATERS, "71432", 3), (OHIO, HEATERS, "Formaldehyde", 9), (OHIO, HEATERS, "TOLUENE", 1)]


def test_without_integration_benzene_is_the_profiles_and_the_run_says_so(day):
    result = day(HAPS)
    assert (result.amounts["BENZ"], result.amounts["TOL"]) == approx((4 / 78.1, 2 / 92.1))
    assert result.ledger.loc["71432", OHIO][["profile", "tons_left_out"]].tolist() == ["within VOC", approx(72)]
    assert "Kept as a part of VOC" in result.said


def test_with_integration_it_is_the_inventorys_and_the_rest_of_voc_makes_the_other_species(day):
    """44 - 3 - 9 = 32 tons are left. So are 32 of the profile's 44, which hence keeps its amounts."""
    result = day(HAPS, "--integrate")
    expected = {
        "BENZ": 3 / 78.114,
        "FORM": 9 / 30.026,
        "CH4": 56 / 16,
        "PAR": 26 / 14,
        "PRPA": 4 / 44.1,
        "TOL": 2 / 92.1,
    }
    assert result.amounts == approx(expected, rel=1e-6)
    assert result.ledger.loc["VOC", OHIO]["tons_integrated"] == approx(12 * 8760)
    assert "takes ACETALD, METHANOL, NAPHTH out of those profiles too" in result.said
    assert "setenv SMK_PROCESS_HAPS ALL" in (result.out / "smoke-settings-used.txt").read_text()


@pytest.mark.parametrize(
    ("text", "benzene"),
    [
        (f"/EXCLUDE/\n039000,{HEATERS}\n/END/\n", 4 / 78.1),
        ("000000;2310021000\n", 4 / 78.1),
        (f"39013,{HEATERS}.0\n", 4 / 78.1),
        (f"/EXCLUDE/\n038000,{HEATERS}\n/END/\n039013,{HEATERS}\n", 3 / 78.114),
        (f"/INCLUDE/\n039013,{HEATERS}\n", 3 / 78.114),
        (f"/INCLUDE/\n039013,{TANKS}\n", 4 / 78.1),
    ],
)
def test_nhapexclude_chooses_the_sources(day, text, benzene):
    assert day(HAPS, "--integrate", nhapexclude=text).amounts["BENZ"] == approx(benzene, rel=1e-6)


@pytest.mark.parametrize("line", ["Our exclusions", "39013;2 310 021 100", "39013,"])
def test_a_line_of_nhapexclude_that_names_no_source_is_refused(day, line):
    assert "line 1 starts with" in day(HAPS, "--integrate", nhapexclude=line + "\n", status=1).said


def test_haps_that_outweigh_their_voc_leave_none_of_it(day):
    result = day([*HEATER, (OHIO, HEATERS, "BENZENE", 50)], "--integrate")
    assert (result.amounts["BENZ"], result.amounts["PAR"]) == approx((50 / 78.114, 0)) and "outweigh" in result.said


def test_an_inventorys_methane_replaces_the_profiles_source_by_source(day):
    result = day([*HEATER, (OHIO, HEATERS, "CH4", 7), (MCKENZIE, HEATERS, "VOC", 22), (OHIO, RIGS, "CH4", 2)])
    assert result.amounts["CH4"] == approx((7 + 2) / 16.043 + 28 / 16, rel=1e-6)
    assert result.ledger.loc["VOC", OHIO][["profile", "tons_as_species"]].tolist() == [
        "0003 without CH4",
        approx(44 * 24),
    ]
    assert "not taken from the VOC's profile as well: CH4" in result.said


def test_a_cas_number_finds_the_gsref_row_for_its_name_and_is_written_once(day):
    result = day(HAPS[:2], gsref="0;Z;BENZENE\n", gspro="Z BENZENE BENZ 1 78 1\n")
    assert result.amounts["BENZ"] == approx(3 / 78) and "SMOKE would write both" in result.said


def test_invtable_names_shares_and_drops_pollutants(day):
    line = "{:<16}{:<25}{} {:<6}{} N N N     tons/yr\n".format
    table = (
        line("CO", "GAS1", "Y", "0.25", "N")
        + line("NH3", "GAS1", "Y", ".75", "N")
        + line("PB", "7439921", "N", "", "N")
    )
    rows = [*HAPS, (OHIO, RIGS, "GAS1", 8), (OHIO, RIGS, "7439921", 1)]
    result = day(rows, "--integrate", invtable=table + line("TOLUENE", "108883", "Y", "1", "V"))
    assert (result.amounts["CO"], result.amounts["NH3"]) == approx((2 / 28, 6 / 17))
    assert result.ledger.loc["VOC", OHIO]["tons_integrated"] == approx(13 * 8760)
    assert (
        result.amounts["TOL"] == approx(1 / 92.141 + 31 / 32 * 2 / 92.1)
        and "still holds its own TOLUENE" in result.said
    )
    assert result.ledger.loc["7439921", OHIO]["tons_left_out"] == approx(24)
    assert "fixed columns" in day(rows, invtable="CO,,GAS1,,,Y,1\n", status=1).said


def test_combo_mixes_profiles_by_county_and_month(day):
    rows, files = [(OHIO, TANKS, "VOC", 10), (MCKENZIE, TANKS, "VOC", 1)], OWN | {"gsref": "0;COMBO;VOC\n"}
    combo = "VOC;0;0;1;A;1\nVOC;039000;1;2;A;0.3;B;0.7\nVOC;039000;2;1;B;1\n"
    result = day(rows, gspro_combo=combo, **files)
    assert result.amounts == approx({"PAR": (3 + 1) * 2 / 14 + 7 * 3 * 0.5 / 16, "OLE": 7 * 3 * 0.5 / 28})
    again = [f"--{name.lower()}={result.out / name}-used.txt" for name in ("GSPRO", "GSREF", "GSCNV")]
    assert day(rows, *again, at="b").amounts == approx(result.amounts, rel=1e-6)
    assert "a month at a time" in day(rows, gspro_combo=combo, end="2025-02-01", status=1, **files).said
    assert "sum to 0.9" in day(rows, gspro_combo="VOC;0;0;2;A;0.2;B;0.7\n", status=1, **files).said
    assert "--gspro-combo" in day(rows, status=1, **files).said


def test_one_profile_twice_among_weighted_rows_adds_its_weights(day):
    gsref = "".join(f"0;{name};VOC{';' * 10}{weight}\n" for name, weight in (("A", 0.3), ("B", 0.4), ("A", 0.3)))
    assert day(HEATER, gsref=gsref, **OWN).amounts["PAR"] == approx(44 * (0.6 * 2 / 14 + 0.4 * 3 * 0.5 / 16))


@pytest.mark.parametrize("facility", ["-9", "0"])
def test_a_row_with_a_placeholder_as_its_facility_is_skipped_as_in_smoke(day, facility):
    hours = {"tref": tref((0, 0, 0, "ALLDAY", "N")) + f"{HEATERS},0,{facility},,,,0,ALLDAY,E\n"}
    hours["tpro_hourly"] = spike("N", 19) + spike("E", 3)  # 19:00 in Ohio is 00 UTC
    result = day(HEATER, gsref=f"0;A;VOC\n{HEATERS};B;VOC;;;;{facility}\n", **OWN, **hours)
    assert result.amounts == approx({"PAR": 24 * 44 * 2 / 14}) and result.said.count("Skipped, as in SMOKE") == 2


FLAT = {"tref": tref((0, 0, 0, "ALLDAY", "F")), "tpro_hourly": "F" + ",1" * 24 + "\n", "gsref": "0;A;VOC\n"} | OWN


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"gsref": "{0};A;VOC\n{0};B;VOC\n"}, "gsref, line 3 gives another profile"),
        ({"gsref": "{0};MISSING;VOC\n"}, "there is no profile MISSING"),
        ({"gsref": "{0};C;VOC\n", "gspro": "C TOG PAR one 14 1\n", "gscnv": "VOC TOG C 1\n"}, "gspro, line 4"),
        ({"gsref": "{0};B;VOC\n", "gscnv": "VOC TOG B 4\n"}, "gscnv, line 3 gives another factor"),
        ({"tref": "{0},0,,,,,0,ALLDAY,F\n{0},0,,,,,0,ALLDAY,G\n"}, "tref, line 3 gives profile G"),
        ({"tref": "{0},0,,,,,0,WEEKLY,W\n"}, "there is no weekly profile W"),
        ({"tref": "{0},0,,,,,0,ALDAY,F\n"}, "Did you mean ALLDAY"),
        ({"tref": "{0},0,,,,,0,ALLDAY,S\n", "tpro_hourly": "S,1,2\n"}, "line 2 has 3 of 25 fields"),
    ],
)
def test_a_faulty_row_stops_only_a_run_that_needs_it(day, more, message):
    for scc, status in ((TANKS, 0), (HEATERS, 1)):
        said = day(
            HEATER, status=status, **{name: text + more.get(name, "").format(scc) for name, text in FLAT.items()}
        ).said
        assert any(line.startswith("error" if status else "note") and message in line for line in said.splitlines())


def test_allday_beside_weekday_is_warned_of(day):
    files = {
        "tref": tref((0, 0, 0, "ALLDAY", "E"), (0, 0, 0, "WEEKDAY", "N")),
        "tpro_hourly": spike("N", 19) + spike("E", 3),
    }
    result = day([(OHIO, RIGS, "CO", 1)], **files)
    assert result.amounts["CO"] == approx(24 / 28) and "SMOKE stops at such rows" in result.said


@pytest.mark.parametrize(
    ("line", "status"), [("P;8,5" + ";1" * 11, 0), ("P,8.5" + ",1" * 11 + ",19.5", 0), ("P,8,5" + ",1" * 11, 1)]
)
def test_a_decimal_comma_does_not_shift_the_months(day, line, status):
    result = day([(OHIO, RIGS, "CO", 1)], tref=tref((0, 0, 0, "MONTHLY", "P")), tpro_monthly=line, status=status)
    assert "13 weights" in result.said if status else result.amounts["CO"] == approx(365 * 8.5 / (365 + 7.5 * 31) / 28)


@pytest.mark.parametrize(("model", "methane"), [("cmaq", "CH4"), ("camx", "ECH4")])
def test_a_gas_that_is_passed_through_is_written_in_moles(day, model, methane):
    rows = [(OHIO, RIGS, name, tons) for name, tons in (("74828", 32), ("CO", 7), ("NH3", 51), ("71432", 3), ("PB", 2))]
    amounts = day(rows, "--pass-through", "CH4,CO,NH3,BENZENE,PB", model=model).amounts
    expected = {methane: 32 / 16.043, "CO": 7 / 28, "NH3": 3, "BENZ": 3 / 78.114, "PB": 2}
    assert amounts == approx(expected, rel=1e-6)


def test_no_built_in_profile_makes_more_than_20_tons_of_methane_from_a_ton_of_voc():
    counties = [*geologic_basins(), "06029", OHIO]
    starts = [start for row in bundled_rows("emissions/data/profile-sccs.csv") for start in row["starts"].split()]
    sccs = [f"2310{start:0<6}" for start in [*starts, "021300"]]
    sources = pd.MultiIndex.from_product([counties, sccs, ["VOC"]], names=["fips", "scc", "name"]).to_frame(index=False)
    sources["profile"] = shipped_choice(sources)
    assert max(compositions()[profile].methane_per_voc for profile in sources["profile"].unique()) < 20
    coal = pd.DataFrame({"fips": ["35045", "56005"], "scc": "2310023300", "name": "VOC"})
    assert list(shipped_choice(coal)) == ["SSJCO_R", "PRBCO_R"]  # each basin's produced gas


def test_the_inventorys_methane_takes_the_name_that_the_users_mechanism_has(day):
    gspro = "P TOG ECH4 0.5 16 0.5\nP TOG HC3 0.4 44 0.4\nP TOG BEN 0.1 78 0.1\n"
    rows = [(OHIO, RIGS, "VOC", 11), (OHIO, RIGS, "CH4", 32), (OHIO, RIGS, "PM25-PRI", 2)]
    amounts = day(rows, gspro=gspro, gsref="0;P;VOC\n", gscnv="VOC TOG P 2\n").amounts
    assert amounts["ECH4"] == approx(32 / 16.043) and amounts["PMOCN2"] == approx(2 * 0.175588)
    assert not {"CH4", "POC", "PNCOM"} & set(amounts)
