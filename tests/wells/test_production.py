"""Periods, revisions, leases and the input ledger. Expected values are hand arithmetic on the synthetic files here."""

import random
import zipfile

import pandas as pd
import pytest
from pytest import approx
from wells_kit import GARFIELD, WELD, Read

from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.tabular import batches
from gridsurr.tabular.readers import delimited
from gridsurr.tabular.toml_files import read_toml
from gridsurr.wells.input_ledger import closes
from gridsurr.wells.loading import load_wells
from gridsurr.wells.rows import folding

PLACES = f"api,lon,lat\n0512300001,{WELD}\n0504500002,{GARFIELD}\n"


def rows(*lines):
    return "".join(f"{line}\n" for line in lines)


def monthly(amounts, header="api,year,month,gas"):
    return rows(header, *(f"0512300001,2020,{month},{amount}" for month, amount in enumerate(amounts, 1)))


def left_out(wells, column):
    ledger = wells.wells.ledger
    assert closes(ledger)
    return ledger[ledger["entry"] == "left out"].set_index("what")[column].to_dict()


def loaded(tmp_path, *texts, options=None, **how):
    paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return load_wells(paths, WellOptions(**(options or {})), notes := Notes(), **how), notes


# Periods


def test_an_annual_file_beside_a_monthly_one_counts_once(read):
    assert read(PLACES, monthly(range(1, 13)), "api,year,gas\n0512300001,2020,78\n")["gas_mcf"] == [78, None]
    with pytest.raises(GridsurrError, match=r"has 78 and 90 of gas_mcf. Which counts\?"):
        read(PLACES, monthly(range(1, 13)), "api,gas\n0512300001,90\n")


def test_a_years_row_gives_the_months_that_are_lacking(tmp_path):
    wells, _ = loaded(tmp_path, monthly([10, 20]), "api,year,gas\n0512300001,2020,80\n", monthly=True)
    assert wells.table[["gas_mcf", "gas_mcf_feb", "gas_mcf_mar"]].to_numpy().tolist() == [[80, 20, 5]]


def test_quarters_beside_months_count_once_and_two_pools_do_not(read):
    quarters = "api,year,quarter,gas\n0512300001,2020,1,6\n0512300001,2020,2,50\n"
    assert read(monthly([1, 2, 3]), quarters)["gas_mcf"] == [56]
    pools = rows("api,pool,year,month,gas", "1,A,2020,1,5", "1,A,2020,2,6", "1,B,2020,,11")
    assert read(pools)["gas_mcf"] == [22]


def test_two_files_with_one_volume_count_it_once_and_oil_beside_gas_is_no_repeat(read):
    assert read(monthly([4, 5]), monthly([4, 5]))["gas_mcf"] == [9]
    both = read(monthly([4, 5]), monthly([4, 5], "api,year,month,oil"))
    assert (both["gas_mcf"], both["oil_bbl"]) == ([9], [9]) and both.flagged.empty


def test_dates_that_only_open_quarters_stand_for_them(read):
    wells = read(rows("api,date,gas", *(f"1,2020-{month:02d}-01,{month}" for month in (1, 4, 7, 10))))
    assert wells["gas_mcf"] == [22] and wells.wells.months == tuple(range(1, 13)) and "opens a quarter" in wells.said


def test_years_that_differ_among_one_wells_rows_are_the_productions(read):
    text = rows("api,Ejercicio,gas", "1,2019,5", "2,2019,6", "1,2020,70", "2,2020,80")
    with pytest.raises(GridsurrError, match=r"2019, 2020\. Choose one with `year=`"):
        read(text)
    assert read(text, year=2020)["gas_mcf"] == [70, 80]
    assert read(text, year=2020, columns=("year=Ejercicio",))["gas_mcf"] == [70, 80]
    assert read(text, columns=("year=none",))["gas_mcf"] == [75, 86]


