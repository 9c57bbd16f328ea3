"""Scaling a run, adding it to a platform's files, and compressing it. Expected values are hand arithmetic."""

import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
from hours_kit import GRAMS, Day
from pytest import approx

import gridsurr
from gridsurr.tables import MONTHS

OHIO, MCKENZIE, WILLIAMS, RICHLAND = "39013", "38053", "38105", "30083"  # the last three are in the Williston Basin
RIGS, HEATERS = "2310000220", "2310021100"
ROWS = [(OHIO, RIGS, "CO", 1), (MCKENZIE, RIGS, "CO", 2), (WILLIAMS, HEATERS, "CO", 4), (RICHLAND, RIGS, "CO", 8)]
ROWS += [(MCKENZIE, RIGS, "NH3", 16)]


@pytest.fixture
def day(cli, tmp_path):
    return lambda *flags, rows=ROWS, at="a", **files: Day(cli, tmp_path / at, rows, *flags, **files)


@pytest.mark.parametrize(
    ("table", "co", "nh3"),
    [
        ("factor\n0.5", 7.5, 8),
        ("state,factor\nND,0", 9, 0),
        ("Basin;Scale\nwilliston;0,25", 4.5, 4),
        ("state,basin,factor\nMontana,Williston Basin,3\n,Williston,0", 25, 0),
        ("state,county,factor\nND,McKenzie County,10\nND,105,0", 29, 160),
        ("county,factor\n38053,10", 33, 160),
        (f"fips,scc,pollutant,factor\n,{RIGS},,0\n38053,{RIGS},ammonia,2", 4, 32),
        ("pollutant,factor\nCarbon monoxide,2", 30, 16),
    ],
)
def test_scale_multiplies_by_the_most_specific_row_and_the_ledger_shows_it(day, table, co, nh3):
    result = day(scale=table + "\n")
    assert result.amounts == approx({"CO": co / 28, "NH3": nh3 / 17})
    tons = result.ledger.loc["CO"]
    assert (tons["tons_in"].sum(), tons["tons_scaled"].sum()) == approx((15 * 8760, (co - 15) * 8760))
    assert gridsurr.read_inventory(result.out / "inventory-used-ff10.csv")["tons"].sum() == approx((co + nh3) * 8760)


@pytest.mark.parametrize(
    ("table", "status", "message"),
    [
        ("state,factor\nND,-1", 1, "must be 0 or more"),
        ("state,factor\nND,", 1, "line 2"),
        ("basin,factor\nWiliston,1", 1, "Did you mean Williston Basin"),
        ("state,county,factor\nOH,38053,1", 1, "not one place"),
        ("county,factor\nWashington,1", 1, "names several counties"),
        ("state,factor\nND,1\nNorth Dakota,2", 1, "another factor for the same sources"),
        ("state,factor\nTX,0", 0, "apply to no source: scale, line 2"),
        (f"state,scc,factor\nND,,0.5\n,{RIGS},0", 0, "line 2 wins over scale, line 3"),
    ],
)
def test_a_doubtful_scale_is_refused_or_warned_of(day, table, status, message):
    assert message in day(scale=table + "\n", status=status).said


HAPS = [
    (OHIO, HEATERS, "VOC", 44),
    (OHIO, HEATERS, "71432", 2),
    (OHIO, HEATERS, "110543", 3),
    (WILLIAMS, HEATERS, "VOC", 10),
]
TENTH = {"gsref": "0;A;VOC\n", "gspro": "A TOG BENZ 0.1 78 0.1\nA TOG PAR 0.9 14 0.9\n", "gscnv": "VOC TOG A 2\n"}


@pytest.mark.parametrize(
    ("table", "of_benzene", "of_the_rest"),
    [("benzene,0.5", 44 * 0.5 + 10, 54), ("benzene,0.25\nVOC,3", 44 * 0.25 + 30, 162), ("VOC,3\nhexane,3", 162, 162)],
)
def test_benzene_that_is_written_within_voc_takes_its_own_factor(day, table, of_benzene, of_the_rest):
    """A ton of VOC is two of gas, a tenth of it benzene. Only Ohio's source lists its benzene."""
    result = day(rows=HAPS, scale=f"pollutant,factor\n{table}\n", **TENTH)
    assert result.amounts == approx({"BENZ": of_benzene * 0.2 / 78, "PAR": of_the_rest * 1.8 / 14})
    if table == "benzene,0.5":
        assert "BENZ 5.00000000E-02" in (result.out / "GSPRO-used.txt").read_text()


