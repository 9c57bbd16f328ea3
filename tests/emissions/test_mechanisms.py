"""Each mechanism's figures and names. Expected values are EPA's files, the models' own lists, or hand arithmetic."""

import pandas as pd
import pytest
from hours_kit import Day
from pytest import approx

import gridsurr
from gridsurr.emissions.speciation.compositions import compositions
from gridsurr.emissions.speciation.compounds import compounds
from gridsurr.emissions.speciation.hap_integration import integrate
from gridsurr.emissions.speciation.mechanisms import find_mechanism, mechanisms_of
from gridsurr.emissions.speciation.profile_choice import SpeciationProfiles
from gridsurr.emissions.speciation.shipped_profiles import shipped_splits
from gridsurr.emissions.speciation.smoke_names import named
from gridsurr.emissions.speciation.species import GRAMS_PER_TON, speciate
from gridsurr.formats.smoke.invtable import read_invtable
from gridsurr.notes import Notes
from gridsurr.options.hourly_options import MODELS

OHIO, HEATERS, RIGS = "39013", "2310021100", "2310000220"
PROFILES = {RIGS: "8774", "2310010200": "95087a", "2310020600": "1001", "2310030220": "95109a", "2310021500": "FLR99"}
EVERY = [mechanism for model in MODELS for mechanism in mechanisms_of(model) if not mechanism.only]


def epa(shared, name, profiles):
    """The moles or grams of each profile's species in a gram."""
    path = shared / f"reference/speciation/{name}.txt"
    lines = pd.read_csv(path, sep=r"\s+", comment="#", header=None, dtype={0: str, 2: str}).to_numpy()
    return {(row[0], row[2]): row[3] / row[4] for row in lines if row[0] in profiles and row[2] != "NMOG" and row[3]}


def built_in(mechanism, to="TOG"):
    rows = shipped_splits(mechanism)
    rows = rows[rows["profile"].isin(compositions()) & (rows["to"] == to)]
    return {(row.profile, row.species): row.split / row.divisor for row in rows.itertuples()}


def amounts(mechanism, rows, haps=()):
    """Each species' moles or grams over the grams in a ton, from rows of SCC, pollutant and tons."""
    sources = pd.DataFrame(rows, columns=["scc", "pollutant", "tons"]).assign(fips=OHIO)
    sources = named(sources, read_invtable(None), Notes())
    if haps:
        sources = integrate(sources, haps, sources["kept"].to_numpy(), Notes())
    species = speciate(sources, SpeciationProfiles(mechanism=mechanism), Notes(), set(haps))
    return dict(zip(species.names, species.per_ton[:, species.kind] @ sources["tons"] / GRAMS_PER_TON, strict=True))


@pytest.mark.parametrize(
    ("model", "mechanism", "name"),
    [
        *(("cmaq", name, f"gspro.{name}_AE7_CRITERIA_VOC.CMAQ") for name in ("CB6R3", "CB6R5", "CB7")),
        ("camx", None, "gspro.CB6R4_CF2_CRITERIA_VOC.CAMX"),
        ("cmaq", "CRACMM2", "mechanisms/gspro.CRACMMv2.0_CRITERIA_VOC.CMAQ"),
        ("cmaq", "SAPRC07-EPA", "mechanisms/gspro.SAPRC07TC_AE7_CRITERIA_VOC.CMAQ"),
        ("camx", "SAPRC07", "mechanisms/gspro.SAPRC07_CF2_CRITERIA_VOC.CAMX"),
        ("geos-chem", None, "mechanisms/gspro.GEOSChem14.6.3_CRITERIA_VOC.CMAQ"),
    ],
)
def test_every_built_in_gas_profile_has_epas_species(shared, model, mechanism, name):
    mechanism, expected = find_mechanism(model, mechanism), epa(shared, name, compositions())
    assert len({profile for profile, _ in expected}) == 38
    if model == "cmaq" and mechanism.name != "CRACMM2":  # those whose chemistry has SOAALK
        tracers = epa(shared, "mechanisms/gspro.CB6R3_AE7_TRACER_CRITERIA_VOC.CMAQ", compositions())
        expected |= {key: moles for key, moles in tracers.items() if key[1] == "SOAALK"}
    assert built_in(mechanism) == approx(expected, rel=1e-6)


