"""Growth inside resource management plans: Russell and Pollack (2005), chapter 4, Calculations 1, 2 and 4.

A piece is the part of a county that lies in a plan. A piece with no wells of a kind takes the plan's new ones in
proportion to its area; the other pieces share the rest in proportion to their wells.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.inventory.categories import driver_of
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.inventory.projection.growth import production_growth, ratio_growth, well_growth
from gridsurr.notes import Notes
from gridsurr.spatial.points import region_index
from gridsurr.spatial.regions import Regions
from gridsurr.wells.fips import state_name

KINDS = ("oil", "gas", "cbm")
WYOMING, CBM_PUMPS = "56", "2310023000"
WYOMING_CBM_NOX_TONS_PER_WELL = 0.12  # Table 4-8
_SLIVER = 1e-3  # of a plan's area


@dataclass(frozen=True)
class PlanGrowth:
    """What the plans do to an inventory."""

    pieces: pd.DataFrame  # plan, fips, driver, base, future, share (of the county's base) and growth
    added: pd.DataFrame  # an inventory of the new development


def plan_growth(
    inventory: pd.DataFrame,
    facts: WellFacts,
    plans: pd.DataFrame,
    areas: Regions,
    counties: Regions,
    plugged: pd.DataFrame | None,
    year: int,
    notes: Notes,
) -> PlanGrowth:
    """Growth by county and driver, and the tons of new wells where there were none.

    Args:
        inventory: The base year's.
        facts: Its wells.
        plans: A table of plan, start_year, end_year, oil_wells, gas_wells, cbm_wells and wells_drilled.
        areas: Each plan's polygon.
        counties: The counties' polygons.
        plugged: The wells of each kind that are plugged in a year, indexed by county. Plans with wells need it.
        year: The future year.
        notes: Told of what is doubted.
    """
    wells = _base_wells(facts, _areas_of(plans, areas), notes)
    by_county = wells.groupby("fips").sum(numeric_only=True)
    by_state = by_county.groupby(by_county.index.str[:2]).sum()
    drilled = not np.isnan(facts.spuds).all()
    if plugged is None:
        _refuse_active_wells(wells[wells["plan"] != ""])
    if not drilled:
        notes.warn("The wells have no spud dates, so the plans' drilling is not used.")
    rows = []
    for plan in plans.itertuples():
        shape = areas.shapes[areas.positions([plan.plan])[0]]
        piece = wells[wells["plan"] == plan.plan].groupby("fips").sum(numeric_only=True)
        area = _area_shares(shape, counties, plan.plan)
        piece = piece.reindex(piece.index.union(area.index), fill_value=0.0)
        area = area.reindex(piece.index, fill_value=0.0)
        future = _future_wells(plan, piece, area, by_county, plugged, facts.year, year)
        per_year = _shared_out(plan.wells_drilled / (plan.end_year - plan.start_year), piece["drilling"], area)
        for fips, base in piece.iterrows():
            found = list(_drivers(base, future.loc[fips], _gas_per_well(base, by_state, fips)))
            if drilled and plan.start_year <= year:
                growth = ratio_growth(future=per_year[fips], base=base["drilling"]) if base["drilling"] else np.nan
                found.append(("drilling", base["drilling"], per_year[fips], growth))
            for driver, before, after, growth in found:
                share = before / by_county.loc[fips, driver] if before else 0.0
                rows.append((plan.plan, fips, driver, before, after, share, growth))
    pieces = pd.DataFrame(rows, columns=["plan", "fips", "driver", "base", "future", "share", "growth"])
    pieces = pieces[(pieces["base"] != 0) | (pieces["future"] != 0)].reset_index(drop=True)
    return PlanGrowth(pieces, _new_development(inventory, pieces[pieces["base"] == 0], by_county, notes))


def _areas_of(plans: pd.DataFrame, areas: Regions) -> Regions:
    for name in plans["plan"]:
        if name not in areas.ids:
            raise GridsurrError(
                f"The plan {quoted(name)} has no polygon.{suggest(name, areas.ids)} The layer has "
                f"{listing(areas.ids)}; name its column with `plan_column=`."
            )
    chosen = areas.subset(plans["plan"])
    for first, second in zip(*shapely.STRtree(chosen.shapes).query(chosen.shapes, "intersects"), strict=True):
        pair = chosen.shapes[[first, second]]
        if first < second and shapely.intersection(*pair).area > 0.01 * shapely.area(pair).min():
            raise GridsurrError(
                f"The plans {listing(chosen.ids[[first, second]])} overlap, so their wells would grow twice. "
                "Cut one out of the other, or merge them."
            )
    return chosen


def _base_wells(facts: WellFacts, areas: Regions, notes: Notes) -> pd.DataFrame:
    """Each well's plan, and what it adds to each driver."""
    lon, lat = facts.number("lon"), facts.number("lat")
    unlocated = int((np.isnan(lon) & facts.producing).sum())
    if np.isnan(lon).all():
        raise GridsurrError("The wells have no coordinates, so they cannot be found in the plans. Add a location file.")
    if unlocated:
        notes.warn(f"{count(unlocated, 'producing well')} with no location: taken to lie outside every plan.")
    gas = np.nan_to_num(facts.gas_mcf)
    columns = {kind: (facts.classes[kind] & facts.producing).astype(float) for kind in KINDS}
    columns |= {f"{kind}_gas": gas * columns[kind] for kind in KINDS}
    table = pd.DataFrame(columns).assign(drilling=np.nan_to_num(facts.spuds))
    table["compressors"] = sum(table[f"{kind}_gas"] for kind in KINDS)
    table["plan"] = np.append(areas.ids, "")[region_index(areas, lon, lat)]
    table["fips"] = np.array([*facts.counties, ""], object)[facts.county]
    return table[facts.county >= 0].astype({"fips": "str"})


