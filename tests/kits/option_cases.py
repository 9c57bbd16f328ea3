"""For each option, a call in which it must matter, and the synthetic files of those calls. See test_every_option.py.

To add an option, add its row to `CASES`; or to `IN_ONE_COMMAND`, where one command needs a case of its own.
"""

import shutil
from pathlib import Path
from typing import NamedTuple

import geopandas
import netCDF4
import pandas as pd
import shapely
import xarray

ROOT = Path(__file__).resolve().parents[2]
GAS, OIL, HEATERS = "2310020600", "2310010200", "2310021100"


class Case(NamedTuple):
    """The option's ``value``, the settings that both calls have ``beside`` it, and the words of a due refusal."""

    value: object
    beside: dict
    refused: str = ""


def case(value=True, refused="", **beside):
    return Case(value, beside, refused)


def wells(*rows, header="api,longitude,latitude,well_type,oil_bbl,gas_mcf,water_bbl,spud_date"):
    return "\n".join([header, *rows]) + "\n"


def tons(*rows, more=""):
    return f"fips,scc,pollutant,tons{more}\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def platform_grid(cells):
    return "#GRID WRAP36 -2736000 -2088000 36000 36000 148 112 1 LAMBERT meters 33 45 -97 -97 40\n" + cells


FIRST, SECOND = "4903500001,-109.8,42.7,gas,20,300,5,2002-03-01", "4903500002,-109.3,42.4,oil,90,100,7,2001-05-01"
TONS = [("56035", GAS, "NOX", 8), ("56035", OIL, "VOC", 30), ("56035", OIL, "71432", 1), ("08123", GAS, "NOX", 5)]
TEXTS = {
    "wells.csv": wells(FIRST, SECOND, "0512300001,-104.8,40.6,gas,1,70,2,2002-06-01"),
    "gas-only.csv": wells(FIRST.replace(",20,", ",0,")),
    "later-wells.csv": wells(FIRST.replace(",300,", ",900,").replace("2002-", "2018-")),
    "rigs.csv": tons(("56035", "2310000220", "NOX", 8)),
    "fewer.csv": wells(FIRST),
    "matches.csv": "scc,category\n310004,none\n",
    "point-heaters.csv": tons(("56035", "31000404", "NOX", 0.1)),
    "metres.csv": wells(
        "1,598000,4728000,gas,20,300,5,", header="api,x,y,well_type,oil_bbl,gas_mcf,water_bbl,spud_date"
    ),
    "unsigned.csv": wells(FIRST, "2,109.3,42.4,gas,1,900,0,").replace("4903500001", "1"),
    "two-gases.csv": wells(f"{FIRST},40", f"{SECOND},900").replace("spud_date", "spud_date,other"),
    "two-places.csv": wells(f"{FIRST},-109.7").replace("spud_date", "spud_date,other"),
    "points.csv": wells(FIRST, SECOND)
    .replace(",", ";")
    .replace(";300;", ";3.000;")
    .replace("-109.", "-109,")
    .replace("42.", "42,"),
    "coded.csv": wells(FIRST, SECOND).replace(",gas,", ",ZZ,").replace(",20,", ",2000,"),
    "codes.csv": "field,code,meaning\ntype,ZZ,cbm\n",
    "sold.csv": wells("4903500001,-109.8,42.7,,2,,5,2002-03-01,300", f"{SECOND},100").replace(
        "spud_date", "spud_date,gas_sold_mcf"
    ),
    "outside.csv": wells(f"{FIRST},56035", "4903500002,-109.3,42.2,gas,9,100,7,,56035").replace(
        "spud_date", "spud_date,fips"
    ),
    "far.csv": wells("1,-109.3,42.4,gas,9,100,7,,56023", "2,-110.5,42.0,gas,1,10,0,,56023").replace(
        "_date", "_date,fips"
    ),
    "untyped.csv": wells(FIRST, SECOND).replace(",gas,", ",,").replace(",oil,", ",,"),
    "january.csv": wells(f"{FIRST},1", f"{SECOND},1").replace("spud_date", "spud_date,month"),
    "months.csv": wells(f"{FIRST},1", f"{SECOND},1", f"{SECOND},2").replace("spud_date", "spud_date,month"),
    "years.csv": wells(f"{FIRST},2002", f"{SECOND},2003").replace("spud_date", "spud_date,year"),
    "wind-river.csv": wells("4901300001,-108.3,43.1,gas,20,300,5,2002-03-01"),
    "tons.csv": tons(*TONS),
    "other-tons.csv": tons(("56035", GAS, "NOX", 3)),
    "heaters.csv": tons(("56035", HEATERS, "NOX", 0.5)),
    "point-tons.csv": tons(("56035", GAS, "NOX", "1.500")).replace(",", ";"),
    "january-tons.csv": tons(("56035", GAS, "NOX", 8, 1), more=",month"),
    "far-tons.csv": tons(("56035", GAS, "NOX", 8), ("56999", GAS, "NOX", 3)),
    "agref.txt": f"000000,{GAS},686\n000000,{OIL},686\n",
    "definitions.toml": 'format = 2\n[[surrogate]]\ncode = 685\nweight = "water_bbl"\n',
    "GRIDDESC": "' '\n'LL'\n1 0 0 0 0 0\n'LAM'\n2 33 45 -97 -97 40\n' '\n'DEGREES'\n'LL' -111 40 1 1 8 4 1\n"
    "'WRAP36'\n'LAM' -1296000 0 72000 72000 12 7 1\n' '\n",
    "factors.csv": "name,where,value,unit,source\ncompletions.VOC,56035,20,ton/completion,synthetic\n"
    "compressors.engine_rate,WY,4,g/hp-hr,synthetic\n",
    "basin-factors.csv": "name,where,value,unit,source\ncompressors.engine_rate,Anadarko,4,g/hp-hr,synthetic\n",
    "activity.csv": "fips,gas_mcf\n56035,900000\n",
    "wind-activity.csv": "fips,wells,gas_wells,gas_mcf,spuds\n56013,949,702,193620695,91\n",
    "survey.csv": (ROOT / "examples/methods/wind-river-survey.csv").read_text(),
    "wind-factors.csv": (ROOT / "examples/methods/wind-river-factors.csv").read_text(),
    "basins.csv": "fips,basin\n56035,Anadarko\n08123,Anadarko\n",
    "growth.csv": "fips,factor\nWY,2\nCO,3\n",
    "no-growth.csv": "fips,factor\nWY,1\nCO,1\n",
    "forecast.csv": "fips,year,gas_mcf\nWY,2002,10\nWY,2018,70\n",
    "controls.csv": f"fips,scc,pollutant,reduction_percent\nWY,{GAS},NOX,40\n",
    "plans.csv": "plan,start_year,end_year,oil_wells,gas_wells,cbm_wells\nA,2003,2018,4,9,2\n",
    "other-plans.csv": "plan,start_year,end_year,oil_wells,gas_wells,cbm_wells\nA,2003,2018,5,50,2\n",
    "none-plugged.csv": "fips,gas_wells\n56035,0\n",
    "plugged.csv": "fips,oil_wells,gas_wells\n56035,0.01,0.03\n",
    "planned.csv": tons(*[("56035", scc, "NOX", 2) for scc in (HEATERS, GAS, "2310010100", "2310023000")]),
    "tref.csv": "0,0,,,,,0,MONTHLY,A\n0,0,,,,,0,WEEKLY,A\n0,0,,,,,0,ALLDAY,A\n2310020000,0,,,,,0,ALLDAY,B\n",
    "daily-tref.csv": "0,0,,,,,0,MONTHLY,A\n0,0,,,,,0,DAILY,A\n0,0,,,,,0,ALLDAY,A\n",
    **{f"{size}.csv": f"A{',1' * (size - 1)},9\nB,9{',1' * (size - 1)}\n" for size in (7, 12, 24)},
    **{f"{size}-other.csv": f"A,5{',1' * (size - 1)}\nB{',1' * size}\n" for size in (7, 12, 24)},
    "days.csv": f"A,6{',1' * 30}\nA,7,4{',1' * 30}\n",
    "other-days.csv": f"A,6{',1' * 30}\nA,7,9{',1' * 30}\n",
    "holidays.txt": "0 7 1 2002 Sunday\n",
    "costcy.txt": "/COUNTY/\n" + "".join(f"{'':25}0{fips}{'':8}EST\n" for fips in ("56035", "08123")),
    "nhapexclude.txt": f"/EXCLUDE/\n056035,{OIL}\n/END/\n",
    "invtable.txt": f"{'CO':<16}{'71432':<25}Y {'1':<6}N N N N     tons/yr\n",
    "gspro.txt": "A;TOG;PAR;1;14;1\nB;TOG;OLE;1;28;1\n",
    "other-gspro.txt": "A;TOG;ETH;1;28;1\n",
    "gsref.txt": f"{OIL};A;VOC\n",
    "other-gsref.txt": f"{OIL};B;VOC\n",
    "combo-gsref.txt": f"{OIL};COMBO;VOC\n",
    "gscnv.txt": "VOC;TOG;A;2\nVOC;TOG;B;3\n",
    "other-gscnv.txt": "VOC;TOG;A;1.5\n",
    "combo.txt": "VOC;0;0;2;A;0.3;B;0.7\n",
    "scale.csv": "factor\n0.5\n",
    "gas.csv": "component,mole percent\nmethane,80\npropane,15\nbenzene,5\n",
    "other-gas.csv": "component,percent\nmethane,50\npropane,50\n",
    "platform/SRGDESC": platform_grid('USA,696,"Gas production",gas.txt\nUSA,694,"Oil production",oil.txt\n'),
    "platform/other-SRGDESC": platform_grid('USA,696,"Gas production",gas.txt\n'),
    "platform/AGREF": f"000000,{GAS},696\n000000,{OIL},694\n",
    "platform/other-AGREF": f"000000,{GAS},696\n",
    "platform/gas.txt": platform_grid("696 56035 40 60 1\n696 08123 50 50 1\n"),
    "platform/oil.txt": platform_grid("694 56035 40 60 1\n694 08123 50 50 1\n"),
    "larger/gas.txt": platform_grid("696 56035 40 60 1 ! 9e6 9e6\n"),
    "larger/oil.txt": platform_grid("694 56035 40 60 1\n"),
}
AROUND_FIRST, AROUND_SECOND = (-110, 42.55, -109.6, 42.9), (-109.5, 42.3, -109.1, 42.5)
LAYERS = {
    "lands.gpkg": {
        "NAME": ["A", "B"],
        "other": ["C", "D"],
        "LSAD": ["86", "88"],
        "boxes": [AROUND_FIRST, AROUND_SECOND],
    },
    "named-lands.gpkg": {"NAME": ["A", "B"], "other": ["", "D"], "boxes": [AROUND_FIRST, AROUND_SECOND]},
    "counties.gpkg": {"fips": ["56035", "56999"], "other": ["56998", "56035"], "boxes": [AROUND_FIRST, AROUND_SECOND]},
    "areas.gpkg": {
        "name": ["A", "B"],
        "title": ["C", "D"],
        "other": ["B", "A"],
        "boxes": [AROUND_FIRST, AROUND_SECOND],
    },
    "wide-areas.gpkg": {"name": ["A"], "boxes": [(-110, 42.3, -109.1, 42.9)]},
    "layer.gpkg": {"size": [1, 9], "boxes": [AROUND_FIRST, AROUND_SECOND]},
}
DAY = "--grid WRAP36 --start 2002-07-01 --end 2002-07-01 --model cmaq --no-maps"
FOLDERS = {
    "run": "run wells.csv --year 2002 --inventory tons.csv --grid WRAP36 --grid WRAP12 --by-scc --no-maps",
    "small": "run wells.csv --year 2002 --inventory tons.csv --griddesc GRIDDESC --grid WRAP36 "
    "--grid DEGREES --no-maps",
    "other-run": "run fewer.csv --year 2002 --inventory other-tons.csv --grid WRAP36 --no-maps",
    "january-run": "run fewer.csv --year 2002 --inventory january-tons.csv --grid WRAP36 --no-maps",
    "alone": "allocate --inventory tons.csv --surrogates run/WRAP36 --no-maps",
    "degrees": "surrogates wells.csv --year 2002 --griddesc GRIDDESC --grid DEGREES",
    "gas-only": "surrogates gas-only.csv --grid WRAP36",
    "wrf": "surrogates wells.csv --year 2002 --griddesc namelist.wps --grid d01",
    "base": "inventory fewer.csv --year 2002 --method wrap --no-maps",
    "future": "project tons.csv --year 2002 --to 2018 --scenario growth.csv --no-maps",
    "day": f"model-ready --from small {DAY}",
}


