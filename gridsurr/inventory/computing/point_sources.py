"""Point sources, matched to a computed inventory's sources and taken out of its tons."""

import numpy as np
import pandas as pd

from gridsurr.emissions.crossref import ALL_OIL_AND_GAS
from gridsurr.emissions.speciation.compounds import carrier_of, smoke_name
from gridsurr.errors import listing
from gridsurr.inventory.categories import category_of
from gridsurr.inventory.computing.computed_inventory import AMOUNTS, KEY, Computed
from gridsurr.inventory.computing.counted_elsewhere import in_periods, share_of, tons_by_pollutant
from gridsurr.inventory.computing.ranges import ENDS
from gridsurr.inventory.user_tables.point_matches import PointMatches
from gridsurr.notes import Notes

UNMATCHED = ["fips", "naics", "scc", "pollutant", "tons", "reason"]
_OTHER_INDUSTRY = "its NAICS code is not upstream oil and gas"
_OTHER_COUNTY = "the inventory lacks its county"
_NO_NAICS = "it has no NAICS code, and its SCC is not one of oil and gas production"
_NO_CATEGORY = "its SCC has no category"
_NO_TONS = "its county has no tons of that category and pollutant"
_MOBILE = ("Drill rigs", "Workover rigs", "Hydraulic fracturing")
_OF_OIL_AND_GAS = ("2310", "310", "404003")


def subtract_points(result: Computed, points: pd.DataFrame, matches: PointMatches, notes: Notes) -> None:
    """Take point sources out of their counties' tons, never below zero.

    Args:
        result: The inventory, which is changed. The accounts are kept in its ``subtracted`` and ``unmatched_points``.
        points: Their tons by county, SCC and pollutant, with a column ``naics`` if their files have one.
        matches: Which of them are upstream, and what each SCC overlaps.
        notes: Told what was subtracted, and what could not be.
    """
    inventory = result.inventory
    computed = inventory.groupby(KEY, as_index=False)["tons"].sum().rename(columns={"tons": "computed_tons"})
    points = _with_reasons(in_periods(points, result, "point_sources", notes), set(computed["fips"]), matches)
    shared = _shared_among_sources(points[points["reason"] == ""], computed, matches)
    points.loc[(points["reason"] == "") & ~points.index.isin(shared["point"]), "reason"] = _NO_TONS
    account = _account(shared, computed)
    matched = inventory[KEY].merge(account, how="left", on=KEY)
    kept = (1 - matched["subtracted_tons"] / matched["computed_tons"]).fillna(1.0).to_numpy()
    result.inventory = inventory.assign(**{name: inventory[name] * kept for name in AMOUNTS if name in inventory})
    if ENDS[0] in inventory:  # each end loses the same tons
        share = np.maximum(matched["point_tons"], matched["subtracted_tons"]) / matched["computed_tons"]
        taken = inventory["tons"] * share.fillna(0.0).to_numpy()
        result.inventory = result.inventory.assign(**{end: (inventory[end] - taken).clip(lower=0) for end in ENDS})
    result.subtracted, result.unmatched_points = account, points.loc[points["reason"] != "", UNMATCHED]
    _tell(points, account, inventory, notes)


def _with_reasons(points: pd.DataFrame, counties: set[str], matches: PointMatches) -> pd.DataFrame:
    """The points summed, each with the ``reason`` why it is not subtracted, or none."""
    naics = points["naics"].astype("str") if "naics" in points else pd.Series(None, points.index, "str")
    points = points.astype(dict.fromkeys(KEY, "str")).assign(naics=naics.fillna("none"))
    points = points.groupby(["fips", "naics", "scc", "pollutant"], as_index=False)["tons"].sum()
    is_stated, is_blank = ~points["naics"].isin(["", "none"]), points["naics"] == ""
    points["scc"] = points["scc"].str.replace(r"^00(?=\d{8}$)", "", regex=True)
    has_category = points["scc"].map(lambda scc: len(scc) == 10 or bool(matches.overlapped(scc))).astype(bool)
    reasons = {
        _OTHER_INDUSTRY: is_stated & ~points["naics"].map(matches.is_upstream).astype(bool),
        _OTHER_COUNTY: ~points["fips"].isin(counties),
        _NO_NAICS: is_blank & (~points["scc"].str.startswith(_OF_OIL_AND_GAS) | (points["scc"] == ALL_OIL_AND_GAS)),
        _NO_CATEGORY: ~has_category,
    }
    reason = np.select(list(reasons.values()), list(reasons), "")
    return points.assign(naics=points["naics"].where(is_stated, ""), reason=pd.array(reason, "str"))


