"""Well files as agencies publish them. Expected values are hand arithmetic on the small synthetic files here."""

import gzip
import zipfile

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest
import shapely
from wells_kit import GARFIELD, PLAIN, RESAVED, WELD, Read

from gridsurr.errors import GridsurrError
from gridsurr.tabular.readers import delimited
from gridsurr.wells.rows import folding


def plain_frame():
    rows = [line.split(",") for line in PLAIN.split()]
    numbers = dict.fromkeys(["longitude", "latitude", "oil_bbl", "gas_mcf"], float)
    return pd.DataFrame(rows[1:], columns=rows[0]).astype(numbers)


def plain_layer():
    frame = plain_frame()
    points = shapely.points(frame.pop("longitude"), frame.pop("latitude"))
    return geopandas.GeoDataFrame(frame, geometry=points, crs="EPSG:4269")


def test_a_clean_file_is_read_whole_with_nothing_to_say(read):
    wells = read(PLAIN)
    assert wells.is_plain() and wells["line"] == [2, 3] and not wells.said and wells.flagged.empty


@pytest.mark.parametrize("name", RESAVED)
def test_a_resaved_file_gives_the_clean_result(read, name):
    assert read(RESAVED[name]).is_plain()


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "geoparquet", "shp", "gpkg", "geojson", "gdb"])
def test_every_format_gives_the_clean_result(tmp_path, suffix, zipped):
    (folder := tmp_path / "data").mkdir()
    path = folder / f"wells.{suffix.replace('geoparquet', 'parquet')}"
    if suffix == "xlsx":
        plain_frame().to_excel(path, index=False)
    elif "parquet" in suffix:
        (plain_frame() if suffix == "parquet" else plain_layer()).to_parquet(path)
    else:
        plain_layer().to_file(path, driver="OpenFileGDB" if suffix == "gdb" else None)
    if zipped:
        with zipfile.ZipFile(path := tmp_path / "wells.zip", "w") as archive:
            for file in folder.rglob("*"):
                archive.write(file, file.relative_to(folder))
    assert Read([path]).table.round(6).pipe(lambda t: t[["fips", "gas_mcf", "lon"]].to_numpy().tolist()) == [
        ["08123", 30, -104.5], ["08045", 45000, -107.9],
    ]  # fmt: skip


def test_text_cells_with_decimal_commas_in_a_workbook(tmp_path):
    plain_frame().assign(oil_bbl=["1.200,5", "7"], gas_mcf=["30", "45.000"]).to_excel(
        tmp_path / "text.xlsx", index=False
    )
    assert Read([tmp_path / "text.xlsx"]).is_plain()


def test_a_layer_of_laterals_is_placed_by_its_surface_columns(tmp_path):
    lines = [shapely.LineString([(-104.5, 40.4), (-104.5, 40.42)])] * 2
    geopandas.GeoDataFrame(plain_frame(), geometry=lines, crs="EPSG:4269").to_file(tmp_path / "laterals.gpkg")
    assert Read([tmp_path / "laterals.gpkg"]).is_plain()


def test_the_sheet_is_found_or_named_and_a_tie_is_refused(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Read me first"]}).to_excel(book, sheet_name="Notes", index=False)
        plain_frame().to_excel(book, sheet_name="Wells", index=False, startrow=3)
    assert Read([path]).is_plain()
    with pd.ExcelWriter(path, mode="a") as book:
        plain_frame().assign(gas_mcf=1).to_excel(book, sheet_name="More", index=False)
    with pytest.raises(GridsurrError, match=r"Wells, More.*`sheet=`"):
        Read([path])
    assert Read([path], sheet="more")["gas_mcf"] == [1, 1]


def test_blocks_and_scratch_files_lose_no_row(read, monkeypatch):
    rows = [f'05123{n:05d},{WELD},2020,{month},"a, ""b""\nc",{n + month}' for month in (1, 2, 3) for n in range(1, 301)]
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 9_000)
    monkeypatch.setattr(folding, "MOST_PLAIN_ROWS", 100)
    wells = read("api,lon,lat,year,month,remark,gas\n" + "\n".join(rows))
    assert wells["gas_mcf"] == [3 * n + 6 for n in range(1, 301)]
    assert wells["line"] == list(range(2, 602, 2))


# Columns