def _refuse_active_wells(wells: pd.DataFrame) -> None:
    """Calculation 1 needs the rate at which the plans' wells are plugged, which neither a plan nor a well file has."""
    active = wells[wells[list(KINDS)].any(axis=1)]
    if len(active):
        raise GridsurrError(
            f"The plans hold {count(len(active), 'producing well')}, in county {listing(active['fips'].unique())}, and "
            "their growth depends on how many are plugged. Give `plugged=` a table of fips and the oil_wells, "
            "gas_wells and cbm_wells that each county plugs in a year, with 0 for none."
        )


def _area_shares(shape: shapely.Geometry, counties: Regions, name: str) -> pd.Series:
    near = counties.where(shapely.intersects(counties.shapes, shape))
    parts = shapely.intersection(near.shapes, shape)
    middle = shapely.bounds(parts)[:, [1, 3]].mean(axis=1)
    area = pd.Series(shapely.area(parts) * np.cos(np.radians(middle)), pd.Index(near.ids, dtype="str"))
    area = area[area > _SLIVER * area.sum()]
    if area.empty:
        raise GridsurrError(f"The plan {quoted(name)} lies in no county. Check the layer's coordinate system.")
    return area / area.sum()


def _shared_out(total: float, wells: pd.Series, area: pd.Series) -> pd.Series:
    by_area = total * area.where(wells == 0, 0.0)
    return by_area + (total - by_area.sum()) * wells / wells.sum() if wells.sum() else by_area