def _shared_among_sources(points: pd.DataFrame, computed: pd.DataFrame, matches: PointMatches) -> pd.DataFrame:
    """Each ``point``'s tons, shared among its county's sources that it overlaps, in proportion to theirs."""
    sccs = computed["scc"].unique()
    pairs = [(point, scc) for point in points["scc"].unique() for scc in _overlapped(point, sccs, matches)]
    links = pd.DataFrame(pairs, columns=["point_scc", "scc"], dtype="str")
    rows = points.rename(columns={"scc": "point_scc"}).reset_index(names="point").merge(links, on="point_scc")
    sources = computed[computed["computed_tons"] > 0]
    rows = rows.assign(name=rows.pop("pollutant").map(smoke_name).astype("str")).merge(
        sources.assign(name=sources["pollutant"].map(smoke_name).astype("str")), on=["fips", "scc", "name"]
    )
    share = rows["computed_tons"] / rows.groupby("point")["computed_tons"].transform("sum")
    return rows.assign(point_tons=rows["tons"] * share)


def _overlapped(point_scc: str, sccs: np.ndarray, matches: PointMatches) -> list[str]:
    """The inventory's SCCs that a point's overlaps. A nonpoint SCC is its own, and a facility's total overlaps all."""
    if point_scc == ALL_OIL_AND_GAS and point_scc not in sccs:
        return [scc for scc in sccs if scc.startswith("2310") and category_of(scc) not in _MOBILE]
    names = (point_scc,) if len(point_scc) == 10 else matches.overlapped(point_scc)
    return [scc for scc in sccs if scc in names or category_of(scc) in names]


def _account(shared: pd.DataFrame, computed: pd.DataFrame) -> pd.DataFrame:
    """What is subtracted from each source. A pollutant that the points do not list goes with its carrier, as VOC's."""
    table = computed.join(shared.groupby(KEY)["point_tons"].sum(), on=KEY)
    table["subtracted_tons"] = np.minimum(table["point_tons"], table["computed_tons"])
    names = table["pollutant"].map(smoke_name).astype("str")
    carriers = table["pollutant"].map(carrier_of).astype("str").mask(names == "CH4", "")  # no point file has methane
    shares = (table["subtracted_tons"] / table["computed_tons"]).groupby([table["fips"], table["scc"], names]).max()
    of_carrier = shares.reindex(pd.MultiIndex.from_arrays([table["fips"], table["scc"], carriers])).to_numpy()
    follows = ~np.isnan(of_carrier) & (table["point_tons"].isna() | (of_carrier == 1))
    table.loc[follows, "subtracted_tons"] = (table["computed_tons"] * of_carrier)[follows]
    table = table[table["subtracted_tons"].notna()].fillna({"point_tons": 0.0})
    table["excess_tons"] = (table["point_tons"] - table["subtracted_tons"]).clip(lower=0)
    return table[[*KEY, "point_tons", "computed_tons", "subtracted_tons", "excess_tons"]].reset_index(drop=True)


def _tell(points: pd.DataFrame, account: pd.DataFrame, inventory: pd.DataFrame, notes: Notes) -> None:
    notes.info(f"Point sources subtracted: {tons_by_pollutant(account, 'subtracted_tons')}.")
    if len(totals := points[(points["scc"] == ALL_OIL_AND_GAS) & (points["reason"] == "")]):
        notes.warn(
            f"Point sources with no SCC ({tons_by_pollutant(totals, 'tons')}) are taken from all their county's "
            "stationary categories, in proportion. A file by process has the SCCs.",
            share=share_of(totals, "tons", inventory),
        )
    if account["excess_tons"].any():
        notes.warn(
            f"Point sources exceed the computed tons by {tons_by_pollutant(account, 'excess_tons')}, which was not "
            "subtracted. See point-sources.csv.",
            share=share_of(account, "excess_tons", inventory),
        )
    for reason, rows in points[points["reason"] != ""].groupby("reason"):
        said = f"Point sources not subtracted, since {reason}: {tons_by_pollutant(rows, 'tons')}"
        if reason in (_OTHER_INDUSTRY, _OTHER_COUNTY) and len(account):
            notes.info(f"{said}.")
        else:
            remedy = " `point_matches=` says what overlaps." if reason == _NO_CATEGORY else ""
            notes.warn(f"{said} (SCC {listing(rows['scc'].unique(), 4)}). See point-sources-unmatched.csv.{remedy}")