def test_a_year_never_labels_what_it_did_not_filter(read):
    for text in (
        "Production in 2019\napi,gas\n1,5\n",
        "1999 to 2020\napi,gas\n1,5\n",
    ):
        with pytest.raises(GridsurrError, match="year=none"):
            read(text, year=2020)
    assert read("api,FY,gas\n1,2019,5\n2,2020,6\n", year=2020)["gas_mcf"] == [6]
    wells = read(rows("api,year,gas", "1,2019,5", "1,2020,6", "2,2020,7", "3,2020,8", "3,,40"), year=2020)
    assert wells["gas_mcf"] == [6, 7, 8] and left_out(wells, "gas_mcf")["no readable period"] == 40


def test_the_dates_of_a_wells_life_are_no_periods(read):
    header = "api,lon,lat,First Prod Date,Rig Release,Permit Year,Section,Elevation,gas"
    text = rows(
        header, f"1,{WELD},2011-05-01,2011-03-17,2010,7,2011,5", f"2,{WELD},2015-02-01,2014-12-09,2014,9,1999,6"
    )
    wells = read(text, year=2020)
    assert wells["gas_mcf"] == [5, 6] and not wells.notes.warnings


def test_a_few_bad_periods_flag_their_rows(read):
    wells = read(monthly(range(1, 13)).replace(",3,3", ",x,3"))
    assert wells["gas_mcf"] == [75] and wells.flagged["line"].tolist() == [4]


@pytest.mark.parametrize(
    "text",
    [
        "api,product,Jan,Feb,2020\n1,Gas,2,5,7\n1,Oil,30,1,31\n",
        ",Oil,,Gas,\napi,2019,2020,2019,2020\n1,9,31,8,7\n",
        ",2019,,2020,\napi,oil,gas,oil,gas\n1,9,8,31,7\n",
        "api,Year,oil,gas\n1,2019,9,8\n1,2020,31,7\n1,Total,40,15\n",
        "api,Gas Month,oil,gas\n1,2019-12,9,8\n1,2020-01,31,7\n",
        "Summer Creek: oil in 42-gallon barrels\napi,oil,gas\n,-,-\n1,31,7\n",
    ],
)
def test_other_layouts_of_one_well(read, text):
    wells = read(text, year=2020)
    assert (wells["oil_bbl"], wells["gas_mcf"]) == ([31], [7]) and closes(wells.wells.ledger)


def test_months_with_no_product_take_the_titles_or_are_asked_about(read):
    assert read("Gas production (MMcf)\napi,fips,Jan,Feb\n1,08123,2,5\n")["gas_mcf"] == [7000]
    with pytest.raises(GridsurrError, match="'gas_mcf=Jan', 'gas_mcf=Feb'"):
        read("api,fips,Jan,Feb\n1,08123,2,5\n")
    assert read("api,fips,Jan,Feb\n1,08123,2,5\n", columns=("gas_mcf=Jan", "gas_mcf=Feb"))["gas_mcf"] == [7]


def test_fiscal_years_are_not_added(read):
    with pytest.raises(GridsurrError, match="'Fiscal' holds years"):
        read("api,Fiscal,gas\n1,2019/20,5\n1,2020/21,7\n", year=2020)


def test_a_leases_volume_on_each_of_its_wells_is_doubted(read):
    assert "counts once for each well" in read("api,Lease No,oil\n1,7,900\n2,7,900\n3,8,40\n").said
    assert "counts once for each well" not in read("api,Lease No,oil\n1,7,900\n2,7,800\n3,8,40\n").said


def test_a_reversal_nets_and_a_placeholder_does_not(read):
    text = rows("api,pool,year,month,gas", "1,A,2020,1,100", "1,A,2020,1,-100", "1,A,2020,1,100", "1,A,2020,2,-999")
    assert read(text)["gas_mcf"] == [100]


# Units and totals