def _future_wells(
    plan: pd.Series,
    piece: pd.DataFrame,
    area: pd.Series,
    by_county: pd.DataFrame,
    plugged: pd.DataFrame | None,
    base_year: int,
    year: int,
) -> pd.DataFrame:
    """The active wells of each kind in the future year. A plan's wells come at an even pace."""
    years = min(plan.end_year, year) - max(plan.start_year, base_year)
    elapsed = max(years, 0) / (plan.end_year - plan.start_year)
    future = {}
    for kind in KINDS:
        forecast = _shared_out(getattr(plan, f"{kind}_wells") * elapsed, piece[kind], area)
        yearly = plugged[f"{kind}_wells"].reindex(piece.index).fillna(0.0) if plugged is not None else 0.0
        gone = (yearly * (year - base_year) * piece[kind] / by_county[kind].reindex(piece.index)).fillna(0.0)
        future[kind] = [
            active * well_growth(active=active, forecast=new, plugged=lost) if active else new
            for active, new, lost in zip(piece[kind], forecast, gone, strict=True)
        ]
    return pd.DataFrame(future, piece.index)


def _gas_per_well(base: pd.Series, by_state: pd.DataFrame, fips: str) -> list[float]:
    """A well's mean gas, by kind: in the piece, or else in the state, or else among all the wells given."""
    pools = [base, by_state.reindex([fips[:2]], fill_value=0.0).iloc[0], by_state.sum()]
    return [next((pool[f"{kind}_gas"] / pool[kind] for pool in pools if pool[kind]), np.nan) for kind in KINDS]


def _drivers(base: pd.Series, future: pd.Series, per_well: list[float]) -> Iterator[tuple[str, float, float, float]]:
    """Each driver's base, future and growth."""
    for kind in KINDS:
        yield kind, base[kind], future[kind], future[kind] / base[kind] if base[kind] else np.nan
    active, coming = [base[kind] for kind in KINDS], [future[kind] for kind in KINDS]
    if any(np.isnan(gas) and wells for gas, wells in zip(per_well, coming, strict=True)):
        yield "compressors", 0.0, np.nan, np.nan  # new wells of a kind whose gas nothing tells
    per_well = list(np.nan_to_num(per_well))
    growth = production_growth(per_well=per_well, active=active, future=coming) if base["compressors"] else np.nan
    yield "compressors", base["compressors"], float(np.dot(per_well, coming)), growth


def _new_development(inventory: pd.DataFrame, new: pd.DataFrame, by_county: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Calculation 4: the forecast times the state's mean tons for a well, a well drilled or an MCF."""
    base = inventory[inventory["fips"].isin(by_county.index)].astype({"fips": "str", "scc": "str", "pollutant": "str"})
    base = base.assign(state=base["fips"].str[:2], driver=base["scc"].map(driver_of))
    rows, lacking = [], []
    for piece in new.itertuples():
        states = [piece.fips[:2], *([WYOMING] if piece.driver == "cbm" else [])]
        means = next((m for state in states if len(m := _state_means(base, by_county, state, piece.driver))), None)
        if means is None and piece.driver == "cbm":
            means = pd.Series({(CBM_PUMPS, "NOX"): WYOMING_CBM_NOX_TONS_PER_WELL})
        if means is None or np.isnan(piece.future):
            lacking.append(f"{piece.driver} in {piece.fips} ({state_name(piece.fips)})")
            continue
        rows += [(piece.fips, scc, pollutant, piece.future * mean) for (scc, pollutant), mean in means.items()]
    if lacking:
        notes.warn(
            f"Not computed: new development of {listing(dict.fromkeys(lacking))}. The base year has no such wells "
            "or emissions in the state to take a mean from. Give those tons with `supplied=`."
        )
    added = pd.DataFrame(rows, columns=["fips", "scc", "pollutant", "tons"]).astype({"tons": float})
    return added.groupby(["fips", "scc", "pollutant"], as_index=False).sum()


def _state_means(base: pd.DataFrame, by_county: pd.DataFrame, state: str, driver: str) -> pd.Series:
    """Table 4-8, over the state's counties that have both wells and emissions."""
    in_state = base[base["state"] == state]
    amount = by_county.loc[in_state["fips"].unique(), driver].sum()
    tons = in_state[in_state["driver"] == driver].groupby(["scc", "pollutant"])["tons"].sum()
    return tons / amount if amount else tons.iloc[:0]