@pytest.mark.parametrize("model", ["cmaq", "camx"])
def test_the_particle_profiles_have_epas_species(shared, model):
    expected = epa(shared, f"gspro.PM-AE6_CRITERIA_PM.{model.upper()}", ("95475", "91106"))
    assert built_in(find_mechanism(model), "PM2_5") == approx(expected, rel=1e-6)


def test_the_mended_saprc07_has_the_propane_that_epa_gives_camx(shared):
    theirs = epa(shared, "mechanisms/gspro.SAPRC07_CF2_CRITERIA_VOC.CAMX", compositions())
    ours = built_in(find_mechanism("cmaq", "saprc07tic_ae7i_aq"))
    expected = {key: moles for key, moles in theirs.items() if key[1] == "ALK2"}
    assert {key: moles for key, moles in ours.items() if key[1] in ("ALK2", "PRPE")} == approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("mechanism", "name", "benzene"),
    [
        ("CB6r3", "gspro.CB6R3_AE7", "BENZ"),
        ("CRACMM2", "mechanisms/gspro.CRACMMv2.0", "BEN"),
        ("SAPRC07-EPA", "mechanisms/gspro.SAPRC07TC_AE7", "BENZ"),
    ],
)
def test_integration_gives_epas_own_profiles_of_nonhaptog(shared, mechanism, name, benzene):
    lines = epa(shared, f"{name}_INTEGRATE_NONHAPTOG_VOC.CMAQ", PROFILES.values())
    path = shared / "reference/speciation/gscnv.CB6R3_AE7_INTEGRATE_NONHAPTOG_VOC.CMAQ.txt"
    factors = pd.read_csv(path, sep=r"\s+", comment="#", header=None, dtype={2: str}).set_index(2)[3]
    in_cmaq = {"ARO2": "ARO2MN", "NAPH": "NAPHTHALENE"} if mechanism == "SAPRC07-EPA" else {}
    haps = {name for name, compound in compounds().items() if compound.integrated}
    for scc, profile in PROFILES.items():
        expected = {
            in_cmaq.get(key[1], key[1]): 7 * factors[profile] * n for key, n in lines.items() if key[0] == profile
        }
        found = amounts(find_mechanism("cmaq", mechanism), [(scc, "VOC", 10), (scc, "71432", 3)], haps)
        found.pop("SOAALK", None)
        assert found == approx(expected | {benzene: 3 / 78.114}, rel=1e-5)


@pytest.mark.parametrize(
    ("model", "mechanism", "names"),
    [
        ("cmaq", "CRACMM2", "ECH4 ETH BEN HCHO"),
        ("cmaq", "SAPRC07", "CH4 ALK1 BENZ HCHO"),
        ("camx", "CB6r4", "ECH4 ETHA BENZ FORM"),
        ("camx", "SAPRC07", "CH4 ALK1 BENZ HCHO"),
        ("geos-chem", None, "CH4 C2H6 BENZ CH2O"),
    ],
)
def test_an_inventorys_compounds_are_written_once_under_the_mechanisms_names(model, mechanism, names):
    tons = {"VOC": 44, "CH4": 7, "ETHANE": 5, "BENZENE": 3, "FORMALD": 2}
    rows = [("2310020600", name, amount) for name, amount in tons.items()]
    found = amounts(find_mechanism(model, mechanism), rows, {"BENZENE", "FORMALD"})
    assert [found[name] for name in names.split()] == approx([7 / 16.043, 5 / 30.07, 3 / 78.114, 2 / 30.026])