def test_units_by_row_and_after_a_number(read):
    assert read(rows("api,gas,UOM", "1,2,MMcf", "2,3,Mcf", "3,4000,cf"))["gas_mcf"] == [2000, 3, 4]
    assert read(rows("api,gas", "1,2 MMcf", "2,3"))["gas_mcf"] == [2000, 3]
    with pytest.raises(GridsurrError, match="line 3, column UOM: 'Mcf/d' is a rate"):
        read(rows("api,gas,UOM", "1,2,MMcf", "2,3,Mcf/d"))


def test_a_footnote_past_the_first_rows_gives_the_unit(read, monkeypatch):
    monkeypatch.setattr(batches, "SAMPLE_ROWS", 2)
    assert read(rows("api,gas", "1,2", "2,3", "3,7", "All gas is in MMCF"))["gas_mcf"] == [2000, 3000, 7000]


def test_an_unread_column_is_warned_of_beside_one_that_is_read(read):
    wells = read("api,gas,Gas (Zorp)\n1,10,30\n")
    assert wells["gas_mcf"] == [10] and "'Gas (Zorp)' is not read" in wells.said and "75%" in wells.said


def test_subtotals_and_a_grand_total_with_no_label(read):
    lines = "1,Weld,10", "2,Weld,25", ",Weld,35", "3,Adams,7", ",Adams,7", ",,42"
    wells = read(rows("api,county,gas", *lines), state="CO")
    assert wells["gas_mcf"] == [10, 25, 7] and left_out(wells, "rows")["total rows"] == 3


def test_all_questions_come_in_one_message_whose_answers_work(read):
    text = "api,Longitude (DMS),Latitude (DMS),Oil Prod,Oil Volume,Gas (MCF/day)\n1,-104.3000,40.2400,1,2,3\n"
    with pytest.raises(GridsurrError) as refusal:
        read(text)
    answers = "oil_bbl=Oil Prod", "gas_mcf=none", "longitude_dms=Longitude (DMS)", "latitude_dms=Latitude (DMS)"
    assert all(repr(answer) in str(refusal.value) for answer in answers)
    assert read(text, columns=answers).table[["lon", "lat", "oil_bbl"]].to_numpy().tolist() == [[-104.5, 40.4, 1]]


def test_the_decimal_mark_can_be_stated(read):
    text = "api;gas\n1;1.234\n"
    assert (read(text, decimal="point")["gas_mcf"], read(text, decimal="comma")["gas_mcf"]) == ([1.234], [1234])


def test_the_ledger_names_every_row(read):
    text = rows(
        "api,lon,lat,type,status,pool,year,gas",
        f"1,{WELD},gas,active,A,2020,1",
        f"1,{WELD},gas,active,A,2020,1",
        f"1,{WELD},gas,active,A,2019,20",
        f"2,{WELD},SWD,active,A,2020,300",
        f"3,{WELD},gas,plugged,A,2020,0",
        "4,,,gas,active,A,2020,4000",
        "Total,,,,,,,4322",
    )
    wells = read(text, year=2020)
    assert wells.wells.ledger[["rows", "gas_mcf"]].to_numpy().tolist() == [
        [7, 8644], [1, 1], [1, 4322], [1, 20], [1, 1], [1, 300], [1, 0], [1, 4000],
    ]  # fmt: skip
    assert wells["status"] == ["active", "active", "plugged", "active"]
    assert not closes(wells.wells.ledger.drop(3))


def test_flared_gas_and_further_columns_are_summed_by_month(tmp_path):
    header = "api,year,month,gas,Gas Flared,Vented,Pump Hours,County,Elevation"
    text = rows(header, "1,2020,1,50,3,1,10,Weld,4800", "1,2020,2,60,4,2,25,Weld,4800")
    wells, _ = loaded(tmp_path, text, monthly=True, extra=["pump_hours", "county", "elevation", "absent"])
    names = [
        "gas_mcf",
        "flared_mcf",
        "flared_mcf_feb",
        "vented_mcf",
        "pump_hours",
        "pump_hours_jan",
        "county",
        "elevation",
    ]
    assert wells.table[names].to_numpy().tolist() == [[110, 7, 4, 3, 35, 10, "Weld", 4800]]