@pytest.mark.parametrize(
    ("header", "column", "expected"),
    [
        ("Gas (MMCF)", "gas_mcf", 2000),
        ("gas_e3m3", "gas_mcf", 70.62933),  # 1 m3 is 35.314667 cubic feet
        ("Gas m³", "gas_mcf", 0.07062933),
        ("Oil (m3)", "oil_bbl", 12.57962),  # a barrel is 0.158987295 m3
        ("Total Depth (m)", "depth_ft", 6.56168),
    ],
)
def test_units_in_a_name_are_converted(read, header, column, expected):
    assert read(f"lon,lat,{header}\n{WELD},2\n")[column] == [pytest.approx(expected, rel=1e-6)]


def test_units_under_the_header_or_in_the_title_are_converted(read):
    wells = read(f"api,lon,lat,oil,gas,depth\n,deg,deg,bbl,MMCF,m\n0512300001,{WELD},5,2,304.8\n")
    assert (wells["oil_bbl"], wells["gas_mcf"], wells["depth_ft"]) == ([5], [2000], [pytest.approx(1000)])
    wells = read(f"Production (oil in barrels and gas in MMCF)\nlon,lat,oil,gas\n{WELD},5,2\n")
    assert (wells["oil_bbl"], wells["gas_mcf"]) == ([5], [2000]) and "by the title" in wells.said


# Headers as the commissions publish them, each with oil 1, gas 2 and water 3 of the well 05-123-00001.
AGENCIES = {
    "CO": "report_year=2020,report_month=1,api_county_code=123,api_seq_num=1,sidetrack_num=00,formation_code=NBRR,"
    "oil_prod=1,oil_sales=9,gas_prod=2,gas_sales=9,gas_used_on_lease=9,flared_vented=9,water_prod=3,Prod_days=9",
    "WY": "Apino=12300001,Wellclass=G,Jan_oil=1,Jan_gas=1,Jan_water=3,Feb_oil=0,Feb_gas=1,Feb_water=0",
    "UT": "ReportPeriod=01/01/2020,API=0512300001,WellType=GW,DaysProd=9,Oil=1,Gas=2,Water=3",
    "MT": "Rpt_Date=1/31/2020,API_WellNo=05123000010000,ST_FMTN_CD=BAK,BBLS_OIL_COND=1,MCF_GAS=2,BBLS_WTR=3",
    "TX": "API_COUNTY_CODE=123,API_UNIQUE_NO=00001,CYCLE_YEAR=2020,LEASE_OIL_PROD_VOL=0.5,LEASE_COND_PROD_VOL=0.5,"
    "LEASE_GAS_PROD_VOL=1,LEASE_CSGD_PROD_VOL=1,WATER=3",
    "PA": "PERMIT_NUM=123-00001,WELL_CODE_DESC=GAS,GAS_QUANTITY=2,GAS_OPERATING_DAYS=9,CONDENSATE_QUANTITY=1,"
    "OIL_QUANTITY=0,OIL_OPERATING_DAYS=9,WATER=3",
    "WV": "Year=2020,API=0512300001,Jan_Gas=1,Feb_Gas=1,Total_Gas=2,Jan_Oil=1,Total_Oil=1,Jan_Water=3,Jan_NGL=9",
    "NY": "API Well Number=05123000010000,Reporting Year=2020,Oil Produced (bbl)=1,Gas Produced (Mcf)=2,WaterProd=3",
    "CA": "APINumber=051230000100,ProductionReportDate=2020-01-01,WellTypeCode=OG,OilorCondensateProduced=1,"
    "GasProduced=2,WaterProduced=3,BTUofGasProduced=9,GravityOfOil=9,DaysProducing=9",
    "AK": "Api=05123000010000,ReportDate=1/1/2020,ProductionType=Oil,OilProduced=1,GasProduced=2,WaterProduced=3",
    # ENVIRON and ERG (2012), Appendix B
    "HPDI": "ENTITY_ID=77,API_NO=05-123-00001,PRODUCTION_TYPE=GAS,LAST_PROD_DATE=12/1/2021,SumOfLIQ_DAILY=9,"
    "SumOfGAS_CUM=9,SumOfWRT_CUM=9,SumOfGAS_YEAR=9,SumOfLIQ19=9,SumOfGAS19=9,SumOfLIQ20=1,SumOfGAS20=2,SumOfWTR20=3,"
    "PROD20_FLAG=Y,INITIAL_GAS=9,TEST_GAS_VOLUME=9,TEST_GAS_CUM=9,GAS_GATH_NAME_1=X",
}