def make_files(cli):
    """Write all that the cases name into the working folder."""
    for name, text in TEXTS.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    for name, columns in LAYERS.items():
        shapes = [shapely.box(*box) for box in columns["boxes"]]
        geopandas.GeoDataFrame(columns, geometry=shapes, crs=4269).drop(columns="boxes").to_file(name)
    for name, sheets in {"wells.xlsx": ("wells.csv", "fewer.csv"), "tons.xlsx": ("tons.csv", "other-tons.csv")}.items():
        with pd.ExcelWriter(name) as book:
            for sheet, file in zip("ab", sheets, strict=True):
                pd.read_csv(file, dtype=str).to_excel(book, sheet_name=sheet, index=False)
    rates = {name: (("lat", "lon"), [[n, 1], [2, 3]], {"units": "kg/yr"}) for n, name in enumerate("ab")}
    xarray.Dataset(rates, {"lat": [42, 43], "lon": [-110, -109]}).to_netcdf("foreign.nc")
    shutil.copy(ROOT / "examples/wrf/namelist.wps", ".")
    shutil.copytree(ROOT / "examples/surrogate-tool", "tool")
    for name, line in FOLDERS.items():
        cli(*line.split(), "--out", name)
    with netCDF4.Dataset(shutil.copy(next(Path("day").glob("*.nc")), "merged.ncf"), "a") as file:
        file.delncattr("GRIDSURR_INPUTS")