# The states' own layouts, with synthetic rows


COLORADO = (
    "DocNum,ReportMonth,ReportYear,DaysProduced,AcceptedDate,Revised,OpName,OpNumber,FacilityId,ApiCountyCode,"
    "ApiSequenceNumber,ApiSidetrack,Well,WellStatus,FormationCode,OilProduced,OilSales,OilAdjustment,OilGravity,"
    "GasProduced,GasSales,GasBtuSales,GasUsedOnLease,GasSrinkage,GasPressureTubing,GasPressureCasing,FlaredVented,"
    "WaterProduced,WaterPressureTubing,WaterPressureCasing,BOMInvent,EOMInvent"
)


def colorado(month, accepted, revised, formation, oil):
    return (
        f"40{oil},{month},2020,30,{accepted},{revised},X,1,7,123,1,0,W,PR,{formation},{oil},8,1,40,{10 * oil},"
        "8,1100,2,1,90,95,NULL,3,NULL,NULL,5,6"
    )


def test_colorados_revised_report_replaces_the_first_even_in_the_next_years_file(read):
    first = rows(COLORADO, colorado(1, "2020-03-05", "", "NBRR", 100), colorado(1, "2020-03-05", "", "CODL", 7))
    later = rows(COLORADO, colorado(1, "2021-06-01", "Y", "NBRR", 90), colorado(1, "2021-02-01", "Y", "NBRR", 95))
    wells = read(PLACES, later, first)
    assert (wells["oil_bbl"], wells["gas_mcf"]) == ([97, None], [970, None])
    assert left_out(wells, "oil_bbl")["replaced by a revised report"] == 195
    assert [text for text in wells.notes.warnings if "part of a year" not in text] == []


def new_mexico(*records):
    names = "api_st_cde api_cnty_cde api_well_idn pool_idn prodn_mth prodn_yr ogrid_cde prd_knd_cde eff_dte amend_ind"
    names = [*names.split(), "c115_wc_stat_cde", "prod_amt", "prodn_day_num", "mod_dte"]
    text = '<root><xsd:schema xmlns:xsd="http://www.w3.org/2001/XMLSchema"><xsd:element name="a"/></xsd:schema>'
    for product, amended, amount, day in records:
        cells = [
            30,
            25,
            1,
            96,
            1,
            2020,
            7,
            f"{product} ",
            f"{day}T09:00:00",
            amended,
            "P",
            amount,
            31,
            f"{day}T09:00:00",
        ]
        fields = "".join(f"<{name}>{cell}</{name}>" for name, cell in zip(names, cells, strict=True))
        text += f'<wcproduction xmlns="urn:schemas-microsoft-com:sql:SqlRowSet1">{fields}</wcproduction>'
    return (text + "</root>").encode("utf-16")


def test_new_mexicos_xml_with_an_amendment(read):
    records = ("O", "N", 10, "2020-03-02"), ("G", "N", 200, "2020-03-02"), ("O", "Y", 12, "2021-05-04")
    wells = read("API,Latitude,Longitude\n30-025-00001,32.5,-103.5\n", new_mexico(*records))
    assert (wells["oil_bbl"], wells["gas_mcf"], wells["fips"]) == ([12], [200], ["35025"])
    assert [text for text in wells.notes.warnings if "part of a year" not in text] == []


def test_xml_entities_are_refused(read):
    with pytest.raises(GridsurrError, match="entities are not expanded"):
        read('<?xml version="1.0"?><!DOCTYPE r [<!ENTITY a "1">]><r><w><api>&a;</api><gas>&a;</gas></w></r>')