@pytest.mark.parametrize("agency", AGENCIES)
def test_an_agencys_production_joins_its_locations_with_no_option_but_the_year(read, agency):
    header, row = zip(*(cell.split("=") for cell in AGENCIES[agency].split(",")), strict=True)
    wells = read(
        f"API_Label,Longitude,Latitude\n05-123-00001,{WELD}\n", f"{','.join(header)}\n{','.join(row)}\n", year=2020
    )
    assert wells.table[["oil_bbl", "gas_mcf", "water_bbl", "lon"]].to_numpy().tolist() == [[1, 2, 3, -104.5]]
    assert "is not read" not in wells.said


def test_one_column_of_volumes_is_split_by_its_product(read):
    rows = "".join(f"5,123,1,2020,1,{product},{amount}\n" for product, amount in (("O", 1), ("G", 2), ("W", 3)))
    wells = read(f"api_st_cde,api_cnty_cde,api_well_idn,prodn_yr,prodn_mth,prd_knd_cde,prod_amt\n{rows}")
    assert (wells["oil_bbl"], wells["gas_mcf"], wells["water_bbl"]) == ([1], [2], [3])


def test_surface_beats_bottom_hole_and_produced_beats_sold_and_cumulative(read):
    wells = read(f"LONGITUDE_BOTM,LATITUDE_BOTM,surf_lon,surf_lat,cum_gas,gas_sold,gas\n{GARFIELD},{WELD},900,8,10\n")
    assert (wells["fips"], wells["gas_mcf"]) == (["08123"], [10])


def test_two_equal_candidates_are_refused_with_both_names_until_one_is_chosen(read):
    text = f"lon,lat,Gas Prod,Gas Volume\n{WELD},1,2\n"
    with pytest.raises(GridsurrError, match="'Gas Prod' and 'Gas Volume'"):
        read(text)
    assert read(text, columns=("gas_mcf=gas volume",))["gas_mcf"] == [2]


@pytest.mark.parametrize("header", ["Cum Gas", "gas_mcfd", "Daily Gas", "Gas (MCF/day)"])
def test_a_rate_or_a_lifetime_total_is_never_a_years_volume_in_silence(read, header):
    text = f"api,lon,lat,{header}\n0512300001,{WELD},5\n"
    with pytest.raises(GridsurrError, match="not a year's volume"):
        read(text)
    assert "not a year's volume" in read(PLAIN, text).said
    asked = read(text, columns=(f"gas_mcf={header}",))
    assert asked["gas_mcf"] == [5] and "as asked" in asked.said


@pytest.mark.parametrize(
    ("header", "cells", "question"),
    [
        ("oil,GAS_MMBTU", "1,2", "'GAS_MMBTU' names a unit that cannot be turned into MCF"),
        ("total_gas,casinghead_gas", "100,200", "'total_gas' may or may not include 'casinghead_gas'"),
    ],
)
def test_a_column_that_may_change_a_volume_is_asked_about(read, header, cells, question):
    with pytest.raises(GridsurrError, match=question):
        read(f"lon,lat,{header}\n{WELD},{cells}\n")


# Numbers of wells


@pytest.mark.parametrize(
    "number",
    ["0512300001", "512300001", "05-123-00001", "051230000100", "5123000010000", "05-123-00001-01-00", "512300001.0",
     "123-00001", '="0512300001"'],
)  # fmt: skip
def test_files_join_however_the_api_number_is_spelled(read, number):
    wells = read(f"api,lon,lat\n05-123-00001,{WELD}\n05-123-00002,{WELD}\n", f"api,gas\n{number},9\n")
    assert wells["gas_mcf"] == [9, None]


def test_a_ruined_api_number_is_refused_by_name(read):
    with pytest.raises(GridsurrError, match=r"line 2, column api: '4.90352E\+13' is an API number that a spreadsheet"):
        read(f"api,lon,lat\n4.90352E+13,{WELD}\n")


def test_production_with_no_location_is_reported_with_its_volume(read):
    wells = read(f"api,lon,lat\n0512300001,{WELD}\n", "api,gas\n0512300001,9\n0512300002,1234\n")
    assert "1 well (1,234 MCF of gas): no location" in wells.said
    assert wells.flagged[["file", "line", "id"]].to_numpy().tolist() == [["1.csv", 3, "0512300002"]]