WELLS = {"wells": "wells.csv", "year": 2002}
QUIET = {"out": "out", "no_maps": True}
# The settings of each command's call, unless a case gives others. None takes one away.
BASES = {
    "demo": QUIET,
    "inspect": {"files": "wells.csv", "year": 2002},
    "grids": {"out": "out"},
    "run": WELLS | QUIET | {"inventory": "tons.csv", "griddesc": "GRIDDESC", "grids": "WRAP36"},
    "surrogates": WELLS | {"grids": "WRAP36", "fill": "none", "out": "out"},
    "allocate": QUIET | {"inventory": "tons.csv", "surrogates": "run/WRAP36"},
    "inventory": WELLS | QUIET | {"method": "wrap"},
    "project": QUIET | {"base": "tons.csv", "year": 2002, "to": 2018, "scenario": "growth.csv"},
    "compare-inventories": QUIET | {"first": "tons.csv", "second": "other-tons.csv"},
    "model-ready": QUIET
    | {"run": "small", "grid": "WRAP36", "start": "2002-07-01", "end": "2002-07-01", "model": "cmaq"},
    "gas-profile": {"analysis": "gas.csv", "out": "out"},
    "add-to-platform": {"surrogates": "run/WRAP36", "srgdesc": "platform/SRGDESC", "agref": "platform/AGREF"}
    | QUIET
    | {"renumber": "auto"},
    "compare": QUIET | {"a": "run/WRAP36", "b": "other-run/WRAP36"},
    "regrid": {"surrogates": "run/WRAP12", "grid": "WRAP36", "out": "out"},
    "summarise": {"surrogates": "run/WRAP36", "out": "out"},
    "explain": WELLS | {"method": "wrap", "county": "56035"},
    "map": {"source": "alone", "pollutants": "NOX", "out": "out"},
    "check": {"files": "run"},
}
METHOD = {"method": "wrap", "inventory": None}
WIND_RIVER = METHOD | {
    "method": "wind-river",
    "wells": "wind-river.csv",
    "county": "56013",
    "factors": "wind-factors.csv",
    "activity": "wind-activity.csv",
}
PLANS = {
    "base": "planned.csv",
    "plans": "plans.csv",
    "plan_areas": "wide-areas.gpkg",
    "plugged": "none-plugged.csv",
    "wells": "wells.csv",
    "scenario": "wrap-2018",
}
LAYER = {"wells": None, "year": None, "layer": "layer.gpkg", "code": 700}
WRF = {"griddesc": "namelist.wps", "grids": "d01"}
HOURS = {"tref": "tref.csv", "tpro_monthly": "12.csv", "tpro_weekly": "7.csv", "tpro_hourly": "24.csv"}
SPECIES = {"gspro": "gspro.txt", "gsref": "gsref.txt", "gscnv": "gscnv.txt"}
CELL = {
    "wells": None,
    "year": None,
    "method": None,
    "county": None,
    "run": "run",
    "grid": "WRAP36",
    "cell": "-109.8,42.7",
}
PICTURE = {"out": "out/map.png", "dpi": 30}
# A command that has no need of wells is given some in the cases of `OF_WELLS`.
WITH_WELLS = {"project": PLANS, "map": WELLS}
ONLY_TRIBAL = {"tribal_wells": "only"}
OF_WELLS = {
    "wells": case("fewer.csv"),
    "year": case(2003, wells="years.csv"),
    "period": case("jan"),
    "crs": case("EPSG:26912", wells="metres.csv"),
    "state": case("WY", wells="unsigned.csv"),
    "columns": case("gas_mcf=other", wells="two-gases.csv"),
    "sheet": case("b", wells="wells.xlsx", sheet="a"),
    "decimal": case("point", wells="points.csv", refused="decimal"),
    "well_codes": case("codes.csv", wells="coded.csv", codes="epa"),
    "where": case("gas_mcf < 200"),
    "no_sold": case(wells="sold.csv"),
    "county_tolerance": case(0, wells="outside.csv"),
    "gas_well_ratio": case(0.5, wells="untyped.csv", codes="epa"),
    "counties": case("counties.gpkg"),
    "county_column": case("other", counties="counties.gpkg"),
    "tribal": case("lands.gpkg"),
    "tribal_column": case("other", tribal="named-lands.gpkg"),
    "tribal_statistical": case(tribal="lands.gpkg"),
}
CASES = {
    # What is read and written
    "out": case("out/elsewhere"),
    "overwrite": case(),
    "no_maps": case(no_maps=None),
    "scheduler": case("a-mock", refused="No Dask scheduler answers"),
    "workers": case(2, refused="No Dask scheduler answers"),
    "inventory": case("other-tons.csv"),
    "inventory_sheet": case("b", inventory="tons.xlsx", base="tons.xlsx", inventory_sheet="a"),
    "only_scc": case("231002"),
    "only_state": case("WY"),
    "annualise": case(inventory="january-tons.csv", base="january-tons.csv", wells="january.csv"),
    "by_scc": case(),
    "by_well": case(**METHOD),
    "geotiff": case(),
    "geopackage": case(),
    "flux": case(griddesc="GRIDDESC", grids="DEGREES", surrogates="degrees/DEGREES"),
    "save": case("out/inputs.toml"),
    "flagged": case("out/flagged.csv"),
    "template": case("out/form.csv", wells=None, out=None, year=None, no_maps=None),
    # Grids and surrogates
    "grids": case("WRAP12"),
    "griddesc": case("GRIDDESC", griddesc=None),
    "btrim": case(2, **WRF),
    "wrf_ref_lat": case(43, **WRF),
    "earth_radius": case(6_300_000, griddesc=None),
    "codes": case("epa"),
    "definitions": case("definitions.toml"),
    "renumber": case("685=885"),
    "fill": case("all", **WRF),
    "monthly": case(wells="months.csv"),
    "agref": case("agref.txt"),
    "maps": case(),
    "control": case("tool/control_variables.csv", wells=None, year=None, grids=None, fill=None),
    "layer": case("areas.gpkg", **LAYER),
    "weight": case("size", **LAYER),
    "code": case(701, **LAYER),
    "name": case("Other", **LAYER),
    "sccs": case(GAS, **LAYER),
    "surrogates": case("other-run/WRAP36"),
    # Methods
    "method": case("ghgi", **METHOD),
    "factors": case("factors.csv", **METHOD),
    "activity": case("activity.csv", **METHOD),
    "survey": case("survey.csv", **WIND_RIVER),
    "basins": case("basins.csv", factors="basin-factors.csv", **METHOD),
    "point_sources": case("heaters.csv", **METHOD),
    "point_matches": case("matches.csv", **METHOD, point_sources="point-heaters.csv"),
    "supplied": case("heaters.csv", **METHOD),
    "tribal_wells": case("exclude", tribal="lands.gpkg", **METHOD),
    "no_derived_factors": case(survey="survey.csv", **WIND_RIVER),
    # Projection
    "base": case("other-tons.csv"),
    "to": case(2030),
    "scenario": case("no-growth.csv"),
    "forecast": case("forecast.csv"),
    "controls": case("controls.csv", **METHOD),
    "plans": case("other-plans.csv", **PLANS),
    "plan_areas": case("areas.gpkg", **PLANS),
    "plan_column": case("other", **PLANS | {"plan_areas": "areas.gpkg"}),
    "new_wells": case("later-wells.csv", wells="wells.csv"),
    "nonroad": case(base="rigs.csv"),
    "plugged": case("plugged.csv", **PLANS),
    "first": case("heaters.csv"),
    "second": case("heaters.csv"),
    # Hours and species
    "run": case("other-run"),
    "grid": case("DEGREES"),
    "start": case("2002-06-30"),
    "end": case("2002-07-02"),
    "model": case("camx"),
    "tref": case("tref.csv", **HOURS | {"tref": None}),
    "tpro_monthly": case("12-other.csv", **HOURS),
    "tpro_weekly": case("7-other.csv", **HOURS),
    "tpro_hourly": case("24-other.csv", **HOURS),
    "tpro_daily": case("other-days.csv", **HOURS | {"tref": "daily-tref.csv", "tpro_daily": "days.csv"}),
    "holidays": case("holidays.txt", **HOURS),
    "costcy": case("costcy.txt", **HOURS),
    "daylight": case("off", **HOURS),
    "full_scc_only": case(**HOURS),
    "mechanism": case("CB6r4", refused="CB6r4"),
    "integrate": case(),
    "nhapexclude": case("nhapexclude.txt", integrate=True),
    "invtable": case("invtable.txt"),
    "gspro": case("other-gspro.txt", **SPECIES),
    "gsref": case("other-gsref.txt", **SPECIES),
    "gscnv": case("other-gscnv.txt", **SPECIES),
    "gspro_combo": case("combo.txt", **SPECIES | {"gsref": "combo-gsref.txt"}),
    "pass_through": case("VOC"),
    "leave_out": case("VOC"),
    "scale": case("scale.csv"),
    "add_to": case("merged.ncf"),
    "compress": case(),
    "tag": case("sector"),
    "wrf_domain": case("namelist.wps", refused="is not WRF's domain", model="wrf-chem"),
    "analysis": case("other-gas.csv", basis="mole"),
    "basis": case("weight", analysis="other-gas.csv", basis="mole"),
    "regions": case("WY"),
    # Sets of surrogates
    "srgdesc": case("platform/other-SRGDESC", agref="platform/other-AGREF"),
    "srgpro_path": case("larger"),
    "states": case("WY"),
    "with_fallbacks": case(surrogates="gas-only/WRAP36"),
    "with_partial": case(srgpro_path="larger"),
    "a": case("other-run/WRAP36"),
    "b": case("run/WRAP36"),
    "pairs": case("685=686"),
    "by": case("county"),
    # Accounts and maps
    "cell": case("-109.3,42.4", **CELL),
    "county": case("08123"),
    "well": case("4903500002", county=None, well="4903500001"),
    "scc": case(HEATERS),
    "pollutant": case("NOX"),
    "source": case("other-run"),
    "pollutants": case("VOC"),
    "minus": case("other-run"),
    "growth": case(source="future"),
    "extent": case("Colorado", **PICTURE),
    "units": case("tons"),
    "colour_range": case("1,9", **PICTURE),
    "colours": case("viridis", **PICTURE),
    "outlines": case("areas.gpkg"),
    "outline_column": case("other", outlines="areas.gpkg", **PICTURE),
    "graticule": case(**PICTURE),
    "labels": case(["x", "y"], minus="other-run"),
    "no_subtitle": case(**PICTURE),
    "no_footer": case(**PICTURE),
    "minus_variables": case("b", minus="foreign.nc", minus_variables="a"),
    "beside": case("other-run", **PICTURE),
    "geotiff_units": case("kg/km2", geotiff=True),
    "linear": case(**PICTURE),
    "title": case("Other", **PICTURE),
    "size": case("4,3", **PICTURE),
    "dpi": case(31, **PICTURE),
    "format": case("svg", dpi=30),
}
OF_INVENTORIES = {
    "period": case("jan"),
    "decimal": case(
        "point", inventory="point-tons.csv", base="point-tons.csv", first="point-tons.csv", decimal="comma"
    ),
}
IN_ONE_COMMAND = {
    "inspect": {
        "files": case("fewer.csv"),
        "county_column": case("other", counties="counties.gpkg", files="outside.csv"),
        "overwrite": case(flagged="out/flagged.csv"),
        "only_scc": case("231002", files="tons.csv", year=None),
        "only_state": case("WY", files="tons.csv", year=None),
    },
    "grids": {"earth_radius": case(6_300_000, out=None)},
    "run": OF_INVENTORIES,
    "surrogates": {"no_maps": case(maps=True), "where": case("size > 5", **LAYER)},
    "allocate": OF_INVENTORIES
    | {
        "year": case(2020),
        "counties": case("counties.gpkg", inventory="far-tons.csv"),
        "county_column": case("other", counties="counties.gpkg", inventory="far-tons.csv"),
    },
    "project": OF_INVENTORIES
    | {
        "controls": case("controls.csv"),
        "tribal_column": case("other"),
        "tribal_statistical": case(),
        "year": case(2003),
        "annualise": case(base="january-tons.csv"),
    },
    "compare-inventories": OF_INVENTORIES | {"annualise": case(first="january-tons.csv")},
    "model-ready": {
        "period": case("jul"),
        "annualise": case(run="january-run"),
        "areas": case("wide-areas.gpkg", tag="area", areas="areas.gpkg"),
        "area_column": case("other", tag="area", areas="areas.gpkg"),
        "radius": case(40, tag="area", areas="areas.gpkg"),
    },
    "gas-profile": {"name": case("OTHER"), "sccs": case(GAS)},
    "compare": {
        "labels": case(["x", "y"], no_maps=None),
        **{
            name: case(value, no_maps=None, outlines=None if name == "outlines" else "areas.gpkg")
            for name, value in {
                "extent": "Colorado",
                "outlines": "areas.gpkg",
                "outline_column": "title",
                "colour_range": "-1,9",
                "colours": "viridis",
                "title": "Other",
                "size": "4",
                "dpi": 31,
                "format": "svg",
                **dict.fromkeys(("graticule", "linear", "no_subtitle", "no_footer"), True),
            }.items()
        },
    },
    "add-to-platform": {
        "surrogates": case("other-run/WRAP36"),
        "agref": case("platform/other-AGREF"),
        "renumber": case(["685=885", "686=886"]),
        "in_place": case(renumber="685=696"),
    },
    "regrid": {
        "grid": case("WRAP12"),
        "surrogates": case("other-run/WRAP36"),
        "btrim": case(2, surrogates="wrf/d01", griddesc="namelist.wps", grid="d01"),
        "wrf_ref_lat": case(43, "does not nest", surrogates="wrf/d01", griddesc="namelist.wps", grid="d01"),
    },
    "summarise": {
        "basins": case("basins.csv", by="basin"),
        "areas": case("areas.gpkg"),
        "area_column": case("other", areas="areas.gpkg"),
        "radius": case(40, areas="areas.gpkg"),
        "mask": case(areas="areas.gpkg"),
    },
    "explain": {
        "run": case("base", wells=None, year=None, method=None),
        "grid": case("WRAP12", **CELL),
        "tribal": case("lands.gpkg", **ONLY_TRIBAL),
        "tribal_column": case("other", tribal="named-lands.gpkg", **ONLY_TRIBAL),
        "tribal_statistical": case(tribal="lands.gpkg", **ONLY_TRIBAL),
        "county_tolerance": case(
            500, wells="far.csv", county="56023", tribal="named-lands.gpkg", tribal_wells="exclude"
        ),
    },
    "map": {
        "period": case("2003-01", wells="years.csv"),
        "columns": case("longitude=other", wells="two-places.csv"),
        "decimal": case("point", source="point-tons.csv", decimal="comma"),
        "grids": case("WRAP12", source="run"),
        "sccs": case(GAS, source="run", grids="WRAP36"),
    },
    "check": {"files": case("other-run")},
}


def case_of(command, name):
    """The case of one command's option. An option that has none raises a KeyError."""
    if name in IN_ONE_COMMAND.get(command, {}):
        return IN_ONE_COMMAND[command][name]
    if name in OF_WELLS:
        found = OF_WELLS[name]
        beside = WITH_WELLS.get(command, {}) | found.beside
        return found._replace(beside=beside | ({"files": beside["wells"]} if "wells" in beside else {}))
    return CASES[name]