def test_a_factor_that_no_species_can_follow_is_refused(day):
    assert (
        "Take its row out, and scale the VOC" in day(rows=HAPS, scale="pollutant,factor\nhexane,0.5\n", status=1).said
    )
    without_voc = "pollutant,factor\nbenzene,0.5\nVOC,0\n"
    assert "--integrate" in day(rows=HAPS, scale=without_voc, status=1).said
    assert day("--integrate", rows=HAPS, scale=without_voc).amounts["BENZ"] == approx(1 / 78.114)


def test_controls_take_basins():
    base = pd.DataFrame(ROWS[:4], columns=["fips", "scc", "pollutant", "tons"])
    controls = pd.DataFrame({"where": ["Williston", "MT/Williston Basin"], "reduction_percent": [75, 50]})
    future = gridsurr.project(base, year=2020, to=2030, controls=controls, scenario=pd.DataFrame({"factor": [1]}))
    assert future.inventory.set_index("fips")["tons"].to_dict() == {OHIO: 1, MCKENZIE: 0.5, WILLIAMS: 1, RICHLAND: 4}


@pytest.mark.parametrize("model", ["cmaq", "camx"])
def test_compressed_files_hold_the_same_and_resume(day, model):
    plain, packed = day(model=model), day("--compress", model=model, at="b")
    with netCDF4.Dataset(plain.path) as one, netCDF4.Dataset(packed.path) as other:
        assert (other.data_model, other["CO"].filters()["zlib"]) == ("NETCDF4_CLASSIC", True)
        for name in one.variables:
            np.testing.assert_array_equal(one[name][:], other[name][:])
    assert "none is missing" in day("--compress", model=model, at="b").said


def platform(day, folder, model="cmaq", layers=1, **changes):
    """A merged file with CO and ISOP, whose values count up. It borrows a header of ours."""
    folder.mkdir(exist_ok=True)
    ours = day(model=model, at=f"header-{model}").path
    with netCDF4.Dataset(ours) as source, netCDF4.Dataset(folder / "merged.ncf", "w", format="NETCDF3_CLASSIC") as file:
        header = {name: source.getncattr(name) for name in source.ncattrs() if "GRIDSURR" not in name}
        units = changes.pop("units", source["CO"].units)
        file.setncatts(header | {"VAR-LIST": "CO".ljust(16) + "ISOP".ljust(16), "NLAYS": np.int32(layers)} | changes)
        for name, size in source.dimensions.items():
            file.createDimension(name, None if name == "TSTEP" else layers if name == "LAY" else len(size))
        for name in {"TFLAG", "ETFLAG"} & set(source.variables):
            file.createVariable(name, "i4", source[name].dimensions)[:] = source[name][:]
        for name in ("CO", "ISOP"):
            variable = file.createVariable(name, "f4", source["CO"].dimensions)
            variable.units = units if name == "CO" else source["CO"].units
            variable[:] = np.arange(variable.size).reshape(variable.shape)
    return folder / "merged.ncf"