def test_a_shared_number_never_moves_production_to_another_place(read):
    wells = read(f"id,lon,lat,gas\n1,{WELD},5\n", f"id,lon,lat,gas\n1,{GARFIELD},7\n")
    assert (wells["fips"], wells["gas_mcf"]) == (["08123", "08045"], [5, 7])
    wells = read("id,fips,gas\n1,08123,5\n", "id,fips,gas\n1,08045,7\n")
    assert (wells["fips"], wells["gas_mcf"]) == (["08123", "08045"], [5, 7])
    assert "state different counties" in read(f"id,lon,lat,fips\n1,{WELD},08123\n1,{WELD},08087\n").said


def test_a_row_whose_place_or_type_gives_way_to_another_is_flagged(read):
    wells = read(f"api,lon,lat,type,gas\n1,{WELD},gas,5\n1,-104.495,40.4,gas,6\n1,{WELD},oil,7\n")
    assert (wells["lon"], wells["kind"], wells["gas_mcf"]) == ([-104.5], ["gas"], [18])
    assert wells.flagged["line"].tolist() == [3, 4]


# Volumes and periods


def test_a_sold_volume_stands_in_for_a_withheld_one_unless_turned_off(read):
    text = f"api,lon,lat,Oil,Runs\n1,{WELD},10,8\n2,{WELD},CONFIDENTIAL,70\n3,{WELD},0,5\n"
    wells = read(text)
    assert wells["oil_bbl"] == [10, 70, 0] and "1 row: oil_bbl is not given, so the volume sold" in wells.said
    assert read(text, no_sold=True)["oil_bbl"] == [10, None, 0]


def test_bad_volumes_are_flagged_and_not_counted(read):
    wells = read("lon,lat,gas\n" + "".join(f"{WELD},{cell}\n" for cell in ("5", "-3", "lots", "", "W", "inf")))
    assert wells["gas_mcf"] == [5, None, None, None, None, None]
    assert wells.flagged["line"].tolist() == [3, 4, 5, 6, 7]


def test_a_number_that_could_be_read_two_ways_is_refused(read):
    with pytest.raises(GridsurrError, match=r"line 2, column gas: '1,234' is ambiguous"):
        read("api;fips;gas\n1;08123;1,234\n")


YEARS = f"api,lon,lat,date,gas\n1,{WELD},2019-12-01,100\n1,{WELD},2020-01-01,1\n1,{WELD},2020-02-01,2\n"


def test_several_years_need_a_choice(read):
    with pytest.raises(GridsurrError, match=r"2019, 2020\. Choose one with `year=`"):
        read(YEARS)
    with pytest.raises(GridsurrError, match="2019, 2020 only"):
        read(YEARS, year=2002)


def test_months_add_up_and_a_part_of_a_year_is_told(read):
    wells = read(YEARS, year=2020)
    assert (wells["gas_mcf"], wells["months"], wells.wells.months) == ([3], [2], (1, 2))
    assert "covers part of a year: January, February 2020" in wells.said


def test_a_period_runs_from_its_start_date_to_its_end_date(read):
    header = "api,lon,lat,PRODUCTION_PERIOD_START_DATE,PRODUCTION_PERIOD_END_DATE,gas\n"
    assert "part of a year" not in read(f"{header}1,{WELD},01/01/2020,12/31/2020,5\n").said
    assert read(f"{header}1,{WELD},2020-07-01,2020-12-31,5\n").wells.months == (7, 8, 9, 10, 11, 12)
    with pytest.raises(GridsurrError, match="does not lie in one year"):
        read(f"{header}1,{WELD},2020-07-01,2021-06-30,5\n")


def test_a_column_per_month_is_not_counted_again_with_its_total(read):
    names = ",".join(f"gas_2020_{month:02d}" for month in range(1, 13))
    assert read(f"lon,lat,{names},gas_total\n{WELD},{'1,' * 12}12\n")["gas_mcf"] == [12]


def test_a_repeat_counts_once_only_where_well_completion_and_period_are_all_given(read):
    rows = "".join(f"0512300001,{WELD},{pool},2020,1,5\n" for pool in "AAB")
    keyed = read(f"api,lon,lat,pool,year,month,gas\n{rows}")
    assert keyed["gas_mcf"] == [10] and "counted once" in keyed.flagged["reason"].item()
    for header in ("api,lon,lat,x1,year,month,gas", "api,lon,lat,pool,x1,x2,gas"):
        unkeyed = read(f"{header}\n{rows}")
        assert unkeyed["gas_mcf"] == [15] and unkeyed.flagged["reason"].str.contains("kept").all()