LEASE = "OIL_GAS_CODE}DISTRICT_NO}LEASE_NO}CYCLE_YEAR}CYCLE_MONTH}CYCLE_YEAR_MONTH"
TEXAS = {
    "OG_LEASE_CYCLE": rows(
        LEASE + "}LEASE_NO_DISTRICT_NO}OPERATOR_NO}FIELD_NO}FIELD_TYPE}GAS_WELL_NO}PROD_REPORT_FILED_FLAG}"
        "LEASE_OIL_PROD_VOL}LEASE_OIL_ALLOW}LEASE_OIL_ENDING_BAL}LEASE_GAS_PROD_VOL}LEASE_GAS_ALLOW}"
        "LEASE_GAS_LIFT_INJ_VOL}LEASE_COND_PROD_VOL}LEASE_COND_LIMIT}LEASE_COND_ENDING_BAL}LEASE_CSGD_PROD_VOL}"
        "LEASE_CSGD_LIMIT}LEASE_CSGD_GAS_LIFT}LEASE_OIL_TOT_DISP}LEASE_GAS_TOT_DISP}DISTRICT_NAME}LEASE_NAME",
        "O}10}00077}2022}01}202201}7710}5}6}O}}Y}600}9}9}0}9}9}0}9}9}60}9}9}9}9}08}A",
        "O}10}00077}2022}02}202202}7710}5}6}O}}Y}100}9}9}0}9}9}0}9}9}10}9}9}9}9}08}A",
    ),
    "OG_COUNTY_LEASE_CYCLE": rows(
        LEASE + "}COUNTY_NO}CNTY_LSE_OIL_PROD_VOL}CNTY_LSE_GAS_PROD_VOL}COUNTY_NAME",
        "O}10}00077}2022}01}202201}329}600}0}MIDLAND"
    ),
    "OG_LEASE_CYCLE_DISP": rows(
        LEASE + "}LEASE_OIL_DISPCD00_VOL}LEASE_OIL_DISPCD01_VOL}LEASE_GAS_DISPCD04_VOL",
        "O}10}00077}2022}01}202201}500}90}4"
    ),
    "OG_COUNTY_CYCLE": rows("COUNTY_NO}CYCLE_YEAR}CYCLE_MONTH}CNTY_OIL_PROD_VOL", "329}2022}01}600"),
    "OG_REGULATORY_LEASE_DW": rows("OIL_GAS_CODE}DISTRICT_NO}LEASE_NO}OPERATOR_NAME}WELL_NO", "O}10}00077}X}1"),
    "OG_WELL_COMPLETION": rows(
        "OIL_GAS_CODE}DISTRICT_NO}LEASE_NO}WELL_NO}API_COUNTY_CODE}API_UNIQUE_NO}ONSHORE_ASSC_CNTY}DISTRICT_NAME}"
        "COUNTY_NAME}OIL_WELL_UNIT_NO}WELL_ROOT_NO}WELLBORE_SHUTIN_DT}WELL_SHUTIN_DT}WELL_14B2_STATUS_CODE",
        "O}10}77}1}329}00001}}08}MIDLAND}}11}0}0}",
        "O}10}77}2}329}00002}}08}MIDLAND}}12}0}202201}",
        "O}10}77}3}329}00003}}08}MIDLAND}}13}199805}199805}A",
    ),
}  # fmt: skip


def zipped(path, tables, suffix=".csv"):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in tables.items():
            archive.writestr(name + suffix, text)
    return path


def test_texas_from_its_whole_download_shares_among_the_wells_producing_each_month(tmp_path):
    (places := tmp_path / "places.csv").write_text(
        rows("API,LAT83,LONG83", *(f"3290000{n},31.9,-102.{n}" for n in (1, 2, 3)))
    )
    wells = Read([zipped(tmp_path / "PDQ_DSV.zip", TEXAS, "_DATA_TABLE.dsv"), places])
    assert (wells["oil_bbl"], wells["gas_mcf"], wells["fips"]) == ([400, 300, None], [40, 30, None], ["48329"] * 3)
    assert [text[:25] for text in wells.notes.warnings if "part of a year" not in text] == ["The production of 1 lease"]