@pytest.mark.parametrize("mechanism", EVERY, ids=lambda one: f"{one.model} {one.name}")
def test_every_built_in_species_is_in_its_mechanisms_table(mechanism):
    table = mechanism.species
    assert set(shipped_splits(mechanism)["species"]) - set(table) <= {"POC"}  # CAMx's, which its POA includes
    assert all(new in table and not table[new].becomes for row in table.values() for new in row.becomes)


def test_cb6_becomes_cb05_by_its_carbons():
    """Profile 0003 has 26 % PAR, 4 % propane and 4 % benzene; profile 91106 has 0.175588 + 0.043897 of organics."""
    found = amounts(find_mechanism("wrf-chem"), [(HEATERS, "VOC", 44), (RIGS, "PM25-PRI", 2)])
    assert (found["PAR"], found["UNR"]) == approx((26 / 14 + 1.5 * 4 / 44.1 + 4 / 78.1, 1.5 * 4 / 44.1 + 5 * 4 / 78.1))
    assert (found["ORGI"], found["ORGJ"]) == approx((0.4 * 0.219485, 1.6 * 0.219485))


def test_the_run_says_what_the_model_ignores_with_its_tons(cli, tmp_path):
    rows = [(OHIO, HEATERS, "VOC", 44), (OHIO, HEATERS, "CO2", 5), (OHIO, HEATERS, "PB", 2)]
    said = Day(cli, tmp_path, rows, "--mechanism", "SAPRC07-EPA", "--pass-through", "PB").said
    assert "CMAQ ignores 1,344 tons of CH4, 120 tons of CO2, 48 tons of PB" in said
    assert "warning: CMAQ will ignore 48 tons of PB" in said and "96 tons are PRPE" in said


def test_a_gspro_in_the_wrong_units_or_of_another_mechanism_is_refused(cli, tmp_path):
    rows, gsref = [(OHIO, HEATERS, "CO", 1)], "0;P;CO\n"
    assert "reads it as moles" in Day(cli, tmp_path, rows, gspro="P CO CO 1 1 1\n", gsref=gsref, status=1).said
    gspro = "".join(f"P CO {name} 0.25 40 0.25\n" for name in ("HC3", "HC5", "BEN", "ECH4"))
    said = Day(cli, tmp_path, rows, "--mechanism", "CB6r5", gspro=gspro, gsref=gsref, status=1).said
    assert "are those of CRACMM2" in said


def test_cracmm2s_organic_particles_get_rules_that_keep_their_mass(cli, tmp_path):
    day = Day(cli, tmp_path, [(OHIO, RIGS, "PM25-PRI", 2)], "--mechanism", "CRACMM2")
    rules = pd.read_csv(
        day.out / "cmaq-desid-rules.txt", comment="!", header=None, quotechar="'", skipinitialspace=True
    )
    assert rules.groupby([1, 2])[5].sum().to_dict() == approx({("OILGAS", "PMOCN2"): 1, ("OILGAS", "PMNCOMN2"): 1})
    assert "cmaq-desid-rules.txt" in day.said and " OILGAS\n" in (day.out / "cmaq-streams.csh").read_text()


def test_a_gas_analysis_has_soaalk_for_cmaq_alone(tmp_path):
    (tmp_path / "gas.csv").write_text("component,weight percent\nmethane,80\noctane,13\nnonane,5\ndecane,2\n")
    cmaq, camx = (
        gridsurr.gas_profile(tmp_path / "gas.csv", sccs=RIGS, model=name).species for name in ("cmaq", "camx")
    )
    assert dict(cmaq[["species", "mass"]].to_numpy()) == approx({"CH4": 0.8, "PAR": 0.2, "SOAALK": 0.07})
    assert camx["species"].tolist() == ["ECH4", "PAR"]


def test_a_coal_bed_profile_that_the_user_names_is_warned_of(cli, tmp_path):
    said = Day(cli, tmp_path, [(OHIO, HEATERS, "VOC", 44)], gsref="0;SSJCB_R;VOC\n").said
    assert "SSJCB_R makes up to 449 tons of gas" in said