def test_monthly_rows_with_no_well_number_are_doubted(read):
    assert "each row counts as a well" in read(f"lon,lat,year,month,gas\n{WELD},2020,1,5\n{WELD},2020,2,5\n").said


def test_a_sidetrack_is_a_spud_and_a_recompletion_is_not(read):
    bores = {"0000": "2002-01-15", "0100": "2002-06-15", "0101": "2002-09-15", "0200": "2003-01-15"}
    text = "api,lon,lat,spud_date\n" + "".join(f"0512300001{bore},{WELD},{day}\n" for bore, day in bores.items())
    assert read(text, year=2002)["spuds"] == [2]


@pytest.mark.parametrize(
    "cell", ["2002-03-14", "3/14/2002", "03/14/02", "14.03.2002", "14-MAR-02", "March 14 2002", "20020314", "37329",
             "2002-03-14T00:00:00Z", "3/14/2002 12:00:00 AM", "1016064000000"],
)  # fmt: skip
def test_dates_however_spelled(read, cell):
    assert read(f"lon,lat,spud\n{WELD},{cell}\n")["spud_date"] == [pd.Timestamp(2002, 3, 14)]


def test_a_date_that_could_be_read_two_ways_is_doubted(read):
    assert "read as month, then day" in read(f"lon,lat,spud\n{WELD},03/04/2002\n").said


# Places


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lon,lat", "104°30'00\"W,40°24'00\"N"),
        ("lon,lat", "-104 30 00,40 24 00"),
        ("lon,lat", "104.5W,40.4N"),
        ("lon_deg,lon_min,lon_sec,lat_deg,lat_min,lat_sec", "-104,29,60,40,24,0"),
        ("wkt", "POINT (-104.5 40.4)"),
        ("Location 1", '"(40.4, -104.5)"'),
    ],
)
def test_coordinates_however_spelled(read, header, cells):
    wells = read(f"api,{header}\n1,{cells}\n")
    assert (wells["lon"], wells["lat"]) == ([pytest.approx(-104.5)], [pytest.approx(40.4)])


def test_projected_numbers_need_their_system(read):
    x, y = pyproj.Transformer.from_crs(4269, 26913, always_xy=True).transform(-104.5, 40.4)
    text = f"Utm_X,Utm_Y\n{x},{y}\n"
    with pytest.raises(GridsurrError, match="`crs="):
        read(text)
    wells = read(text, crs="EPSG:26913")
    assert wells["lon"] == [pytest.approx(-104.5)] and "brought to NAD83" in wells.said


@pytest.mark.parametrize("cells", ["104.5,40.4", "40.4,-104.5", "40.4,104.5"])
def test_signs_and_axes_are_repaired_only_where_county_or_state_confirms(read, cells):
    for wells in (read(f"lon,lat,fips\n{cells},08123\n"), read(f"lon,lat\n{cells}\n", state="CO")):
        assert (wells["lon"], wells["lat"]) == ([-104.5], [40.4]) and "1 well: " in wells.said
    for wells in (read(f"lon,lat,fips\n{cells},08045\n"), read(f"lon,lat\n{cells}\n")):
        assert wells["lon"] == [None] and len(wells.flagged) == 1


def test_placeholders_are_no_location(read):
    wells = read(f"lon,lat,fips\n0,0,08123\n-999,-999,08123\n{WELD},08123\n")
    assert wells["lon"] == [None, None, -104.5] and wells.flagged["line"].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("state", "county", "fips"),
    [
        ("LA", "Saint Mary Parish", "22101"),
        ("Louisiana", "ST. MARY", "22101"),
        ("TX", "De Witt", "48123"),
        ("AK", "North Slope Borough", "02185"),
        ("NM", "Dona Ana", "35013"),
        ("CO", "123", "08123"),
        ("8", "45", "08045"),
    ],
)
def test_counties_by_name_or_by_code_with_a_state(read, state, county, fips):
    assert read(f"api,state,county\nA1,{state},{county}\n")["fips"] == [fips]


