"""The four nonpoint staging tables of EPA's Emission Inventory System, and the NEI's pollutant codes."""

import numpy as np
import pandas as pd

from gridsurr.inventory.factor_tables.look_up import DERIVED, PUBLISHED, USER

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
_KEY = ["fips", "scc", "pollutant"]
_COUNTY, _SCC = "StateAndCountyFIPSCode", "SourceClassificationCode"
# EIS's codes for how tons were calculated. An emission factor's code is 20 more if a control is applied to it.
_JUDGEMENT, _EPA_FACTOR, _AGENCY_FACTOR, _OTHER_FACTOR, _WITH_CONTROL = 2, 8, 9, 13, 20


def with_nei_codes(inventory: pd.DataFrame) -> pd.DataFrame:
    """The inventory with its pollutants as the NEI and SMOKE's inventory table code them."""
    return inventory.assign(pollutant=inventory["pollutant"].replace(NEI_CODES))


def with_plain_names(inventory: pd.DataFrame) -> pd.DataFrame:
    """The reverse of `with_nei_codes`."""
    names = {code: name for name, code in NEI_CODES.items()} | dict.fromkeys(("PM2.5", "PM25"), "PM2_5")
    return inventory.assign(pollutant=inventory["pollutant"].astype("str").replace(names))


def _method_codes(rows: pd.DataFrame, method: str, controlled: pd.DataFrame) -> np.ndarray:
    """Each row's calculation method. Derived factors, supplied tons and projections are engineering judgement."""
    about = rows.reindex(columns=["factor_origin", "method", "growth"]).astype(
        {"factor_origin": "str", "method": "str"}
    )
    methods, is_factor = about["method"].fillna(method), about["growth"].isna() & (about["method"] != "supplied")
    published = np.where(methods == "ghgi", _EPA_FACTOR, _OTHER_FACTOR)
    origins = [is_factor & (about["factor_origin"] == origin) for origin in (PUBLISHED, USER)]
    codes = np.select(origins, [published, _AGENCY_FACTOR], _JUDGEMENT)
    keys = [pd.MultiIndex.from_frame(table.reindex(columns=_KEY).astype("str")) for table in (rows, controlled)]
    return np.where(keys[0].isin(keys[1]) & (codes != _JUDGEMENT), codes + _WITH_CONTROL, codes)


def caveat_table(rows: pd.DataFrame, gaps: pd.DataFrame) -> pd.DataFrame:
    """What a submission lacks, and what in it rests on derived factors.

    Args:
        rows: The rows that are submitted.
        gaps: The sources of their states that were not computed.
    """
    derived = rows[rows.reindex(columns=["factor_origin"])["factor_origin"] == DERIVED]
    parts = [
        gaps.reindex(columns=_KEY).assign(caveat="not computed", detail=gaps.get("not_computed", "")),
        derived[_KEY].assign(caveat="derived factor", detail="a report's total over its activity"),
    ]
    table = with_nei_codes(pd.concat([part.astype("str") for part in parts]).drop_duplicates())
    return table.rename(columns={"fips": _COUNTY, "scc": _SCC, "pollutant": "PollutantCode"})


def staging_tables(inventory: pd.DataFrame, method: str, controlled: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Location, EmissionsProcess, ReportingPeriod and Emissions for annual tons of whole counties.

    Args:
        inventory: The rows.
        method: The method of those that name none.
        controlled: The sources to which a control was applied.
    """
    rows = inventory.assign(code=_method_codes(inventory, method, controlled)).sort_values("tons")
    coded = with_nei_codes(rows[rows["pollutant"] != "HAP"])  # a total of the others, which has no code
    tons = coded.groupby(_KEY, as_index=False).agg(tons=("tons", "sum"), code=("code", "last"))
    emissions = pd.DataFrame(
        {
            _COUNTY: tons["fips"],
            _SCC: tons["scc"],
            "ReportingPeriodTypeCode": "A",
            "PollutantCode": tons["pollutant"],
            "TotalEmissions": tons["tons"],
            "EmissionsUnitofMeasureCode": "TON",
            "EmissionCalculationMethodCode": tons["code"],
        }
    )
    return {
        "Location": emissions[[_COUNTY]].drop_duplicates(),
        "EmissionsProcess": emissions[[_COUNTY, _SCC]].drop_duplicates(),
        "ReportingPeriod": emissions[[_COUNTY, _SCC, "ReportingPeriodTypeCode"]].drop_duplicates(),
        "Emissions": emissions,
    }
