"""The four nonpoint staging tables of EPA's Emission Inventory System, and the NEI's pollutant codes."""

import pandas as pd

NEI_CODES = {
    "PM10": "PM10-PRI",
    "PM2_5": "PM25-PRI",
    "H2S": "7783064",
    "BENZENE": "71432",
    "TOLUENE": "108883",
    "ETHYLBENZENE": "100414",
    "XYLENES": "1330207",
    "HEXANE": "110543",
    "FORMALDEHYDE": "50000",
}
_COUNTY, _SCC = "StateAndCountyFIPSCode", "SourceClassificationCode"


def with_nei_codes(inventory: pd.DataFrame) -> pd.DataFrame:
    """The inventory with its pollutants as the NEI and SMOKE's inventory table code them."""
    return inventory.assign(pollutant=inventory["pollutant"].replace(NEI_CODES))


def with_plain_names(inventory: pd.DataFrame) -> pd.DataFrame:
    """The reverse of `with_nei_codes`."""
    names = {code: name for name, code in NEI_CODES.items()} | dict.fromkeys(("PM2.5", "PM25"), "PM2_5")
    return inventory.assign(pollutant=inventory["pollutant"].astype("str").replace(names))


def staging_tables(inventory: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Location, EmissionsProcess, ReportingPeriod and Emissions for annual tons of whole counties."""
    coded = with_nei_codes(inventory[inventory["pollutant"] != "HAP"])  # a total of the others, which has no code
    tons = coded.groupby(["fips", "scc", "pollutant"], as_index=False)["tons"].sum()
    emissions = pd.DataFrame(
        {
            _COUNTY: tons["fips"],
            _SCC: tons["scc"],
            "ReportingPeriodTypeCode": "A",
            "PollutantCode": tons["pollutant"],
            "TotalEmissions": tons["tons"],
            "EmissionsUnitofMeasureCode": "TON",
        }
    )
    return {
        "Location": emissions[[_COUNTY]].drop_duplicates(),
        "EmissionsProcess": emissions[[_COUNTY, _SCC]].drop_duplicates(),
        "ReportingPeriod": emissions[[_COUNTY, _SCC, "ReportingPeriodTypeCode"]].drop_duplicates(),
        "Emissions": emissions,
    }