def test_an_agencys_abbreviation_falls_back_to_the_coordinates(read):
    wells = read(f"lon,lat,county\n{WELD},WLD\n")
    assert wells["fips"] == ["08123"] and "WLD" in wells.said
    wells = read(f"api,lon,lat,county\n3305300001,{WELD},MCK\n")  # a North Dakota number
    assert wells["fips"] == ["08123"] and "outside the state of its API number" in wells.said


def test_offshore_wells_are_reported_as_such(read):
    wells = read(f"api,lon,lat,gas\n6081700001,-90.0,28.0,5\n0512300001,{WELD},1\n")
    assert "1 well (5 MCF of gas): offshore, in no county" in wells.said


# Types


def test_injectors_do_not_count_and_unknown_codes_are_listed(read):
    codes = ["GW", "Coalbed Methane", "SWD", "Gas Storage", "ZZ", "ZZ", "INJ, O&G"]
    wells = read("lon,lat,type,gas\n" + "".join(f'{WELD},"{code}",5\n' for code in codes))
    assert wells["kind"] == ["gas", "cbm", "other", "other", "unknown", "unknown", "unknown"]
    assert wells["gas_mcf"] == [5, 5, None, None, 5, 5, 5]
    assert "ZZ (2)" in wells.said and "2 rows (10 MCF of gas): an injection" in wells.said


def test_a_well_that_produces_from_one_pool_and_injects_into_another_keeps_its_production(read):
    wells = read(f"api,lon,lat,type,oil,water\n1,{WELD},OG,5,1\n1,{WELD},WF,0,900\n")
    assert (wells["oil_bbl"], wells["water_bbl"]) == ([5], [1])


def test_the_type_in_the_file_of_locations_applies_to_the_production(read):
    assert read(f"api,lon,lat,type\n1,{WELD},SWD\n", "api,water\n1,900\n")["water_bbl"] == [None]


def test_the_user_extends_the_codes(read, tmp_path):
    (codes := tmp_path / "codes.txt").write_text("code,meaning\nZZ,cbm\nGW,other\n")
    assert read(f"lon,lat,type\n{WELD},zz\n{WELD},GW\n", well_codes=codes)["kind"] == ["cbm", "other"]


# Damage and limits


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (PLAIN.split()[0], "only a header"),
        ("a,b\n1,2\n", "no column known as longitude"),
        ("<!DOCTYPE html><p>Not found", "web page"),
        (b"PK\x03\x04cut short", "cannot be unpacked"),
        (PLAIN.replace(",45000", ",45,000"), "line 3 has 8 fields"),
        (PLAIN.replace(",oil,", ',"oil,'), "line 2: a quote"),
        (PLAIN + "api,longitude,latitude,fips,well_type,gas_mcf,oil_bbl\n", "line 4 is a second header"),
        (PLAIN.replace("oil,", "o" * 200_000 + ","), "limit of 100,000 characters"),
        ("lon,lat" + ",x" * 3000 + "\n1,2\n", "limit is 2,000"),
        (gzip.compress(b"0" * 60 * 1024**2, 9, mtime=0), "limit of 200 times"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 28 else "",
)
def test_damage_is_refused_with_its_cause(read, content, message):
    with pytest.raises(GridsurrError, match=message):
        read(content)


def test_a_row_cut_short_and_a_table_above_the_header_are_told(read):
    assert "fewer fields" in read(PLAIN.removesuffix(",45000\n")).said
    assert "1 row of numbers above it" in read(f"lon,lat\n{WELD}\n{PLAIN}").said


def test_a_far_cell_in_a_workbook_is_refused_quickly(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "api", 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(GridsurrError, match="limit"):
        Read([tmp_path / "far.xlsx"])


def test_rows_in_any_order_give_the_same_wells(read):
    random = np.random.default_rng(3)
    rows = [
        f"05123{well:05d},{WELD},{pool},2020,{month},{random.integers(3)}"
        for well, pool, month in random.integers(1, 5, (150, 3))
    ]
    tables = [read("api,lon,lat,pool,year,month,gas\n" + "\n".join(order)).table for order in (rows, rows[::-1])]
    first, second = (table.drop(columns="line").sort_values("id", ignore_index=True) for table in tables)
    pd.testing.assert_frame_equal(first, second)


def test_a_header_with_a_number_in_it_is_found_under_a_title_that_names_fields(read):
    header, *rows = PLAIN.split()
    lines = ["County,State,Year,,,,,", f"{header},0.178108", *(f"{row},1" for row in rows)]
    assert read("\n".join(lines)).is_plain()