@pytest.mark.parametrize(("model", "layers", "flags"), [("cmaq", 1, ()), ("cmaq", 3, ("--compress",)), ("camx", 1, ())])
def test_our_day_is_added_to_the_lowest_layer_of_a_copy(day, tmp_path, model, layers, flags):
    path = platform(day, tmp_path / "platform", model, layers)
    (path.parent / "README").write_text("Not a model's file.")
    before = path.read_bytes()
    result = day("--add-to", path.parent, *flags, model=model)
    with netCDF4.Dataset(result.out / "merged.ncf") as file:
        theirs = np.arange(file["CO"].size, dtype=float).reshape(file["CO"].shape)
        ours = np.zeros_like(theirs)
        ours[:, 0, 0, 0] = GRAMS / result.seconds
        np.testing.assert_allclose(file["CO"][:], theirs + ours * 15 / 28, rtol=1e-6)
        np.testing.assert_allclose(file["NH3"][:], ours * 16 / 17, rtol=1e-6)
        np.testing.assert_array_equal(file["ISOP"][:], theirs)
        assert (file.NVARS, getattr(file, "VAR-LIST").split()) == (3, ["CO", "ISOP", "NH3"])
        assert file["TFLAG"][1].tolist() == [[2025015, 10000]] * 3
    assert "new to the platform's: NH3" in result.said and "copied as they are: ISOP" in result.said
    assert path.read_bytes() == before
    assert "none is missing" in day("--add-to", path, *flags, model=model).said
    platform(day, path.parent, model, layers, NOTE="another run")
    assert "none is missing" not in day("--add-to", path, *flags, model=model).said


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"XORIG": -492000.0}, "from -492000, 864000; ours is"),
        ({"P_ALP": 30.0}, "on another projection"),
        ({"SDATE": np.int32(2025016)}, "no file that starts on 2025-01-15"),
        ({"ITZON": np.int32(6)}, "time zone 6"),
        ({"units": "g/s"}, "CO in 'g/s', and we have it in moles/s"),
        ({"model": "camx"}, "--model camx"),
    ],
)
def test_a_platform_that_does_not_fit_is_refused(day, tmp_path, changes, message):
    result = day("--add-to", platform(day, tmp_path / "platform", **changes), status=1)
    assert message in result.said and not result.out.exists()


def test_a_platform_is_never_replaced_nor_read_in_part(day, tmp_path):
    (tmp_path / "a").mkdir()
    path = platform(day, tmp_path / "a" / "out")
    before = path.read_bytes()
    assert "would replace it" in day("--add-to", path, status=1).said and path.read_bytes() == before
    with netCDF4.Dataset(shutil.copy(path, other := path.with_name("other.ncf")), "a") as file:
        file["TFLAG"][3] = 0
    assert "several files for 2025-01-15" in day("--add-to", path.parent, at="b", status=1).said
    assert "24 or 25 hours" in day("--add-to", other, at="b", status=1).said
    other.write_bytes(before[:-30])
    assert "cut short" in day("--add-to", other, at="b", status=1).said
    other.write_bytes(b"\0\0\x010EMISSIONS")
    assert "Fortran binary" in day("--add-to", other, at="b", status=1).said


@pytest.mark.filterwarnings("ignore::gridsurr.GridsurrWarning")
@pytest.mark.parametrize("others", [31.0, None], ids=["a year by months", "January alone"])
def test_monthly_tons_are_scaled_and_integrated_month_by_month(others):
    """Half of 44 tons an hour of VOC, less half of 4 of benzene, leave 20. In the profile, 32 give 26 of PAR."""
    tons = pd.DataFrame({"fips": MCKENZIE, "scc": HEATERS, "pollutant": ["VOC", "71432"], "jan": [44 * 744, 4 * 744]})
    tons = tons.assign(**dict.fromkeys(MONTHS[1:], others), year=2025).assign(
        tons=lambda t: t[list(MONTHS)].sum(axis=1)
    )
    wells = pd.DataFrame({"longitude": [-103.4], "latitude": 47.8, "gas_mcf": 1})
    run, day = gridsurr.run(wells, inventory=tons, grids=["WRAP36"]), dict.fromkeys(("start", "end"), "2025-01-15")
    result = gridsurr.model_ready(
        run, grid="WRAP36", model="camx", integrate=True, scale=pd.DataFrame({"factor": [0.5]}), **day
    )
    first = result.day("2025-01-15").isel(time=0).sum() / GRAMS
    assert (float(first["BENZ"]), float(first["PAR"])) == approx((2 / 78.114, 20 / 32 * 26 / 14), rel=1e-6)
    voc = result.totals.set_index("pollutant").loc["VOC"]
    assert voc["tons_integrated"] == approx(0.5 * tons["tons"][1]) and abs(voc["tons_calendar"]) < 1e-6