@pytest.mark.parametrize("key", ["PUN", "LUW Code", "Unit ID", "Zibble"])
def test_any_key_joins_leases_to_their_producing_wells(read, key):
    listed = rows(f"api,lon,lat,status,type,{key}", *(f"{n},{WELD},{cells},A-7" for n, cells in enumerate(
        ["active,oil", "active,oil", "plugged,oil", "active,SWD"], 1)))  # fmt: skip
    assert read(listed, f"{key},year,oil\nA-7,2020,90\n")["oil_bbl"] == [45, 45, None, None]


def test_leases_of_two_districts_are_not_taken_for_one(read):
    listed = f"api,lon,lat,Lease No\n1,{WELD},77\n2,{WELD},77\n3,{WELD},78\n"
    districts = f"api,lon,lat,District,Lease No\n1,{WELD},1,77\n2,{WELD},2,077\n3,{WELD},2,78\n"
    report = "District,Lease No,year,oil\n1,77,2020,90\n2,{},2020,10\n"
    for tables in ((listed, report.format("0077")), (districts, "Lease No,year,oil\n77,2020,90\n")):
        with pytest.raises(GridsurrError, match=r"lease 77 has District 1, 2.*district=none"):
            read(*tables)
    with pytest.raises(GridsurrError, match=r"lease 77 lie 222 km apart"):
        read("api,lon,lat,Lease No\n1,-104.5,40.5,77\n2,-104.5,38.5,77\n", report.format(78))
    swapped = "api,lon,lat,Lease No\n1,-104.5,40.5,77\n2,40.5,-104.51,77\n3,-104.6,40.4,78\n"
    assert read(swapped, report.format(78))["oil_bbl"] == [45, 45, 10]
    assert read(districts, report.format(77))["oil_bbl"] == [90, 10, None]
    assert read(listed, report.format(78))["oil_bbl"] == [45, 45, 10]
    assert read(districts, "Lease No,year,oil\n78,2020,9\n")["oil_bbl"] == [None, None, 9]
    assert read(districts, "Lease No,year,oil\n77,2020,90\n", where="District = 1")["oil_bbl"] == [90]
    assert read(districts, "Lease No,year,oil\n77,2020,90\n", columns=["district=none"])["oil_bbl"] == [45, 45, None]


def test_kansas_lists_a_leases_wells_in_one_cell(read):
    lease = '1001,SMITH,"15-009-00001, 15-009-00002",Barton,38.5,-98.8'
    production = rows(
        "LEASE_KID,LEASE,API_NUMBER,COUNTY,LATITUDE,LONGITUDE,MONTH-YEAR,PRODUCT,WELLS,PRODUCTION",
        *(f"{lease},{period},O,2,{oil}" for period, oil in (("0-2020", 30), ("1-2020", 10), ("2-2020", 20))),
    )
    wells = read("API_NUMBER,LATITUDE,LONGITUDE\n15-009-00001,38.4,-98.7\n", production, year=2020)
    assert (wells["oil_bbl"], wells["lon"]) == ([15, 15], [-98.7, -98.8]) and closes(wells.wells.ledger)


def test_leases_with_no_table_of_wells_say_so(read):
    wells = read(f"Lease No,lon,lat,year,month,oil\n7,{WELD},2020,1,5\n7,{WELD},2020,2,6\n")
    assert wells["oil_bbl"] == [11] and "no file lists its wells" in wells.said


def test_an_archives_other_tables_add_no_wells(tmp_path):
    tables = {
        "wells": PLACES,
        "tops": "api,formation,depth\n0512300001,Fruitland Coal,900\n0512300009,Dakota,950\n",
        "permits": "api,spud_date\n0512300001,2020-05-17\n0512300008,2020-06-18\n",
    }
    wells = Read([zipped(tmp_path / "state.zip", tables)])
    assert sorted(wells["spuds"]) == [0, 1] and "formation" not in wells.table
    assert left_out(wells, "rows") == {"other tables of an archive": 1}


def test_a_dotted_key_of_many_parts_is_refused(tmp_path):
    (path := tmp_path / "run.toml").write_text("format = 1\n" + "a." * 100_000 + "a = 1\n")
    with pytest.raises(GridsurrError, match="line 2: a dotted key"):
        read_toml(path)


# Large files


@pytest.mark.parametrize("seed", range(6))
def test_folded_rows_give_the_same_wells_and_ledger_as_plain_ones(tmp_path, monkeypatch, seed):
    draw, lines = random.Random(seed), []
    bores = ["0000", "0100"] if seed % 2 else [""]
    for month, well in ((month, well) for month in [*range(1, 13), ""] for well in range(1, 41)):
        for _ in range(draw.choice([0, 1, 1, 2]) if well < 15 else month != ""):
            oil = draw.choice([draw.randrange(90), draw.randrange(900) / 10, "", -3 if well % 5 == 0 else 4])
            status = "SI" if well % 7 == 0 and month == 3 else "PR"
            revised = "Y" * (draw.random() < 0.1)
            lines.append(f"05123{well:05d}{draw.choice(bores)},A,{status},{revised},2020,{month},{oil},{well},28")
    lines[300] = lines[300].replace("05123", "05-123-", 1)
    texts = (
        rows("api,lon,lat", *(f"05-123-{well:05d},{WELD}" for well in range(1, 38))),
        rows("api,pool,status,revised,year,month,oil,gas,days", *lines),
        "api,year,gas\n12300020,2020,240\n",
    )
    plain, said = loaded(tmp_path, *texts, monthly=seed > 2)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(folding, "MOST_PLAIN_ROWS", 100)
    folded, also_said = loaded(tmp_path, *texts, monthly=seed > 2)
    pd.testing.assert_frame_equal(folded.table, plain.table, check_like=True, check_categorical=False, rtol=1e-12)
    pd.testing.assert_frame_equal(folded.ledger, plain.ledger, rtol=1e-12)
    pd.testing.assert_frame_equal(also_said.flagged(), said.flagged())
    assert closes(folded.ledger) and sorted(also_said.messages) == sorted(said.messages)
    assert folded.table["gas_mcf"].iloc[19] == approx(240)


@pytest.mark.parametrize(
    ("header", "is_named"), [("First 12 Oil,gas", True), ("Peak gas,oil", True), ("Oil gravity,oil", False)]
)
def test_the_only_column_that_speaks_of_a_product_is_named(tmp_path, header, is_named):
    _, notes = loaded(tmp_path, rows(f"api,lon,lat,{header}", f"0512300001,{WELD},40,7"))
    assert any(header.split(",")[0] in warning for warning in notes.warnings) == is_named


def test_the_first_days_of_two_months_may_have_the_day_first(read):
    assert read(rows("api,date,gas", "1,01/01/2021,5", "1,01/02/2021,6")).wells.months == (1, 2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_large_xml_file_gives_the_same_fields_by_the_quick_way_and_by_the_parser(read, monkeypatch, encoding):
    """Well n has n MCF. Some blocks have an entity, a comment or an accent, and every third record lacks its oil."""
    monkeypatch.setattr("gridsurr.tabular.readers.xml_records._BLOCK_BYTES", 20_000)
    odd = {2100: "A &amp; B", 2500: "<!-- none -->E", 2900: "Peña"}
    records = [
        f"<w><api>05123{n:05d}</api><operator>{odd.get(n, 'D')}</operator>"
        + ("<oil/>" if n % 6 == 0 else "" if n % 3 == 0 else "<oil>2</oil>")
        + f"<gas>{n}</gas></w>\n"
        for n in range(1, 3001)
    ]
    text = "<root>" + "".join(records) + "</root>"
    wells = read(text.encode(encoding))
    assert wells["gas_mcf"] == wells["line"] == list(range(1, 3001)) and wells.table["oil_bbl"].sum() == 4000
    assert set(wells["operator"]) == {"D", "A & B", "E", "Peña"}
    for damaged in (text[:-40], text.replace("<gas>2700</gas>", "<gas>2700</oil>")):
        with pytest.raises(GridsurrError, match="not well-formed"):
            read(damaged.encode(encoding))
